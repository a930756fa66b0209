//! A rule's identity and status from one version of the text to the next.

use super::references::Reference;
use super::{Automaton, Board, Id, Status};
use crate::analysis::diff::Difference;
use crate::analysis::matching::{Outline, match_edited_rules, match_rules, outline};
use crate::plan::{Plan, Whole};
use crate::project::last_good::Revision;
use crate::source::RuleId;
use crate::workspace::staleness::{self, RuleVersion, Staleness};
use rustc_hash::FxHashMap;

/// Panels of vanished rules that nothing refers to are forgotten past this many.
const MAX_PARKED: usize = 200;

pub struct Panel {
    pub(super) id: Id,
    pub(super) outline: Outline,
    pub(super) is_selected: bool,
    pub(super) status: Status,
    /// What tests use: a version whose parts are built. For a rule that failed, it is the last good one.
    pub(super) compiled: Option<RuleVersion>,
    /// Rises with each recompilation that is not equivalent.
    pub(super) generation: u64,
    /// What the saved file calls it.
    pub(super) saved_as: Option<Reference>,
    /// The last version whose parts were joined, to which the next is compared.
    whole: Option<WholeRule>,
    /// How the last recompilation compares with the version before it.
    change: Option<Difference>,
    /// The version from before the present run of typing, to which `change` refers.
    origin: Option<RuleVersion>,
    /// The first error in its text.
    error: Option<String>,
    is_wanted: bool,
    /// Its text when the user dropped it. It stays dropped until that changes.
    dropped: Option<String>,
}

struct WholeRule {
    version: RuleVersion,
    automaton: Whole,
}

/// A rule to build, and the versions to compare it with.
pub(in crate::workspace) struct BuildTask {
    pub id: Id,
    pub rule: RuleId,
    pub previous: Option<RuleVersion>,
    /// The version from before the run of typing, unless that is the previous one.
    pub origin: Option<RuleVersion>,
}

/// A rule whose parts have been joined.
pub(in crate::workspace) struct Joined {
    pub id: Id,
    pub whole: Whole,
    pub is_same_as_previous: bool,
    /// From the version before the run of typing.
    pub change: Option<Difference>,
}

impl Panel {
    pub(super) fn new(id: Id, outline: Outline) -> Self {
        Panel {
            id,
            outline,
            is_selected: false,
            status: Status::Uncompiled,
            compiled: None,
            generation: 0,
            saved_as: None,
            whole: None,
            change: None,
            origin: None,
            error: None,
            is_wanted: false,
            dropped: None,
        }
    }

    pub fn id(&self) -> Id {
        self.id
    }

    pub fn name(&self) -> &str {
        if self.outline.name.is_empty() { "(no name)" } else { &self.outline.name }
    }

    pub fn change(&self) -> Option<&Difference> {
        self.change.as_ref()
    }

    pub(in crate::workspace) fn is_dropped(&self) -> bool {
        self.dropped.is_some()
    }

    pub(super) fn automaton(&self) -> Option<Automaton<'_>> {
        let whole = self.whole.as_ref().filter(|_| self.compiled.is_some())?;
        Some(Automaton { name: self.name(), whole: &whole.automaton, plan: &whole.version.plan })
    }

    pub(super) fn want(&mut self) {
        self.is_wanted = true;
        self.dropped = None;
    }

    pub(super) fn drop_automaton(&mut self) {
        self.compiled = None;
        self.change = None;
        self.is_selected = false;
        self.is_wanted = false;
        self.dropped = Some(self.outline.body.clone());
    }

    fn forget_versions(&mut self) {
        self.compiled = None;
        self.whole = None;
        self.origin = None;
    }

    fn has_proved_equivalent(&self) -> bool {
        self.status == Status::Ready && self.change().is_some_and(Difference::is_equivalent)
    }

    /// Sets the status for the rule as it is `now`, and with it whether the rule is to be built.
    fn review(&mut self, now: &RuleVersion, is_manual: bool) {
        // Pointing at the newest plan lets the older ones go.
        let renew = |version: &mut RuleVersion| {
            let is_current = now.plan.is_same_rule(now.rule, &version.plan, version.rule);
            if is_current {
                *version = now.clone();
            }
            is_current
        };
        let has_parts = self.compiled.as_mut().is_some_and(renew);
        let has_whole = self.whole.as_mut().is_some_and(|whole| renew(&mut whole.version));
        let status = if now.plan.rules[now.rule].is_broken || self.is_dropped() {
            Status::Uncompiled
        } else if has_parts && has_whole {
            Status::Ready
        } else if !is_manual || self.is_wanted {
            Status::Compiling
        } else if let Some(old) = &self.compiled {
            Staleness::of(staleness::of_rule(old, now)).map_or(Status::Compiling, Status::Stale)
        } else {
            Status::Uncompiled
        };
        self.is_wanted = status == Status::Compiling;
        self.status = self.error.clone().map_or(status, Status::Failed);
    }
}

