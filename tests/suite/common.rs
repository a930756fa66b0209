//! What the tests share.

use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed, TestRunner, contextualize_config};
use std::cell::RefCell;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use twolab::{Grammar, Options, Tester};

pub const TWOLAB: &str = env!("CARGO_BIN_EXE_twolab");

pub fn project(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// A file of the corpus, in the folder that `CORPUS` names. A test that needs it fails without it.
pub fn corpus(path: &str) -> String {
    let folder = std::env::var("CORPUS").expect("CORPUS must name the folder that tools/fetch-corpus filled");
    let path = std::path::absolute(folder).unwrap().join(path);
    assert!(path.exists(), "{} is missing; CONTRIBUTING.md says how to get the corpus", path.display());
    path.display().to_string()
}

pub fn files_in(folder: &str, extension: &str) -> Vec<String> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path().display().to_string());
    let mut files: Vec<String> = entries.filter(|path| path.ends_with(extension)).collect();
    assert!(!files.is_empty(), "{folder} has no {extension} files");
    files.sort();
    files
}

pub fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap()
}

/// The arguments in a command line. Spaces part them, except between single quotes.
pub fn arguments(line: &str) -> Vec<&str> {
    let mut arguments = Vec::new();
    for (index, part) in line.split('\'').enumerate() {
        if index % 2 == 0 {
            arguments.extend(part.split_whitespace());
        } else {
            arguments.push(part);
        }
    }
    arguments
}

pub fn tester(text: &str) -> Tester {
    Grammar::compile("test", text, &Options::default()).unwrap().tester(&[]).unwrap()
}

#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
    pub bytes: Vec<u8>,
}

impl Run {
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.code, Some(0), "{}{}", self.out, self.err);
        self.out
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap_or_else(|why| panic!("{why}: {self:?}"))
    }
}

/// A scratch folder in which commands run.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Folder(tempfile::tempdir().unwrap())
    }

    /// A folder that holds `text` as `g.twolc`.
    pub fn with(text: &str) -> Self {
        let folder = Self::new();
        folder.write("g.twolc", text);
        folder
    }

    /// A folder that holds copies of the files in a folder of the project.
    pub fn copy_of(path: &str) -> Self {
        let folder = Self::new();
        for file in files_in(&project(path), "") {
            if Path::new(&file).is_file() {
                folder.write(file_name(&file), std::fs::read(&file).unwrap());
            }
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Holds a copy of a folder of the project, with all that lies within it.
    pub fn copy_of_tree(path: &str) -> Self {
        let (folder, root) = (Self::new(), project(path));
        let mut pending = files_in(&root, "");
        while let Some(file) = pending.pop() {
            match std::fs::read(&file) {
                Ok(content) => folder.write(&file[root.len() + 1..], content),
                Err(_) => pending.extend(files_in(&file, "")),
            }
        }
        folder
    }

    /// Puts `new` in the place of `old`, which the file must have.
    pub fn replace(&self, name: &str, old: &str, new: &str) {
        let content = self.read(name);
        assert_has(&content, &[old]);
        self.write(name, content.replacen(old, new, 1));
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&std::fs::read(self.path(name)).unwrap()).into()
    }

    pub fn feed(&self, program: &str, args: &[&str], input: &[u8]) -> Run {
        let mut command = Command::new(program);
        command
            .args(args)
            .current_dir(self.0.path())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut child = command.spawn().unwrap_or_else(|why| panic!("cannot run {program}: {why}"));
        let mut stdin = child.stdin.take().unwrap();
        let output = std::thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input));
            child.wait_with_output().unwrap()
        });
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Run { code: output.status.code(), out: text(&output.stdout), err: text(&output.stderr), bytes: output.stdout }
    }

    pub fn run(&self, program: &str, args: &[&str]) -> Run {
        self.feed(program, args, b"")
    }

    pub fn twolab(&self, args: &[&str]) -> Run {
        self.run(TWOLAB, args)
    }

    /// Runs a pipeline of which every step must succeed.
    pub fn shell(&self, script: &str) -> Run {
        self.run("bash", &["-euo", "pipefail", "-c", script])
    }
}

pub fn twolab(args: &[&str]) -> Run {
    Folder::new().twolab(args)
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "`{part}` is not in:\n{text}");
    }
}

#[track_caller]
pub fn assert_lacks(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(!text.contains(part), "`{part}` is in:\n{text}");
    }
}

/// Runs `test` on `usual` random values, and gives their number. If it panics, the value is shrunk and shown.
///
/// The values are the same in every run, unless `PROPTEST_CASES` or `PROPTEST_RNG_SEED` asks for more or for others.
#[track_caller]
pub fn for_all<S: Strategy>(usual: u32, values: S, test: impl FnMut(S::Value)) -> usize {
    let config = contextualize_config(Config {
        cases: usual,
        rng_seed: RngSeed::Fixed(0),
        // With a fixed seed, a failure comes back without a file to record it.
        failure_persistence: None,
        max_shrink_iters: 100_000,
        max_shrink_time: 120_000,
        ..Config::default()
    });
    let cases = config.cases as usize;
    let test = RefCell::new(test);
    let outcome = TestRunner::new(config).run(&values, |value| {
        test.borrow_mut()(value);
        Ok(())
    });
    if let Err(failure) = outcome {
        panic!("{failure}");
    }
    cases
}

/// A list of one value, and with this chance a second.
pub fn one_or_two<S: Strategy>(value: impl Fn() -> S, chance: f64) -> impl Strategy<Value = Vec<S::Value>> {
    (value(), proptest::option::weighted(chance, value()))
        .prop_map(|(first, second)| [first].into_iter().chain(second).collect())
}

/// The different lines of a text, or of each the first `fields` columns.
pub fn line_set(text: &str, fields: usize) -> std::collections::BTreeSet<String> {
    text.lines()
        .filter(|line| !line.is_empty())
        .map(|line| line.split('\t').take(fields).collect::<Vec<_>>().join("\t"))
        .collect()
}

impl Folder {
    /// What hfst-lookup gives for these lines, in the form in which twolab prints it.
    pub fn hfst_lookup(&self, transducer: &str, words: &str) -> std::collections::BTreeSet<String> {
        let answers = self.feed("hfst-lookup", &["-q", transducer], words.as_bytes()).ok();
        let line = |line: &str| {
            if line.ends_with("\tinf") {
                format!("{}\t+?\n", line.split('\t').next().unwrap())
            } else {
                format!("{line}\n")
            }
        };
        line_set(&answers.lines().map(line).collect::<String>().replace("@_EPSILON_SYMBOL_@", ""), 2)
    }
}

/// The inputs of a list of answers, one a line.
pub fn inputs(answers: &str) -> String {
    line_set(answers, 1).into_iter().map(|input| input + "\n").collect()
}
