//! What behaves differently in two grammars.

use super::{Line, Report, Tone};
use crate::analysis::diff::{Changes, Comparison, Declaration, Difference, Proof, RuleChange, RuleStatus, WordChange};
use crate::analysis::equivalence::{Agreement, Reach};
use crate::analysis::lexicon::WordChanges;
use crate::source::{count, forms_text, list};
use serde_json::json;

impl Difference {
    pub fn text(&self) -> String {
        let sides = [("now accepts", &self.now_accepts), ("now rejects", &self.now_rejects)];
        let shown = |word: &String| if word.is_empty() { "the empty word".into() } else { format!("`{word}`") };
        let sides: Vec<String> =
            sides.iter().filter_map(|(verb, word)| Some(format!("{verb} {}", shown(word.as_ref()?)))).collect();
        if self.is_undecided {
            "perhaps different: no short input shows it".into()
        } else if self.is_reweighted {
            "the same forms, but their weights may differ".into()
        } else if sides.is_empty() {
            "equivalent".into()
        } else {
            format!("different: {}", sides.join(", "))
        }
    }
}

/// `wolf-s: wolves → wolfs`
pub(super) fn word_line(word: &WordChange) -> Line {
    Line::new(Tone::Plain, format!("  {}: {} → {}", word.input, forms_text(&word.old), forms_text(&word.new)))
}

fn quoted(symbols: &[String]) -> String {
    list(symbols.iter().map(|symbol| format!("`{symbol}`")), 8)
}

fn proof_line(proof: Proof) -> Line {
    let text = match proof {
        Proof::RuleByRule => "Nothing behaves differently.",
        Proof::TakenTogether => "Taken together, the rules allow just what they did.",
    };
    Line::new(Tone::Good, text)
}

fn rule_line(rule: &RuleChange) -> Line {
    let renamed = rule.old_name.as_ref().map(|old| format!(" (was \"{old}\")")).unwrap_or_default();
    let (tone, verdict) = match rule.status {
        RuleStatus::Added => (Tone::Plain, "added".into()),
        RuleStatus::Removed => (Tone::Plain, "removed".into()),
        RuleStatus::Equivalent => (Tone::Quiet, rule.difference.text()),
        RuleStatus::Different if rule.edited => (Tone::Plain, rule.difference.text()),
        RuleStatus::Different => (Tone::Quiet, format!("not edited, but {}", rule.difference.text())),
    };
    Line::new(tone, format!("\"{}\"{renamed}: {verdict}", rule.name)).linked(rule.line)
}

impl Changes {
    /// What changed, and the verdict if nothing behaves differently.
    pub fn lines(&self) -> Vec<Line> {
        let mut lines = self.details();
        if self.is_equivalent() {
            lines.push(proof_line(Proof::RuleByRule));
        }
        lines
    }

    fn details(&self) -> Vec<Line> {
        let mut facts = Vec::new();
        for (label, items) in [
            ("new pairs", &self.added_pairs),
            ("pairs gone", &self.removed_pairs),
            ("new entries", &self.added_entries),
            ("entries gone", &self.removed_entries),
        ] {
            if !items.is_empty() {
                facts.push(format!("{label}: {}", items.join(" ")));
            }
        }
        if !self.symbols.recut.is_empty() {
            let symbols = quoted(&self.symbols.recut);
            facts.push(format!("words are cut into symbols otherwise: only one of the two knows {symbols}"));
        }
        match self.declaration {
            Some(Declaration::Flags) => facts.push("only one of the two lets its rules see past flags".into()),
            Some(Declaration::Tapes) => {
                facts.push("the tapes, or the centres that can stand on them, are others".into())
            }
            None => {}
        }
        if self.is_reordered {
            facts.push("the rules apply in another order".into());
        }
        let mut lines: Vec<Line> = facts.into_iter().map(|fact| Line::new(Tone::Plain, fact)).collect();
        lines.extend(self.rules.iter().map(rule_line));
        for (heading, words) in [("Test words whose forms changed:", &self.words), ("For example:", &self.examples)] {
            if !words.is_empty() {
                lines.push(Line::new(Tone::Heading, heading));
                lines.extend(words.iter().map(word_line));
            }
        }
        lines
    }
}

impl WordChanges {
    pub fn lines(&self) -> Vec<Line> {
        let (tone, heading) = match (self.words.len(), self.is_complete, self.is_searched) {
            (0, true, _) => (Tone::Good, "No word of the lexicon changed. The answer is complete.".into()),
            (0, ..) => (Tone::Heading, "No changed word was found in the lexicon, but the search was cut off.".into()),
            (all, true, _) => {
                (Tone::Heading, format!("{} of the lexicon changed. The list is complete:", count(all, "word")))
            }
            (some, _, true) => (
                Tone::Heading,
                format!("Words of the lexicon changed. The list is cut off at {some}, with different stems first:"),
            ),
            (some, ..) => (
                Tone::Heading,
                format!("Words of the lexicon changed. The search was cut off; these are {some} that it found:"),
            ),
        };
        std::iter::once(Line::new(tone, heading)).chain(self.words.iter().map(word_line)).collect()
    }
}

fn agreement_report(agreement: &Agreement) -> Report {
    let Agreement { words, reach, recut, .. } = agreement;
    let scope = match reach {
        Reach::Everything if agreement.has_lexicon => "every word of the lexicon".into(),
        Reach::Everything => "every input, of any length".into(),
        Reach::AsAsked => {
            format!("every input of up to {}; --length raises that", count(agreement.asked_length, "symbol"))
        }
        Reach::Only(length) => {
            format!("every input of up to {}; the search was cut off there", count(*length, "symbol"))
        }
    };
    let heading = if agreement.is_same() {
        Line::new(Tone::Good, format!("The two give the same forms for {scope}."))
    } else if !words.is_empty() {
        Line::new(Tone::Heading, "The first inputs on which the two differ:")
    } else if recut.is_empty() {
        Line::new(Tone::Heading, format!("The two may differ. They agree on {scope}."))
    } else {
        let doubt = format!("The two may differ, as only one takes {} for a symbol.", quoted(recut));
        Line::new(Tone::Heading, format!("{doubt} No input was found that shows it."))
    };
    let compared = match *reach {
        Reach::Everything => None,
        Reach::AsAsked => Some(agreement.asked_length),
        Reach::Only(length) => Some(length),
    };
    let value = json!({
        "equivalent": agreement.is_same(), "words": words, "complete": compared.is_none() && recut.is_empty(),
        "compared_length": compared,
    });
    Report { lines: std::iter::once(heading).chain(words.iter().map(word_line)).collect(), value, reasons: Vec::new() }
}

impl Comparison {
    pub fn report(&self) -> Report {
        let mut lines = self.changes.as_ref().map(Changes::details).unwrap_or_default();
        let mut value = self.changes.as_ref().map_or(json!({}), |changes| json!(changes));
        lines.extend(self.proof.map(proof_line));
        if let Some(found) = &self.lexicon {
            lines.extend(found.lines());
            value["lexicon"] = json!(found);
        }
        if let Some(inputs) = self.inputs.as_ref().map(agreement_report) {
            lines.extend(inputs.lines);
            value["inputs"] = inputs.value;
        }
        if self.has_open_weights {
            lines.push(Line::new(Tone::Heading, "Their weights were not compared, and may differ."));
        }
        value["equivalent"] = self.is_same.into();
        Report { lines, value, reasons: Vec::new() }
    }
}
