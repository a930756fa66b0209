//! `build`, and the files that it writes.

use crate::common::*;
use std::collections::BTreeSet;

fn example() -> Folder {
    Folder::copy_of_tree("grammars/turkish")
}

fn looked_up(folder: &Folder, transducer: &str, words: &str) -> BTreeSet<String> {
    let out = folder.feed(TWOLAB, &["lookup", transducer], words.as_bytes()).ok();
    let line = |line: &str| match line.strip_suffix("\t+?") {
        Some(_) => format!("{}\t+?\n", line.split('\t').next().unwrap()),
        None => format!("{line}\n"),
    };
    line_set(&out.lines().filter(|line| !line.is_empty()).map(line).collect::<String>(), 2)
}

/// The files of a product answer as the live project does.
#[track_caller]
fn assert_ships(folder: &Folder, product: &str, analyses: &str, forms: &str) {
    for (format, ending) in [("hfstol", "hfstol"), ("hfst", "hfst"), ("foma", "hfst"), ("att", "att")] {
        folder.twolab(&["build", ".", "--product", product, "-f", format, "-o", "out"]).ok();
        for (command, role, words) in [("generate", "generator", analyses), ("recognize", "analyser", forms)] {
            let live = folder.feed(TWOLAB, &[command, ".", "--product", product], words.as_bytes()).ok();
            assert!(live.lines().any(|line| line.contains('\t') && !line.ends_with("+?")), "{live}");
            assert_eq!(
                looked_up(folder, &format!("out/{role}-{product}.{ending}"), words),
                line_set(&live, 2),
                "{format}"
            );
        }
    }
}

#[test]
fn every_format_answers_as_the_project_does() {
    let analyses = "kitap+N+Sg+Dat\nçocuk+N+Sg+Dat\nçocuk+N+Sem/Hum+Pl+Loc\nşoför+Err/Orth+N+Sem/Hum+Sg+Dat\nyok\n";
    for product in ["norm", "desc"] {
        assert_ships(&example(), product, analyses, "kitaba\ncocuga\nçocuğa\nşöföre\ngelmemek\nyok\n");
    }
}

#[test]
fn flags_moved_tags_insertions_and_unknown_symbols_are_shipped() {
    let folder = Folder::new();
    folder.write(
        "l.lexc",
        "Multichar_Symbols +N +A +B +Pl @P.F.X@ @R.F.X@ @D.F@
        LEXICON Root
        @P.F.X@kis+A:@P.F.X@kis N ; tal+B:tal N \"weight: 2\" ; < q ? > N ;
        LEXICON N
        +N:0 Number ;
        LEXICON Number
        @R.F.X@+Pl:@R.F.X@>s # ; @D.F@+Pl:@D.F@>t # ; # ;",
    );
    folder.write("r.twolc", "Alphabet k i s t a l q %>:0 0:e ; Rules \"e\" 0:e <=> s %>: _ s ;");
    folder.write(
        "twolab.toml",
        r#"version = 1
        lexicon = ["l.lexc"]
        rules = "r.twolc"
        [products.all]
        upper = [{ expression = '"+N" "+A" <- "+A" "+N", "+N" "+B" <- "+B" "+N"' }]
        analyser.lower = [{ expression = "[ k (->) c ] .o. [ [..] (->) h || t _ ]", skip-flags = true }]"#,
    );
    assert_ships(
        &folder,
        "all",
        "kis+N+A+Pl\nkis+A+N+Pl\ntal+N+B+Pl\nqa+N+Pl\nqж+N\n",
        "kises\ncises\nkiss\nkist\nthalt\ntals\nqжt\n",
    );
    assert_eq!(
        folder.feed(TWOLAB, &["lookup", "-w", "out/analyser-all.hfstol"], b"talt\n").ok(),
        "talt\ttal+N+B+Pl\t2\n\n"
    );
}

