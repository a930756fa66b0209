//! What differs between two versions of a product, and so which words are worth comparing.

use super::{Batch, Built, Language};
use crate::analysis::language::changes::{self, LanguageChanges};
use crate::analysis::lexicon::word_changes;
use crate::apply::chain::Transducer;
use crate::fsm::{Budget, Cancel, Stopped};
use crate::project::build;
use crate::recipe::{Branch, Role};
use crate::source::{Files, Source};
use std::sync::Arc;

/// One version of a product.
pub struct Version<'a> {
    pub language: &'a Language,
    pub product: usize,
}

impl Version<'_> {
    fn branches(&self, role: Role) -> &[Branch] {
        self.language.recipe.products[self.product].branches(role)
    }

    /// A file's name from the root, which two checkouts share.
    fn own_name<'s>(&self, source: &'s Source) -> &'s str {
        let path = std::path::Path::new(&source.name);
        path.strip_prefix(&self.language.recipe.root).ok().and_then(|own| own.to_str()).unwrap_or(&source.name)
    }
}

/// The texts of `built` that the other version lacks, or has otherwise.
fn own_texts<'a>(version: &Version, built: &'a Built, other: &Version, others: &Built) -> Vec<&'a Arc<Source>> {
    let is_shared = |own: &Source| {
        others.sources.iter().any(|one| other.own_name(one) == version.own_name(own) && one.text() == own.text())
    };
    built.sources.iter().filter(|own| !is_shared(own)).collect()
}

/// The words that the generators treat otherwise, and then the analysers, by the forms that each analysis has.
pub fn compare(old: &Version, new: &Version, cancel: &Cancel) -> Result<LanguageChanges, Stopped> {
    let mut all = compare_side(old, new, Role::Generator, &[], cancel)?;
    let of_analyser = compare_side(old, new, Role::Analyser, &all.files, cancel)?;
    // Its optional spellings would bury what the generator has shown.
    if all.words.is_empty() {
        all.words = of_analyser.words;
    }
    all.tried += of_analyser.tried;
    all.is_complete &= of_analyser.is_complete;
    all.files.extend(of_analyser.files);
    Ok(all)
}

/// Nothing is searched if the sides differ only in the files that are `known` to.
fn compare_side(
    old: &Version,
    new: &Version,
    role: Role,
    known: &[String],
    cancel: &Cancel,
) -> Result<LanguageChanges, Stopped> {
    let before = old.language.build(old.product, role, cancel)?;
    let after = new.language.build(new.product, role, cancel)?;
    let changed = [own_texts(old, &before, new, &after), own_texts(new, &after, old, &before)];
    let mut files: Vec<String> = changed[1].iter().map(|source| new.own_name(source).into()).collect();
    let gone: Vec<String> =
        changed[0].iter().map(|source| old.own_name(source).to_string()).filter(|name| !files.contains(name)).collect();
    files.extend(gone);
    files.retain(|name| !known.contains(name));
    let stages = |branches: &[Branch]| -> Vec<Branch> {
        branches.iter().map(|branch| Branch { lexicon: Vec::new(), omit_lines: Vec::new(), ..branch.clone() }).collect()
    };
    let has_other_lines = old.branches(role).iter().zip(new.branches(role)).any(|(a, b)| a.omit_lines != b.omit_lines);
    let has_other_stages = stages(old.branches(role)) != stages(new.branches(role));
    let shares_lines = |version: &Version| version.branches(role).iter().all(|branch| branch.omit_lines.is_empty());
    let may_differ = has_other_stages || has_other_lines || (!known.is_empty() && !shares_lines(new));
    // The words of a file that cannot be read are in neither version.
    let is_all_read = before.failures.is_empty() && after.failures.is_empty();
    if files.is_empty() && !may_differ {
        return Ok(LanguageChanges { is_complete: is_all_read, ..LanguageChanges::default() });
    }

    let is_lexicon =
        |built: &Built, source: &Source| built.chains.iter().any(|chain| chain.lexicon.file(source.id).is_some());
    let is_rules = |built: &Built, source: &Source| {
        let is_main = new.language.recipe.rules().is_some_and(|path| path.as_os_str() == &*source.name);
        built.rules.first().and_then(Option::as_ref).is_some_and(|plan| is_main || plan.file(source.id).is_some())
    };
    let any = |counts: &dyn Fn(&Built, &Source) -> bool| {
        changed.iter().zip([&before, &after]).any(|(texts, built)| texts.iter().any(|source| counts(built, source)))
    };
    let mut others = Vec::new();
    let mut are_all = true;
    let mut transducer = Transducer::new(&after.chains, cancel);
    if let Some(walker) = transducer.walkers.first_mut() {
        if any(&is_rules) {
            let (analyses, is_complete) = by_rules(&before, &after, new, role, cancel)?;
            others.extend(analyses.iter().filter_map(|analysis| changes::from_lexicon(walker, analysis)));
            are_all = is_complete && after.chains.len() == 1;
        }
        if has_other_stages || any(&|built, source| !is_lexicon(built, source) && !is_rules(built, source)) {
            // Only the old version still spells the words that a stage now drops.
            let mut earlier = Transducer::new(&before.chains, cancel);
            for walker in std::iter::once(walker).chain(earlier.walkers.first_mut()) {
                others.extend(changes::sample(walker, cancel));
            }
            are_all = false;
        }
    }
    let suites: Vec<_> = new.language.test_files(Batch::Quick).iter().map(|file| new.language.suite(file)).collect();
    let tests = suites.iter().flat_map(|suite| &suite.tests).filter(|test| test.role() == Role::Generator && !are_all);
    let others = tests.map(|test| test.input.clone()).chain(others).collect();
    let found = changes::changes([&before.chains, &after.chains], others, are_all, cancel);
    Budget::new(Default::default(), cancel).alive()?;
    Ok(LanguageChanges { files, is_complete: found.is_complete && is_all_read, ..found })
}

/// The analyses, as the lexicon spells them, on which the two rule files differ, and whether those are all.
fn by_rules(
    before: &Built,
    after: &Built,
    new: &Version,
    role: Role,
    cancel: &Cancel,
) -> Result<(Vec<String>, bool), Stopped> {
    let (Some(Some(old_plan)), Some(Some(new_plan))) = (before.rules.first(), after.rules.first()) else {
        return Ok((Vec::new(), false));
    };
    let budget = new_plan.budget(cancel);
    let lexicon = Arc::new(new.language.whole_lexicon(&new.branches(role)[0], &budget));
    let runners = [old_plan, new_plan].map(|plan| build::runner(plan, &plan.runnable_rules(), &budget));
    let [Ok(mut old), Ok(mut new)] = runners else { return budget.alive().map(|()| (Vec::new(), false)) };
    old.attach(lexicon.clone());
    new.attach(lexicon.clone());
    match word_changes(&lexicon, &mut old, &mut new, None) {
        Ok(found) => Ok((found.words.into_iter().map(|word| word.input).collect(), found.is_complete)),
        Err(_) => budget.alive().map(|()| (Vec::new(), false)),
    }
}
