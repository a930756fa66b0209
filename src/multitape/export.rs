//! From the automaton over centres to an ordinary transducer, which other tools can use.

use super::{Content, Tapes};
use crate::fsm::sparse::{Draft, EPSILON, Fst, Label, Move, WordList, paired};
use crate::fsm::{Budget, DEAD, Dfa, Letter, State, Stopped};
use crate::source::Symbols;

impl Tapes {
    /// The generator for `words`, from analyses to surface forms, and its symbols. With `must_tag`, an analysis
    /// always has its features; else they may be left out, as in typed words.
    ///
    /// Nothing if there are endless words. Tapes read one after another then need more than finite memory.
    pub fn generator(&self, words: &Dfa, must_tag: bool, budget: &Budget) -> Result<Option<(Fst, Symbols)>, Stopped> {
        let mut symbols = Symbols::default();
        // The states of `words` keep their numbers, and the end comes after them.
        let mut draft = Draft::new();
        let end = draft.add_states(words.states() + 1) + words.states() as State;
        let edge = self.letters.len() + 1;
        let start = words.step(words.start(), edge);
        let is_end = |state: State| words.is_final(words.step(state, edge));
        let arcs = |state: State| {
            (0..self.letters.len()).map(move |letter| (letter, words.step(state, letter))).filter(|&(_, to)| to != DEAD)
        };
        let mut list = WordList::default();
        let mut add = |list: &mut WordList, letters: &[Letter], to: State| {
            let surface: Vec<Label> = letters
                .iter()
                .flat_map(|&letter| self.letters[letter].on(self.surface))
                .map(|symbol| symbols.label(symbol))
                .collect();
            let analysis: Vec<(Label, bool)> =
                self.analysis(letters).into_iter().map(|symbol| (symbols.label(&symbol.text), symbol.is_tag)).collect();
            for with_tags in [true, must_tag] {
                let upper: Vec<Label> = analysis
                    .iter()
                    .map(|&(label, is_tag)| if is_tag && !with_tags { EPSILON } else { label })
                    .collect();
                list.push(paired(&upper, &surface), to);
            }
        };
        draft.make_final(end);
        if self.is_linear() {
            draft.add(0, Move::NONE, if start == DEAD { 0 } else { start });
            for state in 1..=words.states() as State {
                for (letter, to) in arcs(state) {
                    add(&mut list, &[letter], to);
                }
                list.drain_into(&mut draft, state);
                if is_end(state) {
                    draft.add(state, Move::NONE, end);
                }
            }
        } else {
            // Each word is listed, depth first. A path with more arcs than there are states has gone round a loop.
            let mut path: Vec<Letter> = Vec::new();
            let mut count = 0;
            let mut pending: Vec<(usize, (Letter, State))> = arcs(start).map(|arc| (0, arc)).collect();
            while let Some((depth, (letter, state))) = pending.pop() {
                if depth > words.states() {
                    return Ok(None);
                }
                path.truncate(depth);
                path.push(letter);
                if matches!(self.letters[letter], Content::Features { .. }) && is_end(state) {
                    count += 1;
                    budget.check(count, count * 80)?;
                    add(&mut list, &path, end);
                }
                pending.extend(arcs(state).map(|arc| (depth + 1, arc)));
            }
            list.drain_into(&mut draft, 0);
        }
        Ok(Some((draft.finish().normalized(budget)?, symbols)))
    }
}
