//! hfst-xfst. Only here does a script save and print, since the user has asked for it to be run.

use super::printing::Network;
use super::{Talk, back_end, streams};
use crate::cli::load;
use crate::cli::output::{self, Reported};
use crate::formats::Format;
use crate::fsm::{Budget, Relation};
use crate::rewrite::syntax::commands::Saved;
use crate::rewrite::{Node, Output, OutputKind, Script, Style};
use crate::source::{Code, Diagnostic, Source, printable};
use anyhow::{Result, anyhow, bail};
use clap::Parser;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

/// These only change how a network is stored.
const TIDYING: &str = "minimize minimise determinize determinise epsilon-remove prune sort compact cleanup collect \
    optimize unoptimize lookup-optimize lookup-optimise remove-optimization remove-optimisation name";

/// Run an xfst script as hfst-xfst does
#[derive(Parser)]
#[command(name = "hfst-xfst", version = concat!("0.1 (hfst 3.16.0), as twolab ", env!("CARGO_PKG_VERSION")))]
#[command(infer_long_args = true, args_override_self = true, disable_help_flag = true, color = clap::ColorChoice::Never)]
pub struct Args {
    /// Run this script, rather than standard input
    #[arg(short = 'F', long, value_name = "FILE")]
    scriptfile: Option<PathBuf>,
    /// Run this script first
    #[arg(short = 'l', long, value_name = "FILE")]
    startupfile: Option<PathBuf>,
    /// Run this command first; may be repeated
    #[arg(short, long, value_name = "CMD")]
    execute: Vec<String>,
    /// Run this command, and read no script
    #[arg(short = 'E', long, value_name = "CMD")]
    execute_and_quit: Option<String>,
    /// openfst-tropical or foma
    #[arg(short, long, default_value = "openfst-tropical")]
    format: String,
    /// Print weights with words
    #[arg(short = 'w', long)]
    print_weight: bool,
    /// Has no effect: a script is always read to its end and then run
    #[arg(short, long, value_name = "STREAM", num_args = 0..=1, require_equals = true, value_parser = ["input", "output", "both"])]
    pipe_mode: Option<Option<String>>,
    /// Has no effect
    #[arg(short = 'r', long)]
    no_readline: bool,
    #[command(flatten)]
    talk: Talk,
}

impl Args {
    /// All that is to be run, as one text. What is run first comes in by `source`, to keep its own places.
    fn source(&self) -> Result<Source> {
        let sourcing = |path: &PathBuf| format!("source {}", path.display());
        let mut lines: Vec<String> =
            self.startupfile.iter().map(sourcing).chain(self.execute.iter().cloned()).collect();
        match (&self.execute_and_quit, &self.scriptfile) {
            (Some(last), _) => lines.push(last.clone()),
            (None, Some(path)) if !lines.is_empty() => lines.push(sourcing(path)),
            (None, None) if io::stdin().is_terminal() => {
                bail!("this hfst-xfst has no prompt; name a script with -F, pipe one in, or open it with `twolab FILE`")
            }
            (None, path) => {
                let script = streams::source(streams::named(path.as_deref()), None)?;
                if lines.is_empty() {
                    return Ok(script);
                }
                lines.push(script.text().into());
            }
        }
        Ok(Source::new("<commands>", lines.join("\n") + "\n"))
    }
}

pub fn run(args: &Args) -> Result<()> {
    let format = back_end(&args.format)?;
    let script = streams::script(args.source()?, Style::Statements, args.talk.quiet)?;
    let run = Run { script, format, args, budget: Budget::default().roomier() };
    for command in &script.outputs {
        if let Err(why) = run.carry_out(command) {
            if why.downcast_ref::<io::Error>().is_some() {
                return Err(why);
            }
            load::print_errors(&[script.text.traced(Diagnostic::syntax(command.span, format!("{why:#}")))], script);
            return Err(Reported.into());
        }
    }
    Ok(())
}

struct Run<'a> {
    script: &'a Script,
    format: Format,
    args: &'a Args,
    budget: Budget,
}

