//! Whole xfst scripts as people write them: the stack, flags, lexicons within them, and choices among rules.

use crate::common::*;

const LEXICON: &str =
    "Multichar_Symbols +Pl @P.F.A@\nLEXICON Root\nfox N ;\ncat@P.F.A@ N ;\nLEXICON N\n# ;\n+Pl:^s # ;\n";

fn script(text: &str) -> Folder {
    let folder = Folder::new();
    folder.write("s.xfst", text);
    folder.write("l.lexc", LEXICON);
    folder
}

/// A script, an input and its forms.
const RESULTS: [(&str, &str, &str); 29] = [
    ("set flag-is-epsilon ON\ndefine R a -> c || _ b ;\ndefine L a \"@P.F.X@\" b ;\nregex L .o. R ;", "ab", "cb"),
    ("define L a \"@P.F.X@\" b ;\ndefine R a -> c || _ b ;\nset flag-is-epsilon ON\nregex L .o. R ;", "ab", "cb"),
    ("define L a \"@P.F.X@\" b ;\nset flag-is-epsilon ON\nregex L .o. a:c b ;", "ab", "cb"),
    ("define L a \"@P.F.X@\" b ;\nset flag-is-epsilon ON\nregex L .o. ~$[a b] ;", "ab", "+?"),
    ("define L a \"@P.F.X@\" b ;\nregex L .o. a -> c || _ b ;", "ab", "ab"),
    ("define A a -> b ;\ndefine B b -> c ;\nregex B .o. A ;\nsave stack out.bin\nclear stack", "a", "b"),
    ("define A a -> b ;\ndefine B b -> c ;\nregex B .o. A ;\ndefine All ;", "a", "b"),
    ("define A a -> b ;\ndefine B b -> c ;\ndefine All B .o. A ;", "a", "b"),
    ("regex a -> b ;\ndefine R\nregex R .o. b -> c ;\nrandom-lower\nview net", "a", "c"),
    ("regex a -> c ;\npop stack; regex a -> b ;", "a", "b"),
    ("regex a -> b || \".#.\" _ ;", "aa", "ba"),
    ("regex [. .] -> x || a _ b ;", "ab", "axb"),
    ("regex a:x ;\nregex b:y ;\nunion net\nzero-plus net", "ab", "xy"),
    ("regex a:x ;\nregex b:y ;\nconcatenate net", "ba", "yx"),
    ("regex a | b ;\nregex b | c ;\nintersect net\nnegate net", "b", "+?"),
    ("regex a:x ;\nlower-side net\none-plus net", "xx", "xx"),
    ("define M dog |\nsegment ;\nregex M -> x ;", "segment", "x"),
    ("define Twice(R) R .o. R ;\nregex Twice(a -> b , b -> c) ;", "a", "c"),
    ("read lexc l.lexc\ndefine Lexicon ;\nregex Lexicon .o. [..] -> e || x %^ _ .o. %^ -> 0 ;", "fox+Pl", "foxes"),
    ("read lexc < l.lexc\neliminate flags\ndefine L\nregex L .o. t -> d || _ %^ ;", "cat+Pl", "cad^s"),
    (
        "read lexc l.lexc\t! nouns\neliminate flag F\ndefine L ;\nregex L .o. t -> d || _ %^ ;\ninvert net",
        "cad^s",
        "cat+Pl",
    ),
    ("read lexc l.lexc\neliminate flag G\ndefine L ;\nregex L .o. t -> d || _ %^ ;", "cat+Pl", "cat^s"),
    ("read lexc l.lexc\neliminate flags\ndefine L ;\nregex {cat}:{kit} .P. L ;", "cat", "kit"),
    ("read lexc l.lexc\ndefine L ;\nset flag-is-epsilon ON\nregex [ L .o. t -> d || _ %^ ] | x ;", "cat+Pl", "cad^s"),
    ("read lexc l.lexc\ndefine L ;\nregex ~$z .o. L ;", "cat", "cat"),
    ("read lexc l.lexc\ndefine L ;\nregex L | ?+ \"+G\":0 ;", "cat", "cat"),
    ("regex a \"@P.F.A@\" [ \"@R.F.A@\" 0:b | \"@D.F@\" 0:c ] ;\neliminate flags", "a", "ab"),
    ("define G a \"@P.F.A@\" b .o. a -> x || _ b ;\nset flag-is-epsilon ON\nregex G ;", "ab", "ab"),
    ("regex a -> b ;\nset quit-on-fail ON # one; two\ndefine A ! the rule; first\nregex A ;", "a", "b"),
];

