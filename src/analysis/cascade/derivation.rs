//! A word's way through a cascade, rule by rule, with the context of each change.

use super::branches;
use crate::apply::only_string;
use crate::apply::{Cascade, Side};
use crate::fsm::sparse::{EPSILON, Fst, Label, OTHER, UNKNOWN};
use crate::fsm::{State, Stopped};
use crate::rewrite::{CLOSE, OPEN, Variant};
use rustc_hash::FxHashSet;
use serde::Serialize;

const MAX_DERIVATIONS: usize = 4;

#[derive(Serialize)]
pub struct Derivation {
    pub input: String,
    pub output: String,
    /// The stages that changed the word.
    pub steps: Vec<Change>,
}

#[derive(Serialize)]
pub struct Change {
    #[serde(skip)]
    pub stage: usize,
    pub rule: String,
    pub line: Option<usize>,
    pub result: String,
    pub matches: Vec<Match>,
}

#[derive(Serialize)]
pub struct Match {
    /// The first symbol of the match in the rule's input, counted from 1.
    pub position: usize,
    pub from: String,
    pub to: String,
    pub context: Option<String>,
}

/// The input, and what it may be after each stage.
pub fn forward(cascade: &Cascade, input: Fst) -> Result<Vec<Fst>, Stopped> {
    let mut levels = vec![input];
    for stage in 0..cascade.stages.len() {
        levels.push(cascade.through(&levels[stage], stage, Side::Lexical)?);
    }
    Ok(levels)
}

/// The derivations of the first few outputs.
pub fn derivations(cascade: &Cascade, input: Fst) -> Result<Vec<Derivation>, Stopped> {
    let levels = forward(cascade, input)?;
    let outputs = cascade.strings(&levels[levels.len() - 1], MAX_DERIVATIONS).0;
    outputs.into_iter().take(MAX_DERIVATIONS).map(|output| derive(cascade, &levels, output)).collect()
}

/// The derivation of one output, if the input has it.
pub fn derivation_of(cascade: &mut Cascade, input: Fst, output: &str) -> Result<Option<Derivation>, Stopped> {
    let goal = cascade.read_printed(output);
    let ways = branches::ways(cascade, &input)?;
    for way in ways.iter().map(|way| &way.cascade).chain([&*cascade]) {
        let levels = forward(way, input.clone())?;
        if let Some(output) = way.shared(&levels[levels.len() - 1], &goal)?.into_iter().next() {
            return derive(way, &levels, output).map(Some);
        }
    }
    Ok(None)
}

/// Traces a string of the last of `levels` back to the first.
pub fn derive(cascade: &Cascade, levels: &[Fst], mut after: Vec<Label>) -> Result<Derivation, Stopped> {
    let output = cascade.spell(&after);
    let mut steps = Vec::new();
    for at in (0..levels.len() - 1).rev() {
        let sources = match only_string(&levels[at]) {
            Some(only) => vec![only],
            None => cascade.shared(&levels[at], &cascade.through(&Fst::string(&after), at, Side::Surface)?)?,
        };
        let Some(before) = sources.first().filter(|_| !sources.contains(&after)) else { continue };
        let stage = &cascade.stages[at];
        let matches = if stage.node.is_replace_rule() { matches(cascade, at, before, &after)? } else { Vec::new() };
        steps.push(Change {
            stage: at,
            rule: stage.name.clone(),
            line: stage.line,
            result: cascade.symbols.spell(after),
            matches,
        });
        after = before.clone();
    }
    steps.reverse();
    Ok(Derivation { input: cascade.symbols.spell(after), output, steps })
}

/// The matches by which a replace rule turns `before` into `after`.
fn matches(cascade: &Cascade, stage: usize, before: &[Label], after: &[Label]) -> Result<Vec<Match>, Stopped> {
    let stage = &cascade.stages[stage];
    let marked = stage.node.marked(&cascade.budget)?;
    let relation = stage.node.relation(&cascade.budget)?;
    let past = |label: Label, string: &[Label], at: usize| match string.get(at) {
        _ if label == EPSILON || label >= CLOSE => Some(at),
        Some(&symbol) => {
            (symbol == label || ([OTHER, UNKNOWN].contains(&label) && !relation.knows(symbol))).then_some(at + 1)
        }
        None => None,
    };
    // Each place reached, with the one before it and the output between them.
    let mut trail: Vec<((State, usize, usize), usize, Label)> = vec![((0, 0, 0), 0, EPSILON)];
    let mut seen = FxHashSet::default();
    let mut at = 0;
    while let Some(&((state, read, written), ..)) = trail.get(at) {
        if marked.is_final(state) && (read, written) == (before.len(), after.len()) {
            break;
        }
        for &(step, to) in
            marked.edges(state).iter().filter(|edge| edge.0.input != OTHER || before.get(read) == after.get(written))
        {
            let next = past(step.input, before, read)
                .zip(past(step.output, after, written))
                .map(|(read, written)| (to, read, written));
            trail.extend(next.filter(|&next| seen.insert(next)).map(|next| (next, at, step.output)));
        }
        at += 1;
    }
    let mut matches = Vec::new();
    let mut end = (0, 0);
    while let Some(&((_, read, written), earlier, label)) = trail.get(at).filter(|_| at > 0) {
        if label == CLOSE {
            end = (read, written);
        } else if label >= OPEN && before[read..end.0] != after[written..end.1] {
            let [from, to] = [&before[read..end.0], &after[written..end.1]]
                .map(|labels| cascade.symbols.spell(labels.iter().copied()));
            matches.push(Match {
                position: read + 1,
                from,
                to,
                context: stage.contexts.get((label - OPEN) as usize).cloned().flatten(),
            });
        }
        at = earlier;
    }
    matches.reverse();
    Ok(matches)
}

/// What one rule would make of a word in each of the three directions.
pub struct Directions {
    pub rule: String,
    /// One for each place in the cascade where it is a replace rule.
    pub stages: Vec<StageDirections>,
}

pub struct StageDirections {
    pub line: Option<usize>,
    pub meets: Vec<String>,
    pub outcomes: Vec<DirectionOutcome>,
}

pub struct DirectionOutcome {
    pub direction: &'static str,
    pub after_it: Vec<String>,
    pub in_the_end: Vec<String>,
}

pub fn directions(cascade: &Cascade, input: Fst, rule: &str) -> Result<Directions, Stopped> {
    let levels = forward(cascade, input)?;
    let mut stages = Vec::new();
    for (at, stage) in cascade.stages.iter().enumerate() {
        if stage.name != rule || !stage.node.is_replace_rule() {
            continue;
        }
        let mut outcomes = Vec::new();
        for (variant, direction) in Variant::DIRECTIONS {
            let words = cascade.through_other(&levels[at], stage.node.variant(variant, &cascade.budget)?)?;
            let after_it = cascade.found(&words).texts();
            let in_the_end = cascade.found(&cascade.run(words, at + 1, Side::Lexical)?).texts();
            outcomes.push(DirectionOutcome { direction, after_it, in_the_end });
        }
        stages.push(StageDirections { line: stage.line, meets: cascade.found(&levels[at]).texts(), outcomes });
    }
    Ok(Directions { rule: rule.into(), stages })
}
