//! Generate and Recognize through a lexicon. The lexicon and the rules are walked together, word by word, so
//! nothing is rebuilt when a rule changes.

use super::lookahead::{DEPTH, END, Lookahead, Mask, Onward, SILENT, bit};
use super::paths::{self, Graph, PathStep, Walk};
use super::{Answer, Ending, Side};
use crate::fsm::sparse::{EPSILON, Edge, Label, Move};
use crate::fsm::{Budget, Cancel, Flags, Relation, State};
use crate::lexicon::{Lexicon, Phonology};
use crate::source::{Prefixes, Symbols};
use std::sync::Arc;

/// Past this many steps, a word's paths are merged rather than followed one by one.
const PLAIN_STEPS: usize = 20_000;

/// How far a word has come.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Progress {
    /// In bytes.
    offset: u32,
    /// The states of the lexicon, of the rules and of the flags.
    word: State,
    state: State,
    settings: State,
}

pub struct LexiconWalker {
    pub lexicon: Arc<Lexicon>,
    /// The lexicon's symbols, then those that only the rules have.
    pub symbols: Symbols,
    pub rules: Phonology,
    flags: Flags,
    surface: Prefixes,
    walk: Walk<Progress>,
    /// The symbols that start at each offset of the word in hand, each with its end.
    pieces: Vec<(Label, u32)>,
    starts: Vec<u32>,
    /// For each offset, what the lexicon must be able to go on with.
    wanted: Vec<Onward>,
    /// One for each side.
    ahead: [Lookahead; 2],
    /// What the rules can write without the lexicon's moving.
    inserted: Mask,
}

struct LexiconGraph<'a> {
    reader: &'a mut LexiconWalker,
    side: Side,
    length: u32,
}

impl LexiconWalker {
    /// `rules` adds its symbols to the table that it is given.
    pub fn new(lexicon: Arc<Lexicon>, rules: impl FnOnce(&mut Symbols) -> Phonology) -> Self {
        let mut symbols = lexicon.symbols.clone();
        let mut surface = lexicon.prefixes.clone();
        let rules = rules(&mut symbols);
        for symbol in symbols.ordinary().skip_while(|symbol| symbol.index() < lexicon.symbols.len()) {
            surface.insert(symbols.get(symbol), symbol.label());
        }
        let mask = |label: Label| if lexicon.flags.is_flag(label) { SILENT } else { bit(label) };
        let written = |label: Label| {
            rules.surfaces(label).map_or(Mask::MAX, |all| all.into_iter().fold(0, |all, surface| all | mask(surface)))
        };
        let labels = || 0..lexicon.symbols.len() as Label;
        let states = lexicon.fst.states();
        let ahead = [
            Lookahead::new(Side::Lexical, labels().map(mask).collect(), states),
            Lookahead::new(Side::Surface, labels().map(written).collect(), states),
        ];
        let inserted =
            rules.insertions().map_or(Mask::MAX, |all| all.into_iter().fold(0, |all, surface| all | mask(surface)));
        LexiconWalker {
            flags: lexicon.flags.clone(),
            lexicon,
            symbols,
            rules,
            surface,
            walk: Walk::default(),
            pieces: Vec::new(),
            starts: Vec::new(),
            wanted: Vec::new(),
            ahead,
            inserted,
        }
    }

    /// With no rules: it relates analyses to lexical strings.
    pub fn alone(lexicon: Arc<Lexicon>) -> Self {
        let copy = Relation::anything(&Budget::default()).expect("it has one state");
        LexiconWalker::new(lexicon, |symbols| Phonology::transducer(Arc::new(copy), &Symbols::default(), symbols))
    }

    fn cut(&mut self, word: &str, side: Side) {
        self.pieces.clear();
        self.starts.clear();
        for offset in 0..=word.len() + 1 {
            self.starts.push(self.pieces.len() as u32);
            let found = self.surface.of(word.get(offset..).unwrap_or_default());
            self.pieces.extend(found.map(|(length, label)| (label, (offset + length) as u32)));
        }
        self.wanted.resize(word.len() + 1, [0; DEPTH]);
        for offset in (0..=word.len()).rev() {
            let mut here = [if offset == word.len() { END } else { 0 }; DEPTH];
            for &(label, end) in &self.pieces[self.starts[offset] as usize..self.starts[offset + 1] as usize] {
                here[0] |= bit(label);
                for (deeper, after) in here[1..].iter_mut().zip(self.wanted[end as usize]) {
                    *deeper |= after;
                }
            }
            let may_be_inserted = side == Side::Surface && here[0] & self.inserted != 0;
            self.wanted[offset] = if may_be_inserted { [Mask::MAX; DEPTH] } else { here };
        }
    }

