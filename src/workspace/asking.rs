//! The one question that the user has open. It is answered again after each edit.

use super::history::is_same_lexicon;
use super::lexicon_changes::{Morphology, changed_words};
use super::{Status, Workspace};
use crate::analysis::lexicon::{WordChanges, word_changes};
use crate::analysis::{answers, cases, diff};
use crate::apply::Runner;
use crate::lexicon::Lexicon;
use crate::plan::Plan;
use crate::project::{Project, build};
use crate::report::{Line, Tone};
use crate::source::{Options, Source};
use std::sync::{Arc, PoisonError};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Question {
    /// Why a lexical string has its forms, or why not the wanted one.
    Word { lexical: String, wanted: Option<String> },
    /// Why a word has just these forms, or why not.
    Wish { word: String, forms: Vec<String> },
    /// Why a pair string is accepted or rejected.
    Pairs(String),
    /// Why the test with this title passes or fails.
    Test(String),
    /// What a rewrite rule makes of a word in each direction.
    Directions { word: String, rule: String },
    /// What behaves differently from the saved text.
    Changes,
}

pub struct Answer {
    pub question: Question,
    pub lines: Vec<Line>,
}

impl Workspace {
    pub fn ask(&mut self, question: Option<Question>) {
        if question != self.question {
            self.question = question;
            self.ask_again();
        }
    }

    pub(super) fn ask_again(&mut self) {
        self.complete_history();
        let (Some(question), Some(plan)) = (self.question.clone(), self.grammar.clone()) else {
            return self.oracle.stop();
        };
        let mut ids =
            if matches!(question, Question::Test(_) | Question::Changes) { self.all_rules() } else { self.in_use() };
        ids.clone().into_iter().for_each(|id| self.gather_members(id, &mut ids));
        let is_used = |&at: &usize| {
            ids.contains(&self.panels[at].id) && (self.panels[at].dropped.is_none() || question == Question::Changes)
        };
        let rules = plan.in_order(&plan.working_rules().into_iter().filter(is_used).collect::<Vec<_>>());
        let generated = self.probes.iter().filter(|probe| probe.mode == super::Mode::Generate);
        let words: Vec<String> = generated.map(|probe| probe.word_and_wish().0.into()).collect();
        let baseline = (question == Question::Changes).then(|| self.baseline());
        let rule_doubts = self
            .doubts(&self.all_rules())
            .filter(|_| self.latest.as_ref().is_some_and(|latest| !latest.errors().is_empty()));
        let doubts: Vec<String> = rule_doubts.into_iter().chain(self.lexicon.doubt()).collect();
        let is_stale = |id| matches!(self.status(id), Some(Status::Stale(_)));
        let heading = match &baseline {
            Some((_, title)) if doubts.is_empty() => Some(Line::new(Tone::Heading, format!("{title}:"))),
            Some((_, title)) => Some(Line::new(Tone::Heading, format!("{title} ({}):", doubts.join("; ")))),
            None => (ids.iter().copied().any(is_stale))
                .then(|| Line::new(Tone::Quiet, "~ This is by the text, while tests use stale automata.")),
        };
        let name = self.document.name();
        let spaced = self.spaced;
        let overrides = self.overrides.clone();
        let lexicon =
            if matches!(question, Question::Test(_)) { self.lexicon.good.clone() } else { self.lexicon.in_use() };
        // It must not displace what the present project remembers.
        let mut earlier = Project::new(self.document.path().map(Into::into), Vec::new(), overrides.clone());
        self.oracle.start(move |ticket| {
            let show = |mut lines: Vec<Line>| {
                let question = question.clone();
                lines.splice(..0, heading.clone());
                ticket.report(move |workspace| workspace.answer = Some(Answer { question, lines }));
            };
            let answer = || {
                let mut runner = build::runner(&plan, &rules, &plan.budget(&ticket.cancel))?;
                lexicon.iter().for_each(|lexicon| runner.attach(lexicon.clone()));
                let Some((version, _)) = baseline else { return explain(&question, &mut runner, &rules, spaced) };
                let saved = Source::new(name, &*version.text);
                for (path, text) in &version.included {
                    earlier.disk.overlay(path, Arc::new(Source::new(path, &**text)));
                }
                let mut baseline = version.plan.lock().unwrap_or_else(PoisonError::into_inner);
                let options = overrides.resolve(&saved, &mut Vec::new());
                baseline.take_if(|old| {
                    old.source().name != saved.name
                        || *old.options() != Options { has_tuples: old.options().has_tuples, ..options }
                });
                let old = match &*baseline {
                    Some(old) => old,
                    None => baseline.insert(Arc::new(earlier.plan_text(saved, &ticket.cancel)?)),
                };
                if let (Some(before), Some(now)) = (&version.lexicon, &lexicon)
                    && runner.reader.is_some()
                    && !is_same_lexicon(before, now)
                {
                    return changes_with_lexicon(
                        old,
                        before,
                        Morphology { runner: &mut runner, lexicon: now },
                        &rules,
                        &show,
                    );
                }
                changes(old, (&mut runner, &rules), &words, lexicon, &show)
            };
            show(answer().unwrap_or_else(|why| vec![Line::new(Tone::Bad, why.to_string())]));
        });
    }
}

