//! The real program in a pseudo-terminal.

use crate::common::*;
use crate::pty::*;

pub const GRAMMAR: &str = "Alphabet a k m n p t N:n ;\nRules\n\"Place\"\nN:m <=> _ p: ;\n\"Stop\"\np:m <=> :m _ ;\n";

pub fn open(folder: &Folder, columns: u16, rows: u16) -> Session {
    let mut session = Session::start(&[TWOLAB, "g.twolc"], &folder.path(""), columns, rows);
    session.see(" ms");
    session
}

/// Makes "Stop" need a `t` after it.
pub fn edit(session: &mut Session) -> &mut Session {
    session.go_to("6").send(END).send(LEFT).send("t ").see("_ t ;")
}

#[test]
fn open_generate_edit_save_and_quit() {
    let folder = Folder::with(GRAMMAR);
    let script = format!("stty -g > before; '{TWOLAB}' g.twolc; stty -g > after; echo back");
    let mut session = Session::start(&["sh", "-c", &script], &folder.path(""), 120, 36);
    session.see("2 rules").send(F2).send("kaNpat\r").see("kaNpat → kammat");
    edit(&mut session).see("kaNpat → kampat  (was kammat)").press('s').see("Saved g.twolc").press('q').see("back");
    let screen = session.terminal.screen();
    assert!(!screen.alternate_screen() && !screen.hide_cursor() && !screen.bracketed_paste());
    assert_eq!(screen.mouse_protocol_mode(), vt100::MouseProtocolMode::None);
    assert_eq!(
        (folder.read("before"), folder.read("g.twolc")),
        (folder.read("after"), GRAMMAR.replace(":m _ ;", ":m _ t ;"))
    );
}

#[test]
fn an_intersection_goes_stale_and_is_recompiled() {
    let folder = Folder::with(GRAMMAR);
    let mut session = open(&folder, 120, 36);
    session.send(F6).send("iBoth\r").see("✓ Both");
    edit(&mut session).see("stale: Stop changed").send(F6).send(END).send("r").see("✓ Both");
    session.press('q').see("unsaved edits").send("d");
    assert_eq!((session.ended(), &*folder.read("g.twolc")), (0, GRAMMAR));
    open(&folder, 120, 36).see("✓ Both");
}

#[test]
fn an_outside_edit_is_loaded_or_kept_beside_ours() {
    let folder = Folder::with(GRAMMAR);
    let mut session = open(&folder, 120, 36);
    let save_by_renaming = |text: String| {
        folder.write("draft", text);
        std::fs::rename(folder.path("draft"), folder.path("g.twolc")).unwrap();
    };
    session.send(F2).send("Nt\r").see("Nt → nt");
    save_by_renaming(GRAMMAR.replace("_ p: ;", "_ [ p: | t ] ;"));
    edit(session.see("Nt → mt"));
    save_by_renaming(GRAMMAR.replace("Place", "Theirs"));
    session.see("Changed on disk").send("b").see("g.mine.twolc").see("Theirs");
    assert_has(&folder.read("g.mine.twolc"), &["_ t ;", "[ p: | t ]"]);
}

#[test]
fn each_format_is_saved_as_the_command_saves_it() {
    let folder = Folder::with(GRAMMAR);
    let mut session = open(&folder, 120, 36);
    for format in ["hfst", "foma", "att", "kimmo", "lisp", "table", "dot"] {
        session.press('e').send(&format!("{format}\rout.{format}\r")).see(&format!("Saved 2 automata to out.{format}"));
        let wanted = folder.twolab(&["compile", "g.twolc", "-f", format, "-o", "-"]).bytes;
        assert_eq!(std::fs::read(folder.path(&format!("out.{format}"))).unwrap(), wanted, "{format}");
    }
}

#[test]
fn panes_are_tabs_at_80_by_24_and_side_by_side_when_wider() {
    let folder = Folder::with(GRAMMAR);
    let mut session = open(&folder, 80, 24);
    session.see("[Grammar] Rules").see("^Q quit").see_no("classes").send(F6).see("classes").see_no("<=>");
    session
        .resize(140, 40)
        .see("<=>")
        .see("classes")
        .send("t")
        .see("[Table]")
        .send(F2)
        .see("[Generate]")
        .see("[Table]");
}

