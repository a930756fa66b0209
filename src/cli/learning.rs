//! `learn`.

use super::args::Learn;
use super::compile::refuse_overwriting;
use super::output::{self, Reported};
use super::{YesOrNo, load};
use crate::fsm::Cancel;
use crate::learn::{self, FeatureTable, examples};
use crate::project::files::{self, Audience};
use crate::source::{Encoding, Source, count, decode};
use anyhow::{Context, Result, bail};
use std::io::Write;
use std::path::Path;

/// Past this many, contradictions are only counted. The grammar lists them all.
const MAX_NAMED: usize = 20;

/// `-` is standard input.
fn read(path: &Path, encoding: Option<&'static Encoding>) -> Result<Source> {
    let text = match path == Path::new("-") {
        true => files::read_bytes(std::io::stdin(), 0).and_then(|bytes| Ok(decode(&bytes, encoding)?)),
        false => files::read_text(path, encoding),
    };
    Ok(load::source(&path.display().to_string(), text.with_context(|| format!("cannot read {}", path.display()))?))
}

fn feature_table(path: &Path, encoding: Option<&'static Encoding>) -> Result<FeatureTable> {
    let source = read(path, encoding)?;
    FeatureTable::read(&source).map_err(|problem| {
        output::diagnostics([&*problem], &source);
        Reported.into()
    })
}

/// A grammar that someone has written or edited is never replaced unasked.
fn refuse_replacing(args: &Learn) -> Result<()> {
    for input in args.features.iter().chain([&args.examples]) {
        refuse_overwriting(Some(input), &args.output)?;
    }
    let Ok((text, _)) = files::read_text(&args.output, None) else { return Ok(()) };
    if !args.force && !text.trim().is_empty() && !learn::is_as_learnt(&text) {
        bail!("{} is there already and has been edited; name another file, or add --force", args.output.display());
    }
    Ok(())
}

pub fn learn(args: &Learn) -> Result<YesOrNo> {
    let to_stdout = args.output == Path::new("-");
    if crate::plan::Layout::by_name(&args.output.to_string_lossy()).is_some() {
        bail!(
            "learn writes two-level rules, and {} would be read as a script; end its name in .twolc",
            args.output.display()
        );
    }
    if args.output.is_file() && !to_stdout {
        refuse_replacing(args)?;
    }
    let table = args.features.as_deref().map(|path| feature_table(path, args.encoding)).transpose()?;
    let source = read(&args.examples, args.encoding)?;
    let examples = examples::read(&source, args.spaced, table.as_ref()).map_err(|problems| {
        output::diagnostics(&problems, &source);
        Reported
    })?;
    for note in &examples.notes {
        output::message(&format!("{}: note: {note}", source.name));
    }
    let contradictions = learn::contradictions(&examples.all, &source);
    for message in contradictions.iter().take(MAX_NAMED) {
        output::message(&format!("{}: warning: contradictory examples, or free variation: {message}", source.name));
    }
    if let Some(more @ 1..) = contradictions.len().checked_sub(MAX_NAMED) {
        output::message(&format!("{}: and {} with several forms", source.name, count(more, "more word")));
    }
    let learnt = learn::learn(&examples.all, table.as_ref(), &Cancel::default())?;
    if to_stdout {
        std::io::stdout().write_all(learnt.text.as_bytes())?;
    } else {
        files::write(&args.output, Audience::Anyone, learnt.text.as_bytes())
            .with_context(|| format!("cannot write {}", args.output.display()))?;
    }
    output::message(&format!("{}: {}", args.output.display(), learnt.summary()));
    Ok(YesOrNo::Yes)
}
