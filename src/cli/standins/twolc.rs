//! hfst-twolc's command line, streams and exit codes.

use super::streams;
use crate::analysis::lints;
use crate::cli::output::{self, Reported};
use crate::cli::{args, load};
use crate::fsm::Cancel;
use crate::plan::Plan;
use crate::project::build::Build;
use crate::project::files::{self, Care};
use crate::source::{Encoding, Overrides, Severity};
use crate::twolevel::Compiler;
use anyhow::{Context, Result, bail};
use clap::{ArgAction, Parser};
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::OnceLock;

/// Compile a two-level grammar as hfst-twolc does
#[derive(Parser)]
#[command(name = "hfst-twolc", version = concat!("(twolab ", env!("CARGO_PKG_VERSION"), ", as hfst 3.16.0)"))]
#[command(infer_long_args = true, args_override_self = true, disable_help_flag = true, color = clap::ColorChoice::Never)]
pub struct Args {
    /// The grammar [default: standard input]
    #[arg(value_name = "INFILE", conflicts_with = "input")]
    operand: Option<PathBuf>,
    /// The grammar
    #[arg(short, long, value_name = "INFILE", allow_hyphen_values = true)]
    input: Option<PathBuf>,
    /// Where to save the rules [default: standard output]
    #[arg(short, long, value_name = "OUTFILE", allow_hyphen_values = true)]
    output: Option<PathBuf>,
    /// Resolve <= conflicts
    #[arg(short = 'R', long, visible_alias = "resolve-left")]
    resolve: bool,
    /// Do not resolve => conflicts
    #[arg(short = 'D', long)]
    dont_resolve_right: bool,
    /// openfst-tropical or foma
    #[arg(short, long, default_value = "openfst-tropical")]
    format: String,
    /// Print errors only
    #[arg(short, long, visible_short_alias = 's', visible_alias = "silent")]
    quiet: bool,
    /// Also name each stored rule and each resolved conflict
    #[arg(short, long)]
    verbose: bool,
    /// The grammar, whatever else names one. With no file, the flag does nothing.
    #[arg(short = 'd', long = "debug_file", alias = "debug", value_name = "INFILE", num_args = 0..=1)]
    debug_file: Option<PathBuf>,
    /// The grammar's encoding [default: UTF-8, else a guess]
    #[arg(long, value_parser = args::encoding)]
    encoding: Option<&'static Encoding>,
    /// Set a limit, such as max-states=5000000
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,
    /// Print this help
    #[arg(short, long, visible_short_alias = 'u', visible_alias = "usage", action = ArgAction::Help)]
    help: Option<bool>,
}

impl Args {
    fn overrides(&self) -> Result<Overrides> {
        if let Some(other) = self.set.iter().find(|item| !item.starts_with("max-")) {
            bail!("--set takes only limits here, not {other}; `twolab compile` has the other options");
        }
        let mut set = self.set.clone();
        // Conflicts that will be neither printed nor resolved need not be looked for.
        let unresolved = if self.quiet { "ignore" } else { "report" };
        set.push(format!("left-conflicts={}", if self.resolve { "resolve" } else { unresolved }));
        set.push(format!("right-conflicts={}", if self.dont_resolve_right { unresolved } else { "resolve" }));
        let mut overrides = args::ReadingArgs { set, ..Default::default() }.overrides()?;
        overrides.ignore_comments = true;
        Ok(overrides)
    }
}

pub fn run(args: &Args) -> Result<()> {
    let format = super::back_end(&args.format)?;
    let input = args.debug_file.as_deref().or(args.input.as_deref()).or(args.operand.as_deref());
    streams::check_target(args.output.as_deref(), [input])?;
    let source = streams::source(input, args.encoding)?;
    let grammar = load::forever(Compiler::default()).plan(source, &args.overrides()?, &Cancel::default())?;
    let plan = &*load::forever(Plan::of_two_level(grammar));
    let Some(grammar) = plan.two_level().filter(|grammar| grammar.errors.is_empty()) else {
        load::print_errors(plan.errors(), plan);
        return Err(Reported.into());
    };

    let build = Build::new(grammar);
    let warnings = OnceLock::new();
    let fill = |out: &mut dyn Write| {
        build.write_archive(format, out, &|| {
            if !args.quiet {
                warnings.get_or_init(|| lints::written(grammar));
            }
        })
    };
    let outcome = match &args.output {
        Some(path) => files::write_with(path, Care::Derived, fill),
        None => {
            // What has gone down a pipe cannot be taken back, so every rule must have compiled first.
            build
                .write_archive(format, &mut io::sink(), &|| ())
                .and_then(|()| files::buffered(io::stdout().lock(), fill))
        }
    };
    let target = args.output.as_ref().map_or("standard output".into(), |path| path.display().to_string());
    outcome.map_err(|error| load::placed(error, plan)).with_context(|| format!("cannot write {target}"))?;

    if !args.quiet {
        let mut conflicts =
            lints::ranked(plan, build.conflicts().iter().map(|conflict| conflict.diagnostic(grammar)).collect());
        conflicts.retain(|conflict| {
            args.verbose
                || conflict.severity == Severity::Warning
                || conflict.code == crate::source::Code::ResolvedConflict
        });
        output::headlines(&conflicts, &grammar.source);
        load::mention_warnings(plan, warnings.into_inner().unwrap_or_default());
        for unit in grammar.units.iter().filter(|_| args.verbose) {
            output::message(&format!("Storing {}", unit.name));
        }
    }
    Ok(())
}
