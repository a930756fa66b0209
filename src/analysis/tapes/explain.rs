//! Why entries give a form in a multi-tape grammar, or why not.

use super::{Diagram, diagram, holds, licenser};
use crate::analysis::Wish;
use crate::apply::{KnownTapes, Side, Speller, TapesEngine, Tester, WordError};
use crate::fsm::{Budget, Dfa, Letter};
use crate::multitape::{Clause, Constraints, Tapes};
use crate::source::{RuleId, grouped, list, nearest};
use crate::twolevel::Grammar;
use crate::twolevel::syntax::Arrow;
use rustc_hash::FxHashSet;
use serde::Serialize;
use std::ops::Range;
use std::sync::Arc;

/// The ways of cutting a word into centres that are looked at, and those that are shown.
const MAX_CANDIDATES: usize = 300;
const MAX_SHOWN: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
enum FaultKind {
    FeatureMismatch,
    Required,
    Refused,
    Forbidden,
    Lexicon,
    /// Two forms part here.
    Open,
}

#[derive(Serialize)]
pub struct TapesFinding {
    kind: FaultKind,
    pub rule: Option<String>,
    pub line: Option<usize>,
    pub message: String,
}

pub struct TapesExplanation {
    pub subject: Subject,
    /// Why there is not even a candidate.
    pub obstacles: Vec<TapesFinding>,
    /// One for each form that is not wanted.
    pub partings: Vec<TapesFinding>,
    pub candidates: Vec<TapesCandidate>,
}

pub enum Subject {
    Word {
        lexical: String,
        wanted: Option<String>,
        is_missing: bool,
        forms: Vec<String>,
    },
    /// As they were typed in Check Pairs.
    Tuples(String),
}

/// One way of cutting a word into centres.
#[derive(Serialize)]
pub struct TapesCandidate {
    pub surface: String,
    pub accepted: bool,
    columns: Vec<Licensed>,
    pub findings: Vec<TapesFinding>,
    #[serde(skip)]
    pub diagram: Diagram,
}

#[derive(Serialize)]
struct Licensed {
    centre: String,
    rule: Option<String>,
}

impl TapesExplanation {
    /// The finding that is most likely the cause.
    pub fn reason(&self) -> Option<&TapesFinding> {
        let faults = self.candidates.iter().flat_map(|candidate| &candidate.findings);
        self.partings.iter().chain(&self.obstacles).chain(faults).next()
    }
}

struct TapesExplainer<'a> {
    grammar: &'a Grammar,
    tapes: &'a Tapes,
    tester: &'a Tester,
    budget: &'a Budget,
}

pub fn explain(engine: &mut TapesEngine, word: &str, wanted: &[String]) -> Result<TapesExplanation, WordError> {
    let tapes = engine.tapes.clone();
    let mut given = KnownTapes::read(word, Side::Lexical, &tapes)?;
    let words = engine.words(&given, engine.tester.max_results);
    let mut forms: Vec<String> = words.iter().map(|word| tapes.text_on(word, tapes.surface)).collect();
    forms.sort();
    forms.dedup();
    let wish = Wish::new(wanted, &forms);
    given.tapes.extend(wish.form.map(|form| (tapes.surface, form.into())));
    let subject =
        Subject::Word { lexical: word.into(), wanted: wish.form.map(String::from), is_missing: wish.is_missing, forms };
    let accepted = engine.words(&given, MAX_SHOWN);
    let explainer = TapesExplainer::of(engine);
    let word_for = |form: &str| words.iter().find(|word| tapes.text_on(word, tapes.surface) == form);
    let parting = |extra: &String| explainer.parting(word_for(wish.form?)?, word_for(extra)?);
    let partings = wish.extras.iter().filter_map(parting).collect();
    Ok(TapesExplanation { partings, ..explainer.judge(subject, &given, accepted)? })
}

