//! Why a word has the forms that it has, and why not another.

mod blocking;
mod faults;
mod nearest;
mod nested_sets;
mod parting;
mod reasons;
mod sets;
mod slips;
mod word;

pub use slips::Slip;
pub use word::RuleView;

use super::Wish;
use super::cases::{self, Case, Claim};
use super::verdicts::is_same_word;
use crate::apply::{Column, PairString, Side, Tester, WordError};
use crate::fsm::{Budget, Stopped};
use crate::source::{RuleId, count, forms_text, list};
use crate::twolevel::Grammar;
use serde::Serialize;
use std::ops::Range;

/// Aligning takes time in proportion to the product of two lengths.
const MAX_BYTES: usize = 600;
const MAX_FORMS_SHOWN: usize = 6;

#[derive(Debug, thiserror::Error)]
pub enum ExplainError {
    #[error(transparent)]
    Word(#[from] WordError),
    #[error("an automaton for the explanation {0}")]
    Stopped(#[from] Stopped),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum FindingKind {
    /// A `<=` rule demands another pair here.
    Required,
    /// No context of a `=>` rule holds here.
    Refused,
    /// A `/<=` rule bans the pair here.
    Forbidden,
    NotFeasible,
    /// A `<=` rule demands this very pair.
    Forced,
    /// A `=>` rule allows it, and nothing demands it.
    Licensed,
    /// No rule is about it: it is what is left.
    Default,
    /// Two forms part here.
    Open,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Finding {
    pub kind: FindingKind,
    pub message: String,
    /// The rule's name.
    pub rule: Option<String>,
    #[serde(skip)]
    pub rule_index: Option<RuleId>,
    /// The line of the context, or else of the rule.
    pub line: Option<usize>,
    /// The values of the rule's variables.
    pub instance: Option<String>,
    pub context: Option<String>,
    /// The columns of the alignment that it is about. It is empty for the gap before its start.
    pub place: Range<usize>,
    /// The columns that the context matches, the place included.
    pub stretch: Range<usize>,
    /// The column at which the closest context fails.
    pub mismatch: Option<usize>,
    /// The symbol and the set on which the matter turns, if it does on one.
    #[serde(rename = "set", skip_serializing_if = "Option::is_none")]
    pub slip: Option<Slip>,
}

/// One alignment, with word edges, and what is to be said about it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Candidate {
    pub surface: String,
    pub accepted: bool,
    /// Whether the rules give it although it is not wanted.
    #[serde(rename = "extra", skip_serializing_if = "std::ops::Not::not")]
    pub is_extra: bool,
    pub alignment: Vec<Column>,
    pub findings: Vec<Finding>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Suspect {
    pub name: String,
    pub line: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Explanation {
    pub lexical: String,
    pub wanted: Option<String>,
    /// What the rules do give.
    pub forms: Vec<String>,
    pub summary: String,
    /// The rules that the findings name, the likeliest cause first.
    pub rules: Vec<Suspect>,
    /// For a word with no output, a smallest set of rules that together block it.
    pub blocking: Vec<Suspect>,
    pub candidates: Vec<Candidate>,
    pub notes: Vec<String>,
    /// How the grammar writes nothing.
    #[serde(skip)]
    pub zero: char,
}

pub struct Explainer<'a> {
    pub grammar: &'a Grammar,
    /// The rule behind each of the tester's constraints.
    pub rules: &'a [RuleId],
    pub tester: &'a mut Tester,
    pub budget: &'a Budget,
    /// The rule under which the word is written as a test. Where several rules could have allowed a pair, it
    /// is the one that was meant to.
    pub home: Option<RuleId>,
}

impl Explainer<'_> {
    /// Looks the word up among the grammar's tests, to learn which rule it is an example of.
    pub fn find_home(&mut self, lexical: &str) {
        let (cases, _) = cases::read(&self.grammar.source, self.tester);
        self.home = cases
            .iter()
            .find(|case| case.lexical() == lexical)
            .and_then(|case| self.grammar.rule_at(case.span.start as usize));
    }

    fn suspect(&self, rule: RuleId) -> Suspect {
        Suspect { name: self.grammar.rules[rule].name.clone(), line: self.grammar.line(rule) }
    }

    fn candidate(&mut self, string: PairString) -> Result<Candidate, Stopped> {
        let accepted = self.tester.accepts(&string);
        let findings = if accepted { self.reasons(&string)? } else { self.faults(&string)? };
        Ok(Candidate { surface: string.surface(), accepted, is_extra: false, alignment: string.columns, findings })
    }

    /// A form that should not be there, with only the reason why it is.
    fn extra(&self, string: PairString, wanted: &[PairString]) -> Result<Candidate, Stopped> {
        let findings = self.parting(wanted, &string)?.into_iter().collect();
        Ok(Candidate { surface: string.surface(), accepted: true, is_extra: true, alignment: string.columns, findings })
    }

    fn finish(&self, mut explanation: Explanation) -> Explanation {
        explanation.zero = self.grammar.options.zero;
        let findings = explanation.by_urgency().flat_map(|candidate| &candidate.findings);
        for rule in findings.filter_map(|finding| finding.rule_index).collect::<Vec<_>>() {
            if !explanation.rules.contains(&self.suspect(rule)) {
                explanation.rules.push(self.suspect(rule));
            }
        }
        explanation
    }

    /// Why `lexical` gives what it gives or, if some forms are `wanted`, why not just those.
    pub fn explain(&mut self, lexical: &str, wanted: &[String]) -> Result<Explanation, ExplainError> {
        if lexical.len() > MAX_BYTES || wanted.iter().any(|form| form.len() > MAX_BYTES) {
            return Err(WordError(format!("a word to explain may have at most {MAX_BYTES} bytes")).into());
        }
        let lookup = self.tester.generate(lexical)?;
        let alphabet = self.tester.alphabet.clone();
        let forms = lookup.texts();
        let wish = Wish::new(wanted, &forms);
        let gives = format!("{lexical} gives {}", forms_text(&forms));
        let alignment_of = |text: &str| {
            let form = lookup.forms.iter().find(|form| is_same_word(&form.text, text))?;
            Some(lookup.pair_string(form, &alphabet))
        };
        let mut explanation = Explanation {
            lexical: lexical.into(),
            wanted: wish.form.map(String::from),
            summary: format!("{gives}."),
            forms,
            notes: lookup.notes(&alphabet),
            ..Explanation::default()
        };
        match wish.form {
            Some(form) if wish.is_missing => {
                let nearest = self.nearest_miss(lexical, form)?;
                // A list of forms that was cut off may lack one that the rules do give.
                explanation.summary = match nearest.as_ref().is_some_and(|candidate| candidate.accepted) {
                    true if explanation.forms.len() > 1 => format!("{lexical} gives {form}, among other forms."),
                    true => explanation.summary,
                    false => format!("{gives}, not {form}. The nearest miss:"),
                };
                explanation.candidates.extend(nearest);
            }
            Some(_) => {
                let strings: Vec<PairString> = wanted.iter().filter_map(|form| alignment_of(form)).collect();
                for string in strings.iter().take(MAX_FORMS_SHOWN) {
                    explanation.candidates.push(self.candidate(string.clone())?);
                }
                for string in wish.extras.iter().filter_map(|form| alignment_of(form)) {
                    explanation.candidates.push(self.extra(string, &strings)?);
                }
                if !wish.extras.is_empty() {
                    explanation.summary = format!("{lexical} gives {}, among other forms.", forms_text(wanted));
                }
            }
            None if lookup.forms.is_empty() => self.no_output(lexical, &mut explanation)?,
            None => {
                let strings: Vec<PairString> =
                    lookup.forms.iter().take(MAX_FORMS_SHOWN).map(|form| lookup.pair_string(form, &alphabet)).collect();
                for (at, string) in strings.iter().enumerate() {
                    let mut candidate = self.candidate(string.clone())?;
                    if let Some(parting) = self.parting(&strings[..at], string)? {
                        candidate.findings.retain(|finding| {
                            (finding.kind, &finding.place) != (FindingKind::Licensed, &parting.place)
                        });
                        candidate.findings.insert(0, parting);
                    }
                    explanation.candidates.push(candidate);
                }
            }
        }
        Ok(self.finish(explanation))
    }

    /// The few ways to pair two strings that offend the rules least.
    pub fn alignments(&self, lexical: &str, surface: &str) -> Result<Vec<PairString>, WordError> {
        if lexical.len().max(surface.len()) > MAX_BYTES {
            return Err(WordError(format!("a word to align may have at most {MAX_BYTES} bytes")));
        }
        let upper = self.tester.read(lexical, Side::Lexical)?;
        let lower = self.tester.read(surface, Side::Surface)?;
        Ok(self.nearest_alignments(&upper, &lower))
    }

    /// The alignment of the two strings that the rules have least against.
    fn nearest_miss(&mut self, lexical: &str, surface: &str) -> Result<Option<Candidate>, ExplainError> {
        let mut candidates = Vec::new();
        for string in self.alignments(lexical, surface)? {
            candidates.push(self.candidate(string)?);
        }
        let badness = |candidate: &Candidate| if candidate.accepted { 0 } else { 1 + candidate.findings.len() };
        Ok(candidates.into_iter().min_by_key(badness))
    }

    /// Why the rules accept or reject one alignment.
    pub fn explain_pairs(&mut self, string: &PairString) -> Result<Explanation, ExplainError> {
        let lexical = string.lexical();
        let surface = string.surface();
        let forms = self.tester.generate(&lexical)?.texts();
        let candidate = self.candidate(string.clone())?;
        let mut notes = Vec::new();
        if !candidate.accepted {
            let gives = forms_text(&forms);
            notes.push(format!(
                "{lexical} gives {gives}{}",
                if forms.contains(&surface) { ", but with its zeros elsewhere" } else { "" }
            ));
        }
        let summary =
            format!("The rules {} {lexical} : {surface}.", if candidate.accepted { "accept" } else { "reject" });
        Ok(self.finish(Explanation {
            lexical,
            wanted: Some(surface),
            forms,
            summary,
            candidates: vec![candidate],
            notes,
            ..Explanation::default()
        }))
    }

    /// Why a test passes or fails.
    pub fn explain_case(&mut self, case: &Case) -> Result<Explanation, ExplainError> {
        self.home = self.grammar.rule_at(case.span.start as usize);
        match &case.claim {
            Claim::Pairs { string, accepted: false, .. } if self.tester.accepts(string) => {
                let mut explanation = self.explain_pairs(string)?;
                let lookup = self.tester.generate(&string.lexical())?;
                let others = lookup.forms.iter().filter(|form| form.text != string.surface()).take(MAX_FORMS_SHOWN);
                let others: Vec<PairString> =
                    others.map(|form| lookup.pair_string(form, &self.tester.alphabet)).collect();
                let parting = self.parting(&others, string)?.filter(|finding| finding.rule.is_some());
                let cause = if parting.is_some() { parting } else { self.missed_objection(string)? };
                explanation.candidates[0].findings.splice(0..0, cause);
                Ok(self.finish(Explanation { rules: Vec::new(), ..explanation }))
            }
            Claim::Pairs { string, .. } => self.explain_pairs(string),
            Claim::Forms { lexical, forms } => self.explain(lexical, forms),
        }
    }

    fn no_output(&mut self, lexical: &str, explanation: &mut Explanation) -> Result<(), ExplainError> {
        let (strings, total) = self.nearest_outputs(&self.tester.read(lexical, Side::Lexical)?, &[]);
        if strings.is_empty() {
            explanation.summary =
                format!("{lexical} gives nothing, whatever the rules say: one of its symbols has no feasible pair.");
            return Ok(());
        }
        for string in strings {
            explanation.candidates.push(self.candidate(string)?);
        }
        explanation.candidates.sort_by_key(|candidate| candidate.findings.len());
        explanation.candidates.truncate(if total <= nearest::BEAM { total } else { MAX_FORMS_SHOWN });
        let (blocking, is_smallest) = self.blocking_rules(lexical)?;
        let names = list(blocking.iter().map(|&rule| self.grammar.cite(rule)), 8);
        let verdict = match (blocking.len(), is_smallest) {
            (0, _) => "The search for the rules that block it grew too large.".into(),
            (1, _) => format!("{names} blocks it alone."),
            (_, true) => format!("Together, {names} block it; no fewer rules do."),
            (_, false) => format!("Together, {names} block it."),
        };
        let shown = explanation.candidates.len();
        let scope = if shown >= total {
            format!("each of its {}", count(total, "candidate"))
        } else {
            format!("its {shown} nearest candidates")
        };
        explanation.summary = format!("{lexical} gives nothing. {verdict} What stops {scope}:");
        explanation.blocking = blocking.into_iter().map(|rule| self.suspect(rule)).collect();
        Ok(())
    }
}

impl Explanation {
    /// The candidates, with the forms that should not be there first.
    pub fn by_urgency(&self) -> impl Iterator<Item = &Candidate> {
        let extras = self.candidates.iter().filter(|candidate| candidate.is_extra);
        extras.chain(self.candidates.iter().filter(|candidate| !candidate.is_extra))
    }

    /// The finding that is most likely the cause, with its candidate.
    pub fn reason(&self) -> Option<(&Candidate, &Finding)> {
        self.by_urgency().find_map(|candidate| Some((candidate, candidate.findings.first()?)))
    }
}

impl Finding {
    fn new(kind: FindingKind, place: Range<usize>, message: String) -> Self {
        Finding {
            kind,
            message,
            rule: None,
            rule_index: None,
            line: None,
            instance: None,
            context: None,
            stretch: place.clone(),
            place,
            mismatch: None,
            slip: None,
        }
    }
}
