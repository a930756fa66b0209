//! Rules as a lexicon meets them: one lexical symbol at a time, their states made as they are reached.
//!
//! The lexicon and the rules each have their own symbols. A *joint* label is one of a table that holds both.

use crate::fsm::sparse::{EPSILON, Label, OTHER, UNKNOWN, Weight};
use crate::fsm::{Budget, DEAD, Dfa, Letter, Limits, Lockstep, Relation, State, Stopped, is_flag, jobs};
use crate::source::{Symbol, Symbols};
use crate::twolevel::Alphabet;
use std::sync::Arc;

pub struct Phonology {
    machine: RuleMachine,
    /// By joint label.
    treatments: Vec<Treatment>,
    pub start: State,
}

enum RuleMachine {
    TwoLevel(Box<ParallelRules>),
    /// With the joint label of each of its own.
    Transducer {
        relation: Arc<Relation>,
        labels: Vec<Label>,
    },
}

/// What the rules make of a lexical symbol.
#[derive(Clone)]
enum Treatment {
    /// They do not see it. That is nothing, and flags that they do not know.
    Unseen,
    /// Each of its pairs in two-level rules.
    Pairs(Vec<Realization>),
    /// The transducer's own label for it, if it has one.
    Symbol(Option<Label>),
}

#[derive(Clone, Copy)]
struct Realization {
    letter: Letter,
    surface: Label,
}

/// As in hfst-compose-intersect, two-level rules may also insert outside the word's edges. These bits of a state say
/// that the left edge is still to come, or that the right one has been passed.
const BEFORE: State = 1 << 31;
const AFTER: State = 1 << 30;
const OUTSIDE: State = BEFORE | AFTER;

struct ParallelRules {
    parts: Vec<Arc<Dfa>>,
    letters: usize,
    lockstep: Lockstep,
    edge: Letter,
    /// The letter of the symbols that the rules do not know.
    other: Letter,
    insertions: Vec<Realization>,
    /// Whether some insertion can come before the left edge.
    inserts_before: bool,
}

impl ParallelRules {
    fn new(parts: Vec<Arc<Dfa>>, letters: usize, edge: Letter, other: Letter, insertions: Vec<Realization>) -> Self {
        let mut lockstep = Lockstep::new(&parts, letters);
        let outside = lockstep.start();
        let inserts_before = insertions.iter().any(|pair| lockstep.step(outside, pair.letter) != DEAD);
        ParallelRules { parts, letters, lockstep, edge, other, insertions, inserts_before }
    }

    fn start(&mut self) -> State {
        let outside = self.lockstep.start();
        if self.inserts_before { outside | BEFORE } else { self.lockstep.step(outside, self.edge) }
    }

    #[inline]
    fn insert(
        &mut self,
        state: State,
        can_end: bool,
        wanted: impl Fn(Label) -> bool,
        mut visit: impl FnMut(Label, State),
    ) {
        let outside = state & OUTSIDE;
        let inner = state & !OUTSIDE;
        if self.inserts_before && outside == BEFORE {
            visit(EPSILON, self.lockstep.step(inner, self.edge));
        }
        for &Realization { letter, surface } in &self.insertions {
            if !wanted(surface) {
                continue;
            }
            let ended = if can_end && outside == 0 { self.lockstep.step(inner, self.edge) } else { DEAD };
            let here = self.lockstep.step(inner, letter);
            let past_edge = self.lockstep.step(ended, letter);
            if here != DEAD {
                visit(surface, here | outside);
            }
            if past_edge != DEAD {
                visit(surface, past_edge | AFTER);
            }
        }
    }

    fn is_final(&mut self, state: State) -> bool {
        if state & OUTSIDE != 0 {
            return state & AFTER != 0 && self.lockstep.is_final(state & !AFTER);
        }
        let ended = self.lockstep.step(state, self.edge);
        self.lockstep.is_final(ended)
    }
}

