//! The steps on one side of a lexicon as one transducer, whose states and arcs are made as words reach them.
//!
//! The steps form a balanced tree, and each fork remembers its moves. A new move thus takes few steps of its own:
//! most halves have met their part of it before.

use super::step::Step;
use crate::fsm::State;
use crate::fsm::sparse::{EPSILON, Label, UNKNOWN, Weight};
use crate::lexicon::Phonology;
use crate::source::Symbols;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::ops::Range;
use std::sync::Arc;

/// What a stack does on reading a symbol, or on reading nothing.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Output {
    pub label: Label,
    pub to: State,
    pub weight: Weight,
}

type Outputs = SmallVec<[Output; 8]>;

pub struct Stack {
    pub steps: Vec<Arc<Step>>,
    top: Fork,
}

enum Part {
    Copy,
    One(Box<(Arc<Step>, Phonology)>),
    Two(Box<Fork>),
}

/// `first .o. second`. It starts in state 0.
struct Fork {
    first: Part,
    second: Part,
    states: Vec<ForkState>,
    numbers: FxHashMap<(State, State), State>,
    known: FxHashMap<(State, Label), Range<u32>>,
    outputs: Vec<Output>,
}

struct ForkState {
    halves: (State, State),
    is_final: Option<bool>,
    /// These are asked for at each symbol, so they are not hashed.
    insertions: Option<Range<u32>>,
}

impl Stack {
    pub const START: State = 0;

    /// `symbols` must have those of all steps.
    pub fn new(steps: &[Arc<Step>], symbols: &mut Symbols) -> Stack {
        Stack { steps: steps.to_vec(), top: Fork::new(steps, symbols) }
    }

    /// With [`EPSILON`], the insertions.
    #[inline]
    pub fn read(&mut self, state: State, label: Label) -> &[Output] {
        self.top.read(state, label)
    }

    #[inline]
    pub fn is_final(&mut self, state: State) -> bool {
        self.top.is_final(state)
    }

    /// Makes room for symbols that no step knows.
    pub fn extend(&mut self, labels: usize) {
        self.top.for_each_step(&mut |_, machine| machine.extend(labels));
    }

    /// The moves that it remembers at the top, which is a measure of its memory.
    pub fn size(&self) -> usize {
        self.top.known.len() + self.top.states.len()
    }

    /// At least all that it can write for `label`, in any state.
    pub fn possible(&mut self, label: Label, symbols: &Symbols) -> Vec<Label> {
        let mut labels = vec![label];
        self.top.for_each_step(&mut |step, machine| {
            let mut written = Vec::new();
            for &label in &labels {
                match machine.surfaces(label) {
                    Some(surfaces) => written.extend(surfaces),
                    None => {
                        let own = step.symbols().find(symbols.spelling(label)).filter(|_| machine.knows(label));
                        let joint = |&output: &Label| match output {
                            EPSILON..=UNKNOWN => output,
                            _ => symbols.find(step.symbols().spelling(output)).map_or(UNKNOWN, |joint| joint.label()),
                        };
                        written.push(label);
                        written.extend(step.changes(own.map_or(UNKNOWN, |own| own.label())).iter().map(joint));
                    }
                }
            }
            written.sort_unstable();
            written.dedup();
            labels = written;
        });
        labels
    }
}

impl Part {
    fn new(steps: &[Arc<Step>], symbols: &mut Symbols) -> Part {
        match steps {
            [] => Part::Copy,
            [step] => Part::One(Box::new((step.clone(), step.machine(symbols)))),
            _ => Part::Two(Box::new(Fork::new(steps, symbols))),
        }
    }

    fn start(&self) -> State {
        if let Part::One(one) = self { one.1.start } else { 0 }
    }

    fn read(&mut self, state: State, label: Label) -> Outputs {
        let mut outputs = Outputs::new();
        let visit = |label, to, weight| outputs.push(Output { label, to, weight });
        match self {
            Part::Copy if label == EPSILON => {}
            Part::Copy => outputs.push(Output { label, to: state, weight: Weight::default() }),
            // A state past the word's edge reads nothing more, so it does no harm to try one early.
            Part::One(one) if label == EPSILON => one.1.insert(state, true, |_| true, visit),
            Part::One(one) => one.1.read(state, label, |_| true, visit),
            Part::Two(fork) => outputs.extend_from_slice(fork.read(state, label)),
        }
        outputs
    }

    fn is_final(&mut self, state: State) -> bool {
        match self {
            Part::Copy => true,
            Part::One(one) => one.1.is_final(state),
            Part::Two(fork) => fork.is_final(state),
        }
    }
}

impl Fork {
    fn new(steps: &[Arc<Step>], symbols: &mut Symbols) -> Fork {
        // Two-level rules have far more states than the stages after them, which are better off on their own.
        let has_rules = matches!(steps.first().map(|step| &step.kind), Some(super::StepKind::TwoLevel { .. }));
        let (first, second) = steps.split_at(if has_rules { 1 } else { steps.len().div_ceil(2) });
        let mut fork = Fork {
            first: Part::new(first, symbols),
            second: Part::new(second, symbols),
            states: Vec::new(),
            numbers: FxHashMap::default(),
            known: FxHashMap::default(),
            outputs: Vec::new(),
        };
        fork.number((fork.first.start(), fork.second.start()));
        fork
    }

    fn number(&mut self, halves: (State, State)) -> State {
        *self.numbers.entry(halves).or_insert_with(|| {
            self.states.push(ForkState { halves, is_final: None, insertions: None });
            self.states.len() as State - 1
        })
    }

    #[inline]
    fn read(&mut self, state: State, label: Label) -> &[Output] {
        let known = match label {
            EPSILON => self.states[state as usize].insertions.clone(),
            _ => self.known.get(&(state, label)).cloned(),
        };
        let range = known.unwrap_or_else(|| self.learn(state, label));
        &self.outputs[range.start as usize..range.end as usize]
    }

    #[cold]
    fn learn(&mut self, state: State, label: Label) -> Range<u32> {
        let (upper, lower) = self.states[state as usize].halves;
        let mut found = Outputs::new();
        for first in self.first.read(upper, label) {
            if first.label == EPSILON {
                found.push(Output { to: self.number((first.to, lower)), ..first });
                continue;
            }
            for second in self.second.read(lower, first.label) {
                let to = self.number((first.to, second.to));
                found.push(Output { label: second.label, to, weight: first.weight.plus(second.weight) });
            }
        }
        if label == EPSILON {
            for second in self.second.read(lower, EPSILON) {
                found.push(Output { to: self.number((upper, second.to)), ..second });
            }
            found.retain(|output| output.label != EPSILON || output.to != state);
        }
        found.sort_unstable();
        found.dedup();
        let start = self.outputs.len() as u32;
        self.outputs.extend(found);
        let range = start..self.outputs.len() as u32;
        if label == EPSILON {
            self.states[state as usize].insertions = Some(range.clone());
        } else {
            self.known.insert((state, label), range.clone());
        }
        range
    }

    fn is_final(&mut self, state: State) -> bool {
        let ForkState { halves: (upper, lower), is_final, .. } = &mut self.states[state as usize];
        *is_final.get_or_insert_with(|| self.first.is_final(*upper) && self.second.is_final(*lower))
    }

    fn for_each_step(&mut self, visit: &mut impl FnMut(&Step, &mut Phonology)) {
        for part in [&mut self.first, &mut self.second] {
            match part {
                Part::Copy => {}
                Part::One(one) => visit(&one.0, &mut one.1),
                Part::Two(fork) => fork.for_each_step(visit),
            }
        }
    }
}
