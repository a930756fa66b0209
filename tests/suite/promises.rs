//! What release 0.1.0 offered, and every later one must. `tests/releases` holds what that release printed and wrote.

use crate::common::*;
use serde_json::Value;
use std::collections::BTreeSet;
use std::error::Error as StdError;
use std::fmt::Debug;
use std::hash::Hash;
use std::process::ExitCode;
use twolab::{Diagnostic, Error, Format, Forms, Grammar, Options, Severity, Tester, Verdict};

const RELEASE: &str = "tests/releases/0.1.0";

const FORMATS: [(&str, Format); 7] = [
    ("hfst", Format::Hfst),
    ("foma", Format::Foma),
    ("att", Format::Att),
    ("kimmo", Format::Kimmo),
    ("lisp", Format::Lisp),
    ("table", Format::Table),
    ("dot", Format::Dot),
];

fn stored(name: &str) -> String {
    project(&format!("{RELEASE}/stored/{name}"))
}

/// Each path to a value in some lines of JSON, with the value's type, such as `.results[].output is text`.
fn shape(reports: &str) -> BTreeSet<String> {
    fn visit(path: &str, value: &Value, shape: &mut BTreeSet<String>) {
        shape.insert(path.into());
        let kind = match value {
            // A value that did not apply then may apply now.
            Value::Null => return,
            Value::Bool(_) => "true or false",
            Value::Number(_) => "a number",
            Value::String(_) => "text",
            Value::Array(items) => {
                for item in items {
                    visit(&format!("{path}[]"), item, shape);
                }
                "a list"
            }
            Value::Object(fields) => {
                for (key, field) in fields {
                    visit(&format!("{path}.{key}"), field, shape);
                }
                "an object"
            }
        };
        shape.insert(format!("{path} is {kind}"));
    }
    let mut shape = BTreeSet::new();
    for report in reports.lines() {
        visit("", &serde_json::from_str(report).unwrap(), &mut shape);
    }
    shape
}

#[test]
fn commands_keep_their_flags_exit_codes_forms_and_json_keys() {
    let folder = Folder::copy_of(RELEASE);
    let record = format!("\n{}", folder.read("commands.txt"));
    let entries: Vec<&str> = record.split("\n$ ").skip(1).collect();
    assert!(entries.len() > 100);
    for entry in entries {
        let (line, rest) = entry.split_once("\n[exit ").unwrap();
        let (code, printed) = rest.split_once(']').unwrap();
        let printed = printed.trim();
        let run = folder.twolab(&arguments(line));
        assert_eq!(run.code, code.parse().ok(), "{line}\n{}", run.err);
        if line.contains("--json") {
            assert_eq!(run.out.lines().count(), printed.lines().count(), "{line}");
            let lost = &shape(printed) - &shape(&run.out);
            assert!(lost.is_empty(), "`{line}` no longer gives {lost:#?}");
        } else if !printed.is_empty() {
            assert_eq!(run.out.trim(), printed, "{line}");
        }
    }
}

