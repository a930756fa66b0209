//! `diff` says that two grammars are the same only if they are.

use crate::common::*;
use crate::{random_grammar, reports};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use twolab::{Grammar, Options};

fn diff(ending: &str, old: &str, new: &str, more: &[&str]) -> Run {
    let folder = Folder::new();
    let [old_name, new_name] = ["old", "new"].map(|name| format!("{name}.{ending}"));
    folder.write(&old_name, old);
    folder.write(&new_name, new);
    folder.write("l.lexc", "LEXICON Root\nkaNta # ;\nkaNpa # ;\n");
    folder.twolab(&[&["diff", &old_name, &new_name], more].concat())
}

#[track_caller]
fn assert_differ(ending: &str, old: &str, new: &str, parts: &[&str]) {
    let run = diff(ending, old, new, &[]);
    assert_has(&run.out, parts);
    for run in [run, diff(ending, new, old, &[])] {
        assert_eq!(run.code, Some(1), "{run:?}");
        assert_lacks(&run.out, &["Nothing behaves", "the same forms"]);
    }
}

#[test]
fn a_lone_symbol_beside_its_pairs_is_a_difference() {
    assert_has(&reports::holds(80), &["pairs gone: N", "N: N → nothing"]);
    let grammar = |lone: &str| format!("Alphabet a k m p t {lone} N:m ; Rules \"r\" N:m <=> _ p ;");
    let run = diff("twolc", &grammar("N"), &grammar(""), &["--lexicon", "l.lexc"]);
    assert_has(&run.out, &["1 word of the lexicon changed", "kaNta: kaNta → nothing"]);
    assert_eq!(run.code, Some(1));
}

#[test]
fn a_symbol_that_passed_through_may_join_the_alphabet() {
    let grammar = |more: &str| format!("Alphabet a b {more} ; Rules \"r\" a:b <=> _ b ;");
    assert_has(&diff("twolc", &grammar(""), &grammar("x"), &[]).ok(), &["Nothing behaves differently"]);
}

#[test]
fn a_new_symbol_that_a_rule_now_refuses_is_a_difference() {
    let old = "Alphabet a b ; Sets S = b ; Rules \"r\" a /<= _ S ;";
    let new = "Alphabet a b x ; Sets S = b x ; Rules \"r\" a /<= _ S ;";
    assert_differ("twolc", old, new, &["now rejects `a x`"]);
}

#[test]
fn a_symbol_that_cuts_words_otherwise_is_a_difference() {
    let grammar = |more: &str| format!("Alphabet g m n {more} ; Rules \"r\" n:m <=> _ g ;");
    assert_differ("twolc", &grammar(""), &grammar("ng"), &["only one of the two knows `ng`", "ng: mg → ng"]);
    assert_differ("twolc", &grammar(""), &grammar("%0"), &["only one of the two knows `0`"]);
    assert_differ("xfst", "regex n -> m || _ g ;", "regex n -> m || _ g .o. ng -> ng ;", &["ng: mg → ng"]);
}

#[test]
fn a_rewrite_rule_is_compared_by_its_symbols() {
    let script = |output: &str| format!("define A x -> {output} ; define B a -> c, \"ab\" -> d ; regex A .o. B ;");
    assert_differ("xfst", &script("a b"), &script("\"ab\""), &["x: cb → d"]);
}

#[test]
fn letting_rules_see_past_flags_is_a_difference() {
    let rule = "regex a -> b || _ c ;";
    assert_differ("xfst", rule, &format!("set flag-is-epsilon ON\n{rule}"), &["see past flags"]);
}

/// The grammar with a symbol or pair more in its Alphabet or in a set, or with one less if none is given.
fn edited(text: &str, place: Index, inserted: Option<&str>) -> String {
    let mut words: Vec<&str> = text.split(' ').collect();
    let declarations = words.iter().position(|word| word.contains("Rules")).unwrap();
    let at = 1 + place.index(declarations);
    match inserted {
        Some(word) => words.insert(at, word),
        None => _ = words.remove(at),
    }
    words.join(" ")
}

#[test]
fn whenever_diff_says_equivalent_brute_force_agrees() {
    let letters = ["a", "b", "c", "d", "x", "n", "g", "{A}", "+", "0", "#"];
    let mut words = vec![String::new()];
    for at in 0..1 + letters.len() + letters.len().pow(2) {
        words.extend(letters.map(|letter| format!("{}{letter}", words[at])));
    }
    let options = Options::default().with("max-results", "8").unwrap();
    let mut verdicts = [0, 0];
    let inserted = select(&["a", "b", "d", "x", "x", "ng", "n", "ab", "%0", "x:a", "d:0", "x:x"][..]);
    let edits = (random_grammar::grammar(), any::<Index>(), prop::option::of(inserted));
    let cases = for_all(150, edits, |(grammar, place, inserted)| {
        let old = grammar.text();
        let new = edited(&old, place, inserted);
        let (Ok(before), Ok(after)) =
            (Grammar::compile("old", &old, &options), Grammar::compile("new", &new, &options))
        else {
            return;
        };
        let code = diff("twolc", &old, &new, &[]).code.unwrap();
        verdicts[usize::try_from(code).unwrap()] += 1;
        if code == 0 {
            let mut before = before.tester(&[]).unwrap();
            let mut after = after.tester(&[]).unwrap();
            for word in &words {
                let [was, is] = [&mut before, &mut after].map(|tester| tester.generate(word).unwrap());
                // Of endless forms, each grammar may list other ones.
                let is_cut_off = was.forms.len() == 8 && is.forms.len() == 8;
                assert!(is_cut_off || was.forms == is.forms, "`{word}`: {was:?}, but {is:?} with\n{new}");
            }
        }
    });
    assert!(verdicts.iter().all(|&count| count >= cases / 15), "too few of one verdict: {verdicts:?}");
}
