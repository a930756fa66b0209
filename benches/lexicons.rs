//! Lexicons beside HFST, as whole processes: the first answer, the full build and lookup. Then a generated lexicon
//! of a million entries.
//!
//!     cargo bench --bench lexicons             all; HFST is stopped after 100 s on a step
//!     cargo bench --bench lexicons -- kaz      just these; the generated one is `million`

mod common;

use common::*;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::Path;
use std::process::Command;

const WALKS: usize = 1_000_000;
/// Each is looked up once.
const MAX_WORDS: usize = 50_000;
/// HFST is stopped after so many seconds on one step.
const PATIENCE: f64 = 100.0;

/// Words a second, without the start-up.
fn rate(command: &[&str], words: &Path, count: usize) -> f64 {
    let start_up = median_of(5, || seconds(command, None));
    count as f64 / (median_of(3, || seconds(command, Some(words))) - start_up)
}

/// The cost of an HFST step, unless it has to be stopped. A step that fails ends the benchmark.
fn step(words: &[&str]) -> Option<(f64, f64)> {
    let script = format!("timeout {PATIENCE} \"$@\" || test $? = 124");
    Some(cost(&[&["bash", "-c", &script, "-"], words].concat(), None)).filter(|(time, _)| *time < PATIENCE)
}

fn shell(script: &str) -> String {
    let output = Command::new("bash").args(["-o", "pipefail", "-c", script]).output().expect("bash can be run");
    assert!(output.status.success(), "`{script}` ended with {}", output.status);
    String::from_utf8(output.stdout).expect("the output is UTF-8")
}

/// The different inputs of random walks through a transducer, in a fixed random order. Flags are not obeyed, so
/// some have no result.
fn random_inputs(transducer: &str) -> Vec<String> {
    let text = shell(&format!("hfst-fst2txt '{transducer}'"));
    let mut arcs: HashMap<&str, Vec<(&str, &str)>> = HashMap::new();
    let mut finals: HashSet<&str> = HashSet::new();
    for line in text.lines() {
        match line.split('\t').collect::<Vec<_>>()[..] {
            [from, to, input, ..] => arcs.entry(from).or_default().push((input, to)),
            [state, ..] => _ = finals.insert(state),
            [] => {}
        }
    }
    let mut random = fastrand::Rng::with_seed(1);
    let mut walk = || {
        let mut word = String::new();
        let mut state = "0";
        while !finals.contains(state) || (arcs.contains_key(state) && random.bool()) {
            let &(input, to) = random.choice(arcs.get(state)?)?;
            match input {
                "@_SPACE_@" => word.push(' '),
                _ if input.len() > 1 && input.starts_with('@') => {}
                _ => word.push_str(input),
            }
            state = Some(to).filter(|_| word.len() < 80)?;
        }
        // Walks end in numbers and signs far more often than text does.
        word.chars().take(2).all(char::is_alphabetic).then_some(word)
    };
    let words: BTreeSet<String> = (0..WALKS).filter_map(|_| walk()).filter(|word| !word.is_empty()).collect();
    let mut words: Vec<String> = words.into_iter().collect();
    random.shuffle(&mut words);
    words.truncate(MAX_WORDS);
    words
}

fn language(name: &str) {
    let folder = tempfile::tempdir().expect("there is a folder for temporary files");
    let [rules, lexicon, joined, theirs, ours, fast, words] =
        ["rules", "lexicon", "joined", "theirs", "ours", "fast", "words"]
            .map(|file| folder.path().join(file).display().to_string());
    let (grammar, lexc) = (corpus(&format!("twolc/{name}.twolc")), corpus(&format!("lexc/{name}.lexc")));
    seconds(&[TWOLAB, "twolc", &grammar, "-o", &rules], None);
    let steps = [
        &["hfst-lexc", &lexc, "-o", &lexicon][..],
        &["hfst-compose-intersect", "-1", &lexicon, "-2", &rules, "-o", &joined],
        &["hfst-minimize", &joined, "-o", &theirs],
    ];
    let costs: Vec<(f64, f64)> = steps.into_iter().map_while(step).collect();
    let (their_time, their_memory) = costs
        .iter()
        .fold((if costs.len() < 3 { PATIENCE } else { 0.0 }, 0.0), |sum, cost| (sum.0 + cost.0, cost.1.max(sum.1)));
    let first = median_of(5, || seconds(&[TWOLAB, "recognize", &grammar, "--lexicon", &lexc, "a"], None));
    let build = [TWOLAB, "compile", &grammar, "--lexicon", &lexc, "-o", &ours];
    let (time, memory) = (median_of(3, || seconds(&build, None)), cost(&build, None).1);
    let over = if costs.len() < 3 { "over " } else { "" };
    println!(
        "{name}: HFST {over}{their_time:.1} s and {over}{their_memory:.0} MiB; first answer {first:.3} s ({:.0}×); build {time:.2} s ({:.0}×) and {memory:.0} MiB",
        their_time / first,
        their_time / time
    );
    for command in ["generate", "recognize"].into_iter().filter(|_| costs.len() == 3 && name != "fao") {
        let invert = if command == "recognize" { "hfst-invert" } else { "cat" };
        shell(&format!("{invert} '{theirs}' > '{joined}' && hfst-fst2fst -w '{joined}' -o '{fast}'"));
        let inputs = random_inputs(&joined);
        std::fs::write(&words, inputs.join("\n") + "\n").expect("the list can be written");
        let own = rate(&[TWOLAB, command, &grammar, "--lexicon", &lexc], words.as_ref(), inputs.len());
        let peer = rate(&["hfst-optimized-lookup", &fast], words.as_ref(), inputs.len());
        println!(
            "  {command}, {} different words: {own:.0} words/s; hfst-optimized-lookup {peer:.0} words/s ({:.2}×)",
            inputs.len(),
            own / peer
        );
    }
}

fn million() {
    let (folder, mut random) =
        (tempfile::tempdir().expect("there is a folder for temporary files"), fastrand::Rng::with_seed(1));
    let [lexc, saved] = ["l.lexc", "saved"].map(|file| folder.path().join(file).display().to_string());
    let stem = |_| {
        let syllable = |at: usize| {
            random
                .choice(if at.is_multiple_of(2) { &b"bcdfghklmnprstvwxy"[..] } else { b"aeiou" })
                .map(|&byte| byte as char)
        };
        (0..9).filter_map(syllable).collect::<String>() + " Noun ;\n"
    };
    let text = format!(
        "Multichar_Symbols +Sg +Pl\nLEXICON Root\n{}LEXICON Noun\n+Sg:0 # ;\n+Pl:-s # ;\n",
        (0..1_000_000).map(stem).collect::<String>()
    );
    std::fs::write(&lexc, text).expect("the lexicon can be written");
    let grammar = concat!(env!("CARGO_MANIFEST_DIR"), "/grammars/english.twolc");
    for (what, rest) in
        [("first answer", &["recognize", grammar, "bababababs"][..]), ("build", &["compile", grammar, "-o", &saved])]
    {
        let (time, memory) = cost(&[&[TWOLAB], rest, &["--lexicon", &lexc]].concat(), None);
        println!("a million random stems, {what}: {time:.2} s and {memory:.0} MiB");
    }
}

fn main() {
    let names = Some(arguments())
        .filter(|names| !names.is_empty())
        .unwrap_or(["kaz", "tur", "mns", "fao", "million"].map(String::from).into());
    names.iter().for_each(|name| if name == "million" { million() } else { language(name) });
}
