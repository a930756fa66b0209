//! A grammar of any kind, as far as all can be treated alike: named rules in a text, each of which has parts to test
//! with and a whole to show.

mod planned;
mod whole;

pub use whole::Whole;

use crate::formats::ClassNames;
use crate::fsm::{Budget, Cancel, Stopped};
use crate::multitape::{self, Tapes};
use crate::rewrite::{self, Resolver, Script};
use crate::source::{Code, Diagnostic, FileId, Files, Options, Overrides, RuleId, Source, Span, nearest};
use crate::twolevel::{self, Alphabet, Grammar};
use planned::Planned;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

pub struct Plan {
    pub rules: Vec<Heading>,
    pub form: Form,
    /// The lints that need no automaton, once an explanation has asked for them.
    pub quick_lints: OnceLock<Vec<Diagnostic>>,
}

/// The kinds of grammar. Each has a [`Planned`] here, an `Engine` in `apply` and an `Analyst` in `analysis`.
pub enum Form {
    TwoLevel(Arc<Grammar>),
    Tapes(Arc<Grammar>, Arc<Tapes>),
    Cascade(Arc<Script>),
}

impl Form {
    fn planned(&self) -> &dyn Planned {
        match self {
            Form::TwoLevel(grammar) | Form::Tapes(grammar, _) => &**grammar,
            Form::Cascade(script) => &**script,
        }
    }
}

pub struct Heading {
    pub name: String,
    pub name_span: Span,
    pub span: Span,
    pub is_broken: bool,
}

/// Plans one version of a file after another, sharing what they have in common.
#[derive(Default)]
pub struct Planner {
    pub parallel: twolevel::Compiler,
    serial: rewrite::Compiler,
}

pub use rewrite::syntax::Layout;

impl Planner {
    /// Fails only if it is cancelled. The text's own faults are in [`Plan::errors`].
    pub fn plan(
        &mut self,
        source: Source,
        overrides: &Overrides,
        resolver: &dyn Resolver,
        cancel: &Cancel,
    ) -> Result<Plan, Stopped> {
        if Layout::of(&source).is_some() {
            let mut script = self.serial.plan(source, overrides, resolver, cancel)?;
            fill_in_file(&mut script.errors, script.text.main.id);
            Ok(Plan::new(Form::Cascade(Arc::new(script))))
        } else if multitape::has_tapes(&source) {
            let (mut grammar, tapes) = multitape::plan(&mut self.parallel, source, overrides);
            fill_in_file(&mut grammar.errors, grammar.source.id);
            Ok(Plan::new(Form::Tapes(Arc::new(grammar), Arc::new(tapes))))
        } else {
            Ok(Plan::of_two_level(self.parallel.plan(source, overrides, cancel)?))
        }
    }
}

fn fill_in_file(errors: &mut Vec<Diagnostic>, file: FileId) {
    *errors = errors.drain(..).map(|error| error.in_file(file)).collect();
}

impl Plan {
    fn new(form: Form) -> Plan {
        Plan { rules: form.planned().headings(), form, quick_lints: OnceLock::new() }
    }

    pub fn of_two_level(mut grammar: Grammar) -> Plan {
        fill_in_file(&mut grammar.errors, grammar.source.id);
        Plan::new(Form::TwoLevel(Arc::new(grammar)))
    }

    /// The plan for a lexicon alone: every symbol passes through it. It has a name for messages, but is no file.
    pub fn without_rules(name: String, overrides: &Overrides, cancel: &Cancel) -> Result<Plan, Stopped> {
        let mut source = Source::new(name, "");
        source.id = FileId::default();
        let options = overrides.resolve(&source, &mut Vec::new());
        let grammar =
            twolevel::Compiler::default().plan_syntax(source, options, Default::default(), Vec::new(), cancel)?;
        Ok(Plan::of_two_level(grammar))
    }

    /// The grammar, if it is a plain two-level one.
    pub fn two_level(&self) -> Option<&Grammar> {
        if let Form::TwoLevel(grammar) = &self.form { Some(grammar) } else { None }
    }

    /// The grammar, if its rules apply side by side.
    pub fn parallel(&self) -> Option<&Grammar> {
        match &self.form {
            Form::TwoLevel(grammar) | Form::Tapes(grammar, _) => Some(grammar),
            Form::Cascade(_) => None,
        }
    }

    pub fn script(&self) -> Option<&Script> {
        if let Form::Cascade(script) = &self.form { Some(script) } else { None }
    }

    pub fn is_of_the_kind_of(&self, other: &Plan) -> bool {
        std::mem::discriminant(&self.form) == std::mem::discriminant(&other.form)
    }

    /// Whether its rules apply one after the other.
    pub fn is_serial(&self) -> bool {
        self.form.planned().is_serial()
    }

    /// Whether its words are listed within it, so that it takes no lexicon.
    pub fn has_own_lexicons(&self) -> bool {
        self.options().has_tuples
    }

    pub fn source(&self) -> &Source {
        self.form.planned().source()
    }

    pub fn options(&self) -> &Options {
        self.form.planned().options()
    }

    pub fn errors(&self) -> &[Diagnostic] {
        self.form.planned().errors()
    }

    /// The other files that it names.
    pub fn named_files(&self) -> &[PathBuf] {
        self.form.planned().named_files()
    }

    /// Those of them that could be read.
    pub fn included(&self) -> &[Arc<Source>] {
        self.form.planned().included().map_or(&[], |sources| sources)
    }

    /// The feasible pairs, if all rules share them.
    pub fn alphabet(&self) -> Option<&Arc<Alphabet>> {
        self.parallel().map(|grammar| &grammar.alphabet)
    }

