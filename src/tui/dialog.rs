//! Boxes that take the keys until they are answered: a prompt, a list to pick from, a question and a page of text.

use super::app::App;
use super::editor::Field;
use super::keys::Key;
use super::options::Form;
use super::paint::{Pen, reveal, wrap};
use super::theme::Theme;
use crate::report::Line;
use crate::source::width;
use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Position, Rect};
use ratatui::style::Style;
use ratatui::widgets::{Block, BorderType, Clear, Widget};

pub type Action = Box<dyn FnOnce(&mut App)>;
/// An action on what the user typed.
pub type Use = Box<dyn FnOnce(&mut App, &str)>;

pub struct Item {
    pub label: String,
    pub detail: String,
    pub action: Action,
}

impl Item {
    pub fn new(label: impl Into<String>, detail: impl Into<String>, action: impl FnOnce(&mut App) + 'static) -> Self {
        Item { label: label.into(), detail: detail.into(), action: Box::new(action) }
    }
}

pub struct Dialog {
    title: String,
    body: Body,
    /// The row under the cursor, or for a page its first row.
    at: usize,
    top: usize,
    height: usize,
    place: Place,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Centre,
    /// Out of the way of the text that it is about.
    Bottom,
    AtCursor,
}

enum Body {
    Prompt(Field, Use),
    /// Typing narrows the list. If nothing is left, or a number is typed, Enter passes the text on.
    Picker(Field, Vec<Item>, Option<Use>),
    /// An answer is chosen by the first letter of its label.
    Question(String, Vec<Item>),
    Page(Vec<Line>),
    Options(Form),
}

impl Dialog {
    fn new(title: &str, body: Body) -> Self {
        Dialog { title: title.into(), body, at: 0, top: 0, height: 0, place: Place::Centre }
    }

    pub fn prompt(title: &str, suggestion: &str, then: impl FnOnce(&mut App, &str) + 'static) -> Self {
        let mut field = Field::new(suggestion);
        field.buffer.select_all();
        Self::new(title, Body::Prompt(field, Box::new(then)))
    }

    pub fn picker(title: &str, items: Vec<Item>, otherwise: Option<Use>) -> Self {
        Self::new(title, Body::Picker(Field::new(""), items, otherwise))
    }

    pub fn question(title: &str, text: impl Into<String>, answers: Vec<Item>) -> Self {
        Self::new(title, Body::Question(text.into(), answers))
    }

    pub fn page(title: &str, lines: Vec<Line>) -> Self {
        Self::new(title, Body::Page(lines))
    }

    pub fn options(form: Form) -> Self {
        Self::new("Options", Body::Options(form))
    }

    pub fn placed(self, place: Place) -> Self {
        Dialog { place, ..self }
    }

