//! What the targets in `fuzz/` run. Each reads its input and does with the result one of the things that a user can.
//! Any panic is a failure.
//!
//! They are here because the readers are private. `cargo test` runs each once, so that they keep up with the code.

mod projects;
mod proposals;
#[cfg(test)]
mod unguided;

pub use projects::projects;
pub use proposals::{learning, repairs};

#[cfg(test)]
pub(crate) use unguided::{damaged, run, sample};

use crate::analysis::{answers, diff, equivalence, verdicts};
use crate::apply::Side;
use crate::apply::optimized::Search;
use crate::formats::Format;
use crate::formats::optimized::kind_of;
use crate::fsm::{Budget, Cancel, Limits};
use crate::lexicon::read_networks;
use crate::lexicon::{Lexicon, Part};
use crate::plan::Plan;
use crate::plan::Planner;
use crate::project::writing::{self, Order};
use crate::project::{build, inspect, saved};
use crate::rewrite::{ReadFile, Reading, Resolver};
use crate::source::{Options, Overrides, Source, decode};
use crate::workspace::settings::Settings;
use crate::workspace::{Document, Workspace, stored};
use clap::ValueEnum;
use fastrand::Rng;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Low, so that a time-out means work that no limit covers.
const LIMITS: [(&str, &str); 4] =
    [("max-states", "1000"), ("max-memory", "8"), ("max-results", "5"), ("max-instances", "100")];

const RULES: &str = r#"Alphabet a b s f:v %-:0 ; Rules "r" f:v => _ %-: ; "r" f:v <= _ %-: ; "s" a:b /<= a _ ;"#;
const SCRIPT: &str = "regex f -> v || _ %- ;";
const LEXC: &str = "Multichar_Symbols @P.F.A@\nLEXICON Root\na@P.F.A@b # ;\na Root ;";

/// Two-level and multi-tape grammars, with their test comments.
pub fn grammars(input: &[u8]) {
    rules(input, "g.twolc", RULES);
}

/// xfst scripts, with their test comments.
pub fn scripts(input: &[u8]) {
    rules(input, "s.xfst", SCRIPT);
}

/// lexc, AT&T text and word lists.
pub fn text_lexicons(input: &[u8]) {
    let Some(mut case) = FuzzInput::new(input) else { return };
    let name = if case.choices.u8(..4) == 0 { "l.lexc" } else { "lexicon" };
    lexicon(case, name);
}

/// HFST's binary archives, optimized lookup among them.
pub fn archives(input: &[u8]) {
    if let Some(case) = FuzzInput::new(input).filter(|case| crate::formats::reading::binary::is_archive(case.file)) {
        let part = Part::Bytes { name: "saved".into(), bytes: case.file.into(), encoding: None };
        if kind_of(case.file).is_some()
            && let Ok(transducer) = saved::load(part)
        {
            Search::new(&transducer).look_up(&transducer, &case.typed).deduplicate();
        }
        lexicon(case, "lexicon");
    }
}

/// Our own TOML files. The input stands for the settings, the known failures and the workspace file at once.
pub fn stored_files(input: &[u8]) {
    let table = decode(input, None).ok().and_then(|decoded| decoded.0.parse::<toml::Table>().ok());
    let lexicons = table.and_then(|table| Some(table.get("lexicon")?.to_string()));
    if lexicons.is_some_and(|paths| paths.contains(std::path::is_separator)) {
        // It could name a file outside the folder.
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, bytes: &[u8]| {
        let path = folder.path().join(name);
        std::fs::write(&path, bytes).unwrap();
        path
    };
    if let Ok(Some(settings)) = stored::read::<Settings>(&write("settings.toml", input)) {
        crate::tui::default_keymap().rebind(&settings.keys);
    }
    write("g.twolc.workspace.toml", input);
    write("g.twolc.known-failures.toml", input);
    write("words", b"ba\nb<n>\tb{A}@P.F.A@a\n");
    let document = Document::open(&write("g.twolc", RULES.as_bytes()), None, "").unwrap();
    let mut workspace = Workspace::new(document, low_limits());
    while !workspace.is_idle() {
        let event = workspace.events().recv().unwrap();
        workspace.apply(event);
    }
    let notices = workspace.take_notices();
    assert!(!notices.iter().any(|notice| notice.contains("internal error")), "{notices:?}");
}

/// An input is one byte that decides what is done, a line with a typed word, a line with a wanted word, and a file.
struct FuzzInput<'a> {
    choices: Rng,
    typed: String,
    wanted: String,
    file: &'a [u8],
}

impl FuzzInput<'_> {
    fn new(input: &[u8]) -> Option<FuzzInput<'_>> {
        let (&choice, rest) = input.split_first()?;
        let mut lines = rest.splitn(3, |&byte| byte == b'\n');
        Some(FuzzInput {
            choices: Rng::with_seed(choice.into()),
            typed: String::from_utf8_lossy(lines.next()?).into(),
            wanted: String::from_utf8_lossy(lines.next()?).into(),
            file: lines.next()?,
        })
    }
}

fn low_limits() -> Overrides {
    let mut overrides = Overrides::default();
    for (name, value) in LIMITS {
        overrides.set(name, value).unwrap();
    }
    overrides
}

/// Gives a script two files to read, and keeps it off the disk. Under any other name it finds these bytes.
struct FewFiles(Vec<u8>);

impl FewFiles {
    fn bytes(&self, path: &Path) -> &[u8] {
        match path.to_str() {
            Some("l.lexc") => LEXC.as_bytes(),
            Some("g.twolc") => RULES.as_bytes(),
            _ => &self.0,
        }
    }
}

