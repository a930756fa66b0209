//! What was copied last. A terminal can be given text for the system's clipboard, but cannot be asked for it.

#[derive(Default)]
pub struct Clipboard {
    text: String,
    /// Whether the terminal has yet to get it.
    is_new: bool,
}

impl Clipboard {
    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn set(&mut self, text: String) {
        self.text = text;
        self.is_new = true;
    }

    /// The text, once after each change.
    pub fn take_new(&mut self) -> Option<&str> {
        std::mem::take(&mut self.is_new).then_some(&self.text)
    }
}
