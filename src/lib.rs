//! Compile and run finite-state phonology: two-level rules as written for hfst-twolc, rewrite cascades in xfst's
//! notation, and multi-tape rules.
//!
//! ```
//! use twolab::{Grammar, Options};
//!
//! let text = r#"Alphabet a k m n p t N:n ;
//!               Rules "Nasal place" N:m <=> _ p ;"#;
//! let grammar = Grammar::compile("nasal.twolc", text, &Options::default())?;
//! let mut tester = grammar.tester(&[])?;
//!
//! assert_eq!(tester.generate("kaNpat")?.forms, ["kampat"]);
//! assert!(tester.recognize("kampat")?.forms.contains(&"kaNpat".to_string()));
//! assert!(!tester.check("k a N:n p a t")?[0].accepted);
//! # Ok::<(), twolab::Error>(())
//! ```
#![warn(missing_docs)]

mod analysis;
mod api;
mod apply;
mod cli;
mod contexts;
mod formats;
mod fsm;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzz;
mod ide;
mod learn;
mod lexicon;
mod lsp;
mod multitape;
mod plan;
mod project;
mod recipe;
mod repair;
mod report;
mod rewrite;
mod source;
mod suites;
mod tui;
mod twolevel;
mod workspace;

pub use api::{
    Diagnostic, Error, Forms, Grammar, Language, Lookup, Options, TestFailure, TestReport, Tester, Transducer, Verdict,
    Weighted,
};
pub use cli::run;
pub use formats::Format;
pub use source::Severity;
