//! Runs words through a cascade stage by stage, so that no answer waits for the composed transducer.
//!
//! Between two stages the word is a minimal automaton of all that it may have become. That keeps optional rules
//! from multiplying the work, and holds the endless sets that recognizing meets on its way up.

mod flags;
mod listing;
mod single;

pub use single::only_string;

use super::{ResultOrder, Side, other_spellings};
use crate::fsm::sparse::{Draft, EPSILON, Fst, Label, Move, OTHER, UNKNOWN, compose};
use crate::fsm::{Budget, Flags, Relation, State, Stopped, flag_length, joint_sigma};
use crate::rewrite::{Operation, Script, Stage};
use crate::source::{Prefixes, Symbols};
use std::sync::{Arc, OnceLock};

pub struct Cascade {
    pub stages: Vec<Stage>,
    relations: Vec<Arc<Relation>>,
    inverses: Vec<OnceLock<Fst>>,
    /// The script's symbols, and those that words have brought.
    pub symbols: Symbols,
    /// The symbols that some stage knows.
    pub sigma: Vec<Label>,
    /// All of those, and those by which an input is cut.
    prefixes: Prefixes,
    input_prefixes: Prefixes,
    flags: Flags,
    /// How many stages there are through the last one that lists words.
    listing_stages: usize,
    /// If one does, all flags. As in hfst-lookup, a word need not spell them.
    silent: Vec<Label>,
    /// Those that count on the output side too, since the script ends by eliminating them or making them two-sided.
    two_sided: Vec<Label>,
    pub is_weighted: bool,
    pub order: ResultOrder,
    /// Flags that a rule writes, which an output does not spell either.
    written: Vec<Label>,
    skips_flags: bool,
    pub max_results: usize,
    pub budget: Budget,
}

impl Cascade {
    pub fn new(script: &Script, stages: Vec<Stage>, budget: &Budget) -> Result<Self, Stopped> {
        let changed = |operation: &Operation| match operation {
            Operation::Eliminate(flags) => flags.iter().map(|(label, _)| *label).collect(),
            Operation::TwoSided(flags) => flags.clone(),
            _ => Vec::new(),
        };
        let cascade =
            Self::over(script.symbols.clone(), stages, script.skips_flags, script.options.max_results, budget)?;
        Ok(Cascade { two_sided: script.closing.iter().flat_map(changed).collect(), ..cascade })
    }

    /// The same with other stages, for words that this one has read.
    pub fn with_stages(&self, stages: Vec<Stage>) -> Result<Self, Stopped> {
        let other = Self::over(self.symbols.clone(), stages, self.skips_flags, self.max_results, &self.budget)?;
        Ok(Cascade { silent: self.silent.clone(), two_sided: self.two_sided.clone(), ..other })
    }

    fn over(
        symbols: Symbols,
        stages: Vec<Stage>,
        skips_flags: bool,
        max_results: usize,
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        let mut relations: Vec<Arc<Relation>> =
            stages.iter().map(|stage| stage.node.relation(budget).cloned()).collect::<Result<_, _>>()?;
        let sigma = joint_sigma(relations.iter().map(|relation| &**relation));
        let flags = symbols.flags();
        let lists_words = |at: usize| {
            let has_flag = || relations[at].fst.all_edges().iter().any(|(step, _)| flags.is_flag(step.input));
            stages[at].node.has_lexicon() || relations[at].is_closed() || (!stages[at].node.has_rule() && has_flag())
        };
        let listing_stages = (0..stages.len()).rfind(|&at| lists_words(at)).map_or(0, |at| at + 1);
        let prefixes = prefixes_of(&sigma, &symbols);
        let input_prefixes = prefixes_of(&input_symbols(&relations).unwrap_or_else(|| sigma.clone()), &symbols);
        for relation in relations.iter_mut().filter(|relation| relation.has(UNKNOWN)) {
            *relation = Arc::new(Relation { fst: relation.over(&sigma).into_owned(), sigma: sigma.clone() });
        }
        let inverses = relations.iter().map(|_| OnceLock::new()).collect();
        let silent = sigma.iter().copied().filter(|&label| listing_stages > 0 && flags.is_flag(label)).collect();
        let written = relations.iter().flat_map(|relation| relation.fst.all_edges()).map(|edge| edge.0);
        let written = written.filter(|step| step.input != step.output && flags.is_flag(step.output));
        let written = Relation::string(&written.map(|step| step.output).collect::<Vec<_>>()).sigma;
        let budget = budget.clone();
        Ok(Cascade {
            is_weighted: relations.iter().any(|relation| relation.fst.is_weighted()),
            order: ResultOrder::default(),
            two_sided: Vec::new(),
            listing_stages,
            input_prefixes,
            stages,
            relations,
            inverses,
            symbols,
            sigma,
            prefixes,
            flags,
            silent,
            written,
            skips_flags,
            max_results,
            budget,
        })
    }

