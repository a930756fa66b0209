//! Rules as a lexicon meets them: one lexical symbol at a time, their states made as they are reached.

use super::Lexicon;
use crate::fsm::sparse::{EPSILON, Edge, Fst, Label, Move, OTHER, UNKNOWN};
use crate::fsm::{Budget, DEAD, Dfa, Letter, Lockstep, Relation, State, Stopped, is_flag};
use crate::source::{Symbol, Symbols};
use crate::twolevel::Alphabet;
use std::sync::Arc;

/// What the rules make of a symbol.
#[derive(Clone)]
enum Reading {
    /// They do not see it. That is nothing, and flags that they do not know.
    Unseen,
    /// Each of its pairs, with the surface symbol.
    Pairs(Vec<(Letter, Label)>),
    /// The transducer's own label for it, if it has one.
    Symbol(Option<Label>),
}

enum Machine {
    TwoLevel {
        lockstep: Box<Lockstep>,
        edge: Letter,
        insertions: Vec<(Letter, Label)>,
        inserts_before: bool,
    },
    /// With the joint label of each of its own.
    Transducer(Arc<Relation>, Vec<Label>),
}

/// As in hfst-compose-intersect, two-level rules may also insert outside the word's edges.
const BEFORE: State = 1 << 31;
const AFTER: State = 1 << 30;

pub struct Phonology {
    machine: Machine,
    /// By joint label.
    readings: Vec<Reading>,
    pub start: State,
}

impl Phonology {
    /// `symbols` is the joint table. The rules' own symbols are added to it.
    pub fn two_level(alphabet: &Alphabet, parts: &[Arc<Dfa>], symbols: &mut Symbols) -> Self {
        let labels = symbols.adopt_all(&alphabet.symbols);
        let pairs = |symbol: Symbol| -> Vec<(Letter, Label)> {
            let letters = alphabet.with_lexical(symbol).iter().filter(|&&letter| !alphabet.is_phantom(letter));
            letters.map(|&letter| (letter, labels[alphabet.pair(letter).surface.index()])).collect()
        };
        let reading = |label: Label| match alphabet.symbols.find(symbols.spelling(label)).filter(|_| label > UNKNOWN) {
            Some(own) => Reading::Pairs(pairs(own)),
            None if is_unseen(label, symbols) => Reading::Unseen,
            None => Reading::Pairs(vec![(alphabet.other(), label)]),
        };
        let (mut lockstep, insertions) = (Box::new(Lockstep::new(parts, alphabet.len())), pairs(Symbol::ZERO));
        let outside = lockstep.start();
        let inserts_before = insertions.iter().any(|&(letter, _)| lockstep.step(outside, letter) != DEAD);
        let start = if inserts_before { outside | BEFORE } else { lockstep.step(outside, alphabet.edge()) };
        let machine = Machine::TwoLevel { lockstep, edge: alphabet.edge(), insertions, inserts_before };
        Phonology { machine, readings: (0..symbols.len() as Label).map(reading).collect(), start }
    }

    /// A transducer whose labels are those of `own`.
    pub fn transducer(relation: Arc<Relation>, own: &Symbols, symbols: &mut Symbols) -> Self {
        let labels = symbols.adopt_all(own);
        let reading = |label: Label| match own.find(symbols.spelling(label)).filter(|own| relation.knows(own.label())) {
            None if is_unseen(label, symbols) => Reading::Unseen,
            known => Reading::Symbol(known.map(Symbol::label)),
        };
        let readings = (0..symbols.len() as Label).map(reading).collect();
        Phonology { machine: Machine::Transducer(relation, labels), readings, start: 0 }
    }

    /// Makes room for symbols that have been added to the joint table, and that the rules do not know.
    pub fn extend(&mut self, labels: usize) {
        for label in self.readings.len() as Label..labels as Label {
            self.readings.push(match self.machine {
                Machine::TwoLevel { edge, .. } => Reading::Pairs(vec![(edge - 1, label)]),
                Machine::Transducer(..) => Reading::Symbol(None),
            });
        }
    }

    /// Whether the rules name the symbol.
    pub fn knows(&self, label: Label) -> bool {
        match (&self.readings[label as usize], &self.machine) {
            (Reading::Pairs(pairs), Machine::TwoLevel { edge, .. }) => {
                pairs.first().is_none_or(|&(letter, _)| letter + 1 != *edge)
            }
            (reading, _) => matches!(reading, Reading::Symbol(Some(_))),
        }
    }

    /// What the symbol can be on the surface, if that can be told without running the rules.
    pub fn surfaces(&self, label: Label) -> Option<Vec<Label>> {
        match &self.readings[label as usize] {
            Reading::Unseen => Some(vec![label]),
            Reading::Pairs(pairs) => Some(pairs.iter().map(|pair| pair.1).collect()),
            Reading::Symbol(_) => None,
        }
    }

    /// The same for what is inserted.
    pub fn insertions(&self) -> Option<Vec<Label>> {
        if let Machine::TwoLevel { insertions, .. } = &self.machine {
            Some(insertions.iter().map(|pair| pair.1).collect())
        } else {
            None
        }
    }

