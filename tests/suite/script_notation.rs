//! The operators and commands of xfst and foma. `random_scripts.rs` holds them to those programs.

use crate::common::*;

/// A script, or an expression if it has no `;`. Then inputs with their forms, as in `a>b,c d>`.
#[track_caller]
pub fn gives(folder: &Folder, name: &str, text: &str, answers: &str) {
    folder.write(name, if text.contains([';', '\n']) { text.into() } else { format!("regex {text} ;") });
    for answer in answers.split(' ') {
        let (input, forms) = answer.split_once('>').unwrap();
        let wanted: String =
            forms.split(',').map(|form| format!("{input}\t{}\n", if forms.is_empty() { "+?" } else { form })).collect();
        let run = folder.twolab(&["generate", name, "--", input]);
        assert_eq!(run.out, wanted, "{text}\n{}", run.err);
    }
}

#[track_caller]
fn all_give(name: &str, cases: &[(&str, &str)]) {
    let folder = Folder::new();
    for (text, answers) in cases {
        gives(&folder, name, text, answers);
    }
}

#[test]
fn arrows() {
    all_give(
        "s.xfst",
        &[
            ("a <-> b || c _", "ca>cb cb> b>b"),
            ("a (<->) b", "a>a,b b>b"),
            ("a a (@->) x", "aaa>xa,aaa"),
            ("a a (->@) x", "aaa>ax,aaa"),
            ("a+ (@>) x", "aa>aa,xa,xx"),
            ("[x @<- a a].i", "aaa>xa"),
            ("[x <-@ a a].i", "aaa>ax"),
            ("a -> e ,, c <- d || a _", "ac>ec,ed ad> c>c"),
            ("[a:b]+ @-> || _ t", "aat>bbt aa>aa"),
            ("a -> x || b ___ ,, c _ ,, d -> y", "bacada>bxcxya"),
        ],
    );
}

#[test]
fn operators() {
    all_give(
        "s.xfst",
        &[
            ("[a:b | a:c | d:e] .O. b", "a>b d>e"),
            ("a < b", "acb>acb bca>"),
            ("a > b", "acb> bca>bca"),
            ("a <> b c", "bac>bac cab>"),
            ("[a b] ./. x", "axxb>axxb xab> abx>"),
            ("[a b] \\\\\\ [a b c]", "c>c abc>"),
            ("[a b c] /// c", "ab>ab"),
            ("[a b c] /\\/ b", "ac>ac"),
            ("[a:b | c:d] .-u. a", "a> c>d"),
            ("[a:b | c:d] .-l. d", "a>b c>"),
            ("`[a b:c, c, x y]", "ab>ax,ay"),
            ("`[a b:c, b:c, b:0]", "ab>a"),
            ("[a -> b] - a:b", "a> aa>bb"),
            ("~[a:b .o. b:a]", "a> b>b"),
            ("a+:x", "aaa>x"),
            ("a#b:x", "a#b>x"),
            ("a \"@_EPSILON_SYMBOL_@\" b", "ab>ab"),
            ("regex .#. a | b ;", "a> b>b"),
        ],
    );
}

#[test]
fn functions_of_foma() {
    all_give(
        "s.foma",
        &[
            ("_notid(a:b | c | d:0 0:d | e:0 0:f)", "a>a c> d> e>e"),
            ("_notid([a -> 0] .o. [[..] -> a || _ .#.])", "ba> bbbba> ab>ab b>b"),
            ("_isidentity({abcdef}:0 0:{abcdef}) a", "a>a"),
            ("_isidentity([a:0]* [0:a]*) a", "a>"),
            ("_isfunctional(a:b | a:0 0:b) a | _isunambiguous(a:b | a:0 0:b) b", "a>a b>"),
            ("_ambpart(a:b | a:c | d) | _unambpart(e:f | g:h | g)", "a>b,c d> e>f g>"),
            ("_lm(\"ab\":c) .o. [c -> x]", "ab>x"),
        ],
    );
    let folder = Folder::new();
    gives(&folder, "s.foma", "_eq([l [a|b] r]^{1,3}, l, r)", "larlarlar>larlarlar larlarlbr> lbr>lbr");
    folder.write("s.foma", "regex _eq([l a+ r]^2, l, r) ;");
    assert_has(&folder.twolab(&["generate", "s.foma", "a"]).err, &["s.foma:1:", "endlessly many"]);
}