#[test]
fn scripts_give_their_results() {
    for (text, input, form) in RESULTS {
        assert_eq!(script(text).twolab(&["generate", "s.xfst", input]).ok(), format!("{input}\t{form}\n"), "{text}");
    }
}

#[test]
#[ignore = "needs hfst"]
fn their_saved_transducers_give_the_same() {
    for (text, input, form) in RESULTS {
        let folder = script(text);
        folder.twolab(&["compile", "s.xfst", "-o", "saved"]).ok();
        // As in foma, a guesser's `?` takes flags too, which hfst-lookup remarks on.
        let mut found = folder.hfst_lookup("saved", input);
        found.retain(|line| !line.ends_with("[...cyclic...]"));
        assert_eq!(found, line_set(&format!("{input}\t{form}"), 2), "{text}");
    }
}

#[test]
fn a_lexicon_within_a_script_is_a_named_stage_and_an_input() {
    let folder = script(RESULTS[18].0);
    assert_eq!(folder.twolab(&["recognize", "s.xfst", "foxes", "cats"]).ok(), "foxes\tfox+Pl\ncats\tcat+Pl\n");
    assert_eq!(folder.twolab(&["generate", "s.xfst", "--rule", "Lexicon", "fox+Pl"]).ok(), "fox+Pl\tfox^s\n");
    assert_has(&folder.twolab(&["compile", "s.xfst", "-o", "l.lexc"]).err, &["will not be overwritten"]);
    folder.write("l.lexc", "LEXICON Root\nfox Nuon ;\nLEXICON Noun\n# ;\n");
    assert_has(&folder.twolab(&["lint", "s.xfst"]).err, &["l.lexc:2:5: warning", "did you mean Noun"]);
    folder.write("l.lexc", "LEXICON Root\nfox #\n");
    assert_has(&folder.twolab(&["lint", "s.xfst"]).err, &["l.lexc:2:5: error", "read here, at s.xfst:1:1"]);
}

#[test]
fn a_flag_that_a_rule_names_or_writes_is_not_spelled_in_a_form() {
    let folder = script("regex t -> d || _ \"@P.F.A@\" ;");
    let with_lexicon = |args: &[&str]| folder.twolab(&[args, &["--lexicon", "l.lexc"]].concat()).ok();
    assert_eq!(with_lexicon(&["recognize", "s.xfst", "cad", "cat"]), "cad\tcat\ncat\t+?\n");
    let why = with_lexicon(&["explain", "s.xfst", "cat", "cad"]);
    assert!(!why.contains("not cad") && !why.contains("blocked"), "{why}");
    folder.twolab(&["check", "s.xfst", "cat@P.F.A@ => cad"]).ok();
    assert_eq!(script("regex a -> b \"@P.F.A@\" ;").twolab(&["recognize", "s.xfst", "b"]).ok(), "b\ta\nb\tb\n");
}

