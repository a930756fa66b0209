//! Generate and Recognize.

use super::paths::{self, Graph, PathStep};
use super::{Ending, PairString, Piece, PieceKind, Side, Tester, WordError, prune};
use crate::fsm::{DEAD, Letter, Lockstep, State};
use crate::source::{Symbol, list};
use crate::twolevel::Alphabet;
use std::borrow::Cow;

/// In a step's tag, for a step that has no letter or reads no piece.
const NONE: u32 = u32::MAX;

/// A byte offset in the word, and the state of all rules there.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Reached {
    offset: u32,
    state: State,
}

/// What two-level rules give a word, with the alignments that an explanation needs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lookup {
    /// Shortest first.
    pub forms: Vec<AlignedForm>,
    pub ending: Ending,
    /// The word as it was read, and its pieces.
    text: String,
    pieces: Vec<Piece>,
    side: Side,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AlignedForm {
    pub text: String,
    /// One alignment that gives it.
    path: Vec<PathStep>,
}

/// One pair of an alignment. A zero is the empty string.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Column {
    pub lexical: String,
    pub surface: String,
    /// Missing for a skipped flag, and for a pair that is not feasible.
    #[serde(skip)]
    pub letter: Option<Letter>,
}

struct TwoLevelGraph<'a> {
    alphabet: &'a Alphabet,
    lockstep: &'a mut Lockstep,
    text: &'a str,
    pieces: &'a [Piece],
    side: Side,
    /// The first piece that starts at or after each offset.
    first_piece: Vec<u32>,
    /// The letters that read nothing. A typed zero pins them to its place.
    silent: &'a [Letter],
    /// Filled in when the plain walk does not suffice.
    least_left: Vec<u32>,
    /// The letters left for each piece by pruning.
    narrowed: Option<Vec<Vec<Letter>>>,
}

fn reading(alphabet: &Alphabet, side: Side, symbol: Symbol) -> &[Letter] {
    if side == Side::Lexical { alphabet.with_lexical(symbol) } else { alphabet.with_surface(symbol) }
}

fn written(alphabet: &Alphabet, side: Side, letter: Letter) -> Symbol {
    if side == Side::Lexical { alphabet.pair(letter).surface } else { alphabet.pair(letter).lexical }
}

impl TwoLevelGraph<'_> {
    #[inline]
    fn follow(&mut self, state: State, letter: Letter, piece: u32, end: u32, edges: &mut Vec<(PathStep, Reached)>) {
        let next = self.lockstep.step(state, letter);
        let symbol = written(self.alphabet, self.side, letter);
        if next != DEAD && (symbol != Symbol::ZERO || !self.alphabet.pair(letter).is_identity()) {
            edges.push((
                PathStep { output: symbol.index() as u32, tag: [letter as u32, piece] },
                Reached { offset: end, state: next },
            ));
        }
    }

    fn estimate(&mut self) {
        self.least_left = vec![u32::MAX; self.text.len() + 1];
        self.least_left[self.text.len()] = 0;
        for piece in self.pieces.iter().rev() {
            let writes = |&letter: &Letter| u32::from(written(self.alphabet, self.side, letter) != Symbol::ZERO);
            let least = match piece.kind {
                PieceKind::Symbol(symbol) => {
                    reading(self.alphabet, self.side, symbol).iter().map(writes).min().unwrap_or(u32::MAX)
                }
                PieceKind::Flag | PieceKind::Gap => 0,
            };
            self.least_left[piece.start] =
                self.least_left[piece.start].min(self.least_left[piece.end].saturating_add(least));
        }
    }
}

impl Graph for TwoLevelGraph<'_> {
    type Node = Reached;

    fn start(&mut self) -> Reached {
        Reached { offset: 0, state: self.lockstep.step(self.lockstep.start(), self.alphabet.edge()) }
    }

    #[inline]
    fn is_final(&mut self, Reached { offset, state }: Reached) -> bool {
        offset as usize == self.text.len() && {
            let last = self.lockstep.step(state, self.alphabet.edge());
            self.lockstep.is_final(last)
        }
    }

    #[inline]
    fn edges(&mut self, Reached { offset, state }: Reached, edges: &mut Vec<(PathStep, Reached)>) {
        for &letter in self.silent {
            self.follow(state, letter, NONE, offset, edges);
        }
        let mut at = self.first_piece[offset as usize];
        while let Some(&Piece { end, kind, .. }) =
            self.pieces.get(at as usize).filter(|piece| piece.start == offset as usize)
        {
            match kind {
                PieceKind::Symbol(symbol) => {
                    for &letter in reading(self.alphabet, self.side, symbol) {
                        if self.narrowed.as_ref().is_none_or(|narrowed| narrowed[at as usize].contains(&letter)) {
                            self.follow(state, letter, at, end as u32, edges);
                        }
                    }
                }
                PieceKind::Flag | PieceKind::Gap => {
                    edges.push((PathStep { output: 0, tag: [NONE, at] }, Reached { offset: end as u32, state }))
                }
            }
            at += 1;
        }
    }

    fn least_left(&mut self, Reached { offset, .. }: Reached) -> u32 {
        self.least_left[offset as usize]
    }
}

