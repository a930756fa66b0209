//! Which words differ between two versions of a lexicon, each with its own rules.
//!
//! A word's forms can change only if one lexicon has a path for it that the other lacks, or if the rules treat a path
//! of both otherwise. Candidates of both kinds are drawn from automata, and each is confirmed by looking it up.

use crate::analysis::diff::WordChange;
use crate::analysis::lexicon::{WordChanges, word_changes};
use crate::apply::Runner;
use crate::fsm::sparse::{EPSILON, Edge, Fst, Label, Move};
use crate::fsm::{Budget, State, Stopped};
use crate::lexicon::{Lexicon, Selection, Watcher, select};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;
use std::sync::Arc;

/// The walk through two lexicons stops at this many states, which takes a few seconds and some hundred MB.
const MAX_STATES: usize = 2_000_000;
const MAX_LISTED: usize = 200;
const MAX_DRAWN: usize = 60;

/// Some rules, and the lexicon that goes with them.
pub(super) struct Morphology<'a> {
    pub runner: &'a mut Runner,
    pub lexicon: &'a Arc<Lexicon>,
}

/// `new.runner` has its lexicon attached. Weights are not compared.
pub(super) fn changed_words(old: Morphology, new: Morphology, rules_differ: bool) -> Result<WordChanges, Stopped> {
    let budget = new.runner.budget.roomier();
    let mut candidates = Vec::new();
    let mut changes = WordChanges { words: Vec::new(), is_complete: true, is_searched: true };
    for (own, other) in [(new.lexicon, old.lexicon), (old.lexicon, new.lexicon)] {
        let selection = paths_only_in(own, other, &budget)?;
        let all = selection.all(own, MAX_LISTED);
        changes.is_searched &= selection.is_complete;
        changes.is_complete &= selection.is_complete && all.is_some();
        let drawn = all.unwrap_or_else(|| selection.spread(own, MAX_DRAWN));
        candidates.extend(drawn.into_iter().map(|word| word.analysis));
    }
    if rules_differ {
        old.runner.attach(new.lexicon.clone());
        let by_rules = word_changes(new.lexicon, old.runner, new.runner, None)?;
        changes.is_searched &= by_rules.is_searched;
        changes.is_complete &= by_rules.is_complete;
        candidates.extend(by_rules.words.into_iter().map(|word| word.input));
    }
    let plan = old.runner.plan.clone();
    let recut = old.lexicon.recut(&plan.long_symbols(), plan.options(), &old.runner.budget);
    old.runner.attach(recut.map_or_else(|| old.lexicon.clone(), Arc::new));
    let mut seen = FxHashSet::default();
    for analysis in candidates.into_iter().filter(|analysis| seen.insert(analysis.clone())) {
        budget.alive()?;
        changes.words.extend(WordChange::of(analysis, [old.runner, new.runner]));
    }
    Ok(changes)
}

/// `own - other`, with each as an automaton over pairs. Both are determinized as far as the walk goes.
fn paths_only_in(own: &Lexicon, other: &Lexicon, budget: &Budget) -> Result<Selection, Stopped> {
    let labels = own.symbols.clone().adopt_all(&other.symbols);
    let mut ours = Subsets::new(own.fst.relabelled(|step| Move::new(step.input, step.output)));
    let mut theirs =
        Subsets::new(other.fst.relabelled(|step| Move::new(labels[step.input as usize], labels[step.output as usize])));
    let start = [ours.closure([0]), theirs.closure([0])];
    let (difference, is_whole) = Fst::explore_some(start, MAX_STATES, budget, |[here, there], edges| {
        let their_edges = theirs.edges(there);
        for alike in ours.edges(here).chunk_by(|a, b| a.0 == b.0) {
            let step = alike[0].0;
            let first = their_edges.partition_point(|edge| edge.0 < step);
            let their_targets = their_edges[first..].iter().take_while(|edge| edge.0 == step).map(|edge| edge.1);
            edges.push((step, [ours.closure(alike.iter().map(|edge| edge.1)), theirs.closure(their_targets)]));
        }
        ours.is_final(here) && !theirs.is_final(there)
    })?;
    // This leaves out the paths that break their flags.
    let selection = select(own, &difference.trimmed(), &mut AnyString, MAX_STATES, budget)?;
    Ok(Selection { is_complete: selection.is_complete && is_whole, ..selection })
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct SubsetId(u32);

/// Sets of states of one transducer, closed under its empty arcs.
struct Subsets {
    fst: Fst,
    members: Vec<Rc<[State]>>,
    ids: FxHashMap<Rc<[State]>, SubsetId>,
}

impl Subsets {
    fn new(fst: Fst) -> Self {
        Subsets { fst, members: Vec::new(), ids: FxHashMap::default() }
    }

    fn closure(&mut self, states: impl IntoIterator<Item = State>) -> SubsetId {
        let mut pending: Vec<State> = states.into_iter().collect();
        let mut closed = Vec::new();
        while let Some(state) = pending.pop() {
            if let Err(at) = closed.binary_search(&state) {
                closed.insert(at, state);
                let silent = self.fst.reading(state, EPSILON, EPSILON);
                pending.extend(silent.iter().filter(|edge| edge.0 == Move::NONE).map(|edge| edge.1));
            }
        }
        if let Some(&id) = self.ids.get(&closed[..]) {
            return id;
        }
        let id = SubsetId(self.members.len() as u32);
        let closed: Rc<[State]> = closed.into();
        self.members.push(closed.clone());
        self.ids.insert(closed, id);
        id
    }

    /// Those that are not empty, in order.
    fn edges(&self, subset: SubsetId) -> Vec<Edge> {
        let all = self.members[subset.0 as usize].iter().flat_map(|&state| self.fst.edges(state));
        let mut edges: Vec<Edge> = all.copied().filter(|edge| edge.0 != Move::NONE).collect();
        edges.sort_unstable();
        edges
    }

    fn is_final(&self, subset: SubsetId) -> bool {
        self.members[subset.0 as usize].iter().any(|&state| self.fst.is_final(state))
    }
}

struct AnyString;

impl Watcher for AnyString {
    type State = ();

    fn start(&mut self) {}

    fn step(&mut self, (): (), label: Label, next: &mut Vec<()>) {
        if label != EPSILON {
            next.push(());
        }
    }

    fn is_goal(&mut self, (): ()) -> bool {
        true
    }
}
