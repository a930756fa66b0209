//! Fuzz targets for every reader. The editor's is in `tui/tests.rs`.
//!
//! Each damages a valid input at random and runs all that can be done with the result; any panic is a failure.
//! `cargo test` runs a few hundred seeds. For a long run:
//!
//! ```sh
//! FUZZ_SECONDS=600 cargo test --lib fuzz
//! ```

use crate::analysis::{answers, diff, equivalence, verdicts};
use crate::apply::Side;
use crate::formats::Format;
use crate::fsm::Budget;
use crate::lexicon::{Lexicon, Part};
use crate::plan::Plan;
use crate::project::Project;
use crate::project::writing::{self, Order};
use crate::project::{build, inspect};
use crate::source::{Overrides, Source, decode};
use crate::workspace::{Document, Workspace};
use clap::ValueEnum;
use fastrand::Rng;
use std::sync::Arc;
use std::time::Instant;

/// Runs `target` on `usual` seeds, or on new ones for as long as `FUZZ_SECONDS` says. `FUZZ_SEED` repeats one.
pub fn run(usual: u64, target: impl Fn(&mut Rng)) {
    let number = |name: &str| std::env::var(name).ok().map(|text| text.parse::<u64>().unwrap());
    let (start, seconds, mut failed) = (Instant::now(), number("FUZZ_SECONDS"), Vec::new());
    let seeds = number("FUZZ_SEED").map_or(0..if seconds.is_some() { u64::MAX } else { usual }, |seed| seed..seed + 1);
    let seeds = seeds.take_while(|_| seconds.is_none_or(|seconds| start.elapsed().as_secs() < seconds));
    let tried = seeds
        .map(|seed| {
            failed.extend(
                std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| target(&mut Rng::with_seed(seed))))
                    .err()
                    .map(|_| seed),
            )
        })
        .count();
    println!("{}: {tried} inputs", std::thread::current().name().unwrap_or_default());
    assert!(failed.is_empty(), "these seeds panic: {:?}", &failed[..failed.len().min(20)]);
}

const PIECES: &str = "[ ] ( ) { } < > <[ ]> : :: ; _ | & - * + ? % %0 0 ^ ^2 ^{1,2} ~ $ $. \\ / = \" ! # .#. => <= <=> /<= <==> -> (->) @-> ->@ <- [..] [.+.] \
    ... || // \\\\ \\/ , ,, .o. .x. .P. .i .u where in matched except with define regex segment LEXICON END Rules Sets Tapes Lexicon Features \
    [αback] [+high] @P.F.A@ @R.F@ $v \u{301} \u{a0} \u{1b} é 字 \n \n \t \r \0 -1 4294967295 !test: !!€ !!$ !@";

/// A few cuts, repeats, insertions and changed bytes.
pub fn damaged(random: &mut Rng, sample: &[u8]) -> Vec<u8> {
    let (mut bytes, pieces) = (sample.to_vec(), PIECES.split(' ').collect::<Vec<_>>());
    for _ in 0..[1, 1, 2, 3, 8][random.usize(..5)] {
        let stretch = |random: &mut Rng| {
            let start = random.usize(..=bytes.len());
            start..bytes.len().min(start + [0, 1, 1, 3, 10, 200][random.usize(..6)])
        };
        let (old, other) = (stretch(random), stretch(random));
        let new: Vec<u8> = match random.u8(..6) {
            0 => Vec::new(),
            1 => bytes[other].to_vec(),
            2 => old.clone().map(|_| random.u8(..)).take(4).collect(),
            3 => pieces[random.usize(..pieces.len())].into(),
            _ => format!(" {} ", pieces[random.usize(..pieces.len())]).into(),
        };
        bytes.splice(old, new);
    }
    bytes
}

/// One of the examples or test cases with this ending, without the comments in which damage would be lost.
pub fn sample(random: &mut Rng, fits: impl Fn(&str, &str) -> bool) -> (String, String) {
    let folders = ["grammars", "tests/cases/dialect", "tests/cases/fuzz"]
        .map(|folder| format!("{}/{folder}", env!("CARGO_MANIFEST_DIR")));
    let mut paths: Vec<_> = folders
        .iter()
        .flat_map(|folder| std::fs::read_dir(folder).unwrap())
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.sort();
    random.shuffle(&mut paths);
    let mut files = paths
        .iter()
        .filter_map(|path| Some((path.file_name()?.to_str()?.to_string(), std::fs::read_to_string(path).ok()?)));
    let (name, text) = files.find(|(name, text)| fits(name, text)).unwrap();
    (name, text.lines().filter(|line| !line.starts_with("! ")).flat_map(|line| [line, "\n"]).collect())
}

