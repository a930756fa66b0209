//! Boxes that take the keys until they are answered: a prompt, a list to pick from, a question and a page of text.
//!
//! An answer is an action on some `C`, of which a dialog knows nothing.

mod view;

use super::editor::Field;
use super::keys::Key;
use super::options::OptionsForm;
use super::paths;
use crate::ide::{Needle, fuzzy};
use crate::report::Line;
use crossterm::event::KeyCode;

/// In a longer list, such as that of all lemmas, only the labels are searched.
const MAX_WITH_DETAILS: usize = 2000;

pub type Callback<C> = Box<dyn FnOnce(&mut C)>;
/// An action on what the user typed.
pub type TextAction<C> = Box<dyn FnOnce(&mut C, &str)>;

type SearchAction<C> = Box<dyn FnOnce(&mut C, Needle)>;

pub struct MenuItem<C> {
    label: String,
    detail: String,
    /// Another name by which a picker finds it.
    alias: &'static str,
    action: Callback<C>,
}

impl<C> MenuItem<C> {
    pub fn new(label: impl Into<String>, detail: impl Into<String>, action: impl FnOnce(&mut C) + 'static) -> Self {
        MenuItem { label: label.into(), detail: detail.into(), alias: "", action: Box::new(action) }
    }

    pub fn also_called(self, alias: &'static str) -> Self {
        MenuItem { alias, ..self }
    }
}

/// The indexes of the choices that fit what is typed, the best first. A label counts for more than a detail.
fn fitting<C>(typed: &str, choices: &[MenuItem<C>]) -> Vec<usize> {
    let lower = typed.trim().to_lowercase();
    let mut offered = fuzzy::ranked(typed, choices.iter().map(|choice| &*choice.label));
    if lower.is_empty() || choices.len() > MAX_WITH_DETAILS {
        return offered;
    }
    for (at, choice) in choices.iter().enumerate() {
        if (choice.alias.contains(&lower) || choice.detail.to_lowercase().contains(&lower)) && !offered.contains(&at) {
            offered.push(at);
        }
    }
    offered.sort_by_key(|&at| choices[at].alias != lower);
    offered
}

pub struct Dialog<C> {
    title: String,
    body: DialogBody<C>,
    /// The row under the cursor, or for a page its first row.
    at: usize,
    top: usize,
    height: usize,
    placement: Placement,
    /// The choices on offer, by index. Narrowing a whole language takes too long to do for each drawing.
    offered: Vec<usize>,
    completes_paths: bool,
    takes_lists: bool,
    /// The names that a path could go on with.
    beside: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Placement {
    Centre,
    /// Out of the way of the text that it is about.
    Bottom,
    AtCursor,
}

enum DialogBody<C> {
    Prompt {
        field: Field,
        then: TextAction<C>,
    },
    /// Typing narrows the list. If nothing is left, or a number is typed, Enter passes the text to `otherwise`.
    Picker {
        field: Field,
        choices: Vec<MenuItem<C>>,
        otherwise: Option<TextAction<C>>,
    },
    /// An answer is chosen by the first letter of its label.
    Question {
        text: String,
        choices: Vec<MenuItem<C>>,
    },
    Page(Vec<Line>),
    /// A page of what Enter will do.
    Preview {
        lines: Vec<Line>,
        apply: Callback<C>,
    },
    Search {
        field: Field,
        needle: Needle,
        then: SearchAction<C>,
    },
    Options {
        form: OptionsForm,
        apply: fn(&mut C, OptionsForm),
    },
}

/// What a key has made of a dialog.
pub enum Reply<C> {
    StillOpen(Dialog<C>),
    Closed,
    Answered(Callback<C>),
}

impl<C: 'static> Dialog<C> {
    fn new(title: &str, body: DialogBody<C>) -> Self {
        let mut dialog = Dialog {
            title: title.into(),
            body,
            at: 0,
            top: 0,
            height: 0,
            placement: Placement::Centre,
            offered: Vec::new(),
            completes_paths: false,
            takes_lists: false,
            beside: Vec::new(),
        };
        dialog.narrow();
        dialog
    }

