//! `build`.

use super::load;
use crate::cli::args::{Build, Common};
use crate::cli::compile::with_progress;
use crate::cli::load::mention;
use crate::cli::{YesOrNo, output};
use crate::formats::Format;
use crate::fsm::Cancel;
use crate::project::language::Built;
use crate::project::language::shipping::{Shipment, Shipped, ShippingError};
use crate::recipe::{Role, is_project};
use anyhow::{Result, anyhow, bail};
use serde_json::json;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

pub fn refusal(why: ShippingError) -> anyhow::Error {
    match why {
        ShippingError::Faulty(built) => load::report_errors(&built),
        other => anyhow!(other.to_string()),
    }
}

pub fn build(args: Build) -> Result<YesOrNo> {
    if !is_project(&args.project) && args.project.exists() {
        bail!("{} is no project; one grammar is saved with `twolab compile -f hfstol`", args.project.display());
    }
    let format = args.format.unwrap_or(Format::Hfstol);
    if !format.holds_transducers() {
        bail!("a product is saved as hfstol, hfst, foma or att");
    }
    let common = Common { rules: Vec::new(), product: None, json: args.json, reading: args.reading };
    let language = &load::open(&args.project, &common, 1)?.session.language;
    let mut products = Vec::new();
    for name in &args.products {
        let product = language.recipe.product(Some(name)).map_err(|why| anyhow!(why))?;
        products.extend(Some(product).filter(|product| !products.contains(product)));
    }
    if products.is_empty() {
        products = Shipment::all_products(&language.recipe);
    }
    if products.is_empty() {
        bail!("no product has a lexicon; name those to build with --product");
    }
    let shipment = Shipment { products, format, folder: args.output };
    let cancel = Cancel::default();
    let done = AtomicUsize::new(0);
    let progress = || (done.load(Relaxed), cancel.progress().1);
    let shipped = with_progress(shipment.size(&language.recipe), progress, || language.ship(&shipment, &done, &cancel))
        .map_err(refusal)?;
    let mut sources = Built::default();
    for &product in &shipment.products {
        for role in [Role::Generator, Role::Analyser] {
            sources.add_problems_of(&language.build(product, role, &cancel)?);
        }
    }
    sources.problems.sort_by_key(|problem| problem.code);
    mention(&sources.problems, &sources.sources);
    if args.json {
        let file = |file: &Shipped| json!({ "output": file.path.to_string_lossy(), "bytes": file.bytes, "built": file.is_new });
        output::report(true, &json!({ "files": shipped.iter().map(file).collect::<Vec<_>>() }), &[])?;
    } else {
        for Shipped { path, bytes, is_new } in &shipped {
            let state = if *is_new { format!("{} KiB", bytes.div_ceil(1024)) } else { "up to date".into() };
            output::message(&format!("{}: {state}", path.display()));
        }
    }
    Ok(YesOrNo::Yes)
}
