//! Numbers for spellings.

use crate::fsm::Flags;
use crate::fsm::sparse::{EPSILON, Label, UNKNOWN};
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

/// A spelling in a [`Symbols`] table, or one of the special symbols, which no spelling can collide with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(u32);

impl Symbol {
    /// Nothing, on one side of a pair.
    pub const ZERO: Symbol = Symbol(0);
    /// The edge of the word.
    pub const EDGE: Symbol = Symbol(1);
    /// As written, any symbol. In an alphabet, any symbol that the grammar does not know.
    pub const ANY: Symbol = Symbol(2);
    /// A bare `#`, which is either the edge or the symbol spelled so.
    pub const BOUNDARY: Symbol = Symbol(3);
    const SPECIAL: [&str; 4] = ["0", ".#.", "?", "#"];

    pub fn is_special(self) -> bool {
        self.index() < Self::SPECIAL.len()
    }

    pub fn label(self) -> Label {
        self.0
    }

    pub fn of(label: Label) -> Self {
        Symbol(label)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug)]
pub struct Symbols {
    /// All spellings end to end.
    text: String,
    /// Where each spelling starts, and last of all where the text ends.
    starts: Vec<u32>,
    index: HashTable<Symbol>,
}

impl Default for Symbols {
    fn default() -> Self {
        let mut symbols = Symbols { text: String::new(), starts: vec![0], index: HashTable::with_capacity(200) };
        for name in Symbol::SPECIAL {
            symbols.text.push_str(name);
            symbols.starts.push(symbols.text.len() as u32);
        }
        symbols
    }
}

impl Eq for Symbols {}

impl PartialEq for Symbols {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text && self.starts == other.starts
    }
}

impl Symbols {
    pub fn intern(&mut self, spelling: &str) -> Symbol {
        if let Some(known) = self.find(spelling) {
            return known;
        }
        let symbol = Symbol(self.len() as u32);
        self.text.push_str(spelling);
        self.starts.push(self.text.len() as u32);
        // `get` would borrow the index too.
        let Symbols { text, starts, index } = self;
        let hash = |symbol: &Symbol| {
            let at = symbol.index();
            FxBuildHasher.hash_one(&text[starts[at] as usize..starts[at + 1] as usize])
        };
        index.insert_unique(hash(&symbol), symbol, hash);
        symbol
    }

    pub fn find(&self, spelling: &str) -> Option<Symbol> {
        self.index.find(FxBuildHasher.hash_one(spelling), |&symbol| self.get(symbol) == spelling).copied()
    }

    #[inline]
    pub fn get(&self, symbol: Symbol) -> &str {
        &self.text[self.starts[symbol.index()] as usize..self.starts[symbol.index() + 1] as usize]
    }

    /// The number of a spelling in a sparse transducer, whose special labels are those of the special symbols.
    pub fn label(&mut self, spelling: &str) -> Label {
        self.intern(spelling).0
    }

    /// Adds the spellings of another table, and gives the label that each of its symbols has here.
    pub fn adopt_all(&mut self, other: &Symbols) -> Vec<Label> {
        (0..Symbol::SPECIAL.len() as Label)
            .chain(other.ordinary().map(|symbol| self.label(other.get(symbol))))
            .collect()
    }

    /// What a label prints as. An unknown symbol is `?`.
    #[inline]
    pub fn spelling(&self, label: Label) -> &str {
        match label {
            EPSILON => "",
            UNKNOWN => "?",
            _ => self.get(Symbol(label)),
        }
    }

    pub fn spell(&self, labels: impl IntoIterator<Item = Label>) -> String {
        labels.into_iter().map(|label| self.spelling(label)).collect()
    }

    /// The flag diacritics among the symbols.
    pub fn flags(&self) -> Flags {
        Flags::of(self.ordinary().map(|symbol| (symbol.label(), self.get(symbol))))
    }

    /// One more than the highest index.
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The labels of the [ordinary](Self::ordinary) symbols, in rising order.
    pub fn labels(&self) -> impl Iterator<Item = Label> + use<> {
        self.ordinary().map(Symbol::label)
    }

    /// The symbols that have a spelling, in the order in which they were added.
    pub fn ordinary(&self) -> impl Iterator<Item = Symbol> + use<> {
        (Symbol::SPECIAL.len() as u32..self.len() as u32).map(Symbol)
    }
}
