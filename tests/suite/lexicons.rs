//! Lexicons: the notation, lookup, building, checks against the rules, and the words that an edit changes.

use crate::common::*;
use std::collections::BTreeSet;

const PLAIN: &str = "Alphabet a ; Rules";

fn with_lexicon(grammar: &str, lexicon: &str) -> Folder {
    let folder = Folder::with(grammar);
    folder.write("l.lexc", lexicon);
    folder
}

impl Folder {
    fn lexical(&self, command: &str, rest: &[&str]) -> Run {
        self.twolab(&[&[command, "g.twolc", "--lexicon", "l.lexc"], rest].concat())
    }
}

fn english() -> Folder {
    let read = |name: &str| std::fs::read_to_string(project(&format!("grammars/english.{name}"))).unwrap();
    with_lexicon(&read("twolc"), &read("lexc"))
}

#[test]
fn wolves_is_the_plural_of_wolf_and_nothing_else() {
    assert_eq!(english().lexical("recognize", &["wolves", "wolfs"]).ok(), "wolves\twolf+N+Pl\nwolfs\t+?\n");
    let report = english().lexical("generate", &["--json", "die+V+Prog"]).json();
    assert_eq!((&report["results"][0]["output"], &report["results"][0]["lexical"][3]), (&"dying".into(), &"-".into()));
    assert_has(&english().lexical("lint", &["--strict"]).ok(), &["0 errors, 0 warnings"]);
}

#[test]
fn the_notation() {
    let first = "Multichar_Symbols +N %{A%} x0\nDefinitions\nDigit = %0 | 1 ;\nLEXICON Root\n< Digit+ \"+N\":0 > # ;\nab : c%{A%} Next \"a; gloss\" ;\n";
    let folder = with_lexicon(PLAIN, first);
    folder.write("more.lexc", "x0%0:a0% b # \"weight: 1.5\" ;\nLEXICON Next\n:z # ;\n%;: Root ;\nEND\nnot read");
    let generate = |rest: &[&str]| folder.lexical("generate", &[&["--lexicon", "more.lexc"], rest].concat());
    assert_eq!(generate(&["010+N", "ab", "x00", "ab;ab"]).ok(), "010+N\t010\nab\tc{A}z\nx00\ta b\nab;ab\tc{A}c{A}z\n");
    assert_eq!(generate(&["--json", "ab;x00"]).json()["results"][0]["weight"], 1.5);
}

#[test]
fn a_wildcard_entry_takes_symbols_that_the_lexicon_does_not_know() {
    let folder = with_lexicon("Alphabet q:k ; Rules", "LEXICON Root\n< a:b ? > # ;");
    assert_eq!(folder.lexical("generate", &["aq", "aж", "aa"]).ok(), "aq\tbk\naж\tbж\naa\tba\n");
    assert_eq!(folder.lexical("recognize", &["bk", "bж"]).ok(), "bk\taq\nbж\taж\n");
    assert_has(&folder.lexical("compile", &["-f", "att", "-o", "-"]).ok(), &["\tq\tk\n"]);
}

#[test]
fn a_test_may_start_from_an_analysis_and_details_show_the_string_between() {
    let folder = english();
    folder.write("g.twolc", folder.read("g.twolc") + "!test: wolf+N+Pl => wolves\n");
    assert_has(&folder.lexical("test", &[]).ok(), &["32 passed"]);
    assert_has(&folder.lexical("recognize", &["--details", "spies"]).ok(), &["spy+N+Pl → spy-s → spies"]);
}

