//! Seeks edits of a two-level grammar that mend one test and break no other.

mod baseline;
mod doubts;
mod edits;
mod idioms;
mod narrowing;
mod pattern;
mod situation;
mod slips;
mod trial;
mod widening;
