//! One operand of a cascade: as a [`RuleStep`] it points into its script, and as a [`Stage`] it stands alone.

use super::node::{Node, Op};
use super::syntax::quote;
use super::text::ScriptText;
use crate::source::{Source, Span};
use std::sync::Arc;

/// The characters of an unnamed rule's text that serve as its name.
const LONGEST_TITLE: usize = 48;

/// The cascades that a union or a priority union chooses between.
pub type Branches = Arc<[Vec<Stage>]>;

#[derive(Clone)]
pub struct RuleStep {
    pub node: Node,
    pub span: Span,
    /// For a replace rule, each context as written, in the order of its members. A member with none has `None`.
    pub contexts: Vec<Option<Span>>,
    pub branches: Branches,
}

impl RuleStep {
    pub fn new(node: Node, span: Span) -> RuleStep {
        RuleStep { node, span, contexts: Vec::new(), branches: Branches::default() }
    }

    /// What it is called if it has no name.
    pub fn title(&self, source: &Source) -> String {
        let text = quote(source, self.span);
        if text.chars().count() > LONGEST_TITLE {
            text.chars().take(LONGEST_TITLE).chain(['…']).collect()
        } else {
            text
        }
    }
}

/// A step as it is run and explained, with no need of the text that it came from.
#[derive(Clone)]
pub struct Stage {
    pub name: String,
    /// In the main file. For a rule that is sourced, that of the statement that sources it.
    pub line: Option<usize>,
    /// `line 3`, or `rules.foma:3`.
    pub line_text: Option<String>,
    pub node: Node,
    pub contexts: Vec<Option<String>>,
    pub branches: Branches,
}

impl Stage {
    pub fn new(name: &str, step: &RuleStep, text: &ScriptText) -> Stage {
        // The branches do not skip flags, so they would not explain what the whole does.
        let skips_flags = matches!(step.node.op(), Op::Skip(..));
        Stage {
            name: name.into(),
            line: Some(text.main.line(text.in_main(step.span))),
            line_text: Some(text.line_text(step.span)),
            node: step.node.clone(),
            contexts: step.contexts.iter().map(|span| span.map(|span| quote(&text.whole, span))).collect(),
            branches: if skips_flags { Branches::default() } else { step.branches.clone() },
        }
    }

    /// `Voicing (line 3)`
    pub fn title(&self) -> String {
        self.line_text.as_ref().map_or_else(|| self.name.clone(), |line| format!("{} ({line})", self.name))
    }

    /// One that has no text of its own.
    pub fn whole(name: &str, node: Node) -> Stage {
        Stage {
            name: name.into(),
            line: None,
            line_text: None,
            node,
            contexts: Vec::new(),
            branches: Branches::default(),
        }
    }
}