#[test]
fn only_what_changed_is_built_and_the_same_sources_give_the_same_bytes() {
    let folder = example();
    let build = || {
        let files = folder.twolab(&["build", ".", "-o", "out", "--json"]).json()["files"].as_array().unwrap().clone();
        let built = files.iter().filter(|file| file["built"] == true);
        built.map(|file| file["output"].as_str().unwrap()["out/".len()..].to_string()).collect::<Vec<_>>()
    };
    assert_eq!(build().len(), 4);
    assert_eq!(build(), [""; 0]);
    folder.write("filters/plain-letters.regex", "a (->) e ;");
    assert_eq!(build(), ["analyser-desc.hfstol"]);
    folder.write("out/generator-norm.hfstol", "damaged");
    assert_eq!(build(), ["generator-norm.hfstol"]);

    folder.twolab(&["build", ".", "--product", "desc", "-o", "alone"]).ok();
    let bytes = |path: &str| std::fs::read(folder.path(path)).unwrap();
    assert!(bytes("alone/analyser-desc.hfstol") == bytes("out/analyser-desc.hfstol"));

    let before = bytes("out/generator-norm.hfstol");
    folder.replace("stems/nouns.lexc", "kitap:kita", "kitap:kito");
    folder.write("filters/plain-letters.regex", "a (->) [ ;");
    let failed = folder.twolab(&["build", ".", "-o", "out"]);
    assert_eq!(failed.code, Some(2));
    assert_has(&failed.err, &["plain-letters.regex:1"]);
    assert!(bytes("out/generator-norm.hfstol") == before);
}

/// Each stem leaves a guess open for each trigger, until its ending settles them all.
#[test]
fn rules_that_look_far_ahead_are_joined_backwards() {
    let letters: Vec<char> = ('a'..='p').collect();
    let mut random = fastrand::Rng::with_seed(1);
    let stems: Vec<String> = (0..300).map(|_| (0..14).map(|_| letters[random.usize(..16)]).collect()).collect();
    let triggers: String = letters.iter().map(|letter| format!(" +{letter}")).collect();
    let entries: String = stems.iter().map(|stem| format!("{stem} End ;\n")).collect();
    let folder = Folder::new();
    folder.write("l.lexc", format!("Multichar_Symbols{triggers}\nLEXICON Root\n{entries}LEXICON End\n+a # ; +b # ;"));
    let pairs: String = letters.iter().map(|letter| format!(" {letter} %+{letter}:0")).collect();
    let rule =
        |letter: &char| format!("\"{letter}\" {letter}:{} <=> _ ?* %+{letter}: ;\n", letter.to_ascii_uppercase());
    folder.write("r.twolc", format!("Alphabet{pairs} ;\nRules\n{}", letters.iter().map(rule).collect::<String>()));
    // Forwards, it takes about a million states.
    folder.twolab(&arguments("compile r.twolc --lexicon l.lexc --set max-states=4000 -f hfstol -o g.hfstol")).ok();
    let words: String = stems.iter().map(|stem| format!("{stem}+a\n")).collect();
    let wanted = stems.iter().map(|stem| format!("{stem}+a\t{}", stem.replace('a', "A")));
    assert_eq!(looked_up(&folder, "g.hfstol", &words), wanted.collect());
}

#[test]
fn a_saved_file_is_a_side_of_diff_a_lexicon_and_a_stage() {
    let folder = example();
    folder.twolab(&["build", ".", "-o", "out"]).ok();
    assert_has(&folder.twolab(&["diff", "out/analyser-desc.hfstol", "."]).ok(), &["to the analyser desc of ."]);
    folder.replace("stems/nouns.lexc", "kitap:kita", "kitap:kito");
    let changed = folder.twolab(&["diff", "out/generator-norm.hfstol", "."]);
    assert_eq!(changed.code, Some(1));
    assert_has(&changed.out, &["kitap+N+Sg+Nom: loses kitap; gains kitop"]);

    folder.write("up.xfst", "regex k -> K ;");
    let through = folder.twolab(&arguments("generate up.xfst --lexicon out/generator-norm.hfstol kitap+N+Sg+Dat"));
    assert_eq!(through.ok(), "kitap+N+Sg+Dat\tKitaba\n");
    folder.twolab(&arguments("compile up.xfst -f hfstol -o up.hfstol")).ok();
    folder.replace("twolab.toml", "\"filters/boundaries.regex\"", "\"filters/boundaries.regex\", \"up.hfstol\"");
    assert_eq!(folder.twolab(&["generate", ".", "kitap+N+Sg+Nom"]).ok(), "kitap+N+Sg+Nom\tKitop\n");
}

