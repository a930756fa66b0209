//! A word from top to bottom.

use super::super::{Line, Report, Tone};
use super::quiet;
use crate::analysis::language::causes::Complaint;
use crate::analysis::language::story::{Story, Touch, Track};
use crate::analysis::language::unknown::{Neighbour, Recognition};
use crate::source::{forms_text, width};
use serde_json::{Value, json};

/// The places of entries are lined up to this column at most.
const WIDEST_ENTRY: usize = 44;

impl Track {
    pub fn lines(&self) -> Vec<Line> {
        let mut lines = Vec::new();
        let touched = |touch: &Touch, lead: &str| {
            Line::new(Tone::Plain, format!("  {lead}{}  {}", touch.stage.name, touch.result)).in_file(touch.stage.file)
        };
        let dropped = |side: usize| {
            let stage = self.trails.as_ref()?[side].dropped_by.as_ref()?;
            Some(Line::new(Tone::Bad, format!("  {}  leaves nothing", stage.name)).in_file(stage.file))
        };
        lines.extend(dropped(0));
        if let Some([above, _]) = self.trails.as_ref().filter(|[above, _]| !above.touches.is_empty()) {
            lines.extend(above.touches.iter().rev().map(|touch| touched(touch, "↑ ")));
        }
        let state = if self.trails.is_some() { "" } else { ", and no further" };
        lines.push(Line::new(Tone::Plain, format!("  lexicon  {} : {}{state}", self.upper, self.lower)));
        let widest =
            self.entries.iter().map(|entry| width(&entry.text)).filter(|&own| own <= WIDEST_ENTRY).max().unwrap_or(0);
        for entry in &self.entries {
            let gap = " ".repeat(widest.saturating_sub(width(&entry.text)));
            lines.push(
                Line::new(Tone::Plain, format!("    {}{gap}  {}", entry.text, entry.spot.brief()))
                    .at(Some(&entry.spot)),
            );
        }
        lines.extend(self.trails.iter().flat_map(|[_, below]| &below.touches).map(|touch| touched(touch, "↓ ")));
        lines.extend(dropped(1));
        lines
    }

    pub fn json(&self) -> Value {
        let side = |side: usize| {
            let trail = &self.trails.as_ref()?[side];
            let touches: Vec<Value> = trail
                .touches
                .iter()
                .map(|touch| json!({ "stage": touch.stage.name, "result": touch.result }))
                .collect();
            Some(json!({ "stages": touches, "dropped_by": trail.dropped_by.as_ref().map(|stage| &stage.name) }))
        };
        let entry = |entry: &crate::analysis::language::causes::EntryAt| {
            let mut value = entry.spot.json();
            value["entry"] = entry.text.clone().into();
            value
        };
        let entries: Vec<Value> = self.entries.iter().map(entry).collect();
        json!({ "upper": self.upper, "lower": self.lower, "entries": entries, "above": side(0), "below": side(1) })
    }
}

fn track_lines(tracks: &[Track]) -> impl Iterator<Item = Line> {
    tracks.iter().flat_map(|track| std::iter::once(Line::default()).chain(track.lines()))
}

impl Story {
    pub fn report(&self) -> Report {
        let wrong = match &self.complaint {
            Some(Complaint::Lacks { form, .. }) if !form.is_empty() => format!(", not {form}"),
            Some(Complaint::Has { form, .. }) => format!("; {form} is not wanted"),
            _ => String::new(),
        };
        let summary = format!("{} gives {}{wrong}.", self.analysis, forms_text(&self.forms));
        let reasons: Vec<Line> = self.diagnosis.iter().flat_map(|diagnosis| diagnosis.lines()).collect();
        let mut lines = vec![Line::new(Tone::Heading, &summary)];
        lines.extend(reasons.iter().cloned());
        if self.complaint.is_some() && self.diagnosis.is_none() {
            lines.push(quiet("Weighing the lexicon against the rules…"));
        }
        lines.extend(track_lines(&self.tracks));
        let rules = self.rules.as_ref().map(|explained| explained.report());
        if let Some(rules) = &rules {
            lines.push(Line::default());
            lines.extend(rules.lines.iter().cloned());
        }
        let value = json!({
            "analysis": self.analysis, "wanted": self.wanted, "forms": self.forms, "summary": summary,
            "cause": self.diagnosis.as_ref().map(|diagnosis| diagnosis.json()),
            "paths": self.tracks.iter().map(Track::json).collect::<Value>(),
            "explanations": rules.iter().map(|rules| rules.value.clone()).collect::<Value>(),
        });
        Report { lines, value, reasons }
    }
}

impl Recognition {
    pub fn report(&self) -> Report {
        let word = &self.word;
        let mut lines = Vec::new();
        if self.analyses.is_empty() {
            lines.push(Line::new(Tone::Heading, format!("{word} is not recognised.")));
            let stage = self.tracks.first().and_then(|track| track.trails.as_ref()?[0].dropped_by.as_ref());
            lines.push(match (stage, word.split_at(self.read)) {
                (Some(stage), _) => {
                    Line::new(Tone::Bad, format!("The lexicon has it, and the stage {} drops it.", stage.name))
                        .in_file(stage.file)
                }
                (_, ("", _)) => Line::new(Tone::Bad, "No word starts as it does."),
                (_, (_, "")) => Line::new(Tone::Bad, "Words may start so, but none ends there."),
                (_, (read, rest)) => {
                    Line::new(Tone::Bad, format!("Words may start with `{read}`, but none goes on with `{rest}`."))
                }
            });
        } else {
            lines.push(Line::new(Tone::Heading, format!("{word} is {}.", forms_text(&self.analyses))));
        }
        let reasons = lines[1..].to_vec();
        lines.extend(track_lines(&self.tracks));
        if !self.neighbours.is_empty() {
            lines.push(Line::new(Tone::Heading, "The nearest words that are:"));
        } else if self.analyses.is_empty() {
            lines.push(quiet("No word was found within two letters of it."));
        }
        for Neighbour { form, analysis, shared, .. } in &self.neighbours {
            let parting = match form.split_at(*shared) {
                ("", _) => "differs at the start".into(),
                (start, "") => format!("ends after `{start}`"),
                (start, rest) => format!("has `{rest}` after `{start}`"),
            };
            lines.push(Line::new(Tone::Plain, format!("  {form}  {analysis}  ({parting})")));
        }
        for track in self.neighbours.iter().filter_map(|neighbour| neighbour.track.as_ref()) {
            lines.extend(track_lines(std::slice::from_ref(track)));
        }
        let neighbour = |neighbour: &Neighbour| json!({ "form": neighbour.form, "analysis": neighbour.analysis, "shared": neighbour.form[..neighbour.shared] });
        let value = json!({
            "word": word, "analyses": self.analyses, "read": word[..self.read],
            "nearest": self.neighbours.iter().map(neighbour).collect::<Value>(),
            "paths": self.tracks.iter().map(Track::json).collect::<Value>(),
        });
        Report { lines, value, reasons }
    }
}
