//! What behaves differently in two versions of a grammar.

use super::equivalence::{self, Inputs};
use super::matching::{match_rules, outline};
use super::{Line, Tone, cases, forms_text};
use crate::apply::{Runner, Side, Tester};
use crate::fsm::sparse::OTHER;
use crate::fsm::{Budget, Combine, Dfa, Letter, Lockstep, Stopped, shortest_word};
use crate::lexicon::Phonology;
use crate::plan::{Form, Plan};
use crate::rewrite::{Relation, Script};
use crate::source::Symbols;
use crate::twolevel::{Alphabet, Grammar};
use serde::Serialize;
use std::sync::Arc;

/// A shortest word each way on which two automata differ. Two that differ on no word are equivalent.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Difference {
    pub now_accepts: Option<String>,
    pub now_rejects: Option<String>,
    /// Whether the search stopped at its limit with no difference found.
    #[serde(rename = "undecided", skip_serializing_if = "std::ops::Not::not")]
    pub is_undecided: bool,
}

impl Difference {
    pub fn is_equivalent(&self) -> bool {
        *self == Difference::default()
    }

    pub fn text(&self) -> String {
        let sides = [("now accepts", &self.now_accepts), ("now rejects", &self.now_rejects)];
        let shown = |word: &String| if word.is_empty() { "the empty word".into() } else { format!("`{word}`") };
        let sides: Vec<String> =
            sides.iter().filter_map(|(verb, word)| Some(format!("{verb} {}", shown(word.as_ref()?)))).collect();
        if self.is_undecided {
            "perhaps different: no short input shows it".into()
        } else if sides.is_empty() {
            "equivalent".into()
        } else {
            format!("different: {}", sides.join(", "))
        }
    }
}

/// The pairs of `alphabet` that automata over `other` cannot read.
pub fn extra_pairs(alphabet: &Alphabet, other: &Alphabet) -> Vec<String> {
    let same = alphabet.same_letters(other);
    (0..alphabet.feasible()).filter(|&letter| same[letter].is_none()).map(|letter| alphabet.source(letter)).collect()
}

/// Compares a rule of one grammar with a rule of another.
///
/// A new pair is accepted by every rule that does not care about it. So it counts as a difference only in a rule
/// whose own text changed.
pub fn compare(old: (&Plan, usize), new: (&Plan, usize), budget: &Budget) -> Result<Difference, Stopped> {
    let is_edited = old.0.body_text(old.1) != new.0.body_text(new.1);
    match (old.0.parallel(), new.0.parallel(), old.0.script(), new.0.script()) {
        (Some(before), Some(after), ..) => compare_parallel((before, old.1), (after, new.1), is_edited, budget),
        (.., Some(before), Some(after)) => compare_serial((before, old.1), (after, new.1), budget),
        _ => Ok(Difference::default()),
    }
}

/// Rewrite rules are compared by what they make of each input, however they align it.
fn compare_serial(old: (&Script, usize), new: (&Script, usize), budget: &Budget) -> Result<Difference, Stopped> {
    let (mut symbols, mut sides, mut inputs) = (Symbols::default(), Vec::new(), vec![OTHER]);
    let relations = [old.0.rules[old.1].whole.relation(budget)?, new.0.rules[new.1].whole.relation(budget)?];
    for (relation, script) in relations.into_iter().zip([old.0, new.0]) {
        inputs.extend(relation.sigma.iter().map(|&label| symbols.label(script.symbols.spelling(label))));
        symbols.adopt_all(&script.symbols);
    }
    let spelled = |relation: &Relation, script: &Script| script.symbols.spell(relation.sigma.iter().copied());
    if relations[0] == relations[1] && spelled(relations[0], old.0) == spelled(relations[1], new.0) {
        return Ok(Difference::default());
    }
    sides.extend(
        relations
            .into_iter()
            .zip([old.0, new.0])
            .map(|(relation, script)| Phonology::transducer(relation.clone(), &script.symbols, &mut symbols)),
    );
    let found = equivalence::compare(Inputs::UpTo(&inputs, usize::MAX), &mut sides, &symbols, 1, budget)?;
    let only = |change: &WordChange, ours: &[String], theirs: &[String]| {
        ours.iter().find(|form| !theirs.contains(form)).map(|form| format!("{} → {form}", change.input))
    };
    Ok(match found.words.first() {
        Some(change) => Difference {
            now_accepts: only(change, &change.new, &change.old),
            now_rejects: only(change, &change.old, &change.new),
            is_undecided: false,
        },
        None => Difference { is_undecided: found.reach != equivalence::Reach::Everything, ..Difference::default() },
    })
}

