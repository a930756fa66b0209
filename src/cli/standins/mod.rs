//! Four of HFST's programs, with their flags, streams and exit codes, so that a makefile can run unchanged.

mod lexc;
mod links;
mod printing;
mod regexp2fst;
mod streams;
mod twolc;
mod xfst;

pub use links::make_links;

use super::output;
use crate::formats::Format;
use crate::fsm::jobs;
use anyhow::{Result, bail};
use clap::error::ErrorKind;
use clap::{ArgAction, Parser};
use std::ffi::OsString;
use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

/// Each is a command of twolab, and with `hfst-` before it the name of a program.
const NAMES: [&str; 4] = ["twolc", "lexc", "regexp2fst", "xfst"];

/// The flags that all of HFST's tools have.
#[derive(clap::Args)]
struct Talk {
    /// Print errors only
    #[arg(short, long, visible_short_alias = 's', visible_alias = "silent", overrides_with = "verbose")]
    quiet: bool,
    /// Also say what was made
    #[arg(short, long)]
    verbose: bool,
    /// Print this help
    #[arg(short, long, action = ArgAction::Help)]
    help: Option<bool>,
}

/// Nothing unless the program's name or the first argument is that of a stand-in.
pub fn run(args: &[OsString]) -> Option<ExitCode> {
    let program = Path::new(args.first()?).file_stem().and_then(|name| name.to_str()?.strip_prefix("hfst-"));
    let (name, args) = match program.filter(|name| NAMES.contains(name)) {
        Some(name) => (name, args),
        None => (args.get(1)?.to_str()?, &args[1..]),
    };
    Some(match name {
        "twolc" => parse_and_run(args, false, twolc::run),
        "lexc" => parse_and_run(&lexc::with_long_warnings(args), true, lexc::run),
        "regexp2fst" => parse_and_run(args, true, regexp2fst::run),
        "xfst" => parse_and_run(args, true, xfst::run),
        _ => return None,
    })
}

/// hfst-twolc alone prints its help and its version as messages.
fn parse_and_run<A: Parser + Sync>(args: &[OsString], answers_on_stdout: bool, run: fn(&A) -> Result<()>) -> ExitCode {
    match A::try_parse_from(args) {
        // Expressions are built recursively, and some systems give the first thread a small stack.
        Ok(args) => {
            jobs::on_large_stack(|| run(&args)).map_or_else(|error| output::failure(&error, 1), |()| ExitCode::SUCCESS)
        }
        Err(answer)
            if answers_on_stdout && matches!(answer.kind(), ErrorKind::DisplayHelp | ErrorKind::DisplayVersion) =>
        {
            ExitCode::from(u8::from(write!(std::io::stdout(), "{answer}").is_err()))
        }
        Err(answer) => {
            for line in answer.to_string().lines() {
                output::message(line);
            }
            ExitCode::from(u8::from(answer.use_stderr()))
        }
    }
}

fn back_end(name: &str) -> Result<Format> {
    match name {
        "openfst-tropical" | "tropical-openfst" | "tropical-weight" | "tropical" | "openfst" | "ofst"
        | "ofst-tropical" | "weighted" | "weight" => Ok(Format::Hfst),
        "foma" | "unweighted" => Ok(Format::Foma),
        "sfst" | "openfst-log" | "log" | "log-openfst" | "log-weight" => {
            bail!("the format {name} is not supported; write openfst-tropical and convert it with hfst-fst2fst")
        }
        _ => bail!("there is no format `{name}`; use openfst-tropical or foma"),
    }
}

fn switch(text: &str) -> Result<bool, &'static str> {
    match &*text.to_ascii_lowercase() {
        "on" | "true" | "yes" => Ok(true),
        "off" | "false" | "no" => Ok(false),
        _ => Err("it is ON or OFF"),
    }
}
