//! Edits of a grammar's text that keep its layout and its comments.

use super::situation::Situation;
use crate::source::{RuleId, Source, Span, width};
use crate::twolevel::syntax::{Arrow, Context, Kind, Lexer};

/// Some changes to one text, which count as one step of a repair.
#[derive(Clone, Default)]
pub struct Candidate {
    pub edits: Vec<(Span, String)>,
    /// Each an order, such as `add a context to "Loss"`.
    pub titles: Vec<String>,
    /// The fewer, the likelier it is that a linguist would make it.
    pub bits: f32,
    /// What the tests that fail now promise to gain by it. It only decides what is compiled first.
    pub hope: f32,
}

impl Candidate {
    pub fn new(title: String, edits: Vec<(Span, String)>, bits: f32) -> Candidate {
        Candidate { edits, titles: vec![title], bits, hope: 0.0 }
    }

    pub fn and(&self, other: &Candidate) -> Candidate {
        let mut both = self.clone();
        both.edits.extend_from_slice(&other.edits);
        both.titles.extend_from_slice(&other.titles);
        both.bits += other.bits;
        both.hope = both.hope.max(other.hope);
        both
    }

    pub fn priority(&self) -> f32 {
        self.bits - self.hope
    }
}

/// Sorts them, and gives the likeliest.
pub fn best(all: &mut [Candidate], most: usize) -> &[Candidate] {
    all.sort_by(|a, b| a.priority().total_cmp(&b.priority()));
    &all[..most.min(all.len())]
}

/// `text` starts at the offset `base`. Nothing if two edits overlap.
pub fn applied(text: &str, base: u32, edits: &[(Span, String)]) -> Option<String> {
    let mut edits: Vec<&(Span, String)> = edits.iter().collect();
    edits.sort_by_key(|(span, _)| *span);
    let mut result = String::with_capacity(text.len() + 100);
    let mut copied = 0;
    for (span, new) in edits {
        result += text.get(copied..span.start.checked_sub(base)? as usize)?;
        result += new;
        copied = (span.end - base) as usize;
    }
    Some(result + text.get(copied..)?)
}

pub fn at(offset: u32) -> Span {
    Span { start: offset, end: offset }
}

/// Spaces as wide as the line before `offset`, with its tabs.
fn indent(source: &Source, offset: u32) -> String {
    let line = source.line_span(source.line(at(offset)));
    let blank = |c: char| if c == '\t' { "\t".into() } else { " ".repeat(width(&c.to_string())) };
    source.get(Span { end: offset, ..line }).chars().map(blank).collect()
}

impl Situation {
    fn source(&self) -> &Source {
        &self.grammar.source
    }

    pub fn name(&self, rule: RuleId) -> String {
        format!("\"{}\"", self.grammar.rules[rule].name.trim())
    }

    /// The first token at or after `offset` that fits, and is in no comment.
    fn token_after(&self, offset: u32, fits: impl Fn(Kind, &str) -> bool) -> Option<Span> {
        let mut symbols = Default::default();
        let text = &self.source().text()[offset as usize..self.length];
        let mut tokens = Lexer::new(text, offset as usize, &mut symbols, &self.grammar.options);
        tokens
            .find(|token| token.kind != Kind::Comment && fits(token.kind, self.source().get(token.span)))
            .map(|token| token.span)
    }

    fn semicolon_after(&self, context: &Context) -> Option<Span> {
        self.token_after(context.span.end, |_, text| text == ";")
    }

    /// The end of the line, if only a comment follows `offset` on it.
    fn free_line_end(&self, offset: u32) -> Option<u32> {
        let end = self.source().line_span(self.source().line(at(offset))).end;
        let rest = self.source().get(Span { start: offset, end }).trim_start();
        (rest.is_empty() || rest.starts_with('!')).then_some(end)
    }

    /// `text` on a line of its own after a context, lined up with the offset `model`.
    fn after(&self, context: &Context, model: u32, text: &str) -> Option<(Span, String)> {
        let end = self.semicolon_after(context)?.end;
        Some(match self.free_line_end(end) {
            Some(line_end) => (at(line_end), format!("\n{}{text} ;", indent(self.source(), model))),
            None => (at(end), format!(" {text} ;")),
        })
    }

    pub fn add_context(&self, rule: RuleId, text: &str, bits: f32) -> Option<Candidate> {
        let last = self.grammar.body(rule).contexts.last()?;
        let edit = self.after(last, last.span.start, text)?;
        Some(Candidate::new(format!("add a context to {}", self.name(rule)), vec![edit], bits))
    }

    pub fn add_exception(&self, rule: RuleId, text: &str, bits: f32) -> Option<Candidate> {
        let body = self.grammar.body(rule);
        let edit = match (body.exceptions.last(), body.contexts.last()?) {
            (Some(last), _) => self.after(last, last.span.start, text)?,
            (None, last) => self.after(last, last.span.start, &format!("except {text}"))?,
        };
        Some(Candidate::new(format!("add an exception to {}", self.name(rule)), vec![edit], bits))
    }

