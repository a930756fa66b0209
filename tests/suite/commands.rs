//! The command line's contract: output, streams and exit codes.

use crate::common::*;

const NASAL: &str =
    "Alphabet a k m n p t N:n %>:0 ;\nRules\n\"Place\"\nN:m <=> _ %>:* p: ;\n\"Stop\"\np:m <=> :m _ ;\n";

#[test]
fn words_come_from_arguments_or_from_lines() {
    let folder = Folder::with(NASAL);
    assert_eq!(folder.twolab(&["generate", "g.twolc", "kaNpat", "kaNt"]).ok(), "kaNpat\tkammat\nkaNt\tkant\n");
    let run = folder.feed(TWOLAB, &["generate", "g.twolc"], b"\xef\xbb\xbfkaNpat \r\n\r\nxaN");
    assert_eq!(run.out, "kaNpat\tkammat\nxaN\txan\n");
    assert_has(&run.err, &["passed through: `x`"]);
    assert_eq!(folder.twolab(&["generate", "g.twolc", "--rule", "Place", "Np"]).ok(), "Np\tmm\nNp\tmp\n");
}

#[test]
fn an_endless_answer_is_cut_off_shortest_first() {
    let run = Folder::with(NASAL).twolab(&["recognize", "--max-results=3", "g.twolc", "a"]);
    assert!(run.out.starts_with("a\ta\n") && run.out.lines().count() == 3, "{run:?}");
    assert_has(&run.err, &["cut off after the 3 shortest"]);
}

#[test]
fn typed_zeros_pin_the_deletions() {
    assert_eq!(Folder::with(NASAL).twolab(&["recognize", "g.twolc", "k a 0 t"]).ok(), "k a 0 t\tka>t\n");
}

#[test]
fn a_command_that_cannot_do_its_job_exits_with_2() {
    let folder = Folder::with(NASAL);
    for (args, cause) in [
        (&["generate", "none.twolc", "a"][..], "cannot read none.twolc"),
        (&["generate", "g.twolc", "--rule", "Plase", "a"], "did you mean \"Place\""),
        (&["check", "g.twolc", "a:b:c"], "is not a pair"),
        (&["compile", "g.twolc", "-o", "g.twolc"], "will not be overwritten"),
        (&["compile", "g.twolc", "-o", "no/such/folder"], "cannot write"),
        (&["g.twolc"], "needs a terminal"),
    ] {
        let run = folder.twolab(args);
        assert_eq!(run.code, Some(2), "{run:?}");
        assert_has(&run.err, &[cause]);
    }
    assert_eq!(folder.read("g.twolc"), NASAL);
}

#[test]
fn a_repeated_name_selects_all_its_rules() {
    let folder = Folder::with("Alphabet a c ; Rules \"r\" a:b <=> _ c ; \"s\" c:x <=> _ ; \"r\" c:d <=> a: _ ;");
    assert_eq!(folder.twolab(&["show", "--json", "--rule=r", "g.twolc"]).json()["rules"].as_array().unwrap().len(), 2);
}

#[test]
fn every_style_of_test_is_read_and_known_failures_do_not_fail() {
    let tests = "!!€ aN%>p\n!!€ am0p\n!!$ aNp\n!!$ anp\n!@ a N:m p:m\n!€ a N:n t\n!$ a N:m t\n!!!€ off\n\
                 !test: Nt => nt\n!test: Np => mp\n";
    let folder = Folder::with(&format!("{NASAL}{tests}"));
    let run = folder.twolab(&["test", "g.twolc"]);
    assert_eq!(run.code, Some(1));
    assert_has(&run.out, &["g.twolc:16:1: FAILED Np => mp: gives mm", "\"Stop\"", "6 passed, 1 failed"]);
    folder.twolab(&["test", "--record", "g.twolc"]).ok();
    assert_has(&folder.twolab(&["test", "g.twolc"]).ok(), &["6 passed, 0 failed, 1 known to fail"]);
    folder.write("g.twolc", format!("{NASAL}{tests}!test: a => b\n"));
    assert_eq!(folder.twolab(&["test", "g.twolc"]).code, Some(1));
}

#[test]
fn lint_fails_on_warnings_only_when_strict() {
    let folder = Folder::with("Alphabet a k ; Rules \"r\" a:b <=> _ k:g ;");
    assert_eq!(
        [&["lint", "g.twolc"][..], &["lint", "--strict", "g.twolc"]].map(|args| folder.twolab(args).code),
        [Some(0), Some(1)]
    );
}

#[test]
fn twolc_takes_hfst_twolcs_flags_and_streams() {
    let folder = Folder::with(NASAL);
    let archive = folder.feed(TWOLAB, &["twolc"], NASAL.as_bytes()).bytes;
    assert!(archive.starts_with(b"HFST\0"));
    for args in [&["g.twolc"][..], &["-i", "g.twolc"], &["--input=g.twolc", "-qRD", "--format=openfst-tropical"]] {
        assert_eq!(folder.twolab(&[&["twolc"], args].concat()).bytes, archive);
    }
    assert_has(&folder.twolab(&["twolc", "-v", "g.twolc", "-o", "out"]).err, &["Storing \"Place\""]);
    for args in [&["--nonsense"][..], &["-f", "sfst", "g.twolc"], &["g.twolc", "-i", "g.twolc"], &["none"]] {
        assert_eq!(folder.twolab(&[&["twolc"], args].concat()).code, Some(1), "{args:?}");
    }
    for flag in ["-h", "-u", "-V"] {
        let run = folder.twolab(&["twolc", flag]);
        assert!(run.code == Some(0) && run.out.is_empty() && run.err.contains("hfst-twolc"), "{run:?}");
    }
}

