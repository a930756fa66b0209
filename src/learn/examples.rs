//! Reads pairs of lexical and surface strings, as people save them.

use super::table::FeatureTable;
use crate::source::{Code, Diagnostic, Source, Span, count, list};
use std::collections::BTreeSet;
use unicode_normalization::UnicodeNormalization;
use unicode_segmentation::UnicodeSegmentation;

const MAX_BYTES: usize = 4 << 20;
const MAX_EXAMPLES: usize = 50_000;
const MAX_LENGTH: usize = 100;
const MAX_SYMBOL_BYTES: usize = 100;
const MAX_SYMBOLS: usize = 500;
const MAX_ERRORS: usize = 20;

const ZEROS: [&str; 3] = ["0", "Ø", "∅"];
/// In the order in which they are tried.
const ARROWS: [&str; 5] = ["=>", "->", "→", " > ", " : "];
/// The words by which a header names the lexical column, and the surface column.
const HEADINGS: [&str; 2] = [
    "lexical lex underlying ur uf input upper phonemic source from before morphemes lemma stem",
    "surface surf sr sf output lower phonetic target to after spelling pronunciation form word",
];

pub struct Example {
    pub span: Span,
    /// The symbols of the lexical and the surface side. Where the user has aligned them, a zero is the empty string.
    pub sides: [Vec<String>; 2],
    pub is_aligned: bool,
}

impl Example {
    pub fn lexical(&self) -> String {
        self.sides[0].concat()
    }

    pub fn surface(&self) -> String {
        self.sides[1].concat()
    }
}

#[derive(Default)]
pub struct Examples {
    /// Without repeats.
    pub all: Vec<Example>,
    /// How the file was read, where that was a guess.
    pub notes: Vec<String>,
}

