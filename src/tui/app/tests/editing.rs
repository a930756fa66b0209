//! Edits beyond typing: moving lines, replacing, fixes, renaming and undoing them.

use super::*;

#[test]
fn lines_are_moved_and_duplicated() {
    check("a\nb‸b\nc", "<Alt+Up>", "b‸b\na\nc");
    check("‸a\nb\nc", "<Shift+Down><Shift+End><Alt+Down><Alt+Down>x", "c\nx‸");
    check("a‸b\nc", "<Ctrl+J>dx", "ab\nax‸b\nc");
    assert_eq!(start("‸a\nb").press("<Alt+Down><Ctrl+Z>").editor().buffer().text(), "a\nb");
}

#[test]
fn replacing_can_keep_to_whole_words() {
    let mut app = start("BackVow Vow vow");
    assert_eq!(app.press("<Ctrl+R>Vow<Tab><Enter>V<Enter>a").editor().buffer().text(), "BackVow V vow");
    assert_eq!(app.press("<Ctrl+R><Ctrl+U>VOW<Shift+Tab><Enter>W<Enter>a").editor().buffer().text(), "BackVow V W");
}

#[test]
fn jumps_are_retraced_in_both_directions() {
    check("a‸\nb\nc", "<Ctrl+G>3<Enter><Ctrl+J>,", "a‸\nb\nc");
    check("a‸\nb\nc", "<Ctrl+G>3<Enter><Ctrl+J>,<Ctrl+J>.", "a\nb\n‸c");
}

#[test]
fn one_key_applies_the_fix_and_the_problem_is_gone() {
    let rules = |rules: &str| format!("Alphabet a k %+ %{{A%}}:a ;\nSets Vowel = a ;\nRules \"r\"\n{rules}");
    let cases = [
        ("Alphabet a ‸b\nRules".into(), "Alphabet a b ;\nRules".into()),
        ("Alphabet a ‸+ ;\nRules".into(), "Alphabet a %+ ;\nRules".into()),
        ("Alphabet a ‸in ;\nRules".into(), "Alphabet a %in ;\nRules".into()),
        ("Alphabet a ‸{A}:a ;\nRules".into(), "Alphabet a %{A%}:a ;\nRules".into()),
        (rules("‸k:0 <=> Vowl _ ;"), rules("k:0 <=> Vowel _ ;")),
        (rules("‸k:0 <=> _ Vowl: ;"), rules("k:0 <=> _ Vowel: ;")),
        (rules("‸k:0 <=> a _ a\nk _ ;"), rules("k:0 <=> a _ a ;\nk _ ;")),
        (rules("‸k:0 <=> _ ka ;"), rules("k:0 <=> _ k a ;")),
        (rules("‸k:0 <=> _ + ;"), rules("k:0 <=> _ %+ ;")),
        (rules("‸k:0<=> _ a ;"), rules("k:0 <=> _ a ;")),
        (rules("k:0 <=> _ ‸z ;"), rules("k:0 <=> _ z ;").replace(":a ;", ":a z ;")),
        ("define Vowel a|e;\n‸regex k -> 0 || Vowl _ ;".into(), "define Vowel a|e;\nregex k -> 0 || Vowel _ ;".into()),
        ("‸define V a|e\nregex V ;".into(), "define V a|e ;\nregex V ;".into()),
    ];
    for (broken, mended) in cases {
        let (broken, mended): (String, String) = (broken, mended);
        let mut app = start(&broken);
        app.shows("Ctrl+] will ").press("<Ctrl+]>");
        assert_eq!(app.editor().buffer().text(), mended);
        assert!(
            app.workspace.problems().iter().all(|problem| problem.fixes.is_empty() && !problem.is_error()),
            "{mended}"
        );
    }
}

/// The workbench on a plain folder, with `b.lexc` on show.
fn project(root: &str, other: &str) -> (tempfile::TempDir, App) {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [("g.twolc", LOSS), ("root.lexc", root), ("b.lexc", other)] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let mut app = start("");
    let recipe = crate::recipe::Recipe::open(folder.path()).unwrap();
    app.workspace = crate::workspace::Workspace::of_project(recipe, Default::default(), None).unwrap();
    app.editors = crate::tui::editor::Editors::new(&app.workspace);
    app.go_to_file(&folder.path().join("b.lexc"));
    app.screen(120, 40);
    (folder, app)
}

