//! The programs that copy, join and filter texts.

use super::commands::Shell;
use super::{Made, Text};
use crate::recipe::{LexiconPart, Substitutions, paths};

impl Shell<'_> {
    /// What a program prints.
    pub fn program(&mut self, program: &str, arguments: &[String], input: Made) -> Made {
        let name = paths::file_name(program.as_ref());
        let operands: Vec<&str> = arguments.iter().map(String::as_str).filter(|word| !is_option(word)).collect();
        match (name, &operands[..]) {
            _ if name.starts_with("hfst-") => return self.hfst_tool(name, arguments, input),
            ("cp" | "mv" | "ln", [from, to]) => {
                let made = self.read(from);
                self.write(to, made);
            }
            ("rm", files) => files.iter().for_each(|file| self.remove(file)),
            ("touch", [file]) => self.write(file, Made::literal("")),
            ("mkdir" | "make" | "true" | ":" | "test" | "chmod", _) => {}
            ("echo", _) => {
                let words = arguments.iter().skip_while(|word| ["-e", "-n"].contains(&word.as_str()));
                return Made::literal(unescaped(&words.cloned().collect::<Vec<_>>().join(" ")) + "\n");
            }
            ("printf", _) => return Made::literal(printed(arguments)),
            ("cat", files) => return self.joined(files, input),
            ("grep" | "egrep" | "fgrep", _) => return self.grep(arguments, input),
            ("sed" | "gsed", [script, files @ ..]) => {
                let text = self.joined(files, input);
                return sed(script, text).unwrap_or_else(|| self.unknown(name));
            }
            ("perl", [script, files @ ..]) if operands.len() == arguments.len() => {
                return self.perl(script, files, input);
            }
            (_, files) if name.ends_with(".pl") => return self.perl(program, files, input),
            _ => return self.core_script(name, arguments).unwrap_or_else(|| self.unknown(name)),
        }
        Made::Text(Text::default())
    }

    pub fn unknown(&self, program: &str) -> Made {
        Made::Unknown(format!("{} is made with `{program}`, which twolab does not run", self.target()))
    }

    /// The files, or with none the input.
    pub fn joined(&mut self, files: &[&str], input: Made) -> Made {
        if files.is_empty() {
            return input;
        }
        let mut all = Made::Text(Text::default());
        for &file in files {
            all = all.then(if file == "-" { input.clone() } else { self.read(file) });
        }
        all
    }

    /// Only `grep -v` with plain texts.
    fn grep(&mut self, arguments: &[String], input: Made) -> Made {
        let mut patterns = Vec::new();
        let mut operands = Vec::new();
        let mut words = arguments.iter().map(String::as_str);
        let mut flags = String::new();
        while let Some(word) = words.next() {
            if is_option(word) {
                flags.push_str(&word[1..]);
                patterns.extend(if word.ends_with('e') { words.next() } else { None });
            } else {
                operands.push(word);
            }
        }
        if patterns.is_empty() && !operands.is_empty() {
            patterns.push(operands.remove(0));
        }
        let plain = |pattern: &str| pattern.replace("\\|", "|").replace("\\/", "/").replace("\\+", "+");
        let texts: Vec<String> = patterns
            .iter()
            .flat_map(|pattern| plain(pattern).split('|').map(String::from).collect::<Vec<_>>())
            .collect();
        let is_plain = texts.iter().all(|text| !text.is_empty() && !text.contains(['^', '$', '*', '[', '\\', '(']));
        match self.joined(&operands, input) {
            Made::Text(mut text)
                if is_plain && flags.contains('v') && flags.chars().all(|flag| "veEFha".contains(flag)) =>
            {
                text.omit_lines.extend(texts);
                Made::Text(text)
            }
            Made::Text(text) if flags.contains('v') => {
                let patterns = patterns.join("`, `");
                self.making
                    .notes
                    .push(format!("{} lacks the lines that fit `{patterns}`, and here they stay", self.target()));
                Made::Text(text)
            }
            _ => self.unknown("grep"),
        }
    }

    fn perl(&mut self, script: &str, files: &[&str], input: Made) -> Made {
        let script = self.path(script);
        let name = script.display();
        let read = paths::read_text(&self.making.root.join(&script)).map(|text| Substitutions::read(&text));
        match (read, self.joined(files, input)) {
            (Err(why), _) => Made::Unknown(format!("{name} cannot be read: {why}")),
            (Ok(Err(line)), _) => {
                Made::Unknown(format!("{name}:{line} does more than substitute, and twolab runs no script"))
            }
            (_, Made::Text(mut text)) if text.parts.iter().all(|part| matches!(part, LexiconPart::File(_))) => {
                for part in &mut text.parts {
                    let file = part.file().unwrap_or(&script).into();
                    *part = LexiconPart::Converted { file, script: script.clone() };
                }
                Made::Text(text)
            }
            (_, Made::Unknown(why)) => Made::Unknown(why),
            _ => self.unknown(paths::file_name(&script)),
        }
    }
}

pub fn is_option(word: &str) -> bool {
    word.len() > 1 && word.starts_with('-')
}

fn unescaped(text: &str) -> String {
    text.replace("\\n", "\n").replace("\\t", "\t").replace("\\\"", "\"")
}

fn printed(arguments: &[String]) -> String {
    let Some((format, values)) = arguments.split_first() else { return String::new() };
    let mut values = values.iter();
    let mut fill = |piece: &str| {
        let mut parts = piece.split("%s");
        let first = parts.next().unwrap_or_default().to_string();
        parts.fold(first, |text, part| text + values.next().map_or("", |value| value) + part)
    };
    unescaped(format).split("%%").map(&mut fill).collect::<Vec<_>>().join("%")
}

/// The two uses that GiellaLT has: to cut a folder off a name, and to put the toolkit's name into a script.
fn sed(script: &str, text: Made) -> Option<Made> {
    let mut chars = script.strip_prefix('s')?.chars();
    let separator = chars.next()?;
    let [from, to, _] = chars.as_str().split(separator).collect::<Vec<_>>()[..] else { return None };
    if from == "&FST&" {
        return Some(text);
    }
    let is_plain = !from.contains(['\\', '*', '[', '^', '$']) && !to.contains(['\\', '&']);
    text.as_literal().filter(|_| is_plain).map(|text| Made::literal(text.replacen(from, to, 1)))
}
