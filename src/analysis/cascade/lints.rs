//! Slips in a script that compile all the same.

use crate::analysis::lints::spelling::is_invisible;
use crate::rewrite::Script;
use crate::rewrite::syntax::{Dialect, has_lone_epsilon};
use crate::source::{Code, Diagnostic, Source, Span, grouped, nearest, split_unescaped};
use unicode_normalization::UnicodeNormalization;
use unicode_segmentation::UnicodeSegmentation;

/// The lints that need no transducer.
pub fn lints(script: &Script) -> Vec<Diagnostic> {
    let source = &*script.text.whole;
    let mut found = script.warnings.clone();
    if source.text().trim().is_empty() {
        found.push(Diagnostic::new(Code::EmptyFile, Span::default(), "the script is empty, so it changes no word"));
    }
    let mut spans = script.words.clone();
    spans.sort_unstable();
    found.extend(bare_tags(source, &spans));
    let split = split_tags(source, &spans);
    spans.retain(|span| !split.iter().any(|problem| problem.span.end == span.start));
    found.extend(split);
    let words = grouped(spans.iter().map(|&span| (source.get(span), span)));
    let given: Vec<&str> = script.given_symbols().collect();
    let new = words.iter().filter(|(word, _)| !given.contains(word));
    found.extend(new.filter_map(|(word, spans)| odd_word(script, word, spans)));
    found.extend(equals_signs(script, &spans));
    let foreign = words.iter().filter(|(word, _)| !word.is_ascii());
    for (_, spellings) in grouped(foreign.map(|(word, spans)| (word.nfc().collect::<String>(), spans))) {
        // A statement that names both spellings is there to relate them.
        if let [first, other, ..] = spellings[..]
            && !first.iter().any(|&a| other.iter().any(|&b| are_in_one_statement(source, a, b)))
        {
            let message = format!(
                "{} has another Unicode spelling on {}, so the two are different symbols",
                source.get(other[0]),
                script.text.line_text(first[0])
            );
            found.push(Diagnostic::new(Code::TwoSpellings, other[0], message).help("use one spelling throughout"));
        }
    }
    for (at, rule) in script.rules.iter().enumerate() {
        let is_named_later = script.uses.iter().any(|&span| span > rule.name_span && source.get(span) == rule.name);
        if !script.cascade.contains(&at) && !is_named_later && !rule.is_operand && !rule.steps.is_empty() {
            found.push(
                Diagnostic::new(Code::UnusedRule, rule.name_span, format!("{} is not part of the result", rule.name))
                    .help("add it to the last `regex`, or remove it"),
            );
        }
    }
    // Names may then be missing, and rules unused, for that reason alone.
    found.retain(|problem| {
        !script.lacks_names || ![Code::UnknownName, Code::JoinedLetters, Code::UnusedRule].contains(&problem.code)
    });
    traced(script, found)
}

pub(super) fn traced(script: &Script, found: Vec<Diagnostic>) -> Vec<Diagnostic> {
    found.into_iter().map(|problem| script.text.traced(problem)).collect()
}

/// Tags such as `<n>`, whose brackets were not escaped. `words` are in order.
fn bare_tags(source: &Source, words: &[Span]) -> Vec<Diagnostic> {
    let text = source.text();
    let is_bare = |span: &&Span| {
        text[..span.start as usize].strip_suffix('<').is_some_and(|before| !before.ends_with('%'))
            && text[span.end as usize..].starts_with('>')
    };
    let problem = |span: &Span| {
        let tag = Span { start: span.start - 1, end: span.end + 1 };
        let message = format!("the brackets of {} are the operators for `before` and `after`", source.get(tag));
        Diagnostic::new(Code::BareOperator, tag, message)
            .help(format!("write \"{}\" for the tag", source.get(tag)))
            .fix(tag, format!("\"{}\"", source.get(tag)))
    };
    words.iter().filter(is_bare).map(problem).collect()
}

/// `define V = a | e`, as in other languages. `words` are in order.
fn equals_signs(script: &Script, words: &[Span]) -> Vec<Diagnostic> {
    let source = &script.text.whole;
    let problem = |&(name, _): &(Span, Span)| {
        let first = *words.get(words.partition_point(|word| word.start < name.end))?;
        let is_next = source.get(Span { start: name.end, end: first.start }).trim().is_empty();
        let goes_on = !source.text()[first.end as usize..].trim_start().starts_with(['|', ';', '-', ':']);
        let message = "a definition has no equals sign, so this is the symbol = at the start of the expression";
        let problem =
            Diagnostic::new(Code::BareOperator, first, message).help("remove it, or write \"=\" for the symbol");
        (source.get(first) == "=" && is_next && goes_on).then(|| problem.fix(first, String::new()))
    };
    script.definitions.iter().filter_map(problem).collect()
}

