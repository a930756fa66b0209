//! What is saved for each kind of grammar: its rules one by one, their combination, or the generator that they make
//! with a lexicon.

use super::build::{self, Build, BuildError};
use crate::apply::{Member, Runner};
use crate::formats::transducer::{self, Transducer};
use crate::formats::{self, Format, Machine, WriteError};
use crate::fsm::sparse::{Fst, Label, Move};
use crate::fsm::{Budget, Dfa, Relation, Stopped, intersect_all, jobs};
use crate::lexicon::{self, Lexicon};
use crate::multitape::Tapes;
use crate::plan::{Form, Plan, Whole};
use crate::rewrite::{Node, Op, Script};
use crate::source::Symbols;
use crate::twolevel::{Alphabet, Grammar};
use std::borrow::Cow;
use std::io::Write;
use std::sync::Arc;

/// What a transducer from analyses to forms is called in an archive.
const GENERATOR: &str = "generator";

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
    if let Some(lexicon) = order.lexicon.as_ref().filter(|_| !plan.has_own_lexicons()) {
        if !order.format.holds_transducers() {
            return Err(unfit("a generator is saved as hfst, hfstol, foma or att"));
        }
        let mut symbols = lexicon.symbols.clone();
        let runner = Runner::new(plan.clone(), &members()?, budget)?;
        let fst = lexicon::join(lexicon, &mut runner.phonology(&mut symbols)?, &budget.roomier())?;
        return write_transducer(
            Transducer { name: GENERATOR, fst: &fst, symbols: &symbols, sigma: &[] },
            order,
            budget,
            out,
        );
    }
    let is_one_transducer =
        order.format == Format::Hfstol || (order.format.holds_transducers() && plan.two_level().is_none());
    if order.inverts && !is_one_transducer {
        return Err(unfit("only a whole transducer can be inverted: add a lexicon, and save as hfst, foma or att"));
    }
    match &plan.form {
        Form::TwoLevel(_) if order.format == Format::Hfstol => write_rules_alone(plan, &members()?, order, budget, out),
        Form::TwoLevel(grammar) if order.is_everything && !order.combines => {
            Build::cancellable(grammar, Arc::default(), &budget.cancel).write_all(order.format, out)
        }
        Form::TwoLevel(grammar) => write_rules(grammar, &members()?, order, budget, out),
        Form::Tapes(..) if order.format == Format::Kimmo => {
            Err(unfit("PC-KIMMO has two tapes; a multi-tape grammar is saved as table, lisp, dot, hfst, foma or att"))
        }
        Form::Tapes(grammar, tapes) => write_tapes(grammar, tapes, &members()?, order, budget, out),
        Form::Cascade(script) => write_cascade(plan, script, &members()?, order, budget, out),
    }
}

/// Two-level rules as the one transducer that they make of any lexical string.
fn write_rules_alone(
    plan: &Arc<Plan>,
    members: &[Member],
    order: &Order,
    budget: &Budget,
    out: &mut dyn Write,
) -> Result<(), BuildError> {
    let mut symbols = Symbols::default();
    let mut rules = Runner::new(plan.clone(), members, budget)?.phonology(&mut symbols)?;
    let sigma: Vec<Label> = symbols.labels().collect();
    let anything = Relation::anything(budget)?.over(&sigma).into_owned();
    let fst = lexicon::join_words(&anything, &mut rules, &budget.roomier())?;
    write_transducer(Transducer { name: GENERATOR, fst: &fst, symbols: &symbols, sigma: &sigma }, order, budget, out)
}

/// Rules that apply side by side, each as a table or all as their intersection.
fn write_rules(
    grammar: &Grammar,
    members: &[Member],
    order: &Order,
    budget: &Budget,
    out: &mut dyn Write,
) -> Result<(), BuildError> {
    let mut machines = wholes(members, &grammar.alphabet, budget)?;
    if order.combines {
        machines = vec![("intersection".into(), build::intersect(&machines, grammar.alphabet.len(), budget)?)];
    }
    Ok(build::write_machines(order.format, &machines, grammar, out)?)
}

