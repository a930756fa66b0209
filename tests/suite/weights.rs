//! Weights in lookup and in saved transducers.

use crate::common::*;
use proptest::array::uniform3;
use proptest::collection::vec;
use proptest::sample::select;
use proptest::strategy::Strategy;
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

#[test]
fn the_lowest_weight_is_reported_however_many_paths_there_are() {
    crate::reports::holds(81);
    // Fourteen choices make too many paths to try one by one. Some write nothing, and some weights are negative.
    let form = select(&["a", "a", "0", "a:0", "0:a"][..]);
    let weights_of_form = uniform3((-8..24).prop_map(|quarters: i32| f64::from(quarters) / 4.0));
    for_all(10, vec((form, weights_of_form), 14), |steps| {
        let mut lexicon = String::from("LEXICON Root\nL0 ;\n");
        let mut least = 0.0;
        for (at, (form, choices)) in steps.into_iter().enumerate() {
            least += choices.into_iter().fold(f64::MAX, f64::min);
            lexicon += &format!("LEXICON L{at}\n");
            for weight in choices {
                lexicon += &format!("{form} L{} \"weight: {weight}\" ;\n", at + 1);
            }
        }
        let count = |forms: [&str; 2]| lexicon.lines().filter(|line| forms.iter().any(|f| line.starts_with(f))).count();
        let upper = "a".repeat(count(["a L", "a:0"]) / 3) + "b";
        let lower = "a".repeat(count(["a L", "0:a"]) / 3) + "b";
        let folder = Folder::with("Alphabet a b ; Rules");
        folder.write("s.xfst", "regex c -> d ;");
        folder.write("l.lexc", lexicon + "LEXICON L14\nb # ;\n");
        for grammar in ["g.twolc", "s.xfst"] {
            for (command, input, output) in [("generate", &upper, &lower), ("recognize", &lower, &upper)] {
                let run = folder.twolab(&[command, grammar, "--lexicon", "l.lexc", "--json", input]);
                assert_eq!(weights(run), [(output.clone(), least)].into(), "{command} {grammar}");
            }
        }
    });
}
