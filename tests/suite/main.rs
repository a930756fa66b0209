//! All integration tests, as one program so that it is linked once.

mod agreement;
mod brute_force;
mod common;
mod pty;
mod random_grammar;
