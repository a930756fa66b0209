//! Names for rules and intersections that outlast the program, as ids do not.

use super::{Board, Id, Panel};
use crate::analysis::matching::Outline;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// A damaged file must not make us park panels without end.
const MAX_NAMESAKES: usize = 10_000;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields)]
pub(in crate::workspace) enum Reference {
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

impl Reference {
    fn to_rule(name: &str, nth: usize) -> Reference {
        if nth == 1 { Reference::Rule(name.into()) } else { Reference::Repeated { rule: name.into(), nth } }
    }
}

impl Board {
    /// For use before the first plan. A rule starts as a parked panel, which that plan claims by name.
    pub(in crate::workspace) fn resolve(&mut self, reference: &Reference) -> Option<Id> {
        match reference {
            Reference::Rule(name) => self.parked_rule(name, 1),
            Reference::Repeated { rule, nth } => self.parked_rule(rule, (*nth).clamp(1, MAX_NAMESAKES)),
            Reference::Intersection { intersection } => {
                self.intersections.iter().find(|one| one.name() == intersection).map(|one| one.id)
            }
        }
    }

    fn parked_rule(&mut self, name: &str, nth: usize) -> Option<Id> {
        let known = self.parked.iter().filter(|panel| panel.outline.name == name).count();
        for number in known + 1..=nth {
            let mut panel = Panel::new(self.fresh_id(), Outline { name: name.into(), body: String::new() });
            panel.saved_as = Some(Reference::to_rule(name, number));
            self.parked.push(panel);
        }
        self.parked.iter().filter(|panel| panel.outline.name == name).nth(nth - 1).map(|panel| panel.id)
    }

    /// One for each panel, by the present text.
    fn current_references(&self) -> Vec<Reference> {
        let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
        let mut references = Vec::new();
        for panel in &self.panels {
            let count = counts.entry(&panel.outline.name).or_default();
            *count += 1;
            references.push(Reference::to_rule(&panel.outline.name, *count));
        }
        references
    }

    /// The present text is the saved one, so references go by its names from now on.
    pub(in crate::workspace) fn name_as_saved(&mut self) {
        let references = self.current_references();
        for (panel, reference) in self.panels.iter_mut().zip(references) {
            panel.saved_as = Some(reference);
        }
    }

    pub(in crate::workspace) fn references(&self, ids: &[Id]) -> Vec<Reference> {
        ids.iter().filter_map(|&id| self.reference(id)).collect()
    }

    /// With the selected rules that have left the text.
    pub(in crate::workspace) fn selected_references(&self) -> Vec<Reference> {
        let mut ids = self.selection();
        ids.extend(self.parked.iter().filter(|panel| panel.is_selected).map(|panel| panel.id));
        self.references(&ids)
    }

    fn reference(&self, id: Id) -> Option<Reference> {
        if let Some(one) = self.intersection(id) {
            return Some(Reference::Intersection { intersection: one.name().into() });
        }
        let (at, panel) = self.panels.iter().chain(&self.parked).enumerate().find(|(_, panel)| panel.id == id)?;
        let by_present_text = || self.current_references().into_iter().nth(at);
        Some(panel.saved_as.clone().or_else(by_present_text).unwrap_or(Reference::Rule(panel.outline.name.clone())))
    }
}
