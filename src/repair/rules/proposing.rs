//! The edits that could mend one fault.
//!
//! A pair that is wanted must be *demanded*: by a wider context, a further one, or a rule of its own. A rule that
//! stands in its way must be *released*: by a narrower context, or an exception. A fault may need both.

use super::edits::{Candidate, at};
use super::finding::{Finder, NewContext, WISHED_BITS, whole_word};
use super::idioms::Idioms;
use super::narrowing::Narrower;
use super::pattern::{Matcher, Sides};
use super::situation::{Situation, pair_text};
use super::widening::{Reworking, Widener};
use crate::analysis::explain::RuleView;
use crate::fsm::{Budget, Letter};
use crate::source::{RuleId, grouped};
use crate::twolevel::syntax::{Arrow, Centre, Mode, escape};
use crate::twolevel::{Direction, Subrule};
use std::ops::Range;

/// The changed contexts that are tried on the other tests, and those that are kept.
const MAX_SCREENED: usize = 600;
const MAX_PASSED: usize = 40;
/// Where a fault needs both, so many of each kind are combined.
const MAX_DEMANDS: usize = 8;
const MAX_RELEASES: usize = 3;

const CONTEXT_BITS: f32 = 4.0;
const EXCEPTION_BITS: f32 = 4.0;
const RULE_BITS: f32 = 6.0;
/// Few write a rule for a symbol to stay as it is.
const IDENTITY_BITS: f32 = 6.0;
const BAN_BITS: f32 = 9.0;
const VALUE_BITS: f32 = 6.0;
const STRONGER_BITS: f32 = 4.0;
const WEAKER_BITS: f32 = 14.0;
const DECLARATION_BITS: f32 = 1.0;
/// Declared with no rule, a pair is allowed everywhere.
const FREE_PAIR_BITS: f32 = 12.0;

pub struct Proposer<'a> {
    situation: &'a Situation,
    idioms: &'a Idioms,
    finder: Finder<'a>,
    budget: &'a Budget,
}

/// The likeliest first.
pub fn candidates(situation: &Situation, budget: &Budget) -> Vec<Candidate> {
    if let Some(declaration) = situation.declaration_of_unknown() {
        return vec![declaration];
    }
    let idioms = &Idioms::new(situation);
    let proposer = Proposer { situation, idioms, finder: Finder::new(situation, idioms), budget };
    let fault = &situation.fault;
    let contexts = fault.demand.map(|letter| proposer.finder.demanding(letter)).unwrap_or_default();
    let mut demands = fault.demand.map(|letter| proposer.demands(letter, &contexts)).unwrap_or_default();
    let mut releases = proposer.releases();
    let mut all = Vec::new();
    if fault.is_extra {
        all.extend(proposer.bans());
    }
    if !fault.is_extra && fault.demand.is_some() && !fault.release.is_empty() {
        for demand in best(&mut demands, MAX_DEMANDS) {
            all.extend(best(&mut releases, MAX_RELEASES).iter().map(|release| demand.and(release)));
        }
        // A context and the same exception in the rival rule are one thought.
        for context in &contexts {
            let demand = fault.demand.and_then(|letter| situation.demand_in(letter, context).into_iter().next());
            let release = situation.release_in(&NewContext { text: context.text.clone(), bits: 0.0, hope: 0.0 });
            all.extend(demand.zip(release).map(|(demand, release)| demand.and(&release)));
        }
        // Resolving conflicts may let the special rule win with no exception.
        demands.truncate(MAX_RELEASES);
        releases.clear();
    }
    all.extend(demands.into_iter().chain(releases));
    let most = all.len();
    best(&mut all, most);
    all
}

/// The edit that mends the fault in this word and no other.
pub fn word_specific(situation: &Situation) -> Option<Candidate> {
    if let Some(declaration) = situation.declaration_of_unknown() {
        return Some(declaration);
    }
    let context = NewContext { text: whole_word(situation), bits: 0.0, hope: 0.0 };
    let fault = &situation.fault;
    if fault.is_extra && !fault.place.is_empty() {
        return Some(situation.ban_in(&context));
    }
    let demand = fault.demand.and_then(|letter| situation.demand_in(letter, &context).pop());
    match (demand, situation.release_in(&context)) {
        (Some(demand), Some(release)) => Some(demand.and(&release)),
        (demand, release) => demand.or(release),
    }
}

