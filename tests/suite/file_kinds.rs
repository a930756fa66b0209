//! A file of another kind is read as what it is, or named. It is never misread in silence.

use crate::common::*;
use crate::reports;

fn with_lexicon(name: &str, content: &str, word: &str) -> Run {
    let folder = Folder::with("Alphabet ; Rules");
    folder.write(name, content);
    folder.twolab(&["generate", "g.twolc", "--lexicon", name, word])
}

#[test]
fn rules_for_another_program_get_one_error_that_names_it() {
    for number in [60, 62] {
        let said = reports::holds(number);
        assert_eq!(said.matches(": error: ").count(), 1, "{said}");
        assert_lacks(&said, &["must start"]);
    }
    for (text, name) in [
        ("LEXICON Root\ncat # ;\n", "a lexc lexicon"),
        ("PATTERNS\nNoun\nLEXICON Noun\ncat\n", "lexd"),
        ("Voicing\ndefine V [a|e] ;\n", "a rewrite script"),
        ("ALTERNATION Begin NOUN\nLEXICON INITIAL\n0 Begin \"\"\n", "a lexicon for PC-KIMMO"),
    ] {
        assert_has(&Folder::with(text).twolab(&["generate", "g.twolc", "a"]).err, &[name]);
    }
}

#[test]
fn each_tool_s_empty_string_is_read() {
    assert_lacks(&reports::holds(86), &["warning"]);
    for empty in ["@0@", "<eps>", "<>"] {
        let run = with_lexicon("l.att", &format!("0\t1\ta\ta\n1\t2\t+N\t{empty}\n2\n"), "a+N");
        assert_eq!((&*run.out, &*run.err), ("a+N\ta\n", ""));
    }
}

#[test]
fn a_greek_epsilon_stays_a_letter_or_is_warned_of() {
    for letters in ["0\t1\tμ\tμ\n1\t2\tε\tε\n2\n", "0\t1\tμ\tμ\t0\t\n1\t2\tε\tε\t0\t\n2\t3\t@0@\t@0@\t0\t\n3\n"]
    {
        let run = with_lexicon("l.att", letters, "με");
        assert_eq!((&*run.out, &*run.err), ("με\tμε\n", ""));
    }
    for doubtful in ["0\t1\tμ\tμ\t0\t\n1\t2\tε\tε\t0\t\n2\n", "0\t1\ta\ta\n1\t2\tb\tε\n2\n"] {
        assert_has(&with_lexicon("l.att", doubtful, "a").err, &["l.att:2:", "[ambiguous-epsilon]"]);
    }
}

#[test]
fn att_text_with_no_state_zero_starts_at_its_first_state() {
    assert_eq!(with_lexicon("l.att", "2\t1\ta\tb\n1\n", "a").ok(), "a\tb\n");
}

#[test]
fn a_foma_network_is_read_as_one() {
    reports::holds(87);
}

#[test]
fn a_file_is_a_word_list_only_if_it_looks_like_one() {
    for (content, cause) in [
        ("\\lf cat\n\\lx NOUN\n\\alt End\n\\gl N\n", "PC-KIMMO"),
        ("ALTERNATION Begin NOUN\nLEXICON INITIAL\n0 Begin \"\"\nEND\n", "PC-KIMMO"),
        ("PATTERNS\nNoun\n\nLEXICON Noun\ncat\n", "lexd"),
        ("<?xml version=\"1.0\"?>\n<dictionary>\n", "XML"),
        ("define V [a|e] ;\n", "rewrite script"),
        ("Alphabet a b c ;\nRules\n", "two-level rules"),
        ("cat\t120\ndog\t87\n", "a word and a number"),
        ("cat\tcats\tN;PL\n", "more than two columns"),
        ("cat+N,cat\ndog+N,dog\n", "`,` between"),
        ("cat+N:cat\ndog+N:dog\n", "`:` between"),
        ("2\ncat/S\ndog/S\n", "`/` between"),
        ("c a t\nd o g\n", "a space between"),
        ("cat Noun ;\ndog Noun ;\n", "a statement"),
    ] {
        let run = with_lexicon("l.txt", content, "cat");
        assert_eq!(run.code, Some(2), "{content}: {run:?}");
        assert_has(&run.err, &["l.txt:", cause]);
    }
}

#[test]
fn a_word_list_may_hold_keywords_phrases_and_signs() {
    let words = "cat\ndefine\nAlphabet\nRULE\nice cream\nEU:n\nand/or\n12+Num\t12\nread\n";
    let run = with_lexicon("l.txt", words, "EU:n");
    assert_eq!((&*run.out, &*run.err), ("EU:n\tEU:n\n", ""));
    assert_eq!(with_lexicon("l.words", "a:b\n", "a:b").ok(), "a:b\ta:b\n");
    let run = with_lexicon("l.txt", &format!("{words}# nouns\n"), "cat");
    assert_has(&run.err, &["l.txt:10:1: warning", "looks like a comment", "[odd-entry]"]);
    assert_eq!(run.ok(), "cat\tcat\n");
}