fn compare_parallel(
    old: (&Grammar, usize),
    new: (&Grammar, usize),
    is_edited: bool,
    budget: &Budget,
) -> Result<Difference, Stopped> {
    let (old_rule, new_rule) = (&old.0.rules[old.1], &new.0.rules[new.1]);
    if old.0.alphabet == new.0.alphabet && old_rule.parts.len() == new_rule.parts.len() {
        let mut is_same = true;
        for (a, b) in old_rule.parts.iter().zip(&new_rule.parts) {
            is_same = is_same && a.dfa(budget)? == b.dfa(budget)?;
        }
        if is_same {
            return Ok(Difference::default());
        }
    }
    let (old, new) =
        ((&**old_rule.whole.dfa(budget)?, &*old.0.alphabet), (&**new_rule.whole.dfa(budget)?, &*new.0.alphabet));
    Ok(Difference {
        now_accepts: only_in(new, old, is_edited, budget)?,
        now_rejects: only_in(old, new, is_edited, budget)?,
        is_undecided: false,
    })
}

fn only_in(
    (dfa, alphabet): (&Dfa, &Alphabet),
    other: (&Dfa, &Alphabet),
    with_new_pairs: bool,
    budget: &Budget,
) -> Result<Option<String>, Stopped> {
    let source = alphabet.as_read_by(other.1);
    let translated = other.0.translated(&source, budget)?;
    let search = |all: bool| {
        let letters = alphabet.word_letters().iter().copied().filter(|&letter| all || source[letter].is_some());
        shortest_word((dfa, &translated), Combine::OnlyFirst, alphabet.edge(), letters, budget)
    };
    let word: Option<Vec<Letter>> = match search(false)? {
        None if with_new_pairs && source.contains(&None) => search(true)?,
        word => word,
    };
    Ok(word.map(|word| alphabet.pair_string(&word)))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Added,
    Removed,
    Equivalent,
    Different,
}

#[derive(Clone, Debug, Serialize)]
pub struct RuleChange {
    pub name: String,
    pub status: Status,
    pub old_name: Option<String>,
    /// In the new grammar.
    pub line: Option<usize>,
    /// Whether its own text changed, rather than a set, a definition or a rule that it is joined with.
    pub edited: bool,
    #[serde(flatten)]
    pub difference: Difference,
}

#[derive(Clone, Debug, Serialize)]
pub struct WordChange {
    pub input: String,
    pub old: Vec<String>,
    pub new: Vec<String>,
}

impl WordChange {
    /// Nothing if the two runners give `input` the same forms.
    pub fn of(input: String, runners: [&mut Runner; 2]) -> Option<WordChange> {
        let [old, new] =
            runners.map(|runner| runner.look_up(&input, Side::Lexical).map(|found| found.texts()).unwrap_or_default());
        (old != new).then_some(WordChange { input, old, new })
    }