#[test]
fn signs_of_foma_hold_only_in_its_own_files() {
    all_give(
        "s.foma",
        &[
            ("aεb ∪ ∅ ∪ [c × d]⁻¹", "ab>ab d>c"),
            ("[¬a ∩ Σ] ∘ [b:c]₁", "b>b a>"),
            ("a:b:c", "a>c"),
            ("re a b ;\nrev net", "ba>ba"),
        ],
    );
    all_give("s.xfst", &[("ε -> e , Σ -> s", "Σε>se")]);
    all_give("greek.script", &[("regex ε -> α ;", "ε>α")]);
    all_give("latin.script", &[("regex a -> ε ;", "ab>b")]);
}

#[test]
fn the_logic_of_foma() {
    all_give(
        "s.foma",
        &[
            ("(∃x)(x ∈ a b)", "cabc>cabc ba>"),
            ("(∀x)(x ∈ a → _S(x, b))", "abab>abab aba> c>c"),
            ("(∀x)(x ∈ a → _S(b, x))", "ba>ba aba>"),
            ("(∃x)((∃y)(x ∈ a ∧ y ∈ b ∧ x ≺ y))", "ab>ab acb>acb ba>"),
            ("(∃x)((∃y)(x ∈ a ∧ y ∈ b ∧ _S(x, y)))", "ab>ab acb>"),
            ("(∃x)((∃y)(x ∈ a ∧ y ∈ a ∧ x ≠ y))", "aba>aba ab>"),
            ("(∃x)((∃y)(x ∈ a ? ∧ y ∈ ? b ∧ x = y))", "ab>ab acb>"),
        ],
    );
}

#[test]
fn names() {
    all_give(
        "s.xfst",
        &[
            ("define a_b.c x ;\nregex a%_b%.c ;", "x>x"),
            ("define F(X) X X ;\ndefine F(X, Y) X Y ;\ndefine F b ;\nregex F(a) F F(c, d) ;", "aabcd>aabcd"),
            ("define Then(X, Y) X .o. Y ;\nregex Then(a -> b || c _ , d _ , b:x | ?) ;", "b>b,x"),
        ],
    );
}

#[test]
fn commands() {
    let four = "regex a ;\nregex b ;\nregex c ;\nregex d ;\nrotate stack\nconcatenate net";
    all_give(
        "s.foma",
        &[
            (four, "acbd>acbd"),
            ("regex a:b ? ;\nsigma net", "a>a z>z aa>"),
            ("regex a ? ;\nclose sigma", "aa>aa az>"),
            ("regex a:b | a:c | d ;\nextract unambiguous", "a> d>d"),
            ("define X x y ;\nregex a b:c ;\nsubstitute defined X for b", "axy>ac"),
        ],
    );
    all_give(
        "s.xfst",
        &[
            (four, "abcd>abcd"),
            ("regex a:b ;\nsigma net\nconcatenate net", "ba>bb"),
            ("regex a:b c ;\nlabel net", "a>b c>c ac>"),
            ("regex a ;\nregex b ;\ncrossproduct net", "b>a"),
            ("regex a ;\nregex b ;\nignore net", "aba>aba"),
            ("regex a ;\nregex a | b ;\nminus net", "a> b>b"),
            ("regex a b:\"+N\" ;\nsubstitute symbol x # for +N", "ab>a#,ax"),
            ("regex a | b ;\nsubstitute symbol NOTHING for b", "a>a b>"),
            ("regex a b ;\nsubstitute label b:x for b", "ab>ax"),
            ("define X x ;\nregex a -> b || P ? _ ;\nsubstitute defined X for P", "xxa>xxb xa>xa"),
            ("list C b-d k t ;\nlist V a e ;\nregex {ktb} .m>. [C V C V C] .<m. a+ ;", "katab>katab"),
            ("define V a | e ;\nregex x 0:\"^[\" b:\"V\" 0:\"^]\" y ;\ncompile-replace lower", "xby>xay,xey"),
            (
                "regex \"^[\":0 \"[\":0 b c \"]\":0 \"^2\":0 \"^]\":0 ;\nset retokenize OFF\ncompile-replace upper",
                "bcbc>bc",
            ),
        ],
    );
}

