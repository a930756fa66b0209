//! A batch of replace rules as one transducer, built in one pass with no brackets and no complement.
//!
//! - **Formula.** `A -> B || L _ R` maps `x₀ a₁ x₁ … aₙ xₙ` to `x₀ b₁ x₁ … bₙ xₙ`, where each `aᵢ` is in `A` and
//!   stands between `L` and `R`, each `bᵢ` is in `B`, and no `xᵢ` holds such a match. `(->)` drops the last condition.
//!   `@->` and `@>` also refuse a match that starts within an `xᵢ` and runs on past it, and one that starts with an
//!   `aᵢ` and is longer, or shorter. Matches of the empty string are insertions, at most one between two symbols unless
//!   the rule repeats. An orientation only decides whether `L` and `R` are read on the input or on the output.
//! - **Invariant.** The transducer reads the word from left to right. At each place it copies a symbol, or guesses that
//!   a match starts there. Its state holds a set of [`items`]: how far each left context has come, the right contexts
//!   that must follow because a match was replaced, and those that must not because one was left alone. A path ends
//!   as soon as a guess proves wrong.
//! - **Cost.** States are sets, so at worst there are exponentially many in the sizes of the contexts and of `A`. Each
//!   takes one step of its set for each class of symbols, and has an arc for each symbol.
//! - **Source.** The relations are those of Kaplan and Kay (1994), section 5; Karttunen (1995), *The Replace Operator*;
//!   and Karttunen (1996), *Directed Replacement*. All three compose transducers that insert, check and remove brackets,
//!   where this keeps items.

mod items;
mod machine;
mod member;

pub use machine::{CLOSE, OPEN, compile, marked};
pub use member::BatchMember;
