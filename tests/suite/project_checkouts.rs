//! Folders with no project file: their recipe is read from their makefiles, and nothing in them is run.

use crate::common::*;

const LEXICON: &str = "Multichar_Symbols %<n%> %<pl%> %{A%}
LEXICON Root
at:at N ;
ev:ev N ;
ev:ef N ; ! Dir/LR
LEXICON N
%<n%>:0 # ;
%<n%>%<pl%>:%>l%{A%}r # ;
";
const RULES: &str = "Alphabet a e f l r t v %{A%}:a %>:0 ;\nRules\n\"Front\" %{A%}:e <=> e \\a* _ ;\n";

fn answer(folder: &Folder, line: &str) -> String {
    folder.twolab(&arguments(line)).ok()
}

/// Checks the answers, and then that the file from `init` gives the same.
fn assert_answers(folder: &Folder, root: &str, answers: &[(&str, &str)]) {
    for is_written in [false, true] {
        assert_eq!(folder.path(root).join("twolab.toml").exists(), is_written);
        for (line, wanted) in answers {
            assert_eq!(answer(folder, line), *wanted, "{line}");
        }
        let run = folder.twolab(&["init", root]);
        assert_eq!(run.code == Some(0), !is_written, "{}", run.err);
    }
    assert!(!folder.path(root).join("ran").exists() && !folder.path("ran").exists());
}

#[test]
fn a_plain_folder_is_its_lexc_files_and_its_rules() {
    let folder = Folder::new();
    folder.write("words.lexc", LEXICON);
    folder.write("sounds.twolc", RULES);
    folder.write("words.yaml", "Tests:\n  Nouns:\n    at<n><pl>: atlar\n");
    assert_answers(&folder, ".", &[("recognize . evler", "evler\tev<n><pl>\n"), ("test .", "2 passed, 0 failed\n")]);
    assert_has(&Folder::new().twolab(&["generate", ".", "a"]).err, &["is no project"]);
}

#[test]
fn an_apertium_makefile_is_followed() {
    let folder = Folder::new();
    folder.write("apertium-qaa.qaa.lexc", LEXICON);
    folder.write("apertium-qaa.qaa.twol", RULES);
    folder.write("apertium-qaa.qaa.spellrelax", "e (->) ä ;\n");
    folder.write(
        "Makefile.am",
        "LANG1=qaa
BASENAME=apertium-$(LANG1)
TRAP := $(shell touch ran)
TARGETS_COMMON = $(LANG1).autogen.hfst $(LANG1).automorf.hfst
.deps/rules.hfst: $(BASENAME).$(LANG1).twol
\ttouch ran
\thfst-twolc $< -o $@
.deps/RL.lexc: $(BASENAME).$(LANG1).lexc
\tcat $< | grep -v 'Dir/LR' > $@
.deps/LR.lexc: $(BASENAME).$(LANG1).lexc
\tgrep -v 'Dir/RL' $< > $@
.deps/%.joined: .deps/%.lexc .deps/rules.hfst
\thfst-lexc $< | hfst-compose-intersect -2 .deps/rules.hfst -o $@
.deps/relax.hfst: $(BASENAME).$(LANG1).spellrelax
\thfst-regexp2fst -S -o $@ < $<
$(LANG1).autogen.hfst: .deps/RL.joined
\thfst-fst2fst -O $< -o $@
$(LANG1).automorf.hfst: .deps/LR.joined .deps/relax.hfst
\thfst-compose -1 $< -2 .deps/relax.hfst | hfst-invert | hfst-fst2fst -O -o $@
",
    );
    let answers = [
        ("generate . ev<n><pl>", "ev<n><pl>\tevler\n"),
        ("recognize . efler ävler atler", "efler\tev<n><pl>\nävler\tev<n><pl>\natler\t+?\n"),
    ];
    assert_answers(&folder, ".", &answers);
}

