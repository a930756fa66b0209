//! The public library. It is small, because whatever is here must keep working in every later release.

mod language;
mod transducer;

pub use language::{Language, TestFailure, TestReport};
pub use transducer::{Lookup, Transducer, Weighted};

use crate::analysis::lints;
use crate::apply::{Checked, Ending, Found, Halt, Runner, Side};
use crate::formats::Format;
use crate::fsm::{Budget, Cancel};
use crate::lexicon::Lexicon;
use crate::plan::Plan;
use crate::project::build::{self, BuildError};
use crate::project::files::{self, Care};
use crate::project::writing::{self, Order};
use crate::project::{AllFiles, Project};
use crate::source::{self, Files, Overrides, Severity, Source};
use std::fmt;
use std::path::Path;
use std::sync::Arc;

/// Why something could not be done. Its text is meant for people, and may change.
#[derive(Clone, Debug)]
pub struct Error {
    message: String,
    diagnostics: Vec<Diagnostic>,
}

impl Error {
    /// The grammar's errors, if they are the cause.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    fn plain(cause: impl fmt::Display) -> Self {
        Error { message: cause.to_string(), diagnostics: Vec::new() }
    }

    fn placed<'a>(errors: impl IntoIterator<Item = &'a source::Diagnostic>, files: &impl Files) -> Self {
        let errors: Vec<_> = errors.into_iter().filter(|problem| problem.is_error()).collect();
        let lines: Vec<String> = errors.iter().map(|error| error.headline(files)).collect();
        let diagnostics = errors.into_iter().filter_map(|error| Diagnostic::new(error, files)).collect();
        Error { message: lines.join("\n"), diagnostics }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// An error, warning or note about a place in a grammar.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// How much it matters.
    pub severity: Severity,
    /// The stable name of its kind, such as `unknown-name`.
    pub code: &'static str,
    /// The name of the grammar or of a lexicon's file.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// Counted from 1, in code points.
    pub column: usize,
    /// What is wrong.
    pub message: String,
    /// The suggested fix.
    pub help: Option<String>,
}

impl Diagnostic {
    fn new(problem: &source::Diagnostic, files: &impl Files) -> Option<Self> {
        let source = files.file(problem.file)?;
        let source::Diagnostic { code, severity, span, message, help, .. } = problem.clone();
        Some(Diagnostic {
            severity,
            code: code.name(),
            file: source.name.clone(),
            line: source.line(span),
            column: source.column(span),
            message,
            help,
        })
    }
}

/// Options that win over a grammar's own `! twolab:` comment.
#[derive(Clone, Debug, Default)]
pub struct Options(Overrides);

impl Options {
    /// Sets an option by the name that it has in a grammar, for example `left-conflicts` to `resolve`.
    pub fn with(mut self, name: &str, value: &str) -> Result<Self, Error> {
        self.0.set(name, value).map_err(Error::plain)?;
        Ok(self)
    }
}

/// A grammar with no errors: two-level, multi-tape or a cascade. Its automata are built on all cores when first
/// needed, and then kept.
pub struct Grammar {
    project: Project,
    plan: Arc<Plan>,
    lexicon: Option<Arc<Lexicon>>,
    budget: Budget,
}

impl Grammar {
    /// Reads a file in UTF-8, UTF-16 or a guessed code page.
    pub fn load(path: impl AsRef<Path>, options: &Options) -> Result<Self, Error> {
        Self::open(Project::new(Some(path.as_ref().into()), Vec::new(), options.0.clone()))
    }

    /// Reads a grammar from text. `name` is what messages call it. If it ends in `.xfst`, `.xfscript` or `.foma`,
    /// the text is a cascade, and a grammar that it names is looked for beside `name`.
    pub fn compile(name: &str, text: &str, options: &Options) -> Result<Self, Error> {
        let bytes = files::read_bytes(text.as_bytes(), text.len() as u64).map_err(Error::plain)?;
        let (text, _) = source::decode(&bytes, Some(encoding_rs::UTF_8)).map_err(Error::plain)?;
        let mut project = Project::new(Some(name.into()), Vec::new(), options.0.clone());
        project.disk.overlay(name, Arc::new(Source::new(name, text)));
        Self::open(project)
    }

    fn open(project: Project) -> Result<Self, Error> {
        let cancel = Cancel::default();
        let plan = project.plan(&cancel).map_err(Error::plain)?.plan;
        if !plan.errors().is_empty() {
            return Err(Error::placed(plan.errors(), &plan));
        }
        Ok(Grammar { project, budget: plan.budget(&cancel), plan: Arc::new(plan), lexicon: None })
    }

