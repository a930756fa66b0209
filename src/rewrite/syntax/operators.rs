//! The signs of xfst's expressions, and what each means.
//!
//! A new operator is a row of [`SIGNS`], a variant here, and an arm in `eval::operators`.

use super::dialect::Dialect;
use crate::fsm::Among;
use crate::fsm::sparse::Weight;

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
    Weighted(Weight),
    /// With this weight for each occurrence.
    ContainsWeighted(Weight),
    WithoutFlags,
    TwoSidedFlags,
    ChangedInputs,
    AmbiguousInputs,
    AmbiguousPart,
    UnambiguousPart,
    /// The empty string if it holds, and otherwise no string. So are the next two.
    IsIdentity,
    IsFunctional,
    IsUnambiguous,
    /// With each symbol of several characters spelled out.
    Letters,
    Beginnings,
    Closed {
        keeps_copies: bool,
    },
    AnySymbol,
    AnyPair,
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
    Lenient,
    Shuffle,
    Before,
    After,
    IgnoreInside,
    LeftQuotient,
    RightQuotient,
    MixedQuotient,
    UpperMinus,
    LowerMinus,
    MergeIntoLeft,
    MergeIntoRight,
    Implies,
    Equivalent,
    Loops(Among),
    MarkEnds,
    Flatten,
    Predicate(Predicate),
}

/// What foma's logic can say of the stretches of a word that its variables stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Predicate {
    In,
    Same,
    Different,
    Precedes,
    Follows,
    /// The second starts where the first ends.
    Successor,
}

/// One of foma's own functions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    Unary(Unary),
    Binary(Binary),
    /// `_eq(A, Left, Right)`
    EqualParts,
    /// `_sublabel(A, symbol, B)`
    Substitute,
    /// Its result depends on the order or the numbers that foma happens to give arcs and symbols.
    Refused,
}

impl Builtin {
    pub fn parameters(self) -> usize {
        match self {
            Builtin::Unary(_) | Builtin::Refused => 1,
            Builtin::Binary(_) => 2,
            Builtin::EqualParts | Builtin::Substitute => 3,
        }
    }
}

/// How a file is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FileKind {
    /// An HFST archive, or foma's own networks.
    Saved,
    Expression,
    TwoLevel,
    /// Any kind of lexicon. The file itself shows which.
    Lexicon,
    /// The same, except that any text at all is a list of words.
    LexiconOrText,
    Text,
    SpacedText,
    Prolog,
}

/// How tightly a binary operator binds, the loosest first. Those of one level group from the left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precedence {
    Composition,
    Shuffle,
    Union,
    Order,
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
    /// Any of the matches that `Longest` could go on with, but none that overlaps an earlier one.
    OptionalLongest,
    OptionalShortest,
    /// None, and none may be left over either. This is the other half of `<->`.
    Forbidden,
}

