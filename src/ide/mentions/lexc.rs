//! The mentions in a lexc file.

use super::scripts::ExpressionReader;
use super::{Index, Name, Scope, Sink, Sort, Spelling, tags_in};
use crate::fsm::Cancel;
use crate::lexicon::lexc::statements::{self, EntryForm, Statement};
use crate::rewrite::syntax::Dialect;
use crate::source::{Source, unescaped};

/// Whether the file starts with entries, which then belong to the last lexicon of the file before.
pub(super) fn runs_on(source: &Source) -> bool {
    let first = source.text().lines().map(str::trim_start).find(|line| !line.is_empty() && !line.starts_with('!'));
    !first.is_some_and(|line| {
        ["Multichar_Symbols", "MULTICHAR_SYMBOLS", "Definitions"].iter().any(|word| line.starts_with(word))
    })
}

pub(super) fn scan(source: &Source, index: &Index, sink: &mut Sink) {
    let expressions = ExpressionReader {
        source,
        dialect: Dialect::Hfst,
        scope: Scope::Project,
        is_defined: &|name| index.lexc_definitions.contains(name),
    };
    let lexicon = |name| Name::new(Sort::Lexicon, Scope::Project, name);
    statements::read(source, runs_on(source), &Cancel::default(), |statement| match statement {
        Statement::Symbol(symbol) => {
            sink.defines(Name::symbol(unescaped(symbol)), source.span_of(symbol), Spelling::Lexc)
        }
        Statement::Definition { name, body } => {
            sink.defines(
                Name::new(Sort::Definition, Scope::Project, unescaped(name)),
                source.span_of(name),
                Spelling::ScriptWord,
            );
            expressions.read(source.span_of(body), None, sink);
        }
        Statement::Lexicon(name) => sink.defines(lexicon(name), source.span_of(name), Spelling::Bare),
        Statement::Entry(entry) => {
            match entry.form {
                EntryForm::Expression(body) => expressions.read(source.span_of(body), None, sink),
                EntryForm::Plain(form) => {
                    sink.run_of_symbols(form.upper, source, &index.tags, Spelling::LexcUpper);
                    sink.run_of_symbols(form.lower.unwrap_or_default(), source, &index.tags, Spelling::Lexc);
                }
            }
            if entry.next != "#" {
                sink.uses(lexicon(entry.next), source.span_of(entry.next), Spelling::Bare);
            }
        }
        Statement::End | Statement::Problem(_) => {}
    });
    for line in source.text().lines().filter(|line| line.starts_with("!!€") || line.starts_with("!!$")) {
        tags_in(line, source, &index.tags, sink);
    }
}
