//! The cause of a wrong word, in a sentence.

use super::super::{Line, Tone};
use crate::analysis::language::causes::{Cause, Diagnosis, EntryAt};
use crate::source::{count, list};
use serde_json::{Value, json};

/// As the user would type it.
fn lower_side(lower: &str) -> String {
    if lower.is_empty() { "nothing".into() } else { format!("`{}`", crate::source::lexc_spelling(lower)) }
}

fn cited(entry: &EntryAt) -> String {
    format!("`{}` ({})", entry.text, entry.spot.brief())
}

fn effect(mends: usize, keeps: usize) -> String {
    match (mends, keeps) {
        (1, 0) => "would give this form".into(),
        (_, 0) => format!("would give {} that tests want", count(mends, "form")),
        _ => format!("would give {} that tests want, and keep the {keeps} that were tried", count(mends, "form")),
    }
}

impl Cause {
    /// `lexicon`, `rules`, `stage` or `unclear`
    pub fn place(&self) -> &'static str {
        match self {
            Cause::Rules { .. } => "rules",
            Cause::Dropped { .. } | Cause::Stage { .. } => "stage",
            Cause::Unclear => "unclear",
            _ => "lexicon",
        }
    }

    /// For one word.
    pub fn sentence(&self) -> String {
        match self {
            Cause::NoLemma { lemma, near: None } => format!("no entry has the lemma {lemma}"),
            Cause::NoLemma { lemma, near: Some(near) } => {
                format!("no entry has the lemma {lemma}; the nearest is {}", cited(near))
            }
            Cause::OtherTags { entry } => {
                format!("the lemma's entry {} has other tags, or no word starts with it", cited(entry))
            }
            Cause::NoEntry { read, rest, class, begun, expected, .. } => {
                let onward = match list(expected.iter().map(|symbol| format!("`{symbol}`")), 8) {
                    none if none.is_empty() => String::new(),
                    next if begun.is_empty() => format!("; the lexicon goes on with {next}"),
                    next => format!("; after `{begun}` the lexicon goes on with {next}"),
                };
                let owner = class
                    .as_ref()
                    .map_or("the lexicon".into(), |(name, spot)| format!("LEXICON {name} ({})", spot.brief()));
                match &**rest {
                    "" => format!("`{read}` is only the start of an analysis{onward}"),
                    _ => format!("{owner} has no entry for `{rest}` after `{read}`{onward}"),
                }
            }
            Cause::UndefinedClass { class, entry } => {
                format!("{} continues to {class}, which is not defined", cited(entry))
            }
            Cause::Flag { flag, entry: Some(entry) } => format!("the flag {flag} of {} blocks it", cited(entry)),
            Cause::Flag { flag, entry: None } => format!("the flag {flag}, which a stage writes, blocks it"),
            Cause::Dropped { stage, entry: Some(entry) } => {
                format!("the stage {} drops it, for {}", stage.name, cited(entry))
            }
            Cause::Dropped { stage, entry: None } => format!("the stage {} drops it", stage.name),
            Cause::Stage { stage } => format!("it is right until the stage {} changes it", stage.name),
            Cause::Lower { entry, lower, mends, keeps } => {
                let lower = lower_side(lower);
                format!("the entry {}, with {lower} after its colon, {}", cited(entry), effect(*mends, *keeps))
            }
            Cause::Next { entry, class, mends, keeps } => {
                format!("the entry {}, if it continued to {class}, {}", cited(entry), effect(*mends, *keeps))
            }
            Cause::FarOff { entry } => {
                format!("no small change gives the form, which parts from the word at {}", cited(entry))
            }
            Cause::OtherAnalysis { analysis, entry, .. } => {
                format!("it has the form only as {analysis}, by {}", cited(entry))
            }
            Cause::NoVariant { entry } => {
                format!("{} gives another form that is wanted, and no entry gives this variant", cited(entry))
            }
            Cause::ExtraEntry { entry } => format!("the unwanted result comes by the entry {}", cited(entry)),
            Cause::Rules { message, .. } if message.is_empty() => "no one rule is the cause".into(),
            Cause::Rules { message, .. } => message.clone(),
            Cause::Unclear => "the cause cannot be told".into(),
        }
    }

    /// For a group, of which this is the first.
    pub fn heading(&self) -> String {
        match self {
            Cause::NoLemma { .. } => "no entry for this lemma".into(),
            Cause::OtherAnalysis { tag, .. } => format!("the lexicon has these forms only with the further tag {tag}"),
            Cause::NoEntry { class: Some((name, spot)), .. } => {
                format!("LEXICON {name} ({}) has no entry for these tags", spot.brief())
            }
            Cause::NoEntry { .. } => "the lexicon has no entry for these tags".into(),
            Cause::Dropped { stage, .. } => format!("the stage {} drops them", stage.name),
            Cause::Lower { entry, lower, .. } => {
                format!("{} would fit with {} after its colon", cited(entry), lower_side(lower))
            }
            Cause::Next { entry, class, .. } => format!("{} would fit if it continued to {class}", cited(entry)),
            Cause::Rules { slip: Some(slip), .. } => slip.text(),
            Cause::Rules { rule: Some(rule), spot: Some(spot), .. } => {
                format!("the rule \"{rule}\" ({})", spot.brief())
            }
            other => other.sentence(),
        }
    }

    pub fn linked(&self, line: Line) -> Line {
        match self {
            Cause::Stage { stage } | Cause::Dropped { stage, entry: None } => line.in_file(stage.file),
            _ => line.at(self.spot().as_ref()),
        }
    }

    pub fn json(&self) -> Value {
        let spot = self.spot();
        let mut value = json!({
            "place": self.place(), "message": self.sentence(),
            "file": spot.as_ref().map(|spot| &spot.name), "line": spot.as_ref().map(|spot| spot.line),
        });
        if let Cause::Rules { rule, slip, spot, .. } = self {
            value["rule"] = json!(rule);
            value["rule_line"] = json!(spot.as_ref().map(|spot| spot.line));
            value["set"] = json!(slip);
        }
        value
    }
}

impl Diagnosis {
    pub fn lines(&self) -> Vec<Line> {
        let place = |cause: &Cause| match cause.place() {
            "stage" => "a stage".to_string(),
            other => format!("the {other}"),
        };
        let first = match &self.cause {
            Cause::Unclear => "Where the fault lies cannot be told.".into(),
            cause if !self.is_sure => {
                format!("Perhaps {}, though no other test can tell: {}.", place(cause), cause.sentence())
            }
            cause => format!("Most likely {}: {}.", place(cause), cause.sentence()),
        };
        let second = self.otherwise.iter().map(|cause| {
            cause.linked(Line::new(Tone::Plain, format!("Or else {}: {}.", place(cause), cause.sentence())))
        });
        std::iter::once(self.cause.linked(Line::new(Tone::Bad, first))).chain(second).collect()
    }

    pub fn json(&self) -> Value {
        let mut value = self.cause.json();
        value["sure"] = self.is_sure.into();
        value["otherwise"] = json!(self.otherwise.as_ref().map(Cause::json));
        value
    }
}
