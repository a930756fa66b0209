//! `lookup`, and the optimized-lookup format.

use crate::common::*;
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use twolab::Transducer;

const SCRIPT: &str = r#"regex a:b::1.5 | a:c::0.25 | a:d::1234567.8 | "@P.X.Y@" e "@R.X.Y@" | "@P.X.Y@" f "@D.X@"
    | g 0:"+N" | "ts":x | t s h | j [0:k]* ;"#;

fn saved(script: &str) -> Folder {
    let folder = Folder::new();
    folder.write("s.xfst", script);
    folder.twolab(&arguments("compile s.xfst -f hfstol -o t.hfstol")).ok();
    folder
}

fn lookup(folder: &Folder, line: &str, words: &str) -> Run {
    folder.feed(TWOLAB, &arguments(&format!("lookup {line}")), words.as_bytes())
}

#[test]
fn it_prints_as_hfst_optimized_lookup_does() {
    let folder = saved(SCRIPT);
    let printed = |flags: &str, words: &str| lookup(&folder, &format!("t.hfstol {flags}"), words).ok();
    assert_eq!(printed("-w", "a\n"), "a\tc\t0.25\na\tb\t1.5\na\td\t1.23457e+06\n\n");
    assert_eq!(printed("-n 1", "a"), "a\tc\n\n");
    assert_eq!(printed("-b 2 -e", "a\n"), "a\na\tc\na\tb\n\n");
    assert_eq!(printed("", "e\nf\ng\n"), "e\te\n\nf\tf\t+?\n\ng\tg+N\n\n");
    assert_eq!(printed("", "ts\ntsh\nb\n"), "ts\tx\n\ntsh\ttsh\t+?\n\nb\tb\t+?\n\n\n\n");
    assert_eq!(printed("", "\u{feff}e\r\ng\r\n"), "e\te\n\ng\tg+N\n\n");
    let endless = lookup(&folder, "t.hfstol", "j\n");
    assert_has(&endless.err, &["j has endless results"]);
    assert_has(&endless.ok(), &["j\tj\n"]);
    assert_eq!(folder.feed(TWOLAB, &["lookup", "t.hfstol"], b"\xff\ng\n").bytes, b"\xff\t\xff\t+?\n\n\n\ng\tg+N\n\n");
    assert_has(&lookup(&folder, "t.hfstol", &"a".repeat(2 << 20)).err, &["limit of 1 MiB"]);
}

#[test]
fn rules_alone_pass_unknown_symbols() {
    assert_eq!(lookup(&saved("regex a -> b || _ c ;"), "t.hfstol", "жacab\n").ok(), "жacab\tжbcab\n\n");
    let folder = Folder::with("Alphabet a c ; Rules \"r\" a:b <=> _ c ;");
    folder.twolab(&arguments("compile g.twolc -f hfstol -o t.hfstol")).ok();
    assert_eq!(lookup(&folder, "t.hfstol", "жaca\n").ok(), "жaca\tжbca\n\n");
}

#[test]
fn many_words_keep_their_order_and_a_pipe_is_answered_line_by_line() {
    let folder = saved("regex 1 -> x ;");
    let words: String = (0..200_000).map(|number| format!("{number}\n")).collect();
    let wanted: String = words.lines().map(|word| format!("{word}\t{}\n\n", word.replace('1', "x"))).collect();
    assert!(lookup(&folder, "t.hfstol -j 3", &words).ok() == wanted);

    let mut command = Command::new(TWOLAB);
    let mut child = command
        .arg("lookup")
        .arg(folder.path("t.hfstol"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    for (word, answer) in [("12", "12\tx2"), ("31", "31\t3x")] {
        writeln!(child.stdin.as_mut().unwrap(), "{word}").unwrap();
        assert_eq!([lines.next().unwrap(), lines.next().unwrap()], [answer, ""]);
    }
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_damaged_file_gets_an_error_or_answers_and_never_a_panic() {
    let bytes = std::fs::read(saved(SCRIPT).path("t.hfstol")).unwrap();
    for length in "HFST\0".len()..bytes.len() {
        let error = Transducer::from_bytes("t", bytes[..length].into()).err().unwrap().to_string();
        assert_has(&error, &["cut off"]);
    }
    let mut random = fastrand::Rng::with_seed(1);
    let mut refused = 0;
    for _ in 0..5000 {
        let mut damaged = bytes.clone();
        for _ in 0..random.usize(1..4) {
            damaged[random.usize(..bytes.len())] = [0, 1, 0x80, 0xff, random.u8(..)][random.usize(..5)];
        }
        // A second transducer makes it take the way that lexicons take.
        damaged.extend(bytes.iter().filter(|_| refused % 2 == 0));
        match Transducer::from_bytes("t", damaged) {
            Ok(mut transducer) => {
                ["a", "e", "g", "j", "tsh", ""].iter().for_each(|word| drop(transducer.look_up(word)))
            }
            Err(_) => refused += 1,
        }
    }
    assert!((1000..4900).contains(&refused), "{refused}");
}

#[test]
#[ignore = "needs HFST"]
fn hfsts_own_files_are_answered_byte_for_byte() {
    let folder = Folder::new();
    folder.write("e.regex", SCRIPT["regex".len()..].replace("| j [0:k]*", "| m [a:0 0:b | a:b | a:c]"));
    let words = "a\ne\nf\ng\nts\ntsh\nma\nm\nq\n\n";
    for kind in ["-w", "-O"] {
        folder.shell(&format!("hfst-regexp2fst -S e.regex | hfst-fst2fst {kind} -o t.hfstol")).ok();
        for flags in ["", "-w", "-u", "-u -w -n 2", "-n 1", "-e"] {
            let line = format!("t.hfstol {flags}");
            let theirs = folder.feed("hfst-optimized-lookup", &arguments(&line), words.as_bytes()).ok();
            assert_eq!(lookup(&folder, &line, words).ok(), theirs, "{kind} {flags}");
        }
        folder.shell("hfst-fst2fst -t t.hfstol -o t.hfst").ok();
        assert_has(&folder.twolab(&["diff", "t.hfst", "t.hfstol"]).ok(), &["the same results for all"]);
    }
}

#[test]
fn a_file_that_only_has_the_name_of_a_transducer_is_refused() {
    let folder = Folder::new();
    for (name, content, cause) in
        [("a.hfstol", "", "is empty"), ("a.hfst", "cat\n", "is text"), ("a.json", "[\"cat\"]\n", "not read")]
    {
        folder.write(name, content);
        let run = folder.feed(TWOLAB, &["lookup", name], b"cat\n");
        assert_eq!(run.code, Some(2), "{run:?}");
        assert_has(&run.err, &[cause]);
    }
}
