//! Tuples as they are written, and the centres that rules make of them.

use super::Content;
use crate::fsm::{Letter, LetterSet};
use crate::source::{Code, Diagnostic, Options, Source, Symbol, count, split_unescaped, unescaped};
use crate::twolevel::syntax::{Binary, Expr, Shape, Syntax, Term, Unary, Word};
use crate::twolevel::{Lowered, Names, Operand, Scope};
use rustc_hash::FxHashMap;

/// A symbol or the zero for each tape.
pub type Tuple = Vec<Symbol>;

pub struct TupleReader<'a> {
    pub source: &'a Source,
    pub syntax: &'a Syntax,
    pub names: &'a Names,
    pub options: &'a Options,
    pub tapes: &'a [String],
    /// The tuples that are written in full in the Alphabet or in a centre. Each is the letter of its index.
    pub feasible: Vec<Tuple>,
}

impl TupleReader<'_> {
    /// What stands in each position of a term.
    fn positions(&self, term: &Term, scope: Scope) -> Lowered<Vec<Operand>> {
        let text = self.source.get(term.span());
        let symbols = &self.syntax.symbols;
        let parts = split_unescaped(text, |c| c == ':');
        if parts.len() == 1 && (self.tapes.len() == 2 || term.lexical.symbol == Symbol::ANY) {
            return Ok(vec![scope.word(&term.lexical); self.tapes.len()]);
        }
        if parts.len() != self.tapes.len() {
            let message =
                format!("`{text}` has {}, but there are {} tapes", count(parts.len(), "position"), self.tapes.len());
            return Err(Diagnostic::syntax(term.span(), message)
                .help(format!("a tuple is {}; 0 is nothing, and an empty position is anything", self.tapes.join(":")))
                .into());
        }
        let position = |part: &str| match symbols.find(part).zip(symbols.find(&unescaped(part))) {
            _ if part.parse() == Ok(self.options.zero) => Operand::Symbol(Symbol::ZERO),
            Some((spelling, symbol)) if part != "?" => scope.word(&Word { symbol, spelling, span: term.span() }),
            _ => Operand::Symbol(Symbol::ANY),
        };
        Ok(parts.into_iter().map(position).collect())
    }

    /// Makes the term's tuple feasible, if it is written in full.
    pub fn declare(&mut self, term: &Term, scope: Scope) -> Lowered<()> {
        let symbol = |operand: Operand| match operand {
            Operand::Symbol(symbol) if symbol == Symbol::ZERO || !symbol.is_special() => Some(symbol),
            _ => None,
        };
        let Some(tuple) = self.positions(term, scope)?.into_iter().map(symbol).collect::<Option<Tuple>>() else {
            return Ok(());
        };
        if tuple.iter().all(|&symbol| symbol == Symbol::ZERO) {
            return Err(Diagnostic::syntax(term.span(), "a tuple needs a symbol on at least one tape").into());
        }
        self.feasible.push(tuple);
        Ok(())
    }

    /// The feasible tuples that a term matches.
    pub fn matching(&self, term: &Term, scope: Scope) -> Lowered<LetterSet> {
        let positions = self.positions(term, scope)?;
        let fits = |(operand, symbol): (&Operand, &Symbol)| match *operand {
            Operand::Symbol(wanted) => wanted == Symbol::ANY || wanted == *symbol,
            Operand::Set(set) => self.names.members[set].contains(symbol),
            Operand::Definition(_) => false,
        };
        let letters: LetterSet =
            (0..self.feasible.len()).filter(|&letter| positions.iter().zip(&self.feasible[letter]).all(fits)).collect();
        if letters.is_empty() {
            let message = format!("`{}` matches no feasible tuple", self.source.get(term.span()));
            let help = "a tuple is feasible once the Alphabet or a centre has it in full; \
            a `where` clause writes out a set";
            return Err(Diagnostic::new(Code::EmptyPairSet, term.span(), message).help(help).into());
        }
        Ok(letters)
    }

    /// Each sequence of tuples that a centre stands for.
    pub fn sequences(&self, centre: &Expr, scope: Scope) -> Lowered<Vec<Vec<Letter>>> {
        match &centre.shape {
            Shape::Term(term) => Ok(self.matching(term, scope)?.iter().map(|letter| vec![letter]).collect()),
            Shape::Unary(Unary::Group, inner) => self.sequences(inner, scope),
            Shape::Chain(first, rest) if rest.iter().all(|link| link.binary == Binary::Union) => {
                let mut all = self.sequences(first, scope)?;
                for link in rest {
                    all.extend(self.sequences(&link.operand, scope)?);
                }
                Ok(all)
            }
            Shape::Sequence(items) if !items.is_empty() => {
                let most = self.options.max_instances;
                let mut starts: Vec<Vec<Letter>> = vec![Vec::new()];
                for item in items {
                    let ends = self.sequences(item, scope)?;
                    if starts.len() * ends.len() > most {
                        let message = format!("the centre stands for more than {most} sequences");
                        let problem = Diagnostic::new(Code::Limit, centre.span, message);
                        return Err(problem.help("raise the limit with the option max-instances").into());
                    }
                    starts = starts
                        .iter()
                        .flat_map(|start| ends.iter().map(move |end| [&start[..], end].concat()))
                        .collect();
                }
                Ok(starts)
            }
            _ => {
                let message = "a centre holds tuples, sequences of them, and choices with `|`";
                Err(Diagnostic::syntax(centre.span, message).into())
            }
        }
    }

    /// The letter for a sequence of feasible tuples.
    pub fn content(&self, sequence: &[Letter], stands_alone: bool) -> Content {
        let spelled = |&symbol: &Symbol| {
            if symbol == Symbol::ZERO { String::new() } else { self.syntax.symbols.get(symbol).into() }
        };
        Content::Centre {
            tuples: sequence.iter().map(|&tuple| self.feasible[tuple].iter().map(spelled).collect()).collect(),
            stands_alone,
        }
    }
}

