//! A whole project in the real workbench.

use crate::common::*;
use crate::pty::*;

const F12: &str = "\x1b[24~";
const BACK: &str = "\x1b,";
const SAVE_ALL: &str = "\x1bs";
const NEXT_PRODUCT: &str = "\x1bn";

fn open(folder: &Folder, path: &str) -> Session {
    let mut session = Session::start(&[TWOLAB, path], &folder.path(""), 140, 44);
    session.see(" passed, ");
    session
}

fn example() -> Folder {
    Folder::copy_of_tree("grammars/turkish")
}

#[test]
fn a_maintainer_finds_a_failure_mends_it_and_adds_a_test() {
    let folder = example();
    let (stems, tests) = (folder.read("stems/nouns.lexc"), folder.read("tests/nouns_norm.yaml"));
    folder.replace("stems/nouns.lexc", "kitap:kita", "kitap:kito");
    let mut session = open(&folder, ".");
    session.see("8 failed").see("nouns.lexc:9");
    session.go_to("kitap").see("kitap:kito").see("says why").press('w').see("kita%{P%}");
    session.send(&RIGHT.repeat(10)).send(BACKSPACE).send("a").see("tests 50 ✓");
    session.send(F7).see("kitap+N+Pl+Nom: kitoplar → kitaplar").see("Edited: stems/nouns.lexc.");
    session.send(F2).send("kitap+N+Pl+Dat\r").see("Dat → kitaplara").press('k').see("tests 52 ✓");
    session.press('q').see("nouns.lexc and nouns_norm.yaml have unsaved edits").send(ESC).see_no("unsaved edits");
    session.send(SAVE_ALL).see("Saved 2 files").press('q');
    assert_eq!(session.ended(), 0);
    assert_eq!(folder.read("stems/nouns.lexc"), stems);
    let last = "    kitap+N+Sg+Loc: kitapta\n";
    assert_eq!(
        folder.read("tests/nouns_norm.yaml"),
        tests.replace(last, &format!("{last}    kitap+N+Pl+Dat: kitaplara\n"))
    );
}

#[test]
fn keys_switch_the_product_and_look_through_less_of_it() {
    let folder = example();
    let mut session = open(&folder, ".");
    session.send(F2).send("ev+N+Sg+Loc\rşoför+Err/Orth+N+Sem/Hum+Sg+Dat\r").see("ev+N+Sg+Loc → evde").see_no("şöföre");
    session.send(NEXT_PRODUCT).see("→ şöföre").press('n').see("→ şöför>e");
    session.press('n').send("ev>{D}{A}n\r").see("→ ev>den");
}

#[test]
fn a_class_is_followed_across_files_and_its_paradigm_is_live() {
    let folder = example();
    let mut session = open(&folder, "stems/verbs.lexc");
    session.go_to("3").see("F12 goes").press('j').see("next-pane").send("p").see("+V+Neg+Inf").see("gelmemek");
    session.send(F12).see("LEXICON Tense").send(BACK).see("LEXICON Verbs");
    session.send(&RIGHT.repeat(3)).send(":gal").see("galmamak");
}

#[test]
fn outside_edits_of_any_file_are_taken_up() {
    let folder = example();
    let mut session = open(&folder, ".");
    session.send(F2).send("ev+N+Pl+Nom\rel+N+Pl+Nom\r").see("→ evler");
    folder.replace("affixes/nouns.lexc", "l%{A%}r", "l%{A%}z");
    session.see("→ evlez");
    folder.replace("filters/boundaries.regex", "-> 0", "-> %-");
    session.see("→ ev-lez");
    folder.write("more.lexc", "LEXICON Root\nel Noun ;\n");
    folder.replace("twolab.toml", "\"stems/*.lexc\"", "\"more.lexc\", \"stems/nouns.lexc\"");
    session.see("→ el-lez");
}

#[test]
fn unsaved_edits_of_several_files_are_recovered() {
    let folder = example();
    let mut session = open(&folder, ".");
    session.go_to("verbs.lexc").see("LEXICON Verb").send("! first\r").go_to("nouns_norm").see("Noun - ev");
    session.send("# second\r").see("# second");
    let copies = || folder.shell("grep -rlE '! first|# second' . | wc -l").out;
    eventually("both copies", || copies().trim() == "2");
    session.child.kill().unwrap();
    session.ended();

    let mut session = Session::start(&[TWOLAB, "."], &folder.path(""), 140, 44);
    session.see("Unsaved edits").send("\r").see("●").see("Unsaved edits").send("\r").see("● 2");
    session.send(SAVE_ALL).see("Saved");
    assert_has(&(folder.read("stems/verbs.lexc") + &folder.read("affixes/verbs.lexc")), &["! first"]);
    assert_has(&folder.read("tests/nouns_norm.yaml"), &["# second"]);
}

