//! `lint` and `diff`.

use super::load::{self, Opened};
use crate::cli::args::{Diff, Lint};
use crate::cli::{YesOrNo, output, reports};
use crate::fsm::Cancel;
use crate::project::language::{Session, Version, at_revision, compare, inspect};
use crate::recipe::{Role, is_project};
use anyhow::{Result, anyhow, bail};

pub fn lint(args: &Lint) -> Result<YesOrNo> {
    let opened = load::open(&args.input.file, &args.input.common, 1)?;
    let found = inspect(opened.session, &Cancel::default())?;
    for failure in &found.failures {
        output::message(&format!("twolab: {failure}"));
    }
    let answer = reports::print_problems(args, &found.problems, &found.sources, 0)?;
    Ok(if found.failures.is_empty() { answer } else { YesOrNo::No })
}

fn sound(opened: &mut Opened) -> Result<()> {
    for role in [Role::Generator, Role::Analyser] {
        opened.session.built((opened.product, role))?;
    }
    opened.refuse_errors()
}

pub fn diff(args: &Diff) -> Result<YesOrNo> {
    let mut first = load::open(&args.old, &args.common, 1)?;
    let (mut old, mut new) = match (&args.new, &args.since) {
        (Some(path), _) if is_project(path) => (first, load::open(path, &args.common, 1)?),
        (None, Some(revision)) => {
            sound(&mut first)?;
            let (earlier, product) =
                at_revision(&first.session.language, first.product, revision).map_err(|why| anyhow!(why))?;
            (Opened { session: crate::cli::load::forever(Session::new(earlier, 1)), product }, first)
        }
        _ => bail!("a project can be compared only with another, or with --since with itself"),
    };
    sound(&mut old)?;
    sound(&mut new)?;
    let [old, new] = [&old, &new].map(|opened| Version { language: &opened.session.language, product: opened.product });
    let changes = compare(&old, &new, &Cancel::default())?;
    let report = changes.report();
    output::report(args.common.json, &report.value, &report.lines)?;
    Ok(changes.is_same().into())
}
