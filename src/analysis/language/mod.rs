//! What can be said about a whole language: its tests, the causes of their failures, paradigms and changed words.

mod by_rules;
pub mod causes;
pub mod changes;
mod diagnosing;
mod evidence;
mod gaps;
pub mod groups;
pub mod leads;
pub mod paradigm;
mod repairs;
pub mod story;
mod trail;
pub mod unknown;
pub mod verdicts;

pub use crate::suites::lemma_of;

pub use evidence::Evidence;

use crate::apply::chain::{Chain, Transducer};
use crate::fsm::Cancel;
use crate::recipe::Role;
use std::collections::BTreeMap;

/// The generator or the analyser of the product with this index.
pub type ProductSide = (usize, Role);

/// Some sides of a language's products, ready for words.
#[derive(Default)]
pub struct Transducers(BTreeMap<ProductSide, Transducer>);

impl Transducers {
    /// Turns to a new version of one, and keeps what has been learnt of its steps.
    pub fn renew(&mut self, side: ProductSide, chains: &[Chain], cancel: &Cancel) {
        self.get(side).renew(chains, cancel);
    }

    /// One that has not been given has no words.
    pub fn get(&mut self, side: ProductSide) -> &mut Transducer {
        self.0.entry(side).or_default()
    }
}
