//! Files as people save them, and writing that fails.

use crate::common::*;

const GRAMMAR: &str = "Alphabet a ä k ;\nRules\n\"Löss\"\nk:0 <=> ä _ ;\n!test: äk => ä\n";
const SCRIPT: &str = "echo première\ndefine Loss k -> 0 || ä _ ; ! é\nregex Loss ;\n";
const LEXICON: &str = "Multichar_Symbols +N\nLEXICON Root\näk+N:äk # ; ! é\n";
const TAPES: &str = "Tapes lexical surface ;\nLexicon lexical\näk ;\nAlphabet ä ;\nRules\n\"Löss\" k:0 => _ ;\n";

fn variants(text: &str) -> Vec<Vec<u8>> {
    let wide = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let marked = format!("\u{feff}{text}");
    let plain = [
        &marked,
        &text.replace('\n', "\r\n"),
        &text.replace('\n', "\r"),
        text.trim_end(),
        &text.replace(' ', "\t"),
        &text.replace('\n', " \t\n\n"),
    ];
    let others = [
        wide(&marked, u16::to_le_bytes),
        wide(&marked, u16::to_be_bytes),
        wide(&text.replace('\n', "\r\n"), u16::to_le_bytes),
    ];
    plain.into_iter().map(Vec::from).chain(others).collect()
}

#[test]
fn every_reader_takes_files_as_people_save_them() {
    let folder = Folder::with(GRAMMAR);
    std::fs::create_dir(folder.path("min gïele")).unwrap();
    for (name, text, word) in [
        ("g.twolc", GRAMMAR, "äk"),
        ("s.xfst", SCRIPT, "äk"),
        ("t.twolc", TAPES, "äk"),
        ("l.lexc", LEXICON, "äk+N"),
        ("words", "ak\näk\n", "äk"),
        ("a.att", "0 1 ä ä\n1 2 k k\n2\n", "äk"),
    ] {
        let path = format!("min gïele/{name}");
        let files = if ["twolc", "xfst"].iter().any(|kind| name.ends_with(kind)) {
            vec![&*path]
        } else {
            vec!["g.twolc", "--lexicon", &path]
        };
        for (at, bytes) in variants(text).into_iter().enumerate() {
            folder.write(&path, bytes);
            assert_eq!(
                folder.twolab(&[&["generate"], &files[..], &[word]].concat()).ok(),
                format!("{word}\tä\n"),
                "{name}, variant {at}"
            );
        }
    }
    for bytes in variants("äk\n\nak\n") {
        assert_eq!(folder.feed(TWOLAB, &["generate", "g.twolc"], &bytes).ok(), "äk\tä\nak\tak\n");
    }
}

#[test]
fn blanks_after_a_symbol_in_att_text_are_not_part_of_it() {
    let folder = Folder::with(GRAMMAR);
    folder.write("a.att", "0\t1\tä\tä  \n1\t2\t \t \n2\t3\tk\t@0@ \n3 \n");
    assert_eq!(folder.twolab(&["generate", "g.twolc", "--lexicon", "a.att", "ä k"]).ok(), "ä k\tä \n");
}

#[test]
fn an_empty_script_or_word_list_gets_a_warning() {
    let folder = Folder::with(GRAMMAR);
    ["s.xfst", "words"].into_iter().for_each(|name| folder.write(name, "\n"));
    for files in [&["s.xfst"][..], &["g.twolc", "--lexicon", "words"]] {
        assert_has(&folder.twolab(&[&["generate"], files, &["ak"]].concat()).err, &["is empty", "[empty-file]"]);
    }
}

#[test]
fn a_code_page_is_named_and_can_be_overridden() {
    let folder = Folder::with(GRAMMAR);
    for (name, text, args) in [
        ("old.twolc", GRAMMAR, &["old.twolc", "äk"][..]),
        ("old.lexc", LEXICON, &["g.twolc", "--lexicon", "old.lexc", "äk+N"]),
    ] {
        folder.write(name, text.chars().map(|c| c as u8).collect::<Vec<u8>>());
        let guessed = folder.twolab(&[&["generate"], args].concat());
        assert_has(&guessed.err, &["read as windows-1252", "--encoding"]);
        assert!(guessed.ok().ends_with("\tä\n"));
    }
    assert_has(&folder.twolab(&["show", "old.twolc", "--encoding", "koi8-r"]).ok(), &["LЖss"]);
}

