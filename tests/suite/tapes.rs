//! Multi-tape grammars: Kiraz's results, the notation, and a brute-force reading of the paper.

use crate::common::*;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use std::collections::BTreeSet;

fn example(name: &str) -> Folder {
    Folder::with(&std::fs::read_to_string(project(&format!("grammars/{name}.twolc"))).unwrap())
}

#[test]
fn syriac_gives_the_papers_stems_by_the_papers_rules() {
    let folder = example("syriac");
    assert_eq!(
        folder.twolab(&["generate", "g.twolc", "c1vc2vc3 ktb ae", "c1vc2vc3+ktb+aa"]).ok(),
        "c1vc2vc3 ktb ae\tkatteb\nc1vc2vc3+ktb+aa\tktab\n"
    );
    assert_eq!(
        folder.twolab(&["recognize", "g.twolc", "katteb", "ktab", "kateb"]).ok(),
        "katteb\tc1vc2vc3+ktb+ae[cat=verb][measure=pael][voice=active]\nktab\tc1vc2vc3+ktb+aa[cat=verb][measure=pal][voice=active]\nkateb\t+?\n"
    );
    for (vocalism, rules) in [("ae", "R1 R3 R5 R4 R2"), ("aa", "R1 R7 R6 R3 R2")] {
        let report = folder.twolab(&["explain", "--json", "g.twolc", &format!("c1vc2vc3+ktb+{vocalism}")]).json();
        let columns = report["candidates"][0]["columns"].as_array().unwrap().iter();
        assert_eq!(columns.filter_map(|column| column["rule"].as_str()).collect::<Vec<_>>().join(" "), rules);
    }
    assert_has(
        &folder.twolab(&["explain", "g.twolc", "c1vc2vc3+ktb+ae", "kateb"]).ok(),
        &["feature mismatch: \"R6\"", "root[measure=pael]"],
    );
    assert_has(
        &folder.twolab(&["explain", "g.twolc", "c1vc2vc3+ktp+ae"]).ok(),
        &["ktp is not in the lexicon root; did you mean ktb?"],
    );
    assert_eq!(
        folder.twolab(&["check", "g.twolc", "k:c1:k:0 a:v:0:a t:c2:t:0 t:0:0:0 e:v:0:e b:c3:b:0"]).code,
        Some(0)
    );
    assert_eq!(folder.twolab(&["check", "g.twolc", "k:c1:k:0 a:v:0:a t:c2:t:0 e:v:0:e b:c3:b:0"]).code, Some(1));
}

fn arabic_words() -> String {
    let text = example("arabic").read("g.twolc");
    let section = |name: &str| text.split(&format!("Lexicon {name}\n")).nth(1).unwrap().split("\n\n").next().unwrap();
    let entries =
        |name: &str| section(name).split(';').filter_map(|entry| entry.split_whitespace().next()).collect::<Vec<_>>();
    let (patterns, roots) = (entries("pattern"), entries("root"));
    patterns
        .iter()
        .flat_map(|pattern| roots.iter().map(move |root| format!("{pattern}+{root}+a\n{pattern}+{root}+ui\n")))
        .collect()
}

#[test]
fn each_arabic_root_has_one_stem_in_each_form_and_voice() {
    let answers = example("arabic").feed(TWOLAB, &["generate", "g.twolc"], arabic_words().as_bytes()).ok();
    assert_eq!((answers.lines().count(), answers.contains("+?")), (9 * 20 * 2, false));
    assert_eq!(answers.lines().map(|line| line.split('\t').nth(1)).collect::<BTreeSet<_>>().len(), 360);
    assert_has(&example("arabic").twolab(&["test", "g.twolc"]).ok(), &[" 0 failed\n"]);
}

const EXCEPTIONS: &str = "Tapes lexical surface ;\nAlphabet f l o r s w %+:0 ;\nFeatures stem = voicing ;\nLexicon lexical\nwolf [stem=voicing] ;\nroof ;\n%+s ;
Rules\n\"Voicing\" f:v 0:e <=> _ %+: with [stem=voicing] ;\n";

#[test]
fn with_one_lexical_tape_features_state_exceptions() {
    let folder = Folder::with(EXCEPTIONS);
    assert_eq!(
        folder.twolab(&["generate", "g.twolc", "wolf+s", "roof+s", "wolf"]).ok(),
        "wolf+s\twolves\nroof+s\troofs\nwolf\twolf\n"
    );
    assert_eq!(folder.twolab(&["recognize", "g.twolc", "wolves"]).ok(), "wolves\twolf[stem=voicing]+s\n");
}

