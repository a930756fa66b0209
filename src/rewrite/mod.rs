//! Rewrite-rule cascades in xfst's notation, after Kaplan and Kay (1994), *Regular Models of Phonological Rule Systems*.
//!
//! [`Compiler::plan`] parses a script, and then evaluates the tree to shared expressions. Their transducers are built
//! on demand. Each module imports only from those above it here:
//!
//! | Module | Job |
//! |---|---|
//! | [`syntax`] | Text to a tree and errors |
//! | `replace`, `embedded`, `table` | Constructions: replace rules, a two-level grammar as a relation, a relation as a table |
//! | `resolver`, `text` | The way to other files, and a script with those that it sources |
//! | `operation`, `node`, `nodes` | An expression with its transducer, and the pool that shares them |
//! | `stage`, `script` | The result: rules and their order |
//! | `features` | Segments |
//! | `eval` | A tree to a script |
//! | `compiler`, `definitions` | The ways in, for a script and for an expression in a lexicon |

mod compiler;
mod definitions;
mod embedded;
mod eval;
mod features;
mod node;
mod nodes;
mod operation;
mod replace;
mod resolver;
mod script;
mod stage;
pub mod syntax;
mod table;
mod text;

pub use compiler::{Compiler, Style};
pub use definitions::Definitions;
pub use node::{Node, Op, Variant};
pub use operation::Operation;
pub use replace::{CLOSE, OPEN};
pub use resolver::{Network, ReadFile, Reading, Resolver};
pub use script::{Output, OutputKind, Script};
pub use stage::Stage;
pub use syntax::{lexer, unquoted};
