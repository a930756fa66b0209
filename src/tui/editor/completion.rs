//! Completes names and symbols, in the editor and in the test pane.

use super::buffer::{Buffer, Pos};
use crate::plan::Form;
use crate::rewrite::{Script, lexer, unquoted};
use crate::source::{Span, is_special, unescaped};
use crate::tui::app::{App, Pane};
use crate::tui::dialog::{Dialog, Item, Place};
use crate::twolevel::Grammar;
use crate::workspace::Mode;
use unicode_normalization::UnicodeNormalization;

struct Candidate {
    spelling: String,
    detail: String,
}

/// What is worth completing: names, symbols of several characters, and letters that a keyboard may lack.
fn candidates(grammar: &Grammar, in_grammar: bool) -> Vec<Candidate> {
    let (alphabet, syntax) = (&grammar.alphabet, &grammar.syntax);
    let declarations = syntax
        .sets
        .iter()
        .map(|set| (set.name, set.span))
        .chain(syntax.definitions.iter().map(|one| (one.name, one.span)));
    let names = declarations.filter(|_| in_grammar).map(|(name, span)| Candidate {
        spelling: grammar.source.get(name.span).into(),
        detail: grammar.quote(Span { start: name.span.end, ..span }),
    });
    // A word that is half typed in a context is a symbol too, but not one to offer.
    let is_declared = |letter: &usize| grammar.origins[*letter].ground != crate::twolevel::Ground::Context;
    let symbols =
        alphabet.symbols.ordinary().filter(|&symbol| alphabet.symbols.get(symbol).len() > 1).filter_map(|symbol| {
            let pairs: Vec<String> = alphabet
                .with_lexical(symbol)
                .iter()
                .filter(|letter| is_declared(letter))
                .map(|&letter| alphabet.text(letter))
                .collect();
            let spelling =
                if in_grammar { alphabet.symbol_source(symbol) } else { alphabet.symbols.get(symbol).into() };
            (!pairs.is_empty() || alphabet.with_surface(symbol).iter().any(is_declared))
                .then(|| Candidate { spelling, detail: pairs.join(" ") })
        });
    let mut all: Vec<Candidate> = names.chain(symbols).collect();
    all.sort_by_key(|candidate| {
        candidate.spelling.chars().count() == 1
            && candidate.spelling.starts_with(|c: char| c.is_uppercase() || c.to_uppercase().ne([c]))
    });
    all
}

/// The same for a script.
fn script_candidates(script: &Script, in_grammar: bool) -> Vec<Candidate> {
    let name = |&(name, whole): &(Span, Span)| Candidate {
        spelling: script.source.get(name).into(),
        detail: script.quote(Span { start: name.end, ..whole }),
    };
    let mut words: Vec<&str> = script.words.iter().map(|&span| script.source.get(span)).collect();
    words.sort_unstable();
    words.dedup();
    let symbols = words
        .into_iter()
        .map(|word| if word.starts_with('"') { unquoted(word) } else { unescaped(word) })
        .filter(|symbol| symbol.len() > 1);
    let symbols = symbols.map(|symbol| Candidate {
        spelling: if in_grammar { lexer::escape(&symbol) } else { symbol },
        detail: String::new(),
    });
    script.definitions.iter().filter(|_| in_grammar).map(name).chain(symbols).collect()
}

/// Without escapes, brackets, accents and case, so that `a` finds `%{A%}` and `o` finds `º`.
fn bare(text: &str) -> String {
    text.nfkd().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

impl App {
    fn completing(&mut self) -> &mut Buffer {
        if self.focus == Pane::Test { &mut self.test.field.buffer } else { &mut self.editor.buffer }
    }

    pub fn complete(&mut self) {
        let in_grammar = self.focus == Pane::Editor;
        let Some(grammar) = self.workspace.grammar.clone().filter(|_| in_grammar || self.focus == Pane::Test) else {
            return;
        };
        let buffer = self.completing();
        let cursor = buffer.cursor();
        let before = buffer.lines()[cursor.row][..cursor.byte].to_string();
        let ends_word = |&(at, c): &(usize, char)| {
            if in_grammar { is_special(c) && !"%{}^".contains(c) && !before[..at].ends_with('%') } else { c == ' ' }
        };
        let word = before.char_indices().rfind(ends_word).map_or(0, |(at, _)| at + 1);
        // A typed word has no spaces between its symbols, so any end of it may be the start of one.
        let starts: Vec<usize> =
            before.char_indices().map(|(at, _)| at).filter(|&at| at == word || (at > word && !in_grammar)).collect();
        let mut all: Vec<Candidate> = match (
            &grammar.form,
            self.workspace.lexicon.in_use().filter(|_| !in_grammar && self.test.mode != Mode::Check),
        ) {
            (_, Some(lexicon)) => {
                let tags = lexicon
                    .symbols
                    .ordinary()
                    .filter(|symbol| !lexicon.flags.is_flag(symbol.label()))
                    .map(|symbol| lexicon.symbols.get(symbol));
                tags.filter(|tag| tag.len() > 1)
                    .map(|tag| Candidate { spelling: tag.into(), detail: String::new() })
                    .collect()
            }
            (Form::Cascade(script), _) => script_candidates(script, in_grammar),
            (Form::Tapes(_, tapes), _) if !in_grammar && self.test.mode != Mode::Check => tapes
                .entries
                .iter()
                .map(|entry| Candidate { spelling: entry.symbols.concat(), detail: tapes.names[entry.tape].clone() })
                .collect(),
            (Form::TwoLevel(grammar) | Form::Tapes(grammar, _), _) => candidates(grammar, in_grammar),
        };
        all.dedup_by(|a, b| a.spelling == b.spelling);
        let tests: [fn(&str, &str) -> bool; 2] = [
            |spelling, typed| spelling.starts_with(typed),
            |spelling, typed| {
                let has_its_signs = typed.chars().all(|c| c.is_alphanumeric() || spelling.contains(c));
                has_its_signs && !bare(typed).is_empty() && bare(spelling).starts_with(&bare(typed))
            },
        ];
        let fitting = |start: usize, test: fn(&str, &str) -> bool| {
            all.iter()
                .filter(|one| one.spelling != before[start..] && test(&one.spelling, &before[start..]))
                .collect::<Vec<_>>()
        };
        let found = tests
            .iter()
            .flat_map(|&test| starts.iter().map(move |&start| (start, test)))
            .map(|(start, test)| (start, fitting(start, test)))
            .find(|(_, found)| !found.is_empty());
        let (start, offered) = match found {
            Some(found) => found,
            None if word == before.len() || !in_grammar => (before.len(), all.iter().collect()),
            None => (word, Vec::new()),
        };
        let range = Pos { byte: start, ..cursor }..cursor;
        match &offered[..] {
            [] => self.say(format!("No name or symbol starts with `{}`.", &before[start..])),
            [only] => self.completing().replace(range, &only.spelling),
            _ => {
                let item = |one: &&Candidate| {
                    let (range, spelling) = (range.clone(), one.spelling.clone());
                    Item::new(&one.spelling, &one.detail, move |app| app.completing().replace(range, &spelling))
                };
                self.dialog =
                    Some(Dialog::picker("Complete", offered.iter().map(item).collect(), None).placed(Place::AtCursor));
            }
        }
    }
}
