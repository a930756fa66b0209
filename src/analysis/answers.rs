//! The whole story of a word: what the lexicon makes of it, and then the rules, in the way of their kind.

use super::Wish;
use super::cascade::{self, CascadeExplanation, Derivation, Directions};
use super::cases::{Case, Claim};
use super::explain::{ExplainError, Explanation};
use super::kinds::analyst;
use super::lexicon::{Obstacle, obstacle};
use super::lints::{self, CitedLint};
use super::tapes::{Diagram, TapesExplanation};
use super::verdicts::{is_analysis, is_listed, is_same_word};
use crate::apply::{Answer, Column, Engines, Found, LexiconWalker, Runner, Side, WordError};
use crate::fsm::{Stopped, flag_length};
use crate::source::RuleId;

/// The results, and the lexical strings of an analysis, that are shown in full.
pub(super) const MAX_SHOWN: usize = 4;

pub enum Account {
    ByRules(Explained),
    ThroughLexicon(LexiconAccount),
    NotInLexicon(Obstacle),
}

/// What the rules do to one lexical string.
pub struct Explained {
    pub why: Why,
    /// Those that bear on the rule that is blamed.
    pub lints: Vec<CitedLint>,
}

pub enum Why {
    TwoLevel(Explanation),
    Cascade(CascadeExplanation),
    Tapes(TapesExplanation),
}

pub struct LexiconAccount {
    pub analysis: String,
    pub wanted: Option<String>,
    pub is_missing: bool,
    pub forms: Vec<String>,
    /// All that the lexicon turns the analysis into.
    pub lexical_strings: Vec<String>,
    /// A form that is not wanted, if it comes from a lexical string that gives no wanted one.
    pub stray: Option<Stray>,
    /// One for each lexical string that matters.
    pub parts: Vec<Explained>,
}

pub struct Stray {
    pub form: String,
    pub lexical: String,
}

/// One piece of how a result comes about.
pub enum Detail {
    /// There is no result, and the lexicon is not to blame.
    Blocked,
    NotListed,
    Path {
        upper: String,
        lexical: String,
        lower: String,
        weight: f32,
    },
    Weight {
        form: String,
        weight: f32,
    },
    Alignment {
        columns: Vec<Column>,
        zero: char,
    },
    Derivation(Derivation),
    Diagram(Diagram),
}

impl Why {
    /// The line of the rule or context that is most likely the cause.
    pub(super) fn blamed_line(&self) -> Option<usize> {
        match self {
            Why::TwoLevel(explanation) => explanation.reason()?.1.line,
            Why::Cascade(explanation) => explanation.causes.first()?.line,
            Why::Tapes(explanation) => explanation.reason()?.line,
        }
    }

    pub(super) fn blamed_name(&self) -> Option<&String> {
        match self {
            Why::TwoLevel(explanation) => explanation.reason()?.1.rule.as_ref(),
            Why::Cascade(explanation) => Some(&explanation.causes.first()?.name),
            Why::Tapes(explanation) => explanation.reason()?.rule.as_ref(),
        }
    }

    pub(super) fn with_lints(self, runner: &Runner) -> Explained {
        let lints = self.blamed_line().map(|line| lints::bearing_on(&runner.plan, line)).unwrap_or_default();
        Explained { why: self, lints }
    }
}

/// Why `word` gives what it gives or, if some forms are `wanted`, why not just those. `rules` are those of the runner.
pub fn explain(runner: &mut Runner, rules: &[RuleId], word: &str, wanted: &[String]) -> Result<Account, ExplainError> {
    let Some(lexicon) = runner.lexicon().cloned() else {
        let why = analyst(&mut runner.engines).explain(rules, word, None, wanted)?;
        return Ok(Account::ByRules(why.with_lints(runner)));
    };
    let (mut strings, _) =
        LexiconWalker::alone(lexicon.clone()).look_up(word, Side::Lexical, MAX_SHOWN * 4, &runner.budget.cancel);
    if strings.is_empty() {
        return Ok(Account::NotInLexicon(obstacle(&lexicon, word, wanted.first().cloned())));
    }
    strings.sort_by(|a, b| a.text.cmp(&b.text));
    strings.dedup_by(|a, b| a.text == b.text);
    through_lexicon(runner, rules, word, &strings, wanted).map(Account::ThroughLexicon)
}

