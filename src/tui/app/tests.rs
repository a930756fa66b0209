//! The editor and the panes on a test screen. `‸` marks the cursor.

mod editing;
mod panes;

use super::commands::COMMANDS;
use super::{App, Launch};
use crate::tui::keys::Key;
use crate::workspace::Document;
use crate::workspace::settings::Settings;
use crossterm::event::{Event, KeyEvent, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::backend::TestBackend;

const GRAMMAR: &str = "Alphabet a e k º:0 %{A%}:a ;\nSets Vowel = a e ;\nRules\n\"Loss\"\nk:0 <=> Vowel _ ";

fn start(marked: &str) -> App {
    let mut app = App::new(Launch::default(), Ok(Settings::default()));
    app.open(Document::unnamed("test-screen.twolc", &marked.replace('‸', "")));
    app.go_to(app.editor().buffer().position(marked.find('‸').unwrap_or_default()));
    app.screen(120, 40);
    app
}

impl App {
    fn screen(&mut self, columns: u16, rows: u16) -> String {
        for _ in 0..2 {
            self.sync();
            self.workspace.settle();
            self.follow_cursor();
        }
        let mut terminal = ratatui::Terminal::new(TestBackend::new(columns, rows)).unwrap();
        terminal.draw(|frame| self.draw(frame)).unwrap();
        terminal.backend().to_string()
    }

    /// Types `keys`, in which `<Ctrl+Z>` is one key.
    fn press(&mut self, keys: &str) -> &mut Self {
        let mut rest = keys;
        while let Some(c) = rest.chars().next() {
            let named = rest
                .strip_prefix('<')
                .and_then(|inner| inner.split_once('>'))
                .and_then(|(name, more)| Some((Key::parse(name)?, more)));
            let key;
            (key, rest) = named.unwrap_or((Key::parse(&c.to_string()).unwrap(), &rest[c.len_utf8()..]));
            self.handle(Event::Key(KeyEvent::new(key.code, key.modifiers)));
            self.screen(120, 40);
        }
        self
    }

    fn marked(&self) -> String {
        let buffer = self.editor().buffer();
        let mut text = buffer.text();
        text.insert(buffer.cursor_offset(), '‸');
        text
    }

    #[track_caller]
    fn shows(&mut self, text: &str) -> &mut Self {
        let screen = self.screen(120, 40);
        assert!(screen.contains(text), "`{text}` is not on:\n{screen}");
        self
    }
}

#[track_caller]
fn check(before: &str, keys: &str, after: &str) {
    assert_eq!(start(before).press(keys).marked(), after);
}

#[test]
fn the_cursor_and_deletion_go_by_grapheme() {
    check("‸a\u{301}:0", "<Right>", "a\u{301}‸:0");
    check("a\u{301}‸:0", "<Backspace>", "‸:0");
    check("‸a\u{301}:0", "<Delete>", "‸:0");
    check("a\u{301}b‸\nxyz", "<Down>", "a\u{301}b\nxy‸z");
}

#[test]
fn undo_goes_by_word_and_redo_returns() {
    assert_eq!(start("").press("one two<Ctrl+Z>").editor().buffer().text().trim_end(), "one");
    check("‸", "one two<Ctrl+Z><Ctrl+Y>", "one two‸");
    check("‸", "a %{A%}:e<Ctrl+Z>", "a ‸");
    check("a %{A%}:e‸", &format!("{}<Ctrl+Z>", "<Backspace>".repeat(7)), "a %{A%}:e‸");
    assert_eq!(start("‸").press("ab<Left>x<Ctrl+Z>").editor().buffer().text(), "ab");
    assert_eq!(start("‸abc").press("<Shift+End>x+y<Ctrl+Z>").editor().buffer().text(), "abc");
    assert_eq!(start("‸abc").press("<Shift+End>x<Ctrl+Z>").editor().buffer().text(), "abc");
}

#[test]
fn text_is_selected_copied_and_pasted() {
    check("‸ab c", "<Shift+Right><Shift+Right><Ctrl+X><End><Ctrl+V>", " cab‸");
    let mut app = start("‸");
    app.handle(Event::Paste("a\r\n\tb".into()));
    assert_eq!(app.marked(), "a\n\tb‸");
}

#[test]
fn search_and_replace() {
    check("‸a b a b", "<Ctrl+F>b<Enter><F3>x", "a b a x‸");
    assert_eq!(start("a b a a").press("<Ctrl+R>a<Enter>xy<Enter>na").editor().buffer().text(), "a b xy xy");
}

#[test]
fn comments_toggle_and_brackets_match() {
    check("a‸ b", "<Ctrl+/>", "! a‸ b");
    check("a‸ b", "<Ctrl+/><Ctrl+J>/", "a‸ b");
    check("‸[ %] [ a ] ]", "<Ctrl+B>", "[ %] [ a ] ‸]");
}

#[test]
fn going_to_lines_names_definitions_and_problems() {
    let text = format!("{GRAMMAR}Vow‸el ] ;");
    for (keys, place) in [("<Ctrl+G>3<Enter>", "‸Rules"), ("<Ctrl+G>loss<Enter>", "‸\"Loss"), ("<F8>", "‸] ;")] {
        assert!(start(&text).press(keys).marked().contains(place), "{keys}");
    }
    assert!(start(&format!("{GRAMMAR}Vow‸el ;")).press("<F12>").marked().contains("‸Vowel ="));
}

#[test]
fn names_and_hard_symbols_are_completed_in_both_panes() {
    check(&format!("{GRAMMAR}‸ ;"), "Vo<Tab> %{<Tab>", &format!("{GRAMMAR}Vowel %{{A%}}‸ ;"));
    start(&format!("{GRAMMAR};")).press("<F2>k{<Tab>o<Tab><Enter>").shows("k{A}º → ka");
}

#[test]
fn the_cursor_shows_what_a_term_matches() {
    start(&format!("{GRAMMAR}:‸0 ;")).shows(":0 matches 2 pairs: º:0 k:0");
}

#[test]
fn a_result_becomes_a_test_and_a_failure_opens_its_explanation() {
    let mut app = start(&format!("{GRAMMAR}‸;"));
    app.press("<F2>ak<Enter><Ctrl+K>").shows("tests 1/1");
    assert!(app.editor().buffer().text().ends_with("\n!test: ak => a"));
    app.press("<Esc><Up><End><Left>e ").shows("tests 0/1").shows("ak → ak  (was a)");
    app.press("<F8>").shows("ak gives ak, not a").press("<F7>").shows("\"Loss\": different");
}

#[test]
fn a_checked_string_is_stepped_through_the_table() {
    start(&format!("{GRAMMAR};"))
        .press("<F2><F2>a k<Enter><Right><Right><Right>")
        .shows("state 1 has no transition")
        .shows("a[k]");
}

#[test]
fn a_click_moves_the_cursor() {
    let mut app = start("one\ntwo");
    let column = app.editor().text_area().x + 2;
    let row = app.editor().text_area().y + 1;
    app.handle(Event::Mouse(MouseEvent {
        kind: MouseEventKind::Down(MouseButton::Left),
        column,
        row,
        modifiers: KeyModifiers::NONE,
    }));
    assert_eq!(app.marked(), "one\ntw‸o");
}

#[test]
fn a_large_table_scrolls_under_fixed_headers() {
    let mut app = start("Alphabet a b ; Rules \"Far\" a:b /<= b ?^14 _ ;");
    app.press("<F6>t<End>").shows("32768 states").shows("›32767:").shows("a:b");
}

#[test]
fn the_manual_lists_every_command_with_its_keys() {
    let manual = include_str!("../../../docs/workbench.md");
    for command in COMMANDS.iter().map(|entry| &entry.command) {
        let letter = command.letter.map(|letter| format!("`{letter}`")).unwrap_or_default();
        let row = format!("| {} | {letter} | {} | `{}` |", command.keys.join(", "), command.title, command.id);
        assert!(manual.contains(&row), "docs/workbench.md lacks: {row}");
    }
}

#[test]
fn every_command_has_a_key_that_works_everywhere_and_no_key_has_two_meanings() {
    let keymap = super::default_keymap();
    let mut seen = std::collections::BTreeMap::new();
    for binding in keymap.bindings() {
        let id = binding.command.id;
        assert!(binding.command.letter.is_some() || binding.keys.iter().any(|key| key.works_everywhere()), "{id}");
        // Enter acts on whatever is current.
        for way in keymap.ways(binding).into_iter().filter(|way| way != "Enter") {
            assert_eq!(seen.insert(way.clone(), id), None, "{way}");
        }
    }
}

#[test]
fn the_footer_keeps_the_main_command_of_each_pane() {
    let mut app = start(LOSS);
    for main in ["^Z undo", "Space select", "Enter run", "Tab next view"] {
        assert!(app.screen(20, 24).lines().last().unwrap().contains(main), "{main}");
        app.press("<F6>");
    }
}

#[test]
fn the_palette_finds_a_command_by_scattered_letters_or_by_its_name() {
    start(LOSS).press("<Ctrl+P>tstrcgn<Enter>").shows("[Recognize]");
    start(LOSS).press("<Ctrl+P>problems<Enter>").shows("[Problems]");
}

#[test]
fn fuzz_the_editor_with_keys_pastes_clicks_and_sizes() {
    use crate::fuzz::{damaged, run, sample};
    // These would read or write files, or end the program.
    const SKIPPED: [&str; 10] =
        ["rules-alone", "save", "save-all", "own-editor", "save-as", "export", "quit", "palette", "open", "lexicon"];
    const MOVES: [&str; 16] = [
        "Up",
        "Down",
        "Left",
        "Right",
        "Home",
        "End",
        "PageUp",
        "PageDown",
        "Backspace",
        "Delete",
        "Enter",
        "Tab",
        "Esc",
        "Space",
        "a",
        "[",
    ];
    run(25, |random| {
        let (name, text) = sample(random, |name, text| !name.ends_with(".lexc") && text.len() < 2500);
        let mut overrides = crate::source::Overrides::default();
        overrides.set("max-states", "3000").unwrap();
        let mut app = App::new(Launch { overrides, encoding: None }, Ok(Settings::default()));
        app.open(Document::unnamed(&name, &text));
        for _ in 0..150 {
            let modifiers =
                [KeyModifiers::NONE, KeyModifiers::NONE, KeyModifiers::SHIFT, KeyModifiers::CONTROL][random.usize(..4)];
            let kinds = [
                MouseEventKind::Down(MouseButton::Left),
                MouseEventKind::Drag(MouseButton::Left),
                MouseEventKind::ScrollDown,
                MouseEventKind::ScrollRight,
            ];
            match (random.u8(..10), &COMMANDS[random.usize(..COMMANDS.len())]) {
                (0..=2, entry) if app.dialog.is_none() && !SKIPPED.contains(&entry.command.id) => {
                    if let Some(pane) = entry.command.pane {
                        app.panes.focus_on(pane);
                    }
                    app.sync();
                    (entry.run)(&mut app);
                }
                (3, _) => app.handle(Event::Paste(
                    String::from_utf8_lossy(&damaged(random, "wolf-s\na\u{301}字\t".as_bytes())).into(),
                )),
                (4, _) => app.handle(Event::Mouse(MouseEvent {
                    kind: kinds[random.usize(..4)],
                    column: random.u16(..130),
                    row: random.u16(..45),
                    modifiers,
                })),
                _ => {
                    let code = Key::parse(MOVES[random.usize(..MOVES.len())]).unwrap().code;
                    app.handle(Event::Key(KeyEvent::new(code, modifiers)));
                }
            }
            // Some of the workers' reports arrive between two keys, and some later.
            app.sync();
            for event in app.workspace.events().clone().try_iter() {
                app.workspace.apply(event);
            }
            app.follow_cursor();
            let [columns, rows] =
                [130, 45].map(|most| if random.u8(..3) == 0 { random.u16(1..8) } else { random.u16(1..most) });
            let mut terminal = ratatui::Terminal::new(TestBackend::new(columns, rows)).unwrap();
            terminal.draw(|frame| app.draw(frame)).unwrap();
            let notices = app.workspace.take_notices();
            assert!(!notices.iter().any(|notice| notice.contains("internal error")), "{notices:?}");
        }
    });
}

#[test]
fn a_word_with_no_spaces_is_not_accepted_as_pairs() {
    start(&format!("{GRAMMAR};")).press("<F2><F2>aka<Enter>").shows("one unknown symbol");
}

#[test]
fn the_result_of_a_selection_does_not_become_a_test() {
    let mut app = start(&format!("{GRAMMAR};"));
    app.press("<F6><Space><F2>aka<Enter><Ctrl+K>").shows("Select none first");
    assert!(!app.marked().contains("!test"));
}

#[test]
fn the_lexicon_is_counted_in_the_top_line_and_never_saved_over() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = start(&format!("{GRAMMAR};"));
    let path = folder.path().join("l.lexc");
    std::fs::write(&path, "LEXICON Root\na # ;\nak Missing ;\n").unwrap();
    app.press("(").workspace.attach_lexicon(vec![path.clone()]);
    app.shows("1 warning").save_as();
    app.press("<Ctrl+U>").paste(&path.display().to_string());
    app.press("<Enter>").shows("will not be overwritten");
}

