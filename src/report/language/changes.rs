//! The words that were gained, lost and changed.

use super::super::{Line, Report, Tone};
use super::quiet;
use crate::analysis::diff::WordChange;
use crate::analysis::language::changes::LanguageChanges;
use crate::analysis::language::lemma_of;
use crate::source::{count, forms_text, grouped, list};
use serde_json::json;

/// Of each kind. JSON has all that were found.
const MAX_LISTED: usize = 60;

/// The first word of each lemma, then the second of each, and so on.
fn spread<'a>(words: &[&'a WordChange]) -> Vec<&'a WordChange> {
    let lemmas = grouped(words.iter().map(|&word| (lemma_of(&word.input), word)));
    let mut ranked: Vec<_> = lemmas.into_iter().flat_map(|(_, own)| own.into_iter().enumerate()).enumerate().collect();
    ranked.sort_by_key(|(_, (rank, _))| *rank);
    ranked.truncate(MAX_LISTED);
    ranked.sort_by_key(|(place, _)| *place);
    ranked.into_iter().map(|(_, (_, word))| word).collect()
}

impl LanguageChanges {
    pub fn is_same(&self) -> bool {
        self.words.is_empty() && self.is_complete
    }

    pub fn report(&self) -> Report {
        let of_kind = |is_old: bool, is_new: bool| -> Vec<&WordChange> {
            self.words.iter().filter(|word| word.old.is_empty() != is_old && word.new.is_empty() != is_new).collect()
        };
        let kinds =
            [("changed", of_kind(true, true)), ("lost", of_kind(true, false)), ("gained", of_kind(false, true))];
        let mut lines: Vec<Line> = Vec::new();
        lines.extend((!self.files.is_empty()).then(|| quiet(format!("Edited: {}.", list(self.files.clone(), 6)))));
        lines.push(match (self.words.is_empty(), self.is_complete) {
            (true, true) => Line::new(Tone::Good, "No word changed. The answer is complete."),
            (true, false) => Line::new(
                Tone::Heading,
                format!("None of the {} that were tried changed. Others may have.", count(self.tried, "word")),
            ),
            (false, true) => Line::new(Tone::Heading, "The list is complete."),
            (false, false) => Line::new(
                Tone::Heading,
                format!("Of {} that were tried, these differ. Others may too.", count(self.tried, "word")),
            ),
        });
        for (kind, words) in kinds.iter().filter(|(_, words)| !words.is_empty()) {
            lines.push(Line::new(Tone::Heading, format!("{} {kind}:", count(words.len(), "word"))));
            lines.extend(spread(words).into_iter().map(|WordChange { input, old, new }| match (&old[..], &new[..]) {
                ([], forms) | (forms, []) => Line::new(Tone::Plain, format!("  {input}: {}", forms_text(forms))),
                _ => Line::new(Tone::Plain, format!("  {input}: {} → {}", forms_text(old), forms_text(new))),
            }));
            lines.extend((words.len() > MAX_LISTED).then(|| quiet(format!("  and {} more", words.len() - MAX_LISTED))));
        }
        let [(_, changed), (_, lost), (_, gained)] = kinds;
        let value = json!({
            "equivalent": self.is_same(), "complete": self.is_complete, "tried": self.tried, "files": self.files,
            "changed": changed, "lost": lost, "gained": gained,
        });
        Report { lines, value, reasons: Vec::new() }
    }
}
