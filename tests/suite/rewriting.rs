//! Rewrite cascades: Kaplan and Kay's results, the notation, and real scripts.

use crate::common::*;
use twolab::{Grammar, Options};

fn script(text: &str) -> Folder {
    let folder = Folder::new();
    folder.write("s.xfst", text);
    folder
}

#[track_caller]
fn check(expression: &str, input: &str, outputs: &str) {
    let grammar = Grammar::compile("s.xfst", &format!("regex {expression} ;"), &Options::default()).unwrap();
    let mut forms = grammar.tester(&[]).unwrap().generate(input).unwrap().forms;
    forms.sort();
    assert_eq!(forms.join(" "), outputs, "{expression}");
}

#[test]
fn the_three_directions_give_the_papers_three_results() {
    let word = "abababababa";
    check(r"a -> b // a b _ b a", word, "abbbabbbaba");
    check(r"a -> b \\ a b _ b a", word, "ababbbabbba");
    check(r"a -> b || a b _ b a", word, "abbbbbbbbba");
    let apart = "abababababa ababababbba abababbbaba ababbbababa ababbbabbba abbbabababa abbbababbba abbbabbbaba";
    check(r"a (->) b // a b _ b a", word, apart);
    check(r"a (->) b \\ a b _ b a", word, apart);
    assert_eq!(script("regex a (->) b || a b _ b a ;").twolab(&["generate", "s.xfst", word]).ok().lines().count(), 16);
}

#[test]
fn the_papers_languages() {
    let prefix = project("grammars/prefix.xfst");
    assert_eq!(
        twolab(&["recognize", &prefix, "intractable"]).ok(),
        "intractable\tiNtractable\nintractable\tintractable\n"
    );
    for name in files_in(&project("grammars"), ".xfst") {
        let written = std::fs::read_to_string(&name).unwrap().matches("!test:").count();
        let report = twolab(&["test", "--json", &name]).json();
        assert!(written > 0, "{name} has no tests");
        assert_eq!((&report["passed"], &report["failed"]), (&written.into(), &0.into()), "{name}");
    }
    for (name, old, new) in [("gidabal", " // ", " || "), ("slovak", " || ", " // ")] {
        let text = std::fs::read_to_string(project(&format!("grammars/{name}.xfst"))).unwrap();
        assert_eq!(script(&text.replace(old, new)).twolab(&["test", "s.xfst"]).code, Some(1), "{name}");
    }
}

#[test]
fn the_papers_insertion_can_trigger_itself() {
    check("[..] -> b // b _", "ab", "abb");
    check("[.+.] -> b // b _", "ab", "");
    check(r"[.+.] -> b \\ _ b", "ab", "");
    check("[.+.] -> b // a (b) _", "ac", "abbc");
    assert_has(
        &script("regex [.+.] -> b // b _ ;").twolab(&["explain", "s.xfst", "ab"]).ok(),
        &["gives nothing", "never stops inserting"],
    );
}

#[test]
fn each_kind_of_replace_rule() {
    for (rule, input, outputs) in [
        (r"a -> b || a _", "aaaa", "abbb"),
        (r"a -> b // a _", "aaaa", "abab"),
        (r"a -> b \\ _ a", "aaaa", "baba"),
        (r"a -> b \/ a _ a", "aaaaa", "aabaa ababa"),
        ("a (->) b", "aa", "aa ab ba bb"),
        ("a+ -> x", "aa", "x xx"),
        ("a+ @-> x", "aa", "x"),
        ("a+ @> x", "aa", "xx"),
        ("a a ->@ x", "aaa", "ax"),
        ("a -> b , b -> a", "ab", "ba"),
        ("a -> b || _ c ,, b -> a || c _", "acb", "bca"),
        ("a -> x || b _ , _ c", "baaac", "bxaxc"),
        ("[..] -> e || s _ t", "st", "set"),
        ("a -> %[ ... %]", "bab", "b[a]b"),
        ("a -> b || .#. _", "aa", "ba"),
        ("0 -> e || s _ t", "st", "set"),
        ("s h (->) s j", "asha", "asha asja"),
        ("k -> t s ,, [..] -> e || k _", "k", "tse"),
        ("[ e <- [..] || s _ t ].i", "st", "set"),
        (r"\a -> x", "aqé", "axx"),
    ] {
        check(rule, input, outputs);
    }
}