    pub fn prompt(title: &str, suggestion: &str, then: impl FnOnce(&mut C, &str) + 'static) -> Self {
        let mut field = Field::new(suggestion);
        field.buffer_mut().select_all();
        Self::new(title, DialogBody::Prompt { field, then: Box::new(then) })
    }

    pub fn picker(title: &str, choices: Vec<MenuItem<C>>, otherwise: Option<TextAction<C>>) -> Self {
        Self::new(title, DialogBody::Picker { field: Field::new(""), choices, otherwise })
    }

    pub fn question(title: &str, text: impl Into<String>, choices: Vec<MenuItem<C>>) -> Self {
        Self::new(title, DialogBody::Question { text: text.into(), choices })
    }

    pub fn page(title: &str, lines: Vec<Line>) -> Self {
        Self::new(title, DialogBody::Page(lines))
    }

    pub fn preview(title: &str, lines: Vec<Line>, apply: impl FnOnce(&mut C) + 'static) -> Self {
        Self::new(title, DialogBody::Preview { lines, apply: Box::new(apply) })
    }

    pub fn search(title: &str, needle: Needle, then: impl FnOnce(&mut C, Needle) + 'static) -> Self {
        let mut field = Field::new(&needle.text);
        field.buffer_mut().select_all();
        Self::new(title, DialogBody::Search { field, needle, then: Box::new(then) }).placed(Placement::Bottom)
    }

    pub fn options(form: OptionsForm, apply: fn(&mut C, OptionsForm)) -> Self {
        Self::new("Options", DialogBody::Options { form, apply })
    }

    pub fn placed(self, placement: Placement) -> Self {
        Dialog { placement, ..self }
    }

    /// A prompt in which Tab completes a path.
    pub fn for_paths(self) -> Self {
        Dialog { completes_paths: true, ..self }
    }

    /// A prompt to which a paste of several lines is the answer.
    pub fn for_lists(self) -> Self {
        Dialog { takes_lists: true, ..self }
    }

    pub fn title(&self) -> &str {
        &self.title
    }

    pub fn wants_list(&self, text: &str) -> bool {
        self.takes_lists && text.trim().contains('\n')
    }

    pub fn answered_with(self, list: String) -> Callback<C> {
        match self.body {
            DialogBody::Prompt { then, .. } => Box::new(move |own| then(own, &list)),
            _ => Box::new(|_| ()),
        }
    }

    pub fn is_question(&self) -> bool {
        matches!(self.body, DialogBody::Question { .. })
    }

