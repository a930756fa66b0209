//! The workspace file: what comes back on the next start. It is written only once there is something to keep.

use super::{Id, Mode, Panel, Probe, Workspace, stored};
use crate::analysis::matching::Outline;
use crate::project::files;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::PathBuf;

/// A rule or an intersection, in a way that outlasts the program.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields)]
pub(super) enum Reference {
    /// The first rule of this name.
    Rule(String),
    /// A later rule of a repeated name, counted from 1.
    Repeated {
        rule: String,
        nth: usize,
    },
    Intersection {
        intersection: String,
    },
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Contents {
    version: u32,
    manual: bool,
    spaced: bool,
    selected: Vec<Reference>,
    /// Relative to the grammar's folder, where they lie within it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    lexicon: Vec<PathBuf>,
    #[serde(rename = "rules-alone", skip_serializing_if = "std::ops::Not::not")]
    rules_alone: bool,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    options: BTreeMap<String, String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    intersections: Vec<StoredIntersection>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    inputs: Vec<StoredInput>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredIntersection {
    name: String,
    members: Vec<Reference>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredInput {
    mode: Mode,
    text: String,
}

#[derive(Default)]
pub(super) struct Memory {
    /// What the file holds, as far as we know.
    written: Option<(PathBuf, Contents)>,
    /// Set if the file could not be read or written. It is then left alone.
    is_off: bool,
}

impl Workspace {
    /// Reads the files beside the grammar. Rules start as parked panels, which the first plan claims by name.
    pub(super) fn recall(&mut self) {
        let Some(grammar) = self.document.path().map(std::path::Path::to_path_buf) else { return };
        self.known_failures =
            stored::known_failures(&grammar).map_err(|why| self.notices.push(why)).unwrap_or_default();
        let path = stored::beside(&grammar, "workspace");
        let checked = stored::read::<Contents>(&path).and_then(|contents| {
            let mut options = contents.iter().flat_map(|contents| &contents.options);
            options
                .try_for_each(|(name, value)| self.chosen.set(name, value))
                .map_err(|why| format!("{}: {why}", path.display()))?;
            Ok(contents)
        });
        let contents = match checked {
            Ok(None) => return,
            Ok(Some(contents)) => contents,
            Err(why) => {
                self.memory.is_off = true;
                return self
                    .notices
                    .push(format!("{why}. The file is left as it is, and nothing will be added to it."));
            }
        };
        let given = self.overrides.clone();
        for (name, value) in contents.options.iter().filter(|(name, _)| !given.values().contains_key(*name)) {
            self.overrides.set(name, value).expect("checked when it was read");
        }
        (self.is_manual, self.spaced) = (contents.manual, contents.spaced);
        self.lexicon.paths = contents.lexicon.iter().map(|path| grammar.with_file_name(path)).collect();
        self.lexicon.is_off = contents.rules_alone;
        for one in &contents.intersections {
            let members = one.members.iter().filter_map(|member| self.resolve(member)).collect();
            self.add_intersection(one.name.clone(), members);
        }
        let selected: Vec<Id> = contents.selected.iter().filter_map(|member| self.resolve(member)).collect();
        self.parked.iter_mut().for_each(|panel| panel.is_selected = selected.contains(&panel.id));
        self.intersections.iter_mut().for_each(|one| one.is_selected = selected.contains(&one.id));
        self.probes = contents.inputs.iter().map(|input| Probe::new(input.mode, &input.text)).collect();
        self.memory.written = Some((path, contents));
    }

    fn resolve(&mut self, reference: &Reference) -> Option<Id> {
        let (name, nth) = match reference {
            Reference::Intersection { intersection } => {
                return self.intersections.iter().find(|one| one.name == *intersection).map(|one| one.id);
            }
            Reference::Rule(name) => (name, 1),
            Reference::Repeated { rule, nth } => (rule, (*nth).clamp(1, 10_000)),
        };
        for count in self.parked.iter().filter(|panel| panel.outline.name == *name).count() + 1..=nth {
            let panel = Panel::new(self.fresh_id(), Outline { name: name.clone(), body: String::new() });
            self.parked.push(Panel { saved_as: Some(rule_reference(name, count)), ..panel });
        }
        self.parked.iter().filter(|panel| panel.outline.name == *name).nth(nth - 1).map(|panel| panel.id)
    }

    fn current_references(&self) -> impl Iterator<Item = Reference> {
        let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
        self.panels.iter().map(move |panel| {
            rule_reference(&panel.outline.name, *counts.entry(&panel.outline.name).and_modify(|n| *n += 1).or_insert(1))
        })
    }

    pub(super) fn name_as_saved(&mut self) {
        let references: Vec<Reference> = self.current_references().collect();
        self.panels.iter_mut().zip(references).for_each(|(panel, reference)| panel.saved_as = Some(reference));
    }

    fn reference(&self, id: Id) -> Option<Reference> {
        if let Some(one) = self.intersection(id) {
            return Some(Reference::Intersection { intersection: one.name.clone() });
        }
        let (at, panel) = self.panels.iter().chain(&self.parked).enumerate().find(|(_, panel)| panel.id == id)?;
        panel
            .saved_as
            .clone()
            .or_else(|| self.current_references().nth(at))
            .or(Some(Reference::Rule(panel.outline.name.clone())))
    }

    pub(super) fn remember(&mut self) {
        let Some(path) = self.document.path().filter(|_| !self.memory.is_off && self.document.exists()) else { return };
        let path = stored::beside(path, "workspace");
        let full = |path: &std::path::Path| std::path::absolute(path).unwrap_or(path.into());
        let relative =
            |file: &PathBuf| full(file).strip_prefix(full(files::folder(&path))).map_or(full(file), Into::into);
        let references = |ids: &[Id]| ids.iter().filter_map(|&id| self.reference(id)).collect();
        let parked = self.parked.iter().filter(|panel| panel.is_selected).map(|panel| panel.id);
        let contents = Contents {
            version: stored::VERSION,
            manual: self.is_manual,
            spaced: self.spaced,
            selected: references(&self.selection().into_iter().chain(parked).collect::<Vec<_>>()),
            lexicon: self.lexicon.paths.iter().map(relative).collect(),
            rules_alone: self.lexicon.is_off,
            options: self.chosen.values().clone(),
            intersections: self
                .intersections
                .iter()
                .map(|one| StoredIntersection { name: one.name.clone(), members: references(&one.members) })
                .collect(),
            inputs: self
                .probes
                .iter()
                .map(|probe| StoredInput { mode: probe.mode, text: probe.input.clone() })
                .collect(),
        };
        let empty = Contents { version: stored::VERSION, ..Contents::default() };
        if *self.memory.written.as_ref().filter(|(known, _)| *known == path).map_or(&empty, |(_, written)| written)
            == contents
        {
            return;
        }
        // It may have been replaced since, or have been there before the grammar was saved under this name.
        let written = stored::read::<Contents>(&path).and_then(|_| {
            let comment = "What the twolab workbench remembers about the grammar of this name.";
            stored::write(&path, self.document.audience(), comment, &contents)
                .map_err(|why| format!("Cannot write {}: {}", path.display(), files::plain(&why)))
        });
        match written {
            Ok(()) => self.memory.written = Some((path, contents)),
            Err(why) => {
                self.memory.is_off = true;
                self.notices.push(format!("{why}. Test inputs and intersections will not be remembered."));
            }
        }
    }
}

fn rule_reference(name: &str, nth: usize) -> Reference {
    if nth == 1 { Reference::Rule(name.into()) } else { Reference::Repeated { rule: name.into(), nth } }
}
