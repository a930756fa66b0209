//! Expressions outside a script, as lexc has them between `<` and `>` and in its `Definitions`.

use super::eval::{Environment, Evaluator, Meaning, Value};
use super::syntax;
use crate::fsm::Budget;
use crate::source::{Diagnostic, Options, Source, Span, Symbols};

/// The names that such expressions can use, and the symbols that they spell.
pub struct Definitions<'a> {
    options: &'a Options,
    budget: &'a Budget,
    environment: Environment,
}

impl<'a> Definitions<'a> {
    pub fn new(symbols: Symbols, options: &'a Options, budget: &'a Budget) -> Self {
        Definitions { options, budget, environment: Environment { symbols, ..Environment::default() } }
    }

    /// Parses and evaluates the text at `span`. It cannot name a file.
    pub fn read(&mut self, source: &Source, span: Span) -> Result<Value, Box<Diagnostic>> {
        let mut errors = Vec::new();
        let expression = syntax::parse_expression(source, span, self.options, &mut errors);
        Evaluator::new(source, self.options, self.budget, &errors, &mut self.environment).expression(&expression)
    }

    pub fn define(&mut self, name: &str, value: Value) {
        self.environment.names.insert(name.into(), Meaning::Value(value));
    }

    pub fn symbols(&mut self) -> &mut Symbols {
        &mut self.environment.symbols
    }
}
