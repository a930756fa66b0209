//! Why a lexicon has no path for an analysis.

use crate::fsm::sparse::{EPSILON, Label};
use crate::fsm::{Flags, State};
use crate::lexicon::Lexicon;
use crate::source::{Code, Diagnostic, Files};
use rustc_hash::FxHashSet;
use std::collections::{BTreeSet, VecDeque};

const MAX_STEPS: usize = 1_000_000;

pub struct Obstacle {
    pub analysis: String,
    pub wanted: Option<String>,
    pub stop: LexiconStop,
    /// The lexicons that are named and not defined. Words that go on to one are not in the transducer, so the search
    /// cannot have met them.
    pub undefined: Vec<String>,
}

pub enum LexiconStop {
    /// There is a path, but this flag's test fails on it.
    Flag {
        flag: String,
        /// The flag that last set its feature.
        earlier: Option<String>,
        /// `file:line:column`
        first_use: String,
    },
    NoWords,
    /// The first `read` bytes of the analysis can be followed, and then only these symbols.
    Path {
        read: usize,
        expected: Vec<String>,
    },
}

/// The flags of a path, as far as they matter.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum FlagState {
    Settings(State),
    FailedAt(Label),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Position {
    offset: usize,
    state: State,
    flags: FlagState,
}

pub fn obstacle(lexicon: &Lexicon, analysis: &str, wanted: Option<String>) -> Obstacle {
    let undefined = lexicon.problems.iter().filter(|problem| problem.code == Code::UndefinedLexicon);
    let name = |problem: &Diagnostic| Some(lexicon.file(problem.file)?.get(problem.span).to_string());
    Obstacle {
        analysis: analysis.into(),
        wanted,
        stop: if lexicon.fst.is_empty() { LexiconStop::NoWords } else { follow(lexicon, analysis) },
        undefined: undefined.filter_map(name).collect(),
    }
}

/// Follows the analysis with the flags' tests switched off, and notes the first one that would have failed.
fn follow(lexicon: &Lexicon, analysis: &str) -> LexiconStop {
    let mut flags = lexicon.flags.clone();
    let start = Position { offset: 0, state: 0, flags: FlagState::Settings(Flags::UNSET) };
    // Beside each position, the flags that were passed on the way to it.
    let mut pending: VecDeque<(Position, Vec<Label>)> = VecDeque::from([(start, Vec::new())]);
    let mut seen = FxHashSet::default();
    let mut farthest = 0;
    let mut expected = BTreeSet::new();
    while let Some((here, passed)) = pending.pop_front().filter(|_| seen.len() < MAX_STEPS) {
        if here.offset > farthest {
            farthest = here.offset;
            expected.clear();
        }
        if let FlagState::FailedAt(flag) = here.flags
            && here.offset == analysis.len()
            && lexicon.fst.is_final(here.state)
        {
            return failed_flag(lexicon, flag, &passed);
        }
        for &(step, state) in lexicon.fst.edges(here.state) {
            let is_flag = flags.is_flag(step.input);
            let spelling = if is_flag { "" } else { lexicon.symbols.spelling(step.input) };
            if here.offset == farthest && !is_flag && step.input != EPSILON {
                expected.insert(spelling);
            }
            let after = match here.flags {
                FlagState::Settings(now) => {
                    flags.step(now, step.input).map_or(FlagState::FailedAt(step.input), FlagState::Settings)
                }
                failed => failed,
            };
            let next = Position { offset: here.offset + spelling.len(), state, flags: after };
            if analysis[here.offset..].starts_with(spelling) && seen.insert(next) {
                let mut passed = passed.clone();
                if is_flag && matches!(after, FlagState::Settings(_)) {
                    passed.push(step.input);
                }
                pending.push_back((next, passed));
            }
        }
    }
    LexiconStop::Path { read: farthest, expected: expected.into_iter().map(String::from).collect() }
}

fn failed_flag(lexicon: &Lexicon, flag: Label, passed: &[Label]) -> LexiconStop {
    let spelling = |label: Label| lexicon.symbols.spelling(label);
    let feature = |label: Label| spelling(label).split(['.', '@']).nth(2);
    let sets_it = |&&other: &&Label| feature(other) == feature(flag) && !spelling(other)[1..].starts_with(['R', 'D']);
    LexiconStop::Flag {
        flag: spelling(flag).into(),
        earlier: passed.iter().rfind(sets_it).map(|&other| spelling(other).into()),
        first_use: lexicon.locate(lexicon.origin(flag)),
    }
}
