//! A reason names what is really at fault.

use crate::common::*;
use crate::reports;

/// What `twolab test` prints for a grammar with a failing test.
#[track_caller]
fn failure(name: &str, text: &str, lexc: Option<&str>) -> String {
    let folder = Folder::new();
    folder.write(name, text);
    let mut args = vec!["test", name];
    if let Some(lexc) = lexc {
        folder.write("l.lexc", lexc);
        args.extend(["--lexicon", "l.lexc"]);
    }
    let run = folder.twolab(&args);
    assert_eq!(run.code, Some(1), "{run:?}");
    run.out
}

#[test]
fn an_extra_form_is_explained_from_where_it_parts() {
    assert_has(&reports::holds(82), &["aket is extra", "\"Raising\" (line 4) allows `e:i` but does not require it"]);
    for (rules, test, reason) in [
        ("\"R\" a:b => _ c ;", "ac => ac", "bc is extra; it parts from ac here: \"R\" (line 2) allows `a:b`"),
        ("\"R\" a:b <= _ c ;", "ad => ad", "no `=>` restricts `a:b`, and \"R\" (line 2) has only `<=`"),
        ("\"R\" a:b /<= _ c ;", "ad => ad", "\"R\" (line 2) does not forbid `a:b`: its closest context"),
        ("\"R\" 0:d => c _ c ;", "cc => cdc", "cc is extra; it parts from cdc here: \"R\" (line 2) allows `0:d`"),
        ("\"R\" c:d <=> :b _ ;", "ac => bd", "no rule chooses between `a` and `a:b`"),
    ] {
        let grammar = format!("Alphabet a b c d a:b ; Rules\n{rules}\n!test: {test}\n");
        assert_has(&failure("g.twolc", &grammar, None), &[reason]);
    }
}

#[test]
fn a_negative_test_that_is_accepted_names_the_optional_rule() {
    let grammar = "Alphabet a b c d ; Rules\n\"R\" a:b => _ c ;\n\"S\" c:d <=> _ d ;\n!!$ ac\n!!$ ac\n";
    assert_has(&failure("g.twolc", grammar, None), &["\"R\" (line 2) allows `a:b` but does not require it"]);
}

#[test]
fn a_pair_that_is_required_but_not_allowed_names_the_rule_with_half_an_arrow() {
    let grammar = "Alphabet a b c d ; Rules\n!test: ad => bd\n\"R\" a:b <=> _ c ;\n\"S\" a:b <= _ d ;\n";
    assert_has(&failure("g.twolc", grammar, None), &["\"S\" (line 4) has only `<=`"]);
}

#[test]
fn an_extra_form_is_traced_to_its_stage_its_rule_or_the_lexicon() {
    let script = "define A a -> b ;\ndefine B c (->) d ;\ndefine C d -> e ;\nregex A .o. B .o. C ;\n!test: ac => be\n";
    assert_has(
        &failure("s.xfst", script, None),
        &["bc is extra; it parts from be at B (line 2), which gives both bc and bd"],
    );
    let grammar = "Alphabet a b c ; Rules\n\"R\" a:b => _ c ;\n!test: x+N => bc\n!test: y+N => c\n";
    let lexc = "Multichar_Symbols +N\nLEXICON Root\nx+N:ac # ;\ny+N:c # ;\ny+N:cc # ;\n";
    let said = failure("g.twolc", grammar, Some(lexc));
    assert_has(
        &said,
        &["ac is extra; it parts from bc here: \"R\"", "cc is extra; it comes from cc, which the lexicon also has"],
    );
}