    /// Whether the symbol may reach the surface as it is.
    pub fn may_keep(&self, label: Label) -> bool {
        match (&self.readings[label as usize], &self.machine) {
            (Reading::Pairs(pairs), _) => pairs.iter().any(|pair| pair.1 == label),
            (Reading::Symbol(Some(own)), Machine::Transducer(relation, _)) => {
                relation.fst.all_edges().iter().any(|edge| edge.0.output == *own)
            }
            _ => true,
        }
    }

    /// Visits each surface symbol for `label` that is `wanted`, with the state after it.
    #[inline]
    pub fn read(
        &mut self,
        state: State,
        label: Label,
        mut wanted: impl FnMut(Label) -> bool,
        mut visit: impl FnMut(Label, State),
    ) {
        match (&self.readings[label as usize], &mut self.machine) {
            _ if state & (BEFORE | AFTER) != 0 => {}
            (Reading::Pairs(pairs), Machine::TwoLevel { lockstep, .. }) => {
                for &(letter, surface) in pairs.iter().filter(|pair| wanted(pair.1)) {
                    Some(lockstep.step(state, letter))
                        .filter(|&next| next != DEAD)
                        .into_iter()
                        .for_each(|next| visit(surface, next));
                }
            }
            (Reading::Symbol(own), Machine::Transducer(relation, labels)) => {
                for &(step, next) in relation.fst.reading(state, own.unwrap_or(OTHER), own.unwrap_or(UNKNOWN)) {
                    let surface = if step.output == OTHER { label } else { labels[step.output as usize] };
                    wanted(surface).then(|| visit(surface, next));
                }
            }
            _ if wanted(label) => visit(label, state),
            _ => {}
        }
    }

    /// Visits each move that reads nothing. `can_end` says whether the lexicon allows the word to end here.
    #[inline]
    pub fn insert(
        &mut self,
        state: State,
        can_end: bool,
        wanted: impl Fn(Label) -> bool,
        mut visit: impl FnMut(Label, State),
    ) {
        match &mut self.machine {
            Machine::TwoLevel { lockstep, edge, insertions, inserts_before } => {
                let (outside, inner) = (state & (BEFORE | AFTER), state & !(BEFORE | AFTER));
                if *inserts_before && outside == BEFORE {
                    visit(EPSILON, lockstep.step(inner, *edge));
                }
                for &(letter, surface) in insertions.iter().filter(|pair| wanted(pair.1)) {
                    let closed = if can_end && outside == 0 { lockstep.step(inner, *edge) } else { DEAD };
                    for (next, outside) in
                        [(lockstep.step(inner, letter), outside), (lockstep.step(closed, letter), AFTER)]
                    {
                        (next != DEAD).then(|| visit(surface, next | outside));
                    }
                }
            }
            Machine::Transducer(relation, labels) => {
                let moves = relation
                    .fst
                    .reading(state, EPSILON, EPSILON)
                    .iter()
                    .map(|&(step, next)| (labels[step.output as usize], next));
                moves.filter(|&(surface, _)| wanted(surface)).for_each(|(surface, next)| visit(surface, next));
            }
        }
    }

    pub fn is_final(&mut self, state: State) -> bool {
        match &mut self.machine {
            Machine::TwoLevel { lockstep, .. } if state & (BEFORE | AFTER) != 0 => {
                state & AFTER != 0 && lockstep.is_final(state & !AFTER)
            }
            Machine::TwoLevel { lockstep, edge, .. } => {
                let last = lockstep.step(state, *edge);
                lockstep.is_final(last)
            }
            Machine::Transducer(relation, _) => relation.fst.is_final(state),
        }
    }

    /// Drops the remembered steps once they take `bytes`. State numbers from before then mean nothing.
    pub fn bound_memory(&mut self, bytes: usize) {
        if let Machine::TwoLevel { lockstep, edge, inserts_before, .. } = &mut self.machine
            && lockstep.bytes() > bytes
        {
            lockstep.forget();
            self.start =
                if *inserts_before { lockstep.start() | BEFORE } else { lockstep.step(lockstep.start(), *edge) };
        }
    }
}

fn is_unseen(label: Label, symbols: &Symbols) -> bool {
    label == EPSILON || is_flag(symbols.spelling(label))
}

/// The steps that [`join`] reports.
pub const JOIN_STEPS: usize = 4;

/// The whole generator, from analyses to surface forms, with its flags and weights.
pub fn join(lexicon: &Lexicon, rules: &mut Phonology, budget: &Budget) -> Result<Fst, Stopped> {
    let widened = |(step, to): Edge, edges: &mut Vec<Edge>| {
        edges.extend(lexicon.widened(step, rules.readings.len()).chain([step]).map(|step| (step, to)))
    };
    let words = lexicon.fst.rewritten(widened).normalized(budget)?;
    budget.finish_step();
    let joined = Fst::explore((0, rules.start), budget, |(word, state): (State, State), edges| {
        for &(step, to) in words.edges(word) {
            rules.read(state, step.output, |_| true, |output, next| edges.push((Move { output, ..step }, (to, next))));
        }
        rules.insert(
            state,
            words.is_final(word),
            |_| true,
            |output, next| edges.push((Move::new(EPSILON, output), (word, next))),
        );
        words.is_final(word) && rules.is_final(state)
    })?;
    budget.finish_step();
    let joined = joined.trimmed();
    budget.finish_step();
    joined.normalized(budget).inspect(|_| budget.finish_step())
}
