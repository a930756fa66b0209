//! Feature structures. Disjunctions and variables are written out, so that each structure can be one letter.

use super::Attribute;
use super::syntax::Feature;
use crate::source::{Code, Diagnostic, Source, Span, list, nearest, unescaped};
use crate::twolevel::Lowered;
use std::collections::BTreeMap;

/// The most structures that one entry or one context may stand for.
const MAX_STRUCTURES: usize = 10_000;

pub type Structure = BTreeMap<String, String>;

pub fn tags(structure: &Structure) -> impl Iterator<Item = String> + '_ {
    structure.iter().map(|(name, value)| format!("[{name}={value}]"))
}

pub fn text(tape: &str, structure: &Structure) -> String {
    format!("{tape}[{}]", structure.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(" "))
}

/// The index of the word at `span` among `names`. `what` says what it should have been.
pub fn find<'a>(
    source: &Source,
    span: Span,
    names: impl Iterator<Item = &'a str> + Clone,
    what: &str,
) -> Lowered<usize> {
    let word = unescaped(source.get(span));
    names.clone().position(|name| name == word).ok_or_else(|| {
        let help = match nearest(&word, names.clone()) {
            _ if word.contains(',') => "put only spaces between features, with no comma".into(),
            Some(near) => format!("did you mean {near}?"),
            None if names.clone().next().is_none() => "none is declared".into(),
            None => {
                format!("the declared ones are {}", list(names.filter(|name| !name.is_empty()).map(String::from), 12))
            }
        };
        Diagnostic::syntax(span, format!("{word} is not {what}")).help(help).into()
    })
}

/// Every way to give the written structures single values. A variable has one value throughout.
pub fn instantiate(written: &[&[Feature]], attributes: &[Attribute], source: &Source) -> Lowered<Vec<Vec<Structure>>> {
    // The last structure holds the variables.
    let mut all: Vec<Vec<Structure>> = vec![vec![Structure::new(); written.len() + 1]];
    for (at, feature) in
        written.iter().enumerate().flat_map(|(at, features)| features.iter().map(move |feature| (at, feature)))
    {
        let names = attributes.iter().map(|attribute| &*attribute.name);
        let Attribute { name, values: declared } = &attributes[find(source, feature.attribute, names, "an attribute")?];
        let value = |&span: &Span| {
            find(source, span, declared.iter().map(String::as_str), &format!("a value of {name}"))
                .map(|at| &declared[at])
        };
        let values: Vec<&String> = if feature.variable.is_some() {
            declared.iter().collect()
        } else {
            feature.values.iter().map(value).collect::<Lowered<_>>()?
        };
        if all.len() * values.len() > MAX_STRUCTURES {
            let message = format!("these features stand for more than the limit of {MAX_STRUCTURES} structures");
            return Err(Diagnostic::new(Code::Limit, feature.attribute, message).into());
        }
        if all.first().is_some_and(|structures| structures[at].contains_key(name)) {
            return Err(Diagnostic::syntax(feature.attribute, format!("{name} is given twice"))
                .help("for a choice, write name=(one other)")
                .into());
        }
        let with = |structures: &Vec<Structure>, value: &String| {
            let mut structures = structures.clone();
            structures[at].insert(name.clone(), value.clone());
            if let Some(variable) = feature.variable {
                let bound = structures[written.len()].entry(source.get(variable).into()).or_insert(value.clone());
                if bound != value {
                    return None;
                }
            }
            Some(structures)
        };
        all = all.iter().flat_map(|structures| values.iter().filter_map(|value| with(structures, value))).collect();
    }
    for structures in &mut all {
        structures.truncate(written.len());
    }
    Ok(all)
}
