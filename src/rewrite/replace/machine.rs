//! The states and arcs of a batch's transducer.

use super::items::{Item, Items, ItemsBuilder, Role};
use super::member::BatchMember;
use crate::fsm::sparse::{EDGE, EPSILON, Fst, Label, Move, OTHER};
use crate::fsm::{Budget, Built, Combine, MARK, Relation, State, Stopped, Tuples, joint_sigma};
use crate::rewrite::syntax::operators::Choice;

/// The output label that ends a match in a marked transducer.
pub const CLOSE: Label = MARK;
/// `OPEN + n` starts one in the batch's context number `n`.
pub const OPEN: Label = MARK + 1;

pub fn compile(members: &[BatchMember<&Relation>], budget: &Budget) -> Built {
    let sigma = sigma_of(members);
    let fst = explore(members, &sigma, false, budget)?;
    Relation::new(fst, sigma, budget)
}

/// The transducer with an output that shows where each match starts and ends. It is not minimized.
pub fn marked(members: &[BatchMember<&Relation>], budget: &Budget) -> Result<Fst, Stopped> {
    Ok(explore(members, &sigma_of(members), true, budget)?.trimmed())
}

fn sigma_of(members: &[BatchMember<&Relation>]) -> Vec<Label> {
    joint_sigma(members.iter().flat_map(BatchMember::parts).copied())
}

