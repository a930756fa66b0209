//! `generate`, `recognize`, `explain` and `paradigm`.

use super::load::{self, Opened};
use crate::analysis::language::story::{self, Track};
use crate::analysis::language::unknown;
use crate::analysis::language::verdicts::Outcome;
use crate::apply::Side;
use crate::cli::args::{Explain, Paradigm, Words};
use crate::cli::words::{Notes, for_each_input, write_forms};
use crate::cli::{YesOrNo, output};
use crate::fsm::{Cancel, jobs};
use crate::project::language::Batch;
use crate::recipe::{Role, is_project};
use crate::report::words;
use anyhow::{Result, bail};
use std::io::{IsTerminal, Write};

/// The results whose paths `--details` shows.
const MAX_DETAILED: usize = 4;

pub fn look_up(args: &Words, side: Side) -> Result<YesOrNo> {
    let common = &args.input.common;
    let mut opened = load::open(&args.input.file, common, 1)?;
    let limit = opened.session.language.options().max_results;
    let own = opened.side(if side == Side::Lexical { Role::Generator } else { Role::Analyser })?;
    let transducer = opened.session.transducer(own)?;
    let mut notes = Notes::default();
    for_each_input(&args.words, common.reading.encoding, |word, out| {
        let mut found = transducer.look_up_typed(word, side, limit);
        if args.lightest_first {
            found.put_lightest_first();
        }
        let mut tracks: Vec<Track> = Vec::new();
        for result in found.forms.iter().take(if args.details { MAX_DETAILED } else { 0 }) {
            let (analysis, form) = if side == Side::Lexical { (word, &*result.text) } else { (&*result.text, word) };
            tracks.extend(story::tracks(transducer, analysis, form));
        }
        if common.json {
            let mut value = serde_json::to_value(words::found_json(word, &found, &[]))?;
            if args.details {
                value["paths"] = tracks.iter().map(Track::json).collect();
            }
            return Ok(output::json(out, &value)?);
        }
        write_forms(out, word, found.forms.iter().map(|form| &*form.text))?;
        output::write_lines(out, &tracks.iter().flat_map(Track::lines).collect::<Vec<_>>())?;
        notes.add(word, found.notes);
        Ok(())
    })?;
    Ok(YesOrNo::Yes)
}

/// The outcomes of all tests but those of lemmas.
fn outcomes(opened: &mut Opened) -> Result<Vec<Outcome>> {
    let suites = opened.session.suites(Batch::Quick, |_| true);
    Ok(opened.session.run(&suites)?)
}

/// A word with no tag and no form of its own is taken for a form.
pub fn explain(args: &Explain) -> Result<YesOrNo> {
    let mut opened = load::open(&args.input.file, &args.input.common, jobs::cores())?;
    let word = &args.lexical;
    let product = &opened.session.language.recipe.products[opened.product];
    let (has_generator, has_analyser) = (!product.generator.is_empty(), !product.analyser.is_empty());
    let side = opened.side(if has_generator { Role::Generator } else { Role::Analyser })?;
    let mut story = opened.session.story(side, word, args.surface.is_some().then_some(args.surface.as_slice()))?;
    let report = if has_analyser
        && args.surface.is_none()
        && story.tracks.iter().all(|track| track.trails.is_none())
        && !word.contains(['+', '<'])
    {
        let side = opened.side(Role::Analyser)?;
        unknown::recognition(opened.session.transducer(side)?, word, &Cancel::default()).report()
    } else {
        if story.complaint.is_some() {
            let outcomes = outcomes(&mut opened)?;
            opened.session.complete(opened.product, &mut story, &outcomes)?;
        }
        story.report()
    };
    output::report(args.input.common.json, &report.value, &report.lines)?;
    Ok(YesOrNo::Yes)
}

pub fn paradigm(args: &Paradigm) -> Result<YesOrNo> {
    if !is_project(&args.input.file) {
        bail!("paradigm needs a project: name a folder or a twolab.toml");
    }
    let mut opened = load::open(&args.input.file, &args.input.common, jobs::cores())?;
    opened.side(Role::Generator)?;
    let paradigm = opened.session.paradigm(opened.product, &args.lemma)?;
    opened.refuse_errors()?;
    let mut out = output::stdout();
    if args.input.common.json {
        output::json(&mut out, &paradigm.json())?;
    } else if std::io::stdout().is_terminal() {
        let outcomes = outcomes(&mut opened)?;
        output::write_lines(
            &mut out,
            &paradigm.table(outcomes.iter().filter(|outcome| outcome.test().product == opened.product)),
        )?;
    } else {
        for cell in &paradigm.cells {
            write_forms(&mut out, &cell.analysis, cell.forms.iter().map(String::as_str))?;
        }
        load::print_notes(&paradigm.notes());
    }
    out.flush()?;
    Ok((!paradigm.cells.is_empty()).into())
}