#[test]
fn a_lexicon_needs_no_rules() {
    let folder = Folder::new();
    folder.write("a.lexc", "Multichar_Symbols +Pl\nLEXICON Root\ncat+Pl:cats # ;\n");
    let mut session = Session::start(&[TWOLAB, "a.lexc"], &folder.path(""), 140, 44);
    session.see("LEXICON Root").send(F2).send("cat+Pl\r").see("cat+Pl → cats").press('k').see("tests 2 ✓");
    assert_lacks(&session.text(), &["last good version"]);
}

#[test]
fn a_product_is_built_from_the_texts_on_the_screen() {
    let folder = example();
    let mut session = open(&folder, "stems/nouns.lexc");
    session.go_to("9").send(&RIGHT.repeat(10)).send(BACKSPACE).send("o").see("8 failed");
    session.press('e').see("Build norm as optimized lookup").send("\r").see("Build into the folder").send("\r");
    session.see("Built 2 transducers");
    let built = folder.feed(TWOLAB, &["lookup", "built/analyser-norm.hfstol"], b"kitop\n");
    assert_eq!(built.ok(), "kitop\tkitap+N+Sg+Nom\n\n");

    let mut session = open(&folder, "phonology.twolc");
    session
        .send("[")
        .press('e')
        .see("Build norm")
        .send("\r")
        .see("Build into")
        .send("\r")
        .see("Nothing was built: phonology.twolc:1");
}

#[test]
fn changes_sees_a_saved_edit_of_the_project_file() {
    let folder = example();
    let mut session = open(&folder, ".");
    let line = folder.read("twolab.toml").lines().position(|line| line.contains("drop")).unwrap() + 1;
    session.go_to("twolab.toml").see("version = 1").go_to(&line.to_string()).send("#").press('s').see("Saved");
    session.send(F7).see("words gained");
}

#[test]
fn files_that_come_and_go_are_taken_up() {
    let folder = example();
    let verbs = folder.read("stems/verbs.lexc");
    let mut session = open(&folder, ".");
    std::fs::remove_file(folder.path("stems/verbs.lexc")).unwrap();
    session.see("tests 38 ✓ 12 ✗");
    folder.write("stems/verbs.lexc", verbs);
    session.see("tests 50 ✓ 0 ✗");
    folder.write("tests/more_norm.yaml", "Tests:\n  More:\n    ev+N+Sg+Dat: eve\n");
    session.see("tests 52 ✓ 0 ✗");
}

#[test]
fn an_apertium_language_gets_its_first_paradigm_test() {
    let folder = Folder::new();
    folder.write("apertium-qaa.qaa.lexc", "Multichar_Symbols %<pl%>\nLEXICON Root\ncat%<pl%>:cats # ;\n");
    folder.write("test/README", "");
    let mut session = Session::start(&[TWOLAB, "."], &folder.path(""), 140, 44);
    session.see("LEXICON Root").send(F2).send("cat<pl>\r").see("cat<pl> → cats").press('k').see("tests 2 ✓");
    session.press('s').see("Saved");
    assert_has(&folder.twolab(&["test", "."]).ok(), &["2 passed"]);
}

#[test]
fn a_repair_is_listed_applied_and_taken_back() {
    let folder = example();
    folder.replace("stems/nouns.lexc", "kitap:kita", "kitap:kito");
    let mut session = open(&folder, "tests/nouns_norm.yaml");
    session.see("8 ✗").go_to("17").see("says why").press(']').see("+ kitap:kita%{P%}").see_no("Searching");
    session.send("\r").see("tests 50 ✓").press('z').see("8 ✗");
    assert_has(&folder.read("stems/nouns.lexc"), &["kitap:kito"]);
}

#[test]
fn a_new_word_is_chosen_by_its_paradigm_and_saved() {
    let folder = example();
    let mut session = open(&folder, ".");
    session.press('j').see("next-pane").send("a").see("A new word").send("dolap dolaba\r");
    session.see("dolabın").see_no("Searching").send("\r").see("takes it back").press('s').see("Saved");
    assert_eq!(folder.twolab(&arguments("generate . dolap+N+Sg+Acc")).ok(), "dolap+N+Sg+Acc\tdolabı\n");
}
