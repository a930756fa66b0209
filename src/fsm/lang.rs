//! Regular languages as shared expressions.
//!
//! A [`Pool`] gives equal expressions one node, and a node keeps its automaton. So whatever two rules, or two
//! versions of a grammar, have in common is built once: this is all that incremental compilation needs.
//!
//! A language of *places* has one more letter, the marker ◇, once in each string. `u ◇ v` stands for the
//! position between `u` and `v`.
//!
//! - **Invariant.** Within a pool, two expressions are written alike exactly when they are the same node.
//! - **Cost.** Making a node hashes its operator and its operands' numbers. It builds no automaton.
//! - **Source.** Hash-consing, as in Filliâtre and Conchon (2006), *Type-safe modular hash-consing*.

use super::{Budget, ClassMap, Combine, Dfa, Letter, LetterSet, Memo, Stopped, Triggers};
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

#[derive(Clone)]
pub struct Lang(pub(super) Arc<LangNode>);

pub(super) struct LangNode {
    pub op: LangOp,
    pub letters: usize,
    /// The number of letter sets in the expression written out in full, saturating.
    pub size: u32,
    depth: u32,
    /// Whether the empty string is in the language. Not kept for places and restrictions.
    nullable: bool,
    id: u64,
    automaton: Memo<Arc<Dfa>>,
}

/// Each is described at the method of [`Pool`] that makes it.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum LangOp {
    Letters(LetterSet),
    Concat(Vec<Lang>),
    Union(Vec<Lang>),
    Plus(Lang),
    Star(Lang),
    Repeat { item: Lang, least: u32, most: u32 },
    Ignore(Lang, Lang),
    Complement(Lang),
    Product(Combine, Lang, Lang),
    Widen { of: Lang, groups: ClassMap, vanishing: LetterSet },
    Erase(Lang, Letter),
    Skip(Lang, LetterSet),
    Unfold(Lang, Arc<[Vec<Letter>]>),
    Place(Lang, Lang),
    Restrict(Lang, Triggers),
    RestrictStrings { places: Lang, centre: Lang, inside: bool },
}

impl PartialEq for Lang {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Lang {}

impl Hash for Lang {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.id);
    }
}

impl Lang {
    /// The automaton, built on first use. A second thread that wants it waits for the first.
    pub fn dfa(&self, budget: &Budget) -> Result<&Arc<Dfa>, Stopped> {
        self.0.automaton.get(|| super::evaluate::build(self, budget))
    }

    /// The automaton, if it has been built.
    pub fn built(&self) -> Option<&Arc<Dfa>> {
        self.0.automaton.built()
    }

    /// The two operands of a product, which can be built side by side.
    pub fn halves(&self) -> Option<[&Lang; 2]> {
        match &self.0.op {
            LangOp::Product(_, a, b) => Some([a, b]),
            _ => None,
        }
    }

    /// A number that no other expression has in this process.
    pub fn id(&self) -> u64 {
        self.0.id
    }

    /// How deeply evaluation recurses. Callers bound it.
    pub fn depth(&self) -> u32 {
        self.0.depth
    }

    pub fn is_nullable(&self) -> bool {
        self.0.nullable
    }

    /// The letters, if the language is plainly a set of single letters.
    pub fn as_letters(&self) -> Option<&LetterSet> {
        match &self.0.op {
            LangOp::Letters(set) => Some(set),
            _ => None,
        }
    }
}

/// Makes expressions over one alphabet. Operations on sets of letters are done at once, with no automaton.
pub struct Pool {
    letters: usize,
    anything: Option<Lang>,
    nodes: HashTable<Interned>,
    /// What the last sweep kept.
    kept_nodes: usize,
    kept_bytes: usize,
}

/// A node with its hash, so that growing the table need not read the node.
struct Interned {
    hash: u64,
    lang: Lang,
}

impl Pool {
    pub fn new(letters: usize) -> Self {
        Pool { letters, anything: None, nodes: HashTable::with_capacity(800), kept_nodes: 0, kept_bytes: 0 }
    }

    /// Forgets the expressions that nobody holds, once there are enough of them to matter.
    pub fn sweep(&mut self) {
        if self.nodes.len() < self.kept_nodes + 2000 && self.bytes() < self.kept_bytes + (16 << 20) {
            return;
        }
        let mut nodes: Vec<Interned> = self.nodes.drain().collect();
        // Newest first, so that dropping an expression frees its operands in the same pass.
        nodes.sort_unstable_by_key(|node| std::cmp::Reverse(node.lang.id()));
        for node in nodes.into_iter().filter(|node| Arc::strong_count(&node.lang.0) > 1) {
            self.nodes.insert_unique(node.hash, node, |node| node.hash);
        }
        self.kept_nodes = self.nodes.len();
        self.kept_bytes = self.bytes();
    }

