//! `learn`: the grammars that it writes, and the files that it reads.

use crate::common::*;
use crate::transcript::Transcript;

const DEVOICING: [(&str, &str); 8] = [
    ("tag", "tak"),
    ("tag+e", "tage"),
    ("lob", "lop"),
    ("lob+e", "lobe"),
    ("rad", "rat"),
    ("rad+e", "rade"),
    ("weg", "wek"),
    ("bad", "bat"),
];

fn problem(name: &str) -> String {
    std::fs::read_to_string(project(&format!("tests/cases/learning/{name}.tsv"))).unwrap()
}

/// A folder with the grammar for some examples as `g.twolc`, and what was said about them.
fn learnt(examples: impl AsRef<[u8]>, flags: &[&str]) -> (Folder, Run) {
    let folder = Folder::new();
    folder.write("examples", examples);
    let run = folder.twolab(&[&["learn", "examples", "-o", "g.twolc"], flags].concat());
    (folder, run)
}

#[track_caller]
fn assert_gives(folder: &Folder, pairs: &[(&str, &str)]) {
    let words: String = pairs.iter().map(|(word, _)| format!("{word}\n")).collect();
    let wanted: String = pairs.iter().map(|(word, form)| format!("{word}\t{form}\n")).collect();
    let found = folder.feed(TWOLAB, &["generate", "g.twolc"], words.as_bytes()).ok();
    assert_eq!(found, wanted, "{}", folder.read("g.twolc"));
}

fn pairs_of(text: &str) -> Vec<(&str, &str)> {
    text.lines().filter_map(|line| line.split_once('\t')).collect()
}

#[test]
fn the_rules_read_as_a_teacher_would_write_them() {
    let mut transcript = Transcript::in_copy_of("tests/cases/learning");
    for name in ["english-plural", "english-doubling", "turkish", "finnish", "russian"] {
        transcript.run(&format!("learn {name}.tsv -o -"));
    }
    insta::assert_snapshot!(transcript);
}

#[test]
fn every_problem_gets_a_grammar_that_gives_its_examples_and_passes_its_own_tests() {
    for path in files_in(&project("tests/cases/learning"), ".tsv") {
        let text = std::fs::read_to_string(&path).unwrap();
        let (folder, run) = learnt(&text, &[]);
        assert_has(&run.err, &["with 0 exceptions"]);
        assert_gives(&folder, &pairs_of(&text));
        assert_has(&folder.twolab(&["test", "g.twolc"]).ok(), &[" 0 failed"]);
    }
}

#[test]
fn deletion_insertion_and_harmony_carry_over_to_new_words() {
    for (name, unseen) in [
        ("english-verbs", &[("hate+ing", "hating"), ("fry+ed", "fried"), ("spray+ed", "sprayed")][..]),
        ("english-plural", &[("lunch+s", "lunches"), ("moth+s", "moths"), ("lobby+s", "lobbies")]),
        ("english-doubling", &[("skip+ed", "skipped"), ("sleep+ing", "sleeping")]),
        ("turkish", &[("kurt+DAn", "kurttan"), ("üzüm+Im", "üzümüm"), ("şehir+lAr+Im", "şehirlerim")]),
        ("finnish", &[("pappi+n", "papin"), ("tuoli+ssA", "tuolissa"), ("tyyli+ssA", "tyylissä")]),
        ("kazakh", &[("тау+LAр", "таулар"), ("ет+DA", "етте")]),
    ] {
        assert_gives(&learnt(problem(name), &[]).0, unseen);
    }
}

#[test]
fn examples_are_read_as_people_save_them() {
    let lines = |line: fn(&str, &str) -> String| DEVOICING.map(|(lexical, form)| line(lexical, form)).concat();
    let plain = learnt(lines(|a, b| format!("{a}\t{b}\n")), &[]).0.read("g.twolc");
    assert_has(&plain, &["Devoicing", "_ .#. ;"]);
    let utf16 =
        |text: String| -> Vec<u8> { format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect() };
    for variant in [
        lines(|a, b| format!("{a},{b}\r\n")).into_bytes(),
        lines(|a, b| format!("  {a}   {b}\n\n")).into(),
        lines(|a, b| format!("\"{a}\";\"{b}\"\n;\n")).into(),
        lines(|a, b| format!("{a} -> {b}\n")).into(),
        format!("\u{feff}Underlying, Surface\n{}", lines(|a, b| format!("{a}, {b}\n"))).into(),
        format!("gloss\tsurface\tlexical\n{}", lines(|a, b| format!("a day\t{b}\t{a}\n"))).into(),
        format!("perusmuoto;ääntämys\n{}", lines(|a, b| format!("{a};{b}\n"))).into(),
        lines(|a, b| format!("/{a}/ [{b}] ! a comment\n")).into(),
        utf16(lines(|a, b| format!("{a}\t{b}\r\n"))),
    ] {
        let (folder, run) = learnt(&variant, &[]);
        assert_eq!(run.code, Some(0), "{run:?}");
        assert_eq!(folder.read("g.twolc"), plain, "{}", String::from_utf8_lossy(&variant));
    }
}

