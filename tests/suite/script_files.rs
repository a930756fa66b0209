//! The files that scripts and lexicons name, and files of bare expressions.

use crate::common::*;
use crate::script_notation::gives;
use std::io::Write;

/// `a:b`, named Rule, as foma saves it before zipping.
const FOMA_NET: &str = "##foma-net 1.0##\n##props##\n2 1 2 3 1 1 1 1 1 1 1 2 Rule\n##sigma##\n3 a\n4 b\n##states##\n\
                        0 3 4 1 0\n1 -1 -1 1\n-1 -1 -1 -1 -1\n##end##\n";

fn zipped(text: &str) -> Vec<u8> {
    let mut zipper = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    zipper.write_all(text.as_bytes()).unwrap();
    zipper.finish().unwrap()
}

fn folder() -> Folder {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("parts")).unwrap();
    folder.write("two.bin", zipped(&format!("{FOMA_NET}{}", FOMA_NET.replace("Rule", "Other").replace("4 b", "4 c"))));
    folder.write("words.txt", "ab\n\nc:d\n");
    folder.write("blocks.txt", "a +N\nx 0\n\nb\n");
    folder.write("lines.txt", "a +N:x\nb\n");
    folder.write("rule.regex", "a -> Goal ;");
    folder.write(
        "net.pl",
        "network(n).\nsymbol(n, \"q\").\narc(n, 0, 1, \"%0\":\"0\", 1.5).\narc(n, 1, 2, \"?\").\nfinal(n, 2).\n",
    );
    folder.write("net.att", "0\t1\ta\tEPS\n1\t2\tb\tb\n2\n");
    folder.write("parts/outer.xfst", "source inner.xfst\ndefine Voicing t -> d || Vowel _ ;");
    folder.write("parts/inner.xfst", "define Vowel @txt\"vowels.txt\" ;");
    folder.write("parts/vowels.txt", "a\ni\n");
    folder
}

#[test]
fn each_kind_of_file_is_read() {
    let folder = folder();
    for (text, answers) in [
        ("@\"two.bin\"", "a>b"),
        ("load stack two.bin\n", "a>c"),
        ("load stack two.bin\nunion net", "a>b,c"),
        ("load defined two.bin\nregex Rule Other ;", "aa>bc"),
        ("@txt\"words.txt\"", "ab>ab c:d>c:d"),
        ("read text words.txt\n", "ab>ab c:d>c:d"),
        ("@stxt\"blocks.txt\"", "a+N>x b>b"),
        ("read spaced-text lines.txt\n", "a+N>ax b>b"),
        ("define Goal x ;\nregex @re\"rule.regex\" ;", "ab>xb"),
        ("@pl\"net.pl\"", "0z>z 0q>"),
        ("read prolog net.pl\n", "0z>z"),
        ("set att-epsilon EPS\nread att net.att", "ab>b"),
        ("source parts/outer.xfst\nregex Voicing ;", "tit>tid"),
    ] {
        gives(&folder, "s.xfst", text, answers);
    }
    folder.write("none.twolc", "Alphabet ;\nRules");
    assert_eq!(folder.twolab(&["generate", "none.twolc", "--lexicon", "two.bin", "a"]).ok(), "a\tb\na\tc\n");
    assert_eq!(folder.twolab(&["generate", "none.twolc", "--lexicon", "net.pl", "0z"]).ok(), "0z\tz\n");
}

#[test]
fn a_script_writes_nothing_but_reads_back_what_it_saved() {
    let folder = folder();
    let text = "define D d ;\nsave defined names\nregex x:y ;\nsave stack two.bin\nwrite att > new.att\nsystem touch ran\n\
                clear stack\nundefine D\nload defined names\nregex @\"two.bin\" D ;";
    let before = std::fs::read(folder.path("two.bin")).unwrap();
    gives(&folder, "s.xfst", text, "xd>yd");
    folder.twolab(&["compile", "s.xfst", "-o", "s.hfst"]).ok();
    assert_eq!(std::fs::read(folder.path("two.bin")).unwrap(), before);
    assert!(["names", "new.att", "ran"].iter().all(|name| !folder.path(name).exists()));
}