    /// `wolf-s: wolves → wolfs`
    pub fn text(&self) -> String {
        format!("{}: {} → {}", self.input, forms_text(&self.old), forms_text(&self.new))
    }
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Changes {
    pub added_pairs: Vec<String>,
    pub removed_pairs: Vec<String>,
    /// The entries of a multi-tape grammar's sublexicons.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub added_entries: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub removed_entries: Vec<String>,
    /// Whether a cascade applies its rules in another order.
    #[serde(rename = "reordered", skip_serializing_if = "std::ops::Not::not")]
    pub is_reordered: bool,
    /// Every rule but those with the same name, text and behaviour.
    pub rules: Vec<RuleChange>,
    pub unchanged_rules: usize,
    pub words: Vec<WordChange>,
}

/// Compares the rules, and the forms of both grammars' test words and of `words`. Each side has its rules in use.
pub fn changes(
    (old, old_rules): (&mut Runner, &[usize]),
    (new, new_rules): (&mut Runner, &[usize]),
    words: &[String],
) -> Result<Changes, Stopped> {
    let (old_plan, new_plan, budget, mut changes) =
        (old.plan.clone(), new.plan.clone(), &new.budget.clone(), Changes::default());
    if let (Some(old), Some(new)) = (old_plan.parallel(), new_plan.parallel()) {
        (changes.added_pairs, changes.removed_pairs) =
            (extra_pairs(&new.alphabet, &old.alphabet), extra_pairs(&old.alphabet, &new.alphabet));
    }
    let matches = match_rules(&outline(&old_plan), &outline(&new_plan));
    if let (Form::Tapes(_, old), Form::Tapes(_, new)) = (&old_plan.form, &new_plan.form) {
        let (old, new) = (old.entry_texts(), new.entry_texts());
        (changes.added_entries, changes.removed_entries) =
            (new.difference(&old).cloned().collect(), old.difference(&new).cloned().collect());
    }
    let kept: Vec<usize> =
        new_rules.iter().filter_map(|&at| matches[at]).filter(|before| old_rules.contains(before)).collect();
    changes.is_reordered =
        new_plan.script().is_some() && !old_rules.iter().filter(|before| kept.contains(before)).eq(&kept);
    let mut met = rustc_hash::FxHashSet::default();
    let change = |name: &String, status: Status, line: Option<usize>| RuleChange {
        name: name.clone(),
        status,
        old_name: None,
        line,
        edited: true,
        difference: Difference::default(),
    };
    for &at in new_rules.iter().filter(|&&at| met.insert(at)) {
        let name = &new_plan.rules[at].name;
        let Some(before) = matches[at].filter(|before| old_rules.contains(before)) else {
            changes.rules.push(change(name, Status::Added, Some(new_plan.line(at))));
            continue;
        };
        let difference = compare((&old_plan, before), (&new_plan, at), budget)?;
        let edited = old_plan.body_text(before) != new_plan.body_text(at);
        let old_name = Some(old_plan.rules[before].name.clone()).filter(|old_name| old_name != name);
        let status = if difference.is_equivalent() { Status::Equivalent } else { Status::Different };
        match (status, edited, &old_name) {
            (Status::Equivalent, false, None) => changes.unchanged_rules += 1,
            _ => changes.rules.push(RuleChange {
                old_name,
                edited,
                difference,
                ..change(name, status, Some(new_plan.line(at)))
            }),
        }
    }
    let gone = old_rules.iter().filter(|at| !kept.contains(at));
    changes.rules.extend(gone.map(|&at| change(&old_plan.rules[at].name, Status::Removed, None)));
    changes.rules.sort_by_key(|rule| !rule.edited);

    let tests = [cases::all(new), cases::all(old)];
    let mut seen = rustc_hash::FxHashSet::default();
    for input in words
        .iter()
        .cloned()
        .chain(tests.iter().flatten().map(cases::Case::lexical))
        .filter(|word| seen.insert(word.clone()))
    {
        budget.alive()?;
        let [before, after] = [&mut *old, &mut *new]
            .map(|runner| runner.by_rules(&input, Side::Lexical).map(|found| found.texts()).unwrap_or_default());
        if before != after {
            changes.words.push(WordChange { input, old: before, new: after });
        }
    }
    Ok(changes)
}

/// Whether two sets of two-level rules are shown to allow the same pair strings, however they share the work.
pub fn add_up_to_the_same(old: &Tester, new: &Tester) -> bool {
    const MAX_STEPS: usize = 5_000_000;
    let alphabet = &new.alphabet;
    let agree = |a: &[Arc<Dfa>], b: &[Arc<Dfa>]| {
        let [mut a, mut b] = [a, b].map(|parts| Lockstep::new(parts, alphabet.len()));
        a.accepts_the_same(&mut b, alphabet.edge(), alphabet.word_letters(), MAX_STEPS)
    };
    let own = |ours: &Tester, theirs: &Tester| -> Vec<Arc<Dfa>> {
        ours.parts().iter().filter(|part| !theirs.parts().contains(part)).cloned().collect()
    };
    // The parts that differ seldom need the others, with which the search may not end.
    old.alphabet == *alphabet && (agree(&own(old, new), &own(new, old)) || agree(old.parts(), new.parts()))
}

impl Changes {
    pub fn is_equivalent(&self) -> bool {
        // A symbol that becomes known as itself passed through before as well.
        let mut pairs = self.added_pairs.iter().chain(&self.removed_pairs);
        let is_identity = |pair: &String| crate::source::split_unescaped(pair, |c| c == ':').len() == 1;
        pairs.all(is_identity)
            && self.added_entries.is_empty()
            && self.removed_entries.is_empty()
            && !self.is_reordered
            && self.words.is_empty()
            && self.rules.iter().all(|rule| rule.status == Status::Equivalent)
    }

    pub fn lines(&self) -> Vec<Line> {
        let mut lines = Vec::new();
        for (label, pairs) in [
            ("new pairs", &self.added_pairs),
            ("pairs gone", &self.removed_pairs),
            ("new entries", &self.added_entries),
            ("entries gone", &self.removed_entries),
        ]
        .into_iter()
        .filter(|(_, pairs)| !pairs.is_empty())
        {
            lines.push(Line::new(Tone::Plain, format!("{label}: {}", pairs.join(" "))));
        }
        lines.extend(self.is_reordered.then(|| Line::new(Tone::Plain, "the rules apply in another order")));
        for rule in &self.rules {
            let renamed = rule.old_name.as_ref().map(|old| format!(" (was \"{old}\")")).unwrap_or_default();
            let (tone, verdict) = match rule.status {
                Status::Added => (Tone::Plain, "added".into()),
                Status::Removed => (Tone::Plain, "removed".into()),
                Status::Equivalent => (Tone::Quiet, rule.difference.text()),
                Status::Different if rule.edited => (Tone::Plain, rule.difference.text()),
                Status::Different => (Tone::Quiet, format!("not edited, but {}", rule.difference.text())),
            };
            lines.push(Line::new(tone, format!("\"{}\"{renamed}: {verdict}", rule.name)).linked(rule.line));
        }
        if !self.words.is_empty() {
            lines.push(Line::new(Tone::Heading, "Test words whose forms changed:"));
            lines.extend(self.words.iter().map(|word| Line::new(Tone::Plain, format!("  {}", word.text()))));
        }
        if self.is_equivalent() {
            lines.push(Line::new(Tone::Good, "Nothing behaves differently."));
        }
        lines
    }
}