#[test]
fn a_table_shows_no_part_of_a_column() {
    let mut app = start("Alphabet aaaaaaaaa bbbbbbbbb ccccccccc ; Rules \"r\" aaaaaaaaa => bbbbbbbbb _ ccccccccc ;");
    app.press("<F6>t<F4>");
    for columns in 20..50 {
        // The lines above the table say where they are cut.
        let screen: String = app.screen(columns, 10).lines().skip(5).collect();
        let is_whole = |letter: &str| screen.matches(letter).count() == 3 * screen.matches(&letter.repeat(3)).count();
        assert!(["aaa", "bbb", "ccc"].into_iter().all(is_whole), "{screen}");
    }
}

/// The workbench on a saved `grammar`, with `l.lexc` attached.
fn with_lexicon(grammar: &str, lexicon: &str) -> (tempfile::TempDir, App) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("g.twolc"), grammar).unwrap();
    std::fs::write(folder.path().join("l.lexc"), lexicon).unwrap();
    let mut app = open(&folder.path().join("g.twolc"));
    app.workspace.attach_lexicon(vec![folder.path().join("l.lexc")]);
    app.screen(120, 40);
    (folder, app)
}

/// Unlike [`App::open`], this leaves the user's list of recent files alone.
fn open(path: &std::path::Path) -> App {
    let document = Document::open(path, None, "").unwrap();
    let mut app = start(document.saved_text());
    app.workspace = crate::workspace::Workspace::new(document, Default::default());
    app.screen(120, 40);
    app
}

