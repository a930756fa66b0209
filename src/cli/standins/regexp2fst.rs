//! hfst-regexp2fst.

use super::{Talk, back_end, printing, streams, switch};
use crate::cli::output;
use crate::fsm::{Budget, Relation, Stopped};
use crate::rewrite::Style;
use crate::rewrite::syntax::Separator;
use anyhow::{Result, anyhow, bail};
use clap::Parser;
use std::path::PathBuf;

/// Compile regular expressions as hfst-regexp2fst does
#[derive(Parser)]
#[command(name = "hfst-regexp2fst", version = concat!("0.2 (hfst 3.16.0), as twolab ", env!("CARGO_PKG_VERSION")))]
#[command(infer_long_args = true, args_override_self = true, disable_help_flag = true, color = clap::ColorChoice::Never)]
pub struct Args {
    /// The expressions [default: standard input]
    #[arg(value_name = "INFILE", conflicts_with = "input")]
    operand: Option<PathBuf>,
    /// The expressions
    #[arg(short, long, value_name = "INFILE", allow_hyphen_values = true)]
    input: Option<PathBuf>,
    /// Where to save their transducers [default: standard output]
    #[arg(short, long, value_name = "OUTFILE", allow_hyphen_values = true)]
    output: Option<PathBuf>,
    /// openfst-tropical or foma
    #[arg(short, long, default_value = "openfst-tropical")]
    format: String,
    /// Save their union, rather than a transducer for each
    #[arg(short = 'j', long)]
    disjunct: bool,
    /// An expression is a line, which is the default
    #[arg(short, long, overrides_with = "semicolon")]
    line: bool,
    /// An expression ends at a semicolon
    #[arg(short = 'S', long)]
    semicolon: bool,
    /// Whether `?` matches the flags of the other side in a composition [default: OFF]
    #[arg(short = 'x', long, value_name = "VALUE", value_parser = switch)]
    xerox_composition: Option<bool>,
    /// Let flags pass unseen in a composition
    #[arg(short = 'X', long, value_name = "VARIABLE", value_parser = ["flag-is-epsilon"])]
    xfst: Option<String>,
    /// Has no effect: weights are always kept as they are
    #[arg(short = 'E', long)]
    encode_weights: bool,
    /// Has no effect: the result is always minimal
    #[arg(short = 'M', long)]
    do_not_minimize: bool,
    #[command(flatten)]
    talk: Talk,
}

pub fn run(args: &Args) -> Result<()> {
    let format = back_end(&args.format)?;
    let input = streams::named(args.input.as_deref().or(args.operand.as_deref()));
    let target = streams::named(args.output.as_deref());
    streams::check_target(target, [input])?;
    let style = Style::Expressions {
        separator: if args.semicolon { Separator::Semicolon } else { Separator::Line },
        skips_flags: args.xfst.is_some(),
        hides_flags: args.xerox_composition != Some(true),
    };
    let script = streams::script(streams::source(input, None)?, style, args.talk.quiet)?;
    let name = &script.text.main.name;
    if script.stack.is_empty() {
        bail!("{name} holds no expression");
    }
    let budget = Budget::default().roomier();
    let too_large = |why: Stopped| anyhow!("an expression in {name} {why}");
    let relations = script.stack.iter().map(|node| node.relation(&budget).map(|relation| &**relation));
    let mut relations: Vec<&Relation> = relations.collect::<Result<_, _>>().map_err(too_large)?;
    let union;
    if args.disjunct {
        union = Relation::union(&relations, &budget).map_err(too_large)?;
        relations = vec![&union];
    }
    let mut bytes = Vec::new();
    for relation in relations {
        streams::encode("xre", relation, &script.symbols, format, &mut bytes)?;
        if args.talk.verbose {
            output::message(&printing::size(&relation.fst));
        }
    }
    streams::write(target, &bytes)
}