#[test]
fn a_variable_ties_two_tapes_together() {
    let text = "Tapes surface x y ;\nFeatures p = one two ; q = one two ;\nLexicon x\na [p=one] ;\nLexicon y\nb [q=one] ; c [q=two] ;\nAlphabet a:a:0 b:0:b c:0:c ;\nRules\n\"r\" s:a:0 <=> .#. _ with x[p=$v] y[q=$v] ;";
    assert_eq!(
        Folder::with(text).twolab(&["generate", "g.twolc", "a+b", "a+c"]).ok(),
        "a+b\tba\na+b\tsb\na+c\tac\na+c\tca\n"
    );
}

#[test]
#[ignore = "needs hfst and graphviz"]
fn hfst_lookup_on_the_export_gives_what_generate_gives() {
    let cases = [
        (example("arabic"), arabic_words()),
        (example("syriac"), "c1vc2vc3+ktb+ae\nc1vc2vc3+ktb+aa\n".into()),
        (Folder::with(EXCEPTIONS), "wolf+s\nroof+s\n".into()),
    ];
    for (folder, words) in cases {
        let forms = folder.feed(TWOLAB, &["generate", "g.twolc"], words.as_bytes()).ok();
        folder
            .shell(&format!(
                "'{TWOLAB}' compile g.twolc -o saved; '{TWOLAB}' compile g.twolc -f att -o - | hfst-txt2fst -o text"
            ))
            .ok();
        assert_eq!(
            [folder.hfst_lookup("saved", &words), folder.hfst_lookup("text", &words)],
            [line_set(&forms, 2), line_set(&forms, 2)]
        );
        let surfaces: String = forms.lines().map(|line| line.split('\t').nth(1).unwrap().to_string() + "\n").collect();
        folder.twolab(&["compile", "g.twolc", "--invert", "-o", "analyser"]).ok();
        assert_eq!(
            folder.hfst_lookup("analyser", &surfaces),
            line_set(&folder.feed(TWOLAB, &["recognize", "g.twolc"], surfaces.as_bytes()).ok(), 2)
        );
    }
    assert_has(
        &example("syriac").shell(&format!("'{TWOLAB}' compile g.twolc -f dot -o - | dot -Tsvg")).ok(),
        &["t:c2:t:0 t:0:0:0"],
    );
}

/// A tuple is three characters: the surface and the two lexical tapes.
type Centre = Vec<&'static str>;

#[derive(Debug)]
struct Rule {
    centre: Centre,
    arrow: &'static str,
    /// Tuples in which `?` is open, and the value that the second tape's entry must have.
    contexts: Vec<(Vec<String>, Vec<String>, Option<char>)>,
}

/// The first four are always in the Alphabet.
const TUPLES: [&str; 9] = ["aa0", "bb0", "p0p", "q0q", "xa0", "0a0", "y0p", "zap", "bbq"];

/// The centres that are free without a rule.
fn alphabet() -> impl Strategy<Value = Vec<Centre>> {
    let others: Vec<_> = TUPLES[4..].iter().map(|&tuple| prop::option::weighted(0.25, Just(tuple))).collect();
    others.prop_map(|others| TUPLES[..4].iter().chain(others.iter().flatten()).map(|&tuple| vec![tuple]).collect())
}

fn rule() -> impl Strategy<Value = Rule> {
    let centre = (one_or_two(|| select(&TUPLES[..]), 0.25), prop::option::weighted(0.2, Just("e00")))
        .prop_map(|(tuples, insertion)| tuples.into_iter().chain(insertion).collect());
    let side = || vec(select(&["?a?", "??p", "b??", "p0p", "??0"][..]).prop_map(String::from), 0..=2);
    let context = (side(), side(), select(&[None, Some('1'), Some('2')][..]));
    (centre, select(&["=>", "<=", "<=>"][..]), vec(context, 1..=2)).prop_map(|(centre, arrow, contexts)| Rule {
        centre,
        arrow,
        contexts,
    })
}

fn on(tuples: &[&str], tape: usize) -> String {
    tuples.iter().map(|tuple| &tuple[tape..=tape]).filter(|&symbol| symbol != "0").collect()
}

