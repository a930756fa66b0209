//! For each arc, the symbols that can be read next after it, past any arcs that read nothing.

use crate::formats::optimized::{Address, NO_SYMBOL, Number, TRANSITIONS, Tables};

/// A bit for each of the commonest symbols. The rest share bits, so a set may hold too many, but never too few.
pub type Next = u64;
/// The word may end.
pub const END: Next = 1;
/// The state has arcs that read nothing. This bit is about the state itself.
pub const SILENT: Next = 2;
/// It is also the set of every state on a loop that reads nothing.
pub const ANYTHING: Next = Next::MAX;

/// Longer chains of silent arcs are not followed to their ends.
const MAX_DEPTH: usize = 200;

pub struct Ahead {
    /// By number.
    pub bits: Vec<Next>,
    /// In step with the transitions.
    pub after: Vec<Next>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Waiting,
    Open,
    Done,
}

/// Its lists have the rows of the index, and then the transitions.
struct Closure<'a> {
    tables: &'a Tables,
    groups: &'a [Number],
    sets: Vec<Next>,
    progress: Vec<Progress>,
    /// The arcs that may still be looked at. Only states that share arcs, in a damaged file, use it up.
    allowance: usize,
}

impl Ahead {
    pub fn of(tables: &Tables, groups: &[Number]) -> Ahead {
        let bits = bits(tables, groups);
        let rows = tables.index.len();
        let mut sets = vec![0; rows + tables.transitions.len()];
        for (row, symbol, _) in tables.slots() {
            sets[row as usize] |= bits[usize::from(symbol)];
        }
        for (set, first) in sets[rows..].iter_mut().zip(tables.transitions.iter().skip(1)) {
            *set = bits.get(usize::from(first.input)).copied().unwrap_or(0);
        }
        let progress = vec![Progress::Waiting; sets.len()];
        let mut closure = Closure { tables, groups, sets, progress, allowance: tables.transitions.len() * 2 };
        let after =
            tables.transitions.iter().map(|arc| if arc.input == NO_SYMBOL { 0 } else { closure.of(arc.target, 0) });
        Ahead { after: after.collect(), bits }
    }
}

fn bits(tables: &Tables, groups: &[Number]) -> Vec<Next> {
    const FIRST: usize = 2;
    const WIDTH: usize = Next::BITS as usize - FIRST;
    let mut counts = vec![0u32; groups.len()];
    for arc in tables.transitions.iter().filter(|arc| arc.input != NO_SYMBOL) {
        counts[usize::from(arc.input)] += 1;
    }
    let mut commonest: Vec<usize> = (0..groups.len()).filter(|&number| groups[number] != 0).collect();
    commonest.sort_by_key(|&number| std::cmp::Reverse(counts[number]));
    let mut bits = vec![SILENT; groups.len()];
    for (rank, &number) in commonest.iter().enumerate() {
        // The rare ones share the upper half.
        let bit = if rank < WIDTH { rank } else { WIDTH / 2 + rank % (WIDTH / 2) };
        bits[number] = 1 << (FIRST + bit);
    }
    bits
}

impl Closure<'_> {
    fn of(&mut self, state: Address, depth: usize) -> Next {
        let at = state.checked_sub(TRANSITIONS).map_or(state as usize, |head| self.tables.index.len() + head as usize);
        match self.progress[at] {
            Progress::Done => return self.sets[at],
            Progress::Waiting if depth < MAX_DEPTH && self.allowance > 0 => {}
            _ => return ANYTHING,
        }
        self.progress[at] = Progress::Open;
        let tables = self.tables;
        let mut set = self.sets[at] | if tables.final_weight(state).is_some() { END } else { 0 };
        if let Some(first) = tables.first_arc(state, 0).filter(|_| set & SILENT != 0) {
            let run = tables.run(first, 0, self.groups);
            self.allowance = self.allowance.saturating_sub(run.len());
            for arc in run {
                set |= self.of(arc.target, depth + 1);
            }
        }
        self.sets[at] = set;
        self.progress[at] = Progress::Done;
        set
    }
}