impl Run<'_> {
    fn carry_out(&self, command: &Output) -> Result<()> {
        match &command.kind {
            OutputKind::Save { what, file } => self.save(command, *what, file),
            OutputKind::Other { .. } if TIDYING.split_whitespace().any(|name| name == command.command) => Ok(()),
            OutputKind::Other { words } => self.print(command, words.map(|span| self.script.text.whole.get(span))),
        }
    }

    fn relation<'n>(&self, node: &'n Node) -> Result<&'n Relation> {
        node.relation(&self.budget).map(|relation| &**relation).map_err(|why| anyhow!("the network {why}"))
    }

    fn top<'c>(&'c self, command: &'c Output) -> Result<Network<'c>> {
        let Some((_, node)) = command.networks.last() else { bail!("the stack is empty") };
        let has_weights = self.format != Format::Foma;
        Ok(Network {
            relation: self.relation(node)?,
            symbols: &self.script.symbols,
            shows_weights: has_weights && self.args.print_weight,
        })
    }

    fn save(&self, command: &Output, what: Saved, file: &str) -> Result<()> {
        if command.networks.is_empty() {
            bail!("there is nothing to save");
        }
        if what != Saved::Top && file.is_empty() {
            bail!("`{}` must be followed by the name of a file", command.command);
        }
        let mut bytes = Vec::new();
        if what == Saved::Top && command.command != "write att" {
            bytes = self.top(command)?.prolog().into();
        } else {
            let format = if what == Saved::Top { Format::Att } else { self.format };
            for (name, node) in &command.networks {
                streams::encode(name, self.relation(node)?, &self.script.symbols, format, &mut bytes)?;
            }
        }
        self.write(Some(file).filter(|file| !file.is_empty()), &bytes)
    }

    fn write(&self, file: Option<&str>, bytes: &[u8]) -> Result<()> {
        let Some(path) = file.map(Path::new) else {
            if io::stdout().is_terminal() {
                let lines: String =
                    String::from_utf8_lossy(bytes).lines().map(|line| format!("{}\n", printable(line))).collect();
                return streams::write(None, lines.as_bytes());
            }
            return streams::write(None, bytes);
        };
        // A network that was loaded may be saved back. A script is the user's own work.
        let texts = self.script.included.iter().filter(|source| !source.text().is_empty()).map(|source| &source.name);
        streams::check_target(
            Some(path),
            texts.chain([&self.script.text.main.name]).map(|name| Some(Path::new(name))),
        )?;
        streams::write(Some(path), bytes)
    }

    fn print(&self, command: &Output, listed: Option<&str>) -> Result<()> {
        let line = self.script.text.whole.get(command.span);
        let after =
            |text: &'_ str| -> String { text.trim_start().split_once([' ', '\t']).map_or("", |(_, rest)| rest).into() };
        let rest = after(line);
        let (lines, file) = match command.command {
            "echo" => (vec![rest], None),
            "apply" => (
                self.apply(
                    command,
                    rest.split_whitespace().next().unwrap_or_default(),
                    listed.unwrap_or(&after(&rest)),
                )?,
                None,
            ),
            "up" | "down" => (self.apply(command, command.command, &rest)?, None),
            _ => {
                let (request, file) = line
                    .split_once('>')
                    .map_or((line, None), |(request, file)| (request, Some(file.trim_matches([' ', '\t', ';']))));
                let words: Vec<&str> =
                    request.split([' ', '\t', ';']).filter(|word| !word.is_empty() && *word != "print").collect();
                match self.top(command).map(|top| top.printed(&words)) {
                    Ok(Some(lines)) => (lines, file),
                    Err(why) if file.is_some() || Network::prints(&words) => return Err(why),
                    _ => return self.pass_over(command, file.is_some()),
                }
            }
        };
        self.write(file, lines.iter().flat_map(|line| [line, "\n"]).collect::<String>().as_bytes())
    }

    fn apply(&self, command: &Output, direction: &str, words: &str) -> Result<Vec<String>> {
        if !matches!(direction, "up" | "down") {
            bail!("only `apply up` and `apply down` are supported");
        }
        self.top(command)?.applied(direction == "up", words.lines().map(str::trim).filter(|word| !word.is_empty()))
    }

    /// A build may count on a file or on a test, but hardly on what is shown.
    fn pass_over(&self, command: &Output, writes_file: bool) -> Result<()> {
        let text = self.script.text.whole.get(command.span);
        if writes_file || matches!(command.command, "write" | "assert" | "complete") {
            bail!("`{text}` is not supported");
        }
        let warning = Diagnostic::new(
            Code::IgnoredCommand,
            command.span,
            format!("`{text}` is not supported, so it prints nothing"),
        );
        output::headlines([&self.script.text.traced(warning)], self.script);
        Ok(())
    }
}
