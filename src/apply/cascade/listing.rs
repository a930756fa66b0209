//! The strings of a word's automaton: the shortest, or the lightest.

use super::Cascade;
use crate::apply::paths::{self, Graph, PathStep};
use crate::apply::{Answer, Ending, Found, ResultOrder};
use crate::fsm::sparse::{EPSILON, Fst, Label};
use crate::fsm::{Flags, State};

impl Cascade {
    fn paths(&self, words: &Fst, limit: usize) -> (Vec<Vec<PathStep>>, Ending) {
        let mut graph = Strings { words, flags: self.flags.clone(), tested: &self.two_sided };
        paths::list(&mut graph, &mut Default::default(), 200 + 4 * words.all_edges().len(), limit, &self.budget.cancel)
    }

    /// The shortest strings of an automaton, flags included.
    pub fn strings(&self, words: &Fst, limit: usize) -> (Vec<Vec<Label>>, Ending) {
        let (paths, ending) = self.paths(words, limit);
        (paths.iter().map(|path| labels(path)).collect(), ending)
    }

    pub fn found(&self, words: &Fst) -> Found {
        let answer = |labels: &[Label], weight: f32| Answer {
            weight: self.is_weighted.then_some(weight),
            ..Answer::plain(self.spell(labels))
        };
        let (paths, ending) = self.paths(words, self.max_results);
        let answers = paths.iter().map(|path| {
            answer(&labels(path), path.iter().map(|&step| Strings::weight(step)).fold(0.0, |sum, weight| sum + weight))
        });
        let shortest = Found::new(answers.collect(), ending, self.max_results);
        if shortest.ending == Ending::Complete || self.order != ResultOrder::LightestFirst || !self.is_weighted {
            return shortest;
        }
        let Some(lightest) = words.lightest_strings(self.max_results, &self.budget) else { return shortest };
        Found::of_lightest(lightest.iter().map(|(labels, weight)| answer(labels, *weight)).collect())
    }
}

fn labels(path: &[PathStep]) -> Vec<Label> {
    path.iter().map(|step| step.tag[0]).filter(|&label| label != EPSILON).collect()
}

struct Strings<'a> {
    words: &'a Fst,
    flags: Flags,
    /// The flags that count on this side. The others have been tested on the input.
    tested: &'a [Label],
}

impl Graph for Strings<'_> {
    type Node = (State, State);

    fn start(&mut self) -> Self::Node {
        (0, Flags::UNSET)
    }

    fn is_final(&mut self, (state, _): Self::Node) -> bool {
        self.words.is_final(state)
    }

    fn edges(&mut self, (state, settings): Self::Node, edges: &mut Vec<(PathStep, Self::Node)>) {
        for &(arc, to) in self.words.edges(state) {
            let output = if self.flags.is_flag(arc.input) { EPSILON } else { arc.input };
            let step = PathStep { output, tag: [arc.input, arc.weight.value().to_bits()] };
            let after =
                if self.tested.contains(&arc.input) { self.flags.step(settings, arc.input) } else { Some(settings) };
            edges.extend(after.map(|settings| (step, (to, settings))));
        }
    }

    fn weight(step: PathStep) -> f32 {
        f32::from_bits(step.tag[1])
    }
}
