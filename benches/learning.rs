//! How well `learn` does on words that it has not seen.
//!
//! `cargo bench --bench learning -- [tuning] [NAME…]`. With `tuning` it runs only what the learner may be tuned on:
//! every other textbook problem, and other seeds of the word lists.

mod common;

use common::{TWOLAB, arguments, corpus, seconds};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::process::Command;

const FOLDS: usize = 5;
const SEEDS: std::ops::Range<u64> = 0..30;
const TUNING_SEEDS: std::ops::Range<u64> = 100..124;

/// Each with its training words, or else 80% of them.
const WORD_LISTS: [(&str, Option<usize>); 6] = [
    ("belth-d2l/turkish-childes", Some(1000)),
    ("belth-d2l/turkish-morpho", Some(1000)),
    ("belth-d2l/finnish", None),
    ("belth-d2l/latin", None),
    ("belth-plp/english", Some(1000)),
    ("belth-plp/german", Some(1000)),
];

/// Both sides have spaces between their symbols.
type Example = (String, String);

struct Split {
    training: Vec<Example>,
    test: Vec<Example>,
}

#[derive(Default)]
struct Score {
    words: usize,
    right: usize,
    /// The words whose form is the lexical string without its `+`.
    copies: usize,
    changed_right: usize,
    contexts: usize,
    pairs: usize,
    seconds: f64,
    runs: usize,
    /// The most words by which one split did worse than copying.
    worst_loss: usize,
}

fn read(path: &str) -> String {
    std::fs::read_to_string(corpus(&format!("learning/{path}"))).expect("the corpus is text")
}

fn examples(name: &str) -> Vec<Example> {
    let text = read(&format!("{name}.tsv"));
    text.lines().filter_map(|line| line.split_once('\t')).map(|(a, b)| (a.into(), b.into())).collect()
}

/// Distinct pairs, drawn by their frequencies.
fn sampled(name: &str, size: Option<usize>, seed: u64) -> Split {
    let mut weights: BTreeMap<Example, f64> = BTreeMap::new();
    for (example, count) in examples(name).into_iter().zip(read(&format!("{name}.freq")).lines()) {
        *weights.entry(example).or_default() += count.parse::<f64>().expect("a frequency is a number");
    }
    let mut random = fastrand::Rng::with_seed(seed);
    let mut drawn: Vec<(f64, Example)> =
        weights.into_iter().map(|(example, weight)| (-random.f64().ln() / weight, example)).collect();
    drawn.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut training: Vec<Example> = drawn.into_iter().map(|(_, example)| example).collect();
    let test = training.split_off(size.unwrap_or(training.len() * 4 / 5));
    Split { training, test }
}

/// The examples of one key stay together.
fn folds(examples: &[Example], keys: &[&str], seed: u64) -> Vec<Split> {
    let mut distinct: Vec<&str> = keys.iter().copied().collect::<BTreeSet<_>>().into_iter().collect();
    fastrand::Rng::with_seed(seed).shuffle(&mut distinct);
    let fold_of: BTreeMap<&str, usize> = distinct.into_iter().enumerate().map(|(at, key)| (key, at % FOLDS)).collect();
    let part = |fold: usize, is_test: bool| {
        let own = examples.iter().zip(keys).filter(|(_, key)| (fold_of[*key] == fold) == is_test);
        own.map(|(example, _)| example.clone()).collect()
    };
    let splits = (0..FOLDS).map(|fold| Split { training: part(fold, false), test: part(fold, true) });
    splits.filter(|split| !split.test.is_empty()).collect()
}

fn forms_by_word<'a>(lines: impl Iterator<Item = (&'a str, &'a str)>) -> BTreeMap<String, BTreeSet<String>> {
    let mut all: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for (lexical, form) in lines {
        all.entry(lexical.replace(' ', "")).or_default().insert(form.replace(' ', ""));
    }
    all
}

fn run(splits: &[Split], features: Option<&str>, folder: &Path) -> Score {
    let [input, grammar, words] =
        ["examples.tsv", "g.twolc", "words"].map(|name| folder.join(name).display().to_string());
    let table = features.map(|name| corpus(&format!("learning/{name}")));
    let mut score = Score::default();
    for split in splits {
        let lines: String = split.training.iter().map(|(lexical, form)| format!("{lexical}\t{form}\n")).collect();
        std::fs::write(&input, lines).expect("the folder is writable");
        let mut command = vec![TWOLAB, "learn", &input, "--spaced", "-o", &grammar];
        command.extend(table.iter().flat_map(|table| ["--features", table]));
        score.seconds += seconds(&command, None);
        score.runs += 1;
        score.pairs += split.training.len();
        let text = std::fs::read_to_string(&grammar).expect("the grammar is written");
        score.contexts += text.lines().filter(|line| line.contains(" _ ")).count();

        let wanted = forms_by_word(split.test.iter().map(|(lexical, form)| (&**lexical, &**form)));
        std::fs::write(&words, wanted.keys().map(|word| format!("{word}\n")).collect::<String>())
            .expect("the folder is writable");
        let stdin = std::fs::File::open(&words).expect("the words are written");
        let output = Command::new(TWOLAB).args(["generate", &grammar]).stdin(stdin).output().expect("twolab runs");
        assert!(output.status.success(), "{text}");
        let printed = String::from_utf8_lossy(&output.stdout);
        let found = forms_by_word(printed.lines().filter_map(|line| line.split_once('\t')));
        let (right_before, copies_before) = (score.right, score.copies);
        for (word, forms) in &wanted {
            let is_right = found.get(word).is_some_and(|own| own.is_subset(forms));
            let is_copy = forms.contains(&word.replace('+', ""));
            score.words += 1;
            score.right += usize::from(is_right);
            score.copies += usize::from(is_copy);
            score.changed_right += usize::from(is_right && !is_copy);
        }
        score.worst_loss =
            score.worst_loss.max((score.copies - copies_before).saturating_sub(score.right - right_before));
    }
    score
}

