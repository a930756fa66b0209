//! One line's tokens, as far as colours and brackets need them, in either notation.

use crate::plan::{Plan, is_cascade};
use crate::rewrite::lexer as xfst;
use crate::source::{Options, Symbols};
use crate::tui::app::App;
use crate::twolevel::Operand;
use crate::twolevel::syntax::{Kind, Lexer, Word};
use std::ops::Range;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Comment,
    RuleName,
    Keyword,
    Name,
    ChangedPair,
    Operator,
    Opener,
    Closer,
    Semicolon,
    Bad,
}

impl App {
    /// Later ones lie over earlier ones. Plain symbols are left out. `symbols` is only scratch space.
    pub(super) fn tokens(&self, line: &str, symbols: &mut Symbols) -> Vec<(Range<usize>, Class)> {
        let plan = self.workspace.latest.as_deref();
        match plan.map_or_else(|| is_cascade(&self.workspace.document.name()), |plan| plan.script().is_some()) {
            true => script_tokens(line, plan),
            false => grammar_tokens(line, plan, symbols),
        }
    }
}

fn grammar_tokens(line: &str, plan: Option<&Plan>, symbols: &mut Symbols) -> Vec<(Range<usize>, Class)> {
    let (grammar, plain) = (plan.and_then(Plan::parallel), Options::default());
    let options = plan.map_or(&plain, Plan::options);
    let is_name = |word: &Word| {
        let known = grammar.and_then(|grammar| Some((grammar, grammar.syntax.symbols.find(&line[word.span.range()])?)));
        known.is_some_and(|(grammar, spelling)| {
            !matches!(grammar.names.in_rule(&[]).word(&Word { spelling, ..*word }), Operand::Symbol(_))
        })
    };
    let mut tokens = Vec::new();
    for token in Lexer::new(line, 0, symbols, options) {
        let (range, text) = (token.span.range(), &line[token.span.range()]);
        tokens.extend(match token.kind {
            Kind::Comment => Some((range, Class::Comment)),
            Kind::RuleName | Kind::UnclosedName => Some((range, Class::RuleName)),
            Kind::Section(_) | Kind::Keyword(_) | Kind::Arrow(..) | Kind::Sign(b'_') => Some((range, Class::Keyword)),
            Kind::Term(_) if options.has_tuples && ["Tapes", "Features", "Lexicon", "with"].contains(&text) => {
                Some((range, Class::Keyword))
            }
            Kind::Term(term) => {
                (!term.is_lone() || (options.has_tuples && text.contains(':'))).then_some((range, Class::ChangedPair))
            }
            Kind::OpenCentre => Some((range.start + 1..range.end, Class::Opener)),
            Kind::Sign(b'[' | b'(' | b'{') => Some((range, Class::Opener)),
            Kind::Sign(b']' | b')' | b'}') | Kind::CloseCentre => Some((range, Class::Closer)),
            Kind::Sign(b';') => Some((range, Class::Semicolon)),
            Kind::Bad(_) => Some((range, Class::Bad)),
            _ => Some((range, Class::Operator)),
        });
        if let Kind::Term(term) = token.kind {
            tokens.extend(
                [term.lexical, term.surface]
                    .iter()
                    .filter(|word| is_name(word))
                    .map(|word| (word.span.range(), Class::Name)),
            );
        }
    }
    tokens
}

fn script_tokens(line: &str, plan: Option<&Plan>) -> Vec<(Range<usize>, Class)> {
    let script = plan.and_then(Plan::script);
    let is_name = |text: &str| {
        script.is_some_and(|script| script.definitions.iter().any(|&(name, _)| script.source.get(name) == text))
    };
    let (mut tokens, mut last) = (Vec::new(), "");
    for token in xfst::Lexer::new(line, 0) {
        let (range, text) = (token.span.range(), &line[token.span.range()]);
        let class = match token.kind {
            xfst::Kind::Word if last.is_empty() && text == "echo" => return vec![(0..line.len(), Class::Comment)],
            xfst::Kind::Word
                if ["", "read"].contains(&last) && ["define", "regex", "read", "segment", "set"].contains(&text) =>
            {
                Some(Class::Keyword)
            }
            xfst::Kind::Word if last == "define" => Some(Class::RuleName),
            xfst::Kind::Word => is_name(text).then_some(Class::Name),
            xfst::Kind::Comment => Some(Class::Comment),
            xfst::Kind::Quoted | xfst::Kind::Braced | xfst::Kind::Matrix | xfst::Kind::Grammar => {
                Some(Class::ChangedPair)
            }
            xfst::Kind::Sign("[" | "(") => Some(Class::Opener),
            xfst::Kind::Sign("]" | ")") => Some(Class::Closer),
            xfst::Kind::Sign(";") => Some(Class::Semicolon),
            xfst::Kind::Sign(sign)
                if sign.contains(['>', '<']) || ["_", "||", "//", "\\\\", "\\/", ".o.", ",,"].contains(&sign) =>
            {
                Some(Class::Keyword)
            }
            xfst::Kind::Bad(_) => Some(Class::Bad),
            _ => Some(Class::Operator),
        };
        tokens.extend(class.map(|class| (range, class)));
        last = text;
    }
    tokens
}
