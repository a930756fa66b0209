//! The entries as one transducer, which is what a build needs.

use super::{ClassId, Entries, Entry};
use crate::fsm::sparse::{Draft, Fst, Move, UNKNOWN, WordList, paired};
use crate::fsm::{Budget, State, Stopped, is_flag};
use crate::lexicon::pairing::{Pairer, Pairing};
use crate::lexicon::transducer::is_open;
use crate::source::Symbols;

impl Entries {
    /// It is trimmed, and not yet deterministic. `?` is spelled out as each of `symbols` that it stands for, and stays
    /// for all others.
    pub fn whole(&self, pairing: Pairing, symbols: &Symbols, budget: &Budget) -> Result<Fst, Stopped> {
        let Some(root) = self.root else { return Ok(Fst::empty()) };
        let mut draft = Draft::new();
        let first = draft.add_states(self.classes.len());
        let state = |class: ClassId| first + class.index() as State;
        draft.add(0, Move::NONE, state(root));
        draft.make_final(state(ClassId::END));
        let mut words = WordList::default();
        let mut pairer = Pairer::new(pairing);
        for class in self.class_ids() {
            draft.check(budget)?;
            for id in self.entries_of(class) {
                let Entry { upper, lower, next, weight, .. } = self.entry(id);
                let moves = pairer.pair(upper, lower).iter().copied();
                words.push(moves.chain([Move::NONE.heavier(weight)]), state(next));
            }
            for (id, known) in self.groups(class).flat_map(|group| group.open_entries()) {
                let Entry { upper, lower, next, weight, .. } = self.entry(id);
                let others = symbols.labels();
                let others =
                    others.filter(|label| known.binary_search(label).is_err() && !is_flag(symbols.spelling(*label)));
                for label in others {
                    let filled = |step: Move| {
                        let input = if is_open(step.input) { label } else { step.input };
                        // An arc from one unknown symbol to another does not copy.
                        let output = if is_open(step.output) && step.input != UNKNOWN { label } else { step.output };
                        step.with(input, output)
                    };
                    words.push(paired(upper, lower).map(filled).chain([Move::NONE.heavier(weight)]), state(next));
                }
            }
            words.drain_into(&mut draft, state(class));
        }
        Ok(draft.finish().trimmed())
    }
}
