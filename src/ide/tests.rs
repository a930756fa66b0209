//! Renaming and searching. `‸` marks the cursor.

use super::*;
use crate::source::{FileId, Source};
use std::sync::Arc;

/// The files after the renaming, with ` ║ ` between them, or the reason why not.
fn renamed(files: &[(&str, &str)], new: &str) -> String {
    let texts = Texts(
        files.iter().map(|(name, text)| Text::new(Arc::new(Source::new(*name, text.replace('‸', ""))))).collect(),
    );
    let cursor =
        files.iter().find_map(|(name, text)| Some(Cursor { file: FileId::of(name), offset: text.find('‸')? }));
    let index = Index::new(&texts);
    let (name, _) = index.name_at(cursor.unwrap()).expect("the cursor is on a name");
    match rename(&index, &name, new) {
        Ok(renaming) => {
            texts.0.iter().map(|text| applied(&text.source, &renaming.edits)).collect::<Vec<_>>().join(" ║ ")
        }
        Err(why) => why,
    }
}

#[test]
fn a_set_is_renamed_where_it_is_that_set() {
    let grammar = |set: &str| {
        format!(
            "Alphabet a b ; Sets {set} = a ; BackVow = {set} ; Definitions D = {set}: ;\nRules \"Vow\" a:b => :{set} _ [ ; ! Vow\n\
             \"hidden\" Vow:b => _ Vow ; where Vow in {set} ;"
        )
    };
    assert_eq!(renamed(&[("g.twolc", &grammar("Vow").replacen("Vow", "‸Vow", 1))], "V"), grammar("V"));
}

#[test]
fn a_variable_is_renamed_in_its_own_rule() {
    let rules = |first: &str| {
        format!(
            "Alphabet a b ; Rules \"1\" {first}:b => _ {first} ; where {first} in (a) ; \"2\" X:b => _ ; where X in (a) ;"
        )
    };
    assert_eq!(renamed(&[("g.twolc", &rules("X").replacen('X', "‸X", 1))], "Cx"), rules("Cx"));
}

#[test]
fn a_name_that_would_capture_another_is_refused() {
    let grammar = [("g.twolc", "Alphabet a b ;\nSets ‸V = a ; W = b ;\nRules \"r\" a:b => V _ b ;")];
    assert_eq!(renamed(&grammar, "W"), "there is a set W already, at g.twolc:2");
    assert_eq!(renamed(&grammar, "b"), "with that name, g.twolc:2 would be read as something else");
    let lexicon = [("l.lexc", "Multichar_Symbols ‸+N +Vx\nLEXICON Root\na+Nx # ;")];
    assert_eq!(renamed(&lexicon, "+V"), "with that name, l.lexc:3 would be read as something else");
}

#[test]
fn a_tag_is_renamed_in_each_notation_with_its_own_escapes() {
    let files = [
        ("root.lexc", "Multichar_Symbols +N +Nom\nLEXICON Root\na‸+N+Nom:a # ;\n< \"+N\" > # ;\n!!€ a: a+N+Nom"),
        ("f.regex", "%+N -> 0 || _ \"+Nom\" ;"),
        ("t.yaml", "Tests:\n  N:\n    a+N+Nom: a"),
    ];
    assert_eq!(
        renamed(&files, "<n>"),
        "Multichar_Symbols %<n%> +Nom\nLEXICON Root\na%<n%>+Nom:a # ;\n< \"<n>\" > # ;\n!!€ a: a<n>+Nom ║ \
         %<n%> -> 0 || _ \"+Nom\" ; ║ Tests:\n  N:\n    a<n>+Nom: a"
    );
}

#[test]
fn a_letter_that_becomes_a_long_symbol_is_declared() {
    let files = [
        ("g.twolc", "Alphabet a ‸º:0 ; Rules \"r\" a:0 => _ º: ;\n!!€ aº\n!test: aº => a"),
        ("l.lexc", "Multichar_Symbols +N ! nouns\nLEXICON Root\na+N:aº # ;"),
    ];
    assert_eq!(
        renamed(&files, "%^WG"),
        "Alphabet a %^WG:0 ; Rules \"r\" a:0 => _ %^WG: ;\n!!€ a^WG\n!test: a^WG => a ║ \
         Multichar_Symbols +N ! nouns\n^WG\nLEXICON Root\na+N:a^WG # ;"
    );
    assert_eq!(
        renamed(&[("g.twolc", "Alphabet ‸a ; Rules"), files[1]], "e"),
        "a is a letter of the lexicon's words, as at l.lexc:3"
    );
}

#[test]
fn a_lexicon_is_renamed_across_files() {
    let files = [("a.lexc", "LEXICON Root\n‸N ;\nN N ;"), ("b.lexc", "x N \"N\" ;\nLEXICON N\n# ;")];
    assert_eq!(renamed(&files, "Nouns"), "LEXICON Root\nNouns ;\nN Nouns ; ║ x Nouns \"N\" ;\nLEXICON Nouns\n# ;");
}

#[test]
fn a_definition_is_renamed_in_the_scripts_that_share_it() {
    let files = [
        ("a.foma", "define ‸V [a|e];\ndefine F(V) V V;\necho V\n"),
        ("b.foma", "source a.foma\nread regex V \"V\";\npush defined V\n"),
        ("c.foma", "define V a;\nregex V;"),
    ];
    assert_eq!(
        renamed(&files, "Vow"),
        "define Vow [a|e];\ndefine F(V) V V;\necho V\n ║ source a.foma\nread regex Vow \"V\";\npush defined Vow\n ║ define V a;\nregex V;"
    );
}

#[test]
fn a_search_can_want_whole_words_and_any_case() {
    let found = |text: &str, is_whole_word, ignores_case| {
        let hay = "BackVow Vow vow Vow\u{301} a+N+Nom ÁÁ áá";
        Needle { text: text.into(), is_whole_word, ignores_case }.finder()(hay)
            .into_iter()
            .map(|bytes| bytes.start)
            .collect::<Vec<_>>()
    };
    assert_eq!(found("Vow", false, false), [4, 8, 16]);
    assert_eq!(found("Vow", true, false), [8]);
    assert_eq!(found("Vow", true, true), [8, 12]);
    assert_eq!(found("+N", true, false), [23]);
    assert_eq!(found("áá", true, true), [30, 35]);
}