    /// The size of the automata that have been built.
    fn bytes(&self) -> usize {
        self.nodes.iter().filter_map(|node| node.lang.built()).map(|dfa| dfa.bytes()).sum()
    }

    fn intern(&mut self, op: LangOp) -> Lang {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let hash = FxBuildHasher.hash_one(&op);
        if let Some(node) = self.nodes.find(hash, |node| node.lang.0.op == op) {
            return node.lang.clone();
        }
        let mut size = 0u32;
        let mut depth = 0;
        for operand in op.operands() {
            size = size.saturating_add(operand.0.size);
            depth = depth.max(operand.depth() + 1);
        }
        let lang = Lang(Arc::new(LangNode {
            letters: self.letters,
            size: size.max(1),
            depth,
            nullable: op.is_nullable(),
            id: NEXT_ID.fetch_add(1, Ordering::Relaxed),
            op,
            automaton: Memo::default(),
        }));
        self.nodes.insert_unique(hash, Interned { hash, lang: lang.clone() }, |node| node.hash);
        lang
    }

    /// Any one of these letters.
    pub fn letters(&mut self, set: LetterSet) -> Lang {
        self.intern(LangOp::Letters(set))
    }

    pub fn any_letter(&mut self) -> Lang {
        self.letters((0..self.letters).collect())
    }

    /// Σ*
    pub fn anything(&mut self) -> Lang {
        if let Some(anything) = &self.anything {
            return anything.clone();
        }
        let letter = self.any_letter();
        let anything = self.star(letter);
        self.anything.insert(anything).clone()
    }

    pub fn empty_string(&mut self) -> Lang {
        self.intern(LangOp::Concat(Vec::new()))
    }

    pub fn concat(&mut self, mut items: Vec<Lang>) -> Lang {
        if items.len() == 1 { items.remove(0) } else { self.intern(LangOp::Concat(items)) }
    }

    /// The single letters among the items become one set, and the order of the items makes no difference.
    pub fn union(&mut self, mut items: Vec<Lang>) -> Lang {
        let mut letters = LetterSet::default();
        for set in items.iter().filter_map(Lang::as_letters) {
            letters.add(set);
        }
        items.retain(|item| item.as_letters().is_none());
        if !letters.is_empty() || items.is_empty() {
            items.push(self.letters(letters));
        }
        items.sort_unstable_by_key(Lang::id);
        items.dedup();
        if items.len() == 1 { items.remove(0) } else { self.intern(LangOp::Union(items)) }
    }

    pub fn optional(&mut self, item: Lang) -> Lang {
        let empty = self.empty_string();
        self.union(vec![item, empty])
    }

    pub fn star(&mut self, item: Lang) -> Lang {
        self.intern(LangOp::Star(item))
    }

    pub fn plus(&mut self, item: Lang) -> Lang {
        self.intern(LangOp::Plus(item))
    }

    pub fn repeat(&mut self, item: Lang, least: u32, most: u32) -> Lang {
        self.intern(LangOp::Repeat { item, least, most })
    }

    /// `item` with strings of `filler` anywhere in it, both ends included.
    pub fn ignore(&mut self, item: Lang, filler: Lang) -> Lang {
        let filler = match &filler.0.op {
            LangOp::Star(inner) | LangOp::Plus(inner) => inner.clone(),
            _ => filler,
        };
        self.intern(LangOp::Ignore(item, filler))
    }

    pub fn complement(&mut self, item: Lang) -> Lang {
        self.intern(LangOp::Complement(item))
    }

    pub fn product(&mut self, how: Combine, a: Lang, b: Lang) -> Lang {
        match (how, a.as_letters(), b.as_letters()) {
            (Combine::Both, Some(a), Some(b)) => self.letters(a.and(b)),
            (Combine::OnlyFirst, Some(a), Some(b)) => self.letters(a.minus(b)),
            _ => self.intern(LangOp::Product(how, a, b)),
        }
    }

    /// The intersection of any number of languages.
    pub fn join(&mut self, items: &[Lang]) -> Lang {
        self.tree(Combine::Both, items).unwrap_or_else(|| self.anything())
    }

    /// `of` with each letter replaced by any letter of its group. A `vanishing` letter may also be left out.
    pub fn widen(&mut self, of: Lang, groups: ClassMap, vanishing: LetterSet) -> Lang {
        self.intern(LangOp::Widen { of, groups, vanishing })
    }

