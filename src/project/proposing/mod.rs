//! Gathers what `repair` proposes, and verifies each edit as a user would: by building it and running all tests.

mod grammar;
mod language;
mod new_word;

pub use grammar::for_grammar;

use super::language::Language;
use crate::analysis::cases::{Case, Claim};
use crate::analysis::verdicts::Verdicts;
use crate::fsm::{Cancel, Stopped};
use crate::recipe::paths;
use crate::repair::rules::Draft;
use crate::repair::{MAX_PROPOSALS, Proposal, Proposals, Remark, Request, TIME_LIMIT};
use crate::source::{Source, Span};
use rustc_hash::FxHashSet;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

/// The edits of one kind that are verified, beside an exception for the word alone.
const MAX_VERIFIED: usize = 10;

/// A search under way.
pub struct Search<'a> {
    cancel: &'a Cancel,
    deadline: Instant,
    found: Proposals,
    /// It is told of each proposal as it is found.
    show: &'a dyn Fn(&Proposals),
}

impl<'a> Search<'a> {
    pub fn new(cancel: &'a Cancel, show: &'a dyn Fn(&Proposals)) -> Self {
        Search { cancel, deadline: Instant::now() + TIME_LIMIT, found: Proposals::default(), show }
    }

    fn has_time(&mut self) -> bool {
        let is_late = Instant::now() > self.deadline;
        if is_late && !self.found.remarks.contains(&Remark::OutOfTime) {
            self.found.remarks.push(Remark::OutOfTime);
        }
        !is_late && !self.cancel.is_cancelled()
    }

    /// Offers each of the likeliest that `verify` finds sound, until there are `enough`.
    fn offer(
        &mut self,
        candidates: Vec<Proposal>,
        enough: usize,
        mut verify: impl FnMut(Proposal) -> Result<Option<Proposal>, Stopped>,
    ) -> Result<(), Stopped> {
        let mut sound = 0;
        for (at, candidate) in candidates.into_iter().enumerate() {
            let is_needed = candidate.is_word_specific || (at < MAX_VERIFIED && sound < enough);
            if is_needed
                && self.has_time()
                && let Some(proposal) = verify(candidate)?
            {
                sound += 1;
                self.found.add(proposal);
                (self.show)(&self.found);
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Proposals, Stopped> {
        self.found.is_finished = true;
        if self.cancel.is_cancelled() { Err(Stopped::Cancelled) } else { Ok(self.found) }
    }
}

/// `product` is the one to use where the request names none.
pub fn for_language(
    language: &Language,
    product: usize,
    request: &Request,
    search: Search,
) -> Result<Proposals, Stopped> {
    match request {
        Request::NewWord { lemma, forms } => new_word::propose(language, product, lemma, forms, search),
        _ => language::repair(language, product, request, search),
    }
}

/// One is an exception for the word alone.
const GENERAL_PROPOSALS: usize = MAX_PROPOSALS - 1;

fn of_draft(draft: Draft, source: &Arc<Source>) -> Proposal {
    let Draft { text, titles, bits, is_word_specific, harmed, conflicts } = draft;
    Proposal { is_word_specific, harmed, conflicts, ..Proposal::new(titles, source.clone(), text, bits) }
}

/// A test that stands in no text.
fn unwritten_case(lexical: String, forms: Vec<String>) -> Case {
    Case { span: Span::default(), title: lexical.clone(), claim: Claim::Forms { lexical, forms } }
}

/// The titles of the tests that have come to pass. Nothing if one that passed no longer does.
fn mended_cases(old: &Verdicts, new: &Verdicts) -> Option<Vec<String>> {
    let passing: FxHashSet<&String> = passing_titles(new).collect();
    let failed = old.all.iter().filter(|verdict| verdict.failure.is_some()).map(|verdict| &verdict.case.title);
    passing_titles(old)
        .all(|title| passing.contains(title))
        .then(|| failed.filter(|title| passing.contains(title)).cloned().collect())
}

fn passing_titles(verdicts: &Verdicts) -> impl Iterator<Item = &String> {
    verdicts.all.iter().filter(|verdict| verdict.failure.is_none()).map(|verdict| &verdict.case.title)
}

/// A file of the project as it is on disk or in its editor. Nothing if it is shared with other languages, or is only
/// converted to `read`.
fn own_file(language: &Language, read: &Source, span: Span) -> Option<Arc<Source>> {
    let whole = |path: &Path| paths::normal(&std::path::absolute(path).unwrap_or_default());
    let path = Path::new(&read.name);
    let source = language.text(path).ok().filter(|_| whole(path).starts_with(whole(&language.recipe.root)))?;
    (source.text().get(span.range()) == Some(read.get(span))).then_some(source)
}

/// `original` with other texts for some files, and with the memory of `language`.
fn with_texts(language: &Language, original: &Language, texts: impl IntoIterator<Item = (String, String)>) -> Language {
    let mut edited = language.clone();
    *edited.disk_mut() = original.disk().clone();
    for (name, text) in texts {
        edited.disk_mut().overlay(&name, Arc::new(Source::new(&*name, text)));
    }
    edited
}
