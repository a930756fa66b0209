//! The words with which a statement can start.
//!
//! A new command is a row of [`COMMANDS`]. If no [`Action`] fits, it also takes an arm in `command_line`, which reads
//! its arguments, and one in `eval::statement`, which runs it.

use super::dialect::Dialect;
use super::operators::{Binary, FileKind, Unary};

#[derive(Clone, Copy, Debug)]
pub struct Command {
    /// One word or two.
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
    Load(FileKind),
    LoadDefined,
    Save(Saved),
    Source,
    Segment,
    Undefine,
    Set,
    Push,
    Pop,
    Clear,
    Turn,
    Rotate,
    EliminateFlag,
    Substitute(Target),
    List,
    Unlist,
    CompileReplace {
        is_upper: bool,
    },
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
    /// Could change the result, and is an error.
    Refused,
}

/// What a command would write to a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Saved {
    Stack,
    Top,
    Defined,
}

/// What `substitute` puts in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Symbols,
    Pairs,
    Definition,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Combination {
    /// Of the whole stack, whose top is the first operand.
    All(Binary),
    Concatenation,
    TopTwo(Binary),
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
    command("define", Action::Define).keyword().recovering(Recovery::Always),
    command("def", Action::Define),
    command("regex", Action::Regex).keyword().recovering(Recovery::Always),
    command("re", Action::Regex),
    command("read regex", Action::Regex).keyword().recovering(Recovery::UnlessListed),
    command("source", Action::Source).keyword(),
    command("segment", Action::Segment).keyword().recovering(Recovery::UnlessListed),
    command("read lexc", Action::Load(FileKind::Lexicon)),
    command("read att", Action::Load(FileKind::Lexicon)),
    command("read text", Action::Load(FileKind::LexiconOrText)),
    command("rt", Action::Load(FileKind::LexiconOrText)),
    command("read spaced-text", Action::Load(FileKind::SpacedText)),
    command("rs", Action::Load(FileKind::SpacedText)),
    command("read prolog", Action::Load(FileKind::Prolog)),
    command("rpl", Action::Load(FileKind::Prolog)),
    command("load stack", Action::Load(FileKind::Saved)),
    command("load", Action::Load(FileKind::Saved)),
    command("load defined", Action::LoadDefined),
    command("loadd", Action::LoadDefined),
    command("save stack", Action::Save(Saved::Stack)),
    command("save", Action::Save(Saved::Stack)),
    command("ss", Action::Save(Saved::Stack)),
    command("save defined", Action::Save(Saved::Defined)),
    command("saved", Action::Save(Saved::Defined)),
    command("write att", Action::Save(Saved::Top)),
    command("write prolog", Action::Save(Saved::Top)),
    command("wpl", Action::Save(Saved::Top)),
    command("undefine", Action::Undefine),
    command("push", Action::Push),
    command("push defined", Action::Push),
    command("pop", Action::Pop),
    command("clear", Action::Clear),
    command("turn", Action::Turn),
    command("rotate", Action::Rotate),
    command("eliminate flag", Action::EliminateFlag),
    command("eliminate flags", Action::Transform(Unary::WithoutFlags)),
    command("twosided", Action::Transform(Unary::TwoSidedFlags)),
    command("tfd", Action::Transform(Unary::TwoSidedFlags)),
    command("substitute symbol", Action::Substitute(Target::Symbols)).with_text(),
    command("substitute label", Action::Substitute(Target::Pairs)).with_text(),
    command("substitute defined", Action::Substitute(Target::Definition)).with_text(),
    command("list", Action::List),
    command("unlist", Action::Unlist),
    command("compile-replace upper", Action::CompileReplace { is_upper: true }),
    command("com-rep upper", Action::CompileReplace { is_upper: true }),
    command("compile-replace lower", Action::CompileReplace { is_upper: false }),
    command("com-rep lower", Action::CompileReplace { is_upper: false }),
    command("quit", Action::Quit),
    command("exit", Action::Quit),
    command("bye", Action::Quit),
    command("stop", Action::Quit),
    command("system", Action::System).with_text(),
    command("compose", Action::Combine(Combination::All(Binary::Compose))),
    command("union", Action::Combine(Combination::All(Binary::Union))),
    command("disjunct", Action::Combine(Combination::All(Binary::Union))),
    command("intersect", Action::Combine(Combination::All(Binary::Intersect))),
    command("conjunct", Action::Combine(Combination::All(Binary::Intersect))),
    command("shuffle", Action::Combine(Combination::All(Binary::Shuffle))),
    command("concatenate", Action::Combine(Combination::Concatenation)),
    command("crossproduct", Action::Combine(Combination::TopTwo(Binary::Cross))),
    command("ignore", Action::Combine(Combination::TopTwo(Binary::Ignore))),
    command("minus", Action::Combine(Combination::TopTwo(Binary::Subtract))),
    command("subtract", Action::Combine(Combination::TopTwo(Binary::Subtract))),
    command("invert", Action::Transform(Unary::Inverse)),
    command("reverse", Action::Transform(Unary::Reverse)),
    command("negate", Action::Transform(Unary::Complement)),
    command("upper-side", Action::Transform(Unary::Upper)),
    command("lower-side", Action::Transform(Unary::Lower)),
    command("zero-plus", Action::Transform(Unary::STAR)),
    command("one-plus", Action::Transform(Unary::PLUS)),
    command("optional", Action::Transform(Unary::OPTIONAL)),
    command("sigma net", Action::Transform(Unary::AnySymbol)),
    command("label net", Action::Transform(Unary::AnyPair)),
    command("letter machine", Action::Transform(Unary::Letters)),
    command("close sigma", Action::Transform(Unary::Closed { keeps_copies: false })),
    command("ambiguous", Action::Transform(Unary::AmbiguousInputs)),
    command("ambiguous upper", Action::Transform(Unary::AmbiguousInputs)),
    command("extract ambiguous", Action::Transform(Unary::AmbiguousPart)),
    command("extract unambiguous", Action::Transform(Unary::UnambiguousPart)),
    command("alias", Action::Refused),
    command("substring", Action::Refused),
    command("sequentialize", Action::Refused),
    command("bimachine", Action::Refused),
    command("factorize", Action::Refused),
    command("vectorize", Action::Refused),
    harmless("down").with_text(),
    harmless("up").with_text(),
    harmless("med").with_text(),
    harmless("help").with_text(),
    harmless("apropos").with_text(),
    harmless("write"),
    harmless("print"),
    harmless("show"),
    harmless("view"),
    harmless("inspect"),
    harmless("test"),
    harmless("assert"),
    harmless("export"),
    harmless("words"),
    harmless("pairs"),
    harmless("sigma"),
    harmless("net"),
    harmless("size"),
    harmless("stack"),
    harmless("name"),
    harmless("labels"),
    harmless("label-tally"),
    harmless("upper"),
    harmless("lower"),
    harmless("minimize"),
    harmless("minimise"),
    harmless("determinize"),
    harmless("determinise"),
    harmless("epsilon-remove"),
    harmless("prune"),
    harmless("sort"),
    harmless("compact"),
    harmless("cleanup"),
    harmless("complete"),
    harmless("collect"),
    harmless("optimize"),
    harmless("unoptimize"),
    harmless("lookup-optimize"),
    harmless("lookup-optimise"),
    harmless("remove-optimization"),
    harmless("remove-optimisation"),
    harmless("read cmatrix"),
    harmless("read properties"),
    harmless("add properties"),
    harmless("edit properties"),
    harmless("directory"),
    harmless("dot"),
    harmless("random-words"),
    harmless("random-upper"),
    harmless("random-lower"),
    harmless("random-pairs"),
    harmless("upper-words"),
    harmless("lower-words"),
    harmless("shortest-string"),
    harmless("longest-string"),
    harmless("shortest-string-size"),
    harmless("longest-string-size"),
    harmless("equivalent"),
    harmless("functional"),
    harmless("identity"),
    harmless("overlap"),
    harmless("sublanguage"),
    harmless("upper-universal"),
    harmless("lower-universal"),
    harmless("upper-bounded"),
    harmless("lower-bounded"),
    harmless("pdefined"),
    harmless("pname"),
    harmless("pls"),
    harmless("plz"),
    harmless("pss"),
    harmless("psss"),
    harmless("pssl"),
    harmless("wdef"),
    harmless("wdefs"),
    harmless("wdot"),
    harmless("te"),
    harmless("tf"),
    harmless("ti"),
    harmless("tlu"),
    harmless("tuu"),
    harmless("tnn"),
    harmless("tnu"),
    harmless("tlb"),
    harmless("tub"),
];

