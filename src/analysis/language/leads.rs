//! Where a search for repairs of a project's word can start: changes to its entries, and what is asked of the rules.

use super::by_rules::{nearest_path, opinion};
use super::evidence::{Evidence, Witness};
use super::repairs::{Change, RepairMemory, Repairer, likeness, spread};
use crate::analysis::answers::printed;
use crate::apply::chain::Walker;
use crate::apply::{Runner, Side};
use crate::lexicon::entries::{EntryId, Level};

/// The lexical strings of other tests that the rules are held to: those that come out right, and those that do not.
const MAX_KEPT: usize = 1200;
const MAX_WISHED: usize = 40;

pub enum EntryChange {
    /// The symbols of the new lower side.
    Lower(Vec<String>),
    Next(String),
}

pub struct EntryLead {
    pub entry: EntryId,
    pub change: EntryChange,
    /// The symbols that it adds, drops or replaces.
    pub edits: usize,
    /// Whether it only gets round a rule, by a mark or by a stem that is further from its lemma.
    pub is_workaround: bool,
    /// The tests that it seems to mend.
    pub mended: usize,
}

/// A lexical string, and the forms that the rules alone should give it.
pub type RuleWish = (String, Vec<String>);

pub struct Leads<'a> {
    pub walker: &'a mut Walker,
    pub evidence: &'a mut Evidence,
}

impl Leads<'_> {
    /// The best of each kind for each entry on the way of a missing form.
    pub fn of_entries(&mut self, analysis: &str, form: &str) -> Vec<EntryLead> {
        let number = self.evidence.add(analysis, form, self.walker);
        let witness = &self.evidence.witnesses[number];
        let memory = &mut RepairMemory::new(self.walker);
        let mut repairer = Repairer { walker: self.walker, evidence: self.evidence, memory };
        let repairs = repairer.of_witness(witness);
        let walker = &*self.walker;
        let mut leads = Vec::new();
        for repair in repairs.into_iter().filter(|_| !witness.holds) {
            let (change, edits, is_workaround) = match repair.change {
                Change::Next(class) => (EntryChange::Next(walker.chain.lexicon.class(class).name.clone()), 1, false),
                Change::Lower { labels, edits, marks } => {
                    let likeness = likeness(walker, repair.entry, &labels);
                    let symbols = labels.iter().map(|&label| walker.spelling(label).into()).collect();
                    (EntryChange::Lower(symbols), edits, likeness < 0 || (likeness == 0 && !marks.is_empty()))
                }
            };
            leads.push(EntryLead { entry: repair.entry, change, edits, is_workaround, mended: repair.mended.len() });
        }
        leads
    }

    /// What the rules would have to do for an analysis to have just these forms. `wrong` is the one that it lacks, or
    /// should not have.
    pub fn of_rules(
        &mut self,
        runner: &mut Runner,
        analysis: &str,
        wanted: &[String],
        wrong: &str,
    ) -> Option<RuleWish> {
        let paths = self.walker.paths(analysis);
        let path = Some(nearest_path(self.walker, &paths, wrong)).filter(|path| !path.is_empty())?;
        // A form that another path gives is none of this one's business.
        let is_own = |form: &&String| {
            let ways = self.walker.between(analysis, form);
            ways.is_empty() || ways.iter().any(|way| way == path)
        };
        let own: Vec<String> = wanted.iter().filter(is_own).cloned().collect();
        opinion(self.walker, runner, path, &own).map(|opinion| (opinion.lexical, opinion.forms))
    }

    /// The same for some of the other tests: those that pass must stay as they are.
    pub fn of_other_words(&mut self, runner: &mut Runner) -> Vec<RuleWish> {
        let witnesses = &self.evidence.witnesses;
        let numbers = |holds: bool| {
            (0..witnesses.len()).filter(|&at| witnesses[at].holds == holds && witnesses[at].is_listed).collect()
        };
        let mut all = Vec::new();
        for number in spread(numbers(true), MAX_KEPT) {
            let Witness { analysis, paths, .. } = &witnesses[number];
            let lexical = printed(&self.walker.symbols_of(&paths[0], Level::Lower));
            let mut forms = runner.by_rules(&lexical, Side::Lexical).map(|found| found.texts()).unwrap_or_default();
            // A form that no test wants need not stay beside the one that is right.
            if forms.len() > 1 {
                let own =
                    witnesses.iter().filter(|other| other.analysis == *analysis && other.paths.contains(&paths[0]));
                let wanted: Vec<String> = own.filter(|other| other.holds).map(|other| other.form.clone()).collect();
                forms =
                    opinion(self.walker, runner, &paths[0], &wanted).map(|opinion| opinion.forms).unwrap_or_default();
            }
            all.extend((!forms.is_empty()).then_some((lexical, forms)));
        }
        for witness in spread(numbers(false), MAX_WISHED).into_iter().map(|number| &witnesses[number]) {
            let path = nearest_path(self.walker, &witness.paths, &witness.form);
            let opinion = opinion(self.walker, runner, path, std::slice::from_ref(&witness.form));
            all.extend(opinion.map(|opinion| (opinion.lexical, opinion.forms)));
        }
        all
    }
}