fn giellalt() -> Folder {
    let folder = Folder::new();
    let files = [
        ("giella-core/fst-filters/remove-marks.regex", "%> -> 0 ;\n"),
        (
            "giella-core/am-shared/fst.am",
            "FILTERS=$(GIELLA_CORE)/fst-filters
filters/%.hfst: $(FILTERS)/%.regex
\t$(AM_V_RGX2FST)$(HFST_REGEXP2FST) -S -i $< -o $@
filters/%.hfst: filters/%.regex
\t$(HFST_REGEXP2FST) -S -i $< -o $@
lexicon.hfst: morphology/root.lexc $(STEMS)
\tcat $^ | $(HFST_LEXC) -o $@
rules.hfst: morphology/phonology.twolc
\t$(HFST_TWOLC) -i $< -o $@
raw.hfst: lexicon.hfst rules.hfst filters/remove-marks.hfst
\t$(HFST_COMPOSE_INTERSECT) -1 $< -2 rules.hfst | $(HFST_COMPOSE) -2 filters/remove-marks.hfst -o $@
generator-%.hfst: raw.hfst
\tcp $< $@
analyser-%.hfst: raw.hfst
\t$(HFST_INVERT) $< -o $@
%.hfstol: %.hfst
\t$(HFST_FST2FST) -f olw -i $< -o $@
",
        ),
        ("lang-qaa/configure.ac", "AC_SUBST([GLANG], [qaa])\n"),
        (
            "lang-qaa/src/fst/Makefile.am",
            "STEMS=morphology/stems/nouns.lexc
generator-gt-norm.hfst: raw.hfst filters/no-errors.hfst
\t$(AM_V_XFST_TOOL)$(PRINTF) \"read regex @\\\"filters/no-errors.hfst\\\" .o. @\\\"$<\\\" ;\\n save stack $@\\n quit\\n\" | $(HFST_XFST)
include $(top_srcdir)/../giella-core/am-shared/fst.am
",
        ),
        ("lang-qaa/src/fst/filters/no-errors.regex", "~$\"+Err\" ;\n"),
        ("lang-qaa/src/fst/morphology/root.lexc", "Multichar_Symbols +N +Pl +Err %{A%}\nLEXICON N\n+N+Pl:%>l%{A%}r # ;\n"),
        ("lang-qaa/src/fst/morphology/stems/nouns.lexc", "LEXICON Root\nev N ;\nev+Err:ef N ;\n"),
        ("lang-qaa/src/fst/morphology/stems/unlisted.lexc", "at N ;\n"),
        ("lang-qaa/src/fst/morphology/phonology.twolc", &RULES.replace("%>:0", "%>")),
    ];
    files.iter().for_each(|(name, content)| folder.write(name, content));
    folder
}

#[test]
fn a_giellalt_language_overrides_the_shared_recipe() {
    let answers = [
        ("generate lang-qaa ev+N+Pl ev+Err+N+Pl at+N+Pl", "ev+N+Pl\tevler\nev+Err+N+Pl\t+?\nat+N+Pl\t+?\n"),
        ("generate lang-qaa --product gt-desc ev+Err+N+Pl", "ev+Err+N+Pl\tefler\n"),
        ("recognize lang-qaa efler", "efler\tev+Err+N+Pl\n"),
    ];
    assert_answers(&giellalt(), "lang-qaa", &answers);
}

#[test]
fn what_is_missing_is_named_and_the_rest_works() {
    let folder = giellalt();
    std::fs::remove_dir_all(folder.path("giella-core")).unwrap();
    let run = folder.twolab(&["generate", "lang-qaa", "ev+N+Pl"]);
    assert_has(&run.err, &["../giella-core is not there"]);
    assert_eq!(run.ok(), "ev+N+Pl\tevler\n");
}

#[test]
#[ignore = "needs the corpus"]
fn real_projects_give_the_answers_of_their_own_builds() {
    for (folder, name, command, product) in [
        ("lang-sje", "sje", "generate", "gt-norm"),
        ("lang-sje", "sje", "recognize", "gt-desc"),
        ("apertium-kum", "kum", "generate", "kum"),
        ("apertium-kum", "kum", "recognize", "kum"),
    ] {
        let wanted = std::fs::read_to_string(corpus(&format!("projects/expected/{name}.{command}.tsv"))).unwrap();
        let arguments = [command, &corpus(&format!("projects/{folder}")), "--product", product];
        let found = Folder::new().feed(TWOLAB, &arguments, inputs(&wanted).as_bytes()).ok();
        let (found, wanted) = (line_set(&found, 2), line_set(&wanted, 2));
        let differences: Vec<_> = found.symmetric_difference(&wanted).take(10).collect();
        assert!(differences.is_empty(), "{name}, {command}: {differences:?}");
    }
}
