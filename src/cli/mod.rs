//! The command line: a thin view of the workspace.

mod args;
mod comparing;
mod compile;
mod learning;
mod load;
mod lookup;
mod output;
mod projects;
mod proposing;
mod reports;
mod standins;
mod words;

use crate::apply::Side;
use crate::fsm::jobs;
use crate::recipe::is_project;
use crate::source::nearest;
use args::{Args, Command};
use clap::{CommandFactory, Parser};
use std::ffi::OsString;
use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

/// A command's answer, once it has done its job.
#[derive(Clone, Copy, PartialEq, Eq)]
enum YesOrNo {
    Yes,
    No,
}

impl From<bool> for YesOrNo {
    fn from(yes: bool) -> Self {
        if yes { YesOrNo::Yes } else { YesOrNo::No }
    }
}

/// Runs the `twolab` program with the arguments of this process.
pub fn run() -> ExitCode {
    let args: Vec<OsString> = std::env::args_os().collect();
    if let Some(code) = standins::run(&args) {
        return code;
    }
    if let Some((typed, near)) = misspelt_command(&args) {
        return output::failure(&anyhow::anyhow!("there is no command `{typed}`; did you mean {near}?"), 2);
    }
    // Expressions are built recursively, and some systems give the first thread a small stack.
    let args = Args::parse_from(args);
    match jobs::on_large_stack(|| dispatch(args)) {
        Ok(YesOrNo::Yes) => ExitCode::SUCCESS,
        Ok(YesOrNo::No) => ExitCode::from(1),
        Err(error) => output::failure(&error, 2),
    }
}

/// The first word, and the command that it is near, if it cannot be a file for the workbench.
fn misspelt_command(args: &[OsString]) -> Option<(&str, String)> {
    let typed =
        args.get(1)?.to_str().filter(|word| word.chars().all(char::is_alphabetic) && !Path::new(word).exists())?;
    let program = Args::command();
    let names = || program.get_subcommands().map(clap::Command::get_name);
    nearest(typed, names()).filter(|_| !names().any(|name| name == typed)).map(|near| (typed, near.into()))
}

/// The manual page, with a section for each command.
fn manual(out: &mut Vec<u8>) -> std::io::Result<()> {
    let mut program = Args::command();
    program.build();
    let page = clap_mangen::Man::new(program.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_options_section(out)?;
    for command in program.get_subcommands().filter(|command| command.get_name() != "help") {
        let page = clap_mangen::Man::new(command.clone());
        let mut own = Vec::new();
        writeln!(out, ".SH \"TWOLAB {}\"", command.get_name().to_uppercase())?;
        page.render_synopsis_section(&mut own)?;
        page.render_description_section(&mut own)?;
        page.render_options_section(&mut own)?;
        out.extend(String::from_utf8_lossy(&own).replace("\n.SH ", "\n.SS ").bytes());
    }
    page.render_extra_section(out)
}

fn print(make: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> anyhow::Result<YesOrNo> {
    let mut text = Vec::new();
    make(&mut text)?;
    std::io::stdout().write_all(&text)?;
    Ok(YesOrNo::Yes)
}

fn dispatch(args: Args) -> anyhow::Result<YesOrNo> {
    let Some(command) = args.command else {
        crate::tui::run(args.file, args.reading.lexicon_files()?, args.reading.encoding, args.reading.overrides()?)?;
        return Ok(YesOrNo::Yes);
    };
    match command {
        Command::Init(args) => projects::init(&args),
        Command::Build(args) => projects::build(args),
        Command::Fix(args) => proposing::fix(&args),
        Command::Add(args) => proposing::add(&args),
        Command::Learn(args) => learning::learn(&args),
        Command::Lookup(args) => lookup::run(&args),
        Command::Paradigm(args) => projects::paradigm(&args),
        Command::Explain(args) if is_project(&args.input.file) => projects::explain(&args),
        Command::Lint(args) if is_project(&args.input.file) => projects::lint(&args),
        Command::Diff(args) if comparing::has_saved_side(&args) => comparing::diff(&args),
        Command::Diff(args) if is_project(&args.old) => projects::diff(&args),
        Command::Generate(args) if is_project(&args.input.file) => projects::look_up(&args, Side::Lexical),
        Command::Recognize(args) if is_project(&args.input.file) => projects::look_up(&args, Side::Surface),
        Command::Test(args) if is_project(&args.input.file) => projects::test(&args),
        Command::Compile(args) => compile::compile(&args),
        Command::Show(args) => compile::show(&args),
        Command::Generate(args) => words::look_up(&args, Side::Lexical),
        Command::Recognize(args) => words::look_up(&args, Side::Surface),
        Command::Check(args) => words::check(&args),
        Command::Test(args) => reports::test(&args),
        Command::Explain(args) => reports::explain(&args),
        Command::Lint(args) => reports::lint(&args),
        Command::Diff(args) => reports::diff(&args),
        Command::Completions { shell } => print(|text| {
            clap_complete::generate(shell, &mut Args::command(), "twolab", text);
            Ok(())
        }),
        Command::Lsp { .. } => Ok(crate::lsp::run()?.into()),
        Command::Man => print(manual),
        Command::Links { folder } => standins::make_links(&folder),
        Command::Twolc(_) | Command::Lexc(_) | Command::Regexp2fst(_) | Command::Xfst(_) => {
            unreachable!("handled before the arguments are parsed")
        }
    }
}
