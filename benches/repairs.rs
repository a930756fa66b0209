//! Replays commits that mended a test, and compares what `fix` proposes with what the person did.
//!
//! `cargo bench --bench repairs -- CHECKOUTS [tuning] [NAME…]`, where the folder `CHECKOUTS` holds git clones with their
//! histories. `repairs.tsv` needs `lang-fkv`, and each NAME is a clone in which further such commits are sought. With
//! `tuning` it runs only the commits that the search may be tuned on: those whose ids start with an even digit.

mod common;

use common::{TWOLAB, arguments, corpus, percentile};
use serde_json::Value;
use similar::{ChangeTag, TextDiff};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

/// A commit that changes more lines of rules is no small repair.
const MAX_LINES: usize = 8;
/// Of each file, from the latest back.
const MAX_COMMITS: usize = 400;

struct Commit {
    id: String,
    /// The parent's rules with the commit's tests, and the file as the person left it.
    replay: String,
    human: String,
    /// The titles of the tests that it mends.
    mended: Vec<String>,
}

#[derive(Default)]
struct Tally {
    commits: usize,
    /// Those with a general repair, and with any.
    general: usize,
    safe: usize,
    /// Those in which the first proposal gives each word of the tests the forms that the person's edit does.
    as_human: usize,
    several: usize,
    /// Of those, where the first mends them all with the other tests in sight, and with them taken out.
    all_seen: usize,
    all_unseen: usize,
    all_by_exception: usize,
    seconds: Vec<f64>,
}

fn git(clone: &Path, words: &[&str]) -> Option<String> {
    let output = Command::new("git").arg("-C").arg(clone).args(words).output().expect("git is installed");
    String::from_utf8(output.stdout).ok().filter(|_| output.status.success())
}

fn is_test(line: &str) -> bool {
    ["!!€", "!!$", "!€", "!$", "!@"].iter().any(|marker| line.trim_start().starts_with(marker))
}

struct Bench {
    file: PathBuf,
}

impl Bench {
    fn run(&self, text: &str, words: &[&str]) -> Option<Vec<Value>> {
        std::fs::write(&self.file, text).expect("the folder is writable");
        let output = Command::new(TWOLAB)
            .args([words[0], "--json"])
            .arg(&self.file)
            .args(&words[1..])
            .output()
            .expect("twolab runs");
        assert!(matches!(output.status.code(), Some(0..=2)), "{words:?} crashed on\n{text}");
        let values = serde_json::Deserializer::from_slice(&output.stdout).into_iter();
        values.collect::<Result<Vec<Value>, _>>().ok().filter(|all| !all.is_empty())
    }

    /// By title, the line of each test and whether it passes.
    fn tests(&self, text: &str) -> Option<BTreeMap<String, (usize, bool)>> {
        let report = self.run(text, &["test"])?;
        let entry = |test: &Value| {
            Some((test["test"].as_str()?.to_string(), (test["line"].as_u64()? as usize, test["passed"] == true)))
        };
        report[0]["tests"].as_array()?.iter().map(entry).collect()
    }

    /// Nothing unless it is small, mends a test and breaks none.
    fn commit(&self, id: &str, parent: &str, human: String, most_lines: usize) -> Option<Commit> {
        let diff = TextDiff::from_lines(parent, &human);
        let is_kept =
            |tag: ChangeTag, line: &str| tag == ChangeTag::Equal || is_test(line) == (tag == ChangeTag::Insert);
        let kept = diff.iter_all_changes().filter(|change| is_kept(change.tag(), change.value()));
        let replay: String = kept.map(|change| format!("{}\n", change.value().trim_end_matches('\n'))).collect();
        let code = |text: &str| -> String {
            let lines = text.lines().map(|line| {
                line.split('!').next().unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ")
            });
            lines.filter(|line| !line.is_empty()).map(|line| line + "\n").collect()
        };
        let changed = TextDiff::from_lines(code(parent), code(&human))
            .iter_all_changes()
            .filter(|change| change.tag() != ChangeTag::Equal)
            .count();
        if !(1..=most_lines).contains(&changed) || !human.lines().any(is_test) {
            return None;
        }
        let (before, after) = (self.tests(&replay)?, self.tests(&human)?);
        let turned = |to: bool| {
            before
                .iter()
                .filter(|(title, (_, passes))| *passes != to && after.get(*title).is_some_and(|own| own.1 == to))
                .collect::<Vec<_>>()
        };
        let mut mended = turned(true);
        mended.sort_by_key(|(_, (line, _))| *line);
        let mended: Vec<String> = mended.into_iter().map(|(title, _)| title.clone()).collect();
        (!mended.is_empty() && turned(false).is_empty()).then(|| Commit { id: id.into(), replay, human, mended })
    }