fn through_lexicon(
    runner: &mut Runner,
    rules: &[RuleId],
    analysis: &str,
    strings: &[Answer],
    wanted: &[String],
) -> Result<LexiconAccount, ExplainError> {
    let found = runner.look_up(analysis, Side::Lexical)?;
    let forms = found.texts();
    let wish = Wish::new(wanted, &forms);
    // Only the string that gives the form in question is of interest, if there is one.
    let in_question = wish.extras.first().map(String::as_str).or(wish.form);
    let reached = found.forms.iter().find(|form| in_question.is_some_and(|text| is_same_word(&form.text, text)));
    let mut stray = None;
    let mut parts = Vec::new();
    for string in reached.map_or(strings, std::slice::from_ref).iter().take(MAX_SHOWN) {
        let symbols = string.lexical.as_deref().unwrap_or_default();
        let lexical = printed(symbols);
        let analyst = analyst(&mut runner.engines);
        let mut own: Vec<String> = wish.form.filter(|_| wish.is_missing).map(String::from).into_iter().collect();
        if !wish.is_missing && !wanted.is_empty() {
            let gives = analyst.generate_from(symbols)?.texts();
            own.extend(wanted.iter().filter(|form| gives.iter().any(|other| is_same_word(form, other))).cloned());
        }
        let why = analyst.explain(rules, &lexical, Some(symbols), &own)?;
        parts.push(why.with_lints(runner));
        if let Some(form) = wish.extras.first().filter(|_| own.is_empty()) {
            stray = Some(Stray { form: form.clone(), lexical });
        }
    }
    Ok(LexiconAccount {
        analysis: analysis.into(),
        wanted: wish.form.map(String::from),
        is_missing: wish.is_missing,
        lexical_strings: strings.iter().map(|string| string.text.clone()).collect(),
        forms,
        stray,
        parts,
    })
}

/// Why a test passes or fails.
pub fn explain_case(runner: &mut Runner, rules: &[RuleId], case: &Case) -> Result<Account, ExplainError> {
    if let Claim::Forms { lexical, forms } = &case.claim
        && is_analysis(runner, lexical)
    {
        return explain(runner, rules, lexical, forms);
    }
    let why = analyst(&mut runner.engines).explain_case(rules, case)?;
    Ok(Account::ByRules(why.with_lints(runner)))
}

/// Why Check Pairs gives what it gives for `text`.
pub fn explain_check(runner: &mut Runner, rules: &[RuleId], text: &str) -> Result<Explained, ExplainError> {
    Ok(analyst(&mut runner.engines).explain_check(rules, text)?.with_lints(runner))
}

/// What the rewrite rule of this name would make of a word in each direction. Other kinds have no such thing.
pub fn directions(runner: &mut Runner, word: &str, rule: &str) -> Result<Option<Directions>, Stopped> {
    let Engines::Cascade(cascade) = &mut runner.engines else { return Ok(None) };
    let cancel = &runner.budget.cancel;
    let entry =
        runner.reader.as_mut().and_then(|reader| reader.look_up(word, Side::Lexical, 1, cancel).0.pop()?.lexical);
    let input = cascade.input(word, entry.as_deref())?;
    cascade::directions(cascade, input, rule).map(Some)
}

/// A lexical string without its flags.
pub fn printed(symbols: &[String]) -> String {
    symbols.iter().filter(|symbol| flag_length(symbol).is_none()).map(String::as_str).collect()
}

/// How the first few results come about: a derivation, a diagram, or the lexical string between lexicon and rules.
pub fn details(runner: &mut Runner, word: &str, side: Side, found: &Found) -> Result<Vec<Detail>, WordError> {
    let mut details = analyst(&mut runner.engines).details_of_word(word, side);
    if runner.reader.is_some() && found.forms.is_empty() && side == Side::Lexical {
        details.push(if is_listed(runner, word) { Detail::Blocked } else { Detail::NotListed });
    }
    let is_weighted = found.is_weighted();
    let weight =
        |form: &Answer| Some(Detail::Weight { form: form.text.clone(), weight: form.weight.filter(|_| is_weighted)? });
    for form in found.forms.iter().take(MAX_SHOWN) {
        let (upper, lower) = match side {
            Side::Lexical => (word, &*form.text),
            Side::Surface => (&*form.text, word),
        };
        let symbols = form.lexical.as_deref();
        details.extend(symbols.map(|symbols| Detail::Path {
            upper: upper.into(),
            lexical: printed(symbols),
            lower: lower.into(),
            weight: form.weight.unwrap_or_default(),
        }));
        details.extend(weight(form).filter(|_| symbols.is_none()));
        details.extend(analyst(&mut runner.engines).details_of_form(upper, lower, symbols, found)?);
    }
    details.extend(found.forms.iter().skip(MAX_SHOWN).filter_map(weight));
    Ok(details)
}
