//! The walk over an expression's tree. It goes from left to right, so the first error in the text is the one reported,
//! and symbols are numbered in the order in which they are written.
//!
//! A function's body is walked again for each call, and a rule for each assignment of its feature variables.

use super::batch::WrittenMember;
use super::evaluator::{Evaluated, Evaluator, Host};
use super::value::{SequenceItem, Value};
use crate::fsm::sparse::{EDGE, EPSILON, Label, OTHER};
use crate::rewrite::node::{Node, Op};
use crate::rewrite::replace::BatchMember;
use crate::rewrite::syntax::operators::{Binary, ReplaceArrow};
use crate::rewrite::syntax::tree::{
    BinaryOperation, Call, ErrorId, Expr, ExprKind, Expression, Function, Mapping, MatrixItem, ReplaceRule,
    RuleContext, UnaryOperation,
};
use crate::rewrite::syntax::{unquoted, wrong_arity};
use crate::source::{Code, Diagnostic, Span, grouped, unescaped};

/// A rule has an instance for each assignment of its variables.
const MAX_VARIABLES: u32 = 10;

/// Mappings of one group that agree in this become one member of the batch.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Manner {
    arrow: ReplaceArrow,
    repeats: bool,
}

impl Evaluator<'_> {
    /// A whole expression, which shares no feature variables with any other.
    pub fn expression(&mut self, expression: &Expression) -> Evaluated<Value> {
        let outer = std::mem::take(&mut self.variables);
        let result = self.evaluate(&expression.root);
        let own = std::mem::replace(&mut self.variables, outer);
        self.environment.work += expression.tokens;
        let value = result?;
        if own.met != 0 {
            let message = "a feature variable such as α can stand only within a rule";
            return Err(Diagnostic::syntax(value.span, message).into());
        }
        Ok(value)
    }

    fn evaluate(&mut self, expr: &Expr) -> Evaluated<Value> {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Empty | ExprKind::Gap { .. } => self.value(Op::String(Vec::new()), span),
            ExprKind::Any => self.value(Op::Symbols(vec![OTHER]), span),
            ExprKind::Edge => self.value(Op::Symbols(vec![EDGE]), span),
            ExprKind::Word => self.word(span),
            ExprKind::Quoted => self.quoted(span),
            ExprKind::Braced => self.braced(span),
            ExprKind::EmptyLanguage => self.value(Op::Symbols(Vec::new()), span),
            ExprKind::File { kind, name } => self.file(*kind, name, span),
            ExprKind::Substitution(substitution) => {
                let operand = self.evaluate(&substitution.operand)?;
                self.backquote(&operand, substitution, span)
            }
            ExprKind::Builtin { function, name, arguments } => {
                let arguments = self.evaluate_all(arguments)?;
                self.builtin(*function, self.source.get(*name), arguments, span)
            }
            ExprKind::Quantified { is_universal, variable, body } => {
                self.quantified(*is_universal, *variable, span, |this| this.evaluate(body))
            }
            ExprKind::Matrix(items) => self.matrix(items, span),
            ExprKind::Call(call) => self.call(call, span),
            ExprKind::Nested { start, inner } => self.nested(*start, |this| this.evaluate(inner)),
            ExprKind::Unary { operand, operations } => self.applied(operand, operations),
            ExprKind::Chain { first, rest } => self.chain(first, rest, span),
            ExprKind::Sequence(items) => self.sequence(items, span),
            ExprKind::Replace(rule) => self.replace_rule(rule, span),
            ExprKind::Restriction { centre, contexts } => self.restriction(centre, contexts, span),
            ExprKind::Broken { read, error } => self.broken(read.as_deref(), *error),
        }
    }

    fn evaluate_all(&mut self, exprs: &[Expr]) -> Evaluated<Vec<Value>> {
        exprs.iter().map(|expr| self.evaluate(expr)).collect()
    }

    /// What was read before an error may have an earlier one. Its names and symbols also count as used.
    fn broken(&mut self, read: Option<&Expr>, error: ErrorId) -> Evaluated<Value> {
        if let Some(read) = read {
            self.evaluate(read)?;
        }
        Err(self.syntax_error(error))
    }

    fn word(&mut self, span: Span) -> Evaluated<Value> {
        let text = self.source.get(span);
        let spelling = unescaped(text);
        let names = &self.environment.names;
        if let Some(value) = names.get(text).or_else(|| names.get(&spelling)) {
            self.environment.uses.push(span);
            return Ok(self.used(value, span));
        }
        if text == "0" {
            return self.value(Op::String(Vec::new()), span);
        }
        if self.environment.functions.contains_key(text) {
            let message = format!("{text} is a function, but with no arguments it is read as one new symbol");
            self.warn(Code::UnknownName, span, message, "put its arguments after it, in round brackets");
        }
        self.symbol(&spelling, span)
    }

    /// A value that was made earlier, as it is used at `span`.
    pub(super) fn used(&self, value: &Value, span: Span) -> Value {
        match self.host {
            Host::Script { .. } => Value { span, ..value.clone() },
            Host::Lexicon | Host::Other => value.detached(span),
        }
    }

    fn quoted(&mut self, span: Span) -> Evaluated<Value> {
        let text = self.source.get(span);
        match text {
            "\".#.\"" if !matches!(self.host, Host::Lexicon) => self.value(Op::Symbols(vec![EDGE]), span),
            "\"@_IDENTITY_SYMBOL_@\"" | "\"@_UNKNOWN_SYMBOL_@\"" => self.value(Op::Symbols(vec![OTHER]), span),
            _ => self.symbol(&unquoted(text), span),
        }
    }

    fn symbol(&mut self, spelling: &str, span: Span) -> Evaluated<Value> {
        self.environment.words.push(span);
        let label = self.label(spelling);
        self.value(Op::String(if label == EPSILON { Vec::new() } else { vec![label] }), span)
    }

    pub(super) fn label(&mut self, spelling: &str) -> Label {
        if spelling.is_empty() || spelling == "@_EPSILON_SYMBOL_@" {
            EPSILON
        } else {
            self.environment.symbols.label(spelling)
        }
    }

    fn braced(&mut self, span: Span) -> Evaluated<Value> {
        let text = self.source.get(span);
        let letters = text[1..text.len() - 1].chars();
        let labels = letters.map(|c| self.environment.symbols.label(c.encode_utf8(&mut [0; 4]))).collect();
        self.value(Op::String(labels), span)
    }

    fn matrix(&mut self, items: &[MatrixItem], span: Span) -> Evaluated<Value> {
        let matrix = self.environment.segments.matrix(items, self.source, &mut self.variables)?;
        let value = self.value(Op::Symbols(self.environment.segments.matching(&matrix)), span)?;
        Ok(Value { items: vec![SequenceItem { node: value.node.clone(), matrix: Some(matrix) }], ..value })
    }

    fn call(&mut self, call: &Call, span: Span) -> Evaluated<Value> {
        let name = self.source.get(call.name);
        self.environment.uses.push(call.name);
        let arguments = self.evaluate_all(&call.arguments)?;
        if let Some(error) = call.error {
            return Err(self.syntax_error(error));
        }
        let Host::Script { functions, .. } = self.host else { unreachable!("only a script's parser finds calls") };
        let ids = self.environment.functions.get(name).map_or(&[][..], Vec::as_slice);
        let overloads: Vec<&Function> = ids.iter().map(|id| &functions[id.0]).collect();
        let Some(&function) = overloads.iter().rfind(|function| function.parameters.len() == arguments.len()) else {
            return Err(match overloads.last() {
                Some(function) => wrong_arity(name, function.parameters.len(), span).into(),
                None => Diagnostic::syntax(call.name, format!("the function {name} is not defined when it is called"))
                    .into(),
            });
        };
        let value = self.nested(call.end, |this| {
            // The body counts its tokens from its own start, so those before it are added while it runs.
            this.environment.work += call.end.tokens_before;
            let result = this.apply(function, arguments);
            this.environment.work -= call.end.tokens_before;
            result
        })?;
        Ok(Value { span, ..value })
    }

    /// While the body runs, the parameters hide other names, also from the functions that it calls.
    fn apply(&mut self, function: &Function, arguments: Vec<Value>) -> Evaluated<Value> {
        let mut hidden = Vec::new();
        for (&parameter, argument) in function.parameters.iter().zip(arguments) {
            let name = self.source.get(parameter);
            hidden.push((name, self.environment.names.insert(name.into(), argument)));
        }
        let result = self.expression(&function.body);
        for (name, earlier) in hidden.into_iter().rev() {
            match earlier {
                Some(meaning) => self.environment.names.insert(name.into(), meaning),
                None => self.environment.names.remove(name),
            };
        }
        result
    }

    fn applied(&mut self, operand: &Expr, operations: &[UnaryOperation]) -> Evaluated<Value> {
        let mut value = self.evaluate(operand)?;
        for operation in operations {
            value = self.unary(operation.operator, self.source.get(operation.sign), &value, operation.span)?;
        }
        Ok(value)
    }

    fn sequence(&mut self, items: &[Expr], span: Span) -> Evaluated<Value> {
        let operands = self.evaluate_all(items)?;
        self.concatenation(operands, span)
    }

    /// A run of `.o.` or of `|` becomes one node, so that a long cascade or list of words is not a deep one.
    fn chain(&mut self, first: &Expr, rest: &[BinaryOperation], span: Span) -> Evaluated<Value> {
        let mut composed = vec![self.evaluate(first)?];
        for run in rest.chunk_by(|a, b| a.operator == Binary::Union && b.operator == Binary::Union) {
            let operation = &run[0];
            let right = self.evaluate(&operation.right)?;
            if operation.operator == Binary::Compose {
                composed.push(right);
                continue;
            }
            let left = self.composition(std::mem::take(&mut composed), operation.span)?;
            composed.push(match run {
                [_] => self.binary(operation.operator, self.source.get(operation.sign), left, right, operation.span)?,
                _ => self.long_union(vec![left, right], &run[1..])?,
            });
        }
        self.composition(composed, span)
    }

    /// Each operand is checked before the next is evaluated, to keep errors in the order of the text.
    fn long_union(&mut self, mut operands: Vec<Value>, more: &[BinaryOperation]) -> Evaluated<Value> {
        self.operands(&operands)?;
        for operation in more {
            let value = self.evaluate(&operation.right)?;
            self.operand(&value)?;
            operands.push(value);
        }
        self.union(operands, more[more.len() - 1].span)
    }

    fn restriction(&mut self, centre: &Expr, contexts: &[RuleContext], span: Span) -> Evaluated<Value> {
        let centre = self.evaluate(centre)?;
        let op = Op::Restrict(self.side(&centre)?, self.contexts(contexts)?);
        self.value(op, span)
    }

    /// A rule with variables is the batch of all its instances (Kaplan and Kay 1994, section 5.6).
    fn replace_rule(&mut self, rule: &ReplaceRule, span: Span) -> Evaluated<Value> {
        let outer = self.variables;
        self.variables.met = 0;
        let mut batch = self.instance(rule)?;
        let met = self.variables.met;
        if met.count_ones() > MAX_VARIABLES {
            let message = format!("a rule may have at most {MAX_VARIABLES} feature variables");
            return Err(Diagnostic::new(Code::Limit, span, message).into());
        }
        // The first instance showed which variables there are. Each subset of them, flipped, gives another.
        let mut flipped = met;
        while flipped != 0 {
            self.variables.plus = outer.plus ^ flipped;
            self.environment.work += rule.tokens;
            batch.extend(self.nested(rule.start, |this| this.instance(rule))?);
            flipped = (flipped - 1) & met;
        }
        self.variables = outer;
        self.assemble(batch, span)
    }

    /// The members of a rule, with the values that its variables have now.
    fn instance(&mut self, rule: &ReplaceRule) -> Evaluated<Vec<WrittenMember>> {
        let mut batch = Vec::new();
        for group in &rule.groups {
            let mut mappings = Vec::new();
            for mapping in &group.mappings {
                mappings.push((manner(mapping), self.mapping(mapping)?));
            }
            let mut contexts = self.contexts(&group.contexts)?;
            let mut spans: Vec<Option<Span>> = group.contexts.iter().map(|context| Some(context.span)).collect();
            if contexts.is_empty() {
                let nothing = self.environment.nodes.symbol(EPSILON);
                contexts.push([nothing.clone(), nothing]);
                spans.push(None);
            }
            for (Manner { arrow, repeats }, alike) in grouped(mappings) {
                let member = BatchMember {
                    mapping: self.environment.nodes.make(Op::Union(alike)),
                    choice: arrow.choice,
                    repeats,
                    orientation: group.orientation,
                    contexts: contexts.clone(),
                };
                batch.push(WrittenMember { member, arrow, contexts: spans.clone() });
            }
        }
        Ok(batch)
    }

    /// The relation of a mapping, from the side on which matches are sought.
    fn mapping(&mut self, mapping: &Mapping) -> Evaluated<Node> {
        let left = self.evaluate(&mapping.left)?;
        let right = match (&mapping.right, &mapping.after) {
            (Some(right), _) => self.evaluate(right)?,
            (None, Some(_)) => self.value(Op::String(Vec::new()), left.span)?,
            (None, None) => return self.relation_alone(&left, mapping.arrow),
        };
        match &mapping.after {
            Some(after) => {
                let after = self.evaluate(after)?;
                self.markup(&left, &right, &after)
            }
            None if mapping.arrow.is_upward => self.change(&right, &left),
            None => self.change(&left, &right),
        }
    }

    fn contexts(&mut self, contexts: &[RuleContext]) -> Evaluated<Vec<[Node; 2]>> {
        let mut sides = Vec::new();
        for context in contexts {
            let left = self.evaluate(&context.left)?;
            let right = self.evaluate(&context.right)?;
            sides.push([self.language(&left, "a context")?, self.language(&right, "a context")?]);
        }
        Ok(sides)
    }
}

fn manner(mapping: &Mapping) -> Manner {
    let sought = if mapping.arrow.is_upward { mapping.right.as_ref() } else { Some(&mapping.left) };
    Manner { arrow: mapping.arrow, repeats: matches!(sought, Some(Expr { kind: ExprKind::Gap { repeats: true }, .. })) }
}
