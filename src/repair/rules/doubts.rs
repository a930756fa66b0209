//! Reasons to think that a test is wrong, and the rules right.

use super::baseline::{Baseline, wanted_by};
use super::trial::Version;
use crate::analysis::cases::{Case, Claim};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// No grammar can pass both it and the test on this line.
    Contradicted { line: usize },
    /// The symbols of its two lines.
    Lengths([usize; 2]),
    /// The rules give its form, with the zeros elsewhere.
    Zeros,
    /// The rules give this form, which differs only in signs such as `>`.
    Signs { form: String },
    /// Its form has a letter that neither the grammar nor the lexical string has.
    StrangeLetter(char),
}

pub fn about(version: &mut Version, baseline: &Baseline) -> Vec<Doubt> {
    let case = version.cases[baseline.target].clone();
    let lexical = case.lexical();
    let present = version.forms(&lexical);
    let mut doubts = Vec::new();
    let rival =
        version.cases.iter().find(|other| other.span.end > 0 && other.lexical() == lexical && contradict(&case, other));
    doubts.extend(rival.map(|other| Doubt::Contradicted { line: version.grammar.source.line(other.span) }));
    if let Claim::Pairs { string, accepted: true, lengths } = &case.claim {
        if lengths[0] != lengths[1] {
            doubts.push(Doubt::Lengths(*lengths));
        } else if present.contains(&string.surface()) {
            doubts.push(Doubt::Zeros);
        }
    }
    let letters = |form: &str| form.chars().filter(|c| c.is_alphanumeric()).collect::<String>();
    let symbols = &version.grammar.alphabet.symbols;
    for form in wanted_by(&case).iter().filter(|form| !present.contains(form)) {
        let alike = present.iter().find(|other| letters(other) == letters(form));
        doubts.extend(alike.map(|other| Doubt::Signs { form: other.clone() }));
        let is_strange =
            |c: &char| !lexical.contains(*c) && !symbols.ordinary().any(|own| symbols.get(own).contains(*c));
        doubts.extend(form.chars().find(is_strange).map(Doubt::StrangeLetter));
    }
    doubts
}

/// Of two tests of one lexical string.
fn contradict(a: &Case, b: &Case) -> bool {
    match (&a.claim, &b.claim) {
        (Claim::Pairs { string, accepted, .. }, Claim::Pairs { string: other, accepted: is_other_accepted, .. }) => {
            string == other && accepted != is_other_accepted
        }
        (Claim::Forms { forms, .. }, Claim::Forms { forms: others, .. }) => {
            forms.iter().any(|form| !others.contains(form)) || others.iter().any(|form| !forms.contains(form))
        }
        (Claim::Forms { forms, .. }, Claim::Pairs { string, accepted, .. })
        | (Claim::Pairs { string, accepted, .. }, Claim::Forms { forms, .. }) => {
            *accepted && !forms.contains(&string.surface())
        }
    }
}
