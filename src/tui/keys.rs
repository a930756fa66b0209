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
            KeyCode::Char(c) => Key::character(c, modifiers),
            _ => Key { code, modifiers },
        }
    }
}

/// Terminals send one byte for Ctrl with any character of a group. The first stands for it.
const CONTROL_GROUPS: [&str; 5] = [" 2@", "\\4", "]5", "^6", "/7_"];

fn lower(c: char) -> char {
    c.to_lowercase().next().unwrap_or(c)
}

fn is_cased(c: char) -> bool {
    c.is_lowercase() || c.is_uppercase()
}

impl Key {
    /// One form for a key, however it was sent or named. A typed character has Shift in its case. With Ctrl or Alt, a
    /// letter is in lower case, which Caps Lock cannot then change, and Shift is among the modifiers.
    fn character(c: char, modifiers: KeyModifiers) -> Key {
        let held = modifiers - KeyModifiers::SHIFT;
        let unshifted = |c: char| Key { code: KeyCode::Char(c), modifiers: held };
        if held == KeyModifiers::CONTROL
            && let Some(group) = CONTROL_GROUPS.iter().find(|group| group.contains(c))
        {
            return unshifted(group.chars().next().unwrap_or(c));
        }
        if !is_cased(c) {
            unshifted(c)
        } else if unshifted(c).typed().is_none() {
            Key { code: KeyCode::Char(lower(c)), modifiers }
        } else if modifiers.contains(KeyModifiers::SHIFT) && c.is_ascii_lowercase() && !cfg!(windows) {
            // Windows has applied Shift already, and with Caps Lock that gives lower case.
            unshifted(c.to_ascii_uppercase())
        } else {
            unshifted(c)
        }
    }

    /// The key that was meant if Caps Lock is on, which most terminals report as Shift.
    pub fn without_capital(self) -> Key {
        match self.code {
            KeyCode::Char(c) => Key { code: KeyCode::Char(lower(c)), modifiers: self.modifiers - KeyModifiers::SHIFT },
            _ => self,
        }
    }

    /// Whether a terminal without an extended keyboard protocol sends it as a key of its own.
    pub fn is_sent_by_most_terminals(self) -> bool {
        let has_control = self.modifiers.contains(KeyModifiers::CONTROL);
        let has_shift = self.modifiers.contains(KeyModifiers::SHIFT);
        match self.code {
            // These are Tab and Enter.
            KeyCode::Char('i' | 'm') if has_control => false,
            KeyCode::Char(c) if has_control => {
                !has_shift && (c.is_ascii_lowercase() || CONTROL_GROUPS.iter().any(|group| group.starts_with(c)))
            }
            // These start the sequences of other keys.
            KeyCode::Char('[') => self.modifiers != KeyModifiers::ALT,
            KeyCode::Char('o') => self.modifiers != KeyModifiers::ALT | KeyModifiers::SHIFT,
            KeyCode::Enter | KeyCode::Backspace => !has_control && !has_shift,
            KeyCode::Tab => !has_control,
            KeyCode::Esc => self.modifiers.is_empty(),
            _ => true,
        }
    }

    /// Whether it reaches us in macOS Terminal, tmux and Windows Terminal as they come, from any keyboard.
    #[cfg(test)]
    pub fn works_everywhere(self) -> bool {
        match (self.code, self.modifiers) {
            (KeyCode::F(_), _) => false,
            // tmux takes Ctrl+B, and Windows Terminal Ctrl+V.
            (KeyCode::Char(c), KeyModifiers::CONTROL) => c.is_ascii_lowercase() && !"bvhim".contains(c),
            (KeyCode::Tab, KeyModifiers::SHIFT) => true,
            (_, modifiers) => modifiers.is_empty(),
        }
    }

    /// Reads `Ctrl+S`, `shift+f6` or `d`.
    pub fn parse(text: &str) -> Option<Key> {
        let mut modifiers = KeyModifiers::NONE;
        let mut rest = text;
        while let Some((first, more)) = rest.split_once('+').filter(|(_, more)| !more.is_empty()) {
            modifiers |= MODIFIERS.iter().find(|(name, _)| name.eq_ignore_ascii_case(first))?.1;
            rest = more;
        }
        let code = match (rest.parse::<char>(), NAMES.iter().find(|(name, _)| name.eq_ignore_ascii_case(rest))) {
            (Ok(c), _) if modifiers == KeyModifiers::SHIFT => KeyCode::Char(c.to_uppercase().next()?),
            (Ok(c), _) => KeyCode::Char(if modifiers.is_empty() { c } else { lower(c) }),
            (_, Some(&(_, code))) => code,
            _ => KeyCode::F(rest.strip_prefix(['f', 'F'])?.parse().ok().filter(|number| (1..=24).contains(number))?),
        };
        match code {
            // What Shift makes of a digit or a sign depends on the keyboard.
            KeyCode::Char(c) if modifiers.contains(KeyModifiers::SHIFT) && !is_cased(c) => None,
            KeyCode::Char(c) => Some(Key::character(c, modifiers)),
            _ => Some(Key { code, modifiers }),
        }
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

    pub fn is_control(self, letter: char) -> bool {
        self == Key { code: KeyCode::Char(letter), modifiers: KeyModifiers::CONTROL }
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
