//! Some rules of any kind of grammar, perhaps with a lexicon, ready to look words up.

use super::cascade::Cascade;
use super::lexical::Reader;
use super::tapes::{Given, Speller};
use super::{Answer, Constraint, Ending, Found, Side, Tester, WordError, other_spellings};
use crate::fsm::sparse::{EPSILON, Fst, Label, Move, OTHER, UNKNOWN};
use crate::fsm::{Budget, Relation, Stopped, compose_all};
use crate::lexicon::{Lexicon, Phonology};
use crate::plan::{Form, Plan, Whole};
use crate::rewrite::Stage;
use crate::source::Symbols;
use crate::twolevel::Alphabet;
use std::sync::Arc;

/// A rule, an intersection or a composition. It may come from an earlier version of the text.
#[derive(Clone)]
pub enum Member {
    Parallel(Constraint, Arc<Alphabet>),
    Serial(String, Vec<Stage>),
}

impl Member {
    /// Builds the rule's parts, unless they are built already.
    pub fn of(plan: &Plan, rule: usize, budget: &Budget) -> Result<Member, Stopped> {
        plan.build_parts(rule, budget)?;
        Ok(match &plan.form {
            Form::TwoLevel(grammar) | Form::Tapes(grammar, _) => {
                Member::Parallel(Constraint::of(grammar, rule, budget)?, grammar.alphabet.clone())
            }
            Form::Cascade(script) => {
                Member::Serial(script.rules[rule].name.clone(), script.rules[rule].stages(&script.source))
            }
        })
    }

    pub fn whole(name: &str, whole: Whole) -> Member {
        match whole {
            Whole::Dense(dfa, alphabet) => {
                Member::Parallel(Constraint { name: name.into(), parts: vec![dfa.clone()], whole: Some(dfa) }, alphabet)
            }
            Whole::Sparse(node) => Member::Serial(name.into(), vec![Stage::whole(name, node)]),
        }
    }

    pub fn name(&self) -> &str {
        match self {
            Member::Parallel(Constraint { name, .. }, _) | Member::Serial(name, _) => name,
        }
    }

    pub fn named(mut self, new: &str) -> Member {
        let (Member::Parallel(Constraint { name, .. }, _) | Member::Serial(name, _)) = &mut self;
        *name = new.into();
        self
    }

    /// Its automata as they read the letters of `alphabet`.
    pub fn constraint(&self, alphabet: &Arc<Alphabet>, budget: &Budget) -> Result<Constraint, Stopped> {
        let parts = match self {
            Member::Parallel(constraint, own) if own == alphabet => return Ok(constraint.clone()),
            Member::Parallel(constraint, own) => {
                let source = alphabet.as_read_by(own);
                constraint
                    .parts
                    .iter()
                    .map(|part| part.translated(&source, budget).map(Arc::new))
                    .collect::<Result<_, _>>()?
            }
            Member::Serial(..) => Vec::new(),
        };
        Ok(Constraint { name: self.name().into(), parts, whole: None })
    }

    pub fn stages(&self) -> &[Stage] {
        if let Member::Serial(_, stages) = self { stages } else { &[] }
    }
}

pub enum Rules {
    TwoLevel(Tester),
    Tapes(Tester, Box<Speller>),
    Cascade(Box<Cascade>),
}

pub struct Runner {
    pub plan: Arc<Plan>,
    pub rules: Rules,
    /// With two-level rules it holds them too. A cascade is run apart from it.
    pub reader: Option<Reader>,
    pub budget: Budget,
}

impl From<Stopped> for WordError {
    fn from(stopped: Stopped) -> Self {
        WordError(format!("the search for this word {stopped}"))
    }
}