#[test]
fn a_command_is_run_or_harmless_or_named() {
    for (line, message) in [
        ("alias x", "`alias` is not supported"),
        ("set harmonize-flags ON", "harmonize-flags is passed over"),
        ("set flag-is-epsilom ON", "did you mean flag-is-epsilon?"),
        ("set flag-is-epsilon MAYBE", "ON or OFF"),
        ("read lexd x", "`read lexd` is not a command"),
        ("read text", "the name of a file"),
        ("substitute symbol x for q", "has no q"),
        ("substitute symbol x", "`for`"),
        ("compile-replace lower", "has no ^["),
        ("minus net", "needs two networks"),
        ("regex 0:\"^[\" a* 0:\"^]\" ; compile-replace lower", "a loop"),
        ("regex 0:\"^[\" %[ 0:\"^]\" ; compile-replace lower", "cannot compile `[`"),
        ("regex a <n> b ;", "write \"<n>\""),
        ("regex a <=> b _ ;", "two-level"),
        ("regex a -> ;", "nothing follows the arrow"),
        ("regex a::x ;", "a weight"),
        ("regex _leftrewr(a, b) ;", "_leftrewr is not supported"),
    ] {
        let folder = Folder::new();
        folder.write("s.xfst", format!("regex a ;\n{line}\n"));
        assert_has(&folder.twolab(&["lint", "s.xfst"]).err, &["s.xfst:2:", message]);
    }
}

#[test]
fn one_mistake_is_one_error() {
    for text in [
        "define A [ a ;\ndefine B A b ;\nregex B | ~A ;\ninvert net",
        "regex [ a ;\ndefine A ;\nregex A b ;\npush A\ncompose net",
        "source absent.xfst\nregex Vowel Twice(a, b) ;\npush Rule",
        "load stack absent.hfst\nsubstitute symbol a for b\ndefine A\nregex A ;",
    ] {
        let folder = Folder::new();
        folder.write("s.xfst", text);
        let run = folder.twolab(&["lint", "s.xfst"]);
        assert_has(&run.err, &["s.xfst:1:"]);
        assert_has(&run.out, &["1 error, 0 warnings"]);
    }
    let folder = Folder::new();
    folder.write("s.xfst", "define A [ a ;\ndefine B A -> b ;");
    assert_eq!(folder.twolab(&["generate", "s.xfst", "--rule", "B", "a"]).code, Some(2));
}

/// The answers are foma's.
#[test]
fn what_must_become_the_empty_language_has_no_form() {
    for (rule, answers) in [
        ("c -> [a & b]", "ac\t+?\nnp\tnp\n"),
        ("c (->) [a & b]", "ac\tac\nnp\tnp\n"),
        ("c -> [a & b] || b _", "ac\tac\nnp\tnp\n"),
        ("c -> [a & b] , n -> m", "ac\t+?\nnp\tmp\n"),
    ] {
        let folder = Folder::new();
        folder.write("s.xfst", format!("regex {rule} ;"));
        assert_eq!(folder.twolab(&["generate", "s.xfst", "ac", "np"]).ok(), answers, "{rule}");
    }
}

#[test]
fn an_empty_stack_brings_back_nothing_popped_and_overrides_no_order_in_silence() {
    let run = |script: &str| {
        let folder = Folder::new();
        folder.write("s.foma", script);
        folder.twolab(&["generate", "s.foma", "a"])
    };
    assert_eq!(run("regex a -> x;\npop stack\nregex a -> b;\ndefine Z;\n").ok(), "a\tb\n");
    let overridden = run("define A a -> b;\ndefine B b -> c;\ndefine All B .o. A;\ndefine Later x -> y;\n");
    assert_has(&overridden.err, &["s.foma:4", "Later comes after the last composition"]);
}