#[test]
fn flags_are_tested_as_in_hfst() {
    let tests = ["@R.F.A@", "@R.F@", "@D.F.A@", "@D.F@", "@U.F.A@"];
    for (before, passes) in [
        ("@P.F.A@@C.F@", "nnyyy"),
        ("@P.F.A@", "yynny"),
        ("@P.F.B@", "nyynn"),
        ("@N.F.A@", "nyynn"),
        ("@N.F.B@", "nyyny"),
    ] {
        let entries: String =
            tests.iter().enumerate().map(|(at, test)| format!("{before}w{test}{} # ;\n", at + 1)).collect();
        let folder = with_lexicon(
            PLAIN,
            &format!(
                "Multichar_Symbols @P.F.A@ @P.F.B@ @N.F.A@ @N.F.B@ @C.F@ {}\nLEXICON Root\n{entries}",
                tests.join(" ")
            ),
        );
        for command in ["generate", "recognize"] {
            let answers = folder.lexical(command, &["w1", "w2", "w3", "w4", "w5"]).ok();
            assert_eq!(
                answers.lines().map(|line| if line.ends_with("+?") { 'n' } else { 'y' }).collect::<String>(),
                passes,
                "{before}"
            );
        }
    }
}

#[test]
fn explain_says_when_the_lexicon_or_a_flag_is_the_obstacle() {
    assert_has(
        &english().lexical("explain", &["wolf+V"]).ok(),
        &["no rule is the cause", "has `wolf`, but not `+V`", "`+N`"],
    );
    assert_has(
        &english().lexical("explain", &["wolf+N+Pl", "wolfs"]).ok(),
        &["turns it into wolf-s", "`f:v` is required"],
    );
    let folder = with_lexicon(PLAIN, "Multichar_Symbols @P.F.A@ @D.F@\nLEXICON Root\n@P.F.A@a@D.F@b # ;");
    assert_has(
        &folder.lexical("explain", &["ab"]).ok(),
        &["the flag @D.F@ blocks it: @P.F.A@ came before it", "l.lexc:3:9"],
    );
}

#[test]
fn lookup_ends_on_empty_cycles() {
    let folder = with_lexicon(PLAIN, "LEXICON Root\nRoot ;\n0:x Root ;\na # ;");
    let run = folder.lexical("generate", &["--max-results", "3", "a"]);
    assert_has(&run.err, &["cut off after the 3 shortest", "a cycle that reads nothing"]);
    assert_eq!(run.ok(), "a\ta\na\txa\na\txxa\n");
    assert_eq!(folder.lexical("recognize", &["xxa"]).ok(), "xxa\ta\n");
}

#[test]
fn a_word_list_and_our_own_saved_forms_are_lexicons_too() {
    let folder = english();
    folder.write("words", "wolf-s\n\nspies\tspy-s\n");
    assert_eq!(
        folder.twolab(&["recognize", "g.twolc", "--lexicon", "words", "wolves", "spies"]).ok(),
        "wolves\twolf-s\nspies\tspies\n"
    );
    for format in ["hfst", "foma", "att"] {
        folder.twolab(&["compile", "l.lexc", "-f", format, "-o", "saved"]).ok();
        assert_eq!(
            folder.twolab(&["recognize", "g.twolc", "--lexicon", "saved", "dying"]).ok(),
            "dying\tdie+V+Prog\n",
            "{format}"
        );
    }
}

#[test]
fn a_conflict_gets_a_real_word_or_the_verdict_that_there_is_none() {
    let grammar = "Alphabet a e o t M1:0 M2:0 ; Rules \"e\" a:e <=> _ ?* M1: ; \"o\" a:o <=> _ ?* M2: ;";
    let lexicon = |last: &str| format!("Multichar_Symbols M1 M2\nLEXICON Root\ntaM1 # ;\ntaM2 # ;\n{last} # ;");
    let real = with_lexicon(grammar, &lexicon("atM1M2")).lexical("lint", &["--strict"]);
    assert_has(
        &real.err,
        &[
            "`atM1M2` triggers it and has no form",
            "`atM1M2` has no surface form and is lost: blocked by \"e\" (line 1) and \"o\"",
        ],
    );
    let harmless = with_lexicon(grammar, &lexicon("tM1M2")).lexical("lint", &["--strict", "--notes"]);
    assert_has(&harmless.err, &["harmless: no word of the lexicon can trigger it"]);
    assert_eq!((real.code, harmless.code), (Some(1), Some(0)));
}

