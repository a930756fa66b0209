//! Timing whole processes. Peak memory comes from GNU time, at `/usr/bin/time`.
#![allow(dead_code, reason = "each benchmark uses its own part")]

use std::fs::File;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

pub const TWOLAB: &str = env!("CARGO_BIN_EXE_twolab");

/// A file of the corpus, in the folder that `CORPUS` names.
pub fn corpus(path: &str) -> String {
    let folder = std::env::var("CORPUS").expect("CORPUS must name the folder that tools/fetch-corpus filled");
    let path = std::path::absolute(folder).expect("CORPUS is not empty").join(path);
    assert!(path.exists(), "{} is missing; CONTRIBUTING.md says how to get the corpus", path.display());
    path.display().to_string()
}

/// The arguments after `--`.
pub fn arguments() -> Vec<String> {
    std::env::args().skip(1).filter(|argument| argument != "--bench").collect()
}

/// The seconds that a command takes, with its output thrown away.
pub fn seconds(words: &[&str], input: Option<&Path>) -> f64 {
    let mut command = Command::new(words[0]);
    command.args(&words[1..]).stdout(Stdio::null()).stderr(Stdio::null());
    command.stdin(input.map_or(Stdio::null(), |path| File::open(path).expect("the input exists").into()));
    let start = Instant::now();
    let status = command.status().unwrap_or_else(|why| panic!("cannot run {}: {why}", words[0]));
    assert!(status.success(), "{words:?} ended with {status}");
    start.elapsed().as_secs_f64()
}

/// The seconds and the peak MiB of one run.
pub fn cost(words: &[&str], input: Option<&Path>) -> (f64, f64) {
    let report = tempfile::NamedTempFile::new().expect("there is a folder for temporary files");
    let time =
        seconds(&[&["/usr/bin/time", "-f", "%M", "-o", &report.path().to_string_lossy()], words].concat(), input);
    let kib: f64 = std::fs::read_to_string(report.path())
        .ok()
        .and_then(|text| text.trim().parse().ok())
        .expect("GNU time reports");
    (time, kib / 1024.0)
}

pub fn percentile(values: &[f64], share: f64) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[((sorted.len() - 1) as f64 * share).round() as usize]
}

pub fn median_of(runs: usize, mut run: impl FnMut() -> f64) -> f64 {
    percentile(&(0..runs).map(|_| run()).collect::<Vec<f64>>(), 0.5)
}

pub fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}
