//! Rule-by-rule agreement with hfst-twolc, as judged by `tools/rulecmp.rs`.

use crate::common::*;
use crate::{random_grammar, rulecmp};
use std::collections::BTreeSet;

/// `expected.tsv` holds the fingerprints of what hfst-twolc 3.16.0 made of each case.
#[test]
fn the_dialect_cases_compile_as_they_did_with_hfst() {
    let table = std::fs::read_to_string(project("tests/cases/dialect/expected.tsv")).unwrap();
    let cases = files_in(&project("tests/cases/dialect"), ".twolc");
    assert_eq!(cases.len(), 77);
    for path in cases {
        let name = file_name(&path);
        let expected: BTreeSet<String> =
            table.lines().filter_map(|row| Some(row.strip_prefix(name)?.strip_prefix('\t')?.into())).collect();
        let text = std::fs::read_to_string(&path).unwrap();
        let flags = text.lines().take(2).find_map(|line| line.strip_prefix("! flags:")).unwrap_or_default();
        let run = twolab(&[&["twolc", "-q", &path], &*arguments(flags)].concat());
        assert_eq!(run.code, Some(0), "{name}: {}", run.err);
        assert_eq!(BTreeSet::from_iter(rulecmp::fingerprints(&run.bytes)), expected, "{name}");
    }
}

#[test]
#[ignore = "needs python3 and the corpus"]
fn the_dialect_cases_and_the_corpus_conform() {
    let folders = [project("tests/cases/dialect"), corpus("twolc")];
    let run =
        Folder::new().run(&project("tools/conformance"), &[&format!("'{TWOLAB}' twolc"), &folders[0], &folders[1]]);
    assert_has(&run.ok(), &["103 of 103"]);
}

#[derive(Debug, PartialEq)]
enum Outcome {
    Same,
    /// twolab stopped at one of its limits, as `docs/limits.md` says it may.
    OverLimit,
    /// hfst-twolc gave an error, crashed or ran out of time.
    Refused,
}

/// Compiles a grammar with both compilers, and panics if the archives differ.
fn compare(grammar: &str, flags: &[&str]) -> Outcome {
    let folder = Folder::with(grammar);
    let ours = folder.twolab(&[&["twolc", "-q", "g.twolc", "-o", "ours"], flags].concat());
    assert!(matches!(ours.code, Some(0 | 1)), "{ours:?}");
    if ours.err.contains("[limit]") {
        return Outcome::OverLimit;
    }
    let theirs = folder.run("timeout", &[&["120", "hfst-twolc", "-q", "g.twolc", "-o", "theirs"], flags].concat());
    if theirs.code != Some(0) {
        return Outcome::Refused;
    }
    assert_eq!(ours.code, Some(0), "{}", ours.err);
    assert_eq!(stored_names(&folder.read("ours")), stored_names(&folder.read("theirs")));

    let paths = ["ours", "theirs"].map(|archive| folder.path(archive).display().to_string());
    let [mut our_prints, mut their_prints] =
        paths.each_ref().map(|path| rulecmp::fingerprints(&std::fs::read(path).unwrap()));
    if our_prints != their_prints && !symbol_tables_matter(&folder, grammar) {
        our_prints.retain(|line| !line.starts_with("(symbol table)"));
        their_prints.retain(|line| !line.starts_with("(symbol table)"));
    }
    assert_eq!(our_prints, their_prints, "{}", rulecmp::differences(&paths[0], &paths[1]).join("\n"));
    Outcome::Same
}

/// A symbol table matters only through the identity arc. hfst-twolc may leave out of it a symbol that is on no arc,
/// such as the word edge or a diacritic that the rule bans everywhere.
fn symbol_tables_matter(folder: &Folder, grammar: &str) -> bool {
    let texts = if folder.read("ours").is_empty() { String::new() } else { folder.run("hfst-fst2txt", &["ours"]).ok() };
    let diacritics = grammar.lines().filter_map(|line| line.strip_prefix("Diacritics ")?.strip_suffix(" ;"));
    let symbols: Vec<&str> = diacritics.flat_map(str::split_whitespace).chain(["@_IDENTITY_SYMBOL_@", "@#@"]).collect();
    texts.split("--\n").all(|text| symbols.iter().all(|symbol| text.contains(&format!("\t{symbol}\t"))))
}

fn stored_names(archive: &str) -> Vec<String> {
    archive.split("TROPICAL_OPENFST\0name\0").skip(1).map(|rest| rest.split('\0').next().unwrap().into()).collect()
}

#[test]
#[ignore = "needs hfst"]
fn random_grammars_compile_as_with_hfst() {
    Folder::new().run("hfst-twolc", &["--version"]).ok();
    let mut outcomes = Vec::new();
    let cases = for_all(300, random_grammar::grammar(), |grammar| {
        outcomes.push(compare(&grammar.text(), &grammar.flags()));
    });
    let count = |wanted: Outcome| outcomes.iter().filter(|&outcome| *outcome == wanted).count();
    let same = count(Outcome::Same);
    let over_limit = count(Outcome::OverLimit);
    println!("{same} of {cases} agree; hfst-twolc refused {}; {over_limit} met a limit", count(Outcome::Refused));
    assert!(same * 10 > cases * 8, "too few of the grammars were compared");
    assert!(over_limit * 200 <= cases, "too many of the grammars met a limit");
}

/// `GRAMMARS='bak fao'` runs others.
#[test]
#[ignore = "needs hfst and the corpus"]
fn real_grammars_compile_as_with_hfst_under_both_conflict_flags() {
    for name in std::env::var("GRAMMARS").unwrap_or("quc hbo kaa kpv".into()).split_whitespace() {
        let grammar = std::fs::read_to_string(corpus(&format!("twolc/{name}.twolc"))).unwrap();
        for flag in ["-R", "-D"] {
            println!("{name} {flag}");
            assert_eq!(compare(&grammar, &[flag]), Outcome::Same);
        }
    }
}