fn percent(part: usize, whole: usize) -> f64 {
    100.0 * part as f64 / whole.max(1) as f64
}

/// Runs with the table and without, prints a row, and gives both scores.
fn row(name: &str, splits: &[Split], features: &str, folder: &Path) -> [Score; 2] {
    let scores = [Some(features), None].map(|features| run(splits, features, folder));
    let [with, without] = &scores;
    println!(
        "| {name} | {:.1} | {:.2} | {:.1} | {:.2} | {} | {:.1} | {:.2} |",
        percent(with.copies, with.words),
        percent(with.right, with.words),
        percent(with.changed_right, with.words - with.copies),
        percent(without.right, without.words),
        without.worst_loss,
        with.contexts as f64 / with.runs as f64,
        with.seconds / with.pairs as f64 * 1000.0,
    );
    scores
}

fn textbook_problems(is_tuning: bool, folder: &Path) {
    let entries = std::fs::read_dir(corpus("learning/ellis")).expect("it is a folder");
    let names = entries.filter_map(|entry| Some(entry.ok()?.file_name().to_str()?.strip_suffix(".tsv")?.to_string()));
    let mut halves: [Vec<[Score; 2]>; 2] = Default::default();
    for (at, name) in
        names.collect::<BTreeSet<String>>().into_iter().enumerate().filter(|(at, _)| at % 2 == 0 || !is_tuning)
    {
        let stems = read(&format!("ellis/{name}.stems"));
        let splits = folds(&examples(&format!("ellis/{name}")), &stems.lines().collect::<Vec<_>>(), 0);
        halves[at % 2].push(row(&name, &splits, "ellis/features", folder));
    }
    let [tuning, held_out] = halves.each_ref().map(|half| half.iter().collect::<Vec<_>>());
    for (title, all) in
        [("tuning half", tuning.clone()), ("other half", held_out.clone()), ("all", [tuning, held_out].concat())]
    {
        let mean = |share: &dyn Fn(&[Score; 2]) -> f64| {
            all.iter().map(|own| share(own)).sum::<f64>() / all.len().max(1) as f64
        };
        println!(
            "| ellis, {title} | {:.1} | {:.2} | | {:.2} | {} | | |",
            mean(&|own| percent(own[0].copies, own[0].words)),
            mean(&|own| percent(own[0].right, own[0].words)),
            mean(&|own| percent(own[1].right, own[1].words)),
            all.iter().map(|own| own[1].worst_loss).max().unwrap_or(0),
        );
    }
}

/// The project's own problems, in ordinary spelling and with no table.
fn everyday_problems(folder: &Path) {
    let cases = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases/learning");
    let paths: BTreeSet<_> = cases.read_dir().expect("it is a folder").flatten().map(|entry| entry.path()).collect();
    let spaced = |word: &str| word.chars().map(String::from).collect::<Vec<_>>().join(" ");
    let mut scores = Vec::new();
    for path in paths {
        let text = std::fs::read_to_string(path).expect("the case is text");
        let mut examples = Vec::new();
        let mut stems = Vec::new();
        for block in text.split("\n\n") {
            for (lexical, form) in block.lines().filter_map(|line| line.split_once('\t')) {
                examples.push((spaced(lexical), spaced(form)));
                stems.push(block);
            }
        }
        scores.push(run(&folds(&examples, &stems, 0), None, folder));
    }
    let mean = |part: fn(&Score) -> usize| {
        scores.iter().map(|score| percent(part(score), score.words)).sum::<f64>() / scores.len() as f64
    };
    let worst_loss = scores.iter().map(|score| score.worst_loss).max().unwrap_or(0);
    println!("| everyday | {:.1} | | | {:.2} | {worst_loss} | | |", mean(|own| own.copies), mean(|own| own.right));
}

fn main() {
    let mut names = arguments();
    let is_tuning = names.iter().any(|name| name == "tuning");
    names.retain(|name| name != "tuning");
    let is_wanted = |name: &str| names.is_empty() || names.iter().any(|part| name.contains(part));
    let folder = tempfile::tempdir().expect("there is a folder for temporary files");
    println!(
        "| Data | Copying | Right | Of changed words | With no table | Worst loss to copying | Contexts | s per 1,000 |"
    );
    println!("|---|---|---|---|---|---|---|---|");
    for (name, size) in WORD_LISTS.into_iter().filter(|(name, _)| is_wanted(name)) {
        let seeds = if is_tuning { TUNING_SEEDS } else { SEEDS };
        let splits: Vec<Split> = seeds.map(|seed| sampled(name, size, seed)).collect();
        row(name, &splits, &format!("{name}.features"), folder.path());
    }
    if is_wanted("twol/finnish") {
        let examples = examples("twol/finnish");
        let keys: Vec<&str> = examples.iter().map(|(lexical, _)| &**lexical).collect();
        let mut splits = folds(&examples, &keys, if is_tuning { TUNING_SEEDS.start } else { SEEDS.start });
        splits.truncate(if is_tuning { 2 } else { FOLDS });
        row("twol/finnish", &splits, "twol/features", folder.path());
    }
    if is_wanted("everyday") {
        everyday_problems(folder.path());
    }
    if is_wanted("ellis") {
        textbook_problems(is_tuning, folder.path());
    }
}
