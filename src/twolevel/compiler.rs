//! Plans one version of a grammar after another, sharing what they have in common.

use super::conflicts::Searches;
use super::instances;
use super::lower::Lowerer;
use super::select::Selector;
use super::syntax::{self, Syntax};
use super::{Alphabet, Grammar, Instance, Names, Options, Overrides, Rule, assemble, feasible, resolve};
use crate::fsm::{Budget, Cancel, Limits, Pool, Stopped};
use crate::source::{Diagnostic, Source};
use std::sync::Arc;

#[derive(Default)]
pub struct Compiler {
    memory: Option<Memory>,
    /// Lets a caller check conflicts on another thread while this one plans again.
    pub searches: Arc<Searches>,
}

/// What is known about one alphabet under one set of limits.
struct Memory {
    alphabet: Arc<Alphabet>,
    limits: Limits,
    pool: Pool,
}

impl Compiler {
    /// Fails only if it is cancelled. The grammar's own faults are in [`Grammar::errors`].
    pub fn plan(&mut self, source: Source, overrides: &Overrides, cancel: &Cancel) -> Result<Grammar, Stopped> {
        let mut errors = Vec::new();
        let options = overrides.resolve(&source, &mut errors);
        let syntax = syntax::parse(&source, &options, &mut errors);
        self.plan_syntax(source, options, syntax, errors, cancel)
    }

    /// The same grammar with some rules read from other text, which keeps their errors.
    pub fn with_stand_ins(
        &mut self,
        grammar: &Grammar,
        texts: &[(usize, &str)],
        cancel: &Cancel,
    ) -> Result<Grammar, Stopped> {
        let (mut source, mut syntax) = (grammar.source.clone(), grammar.syntax.clone());
        for &(at, text) in texts {
            let span = source.attach(text, syntax.rules[at].span);
            syntax.rules[at] = syntax::parse_stand_in(&source, span, &mut syntax.symbols, &grammar.options);
        }
        let planned = self.plan_syntax(source, grammar.options.clone(), syntax, Vec::new(), cancel)?;
        Ok(Grammar { errors: grammar.errors.clone(), ..planned })
    }

    pub fn plan_syntax(
        &mut self,
        source: Source,
        options: Options,
        mut syntax: Syntax,
        mut errors: Vec<Diagnostic>,
        cancel: &Cancel,
    ) -> Result<Grammar, Stopped> {
        let budget = Budget::new(options.limits, cancel);
        let hash = syntax.symbols.intern(&options.boundary.to_string());
        let names = Names::new(&syntax);
        let assignments = instances::assignments(&syntax, &names, &source, &options, &mut errors);
        let (alphabet, origins) = feasible::collect(&syntax, &names, &assignments, hash, &options, &mut errors);
        budget.alive()?;
        let searches = self.searches.clone();
        let (alphabet, pool) = self.recall(alphabet, options.limits);

        let selector = Selector { alphabet, names: &names, symbols: &syntax.symbols, hash };
        let mut lowerer = Lowerer::new(&source, &syntax, selector, pool);
        lowerer.definitions(&mut errors);
        let mut lowered: Vec<Vec<Instance>> = Vec::new();
        for (rule, assignments) in syntax.rules.iter().zip(assignments) {
            budget.alive()?;
            let each =
                rule.body.iter().zip([assignments]).flat_map(|(body, all)| all.into_iter().map(move |one| (body, one)));
            let instances: Result<Vec<Instance>, _> =
                each.map(|(body, bindings)| lowerer.instance(body, bindings)).collect();
            lowered.push(instances.map_err(|error| errors.push(*error)).unwrap_or_default());
        }
        let definitions = lowerer.definitions.into_iter().map(|definition| definition.map(|(lang, _)| lang)).collect();

        let anything = pool.anything();
        let rules = (syntax.rules.iter().zip(lowered))
            .map(|(rule, instances)| Rule {
                name: rule.name.clone(),
                instances,
                parts: Vec::new(),
                whole: anything.clone(),
                partners: Vec::new(),
            })
            .collect();
        let (alphabet, (subrules, units, disputes)) = (alphabet.clone(), Default::default());
        let mut grammar = Grammar {
            source,
            options,
            syntax,
            names,
            alphabet,
            origins,
            hash,
            definitions,
            rules,
            subrules,
            units,
            disputes,
            errors,
        };
        assemble::split(&mut grammar);
        resolve::resolve(&mut grammar, pool, &searches, &budget)?;
        assemble::gather(&mut grammar, pool);
        grammar.errors.sort_by_key(Diagnostic::rank);
        Ok(grammar)
    }

    /// The alphabet as it was shared before, if it is the same, and the expressions over it.
    pub fn recall(&mut self, alphabet: Alphabet, limits: Limits) -> (&Arc<Alphabet>, &mut Pool) {
        self.memory.take_if(|memory| *memory.alphabet != alphabet || memory.limits != limits);
        self.memory.iter_mut().for_each(|memory| memory.pool.sweep());
        let memory = self.memory.get_or_insert_with(|| Memory {
            pool: Pool::new(alphabet.len()),
            alphabet: Arc::new(alphabet),
            limits,
        });
        (&memory.alphabet, &mut memory.pool)
    }
}