#[test]
fn explanations_look_inside_exceptions_and_alternative_blocks() {
    let rules = "define Raise a -> e ;\ndefine Round e -> o ;\ndefine Rules Raise .o. Round ;\n";
    for choice in ["{ka}:{ki} .P. Rules", "[ Rules | [ a -> u ] ]"] {
        let folder = script(&format!("{rules}regex {choice} ;"));
        let why = folder.twolab(&["explain", "s.xfst", "ta", "te"]).ok();
        assert_has(&why, &["It is lost at Round (line 2)", "te  Raise  a → e"]);
        assert_has(&folder.twolab(&["generate", "s.xfst", "--details", "ta"]).ok(), &["to  Round"]);
    }
    let why = script(&format!("{rules}regex {{ka}}:{{ki}} .P. Rules ;")).twolab(&["explain", "s.xfst", "ka"]).ok();
    let before = script("define A a -> b ;\ndefine B c -> d ;\nregex A .o. [ {ac}:{zz} .P. B ] ;");
    assert!(!before.twolab(&["explain", "s.xfst", "ac", "ad"]).ok().contains("the cascade gives ad"));
    assert!(why.contains("ka gives ki") && !why.contains("Raise"), "{why}");
}

#[test]
fn slips_in_a_script_are_named() {
    let forgotten = script("define A a -> b ;\ndefine B c -> d ;\nregex A B ;");
    assert_has(&forgotten.twolab(&["lint", "s.xfst"]).err, &["s.xfst:3:7", ".o.", "missing-composition"]);
}

#[test]
fn a_cascade_and_a_two_level_grammar_are_compared_by_analyses() {
    let diff = |rule: &str, entries: &str| {
        let folder = script(&format!("regex {rule} ;"));
        folder.write("g.twolc", "Alphabet a b e ; Rules");
        folder.write("l.lexc", format!("LEXICON Root\n{entries}"));
        folder.twolab(&["diff", "g.twolc", "s.xfst", "--lexicon", "l.lexc"])
    };
    assert_has(&diff("a -> e", "n:ba # ;\nv:ba # ;").out, &["n: ba → be", "v: ba → be"]);
    assert_has(&diff("a -> e .o. e -> [a|e]", "x:ba # ;\nx:be # ;").ok(), &["every word of the lexicon"]);
}

#[test]
fn each_version_cuts_a_word_list_by_the_symbols_of_its_own_cascade() {
    let folder = script("define Unused \"ch\" | \"sh\" ;\nregex c h -> x ;");
    folder.write("words.txt", "chat\n");
    assert_eq!(folder.twolab(&["generate", "s.xfst", "--lexicon", "words.txt", "chat"]).ok(), "chat\txat\n");
    let diff = |rule: &str| {
        folder.write("new.xfst", format!("regex {rule} ;"));
        folder.twolab(&["diff", "s.xfst", "new.xfst", "--lexicon", "words.txt"]).out
    };
    assert_has(&diff("\"ch\" -> x"), &["No word of the lexicon changed"]);
    assert_has(&diff("\"ch\" -> \"ch\""), &["chat: xat → chat"]);
}

#[test]
fn a_problem_in_a_file_that_a_script_reads_has_that_file_s_own_place() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("in")).unwrap();
    folder.write("in/s.xfst", "read lexc l.lexc\n");
    folder.write("in/l.lexc", "LEXICON Root\n\ncat # ;\nbig bad dog # ;\nold grey owl # ;\n");
    let run = folder.twolab(&["generate", "in/s.xfst", "cat"]);
    assert_eq!(run.code, Some(2));
    assert_has(
        &run.err,
        &["in/l.lexc:4:5: error", "4 | big bad dog", "in/l.lexc:5:5: error", "read here, at in/s.xfst:1:1"],
    );

    folder.write("in/l.lexc", "LEXICON Root\n\ncat # ;\ndog Nowhere ;\n");
    let warning = folder.twolab(&["lint", "--json", "in/s.xfst"]).json()["problems"][0].clone();
    assert_eq!((&warning["file"], &warning["line"]), (&"in/l.lexc".into(), &4.into()));
    assert_eq!(warning["related"][0]["file"], "in/s.xfst");

    folder.write("in/s.xfst", "\nregex @twolc\"g.twolc\" ;\n");
    folder.write("in/g.twolc", "Alphabet a ;\nRules\n\"r\" a:b <=> [ a _ ;\n");
    assert!(folder.twolab(&["generate", "in/s.xfst", "a"]).err.starts_with("in/g.twolc:3:"));
}
