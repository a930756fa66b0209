//! Replace rules and restrictions as they are written.

use super::lexer::Kind;
use super::node::{Node, Op};
use super::parser::{Link, Parsed, Parser, Step, Value};
use super::replace::{Choice, Direction, Member};
use crate::fsm::sparse::EPSILON;
use crate::source::{Code, Diagnostic, Span, grouped};

const ARROWS: [&str; 8] = ["->", "(->)", "@->", "@>", "->@", ">@", "<-", "(<-)"];
/// Each context's two sides, and where it is written.
type Contexts = (Vec<[Node; 2]>, Vec<Option<Span>>);

/// A rule is read once for each assignment of its variables.
const MAX_VARIABLES: u32 = 10;

/// The left side of an arrow.
struct Left {
    value: Value,
    /// Whether it was written `[.+.]`.
    repeats: bool,
}

/// A member of a batch, with its arrow and its contexts as they are written.
type Written = (Member<Node>, &'static str, Vec<Option<Span>>);

impl Parser<'_> {
    /// A rule, or else an expression with no arrow.
    pub fn rule(&mut self) -> Parsed<Value> {
        let (start, first, outer) = (self.at, self.span(), self.variables);
        self.variables.met = 0;
        let left = self.left()?;
        if !matches!(self.kind(), Kind::Sign(sign) if ARROWS.contains(&sign)) {
            let value = if self.take(&["=>"]).is_some() { self.restriction(&left.value, first)? } else { left.value };
            self.variables.met |= outer.met;
            return Ok(value);
        }
        let mut batch = self.batch(left)?;
        let met = self.variables.met;
        if met.count_ones() > MAX_VARIABLES {
            return Err(Diagnostic::new(
                Code::Limit,
                self.since(first),
                format!("a rule may have at most {MAX_VARIABLES} feature variables"),
            )
            .into());
        }
        // The rule is the batch of all its instances. The first reading gave every variable one value.
        let others = std::iter::successors(Some(met), |flipped| Some(flipped.wrapping_sub(1) & met))
            .take_while(|&flipped| flipped != 0);
        for flipped in others {
            (self.at, self.variables.plus) = (start, outer.plus ^ flipped);
            batch.extend(self.nested(|parser| parser.left().and_then(|left| parser.batch(left)))?);
        }
        self.variables = outer;
        self.assemble(batch, first)
    }

    fn left(&mut self) -> Parsed<Left> {
        let first = self.span();
        match self.take(&["[..]", "[.+.]", "[."]) {
            None => Ok(Left { value: self.union()?, repeats: false }),
            Some("[.") => {
                let value = self.nested(Self::optional)?;
                self.close(first, ".]").map(|()| Left { value, repeats: false })
            }
            Some(sign) => {
                Ok(Left { value: Value::new(self.scope.nodes.symbol(EPSILON), first), repeats: sign == "[.+.]" })
            }
        }
    }

    /// Groups with `,,` between them, each of mappings with `,` between them and then their contexts.
    fn batch(&mut self, mut left: Left) -> Parsed<Vec<Written>> {
        let (mut batch, mut mappings) = (Vec::new(), Vec::new());
        loop {
            let Some(arrow) = self.take(&ARROWS) else {
                return Err(Diagnostic::syntax(left.value.span, "this part of the rule has no arrow")
                    .help("a context needs `_`, and a mapping `->`")
                    .into());
            };
            let (mapping, repeats) = self.mapping(&left, arrow)?;
            mappings.push(((arrow, repeats), mapping));
            if self.take(&[","]).is_none() {
                let sign = self.take(&["||", "//", "\\\\", "\\/"]);
                let direction = Direction {
                    left_on_output: matches!(sign, Some("//" | "\\/")),
                    right_on_output: matches!(sign, Some("\\\\" | "\\/")),
                };
                let (contexts, spans) = match sign {
                    Some(_) => self.contexts()?,
                    None => (vec![[EPSILON; 2].map(|nothing| self.scope.nodes.symbol(nothing))], vec![None]),
                };
                for ((arrow, repeats), all) in grouped(mappings.drain(..)) {
                    let choice = match arrow {
                        "(->)" | "(<-)" => Choice::Optional,
                        "@->" | "->@" => Choice::Longest,
                        "@>" | ">@" => Choice::Shortest,
                        _ => Choice::Obligatory,
                    };
                    let mapping = self.scope.nodes.make(Op::Union(all));
                    batch.push((
                        Member { mapping, choice, repeats, direction, contexts: contexts.clone() },
                        arrow,
                        spans.clone(),
                    ));
                }
                if self.take(&[",,"]).is_none() {
                    return Ok(batch);
                }
            }
            left = self.left()?;
        }
    }

    /// What follows an arrow. It gives the relation, from the side on which matches are sought.
    fn mapping(&mut self, left: &Left, arrow: &str) -> Parsed<(Node, bool)> {
        if arrow.contains("<-") {
            let right = self.left()?;
            return Ok((self.change(&right.value, &left.value)?, right.repeats));
        }
        let before = if self.kind() == Kind::Sign("...") { self.optional()? } else { self.left()?.value };
        if self.take(&["..."]).is_none() {
            return Ok((self.change(&left.value, &before)?, left.repeats));
        }
        let (after, nothing) = (self.optional()?, Value::new(self.scope.nodes.symbol(EPSILON), self.span()));
        let parts = vec![self.change(&nothing, &before)?, self.side(&left.value)?, self.change(&nothing, &after)?];
        Ok((self.scope.nodes.make(Op::Concat(parts)), left.repeats))
    }

    fn side(&self, value: &Value) -> Parsed<Node> {
        if value.node.has_edge() {
            return Err(Diagnostic::syntax(value.span, "the word edge `.#.` can stand only in a context").into());
        }
        self.language(value, "each side of an arrow")
    }

    /// `upper -> lower`. A feature matrix in `lower` changes the segment in its position, and keeps its other features.
    fn change(&mut self, upper: &Value, lower: &Value) -> Parsed<Node> {
        let (above, below) = (self.side(upper)?, self.side(lower)?);
        if lower.items.iter().all(|(_, matrix)| matrix.is_none()) || *above.op() == Op::String(Vec::new()) {
            return Ok(self.scope.nodes.make(Op::Cross(above, below)));
        }
        let misfit = || {
            let problem = Diagnostic::syntax(
                lower.span,
                "a feature matrix changes the one segment in its position, and the left side has none there",
            );
            problem.help("give both sides the same number of items, with 0 for nothing")
        };
        let inputs = if upper.items.is_empty() { vec![(above, None)] } else { upper.items.clone() };
        if inputs.len() != lower.items.len() {
            return Err(misfit().into());
        }
        let (nodes, segments, mut parts) = (&mut self.scope.nodes, &self.scope.segments, Vec::new());
        for ((input, _), (output, matrix)) in inputs.into_iter().zip(&lower.items) {
            let Some(matrix) = matrix.as_ref().filter(|_| *input.op() != Op::String(Vec::new())) else {
                parts.push(nodes.make(Op::Cross(input, output.clone())));
                continue;
            };
            let pair = |&segment: &u32| {
                let op = Op::Cross(nodes.symbol(segment), nodes.make(Op::Symbols(segments.changed(segment, matrix))));
                nodes.make(op)
            };
            let pairs = input.as_symbols().ok_or_else(misfit)?.iter().map(pair).collect();
            parts.push(nodes.make(Op::Union(pairs)));
        }
        Ok(nodes.make(Op::Concat(parts)))
    }

    fn optional(&mut self) -> Parsed<Value> {
        if self.starts_operand() { self.union() } else { Ok(Value::new(self.scope.nodes.symbol(EPSILON), self.span())) }
    }

    fn contexts(&mut self) -> Parsed<Contexts> {
        let (mut contexts, mut spans) = (Vec::new(), Vec::new());
        while contexts.is_empty() || self.take(&[","]).is_some() {
            let (first, left) = (self.span(), self.optional()?);
            if self.take(&["_"]).is_none() {
                let problem =
                    Diagnostic::syntax(self.since(first), "the context has no `_` to mark the place of the match");
                return Err(problem
                    .help("write `left _ right`; a further mapping with its own context follows `,,`")
                    .into());
            }
            let right = self.optional()?;
            contexts.push([self.language(&left, "a context")?, self.language(&right, "a context")?]);
            spans.push(Some(self.since(first)));
        }
        Ok((contexts, spans))
    }

    fn restriction(&mut self, centre: &Value, first: Span) -> Parsed<Value> {
        let op = Op::Restrict(self.side(centre)?, self.contexts()?.0);
        self.value(op, first)
    }

    fn assemble(&mut self, batch: Vec<Written>, first: Span) -> Parsed<Value> {
        let is_upward = |(_, arrow, _): &Written| arrow.contains("<-");
        let is_mirrored = |(member, arrow, _): &Written| {
            arrow.ends_with('@') || (member.repeats && member.direction == Direction::LEFTWARD)
        };
        let (upward, mirrored) = (batch.iter().any(is_upward), batch.iter().any(is_mirrored));
        if batch.iter().any(|one| is_upward(one) != upward || (mirrored && one.1.starts_with('@'))) {
            return Err(Diagnostic::syntax(
                self.since(first),
                "the arrows of one batch must all work in the same direction",
            )
            .into());
        }
        let (mut members, mut contexts): (Vec<Member<Node>>, Vec<Option<Span>>) = (Vec::new(), Vec::new());
        for (mut member, _, spans) in batch {
            // A rule that works from the right is the mirror image of one that works from the left.
            if mirrored {
                member = member.try_map(|node| Parsed::Ok(self.scope.nodes.make(Op::Reverse(node.clone()))))?;
                member.contexts.iter_mut().for_each(|sides| sides.reverse());
                let Direction { left_on_output, right_on_output } = member.direction;
                member.direction = Direction { left_on_output: right_on_output, right_on_output: left_on_output };
            }
            if !members.contains(&member) {
                members.push(member);
                contexts.extend(spans);
            }
        }
        let mut value = self.value(Op::Replace(members), first)?;
        for (applies, op) in [(mirrored, Op::Reverse as fn(Node) -> Op), (upward, Op::Inverse)] {
            value = if applies { self.value(op(value.node), first)? } else { value };
        }
        value.links.push(Link::Step(Step { contexts, ..Step::new(value.node.clone(), value.span) }));
        Ok(value)
    }
}
