//! A rule's identity and status from one version of the text to the next.

use super::memory::Reference;
use super::{Workspace, staleness};
use crate::analysis::diff::Difference;
use crate::analysis::matching::{Outline, match_edited_rules, match_rules, outline};
use crate::plan::{Plan, Whole};
use std::sync::Arc;

/// Panels of vanished rules that nothing refers to are forgotten past this many.
const MAX_PARKED: usize = 200;

/// A rule or an intersection. It survives renaming, moving and commenting out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Id(pub(super) u32);

/// A rule of some version of the grammar, with its parts built.
#[derive(Clone)]
pub struct Compiled {
    pub grammar: Arc<Plan>,
    pub rule: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Status {
    Compiling,
    Ready,
    /// Its automaton is from an earlier text, for this reason.
    Stale(String),
    /// Its text has an error, or it cannot be built.
    Failed(String),
    /// The user dropped its automaton, or has yet to ask for one.
    Uncompiled,
}

pub struct Panel {
    pub id: Id,
    pub(super) outline: Outline,
    pub is_selected: bool,
    pub status: Status,
    /// What tests use. For a rule that failed, it is the last good version.
    pub compiled: Option<Compiled>,
    /// How the last recompilation compares with the version before it.
    pub change: Option<Difference>,
    /// Rises with each recompilation that is not equivalent.
    pub(super) version: u64,
    /// The last version that was joined, to which the next is compared.
    pub(super) joined: Option<(Compiled, Whole)>,
    /// The version from before the present run of typing, to which `change` refers.
    pub(super) origin: Option<Compiled>,
    /// The first error in its text.
    pub(super) error: Option<String>,
    pub(super) is_wanted: bool,
    /// Its text when the user dropped it. It stays dropped until that changes.
    pub(super) dropped: Option<String>,
    /// What the saved file calls it.
    pub(super) saved_as: Option<Reference>,
}

impl Panel {
    pub(super) fn new(id: Id, outline: Outline) -> Self {
        let (status, compiled, change, joined, dropped, saved_as) = (Status::Uncompiled, None, None, None, None, None);
        Panel {
            id,
            outline,
            is_selected: false,
            status,
            compiled,
            change,
            version: 0,
            joined,
            origin: None,
            error: None,
            is_wanted: false,
            dropped,
            saved_as,
        }
    }

    pub fn name(&self) -> &str {
        if self.outline.name.is_empty() { "(no name)" } else { &self.outline.name }
    }
}

impl Workspace {
    pub fn panel(&self, id: Id) -> Option<&Panel> {
        self.panels.iter().find(|panel| panel.id == id)
    }

    pub(super) fn panel_mut(&mut self, id: Id) -> Option<&mut Panel> {
        self.panels.iter_mut().find(|panel| panel.id == id)
    }

    /// Gives each rule of a new plan the panel that it had, or a new one. `written` has the same rules, with their errors.
    pub(super) fn match_panels(&mut self, grammar: Arc<Plan>, written: Arc<Plan>) {
        let is_first = self.grammar.as_ref().is_none_or(|earlier| earlier.has_broken_declarations());
        let outlines = |panels: &[Panel]| panels.iter().map(|panel| panel.outline.clone()).collect::<Vec<_>>();
        let new = outline(&written);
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
            self.panels.push(Panel { outline, ..panel });
        }
        let (intersections, mut spare) = (&self.intersections, 0);
        let is_member = |panel: &Panel| intersections.iter().any(|one| one.members.contains(&panel.id));
        let gone = old.into_iter().chain(parked).flatten().filter_map(|panel| {
            spare += usize::from(!is_member(&panel) && !panel.is_selected);
            // Only a member needs its last version: its return must not make an intersection stale.
            match is_member(&panel) {
                true => Some(panel),
                false => (panel.is_selected || spare <= MAX_PARKED).then_some(Panel {
                    compiled: None,
                    joined: None,
                    origin: None,
                    ..panel
                }),
            }
        });
        self.parked = gone.collect();
        self.panels.iter_mut().for_each(|panel| panel.error = None);
        for error in written.errors().iter().rev() {
            let Some(span) = error.spans_in(written.source().id).next() else { continue };
            let message = format!("line {}: {}", written.source().line(span), error.message);
            written.owner(error).into_iter().for_each(|rule| self.panels[rule].error = Some(message.clone()));
        }
        self.grammar = Some(grammar);
        if !self.is_modified() {
            self.name_as_saved();
        }
    }

