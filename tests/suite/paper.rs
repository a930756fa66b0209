//! The results of Karttunen, Koskenniemi and Kaplan (1987), by its section numbers.

use crate::common::*;
use twolab::{Grammar, Options};

fn forms(text: &str, word: &str) -> Vec<String> {
    tester(text).generate(word).unwrap().forms
}

fn example(name: &str) -> String {
    std::fs::read_to_string(project(&format!("grammars/{name}.twolc"))).unwrap()
}

/// Each state's finality and its target for each of `pairs`, with the states numbered as they are met.
fn table(rule: &serde_json::Value, pairs: &[&str]) -> Vec<String> {
    let classes = rule["classes"].as_array().unwrap();
    let column = |pair: &&str| {
        classes.iter().position(|class| class["members"].as_array().unwrap().contains(&(*pair).into())).unwrap()
    };
    let (mut order, mut rows) = (vec![0], Vec::new());
    while let Some(&state) = order.get(rows.len()) {
        let state = &rule["states"][state as usize];
        let mut row = String::from(if state["final"] == true { ":" } else { "." });
        for target in pairs.iter().map(|pair| state["next"][column(pair)].as_u64()) {
            order.extend(target.filter(|target| !order.contains(target)));
            row += &target.map_or(" -".into(), |to| format!(" {}", order.iter().position(|&s| s == to).unwrap()));
        }
        rows.push(row);
    }
    rows
}

#[test]
fn section_5_7_has_the_papers_tables() {
    let text = "! twolab: dialect=1987\nAlphabet A:e a g e :k ;\nRules
        \"Harmony\" A:a <=> :a [ g: | :a ]* _ ;\n\"Devoicing\" g:k <=> _ #: ;";
    let shown = Folder::with(text).twolab(&["show", "--json", "g.twolc"]).json();
    let [harmony, devoicing] = [&shown["rules"][0], &shown["rules"][1]];
    assert_eq!([harmony, devoicing].map(|rule| rule["classes"].as_array().unwrap().len()), [5, 4]);
    assert_eq!(table(harmony, &["a", "e", "g", "A:a", "A:e"]), [": 1 0 0 - 0", ": 1 0 1 1 -"]);
    assert_eq!(table(devoicing, &["a", "g:k", "g", ".#."]), [": 0 1 2 0", ". - - - 0", ": 0 1 2 -"]);
}

#[test]
fn section_5_6_lets_each_occurrence_be_the_others_context() {
    let mut tester = tester("Alphabet a b ; Rules \"r\" a:b => a: _ ; _ :b ;");
    assert!(tester.check("a:b a:b").unwrap()[0].accepted);
    assert!(!tester.check("a:b").unwrap()[0].accepted);
}

#[test]
fn section_4_1_depends_on_the_place_of_the_colon() {
    let grammar = |context: &str| {
        format!("Alphabet m n p N:n ; Rules \"Assimilation\" N:m <=> _ {context} ; \"Nasalization\" p:m <=> :m _ ;")
    };
    assert_eq!(forms(&grammar("p:"), "Np"), ["mm"]);
    assert!(forms(&grammar("p"), "Np").is_empty());
    assert_eq!(forms(&grammar("p:m"), "Np"), ["mm", "np"]);
    let why = Folder::with(&grammar("p")).twolab(&["explain", "g.twolc", "Np", "--json"]).json();
    assert_eq!([&why["blocking"][0]["name"], &why["blocking"][1]["name"]], ["Assimilation", "Nasalization"]);
}

#[test]
fn section_4_2_ranges_over_sets_in_the_papers_dialect() {
    let text = "! twolab: dialect=1987\nAlphabet N: a b k p t :m :n ; Sets Dental = t k ; Labial = p b ;
        Rules \"r\" N:Cx <=> _ Cy: ; where Cx in ( n m ) Cy in ( Dental Labial ) matched ;";
    assert_eq!(forms(text, "aNkaNb"), ["ankamb"]);
}

#[test]
fn section_4_3_has_three_ways_with_each_kind_of_conflict() {
    let text = "Alphabet a u k n s ; Sets V = a u ; C = n s ; Rules
        \"1\" k:0 <=> V _ V C C ; \"2\" k:0 <=> C _ V C C ; \"3\" k:v <=> u _ u C C ;";
    for dialect in ["hfst", "1987"] {
        for (way, is_reported, is_resolved) in
            [("ignore", false, false), ("report", true, false), ("resolve", false, true)]
        {
            for (kind, other, word, form) in [("left", "right", "ukuns", "uvuns"), ("right", "left", "akans", "aans")] {
                let options = Options::default().with("dialect", dialect).unwrap();
                let options = options.with(&format!("{kind}-conflicts"), way).unwrap();
                let options = options.with(&format!("{other}-conflicts"), "resolve").unwrap();
                let grammar = Grammar::compile("g", text, &options).unwrap();
                let code = format!("{kind}-conflict");
                assert_eq!(grammar.diagnostics().iter().any(|found| found.code == code), is_reported, "{kind} {way}");
                let forms = grammar.tester(&[]).unwrap().generate(word).unwrap().forms;
                assert_eq!(forms, if is_resolved { vec![form] } else { vec![] }, "{dialect} {kind} {way}");
            }
        }
    }
}

#[test]
fn appendix_1_spells_english() {
    let mut tester = tester(&example("english"));
    for (word, form) in [
        ("wolf-s", "wolves"),
        ("w o l f - s", "wolves"),
        ("spy-s", "spies"),
        ("fox-s", "foxes"),
        ("die-ing", "dying"),
        ("big-er", "bigger"),
        ("matrix-s", "matrices"),
    ] {
        assert_eq!(tester.generate(word).unwrap().forms, [form]);
    }
    assert!(tester.recognize("wolves").unwrap().forms.contains(&"wolf-s".into()));
    let verdicts = tester.check("w o l f:v -:0 s").unwrap();
    assert_eq!(verdicts.iter().filter(|one| !one.accepted).map(|one| &one.rule).collect::<Vec<_>>(), ["Epenthesis"]);
}

#[test]
fn appendix_2_gives_each_finnish_word_one_form() {
    let lexical = "tikkan loppun katton sikan papun sotan vankin kumpun rantan tiukun leukan pukun jalkan kurken \
                   sylken iltan partan aikan poikan";
    let surface = "tikan lopun katon sian pavun sodan vangin kummun rannan tiu'un leuan puvun jalan kurjen \
                   syljen illan parran ajan pojan";
    let mut tester = tester(&example("finnish"));
    assert_eq!(lexical.split(' ').count(), 19);
    for (word, form) in lexical.split(' ').zip(surface.split(' ')) {
        assert_eq!(tester.generate(word).unwrap().forms, [form]);
    }
}

#[test]
fn the_examples_pass_their_tests_and_have_no_warnings() {
    for path in files_in(&project("grammars"), ".twolc") {
        let report = twolab(&["test", &path]).ok();
        assert!(report.ends_with(" passed, 0 failed\n") && !report.starts_with("0 "), "{path}: {report}");
        twolab(&["lint", "--strict", &path]).ok();
    }
}
