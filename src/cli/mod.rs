//! The command line: a thin view of the workspace.

mod args;
mod compile;
mod load;
mod output;
mod reports;
mod twolc;
mod words;

use args::{Args, Command};
use clap::Parser;
use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

/// A command's answer, once it has done its job.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Yes,
    No,
}

impl From<bool> for Verdict {
    fn from(yes: bool) -> Self {
        if yes { Verdict::Yes } else { Verdict::No }
    }
}

/// Runs the `twolab` program with the arguments of this process.
pub fn run() -> ExitCode {
    let args: Vec<OsString> = std::env::args_os().collect();
    let is_stand_in =
        args.first().is_some_and(|program| Path::new(program).file_stem().is_some_and(|name| name == "hfst-twolc"));
    if is_stand_in || args.get(1).is_some_and(|command| command == "twolc") {
        return twolc::run(&args[usize::from(!is_stand_in)..]);
    }
    match dispatch(Args::parse_from(args)) {
        Ok(Verdict::Yes) => ExitCode::SUCCESS,
        Ok(Verdict::No) => ExitCode::from(1),
        Err(error) => output::failure(&error, 2),
    }
}

fn dispatch(args: Args) -> anyhow::Result<Verdict> {
    let Some(command) = args.command else {
        crate::tui::run(args.file, args.reading.encoding, args.reading.overrides()?)?;
        return Ok(Verdict::Yes);
    };
    match command {
        Command::Compile(args) => compile::compile(&args),
        Command::Show(args) => compile::show(&args),
        Command::Generate(args) => words::look_up(&args, crate::apply::Side::Lexical),
        Command::Recognize(args) => words::look_up(&args, crate::apply::Side::Surface),
        Command::Check(args) => words::check(&args),
        Command::Test(args) => reports::test(&args),
        Command::Explain(args) => reports::explain(&args),
        Command::Lint(args) => reports::lint(&args),
        Command::Diff(args) => reports::diff(&args),
        Command::Twolc { .. } => unreachable!("handled before the arguments are parsed"),
    }
}