impl Phonology {
    /// `symbols` is the joint table. The rules' own symbols are added to it.
    pub fn two_level(alphabet: &Alphabet, parts: &[Arc<Dfa>], symbols: &mut Symbols) -> Self {
        let labels = symbols.adopt_all(&alphabet.symbols);
        let realizations = |symbol: Symbol| -> Vec<Realization> {
            let letters = alphabet.with_lexical(symbol).iter().copied().filter(|&letter| !alphabet.is_phantom(letter));
            letters
                .map(|letter| Realization { letter, surface: labels[alphabet.pair(letter).surface.index()] })
                .collect()
        };
        // The special labels print as `?` and the like, which the rules may have as ordinary symbols.
        let treatment = |label: Label| match alphabet.symbols.find(symbols.spelling(label)) {
            Some(own) if label > UNKNOWN => Treatment::Pairs(realizations(own)),
            _ if is_unseen(label, symbols) => Treatment::Unseen,
            _ => Treatment::Pairs(vec![Realization { letter: alphabet.other(), surface: label }]),
        };
        let insertions = realizations(Symbol::ZERO);
        let mut rules =
            ParallelRules::new(parts.to_vec(), alphabet.len(), alphabet.edge(), alphabet.other(), insertions);
        Phonology {
            start: rules.start(),
            machine: RuleMachine::TwoLevel(Box::new(rules)),
            treatments: (0..symbols.len() as Label).map(treatment).collect(),
        }
    }

    /// Two-level rules as they read words backwards, unless that makes one of them far larger.
    pub fn reversed(&self, budget: &Budget) -> Result<Option<Phonology>, Stopped> {
        const MAX_STATES: usize = 100_000;
        let RuleMachine::TwoLevel(own) = &self.machine else { return Ok(None) };
        let tight = Budget::new(Limits { states: MAX_STATES, ..Limits::default() }, &budget.cancel);
        let parts: Result<_, _> =
            jobs::map(&own.parts, |part| part.reversed(&tight).map(Arc::new)).into_iter().collect();
        budget.alive()?;
        Ok(parts.ok().map(|parts| {
            let mut rules = ParallelRules::new(parts, own.letters, own.edge, own.other, own.insertions.clone());
            let start = rules.start();
            Phonology { machine: RuleMachine::TwoLevel(Box::new(rules)), treatments: self.treatments.clone(), start }
        }))
    }

    /// A transducer whose labels are those of `own`.
    pub fn transducer(relation: Arc<Relation>, own: &Symbols, symbols: &mut Symbols) -> Self {
        Self::seeing_flags(relation, own, symbols, |_| false)
    }

    /// The same for one that takes some flags for ordinary symbols, though it does not know them.
    pub fn seeing_flags(
        relation: Arc<Relation>,
        own: &Symbols,
        symbols: &mut Symbols,
        sees: impl Fn(&str) -> bool,
    ) -> Self {
        let labels = symbols.adopt_all(own);
        let treatment = |label: Label| {
            let known = own.find(symbols.spelling(label)).map(Symbol::label).filter(|&own| relation.knows(own));
            let is_passed = is_unseen(label, symbols) && (label == EPSILON || !sees(symbols.spelling(label)));
            if known.is_none() && is_passed { Treatment::Unseen } else { Treatment::Symbol(known) }
        };
        let treatments = (0..symbols.len() as Label).map(treatment).collect();
        Phonology { machine: RuleMachine::Transducer { relation, labels }, treatments, start: 0 }
    }

    /// The number of joint labels that it can read.
    pub(super) fn labels(&self) -> usize {
        self.treatments.len()
    }

    /// Makes room for symbols that have been added to the joint table, and that the rules do not know.
    pub fn extend(&mut self, labels: usize) {
        for label in self.labels() as Label..labels as Label {
            self.treatments.push(match &self.machine {
                RuleMachine::TwoLevel(rules) => {
                    Treatment::Pairs(vec![Realization { letter: rules.other, surface: label }])
                }
                RuleMachine::Transducer { .. } => Treatment::Symbol(None),
            });
        }
    }

    /// Whether the symbol passes them unseen.
    #[inline]
    pub fn overlooks(&self, label: Label) -> bool {
        matches!(self.treatments[label as usize], Treatment::Unseen)
    }

