//! Definitions, references, symbols, and the edits of a renaming or a quick fix.
#![allow(clippy::mutable_key_type, reason = "the protocol's crate has a map with URIs for keys")]

use super::Server;
use crate::ide::{self, Declared, Index, Sort, Texts, fuzzy};
use crate::source::{Edit, Files, Place, Source};
use crate::workspace::DocumentId;
use lsp_types::{
    CodeAction, CodeActionKind, CodeActionParams, CodeActionResponse, DocumentSymbolParams, DocumentSymbolResponse,
    GotoDefinitionParams, GotoDefinitionResponse, Location, Position, PrepareRenameResponse, ReferenceParams,
    RenameParams, SymbolInformation, SymbolKind, TextDocumentPositionParams, TextEdit, Uri, WorkspaceEdit,
    WorkspaceSymbolParams, WorkspaceSymbolResponse,
};
use std::collections::HashMap;

/// A letter has millions of mentions, and a language has as many lemmas as any editor would list.
const MAX_REFERENCES: usize = 20_000;
const MAX_SYMBOLS: usize = 500;

impl Server {
    fn location(&self, source: &Source, place: Place) -> Option<Location> {
        Some(Location::new(self.files.uri(source.name.as_ref())?, self.unit.range(source, place.span)))
    }

    pub(super) fn definition(&mut self, params: GotoDefinitionParams) -> Option<GotoDefinitionResponse> {
        let subject = self.settled_subject(&params.text_document_position_params)?;
        let workspace = self.workspace(&subject);
        let texts = workspace.texts();
        let plan = workspace.current_plan().filter(|_| subject.document == DocumentId::GRAMMAR);
        let place = ide::definition(&texts, plan.map(|plan| &**plan), subject.cursor).ok()?;
        self.location(texts.file(place.file)?, place).map(Into::into)
    }

    pub(super) fn references(&mut self, params: ReferenceParams) -> Option<Vec<Location>> {
        let subject = self.settled_subject(&params.text_document_position)?;
        let texts = self.workspace(&subject).texts();
        let index = Index::new(&texts);
        let mut mentions = index.mentions_of(&index.name_at(subject.cursor)?.0);
        mentions.retain(|mention| params.context.include_declaration || !mention.defines);
        mentions.truncate(MAX_REFERENCES);
        Some(
            mentions
                .iter()
                .filter_map(|mention| self.location(texts.file(mention.place.file)?, mention.place))
                .collect(),
        )
    }

    pub(super) fn prepare_rename(&mut self, at: TextDocumentPositionParams) -> Option<PrepareRenameResponse> {
        let subject = self.settled_subject(&at)?;
        let (name, mention) = Index::new(&self.workspace(&subject).texts()).name_at(subject.cursor)?;
        let range = self.unit.range(&subject.text.source, mention.place.span);
        Some(PrepareRenameResponse::RangeWithPlaceholder { range, placeholder: name.text.into() })
    }

    pub(super) fn rename(&mut self, params: RenameParams) -> Result<WorkspaceEdit, String> {
        let subject = self.settled_subject(&params.text_document_position).ok_or("the file is not open")?;
        let texts = self.workspace(&subject).texts();
        let index = Index::new(&texts);
        let (name, _) = index.name_at(subject.cursor).ok_or("there is no name here")?;
        let renaming = ide::rename(&index, &name, &params.new_name)?;
        Ok(self.workspace_edit(&renaming.edits, &texts).ok_or("one of the files has a name that no URI can hold")?)
    }

    pub(super) fn workspace_edit(&self, edits: &[Edit], texts: &Texts) -> Option<WorkspaceEdit> {
        let mut changes: HashMap<Uri, Vec<TextEdit>> = HashMap::new();
        for Edit { place, text } in edits {
            let Location { uri, range } = self.location(texts.file(place.file)?, *place)?;
            let text = self.files.with_own_line_breaks(&uri, text);
            changes.entry(uri).or_default().push(TextEdit::new(range, text));
        }
        Some(WorkspaceEdit::new(changes))
    }

    /// Those of all problems on the lines of the range, since a cursor is seldom on the very sign.
    pub(super) fn quick_fixes(&mut self, params: CodeActionParams) -> Option<CodeActionResponse> {
        let subject =
            self.settled_subject(&TextDocumentPositionParams::new(params.text_document.clone(), params.range.start))?;
        let repairs = self.repairs(&subject, &params);
        let workspace = self.workspace(&subject);
        let lines = params.range.start.line as usize + 1..=params.range.end.line as usize + 1;
        let mut problems = workspace.problems_on_lines(subject.document, lines);
        problems.retain(|placed| !placed.problem.fixes.is_empty());
        if problems.is_empty() {
            return (!repairs.is_empty()).then(|| repairs.into_iter().map(Into::into).collect());
        }
        let texts = workspace.texts();
        let mut actions = Vec::new();
        for placed in problems {
            let fixes = ide::quick_fixes(placed.problem, placed.source, &texts);
            for fix in &fixes {
                let action = CodeAction {
                    title: fix.title.clone(),
                    kind: Some(CodeActionKind::QUICKFIX),
                    diagnostics: Some(vec![self.of_problem(placed, workspace)]),
                    edit: self.workspace_edit(std::slice::from_ref(&fix.edit), &texts),
                    is_preferred: Some(fixes.len() == 1),
                    ..CodeAction::default()
                };
                actions.push(action.into());
            }
        }
        actions.extend(repairs.into_iter().map(Into::into));
        Some(actions)
    }

    fn symbol(&self, Declared { name, sort, place }: Declared, source: &Source) -> Option<SymbolInformation> {
        let kind = match sort {
            None => SymbolKind::FUNCTION,
            Some(Sort::Set) => SymbolKind::ENUM,
            Some(Sort::Lexicon) => SymbolKind::CLASS,
            Some(Sort::Symbol) => SymbolKind::ENUM_MEMBER,
            Some(Sort::Definition | Sort::Variable) => SymbolKind::CONSTANT,
        };
        let location = self.location(source, place)?;
        #[allow(deprecated, reason = "the field must be named")]
        Some(SymbolInformation { name, kind, tags: None, deprecated: None, location, container_name: None })
    }

    pub(super) fn document_symbols(&mut self, params: DocumentSymbolParams) -> Option<DocumentSymbolResponse> {
        let subject = self.subject(&params.text_document.uri, Position::default())?;
        let texts = Texts(vec![subject.text.clone()]);
        let mut declared = ide::declarations(&texts);
        declared.retain(|one| one.sort != Some(Sort::Symbol));
        Some(DocumentSymbolResponse::Flat(
            declared.into_iter().filter_map(|one| self.symbol(one, &subject.text.source)).collect(),
        ))
    }

    pub(super) fn workspace_symbols(&mut self, params: WorkspaceSymbolParams) -> Option<WorkspaceSymbolResponse> {
        let texts = Texts(self.files.workspaces.iter().flat_map(|workspace| workspace.texts().0).collect());
        let declared = ide::declarations(&texts);
        let ranked = fuzzy::ranked(&params.query, declared.iter().map(|one| &*one.name)).into_iter().take(MAX_SYMBOLS);
        let symbol = |at: usize| self.symbol(declared[at].clone(), texts.file(declared[at].place.file)?);
        Some(WorkspaceSymbolResponse::Flat(ranked.filter_map(symbol).collect()))
    }
}
