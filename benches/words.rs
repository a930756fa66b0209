//! Generating from standard input, explaining a word, and re-running a grammar's tests.
//!
//! Explanations and tests are not part of the public library, so their modules are compiled in here.
#![allow(dead_code, unused_imports, reason = "the product's modules hold more than this uses")]

#[path = "../src/analysis/mod.rs"]
mod analysis;
#[path = "../src/apply/mod.rs"]
mod apply;
mod common;
#[path = "../src/contexts/mod.rs"]
mod contexts;
#[path = "../src/formats/mod.rs"]
mod formats;
#[path = "../src/fsm/mod.rs"]
mod fsm;
#[path = "../src/lexicon/mod.rs"]
mod lexicon;
#[path = "../src/multitape/mod.rs"]
mod multitape;
#[path = "../src/plan/mod.rs"]
mod plan;
#[path = "../src/recipe/mod.rs"]
mod recipe;
#[path = "../src/repair/mod.rs"]
mod repair;
#[path = "../src/report/mod.rs"]
mod report;
#[path = "../src/rewrite/mod.rs"]
mod rewrite;
#[path = "../src/source/mod.rs"]
mod source;
#[path = "../src/suites/mod.rs"]
mod suites;
#[path = "../src/twolevel/mod.rs"]
mod twolevel;

use crate::source::RuleId;
use analysis::cases::Claim;
use analysis::explain::Explainer;
use analysis::verdicts;
use apply::Tester;
use common::*;
use std::collections::BTreeSet;
use std::time::Instant;

const WORDS: usize = 500_000;

fn read(path: &str) -> String {
    std::fs::read_to_string(corpus(path)).expect("the corpus is UTF-8")
}

/// Different words, each a real beginning with a real ending.
fn generate_rate(name: &str, starts: &BTreeSet<String>, endings: &BTreeSet<String>) {
    let mut words: Vec<String> = endings
        .iter()
        .flat_map(|ending| starts.iter().map(move |start| format!("{start}{ending}\n")))
        .take(WORDS)
        .collect();
    fastrand::Rng::with_seed(1).shuffle(&mut words);
    let list = tempfile::NamedTempFile::new().expect("there is a folder for temporary files");
    std::fs::write(list.path(), words.concat()).expect("the list can be written");
    let time =
        median_of(3, || seconds(&[TWOLAB, "generate", &corpus(&format!("twolc/{name}.twolc"))], Some(list.path())));
    println!(
        "generate, {name}: {} words in {time:.2} s with compiling, {:.0} words/s",
        words.len(),
        words.len() as f64 / time
    );
}

fn milliseconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64() * 1000.0
}

fn main() {
    let budget = fsm::Budget::default();
    let source = source::Source::new("sme", read("twolc/sme.twolc"));
    let grammar =
        twolevel::Compiler::default().plan(source, &Default::default(), &budget.cancel).expect("nothing cancels it");
    let constraints: Vec<apply::Constraint> = RuleId::all(&grammar.rules)
        .map(|rule| apply::Constraint::of(&grammar, rule, &budget).expect("it compiles"))
        .collect();
    let (rules, fresh) = (RuleId::all(&grammar.rules).collect::<Vec<_>>(), || {
        Tester::new(grammar.alphabet.clone(), constraints.clone(), 100)
    });
    let run = || verdicts::run_two_level(&grammar.source, &mut fresh(), &BTreeSet::new());
    println!(
        "sme, all tests, with a new tester each time: {:.2} ms ({})",
        median_of(21, || milliseconds(|| drop(run()))),
        run().summary()
    );

    let tests = run().all.into_iter().filter_map(|verdict| match verdict.case.claim {
        Claim::Pairs { string, accepted: true, .. } => Some((string.lexical(), string.surface())),
        _ => None,
    });
    let tests: Vec<(String, String)> = tests.collect();
    let unchanged = |word: &str| {
        word.split(['X', 'Y', 'Q', 'W']).next().unwrap_or(word).replace(['º', '>', '»', '6', '7', '8', '9'], "")
    };
    for (kind, is_asked) in [("why this form", false), ("why not another", true)] {
        let time = |(lexical, _): &(String, String)| {
            milliseconds(|| {
                let mut explainer =
                    Explainer { grammar: &grammar, rules: &rules, tester: &mut fresh(), budget: &budget, home: None };
                explainer.find_home(lexical);
                explainer
                    .explain(lexical, is_asked.then(|| unchanged(lexical)).as_slice())
                    .expect("it can be explained");
            })
        };
        let times: Vec<f64> = tests.iter().map(time).collect();
        println!(
            "sme, {kind}, {} words: median {:.1} ms, worst {:.1} ms",
            times.len(),
            percentile(&times, 0.5),
            percentile(&times, 1.0)
        );
    }

    let lexical: BTreeSet<String> = tests.iter().map(|(word, _)| word.clone()).collect();
    let surface = tests.iter().map(|(_, form)| form.clone()).collect::<BTreeSet<String>>();
    let compounds = surface.iter().flat_map(|first| {
        surface.iter().take(40).map(move |second| format!("{}{second}#", first.chars().take(2).collect::<String>()))
    });
    generate_rate("sme", &compounds.collect(), &lexical);
    let lexicon = read("lexc/kaz.lexc");
    let lower_sides =
        || lexicon.lines().filter_map(|line| Some(line.split_whitespace().next()?.split_once(':')?.1.replace('%', "")));
    let (stems, suffixes) = (
        lower_sides().filter(|side| side.len() > 4 && side.chars().all(char::is_alphabetic)),
        lower_sides().filter(|side| side.starts_with('>')),
    );
    generate_rate("kaz", &stems.step_by(4).collect(), &suffixes.collect());
}
