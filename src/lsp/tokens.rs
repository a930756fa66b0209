//! Semantic tokens: the workbench's colours, for other editors.

use super::Server;
use crate::ide::{Highlighter, TokenRole};
use crate::workspace::DocumentId;
use lsp_types::{
    Position, SemanticToken, SemanticTokens, SemanticTokensParams, SemanticTokensRangeParams,
    SemanticTokensRangeResult, SemanticTokensResult, TextDocumentIdentifier, TextDocumentPositionParams,
};
use std::ops::RangeInclusive;

pub const TYPES: [&str; 6] = ["comment", "function", "keyword", "type", "string", "operator"];

/// An index into [`TYPES`].
fn type_of(role: TokenRole) -> Option<u32> {
    Some(match role {
        TokenRole::Comment => 0,
        TokenRole::RuleName => 1,
        TokenRole::Keyword => 2,
        TokenRole::Name => 3,
        TokenRole::ChangedPair => 4,
        TokenRole::Operator | TokenRole::Opener | TokenRole::Closer | TokenRole::Semicolon => 5,
        TokenRole::Bad => return None,
    })
}

impl Server {
    pub(super) fn all_tokens(&mut self, params: SemanticTokensParams) -> Option<SemanticTokensResult> {
        self.tokens(params.text_document, 0..=u32::MAX).map(Into::into)
    }

    pub(super) fn tokens_in_range(&mut self, params: SemanticTokensRangeParams) -> Option<SemanticTokensRangeResult> {
        self.tokens(params.text_document, params.range.start.line..=params.range.end.line).map(Into::into)
    }

    fn tokens(&mut self, file: TextDocumentIdentifier, rows: RangeInclusive<u32>) -> Option<SemanticTokens> {
        let subject = self.subject(&file.uri, Position::default())?;
        let is_grammar = subject.document == DocumentId::GRAMMAR;
        // Only the grammar's plan knows which of its words are names.
        if is_grammar {
            self.settled_subject(&TextDocumentPositionParams::new(file, Position::default()));
        }
        let plan = self.workspace(&subject).latest().filter(|_| is_grammar);
        let mut highlighter = Highlighter::of_kind(plan.map(|plan| &**plan), subject.text.kind);
        let mut data = Vec::new();
        let mut last = Position::default();
        for (row, (_, line)) in (0..).zip(subject.text.source.lines()).filter(|(row, _)| rows.contains(row)) {
            // A later highlight lies over an earlier one, and tokens must not overlap.
            let mut types = vec![None; line.len()];
            for highlight in highlighter.line(line) {
                types[highlight.bytes].fill(type_of(highlight.role));
            }
            let mut byte = 0;
            let mut column = 0;
            for run in types.chunk_by(|a, b| a == b) {
                let length = self.unit.length(&line[byte..byte + run.len()]);
                if let Some(token_type) = run[0] {
                    let delta_start = if row == last.line { column - last.character } else { column };
                    data.push(SemanticToken {
                        delta_line: row - last.line,
                        delta_start,
                        length,
                        token_type,
                        token_modifiers_bitset: 0,
                    });
                    last = Position::new(row, column);
                }
                byte += run.len();
                column += length;
            }
        }
        Some(SemanticTokens { result_id: None, data })
    }
}
