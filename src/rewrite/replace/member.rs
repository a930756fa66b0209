//! What a batch of replace rules is made of.

use crate::rewrite::syntax::operators::{Choice, Orientation};

/// Mappings that share their contexts and their arrow. `T` is an expression, or its relation.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct BatchMember<T> {
    pub mapping: T,
    pub choice: Choice,
    /// Whether an insertion's own output can call for it again, as in Kaplan and Kay.
    pub repeats: bool,
    pub orientation: Orientation,
    /// Each with its left and its right side.
    pub contexts: Vec<[T; 2]>,
}

impl<T> BatchMember<T> {
    /// The sides of its contexts, and then its mapping.
    pub fn parts(&self) -> impl Iterator<Item = &T> {
        self.contexts.iter().flatten().chain([&self.mapping])
    }

    pub fn try_map<'a, U, E>(&'a self, mut change: impl FnMut(&'a T) -> Result<U, E>) -> Result<BatchMember<U>, E> {
        let mut contexts = Vec::new();
        for [left, right] in &self.contexts {
            contexts.push([change(left)?, change(right)?]);
        }
        let BatchMember { choice, repeats, orientation, .. } = *self;
        Ok(BatchMember { mapping: change(&self.mapping)?, choice, repeats, orientation, contexts })
    }
}
