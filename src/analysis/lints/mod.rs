//! Warnings about grammars that compile, but probably not into what their authors meant.

pub mod automata;
mod bearing;
mod expressions;
mod lookalikes;
mod rules;
pub mod silence;
pub mod spelling;
mod symbols;

pub use super::kinds::{built_lints as built, written_lints as quick};
pub use bearing::{CitedLint, bearing_on};

use crate::lexicon::Lexicon;
use crate::plan::Plan;
use crate::source::{Code, Diagnostic, Files, RuleId, Source, Sources, Span, directives, nearest};
use crate::twolevel::syntax::Expr;
use crate::twolevel::{Grammar, Scope};

/// The lints that need no automaton.
pub fn written(grammar: &Grammar) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    spelling::check(grammar, &mut found);
    symbols::check(grammar, &mut found);
    expressions::check(grammar, &mut found);
    rules::check(grammar, &mut found);
    found
}

/// Whether [`quick`] finds the lints of this kind.
pub fn is_written(code: Code) -> bool {
    use Code::*;
    !matches!(
        code,
        DeadContext
            | CoveredContext
            | IdleRule
            | FreeVariation
            | NoOutput
            | LostWords
            | BlockingFlag
            | SplitSymbol
            | StrayTest
            | MisalignedTest
            | LeftConflict
            | RightConflict
            | ResolvedConflict
            | JoinedContexts
    )
}

/// Drops what is silenced or said twice, and puts the likeliest bugs first.
pub fn ranked(plan: &Plan, mut found: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let source = plan.source();
    for (_, names) in directives(source).filter(|&(name, _)| name == "allow") {
        let reach = reach(plan, source.span_of(names));
        for name in names.split(',').filter(|name| !name.is_empty()) {
            let is_near =
                |problem: &Diagnostic| problem.spans_in(source.id).any(|span| reach.touches(span.start as usize));
            match Code::named(name) {
                Some(code) => found.retain(|problem| problem.code != code || problem.is_error() || !is_near(problem)),
                None => {
                    let near = nearest(name, Code::ALL.iter().map(|code| code.name()));
                    let problem =
                        Diagnostic::new(Code::UnknownName, source.span_of(name), format!("there is no lint `{name}`"));
                    found.push(match near {
                        Some(near) => problem.near_help(source.span_of(name), near),
                        None => problem.help("use the name in brackets after a warning"),
                    });
                }
            }
        }
    }
    found.sort_by_key(Diagnostic::rank);
    found.dedup_by(|a, b| {
        a.file.or(source.id) == b.file.or(source.id) && a.rank() == b.rank() && a.message == b.message
    });
    found.into_iter().map(|problem| problem.in_file(source.id)).collect()
}

/// Whether the problem is about letters that a rule has joined, and the lexicon has that very symbol.
pub fn is_symbol_of(lexicon: &Lexicon, plan: &Plan, problem: &Diagnostic) -> bool {
    let word =
        plan.file(problem.file).filter(|_| problem.code == Code::JoinedLetters).map(|file| file.get(problem.span));
    word.is_some_and(|word| lexicon.symbols.find(word).is_some())
}

/// What an `allow` comment silences in a lexicon: one kind of lint, on one line or everywhere.
#[derive(PartialEq)]
struct Allowance {
    code: Code,
    line: Option<usize>,
}

fn allowances(source: &Source) -> Vec<Allowance> {
    let mut all = Vec::new();
    for (_, names) in directives(source).filter(|&(name, _)| name == "allow") {
        let line = source.line(source.span_of(names));
        let stands_alone = source.get(source.line_span(line)).trim_start().starts_with('!');
        let codes = names.split(',').filter_map(Code::named);
        all.extend(codes.map(|code| Allowance { code, line: (!stands_alone).then_some(line) }));
    }
    all
}

/// A lexicon's own problems and `findings` about it, less those that the grammar or the lexicon allows.
pub fn of_lexicon(plan: &Plan, lexicon: &Lexicon, findings: &[Diagnostic]) -> Vec<Diagnostic> {
    allowed_in(plan, &lexicon.sources, [findings, &lexicon.problems].concat())
}

/// Problems in some files of a lexicon, less those that the grammar or their own file allows.
pub fn allowed_in(plan: &Plan, sources: &Sources, mut problems: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let general = allowances(plan.source());
    let own: Vec<Vec<Allowance>> = sources.iter().map(|source| allowances(source)).collect();
    let is_allowed = |problem: &Diagnostic| {
        let Some(file) = sources.position(problem.file) else { return false };
        let everywhere = Allowance { code: problem.code, line: None };
        let here = Allowance { code: problem.code, line: Some(sources[file].line(problem.span)) };
        general.contains(&everywhere) || own[file].contains(&everywhere) || own[file].contains(&here)
    };
    problems.retain(|problem| problem.is_error() || !is_allowed(problem));
    problems
}

/// Where an `allow` holds: alone on its line, everywhere; after a rule's name, in that rule; else on its line.
fn reach(plan: &Plan, directive: Span) -> Span {
    let line = plan.source().line_span(plan.source().line(directive));
    let rule = plan.rules.iter().find(|rule| line.touches(rule.name_span.start as usize));
    match plan.source().get(line).trim_start().starts_with('!') {
        true => plan.source().whole(),
        false => rule.map_or(line, |rule| rule.span),
    }
}

/// Visits each definition's body and each side of each context, with what its words mean. In a rule with
/// variables that is their first assignment.
fn for_each_expression<'a>(grammar: &'a Grammar, mut visit: impl FnMut(&'a Expr, Scope<'a>, Option<RuleId>)) {
    for (at, definition) in grammar.syntax.definitions.iter().enumerate() {
        if let Some(body) = &definition.body {
            visit(body, grammar.names.in_definition(at), None);
        }
    }
    for (at, rule) in grammar.working_rules() {
        for side in grammar.body(at).sides() {
            visit(side, grammar.names.in_rule(&rule.instances[0].bindings), Some(at));
        }
    }
}
