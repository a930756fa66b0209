//! What is said about faulty grammars, scripts and lexicons.

use crate::common::*;
use crate::transcript::Transcript;
use insta::assert_snapshot;

fn case(folder: &str, number: &str) -> String {
    let files = files_in(&project(&format!("tests/cases/{folder}")), ".twolc");
    files.into_iter().find(|path| path.contains(&format!("/{number}-"))).unwrap()
}

#[test]
fn each_error_case_is_reported_on_the_line_that_it_states() {
    let mut transcript = Transcript::in_copy_of("tests/cases/errors");
    for path in files_in(&project("tests/cases/errors"), ".twolc") {
        let text = std::fs::read_to_string(&path).unwrap();
        let line: u64 = text["! line ".len()..].split(':').next().unwrap().parse().unwrap();
        assert_eq!(twolab(&["lint", "--json", &path]).json()["problems"][0]["line"], line, "{path}");
        transcript.report(&format!("lint --notes {}", file_name(&path)));
    }
    assert_snapshot!("error_cases", transcript);
}

#[test]
fn each_pitfall_gets_its_lints() {
    let mut transcript = Transcript::in_copy_of("tests/cases/pitfalls");
    for path in files_in(&project("tests/cases/pitfalls"), "") {
        transcript.report(&format!("lint --notes {}", file_name(&path)));
    }
    assert_snapshot!("pitfall_lints", transcript);
}

/// Line 1 of each case says what its part of the snapshot must show.
#[test]
fn each_pitfall_gets_the_answer_that_it_asks_for() {
    let mut transcript = Transcript::in_copy_of("tests/cases/pitfalls");
    transcript
        .report("explain 01-silent-no-output.twolc ka+pi")
        .run("generate 04-undeclared-pair.twolc ka")
        .run("generate 05-unconstrained-pairs.twolc tH")
        .run("generate 11-edge-prohibition.twolc ra ar")
        .run("recognize 11-edge-prohibition.twolc ra ar")
        .run("check 11-edge-prohibition.twolc 'r a' 'a r'")
        .run("show 11-edge-prohibition.twolc")
        .run("generate 13-left-conflict.twolc aku")
        .run("generate 13-left-conflict.twolc aku --left-conflicts=resolve")
        .file("apart.lexc", "Multichar_Symbols M1 M2\nLEXICON Root\ntaM1 # ;\ntaM2 # ;")
        .run("lint --notes 14-conflict-outside-lexicon.twolc --lexicon apart.lexc")
        .report("lint --strict 15-lexicon-symbol-unknown.twolc --lexicon 15-lexicon-symbol-unknown.lexc")
        .run("generate 17-flag-in-context.twolc an@P.F.X@p")
        .run("generate 17-flag-in-context.twolc --lexicon 17-flag-in-context.lexc anpa anp")
        .run("check 17-flag-in-context.twolc 'a n:m @P.F.X@ p'")
        .run("test 18-vacuous-negative-test.twolc")
        .run("test 19-test-marker-suffix.twolc")
        .run("generate 21-optional-shared-prefix.xfst asha")
        .run("generate 23-accidental-multichar.xfst atsi")
        .run("recognize 24-upward-insertion.xfst st")
        .run("generate 27-at-sign-entry.lexc ab<n> @ab<n>")
        .run("compile 27-at-sign-entry.lexc -f att -o -")
        .run("generate 29-rewrite-flag-blocks.xfst anp")
        .run("explain 29-rewrite-flag-blocks.xfst anp amp")
        .variant("s.xfst", "29-rewrite-flag-blocks.xfst", "regex", "set flag-is-epsilon ON\nregex")
        .run("generate s.xfst anp");
    assert_snapshot!("pitfall_answers", transcript);
}

