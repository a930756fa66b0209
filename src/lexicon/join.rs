//! A lexicon and its rules as one transducer.
//!
//! - **Formula.** `Lexicon .o. [R₁ & … & Rₙ]` for two-level rules, and `Lexicon .o. R` for a cascade. Flags that the
//!   rules do not know pass by them unseen.
//! - **Invariant.** A state is one of the lexicon with one of the rules, which have read the lexicon's output so far.
//! - **Cost.** Linear in the pairs of states that are reached and in their arcs, and then a determinization and a
//!   minimization. The intersection of the rules, which can be far larger than the result, is never built.
//! - **Source.** The intersecting composition of Karttunen (1994), *Constructing Lexical Transducers*.

use super::phonology::Phonology;
use super::transducer::Lexicon;
use crate::fsm::sparse::{EPSILON, Edge, Fst, Move};
use crate::fsm::{Budget, State, Stopped};

/// The steps that [`join`] reports.
pub const JOIN_STEPS: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct JointState {
    word: State,
    rules: State,
}

/// The whole generator, from analyses to surface forms, with its flags and weights.
pub fn join(lexicon: &Lexicon, rules: &mut Phonology, budget: &Budget) -> Result<Fst, Stopped> {
    // The lexicon's `?` also stands for the symbols that only the rules know.
    let widen = |(step, to): Edge, edges: &mut Vec<Edge>| {
        edges.extend(lexicon.widened(step, rules.labels()).map(|step| (step, to)));
        edges.push((step, to));
    };
    let words = lexicon.fst.rewritten(widen).normalized(budget)?;
    budget.finish_step();

    let joined = Fst::explore(JointState { word: 0, rules: rules.start }, budget, |from, edges| {
        for &(step, word) in words.edges(from.word) {
            let visit = |output, rules, weight| {
                edges.push((Move { output, ..step.heavier(weight) }, JointState { word, rules }))
            };
            rules.read(from.rules, step.output, |_| true, visit);
        }
        let can_end = words.is_final(from.word);
        let visit =
            |output, rules, weight| edges.push((Move { input: EPSILON, output, weight }, JointState { rules, ..from }));
        rules.insert(from.rules, can_end, |_| true, visit);
        can_end && rules.is_final(from.rules)
    })?;
    budget.finish_step();

    let trimmed = joined.trimmed();
    budget.finish_step();

    let generator = trimmed.normalized(budget)?;
    budget.finish_step();
    Ok(generator)
}
