//! `twolab.toml`, its products and its mistakes.

use crate::common::*;
use crate::transcript::Transcript;
use twolab::{Language, Options};

#[test]
fn products_have_their_own_stages() {
    let mut transcript = Transcript::in_project();
    transcript
        .run("generate . kitap+N+Sg+Acc şoför+N+Sg+Dat şoför+N+Sem/Hum+Sg+Dat şoför+Err/Orth+N+Sg+Dat")
        .run("generate twolab.toml --product desc şoför+Err/Orth+N+Sg+Dat")
        .run("recognize . çocuğu cocugu şöföre")
        .run("recognize . --product desc çocuğu cocugu şöföre")
        .report("generate . --details göz+N+Pl+Loc")
        .run("generate . --product dsc ev+N+Sg+Nom")
        .run("paradigm . oku")
        .run("paradigm . okumak")
        .run("generate phonology.twolc --lexicon root.lexc --lexicon stems --lexicon affixes/*.lexc ev+N+Sg+Loc");
    insta::assert_snapshot!(transcript);
}

#[test]
fn a_mistake_has_a_place_and_a_suggestion() {
    let mut transcript = Transcript::in_project();
    for (old, new) in [
        ("lexicon =", "lexicons ="),
        ("phonology.twolc", "phonolgy.twolc"),
        ("stems/*.lexc", "stem/*.lexc"),
        ("{ drop =", "{ dorp ="),
        ("\"+Err/*\" }", "3 }"),
        ("rules = \"phonology.twolc\"", "rules = phonology.twolc"),
        ("version = 1", "version = 2"),
        ("version = 1", ""),
    ] {
        transcript.with_edit("twolab.toml", old, new, |run| run.run("generate . ev+N+Sg+Nom"));
    }
    transcript.with_edit("filters/boundaries.regex", "0 ;", "[ 0 ;", |run| run.run("generate . ev+N+Sg+Nom"));
    transcript.with_edit("stems/verbs.lexc", "Verb \"see\"", "Vreb \"see\"", |run| run.run("lint ."));
    insta::assert_snapshot!(transcript);
}

/// A file of format version 1 with every key. It must open in every later release.
#[test]
fn every_key_of_version_1_has_its_effect() {
    let folder = Folder::new();
    folder.write(
        "twolab.toml",
        r#"version = 1
lexicon = ["a.lexc", { file = "b.txt", through = "b.pl" }, { text = "LEXICON Root\nzé N ;" }]
rules = "r.twolc"
tests = []
two-sided-flags = true

[products.plain]
upper = [{ remove = "+X" }, { optional = "+Y" }, { drop = "+Z" }]
generator.omit-lines = ["Dir/LR"]
analyser.lower = [{ decompose = true }]
analyser.also = [{ rules = false, only-new-words = true, upper = [{ expression = '?* "+Raw":0' }] }]

[products.turned]
lower = [{ file = "o.regex", invert = true, skip-flags = true }]
upper = [{ tags = "+X", expression = '"+W" <- TAGS' }]
analyser = false

[products.scripted]
script = "s.xfst"
"#,
    );
    folder.write("a.lexc", "Multichar_Symbols +X +Y +Z\nLEXICON Root\nka N ;\nka:kaka N ; ! Dir/LR\n");
    folder.write("b.txt", "mi CLASS ;\nLEXICON N\n+X:A # ;\n+Y:n # ;\n+Z:t # ;\n");
    folder.write("b.pl", "s/CLASS/N/;\n");
    folder.write("r.twolc", "Alphabet a i k m n t z é A:a ;\nRules\n\"Front\" A:i <=> i _ ;\n");
    folder.write("o.regex", "[ u:a | \\a ]* ;\n");
    folder.write("s.xfst", "read lexc a.lexc\ndefine Words ;\nregex Words .o. A -> o ;\n");
    let answer = |words: &str| folder.twolab(&arguments(words)).ok();
    assert_eq!(answer("generate . mi mi+Y ka+Z ka+Y"), "mi\tmii\nmi\tmin\nmi+Y\tmin\nka+Z\t+?\nka+Y\tkan\n");
    assert_eq!(answer("recognize . kakaa miA mii ze\u{301}a"), "kakaa\tka\nmiA\tmi+Raw\nmii\tmi\nze\u{301}a\tzé\n");
    assert_eq!(answer("generate . --product turned ka+W"), "ka+W\tkuu\nka+W\tkukuu\n");
    assert_has(&folder.twolab(&arguments("recognize . --product turned kuu")).err, &["has no analyser"]);
    assert_eq!(answer("generate . --product scripted mi+X"), "mi+X\tmio\n");
}