#[test]
fn the_changed_words_are_those_that_brute_force_finds() {
    let (folder, mut total) = (english(), 0);
    let (text, stems) =
        (folder.read("g.twolc"), "boy cat church dish fox half matrix spy wolf foot die move stop walk big dry small");
    let tags = ["+N+Sg", "+N+Pl", "+V", "+V+3Sg", "+V+Past", "+V+Prog", "+A", "+A+Cmp", "+A+Sup"];
    let all: String = stems.split(' ').flat_map(|stem| tags.map(|tag| format!("{stem}{tag}\n"))).collect();
    let forms = |grammar: &str| {
        line_set(&folder.feed(TWOLAB, &["generate", grammar, "--lexicon", "l.lexc"], all.as_bytes()).ok(), 2)
    };
    for (at, _) in text.match_indices(" _ ").filter(|&(at, _)| !text[..at].rsplit('\n').next().unwrap().contains('!')) {
        for edit in [" _ s ", " _ (q) ", " _ %-: "] {
            folder.write("new.twolc", format!("{}{edit}{}", &text[..at], &text[at + 3..]));
            let report = folder.twolab(&["diff", "g.twolc", "new.twolc", "--lexicon", "l.lexc", "--json"]).json();
            let listed: BTreeSet<String> = report["lexicon"]["words"]
                .as_array()
                .unwrap()
                .iter()
                .map(|word| word["input"].as_str().unwrap().into())
                .collect();
            let changed = forms("g.twolc")
                .symmetric_difference(&forms("new.twolc"))
                .map(|line| line.clone() + "\n")
                .collect::<String>();
            assert_eq!((&listed, &report["lexicon"]["complete"]), (&line_set(&changed, 1), &true.into()));
            total += listed.len();
        }
    }
    assert!(total > 20, "{total}");
}

#[test]
fn endless_changes_are_cut_off_and_spread_over_the_stems() {
    let folder = with_lexicon(
        "Alphabet a b ; Rules",
        "Multichar_Symbols +X\nLEXICON Root\nka End ;\nla End ;\nma End ;\nLEXICON End\n+X:a End ;\n# ;",
    );
    folder.write("new.twolc", "Alphabet a b ; Rules \"r\" a:b <=> _ .#. ;");
    let report = folder.twolab(&["diff", "g.twolc", "new.twolc", "--lexicon", "l.lexc", "--json"]).json();
    let stems: BTreeSet<&str> =
        (0..3).map(|at| &report["lexicon"]["words"][at]["input"].as_str().unwrap()[..2]).collect();
    assert_eq!((stems.len(), &report["lexicon"]["complete"]), (3, &false.into()));
}

#[test]
#[ignore = "needs hfst and the corpus"]
fn real_lexicons_give_the_listed_sets_and_so_do_their_saved_transducers() {
    for name in ["kaz", "tur", "mns"] {
        let (folder, grammar, lexicon) =
            (Folder::new(), corpus(&format!("twolc/{name}.twolc")), corpus(&format!("lexc/{name}.lexc")));
        for (command, flags) in [("generate", &[][..]), ("recognize", &["--invert"])] {
            let listed = std::fs::read_to_string(corpus(&format!("lexc/{name}.{command}.tsv"))).unwrap();
            assert_eq!(
                line_set(
                    &folder.feed(TWOLAB, &[command, &grammar, "--lexicon", &lexicon], inputs(&listed).as_bytes()).ok(),
                    2
                ),
                line_set(&listed, 2)
            );
            folder.twolab(&[&["compile", &grammar, "--lexicon", &lexicon, "-o", "saved"], flags].concat()).ok();
            assert_eq!(folder.hfst_lookup("saved", &inputs(&listed)), line_set(&listed, 2), "{name} {command}");
        }
    }
}

