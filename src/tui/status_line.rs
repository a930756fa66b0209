//! The top line: the grammar's name, and as many facts about it as fit.

use super::kinds;
use super::paint::Pen;
use super::theme::{Styled, Theme};
use crate::plan::Plan;
use crate::source::{Handling, Severity, count, width};
use crate::workspace::Workspace;
use ratatui::style::Style;

const NAME_COLUMNS: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Topic {
    Rules,
    Size,
    Problems,
    Tests,
    Conflicts,
    Mode,
    Pace,
}

/// On a narrow screen these are left out, in this order.
const DISPENSABLE: [Topic; 5] = [Topic::Conflicts, Topic::Size, Topic::Pace, Topic::Rules, Topic::Mode];

struct Fact {
    topic: Topic,
    words: Styled,
}

/// Draws what follows the program's name.
pub fn draw(workspace: &Workspace, theme: &Theme, pen: &mut Pen) {
    let plan = workspace.board().plan();
    let name = match workspace.desk() {
        Some(desk) => desk.name().into(),
        None if plan.is_some() => workspace.grammar().name(),
        None => return,
    };
    pen.fit(&name, NAME_COLUMNS, Style::new().bold());
    match workspace.document_ids().filter(|&id| workspace.document(id).is_modified()).count() {
        0 => {}
        1 => _ = pen.put(" ●", theme.warning),
        several => _ = pen.put(&format!(" ● {several}"), theme.warning),
    }
    let mut facts = facts(workspace, plan.filter(|_| workspace.has_grammar()).map(|plan| &**plan), theme);
    let total = |facts: &[Fact]| facts.iter().map(|fact| width(&fact.words.text) + 3).sum::<usize>();
    for topic in DISPENSABLE {
        if total(&facts) > pen.room() {
            facts.retain(|fact| fact.topic != topic);
        }
    }
    pen.skip(pen.room().saturating_sub(total(&facts)));
    for (at, Fact { words, .. }) in facts.iter().enumerate() {
        pen.put(if at == 0 { "   " } else { " · " }, theme.quiet).put(&words.text, words.style);
    }
}

fn facts(workspace: &Workspace, plan: Option<&Plan>, theme: &Theme) -> Vec<Fact> {
    let mut facts = Vec::new();
    let mut add = |topic, text: String, style| facts.push(Fact { topic, words: Styled::new(text, style) });
    if let Some(plan) = plan {
        add(Topic::Rules, count(plan.rules.len(), "rule"), theme.quiet);
        add(Topic::Size, kinds::size(plan), theme.quiet);
    }
    for severity in [Severity::Error, Severity::Warning] {
        let in_lexicon = workspace.lexicon().problems().iter().map(|listed| &listed.problem);
        let in_lexicon = in_lexicon.chain(workspace.project_problems().map(|placed| placed.problem));
        let number = workspace.problems().iter().chain(in_lexicon).filter(|one| one.severity == severity).count();
        if number > 0 {
            add(Topic::Problems, count(number, severity.name()), theme.severity(severity));
        }
    }
    if let Some(desk) = workspace.desk() {
        let counts = workspace.test_counts();
        let style = if counts.failed > 0 { theme.bad } else { theme.good };
        // Until the tests have run again, the last counts stand.
        let is_whole = desk.are_results_current() && desk.results().is_some_and(|results| !results.lacks_lemmas);
        let running = if is_whole { ' ' } else { '…' };
        let known = if counts.known_failures > 0 { format!(" {} ×", counts.known_failures) } else { String::new() };
        add(Topic::Tests, format!("tests {} ✓ {} ✗{known}{running}", counts.passed, counts.failed), style);
    } else if let Some(run) = workspace.testing().run() {
        let style = if run.verdicts.failed() > 0 { theme.bad } else { theme.good };
        add(Topic::Tests, format!("tests {}/{}", run.verdicts.passed(), run.verdicts.all.len()), style);
    }
    if let Some(plan) = plan.filter(|&plan| kinds::traits(Some(plan)).has_conflicts) {
        add(Topic::Conflicts, format!("conflicts: {}", conflict_handling(plan)), theme.quiet);
    }
    add(Topic::Mode, if workspace.board().is_manual() { "manual" } else { "live" }.into(), theme.quiet);
    let pace = workspace.latency().map_or("compiling".into(), |time| format!("{} ms", time.as_millis().max(1)));
    // Padded, so that the rest of the line stands still.
    add(Topic::Pace, format!("{pace:<9}"), theme.quiet);
    facts
}

fn conflict_handling(plan: &Plan) -> &'static str {
    match (plan.options().right_conflicts, plan.options().left_conflicts) {
        (Handling::Resolve, Handling::Resolve) => "resolve => <=",
        (Handling::Resolve, _) => "resolve =>",
        (_, Handling::Resolve) => "resolve <=",
        _ => "unresolved",
    }
}
