//! Why a cascade gives what it gives, and at which rule it loses a wanted form.

use super::branches;
use super::derivation::{Derivation, derive, forward};
use crate::analysis::Wish;
use crate::apply::{Cascade, Side};
use crate::fsm::Stopped;
use crate::fsm::sparse::{Fst, Label};
use crate::rewrite::{Op, Variant};
use crate::source::forms_text;
use serde::Serialize;

const MAX_SHOWN: usize = 4;

pub struct CascadeExplanation {
    pub lexical: String,
    pub wanted: Option<String>,
    pub is_missing: bool,
    pub forms: Vec<String>,
    /// The likeliest first.
    pub causes: Vec<Cause>,
    pub derivations: Vec<Derivation>,
    pub notes: Vec<String>,
}

#[derive(PartialEq, Serialize)]
pub struct Cause {
    /// The rule's name, or nothing if no one rule is the cause.
    pub name: String,
    pub line: Option<usize>,
    pub message: String,
}

struct CascadeExplainer<'a> {
    cascade: &'a Cascade,
    levels: Vec<Fst>,
    /// The first stage that may be blamed.
    first: usize,
}

pub fn explain(
    cascade: &mut Cascade,
    word: &str,
    input: Fst,
    wanted: &[String],
) -> Result<CascadeExplanation, Stopped> {
    let forms = cascade.found(&cascade.run(input.clone(), 0, Side::Lexical)?).texts();
    let wish = Wish::new(wanted, &forms);
    let wanted = wish.form;
    let goal = wanted.map(|wanted| cascade.read_printed(wanted));
    let extras: Vec<Fst> = wish.extras.iter().map(|form| cascade.read_printed(form)).collect();
    let ways = branches::ways(cascade, &input)?;
    let mut branches = Vec::new();
    for way in &ways {
        let levels = forward(&way.cascade, input.clone())?;
        branches.push(CascadeExplainer { cascade: &way.cascade, levels, first: way.settled });
    }
    let explainer = CascadeExplainer { levels: forward(cascade, input)?, cascade, first: 0 };
    let found = cascade.found(explainer.outputs());
    let reached = match &goal {
        Some(goal) => cascade.shared(explainer.outputs(), goal)?.into_iter().next(),
        None => None,
    };
    let mut derivations = explainer.derivations(reached.clone(), &branches)?;
    let mut causes = Vec::new();
    let has_input = !explainer.levels[0].is_empty();
    if let Some(at) = explainer.levels[1..].iter().position(Fst::is_empty).filter(|_| has_input) {
        if let Some(last_string) = cascade.strings(&explainer.levels[at], 1).0.into_iter().next() {
            derivations.push(derive(cascade, &explainer.levels[..=at], last_string)?);
        }
        causes.push(explainer.dead_end(at));
    } else if found.forms.is_empty() {
        let message = "It has a path through all stages, but a flag diacritic's test fails on it.".into();
        causes.push(Cause { name: String::new(), line: None, message });
    } else if let Some(output) = &reached {
        let first = derive(cascade, &explainer.levels, output.clone())?;
        for extra in &extras {
            let Some(output) = cascade.shared(explainer.outputs(), extra)?.into_iter().next() else { continue };
            let second = derive(cascade, &explainer.levels, output)?;
            causes.extend(explainer.parting(&first, &second));
            derivations.push(second);
        }
    } else if let Some((goal, wanted)) = goal.as_ref().zip(wanted) {
        causes = explainer.why_not(goal, wanted, &branches)?;
    }
    let notes = cascade.blocking_flags(explainer.levels[0].clone())?.into_iter().chain(found.notes.clone()).collect();
    Ok(CascadeExplanation {
        lexical: word.into(),
        wanted: wanted.map(String::from),
        is_missing: goal.is_some() && reached.is_none(),
        forms: found.texts(),
        causes,
        derivations,
        notes,
    })
}

