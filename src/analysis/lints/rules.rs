//! Rules whose centre or contexts do not do what they seem to.

use crate::fsm::{Lang, Letter};
use crate::source::{Code, Diagnostic, RuleId, Span, Symbol, grouped};
use crate::twolevel::syntax::{self, Expr, Shape, Term, Unary};
use crate::twolevel::{Grammar, Instance, Operand};

pub fn check(grammar: &Grammar, found: &mut Vec<Diagnostic>) {
    for (at, rule) in grammar.working_rules() {
        let body = grammar.body(at);
        let first = &rule.instances[0];
        found.extend(glued_arrow(grammar, body));
        if !grammar.options.has_tuples {
            found.extend(unused_variables(grammar, body));
        }
        if let syntax::Centre::Pairs(terms) = &body.centre {
            found.extend(empty_centre(grammar, at, terms));
            found.extend(terms[1..].iter().filter_map(|term| partial_centre(grammar, term, first)));
            if body.arrow.coerces() && !body.contexts.is_empty() {
                found.extend(rule.instances.iter().find_map(|instance| contradiction(grammar, body, instance)));
                found.extend(rule.instances.iter().find_map(|instance| impossible_insertion(grammar, body, instance)));
            }
        }
        for (written, context) in
            body.contexts.iter().zip(&*first.contexts).chain(body.exceptions.iter().zip(&*first.exceptions))
        {
            let holds_everywhere = context.left.iter().chain(&context.right).all(Lang::is_nullable);
            for (side, items, outermost) in [
                (&written.left, &context.left, written.left.items().first()),
                (&written.right, &context.right, written.right.items().last()),
            ] {
                let Some(outermost) = outermost else { continue };
                found.extend(match items.iter().all(Lang::is_nullable) {
                    true => Some(always_true(grammar, side, holds_everywhere)),
                    false => edge_match(grammar, side, items, outermost),
                });
            }
        }
    }
    for (name, rules) in grouped(grammar.working_rules().map(|(at, rule)| (&rule.name, at))) {
        for &later in &rules[1..] {
            let is_merged = grammar.body(later).blocks.is_empty() == grammar.body(rules[0]).blocks.is_empty();
            let effect = if is_merged { "; an HFST archive stores the two rules as one" } else { "" };
            let message = format!("the name \"{name}\" was already used on line {}{effect}", grammar.line(rules[0]));
            let problem = Diagnostic::new(Code::DuplicateName, grammar.name_span(later), message);
            found.push(
                problem.help("give each rule its own name").related(grammar.name_span(rules[0]), "first used here"),
            );
        }
    }
}

fn glued_arrow(grammar: &Grammar, body: &syntax::Body) -> Option<Diagnostic> {
    let centre = grammar.source.get(body.centre_span);
    let is_glued = centre.ends_with('<')
        && !centre.ends_with("%<")
        && grammar.source.text().get(body.centre_span.end as usize..)?.starts_with("=>");
    let message =
        || format!("the `<` of the arrow is read as part of the symbol, so this is a => rule for the pair {centre}");
    let problem = is_glued.then(|| Diagnostic::new(Code::GluedArrow, body.centre_span, message()))?;
    let advice = "put a space before <=>";
    Some(problem.help(advice).titled_fix(advice, Span { start: body.centre_span.end - 1, ..body.centre_span }, " <"))
}

fn unused_variables(grammar: &Grammar, body: &syntax::Body) -> Vec<Diagnostic> {
    let mut unused: Vec<syntax::Word> = body.variables().map(|variable| variable.name).collect();
    if !unused.is_empty() {
        body.for_each_term(&mut |term| {
            unused.retain(|name| name.symbol != term.lexical.symbol && name.symbol != term.surface.symbol);
        });
    }
    let problem = |name: syntax::Word| {
        let message = format!("the rule never uses its variable {}", grammar.source.get(name.span));
        Diagnostic::new(Code::UnusedVariable, name.span, message).help("check its spelling in the rule, or remove it")
    };
    unused.into_iter().map(problem).collect()
}

fn empty_centre(grammar: &Grammar, rule: RuleId, terms: &[Term]) -> Option<Diagnostic> {
    let instances = &grammar.rules[rule].instances;
    let instance = instances.iter().find(|instance| instance.centre.letters().is_empty())?;
    let span = grammar.body(rule).centre_span;
    let is_partly = instances.iter().any(|instance| !instance.centre.letters().is_empty());
    let when =
        grammar.assignment(instance).filter(|_| is_partly).map(|values| format!(" with {values}")).unwrap_or_default();
    let problem =
        |cause: String| Diagnostic::new(Code::EmptyCentre, span, format!("{cause}, so the rule does nothing{when}"));
    let (lexical, surface) = grammar.names.in_rule(&instance.bindings).term(&terms[0]);
    if [lexical, surface].contains(&Operand::Symbol(Symbol::BOUNDARY)) {
        return Some(problem("a bare # in a centre selects no pair".into()).help("write %# for the symbol"));
    }
    let members = |operand: Operand| match operand {
        Operand::Set(set) => {
            grammar.names.members[set].iter().map(|&symbol| grammar.operand_text(Operand::Symbol(symbol))).collect()
        }
        _ => vec![grammar.operand_text(operand)],
    };
    let upper: Vec<String> = members(lexical);
    let lower: Vec<String> = members(surface);
    let pairs = (0..upper.len().max(lower.len()))
        .zip(upper.iter().cycle().zip(lower.iter().cycle()))
        .map(|(_, (a, b))| format!("{a}:{b}"));
    let matched =
        if matches!((lexical, surface), (Operand::Set(_), Operand::Set(_))) { "where ... matched" } else { "where" };
    let help = format!(
        "add pairs such as {} to the Alphabet, or use variables with `{matched}`",
        crate::source::list(pairs, 4)
    );
    Some(problem(format!("{} matches no feasible pair", grammar.quote(span))).help(help))
}

