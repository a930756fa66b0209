use super::tree::{Definiens, Expr, ExprKind, StatementKind};
use super::{Dialect, parse};
use crate::source::{Options, Source};

/// Each statement with its grouping made plain, and then each error.
fn outline(text: &str) -> Vec<String> {
    let source = Source::new("test.xfst", text);
    let tree = parse(&source, Dialect::Hfst, &[], &Options::default());
    let mut lines = Vec::new();
    for statement in &tree.statements {
        lines.push(match &statement.kind {
            StatementKind::Regex(expression)
            | StatementKind::Define { meaning: Definiens::Expression(expression), .. } => {
                grouping(&expression.root, &source)
            }
            StatementKind::Define { meaning: Definiens::Function(id), .. } => {
                grouping(&tree.functions[id.0].body.root, &source)
            }
            StatementKind::Define { meaning: Definiens::Top { .. }, .. } => "top".into(),
            _ => "command".into(),
        });
    }
    lines.extend(tree.errors.iter().map(|error| format!("{}: {}", source.line(error.span), error.message)));
    lines
}

fn grouping(expr: &Expr, source: &Source) -> String {
    let show = |expr: &Expr| grouping(expr, source);
    let all = |exprs: &[Expr]| exprs.iter().map(show).collect::<Vec<_>>().join(" ");
    match &expr.kind {
        ExprKind::Nested { inner, .. } => show(inner),
        ExprKind::Sequence(items) => format!("[{}]", all(items)),
        ExprKind::Call(call) => format!("{}<{}>", source.get(call.name), all(&call.arguments)),
        ExprKind::Unary { operand, operations } => {
            operations.iter().fold(show(operand), |text, one| format!("[{text} {}]", source.get(one.sign)))
        }
        ExprKind::Chain { first, rest } => {
            rest.iter().fold(show(first), |text, one| format!("[{text} {} {}]", source.get(one.sign), show(&one.right)))
        }
        ExprKind::Broken { read, .. } => read.as_deref().map(show).unwrap_or_default() + "✗",
        _ => source.get(expr.span).into(),
    }
}

#[test]
fn operators_bind_as_in_xfst() {
    assert_eq!(outline("regex ~a:b* c/d | e - f .o. g ;"), ["[[[[[[[a : b] *] ~] [c / d]] | e] - f] .o. g]"]);
}

#[test]
fn an_error_keeps_what_was_read_before_it_and_spares_the_next_statement() {
    assert_eq!(
        outline("regex a [b | c ;\nregex d\nregex e ;"),
        ["[a [b | c]✗]", "✗", "e", "1: this `[` is never closed", "2: the statement has no closing `;`"]
    );
}

#[test]
fn a_word_before_a_bracket_is_a_call_only_while_it_names_a_function() {
    assert_eq!(
        outline("define F(X) X ;\nregex F(a) ;\nundefine F\nregex F(a) ;"),
        ["X", "F<a>", "command", "[F [a (]]"]
    );
}

#[test]
fn a_body_may_call_a_later_function() {
    assert_eq!(outline("define F(X) G(X) ;\ndefine G(Y) Y ;\nregex F(a) ;"), ["G<X>", "Y", "F<a>"]);
}

#[test]
fn a_name_alone_on_its_line_takes_the_top_only_if_something_was_put_there() {
    assert_eq!(outline("define Way\nup | down ;"), ["[up | down]"]);
    assert_eq!(outline("read lexc absent.lexc\ndefine Words\nup cat"), ["command", "top", "command"]);
}

#[test]
fn a_long_row_of_operators_is_no_deep_tree() {
    let source = Source::new("test.xfst", format!("regex a{} ;", " - a*".repeat(100_000)));
    assert!(parse(&source, Dialect::Hfst, &[], &Options::default()).errors.is_empty());
}
