//! Weighs the lexicon against the rules.
//!
//! Nearly any wrong word can be patched in its stem, and nearly any can be blamed on some rule. So a change to an entry
//! counts only if it breaks none of the tests through that entry. It then wins if it is a plain one, of letters or of
//! the continuation. One that works by a mark, or takes a stem further from its lemma, only gets round a rule, and
//! yields to the rule if that has a near miss or spoils other words too.

use super::by_rules::{self, RuleOpinion};
use super::causes::{Cause, Complaint, Diagnosis, EntryAt, Kinship};
use super::evidence::{Evidence, MAX_PATHS};
use super::gaps::Further;
use super::repairs::{Change, Repair, RepairMemory, Repairer, likeness};
use super::trail::trail;
use super::{gaps, lemma_of};
use crate::apply::Runner;
use crate::apply::chain::{FormMatcher, Passage, Walker};
use crate::fsm::Cancel;
use crate::lexicon::entries::{EntryId, Level};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;

/// The words of one lemma for which changes are sought in vain, before the rest of them are spared the search.
const MAX_MISSES: usize = 6;
/// A plain change that mends so many words needs no word from the rules.
const CONVINCING: usize = 4;

/// What has been found for one complaint, before it is weighed against the others.
#[derive(Default)]
struct Findings {
    lemma: String,
    /// A cause that needs no weighing, and one for when nothing else is found.
    settled: Option<Cause>,
    fallback: Option<Cause>,
    repair: Option<Repair>,
    rules: Option<RuleFinding>,
}

struct RuleFinding {
    cause: Cause,
    is_small: bool,
    objections: usize,
    needs_new_pair: bool,
    has_slip: bool,
}

/// How well a change to an entry explains a fault, from the worst to the best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Merit {
    Workaround,
    Doubtful,
    Plain,
}

pub struct Diagnoser<'a> {
    walker: &'a mut Walker,
    /// That of the rules alone.
    runner: Option<&'a mut Runner>,
    evidence: &'a mut Evidence,
    lenient: Walker,
    memory: RepairMemory,
    /// By witness, the best change so far that mends it.
    repairs: FxHashMap<usize, Repair>,
    /// By lemma: that it has no entry, as the search for a near one takes long, and the searches that found nothing.
    missing_lemmas: FxHashMap<String, Cause>,
    misses: FxHashMap<String, usize>,
}

impl<'a> Diagnoser<'a> {
    pub fn new(walker: &'a mut Walker, runner: Option<&'a mut Runner>, evidence: &'a mut Evidence) -> Self {
        Diagnoser {
            lenient: walker.variant(gaps::lenient(&walker.chain)),
            memory: RepairMemory::new(walker),
            repairs: FxHashMap::default(),
            missing_lemmas: FxHashMap::default(),
            misses: FxHashMap::default(),
            walker,
            runner,
            evidence,
        }
    }

    /// One for each complaint. They bear on each other, so the more are given, the better. A cancelled run gives none.
    pub fn diagnose(&mut self, complaints: &[Complaint], cancel: &Cancel) -> Vec<Diagnosis> {
        let witness = |complaint: &Complaint| match complaint {
            Complaint::Lacks { analysis, form } => Some(self.evidence.add(analysis, form, self.walker)),
            Complaint::Has { .. } => None,
        };
        let witnesses: Vec<Option<usize>> = complaints.iter().map(witness).collect();
        let mut all = Vec::new();
        for witness in witnesses.iter().take_while(|_| !cancel.is_cancelled()) {
            all.push(witness.map(|witness| self.of_missing(witness)).unwrap_or_default());
        }
        // A later word may have shown a change that mends more, and a missing form often explains an unwanted one.
        for ((findings, witness), complaint) in all.iter_mut().zip(witnesses).zip(complaints) {
            match complaint {
                _ if cancel.is_cancelled() => return Vec::new(),
                Complaint::Has { analysis, form, wanted } => *findings = self.of_extra(analysis, form, wanted),
                Complaint::Lacks { .. } => {
                    findings.repair = witness.and_then(|witness| self.repairs.get(&witness)).cloned()
                }
            }
        }
        // For each rule, the lemmas that it spoils and that no plain change to an entry would mend.
        let mut victims: FxHashMap<Kinship, FxHashSet<&str>> = FxHashMap::default();
        for findings in &all {
            let is_mended = findings.repair.as_ref().is_some_and(|repair| self.merit(repair, None) == Merit::Plain);
            if let Some(rules) = findings.rules.as_ref().filter(|rules| rules.is_small && !is_mended) {
                victims.entry(rules.cause.kinship()).or_default().insert(&findings.lemma);
            }
        }
        all.iter().map(|findings| self.weigh(findings, &victims)).collect()
    }

