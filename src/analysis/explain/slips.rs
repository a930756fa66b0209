//! Which one member, added to a set or taken from it, would change whether a context holds.
//!
//! An automaton has forgotten the names in its expression, so the context is matched as it is written. All such
//! slips are tried at once: a truth value is a word of bits, one for each slip and the lowest for the grammar as it
//! stands. That is exact under complement and difference too, and costs one pass for all of them.

use super::nested_sets::likeliest_part;
use crate::apply::Column;
use crate::source::Symbol;
use crate::twolevel::syntax::{Binary, Body, ChainLink, Context, Expr, Mode, Shape, Term, Unary, Word};
use crate::twolevel::{Grammar, Operand, Scope};
use serde::Serialize;
use std::ops::Range;

/// Matching gives up after so many steps, as nested complements multiply the work.
const MAX_STEPS: usize = 50_000;
const MAX_DEPTH: usize = 60;

/// A symbol whose membership of a set decides the matter.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Slip {
    pub symbol: String,
    pub set: String,
    /// Where the set is defined.
    pub line: usize,
    /// The set that the rule names, if `set` is only a part of that.
    #[serde(skip)]
    outer: Option<String>,
    #[serde(rename = "member")]
    pub is_member: bool,
    /// Whether nothing in the grammar speaks against the change, as a set of vowels does for a consonant.
    #[serde(skip)]
    pub is_plausible: bool,
    /// Whether a wider set lacks the symbol too, so that it would have been forgotten twice.
    #[serde(skip)]
    needs_another: bool,
    #[serde(skip)]
    is_declared: bool,
}

impl Slip {
    pub fn new(grammar: &Grammar, set: usize, spelling: &str) -> Slip {
        let members = &grammar.names.members;
        let symbol = grammar.syntax.symbols.find(spelling);
        let has_it = |set: &&Vec<Symbol>| symbol.is_some_and(|symbol| set.contains(&symbol));
        let is_apart = |other: &Vec<Symbol>| other.len() > 1 && other.iter().all(|one| !members[set].contains(one));
        let is_wider = |other: &&Vec<Symbol>| {
            other.len() > members[set].len() && members[set].iter().all(|one| other.contains(one))
        };
        let is_member = has_it(&&members[set]);
        let part = if is_member { set } else { likeliest_part(grammar, set, spelling) };
        let [name, outer] = [part, set].map(|set| grammar.syntax.sets[set].name.span);
        Slip {
            symbol: crate::twolevel::syntax::escape(spelling, &grammar.options),
            set: grammar.source.get(name).into(),
            line: grammar.source.line(name),
            outer: (part != set).then(|| grammar.source.get(outer).into()),
            is_member,
            is_plausible: !is_member && !members.iter().filter(has_it).any(is_apart),
            needs_another: !members.iter().filter(is_wider).all(|wider| has_it(&wider)),
            is_declared: grammar.alphabet.symbols.find(spelling).is_some(),
        }
    }

    /// "`l` is not in Cons (line 3)"
    pub fn text(&self) -> String {
        let verb = if self.is_member { "is in" } else { "is not in" };
        let nor = if self.is_declared { "" } else { ", nor in the Alphabet" };
        let outer = self.outer.as_ref().map_or(String::new(), |outer| format!(", which is part of {outer}"));
        format!("`{}` {verb} {} (line {}){outer}{nor}", self.symbol, self.set, self.line)
    }
}

/// The slips under which something is true. Bits that no slip has yet are as the lowest.
type Truth = u128;
const ALWAYS: Truth = Truth::MAX;
const AS_WRITTEN: Truth = 1;

/// For each gap between columns, when a match can end there.
type Ends = Vec<Truth>;

/// What `A / B` lets stand between the pairs of `A`.
struct Filler<'f, 'a> {
    expr: &'a Expr,
    scope: Scope<'a>,
    outer: Option<&'f Filler<'f, 'a>>,
}

#[derive(Clone, Copy)]
struct Surroundings<'f, 'a> {
    scope: Scope<'a>,
    filler: Option<&'f Filler<'f, 'a>>,
    depth: usize,
}

pub struct Matcher<'a> {
    grammar: &'a Grammar,
    body: &'a Body,
    scope: Scope<'a>,
    /// The columns that the rule sees, of which `centre` is the place.
    columns: Vec<&'a Column>,
    centre: Range<usize>,
    /// The set and the symbol of each bit but the lowest.
    slips: Vec<(usize, &'a str)>,
    steps: usize,
}

