//! All integration tests, as one program so that it is linked once.

mod agreement;
mod answers;
mod brute_force;
mod commands;
mod common;
mod corpus;
mod diffs;
mod file_kinds;
mod files;
mod formats;
mod imports;
mod learning;
mod lexicons;
#[cfg(target_os = "linux")]
mod limits;
mod lookup;
#[cfg(target_os = "linux")]
mod lost_work;
#[cfg(unix)]
mod lsp;
mod manual;
mod messages;
mod mutation;
mod paper;
mod project_checkouts;
mod project_files;
mod project_reasons;
mod project_tests;
#[cfg(target_os = "linux")]
mod project_workbench;
mod promises;
#[cfg(unix)]
mod pty;
mod random_grammar;
mod random_rules;
mod random_scripts;
mod reasons;
mod repairs;
mod reports;
mod rewriting;
#[path = "../../tools/rulecmp.rs"]
mod rulecmp;
#[cfg(target_os = "linux")]
mod saving;
#[cfg(unix)]
mod screens;
mod script_files;
mod script_flags;
mod script_notation;
mod scripts;
mod shipping;
mod standins;
mod tapes;
#[cfg(unix)]
mod terminal;
#[cfg(unix)]
mod tools;
mod transcript;
mod weights;
