//! Checks a lexicon against the rules.

use super::MAX_STATES;
use super::watchers::{Clashing, Holding, Silent};
use crate::analysis::kinds::{Blockers, analyst};
use crate::apply::{Runner, Side};
use crate::fsm::sparse::Label;
use crate::fsm::{Budget, Stopped};
use crate::lexicon::{Lexicon, LexiconWord, Phonology, Selection, select};
use crate::source::{Code, Diagnostic, Place, RuleId, Severity, Symbol, count, forms_text, grouped, list};
use crate::twolevel::{Conflict, Grammar};
use unicode_segmentation::UnicodeSegmentation;

/// The lost words whose causes are looked into, and the symbols that get an example.
const MAX_EXAMINED: usize = 60;

#[derive(Default)]
pub struct Findings {
    pub in_grammar: Vec<Diagnostic>,
    pub in_lexicon: Vec<Diagnostic>,
}

/// A conflict, with the problem as which it has been listed.
pub struct ListedConflict {
    pub conflict: Conflict,
    pub problem: Diagnostic,
}

/// `runner` has `lexicon` attached. Each of `conflicts` that is among `problems` gets a verdict there.
pub fn lints(
    lexicon: &Lexicon,
    runner: &mut Runner,
    rules: &[RuleId],
    conflicts: &[ListedConflict],
    problems: &mut [Diagnostic],
) -> Result<Findings, Stopped> {
    let budget = runner.budget.roomier();
    let plan = runner.plan.clone();
    let mut findings = Findings::default();
    let mut silent = Silent::new(runner.phonology(&mut lexicon.symbols.clone())?);
    let lost = select(lexicon, &lexicon.fst, &mut silent, MAX_STATES, &budget)?;
    report_lost(lexicon, runner, rules, &lost, &mut findings);
    if !rules.is_empty() {
        report_leaks(lexicon, runner, &silent.rules, &budget, &mut findings)?;
    }
    if lexicon.has_empty_cycle(|step| step.input.max(step.output)) {
        let problem = Diagnostic::new(
            Code::EmptyCycle,
            Default::default(),
            "continuations form a cycle with no symbol in it, on which other tools' lookup may never end",
        );
        findings.in_lexicon.push(problem.help("give one entry of the cycle a symbol").in_file(lexicon.start().file));
    }
    let Some(grammar) = plan.two_level() else { return Ok(findings) };
    for ListedConflict { conflict, problem } in conflicts.iter().filter(|reported| reported.conflict.is_open()) {
        // It is gone if an `allow` has silenced it.
        let Some(problem) = problems.iter_mut().find(|listed| *listed == problem) else { continue };
        let blame = |word: &LexiconWord| {
            let Blockers::Rules(blocking) = blockers(lexicon, runner, rules, word) else { return None };
            let is_to_blame = blocking.is_empty() || conflict.rules(grammar).iter().any(|rule| blocking.contains(rule));
            is_to_blame.then(|| if kept_forms(runner, word).is_empty() { "has no form" } else { "loses that variant" })
        };
        let (verdict, is_harmless) = judge(lexicon, grammar, conflict, &lost, blame, &budget)?;
        // A real word settles what the shortest example left in doubt.
        problem.message = format!("{}; {verdict}", conflict.diagnostic(grammar).message);
        problem.severity = if is_harmless { Severity::Note } else { Severity::Warning };
    }
    Ok(findings)
}

fn lexical_text(lexicon: &Lexicon, word: &LexiconWord) -> String {
    lexicon.symbols.spell(word.lexical.iter().copied().filter(|&label| !lexicon.flags.is_flag(label)))
}

/// What the analysis of a lost lexical string gets from its other ones.
fn kept_forms(runner: &mut Runner, word: &LexiconWord) -> Vec<String> {
    runner.look_up(&word.analysis, Side::Lexical).map(|found| found.texts()).unwrap_or_default()
}

fn example(lexicon: &Lexicon, word: &LexiconWord) -> String {
    let lexical = lexical_text(lexicon, word);
    if lexical == word.analysis { format!("`{lexical}`") } else { format!("`{}` ({lexical})", word.analysis) }
}

fn blockers(lexicon: &Lexicon, runner: &mut Runner, rules: &[RuleId], word: &LexiconWord) -> Blockers {
    let symbols: Vec<String> = word.lexical.iter().map(|&label| lexicon.symbols.spelling(label).into()).collect();
    analyst(&mut runner.engines).blockers(&runner.plan, rules, &symbols)
}

