//! A lexicon as a list of words: one lexical string a line, or an analysis, a tab and a lexical string.
//!
//! Any text would parse as such a list, so a file is first checked for lines that no list of words has.
//! The transducer is built by [`WordList`].

use super::draft::LexiconDraft;
use crate::fsm::flag_length;
use crate::fsm::sparse::{Label, WordList, paired};
use crate::source::{Code, Diagnostic, Prefixes, Source, Symbols, count};

/// A file with this ending is a word list whatever it looks like.
const ENDING: &str = ".words";
/// An entry can be a phrase, but a line with more spaces than this is prose or code.
const MAX_SPACES: usize = 7;

/// Why a line is unlikely to be an entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Oddity {
    Columns,
    Number,
    Comment,
    Code,
    Spaced,
    Prose,
    /// A single word may well have one of these. It tells only if most lines do.
    Separator(char),
}

impl Oddity {
    fn of(line: &str) -> Option<Oddity> {
        let is_number = |text: &str| text.parse::<f64>().is_ok() && text.contains(|c: char| c.is_ascii_digit());
        let columns: Vec<&str> = line.split('\t').map(str::trim).filter(|column| !column.is_empty()).collect();
        let words: Vec<&str> = line.split_whitespace().collect();
        let is_sign = |word: &&str| [";", "=", "->", "=>", "<=", "<=>", "||", ":="].contains(word);
        let is_letter = |word: &&str| word.chars().count() == 1;
        match columns[..] {
            [_, _, _, ..] => Some(Oddity::Columns),
            [upper, lower] if is_number(lower) && !upper.contains(lower) => Some(Oddity::Number),
            [_, _] => None,
            _ if words.len() > 1 && ["#", "!", "//", ";", "%"].contains(&words[0]) => Some(Oddity::Comment),
            _ if words.len() > 1 && (words.iter().any(is_sign) || line.ends_with([';', '{'])) => Some(Oddity::Code),
            _ if words.len() > 2 && words.iter().all(is_letter) => Some(Oddity::Spaced),
            _ if words.len() > MAX_SPACES + 1 => Some(Oddity::Prose),
            _ if words.len() == 2 && words.iter().filter(|word| is_number(word)).count() == 1 => Some(Oddity::Number),
            _ => {
                let separates = |&sign: &char| line.trim_matches(sign).contains(sign);
                [',', ';', ':', '/'].into_iter().find(separates).map(Oddity::Separator)
            }
        }
    }

    fn text(self) -> String {
        match self {
            Oddity::Columns => "has more than two columns".into(),
            Oddity::Number => "has a word and a number, such as a count or a weight".into(),
            Oddity::Comment => "looks like a comment".into(),
            Oddity::Code => "looks like a rule or a statement".into(),
            Oddity::Spaced => "has a space between each two letters".into(),
            Oddity::Prose => "looks like running text".into(),
            Oddity::Separator(sign) => format!("has parts with `{sign}` between them"),
        }
    }
}

struct OddLine<'a> {
    text: &'a str,
    oddity: Oddity,
}

fn entries(source: &Source) -> impl Iterator<Item = &str> {
    source.text().lines().map(|line| line.trim_matches([' ', '\t'])).filter(|line| !line.is_empty())
}

/// An error if the file is no word list, and a warning if only a few of its lines are odd.
fn check(source: &Source) -> Result<Option<Diagnostic>, Box<Diagnostic>> {
    // Nearly every line of a real list is one plain word, and a list can have millions.
    let suspects = entries(source).filter(|line| line.contains([' ', '\t', ',', ';', ':', '/']));
    let mut odd: Vec<OddLine> = suspects.filter_map(|text| Some(OddLine { text, oddity: Oddity::of(text)? })).collect();
    let lines = entries(source).count();
    let is_separated = |line: &OddLine| matches!(line.oddity, Oddity::Separator(_));
    if odd.iter().filter(|line| is_separated(line)).count() * 2 <= lines {
        odd.retain(|line| !is_separated(line));
    }
    let Some(&OddLine { text, oddity }) = odd.first() else { return Ok(None) };
    let span = source.span_of(text);
    let layout = "a word list has one string a line, or an analysis, a tab and a string";
    if odd.len() * 3 > lines {
        let message = format!("this file is no kind of lexicon that twolab reads: this line {}", oddity.text());
        let help = format!("{layout}; if these lines are meant so, end the file's name in {ENDING}");
        return Err(Diagnostic::syntax(span, message).help(help).into());
    }
    let others =
        if odd.len() > 1 { format!(", as is {}", count(odd.len() - 1, "other odd line")) } else { String::new() };
    let message = format!("this line {}, but is read as an entry{others}", oddity.text());
    Ok(Some(Diagnostic::new(Code::OddEntry, span, message).help(layout)))
}

/// Each character is a symbol, except that the `known` symbols, `{A}`, `<n>` and flags stay whole.
fn cut(mut rest: &str, known: &Prefixes, symbols: &mut Symbols) -> Vec<Label> {
    let mut labels = Vec::new();
    while let Some(first) = rest.chars().next() {
        let whole = bracketed_length(rest).or(flag_length(rest));
        let longest = known.of(rest).last().map(|(length, _)| length).max(whole);
        let (symbol, after) = rest.split_at(longest.unwrap_or(first.len_utf8()));
        labels.push(symbols.label(symbol));
        rest = after;
    }
    labels
}

/// The length of `{A}` or `<n>` at the start of `text`.
fn bracketed_length(text: &str) -> Option<usize> {
    let opener = text.chars().next()?;
    let closer = match opener {
        '{' => '}',
        '<' => '>',
        _ => return None,
    };
    let inside = text[1..].find([closer, opener, ' '])?;
    (inside > 0 && text[1 + inside..].starts_with(closer)).then_some(inside + 2)
}

pub(super) fn is_named_so(source: &Source) -> bool {
    source.name.ends_with(ENDING)
}

/// Gives the warning about odd lines, if there is one.
pub(super) fn read(
    source: &Source,
    long_symbols: &[String],
    draft: &mut LexiconDraft,
) -> Result<Option<Diagnostic>, Box<Diagnostic>> {
    let warning = if is_named_so(source) { None } else { check(source)? };
    read_unchecked(source, long_symbols, draft);
    Ok(warning)
}

pub(super) fn read_unchecked(source: &Source, long_symbols: &[String], draft: &mut LexiconDraft) {
    let mut known = Prefixes::default();
    for symbol in long_symbols {
        // Only the length of a match is used, so any label will do.
        known.insert(symbol, 1);
    }
    let mut words = WordList::default();
    let end = draft.fst.add_states(1);
    for line in entries(source) {
        let (upper, lower) = line.split_once('\t').unwrap_or((line, line));
        let upper = cut(upper, &known, &mut draft.symbols);
        let lower = cut(lower.trim_start(), &known, &mut draft.symbols);
        words.push(paired(&upper, &lower), end);
    }
    words.drain_into(&mut draft.fst, 0);
    draft.fst.make_final(end);
}
