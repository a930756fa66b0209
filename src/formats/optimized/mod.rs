//! HFST's optimized-lookup format: the `.hfstol` files that spellers, taggers and web dictionaries load.
//!
//! A state's arcs stand together in the table of transitions, after a *head* that says whether it is final. A state
//! that reads several symbols also has a row in the index, where the slot for a symbol leads to its first arc. Rows
//! overlap, and a slot names its symbol so that a row can tell its own slots from those of others.
//!
//! See Silfverberg and Lindén (2009), *HFST runtime format: a compacted transducer format allowing for fast lookup*.

mod packing;
mod reading;
mod writing;

pub use reading::kind_of;

/// The number of a symbol in the file. 0 is nothing.
pub type Number = u16;
/// In the place of a symbol, it marks a head or an empty slot.
pub const NO_SYMBOL: Number = Number::MAX;

/// Below [`TRANSITIONS`], a row of the index. From there on, a place among the transitions.
pub type Address = u32;
pub const TRANSITIONS: Address = 1 << 31;
const NO_ADDRESS: Address = Address::MAX;
/// The target of a final head.
const FINAL: Address = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Weighted,
    /// It is a third smaller.
    Unweighted,
}

/// Every address in them is within its table, and every number is that of a symbol.
pub struct Tables {
    pub kind: Kind,
    pub symbols: Vec<String>,
    /// Words are cut by the symbols below this number.
    pub inputs: usize,
    pub index: Vec<Slot>,
    pub transitions: Vec<Transition>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Slot {
    pub symbol: Number,
    pub target: Address,
}

#[derive(Clone, Copy)]
pub struct Transition {
    pub input: Number,
    pub output: Number,
    pub target: Address,
    pub weight: f32,
}

impl Kind {
    /// In an archive's header.
    fn name(self) -> &'static str {
        if self == Kind::Weighted { "HFST_OLW" } else { "HFST_OL" }
    }

    pub fn named(name: &str) -> Option<Kind> {
        [Kind::Weighted, Kind::Unweighted].into_iter().find(|kind| kind.name() == name)
    }

    fn transition_bytes(self) -> usize {
        if self == Kind::Weighted { 12 } else { 8 }
    }
}

impl Slot {
    const EMPTY: Slot = Slot { symbol: NO_SYMBOL, target: NO_ADDRESS };
}

impl Transition {
    fn head(is_final: bool) -> Transition {
        let (target, weight) = if is_final { (FINAL, 0.0) } else { (NO_ADDRESS, f32::INFINITY) };
        Transition { input: NO_SYMBOL, output: NO_SYMBOL, target, weight }
    }
}

impl Tables {
    /// The weight of ending in a state, if it is final.
    #[inline]
    pub fn final_weight(&self, state: Address) -> Option<f32> {
        if let Some(at) = state.checked_sub(TRANSITIONS) {
            let head = self.transitions[at as usize];
            return (head.input == NO_SYMBOL && head.target == FINAL).then_some(head.weight);
        }
        let Slot { symbol, target } = self.index[state as usize];
        let weight = if self.kind == Kind::Weighted { f32::from_bits(target) } else { 0.0 };
        (symbol == NO_SYMBOL && target != NO_ADDRESS).then_some(weight)
    }

    /// Where a state's arcs for `symbol` start if it has any; with 0, those that read nothing or a flag. The arcs that
    /// stand there must still be compared with the symbol.
    #[inline]
    pub fn first_arc(&self, state: Address, symbol: Number) -> Option<usize> {
        if let Some(head) = state.checked_sub(TRANSITIONS) {
            return Some(head as usize + 1);
        }
        let slot = self.index.get(state as usize + 1 + usize::from(symbol))?;
        (slot.symbol == symbol).then(|| (slot.target - TRANSITIONS) as usize)
    }

    /// Each slot that is in use, as the state of its row, its symbol and its first arc.
    pub fn slots(&self) -> impl Iterator<Item = (Address, Number, usize)> {
        self.index.iter().enumerate().filter(|(_, slot)| slot.symbol != NO_SYMBOL).filter_map(|(at, slot)| {
            let row = at.checked_sub(1 + usize::from(slot.symbol))?;
            Some((row as Address, slot.symbol, (slot.target - TRANSITIONS) as usize))
        })
    }

    /// For each number, the slot of a row under which its arcs stand: its own, or for a flag that of nothing.
    pub fn groups(&self) -> Vec<Number> {
        let group = |(number, text): (usize, &String)| if crate::fsm::is_flag(text) { 0 } else { number as Number };
        self.symbols.iter().enumerate().map(group).collect()
    }

    /// The arcs from `first` on that are of one group.
    pub fn run(&self, first: usize, group: Number, groups: &[Number]) -> &[Transition] {
        let rest = self.transitions.get(first..).unwrap_or_default();
        &rest[..rest.iter().take_while(|arc| groups.get(usize::from(arc.input)) == Some(&group)).count()]
    }
}
