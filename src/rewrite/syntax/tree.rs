//! Statements and expressions as they are written.
//!
//! Operators that follow one another are a list and not a nest, so a tree is only as deep as its brackets, which the
//! parser bounds. Walking or dropping one cannot overflow the stack.

use super::commands::{Combination, Saved, Target};
use super::operators::{Binary, Builtin, FileKind, Orientation, ReplaceArrow, Unary};
use crate::source::{Diagnostic, Span};

pub struct ScriptTree {
    pub statements: Vec<Statement>,
    pub functions: Vec<Function>,
    /// Those in a function that nothing calls are here too.
    pub errors: Vec<Diagnostic>,
}

/// An index into the errors that come with a tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ErrorId(pub usize);

impl ErrorId {
    pub fn add(errors: &mut Vec<Diagnostic>, error: Diagnostic) -> ErrorId {
        errors.push(error);
        ErrorId(errors.len() - 1)
    }
}

/// An index into [`ScriptTree::functions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FunctionId(pub usize);

pub struct Function {
    pub parameters: Vec<Span>,
    pub body: Expression,
}

pub struct Statement {
    /// As much of it as could be read.
    pub kind: StatementKind,
    pub span: Span,
    /// An error after that. One within an expression is in the expression instead.
    pub error: Option<ErrorId>,
}

pub enum StatementKind {
    Define {
        name: Span,
        meaning: Definiens,
    },
    Undefine(Vec<Span>),
    Regex(Expression),
    /// Puts what a file holds on the stack.
    Load {
        kind: FileKind,
        file: String,
    },
    LoadDefined {
        file: String,
    },
    /// No file is written, but the script can read it back.
    Save {
        command: &'static str,
        what: Saved,
        file: String,
    },
    /// The file's statements follow it in the text.
    Source {
        file: String,
    },
    Segment {
        symbols: Vec<Expr>,
        features: Vec<FeatureDeclaration>,
    },
    Set(Setting),
    Push {
        name: String,
    },
    Pop,
    Clear,
    Turn,
    Rotate,
    /// The flags of one feature, or of all.
    Eliminate {
        feature: Option<String>,
    },
    Substitute {
        target: Target,
        new: Vec<Span>,
        old: Span,
    },
    List {
        name: Span,
        symbols: Vec<Span>,
    },
    Unlist(Vec<Span>),
    CompileReplace {
        is_upper: bool,
    },
    Combine {
        command: &'static str,
        how: Combination,
    },
    Transform {
        command: &'static str,
        how: Unary,
    },
    /// It is passed over, with this warning.
    Ignored(Box<Diagnostic>),
    /// A command that prints, tests or writes. `words` are the lines after a bare `apply`.
    Output {
        command: &'static str,
        words: Option<Span>,
    },
    /// A command that leaves the result as it is, or one that could not be read.
    Nothing,
}

/// The variables that change results.
pub enum Setting {
    /// `flag-is-epsilon`
    SkipsFlags(bool),
    /// `xerox-composition`
    FlagsAreSymbols(bool),
    Retokenizes(bool),
    AttEpsilon(String),
}

/// What a `define` gives a name to.
pub enum Definiens {
    Expression(Expression),
    Function(FunctionId),
    /// The top of the stack. If there is none, the statement is an unfinished definition, with this error.
    Top {
        if_empty: Box<Diagnostic>,
    },
    /// A function whose parameters could not be read. The name keeps its meaning.
    Unreadable,
}

/// `+voice` in a `segment` statement.
pub struct FeatureDeclaration {
    pub name: Span,
    pub is_plus: bool,
}

/// All of a `regex`, a definition or a function's body.
pub struct Expression {
    pub root: Expr,
    /// Its length in tokens, which is the measure of the work of evaluating it.
    pub tokens: usize,
}

/// A token at which the limits on nesting and on work are checked.
#[derive(Clone, Copy)]
pub struct Checkpoint {
    pub span: Span,
    /// The number of tokens before it in its [`Expression`].
    pub tokens_before: usize,
}

