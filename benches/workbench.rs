//! The real workbench in a pseudo-terminal: from a key press to the redrawn screen. It reads `/proc`, so it
//! needs Linux. Name parts to run only those: `sme`, `sms`, `kal`, `smn-ipa`, `lexicon`, `echo`, `long`.

mod common;
#[path = "../tests/suite/pty.rs"]
mod pty;
#[path = "common/typing.rs"]
mod typing;

use common::*;
use pty::*;
use std::time::{Duration, Instant};
use typing::*;

/// The row and column at which the editor's text starts.
const FIRST_CELL: (u16, u16) = (2, 7);

fn start(name: &str, folder: &tempfile::TempDir) -> (Session, String) {
    start_with(&format!("twolc/{name}.twolc"), &[], folder)
}

fn start_with(path: &str, flags: &[&str], folder: &tempfile::TempDir) -> (Session, String) {
    let (text, name) = (std::fs::read_to_string(corpus(path)).expect("the corpus is UTF-8"), path.replace('/', "-"));
    std::fs::write(folder.path().join(&name), &text).expect("the grammar can be copied");
    let mut session = Session::start(&[&[TWOLAB, &name], flags].concat(), folder.path(), 160, 50);
    session.see("Grammar");
    (session, text)
}

fn add_words(session: &mut Session, text: &str) {
    let words: String = text
        .lines()
        .filter_map(|line| line.strip_prefix("!!€ "))
        .step_by(4)
        .take(20)
        .map(|word| word.replace(['%', '0'], "") + "\n")
        .collect();
    let words = if words.is_empty() { ('a'..='t').map(|letter| format!("nu{letter}a>mut\n")).collect() } else { words };
    session.send(F2).paste(&words).rest(Duration::from_secs(1));
}

fn edits(name: &str) {
    let folder = tempfile::tempdir().expect("there is a folder for temporary files");
    let (mut session, text) = start_with(name, &[], &folder);
    add_words(&mut session, &text);
    let mut times: Vec<f64> = Vec::new();
    for (line, column) in edit_places(&text) {
        // The timed key puts one more symbol at the start of the right context.
        session
            .go_to(&line.to_string())
            .send(&RIGHT.repeat(column))
            .send("  ")
            .send(LEFT)
            .rest(PAUSE)
            .until("the results", is_done)
            .rest(PAUSE);
        let mut cursor = session.terminal.screen().cursor_position();
        times.push(type_key(&mut session, &mut cursor, "a", true).1);
        session.send(BACKSPACE).rest(PAUSE).until("the results", is_done);
    }
    println!("{name}, an edit in each of {} rules, 20 words re-run: {}", times.len(), spread(&times));
}

/// From an edit of a rule of `kaz` to the first changed word on the screen.
fn changed_words() {
    let folder = tempfile::tempdir().expect("there is a folder for temporary files");
    let (mut session, text) = start_with("twolc/kaz.twolc", &["--lexicon", &corpus("lexc/kaz.lexc")], &folder);
    let is_listed = |screen: &vt100::Screen| screen.contents().contains(">: ") && screen.contents().contains(" → ");
    let is_unchanged = |screen: &vt100::Screen| {
        ["No word of the lexicon changed", "\": equivalent"].iter().any(|answer| screen.contents().contains(answer))
    };
    let mut times: Vec<f64> = Vec::new();
    let mut without_change: Vec<f64> = Vec::new();
    session.see("with kaz.lexc").send(F7);
    for (line, column) in edit_places(&text) {
        session
            .go_to(&line.to_string())
            .send(&RIGHT.repeat(column))
            .send("  ")
            .send(LEFT)
            .see("Nothing behaves differently")
            .rest(PAUSE);
        let start = Instant::now();
        session.send("щ").until("a changed word", |screen| is_listed(screen) || is_unchanged(screen));
        let list = if is_listed(session.terminal.screen()) { &mut times } else { &mut without_change };
        list.push(start.elapsed().as_secs_f64() * 1000.0);
        session.send(BACKSPACE);
    }
    println!(
        "kaz with its lexicon, an edit in each of {} rules, to the first changed words: {}",
        times.len(),
        spread(&times)
    );
    println!("the {} edits that change no word, to that answer: {}", without_change.len(), spread(&without_change));
}

fn echo_while(what: &str, name: &str, begin: fn(&mut Session)) {
    let mut times: Vec<f64> = Vec::new();
    for _ in 0..5 {
        let folder = tempfile::tempdir().expect("there is a folder for temporary files");
        let (mut session, _) = start(name, &folder);
        begin(&mut session);
        let mut cursor = FIRST_CELL;
        times.extend((0..20).map(|_| type_key(&mut session, &mut cursor, " ", false).0));
    }
    println!("a key's echo while {what}: {}", spread(&times));
}

fn long_run() {
    let folder = tempfile::tempdir().expect("there is a folder for temporary files");
    let (mut session, text) = start("sme", &folder);
    add_words(&mut session, &text);
    let (places, mut random, mut memory) = (edit_places(&text), fastrand::Rng::with_seed(1), Vec::<String>::new());
    for round in 1..=1000 {
        let (line, column) = places[random.usize(..places.len())];
        session.go_to(&line.to_string()).send(&RIGHT.repeat(column)).rest(PAUSE).until("the results", is_done);
        let [first, second] = [random.lowercase(), random.lowercase()].map(String::from);
        for key in [" ", &first, " ", &second, " "].into_iter().chain([BACKSPACE; 5]) {
            session.send(key).rest(PAUSE / 3).until("the results", is_done);
        }
        session.raw.clear();
        memory.extend((round % 200 == 0).then(|| format!("{:.0}", status_field(&session, "statm", 1) / 256.0)));
    }
    println!("sme, MiB after each 2,000 of 10,000 edits: {}", memory.join(", "));
    session.rest(Duration::from_secs(3));
    let ticks = |session: &Session| status_field(session, "stat", 13) + status_field(session, "stat", 14);
    let before = ticks(&session);
    std::thread::sleep(Duration::from_secs(5));
    println!("clock ticks of CPU in 5 idle seconds: {}", ticks(&session) - before);
}

fn main() {
    let is_wanted = |part: &str| arguments().is_empty() || arguments().iter().any(|name| part.contains(name.as_str()));
    let grammars = ["twolc/sme.twolc", "twolc/sms.twolc", "rewrite/kal.xfscript", "rewrite/smn-ipa.xfscript"];
    grammars.into_iter().filter(|name| is_wanted(name)).for_each(edits);
    if is_wanted("lexicon") {
        changed_words();
    }
    if is_wanted("echo") {
        echo_while("tyv compiles", "tyv", |session| _ = session.see("compiling"));
        echo_while("kaz is intersected", "kaz", |session| {
            session.see("✓").command("intersect").send("\r").see("… Intersection").go_to("1").rest(PAUSE / 3);
        });
    }
    if is_wanted("long") {
        long_run();
    }
}
