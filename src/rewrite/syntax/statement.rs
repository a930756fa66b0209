//! A script's statements. `define`, `regex` and `segment` run to the next `;`, and any other to the end of its line.

use super::command_line::CommandLine;
use super::commands::{Action, Combination, Command, Recovery};
use super::cursor::missing_operand;
use super::dialect::Dialect;
use super::functions::Functions;
use super::lexer::{Kind, Lexer, Token};
use super::operators::{Binary, Bracket, FileKind, Sign, Unary};
use super::tree::{
    Definiens, ErrorId, Expr, ExprKind, Expression, FeatureDeclaration, ScriptTree, Statement, StatementKind,
};
use crate::source::{Diagnostic, Options, Source, Span};

/// No statement runs on past one of `file_ends`, which are in rising order.
pub fn parse(source: &Source, dialect: Dialect, file_ends: &[u32], options: &Options) -> ScriptTree {
    let mut parser = StatementParser {
        source,
        dialect,
        file_ends,
        lexer: Lexer::new(source.text(), 0, dialect),
        functions: Functions::new(source, options),
        errors: Vec::new(),
        has_segments: false,
        stack_height: 0,
    };
    let mut statements = Vec::new();
    let starts_statement = |token: &Token| token.kind != Kind::Comment && token.sign != Some(Sign::Semicolon);
    while let Some(first) = parser.lexer.find(starts_statement) {
        let statement = parser.statement(first.span);
        parser.stack_height = height_after(&statement.kind, parser.stack_height);
        statements.push(statement);
    }
    let functions = parser.functions.finish(&mut parser.errors);
    ScriptTree { statements, functions, errors: parser.errors }
}

struct StatementParser<'a> {
    source: &'a Source,
    dialect: Dialect,
    file_ends: &'a [u32],
    lexer: Lexer<'a>,
    functions: Functions<'a>,
    errors: Vec<Diagnostic>,
    /// Once a segment is declared, `[αback]` is a feature matrix.
    has_segments: bool,
    /// At least what the stack holds here. Only [`Self::names_top`] needs it.
    stack_height: usize,
}

fn height_after(statement: &StatementKind, height: usize) -> usize {
    match statement {
        StatementKind::Regex(_)
        | StatementKind::Push { .. }
        | StatementKind::Transform { how: Unary::AnySymbol, .. } => height + 1,
        // An archive may hold any number of networks.
        StatementKind::Load { kind: FileKind::Saved | FileKind::Prolog, .. } => usize::MAX / 2,
        StatementKind::Load { .. } => height + 1,
        StatementKind::Combine { how: Combination::TopTwo(_), .. } => height.saturating_sub(1),
        StatementKind::Pop | StatementKind::Define { meaning: Definiens::Top { .. }, .. } => height.saturating_sub(1),
        StatementKind::Combine { .. } => height.min(1),
        StatementKind::Clear => 0,
        _ => height,
    }
}

/// The tokens of a statement that runs to a `;`.
struct Body {
    /// The last one is [`Kind::End`].
    tokens: Vec<Token>,
    /// Of the whole statement.
    span: Span,
    /// The error, if the `;` is missing.
    unclosed: Option<Diagnostic>,
}