    fn merit(&self, repair: &Repair, rules: Option<&RuleFinding>) -> Merit {
        let Change::Lower { labels, edits, marks } = &repair.change else { return Merit::Plain };
        // A trigger that the rule itself asks for, or reacts to, is what the entry has got wrong.
        let is_asked_for = |&mark: &u32| {
            let spelling = self.walker.spelling(mark);
            let names_it = |message: &str| {
                message.rsplit(", needs ").next().is_some_and(|last| last.replace('%', "").contains(spelling))
            };
            spelling.chars().nth(1).is_some()
                && matches!(rules, Some(RuleFinding { cause: Cause::Rules { message, .. }, has_slip: false, .. }) if names_it(message))
        };
        match likeness(self.walker, repair.entry, labels) {
            1.. => Merit::Plain,
            _ if !marks.iter().all(is_asked_for) => Merit::Workaround,
            0 if marks.is_empty() && *edits == 1 => Merit::Plain,
            _ => Merit::Doubtful,
        }
    }

    fn weigh(&self, findings: &Findings, victims: &FxHashMap<Kinship, FxHashSet<&str>>) -> Diagnosis {
        let rules = findings.rules.as_ref();
        let Some(repair) = &findings.repair else {
            let is_likelier = |rules: &&RuleFinding| match &findings.fallback {
                Some(Cause::NoVariant { .. }) => rules.has_slip,
                Some(_) => rules.is_small || (rules.has_slip && !rules.needs_new_pair),
                None => true,
            };
            let by_rules = rules.filter(is_likelier).map(|rules| rules.cause.clone());
            if let (None, Some(rules), Some(far @ Cause::FarOff { .. })) = (&by_rules, rules, &findings.fallback) {
                // No entry can be mended, so one pair that the rules lack is as good a guess as any.
                let mut causes = [far.clone(), rules.cause.clone()];
                if rules.objections == 1 {
                    causes.reverse();
                }
                let [cause, other] = causes;
                return Diagnosis { cause, otherwise: Some(other), is_sure: false };
            }
            return Diagnosis::sure(
                findings.settled.clone().or(by_rules).or(findings.fallback.clone()).unwrap_or(Cause::Unclear),
            );
        };
        let in_lexicon = self.cause_of(repair);
        let is_supported = repair.mended.len() + repair.guards > 1;
        if let Some(settled) = &findings.settled {
            // If the tags part ways only later, one word is as likely to lack its suffix as to have the wrong class.
            let is_class =
                repair.mended.len() > 1 || matches!(settled, Cause::NoEntry { read, .. } if *read == findings.lemma);
            let (cause, other) = if is_class { (in_lexicon, settled.clone()) } else { (settled.clone(), in_lexicon) };
            return Diagnosis { cause, otherwise: Some(other), is_sure: is_class };
        }
        let Some(rules) = rules.filter(|rules| !rules.needs_new_pair) else { return Diagnosis::sure(in_lexicon) };
        let others = victims
            .get(&rules.cause.kinship())
            .map_or(0, |all| all.iter().filter(|&&lemma| lemma != findings.lemma).count());
        let blames_rules = match self.merit(repair, Some(rules)) {
            Merit::Plain => rules.has_slip && others > 1 && repair.mended.len() == 1,
            Merit::Doubtful => rules.is_small && (rules.has_slip || others >= repair.mended.len()),
            Merit::Workaround => true,
        };
        let (cause, other) =
            if blames_rules { (rules.cause.clone(), in_lexicon) } else { (in_lexicon, rules.cause.clone()) };
        Diagnosis {
            cause,
            otherwise: Some(other),
            is_sure: if blames_rules { others > 0 || rules.has_slip } else { is_supported || !rules.is_small },
        }
    }

    fn cause_of(&self, repair: &Repair) -> Cause {
        let lexicon = &self.walker.chain.lexicon;
        let (entry, mends, keeps) = (EntryAt::new(lexicon, repair.entry), repair.mended.len(), repair.guards);
        match &repair.change {
            Change::Lower { labels, .. } => Cause::Lower { entry, lower: self.walker.spell(labels), mends, keeps },
            Change::Next(class) => Cause::Next { entry, class: lexicon.class(*class).name.clone(), mends, keeps },
        }
    }

    fn is_convincing(&self, witness: usize) -> bool {
        self.repairs
            .get(&witness)
            .is_some_and(|repair| repair.mended.len() >= CONVINCING && self.merit(repair, None) == Merit::Plain)
    }