#[test]
fn a_word_in_the_other_normalization_finds_the_grammars_spelling() {
    let folder = Folder::with(GRAMMAR);
    [("s.xfst", SCRIPT), ("t.twolc", TAPES), ("l.lexc", LEXICON)]
        .iter()
        .for_each(|(name, text)| folder.write(name, text));
    for args in [
        &["g.twolc", "a\u{308}k"][..],
        &["s.xfst", "a\u{308}k"],
        &["t.twolc", "a\u{308}k"],
        &["g.twolc", "--lexicon", "l.lexc", "a\u{308}k+N"],
    ] {
        assert!(folder.twolab(&[&["generate"], args].concat()).ok().ends_with("\tä\n"), "{args:?}");
    }
    let both = Folder::with(&GRAMMAR.replace("a ä", "a ä a\u{308}"));
    assert_eq!(both.twolab(&["generate", "g.twolc", "a\u{308}k"]).ok(), "a\u{308}k\ta\u{308}k\n");
}

#[test]
fn look_alikes_are_named() {
    for (old, new, cause) in [
        ("\"Löss\"", "“Löss”", "typographic quotes"),
        ("ä _", "ä – a _", "typographic dash"),
        ("Rules", "RULES", "write Rules, not RULES"),
    ] {
        assert_has(&Folder::with(&GRAMMAR.replace(old, new)).twolab(&["lint", "g.twolc"]).err, &[cause]);
    }
    assert_has(
        &Folder::with(&TAPES.replace("Tapes", "tapes")).twolab(&["lint", "g.twolc"]).err,
        &["write Tapes, not tapes"],
    );
}

#[test]
fn an_output_that_is_an_input_is_refused() {
    let folder = Folder::with(GRAMMAR);
    folder.write("l.lexc", LEXICON);
    folder.write("s.xfst", "regex @twolc\"g.twolc\" ;");
    for args in [
        &["compile", "g.twolc", "-o", "./g.twolc"][..],
        &["compile", "g.twolc", "--lexicon", "l.lexc", "-o", "l.lexc"],
        &["compile", "s.xfst", "-o", "g.twolc"],
    ] {
        assert_has(&folder.twolab(args).err, &["will not be overwritten"]);
    }
    assert_eq!((folder.read("g.twolc"), folder.read("l.lexc")), (GRAMMAR.into(), LEXICON.into()));
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_midway_leaves_the_old_file_whole() {
    let folder = Folder::with(&std::fs::read_to_string(project("grammars/english.twolc")).unwrap());
    folder.write("old", "precious");
    // A limit on the size of files fails a write just as a full disk does.
    let run = folder.run("bash", &["-c", &format!("trap '' XFSZ; ulimit -f 1; '{TWOLAB}' compile g.twolc -o old")]);
    assert_eq!(
        (run.code, folder.read("old"), std::fs::read_dir(folder.path("")).unwrap().count()),
        (Some(2), "precious".into(), 2)
    );
    assert_has(&run.err, &["cannot write old: file too large"]);
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let folder = Folder::new();
    let name = if cfg!(unix) { "\x1b]0;g.twolc" } else { "g.twolc" };
    folder.write(
        name,
        "Alphabet a \x1b%[2J:\u{9b}x ; Rules \"\x1b[31m\x07\" a:\x1b <=> Misspelt\x1b _ ;\n!test: a => \x1b",
    );
    folder.write("s.xfst", "define \x1bA a -> \"\\x1b\" ; regex \x1bA .o. bb\x1b -> c ;");
    folder.write("l.lexc", "LEXICON Root\n\x1b \x1bNone ;\na\x1b # ;");
    for file in [name, "s.xfst"] {
        for args in [
            &["show"][..],
            &["lint", "--notes"],
            &["lint", "--json"],
            &["test"],
            &["generate", "a", "\x1b[2J"],
            &["explain", "a", "\x1b"],
            &["compile", "-f", "dot", "-o", "-"],
            &["lint", "--lexicon", "l.lexc"],
            &["check", "a:\x1b b"],
        ] {
            let run = folder.twolab(&[&args[..1], &[file], &args[1..]].concat());
            assert!(
                !format!("{}{}", run.out, run.err).contains(|c: char| c.is_control() && c != '\n' && c != '\t'),
                "{args:?}: {run:?}"
            );
            assert!(!run.out.is_empty(), "{args:?}: {run:?}");
        }
    }
}
