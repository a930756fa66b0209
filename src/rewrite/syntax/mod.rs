//! The text of an xfst script as a tree, with its errors. Nothing here opens a file or builds an automaton.
//!
//! Parsing always gives a tree. A statement is read up to its first error, which takes its place in the tree after all
//! that was read before it, and the next statement is read afresh. So whoever walks the tree from left to right meets
//! the errors of syntax and those of meaning in the order of the text.
//!
//! From the smallest parts up: `operators`, `commands` and `dialect`; `lexer`, `atoms` and `cursor`; `expression` with
//! `calls`; then `statement` with `command_line` and `functions`, or for a file of expressions `bare`.

mod atoms;
mod bare;
mod calls;
mod command_line;
pub mod commands;
mod cursor;
mod dialect;
mod expression;
mod functions;
pub mod lexer;
pub mod operators;
mod statement;
pub mod tree;

pub use atoms::unquoted;
pub use bare::{Separator, bare_union, parse_bare, parse_separately};
pub use dialect::{Dialect, Layout, has_lone_epsilon};
pub use expression::{MAX_NESTING, parse_expression, too_deep, wrong_arity};
pub use lexer::quote;
pub use statement::parse;

#[cfg(test)]
mod tests;
