//! Runs the steps of both sides along a word's routes, and tests the flags as they come out.

use super::CountedFlags;
use super::places::{Flank, Word};
use super::routes::Routes;
use super::stack::Stack;
use crate::apply::paths::{Graph, PathStep};
use crate::fsm::sparse::{EPSILON, Label, OTHER, UNKNOWN, Weight};
use crate::fsm::{Flags, State};
use crate::lexicon::entries::{Entries, EntryId, Level};

/// An entry on a word's path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Passage {
    pub entry: EntryId,
    /// The symbol that its `?` stands for.
    pub any: Label,
}

impl Passage {
    #[inline]
    fn filled(self, label: Label) -> Label {
        if label == OTHER || label == UNKNOWN { self.any } else { label }
    }

    pub fn labels(self, lexicon: &Entries, level: Level) -> impl Iterator<Item = Label> {
        lexicon.entry(self.entry).side(level).iter().map(move |&label| self.filled(label))
    }
}

/// One result, and a path that gives it.
#[derive(Clone, Debug)]
pub struct Reading {
    pub text: String,
    pub weight: f32,
    pub path: Vec<Passage>,
}

/// What is listed of each path.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Listed {
    Side(Level),
    /// Its entries, so that no two paths count as one.
    Entries,
}

/// How a walk treats one side.
pub struct Track<'a> {
    /// Nothing if the side's steps are left out.
    pub side: Option<&'a mut Flank>,
    /// What they must write.
    pub word: Option<&'a Word>,
}

pub struct Listing<'a> {
    pub lexicon: &'a Entries,
    pub routes: &'a Routes,
    /// The upper and the lower.
    pub tracks: [Track<'a>; 2],
    pub listed: Listed,
    pub flags: &'a mut Flags,
    pub counted: CountedFlags,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Progress {
    at: Position,
    /// For each side.
    states: [State; 2],
    offsets: [u32; 2],
    settings: State,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Position {
    Junction(State),
    /// The upper symbols of an entry come before its lower ones.
    Within {
        link: u32,
        symbol: u32,
    },
    /// After the last entry, each side in turn may still insert.
    Ending(Level),
}

impl Listing<'_> {
    /// The moves of one side for a symbol, or its insertions, each leading to `at`.
    fn write(
        &mut self,
        from: Progress,
        level: Level,
        label: Label,
        at: Position,
        edges: &mut Vec<(PathStep, Progress)>,
    ) {
        let number = level as usize;
        let Track { side, word } = &mut self.tracks[number];
        let Some(side) = side else {
            edges.extend((label != EPSILON).then_some((PathStep::default(), Progress { at, ..from })));
            return;
        };
        let counts = (level == Level::Lower) == (self.counted == CountedFlags::Lower);
        for output in side.stack.read(from.states[number], label) {
            let mut next = Progress { at, ..from };
            next.states[number] = output.to;
            if let Some(word) = word {
                let Some(end) = word.past(from.offsets[number], output.label, self.flags) else { continue };
                next.offsets[number] = end;
            }
            let is_flag = self.flags.is_flag(output.label);
            if is_flag && counts {
                let Some(settings) = self.flags.step(from.settings, output.label) else { continue };
                next.settings = settings;
            }
            let printed = if self.listed == Listed::Side(level) && !is_flag { output.label } else { EPSILON };
            edges.push((PathStep { output: printed, tag: [0, bits(output.weight)] }, next));
        }
    }

    /// Reads the next symbol of an entry.
    fn read(&mut self, mut from: Progress, link: u32, symbol: u32, edges: &mut Vec<(PathStep, Progress)>) {
        let passage = self.routes.links[link as usize].passage;
        let entry = self.lexicon.entry(passage.entry);
        let (level, label) = match entry.upper.get(symbol as usize) {
            Some(&label) => (Level::Upper, label),
            None => (Level::Lower, entry.lower[symbol as usize - entry.upper.len()]),
        };
        self.write(from, level, EPSILON, from.at, edges);
        if self.counted == CountedFlags::Both && entry.has_flags && !entry.upper.contains(&label) {
            let Some(settings) = self.flags.step(from.settings, label) else { return };
            from.settings = settings;
        }
        self.write(from, level, passage.filled(label), self.position(link, symbol + 1), edges);
    }

    fn position(&self, link: u32, symbol: u32) -> Position {
        let own = &self.routes.links[link as usize];
        let entry = self.lexicon.entry(own.passage.entry);
        let length = entry.upper.len() + if self.tracks[1].side.is_some() { entry.lower.len() } else { 0 };
        if symbol as usize == length { Position::Junction(own.to) } else { Position::Within { link, symbol } }
    }

    fn has_ended(&mut self, node: Progress, level: Level) -> bool {
        let Track { side, word } = &mut self.tracks[level as usize];
        word.is_none_or(|word| node.offsets[level as usize] == word.end())
            && side.as_mut().is_none_or(|side| side.stack.is_final(node.states[level as usize]))
    }

    /// The entries of a path that was listed.
    pub fn passages(&self, path: &[PathStep]) -> Vec<Passage> {
        let links = path.iter().filter_map(|step| step.tag[0].checked_sub(1));
        links.map(|link| self.routes.links[link as usize].passage).collect()
    }
}

fn bits(weight: Weight) -> u32 {
    weight.value().to_bits()
}

impl Graph for Listing<'_> {
    type Node = Progress;

    fn start(&mut self) -> Progress {
        Progress { at: Position::Junction(0), states: [Stack::START; 2], offsets: [0; 2], settings: Flags::UNSET }
    }

    fn weight(step: PathStep) -> f32 {
        f32::from_bits(step.tag[1])
    }

    fn is_final(&mut self, node: Progress) -> bool {
        node.at == Position::Ending(Level::Lower) && self.has_ended(node, Level::Lower)
    }

    fn edges(&mut self, node: Progress, edges: &mut Vec<(PathStep, Progress)>) {
        match node.at {
            Position::Within { link, symbol } => self.read(node, link, symbol, edges),
            Position::Junction(junction) => {
                let links = &self.routes.links;
                let first = links.partition_point(|link| link.from < junction);
                for (link, own) in (first as u32..).zip(&links[first..]).take_while(|(_, own)| own.from == junction) {
                    let output = if self.listed == Listed::Entries { link + 1 } else { EPSILON };
                    let tag = [link + 1, bits(self.lexicon.entry(own.passage.entry).weight)];
                    edges.push((PathStep { output, tag }, Progress { at: self.position(link, 0), ..node }));
                }
                if self.routes.is_end.get(junction as usize) == Some(&true) {
                    edges.push((PathStep::default(), Progress { at: Position::Ending(Level::Upper), ..node }));
                }
            }
            Position::Ending(level) => {
                self.write(node, level, EPSILON, node.at, edges);
                if level == Level::Upper && self.has_ended(node, level) {
                    edges.push((PathStep::default(), Progress { at: Position::Ending(Level::Lower), ..node }));
                }
            }
        }
    }
}
