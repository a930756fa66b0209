//! The stand-ins for hfst-lexc, hfst-regexp2fst and hfst-xfst.

use crate::common::*;

const LEXC: &str = "Multichar_Symbols +N +Unused\nLEXICON Root\nabc+N:axcd # ;\nab:ba # ;\n";

fn run(folder: &Folder, line: &str, input: &str) -> Run {
    folder.feed(TWOLAB, &arguments(line), input.as_bytes())
}

fn words_of(folder: &Folder, file: &str) -> Vec<String> {
    let out = run(folder, "xfst", &format!("load stack {file}\nwrite spaced-text\n")).ok();
    line_set(&out, 1).into_iter().collect()
}

#[test]
fn lexc_aligns_and_fails_on_the_warnings_that_hfst_has() {
    let folder = Folder::new();
    run(&folder, "lexc -o plain", LEXC).ok();
    assert_eq!(words_of(&folder, "plain"), ["a b:x c +N:d", "a:b b:a"]);
    folder.write("aligned", run(&folder, "lexc --alignStrings --format=foma -Wall -", LEXC).bytes);
    assert_eq!(words_of(&folder, "aligned"), ["0:b a b:0", "a 0:x b:0 c 0:d +N:0"]);

    for (more, flag, code) in
        [("x Lost ;", "-q", 0), ("x Lost ;", "-W", 1), ("LEXICON L\nx # ;", "-Werror", 1), ("x+Tag # ;", "--Werror", 0)]
    {
        assert_eq!(
            run(&folder, &format!("lexc {flag} -o {code}"), &format!("{LEXC}{more}")).code,
            Some(code),
            "{more}"
        );
    }
    assert!(!folder.path("1").exists());
}

#[test]
fn regexp2fst_takes_lines_or_semicolons() {
    let folder = Folder::new();
    run(&folder, "regexp2fst -o lines", "a\n! comment\nb:c\n").ok();
    assert_eq!(run(&folder, "xfst", "load stack lines\nprint words\npop\nprint words").ok(), "b:c\na\n");
    run(&folder, "regexp2fst -S -o one", "a\nb").ok();
    assert_eq!(words_of(&folder, "one"), ["a b"]);
    run(&folder, "regexp2fst --semicolon --disjunct -o union", "a ; @\"one\" c ;").ok();
    assert_eq!(words_of(&folder, "union"), ["a", "a b c"]);
    for (flags, words) in [("", 0), ("--xerox-composition=ON", 1)] {
        run(&folder, &format!("regexp2fst {flags} -o flagged"), "\"@P.F.V@\" a .o. ?*").ok();
        assert_eq!(words_of(&folder, "flagged").len(), words, "{flags}");
    }
    assert_has(&run(&folder, "regexp2fst -o bad", "a\n[ b").err, &["<stdin>:2"]);
}

#[test]
fn xfst_saves_prints_and_applies_but_runs_no_program() {
    let folder = Folder::new();
    let script = "echo one  two\ndefine V a | b ;\nregex V c:d ;\napply up ad\ndown zz\napply down\nac\nbc\nEND;\n\
        print upper-words\nprint sigma\nsystem touch ran\nwrite att > t.att\nwrite prolog > t.pl\nsave defined names\n\
        invert net\nsave stack t.hfst\nview net\n";
    let done = run(&folder, "xfst -p", script);
    assert_has(&done.err, &["never runs a shell command", "`view net` is not supported"]);
    assert_eq!(done.ok(), "one  two\nac\n???\nad\nbd\nac\nbc\nSigma: a, b, c, d\nSize: 4.\n");
    assert!(!folder.path("ran").exists());
    assert_eq!(words_of(&folder, "t.hfst"), ["a d:c", "b d:c"]);
    for file in ["t.att", "t.pl"] {
        assert_eq!(run(&folder, &format!("lookup {file}"), "bc\n").ok(), "bc\tbd\n\n");
    }
    assert_eq!(
        folder.twolab(&["xfst", "-e", "load defined names", "-e", "regex V ;", "-E", "print words"]).ok(),
        "a\nb\n"
    );

    folder.write("s.xfst", "regex a ;\nsave stack s.xfst\n");
    for (line, input, cause) in [
        ("xfst -F s.xfst", "", "will not be overwritten"),
        ("xfst", "save stack none", "nothing to save"),
        ("xfst", "regex a ;\nsave stack none\nregex [ ;", "<stdin>:3"),
        ("xfst", "regex a ;\nwrite dot > none", "not supported"),
    ] {
        let failed = run(&folder, line, input);
        assert_eq!(failed.code, Some(1));
        assert_has(&failed.err, &[cause]);
    }
    assert!(!folder.path("none").exists());
}

#[cfg(unix)]
#[test]
fn links_answer_to_their_names_and_replace_no_other_program() {
    let folder = Folder::new();
    for _ in 0..2 {
        folder.twolab(&["links", "bin"]).ok();
    }
    for name in ["hfst-lexc", "hfst-regexp2fst", "hfst-xfst"] {
        let program = folder.path("bin").join(name).display().to_string();
        assert_has(&folder.run(&program, &["--version"]).ok(), &[name, "(hfst 3.16.0)"]);
        assert_eq!(folder.run(&program, &["--no-such-flag"]).code, Some(1));
    }
    folder.write("real/hfst-xfst", "the real one");
    assert_eq!(folder.twolab(&["links", "real"]).code, Some(2));
    assert_eq!(folder.read("real/hfst-xfst"), "the real one");
    assert!(!folder.path("real/hfst-lexc").exists());
}

#[test]
#[ignore = "needs HFST and the corpus"]
fn a_pipeline_of_hfsts_tools_gives_the_same_with_the_stand_ins() {
    let folder = Folder::new();
    folder.twolab(&["links", "bin"]).ok();
    let sources = corpus("projects/apertium-kum") + "/apertium-kum.kum";
    folder.write("drop.regex", "~$[ \"<pl>\" ] ! a comment\n.o. [ 0 <- \"<nom>\" ] ;");
    for format in ["foma", "openfst-tropical"] {
        for (path, name) in [("$PATH", "theirs"), ("$PWD/bin:$PATH", "ours")] {
            let pipeline = format!(
                "{TWOLAB} twolc -q -f {format} -i '{sources}.twol' -o rules
                PATH={path}
                hfst-lexc -q -A -f {format} '{sources}.lexc' -o lexicon
                hfst-summarize -v lexicon 2>&1 | grep -A1 '^sigma set' > {name}.sigma
                hfst-compose-intersect -1 lexicon -2 rules -o raw
                hfst-regexp2fst -f {format} --xerox-composition=ON -S drop.regex -o drop
                printf 'read regex @\"drop\" .o. @\"raw\" ;\\ninvert net\\nsave stack whole\\nquit\\n' | hfst-xfst -p -q -f {format}
                hfst-fst2fst -w -i whole -o {name}.hfstol"
            );
            folder.shell(&pipeline).ok();
        }
        assert_eq!(folder.read("ours.sigma"), folder.read("theirs.sigma"));
        assert!(
            folder.twolab(&["diff", "theirs.hfstol", "ours.hfstol", "--json"]).json()["compared"].as_u64() > Some(1000)
        );
        folder.twolab(&["diff", "theirs.hfstol", "ours.hfstol"]).ok();
    }
}