#[test]
fn diff_finds_one_word_among_many_in_a_lexicon_with_loops() {
    let folder = Folder::new();
    let entries: String =
        (1000..9000).map(|number| format!("{} More ;\n", (number * 7919).to_string().replace('0', "o"))).collect();
    for (name, extra) in [("old", ""), ("new", "79191x More ;")] {
        folder.write("l.lexc", format!("LEXICON Root\n{entries}{extra}\nLEXICON More\n# ; - Root ;"));
        folder.twolab(&["compile", "l.lexc", "-f", "hfstol", "-o", name]).ok();
    }
    assert_has(&folder.twolab(&["diff", "old", "new"]).out, &["79191x: gains 79191x"]);
    assert_has(&folder.twolab(&["diff", "old", "old"]).ok(), &["a sample, not a proof"]);
}

#[test]
#[ignore = "needs HFST and the corpus"]
fn hfst_finds_the_real_builds_answers_in_our_files() {
    let folder = Folder::new();
    for (project, code, generator, analyser) in [
        ("lang-sje", "sje", "generator-gt-norm.hfstol", "analyser-gt-desc.hfstol"),
        ("apertium-kum", "kum", "kum.autogen.hfst", "kum.automorf.hfst"),
    ] {
        let project = corpus(&format!("projects/{project}"));
        folder.twolab(&["build", &project, "-o", "."]).ok();
        for (file, command) in [(generator, "generate"), (analyser, "recognize")] {
            let expected = std::fs::read_to_string(corpus(&format!("projects/expected/{code}.{command}.tsv"))).unwrap();
            assert_eq!(folder.hfst_lookup(file, &inputs(&expected)), line_set(&expected, 2), "{file}");

            let sample =
                format!("hfst-fst2fst -t {file} | hfst-project -p input | hfst-fst2strings -r 2000 -X obey-flags");
            let words = folder.shell(&sample).ok() + &inputs(&expected);
            let product =
                if code == "kum" { "kum" } else { &file[file.len() - "gt-norm.hfstol".len()..][.."gt-norm".len()] };
            let live = folder.feed(
                TWOLAB,
                &[command, &project, "--product", product, "--max-results", "100000"],
                words.as_bytes(),
            );
            assert_eq!(looked_up(&folder, file, &words), line_set(&live.ok(), 2), "{file}");
            let theirs = folder.feed("hfst-optimized-lookup", &["-w", file], words.as_bytes()).ok();
            assert!(folder.feed(TWOLAB, &["lookup", "-w", file], words.as_bytes()).ok() == theirs, "{file}");
        }
    }
    assert_has(
        &folder.feed("hfst-proc", &["kum.automorf.hfst"], "уьйлер\n".as_bytes()).ok(),
        &["^уьйлер/уьй<n><pl><nom>"],
    );
    folder.twolab(&["build", &corpus("projects/apertium-kum"), "-f", "att", "-o", "."]).ok();
    let analysed = folder.shell("lt-comp lr kum.automorf.att kum.bin >&2; echo уьйлер | lt-proc kum.bin").ok();
    assert_has(&analysed, &["/уьй<n><pl><nom>"]);
}

#[test]
fn a_build_that_loses_words_to_a_misspelt_class_says_so() {
    let folder = Folder::copy_of_tree("grammars/turkish");
    folder.replace("stems/nouns.lexc", "Noun \"book\"", "Nounn");
    assert_has(
        &folder.twolab(&arguments("build . -o built")).err,
        &["the lexicon Nounn is not defined", "1 warning in all"],
    );
    let lint = folder.twolab(&arguments("lint ."));
    assert_has(&(lint.out + &lint.err), &["did you mean Noun?"]);
}
