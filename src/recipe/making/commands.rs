//! Follows the commands of one rule: its pipes, redirections and conditions.

use super::{Made, Making, Target, Text};
use crate::recipe::make::Application;
use crate::recipe::shell::{self, Call, Command, Output, Pipeline, Word, WordPart};
use crate::recipe::{LexiconPart, paths};
use rustc_hash::FxHashMap;
use std::path::PathBuf;

/// The programs that are followed for one rule.
const MAX_CALLS: usize = 2_000;

/// A shell in the folder of a makefile.
pub struct Shell<'a> {
    pub making: &'a mut Making,
    pub folder: PathBuf,
    variables: FxHashMap<String, String>,
    calls: usize,
}

impl Making {
    pub(super) fn follow(&mut self, target: &Target, application: &Application) {
        let mut shell =
            Shell { making: self, folder: target.folder.clone(), variables: FxHashMap::default(), calls: 0 };
        for command in application.commands {
            let text = target.makefile.expand(command, &application.automatic);
            match shell::parse(text.trim_start_matches(['@', '-', '+', ' ', '\t'])) {
                Some(pipelines) => _ = shell.run_all(&pipelines),
                None => return shell.write(&target.name, super::not_understood(&shell.path(&target.name))),
            }
        }
    }
}

impl Shell<'_> {
    pub fn path(&self, name: &str) -> PathBuf {
        paths::normal(&self.folder.join(name))
    }

    pub fn read(&mut self, name: &str) -> Made {
        let path = self.path(name);
        if paths::is_pattern(name) && !self.making.made.contains_key(&path) {
            let files = paths::matching(&self.making.root, &path.to_string_lossy()).unwrap_or_default();
            return Made::Text(Text { parts: files.into_iter().map(LexiconPart::File).collect(), ..Text::default() });
        }
        self.making.make(&path)
    }

    pub fn write(&mut self, name: &str, made: Made) {
        self.making.made.insert(self.path(name), made);
    }

    pub fn remove(&mut self, name: &str) {
        self.making.made.remove(&self.path(name));
    }

    /// The target in hand, for a message.
    pub fn target(&self) -> String {
        self.making.open.last().map(|path| path.display().to_string()).unwrap_or_default()
    }

    /// What they print.
    fn run_all(&mut self, pipelines: &[Pipeline]) -> Made {
        let mut printed = Made::Text(Text::default());
        for pipeline in pipelines {
            let last = pipeline.iter().fold(Made::Text(Text::default()), |input, call| self.run(call, input));
            printed = printed.then(last);
        }
        printed
    }

    fn run(&mut self, call: &Call, mut input: Made) -> Made {
        self.calls += 1;
        if self.calls > MAX_CALLS {
            return Made::Unknown(format!("the rule for {} has more than {MAX_CALLS} commands", self.target()));
        }
        if let Some(file) = &call.input {
            let name = self.text(file);
            input = self.read(&name);
        }
        let mut printed = Made::Text(Text::default());
        match &call.command {
            Command::Program(words) => {
                let words = self.texts(words);
                if let Some((program, arguments)) = words.split_first() {
                    printed = self.program(program, arguments, input);
                }
            }
            Command::Group(pipelines) => printed = self.run_all(pipelines),
            Command::If { condition, then, otherwise } => {
                let branch = if self.holds(condition) { then } else { otherwise };
                printed = self.run_all(branch);
            }
            Command::For { name, words, body } => {
                for value in self.texts(words) {
                    self.variables.insert(name.clone(), value);
                    printed = printed.then(self.run_all(body));
                }
            }
        }
        let Some(Output { file, appends }) = &call.output else { return printed };
        let name = self.text(file);
        let earlier = self.making.made.get(&self.path(&name)).filter(|_| *appends).cloned();
        self.write(&name, earlier.unwrap_or(Made::Text(Text::default())).then(printed));
        Made::Text(Text::default())
    }

    /// Only `test` can hold, for a source file that is there or for texts that are compared.
    fn holds(&mut self, condition: &[Pipeline]) -> bool {
        let Some(Call { command: Command::Program(words), .. }) = condition.first().and_then(|first| first.first())
        else {
            return false;
        };
        let words = self.texts(words);
        let mut words: Vec<&str> = words.iter().map(String::as_str).filter(|&word| word != "]").collect();
        let is_negated = words.iter().take(2).any(|&word| word == "!");
        words.retain(|&word| word != "!");
        let holds = match words[..] {
            ["test" | "[", "-e" | "-f" | "-r" | "-s" | "-x", file] => self.making.is_source(&self.path(file)),
            ["test" | "[", a, "=" | "==", b] => a == b,
            ["test" | "[", a, "!=", b] => a != b,
            _ => false,
        };
        holds != is_negated
    }

    fn texts(&mut self, words: &[Word]) -> Vec<String> {
        words.iter().map(|word| self.text(word)).collect()
    }

    fn text(&mut self, word: &Word) -> String {
        let mut text = String::new();
        for part in word {
            match part {
                WordPart::Text(plain) => text.push_str(plain),
                WordPart::Variable(name) => text.push_str(self.variables.get(name).map_or("", |value| value)),
                WordPart::Printed(pipelines) => {
                    text.push_str(self.run_all(pipelines).as_literal().unwrap_or_default().trim_end());
                }
            }
        }
        text
    }
}

impl Made {
    /// A text that has no file in it.
    pub(super) fn as_literal(&self) -> Option<String> {
        let Made::Text(Text { parts, gaps, .. }) = self else { return None };
        let literal = |part: &LexiconPart| if let LexiconPart::Text(text) = part { Some(text.clone()) } else { None };
        parts.iter().map(literal).collect::<Option<String>>().filter(|_| gaps.is_empty())
    }
}
