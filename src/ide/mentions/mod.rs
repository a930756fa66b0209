//! Every place at which a project's files name something: a set, a definition, a variable, a symbol or a lexicon.
//!
//! The files are read as they stand, with the notations' own lexers and no plan, so the answers are always of the very
//! text. One pass over 100,000 lines takes about a tenth of a second.

mod lexc;
mod scripts;
mod two_level;

use super::highlight::FileKind;
use super::texts::{Cursor, Text, Texts};
use crate::fsm::Cancel;
use crate::lexicon::lexc::statements::{self, Statement};
use crate::source::{FileId, Options, Overrides, Place, Prefixes, Source, Span, lexc_spelling, unescaped};
use rustc_hash::FxHashMap;
use std::borrow::Cow;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Set,
    Definition,
    Variable,
    /// A tag is one too.
    Symbol,
    Lexicon,
}

impl Sort {
    pub fn noun(self) -> &'static str {
        match self {
            Sort::Set => "set",
            Sort::Definition => "definition",
            Sort::Variable => "variable",
            Sort::Symbol => "symbol",
            Sort::Lexicon => "lexicon",
        }
    }
}

/// Where a name has one meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scope {
    Project,
    /// A grammar, or a script with those that it sources.
    File(FileId),
    /// A rule or a function, by its number in its file.
    Statement(FileId, usize),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Name<'a> {
    pub sort: Sort,
    pub scope: Scope,
    /// Without its escapes.
    pub text: Cow<'a, str>,
}

impl<'a> Name<'a> {
    fn new(sort: Sort, scope: Scope, text: impl Into<Cow<'a, str>>) -> Self {
        Name { sort, scope, text: text.into() }
    }

    fn symbol(text: impl Into<Cow<'a, str>>) -> Self {
        Name::new(Sort::Symbol, Scope::Project, text)
    }

    pub fn owned(&self) -> Name<'static> {
        Name::new(self.sort, self.scope, self.text.to_string())
    }
}

/// How a name is written at a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    TwoLevel,
    ScriptWord,
    Lexc,
    /// On the upper side of an entry, where a letter is part of a lemma.
    LexcUpper,
    /// With no escapes: in quotes, in braces, in a test, or as a lexicon's name.
    Bare,
}

impl Spelling {
    pub fn of(self, text: &str, options: &Options) -> String {
        match self {
            Spelling::TwoLevel => crate::twolevel::syntax::escape(text, options),
            Spelling::ScriptWord => crate::rewrite::lexer::escape(text),
            Spelling::Lexc | Spelling::LexcUpper => lexc_spelling(text),
            Spelling::Bare => text.into(),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Mention {
    pub place: Place,
    /// Whether the name is defined or declared there.
    pub defines: bool,
    pub spelling: Spelling,
}

/// Takes the mentions of one file.
struct Sink<'v> {
    file: FileId,
    visit: &'v mut dyn FnMut(&Name, Mention),
}

impl Sink<'_> {
    fn uses(&mut self, name: Name, span: Span, spelling: Spelling) {
        (self.visit)(&name, Mention { place: Place { file: self.file, span }, defines: false, spelling });
    }

    fn defines(&mut self, name: Name, span: Span, spelling: Spelling) {
        (self.visit)(&name, Mention { place: Place { file: self.file, span }, defines: true, spelling });
    }

    /// The symbols of a stretch with no spaces between them, each the longest that is `known`.
    fn run_of_symbols(&mut self, written: &str, source: &Source, known: &Prefixes, spelling: Spelling) {
        let has_escapes = spelling != Spelling::Bare && written.contains('%');
        let plain = if has_escapes { Cow::Owned(unescaped(written)) } else { Cow::Borrowed(written) };
        let mut rest = written;
        for (piece, _) in known.cut(&plain) {
            let start = rest;
            for c in piece.chars() {
                rest = &rest[usize::from(has_escapes && rest.starts_with('%')) + c.len_utf8()..];
            }
            let spelled = &start[..start.len() - rest.len()];
            if spelled != "0" && !spelled.trim().is_empty() {
                self.uses(Name::symbol(piece), source.span_of(spelled), spelling);
            }
        }
    }
}

/// What must be known of all files to read any one.
pub struct Index<'t> {
    pub texts: &'t Texts,
    /// The symbols of several characters that the lexicon declares.
    tags: Prefixes,
    /// The names of the lexicon's expressions.
    lexc_definitions: scripts::Defined,
    /// For each script, the first of those that source each other with it, and all that they define.
    families: FxHashMap<FileId, (FileId, scripts::Defined)>,
}

