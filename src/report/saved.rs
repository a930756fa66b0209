//! What differs between two whole transducers.

use super::{Line, Report, Tone};
use crate::analysis::diff::saved::{SavedComparison, WordDifference};
use crate::source::{count, list};
use serde_json::json;

const MAX_SHOWN: usize = 20;
const MAX_IN_JSON: usize = 1000;

impl SavedComparison {
    /// `subject` says what was compared.
    pub fn report(&self, subject: &str) -> Report {
        let mut lines = vec![Line::new(Tone::Heading, subject)];
        for WordDifference { input, lost, gained } in self.differences.iter().take(MAX_SHOWN) {
            let changes = [("loses", lost), ("gains", gained)].into_iter().filter(|(_, results)| !results.is_empty());
            let changes: Vec<String> =
                changes.map(|(verb, results)| format!("{verb} {}", list(results.iter().cloned(), 4))).collect();
            lines.push(Line::new(Tone::Bad, format!("{input}: {}", changes.join("; "))));
        }
        let inputs = count(self.compared, "input");
        lines.push(match (self.differences.len(), self.is_complete) {
            (0, true) => Line::new(Tone::Good, format!("Both have the same results for all {inputs}.")),
            (0, false) => Line::new(
                Tone::Good,
                format!("No difference in {inputs}, taken from all parts of both. That is a sample, not a proof."),
            ),
            (differing, _) => Line::new(Tone::Heading, format!("The results differ for {differing} of {inputs}.")),
        });
        if self.passed_over > 0 {
            lines.push(Line::new(
                Tone::Quiet,
                format!("note: {} had too many results to compare", count(self.passed_over, "more input")),
            ));
        }
        let word = |word: &WordDifference| json!({ "input": word.input, "lost": word.lost, "gained": word.gained });
        let value = json!({
            "compared": self.compared,
            "differing": self.differences.len(),
            "passed_over": self.passed_over,
            "complete": self.is_complete,
            "words": self.differences.iter().take(MAX_IN_JSON).map(word).collect::<Vec<_>>(),
        });
        Report { lines, value, reasons: Vec::new() }
    }
}
