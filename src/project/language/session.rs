//! A language at work: what the commands, the library and the workbench ask of it.

use super::{Batch, Built, Language, tags};
use crate::analysis::cases::Claim;
use crate::analysis::language::causes::Complaint;
use crate::analysis::language::groups::{Diagnoses, sides_of};
use crate::analysis::language::paradigm::{self, Paradigm};
use crate::analysis::language::story::Story;
use crate::analysis::language::verdicts::{self, Outcome};
use crate::analysis::language::{ProductSide, Transducers};
use crate::analysis::verdicts::{Failure, Verdicts};
use crate::apply::chain::{Chain, Transducer};
use crate::apply::{Runner, Side};
use crate::fsm::{Cancel, Stopped};
use crate::lexicon::entries::Entries;
use crate::project::build;
use crate::recipe::{Origin, Recipe, RecipeError, Role};
use crate::source::Source;
use crate::suites::Suite;
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

/// It gets faster as it is used, also from one version of the files to the next.
pub struct Session {
    pub language: Language,
    /// Whether words go through the lexicon and the rules alone.
    is_bare: bool,
    /// The sides that have been asked for in this version.
    built: BTreeMap<ProductSide, Arc<Built>>,
    /// One for each core that runs tests.
    transducers: Vec<Transducers>,
    cancel: Cancel,
}

impl Session {
    pub fn new(language: Language, cores: usize) -> Session {
        let transducers = (0..cores.max(1)).map(|_| Transducers::default()).collect();
        Session { language, is_bare: false, built: BTreeMap::new(), transducers, cancel: Cancel::default() }
    }

    /// Turns to the files as they are now.
    pub fn renew(&mut self, language: Language, is_bare: bool, cancel: &Cancel) {
        self.language = language;
        self.is_bare = is_bare;
        self.built.clear();
        self.cancel = cancel.clone();
    }

    pub fn built(&mut self, side: ProductSide) -> Result<Arc<Built>, Stopped> {
        if let Some(built) = self.built.get(&side) {
            return Ok(built.clone());
        }
        let mut built = self.language.build(side.0, side.1, &self.cancel)?;
        if self.is_bare {
            built.chains = built.chains.iter().take(1).map(Chain::bare).collect();
        }
        for own in &mut self.transducers {
            own.renew(side, &built.chains, &self.cancel);
        }
        Ok(self.built.entry(side).or_insert(Arc::new(built)).clone())
    }

    /// The problems and the texts of all sides that have been asked for.
    pub fn problems(&self) -> Built {
        let mut all = Built::default();
        for built in self.built.values() {
            all.add_problems_of(built);
        }
        all
    }

    /// What is wrong in the project file as it is now, by the lexicons that have been asked for.
    pub fn problems_of_recipe(&self) -> Built {
        let mut found = Built::default();
        let Origin::File(path) = &self.language.recipe.origin else { return found };
        let Ok(text) = self.language.text(path) else { return found };
        let chains = self.built.values().flat_map(|built| &built.chains);
        let lexicons: Vec<&Entries> = chains.map(|chain| &*chain.lexicon).collect();
        found.problems = match Recipe::read(path, Source::clone(&text)) {
            Ok(recipe) => tags::idle_stages(&recipe, &text, &lexicons),
            Err(RecipeError::Faulty { problems, .. }) => problems,
            Err(_) => Vec::new(),
        };
        found.sources.add(text);
        found
    }

    pub fn transducer(&mut self, side: ProductSide) -> Result<&mut Transducer, Stopped> {
        self.built(side)?;
        Ok(self.transducers[0].get(side))
    }

    /// The rules of a product alone, if they apply below its lexicon.
    pub fn runner(&mut self, product: usize) -> Result<Option<Runner>, Stopped> {
        let role =
            if self.language.recipe.products[product].generator.is_empty() { Role::Analyser } else { Role::Generator };
        let built = self.built((product, role))?;
        let Some(Some(plan)) = built.rules.first() else { return Ok(None) };
        Ok(build::runner(plan, &plan.runnable_rules(), &plan.budget(&self.cancel)).ok())
    }

    /// Those of a batch's files that `is_wanted` holds for.
    pub fn suites(&self, batch: Batch, is_wanted: impl Fn(&Path) -> bool) -> Vec<Arc<Suite>> {
        let files = self.language.test_files(batch);
        files.iter().filter(|file| is_wanted(file)).map(|file| self.language.suite(file)).collect()
    }

    /// Makes ready all that some tests need.
    pub fn prepare(&mut self, suites: &[Arc<Suite>]) -> Result<(), Stopped> {
        sides_of(suites.iter().flat_map(|suite| &suite.tests))
            .into_iter()
            .try_for_each(|side| self.built(side).map(drop))
    }

