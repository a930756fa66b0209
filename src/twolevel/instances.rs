//! The assignments of a `where` clause.
//!
//! - **Formula.** Within a block, `freely` takes every choice of one value for each variable, `matched` those whose
//!   positions are all equal, and `mixed` those whose positions all differ. Blocks combine freely.
//! - **Invariant.** Every assignment binds every variable of the rule, in written order.
//! - **Cost.** The product of the blocks' choices, which `max-instances` bounds.
//! - **Source.** The paper, section 4.2. The order of the assignments is hfst-twolc's.

use super::syntax::{Block, Body, Mode, Syntax, Variable};
use super::{Names, Operand};
use crate::source::{Code, Diagnostic, Dialect, Options, Source, Symbol, count, or_report};

/// A value for each variable, in written order.
pub type Bindings = Vec<(Symbol, Operand)>;

/// The assignments of each rule. One that is broken has none.
pub fn assignments(
    syntax: &Syntax,
    names: &Names,
    source: &Source,
    options: &Options,
    errors: &mut Vec<Diagnostic>,
) -> Vec<Vec<Bindings>> {
    let mut all = Vec::with_capacity(syntax.rules.len());
    for rule in &syntax.rules {
        let own = rule.body.as_ref().and_then(|body| or_report(expand(body, names, source, options), errors));
        all.push(own.unwrap_or_default());
    }
    all
}

/// The assignments in hfst-twolc's order, on which its resolution of `<=` conflicts depends.
fn expand(body: &Body, names: &Names, source: &Source, options: &Options) -> Result<Vec<Bindings>, Box<Diagnostic>> {
    let too_many = |block: &Block| {
        let message = format!("the `where` clause has more than {} instances", options.max_instances);
        Box::new(
            Diagnostic::new(Code::Limit, block.span, message).help("raise the limit with the option max-instances"),
        )
    };
    // Each block, with where its variables start among all of them.
    let mut offset = 0;
    let mut blocks: Vec<(usize, &Block)> = Vec::new();
    for block in &body.blocks {
        blocks.push((offset, block));
        offset += block.variables.len();
    }
    blocks.sort_by_key(|(_, block)| block.mode);
    let mut all: Vec<Bindings> =
        vec![body.variables().map(|v| (v.name.symbol, Operand::Symbol(v.name.symbol))).collect()];
    for (offset, block) in blocks {
        let ranges: Vec<Vec<Operand>> = block.variables.iter().map(|v| values(v, names, options.dialect)).collect();
        check(block, &ranges, source)?;
        let choices =
            positions(block.mode, &ranges, options.max_instances / all.len()).ok_or_else(|| too_many(block))?;
        if choices.is_empty() {
            let message = "`mixed` leaves no assignment: the lists are too short for all positions to differ";
            return Err(Diagnostic::syntax(block.span, message).into());
        }
        let assign = |choice: &[usize], earlier: &Bindings| {
            let mut bindings = earlier.clone();
            for ((&at, range), (_, value)) in choice.iter().zip(&ranges).zip(&mut bindings[offset..]) {
                *value = range[at];
            }
            bindings
        };
        all = choices.iter().flat_map(|choice| all.iter().map(|earlier| assign(choice, earlier))).collect();
    }
    Ok(all)
}

fn values(variable: &Variable, names: &Names, dialect: Dialect) -> Vec<Operand> {
    let keeps_sets = dialect == Dialect::Paper && variable.in_brackets;
    let mut values = Vec::new();
    for word in &variable.values {
        match names.in_rule(&[]).word(word) {
            Operand::Set(set) if !keeps_sets => values.extend(names.members[set].iter().copied().map(Operand::Symbol)),
            value => values.push(value),
        }
    }
    values
}

fn check(block: &Block, ranges: &[Vec<Operand>], source: &Source) -> Result<(), Box<Diagnostic>> {
    let name = |at: usize| source.get(block.variables[at].name.span);
    if let Some(at) = ranges.iter().position(Vec::is_empty) {
        let message = format!("the variable {} has no values", name(at));
        return Err(Diagnostic::syntax(block.variables[at].name.span, message).into());
    }
    match ranges.iter().position(|range| range.len() != ranges[0].len()) {
        Some(at) if block.mode == Mode::Matched => {
            let first = count(ranges[0].len(), "value");
            let other = ranges[at].len();
            let message =
                format!("the matched lists differ in length: {} has {first} and {} has {other}", name(0), name(at));
            Err(Diagnostic::syntax(block.variables[at].name.span, message).into())
        }
        _ => Ok(()),
    }
}

/// Which position each variable takes, the first changing fastest. `None` if there are more than `most` choices.
fn positions(mode: Mode, ranges: &[Vec<Operand>], most: usize) -> Option<Vec<Vec<usize>>> {
    if mode == Mode::Matched {
        return (ranges[0].len() <= most).then(|| (0..ranges[0].len()).map(|at| vec![at; ranges.len()]).collect());
    }
    let mut choices: Vec<Vec<usize>> = vec![Vec::new()];
    for range in ranges {
        let is_free = |choice: &Vec<usize>, at: usize| mode == Mode::Freely || !choice.contains(&at);
        let longer = (0..range.len()).flat_map(|at| {
            choices.iter().filter(move |choice| is_free(choice, at)).map(move |choice| [&choice[..], &[at]].concat())
        });
        choices = longer.take(most + 1).collect();
        if choices.len() > most {
            return None;
        }
    }
    Some(choices)
}
