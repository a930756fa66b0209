//! The public library. It is small, because whatever is here must keep working in every later release.

use crate::analysis::lints;
use crate::apply::{self, Ending, Side};
use crate::formats::Format;
use crate::fsm::{Budget, Cancel};
use crate::source::{self, Severity, Source};
use crate::twolevel::{self, Compiler, Overrides};
use crate::workspace::build::{Build, BuildError};
use crate::workspace::files::{self, Care};
use std::fmt;
use std::path::Path;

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

    fn placed(errors: &[source::Diagnostic], source: &Source) -> Self {
        let message = errors.iter().map(|error| error.headline(source)).collect::<Vec<_>>().join("\n");
        Error { message, diagnostics: errors.iter().map(|error| Diagnostic::new(error, source)).collect() }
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
    fn new(problem: &source::Diagnostic, source: &Source) -> Self {
        let source::Diagnostic { code, severity, span, message, help, .. } = problem.clone();
        Diagnostic { severity, code: code.name(), line: source.line(span), column: source.column(span), message, help }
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

/// A two-level grammar with no errors. Its automata are built on all cores when first needed, and then kept.
pub struct Grammar(twolevel::Grammar);

impl Grammar {
    /// Reads a file in UTF-8, UTF-16 or a guessed code page.
    pub fn load(path: impl AsRef<Path>, options: &Options) -> Result<Self, Error> {
        let name = path.as_ref().display().to_string();
        let (text, _) =
            files::read_text(path.as_ref(), None).map_err(|why| Error::plain(format!("cannot read {name}: {why}")))?;
        Self::compile(&name, &text, options)
    }

    /// Reads a grammar from text. `name` is what messages call it.
    pub fn compile(name: &str, text: &str, options: &Options) -> Result<Self, Error> {
        let bytes = files::read_bytes(text.as_bytes(), text.len() as u64).map_err(Error::plain)?;
        let (text, _) = source::decode(&bytes, Some(encoding_rs::UTF_8)).map_err(Error::plain)?;
        let grammar =
            Compiler::default().plan(Source::new(name, text), &options.0, &Cancel::default()).map_err(Error::plain)?;
        if grammar.errors.is_empty() {
            Ok(Grammar(grammar))
        } else {
            Err(Error::placed(&grammar.errors, &grammar.source))
        }
    }

    /// The rules' names in file order. Names may repeat.
    pub fn rule_names(&self) -> impl Iterator<Item = &str> {
        self.0.rules.iter().map(|rule| &*rule.name)
    }

    /// The warnings and notes that compiling finds, conflicts included, the likeliest bugs first.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let found = lints::ranked(&self.0, Build::new(&self.0).warnings());
        found.iter().map(|problem| Diagnostic::new(problem, &self.0.source)).collect()
    }

    /// A tester for the rules with these names, or for all rules if there are no names.
    pub fn tester(&self, rules: &[&str]) -> Result<Tester, Error> {
        let build = Build::new(&self.0);
        let tester = build.tester(&build.select(rules).map_err(Error::plain)?).map_err(|error| self.failure(error))?;
        Ok(Tester { inner: tester, budget: build.budget })
    }

    /// Saves all rules. If that fails, the file is as it was.
    pub fn save(&self, path: impl AsRef<Path>, format: Format) -> Result<(), Error> {
        let build = Build::new(&self.0);
        files::write_with(path.as_ref(), Care::Derived, |out| build.write_all(format, out))
            .map_err(|error| self.failure(error))
    }

    fn failure(&self, error: BuildError) -> Error {
        match error {
            BuildError::Rule(problem) => Error::placed(&[*problem], &self.0.source),
            other => Error::plain(other),
        }
    }
}

/// Runs words through rules. It remembers its steps, up to 128 MiB, so keep it for many words.
pub struct Tester {
    inner: apply::Tester,
    budget: Budget,
}

/// The answer for one word.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Forms {
    /// Shortest first, at most `max-results` of them.
    pub forms: Vec<String>,
    /// Whether these are all that there are.
    pub is_complete: bool,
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
        let lookup = self.inner.look_up(word, side).map_err(Error::plain)?;
        Ok(Forms {
            is_complete: lookup.ending == Ending::Complete,
            forms: lookup.forms.into_iter().map(|form| form.text).collect(),
        })
    }

    /// Each rule's verdict on a string such as `w o l f:v -:e s`.
    pub fn check(&mut self, pairs: &str) -> Result<Vec<Verdict>, Error> {
        let string = self.inner.pair_string(pairs).map_err(Error::plain)?;
        let check =
            self.inner.check(string, &self.budget).map_err(|stopped| Error::plain(format!("a rule {stopped}")))?;
        let verdicts = self.inner.constraints.iter().zip(check.failures);
        Ok(verdicts
            .map(|(rule, failure)| Verdict {
                rule: rule.name.clone(),
                accepted: failure.is_none(),
                position: failure.map(|f| f.at),
            })
            .collect())
    }
}
