//! The start screen: an example, a recent file or a new grammar.

use super::{App, Dialog, MenuItem, Phase};
use crate::plan::Layout;
use crate::recipe::{self, paths};
use crate::tui::paths::typed_path;
use crate::workspace::{Document, TestMode, recovery, settings};
use std::path::Path;

/// What a new file of this name starts with.
pub(super) fn template(path: &Path) -> &'static str {
    match Layout::by_name(&path.to_string_lossy()) {
        Some(Layout::Statements) => include_str!("../../../assets/new.xfst"),
        Some(Layout::Expressions) => "! One expression. Symbols that it does not name pass through.\nN -> m || _ p ;\n",
        None => include_str!("../../../assets/new.twolc"),
    }
}

struct Example {
    name: &'static str,
    about: &'static str,
    text: &'static str,
    /// They are put into the test pane.
    words: &'static [&'static str],
}

macro_rules! example {
    ($name:literal, $about:literal, $($word:literal),+) => {
        Example {
            name: $name,
            about: concat!("example: ", $about),
            text: include_str!(concat!("../../../grammars/", $name)),
            words: &[$($word),+],
        }
    };
}

const EXAMPLES: [Example; 7] = [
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
        let mut choices = Vec::new();
        for orphan in recovery::orphans() {
            let label = orphan.path.as_ref().map_or(orphan.name.clone(), |path| path.display().to_string());
            choices.push(MenuItem::new(label, "has unsaved text to recover", move |app| match &orphan.path {
                Some(path) => app.open_path(path),
                None => app.open(Document::unnamed(&orphan.name, template(orphan.name.as_ref()))),
            }));
        }
        let here = Path::new(".");
        let has_lexicon = || paths::files_in(here, here, 0).iter().any(|file| paths::has_ending(file, &["lexc"]));
        if let Some(root) = recipe::root_around(here).or_else(|| has_lexicon().then(|| here.into())) {
            let name = paths::file_name(&root.canonicalize().unwrap_or_default()).to_string();
            choices.push(MenuItem::new(name, "the project around this folder", move |app| app.open_path(&root)));
        }
        for Example { name, about, text, words } in EXAMPLES {
            choices.push(MenuItem::new(name, about, move |app| {
                app.open(Document::unnamed(name, text));
                for word in words {
                    app.workspace.add_probe(TestMode::Generate, word);
                }
            }));
        }
        for (label, name) in [("New grammar", "untitled.twolc"), ("New cascade", "untitled.xfst")] {
            choices
                .push(MenuItem::new(label, "", move |app| app.open(Document::unnamed(name, template(name.as_ref())))));
        }
        choices.push(MenuItem::new("Learn rules", "from examples, pasted or in a file", App::ask_for_examples));
        choices.push(MenuItem::new("Open a file", "or a project's folder", |app| {
            app.dialog = Some(Dialog::prompt("Open", "", |app, name| app.open_path(&typed_path(name))).for_paths());
        }));
        for path in settings::recent_files() {
            let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            let folder = path.parent().unwrap_or(&path).display().to_string();
            choices.push(MenuItem::new(name, folder, move |app| app.open_path(&path)));
        }
        self.dialog = Some(Dialog::picker("Choose a grammar (Ctrl+Q quits)", choices, None));
    }

    /// With no grammar open, the start screen is all that there is.
    pub(super) fn return_to_start(&mut self) {
        if self.phase == Phase::Starting && self.dialog.is_none() {
            self.show_start();
        }
    }

    fn open_path(&mut self, path: &Path) {
        if let Err(why) = self.try_to_open(path, true) {
            let mut letters = why.chars();
            self.say(format!("{}{}.", letters.next().unwrap_or_default().to_uppercase(), letters.as_str()));
        }
    }
}
