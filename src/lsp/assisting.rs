//! Completion, hover and inlay hints.

use super::Server;
use super::requests::Subject;
use crate::analysis::language::verdicts::Outcome;
use crate::ide::{self, Completions, FileKind};
use crate::report::Link;
use crate::source::{Span, count, printable};
use crate::workspace::{Desk, DocumentId, Question};
use lsp_types::{
    CompletionItem, CompletionList, CompletionParams, CompletionResponse, Hover, HoverContents, HoverParams, InlayHint,
    InlayHintParams, MarkupContent, MarkupKind, TextEdit,
};
use std::collections::BTreeMap;

const MAX_CANDIDATES: usize = 500;
const MAX_HOVER_LINES: usize = 60;

impl Subject {
    /// The number of the cursor's line, from 1, and its span.
    pub(super) fn line(&self) -> (usize, Span) {
        let line = self.text.source.line(Span::new(self.cursor.offset, self.cursor.offset));
        (line, self.text.source.line_span(line))
    }
}

/// A block of code, whose fence is longer than any within it, so that the user's text is never read as markup.
fn fenced(lines: &[String]) -> String {
    let mut shown: Vec<String> = lines.iter().take(MAX_HOVER_LINES).map(|line| printable(line).into()).collect();
    shown.extend(
        (lines.len() > MAX_HOVER_LINES).then(|| format!("… and {}", count(lines.len() - MAX_HOVER_LINES, "more line"))),
    );
    let text = shown.join("\n");
    let fence = "`".repeat(text.split(|c| c != '`').map(str::len).max().unwrap_or_default().max(2) + 1);
    format!("{fence}text\n{text}\n{fence}")
}

impl Server {
    pub(super) fn completion(&mut self, params: CompletionParams) -> Option<CompletionResponse> {
        let subject = self.settled_subject(&params.text_document_position)?;
        let source = &subject.text.source;
        let start = subject.line().1.start as usize;
        let before = &source.text()[start..subject.cursor.offset];
        let Completions { start: from, candidates } = self.workspace(&subject).complete(subject.text.kind, before)?;
        let range = self.unit.range(source, Span::new(start + from, subject.cursor.offset));
        let item = |(rank, candidate): (usize, ide::Completion)| CompletionItem {
            text_edit: Some(TextEdit::new(range, candidate.spelling.clone()).into()),
            // The editor would drop `%{A%}` for a typed `a`.
            filter_text: Some(before[from..].into()).filter(|typed: &String| !candidate.spelling.starts_with(typed)),
            sort_text: Some(format!("{rank:04}")),
            ..CompletionItem::new_simple(candidate.spelling, candidate.detail)
        };
        let items = candidates.into_iter().take(MAX_CANDIDATES).enumerate().map(item).collect();
        Some(CompletionResponse::List(CompletionList { is_incomplete: true, items }))
    }

    pub(super) fn hover(&mut self, params: HoverParams) -> Option<Hover> {
        let subject = self.settled_subject(&params.text_document_position_params)?;
        let mut parts: Vec<Vec<String>> = self.remarks(&subject).into_iter().map(|remark| vec![remark]).collect();
        for question in self.questions(&subject) {
            self.files.workspaces[subject.workspace].ask(Some(question.clone()));
            self.catch_up(subject.workspace);
            let workspace = &mut self.files.workspaces[subject.workspace];
            parts.extend(
                workspace.answer_to(&question).map(|lines| lines.iter().map(|line| line.text.clone()).collect()),
            );
            // Otherwise it would be answered again after each key.
            workspace.ask(None);
        }
        let blocks: Vec<String> = parts.iter().filter(|lines| !lines.is_empty()).map(|lines| fenced(lines)).collect();
        let markup = MarkupContent { kind: MarkupKind::Markdown, value: blocks.join("\n\n") };
        (!blocks.is_empty()).then_some(Hover { contents: HoverContents::Markup(markup), range: None })
    }