    /// From now on, words may hold this symbol.
    pub fn learn(&mut self, spelling: &str) -> Label {
        let label = self.symbols.label(spelling);
        self.prefixes.insert(spelling, label);
        self.input_prefixes.insert(spelling, label);
        label
    }

    pub fn knows(&self, label: Label) -> bool {
        self.sigma.binary_search(&label).is_ok()
    }

    pub fn is_flag(&self, label: Label) -> bool {
        flag_length(self.symbols.spelling(label)).is_some()
    }

    /// A typed word as an automaton. An input is cut by longest match, and an output in every way.
    pub fn read(&mut self, word: &str, side: Side) -> Fst {
        let unspelled = [&self.silent[..], if side == Side::Surface { &self.written } else { &[] }].concat();
        self.read_among(word, side, &unspelled)
    }

    /// An output as it is printed, for an input that is known: any flag may stand anywhere in it.
    pub fn read_printed(&mut self, word: &str) -> Fst {
        let labels = self.symbols.labels();
        let flags: Vec<Label> = labels.filter(|&label| self.is_flag(label)).collect();
        self.read_among(word, Side::Surface, &flags)
    }

    /// The same for [`Cascade::run`] upwards, where only the flags that some stage names can matter.
    pub fn read_with_known_flags(&mut self, word: &str) -> Fst {
        let flags: Vec<Label> = self.sigma.iter().copied().filter(|&label| self.is_flag(label)).collect();
        self.read_among(word, Side::Surface, &flags)
    }

    fn read_among(&mut self, word: &str, side: Side, flags: &[Label]) -> Fst {
        let strange =
            |word: &str| self.prefixes.cut(word).filter(|(piece, label)| label.is_none() && !piece.is_ascii()).count();
        let respelled = other_spellings(word).find(|other| strange(other) == 0 && strange(word) > 0);
        let word = respelled.as_deref().unwrap_or(word);
        let prefixes = if side == Side::Lexical { &self.input_prefixes } else { &self.prefixes };
        let mut draft = Draft::new();
        draft.add_states(word.len());
        draft.make_final(word.len() as State);
        for (start, first) in word.char_indices() {
            let rest = &word[start..];
            let mut pieces: Vec<(usize, Label)> = prefixes.of(rest).collect();
            if let Some(length) = flag_length(rest).filter(|&length| pieces.last().is_none_or(|piece| piece.0 < length))
            {
                pieces = vec![(length, if self.skips_flags { EPSILON } else { self.symbols.label(&rest[..length]) })];
            } else if pieces.first().is_none_or(|piece| piece.0 > first.len_utf8()) {
                pieces.insert(0, (first.len_utf8(), self.symbols.label(&rest[..first.len_utf8()])));
            }
            for (length, label) in pieces.into_iter().rev().take(if side == Side::Lexical { 1 } else { usize::MAX }) {
                draft.add(start as State, Move::new(label, label), (start + length) as State);
            }
        }
        for state in 0..=word.len() as State {
            for &flag in flags {
                draft.add(state, Move::new(flag, flag), state);
            }
        }
        draft.finish()
    }