    /// `item` with `letter` removed from every string.
    pub fn erase(&mut self, item: Lang, letter: Letter) -> Lang {
        self.intern(LangOp::Erase(item, letter))
    }

    /// The strings that are in `item` once the `skipped` letters are taken out.
    pub fn skip(&mut self, item: Lang, skipped: LetterSet) -> Lang {
        if skipped.is_empty() { item } else { self.intern(LangOp::Skip(item, skipped)) }
    }

    /// The strings that are in `item` once each letter `n` is written out as `spellings[n]`.
    pub fn unfold(&mut self, item: Lang, spellings: Arc<[Vec<Letter>]>) -> Lang {
        self.intern(LangOp::Unfold(item, spellings))
    }

    /// The places `Σ* left ◇ right Σ*`, each side given as a sequence.
    pub fn places(&mut self, left: &[Lang], right: &[Lang]) -> Lang {
        let anything = self.anything();
        // Σ* swallows whatever can be empty beside it.
        let mut before = vec![anything.clone()];
        before.extend(left.iter().skip_while(|item| item.is_nullable()).cloned());
        let needed = right.iter().rposition(|item| !item.is_nullable()).map_or(0, |last| last + 1);
        let mut after = right[..needed].to_vec();
        after.push(anything);
        let op = LangOp::Place(self.concat(before), self.concat(after));
        self.intern(op)
    }

    /// The union of languages of places.
    pub fn any_place(&mut self, mut places: Vec<Lang>) -> Lang {
        let mut seen = rustc_hash::FxHashSet::default();
        if places.len() > 1 {
            places.retain(|place| seen.insert(place.id()));
        }
        self.tree(Combine::Either, &places).unwrap_or_else(|| {
            let nothing = self.letters(LetterSet::default());
            self.intern(LangOp::Place(nothing.clone(), nothing))
        })
    }

    /// A balanced tree: an edit rebuilds one branch, two threads can share the work, and on real rules it takes
    /// up to half as long as a chain.
    fn tree(&mut self, how: Combine, items: &[Lang]) -> Option<Lang> {
        if items.len() < 2 {
            return items.first().cloned();
        }
        let (front, back) = items.split_at(items.len() / 2);
        let op = LangOp::Product(how, self.tree(how, front)?, self.tree(how, back)?);
        Some(self.intern(op))
    }

    /// The strings in which single letters stand inside or outside `places`, as `triggers` says.
    pub fn restrict(&mut self, places: Lang, triggers: Triggers) -> Lang {
        self.intern(LangOp::Restrict(places, triggers))
    }

    /// The strings in which every substring from `centre` stands `inside` one of `places`, or else none does.
    pub fn restrict_strings(&mut self, places: Lang, centre: Lang, inside: bool) -> Lang {
        self.intern(LangOp::RestrictStrings { places, centre, inside })
    }
}

impl LangOp {
    pub fn operands(&self) -> impl Iterator<Item = &Lang> {
        use std::slice::from_ref;
        let (first, last): (&[Lang], Option<&Lang>) = match self {
            LangOp::Letters(_) => (&[], None),
            LangOp::Concat(items) | LangOp::Union(items) => (items, None),
            LangOp::Plus(a)
            | LangOp::Star(a)
            | LangOp::Repeat { item: a, .. }
            | LangOp::Complement(a)
            | LangOp::Widen { of: a, .. }
            | LangOp::Erase(a, _)
            | LangOp::Skip(a, _)
            | LangOp::Unfold(a, _)
            | LangOp::Restrict(a, _) => (from_ref(a), None),
            LangOp::Ignore(a, b) | LangOp::Product(_, a, b) | LangOp::Place(a, b) => (from_ref(a), Some(b)),
            LangOp::RestrictStrings { places, centre, .. } => (from_ref(places), Some(centre)),
        };
        first.iter().chain(last)
    }

    fn is_nullable(&self) -> bool {
        match self {
            LangOp::Concat(items) => items.iter().all(Lang::is_nullable),
            LangOp::Union(items) => items.iter().any(Lang::is_nullable),
            LangOp::Star(_) => true,
            LangOp::Plus(a) | LangOp::Ignore(a, _) => a.is_nullable(),
            LangOp::Repeat { item, least, .. } => *least == 0 || item.is_nullable(),
            LangOp::Complement(a) => !a.is_nullable(),
            LangOp::Product(how, a, b) => how.holds(a.is_nullable(), b.is_nullable()),
            _ => false,
        }
    }
}
