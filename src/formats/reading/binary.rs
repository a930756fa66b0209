//! A transducer as an HFST archive of the tropical, the foma or an optimized-lookup type. No count in the file is
//! trusted: memory is taken only for what has been read.

use super::Target;
use crate::formats::optimized::{Kind, Tables};
use crate::fsm::State;
use crate::fsm::sparse::{Draft, EPSILON, Label, Move, OTHER, UNKNOWN, Weight};
use crate::source::Symbols;
use flate2::read::MultiGzDecoder;
use rustc_hash::FxHashMap;
use std::io::Read;

pub const FST_MAGIC: u32 = 2_125_659_606;
pub const TABLE_MAGIC: u32 = 2_125_658_996;
/// HFST's spellings of nothing, an unknown symbol, and one that is copied.
pub const SPECIAL: [&str; 3] = ["@_EPSILON_SYMBOL_@", "@_UNKNOWN_SYMBOL_@", "@_IDENTITY_SYMBOL_@"];

const GZIP: &[u8] = b"\x1f\x8b";
const MAX_UNZIPPED_MIB: u64 = 512;
const FOMA_MAGIC: &[u8] = b"##foma-net";

/// foma's and OpenFst's own files count too: they are an archive's body without its header.
pub fn is_archive(bytes: &[u8]) -> bool {
    bytes.starts_with(b"HFST\0") || bytes.starts_with(FOMA_MAGIC) || bytes.starts_with(&FST_MAGIC.to_le_bytes())
}

pub fn hfst_label(text: &str, symbols: &mut Symbols) -> Label {
    match SPECIAL.iter().position(|&special| special == text) {
        Some(at) => [EPSILON, UNKNOWN, OTHER][at],
        None if text.is_empty() => EPSILON,
        None => symbols.label(text),
    }
}

/// The bytes that are yet to be read.
pub struct Archive<'a> {
    rest: &'a [u8],
    length: usize,
}

pub struct Header<'a> {
    pub kind: &'a str,
    pub name: Option<&'a str>,
}

type Unpacked<T> = Result<T, String>;