fn report_lost(lexicon: &Lexicon, runner: &mut Runner, rules: &[RuleId], lost: &Selection, findings: &mut Findings) {
    let all = lost.all(lexicon, MAX_EXAMINED).filter(|_| lost.is_complete);
    let is_all = all.is_some();
    let plan = runner.plan.clone();
    let words = all.unwrap_or_else(|| lost.spread(lexicon, MAX_EXAMINED));
    // An analysis can have several lexical strings, and keep the forms of the others.
    let kind = |word| ((blockers(lexicon, runner, rules, word), !kept_forms(runner, word).is_empty()), word);
    let groups = grouped(words.iter().map(kind));
    for ((cause, is_variant), words) in groups {
        let examples = list(words.iter().take(3).map(|word| example(lexicon, word)), 3);
        let subject = if is_all && words.len() <= 3 {
            examples
        } else {
            format!("{} such as {examples}", if is_all { count(words.len(), "word") } else { "words".into() })
        };
        let is_one = is_all && words.len() == 1;
        let first = words[0];
        let kept = format!("`{}` still gives {}", first.analysis, forms_text(&kept_forms(runner, first)));
        let loss = match (is_variant, is_one) {
            (true, true) => format!("{kept}, but its variant {} is lost", lexical_text(lexicon, first)),
            (true, false) => format!("{subject} lose a variant, though {kept}"),
            (false, true) => format!("{subject} has no surface form and is lost"),
            (false, false) => format!("{subject} have no surface form and are lost"),
        };
        let problem = |span, why: String| Diagnostic::new(Code::LostWords, span, format!("{loss}: {why}"));
        match cause {
            Blockers::Symbol(symbol) => {
                let Place { file, span } =
                    lexicon.symbols.find(&symbol).map_or(lexicon.start(), |own| lexicon.origin(own.label()));
                let why = format!("the rules know {symbol}, but no feasible pair has it on the lexical side");
                findings
                    .in_lexicon
                    .push(problem(span, why).help(format!("add {symbol} to the Alphabet")).in_file(file));
            }
            Blockers::Rules(blocking) => {
                let names = list(
                    blocking.iter().map(|&rule| format!("\"{}\" (line {})", plan.rules[rule].name, plan.line(rule))),
                    4,
                );
                let mut why = if blocking.is_empty() {
                    "the rules block them together".into()
                } else {
                    format!("blocked by {names}")
                };
                why.extend(
                    plan.two_level().and_then(|grammar| infeasible_identity(lexicon, grammar, &blocking, words[0])),
                );
                let span = blocking.last().map(|&rule| plan.rules[rule].name_span).unwrap_or_default();
                findings.in_grammar.push(
                    problem(span, why).help("`twolab explain --lexicon` with the word shows how each candidate dies"),
                );
            }
        }
    }
    if !lost.is_complete {
        let problem = Diagnostic::new(
            Code::LostWords,
            Default::default(),
            format!("the search for lost words stopped at {MAX_STATES} states, so long words were not all tried"),
        );
        findings.in_lexicon.push(problem.harmless_if(true).in_file(lexicon.start().file));
    }
}

/// Names a plain letter of the word that a blocking rule is about, and that cannot stand for itself.
fn infeasible_identity(
    lexicon: &Lexicon,
    grammar: &Grammar,
    blocking: &[RuleId],
    word: &LexiconWord,
) -> Option<String> {
    let alphabet = &grammar.alphabet;
    let centres =
        grammar.subrules.iter().filter(|subrule| blocking.contains(&subrule.rule)).filter_map(|subrule| subrule.letter);
    let is_stuck =
        |symbol: &Symbol| alphabet.with_lexical(*symbol).iter().all(|&letter| !alphabet.pair(letter).is_identity());
    let mut symbols =
        centres.map(|letter| alphabet.pair(letter).lexical).filter(is_stuck).map(|symbol| alphabet.symbols.get(symbol));
    let letter = symbols.find(|text| {
        text.chars().count() == 1 && word.lexical.iter().any(|&label| lexicon.symbols.spelling(label) == *text)
    })?;
    Some(format!(", and {letter}:{letter} is not feasible"))
}

