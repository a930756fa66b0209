//! Why entries give a form in a multi-tape grammar, or why not.

use super::{diagram, holds, licenser};
use crate::analysis::{Line, Report, Tone, Wish, forms_text};
use crate::apply::{Given, Side, Speller, Tester, WordError};
use crate::fsm::{Budget, Letter};
use crate::multitape::{Clause, Constraints, Tapes};
use crate::source::{count, grouped, list, nearest, split_unescaped};
use crate::twolevel::Grammar;
use crate::twolevel::syntax::Arrow;
use serde::Serialize;
use serde_json::json;
use std::ops::Range;

/// The ways of cutting a word into centres that are looked at, and those that are shown.
const MAX_CANDIDATES: usize = 300;
const MAX_SHOWN: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Kind {
    FeatureMismatch,
    Required,
    Refused,
    Forbidden,
    Lexicon,
    /// Two forms part here.
    Open,
}

#[derive(Serialize)]
struct Finding {
    kind: Kind,
    rule: Option<String>,
    line: Option<usize>,
    message: String,
}

impl Finding {
    fn line(&self) -> Line {
        Line::new(Tone::Plain, format!("  {}", self.message)).linked(self.line)
    }
}

struct Explainer<'a> {
    grammar: &'a Grammar,
    tapes: &'a Tapes,
    tester: &'a Tester,
    budget: &'a Budget,
}

pub fn explain(
    (grammar, tapes): (&Grammar, &Tapes),
    tester: &Tester,
    speller: &mut Speller,
    (word, wanted): (&str, &[String]),
    budget: &Budget,
) -> Result<Report, WordError> {
    let mut given = Given::read(word, Side::Lexical, tapes)?;
    let words = speller.words(tapes, &given, tester.max_results, &budget.cancel).0;
    let mut forms: Vec<String> = words.iter().map(|word| tapes.text_on(word, tapes.surface)).collect();
    forms.sort();
    forms.dedup();
    let wish = Wish::new(wanted, &forms);
    given.tapes.extend(wish.form.map(|form| (tapes.surface, form.into())));
    let summary = format!("{word} gives {}{}.", forms_text(&forms), wish.not());
    let explainer = Explainer { grammar, tapes, tester, budget };
    let (_, mut report) = explainer.judge(&given, speller, summary)?;
    let word_for = |form: &str| words.iter().find(|word| tapes.text_on(word, tapes.surface) == form);
    let parting = |extra: &String| explainer.parting(word_for(wish.form?)?, word_for(extra)?);
    let partings: Vec<Finding> = wish.extras.iter().filter_map(parting).collect();
    if let Some(first) = partings.first() {
        report.reasons = vec![first.line()];
        report.lines.splice(1..1, partings.iter().map(Finding::line));
        report.value["findings"] = json!(partings);
    }
    report.value["lexical"] = word.into();
    report.value["wanted"] = wish.form.into();
    report.value["forms"] = forms.into();
    Ok(report)
}

/// Check Pairs: a word's tuples, and perhaps features. The flag says whether some cut into centres is accepted.
pub fn check(
    (grammar, tapes): (&Grammar, &Tapes),
    tester: &Tester,
    speller: &mut Speller,
    text: &str,
    budget: &Budget,
) -> Result<(bool, Report), WordError> {
    if let Some((word, wanted)) = text.split_once(" => ") {
        let mut report = explain((grammar, tapes), tester, speller, (word, &[wanted.into()]), budget)?;
        let is_accepted = report.value["candidates"][0]["accepted"] == true;
        (report.value["input"], report.value["accepted"]) = (text.into(), is_accepted.into());
        return Ok((is_accepted, report));
    }
    let mut given = Given::default();
    let spelled = |tuple: &str| {
        if tapes.is_linear() && !tuple.contains(':') { format!("{tuple}:{tuple} ") } else { format!("{tuple} ") }
    };
    let tuples: Vec<String> =
        text.split_whitespace().map(|token| given.read_features(token, tapes)).collect::<Result<_, _>>()?;
    let width = |tuple: &str| split_unescaped(tuple, |c| c == ':').len();
    let fits = |tuple: &&str| width(tuple) == tapes.names.len() || (tapes.is_linear() && width(tuple) == 1);
    if let Some(tuple) = tuples.iter().flat_map(|rest| rest.split_whitespace()).find(|tuple| !fits(tuple)) {
        let (has, wanted) = (count(width(tuple), "position"), tapes.names.join(":"));
        return Err(WordError(format!("`{tuple}` has {has}, but a tuple is {wanted}")));
    }
    given
        .tapes
        .push((tapes.names.len(), tuples.iter().flat_map(|rest| rest.split_whitespace()).map(spelled).collect()));
    let (is_accepted, mut report) = Explainer { grammar, tapes, tester, budget }.judge(&given, speller, text.into())?;
    (report.value["input"], report.value["accepted"]) = (text.into(), is_accepted.into());
    Ok((is_accepted, report))
}

