//! The places of a multi-tape rule, and the automata that it becomes.
//!
//! - **Formula.** The context `L _ R with F` is the places of `?* L ◇ R ?*`, read through each centre's tuples, that
//!   are also in `?* ◇ C* F ?*`. There `C` is any centre, and `F` has for each lexical tape a structure that fits.
//! - **Invariant.** A centre is one letter, so a place never lies within one.
//! - **Cost.** One language of places for each way to give the features single values. No automaton is built here.
//! - **Source.** Kiraz (1997), sections 4 and 5.

use super::syntax::{With, WrittenStructure};
use super::{Content, Tapes, centres, features};
use crate::fsm::{Combine, Lang, Letter, LetterSet, Pool, Triggers};
use crate::source::{Diagnostic, RuleId, Source, Span, grouped};
use crate::twolevel::syntax::{self as two, Arrow, Body};
use crate::twolevel::{Bindings, Centre, Context, Instance, Lowered, Lowerer, Rule, Scope};
use std::sync::Arc;

/// A rule under one assignment of its variables.
pub struct Clause {
    pub rule: RuleId,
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
    /// The items of each side.
    left: Vec<Lang>,
    right: Vec<Lang>,
}

impl Clause {
    /// As the two-level machinery sees it.
    pub(super) fn instance(&self, bindings: Bindings) -> Instance {
        Instance {
            bindings,
            centre: Centre::Letters(self.centres.clone()),
            contexts: self.conditions.iter().map(Condition::context).collect(),
            exceptions: self.exceptions.iter().map(Condition::context).collect(),
            places: self.places.clone(),
            mentions: LetterSet::default(),
        }
    }
}

impl Condition {
    fn context(&self) -> Context {
        Context { left: self.left.clone(), right: self.right.clone(), places: self.places.clone() }
    }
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
                .filter(|&&(other, _)| other == tape)
                .flat_map(|&(_, features)| features)
                .all(|(name, value)| structure.get(name) == Some(value)),
            _ => false,
        };
        std::iter::once(pool.star(centre))
            .chain(self.lexical().map(|tape| self.letters_where(pool, |content| fits(tape, content))))
            .collect()
    }

    /// `.#. entries .#.`, or with one lexical tape `.#. entry+ .#.`
    pub(super) fn shape(&self, pool: &mut Pool) -> Lang {
        let edge = pool.letters(LetterSet::of(self.letters.len() + 1));
        let entries = self.rest_of_entries(pool, &[]);
        let entries = pool.concat(entries);
        let word = if self.is_linear() { pool.plus(entries) } else { entries };
        pool.concat(vec![edge.clone(), word, edge])
    }
}

pub struct ClauseBuilder<'a> {
    pub source: &'a Source,
    pub lowerer: Lowerer<'a>,
    pub model: &'a Tapes,
    pub withs: &'a [With],
    /// By letter, its feasible tuples.
    pub spellings: Arc<[Vec<Letter>]>,
}

impl ClauseBuilder<'_> {
    pub fn clause(&mut self, rule: RuleId, body: &Body, scope: Scope, centres: &[Letter]) -> Lowered<Clause> {
        let conditions = self.conditions(&body.contexts, scope)?;
        let exceptions = self.conditions(&body.exceptions, scope)?;
        let model = self.model;
        let pool = &mut *self.lowerer.pool;
        let mut union = |all: &[Condition]| pool.any_place(all.iter().map(|one| one.places.clone()).collect());
        let mut places = union(&conditions);
        let excepted = union(&exceptions);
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
        let model = self.model;
        let pool = &mut *self.lowerer.pool;
        let with = self.withs.binary_search_by_key(&span.end, |with| with.after).ok().map(|at| &self.withs[at]);
        let written = with.map_or(Ok(&[][..]), |with| with.structures.as_deref().map_err(Clone::clone))?;
        let tape = |structure: &WrittenStructure| match structure.tape {
            Some(name) => {
                let lexical =
                    (0..model.names.len()).map(|tape| if tape == model.surface { "" } else { &*model.names[tape] });
                features::find(self.source, name, lexical, "a lexical tape")
            }
            None if model.is_linear() => Ok(1 - model.surface),
            None => Err(Diagnostic::syntax(with.map_or(span, |with| with.span), "these features name no tape")
                .help("write, for example, `with root[measure=pael]`")
                .into()),
        };
        let tapes: Vec<usize> = written.iter().map(tape).collect::<Lowered<_>>()?;
        let features: Vec<_> = written.iter().map(|structure| &structure.features[..]).collect();
        let mut choices = Vec::new();
        let mut is_satisfiable = with.is_none();
        for structures in features::instantiate(&features, &model.attributes, self.source)? {
            let rest = model.rest_of_entries(pool, &tapes.iter().copied().zip(&structures).collect::<Vec<_>>());
            let agree = structures
                .iter()
                .flatten()
                .all(|(name, value)| structures.iter().all(|other| other.get(name).is_none_or(|other| other == value)));
            let have_entries =
                rest[1..].iter().all(|letters| letters.as_letters().is_some_and(|letters| !letters.is_empty()));
            is_satisfiable |= agree && have_entries;
            choices.push(pool.places(&[], &rest));
        }
        let bare = pool.unfold(over_tuples.places, self.spellings.clone());
        let featured = pool.any_place(choices);
        Ok(Condition {
            span,
            with: with.map(|with| with.span),
            places: pool.product(Combine::Both, bare.clone(), featured),
            bare,
            is_satisfiable,
            left: over_tuples.left,
            right: over_tuples.right,
        })
    }
}

/// Gives each rule its parts. A centre is licensed by any of the `=>` rules that have it.
pub fn assemble(rules: &mut [Rule], clauses: &[Clause], pool: &mut Pool) {
    let restricting = clauses.iter().filter(|clause| clause.arrow.restricts());
    let mut demands: Vec<((RuleId, Lang), Triggers)> = Vec::new();
    for (centre, licensers) in
        grouped(restricting.flat_map(|clause| clause.centres.iter().map(move |&centre| (centre, clause))))
    {
        let places = pool.any_place(licensers.iter().map(|clause| clause.places.clone()).collect());
        for clause in &licensers {
            let triggers = Triggers { only_here: LetterSet::of(centre), ..Triggers::default() };
            demands.push(((clause.rule, places.clone()), triggers));
            let partners = &mut rules[clause.rule].partners;
            let others = licensers.iter().map(|other| other.rule);
            let new: Vec<RuleId> = others.filter(|other| *other != clause.rule && !partners.contains(other)).collect();
            partners.extend(new);
        }
    }
    for clause in clauses.iter().filter(|clause| clause.arrow != Arrow::Right) {
        let (single, longer): (Vec<_>, Vec<_>) = clause.rivals.iter().partition(|sequence| sequence.len() == 1);
        let never_here = if clause.arrow == Arrow::Never {
            clause.centres.iter().copied().collect()
        } else {
            single.iter().map(|one| one[0]).collect()
        };
        let never_empty = clause.inserts && clause.arrow.coerces();
        let triggers = Triggers { never_here, never_empty, ..Triggers::default() };
        demands.push(((clause.rule, clause.places.clone()), triggers));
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
    for rule in rules {
        rule.whole = pool.join(&rule.parts);
    }
}
