//! Real grammars, from the corpus.

use crate::common::*;
use std::collections::BTreeSet;

fn grammar(name: &str) -> String {
    corpus(&format!("twolc/{name}.twolc"))
}

#[test]
#[ignore = "needs the corpus"]
fn real_words_and_real_mistakes() {
    assert_eq!(twolab(&["generate", &grammar("sme"), "beajºviX4"]).ok(), "beajºviX4\tbeaivvi\n");
    assert_has(&twolab(&["generate", &grammar("kaz"), "кітап>{L}{A}р>{G}{A}"]).ok(), &["\tкітаптарға\n"]);
    assert_has(&twolab(&["lint", &grammar("kaz")]).err, &["no-break space"]);
    assert_has(&twolab(&["lint", &grammar("som")]).err, &["[lone-zero]"]);
    assert_has(&twolab(&["compile", &grammar("sme"), "--intersect", "-f", "table", "-o", "-"]).ok(), &["8456 states"]);
}

/// The failing tests of a report, as hfst-pair-test names them but without escapes.
fn failures(report: &str) -> BTreeSet<String> {
    let names = report.lines().filter_map(|line| line.strip_prefix("FAIL: "));
    names.map(|name| name.replace(['%', '\\'], "")).collect()
}

#[test]
#[ignore = "needs hfst and the corpus"]
fn verdicts_are_those_of_hfst_pair_test() {
    for (name, passed) in [("sme", Some(155)), ("sma", Some(171)), ("rus", Some(55)), ("sms", None), ("kpv", None)] {
        let (folder, path) = (Folder::new(), grammar(name));
        let text = std::fs::read_to_string(&path).unwrap();
        folder.twolab(&["twolc", "-q", &path, "-o", "rules"]).ok();
        let theirs = failures(&folder.run("hfst-pair-test", &["-X", "-I", &path, "rules"]).out);
        let report = folder.twolab(&["test", "--json", &path]).json();
        let is_theirs_too = |test: &&serde_json::Value| {
            text.lines().nth(test["line"].as_u64().unwrap() as usize - 1).unwrap().trim().starts_with("!!")
        };
        let failing =
            report["tests"].as_array().unwrap().iter().filter(is_theirs_too).filter(|test| test["passed"] == false);
        let ours: String = failing
            .map(|test| test["test"].as_str().unwrap())
            .map(|title| {
                title
                    .strip_prefix("not ")
                    .map_or(format!("FAIL: {title} REJECTED\n"), |title| format!("FAIL: {title} PASSED\n"))
            })
            .collect();
        assert_eq!(failures(&ours), theirs, "{name}");
        assert!(passed.is_none_or(|passed| report["passed"] == passed && report["failed"] == 0), "{name}");
    }
}

/// Builds a language's generator with each compiler's rules, and compares the two and their pair tests.
fn compare_builds(name: &str, compile: &str, lexicon: &str, join: &str, pair_test: &str) {
    let script = format!(
        r#"mkdir bin; ln -s '{TWOLAB}' bin/hfst-twolc; cp '{}' g.twolc; cp '{}' l.lexc
        {lexicon} 2> lexc.log
        build() {{ mkdir $1; cd $1; {compile} 2> log; {join}; {pair_test} > verdicts || true; }}
        build theirs & theirs=$!
        (PATH=$PWD/bin:$PATH; hfst-twolc --version 2>&1 | grep twolab; build ours)
        wait $theirs
        hfst-compare theirs/final ours/final
        for who in theirs ours; do grep -E '^(FAIL|Test)' $who/verdicts > $who/gist; done
        cmp theirs/gist ours/gist
        hfst-summarize ours/final | grep -E 'of states: [0-9]{{4}}'"#,
        grammar(name),
        corpus(&format!("lexc/{name}.lexc")),
    );
    Folder::new().shell(&script).ok();
}

#[test]
#[ignore = "needs hfst and the corpus"]
fn apertiums_build_gives_the_same_transducer() {
    compare_builds(
        "kaz",
        "hfst-twolc ../g.twolc -o rules",
        "hfst-lexc l.lexc -o lexicon",
        "hfst-compose-intersect -1 ../lexicon -2 rules | hfst-minimize -o final",
        "printf 'а т >:0 {L}:т {A}:а р\\nа т >:0 {L}:л {A}:е р\\n' | hfst-pair-test rules",
    );
}

#[test]
#[ignore = "needs hfst and the corpus"]
fn giellalts_build_gives_the_same_transducer() {
    compare_builds(
        "mns",
        "hfst-twolc -v --format=foma -i ../g.twolc -o rules",
        "hfst-lexc -q --format=foma l.lexc | hfst-reverse | hfst-determinize | hfst-minimize > lexicon",
        "hfst-split -p piece rules; for piece in piece*; do hfst-reverse $piece | hfst-minimize >> reversed; done
         hfst-compose-intersect -1 ../lexicon -2 reversed | hfst-reverse | hfst-minimize -o final",
        // The grammar has an odd number of test lines, at which hfst-pair-test gives up.
        "grep '^!!€' ../g.twolc | sed -n 1,40p | hfst-pair-test --xerox-mode -i rules",
    );
}
