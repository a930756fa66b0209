//! Whether two descriptions give the same forms, however differently they align them.
//!
//! Both are run on all inputs at once, breadth first. What matters about an input is only where each side's paths
//! stand and what they have written beyond the part that all share. Inputs that agree in that have the same
//! future, so only the first is extended. If no new case turns up, the two are equal on inputs of every length.

use super::diff::{SymbolChanges, WordChange};
use super::lexicon::word_changes;
use crate::apply::{Realisations, Runner};
use crate::fsm::sparse::{EPSILON, Label, OTHER};
use crate::fsm::{Budget, Flags, State, Stopped};
use crate::lexicon::{Lexicon, Phonology};
use crate::source::Symbols;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

/// The search stops once it has followed this many paths a step, and an input is dropped past this many at once.
const MAX_WORK: usize = 3_000_000;
const MAX_PATHS: usize = 2000;
const MAX_LISTED: usize = 10;
const LABELS_A_STEP: usize = 8;

#[derive(Clone, Copy)]
pub enum Inputs<'a> {
    /// All strings of these symbols up to a length.
    UpTo(&'a [Label], usize),
    /// All strings of these symbols, for a stage that others follow: outputs are alike only if their symbols are, and
    /// a flag is a symbol like any other.
    Symbols(&'a [Label]),
    Words(&'a Lexicon),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    Everything,
    /// Every input up to the length that was asked for.
    AsAsked,
    /// Every input up to this length. Then the search grew too large, or had found enough.
    Only(usize),
}

pub struct Search {
    /// Shortest first.
    pub words: Vec<WordChange>,
    pub reach: Reach,
}

/// One way in which one side can read a prefix.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Run {
    side: usize,
    state: State,
    /// Beyond what is settled.
    written: Vec<Label>,
}

#[derive(Clone, Default)]
struct Prefix {
    analysis: Vec<Label>,
    /// The output that all paths share.
    settled: Vec<Label>,
    word: State,
    settings: State,
    paths: Vec<Run>,
}

impl Prefix {
    /// Adds what insertions lead to, and settles the shared output. Gives `false` if there are too many paths.
    fn close(&mut self, sides: &mut [Phonology]) -> bool {
        let mut at = 0;
        while let Some(Run { side, state, written }) = self.paths.get(at).cloned().filter(|_| at < MAX_PATHS) {
            sides[side].insert(
                state,
                true,
                |_| true,
                |label, next, _| {
                    let path = Run { side, state: next, written: longer(&written, label) };
                    if !self.paths.contains(&path) {
                        self.paths.push(path);
                    }
                },
            );
            at += 1;
        }
        self.paths.sort_unstable();
        self.paths.dedup();
        let shared = |path: &Run| path.written.iter().zip(&self.paths[0].written).take_while(|(a, b)| a == b).count();
        let shared = self.paths.iter().map(shared).min().unwrap_or_default();
        self.settled.extend(self.paths.first().into_iter().flat_map(|path| &path.written[..shared]));
        for path in &mut self.paths {
            path.written.drain(..shared);
        }
        at < MAX_PATHS
    }
}

fn longer(labels: &[Label], label: Label) -> Vec<Label> {
    labels.iter().copied().chain((label != EPSILON).then_some(label)).collect()
}

/// Up to `most` inputs to which the two `sides` give different forms.
pub fn compare(
    inputs: Inputs,
    sides: &mut [Phonology],
    symbols: &Symbols,
    most: usize,
    budget: &Budget,
) -> Result<Search, Stopped> {
    let by_symbols = matches!(inputs, Inputs::Symbols(_));
    let mut flags = if by_symbols { Flags::of(std::iter::empty()) } else { symbols.flags() };
    let mut first = Prefix {
        paths: (0..2).map(|side| Run { side, state: sides[side].start, written: Vec::new() }).collect(),
        ..Prefix::default()
    };
    let mut sure = (!first.close(sides)).then_some(0);
    let mut level = vec![first];
    let mut seen = FxHashSet::default();
    let mut words = Vec::<WordChange>::new();
    let mut work = 0;
    for length in 0usize.. {
        for input in std::mem::take(&mut level) {
            budget.alive()?;
            let (is_word, moves): (bool, Vec<(Label, Label, State)>) = match inputs {
                Inputs::UpTo(labels, _) | Inputs::Symbols(labels) => {
                    (true, labels.iter().map(|&label| (label, label, 0)).collect())
                }
                Inputs::Words(Lexicon { fst, .. }) => (
                    fst.is_final(input.word),
                    fst.edges(input.word).iter().map(|&(step, to)| (step.input, step.output, to)).collect(),
                ),
            };
            let ended = |side: usize| -> BTreeSet<Vec<Label>> {
                let paths =
                    input.paths.iter().filter(|path| is_word && path.side == side && sides[side].is_final(path.state));
                paths.map(|path| [&input.settled[..], &path.written].concat()).collect()
            };
            let outputs = [0, 1].map(ended);
            if outputs[0] != outputs[1] {
                let change = |between: &str| {
                    let spell = |labels: &Vec<Label>| {
                        let shown = labels.iter().filter(|&&label| !flags.is_flag(label));
                        shown.map(|&label| symbols.spelling(label)).collect::<Vec<_>>().join(between)
                    };
                    let [old, new] = outputs.each_ref().map(|side| side.iter().map(spell).collect::<BTreeSet<_>>());
                    let input = spell(&input.analysis);
                    (old != new).then(|| WordChange { input, old: Vec::from_iter(old), new: Vec::from_iter(new) })
                };
                words.extend(change("").or_else(|| change(" ").filter(|_| by_symbols)));
            }
            work += moves.len() * (input.paths.len() + 2);
            if words.len() >= most || work > MAX_WORK {
                return Ok(Search { words, reach: Reach::Only(sure.unwrap_or(length).saturating_sub(1)) });
            }
            for (upper, lower, word) in moves {
                let Some(settings) = flags.step(input.settings, upper) else { continue };
                let mut next = Prefix {
                    analysis: longer(&input.analysis, upper),
                    settled: input.settled.clone(),
                    word,
                    settings,
                    paths: Vec::new(),
                };
                for Run { side, state, written } in &input.paths {
                    sides[*side].read(
                        *state,
                        lower,
                        |_| true,
                        |label, state, _| next.paths.push(Run { side: *side, state, written: longer(written, label) }),
                    );
                }
                let is_closed = next.close(sides);
                // Where one side lags behind the other, the strings grow and not the number of paths.
                work += (next.paths.iter().map(|path| path.written.len()).sum::<usize>() + length) / LABELS_A_STEP;
                if !is_closed {
                    sure = sure.or(Some(length + 1));
                } else if !next.paths.is_empty() && seen.insert((word, settings, next.paths.clone())) {
                    level.push(next);
                }
            }
        }
        if level.is_empty() || matches!(inputs, Inputs::UpTo(_, longest) if length == longest) {
            break;
        }
    }
    let reach = if level.is_empty() { Reach::Everything } else { Reach::AsAsked };
    Ok(Search { words, reach: sure.map_or(reach, |length| Reach::Only(length.saturating_sub(1))) })
}

/// How far two grammars of any kinds are shown to give the same forms.
pub struct Agreement {
    /// The first inputs on which they differ.
    pub words: Vec<WordChange>,
    pub reach: Reach,
    /// What [`Reach::AsAsked`] means.
    pub asked_length: usize,
    pub has_lexicon: bool,
    /// The symbols that only one of them cuts from a typed word.
    pub recut: Vec<String>,
}

impl Agreement {
    /// Whether they are shown to agree on all that was asked for.
    pub fn is_same(&self) -> bool {
        self.words.is_empty() && self.recut.is_empty() && !matches!(self.reach, Reach::Only(_))
    }
}

/// The symbols that an input can hold. One further symbol stands for all that neither side names.
fn input_labels(runners: &[&mut Runner; 2], symbols: &mut Symbols) -> Vec<Label> {
    let mut labels = Vec::new();
    let mut never_read = Vec::new();
    for runner in runners {
        symbols.adopt_all(runner.engine().symbols());
        for (symbol, realisations) in runner.engine().named_symbols() {
            let is_read = realisations != Realisations::Listed(BTreeSet::new());
            if is_read { &mut labels } else { &mut never_read }.push(symbols.label(&symbol));
        }
    }
    labels.retain(|label| !never_read.contains(label));
    labels.sort_by_key(|&label| symbols.spelling(label));
    labels.dedup();
    labels.push(OTHER);
    labels
}

/// Compares two grammars on a lexicon, or on all inputs up to `length`.
pub fn agreement(runners: [&mut Runner; 2], lexicon: Option<&Lexicon>, length: usize) -> Result<Agreement, Stopped> {
    let mut symbols = lexicon.map(|lexicon| lexicon.symbols.clone()).unwrap_or_default();
    let labels = input_labels(&runners, &mut symbols);
    let [old, new] = runners;
    let mut sides = [old.phonology(&mut symbols)?, new.phonology(&mut symbols)?];
    let inputs = lexicon.map_or(Inputs::UpTo(&labels, length), Inputs::Words);
    let Search { mut words, mut reach } = compare(inputs, &mut sides, &symbols, MAX_LISTED, &new.budget)?;
    let mut recut = SymbolChanges::default();
    match lexicon {
        // The search goes by lexical strings. An analysis can have several, and several analyses can have one.
        Some(lexicon) if !words.is_empty() => {
            let changes = word_changes(lexicon, old, new, None)?;
            let shortest = words[0].input.chars().count();
            reach = if changes.is_complete { Reach::Everything } else { Reach::Only(shortest.saturating_sub(1)) };
            let mut seen = FxHashSet::default();
            let inputs = words.into_iter().chain(changes.words).map(|word| word.input);
            let inputs = inputs.filter(|input| seen.insert(input.clone()));
            words = inputs.filter_map(|input| WordChange::of(input, [old, new])).collect();
        }
        Some(_) => {}
        None => recut.recut = SymbolChanges::of(old, new).recut,
    }
    // The search feeds both sides the same symbols, which typed words do only if both cut them alike.
    if !recut.is_empty() {
        words = words.into_iter().filter_map(|word| WordChange::by_rules(word.input, old, new)).collect();
        if words.is_empty() {
            words = recut.examples(old, new)?;
        }
    }
    Ok(Agreement { words, reach, asked_length: length, has_lexicon: lexicon.is_some(), recut: recut.recut })
}
