//! Keys as the settings name them and as the screen shows them.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key {
    pub code: KeyCode,
    pub modifiers: KeyModifiers,
}

const NAMES: [(&str, KeyCode); 14] = [
    ("Enter", KeyCode::Enter),
    ("Esc", KeyCode::Esc),
    ("Tab", KeyCode::Tab),
    ("Space", KeyCode::Char(' ')),
    ("Backspace", KeyCode::Backspace),
    ("Delete", KeyCode::Delete),
    ("Left", KeyCode::Left),
    ("Right", KeyCode::Right),
    ("Up", KeyCode::Up),
    ("Down", KeyCode::Down),
    ("Home", KeyCode::Home),
    ("End", KeyCode::End),
    ("PageUp", KeyCode::PageUp),
    ("PageDown", KeyCode::PageDown),
];

const MODIFIERS: [(&str, KeyModifiers); 3] =
    [("Ctrl", KeyModifiers::CONTROL), ("Alt", KeyModifiers::ALT), ("Shift", KeyModifiers::SHIFT)];

impl From<KeyEvent> for Key {
    fn from(KeyEvent { code, modifiers, .. }: KeyEvent) -> Self {
        match code {
            KeyCode::BackTab => Key { code: KeyCode::Tab, modifiers: modifiers | KeyModifiers::SHIFT },
            // Terminals send one byte for Ctrl+/ and Ctrl+7.
            KeyCode::Char('7' | '_') if modifiers == KeyModifiers::CONTROL => {
                Key { code: KeyCode::Char('/'), modifiers }
            }
            KeyCode::Char(_) => Key { code, modifiers: modifiers - KeyModifiers::SHIFT },
            _ => Key { code, modifiers },
        }
    }
}

impl Key {
    /// Reads `Ctrl+S`, `shift+f6` or `d`.
    pub fn parse(text: &str) -> Option<Key> {
        let mut modifiers = KeyModifiers::NONE;
        let mut rest = text;
        while let Some((first, more)) = rest.split_once('+').filter(|(_, more)| !more.is_empty()) {
            modifiers |= MODIFIERS.iter().find(|(name, _)| name.eq_ignore_ascii_case(first))?.1;
            rest = more;
        }
        let code = match (rest.parse::<char>(), NAMES.iter().find(|(name, _)| name.eq_ignore_ascii_case(rest))) {
            (Ok(c), _) => KeyCode::Char(if modifiers.is_empty() { c } else { c.to_ascii_lowercase() }),
            (_, Some(&(_, code))) => code,
            _ => KeyCode::F(rest.strip_prefix(['f', 'F'])?.parse().ok().filter(|number| (1..=24).contains(number))?),
        };
        Some(Key { code, modifiers })
    }

    pub fn name(self) -> String {
        let held: String = MODIFIERS
            .iter()
            .filter(|(_, flag)| self.modifiers.contains(*flag))
            .map(|(name, _)| format!("{name}+"))
            .collect();
        match (NAMES.iter().find(|(_, code)| *code == self.code), self.code) {
            (Some((name, _)), _) => held + name,
            (_, KeyCode::Char(c)) if !held.is_empty() => format!("{held}{}", c.to_ascii_uppercase()),
            (_, code) => format!("{held}{code}"),
        }
    }

    /// The short name, for the hint line.
    pub fn hint(self) -> String {
        self.name().replace("Ctrl+", "^")
    }

    /// The character that it types. AltGr arrives as Ctrl and Alt together on Windows.
    pub fn typed(self) -> Option<char> {
        let is_plain = self.modifiers.is_empty() || self.modifiers == KeyModifiers::CONTROL | KeyModifiers::ALT;
        self.code.as_char().filter(|c| is_plain && !c.is_control())
    }

    /// Where the key moves a cursor in a list of `length` rows, of which `page` are on show.
    pub fn moved(self, at: usize, length: usize, page: usize) -> Option<usize> {
        let target = match self.code {
            KeyCode::Up => at.saturating_sub(1),
            KeyCode::Down => at + 1,
            KeyCode::PageUp => at.saturating_sub(page.max(1)),
            KeyCode::PageDown => at + page.max(1),
            KeyCode::Home => 0,
            KeyCode::End => length,
            _ => return None,
        };
        Some(target.min(length.saturating_sub(1)))
    }
}
