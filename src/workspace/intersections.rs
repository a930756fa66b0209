//! Named intersections. They are built on request, and go stale when a member changes.

use super::build;
use super::testing::Bench;
use super::worker::Worker;
use super::{Id, Status, Workspace, staleness};
use crate::fsm::{Budget, Dfa};
use crate::source::list;
use crate::twolevel::Grammar;
use std::sync::Arc;

pub struct Intersection {
    pub id: Id,
    pub name: String,
    /// Rules, and intersections that were made before this one.
    pub members: Vec<Id>,
    pub is_selected: bool,
    pub status: Status,
    pub(super) built: Option<Built>,
    is_wanted: bool,
    worker: Worker,
}

pub(super) struct Built {
    pub dfa: Arc<Dfa>,
    pub grammar: Arc<Grammar>,
    from: Vec<Ingredient>,
}

/// A member as it was when the intersection was built.
struct Ingredient {
    id: Id,
    name: String,
    version: u64,
    dfa: Arc<Dfa>,
}

impl Intersection {
    /// While it is being built, the members taken in so far and the states in hand.
    pub fn progress(&self) -> Option<(usize, usize)> {
        self.worker.is_busy().then(|| self.worker.current.progress())
    }

    pub(super) fn want(&mut self) {
        if self.status != Status::Ready && !self.worker.is_busy() {
            (self.is_wanted, self.status) = (true, Status::Compiling);
        }
    }
}

impl Workspace {
    pub fn intersection(&self, id: Id) -> Option<&Intersection> {
        self.intersections.iter().find(|one| one.id == id)
    }

    pub(super) fn add_intersection(&mut self, name: String, members: Vec<Id>) -> Id {
        let (id, worker) = (self.fresh_id(), Worker::new("intersector", &self.outbox));
        self.intersections.push(Intersection {
            id,
            name,
            members,
            is_selected: false,
            status: Status::Compiling,
            built: None,
            is_wanted: true,
            worker,
        });
        id
    }

    /// Starts to build the intersection of `members`.
    pub fn intersect(&mut self, name: &str, members: Vec<Id>) -> Result<Id, String> {
        if name.trim().is_empty() || self.intersections.iter().any(|one| one.name == name.trim()) {
            return Err("An intersection needs a name that no other has.".into());
        }
        let id = self.add_intersection(name.trim().into(), members);
        self.remember();
        self.recompile(&[id]);
        Ok(id)
    }

    pub fn cancel_intersection(&mut self, id: Id) {
        if let Some(one) = self.intersections.iter_mut().find(|one| one.id == id && one.status == Status::Compiling) {
            one.worker.stop();
            (one.is_wanted, one.status) = (false, Status::Uncompiled);
            self.review_intersections();
        }
    }

    /// Whatever held the intersection gets its members instead, and so keeps its meaning.
    pub(super) fn delete_intersection(&mut self, id: Id) {
        let Some(at) = self.intersections.iter().position(|one| one.id == id) else { return };
        let mut gone = self.intersections.remove(at);
        for one in self.intersections.iter_mut().filter(|one| one.members.contains(&id)) {
            one.members.retain(|member| *member != id && !gone.members.contains(member));
            one.members.extend(&gone.members);
            if let (Some(built), Some(inner)) = (&mut one.built, &mut gone.built)
                && built.from.iter().any(|used| used.dfa == inner.dfa)
            {
                built.from.retain(|used| used.id != id);
                built.from.extend(inner.from.iter().map(|used| Ingredient {
                    name: used.name.clone(),
                    dfa: used.dfa.clone(),
                    ..*used
                }));
            }
        }
    }

    /// Adds the members of `id` to `all`, and theirs.
    pub(super) fn gather_members(&self, id: Id, all: &mut Vec<Id>) {
        for &member in self.intersection(id).into_iter().flat_map(|one| &one.members) {
            if !all.contains(&member) {
                all.push(member);
                self.gather_members(member, all);
            }
        }
    }

