//! The first line of a statement, and the commands that end with it.

use super::commands::{Action, COMMANDS, Command, Target};
use super::dialect::Dialect;
use super::lexer::first_line;
use super::tree::{Setting, StatementKind};
use crate::source::{Code, Diagnostic, Source, Span, list, nearest};

/// The variables of foma and hfst-xfst that change only what is printed, or how a result is stored.
const HARMLESS_VARIABLES: &str = "assert char-encoding compose-tristate copyright-owner directory encode-weights \
    hopcroft-min lexc-align lexc-minimize-flags lexc-rename-flags lexc-with-flags lookup-cycle-cutoff maximum-weight \
    med-cutoff med-limit minimal name-nets precision print-foma-sigma print-pairs print-sigma print-space print-weight \
    print-words-cycle-cutoff quit-on-fail quote-special random-seed recode-cp1252 recursive-define show-flags \
    sort-arcs use-timer verbose";
const OTHER_VARIABLES: [&str; 6] =
    ["flag-is-epsilon", "xerox-composition", "retokenize", "att-epsilon", "harmonize-flags", "obey-flags"];

type Parsed = Result<StatementKind, Box<Diagnostic>>;

/// It runs up to a comment or through a `;`.
pub struct CommandLine<'a> {
    source: &'a Source,
    /// Its first token.
    pub first: Span,
    pub span: Span,
    pub command: Option<&'static Command>,
    /// The words of the command, or else the first word.
    pub keyword: Span,
    pub arguments: Vec<&'a str>,
}

fn words(text: &str) -> Vec<&str> {
    text.split([' ', '\t', ';', '[']).filter(|word| !word.is_empty()).collect()
}

impl<'a> CommandLine<'a> {
    pub fn at(first: Span, source: &'a Source, dialect: Dialect) -> Self {
        let rest = &source.text()[first.start as usize..];
        // A script on one line must not be searched to its end for each statement.
        let mut text = rest.find([';', '\n']).map_or(rest, |at| first_line(&rest[..=at]));
        let command = Command::starting(&words(text), dialect);
        if command.is_some_and(|command| command.takes_text) {
            text = first_line(rest);
        } else {
            let mut marks = text.match_indices(['!', '#']).map(|(at, _)| at);
            text = &text[..marks.find(|&at| text[..at].ends_with([' ', '\t'])).unwrap_or(text.len())];
        }
        let mut arguments = words(text);
        let own: Vec<&str> = arguments.drain(..command.map_or(1, Command::words).min(arguments.len())).collect();
        let keyword = first.to(source.span_of(own.last().unwrap_or(&text)));
        CommandLine { source, first, span: source.span_of(text), command, keyword, arguments }
    }

    /// What a command means that needs nothing but its line.
    pub fn meaning(&self, command: &'static Command) -> Parsed {
        let spans = |words: &[&str]| words.iter().map(|word| self.source.span_of(word)).collect();
        Ok(match (command.action, &self.arguments[..]) {
            (Action::Load(kind), _) => StatementKind::Load { kind, file: self.needed_file()? },
            (Action::LoadDefined, _) => StatementKind::LoadDefined { file: self.needed_file()? },
            (Action::Source, _) => StatementKind::Source { file: self.needed_file()? },
            (Action::Save(what), _) => StatementKind::Save { command: command.name, what, file: self.file().into() },
            (Action::Set, [variable, value, ..]) => self.setting(variable, value)?,
            (Action::Set, _) => return Err(self.lacks("a variable and its value")),
            (Action::Push, &[name, ..]) => StatementKind::Push { name: name.into() },
            (Action::Push, []) => return Err(self.lacks("the name of a definition")),
            (Action::Pop, _) => StatementKind::Pop,
            (Action::Clear, _) => StatementKind::Clear,
            (Action::Turn, _) => StatementKind::Turn,
            (Action::Rotate, _) => StatementKind::Rotate,
            (Action::EliminateFlag, words) => {
                StatementKind::Eliminate { feature: words.first().map(|&word| word.into()) }
            }
            (Action::Substitute(target), _) => self.substitution(target)?,
            (Action::List, [name, symbols @ ..]) if !symbols.is_empty() => {
                StatementKind::List { name: self.source.span_of(name), symbols: spans(symbols) }
            }
            (Action::List, _) => return Err(self.lacks("a name and the symbols that it stands for")),
            (Action::Unlist, names) => StatementKind::Unlist(spans(names)),
            (Action::CompileReplace { is_upper }, _) => StatementKind::CompileReplace { is_upper },
            (Action::Combine(how), _) => StatementKind::Combine { command: command.name, how },
            (Action::Transform(how), _) => StatementKind::Transform { command: command.name, how },
            (Action::System, _) => {
                let message = "a script never runs a shell command here, so this line is passed over";
                ignored(self.first, message, "run it from the build instead")
            }
            (Action::Apply | Action::Harmless, _) => StatementKind::Output { command: command.name, words: None },
            (Action::Refused, _) => return Err(self.refused(command.name)),
            _ => StatementKind::Nothing,
        })
    }

