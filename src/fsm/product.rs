//! Union, intersection and difference.
//!
//! - **Formula.** `A & B`, `A | B` and `A - B`.
//! - **Invariant.** After a string, the product is in the pair of the states that `A` and `B` are in.
//! - **Cost.** `O(k)` for each reachable pair, of which there are at worst `n(A) n(B)`.
//! - **Source.** Rabin and Scott (1959), *Finite automata and their decision problems*.

use super::minimize::RawTable;
use super::tuples::Pairs;
use super::{Budget, DEAD, Dfa, State, Stopped};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Combine {
    Both,
    Either,
    OnlyFirst,
}

impl Combine {
    #[inline]
    pub fn holds(self, first: bool, second: bool) -> bool {
        match self {
            Combine::Both => first && second,
            Combine::Either => first || second,
            Combine::OnlyFirst => first && !second,
        }
    }

    /// Whether a pair of states can still lead to acceptance.
    #[inline]
    pub(super) fn is_alive(self, first: State, second: State) -> bool {
        self.holds(first != DEAD, second != DEAD && self != Combine::OnlyFirst)
    }
}

/// The pair to which a column last led, and its number.
#[derive(Clone, Copy)]
struct LastTarget {
    p: State,
    q: State,
    number: State,
}

/// Builds the reachable pairs of states over the joint classes.
pub(super) fn combine(a: &Dfa, b: &Dfa, how: Combine, budget: &Budget) -> Result<Dfa, Stopped> {
    let mut table = RawTable::new(a.classes.joint(&b.classes));
    let columns: Vec<(usize, usize)> =
        table.classes.firsts().map(|letter| (a.classes.class(letter), b.classes.class(letter))).collect();
    let mut pairs = Pairs::new(a.states() + 1, b.states() + 1);
    let start = pairs.number(a.start(), b.start());
    // A column mostly leads to the same few pairs, so its last answer saves most look-ups.
    let mut last = vec![LastTarget { p: DEAD, q: DEAD, number: DEAD }; columns.len()];
    while let Some(&(p, q)) = pairs.list.get(table.finals.len()) {
        budget.check(pairs.list.len(), table.next.len() + pairs.list.len() * 6)?;
        let row_a = a.row(p);
        let row_b = b.row(q);
        table.next.extend(columns.iter().zip(&mut last).map(|(&(column_a, column_b), last)| {
            let p = row_a[column_a];
            let q = row_b[column_b];
            if p != last.p || q != last.q {
                *last = LastTarget { p, q, number: if how.is_alive(p, q) { pairs.number(p, q) } else { DEAD } };
            }
            last.number
        }));
        table.finals.push(how.holds(a.is_final(p), b.is_final(q)));
    }
    // Minimizing needs the memory.
    drop(pairs);
    table.minimize(start, budget)
}

/// The strings that every automaton accepts.
///
/// They are taken one at a time: what is already in limits the product, which halves built apart would not.
pub fn intersect_all(automata: &[Arc<Dfa>], letters: usize, budget: &Budget) -> Result<Arc<Dfa>, Stopped> {
    let mut result = Arc::new(Dfa::everything(letters));
    for dfa in automata {
        result = if result.accepts_everything() {
            dfa.clone()
        } else {
            Arc::new(combine(&result, dfa, Combine::Both, budget)?)
        };
    }
    Ok(result)
}
