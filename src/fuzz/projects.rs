//! The readers of a project's files: `twolab.toml`, makefiles, lexc entries and each kind of test.

use super::{FuzzInput, low_limits};
use crate::analysis::language::unknown;
use crate::fsm::Cancel;
use crate::ide::{self, Highlighter};
use crate::project::language::{Batch, Language, Session, Version, compare, inspect};
use crate::recipe::{FILE_NAME, Recipe, Role};
use std::path::Path;

const MAKEFILE: &str = "L=q\nTARGETS_COMMON=$(L).autogen.hfst\nifdef X\nY:=$(patsubst %.a,%.b,$(L).a)\nendif
r.hfst: apertium-$(L).$(L).twol\n\thfst-twolc $< -o $@
%.autogen.hfst: apertium-q.q.lexc r.hfst\n\tperl s.pl < $< | grep -v 'Dir/LR' | hfst-lexc | \\
\thfst-compose-intersect -2 r.hfst -o t; printf \"regex @\\\"t\\\" .o. s (->) z;\\nsave stack $@\\n\" | hfst-xfst
%.automorf.hfst: %.autogen.hfst\n\thfst-invert $< -o $@\n";
const PROJECT: &str = r#"version = 1
lexicon = [{ file = "apertium-q.q.lexc", through = "s.pl" }]
rules = "apertium-q.q.twol"
tests = ["test/*.*a*", "test/config.json.in"]
[products.q]
upper = [{ optional = "+P*" }, { tags = "+N", expression = "0 <- TAGS || a _" }]
analyser.also = [{ lower = [{ decompose = true }], only-new-words = true }]"#;

/// A small checkout. The input takes the place of one file, and only then is the project file there.
const FILES: [(&str, &str); 10] = [
    (FILE_NAME, PROJECT),
    ("Makefile.am", MAKEFILE),
    (
        "apertium-q.q.lexc",
        "Multichar_Symbols +N +Pl %{Ç%} @P.F.A@\nLEXICON Root\naf N \"é\" ;\nbé:b%{Ç%} N ;\n<a+> N ;\n!!€q: T\n\
         !!€ af: af+N\nLEXICON N\n+N:0 # ;\n+N+Pl@P.F.A@:%-s@P.F.A@ # ; ! x\n",
    ),
    ("s.pl", "while (<>) {\ns/(x+)\\/y/$1/g;\nprint;\n}\n"),
    ("test/t.yaml", "Tests:\n  Né: # x\n    af+N+Pl: [avs, ~afs]\n    bé+N: \"ba\"\n    af+N: ab\n"),
    ("test/t.tsv", "_\taf+N+Pl\tavs\n>\taf+N\tav\n"),
    ("test/tests.json", r#"{"a": {"input": "a-input.txt", "mode": "q-morph"}}"#),
    ("test/a-input.txt", "af # x\n"),
    ("test/a-morph-expected.txt", "[x#1]\n^af/af+N$\n[/x]\n"),
    (
        "test/config.json.in",
        r#"{"n": {"lexcfile": "@a@/../apertium-q.q.lexc", "lemmatags": ["+N"], "exclusions": ["é"]}}"#,
    ),
];

pub fn projects(input: &[u8]) {
    if let Some(mut case) = FuzzInput::new(input) {
        let name = FILES[case.choices.usize(..FILES.len())].0;
        with_file(name, case.file, &case.typed);
    }
}

fn with_file(name: &str, content: &[u8], typed: &str) -> Option<()> {
    let text = String::from_utf8_lossy(content);
    // It could name a file outside the folder.
    if text.contains("..") && name != "test/config.json.in" {
        return None;
    }
    let mut highlighter = Highlighter::new(None, name);
    for line in text.lines() {
        assert!(highlighter.line(line).into_iter().all(|part| line.get(part.bytes).is_some()));
        ide::lemma_on(line);
    }
    let (folder, unharmed) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let earlier = open(unharmed.path(), "", &[])?;
    let language = open(folder.path(), name, content)?;
    language.recipe.to_file();

    let cancel = Cancel::default();
    let mut session = Session::new(language.clone(), 1);
    let found = inspect(&mut session, &cancel).ok()?;
    for problem in &found.problems {
        problem.render(&found.sources, false);
    }
    let suites = [Batch::Quick, Batch::Slow].map(|batch| session.suites(batch, |_| true)).concat();
    let outcomes = session.run(&suites).ok()?;
    session.diagnose(&outcomes, None).ok()?;
    session.story((0, Role::Generator), typed, Some(&["av".into()])).ok()?.report();
    session.paradigm(0, "af").ok()?.table(outcomes.iter());
    unknown::recognition(session.transducer((0, Role::Analyser)).ok()?, typed, &cancel).report();
    let _ = crate::suites::with_test(&crate::source::Source::new(name, &*text), typed, &["a: b".into()]);
    let built = session.built((0, Role::Generator)).ok()?;
    for (line, chain) in text.lines().zip(built.chains.iter().cycle()) {
        ide::complete_lexc(&chain.lexicon, line);
        ide::class_hover(&chain.lexicon, line, 0);
    }
    let [old, new] = [&earlier, &language].map(|language| Version { language, product: 0 });
    compare(&old, &new, &cancel).ok()?.report();
    Some(())
}

fn open(folder: &Path, name: &str, content: &[u8]) -> Option<Language> {
    std::fs::create_dir(folder.join("test")).unwrap();
    std::fs::write(folder.join("apertium-q.q.twol"), super::RULES).unwrap();
    for (own, text) in FILES {
        let needs_project = [FILE_NAME, "test/config.json.in"].contains(&name);
        if own != FILE_NAME || needs_project {
            std::fs::write(folder.join(own), if own == name { content } else { text.as_bytes() }).unwrap();
        }
    }
    Some(Language::new(Recipe::open(folder).ok()?, low_limits(), None))
}

/// `FUZZ_SECONDS=600 cargo test --lib fuzz_a_project` runs it for ten minutes.
#[test]
fn fuzz_a_project() {
    for (name, text) in FILES {
        assert!(with_file(name, text.as_bytes(), "af+N").is_some(), "{name}");
    }
    super::run(60, |random| {
        let (name, text) = FILES[random.usize(..FILES.len())];
        let typed = String::from_utf8_lossy(&super::damaged(random, "bé+N+Pl".as_bytes())).into_owned();
        with_file(name, &super::damaged(random, text.as_bytes()), &typed);
    });
}
