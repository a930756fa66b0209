//! The files that a script or an expression names, each read as its command says.

use super::draft::LexiconDraft;
use super::file_kind::TextKind;
use super::reading::{Opened, Part, open};
use super::transducer::Lexicon;
use super::words;
use crate::formats::reading::binary::{self, Archive, hfst_label};
use crate::formats::reading::prolog::Clauses;
use crate::fsm::sparse::{EPSILON, Label, Move, WordList, paired};
use crate::rewrite::syntax::Dialect;
use crate::rewrite::syntax::operators::FileKind;
use crate::rewrite::{Network, ReadFile, Reading, Resolver};
use crate::source::{Diagnostic, Source, Symbols};

pub fn read_networks(part: Part, reading: Reading, resolver: &dyn Resolver) -> Result<ReadFile, String> {
    if reading.kind == FileKind::Saved {
        return Ok(ReadFile { networks: saved(part)?, ..ReadFile::default() });
    }
    let mut draft = LexiconDraft::new();
    let Opened { source, is_text } = open(part, &mut draft);
    let mut file = ReadFile { problems: std::mem::take(&mut draft.problems), ..ReadFile::default() };
    file.sources.add(source.clone());
    match reading.kind {
        FileKind::Lexicon | FileKind::LexiconOrText if !is_text => {}
        _ if !is_text => return Err("it is not text; a saved network is read with `load stack` or @\"file\"".into()),
        FileKind::Text => read_lines(&source, &mut draft),
        FileKind::SpacedText => read_spaced(&source, reading.dialect, &mut draft),
        FileKind::LexiconOrText if matches!(TextKind::of(&source), Ok(TextKind::WordList)) => {
            words::read_unchecked(&source, &[], &mut draft);
        }
        FileKind::Prolog => {
            match prolog(&source) {
                Ok(networks) => file.networks = networks,
                Err(error) => file.problems.push(error.in_file(source.id)),
            }
            return Ok(file);
        }
        _ => {
            let Lexicon { fst, symbols, problems, sources, named_files, .. } =
                Lexicon::read(vec![Part::Text(source)], &[], reading.options, reading.budget, Some(resolver));
            let networks = vec![Network { name: String::new(), fst, symbols }];
            return Ok(ReadFile { networks, problems: [file.problems, problems].concat(), sources, named_files });
        }
    }
    file.networks.push(network("", draft));
    Ok(file)
}

fn network(name: &str, draft: LexiconDraft) -> Network {
    Network { name: name.into(), fst: draft.fst.finish(), symbols: draft.symbols }
}

fn saved(part: Part) -> Result<Vec<Network>, String> {
    let bytes = if let Part::Bytes { bytes, .. } = part { binary::unzipped(bytes)? } else { Vec::new() };
    if !binary::is_archive(&bytes) {
        return Err(
            "it is no network that HFST or foma has saved; text is read with @re, @txt, @pl, `read` or `source`".into(),
        );
    }
    let mut archive = Archive::new(&bytes);
    let mut networks = Vec::new();
    loop {
        let mut draft = LexiconDraft::new();
        let Some(name) = archive.read_next(&mut draft.target())? else { return Ok(networks) };
        networks.push(network(name, draft));
    }
}

fn prolog(source: &Source) -> Result<Vec<Network>, Box<Diagnostic>> {
    let mut clauses = Clauses::new(source);
    let mut networks = Vec::new();
    loop {
        let mut draft = LexiconDraft::new();
        let Some(name) = clauses.read_next(&mut draft.target())? else { return Ok(networks) };
        networks.push(network(name, draft));
    }
}

/// Adds one path for each of `entries`.
fn add_paths<T>(
    entries: impl Iterator<Item = T>,
    draft: &mut LexiconDraft,
    path: impl Fn(T, &mut Symbols) -> Vec<Move>,
) {
    let mut words = WordList::default();
    let end = draft.fst.add_states(1);
    for entry in entries {
        words.push(path(entry, &mut draft.symbols), end);
    }
    words.drain_into(&mut draft.fst, 0);
    draft.fst.make_final(end);
}

/// A word a line, in which each character is a symbol.
fn read_lines(source: &Source, draft: &mut LexiconDraft) {
    add_paths(source.text().lines().filter(|line| !line.is_empty()), draft, |line, symbols| {
        let labels = line.chars().map(|letter| symbols.label(letter.encode_utf8(&mut [0; 4])));
        labels.map(|label| Move::new(label, label)).collect()
    });
}

/// For xfst and foma, empty lines part the entries, and an entry of two lines has an upper and a lower side. For HFST,
/// each line is an entry, and may have pairs such as `a:b`. A file with no empty line is read in the script's way.
fn read_spaced(source: &Source, dialect: Dialect, draft: &mut LexiconDraft) {
    let lines: Vec<&str> = source.text().trim().lines().map(str::trim).collect();
    if dialect == Dialect::Hfst && !lines.contains(&"") {
        return add_paths(lines.into_iter(), draft, |line, symbols| {
            let pair = |word: &str| {
                let sides = word.split_once(':').filter(|(upper, lower)| !upper.is_empty() && !lower.is_empty());
                let (upper, lower) = sides.unwrap_or((word, word));
                let mut label = |text: &str| if text == "@0@" { EPSILON } else { hfst_label(text, symbols) };
                Move::new(label(upper), label(lower))
            };
            line.split_ascii_whitespace().map(pair).collect()
        });
    }
    let entries = lines.split(|line| line.is_empty()).flat_map(|block| block.chunks(2));
    add_paths(entries, draft, |entry, symbols| {
        let mut side = |line: &str| -> Vec<Label> {
            let label = |word: &str| match word {
                "0" => EPSILON,
                "%0" => symbols.label("0"),
                _ => symbols.label(word),
            };
            line.split_ascii_whitespace().map(label).collect()
        };
        paired(&side(entry[0]), &side(entry[entry.len() - 1])).collect()
    });
}