impl<'a> Archive<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Archive { rest: bytes, length: bytes.len() }
    }

    /// Reads one transducer, if there is another, and gives its name.
    pub fn read_next(&mut self, target: &mut Target) -> Unpacked<Option<&'a str>> {
        if self.rest.is_empty() {
            return Ok(None);
        }
        let Header { kind, name } = self.header()?;
        let own_name = match (kind, Kind::named(kind)) {
            ("TROPICAL_OPENFST", _) => tropical(self, target).map(|()| "")?,
            ("FOMA", _) => foma(self, target)?,
            (_, Some(kind)) => Tables::read(self, kind)?.unfold(target).map(|()| "")?,
            _ => return Err(format!("an archive of the type {kind} cannot be read; convert it with hfst-fst2fst -t")),
        };
        Ok(Some(name.unwrap_or(own_name)))
    }

    /// foma's and OpenFst's own files have none, and are told by their first bytes.
    pub fn header(&mut self) -> Unpacked<Header<'a>> {
        if !self.rest.starts_with(b"HFST\0") {
            let kind = if self.rest.starts_with(FOMA_MAGIC) { "FOMA" } else { "TROPICAL_OPENFST" };
            return Ok(Header { kind, name: None });
        }
        let [.., low, high, _] = self.bytes::<8>()?;
        let properties = self.take(u16::from_le_bytes([low, high]).into())?;
        let property = |key: &[u8]| properties.split(|&byte| byte == 0).skip_while(|&field| field != key).nth(1);
        Ok(Header {
            kind: self.utf8(property(b"type").unwrap_or_default())?,
            name: property(b"name").and_then(|name| std::str::from_utf8(name).ok()),
        })
    }

    pub fn has_ended(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn damaged<T>(&self, what: &str) -> Unpacked<T> {
        Err(format!("the archive is damaged at byte {}: {what}", self.length - self.rest.len()))
    }

    pub fn take(&mut self, count: usize) -> Unpacked<&'a [u8]> {
        self.rest.split_off(..count).map_or_else(|| self.damaged("it is cut off"), Ok)
    }

    fn bytes<const N: usize>(&mut self) -> Unpacked<[u8; N]> {
        self.take(N).map(|bytes| std::array::from_fn(|at| bytes[at]))
    }

    pub fn word(&mut self) -> Unpacked<u32> {
        self.bytes().map(u32::from_le_bytes)
    }

    /// A number of items that each take at least `size` bytes.
    fn count(&mut self, size: usize, what: &str) -> Unpacked<usize> {
        let count = u64::from_le_bytes(self.bytes()?);
        let fits = count <= (self.rest.len() / size) as u64;
        if fits {
            Ok(count as usize)
        } else {
            self.damaged(&format!("it claims {count} {what}, but is cut off before so many"))
        }
    }

    fn utf8(&self, bytes: &'a [u8]) -> Unpacked<&'a str> {
        std::str::from_utf8(bytes).or_else(|_| self.damaged("a symbol is not UTF-8"))
    }

    fn text(&mut self) -> Unpacked<&'a str> {
        let length = self.word()? as usize;
        self.take(length).and_then(|bytes| self.utf8(bytes))
    }

    fn line(&mut self) -> Unpacked<&'a str> {
        self.until(b'\n')
    }

    /// The text before the next `end`, which is taken too.
    pub fn until(&mut self, end: u8) -> Unpacked<&'a str> {
        let length = self.rest.iter().position(|&byte| byte == end).unwrap_or(self.rest.len());
        self.take(length + 1).and_then(|bytes| self.utf8(&bytes[..length]))
    }

    /// Nothing for the infinite weight, which marks a state that is not final and an arc that cannot be taken.
    fn weight(&mut self) -> Unpacked<Option<Weight>> {
        match f32::from_bits(self.word()?) {
            f32::INFINITY => Ok(None),
            weight if weight.is_finite() => Ok(Some(Weight::new(weight))),
            _ => self.damaged("a weight is not a number"),
        }
    }
}

/// The bytes of a file, unpacked if it is zipped, as foma's own files are.
pub fn unzipped(bytes: Vec<u8>) -> Unpacked<Vec<u8>> {
    if !bytes.starts_with(GZIP) {
        return Ok(bytes);
    }
    let mut unpacked = Vec::new();
    let limit = MAX_UNZIPPED_MIB << 20;
    match MultiGzDecoder::new(&bytes[..]).take(limit + 1).read_to_end(&mut unpacked) {
        Ok(length) if length as u64 <= limit => Ok(unpacked),
        Ok(_) => Err(format!("unzipped, it is larger than the limit of {MAX_UNZIPPED_MIB} MiB")),
        Err(_) => Err("it is zipped, and damaged or cut off".into()),
    }
}

/// Several transducers are read as their union.
pub fn read(bytes: &[u8], target: &mut Target) -> Unpacked<()> {
    let mut archive = Archive::new(bytes);
    while archive.read_next(target)?.is_some() {}
    Ok(())
}

