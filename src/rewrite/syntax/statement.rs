//! A script's statements. `define`, `regex` and `segment` run to the next `;`, and any other to the end of its line.

use super::commands::{Action, COMMANDS, Command, Recovery};
use super::cursor::missing_operand;
use super::functions::Functions;
use super::lexer::{Kind, Lexer, Token, first_line};
use super::operators::{Binary, Bracket, Sign, Unary};
use super::tree::{
    Definiens, ErrorId, Expr, ExprKind, Expression, FeatureDeclaration, ScriptTree, Statement, StatementKind,
};
use crate::source::{Diagnostic, Options, Source, Span, nearest};

pub fn parse(source: &Source, options: &Options) -> ScriptTree {
    let mut parser = StatementParser {
        source,
        lexer: Lexer::new(source.text(), 0),
        functions: Functions::new(source, options),
        errors: Vec::new(),
        has_segments: false,
        stack_height: 0,
    };
    let mut statements = Vec::new();
    let starts_statement = |token: &Token| token.kind != Kind::Comment && token.sign != Some(Sign::Semicolon);
    while let Some(first) = parser.lexer.find(starts_statement) {
        let errors_before = parser.errors.len();
        let statement = parser.statement(first.span);
        if parser.errors.len() == errors_before {
            parser.stack_height = height_after(&statement.kind, parser.stack_height);
        }
        statements.push(statement);
    }
    let functions = parser.functions.finish(&mut parser.errors);
    ScriptTree { statements, functions, errors: parser.errors }
}

struct StatementParser<'a> {
    source: &'a Source,
    lexer: Lexer<'a>,
    functions: Functions<'a>,
    errors: Vec<Diagnostic>,
    /// Once a segment is declared, `[αback]` is a feature matrix.
    has_segments: bool,
    /// What the stack holds here if every statement that parses also runs. Only [`Self::names_top`] needs it.
    stack_height: usize,
}

fn height_after(statement: &StatementKind, height: usize) -> usize {
    match statement {
        StatementKind::Regex(_) | StatementKind::ReadLexicon { .. } | StatementKind::Push { .. } => height + 1,
        StatementKind::Pop | StatementKind::Define { meaning: Definiens::Top { .. }, .. } => height.saturating_sub(1),
        StatementKind::Combine { .. } => height.min(1),
        StatementKind::Clear => 0,
        _ => height,
    }
}

/// The first line of a statement, up to a comment or through a `;`.
struct CommandLine<'a> {
    /// Its first token.
    first: Span,
    text: &'a str,
    span: Span,
    command: &'a str,
    arguments: Vec<&'a str>,
}

impl<'a> CommandLine<'a> {
    fn at(first: Span, source: &'a Source) -> Self {
        let mut text = first_line(&source.text()[first.start as usize..]);
        let command = text.split([' ', '\t']).next().and_then(Command::named);
        if !command.is_some_and(|command| command.takes_text) {
            let mut marks = text.match_indices(['!', '#']).map(|(at, _)| at);
            let comment = marks.find(|&at| text[..at].ends_with([' ', '\t'])).unwrap_or(text.len());
            text = text[..comment].split_inclusive(';').next().unwrap_or(text);
        }
        let mut words = text.split([' ', '\t', ';', '[']).filter(|word| !word.is_empty());
        let command = words.next().unwrap_or(text);
        CommandLine { first, text, span: source.span_of(text), command, arguments: words.collect() }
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
        let line = CommandLine::at(first, self.source);
        self.lexer.at = line.span.end as usize;
        let Some(command) = Command::named(line.command) else { return self.unreadable(unknown(&line, self.source)) };
        let mut span = line.span;
        let kind = match (command.action, &line.arguments[..]) {
            (Action::Define, &[name, ..]) if self.names_top(&line, name) => return self.bare_define(first, name),
            (Action::Define, _) => return self.define(&line),
            (Action::Segment, _) => return self.segment(&line),
            (Action::Regex, _) => return self.regex(first, line.command),
            (Action::Read, &[keyword @ "regex", ..]) => return self.regex(first, keyword),
            (Action::Read, &[format @ ("lexc" | "att" | "text"), ..]) => {
                span = self.source.span_of(line.text.trim_end());
                let rest = self.source.get(Span { start: self.source.span_of(format).end, end: line.span.end });
                let file = rest.trim_start_matches([' ', '\t', '<']).trim_matches([' ', '\t', ';', '"']);
                StatementKind::ReadLexicon { file: file.into() }
            }
            (Action::Eliminate, ["flags", ..]) => self.eliminate(None),
            (Action::Eliminate, ["flag", rest @ ..]) => self.eliminate(rest.first().copied()),
            (Action::Read | Action::Eliminate, _) => return self.unreadable(unknown(&line, self.source)),
            (Action::Set, ["flag-is-epsilon", rest @ ..]) => {
                let is_on = rest.first().is_some_and(|&value| value.eq_ignore_ascii_case("on") || value == "1");
                StatementKind::SkipFlags(is_on)
            }
            (Action::Undefine, names) => self.undefine(names),
            (Action::Push, &(["defined", name, ..] | [name, ..])) => StatementKind::Push { name: name.into() },
            (Action::Push, []) => StatementKind::Push { name: String::new() },
            (Action::Pop, _) => StatementKind::Pop,
            (Action::Clear, _) => StatementKind::Clear,
            (Action::Turn, _) => StatementKind::Turn,
            (Action::Combine(how), _) => StatementKind::Combine { command: command.name, how },
            (Action::Transform(how), _) => StatementKind::Transform { command: command.name, how },
            (Action::System, _) => {
                span = first;
                StatementKind::System
            }
            (Action::Quit, _) => {
                self.lexer.at = self.source.text().len();
                StatementKind::Nothing
            }
            (Action::Apply, ["up" | "down"]) => {
                self.skip_word_list(first);
                StatementKind::Nothing
            }
            (Action::Apply | Action::Set | Action::Harmless, _) => StatementKind::Nothing,
        };
        Statement { kind, span, error: None }
    }

