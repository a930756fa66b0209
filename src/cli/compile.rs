//! `compile` and `show`.

use super::args::{Compile, Input};
use super::{Verdict, load, output};
use crate::analysis::ClassNames;
use crate::formats::Format;
use crate::fsm::State;
use crate::workspace::build::{self, BuildError};
use crate::workspace::files::{self, Care};
use anyhow::{Context, Result, bail};
use serde_json::json;
use std::io::{self, IsTerminal, Write};
use std::path::Path;

pub fn refuse_overwriting(input: &Path, output: &Path) -> Result<()> {
    if files::is_same_file(input, output) {
        bail!("{} is an input of this command, so it will not be overwritten", output.display());
    }
    Ok(())
}

pub fn compile(args: &Compile) -> Result<Verdict> {
    refuse_overwriting(&args.input.file, &args.output)?;
    let to_stdout = args.output == Path::new("-");
    if to_stdout && args.format.is_archive() && io::stdout().is_terminal() {
        bail!("an archive is not text, so it is not written to a terminal; name a file after -o");
    }
    let loaded = load::open(&args.input.file, &args.input.common)?;
    let (build, grammar) = (&loaded.build, loaded.build.grammar);
    let fill = |out: &mut dyn Write| -> Result<(), BuildError> {
        if !args.intersect && args.input.common.rules.is_empty() {
            return build.write_all(args.format, out);
        }
        let mut machines = build.wholes(&loaded.rules)?;
        if args.intersect {
            machines =
                vec![("intersection".into(), build::intersect(&machines, grammar.alphabet.len(), &build.budget)?)];
        }
        Ok(build::write_machines(args.format, &machines, grammar, out)?)
    };
    let outcome = if to_stdout {
        files::buffered(io::stdout().lock(), fill)
    } else {
        files::write_with(&args.output, Care::Derived, fill)
    };
    outcome
        .map_err(|error| load::placed(error, grammar))
        .with_context(|| format!("cannot write {}", args.output.display()))?;
    loaded.mention_warnings();
    Ok(Verdict::Yes)
}

pub fn show(args: &Input) -> Result<Verdict> {
    let loaded = load::open(&args.file, &args.common)?;
    let grammar = loaded.build.grammar;
    let machines = loaded.build.wholes(&loaded.rules).map_err(|error| load::placed(error, grammar))?;
    loaded.mention_warnings();
    let mut out = output::stdout();
    if args.common.json {
        let names = ClassNames::new(grammar);
        let describe = |(&rule, (name, dfa)): (&usize, &(String, std::sync::Arc<crate::fsm::Dfa>))| {
            let classes = names.classes(dfa);
            let row = |state: State| {
                let next: Vec<Option<State>> =
                    classes.iter().map(|class| dfa.row(state)[class.column].checked_sub(1)).collect();
                json!({ "final": dfa.is_final(state), "next": next })
            };
            let states: Vec<_> = (1..=dfa.states() as State).map(row).collect();
            json!({ "name": name, "line": grammar.line(rule), "classes": classes, "states": states })
        };
        output::json(
            &mut out,
            &json!({ "rules": loaded.rules.iter().zip(&machines).map(describe).collect::<Vec<_>>() }),
        )?;
    } else {
        build::write_machines(Format::Table, &machines, grammar, &mut out)?;
    }
    out.flush()?;
    Ok(Verdict::Yes)
}