impl Tester {
    pub fn generate(&mut self, word: &str) -> Result<Lookup, WordError> {
        self.look_up(word, Side::Lexical)
    }

    /// The word as the current reading sees it, and its pieces.
    pub fn read<'a>(&self, word: &'a str, side: Side) -> Result<(Cow<'a, str>, Vec<Piece>), WordError> {
        if self.spaced {
            return self.cutter.cut_spaced(word).map(|(text, pieces)| (text.into(), pieces));
        }
        let mut pieces = Vec::with_capacity(word.len());
        self.cutter.cut(word, side, &mut pieces);
        let has_unknown = pieces.iter().any(|piece| piece.kind == PieceKind::Symbol(Symbol::ANY));
        let Some(respelled) = has_unknown.then(|| self.cutter.respell(word)).flatten() else {
            return Ok((word.into(), pieces));
        };
        pieces.clear();
        self.cutter.cut(&respelled, side, &mut pieces);
        Ok((respelled.into(), pieces))
    }

    /// What `word`, on the given side, corresponds to on the other.
    pub fn look_up(&mut self, word: &str, side: Side) -> Result<Lookup, WordError> {
        let (text, pieces) = self.read(word, side)?;
        self.bound_memory();
        let alphabet = &*self.alphabet;
        let mut first_piece = vec![pieces.len() as u32; text.len() + 1];
        for (at, piece) in pieces.iter().enumerate().rev() {
            first_piece[piece.start] = at as u32;
        }
        let is_pinned = pieces.iter().any(|piece| piece.kind == PieceKind::Symbol(Symbol::ZERO));
        let silent = if is_pinned { &[] } else { reading(alphabet, side, Symbol::ZERO) };
        let lockstep = &mut self.lockstep;
        let least_left = Vec::new();
        let narrowed = None;
        let mut graph = TwoLevelGraph {
            alphabet,
            lockstep,
            text: &text,
            pieces: &pieces,
            side,
            first_piece,
            silent,
            least_left,
            narrowed,
        };

        let mut paths = Vec::new();
        let mut ending = Ending::Complete;
        if !self.walk.all(&mut graph, 200 + 12 * pieces.len(), |path| paths.push(path.to_vec())) {
            graph.estimate();
            let is_hopeless = side == Side::Lexical && !narrow(&mut graph, &self.parts);
            paths.clear();
            if !is_hopeless {
                (paths, ending) = paths::shortest(&mut graph, self.max_results, &self.cancel);
            }
        }
        let mut lookup =
            Lookup { forms: Vec::with_capacity(paths.len()), ending, text: text.into_owned(), pieces, side };
        for path in paths {
            let mut text = String::with_capacity(lookup.text.len());
            for step in &path {
                text.push_str(lookup.output(alphabet, step));
            }
            lookup.forms.push(AlignedForm { text, path });
        }
        lookup.put_in_order(self.max_results);
        Ok(lookup)
    }
}

/// Prunes the graph of a lexical word. Gives `false` if nothing is left.
fn narrow(graph: &mut TwoLevelGraph, parts: &[std::sync::Arc<crate::fsm::Dfa>]) -> bool {
    let letters = |piece: &Piece| match piece.kind {
        PieceKind::Symbol(symbol) => Some(graph.alphabet.with_lexical(symbol).to_vec()),
        PieceKind::Flag | PieceKind::Gap => None,
    };
    let mut choices: Vec<Vec<Letter>> = graph.pieces.iter().filter_map(letters).collect();
    // With few choices the run stays narrow, and pruning would cost more than it saves.
    if choices.iter().filter(|letters| letters.len() > 1).count() < 16 {
        return true;
    }
    let is_possible = prune::prune(parts, graph.alphabet, &mut choices);
    let mut choices = choices.into_iter();
    graph.narrowed = Some(
        graph.pieces.iter().map(|piece| letters(piece).and_then(|_| choices.next()).unwrap_or_default()).collect(),
    );
    is_possible
}

impl Lookup {
    fn typed(&self, step: &PathStep) -> &str {
        self.pieces.get(step.tag[1] as usize).map_or("", |piece| &self.text[piece.start..piece.end])
    }