fn explore(
    members: &[BatchMember<&Relation>],
    sigma: &[Label],
    keeps_marks: bool,
    budget: &Budget,
) -> Result<Fst, Stopped> {
    let mut machine = Replacer::new(members, sigma, budget)?;
    let start = machine.start();
    Fst::explore(start, budget, |state, edges| {
        let is_final = machine.expand(state, edges);
        for (step, _) in edges {
            if !keeps_marks && step.output >= MARK {
                *step = Move::NONE;
            }
        }
        is_final
    })
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct ReplacerState {
    phase: Phase,
    /// The number of a set of items.
    items: State,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Phase {
    /// Between two symbols of the input, where an insertion may still be made.
    AtGap,
    /// There, once that is settled. A symbol is copied next, or a match starts.
    PastGap,
    /// In a state of the mapping of a site.
    InMatch { site: u32, state: State },
}

type Edges = Vec<(Move, ReplacerState)>;

/// A member's mapping for the empty string, or for all other strings.
struct Replacement {
    fst: Fst,
    choice: Choice,
    is_insertion: bool,
    repeats: bool,
}

/// A replacement in one of its contexts. Each item is the first of its automaton.
#[derive(Clone, Copy)]
struct Site {
    replacement: usize,
    /// Among all the contexts of the batch.
    context: u32,
    left: Item,
    /// The right context, for a match that is replaced.
    needed: Item,
    /// The right context, for a match that is left alone.
    banned: Item,
    /// What follows the matches that start at a copied symbol.
    missed: Option<Item>,
    /// What follows those that start where a chosen one does.
    rival: Option<Item>,
}

struct Replacer {
    replacements: Vec<Replacement>,
    sites: Vec<Site>,
    items: Items,
    sets: Tuples,
    /// Those that can be copied.
    symbols: Vec<Label>,
    has_insertions: bool,
}

impl Replacer {
    fn new(members: &[BatchMember<&Relation>], sigma: &[Label], budget: &Budget) -> Result<Self, Stopped> {
        let mut items = ItemsBuilder::new(sigma);
        let mut replacements = Vec::new();
        let mut sites = Vec::new();
        let mut first_context = 0;
        let empty = Relation::string(&[]);
        for member in members {
            let upper = member.mapping.side(true, budget)?;
            let upper = upper.unweighted(budget)?;
            let solid = upper.product(Combine::OnlyFirst, &empty, budget)?;
            let matches_empty = upper.fst.is_final(0);
            for is_insertion in [true, false] {
                if is_insertion && (!matches_empty || member.choice == Choice::Forbidden) {
                    continue;
                }
                let inputs = if is_insertion { &empty } else { &solid };
                let mapping = if matches_empty { &inputs.compose(member.mapping, budget)? } else { member.mapping };
                if mapping.fst.is_empty() {
                    continue;
                }
                let orientation = member.orientation;
                // An empty match has no length over which others could compete with it.
                let choice = if is_insertion { Choice::Optional } else { member.choice };
                for (context, [left, right]) in (first_context..).zip(&member.contexts) {
                    let left = &left.unweighted(budget)?;
                    let right = &right.unweighted(budget)?;
                    let banned = items.add(right, Role::Banned, orientation.right_on_output);
                    let Competitors { missed, rival } = competitors(choice, inputs, banned, &mut items);
                    let left = items.add(left, Role::Left, orientation.left_on_output);
                    let needed = items.add(right, Role::Needed, orientation.right_on_output);
                    sites.push(Site { replacement: replacements.len(), context, left, needed, banned, missed, rival });
                }
                replacements.push(Replacement {
                    fst: mapping.over(sigma).into_owned(),
                    choice: member.choice,
                    is_insertion,
                    repeats: member.repeats && orientation.left_on_output,
                });
            }
            first_context += member.contexts.len() as u32;
        }
        Ok(Replacer {
            has_insertions: replacements.iter().any(|one| one.is_insertion),
            replacements,
            sites,
            items: items.finish(),
            sets: Tuples::new(),
            symbols: std::iter::once(OTHER).chain(sigma.iter().copied()).collect(),
        })
    }

    /// The state past the word's left edge.
    fn start(&mut self) -> ReplacerState {
        let mut set = Vec::new();
        self.items.step(&[], Move::new(EDGE, EDGE), &mut set);
        self.between_symbols(&set)
    }

    fn state(&mut self, phase: Phase, set: &[Item]) -> ReplacerState {
        ReplacerState { phase, items: self.sets.number(set) }
    }

    fn between_symbols(&mut self, set: &[Item]) -> ReplacerState {
        self.state(if self.has_insertions { Phase::AtGap } else { Phase::PastGap }, set)
    }

    /// Pushes the arcs of a state, and says whether it is final.
    fn expand(&mut self, from: ReplacerState, edges: &mut Edges) -> bool {
        let set = self.sets.get(from.items as usize).to_vec();
        match from.phase {
            Phase::AtGap => {
                let sites = self.sites_after(&set, true);
                self.start_matches(&sites, &set, edges);
                self.insert_nothing(&sites, set, edges);
                false
            }
            Phase::PastGap => {
                let sites = self.sites_after(&set, false);
                self.start_matches(&sites, &set, edges);
                self.copy_symbols(&sites, set.clone(), edges);
                self.can_end(&set)
            }
            Phase::InMatch { site, state } => {
                self.go_on_with_match(site, state, &set, edges);
                false
            }
        }
    }

    /// The sites whose left contexts hold: those of insertions, or those of all else.
    fn sites_after(&self, set: &[Item], is_insertion: bool) -> Vec<usize> {
        let holds = |site: &Site| {
            self.replacements[site.replacement].is_insertion == is_insertion && self.items.has_matched(set, site.left)
        };
        (0..self.sites.len()).filter(|&at| holds(&self.sites[at])).collect()
    }

    fn start_matches(&mut self, sites: &[usize], set: &[Item], edges: &mut Edges) {
        if sites.is_empty() {
            return;
        }
        let mut inside = self.items.start_match(set);
        for &at in sites {
            if let Some(rival) = self.sites[at].rival {
                self.items.insert(&mut inside, rival);
            }
        }
        let items = self.sets.number(&inside);
        for (count, &at) in sites.iter().enumerate() {
            let site = &self.sites[at];
            // A site that differs from an earlier one only in its left context would give the same paths again.
            let is_same = |other: &Site| other.replacement == site.replacement && other.needed == site.needed;
            let is_forbidden = self.replacements[site.replacement].choice == Choice::Forbidden;
            if !is_forbidden && !sites[..count].iter().any(|&earlier| is_same(&self.sites[earlier])) {
                let phase = Phase::InMatch { site: at as u32, state: 0 };
                edges.push((Move::new(EPSILON, OPEN + site.context), ReplacerState { phase, items }));
            }
        }
    }

    /// Passing the gap bans the right context of each insertion that is due there.
    fn insert_nothing(&mut self, sites: &[usize], mut set: Vec<Item>, edges: &mut Edges) {
        for &at in sites {
            let site = &self.sites[at];
            let is_due = !self.replacements[site.replacement].choice.is_optional();
            if is_due && !self.items.insert(&mut set, site.banned) {
                return;
            }
        }
        edges.push((Move::NONE, self.state(Phase::PastGap, &set)));
    }

    fn copy_symbols(&mut self, sites: &[usize], mut set: Vec<Item>, edges: &mut Edges) {
        for &at in sites {
            if let Some(missed) = self.sites[at].missed {
                self.items.insert(&mut set, missed);
            }
        }
        let mut next = Vec::new();
        // The symbols of a class share their target, or their lack of one, so it is found once.
        let mut targets: Vec<Option<Option<ReplacerState>>> = vec![None; self.items.classes()];
        for at in 0..self.symbols.len() {
            let copy = Move::new(self.symbols[at], self.symbols[at]);
            let target = targets[self.items.class(copy.input)].get_or_insert_with(|| {
                if self.items.step(&set, copy, &mut next) { Some(self.between_symbols(&next)) } else { None }
            });
            if let Some(target) = *target {
                edges.push((copy, target));
            }
        }
    }

    /// Whether the word's right edge completes each right context that is needed, and none that is banned.
    fn can_end(&mut self, set: &[Item]) -> bool {
        let mut last = Vec::new();
        self.items.step(set, Move::new(EDGE, EDGE), &mut last)
            && last.iter().all(|&item| self.items.role(item) != Role::Needed)
    }

    fn go_on_with_match(&mut self, site: u32, state: State, set: &[Item], edges: &mut Edges) {
        let Site { replacement, needed, .. } = self.sites[site as usize];
        let replacement = &self.replacements[replacement];
        let mut next = Vec::new();
        for &(step, to) in replacement.fst.edges(state) {
            if self.items.step(set, step, &mut next) {
                let phase = Phase::InMatch { site, state: to };
                edges.push((step, ReplacerState { phase, items: self.sets.number(&next) }));
            }
        }
        if replacement.fst.is_final(state) && self.items.end_match(set, needed, &mut next) {
            let fills_gap = replacement.is_insertion && !replacement.repeats;
            let target = if fills_gap { self.state(Phase::PastGap, &next) } else { self.between_symbols(&next) };
            edges.push((Move::new(EPSILON, CLOSE), target));
        }
    }
}

/// The items that follow the matches that are not chosen. See [`Site`].
struct Competitors {
    missed: Option<Item>,
    rival: Option<Item>,
}

fn competitors(choice: Choice, inputs: &Relation, banned: Item, items: &mut ItemsBuilder) -> Competitors {
    let mut follow = |role: Role| items.add(inputs, role, false);
    match choice {
        Choice::Optional => Competitors { missed: None, rival: None },
        Choice::Obligatory | Choice::Forbidden => {
            Competitors { missed: Some(follow(Role::Missed(banned))), rival: None }
        }
        Choice::Longest | Choice::Shortest | Choice::OptionalLongest | Choice::OptionalShortest => {
            let earlier = follow(Role::Earlier(banned));
            let missed = if choice.is_optional() { follow(Role::Waiting(earlier)) } else { earlier };
            let is_longest = matches!(choice, Choice::Longest | Choice::OptionalLongest);
            let rival = follow(if is_longest { Role::Longer(earlier) } else { Role::Shorter(banned) });
            Competitors { missed: Some(missed), rival: Some(rival) }
        }
    }
}
