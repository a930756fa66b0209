//! Generate and Recognize in a multi-tape grammar: finds the sequences of centres that spell the given tapes.

use super::paths::{self, Graph, PathStep};
use super::{Ending, Side, WordError};
use crate::fsm::{Cancel, DEAD, Dfa, Letter, Lockstep, State};
use crate::multitape::{Attribute, Content, MAX_TAPES, Structure, Tapes};
use crate::source::{count, list, nearest, split_unescaped};
use crate::twolevel::Alphabet;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// What is known of a word.
#[derive(Clone, Default)]
pub struct KnownTapes {
    /// Texts by tape. One past the last tape is the word's tuples, each followed by a space.
    pub tapes: Vec<(usize, String)>,
    pub features: Structure,
}

pub struct Speller {
    lockstep: Lockstep,
    /// For each centre that can stand in a word, its text on each tape and then its own.
    centres: Vec<(Letter, Vec<String>)>,
    edge: Letter,
}

/// The bytes of each known text that have been spelled, and the state of all constraints there.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Spelled {
    offsets: [u32; MAX_TAPES],
    state: State,
}

struct TapesGraph<'a> {
    speller: &'a mut Speller,
    given: &'a KnownTapes,
    features: Vec<Letter>,
    is_linear: bool,
}

impl KnownTapes {
    /// Takes `[attribute=value]` and `attribute=value` out of a typed word, and gives the rest.
    pub fn read_features(&mut self, word: &str, tapes: &Tapes) -> Result<String, WordError> {
        let mut rest = String::new();
        // Where the space is a symbol, it stays unless it sets a feature apart.
        let spaced_out = word.replace(" [", "[").replace('[', "\0[").replace(']', "]\0");
        let gap = if tapes.is_linear() && !tapes.has_space() { "" } else { " " };
        for (at, piece) in spaced_out.split('\0').flat_map(|part| part.split(' ').enumerate()) {
            let Some((name, value)) = piece.trim_matches(['[', ']', ',']).split_once('=') else {
                rest.extend([if at > 0 || !tapes.is_linear() { gap } else { "" }, piece]);
                continue;
            };
            let unknown = |word: &str, what: String, known: Vec<&str>| match nearest(word, known.iter().copied()) {
                Some(near) => WordError(format!("{word} is not {what}; did you mean {near}?")),
                None => WordError(format!(
                    "{word} is not {what}; there are: {}",
                    list(known.into_iter().map(String::from), 12)
                )),
            };
            let declared = tapes.attributes.iter().find(|known| known.name == name);
            let Attribute { values, .. } = declared.ok_or_else(|| {
                unknown(name, "an attribute".into(), tapes.attributes.iter().map(|known| &*known.name).collect())
            })?;
            if !values.iter().any(|known| known == value) {
                return Err(unknown(value, format!("a value of {name}"), values.iter().map(String::as_str).collect()));
            }
            self.features.insert(name.into(), value.into());
        }
        Ok(rest)
    }

    /// A surface form, or one entry for each lexical tape with `+` or spaces between them and perhaps features.
    pub fn read(word: &str, side: Side, tapes: &Tapes) -> Result<KnownTapes, WordError> {
        if side == Side::Surface {
            return Ok(KnownTapes { tapes: vec![(tapes.surface, word.into())], ..KnownTapes::default() });
        }
        let mut given = KnownTapes::default();
        let rest = given.read_features(word, tapes)?;
        let entries: Vec<&str> = match tapes.is_linear() {
            true => vec![&rest],
            false if rest.contains('+') => rest.split('+').map(str::trim).collect(),
            false => rest.split_whitespace().collect(),
        };
        if entries.len() != tapes.lexical().count() {
            let wanted = tapes.lexical().map(|tape| &*tapes.names[tape]).collect::<Vec<_>>().join("+");
            return Err(WordError(format!("`{word}` should have one entry for each lexical tape: {wanted}")));
        }
        // An empty entry is written 0, and may be typed so.
        let is_zero = |tape: usize, entry: &str| entry == "0" && !tapes.has_symbol(tape, "0");
        let text = |(tape, entry): (usize, &str)| (tape, if is_zero(tape, entry) { "" } else { entry }.into());
        given.tapes = tapes.lexical().zip(entries).map(text).collect();
        Ok(given)
    }

    /// What Check Pairs asks: `word => form`, or a word's tuples and perhaps features.
    pub fn read_check(text: &str, tapes: &Tapes) -> Result<KnownTapes, WordError> {
        if let Some((word, form)) = text.split_once(" => ") {
            let mut given = KnownTapes::read(word, Side::Lexical, tapes)?;
            given.tapes.push((tapes.surface, form.into()));
            return Ok(given);
        }
        let mut given = KnownTapes::default();
        let rests: Vec<String> =
            text.split_whitespace().map(|token| given.read_features(token, tapes)).collect::<Result<_, _>>()?;
        let mut spelled = String::new();
        for tuple in rests.iter().flat_map(|rest| rest.split_whitespace()) {
            let width = split_unescaped(tuple, |c| c == ':').len();
            if width != tapes.names.len() && !(tapes.is_linear() && width == 1) {
                let has = count(width, "position");
                return Err(WordError(format!("`{tuple}` has {has}, but a tuple is {}", tapes.names.join(":"))));
            }
            let is_short = tapes.is_linear() && !tuple.contains(':');
            spelled += &if is_short { format!("{tuple}:{tuple} ") } else { format!("{tuple} ") };
        }
        given.tapes.push((tapes.names.len(), spelled));
        Ok(given)
    }
}

