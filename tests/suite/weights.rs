//! Weights in lookup and in saved transducers.

use crate::common::*;
use std::collections::BTreeMap;

/// Weights on a stem, on entries with no form, at the very start, and on a symbol that the rules delete.
const LEXICON: &str = r#"Multichar_Symbols %<n%> %<v%> %<pl%>
LEXICON Root
Stems "weight: 0.5" ;
LEXICON Stems
cat%<n%>:cat Number "weight: 1" ;
cat%<v%>:cat # "weight: 2" ;
LEXICON Number
# "weight: 4" ;
Plural "weight: -0.25" ;
LEXICON Plural
%<pl%>:s More ;
LEXICON More
0:- # "weight: 8" ;
"#;
const WEIGHTS: [(&str, f64); 3] = [("cat<n>", 5.5), ("cat<n><pl>", 9.25), ("cat<v>", 2.5)];

fn folder() -> Folder {
    let folder = Folder::with("Alphabet a c s t %-:0 ; Rules");
    folder.write("l.lexc", LEXICON);
    folder
}

fn weights(run: Run) -> BTreeMap<String, f64> {
    let answers = run.ok();
    let answers = answers.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    let results = answers.flat_map(|answer| answer["results"].as_array().unwrap().clone());
    results.map(|result| (result["output"].as_str().unwrap().into(), result["weight"].as_f64().unwrap())).collect()
}

#[test]
fn a_saved_weight_is_on_an_arc_with_a_symbol() {
    let folder = folder();
    folder.twolab(&["compile", "g.twolc", "--lexicon", "l.lexc", "-f", "att", "-o", "l.att"]).ok();
    assert_lacks(&folder.read("l.att"), &["@0@\t@0@"]);
    let read_back = folder.twolab(&["recognize", "g.twolc", "--lexicon", "l.att", "--json", "cat", "cats"]);
    assert_eq!(weights(read_back), WEIGHTS.map(|(analysis, weight)| (analysis.to_string(), weight)).into());
}

#[test]
fn a_cycle_that_gets_ever_lighter_is_not_saved() {
    let folder = Folder::new();
    folder.write("l.lexc", "LEXICON Root\na # ;\nRoot \"weight: -1\" ;");
    assert_has(&folder.twolab(&["compile", "l.lexc", "-o", "out"]).err, &["cycle of negative weight"]);
}

#[test]
#[ignore = "needs lttoolbox"]
fn lt_comp_keeps_the_weights() {
    let folder = folder();
    folder.write("88.lexc", std::fs::read(project("tests/cases/reports/88-weights-in-lt-comp.lexc")).unwrap());
    let analyses = |lexicon: &str| {
        folder.twolab(&["compile", "g.twolc", "--lexicon", lexicon, "--invert", "-f", "att", "-o", "l.att"]).ok();
        folder.shell("lt-comp lr l.att l.bin > /dev/null; echo cat cats | lt-proc -W l.bin").ok()
    };
    assert_has(&analyses("88.lexc"), &["cat<n><W:1.000000>", "cat<v><W:2.000000>"]);
    let found = analyses("l.lexc");
    for (analysis, weight) in WEIGHTS {
        assert_has(&found, &[&format!("{analysis}<W:{weight:.6}>")]);
    }
}
