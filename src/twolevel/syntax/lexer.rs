//! Tokens. None spans a line break, so an editor can colour one line at a time.

use super::{Arrow, Mode, Term, Word};
use crate::source::{Dialect, Options, Span, Symbol, Symbols, is_special, unescaped};

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Term(Term),
    RuleName,
    /// A quote with no partner on its line, and the rest of that line.
    UnclosedName,
    Section(Section),
    Keyword(Keyword),
    Arrow(Arrow, ArrowLength),
    /// A one-character operator, bracket or separator.
    Sign(u8),
    ContainsOnce,
    OpenCentre,
    CloseCentre,
    Comment,
    Bad(&'static str),
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArrowLength {
    Short,
    /// The form that a `<[ ]>` centre takes, such as `<==>`.
    Long,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Section {
    Alphabet,
    Diacritics,
    Variables,
    Sets,
    Definitions,
    Rules,
}

impl Section {
    pub const ALL: [(Section, &str); 6] = [
        (Section::Alphabet, "Alphabet"),
        (Section::Diacritics, "Diacritics"),
        (Section::Variables, "Rule-variables"),
        (Section::Sets, "Sets"),
        (Section::Definitions, "Definitions"),
        (Section::Rules, "Rules"),
    ];

    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keyword {
    Where,
    Except,
    In,
    And,
    Mode(Mode),
}

fn keyword(run: &str) -> Option<Kind> {
    Some(match run {
        "where" => Kind::Keyword(Keyword::Where),
        "except" => Kind::Keyword(Keyword::Except),
        "in" => Kind::Keyword(Keyword::In),
        "and" => Kind::Keyword(Keyword::And),
        "matched" => Kind::Keyword(Keyword::Mode(Mode::Matched)),
        "mixed" => Kind::Keyword(Keyword::Mode(Mode::Mixed)),
        "freely" => Kind::Keyword(Keyword::Mode(Mode::Freely)),
        _ => Kind::Section(Section::ALL.iter().find(|(_, name)| *name == run)?.0),
    })
}

/// The keyword of a rule that `word` is in another case. The short ones are too likely as names.
pub fn miscased_keyword(word: &str) -> Option<&'static str> {
    let keywords = ["where", "except", "matched", "mixed", "freely"];
    keywords.into_iter().find(|keyword| keyword.eq_ignore_ascii_case(word) && *keyword != word)
}

/// Longest first.
const OPERATORS: [(&str, Kind); 11] = [
    ("<==>", Kind::Arrow(Arrow::Both, ArrowLength::Long)),
    ("/<==", Kind::Arrow(Arrow::Never, ArrowLength::Long)),
    ("<=>", Kind::Arrow(Arrow::Both, ArrowLength::Short)),
    ("/<=", Kind::Arrow(Arrow::Never, ArrowLength::Short)),
    ("<==", Kind::Arrow(Arrow::Left, ArrowLength::Long)),
    ("==>", Kind::Arrow(Arrow::Right, ArrowLength::Long)),
    ("<=", Kind::Arrow(Arrow::Left, ArrowLength::Short)),
    ("=>", Kind::Arrow(Arrow::Right, ArrowLength::Short)),
    ("<[", Kind::OpenCentre),
    ("]>", Kind::CloseCentre),
    ("$.", Kind::ContainsOnce),
];

/// A symbol as a grammar must spell it.
pub fn escape(symbol: &str, options: &Options) -> String {
    let is_reserved = keyword(symbol).is_some()
        || symbol == ".#."
        || symbol.parse().is_ok_and(|c: char| c == options.zero || c == options.boundary);
    let mut spelling = String::from(if is_reserved { "%" } else { "" });
    for c in symbol.chars() {
        if is_special(c) {
            spelling.push('%');
        }
        spelling.push(c);
    }
    spelling
}

/// What a run of characters turned out to be.
enum WordOrKeyword {
    Word(Word),
    Keyword(Kind),
}

/// Why some text is no token.
type Fault = &'static str;

pub struct Lexer<'a> {
    text: &'a str,
    /// The offset of `text` in its source.
    base: usize,
    at: usize,
    symbols: &'a mut Symbols,
    options: &'a Options,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, base: usize, symbols: &'a mut Symbols, options: &'a Options) -> Self {
        Lexer { text, base, at: 0, symbols, options }
    }

    fn byte(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    fn span_from(&self, start: usize) -> Span {
        Span::new(self.base + start, self.base + self.at)
    }

    fn skip_to(&mut self, end: impl Fn(u8) -> bool) {
        let rest = &self.text.as_bytes()[self.at..];
        self.at += rest.iter().position(|&byte| end(byte)).unwrap_or(rest.len());
    }

    fn operator(&self) -> Option<(&'static str, Kind)> {
        let rest = &self.text[self.at..];
        let may_be_one = rest.starts_with(['<', '/', '=', ']', '$']);
        OPERATORS.iter().take_while(|_| may_be_one).find(|(sign, _)| rest.starts_with(sign)).copied()
    }

    fn starts_word(&self) -> bool {
        self.byte().is_some_and(|byte| matches!(byte, b'%' | b'?') || !is_special(byte as char))
            && self.operator().is_none()
    }

    fn kind(&mut self, byte: u8) -> Kind {
        if let Some((sign, kind)) = self.operator() {
            self.at += sign.len();
            return kind;
        }
        match byte {
            b'!' => {
                self.at += self.text[self.at..].find('\n').unwrap_or(self.text.len() - self.at);
                Kind::Comment
            }
            b'"' => {
                self.at += 1;
                self.skip_to(|byte| byte == b'"' || byte == b'\n');
                let is_closed = self.byte() == Some(b'"');
                self.at += usize::from(is_closed);
                if is_closed { Kind::RuleName } else { Kind::UnclosedName }
            }
            b'R' if self.text[self.at..].starts_with(Section::Variables.name()) => {
                self.at += Section::Variables.name().len();
                Kind::Section(Section::Variables)
            }
            _ if byte == b':' || self.starts_word() => self.term().unwrap_or_else(Kind::Bad),
            _ => {
                self.at += 1;
                Kind::Sign(byte)
            }
        }
    }

    /// A term, or a keyword.
    fn term(&mut self) -> Result<Kind, Fault> {
        let start = self.at;
        let lexical = match self.run()? {
            WordOrKeyword::Word(word) => word,
            WordOrKeyword::Keyword(kind) => return Ok(kind),
        };
        if self.options.has_tuples && self.byte() == Some(b':') {
            return self.tuple(start);
        }
        if self.byte() != Some(b':') || &self.text[start..self.at] == ".#." {
            return Ok(Kind::Term(Term { lexical, surface: lexical }));
        }
        self.at += 1;
        let WordOrKeyword::Word(surface) = self.run()? else {
            return Err("a keyword cannot be one side of a pair; put % before it to use it as a symbol");
        };
        if surface.span.start < surface.span.end && self.byte() == Some(b':') {
            self.at += 1;
            return Err("a pair has one colon; put a space between two pairs, or write %: for the symbol");
        }
        Ok(Kind::Term(Term { lexical, surface }))
    }

    /// A tuple is kept as one word, whose spelling is its whole text.
    fn tuple(&mut self, start: usize) -> Result<Kind, Fault> {
        while self.byte() == Some(b':') {
            self.at += 1;
            if !matches!(self.run(), Ok(WordOrKeyword::Word(_))) {
                return Err("this cannot be part of a tuple; put % before a keyword or a sign");
            }
        }
        let spelling = self.symbols.intern(&self.text[start..self.at]);
        let word = Word { symbol: spelling, spelling, span: self.span_from(start) };
        Ok(Kind::Term(Term { lexical: word, surface: word }))
    }

    /// The word or keyword that starts here. Where none does, `?` with an empty span.
    fn run(&mut self) -> Result<WordOrKeyword, Fault> {
        let start = self.at;
        let special = |symbol: Symbol, span: Span| Ok(WordOrKeyword::Word(Word { symbol, spelling: symbol, span }));
        if !self.starts_word() {
            return special(Symbol::ANY, self.span_from(start));
        }
        if self.byte() == Some(b'?') {
            self.at += 1;
            if self.byte().is_some_and(|byte| !is_special(byte as char)) {
                return Err("`?` needs a space after it; write %? for the question mark itself");
            }
            return special(Symbol::ANY, self.span_from(start));
        }
        let mut has_escape = false;
        loop {
            self.skip_to(|byte| is_special(byte as char));
            if self.byte() != Some(b'%') {
                break;
            }
            has_escape = true;
            self.at += 1;
            match self.text[self.at..].chars().next() {
                None | Some('\n') => {
                    return Err("`%` ends the line and so escapes nothing; \
                    the space symbol is % and a space, and a percent sign is %%");
                }
                Some(escaped) => self.at += escaped.len_utf8(),
            }
        }
        let run = &self.text[start..self.at];
        let span = self.span_from(start);
        if let Some(kind) = keyword(run) {
            return Ok(WordOrKeyword::Keyword(kind));
        }
        match run.parse::<char>() {
            Ok(c) if c == self.options.zero => return special(Symbol::ZERO, span),
            Ok(c) if c == self.options.boundary && self.options.dialect == Dialect::Hfst => {
                return special(Symbol::BOUNDARY, span);
            }
            Ok(c) if c == self.options.boundary => {
                return Ok(WordOrKeyword::Word(Word { symbol: Symbol::EDGE, spelling: Symbol::BOUNDARY, span }));
            }
            _ if run == ".#." => return special(Symbol::EDGE, span),
            _ => {}
        }
        let spelling = self.symbols.intern(run);
        let symbol = if has_escape { self.symbols.intern(&unescaped(run)) } else { spelling };
        Ok(WordOrKeyword::Word(Word { symbol, spelling, span }))
    }
}

impl Iterator for Lexer<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        self.skip_to(|byte| !matches!(byte, b' ' | b'\t' | b'\r' | b'\n'));
        let start = self.at;
        let kind = self.kind(self.byte()?);
        Some(Token { kind, span: self.span_from(start) })
    }
}