#[test]
#[ignore = "needs hfst and the corpus"]
fn the_built_generator_is_hfsts_and_hfsts_lexicons_can_be_read() {
    let script = format!(
        r#"cp '{}' g.twolc; cp '{}' l.lexc; twolab() {{ '{TWOLAB}' "$@" 2> log; }}
        twolab twolc g.twolc -o rules; hfst-lexc -q l.lexc -o tropical 2> log
        hfst-compose-intersect -1 tropical -2 rules | hfst-minimize -o theirs
        hfst-fst2fst -F tropical -o foma; hfst-fst2txt tropical -o text
        for lexicon in l.lexc tropical foma text; do
            twolab compile g.twolc --lexicon $lexicon -o ours; hfst-minimize ours | hfst-compare theirs
        done"#,
        corpus("twolc/mns.twolc"),
        corpus("lexc/mns.lexc"),
    );
    Folder::new().shell(&script).ok();
    let weighted = with_lexicon(PLAIN, "LEXICON Root\na:b End \"weight: 1.5\" ;\nLEXICON End\nc # \"weight: 2\" ;");
    weighted.lexical("compile", &["-o", "saved"]).ok();
    assert_has(&weighted.feed("hfst-lookup", &["-q", "saved"], b"ac\n").ok(), &["ac\tbc\t3.5"]);
}

/// HFST cannot build this one in good time, so it composes each sampled word's lexical strings with the rules.
#[test]
#[ignore = "needs hfst and the corpus"]
fn faroese_agrees_with_hfst_word_by_word() {
    let (folder, grammar, lexicon) = (Folder::new(), corpus("twolc/fao.twolc"), corpus("lexc/fao.lexc"));
    let script = format!(
        r#"'{TWOLAB}' twolc -q '{grammar}' -o rules; hfst-lexc -q --format=foma '{lexicon}' 2> log | hfst-fst2fst -t -o lexicon
        for tags in +N+{{Msc,Fem,Neu}}+{{Sg+Dat+Def,Pl+Gen+Indef}} +V+Ind+{{Prt+Sg,Prs+Sg3}} +A+Neu+Sg+Nom+Indef; do
            grep -E '^[a-záíóúýæøð]+:\S+ +(k|kv|h|s|l)[0-9]' '{lexicon}' | sed -n "0~250s/:.*/$tags/p"
        done | hfst-lookup -q lexicon | cut -f1,2 | grep . | grep -vF '+?' > strings
        cut -f1 strings | sort -u > words"#
    );
    folder.shell(&script).ok();
    let symbols = folder
        .shell(
            "hfst-summarize -v lexicon | sed -n '/^sigma set/{n;p}' | sed 's/, /\\n/g' | grep '^[^@].' | sed 's/^ *//'",
        )
        .ok();
    folder.write("symbols", symbols);
    folder.write("pairs", folder.read("strings").replace(':', "\\:").replace('\t', ":"));
    folder
        .shell(
            "hfst-strings2fst -j -m symbols pairs | hfst-compose-intersect -2 rules 2> log | hfst-minimize -o theirs",
        )
        .ok();
    let words = folder.read("words");
    let ours = line_set(&folder.feed(TWOLAB, &["generate", &grammar, "--lexicon", &lexicon], words.as_bytes()).ok(), 2);
    assert!(words.lines().count() > 200, "{words}");
    assert_eq!(ours, folder.hfst_lookup("theirs", &words));
}

