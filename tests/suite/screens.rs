//! Snapshots of the workbench's whole screen. Each tour is taken on a small terminal and on a large one.
//!
//! The workbench draws as its workers report, and nothing on the screen says that the last of them has. So a step
//! waits until the screen equals its snapshot, and gives up only after a long silence. A slow machine then takes longer,
//! but sees the same.

use crate::common::*;
use crate::pty::*;
use regex::Regex;
use std::sync::LazyLock;
use std::time::Duration;

/// The silence after which a screen that differs from its snapshot is a failure.
const SILENCE_TO_FAIL: Duration = Duration::from_secs(30);
/// The silence after which a screen is recorded as a snapshot.
const SILENCE_TO_RECORD: Duration = Duration::from_secs(2);

struct Tour {
    session: Session,
    /// How the names of its snapshots start, such as `cascade-80x24`.
    name: String,
    /// What a snapshot holds of a screen.
    draw: fn(&vt100::Screen) -> String,
    _folder: Folder,
}

/// Takes `tour` at both sizes, each time in a folder of its own.
fn at_both_sizes(name: &str, folder: fn() -> Folder, line: &str, tour: impl Fn(&mut Tour)) {
    for (columns, rows) in [(80, 24), (140, 45)] {
        let folder = folder();
        let session = Session::start(&[&[TWOLAB], &*arguments(line)].concat(), &folder.path(""), columns, rows);
        tour(&mut Tour { session, name: format!("{name}-{columns}x{rows}"), draw: picture, _folder: folder });
    }
}

impl Tour {
    fn keys(&mut self, keys: &str) -> &mut Self {
        self.session.send(keys);
        self
    }

    fn press(&mut self, letter: char) -> &mut Self {
        self.keys(&ctrl(letter))
    }

    fn command(&mut self, title: &str) -> &mut Self {
        self.session.command(title);
        self
    }

    fn go_to(&mut self, place: &str) -> &mut Self {
        self.session.go_to(place);
        self
    }

    /// Closes a dialog. The next key must wait, or the two would be read as one key with Alt.
    fn close(&mut self, text_in_dialog: &str) -> &mut Self {
        self.session.send(ESC).see_no(text_in_dialog);
        self
    }

    fn shows(&mut self, step: &str) -> &mut Self {
        let name = format!("{}-{step}", self.name);
        let stored = stored_screen(&name);
        let is_recording = stored.is_none() || std::env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always");
        self.session.see("twolab");
        self.session.until_or_rest(if is_recording { SILENCE_TO_RECORD } else { SILENCE_TO_FAIL }, |screen| {
            stored.as_deref() == Some(&(self.draw)(screen))
        });
        insta::with_settings!({ snapshot_path => "screens", prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name, (self.draw)(self.session.terminal.screen()));
        });
        self
    }
}

fn stored_screen(name: &str) -> Option<String> {
    let file = std::fs::read_to_string(project(&format!("tests/suite/screens/{name}.snap"))).ok()?;
    let (_header, screen) = file.split_once("\n---\n")?;
    Some(screen.trim_end().into())
}

/// The text on the screen, with its one timing masked, and then the place of the cursor.
fn picture(screen: &vt100::Screen) -> String {
    static TIMING: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"· \d+ ms").unwrap());
    let mut picture = String::new();
    for row in screen.rows(0, screen.size().1.into()) {
        picture += TIMING.replace(&row, "· N ms").trim_end();
        picture += "\n";
    }
    if screen.hide_cursor() {
        return picture + "(no cursor)";
    }
    let (row, column) = screen.cursor_position();
    picture + &format!("(cursor in row {}, column {})", row + 1, column + 1)
}

/// The picture, and under it a letter for the style of each cell, but for the top line with its timing.
fn coloured_picture(screen: &vt100::Screen) -> String {
    let mut styles: Vec<String> = Vec::new();
    let mut text = picture(screen) + "\n";
    for row in 1..screen.size().0.into() {
        let letter = |column| {
            let cell = screen.cell(row, column).unwrap();
            if cell.contents().trim().is_empty() && cell.bgcolor() == vt100::Color::Default && !cell.inverse() {
                return ' ';
            }
            let marks = [(cell.bold(), " bold"), (cell.underline(), " underlined"), (cell.inverse(), " reversed")];
            let marks: String = marks.into_iter().filter_map(|(is_on, mark)| is_on.then_some(mark)).collect();
            let style = format!("{:?} on {:?}{marks}", cell.fgcolor(), cell.bgcolor());
            if !styles.contains(&style) {
                styles.push(style.clone());
            }
            char::from(b'a' + styles.iter().position(|known| *known == style).unwrap() as u8)
        };
        text = text + "\n" + (0..screen.size().1.into()).map(letter).collect::<String>().trim_end();
    }
    ('a'..).zip(styles).fold(text + "\n", |text, (letter, style)| format!("{text}\n{letter}: {style}"))
}