fn best(all: &mut [Candidate], most: usize) -> &[Candidate] {
    all.sort_by(|a, b| a.priority().total_cmp(&b.priority()));
    &all[..most.min(all.len())]
}

impl Situation {
    /// A symbol that the grammar has never heard of gets the pair that the word has for it.
    fn declaration_of_unknown(&self) -> Option<Candidate> {
        let column =
            &self.columns[self.fault.place.clone()].first().filter(|column| self.unknown.contains(&column.lexical))?;
        self.declare(&pair_text(column, &self.grammar), VALUE_BITS)
    }

    /// One subrule for each written instance that has the letter for its centre, unless it bans it.
    fn subrules_for(&self, letter: Letter) -> Vec<&Subrule> {
        let is_about = |own: &&Subrule| {
            own.letter == Some(letter) && own.direction != Direction::Exclude && self.is_written(own.rule)
        };
        let mut all: Vec<&Subrule> = self.grammar.subrules.iter().filter(is_about).collect();
        all.dedup_by_key(|subrule| (subrule.rule, subrule.instance));
        all
    }

    /// The rule after which a new one for `letter` belongs.
    fn neighbour(&self, letter: Letter) -> Option<RuleId> {
        let alphabet = &self.grammar.alphabet;
        let last = |fits: &dyn Fn(Letter) -> bool| {
            let mut all =
                self.grammar.subrules.iter().filter(|own| self.is_written(own.rule) && own.letter.is_some_and(fits));
            all.clone().find(|own| Some(own.rule) == self.home).or(all.next_back()).map(|own| own.rule)
        };
        last(&|own| own == letter)
            .or_else(|| last(&|own| alphabet.pair(own).lexical == alphabet.pair(letter).lexical))
            .or(self.home)
    }

    fn new_rule(&self, letter: Letter, arrow: &str, context: &NewContext, bits: f32) -> Candidate {
        let alphabet = &self.grammar.alphabet;
        let pair = alphabet.pair(letter);
        let [lexical, surface] = [pair.lexical, pair.surface].map(|symbol| alphabet.symbol_source(symbol));
        let [above, below] = [pair.lexical, pair.surface].map(|symbol| alphabet.symbols.get(symbol));
        let name = match (above, below) {
            _ if arrow == "/<=" => format!("No {above} to {below}"),
            ("0", _) => format!("Insertion of {below}"),
            (_, "0") => format!("Deletion of {above}"),
            _ if above == below => format!("{above} stays"),
            _ => format!("{above} to {below}"),
        };
        let bits = bits + if pair.is_identity() { IDENTITY_BITS } else { 0.0 };
        let head = format!("{lexical}:{surface} {arrow}");
        Candidate {
            hope: context.hope,
            ..self.add_rule(&name, &head, &context.text, self.neighbour(letter), bits + context.bits)
        }
    }

    /// As a further context of a rule for just this pair if there is one, and last as a rule of its own.
    fn demand_in(&self, letter: Letter, context: &NewContext) -> Vec<Candidate> {
        let is_alone =
            |rule: RuleId| self.grammar.subrules.iter().all(|own| own.rule != rule || own.letter == Some(letter));
        let mut rules: Vec<RuleId> =
            self.subrules_for(letter).iter().map(|own| own.rule).filter(|&rule| is_alone(rule)).collect();
        rules.sort_by_key(|&rule| (self.grammar.body(rule).arrow != Arrow::Both, Some(rule) != self.home));
        let further =
            rules.first().and_then(|&rule| self.add_context(rule, &context.text, CONTEXT_BITS + context.bits));
        let is_free = !self.is_restricted(letter) && !self.undeclared.contains(&letter);
        let own = self.new_rule(letter, if is_free { "<=" } else { "<=>" }, context, RULE_BITS);
        let mut all: Vec<Candidate> = further.map(|one| Candidate { hope: context.hope, ..one }).into_iter().collect();
        // A pair that is free now may be so by an oversight.
        all.extend(
            (is_free && !self.grammar.alphabet.pair(letter).is_identity())
                .then(|| self.new_rule(letter, "<=>", context, RULE_BITS - 1.0)),
        );
        all.push(own);
        all
    }

