//! What the rules have to say for an alignment that they accept.

use super::faults::Stance;
use super::{Explainer, Finding, Kind};
use crate::apply::PairString;
use crate::fsm::{Letter, Stopped};
use crate::twolevel::{Direction, Subrule};
use std::ops::Range;

impl<'a> Explainer<'a> {
    /// A subrule of this direction whose centre stands at column `at`, in a context of its own.
    fn backer(
        &self,
        letters: &[Letter],
        at: usize,
        direction: Direction,
    ) -> Result<Option<(Stance<'a>, Range<usize>)>, Stopped> {
        let fits = |subrule: &&Subrule| {
            subrule.direction == direction && subrule.letter.is_none_or(|letter| letter == letters[at])
        };
        for used in self.subrules().filter(fits) {
            let word = self.word(letters, used);
            for (place, _) in word.sites()?.into_iter().filter(|(place, is_centre)| *is_centre && place.contains(&at)) {
                if word.holds(&used.places, &place)? {
                    let stances: Result<Vec<Stance>, Stopped> =
                        self.licensers(used).map(|subrule| self.stance(letters, subrule, &place)).collect();
                    let holding =
                        stances?.into_iter().find(|stance| stance.fit.cost == 0 && stance.exception.is_none());
                    return Ok(holding.map(|stance| (stance, place)));
                }
            }
        }
        Ok(None)
    }

    /// For each changed pair, the rule that forces or licenses it.
    pub(super) fn reasons(&self, string: &PairString) -> Result<Vec<Finding>, Stopped> {
        let (alphabet, letters) = (&self.grammar.alphabet, string.letters().unwrap_or_default());
        let mut findings = Vec::new();
        for (at, &letter) in letters.iter().enumerate().filter(|&(_, &letter)| !alphabet.pair(letter).is_identity()) {
            let pair = alphabet.source(letter);
            let (forced, licensed) =
                (self.backer(&letters, at, Direction::Coerce)?, self.backer(&letters, at, Direction::Restrict)?);
            findings.push(match (forced, licensed) {
                (Some((stance, place)), _) => self.finding(
                    Kind::Forced,
                    string,
                    &stance,
                    &place,
                    format!("`{pair}` is required here by {}", self.cite(stance.subrule)),
                ),
                (_, Some((stance, place))) => self.finding(
                    Kind::Licensed,
                    string,
                    &stance,
                    &place,
                    format!("`{pair}` is allowed here by {}", self.cite(stance.subrule)),
                ),
                _ if alphabet.rivals(letter).next().is_none() => {
                    Finding::new(Kind::Default, at..at + 1, format!("`{pair}` is the only pair for this symbol"))
                }
                _ => Finding::new(
                    Kind::Default,
                    at..at + 1,
                    format!("`{pair}` is the default: no rule restricts it, or requires another pair here"),
                ),
            });
        }
        Ok(findings)
    }

    /// Where `other` first differs from `first`, and what leaves that choice open.
    pub(super) fn parting(&self, first: &PairString, other: &PairString) -> Result<Option<Finding>, Stopped> {
        let (Some(ours), Some(theirs)) = (other.letters(), first.letters()) else { return Ok(None) };
        let Some(at) = ours.iter().zip(&theirs).position(|(a, b)| a != b) else { return Ok(None) };
        let alphabet = &self.grammar.alphabet;
        let (lead, place) = (format!("it parts from {} here", first.surface()), at..at + 1);
        let [a, b] = [ours[at], theirs[at]].map(|letter| alphabet.source(letter));
        let mut circular = None;
        for (string, letters) in [(other, &ours), (first, &theirs)] {
            let Some((stance, site)) = self.backer(letters, at, Direction::Restrict)? else { continue };
            let (pair, rule) = (alphabet.source(letters[at]), self.cite(stance.subrule));
            let is_forced = self.backer(letters, at, Direction::Coerce)?.is_some();
            let claim = match is_forced {
                false => format!("{lead}: {rule} allows `{pair}` but does not require it"),
                true => format!(
                    "{lead}: {rule} requires `{pair}` only in {}, whose other pairs are themselves a choice",
                    string.surface()
                ),
            };
            let mut finding = self.finding(Kind::Open, string, &stance, &site, claim);
            if !std::ptr::eq(string, other) {
                (finding.place, finding.stretch) = (place.clone(), place.clone());
            }
            if !is_forced {
                return Ok(Some(finding));
            }
            circular = circular.or(Some(finding));
        }
        Ok(circular.or(Some(Finding::new(
            Kind::Open,
            place,
            format!("{lead}: no rule chooses between `{a}` and `{b}`"),
        ))))
    }

    /// For a string that should have been rejected, the rule that comes closest to rejecting it.
    pub(super) fn missed_objection(&self, string: &PairString) -> Result<Option<Finding>, Stopped> {
        let letters = string.letters().unwrap_or_default();
        let mut misses = Vec::new();
        for subrule in self.subrules().filter(|subrule| subrule.direction != Direction::Restrict) {
            for (place, is_centre) in self.word(&letters, subrule).sites()? {
                if is_centre == (subrule.direction == Direction::Exclude) {
                    misses.push((self.stance(&letters, subrule, &place)?, place));
                }
            }
        }
        let nearest = misses.into_iter().min_by_key(|(stance, _)| {
            (Some(stance.subrule.rule) != self.home, stance.fit.cost, std::cmp::Reverse(stance.fit.stretch.len()))
        });
        Ok(nearest.map(|(stance, place)| {
            let verb = if stance.subrule.direction == Direction::Exclude { "forbid" } else { "require" };
            self.finding(
                Kind::Open,
                string,
                &stance,
                &place,
                format!("{} does not {verb} `{}` here", self.cite(stance.subrule), self.centre(stance.subrule)),
            )
        }))
    }
}
