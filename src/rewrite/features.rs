//! Feature matrices: sets of segments, and changes to them, described by their features.

use super::lexer::is_variable;
use crate::fsm::sparse::Label;
use crate::source::{Diagnostic, Source, Span, nearest};
use std::collections::BTreeMap;

/// Each feature with its value. In a matrix, `None` asks for a feature to be unspecified.
pub type Matrix = BTreeMap<String, Option<bool>>;

#[derive(Default)]
pub struct Segments(BTreeMap<Label, BTreeMap<String, bool>>);

/// The variables α, β… as bits: those that are plus, and those that have been met.
#[derive(Clone, Copy, Default)]
pub struct Variables {
    pub plus: u32,
    pub met: u32,
}

impl Segments {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Gives `false` if the segment has the opposite value already.
    pub fn declare(&mut self, segment: Label, feature: &str, value: bool) -> bool {
        *self.0.entry(segment).or_default().entry(feature.into()).or_insert(value) == value
    }

    /// Reads `[+voice -αback 0round]`.
    pub fn matrix(&self, source: &Source, span: Span, variables: &mut Variables) -> Result<Matrix, Box<Diagnostic>> {
        let mut matrix = Matrix::new();
        for item in source.get(span).trim_matches(['[', ']']).split([' ', '\t', ',']).filter(|item| !item.is_empty()) {
            let problem = |message: String| Diagnostic::syntax(source.span_of(item), message);
            let negated = item.strip_prefix('-').filter(|rest| rest.starts_with(is_variable));
            let mut chars = negated.unwrap_or(item).chars();
            let value = match chars.next() {
                Some(sign @ ('+' | '-')) => Some(sign == '+'),
                Some('0') => None,
                Some(variable) if is_variable(variable) => {
                    let bit = 1 << (variable as u32 - 'α' as u32);
                    variables.met |= bit;
                    Some((variables.plus & bit != 0) != negated.is_some())
                }
                _ => {
                    return Err(problem(format!("`{item}` has no value"))
                        .help("put +, -, 0 or a variable such as α before it")
                        .into());
                }
            };
            let (name, known) = (chars.as_str(), || self.0.values().flat_map(BTreeMap::keys).map(String::as_str));
            if !known().any(|feature| feature == name) {
                let help = nearest(name, known())
                    .map_or(format!("declare it first, as in `segment a e +{name} ;`"), |near| {
                        format!("did you mean {near}?")
                    });
                return Err(problem(format!("no segment has the feature {name}")).help(help).into());
            }
            if matrix.insert(name.into(), value).is_some() {
                return Err(problem(format!("the matrix names {name} twice")).into());
            }
        }
        Ok(matrix)
    }

    /// In rising order.
    pub fn matching(&self, matrix: &Matrix) -> Vec<Label> {
        let fits =
            |features: &BTreeMap<String, bool>| matrix.iter().all(|(name, value)| features.get(name) == value.as_ref());
        self.0.iter().filter(|(_, features)| fits(features)).map(|(&segment, _)| segment).collect()
    }

    /// What `segment` becomes when it takes the matrix's values and keeps all its others.
    pub fn changed(&self, segment: Label, matrix: &Matrix) -> Vec<Label> {
        let Some(own) = self.0.get(&segment) else { return Vec::new() };
        let mut wanted = own.clone();
        wanted.retain(|name, _| !matrix.contains_key(name));
        wanted.extend(matrix.iter().filter_map(|(name, value)| Some((name.clone(), (*value)?))));
        if wanted == *own {
            return vec![segment];
        }
        self.0.iter().filter(|(_, features)| **features == wanted).map(|(&segment, _)| segment).collect()
    }
}
