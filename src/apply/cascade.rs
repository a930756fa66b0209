//! Runs words through a cascade stage by stage, so that no answer waits for the composed transducer.
//!
//! Between two stages the word is a minimal automaton of all that it may have become. That keeps optional rules
//! from multiplying the work, and holds the endless sets that recognizing meets on its way up.

use super::paths::{self, Graph, PathStep};
use super::{Ending, Found, Side, other_spellings};
use crate::fsm::sparse::{Draft, EPSILON, Fst, Label, Move, OTHER, UNKNOWN, compose};
use crate::fsm::{Budget, Flags, Relation, State, Stopped, flag_length, joint_sigma};
use crate::rewrite::{Script, Stage};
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
    prefixes: Prefixes,
    flags: Flags,
    /// The flags of the stages that list words. As in hfst-lookup, a word need not spell them.
    silent: Vec<Label>,
    /// Flags that a rule writes, which an output does not spell either.
    written: Vec<Label>,
    skips_flags: bool,
    pub max_results: usize,
    pub budget: Budget,
}

impl Cascade {
    pub fn new(script: &Script, stages: Vec<Stage>, budget: &Budget) -> Result<Self, Stopped> {
        Self::over(script.symbols.clone(), stages, script.skips_flags, script.options.max_results, budget)
    }

    /// The same with other stages, for words that this one has read.
    pub fn with_stages(&self, stages: Vec<Stage>) -> Result<Self, Stopped> {
        let other = Self::over(self.symbols.clone(), stages, self.skips_flags, self.max_results, &self.budget)?;
        Ok(Cascade { silent: self.silent.clone(), ..other })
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
        let mut prefixes = Prefixes::default();
        for &label in &sigma {
            prefixes.insert(symbols.spelling(label), label);
        }
        for relation in relations.iter_mut().filter(|relation| relation.has(UNKNOWN)) {
            *relation = Arc::new(Relation { fst: relation.over(&sigma).into_owned(), sigma: sigma.clone() });
        }
        let flags = symbols.flags();
        let inverses = relations.iter().map(|_| OnceLock::new()).collect();
        let is_closed = |relation: &Relation| !relation.has(OTHER) && !relation.has(UNKNOWN);
        let lists_words = |&at: &usize| stages[at].node.has_lexicon() || (at == 0 && is_closed(&relations[0]));
        let lexicons = (0..stages.len()).filter(lists_words).filter_map(|at| stages[at].node.built()).map(|one| &**one);
        let silent = joint_sigma(lexicons).into_iter().filter(|&label| flags.is_flag(label)).collect();
        let written = relations.iter().flat_map(|relation| relation.fst.all_edges()).map(|edge| edge.0);
        let written = written.filter(|step| step.input != step.output && flags.is_flag(step.output));
        let written = Relation::string(&written.map(|step| step.output).collect::<Vec<_>>()).sigma;
        let budget = budget.clone();
        Ok(Cascade {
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
        let labels = self.symbols.ordinary().map(|symbol| symbol.label());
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
        let mut draft = Draft::new();
        draft.add_states(word.len());
        draft.make_final(word.len() as State);
        for (start, first) in word.char_indices() {
            let rest = &word[start..];
            let mut pieces: Vec<(usize, Label)> = self.prefixes.of(rest).collect();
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
        let relation = &self.relations[stage];
        let fst = if side == Side::Lexical {
            &relation.fst
        } else {
            self.inverses[stage].get_or_init(|| relation.fst.relabelled(Move::inverted))
        };
        self.outputs(compose(words, fst, |label| relation.knows(label), &self.budget)?)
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

    /// The shortest strings of an automaton, flags included.
    pub fn strings(&self, words: &Fst, limit: usize) -> (Vec<Vec<Label>>, Ending) {
        let mut graph = Strings { words, flags: self.flags.clone() };
        let (paths, ending) = paths::list(
            &mut graph,
            &mut Default::default(),
            200 + 4 * words.all_edges().len(),
            limit,
            &self.budget.cancel,
        );
        (
            paths
                .into_iter()
                .map(|path| path.iter().map(|step| step.tag[0]).filter(|&label| label != EPSILON).collect())
                .collect(),
            ending,
        )
    }

    /// A string as it is printed, which is without flags.
    pub fn spell(&self, labels: &[Label]) -> String {
        self.symbols.spell(labels.iter().copied().filter(|&label| !self.is_flag(label)))
    }

    pub fn found(&self, words: &Fst) -> Found {
        let (strings, ending) = self.strings(words, self.max_results);
        Found::of_texts(strings.iter().map(|labels| self.spell(labels)), ending, self.max_results)
    }

    /// The first few strings that two automata share, shortest first.
    pub fn shared(&self, a: &Fst, b: &Fst) -> Result<Vec<Vec<Label>>, Stopped> {
        let mut strings = self.strings(&compose(a, b, |_| true, &self.budget)?.trimmed(), 4).0;
        strings.sort_by_key(Vec::len);
        Ok(strings)
    }

    /// Says where a rule would have applied but for a flag diacritic.
    pub fn blocking_flags(&self, mut words: Fst) -> Result<Vec<String>, Stopped> {
        let mut notes = Vec::new();
        for (at, stage) in self.stages.iter().enumerate() {
            for string in self.strings(&words, 1).0.into_iter().take(usize::from(at > 0 || self.silent.is_empty())) {
                let (flags, bare): (Vec<Label>, Vec<Label>) =
                    string.iter().partition(|&&label| self.is_flag(label) && !self.relations[at].knows(label));
                let Some(&flag) = flags.first() else { continue };
                let [with, without] = [&string, &bare].map(|labels| {
                    self.through(&Fst::string(labels), at, Side::Lexical).map(|words| self.found(&words).texts())
                });
                if let without = without?
                    && with? != without
                {
                    let flag = self.symbols.spelling(flag);
                    let without = without.join(", ");
                    notes.push(format!("the flag {flag} blocked {}, which would else give {without}; `set flag-is-epsilon ON` lets rules see past flags", stage.name));
                }
            }
            words = self.through(&words, at, Side::Lexical)?;
        }
        Ok(notes)
    }
}

struct Strings<'a> {
    words: &'a Fst,
    flags: Flags,
}

impl Graph for Strings<'_> {
    type Node = (State, State);

    fn start(&mut self) -> Self::Node {
        (0, Flags::UNSET)
    }

    fn is_final(&mut self, (state, _): Self::Node) -> bool {
        self.words.is_final(state)
    }

    fn edges(&mut self, (state, settings): Self::Node, edges: &mut Vec<(PathStep, Self::Node)>) {
        for &(Move { input, .. }, to) in self.words.edges(state) {
            let step = PathStep { output: if self.flags.is_flag(input) { EPSILON } else { input }, tag: [input, 0] };
            edges.extend(self.flags.step(settings, input).map(|settings| (step, (to, settings))));
        }
    }
}

impl Cascade {
    /// An input: `symbols` if a lexicon has cut it, and else `word` as it was typed.
    pub fn input(&mut self, word: &str, symbols: Option<&[String]>) -> Fst {
        match symbols {
            Some(symbols) => self.entry(symbols),
            None => self.read(word, Side::Lexical),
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
