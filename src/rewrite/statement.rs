//! A script's statements. Those that only print, test or save are passed over, and none runs a program.

use super::lexer::{Kind, Lexer, Token};
use super::node::{self, Op};
use super::parser::{Link, Meaning, Parsed, Parser, Scope, Value};
use super::stack::{OF_ALL, OF_TOP};
use super::{Resolver, Rule, Script, commands};
use crate::fsm::Budget;
use crate::source::{Code, Diagnostic, Options, Source, Span, nearest, unescaped};

pub(super) struct Reader<'a> {
    pub source: &'a Source,
    options: &'a Options,
    pub scope: &'a mut Scope,
    resolver: &'a dyn Resolver,
    pub lexer: Lexer<'a>,
    budget: &'a Budget,
    pub stack: Vec<Value>,
    /// The last value that was put on the stack or composed of rules, with the number of rules at that time.
    pub last: Option<(Value, usize)>,
    definitions: Vec<(Span, Span)>,
}

pub fn read(
    source: Source,
    options: Options,
    mut errors: Vec<Diagnostic>,
    scope: &mut Scope,
    resolver: &dyn Resolver,
    budget: &Budget,
) -> Script {
    let (stack, last, definitions) = Default::default();
    let lexer = Lexer::new(source.text(), 0);
    let mut reader =
        Reader { source: &source, options: &options, scope, resolver, lexer, budget, stack, last, definitions };
    let mut is_in_doubt = !errors.is_empty();
    while let Some(first) = reader.lexer.find(|token| !matches!(token.kind, Kind::Comment | Kind::Sign(";"))) {
        let count = reader.scope.rules.len();
        if let Err(error) = reader.statement(first.span) {
            is_in_doubt |= reader.scope.rules.len() == count;
            errors.push(*error);
            errors.append(&mut reader.scope.further_errors);
        }
    }
    let cascade = reader.result();
    reader.skip_flags();
    let (definitions, skips_flags) = (reader.definitions, scope.skips_flags);
    let (rules, warnings) = (std::mem::take(&mut scope.rules), std::mem::take(&mut scope.warnings));
    let (symbols, words, uses, files) =
        (scope.symbols.clone(), scope.words.clone(), scope.uses.clone(), scope.files.clone());
    let set = |&(name, _): &(Span, Span)| match scope.names.get(source.get(name))? {
        Meaning::Value(value) => value.node.as_symbols().map(|_| (source.get(name).into(), value.node.clone())),
        Meaning::Function(..) => None,
    };
    let sets = definitions.iter().filter_map(set).collect();
    Script {
        source,
        options,
        symbols,
        rules,
        cascade,
        definitions,
        sets,
        words,
        uses,
        files,
        included: scope.included.clone(),
        skips_flags,
        errors,
        warnings,
        is_in_doubt,
    }
}

pub fn quote(source: &Source, span: Span) -> String {
    let tokens = Lexer::new(&source.text()[..span.end as usize], span.start as usize)
        .filter(|token| token.kind != Kind::Comment);
    source.joined(tokens.map(|token| token.span))
}

/// Whether a word at the start of a line shows that a `;` is missing. After `|`, most are just words.
fn starts_statement(word: &str, before: Option<&Token>) -> bool {
    let is_listed = before.is_some_and(|token| token.kind == Kind::Sign("|"));
    ["define", "regex"].contains(&word) || (["read", "echo", "segment"].contains(&word) && !is_listed)
}

