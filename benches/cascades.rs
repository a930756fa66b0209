//! Rewrite scripts beside foma, as whole processes: from the source to a first answer, and to the saved transducer.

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

fn main() {
    println!(
        "| Script | foma s | First answer ms | Ratio | Composed s | Ratio | foma MiB | twolab MiB |\n|---|--:|--:|--:|--:|--:|--:|--:|"
    );
    let mut ratios: Vec<f64> = Vec::new();
    for name in ["crk", "fao-ipa", "kal", "smn-ipa"] {
        let folder = tempfile::tempdir().expect("there is a folder for temporary files");
        let (script, saved) =
            (corpus(&format!("rewrite/{name}.xfscript")), folder.path().join("saved").display().to_string());
        let adapted = folder.path().join("adapted").display().to_string();
        let text = std::fs::read_to_string(&script).expect("the corpus is UTF-8");
        std::fs::write(&adapted, for_foma(&text)).expect("the script can be written");
        // foma only composes, while twolab also writes its result.
        let (theirs, their_memory) = cost(&["foma", "-q", "-f", &adapted], None);
        let first = median_of(11, || seconds(&[TWOLAB, "generate", &script, "nuna"], None));
        let build = [TWOLAB, "compile", &script, "-o", &saved];
        let (ours, memory) = (median_of(3, || seconds(&build, None)), cost(&build, None).1);
        println!(
            "| {name} | {theirs:.2} | {:.1} | {:.0} | {ours:.2} | {:.1} | {their_memory:.0} | {memory:.0} |",
            first * 1000.0,
            theirs / first,
            theirs / ours
        );
        ratios.push(theirs / ours);
    }
    println!("\nGeometric mean of the ratios for composing: {:.1}", geometric_mean(&ratios));
}