fn is_allowed(rules: &[Rule], word: &[&Centre], value: char) -> bool {
    let flat = |centres: &[&Centre]| centres.iter().flat_map(|centre| centre.iter().copied()).collect::<Vec<_>>();
    let fits = |(pattern, tuple): (&String, &&str)| pattern.chars().zip(tuple.chars()).all(|(a, b)| a == '?' || a == b);
    let holds = |rule: &Rule, start: usize, end: usize| {
        let (before, after) = (flat(&word[..start]), flat(&word[end..]));
        rule.contexts.iter().any(|(left, right, wanted)| {
            let is_long_enough = left.len() <= before.len() && right.len() <= after.len();
            is_long_enough
                && left.iter().rev().zip(before.iter().rev()).all(fits)
                && right.iter().zip(&after).all(fits)
                && wanted.is_none_or(|wanted| wanted == value)
        })
    };
    let is_licensed = |at: usize| {
        let mut own = rules.iter().filter(|rule| rule.arrow.ends_with('>') && rule.centre == *word[at]).peekable();
        own.peek().is_none() || own.any(|rule| holds(rule, at, at + 1))
    };
    let is_coerced_otherwise = |rule: &Rule, start: usize, end: usize| {
        let tuples = flat(&word[start..end]);
        (1..3).all(|tape| on(&tuples, tape) == on(&rule.centre, tape))
            && on(&tuples, 0) != on(&rule.centre, 0)
            && holds(rule, start, end)
    };
    let spans = || (0..word.len()).flat_map(|start| (start + 1..=word.len()).map(move |end| (start, end)));
    (0..word.len()).all(is_licensed)
        && !rules
            .iter()
            .filter(|rule| rule.arrow.starts_with('<'))
            .any(|rule| spans().any(|(start, end)| is_coerced_otherwise(rule, start, end)))
}

#[test]
fn random_grammars_mean_what_a_brute_force_reading_says() {
    let colons = |tuple: &str| tuple.chars().map(String::from).collect::<Vec<_>>().join(":");
    let spaced = |tuples: &[&str]| tuples.iter().map(|tuple| colons(tuple)).collect::<Vec<_>>().join(" ");
    let mut forms = 0;
    let cases = for_all(150, (vec(rule(), 1..=4), alphabet()), |(rules, free)| {
        // Each entry with its values. The first tape's must agree with the second's.
        let (first, second) = ([("ab", "12"), ("aa", "1")], [("p", "1"), ("pq", "12"), ("qp", "2")]);
        let entries = |all: &[(&str, &str)]| {
            all.iter()
                .map(|(entry, values)| format!("{entry} [f=({})] ;\n", values.replace('1', "v1 ").replace('2', "v2")))
                .collect::<String>()
        };
        let mut text = format!(
            "Tapes surface one two ;\nFeatures f = v1 v2 ;\nLexicon one\n{}Lexicon two\n{}",
            entries(&first),
            entries(&second)
        );
        text += &format!("Alphabet {} ;\nRules\n", spaced(&free.concat()));
        for rule in &rules {
            let side = |tuples: &[String]| spaced(&tuples.iter().map(String::as_str).collect::<Vec<_>>());
            let with = |value: &Option<char>| value.map(|value| format!("with two[f=v{value}]")).unwrap_or_default();
            let contexts: String = rule
                .contexts
                .iter()
                .map(|(left, right, value)| format!("{} _ {} {} ; ", side(left), side(right), with(value)))
                .collect();
            text += &format!("\"r\" {} {} {contexts}\n", spaced(&rule.centre), rule.arrow);
        }
        let centres: BTreeSet<&Centre> = free.iter().chain(rules.iter().map(|rule| &rule.centre)).collect();
        let options = twolab::Options::default().with("max-results", "100000").unwrap();
        let mut tester = twolab::Grammar::compile("g", &text, &options)
            .unwrap_or_else(|why| panic!("{text}{why}"))
            .tester(&[])
            .unwrap();
        for ((upper, own), (lower, theirs)) in first.into_iter().flat_map(|one| second.map(|other| (one, other))) {
            let (mut wanted, mut pending): (BTreeSet<String>, Vec<Vec<&Centre>>) = (BTreeSet::new(), vec![Vec::new()]);
            while let Some(word) = pending.pop() {
                let tuples: Vec<&str> = word.iter().flat_map(|centre| centre.iter().copied()).collect();
                if (&*on(&tuples, 1), &*on(&tuples, 2)) == (upper, lower) {
                    wanted.extend(
                        own.chars()
                            .any(|value| theirs.contains(value) && is_allowed(&rules, &word, value))
                            .then(|| on(&tuples, 0)),
                    );
                } else if upper.starts_with(&on(&tuples, 1)) && lower.starts_with(&on(&tuples, 2)) {
                    pending.extend(centres.iter().map(|&centre| [&word[..], &[centre]].concat()));
                }
            }
            let found: BTreeSet<String> =
                tester.generate(&format!("{upper}+{lower}")).unwrap().forms.into_iter().collect();
            assert_eq!(found, wanted, "{upper}+{lower} in\n{text}");
            forms += found.len();
        }
    });
    assert!(forms > 20 * cases, "{forms}");
}