#[test]
fn a_failed_twolc_leaves_the_old_output_alone() {
    let folder = Folder::with("Alphabet a ; Rules \"r\" a:b <=> _");
    folder.write("out", "old");
    assert_eq!(folder.twolab(&["twolc", "g.twolc", "-o", "out"]).code, Some(1));
    assert_eq!(folder.read("out"), "old");
}

#[test]
fn twolc_ignores_the_grammars_own_options_and_reports_conflicts() {
    let finnish = project("grammars/finnish.twolc");
    let (plain, resolved) = (twolab(&["twolc", &finnish]), twolab(&["twolc", "-R", &finnish]));
    assert_has(&plain.err, &["<= conflict", "\"Consonant gradation\" (line "]);
    assert_ne!(plain.bytes, resolved.bytes);
    assert_eq!(twolab(&["compile", &finnish, "-o", "-"]).bytes, resolved.bytes);
}

#[cfg(unix)]
#[test]
fn under_the_name_hfst_twolc_it_is_twolc() {
    let folder = Folder::with(NASAL);
    std::os::unix::fs::symlink(TWOLAB, folder.path("hfst-twolc")).unwrap();
    assert!(folder.run(folder.path("hfst-twolc").to_str().unwrap(), &["g.twolc"]).bytes.starts_with(b"HFST\0"));
}

#[cfg(unix)]
#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let run = Folder::with(NASAL).run("sh", &["-c", &format!("yes kaNpat | '{TWOLAB}' generate g.twolc | head -1")]);
    assert_eq!((&*run.out, &*run.err), ("kaNpat\tkammat\n", ""));
}

#[test]
fn free_choices_that_die_late_do_not_multiply() {
    let each = |item: &dyn Fn(usize) -> String| (0..40).map(item).collect::<String>();
    let rules = each(&|n| format!("\"{n}\" e{n}:x <=> s{n}:x ?* _ ;\n"));
    let mut tester = tester(&format!(
        "Alphabet z {} ; Rules {rules} \"end\" z /<= _ .#. ;",
        each(&|n| format!("s{n} s{n}:x e{n} "))
    ));
    let forms = tester.generate(&(each(&|n| format!("s{n} ")) + "z")).unwrap();
    assert!(forms.forms.is_empty() && forms.is_complete);
}

#[cfg(unix)]
#[test]
fn twolc_does_not_overwrite_a_grammar_that_comes_on_standard_input() {
    let folder = Folder::with("Alphabet a ; Rules \"r\" a => _ ;");
    let run = folder.shell(&format!("'{TWOLAB}' twolc -o g.twolc < g.twolc"));
    assert_eq!((run.code, folder.read("g.twolc").starts_with("Alphabet")), (Some(1), true), "{run:?}");
    folder.write("old", "");
    folder.shell(&format!("'{TWOLAB}' twolc -d -f unweighted -o old < g.twolc")).ok();
    assert_has(&folder.read("old"), &["FOMA"]);
}

#[test]
fn rules_that_share_the_work_otherwise_do_not_differ() {
    let folder = Folder::with("Alphabet a b c ; Rules \"r\" a:b <=> c _ ;");
    let diff = |rules: &str| {
        folder.write("new.twolc", format!("Alphabet a b c ; Rules {rules}"));
        folder.twolab(&["diff", "g.twolc", "new.twolc"]).code
    };
    assert_eq!(diff("\"only\" a:b => c _ ; \"always\" a:b <= c _ ;"), Some(0));
    assert_eq!(diff("\"r\" a:b <=> c _ ; \"spare\" a:b /<= b _ ;"), Some(0));
    assert_eq!(diff("\"only\" a:b => c _ ; \"always\" a:b <= c c _ ;"), Some(1));
}

#[test]
fn the_debug_flag_of_twolc_names_the_input() {
    let folder = Folder::with("Alphabet a b ; Rules \"r\" a:b <=> _ b ;");
    let wanted = folder.twolab(&["twolc", "g.twolc"]).bytes;
    assert!(wanted.starts_with(b"HFST"));
    for line in [
        "--debug_file g.twolc",
        "--debug_file=g.twolc",
        "-dg.twolc",
        "-d g.twolc -i missing",
        "-i missing -d g.twolc",
        "-d -i g.twolc",
        "--debug g.twolc",
        "g.twolc --debug",
    ] {
        let args: Vec<&str> = ["twolc"].into_iter().chain(line.split(' ')).collect();
        assert_eq!(folder.twolab(&args).bytes, wanted, "{line}");
    }
    assert_has(&folder.twolab(&["twolc", "-i", "g.twolc", "-d", "missing"]).err, &["cannot read missing"]);
}
