//! `lookup`, with the flags and the output of hfst-optimized-lookup.

use super::load::{forever, print_errors};
use super::output::Reported;
use super::{YesOrNo, output};
use crate::apply::optimized::{Optimized, Outputs, Search};
use crate::formats::optimized::Kind;
use crate::fsm::jobs;
use crate::project::saved::{self, Unloaded};
use crate::source::printable;
use anyhow::{Result, anyhow, bail};
use std::io::{self, IsTerminal, Read, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

/// The most that is read at once, and so the longest line.
const BLOCK_BYTES: usize = 1 << 20;
/// A block is shared among the cores in pieces of about this size.
const PIECE_BYTES: usize = 8 << 10;

#[derive(clap::Args)]
pub struct Lookup {
    /// An optimized-lookup file, an HFST or foma archive, AT&T or Prolog text, or lexc
    transducer: PathBuf,
    /// Print each result's weight, if the file is of a weighted kind
    #[arg(short = 'w', long)]
    show_weights: bool,
    /// Print no result twice
    #[arg(short, long)]
    unique: bool,
    /// Print at most this many results of a word, the lightest first
    #[arg(short = 'n', long, value_name = "COUNT")]
    analyses: Option<NonZeroUsize>,
    /// Print only the results whose weight is within this much of the lightest
    #[arg(short, long, value_name = "WEIGHT", value_parser = beam)]
    beam: Option<f32>,
    /// Print each word on a line before its results
    #[arg(short, long)]
    echo: bool,
    /// The number of cores to use [default: all]
    #[arg(short = 'j', long, value_name = "COUNT")]
    threads: Option<NonZeroUsize>,
    /// Print no note of results that were left out
    #[arg(short, long, visible_short_alias = 's', visible_alias = "silent")]
    quiet: bool,
    /// Has no effect: this is the only layout
    #[arg(short = 'x', long)]
    xerox: bool,
    /// Has no effect: every line is answered as soon as it comes
    #[arg(short, long, value_name = "STREAM", num_args = 0..=1, require_equals = true, value_parser = ["input", "output", "both"])]
    pipe_mode: Option<Option<String>>,
}

fn beam(text: &str) -> Result<f32, &'static str> {
    text.parse().ok().filter(|beam| *beam >= 0.0).ok_or("it is a number, and not below 0")
}

pub fn refusal(why: Unloaded) -> anyhow::Error {
    match why {
        Unloaded::Faulty(lexicon) => {
            print_errors(&lexicon.problems, &*lexicon);
            Reported.into()
        }
        Unloaded::Other(why) => anyhow!(why),
    }
}

pub fn note_cut_off(word: &str) {
    output::message(&format!("note: {word} has endless results, or more than the limit allows; some are left out"));
}

pub fn run(args: &Lookup) -> Result<YesOrNo> {
    let transducer = &*forever(saved::read(&args.transducer).and_then(saved::load).map_err(refusal)?);
    let printer = Printer { args, transducer, is_terminal: io::stdout().is_terminal(), searches: Mutex::default() };
    let mut input = io::stdin().lock();
    let mut out = io::stdout().lock();
    let mut block = vec![0; BLOCK_BYTES];
    // The start of a line that has not ended yet.
    let mut kept = 0;
    loop {
        let count = match input.read(&mut block[kept..]) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            other => other?,
        };
        let filled = kept + count;
        let end = if count == 0 {
            filled
        } else {
            block[..filled].iter().rposition(|&byte| byte == b'\n').map_or(0, |at| at + 1)
        };
        if end == 0 && filled == BLOCK_BYTES {
            bail!("a line of the input is longer than the limit of 1 MiB");
        }
        printer.answer(&block[..end], &mut out)?;
        out.flush()?;
        if count == 0 {
            return Ok(YesOrNo::Yes);
        }
        block.copy_within(end..filled, 0);
        kept = filled - end;
    }
}

struct Printer<'a> {
    args: &'a Lookup,
    transducer: &'a Optimized,
    is_terminal: bool,
    /// Those that no thread is using.
    searches: Mutex<Vec<Search>>,
}

