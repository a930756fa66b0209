//! Short lexical strings that have no output, by a breadth-first search with a bound.

use super::automata::unrestricted;
use crate::analysis::explain::Explainer;
use crate::fsm::{Budget, DEAD, Lockstep, State, Stopped};
use crate::source::{Code, Diagnostic, RuleId, Symbol, grouped, list};
use crate::twolevel::syntax::Arrow;
use crate::twolevel::{Alphabet, Conflict, Grammar};
use rustc_hash::FxHashSet;

const MAX_LENGTH: usize = 8;
const TIED_LENGTH: usize = 2;
/// A further length is searched only if that takes no more steps than this.
const MAX_STEPS: usize = 400_000;
const MAX_EXAMINED: usize = 40;
const MAX_REPORTED: usize = 5;

/// The findings, and the length up to which every string was tried.
///
/// That length holds for the symbols that have a default pair. One whose every pair is tied to a context, such as
/// an archiphoneme, is expected to have no output elsewhere, and gets only a note with its shortest such string.
pub fn no_output(explainer: &mut Explainer, conflicts: &[Conflict]) -> Result<(Vec<Diagnostic>, usize), Stopped> {
    let grammar = explainer.grammar;
    let alphabet = &explainer.grammar.alphabet;
    let mut lockstep = Lockstep::new(explainer.tester.parts(), alphabet.len());
    let is_free = unrestricted(grammar);
    let has_default = |&symbol: &Symbol| alphabet.with_lexical(symbol).iter().any(|&letter| is_free[letter]);
    let behaviour = |symbol: Symbol| {
        alphabet.with_lexical(symbol).iter().map(|&letter| lockstep.classes().class(letter)).collect::<Vec<_>>()
    };
    let symbols: Vec<Symbol> = grouped(alphabet.symbols.ordinary().filter(has_default).map(|s| (behaviour(s), s)))
        .into_iter()
        .map(|(_, alike)| alike[0])
        .collect();
    let (words, length) = search(&mut lockstep, alphabet, &symbols, MAX_LENGTH, explainer.budget)?;

    let mut found = Vec::new();
    let mut reported: Vec<Vec<RuleId>> =
        conflicts.iter().filter(|c| c.is_open()).map(|conflict| conflict.rules(grammar).to_vec()).collect();
    for word in words.iter().step_by(words.len().div_ceil(MAX_EXAMINED).max(1)) {
        let typed = word.iter().map(|&symbol| alphabet.symbol_text(symbol)).collect::<Vec<_>>().join(" ");
        let was_spaced = std::mem::replace(&mut explainer.tester.spaced, true);
        let blocking = explainer.blocking_rules(&typed);
        explainer.tester.spaced = was_spaced;
        let Some((rules, _)) = blocking.ok().filter(|(rules, _)| !rules.is_empty()) else { continue };
        if reported.iter().any(|earlier| earlier.iter().all(|rule| rules.contains(rule))) || found.len() == MAX_REPORTED
        {
            continue;
        }
        // A ban, or a single rule that refuses a string, is most likely meant as a filter.
        // So is a block on a string of archiphonemes and markers, which few lexicons could hold.
        let is_abstract =
            word.iter().filter(|&&symbol| alphabet.with_surface(symbol).is_empty()).count() * 2 > word.len();
        let is_filter =
            is_abstract || rules.len() == 1 || rules.iter().any(|&rule| grammar.body(rule).arrow == Arrow::Never);
        let text: String = word.iter().map(|&symbol| alphabet.symbols.get(symbol)).collect();
        let names = list(rules.iter().map(|&rule| grammar.cite(rule)), 4);
        let message = format!(
            "the lexical string `{text}` has no output: it is blocked by {names} (strings of up to {length} symbols were tried)"
        );
        let problem = Diagnostic::new(Code::NoOutput, grammar.name_span(rules[rules.len() - 1]), message);
        found.push(
            problem
                .help("if a word can hold it, `twolab explain` shows how each candidate dies")
                .harmless_if(is_filter),
        );
        reported.push(rules);
    }
    let is_tied = |symbol: &Symbol| !has_default(symbol) && !alphabet.with_lexical(*symbol).is_empty();
    for tied in alphabet.symbols.ordinary().filter(is_tied).take(MAX_EXAMINED) {
        found.extend(uncovered(grammar, &mut lockstep, &symbols, tied, explainer.budget)?);
    }
    Ok((found, length))
}