fn tropical(input: &mut Archive, target: &mut Target) -> Unpacked<()> {
    if input.word()? != FST_MAGIC || input.text()? != "vector" || input.text()? != "standard" {
        return input.damaged("what follows is not an OpenFst vector transducer with tropical weights");
    }
    let _version = input.word()?;
    // A bit for each side that has a symbol table.
    let tables = input.word()? & 3;
    let _properties = input.take(8)?;
    let start = i64::from_le_bytes(input.bytes()?);
    let states = input.count(12, "states")?;
    let _arcs = input.take(8)?;
    let mut labels: FxHashMap<u64, Label> = FxHashMap::from_iter([(0, EPSILON)]);
    // The first table serves both sides.
    for table in 0..tables.count_ones() {
        if input.word()? != TABLE_MAGIC {
            return input.damaged("a symbol table should start here");
        }
        let _name = input.text()?;
        let _next_free = input.take(8)?;
        for _ in 0..input.count(12, "symbols")? {
            let text = input.text()?;
            let number = u64::from_le_bytes(input.bytes()?);
            if table == 0 {
                labels.insert(number, hfst_label(text, target.symbols));
            }
        }
    }
    let end = target.draft.add_states(1);
    let base = target.draft.add_states(states);
    target.draft.make_final(end);
    let state = |input: &Archive, number: i64| match usize::try_from(number) {
        Ok(number) if number < states => Ok(base + number as State),
        _ => input.damaged(&format!("it names state {number}, but has {states} states")),
    };
    if start != -1 {
        target.draft.add(0, Move::NONE, state(input, start)?);
    }
    for from in base..base + states as State {
        if let Some(weight) = input.weight()? {
            target.draft.add(from, Move { weight, ..Move::NONE }, end);
        }
        for _ in 0..input.count(16, "arcs")? {
            let upper = input.word()?;
            let lower = input.word()?;
            let weight = input.weight()?;
            let next = input.word()?;
            let (Some(&upper), Some(&lower)) = (labels.get(&upper.into()), labels.get(&lower.into())) else {
                return input.damaged("an arc has a symbol that the table lacks");
            };
            let to = state(input, next.into())?;
            if let Some(weight) = weight {
                target.draft.add(from, Move { input: upper, output: lower, weight }, to);
            }
        }
    }
    Ok(())
}

/// Gives the network's name.
fn foma<'a>(input: &mut Archive<'a>, target: &mut Target) -> Unpacked<&'a str> {
    if !input.line()?.starts_with("##foma-net") {
        return input.damaged("what follows is not a foma transducer");
    }
    let mut name = "";
    while let line = input.line()?
        && line != "##sigma##"
    {
        // Twelve numbers stand before it.
        name = line.splitn(13, ' ').nth(12).unwrap_or(name);
    }
    let mut labels: FxHashMap<i64, Label> = FxHashMap::from_iter([(0, EPSILON)]);
    while let line = input.line()?
        && line != "##states##"
    {
        let Some((Ok(number), text)) = line.split_once(' ').map(|(number, text)| (number.parse(), text)) else {
            return input.damaged("a symbol has no number");
        };
        labels.insert(number, hfst_label(text, target.symbols));
    }
    let mut states: FxHashMap<i64, State> = FxHashMap::default();
    let mut from: Option<State> = None;
    loop {
        let Ok(numbers) = input.line()?.split(' ').map(str::parse).collect::<Result<Vec<i64>, _>>() else {
            return input.damaged("a line of arcs holds something other than numbers");
        };
        let mut state = |number: i64, draft: &mut Draft| *states.entry(number).or_insert_with(|| draft.add_states(1));
        // Only a state's first line names it, and the output is left out where it equals the input.
        let arc = match numbers[..] {
            [-1, ..] => break,
            [number, ref arc @ .., is_final] if numbers.len() > 3 => {
                let source = state(number, target.draft);
                from = Some(source);
                if number == 0 {
                    target.draft.add(0, Move::NONE, source);
                }
                if is_final == 1 {
                    target.draft.make_final(source);
                }
                arc
            }
            ref arc => arc,
        };
        let (&[upper @ lower, next] | &[upper, lower, next]) = arc else {
            return input.damaged("a line of arcs has too many numbers or too few");
        };
        if next == -1 {
            // The line of a state that has no arc.
            continue;
        }
        let to = state(next, target.draft);
        let (Some(from), Some(&upper), Some(&lower)) = (from, labels.get(&upper), labels.get(&lower)) else {
            return input.damaged("an arc has no source, or a symbol that the table lacks");
        };
        target.draft.add(from, Move::new(upper, lower), to);
    }
    while input.line()? != "##end##" {}
    Ok(name)
}
