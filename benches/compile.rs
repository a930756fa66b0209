//! Both compilers as whole processes on the corpus: output written to a new file, conflicts checked.
//!
//!     cargo bench --bench compile                    all grammars; hfst-twolc needs about half an hour
//!     cargo bench --bench compile -- quick           a subset, in about a minute
//!     cargo bench --bench compile -- quick foma      with --format=foma
//!     cargo bench --bench compile -- sme sms         just these

mod common;

use common::*;

const QUICK: [&str; 8] = ["bak", "fin", "hbo", "kaa", "kaz", "kpv", "mns", "yrk"];
const RUNS: usize = 11;

fn main() {
    let mut names = arguments();
    let format = if names.extract_if(.., |name| name == "foma").count() > 0 { "foma" } else { "openfst-tropical" };
    if names == ["quick"] {
        names = QUICK.map(String::from).into();
    } else if names.is_empty() {
        let files = std::fs::read_dir(corpus("twolc")).expect("the corpus can be read").flatten();
        names = files.filter_map(|file| Some(file.file_name().to_str()?.strip_suffix(".twolc")?.to_string())).collect();
        names.sort();
    }
    println!(
        "| Grammar | hfst-twolc s | twolab ms | Ratio | hfst-twolc MiB | twolab MiB | Output MB | Time over a copy |\n|---|--:|--:|--:|--:|--:|--:|--:|"
    );
    let mut ratios: Vec<f64> = Vec::new();
    for name in &names {
        let (folder, grammar) = (
            tempfile::tempdir().expect("there is a folder for temporary files"),
            corpus(&format!("twolc/{name}.twolc")),
        );
        let [theirs, ours, copy] =
            ["theirs", "ours", "copy"].map(|file| folder.path().join(file).display().to_string());
        let (their_time, their_memory) = cost(&["hfst-twolc", "-f", format, &grammar, "-o", &theirs], None);
        let command = [TWOLAB, "twolc", "-f", format, &grammar, "-o", &ours];
        let (_, our_memory) = cost(&command, None);
        let anew = |words: &[&str], output: &str| {
            median_of(RUNS, || {
                let _ = std::fs::remove_file(output);
                seconds(words, None)
            })
        };
        let (our_time, copy_time) = (anew(&command, &ours), anew(&["cp", "--reflink=never", &ours, &copy], &copy));
        let (ratio, size) = (their_time / our_time, std::fs::metadata(&ours).map_or(0, |file| file.len()) as f64 / 1e6);
        let (milliseconds, over_copy) = (our_time * 1000.0, our_time / copy_time);
        println!(
            "| {name} | {their_time:.1} | {milliseconds:.1} | {ratio:.0} | {their_memory:.0} | {our_memory:.0} | {size:.1} | {over_copy:.1} |"
        );
        ratios.push(ratio);
    }
    println!("\nGeometric mean of the ratios, {format}: {:.0}", geometric_mean(&ratios));
}
