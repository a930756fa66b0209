//! Which requests the server takes, and what it promises at the start.

use super::positions::Unit;
use super::{Phase, Server, tokens, transport};
use crate::ide::{Cursor, Text};
use crate::workspace::{DocumentId, Workspace};
use lsp_server::{ErrorCode, Request, Response};
use lsp_types::request::{self as asked, Request as _};
use lsp_types::{Position, PositionEncodingKind, TextDocumentPositionParams, Uri};
use serde_json::{Value, json};
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};

pub(super) struct Refusal {
    code: ErrorCode,
    why: String,
}

impl From<String> for Refusal {
    fn from(why: String) -> Self {
        Refusal { code: ErrorCode::RequestFailed, why }
    }
}

/// The place that a request is about.
pub(super) struct Subject {
    /// Its index among the workspaces.
    pub workspace: usize,
    pub document: DocumentId,
    pub text: Text,
    pub cursor: Cursor,
}

impl Server {
    /// Nothing if the file is not open, or is in no workspace.
    pub(super) fn subject(&self, uri: &Uri, position: Position) -> Option<Subject> {
        let (workspace, document) = self.files.find(uri)?;
        let text = self.files.workspaces[workspace].text_of(document);
        let cursor = Cursor { file: text.source.id, offset: self.unit.offset(&text.source, position) };
        Some(Subject { workspace, document, text, cursor })
    }

    /// The same once the workers have caught up with the text.
    pub(super) fn settled_subject(&mut self, at: &TextDocumentPositionParams) -> Option<Subject> {
        let subject = self.subject(&at.text_document.uri, at.position)?;
        self.catch_up(subject.workspace);
        Some(subject)
    }

    pub(super) fn workspace(&self, subject: &Subject) -> &Workspace {
        &self.files.workspaces[subject.workspace]
    }

    pub(super) fn answer(&mut self, Request { id, method, params }: Request) -> io::Result<()> {
        let bug = || Refusal { code: ErrorCode::InternalError, why: format!("{method} met a bug in twolab") };
        transport::send(
            match catch_unwind(AssertUnwindSafe(|| self.dispatch(&method, params))).unwrap_or_else(|_| Err(bug())) {
                Ok(result) => Response::new_ok(id, result),
                Err(Refusal { code, why }) => Response::new_err(id, code as i32, why),
            },
        )
    }

    fn dispatch(&mut self, method: &str, params: Value) -> Result<Value, Refusal> {
        let refuse = |code: ErrorCode, why: &str| Err(Refusal { code, why: why.into() });
        match (self.phase, method) {
            (Phase::Starting, asked::Initialize::METHOD) => Ok(self.initialize(&params["capabilities"])),
            (Phase::Starting, _) => refuse(ErrorCode::ServerNotInitialized, "the first request must be initialize"),
            (Phase::ShutDown, _) => refuse(ErrorCode::InvalidRequest, "the server has been shut down"),
            (_, asked::Initialize::METHOD) => {
                refuse(ErrorCode::InvalidRequest, "the server has been initialized already")
            }
            (_, asked::Shutdown::METHOD) => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            (_, asked::GotoDefinition::METHOD) => self.with::<asked::GotoDefinition>(params, Server::definition),
            (_, asked::References::METHOD) => self.with::<asked::References>(params, Server::references),
            (_, asked::PrepareRenameRequest::METHOD) => {
                self.with::<asked::PrepareRenameRequest>(params, Server::prepare_rename)
            }
            (_, asked::Rename::METHOD) => Ok(json!(self.rename(read(params)?)?)),
            (_, asked::CodeActionRequest::METHOD) => self.with::<asked::CodeActionRequest>(params, Server::quick_fixes),
            (_, asked::DocumentSymbolRequest::METHOD) => {
                self.with::<asked::DocumentSymbolRequest>(params, Server::document_symbols)
            }
            (_, asked::WorkspaceSymbolRequest::METHOD) => {
                self.with::<asked::WorkspaceSymbolRequest>(params, Server::workspace_symbols)
            }
            (_, asked::Completion::METHOD) => self.with::<asked::Completion>(params, Server::completion),
            (_, asked::HoverRequest::METHOD) => self.with::<asked::HoverRequest>(params, Server::hover),
            (_, asked::InlayHintRequest::METHOD) => self.with::<asked::InlayHintRequest>(params, Server::inlay_hints),
            (_, asked::SemanticTokensFullRequest::METHOD) => {
                self.with::<asked::SemanticTokensFullRequest>(params, Server::all_tokens)
            }
            (_, asked::SemanticTokensRangeRequest::METHOD) => {
                self.with::<asked::SemanticTokensRangeRequest>(params, Server::tokens_in_range)
            }
            _ => refuse(ErrorCode::MethodNotFound, &format!("twolab has no {method}")),
        }
    }

    fn with<R: asked::Request>(
        &mut self,
        params: Value,
        handle: fn(&mut Server, R::Params) -> R::Result,
    ) -> Result<Value, Refusal> {
        Ok(json!(handle(self, read(params)?)))
    }

    /// Only what matters is read of the client's capabilities, so that a slip elsewhere in them does no harm.
    fn initialize(&mut self, client: &Value) -> Value {
        let offered: Vec<PositionEncodingKind> =
            serde_json::from_value(client["general"]["positionEncodings"].clone()).unwrap_or_default();
        self.unit = Unit::agreed(&offered);
        if client["workspace"]["inlayHint"]["refreshSupport"] == true {
            self.refreshes.push(asked::InlayHintRefreshRequest::METHOD);
        }
        self.phase = Phase::Serving;
        json!({
            "serverInfo": { "name": "twolab", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "positionEncoding": self.unit.kind(),
                "textDocumentSync": { "openClose": true, "change": lsp_types::TextDocumentSyncKind::INCREMENTAL, "save": true },
                "definitionProvider": true,
                "referencesProvider": true,
                "renameProvider": { "prepareProvider": true },
                "codeActionProvider": { "codeActionKinds": [lsp_types::CodeActionKind::QUICKFIX] },
                "documentSymbolProvider": true,
                "workspaceSymbolProvider": true,
                "completionProvider": { "triggerCharacters": ["+", "%", "^"] },
                "hoverProvider": true,
                "inlayHintProvider": true,
                "semanticTokensProvider": {
                    "legend": { "tokenTypes": tokens::TYPES, "tokenModifiers": [] }, "full": true, "range": true,
                },
            },
        })
    }
}

fn read<P: serde::de::DeserializeOwned>(params: Value) -> Result<P, Refusal> {
    serde_json::from_value(params).map_err(|why| Refusal { code: ErrorCode::InvalidParams, why: why.to_string() })
}
