//! Completes what is worth it: names, symbols of several characters, and letters that a keyboard may lack.
//!
//! Each function takes the line up to the cursor, since the plan is often a few keys behind the text.

use crate::lexicon::Lexicon;
use crate::multitape::Tapes;
use crate::plan::{Form, Plan};
use crate::rewrite::{Script, lexer, unquoted};
use crate::source::{Span, is_special, unescaped};
use crate::twolevel::{Grammar, Ground};
use unicode_normalization::UnicodeNormalization;

#[derive(Clone)]
pub struct Completion {
    pub spelling: String,
    pub detail: String,
}

pub struct Completions {
    /// A candidate replaces the line from this byte to the cursor.
    pub start: usize,
    pub candidates: Vec<Completion>,
}

/// Where the completed text goes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Destination {
    /// Names count there, and symbols need their escapes.
    Source,
    Input,
}

/// In the grammar's own text.
pub fn complete_source(plan: &Plan, before: &str) -> Completions {
    let ends_word = |&(at, c): &(usize, char)| is_special(c) && !"%{}^".contains(c) && !before[..at].ends_with('%');
    let start = before.char_indices().rfind(ends_word).map_or(0, |(at, _)| at + 1);
    let all = without_repeats(of_plan(plan, Destination::Source));
    if start == before.len() {
        return Completions { start, candidates: all };
    }
    best_fit(&all, before, &[start]).unwrap_or(Completions { start, candidates: Vec::new() })
}

/// In a word to generate from or to recognize.
pub fn complete_word(plan: &Plan, lexicon: Option<&Lexicon>, before: &str) -> Completions {
    let all = match (lexicon, &plan.form) {
        (Some(lexicon), _) => tags(lexicon),
        (None, Form::Tapes(_, tapes)) => entries(tapes),
        (None, _) => of_plan(plan, Destination::Input),
    };
    complete_input(all, before)
}

/// In a pair string to check.
pub fn complete_pairs(plan: &Plan, before: &str) -> Completions {
    complete_input(of_plan(plan, Destination::Input), before)
}

fn complete_input(all: Vec<Completion>, before: &str) -> Completions {
    let all = without_repeats(all);
    // A typed word has no spaces between its symbols, so any end of it may be the start of one.
    let word = before.rfind(' ').map_or(0, |space| space + 1);
    let starts: Vec<usize> = before.char_indices().map(|(at, _)| at).filter(|&at| at >= word).collect();
    best_fit(&all, before, &starts).unwrap_or(Completions { start: before.len(), candidates: all })
}

fn without_repeats(mut all: Vec<Completion>) -> Vec<Completion> {
    all.dedup_by(|a, b| a.spelling == b.spelling);
    all
}

/// An exact beginning comes before a loose one, and then an earlier start before a later one.
fn best_fit(all: &[Completion], before: &str, starts: &[usize]) -> Option<Completions> {
    for fits in [starts_exactly, starts_loosely] {
        for &start in starts {
            let typed = &before[start..];
            let fitting = all.iter().filter(|one| one.spelling != typed && fits(&one.spelling, typed));
            let candidates: Vec<Completion> = fitting.cloned().collect();
            if !candidates.is_empty() {
                return Some(Completions { start, candidates });
            }
        }
    }
    None
}

fn starts_exactly(spelling: &str, typed: &str) -> bool {
    spelling.starts_with(typed)
}

/// Without escapes, brackets, accents and case, so that `a` finds `%{A%}` and `o` finds `º`.
fn starts_loosely(spelling: &str, typed: &str) -> bool {
    let bare =
        |text: &str| -> String { text.nfkd().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect() };
    let has_its_signs = typed.chars().all(|c| c.is_alphanumeric() || spelling.contains(c));
    has_its_signs && !bare(typed).is_empty() && bare(spelling).starts_with(&bare(typed))
}

fn of_plan(plan: &Plan, destination: Destination) -> Vec<Completion> {
    match &plan.form {
        Form::TwoLevel(grammar) | Form::Tapes(grammar, _) => of_grammar(grammar, destination),
        Form::Cascade(script) => of_script(script, destination),
    }
}

fn of_grammar(grammar: &Grammar, destination: Destination) -> Vec<Completion> {
    let mut all = Vec::new();
    if destination == Destination::Source {
        let named = |name: Span, whole: Span| Completion {
            spelling: grammar.source.get(name).into(),
            detail: grammar.quote(Span { start: name.end, ..whole }),
        };
        all.extend(grammar.syntax.sets.iter().map(|set| named(set.name.span, set.span)));
        all.extend(grammar.syntax.definitions.iter().map(|one| named(one.name.span, one.span)));
    }
    let alphabet = &grammar.alphabet;
    // A word that is half typed in a context is a symbol too, but not one to offer.
    let is_declared = |letter: &usize| grammar.origins[*letter].ground != Ground::Context;
    for symbol in alphabet.symbols.ordinary().filter(|&symbol| alphabet.symbols.get(symbol).len() > 1) {
        let letters = alphabet.with_lexical(symbol).iter().copied().filter(is_declared);
        let pairs: Vec<String> = letters.map(|letter| alphabet.text(letter)).collect();
        if pairs.is_empty() && !alphabet.with_surface(symbol).iter().any(is_declared) {
            continue;
        }
        let spelling = match destination {
            Destination::Source => alphabet.symbol_source(symbol),
            Destination::Input => alphabet.symbols.get(symbol).into(),
        };
        all.push(Completion { spelling, detail: pairs.join(" ") });
    }
    // Ordinary letters come last, since the user's keyboard is the likeliest to have them.
    all.sort_by_key(|candidate| is_cased_letter(&candidate.spelling));
    all
}

fn is_cased_letter(spelling: &str) -> bool {
    spelling.parse::<char>().is_ok_and(|c| c.is_uppercase() || c.to_uppercase().ne([c]))
}

fn of_script(script: &Script, destination: Destination) -> Vec<Completion> {
    let mut all = Vec::new();
    if destination == Destination::Source {
        for &(name, whole) in &script.definitions {
            let detail = script.quote(Span { start: name.end, ..whole });
            all.push(Completion { spelling: script.text.whole.get(name).into(), detail });
        }
    }
    let mut words: Vec<&str> = script.words.iter().map(|&span| script.text.whole.get(span)).collect();
    words.sort_unstable();
    words.dedup();
    for word in words {
        let symbol = if word.starts_with('"') { unquoted(word) } else { unescaped(word) };
        if symbol.len() > 1 {
            let spelling = if destination == Destination::Source { lexer::escape(&symbol) } else { symbol };
            all.push(Completion { spelling, detail: String::new() });
        }
    }
    all
}

fn tags(lexicon: &Lexicon) -> Vec<Completion> {
    let symbols = lexicon.symbols.ordinary().filter(|symbol| !lexicon.flags.is_flag(symbol.label()));
    let tags = symbols.map(|symbol| lexicon.symbols.get(symbol)).filter(|tag| tag.len() > 1);
    tags.map(|tag| Completion { spelling: tag.into(), detail: String::new() }).collect()
}

fn entries(tapes: &Tapes) -> Vec<Completion> {
    let entries = tapes.entries.iter();
    entries
        .map(|entry| Completion { spelling: entry.symbols.concat(), detail: tapes.names[entry.tape].clone() })
        .collect()
}
