//! From bytes to the tables, and from those to a transducer. Every count and address is checked before it is used.

use super::{Address, Kind, NO_ADDRESS, NO_SYMBOL, Number, Slot, TRANSITIONS, Tables, Transition};
use crate::formats::reading::Target;
use crate::formats::reading::binary::{Archive, hfst_label};
use crate::fsm::State;
use crate::fsm::sparse::{Draft, Label, Move, Weight};

const SLOT_BYTES: usize = 6;
/// Two counts and nine properties, which the tables show by themselves.
const UNUSED_HEADER_BYTES: usize = 44;

/// The kind of optimized lookup with which an archive starts, if it does.
pub fn kind_of(bytes: &[u8]) -> Option<Kind> {
    Kind::named(Archive::new(bytes).header().ok()?.kind)
}

fn number(bytes: &[u8]) -> Number {
    Number::from_le_bytes([bytes[0], bytes[1]])
}

fn word(bytes: &[u8]) -> u32 {
    u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]])
}

impl Tables {
    /// Reads what follows an archive's header.
    pub fn read(input: &mut Archive, kind: Kind) -> Result<Tables, String> {
        let inputs = usize::from(number(input.take(2)?));
        let count = usize::from(number(input.take(2)?));
        let slots = input.word()? as usize;
        let arcs = input.word()? as usize;
        input.take(UNUSED_HEADER_BYTES)?;
        if count == 0 || inputs > count || slots == 0 || slots.max(arcs) >= TRANSITIONS as usize {
            return input.damaged("the sizes in its header do not fit together");
        }
        let symbols = (0..count).map(|_| input.until(0).map(String::from)).collect::<Result<_, _>>()?;
        let slot = |bytes: &[u8]| Slot { symbol: number(bytes), target: word(&bytes[2..]) };
        let index = input.take(slots.saturating_mul(SLOT_BYTES))?.chunks_exact(SLOT_BYTES).map(slot).collect();
        let transition = |bytes: &[u8]| Transition {
            input: number(bytes),
            output: number(&bytes[2..]),
            target: word(&bytes[4..]),
            weight: if kind == Kind::Weighted { f32::from_bits(word(&bytes[8..])) } else { 0.0 },
        };
        let size = kind.transition_bytes();
        let transitions = input.take(arcs.saturating_mul(size))?.chunks_exact(size).map(transition).collect();
        let tables = Tables { kind, symbols, inputs, index, transitions };
        tables.check().map_err(|fault| format!("the transducer is damaged: {fault}"))?;
        Ok(tables)
    }

    fn check(&self) -> Result<(), String> {
        let is_symbol = |number: Number| usize::from(number) < self.symbols.len();
        let transition = |address: Address| self.transitions.get(address.checked_sub(TRANSITIONS)? as usize);
        let is_state = |address: Address| (address as usize) < self.index.len() || transition(address).is_some();
        let is_sound_slot = |slot: &Slot| match slot.symbol {
            NO_SYMBOL => {
                self.kind == Kind::Unweighted || slot.target == NO_ADDRESS || !f32::from_bits(slot.target).is_nan()
            }
            symbol => is_symbol(symbol) && transition(slot.target).is_some(),
        };
        if let Some(at) = self.index.iter().position(|slot| !is_sound_slot(slot)) {
            return Err(format!("entry {at} of its index has a symbol, an arc or a weight that does not exist"));
        }
        let is_sound = |arc: &Transition| match arc.input {
            NO_SYMBOL => arc.target != super::FINAL || !arc.weight.is_nan(),
            input => is_symbol(input) && is_symbol(arc.output) && is_state(arc.target) && !arc.weight.is_nan(),
        };
        match self.transitions.iter().position(|arc| !is_sound(arc)) {
            Some(at) => Err(format!("its arc {at} has a symbol, a state or a weight that does not exist")),
            None => Ok(()),
        }
    }

    /// Adds its paths to `target`.
    pub fn unfold(&self, target: &mut Target) -> Result<(), String> {
        let mut labels: Vec<Label> = self.symbols[1..].iter().map(|text| hfst_label(text, target.symbols)).collect();
        labels.insert(0, Label::default());
        let groups = self.groups();
        let draft = &mut *target.draft;
        let end = draft.add_states(1);
        draft.make_final(end);
        // Each row and each head gets a state when it is first named. 0 is that of none.
        let mut states: Vec<State> = vec![0; self.index.len() + self.transitions.len()];
        let mut state = |address: Address, draft: &mut Draft| {
            let at = address.checked_sub(TRANSITIONS).map_or(address as usize, |at| self.index.len() + at as usize);
            if states[at] == 0 {
                states[at] = draft.add_states(1);
                if let Some(weight) = self.final_weight(address).filter(|weight| weight.is_finite()) {
                    draft.add(states[at], Move::NONE.heavier(Weight::new(weight)), end);
                }
            }
            states[at]
        };
        let start = state(0, draft);
        draft.add(0, Move::NONE, start);
        let heads = self.transitions.iter().enumerate().filter(|(_, head)| head.input == NO_SYMBOL);
        let heads = heads.filter_map(|(at, _)| {
            let first = self.transitions.get(at + 1)?;
            Some((TRANSITIONS + at as Address, *groups.get(usize::from(first.input))?, at + 1))
        });
        // An arc is reached from one slot and one head at most.
        let mut allowance = self.transitions.len() * 2;
        for (address, group, first) in self.slots().chain(heads) {
            let run = self.run(first, group, &groups);
            allowance = allowance.checked_sub(run.len()).ok_or("the transducer is damaged: its states share arcs")?;
            let from = state(address, draft);
            for arc in run.iter().filter(|arc| arc.weight.is_finite()) {
                let step = Move::new(labels[usize::from(arc.input)], labels[usize::from(arc.output)]);
                let to = state(arc.target, draft);
                draft.add(from, step.heavier(Weight::new(arc.weight)), to);
            }
        }
        Ok(())
    }
}
