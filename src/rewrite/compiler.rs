//! Plans one version of a script after another, and keeps the transducers that an edit leaves alone.

use super::eval::{self, Environment, Evaluator};
use super::resolver::Resolver;
use super::script::Script;
use super::syntax;
use crate::fsm::{Budget, Cancel, Limits, Stopped};
use crate::source::{Overrides, Source};
use std::mem::take;

#[derive(Default)]
pub struct Compiler {
    environment: Environment,
    limits: Limits,
}

impl Compiler {
    /// Fails only if it is cancelled. The script's faults are in [`Script::errors`], and spare the statements around them.
    pub fn plan(
        &mut self,
        source: Source,
        overrides: &Overrides,
        resolver: &dyn Resolver,
        cancel: &Cancel,
    ) -> Result<Script, Stopped> {
        let mut errors = Vec::new();
        let options = overrides.resolve(&source, &mut errors);
        let budget = Budget::new(options.limits, cancel);
        self.start_version(options.limits);

        let tree = syntax::parse(&source, &options);
        let evaluator = Evaluator::new(&source, &options, &budget, &tree.errors, &mut self.environment);
        let run = eval::run(evaluator.in_script(&tree.functions, resolver), &tree.statements);
        budget.alive()?;

        let is_in_doubt = run.is_in_doubt || !errors.is_empty();
        errors.extend(run.errors);
        let environment = &mut self.environment;
        Ok(Script {
            source,
            options,
            symbols: environment.symbols.clone(),
            rules: take(&mut environment.rules),
            cascade: run.cascade,
            definitions: run.definitions,
            sets: run.sets,
            words: take(&mut environment.words),
            uses: take(&mut environment.uses),
            files: take(&mut environment.files),
            included: take(&mut environment.included),
            skips_flags: environment.skips_flags,
            errors,
            warnings: take(&mut environment.warnings),
            is_in_doubt,
        })
    }

    /// Keeps only the symbols, the nodes and the lexicons of earlier versions.
    fn start_version(&mut self, limits: Limits) {
        let earlier = take(&mut self.environment);
        self.environment.symbols = earlier.symbols;
        // A node remembers having passed a limit, so it is of no use under other limits.
        if limits == self.limits {
            self.environment.nodes = earlier.nodes;
            self.environment.lexicons = earlier.lexicons;
        }
        self.limits = limits;
        self.environment.nodes.turn_over();
    }
}
