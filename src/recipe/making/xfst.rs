//! The short scripts that makefiles pipe to hfst-xfst. They compose saved stages, and perhaps invert the result.

use super::commands::Shell;
use super::{Made, Network, Text};
use crate::recipe::{LexiconPart, StageSource};
use rustc_hash::FxHashMap;

/// Their first words. None changes the relation.
const HARMLESS: [&str; 14] = [
    "quit",
    "exit",
    "echo",
    "print",
    "set",
    "minimize",
    "minimise",
    "determinize",
    "determinise",
    "compact",
    "prune",
    "cleanup",
    "eliminate",
    "sort",
];

#[derive(Default)]
struct Session {
    stack: Vec<Made>,
    names: FxHashMap<String, Made>,
    skips_flags: bool,
}

impl Shell<'_> {
    /// A script of its own may come first, and then it is one stage.
    pub fn xfst(&mut self, script: Made) {
        let Made::Text(Text { mut parts, gaps, .. }) = script else { return };
        let mut session = Session::default();
        if let Some(why) = gaps.into_iter().next() {
            session.stack.push(Made::Unknown(why));
        } else if let Some(LexiconPart::File(file)) = parts.first().cloned() {
            session.stack.push(Made::Network(Network::of_stage(StageSource::File(file))));
            parts.remove(0);
        }
        let text = Made::Text(Text { parts, ..Text::default() }).as_literal().unwrap_or_default();
        let mut rest = text.trim_start();
        while !rest.is_empty() {
            let line = rest.lines().next().unwrap_or_default();
            let words: Vec<&str> = line.split_whitespace().collect();
            let has_expression = matches!(words[..], ["read", "regex", ..] | ["regex", ..] | ["define", _, _, ..]);
            let end = if has_expression { rest.find(';').unwrap_or(rest.len()) } else { line.len() };
            self.xfst_statement(&rest[..end], &mut session);
            rest = rest[end..].trim_start_matches(|c: char| c.is_whitespace() || c == ';');
        }
    }

    fn xfst_statement(&mut self, statement: &str, session: &mut Session) {
        let words: Vec<&str> = statement.split_whitespace().map(|word| word.trim_end_matches(';')).collect();
        let mut change_top = |change: fn(Network) -> Network| {
            if let Some(Made::Network(top)) = session.stack.last_mut() {
                *top = change(top.clone());
            }
        };
        match &words[..] {
            ["invert", ..] => change_top(Network::inverted),
            ["twosided", ..] => change_top(Network::with_two_sided_flags),
            ["read", "regex", expression @ ..] | ["regex", expression @ ..] => {
                let made = self.composition_in(&expression.join(" "), session);
                session.stack.push(made);
            }
            ["define", name] => session.names.extend(session.stack.pop().map(|top| (name.to_string(), top))),
            ["define", name, expression @ ..] => {
                let made = self.composition_in(&expression.join(" "), session);
                session.names.insert(name.to_string(), made);
            }
            ["load", "stack", file] | ["load", file] => session.stack.push(self.read(file)),
            ["save", "stack", file] | ["save", file] | ["ss", file] => {
                let top = session.stack.last().cloned();
                self.write(file, top.unwrap_or_else(|| self.unknown("hfst-xfst")));
            }
            ["set", "flag-is-epsilon", value] => session.skips_flags = value.eq_ignore_ascii_case("on"),
            [first, ..] if HARMLESS.contains(first) => {}
            _ => {
                let note =
                    format!("{} is derived without `{}`, which is not understood", self.target(), words.join(" "));
                self.making.notes.push(note);
            }
        }
    }

    pub fn composition(&mut self, expression: &str) -> Made {
        self.composition_in(expression, &Session::default())
    }

    fn composition_in(&mut self, expression: &str, session: &Session) -> Made {
        let mut whole: Option<Network> = None;
        let mut gaps = Vec::new();
        for operand in operands(expression) {
            match self.operand(operand, session) {
                Made::Network(network) => {
                    let network =
                        if session.skips_flags && !network.has_lexicon() { network.skipping_flags() } else { network };
                    let Some(composed) = whole.map_or(Some(network.clone()), |whole| whole.composed(&network)) else {
                        return self.unknown("hfst-xfst");
                    };
                    whole = Some(composed);
                }
                Made::Unknown(why) => gaps.push(why),
                _ => gaps.push(format!("`{operand}` is no transducer")),
            }
        }
        match whole {
            Some(whole) if gaps.is_empty() || whole.has_lexicon() => {
                self.making.notes.extend(gaps.into_iter().map(|why| format!("{why}, so that stage is left out")));
                Made::Network(whole)
            }
            _ => Made::Unknown(gaps.into_iter().next().unwrap_or_default()),
        }
    }

    fn operand(&mut self, operand: &str, session: &Session) -> Made {
        let plain = operand.trim_end_matches(".i");
        let file = plain.strip_prefix("@\"").and_then(|rest| rest.strip_suffix('"')).filter(|file| !file.contains('"'));
        let names_others = || {
            operand.contains("@\"")
                || operand.split(|c: char| !c.is_alphanumeric()).any(|word| session.names.contains_key(word))
        };
        let made = match (file, session.names.get(plain)) {
            (Some(file), _) => self.read(file),
            (_, Some(defined)) => defined.clone(),
            _ if names_others() => {
                return Made::Unknown(format!("`{operand}` in the rule for {} is no plain stage", self.target()));
            }
            _ => return Made::Network(Network::of_stage(StageSource::Expression { text: operand.into(), tags: None })),
        };
        match made {
            Made::Network(network) if (operand.len() - plain.len()) % 4 == 2 => Made::Network(network.inverted()),
            other => other,
        }
    }
}

/// The operands of the outermost `.o.`, and of those within plain brackets.
fn operands(expression: &str) -> Vec<&str> {
    let mut all = Vec::new();
    let mut pending = vec![expression];
    while let Some(text) = pending.pop().map(str::trim) {
        let mut depth = 0;
        let mut is_quoted = false;
        let mut closes_early = false;
        let mut cut = None;
        for (at, c) in text.char_indices().filter(|&(at, _)| !text[..at].ends_with('%')) {
            match c {
                '"' => is_quoted = !is_quoted,
                _ if is_quoted => {}
                '[' | '(' => depth += 1,
                ']' | ')' => {
                    depth -= 1;
                    closes_early |= depth == 0 && at + 1 < text.len();
                }
                '.' if depth == 0 && text[at..].starts_with(".o.") => {
                    cut = Some(at);
                    break;
                }
                _ => {}
            }
        }
        match (cut, text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'))) {
            (Some(at), _) => pending.extend([&text[at + ".o.".len()..], &text[..at]]),
            (None, Some(inside)) if !closes_early && inside.contains("@\"") && pending.len() + all.len() < 500 => {
                pending.push(inside)
            }
            _ => all.push(text),
        }
    }
    all
}