    /// The proposals for a test, and the text with the first.
    fn fix(&self, text: &str, title: &str) -> (Vec<Value>, String) {
        let line = self.tests(text).and_then(|tests| Some(tests.get(title)?.0)).unwrap_or_default().to_string();
        let start = Instant::now();
        let report = self.run(text, &["fix", "--line", &line, "--apply", "1"]).unwrap_or_default();
        let mut proposals =
            report.first().and_then(|report| report["proposals"].as_array().cloned()).unwrap_or_default();
        if let Some(first) = proposals.first_mut() {
            first["seconds"] = start.elapsed().as_secs_f64().into();
        }
        (proposals, std::fs::read_to_string(&self.file).expect("the file is there"))
    }

    /// The forms of the words of all tests.
    fn forms(&self, text: &str, titles: &[&String]) -> Option<Vec<Value>> {
        let lexical = |title: &&String| match title.trim_start_matches("not ").split_once(" : ") {
            Some((word, _)) => word.replace(['0', '%'], ""),
            None => title.split(' ').filter_map(|pair| pair.split(':').next()).filter(|side| *side != "0").collect(),
        };
        let words: Vec<String> = titles.iter().map(lexical).collect();
        self.run(text, &["generate", "--"].into_iter().chain(words.iter().map(String::as_str)).collect::<Vec<_>>())
    }

    fn replay(&self, commit: &Commit, tally: &mut Tally) {
        let before = self.tests(&commit.replay).expect("it compiled before");
        let passes = |text: &str, titles: &[String]| {
            self.tests(text).is_some_and(|tests| titles.iter().all(|title| tests.get(title).is_some_and(|own| own.1)))
        };
        let (shown, others) = commit.mended.split_at(1);
        let (proposals, edited) = self.fix(&commit.replay, &shown[0]);
        let passing: Vec<String> = before.iter().filter(|(_, own)| own.1).map(|(title, _)| title.clone()).collect();
        assert!(
            proposals.is_empty() || passes(&edited, &[shown, &passing].concat()),
            "the repair of {} is not safe",
            commit.id
        );
        let is_general = proposals.first().is_some_and(|first| first["word_specific"] == false);
        let titles: Vec<&String> = before.keys().collect();
        let as_human = self.forms(&edited, &titles) == self.forms(&commit.human, &titles);
        tally.commits += 1;
        tally.safe += usize::from(!proposals.is_empty());
        tally.general += usize::from(is_general);
        tally.as_human += usize::from(as_human);
        tally.seconds.extend(proposals.first().and_then(|first| first["seconds"].as_f64()));
        let mut remark = String::new();
        if !others.is_empty() {
            let lines: Vec<&str> = commit.replay.lines().collect();
            let own_lines = |title: &String| before[title].0 - 1..before[title].0 + usize::from(title.contains(" : "));
            let hidden: BTreeSet<usize> = others.iter().flat_map(own_lines).collect();
            let part = |is_hidden: bool| -> String {
                (0..lines.len())
                    .filter(|at| hidden.contains(at) == is_hidden)
                    .map(|at| format!("{}\n", lines[at]))
                    .collect()
            };
            let unseen = self.fix(&part(false), &shown[0]).1 + "\n" + &part(true);
            let exception = proposals.last().filter(|last| last["word_specific"] == true);
            let results = [passes(&edited, others), passes(&unseen, others)];
            tally.several += 1;
            tally.all_seen += usize::from(results[0]);
            tally.all_unseen += usize::from(results[1]);
            tally.all_by_exception += usize::from(exception.is_some_and(|own| {
                others
                    .iter()
                    .all(|title| own["mends"].as_array().is_some_and(|all| all.contains(&title.as_str().into())))
            }));
            remark = format!(" ({} tests; all mended, seen and unseen: {results:?})", commit.mended.len());
        }
        let title = proposals.first().map_or("nothing", |first| first["title"].as_str().unwrap_or_default());
        eprintln!("{} {}{}: {title}{remark}", &commit.id[..7], if as_human { "= " } else { "" }, shown[0]);
    }
}