    fn of_missing(&mut self, number: usize) -> Findings {
        let witness = &self.evidence.witnesses[number];
        let (analysis, form, paths) = (witness.analysis.clone(), witness.form.clone(), witness.paths.clone());
        let mut findings = Findings { lemma: lemma_of(&analysis).into(), ..Findings::default() };
        // If the generator has it, it is the analyser that lacks it.
        if witness.holds || self.is_convincing(number) {
            return findings;
        }
        findings.settled = match self.missing_lemmas.get(&findings.lemma) {
            _ if witness.is_listed => paths.iter().find_map(|path| self.later_stage(path, &form)),
            Some(known) => Some(known.clone()),
            None => Some(gaps::cause(self.walker, &mut self.lenient, &analysis)),
        };
        match &findings.settled {
            Some(cause @ Cause::NoLemma { .. }) => {
                _ = self.missing_lemmas.insert(findings.lemma.clone(), cause.clone())
            }
            None | Some(Cause::NoEntry { .. }) => {
                if let Some(cause) = gaps::with_further_tags(self.walker, &analysis, &form, Further::Marks) {
                    findings.settled = Some(cause);
                } else if self.repairs.get(&number).is_none_or(|repair| repair.mended.len() < CONVINCING)
                    && self.misses.get(&findings.lemma).is_none_or(|&misses| misses < MAX_MISSES)
                {
                    self.seek_repairs(number);
                    let is_miss = self.repairs.get(&number).is_none_or(|repair| repair.mended.len() <= 1);
                    *self.misses.entry(findings.lemma.clone()).or_default() += usize::from(is_miss);
                }
            }
            // The flag or the entry is there to ask for the tag that the analysis lacks.
            Some(Cause::Flag { .. } | Cause::OtherTags { .. }) => {
                if let Some(cause) = gaps::with_further_tags(self.walker, &analysis, &form, Further::Tags) {
                    findings.settled = Some(cause);
                }
            }
            Some(_) => {}
        }
        if findings.settled.is_none() && !self.is_convincing(number) && !form.is_empty() {
            let path = by_rules::nearest_path(self.walker, &paths, &form);
            findings.rules = self.ask_rules(path, std::slice::from_ref(&form));
            findings.fallback = self.parting_entry(path, &analysis, &form);
        } else if findings.settled.is_none() && form.is_empty() {
            findings.rules = self.ask_rules(&paths[0], &[]);
        }
        findings
    }

    fn seek_repairs(&mut self, number: usize) {
        let witness = &self.evidence.witnesses[number];
        let mut repairer = Repairer { walker: self.walker, evidence: self.evidence, memory: &mut self.memory };
        for repair in repairer.of_witness(witness) {
            for &mended in &repair.mended {
                if self.repairs.get(&mended).is_none_or(|known| self.rank(&repair) > self.rank(known)) {
                    self.repairs.insert(mended, repair.clone());
                }
            }
        }
    }

    /// Of those that mend as many, a change of a symbol is likelier than one of a class, and one in an entry with
    /// letters than in one that only leads on.
    fn rank(&self, repair: &Repair) -> impl Ord + use<> {
        let entry = self.walker.chain.lexicon.entry(repair.entry);
        let cost = match repair.change {
            Change::Lower { edits, .. } => 2 * edits + 2 * usize::from(entry.lower.is_empty()),
            Change::Next(_) => 3,
        };
        let share = 1000 * repair.mended.len() / (self.evidence.through(repair.entry, false).len() + repair.guards);
        (repair.mended.len(), self.merit(repair, None), Reverse(cost), share, entry.lower.len())
    }

    fn ask_rules(&mut self, path: &[Passage], wanted: &[String]) -> Option<RuleFinding> {
        let runner = self.runner.as_deref_mut()?;
        let opinion = by_rules::opinion(self.walker, runner, path, wanted)?;
        let RuleOpinion { objections, needs_new_pair, has_slip, .. } = opinion;
        Some(RuleFinding {
            cause: opinion.cause(runner),
            is_small: opinion.is_small(),
            objections,
            needs_new_pair,
            has_slip,
        })
    }