#[test]
fn changes_since_a_revision_or_between_two_folders() {
    let mut transcript = Transcript::in_project();
    transcript.folder.shell("git init -q && git add . && git -c user.name=a -c user.email=a@b commit -qm a").ok();
    transcript.run("diff . --since HEAD").run("diff . --since nowhere");
    transcript.with_edit("stems/verbs.lexc", "gel     Verb", "yaz Verb", |run| run.run("diff . --since HEAD"));
    transcript.with_edit("phonology.twolc", "( b c ğ )", "( b c k )", |run| run.run("diff . --since HEAD"));
    transcript.with_edit("affixes/verbs.lexc", "+Sg2:%>n ", "+Sg2:%>z ", |run| run.report("diff . --since HEAD"));
    insta::assert_snapshot!(transcript);

    let other = Folder::copy_of_tree("grammars/turkish");
    other.replace("stems/nouns.lexc", "top ", "top:tob ");
    let run = other.twolab(&["diff", &project("grammars/turkish"), "."]);
    assert_has(&run.out, &["top+N+Sg+Loc: topta → tobda"]);
    assert_eq!(run.code, Some(1));
}

#[test]
fn a_revision_has_its_own_files_and_its_own_recipe() {
    let after = |change: &str| {
        let folder = Folder::copy_of_tree("grammars/turkish");
        folder.write(".gitignore", "stems/made.lexc\n");
        folder.shell("git init -q && git add . && git -c user.name=a -c user.email=a@b commit -qm a").ok();
        folder.shell(change).ok();
        folder.twolab(&arguments("diff . --since HEAD"))
    };
    assert_has(&after("rm stems/verbs.lexc").out, &["32 words lost", "gel+V+Inf: gelmek"]);
    assert_has(&after("git mv stems/verbs.lexc stems/acts.lexc").ok(), &["No word changed"]);
    assert_has(&after(r"printf 'LEXICON Nouns\nel Noun ;\n' > stems/new.lexc").out, &["12 words gained"]);
    assert_has(&after(r"printf 'LEXICON Nouns\nel Noun ;\n' > stems/made.lexc").ok(), &["No word changed"]);
    let dropped = after("sed -i.old 's|drop = \"+Err/|drop = \"+Sem/|' twolab.toml");
    assert_has(&dropped.out, &["words lost", "çocuk+N+Sem/Hum+Sg+Acc: çocuğu"]);
}

#[test]
fn the_library_gives_what_the_commands_do() {
    let folder = Folder::copy_of_tree("grammars/turkish");
    folder.replace("stems/nouns.lexc", "top ", "top:tob ");
    let mut language = Language::open(folder.path(""), &Options::default()).unwrap();
    assert_eq!(language.product_names().collect::<Vec<_>>(), ["norm", "desc"]);
    assert_eq!(language.generate("top+N+Sg+Loc").unwrap().forms, ["tobda"]);
    let (report, json) = (language.test().unwrap(), folder.twolab(&["test", ".", "--json"]).json());
    assert_eq!((report.passed, report.failures.len()), (48, 2));
    assert_eq!((&json["passed"], &json["failed"]), (&48.into(), &2.into()));
    assert_eq!(
        (&*report.failures[0].missing, &*report.failures[0].extra),
        (&["topu".into()][..], &["tobu".into()][..])
    );

    folder.replace("twolab.toml", "rules =", "rule =");
    let error = Language::open(folder.path(""), &Options::default()).err().unwrap();
    assert_eq!((error.diagnostics()[0].code, error.diagnostics()[0].line), ("bad-project", 4));
}

#[test]
fn a_large_paradigm_keeps_its_finite_forms() {
    let tags = |kind: &str, number: usize| (0..number).map(|at| format!("+{kind}{at}")).collect::<Vec<_>>();
    let class = |kind: &str, number: usize, next: &str| {
        let entries: String = tags(kind, number).iter().map(|tag| format!("{tag}:a {next} ;\n")).collect();
        format!("LEXICON {kind}\n{entries}").replace('0', "%0")
    };
    let declared = [tags("P", 9), tags("X", 9), tags("C", 9), tags("Sg", 3)].concat().join(" ").replace('0', "%0");
    let classes = [class("P", 9, "X"), class("X", 9, "C"), class("C", 9, "#"), class("Sg", 3, "#")].concat();
    let folder = Folder::new();
    let start = "LEXICON Root\ngo+V:go Verb ;\nLEXICON Verb\nP ;\n+Act+Ind+Prs:0 Sg ;";
    folder.write("a.lexc", format!("Multichar_Symbols +V +Act +Ind +Prs {declared}\n{start}\n{classes}"));
    let run = folder.twolab(&arguments("paradigm . go"));
    assert_has(&run.out, &["go+V+Act+Ind+Prs+Sg2\tgoa", "go+V+P0+X0+C0"]);
    assert_eq!(run.out.lines().count(), 400);
    assert_has(&run.err, &["only the plainest analyses"]);
}

#[test]
fn a_stage_or_a_test_file_that_does_nothing_is_reported() {
    let folder = Folder::copy_of_tree("grammars/turkish");
    folder.replace("twolab.toml", "+Err/*", "+Er/*");
    let lint = folder.twolab(&arguments("lint ."));
    assert_has(&(lint.out + &lint.err), &["twolab.toml:10", "no declared tag fits +Er/*", "did you mean +Err/*?"]);

    let folder = Folder::new();
    folder.write("a.lexc", "LEXICON Root\ncat # ;\n");
    folder.write("a.yaml", "tests:\n  Cats:\n    cat: cat\n");
    assert_has(&folder.twolab(&arguments("test .")).err, &["the file has no `Tests:`"]);
}
