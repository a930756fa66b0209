//! Makes the two sides of an entry into pairs. The relation is the same either way, but its size is not.
//!
//! The alignment is a longest common subsequence, after Wagner and Fischer (1974), *The string-to-string correction
//! problem*.

use crate::fsm::sparse::{EPSILON, Label, Move, paired};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Pairing {
    /// From the left, with the shorter side padded at its end.
    #[default]
    ByPosition,
    /// Only equal symbols are paired, and as many as can be. This is hfst-lexc's `--alignStrings`.
    Aligned,
}

/// An entry whose table would be larger is paired by position.
const MAX_CELLS: usize = 1 << 16;

pub struct Pairer {
    pairing: Pairing,
    /// For two ends of the sides, the length of their longest common subsequence.
    common: Vec<u16>,
    moves: Vec<Move>,
}

impl Pairer {
    pub fn new(pairing: Pairing) -> Pairer {
        Pairer { pairing, common: Vec::new(), moves: Vec::new() }
    }

    pub fn pair(&mut self, upper: &[Label], lower: &[Label]) -> &[Move] {
        self.moves.clear();
        // A single pair may be an arc of an expression, which has its own alignment.
        let cells = upper.len() * lower.len();
        if self.pairing == Pairing::ByPosition || !(2..=MAX_CELLS).contains(&cells) {
            self.moves.extend(paired(upper, lower));
        } else if upper.contains(&EPSILON) || lower.contains(&EPSILON) {
            let symbols =
                |side: &[Label]| -> Vec<Label> { side.iter().copied().filter(|&label| label != EPSILON).collect() };
            self.align(&symbols(upper), &symbols(lower));
        } else {
            self.align(upper, lower);
        }
        &self.moves
    }

    fn align(&mut self, upper: &[Label], lower: &[Label]) {
        let shared = upper.iter().zip(lower).take_while(|(a, b)| a == b).count();
        self.moves.extend(upper[..shared].iter().map(|&label| Move::new(label, label)));
        let upper = &upper[shared..];
        let lower = &lower[shared..];
        let width = lower.len() + 1;
        let common = &mut self.common;
        common.clear();
        common.resize((upper.len() + 1) * width, 0);
        for (row, above) in upper.iter().enumerate().rev() {
            for (column, below) in lower.iter().enumerate().rev() {
                let at = row * width + column;
                common[at] =
                    if above == below { common[at + width + 1] + 1 } else { common[at + 1].max(common[at + width]) };
            }
        }
        let mut row = 0;
        let mut column = 0;
        while row < upper.len() || column < lower.len() {
            let at = row * width + column;
            let step = match (upper.get(row), lower.get(column)) {
                (Some(&above), Some(&below)) if above == below => Move::new(above, below),
                (Some(&above), Some(_)) if common[at + width] > common[at + 1] => Move::new(above, EPSILON),
                (Some(&above), None) => Move::new(above, EPSILON),
                _ => Move::new(EPSILON, lower[column]),
            };
            row += usize::from(step.input != EPSILON);
            column += usize::from(step.output != EPSILON);
            self.moves.push(step);
        }
    }
}