    fn ingredient(&self, id: Id) -> Option<Ingredient> {
        let (name, dfa, _) = self.automaton(id)?;
        Some(Ingredient {
            id,
            name: name.into(),
            version: self.panel(id).map_or(0, |panel| panel.version),
            dfa: dfa.clone(),
        })
    }

    pub fn status(&self, id: Id) -> Option<&Status> {
        self.panel(id).map(|panel| &panel.status).or(self.intersection(id).map(|one| &one.status))
    }

    fn why_stale(&self, one: &Intersection, built: &Built) -> Option<String> {
        let (mut changed, mut others) = (Vec::new(), Vec::new());
        for &id in &one.members {
            match (built.from.iter().find(|used| used.id == id), self.ingredient(id)) {
                (None, None) => {}
                (Some(used), None) => {
                    let last_name = self.parked.iter().find(|panel| panel.id == id).map(|panel| panel.name());
                    others.push(format!("{} is gone", last_name.unwrap_or(&used.name)));
                }
                (None, Some(now)) => others.push(format!("{} is back", now.name)),
                (Some(used), Some(now)) if used.dfa != now.dfa && (used.version != now.version || now.version == 0) => {
                    changed.push(now.name)
                }
                (_, Some(now)) => others.extend(
                    matches!(self.status(id), Some(Status::Stale(_))).then(|| format!("{} is stale", now.name)),
                ),
            }
        }
        let pairs = staleness::pair_change(&built.grammar.alphabet, &self.grammar.as_ref()?.alphabet);
        let changed = (!changed.is_empty()).then(|| format!("{} changed", list(changed, 2)));
        let reasons: Vec<String> = changed.into_iter().chain(others.into_iter().take(1)).chain(pairs).collect();
        (!reasons.is_empty()).then(|| reasons.join("; "))
    }

    /// Marks what is stale, and starts what is wanted and has its members ready.
    pub(super) fn review_intersections(&mut self) {
        for at in 0..self.intersections.len() {
            let one = &self.intersections[at];
            if one.is_wanted {
                if one.members.iter().all(|&id| self.status(id) != Some(&Status::Compiling)) {
                    self.start_intersection(at);
                }
            } else if let (Some(built), false) =
                (&one.built, matches!(one.status, Status::Compiling | Status::Failed(_)))
            {
                self.intersections[at].status = self.why_stale(one, built).map_or(Status::Ready, Status::Stale);
            }
        }
        if self.intersections.iter().any(|one| one.is_selected) {
            self.run_tests();
        }
    }

    fn start_intersection(&mut self, at: usize) {
        let (id, members) = (self.intersections[at].id, &self.intersections[at].members);
        let from: Vec<Ingredient> = members.iter().filter_map(|&member| self.ingredient(member)).collect();
        let bench: Option<Bench> = self.bench(&from.iter().map(|used| used.id).collect::<Vec<_>>());
        let one = &mut self.intersections[at];
        one.is_wanted = false;
        let Some(bench) = bench.filter(|_| !from.is_empty()) else {
            return one.status = Status::Failed("none of its members is compiled".into());
        };
        one.worker.start(move |ticket| {
            let budget = Budget::new(bench.grammar.options.limits, &ticket.cancel);
            let machines = bench.machines(&budget).map_err(|stopped| format!("a member {stopped}"));
            let result = machines.and_then(|machines| {
                build::intersect(&machines, bench.grammar.alphabet.len(), &budget).map_err(|why| why.to_string())
            });
            ticket.report(move |workspace| {
                let Some(one) = workspace.intersections.iter_mut().find(|one| one.id == id) else { return };
                match result {
                    Ok(dfa) => {
                        (one.built, one.status) = (Some(Built { dfa, grammar: bench.grammar, from }), Status::Ready)
                    }
                    Err(why) => one.status = Status::Failed(why),
                }
                workspace.review_intersections();
            });
        });
    }
}
