//! Regular expressions, from the loosest operator to the tightest.

use super::lexer::{GRAMMAR_PREFIX, Kind};
use super::node::{self, Node, Op};
use super::parser::{Link, Meaning, Parsed, Parser, Step, Value};
use super::stage::{Branches, Stage};
use crate::fsm::Combine;
use crate::fsm::sparse::{EDGE, EPSILON, Label, OTHER};
use crate::source::{Code, Diagnostic, Span, count, unescaped};

/// The most stages in one cascade. Definitions that double each other could give it billions.
const MAX_STAGES: usize = 100_000;

impl Parser<'_> {
    /// `.o.` and `.x.`
    pub fn expression(&mut self) -> Parsed<Value> {
        let (first, mut operands) = (self.span(), vec![self.rule()?]);
        while let Some(sign) = self.take(&[".o.", ".x."]) {
            let next = self.rule()?;
            if sign == ".x." {
                let upper = self.composition(std::mem::take(&mut operands), first)?;
                operands
                    .push(self.value(Op::Cross(self.language(&upper, ".x.")?, self.language(&next, ".x.")?), first)?);
            } else {
                operands.push(next);
            }
        }
        self.composition(operands, first)
    }

    pub fn composition(&mut self, mut operands: Vec<Value>, first: Span) -> Parsed<Value> {
        if operands.len() == 1 {
            return Ok(operands.remove(0));
        }
        if self.scope.skips_flags {
            operands[1..].iter_mut().for_each(|operand| self.skip_flags(operand));
        }
        let value = self.value(Op::Compose(operands.iter().map(|operand| operand.node.clone()).collect()), first)?;
        if operands.iter().map(|operand| operand.links.len().max(1)).sum::<usize>() > MAX_STAGES {
            return Err(Diagnostic::new(
                Code::Limit,
                value.span,
                format!("the cascade passes the limit of {MAX_STAGES} stages"),
            )
            .into());
        }
        let broken = operands.iter().find_map(|operand| operand.broken);
        Ok(Value { links: operands.into_iter().flat_map(Value::into_links).collect(), broken, ..value })
    }

    /// Lets an operand of a composition pass over the flags of those before it.
    fn skip_flags(&mut self, operand: &mut Value) {
        operand.node = self.scope.past_flags(operand.node.clone());
        for link in &mut operand.links {
            match link {
                Link::Rule(rule) => drop(self.scope.skipping.insert(*rule)),
                Link::Step(step) => step.node = self.scope.past_flags(step.node.clone()),
            }
        }
    }

    /// `|`, `&`, `-` and the priority unions, which are of one level.
    pub fn union(&mut self) -> Parsed<Value> {
        let (first, mut value) = (self.span(), self.sequence()?);
        while let Some(sign) = self.take(&["|", "&", "-", ".P.", ".p."]) {
            let (next, mut others) = (self.sequence()?, Vec::new());
            let even = |value: &Value| self.operand_within(value, node::Kind::SameLength, &format!("`{sign}`"));
            let op = match (sign, self.operand(&value)?, self.operand(&next)?) {
                ("&", ..) => Op::Product(Combine::Both, even(&value)?, even(&next)?),
                ("-", ..) => Op::Product(Combine::OnlyFirst, even(&value)?, even(&next)?),
                (".P.", a, b) => Op::Priority(a, b),
                (".p.", a, b) => {
                    let [a, b] = [a, b].map(|node| self.scope.nodes.make(Op::Inverse(node)));
                    Op::Inverse(self.scope.nodes.make(Op::Priority(a, b)))
                }
                (_, a, b) => {
                    let mut all = vec![a, b];
                    while self.take(&["|"]).is_some() {
                        let more = self.sequence()?;
                        all.push(self.operand(&more)?);
                        others.push(more);
                    }
                    Op::Union(all)
                }
            };
            let (choices, mut joined) = ([value, next].into_iter().chain(others), self.value(op, first)?);
            if matches!(sign, "|" | ".P.") && joined.node.kind() != node::Kind::Language {
                joined.links.extend(self.choice(&joined, choices.collect()));
            }
            value = joined;
        }
        Ok(value)
    }

    /// The step for a choice among rules, which keeps them for explanations.
    fn choice(&mut self, whole: &Value, choices: Vec<Value>) -> Option<Link> {
        choices.iter().find(|choice| !choice.links.is_empty())?;
        // Rules learn to skip flags only at the end of the script, and their copies here would not.
        if !self.scope.skipping.is_empty() && self.scope.flags().next().is_some() {
            return None;
        }
        let stages = |link: Link| match link {
            Link::Rule(rule) => self.scope.rules[rule].stages(self.source),
            Link::Step(step) => vec![Stage::new(&step.title(self.source), &step, self.source)],
        };
        let branch = |choice: Value| choice.into_links().into_iter().flat_map(stages).collect();
        let branches: Branches = choices.into_iter().map(branch).collect();
        self.scope.tokens_taken += branches.iter().map(Vec::len).sum::<usize>();
        Some(Link::Step(Step { branches, ..Step::new(whole.node.clone(), whole.span) }))
    }

    pub fn starts_operand(&self) -> bool {
        match self.kind() {
            Kind::Sign(sign) => ["[", "(", "?", "\\", "~", "$", "$.", "$?", ".#."].contains(&sign),
            kind => !matches!(kind, Kind::End | Kind::Count),
        }
    }

    fn sequence(&mut self) -> Parsed<Value> {
        let (first, mut values) = (self.span(), Vec::new());
        while values.is_empty() || self.starts_operand() {
            let (start, mut value) = (self.span(), self.prefixed()?);
            while self.take(&["/"]).is_some() {
                let filler = self.prefixed()?;
                value = self.value(Op::Ignore(self.operand(&value)?, self.operand(&filler)?), start)?;
            }
            values.push(value);
        }
        if values.len() == 1 {
            return Ok(values.remove(0));
        }
        let nodes: Vec<Node> = values.iter().map(|value| self.operand(value)).collect::<Parsed<_>>()?;
        if let Some(pair) = values.windows(2).find(|pair| pair.iter().all(|value| value.node.rewrites())) {
            let message = "these rules are concatenated, so each takes a part of the word";
            let problem = Diagnostic::new(Code::MissingComposition, pair[0].span.to(pair[1].span), message);
            self.scope.warnings.push(problem.help("put .o. between them to apply one after the other"));
        }
        let items = values
            .into_iter()
            .flat_map(|value| if value.items.is_empty() { vec![(value.node, None)] } else { value.items });
        Ok(Value { items: items.collect(), ..self.value(Op::Concat(nodes), first)? })
    }

    fn prefixed(&mut self) -> Parsed<Value> {
        let first = self.span();
        let Some(sign) = self.take(&["~", "$", "$.", "$?"]) else { return self.postfixed() };
        let inner = self.nested(Self::prefixed)?;
        let node = if sign == "$" { self.operand(&inner)? } else { self.language(&inner, &format!("`{sign}`"))? };
        let nodes = &mut self.scope.nodes;
        let (rest, any) = (nodes.anything(), nodes.symbol(OTHER));
        let once = Op::Concat(vec![rest.clone(), node.clone(), rest.clone()]);
        if sign == "~" || sign == "$" {
            return self.value(if sign == "~" { Op::Complement(node) } else { once }, first);
        }
        // Two occurrences start at different places, or start together and differ in length.
        let starting = nodes.make(Op::Concat(vec![node.clone(), rest.clone()]));
        let later = nodes.make(Op::Concat(vec![any.clone(), rest.clone(), starting.clone()]));
        let longer = nodes.make(Op::Concat(vec![node.clone(), any, rest.clone()]));
        let two = vec![
            nodes.make(Op::Product(Combine::Both, starting, later)),
            nodes.make(Op::Product(Combine::Both, node, longer)),
        ];
        let two = nodes.make(Op::Union(two));
        let twice = nodes.make(Op::Concat(vec![rest.clone(), two, rest]));
        let op =
            if sign == "$?" { Op::Complement(twice) } else { Op::Product(Combine::OnlyFirst, nodes.make(once), twice) };
        self.value(op, first)
    }

    fn postfixed(&mut self) -> Parsed<Value> {
        let (first, mut value) = (self.span(), self.pair()?);
        loop {
            let make: fn(Node) -> Op = match self.kind() {
                Kind::Sign("*") => |node| Op::Repeat(node, 0, None),
                Kind::Sign("+") => |node| Op::Repeat(node, 1, None),
                Kind::Sign(".r") => Op::Reverse,
                Kind::Sign(".i") => Op::Inverse,
                Kind::Sign(".u" | ".1") => Op::Upper,
                Kind::Sign(".l" | ".2") => Op::Lower,
                Kind::Count => {
                    let (least, most) = self.count()?;
                    value = self.value(Op::Repeat(self.operand(&value)?, least, most), first)?;
                    continue;
                }
                _ => return Ok(value),
            };
            self.advance();
            value = self.value(make(self.operand(&value)?), first)?;
        }
    }

    fn count(&mut self) -> Parsed<(u32, Option<u32>)> {
        let (text, span) = (self.text()[1..].trim_matches(['{', '}']), self.advance());
        let number = |digits: &str| match digits.trim().parse::<usize>() {
            Ok(number) if number <= self.options.max_repeat => Ok(number as u32),
            _ if digits.trim().is_empty() || !digits.trim().bytes().all(|byte| byte.is_ascii_digit()) => {
                Err(Diagnostic::syntax(span, "a count is written ^2, ^{1,3}, ^<3 or ^>3"))
            }
            _ => {
                let message = format!("the count {text} is above the limit of {}", self.options.max_repeat);
                Err(Diagnostic::new(Code::Limit, span, message).help("raise it with the option max-repeat"))
            }
        };
        let (least, most) = match (text.split_at_checked(1), text.split_once(',')) {
            (Some(("<", digits)), _) => (0, Some(number(digits)?.saturating_sub(1))),
            (Some((">", digits)), _) => (number(digits)? + 1, None),
            (_, Some((least, most))) => (number(least)?, Some(number(most)?)),
            _ => (number(text)?, Some(number(text)?)),
        };
        if most.is_some_and(|most| most < least) {
            return Err(Diagnostic::syntax(span, format!("the count {text} runs backwards"))
                .help("put the lower number first")
                .into());
        }
        Ok((least, most))
    }

    fn pair(&mut self) -> Parsed<Value> {
        let (first, upper) = (self.span(), self.term()?);
        if self.take(&[":"]).is_none() {
            return Ok(upper);
        }
        let lower = self.term()?;
        self.value(Op::Cross(self.language(&upper, "`:`")?, self.language(&lower, "`:`")?), first)
    }

    fn term(&mut self) -> Parsed<Value> {
        let (first, text) = (self.span(), self.text());
        let labels: Vec<Label> = match self.kind() {
            Kind::Sign("\\") => {
                self.advance();
                let (inner, any) = (self.nested(Self::term)?, self.scope.nodes.symbol(OTHER));
                return self.value(Op::Product(Combine::OnlyFirst, any, self.language(&inner, "`\\`")?), first);
            }
            Kind::Sign("[" | "(") => return self.bracketed(),
            Kind::Grammar => return self.grammar(),
            Kind::Matrix => {
                let span = self.advance();
                let matrix = self.scope.segments.matrix(self.source, span, &mut self.variables)?;
                let value = self.value(Op::Symbols(self.scope.segments.matching(&matrix)), first)?;
                return Ok(Value { items: vec![(value.node.clone(), Some(matrix))], ..value });
            }
            Kind::Word if self.scope.names.contains_key(text) => return self.name(),
            Kind::Sign("?") => vec![OTHER],
            Kind::Sign(".#.") => vec![EDGE],
            Kind::Quoted if self.scope.is_script && text == "\".#.\"" => vec![EDGE],
            Kind::Word if text == "0" => Vec::new(),
            Kind::Word => {
                self.scope.words.push(first);
                vec![self.scope.symbols.label(&unescaped(text))]
            }
            Kind::Quoted => {
                self.scope.words.push(first);
                Some(unquoted(text))
                    .filter(|symbol| !symbol.is_empty())
                    .iter()
                    .map(|symbol| self.scope.symbols.label(symbol))
                    .collect()
            }
            Kind::Braced => {
                text[1..text.len() - 1].chars().map(|c| self.scope.symbols.label(c.encode_utf8(&mut [0; 4]))).collect()
            }
            _ => return Err(self.unexpected().into()),
        };
        self.advance();
        self.value(Op::String(labels), first)
    }

    fn bracketed(&mut self) -> Parsed<Value> {
        let (closer, opener) = (if self.text() == "[" { "]" } else { ")" }, self.advance());
        let inner = match self.kind() == Kind::Sign(closer) {
            true => Value::new(self.scope.nodes.symbol(EPSILON), opener),
            false => self.nested(Self::expression)?,
        };
        self.close(opener, closer)?;
        if closer == "]" { Ok(inner) } else { self.value(Op::Repeat(self.operand(&inner)?, 0, Some(1)), opener) }
    }

    pub fn close(&mut self, opener: Span, closer: &str) -> Parsed<()> {
        let sign = self.source.get(opener);
        Err(Box::new(match self.kind() {
            _ if self.take(&[closer]).is_some() => return Ok(()),
            Kind::End => Diagnostic::syntax(opener, format!("this `{sign}` is never closed")),
            Kind::Sign("]" | ")") => {
                Diagnostic::syntax(self.span(), format!("`{sign}` is closed by `{}`", self.text()))
                    .related(opener, "opened here")
            }
            _ => self.unexpected(),
        }))
    }

    fn name(&mut self) -> Parsed<Value> {
        let (meaning, span) = (self.scope.names[self.text()].clone(), self.advance());
        self.scope.uses.push(span);
        let (parameters, body) = match meaning {
            Meaning::Value(value) => return Ok(Value { span, broken: value.broken.map(|_| span), ..value }),
            Meaning::Function(parameters, body) => (parameters, body),
        };
        let (opener, mut arguments) = (self.span(), Vec::new());
        while self.take(if arguments.is_empty() { &["("] } else { &[","] }).is_some() {
            // Among several arguments, a rule's commas could not be told from theirs.
            arguments.push(Meaning::Value(self.nested(if parameters.len() == 1 {
                Self::expression
            } else {
                Self::union
            })?));
        }
        if arguments.len() != parameters.len() {
            let message =
                format!("the function {} takes {}", self.source.get(span), count(parameters.len(), "argument"));
            return Err(Diagnostic::syntax(self.since(span), message).into());
        }
        self.close(opener, ")")?;
        let hidden: Vec<_> = parameters
            .iter()
            .zip(arguments)
            .map(|(name, value)| self.scope.names.insert(name.clone(), value))
            .collect();
        let value = self.nested(|outer| {
            Parser { tokens: &body, at: 0, scope: &mut *outer.scope, variables: Default::default(), ..*outer }.whole()
        });
        for (name, earlier) in parameters.into_iter().zip(hidden).rev() {
            self.scope.names.remove(&name);
            self.scope.names.extend(earlier.map(|meaning| (name, meaning)));
        }
        value.map(|value| Value { span: self.since(span), ..value })
    }

    fn grammar(&mut self) -> Parsed<Value> {
        let (name, span) = (self.text()[GRAMMAR_PREFIX.len()..].trim_end_matches('"'), self.advance());
        self.two_level(name, span)
    }
}

/// The symbol between double quotes, where a backslash escapes as in C.
pub fn unquoted(text: &str) -> String {
    let (mut symbol, mut rest) = (String::new(), &text[1..text.len() - 1]);
    while let Some((before, after)) = rest.split_once('\\') {
        let coded = |digits: usize| {
            after
                .get(1..=digits)
                .and_then(|hex| char::from_u32(u32::from_str_radix(hex, 16).ok()?))
                .map(|c| (c, digits + 1))
        };
        let escape = match after.chars().next() {
            Some('t') => Some(('\t', 1)),
            Some('n') => Some(('\n', 1)),
            Some('r') => Some(('\r', 1)),
            Some(c @ ('"' | '\\')) => Some((c, 1)),
            Some('x') => coded(2),
            Some('u') => coded(4),
            _ => None,
        };
        let (c, length) = escape.filter(|&(c, _)| c != '\0').unwrap_or(('\\', 0));
        symbol.push_str(before);
        symbol.push(c);
        rest = &after[length..];
    }
    symbol + rest
}