/// The set over which a variable ranges, if a new member would simply give the rule one more instance.
pub fn range_of(word: &Word, body: &Body, grammar: &Grammar) -> Option<usize> {
    let free = body.blocks.iter().filter(|block| block.mode != Mode::Matched || block.variables.len() == 1);
    let variable = free.flat_map(|block| &block.variables).find(|variable| variable.name.symbol == word.symbol)?;
    variable.values.iter().find_map(|value| grammar.names.set(value.spelling))
}

impl<'a> Matcher<'a> {
    pub fn new(
        grammar: &'a Grammar,
        body: &'a Body,
        scope: Scope<'a>,
        columns: Vec<&'a Column>,
        centre: Range<usize>,
    ) -> Self {
        Matcher { grammar, body, scope, columns, centre, slips: Vec::new(), steps: 0 }
    }

    /// The likeliest slip that would make `context` hold, or fail, unless `exceptions` hold too. `holds` is what the
    /// automata say of it. Where they differ from the text, as they may about diacritics, there is no answer.
    pub fn slip(&mut self, context: &'a Context, exceptions: &'a [Context], holds: bool) -> Option<Slip> {
        let mut truth = self.context(context)?;
        for exception in exceptions {
            truth &= !self.context(exception)?;
        }
        if (truth & AS_WRITTEN != 0) != holds {
            return None;
        }
        let deciding = if holds { !truth } else { truth };
        let distance = |spelling: &str| {
            let has_it = |at: &usize| {
                [&self.columns[*at].lexical, &self.columns[*at].surface].iter().any(|side| *side == spelling)
            };
            (0..self.columns.len()).filter(has_it).map(|at| at.abs_diff(self.centre.start)).min()
        };
        let found = self.slips.iter().enumerate().filter(|&(at, _)| deciding & (2 << at) != 0);
        found
            .map(|(_, &(set, spelling))| (Slip::new(self.grammar, set, spelling), distance(spelling)))
            // That a context fails once a symbol leaves its set goes without saying.
            .filter(|(slip, _)| !(holds && slip.is_member))
            .min_by_key(|(slip, distance)| (!slip.is_plausible, slip.is_member, slip.needs_another, *distance))
            .map(|(slip, _)| slip)
    }

    fn context(&mut self, context: &'a Context) -> Option<Truth> {
        let setting = Surroundings { scope: self.scope, filler: None, depth: 0 };
        let anywhere = vec![ALWAYS; self.columns.len() + 1];
        let left = self.advance(&context.left, &anywhere, setting)?[self.centre.start];
        let right = self.advance(&context.right, &self.only(self.centre.end, left), setting)?;
        Some(right.into_iter().fold(0, |all, one| all | one))
    }

    fn only(&self, gap: usize, truth: Truth) -> Ends {
        let mut ends = vec![0; self.columns.len() + 1];
        ends[gap] = truth;
        ends
    }

    /// Where `expr` can end, if it starts at `starts`.
    fn advance(&mut self, expr: &'a Expr, starts: &[Truth], setting: Surroundings<'_, 'a>) -> Option<Ends> {
        self.steps += 1;
        if self.steps > MAX_STEPS || setting.depth > MAX_DEPTH {
            return None;
        } else if starts.iter().all(|&truth| truth == 0) {
            return Some(starts.to_vec());
        }
        let setting = Surroundings { depth: setting.depth + 1, ..setting };
        match &expr.shape {
            Shape::Term(term) => self.term(term, starts, setting),
            Shape::Sequence(items) => {
                items.iter().try_fold(starts.to_vec(), |ends, item| self.advance(item, &ends, setting))
            }
            Shape::Unary(unary, inner) => self.unary(*unary, inner, starts, setting),
            Shape::Chain(first, rest) => self.chain(first, rest, starts, setting),
        }
    }