fn write_tapes(
    grammar: &Grammar,
    tapes: &Tapes,
    members: &[Member],
    order: &Order,
    budget: &Budget,
    out: &mut dyn Write,
) -> Result<(), BuildError> {
    if order.format.holds_transducers() {
        let words = words(grammar, tapes, members, budget)?;
        let Some((fst, symbols)) = tapes.generator(&words, order.inverts, &budget.roomier())? else {
            return Err(unfit(
                "the rules can insert without end, and an ordinary transducer cannot hold that for several tapes",
            ));
        };
        write_transducer(Transducer { name: GENERATOR, fst: &fst, symbols: &symbols, sigma: &[] }, order, budget, out)
    } else if order.is_everything || order.combines {
        let machine = ("words".into(), words(grammar, tapes, members, budget)?);
        Ok(build::write_machines(order.format, &[machine], grammar, out)?)
    } else {
        write_rules(grammar, members, order, budget, out)
    }
}

/// The composition of all members, or each member by itself.
fn write_cascade(
    plan: &Plan,
    script: &Script,
    members: &[Member],
    order: &Order,
    budget: &Budget,
    out: &mut dyn Write,
) -> Result<(), BuildError> {
    if members.is_empty() {
        return Err(unfit("the script defines no rule"));
    }
    let symbols = &script.symbols;
    let is_whole = order.is_everything || order.combines || order.format == Format::Hfstol;
    let group_size = if is_whole { members.len() } else { 1 };
    for (at, group) in members.chunks(group_size).enumerate() {
        let name = if let [only] = group { only.name() } else { "composition" };
        let mut node = composition(group, budget)?;
        for operation in script.closing.iter().filter(|_| order.is_everything) {
            node = Node::new(Op::Apply(operation.clone(), vec![node]));
        }
        if at > 0 && !order.format.is_archive() {
            out.write_all(if order.format == Format::Att { b"--\n" } else { b"\n" })?;
        }
        if order.format.holds_transducers() {
            let roomier = &budget.roomier();
            let relation = node.relation(roomier)?;
            // Lookup tools would list a form once for each of its weights.
            let lightest =
                if relation.fst.is_weighted() { relation.fst.with_lightest_paths_only(roomier)? } else { None };
            write_transducer(
                Transducer { name, fst: lightest.as_ref().unwrap_or(&relation.fst), symbols, sigma: &relation.sigma },
                order,
                budget,
                out,
            )?;
        } else {
            let (dfa, alphabet) = node.table(symbols, budget)?;
            formats::write_table(order.format, Machine { name, dfa }, &plan.class_names(alphabet), out)?;
        }
    }
    Ok(())
}

/// Inverts it if that is ordered, and fits its weights to the format.
fn write_transducer(
    transducer: Transducer,
    order: &Order,
    budget: &Budget,
    out: &mut dyn Write,
) -> Result<(), BuildError> {
    let Transducer { name, fst, symbols, sigma } = transducer;
    let fst = fitted(fst, order.format, order.inverts, &budget.roomier())?;
    let name = if order.inverts && name == GENERATOR { "analyser" } else { name };
    Ok(transducer::write(order.format, &Transducer { name, fst: &fst, symbols, sigma }, out)?)
}

/// A minimal transducer, perhaps inverted, with its weights as the format can hold them.
pub fn fitted<'a>(fst: &'a Fst, format: Format, inverts: bool, budget: &Budget) -> Result<Cow<'a, Fst>, BuildError> {
    let mut fst = Cow::Borrowed(fst);
    if inverts {
        fst = Cow::Owned(fst.relabelled(Move::inverted));
    }
    if format == Format::Foma && fst.is_weighted() {
        fst = Cow::Owned(fst.relabelled(|step| Move::new(step.input, step.output)).normalized(budget)?);
    }
    if fst.has_weighted_empty_arc() {
        let endless = || unfit("entries with no symbol form a cycle of negative weight, so no path is the lightest");
        fst = Cow::Owned(fst.with_weights_on_symbols(budget)?.ok_or_else(endless)?);
    }
    Ok(fst)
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
