//! Every command, declared once. The key map, the palette, the help and the hint line all come from this table.

use super::app::{App, Pane};
use super::inspector::Tab;
use super::keys::Key;
use crate::source::nearest;
use crate::workspace::Mode;
use std::collections::BTreeMap;

pub struct Command {
    /// Its name in the settings.
    pub id: &'static str,
    /// The pane in which its keys work, if not in all.
    pub pane: Option<Pane>,
    pub keys: &'static [&'static str],
    /// Its word on the hint line, if it has one.
    pub hint: &'static str,
    pub title: &'static str,
    pub run: fn(&mut App),
}

const fn command(
    id: &'static str,
    pane: Option<Pane>,
    keys: &'static [&'static str],
    hint: &'static str,
    title: &'static str,
    run: fn(&mut App),
) -> Command {
    Command { id, pane, keys, hint, title, run }
}

const ALL: Option<Pane> = None;
const EDITOR: Option<Pane> = Some(Pane::Editor);
const RULES: Option<Pane> = Some(Pane::Rules);
const TEST: Option<Pane> = Some(Pane::Test);
const INSPECTOR: Option<Pane> = Some(Pane::Inspector);

/// The first this many keep their keys whatever the settings say, and are always on the hint line.
pub const FIXED: usize = 5;

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    command("help", ALL, &["F1"], "help", "Help", App::show_help),
    command("next-pane", ALL, &["F6"], "next pane", "Go to the next pane", |app| app.cycle_focus(1)),
    command("palette", ALL, &["Ctrl+P"], "commands", "Find a command", App::show_palette),
    command("save", ALL, &["Ctrl+S"], "save", "Save the grammar", |app| app.save(None)),
    command("quit", ALL, &["Ctrl+Q"], "quit", "Quit", App::quit),
    command("previous-pane", ALL, &["Shift+F6"], "", "Go to the previous pane", |app| app.cycle_focus(3)),
    command("editor", ALL, &["Esc"], "", "Go to the grammar", App::back_to_editor),
    command("test-pane", ALL, &["F2", "Ctrl+T"], "test", "Go to the test pane, or to its next mode", App::next_test_mode),
    command("zoom", ALL, &["F4"], "", "Let the pane fill the screen, or not", |app| app.is_zoomed = !app.is_zoomed),
    command("why", ALL, &["Ctrl+W"], "why", "Explain the test input, or the test under the cursor", App::explain),
    command("next-problem", ALL, &["F8"], "", "Go to the next problem or failing test", |app| app.go_to_problem(true)),
    command("previous-problem", ALL, &["Shift+F8"], "", "Go to the previous problem or failing test", |app| app.go_to_problem(false)),
    command("go-to", ALL, &["Ctrl+G"], "", "Go to a line, rule, set or definition", App::show_outline),
    command("recompile", ALL, &["F5"], "", "Recompile the selection, or the rule under the cursor", App::recompile),
    command("recompile-all", ALL, &["F9"], "", "Recompile all rules and intersections", |app| app.workspace.recompile(&app.workspace.all_ids())),
    command("export", ALL, &["Ctrl+E"], "", "Save automata: the selection, or all rules", App::export),
    command("options", ALL, &["Ctrl+O"], "", "Options", App::show_options),
    command("save-as", ALL, &[], "", "Save the grammar under another name", |app| app.save_as(None)),
    command("open", ALL, &[], "", "Open another grammar", App::open_another),
    command("suspend", ALL, &[], "", "Suspend to the shell", App::suspend),
    command("generate", ALL, &[], "", "Test: Generate", |app| app.test_in(Mode::Generate)),
    command("check-pairs", ALL, &[], "", "Test: Check Pairs", |app| app.test_in(Mode::Check)),
    command("recognize", ALL, &[], "", "Test: Recognize", |app| app.test_in(Mode::Recognize)),
    command("problems", ALL, &[], "", "Show errors, warnings and conflicts", |app| app.inspect(Tab::Problems)),
    command("tests", ALL, &[], "", "Show the grammar's tests, and what they leave out", |app| app.inspect(Tab::Tests)),
    command("changes", ALL, &["F7"], "", "Show what changed since the last save", |app| app.inspect(Tab::Changes)),
    command("directions", ALL, &["F10"], "", "Show the rewrite rule's result in each direction", App::show_directions),
    command("lexicon", ALL, &[], "", "Attach a lexicon, or take it off", App::ask_for_lexicon),
    command("rules-alone", ALL, &["Ctrl+N"], "", "Test without the lexicon, or with it again", App::toggle_lexicon),
    command("record-failures", ALL, &[], "", "Record the failing tests as known failures", App::record_failures),

    command("undo", EDITOR, &["Ctrl+Z"], "undo", "Undo", |app| app.editor.buffer.undo()),
    command("redo", EDITOR, &["Ctrl+Y"], "", "Redo", |app| app.editor.buffer.redo()),
    command("copy", EDITOR, &["Ctrl+C"], "", "Copy the selection or the line", |app| app.copy(false)),
    command("cut", EDITOR, &["Ctrl+X"], "", "Cut the selection or the line", |app| app.copy(true)),
    command("paste", ALL, &["Ctrl+V"], "", "Paste", |app| app.paste(&app.clipboard.clone())),
    command("select-text", EDITOR, &["Ctrl+A"], "", "Select all text", |app| app.editor.buffer.select_all()),
    command("find", EDITOR, &["Ctrl+F"], "find", "Find", App::find),
    command("find-next", EDITOR, &["F3"], "", "Find the next match", |app| app.find_again(true)),
    command("find-previous", EDITOR, &["Shift+F3"], "", "Find the previous match", |app| app.find_again(false)),
    command("replace", EDITOR, &["Ctrl+R"], "", "Replace", App::replace),
    command("definition", EDITOR, &["F12", "Ctrl+D"], "", "Go to the definition of the name under the cursor", App::go_to_definition),
    command("bracket", EDITOR, &["Ctrl+B"], "", "Go to the matching bracket", App::go_to_bracket),
    command("comment", EDITOR, &["Ctrl+K", "Ctrl+/"], "comment", "Comment the lines out, or in", |app| app.editor.toggle_comment()),
    command("complete", ALL, &["Ctrl+Space"], "", "Complete a name or symbol (Tab does too)", App::complete),

    command("select", RULES, &["Space"], "select", "Select the rule for testing and saving, or not", App::toggle_selected),
    command("select-all", RULES, &["a"], "", "Select all rules, or none", App::toggle_all_selected),
    command("source", RULES, &["Enter"], "source", "Go to the rule's text", App::go_to_source),
    command("display", RULES, &["t"], "table", "Display the transition table", |app| app.inspect(Tab::Table)),
    command("describe", RULES, &["d"], "describe", "Describe the states and equivalence classes", |app| app.inspect(Tab::Classes)),
    command("intersect", RULES, &["i"], "intersect", "Intersect or compose the selection, or all rules", App::intersect),
    command("recompile-one", RULES, &["r"], "recompile", "Recompile this rule or intersection", App::recompile_current),
    command("cancel", RULES, &["c"], "", "Cancel the intersection that is being built", App::cancel_intersection),
    command("delete", RULES, &["Delete", "x"], "", "Drop the compiled rule or the intersection", App::delete_current),

    command("run", TEST, &["Enter"], "", "Run the input, or take up an earlier one", App::run_input),
    command("keep", TEST, &["Ctrl+K"], "keep as test", "Write the result into the grammar as a test", App::keep_as_test),
    command("forget", TEST, &["Ctrl+D"], "remove", "Remove the test input", App::forget_input),
    command("forget-all", TEST, &[], "", "Remove all test inputs of this mode", App::forget_inputs),
    command("spaced", TEST, &["Ctrl+L"], "spaced", "Read words with spaces between symbols, or not", |app| app.workspace.set_spaced(!app.workspace.spaced)),

    command("next-tab", INSPECTOR, &["Tab"], "next view", "Show the next view", |app| app.cycle_tab(true)),
    command("previous-tab", INSPECTOR, &["Shift+Tab"], "", "Show the previous view", |app| app.cycle_tab(false)),
    command("follow", INSPECTOR, &["Enter"], "go there", "Go to the source of the line, or explain the test", App::follow_link),
];

