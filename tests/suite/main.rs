//! All integration tests, as one program so that it is linked once.

mod agreement;
mod brute_force;
mod common;
mod random_grammar;
