//! Symbols that look like others: invisible characters, and one letter in two Unicode spellings.

use crate::source::{Code, Diagnostic, Symbol, grouped, list};
use crate::twolevel::Grammar;
use crate::twolevel::syntax::{Term, Word};
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

pub fn check(grammar: &Grammar, found: &mut Vec<Diagnostic>) {
    let symbols = &grammar.syntax.symbols;
    let foreign =
        || symbols.ordinary().map(|symbol| (symbol, symbols.get(symbol))).filter(|(_, text)| !text.is_ascii());
    if foreign().any(|(_, text)| text.contains(is_invisible)) {
        found.extend(words(grammar).iter().filter_map(|word| invisible(grammar, word)));
    }
    let unusual = foreign().filter(|(_, text)| is_nfc_quick(text.chars()) != IsNormalized::Yes);
    for (composed, mut spellings) in grouped(unusual.map(|(symbol, text)| (text.nfc().collect::<String>(), symbol))) {
        spellings.extend(symbols.find(&composed).filter(|symbol| !spellings.contains(symbol)));
        if spellings.len() > 1 {
            found.extend(two_spellings(grammar, &spellings));
        }
    }
}

/// Every word of the grammar that may be a symbol, in file order.
fn words(grammar: &Grammar) -> Vec<Word> {
    let syntax = &grammar.syntax;
    let mut words: Vec<Word> =
        syntax.diacritics.iter().chain(syntax.sets.iter().flat_map(|set| &set.members)).copied().collect();
    let bodies = || syntax.rules.iter().filter_map(|rule| rule.body.as_ref());
    words.extend(bodies().flat_map(|body| body.variables()).flat_map(|variable| &variable.values));
    let mut add = |term: &Term| words.extend([term.lexical, term.surface]);
    for term in &syntax.alphabet {
        add(term);
    }
    for body in syntax.definitions.iter().filter_map(|definition| definition.body.as_ref()) {
        body.for_each_term(&mut add);
    }
    for body in bodies() {
        body.for_each_term(&mut add);
    }
    words.sort_by_key(|word| word.span);
    words.dedup();
    words
}

pub fn is_invisible(c: char) -> bool {
    !c.is_ascii() && (c.is_whitespace() || matches!(c, '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{feff}'))
}

fn invisible(grammar: &Grammar, word: &Word) -> Option<Diagnostic> {
    let text = grammar.source.get(word.span);
    let (_, c) = text.char_indices().find(|&(at, c)| is_invisible(c) && !text[..at].ends_with('%'))?;
    let name =
        format!("{} (U+{:04X})", if c == '\u{a0}' { "a no-break space" } else { "an invisible character" }, c as u32);
    let parts: Vec<String> = text.split(is_invisible).filter(|part| !part.is_empty()).map(String::from).collect();
    let set = grammar
        .syntax
        .sets
        .iter()
        .find(|set| set.span.touches(word.span.start as usize))
        .map(|set| grammar.source.get(set.name.span));
    let message = match (&parts[..], set) {
        ([], _) => format!("{name} stands here as a symbol of its own"),
        ([part], Some(set)) => format!("{name} makes {part} another symbol, so {part} is not in {set}"),
        ([part], None) => format!("{name} makes {part} another symbol"),
        (_, Some(set)) => format!("{name} joins {} into one symbol, so they are not in {set}", list(parts, 6)),
        (_, None) => format!("{name} joins {} into one symbol", list(parts, 6)),
    };
    let is_idle = text.chars().all(is_invisible)
        && grammar
            .syntax
            .definitions
            .first()
            .map(|d| d.span)
            .or(grammar.syntax.rules.first().map(|r| r.span))
            .is_none_or(|first| word.span < first);
    Some(
        Diagnostic::new(Code::InvisibleCharacter, word.span, message)
            .help("replace it with a plain space, or put % before it if it is meant")
            .harmless_if(is_idle),
    )
}

fn two_spellings(grammar: &Grammar, spellings: &[Symbol]) -> Option<Diagnostic> {
    let words = words(grammar);
    let first = words.iter().find(|word| spellings.contains(&word.symbol))?;
    let other = words.iter().find(|word| spellings.contains(&word.symbol) && word.symbol != first.symbol)?;
    let describe = |word: &Word| {
        let text = grammar.syntax.symbols.get(word.symbol);
        let points = text.chars().map(|c| if c.is_ascii() { c.into() } else { format!("U+{:04X}", c as u32) });
        format!(
            "{} ({})",
            if text.nfc().eq(text.chars()) { "precomposed" } else { "decomposed" },
            points.collect::<Vec<_>>().join(" + ")
        )
    };
    let letter = grammar.source.get(other.span);
    let line = grammar.source.line(first.span);
    let message = format!(
        "{letter} is {} here but {} on line {line}; they are different symbols, so what is written for one never applies to the other",
        describe(other),
        describe(first)
    );
    // A grammar that declares both spellings knows about them.
    let is_declared =
        |word: &Word| grammar.syntax.alphabet.iter().any(|term| term.lexical == *word || term.surface == *word);
    // So does one with a rule that turns one into the other.
    let mut is_related = false;
    for body in grammar.syntax.rules.iter().filter_map(|rule| rule.body.as_ref()) {
        body.for_each_centre_term(&mut |term| {
            let sides = [term.lexical.symbol, term.surface.symbol];
            is_related |= sides.contains(&first.symbol) && sides.contains(&other.symbol);
        });
    }
    let problem = Diagnostic::new(Code::TwoSpellings, other.span, message).help("use one spelling throughout");
    Some(problem.related(first.span, "the other spelling").harmless_if(is_declared(other) || is_related))
}
