//! Rule-by-rule agreement with hfst-twolc.

use crate::common::*;
use crate::random_grammar;
use std::sync::LazyLock;

/// The tool builds itself at its first run, and two first runs at once spoil each other's object files.
static RULECMP: LazyLock<String> = LazyLock::new(|| {
    let tool = shared("tools/rulecmp");
    Folder::new().run(&tool, &[]);
    tool
});

/// What differs between the two compilers' archives, or nothing if hfst-twolc refuses the grammar.
fn differences(folder: &Folder, grammar: &str, flags: &[&str]) -> Option<String> {
    let theirs = folder.run("timeout", &[&["120", "hfst-twolc", "-q", grammar, "-o", "theirs"], flags].concat());
    assert_ne!(theirs.code, Some(127), "hfst-twolc is not installed");
    let ours = folder.twolab(
        &[&["twolc", "-q", grammar, "-o", "ours", "--set", "max-states=50000000", "--set", "max-memory=8000"], flags]
            .concat(),
    );
    assert!(matches!(ours.code, Some(0 | 1)), "{ours:?}");
    if theirs.code != Some(0) {
        return None;
    }
    if ours.code != Some(0) {
        return Some(ours.err);
    }
    // A symbol table matters only through the identity arc. hfst-twolc may leave out of it a symbol that is on no arc,
    // such as the word edge or a diacritic that the rule bans everywhere.
    let texts = if folder.read("ours").is_empty() { String::new() } else { folder.run("hfst-fst2txt", &["ours"]).ok() };
    let source = folder.read(grammar);
    let diacritics = source.lines().filter_map(|line| line.strip_prefix("Diacritics ")?.strip_suffix(" ;"));
    let symbols: Vec<&str> = diacritics.flat_map(str::split_whitespace).chain(["@_IDENTITY_SYMBOL_@", "@#@"]).collect();
    let has_all = |text: &str| symbols.iter().all(|symbol| text.contains(&format!("\t{symbol}\t")));
    let tables_matter = texts.split("--\n").all(has_all);
    let [a, b] = ["theirs", "ours"].map(|archive| {
        let prints = folder.run(&RULECMP, &["print", archive]).ok();
        (
            prints.lines().filter(|line| tables_matter || !line.starts_with("(symbol table)")).collect::<String>(),
            stored_names(&folder.read(archive)),
        )
    });
    Some(if a == b {
        String::new()
    } else {
        format!("{}{:?}\n{:?}", folder.run(&RULECMP, &["diff", "theirs", "ours"]).out, a.1, b.1)
    })
}

fn stored_names(archive: &str) -> Vec<String> {
    archive.split("TROPICAL_OPENFST\0name\0").skip(1).map(|rest| rest.split('\0').next().unwrap().into()).collect()
}

/// `SEEDS=0..6000` runs a longer batch.
#[test]
#[ignore = "needs hfst and ../shared"]
fn random_grammars_compile_as_with_hfst() {
    let std::ops::Range { start: first, end } = seeds(0..300);
    let (folder, mut compared, mut differing) = (Folder::new(), 0, 0);
    for seed in first..end {
        let (text, flags) = random_grammar::grammar(seed);
        folder.write("g.twolc", &text);
        let Some(report) = differences(&folder, "g.twolc", &flags) else { continue };
        compared += 1;
        if !report.is_empty() {
            differing += 1;
            println!("=== seed {seed} {flags:?}\n{text}{report}");
        }
    }
    println!("{compared} grammars compared, {differing} differ");
    assert!(compared * 10 > (end - first) * 8, "hfst-twolc refused too many of the grammars");
    assert_eq!(differing, 0);
}

/// `GRAMMARS='bak fao'` runs others.
#[test]
#[ignore = "needs hfst and ../shared"]
fn real_grammars_compile_as_with_hfst_under_both_conflict_flags() {
    for name in std::env::var("GRAMMARS").unwrap_or("quc hbo kaa kpv".into()).split_whitespace() {
        for flag in ["-R", "-D"] {
            let report = differences(&Folder::new(), &shared(&format!("corpus/twolc/{name}.twolc")), &[flag]);
            assert_eq!(report.as_deref(), Some(""), "{name} {flag}");
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_dialect_cases_and_the_corpus_conform() {
    LazyLock::force(&RULECMP);
    let report = Folder::new().run(&shared("tools/conformance"), &[&format!("'{TWOLAB}' twolc")]).ok();
    assert_has(&report, &["103 of 103"]);
}