    pub fn hint(&self) -> &'static str {
        match self.body {
            Body::Prompt(..) => "Enter accept   Esc cancel",
            Body::Picker(..) => "Type to narrow   ↑↓ choose   Enter accept   Esc cancel",
            Body::Question(..) => "Press an answer's first letter, or ↑↓ and Enter   Esc cancel",
            Body::Page(_) => "↑↓ PageUp PageDown scroll   Esc close",
            Body::Options(_) => "↑↓ option   ←→ or type: value   Enter apply   Esc cancel",
        }
    }

    pub fn paste(&mut self, text: &str) {
        if let Body::Prompt(field, _) | Body::Picker(field, ..) = &mut self.body {
            field.buffer.insert(text);
            self.at = 0;
        }
    }

    /// The items on offer, by index. Those that start with the typed text come first.
    fn offered(&self) -> Vec<usize> {
        match &self.body {
            Body::Picker(field, _, Some(_)) if field.text().parse::<usize>().is_ok() => Vec::new(),
            Body::Picker(field, items, _) => {
                let typed = field.text().to_lowercase();
                let has_all = |item: &Item| {
                    typed.split_whitespace().all(|word| {
                        item.label.to_lowercase().contains(word) || item.detail.to_lowercase().contains(word)
                    })
                };
                let mut offered: Vec<usize> = (0..items.len()).filter(|&at| has_all(&items[at])).collect();
                offered.sort_by_key(|&at| !items[at].label.to_lowercase().starts_with(&typed));
                offered
            }
            Body::Question(_, items) => (0..items.len()).collect(),
            _ => Vec::new(),
        }
    }

    pub fn draw(
        &mut self,
        within: Rect,
        cursor: Option<Position>,
        theme: &Theme,
        screen: &mut Buffer,
    ) -> Option<Position> {
        let columns = within.width.min(match (&self.body, self.place) {
            (_, Place::AtCursor) => 48,
            (Body::Page(_), _) => 96,
            _ => 78,
        });
        let text_width = usize::from(columns.saturating_sub(4));
        let offered = self.offered();
        let (intro, rows): (Vec<String>, usize) = match &self.body {
            Body::Prompt(..) => (vec![String::new()], 0),
            Body::Picker(_, items, _) => {
                (vec![String::new()], items.len().min(if self.place == Place::AtCursor { 8 } else { 16 }))
            }
            Body::Question(text, items) => (
                wrap(text, text_width).iter().map(|row| row.trim_start().into()).chain([String::new()]).collect(),
                items.len(),
            ),
            Body::Page(lines) => (Vec::new(), lines.len()),
            Body::Options(form) => (Vec::new(), form.height()),
        };
        let height = (intro.len() + rows + 2).min(within.height.into()) as u16;
        let (spare_x, spare_y) = (within.width - columns, within.height - height);
        let (x, y) = match (self.place, cursor) {
            (Place::AtCursor, Some(at)) if at.y + height < within.bottom() => (at.x.min(spare_x), at.y + 1 - within.y),
            (Place::AtCursor, Some(at)) => (at.x.min(spare_x), (at.y - within.y).saturating_sub(height)),
            (Place::Bottom, _) => (spare_x / 2, spare_y),
            _ => (spare_x / 2, spare_y / 3),
        };
        let area = Rect::new(within.x + x, within.y + y, columns, height);
        Clear.render(area, screen);
        Block::bordered().border_type(BorderType::Double).border_style(theme.accent).render(area, screen);
        Pen::new(screen, area.inner(Margin::new(1, 0)), 0).fit(&format!(" {} ", self.title), usize::MAX, theme.accent);
        let inner = area.inner(Margin::new(2, 1));
        self.height = usize::from(inner.height).saturating_sub(intro.len());
        intro.iter().enumerate().for_each(|(at, row)| _ = Pen::new(screen, inner, at).put(row, Style::new()));
        if let Body::Picker(_, items, _) | Body::Question(_, items) = &self.body {
            self.top = reveal(self.top, self.at..self.at + 1, self.height);
            for (at, item) in offered.iter().map(|&index| &items[index]).enumerate().skip(self.top).take(self.height) {
                let mut pen = Pen::new(screen, inner, intro.len() + at - self.top);
                let room = text_width.saturating_sub(4 + width(&item.detail).min(text_width / 2));
                pen.put(if at == self.at { "› " } else { "  " }, theme.accent).fit(&item.label, room, Style::new());
                pen.x += pen.room().saturating_sub(width(&item.detail)).max(2) as isize;
                pen.fit(&item.detail, usize::MAX, theme.quiet).shade(if at == self.at {
                    theme.highlight
                } else {
                    Style::new()
                });
            }
        }
        match &mut self.body {
            Body::Prompt(field, _) | Body::Picker(field, ..) => return field.draw("> ", inner, theme, screen),
            Body::Page(lines) => {
                self.at = self.at.min(lines.len().saturating_sub(self.height));
                lines.iter().skip(self.at).enumerate().for_each(|(at, line)| {
                    _ = Pen::new(screen, inner, at).fit(&line.text, usize::MAX, theme.tone(line.tone))
                });
            }
            Body::Options(form) => form.draw(inner, theme, screen),
            Body::Question(..) => {}
        }
        None
    }
}

impl App {
    pub fn dialog_key(&mut self, key: Key) {
        let Some(mut dialog) = self.dialog.take() else { return };
        let (offered, command) = (dialog.offered(), self.keymap.find(key, self.focus).map(|command| command.id));
        let accepts = key.code == KeyCode::Enter || (key.code == KeyCode::Tab && dialog.place == Place::AtCursor);
        match dialog.body {
            _ if command == Some("quit") && !matches!(dialog.body, Body::Question(..)) => return self.quit(),
            _ if key.code == KeyCode::Esc => return self.return_to_start(),
            Body::Prompt(field, then) if accepts => then(self, &field.text()),
            Body::Picker(_, mut items, _) | Body::Question(_, mut items) if accepts && dialog.at < offered.len() => {
                (items.swap_remove(offered[dialog.at]).action)(self)
            }
            Body::Picker(field, _, Some(otherwise)) if accepts => otherwise(self, &field.text()),
            Body::Options(form) if accepts => self.apply_options(form),
            Body::Page(_) if accepts || command == Some("help") || key.without_capital().typed() == Some('q') => {}
            Body::Question(_, ref mut items) if key.typed().is_some() => {
                match items.iter().position(|item| {
                    item.label.to_lowercase().starts_with(key.typed().unwrap_or_default().to_ascii_lowercase())
                }) {
                    Some(at) => (items.swap_remove(at).action)(self),
                    None => self.dialog = Some(dialog),
                }
            }
            _ => {
                match &mut dialog.body {
                    Body::Options(form) => form.key(key),
                    Body::Page(lines) => {
                        dialog.at = key.moved(dialog.at, lines.len(), dialog.height).unwrap_or(dialog.at)
                    }
                    Body::Prompt(field, _) | Body::Picker(field, ..)
                        if !matches!(key.code, KeyCode::Up | KeyCode::Down | KeyCode::PageUp | KeyCode::PageDown) =>
                    {
                        if command == Some("paste") {
                            field.buffer.insert(self.clipboard.lines().next().unwrap_or_default())
                        } else {
                            field.buffer.key(key)
                        }
                        dialog.at = 0;
                    }
                    _ => dialog.at = key.moved(dialog.at, offered.len(), dialog.height).unwrap_or(dialog.at),
                }
                self.dialog = Some(dialog);
            }
        }
        self.return_to_start();
    }
}
