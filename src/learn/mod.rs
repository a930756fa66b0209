//! Writes a two-level grammar for pairs of lexical and surface strings.

pub mod examples;
mod table;
