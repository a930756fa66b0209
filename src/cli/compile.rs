//! `compile` and `show`.

use super::args::{Compile, InputArgs};
use super::{YesOrNo, load, output};
use crate::formats::{self, Format, Machine};
use crate::fsm::jobs;
use crate::lexicon::JOIN_STEPS;
use crate::project::build::{self, BuildError};
use crate::project::files::{self, Care};
use crate::project::writing::{self, Order};
use crate::report::tables;
use crate::source::{RuleId, count};
use anyhow::{Context, Result, bail};
use clap::ValueEnum;
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::json;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::time::Duration;

/// No `input` is standard input.
pub fn refuse_overwriting(input: Option<&Path>, output: &Path) -> Result<()> {
    if input.map_or_else(|| files::is_standard_input(output), |input| files::is_same_file(input, output)) {
        bail!("{} is an input of this command, so it will not be overwritten", output.display());
    }
    Ok(())
}

/// The format that was asked for. Where the default goes against the file's name, a note says so.
fn format(args: &Compile) -> Format {
    let suggested = [Format::Att, Format::Kimmo, Format::Lisp, Format::Dot, Format::Hfstol]
        .into_iter()
        .find(|format| args.output.extension().is_some_and(|ending| ending == format.extension()));
    if let (None, Some(name)) = (args.format, suggested.and_then(|format| format.to_possible_value())) {
        output::message(&format!(
            "note: {} gets an HFST archive, which is the default; --format {} gives what its name suggests",
            args.output.display(),
            name.get_name()
        ));
    }
    args.format.unwrap_or(Format::Hfst)
}

pub fn compile(args: &Compile) -> Result<YesOrNo> {
    let common = &args.input.common;
    let format = format(args);
    let to_stdout = args.output == Path::new("-");
    for input in common.reading.lexicons.iter().chain([&args.input.file]) {
        refuse_overwriting(Some(input), &args.output)?;
    }
    if to_stdout && format.is_archive() && io::stdout().is_terminal() {
        bail!("an archive is not text, so it is not written to a terminal; name a file after -o");
    }
    let loaded = load::open(&args.input.file, common)?;
    let plan = loaded.plan;
    let budget = &loaded.budget;
    for path in plan.named_files().iter().chain(loaded.lexicon.iter().flat_map(|lexicon| &lexicon.named_files)) {
        refuse_overwriting(Some(path), &args.output)?;
    }
    let order = Order {
        format,
        is_everything: common.rules.is_empty(),
        combines: args.intersect,
        inverts: args.invert,
        lexicon: loaded.lexicon.clone(),
    };
    let fill =
        |out: &mut dyn Write| writing::write(plan, || build::members(plan, &loaded.rules, budget), &order, budget, out);
    let stages = plan
        .script()
        .map(|script| loaded.rules.iter().map(|&rule| script.rules[rule].steps.len()).sum::<usize>().saturating_sub(1));
    let steps = stages.unwrap_or(if args.intersect { loaded.rules.len() } else { 0 })
        + if order.lexicon.is_some() { JOIN_STEPS } else { 0 };
    let outcome = with_progress(
        steps,
        || budget.cancel.progress(),
        || {
            if to_stdout {
                files::buffered(io::stdout().lock(), fill)
            } else {
                files::write_with(&args.output, Care::Derived, fill)
            }
        },
    );
    outcome
        .map_err(|error| load::placed(error, plan))
        .with_context(|| format!("cannot write {}", args.output.display()))?;
    loaded.mention_warnings();
    if common.json && !to_stdout {
        output::report(
            true,
            &json!({ "output": args.output.to_string_lossy(), "bytes": args.output.metadata()?.len() }),
            &[],
        )?;
    }
    Ok(YesOrNo::Yes)
}

/// Shows a bar on a terminal while `work` takes its steps, if it lasts.
/// `progress` gives the steps that are done, and the states of the automaton in hand.
pub fn with_progress<T>(steps: usize, progress: impl Fn() -> (usize, usize) + Send, work: impl FnOnce() -> T) -> T {
    if steps == 0 || !io::stderr().is_terminal() {
        return work();
    }
    let (done, waiting) = crossbeam_channel::bounded::<()>(0);
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let style = ProgressStyle::with_template("building [{bar:30}] {pos}/{len} {msg} {elapsed}")
                .expect("the template is valid");
            let bar = ProgressBar::new(steps as u64).with_style(style.progress_chars("=> "));
            while waiting.recv_timeout(Duration::from_millis(80)).is_err_and(|why| why.is_timeout()) {
                let (finished, states) = progress();
                bar.set_message(count(states, "state"));
                bar.set_position(finished.min(steps) as u64);
            }
            bar.finish_and_clear();
        });
        let result = work();
        drop(done);
        result
    })
}

pub fn show(args: &InputArgs) -> Result<YesOrNo> {
    let loaded = load::open(&args.file, &args.common)?;
    let plan = loaded.plan;
    let mut out = output::stdout();
    let rules: Vec<RuleId> = if args.common.rules.is_empty() { plan.working_rules() } else { loaded.rules.clone() };
    let mut described = Vec::new();
    for (at, (&rule, whole)) in
        rules.iter().zip(jobs::map(&rules, |&rule| plan.build_whole(rule, &loaded.budget))).enumerate()
    {
        let whole =
            whole.map_err(|stopped| load::placed(BuildError::Rule(plan.too_large(rule, stopped).into()), plan))?;
        let name = &plan.rules[rule].name;
        let (dfa, alphabet) = whole.table().with_context(|| {
            format!("the table of {name} is too large to show; raise the limit with the option max-memory")
        })?;
        let names = plan.class_names(alphabet);
        if args.common.json {
            described.push(tables::json(name, plan.line(rule), dfa, &names));
        } else {
            out.write_all(if at > 0 { b"\n" } else { b"" })?;
            formats::write_table(Format::Table, Machine { name, dfa }, &names, &mut out)?;
        }
    }
    if args.common.json {
        output::json(&mut out, &json!({ "rules": described }))?;
    }
    loaded.mention_warnings();
    out.flush()?;
    Ok(YesOrNo::Yes)
}
