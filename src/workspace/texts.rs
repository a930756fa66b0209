//! The files and the problems of a workspace as a whole, for whatever goes across them.

use super::{Desk, DocumentId, Workspace};
use crate::ide::{self, Completion, Completions, FileKind, Text, Texts};
use crate::recipe::paths;
use crate::source::{Diagnostic, FileId, Files, Source};
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;

const SHARED: &str = "which is outside the project and may serve other languages";
const NOT_OPEN: &str = "which can be edited only if its folder is opened as a project";

/// A problem, with the text that it was found in.
#[derive(Clone, Copy)]
pub struct PlacedProblem<'a> {
    pub problem: &'a Diagnostic,
    pub source: &'a Source,
}

impl Workspace {
    /// A document's text under its path.
    pub fn text_of(&self, id: DocumentId) -> Text {
        let document = self.document(id);
        let mut source =
            Source::new(document.path().map_or(document.name(), |path| path.display().to_string()), document.text());
        source.id = self.file_of(id);
        Text::new(Arc::new(source))
    }

    /// Every file as it is now, in the project's order. Those that cannot be read are left out.
    pub fn texts(&self) -> Texts {
        let mut open: Vec<Text> =
            self.document_ids().skip(usize::from(!self.has_grammar())).map(|id| self.text_of(id)).collect();
        let Some(desk) = &self.desk else {
            let included = self.latest().into_iter().flat_map(|plan| plan.included().iter().cloned());
            let lexicon = self.lexicon.good().into_iter().flat_map(|lexicon| lexicon.sources.to_vec());
            open.extend(included.chain(lexicon).map(|source| Text { lock: Some(NOT_OPEN), ..Text::new(source) }));
            return Texts(open);
        };
        let mut all = Vec::new();
        for path in &desk.all_files() {
            let own = open.iter().position(|text| Path::new(&text.source.name) == path).map(|at| open.remove(at));
            all.extend(own.or_else(|| desk.text(path).map(Text::new)));
        }
        all.append(&mut open);
        let whole = |path: &Path| paths::normal(&std::path::absolute(path).unwrap_or_default());
        let root = whole(&desk.recipe().root);
        for text in all.iter_mut().filter(|text| !whole(text.source.name.as_ref()).starts_with(&root)) {
            text.lock = Some(SHARED);
        }
        Texts(all)
    }

    /// Those of the grammar's own plan, which are also in the files that it reads.
    pub fn grammar_problems(&self) -> impl Iterator<Item = PlacedProblem<'_>> {
        let placed = |problem| Some(PlacedProblem { problem, source: self.latest()?.file(problem.file)? });
        self.problems().iter().filter_map(placed)
    }

    /// Those of a project, but for the grammar's, which come from its own plan.
    pub fn project_problems(&self) -> impl Iterator<Item = PlacedProblem<'_>> {
        let grammar = self.grammar().path().map(|path| FileId::of(&path.display().to_string()));
        let others =
            self.desk.iter().flat_map(Desk::problems).filter(move |(problem, _)| Some(problem.file) != grammar);
        others.map(|(problem, source)| PlacedProblem { problem, source })
    }

    /// Those that start on some lines of a document, counted from 1, the gravest first.
    pub fn problems_on_lines(&self, id: DocumentId, lines: RangeInclusive<usize>) -> Vec<PlacedProblem<'_>> {
        let file = self.file_of(id);
        let all = self.grammar_problems().chain(self.project_problems());
        let mut own: Vec<_> =
            all.filter(|one| one.problem.file == file && lines.contains(&one.source.line(one.problem.span))).collect();
        own.sort_by_key(|one| one.problem.severity);
        own
    }

    /// What may follow the start of an analysis that begins at byte `offset` of `before`.
    pub fn complete_analysis(&self, before: &str, offset: usize) -> Completions {
        let (start, symbols) = self.next_symbols(&before[offset..]);
        let candidates = symbols.into_iter().map(|spelling| Completion { spelling, detail: String::new() }).collect();
        Completions { start: offset + start, candidates }
    }

    /// `before` is a line of a file of this kind, up to the cursor.
    pub fn complete(&self, kind: FileKind, before: &str) -> Option<Completions> {
        Some(match kind {
            FileKind::Lexc => ide::complete_lexc(self.desk()?.lexicon()?, before),
            FileKind::Keyed => self.complete_analysis(before, before.len() - before.trim_start().len()),
            _ => ide::complete_source(self.board.plan()?, before),
        })
    }
}