#[test]
fn a_warning_in_the_lexicon_is_listed_visited_and_shown() {
    let grammar = "Alphabet a k ;\nSets Spare = a z ;\nRules\n\"Loss\"\nk:0 <=> Spare _ ;\n!test: a => k\n";
    let (_folder, mut app) = with_lexicon(grammar, "LEXICON Root\nak # ;\nka Missing ;\n");
    app.shows("1 warning").press("<F8>");
    assert!(app.marked().contains("‸!test"));
    let screen = app.press("<F8>").shows("[Problems]").screen(120, 40);
    assert!(screen.find("l.lexc:3:").unwrap() < screen.find("· 2:").expect(&screen), "{screen}");
    app.press("<Enter>").shows("3  ka Missing ;").press("<Esc><F8>").shows("[Why]");
}

const LOSS: &str = "Alphabet a e k ;\nRules\n\"Loss\"\nk:0 <=> a _ ;\n";

fn nouns(stems: &str) -> String {
    format!("Multichar_Symbols +N @P.A.B@ @R.A.C@\nLEXICON Root\n{stems}\nLEXICON N\n+N:k # ;\n")
}

#[test]
fn changes_list_the_words_that_the_lexicon_gained_lost_or_altered() {
    let (folder, mut app) = with_lexicon(LOSS, &nouns("ka N ; ke N ; e N ; kek N ;"));
    let rewrite = |app: &mut App, stems: &str| {
        std::fs::write(folder.path().join("l.lexc"), nouns(stems)).unwrap();
        app.reload();
    };
    app.press("<F7>").shows("Nothing behaves differently");
    // The last entry breaks its flags, so it is no word.
    rewrite(&mut app, "ka N ; ke:kee N ; a N ; kek N ; @P.A.B@@R.A.C@aa N ;");
    app.shows("3 words of the lexicon changed. The list is complete");
    app.shows("a+N: nothing → a").shows("e+N: ek → nothing").shows("ke+N: kek → keek");
    assert!(!app.screen(120, 40).contains("Nothing behaves differently"));

    // Each lexicon goes with its own rules.
    app.press("<Ctrl+G>4<Enter><End><Left>e ").shows("4 words").shows("ka+N: ka → kak").shows("a+N: nothing → ak");
    app.press("<Ctrl+S>").shows("Since the save before last:").shows("4 words");
    app.press(" ").shows("Nothing behaves differently");
    rewrite(&mut app, "kek N ; a N ; ka N ; ke:kee N ;");
    app.shows("No word of the lexicon changed");
    rewrite(&mut app, "< a N ;");
    app.shows("last good version of the lexicon):");
}