fn plan(name: &str, bytes: &[u8]) -> Option<Arc<Plan>> {
    let mut overrides = Overrides::default();
    [("max-states", "3000"), ("max-results", "5"), ("max-instances", "300")]
        .iter()
        .for_each(|(name, value)| overrides.set(name, value).unwrap());
    let mut project = Project::new(None, Vec::new(), overrides);
    for (name, text) in [
        ("l.lexc", "Multichar_Symbols @P.F.A@\nLEXICON Root\na@P.F.A@b # ;\na Root ;"),
        ("g.twolc", "Alphabet a b ; Rules \"r\" a:b <=> b _ ;"),
    ] {
        project.disk.overlay(name, Arc::new(Source::new(name, text)));
    }
    Some(Arc::new(project.plan_text(Source::new(name, decode(bytes, None).ok()?.0), &Default::default()).unwrap()))
}

/// Does with a grammar one of the things that a user can.
fn exercise(random: &mut Rng, plan: &Arc<Plan>, earlier: &Arc<Plan>, lexicon: Option<Arc<Lexicon>>) -> Option<()> {
    let (budget, source) = (plan.budget(&Default::default()), plan.source());
    plan.errors().iter().for_each(|error| assert!(error.render(&**plan, false).contains("error")));
    let rules = plan.runnable_rules();
    let mut runner = build::runner(plan, &rules, &budget).ok()?;
    let tests = verdicts::run(source, &mut runner, &Default::default()).all;
    let word = tests.get(random.usize(..tests.len().max(1))).map_or("wolf+N+Pl".into(), |test| test.case.lexical());
    let [typed, wanted] = [(); 2].map(|()| {
        if random.bool() { word.clone() } else { String::from_utf8_lossy(&damaged(random, word.as_bytes())).into() }
    });
    lexicon.iter().for_each(|lexicon| runner.attach(lexicon.clone()));
    runner.set_spaced(random.u8(..8) == 0);
    match random.u8(..16) {
        0 => {
            let mut inspection = inspect::inspect(plan, Default::default(), &budget).ok()?;
            lexicon
                .filter(|_| plan.errors().is_empty())
                .map(|lexicon| inspection.add_lexicon(lexicon, &mut runner, &rules));
            inspection.problems.iter().for_each(|problem| drop(problem.render(&**plan, false)));
        }
        1 => drop(diff::changes(
            (&mut build::runner(earlier, &earlier.all_rules(), &budget).ok()?, &earlier.all_rules()),
            (&mut runner, &rules),
            &[typed],
        )),
        2 if plan.script().is_some() => drop(equivalence::agreement(
            [&mut build::runner(earlier, &earlier.all_rules(), &budget).ok()?, &mut runner],
            None,
            2,
        )),
        2..=4 if plan.errors().is_empty() => {
            let order = Order {
                format: *random.choice(Format::value_variants())?,
                is_everything: random.bool(),
                combines: false,
                inverts: random.u8(..4) == 0,
                lexicon,
            };
            drop(writing::write(plan, || build::members(plan, &rules, &budget), &order, &budget, &mut std::io::sink()));
        }
        5..=7 => drop(
            answers::explain(&mut runner, &rules, &typed, random.bool().then_some(wanted).as_slice())
                .map(|one| one.report()),
        ),
        8 | 9 => {
            let text = if random.bool() {
                format!("{typed} {wanted}")
            } else {
                typed.chars().flat_map(|c| [c, ' ']).collect()
            };
            runner.check(&text).ok()?;
            answers::explain_check(&mut runner, &rules, &text).ok()?.report();
        }
        _ => {
            let side = if random.bool() { Side::Lexical } else { Side::Surface };
            let found = runner.look_up(&typed, side).ok()?;
            drop(answers::details(&mut runner, &typed, side, &found));
        }
    }
    Some(())
}

