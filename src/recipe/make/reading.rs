//! The lines of a `Makefile.am`. As automake does, it takes all variables before any rule.

use super::expanding::{Automatic, Expansion, find_outside};
use super::{Configuration, LocalVariable, Makefile, Rule, plain_name, stem};
use crate::recipe::paths;
use std::path::{Path, PathBuf};

/// The files that one makefile may include, and the depth of `eval` within `eval`.
const MAX_FILES: usize = 200;
const MAX_EVALS: usize = 8;
const MAX_RULES: usize = 50_000;

struct Assignment<'a> {
    name: &'a str,
    /// The character before the `=`, if it is `+`, `?` or `:`.
    operator: Option<char>,
    value: &'a str,
}

/// With each continued line joined, and without comments outside commands.
fn logical_lines(text: &str) -> Vec<String> {
    let joined = text.replace("\\\n", " ");
    let without_comment = |line: &str| {
        let mut comments = line.match_indices('#').filter(|&(at, _)| !line[..at].ends_with('\\'));
        let end = comments.next().filter(|_| !line.starts_with('\t')).map_or(line.len(), |(at, _)| at);
        line[..end].trim_end().to_string()
    };
    joined.lines().map(without_comment).filter(|line| !line.is_empty()).collect()
}

fn assignment(line: &str) -> Option<Assignment<'_>> {
    let sign = find_outside(line, |c| c == '=')?;
    let operator = line[..sign].chars().next_back().filter(|c| "+?:".contains(*c));
    let name = line[..sign - usize::from(operator.is_some())].trim();
    let name = name.strip_prefix("export ").or(name.strip_prefix("override ")).unwrap_or(name);
    (find_outside(name, |c| c == ':').is_none()).then_some(Assignment {
        name,
        operator,
        value: line[sign + 1..].trim(),
    })
}

fn first_word(line: &str) -> (&str, &str) {
    let line = if line.starts_with('\t') { "" } else { line.trim_start() };
    line.split_once([' ', '\t']).map_or((line, ""), |(word, rest)| (word, rest.trim()))
}

impl Makefile {
    /// Reads `root/file`.
    pub fn read(root: &Path, file: &Path, configuration: &Configuration) -> Makefile {
        let folder = file.parent().unwrap_or(Path::new(""));
        let top: PathBuf = std::iter::once(".").chain(folder.components().map(|_| "..")).collect();
        let mut makefile = Makefile { variables: configuration.variables.clone(), ..Makefile::default() };
        for (name, value) in
            [("srcdir", Path::new(".")), ("builddir", Path::new(".")), ("top_srcdir", &top), ("top_builddir", &top)]
        {
            for name in [name.to_string(), format!("abs_{name}")] {
                makefile.variables.insert(name, value.to_string_lossy().replace('\\', "/"));
            }
        }
        let mut rest = Vec::new();
        makefile.gather(root, folder, file, configuration, &mut rest);
        makefile.read_rules(&rest, 0);
        makefile
    }

    /// Takes the variables of a file and of those that it includes, and leaves their other lines in `rest`.
    fn gather(
        &mut self,
        root: &Path,
        folder: &Path,
        file: &Path,
        configuration: &Configuration,
        rest: &mut Vec<String>,
    ) {
        let text = paths::read_text(&root.join(file)).ok().filter(|_| self.files.len() < MAX_FILES);
        let Some(text) = text else { return self.missing.push(file.into()) };
        self.files.push(file.into());
        let mut conditions: Vec<bool> = Vec::new();
        let mut lines = logical_lines(&text).into_iter();
        while let Some(line) = lines.next() {
            let (word, operand) = first_word(&line);
            match word {
                "if" => conditions.push(
                    configuration.conditions.contains(operand.trim_start_matches('!')) != operand.starts_with('!'),
                ),
                "ifeq" | "ifneq" => {
                    let sides =
                        self.expand(operand.trim_start_matches('(').trim_end_matches(')'), &Automatic::default());
                    conditions
                        .push(sides.split_once(',').is_some_and(|(a, b)| a.trim() == b.trim()) == (word == "ifeq"));
                }
                "ifdef" | "ifndef" => conditions.push(self.variables.contains_key(operand) == (word == "ifdef")),
                "else" => {
                    let last = conditions.pop();
                    conditions.extend(last.map(|holds| !holds));
                }
                "endif" => _ = conditions.pop(),
                _ if conditions.contains(&false) => {}
                "define" => {
                    let body = defined_body(&mut lines, configuration);
                    self.variables.insert(operand.trim_end_matches([' ', '=']).into(), body);
                }
                "include" | "-include" => {
                    for name in self.expand(operand, &Automatic::default()).split_whitespace() {
                        self.gather(root, folder, &paths::normal(&folder.join(name)), configuration, rest);
                    }
                }
                _ => match assignment(&line).filter(|_| !line.starts_with('\t')) {
                    Some(assignment) => self.assign(assignment),
                    None => rest.push(line),
                },
            }
        }
    }

