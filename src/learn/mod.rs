//! Writes a two-level grammar for pairs of lexical and surface strings.
//!
//! | Step | Module |
//! |---|---|
//! | Read the examples and the feature table | `examples`, `table` |
//! | Give each symbol its features, and find the natural classes | `inventory`, `sounds`, `classes` |
//! | Align | `align`, `sites` |
//! | Gather what centres and contexts can be made of | `changes`, `terms`, `tiers` |
//! | Learn an ordered list of rules | `induction`, `centres`, `priors`, `narrowing` |
//! | Turn it into two-level rules | `draft`, `naming`, `writing` |
//! | Compile them and run the examples | `checking` |

mod align;
mod centres;
mod changes;
mod checking;
mod classes;
mod draft;
pub mod examples;
mod induction;
mod inventory;
mod naming;
mod narrowing;
mod priors;
mod sites;
mod sounds;
mod table;
mod terms;
mod tiers;
mod writing;

pub use checking::is_as_learnt;
pub use table::FeatureTable;

use crate::contexts::{Hand, Searcher};
use crate::fsm::{Cancel, Stopped, jobs};
use crate::source::{Source, count, grouped, list};
use crate::twolevel::Pair;
use align::Ties;
use draft::Draft;
use examples::Example;
use induction::Learner;
use inventory::Inventory;
use sites::Sites;
use std::collections::BTreeSet;
use writing::Written;

/// Words that have nothing to do with their forms would need a search for each of so many.
const MAX_PAIRS: usize = 2000;
/// With more, the rule that another alignment might save is not worth twice the time.
const FEW_EXAMPLES: usize = 500;

pub struct Learnt {
    pub text: String,
    pub rules: usize,
    /// The lexical strings, and those of them whose forms the rules do not give exactly.
    pub words: usize,
    pub exceptions: usize,
}

impl Learnt {
    pub fn summary(&self) -> String {
        let exceptions = count(self.exceptions, "exception");
        format!("{} for {}, with {exceptions}", count(self.rules, "rule"), count(self.words, "word"))
    }
}

#[derive(Debug, thiserror::Error)]
pub enum LearnError {
    #[error("learning {0}")]
    Stopped(#[from] Stopped),
    #[error(
        "the examples need more than the limit of {MAX_PAIRS} pairs of symbols; are the two columns forms of one word?"
    )]
    TooManyPairs,
    #[error("the learnt grammar does not compile: {0}")]
    Unwritable(String),
}

/// A grammar for one alignment and one flow, with the bits that it and its errors take.
struct Attempt {
    draft: Draft,
    written: Written,
    bits: f32,
}

pub fn learn(examples: &[Example], table: Option<&FeatureTable>, cancel: &Cancel) -> Result<Learnt, LearnError> {
    let inventory = Inventory::new(examples, table);
    let mut alignments = vec![align::align(examples, &inventory, Ties::Later)];
    if examples.len() <= FEW_EXAMPLES {
        alignments.push(align::align(examples, &inventory, Ties::Earlier));
        alignments.dedup();
    }
    let ways: Vec<_> = alignments.iter().flat_map(|aligned| Hand::BOTH.map(|flow| (aligned, flow))).collect();
    let attempts = jobs::map(&ways, |&(aligned, flow)| attempt(aligned, inventory.clone(), flow, cancel));
    let attempts: Vec<Attempt> = attempts.into_iter().collect::<Result<_, _>>()?;
    let best = attempts.into_iter().min_by(|a, b| a.bits.total_cmp(&b.bits)).expect("there is an alignment");
    checking::finish(examples, &best.draft, &best.written, cancel)
}

fn attempt(
    aligned: &[Vec<Pair>],
    mut inventory: Inventory,
    flow: Hand,
    cancel: &Cancel,
) -> Result<Attempt, LearnError> {
    let pairs: BTreeSet<Pair> = aligned.iter().flatten().copied().collect();
    if pairs.len() > MAX_PAIRS {
        return Err(LearnError::TooManyPairs);
    }
    inventory.learn_from(&pairs);
    let changes = changes::changes(&pairs, &mut inventory);
    let classes = classes::natural_classes(&inventory);
    let (sites, words) = Sites::new(aligned, inventory.symbols.len(), flow);
    let (vocabulary, meanings) = terms::vocabulary(&inventory, &classes, (&sites, &words), flow);
    let searcher = &Searcher::new(words, vocabulary);
    let mut learner = Learner {
        inventory: &inventory,
        classes: &classes,
        changes: &changes,
        sites: &sites,
        searcher,
        meanings: &meanings,
        cancel,
        error_bits: Vec::new(),
    };
    let (rules, bits) = learner.learn()?;
    let draft = Draft::new(&learner, rules);
    Ok(Attempt { written: writing::write(&draft, &inventory, &classes), draft, bits })
}

/// A message for each lexical string to which the examples give several forms.
pub fn contradictions(examples: &[Example], source: &Source) -> Vec<String> {
    let by_lexical = grouped(examples.iter().map(|example| (example.lexical(), example)));
    let message = |(lexical, own): &(String, Vec<&Example>)| {
        let forms = own.iter().map(|example| format!("{} (line {})", example.surface(), source.line(example.span)));
        format!("{lexical} has the forms {}", list(forms, 4))
    };
    by_lexical.iter().filter(|(_, own)| own.len() > 1).map(message).collect()
}
