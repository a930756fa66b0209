//! One of the things that a runner applies.

use super::Constraint;
use crate::fsm::{Budget, Stopped};
use crate::plan::{Form, Plan, Whole};
use crate::rewrite::Stage;
use crate::source::RuleId;
use crate::twolevel::Alphabet;
use std::sync::Arc;

/// A rule, an intersection or a composition. It may come from an earlier version of the text.
#[derive(Clone)]
pub enum Member {
    Parallel(Constraint, Arc<Alphabet>),
    Serial(String, Vec<Stage>),
}

impl Member {
    /// Builds the rule's parts, unless they are built already.
    pub fn of(plan: &Plan, rule: RuleId, budget: &Budget) -> Result<Member, Stopped> {
        plan.build_parts(rule, budget)?;
        Ok(match &plan.form {
            Form::TwoLevel(grammar) | Form::Tapes(grammar, _) => {
                Member::Parallel(Constraint::of(grammar, rule, budget)?, grammar.alphabet.clone())
            }
            Form::Cascade(script) => {
                Member::Serial(script.rules[rule].name.clone(), script.rules[rule].stages(&script.text))
            }
        })
    }

    pub fn whole(name: &str, whole: Whole) -> Member {
        match whole {
            Whole::Dense(dfa, alphabet) => {
                Member::Parallel(Constraint { name: name.into(), parts: vec![dfa.clone()], whole: Some(dfa) }, alphabet)
            }
            Whole::Sparse(node) => Member::Serial(name.into(), vec![Stage::whole(name, node)]),
        }
    }

    pub fn name(&self) -> &str {
        match self {
            Member::Parallel(Constraint { name, .. }, _) | Member::Serial(name, _) => name,
        }
    }

    pub fn named(mut self, new: &str) -> Member {
        let (Member::Parallel(Constraint { name, .. }, _) | Member::Serial(name, _)) = &mut self;
        *name = new.into();
        self
    }

    /// Its automata as they read the letters of `alphabet`.
    pub fn constraint(&self, alphabet: &Arc<Alphabet>, budget: &Budget) -> Result<Constraint, Stopped> {
        let parts = match self {
            Member::Parallel(constraint, own) if own == alphabet => return Ok(constraint.clone()),
            Member::Parallel(constraint, own) => {
                let source = alphabet.as_read_by(own);
                constraint
                    .parts
                    .iter()
                    .map(|part| part.translated(&source, budget).map(Arc::new))
                    .collect::<Result<_, _>>()?
            }
            Member::Serial(..) => Vec::new(),
        };
        Ok(Constraint { name: self.name().into(), parts, whole: None })
    }

    pub fn stages(&self) -> &[Stage] {
        if let Member::Serial(_, stages) = self { stages } else { &[] }
    }
}