pub struct Expr {
    pub kind: ExprKind,
    /// Without any square brackets round it.
    pub span: Span,
}

pub enum ExprKind {
    /// `[]`, or a part of a rule that is left out.
    Empty,
    /// `[..]`, or `[.+.]`, which repeats.
    Gap {
        repeats: bool,
    },
    Any,
    Edge,
    /// A name if one is defined so when it is evaluated, and otherwise a symbol.
    Word,
    Quoted,
    Braced,
    EmptyLanguage,
    File {
        kind: FileKind,
        name: String,
    },
    Substitution(Box<Substitution>),
    Builtin {
        function: Builtin,
        name: Span,
        arguments: Vec<Expr>,
    },
    /// `(∀x)(…)` or `(∃x)(…)`
    Quantified {
        is_universal: bool,
        variable: Span,
        body: Box<Expr>,
    },
    Matrix(Vec<MatrixItem>),
    Call(Box<Call>),
    /// One level deeper: within brackets, after a prefix, or an argument.
    Nested {
        start: Checkpoint,
        inner: Box<Expr>,
    },
    /// The operations apply in their order.
    Unary {
        operand: Box<Expr>,
        operations: Vec<UnaryOperation>,
    },
    /// Operators of one precedence.
    Chain {
        first: Box<Expr>,
        rest: Vec<BinaryOperation>,
    },
    /// A concatenation of two or more.
    Sequence(Vec<Expr>),
    Replace(Box<ReplaceRule>),
    Restriction {
        centre: Box<Expr>,
        contexts: Vec<RuleContext>,
    },
    /// An error, with what was read just before it. Whatever the tree has to the right of it is padding.
    Broken {
        read: Option<Box<Expr>>,
        error: ErrorId,
    },
}

pub struct UnaryOperation {
    pub operator: Unary,
    pub sign: Span,
    /// Of its result.
    pub span: Span,
}

pub struct BinaryOperation {
    pub operator: Binary,
    pub sign: Span,
    pub right: Expr,
    /// From the start of the chain to the end of `right`.
    pub span: Span,
}

pub struct Call {
    pub name: Span,
    pub arguments: Vec<Expr>,
    /// If it has no closing bracket.
    pub error: Option<ErrorId>,
    /// The token after the call, where the function's body is written out.
    pub end: Checkpoint,
}

/// `` `[ operand , old , new … ] ``
pub struct Substitution {
    pub operand: Expr,
    pub old: WrittenPair,
    pub new: Vec<WrittenPair>,
}

/// Each side is a word or a quoted symbol.
pub struct WrittenPair {
    pub upper: Span,
    pub lower: Option<Span>,
}

/// `-αback`
pub struct MatrixItem {
    pub span: Span,
    pub name: Span,
    pub value: MatrixValue,
}

#[derive(Clone, Copy)]
pub enum MatrixValue {
    Plus,
    Minus,
    Unspecified,
    /// α is number 0.
    Variable {
        number: u32,
        is_negated: bool,
    },
}

/// Groups with `,,` between them.
pub struct ReplaceRule {
    pub groups: Vec<MappingGroup>,
    pub start: Checkpoint,
    /// Its length in tokens.
    pub tokens: usize,
}

/// Mappings with `,` between them, and the contexts that they share.
pub struct MappingGroup {
    pub mappings: Vec<Mapping>,
    pub orientation: Orientation,
    /// None means everywhere.
    pub contexts: Vec<RuleContext>,
}

/// `left -> right`, `left -> right ... after`, or a relation and an arrow alone.
pub struct Mapping {
    pub left: Expr,
    pub arrow: ReplaceArrow,
    pub right: Option<Expr>,
    pub after: Option<Expr>,
}

/// `left _ right`
pub struct RuleContext {
    pub left: Expr,
    pub right: Expr,
    pub span: Span,
}