    fn rules_to_release(&self) -> Vec<(RuleId, Vec<&Subrule>)> {
        grouped(self.fault.release.iter().map(|&at| &self.grammar.subrules[at]).map(|subrule| (subrule.rule, subrule)))
    }

    /// The same exception in each rule that is in the way.
    fn release_in(&self, context: &NewContext) -> Option<Candidate> {
        let mut each = self
            .rules_to_release()
            .into_iter()
            .map(|(rule, _)| self.add_exception(rule, &context.text, EXCEPTION_BITS));
        let first = each.next()??;
        let all = each.try_fold(first, |all, one| Some(all.and(&one?)))?;
        Some(Candidate { bits: all.bits + context.bits, hope: context.hope, ..all })
    }

    fn ban_in(&self, context: &NewContext) -> Candidate {
        self.new_rule(self.word[self.fault.place.start], "/<=", context, BAN_BITS)
    }
}

impl<'a> Proposer<'a> {
    fn demands(&self, letter: Letter, contexts: &[NewContext]) -> Vec<Candidate> {
        let situation = self.situation;
        let grammar = &situation.grammar;
        let mut reworkings = Vec::new();
        let mut all = Vec::new();
        for subrule in situation.subrules_for(letter) {
            let body = grammar.body(subrule.rule);
            if situation.fault.is_extra && body.arrow == Arrow::Right {
                all.extend(situation.change_arrow(subrule.rule, Arrow::Both, STRONGER_BITS));
                continue;
            }
            for context in &body.contexts {
                Widener { situation, idioms: self.idioms, subrule }.widen(context, false, &mut reworkings, &mut all);
            }
            all.extend(Narrower { situation, idioms: self.idioms, subrule }.narrow(&body.exceptions, "an exception"));
        }
        all.extend(self.screened(reworkings, true));
        if situation.undeclared.contains(&letter) {
            let declared = |bits: f32| situation.declare(&grammar.alphabet.source(letter), bits);
            all = all.iter().filter_map(|one| Some(one.and(&declared(DECLARATION_BITS)?))).collect();
            all.extend(declared(if situation.is_restricted(letter) { VALUE_BITS } else { FREE_PAIR_BITS }));
        }
        all.extend(RuleId::all(&grammar.rules).filter_map(|rule| self.further_value(rule, letter)));
        all.extend(contexts.iter().flat_map(|context| situation.demand_in(letter, context).into_iter().take(1)));
        all.extend(
            contexts.iter().take(2).flat_map(|context| situation.demand_in(letter, context).into_iter().skip(1)),
        );
        all
    }

    /// One more value for each variable of a rule's centre, with which the rule is about `letter` too.
    fn further_value(&self, rule: RuleId, letter: Letter) -> Option<Candidate> {
        let situation = self.situation;
        let grammar = &situation.grammar;
        let body = grammar.syntax.rules[rule].body.as_ref().filter(|body| body.arrow != Arrow::Never)?;
        let Centre::Pairs(terms) = &body.centre else { return None };
        let [term] = &terms[..] else { return None };
        if situation.subrules_for(letter).iter().any(|own| own.rule == rule) {
            return None;
        }
        let pair = grammar.alphabet.pair(letter);
        let mut edits = Vec::new();
        for (word, symbol) in [(term.lexical, pair.lexical), (term.surface, pair.surface)] {
            let spelling = grammar.alphabet.symbols.get(symbol);
            let value = if symbol.is_special() {
                grammar.alphabet.symbol_source(symbol)
            } else {
                escape(spelling, &grammar.options)
            };
            match body.variables().find(|variable| variable.name.symbol == word.symbol) {
                Some(variable) if variable.in_brackets => {
                    edits.push((at(variable.values.last()?.span.end), format!(" {value}")))
                }
                Some(variable) if term.lexical.symbol != term.surface.symbol && body.variables().count() == 1 => {
                    return situation
                        .add_member(grammar.names.set(variable.values.first()?.spelling)?, &value, 2.0 * VALUE_BITS)
                        .filter(|_| {
                            [term.lexical, term.surface].iter().zip([pair.lexical, pair.surface]).any(
                                |(own, symbol)| {
                                    grammar.alphabet.adopt(&grammar.syntax.symbols, own.symbol) == Some(symbol)
                                },
                            )
                        });
                }
                None if grammar.alphabet.adopt(&grammar.syntax.symbols, word.symbol) == Some(symbol) => {}
                _ => return None,
            }
        }
        edits.dedup();
        let is_whole =
            body.blocks.iter().all(|block| block.mode != Mode::Matched || block.variables.len() <= edits.len());
        let title = format!("extend {} to {}", situation.name(rule), grammar.alphabet.source(letter));
        (is_whole && !edits.is_empty()).then(|| Candidate::new(title, edits, VALUE_BITS))
    }

