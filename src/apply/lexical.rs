//! Generate and Recognize through a lexicon. The lexicon and the rules are walked together, word by word, so
//! nothing is rebuilt when a rule changes.

use super::paths::{self, Graph, Step, Walk};
use super::{Answer, Ending, Side};
use crate::fsm::sparse::{EPSILON, Edge, Label};
use crate::fsm::{Budget, Cancel, State};
use crate::lexicon::{Flags, Lexicon, Phonology};
use crate::rewrite::Relation;
use crate::source::{Prefixes, Symbols};
use std::sync::Arc;

/// Past this many steps, a word's paths are merged rather than followed one by one.
const PLAIN_STEPS: usize = 20_000;
const NO_ARC: u32 = u32::MAX;

/// The offset in the word, the states of the lexicon and of the rules, and the settings of the flags.
type Node = (u32, State, State, State);

pub struct Reader {
    pub lexicon: Arc<Lexicon>,
    /// The lexicon's symbols, then those that only the rules have.
    pub symbols: Symbols,
    pub rules: Phonology,
    flags: Flags,
    surface: Prefixes,
    walk: Walk<Node>,
    /// The symbols that start at each offset of the word in hand, each with its end.
    pieces: Vec<(Label, u32)>,
    starts: Vec<u32>,
}

struct WordGraph<'a> {
    reader: &'a mut Reader,
    side: Side,
    length: u32,
}

impl Reader {
    /// `rules` adds its symbols to the table that it is given.
    pub fn new(lexicon: Arc<Lexicon>, rules: impl FnOnce(&mut Symbols) -> Phonology) -> Self {
        let (mut symbols, mut surface) = (lexicon.symbols.clone(), lexicon.prefixes.clone());
        let rules = rules(&mut symbols);
        symbols
            .ordinary()
            .skip_while(|symbol| symbol.index() < lexicon.symbols.len())
            .for_each(|symbol| surface.insert(symbols.get(symbol), symbol.label()));
        let (walk, pieces, starts) = Default::default();
        Reader { flags: lexicon.flags.clone(), lexicon, symbols, rules, surface, walk, pieces, starts }
    }

    /// With no rules: it relates analyses to lexical strings.
    pub fn alone(lexicon: Arc<Lexicon>) -> Self {
        let copy = Relation::anything(&Budget::default()).expect("it has one state");
        Reader::new(lexicon, |symbols| Phonology::transducer(Arc::new(copy), &Symbols::default(), symbols))
    }

    /// The surface forms of an analysis, or the analyses of a surface form. The word is cut in every way.
    pub fn look_up(&mut self, word: &str, side: Side, limit: usize, cancel: &Cancel) -> (Vec<Answer>, Ending) {
        self.rules.bound_memory(super::MAX_REMEMBERED_BYTES);
        self.pieces.clear();
        self.starts.clear();
        for offset in 0..=word.len() + 1 {
            self.starts.push(self.pieces.len() as u32);
            let found = self.surface.of(word.get(offset..).unwrap_or_default());
            self.pieces.extend(found.map(|(length, label)| (label, (offset + length) as u32)));
        }
        let mut walk = std::mem::take(&mut self.walk);
        let (paths, ending) = paths::list(
            &mut WordGraph { reader: self, side, length: word.len() as u32 },
            &mut walk,
            PLAIN_STEPS,
            limit,
            cancel,
        );
        self.walk = walk;
        let answer = |path: &Vec<Step>| {
            let moves = || {
                path.iter().filter_map(|step| self.lexicon.fst.all_edges().get(step.tag[0] as usize)).map(|edge| edge.0)
            };
            let lexical =
                moves().filter(|step| step.output != EPSILON).map(|step| self.symbols.spelling(step.output).into());
            let weight = moves().fold(0.0, |sum, step| sum + step.weight.value());
            Answer {
                text: self.symbols.spell(path.iter().map(|step| step.output)),
                lexical: Some(lexical.collect()),
                weight: Some(weight),
            }
        };
        (paths.iter().map(answer).collect(), ending)
    }
}

impl Graph for WordGraph<'_> {
    type Node = Node;

    fn start(&mut self) -> Node {
        (0, 0, self.reader.rules.start, Flags::UNSET)
    }

    #[inline]
    fn is_final(&mut self, (offset, word, state, _): Node) -> bool {
        offset == self.length && self.reader.lexicon.fst.is_final(word) && self.reader.rules.is_final(state)
    }

    #[inline]
    fn edges(&mut self, (offset, word, state, settings): Node, edges: &mut Vec<(Step, Node)>) {
        let Reader { lexicon, rules, flags, pieces, starts, .. } = &mut *self.reader;
        let (fst, known) = (&lexicon.fst, &lexicon.flags);
        let here = &pieces[starts[offset as usize] as usize..starts[offset as usize + 1] as usize];
        let printed = |label: Label| if known.is_flag(label) { EPSILON } else { label };
        let past = |label: Label| {
            if printed(label) == EPSILON {
                Some(offset)
            } else {
                here.iter().find(|piece| piece.0 == label).map(|piece| piece.1)
            }
        };
        let step = |output: Label, arc: u32| Step { output: printed(output), tag: [arc, 0] };
        let arcs = fst.edges(word).iter().zip(fst.first_edge(word)..);
        let can_end = fst.is_final(word);
        // As in hfst-lookup, the flags that count are those on the side that is read.
        match self.side {
            Side::Lexical => {
                for (&(arc, to), at, end) in
                    arcs.filter_map(|(edge, at): (&Edge, u32)| Some((edge, at, past(edge.0.input)?)))
                {
                    let Some(settings) = flags.step(settings, arc.input) else { continue };
                    rules.read(
                        state,
                        arc.output,
                        |_| true,
                        |surface, next| edges.push((step(surface, at), (end, to, next, settings))),
                    );
                }
                rules.insert(
                    state,
                    can_end,
                    |_| true,
                    |surface, next| edges.push((step(surface, NO_ARC), (offset, word, next, settings))),
                );
            }
            Side::Surface => {
                let fits = |surface: Label| past(surface).is_some();
                for (&(arc, to), at) in arcs {
                    rules.read(state, arc.output, fits, |surface, next| {
                        let target = past(surface)
                            .zip(flags.step(settings, arc.output))
                            .map(|(end, settings)| (end, to, next, settings));
                        edges.extend(target.map(|target| (step(arc.input, at), target)));
                    });
                }
                rules.insert(state, can_end, fits, |surface, next| {
                    edges.extend(past(surface).map(|end| (step(EPSILON, NO_ARC), (end, word, next, settings))))
                });
            }
        }
    }
}