#[test]
fn the_start_screen_offers_examples_and_a_new_file_has_the_headers() {
    let folder = Folder::new();
    Session::start(&[TWOLAB], &folder.path(""), 120, 36).see("finnish.twolc").send("\r").see("wolf-s → wolves");
    open(&folder, 120, 36).see("Alphabet").see("Definitions").send(F6).see("No rules yet");
}

fn example(folder: &Folder, names: &[&str]) {
    names.iter().for_each(|name| _ = std::fs::copy(project(&format!("grammars/{name}")), folder.path(name)).unwrap());
}

#[test]
fn a_lexicon_is_attached_watched_remembered_and_shows_what_an_edit_changes() {
    let folder = Folder::new();
    example(&folder, &["english.twolc", "english.lexc"]);
    let start = || Session::start(&[TWOLAB, "english.twolc"], &folder.path(""), 140, 44);
    let mut session = start();
    session.see("Epenthesis").command("Attach a lexicon").send("english.lexc\r").see("with english.lexc");
    session.command("Test: Recognize").send("wolves\r").see("wolves → wolf+N+Pl").see("wolf+N+Pl → wolf-s → wolves");
    session.press('n').see("rules alone").see("wolf-s").press('n').send("calves\r").see("calves → nothing");
    folder.write("english.lexc", folder.read("english.lexc").replace("cat Noun", "calf Noun"));
    session.see("calves → calf+N+Pl");
    folder.write("english.twolc", folder.read("english.twolc").replace("f:v <=>", "f:v <=> q"));
    session
        .see("Reloaded")
        .send(F7)
        .see("wolf+N+Pl: wolves → wolfs")
        .see("calf+N+Pl: nothing → calfs")
        .see("The list is complete")
        .press('q')
        .ended();
    start().see("with english.lexc");
}

#[test]
fn a_cascade_has_derivations_directions_and_compositions_that_go_stale() {
    let folder = Folder::new();
    example(&folder, &["gidabal.xfst", "nasal.xfst"]);
    let mut session = Session::start(&[TWOLAB, "nasal.xfst"], &folder.path(""), 140, 44);
    session.see("tests 4/4").send(F2).send("kaNpat\r").see("kaNpat → kammat").see("Nasalize  p → m in m _");
    session
        .command("Intersect or compose")
        .send("All\r")
        .see("✓ All")
        .go_to("Nasalize")
        .send(END)
        .send(LEFT)
        .send("a ")
        .see("stale: Nasalize changed");
    session
        .send("[")
        .see("last good version of Nasalize")
        .send(BACKSPACE)
        .send(BACKSPACE)
        .send("k ")
        .see("kaNpat → kampat");
    session.press('e').send("att\r").send("saved\r").see("Saved the whole grammar");
    assert_has(&folder.read("saved"), &["\tN\tm\n"]);
    let mut session = Session::start(&[TWOLAB, "gidabal.xfst"], &folder.path(""), 160, 44);
    session
        .see("tests 3/3")
        .send(F2)
        .send("bābābā\r")
        .command("each direction")
        .see("left to right (//)")
        .see("bābaba")
        .see("bābabā");
}

#[test]
fn a_multi_tape_grammar_draws_its_diagram_and_follows_edits() {
    let folder = Folder::new();
    example(&folder, &["syriac.twolc"]);
    let mut session = Session::start(&[TWOLAB, "syriac.twolc"], &folder.path(""), 150, 44);
    session.see("4 tapes").send(F2).send("c1vc2vc3+ktb+aa\r").see("→ ktab").see("R1  R7  R6  R3  R2");
    session
        .command("Intersect or compose")
        .send("All\r")
        .see("✓ All")
        .go_to("R7")
        .send(END)
        .send(LEFT)
        .send("k:c1:k:0 ");
    session.see("→ katab  (was ktab)").see("stale: R7 changed");
}

