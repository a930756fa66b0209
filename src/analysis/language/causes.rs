//! Where the fault most likely lies when a word is wrong: in an entry, in a rule or in a stage.

use super::trail::StageName;
use crate::analysis::explain::Slip;
use crate::lexicon::entries::{Entries, EntryId};
use crate::source::{FileId, Source, Span};

/// A line of a file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Spot {
    pub file: FileId,
    pub name: String,
    pub line: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct EntryAt {
    pub text: String,
    pub spot: Spot,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Cause {
    NoLemma {
        lemma: String,
        near: Option<EntryAt>,
    },
    /// The lemma's entry has tags that the analysis lacks, or cannot be reached.
    OtherTags {
        entry: EntryAt,
    },
    /// The lexicon has the start of the analysis, and `class` lacks the rest.
    NoEntry {
        read: String,
        rest: String,
        class: Option<(String, Spot)>,
        after: Option<EntryAt>,
        /// The start of the rest that some entry has, and the symbols that follow it there.
        begun: String,
        expected: Vec<String>,
    },
    UndefinedClass {
        class: String,
        entry: EntryAt,
    },
    Flag {
        flag: String,
        entry: Option<EntryAt>,
    },
    Dropped {
        stage: StageName,
        entry: Option<EntryAt>,
    },
    /// The rules give the form, and a later stage makes another of it.
    Stage {
        stage: StageName,
    },
    /// With this lower side, the entry would give so many forms that are wanted, and keep so many.
    Lower {
        entry: EntryAt,
        lower: String,
        mends: usize,
        keeps: usize,
    },
    Next {
        entry: EntryAt,
        class: String,
        mends: usize,
        keeps: usize,
    },
    /// No small change to the rules or to an entry gives the form, and it parts from the word in this entry.
    FarOff {
        entry: EntryAt,
    },
    /// The form is there, but only under an analysis with further tags, which this entry gives it.
    OtherAnalysis {
        analysis: String,
        tag: String,
        entry: EntryAt,
    },
    /// The analysis has other forms that are wanted, and nothing gives this variant.
    NoVariant {
        entry: EntryAt,
    },
    /// An unwanted result comes by an entry that no wanted one does.
    ExtraEntry {
        entry: EntryAt,
    },
    Rules {
        rule: Option<String>,
        spot: Option<Spot>,
        slip: Option<Slip>,
        message: String,
    },
    Unclear,
}

impl Spot {
    pub fn new(source: &Source, span: Span) -> Spot {
        Spot { file: source.id, name: source.name.clone(), line: source.line(span) }
    }
}

impl EntryAt {
    pub fn new(lexicon: &Entries, entry: EntryId) -> EntryAt {
        let (source, span) = lexicon.source_of(entry);
        EntryAt { text: lexicon.text_of(entry), spot: Spot::new(source, span) }
    }
}

/// What a cause has in common with those of other words. Equal ones make a group.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Kinship(std::mem::Discriminant<Cause>, Option<Spot>, String);

impl Cause {
    /// Where to look first.
    pub fn spot(&self) -> Option<Spot> {
        match self {
            Cause::OtherTags { entry }
            | Cause::UndefinedClass { entry, .. }
            | Cause::Lower { entry, .. }
            | Cause::Next { entry, .. }
            | Cause::FarOff { entry }
            | Cause::OtherAnalysis { entry, .. }
            | Cause::NoVariant { entry }
            | Cause::ExtraEntry { entry } => Some(entry.spot.clone()),
            Cause::NoLemma { near: entry, .. } | Cause::Flag { entry, .. } | Cause::Dropped { entry, .. } => {
                entry.as_ref().map(|entry| entry.spot.clone())
            }
            Cause::NoEntry { class, after, .. } => {
                class.as_ref().map(|(_, spot)| spot.clone()).or(after.as_ref().map(|entry| entry.spot.clone()))
            }
            Cause::Rules { spot, slip, .. } => {
                spot.clone().map(|spot| Spot { line: slip.as_ref().map_or(spot.line, |slip| slip.line), ..spot })
            }
            Cause::Stage { .. } | Cause::Unclear => None,
        }
    }

    pub fn kinship(&self) -> Kinship {
        let (spot, detail) = match self {
            Cause::NoLemma { .. } => (None, String::new()),
            Cause::Dropped { stage, .. } | Cause::Stage { stage } => (None, stage.name.clone()),
            Cause::Rules { slip: Some(slip), .. } => (self.spot(), slip.symbol.clone()),
            Cause::Rules { rule: Some(rule), .. } => (None, rule.clone()),
            Cause::Rules { message, .. } => (None, message.clone()),
            Cause::OtherAnalysis { tag, .. } => (None, tag.clone()),
            Cause::Flag { flag, .. } => (self.spot(), flag.clone()),
            _ => (self.spot(), String::new()),
        };
        Kinship(std::mem::discriminant(self), spot, detail)
    }
}

/// A word that is wrong.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Complaint {
    Lacks {
        analysis: String,
        form: String,
    },
    /// It has `form`, and should have only `wanted`.
    Has {
        analysis: String,
        form: String,
        wanted: Vec<String>,
    },
}

/// The cause that is likeliest, and the runner-up if the lexicon and the rules could each be to blame.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnosis {
    pub cause: Cause,
    pub otherwise: Option<Cause>,
    /// Whether the other tests tell the two apart.
    pub is_sure: bool,
}

impl Diagnosis {
    pub(super) fn sure(cause: Cause) -> Diagnosis {
        Diagnosis { cause, otherwise: None, is_sure: true }
    }
}
