//! Symbols and pairs as the grammar's author writes them.

use crate::apply::Column;
use crate::fsm::Letter;
use crate::source::Symbol;
use crate::twolevel::Grammar;
use crate::twolevel::syntax::escape;

/// The empty string is the zero.
pub fn side_text(side: &str, grammar: &Grammar) -> String {
    if side.is_empty() {
        return grammar.options.zero.into();
    }
    // Many write `%>`, which needs no escape.
    let cautious = format!("%{side}");
    let is_sign = side.parse().is_ok_and(|sign: char| sign.is_ascii_punctuation());
    if is_sign && grammar.source.text().contains(&cautious) { cautious } else { escape(side, &grammar.options) }
}

pub fn pair_text(column: &Column, grammar: &Grammar) -> String {
    format!("{}:{}", side_text(&column.lexical, grammar), side_text(&column.surface, grammar))
}

pub fn symbol_text(symbol: Symbol, grammar: &Grammar) -> String {
    let alphabet = &grammar.alphabet;
    if symbol.is_special() { alphabet.symbol_source(symbol) } else { side_text(alphabet.symbols.get(symbol), grammar) }
}

pub fn letter_text(letter: Letter, grammar: &Grammar) -> String {
    let pair = grammar.alphabet.pair(letter);
    let [lexical, surface] = [pair.lexical, pair.surface].map(|symbol| symbol_text(symbol, grammar));
    if pair.is_identity() { lexical } else { format!("{lexical}:{surface}") }
}
