//! Slips of the pen in a grammar, which may spoil a word far from where they stand.

use super::edits::{Candidate, at};
use crate::analysis::lints;
use crate::source::{Code, Fix, Severity};
use crate::twolevel::Grammar;
use crate::twolevel::syntax::escape;

const SLIP_BITS: f32 = 3.0;
/// Each is compiled, whether or not it bears on the word.
const MAX_SLIPS: usize = 8;

/// What the warnings suggest, and a space in each unknown name that is two symbols run together.
pub fn candidates(grammar: &Grammar) -> Vec<Candidate> {
    let mut all = Vec::new();
    for problem in lints::written(grammar).into_iter().filter(|problem| problem.severity == Severity::Warning) {
        let line = grammar.source.line(problem.span);
        let text = grammar.source.get(problem.span);
        let known: Vec<String> =
            grammar.syntax.known_words(&grammar.alphabet).map(|word| escape(word, &grammar.options)).collect();
        let is_known = |part: &str| known.iter().any(|word| word == part);
        let middle = text
            .char_indices()
            .map(|(offset, _)| offset)
            .find(|&offset| is_known(&text[..offset]) && is_known(&text[offset..]));
        if let Some(offset) = middle.filter(|_| problem.code == Code::UnknownName) {
            let title = format!("put a space into {text} on line {line}");
            all.push(Candidate::new(title, vec![(at(problem.span.start + offset as u32), " ".into())], SLIP_BITS));
        }
        for fix in problem.fixes {
            if let Fix::Edit { title, edit } = fix {
                all.push(Candidate::new(
                    format!("{title} on line {line}"),
                    vec![(edit.place.span, edit.text)],
                    SLIP_BITS,
                ));
            }
        }
        if all.len() >= MAX_SLIPS {
            break;
        }
    }
    all
}
