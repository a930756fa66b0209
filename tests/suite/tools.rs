//! The scripts in `tools`.

use crate::common::*;

const HEADER: &str = "file\trepository\tcommit\tpaths\twithout\tobject_id\tlicence\n";

/// A folder with a git repository `upstream`. Its tag `pinned` has a grammar and a lexicon, and a later commit changes
/// both.
fn with_repository() -> Folder {
    let folder = Folder::new();
    let script = r#"export GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1
        commit() { git add -A; git -c user.name=test -c user.email=test@example.org commit -qm "$1"; }
        git init -q upstream; cd upstream; git config uploadpack.allowFilter true; mkdir stems
        echo rules > rules.twol; echo root > root.lexc; echo verbs > stems/v.lexc
        printf 'nouns\nvariant ! Dir/LR\n' > stems/n.lexc
        commit first; git tag pinned
        echo later | tee rules.twol root.lexc; commit second"#;
    folder.shell(script).ok();
    folder
}

/// A row of a manifest for the repository of [`with_repository`], which promises `content`.
fn row(folder: &Folder, file: &str, paths: &str, without: &str, content: &str) -> String {
    let url = format!("file://{}", folder.path("upstream").display());
    let commit = folder.shell("git -C upstream rev-parse --short=9 pinned").ok();
    let id = folder.feed("git", &["hash-object", "--stdin"], content.as_bytes()).ok();
    format!("{file}\t{url}\t{}\t{paths}\t{without}\t{}\tMIT\n", commit.trim(), id.trim())
}

fn fetch(folder: &Folder, rows: &[String]) -> Run {
    folder.write("manifest.tsv", format!("# A comment\n{HEADER}{}", rows.concat()));
    folder.run(&project("tools/fetch-corpus"), &["--manifest", "manifest.tsv", "corpus"])
}

#[test]
#[ignore = "needs git and python3"]
fn the_corpus_is_fetched_at_its_commits_and_only_once() {
    let folder = with_repository();
    let files = [
        ("twolc/g.twolc", "rules.twol", "-", "rules\n"),
        ("twolc/moved.twolc", "elsewhere.twol", "-", "rules\n"),
        ("lexc/l.lexc", "root.lexc stems/*.lexc", "Dir/LR", "root\nnouns\nverbs\n"),
    ];
    let rows = files.map(|(file, paths, without, content)| row(&folder, file, paths, without, content));
    assert_has(&fetch(&folder, &rows).ok(), &["3 of 3"]);
    for (file, _, _, content) in files {
        assert_eq!(folder.read(&format!("corpus/{file}")), content);
    }
    std::fs::remove_dir_all(folder.path("upstream")).unwrap();
    assert_has(&fetch(&folder, &rows).ok(), &["3 of 3"]);
}

#[test]
#[ignore = "needs git and python3"]
fn a_file_that_cannot_be_had_is_named_and_spares_the_others() {
    let folder = with_repository();
    let rows = [
        row(&folder, "absent", "none.twol", "-", "other\n"),
        row(&folder, "changed", "rules.twol", "-", "other\n"),
        row(&folder, "unreachable", "rules.twol", "-", "rules\n").replace("/upstream", "/nowhere"),
        row(&folder, "good", "rules.twol", "-", "rules\n"),
    ];
    let run = fetch(&folder, &rows);
    assert_eq!((run.code, &*run.out), (Some(1), "good\n1 of 4 files are in order\n"));
    assert_has(&run.err, &["has no none.twol at", "changed: it differs", "unreachable: git failed"]);
}

#[test]
#[ignore = "needs python3 and the corpus"]
fn the_manifest_describes_the_corpus() {
    // With every file there, the script only checks, and fetches nothing.
    let manifest = std::fs::read_to_string(project("tools/corpus.tsv")).unwrap();
    let files: Vec<String> =
        manifest.split_once(HEADER).unwrap().1.lines().map(|row| corpus(row.split('\t').next().unwrap())).collect();
    let report = Folder::new().run(&project("tools/fetch-corpus"), &[&corpus("")]).ok();
    assert_has(&report, &[&format!("{0} of {0}", files.len())]);
}

#[test]
#[ignore = "needs python3"]
fn the_reported_cases_hold() {
    let cases = project("tests/cases/reports");
    let report = Folder::new().run(&project("tools/reports"), &[TWOLAB, &cases]).ok();
    assert_has(&report, &[&format!("{0} of {0} hold", files_in(&cases, ".expect").len())]);
}

#[test]
#[ignore = "needs rustc"]
fn rulecmp_names_a_string_on_which_two_rules_differ() {
    let folder = Folder::new();
    for (name, arrow) in [("both", "<=>"), ("lax", "=>")] {
        folder.write("g.twolc", format!("Alphabet a c ; Rules \"r\" a:b {arrow} c _ ;"));
        folder.twolab(&["twolc", "g.twolc", "-o", name]).ok();
    }
    let diff = |other: &str| folder.run(&project("tools/rulecmp"), &["diff", "both", other]);
    assert_eq!(diff("both").ok(), "rules that differ: 0\n");
    let run = diff("lax");
    assert_eq!((run.code, &*run.out), (Some(1), "\"r\": only lax accepts: c:c a:a\nrules that differ: 1\n"));
    let run = diff("g.twolc");
    assert_eq!((run.code, &*run.err), (Some(2), "rulecmp: not an HFST3 archive\n"));
}
