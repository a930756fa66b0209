//! Builds a planned grammar's automata on all cores, for those who can wait for them.

use crate::analysis::lints;
use crate::apply::{Constraint, Member, Runner, Tester};
use crate::formats::{self, Format, Machine, WriteError};
use crate::fsm::{Budget, Cancel, Dfa, Lang, Stopped, intersect_all, jobs};
use crate::plan::Plan;
use crate::source::{Diagnostic, RuleId, list};
use crate::twolevel::{Conflict, Grammar, Searches};
use std::io::{self, Write};
use std::sync::{Arc, OnceLock};

#[derive(Debug, thiserror::Error)]
pub enum BuildError {
    #[error("{}", .0.summary())]
    Rule(Box<Diagnostic>),
    #[error("{0}")]
    Intersection(String),
    #[error("the automaton {0}")]
    Stopped(#[from] Stopped),
    #[error(transparent)]
    Write(#[from] WriteError),
}

impl From<io::Error> for BuildError {
    fn from(error: io::Error) -> Self {
        BuildError::Write(error.into())
    }
}

pub struct Build<'a> {
    pub grammar: &'a Grammar,
    pub budget: Budget,
    searches: Arc<Searches>,
    /// What each dispute came to, once it has been looked into.
    conflicts: Vec<OnceLock<Vec<Conflict>>>,
}

impl<'a> Build<'a> {
    pub fn new(grammar: &'a Grammar) -> Self {
        Self::cancellable(grammar, Arc::default(), &Cancel::default())
    }

    pub fn cancellable(grammar: &'a Grammar, searches: Arc<Searches>, cancel: &Cancel) -> Self {
        let conflicts = grammar.disputes.iter().map(|_| OnceLock::new()).collect();
        Build { grammar, budget: Budget::new(grammar.options.limits, cancel), searches, conflicts }
    }

    fn dfa<'l>(&self, lang: &'l Lang, rule: RuleId) -> Result<&'l Arc<Dfa>, BuildError> {
        lang.dfa(&self.budget).map_err(|stopped| self.failure(rule, stopped))
    }

    fn failure(&self, rule: RuleId, stopped: Stopped) -> BuildError {
        BuildError::Rule(self.grammar.too_large(rule, stopped).into())
    }

    /// Builds in parallel. A failure is remembered, and reported when the automaton is asked for.
    pub fn prepare<'l>(&self, langs: impl Iterator<Item = &'l Lang>) {
        jobs::map(&langs.filter(|lang| lang.built().is_none()).collect::<Vec<_>>(), |lang| {
            lang.dfa(&self.budget).is_ok()
        });
    }

    pub fn constraints(&self, rules: &[RuleId]) -> Result<Vec<Constraint>, BuildError> {
        self.prepare(rules.iter().flat_map(|&at| &self.grammar.rules[at].parts));
        rules
            .iter()
            .map(|&at| Constraint::of(self.grammar, at, &self.budget).map_err(|stopped| self.failure(at, stopped)))
            .collect()
    }

    pub fn tester(&self, rules: &[RuleId]) -> Result<Tester, BuildError> {
        let mut tester =
            Tester::new(self.grammar.alphabet.clone(), self.constraints(rules)?, self.grammar.options.max_results);
        tester.cancel = self.budget.cancel.clone();
        Ok(tester)
    }

    /// Each rule as one automaton, with its name.
    pub fn wholes(&self, rules: &[RuleId]) -> Result<Vec<(String, Arc<Dfa>)>, BuildError> {
        let all = &self.grammar.rules;
        self.prepare(rules.iter().flat_map(|&at| &all[at].parts).chain(rules.iter().map(|&at| &all[at].whole)));
        rules.iter().map(|&at| Ok((all[at].name.clone(), self.dfa(&all[at].whole, at)?.clone()))).collect()
    }

    fn dispute(&self, at: usize) -> &[Conflict] {
        // A context that is too large to compare is reported when its rule is built.
        self.conflicts[at].get_or_init(|| {
            self.grammar.conflicts(&self.grammar.disputes[at], &self.searches, &self.budget).unwrap_or_default()
        })
    }

    pub fn conflicts(&self) -> Vec<Conflict> {
        let open: Vec<usize> = (0..self.conflicts.len()).filter(|&at| self.conflicts[at].get().is_none()).collect();
        jobs::map(&open, |&at| self.dispute(at).len());
        (0..self.conflicts.len()).flat_map(|at| self.dispute(at)).cloned().collect()
    }

    /// The lints that need no automaton, and the conflicts. They are not yet ranked.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let mut found = lints::written(self.grammar);
        found.extend(self.conflicts().iter().map(|conflict| conflict.diagnostic(self.grammar)));
        found
    }

    /// Writes every rule. An archive is the one that hfst-twolc writes.
    pub fn write_all(&self, format: Format, out: &mut dyn Write) -> Result<(), BuildError> {
        if format.is_archive() {
            return self.write_archive(format, out, &|| ());
        }
        let rules: Vec<RuleId> = RuleId::all(&self.grammar.rules).collect();
        Ok(write_machines(format, &self.wholes(&rules)?, self.grammar, out)?)
    }

    /// Writes what hfst-twolc would. This thread writes each transducer as soon as it is ready, while the others
    /// go on with later ones and then with `chore` and the conflicts.
    pub fn write_archive(
        &self,
        format: Format,
        out: &mut dyn Write,
        chore: &(dyn Fn() + Sync),
    ) -> Result<(), BuildError> {
        let units = &self.grammar.units;
        let parts: Vec<&Lang> = units.iter().flat_map(|unit| &unit.parts).collect();
        let halves: Vec<&Lang> =
            units.iter().filter(|unit| unit.parts.len() > 3).filter_map(|unit| unit.whole.halves()).flatten().collect();
        let shared = parts.len() + halves.len();
        // From the last one back, so that the helpers and the writer do not want the same one.
        let langs: Vec<&Lang> =
            parts.iter().copied().chain(halves).chain(units.iter().rev().map(|unit| &unit.whole)).collect();
        // Each result is kept where it is made, failures included.
        let job = |at: usize| match at.checked_sub(langs.len()) {
            None => _ = langs[at].dfa(&self.budget),
            Some(0) => chore(),
            Some(dispute) => _ = self.dispute(dispute - 1),
        };
        jobs::run_beside(langs.len() + 1 + self.conflicts.len(), &job, |queue| {
            queue.work_until(shared);
            let mut outcome = Ok(());
            let machines = units.iter().map_while(|unit| {
                let dfa = self.dfa(&unit.whole, unit.rule).map_err(|error| outcome = Err(error)).ok()?;
                Some(Machine { name: &unit.name, dfa })
            });
            formats::write(format, machines, self.grammar, out)?;
            outcome
        })
    }
}

