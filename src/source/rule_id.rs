//! The number of a rule, as a type of its own.

use std::ops::{Index, IndexMut};

/// A rule of one version of a grammar, by its place among the rules of the file. It indexes any list that has one
/// item for each of those rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RuleId(usize);

impl RuleId {
    pub fn new(index: usize) -> RuleId {
        RuleId(index)
    }

    pub fn index(self) -> usize {
        self.0
    }

    /// The ids for a list with one item for each rule.
    pub fn all<T>(rules: &[T]) -> impl DoubleEndedIterator<Item = RuleId> + ExactSizeIterator + Clone + use<T> {
        (0..rules.len()).map(RuleId)
    }

    /// The same, each with its item.
    pub fn each<T>(rules: &[T]) -> impl DoubleEndedIterator<Item = (RuleId, &T)> + Clone {
        RuleId::all(rules).zip(rules)
    }
}

impl<T> Index<RuleId> for [T] {
    type Output = T;

    fn index(&self, rule: RuleId) -> &T {
        &self[rule.0]
    }
}

impl<T> Index<RuleId> for Vec<T> {
    type Output = T;

    fn index(&self, rule: RuleId) -> &T {
        &self[rule.0]
    }
}

impl<T> IndexMut<RuleId> for [T] {
    fn index_mut(&mut self, rule: RuleId) -> &mut T {
        &mut self[rule.0]
    }
}

impl<T> IndexMut<RuleId> for Vec<T> {
    fn index_mut(&mut self, rule: RuleId) -> &mut T {
        &mut self[rule.0]
    }
}
