//! A whole project, for the public library.

use super::{Error, Forms, Options};
use crate::analysis::language::verdicts::Outcome;
use crate::apply::Side;
use crate::fsm::jobs;
use crate::project::language::{self, Batch, Session};
use crate::recipe::{Recipe, RecipeError, Role};
use std::path::Path;

/// A project: lexc files, rules, filters and tests. Its files are read when first needed, and then kept.
///
/// ```
/// use twolab::{Language, Options};
///
/// let mut turkish = Language::open("grammars/turkish", &Options::default())?;
/// assert_eq!(turkish.generate("kitap+N+Sg+Dat")?.forms, ["kitaba"]);
/// assert!(turkish.test()?.failures.is_empty());
///
/// turkish.choose_product("desc")?;
/// assert_eq!(turkish.recognize("cocuga")?.forms, ["çocuk+N+Sem/Hum+Sg+Dat"]);
/// # Ok::<(), twolab::Error>(())
/// ```
pub struct Language {
    session: Session,
    product: usize,
}

/// What came of a project's test files. Known failures are among its failures.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TestReport {
    /// One for each wanted result that is there, as GiellaLT's runner counts.
    pub passed: usize,
    /// One for each input that fails.
    pub failures: Vec<TestFailure>,
    /// What was not run, and why.
    pub notes: Vec<String>,
}

/// An input whose results are not those that a test wants.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TestFailure {
    /// The name of the test's file.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// An analysis or a form.
    pub input: String,
    /// The results that it should have and lacks.
    pub missing: Vec<String>,
    /// Those that it has and should not.
    pub extra: Vec<String>,
}

impl Language {
    /// Opens a project file or a folder, as the commands do. Words go through its first product.
    pub fn open(path: impl AsRef<Path>, options: &Options) -> Result<Self, Error> {
        let recipe = Recipe::open(path.as_ref()).map_err(|error| match error {
            RecipeError::Faulty { file, problems } => Error::placed(&problems, &*file),
            other => Error::plain(other),
        })?;
        let language = language::Language::new(recipe, options.0.clone(), None);
        Ok(Language { session: Session::new(language, jobs::cores()), product: 0 })
    }

    /// What could not be derived from a checkout, or is missing from it.
    pub fn notes(&self) -> &[String] {
        &self.session.language.recipe.notes
    }

    /// The names of its products. There is at least one.
    pub fn product_names(&self) -> impl Iterator<Item = &str> {
        self.session.language.recipe.products.iter().map(|product| &*product.name)
    }

    /// From now on, words go through the product with this name.
    pub fn choose_product(&mut self, name: &str) -> Result<(), Error> {
        self.product = self.session.language.recipe.product(Some(name)).map_err(Error::plain)?;
        Ok(())
    }

    /// The forms of an analysis.
    pub fn generate(&mut self, analysis: &str) -> Result<Forms, Error> {
        self.look_up(analysis, Role::Generator, Side::Lexical)
    }

    /// The analyses of a form.
    pub fn recognize(&mut self, form: &str) -> Result<Forms, Error> {
        self.look_up(form, Role::Analyser, Side::Surface)
    }

    /// Runs all its test files on all cores, each through the product that it names.
    pub fn test(&mut self) -> Result<TestReport, Error> {
        let suites = [Batch::Quick, Batch::Slow].map(|batch| self.session.suites(batch, |_| true)).concat();
        self.session.prepare(&suites).map_err(Error::plain)?;
        refuse_errors(&self.session.problems())?;
        let outcomes = self.session.run(&suites).map_err(Error::plain)?;
        let mut notes = Vec::new();
        for suite in &suites {
            notes.extend(suite.problems.iter().map(|problem| problem.headline(&suite.sources)));
            notes.extend(suite.notes.iter().cloned());
        }
        Ok(TestReport {
            passed: outcomes.iter().map(|outcome| outcome.passes).sum(),
            failures: outcomes.iter().filter_map(TestFailure::of).collect(),
            notes,
        })
    }

    fn look_up(&mut self, word: &str, role: Role, side: Side) -> Result<Forms, Error> {
        let built = self.session.built((self.product, role)).map_err(Error::plain)?;
        if built.chains.is_empty() {
            let name = &self.session.language.recipe.products[self.product].name;
            return Err(Error::plain(format!("the product {name} has no {}", role.name())));
        }
        refuse_errors(&built)?;
        let limit = self.session.language.options().max_results;
        let transducer = self.session.transducer((self.product, role)).map_err(Error::plain)?;
        Ok(Forms::of(transducer.look_up_typed(word, side, limit)))
    }
}

fn refuse_errors(built: &language::Built) -> Result<(), Error> {
    match built.failures.first() {
        Some(failure) => Err(Error::plain(failure)),
        None if built.has_errors() => Err(Error::placed(&built.problems, &built.sources)),
        None => Ok(()),
    }
}

impl TestFailure {
    fn of(outcome: &Outcome) -> Option<TestFailure> {
        let mismatch = outcome.mismatch.as_ref()?;
        Some(TestFailure {
            file: outcome.source().name.clone(),
            line: outcome.test().line,
            input: mismatch.input.clone(),
            missing: mismatch.missing.clone(),
            extra: mismatch.extra.clone(),
        })
    }
}
