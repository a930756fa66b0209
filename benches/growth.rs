//! One dimension at a time, at the usual size and at ten times that.

mod common;

use common::*;

/// Writes a grammar or a word of some size.
type Maker = fn(usize) -> String;

fn joined(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<String>>().join(" ")
}

/// Forty symbols, each of which can also become `x` or be deleted.
fn with_rules(rules: String) -> String {
    format!(
        "Alphabet x {} ;\nSets V = s0 s1 s2 s3 s4 ;\nRules\n{rules}\n",
        joined(40, |n| format!("s{n} s{n}:x s{n}:0"))
    )
}

fn rules(count: usize) -> String {
    with_rules(joined(count, |n| format!("\"{n}\" s{}:x <=> s{} _ V: s{} ;\n", n % 40, n / 40 % 40, n * 7 % 37)))
}

fn pairs(count: usize) -> String {
    let rules = joined(40, |n| format!("\"{n}\" s{n}:t{n} <=> :V _ V: s{} ;\n", n + 1));
    format!(
        "Alphabet {} ;\nSets V = {} ;\nRules\n{rules}",
        joined(count / 2, |n| format!("s{n} s{n}:t{n}")),
        joined(count / 8, |n| format!("s{}", n * 4))
    )
}

fn contexts(count: usize) -> String {
    with_rules(format!(
        "\"many\" s0:x <=> {}",
        joined(count, |n| format!("s{} s{} _ s{} ;\n", n % 39 + 1, n / 39 + 1, n * 7 % 37 + 1))
    ))
}

fn instances(count: usize) -> String {
    let range = |size: usize| joined(size, |n| format!("s{n}"));
    with_rules(format!(
        "\"many\" A:x <=> B _ C ; where A in ( {} ) B in ( {} ) C in ( {} ) ;",
        range(10),
        range(count / 100),
        range(10)
    ))
}

/// Thirty rules each remember one free choice, and the word's last symbol is blocked whatever was chosen.
fn late_death() -> String {
    let rules = joined(30, |n| format!("\"{n}\" e{n}:x <=> s{n}:x ?* _ ;\n"));
    format!("Alphabet z {} ;\nRules\n{rules}\"end\" z /<= _ .#. ;", joined(30, |n| format!("s{n} s{n}:x e{n}")))
}

fn main() {
    let folder = tempfile::tempdir().expect("there is a folder for temporary files");
    let (grammar, output, word) =
        (folder.path().join("g.twolc"), folder.path().join("out"), folder.path().join("word"));
    let (grammar_name, output_name) = (grammar.display().to_string(), output.display().to_string());
    println!("| Dimension | Size | ms | MiB | Output MB |\n|---|--:|--:|--:|--:|");
    let dimensions: [(&str, usize, Maker); 4] = [
        ("Rules", 100, rules),
        ("Feasible pairs", 400, pairs),
        ("Contexts in a rule", 40, contexts),
        ("`where` instances", 300, instances),
    ];
    for (name, usual, write) in dimensions {
        for size in [usual, usual * 10] {
            std::fs::write(&grammar, write(size)).expect("the grammar can be written");
            let command = [TWOLAB, "twolc", &grammar_name, "-o", &output_name];
            let time = median_of(5, || {
                let _ = std::fs::remove_file(&output);
                seconds(&command, None)
            });
            let (memory, bytes) = (cost(&command, None).1, std::fs::metadata(&output).map_or(0, |file| file.len()));
            println!("| {name} | {size} | {:.1} | {memory:.0} | {:.1} |", time * 1000.0, bytes as f64 / 1e6);
        }
    }
    let english = include_str!("../grammars/english.twolc");
    let choices = |size: usize| (0..size - 1).map(|n| format!("s{} ", n % 30)).collect::<String>() + "z";
    let words: [(&str, String, Maker); 2] = [
        ("Symbols in a word", english.into(), |size| "wolf-spy-s".repeat(size / 10)),
        ("Free choices that all die at the end", late_death(), choices),
    ];
    for (name, text, write) in words {
        for size in [1000, 10_000] {
            std::fs::write(&grammar, &text)
                .and_then(|()| std::fs::write(&word, write(size)))
                .expect("the files can be written");
            let command = [TWOLAB, "generate", &grammar_name];
            println!(
                "| {name} | {size} | {:.1} | {:.0} | |",
                median_of(5, || seconds(&command, Some(&word))) * 1000.0,
                cost(&command, Some(&word)).1
            );
        }
    }
}