fn is_for_tuning(id: &str) -> bool {
    id.starts_with(['0', '2', '4', '6', '8', 'a', 'c', 'e'])
}

/// Each commit with the path of its file.
fn listed() -> Vec<(String, String)> {
    let table = std::fs::read_to_string(corpus("repairs.tsv")).expect("the corpus is text");
    let rows = table.lines().skip(1).map(|line| line.split('\t').collect::<Vec<_>>());
    let commits: BTreeSet<_> =
        rows.filter(|row| row[4] == "0").map(|row| (row[1].to_string(), row[2].to_string())).collect();
    commits.into_iter().collect()
}

/// The same for the latest commits to each rule file that a clone has had.
fn history(clone: &Path) -> Vec<(String, String)> {
    let words = ["log", "--format=%H", "--name-only", "--no-renames", "--diff-filter=M", "--", "*.twolc", "*.twol"];
    let log = git(clone, &words).expect("it is a git clone");
    let mut id = "";
    let mut by_file: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for line in log.lines().filter(|line| !line.is_empty()) {
        if line.contains('.') { by_file.entry(line).or_default().push(id) } else { id = line }
    }
    by_file
        .into_iter()
        .flat_map(|(path, ids)| ids.into_iter().take(MAX_COMMITS).map(move |id| (id.into(), path.into())))
        .collect()
}

fn main() {
    let mut names = arguments();
    let is_tuning = names.iter().any(|name| name == "tuning");
    names.retain(|name| name != "tuning");
    assert!(!names.is_empty(), "name the folder of the checkouts");
    let checkouts = PathBuf::from(names.remove(0));
    let folder = tempfile::tempdir().expect("there is a folder for temporary files");
    let bench = Bench { file: folder.path().join("g.twolc") };
    let mut sets = vec![("repairs.tsv".to_string(), checkouts.join("lang-fkv"), listed(), usize::MAX)];
    sets.extend(
        names.iter().map(|name| (name.clone(), checkouts.join(name), history(&checkouts.join(name)), MAX_LINES)),
    );
    println!(
        "| Commits | Half | Number | Safe | General | As the person | Several tests | All mended | With the others hidden | By an exception | Median s | Longest s |"
    );
    println!("|---|---|---|---|---|---|---|---|---|---|---|---|");
    for (name, clone, commits, most_lines) in sets {
        for half in [true, false].into_iter().filter(|&half| half || !is_tuning) {
            let mut tally = Tally::default();
            for (id, path) in commits.iter().filter(|(id, _)| is_for_tuning(id) == half) {
                let [parent, human] =
                    [format!("{id}^:{path}"), format!("{id}:{path}")].map(|name| git(&clone, &["show", &name]));
                if let Some(commit) =
                    parent.zip(human).and_then(|(parent, human)| bench.commit(id, &parent, human, most_lines))
                {
                    bench.replay(&commit, &mut tally);
                }
            }
            let Tally { commits, safe, general, as_human, several, all_seen, all_unseen, all_by_exception, seconds } =
                tally;
            let [median, longest] =
                [0.5, 1.0].map(|share| if seconds.is_empty() { 0.0 } else { percentile(&seconds, share) });
            let half = if half { "tuning" } else { "other" };
            println!(
                "| {name} | {half} | {commits} | {safe} | {general} | {as_human} | {several} | {all_seen} | {all_unseen} | {all_by_exception} | {median:.2} | {longest:.2} |"
            );
        }
    }
}
