//! Whole builds and lookup: `cargo bench --bench shipping -- CHECKOUT…`.
//!
//! Each checkout must be configured. It is cleaned and built twice by its own make: with the stand-ins, then with HFST.

mod common;

use common::*;
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const CHECKED_WORDS: usize = 2000;
const TIMED_WORDS: usize = 100_000;

/// A checkout, and its main generator and analyser.
struct Checkout {
    root: String,
    /// Where its make runs and writes.
    folder: String,
    files: [String; 2],
    products: Vec<String>,
}

struct Made {
    seconds: f64,
    mib: f64,
    /// The processor time of all of HFST's tools, or of their stand-ins.
    in_tools: f64,
}

fn shell(script: &str) -> String {
    let output = Command::new("bash").args(["-c", script]).output().expect("bash runs");
    assert!(output.status.success(), "{script}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into()
}

impl Checkout {
    fn at(root: &str) -> Checkout {
        let fst = format!("{root}/src/fst");
        if Path::new(&fst).is_dir() {
            let files = ["generator-gt-norm.hfstol", "analyser-gt-desc.hfstol"].map(String::from);
            return Checkout {
                root: root.into(),
                folder: fst,
                files,
                products: vec!["gt-norm".into(), "gt-desc".into()],
            };
        }
        let code = root.rsplit('-').next().unwrap_or_default();
        let files = ["autogen", "automorf"].map(|side| format!("{code}.{side}.hfst"));
        Checkout { root: root.into(), folder: root.into(), files, products: vec![code.into()] }
    }

    /// Builds from clean, with each tool behind a script that notes its time, and copies the two files to `scratch`.
    fn make(&self, scratch: &str, stand_ins: Option<&str>) -> Made {
        let Checkout { folder, files: [generator, analyser], .. } = self;
        let search = stand_ins.map_or("$PATH".into(), |links| format!("{links}:$PATH"));
        // GiellaLT's makefiles have each tool's full path in a variable, and Apertium's go by PATH.
        let variables = shell(&format!(
            r#"mkdir -p {scratch}/bin
            for tool in $(compgen -c hfst- | sort -u); do
                printf '#!/bin/bash\n%s "$@"; code=$?; times >> {scratch}/times; exit $code\n' \
                    "$(PATH={search} command -v $tool)" > {scratch}/bin/$tool
            done
            chmod +x {scratch}/bin/*
            sed -nE 's|^(HFST_[A-Z0-9_]+) = /.*/(hfst-[a-z0-9-]+)$|\1={scratch}/bin/\2|p' {folder}/Makefile | xargs"#
        ));
        let make = format!("PATH={scratch}/bin:$PATH make {}", variables.trim());
        let parts: Vec<PathBuf> =
            ["morphology", "filters", "orthography"].iter().map(|part| Path::new(folder).join(part)).collect();
        let first: String =
            parts.iter().filter(|part| part.is_dir()).map(|part| format!("{make} -C {} && ", part.display())).collect();
        shell(&format!("make -C {folder} clean"));
        let (seconds, mib) = cost(&["bash", "-c", &format!("{first}{make} -C {folder} {generator} {analyser}")], None);
        shell(&format!("cd {folder} && cp {generator} {analyser} {scratch}"));
        let times = fs::read_to_string(format!("{scratch}/times")).expect("some tool has run");
        // `times` prints a line for the shell and one for its child, as `0m1.250s 0m0.010s`.
        let spent = times.lines().skip(1).step_by(2).flat_map(str::split_whitespace).filter_map(|time| {
            let (minutes, seconds) = time.strip_suffix('s')?.split_once('m')?;
            Some(minutes.parse::<f64>().ok()? * 60.0 + seconds.parse::<f64>().ok()?)
        });
        Made { seconds, mib, in_tools: spent.sum() }
    }

    fn build(&self, out: &str) -> (f64, f64) {
        let mut words = vec![TWOLAB, "build", &self.root, "-o", out];
        words.extend(self.products.iter().flat_map(|product| ["--product", product]));
        let _ = fs::remove_dir_all(out);
        cost(&words, None)
    }
}

/// Different strings from one side of random paths, in no order.
fn random_words(transducer: &str, side: &str, count: usize) -> String {
    let listed = shell(&format!("{TWOLAB} xfst -e 'load stack {transducer}' -E 'print random-{side} {count}'"));
    let mut words: Vec<&str> =
        listed.lines().filter(|word| word.len() < 60).collect::<BTreeSet<_>>().into_iter().collect();
    fastrand::Rng::with_seed(1).shuffle(&mut words);
    words.iter().flat_map(|word| [word, "\n"]).collect()
}

/// The lines that HFST's lookup prints for only one of two files, on random inputs of both.
fn differences(theirs: &str, ours: &str, words: &str) -> usize {
    let sample: String = [theirs, ours].map(|file| random_words(file, "upper", CHECKED_WORDS)).concat();
    fs::write(words, sample).expect("the words can be written");
    let answers = [theirs, ours].map(|file| shell(&format!("hfst-optimized-lookup -u {file} < {words}")));
    let [theirs, ours] = answers.each_ref().map(|answers| answers.lines().collect::<BTreeSet<_>>());
    theirs.symmetric_difference(&ours).count()
}

/// Words a second, with loading left out.
fn rate(command: &[&str], words: &Path, count: usize) -> f64 {
    count as f64 / (median_of(3, || seconds(command, Some(words))) - median_of(3, || seconds(command, None)))
}

fn main() {
    let mut ratios = Vec::new();
    for root in arguments() {
        let checkout = Checkout::at(root.trim_end_matches('/'));
        let scratch = tempfile::tempdir().expect("there is a folder for temporary files");
        let [links, stood_in, theirs, ours, words] = ["links", "stood-in", "theirs", "ours", "words"]
            .map(|name| scratch.path().join(name).display().to_string());
        seconds(&[TWOLAB, "links", &links], None);
        let with_links = checkout.make(&stood_in, Some(&links));
        let plain = checkout.make(&theirs, None);
        let (time, mib) = checkout.build(&ours);
        ratios.push(plain.seconds / time);
        println!("{root}");
        println!(
            "  make {:.1} s, {:.0} MiB; build {time:.2} s, {mib:.0} MiB; ratio {:.0}",
            plain.seconds,
            plain.mib,
            plain.seconds / time
        );
        println!(
            "  in HFST's tools {:.1} s, with the stand-ins {:.1} s, ratio {:.1}; their make {:.1} s",
            plain.in_tools,
            with_links.in_tools,
            plain.in_tools / with_links.in_tools,
            with_links.seconds
        );
        for name in &checkout.files {
            let [stood_in, theirs, ours] = [&stood_in, &theirs, &ours].map(|folder| format!("{folder}/{name}"));
            let size = |file: &str| fs::metadata(file).expect("it was built").len() as f64;
            let [built, linked] = [&ours, &stood_in].map(|file| differences(&theirs, file, &words));
            println!(
                "  {name}: size {:.2} of HFST's; answers that differ: {built} built, {linked} with the stand-ins",
                size(&ours) / size(&theirs)
            );
        }

        let [generator, analyser] = checkout.files.each_ref().map(|name| format!("{theirs}/{name}"));
        let forms = random_words(&generator, "lower", TIMED_WORDS);
        fs::write(&words, &forms).expect("the words can be written");
        let commands = [
            &["hfst-optimized-lookup", &analyser][..],
            &[TWOLAB, "lookup", "-j1", &analyser],
            &[TWOLAB, "lookup", &analyser],
        ];
        let [peer, one, all] = commands.map(|command| rate(command, words.as_ref(), forms.lines().count()));
        println!(
            "  words a second: peer {peer:.0}; one core {one:.0}, ratio {:.1}; all cores {all:.0}, ratio {:.1}",
            one / peer,
            all / peer
        );
    }
    println!("make over build, geometric mean: {:.0}", geometric_mean(&ratios));
}