fn grammars(usual: u64, fits: fn(&str, &str) -> bool) {
    run(usual, |random| {
        let (name, text) = sample(random, fits);
        if let Some((plan, whole)) = plan(&name, &damaged(random, text.as_bytes())).zip(plan(&name, text.as_bytes())) {
            exercise(random, &plan, &whole, None);
        }
    });
}

#[test]
fn two_level_grammars() {
    grammars(200, |name, text| name.ends_with(".twolc") && !text.contains("\nTapes"));
}

#[test]
fn multi_tape_grammars() {
    grammars(200, |_, text| text.contains("\nTapes"));
}

#[test]
fn scripts() {
    grammars(300, |name, _| name.ends_with(".xfst"));
}

fn read_lexicon(name: &str, bytes: Vec<u8>) -> Arc<Lexicon> {
    let limits = crate::fsm::Limits { states: 500, memory_mib: 8 };
    Arc::new(Lexicon::read(
        vec![Part::Bytes { name: name.into(), bytes, encoding: None }],
        &["ts".into()],
        &Default::default(),
        &Budget::new(limits, &Default::default()),
    ))
}

fn lexicons(formats: &[Option<Format>]) {
    let rules =
        [("g.twolc", "Alphabet s f:v %-:0 ; Rules \"r\" f:v <=> _ %-: ;"), ("s.xfst", "regex f -> v || _ %- ;")]
            .map(|(name, text)| plan(name, text.as_bytes()).unwrap());
    run(200, |random| {
        let (name, text) = sample(random, |name, _| name.ends_with(".lexc"));
        let (plan, mut bytes, format) =
            (&rules[random.usize(..2)], text.into_bytes(), formats[random.usize(..formats.len())]);
        if let Some(format) = format {
            let order = Order {
                format,
                is_everything: true,
                combines: false,
                inverts: false,
                lexicon: Some(read_lexicon(&name, std::mem::take(&mut bytes))),
            };
            writing::write(&rules[1], || Ok(Vec::new()), &order, &Budget::default(), &mut bytes).unwrap();
        }
        let lexicon = read_lexicon(if format.is_some() { "lexicon" } else { &name }, damaged(random, &bytes));
        lexicon.problems.iter().for_each(|problem| drop(problem.render(&*lexicon, false)));
        exercise(random, plan, plan, Some(lexicon).filter(|lexicon| !lexicon.has_errors()));
    });
}

#[test]
fn lexc() {
    lexicons(&[None]);
}

#[test]
fn archives_and_att_text() {
    lexicons(&[Format::Hfst, Format::Foma, Format::Att].map(Some));
}

#[test]
fn word_lists_and_workspace_files() {
    const KEPT: &str = "version = 1\nmanual = true\nselected = [\"r\", { rule = \"r\", nth = 2 }, { intersection = \"I\" }]\nlexicon = [\"words\"]\n[options]\nzero = \"0\"\n\
        [[intersections]]\nname = \"I\"\nmembers = [\"r\", \"s\"]\n[[inputs]]\nmode = \"check\"\ntext = \"a:b\"\n[[inputs]]\nmode = \"generate\"\ntext = \"ba\"\n";
    run(60, |random| {
        let folder = tempfile::tempdir().unwrap();
        let write = |name: &str, bytes: &[u8]| std::fs::write(folder.path().join(name), bytes).unwrap();
        write("g.twolc", b"Alphabet a b ; Rules \"r\" a:b => b _ ; \"r\" a:b <= b _ ; \"s\" a /<= a _ ;");
        write("g.twolc.workspace.toml", &if random.bool() { damaged(random, KEPT.as_bytes()) } else { KEPT.into() });
        write("g.twolc.known-failures.toml", &damaged(random, b"version = 1\ntests = [\"a => b\"]"));
        write("words", &damaged(random, b"ba\nb<n>\tb{A}@P.F.A@a\n"));
        let mut workspace =
            Workspace::new(Document::open(&folder.path().join("g.twolc"), None, "").unwrap(), Overrides::default());
        assert!(
            !workspace.settle().notices.iter().any(|notice| notice.contains("internal error")),
            "{:?}",
            workspace.notices
        );
    });
}