impl Runner {
    pub fn new(plan: Arc<Plan>, members: &[Member], budget: &Budget) -> Result<Runner, Stopped> {
        let tester = |alphabet: &Arc<Alphabet>| {
            let constraints =
                members.iter().map(|member| member.constraint(alphabet, budget)).collect::<Result<_, _>>()?;
            Ok(Tester {
                cancel: budget.cancel.clone(),
                ..Tester::new(alphabet.clone(), constraints, plan.options().max_results)
            })
        };
        let rules = match &plan.form {
            Form::TwoLevel(grammar) => Rules::TwoLevel(tester(&grammar.alphabet)?),
            Form::Tapes(grammar, tapes) => {
                let tester = tester(&grammar.alphabet)?;
                let speller = Speller::new(
                    tapes,
                    &grammar.alphabet,
                    &[&tapes.constraints(budget)?.all(), tester.parts()].concat(),
                );
                Rules::Tapes(tester, Box::new(speller))
            }
            Form::Cascade(script) => Rules::Cascade(Box::new(Cascade::new(
                script,
                members.iter().flat_map(Member::stages).cloned().collect(),
                budget,
            )?)),
        };
        Ok(Runner { plan, rules, reader: None, budget: budget.clone() })
    }

    /// From now on, words go through `lexicon` too. A multi-tape grammar has its own, and takes no other.
    pub fn attach(&mut self, lexicon: Arc<Lexicon>) {
        self.reader = match &mut self.rules {
            Rules::TwoLevel(tester) => {
                Some(Reader::new(lexicon, |symbols| Phonology::two_level(&tester.alphabet, tester.parts(), symbols)))
            }
            Rules::Cascade(cascade) => {
                lexicon
                    .lexical_symbols()
                    .into_iter()
                    .for_each(|label| _ = cascade.learn(lexicon.symbols.spelling(label)));
                Some(Reader::alone(lexicon))
            }
            Rules::Tapes(..) => None,
        };
    }

    /// The tester of plain two-level rules, with no lexicon in the way.
    pub fn tester(&mut self) -> Option<&mut Tester> {
        if let (Rules::TwoLevel(tester), None) = (&mut self.rules, &self.reader) { Some(tester) } else { None }
    }

    pub fn set_limit(&mut self, limit: usize) {
        match &mut self.rules {
            Rules::TwoLevel(tester) | Rules::Tapes(tester, _) => tester.max_results = limit,
            Rules::Cascade(cascade) => cascade.max_results = limit,
        }
    }

    /// Spaced input is a matter of two-level rules alone.
    pub fn set_spaced(&mut self, spaced: bool) {
        self.tester().into_iter().for_each(|tester| tester.spaced = spaced);
    }

    fn limit(&self) -> usize {
        match &self.rules {
            Rules::TwoLevel(tester) | Rules::Tapes(tester, _) => tester.max_results,
            Rules::Cascade(cascade) => cascade.max_results,
        }
    }

    /// The rules as one machine over `symbols`. A cascade is composed for this.
    pub fn phonology(&self, symbols: &mut Symbols) -> Result<Phonology, Stopped> {
        match &self.rules {
            Rules::TwoLevel(tester) | Rules::Tapes(tester, _) => {
                Ok(Phonology::two_level(&tester.alphabet, tester.parts(), symbols))
            }
            Rules::Cascade(cascade) => {
                let stages: Vec<&Relation> =
                    cascade.stages.iter().filter_map(|stage| stage.node.built()).map(|relation| &**relation).collect();
                Ok(Phonology::transducer(
                    Arc::new(compose_all(&stages, &self.budget.roomier())?),
                    &cascade.symbols,
                    symbols,
                ))
            }
        }
    }

    /// What `word`, on the given side, corresponds to on the other.
    pub fn look_up(&mut self, word: &str, side: Side) -> Result<Found, WordError> {
        if self.reader.is_none() {
            return self.by_rules(word, side);
        }
        let mut found = self.by_lexicon(word, side)?;
        for other in other_spellings(word) {
            found = if found.forms.is_empty() { self.by_lexicon(&other, side)? } else { break };
        }
        let silent: fn(Move) -> Label = if side == Side::Lexical { |step| step.input } else { |step| step.output };
        if found.ending != Ending::Complete
            && self.reader.as_ref().is_some_and(|reader| reader.lexicon.has_empty_cycle(silent))
        {
            found.notes.push(
                "the lexicon has a cycle that reads nothing on this side, so a word can have endless results".into(),
            );
        }
        Ok(found)
    }

