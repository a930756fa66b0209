//! What is saved for each kind of grammar: its rules one by one, their combination, or the generator that they make
//! with a lexicon.

use super::build::{self, Build, BuildError};
use crate::apply::{Member, Runner};
use crate::formats::transducer::{self, Transducer};
use crate::formats::{self, Format, Machine, WriteError};
use crate::fsm::sparse::Move;
use crate::fsm::{Budget, Dfa, Stopped, intersect_all, jobs};
use crate::lexicon::{self, Lexicon};
use crate::multitape::Tapes;
use crate::plan::{Form, Plan, Whole};
use crate::rewrite::{Node, Op};
use crate::twolevel::{Alphabet, Grammar};
use std::borrow::Cow;
use std::io::Write;
use std::sync::Arc;

#[derive(Clone)]
pub struct Order {
    pub format: Format,
    /// Whether no rules were singled out.
    pub is_everything: bool,
    /// Whether to save the rules' intersection or composition.
    pub combines: bool,
    /// Whether to save the analyser rather than the generator.
    pub inverts: bool,
    pub lexicon: Option<Arc<Lexicon>>,
}

fn unfit(why: &str) -> BuildError {
    WriteError::Unfit(why.into()).into()
}

/// `members` gives the rules to save. A whole two-level grammar is written while it compiles, and does not ask.
pub fn write(
    plan: &Arc<Plan>,
    members: impl FnOnce() -> Result<Vec<Member>, BuildError>,
    order: &Order,
    budget: &Budget,
    out: &mut dyn Write,
) -> Result<(), BuildError> {
    let format = order.format;
    match (&plan.form, &order.lexicon) {
        (Form::TwoLevel(_) | Form::Cascade(_), Some(_)) if !format.holds_transducers() => {
            Err(unfit("a generator is saved as hfst, foma or att"))
        }
        (Form::TwoLevel(_) | Form::Cascade(_), Some(lexicon)) => {
            let mut symbols = lexicon.symbols.clone();
            let runner = Runner::new(plan.clone(), &members()?, budget)?;
            let generator = lexicon::join(lexicon, &mut runner.phonology(&mut symbols)?, &budget.roomier())?;
            write_transducer(
                Transducer { name: "generator", fst: &generator, symbols: &symbols, sigma: &[] },
                order,
                budget,
                out,
            )
        }
        (Form::Tapes(grammar, tapes), _) if format.holds_transducers() => {
            let words = words(grammar, tapes, &members()?, budget)?;
            let endless = || {
                unfit("the rules can insert without end, and an ordinary transducer cannot hold that for several tapes")
            };
            let (generator, symbols) =
                tapes.generator(&words, order.inverts, &budget.roomier())?.ok_or_else(endless)?;
            write_transducer(
                Transducer { name: "generator", fst: &generator, symbols: &symbols, sigma: &[] },
                order,
                budget,
                out,
            )
        }
        _ if order.inverts && (plan.script().is_none() || !format.holds_transducers()) => {
            Err(unfit("only a whole transducer can be inverted: add a lexicon, and save as hfst, foma or att"))
        }
        (Form::Tapes(..), _) if format == Format::Kimmo => {
            Err(unfit("PC-KIMMO has two tapes; a multi-tape grammar is saved as table, lisp, dot, hfst, foma or att"))
        }
        (Form::Tapes(grammar, tapes), _) if order.is_everything || order.combines => Ok(build::write_machines(
            format,
            &[("words".into(), words(grammar, tapes, &members()?, budget)?)],
            grammar,
            out,
        )?),
        (Form::TwoLevel(grammar), _) if order.is_everything && !order.combines => {
            Build::cancellable(grammar, Arc::default(), &budget.cancel).write_all(format, out)
        }
        (Form::TwoLevel(grammar) | Form::Tapes(grammar, _), _) => {
            let mut machines = wholes(&members()?, &grammar.alphabet, budget)?;
            if order.combines {
                machines = vec![("intersection".into(), build::intersect(&machines, grammar.alphabet.len(), budget)?)];
            }
            Ok(build::write_machines(format, &machines, grammar, out)?)
        }
        (Form::Cascade(script), _) => {
            let members = members()?;
            for (at, group) in
                members.chunks(if order.is_everything || order.combines { usize::MAX } else { 1 }).enumerate()
            {
                let name = if let [only] = group { only.name() } else { "composition" };
                let node = composition(group, budget)?;
                if at > 0 && !format.is_archive() {
                    out.write_all(if format == Format::Att { b"--\n" } else { b"\n" })?;
                }
                if format.holds_transducers() {
                    let relation = node.relation(budget)?;
                    write_transducer(
                        Transducer { name, fst: &relation.fst, symbols: &script.symbols, sigma: &relation.sigma },
                        order,
                        budget,
                        out,
                    )?;
                } else {
                    let (dfa, alphabet) = node.table(&script.symbols, budget)?;
                    formats::write_table(format, Machine { name, dfa }, &plan.class_names(alphabet), out)?;
                }
            }
            if members.is_empty() { Err(unfit("the script defines no rule")) } else { Ok(()) }
        }
    }
}

