//! Edits that twolab proposes: to the rules, to an entry, or a new entry. Nothing here reads or writes a file, and

pub mod rules;
