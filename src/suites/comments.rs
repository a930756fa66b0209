//! Tests in the comments of a lexc file: a heading `!!€gt-norm: Title`, and lines `!!€ form: analysis`.

use super::SuiteReader;
use super::paradigms::Row;
use crate::recipe::Role;
use crate::source::Source;

struct Group<'a> {
    /// With any `.gen` or `.ana`.
    transducer: &'a str,
    title: &'a str,
    rows: Vec<Row>,
}

/// The transducer and the title.
fn heading(line: &str) -> Option<(&str, &str)> {
    let (transducer, title) = line.strip_prefix("!!€")?.split_once(':')?;
    let title = title.split('#').next()?.trim();
    (!transducer.is_empty() && !transducer.contains(char::is_whitespace)).then_some((transducer, title))
}

/// The form, with a `~` if it is negated, and the analysis.
fn case(line: &str) -> Option<(String, &str)> {
    let (sign, rest) =
        line.strip_prefix("!!€").map(|rest| ("", rest)).or_else(|| Some(("~", line.strip_prefix("!!$")?)))?;
    let rest = Some(rest).filter(|rest| rest.starts_with(char::is_whitespace))?.trim_start();
    let after_blank = |at: usize| rest[..at].ends_with(char::is_whitespace);
    let is_colon = |&(at, _): &(usize, &str)| rest[at + 1..].starts_with(char::is_whitespace);
    let (colon, _) = rest.match_indices(':').find(is_colon)?;
    let mut comments = rest
        .match_indices(['#', '!'])
        .filter(|&(at, _)| at > colon && after_blank(at) && !rest[colon + 1..at].trim().is_empty());
    let analysis = rest[colon + 1..comments.next().map_or(rest.len(), |(at, _)| at)].trim();
    (colon > 0 && !analysis.is_empty()).then(|| (format!("{sign}{}", rest[..colon].trim()), analysis))
}

impl SuiteReader<'_> {
    pub(super) fn comments(&mut self, source: &Source) {
        if !source.text().contains("!!€") {
            return;
        }
        let mut groups: Vec<Group> = Vec::new();
        let mut current: Option<(&str, &str)> = None;
        for (line, (_, text)) in (1..).zip(source.lines()) {
            if let Some(name) = text.strip_prefix("LEXICON") {
                current = current.map(|(transducer, _)| (transducer, name));
            }
            current = heading(text).or(current);
            let Some(((transducer, title), (form, analysis))) = current.zip(case(text)) else { continue };
            let known = groups.iter().position(|group| (group.transducer, group.title) == (transducer, title));
            let at = known.unwrap_or_else(|| {
                groups.push(Group { transducer, title, rows: Vec::new() });
                groups.len() - 1
            });
            let rows = &mut groups[at].rows;
            match rows.iter_mut().find(|row| row.analysis == analysis) {
                Some(row) => row.forms.push((form, line)),
                None => rows.push(Row { analysis: analysis.into(), forms: vec![(form, line)], line }),
            }
        }
        for Group { transducer, rows, .. } in groups {
            let (name, only) = match transducer.split_once('.') {
                Some((name, "gen")) => (name, Some(Role::Generator)),
                Some((name, "ana")) => (name, Some(Role::Analyser)),
                _ => (transducer, None),
            };
            if let Some(product) = self.product(Some(name), source) {
                self.add_group(&rows, product, only);
            }
        }
    }
}
