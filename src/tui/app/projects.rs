//! The commands of a project: opening it, its products, its files and names, paradigms and new tests.

use super::{App, Dialog, MenuItem, start};
use crate::ide;
use crate::recipe::{self, Recipe, paths};
use crate::source::{Files, Place};
use crate::suites::lemma_of;
use crate::tui::inspector::Tab;
use crate::tui::layout::Pane;
use crate::workspace::{Desk, Document, DocumentId, Question, TestMode, Through, Workspace, project_around};
use std::path::{Path, PathBuf};

const NO_PROJECT: &str = "That needs a project. Open its folder, or a file within it.";

impl App {
    /// Opens a project, a file within its project if `may_widen`, or a grammar alone.
    pub fn try_to_open(&mut self, path: &Path, may_widen: bool) -> Result<(), String> {
        if recipe::is_project(path) {
            return self.open_project(Recipe::open(path).map_err(|why| why.to_string())?, None);
        }
        let may_be_grammar = !paths::has_ending(path, &["lexc", "yaml", "yml"]);
        match if may_widen || !may_be_grammar { project_around(path, may_be_grammar)? } else { None } {
            Some(recipe) => self.open_project(recipe, Some(path)),
            None => {
                let grammar = Document::open(path, self.launch.encoding, start::template(path));
                self.open(grammar.map_err(|why| format!("cannot read {}: {why}", path.display()))?);
                Ok(())
            }
        }
    }

    fn open_project(&mut self, recipe: Recipe, file: Option<&Path>) -> Result<(), String> {
        let first = file.map(PathBuf::from).or_else(|| recipe.lexicon_files().into_iter().next());
        let notes = recipe.notes.len();
        let mut workspace = Workspace::of_project(recipe, self.launch.overrides.clone(), self.launch.encoding)?;
        let open = |path: PathBuf| {
            workspace.open_document(&path).map_err(|why| format!("cannot read {}: {why}", path.display()))
        };
        let shown = first.map(open).transpose()?.unwrap_or(DocumentId::GRAMMAR);
        self.take_up(workspace);
        self.editors.show(shown, &self.workspace);
        self.inspector.show(Tab::Tests);
        self.panes.bring_forward(Pane::Inspector);
        let ways = format!("{} finds a file, a lexicon, a rule or a lemma.", self.keymap.way_to("go-to"));
        self.say(if notes == 0 {
            ways
        } else {
            format!("Some of the project is missing or not understood: see Problems. {ways}")
        });
        self.offer_recovery();
        Ok(())
    }

    pub(super) fn desk_or_say(&mut self) -> Option<&Desk> {
        if self.workspace.desk().is_none() {
            self.say(NO_PROJECT);
        }
        self.workspace.desk()
    }

    pub(super) fn next_product(&mut self) {
        let Some(desk) = self.desk_or_say() else { return };
        let products = &desk.recipe().products;
        let step = usize::from(desk.through() == Through::Product);
        let mut later = (step..products.len() + step).map(|step| (desk.product() + step) % products.len());
        let next = later.find(|&at| products[at].has_lexicon()).unwrap_or_default();
        let name = products[next].name.clone();
        self.workspace.choose_product(next);
        self.say(format!("Words go through the product {name}."));
    }

    pub(super) fn next_way_through(&mut self, present: Through) {
        self.workspace.look_through(match present {
            Through::Product => Through::LexiconAndRules,
            Through::LexiconAndRules if self.workspace.has_grammar() => Through::RulesAlone,
            _ => Through::Product,
        });
    }

    pub(super) fn ask_for_revision(&mut self) {
        if self.desk_or_say().is_some() {
            self.dialog =
                Some(Dialog::prompt("The git revision to compare with (none: the last save)", "HEAD", |app, text| {
                    app.workspace.compare_since(Some(text.trim().to_string()).filter(|text| !text.is_empty()));
                    app.inspect(Tab::Changes);
                }));
        }
    }

    /// The lemma that the pane with the focus is about.
    pub(super) fn show_paradigm(&mut self) {
        if self.desk_or_say().is_none() {
            return;
        }
        let of_question = |question: &Question| match question {
            Question::Failure { complaint, .. } => Some(complaint.lemma().to_string()),
            Question::Word { lexical: word, .. } | Question::Wish { word, .. } => Some(lemma_of(word).into()),
            _ => None,
        };
        let lemma = match self.panes.focus() {
            Pane::Editor if !self.editor().is_grammar() => ide::lemma_on(self.editor().cursor_line()),
            // What is typed may have tags, so as to see a derivation.
            Pane::Test if self.test.has_input() => Some(self.test.field_mut().text().trim().into()),
            Pane::Test if self.test.mode() == TestMode::Recognize => self
                .test
                .probe(&self.workspace)
                .and_then(|probe| probe.found()?.forms.first())
                .map(|first| lemma_of(&first.text).into()),
            Pane::Inspector if self.inspector.tab() == Tab::Tests => {
                self.question_of_line().as_ref().and_then(of_question)
            }
            Pane::Inspector => self.inspector.why().and_then(of_question),
            _ => None,
        };
        self.inspector.show_paradigm(lemma);
        self.reveal_inspector();
    }

