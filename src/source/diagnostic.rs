//! A message about a place, and how it is printed.

use super::{Code, Severity, Source, Span, printable};
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

/// A longer line is left out of a printed message, where it would bury the cause.
const LONGEST_QUOTED_LINE: usize = 2000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub code: Code,
    pub severity: Severity,
    pub span: Span,
    pub message: String,
    /// The suggested fix.
    pub help: Option<String>,
    /// Other places that take part, each with its role.
    pub related: Vec<(Span, String)>,
}

impl Diagnostic {
    pub fn new(code: Code, span: Span, message: impl Into<String>) -> Self {
        Diagnostic { code, severity: code.severity(), span, message: message.into(), help: None, related: Vec::new() }
    }

    pub fn syntax(span: Span, message: impl Into<String>) -> Self {
        Self::new(Code::Syntax, span, message)
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    pub fn related(mut self, span: Span, role: impl Into<String>) -> Self {
        self.related.push((span, role.into()));
        self
    }

    /// Lowers a warning to a note, for a case of it that is usually harmless.
    pub fn harmless_if(mut self, harmless: bool) -> Self {
        if harmless {
            self.severity = Severity::Note;
        }
        self
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// Errors in file order, then the likeliest bugs.
    pub fn rank(&self) -> (Severity, Option<Code>, Span) {
        (self.severity, (!self.is_error()).then_some(self.code), self.span)
    }

    /// The message and the fix, on one line.
    pub fn summary(&self) -> String {
        self.help.as_ref().map_or_else(|| self.message.clone(), |help| format!("{}; {help}", self.message))
    }

    /// `file:line:column: severity: message [name]`
    pub fn headline(&self, source: &Source) -> String {
        let (place, severity) = (source.place(self.span), self.severity.name());
        printable(&format!("{place}: {severity}: {} [{}]", self.summary(), self.code.name())).into_owned()
    }

    /// The headline, then each place's source line with the place marked.
    pub fn render(&self, source: &Source, colour: bool) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };
        let mut group = Group::with_level(level);
        let places = std::iter::once((self.span, "")).chain(self.related.iter().map(|(span, role)| (*span, &**role)));
        for (at, (span, role)) in places.enumerate().filter(|(_, (span, _))| !source.is_attached(*span)) {
            let line = source.line_span(source.line(span));
            if line.range().len() > LONGEST_QUOTED_LINE || source.text().is_empty() {
                continue;
            }
            let shown =
                |end: u32| printable(&source.get(Span { start: line.start, end }).replace('\t', " ")).into_owned();
            let kind = if at == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
            let mark = kind.span(shown(span.start).len()..shown(span.end.min(line.end)).len());
            let snippet = Snippet::source(shown(line.end)).line_start(source.line(span)).fold(false);
            group = group.element(snippet.annotation(mark.label(Some(printable(role)).filter(|_| at > 0))));
        }
        let headline = self.headline(source);
        if group.is_empty() {
            return headline;
        }
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        // A snippet with no file name is set off by an empty `:::` line.
        let snippets = renderer.render(&[group]);
        snippets
            .lines()
            .filter(|line| !line.contains(":::") || line.contains('|'))
            .fold(headline, |text, line| text + "\n" + line)
    }
}
