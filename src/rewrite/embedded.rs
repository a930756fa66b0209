//! A two-level grammar as one stage of a cascade.
//!
//! - **Formula.** The strings of pairs `w` such that every rule accepts `# w #`, read as a relation in which `0` is
//!   nothing.
//! - **Invariant.** A state is one state of each rule, after the left edge and the pairs so far.
//! - **Cost.** At worst the product of the rules' sizes. Only the states that are reached are made.
//! - **Source.** Kaplan and Kay (1994), section 7.

use crate::fsm::sparse::{EPSILON, Fst, Label, Move, OTHER};
use crate::fsm::{Budget, Built, DEAD, Letter, Lockstep, Relation, State, Stopped, joint_sigma};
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

    fn rules(&self, budget: &Budget) -> Result<Lockstep, Stopped> {
        let parts = self.grammar.rules.iter().flat_map(|rule| &rule.parts).map(|part| part.dfa(budget).cloned());
        Ok(Lockstep::new(&parts.collect::<Result<Vec<_>, _>>()?, self.grammar.alphabet.len()))
    }

    /// Each pair with its letter, in the order of their inputs.
    fn pairs(&self) -> Vec<(Move, Letter)> {
        let alphabet = &self.grammar.alphabet;
        let pair = |&letter: &Letter| {
            let pair = alphabet.pair(letter);
            (Move::new(self.labels[pair.lexical.index()], self.labels[pair.surface.index()]), letter)
        };
        let mut pairs: Vec<(Move, Letter)> = alphabet.word_letters().iter().map(pair).collect();
        pairs.sort_unstable();
        pairs
    }

    /// The intersection of the rules, between word edges.
    pub fn relation(&self, budget: &Budget) -> Built {
        self.relation_below(&Relation::anything(budget)?, &[], budget)
    }

    /// The same for the strings that `above` writes, which can be far smaller. See Karttunen (1994), *Constructing
    /// Lexical Transducers*. The rules do not see those of `flags` that they do not name.
    pub fn relation_below(&self, above: &Relation, flags: &[Label], budget: &Budget) -> Built {
        let own = Relation::string(self.labels());
        let sigma = joint_sigma([above, &own]);
        let strings = above.side(false, budget)?;
        let strings = strings.unweighted(budget)?;
        let strings = strings.over(&sigma);
        let pairs = self.pairs();
        let reading = |label: Label| {
            let rest = &pairs[pairs.partition_point(|(step, _)| step.input < label)..];
            rest.iter().take_while(move |(step, _)| step.input == label)
        };
        let edge = self.grammar.alphabet.edge();
        let mut rules = self.rules(budget)?;
        let start = rules.step(rules.start(), edge);
        let fst = Fst::explore((0, start), budget, |(string, state): (State, State), edges| {
            for &(read, onward) in strings.edges(string).iter().chain(&[(Move::NONE, string)]) {
                let is_named = read.input == EPSILON || own.knows(read.input);
                if !is_named && flags.binary_search(&read.input).is_ok() {
                    edges.push((read, (onward, state)));
                    continue;
                }
                for &(step, letter) in reading(if is_named { read.input } else { OTHER }) {
                    let next = rules.step(state, letter);
                    if next != DEAD {
                        edges.push((if is_named { step } else { read }, (onward, next)));
                    }
                }
            }
            let last = rules.step(state, edge);
            strings.is_final(string) && rules.is_final(last)
        })?;
        Relation::new(fst, sigma, budget)
    }
}
