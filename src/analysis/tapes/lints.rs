//! Warnings about a multi-tape grammar.

use crate::analysis::lints::{self, automata};
use crate::fsm::{Budget, Combine, DEAD, Dfa, Letter, Lockstep, State, Stopped, shortest_word};
use crate::multitape::{Clause, Content, Tapes};
use crate::source::{Code, Diagnostic, Handling, RuleId, grouped};
use crate::twolevel::Grammar;
use crate::twolevel::syntax::Arrow;
use rustc_hash::FxHashSet;

/// Those that need no automaton.
pub fn written(grammar: &Grammar, tapes: &Tapes) -> Vec<Diagnostic> {
    let mut found = lints::written(grammar);
    let conditions = tapes.clauses.iter().flat_map(|clause| &clause.conditions);
    for (with, _) in grouped(conditions.filter_map(|one| Some((one.with?, one.is_satisfiable))))
        .into_iter()
        .filter(|(_, all)| !all.contains(&true))
    {
        let problem = Diagnostic::new(
            Code::UnsatisfiableFeatures,
            with,
            "no entries have these features, so the context never holds",
        );
        found.push(problem.help("give them to an entry of that tape; an entry must name an attribute to match it"));
    }
    // A broken rule's tuples are missing, and would be blamed on the entries.
    for tape in tapes.lexical().filter(|_| !grammar.has_broken_rule()) {
        let known: FxHashSet<&str> = tapes.letters.iter().flat_map(|content| content.on(tape)).collect();
        let name = &tapes.names[tape];
        let entries = || tapes.entries.iter().filter(|entry| entry.tape == tape);
        let strange = entries().flat_map(|entry| {
            entry.symbols.iter().filter(|symbol| !known.contains(&***symbol)).map(|symbol| (symbol, entry.span))
        });
        for (symbol, spans) in grouped(strange) {
            let problem = Diagnostic::new(
                Code::NoOutput,
                spans[0],
                format!("no tuple has {symbol} on the tape {name}, so this entry is in no word"),
            );
            found.push(problem.help("write a rule for the symbol, or list a tuple in the Alphabet"));
        }
        if entries().next().is_none() {
            let problem = Diagnostic::new(
                Code::NoOutput,
                Default::default(),
                format!("the tape {name} has no entries, so there are no words"),
            );
            found.push(problem.help(format!("add a section `Lexicon {name}`")));
        }
    }
    found
}

/// Those that take automata to find.
pub fn built(grammar: &Grammar, tapes: &Tapes, budget: &Budget) -> Result<Vec<Diagnostic>, Stopped> {
    let mut found = free_insertions(grammar, tapes);
    for (rule, _) in grammar.working_rules() {
        let clauses = || tapes.clauses.iter().filter(|clause| clause.rule == rule);
        // Features that no entry has are a lint of their own.
        if clauses().flat_map(|clause| &clause.conditions).all(|condition| condition.is_satisfiable) {
            found.extend(automata::of_rule(grammar, rule, budget)?);
        }
    }
    let constraints = tapes.constraints(budget)?;
    if constraints.lexicons.iter().all(|lexicon| lexicon.states() > 0) {
        found.extend(unread_centres(grammar, tapes, &constraints.lexicons));
    }
    if grammar.options.left_conflicts != Handling::Ignore {
        found.extend(conflicts(grammar, tapes, budget)?);
    }
    Ok(found)
}

fn free_insertions(grammar: &Grammar, tapes: &Tapes) -> Vec<Diagnostic> {
    let restricting = tapes.clauses.iter().filter(|clause| clause.arrow != Arrow::Left);
    let restricted: FxHashSet<Letter> = restricting.flat_map(|clause| &clause.centres).copied().collect();
    let is_free = |&letter: &Letter| {
        matches!(tapes.letters[letter], Content::Centre { stands_alone: true, .. })
            && tapes.lexical().all(|tape| tapes.letters[letter].on(tape).next().is_none())
            && !restricted.contains(&letter)
    };
    let problem = |letter: Letter| {
        let text = grammar.alphabet.text(letter);
        let in_rule = tapes.clauses.iter().find(|clause| clause.centres.contains(&letter));
        let terms = || grammar.syntax.alphabet.iter().map(|term| term.span());
        let span = in_rule
            .map(|clause| grammar.body(clause.rule).centre_span)
            .or_else(|| terms().find(|&span| grammar.source.get(span) == text).or(terms().next()));
        let message = format!("no rule restricts `{text}`, which reads nothing, so every word has endless forms");
        Diagnostic::new(Code::FreeVariation, span.unwrap_or_default(), message).help("give it a => or <=> rule")
    };
    let is_whole = !grammar.has_broken_rule();
    (0..tapes.letters.len()).filter(|letter| is_whole && is_free(letter)).map(problem).collect()
}