    /// Those that break no test as far as their own context tells, each with what it promises. With `demands`, the
    /// context calls for the rule's centre. Without, it is an exception.
    fn screened(&self, mut reworkings: Vec<Reworking>, demands: bool) -> Vec<Candidate> {
        let situation = self.situation;
        let grammar = &situation.grammar;
        reworkings.sort_by(|a, b| a.candidate.bits.total_cmp(&b.candidate.bits));
        reworkings.dedup_by(|a, b| a.candidate.edits == b.candidate.edits);
        reworkings.truncate(MAX_SCREENED);
        let mut passed = Vec::new();
        for (_, own) in grouped(reworkings.into_iter().map(|one| (one.context.span, one))) {
            let (rule, context) = (own[0].rule, own[0].context);
            // Each instance, with the sites at which the context does not hold yet and that would mind if it did.
            let mut instances = Vec::new();
            let mut subrules: Vec<&Subrule> = grammar.subrules.iter().filter(|subrule| subrule.rule == rule).collect();
            subrules.dedup_by_key(|subrule| (subrule.instance, subrule.letter));
            for subrule in subrules {
                let scope = grammar.names.in_rule(&grammar.instance(subrule).bindings);
                if let Some((centre, sides)) = subrule.letter.zip(Sides::new(context, scope, grammar)) {
                    instances.push((subrule, self.open_sites(subrule, centre, &sides, demands), sides));
                }
            }
            for Reworking { mut candidate, tweaks, .. } in own {
                let mut gains = instances.iter().flat_map(|(subrule, words, sides)| {
                    let tweaks = &tweaks;
                    words.iter().flat_map(move |OpenSites { word, sites }| {
                        let matcher = Matcher { word, tweaks, unseen: &subrule.skipped };
                        let left = matcher.after_left(sides);
                        sites
                            .iter()
                            .filter(move |(place, _)| left >> place.start & 1 == 1 && matcher.right_holds(sides, place))
                    })
                });
                if let Some(hope) = gains.try_fold(0.0, |hope, (_, gain)| Some(hope + (*gain)?)) {
                    candidate.hope = hope;
                    passed.push(candidate);
                }
            }
        }
        best(&mut passed, MAX_PASSED).to_vec()
    }