/// The sequences of centres that read what one of `centres` reads, but write what none of them does.
pub fn rivals(letters: &[Content], centres: &[Letter], surface: usize, tapes: usize) -> Vec<Vec<Letter>> {
    // The most beginnings of sequences that are tried for one lexical side.
    const MOST: usize = 10_000;
    let strings = |sequence: &[Letter]| -> Vec<Vec<&str>> {
        (0..tapes).map(|tape| sequence.iter().flat_map(|&letter| letters[letter].on(tape)).collect()).collect()
    };
    let reading = |letter: Letter| {
        let mut strings = strings(&[letter]);
        strings[surface].clear();
        strings
    };
    let standing =
        (0..letters.len()).filter(|&letter| matches!(letters[letter], Content::Centre { stands_alone: true, .. }));
    let readings: Vec<(Letter, Vec<Vec<&str>>)> = standing.map(|letter| (letter, reading(letter))).collect();
    let mut allowed: FxHashMap<Vec<Vec<&str>>, Vec<Vec<&str>>> = FxHashMap::default();
    for &centre in centres {
        allowed.entry(reading(centre)).or_default().push(letters[centre].on(surface).collect());
    }
    let mut rivals = Vec::new();
    for (wanted, surfaces) in &allowed {
        let is_blank = |strings: &[Vec<&str>]| strings.iter().all(Vec::is_empty);
        // Each sequence so far, with what it has still to read on each tape.
        let mut pending = vec![(Vec::new(), wanted.clone())];
        for _ in 0..MOST {
            let Some((sequence, left)) = pending.pop() else { break };
            for (letter, read) in readings.iter().filter(|(_, read)| is_blank(read) == is_blank(wanted)) {
                let rest: Option<Vec<Vec<&str>>> =
                    left.iter().zip(read).map(|(left, read)| left.strip_prefix(&read[..]).map(<[_]>::to_vec)).collect();
                let Some(rest) = rest else { continue };
                let longer = [&sequence[..], &[*letter]].concat();
                if !is_blank(&rest) {
                    pending.push((longer, rest));
                } else if !surfaces.contains(&strings(&longer)[surface]) {
                    rivals.push(longer);
                }
            }
        }
    }
    rivals.sort();
    rivals
}
