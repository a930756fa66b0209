//! The problems and the failing tests of all workspaces, file by file.

use super::{Server, transport};
use crate::source::{Files as _, Severity, Source};
use crate::workspace::{Desk, DocumentId, MarkedTest, PlacedProblem, Workspace};
use lsp_server::Notification;
use lsp_types::notification::{Notification as _, PublishDiagnostics};
use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, Location, NumberOrString, Position,
    PublishDiagnosticsParams, Range,
};
use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

/// Editors grow slow with more. The gravest are kept.
const MAX_PER_FILE: usize = 1000;

/// The grammar's own plan knows it by its name alone.
fn path_of(source: &Source, workspace: &Workspace) -> PathBuf {
    let grammar = workspace.grammar().path().filter(|_| source.id == workspace.file_of(DocumentId::GRAMMAR));
    grammar.unwrap_or(Path::new(&source.name)).into()
}

fn diagnostic(range: Range, severity: DiagnosticSeverity, code: &str, message: String) -> Diagnostic {
    let code = Some(NumberOrString::String(code.into()));
    Diagnostic {
        range,
        severity: Some(severity),
        code,
        source: Some("twolab".into()),
        message,
        ..Diagnostic::default()
    }
}

fn failing_test(range: Range, is_known: bool, message: String) -> Diagnostic {
    match is_known {
        true => diagnostic(range, DiagnosticSeverity::HINT, "known-failure", message),
        false => diagnostic(range, DiagnosticSeverity::WARNING, "failing-test", message),
    }
}

impl Server {
    /// Sends the lists that differ from the last ones.
    pub(super) fn publish(&mut self) -> io::Result<()> {
        let mut all: BTreeMap<PathBuf, Vec<Diagnostic>> = BTreeMap::new();
        for workspace in &self.files.workspaces {
            let mut own: BTreeMap<PathBuf, Vec<Diagnostic>> = BTreeMap::new();
            for (source, diagnostic) in self.diagnostics(workspace) {
                own.entry(path_of(source, workspace)).or_default().push(diagnostic);
            }
            // A file that two projects share is judged by the first.
            for (path, list) in own {
                all.entry(path).or_insert(list);
            }
        }
        all.retain(|path, _| path.is_absolute());
        for list in all.values_mut() {
            list.sort_by_key(|diagnostic| diagnostic.severity);
            list.truncate(MAX_PER_FILE);
        }
        let cleared = self.published.keys().filter(|path| !all.contains_key(*path)).map(|path| (path, Vec::new()));
        let changed = all.iter().filter(|(path, list)| self.published.get(*path) != Some(list));
        for (path, diagnostics) in cleared.chain(changed.map(|(path, list)| (path, list.clone()))) {
            let Some(uri) = self.files.uri(path) else { continue };
            let params = PublishDiagnosticsParams { uri, diagnostics, version: None };
            transport::send(Notification::new(PublishDiagnostics::METHOD.into(), params))?;
        }
        self.published = all;
        Ok(())
    }

    fn diagnostics<'a>(&self, workspace: &'a Workspace) -> Vec<(&'a Source, Diagnostic)> {
        let listed = workspace.lexicon().problems().iter();
        let of_lexicon = listed.map(|listed| PlacedProblem { problem: &listed.problem, source: &listed.source });
        let problems = workspace.grammar_problems().chain(workspace.project_problems()).chain(of_lexicon);
        let mut all: Vec<_> = problems.map(|placed| (placed.source, self.of_problem(placed, workspace))).collect();
        if let Some(source) = workspace.testing().source() {
            for placed in workspace.testing().verdicts() {
                let Some(failure) = &placed.verdict.failure else { continue };
                let message = format!("{}: {failure}", placed.verdict.case.title);
                all.push((
                    source,
                    failing_test(self.unit.range(source, placed.verdict.case.span), placed.verdict.is_known, message),
                ));
            }
        }
        let Some(results) = workspace.desk().and_then(Desk::results) else { return all };
        for MarkedTest { outcome, is_known } in results.tests().filter(|test| test.outcome.mismatch.is_some()) {
            let source = outcome.source();
            let mut diagnostic =
                failing_test(self.unit.line_range(source, outcome.test().line), is_known, outcome.text());
            let blamed = results.cause_of(outcome).and_then(|cause| {
                let spot = cause.spot()?;
                let path = workspace.desk()?.path_of(spot.file).or(workspace.grammar().path())?;
                let start = Position::new(spot.line.saturating_sub(1) as u32, 0);
                let location = Location::new(self.files.uri(path)?, Range::new(start, start));
                Some(vec![DiagnosticRelatedInformation { location, message: cause.sentence() }])
            });
            diagnostic.related_information = blamed;
            all.push((source, diagnostic));
        }
        all
    }

    pub(super) fn of_problem(
        &self,
        PlacedProblem { problem, source }: PlacedProblem,
        workspace: &Workspace,
    ) -> Diagnostic {
        let severity = match problem.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Note => DiagnosticSeverity::HINT,
        };
        let related = problem.related.iter().filter_map(|related| {
            let other = source.file(related.place.file).or_else(|| workspace.latest()?.file(related.place.file))?;
            let location =
                Location::new(self.files.uri(&path_of(other, workspace))?, self.unit.range(other, related.place.span));
            Some(DiagnosticRelatedInformation { location, message: related.role.clone() })
        });
        let related_information = Some(related.collect::<Vec<_>>()).filter(|all| !all.is_empty());
        let range = self.unit.range(source, problem.span);
        Diagnostic { related_information, ..diagnostic(range, severity, problem.code.name(), problem.summary()) }
    }
}
