//! `generate`, `recognize` and `check`.

use super::args::{Check, Words};
use super::{Verdict, load, output};
use crate::analysis::{Line, Tone, aligned, answers};
use crate::apply::{Rules, Side};
use crate::project::files;
use crate::source::{Encoding, decode, printable};
use anyhow::{Result, anyhow};
use rustc_hash::FxHashSet;
use serde_json::json;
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
        given.iter().try_for_each(|word| answer(word, &mut out))?;
        return Ok(out.flush()?);
    }
    let mut input = BufReader::with_capacity(64 << 10, io::stdin().lock());
    let (mut bytes, mut number) = (Vec::new(), 0);
    while (&mut input).take(files::MAX_TEXT_MIB << 20).read_until(b'\n', &mut bytes)? > 0 {
        let decoded;
        let text = match std::str::from_utf8(&bytes) {
            Ok(text) if encoding.is_none() && !text.contains('\0') => text,
            // Anything but UTF-8 is told by all that is left of the input, not by one line.
            _ => {
                let unreadable = |why: files::ReadError| anyhow!("cannot read standard input: {why}");
                bytes.extend(files::read_bytes(&mut input, 0).map_err(unreadable)?);
                decoded = decode(&bytes, encoding).map_err(|why| unreadable(why.into()))?;
                decoded.1.note.iter().for_each(|note| output::message(&format!("standard input: note: {note}")));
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
    let (word, none) = (printable(word), (forms.len() == 0).then_some("+?"));
    forms.chain(none).try_for_each(|form| {
        [&word, "\t", &printable(form), "\n"].iter().try_for_each(|part| out.write_all(part.as_bytes()))
    })
}

pub fn look_up(args: &Words, side: Side) -> Result<Verdict> {
    let (common, mut notes) = (&args.input.common, Notes::default());
    let runner = load::open(&args.input.file, common)?.runner()?;
    runner.set_spaced(args.spaced);
    for_each_input(&args.words, common.reading.encoding, |word, out| {
        let Some(tester) = runner.tester() else {
            let found = runner.look_up(word, side)?;
            if common.json {
                let details = answers::details(runner, word, side, &found)?;
                let details: Vec<&str> = details.iter().map(|line| &*line.text).collect();
                return Ok(output::json(
                    out,
                    &json!({ "input": word, "results": found.forms, "ending": found.ending, "notes": found.notes, "details": details }),
                )?);
            }
            write_forms(out, word, found.forms.iter().map(|form| &*form.text))?;
            if args.details {
                output::write_report(out, false, &(), &answers::details(runner, word, side, &found)?)?;
            }
            notes.add(word, found.notes);
            return Ok(());
        };
        let lookup = tester.look_up(word, side)?;
        let alphabet = &tester.alphabet;
        if common.json {
            let results: Vec<_> = lookup
                .forms
                .iter()
                .map(|form| json!({ "output": form.text, "alignment": lookup.alignment(form, alphabet) }))
                .collect();
            return Ok(output::json(
                out,
                &json!({ "input": word, "results": results, "ending": lookup.ending, "notes": lookup.notes(alphabet) }),
            )?);
        }
        if !notes.is_full() {
            notes.add(word, lookup.notes(alphabet));
        }
        write_forms(out, word, lookup.forms.iter().map(|form| &*form.text))?;
        for form in lookup.forms.iter().filter(|_| args.details) {
            let (upper, lower, _) = aligned(&lookup.alignment(form, alphabet), alphabet.zero());
            writeln!(out, "  {}\n  {}", printable(&upper), printable(&lower))?;
        }
        Ok(())
    })?;
    Ok(Verdict::Yes)
}

pub fn check(args: &Check) -> Result<Verdict> {
    let common = &args.input.common;
    let loaded = load::open(&args.input.file, common)?;
    let (runner, mut all_accepted, mut notes) = (loaded.runner()?, true, Notes::default());
    let strings = match &args.strings[..] {
        // A cascade's input and output may come as two arguments.
        [input, output] if loaded.plan.script().is_some() && !format!("{input}{output}").contains([' ', ':']) => {
            vec![format!("{input} => {output}")]
        }
        strings => strings.to_vec(),
    };
    for_each_input(&strings, common.reading.encoding, |text, out| {
        let Rules::TwoLevel(tester) = &mut runner.rules else {
            let (is_accepted, mut report) = answers::check(runner, text)?;
            all_accepted &= is_accepted;
            report.lines.insert(
                0,
                Line::new(
                    if is_accepted { Tone::Good } else { Tone::Bad },
                    if is_accepted { "accepted" } else { "FAILED" },
                ),
            );
            return Ok(output::write_report(out, common.json, &report.value, &report.lines)?);
        };
        let check = tester
            .check(tester.pair_string(text)?, &loaded.budget)
            .map_err(|stopped| anyhow!("a rule that rejects `{text}` {stopped}"))?;
        let alphabet = &tester.alphabet;
        all_accepted &= check.is_accepted();
        tester.spacing_hint(&check.string).iter().for_each(|hint| output::message(&format!("note: {hint}")));
        if common.json {
            let verdict = |(at, &rule): (usize, &usize)| {
                let failure = check.failures[at].map(|failure| {
                    json!({ "state": failure.state, "position": failure.at, "pair": check.string.columns[failure.at].text(alphabet) })
                });
                json!({ "name": tester.constraints[at].name, "line": loaded.plan.line(rule), "accepted": failure.is_none(), "failure": failure })
            };
            let rules: Vec<_> = loaded.rules.iter().enumerate().map(verdict).collect();
            return Ok(output::json(
                out,
                &json!({ "input": text, "accepted": check.is_accepted(), "rules": rules, "notes": check.string.notes(alphabet) }),
            )?);
        }
        notes.add(text, check.string.notes(alphabet));
        writeln!(out, "{}", printable(text))?;
        for (at, constraint) in tester.constraints.iter().enumerate() {
            writeln!(out, "  {}", printable(&format!("{}: {}", constraint.name, check.verdict(at, alphabet))))?;
        }
        Ok(())
    })?;
    Ok(all_accepted.into())
}
