//! Reads a user's feature table: a line of names, and then a line of values for each symbol.

use crate::source::{Code, Diagnostic, Source, Span, count};
use std::collections::BTreeMap;

const MAX_FEATURES: usize = 100;
const MAX_ROWS: usize = 10_000;
const MAX_BYTES: usize = 4 << 20;

/// For each feature, whether a symbol has it, lacks it, or is not specified for it.
pub type Values = Vec<Option<bool>>;

pub struct FeatureTable {
    pub names: Vec<String>,
    pub rows: BTreeMap<String, Values>,
    /// In bytes.
    longest: usize,
}

impl FeatureTable {
    pub fn read(source: &Source) -> Result<FeatureTable, Box<Diagnostic>> {
        let fault =
            |code: Code, span: Span, message: String| Box::new(Diagnostic::new(code, span, message).in_file(source.id));
        if source.text().len() > MAX_BYTES {
            return Err(fault(
                Code::Limit,
                Span::default(),
                format!("the table is over the limit of {} MiB", MAX_BYTES >> 20),
            ));
        }
        let mut lines = source.lines().filter(|(_, line)| !line.trim().is_empty());
        let (header_span, header) = lines.next().unwrap_or_default();
        let separator = ['\t', ',', ';'].into_iter().find(|&sign| header.contains(sign));
        let mut names = cells(header, separator);
        let mut rows = BTreeMap::new();
        for (span, line) in lines {
            let cells = cells(line, separator);
            // The column of symbols may have a heading, or none.
            if rows.is_empty() && cells.len() == names.len() {
                names.remove(0);
            }
            if names.len() > MAX_FEATURES || rows.len() == MAX_ROWS {
                let message = format!("a table may have at most {MAX_FEATURES} features and {MAX_ROWS} symbols");
                return Err(fault(Code::Limit, span, message));
            } else if cells.len() != names.len() + 1 {
                let message = format!(
                    "this line has {}, but the table has {}",
                    count(cells.len() - 1, "value"),
                    count(names.len(), "feature")
                );
                return Err(fault(Code::Syntax, span, message));
            }
            let value = |cell: &&str| match *cell {
                "+" | "1" => Ok(Some(true)),
                "-" | "−" | "–" | "-1" => Ok(Some(false)),
                "0" | "?" | "" => Ok(None),
                _ => Err(fault(Code::Syntax, source.span_of(cell), format!("`{cell}` is no value; write +, - or 0"))),
            };
            let values: Values = cells[1..].iter().map(value).collect::<Result<_, _>>()?;
            if rows.insert(cells[0].to_string(), values.clone()).is_some_and(|earlier| earlier != values) {
                return Err(fault(Code::Syntax, span, format!("`{}` has other values on an earlier line", cells[0])));
            }
        }
        if rows.is_empty() || names.is_empty() {
            let message = "a feature table needs a line of names, and then a line for each symbol".into();
            return Err(fault(Code::Syntax, header_span, message));
        }
        let longest = rows.keys().map(String::len).max().unwrap_or(0);
        Ok(FeatureTable { names: names.into_iter().map(String::from).collect(), rows, longest })
    }

    /// The length in bytes of the longest of its symbols that `text` starts with.
    pub fn longest_symbol(&self, text: &str) -> Option<usize> {
        (1..=self.longest.min(text.len()))
            .rev()
            .find(|&end| text.get(..end).is_some_and(|start| self.rows.contains_key(start)))
    }
}

fn cells(line: &str, separator: Option<char>) -> Vec<&str> {
    match separator {
        Some(sign) => line.split(sign).map(|cell| cell.trim().trim_matches('"')).collect(),
        None => line.split_whitespace().collect(),
    }
}
