//! The one question that the user has open. It is answered again after each edit.

use super::Workspace;
use super::build::Build;
use crate::analysis::diff::{self, Version};
use crate::analysis::explain::Explainer;
use crate::analysis::{Line, Tone, cases};
use crate::fsm::Cancel;
use crate::source::Source;
use crate::twolevel::{Compiler, Grammar};
use std::sync::{Arc, Mutex, PoisonError};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Question {
    /// Why a lexical string has its forms, or why not the wanted one.
    Word { lexical: String, wanted: Option<String> },
    /// Why a pair string is accepted or rejected.
    Pairs(String),
    /// Why the test with this title passes or fails.
    Test(String),
    /// What behaves differently from the saved text.
    Changes,
}

pub struct Answer {
    pub question: Question,
    pub lines: Vec<Line>,
}

/// The plan of the saved text, kept while that text stays.
pub(super) type Baseline = Arc<Mutex<Option<Grammar>>>;

impl Workspace {
    pub fn ask(&mut self, question: Option<Question>) {
        if question != self.question {
            self.question = question;
            self.ask_again();
        }
    }

    pub(super) fn ask_again(&mut self) {
        let (Some(question), Some(grammar)) = (self.question.clone(), self.grammar.clone()) else {
            return self.oracle.stop();
        };
        let mut ids = self.in_use();
        ids.clone().into_iter().for_each(|id| self.gather_members(id, &mut ids));
        let is_used = |at: usize| {
            matches!(question, Question::Test(_) | Question::Changes)
                || (ids.contains(&self.panels[at].id) && self.panels[at].dropped.is_none())
        };
        let rules: Vec<usize> = grammar.working_rules().map(|(at, _)| at).filter(|&at| is_used(at)).collect();
        let generated = self.probes.iter().filter(|probe| probe.mode == super::Mode::Generate);
        let words: Vec<String> = generated.map(|probe| probe.word_and_wish().0.into()).collect();
        let saved =
            (question == Question::Changes).then(|| Source::new(self.document.name(), self.document.saved_text()));
        let (spaced, baseline, overrides) = (self.spaced, self.baseline.clone(), self.overrides.clone());
        self.oracle.start(move |ticket| {
            let lines = match saved {
                None => explain(&question, &grammar, &rules, spaced, &ticket.cancel),
                Some(saved) => {
                    let mut baseline = baseline.lock().unwrap_or_else(PoisonError::into_inner);
                    if baseline.as_ref().is_none_or(|old| {
                        old.source.text() != saved.text() || old.options != overrides.resolve(&saved, &mut Vec::new())
                    }) {
                        *baseline = Compiler::default().plan(saved, &overrides, &ticket.cancel).ok();
                    }
                    let Some(old) = &*baseline else { return };
                    changes(old, &grammar, &words, &ticket.cancel)
                }
            };
            let lines = lines.unwrap_or_else(|why| vec![Line::new(Tone::Bad, why.to_string())]);
            ticket.report(move |workspace| workspace.answer = Some(Answer { question, lines }));
        });
    }
}

fn explain(
    question: &Question,
    grammar: &Grammar,
    rules: &[usize],
    spaced: bool,
    cancel: &Cancel,
) -> anyhow::Result<Vec<Line>> {
    let build = Build::cancellable(grammar, Arc::default(), cancel);
    let mut tester = build.tester(rules)?;
    let mut explainer = Explainer { grammar, rules, tester: &mut tester, budget: &build.budget, home: None };
    let explanation = match question {
        Question::Word { lexical, wanted } => {
            explainer.find_home(lexical);
            explainer.tester.spaced = spaced;
            explainer.explain(lexical, wanted.as_deref())?
        }
        Question::Pairs(text) => explainer.explain_pairs(&explainer.tester.pair_string(text)?)?,
        Question::Test(title) => {
            let case = cases::read(&grammar.source, explainer.tester).0.into_iter().find(|case| case.title == *title);
            explainer.explain_case(
                &case.ok_or_else(|| anyhow::anyhow!("The test `{title}` is no longer in the grammar."))?,
            )?
        }
        Question::Changes => return Ok(Vec::new()),
    };
    Ok(explanation.lines(grammar.options.zero))
}

fn changes(old: &Grammar, new: &Grammar, words: &[String], cancel: &Cancel) -> anyhow::Result<Vec<Line>> {
    let [old_rules, new_rules] =
        [old, new].map(|grammar| grammar.working_rules().map(|(at, _)| at).collect::<Vec<_>>());
    let [before, after] = [old, new].map(|grammar| Build::cancellable(grammar, Arc::default(), cancel));
    let old = Version { grammar: old, rules: &old_rules, tester: &mut before.tester(&old_rules)? };
    let new = Version { grammar: new, rules: &new_rules, tester: &mut after.tester(&new_rules)? };
    let changes = diff::changes(old, new, words, &after.budget)?;
    Ok(std::iter::once(Line::new(Tone::Heading, "Since the last save:")).chain(changes.lines()).collect())
}
