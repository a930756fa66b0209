//! What behaves differently from a saved version. The rules' part is shown while the lexicon is still being searched.

use super::history::{Version, is_same_lexicon};
use super::lexicon_changes::{Morphology, changed_words};
use crate::analysis::diff;
use crate::analysis::lexicon::{WordChanges, word_changes};
use crate::apply::Runner;
use crate::lexicon::Lexicon;
use crate::project::{Project, build};
use crate::report::{Line, Tone};
use crate::source::RuleId;
use anyhow::Result;
use std::sync::Arc;

pub(super) struct ChangesJob {
    pub saved: Version,
    pub project: Project,
    /// The user's test inputs, which are compared if there is no lexicon.
    pub words: Vec<String>,
}

impl ChangesJob {
    /// `new` runs `rules`, and has been offered `lexicon`.
    pub fn run(
        &self,
        new: &mut Runner,
        rules: &[RuleId],
        lexicon: Option<&Arc<Lexicon>>,
        show: &dyn Fn(Vec<Line>),
    ) -> Result<Vec<Line>> {
        let cancel = new.budget.cancel.clone();
        let old_plan = self.saved.plan(&new.plan.source().name, &self.project, &cancel)?;
        let old_rules = old_plan.runnable_rules();
        let mut old = build::runner(&old_plan, &old_rules, &old_plan.budget(&cancel))?;
        let words = if lexicon.is_some() { &[] } else { &self.words[..] };
        let saved = diff::Compared { runner: &mut old, rules: &old_rules };
        let changes = diff::changes(saved, diff::Compared { runner: new, rules }, words)?;
        let rules_differ = !changes.is_equivalent();
        let mut lines = changes.lines();
        let Some(lexicon) = new.lexicon().cloned() else { return Ok(lines) };

        let searching = [Line::new(Tone::Quiet, "Searching the lexicon…")];
        if let Some(old_lexicon) = self.saved.lexicon().filter(|old| !is_same_lexicon(old, &lexicon)) {
            if !rules_differ {
                lines = vec![Line::new(Tone::Quiet, "The rules behave as they did.")];
            }
            lines.push(Line::new(Tone::Plain, "The lexicon has been edited."));
            show([&lines[..], &searching].concat());
            let old = Morphology { runner: &mut old, lexicon: old_lexicon };
            lines.extend(changed_words(old, Morphology { runner: new, lexicon: &lexicon }, rules_differ)?.lines());
        } else if rules_differ {
            show([&lines[..], &searching].concat());
            old.attach(lexicon.clone());
            // The first of its lines is a count, which is not yet true.
            let early = |found: &WordChanges| show([&lines[..], &searching, &found.lines()[1..]].concat());
            let found = word_changes(&lexicon, &mut old, new, Some(&early))?;
            lines.extend(found.lines());
        }
        Ok(lines)
    }
}