/// Check Pairs: a word's tuples, and perhaps features.
pub fn explain_tuples(engine: &mut TapesEngine, text: &str) -> Result<TapesExplanation, WordError> {
    let given = KnownTapes::read_check(text, &engine.tapes)?;
    let accepted = engine.words(&given, MAX_SHOWN);
    TapesExplainer::of(engine).judge(Subject::Tuples(text.into()), &given, accepted)
}

impl<'a> TapesExplainer<'a> {
    fn of(engine: &'a TapesEngine) -> Self {
        TapesExplainer {
            grammar: &engine.grammar,
            tapes: &engine.tapes,
            tester: &engine.tester,
            budget: &engine.budget,
        }
    }

    /// The words that fit `given` if only some of the constraints hold.
    fn near_misses(&self, given: &KnownTapes, constraints: &Constraints, has_surface: bool) -> Vec<Vec<Letter>> {
        let within = |parts: &[Arc<Dfa>], given: &KnownTapes| {
            let mut speller = Speller::new(self.tapes, &self.grammar.alphabet, parts);
            speller.words(self.tapes, given, MAX_CANDIDATES, &self.budget.cancel).0
        };
        let mut words = within(&constraints.all(), given);
        if words.is_empty() || !has_surface {
            // The nearest miss may be one that the rules allow, and whose entries disagree.
            let entries = [&constraints.lexicons[..], std::slice::from_ref(&constraints.shape)].concat();
            let featureless = KnownTapes { tapes: given.tapes.clone(), ..KnownTapes::default() };
            let rules = self.tester.constraints.iter().flat_map(|rule| &rule.parts).cloned();
            words.extend(within(&entries.iter().cloned().chain(rules).collect::<Vec<_>>(), &featureless));
            if words.is_empty() {
                words = within(&entries, &featureless);
            }
        }
        words
    }

    /// `accepted` are the first words that fit `given` and all rules.
    fn judge(
        &self,
        subject: Subject,
        given: &KnownTapes,
        accepted: Vec<Vec<Letter>>,
    ) -> Result<TapesExplanation, WordError> {
        let tapes = self.tapes;
        let constraints = tapes.constraints(self.budget)?;
        let is_accepted = !accepted.is_empty();
        let has_surface = given.tapes.len() != tapes.lexical().count();
        let words = if is_accepted { accepted } else { self.near_misses(given, constraints, has_surface) };
        let mut judged: Vec<(Vec<TapesFinding>, Vec<Letter>)> =
            words.into_iter().map(|word| (self.faults(&word, given), word)).collect();
        // Of equally near misses, one that a rule refuses says more than one whose entries disagree.
        let clashes = |faults: &[TapesFinding]| faults.iter().filter(|fault| fault.rule.is_none()).count();
        judged.sort_by_key(|(faults, word)| (faults.len(), clashes(faults), word.len()));
        let mut surfaces = FxHashSet::default();
        judged.retain(|(_, word)| is_accepted || surfaces.insert(tapes.text_on(word, tapes.surface)));
        judged.truncate(if !is_accepted && has_surface { 1 } else { MAX_SHOWN });
        let obstacles = if judged.is_empty() { self.obstacles(given, constraints) } else { Vec::new() };
        let candidates = judged.into_iter().map(|(faults, word)| self.candidate(&word, is_accepted, faults)).collect();
        Ok(TapesExplanation { subject, obstacles, partings: Vec::new(), candidates })
    }

    fn candidate(&self, word: &[Letter], accepted: bool, findings: Vec<TapesFinding>) -> TapesCandidate {
        let column = |at: usize| Licensed {
            centre: self.grammar.alphabet.text(word[at]),
            rule: licenser(self.tapes, word, at).map(|rule| self.grammar.rules[rule].name.clone()),
        };
        TapesCandidate {
            surface: self.tapes.text_on(word, self.tapes.surface),
            accepted,
            columns: (1..word.len() - 1).map(column).collect(),
            findings,
            diagram: diagram(self.grammar, self.tapes, word),
        }
    }

