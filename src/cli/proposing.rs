//! `fix` and `add`.

use super::args::{Add, Fix, InputArgs};
use super::{YesOrNo, load, output, projects};
use crate::analysis::cases;
use crate::fsm::{Cancel, jobs};
use crate::project::files::{self, Audience};
use crate::project::language::{Batch, Session};
use crate::project::proposing::{self, Search};
use crate::recipe::{is_project, paths};
use crate::repair::{Proposal, Proposals, Remark, Request};
use crate::source::{Encoding, Source, count};
use anyhow::{Context, Result, anyhow, bail};
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::Arc;

pub fn fix(args: &Fix) -> Result<YesOrNo> {
    let input = &args.input;
    if !input.common.rules.is_empty() {
        bail!("a repair must suit all rules, so fix takes no --rule");
    }
    let wish = args.lexical.clone().map(|word| Request::Forms { word, forms: args.surface.clone() });
    let cancel = Cancel::default();
    let search = Search::new(&cancel, &|_| ());
    let (request, proposals) = if let Some(root) = project_of(&input.file, args.line.is_some())? {
        let opened = projects::open(&root, &input.common, jobs::cores())?;
        let file = args.tests.as_deref().or(Some(&*input.file).filter(|file| !is_project(file)));
        let request = match wish {
            Some(wish) => wish,
            None => test_of_project(opened.session, file, args.line.unwrap_or_default())?,
        };
        opened.session.built((opened.product, crate::recipe::Role::Generator))?;
        opened.refuse_errors()?;
        let proposals = proposing::for_language(&opened.session.language, opened.product, &request, search)?;
        (request, proposals)
    } else {
        let loaded = load::open(&input.file, &input.common)?;
        let runner = loaded.quiet_runner()?;
        let request = match wish {
            Some(wish) => without_zeros(wish, runner.plan.alphabet().map(|alphabet| &**alphabet)),
            None => test_on_line(runner.plan.clone().source(), &cases::all(runner), args.line.unwrap_or_default())?,
        };
        let source = Arc::new(loaded.plan.source().clone());
        let proposals = proposing::for_grammar(loaded.plan, &source, loaded.lexicon.as_ref(), &request, search)?;
        (request, proposals)
    };
    conclude(input, &request, &proposals, args.apply)
}

pub fn add(args: &Add) -> Result<YesOrNo> {
    if !is_project(&args.input.file) {
        bail!("add needs a project: name a folder or a twolab.toml");
    }
    let mut opened = projects::open(&args.input.file, &args.input.common, 1)?;
    opened.side(crate::recipe::Role::Generator)?;
    let request = Request::new_word(&args.lemma, &args.forms).map_err(|why| anyhow!(why))?;
    let cancel = Cancel::default();
    let proposals =
        proposing::for_language(&opened.session.language, opened.product, &request, Search::new(&cancel, &|_| ()))?;
    conclude(&args.input, &request, &proposals, args.apply)
}

/// A file of tests stands for the project around it.
fn project_of(file: &Path, has_line: bool) -> Result<Option<std::path::PathBuf>> {
    let has_tests =
        paths::has_ending(file, &["yaml", "yml", "lexc", "tsv"]) || paths::file_name(file).ends_with("input.txt");
    if is_project(file) {
        return Ok(Some(file.into()));
    } else if !has_line || !has_tests {
        return Ok(None);
    }
    let recipe = crate::workspace::project_around(file, false).map_err(|why| anyhow!(why))?;
    Ok(Some(recipe.with_context(|| format!("{} is in no project", file.display()))?.root))
}

/// Words that are copied from a test of pairs have its zeros.
fn without_zeros(request: Request, alphabet: Option<&crate::twolevel::Alphabet>) -> Request {
    let (Request::Forms { word, forms }, Some(alphabet)) = (&request, alphabet) else { return request };
    let zero = alphabet.zero();
    let is_symbol = alphabet.symbols.find(&zero.to_string()).is_some();
    let cutter = crate::apply::Cutter::new(Arc::new(alphabet.clone()));
    let plain = |text: &String| {
        let mut kept = String::new();
        let mut rest = &text[..];
        while let Some((length, _)) = cutter.longest(rest) {
            kept.extend(Some(&rest[..length]).filter(|piece| is_symbol || piece.parse() != Ok(zero)));
            rest = &rest[length..];
        }
        kept
    };
    // A number has its zeros on both sides.
    let is_aligned = forms.iter().any(|form| form.matches(zero).count() != word.matches(zero).count());
    if is_aligned { Request::Forms { word: plain(word), forms: forms.iter().map(plain).collect() } } else { request }
}