    /// Whether the rules name the symbol.
    pub fn knows(&self, label: Label) -> bool {
        match (&self.treatments[label as usize], &self.machine) {
            (Treatment::Pairs(pairs), RuleMachine::TwoLevel(rules)) => {
                pairs.first().is_none_or(|pair| pair.letter != rules.other)
            }
            (treatment, _) => matches!(treatment, Treatment::Symbol(Some(_))),
        }
    }

    /// What the symbol can be on the surface, if that can be told without running the rules.
    pub fn surfaces(&self, label: Label) -> Option<Vec<Label>> {
        match &self.treatments[label as usize] {
            Treatment::Unseen => Some(vec![label]),
            Treatment::Pairs(pairs) => Some(pairs.iter().map(|pair| pair.surface).collect()),
            Treatment::Symbol(_) => None,
        }
    }

    /// The same for what is inserted.
    pub fn insertions(&self) -> Option<Vec<Label>> {
        match &self.machine {
            RuleMachine::TwoLevel(rules) => Some(rules.insertions.iter().map(|pair| pair.surface).collect()),
            RuleMachine::Transducer { .. } => None,
        }
    }

    /// Whether the symbol may reach the surface as it is.
    pub fn may_keep(&self, label: Label) -> bool {
        match (&self.treatments[label as usize], &self.machine) {
            (Treatment::Pairs(pairs), _) => pairs.iter().any(|pair| pair.surface == label),
            (Treatment::Symbol(Some(own)), RuleMachine::Transducer { relation, .. }) => {
                relation.fst.all_edges().iter().any(|(step, _)| step.output == *own)
            }
            _ => true,
        }
    }

    /// Visits each surface symbol for `label` that is `wanted`, with the state after it and the weight of the step.
    #[inline]
    pub fn read(
        &mut self,
        state: State,
        label: Label,
        mut wanted: impl FnMut(Label) -> bool,
        mut visit: impl FnMut(Label, State, Weight),
    ) {
        if state & OUTSIDE != 0 {
            return;
        }
        match (&self.treatments[label as usize], &mut self.machine) {
            (Treatment::Pairs(pairs), RuleMachine::TwoLevel(rules)) => {
                for pair in pairs.iter().filter(|pair| wanted(pair.surface)) {
                    let next = rules.lockstep.step(state, pair.letter);
                    if next != DEAD {
                        visit(pair.surface, next, Weight::default());
                    }
                }
            }
            (Treatment::Symbol(own), RuleMachine::Transducer { relation, labels }) => {
                for &(step, next) in relation.fst.reading(state, own.unwrap_or(OTHER), own.unwrap_or(UNKNOWN)) {
                    let surface = if step.output == OTHER { label } else { labels[step.output as usize] };
                    if wanted(surface) {
                        visit(surface, next, step.weight);
                    }
                }
            }
            _ if wanted(label) => visit(label, state, Weight::default()),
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
        mut visit: impl FnMut(Label, State, Weight),
    ) {
        match &mut self.machine {
            RuleMachine::TwoLevel(rules) => {
                rules.insert(state, can_end, wanted, |surface, next| visit(surface, next, Weight::default()))
            }
            RuleMachine::Transducer { relation, labels } => {
                for &(step, next) in relation.fst.reading(state, EPSILON, EPSILON) {
                    let surface = labels[step.output as usize];
                    if wanted(surface) {
                        visit(surface, next, step.weight);
                    }
                }
            }
        }
    }

    pub fn is_final(&mut self, state: State) -> bool {
        match &mut self.machine {
            RuleMachine::TwoLevel(rules) => rules.is_final(state),
            RuleMachine::Transducer { relation, .. } => relation.fst.is_final(state),
        }
    }

    /// Drops the remembered steps once they take `bytes`. State numbers from before then mean nothing.
    pub fn bound_memory(&mut self, bytes: usize) {
        if let RuleMachine::TwoLevel(rules) = &mut self.machine
            && rules.lockstep.bytes() > bytes
        {
            rules.lockstep.forget();
            self.start = rules.start();
        }
    }
}

fn is_unseen(label: Label, symbols: &Symbols) -> bool {
    label == EPSILON || is_flag(symbols.spelling(label))
}