pub fn options_of(source: &Source) -> Options {
    let mut options = Overrides::default().resolve(source, &mut Vec::new());
    options.has_tuples = crate::multitape::has_tapes(source);
    options
}

impl<'t> Index<'t> {
    pub fn new(texts: &'t Texts) -> Self {
        let mut tags = Prefixes::default();
        let mut lexc_definitions = scripts::Defined::default();
        let declares = |text: &&Text| {
            let has = |keyword: &&str| text.source.text().contains(keyword);
            text.kind == FileKind::Lexc && ["Multichar_Symbols", "MULTICHAR_SYMBOLS", "Definitions"].iter().any(has)
        };
        for text in texts.0.iter().filter(declares) {
            statements::read(
                &text.source,
                lexc::runs_on(&text.source),
                &Cancel::default(),
                |statement| match statement {
                    Statement::Symbol(symbol) => tags.insert(&unescaped(symbol), 1),
                    Statement::Definition { name, .. } => _ = lexc_definitions.insert(unescaped(name)),
                    _ => {}
                },
            );
        }
        Index { texts, tags, lexc_definitions, families: scripts::families(texts) }
    }

    /// Visits the mentions in one file.
    pub fn scan(&self, text: &Text, visit: &mut dyn FnMut(&Name, Mention)) {
        let source = &*text.source;
        let sink = &mut Sink { file: source.id, visit };
        match text.kind {
            FileKind::TwoLevel => two_level::scan(source, &self.tags, sink),
            FileKind::Script => scripts::scan(source, &self.families[&source.id], &self.tags, sink),
            FileKind::Lexc => lexc::scan(source, self, sink),
            FileKind::Keyed | FileKind::Plain => tags_in(source.text(), source, &self.tags, sink),
        }
    }

    /// The name that the cursor is on, or else the one that ends there.
    pub fn name_at(&self, cursor: Cursor) -> Option<(Name<'static>, Mention)> {
        let mut found: Option<(Name, Mention)> = None;
        self.scan(self.texts.get(cursor.file)?, &mut |name, mention| {
            let span = mention.place.span;
            if span.range().contains(&cursor.offset) || (found.is_none() && span.touches(cursor.offset)) {
                found = Some((name.owned(), mention));
            }
        });
        found
    }

    /// In the order of the files.
    pub fn mentions_of(&self, name: &Name) -> Vec<Mention> {
        let mut all = Vec::new();
        let may_have_it = |text: &&Text| match name.scope {
            Scope::Project => name.sort == Sort::Symbol || text.kind == FileKind::Lexc,
            Scope::File(_) | Scope::Statement(..) => matches!(text.kind, FileKind::TwoLevel | FileKind::Script),
        };
        for text in self.texts.0.iter().filter(may_have_it) {
            let first = all.len();
            self.scan(text, &mut |other, mention| all.extend((other == name).then_some(mention)));
            all[first..].sort_by_key(|mention| mention.place.span);
        }
        all
    }
}

/// In free text, only a symbol with a sign in it can be told from the words around it.
fn tags_in(text: &str, source: &Source, known: &Prefixes, sink: &mut Sink) {
    for (piece, label) in known.cut(text) {
        if label.is_some() && piece.chars().nth(1).is_some() && !piece.chars().all(char::is_alphanumeric) {
            sink.uses(Name::symbol(piece), source.span_of(piece), Spelling::Bare);
        }
    }
}

/// The symbols in a comment of a grammar, if that is a test.
fn test_in(comment: &str, source: &Source, known: &Prefixes, sink: &mut Sink) {
    const MARKERS: [&str; 6] = ["!test:", "!!€", "!!$", "!€", "!$", "!@"];
    let Some(test) = MARKERS.iter().find_map(|marker| comment.strip_prefix(marker)) else { return };
    let words = test.split_ascii_whitespace().take_while(|word| !word.starts_with('!'));
    for word in words.filter(|word| !["=>", "|", "#", "$"].contains(word)) {
        // A test may have its escapes or not, and the new name follows the test's own habit.
        let spelling = if word.contains('%') { Spelling::TwoLevel } else { Spelling::Bare };
        sink.run_of_symbols(word, source, known, spelling);
    }
}
