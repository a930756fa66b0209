//! Random damage, for the tests that drive the editor with keys and clicks, and that open a damaged project.
//!
//! `FUZZ_SECONDS=600 cargo test --lib fuzz_the_editor` runs it for ten minutes.

use fastrand::Rng;
use std::time::Instant;

/// Runs `target` on `usual` seeds, or on new ones for as long as `FUZZ_SECONDS` says. `FUZZ_SEED` repeats one.
pub fn run(usual: u64, target: impl Fn(&mut Rng)) {
    let number = |name: &str| std::env::var(name).ok().map(|text| text.parse::<u64>().unwrap());
    let seconds = number("FUZZ_SECONDS");
    let seeds = match number("FUZZ_SEED") {
        Some(seed) => seed..seed + 1,
        None if seconds.is_some() => 0..u64::MAX,
        None => 0..usual,
    };
    let start = Instant::now();
    let mut tried = 0;
    let mut failed = Vec::new();
    for seed in seeds.take_while(|_| seconds.is_none_or(|seconds| start.elapsed().as_secs() < seconds)) {
        tried += 1;
        if std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| target(&mut Rng::with_seed(seed)))).is_err() {
            failed.push(seed);
        }
    }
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