impl App {
    fn all_lexc(&self) -> String {
        self.workspace
            .texts()
            .0
            .iter()
            .filter(|text| text.source.name.ends_with("lexc"))
            .map(|text| text.source.text())
            .collect()
    }
}

#[test]
fn a_renaming_is_previewed_and_is_undone_in_all_files_at_once() {
    let (_folder, mut app) = project("LEXICON Root\nka Noun ; ! Noun\n", "LEXICON Noun\n# ;\n");
    app.press("<End><Ctrl+J>u").shows("The lexicon Noun: 2 places in 2 files").press("<Down><Enter>");
    assert!(app.marked().contains("ka ‸Noun"));
    app.press("<Ctrl+J>rN<Enter>").shows("2 places in 2 files; 1 left alone").shows("ka N ; ! Noun").press("<Enter>");
    assert_eq!(app.all_lexc(), "LEXICON Root\nka N ; ! Noun\nLEXICON N\n# ;\n");
    assert_eq!(app.press("<Ctrl+Z>").all_lexc(), "LEXICON Root\nka Noun ; ! Noun\nLEXICON Noun\n# ;\n");
    assert_eq!(app.press("<Ctrl+Y>").all_lexc(), "LEXICON Root\nka N ; ! Noun\nLEXICON N\n# ;\n");
    app.press("<Ctrl+J>FLEXICON<Enter>").shows("`LEXICON`: 2 places in 2 files");
}

#[test]
fn a_tag_is_declared_in_another_file_or_corrected() {
    let (_folder, mut app) = project("Multichar_Symbols +N +Plur\nLEXICON Root\nka N ;\n", "LEXICON N\n+N+Plu:k # ;\n");
    app.press("<Down><Ctrl+]><Enter>");
    assert!(app.all_lexc().starts_with("Multichar_Symbols +N +Plur\n+Plu\nLEXICON"));
    app.press("<Ctrl+Z><Ctrl+]><Down><Enter>");
    assert_eq!(app.all_lexc(), "Multichar_Symbols +N +Plur\nLEXICON Root\nka N ;\nLEXICON N\n+N+Plur:k # ;\n");
}

#[test]
fn the_reason_is_in_sight_on_a_small_screen() {
    let grammars = [
        (include_str!("../../../../grammars/english.twolc"), "wolf-s => wolfs", "is required"),
        (include_str!("../../../../grammars/nasal.xfst"), "kaNpat => kampat", "(line "),
    ];
    for (grammar, wish, reason) in grammars {
        let mut app = start(grammar);
        app.screen(80, 24);
        app.handle(Event::Key(KeyEvent::new(crossterm::event::KeyCode::F(2), KeyModifiers::NONE)));
        app.paste(&format!("{wish}\n"));
        let screen = app.screen(80, 24);
        assert!(screen.contains(reason) && screen.contains("✗ not "), "{screen}");
    }
}

#[test]
fn undoing_all_edits_gives_the_first_text_and_redoing_them_the_last() {
    const KEYS: [&str; 12] = [
        "a",
        "á",
        "Space",
        "Enter",
        "Backspace",
        "Delete",
        "Left",
        "Up",
        "Shift+Left",
        "Shift+Down",
        "Ctrl+Backspace",
        "Ctrl+U",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let mut buffer = crate::tui::editor::TextBuffer::new("one two\n\nthree");
        for _ in 0..40 {
            match KEYS[random.usize(..KEYS.len())] {
                "Enter" => buffer.insert("x\n"),
                name => buffer.key(Key::parse(name).unwrap()),
            }
        }
        let last = buffer.text();
        (0..40).for_each(|_| buffer.undo());
        assert_eq!(buffer.text(), "one two\n\nthree");
        (0..40).for_each(|_| buffer.redo());
        assert_eq!(buffer.text(), last);
    }
}
