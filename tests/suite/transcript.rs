//! Commands and all that they print, gathered into one text for a snapshot.

use crate::common::*;
use serde_json::Value;
use std::fmt::{self, Write};

/// The width up to which a JSON value stays on one line.
const JSON_WIDTH: usize = 160;

pub struct Transcript {
    pub folder: Folder,
    text: String,
}

impl Transcript {
    /// Starts in an empty folder.
    pub fn new() -> Self {
        Transcript { folder: Folder::new(), text: String::new() }
    }

    /// Starts in a copy of a folder of the project, so that messages name its files by their bare names.
    pub fn in_copy_of(path: &str) -> Self {
        Transcript { folder: Folder::copy_of(path), text: String::new() }
    }

    /// Starts in a copy of the example project.
    pub fn in_project() -> Self {
        Transcript { folder: Folder::copy_of_tree("grammars/turkish"), text: String::new() }
    }

    /// Changes a file while `steps` run.
    pub fn with_edit(&mut self, name: &str, old: &str, new: &str, steps: impl FnOnce(&mut Self) -> &mut Self) {
        let original = self.folder.read(name);
        self.folder.replace(name, old, new);
        writeln!(self.text, "# {name} has {new:?} for {old:?}").unwrap();
        steps(self).folder.write(name, original);
    }

    /// Writes a file, and shows it.
    pub fn file(&mut self, name: &str, content: &str) -> &mut Self {
        self.folder.write(name, content);
        writeln!(self.text, "# {name}").unwrap();
        for line in content.lines() {
            writeln!(self.text, "#   {line}").unwrap();
        }
        self
    }

    /// Writes `name` as `original` with `old` replaced by `new`.
    pub fn variant(&mut self, name: &str, original: &str, old: &str, new: &str) -> &mut Self {
        let content = self.folder.read(original);
        assert_has(&content, &[old]);
        self.folder.write(name, content.replace(old, new));
        writeln!(self.text, "# {name} is {original} with {new:?} for {old:?}").unwrap();
        self
    }

    /// Runs twolab. Lines of standard error are marked with `2>`, and an exit code other than 0 is shown.
    pub fn run(&mut self, line: &str) -> &mut Self {
        let run = self.folder.twolab(&arguments(line));
        writeln!(self.text, "$ twolab {line}").unwrap();
        for message in run.err.lines() {
            writeln!(self.text, "{}", format!("2> {message}").trim_end()).unwrap();
        }
        if line.contains("--json") {
            for report in run.out.lines() {
                writeln!(self.text, "{}", folded(&serde_json::from_str(report).unwrap(), "")).unwrap();
            }
        } else {
            self.text += &run.out;
        }
        match run.code.expect("no signal ends the program") {
            0 => self.text += "\n",
            code => writeln!(self.text, "[exit {code}]\n").unwrap(),
        }
        self
    }

    /// Runs a command twice: for people, and with `--json`.
    pub fn report(&mut self, line: &str) -> &mut Self {
        self.run(line).run(&format!("{line} --json"))
    }
}

impl fmt::Display for Transcript {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.text)
    }
}

/// JSON in which only the long values are spread over lines, so that a change is easy to find.
fn folded(value: &Value, indent: &str) -> String {
    let flat = value.to_string();
    let deeper = format!("{indent}  ");
    match value {
        Value::Array(items) if flat.len() > JSON_WIDTH && items.iter().any(|item| !is_small(item)) => {
            let lines: Vec<String> = items.iter().map(|item| format!("{deeper}{}", folded(item, &deeper))).collect();
            format!("[\n{}\n{indent}]", lines.join(",\n"))
        }
        Value::Object(fields) if flat.len() > JSON_WIDTH => {
            let lines: Vec<String> =
                fields.iter().map(|(key, field)| format!("{deeper}{key:?}: {}", folded(field, &deeper))).collect();
            format!("{{\n{}\n{indent}}}", lines.join(",\n"))
        }
        _ => flat,
    }
}

/// Whether a value is no more than a pair of an alignment. A list of such values reads best on one line.
fn is_small(value: &Value) -> bool {
    value.to_string().len() <= 40
}