    /// The surface forms of an analysis, or the analyses of a surface form. The word is cut in every way.
    pub fn look_up(&mut self, word: &str, side: Side, limit: usize, cancel: &Cancel) -> (Vec<Answer>, Ending) {
        self.rules.bound_memory(super::MAX_REMEMBERED_BYTES);
        for (at, c) in word.char_indices().filter(|_| self.lexicon.is_open) {
            let letter = &word[at..at + c.len_utf8()];
            self.surface.insert(letter, self.symbols.label(letter));
        }
        self.rules.extend(self.symbols.len());
        self.cut(word, side);
        let mut walk = std::mem::take(&mut self.walk);
        let (paths, ending) = paths::list(
            &mut LexiconGraph { reader: self, side, length: word.len() as u32 },
            &mut walk,
            PLAIN_STEPS,
            limit,
            cancel,
        );
        self.walk = walk;
        let answer = |path: &Vec<PathStep>| {
            let lexical =
                path.iter().filter(|step| step.tag[0] != EPSILON).map(|step| self.symbols.spelling(step.tag[0]).into());
            let weight = path.iter().fold(0.0, |sum, step| sum + LexiconGraph::weight(*step));
            Answer {
                text: self.symbols.spell(path.iter().map(|step| step.output)),
                lexical: Some(lexical.collect()),
                weight: Some(weight),
            }
        };
        (paths.iter().map(answer).collect(), ending)
    }
}

impl Graph for LexiconGraph<'_> {
    type Node = Progress;

    fn start(&mut self) -> Progress {
        Progress { offset: 0, word: 0, state: self.reader.rules.start, settings: Flags::UNSET }
    }

    fn weight(step: PathStep) -> f32 {
        f32::from_bits(step.tag[1])
    }

    #[inline]
    fn is_final(&mut self, Progress { offset, word, state, .. }: Progress) -> bool {
        offset == self.length && self.reader.lexicon.fst.is_final(word) && self.reader.rules.is_final(state)
    }

    #[inline]
    fn edges(&mut self, node: Progress, edges: &mut Vec<(PathStep, Progress)>) {
        let Progress { offset, word, state, settings } = node;
        let LexiconWalker { lexicon, rules, flags, pieces, starts, wanted, symbols, ahead, .. } = &mut *self.reader;
        let fst = &lexicon.fst;
        let known = &lexicon.flags;
        let ahead = &mut ahead[self.side as usize];
        let here = &pieces[starts[offset as usize] as usize..starts[offset as usize + 1] as usize];
        let printed = |label: Label| if known.is_flag(label) { EPSILON } else { label };
        let past = |label: Label| {
            if printed(label) == EPSILON {
                Some(offset)
            } else {
                here.iter().find(|piece| piece.0 == label).map(|piece| piece.1)
            }
        };
        let step = |output: Label, arc: Move| PathStep {
            output: printed(output),
            tag: [arc.output, arc.weight.value().to_bits()],
        };
        let widened = |&(arc, to): &Edge| lexicon.widened(arc, symbols.len()).map(move |arc| (arc, to));
        let extra: Vec<Edge> =
            if lexicon.is_open { fst.edges(word).iter().flat_map(widened).collect() } else { Vec::new() };
        let possible = wanted[offset as usize][0] | SILENT;
        let can_end = fst.is_final(word);
        for arcs in [fst.edges(word), &extra] {
            for &(arc, to) in arcs {
                if ahead.of_arc(arc) & possible == 0 {
                    continue;
                }
                let mut fitting =
                    |label: Label| past(label).filter(|&end| ahead.allows(fst, to, &wanted[end as usize]));
                // As in hfst-lookup, the flags that count are those on the side that is read.
                match self.side {
                    Side::Lexical => {
                        let Some((end, settings)) =
                            fitting(arc.input).and_then(|end| Some((end, flags.step(settings, arc.input)?)))
                        else {
                            continue;
                        };
                        rules.read(
                            state,
                            arc.output,
                            |_| true,
                            |surface, next, weight| {
                                edges.push((
                                    step(surface, arc.heavier(weight)),
                                    Progress { offset: end, word: to, state: next, settings },
                                ))
                            },
                        );
                    }
                    Side::Surface => rules.read(
                        state,
                        arc.output,
                        |surface| fitting(surface).is_some(),
                        |surface, next, weight| {
                            let target = past(surface)
                                .zip(flags.step(settings, arc.output))
                                .map(|(end, settings)| Progress { offset: end, word: to, state: next, settings });
                            edges.extend(target.map(|target| (step(arc.input, arc.heavier(weight)), target)));
                        },
                    ),
                }
            }
        }
        match self.side {
            Side::Lexical => rules.insert(
                state,
                can_end,
                |_| true,
                |surface, next, weight| {
                    edges.push((step(surface, Move::NONE.heavier(weight)), Progress { state: next, ..node }))
                },
            ),
            Side::Surface => rules.insert(
                state,
                can_end,
                |surface| past(surface).is_some(),
                |surface, next, weight| {
                    edges.extend(past(surface).map(|end| {
                        (step(EPSILON, Move::NONE.heavier(weight)), Progress { offset: end, state: next, ..node })
                    }))
                },
            ),
        }
    }
}