#[test]
fn a_test_whose_analysis_the_lexicon_lacks_says_so() {
    assert_has(&reports::holds(83), &["the lexicon has no such analysis", "No word of the lexicon starts so"]);
    let lexc = "Multichar_Symbols +N +Pl\nLEXICON Root\nake+N+Pl:ake+t # ;\n";
    let grammar = |test: &str| format!("Alphabet a e i k t u %+:0 ; Rules\n\"R\" e:i <=> _ %+: t ;\n!test: {test}\n");
    for (test, reason) in [
        ("ake+Pl => akit", "The lexicon has `ake`, but not `+Pl` after it"),
        ("ake+Sg => ake", "The lexicon has `ake`, but not `+Sg` after it"),
        ("tuke+t => tuket", "`e:i` is required here"),
    ] {
        assert_has(&failure("g.twolc", &grammar(test), Some(lexc)), &[reason]);
    }
    let folder = Folder::with(&grammar("tuke+N+Pl =>"));
    folder.write("l.lexc", lexc);
    assert_has(&folder.twolab(&["test", "g.twolc", "--lexicon", "l.lexc"]).ok(), &["1 passed"]);
}

#[test]
fn a_root_lexicon_alone_is_said_to_have_no_words() {
    let folder = Folder::with("Alphabet ; Rules");
    folder.write("root.lexc", "LEXICON Root\nNouns ;\nVerbs ;\n");
    let said = folder.twolab(&["explain", "g.twolc", "--lexicon", "root.lexc", "cat+N"]).ok();
    assert_has(&said, &["The lexicon has no words at all. It goes on to Nouns and Verbs, which are not defined"]);
}

#[test]
fn a_reason_names_the_symbol_that_a_set_lacks() {
    assert_has(&reports::holds(84), &["`l` is not in Cons (line 3)"]);
    let lacks = "`l` is not in Cons (line 2)";
    for (rule, test, reason) in [
        ("A:a <=> a Cons* _ ;", "alkA => alka", lacks),
        ("A:a <=> Stem _ ;", "aklA => akla", lacks),
        ("A:a <=> a [ Cons - t ]+ _ ;", "alA => ala", lacks),
        ("A:a <=> [ a Cons ] / e _ ;", "aeleA => aelea", lacks),
        ("A:a <=> a C _ ; where C in Cons ;", "alA => ala", lacks),
        ("A:a <=> \\Cons _ ;", "lA => le", lacks),
        ("A:a <=> a ? _ ; except Cons _ ;", "alA => ale", lacks),
        ("A:a <=> a \\Cons _ ;", "akA => aka", "`k` is in Cons (line 2)"),
        ("A:a <=> a Cons _ ;", "axA => axa", "`x` is not in Cons (line 2), nor in the Alphabet"),
        ("C:0 <=> _ t ; where C in Cons ;", "alt => at", "`l` is not in Cons (line 2), so `C:0` in \"R\" (line 4)"),
    ] {
        let grammar = format!(
            "Alphabet a e k l t A:a A:e ;\nSets Cons = k t ;\nDefinitions Stem = a Cons+ ; Rules\n\"R\" {rule}\n!test: {test}\n"
        );
        assert_has(&failure("g.twolc", &grammar, None), &[reason]);
    }
}

#[test]
fn a_set_is_not_blamed_where_one_member_would_not_help() {
    let grammar =
        "Alphabet a e k l t A:a A:e ;\nSets Cons = k t ; Rules\n\"R\" A:a <=> a Cons* _ ;\n!test: lkA => lka\n";
    assert_lacks(&failure("g.twolc", grammar, None), &["in Cons"]);
}

#[test]
fn two_beginner_s_errors_are_warnings_that_a_reason_cites() {
    assert_has(&reports::holds(85), &["2 warnings"]);
    let grammar = std::fs::read_to_string(project("tests/cases/reports/85-beginner.twolc")).unwrap();
    for (test, lint) in
        [("al+tA => alta", "see line 5: this + is the operator"), ("be => be", "see line 6: round brackets")]
    {
        let said = failure("g.twolc", &format!("{grammar}!test: {test}\n"), None);
        assert_has(&said, &[lint]);
        assert_eq!(said.matches("see line").count(), 1, "{said}");
    }
}

#[test]
fn an_optional_trigger_beside_a_real_context_is_only_a_note() {
    let folder = Folder::with("Alphabet a b c ; Rules \"R\" a:b <=> c _ ( c ) ;");
    assert_has(&folder.twolab(&["lint", "g.twolc"]).ok(), &["0 warnings, 1 note"]);
}
