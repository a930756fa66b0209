//! `fix` and `add`: what they propose, and what they write.

use crate::common::*;
use crate::transcript::Transcript;
use serde_json::Value;

/// One of the shipped grammars with a fault in it, as `g.twolc`.
fn damaged(name: &str, old: &str, new: &str) -> Folder {
    let folder = Folder::with(&std::fs::read_to_string(project(&format!("grammars/{name}"))).unwrap());
    folder.replace("g.twolc", old, new);
    folder
}

fn tests_of(folder: &Folder) -> Vec<Value> {
    folder.twolab(&arguments("test g.twolc --json")).json()["tests"].as_array().unwrap().clone()
}

fn passing(folder: &Folder) -> Vec<Value> {
    tests_of(folder).into_iter().filter(|test| test["passed"] == true).map(|test| test["test"].clone()).collect()
}

/// Each with the kind of edit that it needs.
const FAULTS: [(&str, &str, &str); 7] = [
    ("s | z | x: |", "s | z |", "Widen"),
    ("b d f g l m n p r s t ;", "b d f l m n p r s t ;", "Add g to Doubling"),
    ("  except [ g u l | c h i e ] _ ;\n", "", "F-to-V"),
    ("        i _ e %-: s ;\n", "", "F-to-V"),
    ("i:y <=>", "i:y =>", "Make \"I-to-Y\" a <=> rule"),
    ("[ Consonant - f ] :i", "Consonant :i", "X-to-C"),
    ("\"I-to-Y\"\ni:y <=> _ e: %-: i ;\n", "", "Add the rule"),
];

#[test]
fn every_proposal_mends_its_test_and_breaks_none() {
    for (old, new, title) in FAULTS {
        let folder = damaged("english.twolc", old, new);
        let text = folder.read("g.twolc");
        let before = passing(&folder);
        let failing = tests_of(&folder).into_iter().find(|test| test["passed"] == false).unwrap();
        let fix = format!("fix g.twolc --line {}", failing["line"]);
        let proposals = folder.twolab(&arguments(&format!("{fix} --json"))).json()["proposals"].clone();
        let proposals = proposals.as_array().unwrap();
        assert_eq!(folder.read("g.twolc"), text, "nothing is changed unasked");
        assert!((1..=5).contains(&proposals.len()) && proposals[0]["word_specific"] == false, "{old}: {proposals:?}");
        assert_has(proposals[0]["title"].as_str().unwrap(), &[title]);
        for (number, proposal) in (1..).zip(proposals) {
            folder.twolab(&arguments(&format!("{fix} --apply {number}"))).ok();
            let after = passing(&folder);
            let promised = before.iter().chain([&failing["test"]]).chain(proposal["mends"].as_array().unwrap());
            assert!(promised.into_iter().all(|test| after.contains(test)), "{proposal}");
            folder.write("g.twolc", &text);
        }
    }
}

#[test]
fn proposals_show_their_patches_and_what_else_they_change() {
    let mut transcript = Transcript::in_copy_of("grammars");
    transcript.report("fix english.twolc hero-s heroes").run("fix english.twolc cat-s cats");
    transcript.with_edit("english.twolc", "[ i e | Vowel a | Vowel l ]", "[ i e | Vowel a ]", |run| {
        run.run("fix english.twolc --lexicon english.lexc wolf+N+Pl wolves")
    });
    transcript
        .run("fix english.twolc --line 2")
        .run("fix english.twolc hero-s heroes --apply 9")
        .run("fix nasal.xfst a b");
    insta::assert_snapshot!(transcript);
}

#[test]
fn a_context_that_spells_a_short_word_is_called_an_exception() {
    for (word, form, kept) in [("ka", "ga", "ak"), ("ak", "ag", "ka")] {
        let rules = "Alphabet a e g i k t s t:s ;\nRules\n\"Softening\"\nt:s <=> _ i ;\n";
        let folder = Folder::with(&format!("{rules}!test: {kept} => {kept}\n"));
        let report = folder.twolab(&["fix", "g.twolc", word, form, "--json"]).json();
        let proposals = report["proposals"].as_array().unwrap();
        assert_eq!(proposals[0]["word_specific"], false, "{report}");
        for proposal in proposals {
            let has_both_edges = proposal["patch"].as_str().unwrap().matches(".#.").count() == 2;
            assert_eq!(proposal["word_specific"], has_both_edges, "{proposal}");
        }
    }
}

