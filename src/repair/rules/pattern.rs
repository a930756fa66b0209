//! Contexts as they are written, matched against a word with some of their parts changed.
//!
//! An automaton has forgotten its expression, and takes a millisecond to make. Here a set of places in a word is a
//! number with a bit for each, so that thousands of changes can be tried before any is compiled.

use crate::fsm::{Letter, LetterSet};
use crate::source::{Span, Symbol};
use crate::twolevel::syntax::{Binary, Context, Expr, Shape, Unary};
use crate::twolevel::{Grammar, Operand, Scope};
use std::ops::Range;

/// A word with more columns has more places than a set can hold.
pub const MAX_COLUMNS: usize = 126;
/// With its definitions written out. A larger context is not tried.
const MAX_NODES: usize = 2000;
const MAX_DEPTH: usize = 60;

/// Bit `n` is the place before column `n`.
type Places = u128;

#[derive(Clone)]
pub struct Pattern {
    pub node: Node,
    pub span: Span,
}

#[derive(Clone)]
pub enum Node {
    Letters(LetterSet),
    Sequence(Vec<Pattern>),
    Union(Vec<Pattern>),
    /// Brackets, and the name of a definition, are a repetition of just one.
    Repeat(Box<Pattern>, u32, u32),
    Complement(Box<Pattern>),
    /// Both, or with `false` only the first.
    Both(Box<[Pattern; 2]>, bool),
    /// The first, with the second anywhere within it.
    Ignore(Box<[Pattern; 2]>),
}

/// A change to the part of a pattern that has this span.
#[derive(Clone)]
pub struct Tweak {
    pub span: Span,
    pub change: Change,
}

#[derive(Clone, PartialEq)]
pub enum Change {
    /// It matches these letters too.
    Also(LetterSet),
    /// It matches just these.
    Only(LetterSet),
    Optional,
    /// Any number of these may stand before it, or with `false` after it.
    Skip(LetterSet, bool),
}

/// The two sides of a context.
#[derive(Clone)]
pub struct Sides(pub [Pattern; 2]);

struct Lowering<'a> {
    grammar: &'a Grammar,
    nodes: usize,
}

impl Pattern {
    /// Nothing if it is too large.
    pub fn new(expr: &Expr, scope: Scope, grammar: &Grammar) -> Option<Pattern> {
        Lowering { grammar, nodes: 0 }.pattern(expr, scope, 0)
    }

    /// The letters, if it matches just one pair.
    pub fn as_letters(&self) -> Option<LetterSet> {
        match &self.node {
            Node::Letters(letters) => Some(letters.clone()),
            Node::Repeat(inner, 1, 1) => inner.as_letters(),
            Node::Union(all) => all.iter().try_fold(LetterSet::default(), |mut letters, one| {
                letters.add(&one.as_letters()?);
                Some(letters)
            }),
            Node::Both(two, true) => Some(two[0].as_letters()?.and(&two[1].as_letters()?)),
            Node::Both(two, false) => Some(two[0].as_letters()?.minus(&two[1].as_letters()?)),
            _ => None,
        }
    }

    pub fn children(&self) -> &[Pattern] {
        match &self.node {
            Node::Letters(_) => &[],
            Node::Sequence(all) | Node::Union(all) => all,
            Node::Repeat(inner, ..) | Node::Complement(inner) => std::slice::from_ref(inner),
            Node::Both(two, _) | Node::Ignore(two) => &two[..],
        }
    }

    /// Visits each part with the one that it is in, parents first.
    pub fn walk<'a>(&'a self, parent: Option<&'a Pattern>, visit: &mut impl FnMut(&'a Pattern, Option<&'a Pattern>)) {
        visit(self, parent);
        for child in self.children() {
            child.walk(Some(self), visit);
        }
    }
}

