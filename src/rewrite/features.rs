//! Feature matrices: sets of segments, and changes to them, described by their features.
//!
//! - **Formula.** A matrix `M` is the union of the segments that have its values. After an arrow it is the union of
//!   the pairs `s:t` in which `t` has the values of `M`, and otherwise exactly those of `s`.
//! - **Invariant.** A segment has at most one value for a feature.
//! - **Cost.** A match, and the change of one segment, each go once over all segments.
//! - **Source.** Kaplan and Kay (1994), section 5.6.

use super::syntax::tree::{MatrixItem, MatrixValue};
use crate::fsm::sparse::Label;
use crate::source::{Diagnostic, Source, nearest};
use std::collections::BTreeMap;

/// Each feature with its value. `None` asks for a feature to be unspecified.
pub type Matrix = BTreeMap<String, Option<bool>>;

/// The features of one segment, each with whether it is plus.
type Bundle = BTreeMap<String, bool>;

#[derive(Default)]
pub struct Segments(BTreeMap<Label, Bundle>);

/// The variables α, β…, each a bit.
#[derive(Clone, Copy, Default)]
pub struct Variables {
    /// Those that are plus in the instance of the rule that is being evaluated.
    pub plus: u32,
    /// Those that have been met.
    pub met: u32,
}

impl Variables {
    fn value(&mut self, written: MatrixValue) -> Option<bool> {
        match written {
            MatrixValue::Plus => Some(true),
            MatrixValue::Minus => Some(false),
            MatrixValue::Unspecified => None,
            MatrixValue::Variable { number, is_negated } => {
                let bit = 1 << number;
                self.met |= bit;
                Some((self.plus & bit != 0) != is_negated)
            }
        }
    }
}

impl Segments {
    /// Gives `false` if the segment has the opposite value already.
    pub fn declare(&mut self, segment: Label, feature: &str, value: bool) -> bool {
        *self.0.entry(segment).or_default().entry(feature.into()).or_insert(value) == value
    }

    /// A matrix as it is written, with the values that its variables have now.
    pub fn matrix(
        &self,
        items: &[MatrixItem],
        source: &Source,
        variables: &mut Variables,
    ) -> Result<Matrix, Box<Diagnostic>> {
        let mut matrix = Matrix::new();
        for item in items {
            let name = source.get(item.name);
            if !self.features().any(|feature| feature == name) {
                let help = match nearest(name, self.features()) {
                    Some(near) => format!("did you mean {near}?"),
                    None => format!("declare it first, as in `segment a e +{name} ;`"),
                };
                return Err(Diagnostic::syntax(item.span, format!("no segment has the feature {name}"))
                    .help(help)
                    .into());
            }
            if matrix.insert(name.into(), variables.value(item.value)).is_some() {
                return Err(Diagnostic::syntax(item.span, format!("the matrix names {name} twice")).into());
            }
        }
        Ok(matrix)
    }

    /// In rising order.
    pub fn matching(&self, matrix: &Matrix) -> Vec<Label> {
        self.having(|bundle| matrix.iter().all(|(name, value)| bundle.get(name) == value.as_ref()))
    }

    /// What `segment` becomes when it takes the matrix's values and keeps all its others.
    pub fn changed(&self, segment: Label, matrix: &Matrix) -> Vec<Label> {
        let Some(own) = self.0.get(&segment) else { return Vec::new() };
        let mut wanted = own.clone();
        for (name, value) in matrix {
            match *value {
                Some(value) => wanted.insert(name.clone(), value),
                None => wanted.remove(name),
            };
        }
        // Other segments may have the same features, but a change of nothing must not turn it into them.
        if wanted == *own {
            return vec![segment];
        }
        self.having(|bundle| *bundle == wanted)
    }

    fn having(&self, fits: impl Fn(&Bundle) -> bool) -> Vec<Label> {
        self.0.iter().filter(|(_, bundle)| fits(bundle)).map(|(&segment, _)| segment).collect()
    }

    /// With repetitions.
    fn features(&self) -> impl Iterator<Item = &str> {
        self.0.values().flat_map(Bundle::keys).map(String::as_str)
    }
}
