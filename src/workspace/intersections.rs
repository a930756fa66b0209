//! Named intersections. They are built on request, and go stale when a member changes.

use super::testing::Bench;
use super::worker::Worker;
use super::{Id, Status, Workspace, staleness};
use crate::plan::{Plan, Whole};
use crate::project::writing;
use crate::source::list;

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
    pub whole: Whole,
    pub grammar: Arc<Plan>,
    from: Vec<Ingredient>,
    /// For a composition, the order in which its members applied.
    order: Vec<Id>,
}

/// A member as it was when the intersection was built.
struct Ingredient {
    id: Id,
    name: String,
    version: u64,
    whole: Whole,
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
                && built.from.iter().any(|used| used.whole == inner.whole)
            {
                built.order = built
                    .order
                    .iter()
                    .flat_map(|member| if *member == id { &inner.order[..] } else { std::slice::from_ref(member) })
                    .copied()
                    .collect();
                built.from.retain(|used| used.id != id);
                built.from.extend(inner.from.iter().map(|used| Ingredient {
                    name: used.name.clone(),
                    whole: used.whole.clone(),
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

    /// The stale intersections that hold any of `ids`, at any depth.
    pub fn stale_holders(&self, ids: &[Id]) -> Vec<Id> {
        let holds_one = |&holder: &Id| {
            let mut members = Vec::new();
            self.gather_members(holder, &mut members);
            members.iter().any(|member| ids.contains(member))
        };
        let stale = self.intersections.iter().filter(|one| matches!(one.status, Status::Stale(_)));
        stale.map(|one| one.id).filter(holds_one).collect()
    }

    fn ingredient(&self, id: Id) -> Option<Ingredient> {
        let (name, whole, _) = self.automaton(id)?;
        Some(Ingredient {
            id,
            name: name.into(),
            version: self.panel(id).map_or(0, |panel| panel.version),
            whole: whole.clone(),
        })
    }

    /// In a cascade, the order in which these apply: each stands where its first rule does, as often as that does.
    /// Rules that apply side by side have no order.
    pub(super) fn in_order(&self, ids: &[Id]) -> Vec<Id> {
        let Some(script) = self.grammar.as_ref().and_then(|plan| plan.script()) else { return Vec::new() };
        let leader = |&id: &Id| {
            let mut all = vec![id];
            self.gather_members(id, &mut all);
            script
                .in_order(&(0..self.panels.len()).filter(|&at| all.contains(&self.panels[at].id)).collect::<Vec<_>>())
                .first()
                .copied()
        };
        let leaders: Vec<(usize, Id)> = ids.iter().filter_map(|id| Some((leader(id)?, *id))).collect();
        let (mut rules, mut order): (Vec<usize>, Vec<Id>) =
            (leaders.iter().map(|leader| leader.0).collect(), Vec::new());
        rules.sort_unstable();
        rules.dedup();
        for rule in script.in_order(&rules) {
            for &(_, id) in leaders.iter().filter(|leader| leader.0 == rule) {
                order.extend((self.panel(id).is_some() || !order.contains(&id)).then_some(id));
            }
        }
        order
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
                (Some(used), Some(now))
                    if used.whole != now.whole && (used.version != now.version || now.version == 0) =>
                {
                    changed.push(now.name)
                }
                (_, Some(now)) => others.extend(
                    matches!(self.status(id), Some(Status::Stale(_))).then(|| format!("{} is stale", now.name)),
                ),
            }
        }
        let grammars = built.grammar.parallel().zip(self.grammar.as_ref()?.parallel());
        let pairs = grammars.and_then(|(old, new)| staleness::pair_change(&old.alphabet, &new.alphabet));
        let present: Vec<Id> = built.from.iter().map(|used| used.id).collect();
        others
            .extend((others.is_empty() && self.in_order(&present) != built.order).then(|| "the order changed".into()));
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
        let order = self.in_order(&from.iter().map(|used| used.id).collect::<Vec<_>>());
        let one = &mut self.intersections[at];
        one.is_wanted = false;
        let Some(bench) = bench.filter(|_| !from.is_empty()) else {
            return one.status = Status::Failed("none of its members is compiled".into());
        };
        one.worker.start(move |ticket| {
            let result = writing::combination(&bench.grammar, &bench.members, &bench.grammar.budget(&ticket.cancel))
                .map_err(|why| why.to_string());
            ticket.report(move |workspace| {
                let Some(one) = workspace.intersections.iter_mut().find(|one| one.id == id) else { return };
                match result {
                    Ok(whole) => {
                        (one.built, one.status) =
                            (Some(Built { whole, grammar: bench.grammar, from, order }), Status::Ready)
                    }
                    Err(why) => one.status = Status::Failed(why),
                }
                workspace.review_intersections();
            });
        });
    }
}