#[test]
fn the_calculus() {
    for (expression, input, outputs) in [
        ("[a:b | c]*", "aca", "bcb"),
        ("{ab} .x. [x | {yyy}]", "ab", "x yyy"),
        ("[a:b c].i", "bc", "ac"),
        ("[a:b c].r", "ca", "cb"),
        ("[a:b].u [a:b].l", "ab", "ab"),
        ("[a b]/x", "xaxxb", "xaxxb"),
        ("a:x .P. ?:y", "a", "x"),
        ("a:x .P. ?:y", "q", "y"),
        ("$a & ~$b", "cab", ""),
        ("$a - $b", "ca", "ca"),
        ("$.a", "aa", ""),
        ("a^{2,3}", "aaaa", ""),
        ("a => b _ , _ .#.", "baca", "baca"),
        ("a => b _ , _ .#.", "acba", ""),
        ("[ [a -> b] | [a -> c] ] .o. b -> d", "aa", "cc dd"),
        ("?:x .o. x:?", "q", "? x"),
    ] {
        check(expression, input, outputs);
    }
    assert_eq!(
        script("define Twice(X) X X ;\nregex Twice(a) -> b ;").twolab(&["generate", "s.xfst", "caa"]).ok(),
        "caa\tcb\n"
    );
}

#[test]
fn a_broken_definition_spares_the_other_rules() {
    assert_eq!(
        script("define A [ a ;\ndefine B b -> c ;\nregex A .o. B ;")
            .twolab(&["generate", "s.xfst", "--rule", "B", "b"])
            .ok(),
        "b\tc\n"
    );
}

#[test]
fn other_commands_of_a_script_do_no_harm() {
    let folder = script(
        "echo << a; b >>\nset quit-on-fail ON\nsystem touch ran\nregex a -> b ;\napply down a\nsave stack out\nquit\n[[",
    );
    assert_eq!(folder.twolab(&["generate", "s.xfst", "a"]).ok(), "a\tb\n");
    assert!(!folder.path("ran").exists() && !folder.path("out").exists());
}

#[test]
fn explain_shows_the_derivation_and_where_a_form_is_lost() {
    let (nasal, turkish) = (project("grammars/nasal.xfst"), project("grammars/turkish-ordered.xfst"));
    assert_has(
        &twolab(&["explain", &nasal, "kaNpat"]).ok(),
        &["kampat  Place     N → m in _ p", "kammat  Nasalize  p → m in m _"],
    );
    assert_has(
        &twolab(&["explain", &nasal, "kaNpat", "kampat"]).ok(),
        &["lost at Nasalize (line 7), which turns kampat into kammat"],
    );
    assert_has(
        &twolab(&["explain", &turkish, "adresImA", "adresime"]).ok(),
        &["lost at FrontA", "its context does not match"],
    );
    assert_eq!(twolab(&["check", &nasal, "kaNpat", "kammat"]).code, Some(0));
    assert_eq!(twolab(&["check", &nasal, "k a N:m p a t"]).code, Some(1));
    assert_eq!(twolab(&["generate", &nasal, "--rule", "Elsewhere", "--rule", "Place", "NpN"]).ok(), "NpN\tmpn\n");
}

#[test]
fn two_descriptions_of_one_language_are_compared() {
    for name in ["nasal", "raising"] {
        let [cascade, parallel] = ["xfst", "twolc"].map(|kind| project(&format!("grammars/{name}.{kind}")));
        assert_has(&twolab(&["diff", &cascade, &parallel]).ok(), &["every input, of any length"]);
    }
    let text = std::fs::read_to_string(project("grammars/raising.xfst")).unwrap();
    let folder = script(&text.replace("Raising .o. Flapping", "Flapping .o. Raising"));
    folder.write("words.txt", "rIt\nrIter\nrIder\n");
    for other in ["twolc", "xfst"].map(|kind| project(&format!("grammars/raising.{kind}"))) {
        let (everywhere, on_words) = (
            folder.twolab(&["diff", &other, "s.xfst"]),
            folder.twolab(&["diff", &other, "s.xfst", "--lexicon", "words.txt"]),
        );
        assert_eq!((everywhere.code, on_words.code), (Some(1), Some(1)));
        assert_has(&everywhere.out, &["Ita: YDa → IDa"]);
        assert!(on_words.out.contains("rIter: rYDer → rIDer") && !on_words.out.contains("rIder:"), "{on_words:?}");
    }
}

#[test]
fn a_lexicon_goes_with_a_cascade_too() {
    let (folder, nasal) = (Folder::new(), project("grammars/nasal.xfst"));
    folder.write("l.lexc", "Multichar_Symbols +X @P.F.A@\nLEXICON Root\nkaN@P.F.A@ End ;\nLEXICON End\n+X:pat # ;\n");
    assert_eq!(folder.twolab(&["generate", &nasal, "--lexicon", "l.lexc", "kaN+X"]).ok(), "kaN+X\tkammat\n");
    assert_eq!(
        folder.twolab(&["recognize", &nasal, "--lexicon", "l.lexc", "kammat", "kampat"]).ok(),
        "kammat\tkaN+X\nkampat\t+?\n"
    );
}