#[test]
fn f3_with_shift_arrives_as_xterm_sends_it() {
    let folder = Folder::with(GRAMMAR);
    let mut session = open(&folder, 120, 36);
    session.press('f').send("<=>\r").send("\x1bOR").send("\x1b[1;2R").send("=>").see("N:m => _ p:");
}

#[test]
fn a_paste_that_arrives_as_keys_keeps_its_layout() {
    let pasted = "  ! one\n  ! Pl\ttwo\n\n\t! three\n! four\n";
    for line_end in ["\r", "\n", "\r\n"] {
        let folder = Folder::with(GRAMMAR);
        let mut session = open(&folder, 120, 36);
        session.send(&pasted.replace('\n', line_end)).see("! four").press('s').see("Saved");
        assert_eq!(folder.read("g.twolc"), format!("{pasted}{GRAMMAR}"));
        session.send(F2).send(&"Np\n\nNt\n".replace('\n', line_end)).see("› Nt → nt").see("  Np → mm");
    }
}

#[test]
fn a_typed_line_break_keeps_the_indent() {
    let folder = Folder::with(&format!("  ! one\n{GRAMMAR}"));
    let mut session = open(&folder, 120, 36);
    session.send(END).send("\r").see("●").send("! two").see("! two").press('s').see("Saved");
    assert_eq!(folder.read("g.twolc"), format!("  ! one\n  ! two\n{GRAMMAR}"));
}

fn with_keys(folder: &Folder, keys: &str) -> Session {
    std::fs::create_dir_all(folder.path(".config/twolab")).unwrap();
    folder.write(".config/twolab/settings.toml", format!("version = 1\n[keys]\n{keys}"));
    open(folder, 160, 36)
}

#[test]
fn a_key_from_the_settings_fires_or_is_reported() {
    let folder = Folder::with(GRAMMAR);
    let keys = "save-as = ['Alt+Shift+S']\nchanges = ['Alt+S']\ntests = ['Ctrl+]']\ndescribe = ['Shift+K']";
    let mut session = with_keys(&folder, keys);
    session.send("\x1bs").see("[Changes]").send("\x1d").see("[Tests]").send(F6).send(F6).send("K").see("[Classes]");
    session.send("\x1bS").see("Save the grammar as");
    with_keys(&folder, "save-as = ['Ctrl+Shift+S']\nopen = ['Alt+Shift+1']")
        .see("`Ctrl+Shift+S`, which most")
        .see("`Alt+Shift+1`, which is unknown");
}

#[test]
fn caps_lock_leaves_the_commands_their_keys() {
    let folder = Folder::with(GRAMMAR);
    let mut session = with_keys(&folder, "changes = ['Alt+C']");
    // Ctrl+S, from a terminal that reports the letter's case.
    edit(&mut session).send("\x1b[83;5u").see("Saved g.twolc");
    session.send(F6).send("D").see("[Classes]").send("\x1bC").see("[Changes]");
}

#[test]
fn suspending_under_a_wrapper_script_returns_to_the_shell() {
    let folder = Folder::with(GRAMMAR);
    folder.write("wrapper", format!("'{TWOLAB}' g.twolc\necho unwrapped\n"));
    let mut session = Session::start(&["env", "PS1=ready>", "bash", "--norc", "-i"], &folder.path(""), 120, 36);
    session.see("ready>").send("sh wrapper\r").see("2 rules").command("suspend").see("Stopped");
    session.send("fg\r").see("2 rules").press('q').see("unwrapped");
}

#[test]
fn suspending_is_refused_where_nothing_could_resume() {
    let folder = Folder::with(GRAMMAR);
    open(&folder, 120, 36).command("suspend").see("nothing could bring it back");
}