    /// The rules with which a rule shares a resolved conflict.
    pub fn partners(&self, rule: RuleId) -> &[RuleId] {
        self.parallel().map_or(&[], |grammar| &grammar.rules[rule].partners)
    }

    pub fn budget(&self, cancel: &Cancel) -> Budget {
        Budget::new(self.options().limits, cancel)
    }

    /// Whether there is an error outside the rules, which leaves every rule in doubt.
    pub fn has_broken_declarations(&self) -> bool {
        self.form.planned().has_broken_declarations()
    }

    /// Source text on one line, without its comments.
    pub fn quote(&self, span: Span) -> String {
        self.form.planned().quote(span)
    }

    /// A rule's text after its name, without comments and layout.
    pub fn body_text(&self, rule: RuleId) -> String {
        self.form.planned().body_text(rule)
    }

    pub fn line(&self, rule: RuleId) -> usize {
        self.source().line(self.rules[rule].name_span)
    }

    /// The rule that a cursor at `offset` is in or after.
    pub fn rule_at(&self, offset: usize) -> Option<RuleId> {
        let start = |rule: &Heading| rule.span.start as usize;
        RuleId::all(&self.rules).filter(|&at| start(&self.rules[at]) <= offset).max_by_key(|&at| start(&self.rules[at]))
    }

    /// The rule that an error spoils.
    pub fn owner(&self, error: &Diagnostic) -> Option<RuleId> {
        let span = error.spans_in(self.source().id).next()?;
        let rule = self.rule_at(span.start as usize)?;
        // The rules of a sourced file all stand at the statement that sources it.
        let is_broken_here =
            |&other: &RuleId| self.rules[other].is_broken && self.rules[other].span == self.rules[rule].span;
        if self.is_serial() { RuleId::all(&self.rules).find(is_broken_here) } else { Some(rule) }
    }

    pub fn working_rules(&self) -> Vec<RuleId> {
        RuleId::all(&self.rules).filter(|&at| !self.rules[at].is_broken).collect()
    }

    /// The rules that apply when none is singled out, in their order.
    pub fn all_rules(&self) -> Vec<RuleId> {
        self.form.planned().all_rules()
    }

    /// The same without those that have an error.
    pub fn runnable_rules(&self) -> Vec<RuleId> {
        self.all_rules().into_iter().filter(|&rule| !self.rules[rule].is_broken).collect()
    }

    /// Some rules in the order in which they apply.
    pub fn in_order(&self, rules: &[RuleId]) -> Vec<RuleId> {
        self.form.planned().in_order(rules)
    }

    /// The rules with these names, or all of them if no name is given.
    pub fn select(&self, names: &[impl AsRef<str>]) -> Result<Vec<RuleId>, String> {
        let is_named =
            |rule: &Heading, name: &str| rule.name == name || rule.name.trim() == name.trim().trim_matches('"');
        if let Some(name) =
            names.iter().map(AsRef::as_ref).find(|name| !self.rules.iter().any(|rule| is_named(rule, name)))
        {
            let near = nearest(name, self.rules.iter().map(|rule| &*rule.name))
                .map(|near| format!("; did you mean \"{near}\"?"));
            return Err(format!("there is no rule \"{name}\"{}", near.unwrap_or_default()));
        }
        let named: Vec<RuleId> = RuleId::all(&self.rules)
            .filter(|&at| names.iter().any(|name| is_named(&self.rules[at], name.as_ref())))
            .collect();
        Ok(if names.is_empty() { self.all_rules() } else { self.in_order(&named) })
    }

    /// Whether a rule is the very expression that it was in an earlier plan.
    pub fn is_same_rule(&self, rule: RuleId, earlier: &Plan, then: RuleId) -> bool {
        !self.rules[rule].is_broken && self.form.planned().expression(rule) == earlier.form.planned().expression(then)
    }

    pub fn has_parts(&self, rule: RuleId) -> bool {
        self.form.planned().has_parts(rule)
    }

    /// Builds what testing needs.
    pub fn build_parts(&self, rule: RuleId, budget: &Budget) -> Result<(), Stopped> {
        self.form.planned().build_parts(rule, budget)
    }

    /// Builds what showing needs.
    pub fn build_whole(&self, rule: RuleId, budget: &Budget) -> Result<Whole, Stopped> {
        self.form.planned().build_whole(rule, budget)
    }

    /// The error for a rule whose automaton passed a limit.
    pub fn too_large(&self, rule: RuleId, stopped: Stopped) -> Diagnostic {
        Diagnostic::new(
            Code::Limit,
            self.rules[rule].name_span,
            format!("the rule \"{}\" {stopped}", self.rules[rule].name),
        )
        .in_file(self.source().id)
    }

    /// The symbols of several characters that the rules read, by which a word list is cut.
    pub fn long_symbols(&self) -> Vec<String> {
        let all = self.form.planned().read_symbols();
        all.into_iter().filter(|symbol| symbol.chars().nth(1).is_some()).collect()
    }

    /// The names for the classes of an automaton over `alphabet`, which in a cascade is the automaton's own.
    pub fn class_names<'a>(&self, alphabet: &'a Alphabet) -> ClassNames<'a> {
        ClassNames::new(alphabet, self.form.planned().named_letters(alphabet))
    }

    /// `intersection` or `composition`
    pub fn combination(&self) -> &'static str {
        if self.is_serial() { "composition" } else { "intersection" }
    }
}

impl Files for Plan {
    fn file(&self, id: FileId) -> Option<&Source> {
        self.source().file(id).or_else(|| self.form.planned().included()?.file(id))
    }
}
