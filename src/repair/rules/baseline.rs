//! What the grammar does before any repair, and how a version compares with that.

use super::trial::Version;
use crate::analysis::cases::{Case, Claim};
use crate::analysis::diff::WordChange;
use crate::source::{Symbol, grouped};
use rustc_hash::{FxHashMap, FxHashSet, FxHasher};
use std::hash::{Hash, Hasher};

/// A version that breaks more is given up. One that breaks fewer may be mended by a further edit.
const MAX_BROKEN: usize = 3;
const MAX_PROBES: usize = 120;

pub struct Baseline {
    /// The index of the test that is to be mended.
    pub target: usize,
    pub passing: Vec<bool>,
    /// For the lexical string of each positive test, the forms that tests want of it.
    wanted: FxHashMap<String, Vec<String>>,
    /// The lexical strings of the tests of pairs, with their forms. Such a test does not see a further form.
    words: Vec<(String, Vec<String>)>,
    /// Made-up words near the target, with their forms. They tell apart the edits that no test does.
    probes: Vec<(String, Vec<String>)>,
}

#[derive(Clone, Default)]
pub struct Verdict {
    pub is_mended: bool,
    /// Indexes of tests. The target is in neither.
    pub broken: Vec<usize>,
    pub mended: Vec<usize>,
    /// Whether the target's word has a form left that no test wants.
    pub has_stray_form: bool,
    /// The words of tests that gain a form that no test wants, or lose all.
    pub harmed: Vec<WordChange>,
    /// The shares of the probes that lose all forms, and that gain a further one.
    pub lost: f32,
    pub doubled: f32,
    /// Versions with the same one behave alike.
    pub signature: u64,
}

pub fn wanted_by(case: &Case) -> Vec<String> {
    match &case.claim {
        Claim::Pairs { string, accepted: true, .. } => vec![string.surface()],
        Claim::Pairs { .. } => Vec::new(),
        Claim::Forms { forms, .. } => forms.clone(),
    }
}

impl Baseline {
    pub fn new(version: &mut Version, target: usize) -> Baseline {
        let passing = (0..version.cases.len()).map(|case| version.passes(case)).collect();
        let by_lexical = grouped(version.cases.iter().map(|case| (case.lexical(), case)));
        let is_pairs = |case: &&Case| matches!(case.claim, Claim::Pairs { .. });
        let words: Vec<String> =
            by_lexical.iter().filter(|(_, own)| own.iter().any(is_pairs)).map(|(word, _)| word.clone()).collect();
        let wanted =
            by_lexical.into_iter().map(|(word, own)| (word, own.into_iter().flat_map(wanted_by).collect())).collect();
        let probes = probes(version, target);
        let [words, probes] =
            [words, probes].map(|all| all.into_iter().map(|word| (word.clone(), version.forms(&word))).collect());
        Baseline { target, passing, wanted, words, probes }
    }

    pub fn wanted(&self, lexical: &str) -> &[String] {
        self.wanted.get(lexical).map_or(&[], |forms| forms)
    }

    /// Nothing if it breaks too much.
    pub fn judge(&self, version: &mut Version) -> Option<Verdict> {
        let mut verdict = Verdict { is_mended: version.passes(self.target), ..Verdict::default() };
        for case in (0..self.passing.len()).filter(|&case| case != self.target) {
            match (self.passing[case], version.passes(case)) {
                (true, false) if verdict.broken.len() == MAX_BROKEN => return None,
                (true, false) => verdict.broken.push(case),
                (false, true) => verdict.mended.push(case),
                _ => {}
            }
        }
        if verdict.broken.is_empty() {
            self.compare_forms(version, &mut verdict);
        }
        Some(verdict)
    }

    fn compare_forms(&self, version: &mut Version, verdict: &mut Verdict) {
        let mut hasher = FxHasher::default();
        verdict.mended.hash(&mut hasher);
        let lexical = version.cases[self.target].lexical();
        let wanted = self.wanted(&lexical);
        verdict.has_stray_form = verdict.is_mended
            && !wanted.is_empty()
            && version.forms(&lexical).iter().any(|form| !wanted.contains(form));
        // Halfway through a repair, the word and those like it may well have no form.
        let is_halfway = !verdict.is_mended;
        for (word, old) in self.words.iter().filter(|(word, _)| !is_halfway || *word != lexical) {
            let new = version.forms(word);
            new.hash(&mut hasher);
            let is_stray = |form: &String| !old.contains(form) && !self.wanted(word).contains(form);
            let was_right = old.iter().any(|form| self.wanted(word).contains(form));
            let keeps_wrong_form = *word == lexical && verdict.has_stray_form;
            if keeps_wrong_form
                || (new.iter().any(is_stray) && (was_right || new.len() > old.len().max(1)))
                || (new.is_empty() && !old.is_empty() && !is_halfway)
            {
                verdict.harmed.push(WordChange { input: word.clone(), old: old.clone(), new });
            }
        }
        for (word, old) in self.probes.iter().filter(|_| !is_halfway) {
            let new = version.forms(word);
            new.hash(&mut hasher);
            let share = 1.0 / self.probes.len() as f32;
            verdict.lost += if new.is_empty() && !old.is_empty() { share } else { 0.0 };
            verdict.doubled += if new.len() > old.len().max(wanted.len()).max(1) { share } else { 0.0 };
        }
        verdict.signature = hasher.finish();
    }
}

/// The target's word with one symbol dropped, or changed for one that shares a set with it.
fn probes(version: &mut Version, target: usize) -> Vec<String> {
    /// Of the other tests, whose symbols are drawn on.
    const MAX_MODELS: usize = 300;
    let mut cut = |case: usize| -> Vec<String> {
        let lookup = version.tester.generate(&version.cases[case].lexical());
        lookup.map(|lookup| lookup.cut().into_iter().map(String::from).collect()).unwrap_or_default()
    };
    let word = cut(target);
    let models: Vec<Vec<String>> = (0..target.min(MAX_MODELS)).map(cut).collect();
    let grammar = &version.grammar;
    let sets_of = |text: &str| -> Vec<bool> {
        let symbol = grammar.syntax.symbols.find(text).unwrap_or(Symbol::ANY);
        grammar.names.members.iter().map(|members| members.contains(&symbol)).collect()
    };
    let mut symbols: Vec<&str> = models.iter().flatten().map(String::as_str).collect();
    symbols.extend(grammar.alphabet.symbols.ordinary().map(|symbol| grammar.alphabet.symbols.get(symbol)));
    let mut seen = FxHashSet::default();
    let symbols: Vec<(&str, Vec<bool>)> =
        symbols.into_iter().filter(|text| seen.insert(*text)).map(|text| (text, sets_of(text))).collect();
    let mut probes = Vec::new();
    for at in 0..word.len() {
        let own = sets_of(&word[at]);
        let mut others: Vec<&(&str, Vec<bool>)> = symbols.iter().filter(|(text, _)| *text != word[at]).collect();
        others.sort_by_key(|(_, sets)| std::cmp::Reverse(sets.iter().zip(&own).any(|(a, b)| *a && *b)));
        let stand_ins = std::iter::once("").chain(others.into_iter().map(|(text, _)| *text));
        for text in stand_ins.take((MAX_PROBES / word.len()).max(1)) {
            probes.push(format!("{}{text}{}", word[..at].concat(), word[at + 1..].concat()));
        }
    }
    probes
}