    fn assign(&mut self, Assignment { name, operator, value }: Assignment) {
        let name = self.expand(name, &Automatic::default());
        let value = match (operator, self.variables.get(&name)) {
            (Some('+'), Some(earlier)) => format!("{earlier} {value}"),
            (Some('?'), Some(_)) => return,
            (Some(':'), _) => self.expand(value, &Automatic::default()).replace('$', "$$"),
            _ => value.into(),
        };
        self.variables.insert(name, value);
    }

    fn read_rules(&mut self, lines: &[String], evals: usize) {
        // The rules that the next command belongs to.
        let mut open = 0..0;
        for line in lines {
            if let Some(command) = line.strip_prefix('\t') {
                for rule in &mut self.rules[open.clone()] {
                    rule.commands.push(command.into());
                }
            } else if let Some(assignment) = assignment(line) {
                self.assign(assignment);
            } else if let Some(colon) = find_outside(line, |c| c == ':') {
                let first = self.rules.len();
                self.read_rule(&line[..colon], line[colon..].trim_start_matches(':'));
                open = first..self.rules.len();
            } else if evals < MAX_EVALS {
                let automatic = Automatic::default();
                let mut expansion = Expansion::new(self, &automatic);
                expansion.expand(line);
                for text in expansion.evaluated {
                    self.read_rules(&logical_lines(&text), evals + 1);
                }
                open = 0..0;
            }
        }
    }

    fn read_rule(&mut self, targets: &str, rest: &str) {
        let names = |text: &str| -> Vec<String> {
            self.expand(text, &Automatic::default()).split_whitespace().map(plain_name).collect()
        };
        let targets = names(targets);
        let (rest, command) =
            find_outside(rest, |c| c == ';').map_or((rest, None), |at| (&rest[..at], Some(&rest[at + 1..])));
        if let Some(Assignment { name, value, .. }) = assignment(rest) {
            let local = |pattern| LocalVariable { pattern, name: name.into(), value: value.into() };
            return self.local_variables.extend(targets.into_iter().map(local));
        }
        let (pattern, rest) =
            find_outside(rest, |c| c == ':').map_or((None, rest), |at| (names(&rest[..at]).pop(), &rest[at + 1..]));
        let prerequisites = names(rest.split('|').next().unwrap_or_default());
        for target in targets.into_iter().take(MAX_RULES.saturating_sub(self.rules.len())) {
            let stem = pattern.as_ref().and_then(|pattern| stem(pattern, &target)).unwrap_or_default().to_string();
            let filled = |name: &String| if pattern.is_some() { name.replacen('%', &stem, 1) } else { name.clone() };
            let prerequisites: Vec<String> = prerequisites.iter().map(filled).collect();
            // A pattern rule replaces an earlier one that is just like it.
            let is_replaced = |rule: &&mut Rule| rule.target == target && rule.prerequisites == prerequisites;
            if let Some(earlier) = self.rules.iter_mut().find(is_replaced).filter(|_| target.contains('%')) {
                earlier.commands.clear();
            }
            self.rules.push(Rule {
                target,
                stem,
                prerequisites,
                commands: command.into_iter().map(String::from).collect(),
            });
        }
    }
}

/// The lines up to `endef`. Automake's conditionals hold within them too.
fn defined_body(lines: &mut impl Iterator<Item = String>, configuration: &Configuration) -> String {
    let mut conditions: Vec<bool> = Vec::new();
    let mut body = Vec::new();
    for line in lines.take_while(|line| line.trim() != "endef") {
        match first_word(&line) {
            ("if", name) => conditions
                .push(configuration.conditions.contains(name.trim_start_matches('!')) != name.starts_with('!')),
            ("else", _) => {
                let last = conditions.pop();
                conditions.extend(last.map(|holds| !holds));
            }
            ("endif", _) => _ = conditions.pop(),
            _ if conditions.contains(&false) => {}
            _ => body.push(line),
        }
    }
    body.join("\n")
}
