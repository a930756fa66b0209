//! Turns the fixes that a problem suggests into edits of the files as they are now.

use super::highlight::FileKind;
use super::texts::Texts;
use crate::fsm::Cancel;
use crate::lexicon::lexc::statements::{self, Statement};
use crate::source::{Diagnostic, Edit, Files, Fix, Source, Span, lexc_spelling};

pub struct QuickFix {
    pub title: String,
    pub edit: Edit,
}

impl Fix {
    pub fn title(&self) -> String {
        match self {
            Fix::Edit { title, .. } => title.clone(),
            Fix::DeclareTag(tag) => format!("add {tag} to Multichar_Symbols"),
        }
    }
}

/// `found_in` is the text in which the problem was found. A fix is left out if its line has changed since.
pub fn quick_fixes(problem: &Diagnostic, found_in: &Source, texts: &Texts) -> Vec<QuickFix> {
    let still_fits = |edit: &&Edit| {
        let Some(now) = texts.file(edit.place.file).filter(|_| edit.place.file == found_in.id) else { return false };
        let line = found_in.line_span(found_in.line(edit.place.span));
        let bytes = line.start as usize..line.end.max(edit.place.span.end) as usize;
        now.text().get(bytes.clone()) == found_in.text().get(bytes)
    };
    let quick_fix = |fix: &Fix| {
        let edit = match fix {
            Fix::Edit { edit, .. } => Some(edit).filter(still_fits)?.clone(),
            Fix::DeclareTag(tag) => tag_declaration(texts, tag)?,
        };
        texts.get(edit.place.file)?.lock.is_none().then(|| QuickFix { title: fix.title(), edit })
    };
    problem.fixes.iter().filter_map(quick_fix).collect()
}

/// A line after the last symbol of the first `Multichar_Symbols`, or else such a section atop the first lexc file.
pub(super) fn tag_declaration(texts: &Texts, tag: &str) -> Option<Edit> {
    let mut files = texts.0.iter().filter(|text| text.kind == FileKind::Lexc).map(|text| &*text.source);
    let after_last = |source: &Source| {
        let mut last = None;
        let mut is_past = false;
        statements::read(source, false, &Cancel::default(), |statement| match statement {
            Statement::Symbol(symbol) if !is_past => last = Some(source.span_of(symbol)),
            _ => is_past |= last.is_some(),
        });
        // The line may go on with a comment, or with the next section.
        let line = source.line_span(source.line(last?));
        let rest = source.get(Span { start: last?.end, ..line }).trim_start();
        let (at, gap) = if rest.is_empty() || rest.starts_with('!') { (line.end, "\n") } else { (last?.end, " ") };
        Some(Edit { place: source.at(Span { start: at, end: at }), text: format!("{gap}{}", lexc_spelling(tag)) })
    };
    files.clone().find_map(after_last).or_else(|| {
        let text = format!("Multichar_Symbols\n{}\n\n", lexc_spelling(tag));
        Some(Edit { place: files.next()?.at(Span::default()), text })
    })
}
