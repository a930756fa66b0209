//! Snapshots of what each command prints, for people and as JSON, for each kind of grammar.

use crate::transcript::Transcript;
use insta::assert_snapshot;

/// Two words for `nasal.twolc` and `nasal.xfst`, of which one needs a flag.
const LEXICON: &str = r#"Multichar_Symbols +Dim +Loc +Pl @P.Class.A@ @R.Class.A@
LEXICON Root
@P.Class.A@kaN Ending ;
tam Ending "weight: 2" ;
LEXICON Ending
# ;
+Dim:pat # ;
@R.Class.A@+Loc:@R.Class.A@tan # ;
"#;

fn examples() -> Transcript {
    Transcript::in_copy_of("grammars")
}

#[test]
fn two_level_words() {
    let mut transcript = examples();
    transcript
        .report("generate nasal.twolc kaNpat xaN")
        .run("generate english.twolc --details wolf-s vertex-s")
        .run("generate nasal.twolc --spaced --rule Place 'N p'")
        .report("recognize nasal.twolc kammat anp")
        .run("recognize english.twolc --max-results 2 --details wolves")
        .report("check nasal.twolc 'a N:m p:m' 'a N:n p' 'a k:t'")
        .run("check english.twolc 'w o l f:v -:0 s'")
        .report("show nasal.twolc")
        .run("show english.twolc --rule Epenthesis");
    assert_snapshot!(transcript);
}

#[test]
fn two_level_reasons() {
    let mut transcript = examples();
    transcript
        .report("explain nasal.twolc kaNpat")
        .report("explain english.twolc wolf-s wolfs")
        .report("explain english.twolc roof-s rooves")
        .report("explain english.twolc vertex-s")
        .report("explain english.twolc cat-s kats")
        .run("explain english.twolc big-er biger")
        .run("explain english.twolc wolf-s wolves")
        .run("explain english.twolc vertex-s vertices")
        .run("explain finnish.twolc pukun pukun")
        .run("explain harmony.twolc ev>l{A}r evlar");
    assert_snapshot!(transcript);
}

#[test]
fn two_level_tests() {
    let mut transcript = examples();
    transcript
        .report("test nasal.twolc --coverage")
        .run("test english.twolc --coverage")
        .variant("g.twolc", "nasal.twolc", "[ m | N:m ] _", "m _")
        .report("test g.twolc")
        .run("test g.twolc --record")
        .run("test g.twolc")
        .file("g.twolc", "Alphabet a c d ; Rules \"r\" a:b <=> c _ ; d _ ; \"s\" c:x <=> d _ ;\n!test: ca => cb")
        .report("test g.twolc --coverage")
        .file("pairs.twolc", "Alphabet a c ; Rules \"r\" a:b <=> c _ ;\n!!€ ca\n!!€ ca\n!!$ ca\n!!$ cb\n!@ a:b c")
        .report("test pairs.twolc");
    assert_snapshot!(transcript);
}

#[test]
fn two_level_differences() {
    let mut transcript = examples();
    transcript
        .variant("same.twolc", "nasal.twolc", "\"Place\"\nN:m <=> _ p:", "\"Nasal\"\nN:m <=> _ [ p: | p:m ]")
        .report("diff nasal.twolc same.twolc")
        .variant("new.twolc", "nasal.twolc", "[ m | N:m ] _ ;", "m _ ; \"Extra\" t /<= k _ ;")
        .report("diff nasal.twolc new.twolc")
        .run("diff new.twolc nasal.twolc")
        .variant("pair.twolc", "nasal.twolc", "N:n ;", "N:n k:g ;")
        .report("diff nasal.twolc pair.twolc");
    assert_snapshot!(transcript);
}

/// The same questions about `grammar` with [`LEXICON`]. `old` and `new` are an edit that breaks `kaN+Dim`.
fn with_a_lexicon(grammar: &str, old: &str, new: &str) -> Transcript {
    let edited = format!("edited-{grammar}");
    let tested = format!("tested-{grammar}");
    let both = format!("{grammar} --lexicon l.lexc");
    let mut transcript = examples();
    transcript
        .file("l.lexc", LEXICON)
        .report(&format!("generate {both} kaN+Dim tam+Loc"))
        .report(&format!("recognize {both} tammat"))
        .run(&format!("recognize {both} --details kammat kampat"))
        .run(&format!("explain {both} kaN+Loc"))
        .report(&format!("explain {both} kaN+Dim kampat"))
        .report(&format!("explain {both} kaN+Pl"))
        .report(&format!("explain {both} tam+Loc"))
        .report(&format!("lint {both} --notes"))
        .run(&format!("check {both} 'a a'"))
        .run(&format!("show {both} --rule Place"))
        .variant(&tested, grammar, "!test: kaNtan => kantan", "!test: kaN+Dim => kampat\n!test: kaN+Pl => kan")
        .report(&format!("test {tested} --lexicon l.lexc"))
        .variant(&edited, grammar, old, new)
        .report(&format!("diff {grammar} {edited} --lexicon l.lexc"))
        .run(&format!("diff {grammar} {both}"));
    transcript
}

