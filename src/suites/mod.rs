//! The test files of GiellaLT and Apertium, read as their own runners read them.

mod adding;
mod comments;
mod lemmas;
mod paradigms;
mod regtest;
mod table;
mod yaml;

pub use adding::{Insertion, with_test};
pub use regtest::key_of_line;

use crate::recipe::{Recipe, Role, paths};
use crate::source::{Code, Diagnostic, Source, Sources, Span};
use std::path::Path;
use std::sync::Arc;

/// The tests of one file, and of those that it names.
#[derive(Default)]
pub struct Suite {
    pub tests: Vec<Test>,
    pub sources: Sources,
    pub problems: Vec<Diagnostic>,
    /// What is not run, and why.
    pub notes: Vec<String>,
}

#[derive(Clone)]
pub struct Test {
    /// Its index among the suite's sources, and its line there.
    pub source: usize,
    pub line: usize,
    /// Its index among the recipe's.
    pub product: usize,
    /// An analysis, a form or a lemma.
    pub input: String,
    pub demand: Demand,
}

#[derive(Clone)]
pub enum Demand {
    /// The generator must give just these, or with `may_have_more` at least these.
    Forms { results: Results, may_have_more: bool },
    /// The analyser must give at least these.
    Analyses(Results),
    /// The results must be just those of one of these sets, with capitals read as lt-proc reads them.
    OneOf(Role, Vec<Vec<String>>),
    /// With one of these tag strings after it, the lemma must generate itself.
    Lemma(Arc<[String]>),
}

#[derive(Clone, Default)]
pub struct Results {
    pub wanted: Vec<String>,
    pub unwanted: Vec<String>,
}

impl Test {
    pub fn role(&self) -> Role {
        match &self.demand {
            Demand::Forms { .. } | Demand::Lemma(_) => Role::Generator,
            Demand::Analyses(_) => Role::Analyser,
            Demand::OneOf(role, _) => *role,
        }
    }

    /// `generate`, `recognize` or `lemma`
    pub fn verb(&self) -> &'static str {
        match (&self.demand, self.role()) {
            (Demand::Lemma(_), _) => "lemma",
            (_, Role::Generator) => "generate",
            (_, Role::Analyser) => "recognize",
        }
    }
}

type ReadText<'a> = &'a mut dyn FnMut(&Path) -> Result<Arc<Source>, String>;

/// What the readers share.
struct SuiteReader<'a> {
    recipe: &'a Recipe,
    read_text: ReadText<'a>,
    suite: Suite,
}

/// An analysis up to its first tag.
pub fn lemma_of(analysis: &str) -> &str {
    analysis.char_indices().skip(1).find(|(_, c)| "+<".contains(*c)).map_or(analysis, |(at, _)| &analysis[..at])
}

pub fn has_lemma_tests(path: &Path) -> bool {
    paths::file_name(path).starts_with("config.json")
}

/// The file's name tells its kind. Whatever is wrong with it is in the suite's problems and notes.
pub fn read(path: &Path, recipe: &Recipe, read_text: ReadText) -> Suite {
    let mut reader = SuiteReader { recipe, read_text, suite: Suite::default() };
    let Some((_, source)) = reader.open(path) else { return reader.suite };
    match path.extension().and_then(|ending| ending.to_str()) {
        _ if has_lemma_tests(path) => reader.lemmas(path, &source),
        Some("yaml" | "yml") => reader.yaml(path, &source),
        Some("lexc") => reader.comments(&source),
        Some("tsv") => reader.table(&source),
        Some("json") => reader.regtest(path, &source),
        _ => reader.report(
            &source,
            Span::default(),
            "this is no file of tests, which ends in .yaml, .lexc, .tsv or .json",
        ),
    }
    reader.suite
}

impl SuiteReader<'_> {
    /// A text with its index among the sources.
    fn open(&mut self, path: &Path) -> Option<(usize, Arc<Source>)> {
        let source = (self.read_text)(path).map_err(|why| self.suite.notes.push(why)).ok()?;
        self.suite.sources.add(source.clone());
        Some((self.suite.sources.len() - 1, source))
    }

    fn report(&mut self, source: &Source, span: Span, message: impl Into<String>) {
        self.suite.problems.push(Diagnostic::new(Code::BadTest, span, message).in_file(source.id));
    }

    /// The product that a test names. In a project that is not GiellaLT's, a name with an underscore may mean none.
    fn product(&mut self, name: Option<&str>, source: &Source) -> Option<usize> {
        let found = self.recipe.product(name).ok().or(name.filter(|name| !name.contains("gt-")).map(|_| 0));
        if let Some(name) = name.filter(|_| found.is_none()) {
            let note = format!("{}: the project has no product {name}, so its tests are not run", source.name);
            self.suite.notes.extend(Some(note).filter(|note| !self.suite.notes.contains(note)));
        }
        found
    }

    /// Its JSON, or else an error with the place.
    fn json(&mut self, source: &Source) -> Option<serde_json::Map<String, serde_json::Value>> {
        let error = match serde_json::from_str(source.text()) {
            Ok(map) => return Some(map),
            Err(error) => error,
        };
        let line = source.line_span(error.line().clamp(1, source.line_count()));
        let why = error.to_string();
        self.report(source, line, format!("the file is not run: {}", why.split(" at line").next().unwrap_or_default()));
        None
    }
}