#[test]
fn rarer_spellings_are_read_as_hfst_lexc_reads_them() {
    for (text, word, form) in [
        ("LEXICON Root\na:@0@b # ;", "a", "b"),
        ("LEXICON Root\na@_EPSILON_SYMBOL_@b # ;", "ab", "ab"),
        ("MULTICHAR_SYMBOLS +N\nDeclarations\nV = a ;\nLexicon Root\n< V \"+N\":0 > # ;", "a+N", "a"),
        ("LEXICON Root\nLexicon Root ;\nEND # ;\nEND of the file\nnot read", "LexiconEND", "LexiconEND"),
        ("LEXICON Root\n< \"%\" {%} a^>1 > # \"birth weight: n.\" ;", "%%aa", "%%aa"),
    ] {
        assert_eq!(with_lexicon(PLAIN, text).lexical("generate", &[word]).ok(), format!("{word}\t{form}\n"), "{text}");
    }
    for (written, weight) in [("1e2", 100.0), ("2.5e-1", 0.25), ("3 each", 3.0)] {
        let folder = with_lexicon(PLAIN, &format!("LEXICON Root\na # \"weight: {written}\" ;"));
        assert_eq!(folder.lexical("generate", &["--json", "a"]).json()["results"][0]["weight"], weight);
    }
}

#[test]
fn a_word_list_is_cut_by_the_symbols_of_the_rules() {
    let folder = Folder::with("Alphabet a t ch:k %^K:0 ; Rules");
    folder.write("s.xfst", "regex \"ch\" -> k .o. %^K -> 0 ;");
    folder.write("words.txt", "cat\tchat^Kt\n");
    for rules in ["g.twolc", "s.xfst"] {
        assert_eq!(folder.twolab(&["generate", rules, "--lexicon", "words.txt", "cat"]).ok(), "cat\tkatt\n");
    }
}

#[test]
fn a_boundary_of_one_character_leaks_too() {
    let folder = with_lexicon("Alphabet a ; Rules \"r\" a:b <=> _ a ;", "LEXICON Root\nfox%>s # ;\nfox-s # ;\n» # ;");
    let report = folder.lexical("lint", &[]);
    assert_has(&(report.err + &report.out), &["`fox>s` gives `fox>s`", "0 errors, 1 warning"]);
}

#[test]
fn a_conflict_is_not_blamed_for_a_word_that_another_rule_blocks() {
    let rules =
        "Alphabet a b k u ; Rules \"g\" k:g <= :a _ ; \"v\" k:v <= :a _ u ; \"o\" a:o <= b _ ; \"ban\" u /<= _ .#. ;";
    let report = with_lexicon(rules, "LEXICON Root\nbaku # ;").lexical("lint", &["--notes"]);
    assert_has(&report.err, &["note: <= conflict", "other rules block that word"]);
}

#[test]
fn a_flag_that_lacks_its_value_is_an_ordinary_symbol() {
    crate::reports::holds(69);
    for (symbol, is_flag) in [("@P.F@", false), ("@N.F@", false), ("@U.F@", false), ("@C.F@", true), ("@D.F@", true)] {
        let folder = with_lexicon(PLAIN, &format!("Multichar_Symbols {symbol}\nLEXICON Root\na:a{symbol} # ;"));
        folder.write("s.xfst", format!("regex a -> a \"{symbol}\" ;"));
        let wanted = if is_flag { "a\ta\n".into() } else { format!("a\ta{symbol}\n") };
        assert_eq!(folder.lexical("generate", &["a"]).ok(), wanted);
        assert_eq!(folder.twolab(&["generate", "s.xfst", "a"]).ok(), wanted);
        assert_eq!(folder.twolab(&["lint", "l.lexc"]).err.contains("[valueless-flag]"), !is_flag);
    }
}

#[test]
fn a_continuation_may_follow_a_colon_with_no_space() {
    let folder = Folder::new();
    folder.write("l.lexc", "LEXICON Root\na:X ;\nb :X ;\nc:# ;\nd:Y ;\nLEXICON X\nx # ;\nLEXICON d:Y\ny # ;\n");
    for lexicon in ["l.lexc", "."] {
        assert_eq!(folder.twolab(&["generate", lexicon, "ax", "bx", "c", "y"]).ok(), "ax\tx\nbx\tx\nc\t\ny\ty\n");
    }
}
