//! The lexicons that a script reads.

use super::node::{Node, Op};
use super::parser::{Parsed, Parser, Value};
use crate::fsm::Budget;
use crate::fsm::Relation;
use crate::source::{Diagnostic, Options, Span, Symbols};
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// Reads a lexicon from its name and text, over the script's symbols. It gives the relation and the first
/// warning, or else the first error. Lexicons are read with this module's help, so the caller brings the reader.
pub type LexiconReader =
    fn((&str, &str), &mut Symbols, &Options, &Budget) -> Result<(Relation, Option<Diagnostic>), String>;

/// A relation that is read rather than built. Two are equal when they are one reading.
#[derive(Clone)]
pub struct Given(pub Arc<Relation>);

impl PartialEq for Given {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Given {}

impl Hash for Given {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}

/// A lexicon is read again only when its text changes.
pub struct Reading {
    text: String,
    node: Node,
    warning: Option<Diagnostic>,
}

impl Parser<'_> {
    /// `read lexc FILE`
    pub(super) fn lexicon(&mut self, name: &str, span: Span, read: LexiconReader) -> Parsed<Value> {
        let problem = |message: String| Box::new(Diagnostic::syntax(span, message));
        self.scope.files.push(name.into());
        let text = (self.load)(name).map_err(|why| problem(format!("cannot read {name}: {why}")))?;
        if self.scope.lexicons.get(name).is_none_or(|known| known.text != text) {
            let budget = Budget::new(self.options.limits, &Default::default());
            let (relation, warning) =
                read((name, &text), &mut self.scope.symbols, self.options, &budget).map_err(problem)?;
            let node = Node::new(Op::Given(Given(Arc::new(relation))));
            self.scope.lexicons.insert(name.into(), Reading { text, node, warning });
        }
        let Reading { node, warning, .. } = &self.scope.lexicons[name];
        self.scope.warnings.extend(warning.clone().map(|warning| Diagnostic { span, ..warning }));
        Ok(Value::new(node.clone(), span))
    }
}