    /// Attaches a lexicon: lexc files, HFST archives, AT&T text or word lists. Testers then go between analyses and
    /// surface forms, and [`Grammar::save`] writes the whole generator.
    pub fn with_lexicon(mut self, paths: &[impl AsRef<Path>]) -> Result<Self, Error> {
        self.project.lexicons = paths.iter().map(|path| path.as_ref().to_path_buf()).collect();
        self.lexicon = self.project.lexicon_for(&self.plan, &self.budget.cancel).map_err(Error::plain)?;
        match &self.lexicon {
            Some(lexicon) if lexicon.has_errors() => Err(Error::placed(&lexicon.problems, &**lexicon)),
            _ => Ok(self),
        }
    }

    /// The rules' names in file order. Names may repeat.
    pub fn rule_names(&self) -> impl Iterator<Item = &str> {
        self.plan.rules.iter().map(|rule| &*rule.name)
    }

    /// The warnings and notes that compiling finds, conflicts included, the likeliest bugs first.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let plan = &*self.plan;
        let mut found = lints::ranked(plan, build::warnings(plan));
        if let Some(lexicon) = &self.lexicon {
            found.extend(lints::of_lexicon(plan, lexicon, &[]));
        }
        let files = AllFiles { plan, lexicon: self.lexicon.as_deref() };
        found.iter().filter_map(|problem| Diagnostic::new(problem, &files)).collect()
    }

    /// A tester for the rules with these names, or for all rules if there are no names.
    pub fn tester(&self, rules: &[&str]) -> Result<Tester, Error> {
        let rules = self.plan.select(rules).map_err(Error::plain)?;
        let mut runner = build::runner(&self.plan, &rules, &self.budget).map_err(|error| self.failure(error))?;
        for lexicon in self.lexicon.iter() {
            runner.attach(lexicon.clone());
        }
        Ok(Tester(runner))
    }

    /// Saves what `twolab compile` does. If that fails, the file is as it was.
    pub fn save(&self, path: impl AsRef<Path>, format: Format) -> Result<(), Error> {
        let order =
            Order { format, is_everything: true, combines: false, inverts: false, lexicon: self.lexicon.clone() };
        let members = || build::members(&self.plan, &self.plan.all_rules(), &self.budget);
        files::write_with(path.as_ref(), Care::Derived, |out| {
            writing::write(&self.plan, members, &order, &self.budget, out)
        })
        .map_err(|error| self.failure(error))
    }

    fn failure(&self, error: BuildError) -> Error {
        match error {
            BuildError::Rule(problem) => Error::placed([&*problem], &*self.plan),
            other => Error::plain(other),
        }
    }
}

/// Runs words through rules. It remembers its steps, up to 128 MiB, so keep it for many words.
pub struct Tester(Runner);

/// The answer for one word.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Forms {
    /// Shortest first, at most `max-results` of them.
    pub forms: Vec<String>,
    /// Whether these are all that there are.
    pub is_complete: bool,
}

impl Forms {
    fn of(found: Found) -> Forms {
        Forms {
            is_complete: found.ending == Ending::Complete,
            forms: found.forms.into_iter().map(|form| form.text).collect(),
        }
    }
}

/// One rule's answer to a pair string.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// The rule's name.
    pub rule: String,
    /// Whether the rule allows the string.
    pub accepted: bool,
    /// If not, the pair at which it stopped, counted from 1. 0 and one past the last pair are the word's edges.
    pub position: Option<usize>,
}

impl Tester {
    /// The surface forms of a lexical string.
    pub fn generate(&mut self, word: &str) -> Result<Forms, Error> {
        self.look_up(word, Side::Lexical)
    }

    /// The lexical strings of a surface form.
    pub fn recognize(&mut self, word: &str) -> Result<Forms, Error> {
        self.look_up(word, Side::Surface)
    }

    fn look_up(&mut self, word: &str, side: Side) -> Result<Forms, Error> {
        self.0.look_up(word, side).map(Forms::of).map_err(Error::plain)
    }

    /// Each rule's verdict on a string such as `w o l f:v -:e s`. A cascade takes an input and an output, and a
    /// multi-tape grammar a string of tuples; each gives one verdict, for the whole grammar, with no name.
    pub fn check(&mut self, pairs: &str) -> Result<Vec<Verdict>, Error> {
        match self.0.check(pairs).map_err(Error::plain)? {
            Checked::Whole { is_accepted } => {
                Ok(vec![Verdict { rule: String::new(), accepted: is_accepted, position: None }])
            }
            Checked::ByRule(verdicts) => {
                let rules = verdicts.names.into_iter().zip(verdicts.check.failures);
                let verdict = |(rule, failure): (String, Option<Halt>)| Verdict {
                    rule,
                    accepted: failure.is_none(),
                    position: failure.map(|failure| failure.at),
                };
                Ok(rules.map(verdict).collect())
            }
        }
    }
}
