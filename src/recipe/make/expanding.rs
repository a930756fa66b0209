//! Variables and functions within a line.

use super::{Makefile, stem};

/// Expansion goes no deeper, and makes no more for one makefile. What lies past either is left empty.
const MAX_DEPTH: usize = 40;
const MAX_BYTES: usize = 64 << 20;

/// `$@`, `$*`, `$<` and `$^`
#[derive(Clone, Default)]
pub struct Automatic {
    pub target: String,
    pub stem: String,
    pub prerequisites: Vec<String>,
}

pub(super) struct Expansion<'a> {
    makefile: &'a Makefile,
    automatic: &'a Automatic,
    /// The variables of `foreach` and `call`, innermost last.
    bound: Vec<(String, String)>,
    depth: usize,
    /// The texts that `eval` was given.
    pub evaluated: Vec<String>,
}

impl Makefile {
    pub fn expand(&self, text: &str, automatic: &Automatic) -> String {
        Expansion::new(self, automatic).expand(text)
    }

    /// Whether expansion has passed its limit, so that what was read is not whole.
    pub fn is_exhausted(&self) -> bool {
        self.spent.get() > MAX_BYTES
    }
}

/// The offset of the first character outside brackets that `is_wanted` holds for.
pub(super) fn find_outside(text: &str, is_wanted: impl Fn(char) -> bool) -> Option<usize> {
    let mut depth = 0;
    for (at, c) in text.char_indices() {
        match c {
            _ if depth == 0 && is_wanted(c) => return Some(at),
            '(' | '{' => depth += 1,
            ')' | '}' => depth -= 1,
            _ => {}
        }
    }
    None
}

fn each_word(text: &str, change: impl Fn(&str) -> Option<String>) -> String {
    text.split_whitespace().filter_map(change).collect::<Vec<_>>().join(" ")
}

fn replace_pattern(pattern: &str, replacement: &str, text: &str) -> String {
    each_word(text, |word| Some(stem(pattern, word).map_or(word.into(), |stem| replacement.replacen('%', stem, 1))))
}

/// A path's folder with its slash, and its name.
fn split_folder(path: &str) -> (&str, &str) {
    path.split_at(path.rfind('/').map_or(0, |at| at + 1))
}

impl<'a> Expansion<'a> {
    pub fn new(makefile: &'a Makefile, automatic: &'a Automatic) -> Self {
        Expansion { makefile, automatic, bound: Vec::new(), depth: 0, evaluated: Vec::new() }
    }

    pub fn expand(&mut self, mut text: &str) -> String {
        let mut result = String::new();
        if self.depth > MAX_DEPTH {
            self.makefile.spent.set(MAX_BYTES + 1);
        }
        if !self.spend(text.len()) {
            return result;
        }
        self.depth += 1;
        while let Some((before, rest)) = text.split_once('$') {
            result.push_str(before);
            let length = rest.chars().next().map_or(0, char::len_utf8);
            let (first, after) = rest.split_at(length);
            text = after;
            match first {
                "$" => result.push('$'),
                "(" | "{" => {
                    let end = find_outside(after, |c| c == ')' || c == '}').unwrap_or(after.len());
                    result += &self.reference(&after[..end]);
                    text = after.get(end + 1..).unwrap_or_default();
                }
                name => result += &self.variable(name),
            }
        }
        self.depth -= 1;
        if self.spend(result.len()) { result + text } else { String::new() }
    }

    fn spend(&self, bytes: usize) -> bool {
        // An empty expansion takes time too.
        self.makefile.spent.set(self.makefile.spent.get().saturating_add(bytes).saturating_add(16));
        !self.makefile.is_exhausted()
    }

    fn variable(&mut self, name: &str) -> String {
        let Automatic { target, stem: own_stem, prerequisites } = self.automatic;
        if let Some((_, value)) = self.bound.iter().rfind(|(bound, _)| bound == name) {
            return value.clone();
        }
        match name {
            "@" => target.clone(),
            "@F" => split_folder(target).1.into(),
            "@D" => format!("./{}", split_folder(target).0),
            "*" => own_stem.clone(),
            "<" => prerequisites.first().cloned().unwrap_or_default(),
            "+" => prerequisites.join(" "),
            "^" | "?" => {
                let mut seen = rustc_hash::FxHashSet::default();
                prerequisites.iter().filter(|name| seen.insert(*name)).cloned().collect::<Vec<_>>().join(" ")
            }
            _ => {
                let makefile = self.makefile;
                let mut local = makefile.local_variables.iter();
                let local = local.rfind(|local| local.name == name && stem(&local.pattern, target).is_some());
                match local.map(|local| &local.value).or(makefile.variables.get(name)) {
                    Some(value) => self.expand(value),
                    None => tool_named(name),
                }
            }
        }
    }

