//! Expressions outside a script, as lexc has them between `<` and `>` and in its `Definitions`.

use super::eval::{Environment, Evaluator, Host, Surroundings, Value};
use super::resolver::Resolver;
use super::syntax::{self, Dialect};
use crate::fsm::Budget;
use crate::source::{Diagnostic, Options, Source, Sources, Span, Symbols};
use std::mem::take;
use std::path::PathBuf;

/// The names that such expressions can use, and the symbols that they spell.
pub struct Definitions<'a> {
    surroundings: Surroundings<'a>,
    environment: Environment,
}

/// What the expressions have left behind.
pub struct Remains {
    pub symbols: Symbols,
    pub named_files: Vec<PathBuf>,
    pub included: Sources,
    /// Besides the errors that [`Definitions::read`] gave.
    pub problems: Vec<Diagnostic>,
}

impl<'a> Definitions<'a> {
    pub fn new(symbols: Symbols, options: &'a Options, budget: &'a Budget, resolver: Option<&'a dyn Resolver>) -> Self {
        let surroundings = Surroundings { dialect: Dialect::Hfst, options, budget, resolver };
        Definitions { surroundings, environment: Environment { symbols, ..Environment::default() } }
    }

    /// Parses and evaluates the text at `span`.
    pub fn read(&mut self, source: &Source, span: Span) -> Result<Value, Box<Diagnostic>> {
        let mut errors = Vec::new();
        let expression = syntax::parse_expression(source, span, Dialect::Hfst, self.surroundings.options, &mut errors);
        let earlier = self.environment.warnings.len();
        let result = Evaluator::new(source, Host::Lexicon, self.surroundings, &errors, &mut self.environment)
            .expression(&expression);
        for warning in &mut self.environment.warnings[earlier..] {
            *warning = warning.clone().in_file(source.id);
        }
        result
    }

    pub fn define(&mut self, name: &str, value: Value) {
        self.environment.names.insert(name.into(), value.detached(Span::default()));
    }

    pub fn symbols(&mut self) -> &mut Symbols {
        &mut self.environment.symbols
    }

    /// What has been left behind since the last call. The symbols and the names stay here.
    pub fn take_remains(&mut self) -> Remains {
        let Environment { files, included, warnings, further_errors, .. } = &mut self.environment;
        let problems = [take(further_errors), take(warnings)].concat();
        Remains { symbols: Symbols::default(), named_files: take(files), included: take(included), problems }
    }

    pub fn finish(&mut self) -> Remains {
        Remains { symbols: take(self.symbols()), ..self.take_remains() }
    }
}
