//! Named intersections, which in a cascade are compositions. They are built on request, each on a worker of its own,
//! and go stale when a member changes.

use super::{Automaton, Board, Id, Status};
use crate::plan::{Plan, Whole};
use crate::project::writing;
use crate::workspace::staleness::{self, StaleCause, Staleness};
use crate::workspace::worker::Worker;
use std::sync::Arc;

pub struct Intersection {
    pub(super) id: Id,
    pub(super) is_selected: bool,
    pub(super) status: Status,
    name: String,
    /// Rules, and intersections that were made before this one.
    members: Vec<Id>,
    built: Option<Combination>,
    is_wanted: bool,
    worker: Worker<Combined>,
}

struct Combination {
    whole: Whole,
    plan: Arc<Plan>,
    from: Vec<Ingredient>,
    /// For a composition, the order in which its members applied.
    order: Vec<Id>,
}

/// A member as it was when the intersection was built.
#[derive(Clone)]
struct Ingredient {
    id: Id,
    name: String,
    /// Only a rule has one, and only once it has been built.
    generation: Option<u64>,
    whole: Whole,
}

impl Ingredient {
    fn behaves_like(&self, other: &Ingredient) -> bool {
        self.whole == other.whole || (self.generation.is_some() && self.generation == other.generation)
    }
}

/// What an intersection's worker tells when it is done.
pub(in crate::workspace) struct Combined {
    id: Id,
    built: Result<Combination, String>,
}

pub struct IntersectionProgress {
    /// Those taken in so far.
    pub members: usize,
    pub states: usize,
}

impl Intersection {
    pub fn id(&self) -> Id {
        self.id
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn members(&self) -> &[Id] {
        &self.members
    }

    pub fn is_compiling(&self) -> bool {
        self.status == Status::Compiling
    }

    /// Nothing unless it is being built.
    pub fn progress(&self) -> Option<IntersectionProgress> {
        let (members, states) = self.worker.current_job()?.progress();
        Some(IntersectionProgress { members, states })
    }

    pub(super) fn automaton(&self) -> Option<Automaton<'_>> {
        let built = self.built.as_ref()?;
        Some(Automaton { name: &self.name, whole: &built.whole, plan: &built.plan })
    }

    pub(super) fn want(&mut self) {
        if self.status != Status::Ready && !self.worker.is_busy() {
            self.is_wanted = true;
            self.status = Status::Compiling;
        }
    }

    pub(super) fn forget_automaton(&mut self) {
        self.built = None;
        self.status = Status::Uncompiled;
    }

    /// Takes the members of `gone` in its place, and so keeps its meaning.
    fn absorb(&mut self, gone: &Intersection) {
        self.members.retain(|member| *member != gone.id && !gone.members.contains(member));
        self.members.extend(&gone.members);
        // It stays fresh only if it was built from that very automaton.
        if let (Some(built), Some(inner)) = (&mut self.built, &gone.built)
            && built.from.iter().any(|used| used.whole == inner.whole)
        {
            let expanded = |member: Id| if member == gone.id { inner.order.clone() } else { vec![member] };
            built.order = built.order.iter().copied().flat_map(expanded).collect();
            built.from.retain(|used| used.id != gone.id);
            built.from.extend(inner.from.iter().cloned());
        }
    }
}

impl Board {
    /// It is built at the next review.
    pub(in crate::workspace) fn add_intersection(&mut self, name: String, members: Vec<Id>) -> Id {
        let id = self.fresh_id();
        self.intersections.push(Intersection {
            id,
            is_selected: false,
            status: Status::Compiling,
            name,
            members,
            built: None,
            is_wanted: true,
            worker: Worker::new("intersector", self.outbox.clone()),
        });
        id
    }

    /// Returns whether it was being built.
    pub(in crate::workspace) fn cancel_intersection(&mut self, id: Id) -> bool {
        let Some(one) = self.intersections.iter_mut().find(|one| one.id == id && one.is_compiling()) else {
            return false;
        };
        one.worker.stop();
        one.is_wanted = false;
        one.status = Status::Uncompiled;
        true
    }

    pub(super) fn delete_intersection(&mut self, id: Id) {
        let Some(at) = self.intersections.iter().position(|one| one.id == id) else { return };
        let gone = self.intersections.remove(at);
        for holder in self.intersections.iter_mut().filter(|one| one.members.contains(&id)) {
            holder.absorb(&gone);
        }
    }