impl<'a> Reader<'a> {
    fn statement(&mut self, first: Span) -> Parsed<()> {
        let rest = &self.source.text()[first.start as usize..];
        let line = &rest[..rest.find('\n').unwrap_or(rest.len())];
        let is_text = line.split([' ', '\t']).next().is_some_and(commands::takes_text);
        let starts_comment = |&(at, _): &(usize, &str)| line[..at].ends_with([' ', '\t']);
        let comment = line.match_indices(['!', '#']).find(starts_comment).map_or(line.len(), |(at, _)| at);
        let line = if is_text { line } else { line[..comment].split_inclusive(';').next().unwrap_or(line) };
        let mut words = line.split([' ', '\t', ';', '[']).filter(|word| !word.is_empty());
        let (command, second) = (words.next().unwrap_or(line), words.next().unwrap_or_default());
        let skip_past = |part: &str| self.source.span_of(part).end as usize;
        self.lexer.at = skip_past(line);
        match (command, second) {
            ("define" | "def", name) if self.is_bare_name(line, name) => {
                let span = self.source.span_of(name);
                return self.define(first, &[Kind::Word, Kind::End].map(|kind| Token { kind, span }), Ok(()));
            }
            ("read", "lexc" | "att" | "text") => {
                let name = line[skip_past(second) - first.start as usize..].trim_start_matches([' ', '\t', '<']);
                let span = self.source.span_of(line.trim_end());
                let tokens = [Token { kind: Kind::End, span }];
                let value = self.parser(&tokens).lexicon(name.trim_matches([' ', '\t', ';', '"']), span)?;
                return self.push(value);
            }
            ("eliminate", "flags") => return self.eliminate(None, self.source.span_of(line)),
            ("eliminate", "flag") => return self.eliminate(words.next(), self.source.span_of(line)),
            ("define" | "def", _) | ("regex", _) | ("read", "regex") | ("segment", _) => {
                self.lexer.at = skip_past(if command == "read" { second } else { command });
                self.lexer.has_features = !self.scope.segments.is_empty();
                let (tokens, ending) = self.tokens(first);
                return match command {
                    "define" | "def" => self.define(first, &tokens, ending),
                    "segment" => ending.and_then(|()| self.segment(first, &tokens)),
                    _ => ending.and_then(|()| self.parser(&tokens).whole()).and_then(|value| self.push(value)),
                };
            }
            ("set", "flag-is-epsilon") => {
                self.scope.skips_flags =
                    words.next().is_some_and(|value| value.eq_ignore_ascii_case("on") || value == "1")
            }
            ("quit" | "exit", _) => self.lexer.at = self.source.text().len(),
            ("clear", _) => self.stack.clear(),
            ("turn", _) => self.stack.reverse(),
            ("pop", _) => drop(self.stack.pop()),
            ("undefine", _) => {
                std::iter::once(second).chain(words).for_each(|name| drop(self.scope.names.remove(name)))
            }
            ("push", _) => {
                let name = if second == "defined" { words.next().unwrap_or(second) } else { second };
                let Some(Meaning::Value(value)) = self.scope.names.get(name) else {
                    return Err(
                        Diagnostic::syntax(self.source.span_of(line), format!("`{name}` is not defined")).into()
                    );
                };
                return self.push(value.clone());
            }
            _ if OF_ALL.contains(&command) || OF_TOP.contains(&command) => {
                return self.transform(command, self.source.span_of(line));
            }
            ("system", _) => {
                let problem = Diagnostic::new(
                    Code::IgnoredCommand,
                    first,
                    "a script never runs a shell command here, so this line is passed over",
                );
                self.scope.warnings.push(problem.help("run it from the build instead"));
            }
            // These read words, or a file name, from the lines that follow.
            ("apply", "up" | "down") if words.next().is_none() => {
                self.lexer.at =
                    rest.find("\nEND;").map_or(self.lexer.at, |end| first.start as usize + end + "\nEND;".len());
            }
            _ if commands::is_harmless(command) => {}
            _ => {
                let help = match nearest(command, commands::all()) {
                    _ if command == "source" => "copy the other script's definitions into this one".into(),
                    _ if ["read", "load"].contains(&command) => {
                        "a lexicon is read with `read lexc` or attached with --lexicon, and a two-level grammar is named as @twolc\"file\""
                            .into()
                    }
                    Some(near) => format!("did you mean {near}?"),
                    None => "a statement starts with define or regex, and a comment with !".into(),
                };
                let name = if command == "read" { format!("read {second}") } else { command.into() };
                return Err(Diagnostic::syntax(
                    self.source.span_of(command),
                    format!("`{name}` is not a command that twolab has"),
                )
                .help(help)
                .into());
            }
        }
        Ok(())
    }

    /// Whether `line` is `define name` with no `;`, which names the top of the stack if a command follows.
    fn is_bare_name(&self, line: &str, name: &str) -> bool {
        let tokens = Lexer::new(self.source.text(), self.source.span_of(line).start as usize);
        let mut words = tokens.filter(|token| token.kind != Kind::Comment).skip(1).map(|token| token.span);
        !self.stack.is_empty()
            && words.next().is_some_and(|span| self.source.get(span) == name)
            && words.next().is_none_or(|next| {
                next.start >= self.source.span_of(line).end
                    && commands::all().any(|command| command == self.source.get(next))
            })
    }