    fn regex(&mut self, first: Span, keyword: &str) -> Statement {
        let body = self.body(first, keyword);
        match body.unclosed {
            Some(error) => self.unreadable(error),
            None => {
                let expression = self.functions.parse(&body.tokens, &mut self.errors);
                Statement { kind: StatementKind::Regex(expression), span: body.span, error: None }
            }
        }
    }

    /// Whether the line is `define name` with no `;`, and names the top of the stack. A word on the next line could
    /// also start its expression, so that word must be a command, and the stack must hold something.
    fn names_top(&self, line: &CommandLine, name: &str) -> bool {
        let tokens = Lexer::new(self.source.text(), line.span.start as usize);
        let mut words = tokens.filter(|token| token.kind != Kind::Comment).skip(1).map(|token| token.span);
        let is_command = |next: Span| next.start >= line.span.end && Command::named(self.source.get(next)).is_some();
        self.stack_height > 0
            && words.next().is_some_and(|span| self.source.get(span) == name)
            && words.next().is_none_or(is_command)
    }

    fn bare_define(&mut self, first: Span, name: &str) -> Statement {
        let name = self.source.span_of(name);
        self.functions.forget(name);
        let meaning = Definiens::Top { if_empty: Box::new(missing_semicolon(name)) };
        Statement { kind: StatementKind::Define { name, meaning }, span: first.to(name), error: None }
    }

    fn define(&mut self, line: &CommandLine) -> Statement {
        let Body { tokens, span, unclosed } = self.body(line.first, line.command);
        let [Token { kind: Kind::Word, span: name, .. }, ref rest @ ..] = tokens[..] else {
            return self.unreadable(Diagnostic::syntax(line.first, "`define` must be followed by a name"));
        };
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
            (Some(error), _) => {
                let kind = ExprKind::Broken { read: None, error: ErrorId::add(&mut self.errors, error) };
                Definiens::Expression(Expression { root: Expr { kind, span }, tokens: 0 })
            }
            (None, [end]) => Definiens::Top { if_empty: Box::new(missing_operand(end.span)) },
            (None, _) => Definiens::Expression(self.functions.parse(rest, &mut self.errors)),
        };
        self.functions.forget(name);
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
        let body = self.body(line.first, line.command);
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

    fn eliminate(&self, feature: Option<&str>) -> StatementKind {
        let later = Lexer::new(self.source.text(), self.lexer.at);
        let is_last =
            !later.filter_map(|token| Command::named(self.source.get(token.span))).any(Command::builds_further);
        StatementKind::Eliminate { feature: feature.map(String::from), is_last }
    }

    /// `apply up` alone on its line takes the words on the lines that follow.
    fn skip_word_list(&mut self, first: Span) {
        const END: &str = "\nEND;";
        let start = first.start as usize;
        if let Some(length) = self.source.text()[start..].find(END) {
            self.lexer.at = start + length + END.len();
        }
    }

    /// Takes the tokens after `keyword` up to the next `;`, or up to the next statement if that comes first.
    fn body(&mut self, first: Span, keyword: &str) -> Body {
        self.lexer.at = self.source.span_of(keyword).end as usize;
        self.lexer.has_features = self.has_segments;
        let mut tokens: Vec<Token> = Vec::new();
        while let Some(token) = self.lexer.next() {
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
        let last = tokens.last().map_or(first, |token| token.span);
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
}

fn unknown(line: &CommandLine, source: &Source) -> Diagnostic {
    let help = match line.command {
        "source" => "copy the other script's definitions into this one".into(),
        "read" | "load" => "a lexicon is read with `read lexc` or attached with --lexicon, and a two-level grammar is \
                            named as @twolc\"file\""
            .into(),
        word => match nearest(word, COMMANDS.iter().map(|command| command.name)) {
            Some(near) => format!("did you mean {near}?"),
            None => "a statement starts with define or regex, and a comment with !".into(),
        },
    };
    let name = match line.command {
        "read" => format!("read {}", line.arguments.first().unwrap_or(&"")),
        word => word.into(),
    };
    Diagnostic::syntax(source.span_of(line.command), format!("`{name}` is not a command that twolab has")).help(help)
}
