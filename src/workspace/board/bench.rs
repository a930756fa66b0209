//! Takes automata off the board for a worker to run, and says how far they can be trusted.

use super::{Board, Id, Status};
use crate::apply::{Member, Runner};
use crate::fsm::{Budget, Stopped};
use crate::plan::Plan;
use crate::source::{RuleId, list};
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// Some rules and intersections as they are compiled now, perhaps from several versions of the grammar.
pub(in crate::workspace) struct Bench {
    /// The one whose alphabet they are to be run over.
    pub plan: Arc<Plan>,
    pub members: Vec<Member>,
    /// One for each member.
    pub ids: Vec<Id>,
}

impl Bench {
    pub fn runner(&self, max_results: usize, budget: &Budget) -> Result<Runner, Stopped> {
        let mut runner = Runner::new(self.plan.clone(), &self.members, budget)?;
        runner.set_limit(max_results);
        Ok(runner)
    }
}

#[derive(Clone)]
struct Seat<'a> {
    id: Id,
    member: Member,
    built_from: &'a Arc<Plan>,
}

/// The names of automata that are not what the text says.
#[derive(Default)]
struct Doubtful {
    stale: Vec<String>,
    last_good: Vec<String>,
    missing: Vec<String>,
}

impl Doubtful {
    fn add(&mut self, name: &str, status: &Status, has_automaton: bool) {
        match status {
            Status::Ready => {}
            _ if !has_automaton => self.missing.push(name.into()),
            Status::Failed(_) => self.last_good.push(name.into()),
            _ => self.stale.push(name.into()),
        }
    }
}

impl Board {
    /// Those of `ids` that have an automaton.
    pub(in crate::workspace) fn bench(&self, ids: &[Id]) -> Option<Bench> {
        let current = self.plan()?;
        let mut seats = self.seats(ids);
        if current.is_serial() {
            let seat = |id: Id| seats.iter().find(|seat| seat.id == id).cloned();
            seats = self.in_order(ids).into_iter().filter_map(seat).collect();
        }
        // Stale automata that agree on an alphabet are run over it, so that they give what they gave.
        let plan = match seats.first().map(|seat| seat.built_from) {
            Some(first)
                if first.alphabet() != current.alphabet()
                    && seats.iter().all(|seat| seat.built_from.alphabet() == first.alphabet()) =>
            {
                first
            }
            _ => current,
        };
        let ids = seats.iter().map(|seat| seat.id).collect();
        Some(Bench { plan: plan.clone(), members: seats.into_iter().map(|seat| seat.member).collect(), ids })
    }

    fn seats(&self, ids: &[Id]) -> Vec<Seat<'_>> {
        let wanted: FxHashSet<Id> = ids.iter().copied().collect();
        let mut seats = Vec::new();
        for panel in self.panels.iter().filter(|panel| wanted.contains(&panel.id)) {
            // The parts are built already, so this takes no time.
            if let Some(version) = &panel.compiled
                && let Ok(member) = Member::of(&version.plan, version.rule, &Budget::default())
            {
                seats.push(Seat { id: panel.id, member: member.named(panel.name()), built_from: &version.plan });
            }
        }
        for one in self.intersections.iter().filter(|one| wanted.contains(&one.id)) {
            if let Some(automaton) = one.automaton() {
                let member = Member::whole(automaton.name, automaton.whole.clone());
                seats.push(Seat { id: one.id, member, built_from: automaton.plan });
            }
        }
        seats
    }

    /// In a cascade, the order in which these apply: a rule as often as it stands there, and a composition where its
    /// first rule first does. Rules that apply side by side have no order.
    pub(super) fn in_order(&self, ids: &[Id]) -> Vec<Id> {
        let Some(plan) = self.plan().filter(|plan| plan.is_serial()) else { return Vec::new() };
        let first_rule = |&id: &Id| {
            let all = self.with_members(&[id]);
            let rules: Vec<RuleId> =
                RuleId::all(&self.panels).filter(|&at| all.contains(&self.panels[at].id)).collect();
            plan.in_order(&rules).first().copied()
        };
        let first_rules: Vec<Option<RuleId>> = ids.iter().map(first_rule).collect();
        let mut rules: Vec<RuleId> = first_rules.iter().flatten().copied().collect();
        rules.sort_unstable();
        rules.dedup();
        let mut order = Vec::new();
        for rule in plan.in_order(&rules) {
            for (&id, &first) in ids.iter().zip(&first_rules) {
                if first == Some(rule) && (self.panel(id).is_some() || !order.contains(&id)) {
                    order.push(id);
                }
            }
        }
        order
    }

    /// Phrases that say why the automata for `ids` may not be those of the plan.
    pub(in crate::workspace) fn doubts(&self, ids: &[Id]) -> Vec<String> {
        let mut doubtful = Doubtful::default();
        for panel in self.panels.iter().filter(|panel| panel.status != Status::Ready && ids.contains(&panel.id)) {
            let has_fresh_parts = panel
                .compiled
                .as_ref()
                .zip(self.plan())
                .is_some_and(|(version, plan)| Arc::ptr_eq(&version.plan, plan));
            // Tests need only the parts, which come before the whole.
            if !(panel.status == Status::Compiling && has_fresh_parts) {
                doubtful.add(panel.name(), &panel.status, panel.compiled.is_some());
            }
        }
        for one in self.intersections.iter().filter(|one| ids.contains(&one.id)) {
            doubtful.add(one.name(), &one.status, one.automaton().is_some());
        }
        let phrase =
            |label: &str, names: Vec<String>| (!names.is_empty()).then(|| format!("{label} {}", list(names, 2)));
        let phrases = [
            phrase("stale:", doubtful.stale),
            phrase("last good version of", doubtful.last_good),
            phrase("without", doubtful.missing),
        ];
        phrases.into_iter().flatten().collect()
    }
}
