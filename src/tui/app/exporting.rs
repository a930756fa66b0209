//! The dialogs for saving automata.

use super::saving::cancel;
use super::{App, Dialog, MenuItem};
use crate::formats::Format;
use crate::project::files;
use crate::project::language::shipping::Shipment;
use crate::tui::kinds;
use crate::workspace::Exported;
use clap::ValueEnum;
use std::path::{Path, PathBuf};

impl App {
    pub(super) fn export(&mut self) {
        let Some(desk) = self.workspace.desk() else { return self.export_rules() };
        let recipe = desk.recipe();
        let mut choices = Vec::new();
        let formats =
            [(Format::Hfstol, "optimized lookup"), (Format::Hfst, "HFST archives"), (Format::Att, "AT&T text")];
        let mut groups = vec![(recipe.products[desk.product()].name.clone(), vec![desk.product()])];
        groups.extend(Some(("all products".into(), Shipment::all_products(recipe))).filter(|(_, all)| all.len() > 1));
        for (name, products) in groups {
            for (format, kind) in formats {
                let products = products.clone();
                let suggestion = recipe.path("built".as_ref()).display().to_string();
                choices.push(MenuItem::new(format!("Build {name} as {kind}"), "", move |app| {
                    app.ask_path("Build into the folder", &suggestion, None, move |app, folder| {
                        let started = app.workspace.build_products(Shipment { products, format, folder });
                        app.say(started.err().unwrap_or("Building…".into()));
                    });
                }));
            }
        }
        choices.push(MenuItem::new("Save the rules alone…", "", App::export_rules));
        self.dialog = Some(Dialog::picker("Build or save", choices, None));
    }

    fn export_rules(&mut self) {
        let Some(doubts) = self.workspace.doubts(&self.workspace.board().in_use()) else { return self.choose_format() };
        let text = format!("The automata are not those of the text ({doubts}).");
        let answers = vec![MenuItem::new("Save them as they are", "", App::choose_format), cancel()];
        self.dialog = Some(Dialog::question("Save them anyway?", text, answers));
    }

    fn choose_format(&mut self) {
        let board = self.workspace.board();
        let unfit = kinds::traits(board.plan().map(|plan| &**plan)).unfit_formats;
        let mut choices = Vec::new();
        for &format in Format::value_variants().iter().filter(|format| !unfit.contains(format)) {
            choices.extend(self.format_choice(format, Exported::Rules));
        }
        if self.workspace.lexicon().in_use().is_some() {
            for &format in Format::value_variants().iter().filter(|format| format.holds_transducers()) {
                choices.extend(self.format_choice(format, Exported::Generator));
                choices.extend(self.format_choice(format, Exported::Analyser));
            }
        }
        let title = match board.selection().len() {
            0 => "Save all rules as".into(),
            count => format!("Save the {count} selected as"),
        };
        self.dialog = Some(Dialog::picker(&title, choices, None));
    }

    /// A format's name and description are those of the command line.
    fn format_choice(&self, format: Format, what: Exported) -> Option<MenuItem> {
        let value = format.to_possible_value()?;
        let mut about = value.get_help()?.to_string();
        let mut extension = format.extension().to_string();
        if let Some(role) = what.role() {
            about = format!("The whole {role}, with the lexicon");
            extension = format!("{role}.{extension}");
        }
        let grammar = self.workspace.grammar();
        let suggestion = grammar.path().map_or(grammar.name().into(), Path::to_path_buf).with_extension(extension);
        Some(MenuItem::new(format!("{:<7}{about}", value.get_name()), "", move |app| {
            let write = move |app: &mut App, path| app.start_export(path, format, what);
            app.ask_path("Save the automata as", &suggestion.display().to_string(), None, write);
        }))
    }

    fn start_export(&mut self, path: PathBuf, format: Format, what: Exported) {
        let folder = files::folder(&path);
        if !folder.is_dir() {
            self.say(format!("There is no folder {}.", folder.display()));
        } else if let Err(why) = self.workspace.export(path, format, what) {
            self.say(why);
        }
    }
}