    /// What one stage makes of `words`, from the given side.
    pub fn through(&self, words: &Fst, stage: usize, side: Side) -> Result<Fst, Stopped> {
        let input = only_string(words).filter(|_| side == Side::Lexical);
        match input.and_then(|input| single::through(&input, &self.relations[stage])) {
            Some(output) => Ok(Fst::string(&output)),
            None => self.outputs(self.composed(words, stage, side)?),
        }
    }

    fn composed(&self, words: &Fst, stage: usize, side: Side) -> Result<Fst, Stopped> {
        let relation = &self.relations[stage];
        let fst = if side == Side::Lexical {
            &relation.fst
        } else {
            self.inverses[stage].get_or_init(|| relation.fst.relabelled(Move::inverted))
        };
        compose(words, fst, |label| relation.knows(label), &self.budget)
    }

    /// The same for a relation that stands in for a stage.
    pub fn through_other(&self, words: &Fst, relation: &Relation) -> Result<Fst, Stopped> {
        self.outputs(compose(words, &relation.over(&self.sigma), |label| self.knows(label), &self.budget)?)
    }

    fn outputs(&self, pairs: Fst) -> Result<Fst, Stopped> {
        let lower = |step: Move| {
            if step.output == UNKNOWN { Move::new(OTHER, OTHER) } else { Move::new(step.output, step.output) }
        };
        pairs.trimmed().relabelled(lower).normalized(&self.budget)
    }

    /// What the stages from `first` on make of `words`, or on the way up all stages.
    pub fn run(&self, words: Fst, first: usize, side: Side) -> Result<Fst, Stopped> {
        (first..self.stages.len()).try_fold(words, |words, at| match side {
            _ if words.is_empty() => Ok(words),
            Side::Lexical => self.through(&words, at, side),
            Side::Surface => self.through(&words, self.stages.len() - 1 - at, side),
        })
    }

    /// A string as it is printed, which is without flags.
    pub fn spell(&self, labels: &[Label]) -> String {
        self.symbols.spell(labels.iter().copied().filter(|&label| !self.is_flag(label)))
    }

    /// The first few strings that two automata share, shortest first.
    pub fn shared(&self, a: &Fst, b: &Fst) -> Result<Vec<Vec<Label>>, Stopped> {
        let mut strings = self.strings(&compose(a, b, |_| true, &self.budget)?.trimmed(), 4).0;
        strings.sort_by_key(Vec::len);
        Ok(strings)
    }

    /// An input to be followed stage by stage, with only such flags as pass their tests. It is `symbols` if a lexicon
    /// has cut it, and else `word` as it was typed.
    pub fn input(&mut self, word: &str, symbols: Option<&[String]>) -> Result<Fst, Stopped> {
        match symbols {
            Some(symbols) => Ok(self.entry(symbols)),
            None => {
                let words = self.read(word, Side::Lexical);
                self.obeying_flags(words)
            }
        }
    }

    /// A lexical string from a lexicon, without the flags that the script does not name.
    pub(super) fn entry(&mut self, symbols: &[String]) -> Fst {
        let labels: Vec<Label> = symbols.iter().map(|symbol| self.symbols.label(symbol)).collect();
        Fst::chain(
            labels
                .into_iter()
                .filter(|&label| self.knows(label) || !self.is_flag(label))
                .map(|label| Move::new(label, label)),
        )
    }
}

fn prefixes_of(labels: &[Label], symbols: &Symbols) -> Prefixes {
    let mut prefixes = Prefixes::default();
    for &label in labels {
        prefixes.insert(symbols.spelling(label), label);
    }
    prefixes
}

/// If some stage lists its words, the only symbols that an input can have: those that it reads, and those that the
/// stages before it change. A longer symbol that only a rule names would hide such a word.
fn input_symbols(relations: &[Arc<Relation>]) -> Option<Vec<Label>> {
    let first = relations.iter().position(|relation| relation.is_closed())?;
    let moves = |at: usize| relations[at].fst.all_edges().iter().map(|&(step, _)| step);
    let changed = (0..first).flat_map(moves).filter(|step| step.input != step.output);
    Some(Relation::string(&moves(first).chain(changed).map(|step| step.input).collect::<Vec<_>>()).sigma)
}
