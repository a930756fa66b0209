//! The syntax of a makefile's commands: pipes, quotes, redirections, `if` and `for`.

use std::iter::Peekable;
use std::str::Chars;

const MAX_NESTING: usize = 16;

pub type Pipeline = Vec<Call>;
pub type Word = Vec<WordPart>;

pub enum WordPart {
    Text(String),
    Variable(String),
    /// What some commands print.
    Printed(Vec<Pipeline>),
}

pub struct Call {
    pub command: Command,
    pub input: Option<Word>,
    pub output: Option<Output>,
}

pub struct Output {
    pub file: Word,
    pub appends: bool,
}

pub enum Command {
    Program(Vec<Word>),
    Group(Vec<Pipeline>),
    If { condition: Vec<Pipeline>, then: Vec<Pipeline>, otherwise: Vec<Pipeline> },
    For { name: String, words: Vec<Word>, body: Vec<Pipeline> },
}

enum Token {
    Word(Word),
    Sign(&'static str),
}

impl Token {
    /// A sign, or a word that could be a keyword.
    fn text(&self) -> &str {
        match self {
            Token::Sign(sign) => sign,
            Token::Word(word) => match &word[..] {
                [WordPart::Text(text)] => text,
                _ => "",
            },
        }
    }
}

/// Nothing if it is not well formed. What follows `||` is left out, since no command is taken to fail.
pub fn parse(text: &str) -> Option<Vec<Pipeline>> {
    parse_within(text, 0)
}

fn parse_within(text: &str, depth: usize) -> Option<Vec<Pipeline>> {
    let mut parser = Parser { tokens: tokens(text, depth)?.into_iter().peekable(), depth };
    parser.list(&[]).filter(|_| parser.tokens.peek().is_none())
}

fn tokens(mut text: &str, depth: usize) -> Option<Vec<Token>> {
    const SIGNS: [&str; 14] = ["2>&1", "2>>", "2>", "1>&2", ">&2", ">>", "&&", "||", ">", "<", "|", ";", "(", ")"];
    let mut all = Vec::new();
    loop {
        text = text.trim_start();
        if text.is_empty() || text.starts_with('#') {
            return Some(all);
        }
        if let Some(sign) = SIGNS.iter().find(|sign| text.starts_with(**sign)) {
            all.push(Token::Sign(sign));
            text = &text[sign.len()..];
        } else {
            let mut chars = text.chars();
            all.push(Token::Word(word(&mut chars, depth)?));
            text = Some(chars.as_str()).filter(|rest| rest.len() < text.len())?;
        }
    }
}

fn word(chars: &mut Chars, depth: usize) -> Option<Word> {
    let mut parts = Vec::new();
    let mut text = String::new();
    let mut is_quoted = false;
    while let Some(c) = chars.clone().next().filter(|&c| is_quoted || !(c.is_whitespace() || "|&;<>()".contains(c))) {
        chars.next();
        let part = match c {
            '"' => {
                is_quoted = !is_quoted;
                continue;
            }
            '\'' if !is_quoted => {
                text.push_str(up_to(chars, '\'')?);
                continue;
            }
            '\\' => {
                let next = chars.next()?;
                text.extend((is_quoted && !"\"$`\\".contains(next)).then_some('\\').into_iter().chain([next]));
                continue;
            }
            '`' if depth < MAX_NESTING => WordPart::Printed(parse_within(up_to(chars, '`')?, depth + 1)?),
            '$' if chars.as_str().starts_with('(') && depth < MAX_NESTING => {
                WordPart::Printed(parse_within(&up_to(chars, ')')?[1..], depth + 1)?)
            }
            '$' if chars.as_str().starts_with('{') => WordPart::Variable(up_to(chars, '}')?[1..].into()),
            '$' if chars.as_str().starts_with(char::is_alphabetic) => {
                let rest = chars.as_str();
                let (name, rest) =
                    rest.split_at(rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len()));
                *chars = rest.chars();
                WordPart::Variable(name.into())
            }
            _ => {
                text.push(c);
                continue;
            }
        };
        parts.extend([WordPart::Text(std::mem::take(&mut text)), part]);
    }
    parts.push(WordPart::Text(text));
    (!is_quoted).then_some(parts)
}