    /// The tokens up to the next `;`, and whether there is one before the next statement.
    fn tokens(&mut self, first: Span) -> (Vec<Token>, Parsed<()>) {
        let (mut tokens, text) = (Vec::<Token>::new(), self.source.text());
        let end = loop {
            let Some(token) = self.lexer.next() else { break None };
            let before = || text[..token.span.start as usize].trim_end_matches([' ', '\t']);
            match token.kind {
                Kind::Sign(";") => break Some(token.span),
                Kind::Comment => {}
                Kind::Word
                    if starts_statement(self.source.get(token.span), tokens.last()) && before().ends_with('\n') =>
                {
                    self.lexer.at = token.span.start as usize;
                    break None;
                }
                _ => tokens.push(token),
            }
        };
        let last = tokens.last().map_or(first, |token| token.span);
        let unclosed = tokens.iter().find_map(|token| {
            if let Kind::Bad(why) = token.kind { Some(Diagnostic::syntax(token.span, why)) } else { None }
        });
        tokens.push(Token { kind: Kind::End, span: end.unwrap_or(last) });
        let missing = || {
            Diagnostic::syntax(last, "the statement has no closing `;`")
                .help("put the missing semicolon here; # and ! start comments")
        };
        (tokens, end.map(drop).ok_or_else(|| unclosed.unwrap_or_else(missing).into()))
    }

    pub(super) fn parser<'p>(&'p mut self, tokens: &'p [Token]) -> Parser<'p> {
        let (source, options) = (self.source, self.options);
        Parser {
            source,
            options,
            scope: self.scope,
            resolver: Some(self.resolver),
            budget: self.budget,
            tokens,
            at: 0,
            depth: 0,
            variables: Default::default(),
        }
    }

    fn define(&mut self, first: Span, tokens: &[Token], ending: Parsed<()>) -> Parsed<()> {
        let (name_span, span) = (tokens[0].span, first.to(tokens[tokens.len() - 1].span));
        if tokens[0].kind != Kind::Word {
            return Err(Diagnostic::syntax(first, "`define` must be followed by a name").into());
        }
        let (name, body) = (self.source.get(name_span), &tokens[1..]);
        self.definitions.push((name_span, span));
        if body[0].kind == Kind::Sign("(") && body[0].span.start == name_span.end {
            let close = body
                .iter()
                .position(|token| token.kind == Kind::Sign(")"))
                .ok_or_else(|| Diagnostic::syntax(body[0].span, "this `(` is never closed"))?;
            let parameters = body[..close]
                .iter()
                .filter(|token| token.kind == Kind::Word)
                .map(|token| self.source.get(token.span).into());
            self.scope.names.insert(name.into(), Meaning::Function(parameters.collect(), body[close + 1..].to_vec()));
            return ending;
        }
        let read = ending.and_then(|()| match self.stack.pop_if(|_| body.len() == 1) {
            Some(top) => Ok(self.unnamed(top)),
            None => self.parser(body).whole(),
        });
        let (mut value, outcome) = match read {
            Ok(value) => (value, Ok(())),
            Err(error) => {
                let whole = self.scope.nodes.anything();
                self.scope.rules.push(Rule {
                    name: name.into(),
                    name_span,
                    span,
                    steps: Vec::new(),
                    whole: whole.clone(),
                });
                (
                    Value {
                        links: vec![Link::Rule(self.scope.rules.len() - 1)],
                        broken: Some(span),
                        ..Value::new(whole, span)
                    },
                    Err(error),
                )
            }
        };
        if value.node.kind() != node::Kind::Language || matches!(value.node.op(), Op::Restrict(..)) {
            value.links = self.adopt(value.clone(), Some((name_span, span)));
            if value.links.len() > 1 {
                self.note_built(&value);
            }
        } else if value.broken.is_none() {
            value.links.clear();
        }
        self.scope.names.insert(name.into(), Meaning::Value(value));
        outcome
    }

    /// `segment p t k -voice +stop ;`
    fn segment(&mut self, first: Span, tokens: &[Token]) -> Parsed<()> {
        let count = tokens.iter().take_while(|token| matches!(token.kind, Kind::Word | Kind::Quoted)).count();
        let (symbols, features) = tokens[..tokens.len() - 1].split_at(count);
        let misread = |span: Span| {
            Diagnostic::syntax(span, "`segment` takes symbols and then features")
                .help("write, for example, `segment p t k -voice +stop ;`")
        };
        if symbols.is_empty() || features.is_empty() {
            return Err(misread(first).into());
        }
        for feature in features.chunks(2) {
            let [Token { kind: Kind::Sign(sign @ ("+" | "-")), .. }, Token { kind: Kind::Word, span }] = *feature
            else {
                return Err(misread(feature[0].span).into());
            };
            for symbol in symbols {
                let (text, name) = (self.source.get(symbol.span), self.source.get(span));
                let label = self.scope.symbols.label(&if symbol.kind == Kind::Word {
                    unescaped(text)
                } else {
                    super::unquoted(text)
                });
                if !self.scope.segments.declare(label, name, sign == "+") {
                    return Err(Diagnostic::syntax(span, format!("{text} is declared both +{name} and -{name}")).into());
                }
            }
        }
        Ok(())
    }
}
