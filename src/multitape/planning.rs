//! From a multi-tape grammar's text to a two-level plan over centres.

use super::centres::TupleReader;
use super::clauses::{self, Clause, ClauseBuilder};
use super::syntax::{self, With, WrittenAttribute};
use super::{Attribute, Content, Tapes, features, structure};
use crate::fsm::{ClassMap, Letter, LetterSet, Memo};
use crate::source::{
    Code, Diagnostic, Options, Overrides, RuleId, Source, Span, Symbol, Symbols, or_report, unescaped,
};
use crate::twolevel::syntax::{self as two, Body, Term};
use crate::twolevel::{
    self, Alphabet, AlphabetCache, Compiler, Grammar, Ground, Lowered, Lowerer, Names, Pair, PairOrigin, Rule, Scope,
    Selector,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// Always gives a plan. Its faults are in [`Grammar::errors`].
pub fn plan(compiler: &mut Compiler, source: Source, overrides: &Overrides) -> (Grammar, Tapes) {
    let mut errors = Vec::new();
    let options = Options { has_tuples: true, ..overrides.resolve(&source, &mut errors) };
    let mut symbols = Symbols::default();
    let tokens = two::tokens(&source, source.whole(), &mut symbols, &options);
    let (written, tokens) = syntax::split(&source, &tokens, &mut errors);
    let mut syntax = two::parse_tokens(&source, tokens, symbols, &options, &mut errors);
    let hash = syntax.symbols.intern(&options.boundary.to_string());
    let word = |&span: &Span| unescaped(source.get(span));
    // A wrong number of tapes has been reported. Planning goes on with a number that it can handle.
    let mut tapes: Vec<String> = written.tapes.iter().take(super::MAX_TAPES).map(word).collect();
    tapes.resize(tapes.len().max(2), String::new());
    let surface = tapes.iter().position(|name| name == "surface").unwrap_or(tapes.len() - 1);
    let attribute =
        |one: &WrittenAttribute| Attribute { name: word(&one.name), values: one.values.iter().map(word).collect() };
    let attributes: Vec<Attribute> = written.attributes.iter().map(attribute).collect();
    let names = Names::new(&syntax);
    let mut assignments = twolevel::assignments(&syntax, &names, &source, &options, &mut errors);

    let mut reader = TupleReader {
        source: &source,
        syntax: &syntax,
        names: &names,
        options: &options,
        tapes: &tapes,
        feasible: Vec::new(),
    };
    let Centres { spellings, mut letters, of_rules } = collect_centres(&mut reader, &mut assignments, &mut errors);
    let mut entries = structure::entries(&written, &tapes, surface, &attributes, &mut letters, &source, &mut errors);
    // The edge and the unknown symbol take two letters.
    let most = ClassMap::MAX_LETTERS - 2;
    if letters.len() > most {
        let message = format!("the grammar has more than the limit of {most} centres and feature structures");
        errors.push(Diagnostic::new(Code::Limit, Span::default(), message));
        letters.clear();
        reader.feasible.clear();
        for own in &mut assignments {
            own.clear();
        }
    }
    if letters.is_empty() {
        entries.clear();
    }
    // A feature structure is spelled as nothing, so that contexts pass over it.
    let spellings: Arc<[Vec<Letter>]> =
        spellings.into_iter().chain(std::iter::repeat(Vec::new())).take(letters.len()).collect();
    let AlphabetCache { alphabet, pool, .. } = compiler.recall(alphabet(&letters, &tapes, &options), options.limits);
    let mut model = Tapes {
        names: tapes.clone(),
        surface,
        letters,
        entries,
        attributes,
        clauses: Vec::new(),
        shape: pool.anything(),
        constraints: Memo::default(),
    };
    model.shape = model.shape(pool);

    let tuples = |term: &Term, scope: Scope| match term.lexical.symbol {
        Symbol::EDGE | Symbol::BOUNDARY => Ok(LetterSet::of(alphabet.edge())),
        _ => reader.matching(term, scope),
    };
    let mut lowerer =
        Lowerer::new(&source, &syntax, Selector { alphabet, names: &names, symbols: &syntax.symbols, hash }, pool);
    lowerer.tuples = Some(&tuples);
    lowerer.definitions(&mut errors);
    let mut builder = ClauseBuilder { source: &source, lowerer, model: &model, withs: &written.withs, spellings };
    let mut rules = Vec::new();
    let mut clauses = Vec::new();
    for (at, (rule, assignments)) in syntax.rules.iter().zip(assignments).enumerate() {
        let mut own: Vec<Clause> = Vec::new();
        if let Some(body) = &rule.body {
            let each = assignments.iter().zip(&of_rules[at]);
            let lowered =
                each.map(|(bindings, centres)| builder.clause(RuleId::new(at), body, names.in_rule(bindings), centres));
            own = or_report(lowered.collect(), &mut errors).unwrap_or_default();
        }
        let instances = own.iter().zip(assignments).map(|(clause, bindings)| clause.instance(bindings)).collect();
        rules.push(Rule::new(rule, instances, builder.lowerer.pool));
        clauses.extend(own);
    }
    let definitions = builder.lowerer.into_definitions();
    errors.extend(stray_withs(&written.withs, &syntax));
    clauses::assemble(&mut rules, &clauses, pool);
    model.clauses = clauses;
    errors.sort_by_key(Diagnostic::rank);
    errors.dedup();
    let grammar = Grammar {
        source,
        options,
        syntax,
        names,
        alphabet: alphabet.clone(),
        origins: vec![PairOrigin { ground: Ground::Alphabet, span: Span::default() }; alphabet.feasible()],
        hash,
        definitions,
        rules,
        subrules: Vec::new(),
        units: Vec::new(),
        disputes: Vec::new(),
        errors,
    };
    (grammar, model)
}

/// An error for each `with` that does not end a context. A rule that has no body has its own error.
fn stray_withs(withs: &[With], syntax: &two::Syntax) -> Vec<Diagnostic> {
    let is_stray = |with: &&With| {
        let rule = syntax.rules.iter().rfind(|rule| rule.span.start < with.span.start);
        let ends = |body: &Body| body.contexts.iter().chain(&body.exceptions).any(|one| one.span.end == with.after);
        rule.is_none_or(|rule| rule.body.as_ref().is_some_and(|body| !ends(body)))
    };
    let problem = |with: &With| {
        Diagnostic::syntax(with.span, "`with` gives the features of a rule's context, and cannot stand here")
            .help("put it at the end of the context, before its `;`")
    };
    withs.iter().filter(is_stray).map(problem).collect()
}

/// The letters that stand for centres.
struct Centres {
    /// By letter, its feasible tuples.
    spellings: Vec<Vec<Letter>>,
    letters: Vec<Content>,
    /// For each rule and each of its assignments, the letters of its centres.
    of_rules: Vec<Vec<Vec<Letter>>>,
}

/// A rule that fails loses its assignments.
fn collect_centres(
    reader: &mut TupleReader,
    assignments: &mut [Vec<twolevel::Bindings>],
    errors: &mut Vec<Diagnostic>,
) -> Centres {
    let TupleReader { syntax, names, .. } = *reader;
    for term in &syntax.alphabet {
        or_report(reader.declare(term, names.in_rule(&[])), errors);
    }
    for (rule, all) in syntax.rules.iter().zip(&mut *assignments) {
        let Some(body) = &rule.body else { continue };
        if let Err(error) = declare_centre(reader, body, all) {
            errors.push(*error);
            all.clear();
        }
    }
    // Sorted by spelling, so that moving a rule leaves the letters as they are.
    reader.feasible.sort_by_cached_key(|tuple| {
        tuple.iter().map(|&symbol| (syntax.symbols.get(symbol), symbol)).collect::<Vec<_>>()
    });
    reader.feasible.dedup();
    let mut sequences: Vec<Vec<Vec<Vec<Letter>>>> = Vec::new();
    for (rule, all) in syntax.rules.iter().zip(assignments) {
        let each = all.iter().map(|bindings| match rule.body.as_ref().map(|body| &body.centre) {
            Some(two::Centre::Strings(centre)) => reader.sequences(centre, names.in_rule(bindings)),
            _ => Ok(Vec::new()),
        });
        let own: Vec<_> = or_report(each.collect(), errors).unwrap_or_default();
        all.truncate(own.len());
        sequences.push(own);
    }
    let declared = syntax.alphabet.iter().filter_map(|term| reader.matching(term, names.in_rule(&[])).ok());
    let mut standing: FxHashSet<Vec<Letter>> =
        declared.flat_map(|letters| letters.iter().map(|letter| vec![letter]).collect::<Vec<_>>()).collect();
    standing.extend(sequences.iter().flatten().flatten().cloned());
    let mut longer: Vec<Vec<Letter>> = standing.iter().filter(|sequence| sequence.len() > 1).cloned().collect();
    longer.sort();
    let spellings: Vec<Vec<Letter>> = (0..reader.feasible.len()).map(|letter| vec![letter]).chain(longer).collect();
    let letter: FxHashMap<&Vec<Letter>, Letter> = spellings.iter().zip(0..).collect();
    let of_rules = sequences
        .iter()
        .map(|rule| rule.iter().map(|one| one.iter().map(|sequence| letter[sequence]).collect()).collect())
        .collect();
    let letters = spellings.iter().map(|sequence| reader.content(sequence, standing.contains(sequence))).collect();
    Centres { spellings, letters, of_rules }
}

/// Makes the tuples of a rule's centre feasible, under each of its assignments.
fn declare_centre(reader: &mut TupleReader, body: &Body, assignments: &[twolevel::Bindings]) -> Lowered<()> {
    let mut terms = Vec::new();
    body.for_each_centre_term(&mut |term| terms.push(term));
    for bindings in assignments {
        for term in &terms {
            reader.declare(term, reader.names.in_rule(bindings))?;
        }
    }
    Ok(())
}

/// Each letter is a symbol that stands for itself, spelled as it is written.
fn alphabet(letters: &[Content], tapes: &[String], options: &Options) -> Alphabet {
    let symbol = |symbol: &String| if symbol.is_empty() { options.zero.into() } else { two::escape(symbol, options) };
    let spelled = letters.iter().map(|content| match content {
        Content::Centre { tuples, .. } => tuples
            .iter()
            .map(|tuple| tuple.iter().map(symbol).collect::<Vec<_>>().join(":"))
            .collect::<Vec<_>>()
            .join(" "),
        Content::Features { tape, structure } => features::text(&tapes[*tape], structure),
    });
    let mut symbols = Symbols::default();
    let pairs = spelled.map(|text| Pair::same(symbols.intern(&text))).collect();
    Alphabet::new(symbols, pairs, &[], options)
}
