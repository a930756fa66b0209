//! Repairs of a word of a whole language, in its lexicon or in its rules.

use super::grammar::gives_just;
use super::{GENERAL_PROPOSALS, Search, mended_cases, of_draft, own_file, passing_titles, unwritten_case, with_texts};
use crate::analysis::cases::Claim;
use crate::analysis::language::causes::{Cause, Complaint};
use crate::analysis::language::leads::{EntryLead, Leads};
use crate::analysis::language::verdicts::Outcome;
use crate::analysis::language::{Evidence, lemma_of};
use crate::analysis::verdicts::{self, Failure, Verdicts};
use crate::apply::Side;
use crate::fsm::{Stopped, jobs};
use crate::project::language::{Batch, Language, Session, Version, compare};
use crate::recipe::Role;
use crate::repair::rules::{self, Task};
use crate::repair::{ChangedWords, Proposal, Proposals, Remark, Request, entries, worth_of_mending};
use crate::suites::{Demand, Suite};
use std::sync::Arc;

/// What an edit gains by being where the diagnosis finds the fault.
const DIAGNOSED_BITS: f32 = 8.0;
/// The changes to entries that are offered.
const ENTRY_PROPOSALS: usize = 3;
const MAX_FORMS: usize = 100;

/// A word of a product that is wrong.
struct WrongWord {
    analysis: String,
    /// The forms that it should have.
    wanted: Vec<String>,
    complaint: Complaint,
}

/// The language as it is, with the results of its tests.
struct Original<'a> {
    request: &'a Request,
    product: usize,
    session: Session,
    /// The quick ones, and those of lemmas.
    suites: [Vec<Arc<Suite>>; 2],
    outcomes: [Vec<Outcome>; 2],
    in_rules: Verdicts,
}

pub fn repair(
    language: &Language,
    product: usize,
    request: &Request,
    mut search: Search,
) -> Result<Proposals, Stopped> {
    let product = if let Request::Failure { product, .. } = request { *product } else { product };
    // Each has a memory of its own, so that no trial takes the place of a file's last good version.
    let [mut session, mut trial] =
        [(); 2].map(|()| Session::new(language.apart(language.disk().clone()), jobs::cores()));
    session.renew(session.language.clone(), false, search.cancel);
    let suites = [Batch::Quick, Batch::Slow].map(|batch| session.suites(batch, |_| true));
    let outcomes = [session.run(&suites[0])?, session.run(&suites[1])?];
    let in_rules = tests_in_rules(&mut session)?;
    session.built((product, Role::Generator))?;
    if session.problems().has_errors() {
        return Ok(Proposals::only(Remark::HasErrors));
    }
    let mut original = Original { request, product, session, suites, outcomes, in_rules };
    if let Some(remark) = original.reason_to_stop()? {
        return Ok(Proposals::only(remark));
    }
    let word = original.wrong_word()?;
    let cause = match &word {
        Some(WrongWord { complaint, .. }) => {
            let diagnoses = original.session.diagnose(&original.outcomes[0], Some((product, complaint)))?;
            diagnoses.of(product, complaint).map(|diagnosis| diagnosis.cause.clone())
        }
        None => None,
    };
    if let (Some(Cause::NoLemma { .. }), Some(word)) = (&cause, &word) {
        return Ok(Proposals::only(Remark::NoLemma(lemma_of(&word.analysis).into())));
    }
    let blames_rules = matches!(cause, Some(Cause::Rules { .. }));
    let blames_entry = matches!(cause, Some(Cause::Lower { .. } | Cause::Next { .. }));
    let mut evidence = Evidence::default();
    if let Some(walker) = original.session.transducer((product, Role::Generator))?.walkers.first_mut() {
        evidence = Evidence::gather(&original.outcomes[0], product, walker, search.cancel);
    }
    // The likelier kind comes first, so that it is on show first.
    for is_of_rules in [!blames_entry, blames_entry] {
        let (mut candidates, enough, is_blamed) = match is_of_rules {
            true => (original.of_rules(word.as_ref(), &mut evidence, &mut search)?, GENERAL_PROPOSALS, blames_rules),
            false => (original.of_entries(word.as_ref(), &mut evidence, &mut search)?, ENTRY_PROPOSALS, blames_entry),
        };
        for candidate in candidates.iter_mut().filter(|_| is_blamed) {
            candidate.bits -= DIAGNOSED_BITS;
        }
        let cancel = search.cancel;
        search.offer(candidates, enough, |proposal| {
            let text = [(proposal.source.name.clone(), proposal.text.clone())];
            trial.renew(with_texts(&trial.language, language, text), false, cancel);
            let Some(mends) = original.mended_by(&mut trial)? else { return Ok(None) };
            let [old, new] =
                [&original.session.language, &trial.language].map(|language| Version { language, product });
            let changes = compare(&old, &new, cancel)?;
            Ok(Some(Proposal {
                mends,
                changes: Some(ChangedWords { words: changes.words, is_complete: changes.is_complete }),
                ..proposal
            }))
        })?;
    }
    search.finish()
}