#[test]
fn two_level_with_a_lexicon() {
    assert_snapshot!(with_a_lexicon("nasal.twolc", "[ m | N:m ] _", "m _"));
}

#[test]
fn cascade_with_a_lexicon() {
    assert_snapshot!(with_a_lexicon("nasal.xfst", "m || m _", "m || a m _ k"));
}

#[test]
fn cascade_words_and_reasons() {
    let mut transcript = examples();
    transcript
        .report("generate nasal.xfst --details kaNpat")
        .report("recognize nasal.xfst kammat anp")
        .run("generate turkish-features.xfst --details apartmanlArIm")
        .report("check nasal.xfst 'kaNpat => kammat' 'kaNpat => kampat'")
        .report("explain nasal.xfst kaNpat")
        .report("explain nasal.xfst kaNtan kamtan")
        .run("explain raising.xfst rIter rIDer")
        .run("explain gidabal.xfst bābābā bābaba")
        .report("show nasal.xfst")
        .file("free.xfst", "define Lenite t (->) d || a _ ;\nregex Lenite ;\n!test: ata => ada")
        .report("test free.xfst");
    assert_snapshot!(transcript);
}

#[test]
fn cascade_tests_and_differences() {
    let mut transcript = examples();
    transcript
        .report("test nasal.xfst --coverage")
        .variant("new.xfst", "nasal.xfst", "Place .o. Nasalize", "Nasalize .o. Place")
        .report("test new.xfst")
        .report("diff nasal.xfst new.xfst --length 3")
        .variant("edited.xfst", "nasal.xfst", "m || m _", "m || a m _")
        .report("diff nasal.xfst edited.xfst --length 3")
        .report("diff nasal.xfst nasal.twolc")
        .run("diff new.xfst nasal.twolc --length 3");
    assert_snapshot!(transcript);
}

#[test]
fn a_script_that_reads_other_files() {
    let mut transcript = examples();
    transcript
        .file("l.lexc", LEXICON)
        .file(
            "s.xfst",
            "read lexc l.lexc\ndefine Words ;\ndefine Rules @twolc\"nasal.twolc\" ;\nregex Words .o. Rules ;",
        )
        .run("generate s.xfst --details kaN+Dim")
        .run("recognize s.xfst tammat")
        .report("explain s.xfst kaN+Dim kampat");
    assert_snapshot!(transcript);
}

#[test]
fn multi_tape_words_and_reasons() {
    let mut transcript = examples();
    transcript
        .report("generate syriac.twolc --details c1vc2vc3+ktb+aa")
        .report("recognize syriac.twolc katteb kateb")
        .report("check syriac.twolc 'k:c1:k:0 a:v:0:a t:c2:t:0 t:0:0:0 e:v:0:e b:c3:b:0'")
        .report("check syriac.twolc 'k:c1:k:0 a:v:0:a t:c2:t:0 e:v:0:e b:c3:b:0'")
        .report("explain syriac.twolc c1vc2vc3+ktb+aa katab")
        .report("explain syriac.twolc c1vc2vc3+ktb+ae[measure=pal]")
        .run("explain syriac.twolc c1vc2vc3+ktb+ae")
        .run("explain syriac.twolc c1vc2vc3+qtl+ae")
        .report("show syriac.twolc --rule R7")
        .run("generate syriac.twolc --lexicon english.lexc c1vc2vc3+ktb+aa");
    assert_snapshot!(transcript);
}

#[test]
fn multi_tape_tests_and_differences() {
    let mut transcript = examples();
    transcript
        .report("test syriac.twolc --coverage")
        .variant("new.twolc", "syriac.twolc", "_ t:c2:t:0 a:v:0:a", "_ b:c3:b:0")
        .report("test new.twolc")
        .report("diff syriac.twolc new.twolc")
        .variant("entry.twolc", "syriac.twolc", "aa  [", "ea  [")
        .report("diff syriac.twolc entry.twolc");
    assert_snapshot!(transcript);
}

#[test]
fn a_command_that_cannot_do_its_job() {
    let mut transcript = examples();
    transcript
        .run("generate none.twolc a")
        .run("generate nasal.twolc --rule Plase a")
        .run("generate nasal.twolc --set max-stats=1 a")
        .run("generate nasal.twolc --lexicon none.lexc a")
        .run("check nasal.twolc a:b:c")
        .run("compile nasal.twolc -o nasal.twolc")
        .run("compile nasal.xfst -f kimmo -o out")
        .run("compile nasal.twolc --invert -o out")
        .run("compile nasal.twolc --set max-states=2 -o out")
        .run("diff nasal.twolc syriac.twolc")
        .run("nasal.twolc");
    assert_snapshot!(transcript);
}