impl Lowering<'_> {
    fn pattern(&mut self, expr: &Expr, scope: Scope, depth: usize) -> Option<Pattern> {
        self.nodes += 1;
        if self.nodes > MAX_NODES || depth > MAX_DEPTH {
            return None;
        }
        let grammar = self.grammar;
        let node = match &expr.shape {
            Shape::Term(term) => match scope.term(term) {
                (Operand::Symbol(Symbol::ZERO), Operand::Symbol(Symbol::ZERO)) => Node::Sequence(Vec::new()),
                (Operand::Definition(at), _) => {
                    let body = grammar.syntax.definitions[at].body.as_ref()?;
                    Node::Repeat(self.pattern(body, grammar.names.in_definition(at), depth + 1)?.into(), 1, 1)
                }
                (lexical, surface) => Node::Letters(grammar.selector().letters(lexical, surface)),
            },
            Shape::Sequence(items) => {
                Node::Sequence(items.iter().map(|item| self.pattern(item, scope, depth + 1)).collect::<Option<_>>()?)
            }
            Shape::Unary(unary, inner) => {
                let inner = self.pattern(inner, scope, depth + 1)?;
                self.unary(*unary, inner)
            }
            Shape::Chain(first, rest) => {
                let mut left = self.pattern(first, scope, depth + 1)?;
                for link in rest {
                    let right = self.pattern(&link.operand, scope, depth + 1)?;
                    let span = left.span.to(right.span);
                    let node = match (link.binary, left) {
                        (Binary::Union, Pattern { node: Node::Union(mut all), .. }) => {
                            all.push(right);
                            Node::Union(all)
                        }
                        (Binary::Union, left) => Node::Union(vec![left, right]),
                        (Binary::Ignore, left) => Node::Ignore([left, right].into()),
                        (binary, left) => Node::Both([left, right].into(), binary == Binary::Intersection),
                    };
                    left = Pattern { node, span };
                }
                left.node
            }
        };
        Some(Pattern { node, span: expr.span })
    }

    fn unary(&self, unary: Unary, inner: Pattern) -> Node {
        let unwritten = |node: Node| Pattern { node, span: Span::default() };
        let any = || unwritten(Node::Letters((0..self.grammar.alphabet.len()).collect()));
        let anything = || unwritten(Node::Repeat(any().into(), 0, u32::MAX));
        match unary {
            Unary::Group => Node::Repeat(inner.into(), 1, 1),
            Unary::Optional => Node::Repeat(inner.into(), 0, 1),
            Unary::Star => Node::Repeat(inner.into(), 0, u32::MAX),
            Unary::Plus => Node::Repeat(inner.into(), 1, u32::MAX),
            Unary::Repeat { least, most } => Node::Repeat(inner.into(), least, most),
            Unary::Complement => Node::Complement(inner.into()),
            Unary::OtherLetter => Node::Both([any(), inner].into(), false),
            // What is found here is compiled before it counts, so `$.A` may pass for `$A`.
            Unary::Contains | Unary::ContainsOnce => Node::Sequence(vec![anything(), inner, anything()]),
        }
    }
}

impl Sides {
    pub fn new(context: &Context, scope: Scope, grammar: &Grammar) -> Option<Sides> {
        Some(Sides([Pattern::new(&context.left, scope, grammar)?, Pattern::new(&context.right, scope, grammar)?]))
    }
}

/// One word as a rule sees it.
#[derive(Clone, Copy)]
pub struct Matcher<'a> {
    pub word: &'a [Letter],
    pub tweaks: &'a [Tweak],
    /// The diacritics that the rule does not see.
    pub unseen: &'a LetterSet,
}

/// What may stand between the pairs in hand.
struct Filler<'a> {
    pattern: &'a Pattern,
    outer: Option<&'a Filler<'a>>,
}

