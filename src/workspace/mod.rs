//! Everything that touches files or threads, and knows no terminal.

pub mod build;
pub mod files;
mod jobs;
