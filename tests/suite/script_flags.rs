//! Flags and weights in scripts.

use crate::common::*;
use crate::script_notation::gives;

/// `P` and `R` stand for a flag that sets a feature and one that requires it.
fn flagged(text: &str) -> String {
    text.replace('P', "\"@P.F.V@\"").replace('R', "\"@R.F.V@\"")
}

fn weights(folder: &Folder, args: &[&str]) -> Vec<(String, f64)> {
    let found = folder.twolab(&[args, &["--json"]].concat()).json();
    let pair =
        |result: &serde_json::Value| (result["output"].as_str().unwrap().into(), result["weight"].as_f64().unwrap());
    found["results"].as_array().unwrap().iter().map(pair).collect()
}

#[test]
fn flags_count_on_the_side_that_is_read() {
    let folder = Folder::new();
    for (text, answers) in [
        ("a 0:R", "a>a"),
        ("a R:0", "a>"),
        ("[a R:0].i", "a>a"),
        ("P ?* R", "ab>ab"),
        ("[R t <- t] .o. [P a t | b t]", "at>at bt>"),
        ("regex a 0:R ;\ntwosided flag-diacritics", "a>"),
        ("regex [P a | b] .o. [..] -> R || _ .#. ;\neliminate flags", "a>a b>"),
        ("regex [P a | b] .o. [..] -> R || _ .#. ;\neliminate flags\ndefine X ;\nregex X .o. a -> c || .#. _ ;", "a>c"),
        ("set flag-is-epsilon ON\nregex a:b .o. P b ;", "a>b"),
        ("set flag-is-epsilon ON\ndefine Unused P ;\nregex [a R] .o. a:b ;", "a>"),
        ("set xerox-composition OFF\nregex P a | c .o. a -> b ;", "a> c>c"),
    ] {
        gives(&folder, "s.xfst", &flagged(text), answers);
    }
}

#[test]
fn explain_and_check_obey_flags_that_a_later_rule_deletes() {
    let folder = Folder::new();
    folder.write("s.xfst", flagged("regex [P a | b] R .o. [P | R] -> 0 ;"));
    assert_has(&folder.twolab(&["explain", "s.xfst", "b"]).out, &["a flag diacritic's test fails"]);
    assert_eq!(folder.twolab(&["check", "s.xfst", "b => b"]).code, Some(1));
    assert_eq!(folder.twolab(&["check", "s.xfst", "a => a"]).code, Some(0));
}

#[test]
fn a_saved_cascade_has_its_flags_eliminated() {
    let folder = Folder::new();
    folder.write("s.xfst", flagged("regex [P a | b] R .o. a -> x ;\neliminate flags"));
    assert_eq!(folder.twolab(&["compile", "s.xfst", "-f", "att", "-o", "-"]).ok(), "0\t1\ta\tx\n1\n");
}

#[test]
fn a_guesser_does_not_try_every_setting_of_many_flags() {
    let flags: Vec<String> = (0..30).map(|at| format!("\"@P.F{at}.V@\" x")).collect();
    gives(&Folder::new(), "s.xfst", &format!("[{}] | ?+ 0:g", flags.join(" | ")), "abc>abcg x>x,xg");
}

#[test]
fn weights_add_up_and_the_least_counts() {
    let folder = Folder::new();
    for (expression, input, form, weight) in [
        ("a::1 b::2", "ab", "ab", 3.0),
        ("a:b::1 .o. b:c::-2.5", "a", "c", -1.5),
        ("[a::2 | a::1] b", "ab", "ab", 1.0),
        ("[a::1]* & [a::2]*", "aa", "aa", 6.0),
        ("[a::1 | b::2] - a::5", "b", "b", 2.0),
        ("[a*]::1 .x. b::2", "aa", "b", 3.0),
        ("[a:b::1].u.r", "a", "a", 1.0),
        ("a -> b::2 || c::3 _", "caca", "cbcb", 4.0),
        ("[a -> b]::2", "c", "c", 2.0),
        ("?::1 | x", "z", "z", 1.0),
        ("$::2 a", "aba", "aba", 4.0),
        ("a (->) b::1 .o. b -> a", "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaa", "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaa", 0.0),
    ] {
        folder.write("s.xfst", format!("regex {expression} ;"));
        assert_eq!(weights(&folder, &["generate", "s.xfst", input]), [(form.into(), weight)], "{expression}");
    }
}

#[test]
fn weights_of_a_lexicon_and_of_rules_are_summed_and_saved() {
    let folder = Folder::new();
    folder.write("l.lexc", "LEXICON Root\nx:a # \"weight: 1\" ;");
    folder.write("s.xfst", "regex a -> b::2 ;");
    folder.write("whole.xfst", "read lexc l.lexc\ndefine L ;\nregex L .o. a -> b::2 ;");
    for grammar in [&["s.xfst", "--lexicon", "l.lexc"][..], &["whole.xfst"]] {
        assert_eq!(weights(&folder, &[&["generate"], grammar, &["x"]].concat()), [("b".into(), 3.0)]);
        assert_eq!(weights(&folder, &[&["recognize"], grammar, &["b"]].concat()), [("x".into(), 3.0)]);
        assert_eq!(
            folder.twolab(&[&["compile"], grammar, &["-f", "att", "-o", "-"]].concat()).ok(),
            "0\t1\tx\tb\t3\n1\n"
        );
    }
    folder.write("s.xfst", "regex a::2 | a::1 ;");
    assert_eq!(folder.twolab(&["compile", "s.xfst", "-f", "att", "-o", "-"]).ok(), "0\t1\ta\ta\t1\n1\n");
}

#[test]
fn the_lightest_come_first_on_request_even_among_endless_results() {
    let folder = Folder::new();
    folder.write("s.xfst", "regex a .x. [[b::1]+ | {cccccccc}::0.5] ;");
    let few = ["generate", "s.xfst", "a", "--set", "max-results=2"];
    assert_eq!(folder.twolab(&few).ok(), "a\tb\na\tbb\n");
    let lightest = folder.twolab(&[&few[..], &["--lightest-first", "--details"]].concat());
    assert!(lightest.out.starts_with("a\tcccccccc\na\tb\n"), "{lightest:?}");
    assert_has(&lightest.out, &["cccccccc  (weight 0.5)"]);
    assert_has(&lightest.err, &["2 lightest"]);
}

#[test]
fn diff_does_not_call_other_weights_the_same() {
    let folder = Folder::new();
    folder.write("old.xfst", "define A a -> b::1 ;");
    folder.write("new.xfst", "define A a -> b::2 ;");
    let run = folder.twolab(&["diff", "old.xfst", "new.xfst"]);
    assert_has(&run.out, &["weights"]);
    assert_eq!(run.code, Some(1));
    folder.twolab(&["diff", "old.xfst", "old.xfst"]).ok();
}

#[test]
fn a_string_with_a_flag_is_no_example_of_a_difference() {
    let folder = Folder::new();
    folder.write("old.xfst", r#"regex ["@P.F.a@" x | y] "@R.F.a@" z ;"#);
    folder.write("new.xfst", "regex [x | y] z ;");
    let report = folder.twolab(&["diff", "old.xfst", "new.xfst"]).out;
    assert_has(&report, &["The two may differ"]);
    assert_lacks(&report, &["x@R.F.a@z"]);
}
