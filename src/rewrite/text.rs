//! A script with the files that it sources written out in their places, and the way back to those files.
//!
//! Parsing, evaluating and linting all see the one whole text. Only what is shown to the user is traced back.

use super::resolver::Resolver;
use super::syntax::tree::StatementKind;
use super::syntax::{self, Dialect};
use crate::source::{Code, Diagnostic, Options, Place, Source, Span};
use std::path::PathBuf;
use std::sync::Arc;

const MAX_DEPTH: usize = 32;
/// A file counts each time that it is read.
pub const MAX_FILES: usize = 1000;
const MAX_MIB: usize = 128;

pub struct ScriptText {
    pub main: Arc<Source>,
    /// It has the name of `main`, and is `main` itself if nothing is sourced.
    pub whole: Arc<Source>,
    /// In the order of the whole text. There is at least one.
    pieces: Vec<Piece>,
    /// Where the sourced files end in the whole text.
    pub file_ends: Vec<u32>,
    /// The files that were asked for.
    pub files: Vec<PathBuf>,
    /// The `source` statements that failed, in the whole text.
    pub errors: Vec<Diagnostic>,
}

/// A stretch of one file.
struct Piece {
    start: u32,
    file: Arc<Source>,
    start_in_file: u32,
    /// The statement of the main file that brought it in.
    statement: Option<Span>,
}

struct Writer<'a> {
    dialect: Dialect,
    options: &'a Options,
    resolver: &'a dyn Resolver,
    /// The files that are being written out, the main one first.
    open: Vec<Arc<Source>>,
    whole: String,
    result: ScriptText,
}

impl Writer<'_> {
    fn write_file(&mut self, file: Arc<Source>, statement: Option<Span>) {
        self.open.push(file.clone());
        let mut copied = 0;
        for own in syntax::parse(&file, self.dialect, &[], self.options).statements {
            let StatementKind::Source { file: name } = own.kind else { continue };
            self.copy(&file, Span { start: copied, end: own.span.end }, statement);
            copied = own.span.end;
            let in_whole = Span::new(self.whole.len() - own.span.range().len(), self.whole.len());
            self.whole.push('\n');
            match self.read(&name, statement.map(|_| &*file), in_whole) {
                Ok(inner) => self.write_file(inner, statement.or(Some(own.span))),
                Err(error) => self.result.errors.push(*error),
            }
        }
        self.copy(&file, Span { start: copied, ..file.whole() }, statement);
        if statement.is_some() {
            self.whole.push('\n');
            self.result.file_ends.push(self.whole.len() as u32);
        }
        self.open.pop();
    }

    fn copy(&mut self, file: &Arc<Source>, span: Span, statement: Option<Span>) {
        let start = self.whole.len() as u32;
        self.result.pieces.push(Piece { start, file: file.clone(), start_in_file: span.start, statement });
        self.whole.push_str(file.get(span));
    }

    fn read(&mut self, name: &str, holder: Option<&Source>, span: Span) -> Result<Arc<Source>, Box<Diagnostic>> {
        if self.open.len() > MAX_DEPTH || self.result.files.len() >= MAX_FILES || self.whole.len() > MAX_MIB << 20 {
            let message =
                format!("sourcing passes its limit of {MAX_DEPTH} levels, {MAX_FILES} files or {MAX_MIB} MiB");
            return Err(Diagnostic::new(Code::Limit, span, message).into());
        }
        let path = self.resolver.locate(name, holder);
        let read = self.resolver.text(&path);
        self.result.files.push(path);
        let file = read.map_err(|why| Diagnostic::syntax(span, format!("cannot read {name}: {why}")))?;
        // One file can go by many paths.
        let Some(at) = self.open.iter().position(|open| open.id == file.id || open.text() == file.text()) else {
            return Ok(file);
        };
        let names: Vec<&str> = self.open[at..].iter().chain([&self.open[at]]).map(|open| &*open.name).collect();
        Err(Diagnostic::syntax(span, format!("the scripts source each other in a cycle: {}", names.join(" → "))).into())
    }
}

impl ScriptText {
    /// With nothing sourced.
    pub fn plain(main: Source) -> ScriptText {
        let main = Arc::new(main);
        let pieces = vec![Piece { start: 0, file: main.clone(), start_in_file: 0, statement: None }];
        ScriptText { whole: main.clone(), main, pieces, file_ends: Vec::new(), files: Vec::new(), errors: Vec::new() }
    }

    pub fn read(main: Source, dialect: Dialect, options: &Options, resolver: &dyn Resolver) -> ScriptText {
        let result = ScriptText::plain(main);
        // foma takes the first three letters of a command.
        if !result.main.text().split(['\n', ';']).any(|line| line.trim_start().starts_with("sou")) {
            return result;
        }
        let main = result.main.clone();
        let mut writer = Writer { dialect, options, resolver, open: Vec::new(), whole: String::new(), result };
        writer.write_file(main.clone(), None);
        let mut whole = Source::new(main.name.clone(), writer.whole);
        whole.id = main.id;
        ScriptText { whole: Arc::new(whole), ..writer.result }
    }

    pub fn sourced(&self) -> impl Iterator<Item = &Arc<Source>> {
        self.pieces.iter().filter(|piece| piece.statement.is_some()).map(|piece| &piece.file)
    }

    fn piece(&self, span: Span) -> &Piece {
        &self.pieces[self.pieces.partition_point(|piece| piece.start <= span.start) - 1]
    }

    /// The sourced file that a span of the whole text is in.
    pub fn holder(&self, span: Span) -> Option<&Source> {
        let piece = self.piece(span);
        piece.statement.map(|_| &*piece.file)
    }

    pub fn place(&self, span: Span) -> Place {
        let piece = self.piece(span);
        let text = piece.file.text();
        let moved = |offset: u32| text.floor_char_boundary((offset - piece.start + piece.start_in_file) as usize);
        piece.file.at(Span::new(moved(span.start), moved(span.end)))
    }

    /// Its span in the main file, or that of the statement that brought it in.
    pub fn in_main(&self, span: Span) -> Span {
        self.piece(span).statement.unwrap_or_else(|| self.place(span).span)
    }

    /// The offset in the whole text of one in the main file.
    pub fn in_whole(&self, offset: usize) -> usize {
        let is_before = |piece: &&Piece| piece.statement.is_none() && piece.start_in_file as usize <= offset;
        self.pieces
            .iter()
            .rfind(is_before)
            .map_or(offset, |piece| offset + (piece.start - piece.start_in_file) as usize)
    }

    /// `line 3`, or in a sourced file `rules.foma:3`.
    pub fn line_text(&self, span: Span) -> String {
        let piece = self.piece(span);
        let line = piece.file.line(self.place(span).span);
        if piece.statement.is_some() { format!("{}:{line}", piece.file.name) } else { format!("line {line}") }
    }

    /// A problem that was found in the whole text, with each of its places in its own file.
    pub fn traced(&self, problem: Diagnostic) -> Diagnostic {
        let id = self.main.id;
        let mut problem = problem.in_file(id);
        let statement = problem.spans_in(id).next().and_then(|span| self.piece(span).statement);
        let trace = |place: &mut Place| {
            if place.file == id {
                *place = self.place(place.span);
            }
        };
        let mut own = problem.place();
        trace(&mut own);
        Place { file: problem.file, span: problem.span } = own;
        for place in problem.other_places() {
            trace(place);
        }
        match statement {
            Some(span) => problem.related_place(self.main.at(span), "read here"),
            None => problem,
        }
    }
}