impl Choice {
    pub fn is_optional(self) -> bool {
        matches!(self, Choice::Optional | Choice::OptionalLongest | Choice::OptionalShortest)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ReplaceArrow {
    pub choice: Choice,
    /// Whether matches are sought on the lower side, as with `<-`.
    pub is_upward: bool,
    /// Whether matches are chosen from the end of the word, as with `->@`.
    pub is_from_right: bool,
    /// Whether the lower side may not be left over either, as with `<->`.
    pub is_mutual: bool,
}

impl ReplaceArrow {
    pub const PLAIN: ReplaceArrow = ReplaceArrow::of(Choice::Obligatory);

    const fn of(choice: Choice) -> Self {
        ReplaceArrow { choice, is_upward: false, is_from_right: false, is_mutual: false }
    }

    const fn upward(self) -> Self {
        ReplaceArrow { is_upward: true, ..self }
    }

    const fn mirrored(self) -> Self {
        ReplaceArrow { is_from_right: true, ..self }
    }

    /// Whether matches are chosen from the start of the word, as with `@->`.
    pub fn is_from_left(self) -> bool {
        !matches!(self.choice, Choice::Obligatory | Choice::Optional) && !self.is_from_right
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
    /// A backquote and a bracket.
    Substitution,
    /// With its bracket.
    Builtin(Builtin),
    /// With its quote.
    File(FileKind),
    EmptyString,
    EmptyLanguage,
    /// With the bracket before it.
    Quantifier {
        is_universal: bool,
    },
    /// An arrow of two-level rules.
    TwoLevelArrow,
}

/// In any order: the lexer takes the longest that fits.
const SIGNS: &[(&str, Sign)] = &[
    (".o.", Sign::Infix(Precedence::Composition, Binary::Compose)),
    (".x.", Sign::Infix(Precedence::Composition, Binary::Cross)),
    (".O.", Sign::Infix(Precedence::Composition, Binary::Lenient)),
    (".<m.", Sign::Infix(Precedence::Composition, Binary::MergeIntoLeft)),
    (".m>.", Sign::Infix(Precedence::Composition, Binary::MergeIntoRight)),
    ("<>", Sign::Infix(Precedence::Shuffle, Binary::Shuffle)),
    ("|", Sign::Infix(Precedence::Union, Binary::Union)),
    ("&", Sign::Infix(Precedence::Union, Binary::Intersect)),
    ("-", Sign::Infix(Precedence::Union, Binary::Subtract)),
    (".P.", Sign::Infix(Precedence::Union, Binary::UpperPriority)),
    (".p.", Sign::Infix(Precedence::Union, Binary::LowerPriority)),
    (".-u.", Sign::Infix(Precedence::Union, Binary::UpperMinus)),
    (".-l.", Sign::Infix(Precedence::Union, Binary::LowerMinus)),
    ("<", Sign::Infix(Precedence::Order, Binary::Before)),
    (">", Sign::Infix(Precedence::Order, Binary::After)),
    ("./.", Sign::Infix(Precedence::Ignore, Binary::IgnoreInside)),
    ("\\\\\\", Sign::Infix(Precedence::Ignore, Binary::LeftQuotient)),
    ("///", Sign::Infix(Precedence::Ignore, Binary::RightQuotient)),
    ("/\\/", Sign::Infix(Precedence::Ignore, Binary::MixedQuotient)),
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
    (".f", Sign::Postfix(Unary::WithoutFlags)),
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
    ("(@->)", Sign::Replace(ReplaceArrow::of(Choice::OptionalLongest))),
    ("(->@)", Sign::Replace(ReplaceArrow::of(Choice::OptionalLongest).mirrored())),
    ("(@>)", Sign::Replace(ReplaceArrow::of(Choice::OptionalShortest))),
    ("(>@)", Sign::Replace(ReplaceArrow::of(Choice::OptionalShortest).mirrored())),
    ("@<-", Sign::Replace(ReplaceArrow::of(Choice::Longest).upward())),
    ("(@<-)", Sign::Replace(ReplaceArrow::of(Choice::OptionalLongest).upward())),
    ("<-@", Sign::Replace(ReplaceArrow::of(Choice::Longest).mirrored().upward())),
    ("(<-@)", Sign::Replace(ReplaceArrow::of(Choice::OptionalLongest).mirrored().upward())),
    ("@<", Sign::Replace(ReplaceArrow::of(Choice::Shortest).upward())),
    ("(@<)", Sign::Replace(ReplaceArrow::of(Choice::OptionalShortest).upward())),
    ("<@", Sign::Replace(ReplaceArrow::of(Choice::Shortest).mirrored().upward())),
    ("(<@)", Sign::Replace(ReplaceArrow::of(Choice::OptionalShortest).mirrored().upward())),
    ("<->", Sign::Replace(ReplaceArrow { is_mutual: true, ..ReplaceArrow::PLAIN })),
    ("(<->)", Sign::Replace(ReplaceArrow::of(Choice::Optional))),
    ("<=", Sign::TwoLevelArrow),
    ("<=>", Sign::TwoLevelArrow),
    ("`[", Sign::Substitution),
    ("@\"", Sign::File(FileKind::Saved)),
    ("@bin\"", Sign::File(FileKind::Saved)),
    ("@re\"", Sign::File(FileKind::Expression)),
    ("@txt\"", Sign::File(FileKind::Text)),
    ("@stxt\"", Sign::File(FileKind::SpacedText)),
    ("@pl\"", Sign::File(FileKind::Prolog)),
    ("@twolc\"", Sign::File(FileKind::TwoLevel)),
    ("_notid(", Sign::Builtin(Builtin::Unary(Unary::ChangedInputs))),
    ("_ambdom(", Sign::Builtin(Builtin::Unary(Unary::AmbiguousInputs))),
    ("_ambpart(", Sign::Builtin(Builtin::Unary(Unary::AmbiguousPart))),
    ("_unambpart(", Sign::Builtin(Builtin::Unary(Unary::UnambiguousPart))),
    ("_isidentity(", Sign::Builtin(Builtin::Unary(Unary::IsIdentity))),
    ("_isfunctional(", Sign::Builtin(Builtin::Unary(Unary::IsFunctional))),
    ("_isunambiguous(", Sign::Builtin(Builtin::Unary(Unary::IsUnambiguous))),
    ("_lm(", Sign::Builtin(Builtin::Unary(Unary::Letters))),
    ("_allfinal(", Sign::Builtin(Builtin::Unary(Unary::Beginnings))),
    ("_close(", Sign::Builtin(Builtin::Unary(Unary::Closed { keeps_copies: false }))),
    ("_closeu(", Sign::Builtin(Builtin::Unary(Unary::Closed { keeps_copies: true }))),
    ("_addloop(", Sign::Builtin(Builtin::Binary(Binary::Loops(Among::All)))),
    ("_addfinalloop(", Sign::Builtin(Builtin::Binary(Binary::Loops(Among::Final)))),
    ("_addnonfinalloop(", Sign::Builtin(Builtin::Binary(Binary::Loops(Among::NotFinal)))),
    ("_marktail(", Sign::Builtin(Builtin::Binary(Binary::MarkEnds))),
    ("_flatten(", Sign::Builtin(Builtin::Binary(Binary::Flatten))),
    ("_eq(", Sign::Builtin(Builtin::EqualParts)),
    ("_sublabel(", Sign::Builtin(Builtin::Substitute)),
    ("_loweruniq(", Sign::Builtin(Builtin::Refused)),
    ("_loweruniqeps(", Sign::Builtin(Builtin::Refused)),
    ("_addsink(", Sign::Builtin(Builtin::Refused)),
    ("_leftrewr(", Sign::Builtin(Builtin::Refused)),
];

/// Those that only foma's own files have. Elsewhere most are letters.
const FOMA_SIGNS: &[(&str, Sign)] = &[
    ("ε", Sign::EmptyString),
    ("∅", Sign::EmptyLanguage),
    ("Σ", Sign::Any),
    ("¬", Sign::Prefix(Unary::Complement)),
    ("₁", Sign::Postfix(Unary::Upper)),
    ("₂", Sign::Postfix(Unary::Lower)),
    ("⁻¹", Sign::Postfix(Unary::Inverse)),
    ("∘", Sign::Infix(Precedence::Composition, Binary::Compose)),
    ("×", Sign::Infix(Precedence::Composition, Binary::Cross)),
    ("∥", Sign::Infix(Precedence::Shuffle, Binary::Shuffle)),
    ("∪", Sign::Infix(Precedence::Union, Binary::Union)),
    ("∨", Sign::Infix(Precedence::Union, Binary::Union)),
    ("∩", Sign::Infix(Precedence::Union, Binary::Intersect)),
    ("∧", Sign::Infix(Precedence::Union, Binary::Intersect)),
    ("→", Sign::Infix(Precedence::Union, Binary::Implies)),
    ("↔", Sign::Infix(Precedence::Union, Binary::Equivalent)),
    ("∈", Sign::Infix(Precedence::Order, Binary::Predicate(Predicate::In))),
    ("≠", Sign::Infix(Precedence::Order, Binary::Predicate(Predicate::Different))),
    ("≺", Sign::Infix(Precedence::Order, Binary::Predicate(Predicate::Precedes))),
    ("≻", Sign::Infix(Precedence::Order, Binary::Predicate(Predicate::Follows))),
    ("_S(", Sign::Builtin(Builtin::Binary(Binary::Predicate(Predicate::Successor)))),
    ("(∀", Sign::Quantifier { is_universal: true }),
    ("(∃", Sign::Quantifier { is_universal: false }),
];

/// Those of them that end a word.
pub const FOMA_CHARACTERS: &str = "ε∅Σ¬₁₂∘×∥∪∨∩∧→↔∈≠≺≻";

impl Sign {
    /// The longest sign that `text` starts with, and its spelling.
    pub fn at_start_of(text: &str, dialect: Dialect) -> Option<(&'static str, Sign)> {
        let first = *text.as_bytes().first()?;
        let all = SIGNS.iter().chain(if dialect == Dialect::Foma { FOMA_SIGNS } else { &[] });
        // The test of one byte spares nearly all comparisons of strings.
        let fitting = all.filter(|(spelling, _)| spelling.as_bytes()[0] == first && text.starts_with(spelling));
        fitting.max_by_key(|(spelling, _)| spelling.len()).copied()
    }
}
