//! The insides of single tokens: counts, weights, feature matrices and quoted symbols.

use super::lexer::is_variable;
use super::operators::Unary;
use super::tree::{MatrixItem, MatrixValue};
use crate::fsm::sparse::Weight;
use crate::source::{Code, Diagnostic, Source, Span};

/// `^2`, `^{1,3}`, `^<3` or `^>3`
pub fn repetition(source: &Source, span: Span, max_repeat: usize) -> Result<Unary, Box<Diagnostic>> {
    let text = source.get(span)[1..].trim_matches(['{', '}', ' ']);
    let number = |digits: &str| -> Result<u32, Box<Diagnostic>> {
        let digits = digits.trim();
        match digits.parse::<usize>() {
            Ok(number) if number <= max_repeat => Ok(number as u32),
            _ if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) => {
                Err(Diagnostic::syntax(span, "a count is written ^2, ^{1,3}, ^<3 or ^>3").into())
            }
            _ => {
                let message = format!("the count {text} is above the limit of {max_repeat}");
                Err(Diagnostic::new(Code::Limit, span, message).help("raise it with the option max-repeat").into())
            }
        }
    };
    if let Some(digits) = text.strip_prefix('<') {
        return Ok(Unary::Repeat { least: 0, most: Some(number(digits)?.saturating_sub(1)) });
    }
    if let Some(digits) = text.strip_prefix('>') {
        return Ok(Unary::Repeat { least: number(digits)? + 1, most: None });
    }
    let (least, most) = text.split_once(',').unwrap_or((text, text));
    let least = number(least)?;
    let most = number(most)?;
    if most < least {
        let problem = Diagnostic::syntax(span, format!("the count {text} runs backwards"));
        return Err(problem.help("put the lower number first").into());
    }
    Ok(Unary::Repeat { least, most: Some(most) })
}

/// `::1.5`
pub fn weight(source: &Source, span: Span) -> Result<Weight, Box<Diagnostic>> {
    /// Sums of such weights stay finite along any path.
    const HEAVIEST: f32 = 1e20;
    match source.get(span)["::".len()..].parse::<f32>() {
        Ok(weight) if weight.abs() <= HEAVIEST => Ok(Weight::new(weight)),
        _ => Err(Diagnostic::new(Code::Limit, span, format!("the weight is beyond the limit of {HEAVIEST:e}")).into()),
    }
}

/// The items of `[+voice -αback 0round]`.
pub fn matrix_items(source: &Source, span: Span) -> impl Iterator<Item = Result<MatrixItem, Box<Diagnostic>>> {
    let items = source.get(span).trim_matches(['[', ']']).split([' ', '\t', ',']);
    items.filter(|item| !item.is_empty()).map(|item| matrix_item(source, item))
}

fn matrix_item(source: &Source, item: &str) -> Result<MatrixItem, Box<Diagnostic>> {
    let span = source.span_of(item);
    let negated = item.strip_prefix('-').filter(|rest| rest.starts_with(is_variable));
    let mut chars = negated.unwrap_or(item).chars();
    let value = match chars.next() {
        Some('+') => MatrixValue::Plus,
        Some('-') => MatrixValue::Minus,
        Some('0') => MatrixValue::Unspecified,
        Some(letter) if is_variable(letter) => {
            MatrixValue::Variable { number: letter as u32 - 'α' as u32, is_negated: negated.is_some() }
        }
        _ => {
            let problem = Diagnostic::syntax(span, format!("`{item}` has no value"));
            return Err(problem.help("put +, -, 0 or a variable such as α before it").into());
        }
    };
    Ok(MatrixItem { span, name: source.span_of(chars.as_str()), value })
}

/// The symbol between double quotes, where a backslash escapes as in C.
pub fn unquoted(text: &str) -> String {
    let mut symbol = String::new();
    let mut rest = &text[1..text.len() - 1];
    while let Some((before, after)) = rest.split_once('\\') {
        let (c, length) = escaped(after).unwrap_or(('\\', 0));
        symbol.push_str(before);
        symbol.push(c);
        rest = &after[length..];
    }
    symbol + rest
}

/// The character that the text after a backslash stands for, and the bytes that it takes.
fn escaped(after: &str) -> Option<(char, usize)> {
    let coded = |digits: usize| {
        let code = u32::from_str_radix(after.get(1..=digits)?, 16).ok()?;
        let c = char::from_u32(code).filter(|&c| c != '\0')?;
        Some((c, digits + 1))
    };
    match after.chars().next()? {
        't' => Some(('\t', 1)),
        'n' => Some(('\n', 1)),
        'r' => Some(('\r', 1)),
        c @ ('"' | '\\') => Some((c, 1)),
        'x' => coded(2),
        'u' => coded(4),
        _ => None,
    }
}
