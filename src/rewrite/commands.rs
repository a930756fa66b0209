//! The words with which a statement can start.

use super::stack::{OF_ALL, OF_TOP};

/// The commands that leave the result as it is.
const HARMLESS: &str = "echo set apply down up save ss write print show view inspect help test words pairs sigma net \
    size name labels upper lower minimize determinize epsilon-remove prune sort compact cleanup twosided random-words \
    random-upper random-lower random-pairs upper-words lower-words shortest-string longest-string";
const OTHERS: &str = "define def regex read segment undefine push pop clear turn eliminate quit exit system";

pub fn is_harmless(command: &str) -> bool {
    HARMLESS.split(' ').any(|known| known == command)
}

pub fn all() -> impl Iterator<Item = &'static str> {
    HARMLESS.split(' ').chain(OTHERS.split(' ')).chain(OF_ALL).chain(OF_TOP)
}

/// Whether the rest of the line is free text, in which a `;` ends nothing.
pub fn takes_text(command: &str) -> bool {
    ["echo", "system", "apply", "down", "up", "help"].contains(&command)
}
