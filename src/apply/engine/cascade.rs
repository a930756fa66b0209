//! A cascade, which takes a lexicon's strings one at a time.

use super::{CheckError, Checked, Engine, Realisations};
use crate::apply::{Answer, Cascade, Ending, Found, LexiconWalker, ResultOrder, Side, WordError};
use crate::fsm::sparse::{EPSILON, Label, Move, OTHER, UNKNOWN};
use crate::fsm::{Relation, Stopped, compose_all};
use crate::lexicon::{Lexicon, Phonology};
use crate::source::{Symbols, split_unescaped, unescaped};
use std::collections::BTreeMap;
use std::sync::Arc;

/// What Check Pairs asks of a cascade.
pub struct InputAndOutput {
    pub input: String,
    pub output: String,
}

impl InputAndOutput {
    /// Reads `kaNpat => kammat`, `kaNpat kammat` or `k a N:m p:m a t`.
    pub fn read(text: &str) -> Result<InputAndOutput, WordError> {
        if let Some((input, output)) = text.split_once(" => ").or(text.split_once('\t')) {
            return Ok(InputAndOutput { input: input.trim().into(), output: output.trim().into() });
        }
        let tokens = split_unescaped(text, char::is_whitespace).into_iter().filter(|token| !token.is_empty());
        let pairs: Vec<Vec<&str>> = tokens.map(|token| split_unescaped(token, |c| c == ':')).collect();
        let has_colon = pairs.iter().any(|pair| pair.len() > 1);
        match &pairs[..] {
            [input, output] if !has_colon => {
                Ok(InputAndOutput { input: unescaped(input[0]), output: unescaped(output[0]) })
            }
            [_] if !has_colon => Err(WordError(format!(
                "`{text}` is one word; a cascade is checked with an input and an output, as in `{text} => {text}`"
            ))),
            _ => {
                let side = |symbols: Vec<&str>| symbols.into_iter().filter(|&one| one != "0").map(unescaped).collect();
                let input = side(pairs.iter().map(|pair| pair[0]).collect());
                let output = side(pairs.iter().map(|pair| pair[pair.len() - 1]).collect());
                Ok(InputAndOutput { input, output })
            }
        }
    }
}

impl Cascade {
    fn generate_through(&mut self, reader: &mut LexiconWalker, word: &str) -> Result<Found, WordError> {
        let (strings, mut ending) = reader.look_up(word, Side::Lexical, self.max_results, &self.budget.cancel);
        let mut forms = Vec::new();
        for string in strings {
            let found = self.generate_from(string.lexical.as_deref().unwrap_or_default())?;
            if found.ending != Ending::Complete {
                ending = found.ending;
            }
            let weight = |form: &Answer| string.weight.map(|own| own + form.weight.unwrap_or_default());
            forms.extend(found.forms.into_iter().map(|form| Answer {
                weight: weight(&form),
                text: form.text,
                ..string.clone()
            }));
        }
        Ok(Found::new(forms, ending, self.max_results))
    }

    /// The lexicon is walked against all that the form can come from, which is taken as rules that write nothing.
    fn recognize_through(&mut self, reader: &mut LexiconWalker, word: &str) -> Result<Found, WordError> {
        let words = self.read_with_known_flags(word);
        let swallow = |step: Move| step.with(if step.input == OTHER { UNKNOWN } else { step.input }, EPSILON);
        let fst = self.results(words, Side::Surface, true)?.relabelled(swallow);
        let on_arcs = fst.all_edges().iter().map(|(step, _)| step.input).filter(|&label| label > UNKNOWN);
        let mut sigma: Vec<Label> = on_arcs.chain(self.sigma.iter().copied()).collect();
        sigma.sort_unstable();
        sigma.dedup();
        let sources = Phonology::transducer(Arc::new(Relation { fst, sigma }), &self.symbols, &mut reader.symbols);
        let usual = std::mem::replace(&mut reader.rules, sources);
        let (forms, ending) = reader.look_up("", Side::Surface, self.max_results, &self.budget.cancel);
        reader.rules = usual;
        Ok(Found::new(forms, ending, self.max_results))
    }
}

impl Engine for Cascade {
    fn look_up(&mut self, word: &str, side: Side) -> Result<Found, WordError> {
        let words = self.read(word, side);
        let mut notes = Vec::new();
        if side == Side::Lexical && self.may_block(&words) {
            let input = self.input(word, None)?;
            notes = self.blocking_flags(input)?;
        }
        let found = self.found(&self.results(words, side, false)?);
        Ok(Found { notes: [notes, found.notes].concat(), ..found })
    }

    fn generate_from(&mut self, symbols: &[String]) -> Result<Found, WordError> {
        let words = self.entry(symbols);
        // The lexicon has tested its flags.
        Ok(self.found(&self.results(words, Side::Lexical, true)?))
    }

    fn check(&mut self, text: &str) -> Result<Checked, CheckError> {
        let InputAndOutput { input, output } = InputAndOutput::read(text)?;
        let words = self.input(&input, None).map_err(WordError::from)?;
        let goal = self.read_printed(&output);
        let shared = self.run(words, 0, Side::Lexical).and_then(|outputs| self.shared(&outputs, &goal));
        Ok(Checked::Whole { is_accepted: !shared.map_err(WordError::from)?.is_empty() })
    }

    fn reader(&mut self, lexicon: Arc<Lexicon>) -> Option<LexiconWalker> {
        for label in lexicon.lexical_symbols() {
            self.learn(lexicon.symbols.spelling(label));
        }
        Some(LexiconWalker::alone(lexicon))
    }

    fn look_up_through(&mut self, reader: &mut LexiconWalker, word: &str, side: Side) -> Result<Found, WordError> {
        match side {
            Side::Lexical => self.generate_through(reader, word),
            Side::Surface => self.recognize_through(reader, word),
        }
    }

    fn phonology(&self, symbols: &mut Symbols) -> Result<Phonology, Stopped> {
        let built = self.stages.iter().filter_map(|stage| stage.node.built());
        let stages: Vec<&Relation> = built.map(|relation| &**relation).collect();
        let composed = compose_all(&stages, &self.budget.roomier())?;
        Ok(Phonology::transducer(Arc::new(composed), &self.symbols, symbols))
    }

    fn symbols(&self) -> &Symbols {
        &self.symbols
    }

    fn named_symbols(&self) -> BTreeMap<String, Realisations> {
        self.sigma.iter().map(|&label| (self.symbols.spelling(label).to_string(), Realisations::Open)).collect()
    }

    fn is_weighted(&self) -> bool {
        self.is_weighted
    }

    fn set_order(&mut self, order: ResultOrder) {
        self.order = order;
    }

    fn set_limit(&mut self, limit: usize) {
        self.max_results = limit;
    }
}