fn up_to<'a>(chars: &mut Chars<'a>, closer: char) -> Option<&'a str> {
    let (inside, rest) = chars.as_str().split_once(closer)?;
    *chars = rest.chars();
    Some(inside)
}

struct Parser {
    tokens: Peekable<std::vec::IntoIter<Token>>,
    depth: usize,
}

impl Parser {
    fn take(&mut self, text: &str) -> bool {
        self.tokens.next_if(|token| token.text() == text).is_some()
    }

    fn take_sign(&mut self, signs: &[&str]) -> Option<&'static str> {
        match self.tokens.next_if(|token| matches!(token, Token::Sign(sign) if signs.contains(sign)))? {
            Token::Sign(sign) => Some(sign),
            Token::Word(_) => None,
        }
    }

    fn word(&mut self) -> Option<Word> {
        match self.tokens.next_if(|token| matches!(token, Token::Word(_)))? {
            Token::Word(word) => Some(word),
            Token::Sign(_) => None,
        }
    }

    /// Pipelines up to one of `closers`, which is left.
    fn list(&mut self, closers: &[&str]) -> Option<Vec<Pipeline>> {
        self.depth = Some(self.depth + 1).filter(|&depth| depth <= MAX_NESTING)?;
        let mut all = Vec::new();
        let mut is_wanted = true;
        while self.tokens.peek().is_some_and(|token| !closers.contains(&token.text())) {
            let mut pipeline = vec![self.call()?];
            while self.take_sign(&["|"]).is_some() {
                pipeline.push(self.call()?);
            }
            all.extend(is_wanted.then_some(pipeline));
            match self.take_sign(&[";", "&&", "||"]) {
                Some(sign) => is_wanted = sign != "||",
                None => break,
            }
        }
        self.depth -= 1;
        Some(all)
    }

    fn closed_list(&mut self, closer: &str) -> Option<Vec<Pipeline>> {
        self.list(&[closer]).filter(|_| self.take(closer))
    }

    fn call(&mut self) -> Option<Call> {
        let command = if self.take("if") {
            let condition = self.closed_list("then")?;
            let then = self.list(&["else", "fi"])?;
            self.take("else");
            Command::If { condition, then, otherwise: self.closed_list("fi")? }
        } else if self.take("for") {
            let name = self.tokens.next()?.text().to_string();
            let words = std::iter::from_fn(|| self.word()).skip(1).collect();
            (self.take(";") && self.take("do")).then_some(())?;
            Command::For { name, words, body: self.closed_list("done")? }
        } else if self.take_sign(&["("]).is_some() {
            Command::Group(self.closed_list(")")?)
        } else if self.take("{") {
            Command::Group(self.closed_list("}")?)
        } else {
            Command::Program(Vec::new())
        };
        let mut call = Call { command, input: None, output: None };
        loop {
            match self.take_sign(&["<", ">", ">>", "2>", "2>>", "2>&1", "1>&2", ">&2"]) {
                Some("<") => call.input = Some(self.word()?),
                Some(sign @ (">" | ">>")) => call.output = Some(Output { file: self.word()?, appends: sign == ">>" }),
                // Errors go to a file, or to other commands.
                Some("2>" | "2>>") if self.take_sign(&[">"]).is_some() => {
                    _ = self.take("(") && self.closed_list(")").is_some()
                }
                Some("2>" | "2>>") => _ = self.word()?,
                Some(_) => {}
                None => {
                    let Command::Program(words) = &mut call.command else { return Some(call) };
                    let Some(word) = self.word() else { return Some(call) };
                    words.push(word);
                }
            }
        }
    }
}
