//! Edits that twolab proposes: to the rules, to an entry, or a new entry. Nothing here reads or writes a file, and
//! `project::proposing` verifies each before it is offered.

pub mod entries;
pub mod rules;
pub mod stems;

use crate::analysis::diff::WordChange;
use crate::analysis::language::causes::Complaint;
use crate::analysis::language::paradigm::Paradigm;
use crate::source::{Edit, Source, Span};
use similar::{DiffTag, TextDiff};
use std::sync::Arc;
use std::time::Duration;

pub const MAX_PROPOSALS: usize = 5;
/// A search is bounded by counts, and ends long before this unless the tests themselves are slow.
pub const TIME_LIMIT: Duration = Duration::from_secs(30);

/// What a user wants mended or added.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Request {
    /// The test with this title, in the comments of the rules.
    Test(String),
    /// A word that should have just these forms.
    Forms { word: String, forms: Vec<String> },
    /// What a test of a project's product has found.
    Failure { product: usize, complaint: Complaint },
    /// A form may have its tags before it, as in `+N+Pl=wolves`.
    NewWord { lemma: String, forms: Vec<String> },
}

impl Request {
    pub fn is_test(&self, title: &str) -> bool {
        matches!(self, Request::Test(own) if own == title)
    }

    /// Whether the test with this title asks for just what it does.
    pub fn repeats(&self, title: &str) -> bool {
        self.is_test(title)
            || matches!(self, Request::Forms { word, forms } if title == format!("{word} => {}", forms.join(" | ")))
    }

    /// An error says why these are no words.
    pub fn new_word(lemma: &str, forms: &[String]) -> Result<Request, String> {
        const MAX_BYTES: usize = 200;
        const MAX_FORMS: usize = 20;
        let is_word =
            |word: &str| !word.trim().is_empty() && word.len() <= MAX_BYTES && !word.contains(char::is_control);
        if !is_word(lemma) || !forms.iter().all(|form| is_word(form)) || forms.len() > MAX_FORMS {
            return Err(format!(
                "give a lemma and up to {MAX_FORMS} forms, each on one line and of up to {MAX_BYTES} bytes"
            ));
        } else if crate::suites::lemma_of(lemma) != lemma {
            return Err("give the lemma without tags; a form may have them, as in +N+Pl=form".into());
        }
        Ok(Request::NewWord {
            lemma: lemma.trim().into(),
            forms: forms.iter().map(|form| form.trim().into()).collect(),
        })
    }
}

/// A verified edit of one file.
pub struct Proposal {
    /// Its steps, each an order.
    pub titles: Vec<String>,
    /// The file as it is, and its text as it would be.
    pub source: Arc<Source>,
    pub text: String,
    /// The fewer, the better.
    pub bits: f32,
    pub is_word_specific: bool,
    /// The other failing tests that pass with it.
    pub mends: Vec<String>,
    /// The words of passing tests that it gives a further form, or leaves with none.
    pub harmed: Vec<WordChange>,
    /// The names of the rules that it newly sets against each other.
    pub conflicts: Vec<[String; 2]>,
    /// Nothing if there is no lexicon.
    pub changes: Option<ChangedWords>,
    /// Of a new word.
    pub paradigm: Option<Paradigm>,
    pub lacks_lemma: bool,
}

pub struct ChangedWords {
    pub words: Vec<WordChange>,
    /// Whether no other word changes.
    pub is_complete: bool,
}

/// Something to be said beside the proposals.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Remark {
    AlreadyRight,
    /// The lexicon has the lemma with all the forms that were given.
    AlreadyListed,
    NoSuchTest,
    HasErrors,
    NeedsProject,
    /// The rules are a cascade, or have several tapes.
    NotTwoLevel,
    Doubt(rules::Doubt),
    NoLemma(String),
    /// The lexicon has the lemma, with this many analyses.
    KnownLemma(usize),
    OutOfTime,
}

#[derive(Default)]
pub struct Proposals {
    /// The best first.
    pub all: Vec<Proposal>,
    pub remarks: Vec<Remark>,
    /// The edits that have been compiled.
    pub tried: usize,
    pub is_finished: bool,
}

/// The bits that an edit wins by mending so many other tests. The tenth says less than the first.
pub fn worth_of_mending(tests: usize) -> f32 {
    const MENDED_BITS: f32 = 8.0;
    MENDED_BITS * (tests as f32).powf(0.8)
}

impl Proposal {
    pub fn new(titles: Vec<String>, source: Arc<Source>, text: String, bits: f32) -> Proposal {
        Proposal {
            titles,
            source,
            text,
            bits,
            is_word_specific: false,
            mends: Vec::new(),
            harmed: Vec::new(),
            conflicts: Vec::new(),
            changes: None,
            paradigm: None,
            lacks_lemma: false,
        }
    }

    /// One for each run of lines that it changes.
    pub fn edits(&self) -> Vec<Edit> {
        let diff = TextDiff::from_lines(self.source.text(), &self.text);
        let new = Source::new("", &*self.text);
        let offset = |source: &Source, line: usize| match line < source.line_count() {
            true => source.line_span(line + 1).start as usize,
            false => source.text().len(),
        };
        let span = |source: &Source, lines: std::ops::Range<usize>| {
            Span::new(offset(source, lines.start), offset(source, lines.end))
        };
        let changed = diff.ops().iter().filter(|op| op.tag() != DiffTag::Equal);
        changed
            .map(|op| Edit {
                place: self.source.at(span(&self.source, op.old_range())),
                text: new.get(span(&new, op.new_range())).into(),
            })
            .collect()
    }

    fn rank(&self) -> f32 {
        /// A word that changes may have been wrong too. One that loses its form, or gains a second, rarely was.
        const LOST_BITS: f32 = 5.0;
        const DOUBLED_BITS: f32 = 2.5;
        let count = |fits: fn(&WordChange) -> bool| {
            (self.changes.iter().flat_map(|changes| &changes.words).filter(|word| fits(word)).count() as f32).ln_1p()
        };
        self.bits - worth_of_mending(self.mends.len())
            + LOST_BITS * count(|word| word.new.is_empty())
            + DOUBLED_BITS * count(|word| word.new.len() > word.old.len().max(1))
    }
}

impl Proposals {
    pub fn only(remark: Remark) -> Proposals {
        Proposals { remarks: vec![remark], is_finished: true, ..Proposals::default() }
    }

    /// An exception for the word alone stays, and stays last.
    pub fn add(&mut self, proposal: Proposal) {
        self.all.push(proposal);
        self.all.sort_by(|a, b| a.is_word_specific.cmp(&b.is_word_specific).then(a.rank().total_cmp(&b.rank())));
        if self.all.len() > MAX_PROPOSALS {
            self.all.remove(self.all.iter().rposition(|one| !one.is_word_specific).unwrap_or_default());
        }
    }
}
