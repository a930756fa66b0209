//! Seeks edits of a two-level grammar that mend one test and break no other.

mod baseline;
mod doubts;
mod edits;
mod finding;
mod idioms;
mod narrowing;
mod pattern;
mod proposing;
mod situation;
mod slips;
mod trial;
mod widening;