    /// The first centre in which an extra word differs from a wanted one, with the rules that allow the two.
    fn parting(&self, wanted: &[Letter], extra: &[Letter]) -> Option<TapesFinding> {
        let grammar = self.grammar;
        let tapes = self.tapes;
        let at = wanted.iter().zip(extra).position(|(a, b)| a != b)?;
        let rules = [wanted, extra].map(|word| licenser(tapes, word, at));
        let side = |word: &[Letter], rule: Option<RuleId>| {
            let by = rule.map(|rule| format!(" by {}", grammar.cite(rule))).unwrap_or_default();
            format!("`{}`{by}", grammar.alphabet.text(word[at]))
        };
        let message = format!(
            "{} is extra; it parts from {} where the rules allow both {} and {}",
            tapes.text_on(extra, tapes.surface),
            tapes.text_on(wanted, tapes.surface),
            side(wanted, rules[0]),
            side(extra, rules[1])
        );
        let rule = rules[0].or(rules[1]);
        Some(TapesFinding {
            kind: FaultKind::Open,
            rule: rule.map(|rule| grammar.rules[rule].name.clone()),
            line: rule.map(|rule| grammar.line(rule)),
            message,
        })
    }

    /// Why there is not even a candidate.
    fn obstacles(&self, given: &KnownTapes, constraints: &Constraints) -> Vec<TapesFinding> {
        let tapes = self.tapes;
        let mut messages = Vec::new();
        for (tape, text) in
            given.tapes.iter().filter(|(tape, _)| tapes.lexical().any(|other| other == *tape) && !tapes.is_linear())
        {
            let entries: Vec<String> =
                tapes.entries.iter().filter(|entry| entry.tape == *tape).map(|entry| entry.symbols.concat()).collect();
            let near = nearest(text, entries.iter().map(String::as_str)).map(|near| format!("; did you mean {near}?"));
            messages.extend(
                (!entries.contains(text)).then(|| {
                    format!("{text} is not in the lexicon {}{}", tapes.names[*tape], near.unwrap_or_default())
                }),
            );
        }
        if messages.is_empty() {
            let reached = Speller::new(tapes, &self.grammar.alphabet, &constraints.lexicons).furthest(tapes, given);
            let stop = |((tape, text), at): (&(usize, String), usize)| {
                let name = tapes.names.get(*tape).map_or("tuples", String::as_str);
                format!("{name} `{}`", format!("{}_{}", &text[..at], &text[at..]).trim_end())
            };
            messages.push(format!(
                "whatever the rules' contexts say, no centre can go on within the lexicon's entries from {}",
                list(given.tapes.iter().zip(reached).map(stop), crate::multitape::MAX_TAPES)
            ));
        }
        messages
            .into_iter()
            .map(|message| TapesFinding { kind: FaultKind::Lexicon, rule: None, line: None, message })
            .collect()
    }

    fn finding(&self, kind: FaultKind, clause: &Clause, message: String) -> TapesFinding {
        TapesFinding {
            kind,
            rule: Some(self.grammar.rules[clause.rule].name.clone()),
            line: Some(self.grammar.line(clause.rule)),
            message,
        }
    }

    /// The features of the entries that are being read at `at`.
    fn features_at(&self, word: &[Letter], at: usize) -> String {
        let all =
            word[at..].iter().filter_map(|&letter| self.tapes.feature_text(letter)).take(self.tapes.lexical().count());
        all.collect::<Vec<_>>().join(" ")
    }

