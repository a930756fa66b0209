//! A paradigm as a table, with the cells that fail a test marked.

use super::super::layout::{Link, grid};
use super::super::{Line, Tone};
use super::quiet;
use crate::analysis::language::paradigm::{Cell, Paradigm};
use crate::analysis::language::verdicts::Outcome;
use crate::source::forms_text;
use crate::suites::Demand;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

impl Paradigm {
    /// What it leaves out.
    pub fn notes(&self) -> Vec<String> {
        let notes = [
            (self.cells.is_empty(), format!("the lexicon has no forms of {}", self.lemma)),
            (
                self.leaves_out_derivation,
                "derivations and compounds are left out; add a derivation's tags to the lemma to see its forms".into(),
            ),
            (self.is_cut_off, "only the plainest analyses are listed; add tags to the lemma to see the others".into()),
        ];
        notes.into_iter().filter_map(|(holds, note)| holds.then_some(note)).collect()
    }

    /// `outcomes` are those of the product's tests. A tested form that the lexicon lacks gets a row too.
    pub fn table<'a>(&self, outcomes: impl Iterator<Item = &'a Outcome>) -> Vec<Line> {
        let is_own = |outcome: &&Outcome| {
            let rest = outcome.test().input.strip_prefix(&self.lemma);
            matches!(outcome.test().demand, Demand::Forms { .. } | Demand::OneOf(..))
                && rest.is_some_and(|rest| rest.starts_with(['+', '<']))
        };
        let tests: Vec<&Outcome> = outcomes.filter(is_own).collect();
        let mut tested: FxHashMap<&str, &Outcome> = FxHashMap::default();
        for &outcome in &tests {
            let kept = tested.entry(&outcome.test().input).or_insert(outcome);
            if outcome.mismatch.is_some() {
                *kept = outcome;
            }
        }
        let mut rows: Vec<(&str, &[String])> =
            self.cells.iter().map(|cell| (&*cell.analysis, &cell.forms[..])).collect();
        for outcome in &tests {
            if let Some(mismatch) =
                outcome.mismatch.as_ref().filter(|_| rows.iter().all(|row| row.0 != outcome.test().input))
            {
                rows.push((&outcome.test().input, &mismatch.found));
            }
        }
        let cells = |&(analysis, forms): &(&str, &[String])| {
            let (mark, remark) = match tested.get(analysis).map(|outcome| &outcome.mismatch) {
                None => (" ", String::new()),
                Some(None) => ("✓", String::new()),
                Some(Some(mismatch)) if mismatch.missing.is_empty() => {
                    ("✗", format!("not wanted: {}", forms_text(&mismatch.extra)))
                }
                Some(Some(mismatch)) => ("✗", format!("wanted: {}", forms_text(&mismatch.missing))),
            };
            let forms = if forms.is_empty() { "–".into() } else { forms.join(", ") };
            [
                mark.into(),
                analysis.strip_prefix(&self.lemma).unwrap_or(analysis).into(),
                format!(" {forms}"),
                format!(" {remark}"),
            ]
        };
        let all: Vec<[String; 4]> = rows.iter().map(cells).collect();
        // One long cell must not push the remarks of all others aside.
        let grid = grid(
            (0..2)
                .map(|column| all.iter().map(|row| row[column].clone()).collect())
                .chain([vec!["│".into(); all.len()]]),
        );
        let mut lines = vec![Line::new(Tone::Heading, &self.lemma)];
        for ((start, row), (analysis, _)) in grid.rows.into_iter().zip(&all).zip(&rows) {
            let outcome = tested.get(analysis);
            let tone =
                outcome.map_or(Tone::Plain, |outcome| if outcome.mismatch.is_some() { Tone::Bad } else { Tone::Good });
            let link = outcome.map(|outcome| Link { file: outcome.source().id, line: outcome.test().line });
            lines.push(Line { link, ..Line::aligned(tone, format!("{start}{} {}", row[2], row[3]).trim_end()) });
        }
        lines.extend(self.notes().iter().map(|note| quiet(format!("note: {note}"))));
        lines
    }

    pub fn json(&self) -> Value {
        let cells: Vec<Value> =
            self.cells.iter().map(|Cell { analysis, forms }| json!({ "analysis": analysis, "forms": forms })).collect();
        json!({ "lemma": self.lemma, "cells": cells, "complete": !self.is_cut_off && !self.leaves_out_derivation, "notes": self.notes() })
    }
}