    fn open_sites(&self, subrule: &Subrule, centre: Letter, sides: &Sides, demands: bool) -> Vec<OpenSites<'a>> {
        let situation = self.situation;
        let coerces = situation.grammar.body(subrule.rule).arrow.coerces();
        let mut all = Vec::new();
        for witness in &situation.witnesses {
            let matcher = Matcher { word: &witness.letters, tweaks: &[], unseen: &subrule.skipped };
            let stake = |(place, letter): (Range<usize>, Option<Letter>)| {
                let is_served = (letter == Some(centre)) == demands;
                let gain = match (witness.is_kept, is_served) {
                    (true, true) => return None,
                    (true, false) if demands && (!coerces || self.is_excepted(subrule, &witness.letters, &place)) => {
                        return None;
                    }
                    (true, false) if !demands && !self.applies(subrule, &witness.letters, &place) => return None,
                    (true, false) => None,
                    (false, true) => Some(WISHED_BITS),
                    (false, false) => Some(-WISHED_BITS),
                };
                (!matcher.holds(sides, &place)).then_some((place, gain))
            };
            let sites: Vec<_> = situation.sites(&witness.letters, centre).filter_map(stake).collect();
            all.extend((!sites.is_empty()).then_some(OpenSites { word: &witness.letters, sites }));
        }
        all
    }

    fn view<'w>(&'w self, subrule: &'w Subrule, letters: &'w [Letter]) -> RuleView<'w> {
        RuleView { grammar: &self.situation.grammar, letters, subrule, budget: self.budget }
    }

    fn applies(&self, subrule: &Subrule, word: &[Letter], place: &Range<usize>) -> bool {
        self.view(subrule, word).holds(&self.situation.grammar.instance(subrule).places, place) == Ok(true)
    }

    fn is_excepted(&self, subrule: &Subrule, word: &[Letter], place: &Range<usize>) -> bool {
        let exceptions = &self.situation.grammar.instance(subrule).exceptions;
        exceptions.iter().any(|context| self.view(subrule, word).holds(&context.places, place) == Ok(true))
    }

    /// Each releases all the rules that are in the way.
    fn releases(&self) -> Vec<Candidate> {
        let situation = self.situation;
        let grammar = &situation.grammar;
        let rules = situation.rules_to_release();
        let mut all: Option<Vec<Candidate>> = None;
        for (rule, subrules) in &rules {
            let body = grammar.body(*rule);
            let subrule = subrules[0];
            let mut own = Narrower { situation, idioms: self.idioms, subrule }.narrow(&body.contexts, "a context");
            let mut reworkings = Vec::new();
            for context in &body.exceptions {
                Widener { situation, idioms: self.idioms, subrule }.widen(context, true, &mut reworkings, &mut own);
            }
            own.extend(self.screened(reworkings, false));
            if body.arrow == Arrow::Both && !situation.fault.is_extra {
                own.extend(situation.change_arrow(*rule, Arrow::Right, WEAKER_BITS));
            }
            all = Some(match all {
                None => own,
                Some(mut earlier) => {
                    let own = best(&mut own, MAX_RELEASES);
                    best(&mut earlier, MAX_RELEASES)
                        .iter()
                        .flat_map(|one| own.iter().map(|other| one.and(other)))
                        .collect()
                }
            });
        }
        let is_released = |subrule: &&Subrule| rules.iter().any(|(rule, _)| *rule == subrule.rule);
        let subrules: Vec<&Subrule> = grammar.subrules.iter().filter(is_released).collect();
        let letters: Vec<Letter> =
            subrules.iter().filter(|own| own.direction != Direction::Exclude).filter_map(|own| own.letter).collect();
        let applies =
            |word: &[Letter], place: &Range<usize>| subrules.iter().any(|subrule| self.applies(subrule, word, place));
        let contexts = if rules.is_empty() { Vec::new() } else { self.finder.releasing(&letters, applies) };
        all.into_iter().flatten().chain(contexts.iter().filter_map(|context| situation.release_in(context))).collect()
    }

    /// For a pair that a form has and should not, and that no rule restricts.
    fn bans(&self) -> Vec<Candidate> {
        let situation = self.situation;
        let Some(&letter) = situation.word[situation.fault.place.clone()].first() else { return Vec::new() };
        let only_left = situation
            .subrules_for(letter)
            .into_iter()
            .filter(|own| situation.grammar.body(own.rule).arrow == Arrow::Left);
        let mut all: Vec<Candidate> =
            only_left.filter_map(|own| situation.change_arrow(own.rule, Arrow::Both, STRONGER_BITS)).collect();
        all.extend(
            self.finder
                .releasing(&[letter], |_, _| true)
                .iter()
                .take(MAX_RELEASES)
                .map(|context| situation.ban_in(context)),
        );
        all
    }
}

/// The sites of one word, each with what it gains if a context comes to hold there. Nothing stands for a broken test.
struct OpenSites<'a> {
    word: &'a [Letter],
    sites: Vec<(Range<usize>, Option<f32>)>,
}