/// A program that uses all of the library. Most of the promise is that it compiles.
#[test]
fn the_library_keeps_its_types_and_functions() -> Result<(), Box<dyn StdError + Send + Sync>> {
    fn is_shared<T: Send + Sync + 'static>() {}
    fn is_sent<T: Send + 'static>() {}
    fn is_plain<T: Clone + Debug + Send + Sync + 'static>() {}
    fn is_comparable<T: Clone + Debug + Eq + Send + Sync + 'static>() {}
    fn is_key<T: Copy + Debug + Hash + Ord + serde::Serialize>() {}
    fn is_flag_value<T: Copy + clap::ValueEnum>() {}
    is_shared::<Grammar>();
    is_sent::<Tester>();
    is_plain::<(Options, Error)>();
    is_comparable::<(Diagnostic, Forms, Verdict, Format, Severity)>();
    is_key::<Severity>();
    is_flag_value::<Format>();
    let _: fn() -> ExitCode = twolab::run;

    let folder = Folder::copy_of(RELEASE);
    let options: Options = Options::default().with("left-conflicts", "resolve")?;
    let grammar: Grammar = Grammar::load(folder.path("g.twolc"), &options)?;
    assert_eq!(grammar.rule_names().collect::<Vec<&str>>(), ["Place", "Stop", "Spare"]);

    let mut tester: Tester = grammar.tester(&["Place", "Stop"])?;
    let Forms { forms, is_complete, .. } = tester.generate("kaNpat")?;
    assert_eq!((forms, is_complete), (vec![String::from("kammat")], true));
    assert_eq!(tester.recognize("ant")?.forms, ["aNt", "ant"]);
    let verdicts: Vec<Verdict> = tester.check("N:n p")?;
    let Verdict { rule, accepted, position, .. } = verdicts[0].clone();
    assert_eq!((rule, accepted, position), (String::from("Place"), false, Some(2_usize)));

    for (name, format) in FORMATS {
        grammar.save(folder.path("saved"), format)?;
        let by_command = folder.twolab(&["compile", "g.twolc", "-f", name, "-o", "-"]).bytes;
        assert_eq!(std::fs::read(folder.path("saved"))?, by_command, "{name}");
    }
    let mut whole = grammar.with_lexicon(&[folder.path("l.lexc")])?.tester(&[])?;
    assert_eq!(whole.recognize("kammat")?.forms, ["kaN+Dim"]);
    for (name, input, output) in [("g.xfst", "Np", "mm"), ("tapes.twolc", "CVC+kt", "kat")] {
        assert_eq!(Grammar::compile(name, &folder.read(name), &options)?.tester(&[])?.generate(input)?.forms, [output]);
    }

    let doubtful = Grammar::compile("typo", "Alphabet a t ; Sets Vowel = a ; Rules\n\"r\" t:d <=> Vowl _ ;", &options)?;
    let warnings: Vec<Diagnostic> = doubtful.diagnostics();
    let Diagnostic { severity, code, file, line, column, message, help, .. } = warnings[0].clone();
    let place: (String, usize, usize) = (file, line, column);
    let kind: (Severity, &'static str) = (severity, code);
    let words: (String, Option<String>) = (message, help);
    assert_eq!(place, ("typo".into(), 2, 13));
    assert_eq!(kind, (Severity::Warning, "unknown-name"));
    assert!(words.0.contains("Vowl") && words.1.is_some());
    assert_eq!([Severity::Error, Severity::Warning, Severity::Note].map(Severity::name), ["error", "warning", "note"]);
    assert!(Severity::Error < Severity::Warning && Severity::Warning < Severity::Note);

    let error: Error = Grammar::compile("cut", "Alphabet a ; Rules \"r\" a:b <=> [", &options).err().unwrap();
    let errors: &[Diagnostic] = error.diagnostics();
    assert_eq!((errors[0].severity, errors[0].code), (Severity::Error, "syntax"));
    assert_has(&error.to_string(), &["cut:1:"]);
    assert!(options.with("no-such-option", "1").unwrap_err().diagnostics().is_empty());
    Ok(())
}

#[test]
fn rules_are_saved_as_they_were() {
    let folder = Folder::copy_of(RELEASE);
    for (name, _) in FORMATS {
        let now = folder.twolab(&arguments(&format!("compile g.twolc --rule Place --rule Stop -f {name} -o -")));
        let then = std::fs::read(stored(&format!("rules.{name}"))).unwrap();
        if then.starts_with(b"HFST") {
            assert_eq!(now.bytes, then, "{name}");
        } else {
            assert_eq!(now.out, String::from_utf8(then).unwrap().replace("0.1.0", env!("CARGO_PKG_VERSION")));
        }
    }
}

#[test]
fn saved_transducers_are_read() {
    let folder = Folder::with("Alphabet a ; Rules");
    for name in ["generator.hfst", "generator.foma", "generator.att"] {
        let forms = folder.twolab(&["generate", "g.twolc", "--lexicon", &stored(name), "kaN+Dim", "kaN+Loc"]).ok();
        assert_eq!(forms, "kaN+Dim\tkammat\nkaN+Loc\tkantan\n", "{name}");
    }
}

/// Puts a stored file into `place` within `folder`, which takes the part of the folder that it was written for.
fn restore(folder: &Folder, name: &str, place: &str) {
    let here = folder.path("").canonicalize().unwrap();
    let text = std::fs::read_to_string(stored(name)).unwrap().replace("/tmp/grammars", here.to_str().unwrap());
    std::fs::create_dir_all(folder.path(place)).unwrap();
    std::fs::write(folder.path(place).join(name), text).unwrap();
}

#[test]
fn known_failures_are_read() {
    let folder = Folder::copy_of(RELEASE);
    assert_eq!(folder.twolab(&["test", "g.twolc"]).code, Some(1));
    restore(&folder, "g.twolc.known-failures.toml", "");
    assert_has(&folder.twolab(&["test", "g.twolc"]).ok(), &["1 known to fail"]);
}

#[cfg(unix)]
mod workbench {
    use super::*;
    use crate::pty::*;

    fn start_with(name: &str, place: &str, arguments: &[&str]) -> (Session, Folder) {
        let folder = Folder::copy_of(RELEASE);
        restore(&folder, name, place);
        (Session::start(&[&[TWOLAB], arguments].concat(), &folder.path(""), 140, 45), folder)
    }

    #[test]
    fn the_workspace_is_read() {
        let (mut session, _folder) = start_with("g.twolc.workspace.toml", "", &["g.twolc"]);
        session.see("manual").see("conflicts: resolve => <=").see("with l.lexc");
        session.see("[x] ✓ Place").see("[x] ✓ Stop").see("[ ] ✓ Spare").see("Both").see("kaN+Dim → kammat");
        session.command("Test: Check Pairs").see("N:m p:m");
        session.command("Test: Recognize").see("kantan → kaN+Loc");
    }

    #[test]
    fn the_settings_are_read() {
        let (mut session, _folder) = start_with("settings.toml", ".config/twolab", &["g.twolc"]);
        session.see("3 rules").send("\x1bs").see("Save the grammar as");
    }

    #[test]
    fn the_recent_files_are_read() {
        let (mut session, _folder) = start_with("recent.toml", ".local/state/twolab", &[]);
        session.see("g.twolc").send("g.twolc\r").see("✓ Spare");
    }

    #[test]
    fn a_recovery_copy_is_read() {
        let (mut session, folder) = start_with("draft-BS24yg.toml", ".local/state/twolab/recovery", &["g.twolc"]);
        let saved = folder.read("g.twolc");
        session.see("Recover them").send("r").see("! unsaved").press('s').see("Saved");
        assert_eq!(folder.read("g.twolc"), format!("! unsaved\n{saved}"));
    }
}
