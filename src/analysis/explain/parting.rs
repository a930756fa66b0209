//! Why the rules give a second form: what leaves the choice open where it parts from the first.
//!
//! Two forms often differ in several places, of which one is the free choice and the others follow from it. So every
//! place is looked at, and the one that is most plainly a choice is named.

use super::{Explainer, Finding, FindingKind};
use crate::apply::PairString;
use crate::fsm::{Letter, Stopped};
use crate::source::Symbol;
use crate::twolevel::syntax::Arrow;
use crate::twolevel::{Alphabet, Direction};
use std::ops::Range;

/// One place where two alignments of a lexical string differ.
struct Split {
    /// In the second form. It is empty where only the first has an insertion.
    place: Range<usize>,
    /// The column in the first form, unless only the second has an insertion.
    column: Option<usize>,
}

/// What leaves a choice open, from the likeliest cause to the least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Leeway {
    /// A `=>` rule allows the first form's pair, and nothing requires it.
    FirstIsOptional,
    SecondIsOptional,
    /// Only a `<=` rule is about the second form's pair, so it may stand anywhere.
    Unrestricted,
    /// A rule would require the first form's pair or forbid the second's, but its context does not hold.
    NearMiss,
    /// No rule is about either pair.
    FreeVariation,
    /// A rule requires the pair, in a context that only one of the forms has.
    Circular,
}

struct Opening {
    gap: Leeway,
    /// How far the context is from holding.
    distance: u32,
    finding: Finding,
}

fn splits(first: &[Letter], second: &[Letter], alphabet: &Alphabet) -> Vec<Split> {
    let is_inserted = |letter: Letter| alphabet.pair(letter).lexical == Symbol::ZERO;
    let mut splits = Vec::new();
    let mut column = 0;
    let mut at = 0;
    while let (Some(&theirs), Some(&ours)) = (first.get(column), second.get(at)) {
        // An insertion on one side alone faces a gap on the other.
        let takes_theirs = is_inserted(theirs) || !is_inserted(ours);
        let takes_ours = is_inserted(ours) || !is_inserted(theirs);
        let end = at + usize::from(takes_ours);
        if theirs != ours {
            splits.push(Split { place: at..end, column: takes_theirs.then_some(column) });
        }
        column += usize::from(takes_theirs);
        at = end;
    }
    splits
}

impl Explainer<'_> {
    /// Where `second` parts from the nearest of the `others`, and what leaves that choice open.
    pub(super) fn parting(&self, others: &[PairString], second: &PairString) -> Result<Option<Finding>, Stopped> {
        let Some(ours) = second.letters() else { return Ok(None) };
        let split = |first| Some((first, splits(&PairString::letters(first)?, &ours, &self.grammar.alphabet)));
        let Some((first, splits)) = others.iter().filter_map(split).min_by_key(|(_, splits)| splits.len()) else {
            return Ok(None);
        };
        let mut causes = Vec::new();
        for split in &splits {
            causes.extend(self.causes(first, second, split)?);
        }
        let likeliest = causes.into_iter().min_by_key(|cause| {
            let is_consequence = cause.gap >= Leeway::Circular;
            let is_home = self.home.is_some() && cause.finding.rule_index == self.home;
            (is_consequence, cause.gap >= Leeway::NearMiss, !is_home, cause.gap, cause.distance)
        });
        Ok(likeliest.map(|Opening { finding, .. }| Finding {
            message: format!("it parts from {} here: {}", first.surface(), finding.message),
            ..finding
        }))
    }

    fn causes(&self, first: &PairString, second: &PairString, split: &Split) -> Result<Vec<Opening>, Stopped> {
        let alphabet = &self.grammar.alphabet;
        let theirs = first.letters().unwrap_or_default();
        let ours = second.letters().unwrap_or_default();
        let place = &split.place;
        let own_column = (!place.is_empty()).then_some(place.start);
        let mut causes = Vec::new();
        let sides = [
            (first, &theirs, split.column, Leeway::FirstIsOptional),
            (second, &ours, own_column, Leeway::SecondIsOptional),
        ];
        for (string, letters, column, optional) in sides {
            let Some(at) = column else { continue };
            let pair = alphabet.source(letters[at]);
            let forced = self.backer(string, at, Direction::Coerce)?;
            let is_forced = forced.is_some();
            let backer = if is_forced { forced } else { self.backer(string, at, Direction::Restrict)? };
            let Some((stance, site)) = backer else { continue };
            let rule = self.cite(stance.subrule);
            let claim = if is_forced {
                format!(
                    "{rule} requires `{pair}` only in {}, whose other pairs are themselves a choice",
                    string.surface()
                )
            } else {
                format!("{rule} allows `{pair}` but does not require it")
            };
            let mut finding = self.finding(FindingKind::Open, string, &stance, &site, claim);
            if optional == Leeway::FirstIsOptional {
                // The marks go under the second form.
                finding.place = place.clone();
                finding.stretch = place.clone();
            }
            causes.push(Opening { gap: if is_forced { Leeway::Circular } else { optional }, distance: 0, finding });
        }

        let wanted = split.column.map(|at| theirs[at]);
        let unwanted = own_column.map(|at| ours[at]);
        let about = |letter: Option<Letter>, direction: Direction| {
            self.subrules()
                .filter(move |subrule| letter.is_some() && (subrule.letter, subrule.direction) == (letter, direction))
        };
        let is_unrestricted = about(unwanted, Direction::Restrict).next().is_none();
        let is_wanted_forced = match split.column {
            Some(at) => self.backer(first, at, Direction::Coerce)?.is_some(),
            None => false,
        };
        for (gap, letter, direction) in [
            (Leeway::Unrestricted, unwanted.filter(|_| is_unrestricted), Direction::Coerce),
            (Leeway::NearMiss, wanted.filter(|_| !is_wanted_forced), Direction::Coerce),
            (Leeway::NearMiss, unwanted, Direction::Exclude),
        ] {
            let closest = self.closest(second, about(letter, direction), place)?;
            let Some(stance) = closest.filter(|stance| stance.distance() > 0) else { continue };
            let rule = self.cite(stance.subrule);
            let pair = self.centre(stance.subrule);
            let claim = match (gap, direction) {
                (Leeway::Unrestricted, _) => {
                    format!("no `=>` restricts `{pair}`, and {rule} has only `<=`, which lets it stand anywhere")
                }
                (_, Direction::Exclude) => format!("{rule} does not forbid `{pair}`"),
                _ => format!("{rule} does not require `{pair}`"),
            };
            let finding = self.finding(FindingKind::Open, second, &stance, place, claim);
            causes.push(Opening { gap, distance: stance.distance(), finding });
        }

        if let (Some(at), Some(column), false) = (own_column, split.column, is_wanted_forced)
            && let Some(finding) = self.narrow_centre(second, at, &first.columns[column], Arrow::coerces)?
        {
            causes.push(Opening {
                gap: Leeway::NearMiss,
                distance: 0,
                finding: Finding { kind: FindingKind::Open, ..finding },
            });
        }

        let [ours, theirs] = [unwanted, wanted]
            .map(|letter| letter.map_or("no insertion".into(), |letter| format!("`{}`", alphabet.source(letter))));
        let finding =
            Finding::new(FindingKind::Open, place.clone(), format!("no rule chooses between {ours} and {theirs}"));
        // Where no rule forces either pair, this place is a choice, and the forced ones may follow from it.
        if causes.iter().all(|cause| cause.gap != Leeway::Circular) {
            causes.push(Opening { gap: Leeway::FreeVariation, distance: 0, finding });
        }
        Ok(causes)
    }
}
