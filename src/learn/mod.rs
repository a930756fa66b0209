//! Writes a two-level grammar for pairs of lexical and surface strings.

mod align;
mod centres;
mod changes;
mod classes;
mod draft;
pub mod examples;
mod induction;
mod inventory;
mod naming;
mod priors;
mod sites;
mod sounds;
mod table;
mod terms;
mod tiers;
mod writing;
