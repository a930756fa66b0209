//! What a failing test asks for, as pair strings.

use super::baseline::Baseline;
use super::trial::Version;
use crate::analysis::cases::Claim;
use crate::analysis::explain::{Explainer, Slip};
use crate::analysis::verdicts::is_same_word;
use crate::apply::{Column, PairString};
use crate::fsm::{Budget, Letter};
use crate::source::{RuleId, Symbol};
use crate::twolevel::{Grammar, Pair};

/// The ways to align a wanted form that are followed up.
const MAX_ALIGNMENTS: usize = 2;

/// A string that should be accepted, and one that should not.
pub struct Contrast {
    pub wanted: Option<PairString>,
    pub unwanted: Option<PairString>,
}

pub fn generated(version: &mut Version, lexical: &str) -> Vec<PairString> {
    let Ok(lookup) = version.tester.generate(lexical) else { return Vec::new() };
    lookup.forms.iter().map(|form| lookup.pair_string(form, &version.grammar.alphabet)).collect()
}

pub fn nearest(version: &mut Version, lexical: &str, surface: &str) -> Vec<PairString> {
    let budget = Budget::new(version.grammar.options.limits, &version.tester.cancel);
    let explainer =
        Explainer { grammar: &version.grammar, rules: &[], tester: &mut version.tester, budget: &budget, home: None };
    explainer.alignments(lexical, surface).unwrap_or_default()
}

pub fn slips(version: &mut Version, case: usize) -> Vec<Slip> {
    const MAX_SLIPS: usize = 3;
    let Version { grammar, tester, cases } = version;
    let budget = Budget::new(grammar.options.limits, &tester.cancel);
    let rules: Vec<RuleId> = RuleId::all(&grammar.rules).collect();
    let mut explainer = Explainer { grammar, rules: &rules, tester, budget: &budget, home: None };
    let Ok(explanation) = explainer.explain_case(&cases[case]) else { return Vec::new() };
    let findings = explanation.by_urgency().flat_map(|candidate| &candidate.findings);
    findings.filter_map(|finding| finding.slip.clone()).take(MAX_SLIPS).collect()
}

pub fn contrasts(version: &mut Version, baseline: &Baseline, case: usize) -> Vec<Contrast> {
    let lexical = version.cases[case].lexical();
    let present = generated(version, &lexical);
    let lacking = |string: PairString| Contrast { wanted: Some(string), unwanted: None };
    let is_among =
        |string: &PairString, forms: &[String]| forms.iter().any(|form| is_same_word(form, &string.surface()));
    let beside = |unwanted: Option<&PairString>, forms: &[String]| {
        let others = present.iter().filter(|&string| Some(string) != unwanted);
        let wanted = others.min_by_key(|string| !is_among(string, forms)).cloned();
        Vec::from_iter(unwanted.map(|string| Contrast { wanted, unwanted: Some(string.clone()) }))
    };
    match version.cases[case].claim.clone() {
        Claim::Pairs { string, accepted: true, .. } if !version.tester.accepts(&string) => vec![lacking(string)],
        Claim::Pairs { accepted: true, .. } => {
            let forms = baseline.wanted(&lexical);
            beside(present.iter().find(|string| !is_among(string, forms)), forms)
        }
        Claim::Pairs { string, .. } => {
            // Another test may say what the word should give instead.
            let wanted = baseline.wanted(&lexical);
            let instead = wanted.iter().find(|form| !present.iter().any(|own| own.surface() == **form));
            let instead = instead.and_then(|form| nearest(version, &lexical, form).into_iter().next());
            instead.map(lacking).into_iter().chain(beside(Some(&string), wanted)).collect()
        }
        Claim::Forms { forms, .. } => {
            match forms.iter().find(|form| !present.iter().any(|own| is_same_word(form, &own.surface()))) {
                Some(form) => nearest(version, &lexical, form).into_iter().take(MAX_ALIGNMENTS).map(lacking).collect(),
                None => beside(present.iter().find(|string| !is_among(string, &forms)), &forms),
            }
        }
    }
}

pub fn letter_of(column: &Column, grammar: &Grammar) -> Option<Letter> {
    let alphabet = &grammar.alphabet;
    let symbol = |text: &str| if text.is_empty() { Some(Symbol::ZERO) } else { alphabet.symbols.find(text) };
    match (symbol(&column.lexical), symbol(&column.surface)) {
        (Some(lexical), Some(surface)) => alphabet.letter(Pair { lexical, surface }),
        _ => (column.lexical == column.surface).then(|| alphabet.other()),
    }
}

/// The first and the last column are the edges.
pub fn letters_of(columns: &[Column], grammar: &Grammar) -> Option<Vec<Letter>> {
    let edge = [Some(grammar.alphabet.edge())];
    edge.into_iter()
        .chain(columns[1..columns.len() - 1].iter().map(|column| letter_of(column, grammar)))
        .chain(edge)
        .collect()
}
