//! What the rules have to say for an alignment that they accept.

use super::faults::Stance;
use super::{Explainer, Finding, FindingKind};
use crate::apply::PairString;
use crate::fsm::Stopped;
use crate::twolevel::{Direction, Subrule};
use std::ops::Range;

impl<'a> Explainer<'a> {
    /// A subrule of this direction whose centre stands at column `at`, in a context of its own.
    pub(super) fn backer(
        &self,
        string: &PairString,
        at: usize,
        direction: Direction,
    ) -> Result<Option<(Stance<'a>, Range<usize>)>, Stopped> {
        let Some(letters) = &string.letters() else { return Ok(None) };
        let fits = |subrule: &&Subrule| {
            subrule.direction == direction && subrule.letter.is_none_or(|letter| letter == letters[at])
        };
        for used in self.subrules().filter(fits) {
            let word = self.word(letters, used);
            for (place, _) in word.sites()?.into_iter().filter(|(place, is_centre)| *is_centre && place.contains(&at)) {
                if word.holds(&used.places, &place)? {
                    let stances: Result<Vec<Stance>, Stopped> =
                        self.licensers(used).map(|subrule| self.stance(string, subrule, &place)).collect();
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
        let alphabet = &self.grammar.alphabet;
        let letters = string.letters().unwrap_or_default();
        let mut findings = Vec::new();
        for (at, &letter) in letters.iter().enumerate().filter(|&(_, &letter)| !alphabet.pair(letter).is_identity()) {
            let pair = alphabet.source(letter);
            let forced = self.backer(string, at, Direction::Coerce)?;
            let licensed = self.backer(string, at, Direction::Restrict)?;
            findings.push(match (forced, licensed) {
                (Some((stance, place)), _) => self.finding(
                    FindingKind::Forced,
                    string,
                    &stance,
                    &place,
                    format!("`{pair}` is required here by {}", self.cite(stance.subrule)),
                ),
                (_, Some((stance, place))) => self.finding(
                    FindingKind::Licensed,
                    string,
                    &stance,
                    &place,
                    format!("`{pair}` is allowed here by {}", self.cite(stance.subrule)),
                ),
                _ if alphabet.rivals(letter).next().is_none() => {
                    Finding::new(FindingKind::Default, at..at + 1, format!("`{pair}` is the only pair for this symbol"))
                }
                _ => Finding::new(
                    FindingKind::Default,
                    at..at + 1,
                    format!("`{pair}` is the default: no rule restricts it, or requires another pair here"),
                ),
            });
        }
        Ok(findings)
    }

    /// For a string that should have been rejected, the rule that comes closest to rejecting it.
    pub(super) fn missed_objection(&self, string: &PairString) -> Result<Option<Finding>, Stopped> {
        let letters = string.letters().unwrap_or_default();
        let mut misses = Vec::new();
        for subrule in self.subrules().filter(|subrule| subrule.direction != Direction::Restrict) {
            for (place, is_centre) in self.word(&letters, subrule).sites()? {
                if is_centre == (subrule.direction == Direction::Exclude) {
                    misses.push((self.stance(string, subrule, &place)?, place));
                }
            }
        }
        let nearest = misses.into_iter().min_by_key(|(stance, _)| {
            (Some(stance.subrule.rule) != self.home, stance.distance(), std::cmp::Reverse(stance.fit.stretch.len()))
        });
        Ok(nearest.map(|(stance, place)| {
            let verb = if stance.subrule.direction == Direction::Exclude { "forbid" } else { "require" };
            self.finding(
                FindingKind::Open,
                string,
                &stance,
                &place,
                format!("{} does not {verb} `{}` here", self.cite(stance.subrule), self.centre(stance.subrule)),
            )
        }))
    }
}