#[test]
fn mistakes_in_a_lexicon() {
    let mut transcript = Transcript::new();
    transcript.file("g.twolc", "Alphabet a ; Rules");
    for text in [
        "LEXICON Root\na Nuon ;\nLEXICON Noun\n# ;",
        "LEXICON Root\na # ;\nLEXICON Root\nb # ;",
        "Multichar_Symbols +N +Pl\nLEXICON Root\na+N+Sg:a # ;",
        "Multichar_Symbols +N\nLEXICON Root\na+Nom:a # ;",
        "LEXICON Root\na #\nb # ;",
        "LEXICON Root\n< a | > # ;",
        "Lexicon Root\na # ;",
        "lexicon Root\na # ;",
        "Multichar_Symbols @P.F@\nLEXICON Root\n@P.F@a # ;",
        "LEXICON Root\nLoop ;\nLEXICON Loop\nRoot ;\na # ;",
    ] {
        transcript.file("l.lexc", text).report("lint --notes g.twolc --lexicon l.lexc");
    }
    for (name, text) in [("empty.words", ""), ("odd.words", "a\n# nouns\naa\n"), ("l.att", "0\t1\tε\ta\n1\t2\ta\n")] {
        transcript.file(name, text).run(&format!("lint --notes g.twolc --lexicon {name}"));
    }
    transcript.folder.write("latin.lexc", b"LEXICON Root\np\xe4iv\xe4 # ;\n");
    transcript.run("lint g.twolc --lexicon latin.lexc");
    assert_snapshot!(transcript);
}

#[test]
fn mistakes_in_a_script() {
    let mut transcript = Transcript::new();
    for text in [
        "regex ~[a -> b] ;",
        "regex a ~[a -> b] ;",
        "define A a -> b\ndefine B c -> d ;",
        "regex a -> b || c ;",
        "regex [ a -> b ;",
        "regex a –> b ;",
        "defnie A a ;",
        "segment a +voice ;\nregex [+vioce] -> 0 ;",
        "regex @twolc\"none.twolc\" ;",
        "define Vowel a | e ;\nregex t -> d || Vowl _ ;",
        "define A a -> b ;\ndefine B b -> c ;\nregex A B ;",
        "define A a -> b ;\ndefine B b -> c ;\nregex A ;",
        "regex a -> a ;",
        "system echo a\nregex a -> b ;",
        "regex a ;\ncompose net",
        "",
    ] {
        transcript.file("s.xfst", text).report("lint --notes s.xfst");
    }
    transcript.file("s.xfst", "regex [ a -> b ;").run("generate s.xfst a");
    assert_snapshot!(transcript);
}

#[test]
fn mistakes_in_a_multi_tape_grammar() {
    let mut transcript = Transcript::in_copy_of("grammars");
    for (old, new) in [
        ("root[measure=pal]", "root[mesure=pal]"),
        ("root[measure=pal]", "root[measure=afel]"),
        ("root[measure=pal]", "rot[measure=pal]"),
        ("a:v:0:a =>", "a:v:a =>"),
        ("root[measure=pal]", "vocalism[voice=passive]"),
        ("root[measure=pal]", "root[measure=pael]"),
        ("ktb  [", "ktl  ["),
        ("e:v:0:e => _ ;", "e:v:0:e => _ ; \"Free\" i:0:0:0 <= k:c1:k:0 _ b:c3:b:0 ;"),
    ] {
        transcript.variant("g.twolc", "syriac.twolc", old, new).report("lint --notes g.twolc");
    }
    assert_snapshot!(transcript);
}

#[test]
fn a_half_typed_rule_leaves_the_others_working() {
    let rule = "t:d <=> [ a | Vowel ] _ ( a ) ; where Vowel in ( a ) ;";
    for cut in 0..rule.len() {
        let folder = Folder::with(&format!(
            "Alphabet a h k t ;\nRules\n\"A\" k:g <=> a _ ;\n\"B\" {}\n\"C\" h:0 <=> _ a ;",
            &rule[..cut]
        ));
        assert_eq!(folder.twolab(&["generate", "g.twolc", "--rule=A", "--rule=C", "akha"]).ok(), "akha\taga\n");
    }
}