    fn output<'a>(&'a self, alphabet: &'a Alphabet, step: &PathStep) -> &'a str {
        match step.output {
            0 => "",
            _ => match written(alphabet, self.side, step.tag[0] as Letter) {
                Symbol::ANY => self.typed(step),
                symbol => alphabet.symbols.get(symbol),
            },
        }
    }

    fn put_in_order(&mut self, limit: usize) {
        if self.forms.len() > 1 {
            self.forms.sort_by(|a, b| {
                (a.text.chars().count(), &a.text, a.path.len()).cmp(&(b.text.chars().count(), &b.text, b.path.len()))
            });
            self.forms.dedup_by(|later, earlier| later.text == earlier.text);
            self.forms.sort_by_key(|form| form.path.iter().filter(|step| step.output != 0).count());
        }
        if self.forms.len() > limit {
            self.forms.truncate(limit);
            self.ending = Ending::CutOff;
        }
    }

    pub fn texts(&self) -> Vec<String> {
        self.forms.iter().map(|form| form.text.clone()).collect()
    }

    pub fn alignment(&self, form: &AlignedForm, alphabet: &Alphabet) -> Vec<Column> {
        let is_gap =
            |step: &&PathStep| self.pieces.get(step.tag[1] as usize).is_some_and(|piece| piece.kind == PieceKind::Gap);
        let columns = form.path.iter().filter(|step| !is_gap(step)).map(|step| match step.tag[0] {
            NONE => Column { lexical: self.typed(step).into(), surface: String::new(), letter: None },
            letter => Column::of(letter as Letter, alphabet, self.typed(step)),
        });
        columns.collect()
    }

    /// The alignment as the rules see it: with word edges, and without skipped flags.
    pub fn pair_string(&self, form: &AlignedForm, alphabet: &Alphabet) -> PairString {
        PairString::between_edges(
            self.alignment(form, alphabet).into_iter().filter(|column| column.letter.is_some()),
            alphabet,
        )
    }

    /// The symbols of a lexical word.
    pub fn cut(&self) -> Vec<&str> {
        let symbols = self.pieces.iter().filter(|piece| piece.kind != PieceKind::Gap && self.side == Side::Lexical);
        symbols.map(|piece| &self.text[piece.start..piece.end]).collect()
    }

    /// What the user should know besides the forms.
    pub fn notes(&self, alphabet: &Alphabet) -> Vec<String> {
        let mut notes = Vec::new();
        let mut note = |ending: &str, applies: &dyn Fn(Symbol) -> bool| {
            let mut found: Vec<&str> = Vec::new();
            let mut covered = 0;
            for piece in &self.pieces {
                let text = &self.text[piece.start..piece.end];
                if piece.start >= covered
                    && matches!(piece.kind, PieceKind::Symbol(symbol) if applies(symbol))
                    && !found.contains(&text)
                {
                    found.push(text);
                }
                covered = covered.max(piece.end);
            }
            if !found.is_empty() {
                notes.push(format!("{ending}: {}", list(found.iter().map(|text| format!("`{text}`")), 6)));
            }
        };
        note("unknown to the grammar, so passed through", &|symbol| symbol == Symbol::ANY);
        if self.forms.is_empty() {
            let side = if self.side == Side::Lexical { "lexical" } else { "surface" };
            note(&format!("on the {side} side of no feasible pair"), &|symbol| {
                reading(alphabet, self.side, symbol).is_empty()
            });
        }
        notes.extend(self.ending.note(self.forms.len()));
        notes
    }
}

impl Column {
    /// `unknown` is the text to show if the letter stands for an unknown symbol.
    pub fn of(letter: Letter, alphabet: &Alphabet, unknown: &str) -> Column {
        let text = |symbol: Symbol| match symbol {
            Symbol::ZERO => String::new(),
            Symbol::ANY => unknown.into(),
            _ => alphabet.symbols.get(symbol).into(),
        };
        Column {
            lexical: text(alphabet.pair(letter).lexical),
            surface: text(alphabet.pair(letter).surface),
            letter: Some(letter),
        }
    }

    /// As it is typed in Check Pairs.
    pub fn text(&self, alphabet: &Alphabet) -> String {
        let side = |text: &str| if text.is_empty() { alphabet.zero().into() } else { alphabet.typed(text) };
        match self.letter {
            Some(letter) if letter != alphabet.other() => alphabet.text(letter),
            _ if self.lexical == self.surface => side(&self.lexical),
            _ => format!("{}:{}", side(&self.lexical), side(&self.surface)),
        }
    }
}
