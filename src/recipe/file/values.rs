//! The values of a project file, each with its place, and the errors for those of the wrong kind.

use crate::recipe::paths;
use crate::source::{Code, Diagnostic, Span, list, nearest};
use std::path::{Path, PathBuf};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

pub type Value<'a> = Spanned<DeValue<'a>>;

pub struct Values<'a> {
    pub root: &'a Path,
    pub problems: Vec<Diagnostic>,
}

pub fn span_of<T>(value: &Spanned<T>) -> Span {
    Span::new(value.span().start, value.span().end)
}

impl Values<'_> {
    pub fn report(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.problems.push(Diagnostic::new(Code::BadProject, span, message).help(help));
    }

    fn expect<T>(&mut self, value: &Value, found: Option<T>, wanted: &str, example: &str) -> Option<T> {
        if found.is_none() {
            self.report(span_of(value), format!("this must be {wanted}"), format!("write it as in {example}"));
        }
        found
    }

    pub fn text(&mut self, value: &Value) -> Option<String> {
        self.expect(value, value.get_ref().as_str().map(String::from), "a text in quotes", "\"text\"")
    }

    pub fn switch(&mut self, value: Option<&Value>) -> Option<bool> {
        self.expect(value?, value?.get_ref().as_bool(), "true or false", "`invert = true`")
    }

    /// Reports the keys that are not among `known`.
    pub fn table<'v, 'i>(&mut self, value: &'v Value<'i>, known: &[&str]) -> Option<&'v DeTable<'i>> {
        let table = self.expect(value, value.get_ref().as_table(), "a table", &format!("{{ {} = … }}", known[0]))?;
        self.check_keys(table, known);
        Some(table)
    }

    pub fn check_keys(&mut self, table: &DeTable, known: &[&str]) {
        for key in table.keys().filter(|key| !known.contains(&key.get_ref().as_ref())) {
            let problem =
                Diagnostic::new(Code::BadProject, span_of(key), format!("there is no key `{}` here", key.get_ref()));
            self.problems.push(match nearest(key.get_ref(), known.iter().copied()) {
                Some(near) => problem.near_help(span_of(key), near),
                None => problem.help(format!("the keys are {}", list(known.iter().map(|key| key.to_string()), 20))),
            });
        }
    }

    /// One file, which must be there.
    pub fn file(&mut self, value: &Value) -> Option<PathBuf> {
        let path = paths::normal(self.text(value)?.as_ref());
        if self.root.join(&path).is_file() {
            return Some(path);
        }
        let others = paths::files_in(self.root, ".".as_ref(), 6);
        let names: Vec<String> = others.iter().map(|other| other.display().to_string()).collect();
        let elsewhere = others.iter().position(|other| other.file_name() == path.file_name());
        let near = elsewhere
            .map(|at| &*names[at])
            .or_else(|| nearest(&path.to_string_lossy(), names.iter().map(String::as_str)));
        let help =
            near.map_or("paths start from the folder of this file".into(), |near| format!("did you mean {near}?"));
        self.report(span_of(value), format!("there is no file {}", path.display()), help);
        None
    }

    /// A file, or those that fit a pattern, of which there must be some.
    pub fn files(&mut self, value: &Value) -> Vec<PathBuf> {
        let is_pattern = |text: &&str| paths::is_pattern(text) && !self.root.join(text).is_file();
        let Some(pattern) = value.get_ref().as_str().filter(is_pattern) else {
            return self.file(value).into_iter().collect();
        };
        match paths::matching(self.root, pattern) {
            Ok(files) if !files.is_empty() => return files,
            Ok(_) => self.report(
                span_of(value),
                format!("no file fits {pattern}"),
                "`*` stays within a folder, and `**` does not",
            ),
            Err(why) => self.report(
                span_of(value),
                format!("{pattern} is no pattern: {why}"),
                "write it as in \"stems/*.lexc\"",
            ),
        }
        Vec::new()
    }
}

/// The items of a list. A value alone is a list of one.
pub fn items<'v, 'i>(value: Option<&'v Value<'i>>) -> &'v [Value<'i>] {
    value.map_or(&[], |value| value.get_ref().as_array().map_or(std::slice::from_ref(value), |array| array))
}