    pub fn run(&mut self, suites: &[Arc<Suite>]) -> Result<Vec<Outcome>, Stopped> {
        self.prepare(suites)?;
        let outcomes = verdicts::run(suites, &mut self.transducers, &self.cancel);
        if self.cancel.is_cancelled() { Err(Stopped::Cancelled) } else { Ok(outcomes) }
    }

    /// Judges anew the failing tests among the rules' comments that start from an analysis of the first product.
    pub fn judge_analyses(&mut self, verdicts: &mut Verdicts) -> Result<(), Stopped> {
        for verdict in &mut verdicts.all {
            let Claim::Forms { lexical, forms } = &verdict.case.claim else { continue };
            let generator = self.transducer((0, Role::Generator))?;
            let is_analysis = generator.walkers.first_mut().is_some_and(|walker| !walker.paths(lexical).is_empty());
            if is_analysis && (verdict.failure.is_some() || forms.is_empty()) {
                let found = generator.look_up(lexical, Side::Lexical, forms.len() + 100);
                verdict.failure = Failure::of_forms(Ok((found.texts(), found.ending)), forms);
            }
        }
        Ok(())
    }

    /// The causes of the failures among `outcomes`, and of one more wrong word of a product.
    pub fn diagnose(&mut self, outcomes: &[Outcome], asked: Option<(usize, &Complaint)>) -> Result<Diagnoses, Stopped> {
        let failing =
            outcomes.iter().filter(|outcome| outcome.mismatch.is_some()).map(|outcome| outcome.test().product);
        let products: std::collections::BTreeSet<usize> =
            asked.map_or_else(|| failing.collect(), |(product, _)| [product].into());
        let mut diagnoses = Diagnoses::default();
        for product in products {
            for role in [Role::Generator, Role::Analyser] {
                self.built((product, role))?;
            }
            let mut runner = self.runner(product)?;
            let complaint = asked.map(|(_, complaint)| complaint);
            diagnoses.examine(product, outcomes, complaint, &mut self.transducers[0], runner.as_mut(), &self.cancel);
        }
        if self.cancel.is_cancelled() { Err(Stopped::Cancelled) } else { Ok(diagnoses) }
    }

    /// The story of an analysis on one side of a product, with no diagnosis.
    pub fn story(&mut self, side: ProductSide, analysis: &str, wanted: Option<&[String]>) -> Result<Story, Stopped> {
        let mut runner = self.runner(side.0)?;
        Ok(Story::new(self.transducer(side)?, runner.as_mut(), analysis, wanted))
    }

    /// The story of a word that a test has found wrong. It is told of the analyser only if the generator is not at fault.
    pub fn story_of(&mut self, product: usize, complaint: &Complaint) -> Result<Story, Stopped> {
        let (Complaint::Lacks { analysis, form } | Complaint::Has { analysis, form, .. }) = complaint;
        let is_wanted = matches!(complaint, Complaint::Lacks { .. });
        let mut has_it = |role: Role| Ok::<_, Stopped>(self.transducer((product, role))?.relates(analysis, form));
        let is_analyser = has_it(Role::Generator)? == is_wanted && has_it(Role::Analyser)? != is_wanted;
        let has_analyser = !self.language.recipe.products[product].analyser.is_empty();
        let side = (product, if is_analyser && has_analyser { Role::Analyser } else { Role::Generator });
        // Of its other forms, the complaint says nothing.
        let mut wanted = self.transducer(side)?.look_up(analysis, Side::Lexical, 100).texts();
        wanted.retain(|other| other != form);
        wanted.splice(..0, is_wanted.then(|| form.clone()));
        let mut story = self.story(side, analysis, Some(&wanted))?;
        story.complaint = story.complaint.map(|_| complaint.clone());
        Ok(story)
    }

    /// Gives a story its diagnosis, for which the `outcomes` of the tests are the evidence.
    pub fn complete(&mut self, product: usize, story: &mut Story, outcomes: &[Outcome]) -> Result<(), Stopped> {
        if let Some(complaint) = &story.complaint {
            story.diagnosis = self.diagnose(outcomes, Some((product, complaint)))?.of(product, complaint).cloned();
        }
        Ok(())
    }

    pub fn paradigm(&mut self, product: usize, lemma: &str) -> Result<Paradigm, Stopped> {
        let mut analyser = std::mem::take(self.transducer((product, Role::Analyser))?);
        let found = self
            .transducer((product, Role::Generator))
            .map(|generator| paradigm::paradigm(generator, &mut analyser, lemma));
        *self.transducers[0].get((product, Role::Analyser)) = analyser;
        found
    }
}
