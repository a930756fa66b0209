//! Sets of letters, and partitions of the alphabet into classes.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A position in the alphabet.
pub type Letter = usize;

/// A bit set. It has no trailing zero word, so equal sets hash alike; up to 512 letters need no allocation.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct LetterSet(SmallVec<[u64; 8]>);

impl LetterSet {
    pub fn of(letter: Letter) -> Self {
        [letter].into_iter().collect()
    }

    pub fn insert(&mut self, letter: Letter) {
        if self.0.len() <= letter / 64 {
            self.0.resize(letter / 64 + 1, 0);
        }
        self.0[letter / 64] |= 1 << (letter % 64);
    }

    #[inline]
    pub fn contains(&self, letter: Letter) -> bool {
        self.0.get(letter / 64).is_some_and(|word| word >> (letter % 64) & 1 == 1)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn iter(&self) -> impl Iterator<Item = Letter> + '_ {
        self.0.iter().enumerate().flat_map(|(at, &word)| {
            // `rest & (rest - 1)` clears the lowest bit that is set.
            let without_lowest = |rest: &u64| Some(rest & (rest - 1)).filter(|&rest| rest != 0);
            std::iter::successors((word != 0).then_some(word), without_lowest)
                .map(move |rest| at * 64 + rest.trailing_zeros() as usize)
        })
    }

    pub fn add(&mut self, other: &Self) {
        if self.0.len() < other.0.len() {
            self.0.resize(other.0.len(), 0);
        }
        for (mine, theirs) in self.0.iter_mut().zip(&other.0) {
            *mine |= theirs;
        }
    }

    pub fn and(&self, other: &Self) -> Self {
        Self::trimmed(self.0.iter().zip(&other.0).map(|(a, b)| a & b).collect())
    }

    pub fn minus(&self, other: &Self) -> Self {
        let mut words = self.0.clone();
        for (mine, theirs) in words.iter_mut().zip(&other.0) {
            *mine &= !theirs;
        }
        Self::trimmed(words)
    }

    fn trimmed(mut words: SmallVec<[u64; 8]>) -> Self {
        while words.last() == Some(&0) {
            words.pop();
        }
        LetterSet(words)
    }
}

impl FromIterator<Letter> for LetterSet {
    fn from_iter<I: IntoIterator<Item = Letter>>(letters: I) -> Self {
        let mut set = LetterSet::default();
        for letter in letters {
            set.insert(letter);
        }
        set
    }
}

/// The class of each letter. Classes are numbered by their first letters, so equal partitions are equal values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ClassMap {
    /// By letter.
    class: Vec<u16>,
    /// By class, its first letter.
    first: Vec<u16>,
}

impl ClassMap {
    /// Class numbers and letters are kept in 16 bits, and one letter is needed for the marker.
    pub const MAX_LETTERS: usize = u16::MAX as usize - 1;

    pub fn single(letters: usize) -> Self {
        ClassMap { class: vec![0; letters], first: vec![0] }
    }

    /// Letters with equal keys share a class. Every key is below `bound`.
    pub fn from_keys(keys: impl Iterator<Item = usize>, bound: usize) -> Self {
        let mut first: Vec<u16> = Vec::with_capacity(bound.min(64));
        // A key's slot holds its class plus one, so that fresh slots can be zeroes.
        let mut number = |letter: usize, slot: &mut u16| {
            if *slot == 0 {
                first.push(letter as u16);
                *slot = first.len() as u16;
            }
            *slot - 1
        };
        let class = if bound <= 1 << 14 {
            let mut slots: SmallVec<[u16; 256]> = smallvec::smallvec![0; bound];
            let slots = &mut slots[..];
            keys.enumerate().map(|(letter, key)| number(letter, &mut slots[key])).collect()
        } else {
            let mut slots: FxHashMap<usize, u16> = FxHashMap::default();
            keys.enumerate().map(|(letter, key)| number(letter, slots.entry(key).or_default())).collect()
        };
        ClassMap { class, first }
    }

    /// The coarsest partition that tells apart whatever either one does.
    pub fn joint(&self, other: &Self) -> Self {
        let width = other.len();
        let keys = self.class.iter().zip(&other.class).map(|(&a, &b)| a as usize * width + b as usize);
        Self::from_keys(keys, self.len() * width)
    }

    /// The coarsest partition of `letters` letters in which each of `sets` is a union of classes.
    pub fn splitting<'a>(letters: usize, sets: impl IntoIterator<Item = &'a LetterSet>) -> Self {
        let mut map = Self::single(letters);
        let mut sets = sets.into_iter().peekable();
        // Each letter collects a bit from each set of a batch, so one pass over the alphabet serves the batch.
        while sets.peek().is_some() {
            let mut keys: Vec<usize> = map.class.iter().map(|&class| class as usize).collect();
            let mut bound = map.len();
            while let Some(set) = sets.next_if(|_| bound <= 1 << 9 || bound == map.len()) {
                for letter in set.iter() {
                    keys[letter] += bound;
                }
                bound *= 2;
            }
            map = Self::from_keys(keys.into_iter(), bound);
        }
        map
    }

    /// Joins classes. `merged[old]` is the new number, and new numbers appear in rising order.
    pub(super) fn merged(mut self, merged: &[u16]) -> Self {
        for class in &mut self.class {
            *class = merged[*class as usize];
        }
        let mut kept = 0;
        for (old, &new) in merged.iter().enumerate() {
            if new as usize == kept {
                self.first[kept] = self.first[old];
                kept += 1;
            }
        }
        self.first.truncate(kept);
        self
    }

    /// Adds one letter to the alphabet, in a class of its own.
    pub(super) fn with_extra_letter(mut self) -> Self {
        self.class.push(self.first.len() as u16);
        self.first.push(self.class.len() as u16 - 1);
        self
    }

    pub fn len(&self) -> usize {
        self.first.len()
    }

    pub fn letters(&self) -> usize {
        self.class.len()
    }

    #[inline]
    pub fn class(&self, letter: Letter) -> usize {
        self.class[letter] as usize
    }

    /// The first letter of each class.
    pub fn firsts(&self) -> impl Iterator<Item = Letter> + '_ {
        self.first.iter().map(|&letter| letter as Letter)
    }

    /// The letters of each class.
    pub fn members(&self) -> Vec<Vec<Letter>> {
        let mut members = vec![Vec::new(); self.len()];
        for (letter, &class) in self.class.iter().enumerate() {
            members[class as usize].push(letter);
        }
        members
    }
}
