//! Aligns each lexical string with its form.
//!
//! - **Formula.** The edit distance, in which a pair costs by how its features differ. The costs are then lowered for
//!   the pairs that the examples have used most, and all are aligned again.
//! - **Invariant.** Costs are whole numbers, and ties fall the same way in every word.
//! - **Cost.** The product of a pair's two lengths, in each of a few rounds.

use super::examples::Example;
use super::inventory::Inventory;
use crate::source::Symbol;
use crate::twolevel::Pair;
use rustc_hash::FxHashMap;

const ROUNDS: usize = 3;

/// Which of two equal symbols in a row is the one that is deleted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ties {
    Later,
    Earlier,
}

pub fn align(examples: &[Example], inventory: &Inventory, ties: Ties) -> Vec<Vec<Pair>> {
    let symbols = |side: &Vec<String>| side.iter().map(|text| inventory.symbol(text)).collect::<Vec<Symbol>>();
    let sides: Vec<[Vec<Symbol>; 2]> = examples.iter().map(|example| example.sides.each_ref().map(symbols)).collect();
    let mut costs = Costs { inventory, uses: FxHashMap::default(), known: FxHashMap::default() };
    let mut aligned = Vec::new();
    for _ in 0..ROUNDS {
        aligned.clear();
        for (example, [lexical, surface]) in examples.iter().zip(&sides) {
            aligned.push(if example.is_aligned || lexical == surface {
                let pairs = lexical.iter().zip(surface).map(|(&lexical, &surface)| Pair { lexical, surface });
                pairs.filter(|&pair| pair != Pair::same(Symbol::ZERO)).collect()
            } else {
                cheapest(lexical, surface, &mut costs, ties)
            });
        }
        costs.uses.clear();
        costs.known.clear();
        for &pair in aligned.iter().flatten() {
            *costs.uses.entry(pair).or_default() += 1;
        }
    }
    aligned
}

struct Costs<'a> {
    inventory: &'a Inventory,
    uses: FxHashMap<Pair, usize>,
    known: FxHashMap<Pair, u32>,
}

impl Costs<'_> {
    fn of(&mut self, lexical: Symbol, surface: Symbol) -> u32 {
        let pair = Pair { lexical, surface };
        *self.known.entry(pair).or_insert_with(|| {
            let uses = self.uses.get(&pair).copied().unwrap_or(0) as f32;
            (100.0 * at_first_sight(pair, self.inventory) / (1.0 + 0.15 * uses.ln_1p())) as u32
        })
    }
}

fn at_first_sight(Pair { lexical, surface }: Pair, inventory: &Inventory) -> f32 {
    if lexical == surface {
        return 0.0;
    } else if lexical == Symbol::ZERO {
        return 1.1;
    } else if inventory.is_sign(lexical) {
        return if surface == Symbol::ZERO { 0.0 } else { 3.0 };
    }
    let name = inventory.text(lexical);
    let is_abstract = inventory.is_abstract(lexical);
    if surface == Symbol::ZERO {
        return match is_abstract {
            true if name.contains(['Ø', '0', '∅']) => 0.2,
            true => 0.6,
            false => 1.0,
        };
    } else if is_abstract && name.to_lowercase().contains(inventory.text(surface)) {
        return 0.2;
    }
    let [above, below] = [lexical, surface].map(|symbol| inventory.sound(symbol).is_vowel);
    let changes_class = above.zip(below).is_some_and(|(above, below)| above != below);
    0.6 + 1.5 * inventory.distance(lexical, surface).unwrap_or(0.25) + if changes_class { 0.6 } else { 0.0 }
}

fn cheapest(lexical: &[Symbol], surface: &[Symbol], costs: &mut Costs, ties: Ties) -> Vec<Pair> {
    const ZERO: Symbol = Symbol::ZERO;
    let width = surface.len() + 1;
    // For each point, the cost of the rest of both strings, and the pair to go on with.
    let mut rest = vec![(0, Pair::same(ZERO)); (lexical.len() + 1) * width];
    for point in (0..rest.len() - 1).rev() {
        let above = lexical.get(point / width).copied();
        let below = surface.get(point % width).copied();
        let both = above.zip(below).map(|(above, below)| (above, below, point + width + 1));
        let deletion = above.map(|above| (above, ZERO, point + width));
        let insertion = below.map(|below| (ZERO, below, point + 1));
        let moves = if ties == Ties::Later { [both, deletion, insertion] } else { [deletion, both, insertion] };
        let priced = moves
            .into_iter()
            .flatten()
            .map(|(lexical, surface, next)| (costs.of(lexical, surface) + rest[next].0, Pair { lexical, surface }));
        rest[point] = priced.min_by_key(|&(cost, _)| cost).unwrap_or(rest[point]);
    }
    let mut pairs = Vec::new();
    let mut point = 0;
    while point < rest.len() - 1 {
        let pair = rest[point].1;
        point += width * usize::from(pair.lexical != ZERO) + usize::from(pair.surface != ZERO);
        pairs.push(pair);
    }
    pairs
}
