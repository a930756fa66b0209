//! The reasons for a result, in whichever way the kind of grammar gives them.

use super::cases::{Case, Claim};
use super::explain::{ExplainError, Explainer};
use super::verdicts::{is_analysis, is_listed, is_same_word};
use super::{Line, Report, Tone, Wish, aligned, cascade, forms_text, lexicon, lints, tapes};
use crate::apply::{Found, Given, Reader, Rules, Runner, Side, WordError};
use crate::plan::Form;
use serde_json::json;

/// The results, and the lexical strings of an analysis, that are shown in full.
const MAX_SHOWN: usize = 4;

/// Why `word` gives what it gives or, if some forms are `wanted`, why not just those. `rules` are those of the runner.
pub fn explain(runner: &mut Runner, rules: &[usize], word: &str, wanted: &[String]) -> Result<Report, ExplainError> {
    let Some(lexicon) = runner.reader.as_ref().map(|reader| reader.lexicon.clone()) else {
        return by_rules(runner, rules, word, None, wanted);
    };
    let (mut strings, _) =
        Reader::alone(lexicon.clone()).look_up(word, Side::Lexical, MAX_SHOWN * 4, &runner.budget.cancel);
    if strings.is_empty() {
        return Ok(lexicon::obstacle(&lexicon, word, wanted.first().map(String::as_str)));
    }
    strings.sort_by(|a, b| a.text.cmp(&b.text));
    strings.dedup_by(|a, b| a.text == b.text);
    let found = runner.look_up(word, Side::Lexical)?;
    let forms = found.texts();
    let wish = Wish::new(wanted, &forms);
    let all: Vec<String> = strings.iter().map(|string| string.text.clone()).collect();
    let summary =
        format!("{word} gives {}{}. The lexicon turns it into {}.", forms_text(&forms), wish.not(), forms_text(&all));
    let mut lines = vec![Line::new(Tone::Heading, &summary)];
    let mut reasons = Vec::new();
    let mut values = Vec::new();
    // Only the string that gives the form in question is of interest, if there is one.
    let in_question = wish.extras.first().map(String::as_str).or(wish.form);
    let reached = found.forms.iter().find(|form| in_question.is_some_and(|text| is_same_word(&form.text, text)));
    for string in reached.map_or(&strings[..], std::slice::from_ref).iter().take(MAX_SHOWN) {
        let symbols = string.lexical.as_deref().unwrap_or_default();
        let lexical = printed(symbols);
        let mut own: Vec<String> = wish.form.filter(|_| wish.is_missing).map(String::from).into_iter().collect();
        if !wish.is_missing && !wanted.is_empty() {
            let gives = forms_of(runner, symbols)?;
            own.extend(wanted.iter().filter(|form| gives.iter().any(|other| is_same_word(form, other))).cloned());
        }
        if let (Some(extra), true) = (wish.extras.first(), own.is_empty()) {
            let text = format!("{extra} is extra; it comes from {lexical}, which the lexicon also has for {word}.");
            reasons.push(Line::new(Tone::Bad, text));
            lines.extend(reasons.clone());
        }
        let report = by_rules(runner, rules, &lexical, Some(symbols), &own)?;
        if reasons.is_empty() {
            reasons = report.reasons;
        }
        lines.push(Line::default());
        lines.extend(report.lines);
        values.push(report.value);
    }
    let value = json!({ "analysis": word, "wanted": wish.form, "forms": forms, "summary": summary, "obstacle": null, "explanations": values });
    Ok(Report { lines, value, reasons })
}

/// What the rules alone make of a string that a lexicon has cut.
fn forms_of(runner: &mut Runner, symbols: &[String]) -> Result<Vec<String>, WordError> {
    if let Rules::Cascade(cascade) = &mut runner.rules {
        let input = cascade.input("", Some(symbols));
        return Ok(cascade.found(&cascade.run(input, 0, Side::Lexical)?).texts());
    }
    Ok(runner.by_rules(&symbols.concat(), Side::Lexical)?.texts())
}

/// Why a test passes or fails.
pub fn explain_case(runner: &mut Runner, rules: &[usize], case: &Case) -> Result<Report, ExplainError> {
    if let Claim::Forms { lexical, forms } = &case.claim
        && is_analysis(runner, lexical)
    {
        return explain(runner, rules, lexical, forms);
    }
    if let (Rules::TwoLevel(tester), Some(grammar)) = (&mut runner.rules, runner.plan.two_level()) {
        let explanation =
            Explainer { grammar, rules, tester, budget: &runner.budget, home: None }.explain_case(case)?;
        return Ok(lints::cite(&runner.plan, explanation.report(grammar.options.zero)));
    }
    let forms = if let Claim::Forms { forms, .. } = &case.claim { &forms[..] } else { &[] };
    by_rules(runner, rules, &case.lexical(), None, forms)
}

/// A lexical string without its flags.
pub fn printed(symbols: &[String]) -> String {
    symbols.iter().filter(|symbol| crate::fsm::flag_length(symbol).is_none()).map(String::as_str).collect()
}

