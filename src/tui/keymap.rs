//! Which keys run which command, once the user's settings are applied.

use super::keys::Key;
use super::layout::Pane;
use crate::source::nearest;
use std::collections::BTreeMap;

/// The first this many commands keep their keys whatever the settings say.
pub const FIXED: usize = 5;

pub struct KeyCommand {
    /// Its name in the settings.
    pub id: &'static str,
    /// The pane in which its keys work, if not in all.
    pub pane: Option<Pane>,
    pub keys: &'static [&'static str],
    /// What runs it from the menu of keys. A command whose own key works in every terminal needs none.
    pub letter: Option<char>,
    /// Its word on the hint line, if it has one.
    pub hint: &'static str,
    pub title: &'static str,
}

impl KeyCommand {
    fn can_meet(&self, other: &KeyCommand) -> bool {
        self.pane.is_none() || other.pane.is_none() || self.pane == other.pane
    }

    fn works_where_text_is_typed(&self) -> bool {
        !matches!(self.pane, Some(Pane::Rules | Pane::Inspector))
    }
}

pub struct Binding {
    pub command: &'static KeyCommand,
    pub keys: Vec<Key>,
}

pub struct Keymap {
    /// In the order of the commands.
    bindings: Vec<Binding>,
}

impl Keymap {
    pub fn new(commands: impl Iterator<Item = &'static KeyCommand>) -> Self {
        let bind = |command: &'static KeyCommand| Binding {
            command,
            keys: command.keys.iter().filter_map(|name| Key::parse(name)).collect(),
        };
        Keymap { bindings: commands.map(bind).collect() }
    }

    /// Gives commands the keys that the settings name. Returns what is wrong with those settings.
    pub fn rebind(&mut self, changed: &BTreeMap<String, Vec<String>>) -> Vec<String> {
        let mut problems = Vec::new();
        let fixed: Vec<Key> = self.bindings[..FIXED].iter().flat_map(|binding| binding.keys.clone()).collect();
        for (id, names) in changed {
            let Some(at) = self.bindings.iter().position(|binding| binding.command.id == id) else {
                let near = nearest(id, self.bindings.iter().map(|binding| binding.command.id));
                let end = near.map_or(".".into(), |near| format!("; did you mean {near}?"));
                problems.push(format!("The settings name a command `{id}` that does not exist{end}"));
                continue;
            };
            if at >= FIXED {
                self.bindings[at].keys.clear();
            }
            let command = self.bindings[at].command;
            let is_free = |key: &Key| {
                let is_needed_for_typing = key.typed().is_some() && command.works_where_text_is_typed();
                !is_needed_for_typing && (at < FIXED || !fixed.contains(key))
            };
            for name in names {
                let Some(key) = Key::parse(name).filter(is_free) else {
                    problems.push(format!(
                        "The settings give {id} the key `{name}`, which is unknown, fixed or needed for typing."
                    ));
                    continue;
                };
                for other in self.bindings[FIXED..].iter_mut().filter(|other| other.command.can_meet(command)) {
                    other.keys.retain(|taken| *taken != key);
                }
                self.bindings[at].keys.push(key);
                if cfg!(unix) && !key.is_sent_by_most_terminals() {
                    problems
                        .push(format!("The settings give {id} the key `{name}`, which most terminals cannot send."));
                }
            }
        }
        problems
    }

    pub fn bindings(&self) -> &[Binding] {
        &self.bindings
    }

    pub fn find(&self, key: Key, focus: Pane) -> Option<&'static KeyCommand> {
        let bound_to = |key: Key| {
            let mut usable =
                self.bindings.iter().filter(|binding| binding.command.pane.is_none_or(|pane| pane == focus));
            usable.find(|binding| binding.keys.contains(&key))
        };
        bound_to(key).or_else(|| bound_to(key.without_capital())).map(|binding| binding.command)
    }

    pub fn by_letter(&self, key: Key) -> Option<&'static KeyCommand> {
        let letter = key.typed()?;
        self.bindings.iter().map(|binding| binding.command).find(|command| command.letter == Some(letter))
    }

    /// The ways to run a command: its own keys, and then the menu's key with its letter.
    pub fn ways(&self, binding: &Binding) -> Vec<String> {
        let menu = self.binding("keys").and_then(|menu| menu.keys.first());
        let by_menu = menu.zip(binding.command.letter).map(|(menu, letter)| format!("{} {letter}", menu.name()));
        binding.keys.iter().map(|key| key.name()).chain(by_menu).collect()
    }

    pub fn binding(&self, id: &str) -> Option<&Binding> {
        self.bindings.iter().find(|binding| binding.command.id == id)
    }

    /// How to run a command, for a message. A key with Alt is the last choice, since on a Mac that types a sign.
    pub fn way_to(&self, id: &str) -> String {
        let ways = self.binding(id).map(|binding| self.ways(binding)).unwrap_or_default();
        ways.into_iter().min_by_key(|way| way.starts_with("Alt+")).unwrap_or("Ctrl+P".into())
    }
}