#[test]
fn changes_include_those_of_a_file_that_a_script_reads() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("g.xfst"), "read lexc l.lexc\ndefine Words ;\nregex Words .o. k -> 0 || a _ ;\n")
        .unwrap();
    std::fs::write(folder.path().join("l.lexc"), nouns("ka N ;")).unwrap();
    let mut app = open(&folder.path().join("g.xfst"));
    std::fs::write(folder.path().join("l.lexc"), nouns("ka N ; e N ;")).unwrap();
    app.reload();
    app.press("<F7>").shows("\"Words\": not edited, but different");
}

#[test]
fn a_wish_is_judged_as_the_same_line_is_in_a_test() {
    for (line, remark, tests) in [
        ("ak => a", "✗ unwanted: ak", "tests 0/1"),
        ("ak => a | ak", "✓", "tests 1/1"),
        ("ak => a | ak | e", "✗ not e", "tests 0/1"),
        ("ak =>", "✗ unwanted: ", "tests 0/1"),
    ] {
        let mut app = start(&format!("{}!test: {line}\n", LOSS.replace("<=>", "=>")));
        app.press("<F2>").paste(&format!("{line}\n"));
        app.shows(tests).shows(&format!("ak → a, ak {remark}"));
    }
    start(LOSS).press("<F2><Ctrl+L>a k => a<Enter>").shows("a k → a ✓");
}

