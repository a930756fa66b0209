//! All that is wrong in a language's files, as `lint` lists it.

use super::{Batch, Built, Session};
use crate::analysis::lints;
use crate::fsm::{Cancel, Stopped};
use crate::project::inspect as of_grammar;
use crate::recipe::Role;
use crate::source::{Code, Diagnostic};
use std::sync::Arc;

/// The errors of every stage, the lints of the lexicon, of the rules and of the two together, and those of the tests.
pub fn inspect(session: &mut Session, cancel: &Cancel) -> Result<Built, Stopped> {
    let language = session.language.clone();
    for product in 0..language.recipe.products.len() {
        for role in [Role::Generator, Role::Analyser] {
            session.built((product, role))?;
        }
    }
    let mut all = session.problems();
    all.add_problems_of(&session.problems_of_recipe());
    if let Some(mut runner) = session.runner(0)? {
        let plan = runner.plan.clone();
        let budget = plan.budget(cancel);
        let mut inspection = of_grammar::inspect(&plan, Arc::default(), &budget)?;
        let branch = language.recipe.branches().next().filter(|_| !all.has_errors());
        if let Some(branch) = branch {
            let lexicon = Arc::new(language.whole_lexicon(branch, &budget));
            let mut findings = inspection.add_lexicon(lexicon.clone(), &mut runner, &plan.runnable_rules())?;
            // A symbol that the rules leave is no leak if a later stage takes it away.
            let transducer = session.transducer((0, Role::Generator))?;
            let mut is_removed = |problem: &Diagnostic| {
                let symbol =
                    lexicon.symbols.ordinary().find(|symbol| lexicon.origin(symbol.label()) == problem.place());
                let (walker, symbol) = transducer.walkers.first_mut().zip(symbol)?;
                let labels = walker.cut(lexicon.symbols.get(symbol));
                let later = walker.chain.rules.end..walker.chain.lower.len();
                Some(!walker.through_steps(&labels, crate::lexicon::entries::Level::Lower, later, 4).contains(&labels))
            };
            findings.retain(|problem| problem.code != Code::LeakingSymbol || is_removed(problem) != Some(true));
            all.add_problems(&findings, &[]);
        }
        all.problems = lints::allowed_in(&plan, &all.sources, std::mem::take(&mut all.problems));
        all.add_problems(&inspection.problems, &[]);
    }
    for suite in [Batch::Quick, Batch::Slow].iter().flat_map(|&batch| session.suites(batch, |_| true)) {
        all.add_problems(&suite.problems, &suite.sources);
    }
    all.problems.sort_by_key(|problem| (problem.severity, problem.rank().1));
    Ok(all)
}
