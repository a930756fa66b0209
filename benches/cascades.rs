//! Rewrite scripts beside foma and its Rust port, as whole processes: from the source to a first answer, and to the saved transducer.

mod common;

use common::*;

/// foma takes `0 -> x` to insert any number of times, and means by `[..] -> x` what hfst-xfst means by both.
fn for_foma(script: &str) -> String {
    let line = |line: &str| match line.split_once("0 ->") {
        Some((before, after)) if before.trim().is_empty() || before.trim_end().ends_with('[') => {
            format!("{before}[..] ->{after}\n")
        }
        _ => format!("{line}\n"),
    };
    script.lines().map(line).collect()
}

/// Seconds and MiB.
fn median_cost(runs: usize, words: &[&str]) -> (f64, f64) {
    let mut costs: Vec<(f64, f64)> = (0..runs).map(|_| cost(words, None)).collect();
    costs.sort_by(|a, b| a.0.total_cmp(&b.0));
    costs[runs / 2]
}

fn main() {
    let port = std::env::var("FOMA_RS").expect("FOMA_RS names the program that `cargo install foma` builds");
    println!(
        "| Script | foma s | Its port s | twolab s | Ratio | First answer ms | foma MiB | Its port MiB | twolab MiB |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|--:|");
    let mut ratios: Vec<f64> = Vec::new();
    // Both peers build nothing from the fourth script of the corpus, `smn-ipa`.
    for (name, runs) in [("crk", 5), ("fao-ipa", 5), ("kal", 1)] {
        let folder = tempfile::tempdir().expect("there is a folder for temporary files");
        let script = corpus(&format!("rewrite/{name}.xfscript"));
        let saved = folder.path().join("saved").display().to_string();
        let adapted = folder.path().join("adapted").display().to_string();
        let text = std::fs::read_to_string(&script).expect("the corpus is UTF-8");
        std::fs::write(&adapted, for_foma(&text)).expect("the script can be written");
        // The peers only compose, while twolab also writes its result.
        let (foma, foma_memory) = median_cost(runs, &["foma", "-q", "-f", &adapted]);
        let (ported, ported_memory) = median_cost(runs, &[&port, "-q", "-f", &adapted]);
        let (ours, memory) = median_cost(5, &[TWOLAB, "compile", &script, "-o", &saved]);
        let first = median_of(11, || seconds(&[TWOLAB, "generate", &script, "nuna"], None)) * 1000.0;
        let ratio = foma.min(ported) / ours;
        println!(
            "| {name} | {foma:.2} | {ported:.2} | {ours:.3} | {ratio:.1} | {first:.1} | {foma_memory:.0} | {ported_memory:.0} | {memory:.0} |"
        );
        ratios.push(ratio);
    }
    println!("\nGeometric mean of the ratios to the faster peer: {:.1}", geometric_mean(&ratios));
}