impl Speller {
    pub fn new(tapes: &Tapes, alphabet: &Alphabet, parts: &[Arc<Dfa>]) -> Self {
        let standing = (0..tapes.letters.len())
            .filter(|&letter| matches!(tapes.letters[letter], Content::Centre { stands_alone: true, .. }));
        let texts = |letter: Letter| {
            (0..tapes.names.len())
                .map(|tape| tapes.text_on(&[letter], tape))
                .chain([alphabet.text(letter) + " "])
                .collect()
        };
        let centres = standing.map(|letter| (letter, texts(letter))).collect();
        Speller { lockstep: Lockstep::new(parts, alphabet.len()), centres, edge: alphabet.edge() }
    }

    /// The words that fit, each as its letters between two edges.
    pub fn words(
        &mut self,
        tapes: &Tapes,
        given: &KnownTapes,
        limit: usize,
        cancel: &Cancel,
    ) -> (Vec<Vec<Letter>>, Ending) {
        if self.lockstep.bytes() > super::MAX_REMEMBERED_BYTES {
            self.lockstep.forget();
        }
        let agrees = |structure: &Structure| {
            given.features.iter().all(|(name, value)| structure.get(name).is_none_or(|own| own == value))
        };
        let features =
            (0..tapes.letters.len()).filter(|&letter| tapes.letters[letter].structure().is_some_and(agrees)).collect();
        let edge = self.edge;
        let mut graph = TapesGraph { speller: self, given, features, is_linear: tapes.is_linear() };
        let (paths, ending) = paths::list(&mut graph, &mut Default::default(), 5000, limit, cancel);
        let word = |path: Vec<PathStep>| {
            [edge].into_iter().chain(path.iter().map(|step| step.output as Letter - 1)).chain([edge]).collect()
        };
        (paths.into_iter().map(word).collect(), ending)
    }

    /// The most bytes of each given text that some sequence of centres spells.
    pub fn furthest(&mut self, tapes: &Tapes, given: &KnownTapes) -> Vec<usize> {
        let features = (0..tapes.letters.len()).filter(|&letter| tapes.letters[letter].structure().is_some()).collect();
        let mut graph = TapesGraph { speller: self, given, features, is_linear: tapes.is_linear() };
        let mut pending = vec![graph.start()];
        let mut seen = FxHashSet::default();
        let mut edges = Vec::new();
        while let Some(node) = pending.pop() {
            graph.edges(node, &mut edges);
            pending.extend(edges.drain(..).map(|(_, next)| next).filter(|&next| seen.insert(next)));
        }
        let offsets = seen.into_iter().map(|spelled| spelled.offsets);
        let best = offsets.max_by_key(|offsets| (offsets.iter().sum::<u32>(), *offsets)).unwrap_or_default();
        best[..given.tapes.len()].iter().map(|&offset| offset as usize).collect()
    }
}

impl TapesGraph<'_> {
    fn is_spelled(&self, offsets: &[u32]) -> bool {
        self.given.tapes.iter().zip(offsets).all(|((_, text), &offset)| text.len() == offset as usize)
    }
}

impl Graph for TapesGraph<'_> {
    type Node = Spelled;

    fn start(&mut self) -> Spelled {
        let lockstep = &mut self.speller.lockstep;
        Spelled { offsets: [0; MAX_TAPES], state: lockstep.step(lockstep.start(), self.speller.edge) }
    }

    fn is_final(&mut self, Spelled { offsets, state }: Spelled) -> bool {
        self.is_spelled(&offsets) && {
            let last = self.speller.lockstep.step(state, self.speller.edge);
            self.speller.lockstep.is_final(last)
        }
    }

    fn edges(&mut self, Spelled { offsets, state }: Spelled, edges: &mut Vec<(PathStep, Spelled)>) {
        let features = if self.is_linear || self.is_spelled(&offsets) { &self.features[..] } else { &[] };
        let Speller { lockstep, centres, .. } = &mut *self.speller;
        let past = |texts: &[String]| {
            let mut moved = offsets;
            for ((tape, text), offset) in self.given.tapes.iter().zip(&mut moved) {
                *offset += text[*offset as usize..].starts_with(&texts[*tape]).then_some(texts[*tape].len() as u32)?;
            }
            Some(moved)
        };
        for (letter, moved) in centres
            .iter()
            .filter_map(|(letter, texts)| Some((*letter, past(texts)?)))
            .chain(features.iter().map(|&letter| (letter, offsets)))
        {
            let next = lockstep.step(state, letter);
            if next != DEAD {
                // Output 0 would mean that nothing is written.
                edges.push((
                    PathStep { output: letter as u32 + 1, tag: [0; 2] },
                    Spelled { offsets: moved, state: next },
                ));
            }
        }
    }
}
