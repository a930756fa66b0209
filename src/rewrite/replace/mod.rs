//! A batch of replace rules as one transducer, built in one pass with no brackets and no complement.
//!
//! The transducer reads the word from left to right. At each place it copies a symbol, or guesses that a match
//! starts there. Its state holds a set of [`items`]: how far each left context has come, the right contexts that
//! must follow because a match was replaced, and those that must not because one was left alone. A direction only
//! decides whether a context's items are moved by the input or by the output.

mod items;

use crate::fsm::sparse::{EDGE, EPSILON, Fst, Label, Move, OTHER};
use crate::fsm::{Budget, Built, Combine, MARK, Relation, State, Stopped, Tuples, joint_sigma};
use crate::rewrite::syntax::operators::{Choice, Orientation};
use items::{Item, Items, Role};

/// The output label that ends a match in a marked transducer. `OPEN + n` starts one in its context number `n`.
pub const CLOSE: Label = MARK;
pub const OPEN: Label = MARK + 1;

/// Mappings that share their contexts and their arrow. `T` is an expression, or its relation.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct BatchMember<T> {
    pub mapping: T,
    pub choice: Choice,
    /// Whether an insertion's own output can call for it again, as in Kaplan and Kay.
    pub repeats: bool,
    pub orientation: Orientation,
    pub contexts: Vec<[T; 2]>,
}

impl<T> BatchMember<T> {
    pub fn try_map<'a, U, E>(&'a self, mut change: impl FnMut(&'a T) -> Result<U, E>) -> Result<BatchMember<U>, E> {
        let contexts =
            self.contexts.iter().map(|[left, right]| Ok([change(left)?, change(right)?])).collect::<Result<_, E>>()?;
        let BatchMember { choice, repeats, orientation, .. } = *self;
        Ok(BatchMember { mapping: change(&self.mapping)?, choice, repeats, orientation, contexts })
    }
}

/// A member's mapping for the empty string, or for all other strings.
struct Mapping {
    fst: Fst,
    choice: Choice,
    is_insertion: bool,
    repeats: bool,
    contexts: Vec<Context>,
}

/// Each field is the first item of an automaton.
#[derive(Clone, Copy)]
struct Context {
    number: u32,
    left: Item,
    needed: Item,
    banned: Item,
    /// What follows matches that start at a copied symbol, and those that start where a chosen one does.
    missed: Option<Item>,
    rival: Option<Item>,
}

/// A state is one of these, or a mapping with one of its contexts and states, and then its items.
const AT_GAP: u32 = u32::MAX;
const PAST_GAP: u32 = u32::MAX - 1;

struct Machine {
    mappings: Vec<Mapping>,
    items: Items,
    sets: Tuples,
    symbols: Vec<Label>,
    has_insertions: bool,
}

type Node = ([u32; 3], State);

pub fn compile(members: &[BatchMember<&Relation>], budget: &Budget) -> Built {
    let (fst, sigma) = build(members, false, budget)?;
    Relation::new(fst, sigma, budget)
}

/// The transducer before it is minimized, with the symbols that it knows. If `is_marked`, its output shows where
/// each match starts and ends.
pub fn build(
    members: &[BatchMember<&Relation>],
    is_marked: bool,
    budget: &Budget,
) -> Result<(Fst, Vec<Label>), Stopped> {
    let sigma = joint_sigma(
        members.iter().flat_map(|member| member.contexts.iter().flatten().copied().chain([member.mapping])),
    );
    let mut machine = Machine::new(members, &sigma, budget)?;
    let mut first = Vec::new();
    machine.items.step(&[], Move::new(EDGE, EDGE), &mut first);
    let start = machine.between(&first);
    let fst = Fst::explore(start, budget, |node, edges| {
        let is_final = machine.expand(node, edges);
        edges.iter_mut().filter(|edge| !is_marked && edge.0.output >= MARK).for_each(|edge| edge.0 = Move::NONE);
        is_final
    })?;
    Ok((fst, sigma))
}