#[test]
fn syntax_errors_have_a_place_and_leave_no_output() {
    for (number, place) in [("06", ".twolc:5:11: error"), ("07", ".twolc:2:16: error")] {
        let folder = Folder::new();
        let run = folder.twolab(&["twolc", &case("pitfalls", number), "-o", "out"]);
        assert_eq!((run.code, folder.path("out").exists()), (Some(1), false));
        assert_has(&run.err, &[place]);
    }
}

fn codes(text: &str) -> Vec<String> {
    let report = Folder::with(text).twolab(&["lint", "--json", "g.twolc"]).json();
    let problems = report["problems"].as_array().unwrap();
    assert!(problems.iter().all(|problem| problem["severity"] == "error" || problem["help"].is_string()), "{report}");
    problems.iter().map(|problem| problem["code"].as_str().unwrap().into()).collect()
}

#[test]
fn each_lint_is_found_and_can_be_silenced() {
    let grammar =
        |sets: &str, rules: &str| format!("Alphabet a b c d a:b ;\nSets V = a c ; {sets}\nRules\n\"r\" {rules}\n");
    assert!(codes(&grammar("", "a:b <=> V _ ;")).is_empty());
    let mut transcript = Transcript::new();
    for (code, sets, rules) in [
        ("lone-zero", "", "a:b <=> c 0 _ ;"),
        ("glued-arrow", "", "a:b<=> c _ ;"),
        ("invisible-character", "W = c\u{a0}d ;", "a:b <=> c _ ;"),
        ("unknown-name", "Stop = c d ;", "a:b <=> Stpo _ ;"),
        ("empty-centre", "", "V:0 <=> c _ ;"),
        ("missing-operand", "", "a:b <=> d [ c | ] _ ;"),
        ("split-pair", "", "a:b <=> [ a | c ]:b _ ;"),
        ("contradictory-centre", "", "a:b | a:c <= d _ ;"),
        ("partial-centre", "", "c:d | V: => d _ ;"),
        ("impossible-insertion", "", "0:b <= c _ ;"),
        ("always-true", "", "a:b <=> ~c _ ;"),
        ("dead-context", "", "a:b <=> c _ ; [ c & d ] _ ;"),
        ("idle-rule", "", "c <= d _ ;"),
        ("undeclared-pair", "", "a:b <=> c:d _ ;"),
        ("hash-in-set", "W = c # ;", "a:b <=> W _ ;"),
        ("left-conflict", "", "a:b <=> c _ ; \"s\" a:d <=> c _ ;"),
        ("no-output", "", "a:b <=> _ c ; \"s\" c:d <=> :b _ ;"),
        ("free-variation", "", "c:d <=> d _ ;"),
        ("stray-test", "", "a:b <=> c _ ;\n!!€ ca"),
        ("duplicate-name", "", "a:b <=> c _ ; \"r\" c:d <=> d _ ;"),
        ("edge-match", "", "a:b <=> \\c _ ;"),
        ("mixed-operators", "", "a:b <=> [ c | d & d ] _ ;"),
        ("covered-context", "", "a:b <=> c _ ; d c _ ;"),
        ("unused-member", "W = c x ;", "a:b <=> W _ ;"),
        ("unused-variable", "", "a:b <=> c _ ; where X in V ;"),
        ("joined-contexts", "", "a:b <=> c _ ; \"s\" a:b <=> d _ ;"),
    ] {
        let text = grammar(sets, rules);
        assert!(codes(&text).contains(&code.into()), "{code} is not among {:?}", codes(&text));
        assert!(!codes(&format!("! twolab: allow={code}\n{text}")).contains(&code.into()), "{code}");
        transcript.file("g.twolc", &text).run("lint --notes g.twolc");
    }
    assert_snapshot!("two_level_lints", transcript);
}

#[test]
fn two_rules_that_demand_the_same_pair_are_no_conflict() {
    assert!(!codes("Alphabet a c ; Rules \"r\" a:b <= c _ ; \"s\" a:b <= c _ c ;").contains(&"left-conflict".into()));
}

