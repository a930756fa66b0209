//! Collects the feasible pairs from the whole expanded grammar.
//!
//! - **Formula.** A pair is feasible if the Alphabet lists it, or if a definition or an instance of a rule has a symbol
//!   on both of its sides. A set or an open side makes no pair.
//! - **Invariant.** The Alphabet's pairs keep their written order, and the others are sorted by spelling. So moving a
//!   rule changes no letter, and leaves every automaton good.
//! - **Cost.** One visit to each term, or one for each instance if it holds a variable, and a sort.
//! - **Source.** The paper, section 3.1, and hfst-twolc's behaviour where they differ.

use super::instances::Bindings;
use super::syntax::{Syntax, Term};
use super::{Alphabet, Names, Operand, Pair, Scope};
use crate::fsm::ClassMap;
use crate::source::{Code, Diagnostic, Dialect, Options, Span, Symbol, Symbols};
use rustc_hash::FxHashMap;

/// Leaves room for the edge and the unknown symbol.
const MAX_PAIRS: usize = ClassMap::MAX_LETTERS - 2;

/// The strongest ground on which a pair is feasible.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ground {
    Alphabet,
    Centre,
    Context,
}

/// Why a pair is feasible, and where that is first written. The lesser of two origins is the one to name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PairOrigin {
    pub ground: Ground,
    pub span: Span,
}

struct Collector<'a> {
    syntax: &'a Syntax,
    hash: Symbol,
    dialect: Dialect,
    found: FxHashMap<Pair, PairOrigin>,
}

/// `instances` has the assignments of each rule, and none for a rule that is broken. `hash` is the symbol that
/// is spelled like the boundary.
pub fn collect(
    syntax: &Syntax,
    names: &Names,
    instances: &[Vec<Bindings>],
    hash: Symbol,
    options: &Options,
    problems: &mut Vec<Diagnostic>,
) -> (Alphabet, Vec<PairOrigin>) {
    let mut collector = Collector {
        syntax,
        hash,
        dialect: options.dialect,
        found: FxHashMap::with_capacity_and_hasher(400, Default::default()),
    };
    for term in &syntax.alphabet {
        collector.add(
            term.lexical.symbol,
            term.surface.symbol,
            PairOrigin { ground: Ground::Alphabet, span: term.span() },
        );
    }
    for (at, definition) in syntax.definitions.iter().enumerate() {
        if let Some(body) = &definition.body {
            let scope = names.in_definition(at);
            body.for_each_term(&mut |term| collector.term(term, scope, Ground::Context));
        }
    }
    for (rule, instances) in syntax.rules.iter().zip(instances) {
        let Some(body) = &rule.body else { continue };
        let mut visit = |term: &Term, ground: Ground| {
            let sides = [term.lexical.symbol, term.surface.symbol];
            let varies = body.variables().any(|variable| sides.contains(&variable.name.symbol));
            for bindings in instances.iter().take(if varies { instances.len() } else { 1 }) {
                collector.term(term, names.in_rule(bindings), ground);
            }
        };
        body.for_each_centre_term(&mut |term| visit(term, Ground::Centre));
        for side in body.sides() {
            side.for_each_term(&mut |term| visit(term, Ground::Context));
        }
    }
    collector.finish(options, problems)
}

impl Collector<'_> {
    fn term(&mut self, term: &Term, scope: Scope, ground: Ground) {
        if let (Operand::Symbol(lexical), Operand::Symbol(surface)) = scope.term(term) {
            self.add(lexical, surface, PairOrigin { ground, span: term.span() });
        }
    }

    /// In a pair, a bare `#` is the symbol and not the edge.
    fn plain(&self, symbol: Symbol) -> Symbol {
        if symbol == Symbol::BOUNDARY { self.hash } else { symbol }
    }

    fn add(&mut self, lexical: Symbol, surface: Symbol, origin: PairOrigin) {
        // hfst-twolc lets a variable make pairs of the edge. In the paper `#:0` is the edge itself.
        let is_edge = lexical == Symbol::EDGE && (surface == Symbol::EDGE || self.dialect == Dialect::Paper);
        if lexical != Symbol::ANY && surface != Symbol::ANY && !is_edge {
            let pair = Pair { lexical: self.plain(lexical), surface: self.plain(surface) };
            self.found.entry(pair).and_modify(|known| *known = origin.min(*known)).or_insert(origin);
        }
    }

    fn finish(mut self, options: &Options, problems: &mut Vec<Diagnostic>) -> (Alphabet, Vec<PairOrigin>) {
        let table = &self.syntax.symbols;
        let mut diacritics: Vec<(Symbol, Span)> =
            self.syntax.diacritics.iter().map(|w| (self.plain(w.symbol), w.span)).collect();
        diacritics.sort_by_key(|&(symbol, _)| table.get(symbol));
        diacritics.dedup_by_key(|&mut (symbol, _)| symbol);
        for &(lexical, _) in &diacritics {
            self.found.remove(&Pair::same(lexical));
            self.found.remove(&Pair { lexical, surface: Symbol::ZERO });
        }
        let mut found: Vec<(Pair, PairOrigin)> = self.found.drain().collect();
        found.sort_by_cached_key(|&(pair, PairOrigin { ground, span })| {
            let position = if ground == Ground::Alphabet { span.start } else { u32::MAX };
            (position, table.get(pair.lexical), table.get(pair.surface), pair)
        });
        if found.len() + diacritics.len() > MAX_PAIRS {
            let span = found.last().map_or(Span::default(), |(_, origin)| origin.span);
            let message = format!("the grammar has more than the limit of {MAX_PAIRS} feasible pairs");
            problems.push(Diagnostic::new(Code::Limit, span, message));
            diacritics.truncate(MAX_PAIRS);
            found.truncate(MAX_PAIRS - diacritics.len());
        }
        let mut symbols = Symbols::default();
        let mut own = |symbol: Symbol| if symbol.is_special() { symbol } else { symbols.intern(table.get(symbol)) };
        let pairs =
            found.iter().map(|(pair, _)| Pair { lexical: own(pair.lexical), surface: own(pair.surface) }).collect();
        let own_diacritics: Vec<Symbol> = diacritics.iter().map(|&(symbol, _)| own(symbol)).collect();
        // The paper's `N:` and `:m` make a symbol known without giving it a pair.
        for term in &self.syntax.alphabet {
            own(term.lexical.symbol);
            own(term.surface.symbol);
        }
        let declared = diacritics.iter().map(|&(_, span)| PairOrigin { ground: Ground::Alphabet, span });
        let origins = found.iter().map(|&(_, origin)| origin).chain(declared);
        (Alphabet::new(symbols, pairs, &own_diacritics, options), origins.collect())
    }
}
