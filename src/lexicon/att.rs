//! A compiled lexicon as AT&T text, which is what lexd writes.

use super::Reading;
use super::binary::hfst_label;
use crate::fsm::State;
use crate::fsm::sparse::{Move, Weight};
use crate::source::{Diagnostic, Source};
use rustc_hash::FxHashMap;

pub fn is_att(source: &Source) -> bool {
    let fields: Vec<&str> = source
        .text()
        .lines()
        .find(|line| !line.trim().is_empty())
        .unwrap_or_default()
        .split_ascii_whitespace()
        .collect();
    source.name.ends_with(".att") || (fields.len() >= 4 && fields[..2].iter().all(|field| field.parse::<u32>().is_ok()))
}

/// Several transducers, with `--` between them, are read as their union.
pub(super) fn read(source: &Source, reading: &mut Reading) -> Result<(), Box<Diagnostic>> {
    let (mut states, end): (FxHashMap<u32, State>, State) = (FxHashMap::default(), reading.draft.add_states(1));
    reading.draft.make_final(end);
    for line in source.text().lines().map(|line| line.trim_end_matches('\t')).filter(|line| !line.trim().is_empty()) {
        let mut fields: Vec<&str> =
            if line.contains('\t') { line.split('\t').collect() } else { line.split_ascii_whitespace().collect() };
        fields.pop_if(|last| last.trim().is_empty() && line.matches('\t').count() != 3);
        let misread =
            |field: &str, what: &str| Diagnostic::syntax(source.span_of(field), format!("`{field}` is not {what}"));
        let mut state = |field: &str| -> Result<State, Diagnostic> {
            let number = field.trim().parse().map_err(|_| misread(field, "the number of a state"))?;
            Ok(*states.entry(number).or_insert_with(|| {
                let state = reading.draft.add_states(1);
                if number == 0 {
                    reading.draft.add(0, Move::NONE, state);
                }
                state
            }))
        };
        let weight = |field: Option<&&str>| match field.map(|field| (field, field.trim().parse::<f32>())) {
            None => Ok(Weight::default()),
            Some((_, Ok(weight))) if weight.is_finite() => Ok(Weight::new(weight)),
            Some((field, _)) => Err(misread(field, "a weight")),
        };
        let (from, step, to) = match fields[..] {
            [dashes] if dashes.trim() == "--" => {
                states.clear();
                continue;
            }
            [only] | [only, _] => (state(only)?, Move { weight: weight(fields.get(1))?, ..Move::NONE }, end),
            [from, to, input, output] | [from, to, input, output, _] => {
                let [input, output] = [input, output].map(|field| {
                    // A field of spaces is the space symbol. Around other text they are stray blanks.
                    let field = Some(field.trim_matches(' ')).filter(|rest| !rest.is_empty()).unwrap_or(field);
                    let text = field.replace("@_SPACE_@", " ").replace("@_TAB_@", "\t").replace("@_COLON_@", ":");
                    hfst_label(if field == "@0@" { "" } else { &text }, &mut reading.symbols)
                });
                (state(from)?, Move { input, output, weight: weight(fields.get(4))? }, state(to)?)
            }
            _ => return Err(misread(line, "AT&T text: an arc has two states, two symbols and perhaps a weight").into()),
        };
        reading.draft.add(from, step, to);
    }
    Ok(())
}
