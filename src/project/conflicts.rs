//! What a conflict does to a word, and what resolving it would do. That takes the grammar compiled both ways.

use super::build::Build;
use crate::apply::Tester;
use crate::fsm::Stopped;
use crate::source::{Diagnostic, Handling, RuleId, Severity, Symbol, list};
use crate::twolevel::{Compiler, Conflict, Direction, Grammar, Resolution};

/// Each conflict, with what it does to its example and what resolving would do.
pub(super) fn judged_conflicts(
    build: &Build,
    conflicts: &[Conflict],
    tester: &mut Tester,
) -> Result<Vec<Diagnostic>, Stopped> {
    let grammar = build.grammar;
    let is_reported = |conflict: &Conflict| conflict.outcome == Resolution::Reported;
    let mut resolved = None;
    if conflicts.iter().any(is_reported) {
        let mut options = grammar.options.clone();
        for conflict in conflicts.iter().filter(|conflict| is_reported(conflict)) {
            match conflict.direction {
                Direction::Coerce => options.left_conflicts = Handling::Resolve,
                _ => options.right_conflicts = Handling::Resolve,
            }
        }
        resolved = Some(Compiler::default().plan_syntax(
            grammar.source.clone(),
            options,
            grammar.syntax.clone(),
            Vec::new(),
            &build.budget.cancel,
        )?);
    }
    let resolved =
        resolved.as_ref().map(|grammar| Build::cancellable(grammar, Default::default(), &build.budget.cancel));
    let rules: Vec<RuleId> = grammar.working_rules().map(|(at, _)| at).collect();
    let mut after = resolved.as_ref().and_then(|build| Some((build.tester(&rules).ok()?, build.conflicts())));
    let mut found = Vec::new();
    for conflict in conflicts {
        let mut problem = conflict.diagnostic(grammar);
        if conflict.is_open() {
            let (word, before) = example_forms(grammar, conflict, tester);
            let shown = |forms: &[String]| {
                if forms.is_empty() { "nothing".into() } else { list(forms.iter().map(|form| format!("`{form}`")), 3) }
            };
            if conflict.direction == Direction::Coerce && !before.is_empty() {
                // The example needs pairs that the other rules do not give it.
                problem.message +=
                    &format!("; but `{word}` still gives {}, so the two may never meet in a word", shown(&before));
                problem.severity = Severity::Note;
            }
            if let Some((tester, later)) = after.as_mut().filter(|_| is_reported(conflict)) {
                let is_same = |other: &&Conflict| {
                    (other.direction, other.rules(grammar), other.letters(grammar))
                        == (conflict.direction, conflict.rules(grammar), conflict.letters(grammar))
                };
                let change = format!(
                    "`{word}` would give {} instead of {}",
                    shown(&example_forms(grammar, conflict, tester).1),
                    shown(&before)
                );
                let verdict = match (conflict.direction, later.iter().find(is_same).map(|other| other.outcome)) {
                    (Direction::Coerce, Some(Resolution::Resolved(general))) => {
                        format!(
                            "left-conflicts=resolve would settle it: \"{}\" would give way, and {change}",
                            grammar.rules[conflict.rules(grammar)[general]].name
                        )
                    }
                    (Direction::Coerce, _) => {
                        "resolving would not settle it, as neither context lies within the other".into()
                    }
                    _ => format!("resolving would settle it: {change}"),
                };
                problem.help = problem.help.map(|help| format!("{help}; {verdict}"));
            }
        }
        found.push(problem);
    }
    Ok(found)
}

/// The lexical side of a conflict's example, and its forms.
fn example_forms(grammar: &Grammar, conflict: &Conflict, tester: &mut Tester) -> (String, Vec<String>) {
    let alphabet = &grammar.alphabet;
    let letters = conflict
        .example
        .iter()
        .map(|&letter| if letter == alphabet.len() { conflict.letters(grammar)[0] } else { letter });
    let symbols: Vec<Symbol> =
        letters.map(|letter| alphabet.pair(letter).lexical).filter(|&symbol| symbol != Symbol::ZERO).collect();
    tester.spaced = true;
    let lookup =
        tester.generate(&symbols.iter().map(|&symbol| alphabet.symbol_text(symbol)).collect::<Vec<_>>().join(" "));
    tester.spaced = false;
    (
        symbols.iter().map(|&symbol| alphabet.symbols.get(symbol)).collect(),
        lookup.map(|lookup| lookup.texts()).unwrap_or_default(),
    )
}
