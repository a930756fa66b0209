//! Runs a script's tree: expressions become shared nodes, and statements work on the stack and the names.
//!
//! A transducer is built here only if it is read from a file, or if what follows depends on its paths. A statement ends
//! at its first error, and the next one runs all the same. Files come only through the resolver.
//!
//! `expression` walks a tree and calls on `operators`, `composition`, `batch`, `symbols`, `logic` and `files`. `statement`
//! runs the commands, with `stack` and `compile_replace`.

mod batch;
mod compile_replace;
mod composition;
mod environment;
mod evaluator;
mod expression;
mod files;
mod logic;
mod operators;
mod stack;
mod statement;
mod symbols;
mod value;

pub use environment::Environment;
pub use evaluator::{Evaluator, Host, Surroundings};
pub use statement::run;
pub use value::Value;
