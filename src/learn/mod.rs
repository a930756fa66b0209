//! Writes a two-level grammar for pairs of lexical and surface strings.

mod classes;
pub mod examples;
mod inventory;
mod sounds;
mod table;