#[test]
fn a_likely_slip_is_a_warning_with_its_cause() {
    let mut transcript = Transcript::new();
    for (sets, rule) in [
        ("", "Cx:Cy <=> Vow _ ; where Cx in (k t) CY in (g d) matched ;"),
        ("", "Vowl:0 <=> _ k ;"),
        ("", "Cx:Cy <=> Vow _ ; where Cx in (k t) Cy in (g d) ;"),
        ("Stop = k, t ;", "k:g <=> Stop _ ;"),
        ("", "k:g <=> \u{430} _ ;"),
        ("", "k:g <=> Vow _ ; Except a _ ;"),
        ("", "Cx:g <=> Vow _ ; Where Cx in (k t) ;"),
        ("", "Cx:Cy <=> Vow _ ; where Cx in (k t) Cy in (g d) Matched ;"),
        ("", "k:g <=> Vow _ ;\n! test: aka => aga"),
        ("", "k:g <=> Vow _ ;\n!test aka => aga"),
        ("", "k:g <=> X:0 _ ; where X in Vow ;"),
    ] {
        let text = format!("Alphabet a e k t g d ; Sets Vow = a e ; {sets}\nRules\n\"r\" {rule}\n");
        transcript.file("g.twolc", &text).run("lint g.twolc");
    }
    assert_snapshot!("likely_slips", transcript);
    assert!(!codes("Alphabet a ; Rules\n! !test: a => b\n! Test: this is a => rule").contains(&"stray-test".into()));
}

#[test]
fn an_archiphoneme_that_the_rules_do_not_cover_gets_a_note() {
    let rules = "Alphabet a e t ; Rules \"back\" A:a <=> a t _ ; \"front\" A:e <=> e t _ ;";
    assert_has(&Folder::with(rules).twolab(&["lint", "--notes", "g.twolc"]).err, &["each pair of A is tied"]);
    assert!(!codes(&format!("{} except a t _ ;", rules.replace("e t _", "_"))).contains(&"no-output".into()));
}

#[test]
fn a_hyphenation_mark_is_no_undeclared_trigger() {
    crate::reports::holds(73);
    let folder = Folder::new();
    folder.write("l.lexc", "Multichar_Symbols +WG\nLEXICON Root\nAB^CD # ;\nka+WG:ka^WG # ;\n");
    let said = folder.twolab(&["lint", "l.lexc"]).err;
    assert_has(&said, &["^WG is not declared"]);
    assert_lacks(&said, &["^CD"]);
}

#[test]
fn a_lost_variant_is_not_called_a_lost_word() {
    assert_has(&crate::reports::holds(76), &["`ax+Pl` still gives axes, but its variant ax-s is lost"]);
}

#[test]
fn an_operator_inside_a_tag_is_named() {
    assert_lacks(&crate::reports::holds(77), &["joined-letters"]);
    let folder = Folder::new();
    folder.write("s.xfst", "define V a | e ;\nregex %+Der/Dim-pos -> 0 .o. [ %+A | a ]-V -> 0 .o. %+Sg/V -> 0 ;");
    let said = folder.twolab(&["lint", "s.xfst"]);
    assert_has(&said.err, &["%+Der and Dim are two symbols", "Dim and pos are two symbols"]);
    assert_has(&said.out, &["2 warnings"]);
}

#[test]
fn a_rule_may_relate_two_spellings() {
    crate::reports::holds(78);
    let folder = Folder::with("Alphabet \u{e1} b ; Rules \"r\" \u{e1}:a\u{301} => _ b ;");
    assert_lacks(&folder.twolab(&["lint", "g.twolc"]).err, &["two-spellings"]);
    folder.write("s.xfst", "define V \u{e1} ;\nregex a\u{301} -> b || V _ ;");
    assert_has(&folder.twolab(&["lint", "s.xfst"]).err, &["[two-spellings]"]);
}