fn write_transducer(
    transducer: Transducer,
    order: &Order,
    budget: &Budget,
    out: &mut dyn Write,
) -> Result<(), BuildError> {
    let Transducer { name, fst, symbols, sigma } = transducer;
    let changed = |step: Move| {
        let step = if order.inverts { step.inverted() } else { step };
        if order.format == Format::Foma { Move::new(step.input, step.output) } else { step }
    };
    let is_changed = fst.all_edges().iter().any(|&(step, _)| changed(step) != step);
    let mut fst = Cow::Borrowed(fst);
    if is_changed {
        fst = Cow::Owned(fst.relabelled(changed).normalized(&budget.roomier())?);
    }
    if fst.has_weighted_empty_arc() {
        let endless = || unfit("entries with no symbol form a cycle of negative weight, so no path is the lightest");
        fst = Cow::Owned(fst.with_weights_on_symbols(&budget.roomier())?.ok_or_else(endless)?);
    }
    let name = if order.inverts && name == "generator" { "analyser" } else { name };
    Ok(transducer::write(order.format, &Transducer { name, fst: &fst, symbols, sigma }, out)?)
}

/// Each member as one automaton over `alphabet`, with its name.
pub fn wholes(
    members: &[Member],
    alphabet: &Arc<Alphabet>,
    budget: &Budget,
) -> Result<Vec<(String, Arc<Dfa>)>, Stopped> {
    let whole = |member: &Member| {
        let one = member.constraint(alphabet, budget)?;
        Ok((one.name, one.whole.map_or_else(|| intersect_all(&one.parts, alphabet.len(), budget), Ok)?))
    };
    jobs::map(members, whole).into_iter().collect()
}

/// The members' stages as one node, with its relation built.
fn composition(members: &[Member], budget: &Budget) -> Result<Node, Stopped> {
    let node =
        Node::new(Op::Compose(members.iter().flat_map(Member::stages).map(|stage| stage.node.clone()).collect()));
    node.relation(&budget.roomier())?;
    Ok(node)
}

/// The intersection or the composition of `members`.
pub fn combination(plan: &Plan, members: &[Member], budget: &Budget) -> Result<Whole, BuildError> {
    match &plan.form {
        Form::Cascade(script) => Ok(Whole::sparse(composition(members, budget)?, script, budget)?),
        Form::TwoLevel(grammar) | Form::Tapes(grammar, _) => {
            let dfa = build::intersect(&wholes(members, &grammar.alphabet, budget)?, grammar.alphabet.len(), budget)?;
            Ok(Whole::Dense(dfa, grammar.alphabet.clone()))
        }
    }
}

/// The automaton of all words of a multi-tape grammar. The large sublexicons come last, when the rest limits them.
fn words(grammar: &Grammar, tapes: &Tapes, members: &[Member], budget: &Budget) -> Result<Arc<Dfa>, Stopped> {
    let constraints = tapes.constraints(budget)?;
    let mut lexicons = constraints.lexicons.clone();
    lexicons.sort_by_key(|dfa| dfa.states());
    let largest = lexicons.pop();
    let rules = wholes(members, &grammar.alphabet, budget)?.into_iter().map(|(_, dfa)| dfa);
    let all = [constraints.shape.clone()]
        .into_iter()
        .chain(lexicons)
        .chain(constraints.agreement.iter().cloned())
        .chain(rules)
        .chain(largest);
    intersect_all(&all.collect::<Vec<_>>(), grammar.alphabet.len(), budget)
}