/// The same with the rules alone. `symbols` is the word as a lexicon has cut it.
pub fn by_rules(
    runner: &mut Runner,
    rules: &[usize],
    word: &str,
    symbols: Option<&[String]>,
    wanted: &[String],
) -> Result<Report, ExplainError> {
    let budget = &runner.budget;
    let report: Result<Report, ExplainError> = match (&mut runner.rules, &runner.plan.form) {
        (Rules::Cascade(cascade), _) => {
            let input = cascade.input(word, symbols);
            Ok(cascade::explain(cascade, (word, input), wanted)?)
        }
        (Rules::Tapes(tester, speller), Form::Tapes(grammar, model)) => {
            Ok(tapes::explain((grammar, model), tester, speller, (word, wanted), budget)?)
        }
        (Rules::TwoLevel(tester), Form::TwoLevel(grammar)) => {
            let seen = |symbol: &&String| {
                crate::fsm::flag_length(symbol).is_none() || tester.alphabet.symbols.find(symbol).is_some()
            };
            let word = symbols
                .map_or(word.into(), |symbols| symbols.iter().filter(seen).map(String::as_str).collect::<String>());
            let was_spaced = std::mem::take(&mut tester.spaced);
            let mut explainer = Explainer { grammar, rules, tester, budget, home: None };
            explainer.find_home(&word);
            explainer.tester.spaced = was_spaced;
            Ok(explainer.explain(&word, wanted)?.report(grammar.options.zero))
        }
        _ => unreachable!("a runner has the kind of its plan"),
    };
    Ok(lints::cite(&runner.plan, report?))
}

/// Check Pairs in a cascade or a multi-tape grammar, with whether the string is accepted. Two-level rules have
/// [`Tester::check`](crate::apply::Tester::check) instead.
pub fn check(runner: &mut Runner, text: &str) -> Result<(bool, Report), WordError> {
    match (&mut runner.rules, &runner.plan.form) {
        (Rules::Cascade(cascade), _) => cascade::check(cascade, text),
        (Rules::Tapes(tester, speller), Form::Tapes(grammar, model)) => {
            tapes::check((grammar, model), tester, speller, text, &runner.budget)
        }
        _ => unreachable!("two-level rules are checked by their tester"),
    }
}

/// How the first few results come about: a derivation, a diagram, or the lexical string between lexicon and rules.
pub fn details(runner: &mut Runner, word: &str, side: Side, found: &Found) -> Result<Vec<Line>, WordError> {
    let mut lines = Vec::new();
    if let (Rules::Tapes(_, speller), Form::Tapes(grammar, model)) = (&mut runner.rules, &runner.plan.form) {
        let words = Given::read(word, side, model)
            .map(|given| speller.words(model, &given, MAX_SHOWN, &runner.budget.cancel).0)
            .unwrap_or_default();
        lines.extend(
            words
                .iter()
                .take(MAX_SHOWN)
                .flat_map(|word| tapes::diagram(grammar, model, word).into_iter().chain([Line::default()])),
        );
        lines.pop();
        return Ok(lines);
    }
    if runner.reader.is_some() && found.forms.is_empty() && side == Side::Lexical {
        let why = match is_listed(runner, word) {
            true => "the lexicon has it, so the rules block it",
            false => "the lexicon has no such analysis",
        };
        lines.push(Line::new(Tone::Quiet, format!("  {why}")));
    }
    for form in found.forms.iter().take(MAX_SHOWN) {
        let (upper, lower) = if side == Side::Lexical { (word, &*form.text) } else { (&*form.text, word) };
        let weight = form
            .weight
            .filter(|&weight| weight != 0.0)
            .map(|weight| format!("  (weight {weight})"))
            .unwrap_or_default();
        lines.extend(
            form.lexical
                .as_deref()
                .map(|symbols| Line::new(Tone::Quiet, format!("  {upper} → {} → {lower}{weight}", printed(symbols)))),
        );
        match (&mut runner.rules, form.lexical.as_deref()) {
            (Rules::Cascade(cascade), symbols) => {
                let input = cascade.input(upper, symbols);
                lines.extend(
                    cascade::derivation_of(cascade, input, lower)?.iter().flat_map(|derivation| derivation.lines()),
                );
            }
            (Rules::TwoLevel(tester), Some(symbols)) if found.forms.len() == 1 => {
                let lookup = tester.generate(&symbols.concat())?;
                for columns in lookup
                    .forms
                    .iter()
                    .filter(|form| form.text == lower)
                    .map(|form| lookup.pair_string(form, &tester.alphabet))
                {
                    let (upper, lower, _) = aligned(columns.inner(), tester.alphabet.zero());
                    lines.extend([
                        Line::aligned(Tone::Quiet, format!("  {upper}")),
                        Line::aligned(Tone::Plain, format!("  {lower}")),
                    ]);
                }
            }
            _ => {}
        }
    }
    Ok(lines)
}