#[test]
#[ignore = "needs hfst, graphviz and the corpus"]
fn real_scripts_give_the_listed_forms_and_so_do_their_saved_transducers() {
    for name in ["crk", "fao-ipa"] {
        let (folder, path) = (Folder::new(), corpus(&format!("rewrite/{name}.xfscript")));
        let listed = std::fs::read_to_string(corpus(&format!("rewrite/{name}.generate.tsv"))).unwrap();
        assert_eq!(
            line_set(&folder.feed(TWOLAB, &["generate", &path], inputs(&listed).as_bytes()).ok(), 2),
            line_set(&listed, 2)
        );
        for format in ["hfst", "foma", "att"] {
            folder.twolab(&["compile", &path, "-f", format, "-o", "saved"]).ok();
            folder
                .shell(if format == "att" { "hfst-txt2fst saved -o read" } else { "hfst-fst2fst -t saved -o read" })
                .ok();
            assert_eq!(folder.hfst_lookup("read", &inputs(&listed)), line_set(&listed, 2), "{name} {format}");
        }
    }
    assert_has(
        &Folder::new()
            .shell(&format!("'{TWOLAB}' compile '{}' -f dot -o - | dot -Tsvg", project("grammars/nasal.xfst")))
            .ok(),
        &["N:m"],
    );
}

/// Words made of the script's own symbols, in runs as they stand in its rules, so that the rules have work to do.
fn sample(text: &str) -> String {
    let lines = text.lines().map(|line| line.split('!').next().unwrap()).filter(|line| line.contains("->"));
    let plain = |word: &str| match word.trim_matches(['[', ']', '(', ')', '{', '}']) {
        "Vow" => Some("a".to_string()),
        "Cns" => Some("t".into()),
        word if word.starts_with('%') && !word.contains(['|', '{']) => Some(word.replace('%', "")),
        word => (word.chars().count() < 3 && word.starts_with(char::is_lowercase) && !word.contains('|'))
            .then(|| word.into()),
    };
    let (runs, mut random): (Vec<Vec<String>>, _) =
        (lines.map(|line| line.split_whitespace().filter_map(plain).collect()).collect(), fastrand::Rng::with_seed(7));
    let word = |_| {
        let mut run = || {
            let run = &runs[random.usize(..runs.len())];
            let start = random.usize(..=run.len());
            run[start..run.len().min(start + 4)].concat()
        };
        format!("ta{}{}u{}\n", run(), run(), run())
    };
    (0..1000).map(word).collect()
}

/// The words as a union, each cut by longest match into the script's symbols.
fn spelled_out(words: &str, text: &str) -> String {
    let code = text.lines().filter(|line| !line.starts_with("echo")).map(|line| line.split('!').next().unwrap());
    let tokens = code
        .flat_map(|line| line.split([' ', '\t', '|', '[', ']', '(', ')', ',', ';']))
        .map(|token| token.replace('%', ""));
    let symbols: Vec<String> = tokens
        .filter(|token| {
            token.starts_with('^') || token.ends_with(['2', '3', '4', '5', '\u{306}', '\u{325}', '\u{30a}'])
        })
        .collect();
    let spelled = |mut rest: &str| {
        let mut spelled = String::new();
        while let Some(first) = rest.chars().next() {
            let length = symbols
                .iter()
                .filter(|symbol| rest.starts_with(*symbol))
                .map(String::len)
                .max()
                .unwrap_or(first.len_utf8());
            spelled += &format!("\"{}\" ", &rest[..length]);
            rest = &rest[length..];
        }
        spelled
    };
    words.lines().map(spelled).collect::<Vec<_>>().join("|\n")
}

#[test]
#[ignore = "needs foma and the corpus"]
fn the_large_scripts_agree_with_foma_on_a_sample() {
    for name in ["kal", "smn-ipa"] {
        let text = std::fs::read_to_string(corpus(&format!("rewrite/{name}.xfscript"))).unwrap();
        let (folder, words) = (script(&text), sample(&text));
        // foma inserts `0 ->` any number of times, where hfst-xfst does so once. Putting the words first spares it
        // the minute that the whole composition takes.
        let (rules, cascade) = text.split_at(text.rfind("read regex").unwrap());
        let stages = cascade.split_once('[').unwrap().1;
        let rules = rules.replace(" 0 ->", " [..] ->").replace("\t0 ->", " [..] ->");
        folder.write(
            "theirs.foma",
            format!("{rules}read regex [ [ {} ] .o. {stages}\nsave stack theirs\n", spelled_out(&words, &text)),
        );
        folder.run("foma", &["-q", "-f", "theirs.foma"]).ok();
        let theirs = line_set(&folder.feed("flookup", &["-i", "theirs"], words.as_bytes()).ok(), 2);
        let ours = line_set(&folder.feed(TWOLAB, &["generate", "s.xfst"], words.as_bytes()).ok(), 2);
        let differing: Vec<_> = ours.symmetric_difference(&theirs).map(|line| (ours.contains(line), line)).collect();
        assert!(
            differing.is_empty(),
            "{name}: {} of {} lines: {:?}",
            differing.len(),
            ours.len(),
            &differing[..differing.len().min(30)]
        );
        assert!(ours.iter().filter(|line| line.split_once('\t').is_some_and(|(a, b)| a != b)).count() > 500);
    }
}
