//! The start screen: an example, a recent file or a new grammar.

use super::app::App;
use super::dialog::{Dialog, Item};
use crate::workspace::{Document, Mode, recovery, settings};
use std::path::Path;

pub const TEMPLATE: &str = include_str!("../../assets/new.twolc");

/// Its name, what it shows, its text and words to try.
const EXAMPLES: [(&str, &str, &str, &[&str]); 3] = [
    (
        "english.twolc",
        "example: English spelling",
        include_str!("../../grammars/english.twolc"),
        &["die-ing", "spy-s", "wolf-s"],
    ),
    (
        "finnish.twolc",
        "example: consonant gradation",
        include_str!("../../grammars/finnish.twolc"),
        &["poikan", "pukun", "rantan"],
    ),
    (
        "harmony.twolc",
        "example: vowel harmony",
        include_str!("../../grammars/harmony.twolc"),
        &["ev>l{A}r", "göz>{I}m"],
    ),
];

impl App {
    pub fn show_start(&mut self) {
        let mut items = Vec::new();
        for orphan in recovery::orphans() {
            let label = orphan.path.as_ref().map_or(orphan.name.clone(), |path| path.display().to_string());
            items.push(Item::new(label, "has unsaved text to recover", move |app| match &orphan.path {
                Some(path) => app.open_path(path),
                None => app.open(Document::unnamed(&orphan.name, TEMPLATE)),
            }));
        }
        for (name, about, text, words) in EXAMPLES {
            items.push(Item::new(name, about, move |app| {
                app.open(Document::unnamed(name, text));
                words.iter().for_each(|word| app.workspace.add_probe(Mode::Generate, word));
            }));
        }
        items.push(Item::new("New grammar", "", |app| app.open(Document::unnamed("untitled.twolc", TEMPLATE))));
        items.push(Item::new("Open a file", "", |app| {
            app.dialog = Some(Dialog::prompt("Open", "", |app, name| app.open_path(&super::saving::typed_path(name))));
        }));
        for path in settings::recent_files() {
            let (name, folder) = (
                path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
                path.parent().unwrap_or(&path).display().to_string(),
            );
            items.push(Item::new(name, folder, move |app| app.open_path(&path)));
        }
        self.dialog = Some(Dialog::picker("Choose a grammar (Ctrl+Q quits)", items, None));
    }

    /// With no grammar open, the start screen is all that there is.
    pub fn return_to_start(&mut self) {
        if self.is_starting && self.dialog.is_none() {
            self.show_start();
        }
    }

    fn open_path(&mut self, path: &Path) {
        match Document::open(path, self.encoding, TEMPLATE) {
            Ok(document) => self.open(document),
            Err(why) => self.say(format!("Cannot read {}: {why}.", path.display())),
        }
    }
}
