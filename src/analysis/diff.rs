//! What behaves differently in two versions of a grammar.

use super::matching::{match_rules, outline};
use super::{Line, Tone, cases};
use crate::apply::Tester;
use crate::fsm::{Budget, Combine, Dfa, Letter, Stopped, shortest_word};
use crate::source::{Span, list};
use crate::twolevel::{Alphabet, Grammar};
use serde::Serialize;

/// A shortest word each way on which two automata differ. Two that differ on no word are equivalent.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Difference {
    pub now_accepts: Option<String>,
    pub now_rejects: Option<String>,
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
        if sides.is_empty() { "equivalent".into() } else { format!("different: {}", sides.join(", ")) }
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
pub fn compare(old: (&Grammar, usize), new: (&Grammar, usize), budget: &Budget) -> Result<Difference, Stopped> {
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
    let is_edited = body_text(old.0, old.1) != body_text(new.0, new.1);
    let (old, new) =
        ((&**old_rule.whole.dfa(budget)?, &*old.0.alphabet), (&**new_rule.whole.dfa(budget)?, &*new.0.alphabet));
    Ok(Difference {
        now_accepts: only_in(new, old, is_edited, budget)?,
        now_rejects: only_in(old, new, is_edited, budget)?,
    })
}

/// A rule's text after its name, without comments and layout.
pub fn body_text(grammar: &Grammar, rule: usize) -> String {
    let rule = &grammar.syntax.rules[rule];
    grammar.quote(Span { start: rule.name_span.end, end: rule.span.end })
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
    /// `wolf-s: wolves → wolfs`
    pub fn text(&self) -> String {
        let forms = |forms: &[String]| if forms.is_empty() { "nothing".into() } else { list(forms.iter().cloned(), 4) };
        format!("{}: {} → {}", self.input, forms(&self.old), forms(&self.new))
    }
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Changes {
    pub added_pairs: Vec<String>,
    pub removed_pairs: Vec<String>,
    /// Every rule but those with the same name, text and behaviour.
    pub rules: Vec<RuleChange>,
    pub unchanged_rules: usize,
    pub words: Vec<WordChange>,
}

/// One side of a comparison.
pub struct Version<'a> {
    pub grammar: &'a Grammar,
    pub rules: &'a [usize],
    pub tester: &'a mut Tester,
}

/// Compares the rules, and the forms of both grammars' test words and of `words`.
pub fn changes(old: Version, new: Version, words: &[String], budget: &Budget) -> Result<Changes, Stopped> {
    let (added_pairs, removed_pairs) = (
        extra_pairs(&new.grammar.alphabet, &old.grammar.alphabet),
        extra_pairs(&old.grammar.alphabet, &new.grammar.alphabet),
    );
    let mut changes = Changes { added_pairs, removed_pairs, ..Changes::default() };
    let matches = match_rules(&outline(old.grammar), &outline(new.grammar));
    let change = |name: &String, status: Status, line: Option<usize>| RuleChange {
        name: name.clone(),
        status,
        old_name: None,
        line,
        edited: true,
        difference: Difference::default(),
    };
    for &at in new.rules {
        let name = &new.grammar.rules[at].name;
        let Some(before) = matches[at].filter(|before| old.rules.contains(before)) else {
            changes.rules.push(change(name, Status::Added, Some(new.grammar.line(at))));
            continue;
        };
        let difference = compare((old.grammar, before), (new.grammar, at), budget)?;
        let edited = body_text(old.grammar, before) != body_text(new.grammar, at);
        let old_name = Some(old.grammar.rules[before].name.clone()).filter(|old_name| old_name != name);
        let status = if difference.is_equivalent() { Status::Equivalent } else { Status::Different };
        match (status, edited, &old_name) {
            (Status::Equivalent, false, None) => changes.unchanged_rules += 1,
            _ => changes.rules.push(RuleChange {
                old_name,
                edited,
                difference,
                ..change(name, status, Some(new.grammar.line(at)))
            }),
        }
    }
    let gone = old.rules.iter().filter(|&&at| !new.rules.iter().any(|&kept| matches[kept] == Some(at)));
    changes.rules.extend(gone.map(|&at| change(&old.grammar.rules[at].name, Status::Removed, None)));
    changes.rules.sort_by_key(|rule| !rule.edited);

    let tests = [cases::read(&new.grammar.source, new.tester).0, cases::read(&old.grammar.source, old.tester).0];
    let mut seen = rustc_hash::FxHashSet::default();
    for input in words
        .iter()
        .cloned()
        .chain(tests.iter().flatten().map(cases::Case::lexical))
        .filter(|word| seen.insert(word.clone()))
    {
        budget.alive()?;
        let [before, after] = [&mut *old.tester, &mut *new.tester]
            .map(|tester| tester.generate(&input).map(|lookup| lookup.texts()).unwrap_or_default());
        if before != after {
            changes.words.push(WordChange { input, old: before, new: after });
        }
    }
    Ok(changes)
}

impl Changes {
    pub fn is_equivalent(&self) -> bool {
        // A symbol that becomes known as itself passed through before as well.
        let mut pairs = self.added_pairs.iter().chain(&self.removed_pairs);
        let is_identity = |pair: &String| crate::apply::split_unescaped(pair, |c| c == ':').len() == 1;
        pairs.all(is_identity)
            && self.words.is_empty()
            && self.rules.iter().all(|rule| rule.status == Status::Equivalent)
    }

    pub fn lines(&self) -> Vec<Line> {
        let mut lines = Vec::new();
        for (label, pairs) in [("new pairs", &self.added_pairs), ("pairs gone", &self.removed_pairs)]
            .into_iter()
            .filter(|(_, pairs)| !pairs.is_empty())
        {
            lines.push(Line::new(Tone::Plain, format!("{label}: {}", pairs.join(" "))));
        }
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