impl Machine {
    fn new(members: &[BatchMember<&Relation>], sigma: &[Label], budget: &Budget) -> Result<Self, Stopped> {
        let (mut items, mut mappings, mut number) = (items::Builder::new(sigma), Vec::new(), 0);
        let empty = Relation::string(&[]);
        for member in members {
            let upper = member.mapping.side(true, budget)?;
            let solid = upper.product(Combine::OnlyFirst, &empty, budget)?;
            for (is_insertion, inputs) in [(true, &empty), (false, &solid)] {
                let mapping = match upper.fst.is_final(0) {
                    true => &inputs.compose(member.mapping, budget)?,
                    false if is_insertion => continue,
                    false => member.mapping,
                };
                if mapping.fst.is_empty() {
                    continue;
                }
                let Orientation { left_on_output, right_on_output } = member.orientation;
                let context = |(at, [left, right]): (usize, &[&Relation; 2])| {
                    let banned = items.add(right, Role::Banned, right_on_output);
                    let is_directed = matches!(member.choice, Choice::Longest | Choice::Shortest) && !is_insertion;
                    let missed = (member.choice != Choice::Optional && !is_insertion).then(|| {
                        items.add(inputs, if is_directed { Role::Earlier(banned) } else { Role::Missed(banned) }, false)
                    });
                    let rival = match (member.choice, missed) {
                        (Choice::Longest, Some(earlier)) => Some(items.add(inputs, Role::Longer(earlier), false)),
                        (Choice::Shortest, Some(_)) => Some(items.add(inputs, Role::Shorter(banned), false)),
                        _ => None,
                    };
                    let (left, needed) =
                        (items.add(left, Role::Left, left_on_output), items.add(right, Role::Needed, right_on_output));
                    Context { number: number + at as u32, left, needed, banned, missed, rival }
                };
                let contexts = member.contexts.iter().enumerate().map(context).collect();
                let repeats = member.repeats && left_on_output;
                mappings.push(Mapping {
                    fst: mapping.over(sigma).into_owned(),
                    choice: member.choice,
                    is_insertion,
                    repeats,
                    contexts,
                });
            }
            number += member.contexts.len() as u32;
        }
        let (symbols, has_insertions) = (
            std::iter::once(OTHER).chain(sigma.iter().copied()).collect(),
            mappings.iter().any(|one| one.is_insertion),
        );
        Ok(Machine { mappings, items: items.finish(), sets: Tuples::new(), symbols, has_insertions })
    }

    /// The state between two symbols of the input.
    fn between(&mut self, set: &[Item]) -> Node {
        ([if self.has_insertions { AT_GAP } else { PAST_GAP }, 0, 0], self.sets.number(set))
    }

    fn expand(&mut self, ([phase, context, state], set): Node, edges: &mut Vec<(Move, Node)>) -> bool {
        let set = self.sets.get(set as usize).to_vec();
        if phase < PAST_GAP {
            self.within_match([phase, context, state], &set, edges);
            return false;
        }
        let holding: Vec<(usize, usize, Context)> = (self.mappings.iter().enumerate())
            .filter(|(_, mapping)| mapping.is_insertion == (phase == AT_GAP))
            .flat_map(|(at, mapping)| {
                mapping.contexts.iter().enumerate().map(move |(index, &context)| (at, index, context))
            })
            .filter(|(.., context)| self.items.has_matched(&set, context.left))
            .collect();
        // A match interrupts the stretch that is left alone.
        let mut inside: Vec<Item> =
            set.iter().copied().filter(|&item| !matches!(self.items.role(item), Role::Missed(_))).collect();
        holding
            .iter()
            .filter_map(|(.., context)| context.rival)
            .for_each(|rival| _ = self.items.insert(&mut inside, rival));
        let inside = if holding.is_empty() { 0 } else { self.sets.number(&inside) };
        for (count, &(at, index, context)) in holding.iter().enumerate() {
            let is_covered =
                holding[..count].iter().any(|earlier| earlier.0 == at && earlier.2.needed == context.needed);
            edges.extend(
                (!is_covered)
                    .then_some((Move::new(EPSILON, OPEN + context.number), ([at as u32, index as u32, 0], inside))),
            );
        }
        let mut outside = set.clone();
        if phase == AT_GAP {
            let mut due = holding.iter().filter(|(at, ..)| self.mappings[*at].choice != Choice::Optional);
            if due.all(|(.., context)| self.items.insert(&mut outside, context.banned)) {
                edges.push((Move::NONE, ([PAST_GAP, 0, 0], self.sets.number(&outside))));
            }
            return false;
        }
        holding
            .iter()
            .filter_map(|(.., context)| context.missed)
            .for_each(|missed| _ = self.items.insert(&mut outside, missed));
        let (mut next, mut by_class) = (Vec::new(), vec![None; self.items.classes()]);
        for at in 0..self.symbols.len() {
            let copy = Move::new(self.symbols[at], self.symbols[at]);
            let class = self.items.class(copy.input);
            let target = by_class[class]
                .get_or_insert_with(|| self.items.step(&outside, copy, &mut next).then(|| self.between(&next)));
            edges.extend(target.map(|target| (copy, target)));
        }
        self.items.step(&set, Move::new(EDGE, EDGE), &mut next)
            && next.iter().all(|&item| self.items.role(item) != Role::Needed)
    }

    fn within_match(&mut self, [at, context, state]: [u32; 3], set: &[Item], edges: &mut Vec<(Move, Node)>) {
        let (mapping, mut next) = (&self.mappings[at as usize], Vec::new());
        for &(step, to) in mapping.fst.edges(state) {
            if self.items.step(set, step, &mut next) {
                edges.push((step, ([at, context, to], self.sets.number(&next))));
            }
        }
        if mapping.fst.is_final(state)
            && self.items.end_match(set, mapping.contexts[context as usize].needed, &mut next)
        {
            let is_spent = mapping.is_insertion && !mapping.repeats;
            let (phase, set) = self.between(&next);
            edges.push((Move::new(EPSILON, CLOSE), (if is_spent { [PAST_GAP, 0, 0] } else { phase }, set)));
        }
    }
}
