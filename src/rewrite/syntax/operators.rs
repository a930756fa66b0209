//! The signs of xfst's expressions, and what each means.
//!
//! A new operator is a row of [`SIGNS`], a variant here, and an arm in `eval::operators`.

/// An operator with one operand, whether a sign or a command applies it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Complement,
    /// Any one symbol that is not in the operand.
    OtherSymbol,
    Contains,
    ContainsOnce,
    ContainsAtMostOnce,
    Repeat {
        least: u32,
        most: Option<u32>,
    },
    Reverse,
    Inverse,
    Upper,
    Lower,
}

impl Unary {
    pub const STAR: Unary = Unary::Repeat { least: 0, most: None };
    pub const PLUS: Unary = Unary::Repeat { least: 1, most: None };
    pub const OPTIONAL: Unary = Unary::Repeat { least: 0, most: Some(1) };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Compose,
    Cross,
    Union,
    Intersect,
    Subtract,
    UpperPriority,
    LowerPriority,
    Ignore,
    /// A cross product that binds tightly.
    Pair,
}

/// How tightly a binary operator binds, the loosest first. Those of one level group from the left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precedence {
    Composition,
    Union,
    Ignore,
    Pair,
}

/// Which matches of a rule are replaced.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Choice {
    /// Every way of cutting the word that leaves no match over.
    Obligatory,
    Optional,
    Longest,
    Shortest,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ReplaceArrow {
    pub choice: Choice,
    /// Whether matches are sought on the lower side, as with `<-`.
    pub is_upward: bool,
    /// Whether matches are chosen from the end of the word, as with `->@`.
    pub is_from_right: bool,
}

impl ReplaceArrow {
    pub const PLAIN: ReplaceArrow = ReplaceArrow::of(Choice::Obligatory);

    const fn of(choice: Choice) -> Self {
        ReplaceArrow { choice, is_upward: false, is_from_right: false }
    }

    const fn upward(self) -> Self {
        ReplaceArrow { is_upward: true, ..self }
    }

    const fn mirrored(self) -> Self {
        ReplaceArrow { is_from_right: true, ..self }
    }

    /// Whether matches are chosen from the start of the word, as with `@->`.
    pub fn is_from_left(self) -> bool {
        matches!(self.choice, Choice::Longest | Choice::Shortest) && !self.is_from_right
    }
}

/// Which sides of a rule's contexts are read on its output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Orientation {
    pub left_on_output: bool,
    pub right_on_output: bool,
}

impl Orientation {
    pub const SIMULTANEOUS: Orientation = Orientation { left_on_output: false, right_on_output: false };
    pub const RIGHTWARD: Orientation = Orientation { left_on_output: true, right_on_output: false };
    pub const LEFTWARD: Orientation = Orientation { left_on_output: false, right_on_output: true };
    pub const ON_OUTPUT: Orientation = Orientation { left_on_output: true, right_on_output: true };

