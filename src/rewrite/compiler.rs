//! Plans one version of a script after another, and keeps the transducers that an edit leaves alone.

use super::eval::{self, Environment, Evaluator, Host, Surroundings};
use super::resolver::Resolver;
use super::script::Script;
use super::syntax::{self, Dialect, Layout, Separator};
use super::text::ScriptText;
use crate::fsm::{Budget, Cancel, Limits, Stopped};
use crate::source::{Overrides, Source};
use std::mem::take;

#[derive(Default)]
pub struct Compiler {
    environment: Environment,
    limits: Limits,
    style: Style,
}

/// How a text is read, where its own name and content are not to decide.
#[derive(Clone, Copy, Default)]
pub enum Style {
    #[default]
    AsItLooks,
    /// As hfst-xfst reads it.
    Statements,
    /// As hfst-regexp2fst does. Each goes on the stack.
    Expressions { separator: Separator, skips_flags: bool, hides_flags: bool },
}

impl Compiler {
    pub fn new(style: Style) -> Compiler {
        Compiler { style, ..Compiler::default() }
    }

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

        let dialect = if let Style::AsItLooks = self.style { Dialect::of(&source) } else { Dialect::Hfst };
        let (text, tree) = match self.style {
            Style::AsItLooks if Layout::of(&source) == Some(Layout::Expressions) => {
                let tree = syntax::parse_bare(&source, &options);
                (ScriptText::plain(source), tree)
            }
            Style::Expressions { separator, skips_flags, hides_flags } => {
                self.environment.skips_flags = skips_flags;
                self.environment.hides_flags = hides_flags;
                let tree = syntax::parse_separately(&source, separator, &options);
                (ScriptText::plain(source), tree)
            }
            _ => {
                let text = ScriptText::read(source, dialect, &options, resolver);
                let tree = syntax::parse(&text.whole, dialect, &text.file_ends, &options);
                (text, tree)
            }
        };
        self.environment.files.clone_from(&text.files);
        for source in text.sourced() {
            self.environment.include(source);
        }
        let surroundings = Surroundings { dialect, options: &options, budget: &budget, resolver: Some(resolver) };
        let host = Host::Script { text: &text, functions: &tree.functions };
        let evaluator = Evaluator::new(&text.whole, host, surroundings, &tree.errors, &mut self.environment);
        let run = eval::run(evaluator, &text, &tree.statements);
        budget.alive()?;

        let is_in_doubt = run.is_in_doubt || !errors.is_empty();
        errors.extend(run.errors.into_iter().map(|error| text.traced(error)));
        let environment = &mut self.environment;
        Ok(Script {
            text,
            dialect,
            closing: run.closing,
            lacks_names: run.lacks_names,
            options,
            symbols: environment.symbols.clone(),
            rules: take(&mut environment.rules),
            cascade: run.cascade,
            definitions: run.definitions,
            sets: run.sets,
            stack: run.stack,
            outputs: take(&mut environment.outputs),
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

    /// Keeps only the symbols, the nodes and the files of earlier versions.
    fn start_version(&mut self, limits: Limits) {
        let earlier = take(&mut self.environment);
        self.environment.symbols = earlier.symbols;
        // A node remembers having passed a limit, so it is of no use under other limits.
        if limits == self.limits {
            self.environment.nodes = earlier.nodes;
            self.environment.loaded = earlier.loaded;
        }
        self.limits = limits;
        self.environment.nodes.turn_over();
    }
}
