//! A two-level grammar as one stage of a cascade.
//!
//! - **Formula.** The strings of pairs `w` such that every rule accepts `# w #`, read as a relation in which `0` is
//!   nothing.
//! - **Invariant.** A state is one state of each rule, after the left edge and the pairs so far.
//! - **Cost.** At worst the product of the rules' sizes. Only the states that are reached are made.
//! - **Source.** Kaplan and Kay (1994), section 7.

use crate::fsm::sparse::{Fst, Label, Move};
use crate::fsm::{Budget, Built, DEAD, Lockstep, Relation, State};
use crate::source::Symbols;
use crate::twolevel::Grammar;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// Two stages are equal when their texts are.
#[derive(Clone)]
pub struct Embedded {
    grammar: Arc<Grammar>,
    /// The script's label for each of the grammar's symbols.
    labels: Vec<Label>,
}

impl PartialEq for Embedded {
    fn eq(&self, other: &Self) -> bool {
        self.grammar.source.text() == other.grammar.source.text()
    }
}

impl Eq for Embedded {}

impl Hash for Embedded {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.grammar.source.text().hash(state);
    }
}

impl Embedded {
    pub fn new(grammar: Grammar, symbols: &mut Symbols) -> Self {
        Embedded { labels: symbols.adopt_all(&grammar.alphabet.symbols), grammar: Arc::new(grammar) }
    }

    /// Its ordinary symbols, which come after the special ones.
    pub fn labels(&self) -> &[Label] {
        &self.labels[self.labels.len() - self.grammar.alphabet.symbols.ordinary().count()..]
    }

    /// The intersection of the rules, between word edges.
    pub fn relation(&self, budget: &Budget) -> Built {
        let alphabet = &self.grammar.alphabet;
        let parts = self.grammar.rules.iter().flat_map(|rule| &rule.parts).map(|part| part.dfa(budget).cloned());
        let mut rules = Lockstep::new(&parts.collect::<Result<Vec<_>, _>>()?, alphabet.len());
        let start = rules.step(rules.start(), alphabet.edge());
        let fst = Fst::explore(start, budget, |state: State, edges| {
            for &letter in alphabet.word_letters() {
                let next = rules.step(state, letter);
                if next != DEAD {
                    let pair = alphabet.pair(letter);
                    let step = Move::new(self.labels[pair.lexical.index()], self.labels[pair.surface.index()]);
                    edges.push((step, next));
                }
            }
            let last = rules.step(state, alphabet.edge());
            rules.is_final(last)
        })?;
        let mut sigma: Vec<Label> = self.labels().into();
        sigma.sort_unstable();
        Relation::new(fst, sigma, budget)
    }
}