#[test]
fn a_test_that_looks_wrong_is_doubted() {
    let with_test = |test: &str| {
        let folder = damaged("english.twolc", "\nRules\n", &format!("\nRules\n{test}\n"));
        let line = folder.read("g.twolc").lines().position(|line| line == "Rules").unwrap() + 2;
        folder.twolab(&["fix", "g.twolc", "--line", &line.to_string()])
    };
    let contradicted = with_test("!test: cat-s => cates");
    assert_has(&contradicted.out, &["The test itself may be wrong", "says otherwise", "No small edit was found"]);
    assert_eq!(contradicted.code, Some(1));
    assert_has(&with_test("!test: dog-s => dоgs").out, &["the grammar has no `о`"]);
}

#[test]
fn tests_of_pairs_are_mended_in_both_notations() {
    let rules = "Alphabet a e i k t s t:s ;\nSets Front = i ;\nRules\n\"Softening\"\nt:s <=> _ Front ;\n";
    for tests in ["!!€ kate\n!!€ kase\n!!€ kata\n!!€ kata\n", "!@ k a t:s e\n!@ k a t a\n"] {
        let folder = Folder::with(&format!("{rules}{tests}"));
        folder.twolab(&arguments("fix g.twolc --line 6 --apply 1")).ok();
        assert_eq!(folder.twolab(&arguments("generate g.twolc ite kata")).ok(), "ite\tise\nkata\tkata\n");
    }
}

#[test]
fn an_applied_repair_keeps_the_encoding_the_line_ends_and_the_comments() {
    let grammar = |members: &str| -> Vec<u8> {
        let text = format!(
            "Alphabet a ä e i k t s t:s ;\r\nSets\r\n\tFront = {members} ;  ! étroites\r\nRules\r\n\"Softening\"\r\n\
             t:s <=> _ Front ;\r\n!test: tä => sä\r\n!test: ta => ta\r\n"
        );
        text.chars().map(|letter| letter as u8).collect()
    };
    let folder = Folder::new();
    folder.write("g.twolc", grammar("e i"));
    let fix = "fix g.twolc --encoding latin1 --line 7";
    let report = folder.twolab(&arguments(&format!("{fix} --json"))).json();
    let place = report["proposals"].as_array().unwrap().iter().position(|one| one["title"] == "Add ä to Front");
    folder.twolab(&arguments(&format!("{fix} --apply {}", place.unwrap() + 1))).ok();
    assert_eq!(std::fs::read(folder.path("g.twolc")).unwrap(), grammar("e i ä"));
}

#[test]
fn in_a_project_the_first_proposal_undoes_the_damage() {
    for (file, old, new, word) in [
        ("stems/nouns.lexc", "kitap:kita%{P%}", "kitap:kito%{P%}", "kitap+N+Sg+Loc kitapta"),
        ("stems/verbs.lexc", "gel     Verb", "gel     Noun", "gel+V+Inf gelmek"),
        ("affixes/nouns.lexc", "+Pl:%>l%{A%}r", "+Pl:%>l%{A%}", "--tests tests/nouns_norm.yaml --line 6"),
        ("phonology.twolc", "%{D%}:t <=>", "%{D%}:t =>", "kitap+N+Sg+Loc kitapta"),
    ] {
        let folder = Folder::copy_of_tree("grammars/turkish");
        let original = folder.read(file);
        folder.replace(file, old, new);
        folder.twolab(&arguments(&format!("fix . {word} --apply 1"))).ok();
        assert_eq!(folder.read(file), original);
    }
}

#[test]
fn a_new_word_gets_its_stem_its_class_and_its_place() {
    let mut transcript = Transcript::in_project();
    transcript.report("add . dolap dolaba").run("add . yaz yazmak yazdı").run("add . ev evde").run("add . su xyz");
    transcript.run("fix . dolap+N+Sg+Dat dolaba").run("add . ev+N evde");
    insta::assert_snapshot!(transcript);

    let folder = Folder::copy_of_tree("grammars/turkish");
    let stems = folder.read("stems/nouns.lexc");
    folder.twolab(&arguments("add . dolap +N+Sg+Acc=dolabı --apply 1")).ok();
    assert_eq!(folder.read("stems/nouns.lexc"), stems.replace("\nev ", "\ndolap:dola%{P%}         Noun ;\nev "));
}

