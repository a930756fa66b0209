//! The mentions in an xfst script, and in the expressions within lexc.

use super::{Name, Scope, Sink, Sort, Spelling, options_of, test_in};
use crate::ide::highlight::FileKind;
use crate::ide::texts::Texts;
use crate::recipe::paths::file_name;
use crate::rewrite::lexer::{Kind, Lexer, tokens_in};
use crate::rewrite::syntax::tree::{Definiens, ScriptTree, StatementKind};
use crate::rewrite::syntax::{Dialect, Layout, parse, unquoted};
use crate::source::{FileId, Prefixes, Source, Span, unescaped};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) type Defined = FxHashSet<String>;

/// Nothing for a file of bare expressions.
fn tree_of(source: &Source) -> Option<ScriptTree> {
    (Layout::of(source) != Some(Layout::Expressions))
        .then(|| parse(source, Dialect::of(source), &[], &options_of(source)))
}

/// For each script, the first of those that source each other with it, and what the others of them define.
pub(super) fn families(texts: &Texts) -> FxHashMap<FileId, (FileId, Defined)> {
    let scripts: Vec<&Source> =
        texts.0.iter().filter(|text| text.kind == FileKind::Script).map(|text| &*text.source).collect();
    let mut heads: Vec<usize> = (0..scripts.len()).collect();
    let mut defined = vec![Defined::default(); scripts.len()];
    for (at, source) in scripts.iter().enumerate() {
        for statement in tree_of(source).into_iter().flat_map(|tree| tree.statements) {
            match statement.kind {
                StatementKind::Define { name, .. } | StatementKind::List { name, .. } => {
                    defined[at].insert(unescaped(source.get(name)));
                }
                StatementKind::Source { file } => {
                    let is_it = |other: &&Source| file_name(other.name.as_ref()) == file_name(file.as_ref());
                    let Some(other) = scripts.iter().position(is_it) else { continue };
                    let (kept, merged) = (heads[at].min(heads[other]), heads[at].max(heads[other]));
                    for head in heads.iter_mut().filter(|head| **head == merged) {
                        *head = kept;
                    }
                }
                _ => {}
            }
        }
    }
    let family = |at: usize| {
        let kin = (0..scripts.len()).filter(|&other| other != at && heads[other] == heads[at]);
        (scripts[at].id, (scripts[heads[at]].id, kin.flat_map(|other| defined[other].clone()).collect()))
    };
    (0..scripts.len()).map(family).collect()
}

pub(super) fn scan(source: &Source, (head, elsewhere): &(FileId, Defined), tags: &Prefixes, sink: &mut Sink) {
    let dialect = Dialect::of(source);
    let scope = Scope::File(*head);
    let mut defined = elsewhere.clone();
    let mut symbols = tags.clone();
    let file = sink.file;
    let mut note = |name: &Name, mention| {
        if name.sort == Sort::Symbol {
            symbols.insert(&name.text, 1);
        }
        (sink.visit)(name, mention);
    };
    let inner = &mut Sink { file, visit: &mut note };
    let Some(tree) = tree_of(source) else {
        return ExpressionReader { source, dialect, scope, is_defined: &|_| false }.read(source.whole(), None, inner);
    };
    for (number, statement) in tree.statements.iter().enumerate() {
        let reader = ExpressionReader { source, dialect, scope, is_defined: &|name| defined.contains(name) };
        let after = |span: Span| Span { start: span.end, end: statement.span.end.max(span.end) };
        match &statement.kind {
            StatementKind::Define { name, .. } | StatementKind::List { name, .. } => {
                let text = unescaped(source.get(*name));
                inner.defines(Name::new(Sort::Definition, scope, &*text), *name, Spelling::ScriptWord);
                let parameters = match statement.kind {
                    StatementKind::Define { meaning: Definiens::Function(id), .. } => {
                        &tree.functions[id.0].parameters[..]
                    }
                    _ => &[],
                };
                reader.read(after(*name), Some((Scope::Statement(source.id, number), parameters)), inner);
                defined.insert(text);
            }
            StatementKind::Regex(_) => {
                let keyword = tokens_in(source, statement.span, dialect).find(|token| source.get(token.span) != "read");
                reader.read(keyword.map_or(statement.span, |keyword| after(keyword.span)), None, inner);
            }
            StatementKind::Push { .. } => {
                if let Some(name) =
                    tokens_in(source, statement.span, dialect).filter(|token| token.kind == Kind::Word).last()
                {
                    reader.read(name.span, None, inner);
                }
            }
            StatementKind::Undefine(words) | StatementKind::Unlist(words) => {
                reader.read_each(words.iter().copied(), inner)
            }
            StatementKind::Substitute { new, old, .. } => reader.read_each(new.iter().chain([old]).copied(), inner),
            StatementKind::Segment { symbols, .. } => reader.read_each(symbols.iter().map(|symbol| symbol.span), inner),
            _ => {}
        }
    }
    for comment in Lexer::new(source.text(), 0, dialect).filter(|token| token.kind == Kind::Comment) {
        test_in(source.get(comment.span), source, &symbols, sink);
    }
}

pub(super) struct ExpressionReader<'a> {
    pub source: &'a Source,
    pub dialect: Dialect,
    /// That of the definitions.
    pub scope: Scope,
    pub is_defined: &'a dyn Fn(&str) -> bool,
}

impl ExpressionReader<'_> {
    fn read_each(&self, spans: impl Iterator<Item = Span>, sink: &mut Sink) {
        for span in spans {
            self.read(span, None, sink);
        }
    }

    /// `function` is the scope and the parameters of the function that the stretch is in.
    pub fn read(&self, stretch: Span, function: Option<(Scope, &[Span])>, sink: &mut Sink) {
        let source = self.source;
        for token in tokens_in(source, stretch, self.dialect) {
            let (span, written) = (token.span, source.get(token.span));
            let inside = || Span { start: span.start + 1, end: span.end - 1 };
            match token.kind {
                Kind::Word if written != "0" => {
                    let text = unescaped(written);
                    let has_it =
                        |(_, parameters): &(Scope, &[Span])| parameters.iter().any(|&one| source.get(one) == written);
                    match function.filter(has_it) {
                        Some((scope, parameters)) if parameters.contains(&span) => {
                            sink.defines(Name::new(Sort::Variable, scope, text), span, Spelling::ScriptWord);
                        }
                        Some((scope, _)) => {
                            sink.uses(Name::new(Sort::Variable, scope, text), span, Spelling::ScriptWord)
                        }
                        None if (self.is_defined)(&text) => {
                            sink.uses(Name::new(Sort::Definition, self.scope, text), span, Spelling::ScriptWord);
                        }
                        None => sink.uses(Name::symbol(text), span, Spelling::ScriptWord),
                    }
                }
                Kind::Quoted => sink.uses(Name::symbol(unquoted(written)), inside(), Spelling::Bare),
                Kind::Braced => sink.run_of_symbols(source.get(inside()), source, &Prefixes::default(), Spelling::Bare),
                _ => {}
            }
        }
    }
}