impl Resolver for FewFiles {
    fn locate(&self, name: &str, _: Option<&Source>) -> PathBuf {
        name.into()
    }

    fn stamp(&self, _: &Path) -> Option<u64> {
        Some(0)
    }

    fn text(&self, path: &Path) -> Result<Arc<Source>, String> {
        let (text, _) = decode(self.bytes(path), None).map_err(|why| why.to_string())?;
        Ok(Arc::new(Source::new(path.display().to_string(), text)))
    }

    fn networks(&self, path: &Path, reading: Reading) -> Result<ReadFile, String> {
        let part = Part::Bytes { name: path.display().to_string(), bytes: self.bytes(path).into(), encoding: None };
        read_networks(part, reading, self)
    }
}

fn plan(name: &str, text: &str) -> Arc<Plan> {
    // What follows `quit` is the file that a script can name.
    let files = FewFiles(text.split_once("\nquit\n").map_or("", |(_, file)| file).into());
    let plan = Planner::default().plan(Source::new(name, text), &low_limits(), &files, &Cancel::default());
    Arc::new(plan.unwrap())
}

fn rules(input: &[u8], name: &str, earlier_text: &str) {
    let Some(case) = FuzzInput::new(input) else { return };
    let Ok(decoded) = decode(case.file, None) else { return };
    exercise(case, &plan(name, &decoded.0), || plan(name, earlier_text), None);
}

fn lexicon(mut case: FuzzInput, name: &str) {
    let part = Part::Bytes { name: name.into(), bytes: case.file.into(), encoding: None };
    let budget = Budget::new(Limits { states: 500, memory_mib: 8 }, &Cancel::default());
    let lexicon = Arc::new(Lexicon::read(vec![part], &["ts".into()], &Options::default(), &budget, None));
    for problem in &lexicon.problems {
        problem.render(&*lexicon, false);
    }
    if !lexicon.has_errors() {
        let plan = if case.choices.bool() { plan("g.twolc", RULES) } else { plan("s.xfst", SCRIPT) };
        exercise(case, &plan, || plan.clone(), Some(lexicon));
    }
}

/// Ends early where the user would get a message.
fn exercise(
    case: FuzzInput,
    plan: &Arc<Plan>,
    earlier: impl Fn() -> Arc<Plan>,
    lexicon: Option<Arc<Lexicon>>,
) -> Option<()> {
    let FuzzInput { mut choices, mut typed, wanted, .. } = case;
    let action = choices.u8(..12);
    let budget = plan.budget(&Cancel::default());
    for error in plan.errors() {
        assert!(error.render(&**plan, false).contains("error"));
    }
    let rules = plan.runnable_rules();
    let mut runner = build::runner(plan, &rules, &budget).ok()?;
    let tests = verdicts::run(plan.source(), &mut runner, &Default::default()).all;
    if let Some(test) = tests.first().filter(|_| typed.is_empty()) {
        typed = test.case.lexical();
    }
    if let Some(lexicon) = &lexicon {
        runner.attach(lexicon.clone());
    }
    runner.set_spaced(choices.u8(..8) == 0);
    match action {
        0 | 1 => {
            let mut inspection = inspect::inspect(plan, Default::default(), &budget).ok()?;
            if let Some(lexicon) = lexicon.filter(|_| plan.errors().is_empty()) {
                let _ = inspection.add_lexicon(lexicon, &mut runner, &rules);
            }
            for problem in &inspection.problems {
                problem.render(&**plan, false);
            }
        }
        2 | 3 => {
            let earlier = earlier();
            let earlier_rules = earlier.all_rules();
            let mut earlier_runner = build::runner(&earlier, &earlier_rules, &budget).ok()?;
            if action == 3 && plan.script().is_some() && earlier.script().is_some() {
                let _ = equivalence::agreement([&mut earlier_runner, &mut runner], None, 2);
            } else {
                let old = diff::Compared { runner: &mut earlier_runner, rules: &earlier_rules };
                let _ = diff::changes(old, diff::Compared { runner: &mut runner, rules: &rules }, &[typed]);
            }
        }
        4 | 5 if plan.errors().is_empty() => {
            let order = Order {
                format: *choices.choice(Format::value_variants())?,
                is_everything: choices.bool(),
                combines: false,
                inverts: choices.u8(..4) == 0,
                lexicon,
            };
            let members = || build::members(plan, &rules, &budget);
            writing::write(plan, members, &order, &budget, &mut std::io::sink()).ok()?;
        }
        6 | 7 => {
            let wanted = Some(wanted).filter(|wanted| !wanted.is_empty());
            answers::explain(&mut runner, &rules, &typed, wanted.as_slice()).ok()?.report();
        }
        8 => {
            let text = format!("{typed} {wanted}");
            runner.check(&text).ok()?;
            answers::explain_check(&mut runner, &rules, &text).ok()?.report();
        }
        _ => {
            let side = if choices.bool() { Side::Lexical } else { Side::Surface };
            let found = runner.look_up(&typed, side).ok()?;
            let _ = answers::details(&mut runner, &typed, side, &found);
        }
    }
    Some(())
}

#[test]
fn every_target_runs() {
    for choice in 0..40 {
        let input = |file: &str| [&[choice], &b"af-\nav\n"[..], file.as_bytes()].concat();
        grammars(&input(RULES));
        scripts(&input(SCRIPT));
        text_lexicons(&input(LEXC));
        archives(&input("HFST\0"));
        projects(&input(LEXC));
        learning(&input("af-\tav\nf\tf\ntable\n\tvoice\nf\t-\nv\t+\n"));
    }
    repairs(&[b"\0af\nav\n", RULES.as_bytes()].concat());
    stored_files(b"version = 1\nlexicon = [\"words\"]");
}
