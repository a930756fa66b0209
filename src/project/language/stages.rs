//! One stage of a recipe to the steps of a chain.

use super::{Language, tags};
use crate::apply::chain::{Step, StepKind};
use crate::apply::{Member, Runner};
use crate::fsm::sparse::Move;
use crate::fsm::{Budget, Cancel, Relation, Stopped, is_flag};
use crate::lexicon::entries::{Entries, Level};
use crate::plan::{Layout, Plan};
use crate::project::Project;
use crate::project::build::{self, BuildError};
use crate::project::disk::Stamp;
use crate::recipe::{self, Stage, paths};
use crate::rewrite::{self, Op, Script};
use crate::source::{Diagnostic, FileId, Overrides, Source, Symbols};
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Position {
    Rules,
    /// A script that takes the lexicon in by itself.
    Around,
    Outside(Level),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct StageKey {
    stage: Stage,
    position: Position,
    /// Those of the lexicon that it is about.
    symbols: Vec<String>,
}

impl StageKey {
    pub fn new(stage: &Stage, position: Position, lexicon: &Entries, symbols: &Symbols) -> StageKey {
        StageKey { stage: stage.clone(), position, symbols: tags::symbols_for(&stage.source, lexicon, symbols) }
    }

    pub fn of_file(stage: &Stage, position: Position) -> Option<StageKey> {
        stage.file().map(|_| StageKey { stage: stage.clone(), position, symbols: Vec::new() })
    }

    pub fn is_version_of(&self, other: &StageKey) -> bool {
        self.stage == other.stage && self.position == other.position
    }
}

#[derive(Default)]
pub struct Compiled {
    /// Each from the lexicon outward.
    pub upper: Vec<Arc<Step>>,
    pub lower: Vec<Arc<Step>>,
    /// Whether the lexicon is within its steps.
    pub holds_lexicon: bool,
    /// The plan that the steps are of.
    pub plan: Option<Arc<Plan>>,
    /// The errors of the text as it is now.
    pub problems: Vec<Diagnostic>,
    pub failure: Option<String>,
    pub sources: Vec<Arc<Source>>,
}

/// A stage, and what it was last made from.
pub struct Slot {
    key: StageKey,
    /// It remembers the automata of earlier versions.
    project: Option<Project>,
    stamps: Vec<(PathBuf, Stamp)>,
    given_plan: Option<Arc<Plan>>,
    overrides: Overrides,
    compiled: Option<Arc<Compiled>>,
    is_new: bool,
}

impl Slot {
    pub fn new(key: StageKey) -> Slot {
        Slot {
            key,
            project: None,
            stamps: Vec::new(),
            given_plan: None,
            overrides: Overrides::default(),
            compiled: None,
            is_new: false,
        }
    }

    /// Whether it has been compiled again since this was last asked.
    pub fn take_is_new(&mut self) -> bool {
        std::mem::take(&mut self.is_new)
    }

    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.stamps.iter().map(|(path, _)| path)
    }

    fn path(&self, language: &Language) -> Option<PathBuf> {
        self.key.stage.file().map(|file| language.recipe.path(file))
    }

    /// The caller's own plan, if it is of this stage.
    fn given<'a>(&self, language: &'a Language) -> Option<&'a Arc<Plan>> {
        language
            .rules
            .as_ref()
            .filter(|_| self.key.position == Position::Rules && self.path(language) == language.recipe.rules())
    }

    pub fn is_current(&self, language: &Language) -> bool {
        let is_same = match (self.given(language), &self.given_plan) {
            (Some(now), Some(then)) => Arc::ptr_eq(now, then),
            (None, None) => self.stamps.iter().all(|(path, stamp)| *stamp == language.disk().stamp(path)),
            _ => false,
        };
        is_same && self.compiled.is_some() && self.overrides == language.base.overrides
    }

    pub fn compiled(&mut self, language: &Language, cancel: &Cancel) -> Result<Arc<Compiled>, Stopped> {
        if let Some(compiled) = self.compiled.as_ref().filter(|_| self.is_current(language)) {
            return Ok(compiled.clone());
        }
        let stamp = |path: PathBuf| (path.clone(), language.disk().stamp(&path));
        let mut stamps: Vec<_> = self.path(language).into_iter().map(stamp).collect();
        let mut new = self.compile(language, cancel)?;
        Budget::new(Default::default(), cancel).alive()?;
        stamps.extend(
            new.plan.iter().flat_map(|plan| plan.named_files()).filter(|path| path.is_file()).cloned().map(stamp),
        );
        if self.key.position == Position::Around {
            // The script holds a copy of the lexicon only if that could not be told apart from it.
            let lexicon = language.recipe.lexicon_files();
            stamps.retain(|(path, _)| !lexicon.contains(path));
            stamps.extend(lexicon.into_iter().filter(|_| new.holds_lexicon || !new.problems.is_empty()).map(stamp));
        }
        if let Some(last) = self.compiled.as_ref().filter(|_| new.failure.is_some() || !new.problems.is_empty()) {
            let Compiled { upper, lower, holds_lexicon, plan, .. } = &**last;
            new = Compiled {
                upper: upper.clone(),
                lower: lower.clone(),
                holds_lexicon: *holds_lexicon,
                plan: plan.clone(),
                ..new
            };
        }
        self.stamps = stamps;
        self.given_plan = self.given(language).cloned();
        self.overrides = language.base.overrides.clone();
        self.is_new = true;
        Ok(self.compiled.insert(Arc::new(new)).clone())
    }

    fn compile(&mut self, language: &Language, cancel: &Cancel) -> Result<Compiled, Stopped> {
        if let Some(plan) = self.given(language) {
            // The caller's plan may call its file by another name.
            let own = self.path(language).and_then(|path| language.text(&path).ok());
            let sources = own.into_iter().chain(plan.included().iter().cloned()).collect();
            return Ok(Compiled { sources, ..self.of_plan(plan.clone(), &plan.runnable_rules(), cancel)? });
        }
        let path = self.path(language);
        // The files that an expression names are sought from the root.
        let mut project = language.grammar(path.clone().unwrap_or_else(|| language.recipe.file()));
        if let Some(earlier) = self.project.take() {
            project.planner = earlier.planner;
        }
        self.project = Some(project.clone());
        let source = match &path {
            Some(path) if paths::has_ending(path, &["lexc", "att", "hfst", "hfstol"]) => {
                return Ok(self.of_network(Project { lexicons: vec![path.clone()], grammar: None, ..project }, cancel));
            }
            Some(path) => match language.text(path) {
                Ok(source) if recipe::is_two_level(path) || !is_bare_expression(&source) => Source::clone(&source),
                Ok(source) => as_expression(&source),
                Err(failure) => return Ok(Compiled { failure: Some(failure), ..Compiled::default() }),
            },
            None => {
                let Some(text) = tags::expression(&self.key.stage.source, &self.key.symbols) else {
                    return Ok(Compiled::default());
                };
                as_expression(&Source::new(format!("the stage `{}`", self.name()), text + " ;"))
            }
        };
        let plan = Arc::new(project.plan_text(source, cancel)?);
        let mut compiled = match plan.errors() {
            [] => self.of_plan(plan.clone(), &plan.all_rules(), cancel)?,
            errors => Compiled { problems: errors.to_vec(), ..Compiled::default() },
        };
        compiled.sources = sources_of(&plan, path.as_deref());
        Ok(compiled)
    }

    fn name(&self) -> String {
        tags::title(&self.key.stage.source)
    }

    fn level(&self) -> Level {
        if self.key.position == Position::Outside(Level::Upper) { Level::Upper } else { Level::Lower }
    }

    /// `steps` are from the lexicon outward.
    fn placed(&self, steps: Vec<Arc<Step>>) -> Compiled {
        match self.level() {
            Level::Upper => Compiled { upper: steps, ..Compiled::default() },
            Level::Lower => Compiled { lower: steps, ..Compiled::default() },
        }
    }

    /// Whether it must be turned round to read the lexicon's side.
    fn is_turned(&self) -> bool {
        self.key.stage.is_inverted != (self.level() == Level::Upper)
    }

    fn of_network(&self, project: Project, cancel: &Cancel) -> Compiled {
        let lexicon = match project.lexicon(None, cancel) {
            Ok(Some(lexicon)) => lexicon,
            other => return Compiled { failure: other.err().map(|why| why.to_string()), ..Compiled::default() },
        };
        let sigma = lexicon.symbols.labels().collect();
        let relation = Relation { fst: lexicon.fst.clone(), sigma };
        let kind = StepKind::Relation {
            relation: if self.is_turned() { turned(&relation) } else { Arc::new(relation) },
            symbols: Arc::new(lexicon.symbols.clone()),
            seen_flags: self.key.stage.skips_flags.then(BTreeSet::new),
        };
        let step = Arc::new(Step::new(self.name(), Some(lexicon.start().file), kind));
        let problems = lexicon.problems.iter().filter(|problem| problem.is_error()).cloned().collect();
        Compiled { problems, sources: lexicon.sources.to_vec(), ..self.placed(vec![step]) }
    }

    fn of_plan(&self, plan: Arc<Plan>, rules: &[crate::source::RuleId], cancel: &Cancel) -> Result<Compiled, Stopped> {
        let budget = plan.budget(cancel).roomier();
        let file = self.key.stage.file().map(|_| plan.source().id);
        let outcome = build::members(&plan, rules, &budget).and_then(|members| match plan.script() {
            Some(script) => Ok(self.of_script(script, &members, file, &budget)?),
            None => {
                let mut runner = Runner::new(plan.clone(), &members, &budget)?;
                let Some(tester) = runner.tester() else {
                    let failure = format!("{} has several tapes, so it cannot be a stage", plan.source().name);
                    return Ok(Compiled { failure: Some(failure), ..Compiled::default() });
                };
                let kind = StepKind::TwoLevel { alphabet: tester.alphabet.clone(), parts: tester.parts().to_vec() };
                Ok(self.placed(vec![Arc::new(Step::new(self.name(), file, kind))]))
            }
        });
        budget.alive()?;
        Ok(match outcome {
            Ok(compiled) => Compiled { plan: Some(plan), ..compiled },
            Err(BuildError::Rule(problem)) => Compiled { problems: vec![*problem], ..Compiled::default() },
            Err(why) => Compiled { failure: Some(format!("{}: {why}", self.name())), ..Compiled::default() },
        })
    }

    /// Each rule of a cascade is a step of its own, so that an edit builds only that rule.
    fn of_script(
        &self,
        script: &Script,
        members: &[Member],
        file: Option<FileId>,
        budget: &Budget,
    ) -> Result<Compiled, Stopped> {
        let stages: Vec<&rewrite::Stage> = members.iter().flat_map(Member::stages).collect();
        let mut relations = Vec::new();
        for stage in &stages {
            relations.push(stage.node.relation(budget)?.clone());
        }
        let symbols = Arc::new(script.symbols.clone());
        // A flag that any of the rules names is a symbol to all of them, as in their composition.
        let named = relations.iter().flat_map(|relation| &relation.sigma).map(|&label| symbols.spelling(label));
        let named: BTreeSet<String> = named.filter(|text| is_flag(text)).map(String::from).collect();
        let seen_flags =
            if script.skips_flags { Some(BTreeSet::new()) } else { self.key.stage.skips_flags.then_some(named) };
        let steps = |relations: &[Arc<Relation>], is_turned: bool| {
            let step = |relation: &Arc<Relation>| {
                let relation = if is_turned { turned(relation) } else { relation.clone() };
                let kind = StepKind::Relation { relation, symbols: symbols.clone(), seen_flags: seen_flags.clone() };
                Arc::new(Step::new(self.name(), file, kind))
            };
            let mut steps: Vec<_> = relations.iter().map(step).collect();
            if is_turned {
                steps.reverse();
            }
            steps
        };
        if self.key.position != Position::Around {
            return Ok(self.placed(steps(&relations, self.is_turned())));
        }
        let holding: Vec<usize> = (0..stages.len()).filter(|&at| stages[at].node.has_lexicon()).collect();
        let is_confined = |stage: &&rewrite::Stage| matches!(stage.node.op(), Op::TwoLevelBelow { .. });
        Ok(match holding[..] {
            [at] if matches!(stages[at].node.op(), Op::Given(_)) && !stages.iter().any(is_confined) => Compiled {
                upper: steps(&relations[..at], true),
                lower: steps(&relations[at + 1..], false),
                ..Compiled::default()
            },
            _ => Compiled { holds_lexicon: true, ..self.placed(steps(&relations, false)) },
        })
    }
}

fn turned(relation: &Relation) -> Arc<Relation> {
    Arc::new(Relation { fst: relation.fst.relabelled(Move::inverted), sigma: relation.sigma.clone() })
}

/// Apertium gives such files any ending.
fn is_bare_expression(source: &Source) -> bool {
    let is_heading = |line: &str| matches!(line.split_whitespace().next(), Some("Alphabet" | "Rules"));
    Layout::of(source).is_none() && !source.text().lines().any(is_heading)
}

/// The same file under a name by which it is read as one expression.
fn as_expression(source: &Source) -> Source {
    let mut renamed = Source::new(format!("{}.regex", source.name), source.text());
    renamed.id = source.id;
    renamed
}

fn sources_of(plan: &Plan, path: Option<&std::path::Path>) -> Vec<Arc<Source>> {
    let mut main = plan.source().clone();
    main.name = path.map_or_else(|| main.name.trim_end_matches(".regex").into(), |path| path.display().to_string());
    std::iter::once(Arc::new(main)).chain(plan.included().iter().cloned()).collect()
}