impl Board {
    /// Turns to a new version of the text, unless its declarations are broken. Returns whether it did.
    pub(in crate::workspace) fn take_revision(&mut self, revision: &Revision) -> bool {
        if self.plan.is_some() && revision.written.has_broken_declarations() {
            return false;
        }
        if self.plan.take_if(|earlier| !earlier.is_of_the_kind_of(&revision.written)).is_some() {
            self.forget_automata();
        }
        self.match_panels(&revision.written);
        self.note_errors(&revision.written);
        self.plan = Some(revision.working.clone());
        true
    }

    /// The automata of one kind of grammar are of no use to another.
    fn forget_automata(&mut self) {
        for panel in self.panels.iter_mut().chain(&mut self.parked) {
            panel.forget_versions();
            panel.change = None;
        }
        for one in &mut self.intersections {
            one.forget_automaton();
        }
    }

    /// Gives each rule the panel that it had, or a new one.
    fn match_panels(&mut self, plan: &Plan) {
        let is_first = self.plan().is_none_or(|earlier| earlier.has_broken_declarations());
        let outlines = |panels: &[Panel]| panels.iter().map(|panel| panel.outline.clone()).collect::<Vec<_>>();
        let new = outline(plan);
        let present = match_edited_rules(&outlines(&self.panels), &new);
        let unmatched: Vec<Outline> =
            new.iter().zip(&present).filter(|(_, old)| old.is_none()).map(|(rule, _)| rule.clone()).collect();
        let mut returning = match_rules(&outlines(&self.parked), &unmatched).into_iter();
        let mut old: Vec<Option<Panel>> = self.panels.drain(..).map(Some).collect();
        let mut parked: Vec<Option<Panel>> = self.parked.drain(..).map(Some).collect();
        for (outline, before) in new.into_iter().zip(present) {
            let found = match before {
                Some(at) => old[at].take(),
                None => returning.next().flatten().and_then(|at| parked[at].take()),
            };
            let mut panel = found.unwrap_or_else(|| Panel::new(self.fresh_id(), outline.clone()));
            panel.dropped.take_if(|text| *text != outline.body);
            panel.is_wanted |= is_first;
            panel.outline = outline;
            self.panels.push(panel);
        }
        self.park(old.into_iter().chain(parked).flatten());
    }

    fn park(&mut self, gone: impl Iterator<Item = Panel>) {
        let mut spare = 0;
        for mut panel in gone {
            // Only a member needs its last version: its return must not make an intersection stale.
            let is_member = self.intersections.iter().any(|one| one.members().contains(&panel.id));
            if !is_member {
                panel.forget_versions();
            }
            let is_spare = !is_member && !panel.is_selected;
            spare += usize::from(is_spare);
            if !is_spare || spare <= MAX_PARKED {
                self.parked.push(panel);
            }
        }
    }

