//! Whole languages: `cargo bench --bench projects -- CHECKOUT…`. It reads `/proc`, so it needs Linux.
//!
//! In a checkout that has been configured, it also touches a lexc file and runs `make` for the generator.
//! With `TENFOLD` set, it measures a copy in which each plain entry of `stems/` is there ten times.

mod common;
#[path = "../tests/suite/pty.rs"]
mod pty;
#[path = "common/typing.rs"]
mod typing;

use common::*;
use pty::*;
use serde_json::Value;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};
use typing::*;

const WORDS: usize = 12;

/// An analysis with its first form, and the place of its lemma's entry.
struct Word {
    analysis: String,
    form: String,
    file: String,
    line: u64,
}

fn output(words: &[&str]) -> String {
    let output = Command::new(words[0]).args(&words[1..]).output().expect("the program is installed");
    String::from_utf8_lossy(&output.stdout).into()
}

fn files(folder: &str, pattern: &str) -> Vec<PathBuf> {
    let found: BTreeSet<PathBuf> = output(&["find", folder, "-path", pattern]).lines().map(Into::into).collect();
    found.into_iter().collect()
}

/// Analyses from the project's own tests, spread over their files.
fn words(folder: &str) -> Vec<Word> {
    let tests = [files(folder, "*/test*/*.yaml"), files(folder, "*/test/*gen-input.txt")].concat();
    let text: String = tests.iter().filter_map(|file| std::fs::read_to_string(file).ok()).collect();
    let inputs =
        text.lines().filter_map(|line| line.split([':', '$']).next().map(|input| input.trim_matches([' ', '^', '"'])));
    let analyses: Vec<&str> =
        inputs.filter(|input| input.contains(['+', '<']) && !input.contains(['#', ' '])).collect();
    let some = analyses.iter().copied().step_by(analyses.len().div_ceil(WORDS * 4).max(1));
    let command: Vec<&str> =
        [TWOLAB, "generate", folder, "--details", "--json", "--"].into_iter().chain(some).collect();
    let word = |answer: Value| {
        let analysis = answer["input"].as_str()?;
        let lemma = analysis.split(['+', '<']).next()?;
        let entries = answer["paths"].as_array().filter(|paths| paths.len() == 1)?[0]["entries"].as_array()?;
        let entry = entries.iter().find(|entry| entry["entry"].as_str().is_some_and(|text| text.starts_with(lemma)))?;
        Some(Word {
            analysis: analysis.into(),
            form: answer["results"][0]["output"].as_str()?.into(),
            file: entry["file"].as_str()?.strip_prefix(folder)?.trim_start_matches('/').into(),
            line: entry["line"].as_u64()?,
        })
    };
    output(&command).lines().filter_map(|line| word(serde_json::from_str(line).ok()?)).take(WORDS).collect()
}

/// Waits for the picker, which takes its time over a large lexicon, so that the next key does not.
fn jump<'a>(session: &'a mut Session, place: &str) -> &'a mut Session {
    session.press('g').see("Go to a file").send(&format!("{place}\r")).see_no("Go to a file")
}

/// From a key that spoils a lemma, or mends it, to the new result on the screen.
fn edit_lemma(session: &mut Session, word: &Word) -> Vec<f64> {
    let result = format!("{} → {}", word.analysis, word.form);
    session.send(F2).send(&format!("{}\r", word.analysis)).see(&result).send(ESC).rest(PAUSE * 4);
    jump(jump(session, &word.file), &word.line.to_string()).rest(Duration::from_secs(1));
    // Another entry may give the same form, and then only the path below the result changes.
    let test_pane = |screen: &vt100::Screen| screen.rows(0, 68).skip(30).collect::<String>();
    let mut signs = vec![result, format!("lexc:{}", word.line)];
    signs.retain(|sign| test_pane(session.terminal.screen()).contains(sign));
    let is_shown = |screen: &vt100::Screen| signs.iter().all(|sign| test_pane(screen).contains(sign));
    let mut times = Vec::new();
    for (key, is_there) in [("q", false), (BACKSPACE, true)].repeat(2) {
        let start = Instant::now();
        session.send(key).until("the result", |screen| is_shown(screen) == is_there);
        times.push(start.elapsed().as_secs_f64() * 1000.0);
        session.rest(PAUSE * 5);
    }
    session.send(F2).press('d').send(ESC).rest(PAUSE * 4);
    times
}

