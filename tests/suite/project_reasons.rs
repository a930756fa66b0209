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

#[test]
fn a_symbol_is_missed_in_the_part_of_a_set_where_it_belongs() {
    for (left, reason) in
        [("i", "`i` is not in Neutral (line 3), which"), ("^W", "`%^W` is not in Marks (line 4), which")]
    {
        let grammar = "Alphabet a e i k t %^V:0 %^W:0 A:a A:e ;\nSets Vow = a e i ; Cons = k t ;\nNeutral = e ;\nMarks = %^V ;\n\
                       Gap = Cons Neutral Marks ;\nRules \"Harmony\" A:a <=> a Gap:* _ ;\n";
        let wanted = format!("a{}a", left.replace("^W", ""));
        assert_has(
            &Folder::with(grammar).twolab(&["explain", "g.twolc", &format!("a{left}A"), &wanted]).ok(),
            &[reason],
        );
    }
}

#[test]
fn a_forgotten_archiphoneme_is_named_though_no_entry_has_it() {
    let folder = Folder::copy_of_tree("grammars/turkish");
    folder.replace("stems/nouns.lexc", "kita%{P%}", "kitap");
    assert_has(
        &folder.run(TWOLAB, &["explain", ".", "kitap+N+Sg+Dat", "kitaba"]).ok(),
        &["with `kita%{P%}` after its colon"],
    );
}

fn reason(entries: &str, question: &str) -> String {
    let folder = Folder::new();
    folder.write(
        "a.lexc",
        format!("Multichar_Symbols +N +V +Po +TV +Pl +Nom +Gen +Pref @U.P.a@ @U.P.b@\nLEXICON Root\n{entries}"),
    );
    folder.twolab(&arguments(&format!("explain . {question}"))).ok()
}

#[test]
fn a_missing_analysis_is_put_down_to_the_entry_that_comes_nearest() {
    let homonyms = "kala+Po:kala # ;\nkala+V+TV:kala # ;\n";
    assert_has(&reason(homonyms, "kala+V+Pl kalat"), &["the lemma's entry `kala+V+TV:kala #`"]);
    let flagged = "@U.P.a@ala+V:@U.P.a@ala End ;\nLEXICON End\n@U.P.b@ # ;\n@U.P.a@+Pref:@U.P.a@ # ;\n";
    assert_has(&reason(flagged, "ala+V ala"), &["it has the form only as ala+V+Pref"]);
    let long = "talo Noun ;\nLEXICON Noun\n+N+Pl+Nom:t # ;\n";
    assert_has(&reason(long, "talo+N+Pl+Gen talojen"), &["after `+N+Pl` the lexicon goes on with `+Nom`"]);
}

#[test]
fn a_stem_may_need_a_letter_that_no_entry_has() {
    let entries = "kala Noun ;\nLEXICON Noun\n+N+Gen:n # ;\n";
    assert_has(&reason(entries, "kala+N+Gen kalun"), &["with `kalu` after its colon"]);
}

#[test]
fn a_space_of_an_entry_stays_in_what_the_rules_do() {
    let folder = Folder::copy_of_tree("grammars/turkish");
    folder.replace("stems/nouns.lexc", "okul ", "yaz% okulu ");
    let story = folder.twolab(&["explain", ".", "yaz okulu+N+Sg+Loc", "yaz okuluta"]).ok();
    assert_has(&story, &["D is voiceless after a voiceless consonant"]);
    assert_lacks(&story, &["yazokulu"]);
}

#[test]
fn a_rule_that_writes_the_wrong_letter_is_blamed_before_an_entry_that_cannot_be_mended() {
    let folder = Folder::new();
    folder.write("a.lexc", "Multichar_Symbols +Gen %{A%}\nLEXICON Root\nkot Case ;\nLEXICON Case\n+Gen:%{A%}n # ;\n");
    folder.write("a.twolc", "Alphabet k n o t %{A%}:a a:0 e:0 ;\nRules \"Fronting\" %{A%}:o <=> t _ ;\n");
    let cause = &folder.twolab(&arguments("explain . kot+Gen koten --json")).json()["cause"];
    assert_eq!((&cause["place"], &cause["sure"]), (&"rules".into(), &false.into()), "{cause}");
}
