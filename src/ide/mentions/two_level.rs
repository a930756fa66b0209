//! The mentions in a two-level grammar. It goes by the tokens, so that a rule with an error counts too.

use super::{Name, Scope, Sink, Sort, Spelling, options_of, test_in};
use crate::source::{Prefixes, Source, Span, Symbols, split_unescaped, unescaped};
use crate::twolevel::syntax::{Keyword, Kind, Lexer, Section, Token};
use rustc_hash::FxHashSet;

pub(super) fn scan(source: &Source, tags: &Prefixes, sink: &mut Sink) {
    let options = options_of(source);
    let mut symbols = Symbols::default();
    let (comments, tokens): (Vec<Token>, Vec<Token>) =
        Lexer::new(source.text(), 0, &mut symbols, &options).partition(|token| token.kind == Kind::Comment);
    let mut reader = TokenReader {
        source,
        sets: FxHashSet::default(),
        definitions: FxHashSet::default(),
        symbols: tags.clone(),
        zero: options.zero,
    };
    let mut section = Section::Alphabet;
    let starts_statement = |token: &Token| matches!(token.kind, Kind::Section(_) | Kind::RuleName | Kind::UnclosedName);
    for (number, statement) in tokens.chunk_by(|_, next| !starts_statement(next)).enumerate() {
        if let Kind::Section(next) = statement[0].kind {
            section = next;
        }
        if section != Section::Variables {
            reader.statement(statement, section, Scope::Statement(source.id, number), sink);
        }
    }
    for comment in comments {
        test_in(source.get(comment.span), source, &reader.symbols, sink);
    }
}

struct TokenReader<'a> {
    source: &'a Source,
    /// Those defined so far, as they are written.
    sets: FxHashSet<&'a str>,
    definitions: FxHashSet<&'a str>,
    /// By which its tests are cut.
    symbols: Prefixes,
    zero: char,
}

impl<'a> TokenReader<'a> {
    /// The sides of a pair, or the places of a tuple, without those that name nothing.
    fn words(&self, token: &Token) -> Vec<Span> {
        let Kind::Term(term) = token.kind else { return Vec::new() };
        let sides = [term.lexical, term.surface].into_iter().take(if term.is_lone() { 1 } else { 2 });
        let written = sides.filter(|word| !word.symbol.is_special()).map(|word| self.source.get(word.span));
        let parts = written.flat_map(|word| split_unescaped(word, |c| c == ':'));
        parts
            .filter(|part| !part.is_empty() && part.parse() != Ok(self.zero))
            .map(|part| self.source.span_of(part))
            .collect()
    }

    /// A rule, or a whole section of declarations.
    fn statement(&mut self, tokens: &[Token], section: Section, own: Scope, sink: &mut Sink) {
        let source = self.source;
        let is_before = |at: usize, kind: Kind| tokens.get(at + 1).is_some_and(|next| next.kind == kind);
        let is_variable = |at: usize| section == Section::Rules && is_before(at, Kind::Keyword(Keyword::In));
        let variables: Vec<String> =
            (0..tokens.len()).filter(|&at| is_variable(at)).map(|at| unescaped(source.get(tokens[at].span))).collect();
        let file = Scope::File(source.id);
        let mut is_in_where = false;
        for (at, token) in tokens.iter().enumerate() {
            is_in_where |= token.kind == Kind::Keyword(Keyword::Where);
            for span in self.words(token) {
                let written = source.get(span);
                let text = unescaped(written);
                let is_defined_here =
                    is_before(at, Kind::Sign(b'=')) && (at == 1 || tokens[at.max(1) - 1].kind == Kind::Sign(b';'));
                // As in the compiler, a variable hides a set, a set a definition, and a definition a symbol.
                if is_variable(at) {
                    sink.defines(Name::new(Sort::Variable, own, text), span, Spelling::TwoLevel);
                } else if is_defined_here && section == Section::Sets {
                    self.sets.insert(written);
                    sink.defines(Name::new(Sort::Set, file, text), span, Spelling::TwoLevel);
                } else if is_defined_here && section == Section::Definitions {
                    self.definitions.insert(written);
                    sink.defines(Name::new(Sort::Definition, file, text), span, Spelling::TwoLevel);
                } else if !is_in_where && variables.contains(&text) {
                    sink.uses(Name::new(Sort::Variable, own, text), span, Spelling::TwoLevel);
                } else if self.sets.contains(written) {
                    sink.uses(Name::new(Sort::Set, file, text), span, Spelling::TwoLevel);
                } else if self.definitions.contains(written) {
                    sink.uses(Name::new(Sort::Definition, file, text), span, Spelling::TwoLevel);
                } else {
                    self.symbols.insert(&text, 1);
                    let note = if section <= Section::Diacritics { Sink::defines } else { Sink::uses };
                    note(sink, Name::symbol(text), span, Spelling::TwoLevel);
                }
            }
        }
    }
}
