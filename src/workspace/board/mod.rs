//! The automata that the user sees listed: a panel for each rule, and the named intersections.
//!
//! Each has an [`Id`], a [`Status`] and perhaps an automaton, which may be from an earlier version of the text.

mod bench;
mod intersections;
mod panels;
mod references;

pub(super) use bench::Bench;
pub(super) use intersections::Combined;
pub use intersections::Intersection;
pub use panels::Panel;
pub(super) use panels::{BuildTask, Joined};
pub(super) use references::Reference;

use super::staleness::Staleness;
use super::worker::Outbox;
use crate::plan::{Plan, Whole};
use std::sync::Arc;

/// A rule or an intersection. It survives renaming, moving and commenting out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Id(u32);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Status {
    Compiling,
    Ready,
    /// Its automaton is from an earlier text.
    Stale(Staleness),
    /// Its text has an error, or it cannot be built.
    Failed(String),
    /// The user dropped its automaton, or has yet to ask for one.
    Uncompiled,
}

impl Status {
    pub fn is_stale(&self) -> bool {
        matches!(self, Status::Stale(_))
    }
}

pub struct Automaton<'a> {
    pub name: &'a str,
    pub whole: &'a Whole,
    /// The one that it was built from.
    pub plan: &'a Arc<Plan>,
}

pub struct Board {
    /// The plan that the panels stand for. It lags behind while the declarations are broken.
    plan: Option<Arc<Plan>>,
    /// One for each rule of `plan`.
    panels: Vec<Panel>,
    /// Panels whose rules have left the text. They come back with them.
    parked: Vec<Panel>,
    intersections: Vec<Intersection>,
    /// Whether rules wait to be recompiled until the user asks.
    is_manual: bool,
    last_id: u32,
    outbox: Outbox<Combined>,
}

impl Board {
    pub(super) fn new(outbox: Outbox<Combined>) -> Self {
        Board {
            plan: None,
            panels: Vec::new(),
            parked: Vec::new(),
            intersections: Vec::new(),
            is_manual: false,
            last_id: 0,
            outbox,
        }
    }

    fn fresh_id(&mut self) -> Id {
        self.last_id += 1;
        Id(self.last_id)
    }

    pub fn plan(&self) -> Option<&Arc<Plan>> {
        self.plan.as_ref()
    }

    /// `intersection` or `composition`
    pub fn combination(&self) -> &'static str {
        self.plan().map_or("intersection", |plan| plan.combination())
    }

    pub fn is_manual(&self) -> bool {
        self.is_manual
    }

    pub(super) fn set_manual(&mut self, is_manual: bool) {
        self.is_manual = is_manual;
    }

    pub fn panels(&self) -> &[Panel] {
        &self.panels
    }

    pub fn panel(&self, id: Id) -> Option<&Panel> {
        self.panels.iter().find(|panel| panel.id == id)
    }

    pub fn intersections(&self) -> &[Intersection] {
        &self.intersections
    }

    pub fn intersection(&self, id: Id) -> Option<&Intersection> {
        self.intersections.iter().find(|one| one.id == id)
    }

    /// Empty for one that is gone.
    pub fn name(&self, id: Id) -> &str {
        self.panel(id).map(Panel::name).or(self.intersection(id).map(Intersection::name)).unwrap_or_default()
    }

    pub fn status(&self, id: Id) -> Option<&Status> {
        self.panel(id).map(|panel| &panel.status).or(self.intersection(id).map(|one| &one.status))
    }

    pub fn is_stale(&self, id: Id) -> bool {
        self.status(id).is_some_and(Status::is_stale)
    }

    pub fn automaton(&self, id: Id) -> Option<Automaton<'_>> {
        match self.panel(id) {
            Some(panel) => panel.automaton(),
            None => self.intersection(id)?.automaton(),
        }
    }

    pub fn all_ids(&self) -> Vec<Id> {
        self.panels.iter().map(|panel| panel.id).chain(self.intersections.iter().map(|one| one.id)).collect()
    }

    /// The rules that apply when nothing is selected. A script may define others that its result leaves out.
    pub(super) fn all_rules(&self) -> Vec<Id> {
        let mut rules = self.plan().map(|plan| plan.all_rules()).unwrap_or_default();
        rules.sort_unstable();
        rules.dedup();
        rules.into_iter().map(|rule| self.panels[rule].id).collect()
    }

    pub fn selection(&self) -> Vec<Id> {
        let rules = self.panels.iter().filter(|panel| panel.is_selected).map(|panel| panel.id);
        rules.chain(self.intersections.iter().filter(|one| one.is_selected).map(|one| one.id)).collect()
    }

    /// What tests and saving use: the selection, or all rules if nothing is selected.
    pub fn in_use(&self) -> Vec<Id> {
        let selection = self.selection();
        if selection.is_empty() { self.all_rules() } else { selection }
    }

    pub(super) fn select(&mut self, ids: &[Id]) {
        for panel in self.panels.iter_mut().chain(&mut self.parked) {
            panel.is_selected = ids.contains(&panel.id);
        }
        for one in &mut self.intersections {
            one.is_selected = ids.contains(&one.id);
        }
    }

    /// `ids`, their members, and the members of those.
    pub(super) fn with_members(&self, ids: &[Id]) -> Vec<Id> {
        let mut all = ids.to_vec();
        let mut pending: Vec<&Intersection> = self.intersections.iter().filter(|one| ids.contains(&one.id)).collect();
        while let Some(one) = pending.pop() {
            for &member in one.members() {
                if !all.contains(&member) {
                    all.push(member);
                    pending.extend(self.intersection(member));
                }
            }
        }
        all
    }

    /// Marks these and their members to be built, whatever the mode.
    pub(super) fn want(&mut self, ids: &[Id]) {
        let all = self.with_members(ids);
        for panel in self.panels.iter_mut().filter(|panel| all.contains(&panel.id)) {
            panel.want();
        }
        for one in self.intersections.iter_mut().filter(|one| all.contains(&one.id)) {
            one.want();
        }
    }

    /// Drops a rule's automaton, or an intersection.
    pub(super) fn delete(&mut self, id: Id) {
        if let Some(panel) = self.panels.iter_mut().find(|panel| panel.id == id) {
            panel.drop_automaton();
        }
        self.delete_intersection(id);
    }
}
