//! `diff` with a saved transducer on one side or on both.

use super::args::{Common, Diff};
use super::lookup::refusal;
use super::{YesOrNo, load, output, projects};
use crate::analysis::diff::saved::{Whole, compare};
use crate::formats::Format;
use crate::fsm::Cancel;
use crate::fsm::sparse::Move;
use crate::lexicon::Part;
use crate::project::language::Batch;
use crate::project::writing::{self, Order};
use crate::project::{build, saved};
use crate::recipe::{Role, is_project, paths};
use anyhow::{Result, bail};
use std::path::Path;

/// One side of the comparison.
struct Compared {
    whole: Whole,
    title: String,
    test_inputs: Vec<String>,
}

pub fn has_saved_side(args: &Diff) -> bool {
    args.new.iter().chain([&args.old]).any(|path| saved::is_saved(path))
}

pub fn diff(args: &Diff) -> Result<YesOrNo> {
    let Some(new) = &args.new else { bail!("--since is for a project: name its folder") };
    let (old, new) = if saved::is_saved(&args.old) {
        let file = of_file(&args.old)?;
        let other = beside(&file.whole, &args.old, new, &args.common)?;
        (file, other)
    } else {
        let file = of_file(new)?;
        (beside(&file.whole, new, &args.old, &args.common)?, file)
    };
    let comparison = compare(&old.whole, &new.whole, [old.test_inputs, new.test_inputs].concat());
    let report = comparison.report(&format!("From {} to {}:", old.title, new.title));
    output::report(args.common.json, &report.value, &report.lines)?;
    Ok((comparison.differences.is_empty() && (comparison.compared > 0 || comparison.is_complete)).into())
}

fn of_part(part: Part) -> Result<Whole> {
    saved::unfold(part).and_then(|(fst, symbols)| saved::whole(fst, symbols)).map_err(refusal)
}

fn of_file(path: &Path) -> Result<Compared> {
    let whole = of_part(saved::read(path).map_err(refusal)?)?;
    Ok(Compared { whole, title: path.display().to_string(), test_inputs: Vec::new() })
}

fn inverted(whole: &Whole) -> Result<Whole> {
    saved::whole(whole.fst.relabelled(Move::inverted), whole.symbols.clone()).map_err(refusal)
}

/// What is at `path`, turned to read the same side as `file`.
fn beside(file: &Whole, file_path: &Path, path: &Path, common: &Common) -> Result<Compared> {
    if saved::is_saved(path) {
        return of_file(path);
    }
    if is_project(path) {
        return of_project(file, paths::file_name(file_path), path, common);
    }
    let loaded = load::open(path, common)?;
    let order = Order {
        format: Format::Hfstol,
        is_everything: common.rules.is_empty(),
        combines: false,
        inverts: false,
        lexicon: loaded.lexicon.clone(),
    };
    let members = || build::members(loaded.plan, &loaded.rules, &loaded.budget);
    let mut bytes = Vec::new();
    writing::write(loaded.plan, members, &order, &loaded.budget, &mut bytes)
        .map_err(|error| load::placed(error, loaded.plan))?;
    let generator = of_part(Part::Bytes { name: path.display().to_string(), bytes, encoding: None })?;
    let analyser = inverted(&generator)?;
    let (whole, role) = if analyser.likeness(file) > generator.likeness(file) {
        (analyser, Role::Analyser)
    } else {
        (generator, Role::Generator)
    };
    Ok(Compared { whole, title: format!("the {} of {}", role.name(), path.display()), test_inputs: Vec::new() })
}

/// The product is the one that `--product` or else the file's name says.
fn of_project(file: &Whole, file_name: &str, path: &Path, common: &Common) -> Result<Compared> {
    let opened = projects::open(path, common, 1)?;
    let language = opened.session.language.clone();
    let products = &language.recipe.products;
    let named = (0..products.len()).filter(|&at| common.product.is_none() && file_name.contains(&products[at].name));
    let product = named.max_by_key(|&at| products[at].name.len()).unwrap_or(opened.product);
    let side = |role: Role| -> Result<(Whole, Role)> {
        let (relation, symbols) = language.whole(product, role, &Cancel::default()).map_err(projects::refusal)?;
        let fst = if role == Role::Analyser { relation.fst.relabelled(Move::inverted) } else { relation.fst };
        Ok((saved::whole(fst, symbols).map_err(refusal)?, role))
    };
    let mut sides = Vec::new();
    for role in
        [Role::Analyser, Role::Generator].into_iter().filter(|&role| !products[product].branches(role).is_empty())
    {
        sides.push(side(role)?);
    }
    let Some((whole, role)) = sides.into_iter().max_by_key(|(whole, _)| whole.likeness(file)) else {
        bail!("the product {} has no generator and no analyser", products[product].name);
    };
    let suites = opened.session.suites(Batch::Quick, |_| true);
    let tests = suites.iter().flat_map(|suite| &suite.tests).filter(|test| test.role() == role);
    Ok(Compared {
        whole,
        title: format!("the {} {} of {}", role.name(), products[product].name, path.display()),
        test_inputs: tests.map(|test| test.input.clone()).collect(),
    })
}
