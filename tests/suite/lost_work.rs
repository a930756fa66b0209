//! The real workbench, and everything that could lose what the user wrote.

use crate::common::*;
use crate::pty::*;
use std::os::unix::fs::PermissionsExt;
use std::time::Duration;

const GRAMMAR: &str = "Alphabet a k ;\nRules\n\"Loss\"\nk:0 <=> a _ ;\n";

fn open(folder: &Folder, name: &str) -> Session {
    let mut session = Session::start(&[TWOLAB, name], &folder.path(""), 120, 30);
    session.see("Grammar");
    session
}

fn signal(session: &Session, name: &str) {
    Folder::new().shell(&format!("kill -{name} {}", session.child.process_id().unwrap())).ok();
}

pub fn recovery_copies(folder: &Folder) -> String {
    let files = std::fs::read_dir(folder.path(".local/state/twolab/recovery"))
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path());
    files
        .filter(|path| path.extension().is_some_and(|ending| ending == "toml"))
        .filter_map(|path| std::fs::read_to_string(path).ok())
        .collect()
}

#[test]
fn saving_keeps_the_encoding_line_ends_permissions_and_links() {
    let wide = |text: &str| {
        format!("\u{feff}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>()
    };
    let folder = Folder::new();
    folder.write("real", wide(GRAMMAR));
    std::fs::set_permissions(folder.path("real"), PermissionsExt::from_mode(0o640)).unwrap();
    std::os::unix::fs::symlink("real", folder.path("g.twolc")).unwrap();
    open(&folder, "g.twolc").send("! ŋ\r").press('s').see("Saved");
    assert_eq!(std::fs::read(folder.path("real")).unwrap(), wide(&format!("! ŋ\n{GRAMMAR}")));
    assert!(
        folder.path("g.twolc").is_symlink()
            && folder.path("real").metadata().unwrap().permissions().mode() & 0o777 == 0o640
    );
}

#[test]
fn an_unedited_file_is_saved_byte_for_byte() {
    let (folder, bytes) = (Folder::new(), b"Alphabet a ;\r\nRules\n! caf\xc3\xa9 \xc3\xa9 \xff\r");
    folder.write("g.twolc", bytes);
    open(&folder, "g.twolc").send("x").send(BACKSPACE).press('s').see("Saved");
    assert_eq!(std::fs::read(folder.path("g.twolc")).unwrap(), bytes);
}

#[test]
fn a_character_that_the_encoding_lacks_leads_to_an_offer_of_utf8() {
    let folder = Folder::new();
    folder.write("g.twolc", [b"! caf\xe9 cr\xe8me\n", GRAMMAR.as_bytes()].concat());
    open(&folder, "g.twolc")
        .see("windows-1252")
        .send("!ŋ")
        .press('s')
        .see("cannot hold the character")
        .send("u")
        .see("Saved");
    assert_eq!(folder.read("g.twolc"), format!("!ŋ! café crème\n{GRAMMAR}"));
}

#[test]
fn a_failed_save_offers_another_place() {
    let folder = Folder::with(GRAMMAR);
    std::fs::set_permissions(folder.path("g.twolc"), PermissionsExt::from_mode(0o444)).unwrap();
    open(&folder, "g.twolc")
        .send("!\r")
        .press('s')
        .see("read-only")
        .send("s")
        .see("Save the grammar as")
        .send("copy.twolc\r")
        .see("Saved copy.twolc");
    assert_eq!((folder.read("g.twolc"), folder.read("copy.twolc")), (GRAMMAR.into(), format!("!\n{GRAMMAR}")));
}

#[test]
fn unsaved_edits_survive_each_way_of_ending() {
    for name in ["HUP", "TERM", "KILL"] {
        let folder = Folder::with(GRAMMAR);
        let mut session = open(&folder, "g.twolc");
        session.send("! unsaved\r").see("! unsaved");
        // Only a kill leaves no time to write the copy, so only then must it be there already.
        for _ in (0..6000).take_while(|_| name == "KILL" && !recovery_copies(&folder).contains("! unsaved\n")) {
            std::thread::sleep(Duration::from_millis(10));
        }
        signal(&session, name);
        session.ended();
        assert_eq!(session.terminal.screen().alternate_screen(), name == "KILL");
        open(&folder, "g.twolc").see("Recover them").send("r").see("! unsaved").press('s').see("Saved");
        assert_eq!(
            (folder.read("g.twolc"), recovery_copies(&folder)),
            (format!("! unsaved\n{GRAMMAR}"), String::new())
        );
    }
}

#[test]
fn quitting_asks_and_two_workbenches_do_not_overwrite_each_other() {
    let folder = Folder::with(GRAMMAR);
    let (mut first, mut second) = (open(&folder, "g.twolc"), open(&folder, "g.twolc"));
    second.send("! second\r").see("! second").press('q').see("has unsaved edits").send("c").see_no("has unsaved edits");
    first.send("! first\r").press('s').see("Saved");
    second
        .see("Another program has changed")
        .send("k")
        .press('s')
        .see("has changed on disk")
        .send("b")
        .see("Your version is in");
    assert_eq!(
        [folder.read("g.twolc"), folder.read("g.mine.twolc")],
        ["first", "second"].map(|who| format!("! {who}\n{GRAMMAR}"))
    );
}

#[test]
fn suspending_gives_the_terminal_back_and_resuming_takes_it_again() {
    let folder = Folder::with(GRAMMAR);
    let mut session = open(&folder, "g.twolc");
    signal(&session, "TSTP");
    session.until("the shell's screen", |screen| !screen.alternate_screen());
    let is_stopped =
        || folder.shell(&format!("ps -o state= -p {}", session.child.process_id().unwrap())).ok().starts_with('T');
    assert!((0..1000).any(|_| is_stopped()));
    signal(&session, "CONT");
    session.until("the workbench", |screen| screen.alternate_screen()).see("Loss").send("! back\r").see("! back");
}

#[test]
fn damaged_settings_are_reported_and_the_defaults_used() {
    let folder = Folder::with(GRAMMAR);
    std::fs::create_dir_all(folder.path(".config/twolab")).unwrap();
    folder.write(".config/twolab/settings.toml", "\u{feff}version = 1\r\nthem = \"light\"\r\n");
    open(&folder, "g.twolc").see("settings.toml:2:1").see("Loss");
}

#[test]
fn killing_it_at_a_hundred_random_moments_never_damages_the_grammar() {
    let body = format!("{GRAMMAR}{}", "! A long file takes a while to write.\n".repeat(3000));
    let (folder, mut random, mut saved) = (Folder::with(&format!("!\n{body}")), fastrand::Rng::with_seed(9), 0);
    for round in 0..100 {
        let _ = std::fs::remove_dir_all(folder.path(".local"));
        let mut session = open(&folder, "g.twolc");
        session.send(END).send(&format!("x{}", ctrl('s')).repeat(8));
        // On a busy machine, every other kill may come before the first save.
        if round % 10 == 0 {
            eventually("a save", || folder.read("g.twolc").find('\n') > Some(saved + 1));
        }
        std::thread::sleep(Duration::from_micros(random.u64(..25_000)));
        signal(&session, "KILL");
        drop(session);
        let text = folder.read("g.twolc");
        let (first, rest) = text.split_once('\n').unwrap();
        assert!(rest == body && first.trim_end_matches('x') == "!" && first.len() > saved, "the grammar is damaged");
        saved = first.len() - 1;
    }
    assert!(saved > 0, "nothing was ever saved");
}