    pub fn mirrored(self) -> Orientation {
        Orientation { left_on_output: self.right_on_output, right_on_output: self.left_on_output }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bracket {
    Square,
    Round,
    /// `[. .]`, round the side of a rule on which matches are sought.
    Dotted,
}

/// What a sign does in an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    Infix(Precedence, Binary),
    Prefix(Unary),
    /// A prefix that binds more tightly than `:`.
    TermPrefix(Unary),
    Postfix(Unary),
    Open(Bracket),
    Close(Bracket),
    Any,
    Edge,
    /// The place between two symbols, at which a rule inserts.
    Gap {
        repeats: bool,
    },
    Replace(ReplaceArrow),
    Restrict,
    /// Stands for the match, between what is put before it and after it.
    Markup,
    Contexts(Orientation),
    /// The place of the match in a context.
    Focus,
    Comma,
    DoubleComma,
    Semicolon,
    /// An operator of xfst that twolab knows only to refuse it.
    Unsupported,
}

/// In any order: the lexer takes the longest that fits.
const SIGNS: &[(&str, Sign)] = &[
    (".o.", Sign::Infix(Precedence::Composition, Binary::Compose)),
    (".x.", Sign::Infix(Precedence::Composition, Binary::Cross)),
    ("|", Sign::Infix(Precedence::Union, Binary::Union)),
    ("&", Sign::Infix(Precedence::Union, Binary::Intersect)),
    ("-", Sign::Infix(Precedence::Union, Binary::Subtract)),
    (".P.", Sign::Infix(Precedence::Union, Binary::UpperPriority)),
    (".p.", Sign::Infix(Precedence::Union, Binary::LowerPriority)),
    ("/", Sign::Infix(Precedence::Ignore, Binary::Ignore)),
    (":", Sign::Infix(Precedence::Pair, Binary::Pair)),
    ("~", Sign::Prefix(Unary::Complement)),
    ("$", Sign::Prefix(Unary::Contains)),
    ("$.", Sign::Prefix(Unary::ContainsOnce)),
    ("$?", Sign::Prefix(Unary::ContainsAtMostOnce)),
    ("\\", Sign::TermPrefix(Unary::OtherSymbol)),
    ("*", Sign::Postfix(Unary::STAR)),
    ("+", Sign::Postfix(Unary::PLUS)),
    (".r", Sign::Postfix(Unary::Reverse)),
    (".i", Sign::Postfix(Unary::Inverse)),
    (".u", Sign::Postfix(Unary::Upper)),
    (".1", Sign::Postfix(Unary::Upper)),
    (".l", Sign::Postfix(Unary::Lower)),
    (".2", Sign::Postfix(Unary::Lower)),
    ("[", Sign::Open(Bracket::Square)),
    ("]", Sign::Close(Bracket::Square)),
    ("(", Sign::Open(Bracket::Round)),
    (")", Sign::Close(Bracket::Round)),
    ("[.", Sign::Open(Bracket::Dotted)),
    (".]", Sign::Close(Bracket::Dotted)),
    ("?", Sign::Any),
    (".#.", Sign::Edge),
    ("[..]", Sign::Gap { repeats: false }),
    ("[.+.]", Sign::Gap { repeats: true }),
    ("->", Sign::Replace(ReplaceArrow::PLAIN)),
    ("<-", Sign::Replace(ReplaceArrow::PLAIN.upward())),
    ("(->)", Sign::Replace(ReplaceArrow::of(Choice::Optional))),
    ("(<-)", Sign::Replace(ReplaceArrow::of(Choice::Optional).upward())),
    ("@->", Sign::Replace(ReplaceArrow::of(Choice::Longest))),
    ("->@", Sign::Replace(ReplaceArrow::of(Choice::Longest).mirrored())),
    ("@>", Sign::Replace(ReplaceArrow::of(Choice::Shortest))),
    (">@", Sign::Replace(ReplaceArrow::of(Choice::Shortest).mirrored())),
    ("=>", Sign::Restrict),
    ("...", Sign::Markup),
    ("||", Sign::Contexts(Orientation::SIMULTANEOUS)),
    ("//", Sign::Contexts(Orientation::RIGHTWARD)),
    ("\\\\", Sign::Contexts(Orientation::LEFTWARD)),
    ("\\/", Sign::Contexts(Orientation::ON_OUTPUT)),
    ("_", Sign::Focus),
    (",", Sign::Comma),
    (",,", Sign::DoubleComma),
    (";", Sign::Semicolon),
    ("<->", Sign::Unsupported),
    ("(<->)", Sign::Unsupported),
    ("(@->)", Sign::Unsupported),
    ("(->@)", Sign::Unsupported),
    ("(@>)", Sign::Unsupported),
    ("(>@)", Sign::Unsupported),
    (".O.", Sign::Unsupported),
];

impl Sign {
    /// The longest sign that `text` starts with, and its spelling.
    pub fn at_start_of(text: &str) -> Option<(&'static str, Sign)> {
        let first = *text.as_bytes().first()?;
        // The test of one byte spares nearly all comparisons of strings.
        let fitting =
            SIGNS.iter().filter(|(spelling, _)| spelling.as_bytes()[0] == first && text.starts_with(spelling));
        fitting.max_by_key(|(spelling, _)| spelling.len()).copied()
    }
}
