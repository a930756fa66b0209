//! Joins blocks by the names of their classes.

use super::block::Owner;
use super::{Class, ClassId, Entries, Piece};
use crate::lexicon::lexc::classes::{self, MAX_COMPARED};
use crate::source::{Code, Diagnostic, Files, Place, Sources, Span, nearest};
use rustc_hash::{FxHashMap, FxHashSet};

/// Suggestions take most of the time of joining, so only so many undefined names get one.
const MAX_SUGGESTIONS: usize = 8;

#[derive(Clone, Copy, Default)]
struct Uses {
    first: Option<Place>,
    count: usize,
}

pub(super) fn link(mut pieces: Vec<Piece>, sources: Sources) -> Entries {
    let mut all = vec![Class { name: "#".into(), ..Class::default() }];
    let mut uses = vec![Uses::default()];
    let mut problems = Vec::new();
    let blocks: Vec<_> = pieces.iter().map(|piece| piece.block.clone()).collect();
    let mut numbers: FxHashMap<&str, ClassId> = FxHashMap::default();
    let mut first_defined = None;
    let mut current = None;
    for (number, (piece, block)) in pieces.iter_mut().zip(&blocks).enumerate() {
        let source = &sources[piece.source];
        piece.classes.push(ClassId::END);
        for local in &block.classes[1..] {
            let fresh = ClassId(all.len() as u32);
            let id = if local.name.is_empty() { fresh } else { *numbers.entry(&local.name).or_insert(fresh) };
            if id == fresh {
                all.push(Class { name: local.name.clone(), ..Class::default() });
                uses.push(Uses::default());
            }
            let own = &mut uses[id.index()];
            own.first = own.first.or(local.first_use.map(|span| source.at(piece.shifted(span))));
            own.count += local.uses;
            piece.classes.push(id);
        }
        for run in &block.runs {
            if let Owner::Heading(local, span) = run.owner {
                let id = piece.classes[local as usize];
                let class = &mut all[id.index()];
                let place = source.at(piece.shifted(span));
                match class.defined {
                    Some(first) => problems.push(classes::defined_twice(&class.name, &sources.locate(first), place)),
                    None => class.defined = Some(place),
                }
                first_defined = first_defined.or(Some(id));
                current = Some(id);
            }
            let owner = match run.owner {
                Owner::ExpressionState(local) => Some(piece.classes[local as usize]),
                Owner::Earlier | Owner::Heading(..) => current,
            };
            if let Some(owner) = owner.filter(|&owner| owner != ClassId::END && !run.entries.is_empty()) {
                all[owner.index()].runs.push((number as u32, run.clone()));
            }
        }
        problems.extend(block.problems.iter().map(|problem| problem.clone().shifted(source.id, piece.start)));
    }

    let root = numbers.get("Root").copied().filter(|root| all[root.index()].defined.is_some()).or(first_defined);
    // Each block reports these for itself.
    let mut told = FxHashSet::default();
    problems.retain(|problem| {
        !matches!(problem.code, Code::UndeclaredTag | Code::OneSidedFlag) || told.insert(problem.message.clone())
    });
    problems.extend(unmatched_names(&all, &uses, root));
    if let Some(first) = sources.first().filter(|_| root.is_none() && problems.is_empty()) {
        problems.push(Diagnostic::syntax(Span::default(), "the file has no LEXICON").in_file(first.id));
    }
    problems.sort_by_key(|problem| {
        let (severity, code, span) = problem.rank();
        (severity, code, sources.position(problem.file), span)
    });
    Entries { pieces, classes: all, root, sources, problems }
}

/// The names that are used and not defined, or defined and not used.
fn unmatched_names(all: &[Class], uses: &[Uses], root: Option<ClassId>) -> Vec<Diagnostic> {
    // Of two names that are equally near, the one that more entries continue to is meant.
    let mut by_use: Vec<(&Class, &Uses)> = all.iter().zip(uses).filter(|(class, _)| class.defined.is_some()).collect();
    by_use.sort_by_key(|(_, uses)| std::cmp::Reverse(uses.count));
    let defined = || by_use.iter().map(|(class, _)| &*class.name).take(MAX_COMPARED);
    let mut problems = Vec::new();
    let mut suggestions = 0;
    for (at, (class, uses)) in all.iter().zip(uses).enumerate().skip(1) {
        match (class.defined, uses.first) {
            (None, Some(place)) => {
                suggestions += 1;
                let near = if suggestions <= MAX_SUGGESTIONS { nearest(&class.name, defined()) } else { None };
                problems.push(classes::undefined(&class.name, uses.count, near, place));
            }
            (Some(place), None) if root.map(ClassId::index) != Some(at) => {
                problems.push(classes::unused(&class.name, place));
            }
            _ => {}
        }
    }
    problems
}
