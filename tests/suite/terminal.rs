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
    session.resize(140, 40).see("<=>").see("[Table]").see("[Generate]");
}

#[test]
fn the_start_screen_offers_examples_and_a_new_file_has_the_headers() {
    let folder = Folder::new();
    Session::start(&[TWOLAB], &folder.path(""), 120, 36).see("finnish.twolc").send("\r").see("wolf-s → wolves");
    open(&folder, 120, 36).see("Alphabet").see("Definitions").see("No rules yet");
}
