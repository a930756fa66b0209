//! The stable name and the weight of each kind of message.

/// How much a message matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// The grammar, or one of its rules, cannot be compiled.
    Error,
    /// It compiles, but probably not into what the author meant.
    Warning,
    /// Worth knowing, and often intended.
    Note,
}

impl Severity {
    /// `error`, `warning` or `note`
    pub fn name(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Note => "note",
        }
    }
}

macro_rules! codes {
    ($($variant:ident $name:literal $severity:ident,)*) => {
        /// Listed from the most likely bug to the least, which is the order of a report.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Code { $($variant),* }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Code::$variant => $name),* }
            }

            pub fn severity(self) -> Severity {
                match self { $(Code::$variant => Severity::$severity),* }
            }
        }
    };
}

codes! {
    Syntax "syntax" Error,
    BadOption "bad-option" Error,
    BadProject "bad-project" Error,
    EmptyPairSet "empty-pair-set" Error,
    Limit "limit" Error,
    EmptyFile "empty-file" Warning,
    OddEntry "odd-entry" Warning,
    AmbiguousEpsilon "ambiguous-epsilon" Warning,
    UndefinedLexicon "undefined-lexicon" Warning,
    UndeclaredTag "undeclared-tag" Warning,
    IdleStage "idle-stage" Warning,
    ValuelessFlag "valueless-flag" Warning,
    LostWords "lost-words" Warning,
    LeakingSymbol "leaking-symbol" Warning,
    UnsatisfiableFeatures "unsatisfiable-features" Warning,
    LoneZero "lone-zero" Warning,
    GluedArrow "glued-arrow" Warning,
    InvisibleCharacter "invisible-character" Warning,
    TwoSpellings "two-spellings" Warning,
    UnknownName "unknown-name" Warning,
    JoinedLetters "joined-letters" Warning,
    MissingComposition "missing-composition" Warning,
    BlockingFlag "blocking-flag" Warning,
    SplitSymbol "split-symbol" Warning,
    OneSidedFlag "one-sided-flag" Warning,
    StrayEdge "stray-edge" Warning,
    LostSide "lost-side" Warning,
    HashComment "hash-comment" Warning,
    EmptyCentre "empty-centre" Warning,
    MissingOperand "missing-operand" Warning,
    BareOperator "bare-operator" Warning,
    SplitPair "split-pair" Warning,
    ContradictoryCentre "contradictory-centre" Warning,
    PartialCentre "partial-centre" Warning,
    ImpossibleInsertion "impossible-insertion" Warning,
    AlwaysTrue "always-true" Warning,
    DeadContext "dead-context" Warning,
    IdleRule "idle-rule" Warning,
    UndeclaredPair "undeclared-pair" Warning,
    HashInSet "hash-in-set" Warning,
    RightConflict "right-conflict" Warning,
    LeftConflict "left-conflict" Warning,
    NoOutput "no-output" Warning,
    FreeVariation "free-variation" Warning,
    StrayTest "stray-test" Warning,
    BadTest "bad-test" Warning,
    MisalignedTest "misaligned-test" Warning,
    DuplicateName "duplicate-name" Warning,
    IgnoredCommand "ignored-command" Warning,
    GuessedEncoding "guessed-encoding" Warning,
    EmptyCycle "empty-cycle" Note,
    RepeatedTest "repeated-test" Note,
    UnusedRule "unused-rule" Note,
    UnusedLexicon "unused-lexicon" Note,
    EdgeMatch "edge-match" Note,
    MixedOperators "mixed-operators" Note,
    CoveredContext "covered-context" Note,
    UndeclaredSymbol "undeclared-symbol" Note,
    UnusedVariable "unused-variable" Note,
    UnusedMember "unused-member" Note,
    ResolvedConflict "resolved-conflict" Note,
    JoinedContexts "joined-contexts" Note,
}

impl Code {
    pub fn named(name: &str) -> Option<Code> {
        Code::ALL.iter().copied().find(|code| code.name() == name)
    }
}
