//! A rule, an intersection or a composition as one automaton.

use crate::fsm::{Budget, Dfa, Stopped};
use crate::rewrite::{Node, Script};
use crate::source::count;
use crate::twolevel::Alphabet;
use std::sync::Arc;

#[derive(Clone)]
pub enum Whole {
    Dense(Arc<Dfa>, Arc<Alphabet>),
    /// Its relation is built.
    Sparse(Node),
}

impl Whole {
    /// Builds a relation, and its table unless that would be too large.
    pub fn sparse(node: Node, script: &Script, budget: &Budget) -> Result<Whole, Stopped> {
        node.relation(budget)?;
        let _ = node.table(&script.symbols, budget);
        budget.alive().map(|()| Whole::Sparse(node))
    }

    pub fn table(&self) -> Option<(&Arc<Dfa>, &Arc<Alphabet>)> {
        match self {
            Whole::Dense(dfa, alphabet) => Some((dfa, alphabet)),
            Whole::Sparse(node) => node.built_table().map(|(dfa, alphabet)| (dfa, alphabet)),
        }
    }

    /// Its states, and its classes or else its arcs.
    pub fn size(&self) -> [String; 2] {
        match (self.table(), self) {
            (Some((dfa, _)), _) => [count(dfa.states(), "state"), count(dfa.classes().len(), "class")],
            (_, Whole::Sparse(node)) => node
                .built()
                .map(|built| [count(built.fst.states(), "state"), count(built.fst.all_edges().len(), "arc")])
                .unwrap_or_default(),
            _ => Default::default(),
        }
    }
}

impl PartialEq for Whole {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Whole::Dense(a, _), Whole::Dense(b, _)) => a == b,
            (Whole::Sparse(a), Whole::Sparse(b)) => a == b || a.built() == b.built(),
            _ => false,
        }
    }
}
