//! Writes changes to lexc entries, and new entries, as their neighbours are written.

use crate::analysis::language::leads::{EntryChange, EntryLead};
use crate::source::{Source, Span, lexc_spelling, split_unescaped, width};

const LOWER_BITS: f32 = 5.0;
const SYMBOL_BITS: f32 = 3.0;
const NEXT_BITS: f32 = 9.0;
const WORKAROUND_BITS: f32 = 12.0;

pub fn bits(lead: &EntryLead) -> f32 {
    match lead.change {
        EntryChange::Next(_) => NEXT_BITS,
        EntryChange::Lower(_) => {
            LOWER_BITS + SYMBOL_BITS * lead.edits as f32 + if lead.is_workaround { WORKAROUND_BITS } else { 0.0 }
        }
    }
}

/// With the escapes that lexc needs, and `%^` if the file writes that.
pub fn spelling(text: &str, source: &Source) -> String {
    let spelled = lexc_spelling(text);
    if text.contains('^') && source.text().contains("%^") { spelled.replace('^', "%^") } else { spelled }
}

/// The title of a change to the entry at `span`, and the file with it. Nothing for an expression.
pub fn changed(source: &Source, span: Span, change: &EntryChange) -> Option<(String, String)> {
    let entry = source.get(span);
    let next = *split_unescaped(entry, char::is_whitespace).last()?;
    let before_next = &entry[..entry.len() - next.len()];
    let form = before_next.trim_end();
    let upper = split_unescaped(form, |c| c == ':')[0];
    if entry.starts_with('<') || next.contains(':') {
        return None;
    }
    let name =
        if upper.trim().is_empty() { format!("the entry on line {}", source.line(span)) } else { upper.trim().into() };
    let (title, new) = match change {
        EntryChange::Next(class) => {
            (format!("continue {name} to {class}, not to {next}"), format!("{before_next}{class}"))
        }
        EntryChange::Lower(symbols) => {
            let lower = if symbols.is_empty() { "0".into() } else { spelling(&symbols.concat(), source) };
            let gap = if form.is_empty() { " " } else { &before_next[form.len()..] };
            (format!("give {name} the lower side {lower}"), format!("{upper}:{lower}{gap}{next}"))
        }
    };
    let mut text = source.text().to_string();
    text.replace_range(span.range(), &new);
    Some((title, text))
}

/// An entry `form Class ;` with its class under that of the entry at `model`, if that is set in a column.
pub fn lined_up(entry: &str, source: &Source, model: Span) -> String {
    let before_class = |text: &str| Some(text.len() - split_unescaped(text, char::is_whitespace).last()?.len());
    let model = source.get(model);
    let Some((own, other)) = before_class(entry.trim_end_matches([' ', ';'])).zip(before_class(model)) else {
        return entry.into();
    };
    let form = &entry[..own.saturating_sub(1)];
    let gap = &model[model[..other].trim_end().len()..other];
    let gap = if gap.contains('\t') && !gap.contains('\n') {
        gap.into()
    } else if gap.starts_with("  ") && !model.contains('\n') {
        " ".repeat(width(&model[..other]).saturating_sub(width(form)).max(1))
    } else {
        " ".into()
    };
    format!("{form}{gap}{}", &entry[own..])
}

/// The offset at which lines can follow the entry at `span`, and its indent. Nothing unless it has its line to itself.
fn room_after(source: &Source, span: Span) -> Option<(usize, &str)> {
    let line = source.line_span(source.line(span));
    let indent = source.get(Span { end: span.start, ..line });
    let rest = source.text().get(span.end as usize..line.end as usize)?.trim_start();
    let rest = rest.strip_prefix('"').map_or(Some(rest), |gloss| Some(gloss.split_once('"')?.1))?;
    let rest = rest.trim_start().strip_prefix(';')?.trim_start();
    let is_alone = indent.trim().is_empty() && (rest.is_empty() || rest.starts_with('!'));
    is_alone.then_some((line.end as usize, indent))
}

/// The file with `entries` after the entry at `span`. If that shares its line, they come just before it.
pub fn with_entries(source: &Source, places: &[(Span, Vec<String>)]) -> String {
    let mut insertions: Vec<(usize, String)> = Vec::new();
    for (span, entries) in places {
        insertions.push(match room_after(source, *span) {
            Some((offset, indent)) => (offset, entries.iter().map(|entry| format!("\n{indent}{entry}")).collect()),
            None => (span.start as usize, entries.iter().map(|entry| format!("{entry} ")).collect()),
        });
    }
    insertions.sort();
    let mut text = source.text().to_string();
    for (offset, new) in insertions.iter().rev() {
        text.insert_str(*offset, new);
    }
    text
}
