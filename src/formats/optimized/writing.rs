//! From a transducer to the tables, and from those to bytes.

use super::{Address, FINAL, Kind, NO_ADDRESS, NO_SYMBOL, Number, Slot, TRANSITIONS, Tables, Transition, packing};
use crate::formats::WriteError;
use crate::formats::labels::{SPECIAL, write_header};
use crate::formats::transducer::Transducer;
use crate::fsm::sparse::{EPSILON, Label, OTHER, UNKNOWN};
use crate::fsm::{State, is_flag};
use std::io::Write;

/// The symbols in the file's order.
struct Numbering {
    spellings: Vec<String>,
    inputs: usize,
    /// By label.
    numbers: Vec<Number>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Use {
    Input,
    Flag,
    Output,
    Unused,
}

impl Numbering {
    fn of(&Transducer { fst, symbols, sigma, .. }: &Transducer) -> Result<Numbering, WriteError> {
        let mut uses = vec![Use::Unused; symbols.len()];
        for (step, _) in fst.all_edges() {
            uses[step.input as usize] = Use::Input;
            uses[step.output as usize] = uses[step.output as usize].min(Use::Output);
        }
        let reads_unknown = [OTHER, UNKNOWN].iter().any(|&label| uses[label as usize] == Use::Input);
        let spelling = |label: Label| match label {
            UNKNOWN => SPECIAL[1],
            OTHER => SPECIAL[2],
            _ => symbols.spelling(label),
        };
        let mut listed: Vec<(Use, &str, Label)> = Vec::new();
        for label in OTHER..symbols.len() as Label {
            let text = spelling(label);
            let is_known = uses[label as usize] != Use::Unused || sigma.binary_search(&label).is_ok();
            let own = match uses[label as usize] {
                Use::Input | Use::Output if is_flag(text) => Use::Flag,
                // It must not pass for unknown. A longer symbol that no arc reads would hide its own letters.
                _ if reads_unknown && is_known && text.chars().count() == 1 => Use::Input,
                Use::Unused => continue,
                other => other,
            };
            if text.contains('\0') || (label > UNKNOWN && SPECIAL.contains(&text)) {
                return Err(WriteError::Unfit(format!("this format cannot hold the symbol {text:?}")));
            }
            listed.push((own, text, label));
        }
        if listed.len() + 1 >= usize::from(NO_SYMBOL) {
            let count = listed.len();
            return Err(WriteError::Unfit(format!(
                "optimized lookup holds at most 65,533 symbols, and there are {count}"
            )));
        }
        listed.sort_unstable();
        let mut numbers = vec![0; symbols.len()];
        for (&(_, _, label), number) in listed.iter().zip(1..) {
            numbers[label as usize] = number;
        }
        debug_assert_eq!(numbers[EPSILON as usize], 0);
        Ok(Numbering {
            spellings: [SPECIAL[0]]
                .into_iter()
                .chain(listed.iter().map(|&(_, text, _)| text))
                .map(String::from)
                .collect(),
            inputs: 1 + listed.iter().filter(|(own, ..)| *own == Use::Input).count(),
            numbers,
        })
    }
}

/// The states that need a row in the index, with their slots end to end.
#[derive(Default)]
struct Rows {
    states: Vec<State>,
    ends: Vec<usize>,
    /// For each slot, its place in the row and what it holds.
    offsets: Vec<u32>,
    slots: Vec<Slot>,
}

impl Rows {
    fn range(&self, row: usize) -> std::ops::Range<usize> {
        row.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[row]
    }
}

impl Tables {
    /// The transducer must be trimmed. The unweighted kind drops its weights.
    pub fn of(transducer: &Transducer, kind: Kind) -> Result<Tables, WriteError> {
        let fst = transducer.fst;
        let Numbering { spellings, inputs, numbers } = Numbering::of(transducer)?;
        if fst.states() + fst.all_edges().len() >= TRANSITIONS as usize {
            return Err(WriteError::Unfit("the transducer is too large for optimized lookup".into()));
        }
        let mut tables = Tables { kind, symbols: spellings, inputs, index: Vec::new(), transitions: Vec::new() };
        let groups = tables.groups();
        let group = |arc: &Transition| groups[usize::from(arc.input)];
        let mut transitions = Vec::with_capacity(fst.states() + fst.all_edges().len() + 1);
        let mut addresses: Vec<Address> = Vec::with_capacity(fst.states());
        let mut rows = Rows::default();
        for state in 0..fst.states() as State {
            addresses.push(TRANSITIONS + transitions.len() as Address);
            transitions.push(Transition::head(fst.is_final(state)));
            let mut first = transitions.len();
            transitions.extend(fst.edges(state).iter().map(|&(step, to)| Transition {
                input: numbers[step.input as usize],
                output: numbers[step.output as usize],
                target: to,
                weight: if kind == Kind::Weighted { step.weight.value() } else { 0.0 },
            }));
            let arcs = &mut transitions[first..];
            arcs.sort_by_key(|arc| (group(arc), arc.input, arc.output));
            if state != 0 && arcs.first().map(group) == arcs.last().map(group) {
                continue;
            }
            let ending = if kind == Kind::Weighted { 0.0f32.to_bits() } else { FINAL };
            rows.offsets.push(0);
            rows.slots.push(Slot { symbol: NO_SYMBOL, target: if fst.is_final(state) { ending } else { NO_ADDRESS } });
            for run in arcs.chunk_by(|a, b| group(a) == group(b)) {
                rows.offsets.push(1 + u32::from(group(&run[0])));
                rows.slots.push(Slot { symbol: group(&run[0]), target: TRANSITIONS + first as Address });
                first += run.len();
            }
            rows.states.push(state);
            rows.ends.push(rows.slots.len());
        }
        transitions.push(Transition::head(false));

        let places =
            packing::places(&(0..rows.states.len()).map(|row| &rows.offsets[rows.range(row)]).collect::<Vec<_>>());
        // HFST's readers look at a slot without asking whether the table has it.
        tables.index = vec![Slot::EMPTY; places.iter().max().unwrap_or(&0) + 1 + tables.symbols.len()];
        for (row, &place) in places.iter().enumerate() {
            addresses[rows.states[row] as usize] = place as Address;
            for at in rows.range(row) {
                tables.index[place + rows.offsets[at] as usize] = rows.slots[at];
            }
        }
        for arc in transitions.iter_mut().filter(|arc| arc.input != NO_SYMBOL) {
            arc.target = addresses[arc.target as usize];
        }
        tables.transitions = transitions;
        Ok(tables)
    }