const fn command(name: &'static str, action: Action) -> Command {
    Command { name, action, takes_text: false, recovery: Recovery::Never, is_keyword: false }
}

const fn harmless(name: &'static str) -> Command {
    command(name, Action::Harmless)
}

impl Command {
    /// The first command that starts with `word`.
    pub fn named(word: &str) -> Option<&'static Command> {
        COMMANDS.iter().find(|command| command.name.starts_with(word) && command.first_word() == word)
    }

    pub fn is_first_word(word: &str) -> bool {
        Command::named(word).is_some()
    }

    pub fn first_word(&self) -> &'static str {
        self.name.split(' ').next().unwrap_or(self.name)
    }

    /// The longest command that `words` start with. foma also takes the first three letters of one, or more.
    pub fn starting(words: &[&str], dialect: Dialect) -> Option<&'static Command> {
        let longest = |fits: fn(&str, &str) -> bool| {
            let is_spelled = |command: &&Command| {
                command.name.split(' ').enumerate().all(|(at, own)| words.get(at).is_some_and(|word| fits(own, word)))
            };
            // Of equals, this takes the earliest.
            let fitting =
                COMMANDS.iter().filter(|command| words.first().is_some_and(|word| command.name.starts_with(word)));
            fitting.filter(is_spelled).rev().max_by_key(|command| command.words())
        };
        let whole = longest(|own, word| own == word);
        let shortened = longest(|own, word| own == word || (word.len() >= 3 && own.starts_with(word)));
        let is_longer = |short: &&Command| whole.is_none_or(|whole| short.words() > whole.words());
        shortened.filter(|short| dialect == Dialect::Foma && is_longer(short)).or(whole)
    }

    pub fn words(&self) -> usize {
        self.name.split(' ').count()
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
