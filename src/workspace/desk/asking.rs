//! The open question, as the project answers it.

use super::{Desk, TestResults, Through};
use crate::analysis::language::causes::Complaint;
use crate::analysis::language::changes::words_through_line;
use crate::analysis::language::story::Story;
use crate::analysis::language::unknown;
use crate::analysis::language::verdicts::Outcome;
use crate::fsm::Stopped;
use crate::project::Disk;
use crate::project::language::{Language, Session, Version, at_revision, compare};
use crate::recipe::{Recipe, Role};
use crate::report::{Line, Link, Tone};
use crate::source::forms_text;
use crate::workspace::asking::{OracleAnswer, Question};
use crate::workspace::worker::Ticket;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

/// A diagnosis or a comparison takes a second, and is of no use halfway through a word.
const PAUSE: Duration = Duration::from_millis(if cfg!(test) { 0 } else { 120 });

/// What the present files are compared with.
pub enum Baseline {
    Files { title: &'static str, disk: Disk, recipe: Arc<Recipe> },
    Revision(String),
}

struct Inquiry {
    question: Question,
    product: usize,
    results: Option<Arc<TestResults>>,
    /// Whether their causes are of the files as they are now.
    are_current: bool,
    baseline: Baseline,
    earlier: Arc<Mutex<Option<(Language, usize)>>>,
}

impl Desk {
    /// Whether the question is about the project, rather than about the rules alone.
    pub(in crate::workspace) fn answers(&self, question: &Question, has_selection: bool) -> bool {
        match question {
            Question::Word { .. } | Question::Wish { .. } => self.through != Through::RulesAlone && !has_selection,
            Question::Failure { .. }
            | Question::Form(_)
            | Question::Paradigm(_)
            | Question::Entry(_)
            | Question::Changes => true,
            Question::Pairs(_) | Question::Test(_) | Question::Directions { .. } | Question::Proposals(_) => false,
        }
    }

    pub(in crate::workspace) fn stop_asking(&self) {
        self.asker.worker.stop();
    }

    /// `saved` has the saved texts of the files that are being edited, if there are any.
    pub(in crate::workspace) fn ask(&mut self, question: Question, saved: Option<Disk>) {
        let present = self.language.recipe.clone();
        let baseline = match (&self.since, saved, &self.before_save) {
            (Some(revision), ..) => Baseline::Revision(revision.clone()),
            (_, None, Some(disk)) => {
                let recipe = self.recipe_before.clone().unwrap_or(present);
                Baseline::Files { title: "What the last save changed", disk: disk.clone(), recipe }
            }
            (_, disk, _) => {
                let recipe = self.recipe_before.clone().filter(|_| self.before_save.is_none()).unwrap_or(present);
                Baseline::Files { title: "Since the last save", disk: disk.unwrap_or_default(), recipe }
            }
        };
        let is_bare = self.through == Through::LexiconAndRules
            && !matches!(question, Question::Failure { .. } | Question::Changes);
        let inquiry = Inquiry {
            question,
            product: self.product,
            results: self.results.clone(),
            are_current: self.are_results_current && !is_bare,
            baseline,
            earlier: self.baseline.clone(),
        };
        self.asker.start(self.language.clone(), is_bare, move |session, ticket| inquiry.run(session, ticket));
    }
}

impl Inquiry {
    fn run(&self, session: &mut Session, ticket: &Ticket<OracleAnswer>) -> Result<(), Stopped> {
        let show =
            |lines: Vec<Line>| ticket.tell(OracleAnswer { question: self.question.clone(), lines, offers: Vec::new() });
        let generator = (self.product, Role::Generator);
        let (product, mut story): (usize, Story) = match &self.question {
            Question::Word { lexical, wanted } => match self.complaint_about(lexical).filter(|_| wanted.is_none()) {
                Some(complaint) => (self.product, session.story_of(self.product, &complaint)?),
                None => (self.product, session.story(generator, lexical, wanted.as_ref().map(std::slice::from_ref))?),
            },
            Question::Wish { word, forms } => (self.product, session.story(generator, word, Some(forms))?),
            Question::Failure { product, complaint } => (*product, session.story_of(*product, complaint)?),
            Question::Form(word) => {
                let analyser = session.transducer((self.product, Role::Analyser))?;
                show(unknown::recognition(analyser, word, &ticket.cancel).report().lines);
                return Ok(());
            }
            Question::Paradigm(lemma) => {
                let paradigm = session.paradigm(self.product, lemma)?;
                show(paradigm.table(self.outcomes().iter().filter(|outcome| outcome.test().product == self.product)));
                return Ok(());
            }
            Question::Entry(Link { file, line }) => {
                let words = words_through_line(session.transducer(generator)?, *file, *line, &ticket.cancel);
                show(
                    words
                        .iter()
                        .map(|(analysis, forms)| Line::new(Tone::Plain, format!("{analysis} → {}", forms_text(forms))))
                        .collect(),
                );
                return Ok(());
            }
            _ if ticket.pause(PAUSE) => return self.changes(session, ticket).map(show),
            _ => return Ok(()),
        };
        let diagnoses =
            self.results.as_ref().filter(|_| self.are_current).and_then(|results| results.diagnoses.as_ref());
        story.diagnosis =
            diagnoses.zip(story.complaint.as_ref()).and_then(|(all, complaint)| all.of(product, complaint)).cloned();
        show(story.report().marked_lines());
        if story.complaint.is_some() && story.diagnosis.is_none() && ticket.pause(PAUSE) {
            session.complete(product, &mut story, self.outcomes())?;
            show(story.report().marked_lines());
        }
        Ok(())
    }

    /// What a test of the product finds wrong with an analysis.
    fn complaint_about(&self, analysis: &str) -> Option<Complaint> {
        let is_about = |outcome: &&Outcome| outcome.test().product == self.product && outcome.test().input == analysis;
        self.outcomes().iter().filter(is_about).find_map(Outcome::complaint).filter(|_| self.are_current)
    }

    fn outcomes(&self) -> &[Outcome] {
        self.results.as_ref().map_or(&[], |results| results.outcomes())
    }

    fn changes(&self, session: &mut Session, ticket: &Ticket<OracleAnswer>) -> Result<Vec<Line>, Stopped> {
        let present = &session.language;
        let name = &present.recipe.products[self.product].name;
        let mut kept = self.earlier.lock().unwrap_or_else(PoisonError::into_inner);
        // What the earlier version has read and compiled serves again.
        let (title, earlier) = match (&self.baseline, kept.take()) {
            (Baseline::Revision(revision), kept) => {
                let earlier = kept.map_or_else(|| at_revision(present, self.product, revision), Ok);
                (format!("Since {revision}"), earlier)
            }
            (Baseline::Files { title, disk, recipe }, kept) => {
                let mut earlier = kept.map_or_else(|| present.apart(Disk::default()), |(language, _)| language);
                *earlier.disk_mut() = disk.clone();
                earlier.recipe = recipe.clone();
                let product = recipe.product(Some(name)).map_err(|_| format!("there was no product {name}"));
                (title.to_string(), product.map(|product| (earlier, product)))
            }
        };
        let (language, product) = match earlier {
            Ok(earlier) => kept.insert(earlier),
            Err(why) => return Ok(vec![Line::new(Tone::Bad, format!("Cannot compare: {why}."))]),
        };
        let old = Version { language, product: *product };
        let new = Version { language: present, product: self.product };
        let mut lines = vec![Line::new(Tone::Heading, format!("{title}:"))];
        lines.extend(compare(&old, &new, &ticket.cancel)?.report().lines);
        Ok(lines)
    }
}
