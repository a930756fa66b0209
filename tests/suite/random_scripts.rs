//! Random scripts over the whole notation, each of which must do what it does in foma or in hfst-xfst.
//!
//! A script is drawn from the templates below, in which a capital letter between `‹` and `›` stands for a part.

use crate::common::*;
use proptest::prelude::*;
use std::collections::{BTreeMap, BTreeSet};

/// The templates for each part: those of both programs, those of foma, and those of hfst-xfst. The first has no parts.
fn templates(part: char) -> [&'static [&'static str]; 3] {
    match part {
        // A symbol
        'Y' => [&["a", "b", "c"], &[], &[]],
        // What a rule matches
        'M' => [&["a", "b", "‹Y› ‹Y›", "[‹M› | ‹M›]", "‹Y›+", "‹Y› (‹Y›)"], &[], &[]],
        // What it writes
        'N' => [&["b", "c", "x", "0", "x ‹Y›", "[x | ‹Y›]"], &[], &["x::‹W›", "[x::‹W› | b::‹W›]"]],
        // One side of a context
        'K' => [&["", "", "‹Y›", "‹Y› ‹Y›", "[‹Y› | .#.]", ".#.", "‹Y›* ‹Y›", "\\‹Y›", "\\[‹Y› | .#.]", "?"], &[], &[]],
        'C' => [
            &["", "|| ‹K› _ ‹K›", "|| ‹K› _ ‹K› , ‹K› _ ‹K›", "// ‹K› _ ‹K›", "\\\\ ‹K› _ ‹K›"],
            &["|| ‹K› _ ‹K› ,, ‹K› _ ‹K›"],
            &["|| ‹K› __ ‹K›"],
        ],
        'U' => [&["", "|| ‹K› _ ‹K›"], &[], &[]],
        'W' => [&["1", "2.5", "0.25", "-1"], &[], &[]],
        'F' => [
            &["\"@P.F.A@\"", "\"@P.F.B@\"", "\"@R.F.A@\"", "\"@D.F@\"", "\"@U.F.B@\"", "\"@C.F@\"", "\"@R.F@\""],
            &[],
            &[],
        ],
        // A language
        'L' => [
            &[
                "a",
                "b",
                "c",
                "?",
                "{ab}",
                "0",
                "[‹L› ‹L›]",
                "[‹L› ‹L›]",
                "[‹L› | ‹L›]",
                "[‹L› | ‹L›]",
                "[‹L› & ‹L›]",
                "[‹L› - ‹L›]",
                "[‹L›]*",
                "[‹L›]+",
                "(‹L›)",
                "[~‹L›]",
                "[\\‹Y›]",
                "[$‹L›]",
                "[$.[‹M›]]",
                "[$?[‹M›]]",
                "[‹L›]^2",
                "[‹L›]^{1,2}",
                "[‹L›]^<3",
                "[‹L›]^>1",
                "[‹L›/‹Y›]",
                "[‹L›].r",
                "[‹T›].u",
                "[‹T›].l",
                "[‹Y› < ‹Y›]",
                "[‹M› > ‹Y›]",
                "[‹Y› => ‹Y› _ ‹K›]",
                "`[‹L› a, a, ‹Y›]",
            ],
            &[
                "[‹L› <> ‹M›]",
                "[[‹L›] ./. ‹Y›]",
                "[[‹M›] \\\\\\ [‹L›]]",
                "[[‹L›] /// [‹M›]]",
                "[[‹L›] /\\/ ‹Y›]",
                "ε",
                "Σ",
                "[‹L› ∪ ‹L›]",
                "[‹L› ∩ ‹L›]",
                "[¬‹L›]",
                "_notid(‹D›)",
                "_ambdom(‹D›)",
                "_allfinal([‹M›] ‹Y›)",
                "[_isfunctional(‹D›) a]",
                "[_isidentity(‹D›) a]",
                "[_isunambiguous(‹D›) a]",
                "_addloop([‹M›], x)",
                "_addfinalloop([‹M›], c)",
                "_addnonfinalloop([‹M›], c)",
                "_flatten(‹D›, c)",
                "_marktail([‹M›], x)",
                "_eq(c [‹D›].u x c [‹D›].u x, c, x)",
            ],
            &["[‹L›]^1,2", "[‹L›]::‹W›", "[$::‹W› ‹Y›]"],
        ],
        // A finite relation
        'D' => {
            [&["a:b", "a", "b", "b:c", "a:0", "0:b", "[‹D› ‹D›]", "[‹D› | ‹D›]", "[‹D› | ‹D›]"], &[], &["‹Y›:‹Y›::‹W›"]]
        }
        // One that pairs symbol with symbol
        'P' => [&["a:b", "a", "b:c", "[‹P› ‹P›]", "[‹P› | ‹P›]", "[‹P›]*"], &[], &["‹Y›:‹Y›::‹W›"]],
        // A rule
        'R' => [
            &[
                "[a -> b]",
                "[‹M› -> ‹N› ‹U›]",
                "[‹M› -> x ‹C›]",
                "[‹Y› (->) ‹N› ‹U›]",
                "[‹M› @-> x ‹U›]",
                "[‹M› @> x ‹U›]",
                "[[..] -> x || ‹Y› _ ‹K›]",
                "[‹M› @-> x ... x ‹U›]",
                "[a -> ‹N› , b -> ‹N› ‹U›]",
                "[‹Y› <- ‹M› ‹U›]",
                "[a -> x || ‹K› _ ‹K› ,, b -> c || ‹K› _ ‹K›]",
            ],
            &[
                "[‹Y› <-> ‹Y› ‹U›]",
                "[‹Y› (<->) x ‹U›]",
                "[‹M› (@->) x ‹U›]",
                "[‹M› (@>) x ‹U›]",
                "[x @<- ‹M› ‹U›]",
                "[[‹Y›:x | ‹Y›:c ‹Y›] -> ‹U›]",
                "[a -> x , c <- b ‹U›]",
            ],
            &["[‹M› ->@ x ‹U›]", "[‹M› >@ x ‹U›]"],
        ],
        // Any relation
        'T' => [
            &[
                "a:b",
                "‹D›",
                "‹L›",
                "‹R›",
                "‹R›",
                "‹R›",
                "[‹T› ‹T›]",
                "[‹T› | ‹T›]",
                "[‹T› .o. ‹R›]",
                "[‹T› .o. ‹T›]",
                "[‹T›].i",
                "[‹T›].r",
                "[‹P›]*",
                "[‹L› .x. ‹Y›]",
                "[‹T› .P. ‹T›]",
                "[‹T› .p. ‹T›]",
                "[‹T› .O. ‹L›]",
                "[‹P› & ‹P›]",
                "[‹P› - ‹P›]",
                "[‹R› & ‹P›]",
                "[$‹D›]",
                "`[‹T› b, b, ‹Y›]",
            ],
            &[
                "[‹T› ∘ ‹R›]",
                "[‹T›]⁻¹",
                "_ambpart(‹D›)",
                "_unambpart(‹D›)",
                "_close(‹R›)",
                "_sublabel(‹D› c, c, [‹M›])",
            ],
            &["[‹T›]::‹W›", "`[‹T› b, b, a x]"],
        ],
        // Words with flags, and what may be done to them
        'G' => [
            &["a", "‹Y›", "‹F› ‹Y›", "‹Y› ‹F›", "‹G› ‹G›", "‹G› ‹G›", "[‹G› | ‹G›]", "[‹G› | ‹G›]", "‹Y›:‹Y›"],
            &[],
            &[],
        ],
        // Both programs drop a test when they eliminate a feature that no flag sets.
        'A' => [&["\"@P.F.A@\" x \"@P.F.B@\" x"], &[], &[]],
        'H' => [&["[a -> b]", "[‹Y› -> x || ‹Y› _]", "[‹Y› -> x || _ ‹Y›]", "[‹Y› -> 0 || _ .#.]"], &[], &[]],
        // A command
        'O' => [
            &[
                "",
                "invert net",
                "reverse net",
                "upper-side net",
                "lower-side net",
                "one-plus net",
                "minimize net",
                "regex ‹T› ;\nunion net",
                "regex ‹T› ;\nconcatenate net",
                "regex ‹T› ;\ncompose net",
                "regex ‹R› ;\nturn stack\ncompose net",
                "substitute symbol x for a",
                "regex ‹T› ;\npop stack",
                "define Top ;\nregex Top ‹Y› ;",
                "regex ‹Y› ;\nregex b ;\nrotate stack\nconcatenate net",
                "upper-side net\nnegate net",
                "upper-side net\nregex ‹M› ;\ncrossproduct net",
                "label net",
                "regex ‹L› ;\nupper-side net\nturn stack\nupper-side net\nintersect net",
            ],
            &[
                "define Part ‹M› ;\nsubstitute defined Part for b",
                "close sigma",
                "upper-side net\nregex ‹Y› ;\nshuffle net",
            ],
            &["substitute symbol b x for a", "substitute label x:c for a:b", "upper-side net\nregex ‹L› ;\nminus net"],
        ],
        'S' => [
            &[
                "regex ‹T› ;",
                "regex ‹T› ;",
                "regex ‹T› ;",
                "regex ‹T› ;\n‹O›",
                "regex ‹T› ;\n‹O›\n‹O›",
                "define One ‹R› ;\ndefine Two ‹T› ;\nregex Two .o. One ;",
                "define Join(One, Two) One Two ;\nregex Join(‹D› .o. ‹R›, ‹D›) ;",
                "define Shape ‹M› ;\nregex ‹D› Z ;\nsubstitute defined Shape for Z",
                "regex ‹G› ;",
                "regex [‹G›] .o. ‹H› ;",
                "set flag-is-epsilon ON\nregex [‹G›] .o. ‹H› ;",
                "regex [‹G›] .o. [‹F› | ‹F›] -> 0 ;",
                "regex [‹G› | ‹A›] .o. ‹H› ;\neliminate flags",
                "regex ‹G› | ‹A› ;\neliminate flag F",
                "regex [‹G›] ‹F›:0 (0:‹F› a) ;\ntwosided flag-diacritics",
                "regex [‹G›] ‹F›:0 (0:‹F› a) ;",
            ],
            &["regex [‹G› | ‹A›].f ;"],
            &[
                "set xerox-composition OFF\nregex [‹G›] .o. ‹H› ;",
                "regex ‹D› ;\nsigma net\nconcatenate net",
                "list V a b ;\nregex [c V (V) | V c] .<m. [‹M›] ;",
                "regex ‹Y› 0:\"^[\" 0:\"{\" [‹Y› | ‹Y› ‹Y›] 0:\"}\" 0:\"^2\" 0:\"^]\" ;\ncompile-replace lower",
            ],
        ],
        _ => panic!("no part is called {part}"),
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Peer {
    Foma,
    Hfst,
}

fn expand(template: &str, peer: Peer, depth: usize, choices: &mut impl Iterator<Item = u8>) -> String {
    let mut text = String::new();
    let mut rest = template;
    while let Some((before, after)) = rest.split_once('‹') {
        let part = after.chars().next().unwrap();
        let [both, foma, hfst] = templates(part);
        let all = [both, if peer == Peer::Foma { foma } else { hfst }].concat();
        // A smaller choice gives a simpler script, which is what shrinking needs.
        let choice = if depth > 4 && part != 'Y' { 0 } else { choices.next().unwrap_or(0) };
        text += before;
        text += &expand(all[usize::from(choice) * all.len() / 256], peer, depth + 1, choices);
        rest = after.split_once('›').unwrap().1;
    }
    text + rest
}

fn script() -> impl Strategy<Value = (Peer, String)> {
    (any::<bool>(), proptest::collection::vec(any::<u8>(), 40)).prop_map(|(is_foma, choices)| {
        let peer = if is_foma { Peer::Foma } else { Peer::Hfst };
        (peer, expand("‹S›\n", peer, 0, &mut choices.into_iter()))
    })
}

/// `z` is in no script.
fn words() -> Vec<String> {
    let mut words = vec![String::new()];
    for at in 0..1 + 5 + 25 {
        words.extend("abcxz".chars().map(|letter| format!("{}{letter}", words[at])).collect::<Vec<_>>());
    }
    let longer = ["aaaa", "abab", "abba", "baab", "bbbb", "abcab", "aabcc", "caxcax", "caxcbx", "cabxcabx"];
    words.into_iter().skip(1).chain(longer.map(String::from)).collect()
}

/// Each word's forms, with their least weights in hundredths.
type Answers = BTreeMap<String, BTreeMap<String, i64>>;

fn add(answers: &mut Answers, word: &str, form: &str, weight: f64) {
    let weight = (weight * 100.0).round() as i64;
    let least = answers.entry(word.into()).or_default().entry(form.into()).or_insert(weight);
    *least = weight.min(*least);
}

/// Nothing if the program fails.
fn looked_up(folder: &Folder, program: &[&str], words: &[String]) -> Option<Answers> {
    let run = folder.feed("timeout", &[&["10"], program].concat(), (words.join("\n") + "\n").as_bytes());
    let mut answers = Answers::new();
    for line in run.out.replace("@_UNKNOWN_SYMBOL_@", "?").replace("@_EPSILON_SYMBOL_@", "").lines() {
        if let [word, form, ref weight @ ..] = line.split('\t').collect::<Vec<_>>()[..]
            && !form.ends_with("+?")
            && !form.starts_with("[...")
        {
            add(&mut answers, word, form, weight.first().map_or(0.0, |weight| weight.parse().unwrap()));
        }
    }
    (run.code == Some(0)).then_some(answers)
}

fn theirs(folder: &Folder, peer: Peer, text: &str, words: &[String]) -> Option<Answers> {
    let saved = format!("{peer:?}.bin");
    folder.write("peer", format!("{text}\nsave stack {saved}\n"));
    let (build, look_up): (&[&str], &[&str]) = match peer {
        Peer::Foma => (&["10", "foma", "-q", "-f", "peer"], &["flookup", "-i", &saved]),
        Peer::Hfst => (&["10", "hfst-xfst", "-q", "-F", "peer"], &["hfst-lookup", "-q", &saved]),
    };
    let run = folder.run("timeout", build);
    let is_refused = run.err.contains("cannot substitute")
        || format!("{}{}", run.out, run.err).contains("error")
        || !folder.path(&saved).exists();
    if is_refused { None } else { looked_up(folder, look_up, words) }
}

/// Leaves out the words with endless forms, and those with a form in which `?` stands for any symbol.
fn ours(folder: &Folder, name: &str) -> (Vec<String>, Answers) {
    let lines = folder.feed(TWOLAB, &["generate", "--json", name], words().join("\n").as_bytes()).ok();
    let mut words = Vec::new();
    let mut answers = Answers::new();
    for line in lines.lines() {
        let found: serde_json::Value = serde_json::from_str(line).unwrap();
        let word = found["input"].as_str().unwrap();
        let results = found["results"].as_array().unwrap();
        if found["ending"] == "complete" && !found["results"].to_string().contains('?') {
            words.push(word.to_string());
            for result in results {
                add(&mut answers, word, result["output"].as_str().unwrap(), result["weight"].as_f64().unwrap_or(0.0));
            }
        }
    }
    (words, answers)
}

fn first_difference(ours: &Answers, theirs: &Answers) -> String {
    let words: BTreeSet<&String> = ours.keys().chain(theirs.keys()).collect();
    let word = words.into_iter().filter(|&word| ours.get(word) != theirs.get(word)).min_by_key(|word| word.len());
    word.map_or_else(String::new, |word| format!("{word}: {:?}, not {:?}", theirs.get(word), ours.get(word)))
}

#[test]
#[ignore = "needs hfst and foma"]
fn random_scripts_do_what_they_do_in_foma_or_hfst_xfst() {
    let mut agreed = [0, 0];
    let cases = for_all(200, script(), |(peer, text)| {
        let folder = Folder::new();
        let name = if peer == Peer::Foma { "s.foma" } else { "s.xfst" };
        folder.write(name, &text);
        let (words, ours) = ours(&folder, name);
        let saving = folder.twolab(&["compile", name, "-o", "ours.hfst"]);
        if !saving.err.contains("negative weight") {
            saving.ok();
            let saved = looked_up(&folder, &["hfst-lookup", "-q", "ours.hfst"], &words).unwrap();
            assert!(saved == ours, "{text}the saved transducer gives {}", first_difference(&ours, &saved));
        }
        let mut verdicts = String::new();
        for peer in if peer == Peer::Foma { [Peer::Foma, Peer::Hfst] } else { [Peer::Hfst, Peer::Foma] } {
            match theirs(&folder, peer, &text, &words) {
                Some(theirs) if theirs == ours => return agreed[peer as usize] += 1,
                Some(theirs) => verdicts += &format!("{peer:?} gives {}\n", first_difference(&ours, &theirs)),
                None => {}
            }
        }
        assert!(verdicts.is_empty(), "{name}\n{text}{verdicts}");
    });
    let [foma, hfst] = agreed;
    println!("Of {cases} scripts, {foma} agree with foma and {hfst} with hfst-xfst. Neither builds the rest.");
    assert!((foma + hfst) * 10 > cases * 9);
}