fn tests_in_rules(session: &mut Session) -> Result<Verdicts, Stopped> {
    let Some(mut runner) = session.runner(0)? else { return Ok(Verdicts::default()) };
    let mut verdicts = verdicts::run(runner.plan.clone().source(), &mut runner, &Default::default());
    session.judge_analyses(&mut verdicts)?;
    Ok(verdicts)
}

/// Whether a word is for the product, rather than for the rules alone.
fn is_analysis(session: &mut Session, product: usize, word: &str) -> Result<bool, Stopped> {
    let has_tag = lemma_of(word) != word;
    let is_listed = session
        .transducer((product, Role::Generator))?
        .walkers
        .first_mut()
        .is_some_and(|walker| !walker.paths(word).is_empty());
    Ok(has_tag || is_listed || session.runner(product)?.is_none())
}

impl Original<'_> {
    fn own_case(&self) -> Option<usize> {
        self.in_rules.all.iter().position(|verdict| self.request.is_test(&verdict.case.title))
    }

    fn is_own(&self, outcome: &Outcome) -> bool {
        match self.request {
            Request::Failure { product, complaint } => {
                outcome.test().product == *product && outcome.complaint().as_ref() == Some(complaint)
            }
            Request::Forms { word, .. } => outcome.test().product == self.product && outcome.test().input == *word,
            _ => false,
        }
    }

    fn reason_to_stop(&mut self) -> Result<Option<Remark>, Stopped> {
        let is_right = match (self.request, self.own_case()) {
            (Request::Test(_), None) => return Ok(Some(Remark::NoSuchTest)),
            (_, Some(case)) => self.in_rules.all[case].failure.is_none(),
            (Request::Forms { word, forms }, _) => has_just(&mut self.session, self.product, word, forms)?,
            _ => !self.outcomes.iter().flatten().any(|outcome| self.is_own(outcome)),
        };
        Ok(is_right.then_some(Remark::AlreadyRight))
    }

    /// Nothing if the request is about the rules alone.
    fn wrong_word(&mut self) -> Result<Option<WrongWord>, Stopped> {
        let product = self.product;
        let claim = self.own_case().map(|case| &self.in_rules.all[case].case.claim);
        let (analysis, wanted) = match (self.request, claim) {
            (Request::Failure { complaint, .. }, _) => {
                let (Complaint::Lacks { analysis, form } | Complaint::Has { analysis, form, .. }) = complaint;
                let mut wanted = self
                    .session
                    .transducer((product, Role::Generator))?
                    .look_up(analysis, Side::Lexical, MAX_FORMS)
                    .texts();
                // Where no test lists all its forms, a missing one most likely takes the place of a wrong one.
                let listed = self.outcomes[0].iter().find_map(|outcome| match &outcome.test().demand {
                    Demand::Forms { results, .. }
                        if outcome.test().input == *analysis && outcome.test().product == product =>
                    {
                        Some(results.wanted.clone())
                    }
                    _ => None,
                });
                match complaint {
                    Complaint::Lacks { .. } => {
                        wanted = [
                            vec![form.clone()],
                            listed.unwrap_or_default().into_iter().filter(|own| own != form).collect(),
                        ]
                        .concat()
                    }
                    Complaint::Has { .. } => wanted.retain(|own| own != form),
                }
                return Ok(Some(WrongWord { analysis: analysis.clone(), wanted, complaint: complaint.clone() }));
            }
            (Request::Forms { word, forms }, _) | (_, Some(Claim::Forms { lexical: word, forms })) => {
                (word.clone(), forms.clone())
            }
            _ => return Ok(None),
        };
        if !is_analysis(&mut self.session, product, &analysis)? {
            return Ok(None);
        }
        let complaint = self.session.story((product, Role::Generator), &analysis, Some(&wanted))?.complaint;
        Ok(complaint.map(|complaint| WrongWord { analysis, wanted, complaint }))
    }

    fn of_entries(
        &mut self,
        word: Option<&WrongWord>,
        evidence: &mut Evidence,
        search: &mut Search,
    ) -> Result<Vec<Proposal>, Stopped> {
        let Some(WrongWord { complaint: Complaint::Lacks { analysis, form }, .. }) = word else {
            return Ok(Vec::new());
        };
        let language = self.session.language.clone();
        let Some(walker) = self.session.transducer((self.product, Role::Generator))?.walkers.first_mut() else {
            return Ok(Vec::new());
        };
        let lexicon = walker.chain.lexicon.clone();
        let mut leads = Leads { walker, evidence }.of_entries(analysis, form);
        let rank = |lead: &EntryLead| entries::bits(lead) - worth_of_mending(lead.mended);
        leads.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
        let mut all: Vec<Proposal> = Vec::new();
        for lead in &leads {
            let (read, span) = lexicon.source_of(lead.entry);
            let Some(source) = own_file(&language, read, span) else { continue };
            if let Some((title, text)) = entries::changed(&source, span, &lead.change)
                .filter(|(_, text)| all.iter().all(|other| other.text != *text))
            {
                all.push(Proposal::new(vec![title], source, text, entries::bits(lead)));
            }
        }
        search.found.tried += all.len();
        Ok(all)
    }

    fn of_rules(
        &mut self,
        word: Option<&WrongWord>,
        evidence: &mut Evidence,
        search: &mut Search,
    ) -> Result<Vec<Proposal>, Stopped> {
        let runner = self.session.runner(self.product)?.filter(|runner| runner.plan.two_level().is_some());
        let Some(mut runner) = runner else {
            search.found.remarks.extend(self.session.language.recipe.rules().map(|_| Remark::NotTwoLevel));
            return Ok(Vec::new());
        };
        let plan = runner.plan.clone();
        let source = own_file(&self.session.language, plan.source(), plan.source().whole());
        let written = self.own_case().filter(|_| word.is_none());
        let walker = self.session.transducer((self.product, Role::Generator))?.walkers.first_mut();
        let (Some(grammar), Some(source), Some(walker)) = (plan.two_level(), source, walker) else {
            return Ok(Vec::new());
        };
        let mut leads = Leads { walker, evidence };
        let own = match (word, self.request) {
            (
                Some(WrongWord {
                    analysis,
                    wanted,
                    complaint: Complaint::Lacks { form, .. } | Complaint::Has { form, .. },
                    ..
                }),
                _,
            ) => leads.of_rules(&mut runner, analysis, wanted, form),
            (None, Request::Forms { word, forms }) => Some((word.clone(), forms.clone())),
            (None, _) => None,
        };
        if own.is_none() && written.is_none() {
            return Ok(Vec::new());
        }
        let mut others = leads.of_other_words(&mut runner);
        others.retain(|(lexical, _)| own.as_ref().is_none_or(|(own, _)| own != lexical));
        let further: Vec<_> =
            own.into_iter().chain(others).map(|(lexical, forms)| unwritten_case(lexical, forms)).collect();
        let target = written.unwrap_or_else(|| crate::analysis::cases::all(&mut runner).len());
        let drafts = rules::drafts(&Task {
            grammar,
            further: &further,
            target,
            deadline: search.deadline,
            cancel: search.cancel,
        });
        search.found.tried += drafts.tried;
        search.found.remarks.extend(drafts.doubts.into_iter().map(Remark::Doubt));
        Ok(drafts.all.into_iter().map(|draft| of_draft(draft, &source)).collect())
    }

    /// The other tests that pass in the trial and did not. Nothing unless it mends the word and breaks no test.
    fn mended_by(&self, trial: &mut Session) -> Result<Option<Vec<String>>, Stopped> {
        if let Request::Forms { word, forms } = self.request
            && !has_just(trial, self.product, word, forms)?
        {
            return Ok(None);
        }
        let in_rules = tests_in_rules(trial)?;
        let is_unmended =
            self.own_case().is_some() && !passing_titles(&in_rules).any(|title| self.request.is_test(title));
        let Some(mut mends) = mended_cases(&self.in_rules, &in_rules).filter(|_| !is_unmended) else { return Ok(None) };
        mends.retain(|title| !self.request.repeats(title));
        for (suites, before) in self.suites.iter().zip(&self.outcomes) {
            for (old, new) in before.iter().zip(trial.run(suites)?) {
                let is_own = self.is_own(old) && matches!(self.request, Request::Failure { .. });
                // A test that lacks several forms is mended one form at a time.
                let lacks_several = old.mismatch.as_ref().is_some_and(|mismatch| mismatch.missing.len() > 1);
                let is_unmended =
                    is_own && new.mismatch.is_some() && (!lacks_several || new.complaint() == old.complaint());
                if is_unmended || new.passes < old.passes || (old.mismatch.is_none() && new.mismatch.is_some()) {
                    return Ok(None);
                } else if old.mismatch.is_some() && new.mismatch.is_none() && !self.is_own(old) {
                    mends.push(old.test().input.clone());
                }
            }
        }
        Ok((!trial.problems().has_errors()).then_some(mends))
    }
}

fn has_just(session: &mut Session, product: usize, word: &str, forms: &[String]) -> Result<bool, Stopped> {
    if !is_analysis(session, product, word)? {
        return Ok(session.runner(product)?.is_some_and(|mut runner| gives_just(&mut runner, word, forms)));
    }
    let found = session.transducer((product, Role::Generator))?.look_up(word, Side::Lexical, MAX_FORMS);
    Ok(Failure::of_forms(Ok((found.texts(), found.ending)), forms).is_none())
}
