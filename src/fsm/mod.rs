//! Finite automata over numbered letters. Nothing here knows a grammar.
//!
//! Every [`Dfa`] carries its own map from letter to column, so its size depends on how many letters it tells
//! apart and not on the size of the alphabet. A [`Lang`] is a shared expression that builds its `Dfa` once.
//! Transducers are in [`sparse`], and [`Relation`] is their calculus.
//!
//! Formulas are in xfst's notation: `?` is any letter, `~` the complement, `&` intersection, `-` difference and `.o.`
//! composition. In costs, `n` counts states and `k` columns. No cost includes minimizing the result.

mod adjacency;
mod budget;
mod dfa;
mod evaluate;
mod flags;
pub mod jobs;
mod lang;
mod letters;
mod lockstep;
mod memo;
mod minimize;
mod nfa;
mod partition;
mod product;
mod relation;
mod restrict;
mod search;
pub mod sparse;
mod tuples;

pub use adjacency::Adjacency;
pub use budget::{Budget, Cancel, Limits, Stopped};
pub use dfa::{DEAD, Dfa, State};
pub use flags::{Flags, flag_length, flag_shape_length, is_flag};
pub use lang::{Lang, Pool};
pub use letters::{ClassMap, Letter, LetterSet};
pub use lockstep::Lockstep;
pub use memo::Memo;
pub use product::{Combine, intersect_all};
pub use relation::{Among, Built, MARK, Relation, Splice, compose_all, joint_sigma};
pub use restrict::Triggers;
pub use search::shortest_word;
pub use tuples::Tuples;