impl CascadeExplainer<'_> {
    fn outputs(&self) -> &Fst {
        &self.levels[self.cascade.stages.len()]
    }

    /// The derivation of the `wanted` output, or else of the first few. Each goes by the branch that gives it.
    fn derivations(
        &self,
        wanted: Option<Vec<Label>>,
        branches: &[CascadeExplainer],
    ) -> Result<Vec<Derivation>, Stopped> {
        let mut outputs =
            wanted.map_or_else(|| self.cascade.strings(self.outputs(), MAX_SHOWN).0, |output| vec![output]);
        // Those that differ only in where their flags stand are one form.
        outputs.dedup_by_key(|output| self.cascade.spell(output));
        let mut derivations = Vec::new();
        for output in outputs.into_iter().take(MAX_SHOWN) {
            let gives_it = |branch: &&CascadeExplainer| {
                branch.cascade.shared(branch.outputs(), &Fst::string(&output)).is_ok_and(|all| !all.is_empty())
            };
            derivations.push(match branches.iter().find(gives_it) {
                Some(branch) => derive(branch.cascade, &branch.levels, output)?,
                None => derive(self.cascade, &self.levels, output)?,
            });
        }
        Ok(derivations)
    }

    /// Where the wanted form is lost: within a branch if that shows it, else among the stages as they are written.
    fn why_not(&self, goal: &Fst, wanted: &str, branches: &[CascadeExplainer]) -> Result<Vec<Cause>, Stopped> {
        let mut causes = Vec::new();
        for branch in branches {
            causes.extend(branch.losses(goal, wanted)?);
        }
        if causes.is_empty() {
            causes = self.losses(goal, wanted)?;
        }
        if causes.is_empty() {
            causes.push(branches.first().map_or_else(|| self.drift(wanted), |branch| branch.drift(wanted)));
        }
        causes.dedup();
        causes.truncate(MAX_SHOWN);
        Ok(causes)
    }

    fn cause(&self, at: usize, what: String) -> Cause {
        let stage = &self.cascade.stages[at];
        Cause {
            name: stage.name.clone(),
            line: stage.line,
            message: format!("It is lost at {}, which {what}.", stage.title()),
        }
    }

    fn texts(&self, words: &Fst) -> String {
        forms_text(&self.cascade.found(words).texts())
    }

    /// The first stage that makes two things of one string, one for each derivation.
    fn parting(&self, first: &Derivation, second: &Derivation) -> Option<Cause> {
        let after = |derivation: &'_ Derivation, stage: usize| -> String {
            let step = derivation.steps.iter().rfind(|step| step.stage <= stage);
            step.map_or(&derivation.input, |step| &step.result).clone()
        };
        let at = (0..self.cascade.stages.len()).find(|&at| after(first, at) != after(second, at))?;
        let stage = &self.cascade.stages[at];
        let message = format!(
            "{} is extra; it parts from {} at {}, which gives both {} and {}.",
            second.output,
            first.output,
            stage.title(),
            after(second, at),
            after(first, at)
        );
        Some(Cause { name: stage.name.clone(), line: stage.line, message })
    }

    fn dead_end(&self, at: usize) -> Cause {
        let node = &self.cascade.stages[at].node;
        let words = self.texts(&self.levels[at]);
        let rule = if let Op::Reverse(mirrored) = node.op() { mirrored } else { node };
        self.cause(at, match rule.op() {
            Op::Replace(members) if members.iter().any(|member| member.repeats) => {
                format!("never stops inserting in {words}: each insertion makes the context for another, so no output is finite")
            }
            _ => format!("has no output for {words}"),
        })
    }

    /// The rules of which one changed decision would give the wanted form.
    fn losses(&self, goal: &Fst, wanted: &str) -> Result<Vec<Cause>, Stopped> {
        let cascade = self.cascade;
        let mut causes = Vec::new();
        let leads_there = |words: &Fst, at: usize| -> Result<bool, Stopped> {
            Ok(*words != self.levels[at + 1]
                && !cascade.shared(&cascade.run(words.clone(), at + 1, Side::Lexical)?, goal)?.is_empty())
        };
        for at in (self.first..cascade.stages.len()).filter(|&at| self.levels[at] != self.levels[at + 1]) {
            if leads_there(&self.levels[at].clone().normalized(&cascade.budget)?, at)? {
                let before = self.texts(&self.levels[at]);
                let after = self.texts(&self.levels[at + 1]);
                causes.push(
                    self.cause(at, format!("turns {before} into {after}; without that, the cascade gives {wanted}")),
                );
            }
        }
        let directed =
            Variant::DIRECTIONS.map(|(variant, name)| (variant, format!("would give {wanted} if it applied {name}")));
        let partial = (Variant::Optional, format!("applies in a place where {wanted} needs it not to"));
        let wider =
            (Variant::Anywhere, format!("would have to apply where its context does not match to give {wanted}"));
        for (variant, what) in directed.into_iter().chain([partial, wider]) {
            let is_explained = !causes.is_empty();
            for (at, stage) in cascade
                .stages
                .iter()
                .enumerate()
                .skip(self.first)
                .filter(|(_, stage)| stage.node.is_replace_rule() && !is_explained)
            {
                // The rule with no contexts is small, and shows whether it has anything to match here.
                let loosest =
                    cascade.through_other(&self.levels[at], stage.node.variant(Variant::Anywhere, &cascade.budget)?)?;
                if leads_there(&loosest, at)?
                    && leads_there(
                        &cascade.through_other(&self.levels[at], stage.node.variant(variant, &cascade.budget)?)?,
                        at,
                    )?
                {
                    let contexts: Vec<String> =
                        stage.contexts.iter().flatten().map(|context| format!("`{context}`")).collect();
                    let needs = if variant == Variant::Anywhere {
                        format!(", and needs {}", crate::source::list(contexts, 3))
                    } else {
                        String::new()
                    };
                    causes.push(self.cause(at, format!("{what}: it meets {}{needs}", self.texts(&self.levels[at]))));
                }
            }
        }
        Ok(causes)
    }

    /// Where the word last moves away from the wanted form.
    fn drift(&self, wanted: &str) -> Cause {
        let cascade = self.cascade;
        let distance =
            |words: &Fst| cascade.found(words).forms.iter().map(|form| strsim::levenshtein(&form.text, wanted)).min();
        let distances: Vec<_> = self.levels.iter().map(distance).collect();
        match (0..cascade.stages.len()).rfind(|&at| distances[at + 1] > distances[at]) {
                Some(at) => self.cause(
                    at,
                    format!("gives {}, and so moves the word further from {wanted}; no change to one replace rule alone would give it", self.texts(&self.levels[at + 1])),
                ),
                None => Cause {
                    name: String::new(),
                    line: None,
                    message: format!(
                        "No rule leads away from {wanted}, and no single rule has the change that it still needs."
                    ),
                },
            }
    }
}