impl Matcher<'_> {
    /// The places that the left side leads up to.
    pub fn after_left(&self, sides: &Sides) -> Places {
        self.advance(&sides.0[0], self.onward(1), None)
    }

    pub fn right_holds(&self, sides: &Sides, place: &Range<usize>) -> bool {
        self.advance(&sides.0[1], self.past(self.unseen, 1 << place.end), None) != 0
    }

    pub fn left_holds(&self, sides: &Sides, place: &Range<usize>) -> bool {
        self.after_left(sides) >> place.start & 1 == 1
    }

    pub fn holds(&self, sides: &Sides, place: &Range<usize>) -> bool {
        self.right_holds(sides, place) && self.left_holds(sides, place)
    }

    /// The first of `starts` and all later places.
    fn onward(&self, starts: Places) -> Places {
        if starts == 0 { 0 } else { Places::MAX << starts.trailing_zeros() & !(Places::MAX << (self.word.len() + 1)) }
    }

    fn step(&self, letters: &LetterSet, starts: Places) -> Places {
        let fits = |&at: &usize| self.word.get(at).is_some_and(|&letter| letters.contains(letter));
        each(starts).filter(fits).fold(0, |ends, at| ends | 2 << at)
    }

    fn past(&self, letters: &LetterSet, starts: Places) -> Places {
        if letters.is_empty() { starts } else { closure(starts, |ends| self.step(letters, ends)) }
    }

    fn take(&self, letters: &LetterSet, starts: Places, filler: Option<&Filler>) -> Places {
        self.past_fillers(self.past(self.unseen, self.step(letters, starts)), filler)
    }

    fn past_fillers(&self, starts: Places, filler: Option<&Filler>) -> Places {
        let Some(Filler { pattern, outer }) = filler else { return starts };
        closure(self.past_fillers(starts, *outer), |ends| self.advance(pattern, ends, *outer))
    }

    fn advance(&self, pattern: &Pattern, starts: Places, filler: Option<&Filler>) -> Places {
        if starts == 0 {
            return 0;
        }
        let as_written = |starts: Places| self.as_written(pattern, starts, filler);
        match self.tweaks.iter().find(|tweak| tweak.span == pattern.span).map(|tweak| &tweak.change) {
            None => as_written(starts),
            Some(Change::Also(letters)) => as_written(starts) | self.take(letters, starts, filler),
            Some(Change::Only(letters)) => self.take(letters, starts, filler),
            Some(Change::Optional) => as_written(starts) | starts,
            Some(Change::Skip(letters, true)) => as_written(closure(starts, |ends| self.take(letters, ends, filler))),
            Some(Change::Skip(letters, false)) => closure(as_written(starts), |ends| self.take(letters, ends, filler)),
        }
    }

    fn as_written(&self, pattern: &Pattern, starts: Places, filler: Option<&Filler>) -> Places {
        let by_start = |ends: &dyn Fn(Places) -> Places| each(starts).fold(0, |all, at| all | ends(1 << at));
        match &pattern.node {
            Node::Letters(letters) => self.take(letters, starts, filler),
            Node::Sequence(items) => items.iter().fold(starts, |ends, item| self.advance(item, ends, filler)),
            Node::Union(all) => all.iter().fold(0, |ends, one| ends | self.advance(one, starts, filler)),
            Node::Repeat(inner, least, most) => {
                let once = |ends: Places| self.advance(inner, ends, filler);
                let bounded = |times: u32| 0..times.min(MAX_COLUMNS as u32 + 1);
                let ends = bounded(*least).fold(starts, |ends, _| once(ends));
                match most {
                    &u32::MAX => closure(ends, once),
                    _ => bounded(most.saturating_sub(*least)).fold(ends, |ends, _| ends | once(ends)),
                }
            }
            Node::Complement(inner) => by_start(&|start| self.onward(start) & !self.advance(inner, start, filler)),
            Node::Both(two, is_both) => by_start(&|start| {
                let second = self.advance(&two[1], start, filler);
                self.advance(&two[0], start, filler) & if *is_both { second } else { !second }
            }),
            Node::Ignore(two) => {
                let filler = Filler { pattern: &two[1], outer: filler };
                self.advance(&two[0], self.past_fillers(starts, Some(&filler)), Some(&filler))
            }
        }
    }
}

fn each(mut places: Places) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (places != 0).then(|| places.trailing_zeros() as usize)?;
        places &= places - 1;
        Some(first)
    })
}

fn closure(mut all: Places, step: impl Fn(Places) -> Places) -> Places {
    let mut fresh = all;
    while fresh != 0 {
        fresh = step(fresh) & !all;
        all |= fresh;
    }
    all
}