#[test]
fn a_sourced_rule_and_a_sourced_error_have_their_own_places() {
    let folder = folder();
    folder.write("s.xfst", "\nsource parts/outer.xfst\nregex Voicing .o. Tidy ;");
    assert_has(&folder.twolab(&["lint", "s.xfst"]).err, &["s.xfst:3:19: warning"]);
    folder.write("s.xfst", "\nsource parts/outer.xfst\nregex Voicing ;");
    assert_has(&folder.twolab(&["explain", "s.xfst", "at", "at"]).out, &["Voicing (parts/outer.xfst:2)"]);
    folder.write("parts/inner.xfst", "! No semicolon\ndefine Vowel a | i");
    let run = folder.twolab(&["lint", "s.xfst"]);
    assert_has(&run.err, &["parts/inner.xfst:2:18: error", "read here, at s.xfst:2:1"]);
    assert_has(&run.out, &["1 error"]);
}

#[test]
fn a_file_that_cannot_be_read_is_an_error_with_its_cause() {
    let folder = folder();
    folder.write("parts/inner.xfst", "source ../s.xfst");
    folder.write("loop.regex", "a @re\"./loop.regex\" ;");
    folder.write("cut.bin", &zipped(FOMA_NET)[..40]);
    folder.write("bad.pl", "network(n).\narc(n, 0, \"a\").\n");
    for (text, parts) in [
        ("source parts/outer.xfst", ["parts/inner.xfst:1:1", "cycle"]),
        ("regex @re\"loop.regex\" ;", ["loop.regex:1:3", "cycle"]),
        ("load stack cut.bin", ["s.xfst:1:1", "cut off"]),
        ("regex @\"words.txt\" ;", ["s.xfst:1:7", "no network that HFST or foma has saved"]),
        ("regex @txt\"two.bin\" ;", ["s.xfst:1:7", "not text"]),
        ("read prolog bad.pl", ["bad.pl:2:1", "clause"]),
        ("source parts", ["s.xfst:1:1", "not a plain file"]),
    ] {
        folder.write("s.xfst", text);
        let run = folder.twolab(&["generate", "s.xfst", "a"]);
        assert_eq!(run.code, Some(2), "{text}");
        assert_has(&run.err, &parts);
    }
}

#[test]
fn files_that_double_each_other_stop_at_a_limit() {
    let folder = Folder::new();
    for level in 0..30 {
        folder.write(&format!("{level}.xfst"), format!("source {0}.xfst\nsource {0}.xfst", level + 1));
        folder.write(&format!("{level}.regex"), format!("@re\"{0}.regex\" | @re\"{0}.regex\" ;", level + 1));
    }
    folder.write("30.xfst", "regex a ;");
    folder.write("30.regex", "a ;");
    for name in ["0.xfst", "0.regex"] {
        assert_has(&folder.twolab(&["generate", name, "a"]).err, &["limit", "1000 files"]);
    }
}

#[test]
fn a_script_is_told_by_its_content_and_expressions_by_their_ending() {
    let folder = Folder::new();
    gives(&folder, "rules.twolc", "! Misnamed\ndefine A a -> b ;", "a>b");
    gives(&folder, "s.regex", "read regex a -> b ;", "a>b");
    gives(&folder, "s.regex", "# One\na -> b ,\nc -> d\n.o. b -> x ;", "ac>xd");
    gives(&folder, "s.regex", "a:b\n! Two\nc:d |\ne:f\n", "a>b c>d e>f ac>");
    gives(&folder, "s.regex", "a:b ; a:c ;", "a>b,c");
    gives(&folder, "s.regex", "a:b ;\t0.5\na:c ; 2", "a>b,c");
    assert_has(&folder.twolab(&["generate", "s.regex", "a", "--details"]).out, &["b  (weight 0.5)", "c  (weight 2)"]);
}

