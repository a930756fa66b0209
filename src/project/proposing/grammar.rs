//! Repairs of a grammar alone, or with a lexicon attached.

use super::{GENERAL_PROPOSALS, Search, mended_cases, of_draft, passing_titles, unwritten_case};
use crate::analysis::answers::printed;
use crate::analysis::cases::Claim;
use crate::analysis::lexicon::word_changes;
use crate::analysis::verdicts::{self, Failure, Verdicts, is_analysis};
use crate::apply::{LexiconWalker, Runner, Side};
use crate::fsm::{Cancel, Stopped};
use crate::lexicon::Lexicon;
use crate::plan::Plan;
use crate::project::build;
use crate::repair::rules::{self, Task};
use crate::repair::{ChangedWords, Proposal, Proposals, Remark, Request};
use crate::source::Source;
use crate::twolevel::{Compiler, syntax};
use std::sync::Arc;

/// The lexical strings of one analysis that are looked at.
const MAX_STRINGS: usize = 8;

/// `source` is the plan's text, under the name by which it is to be edited.
pub fn for_grammar(
    plan: &Arc<Plan>,
    source: &Arc<Source>,
    lexicon: Option<&Arc<Lexicon>>,
    request: &Request,
    mut search: Search,
) -> Result<Proposals, Stopped> {
    if matches!(request, Request::Failure { .. } | Request::NewWord { .. }) {
        return Ok(Proposals::only(Remark::NeedsProject));
    }
    let Some(grammar) = plan.two_level() else { return Ok(Proposals::only(Remark::NotTwoLevel)) };
    let cancel = search.cancel;
    let Some((mut runner, before)) = tested(plan, lexicon, cancel) else {
        return Ok(Proposals::only(Remark::HasErrors));
    };
    let (mut target, claim) = match request {
        Request::Forms { word, forms } => (None, Claim::Forms { lexical: word.clone(), forms: forms.clone() }),
        _ => match before.all.iter().position(|verdict| request.is_test(&verdict.case.title)) {
            Some(at) => (Some(at), before.all[at].case.claim.clone()),
            None => return Ok(Proposals::only(Remark::NoSuchTest)),
        },
    };
    let passes = |runner: &mut Runner, verdicts: &Verdicts| match request {
        Request::Forms { word, forms } => gives_just(runner, word, forms),
        _ => passing_titles(verdicts).any(|title| request.is_test(title)),
    };
    if passes(&mut runner, &before) {
        return Ok(Proposals::only(Remark::AlreadyRight));
    }
    let mut further = Vec::new();
    if let Claim::Forms { lexical, forms } = &claim {
        let is_analysis = is_analysis(&mut runner, lexical);
        let string = match lexicon.filter(|_| is_analysis) {
            Some(lexicon) => lexical_string(lexicon, lexical, forms, cancel),
            None => Some(lexical.clone()),
        };
        let Some(string) = string else {
            return Ok(Proposals::only(Remark::NoLemma(crate::suites::lemma_of(lexical).into())));
        };
        if is_analysis || target.is_none() {
            further.push(unwritten_case(string, forms.clone()));
            target = None;
        }
    }

    let target = target.unwrap_or(before.all.len());
    let drafts = rules::drafts(&Task { grammar, further: &further, target, deadline: search.deadline, cancel });
    search.found.tried = drafts.tried;
    search.found.remarks.extend(drafts.doubts.into_iter().map(Remark::Doubt));
    let mut compiler = Compiler::default();
    // While it lives, the compiler keeps its automata.
    let mut last = None;
    let candidates = drafts.all.into_iter().map(|draft| of_draft(draft, source)).collect();
    search.offer(candidates, GENERAL_PROPOSALS, |mut proposal: Proposal| {
        let text = Source::new(&*source.name, &*proposal.text);
        let mut errors = Vec::new();
        let syntax = syntax::parse(&text, &grammar.options, &mut errors);
        let edited = compiler.plan_syntax(text, grammar.options.clone(), syntax, errors, cancel)?;
        let edited = last.insert(Arc::new(Plan::of_two_level(edited)));
        let Some((mut new, after)) = tested(edited, lexicon, cancel) else { return Ok(None) };
        let Some(mends) = mended_cases(&before, &after).filter(|_| passes(&mut new, &after)) else { return Ok(None) };
        proposal.mends = mends.into_iter().filter(|title| !request.repeats(title)).collect();
        if let Some(lexicon) = lexicon {
            let changes = word_changes(lexicon, &mut runner, &mut new, None).unwrap_or_default();
            proposal.changes = Some(ChangedWords { words: changes.words, is_complete: changes.is_complete });
        }
        Ok(Some(proposal))
    })?;
    search.finish()
}

/// Nothing if the grammar has an error.
fn tested(plan: &Arc<Plan>, lexicon: Option<&Arc<Lexicon>>, cancel: &Cancel) -> Option<(Runner, Verdicts)> {
    let mut runner =
        build::runner(plan, &plan.runnable_rules(), &plan.budget(cancel)).ok().filter(|_| plan.errors().is_empty())?;
    if let Some(lexicon) = lexicon {
        runner.attach(lexicon.clone());
    }
    let verdicts = verdicts::run(plan.source(), &mut runner, &Default::default());
    Some((runner, verdicts))
}

/// As a `!test:` line is judged.
pub(super) fn gives_just(runner: &mut Runner, word: &str, forms: &[String]) -> bool {
    let found = if is_analysis(runner, word) {
        runner.look_up(word, Side::Lexical)
    } else {
        runner.by_rules(word, Side::Lexical)
    };
    Failure::of_forms(found.map(|found| (found.texts(), found.ending)), forms).is_none()
}

/// Of those that the lexicon has for an analysis, the one most like the wanted form.
fn lexical_string(lexicon: &Arc<Lexicon>, analysis: &str, forms: &[String], cancel: &Cancel) -> Option<String> {
    let (answers, _) = LexiconWalker::alone(lexicon.clone()).look_up(analysis, Side::Lexical, MAX_STRINGS, cancel);
    let strings = answers.into_iter().map(|answer| answer.lexical.map_or(answer.text, |symbols| printed(&symbols)));
    strings.min_by_key(|string| forms.first().map(|form| strsim::levenshtein(string, form)))
}