    /// A stage after the rules that drops the word, or changes the very form that is wanted.
    fn later_stage(&mut self, path: &[Passage], form: &str) -> Option<Cause> {
        let labels = self.walker.labels_of(path, Level::Lower);
        let trail = trail(self.walker, labels, Level::Lower, Some(form));
        let has_passed_rules = self.walker.chain.rules.is_empty() || trail.touches.iter().any(|touch| touch.is_rules);
        if let Some(stage) = trail.dropped_by.filter(|_| has_passed_rules) {
            return Some(Cause::Dropped { stage, entry: None });
        }
        if let Some(flag) = self.walker.failing_flag(&trail.last).filter(|_| self.walker.spell(&trail.last) == form) {
            let lexicon = &self.walker.chain.lexicon;
            let holder = path.iter().find(|passage| lexicon.entry(passage.entry).lower.contains(&flag));
            return Some(Cause::Flag {
                flag: self.walker.spelling(flag).into(),
                entry: holder.map(|passage| EntryAt::new(lexicon, passage.entry)),
            });
        }
        let spoiling = trail.touches.windows(2).find(|pair| pair[0].result == form);
        spoiling.map(|pair| Cause::Stage { stage: pair[1].stage.clone() })
    }

    /// The first entry after which the path can no longer lead to the form.
    fn parting_entry(&mut self, path: &[Passage], analysis: &str, form: &str) -> Option<Cause> {
        let lexicon = self.walker.chain.lexicon.clone();
        let parts: Vec<_> = path.iter().map(|passage| self.walker.labels_of(&[*passage], Level::Lower)).collect();
        let has_letters: Vec<bool> = parts.iter().map(|labels| !self.walker.spell(labels).is_empty()).collect();
        let mut matcher = self.walker.matcher(form);
        let mut set = Some(FormMatcher::START);
        let failing = parts.iter().position(|labels| {
            set = set.and_then(|set| matcher.after(set, labels));
            set.is_none()
        });
        let at = has_letters[..failing.map_or(path.len(), |at| at + 1)].iter().rposition(|&has| has)?;
        let entry = EntryAt::new(&lexicon, path[at].entry);
        let is_own = |&number: &usize| {
            let other = &self.evidence.witnesses[number];
            other.analysis == analysis && other.paths.iter().any(|own| own == path)
        };
        let has_other_form = self.evidence.through(path[at].entry, true).iter().any(is_own);
        Some(if has_other_form { Cause::NoVariant { entry } } else { Cause::FarOff { entry } })
    }

    fn of_extra(&mut self, analysis: &str, form: &str, wanted: &[String]) -> Findings {
        let lexicon = self.walker.chain.lexicon.clone();
        let mut findings = Findings { lemma: lemma_of(analysis).into(), ..Findings::default() };
        // lt-proc has read a capital as its small letter.
        let form = if self.walker.between(analysis, form).is_empty() { form.to_lowercase() } else { form.into() };
        let bad = self.walker.between(analysis, &form);
        let is_on_the_way = |repair: &&Repair| bad.iter().flatten().any(|passage| passage.entry == repair.entry);
        let mending =
            self.repairs.values().filter(is_on_the_way).filter(|repair| self.merit(repair, None) == Merit::Plain);
        findings.repair =
            mending.max_by_key(|repair| (self.rank(repair), repair.entry)).filter(|_| wanted.is_empty()).cloned();

        // One path with several forms is the doing of the rules.
        let others: Vec<String> = match wanted {
            [] => self
                .walker
                .look_up(analysis, Level::Upper, MAX_PATHS)
                .all
                .into_iter()
                .map(|reading| reading.text)
                .filter(|text| *text != form)
                .collect(),
            _ => wanted.into(),
        };
        let good: Vec<(&String, Vec<Passage>)> = others
            .iter()
            .flat_map(|form| self.walker.between(analysis, form).into_iter().map(move |path| (form, path)))
            .collect();
        if let Some(path) = bad.iter().find(|&path| good.iter().any(|(_, own)| own == path)) {
            let own: Vec<String> =
                good.iter().filter(|(_, own)| own == path).map(|(form, _)| (*form).clone()).collect();
            return Findings { rules: self.ask_rules(path, &own), repair: None, ..findings };
        }
        // Of the entries that only the unwanted form goes through, the one that fewest good words need.
        let is_own = |entry: &EntryId| good.iter().flat_map(|(_, path)| path).all(|passage| passage.entry != *entry);
        let own = bad.first().into_iter().flatten().map(|passage| passage.entry).filter(is_own);
        let is_bare = |entry: EntryId| self.walker.spell(lexicon.entry(entry).lower).is_empty();
        let entry = own.min_by_key(|&entry| (self.evidence.through(entry, true).len(), is_bare(entry)));
        findings.fallback = entry.map(|entry| Cause::ExtraEntry { entry: EntryAt::new(&lexicon, entry) });
        findings
    }
}
