//! Every command, declared once. The key map, the menu of keys, the palette, the help and the hint line all come from this table.

use super::{App, Dialog, KeyMode, MenuItem};
use crate::tui::inspector::Tab;
use crate::tui::keymap::{KeyCommand, Keymap};
use crate::tui::layout::Pane;
use crate::workspace::TestMode;

pub(super) struct CommandRow {
    pub command: KeyCommand,
    pub run: fn(&mut App),
}

const fn command(
    id: &'static str,
    pane: Option<Pane>,
    keys: &'static [&'static str],
    letter: Option<char>,
    hint: &'static str,
    title: &'static str,
    run: fn(&mut App),
) -> CommandRow {
    CommandRow { command: KeyCommand { id, pane, keys, letter, hint, title }, run }
}

const ALL: Option<Pane> = None;
const EDITOR: Option<Pane> = Some(Pane::Editor);
const RULES: Option<Pane> = Some(Pane::Rules);
const TEST: Option<Pane> = Some(Pane::Test);
const INSPECTOR: Option<Pane> = Some(Pane::Inspector);

/// The first [`FIXED`](crate::tui::keymap::FIXED) of them keep their keys whatever the settings say. A
/// pane's first command with a hint is its main one.
#[rustfmt::skip]
pub(super) static COMMANDS: &[CommandRow] = &[
    command("help", ALL, &["F1"], Some('?'), "help", "Help", App::show_help),
    command("next-pane", ALL, &["F6"], Some('n'), "next pane", "Go to the next pane", |app| app.panes.cycle_focus(true)),
    command("palette", ALL, &["Ctrl+P"], None, "commands", "Find a command", App::show_palette),
    command("save", ALL, &["Ctrl+S"], None, "save", "Save the file", App::save),
    command("quit", ALL, &["Ctrl+Q"], None, "quit", "Quit", App::quit),
    command("keys", ALL, &["Ctrl+J"], None, "keys", "Open the menu of keys", |app| app.key_mode = KeyMode::Menu),
    command("previous-pane", ALL, &["Shift+F6"], Some('N'), "", "Go to the previous pane", |app| app.panes.cycle_focus(false)),
    command("editor", ALL, &["Esc"], None, "", "Go to the editor; there, close the inspector", App::back_to_editor),
    command("test-pane", ALL, &["F2", "Ctrl+T"], None, "test", "Go to the test pane, or to its next mode", App::next_test_mode),
    command("zoom", ALL, &["F4"], Some('z'), "", "Let the pane fill the screen, or not", |app| app.panes.toggle_zoom()),
    command("resize", ALL, &[], Some('='), "", "Resize the pane with the arrow keys", |app| app.key_mode = KeyMode::Resize),
    command("hide", ALL, &[], Some('h'), "", "Hide the pane, or from the editor all others, or show them again", App::toggle_hidden),
    command("why", ALL, &["Ctrl+W"], None, "why", "Explain the test input, or the test under the cursor", App::explain),
    command("fix", ALL, &["Ctrl+]", "Alt+Q"], Some('f'), "", "Apply the fix that a message suggests, or list repairs of a failing test", App::fix),
    command("new-word", ALL, &[], Some('a'), "", "Add a word to the lexicon, from its lemma and a form or two", App::ask_for_new_word),
    command("next-problem", ALL, &["F8"], Some('j'), "", "Go to the next problem or failing test", |app| app.go_to_problem(true)),
    command("previous-problem", ALL, &["Shift+F8"], Some('k'), "", "Go to the previous problem or failing test", |app| app.go_to_problem(false)),
    command("go-to", ALL, &["Ctrl+G"], None, "", "Go to a line, file, rule, set, lexicon or lemma", App::show_outline),
    command("back", ALL, &["Shift+F12", "Alt+,"], Some(','), "", "Go back to where the last jump started", |app| app.retrace(true)),
    command("forward", ALL, &["Alt+."], Some('.'), "", "Go forward again", |app| app.retrace(false)),
    command("search-all", ALL, &["Alt+/"], Some('F'), "", "Search all files of the project", App::search_project),
    command("own-editor", ALL, &["Alt+E"], Some('e'), "", "Open the cursor's place in $EDITOR", App::open_own_editor),
    command("save-all", ALL, &["Alt+S"], Some('s'), "", "Save all files", App::save_all),
    command("paradigm", ALL, &[], Some('p'), "", "Show all forms of the lemma", App::show_paradigm),
    command("next-product", ALL, &["Alt+N"], Some('P'), "", "Test with the project's next product", App::next_product),
    command("changes-since", ALL, &[], Some('C'), "", "Show what changed since a git revision", App::ask_for_revision),
    command("recompile", ALL, &["F5"], Some('5'), "", "Recompile the selection, or the rule under the cursor", App::recompile),
    command("recompile-all", ALL, &["F9"], Some('9'), "", "Recompile all rules and intersections", App::recompile_all),
    command("export", ALL, &["Ctrl+E"], None, "", "Save automata: the selection, or all rules", App::export),
    command("options", ALL, &["Ctrl+O"], None, "", "Options", App::show_options),
    command("save-as", ALL, &[], Some('S'), "", "Save the grammar under another name", App::save_as),
    command("open", ALL, &[], Some('o'), "", "Open another grammar", App::open_another),
    command("suspend", ALL, &[], Some('Z'), "", "Suspend to the shell", App::suspend),
    command("generate", ALL, &[], Some('1'), "", "Test: Generate", |app| app.test_in(TestMode::Generate)),
    command("check-pairs", ALL, &[], Some('2'), "", "Test: Check Pairs", |app| app.test_in(TestMode::Check)),
    command("recognize", ALL, &[], Some('3'), "", "Test: Recognize", |app| app.test_in(TestMode::Recognize)),
    command("problems", ALL, &[], Some('!'), "", "Show errors, warnings and conflicts", |app| app.inspect(Tab::Problems)),
    command("tests", ALL, &[], Some('t'), "", "Show the grammar's tests, and what they leave out", |app| app.inspect(Tab::Tests)),
    command("changes", ALL, &["F7"], Some('c'), "", "Show what changed since the last save", |app| app.inspect(Tab::Changes)),
    command("directions", ALL, &["F10"], Some('4'), "", "Show the rewrite rule's result in each direction", App::show_directions),
    command("lexicon", ALL, &[], Some('l'), "", "Attach a lexicon, or take it off", App::ask_for_lexicon),
    command("rules-alone", ALL, &["Ctrl+N"], None, "", "Test without the lexicon, or with it again", App::toggle_lexicon),
    command("record-failures", ALL, &[], Some('K'), "", "Record the failing tests as known failures", App::record_failures),

    command("undo", EDITOR, &["Ctrl+Z"], None, "undo", "Undo", App::undo),
    command("redo", EDITOR, &["Ctrl+Y"], None, "", "Redo", App::redo),
    command("copy", EDITOR, &["Ctrl+C"], None, "", "Copy the selection or the line", App::copy),
    command("cut", EDITOR, &["Ctrl+X"], None, "", "Cut the selection or the line", App::cut),
    command("paste", ALL, &["Ctrl+V"], Some('v'), "", "Paste", App::paste_clipboard),
    command("select-text", EDITOR, &["Ctrl+A"], None, "", "Select all text", |app| app.editor_mut().buffer_mut().select_all()),
    command("find", EDITOR, &["Ctrl+F"], None, "find", "Find", App::find),
    command("find-next", EDITOR, &["F3"], Some('g'), "", "Find the next match", |app| app.find_again(true)),
    command("find-previous", EDITOR, &["Shift+F3"], Some('G'), "", "Find the previous match", |app| app.find_again(false)),
    command("replace", EDITOR, &["Ctrl+R"], None, "", "Replace", App::replace),
    command("definition", EDITOR, &["F12", "Ctrl+D"], None, "", "Go to the definition of the name under the cursor", App::go_to_definition),
    command("references", EDITOR, &["Alt+U"], Some('u'), "", "List the uses of the name under the cursor", App::find_references),
    command("rename", EDITOR, &["Alt+R"], Some('r'), "rename", "Rename the name under the cursor in all files", App::rename),
    command("lines-up", EDITOR, &["Alt+Up"], Some('<'), "", "Move the lines up", |app| app.editor_mut().move_lines(false)),
    command("lines-down", EDITOR, &["Alt+Down"], Some('>'), "", "Move the lines down", |app| app.editor_mut().move_lines(true)),
    command("duplicate", EDITOR, &["Alt+D"], Some('d'), "", "Duplicate the lines", |app| app.editor_mut().duplicate_lines()),
    command("bracket", EDITOR, &["Ctrl+B"], Some('b'), "", "Go to the matching bracket", App::go_to_bracket),
    command("comment", EDITOR, &["Ctrl+/"], Some('/'), "comment", "Comment the lines out, or in", App::toggle_comment),
    command("complete", ALL, &["Ctrl+Space"], Some('i'), "", "Complete a name or symbol (Tab does too)", App::complete),

    command("select", RULES, &["Space"], None, "select", "Select the rule for testing and saving, or not", App::toggle_selected),
    command("select-all", RULES, &["a"], None, "", "Select all rules, or none", App::toggle_all_selected),
    command("source", RULES, &["Enter"], None, "source", "Go to the rule's text", App::go_to_source),
    command("display", RULES, &["t"], None, "table", "Display the transition table", |app| app.inspect(Tab::Table)),
    command("describe", RULES, &["d"], None, "describe", "Describe the states and equivalence classes", |app| app.inspect(Tab::Classes)),
    command("intersect", RULES, &["i"], None, "intersect", "Intersect or compose the selection, or all rules", App::intersect),
    command("recompile-one", RULES, &["r"], None, "recompile", "Recompile this rule or intersection", App::recompile_current),
    command("cancel", RULES, &["c"], None, "", "Cancel the intersection that is being built", App::cancel_intersection),
    command("delete", RULES, &["Delete", "x"], None, "", "Drop the compiled rule or the intersection", App::delete_current),

    command("run", TEST, &["Enter"], None, "run", "Run the input, or take up an earlier one", App::run_input),
    command("keep", TEST, &["Ctrl+K"], None, "keep as test", "Write the result into the grammar or a YAML file as a test", App::keep_as_test),
    command("forget", TEST, &[], Some('x'), "remove", "Remove the test input", |app| app.test.forget_current(&mut app.workspace)),
    command("forget-all", TEST, &[], Some('X'), "", "Remove all test inputs of this mode", |app| app.test.forget_all(&mut app.workspace)),
    command("spaced", TEST, &["Ctrl+L"], None, "spaced", "Read words with spaces between symbols, or not", App::toggle_spaced),

    command("next-tab", INSPECTOR, &["Tab"], None, "next view", "Show the next view", |app| app.cycle_tab(true)),
    command("previous-tab", INSPECTOR, &["Shift+Tab"], None, "", "Show the previous view", |app| app.cycle_tab(false)),
    command("follow", INSPECTOR, &["Enter"], None, "go there", "Go to the source of the line, explain the test, or apply the proposal", App::follow_link),
];

pub fn default_keymap() -> Keymap {
    Keymap::new(COMMANDS.iter().map(|entry| &entry.command))
}

pub(super) fn run(id: &str, app: &mut App) {
    let Some(entry) = COMMANDS.iter().find(|entry| entry.command.id == id) else { return };
    // From the palette or the menu, a command could otherwise act on a pane that is not on show.
    if let Some(pane) = entry.command.pane {
        app.panes.focus_on(pane);
    }
    (entry.run)(app);
}

impl App {
    fn show_palette(&mut self) {
        let mut choices = Vec::new();
        for binding in self.keymap.bindings().iter().filter(|binding| binding.command.id != "palette") {
            let command = binding.command;
            choices.push(
                MenuItem::new(command.title, self.keymap.ways(binding).join(", "), |app| run(command.id, app))
                    .also_called(command.id),
            );
        }
        self.dialog = Some(Dialog::picker("Commands", choices, None));
    }
}
