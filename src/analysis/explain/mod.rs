//! Why a word has the forms that it has, and why not another.

mod blocking;
mod faults;
mod nearest;
mod reasons;
mod word;

pub use word::Word;

use super::cases::{self, Case, Claim};
use super::verdicts::is_same_word;
use super::{Line, Tone, aligned, forms_text};
use crate::apply::{Column, PairString, Side, Tester, WordError};
use crate::fsm::{Budget, Stopped};
use crate::source::{count, list};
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
pub enum Kind {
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
    pub kind: Kind,
    pub message: String,
    /// The rule's name.
    pub rule: Option<String>,
    #[serde(skip)]
    pub rule_index: Option<usize>,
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
}

/// One alignment, with word edges, and what is to be said about it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Candidate {
    pub surface: String,
    pub accepted: bool,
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
}

pub struct Explainer<'a> {
    pub grammar: &'a Grammar,
    /// The rule behind each of the tester's constraints.
    pub rules: &'a [usize],
    pub tester: &'a mut Tester,
    pub budget: &'a Budget,
    /// The rule under which the word is written as a test. Where several rules could have allowed a pair, it
    /// is the one that was meant to.
    pub home: Option<usize>,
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

    fn suspect(&self, rule: usize) -> Suspect {
        Suspect { name: self.grammar.rules[rule].name.clone(), line: self.grammar.line(rule) }
    }

    fn candidate(&mut self, string: PairString) -> Result<Candidate, Stopped> {
        let accepted = self.tester.accepts(&string);
        let findings = if accepted { self.reasons(&string)? } else { self.faults(&string)? };
        Ok(Candidate { surface: string.surface(), accepted, alignment: string.columns, findings })
    }

    fn finish(&self, mut explanation: Explanation) -> Explanation {
        for rule in explanation
            .candidates
            .iter()
            .flat_map(|candidate| &candidate.findings)
            .filter_map(|finding| finding.rule_index)
        {
            if !explanation.rules.contains(&self.suspect(rule)) {
                explanation.rules.push(self.suspect(rule));
            }
        }
        explanation
    }

    /// Why `lexical` gives what it gives, or why it does not give `wanted`.
    pub fn explain(&mut self, lexical: &str, wanted: Option<&str>) -> Result<Explanation, ExplainError> {
        if lexical.len().max(wanted.map_or(0, str::len)) > MAX_BYTES {
            return Err(WordError(format!("a word to explain may have at most {MAX_BYTES} bytes")).into());
        }
        let lookup = self.tester.generate(lexical)?;
        let alphabet = self.tester.alphabet.clone();
        let forms = lookup.texts();
        let gives = format!("{lexical} gives {}", forms_text(&forms));
        let (lexical_text, wanted_text) = (lexical.into(), wanted.map(String::from));
        let mut explanation = Explanation {
            lexical: lexical_text,
            wanted: wanted_text,
            forms,
            notes: lookup.notes(&alphabet),
            ..Explanation::default()
        };
        match wanted {
            Some(wanted) => {
                let strings = self.nearest_alignments(
                    &self.tester.read(lexical, Side::Lexical)?,
                    &self.tester.read(wanted, Side::Surface)?,
                );
                let known = lookup
                    .forms
                    .iter()
                    .find(|form| is_same_word(&form.text, wanted))
                    .map(|form| lookup.pair_string(form, &alphabet));
                let candidates =
                    known.map_or(strings, |string| vec![string]).into_iter().map(|string| self.candidate(string));
                let badness = |candidate: &Candidate| if candidate.accepted { 0 } else { 1 + candidate.findings.len() };
                explanation
                    .candidates
                    .extend(candidates.collect::<Result<Vec<_>, _>>()?.into_iter().min_by_key(badness));
                explanation.summary = match explanation.candidates.first().is_some_and(|candidate| candidate.accepted) {
                    true if explanation.forms.len() > 1 => format!("{lexical} gives {wanted}, among other forms."),
                    true => format!("{gives}."),
                    false => format!("{gives}, not {wanted}. The nearest miss:"),
                };
            }
            None if lookup.forms.is_empty() => self.no_output(lexical, &mut explanation)?,
            None => {
                let strings: Vec<PairString> =
                    lookup.forms.iter().take(MAX_FORMS_SHOWN).map(|form| lookup.pair_string(form, &alphabet)).collect();
                for (at, string) in strings.iter().enumerate() {
                    let mut candidate = self.candidate(string.clone())?;
                    if at > 0
                        && let Some(parting) = self.parting(&strings[0], string)?
                    {
                        candidate
                            .findings
                            .retain(|finding| (finding.kind, &finding.place) != (Kind::Licensed, &parting.place));
                        candidate.findings.insert(0, parting);
                    }
                    explanation.candidates.push(candidate);
                }
                explanation.summary = format!("{gives}.");
            }
        }
        Ok(self.finish(explanation))
    }

    /// Why the rules accept or reject one alignment.
    pub fn explain_pairs(&mut self, string: &PairString) -> Result<Explanation, ExplainError> {
        let (lexical, surface) = (string.lexical(), string.surface());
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
                explanation.candidates[0].findings.splice(0..0, self.missed_objection(string)?);
                Ok(self.finish(Explanation { rules: Vec::new(), ..explanation }))
            }
            Claim::Pairs { string, .. } => self.explain_pairs(string),
            Claim::Forms { lexical, forms } => {
                let found = self.tester.generate(lexical)?.texts();
                self.explain(
                    lexical,
                    forms.iter().find(|form| !found.iter().any(|other| is_same_word(form, other))).map(String::as_str),
                )
            }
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
    pub fn lines(&self, zero: char) -> Vec<Line> {
        let mut lines = vec![Line::new(Tone::Heading, &self.summary)];
        for candidate in &self.candidates {
            let (upper, lower, places) = aligned(&candidate.alignment, zero);
            let (tone, sign) = if candidate.accepted { (Tone::Good, '✓') } else { (Tone::Bad, '✗') };
            lines.extend([Line::default(), Line::new(tone, format!("{sign} {}", candidate.surface))]);
            let rows = [&upper, &lower].map(|row| Line::aligned(Tone::Plain, format!("    {row}")));
            if candidate.findings.is_empty() {
                lines.extend(rows.clone());
            }
            for (at, finding) in candidate.findings.iter().enumerate() {
                // Each fault gets the word again, so that its marks stand right under it.
                if at == 0 || !candidate.accepted {
                    lines.extend(rows.clone());
                }
                lines.push(Line::aligned(tone, format!("    {}", finding.marks(&places))).linked(finding.line));
                lines.push(Line::new(Tone::Plain, format!("  {}", finding.message)).linked(finding.line));
            }
        }
        lines.extend(self.notes.iter().map(|note| Line::new(Tone::Quiet, format!("note: {note}"))));
        lines
    }
}

impl Finding {
    fn new(kind: Kind, place: Range<usize>, message: String) -> Self {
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
        }
    }

    /// `^` under the place, `~` under what the context matches and `!` where it fails.
    fn marks(&self, columns: &[Range<usize>]) -> String {
        let mut marks = vec![' '; columns.last().map_or(0, |last| last.end + 1)];
        let mut draw = |range: &Range<usize>, mark: char| match (columns.get(range.start), range.is_empty()) {
            (Some(first), false) => marks[first.start..columns[range.end - 1].end].fill(mark),
            (Some(next), true) => marks[next.start.saturating_sub(1)] = mark,
            (None, _) => {}
        };
        draw(&self.stretch, '~');
        self.mismatch.iter().for_each(|&at| draw(&(at..at + 1), '!'));
        draw(&self.place, '^');
        marks.into_iter().collect::<String>().trim_end().into()
    }
}