fn partial_centre(grammar: &Grammar, term: &Term, instance: &Instance) -> Option<Diagnostic> {
    let (lexical, surface) = grammar.names.in_rule(&instance.bindings).term(term);
    let count = grammar.selector().letters(lexical, surface).len();
    let message = format!(
        "`{}` selects {count} pairs; after a `|` hfst-twolc needs exactly one, and twolab takes whatever it selects",
        grammar.source.get(term.span())
    );
    (count != 1).then(|| {
        Diagnostic::new(Code::PartialCentre, term.span(), message).help("list the pairs, or put this item first")
    })
}

fn contradiction(grammar: &Grammar, body: &syntax::Body, instance: &Instance) -> Option<Diagnostic> {
    let alphabet = &grammar.alphabet;
    let letters = instance.centre.letters();
    let (a, b) = letters.iter().find_map(|&a| Some((a, alphabet.rivals(a).find(|b| letters.contains(b))?)))?;
    let a = alphabet.source(a);
    let b = alphabet.source(b);
    let problem = Diagnostic::new(
        Code::ContradictoryCentre,
        body.centre_span,
        format!("the rule requires both {a} and {b} in the same place, which no word can satisfy"),
    );
    Some(problem.help(format!("for a choice between them, write <[ {a} | {b} ]> with <== or <==>")))
}

fn impossible_insertion(grammar: &Grammar, body: &syntax::Body, instance: &Instance) -> Option<Diagnostic> {
    let letter: Letter =
        instance.centre.letters().iter().copied().find(|&l| grammar.alphabet.pair(l).lexical == Symbol::ZERO)?;
    let still_holds = |side: &[Lang]| match side {
        [only] if only.as_letters().is_some_and(|letters| letters.contains(letter)) => true,
        _ => side.iter().all(Lang::is_nullable),
    };
    let at = instance.contexts.iter().position(|context| still_holds(&context.left) || still_holds(&context.right))?;
    let pair = grammar.alphabet.source(letter);
    let message = format!(
        "the context still holds beside an inserted {pair}, so inserting never satisfies it and every word with this context is refused"
    );
    let problem = Diagnostic::new(Code::ImpossibleInsertion, body.contexts[at].span, message);
    body.exceptions
        .is_empty()
        .then(|| problem.help(format!("give both sides something that {pair} does not match, such as \\{pair}")))
}

/// `outermost` is the item that stands farthest from the centre.
fn edge_match(grammar: &Grammar, side: &Expr, items: &[Lang], outermost: &Expr) -> Option<Diagnostic> {
    let is_bare_complement = matches!(outermost.shape, Shape::Unary(Unary::OtherLetter, _));
    let lang = items.get(side.items().iter().position(|item| item.span == outermost.span)?)?;
    if !is_bare_complement || !lang.as_letters()?.contains(grammar.alphabet.edge()) {
        return None;
    }
    let message = format!("`{}` also matches the edge of the word", grammar.quote(outermost.span));
    let problem = Diagnostic::new(Code::EdgeMatch, outermost.span, message);
    Some(problem.help("if a symbol must stand there, add .#. to what it excludes"))
}

/// A side that can match the empty string. Real grammars keep an optional trigger there as a reminder, so it is a
/// warning only if the whole context says nothing, or if it looks like a slip of notation.
fn always_true(grammar: &Grammar, side: &Expr, holds_everywhere: bool) -> Diagnostic {
    let mut has_complement = false;
    let mut has_edge = false;
    side.walk(&mut |expr| match &expr.shape {
        Shape::Unary(Unary::Complement, _) => has_complement = true,
        Shape::Term(term) => has_edge |= [Symbol::EDGE, Symbol::BOUNDARY].contains(&term.lexical.symbol),
        _ => {}
    });
    let bracketed = match side.items() {
        [Expr { shape: Shape::Unary(Unary::Optional, inner), .. }] => Some(inner),
        _ => None,
    };
    // Other notations group alternatives with round brackets.
    let is_grouping = bracketed.is_some_and(|inner| has_edge || matches!(inner.shape, Shape::Chain(..)));
    let text = grammar.quote(side.span);
    let what =
        if holds_everywhere { "the context holds everywhere" } else { "this side of the context is always true" };
    let (message, help) = if bracketed.is_some() {
        (format!("round brackets make `{text}` optional, so {what}"), "group with [ ], or remove it")
    } else if has_complement {
        (format!("`{text}` can match nothing at all, so {what}"), "for one pair other than a, write \\a")
    } else {
        (format!("`{text}` can match nothing at all, so {what}"), "remove it, or add what must stand beyond it")
    };
    // `?*` is a way to say "anywhere".
    let is_meant = ["?*", ":*", "?:?*"].contains(&&*text.replace(' ', ""));
    let is_bug = has_complement || is_grouping || (holds_everywhere && !is_meant);
    Diagnostic::new(Code::AlwaysTrue, side.span, message).help(help).harmless_if(!is_bug)
}
