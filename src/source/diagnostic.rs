//! A message about a place, and how it is printed.

use super::{Code, FileId, Files, Place, Severity, Span, printable};
use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};

/// A longer line is left out of a printed message, where it would bury the cause.
const LONGEST_QUOTED_LINE: usize = 2000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub code: Code,
    pub severity: Severity,
    pub file: FileId,
    pub span: Span,
    pub message: String,
    /// The suggested fix, in words.
    pub help: Option<String>,
    pub related: Vec<Related>,
    /// Ways to carry the suggestion out, each enough by itself.
    pub fixes: Vec<Fix>,
}

/// Another place that takes part.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Related {
    pub place: Place,
    pub role: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fix {
    /// The title is an order, such as "write %+".
    Edit { title: String, edit: Edit },
    /// Adds a symbol to `Multichar_Symbols`, which may be in a file that the finder has not seen.
    DeclareTag(String),
}

/// A text to put in the place of another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub place: Place,
    pub text: String,
}

/// The value, or nothing once the error is among `problems`. This is how a reader goes on after a mistake.
pub fn or_report<T>(result: Result<T, Box<Diagnostic>>, problems: &mut Vec<Diagnostic>) -> Option<T> {
    match result {
        Ok(value) => Some(value),
        Err(error) => {
            problems.push(*error);
            None
        }
    }
}

impl Diagnostic {
    pub fn new(code: Code, span: Span, message: impl Into<String>) -> Self {
        Diagnostic {
            code,
            severity: code.severity(),
            file: FileId::default(),
            span,
            message: message.into(),
            help: None,
            related: Vec::new(),
            fixes: Vec::new(),
        }
    }

    pub fn syntax(span: Span, message: impl Into<String>) -> Self {
        Self::new(Code::Syntax, span, message)
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Adds a place in the same file.
    pub fn related(self, span: Span, role: impl Into<String>) -> Self {
        let place = Place { file: self.file, span };
        self.related_place(place, role)
    }

    pub fn related_place(mut self, place: Place, role: impl Into<String>) -> Self {
        self.related.push(Related { place, role: role.into() });
        self
    }

    /// Adds the fix of writing `text` for `span`, in the same file.
    pub fn fix(self, span: Span, text: impl Into<String>) -> Self {
        let text = text.into();
        self.titled_fix(format!("write {text}"), span, text)
    }

    pub fn titled_fix(mut self, title: impl Into<String>, span: Span, text: impl Into<String>) -> Self {
        let edit = Edit { place: Place { file: self.file, span }, text: text.into() };
        self.fixes.push(Fix::Edit { title: title.into(), edit });
        self
    }

    /// Adds the fix of a `;` after its own span.
    pub fn semicolon_fix(self) -> Self {
        let end = Span { start: self.span.end, ..self.span };
        self.titled_fix("add the semicolon", end, " ;")
    }

    /// Advises to escape the sign or the keyword at its own span, which is `text`.
    pub fn escape_help(self, text: &str) -> Self {
        let span = self.span;
        self.help(format!("write %{text} to use it as a symbol")).fix(span, format!("%{text}"))
    }

    /// Asks whether `near` was meant at `span`.
    pub fn near_help(self, span: Span, near: &str) -> Self {
        self.help(format!("did you mean {near}?")).fix(span, near)
    }

    /// The places of its fixes and of what is related to it.
    pub fn other_places(&mut self) -> impl Iterator<Item = &mut Place> {
        let edits = self.fixes.iter_mut().filter_map(|fix| match fix {
            Fix::Edit { edit, .. } => Some(&mut edit.place),
            Fix::DeclareTag(_) => None,
        });
        self.related.iter_mut().map(|related| &mut related.place).chain(edits)
    }

    /// Fills in the file wherever there is none yet.
    pub fn in_file(mut self, file: FileId) -> Self {
        self.file = self.file.or(file);
        for place in self.other_places() {
            place.file = place.file.or(file);
        }
        self
    }

    /// For one that was found in a part of `file`, which starts at `offset` there.
    pub fn shifted(mut self, file: FileId, offset: u32) -> Self {
        let shift = |span: &mut Span| *span = Span { start: span.start + offset, end: span.end + offset };
        if self.file == file {
            shift(&mut self.span);
        }
        for place in self.other_places() {
            if place.file == file {
                shift(&mut place.span);
            }
        }
        self
    }

    pub fn place(&self) -> Place {
        Place { file: self.file, span: self.span }
    }

    /// Its places in one file, its own first. An error in a file that a script reads has one in the script too.
    pub fn spans_in(&self, file: FileId) -> impl Iterator<Item = Span> {
        let places = std::iter::once(self.place()).chain(self.related.iter().map(|related| related.place));
        places.filter(move |place| place.file.or(file) == file).map(|place| place.span)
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
    pub fn headline(&self, files: &(impl Files + ?Sized)) -> String {
        let place = files.locate(self.place());
        printable(&format!("{place}: {}: {} [{}]", self.severity.name(), self.summary(), self.code.name())).into_owned()
    }

    /// The headline, then each place's source line with the place marked.
    pub fn render(&self, files: &(impl Files + ?Sized), colour: bool) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };
        let mut group = Group::with_level(level);
        if let Some(snippet) = self.snippet(files, self.place(), None) {
            group = group.element(snippet);
        }
        for related in &self.related {
            if let Some(snippet) = self.snippet(files, related.place, Some(&related.role)) {
                group = group.element(snippet);
            }
        }
        let headline = self.headline(files);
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

    /// The line of a place with the place marked, if it can be shown. The message's own place has no role.
    fn snippet(
        &self,
        files: &(impl Files + ?Sized),
        Place { file, span }: Place,
        role: Option<&str>,
    ) -> Option<Snippet<'static, Annotation<'static>>> {
        let source = files.file(file)?;
        let line = source.line_span(source.line(span));
        if line.range().len() > LONGEST_QUOTED_LINE || source.text().is_empty() {
            return None;
        }
        let label = role.map(|role| {
            let role = if file == self.file { role.into() } else { format!("{role}, at {}", source.place(span)) };
            printable(&role).into_owned()
        });
        // Stand-ins differ in length from what they stand for, so the mark is measured in the text as shown.
        let shown = |end: u32| printable(&source.get(Span { start: line.start, end }).replace('\t', " ")).into_owned();
        let kind = if role.is_none() { AnnotationKind::Primary } else { AnnotationKind::Context };
        let mark = kind.span(shown(span.start).len()..shown(span.end.min(line.end)).len());
        let snippet = Snippet::source(shown(line.end)).line_start(source.line(span)).fold(false);
        Some(snippet.annotation(mark.label(label)))
    }
}
