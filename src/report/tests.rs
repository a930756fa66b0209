//! A run of a grammar's tests.

use super::problems::all_json;
use crate::analysis::answers::Account;
use crate::analysis::coverage::Gap;
use crate::analysis::verdicts::{Failure, Verdicts};
use crate::plan::Plan;
use crate::source::{Diagnostic, count, forms_text, list};
use serde_json::{Value, json};
use std::fmt;

impl fmt::Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Failure::Accepted => write!(out, "accepted, but should be rejected"),
            Failure::RejectedBy(names) => {
                write!(out, "rejected by {}", list(names.iter().map(|name| format!("\"{name}\"")), 3))
            }
            Failure::Infeasible { pair } => write!(out, "{pair} is not a feasible pair"),
            Failure::Gives(forms) => write!(out, "gives {}", forms_text(forms)),
            Failure::NotInLexicon => write!(out, "the lexicon has no such analysis"),
            Failure::Unreadable(why) => write!(out, "{why}"),
        }
    }
}

impl Verdicts {
    /// `41 passed, 1 failed, 2 known to fail`
    pub fn summary(&self) -> String {
        let known = if self.known() > 0 { format!(", {} known to fail", self.known()) } else { String::new() };
        format!("{} passed, {} failed{known}", self.passed(), self.failed())
    }
}

impl Gap {
    pub fn text(&self, plan: &Plan) -> String {
        let name = &plan.rules[self.rule].name;
        self.context.map_or(format!("no test exercises \"{name}\""), |span| {
            format!("no test exercises `{}` in \"{name}\"", plan.quote(span))
        })
    }
}

pub struct TestReport<'a> {
    pub plan: &'a Plan,
    pub verdicts: &'a Verdicts,
    /// One for each verdict, which is there for a new failure.
    pub accounts: &'a [Option<Account>],
    pub gaps: &'a [Gap],
    pub problems: &'a [Diagnostic],
}

impl TestReport<'_> {
    pub fn json(&self) -> Value {
        let TestReport { plan, verdicts, .. } = *self;
        let tests = verdicts.all.iter().zip(self.accounts).map(|(verdict, account)| {
            json!({
                "line": plan.source().line(verdict.case.span), "test": verdict.case.title,
                "passed": verdict.failure.is_none(), "known_failure": verdict.is_known,
                "failure": verdict.failure.as_ref().map(Failure::to_string),
                "explanation": account.as_ref().map(|account| account.report().value),
            })
        });
        let untested = self.gaps.iter().map(|gap| {
            let context = gap.context.map(|span| plan.quote(span));
            json!({ "rule": plan.rules[gap.rule].name, "line": gap.line(plan), "context": context })
        });
        json!({
            "passed": verdicts.passed(), "failed": verdicts.failed(), "known_failures": verdicts.known(),
            "tests": tests.collect::<Value>(), "untested": untested.collect::<Value>(),
            "problems": all_json(self.problems, plan),
        })
    }

    pub fn lines(&self, lists_gaps: bool) -> Vec<String> {
        let source = self.plan.source();
        let mut lines = Vec::new();
        for (verdict, account) in self.verdicts.all.iter().zip(self.accounts) {
            let place = source.place(verdict.case.span);
            let title = &verdict.case.title;
            match (&verdict.failure, verdict.is_known) {
                (Some(failure), false) => lines.push(format!("{place}: FAILED {title}: {failure}")),
                (None, true) => {
                    lines.push(format!("{place}: {title} passes now; --record takes it off the known failures"))
                }
                _ => {}
            }
            let reasons = account.iter().flat_map(|account| account.report().reasons);
            lines.extend(reasons.map(|line| format!("    {}", line.text.trim_start())));
        }
        for gap in self.gaps.iter().filter(|_| lists_gaps) {
            lines.push(format!("{}:{}: {}", source.name, gap.line(self.plan), gap.text(self.plan)));
        }
        lines.push(self.verdicts.summary() + &self.untested(lists_gaps));
        lines
    }

    /// `; untested: 1 rule and 2 contexts`
    fn untested(&self, lists_gaps: bool) -> String {
        if self.gaps.is_empty() {
            return String::new();
        }
        let rules = self.gaps.iter().filter(|gap| gap.context.is_none()).count();
        let kinds =
            [(rules, "rule"), (self.gaps.len() - rules, "context")].into_iter().filter(|&(number, _)| number > 0);
        let hint = if lists_gaps { "" } else { " (--coverage lists them)" };
        format!("; untested: {}{hint}", list(kinds.map(|(number, noun)| count(number, noun)), 2))
    }
}
