//! Keeps a rule at work while it is being retyped.
//!
//! The text is *mended*: each broken rule gives way to its last good version, written on one line, and the result is
//! planned like any other text. That serves every kind of grammar. All else stays on its line, so a line number means
//! the same in both texts. An offset does not, and [`Revision::as_written`] translates it.

use super::Project;
use crate::analysis::matching::{Outline, match_edited_rules, outline};
use crate::fsm::{Cancel, Stopped};
use crate::plan::Plan;
use crate::source::{Diagnostic, Fix, RuleId, Source, Span};
use std::sync::Arc;

/// One version of a text that is being edited.
#[derive(Clone)]
pub struct Revision {
    /// The plan of the text as it stands, with its errors.
    pub written: Arc<Plan>,
    /// The plan to compile and to lint. It has the same rules, and is `written` itself if none could be mended.
    pub working: Arc<Plan>,
    /// In the order of the text.
    patches: Vec<Patch>,
}

/// Where one mended rule is in each of the two texts.
#[derive(Clone, Copy)]
struct Patch {
    written: Span,
    working: Span,
}

impl Revision {
    fn unmended(plan: Arc<Plan>) -> Revision {
        Revision { written: plan.clone(), working: plan, patches: Vec::new() }
    }

    /// Turns the ranked problems of the working plan into those of the written one: its own errors, and whatever was
    /// found outside the mended rules.
    pub fn as_written(&self, found: Vec<Diagnostic>) -> Vec<Diagnostic> {
        if self.patches.is_empty() {
            return found;
        }
        let file = self.written.source().id;
        let mut problems = self.written.errors().to_vec();
        for mut problem in found {
            let is_about_old_text = problem.file == file && self.patch_at(problem.span).is_some();
            if is_about_old_text || self.working.errors().contains(&problem) {
                continue;
            }
            if problem.file == file {
                problem.span = self.written_span(problem.span);
            }
            problem
                .fixes
                .retain(|fix| !matches!(fix, Fix::Edit { edit, .. } if self.patch_at(edit.place.span).is_some()));
            for place in problem.other_places().filter(|place| place.file == file) {
                place.span = self.written_span(place.span);
            }
            problems.push(problem);
        }
        problems.sort_by_key(Diagnostic::rank);
        problems
    }

    fn patch_at(&self, span: Span) -> Option<&Patch> {
        self.patches.iter().find(|patch| patch.working.range().contains(&(span.start as usize)))
    }

    /// A place within a mended rule becomes that whole rule.
    fn written_span(&self, span: Span) -> Span {
        if let Some(patch) = self.patch_at(span) {
            return patch.written;
        }
        let moved = |offset: u32| match self.patches.iter().rfind(|patch| patch.working.start < offset) {
            Some(patch) => patch.written.end + offset.saturating_sub(patch.working.end),
            None => offset,
        };
        Span { start: moved(span.start), end: moved(span.end) }
    }
}

/// Follows each rule from one version of a text to the next.
#[derive(Default)]
pub struct LastGood {
    /// The last version whose declarations were sound.
    last: Option<LastVersion>,
}

struct LastVersion {
    plan: Arc<Plan>,
    outline: Vec<Outline>,
    /// For each of its rules that is broken, the last good text if there was one.
    stand_ins: Vec<Option<String>>,
}

impl LastVersion {
    fn good_text(&self, rule: RuleId) -> Option<String> {
        let heading = &self.plan.rules[rule];
        if heading.is_broken { self.stand_ins[rule].clone() } else { Some(self.plan.quote(heading.span)) }
    }
}

impl LastGood {
    /// Plans the next version. It fails only if it is cancelled.
    pub fn plan(&mut self, source: Source, project: &Project, cancel: &Cancel) -> Result<Revision, Stopped> {
        let written = Arc::new(project.plan_text(source, cancel)?);
        if written.has_broken_declarations() {
            return Ok(Revision::unmended(written));
        }
        let outline = outline(&written);
        let stand_ins = self.stand_ins(&written, &outline);
        let remembered = self.last.insert(LastVersion { plan: written.clone(), outline, stand_ins });
        if remembered.stand_ins.iter().all(Option::is_none) {
            return Ok(Revision::unmended(written));
        }
        let (source, patches) = mend(&written, &remembered.stand_ins);
        let working = project.plan_text(source, cancel)?;
        // An old text may read otherwise among today's declarations and neighbours.
        if working.rules.len() != written.rules.len() || working.has_broken_declarations() {
            return Ok(Revision::unmended(written));
        }
        Ok(Revision { written, working: Arc::new(working), patches })
    }

    fn stand_ins(&self, plan: &Plan, outline: &[Outline]) -> Vec<Option<String>> {
        let Some(last) = &self.last else { return vec![None; plan.rules.len()] };
        let earlier = match_edited_rules(&last.outline, outline);
        let rules = plan.rules.iter().zip(earlier);
        rules.map(|(rule, earlier)| last.good_text(RuleId::new(earlier.filter(|_| rule.is_broken)?))).collect()
    }
}

fn mend(plan: &Plan, stand_ins: &[Option<String>]) -> (Source, Vec<Patch>) {
    let source = plan.source();
    let mut text = String::new();
    let mut patches = Vec::new();
    let mut copied = 0;
    for (rule, stand_in) in plan.rules.iter().zip(stand_ins) {
        let broken = rule.span.range();
        // In a script, one rule may lie within another that is mended already.
        let Some(stand_in) = stand_in.as_ref().filter(|_| broken.start >= copied) else { continue };
        text.push_str(&source.text()[copied..broken.start]);
        let start = text.len();
        text.push_str(stand_in);
        for line in source.get(rule.span).split('\n').skip(1) {
            text.push('\n');
            // A comment may hold a test or an option.
            if line.trim_start().starts_with('!') {
                text.push_str(line);
            }
        }
        patches.push(Patch { written: rule.span, working: Span::new(start, text.len()) });
        copied = broken.end;
    }
    text.push_str(&source.text()[copied..]);
    (Source::new(source.name.clone(), text), patches)
}
