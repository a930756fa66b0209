//! Shortest examples, found without building a product.
//!
//! - **Formula.** A shortest `w` with `edge w edge` in `A & B`, `A | B` or `A - B`.
//! - **Invariant.** Pairs of states are numbered breadth first, so each is first reached by a shortest string.
//! - **Cost.** `O(k)` for each pair that is visited, and at worst `n(A) n(B)` pairs.
//! - **Source.** Breadth-first search of the product in `product.rs`.

use super::tuples::Pairs;
use super::{Budget, Combine, Dfa, Letter, Stopped};

/// How a pair of states was first reached.
#[derive(Clone, Copy)]
struct FirstVisit {
    /// The number of the pair before. The first pair has 0.
    from: usize,
    letter: Letter,
}

/// A letter that stands for all those that both automata treat alike.
struct SharedColumn {
    in_a: usize,
    in_b: usize,
    letter: Letter,
}

/// A shortest string of `letters` that, with `edge` on both sides, the two automata treat as `how` says.
/// Where several letters would do, the earliest in `letters` is taken.
pub fn shortest_word(
    a: &Dfa,
    b: &Dfa,
    how: Combine,
    edge: Letter,
    letters: impl IntoIterator<Item = Letter>,
    budget: &Budget,
) -> Result<Option<Vec<Letter>>, Stopped> {
    let width = b.classes.len();
    let mut seen = vec![false; a.classes.len() * width];
    let mut columns = Vec::new();
    for letter in letters {
        let column = SharedColumn { in_a: a.classes.class(letter), in_b: b.classes.class(letter), letter };
        let is_seen = &mut seen[column.in_a * width + column.in_b];
        if !*is_seen {
            *is_seen = true;
            columns.push(column);
        }
    }
    let mut pairs = Pairs::new(a.states() + 1, b.states() + 1);
    pairs.number(a.step(a.start(), edge), b.step(b.start(), edge));
    let mut visits = vec![FirstVisit { from: 0, letter: edge }; pairs.list.len()];
    let mut at = 1;
    while let Some(&(p, q)) = pairs.list.get(at) {
        budget.check(pairs.list.len(), pairs.list.len() * 10)?;
        if how.holds(a.is_final(a.step(p, edge)), b.is_final(b.step(q, edge))) {
            let backwards = std::iter::successors(Some(visits[at]), |visit| Some(visits[visit.from]));
            let mut word: Vec<Letter> =
                backwards.take_while(|visit| visit.from != 0).map(|visit| visit.letter).collect();
            word.reverse();
            return Ok(Some(word));
        }
        let row_a = a.row(p);
        let row_b = b.row(q);
        for &SharedColumn { in_a, in_b, letter } in &columns {
            if how.is_alive(row_a[in_a], row_b[in_b]) && pairs.number(row_a[in_a], row_b[in_b]) as usize == visits.len()
            {
                visits.push(FirstVisit { from: at, letter });
            }
        }
        at += 1;
    }
    Ok(None)
}
