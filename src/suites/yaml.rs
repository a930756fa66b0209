//! YAML paradigms. They are read as events, since real files repeat keys and each test needs its line.

use super::SuiteReader;
use super::paradigms::Row;
use crate::recipe::{Role, paths};
use crate::source::{Code, Diagnostic, Source, Span};
use rustc_hash::FxHashMap;
use saphyr_parser::{Event, Marker, Parser, ScalarStyle};
use std::path::Path;

const MAX_NESTING: usize = 32;

pub struct Node {
    pub kind: NodeKind,
    /// Where it starts.
    pub span: Span,
}

pub enum NodeKind {
    Empty,
    Text(String),
    List(Vec<Node>),
    Map(Vec<(Node, Node)>),
    Alias,
}

impl Node {
    pub fn text(&self) -> Option<&str> {
        if let NodeKind::Text(text) = &self.kind { Some(text) } else { None }
    }

    pub fn entries(&self) -> &[(Node, Node)] {
        if let NodeKind::Map(entries) = &self.kind { entries } else { &[] }
    }

    /// Of a key that is repeated, the last.
    pub fn entry(&self, key: &str) -> Option<&(Node, Node)> {
        self.entries().iter().rfind(|(own, _)| own.text() == Some(key))
    }
}

fn span_at(source: &Source, marker: &Marker) -> Span {
    let line = source.line_span(marker.line().clamp(1, source.line_count()));
    let text = source.get(line);
    let at = line.start as usize + text.char_indices().nth(marker.col()).map_or(text.len(), |(at, _)| at);
    Span::new(at, at)
}

/// The first document, or the place of an error and what it is.
pub fn parse(source: &Source) -> Result<Node, (Span, String)> {
    // The runner takes a comment straight after a list, which YAML does not.
    let text = source.text().replace("]#", "] #");
    // Each collection that is open, with its items so far.
    let mut open: Vec<(Span, Vec<Node>)> = Vec::new();
    for event in Parser::new_from_str(&text) {
        let (event, place) = event.map_err(|error| (span_at(source, error.marker()), error.info().to_string()))?;
        let mut span = span_at(source, &place.start);
        let kind = match event {
            Event::Scalar(text, ScalarStyle::Plain, ..) if text.is_empty() || text == "~" => NodeKind::Empty,
            Event::Scalar(text, ..) => NodeKind::Text(text.trim().into()),
            Event::Alias(_) => NodeKind::Alias,
            Event::SequenceStart(..) | Event::MappingStart(..) if open.len() == MAX_NESTING => {
                return Err((span, format!("it is nested deeper than the limit of {MAX_NESTING}")));
            }
            Event::SequenceStart(..) | Event::MappingStart(..) => {
                open.push((span, Vec::new()));
                continue;
            }
            Event::SequenceEnd | Event::MappingEnd => {
                let (start, items) = open.pop().unwrap_or_default();
                span = start;
                let mut items = items.into_iter();
                match event {
                    Event::SequenceEnd => NodeKind::List(items.collect()),
                    _ => NodeKind::Map(std::iter::from_fn(|| items.next().zip(items.next())).collect()),
                }
            }
            _ => continue,
        };
        match open.last_mut() {
            Some((_, items)) => items.push(Node { kind, span }),
            None => return Ok(Node { kind, span }),
        }
    }
    Ok(Node { kind: NodeKind::Empty, span: Span::default() })
}

impl SuiteReader<'_> {
    pub(super) fn yaml(&mut self, path: &Path, source: &Source) {
        let document = match parse(source) {
            Ok(document) => document,
            Err((span, why)) => {
                return self.report(source, span, format!("the file is not run, as it is no YAML: {why}"));
            }
        };
        let Some((_, groups)) = document.entry("Tests") else {
            return self.report(source, Span::default(), "the file has no `Tests:`, so it tests nothing");
        };
        let Some(product) = self.product(paths::tested_product(path), source) else { return };
        let halves = [(".gen.", Role::Generator), (".ana.", Role::Analyser)];
        let only = halves.into_iter().find(|(half, _)| paths::file_name(path).contains(half)).map(|(_, role)| role);
        if !matches!(groups.kind, NodeKind::Map(_) | NodeKind::Empty) {
            self.report(source, groups.span, "`Tests:` must be followed by groups, each a title and a colon");
        }
        for (title, group) in self.last_of_each(groups, source) {
            if !matches!(group.kind, NodeKind::Map(_) | NodeKind::Empty) {
                self.report(
                    source,
                    title.span,
                    "this is no group of tests; each test stands under a title, as `analysis: form`",
                );
            }
            let entries = self.last_of_each(group, source);
            let rows: Vec<Row> = entries.into_iter().filter_map(|(key, value)| self.row(key, value, source)).collect();
            self.add_group(&rows, product, only);
        }
    }

    /// As in the runner, a repeated key replaces the earlier one.
    fn last_of_each<'n>(&mut self, map: &'n Node, source: &Source) -> Vec<&'n (Node, Node)> {
        let mut kept: Vec<&(Node, Node)> = Vec::new();
        let mut places: FxHashMap<&str, usize> = FxHashMap::default();
        for entry in map.entries() {
            let Some(key) = entry.0.text() else {
                self.report(source, entry.0.span, "this key is no plain text, so it is not run; put it in quotes");
                continue;
            };
            let place = *places.entry(key).or_insert(kept.len());
            match kept.get_mut(place) {
                None => kept.push(entry),
                Some(earlier) => {
                    let message =
                        format!("`{key}` comes again on line {}, so this one is not run", source.line(entry.0.span));
                    let problem = Diagnostic::new(Code::RepeatedTest, earlier.0.span, message);
                    self.suite
                        .problems
                        .push(problem.help("list all its forms in one place, as [a, b]").in_file(source.id));
                    *earlier = entry;
                }
            }
        }
        kept
    }

    fn row(&mut self, key: &Node, value: &Node, source: &Source) -> Option<Row> {
        let items = if let NodeKind::List(items) = &value.kind { &items[..] } else { std::slice::from_ref(value) };
        let forms: Option<Vec<_>> =
            items.iter().map(|item| Some((item.text()?.into(), source.line(item.span)))).collect();
        if forms.is_none() {
            self.report(source, key.span, "this test is not run, as it has no form or list of forms; [] demands none");
        }
        Some(Row { analysis: key.text()?.into(), forms: forms?, line: source.line(key.span) })
    }
}