#[test]
fn faulty_and_contradictory_examples_are_named() {
    let mut transcript = Transcript::new();
    for (name, text) in [
        ("both.tsv", "tag\ttak\nlob\tlop\ntag\ttag\n"),
        ("three.csv", "tag,tak\nlob,lop,lobe\nrad\n"),
        ("empty.txt", "\n"),
        ("tags.tsv", "cat+N+Pl\tcats\n"),
        ("zeros.tsv", "bake+ed\tbak00ed\n"),
    ] {
        transcript.file(name, text).run(&format!("learn {name} -o {name}.twolc"));
    }
    transcript.file("bad.features", "\tvoice\nb\t+\np\tno\n").run("learn both.tsv --features bad.features -o f.twolc");
    transcript.file("turned.csv", ",b,p\nvoice,+,-\n").run("learn both.tsv --features turned.csv -o f.twolc");
    transcript.run("learn both.tsv -o f.xfst");
    insta::assert_snapshot!(transcript);
    assert_has(&learnt("ma1ma1\tma1ma0\n", &[]).0.read("g.twolc"), &["ma1ma0"]);
    assert_has(&learnt(format!("{}\tb\n", "a".repeat(101)), &[]).1.err, &["examples:1", "at most 100 symbols"]);
}

#[test]
fn a_feature_table_gives_the_classes() {
    let folder = Folder::new();
    folder.write(
        "table",
        "\tvowel\tsharp\nA1\t+\t0\nK1\t-\t+\nK2\t-\t+\nK3\t-\t+\nK4\t-\t+\nM1\t-\t-\nM2\t-\t-\nE\t+\t0\n",
    );
    let line = |stop: &str, vowel: &str| format!("A1 {stop} A1\tA1 {stop} {vowel}\n{stop} A1\t{stop} {vowel}\n");
    let examples = [line("K1", "E"), line("K2", "E"), line("K3", "E"), line("M1", "A1"), line("M2", "A1")].concat();
    folder.write("examples", examples);
    folder.twolab(&arguments("learn examples --spaced --features table -o g.twolc")).ok();
    assert_has(&folder.read("g.twolc"), &["Sharp"]);
    assert_gives(&folder, &[("K4A1", "K4E"), ("M2A1K4", "M2A1K4")]);
}

#[test]
fn a_grammar_that_someone_has_edited_is_not_replaced() {
    let (folder, _) = learnt(problem("german"), &[]);
    let again = |more: &str| folder.twolab(&arguments(&format!("learn examples -o {more}")));
    again("g.twolc").ok();
    folder.replace("g.twolc", "Rules\n", "Rules ! mine\n");
    assert_has(&again("g.twolc").err, &["has been edited"]);
    assert_eq!(again("examples --force").code, Some(2));
    assert_has(&folder.read("g.twolc"), &["! mine"]);
    assert_eq!(folder.read("examples"), problem("german"));
    again("g.twolc --force").ok();
    assert_lacks(&folder.read("g.twolc"), &["! mine"]);
}

/// The grammar states how many words it gets right, and lists the rest.
#[test]
fn any_examples_give_a_grammar_that_tells_the_truth_about_itself() {
    let word = || "[abkt%!#0:;\\[|ä+A]{1,6}";
    for_all(40, proptest::collection::btree_map(word(), word(), 1..12), |examples| {
        let lines = examples.iter().map(|(lexical, form)| format!("e{lexical}\te{form}\n"));
        let (folder, run) = learnt(lines.collect::<String>(), &[]);
        assert_eq!(run.code, Some(0), "{run:?}");
        let grammar = folder.read("g.twolc");
        assert_has(&folder.twolab(&["test", "g.twolc"]).ok(), &[" 0 failed"]);
        for (lexical, form) in examples.iter().filter(|(lexical, form)| !format!("{lexical}{form}").contains('0')) {
            let found = folder.twolab(&["generate", "g.twolc", &format!("e{lexical}")]).ok();
            let is_listed = grammar.contains(&format!("!   e{lexical} => "));
            assert!(found == format!("e{lexical}\te{form}\n") || is_listed, "{found}{grammar}");
        }
    });
}

#[test]
#[ignore = "needs HFST"]
fn hfst_gives_the_examples_with_the_learnt_rules() {
    for path in files_in(&project("tests/cases/learning"), ".tsv") {
        let text = std::fs::read_to_string(&path).unwrap();
        let (folder, _) = learnt(&text, &[]);
        let pairs = pairs_of(&text);
        let words: String = pairs.iter().map(|(word, _)| format!("{word}\n")).collect();
        folder.write("words", &words);
        let build =
            "hfst-twolc -q g.twolc -o rules; hfst-strings2fst -j words | hfst-compose-intersect -q -2 rules -o all";
        folder.shell(build).ok();
        let wanted = pairs.iter().map(|(word, form)| format!("{word}\t{form}")).collect();
        assert_eq!(folder.hfst_lookup("all", &words), wanted, "{path}");
    }
}

#[cfg(unix)]
#[test]
fn the_start_screen_learns_from_a_paste_or_a_file() {
    use crate::pty::{F2, Session};
    let pasted = DEVOICING.map(|(lexical, form)| format!("{lexical}, {form}\n")).concat();
    for typed in [&*pasted, "german.tsv"] {
        let folder = Folder::new();
        folder.write("german.tsv", problem("german"));
        let mut session = Session::start(&[TWOLAB], &folder.path(""), 120, 35);
        session.see("Choose a grammar").send("Learn\r").see("Paste lines").paste(typed).send("\r");
        session.see("Learnt 1 rule").send(F2).send("hub\r").see("hub → hup");
    }
}
