//! The kinds of test file, and the known failures.

use crate::common::*;
use crate::transcript::Transcript;

#[test]
fn untidy_yaml_is_run_and_broken_yaml_is_reported() {
    let mut transcript = Transcript::in_project();
    transcript
        .file("tests/broken.yaml", "Tests:\n  Noun:\n    ev+N+Sg+Nom: [ev\n    ev+N+Sg+Acc: evi\n")
        .file(
            "tests/untidy.yaml",
            "Config:\n  hfst:\n    Gen: x\nTests:\n  Empty:\n  Noun:\n    ev+N+Sg+Dat:\tevde\n    ev+N+Sg+Dat: eve # again\n    \
             ev+N+Sg+Gen: [evin, ~evun]\n    ~ev+N+Sg+Loc: evda\n    ev+N+Pl+Nom: [evler, evlar]\n",
        )
        .file("tests/loose_desc.ana.yaml", "Tests:\n  Noun:\n    göz+N+Sg+Acc: gozu\n")
        .report("test .")
        .run("test . tests/loose_desc.ana.yaml");
    insta::assert_snapshot!(transcript);
}

#[test]
fn lexc_comments_and_tables_are_tests() {
    let mut transcript = Transcript::in_project();
    transcript.file("more.tsv", "_\tev+N+Sg+Dat\teve\n_\tev+N+Sg+Loc\tevte\n").run("test . more.tsv");
    let comments = "!!€norm: Verbs\n!!€ geldi: gel+V+Past+Sg3\n!!€ gelmak: gel+V+Inf\n!!$ geldı: gel+V+Past+Sg3\nbak ";
    transcript.with_edit("stems/verbs.lexc", "bak ", comments, |run| run.run("test . stems/verbs.lexc"));
    insta::assert_snapshot!(transcript);
}

#[test]
fn only_new_failures_fail_the_run() {
    let folder = Folder::copy_of_tree("grammars/turkish");
    let counts = || {
        let run = folder.twolab(&["test", ".", "--json"]);
        (run.code, run.json()["failed"].as_u64().unwrap(), run.json()["known_failures"].as_u64().unwrap())
    };
    folder.replace("stems/nouns.lexc", "top ", "top:tob ");
    assert_eq!(counts(), (Some(1), 2, 0));
    folder.twolab(&["test", ".", "--record"]).ok();
    // A known failure stays known when its line moves.
    folder.replace("tests/nouns_norm.yaml", "Tests:", "\n\nTests:");
    assert_eq!(counts(), (Some(0), 0, 2));
    folder.replace("stems/verbs.lexc", "oku ", "oku:oka ");
    assert_eq!(counts(), (Some(1), 2, 2));
}

#[test]
fn lemmas_are_tested_where_a_script_of_the_project_does() {
    let folder = Folder::copy_of_tree("grammars/turkish");
    let class = |file: &str, tag: &str| format!(r#"{{"lexcfile": "@here@/../stems/{file}", "lemmatags": ["{tag}"]}}"#);
    let (nouns, verbs) = (class("nouns.lexc", "+N+Sg+Nom"), class("verbs.lexc", "+V+Inf"));
    folder.write("tests/config.json.in", format!(r#"{{"nouns": {nouns}, "verbs": {verbs}}}"#));
    let run = || folder.twolab(&["test", ".", "tests/config.json.in"]);
    assert_has(&run().out, &["bak+V+Inf gives bakmak, not bak", "11 passed, 4 failed"]);
    folder.write("tests/nouns.sh.in", "POS=nouns\n@GTLEMMATEST@\n");
    folder.write("tests/verbs.sh.in", "POS=verbs\n./by-hand\n");
    assert_has(&run().err, &["the verbs are not tested"]);
    assert_eq!(run().out, "11 passed, 0 failed\n");
}

#[test]
fn an_unseen_combining_mark_is_pointed_out() {
    let folder = Folder::copy_of_tree("grammars/turkish");
    folder.replace("tests/nouns_norm.yaml", "gözü", "gözu\u{308}");
    assert_has(&folder.twolab(&["test", "."]).out, &["not gözu\u{308} (gözu\u{308} is spelled with a combining mark)"]);
}

#[test]
fn a_regtest_corpus_is_compared_as_sets_of_analyses() {
    use base64::Engine;
    use sha2::Digest;
    let folder = Folder::copy_of_tree("grammars/turkish");
    let recorded =
        [("evi", "^evi/ev+N+Sg+Acc$"), ("eve", "^eve/ev+N+Sg+Loc$"), ("ev ev", "^ev/ev$ ^ev/ev$"), ("x", "^x/*x$")];
    let block = |(input, output): (&str, &str)| {
        let key = &base64::engine::general_purpose::URL_SAFE.encode(sha2::Sha256::digest(input))[..12];
        format!("[{key}#0]\n{output}\n[/{key}]\n")
    };
    folder.write("t/tests.json", r#"{"a": {"input": "in.txt", "mode": "qaa-morph"}}"#);
    folder.write("t/in.txt", recorded.map(|(input, _)| input).join("\n"));
    folder.write("t/a-morph-expected.txt", recorded.map(block).concat());
    let run = folder.twolab(&["test", ".", "t/tests.json"]);
    assert_has(&run.out, &["eve is ev+N+Sg+Dat, not ev+N+Sg+Loc", "2 passed, 1 failed"]);
    assert_has(&run.err, &["lt-proc's tokenising is needed for 1 input"]);
}
