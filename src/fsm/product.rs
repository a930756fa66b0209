//! Union, intersection and difference.

use super::minimize::Table;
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

/// Builds the reachable pairs of states over the joint classes: at worst `a.states() * b.states()` of them.
pub(super) fn combine(a: &Dfa, b: &Dfa, how: Combine, budget: &Budget) -> Result<Dfa, Stopped> {
    let mut table = Table::new(a.classes.joint(&b.classes));
    let columns: Vec<(usize, usize)> =
        table.classes.firsts().map(|letter| (a.classes.class(letter), b.classes.class(letter))).collect();
    let mut pairs = Pairs::new(a.states() + 1, b.states() + 1);
    let start = pairs.number(a.start(), b.start());
    // A column mostly leads to the same few pairs, so its last answer saves most look-ups.
    let mut last = vec![(DEAD, DEAD, DEAD); columns.len()];
    while let Some(&(p, q)) = pairs.list.get(table.finals.len()) {
        budget.check(pairs.list.len(), table.next.len() + pairs.list.len() * 6)?;
        let (row_a, row_b) = (a.row(p), b.row(q));
        table.next.extend(columns.iter().zip(&mut last).map(|(&(x, y), last)| {
            let (p, q) = (row_a[x], row_b[y]);
            if (p, q) != (last.0, last.1) {
                *last = (p, q, if how.is_alive(p, q) { pairs.number(p, q) } else { DEAD });
            }
            last.2
        }));
        table.finals.push(how.holds(a.is_final(p), b.is_final(q)));
    }
    drop(pairs);
    table.minimize(start, budget)
}

/// The strings that every automaton accepts.
///
/// They are taken one at a time: what is already in limits the product, which halves built apart would not.
pub fn intersect_all(automata: &[Arc<Dfa>], letters: usize, budget: &Budget) -> Result<Arc<Dfa>, Stopped> {
    let mut result = Arc::new(Dfa::everything(letters));
    for dfa in automata {
        result = match result.accepts_everything() {
            true => dfa.clone(),
            false => Arc::new(combine(&result, dfa, Combine::Both, budget)?),
        };
    }
    Ok(result)
}