    fn rest(&self) -> &'a str {
        self.source.get(Span { start: self.keyword.end, end: self.span.end })
    }

    /// The name may have spaces in it, quotes round it, and `<` or `>` before it.
    fn file(&self) -> &'a str {
        self.rest().trim_start_matches([' ', '\t', '<', '>']).trim_matches([' ', '\t', ';', '"'])
    }

    fn needed_file(&self) -> Result<String, Box<Diagnostic>> {
        if self.file().is_empty() { Err(self.lacks("the name of a file")) } else { Ok(self.file().into()) }
    }

    fn setting(&self, variable: &str, value: &str) -> Parsed {
        let is_on = || match &*value.to_ascii_lowercase() {
            "on" | "1" | "true" | "yes" => Ok(true),
            "off" | "0" | "false" | "no" => Ok(false),
            _ => Err(Box::new(Diagnostic::syntax(self.source.span_of(value), format!("{variable} is ON or OFF")))),
        };
        let span = self.source.span_of(variable);
        Ok(match variable {
            "flag-is-epsilon" => StatementKind::Set(Setting::SkipsFlags(is_on()?)),
            "xerox-composition" => StatementKind::Set(Setting::FlagsAreSymbols(is_on()?)),
            "retokenize" => StatementKind::Set(Setting::Retokenizes(is_on()?)),
            "att-epsilon" => StatementKind::Set(Setting::AttEpsilon(value.into())),
            "harmonize-flags" if is_on()? => ignored(
                span,
                "harmonize-flags is passed over, as in foma; in hfst-xfst it changes a composition of two networks with flags",
                "`set flag-is-epsilon ON` lets each pass over the flags of the other",
            ),
            "obey-flags" if !is_on()? => ignored(
                span,
                "flags are obeyed all the same, as in a saved transducer",
                "replace them by 0 to disarm them",
            ),
            _ => {
                let mut known = HARMLESS_VARIABLES.split(' ').chain(OTHER_VARIABLES);
                let near = nearest(variable, known.clone());
                if known.any(|name| name == variable) {
                    return Ok(StatementKind::Nothing);
                }
                let help = near.map_or("remove the line".into(), |near| format!("did you mean {near}?"));
                ignored(span, &format!("there is no variable {variable}, so this line is passed over"), &help)
            }
        })
    }

    /// Here `;`, `#` and `!` can be symbols.
    fn substitution(&self, target: Target) -> Parsed {
        let words: Vec<&str> = self.rest().split_ascii_whitespace().collect();
        let at = words.iter().skip(1).position(|&word| word == "for").map(|at| at + 1);
        let Some((new, [_, old, ..])) = at.map(|at| words.split_at(at)) else {
            return Err(self.lacks("what is put in, `for`, and what it replaces"));
        };
        let old = old.strip_suffix(';').filter(|bare| !bare.is_empty() && !bare.ends_with('%')).unwrap_or(old);
        let new = new.iter().map(|word| self.source.span_of(word)).collect();
        Ok(StatementKind::Substitute { target, new, old: self.source.span_of(old) })
    }

    fn lacks(&self, what: &str) -> Box<Diagnostic> {
        Diagnostic::syntax(self.keyword, format!("`{}` must be followed by {what}", self.source.get(self.keyword)))
            .into()
    }

    fn refused(&self, name: &str) -> Box<Diagnostic> {
        Diagnostic::syntax(
            self.keyword,
            format!("`{name}` is not supported, and to pass it over could change the result"),
        )
        .into()
    }

    pub fn unknown(&self) -> Diagnostic {
        let word = self.source.get(self.keyword);
        let longer = COMMANDS.iter().filter(|command| command.first_word() == word);
        let longer: Vec<String> = longer.map(|command| format!("`{}`", command.name)).collect();
        let unknown =
            |name: &str| Diagnostic::syntax(self.keyword, format!("`{name}` is not a command that twolab has"));
        if !longer.is_empty() {
            let name = format!("{word} {}", self.arguments.first().unwrap_or(&""));
            return unknown(name.trim_end()).help(format!("it has {}", list(longer, 6)));
        }
        match nearest(word, COMMANDS.iter().map(Command::first_word).filter(|name| name.len() > 2)) {
            Some(near) => unknown(word).near_help(self.keyword, near),
            None => unknown(word).help("a statement starts with define or regex, and a comment with !"),
        }
    }
}

fn ignored(span: Span, message: &str, help: &str) -> StatementKind {
    StatementKind::Ignored(Box::new(Diagnostic::new(Code::IgnoredCommand, span, message).help(help)))
}
