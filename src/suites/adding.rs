//! Writes a test into a YAML file, in the layout that the file has.

use super::lemma_of;
use super::yaml::{self, Node, NodeKind};
use crate::source::{Source, Span};

/// What to put in the place of a span.
pub struct Insertion {
    pub span: Span,
    pub text: String,
}

/// In quotes if YAML would take it for anything but this very text.
fn scalar(text: &str) -> String {
    let is_special = |c: char| c.is_control() || ",[]{}\"'".contains(c);
    let means_more =
        ["true", "false", "null", "yes", "no", "on", "off", "~", "=", "<<"].contains(&&*text.to_lowercase());
    let starts_well =
        text.starts_with(|c: char| c.is_alphabetic() || "+<^".contains(c)) && text.parse::<f64>().is_err();
    let is_plain =
        starts_well && !means_more && !text.contains(is_special) && !text.contains(": ") && !text.contains(" #");
    if is_plain && !text.ends_with([':', ' ']) { text.into() } else { serde_json::Value::from(text).to_string() }
}

/// The last line on which a node has some text.
fn last_line(node: &Node, source: &Source) -> usize {
    let own = if matches!(node.kind, NodeKind::Empty) { 1 } else { source.line(node.span) };
    match &node.kind {
        NodeKind::List(items) => items.iter().map(|item| last_line(item, source)).fold(own, usize::max),
        NodeKind::Map(entries) => entries
            .iter()
            .map(|(key, value)| last_line(key, source).max(last_line(value, source)))
            .fold(own, usize::max),
        _ => own,
    }
}

/// What stands before a key on its line.
fn indent<'a>(key: &Node, source: &'a Source) -> &'a str {
    source.get(Span { start: source.line_span(source.line(key.span)).start, end: key.span.start })
}

/// The edit that makes the file demand just these forms of `analysis`. It goes beside the tests of the same lemma, or
/// else into a new group, and replaces a test of the same analysis.
pub fn with_test(source: &Source, analysis: &str, forms: &[String]) -> Result<Insertion, String> {
    let document = yaml::parse(source).map_err(|(span, why)| format!("{}: {why}", source.place(span)))?;
    let value = match forms {
        [only] => scalar(only),
        _ => format!("[{}]", forms.iter().map(|form| scalar(form)).collect::<Vec<_>>().join(", ")),
    };
    let key = scalar(analysis);
    let after = |line: usize, text: String| {
        let end = source.line_span(line).end;
        Insertion { span: Span { start: end, end }, text: format!("\n{text}") }
    };
    let title = scalar(lemma_of(analysis));
    let insertion = match document.entry("Tests") {
        None => {
            let lead = if source.text().is_empty() || source.text().ends_with('\n') { "" } else { "\n" };
            let end = source.whole().end;
            Insertion {
                span: Span { start: end, end },
                text: format!("{lead}Tests:\n  {title}:\n    {key}: {value}\n"),
            }
        }
        Some((heading, groups)) => {
            let tests = || groups.entries().iter().flat_map(|(_, group)| group.entries());
            let same = tests().rfind(|(own, _)| own.text() == Some(analysis));
            let kin = tests().rfind(|(own, _)| own.text().is_some_and(|own| lemma_of(own) == lemma_of(analysis)));
            match (same, kin) {
                (Some((own, old)), _) => {
                    let line = source.line_span(last_line(old, source).max(source.line(own.span)));
                    let text = source.get(Span { start: own.span.start.max(line.start), ..line });
                    let end =
                        line.end - (text.len() - text[..text.find(" #").unwrap_or(text.len())].trim_end().len()) as u32;
                    Insertion {
                        span: Span { start: own.span.start, end },
                        text: aligned(&key, &value, own, old, source),
                    }
                }
                (_, Some((own, old))) => {
                    let line = format!("{}{}", indent(own, source), aligned(&key, &value, own, old, source));
                    after(last_line(old, source).max(source.line(own.span)), line)
                }
                _ => {
                    let outer = groups.entries().last().map_or("  ", |(own, _)| indent(own, source));
                    let inner = tests().next_back().map_or(format!("{outer}  "), |(own, _)| indent(own, source).into());
                    let line = last_line(groups, source).max(source.line(heading.span));
                    after(line, format!("{outer}{title}:\n{inner}{key}: {value}"))
                }
            }
        }
    };
    // A file in a layout that is not foreseen here must not be spoilt.
    let mut text = source.text().to_string();
    text.replace_range(insertion.span.range(), &insertion.text);
    let count = |document: &Node| {
        document
            .entry("Tests")
            .map_or(0, |(_, groups)| groups.entries().iter().map(|(_, group)| group.entries().len()).sum())
    };
    let expected = count(&document) + usize::from(insertion.span.range().is_empty());
    match yaml::parse(&Source::new("", text)) {
        Ok(changed) if count(&changed) == expected => Ok(insertion),
        _ => Err(format!("{} is laid out so that a test cannot be added safely", source.name)),
    }
}

/// `key: value`, with the value in the column of a neighbour's if the file lines its forms up.
fn aligned(key: &str, value: &str, neighbour: &Node, its_value: &Node, source: &Source) -> String {
    let is_on_one_line =
        source.line(neighbour.span) == source.line(its_value.span) && neighbour.span.start < its_value.span.start;
    let before =
        if is_on_one_line { source.get(Span { start: neighbour.span.start, end: its_value.span.start }) } else { ": " };
    let colon = if before.trim_end().ends_with(" :") { " :" } else { ":" };
    let width = if before.ends_with("  ") { before.chars().count() - 1 } else { 0 };
    format!("{:width$} {value}", format!("{key}{colon}"))
}
