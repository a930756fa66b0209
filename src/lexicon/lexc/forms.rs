//! An entry's form: its two sides, cut into symbols.

use super::tokens::{Kind, Token};
use crate::fsm::sparse::{EPSILON, Label, Weight};
use crate::fsm::{flag_shape_length, is_flag};
use crate::lexicon::Reading;
use crate::source::{Code, Diagnostic, Prefixes, Source, Symbols, nearest, split_unescaped, unescaped};
use rustc_hash::{FxHashMap, FxHashSet};

/// Undeclared tags are reported up to this many different ones.
const MAX_UNDECLARED: usize = 200;
/// HFST's own spellings of nothing, and their label in a tree of prefixes, which cannot hold [`EPSILON`].
const EMPTY: [&str; 2] = ["@0@", "@_EPSILON_SYMBOL_@"];
const NOTHING: Label = Label::MAX;

/// The upper and the lower side, or else the token that is one too many. Spaces may stand around the colon.
pub fn sides<'a>(form: &[Token<'a>]) -> Result<[&'a str; 2], &'a str> {
    let (mut sides, mut side) = (["", ""], 0);
    for &(kind, word) in form {
        let parts = if word.contains(':') { split_unescaped(word, |c| c == ':') } else { vec![word] };
        for (at, part) in parts.into_iter().enumerate() {
            side += usize::from(at > 0);
            if kind != Kind::Word || side > 1 || !(part.is_empty() || sides[side].is_empty()) {
                return Err(word);
            }
            sides[side] = if part.is_empty() { sides[side] } else { part };
        }
    }
    Ok([sides[0], sides[side]])
}

/// What `weight: 2.5` in a gloss adds. Nothing if the gloss starts so and no number follows.
pub fn weight(gloss: &str) -> Option<Weight> {
    let Some((before, rest)) = gloss.split_once("weight:") else { return Some(Weight::default()) };
    let number = rest.trim_start().split(|c: char| !c.is_ascii_digit() && !"+-.eE".contains(c)).next()?;
    let weight = number.trim_end_matches(['e', 'E']).parse().ok().filter(|weight: &f32| weight.is_finite());
    let is_prose = !before.trim().is_empty() && !number.contains(|c: char| c.is_ascii_digit());
    weight.or(is_prose.then_some(0.0)).map(Weight::new)
}

/// The warning for a declared symbol such as `@P.Case@`, which looks like a flag and is none.
pub fn valueless_flag(written: &str, source: &Source) -> Option<Diagnostic> {
    let symbol = unescaped(written);
    if flag_shape_length(&symbol) != Some(symbol.len()) || is_flag(&symbol) {
        return None;
    }
    let message = format!("{symbol} has no value, so it is an ordinary symbol and no flag");
    let help = format!("write {}.Value@", symbol.trim_end_matches('@'));
    Some(Diagnostic::new(Code::ValuelessFlag, source.span_of(written), message).help(help))
}

#[derive(Default)]
pub struct Cutter {
    declared: Prefixes,
    names: Vec<String>,
    letters: FxHashMap<char, Label>,
    is_placed: Vec<bool>,
    undeclared: FxHashSet<String>,
    labels: [Vec<Label>; 2],
}

impl Cutter {
    pub fn new() -> Self {
        let mut cutter = Cutter::default();
        EMPTY.iter().for_each(|spelling| cutter.declared.insert(spelling, NOTHING));
        cutter
    }

    pub fn declare(&mut self, written: &str, symbols: &mut Symbols) {
        let symbol = unescaped(written);
        if symbol.chars().count() > 1 && !EMPTY.contains(&&*symbol) {
            self.declared.insert(&symbol, symbols.label(&symbol));
            self.names.push(symbol);
        }
    }

    /// Cuts by longest match. An escape does not break a match; it only makes a `0` a digit.
    pub fn cut(
        &mut self,
        sides: [&str; 2],
        source: &Source,
        symbols: &mut Symbols,
        reading: &mut Reading,
    ) -> [&[Label]; 2] {
        let count = if std::ptr::eq(sides[0], sides[1]) { 1 } else { 2 };
        let upper = (count == 2).then_some(sides[0]);
        for (written, labels) in sides.into_iter().zip(&mut self.labels).take(count) {
            let plain = written.contains('%').then(|| unescaped(written));
            let (text, mut raw, mut at, mut plus) = (plain.as_deref().unwrap_or(written), written, 0, None);
            labels.clear();
            for (piece, label) in self.declared.cut(text) {
                let (first, start) = (piece.chars().next().unwrap_or_default(), raw);
                for c in piece.chars() {
                    raw = &raw[usize::from(raw.starts_with('%')) + c.len_utf8()..];
                }
                let is_declared = label.is_some();
                let label = label.map(|label| if label == NOTHING { EPSILON } else { label }).unwrap_or_else(|| {
                    if start.starts_with('0') {
                        EPSILON
                    } else {
                        *self.letters.entry(first).or_insert_with(|| symbols.label(piece))
                    }
                });
                let place = || source.at(source.span_of(&start[..start.len() - raw.len()]));
                if !self.is_placed.get(label as usize).is_some_and(|&is_placed| is_placed) {
                    self.is_placed.resize(symbols.len(), false);
                    reading.origins.resize(symbols.len(), place());
                    (self.is_placed[label as usize], reading.origins[label as usize]) = (true, place());
                }
                // With +N declared and +Nom not, the tag is cut into +N, o and m.
                let suspect = if is_declared { None } else { plus.filter(|_| first.is_alphabetic()).or(Some(at)) };
                let tag = suspect.and_then(|from| {
                    tag(&text[from..]).filter(|tag| from == at || !self.names.iter().any(|name| name == tag))
                });
                if let Some(tag) = tag
                    .filter(|tag| !is_mark_in_stem(tag, &text[..at], upper))
                    .filter(|_| self.undeclared.len() < MAX_UNDECLARED)
                    .filter(|&tag| self.undeclared.insert(tag.into()))
                {
                    let near = nearest(tag, self.names.iter().map(String::as_str));
                    let help = near.map_or("add it to Multichar_Symbols".into(), |near| {
                        format!("add it to Multichar_Symbols, or did you mean {near}?")
                    });
                    let problem = Diagnostic::new(
                        Code::UndeclaredTag,
                        place().span,
                        format!("{tag} is not declared, so it is read as several symbols"),
                    );
                    reading.problems.push(problem.help(help).in_file(source.id));
                }
                (at, plus) = (at + piece.len(), (is_declared && first == '+').then_some(at));
                labels.push(label);
            }
        }
        [&self.labels[0], &self.labels[count - 1]]
    }
}

/// What looks like a tag, an archiphoneme, a trigger or a flag at the start of `text`.
fn tag(text: &str) -> Option<&str> {
    let name = || text[1..].find(|c: char| !c.is_alphanumeric() && !"_/-".contains(c)).map_or(text.len(), |at| at + 1);
    let length = match text.as_bytes().first()? {
        b'+' | b'^' if text[1..].starts_with(char::is_uppercase) => name(),
        b'<' if text[name()..].starts_with('>') => name() + 1,
        b'{' if text[name()..].starts_with('}') => name() + 1,
        _ => flag_shape_length(text)?,
    };
    Some(&text[..length]).filter(|tag| tag.contains(char::is_alphabetic))
}

/// Whether what looks like a trigger is a hyphenation mark before letters of the stem, as in `ABCD:AB^CD`.
fn is_mark_in_stem(tag: &str, before: &str, upper: Option<&str>) -> bool {
    let Some(letters) = tag.strip_prefix('^') else { return false };
    match upper {
        Some(upper) => upper.split(['+', '<', '%', '@']).next().is_some_and(|lemma| lemma.contains(letters)),
        None => before.ends_with(char::is_uppercase),
    }
}