fn test_on_line(source: &Source, cases: &[cases::Case], line: usize) -> Result<Request> {
    let lines = |case: &cases::Case| {
        source.line(case.span)..=source.line(crate::source::Span { start: case.span.end, ..case.span })
    };
    if let Some(case) = cases.iter().find(|case| lines(case).contains(&line)) {
        return Ok(Request::Test(case.title.clone()));
    }
    let nearest = cases.iter().map(|case| source.line(case.span)).min_by_key(|own| own.abs_diff(line));
    bail!(
        "{}:{line} has no test{}",
        source.name,
        nearest.map(|own| format!("; the nearest is on line {own}")).unwrap_or_default()
    )
}

/// With no `file`, the line is one of the rules.
fn test_of_project(session: &mut Session, file: Option<&Path>, line: usize) -> Result<Request> {
    let recipe = session.language.recipe.clone();
    let is_named = |path: &Path| {
        file.is_some_and(|file| files::is_same_file(path, file) || files::is_same_file(path, &recipe.path(file)))
    };
    let Some(file) = file.filter(|_| !recipe.rules().is_some_and(|rules| is_named(&rules))) else {
        let mut runner = session.runner(0)?.context("the project has no rules; name a file of tests after --tests")?;
        return test_on_line(runner.plan.clone().source(), &cases::all(&mut runner), line);
    };
    let mut suites = [Batch::Quick, Batch::Slow].map(|batch| session.suites(batch, |_| true)).concat();
    suites.retain(|suite| suite.sources.iter().any(|source| is_named(source.name.as_ref())));
    let mut outcomes = session.run(&suites)?;
    outcomes.retain(|outcome| outcome.test().line == line && is_named(outcome.source().name.as_ref()));
    match outcomes.iter().find_map(|outcome| Some((outcome.test().product, outcome.complaint()?))) {
        Some((product, complaint)) => Ok(Request::Failure { product, complaint }),
        None if outcomes.is_empty() => bail!("{}:{line} has no test of the project", file.display()),
        None => bail!("the test at {}:{line} passes, so there is nothing to mend", file.display()),
    }
}

/// Prints the proposals, and writes the one that is asked for.
fn conclude(
    input: &InputArgs,
    request: &Request,
    proposals: &Proposals,
    apply: Option<NonZeroUsize>,
) -> Result<YesOrNo> {
    let is_shown = |index: &Option<usize>| apply.zip(*index).is_none_or(|(number, index)| number.get() == index + 1);
    let lines: Vec<_> =
        proposals.lines(request).into_iter().filter(|(_, index)| is_shown(index)).map(|(line, _)| line).collect();
    output::report(input.common.json, &proposals.json(request), &lines)?;
    if proposals.all.is_empty() {
        let is_right = |remark: &Remark| matches!(remark, Remark::AlreadyRight | Remark::AlreadyListed);
        return Ok(proposals.remarks.iter().any(is_right).into());
    }
    let Some(number) = apply else {
        output::message("Nothing was changed. --apply 1 writes the first.");
        return Ok(YesOrNo::Yes);
    };
    let Some(proposal) = proposals.all.get(number.get() - 1) else {
        bail!("nothing was changed, as --apply {number} names none of {}", count(proposals.all.len(), "proposal"));
    };
    write(proposal, input.common.reading.encoding)
        .with_context(|| format!("cannot change {}", proposal.source.name))?;
    output::message(&format!("{}: written", proposal.source.name));
    Ok(YesOrNo::Yes)
}

/// The file keeps its encoding and its line ends.
fn write(proposal: &Proposal, encoding: Option<&'static Encoding>) -> Result<()> {
    let path = Path::new(&proposal.source.name);
    let (text, layout) = files::read_text(path, encoding)?;
    if text != proposal.source.text() {
        bail!("it was edited during the search");
    }
    let bytes =
        layout.encode(&proposal.text).map_err(|c| anyhow!("its encoding, {}, has no `{c}`", layout.encoding_name()))?;
    Ok(files::write(path, Audience::of(path).unwrap_or(Audience::Anyone), &bytes)?)
}