#[test]
fn a_lemma_stays_text_in_its_entry() {
    for lemma in ["yaz okul", "a!b;c", "10:0", "x<y", "%#ev", "LEXICON"] {
        let folder = Folder::copy_of_tree("grammars/turkish");
        let run = folder.twolab(&["add", ".", lemma, lemma, "--apply", "1"]);
        if lemma == "x<y" {
            assert_has(&run.err, &["without tags"]);
            continue;
        }
        run.ok();
        assert_has(&folder.twolab(&["recognize", ".", lemma]).ok(), &[&format!("{lemma}\t{lemma}+")]);
        assert_has(&folder.twolab(&["test", "."]).ok(), &["50 passed"]);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn a_real_word_that_is_taken_out_comes_back_with_its_paradigm() {
    let folder = Folder::new();
    folder.shell(&format!("cp -r --no-preserve=mode '{}' kum", corpus("projects/apertium-kum"))).ok();
    let paradigm = || folder.twolab(&arguments("paradigm kum китап")).ok();
    let before = paradigm();
    folder.shell("sed -i '/^китап:/d' kum/apertium-kum.kum.lexc").ok();
    folder.twolab(&arguments("add kum китап китабы китаплар --apply 1")).ok();
    assert_eq!(paradigm(), before);
}

#[test]
fn an_edit_that_sets_two_rules_against_each_other_says_so() {
    let rules = "Alphabet a e i k t A:a ;\nRules\n\"Front\" A:e <=> e k _ ;\n\"High\" A:i <=> t ? _ ;\n";
    let folder = Folder::with(rules);
    let report = folder.twolab(&arguments("fix g.twolc akA ake --json")).json();
    let has_conflicts = |proposal: &&Value| proposal["conflicts"] != serde_json::json!([]);
    let known = folder.twolab(&arguments("lint g.twolc --json")).out.matches("left-conflict").count();
    let proposals = report["proposals"].as_array().unwrap();
    assert!(proposals.iter().any(|proposal| has_conflicts(&proposal)), "{report}");
    for (number, proposal) in (1..).zip(proposals).filter(|(_, proposal)| proposal["word_specific"] == false) {
        let shown = folder.twolab(&arguments(&format!("fix g.twolc akA ake --apply {number}"))).ok();
        let now = folder.twolab(&arguments("lint g.twolc --json")).out.matches("left-conflict").count();
        assert_eq!(
            (has_conflicts(&proposal), shown.contains("then conflicts with")),
            (now > known, now > known),
            "{shown}"
        );
        folder.write("g.twolc", rules);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn a_member_that_a_real_set_has_lost_is_put_back() {
    for (member, set, word) in
        [(" р ", "Cns", "юрт<n><acc> юртну"), (" е ", "FrontVow", "оьмюр<n><loc><attr> оьмюрдеги")]
    {
        let folder = Folder::new();
        folder.shell(&format!("cp -r --no-preserve=mode '{}' kum", corpus("projects/apertium-kum"))).ok();
        let rules = folder.read("kum/apertium-kum.kum.twol");
        let (before, after) = rules.split_at(rules.find(&format!("\n{set} =")).unwrap());
        folder.write("kum/apertium-kum.kum.twol", format!("{before}{}", after.replacen(member, " ", 1)));
        let report = folder.twolab(&arguments(&format!("fix kum {word} --json"))).json();
        assert_eq!(report["proposals"][0]["title"], format!("Add{member}to {set}"));
    }
}

#[test]
fn a_kind_of_stem_goes_with_a_class_that_has_never_had_it() {
    let folder = Folder::copy_of_tree("grammars/turkish");
    let report = folder.twolab(&arguments("add . sahip +N+Sem/Hum+Sg+Acc=sahibi --json")).json();
    assert_has(report["proposals"][0]["title"].as_str().unwrap(), &["sahip:sahi%{P%} Person ;"]);
}

#[test]
fn an_entry_that_lacks_its_lemma_is_doubted_unless_its_neighbours_do_too() {
    let folder = Folder::copy_of_tree("grammars/turkish");
    assert_has(&folder.twolab(&arguments("add . su suy")).ok(), &["Beware: su itself is none of its forms"]);
    assert_lacks(&folder.twolab(&arguments("add . yaz yazmak yazdım")).ok(), &["Beware"]);
}