    /// What stands between `$(` and `)`.
    fn reference(&mut self, inside: &str) -> String {
        if let Some((function, arguments)) =
            inside.split_once([' ', '\t']).filter(|(name, _)| !name.contains(['$', ':']))
        {
            return self.call(function, arguments.trim_start());
        }
        let name = self.expand(inside);
        let Some((name, (from, to))) =
            name.split_once(':').and_then(|(name, rest)| Some((name, rest.split_once('=')?)))
        else {
            return self.variable(&name);
        };
        let any = if from.contains('%') { "" } else { "%" };
        replace_pattern(&format!("{any}{from}"), &format!("{any}{to}"), &self.variable(name))
    }

    fn call(&mut self, function: &str, mut rest: &str) -> String {
        let mut written = Vec::new();
        while let Some(comma) = find_outside(rest, |c| c == ',').filter(|_| function != "eval") {
            written.push(&rest[..comma]);
            rest = &rest[comma + 1..];
        }
        written.push(rest);
        // These two expand an argument only when it is needed.
        match (function, &written[..]) {
            ("foreach", [name, words, body]) => {
                let mut results = Vec::new();
                for word in self.expand(words).split_whitespace() {
                    self.bound.push((name.trim().into(), word.into()));
                    results.push(self.expand(body));
                    self.bound.pop();
                }
                return results.join(" ");
            }
            ("if", [condition, branches @ ..]) => {
                let branch = branches.get(usize::from(self.expand(condition).trim().is_empty()));
                return self.expand(branch.unwrap_or(&""));
            }
            _ => {}
        }
        let arguments: Vec<String> = written.iter().map(|argument| self.expand(argument)).collect();
        // The others make at most the product of their arguments' lengths.
        let copies = arguments.last().map_or(0, |text| match function {
            "subst" => text.matches(&arguments[0]).count(),
            _ => text.split_whitespace().count(),
        });
        if !self.spend(arguments.iter().rev().skip(1).map(String::len).sum::<usize>().saturating_mul(copies)) {
            return String::new();
        }
        match (function, &arguments[..]) {
            ("call", [name, values @ ..]) => {
                let outer = self.bound.len();
                self.bound
                    .extend((1..).zip(values).map(|(number, value): (u32, _)| (number.to_string(), value.clone())));
                let result = self.variable(name.trim());
                self.bound.truncate(outer);
                result
            }
            ("eval", [text]) => {
                self.evaluated.push(text.clone());
                String::new()
            }
            _ => of_text(function, &arguments),
        }
    }
}

fn of_text(function: &str, arguments: &[String]) -> String {
    let fits = |patterns: &str, word: &str| patterns.split_whitespace().any(|pattern| stem(pattern, word).is_some());
    let without_ending = |word: &str| {
        let ending = split_folder(word).1.rfind('.').map_or(0, |at| split_folder(word).1.len() - at);
        word[..word.len() - ending].to_string()
    };
    match (function, arguments) {
        ("subst", [from, to, text]) if !from.is_empty() => text.replace(from, to),
        ("patsubst", [pattern, replacement, text]) => replace_pattern(pattern.trim(), replacement.trim(), text),
        ("filter", [patterns, text]) => each_word(text, |word| fits(patterns, word).then(|| word.into())),
        ("filter-out", [patterns, text]) => each_word(text, |word| (!fits(patterns, word)).then(|| word.into())),
        ("addprefix", [prefix, text]) => each_word(text, |word| Some(format!("{prefix}{word}"))),
        ("addsuffix", [suffix, text]) => each_word(text, |word| Some(format!("{word}{suffix}"))),
        ("basename", [text]) => each_word(text, |word| Some(without_ending(word))),
        ("notdir", [text]) => each_word(text, |word| Some(split_folder(word).1.into())),
        ("dir", [text]) => each_word(text, |word| Some(format!("./{}", split_folder(word).0))),
        ("strip", [text]) => each_word(text, |word| Some(word.into())),
        ("findstring", [wanted, text]) if text.contains(wanted) => wanted.clone(),
        ("firstword", [text]) => text.split_whitespace().next().unwrap_or_default().into(),
        ("lastword", [text]) => text.split_whitespace().next_back().unwrap_or_default().into(),
        ("word", [number, text]) => {
            let at = number.trim().parse::<usize>().ok().and_then(|number| number.checked_sub(1));
            at.and_then(|at| text.split_whitespace().nth(at)).unwrap_or_default().into()
        }
        // The pattern stays, and is expanded where the file is read.
        ("wildcard" | "sort", [text]) => text.clone(),
        _ => String::new(),
    }
}

/// Configure scripts name the variable for a program after it: `HFST_LEXC` is `hfst-lexc`.
fn tool_named(variable: &str) -> String {
    let is_setting = variable.ends_with("FLAGS") || variable.ends_with("FORMAT");
    let is_common =
        ["PRINTF", "SED", "GREP", "EGREP", "AWK", "GAWK", "PERL", "PYTHON", "FOMA", "MAKE"].contains(&variable);
    match variable {
        "MKDIR_P" => "mkdir".into(),
        "LN_S" => "ln".into(),
        "HFSTLEXC" => "hfst-lexc".into(),
        "HFSTTWOL" => "hfst-twolc".into(),
        _ if is_common || (variable.starts_with("HFST_") && !is_setting) => variable.to_lowercase().replace('_', "-"),
        _ => String::new(),
    }
}