#[test]
fn a_folder_that_is_removed_and_made_again_is_still_watched() {
    for start in ["exec \"$0\" a/b/g.twolc", "cd a/b && exec \"$0\" g.twolc", "ln -s a/b c && exec \"$0\" c/g.twolc"] {
        let folder = Folder::new();
        let make = |name: &str| {
            std::fs::create_dir_all(folder.path("a/b")).unwrap();
            folder.write("a/b/g.twolc", GRAMMAR.replace("Place", name));
        };
        make("First");
        let mut session = Session::start(&["sh", "-c", start, TWOLAB], &folder.path(""), 120, 36);
        session.see("✓ First");
        std::fs::remove_dir_all(folder.path("a")).unwrap();
        // In this way the workbench also meets the time without a folder.
        session.rest(std::time::Duration::from_millis(200));
        make("Second");
        session.see("✓ Second");
        std::fs::rename(folder.path("a"), folder.path("old")).unwrap();
        make("Third");
        session.see("✓ Third");
        make("Fourth");
        edit(session.see("✓ Fourth")).press('s').see("Saved");
        assert_has(&folder.read("a/b/g.twolc"), &["Fourth", "_ t ;"]);
    }
}

#[test]
fn a_write_through_a_hard_link_is_noticed() {
    let folder = Folder::with(GRAMMAR);
    let other = Folder::new();
    std::fs::hard_link(folder.path("g.twolc"), other.path("link")).unwrap();
    let mut session = open(&folder, 120, 36);
    other.write("link", GRAMMAR.replace("Place", "Linked"));
    session.see("✓ Linked");
}

#[test]
fn f5_recompiles_a_stale_intersection_while_its_members_are_selected() {
    let folder = Folder::with(GRAMMAR);
    let mut session = open(&folder, 120, 36);
    session.send(F6).send("aiBoth\r").see("✓ Both").send("a");
    edit(&mut session).see("stale: Stop changed").send(F6).send(END).see("F5 recompiles it").send(F5).see("✓ Both");
    // And from the editor, with the cursor still in the member.
    session.go_to("6").send(END).send(LEFT).send("a ").see("stale: Stop changed").send(F6).send(UP).send(ESC);
    session.see("Stop was recompiled").see("^Z undo").send(F5).see("✓ Both").send(F5).see("up to date");
}

#[test]
fn at_80_by_24_what_is_typed_next_stays_in_sight() {
    let folder = Folder::with(&format!("{GRAMMAR}!test: a => k\n"));
    let mut session = open(&folder, 80, 24);
    session.send(F2).send("Np => np\r").see("✗").see("Np → mm").send("kaNt\r").see("kaNt → kant");
    // Stepping puts the table over the pane.
    session.send(F2).send("N:m p:m\r").see("accepted").send(RIGHT).see("[Table]").send("k a").see("> k a");
    // With one pane on show, F8 leaves the cursor on the failing test.
    session.command("fill the screen").see("tests 0/1").send(F8).send(END).send(" ! typed").see("a => k ! typed");
}

#[test]
fn the_users_editor_gets_the_place_and_the_keyboard() {
    let folder = Folder::new();
    let name = "-$(touch x).twolc";
    folder.write(name, GRAMMAR);
    folder.write("edit", "echo \"opened $1\"; read -r line; echo \"! $line\" >> \"$2\"");
    let mut session =
        Session::start(&["env", "VISUAL=", "EDITOR=sh edit", TWOLAB, "--", name], &folder.path(""), 120, 36);
    session
        .see(" ms")
        .go_to("4")
        .send(" ")
        .see("●")
        .press('j')
        .see("own-editor")
        .send("e")
        .see("must be saved")
        .send("s");
    session.see("opened +4").send("from outside\r").see("! from outside").see("Reloaded").send("x").see("●");
    assert!(!folder.path("x").exists());
}

#[test]
fn the_layout_is_remembered() {
    let folder = Folder::with(GRAMMAR);
    let mut session = open(&folder, 120, 36);
    session.see("✓ Place").press('j').see("hide").send("h").see_no("✓ Place").press('q').ended();
    assert!(!open(&folder, 120, 36).see("<=>").text().contains("✓ Place"));
    open(&folder, 120, 36).press('j').see("hide").send("h").see("✓ Place");
}