    fn faults(&self, word: &[Letter], given: &KnownTapes) -> Vec<TapesFinding> {
        let tapes = self.tapes;
        let grammar = self.grammar;
        let mut faults = self.disagreements(word, given);
        let rejecting: Vec<&str> =
            self.tester.constraints.iter().filter(|rule| !rule.accepts(word)).map(|rule| &*rule.name).collect();
        let clauses = || tapes.clauses.iter().filter(|clause| rejecting.contains(&&*grammar.rules[clause.rule].name));
        let spelled = |letters: &[Letter]| grammar.alphabet.pair_string(letters);
        let reason = |clause: &Clause, place: &Range<usize>| {
            let holding = clause.conditions.iter().find(|one| holds(tapes, &one.places, word, place));
            holding
                .map(|one| format!(", because `{}` holds", grammar.quote(one.span.to(one.with.unwrap_or(one.span)))))
                .unwrap_or_default()
        };
        for at in 1..word.len() {
            let here = at..at + 1;
            let centre = spelled(&word[at..=at]);
            let own = || clauses().filter(|clause| clause.centres.contains(&word[at]));
            let is_licensed = tapes.clauses.iter().any(|clause| {
                clause.arrow.restricts()
                    && clause.centres.contains(&word[at])
                    && holds(tapes, &clause.places, word, &here)
            });
            let conditions = || {
                own()
                    .filter(|clause| clause.arrow.restricts() && !is_licensed)
                    .flat_map(|clause| clause.conditions.iter().map(move |one| (clause, one)))
            };
            if let Some((clause, with)) = conditions()
                .find_map(|(clause, one)| Some((clause, one.with.filter(|_| holds(tapes, &one.bare, word, &here))?)))
            {
                let message = format!(
                    "feature mismatch: {} allows `{centre}` only `{}`, and the entries have {}",
                    grammar.cite(clause.rule),
                    grammar.quote(with),
                    self.features_at(word, at)
                );
                faults.push(self.finding(FaultKind::FeatureMismatch, clause, message));
            } else if let Some((clause, one)) = conditions().next() {
                faults.push(self.finding(
                    FaultKind::Refused,
                    clause,
                    format!(
                        "`{centre}` is not allowed here by {}: `{}` does not match",
                        grammar.cite(clause.rule),
                        grammar.quote(one.span)
                    ),
                ));
            }
            for clause in
                own().filter(|clause| clause.arrow == Arrow::Never && holds(tapes, &clause.places, word, &here))
            {
                faults.push(self.finding(
                    FaultKind::Forbidden,
                    clause,
                    format!("`{centre}` is forbidden here by {}{}", grammar.cite(clause.rule), reason(clause, &here)),
                ));
            }
            for clause in clauses().filter(|clause| clause.arrow.coerces()) {
                let lengths = clause
                    .rivals
                    .iter()
                    .filter(|rival| word[at..].starts_with(rival))
                    .map(Vec::len)
                    .chain(clause.inserts.then_some(0));
                if let Some(place) =
                    lengths.map(|length| at..at + length).find(|place| holds(tapes, &clause.places, word, place))
                {
                    let instead = if place.is_empty() {
                        format!("before `{centre}`")
                    } else {
                        format!("instead of `{}`", spelled(&word[place.clone()]))
                    };
                    let message = format!(
                        "`{}` is required {instead} by {}{}",
                        spelled(&clause.centres[..1]),
                        grammar.cite(clause.rule),
                        reason(clause, &place)
                    );
                    faults.push(self.finding(FaultKind::Required, clause, message));
                }
            }
        }
        faults.sort_by_key(|fault| fault.kind);
        faults
    }

    fn disagreements(&self, word: &[Letter], given: &KnownTapes) -> Vec<TapesFinding> {
        let tapes = self.tapes;
        let structures = word
            .iter()
            .filter_map(|&letter| Some((tapes.letters.get(letter)?.structure()?, tapes.feature_text(letter)?)));
        let asked = std::iter::once((
            &given.features,
            format!("the input's {}", list(given.features.iter().map(|(name, value)| format!("{name}={value}")), 6)),
        ));
        let values = structures
            .chain(asked)
            .flat_map(|(structure, owner)| structure.iter().map(move |(name, value)| (name, (value, owner.clone()))));
        let clash = |(name, all): (&String, Vec<(&String, String)>)| {
            let other = all.iter().find(|(value, _)| *value != all[0].0)?;
            Some(TapesFinding {
                kind: FaultKind::FeatureMismatch,
                rule: None,
                line: None,
                message: format!("feature mismatch: {} and {} must agree on {name}", all[0].1, other.1),
            })
        };
        grouped(values).into_iter().filter_map(clash).collect()
    }
}