/// The keys of each command, in the order of the table.
pub struct Keymap(Vec<Vec<Key>>);

impl Keymap {
    pub fn new(changed: &BTreeMap<String, Vec<String>>, problems: &mut Vec<String>) -> Self {
        let mut keys: Vec<Vec<Key>> =
            COMMANDS.iter().map(|command| command.keys.iter().filter_map(|name| Key::parse(name)).collect()).collect();
        let fixed = keys[..FIXED].concat();
        for (id, names) in changed {
            let Some(at) = COMMANDS.iter().position(|command| command.id == id) else {
                let near = nearest(id, COMMANDS.iter().map(|command| command.id))
                    .map_or(".".into(), |near| format!("; did you mean {near}?"));
                problems.push(format!("The settings name a command `{id}` that does not exist{near}"));
                continue;
            };
            keys[at].retain(|_| at < FIXED);
            for name in names {
                let is_typing = |key: &Key| key.typed().is_some() && !matches!(COMMANDS[at].pane, RULES | INSPECTOR);
                match Key::parse(name).filter(|key| !is_typing(key) && (at < FIXED || !fixed.contains(key))) {
                    Some(key) => {
                        let overlaps = |other: usize| {
                            [None, COMMANDS[at].pane].contains(&COMMANDS[other].pane) || COMMANDS[at].pane.is_none()
                        };
                        (FIXED..keys.len())
                            .filter(|&other| overlaps(other))
                            .for_each(|other| keys[other].retain(|taken| *taken != key));
                        keys[at].push(key);
                        if cfg!(unix) && !key.is_sent_by_most_terminals() {
                            problems.push(format!(
                                "The settings give {id} the key `{name}`, which most terminals cannot send."
                            ));
                        }
                    }
                    None => problems.push(format!(
                        "The settings give {id} the key `{name}`, which is unknown, fixed or needed for typing."
                    )),
                }
            }
        }
        Keymap(keys)
    }

    pub fn all(&self) -> impl Iterator<Item = (&'static Command, &[Key])> {
        COMMANDS.iter().zip(self.0.iter().map(Vec::as_slice))
    }

    pub fn find(&self, key: Key, focus: Pane) -> Option<&'static Command> {
        let bound_to = |key: Key| {
            self.all().find(|(command, keys)| keys.contains(&key) && command.pane.is_none_or(|pane| pane == focus))
        };
        bound_to(key).or_else(|| bound_to(key.without_capital())).map(|(command, _)| command)
    }

    /// How to run a command, for a message.
    pub fn way_to(&self, id: &str) -> String {
        self.all()
            .find(|(command, _)| command.id == id)
            .and_then(|(_, keys)| keys.first())
            .map_or("Ctrl+P".into(), |key| key.name())
    }
}