    fn chain(
        &mut self,
        first: &'a Expr,
        rest: &'a [ChainLink],
        starts: &[Truth],
        setting: Surroundings<'_, 'a>,
    ) -> Option<Ends> {
        let unions = rest.iter().rev().take_while(|link| link.binary == Binary::Union).count();
        let (head, alternatives) = rest.split_at(rest.len() - unions);
        let deeper = Surroundings { depth: setting.depth + 1, ..setting };
        let mut ends = match head.split_last() {
            _ if setting.depth > MAX_DEPTH => return None,
            None => self.advance(first, starts, setting)?,
            Some((ChainLink { binary: Binary::Ignore, operand: filler, .. }, earlier)) => {
                let filler = Filler { expr: filler, scope: setting.scope, outer: setting.filler };
                let ignoring = Surroundings { filler: Some(&filler), ..deeper };
                let starts = self.past_fillers(starts.to_vec(), ignoring)?;
                self.chain(first, earlier, &starts, ignoring)?
            }
            Some((ChainLink { binary, operand, .. }, earlier)) => self.by_start(starts, |matcher, start| {
                let left = matcher.chain(first, earlier, start, deeper)?;
                let right = matcher.advance(operand, start, setting)?;
                let flip = if *binary == Binary::Difference { ALWAYS } else { 0 };
                Some(left.iter().zip(right).map(|(left, right)| left & (right ^ flip)).collect())
            })?,
        };
        for link in alternatives {
            ends = either(&ends, &self.advance(&link.operand, starts, setting)?);
        }
        Some(ends)
    }

    fn unary(
        &mut self,
        unary: Unary,
        inner: &'a Expr,
        starts: &[Truth],
        setting: Surroundings<'_, 'a>,
    ) -> Option<Ends> {
        let containing =
            |matcher: &mut Self, starts: &[Truth]| Some(onward(&matcher.advance(inner, &onward(starts), setting)?));
        match unary {
            Unary::Group => self.advance(inner, starts, setting),
            Unary::Optional => self.repeat(inner, starts, 0..=1, setting),
            Unary::Star => self.repeat(inner, starts, 0..=u32::MAX, setting),
            Unary::Plus => self.repeat(inner, starts, 1..=u32::MAX, setting),
            Unary::Repeat { least, most } => self.repeat(inner, starts, least..=most, setting),
            Unary::Contains => containing(self, starts),
            Unary::ContainsOnce => self.by_start(starts, |matcher, start| {
                let once = containing(matcher, start)?;
                let twice = containing(matcher, &once)?;
                Some(without(&once, &twice))
            }),
            Unary::Complement => self.by_start(starts, |matcher, start| {
                Some(without(&onward(start), &matcher.advance(inner, start, setting)?))
            }),
            Unary::OtherLetter => {
                let plain = Surroundings { filler: None, ..setting };
                let ends = self.by_start(starts, |matcher, start| {
                    let next: Ends = std::iter::once(0).chain(start.iter().copied()).take(start.len()).collect();
                    Some(without(&next, &matcher.advance(inner, start, plain)?))
                })?;
                self.past_fillers(ends, setting)
            }
        }
    }

    fn repeat(
        &mut self,
        inner: &'a Expr,
        starts: &[Truth],
        times: std::ops::RangeInclusive<u32>,
        setting: Surroundings<'_, 'a>,
    ) -> Option<Ends> {
        let mut ends = starts.to_vec();
        for _ in 0..*times.start() {
            ends = self.advance(inner, &ends, setting)?;
        }
        for _ in *times.start()..*times.end() {
            let more = either(&ends, &self.advance(inner, &ends, setting)?);
            if more == ends {
                break;
            }
            ends = more;
        }
        Some(ends)
    }

    /// For an operator that must know where its match began: `ends` is asked for one start at a time.
    fn by_start(
        &mut self,
        starts: &[Truth],
        mut ends: impl FnMut(&mut Self, &[Truth]) -> Option<Ends>,
    ) -> Option<Ends> {
        let mut all = vec![0; starts.len()];
        for (gap, &truth) in starts.iter().enumerate().filter(|&(_, &truth)| truth != 0) {
            let start = self.only(gap, truth);
            all = either(&all, &ends(self, &start)?);
        }
        Some(all)
    }

    fn past_fillers(&mut self, mut ends: Ends, setting: Surroundings<'_, 'a>) -> Option<Ends> {
        let mut next = setting.filler;
        while let Some(filler) = next {
            let own = Surroundings { scope: filler.scope, filler: filler.outer, ..setting };
            ends = self.repeat(filler.expr, &ends, 0..=u32::MAX, own)?;
            next = filler.outer;
        }
        Some(ends)
    }

