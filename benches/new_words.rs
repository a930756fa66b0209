//! Takes entries out of two real lexicons, and sees whether `add` gives their paradigms back from two forms.
//!
//! `cargo bench --bench new_words -- [tuning]`. With `tuning`, other entries are drawn.

mod common;

use common::{TWOLAB, arguments, corpus, percentile};
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

/// Of each lexicon. They are all taken out at once.
const ENTRIES: usize = 100;

/// Each with the files of its open classes.
const PROJECTS: [(&str, &[&str]); 2] = [
    (
        "lang-sje",
        &[
            "src/fst/morphology/stems/nouns.lexc",
            "src/fst/morphology/stems/verbs.lexc",
            "src/fst/morphology/stems/adjectives.lexc",
        ],
    ),
    ("apertium-kum", &["apertium-kum.kum.lexc"]),
];

/// Each analysis with each of its forms.
type Cells = BTreeSet<(String, String)>;

struct Entry {
    file: PathBuf,
    line: usize,
    lemma: String,
}

fn twolab(words: &[&str]) -> Value {
    let output = Command::new(TWOLAB).args(words).arg("--json").output().expect("twolab runs");
    serde_json::from_slice(&output.stdout)
        .unwrap_or_else(|_| panic!("{words:?}: {}", String::from_utf8_lossy(&output.stderr)))
}

fn cells(paradigm: &Value) -> Cells {
    let text = |value: &Value| value.as_str().unwrap_or_default().to_string();
    let rows = paradigm["cells"].as_array().into_iter().flatten();
    rows.flat_map(|cell| {
        cell["forms"].as_array().into_iter().flatten().map(|form| (text(&cell["analysis"]), text(form)))
    })
    .collect()
}

/// The lines `lemma:stem Class` whose lemma is a word that no other line starts with.
fn entries(root: &Path, files: &[&str]) -> Vec<Entry> {
    let mut by_lemma: BTreeMap<String, Vec<Option<Entry>>> = BTreeMap::new();
    for file in files.iter().map(|file| root.join(file)) {
        for (line, text) in std::fs::read_to_string(&file).expect("it is text").lines().enumerate() {
            let lemma: String = text.chars().take_while(|c| c.is_alphabetic()).collect();
            let is_plain = text[lemma.len()..].starts_with(':') && !lemma.is_empty() && !text.contains("Dir/");
            by_lemma.entry(lemma.clone()).or_default().push(is_plain.then(|| Entry {
                file: file.clone(),
                line,
                lemma,
            }));
        }
    }
    by_lemma.into_values().filter(|own| own.len() == 1).filter_map(|mut own| own.pop()?).collect()
}

fn take_out(entry: &Entry) {
    let text = std::fs::read_to_string(&entry.file).expect("it is text");
    let lines: String =
        text.lines().enumerate().map(|(at, line)| format!("{}\n", if at == entry.line { "" } else { line })).collect();
    std::fs::write(&entry.file, lines).expect("the copy is writable");
}

fn main() {
    let is_tuning = arguments().iter().any(|name| name == "tuning");
    let folder = tempfile::tempdir().expect("there is a folder for temporary files");
    let copied = Command::new("cp").args(["-r", "--no-preserve=mode", &corpus("projects")]).arg(folder.path()).status();
    assert!(copied.is_ok_and(|status| status.success()), "the projects could not be copied");
    println!(
        "| Lexicon | Forms given | First has the paradigm | One of five has it | First has its forms | Median s |"
    );
    println!("|---|---|---|---|---|---|");
    for (name, files) in PROJECTS {
        let root = folder.path().join("projects").join(name);
        let project = root.display().to_string();
        let mut all = entries(&root, files);
        let mut random = fastrand::Rng::with_seed(0);
        random.shuffle(&mut all);
        if is_tuning {
            all.reverse();
        }
        // An entry counts if it has two forms beside its lemma.
        let with_forms = |entry: Entry| {
            let paradigm = cells(&twolab(&["paradigm", &project, &entry.lemma]));
            let mut given: Vec<(String, String)> =
                paradigm.iter().filter(|(_, form)| *form != entry.lemma).cloned().collect();
            random.shuffle(&mut given);
            let second = given.iter().position(|(_, form)| *form != given[0].1)?;
            Some((entry, paradigm, [given[0].clone(), given[second].clone()]))
        };
        let chosen: Vec<_> = all.into_iter().filter_map(with_forms).take(ENTRIES).collect();
        for (entry, ..) in &chosen {
            take_out(entry);
        }
        for has_tags in [false, true] {
            let mut ranks = Vec::new();
            let mut same_forms = 0;
            let mut seconds = Vec::new();
            for (entry, paradigm, given) in &chosen {
                let typed = |(analysis, form): &(String, String)| {
                    if has_tags { format!("{}={form}", &analysis[entry.lemma.len()..]) } else { form.clone() }
                };
                let [first, second] = given.each_ref().map(typed);
                let start = Instant::now();
                let report = twolab(&["add", &project, &entry.lemma, &first, &second]);
                seconds.push(start.elapsed().as_secs_f64());
                let offered: Vec<Cells> =
                    report["proposals"].as_array().into_iter().flatten().map(|one| cells(&one["paradigm"])).collect();
                let forms = |cells: &Cells| cells.iter().map(|(_, form)| form.clone()).collect::<BTreeSet<_>>();
                same_forms += usize::from(offered.first().map(forms) == Some(forms(paradigm)));
                let rank = offered.iter().position(|own| own == paradigm);
                if rank != Some(0) {
                    eprintln!(
                        "{} {first} {second}: {} (the right one is at {rank:?})",
                        entry.lemma, report["proposals"][0]["title"]
                    );
                }
                ranks.push(rank);
            }
            let [firsts, found] =
                [ranks.iter().filter(|rank| **rank == Some(0)).count(), ranks.iter().flatten().count()];
            let given = if has_tags { "with their tags" } else { "alone" };
            println!(
                "| {name} | {given} | {firsts} of {} | {found} | {same_forms} | {:.2} |",
                chosen.len(),
                percentile(&seconds, 0.5)
            );
        }
    }
}