#[test]
fn lexc_takes_what_foma_takes() {
    let folder = folder();
    let text = "# Stems\nLEXICON Root\n< @txt\"vowels.txt\" > End ;\n# cat End ;\n#:h End ;\nLEXICON End\n# ;\n\
                Definitions\nX = x ;\nLEXICON End\n< X::2 > # ;\n";
    gives(&folder, "parts/l.lexc", text, "a>a ix>ix #>h cat>");
    assert_has(&folder.twolab(&["lint", "parts/l.lexc"]).err, &["hash-comment", "duplicate-name"]);
    gives(&folder, "s.xfst", "read lexc parts/l.lexc\n", "ix>ix");
}

#[test]
fn a_two_level_stage_is_confined_to_each_lexicon_above_it() {
    let folder = Folder::new();
    folder.write("g.twolc", "Alphabet a b p N:m N:n ;\nRules\n\"Place\" N:m <=> _ p ;");
    folder.write("one.lexc", "Multichar_Symbols @P.F.A@\nLEXICON Root\naN@P.F.A@p # ;");
    folder.write("two.lexc", "LEXICON Root\nbNz # ;");
    let start =
        "read lexc one.lexc\ndefine One ;\nread lexc two.lexc\ndefine Two ;\ndefine Rules @twolc\"g.twolc\" ;\n";
    gives(&folder, "s.xfst", &format!("{start}regex [One .o. Rules] | [Two .o. Rules] ;"), "aNp>anp bNz>bnz");
    gives(&folder, "s.xfst", &format!("{start}set flag-is-epsilon ON\nregex One .o. Rules ;"), "aNp>amp");
    gives(&folder, "s.xfst", &format!("{start}define Both One .o. Rules ;\nregex Rules ;"), "Np>mp");
}

#[test]
#[ignore = "needs hfst and the corpus"]
fn the_filters_and_scripts_of_real_projects_compile_as_in_hfst() {
    let folder = Folder::new();
    let found = folder.run("find", &[&corpus("projects"), "-name", "*.regex", "-o", "-name", "*.xfscript"]).ok();
    assert!(found.lines().count() > 90);
    for path in found.lines() {
        if path.ends_with(".regex") {
            folder.run("hfst-regexp2fst", &["--xerox-composition=ON", "-S", path, "-o", "theirs"]).ok();
        } else {
            let script = std::fs::read_to_string(path).unwrap() + "\nsave stack theirs\n";
            folder.feed("hfst-xfst", &["-p", "-q"], script.as_bytes()).ok();
        }
        folder.twolab(&["compile", path, "-o", "ours"]).ok();
        assert_eq!(folder.run("hfst-compare", &["-q", "theirs", "ours"]).code, Some(0), "{path}");
        std::fs::remove_file(folder.path("theirs")).unwrap();
    }
}

#[test]
fn lints_go_by_what_the_lexicon_has() {
    let folder = Folder::with("Alphabet a k k:g ; Rules \"r\" k:g <=> _ a ;");
    folder.write("ch.lexc", "Multichar_Symbols ch +Dat\nLEXICON Root\nich+Dat:ich+A # ;\n");
    folder.write("flag.lexc", "Multichar_Symbols @P.F.x@\nLEXICON Root\nk@P.F.x@a # ;\n");
    let codes = |script: &str, more: &[&str]| -> Vec<String> {
        folder.write("s.xfst", script);
        let report = folder.twolab(&[&["lint", "s.xfst", "--json"], more].concat()).json();
        let warnings = report["problems"].as_array().unwrap().iter().filter(|problem| problem["severity"] == "warning");
        warnings.map(|problem| problem["code"].as_str().unwrap().into()).collect()
    };
    let rule = "A -> e || ch %+ _ .o. %+ -> 0 ;";
    assert_eq!(codes(&format!("regex {rule}"), &[]), ["joined-letters"]);
    assert_eq!(codes(&format!("regex {rule}"), &["--lexicon", "ch.lexc"]), [""; 0]);
    assert_eq!(codes(&format!("read lexc ch.lexc\ndefine L;\nregex L .o. {rule}"), &[]), [""; 0]);
    assert_eq!(codes("read lexc flag.lexc\ndefine L;\nregex L .o. @twolc\"g.twolc\";", &[]), ["blocking-flag"]);
    assert_eq!(codes("define V = a | e ;\nregex t -> d || V _ V ;", &[]), ["bare-operator"]);
}
