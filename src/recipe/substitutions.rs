//! Perl scripts that only change each line with `s/…/…/`, as GiellaLT's adapt a shared lexicon. They are read, and
//! their substitutions are made here. A script that does anything else is refused.

use regex::{Regex, RegexBuilder};

const MAX_SUBSTITUTIONS: usize = 2000;
/// The starts of the lines that set up such a script and its loop, without their blanks.
const FRAME: [&str; 11] = [
    "use",
    "BEGIN{",
    "$|=1;",
    "binmode",
    "while(<>)",
    "while(<STDIN>)",
    "{",
    "}",
    "my$line=$_;",
    "print$line;",
    "print;",
];

pub struct Substitutions(Vec<Substitution>);

struct Substitution {
    pattern: Regex,
    replacement: String,
    is_global: bool,
}

impl Substitutions {
    /// Fails with the number of the first line that is no such thing.
    pub fn read(script: &str) -> Result<Substitutions, usize> {
        let mut all = Vec::new();
        for (number, line) in (1_usize..).zip(script.lines().map(str::trim)) {
            let packed: String = line.split_whitespace().collect();
            if line.is_empty() || line.starts_with('#') || FRAME.iter().any(|start| packed.starts_with(start)) {
                continue;
            }
            all.push(Substitution::read(line).filter(|_| all.len() < MAX_SUBSTITUTIONS).ok_or(number)?);
        }
        Ok(Substitutions(all))
    }

    /// The lines keep their numbers.
    pub fn apply(&self, text: &str) -> String {
        self.0.iter().fold(text.into(), |text, substitution| substitution.apply(text))
    }
}

impl Substitution {
    fn read(line: &str) -> Option<Substitution> {
        let (pattern, rest) = up_to_slash(line.strip_prefix("s/")?)?;
        let (replacement, rest) = up_to_slash(rest)?;
        let (flags, comment) = rest.split_once(';')?;
        if !flags.chars().all(|flag| "giu ".contains(flag)) || comment.trim().chars().next().is_some_and(|c| c != '#') {
            return None;
        }
        // To Perl these are plain characters, and to the regex crate the ends of a word.
        let pattern = pattern.replace("\\<", "<").replace("\\>", ">");
        let pattern =
            RegexBuilder::new(&pattern).multi_line(true).case_insensitive(flags.contains('i')).build().ok()?;
        Some(Substitution { pattern, replacement: template(replacement)?, is_global: flags.contains('g') })
    }

    /// One search through the whole text finds the few lines that need a look of their own.
    fn apply(&self, text: String) -> String {
        let mut changed = String::new();
        let mut copied = 0;
        while copied < text.len()
            && let Some(found) = self.pattern.find_at(&text, copied)
        {
            let start = text[copied..found.start()].rfind('\n').map_or(copied, |at| copied + at + 1);
            let end = text[found.start()..].find('\n').map_or(text.len(), |at| found.start() + at);
            changed.push_str(&text[copied..start]);
            changed.push_str(&self.pattern.replacen(
                &text[start..end],
                usize::from(!self.is_global),
                &self.replacement,
            ));
            copied = text.len().min(end + 1);
            changed.push_str(&text[end..copied]);
        }
        if copied == 0 { text } else { changed + &text[copied..] }
    }
}

fn up_to_slash(text: &str) -> Option<(&str, &str)> {
    let mut is_escaped = false;
    text.split_once(|c: char| {
        let ends = !is_escaped && c == '/';
        is_escaped = !is_escaped && c == '\\';
        ends
    })
}

/// A replacement as the regex crate takes it. Nothing if it needs more of Perl than numbered groups.
fn template(replacement: &str) -> Option<String> {
    let mut text = String::new();
    let mut chars = replacement.chars();
    while let Some(c) = chars.next() {
        let next = if matches!(c, '$' | '\\') { chars.next() } else { None };
        match (c, next) {
            (_, Some(digit @ '1'..='9')) => text.extend(['$', '{', digit, '}']),
            ('\\', Some('t')) => text.push('\t'),
            ('\\', Some('$')) => text.push_str("$$"),
            ('\\', Some(plain)) if !plain.is_ascii_alphanumeric() => text.push(plain),
            ('$' | '\\', _) => return None,
            _ => text.push(c),
        }
    }
    Some(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_line_is_changed_by_itself_and_in_order() {
        let script = "use utf8;\nwhile(<>) {\n s/a([^ ])/$1\\//g ; # note\n s/^b/!b/ ;\n print;\n}\n";
        assert_eq!(Substitutions::read(script).ok().unwrap().apply("ab ac\nca\nb b"), "!b/ c/\nca\n!b b");
    }

    #[test]
    fn anything_else_is_refused_with_its_line() {
        for line in ["system('ls');", "s/a/`ls`/e;", "s/a/\\u$1/;", "s/a/b/ if /c/;", "s/(?<=a)b/c/;", "s/a/b/; next;"]
        {
            assert_eq!(Substitutions::read(&format!("use strict;\n{line}")).err(), Some(2), "{line}");
        }
    }
}
