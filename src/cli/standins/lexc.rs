//! hfst-lexc.

use super::streams::{self, WorkingFolder};
use super::{Talk, back_end, switch};
use crate::cli::load;
use crate::cli::output::{self, Reported};
use crate::formats::Format;
use crate::fsm::{Budget, Relation};
use crate::lexicon::{Lexicon, Pairing};
use crate::source::{Code, Diagnostic, Options, Severity, count};
use anyhow::{Result, anyhow, bail};
use clap::Parser;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The warnings that hfst-lexc has too. Only they fail under `--Werror`, so that a build that passed still does.
const SHARED_WARNINGS: [Code; 3] = [Code::UndefinedLexicon, Code::UnusedLexicon, Code::DuplicateName];

/// Compile lexc files as hfst-lexc does
#[derive(Parser)]
#[command(name = "hfst-lexc", version = concat!("0.1 (hfst 3.16.0), as twolab ", env!("CARGO_PKG_VERSION")))]
#[command(infer_long_args = true, args_override_self = true, disable_help_flag = true, color = clap::ColorChoice::Never)]
pub struct Args {
    /// The files, which are read as one [default: standard input]
    #[arg(value_name = "INFILE")]
    inputs: Vec<PathBuf>,
    /// Where to save the lexicon [default: standard output]
    #[arg(short, long, value_name = "OUTFILE", allow_hyphen_values = true)]
    output: Option<PathBuf>,
    /// openfst-tropical, foma or optimized-lookup-weighted
    #[arg(short, long, default_value = "openfst-tropical")]
    format: String,
    /// Pair equal symbols of an entry's two sides, rather than pairing from the left
    #[arg(short = 'A', long = "alignStrings")]
    align_strings: bool,
    /// Fail if a lexicon is not defined, not used or defined twice
    #[arg(short = 'W', long = "Werror")]
    warnings_are_errors: bool,
    /// Has no effect: all warnings are printed
    #[arg(long = "Wall")]
    all_warnings: bool,
    /// Has no effect: weights are always kept as they are
    #[arg(short = 'E', long)]
    encode_weights: bool,
    /// Has no effect: the words are the same, with no flags added
    #[arg(short = 'F', long = "withFlags")]
    with_flags: bool,
    /// Has no effect, as no flags are added
    #[arg(short = 'M', long = "minimizeFlags")]
    minimize_flags: bool,
    /// Has no effect, as no flags are added
    #[arg(short = 'R', long = "renameFlags")]
    rename_flags: bool,
    /// Only ON, which is the default
    #[arg(short = 'x', long, value_name = "VALUE", value_parser = switch)]
    xerox_composition: Option<bool>,
    #[command(flatten)]
    talk: Talk,
}

/// Later versions of hfst-lexc spell two flags as a C compiler does.
pub fn with_long_warnings(args: &[OsString]) -> Vec<OsString> {
    let long = |arg: &OsString| match arg.to_str() {
        Some(flag @ ("-Wall" | "-Werror")) => format!("-{flag}").into(),
        _ => arg.clone(),
    };
    args.iter().map(long).collect()
}

pub fn run(args: &Args) -> Result<()> {
    let format = if matches!(&*args.format, "optimized-lookup-weighted" | "olw") {
        Format::Hfstol
    } else {
        back_end(&args.format)?
    };
    if args.xerox_composition == Some(false) {
        bail!("--xerox-composition=OFF is not supported in a lexicon");
    }
    let mut inputs: Vec<Option<&Path>> = args.inputs.iter().map(|path| streams::named(Some(path))).collect();
    if inputs.is_empty() {
        inputs.push(None);
    }
    let target = streams::named(args.output.as_deref());
    streams::check_target(target, inputs.iter().copied())?;
    let files: Vec<_> =
        inputs.iter().map(|&input| streams::source(input, None).map(Arc::new)).collect::<Result<_>>()?;

    let pairing = if args.align_strings { Pairing::Aligned } else { Pairing::ByPosition };
    let budget = Budget::default();
    let lexicon = load::forever(Lexicon::of_lexc(&files, pairing, &Options::default(), &budget, &WorkingFolder::new()));
    if lexicon.has_errors() {
        load::print_errors(&lexicon.problems, &*lexicon);
        return Err(Reported.into());
    }
    let is_fatal = |problem: &&Diagnostic| args.warnings_are_errors && SHARED_WARNINGS.contains(&problem.code);
    let is_shown =
        |problem: &&Diagnostic| is_fatal(problem) || (!args.talk.quiet && problem.severity == Severity::Warning);
    output::headlines(lexicon.problems.iter().filter(is_shown), &*lexicon);
    if let fatal @ 1.. = lexicon.problems.iter().filter(is_fatal).count() {
        bail!("--Werror makes an error of {}", count(fatal, "warning"));
    }

    // `?` must not come to stand for a symbol that is on no arc.
    let sigma = lexicon.symbols.labels().filter(|_| lexicon.is_open).collect();
    let fst = std::mem::replace(&mut lexicon.fst, crate::fsm::sparse::Fst::empty());
    let whole = Relation::new(fst, sigma, &budget.roomier()).map_err(|why| anyhow!("the lexicon {why}"))?;
    let mut bytes = Vec::new();
    streams::encode("lexc", &whole, &lexicon.symbols, format, &mut bytes)?;
    streams::write(target, &bytes)?;
    if args.talk.verbose {
        output::message(&super::printing::size(&whole.fst));
    }
    Ok(())
}