/// Rules whose every centre reads, on some tape, what no entry holds.
fn unread_centres(grammar: &Grammar, tapes: &Tapes, lexicons: &[std::sync::Arc<Dfa>]) -> Vec<Diagnostic> {
    let is_read = |&letter: &Letter| {
        lexicons.iter().all(|dfa| (1..=dfa.states() as State).any(|state| dfa.step(state, letter) != DEAD))
    };
    let by_rule = grouped(tapes.clauses.iter().map(|clause| (clause.rule, clause)));
    let unread = by_rule.iter().filter(|(_, all)| !all.iter().flat_map(|clause| &clause.centres).any(is_read));
    let problem = |&(rule, _): &(RuleId, _)| {
        let message = "no entry holds what this centre reads, so the rule never applies";
        Diagnostic::new(Code::IdleRule, grammar.body(rule).centre_span, message)
            .help("a centre must lie within one entry of each tape; move the rest of it into the context")
    };
    unread.map(problem).collect()
}

/// Two `<=` rules that demand different surfaces for one place of some word of the lexicon.
fn conflicts(grammar: &Grammar, tapes: &Tapes, budget: &Budget) -> Result<Vec<Diagnostic>, Stopped> {
    let coercing: Vec<&Clause> = tapes.clauses.iter().filter(|clause| clause.arrow.coerces()).collect();
    let forbids = |clause: &Clause, centre: Letter| clause.rivals.binary_search(&vec![centre]).is_ok();
    let refused = |a: &Clause, b: &Clause| a.centres.iter().copied().find(|&centre| forbids(b, centre));
    let mut found = Vec::new();
    let mut reported = FxHashSet::default();
    for (count, &new) in coercing.iter().enumerate() {
        for &old in &coercing[..count] {
            let (Some(first), Some(second)) = (refused(old, new), refused(new, old)) else { continue };
            // With a choice of centres, the two may have one in common.
            let agree = old.centres.iter().any(|centre| new.centres.contains(centre));
            if agree || reported.contains(&(old.rule, new.rule)) {
                continue;
            }
            let places = [&**old.places.dfa(budget)?, &**new.places.dfa(budget)?];
            let edge = grammar.alphabet.edge();
            let letters = marked_letters(grammar);
            if shortest_word(places[0], places[1], Combine::Both, edge, letters, budget)?.is_none() {
                continue;
            }
            // The word must satisfy the rules that have no say in this centre.
            let has_say = |clause: &Clause| clause.centres.contains(&first) || forbids(clause, first);
            let is_aside = |rule: RuleId| !tapes.clauses.iter().any(|clause| clause.rule == rule && has_say(clause));
            let mut automata = tapes.constraints(budget)?.all();
            for part in grammar.working_rules().filter(|&(at, _)| is_aside(at)).flat_map(|(_, rule)| &rule.parts) {
                automata.push(part.dfa(budget)?.clone());
            }
            let words = &mut Lockstep::new(&automata, grammar.alphabet.len());
            let Some(word) = shared_place(grammar, places, first, words, budget)? else { continue };
            reported.insert((old.rule, new.rule));
            let analysis: String = tapes.analysis(&word).into_iter().map(|symbol| symbol.text).collect();
            let message = format!(
                "<= conflict: in {analysis}, {} requires `{}` where {} requires `{}`",
                grammar.cite(old.rule),
                grammar.alphabet.text(first),
                grammar.cite(new.rule),
                grammar.alphabet.text(second)
            );
            found.push(
                Diagnostic::new(Code::LeftConflict, grammar.body(new.rule).centre_span, message)
                    .help("give them different features, or give one an `except`; with tapes, left-conflicts=resolve settles nothing")
                    .related(grammar.body(old.rule).centre_span, "the other rule"),
            );
        }
    }
    Ok(found)
}

/// The letters of a word, and the marker of a place.
fn marked_letters(grammar: &Grammar) -> impl Iterator<Item = Letter> {
    (0..grammar.alphabet.feasible()).chain([grammar.alphabet.len()])
}

/// A shortest one of `words` that has `centre` in a place that is among both `places`.
fn shared_place(
    grammar: &Grammar,
    places: [&Dfa; 2],
    centre: Letter,
    words: &mut Lockstep,
    budget: &Budget,
) -> Result<Option<Vec<Letter>>, Stopped> {
    let marker = grammar.alphabet.len();
    let edge = grammar.alphabet.edge();
    let start = [places[0].start(), places[1].start(), words.start()];
    let unmarked = |letter: Letter| if letter == marker { centre } else { letter };
    let step = |words: &mut Lockstep, [a, b, word]: [State; 3], letter: Letter| {
        [places[0].step(a, letter), places[1].step(b, letter), words.step(word, unmarked(letter))]
    };
    // Each state with the position of the one before it, and the letter between.
    let mut reached = vec![(step(words, start, edge), 0, edge)];
    let mut seen = FxHashSet::default();
    let mut at = 0;
    while let Some(&(state, ..)) = reached.get(at) {
        budget.check(reached.len(), reached.len() * 12)?;
        let [a, b, word] = step(words, state, edge);
        if places[0].is_final(a) && places[1].is_final(b) && words.is_final(word) {
            let way = std::iter::successors(Some(at), |&at| Some(reached[at].1)).take_while(|&at| at != 0);
            let mut word: Vec<Letter> = way.map(|at| unmarked(reached[at].2)).collect();
            word.reverse();
            return Ok(Some(word));
        }
        for letter in marked_letters(grammar) {
            let next = step(words, state, letter);
            if !next.contains(&DEAD) && seen.insert(next) {
                reached.push((next, at, letter));
            }
        }
        at += 1;
    }
    Ok(None)
}