    /// The open files first, then the others, the rules and sets, the lexicons and the lemmas.
    pub(super) fn project_names(&self, desk: &Desk, grammar_names: Vec<MenuItem>) -> Vec<MenuItem> {
        let root = &desk.recipe().root;
        let file = |path: &Path, detail: &str| {
            let (label, path) = (path.strip_prefix(root).unwrap_or(path).display().to_string(), path.to_path_buf());
            MenuItem::new(label, detail, move |app| app.go_to_file(&path))
        };
        let documents = self.workspace.document_ids().map(|id| (id, self.workspace.document(id)));
        let mut open: Vec<(DocumentId, &Path)> =
            documents.filter_map(|(id, document)| Some((id, document.path()?))).collect();
        // Enter alone goes back to the file before.
        let recency = |id: DocumentId| {
            self.trail.iter().rposition(|(own, _)| *own == id).filter(|_| id != self.editor().document())
        };
        open.sort_by_key(|&(id, _)| (id == self.editor().document(), std::cmp::Reverse(recency(id))));
        let state = |id: DocumentId| if self.workspace.document(id).is_modified() { "open, not saved" } else { "open" };
        let mut all: Vec<MenuItem> = open.iter().map(|&(id, path)| file(path, state(id))).collect();
        all.extend(
            desk.files().iter().filter(|path| open.iter().all(|(_, own)| own != path)).map(|path| file(path, "file")),
        );
        all.extend(grammar_names);
        let Some(lexicon) = desk.lexicon() else { return all };
        let item = |name: String, kind: &str, place: Place| {
            let file = lexicon.file(place.file).map_or("", |source| paths::file_name(source.name.as_ref()));
            let lexicon = lexicon.clone();
            MenuItem::new(name, format!("{kind}, {file}"), move |app| app.go_to_place_in(&*lexicon, place))
        };
        let classes = lexicon.class_ids().map(|class| lexicon.class(class));
        all.extend(classes.filter_map(|class| Some(item(class.name.clone(), "lexicon", class.defined?))));
        for (lemma, class, entry) in ide::lemmas(lexicon) {
            let (source, span) = lexicon.source_of(entry);
            all.push(item(lemma, class, source.at(span)));
        }
        all
    }

    /// Writes the current input's wish, or else its result, into a YAML file.
    pub(super) fn keep_in_yaml(&mut self) {
        let probe = self.test.probe(&self.workspace).filter(|probe| probe.mode() == TestMode::Generate);
        let test =
            probe.and_then(|probe| Some((probe.word().to_string(), probe.wanted_forms().or(probe.complete_forms())?)));
        let Some((analysis, forms)) =
            test.filter(|_| self.workspace.desk().is_some_and(|desk| desk.through() == Through::Product))
        else {
            return self.say("Only a complete result of Generate through a product can become a test.");
        };
        let (mut files, home) = self.workspace.files_for_test(&analysis);
        let on_show = self.document().path().filter(|path| files.iter().any(|file| file == path)).map(PathBuf::from);
        if let Some(recipe) = self.workspace.desk().map(Desk::recipe).filter(|_| files.is_empty()) {
            let is_first_product = self.workspace.desk().is_some_and(|desk| desk.product() == 0);
            let Some(name) = recipe.first_test_file().filter(|_| is_first_product) else {
                return self.say("The project has no YAML file of tests for this product. Add one to it first.");
            };
            files.push(recipe.path(&name));
            self.workspace.add_test_file(&name);
        }
        if let Some(file) = home.or(on_show).or(files.first().filter(|_| files.len() == 1).cloned()) {
            return self.write_test(&file, &analysis, &forms);
        }
        let choice = |file: PathBuf| {
            let (analysis, forms) = (analysis.clone(), forms.clone());
            MenuItem::new(paths::file_name(&file).to_string(), "", move |app| app.write_test(&file, &analysis, &forms))
        };
        self.dialog = Some(Dialog::picker("The file for the test", files.into_iter().map(choice).collect(), None));
    }

    fn write_test(&mut self, file: &Path, analysis: &str, forms: &[String]) {
        let opened = self.workspace.open_document(file).map_err(|why| format!("cannot read {}: {why}", file.display()));
        let (id, insertion) = match opened.and_then(|id| Ok((id, self.workspace.test_insertion(id, analysis, forms)?)))
        {
            Ok(both) => both,
            Err(why) => return self.say(format!("No test was added: {why}.")),
        };
        self.leave_for(id);
        let buffer = self.editor_mut().buffer_mut();
        let range = insertion.span.range();
        buffer.replace(buffer.position(range.start)..buffer.position(range.end), &insertion.text);
        let end = buffer.cursor();
        self.editor_mut().go_to(end);
        let verb = if range.is_empty() { "Added to" } else { "Changed in" };
        self.say(format!("{verb} {}, which {} saves.", self.document().name(), self.keymap.way_to("save")));
    }
}