fn are_in_one_statement(source: &Source, a: Span, b: Span) -> bool {
    let between = Span { start: a.end.min(b.end), end: a.start.max(b.start) };
    split_unescaped(source.get(between), |c| c == ';').len() == 1
}

/// Tags such as `%+Foc/ge`, in which an operator was not escaped as the first sign was. `words` are in order.
fn split_tags(source: &Source, words: &[Span]) -> Vec<Diagnostic> {
    let mut found: Vec<Diagnostic> = Vec::new();
    for pair in words.windows(2).filter(|pair| pair[0].end + 1 == pair[1].start) {
        let span = Span { start: pair[0].end, end: pair[1].start };
        let before = source.get(pair[0]);
        let sign = source.get(span);
        let after = source.get(pair[1]);
        let operator = match sign {
            "/" => "ignore",
            "-" => "difference",
            _ => continue,
        };
        let goes_on = found.last().is_some_and(|last| last.span.end == pair[0].start);
        let is_tag = before.starts_with('%') && before.ends_with(char::is_alphanumeric) && before.chars().count() > 2;
        if (is_tag || goes_on) && after.starts_with(char::is_alphanumeric) {
            let message = format!("this {sign} is the {operator} operator, so {before} and {after} are two symbols");
            let help = format!("write %{sign} if it is part of the tag, or put spaces around the operator");
            found.push(Diagnostic::new(Code::BareOperator, span, message).help(help).fix(span, format!("%{sign}")));
        }
    }
    found
}

fn odd_word(script: &Script, word: &str, spans: &[Span]) -> Option<Diagnostic> {
    let problem = |code: Code, message: String, help: String| Diagnostic::new(code, spans[0], message).help(help);
    let names = || script.definitions.iter().map(|&(name, _)| script.text.whole.get(name));
    let unknown = |help: String| {
        Some(problem(Code::UnknownName, format!("{word} is not defined here, so it is read as one new symbol"), help))
    };
    let letters: Vec<&str> = word.graphemes(true).collect();
    if word.contains(['%', '"']) {
        return None;
    }
    if let Some(c) = word.chars().find(|&c| is_invisible(c)) {
        return Some(problem(
            Code::InvisibleCharacter,
            format!("an invisible character (U+{:04X}) is part of this symbol", c as u32),
            "replace it with a plain space".into(),
        ));
    }
    if script.dialect == Dialect::Hfst
        && ((word == "ε" && has_lone_epsilon(&script.text.whole)) || ["∪", "∩", "∘"].contains(&word))
    {
        let message = format!("{word} is read as a symbol, as in hfst-xfst, while foma takes it for a sign");
        return Some(problem(
            Code::UnknownName,
            message,
            "end the file's name in .foma, or put the symbol in double quotes".into(),
        ));
    }
    if word.contains(['→', '–', '—', '−', '“', '”', '„']) {
        return unknown("it holds a typographic arrow, dash or quote; the notation has plain ->, - and \", and % before the sign says that it is meant".into());
    }
    match (
        script.definitions.iter().find(|&&(name, _)| script.text.whole.get(name) == word && name > spans[0]),
        nearest(word, names()),
    ) {
        (Some(&(name, _)), _) if letters.len() > 1 => {
            unknown(format!("it is defined only later, on {}; move that up", script.text.line_text(name)))
        }
        _ if letters.len() < 2 || !word.chars().all(|c| c.is_alphabetic() || !c.is_ascii()) => None,
        (_, Some(near)) => unknown(String::new()).map(|problem| problem.near_help(spans[0], near)),
        _ if word.starts_with(char::is_uppercase) => {
            unknown("define it, or put it in double quotes if the symbol is meant".into())
                .map(|problem| problem.harmless_if(!word.contains(char::is_lowercase)))
        }
        _ => {
            let message = format!(
                "{word} is one new symbol rather than {}, and rules about those do not see it",
                letters.join(" then ")
            );
            // A symbol that a set lists, or that keeps coming up, is most likely meant.
            let is_listed = script
                .sets
                .iter()
                .flat_map(|(_, node)| node.as_symbols())
                .flatten()
                .any(|&label| script.symbols.spelling(label) == word);
            Some(
                problem(
                    Code::JoinedLetters,
                    message,
                    format!("write {{{word}}} for the sequence, or \"{word}\" if one symbol is meant"),
                )
                .fix(spans[0], format!("{{{word}}}"))
                .fix(spans[0], format!("\"{word}\""))
                .harmless_if(is_listed || spans.len() > 2),
            )
        }
    }
}
