//! Lays the rows of the index over each other, so that one's slots fall into another's gaps.
//!
//! - **Method.** First fit, with the fullest rows first. 64 places are tried at once, a bit for each.
//! - **Cost.** A search starts a little before the place of the last row as full as this one, so it is short.
//! - **Source.** Tarjan and Yao (1979), *Storing a sparse table*.

const BITS: usize = u64::BITS as usize;
/// How far a search goes back, in words.
const LOOK_BACK: usize = 8;

#[derive(Default)]
struct Occupied(Vec<u64>);

impl Occupied {
    /// The bits of 64 slots.
    #[inline]
    fn at(&self, first: usize) -> u64 {
        let word = |at: usize| u128::from(self.0.get(at).copied().unwrap_or(0));
        ((word(first / BITS) | word(first / BITS + 1) << BITS) >> (first % BITS)) as u64
    }

    fn take(&mut self, slot: usize) {
        if self.0.len() <= slot / BITS {
            self.0.resize(slot / BITS + 1, 0);
        }
        self.0[slot / BITS] |= 1 << (slot % BITS);
    }

    fn first_fit(&self, offsets: &[u32], mut word: usize) -> usize {
        loop {
            let fit = |free: u64, &offset: &u32| {
                Some(free & !self.at(word * BITS + offset as usize)).filter(|&free| free != 0)
            };
            if let Some(free) = offsets.iter().try_fold(u64::MAX, fit) {
                return word * BITS + free.trailing_zeros() as usize;
            }
            word += 1;
        }
    }
}

/// Where each row starts. A row is the offsets of its slots, and the first row starts at 0.
pub fn places(rows: &[&[u32]]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..rows.len()).collect();
    // Rows of about the same size stay in the order of their states, which keeps a word's slots close together.
    let size = |row: usize| if row == 0 { u32::MAX } else { rows[row].len().pow(2).ilog2() };
    order.sort_by_key(|&row| std::cmp::Reverse(size(row)));
    let mut places = vec![0; rows.len()];
    let mut occupied = Occupied::default();
    for alike in order.chunk_by(|&a, &b| size(a) == size(b)) {
        let mut floor = 0;
        for &row in alike {
            places[row] = occupied.first_fit(rows[row], floor);
            floor = floor.max((places[row] / BITS).saturating_sub(LOOK_BACK));
            for &offset in rows[row] {
                occupied.take(places[row] + offset as usize);
            }
        }
    }
    places
}
