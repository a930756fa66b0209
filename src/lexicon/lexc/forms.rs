//! The parts of an entry as they are written: the two sides of its form, and the weight in its gloss.

use super::tokens::{Kind, Token};
use crate::fsm::sparse::Weight;
use crate::source::{Diagnostic, Source, split_unescaped};

#[derive(Clone, Copy)]
pub struct WrittenForm<'a> {
    pub upper: &'a str,
    /// None if there is no colon, so that the upper side is both.
    pub lower: Option<&'a str>,
}

/// Spaces may stand around the colon, so a form can be several tokens.
pub fn sides<'a>(tokens: &[Token<'a>], source: &Source) -> Result<WrittenForm<'a>, Box<Diagnostic>> {
    let mut form = WrittenForm { upper: "", lower: None };
    for &Token { kind, text } in tokens {
        let fits = if kind != Kind::Word {
            false
        } else if text.contains(':') {
            let parts = split_unescaped(text, |c| c == ':');
            form.add(parts[0]) && parts[1..].iter().all(|part| form.add_colon() && form.add(part))
        } else {
            form.add(text)
        };
        if !fits {
            let message = "the entry has too many parts: it is a form, a continuation and `;`";
            let help = "a `;` may be missing before this; a space or colon within a form needs % before it";
            return Err(Diagnostic::syntax(source.span_of(text), message).help(help).into());
        }
    }
    Ok(form)
}

impl<'a> WrittenForm<'a> {
    /// Gives `false` if the side in hand has its text already.
    fn add(&mut self, part: &'a str) -> bool {
        let side = self.lower.as_mut().unwrap_or(&mut self.upper);
        if side.is_empty() {
            *side = part;
            return true;
        }
        part.is_empty()
    }

    /// Gives `false` for a second one.
    fn add_colon(&mut self) -> bool {
        self.lower.replace("").is_none()
    }
}

/// What `weight: 2.5` in a gloss adds. Nothing if the gloss starts so and no number follows.
pub fn weight(gloss: &str) -> Option<Weight> {
    let Some((before, rest)) = gloss.split_once("weight:") else { return Some(Weight::default()) };
    let number = rest.trim_start().split(|c: char| !c.is_ascii_digit() && !"+-.eE".contains(c)).next()?;
    // An `e` at the end starts the next word.
    let weight = number.trim_end_matches(['e', 'E']).parse().ok().filter(|weight: &f32| weight.is_finite());
    let is_prose = !before.trim().is_empty() && !number.contains(|c: char| c.is_ascii_digit());
    weight.or(is_prose.then_some(0.0)).map(Weight::new)
}