    fn term(&mut self, term: &'a Term, starts: &[Truth], setting: Surroundings<'_, 'a>) -> Option<Ends> {
        const ZERO: Operand = Operand::Symbol(Symbol::ZERO);
        let grammar = self.grammar;
        let (lexical, surface) = setting.scope.term(term);
        if (lexical, surface) == (ZERO, ZERO) {
            return Some(starts.to_vec());
        } else if let Operand::Definition(at) = lexical {
            let inside = Surroundings { scope: grammar.names.in_definition(at), ..setting };
            return self.advance(grammar.syntax.definitions[at].body.as_ref()?, starts, inside);
        }
        let is_in_rule = setting.scope.definition == self.scope.definition;
        let ranges = [&term.lexical, &term.surface].map(|word| self.open_range(word).filter(|_| is_in_rule));
        let has_set = ranges != [None; 2] || [lexical, surface].iter().any(|side| matches!(side, Operand::Set(_)));
        let letters = (!has_set).then(|| grammar.selector().letters(lexical, surface));
        let mut ends = vec![0; starts.len()];
        for at in (0..self.columns.len()).filter(|&at| starts[at] != 0) {
            let column = self.columns[at];
            let letter = column.letter.unwrap_or(grammar.alphabet.other());
            let pair = grammar.alphabet.pair(letter);
            let matches = match &letters {
                Some(letters) => certainly(letters.contains(letter)),
                None => {
                    self.side(lexical, ranges[0], pair.lexical, &column.lexical)
                        & self.side(surface, ranges[1], pair.surface, &column.surface)
                }
            };
            ends[at + 1] = starts[at] & matches;
        }
        self.past_fillers(ends, setting)
    }

    /// The set over which a variable of the contexts alone ranges.
    fn open_range(&self, word: &Word) -> Option<usize> {
        let mut is_in_centre = false;
        self.body.for_each_centre_term(&mut |term| {
            is_in_centre |= [term.lexical.symbol, term.surface.symbol].contains(&word.symbol);
        });
        range_of(word, self.body, self.grammar).filter(|_| !is_in_centre)
    }

    /// When one side of a term matches `symbol`, a symbol of the alphabet that is spelled so.
    fn side(&mut self, operand: Operand, range: Option<usize>, symbol: Symbol, spelling: &'a str) -> Truth {
        let grammar = self.grammar;
        let is_it = |written: Symbol| {
            let written = if written == Symbol::BOUNDARY { grammar.hash } else { written };
            symbol != Symbol::ANY && grammar.alphabet.adopt(&grammar.syntax.symbols, written) == Some(symbol)
        };
        let is_member = |set: usize| grammar.names.members[set].iter().copied().any(is_it);
        let can_join = ![Symbol::ZERO, Symbol::EDGE].contains(&symbol);
        match (operand, range) {
            (Operand::Symbol(Symbol::ANY), _) => ALWAYS,
            (Operand::Symbol(_), Some(set)) if can_join && !is_member(set) => self.bit(set, spelling),
            (Operand::Symbol(written), _) => certainly(is_it(written)),
            (Operand::Set(set), _) if can_join => certainly(is_member(set)) ^ self.bit(set, spelling),
            (Operand::Set(set), _) => certainly(is_member(set)),
            (Operand::Definition(_), _) => 0,
        }
    }

    /// The bit of a slip, or none once all are taken.
    fn bit(&mut self, set: usize, spelling: &'a str) -> Truth {
        let at = self.slips.iter().position(|&slip| slip == (set, spelling)).unwrap_or(self.slips.len());
        if at + 1 >= Truth::BITS as usize {
            return 0;
        } else if at == self.slips.len() {
            self.slips.push((set, spelling));
        }
        2 << at
    }
}

fn certainly(is_true: bool) -> Truth {
    if is_true { ALWAYS } else { 0 }
}

fn either(a: &[Truth], b: &[Truth]) -> Ends {
    a.iter().zip(b).map(|(a, b)| a | b).collect()
}

fn without(a: &[Truth], b: &[Truth]) -> Ends {
    a.iter().zip(b).map(|(a, b)| a & !b).collect()
}

/// The ends after `?*`.
fn onward(starts: &[Truth]) -> Ends {
    let mut so_far = 0;
    let reach = |truth: &Truth| {
        so_far |= truth;
        so_far
    };
    starts.iter().map(reach).collect()
}
