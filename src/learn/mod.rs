//! Writes a two-level grammar for pairs of lexical and surface strings.

mod align;
mod changes;
mod classes;
pub mod examples;
mod inventory;
mod sites;
mod sounds;
mod table;
mod terms;
mod tiers;
