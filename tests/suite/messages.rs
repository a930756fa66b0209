//! Faulty grammars get the line and the cause that their first lines state.

use crate::common::*;

fn case(folder: &str, number: &str) -> String {
    let files = files_in(&project(&format!("tests/cases/{folder}")), ".twolc");
    files.into_iter().find(|path| path.contains(&format!("/{number}-"))).unwrap()
}

#[test]
fn each_error_case_gets_its_line_and_cause() {
    let causes = [
        "no closing `;`",
        "no closing `;`",
        "no closing `;`",
        "`;`",
        "`_`",
        "Vowel",
        "Cns",
        "never closed",
        "closed by",
        "%+",
        "%{",
        "Cx has 3 values and Cy has 2",
        "typographic",
        "closing quote",
        "quoted name",
        "line 5",
        "<=>",
        "before Definitions",
        "definition",
        "make it a set",
        "`except` must come before the `where` clause",
        "%in",
        "Vow:0",
        "U+00A0",
    ];
    let files = files_in(&project("tests/cases/errors"), ".twolc");
    assert_eq!(files.len(), causes.len());
    for (path, cause) in files.iter().zip(causes) {
        let text = std::fs::read_to_string(path).unwrap();
        let line: u64 = text["! line ".len()..].split(':').next().unwrap().parse().unwrap();
        let first = twolab(&["lint", "--json", path]).json()["problems"][0].clone();
        assert_eq!(first["line"], line, "{path}: {first}");
        assert_has(&format!("{} {}", first["message"], first["help"]), &[cause]);
    }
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

fn lint(number: &str) -> String {
    twolab(&["lint", &case("pitfalls", number)]).err
}

#[test]
fn a_word_with_no_output_shows_how_each_candidate_dies() {
    let why = twolab(&["explain", "--json", &case("pitfalls", "01"), "ka+pi"]).json();
    let candidates = why["candidates"].as_array().unwrap();
    assert_eq!((why["forms"].as_array().unwrap().len(), candidates.len()), (0, 4));
    assert!(candidates.iter().all(|candidate| candidate["findings"][0]["rule"].is_string()));
}

#[test]
fn silent_mistakes_get_warnings() {
    assert_has(&lint("03"), &[":6:", "Vowl", "did you mean Vowel", "never"]);
    assert_has(&lint("04"), &[":5:", "k:g", "undeclared-pair"]);
    assert_has(&lint("05"), &["H:u", "H:y", "free-variation"]);
    assert_has(&lint("09"), &["Low:High", "matched", "e:i", "o:u"]);
    assert_has(&lint("16"), &["U+00E1", "U+0301", "two-spellings"]);
    assert_has(&lint("18"), &["differ in length", "tests nothing"]);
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

#[test]
fn the_word_edge_counts_by_every_route() {
    let path = case("pitfalls", "11");
    assert_eq!(twolab(&["generate", &path, "ra", "ar"]).ok(), "ra\t+?\nar\tar\n");
    assert_eq!(twolab(&["recognize", &path, "ra", "ar"]).ok(), "ra\t+?\nar\tar\n");
    assert_eq!(["r a", "a r"].map(|pairs| twolab(&["check", &path, pairs]).code), [Some(1), Some(0)]);
    assert_has(&twolab(&["show", &path]).ok(), &[".#."]);
}

#[test]
fn a_left_conflict_has_both_lines_an_example_and_the_effect_of_resolving() {
    assert_has(&lint("13"), &["(line 5)", "(line 7)", "`a _ u`", "`aku` would give `avu` instead of nothing"]);
    let path = case("pitfalls", "13");
    assert_eq!(twolab(&["generate", &path, "aku"]).ok(), "aku\t+?\n");
    assert_eq!(twolab(&["generate", "--left-conflicts=resolve", &path, "aku"]).ok(), "aku\tavu\n");
}

#[test]
fn an_unknown_flag_is_skipped() {
    let path = case("pitfalls", "17");
    assert_eq!(twolab(&["generate", &path, "an@P.F.X@p"]).ok(), "an@P.F.X@p\tamp\n");
    twolab(&["check", &path, "a n:m @P.F.X@ p"]).ok();
}

#[test]
fn labels_on_test_markers_are_not_symbols() {
    assert_has(&twolab(&["test", &case("pitfalls", "19")]).ok(), &["1 passed, 0 failed"]);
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
    }
}

#[test]
fn two_rules_that_demand_the_same_pair_are_no_conflict() {
    assert!(!codes("Alphabet a c ; Rules \"r\" a:b <= c _ ; \"s\" a:b <= c _ c ;").contains(&"left-conflict".into()));
}

#[test]
fn a_likely_slip_is_a_warning_with_its_cause() {
    for (sets, rule, message) in [
        ("", "Cx:Cy <=> Vow _ ; where Cx in (k t) CY in (g d) matched ;", "did you mean CY?"),
        ("", "Vowl:0 <=> _ k ;", "did you mean Vow?"),
        ("", "Cx:Cy <=> Vow _ ; where Cx in (k t) Cy in (g d) ;", "with `matched`"),
        ("Stop = k, t ;", "k:g <=> Stop _ ;", "the comma"),
        ("", "k:g <=> \u{430} _ ;", "U+0430 of another script"),
        ("", "k:g <=> Vow _ ; Except a _ ;", "write except"),
        ("", "Cx:g <=> Vow _ ; Where Cx in (k t) ;", "write where, not Where"),
        ("", "Cx:Cy <=> Vow _ ; where Cx in (k t) Cy in (g d) Matched ;", "write matched, not Matched"),
        ("", "k:g <=> Vow _ ;\n! test: aka => aga", "exactly !test:"),
        ("", "k:g <=> Vow _ ;\n!test aka => aga", "exactly !test:"),
        ("", "k:g <=> X:0 _ ; where X in Vow ;", "the same goes for e:0"),
    ] {
        let folder = Folder::with(&format!("Alphabet a e k t g d ; Sets Vow = a e ; {sets}\nRules\n\"r\" {rule}\n"));
        assert_has(&folder.twolab(&["lint", "g.twolc"]).err, &[message]);
    }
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
