//! A lexicon and its rules as one transducer.
//!
//! - **Formula.** `Lexicon .o. [R₁ & … & Rₙ]` for two-level rules, and `Lexicon .o. R` for a cascade. Flags that the
//!   rules do not know pass by them unseen.
//! - **Invariant.** A state is one of the lexicon with one of the rules, which have read the lexicon's output so far.
//!   They insert only just before a symbol that they see, or at the end, so that each alignment is made once.
//! - **Cost.** Linear in the pairs of states that are reached and in their arcs, and then a determinization and a
//!   minimization. The intersection of the rules, which can be far larger than the result, is never built.
//! - **Source.** The intersecting composition of Karttunen (1994), *Constructing Lexical Transducers*.

use super::phonology::Phonology;
use super::transducer::Lexicon;
use crate::fsm::sparse::{ComposedState, EPSILON, Edge, Fst, Move};
use crate::fsm::{Budget, Stopped};

/// The steps that [`join`] reports.
pub const JOIN_STEPS: usize = 3;

/// The arcs that the first try may make: so many for each of the lexicon's states, and some more. Turning round costs
/// about as much as that.
const FIRST_GROWTH: usize = 20;
const SPARE_ARCS: usize = 100_000;
const GROWTH: usize = 3;

/// The whole generator, from analyses to surface forms, with its flags and weights.
pub fn join(lexicon: &Lexicon, rules: &mut Phonology, budget: &Budget) -> Result<Fst, Stopped> {
    // The lexicon's `?` also stands for the symbols that only the rules know.
    let widen = |(step, to): Edge, edges: &mut Vec<Edge>| {
        edges.extend(lexicon.widened(step, rules.labels()).map(|step| (step, to)));
        edges.push((step, to));
    };
    let words = lexicon.fst.rewritten(widen).normalized(budget)?;
    budget.finish_step();
    join_words(&words, rules, budget)
}

/// The same for a minimal lexicon in the rules' joint labels.
///
/// Rules that look far to the right leave a guess open at every letter of every stem, and most guesses die at the
/// ending. Read backwards, the same rules guess nothing. So each direction is tried in turn, with ever more room.
pub fn join_words(words: &Fst, rules: &mut Phonology, budget: &Budget) -> Result<Fst, Stopped> {
    let mut room = words.states() * FIRST_GROWTH + words.all_edges().len() + SPARE_ARCS;
    let mut is_first_try = true;
    let mut backwards = None;
    let joined = loop {
        if let Some(joined) = product(words, rules, room, budget)? {
            break joined.trimmed();
        }
        if is_first_try && let Some(rules) = rules.reversed(budget)? {
            backwards = Some((words.reversed().normalized(budget)?, rules));
        }
        is_first_try = false;
        room *= GROWTH;
        match &mut backwards {
            Some((words, rules)) => {
                if let Some(joined) = product(words, rules, room, budget)? {
                    break joined.normalized(budget)?.reversed();
                }
            }
            None => room = usize::MAX,
        }
        room = room.saturating_mul(GROWTH);
    };
    budget.finish_step();

    let generator = joined.normalized(budget)?;
    budget.finish_step();
    Ok(generator)
}

/// Nothing if it has more than `room` arcs.
fn product(words: &Fst, rules: &mut Phonology, room: usize, budget: &Budget) -> Result<Option<Fst>, Stopped> {
    let mut arcs = 0;
    let joined = Fst::explore(ComposedState::new(0, rules.start, false), budget, |from, edges| {
        if arcs > room {
            return false;
        }
        let mut has_unseen = false;
        for &(step, word) in words.edges(from.upper()) {
            if rules.overlooks(step.output) {
                has_unseen = true;
                edges.extend((!from.has_inserted()).then_some((step, ComposedState::new(word, from.lower(), false))));
                continue;
            }
            let visit = |output, rules, weight| {
                edges.push((Move { output, ..step.heavier(weight) }, ComposedState::new(word, rules, false)))
            };
            rules.read(from.lower(), step.output, |_| true, visit);
        }
        let can_end = words.is_final(from.upper());
        let visit = |output, rules, weight| {
            edges.push((Move { input: EPSILON, output, weight }, ComposedState::new(from.upper(), rules, has_unseen)))
        };
        rules.insert(from.lower(), can_end, |_| true, visit);
        arcs += edges.len();
        can_end && rules.is_final(from.lower())
    })?;
    Ok((arcs <= room).then_some(joined))
}