impl Printer<'_> {
    fn answer(&self, mut lines: &[u8], out: &mut impl Write) -> io::Result<()> {
        let mut pieces = Vec::new();
        while !lines.is_empty() {
            let beyond = lines.iter().skip(PIECE_BYTES).position(|&byte| byte == b'\n');
            let (piece, rest) = lines.split_at(beyond.map_or(lines.len(), |at| PIECE_BYTES + at + 1));
            pieces.push(piece);
            lines = rest;
        }
        let cores = self.args.threads.map_or_else(jobs::cores, usize::from);
        jobs::in_order(&pieces, cores, |piece| self.piece(piece), |text| out.write_all(&text))
    }

    fn piece(&self, lines: &[u8]) -> Vec<u8> {
        let searches = || self.searches.lock().unwrap_or_else(PoisonError::into_inner);
        let idle = searches().pop();
        let mut search = idle.unwrap_or_else(|| Search::new(self.transducer));
        let mut text = Vec::with_capacity(lines.len() * 12);
        for line in lines.split_inclusive(|&byte| byte == b'\n') {
            let word = line.strip_suffix(b"\n").unwrap_or(line);
            // A list that was saved on Windows would have no word at all.
            let word = word.strip_suffix(b"\r").unwrap_or(word);
            let word = word.strip_prefix("\u{feff}".as_bytes()).unwrap_or(word);
            match std::str::from_utf8(word) {
                Ok(word) => self.word(word.as_bytes(), search.look_up(self.transducer, word), &mut text),
                Err(_) => self.word(word, &mut Outputs::of_stranger(), &mut text),
            }
        }
        searches().push(search);
        text
    }

    fn word(&self, word: &[u8], outputs: &mut Outputs, out: &mut Vec<u8>) {
        let Lookup { show_weights, unique, analyses, beam, echo, quiet, .. } = *self.args;
        let is_weighted = self.transducer.tables.kind == Kind::Weighted;
        if outputs.is_cut_off && !quiet {
            note_cut_off(&String::from_utf8_lossy(word));
        }
        if echo {
            self.text(word, out);
            out.extend_from_slice(if outputs.has_stranger { b"\n\n" } else { b"\n" });
        }
        if outputs.iter().len() == 0 {
            for _ in 0..2 {
                self.text(word, out);
                out.push(b'\t');
            }
            // hfst-optimized-lookup has two more empty lines in these cases.
            return out.extend_from_slice(if outputs.has_stranger || !is_weighted { b"+?\n\n\n\n" } else { b"+?\n\n" });
        }
        if unique {
            outputs.deduplicate();
        }
        outputs.sort_by_weight();
        let lightest = outputs.iter().next().map_or(0.0, |(_, weight)| weight);
        let wanted = outputs.iter().take_while(|&(_, weight)| beam.is_none_or(|beam| weight <= lightest + beam));
        for (result, weight) in wanted.take(analyses.map_or(usize::MAX, usize::from)) {
            self.text(word, out);
            out.push(b'\t');
            self.text(result.as_bytes(), out);
            if show_weights && is_weighted {
                out.push(b'\t');
                out.extend_from_slice(general_number(weight).as_bytes());
            }
            out.push(b'\n');
        }
        out.push(b'\n');
    }

    #[inline]
    fn text(&self, text: &[u8], out: &mut Vec<u8>) {
        if self.is_terminal {
            out.extend_from_slice(printable(&String::from_utf8_lossy(text)).as_bytes());
        } else {
            out.extend_from_slice(text);
        }
    }
}

/// With six significant digits, as C's `%g` has it.
fn general_number(number: f32) -> String {
    let trimmed = |digits: &str| {
        if digits.contains('.') {
            digits.trim_end_matches('0').trim_end_matches('.').to_string()
        } else {
            digits.into()
        }
    };
    let scientific = format!("{number:.5e}");
    match scientific.split_once('e').and_then(|(digits, power)| Some((digits, power.parse::<i32>().ok()?))) {
        Some((_, power @ -4..6)) => trimmed(&format!("{number:.*}", (5 - power) as usize)),
        Some((digits, power)) => format!("{}e{power:+03}", trimmed(digits)),
        None => scientific,
    }
}
