//! Repairs of a failing test, as quick fixes.

use super::requests::Subject;
use super::{PATIENCE, Server};
use crate::ide::{Text, Texts};
use crate::source::printable;
use crate::workspace::{Desk, DocumentId, Offer, Question};
use lsp_types::{CodeAction, CodeActionKind, CodeActionParams, CodeActionTriggerKind};
use std::time::Duration;

/// Some editors ask whenever the cursor moves, and nothing else is answered meanwhile.
const UNASKED_PATIENCE: Duration = Duration::from_millis(700);

impl Server {
    /// Those found so far. The search goes on until a text changes, so asking again gives the rest.
    pub(super) fn repairs(&mut self, subject: &Subject, params: &CodeActionParams) -> Vec<CodeAction> {
        let Some(request) = self.failure_at(subject).and_then(|question| question.request()) else { return Vec::new() };
        let question = Question::Proposals(request);
        self.files.workspaces[subject.workspace].ask(Some(question.clone()));
        let is_unasked = params.context.trigger_kind == Some(CodeActionTriggerKind::AUTOMATIC);
        let patience = if is_unasked { UNASKED_PATIENCE } else { PATIENCE };
        self.wait_until(subject.workspace, patience, |workspace| !workspace.is_proposing());
        let is_test = |code: &lsp_types::NumberOrString| matches!(code, lsp_types::NumberOrString::String(code) if code == "failing-test" || code == "known-failure");
        let tests = params.context.diagnostics.iter().filter(|one| one.code.as_ref().is_some_and(is_test));
        let action = |offer: &Offer| CodeAction {
            title: format!("{}: {}", printable(&offer.title), printable(&new_text(offer))),
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(tests.clone().cloned().collect()),
            edit: self.workspace_edit(&offer.edits, &Texts(vec![Text::new(offer.source.clone())])),
            ..CodeAction::default()
        };
        self.workspace(subject).offers_for(&question).iter().map(action).collect()
    }

    fn failure_at(&self, subject: &Subject) -> Option<Question> {
        let workspace = self.workspace(subject);
        let (line, _) = subject.line();
        if subject.document == DocumentId::GRAMMAR {
            let verdict = workspace.testing().verdict_on_line(line).filter(|verdict| verdict.failure.is_some())?;
            return Some(Question::Test(verdict.case.title.clone()));
        }
        let test = workspace.desk().and_then(Desk::results)?.on_line(subject.cursor.file, line)?;
        test.outcome.mismatch.is_some().then(|| Question::about(test.outcome))
    }
}

/// What an edit writes, on one short line. A menu shows no patch, and titles alone may be alike.
fn new_text(offer: &Offer) -> String {
    const MAX_LETTERS: usize = 100;
    let lines = offer.edits.iter().flat_map(|edit| edit.text.lines()).filter(|line| !line.starts_with('"'));
    let text = lines.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ");
    text.chars().take(MAX_LETTERS).chain((text.chars().count() > MAX_LETTERS).then_some('…')).collect()
}