    /// What is known with no worker: the pairs of a term, the size of a rule, and that of a lexicon.
    fn remarks(&self, subject: &Subject) -> Vec<String> {
        let workspace = self.workspace(subject);
        let offset = subject.cursor.offset;
        let mut remarks = Vec::new();
        if let Some(plan) = workspace.current_plan().filter(|_| subject.document == DocumentId::GRAMMAR) {
            remarks.extend(ide::hover(plan, subject.cursor));
            let is_in_rule = plan.rule_at(offset).is_some_and(|rule| plan.rules[rule].span.touches(offset));
            if let Some(automaton) =
                workspace.rule_at(offset).filter(|_| is_in_rule).and_then(|id| workspace.board().automaton(id))
            {
                remarks.push(format!("{}: {}", automaton.name, automaton.whole.size().join(", ")));
            }
        }
        if let Some(lexicon) = workspace.desk().and_then(Desk::lexicon).filter(|_| subject.text.kind == FileKind::Lexc)
        {
            let line = subject.line().1;
            remarks.extend(ide::class_hover(lexicon, subject.text.source.get(line), offset - line.start as usize));
        }
        remarks
    }

    /// Why the test on the line has its result, and which words its entry is part of.
    fn questions(&self, subject: &Subject) -> Vec<Question> {
        let workspace = self.workspace(subject);
        let (line, span) = subject.line();
        if subject.document == DocumentId::GRAMMAR {
            let verdict = workspace.testing().verdict_on_line(line);
            return verdict.map(|verdict| Question::Test(verdict.case.title.clone())).into_iter().collect();
        }
        let Some(desk) = workspace.desk() else { return Vec::new() };
        let test = desk.results().and_then(|results| results.on_line(subject.cursor.file, line));
        let mut questions: Vec<Question> = test.map(|test| Question::about(test.outcome)).into_iter().collect();
        let text = subject.text.source.get(span);
        if subject.text.kind == FileKind::Lexc && !text.trim_start().starts_with('!') {
            questions.push(Question::Entry(Link { file: subject.cursor.file, line }));
        }
        questions
    }

    /// At the end of each line that has tests, the first that fails, or else a tick.
    pub(super) fn inlay_hints(&mut self, params: InlayHintParams) -> Option<Vec<InlayHint>> {
        let subject = self.subject(&params.text_document.uri, params.range.start)?;
        let workspace = self.workspace(&subject);
        let mut failures: BTreeMap<usize, Option<String>> = BTreeMap::new();
        for placed in workspace.testing().verdicts().iter().filter(|_| subject.document == DocumentId::GRAMMAR) {
            failures.insert(placed.first_line, placed.verdict.failure.as_ref().map(ToString::to_string));
        }
        let results = workspace.desk().and_then(Desk::results);
        let is_here = |outcome: &&Outcome| outcome.source().id == subject.cursor.file;
        for outcome in results.iter().flat_map(|results| results.outcomes()).filter(is_here) {
            // A lemma that passes has no mark.
            if results.is_some_and(|results| results.on_line(subject.cursor.file, outcome.test().line).is_some()) {
                let failure = failures.entry(outcome.test().line).or_default();
                *failure = failure.take().or_else(|| outcome.mismatch.is_some().then(|| outcome.text()));
            }
        }
        let source = &subject.text.source;
        let lines = params.range.start.line as usize + 1..=source.line_count().min(params.range.end.line as usize + 1);
        let hint = |(line, failure): (usize, Option<String>)| InlayHint {
            position: self.unit.position(source, source.line_span(line).end),
            label: failure.map_or("✓".into(), |failure| format!("✗ {}", printable(&failure))).into(),
            kind: None,
            text_edits: None,
            tooltip: None,
            padding_left: Some(true),
            padding_right: None,
            data: None,
        };
        Some(failures.into_iter().filter(|(line, _)| lines.contains(line)).map(hint).collect())
    }
}