    pub fn hint(&self) -> &'static str {
        match self.body {
            DialogBody::Prompt { .. } if self.completes_paths => "Tab completes a path   Enter accept   Esc cancel",
            DialogBody::Prompt { .. } => "Enter accept   Esc cancel",
            DialogBody::Picker { .. } => "Type to narrow   ↑↓ choose   Enter accept   Esc cancel",
            DialogBody::Question { .. } => "Press an answer's first letter, or ↑↓ and Enter   Esc cancel",
            DialogBody::Page(_) => "↑↓ PageUp PageDown scroll   Esc close",
            DialogBody::Preview { .. } => "Enter apply   ↑↓ PageUp PageDown scroll   Esc cancel",
            DialogBody::Search { .. } => "Enter search   Esc cancel",
            DialogBody::Options { .. } => "↑↓ option   ←→ or type: value   Enter apply   Esc cancel",
        }
    }

    /// Takes the first line.
    pub fn paste(&mut self, text: &str) {
        if let DialogBody::Prompt { field, .. } | DialogBody::Picker { field, .. } | DialogBody::Search { field, .. } =
            &mut self.body
        {
            field.buffer_mut().insert(text.lines().next().unwrap_or_default());
            self.narrow();
        }
    }

    /// Finds the choices on offer.
    fn narrow(&mut self) {
        self.at = 0;
        self.offered = match &self.body {
            DialogBody::Picker { field, otherwise: Some(_), .. } if field.text().parse::<usize>().is_ok() => Vec::new(),
            DialogBody::Picker { field, choices, .. } => fitting(&field.text(), choices),
            DialogBody::Question { choices, .. } => (0..choices.len()).collect(),
            _ => Vec::new(),
        };
    }

    /// `command` is the id of the command that the key would run outside the dialog.
    pub fn key(mut self, key: Key, command: Option<&str>, clipboard: &str) -> Reply<C> {
        if key.code == KeyCode::Esc {
            return Reply::Closed;
        }
        if key.code == KeyCode::Enter || (key.code == KeyCode::Tab && self.placement == Placement::AtCursor) {
            return self.accept();
        }
        let offered = self.offered.len();
        let is_vertical = matches!(key.code, KeyCode::Up | KeyCode::Down | KeyCode::PageUp | KeyCode::PageDown);
        match (&mut self.body, key.typed()) {
            (DialogBody::Page(_), _) if command == Some("help") || key.without_capital().typed() == Some('q') => {
                return Reply::Closed;
            }
            (DialogBody::Page(lines) | DialogBody::Preview { lines, .. }, _) => {
                self.at = key.moved(self.at, lines.len(), self.height).unwrap_or(self.at)
            }
            (DialogBody::Question { choices, .. }, Some(letter)) => {
                let starts_so =
                    |choice: &MenuItem<C>| choice.label.to_lowercase().starts_with(letter.to_ascii_lowercase());
                if let Some(at) = choices.iter().position(starts_so) {
                    return Reply::Answered(choices.swap_remove(at).action);
                }
            }
            (DialogBody::Options { form, .. }, _) => form.key(key),
            (DialogBody::Prompt { field, .. }, _) if self.completes_paths && key.code == KeyCode::Tab => {
                let (text, others) = paths::completed(&field.text());
                *field = Field::new(&text);
                self.beside = others;
            }
            (DialogBody::Search { needle, .. }, _) if key.code == KeyCode::Tab => {
                let option =
                    if key.modifiers.is_empty() { &mut needle.is_whole_word } else { &mut needle.ignores_case };
                *option = !*option;
            }
            (DialogBody::Prompt { .. } | DialogBody::Picker { .. } | DialogBody::Search { .. }, _)
                if !is_vertical && command == Some("paste") =>
            {
                self.paste(clipboard);
            }
            (
                DialogBody::Prompt { field, .. } | DialogBody::Picker { field, .. } | DialogBody::Search { field, .. },
                _,
            ) if !is_vertical => {
                field.buffer_mut().key(key);
                self.narrow();
            }
            _ => self.at = key.moved(self.at, offered, self.height).unwrap_or(self.at),
        }
        Reply::StillOpen(self)
    }

    fn accept(self) -> Reply<C> {
        let chosen = self.offered.get(self.at).copied();
        match (self.body, chosen) {
            (DialogBody::Picker { mut choices, .. } | DialogBody::Question { mut choices, .. }, Some(at)) => {
                Reply::Answered(choices.swap_remove(at).action)
            }
            (DialogBody::Prompt { field, then } | DialogBody::Picker { field, otherwise: Some(then), .. }, _) => {
                Reply::Answered(Box::new(move |context| then(context, &field.text())))
            }
            (DialogBody::Options { form, apply }, _) => Reply::Answered(Box::new(move |context| apply(context, form))),
            (DialogBody::Preview { apply, .. }, _) => Reply::Answered(apply),
            (DialogBody::Search { field, needle, then }, _) => {
                Reply::Answered(Box::new(move |context| then(context, Needle { text: field.text(), ..needle })))
            }
            (DialogBody::Page(_), _) => Reply::Closed,
            (body, None) => Reply::StillOpen(Dialog { body, ..self }),
        }
    }
}