    /// The same with the rules alone.
    pub fn by_rules(&mut self, word: &str, side: Side) -> Result<Found, WordError> {
        match (&mut self.rules, &self.plan.form) {
            (Rules::Tapes(tester, speller), Form::Tapes(_, tapes)) => {
                let spellings = std::iter::once(word.to_string()).chain(other_spellings(word));
                let mut each = spellings.map(|word| {
                    Given::read(&word, side, tapes)
                        .map(|given| speller.words(tapes, &given, tester.max_results, &self.budget.cancel))
                });
                let (words, ending) = match each.find(|words| !words.as_ref().is_ok_and(|words| words.0.is_empty())) {
                    // One mistyped word must not end a list of them.
                    Some(Err(why)) => return Ok(Found { notes: vec![why.0], ..Found::default() }),
                    words => words.transpose()?.unwrap_or_default(),
                };
                let text = |letters: &Vec<usize>| match side {
                    Side::Lexical => tapes.text_on(letters, tapes.surface),
                    Side::Surface => tapes.analysis(letters).into_iter().map(|(symbol, _)| symbol).collect(),
                };
                Ok(Found::of_texts(words.iter().map(text), ending, tester.max_results))
            }
            (Rules::TwoLevel(tester) | Rules::Tapes(tester, _), _) => {
                let lookup = tester.look_up(word, side)?;
                let forms = lookup.texts().into_iter().map(|text| Answer { text, ..Answer::default() }).collect();
                Ok(Found { forms, ending: lookup.ending, notes: lookup.notes(&tester.alphabet) })
            }
            (Rules::Cascade(cascade), _) => Ok(cascade.look_up(word, side)?),
        }
    }

    fn by_lexicon(&mut self, word: &str, side: Side) -> Result<Found, WordError> {
        let (limit, cancel) = (self.limit(), &self.budget.cancel);
        let (forms, ending) = match (&mut self.reader, &mut self.rules, side) {
            (None, ..) => Default::default(),
            (Some(reader), Rules::Cascade(cascade), Side::Lexical) => {
                let ((strings, mut ending), mut forms) = (reader.look_up(word, side, limit, cancel), Vec::new());
                for string in strings {
                    let words = cascade.entry(string.lexical.as_deref().unwrap_or_default());
                    let found = cascade.found(&cascade.run(words, 0, side)?);
                    ending = if found.ending == Ending::Complete { ending } else { found.ending };
                    forms.extend(found.forms.into_iter().map(|form| Answer { text: form.text, ..string.clone() }));
                }
                (forms, ending)
            }
            // The lexicon is walked against all that the form can come from, which is taken as rules that write nothing.
            (Some(reader), Rules::Cascade(cascade), Side::Surface) => {
                let words = cascade.read_with_known_flags(word);
                let inputs = cascade
                    .run(words, 0, side)?
                    .relabelled(|step| Move::new(if step.input == OTHER { UNKNOWN } else { step.input }, EPSILON));
                let mut sigma: Vec<Label> = inputs
                    .all_edges()
                    .iter()
                    .map(|edge| edge.0.input)
                    .filter(|&label| label > UNKNOWN)
                    .chain(cascade.sigma.iter().copied())
                    .collect();
                sigma.sort_unstable();
                sigma.dedup();
                let sources = Phonology::transducer(
                    Arc::new(Relation { fst: inputs, sigma }),
                    &cascade.symbols,
                    &mut reader.symbols,
                );
                let none = std::mem::replace(&mut reader.rules, sources);
                let answers = reader.look_up("", side, limit, cancel);
                reader.rules = none;
                answers
            }
            (Some(reader), ..) => reader.look_up(word, side, limit, cancel),
        };
        Ok(Found::new(forms, ending, limit))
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
    fn entry(&mut self, symbols: &[String]) -> Fst {
        let labels: Vec<Label> = symbols.iter().map(|symbol| self.symbols.label(symbol)).collect();
        Fst::chain(
            labels
                .into_iter()
                .filter(|&label| self.knows(label) || !self.is_flag(label))
                .map(|label| Move::new(label, label)),
        )
    }
}