    /// Sets each panel's status from the plan, and gives the rules that are to be built.
    pub(super) fn review_panels(&mut self, grammar: &Arc<Plan>) -> Vec<usize> {
        let mut wanted = Vec::new();
        for (at, panel) in self.panels.iter_mut().enumerate() {
            let rule = &grammar.rules[at];
            let is_current = |compiled: &Compiled| grammar.is_same_rule(at, &compiled.grammar, compiled.rule);
            // Pointing at the newest plan lets the older ones go.
            for compiled in panel
                .compiled
                .iter_mut()
                .chain(panel.joined.as_mut().map(|joined| &mut joined.0))
                .filter(|compiled| is_current(compiled))
            {
                *compiled = Compiled { grammar: grammar.clone(), rule: at };
            }
            let is_done = panel.joined.as_ref().is_some_and(|joined| is_current(&joined.0))
                && panel.compiled.as_ref().is_some_and(is_current);
            let status = match (&panel.compiled, self.is_manual && !panel.is_wanted) {
                _ if rule.is_broken || panel.dropped.is_some() => Status::Uncompiled,
                _ if is_done => Status::Ready,
                (None, true) => Status::Uncompiled,
                (Some(compiled), true) => {
                    staleness::reason(compiled, grammar, at).map_or(Status::Compiling, Status::Stale)
                }
                (_, false) => Status::Compiling,
            };
            panel.is_wanted = status == Status::Compiling;
            wanted.extend(panel.is_wanted.then_some(at));
            panel.status = panel.error.clone().map_or(status, Status::Failed);
        }
        wanted
    }

    /// From now on, a recompiled rule is compared with what it is now.
    pub fn end_typing(&mut self) {
        self.panels.iter_mut().chain(&mut self.parked).for_each(|panel| panel.origin = None);
    }

    /// Rebuilds these rules and intersections, whatever the mode.
    pub fn recompile(&mut self, ids: &[Id]) {
        let mut all = ids.to_vec();
        ids.iter().for_each(|&id| self.gather_members(id, &mut all));
        for panel in self.panels.iter_mut().filter(|panel| all.contains(&panel.id)) {
            (panel.is_wanted, panel.dropped) = (true, None);
        }
        self.intersections.iter_mut().filter(|one| all.contains(&one.id)).for_each(|one| one.want());
        if !self.planner.worker.is_busy() {
            self.compile();
        }
    }

    /// Drops a rule's automaton, or an intersection. The text stays as it is.
    pub fn delete(&mut self, id: Id) {
        if let Some(panel) = self.panel_mut(id) {
            (panel.compiled, panel.change, panel.is_selected, panel.is_wanted) = (None, None, false, false);
            panel.dropped = Some(panel.outline.body.clone());
        }
        self.delete_intersection(id);
        self.remember();
        self.recompile(&[]);
    }

    pub fn all_ids(&self) -> Vec<Id> {
        self.panels.iter().map(|panel| panel.id).chain(self.intersections.iter().map(|one| one.id)).collect()
    }

    pub fn selection(&self) -> Vec<Id> {
        let rules = self.panels.iter().filter(|panel| panel.is_selected).map(|panel| panel.id);
        rules.chain(self.intersections.iter().filter(|one| one.is_selected).map(|one| one.id)).collect()
    }

    /// What tests and saving use: the selection, or all rules if nothing is selected.
    pub fn in_use(&self) -> Vec<Id> {
        Some(self.selection()).filter(|ids| !ids.is_empty()).unwrap_or_else(|| self.all_rules())
    }

    /// The rules that apply when nothing is selected. A script may define others that its result leaves out.
    pub(super) fn all_rules(&self) -> Vec<Id> {
        let mut rules = self.grammar.as_ref().map(|plan| plan.all_rules()).unwrap_or_default();
        rules.sort_unstable();
        rules.dedup();
        rules.into_iter().map(|rule| self.panels[rule].id).collect()
    }

    /// The automata of one kind of grammar are of no use to another.
    pub(super) fn forget_automata(&mut self) {
        self.panels
            .iter_mut()
            .chain(&mut self.parked)
            .for_each(|panel| (panel.compiled, panel.joined, panel.origin, panel.change) = Default::default());
        self.intersections.iter_mut().for_each(|one| (one.built, one.status) = (None, Status::Uncompiled));
    }

    pub fn select(&mut self, ids: &[Id]) {
        self.panels.iter_mut().chain(&mut self.parked).for_each(|panel| panel.is_selected = ids.contains(&panel.id));
        self.intersections.iter_mut().for_each(|one| one.is_selected = ids.contains(&one.id));
        self.remember();
        self.restart_probes();
        self.ask_again();
    }

    /// The name and the automaton of a rule or an intersection, with the plan that it was built from.
    pub fn automaton(&self, id: Id) -> Option<(&str, &Whole, &Arc<Plan>)> {
        match self.panel(id) {
            Some(panel) => panel
                .compiled
                .as_ref()
                .and(panel.joined.as_ref())
                .map(|(compiled, whole)| (panel.name(), whole, &compiled.grammar)),
            None => self
                .intersection(id)
                .and_then(|one| one.built.as_ref().map(|built| (&*one.name, &built.whole, &built.grammar))),
        }
    }
}
