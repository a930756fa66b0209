//! Boxes that take the keys until they are answered: a prompt, a list to pick from, a question and a page of text.
//!
//! An answer is an action on some `C`, of which a dialog knows nothing.

use super::editor::Field;
use super::keys::Key;
use super::options::OptionsForm;
use super::paint::{Pen, reveal, wrap};
use super::paths;
use super::theme::Theme;
use crate::ide::fuzzy;
use crate::report::Line;
use crate::source::width;
use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Position, Rect};
use ratatui::style::Style;
use ratatui::widgets::{Block, BorderType, Clear, Widget};

/// In a longer list, such as that of all lemmas, only the labels are searched.
const MAX_WITH_DETAILS: usize = 2000;

pub type Callback<C> = Box<dyn FnOnce(&mut C)>;
/// An action on what the user typed.
pub type TextAction<C> = Box<dyn FnOnce(&mut C, &str)>;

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
            DialogBody::Options { .. } => "↑↓ option   ←→ or type: value   Enter apply   Esc cancel",
        }
    }

    /// Takes the first line.
    pub fn paste(&mut self, text: &str) {
        if let DialogBody::Prompt { field, .. } | DialogBody::Picker { field, .. } = &mut self.body {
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
            DialogBody::Prompt { .. } | DialogBody::Page(_) | DialogBody::Options { .. } => Vec::new(),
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
            (DialogBody::Page(lines), _) => self.at = key.moved(self.at, lines.len(), self.height).unwrap_or(self.at),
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
            (DialogBody::Prompt { .. } | DialogBody::Picker { .. }, _) if !is_vertical && command == Some("paste") => {
                self.paste(clipboard);
            }
            (DialogBody::Prompt { field, .. } | DialogBody::Picker { field, .. }, _) if !is_vertical => {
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
            (DialogBody::Page(_), _) => Reply::Closed,
            (body, None) => Reply::StillOpen(Dialog { body, ..self }),
        }
    }

    /// Gives the place for the terminal's cursor. `cursor` is where that would be without the dialog.
    pub fn draw(
        &mut self,
        within: Rect,
        cursor: Option<Position>,
        theme: &Theme,
        screen: &mut Buffer,
    ) -> Option<Position> {
        let columns = within.width.min(self.widest());
        let text_width = usize::from(columns.saturating_sub(4));
        let intro = self.intro(text_width);
        let height = (intro.len() + self.body_rows() + 2).min(within.height.into()) as u16;
        let area = self.placement.area(columns, height, within, cursor);
        Clear.render(area, screen);
        Block::bordered().border_type(BorderType::Double).border_style(theme.accent).render(area, screen);
        Pen::new(screen, area.inner(Margin::new(1, 0)), 0).fit(&format!(" {} ", self.title), usize::MAX, theme.accent);

        let inner = area.inner(Margin::new(2, 1));
        self.height = usize::from(inner.height).saturating_sub(intro.len());
        for (row, text) in intro.iter().enumerate() {
            Pen::new(screen, inner, row).put(text, Style::new());
        }
        if let DialogBody::Picker { choices, .. } | DialogBody::Question { choices, .. } = &self.body {
            self.top = reveal(self.top, self.at..self.at + 1, self.height);
            for (at, index) in self.offered.iter().copied().enumerate().skip(self.top).take(self.height) {
                let MenuItem { label, detail, .. } = &choices[index];
                let room = text_width.saturating_sub(4 + width(detail).min(text_width / 2));
                let mut pen = Pen::new(screen, inner, intro.len() + at - self.top);
                pen.put(if at == self.at { "› " } else { "  " }, theme.accent).fit(label, room, Style::new());
                pen.align_right(detail).fit(detail, usize::MAX, theme.quiet).shade(theme.row(at == self.at));
            }
        }
        match &self.body {
            DialogBody::Prompt { field, .. } | DialogBody::Picker { field, .. } => {
                return field.draw("> ", inner, theme, screen);
            }
            DialogBody::Page(lines) => {
                self.at = self.at.min(lines.len().saturating_sub(self.height));
                for (row, line) in lines[self.at..].iter().enumerate() {
                    Pen::new(screen, inner, row).fit(&line.text, usize::MAX, theme.tone(line.tone));
                }
            }
            DialogBody::Options { form, .. } => form.draw(inner, theme, screen),
            DialogBody::Question { .. } => {}
        }
        None
    }

    fn widest(&self) -> u16 {
        match (&self.body, self.placement) {
            (_, Placement::AtCursor) => 48,
            (DialogBody::Page(_), _) => 96,
            _ => 78,
        }
    }

    /// The rows above the list. An input field is drawn over an empty one.
    fn intro(&self, columns: usize) -> Vec<String> {
        match &self.body {
            DialogBody::Prompt { .. } if !self.beside.is_empty() => {
                [String::new()].into_iter().chain(wrap(&self.beside.join("  "), columns).into_iter().take(4)).collect()
            }
            DialogBody::Prompt { .. } | DialogBody::Picker { .. } => vec![String::new()],
            DialogBody::Question { text, .. } => {
                wrap(text, columns).iter().map(|row| row.trim_start().into()).chain([String::new()]).collect()
            }
            DialogBody::Page(_) | DialogBody::Options { .. } => Vec::new(),
        }
    }

    fn body_rows(&self) -> usize {
        match &self.body {
            DialogBody::Prompt { .. } => 0,
            DialogBody::Picker { choices, .. } if self.placement == Placement::AtCursor => choices.len().min(8),
            DialogBody::Picker { choices, .. } => choices.len().min(16),
            DialogBody::Question { choices, .. } => choices.len(),
            DialogBody::Page(lines) => lines.len(),
            DialogBody::Options { form, .. } => form.height(),
        }
    }
}

impl Placement {
    fn area(self, width: u16, height: u16, within: Rect, cursor: Option<Position>) -> Rect {
        let spare_x = within.width - width;
        let spare_y = within.height - height;
        let offset = match (self, cursor) {
            (Placement::AtCursor, Some(at)) => {
                let row = at.y - within.y;
                let fits_below = at.y + height < within.bottom();
                Position::new(at.x.min(spare_x), if fits_below { row + 1 } else { row.saturating_sub(height) })
            }
            (Placement::Bottom, _) => Position::new(spare_x / 2, spare_y),
            _ => Position::new(spare_x / 2, spare_y / 3),
        };
        Rect::new(within.x + offset.x, within.y + offset.y, width, height)
    }
}