    pub(in crate::workspace) fn has_selected_intersection(&self) -> bool {
        self.intersections.iter().any(|one| one.is_selected)
    }

    /// The stale intersections that hold any of `ids`, at any depth.
    pub fn stale_holders(&self, ids: &[Id]) -> Vec<Id> {
        let holds_one = |holder: &&Intersection| self.with_members(&holder.members).iter().any(|id| ids.contains(id));
        self.intersections.iter().filter(|one| one.status.is_stale()).filter(holds_one).map(|one| one.id).collect()
    }

    /// Marks what is stale, and starts what is wanted and has its members ready.
    pub(in crate::workspace) fn review_intersections(&mut self) {
        for at in 0..self.intersections.len() {
            let one = &self.intersections[at];
            if one.is_wanted {
                if one.members.iter().all(|&id| self.status(id) != Some(&Status::Compiling)) {
                    self.start_intersection(at);
                }
            } else if let Some(built) = &one.built
                && !matches!(one.status, Status::Compiling | Status::Failed(_))
            {
                self.intersections[at].status = self.staleness(one, built).map_or(Status::Ready, Status::Stale);
            }
        }
    }

    fn ingredient(&self, id: Id) -> Option<Ingredient> {
        let automaton = self.automaton(id)?;
        let generation = self.panel(id).map(|panel| panel.generation).filter(|&generation| generation > 0);
        Some(Ingredient { id, name: automaton.name.into(), generation, whole: automaton.whole.clone() })
    }

    /// Names the members that changed, the first other fault among them, and any change of the pairs.
    fn staleness(&self, one: &Intersection, built: &Combination) -> Option<Staleness> {
        let mut changed = Vec::new();
        let mut others = Vec::new();
        for &id in &one.members {
            match (built.from.iter().find(|used| used.id == id), self.ingredient(id)) {
                (Some(used), None) => {
                    let last_name = self.parked.iter().find(|panel| panel.id == id).map(|panel| panel.name());
                    others.push(StaleCause::MemberGone(last_name.unwrap_or(&used.name).into()));
                }
                (None, Some(now)) => others.push(StaleCause::MemberBack(now.name)),
                (Some(used), Some(now)) if !used.behaves_like(&now) => changed.push(now.name),
                (Some(_), Some(now)) if self.is_stale(id) => others.push(StaleCause::MemberStale(now.name)),
                _ => {}
            }
        }
        let used: Vec<Id> = built.from.iter().map(|used| used.id).collect();
        if self.in_order(&used) != built.order {
            others.push(StaleCause::Order);
        }
        let changed = (!changed.is_empty()).then_some(StaleCause::MembersChanged(changed));
        let pairs = staleness::of_pairs(&built.plan, self.plan()?);
        Staleness::of([changed, others.into_iter().next(), pairs].into_iter().flatten())
    }

    fn start_intersection(&mut self, at: usize) {
        let members = &self.intersections[at].members;
        let from: Vec<Ingredient> = members.iter().filter_map(|&member| self.ingredient(member)).collect();
        let used: Vec<Id> = from.iter().map(|used| used.id).collect();
        let bench = self.bench(&used).filter(|_| !used.is_empty());
        let order = self.in_order(&used);
        let one = &mut self.intersections[at];
        one.is_wanted = false;
        let Some(bench) = bench else {
            one.status = Status::Failed("none of its members is compiled".into());
            return;
        };
        let id = one.id;
        one.worker.start(move |ticket| {
            let whole = writing::combination(&bench.plan, &bench.members, &bench.plan.budget(&ticket.cancel));
            let built = whole.map(|whole| Combination { whole, plan: bench.plan, from, order });
            ticket.tell(Combined { id, built: built.map_err(|why| why.to_string()) });
        });
    }

    pub(in crate::workspace) fn take_combined(&mut self, combined: Combined) {
        let Some(one) = self.intersections.iter_mut().find(|one| one.id == combined.id) else { return };
        match combined.built {
            Ok(built) => {
                one.built = Some(built);
                one.status = Status::Ready;
            }
            Err(why) => one.status = Status::Failed(why),
        }
    }
}