    /// The context becomes a comment if it has its lines to itself, so that the notes beside it keep their sense.
    pub fn remove_context(&self, rule: RuleId, context: &Context, what: &str, bits: f32) -> Option<Candidate> {
        let whole = context.span.to(self.semicolon_after(context)?);
        let is_alone = self.free_line_end(whole.end).is_some() && !self.source().get(whole).contains('\n');
        let edit = match is_alone {
            true => (at(whole.start), "! ".into()),
            false if self.source().get(whole).contains('!') => return None,
            false => (whole, String::new()),
        };
        Some(Candidate::new(format!("take {what} out of {}", self.name(rule)), vec![edit], bits))
    }

    pub fn change_arrow(&self, rule: RuleId, arrow: Arrow, bits: f32) -> Option<Candidate> {
        let body = self.grammar.body(rule);
        let span = self.token_after(body.centre_span.end, |_, text| ["=>", "<=", "<=>"].contains(&text))?;
        let text = match arrow {
            Arrow::Right => "=>",
            Arrow::Left => "<=",
            Arrow::Both => "<=>",
            Arrow::Never => "/<=",
        };
        let title = format!("make {} a {text} rule", self.name(rule));
        (span.end <= body.contexts.first()?.span.start).then(|| Candidate::new(title, vec![(span, text.into())], bits))
    }

    /// It comes after `neighbour` and the tests beneath that, or else after the last rule.
    pub fn add_rule(&self, name: &str, head: &str, context: &str, neighbour: Option<RuleId>, bits: f32) -> Candidate {
        let name: String = name.chars().filter(|c| !['"', '%', '!', '\\'].contains(c)).collect();
        let is_free = |name: &String| self.grammar.rules.iter().all(|rule| rule.name.trim() != name);
        let numbered = (2..).map(|number: usize| format!("{name} {number}"));
        let name = std::iter::once(name.clone()).chain(numbered).find(is_free).unwrap_or_default();
        let last = RuleId::all(&self.grammar.rules).rfind(|&rule| self.is_written(rule));
        let edit = match neighbour.or(last) {
            Some(rule) => {
                let margin = indent(self.source(), self.grammar.body(rule).centre_span.start);
                let margin = if margin.len() > 8 { "" } else { &margin };
                (at(self.end_with_tests(rule)), format!("\n\n\"{name}\"\n{margin}{head} {context} ;"))
            }
            None => (at(self.length as u32), format!("\n\"{name}\"\n{head} {context} ;\n")),
        };
        Candidate::new(format!("add the rule \"{name}\""), vec![edit], bits)
    }

    fn end_with_tests(&self, rule: RuleId) -> u32 {
        let source = self.source();
        let span = self.grammar.syntax.rules[rule].span;
        let Some(mut end) = self.free_line_end(span.end) else { return span.end };
        for line in (source.line(at(end)) + 1..=source.line_count()).map(|line| source.line_span(line)) {
            let text = source.get(line).trim_start();
            if line.end as usize > self.length || !(text.is_empty() || text.starts_with('!')) {
                break;
            } else if ["!!€", "!!$", "!€", "!$", "!@", "!test:"].iter().any(|marker| text.starts_with(marker)) {
                end = line.end;
            }
        }
        end
    }

    /// `pair` is as it is written.
    pub fn declare(&self, pair: &str, bits: f32) -> Option<Candidate> {
        let end = self.grammar.syntax.alphabet.last()?.span().end;
        Some(Candidate::new(format!("declare {pair} in the Alphabet"), vec![(at(end), format!(" {pair}"))], bits))
    }

    pub fn add_member(&self, set: usize, symbol: &str, bits: f32) -> Option<Candidate> {
        let set = &self.grammar.syntax.sets[set];
        let title = format!("add {symbol} to {}", self.source().get(set.name.span));
        Some(Candidate::new(title, vec![(at(set.members.last()?.span.end), format!(" {symbol}"))], bits))
    }

    /// Only if the set itself names the symbol.
    pub fn remove_member(&self, set: usize, symbol: &str, bits: f32) -> Option<Candidate> {
        let set = &self.grammar.syntax.sets[set];
        let member = set.members.iter().find(|word| self.grammar.syntax.symbols.get(word.symbol) == symbol)?;
        let title = format!("take {} out of {}", self.source().get(member.span), self.source().get(set.name.span));
        let has_space = self.source().text()[member.span.end as usize..].starts_with(' ');
        let span = Span { end: member.span.end + u32::from(has_space), ..member.span };
        Some(Candidate::new(title, vec![(span, String::new())], bits))
    }
}
