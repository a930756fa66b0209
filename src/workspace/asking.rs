//! The one question that the user has open. It is answered again after each edit.

use super::changes::ChangesJob;
use super::proposing::{self, Offer, Subject};
use super::worker::{Outbox, Ticket, Worker};
use crate::analysis::language::causes::Complaint;
use crate::analysis::language::verdicts::Outcome;
use crate::analysis::{answers, cases};
use crate::apply::Runner;
use crate::lexicon::Lexicon;
use crate::plan::Plan;
use crate::project::build;
use crate::recipe::Role;
use crate::repair::Request;
use crate::report::{Line, Link, Tone};
use crate::source::RuleId;
use anyhow::{Result, anyhow};
use std::sync::Arc;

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
    /// Why a word of a project's product is wrong.
    Failure { product: usize, complaint: Complaint },
    /// Why a project recognises a word, or does not.
    Form(String),
    /// All forms of a lemma.
    Paradigm(String),
    /// Some words that go through the entry on a line.
    Entry(Link),
    /// What behaves differently from the saved text.
    Changes,
    /// What edits would mend a word, or add one.
    Proposals(Request),
}

pub(super) struct OracleAnswer {
    pub question: Question,
    pub lines: Vec<Line>,
    pub offers: Vec<Offer>,
}

pub(super) struct Oracle {
    question: Option<Question>,
    /// It may be to an earlier question.
    answer: Option<OracleAnswer>,
    worker: Worker<OracleAnswer>,
}

impl Question {
    /// Why a project's test has its result.
    pub fn about(outcome: &Outcome) -> Question {
        let test = outcome.test();
        match (outcome.complaint(), test.role()) {
            (Some(complaint), _) => Question::Failure { product: test.product, complaint },
            (None, Role::Generator) => Question::Word { lexical: test.input.clone(), wanted: None },
            (None, Role::Analyser) => Question::Form(test.input.clone()),
        }
    }
}

impl Oracle {
    pub fn new(outbox: Outbox<OracleAnswer>) -> Self {
        Oracle { question: None, answer: None, worker: Worker::new("oracle", outbox) }
    }

    pub fn question(&self) -> Option<&Question> {
        self.question.as_ref()
    }

    pub fn set_question(&mut self, question: Option<Question>) {
        self.question = question;
    }

    pub fn answer_to(&self, question: &Question) -> Option<&[Line]> {
        self.answer.as_ref().filter(|answer| answer.question == *question).map(|answer| &answer.lines[..])
    }

    pub fn offers_for(&self, question: &Question) -> &[Offer] {
        self.answer.as_ref().filter(|answer| answer.question == *question).map_or(&[], |answer| &answer.offers)
    }

    pub fn propose(&mut self, subject: Subject, request: Request) {
        // A job that is stopped has nothing more to tell.
        self.worker.start(move |ticket| _ = proposing::run(&subject, &request, ticket));
    }

    pub fn take(&mut self, answer: OracleAnswer) {
        self.answer = Some(answer);
    }

    pub fn forget_answer(&mut self) {
        self.answer = None;
    }

    pub fn start(&mut self, inquiry: Inquiry) {
        self.worker.start(move |ticket| inquiry.run(ticket));
    }

    pub fn stop(&self) {
        self.worker.stop();
    }

    pub fn is_busy(&self) -> bool {
        self.worker.is_busy()
    }
}

/// A question with all that answering it takes. It goes by the text, and so builds whatever is stale.
pub(super) struct Inquiry {
    pub question: Question,
    pub plan: Arc<Plan>,
    /// In the order in which they apply.
    pub rules: Vec<RuleId>,
    pub lexicon: Option<Arc<Lexicon>>,
    pub is_spaced: bool,
    pub heading: Option<Line>,
    /// For [`Question::Changes`].
    pub comparison: Option<ChangesJob>,
}

impl Inquiry {
    fn run(&self, ticket: &Ticket<OracleAnswer>) {
        let show = |lines: Vec<Line>| {
            let lines = self.heading.iter().cloned().chain(lines).collect();
            ticket.tell(OracleAnswer { question: self.question.clone(), lines, offers: Vec::new() });
        };
        show(self.answer(ticket, &show).unwrap_or_else(|why| vec![Line::new(Tone::Bad, why.to_string())]));
    }

    /// A slow answer is shown in part before it is returned.
    fn answer(&self, ticket: &Ticket<OracleAnswer>, show: &dyn Fn(Vec<Line>)) -> Result<Vec<Line>> {
        let mut runner = build::runner(&self.plan, &self.rules, &self.plan.budget(&ticket.cancel))?;
        if let Some(lexicon) = &self.lexicon {
            runner.attach(lexicon.clone());
        }
        match &self.comparison {
            Some(comparison) => comparison.run(&mut runner, &self.rules, self.lexicon.as_ref(), show),
            None => self.explain(&mut runner),
        }
    }

    fn explain(&self, runner: &mut Runner) -> Result<Vec<Line>> {
        let rules = &self.rules;
        runner.set_spaced(self.is_spaced && matches!(self.question, Question::Word { .. } | Question::Wish { .. }));
        Ok(match &self.question {
            Question::Word { lexical, wanted } => {
                answers::explain(runner, rules, lexical, wanted.as_slice())?.report().marked_lines()
            }
            Question::Wish { word, forms } => answers::explain(runner, rules, word, forms)?.report().marked_lines(),
            Question::Pairs(text) => answers::explain_check(runner, rules, text)?.report().marked_lines(),
            Question::Test(title) => {
                let case = cases::all(runner).into_iter().find(|case| case.title == *title);
                let case = case.ok_or_else(|| anyhow!("The test `{title}` is no longer in the grammar."))?;
                answers::explain_case(runner, rules, &case)?.report().marked_lines()
            }
            Question::Directions { word, rule } => {
                answers::directions(runner, word, rule)?.map(|directions| directions.lines()).unwrap_or_default()
            }
            Question::Changes
            | Question::Failure { .. }
            | Question::Form(_)
            | Question::Paradigm(_)
            | Question::Proposals(_)
            | Question::Entry(_) => Vec::new(),
        })
    }
}
