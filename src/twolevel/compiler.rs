//! Plans one version of a grammar after another, sharing what they have in common.

use super::conflicts::Searches;
use super::instances;
use super::lower::Lowerer;
use super::reuse::LoweredRules;
use super::select::Selector;
use super::syntax::{self, Syntax};
use super::{Alphabet, Grammar, Instance, Names, Rule, assemble, feasible, resolve};
use crate::fsm::{Budget, Cancel, Limits, Pool, Stopped};
use crate::source::{Diagnostic, Options, Overrides, Source, or_report};
use std::sync::Arc;

#[derive(Default)]
pub struct Compiler {
    /// The latest first. A half-typed rule often changes the alphabet for just one version.
    caches: Vec<AlphabetCache>,
    /// Lets a caller check conflicts on another thread while this one plans again.
    pub searches: Arc<Searches>,
}

/// What is known about one alphabet under one set of limits.
pub struct AlphabetCache {
    pub alphabet: Arc<Alphabet>,
    pub pool: Pool,
    limits: Limits,
    rules: LoweredRules,
}

impl Compiler {
    /// Fails only if it is cancelled. The grammar's own faults are in [`Grammar::errors`].
    pub fn plan(&mut self, source: Source, overrides: &Overrides, cancel: &Cancel) -> Result<Grammar, Stopped> {
        let mut errors = Vec::new();
        let options = overrides.resolve(&source, &mut errors);
        let syntax = syntax::parse(&source, &options, &mut errors);
        self.plan_syntax(source, options, syntax, errors, cancel)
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
        let AlphabetCache { alphabet, pool, rules: kept, .. } = self.recall(alphabet, options.limits);
        let earlier = kept.renew(&source, &syntax, alphabet, &options);

        let selector = Selector { alphabet, names: &names, symbols: &syntax.symbols, hash };
        let mut lowerer = Lowerer::new(&source, &syntax, selector, pool);
        lowerer.definitions(&mut errors);
        let mut lowered = Vec::new();
        for (rule, assignments) in syntax.rules.iter().zip(assignments) {
            let text = source.get(rule.span);
            let instances: Result<Vec<Instance>, _> = match (&rule.body, earlier.find(text, &assignments)) {
                (None, _) => Ok(Vec::new()),
                (_, Some(instances)) => Ok(instances),
                (Some(body), None) => {
                    budget.alive()?;
                    assignments.into_iter().map(|bindings| lowerer.instance(body, bindings)).collect()
                }
            };
            let instances = or_report(instances, &mut errors).unwrap_or_default();
            kept.keep(text, &instances);
            lowered.push(instances);
        }
        let definitions = lowerer.into_definitions();
        let rules =
            syntax.rules.iter().zip(lowered).map(|(rule, instances)| Rule::new(rule, instances, pool)).collect();
        let mut grammar = Grammar {
            source,
            options,
            syntax,
            names,
            alphabet: alphabet.clone(),
            origins,
            hash,
            definitions,
            rules,
            subrules: Vec::new(),
            units: Vec::new(),
            disputes: Vec::new(),
            errors,
        };
        assemble::split(&mut grammar);
        resolve::resolve(&mut grammar, pool, &searches, &budget)?;
        assemble::gather(&mut grammar, pool);
        grammar.errors.sort_by_key(Diagnostic::rank);
        Ok(grammar)
    }

    /// The alphabet as it was shared before, if it is the same, and the expressions over it.
    pub fn recall(&mut self, alphabet: Alphabet, limits: Limits) -> &mut AlphabetCache {
        let known = self.caches.iter().position(|cache| *cache.alphabet == alphabet && cache.limits == limits);
        let mut cache = known.map(|at| self.caches.remove(at)).unwrap_or_else(|| AlphabetCache {
            pool: Pool::new(alphabet.len()),
            alphabet: Arc::new(alphabet),
            limits,
            rules: LoweredRules::default(),
        });
        cache.pool.sweep();
        self.caches.truncate(1);
        self.caches.insert(0, cache);
        &mut self.caches[0]
    }
}
