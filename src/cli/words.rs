//! `generate`, `recognize` and `check`.

use super::args::{Check, Words};
use super::{YesOrNo, load, output};
use crate::analysis::answers;
use crate::apply::{CheckError, Checked, ResultOrder, Side};
use crate::project::files;
use crate::report::words;
use crate::source::{Encoding, decode, printable};
use anyhow::{Result, anyhow, bail};
use rustc_hash::FxHashSet;
use std::io::{self, BufRead, BufReader, BufWriter, Read, StdoutLock, Write};

/// Different notes on a long list of words, past which the rest are left out.
const MAX_NOTES: usize = 20;

type Out = BufWriter<StdoutLock<'static>>;

/// Answers each argument, or else each line of standard input. Answers are sent whenever the input runs dry, so
/// another program can hold a dialogue through pipes.
pub fn for_each_input(
    given: &[String],
    encoding: Option<&'static Encoding>,
    mut answer: impl FnMut(&str, &mut Out) -> Result<()>,
) -> Result<()> {
    let mut out = output::stdout();
    if !given.is_empty() {
        for word in given {
            answer(word, &mut out)?;
        }
        return Ok(out.flush()?);
    }
    let mut input = BufReader::with_capacity(64 << 10, io::stdin().lock());
    let mut bytes = Vec::new();
    let mut number = 0;
    while (&mut input).take(files::MAX_TEXT_MIB << 20).read_until(b'\n', &mut bytes)? > 0 {
        let decoded;
        let text = match std::str::from_utf8(&bytes) {
            Ok(text) if encoding.is_none() && !text.contains('\0') => text,
            // Anything but UTF-8 is told by all that is left of the input, not by one line.
            _ => {
                let unreadable = |why: files::ReadError| anyhow!("cannot read standard input: {why}");
                bytes.extend(files::read_bytes(&mut input, 0).map_err(unreadable)?);
                decoded = decode(&bytes, encoding).map_err(|why| unreadable(why.into()))?;
                if let Some(note) = &decoded.1.note {
                    output::message(&format!("standard input: note: {note}"));
                }
                &decoded.0
            }
        };
        for line in text.strip_suffix('\n').unwrap_or(text).trim_end_matches('\r').split(['\r', '\n']) {
            number += 1;
            let word = trimmed(line);
            if !word.is_empty() {
                answer(word, &mut out).map_err(|error| {
                    if error.is::<io::Error>() {
                        error
                    } else {
                        error.context(format!("standard input, line {number}"))
                    }
                })?;
            }
        }
        bytes.clear();
        if input.buffer().is_empty() {
            out.flush()?;
        }
    }
    Ok(out.flush()?)
}

/// Without a byte-order mark and outer blanks, though an escaped space at the end stays.
fn trimmed(line: &str) -> &str {
    let line = line.trim_start_matches(['\u{feff}', ' ', '\t']);
    let word = line.trim_end_matches([' ', '\t']);
    if word.ends_with('%') && !word.ends_with("%%") && word.len() < line.len() { &line[..word.len() + 1] } else { word }
}

/// Says each thing once.
#[derive(Default)]
pub struct Notes(FxHashSet<String>);

impl Notes {
    pub fn is_full(&self) -> bool {
        self.0.len() > MAX_NOTES
    }

    pub fn add(&mut self, word: &str, notes: Vec<String>) {
        for note in notes {
            if !self.is_full() && self.0.insert(note.clone()) {
                output::message(&if self.is_full() {
                    "note: further notes are left out; --json has them all".into()
                } else {
                    format!("note: {word}: {note}")
                });
            }
        }
    }
}

/// `input<TAB>output` for each form, or `input<TAB>+?`.
pub fn write_forms<'a>(out: &mut Out, word: &str, forms: impl ExactSizeIterator<Item = &'a str>) -> io::Result<()> {
    let word = printable(word);
    let none = (forms.len() == 0).then_some("+?");
    for form in forms.chain(none) {
        for part in [&word, "\t", &printable(form), "\n"] {
            out.write_all(part.as_bytes())?;
        }
    }
    Ok(())
}

pub fn look_up(args: &Words, side: Side) -> Result<YesOrNo> {
    let common = &args.input.common;
    let mut notes = Notes::default();
    let runner = load::open(&args.input.file, common)?.runner()?;
    runner.set_spaced(args.spaced);
    if args.lightest_first {
        runner.set_order(ResultOrder::LightestFirst);
    }
    for_each_input(&args.words, common.reading.encoding, |word, out| {
        let wants_details = common.json || args.details;
        let found = if wants_details { runner.look_up_aligned(word, side)? } else { runner.look_up(word, side)? };
        let details = if wants_details { answers::details(runner, word, side, &found)? } else { Vec::new() };
        if common.json {
            return Ok(output::json(out, &words::found_json(word, &found, &details))?);
        }
        write_forms(out, word, found.forms.iter().map(|form| &*form.text))?;
        if args.details {
            output::write_lines(out, &words::all_details(&found, &details))?;
        }
        notes.add(word, found.notes);
        Ok(())
    })?;
    Ok(YesOrNo::Yes)
}

pub fn check(args: &Check) -> Result<YesOrNo> {
    let common = &args.input.common;
    let loaded = load::open(&args.input.file, common)?;
    let runner = loaded.runner()?;
    let rule_lines: Vec<usize> = loaded.rules.iter().map(|&rule| loaded.plan.line(rule)).collect();
    let mut all_accepted = true;
    let mut notes = Notes::default();
    let strings = match &args.strings[..] {
        // A cascade's input and output may come as two arguments.
        [input, output] if loaded.plan.is_serial() && !format!("{input}{output}").contains([' ', ':']) => {
            vec![format!("{input} => {output}")]
        }
        strings => strings.to_vec(),
    };
    for_each_input(&strings, common.reading.encoding, |text, out| {
        let report = match runner.check(text) {
            Ok(Checked::Whole { is_accepted }) => {
                all_accepted &= is_accepted;
                words::whole_check(text, is_accepted, &answers::explain_check(runner, &loaded.rules, text)?.why)
            }
            Ok(Checked::ByRule(verdicts)) => {
                all_accepted &= verdicts.check.is_accepted();
                if let Some(hint) = &verdicts.spacing_hint {
                    output::message(&format!("note: {hint}"));
                }
                if !common.json {
                    notes.add(text, verdicts.check.string.notes(&verdicts.alphabet));
                }
                words::rule_check(text, &verdicts, &rule_lines)
            }
            Err(CheckError::Table(stopped)) => bail!("a rule that rejects `{text}` {stopped}"),
            Err(CheckError::Word(why)) => return Err(why.into()),
        };
        Ok(if common.json { output::json(out, &report.value) } else { output::write_lines(out, &report.lines) }?)
    })?;
    Ok(all_accepted.into())
}
