//! Rewrite-rule cascades in xfst's notation, after Kaplan and Kay (1994), *Regular Models of Phonological Rule Systems*.
//!
//! [`Compiler::plan`] parses a script, and then evaluates the tree to shared expressions. Their transducers are built
//! on demand. Each module imports only from those above it here:
//!
//! | Module | Job |
//! |---|---|
//! | [`syntax`] | Text to a tree and errors |
//! | `replace`, `embedded`, `table` | Constructions: replace rules, a two-level grammar as a relation, a relation as a table |
//! | `node`, `nodes` | An expression with its transducer, and the pool that shares them |
//! | `stage`, `script` | The result: rules and their order |
//! | `features`, `resolver` | Segments, and the way to other files |
//! | `eval` | A tree to a script |
//! | `compiler`, `definitions` | The ways in, for a script and for an expression in a lexicon |

mod compiler;
mod definitions;
mod embedded;
mod eval;
mod features;
mod node;
mod nodes;
mod replace;
mod resolver;
mod script;
mod stage;
pub mod syntax;
mod table;

pub use compiler::Compiler;
pub use definitions::Definitions;
pub use node::{Node, Op, Variant};
pub use replace::{CLOSE, OPEN};
pub use resolver::{ReadLexicon, Resolver};
pub use script::Script;
pub use stage::Stage;
pub use syntax::{lexer, unquoted};
