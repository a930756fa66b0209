//! Runs a script's tree: expressions become shared nodes, and statements work on the stack and the names.
//!
//! No transducer is built here but that of a lexicon that is read. A statement ends at its first error, and the next
//! one runs all the same. Files come only through the resolver.
//!
//! Each file uses only those before it: `value`, `environment`, `evaluator`, `files`, `operators`, `batch`,
//! `expression`, `stack`, `statement`.

mod batch;
mod environment;
mod evaluator;
mod expression;
mod files;
mod operators;
mod stack;
mod statement;
mod value;

pub use environment::{Environment, Meaning};
pub use evaluator::Evaluator;
pub use statement::run;
pub use value::Value;