/// The lexical and the surface field of a line.
struct Row {
    span: Span,
    fields: [String; 2],
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Separator {
    Tab,
    Arrow(&'static str),
    Csv(u8),
    Spaces,
}

/// With `is_spaced`, spaces part the symbols. Else the `table`'s symbols are whole, and so is a letter with its marks.
pub fn read(source: &Source, is_spaced: bool, table: Option<&FeatureTable>) -> Result<Examples, Vec<Diagnostic>> {
    let refusal = |span: Span, message: String| vec![Diagnostic::new(Code::Limit, span, message).in_file(source.id)];
    if source.text().len() > MAX_BYTES {
        return Err(refusal(Span::default(), format!("the examples are over the limit of {} MiB", MAX_BYTES >> 20)));
    }
    let mut examples = Examples::default();
    let rows = rows(source, is_spaced, &mut examples.notes)?;
    if let Some(row) = rows.get(MAX_EXAMPLES) {
        return Err(refusal(row.span, format!("there are more examples than the limit of {MAX_EXAMPLES}")));
    } else if rows.is_empty() {
        let problem = Diagnostic::syntax(Span::default(), "there are no examples");
        return Err(vec![problem.help("write a lexical string, a tab and its surface form").in_file(source.id)]);
    }
    let looks_spaced = !is_spaced && rows.iter().filter(|row| is_spelt_out(row)).count() * 2 > rows.len();
    if looks_spaced {
        examples.notes.push("spaces are taken to part the symbols".into());
    }
    // Beside other digits, 0 is more likely a tone than a gap.
    let has_digits = rows.iter().any(|row| row.fields[1].contains(|c| ('1'..='9').contains(&c)));
    let zeros = if has_digits { &ZEROS[1..] } else { &ZEROS[..] };
    let mut seen = rustc_hash::FxHashSet::default();
    let mut symbols = rustc_hash::FxHashMap::default();
    for row in rows {
        let sides = row.fields.map(|field| match is_spaced || looks_spaced {
            true => field.split_whitespace().map(String::from).collect(),
            false => cut(&field, table),
        });
        let mut example = with_zeros(row.span, sides, zeros);
        // A letter is one symbol however its marks are encoded.
        for symbol in example.sides.iter_mut().flatten() {
            symbol.clone_from(symbols.entry(symbol.nfc().collect::<String>()).or_insert_with(|| symbol.clone()));
        }
        let excess = if example.sides.iter().any(|side| side.len() > MAX_LENGTH) {
            Some(format!("a word may have at most {MAX_LENGTH} symbols"))
        } else if example.sides.iter().flatten().any(|symbol| symbol.len() > MAX_SYMBOL_BYTES) {
            Some(format!("a symbol may have at most {MAX_SYMBOL_BYTES} bytes"))
        } else {
            (symbols.len() > MAX_SYMBOLS).then(|| format!("the examples may have at most {MAX_SYMBOLS} symbols in all"))
        };
        if let Some(message) = excess {
            return Err(refusal(example.span, message));
        } else if seen.insert((example.lexical(), example.surface())) {
            examples.all.push(example);
        }
    }
    examples.notes.extend(doubts(&examples.all, source, table));
    Ok(examples)
}

/// What suggests that the examples do not mean what they are taken for.
fn doubts(examples: &[Example], source: &Source, table: Option<&FeatureTable>) -> Vec<String> {
    const TAGS: [&str; 6] = ["+N+", "+V+", "+Sg", "+Pl", "<n>", "<pl>"];
    let mut notes = Vec::new();
    if let Some(example) = examples.iter().find(|example| example.is_aligned) {
        notes.push(format!("the zeros, as on line {}, are taken for gaps in an alignment", source.line(example.span)));
    }
    if let Some(example) = examples.iter().find(|example| TAGS.iter().any(|tag| example.lexical().contains(tag))) {
        let line = source.line(example.span);
        notes.push(format!("line {line} seems to have tags; rules need the letters of each ending, as in cat+s"));
    }
    let letters: BTreeSet<&String> = examples.iter().flat_map(|example| &example.sides[1]).collect();
    let is_missing = |letter: &&String| table.is_some_and(|table| table.longest_symbol(letter).is_none());
    let missing: Vec<String> =
        letters.iter().copied().filter(is_missing).filter(|own| !own.is_empty()).cloned().collect();
    if missing.len() * 3 > letters.len() {
        notes.push(format!(
            "the table has no line for {}; each symbol needs a line, and each feature a column",
            list(missing, 6)
        ));
    }
    notes
}

fn rows(source: &Source, is_spaced: bool, notes: &mut Vec<String>) -> Result<Vec<Row>, Vec<Diagnostic>> {
    let is_comment = |line: &str| (line.starts_with("# ") && !line.contains('\t')) || line.starts_with("! ");
    // Spreadsheets write empty rows as separators, and some a first line that names theirs.
    let is_blank =
        |line: &str| line.chars().all(|c| c.is_whitespace() || ",;\"".contains(c)) || line.starts_with("sep=");
    let lines = source.lines().filter(|(_, line)| !is_blank(line) && !is_comment(line.trim_start()));
    let mut rows = Vec::new();
    let mut errors = Vec::new();
    let mut header: Option<[usize; 2]> = None;
    let mut parted_at_spaces = Vec::new();
    for (number, (span, line)) in lines.enumerate() {
        let line = line.strip_prefix("!test:").unwrap_or(line);
        let line = if is_spaced { line } else { line.split(" ! ").next().unwrap_or(line) };
        let separator = separator(line.trim(), is_spaced);
        let mut fields = fields(line, separator);
        if number == 0
            && let Some(columns) = named_columns(&fields)
        {
            notes.push(format!("line {} is taken for a header", source.line(span)));
            header = Some(columns).filter(|_| fields.len() > 2 || columns != [0, 1]);
            continue;
        }
        parted_at_spaces.extend((separator == Some(Separator::Spaces)).then(|| source.line(span)));
        fields =
            header.map_or(fields.clone(), |columns| columns.iter().filter_map(|&at| fields.get(at).cloned()).collect());
        fields.retain(|field| !field.is_empty());
        let why = match &fields[..] {
            _ if line.contains(|c: char| c.is_control() && c != '\t') => "this line holds a control character".into(),
            [lexical, surface] => {
                let forms = if is_spaced { vec![&**surface] } else { surface.split(" | ").collect() };
                rows.extend(forms.into_iter().map(|form| Row { span, fields: [lexical, form].map(untranscribed) }));
                continue;
            }
            _ => format!("this line has {}, and an example has two", count(fields.len(), "column")),
        };
        let help = match fields.len() {
            0..=2 => "write a lexical string and its surface form, with a tab or a comma between them",
            _ => "give each form a line of its own, or name the two columns `lexical` and `surface` in a header",
        };
        errors.push(Diagnostic::syntax(span, why).help(help).in_file(source.id));
        if errors.len() == MAX_ERRORS {
            break;
        }
    }
    let is_first_spaced = is_spaced && rows.first().is_some_and(|first| first.fields[0].contains(' '));
    if notes.is_empty() && !is_first_spaced && starts_with_stranger(&rows) {
        notes.push(format!(
            "line {} is taken for a header, as its two words are so unlike",
            source.line(rows.remove(0).span)
        ));
    }
    if (1..rows.len().div_ceil(2)).contains(&parted_at_spaces.len()) {
        let lines = list(parted_at_spaces.iter().map(usize::to_string), 5);
        notes.push(format!("unlike the others, line {lines} has only spaces between its two words"));
    }
    if errors.is_empty() { Ok(rows) } else { Err(errors) }
}

/// Without the `/ /` or `[ ]` of a transcription.
fn untranscribed(field: &str) -> String {
    let inside = |(open, close): (char, char)| {
        field.strip_prefix(open)?.strip_suffix(close).filter(|inner| !inner.contains(open))
    };
    [('/', '/'), ('[', ']')]
        .into_iter()
        .find_map(inside)
        .filter(|inner| !inner.is_empty())
        .unwrap_or(field)
        .trim()
        .into()
}

/// Whether the first row alone has two words that have little to do with each other, as a header in any language has.
fn starts_with_stranger(rows: &[Row]) -> bool {
    const MIN_ROWS: usize = 4;
    let is_unlike = |row: &Row| strsim::normalized_levenshtein(&row.fields[0], &row.fields[1]) < 0.4;
    let is_plain = |row: &Row| !row.fields[0].contains(['+', '-', '>']);
    let has_other_shape = |first: &Row| is_plain(first) && rows[1..].iter().all(|row| !is_plain(row));
    let unlike = rows.iter().filter(|row| is_unlike(row)).count();
    rows.len() >= MIN_ROWS
        && is_plain(&rows[0])
        && ((is_unlike(&rows[0]) && (unlike - 1) * 10 < rows.len())
            || (has_other_shape(&rows[0]) && strsim::levenshtein(&rows[0].fields[0], &rows[0].fields[1]) > 2))
}

fn separator(line: &str, is_spaced: bool) -> Option<Separator> {
    let is_there = |arrow: &&str| line.contains(arrow) && !(is_spaced && arrow.starts_with(' '));
    let tab = line.contains('\t').then_some(Separator::Tab);
    tab.or(ARROWS.into_iter().find(is_there).map(Separator::Arrow))
        .or([b',', b';', b'|'].into_iter().find(|&sign| line.contains(char::from(sign))).map(Separator::Csv))
        .or((!is_spaced).then_some(Separator::Spaces))
}

fn fields(line: &str, separator: Option<Separator>) -> Vec<String> {
    let fields: Vec<String> = match separator {
        Some(Separator::Tab) => line.split('\t').map(String::from).collect(),
        Some(Separator::Arrow(arrow)) => line.split(arrow).map(String::from).collect(),
        Some(Separator::Csv(sign)) => {
            let mut reader = csv::ReaderBuilder::new().has_headers(false).delimiter(sign).from_reader(line.as_bytes());
            reader.records().next().and_then(Result::ok).unwrap_or_default().iter().map(String::from).collect()
        }
        Some(Separator::Spaces) => line.split_whitespace().map(String::from).collect(),
        None => vec![line.into()],
    };
    let unquoted = |field: &String| {
        let field = field.trim();
        let inner = field.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        inner.unwrap_or(field).trim().to_string()
    };
    fields.iter().map(unquoted).collect()
}

/// If the line is a header, its lexical and its surface column. An earlier one of the `HEADINGS` counts for more.
fn named_columns(fields: &[String]) -> Option<[usize; 2]> {
    // `form+s` is no heading.
    let names = |field: &String, heading: &str| {
        !field.contains('+') && field.to_lowercase().split(|c: char| !c.is_alphabetic()).any(|word| word == heading)
    };
    let column = |headings: &str, taken: Option<usize>| {
        headings
            .split(' ')
            .find_map(|heading| (0..fields.len()).find(|&at| Some(at) != taken && names(&fields[at], heading)))
    };
    let lexical = column(HEADINGS[0], None)?;
    Some([lexical, column(HEADINGS[1], Some(lexical))?])
}

/// Whether its surface side is single letters with spaces between them.
fn is_spelt_out(row: &Row) -> bool {
    let tokens: Vec<&str> = row.fields[1].split_whitespace().collect();
    tokens.len() > 1 && tokens.iter().filter(|token| token.graphemes(true).count() == 1).count() * 3 > tokens.len() * 2
}

/// A letter that only modifies the one before it.
fn is_modifier(grapheme: &str) -> bool {
    grapheme.starts_with(['ː', 'ˑ', 'ʰ', 'ʱ', 'ʲ', 'ʷ', 'ˠ', 'ˤ'])
}

fn cut(field: &str, table: Option<&FeatureTable>) -> Vec<String> {
    let mut symbols: Vec<String> = Vec::new();
    let mut rest = field;
    while let Some(grapheme) = rest.graphemes(true).next() {
        let bracketed = [('{', '}'), ('<', '>')].into_iter().find_map(|(open, close)| {
            let inside = rest.strip_prefix(open)?.split_once(close)?.0;
            (!inside.is_empty() && !inside.contains([open, ' '])).then_some(inside.len() + 2)
        });
        let listed = table.and_then(|table| table.longest_symbol(rest)).filter(|&length| length > grapheme.len());
        let (symbol, after) = rest.split_at(bracketed.or(listed).unwrap_or(grapheme.len()));
        match symbols.last_mut() {
            Some(last) if is_modifier(symbol) && last.starts_with(char::is_alphabetic) => last.push_str(symbol),
            _ => symbols.push(symbol.into()),
        }
        rest = after;
    }
    symbols
}

/// Sides of one length with a zero in them are taken as aligned. `∅` is a zero anywhere.
fn with_zeros(span: Span, mut sides: [Vec<String>; 2], zeros: &[&str]) -> Example {
    let is_zero = |symbol: &String| zeros.contains(&&*symbol.nfc().collect::<String>());
    let has_gap = sides[0].iter().zip(&sides[1]).any(|(above, below)| is_zero(above) != is_zero(below));
    let is_aligned = sides[0].len() == sides[1].len() && has_gap;
    for side in &mut sides {
        if is_aligned {
            side.iter_mut().filter(|symbol| is_zero(symbol)).for_each(String::clear);
        } else {
            side.retain(|symbol| symbol != "∅");
        }
    }
    Example { span, sides, is_aligned }
}
