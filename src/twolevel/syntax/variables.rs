//! A rule's `where` clause.

use super::lexer::Keyword;
use super::parser::{Parsed, Parser};
use super::{Block, Kind, Mode, Variable, Word};
use crate::source::Diagnostic;

impl Parser<'_> {
    /// From after the keyword `where`.
    pub(super) fn blocks(&mut self) -> Parsed<Vec<Block>> {
        let mut blocks = Vec::new();
        loop {
            let start = self.span();
            let mut variables = Vec::new();
            while let Some(name) = self.lone_word()? {
                variables.push(self.variable(name)?);
            }
            let modes = [Mode::Matched, Mode::Mixed, Mode::Freely];
            let mode = modes.into_iter().find(|&mode| self.eat_keyword(Keyword::Mode(mode))).unwrap_or(Mode::Freely);
            if !variables.is_empty() {
                blocks.push(Block { variables, mode, span: start.to(self.previous()) });
            }
            if self.eat_end() {
                return Ok(blocks);
            }
            if !self.eat_keyword(Keyword::And) {
                return Err(Box::new(match self.kind() {
                    _ if self.is_at_rule_end() => self.missing_end("the `where` clause"),
                    Kind::Term(_) => self.missing_end("the `where` clause").help("end it here, or go on with `and`"),
                    _ => self.misplaced("in a `where` clause"),
                }));
            }
        }
    }

    fn variable(&mut self, name: Word) -> Parsed<Variable> {
        if !self.eat_keyword(Keyword::In) {
            let problem = Diagnostic::syntax(
                name.span,
                format!("`in` is missing after the variable {}", self.source.get(name.span)),
            );
            return Err(problem.help("a block ends with matched, mixed, freely, `and` or `;`").into());
        }
        let opener = self.span();
        if !self.eat(Kind::Sign(b'(')) {
            let missing = Diagnostic::syntax(self.previous(), "`in` must be followed by a set or by a list in ( )");
            return Ok(Variable { name, values: vec![self.lone_word()?.ok_or(missing)?], in_brackets: false });
        }
        let mut values = Vec::new();
        while let Some(value) = self.lone_word()? {
            values.push(value);
        }
        match self.kind() {
            Kind::Sign(b')') => self.advance(),
            Kind::Sign(b';' | b']') | Kind::Keyword(_) | Kind::RuleName | Kind::End => {
                return Err(self.unclosed(opener).into());
            }
            _ => return Err(self.misplaced("in a list of values").into()),
        };
        Ok(Variable { name, values, in_brackets: true })
    }

    fn lone_word(&mut self) -> Parsed<Option<Word>> {
        let Kind::Term(term) = self.kind() else { return Ok(None) };
        if !term.is_lone() {
            let problem = Diagnostic::syntax(
                self.span(),
                format!("a `where` clause holds single symbols, not the pair {}", self.text()),
            );
            return Err(problem.help("use one variable for each side, with `matched`").into());
        }
        self.advance();
        Ok(Some(term.lexical))
    }
}
