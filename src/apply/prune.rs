//! Rules out letters that one part alone can never accept at their place in a lexical string.
//!
//! Rules that each remember a choice multiply the states of a lockstep run. This finds a late dead end in time
//! that grows with the sum of the parts instead.

use crate::fsm::{DEAD, Dfa, Letter, State};
use crate::source::Symbol;
use crate::twolevel::Alphabet;
use std::sync::Arc;

/// Narrows `choices`, the letters allowed for each symbol of the word. Gives `false` if no string is left.
pub fn prune(parts: &[Arc<Dfa>], alphabet: &Alphabet, choices: &mut [Vec<Letter>]) -> bool {
    let total = |choices: &[Vec<Letter>]| choices.iter().map(Vec::len).sum::<usize>();
    loop {
        let before = total(choices);
        if !parts.iter().all(|part| narrow(part, alphabet, choices)) {
            return false;
        }
        if total(choices) == before {
            return true;
        }
    }
}

fn narrow(part: &Dfa, alphabet: &Alphabet, choices: &mut [Vec<Letter>]) -> bool {
    let insertions = alphabet.with_lexical(Symbol::ZERO);
    let with_insertions = |mut states: Vec<State>| {
        let mut count = usize::MAX;
        while count != states.len() {
            count = states.len();
            let inserted: Vec<State> =
                states.iter().flat_map(|&state| insertions.iter().map(move |&l| part.step(state, l))).collect();
            states.extend(inserted);
            states.retain(|&state| state != DEAD);
            states.sort_unstable();
            states.dedup();
        }
        states
    };
    let mut reached = vec![with_insertions(vec![part.step(part.start(), alphabet.edge())])];
    for (at, letters) in choices.iter().enumerate() {
        reached.push(with_insertions(
            reached[at].iter().flat_map(|&s| letters.iter().map(move |&l| part.step(s, l))).collect(),
        ));
    }
    let mut viable: Vec<State> = Vec::new();
    for at in (0..=choices.len()).rev() {
        let leads_on = |state: State, letter: Letter| viable.binary_search(&part.step(state, letter)).is_ok();
        let exits: Vec<State> = match choices.get_mut(at) {
            None => {
                reached[at].iter().copied().filter(|&state| part.is_final(part.step(state, alphabet.edge()))).collect()
            }
            Some(letters) => {
                letters.retain(|&letter| reached[at].iter().any(|&state| leads_on(state, letter)));
                reached[at]
                    .iter()
                    .copied()
                    .filter(|&state| letters.iter().any(|&letter| leads_on(state, letter)))
                    .collect()
            }
        };
        let can_exit =
            |&state: &State| with_insertions(vec![state]).iter().any(|state| exits.binary_search(state).is_ok());
        viable = reached[at].iter().copied().filter(can_exit).collect();
    }
    !viable.is_empty()
}
