//! Input that would take endless time or memory is refused under a cap of 2 GiB and 10 seconds of processor time.

use crate::common::*;

fn capped(folder: &Folder, args: &str) -> Run {
    // An unoptimized build gets a fifth of the states, as it is about so much slower.
    let states = if cfg!(debug_assertions) { "--set max-states=200000" } else { "" };
    folder.run(
        "bash",
        &["-c", &format!("ulimit -v 2097152 -t 10; export MALLOC_ARENA_MAX=2; exec '{TWOLAB}' {args} {states}")],
    )
}

#[track_caller]
fn refused(name: &str, content: impl AsRef<[u8]>, parts: &[&str]) {
    let folder = Folder::with("Alphabet ; Rules");
    folder.write(name, content);
    let run = capped(
        &folder,
        &if name.starts_with('l') {
            format!("generate g.twolc --lexicon {name} a")
        } else {
            format!("generate {name} a")
        },
    );
    assert_eq!(run.code, Some(2), "{}", run.err);
    assert_has(&run.err, parts);
}

#[test]
fn deep_nesting() {
    let deep = format!("{}a{}", "[".repeat(100_000), "]".repeat(100_000));
    refused(
        "g.twolc",
        format!("Alphabet a b ; Rules \"r\" a:b => {deep} _ ;"),
        &["limit of 100 levels", "definitions"],
    );
    refused("s.xfst", format!("regex {deep} ;"), &["limit of 100 levels"]);
    refused("s.xfst", format!("regex a{} ;", "*".repeat(100_000)), &["limit of 1000 levels"]);
    refused("s.xfst", "define F(X) F(X) F(X) ; regex F(a) ;", &["limit of 100 levels"]);
    refused("l.lexc", format!("LEXICON Root\n< {deep} > # ;"), &["limit of 100 levels"]);
}

#[test]
fn huge_counts() {
    refused("g.twolc", "Alphabet a b ; Rules \"r\" a:b => a^1000000000 _ ;", &["limit of 10000", "max-repeat"]);
    refused("s.xfst", "regex a^1000000000 ;", &["limit of 10000", "max-repeat"]);
    refused("s.xfst", "define Big [[a^10000]^10000]:b ; regex Big ;", &["\"Big\" needs more than", "max-states"]);
    let doubled: String = (0..60).map(|n| format!("define R{} R{n} .o. R{n} ;\n", n + 1)).collect();
    refused("s.xfst", format!("define R0 a -> b ;\n{doubled}regex R60 ;"), &["limit of 100000 stages"]);
}

#[test]
fn a_billion_instances() {
    let set: String = (0..1000).map(|n| format!("s{n} ")).collect();
    let text = format!("Alphabet a ; Sets S = {set} ; Rules \"r\" X:Y => Z _ ; where X in S Y in S Z in S ;");
    refused("g.twolc", text, &["more than 100000 instances", "max-instances"]);
}

#[test]
fn a_context_of_2_to_the_40_states() {
    refused(
        "g.twolc",
        "Alphabet a b ; Rules \"Far\" a:b => b ?^40 _ ;",
        &["\"Far\" needs more than", "raise the limit with the option max-"],
    );
    refused(
        "s.xfst",
        "define Far a -> b || b ?^40 _ ;",
        &["\"Far\" needs more than", "raise the limit with the option max-"],
    );
}

#[test]
fn a_cycle_of_insertions_is_cut_off() {
    let folder = Folder::with("Alphabet a 0:b 0:c ; Rules");
    folder.write("s.xfst", "regex [.+.] (->) b | c // _ ;");
    folder.write("t.twolc", "Tapes lexical surface ;\nLexicon lexical a ;\nAlphabet a 0:b 0:c ; Rules");
    folder.write("words", "a");
    for files in ["g.twolc", "s.xfst", "t.twolc", "g.twolc --lexicon words"] {
        let run = capped(&folder, &format!("generate {files} a"));
        assert_has(&run.err, &["cut off after the 100 shortest results", "max-results"]);
        assert_eq!(run.ok().lines().count(), 100);
    }
}

#[test]
fn a_binary_file() {
    let noise: Vec<u8> = (0..100_001u32).map(|n| (n.wrapping_mul(2_654_435_761) >> 24) as u8).collect();
    for name in ["g.twolc", "s.xfst", "l.lexc"] {
        refused(name, &noise, &["not a text file"]);
    }
}

#[test]
fn a_cut_off_or_lying_archive() {
    let archive = |format: &str| twolab(&["compile", &project("grammars/english.lexc"), "-f", format, "-o", "-"]).bytes;
    for whole in [archive("hfst"), archive("foma")] {
        for length in (6..whole.len()).step_by(whole.len() / 25) {
            refused("lexicon", &whole[..length], &["the archive is damaged at byte"]);
        }
    }
    let (whole, huge) = (archive("hfst"), (1u64 << 40).to_le_bytes());
    let states = whole.windows(8).position(|bytes| bytes == b"standard").unwrap() + 32;
    for (at, cause) in [
        (states, "1099511627776 states"),
        (states - 8, "names state 1099511627776"),
        (states + 32, "1099511627776 symbols"),
    ] {
        refused("lexicon", [&whole[..at], &huge, &whole[at + 8..]].concat(), &[cause]);
    }
}

#[test]
fn cascades_whose_output_waits_for_the_end_of_the_word() {
    let folder = Folder::new();
    folder.write("old.xfst", "define R [a:x]* b | [a:y]* c ;");
    folder.write("new.xfst", "define R [a:0 0:x]* b | [a:y]* c ;");
    assert_has(&capped(&folder, "diff old.xfst new.xfst").ok(), &["the same forms for every input of up to 8"]);
}
