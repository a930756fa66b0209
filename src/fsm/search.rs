//! Shortest examples, found without building a product.

use super::tuples::Pairs;
use super::{Budget, Combine, Dfa, Letter, Stopped};

/// A shortest string of `letters` that, with `edge` on both sides, the two automata treat as `how` says.
/// Where several letters would do, the earliest in `letters` is taken.
pub fn shortest_word(
    (a, b): (&Dfa, &Dfa),
    how: Combine,
    edge: Letter,
    letters: impl IntoIterator<Item = Letter>,
    budget: &Budget,
) -> Result<Option<Vec<Letter>>, Stopped> {
    let width = b.classes.len();
    let mut seen = vec![false; a.classes.len() * width];
    let columns: Vec<(usize, usize, Letter)> = (letters.into_iter())
        .map(|letter| (a.classes.class(letter), b.classes.class(letter), letter))
        .filter(|&(x, y, _)| !std::mem::replace(&mut seen[x * width + y], true))
        .collect();
    let mut pairs = Pairs::new(a.states() + 1, b.states() + 1);
    pairs.number(a.step(a.start(), edge), b.step(b.start(), edge));
    let mut came_from: Vec<(usize, Letter)> = vec![(0, edge); pairs.list.len()];
    let mut at = 1;
    while let Some(&(p, q)) = pairs.list.get(at) {
        budget.check(pairs.list.len(), pairs.list.len() * 10)?;
        if how.holds(a.is_final(a.step(p, edge)), b.is_final(b.step(q, edge))) {
            let steps = std::iter::successors(Some(came_from[at]), |step| Some(came_from[step.0]));
            let mut word: Vec<Letter> = steps.take_while(|step| step.0 != 0).map(|step| step.1).collect();
            word.reverse();
            return Ok(Some(word));
        }
        let (row_a, row_b) = (a.row(p), b.row(q));
        for &(x, y, letter) in &columns {
            if how.is_alive(row_a[x], row_b[y]) && pairs.number(row_a[x], row_b[y]) as usize == came_from.len() {
                came_from.push((at, letter));
            }
        }
        at += 1;
    }
    Ok(None)
}
