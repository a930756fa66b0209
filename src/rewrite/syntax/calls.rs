//! The terms that take arguments: calls, foma's own functions and quantifiers, and substitution.

use super::expression::{ExpressionParser, wrong_arity};
use super::lexer::Kind;
use super::operators::{Binary, Bracket, Builtin, Sign};
use super::tree::{Call, Expr, ExprKind, Substitution, WrittenPair};
use crate::source::{Diagnostic, Span};

impl ExpressionParser<'_> {
    pub fn call(&mut self) -> Expr {
        let name = self.cursor.advance();
        let opener = self.cursor.advance();
        let arguments = self.arguments();
        let error = self.cursor.close(opener, Bracket::Round).err();
        let end = self.cursor.checkpoint();
        self.since(name, ExprKind::Call(Box::new(Call { name, arguments, error, end })))
    }

    pub fn builtin(&mut self, function: Builtin) -> Expr {
        let opener = self.cursor.advance();
        let name = Span { end: opener.end - 1, ..opener };
        let text = self.cursor.source.get(name);
        if function == Builtin::Refused {
            let message = format!("{text} is not supported, since its result depends on how foma stores a network");
            return self.fail(Diagnostic::syntax(name, message));
        }
        let arguments = self.arguments();
        if let Err(error) = self.cursor.close(opener, Bracket::Round) {
            let read = Some(Box::new(self.since(name, ExprKind::Sequence(arguments))));
            return self.since(name, ExprKind::Broken { read, error });
        }
        if arguments.len() != function.parameters() {
            return self.fail(wrong_arity(text, function.parameters(), self.cursor.since(name)));
        }
        self.since(name, ExprKind::Builtin { function, name, arguments })
    }

    fn arguments(&mut self) -> Vec<Expr> {
        let mut arguments = vec![self.argument()];
        while self.cursor.take(Sign::Comma) {
            arguments.push(self.argument());
        }
        arguments
    }

    fn argument(&mut self) -> Expr {
        let outer = std::mem::replace(&mut self.is_argument, true);
        let argument = self.nested(Self::composition);
        self.is_argument = outer;
        argument
    }

    pub fn substitution(&mut self) -> Expr {
        let opener = self.cursor.advance();
        let operand = self.argument();
        let old = if self.cursor.take(Sign::Comma) { self.written_pair() } else { None };
        let Some(old) = old.filter(|_| self.cursor.take(Sign::Comma)) else {
            let message = "a substitution is written `[ expression , symbol , symbols ]";
            return self.fail_after(operand, Diagnostic::syntax(self.cursor.since(opener), message));
        };
        let new = std::iter::from_fn(|| self.written_pair()).collect();
        let whole = self.since(opener, ExprKind::Substitution(Box::new(Substitution { operand, old, new })));
        let whole = self.closed(whole, opener, Bracket::Square);
        Expr { span: self.cursor.since(opener), ..whole }
    }

    fn written_pair(&mut self) -> Option<WrittenPair> {
        let upper = self.written_symbol()?;
        let has_colon = matches!(self.cursor.sign(), Some(Sign::Infix(_, Binary::Pair)));
        if !has_colon {
            return Some(WrittenPair { upper, lower: None });
        }
        self.cursor.advance();
        let lower = self.written_symbol();
        if lower.is_none() {
            self.fail(self.cursor.unexpected());
        }
        Some(WrittenPair { upper, lower })
    }

    fn written_symbol(&mut self) -> Option<Span> {
        matches!(self.cursor.kind(), Kind::Word | Kind::Quoted).then(|| self.cursor.advance())
    }

    pub fn quantified(&mut self, is_universal: bool) -> Expr {
        let opener = self.cursor.advance();
        let variable = self.written_symbol().filter(|_| self.cursor.take(Sign::Close(Bracket::Round)));
        let Some(variable) = variable else {
            return self.fail(Diagnostic::syntax(opener, "a quantifier is written (∀x)( formula )"));
        };
        let outer = std::mem::replace(&mut self.cursor.is_in_formula, true);
        let body = Box::new(self.nested(Self::term));
        self.cursor.is_in_formula = outer;
        self.since(opener, ExprKind::Quantified { is_universal, variable, body })
    }
}