    pub fn write(&self, name: &str, out: &mut dyn Write) -> Result<(), WriteError> {
        write_header(self.kind.name(), name, out)?;
        let mut bytes: Vec<u8> = Vec::with_capacity(self.index.len() * 6 + self.transitions.len() * 12 + (16 << 10));
        bytes.extend([self.inputs as Number, self.symbols.len() as Number].map(Number::to_le_bytes).as_flattened());
        // Two counts that no reader uses follow the sizes. Of the nine properties after them, only the first matters.
        let mut words = [0u32; 13];
        words[0] = self.index.len() as u32;
        words[1] = self.transitions.len() as u32;
        words[4] = (self.kind == Kind::Weighted).into();
        bytes.extend(words.map(u32::to_le_bytes).as_flattened());
        for symbol in &self.symbols {
            bytes.extend(symbol.bytes().chain([0]));
        }
        for slot in &self.index {
            bytes.extend(slot.symbol.to_le_bytes());
            bytes.extend(slot.target.to_le_bytes());
        }
        for arc in &self.transitions {
            bytes.extend(arc.input.to_le_bytes());
            bytes.extend(arc.output.to_le_bytes());
            bytes.extend(arc.target.to_le_bytes());
            if self.kind == Kind::Weighted {
                bytes.extend(arc.weight.to_le_bytes());
            }
        }
        Ok(out.write_all(&bytes)?)
    }
}
