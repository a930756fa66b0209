//! Expressions that are read otherwise than they look.

use super::for_each_expression;
use crate::source::{Code, Diagnostic, Span};
use crate::twolevel::syntax::{Binary, ChainLink, Expr, Shape, Term, Unary};
use crate::twolevel::{Grammar, Pair};

pub fn check(grammar: &Grammar, found: &mut Vec<Diagnostic>) {
    for_each_expression(grammar, |whole, _, _| {
        whole.walk(&mut |expr| match &expr.shape {
            Shape::Term(term) => found.extend(colon_beside_bracket(grammar, term)),
            Shape::Sequence(items) => found.extend(items.windows(3).filter_map(|three| spaced_colon(grammar, three))),
            Shape::Unary(unary, inner) => found.extend(unary_sign(grammar, expr, *unary, inner)),
            Shape::Chain(first, rest) => chain(grammar, first, rest, found),
        });
    });
}

fn before(grammar: &Grammar, offset: u32) -> &str {
    &grammar.source.text()[..offset as usize]
}

fn after(grammar: &Grammar, offset: u32) -> &str {
    &grammar.source.text()[offset as usize..]
}

/// Whether `text` ends in `sign` as an operator rather than as an escaped character.
fn ends_in_sign(text: &str, sign: &str) -> bool {
    text.strip_suffix(sign).is_some_and(|rest| !rest.ends_with('%'))
}

fn colon_beside_bracket(grammar: &Grammar, term: &Term) -> Option<Diagnostic> {
    if term.is_lone() {
        return None;
    }
    let span = term.span();
    let text = grammar.source.get(term.span());
    let before = before(grammar, span.start);
    let after = after(grammar, span.end);
    let neighbour = match (term.lexical.span.range().is_empty(), term.surface.span.range().is_empty()) {
        (true, _) if ends_in_sign(before, "]") => "the bracket before it",
        (true, _) if before.ends_with(".#.") => "the word edge before it",
        (_, true) if after.starts_with('[') => "the bracket after it",
        _ => return None,
    };
    let message = format!("a colon does not bind to {neighbour}, so `{text}` is a separate pair in a sequence");
    Some(
        Diagnostic::new(Code::SplitPair, span, message)
            .help("write each pair out, as in [ a:c | b:c ], or use a set; put a space there if a sequence is meant"),
    )
}

fn spaced_colon(grammar: &Grammar, three: &[Expr]) -> Option<Diagnostic> {
    let [Shape::Term(left), Shape::Term(_), Shape::Term(right)] = [&three[0].shape, &three[1].shape, &three[2].shape]
    else {
        return None;
    };
    if three[1].span.range().len() != 1
        || grammar.source.get(three[1].span) != ":"
        || !left.is_lone()
        || !right.is_lone()
    {
        return None;
    }
    let adopt = |term: &Term| grammar.alphabet.adopt(&grammar.syntax.symbols, term.lexical.symbol);
    let letter = grammar.alphabet.letter(Pair { lexical: adopt(left)?, surface: adopt(right)? })?;
    let span = three[0].span.to(three[2].span);
    let message = format!("`{}` is a sequence of three pairs, the colon being any pair", grammar.quote(span));
    Some(
        Diagnostic::new(Code::SplitPair, span, message)
            .help(format!("write {} for the one pair, or ? for any pair", grammar.alphabet.source(letter)))
            .fix(span, grammar.alphabet.source(letter)),
    )
}

fn unary_sign(grammar: &Grammar, expr: &Expr, unary: Unary, inner: &Expr) -> Option<Diagnostic> {
    let span = expr.span;
    let text = grammar.source.get(expr.span);
    match (unary, &inner.shape) {
        (Unary::Group, Shape::Term(_)) if text.starts_with('{') && grammar.alphabet.symbols.find(text).is_some() => {
            let message = format!("braces are brackets, so `{text}` is just {}", grammar.source.get(inner.span));
            Some(
                Diagnostic::new(Code::BareOperator, span, message)
                    .help(format!("write %{{{}%}} for the symbol", grammar.source.get(inner.span)))
                    .fix(span, format!("%{{{}%}}", grammar.source.get(inner.span))),
            )
        }
        (Unary::Plus, _) if inner.span.end + 1 < span.end => {
            let is_glued = after(grammar, span.end).starts_with(|c: char| c == ':' || c.is_alphanumeric());
            let is_repeated = matches!(inner.shape, Shape::Unary(Unary::Star | Unary::Plus, _));
            let could_be_symbol = is_glued || is_repeated || grammar.alphabet.symbols.find("+").is_some();
            let message = format!("this + is the operator, so it repeats `{}`", grammar.quote(inner.span));
            let sign = Span { start: span.end - 1, ..span };
            let problem = Diagnostic::new(Code::BareOperator, sign, message).fix(sign, "%+");
            could_be_symbol.then(|| problem.help("write %+ for the symbol, or close the space before the operator"))
        }
        (Unary::Star | Unary::Plus, Shape::Unary(Unary::Complement, _)) => {
            let message = format!(
                "`~` binds more tightly than the repetition, so `{}` repeats the complement",
                grammar.quote(span)
            );
            Some(Diagnostic::new(Code::MixedOperators, span, message).help("add brackets to say which is meant"))
        }
        _ => None,
    }
}

fn chain(grammar: &Grammar, first: &Expr, rest: &[ChainLink], found: &mut Vec<Diagnostic>) {
    for (at, ChainLink { binary, sign: span, operand }) in rest.iter().enumerate() {
        let sign = grammar.source.get(*span);
        let lacks_operand = operand.is_missing() || (at == 0 && first.is_missing());
        if *binary == Binary::Difference
            && (lacks_operand
                || after(grammar, span.end).starts_with(':')
                    && before(grammar, span.start).ends_with([' ', '[', '(', '\t']))
        {
            let is_surface_side =
                !lacks_operand && after(grammar, span.end + 1).starts_with(|c: char| c.is_alphabetic() || c == '%');
            let problem = Diagnostic::new(Code::BareOperator, *span, "this - is the difference operator, not a hyphen");
            let help = if after(grammar, span.end).starts_with(':') {
                "write %-: for the symbol"
            } else {
                "write %- for the symbol"
            };
            found.push(problem.help(help).harmless_if(is_surface_side && grammar.alphabet.symbols.find("-").is_none()));
        } else if lacks_operand {
            let message = format!("this `{sign}` has nothing on one side, which stands for the empty string");
            found.push(
                Diagnostic::new(Code::MissingOperand, *span, message)
                    .help("remove it, or write ( ) around what is optional"),
            );
        } else if *binary == Binary::Intersection && at > 0 && rest[at - 1].binary == Binary::Union {
            let message = "`|` and `&` are of one level, so this `&` applies to the whole union before it";
            found
                .push(Diagnostic::new(Code::MixedOperators, *span, message).help("add brackets to say which is meant"));
        }
    }
}
