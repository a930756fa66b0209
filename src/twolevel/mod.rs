//! Two-level grammars: from text to a plan whose automata are built on demand.
//!
//! [`Compiler::plan`] takes these steps. It builds no automaton unless `<=` conflicts are to be resolved.
//!
//! | Step | Module |
//! |---|---|
//! | Parse | `syntax` |
//! | Expand `where` clauses into instances | `instances` |
//! | Collect the feasible pairs | `feasible` |
//! | Lower expressions to languages over those pairs | `lower`, `select` |
//! | Split instances into subrules | `assemble` |
//! | Resolve conflicts | `resolve`, `conflicts` |
//! | Gather subrules into automata | `assemble` |
//!
//! "The paper" is Karttunen, Koskenniemi and Kaplan (1987), *A compiler for two-level phonological rules*. Formulas
//! write `u ◇ v` for the place between `u` and `v`.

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
pub use compiler::{AlphabetCache, Compiler};
pub use conflicts::{Conflict, Resolution, Searches};
pub use feasible::{Ground, PairOrigin};
pub use grammar::{Centre, Context, Direction, Grammar, Instance, Rule, Subrule, Unit};
pub use instances::{Bindings, assignments};
pub use lower::{Lowered, Lowerer};
pub use names::{Names, Operand, Scope};
pub use select::Selector;