#[test]
fn slips_that_would_pass_silently_are_named() {
    let rule = "f:v 0:e <=> _ %+: with [stem=voicing] ;";
    for (old, new, message) in [
        ("%+: with", "%+: ; with", "9:31: error: `with` gives the features"),
        ("roof ;", "roof", "6:1: error: no `;` after this entry"),
        ("roof ;", "in ;", "write %in"),
        ("[stem=voicing] ;\nroof", "[stem=voicing, ] ;\nroof", "no comma"),
        ("0:e <=>", "0:e<=>", "glued-arrow"),
        ("%+: with", "%+: | with", "missing-operand"),
        ("_ %+:", "_ .#. s", "dead-context"),
        ("%+:0 ;", "%+:0 0:o ;", "free-variation"),
        (rule, "f:v %+:e <=> _ s ;", "within one entry"),
        (rule, "X:v <=> _ s ; where X in Labials ;", "Labials is not a set"),
        (rule, "f:v <=> _ %+: ; \"Other\" f:w <=> o _ ;", "<= conflict: in roof+s"),
    ] {
        assert_has(&Folder::with(&EXCEPTIONS.replace(old, new)).twolab(&["lint", "g.twolc"]).err, &[message]);
    }
    let report = Folder::with(&EXCEPTIONS.replace("Tapes", "tapes")).twolab(&["lint", "g.twolc"]);
    assert_has(&(report.err + &report.out), &["write Tapes, not tapes", "1 error,"]);
    for name in ["syriac", "arabic"] {
        example(name).twolab(&["lint", "--strict", "g.twolc"]).ok();
    }
}

#[test]
fn rules_whose_features_differ_are_in_no_conflict() {
    let text = EXCEPTIONS.replace("= voicing", "= voicing plain").replace("roof ;", "roof [stem=plain] ;");
    Folder::with(&(text + "\"Other\" f:w <=> _ %+: with [stem=plain] ;")).twolab(&["lint", "--strict", "g.twolc"]).ok();
}

#[test]
fn a_test_that_cannot_be_read_fails() {
    let report = Folder::with(&format!("{EXCEPTIONS}!test: roof[stem=voicin] =>")).twolab(&["test", "g.twolc"]);
    assert_has(&report.out, &["did you mean voicing?", "0 passed, 1 failed"]);
}

#[test]
fn entries_can_be_typed_as_they_are_written() {
    let spaced = EXCEPTIONS.replace("roof ;", "slow% wolf [stem=voicing] ;").replace("%+:0 ;", "%+:0 %  ;");
    for word in ["slow wolf[stem=voicing]+s", "slow wolf+s [stem=voicing]", "slow wolf+s stem=voicing"] {
        assert_eq!(Folder::with(&spaced).twolab(&["generate", "g.twolc", word]).ok(), format!("{word}\tslow wolves\n"));
    }
    let empty = "Tapes surface stem affix ;\nLexicon stem\na ;\nLexicon affix\n0 ;\nAlphabet a:a:0 ;\nRules";
    assert_eq!(Folder::with(empty).twolab(&["generate", "g.twolc", "a+0"]).ok(), "a+0\ta\n");
}

#[test]
fn a_form_that_no_centres_spell_is_told_where_they_stop() {
    let folder = example("syriac");
    assert_has(&folder.twolab(&["explain", "g.twolc", "c1vc2vc3+ktb+ae", "katxeb"]).ok(), &["surface `kat_xeb`"]);
    assert_has(&folder.twolab(&["check", "g.twolc", "k:c1:k"]).err, &["has 3 positions"]);
}

#[test]
fn rules_that_other_rules_keep_apart_get_no_warning() {
    let start = "Tapes lexical surface ;\nLexicon lexical\nkat ; %+s ; %+i ;\nAlphabet a i k t s %+:0 ;\nRules\n";
    let apart = "\"Umlaut\" a:e <=> _ t: %+: i ; \"Soften\" t:c <=> a:e _ ; \"Drop\" t:0 <=> _ %+: s ;";
    for rules in [apart, "\"Epenthesis\" 0:e /<= _ \\%+:0 ; \\t _ ;"] {
        Folder::with(&format!("{start}{rules}")).twolab(&["lint", "--strict", "g.twolc"]).ok();
    }
}
