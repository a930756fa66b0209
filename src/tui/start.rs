//! The start screen: an example, a recent file or a new grammar.

use super::app::App;
use super::dialog::{Dialog, Item};
use crate::plan::is_cascade;
use crate::workspace::{Document, Mode, recovery, settings};
use std::path::Path;

/// What a new file of this name starts with.
pub fn template(path: &Path) -> &'static str {
    if is_cascade(&path.to_string_lossy()) {
        include_str!("../../assets/new.xfst")
    } else {
        include_str!("../../assets/new.twolc")
    }
}

macro_rules! example {
    ($name:literal, $about:literal, $($word:literal),+) => {
        ($name, concat!("example: ", $about), include_str!(concat!("../../grammars/", $name)), &[$($word),+])
    };
}

/// Its name, what it shows, its text and words to try.
const EXAMPLES: [(&str, &str, &str, &[&str]); 7] = [
    example!("english.twolc", "English spelling", "die-ing", "spy-s", "wolf-s"),
    example!("finnish.twolc", "consonant gradation", "poikan", "pukun", "rantan"),
    example!("harmony.twolc", "vowel harmony", "ev>l{A}r", "göz>{I}m"),
    example!("nasal.xfst", "a cascade of ordered rules", "kaNtan", "kaNpat"),
    example!("turkish-features.xfst", "a rule with feature matrices", "apartmanlArIm", "adresImA"),
    example!("syriac.twolc", "roots and patterns on several tapes", "c1vc2vc3+ktb+aa", "c1vc2vc3+ktb+ae"),
    example!("arabic.twolc", "the Arabic verb forms", "tCVVCVC+ktb+a", "stVCCVC+xrj+ui"),
];

impl App {
    pub fn show_start(&mut self) {
        let mut items = Vec::new();
        for orphan in recovery::orphans() {
            let label = orphan.path.as_ref().map_or(orphan.name.clone(), |path| path.display().to_string());
            items.push(Item::new(label, "has unsaved text to recover", move |app| match &orphan.path {
                Some(path) => app.open_path(path),
                None => app.open(Document::unnamed(&orphan.name, template(orphan.name.as_ref()))),
            }));
        }
        for (name, about, text, words) in EXAMPLES {
            items.push(Item::new(name, about, move |app| {
                app.open(Document::unnamed(name, text));
                words.iter().for_each(|word| app.workspace.add_probe(Mode::Generate, word));
            }));
        }
        for (label, name) in [("New grammar", "untitled.twolc"), ("New cascade", "untitled.xfst")] {
            items.push(Item::new(label, "", move |app| app.open(Document::unnamed(name, template(name.as_ref())))));
        }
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
        match Document::open(path, self.encoding, template(path)) {
            Ok(document) => self.open(document),
            Err(why) => self.say(format!("Cannot read {}: {why}.", path.display())),
        }
    }
}
