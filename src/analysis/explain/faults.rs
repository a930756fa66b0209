//! What the rules have against one alignment.

use super::word::{Fit, MISS};
use super::{Explainer, Finding, FindingKind, RuleView, Slip};
use crate::apply::PairString;
use crate::fsm::{Letter, Stopped};
use crate::source::{RuleId, Span};
use crate::twolevel::syntax::Arrow;
use crate::twolevel::{Direction, Subrule};
use std::cmp::Reverse;
use std::ops::Range;

/// How a subrule stands to one place: by the context that holds there, or else by its closest one.
pub(super) struct Stance<'a> {
    pub subrule: &'a Subrule,
    pub context: Option<Span>,
    pub fit: Fit,
    /// An `except` context that holds as well.
    pub exception: Option<(Span, Fit)>,
    /// What would make a context that fails hold.
    pub slip: Option<Slip>,
}

/// What it costs for a set to lack a symbol that could well be in it. That is the commonest slip of all.
const LIKELY_SLIP: u32 = 4;

impl Stance<'_> {
    pub(super) fn distance(&self) -> u32 {
        self.fit.distance() + u32::from(self.exception.is_some())
    }
}

impl<'a> Explainer<'a> {
    pub(super) fn word<'w>(&'w self, letters: &'w [Letter], subrule: &'w Subrule) -> RuleView<'w> {
        RuleView { grammar: self.grammar, letters, subrule, budget: self.budget }
    }

    /// The subrules of the rules in use.
    pub(super) fn subrules(&self) -> impl Iterator<Item = &'a Subrule> + use<'a> {
        let mut is_used = vec![false; self.grammar.rules.len()];
        for &rule in self.rules {
            is_used[rule] = true;
        }
        self.grammar.subrules.iter().filter(move |subrule| is_used[subrule.rule])
    }

    pub(super) fn stance(
        &self,
        string: &PairString,
        subrule: &'a Subrule,
        place: &Range<usize>,
    ) -> Result<Stance<'a>, Stopped> {
        let other = self.grammar.alphabet.other();
        let letters: Vec<Letter> = string.columns.iter().map(|column| column.letter.unwrap_or(other)).collect();
        let word = self.word(&letters, subrule);
        let body = self.grammar.body(subrule.rule);
        let instance = self.grammar.instance(subrule);
        // A rule with no context at all is one slip away from allowing the pair.
        let mut stance = Stance {
            subrule,
            context: None,
            fit: Fit { cost: MISS / 2, narrowness: 0, stretch: place.clone(), failure: None },
            exception: None,
            slip: None,
        };
        for (written, context) in body.contexts.iter().zip(&*instance.contexts) {
            let mut fit = word.fit(context, place)?;
            let mut slip = None;
            if fit.cost > 0 && !self.grammar.syntax.sets.is_empty() {
                slip = self.matcher(string, subrule, place).slip(written, &body.exceptions, false);
            }
            if let Some(slip) = &slip {
                fit.cost = fit.cost.min(if slip.is_plausible { LIKELY_SLIP } else { MISS + MISS / 2 });
            }
            if stance.context.is_none()
                || (fit.distance(), Reverse(fit.stretch.len()))
                    < (stance.fit.distance(), Reverse(stance.fit.stretch.len()))
            {
                stance = Stance { context: Some(written.span), fit, slip, ..stance };
            }
        }
        for (written, context) in body.exceptions.iter().zip(&*instance.exceptions).filter(|_| stance.fit.cost == 0) {
            if word.holds(&context.places, place)? {
                stance.exception = Some((written.span, word.fit(context, place)?));
                stance.slip = self.slip(string, &stance, place, false);
            }
        }
        Ok(stance)
    }

    /// What would turn the stance's context, less its exceptions, from `holds` to the opposite.
    fn slip(&self, string: &PairString, stance: &Stance, place: &Range<usize>, holds: bool) -> Option<Slip> {
        let body = self.grammar.body(stance.subrule.rule);
        let written = body.contexts.iter().find(|context| Some(context.span) == stance.context)?;
        self.matcher(string, stance.subrule, place).slip(written, &body.exceptions, holds)
    }

    /// Of several subrules, the one that comes closest to holding at `place`.
    pub(super) fn closest(
        &self,
        string: &PairString,
        subrules: impl Iterator<Item = &'a Subrule>,
        place: &Range<usize>,
    ) -> Result<Option<Stance<'a>>, Stopped> {
        let stances: Result<Vec<Stance>, Stopped> =
            subrules.map(|subrule| self.stance(string, subrule, place)).collect();
        Ok(stances?.into_iter().min_by_key(|stance| {
            // A rule with no context at all is most likely the one that is unfinished.
            (
                stance.context.is_some(),
                Some(stance.subrule.rule) != self.home,
                stance.distance(),
                Reverse(stance.fit.stretch.len()),
            )
        }))
    }

    /// The subrules whose contexts together allow what `subrule` restricts.
    pub(super) fn licensers(&self, subrule: &'a Subrule) -> impl Iterator<Item = &'a Subrule> + use<'a> {
        let is_joined = |other: &&Subrule| subrule.joined_into.is_some() && other.joined_into == subrule.joined_into;
        self.grammar.subrules.iter().filter(move |other| std::ptr::eq(*other, subrule) || is_joined(other))
    }

    /// `"Name" (line 3) with Cx = k`
    pub(super) fn cite(&self, subrule: &Subrule) -> String {
        let assignment = self.grammar.assignment(self.grammar.instance(subrule));
        self.grammar.cite(subrule.rule) + &assignment.map(|values| format!(" with {values}")).unwrap_or_default()
    }

    pub(super) fn centre(&self, subrule: &Subrule) -> String {
        subrule.letter.map_or_else(
            || self.grammar.quote(self.grammar.body(subrule.rule).centre_span),
            |letter| self.grammar.alphabet.source(letter),
        )
    }

    /// A finding that `stance` backs, its message ending with how the context fits.
    pub(super) fn finding(
        &self,
        kind: FindingKind,
        string: &PairString,
        stance: &Stance,
        place: &Range<usize>,
        claim: String,
    ) -> Finding {
        let grammar = self.grammar;
        let rule = stance.subrule.rule;
        let context = stance.context.map(|span| grammar.quote(span));
        let quoted = context.clone().unwrap_or_default();
        let (ending, stretch) = match (&stance.exception, stance.fit.failure, stance.context) {
            (_, _, None) => (": it has no context at all".into(), &stance.fit.stretch),
            (Some((span, fit)), ..) => {
                (format!(": `{quoted}` matches, but so does its exception `{}`", grammar.quote(*span)), &fit.stretch)
            }
            (_, None, _) => (format!(", because `{quoted}` matches"), &stance.fit.stretch),
            (_, Some(failure), Some(span)) => {
                let written = grammar
                    .body(rule)
                    .contexts
                    .iter()
                    .find(|context| context.span == span)
                    .expect("the span is a context's");
                let (side, name) = if failure.is_left { (&written.left, "left") } else { (&written.right, "right") };
                let found = match failure.column.filter(|&at| at != 0 && at != string.columns.len() - 1) {
                    Some(at) => format!("finds `{}`", string.columns[at].text(&grammar.alphabet)),
                    None => "the word ends".into(),
                };
                let item = grammar.quote(side.items()[failure.item].span);
                (
                    format!(": its closest context, `{quoted}`, needs `{item}` on the {name} but {found}"),
                    &stance.fit.stretch,
                )
            }
        };
        let cause = stance.slip.as_ref().map(|slip| format!("; {}", slip.text())).unwrap_or_default();
        Finding {
            slip: stance.slip.clone(),
            rule: Some(grammar.rules[rule].name.clone()),
            rule_index: Some(rule),
            line: Some(grammar.source.line(stance.context.unwrap_or(grammar.name_span(rule)))),
            instance: grammar.assignment(grammar.instance(stance.subrule)),
            context,
            stretch: stretch.clone(),
            mismatch: stance.fit.failure.and_then(|failure| failure.column),
            ..Finding::new(kind, place.clone(), claim + &ending + &cause)
        }
    }

    /// The faults of a rejected string, those of the likeliest culprit first.
    pub(super) fn faults(&self, string: &PairString) -> Result<Vec<Finding>, Stopped> {
        let Some(letters) = string.letters() else { return self.infeasible(string) };
        let mut is_rejecting = vec![false; self.grammar.rules.len()];
        for (&rule, constraint) in self.rules.iter().zip(&self.tester.constraints) {
            is_rejecting[rule] = !constraint.accepts(&letters);
        }
        let mut faults: Vec<(u32, Finding)> = Vec::new();
        let mut judged: Vec<usize> = Vec::new();
        for subrule in self.grammar.subrules.iter().filter(|subrule| is_rejecting[subrule.rule]) {
            if subrule.joined_into.is_some_and(|owner| judged.contains(&owner)) {
                continue;
            }
            judged.extend(subrule.joined_into);
            let word = self.word(&letters, subrule);
            for (place, is_centre) in word.sites()? {
                let is_rival = !is_centre
                    && (subrule.letter.is_none() || place.is_empty() || subrule.rivals.contains(letters[place.start]));
                let (kind, verb) = match subrule.direction {
                    Direction::Restrict if is_centre => (FindingKind::Refused, "is not allowed"),
                    Direction::Coerce if is_rival => (FindingKind::Required, "is required"),
                    Direction::Exclude if is_centre => (FindingKind::Forbidden, "is forbidden"),
                    _ => continue,
                };
                let is_said = |(_, fault): &(u32, Finding)| {
                    (fault.kind, fault.rule_index, &fault.place) == (kind, Some(subrule.rule), &place)
                };
                if word.holds(&subrule.places, &place)? == (kind == FindingKind::Refused) || faults.iter().any(is_said)
                {
                    continue;
                }
                if kind == FindingKind::Refused
                    && let Some(fault) = self.required_but_refused(string, subrule, &place)?
                {
                    faults.push((0, fault));
                }
                if kind == FindingKind::Refused && place.len() == 1 {
                    let narrow =
                        self.narrow_centre(string, place.start, &string.columns[place.start], Arrow::restricts)?;
                    let is_likely = |fault: &Finding| fault.slip.as_ref().is_some_and(|slip| slip.is_plausible);
                    let fit = Fit { cost: LIKELY_SLIP, narrowness: MISS, stretch: place.clone(), failure: None };
                    faults.extend(narrow.filter(is_likely).map(|fault| (fit.distance(), fault)));
                }
                let Some(mut stance) = self.closest(string, self.licensers(subrule), &place)? else { continue };
                if kind != FindingKind::Refused {
                    stance.slip = self.slip(string, &stance, &place, true).filter(|slip| slip.is_plausible);
                }
                let claim = format!("`{}` {verb} here by {}", self.centre(subrule), self.cite(stance.subrule));
                let mut fault = self.finding(kind, string, &stance, &place, claim);
                let mut others: Vec<RuleId> = self
                    .licensers(subrule)
                    .map(|other| other.rule)
                    .filter(|&rule| rule != stance.subrule.rule)
                    .collect();
                others.dedup();
                if !others.is_empty() {
                    let nor = format!(" (nor by the {} for it)", crate::source::count(others.len(), "other rule"));
                    let slip = fault.slip.as_ref().map_or(0, |slip| "; ".len() + slip.text().len());
                    fault.message.insert_str(fault.message.len() - slip, &nor);
                }
                faults.push((stance.distance(), fault));
            }
        }
        faults.sort_by_key(|(distance, fault)| {
            (fault.context.is_some(), fault.rule_index != self.home, *distance, fault.place.start)
        });
        Ok(faults.into_iter().map(|(_, fault)| fault).collect())
    }

    /// A `<=` rule that demands the very pair that `restriction` refuses. Its context would have to be among theirs.
    fn required_but_refused(
        &self,
        string: &PairString,
        restriction: &Subrule,
        place: &Range<usize>,
    ) -> Result<Option<Finding>, Stopped> {
        let Some((stance, site)) = self.backer(string, place.start, Direction::Coerce)? else { return Ok(None) };
        if self.grammar.body(stance.subrule.rule).arrow.restricts() {
            return Ok(None);
        }
        let claim = format!(
            "`{}` is refused here, as only `=>` contexts allow it and {} has only `<=`; it requires the pair",
            self.centre(restriction),
            self.cite(stance.subrule)
        );
        Ok(Some(self.finding(FindingKind::Refused, string, &stance, &site, claim)))
    }

    fn infeasible(&self, string: &PairString) -> Result<Vec<Finding>, Stopped> {
        let grammar = self.grammar;
        let alphabet = &self.grammar.alphabet;
        let columns = string.columns.iter().enumerate().filter(|(_, column)| column.letter.is_none());
        let finding = |(at, column): (usize, &crate::apply::Column)| {
            let lexical = if column.lexical.is_empty() {
                Some(crate::source::Symbol::ZERO)
            } else {
                alphabet.symbols.find(&column.lexical)
            };
            let letters = lexical.map_or(&[][..], |symbol| alphabet.with_lexical(symbol));
            let feasible = match letters {
                [] => String::new(),
                _ => format!(
                    " (the grammar has only {})",
                    crate::source::list(letters.iter().map(|&l| format!("`{}`", alphabet.text(l))), 6)
                ),
            };
            let message = format!(
                "`{}` is needed here, but is not a feasible pair{feasible}; declare it, or write a rule for it",
                column.text(alphabet)
            );
            // The rule under which the word is a test is to blame only if it could be about this pair.
            let is_about_it = |&rule: &RuleId| {
                let centres =
                    grammar.subrules.iter().filter(|subrule| subrule.rule == rule).filter_map(|subrule| subrule.letter);
                centres.clone().next().is_none() || centres.into_iter().any(|centre| letters.contains(&centre))
            };
            let home = self.home.filter(is_about_it);
            let remark =
                home.map(|rule| format!("; this word is a test of {}", grammar.cite(rule))).unwrap_or_default();
            Finding {
                rule: home.map(|rule| grammar.rules[rule].name.clone()),
                rule_index: home,
                line: home.map(|rule| grammar.line(rule)),
                ..Finding::new(FindingKind::NotFeasible, at..at + 1, message + &remark)
            }
        };
        let mut findings: Vec<Finding> = columns.map(finding).collect();
        let column = |finding: &Finding| &string.columns[finding.place.start];
        findings.dedup_by(|later, earlier| column(later) == column(earlier));
        for finding in &mut findings {
            let at = finding.place.start;
            if let Some(narrow) = self.narrow_centre(string, at, &string.columns[at], |arrow| arrow != Arrow::Never)? {
                let message =
                    format!("`{}` is not a feasible pair: {}", string.columns[at].text(alphabet), narrow.message);
                *finding = Finding { kind: FindingKind::NotFeasible, message, ..narrow };
            }
        }
        Ok(findings)
    }
}