#[test]
fn a_project_at_three_sizes_in_both_themes() {
    for theme in ["dark", "light"] {
        for (columns, rows) in [(80, 24), (120, 35), (200, 55)] {
            let folder = Folder::copy_of_tree("grammars/turkish");
            folder.replace("stems/nouns.lexc", "kita%{P%}", "kitap");
            std::fs::create_dir_all(folder.path(".config/twolab")).unwrap();
            folder.write(".config/twolab/settings.toml", format!("version = 1\ntheme = '{theme}'"));
            // The folder's name is on the screen.
            std::fs::create_dir(folder.path("turkish")).unwrap();
            for entry in std::fs::read_dir(project("grammars/turkish")).unwrap().map(|entry| entry.unwrap().file_name())
            {
                std::fs::rename(folder.path("").join(&entry), folder.path("turkish").join(&entry)).unwrap();
            }
            let mut session = Session::start(&[TWOLAB, "turkish/phonology.twolc"], &folder.path(""), columns, rows);
            session.see("would fit");
            let mut tour = Tour {
                session,
                name: format!("project-{theme}-{columns}x{rows}"),
                draw: coloured_picture,
                _folder: folder,
            };
            tour.keys(F2).keys("kitap+N+Sg+Dat => kitaba\r").shows("why");
        }
    }
}

fn examples() -> Folder {
    Folder::copy_of("grammars")
}

#[test]
fn the_start_screen_and_the_dialogs() {
    at_both_sizes("dialogs", Folder::new, "", |tour| {
        tour.shows("1-start");
        tour.keys("New grammar\r").shows("2-new-grammar");
        tour.press('p').keys("test").shows("3-palette").close("Test: Recognize");
        tour.press('j').shows("6-keys").close("next-pane");
        tour.press('o').shows("4-options").close("max-results");
        tour.keys(F1).shows("5-help");
    });
}

#[test]
fn testing_words_with_two_level_rules() {
    at_both_sizes("words", examples, "nasal.twolc", |tour| {
        tour.shows("1-opened");
        tour.keys(F2).keys("kaNpat\r").shows("2-generate");
        tour.keys("kaNpat => kampat\r").shows("3-wish");
        tour.press('w').shows("4-why");
        tour.command("Test: Check Pairs").keys("a N:n p\r").shows("5-check-pairs");
        tour.command("Test: Recognize").keys("kammat\r").shows("6-recognize");
    });
}

#[test]
fn editing_two_level_rules() {
    at_both_sizes("edit", examples, "nasal.twolc", |tour| {
        tour.session.see("tests 4/4");
        tour.keys(F6).keys("d").shows("1-classes");
        tour.command("Intersect or compose").keys("Both\r").shows("2-intersection");
        tour.go_to("17").keys(END).keys(LEFT).keys("t").session.see("Nasalize was recompiled");
        // The panes' heights and the scrolling depend on what was drawn while the rule compiled, so both start anew.
        tour.keys(F6).go_to("1").session.see("Nasal assimilation with rules").see_no("Go to");
        tour.go_to("17").session.see("_ t;").see_no("Go to");
        tour.keys(END).keys(LEFT).shows("3-edited");
        tour.keys(F7).shows("4-changes");
        tour.command("Show the grammar's tests").shows("5-tests");
        tour.press('e').shows("6-save-automata").close("PC-KIMMO");
        tour.press('q').shows("7-quit");
    });
}

#[test]
fn errors_and_conflicts() {
    let faulty = || {
        Folder::with(
            "Alphabet a k u ;\nSets Vowel = a u ;\nRules\n\"Loss\" k:0 <=> Vowel _ Vowel ;\n\
             \"Glide\" k:v <=> a _ u ;\n\"Typo\" a:e <=> _ Vowl ;\n\"Broken\" u:o <=> [ k _ ;\n",
        )
    };
    at_both_sizes("problems", faulty, "g.twolc", |tour| {
        tour.shows("1-opened");
        tour.keys(F8).shows("2-next-problem");
        tour.command("Show errors").shows("3-list");
    });
}

#[test]
fn a_lexicon() {
    at_both_sizes("lexicon", examples, "english.twolc --lexicon english.lexc", |tour| {
        tour.shows("1-opened");
        tour.command("Test: Recognize").keys("wolves\r").shows("2-recognize");
        tour.command("Test: Generate").keys("wolf+V\r").press('w').shows("3-why");
    });
}

#[test]
fn a_cascade() {
    at_both_sizes("cascade", examples, "gidabal.xfst", |tour| {
        tour.session.see("tests 3/3");
        tour.keys(F2).keys("bābābā\r").shows("1-derivation");
        tour.command("each direction").shows("2-directions");
        tour.command("Test: Check Pairs").keys("bābā => bābā\r").shows("3-check");
    });
}

#[test]
fn a_multi_tape_grammar() {
    at_both_sizes("tapes", examples, "syriac.twolc", |tour| {
        tour.session.see("tests 3/3");
        tour.keys(F2).keys("c1vc2vc3+ktb+aa\r").shows("1-diagram");
        tour.keys("c1vc2vc3+ktb+aa => katab\r").press('w').shows("2-why");
    });
}