impl Explainer<'_> {
    fn judge(&self, given: &Given, speller: &mut Speller, summary: String) -> Result<(bool, Report), WordError> {
        let (tapes, cancel, constraints) = (self.tapes, &self.budget.cancel, self.tapes.constraints(self.budget)?);
        let accepted = speller.words(tapes, given, MAX_SHOWN, cancel).0;
        let unruled = |parts: &[_], given: &Given| {
            Speller::new(tapes, &self.grammar.alphabet, parts).words(tapes, given, MAX_CANDIDATES, cancel).0
        };
        let mut words = if accepted.is_empty() { unruled(&constraints.all(), given) } else { accepted.clone() };
        let has_surface = given.tapes.len() != tapes.lexical().count();
        if words.is_empty() || (accepted.is_empty() && !has_surface) {
            // The nearest miss may be one that the rules allow, and whose entries disagree.
            let entries = [&constraints.lexicons[..], std::slice::from_ref(&constraints.shape)].concat();
            let featureless = Given { tapes: given.tapes.clone(), ..Given::default() };
            let rules = self.tester.constraints.iter().flat_map(|rule| &rule.parts).cloned();
            words.extend(unruled(&entries.iter().cloned().chain(rules).collect::<Vec<_>>(), &featureless));
            if words.is_empty() {
                words = unruled(&entries, &featureless);
            }
        }
        let mut candidates: Vec<(Vec<Letter>, Vec<Finding>)> =
            words.into_iter().map(|word| (word.clone(), self.faults(&word, given))).collect();
        // Of equally near misses, one that a rule refuses says more than one whose entries disagree.
        let clashes = |faults: &[Finding]| faults.iter().filter(|fault| fault.rule.is_none()).count();
        candidates.sort_by_key(|(word, faults)| (faults.len(), clashes(faults), word.len()));
        let mut surfaces = rustc_hash::FxHashSet::default();
        candidates.retain(|(word, _)| !accepted.is_empty() || surfaces.insert(tapes.text_on(word, tapes.surface)));
        candidates.truncate(if accepted.is_empty() && has_surface { 1 } else { MAX_SHOWN });
        let obstacles = if candidates.is_empty() { self.obstacles(given, constraints) } else { Vec::new() };
        let faults = candidates.iter().flat_map(|(_, faults)| faults);
        let reasons = obstacles.iter().chain(faults).take(1).map(Finding::line).collect();
        let (mut lines, mut values) = (vec![Line::new(Tone::Heading, &summary)], Vec::new());
        lines.extend(obstacles.iter().map(Finding::line));
        for (word, faults) in &candidates {
            let ((tone, sign), surface) = (
                if accepted.is_empty() { (Tone::Bad, '✗') } else { (Tone::Good, '✓') },
                tapes.text_on(word, tapes.surface),
            );
            lines.extend([Line::default(), Line::new(tone, format!("{sign} {surface}"))]);
            lines.extend(diagram(self.grammar, tapes, word).into_iter().chain(faults.iter().map(Finding::line)));
            let column = |at: usize| json!({ "centre": self.grammar.alphabet.text(word[at]), "rule": licenser(tapes, word, at).map(|rule| &self.grammar.rules[rule].name) });
            values.push(json!({ "surface": surface, "accepted": !accepted.is_empty(), "columns": (1..word.len() - 1).map(column).collect::<Vec<_>>(), "findings": faults }));
        }
        Ok((
            !accepted.is_empty(),
            Report {
                lines,
                value: json!({ "summary": summary, "findings": obstacles, "candidates": values }),
                reasons,
            },
        ))
    }

    /// The first centre in which an extra word differs from a wanted one, with the rules that allow the two.
    fn parting(&self, wanted: &[Letter], extra: &[Letter]) -> Option<Finding> {
        let (grammar, tapes) = (self.grammar, self.tapes);
        let at = wanted.iter().zip(extra).position(|(a, b)| a != b)?;
        let rules = [wanted, extra].map(|word| licenser(tapes, word, at));
        let side = |word: &[Letter], rule: Option<usize>| {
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
        Some(Finding {
            kind: Kind::Open,
            rule: rule.map(|rule| grammar.rules[rule].name.clone()),
            line: rule.map(|rule| grammar.line(rule)),
            message,
        })
    }

    /// Why there is not even a candidate.
    fn obstacles(&self, given: &Given, constraints: &Constraints) -> Vec<Finding> {
        let (tapes, mut messages) = (self.tapes, Vec::new());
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
        messages.into_iter().map(|message| Finding { kind: Kind::Lexicon, rule: None, line: None, message }).collect()
    }

    fn finding(&self, kind: Kind, clause: &Clause, message: String) -> Finding {
        Finding {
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

    fn faults(&self, word: &[Letter], given: &Given) -> Vec<Finding> {
        let (tapes, grammar, mut faults) = (self.tapes, self.grammar, self.disagreements(word, given));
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
            let (here, centre) = (at..at + 1, spelled(&word[at..=at]));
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
                faults.push(self.finding(Kind::FeatureMismatch, clause, message));
            } else if let Some((clause, one)) = conditions().next() {
                faults.push(self.finding(
                    Kind::Refused,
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
                    Kind::Forbidden,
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
                    faults.push(self.finding(Kind::Required, clause, message));
                }
            }
        }
        faults.sort_by_key(|fault| fault.kind);
        faults
    }

    fn disagreements(&self, word: &[Letter], given: &Given) -> Vec<Finding> {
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
            Some(Finding {
                kind: Kind::FeatureMismatch,
                rule: None,
                line: None,
                message: format!("feature mismatch: {} and {} must agree on {name}", all[0].1, other.1),
            })
        };
        grouped(values).into_iter().filter_map(clash).collect()
    }
}
