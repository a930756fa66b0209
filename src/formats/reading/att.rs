//! A transducer as AT&T text, which is what lexd, lt-print and OpenFst's fstprint write.

use super::Target;
use super::binary::hfst_label;
use crate::fsm::State;
use crate::fsm::sparse::{Label, Move, Weight};
use crate::source::{Code, Diagnostic, Source, Symbols};
use rustc_hash::FxHashMap;

/// HFST's and foma's spelling of the empty string.
const EMPTY: &str = "@0@";
/// Those of OpenFst and SFST. They count only in a file that does not use HFST's.
const OTHER_EMPTIES: [&str; 3] = ["<eps>", "<epsilon>", "<>"];
/// lt-print's, which is also a Greek letter.
const GREEK_EMPTY: &str = "ε";

pub fn is_att(source: &Source) -> bool {
    let first = lines(source).next().unwrap_or_default();
    let fields: Vec<&str> = first.split_ascii_whitespace().collect();
    source.name.ends_with(".att") || (fields.len() >= 4 && fields[..2].iter().all(|field| field.parse::<u32>().is_ok()))
}

fn lines(source: &Source) -> impl Iterator<Item = &str> {
    source.text().lines().filter(|line| !line.trim().is_empty())
}

/// Tabs part the fields where there are any, since a symbol may then be a space.
fn fields(line: &str) -> Vec<&str> {
    let line = line.trim_end_matches('\t');
    let mut fields: Vec<&str> =
        if line.contains('\t') { line.split('\t').collect() } else { line.split_ascii_whitespace().collect() };
    // A blank last field is no weight. As the fourth of four, it is the space symbol.
    fields.pop_if(|last| last.trim().is_empty() && line.matches('\t').count() != 3);
    fields
}

/// The spellings of the empty string in this file, and a warning if `ε` could be read either way.
fn empty_spellings(source: &Source) -> (Vec<&'static str>, Option<Diagnostic>) {
    let text = source.text();
    if text.contains(EMPTY) || text.contains("@_EPSILON_SYMBOL_@") {
        return (vec![EMPTY], None);
    }
    let mut empties = OTHER_EMPTIES.to_vec();
    let mut symbols = lines(source).flat_map(|line| fields(line).into_iter().skip(2).take(2));
    let Some(first) = symbols.find(|&symbol| symbol == GREEK_EMPTY) else { return (empties, None) };
    // lt-print alone ends each arc with a tab.
    let is_lt_print = lines(source).next().is_some_and(|line| line.ends_with('\t'));
    let is_greek = text.chars().any(|c| ('α'..='ω').contains(&c) && c != 'ε');
    if is_lt_print || !is_greek {
        empties.push(GREEK_EMPTY);
    }
    let warning = |message: &str, help: &str| {
        Some(Diagnostic::new(Code::AmbiguousEpsilon, source.span_of(first), message).help(help))
    };
    let warning = match (is_lt_print, is_greek) {
        (true, true) => warning(
            "every `ε` is read as the empty string, as lt-print writes it, but some may be the Greek letter",
            "print the transducer with `lt-print -H`, which writes the empty string as @0@",
        ),
        (false, false) => warning(
            "`ε` is read as the empty string, as the file has no other Greek letter",
            "write the empty string as @0@; in a file that does so, `ε` is a letter",
        ),
        _ => None,
    };
    (empties, warning)
}

/// The states of one transducer of the file.
#[derive(Default)]
struct NamedStates<'a> {
    states: FxHashMap<u32, State>,
    /// The first state that is named.
    first: Option<&'a str>,
}

impl NamedStates<'_> {
    /// HFST starts at state 0. OpenFst starts at the first that is named, which shows where there is no state 0.
    fn start(&self, target: &mut Target) {
        let first = self.first.and_then(|field| field.trim().parse().ok());
        if let Some(&start) = self.states.get(&0).or_else(|| self.states.get(&first?)) {
            target.draft.add(0, Move::NONE, start);
        }
    }
}

/// Several transducers, with `--` between them, are read as their union. Gives the warning, if there is one.
pub fn read(source: &Source, target: &mut Target) -> Result<Option<Diagnostic>, Box<Diagnostic>> {
    let (empties, warning) = empty_spellings(source);
    let mut section = NamedStates::default();
    let end = target.draft.add_states(1);
    target.draft.make_final(end);
    let misread = |field: &str, what: &str| {
        Box::new(Diagnostic::syntax(source.span_of(field), format!("`{field}` is not {what}")))
    };
    let weight = |field: Option<&&str>| {
        let Some(field) = field else { return Ok(Weight::default()) };
        match field.trim().parse::<f32>() {
            Ok(weight) if weight.is_finite() => Ok(Weight::new(weight)),
            _ => Err(misread(field, "a weight")),
        }
    };
    for line in lines(source) {
        if line.trim() == "--" {
            std::mem::take(&mut section).start(target);
            continue;
        }
        let fields = fields(line);
        section.first = section.first.or(fields.first().copied());
        let mut state = |field: &str| -> Result<State, Box<Diagnostic>> {
            let number = field.trim().parse().map_err(|_| misread(field, "the number of a state"))?;
            Ok(*section.states.entry(number).or_insert_with(|| target.draft.add_states(1)))
        };
        match fields[..] {
            [only] | [only, _] => {
                let from = state(only)?;
                target.draft.add(from, Move { weight: weight(fields.get(1))?, ..Move::NONE }, end);
            }
            [from, to, input, output] | [from, to, input, output, _] => {
                let input = label(input, &empties, target.symbols);
                let output = label(output, &empties, target.symbols);
                let from = state(from)?;
                let weight = weight(fields.get(4))?;
                let to = state(to)?;
                target.draft.add(from, Move { input, output, weight }, to);
            }
            _ => return Err(misread(line, "AT&T text: an arc has two states, two symbols and perhaps a weight")),
        }
    }
    section.start(target);
    Ok(warning)
}

fn label(field: &str, empties: &[&str], symbols: &mut Symbols) -> Label {
    // A field of spaces is the space symbol. Around other text they are stray blanks.
    let field = Some(field.trim_matches(' ')).filter(|rest| !rest.is_empty()).unwrap_or(field);
    let text = field.replace("@_SPACE_@", " ").replace("@_TAB_@", "\t").replace("@_COLON_@", ":");
    hfst_label(if empties.contains(&field) { "" } else { &text }, symbols)
}