impl StatementParser<'_> {
    fn statement(&mut self, first: Span) -> Statement {
        let line = CommandLine::at(first, self.source, self.dialect);
        self.lexer.at = line.span.end as usize;
        let Some(command) = line.command else { return self.unreadable(line.unknown()) };
        let kind = match (command.action, &line.arguments[..]) {
            (Action::Define, &[name, ..]) if self.names_top(&line, name) => return self.bare_define(first, name),
            (Action::Define, _) => return self.define(&line),
            (Action::Segment, _) => return self.segment(&line),
            (Action::Regex, _) => return self.regex(&line),
            (Action::Undefine, names) => self.undefine(names),
            (Action::Quit, _) => {
                self.lexer.at = self.source.text().len();
                StatementKind::Nothing
            }
            (Action::Apply, ["up" | "down" | "med"]) => {
                StatementKind::Output { command: command.name, words: self.word_list(first) }
            }
            _ => match line.meaning(command) {
                Ok(kind) => kind,
                Err(error) => return self.unreadable(*error),
            },
        };
        Statement { kind, span: self.source.span_of(self.source.get(line.span).trim_end()), error: None }
    }

    fn regex(&mut self, line: &CommandLine) -> Statement {
        let Body { tokens, span, unclosed } = self.body(line.first, line.keyword);
        let expression = match unclosed {
            Some(error) => self.broken(error, span),
            None => self.functions.parse(&tokens, &mut self.errors),
        };
        Statement { kind: StatementKind::Regex(expression), span, error: None }
    }

    fn broken(&mut self, error: Diagnostic, span: Span) -> Expression {
        let kind = ExprKind::Broken { read: None, error: ErrorId::add(&mut self.errors, error) };
        Expression { root: Expr { kind, span }, tokens: 0 }
    }

    /// Whether the line is `define name` with no `;`, and names the top of the stack. A word on the next line could
    /// also start its expression, so that word must be a command that starts no union, and the stack must hold something.
    fn names_top(&self, line: &CommandLine, name: &str) -> bool {
        let name = self.source.span_of(name);
        let mut later =
            Lexer::new(self.source.text(), name.end as usize, self.dialect).filter(|token| token.kind != Kind::Comment);
        let is_command = |next: Token| {
            next.span.start >= line.span.end && CommandLine::at(next.span, self.source, self.dialect).command.is_some()
        };
        self.stack_height > 0
            && !self.source.get(name).contains('(')
            && later.next().is_none_or(is_command)
            && !matches!(later.next(), Some(Token { sign: Some(Sign::Infix(_, Binary::Union)), .. }))
    }

    /// The name that follows `define`. Any sign may stand in it that cannot start an expression just after it.
    fn defined_name(&self, keyword: Span) -> Option<Span> {
        let mut tokens = Lexer::new(self.source.text(), keyword.end as usize, self.dialect);
        let first = tokens.find(|token| token.kind != Kind::Comment)?;
        let rest = &self.source.text()[first.span.start as usize..];
        let length = rest.find(|c: char| c.is_ascii_whitespace() || "([{\";!".contains(c)).unwrap_or(rest.len());
        let is_whole_statement = rest[length..].starts_with(';') && rest[..length].contains(['~', '$', '\\', '?']);
        if first.kind == Kind::Word && (is_whole_statement || first.span.range().len() > length) {
            return Some(first.span);
        }
        (length > 0).then(|| self.source.span_of(&rest[..length]))
    }

    fn bare_define(&mut self, first: Span, name: &str) -> Statement {
        let name = self.source.span_of(name);
        self.functions.note_network(name);
        let meaning = Definiens::Top { if_empty: Box::new(missing_semicolon(name)) };
        Statement { kind: StatementKind::Define { name, meaning }, span: first.to(name), error: None }
    }

    fn define(&mut self, line: &CommandLine) -> Statement {
        let name = self.defined_name(line.keyword);
        let Body { tokens, span, unclosed } = self.body(line.first, name.unwrap_or(line.keyword));
        let Some(name) = name else {
            return self.unreadable(Diagnostic::syntax(line.first, "`define` must be followed by a name"));
        };
        let rest = &tokens[..];
        let define = |meaning: Definiens| StatementKind::Define { name, meaning };
        // With a space before it, the bracket starts an optional part of the expression.
        if rest[0].sign == Some(Sign::Open(Bracket::Round)) && rest[0].span.start == name.end {
            let Some(close) = rest.iter().position(|token| token.sign == Some(Sign::Close(Bracket::Round))) else {
                let error = Diagnostic::syntax(rest[0].span, "this `(` is never closed");
                return self.ending_in(Some(error), define(Definiens::Unreadable), span);
            };
            let parameters = rest[..close].iter().filter(|token| token.kind == Kind::Word).map(|token| token.span);
            let function = self.functions.declare(name, parameters.collect(), &rest[close + 1..]);
            return self.ending_in(unclosed, define(Definiens::Function(function)), span);
        }
        let meaning = match (unclosed, rest) {
            (Some(error), _) => Definiens::Expression(self.broken(error, span)),
            (None, [end]) => Definiens::Top { if_empty: Box::new(missing_operand(end.span)) },
            (None, _) => Definiens::Expression(self.functions.parse(rest, &mut self.errors)),
        };
        self.functions.note_network(name);
        Statement { kind: define(meaning), span, error: None }
    }

    fn undefine(&mut self, names: &[&str]) -> StatementKind {
        let names: Vec<Span> = names.iter().map(|name| self.source.span_of(name)).collect();
        for &name in &names {
            self.functions.forget(name);
        }
        StatementKind::Undefine(names)
    }

    /// `segment p t k -voice +stop ;`
    fn segment(&mut self, line: &CommandLine) -> Statement {
        let body = self.body(line.first, line.keyword);
        if let Some(error) = body.unclosed {
            return self.unreadable(error);
        }
        let misread = |span: Span| {
            Diagnostic::syntax(span, "`segment` takes symbols and then features")
                .help("write, for example, `segment p t k -voice +stop ;`")
        };
        let symbol = |token: &Token| match token.kind {
            Kind::Word => Some(Expr { kind: ExprKind::Word, span: token.span }),
            Kind::Quoted => Some(Expr { kind: ExprKind::Quoted, span: token.span }),
            _ => None,
        };
        let symbols: Vec<Expr> = body.tokens.iter().map_while(symbol).collect();
        let rest = &body.tokens[symbols.len()..body.tokens.len() - 1];
        if symbols.is_empty() || rest.is_empty() {
            return self.unreadable(misread(line.first));
        }
        let features: Vec<FeatureDeclaration> = rest.chunks(2).map_while(feature_declaration).collect();
        let error = rest.get(2 * features.len()).map(|token| misread(token.span));
        self.has_segments |= !features.is_empty();
        self.ending_in(error, StatementKind::Segment { symbols, features }, body.span)
    }

    /// `apply up` alone on its line takes the words on the lines that follow.
    fn word_list(&mut self, first: Span) -> Option<Span> {
        const END: &str = "\nEND;";
        let start = first.start as usize;
        let text = &self.source.text()[start..];
        let length = text.find(END)?;
        self.lexer.at = start + length + END.len();
        text[..length].split_once('\n').map(|(_, words)| self.source.span_of(words))
    }

    /// Takes the tokens after `keyword` up to the next `;`, or up to the next statement if that comes first.
    fn body(&mut self, first: Span, keyword: Span) -> Body {
        self.lexer.at = keyword.end as usize;
        let file_end = self.file_ends.iter().find(|&&end| end > first.start);
        self.lexer.has_features = self.has_segments;
        let mut tokens: Vec<Token> = Vec::new();
        while let Some(token) = self.lexer.next() {
            if file_end.is_some_and(|&end| token.span.start >= end) {
                self.lexer.at = token.span.start as usize;
                break;
            }
            if token.sign == Some(Sign::Semicolon) {
                tokens.push(Token::end(token.span));
                return Body { tokens, span: first.to(token.span), unclosed: None };
            }
            if self.starts_next_statement(token, tokens.last()) {
                self.lexer.at = token.span.start as usize;
                break;
            }
            if token.kind != Kind::Comment {
                tokens.push(token);
            }
        }
        let last = tokens.last().map_or(keyword, |token| token.span);
        // An unclosed quote or brace takes the rest of its line, and the `;` with it.
        let bad_token = tokens.iter().find_map(|token| match token.kind {
            Kind::Bad(why) => Some(Diagnostic::syntax(token.span, why)),
            _ => None,
        });
        tokens.push(Token::end(last));
        Body { tokens, span: first.to(last), unclosed: Some(bad_token.unwrap_or_else(|| missing_semicolon(last))) }
    }

    fn starts_next_statement(&self, token: Token, previous: Option<&Token>) -> bool {
        let before = &self.source.text()[..token.span.start as usize];
        if token.kind != Kind::Word || !before.trim_end_matches([' ', '\t']).ends_with('\n') {
            return false;
        }
        match Command::named(self.source.get(token.span)).map_or(Recovery::Never, |command| command.recovery) {
            Recovery::Never => false,
            Recovery::UnlessListed => {
                !matches!(previous, Some(Token { sign: Some(Sign::Infix(_, Binary::Union)), .. }))
            }
            Recovery::Always => true,
        }
    }

    fn ending_in(&mut self, error: Option<Diagnostic>, kind: StatementKind, span: Span) -> Statement {
        Statement { kind, span, error: error.map(|error| ErrorId::add(&mut self.errors, error)) }
    }

    fn unreadable(&mut self, error: Diagnostic) -> Statement {
        let span = error.span;
        self.ending_in(Some(error), StatementKind::Nothing, span)
    }
}

/// `+voice` or `-voice`, whose signs the lexer takes for operators.
fn feature_declaration(tokens: &[Token]) -> Option<FeatureDeclaration> {
    let &[value, Token { kind: Kind::Word, span: name, .. }] = tokens else { return None };
    match value.sign? {
        Sign::Postfix(Unary::PLUS) => Some(FeatureDeclaration { name, is_plus: true }),
        Sign::Infix(_, Binary::Subtract) => Some(FeatureDeclaration { name, is_plus: false }),
        _ => None,
    }
}

fn missing_semicolon(last: Span) -> Diagnostic {
    Diagnostic::syntax(last, "the statement has no closing `;`")
        .help("put the missing semicolon here; # and ! start comments")
        .semicolon_fix()
}