/// The note for a symbol with no default pair, if some string of it and `others` has no output.
fn uncovered(
    grammar: &Grammar,
    lockstep: &mut Lockstep,
    others: &[Symbol],
    tied: Symbol,
    budget: &Budget,
) -> Result<Option<Diagnostic>, Stopped> {
    let alphabet = &grammar.alphabet;
    let is_own = |word: &Vec<Symbol>| word.contains(&tied);
    let mut word = search(lockstep, alphabet, &[tied], 1, budget)?.0.pop();
    if word.is_none() {
        word = search(lockstep, alphabet, &[others, &[tied]].concat(), TIED_LENGTH, budget)?.0.into_iter().find(is_own);
    }
    let rule = grammar.subrules.iter().find(|one| one.letter.is_some_and(|l| alphabet.pair(l).lexical == tied));
    Ok(word.zip(rule).map(|(word, subrule)| {
        let text: String = word.iter().map(|&symbol| alphabet.symbols.get(symbol)).collect();
        let symbol = alphabet.symbol_source(tied);
        let message = format!("the lexical string `{text}` has no output: each pair of {symbol} is tied to contexts");
        Diagnostic::new(Code::NoOutput, grammar.name_span(subrule.rule), message)
            .help("if it can stand outside them, leave one of its pairs without a => rule")
            .harmless_if(true)
    }))
}

/// Strings that reach the same states have the same future, so only the first of them is extended.
fn search(
    lockstep: &mut Lockstep,
    alphabet: &Alphabet,
    symbols: &[Symbol],
    max_length: usize,
    budget: &Budget,
) -> Result<(Vec<Vec<Symbol>>, usize), Stopped> {
    let advance = |lockstep: &mut Lockstep, from: &[State], letters: &[usize]| {
        let mut states: Vec<State> = Vec::new();
        let mut add = |states: &mut Vec<State>, state: State, letter: usize| {
            let next = lockstep.step(state, letter);
            if next != DEAD && !states.contains(&next) {
                states.push(next);
            }
        };
        for &state in from {
            for &letter in letters {
                add(&mut states, state, letter);
            }
        }
        let mut at = 0;
        while let Some(&state) = states.get(at).filter(|_| at < 1000) {
            for &letter in alphabet.with_lexical(Symbol::ZERO) {
                add(&mut states, state, letter);
            }
            at += 1;
        }
        states.sort_unstable();
        states
    };
    let start = advance(lockstep, &[lockstep.start()], &[alphabet.edge()]);
    let mut seen: FxHashSet<Vec<State>> = FxHashSet::from_iter([start.clone()]);
    let mut level: Vec<(Vec<Symbol>, Vec<State>)> = vec![(Vec::new(), start)];
    let mut silent: Vec<Vec<Symbol>> = Vec::new();
    let per_state: usize = symbols
        .iter()
        .map(|&symbol| alphabet.with_lexical(symbol).len() + alphabet.with_lexical(Symbol::ZERO).len())
        .sum();
    for length in 0..max_length {
        if level.iter().map(|(_, states)| states.len()).sum::<usize>() * per_state > MAX_STEPS {
            return Ok((silent, length));
        }
        for (word, states) in std::mem::take(&mut level) {
            budget.alive()?;
            for &symbol in symbols {
                let next = advance(lockstep, &states, alphabet.with_lexical(symbol));
                let longer = || [&word[..], &[symbol]].concat();
                let mut can_end = |&state: &State| {
                    let last = lockstep.step(state, alphabet.edge());
                    lockstep.is_final(last)
                };
                if !next.iter().any(&mut can_end)
                    && !silent.iter().take(200).any(|known| longer().windows(known.len()).any(|part| part == known))
                {
                    silent.push(longer());
                }
                if !next.is_empty() && !seen.contains(&next) {
                    seen.insert(next.clone());
                    level.push((longer(), next));
                }
            }
        }
    }
    Ok((silent, max_length))
}