/// What compiling a grammar of any kind has to say about it, not yet ranked.
pub fn warnings(plan: &Plan) -> Vec<Diagnostic> {
    plan.two_level().map_or_else(|| lints::quick(plan), |grammar| Build::new(grammar).warnings())
}

/// These rules of any kind of grammar, built on all cores.
pub fn members(plan: &Plan, rules: &[RuleId], budget: &Budget) -> Result<Vec<Member>, BuildError> {
    match plan.parallel() {
        Some(grammar) => Build::cancellable(grammar, Arc::default(), &budget.cancel)
            .prepare(rules.iter().flat_map(|&at| &grammar.rules[at].parts)),
        None => {
            let unbuilt: Vec<RuleId> = rules.iter().copied().filter(|&at| !plan.has_parts(at)).collect();
            jobs::map(&unbuilt, |&at| plan.build_parts(at, budget).is_ok());
        }
    }
    rules
        .iter()
        .map(|&at| Member::of(plan, at, budget).map_err(|stopped| BuildError::Rule(plan.too_large(at, stopped).into())))
        .collect()
}

pub fn runner(plan: &Arc<Plan>, rules: &[RuleId], budget: &Budget) -> Result<Runner, BuildError> {
    Ok(Runner::new(plan.clone(), &members(plan, rules, budget)?, budget)?)
}

/// Writes named automata over `grammar`'s alphabet.
pub fn write_machines(
    format: Format,
    machines: &[(String, Arc<Dfa>)],
    grammar: &Grammar,
    out: &mut dyn Write,
) -> Result<(), WriteError> {
    // The quotes are part of a name in hfst-twolc's archives.
    let names: Vec<String> = machines
        .iter()
        .map(|(name, _)| if format.is_archive() { format!("\"{name}\"") } else { name.clone() })
        .collect();
    formats::write(format, names.iter().zip(machines).map(|(name, (_, dfa))| Machine { name, dfa }), grammar, out)
}

/// The intersection of named automata. Past the budget, it says which of them to leave out.
pub fn intersect(members: &[(String, Arc<Dfa>)], letters: usize, budget: &Budget) -> Result<Arc<Dfa>, BuildError> {
    let mut result = Arc::new(Dfa::everything(letters));
    let mut growth: Vec<(f64, &str)> = Vec::new();
    for (name, dfa) in members {
        let before = result.states().max(1);
        result = match intersect_all(&[result, dfa.clone()], letters, budget) {
            Ok(joined) => joined,
            Err(Stopped::Cancelled) => return Err(BuildError::Intersection("the intersection was cancelled".into())),
            Err(stopped) => {
                growth.sort_by(|a, b| b.0.total_cmp(&a.0));
                let worst = std::iter::once(format!("\"{name}\", at which it stopped")).chain(
                    growth
                        .iter()
                        .take(3)
                        .filter(|(factor, _)| *factor > 1.0)
                        .map(|(factor, name)| format!("\"{name}\" (×{factor:.1})")),
                );
                let advice = format!("or leave out the rules that multiply it most: {}", list(worst, 4));
                return Err(BuildError::Intersection(format!(
                    "after {} of {} members the intersection {stopped}, {advice}",
                    growth.len(),
                    members.len()
                )));
            }
        };
        growth.push((result.states() as f64 / before as f64, name));
        budget.finish_step();
    }
    Ok(result)
}
