//! All that the screen says or offers differently for each kind of grammar.

use crate::formats::Format;
use crate::plan::{Form, Plan};
use crate::source::count;

pub struct Traits {
    /// What to type in Generate, unless it is a lexical string or an analysis.
    pub special_input: Option<&'static str>,
    /// What to type in Check Pairs.
    pub check_input: &'static str,
    pub has_conflicts: bool,
    /// Those in which its automata cannot be saved.
    pub unfit_formats: &'static [Format],
}

const TWO_LEVEL: Traits =
    Traits { special_input: None, check_input: "pairs such as `k a N:m p`", has_conflicts: true, unfit_formats: &[] };

const TAPES: Traits = Traits {
    special_input: Some("an entry for each lexical tape, with + between them,"),
    check_input: "the tuples of a word",
    has_conflicts: false,
    unfit_formats: &[Format::Kimmo],
};

const CASCADE: Traits = Traits {
    special_input: None,
    check_input: "an input and an output",
    has_conflicts: false,
    unfit_formats: &[Format::Kimmo, Format::Lisp],
};

/// Until there is a plan, those of a two-level grammar.
pub fn traits(plan: Option<&Plan>) -> &'static Traits {
    match plan.map(|plan| &plan.form) {
        None | Some(Form::TwoLevel(_)) => &TWO_LEVEL,
        Some(Form::Tapes(..)) => &TAPES,
        Some(Form::Cascade(_)) => &CASCADE,
    }
}

/// The figure beside the number of rules in the status line.
pub fn size(plan: &Plan) -> String {
    match &plan.form {
        Form::TwoLevel(grammar) => count(grammar.alphabet.feasible(), "pair"),
        Form::Tapes(_, tapes) => count(tapes.names.len(), "tape"),
        Form::Cascade(script) => count(script.cascade.len(), "stage"),
    }
}
