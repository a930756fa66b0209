//! Slips in a script that only its transducers show.

use super::lints::traced;
use crate::fsm::sparse::{Label, OTHER};
use crate::fsm::{Budget, Relation, State, flag_length};
use crate::rewrite::{Op, Script, unquoted};
use crate::source::{Code, Diagnostic, Span, unescaped};
use std::collections::BTreeSet;

/// The lints that need the rules' transducers. Rules that cannot be built are passed over.
pub fn built_lints(script: &Script, budget: &Budget) -> Vec<Diagnostic> {
    let mut found: Vec<Diagnostic> = Vec::new();
    // Those that earlier stages write and no later one has named.
    let mut flags: Vec<Label> = Vec::new();
    for (rule, step) in script
        .cascade
        .iter()
        .map(|&at| &script.rules[at])
        .flat_map(|rule| rule.steps.iter().map(move |step| (rule, step)))
    {
        let Ok(relation) = step.node.relation(budget) else { continue };
        let edges = relation.fst.all_edges();
        let is_replace = matches!(step.node.op(), Op::Replace(_));
        if is_replace
            && relation.fst.states() == 1
            && relation.has(OTHER)
            && edges.iter().all(|(step, _)| step.input == step.output)
        {
            found.push(
                Diagnostic::new(Code::IdleRule, step.span, format!("{} changes nothing in any word", rule.name))
                    .help("look for a context that cannot match, or equal sides"),
            );
        }
        let blocker = match step.node.op() {
            Op::Replace(_) if relation.fst.states() > 1 => flags.iter().find(|&&flag| !relation.knows(flag)),
            Op::TwoLevelBelow { grammar, flags: skipped, .. } if skipped.is_empty() => {
                flags.iter().find(|flag| !grammar.labels().contains(flag))
            }
            _ => None,
        };
        if let Some(&flag) = blocker.filter(|_| !found.iter().any(|problem| problem.code == Code::BlockingFlag)) {
            let message = format!(
                "the flag {} comes from an earlier stage, and blocks {} wherever it stands within a match or a context",
                script.symbols.spelling(flag),
                rule.name
            );
            found.push(
                Diagnostic::new(Code::BlockingFlag, step.span, message)
                    .help("put `set flag-is-epsilon ON` before the rules, or name the flag in the context"),
            );
        }
        let is_written = |flag: &Label| edges.iter().any(|(step, _)| step.output == *flag);
        flags.retain(|flag| !relation.knows(*flag));
        flags.extend(
            relation
                .sigma
                .iter()
                .copied()
                .filter(|&label| flag_length(script.symbols.spelling(label)).is_some())
                .filter(is_written),
        );
    }
    found.extend(split_symbols(script, budget));
    traced(script, found)
}

/// Symbols of several characters that a rule waits for, where the lexicon above it has those characters one by one.
fn split_symbols(script: &Script, budget: &Budget) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    let mut lexicon: Option<&Relation> = None;
    // Those that can come down to the stage in hand, and those that have been looked at.
    let mut settled: BTreeSet<Label> = BTreeSet::new();
    for step in script.cascade.iter().flat_map(|&at| &script.rules[at].steps) {
        let Ok(relation) = step.node.relation(budget) else { return found };
        let moves = relation.fst.all_edges().iter().map(|&(step, _)| step);
        if relation.is_closed() {
            lexicon = Some(relation);
            settled.extend(moves.map(|step| step.output));
        } else if let Some(lexicon) = lexicon {
            settled.extend(moves.filter(|step| step.input != step.output).map(|step| step.output));
            for &label in relation.sigma.iter().filter(|&&label| settled.insert(label)) {
                found.extend(split_symbol(script, label, lexicon, step.span));
            }
        }
    }
    found
}

fn split_symbol(script: &Script, label: Label, lexicon: &Relation, rule: Span) -> Option<Diagnostic> {
    let symbol = script.symbols.spelling(label);
    let letter = |letter: char| Some(script.symbols.find(&letter.to_string())?.label());
    let letters: Vec<Label> =
        symbol.chars().map(letter).collect::<Option<_>>().filter(|all: &Vec<Label>| all.len() > 1)?;
    let mut states: BTreeSet<State> = (0..lexicon.fst.states() as State).collect();
    for letter in &letters {
        let arcs = states.iter().flat_map(|&state| lexicon.fst.edges(state));
        states = arcs.filter(|(step, _)| step.output == *letter).map(|&(_, to)| to).collect();
    }
    let is_it = |span: &Span| {
        let word = script.text.whole.get(*span);
        symbol == if word.starts_with('"') { unquoted(word) } else { unescaped(word) }
    };
    let span = script.words.iter().copied().find(is_it).unwrap_or(rule);
    let message = format!("{symbol} is one symbol here and {} in the lexicon, so no rule sees it there", letters.len());
    let help = format!("write {{{symbol}}} for the sequence, or declare it in Multichar_Symbols");
    (!states.is_empty()).then(|| Diagnostic::new(Code::SplitSymbol, span, message).help(help))
}
