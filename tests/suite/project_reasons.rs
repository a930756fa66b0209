//! Why a project's word is wrong: the lexicon is weighed against the rules.

use crate::common::*;
use crate::transcript::Transcript;

#[test]
fn a_word_is_told_from_the_analysis_to_the_form() {
    let mut transcript = Transcript::in_project();
    transcript
        .report("explain . çocuk+N+Sg+Acc")
        .run("explain . şoför+Err/Orth+N+Sg+Dat")
        .run("explain . ev+N+Sg+Ins")
        .run("explain . kitapı")
        .run("explain . kitap+N+Sg+Acc kitapı");
    insta::assert_snapshot!(transcript);
}

#[test]
fn failures_are_grouped_under_the_damaged_place() {
    let mut transcript = Transcript::in_project();
    for (file, old, new) in [
        ("stems/nouns.lexc", "kitap:kita%{P%}", "kitap:kito%{P%}"),
        ("stems/nouns.lexc", "ev                      Noun", "eve Noun"),
        ("stems/verbs.lexc", "bak     Verb", "bak Noun"),
        ("affixes/nouns.lexc", "+Pl:%>l%{A%}r", "+Pl:%>l%{A%}"),
        ("phonology.twolc", "k l m n p r s ş t v y z ;", "k m n p r s ş t v y z ;"),
        ("phonology.twolc", "%{D%}:t <=>", "%{D%}:t =>"),
    ] {
        transcript.with_edit(file, old, new, |run| run.run("test ."));
    }
    insta::assert_snapshot!(transcript);
}

/// In the real project, one stem is spelled for another grade than its tests want.
#[test]
#[ignore = "needs the corpus"]
fn a_real_stem_is_blamed_rather_than_the_rules() {
    let json = twolab(&["explain", &corpus("projects/lang-sje"), "hábres+N+Sg+Gen", "hábrrá", "--json"]).json();
    assert_has(json["cause"]["file"].as_str().unwrap(), &["stems/nouns.lexc"]);
    assert_has(json["cause"]["message"].as_str().unwrap(), &["hábres:hábbr", "hábrr"]);
}