fn report_leaks(
    lexicon: &Lexicon,
    runner: &mut Runner,
    rules: &Phonology,
    budget: &Budget,
    findings: &mut Findings,
) -> Result<(), Stopped> {
    // A single letter that the rules do not name is meant to pass, but not the signs that serve as boundaries.
    // So is a known symbol, unless it looks abstract.
    let is_suspect = |&label: &Label| {
        let text = lexicon.symbols.spelling(label);
        match text.graphemes(true).count() {
            1 => text.starts_with(['>', '<', '^', '»', '«']) && !rules.knows(label),
            _ => !rules.knows(label) || text.starts_with(['{', '^']),
        }
    };
    let mut suspects: Vec<Label> = lexicon.lexical_symbols().into_iter().filter(is_suspect).collect();
    suspects.retain(|&label| rules.may_keep(label));
    suspects.sort_by_key(|&label| rules.knows(label));
    for (at, label) in suspects.into_iter().enumerate() {
        let symbol = lexicon.symbols.spelling(label);
        let Place { file, span } = lexicon.origin(label);
        let mut leak = None;
        let words = if at < MAX_EXAMINED {
            select(lexicon, &lexicon.fst, &mut Holding(label), MAX_STATES / 8, budget)?.spread(lexicon, 8)
        } else {
            Vec::new()
        };
        // A sign that follows no letter is punctuation, and no boundary.
        let is_long = symbol.graphemes(true).count() > 1;
        let shows_it = |form: &String| {
            form.match_indices(symbol).any(|(at, _)| is_long || form[..at].ends_with(char::is_alphabetic))
        };
        for word in words {
            let forms = runner.look_up(&word.analysis, Side::Lexical).map(|found| found.texts()).unwrap_or_default();
            leak =
                leak.or(forms.into_iter().find(shows_it).map(|form| format!(": `{}` gives `{form}`", word.analysis)));
        }
        let message = match (rules.knows(label), leak) {
            (true, Some(leak)) => format!("{symbol} leaks to the surface{leak}"),
            (false, leak) if leak.is_some() || (is_long && at >= MAX_EXAMINED) => {
                format!("{symbol} is unknown to the rules, so it leaks to the surface{}", leak.unwrap_or_default())
            }
            _ => continue,
        };
        let problem = Diagnostic::new(Code::LeakingSymbol, span, message);
        findings.in_lexicon.push(problem.help("give it a pair or a rule that realizes or deletes it").in_file(file));
    }
    Ok(())
}

/// What the lexicon says about a conflict, and whether that makes it harmless. `blame` says what a lost word
/// suffers, if the conflict is the cause.
fn judge(
    lexicon: &Lexicon,
    grammar: &Grammar,
    conflict: &Conflict,
    lost: &Selection,
    mut blame: impl FnMut(&LexiconWord) -> Option<&'static str>,
    budget: &Budget,
) -> Result<(String, bool), Stopped> {
    let alphabet = &grammar.alphabet;
    let other = [grammar.alphabet.other()];
    let letters = |label: Label| match alphabet.symbols.find(lexicon.symbols.spelling(label)) {
        Some(symbol) => Some(alphabet.with_lexical(symbol)),
        None => (!lexicon.flags.is_flag(label)).then_some(&other[..]),
    };
    let [a, b] = conflict.subrules.map(|at| grammar.subrules[at].places.dfa(budget));
    let letters = (0..lexicon.symbols.len() as Label).map(letters).collect();
    let insertions = alphabet.with_lexical(Symbol::ZERO);
    let mut clashing = Clashing {
        places: [a?, b?],
        letters,
        insertions,
        centre: conflict.letters(grammar)[0],
        direction: conflict.direction,
        edge: alphabet.edge(),
    };
    let formless = select(lexicon, &lost.fst, &mut clashing, MAX_STATES / 8, budget)?.spread(lexicon, 12);
    if let Some((word, loss)) = formless.iter().find_map(|word| Some((word, blame(word)?))) {
        return Ok((format!("in the lexicon, {} triggers it and {loss}", example(lexicon, word)), false));
    }
    if let Some(word) = formless.first() {
        return Ok((
            format!("in the lexicon, {} can trigger it, but other rules block that word", example(lexicon, word)),
            true,
        ));
    }
    let meeting = select(lexicon, &lexicon.fst, &mut clashing, MAX_STATES / 8, budget)?;
    Ok(match (meeting.spread(lexicon, 4).first(), meeting.is_complete) {
        (Some(word), _) => (
            format!("in the lexicon, {} can trigger it, but still has a form", example(lexicon, word)),
            lost.is_complete,
        ),
        (None, true) => ("it is harmless: no word of the lexicon can trigger it".into(), true),
        (None, false) => ("no short word of the lexicon triggers it, but the search was cut off".into(), false),
    })
}