#[test]
fn a_test_is_written_from_the_word_as_it_was_typed() {
    let (_folder, mut app) = with_lexicon(LOSS, &nouns("ka N ;"));
    app.press("<F2>ka+N<Enter><Ctrl+K>").shows("tests 1/1");
    app.press("ke+N => kek<Enter><Ctrl+K>").shows("tests 1/2");
    app.press("eak => ea<Enter>").shows("✓ by the rules alone");
    app.press("<Ctrl+N><Ctrl+L>a k => a<Enter><Ctrl+K>");
    assert!(
        app.editor().buffer().text().contains("!test: ka+N => ka\n!test: ke+N => kek\n!test: ak => a"),
        "{}",
        app.marked()
    );
}

#[test]
fn the_grammars_tests_keep_the_lexicon_whatever_the_test_pane_is_set_to() {
    let grammar = format!("{LOSS}\"Other\"\ne:0 <=> k _ ;\n!test: ka+N => ka\n");
    let (_folder, mut app) = with_lexicon(&grammar, &nouns("ka N ;"));
    app.shows("tests 1/1").press("<F6><Space>").shows("tests 1/1");
    app.press("<Space><Ctrl+N>").shows("tests 1/1").press("<Ctrl+G>7<Enter><Ctrl+W>").shows("ka+N gives ka.");
}