    fn note_errors(&mut self, written: &Plan) {
        for (panel, rule) in self.panels.iter_mut().zip(&written.rules) {
            let has_cause_elsewhere = rule.is_broken && written.is_serial();
            panel.error = has_cause_elsewhere.then(|| "it uses a definition or a file that has an error".into());
        }
        let source = written.source();
        for error in written.errors().iter().rev() {
            if let Some(span) = error.spans_in(source.id).next()
                && let Some(rule) = written.owner(error)
            {
                self.panels[rule].error = Some(format!("line {}: {}", source.line(span), error.message));
            }
        }
    }

    /// Sets each panel's status from the plan, and gives the rules that are to be built.
    pub(in crate::workspace) fn review_panels(&mut self) -> Vec<BuildTask> {
        let Some(plan) = &self.plan else { return Vec::new() };
        let mut tasks = Vec::new();
        for (rule, panel) in RuleId::all(&self.panels).zip(&mut self.panels) {
            panel.review(&RuleVersion { plan: plan.clone(), rule }, self.is_manual);
            if panel.is_wanted {
                let previous = panel.whole.as_ref().map(|whole| whole.version.clone());
                tasks.push(BuildTask { id: panel.id, rule, previous, origin: panel.origin.clone() });
            }
        }
        tasks
    }

    pub(in crate::workspace) fn take_parts(&mut self, mut built: FxHashMap<Id, RuleVersion>) {
        for panel in &mut self.panels {
            if let Some(version) = built.remove(&panel.id) {
                panel.compiled = Some(version);
            }
        }
    }

    pub(in crate::workspace) fn take_whole(&mut self, joined: Joined) {
        let Some(panel) = self.panels.iter_mut().find(|panel| panel.id == joined.id) else { return };
        let previous = panel.whole.take().map(|whole| whole.version);
        panel.origin = if self.is_manual { None } else { panel.origin.take().or(previous) };
        panel.generation += u64::from(!joined.is_same_as_previous);
        panel.whole = panel.compiled.clone().map(|version| WholeRule { version, automaton: joined.whole });
        panel.change = joined.change;
        panel.is_wanted = false;
        if panel.status == Status::Compiling {
            panel.status = Status::Ready;
        }
    }

    pub(in crate::workspace) fn take_failure(&mut self, id: Id, message: String) {
        if let Some(panel) = self.panels.iter_mut().find(|panel| panel.id == id) {
            panel.status = Status::Failed(message);
            panel.is_wanted = false;
        }
    }

    /// A rule that was stale only through a partner is wanted once that partner proves equivalent. Returns whether
    /// there is such a rule.
    pub(in crate::workspace) fn want_cleared_rules(&mut self) -> bool {
        let Some(plan) = &self.plan else { return false };
        let is_cleared = |&rule: &RuleId| {
            let Status::Stale(why) = &self.panels[rule].status else { return false };
            let mut partners = plan.partners(rule).iter().map(|&partner| &self.panels[partner]);
            partners.any(|partner| why.sole_partner() == Some(&partner.outline.name) && partner.has_proved_equivalent())
        };
        let cleared: Vec<RuleId> = RuleId::all(&self.panels).filter(is_cleared).collect();
        for &rule in &cleared {
            self.panels[rule].is_wanted = true;
        }
        !cleared.is_empty()
    }

    /// From now on, a recompiled rule is compared with what it is now.
    pub(in crate::workspace) fn end_typing(&mut self) {
        for panel in self.panels.iter_mut().chain(&mut self.parked) {
            panel.origin = None;
        }
    }

    /// Whether some rule waits for the user to ask for it.
    pub(in crate::workspace) fn has_waiting_rules(&self) -> bool {
        self.is_manual && self.panels.iter().any(|panel| matches!(panel.status, Status::Stale(_) | Status::Uncompiled))
    }

    pub(in crate::workspace) fn is_in_first_build(&self) -> bool {
        self.panels.iter().all(|panel| panel.compiled.is_none())
            && self.panels.iter().any(|panel| panel.status == Status::Compiling)
    }

    /// Whether `plan` numbers its rules as the panels do. It may not while its declarations are broken.
    pub(in crate::workspace) fn fits(&self, plan: &Plan) -> bool {
        plan.rules.len() == self.panels.len()
    }
}
