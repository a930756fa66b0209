//! The words with which a statement can start.
//!
//! A new command is a row of [`COMMANDS`]. If no [`Action`] fits, it also takes an arm in `statement`, which reads its
//! arguments, and one in `eval::statement`, which runs it.

use super::operators::Unary;

#[derive(Clone, Copy, Debug)]
pub struct Command {
    pub name: &'static str,
    pub action: Action,
    /// Whether the rest of the line is free text, in which a `;` ends nothing.
    pub takes_text: bool,
    pub recovery: Recovery,
    /// Whether an editor colours it. Most commands are common words, which a line of an expression may start with.
    pub is_keyword: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Define,
    Regex,
    Read,
    Segment,
    Undefine,
    Set,
    Push,
    Pop,
    Clear,
    Turn,
    Eliminate,
    /// Replaces the whole stack by one relation.
    Combine(Combination),
    /// Replaces the top of the stack.
    Transform(Unary),
    /// Looks up words, which may stand on the lines that follow. It is passed over.
    Apply,
    /// Would run a program. It is passed over with a warning.
    System,
    Quit,
    /// Prints, tests or saves, and so leaves the result as it is. It is passed over.
    Harmless,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Combination {
    Compose,
    Union,
    Concatenate,
    Intersect,
}

/// Whether the word, at the start of a line within an expression, shows that a `;` is missing before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recovery {
    Never,
    /// Not after `|`, where it is more likely one of a list of words.
    UnlessListed,
    Always,
}

/// Of two names that are equally near to a misspelt one, the earlier is suggested.
pub const COMMANDS: &[Command] = &[
    harmless("echo").with_text().recovering(Recovery::UnlessListed),
    command("set", Action::Set).keyword(),
    command("apply", Action::Apply).with_text(),
    harmless("down").with_text(),
    harmless("up").with_text(),
    harmless("save"),
    harmless("ss"),
    harmless("write"),
    harmless("print"),
    harmless("show"),
    harmless("view"),
    harmless("inspect"),
    harmless("help").with_text(),
    harmless("test"),
    harmless("words"),
    harmless("pairs"),
    harmless("sigma"),
    harmless("net"),
    harmless("size"),
    harmless("name"),
    harmless("labels"),
    harmless("upper"),
    harmless("lower"),
    harmless("minimize"),
    harmless("determinize"),
    harmless("epsilon-remove"),
    harmless("prune"),
    harmless("sort"),
    harmless("compact"),
    harmless("cleanup"),
    harmless("twosided"),
    harmless("random-words"),
    harmless("random-upper"),
    harmless("random-lower"),
    harmless("random-pairs"),
    harmless("upper-words"),
    harmless("lower-words"),
    harmless("shortest-string"),
    harmless("longest-string"),
    command("define", Action::Define).keyword().recovering(Recovery::Always),
    command("def", Action::Define),
    command("regex", Action::Regex).keyword().recovering(Recovery::Always),
    command("read", Action::Read).keyword().recovering(Recovery::UnlessListed),
    command("segment", Action::Segment).keyword().recovering(Recovery::UnlessListed),
    command("undefine", Action::Undefine),
    command("push", Action::Push),
    command("pop", Action::Pop),
    command("clear", Action::Clear),
    command("turn", Action::Turn),
    command("eliminate", Action::Eliminate),
    command("quit", Action::Quit),
    command("exit", Action::Quit),
    command("system", Action::System).with_text(),
    command("compose", Action::Combine(Combination::Compose)),
    command("union", Action::Combine(Combination::Union)),
    command("concatenate", Action::Combine(Combination::Concatenate)),
    command("intersect", Action::Combine(Combination::Intersect)),
    command("invert", Action::Transform(Unary::Inverse)),
    command("reverse", Action::Transform(Unary::Reverse)),
    command("negate", Action::Transform(Unary::Complement)),
    command("upper-side", Action::Transform(Unary::Upper)),
    command("lower-side", Action::Transform(Unary::Lower)),
    command("zero-plus", Action::Transform(Unary::STAR)),
    command("one-plus", Action::Transform(Unary::PLUS)),
];

const fn command(name: &'static str, action: Action) -> Command {
    Command { name, action, takes_text: false, recovery: Recovery::Never, is_keyword: false }
}

const fn harmless(name: &'static str) -> Command {
    command(name, Action::Harmless)
}

impl Command {
    pub fn named(word: &str) -> Option<&'static Command> {
        COMMANDS.iter().find(|command| command.name == word)
    }

    /// Whether it can make the top of the stack a part of something else.
    pub fn builds_further(&self) -> bool {
        matches!(self.action, Action::Define | Action::Regex | Action::Read | Action::Push | Action::Combine(_))
    }

    const fn with_text(self) -> Command {
        Command { takes_text: true, ..self }
    }

    const fn recovering(self, recovery: Recovery) -> Command {
        Command { recovery, ..self }
    }

    const fn keyword(self) -> Command {
        Command { is_keyword: true, ..self }
    }
}
