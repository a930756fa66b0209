//! From a multi-tape grammar's text to a two-level plan over centres.

use super::centres::{self, Reader};
use super::syntax::{self, With};
use super::{Content, Tapes, features, structure};
use crate::fsm::{ClassMap, Combine, Lang, Letter, LetterSet, Pool, Triggers};
use crate::source::{Code, Diagnostic, Options, Overrides, Source, Span, Symbol, Symbols, grouped, unescaped};
use crate::twolevel::syntax::{self as two, Arrow, Body, Term};
use crate::twolevel::{
    self, Alphabet, Centre, Compiler, Context, Grammar, Ground, Instance, Lowered, Lowerer, Memory, Names, Pair, Rule,
    Scope, Selector,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// A rule under one assignment of its variables.
pub struct Clause {
    pub rule: usize,
    pub arrow: Arrow,
    pub centres: Vec<Letter>,
    /// What `<=` forbids in its places.
    pub rivals: Vec<Vec<Letter>>,
    /// Whether a centre reads nothing, so that `<=` also forbids an empty place.
    pub inserts: bool,
    pub conditions: Vec<Condition>,
    exceptions: Vec<Condition>,
    pub places: Lang,
}

/// One context, with its features.
pub struct Condition {
    pub span: Span,
    pub with: Option<Span>,
    /// Where the context holds, whatever the features.
    pub bare: Lang,
    pub places: Lang,
    /// Whether some entries have the features.
    pub is_satisfiable: bool,
    /// The items of its left and its right side.
    sides: [Vec<Lang>; 2],
}

impl Condition {
    fn context(&self) -> Context {
        let [left, right] = self.sides.clone();
        Context { left, right, places: self.places.clone() }
    }
}

/// Always gives a plan. Its faults are in [`Grammar::errors`].
pub fn plan(compiler: &mut Compiler, source: Source, overrides: &Overrides) -> (Grammar, Tapes) {
    let (mut errors, mut symbols) = (Vec::new(), Symbols::default());
    let options = Options { has_tuples: true, ..overrides.resolve(&source, &mut errors) };
    let (written, tokens) =
        syntax::split(&source, &two::tokens(&source, source.whole(), &mut symbols, &options), &mut errors);
    let mut syntax = two::parse_tokens(&source, tokens, symbols, &options, &mut errors);
    let (hash, word) =
        (syntax.symbols.intern(&options.boundary.to_string()), |&span: &Span| unescaped(source.get(span)));
    let mut tapes: Vec<String> = written.tapes.iter().take(super::MAX_TAPES).map(word).collect();
    tapes.resize(tapes.len().max(2), String::new());
    let surface = tapes.iter().position(|name| name == "surface").unwrap_or(tapes.len() - 1);
    let attributes: Vec<_> =
        written.attributes.iter().map(|(name, values)| (word(name), values.iter().map(word).collect())).collect();
    let names = Names::new(&syntax);
    let mut assignments = twolevel::assignments(&syntax, &names, &source, &options, &mut errors);

    let mut reader = Reader {
        source: &source,
        syntax: &syntax,
        names: &names,
        options: &options,
        tapes: &tapes,
        feasible: Vec::new(),
    };
    let (spellings, mut letters, centres) = collect_centres(&mut reader, &mut assignments, &mut errors);
    let entries = structure::entries(&written, (&tapes, surface), &attributes, &mut letters, &source, &mut errors);
    if letters.len() + 2 > ClassMap::MAX_LETTERS {
        errors.push(Diagnostic::new(
            Code::Limit,
            Span::default(),
            format!(
                "the grammar has more than the limit of {} centres and feature structures",
                ClassMap::MAX_LETTERS - 2
            ),
        ));
        (letters, reader.feasible) = Default::default();
        assignments.iter_mut().for_each(Vec::clear);
    }
    let spellings: Arc<[Vec<Letter>]> =
        spellings.into_iter().chain(std::iter::repeat(Vec::new())).take(letters.len()).collect();
    let Memory { alphabet, pool, .. } = compiler.recall(alphabet(&letters, &tapes, &options), options.limits);
    let (shape, clauses, constraints) = (pool.anything(), Vec::new(), Default::default());
    let entries = entries.into_iter().filter(|_| !letters.is_empty()).collect();
    let mut model = Tapes { names: tapes.clone(), surface, letters, entries, attributes, clauses, shape, constraints };
    model.shape = model.shape(pool);

    let tuples = |term: &Term, scope: Scope| match term.lexical.symbol {
        Symbol::EDGE | Symbol::BOUNDARY => Ok(LetterSet::of(alphabet.edge())),
        _ => reader.matching(term, scope),
    };
    let mut lowerer =
        Lowerer::new(&source, &syntax, Selector { alphabet, names: &names, symbols: &syntax.symbols, hash }, pool);
    lowerer.tuples = Some(&tuples);
    lowerer.definitions(&mut errors);
    let mut builder = Builder { source: &source, lowerer, model: &model, withs: &written.withs, spellings };
    let (mut rules, mut clauses) = (Vec::new(), Vec::new());
    for (at, ((rule, assignments), centres)) in syntax.rules.iter().zip(assignments).zip(centres).enumerate() {
        let each = rule.body.iter().flat_map(|body| assignments.iter().zip(&centres).map(move |one| (body, one)));
        let lowered: Lowered<Vec<Clause>> = each
            .map(|(body, (bindings, centres))| builder.clause(at, body, names.in_rule(bindings), centres))
            .collect();
        let own = lowered.map_err(|error| errors.push(*error)).unwrap_or_default();
        let instance = |(clause, bindings): (&Clause, _)| Instance {
            bindings,
            centre: Centre::Letters(clause.centres.clone()),
            contexts: clause.conditions.iter().map(Condition::context).collect(),
            exceptions: clause.exceptions.iter().map(Condition::context).collect(),
            places: clause.places.clone(),
            mentions: LetterSet::default(),
        };
        let instances = own.iter().zip(assignments).map(instance).collect();
        rules.push(Rule {
            name: rule.name.clone(),
            instances,
            parts: Vec::new(),
            whole: builder.lowerer.pool.anything(),
            partners: Vec::new(),
        });
        clauses.extend(own);
    }
    let definitions =
        builder.lowerer.definitions.into_iter().map(|definition| definition.map(|(lang, _)| lang)).collect();
    errors.extend(stray_withs(&written.withs, &syntax));
    assemble(&mut rules, &clauses, pool);
    model.clauses = clauses;
    errors.sort_by_key(Diagnostic::rank);
    errors.dedup();
    let (alphabet, (subrules, units, disputes)) = (alphabet.clone(), Default::default());
    let origins = vec![(Ground::Alphabet, Span::default()); alphabet.feasible()];
    (
        Grammar {
            source,
            options,
            syntax,
            names,
            alphabet,
            origins,
            hash,
            definitions,
            rules,
            subrules,
            units,
            disputes,
            errors,
        },
        model,
    )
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

/// For each rule and each of its assignments, the letters of its centres.
type Centres = Vec<Vec<Vec<Letter>>>;

/// Gives the tuples of each letter, what each letter is, and the rules' centres. A rule that fails loses its assignments.
fn collect_centres(
    reader: &mut Reader,
    assignments: &mut [Vec<twolevel::Bindings>],
    errors: &mut Vec<Diagnostic>,
) -> (Vec<Vec<Letter>>, Vec<Content>, Centres) {
    let (syntax, names) = (reader.syntax, reader.names);
    errors.extend(
        syntax.alphabet.iter().filter_map(|term| reader.declare(term, names.in_rule(&[])).err().map(|error| *error)),
    );
    for (body, all) in
        syntax.rules.iter().zip(&mut *assignments).filter_map(|(rule, all)| Some((rule.body.as_ref()?, all)))
    {
        let mut terms = Vec::new();
        body.for_each_centre_term(&mut |term| terms.push(term));
        if let Err(error) = all
            .iter()
            .try_for_each(|bindings| terms.iter().try_for_each(|term| reader.declare(term, names.in_rule(bindings))))
        {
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
        sequences.push(each.collect::<Lowered<_>>().map_err(|error| errors.push(*error)).unwrap_or_default());
        all.truncate(sequences[sequences.len() - 1].len());
    }
    let declared = syntax.alphabet.iter().filter_map(|term| reader.matching(term, names.in_rule(&[])).ok());
    let mut standing: FxHashSet<Vec<Letter>> =
        declared.flat_map(|letters| letters.iter().map(|letter| vec![letter]).collect::<Vec<_>>()).collect();
    standing.extend(sequences.iter().flatten().flatten().cloned());
    let mut longer: Vec<Vec<Letter>> = standing.iter().filter(|sequence| sequence.len() > 1).cloned().collect();
    longer.sort();
    let spellings: Vec<Vec<Letter>> = (0..reader.feasible.len()).map(|letter| vec![letter]).chain(longer).collect();
    let letter: FxHashMap<&Vec<Letter>, Letter> = spellings.iter().zip(0..).collect();
    let centres = sequences
        .iter()
        .map(|rule| rule.iter().map(|one| one.iter().map(|sequence| letter[sequence]).collect()).collect())
        .collect();
    let letters = spellings.iter().map(|sequence| reader.content(sequence, standing.contains(sequence))).collect();
    (spellings, letters, centres)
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

impl Tapes {
    fn letters_where(&self, pool: &mut Pool, is_wanted: impl Fn(&Content) -> bool) -> Lang {
        pool.letters((0..self.letters.len()).filter(|&letter| is_wanted(&self.letters[letter])).collect())
    }

    /// Any centres, and then for each lexical tape a structure that has the features `wanted` of it.
    fn rest_of_entries(&self, pool: &mut Pool, wanted: &[(usize, &features::Structure)]) -> Vec<Lang> {
        let centre = self.letters_where(pool, |content| matches!(content, Content::Centre { stands_alone: true, .. }));
        let fits = |tape: usize, content: &Content| match content {
            Content::Features { tape: own, structure } if *own == tape => wanted
                .iter()
                .filter(|one| one.0 == tape)
                .flat_map(|one| one.1)
                .all(|(name, value)| structure.get(name) == Some(value)),
            _ => false,
        };
        std::iter::once(pool.star(centre))
            .chain(self.lexical().map(|tape| self.letters_where(pool, |content| fits(tape, content))))
            .collect()
    }

    fn shape(&self, pool: &mut Pool) -> Lang {
        let (edge, entries) = (pool.letters(LetterSet::of(self.letters.len() + 1)), self.rest_of_entries(pool, &[]));
        let entries = pool.concat(entries);
        let word = if self.is_linear() { pool.plus(entries) } else { entries };
        pool.concat(vec![edge.clone(), word, edge])
    }
}

struct Builder<'a> {
    source: &'a Source,
    lowerer: Lowerer<'a>,
    model: &'a Tapes,
    withs: &'a [With],
    spellings: Arc<[Vec<Letter>]>,
}

impl Builder<'_> {
    fn clause(&mut self, rule: usize, body: &Body, scope: Scope, centres: &[Letter]) -> Lowered<Clause> {
        let (conditions, exceptions) =
            (self.conditions(&body.contexts, scope)?, self.conditions(&body.exceptions, scope)?);
        let (model, pool) = (self.model, &mut *self.lowerer.pool);
        let [mut places, excepted] =
            [&conditions, &exceptions].map(|all| pool.any_place(all.iter().map(|one| one.places.clone()).collect()));
        if !exceptions.is_empty() {
            places = pool.product(Combine::OnlyFirst, places, excepted);
        }
        let rivals = if body.arrow.coerces() {
            centres::rivals(&model.letters, centres, model.surface, model.names.len())
        } else {
            Vec::new()
        };
        let inserts =
            centres.iter().any(|&centre| model.lexical().all(|tape| model.letters[centre].on(tape).next().is_none()));
        Ok(Clause { rule, arrow: body.arrow, centres: centres.into(), rivals, inserts, conditions, exceptions, places })
    }

    fn conditions(&mut self, written: &[two::Context], scope: Scope) -> Lowered<Vec<Condition>> {
        let (contexts, _) = self.lowerer.contexts(written, scope)?;
        written.iter().zip(contexts).map(|(written, context)| self.condition(written.span, context)).collect()
    }

    fn condition(&mut self, span: Span, over_tuples: Context) -> Lowered<Condition> {
        let (model, pool) = (self.model, &mut *self.lowerer.pool);
        let with = self.withs.binary_search_by_key(&span.end, |with| with.after).ok().map(|at| &self.withs[at]);
        let written = with.map_or(Ok(&[][..]), |with| with.structures.as_deref().map_err(Clone::clone))?;
        let tape = |(name, _): &(Option<Span>, _)| match name {
            Some(name) => features::find(
                self.source,
                *name,
                (0..model.names.len()).map(|tape| if tape == model.surface { "" } else { &*model.names[tape] }),
                "a lexical tape",
            ),
            None if model.is_linear() => Ok(1 - model.surface),
            None => Err(Diagnostic::syntax(with.map_or(span, |with| with.span), "these features name no tape")
                .help("write, for example, `with root[measure=pael]`")
                .into()),
        };
        let tapes: Vec<usize> = written.iter().map(tape).collect::<Lowered<_>>()?;
        let (mut choices, mut is_satisfiable) = (Vec::new(), with.is_none());
        for structures in features::instantiate(
            &written.iter().map(|(_, features)| &features[..]).collect::<Vec<_>>(),
            &model.attributes,
            self.source,
        )? {
            let rest = model.rest_of_entries(pool, &tapes.iter().copied().zip(&structures).collect::<Vec<_>>());
            let agree = structures
                .iter()
                .flatten()
                .all(|(name, value)| structures.iter().all(|other| other.get(name).is_none_or(|other| other == value)));
            is_satisfiable |= agree
                && rest[1..].iter().all(|letters| letters.as_letters().is_some_and(|letters| !letters.is_empty()));
            choices.push(pool.places(&[], &rest));
        }
        let (bare, featured) = (pool.unfold(over_tuples.places, self.spellings.clone()), pool.any_place(choices));
        Ok(Condition {
            span,
            with: with.map(|with| with.span),
            places: pool.product(Combine::Both, bare.clone(), featured),
            bare,
            is_satisfiable,
            sides: [over_tuples.left, over_tuples.right],
        })
    }
}

/// Gives each rule its parts. A centre is licensed by any of the `=>` rules that have it.
fn assemble(rules: &mut [Rule], clauses: &[Clause], pool: &mut Pool) {
    let restricting = clauses.iter().filter(|clause| clause.arrow.restricts());
    let mut demands: Vec<((usize, Lang), Triggers)> = Vec::new();
    for (centre, licensers) in
        grouped(restricting.flat_map(|clause| clause.centres.iter().map(move |&centre| (centre, clause))))
    {
        let places = pool.any_place(licensers.iter().map(|clause| clause.places.clone()).collect());
        for clause in &licensers {
            demands.push((
                (clause.rule, places.clone()),
                Triggers { only_here: LetterSet::of(centre), ..Triggers::default() },
            ));
            let partners = &mut rules[clause.rule].partners;
            partners.extend(
                licensers
                    .iter()
                    .map(|other| other.rule)
                    .filter(|other| *other != clause.rule && !partners.contains(other))
                    .collect::<Vec<_>>(),
            );
        }
    }
    for clause in clauses.iter().filter(|clause| clause.arrow != Arrow::Right) {
        let (single, longer): (Vec<_>, Vec<_>) = clause.rivals.iter().partition(|sequence| sequence.len() == 1);
        let never_here = if clause.arrow == Arrow::Never {
            clause.centres.iter().copied().collect()
        } else {
            single.iter().map(|one| one[0]).collect()
        };
        demands.push((
            (clause.rule, clause.places.clone()),
            Triggers { never_here, never_empty: clause.inserts && clause.arrow.coerces(), ..Triggers::default() },
        ));
        if !longer.is_empty() {
            let string = |sequence: &Vec<Letter>| {
                let letters = sequence.iter().map(|&letter| pool.letters(LetterSet::of(letter))).collect();
                pool.concat(letters)
            };
            let strings = longer.into_iter().map(string).collect();
            let strings = pool.union(strings);
            rules[clause.rule].parts.push(pool.restrict_strings(clause.places.clone(), strings, false));
        }
    }
    for ((rule, places), all) in grouped(demands) {
        rules[rule].parts.push(pool.restrict(places, Triggers::merged(all)));
    }
    rules.iter_mut().for_each(|rule| rule.whole = pool.join(&rule.parts));
}