fn explain(question: &Question, runner: &mut Runner, rules: &[usize], spaced: bool) -> anyhow::Result<Vec<Line>> {
    runner.set_spaced(spaced && matches!(question, Question::Word { .. } | Question::Wish { .. }));
    Ok(match question {
        Question::Word { lexical, wanted } => {
            answers::explain(runner, rules, lexical, wanted.as_slice())?.report().lines
        }
        Question::Wish { word, forms } => answers::explain(runner, rules, word, forms)?.report().lines,
        Question::Pairs(text) => answers::explain_check(runner, rules, text)?.report().lines,
        Question::Test(title) => {
            let case = cases::all(runner).into_iter().find(|case| case.title == *title);
            let case = case.ok_or_else(|| anyhow::anyhow!("The test `{title}` is no longer in the grammar."))?;
            answers::explain_case(runner, rules, &case)?.report().lines
        }
        Question::Directions { word, rule } => {
            answers::directions(runner, word, rule)?.map(|directions| directions.lines()).unwrap_or_default()
        }
        Question::Changes => Vec::new(),
    })
}

/// What differs from `old` and its lexicon, when the lexicon has changed.
fn changes_with_lexicon(
    old: &Arc<Plan>,
    old_lexicon: &Arc<Lexicon>,
    new: Morphology,
    rules: &[usize],
    show: &dyn Fn(Vec<Line>),
) -> anyhow::Result<Vec<Line>> {
    let old_rules = old.runnable_rules();
    let mut before = build::runner(old, &old_rules, &old.budget(&new.runner.budget.cancel))?;
    let changes = diff::changes((&mut before, &old_rules), (new.runner, rules), &[])?;
    let rules_differ = !changes.is_equivalent();
    let mut lines =
        if rules_differ { changes.lines() } else { vec![Line::new(Tone::Quiet, "The rules behave as they did.")] };
    lines.push(Line::new(Tone::Plain, "The lexicon has been edited."));
    show([&lines[..], &[Line::new(Tone::Quiet, "Searching the lexicon…")]].concat());
    lines.extend(changed_words(Morphology { runner: &mut before, lexicon: old_lexicon }, new, rules_differ)?.lines());
    Ok(lines)
}

/// What differs from `old`. The rules' part is shown while the lexicon is still being searched.
fn changes(
    old: &Arc<Plan>,
    (new, rules): (&mut Runner, &[usize]),
    words: &[String],
    lexicon: Option<Arc<Lexicon>>,
    show: &dyn Fn(Vec<Line>),
) -> anyhow::Result<Vec<Line>> {
    let old_rules = old.runnable_rules();
    let mut before = build::runner(old, &old_rules, &old.budget(&new.budget.cancel))?;
    let changes = diff::changes((&mut before, &old_rules), (new, rules), if lexicon.is_some() { &[] } else { words })?;
    let lines: Vec<Line> = changes.lines();
    let Some(lexicon) = lexicon.filter(|_| !changes.is_equivalent() && new.reader.is_some()) else { return Ok(lines) };
    let searching = Line::new(Tone::Quiet, "Searching the lexicon…");
    show([&lines[..], std::slice::from_ref(&searching)].concat());
    before.attach(lexicon.clone());
    let early =
        |found: &WordChanges| show([&lines[..], std::slice::from_ref(&searching), &found.lines()[1..]].concat());
    Ok([&lines[..], &word_changes(&lexicon, &mut before, new, Some(&early))?.lines()].concat())
}