fn edit_rules(session: &mut Session, rules: &Path, word: &Word) -> Vec<f64> {
    let places = edit_places(&std::fs::read_to_string(rules).expect("the rules are UTF-8"));
    session.send(F2).send(&format!("{}\r", word.analysis)).send(ESC).rest(PAUSE * 4);
    jump(session, &rules.file_name().unwrap_or_default().to_string_lossy());
    let mut times = Vec::new();
    for (line, column) in places.iter().step_by(places.len().div_ceil(WORDS * 2).max(1)) {
        jump(session, &line.to_string()).send(&RIGHT.repeat(*column)).send("  ").send(LEFT);
        session.rest(PAUSE).until("the results", is_done).rest(PAUSE * 5);
        // The tests draw all the while, so the echo is told by the text and not by the cursor.
        let text = |screen: &vt100::Screen| screen.rows(8, 80).skip(2).take(22).collect::<String>();
        let (before, start) = (text(session.terminal.screen()), Instant::now());
        session.send("a").until("the results", |screen| text(screen) != before && is_done(screen));
        times.push(start.elapsed().as_secs_f64() * 1000.0);
        session.send(BACKSPACE).rest(PAUSE).until("the results", is_done);
    }
    times
}

/// The seconds in which the project's own make rebuilds its generator after an edit of `file`.
fn make(folder: &str, file: &str) -> Option<f64> {
    let language = folder.rsplit('-').next()?;
    let targets = [
        (format!("{folder}/src/fst"), "generator-gt-norm.hfstol".to_string()),
        (folder.to_string(), format!("{language}.autogen.hfst")),
    ];
    let (place, target) = targets.iter().find(|(place, _)| Path::new(place).join("Makefile").exists())?;
    seconds(&["touch", &format!("{folder}/{file}")], None);
    let lexicon = format!("{place}/morphology");
    let first = if Path::new(&lexicon).is_dir() { seconds(&["make", "-C", &lexicon], None) } else { 0.0 };
    Some(first + seconds(&["make", "-C", place, target], None))
}

fn tenfold(folder: &str, scratch: &Path) -> String {
    let copy = scratch.join("copy").display().to_string();
    let siblings = r#"cp -r "$0" "$1/copy" && ln -s "$0"/../giella-core "$0"/../shared-* "$1""#;
    seconds(&["sh", "-c", siblings, folder, &scratch.to_string_lossy()], None);
    let mut added = 0;
    for file in files(&copy, "*/morphology/stems/*.lexc") {
        let mut text = String::new();
        for line in std::fs::read_to_string(&file).unwrap_or_default().lines() {
            text += &format!("{line}\n");
            let is_plain = line.starts_with(char::is_lowercase) && line.contains(':') && line.contains(';');
            for start in ["ba", "de", "fi", "go", "ku", "la", "me", "ni", "po"].iter().filter(|_| is_plain) {
                text += &format!("{start}{}\n", line.replacen(':', &format!(":{start}"), 1));
                added += 1;
            }
        }
        std::fs::write(&file, text).expect("the copy can be written");
    }
    println!("  with {added} more entries");
    copy
}

/// The seconds that a command takes, whatever its exit code, and what it prints.
fn timed(words: &[&str]) -> (f64, String) {
    let start = Instant::now();
    let printed = output(words);
    (start.elapsed().as_secs_f64(), printed)
}

fn measure(folder: &str) {
    let words = words(folder);
    let first = words.first().expect("the project has tests that generate");
    let command = [TWOLAB, "generate", folder, &first.analysis];
    let start = median_of(5, || seconds(&command, None));
    println!("  first answer: {start:.2} s, {:.0} MiB", cost(&command, None).1);
    println!("  lint: {:.1} s", timed(&[TWOLAB, "lint", folder]).0);

    let home = tempfile::tempdir().expect("there is a folder for temporary files");
    let start = Instant::now();
    let mut session = Session::start(&[TWOLAB, folder], home.path(), 160, 50);
    session.see(" passed, ");
    let counts = session.text().split('│').find(|part| part.contains(" passed, ")).map(|part| part.trim().to_string());
    println!("  workbench: {} after {:.2} s", counts.unwrap_or_default(), start.elapsed().as_secs_f64());
    let of_lemmas: Vec<f64> = words.iter().flat_map(|word| edit_lemma(&mut session, word)).collect();
    println!("  a key in a lexc file: {}", spread(&of_lemmas));
    let rules = [files(folder, "*/morphology/phonology.*"), files(folder, "*/apertium-???.???.twol")].concat();
    let rules = rules.iter().find(|file| file.extension().is_some_and(|ending| ending != "hfst"));
    let of_rules = edit_rules(&mut session, rules.expect("the project has rules"), first);
    println!("  a key in the rules: {}", spread(&of_rules));
    session.rest(Duration::from_secs(15));
    println!("  workbench, after those and its tests: {:.0} MiB", status_field(&session, "statm", 1) / 256.0);
    drop(session);
    if let Some(time) = make(folder, &first.file) {
        println!(
            "  make after an edit of a lexc file: {time:.1} s, {:.0}×",
            time * 1000.0 / percentile(&of_lemmas, 0.5)
        );
    }
}

fn main() {
    for folder in arguments() {
        let folder = std::fs::canonicalize(folder).expect("the checkout exists").display().to_string();
        println!("{folder}");
        let scratch = tempfile::tempdir().expect("there is a folder for temporary files");
        measure(&if std::env::var_os("TENFOLD").is_some() { tenfold(&folder, scratch.path()) } else { folder });
    }
}
