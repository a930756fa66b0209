//! Two-level grammars: from text to a plan whose automata are built on demand.
//!
//! [`Compiler::plan`] parses, expands `where` clauses, collects the feasible pairs, lowers every expression and
//! resolves conflicts. It builds no automaton unless `<=` conflicts are to be resolved.

mod alphabet;
mod assemble;
mod compiler;
mod conflicts;
mod feasible;
mod grammar;
mod instances;
mod lower;
mod names;
mod resolve;
mod reuse;
mod select;
pub mod syntax;

pub use alphabet::{Alphabet, Pair};
pub use compiler::{Compiler, Memory};
pub use conflicts::{Conflict, Outcome, Searches};
pub use feasible::Ground;
pub use grammar::{Centre, Context, Direction, Grammar, Instance, Rule, Subrule, Unit};
pub use instances::{Bindings, assignments};
pub use lower::{Lowered, Lowerer};
pub use names::{Names, Operand, Scope};
pub use select::Selector;
