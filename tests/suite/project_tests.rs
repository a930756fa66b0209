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
