//! A grammar of any of the three kinds, as far as they can be treated alike: named rules in a text, each of which
//! has parts to test with and a whole to show.

use crate::formats::ClassNames;
use crate::fsm::{Budget, Cancel, Dfa, Stopped};
use crate::multitape::{self, Tapes};
use crate::rewrite::{self, Node, Resolver, Script};
use crate::source::{Code, Diagnostic, FileId, Files, Options, Overrides, Source, Span, count, nearest};
use crate::twolevel::{self, Alphabet, Grammar};
use std::sync::{Arc, OnceLock};

pub struct Plan {
    pub rules: Vec<Heading>,
    pub form: Form,
    /// The lints that need no automaton, once an explanation has asked for them.
    pub quick_lints: OnceLock<Vec<Diagnostic>>,
}

pub enum Form {
    TwoLevel(Grammar),
    Tapes(Grammar, Box<Tapes>),
    Cascade(Script),
}

pub struct Heading {
    pub name: String,
    pub name_span: Span,
    pub span: Span,
    pub is_broken: bool,
}

/// A rule, an intersection or a composition as one automaton.
#[derive(Clone)]
pub enum Whole {
    Dense(Arc<Dfa>, Arc<Alphabet>),
    /// Its relation is built.
    Sparse(Node),
}

/// Plans one version of a file after another, sharing what they have in common.
#[derive(Default)]
pub struct Planner {
    pub parallel: twolevel::Compiler,
    serial: rewrite::Compiler,
}

pub fn is_cascade(name: &str) -> bool {
    let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
    ["xfst", "xfscript", "foma"].iter().any(|known| known.eq_ignore_ascii_case(extension))
}

impl Planner {
    /// Fails only if it is cancelled. The text's own faults are in [`Plan::errors`].
    pub fn plan(
        &mut self,
        source: Source,
        overrides: &Overrides,
        resolver: &dyn Resolver,
        cancel: &Cancel,
    ) -> Result<Plan, Stopped> {
        Ok(Plan::new(if is_cascade(&source.name) {
            Form::Cascade(self.serial.plan(source, overrides, resolver, cancel)?)
        } else if multitape::has_tapes(&source) {
            let (grammar, tapes) = multitape::plan(&mut self.parallel, source, overrides);
            Form::Tapes(grammar, Box::new(tapes))
        } else {
            Form::TwoLevel(self.parallel.plan(source, overrides, cancel)?)
        }))
    }
}

impl Plan {
    pub fn new(mut form: Form) -> Plan {
        let (file, errors) = match &mut form {
            Form::TwoLevel(grammar) | Form::Tapes(grammar, _) => (grammar.source.id, &mut grammar.errors),
            Form::Cascade(script) => (script.source.id, &mut script.errors),
        };
        *errors = errors.drain(..).map(|error| error.in_file(file)).collect();
        let rules = match &form {
            Form::TwoLevel(grammar) | Form::Tapes(grammar, _) => (grammar.syntax.rules.iter().zip(&grammar.rules))
                .map(|(written, rule)| Heading {
                    name: rule.name.clone(),
                    name_span: written.name_span,
                    span: written.span,
                    is_broken: rule.is_broken(),
                })
                .collect(),
            Form::Cascade(script) => (script.rules.iter())
                .map(|rule| Heading {
                    name: rule.name.clone(),
                    name_span: rule.name_span,
                    span: rule.span,
                    is_broken: rule.steps.is_empty(),
                })
                .collect(),
        };
        Plan { rules, form, quick_lints: OnceLock::new() }
    }

    /// The plan for a lexicon alone: every symbol passes through it. It has a name for messages, but is no file.
    pub fn without_rules(name: String, overrides: &Overrides, cancel: &Cancel) -> Result<Plan, Stopped> {
        let mut source = Source::new(name, "");
        source.id = FileId::default();
        let options = overrides.resolve(&source, &mut Vec::new());
        let grammar =
            twolevel::Compiler::default().plan_syntax(source, options, Default::default(), Vec::new(), cancel)?;
        Ok(Plan::new(Form::TwoLevel(grammar)))
    }

    /// The grammar, if it is a plain two-level one.
    pub fn two_level(&self) -> Option<&Grammar> {
        if let Form::TwoLevel(grammar) = &self.form { Some(grammar) } else { None }
    }

    /// The grammar, if its rules apply side by side.
    pub fn parallel(&self) -> Option<&Grammar> {
        self.either().ok()
    }

    pub fn script(&self) -> Option<&Script> {
        self.either().err()
    }

    fn either(&self) -> Result<&Grammar, &Script> {
        match &self.form {
            Form::TwoLevel(grammar) | Form::Tapes(grammar, _) => Ok(grammar),
            Form::Cascade(script) => Err(script),
        }
    }

    pub fn source(&self) -> &Source {
        self.either().map_or_else(|script| &script.source, |grammar| &grammar.source)
    }

    pub fn options(&self) -> &Options {
        self.either().map_or_else(|script| &script.options, |grammar| &grammar.options)
    }

    pub fn errors(&self) -> &[Diagnostic] {
        self.either().map_or_else(|script| &script.errors, |grammar| &grammar.errors)
    }

    pub fn budget(&self, cancel: &Cancel) -> Budget {
        Budget::new(self.options().limits, cancel)
    }

    /// Whether there is an error outside the rules, which leaves every rule in doubt.
    pub fn has_broken_declarations(&self) -> bool {
        self.either().map_or_else(|script| script.is_in_doubt, Grammar::has_broken_declarations)
    }

    /// Source text on one line, without its comments.
    pub fn quote(&self, span: Span) -> String {
        self.either().map_or_else(|script| script.quote(span), |grammar| grammar.quote(span))
    }

    /// A rule's text after its name, without comments and layout.
    pub fn body_text(&self, rule: usize) -> String {
        self.quote(Span { start: self.rules[rule].name_span.end, end: self.rules[rule].span.end })
    }

    pub fn line(&self, rule: usize) -> usize {
        self.source().line(self.rules[rule].name_span)
    }

    /// The rule that a cursor at `offset` is in or after.
    pub fn rule_at(&self, offset: usize) -> Option<usize> {
        let start = |rule: &Heading| rule.span.start as usize;
        (0..self.rules.len()).filter(|&at| start(&self.rules[at]) <= offset).max_by_key(|&at| start(&self.rules[at]))
    }

    /// The rule that an error spoils.
    pub fn owner(&self, error: &Diagnostic) -> Option<usize> {
        let span = error.spans_in(self.source().id).next()?;
        self.rule_at(span.start as usize).filter(|&rule| self.script().is_none() || self.rules[rule].is_broken)
    }

    pub fn working_rules(&self) -> Vec<usize> {
        (0..self.rules.len()).filter(|&at| !self.rules[at].is_broken).collect()
    }

    /// The rules that apply when none is singled out, in their order.
    pub fn all_rules(&self) -> Vec<usize> {
        self.script().map_or_else(|| (0..self.rules.len()).collect(), |script| script.cascade.clone())
    }

    /// The same without those that have an error.
    pub fn runnable_rules(&self) -> Vec<usize> {
        self.all_rules().into_iter().filter(|&rule| !self.rules[rule].is_broken).collect()
    }

    /// Some rules in the order in which they apply.
    pub fn in_order(&self, rules: &[usize]) -> Vec<usize> {
        self.script().map_or_else(|| rules.to_vec(), |script| script.in_order(rules))
    }

    /// The rules with these names, or all of them if no name is given.
    pub fn select(&self, names: &[impl AsRef<str>]) -> Result<Vec<usize>, String> {
        let is_named =
            |rule: &Heading, name: &str| rule.name == name || rule.name.trim() == name.trim().trim_matches('"');
        if let Some(name) =
            names.iter().map(AsRef::as_ref).find(|name| !self.rules.iter().any(|rule| is_named(rule, name)))
        {
            let near = nearest(name, self.rules.iter().map(|rule| &*rule.name))
                .map(|near| format!("; did you mean \"{near}\"?"));
            return Err(format!("there is no rule \"{name}\"{}", near.unwrap_or_default()));
        }
        let named: Vec<usize> = (0..self.rules.len())
            .filter(|&at| names.iter().any(|name| is_named(&self.rules[at], name.as_ref())))
            .collect();
        Ok(if names.is_empty() { self.all_rules() } else { self.in_order(&named) })
    }

    /// Whether a rule is the very expression that it was in an earlier plan.
    pub fn is_same_rule(&self, rule: usize, earlier: &Plan, then: usize) -> bool {
        !self.rules[rule].is_broken
            && match (self.either(), earlier.either()) {
                (Ok(new), Ok(old)) => new.rules[rule].whole == old.rules[then].whole,
                (Err(new), Err(old)) => new.rules[rule].whole == old.rules[then].whole,
                _ => false,
            }
    }

    pub fn has_parts(&self, rule: usize) -> bool {
        match self.either() {
            Ok(grammar) => grammar.rules[rule].parts.iter().all(|part| part.built().is_some()),
            Err(script) => script.rules[rule].steps.iter().all(|step| step.node.built().is_some()),
        }
    }

    /// Builds what testing needs.
    pub fn build_parts(&self, rule: usize, budget: &Budget) -> Result<(), Stopped> {
        match self.either() {
            Ok(grammar) => grammar.rules[rule].parts.iter().try_for_each(|part| part.dfa(budget).map(drop)),
            Err(script) => script.rules[rule].steps.iter().try_for_each(|step| step.node.relation(budget).map(drop)),
        }
    }

    /// Builds what showing needs.
    pub fn build_whole(&self, rule: usize, budget: &Budget) -> Result<Whole, Stopped> {
        match self.either() {
            Ok(grammar) => Ok(Whole::Dense(grammar.rules[rule].whole.dfa(budget)?.clone(), grammar.alphabet.clone())),
            Err(script) => Whole::sparse(script.rules[rule].whole.clone(), script, budget),
        }
    }

    /// The error for a rule whose automaton passed a limit.
    pub fn too_large(&self, rule: usize, stopped: Stopped) -> Diagnostic {
        Diagnostic::new(
            Code::Limit,
            self.rules[rule].name_span,
            format!("the rule \"{}\" {stopped}", self.rules[rule].name),
        )
        .in_file(self.source().id)
    }

    /// The symbols of several characters that the rules read, by which a word list is cut.
    pub fn long_symbols(&self) -> Vec<String> {
        let all: Vec<String> = match self.either() {
            Ok(Grammar { alphabet, .. }) => {
                let read = alphabet.symbols.ordinary().filter(|&symbol| !alphabet.with_lexical(symbol).is_empty());
                read.map(|symbol| alphabet.symbols.get(symbol).into()).collect()
            }
            Err(script) => script.spellings(),
        };
        all.into_iter().filter(|symbol| symbol.chars().nth(1).is_some()).collect()
    }

    /// The names for the classes of an automaton over `alphabet`, which in a cascade is the automaton's own.
    pub fn class_names<'a>(&self, alphabet: &'a Alphabet) -> ClassNames<'a> {
        let candidates = match &self.form {
            Form::TwoLevel(grammar) => grammar.named_letters(),
            Form::Tapes(..) => Vec::new(),
            Form::Cascade(script) => script.named_letters(alphabet),
        };
        ClassNames::new(alphabet, candidates)
    }

    /// `intersection` or `composition`
    pub fn combination(&self) -> &'static str {
        if self.script().is_some() { "composition" } else { "intersection" }
    }
}

impl Files for Plan {
    fn file(&self, id: FileId) -> Option<&Source> {
        self.source().file(id).or_else(|| self.script()?.included.file(id))
    }
}

impl Whole {
    /// Builds a relation, and its table unless that would be too large.
    pub fn sparse(node: Node, script: &Script, budget: &Budget) -> Result<Whole, Stopped> {
        node.relation(budget)?;
        let _ = node.table(&script.symbols, budget);
        budget.alive().map(|()| Whole::Sparse(node))
    }

    pub fn table(&self) -> Option<(&Arc<Dfa>, &Arc<Alphabet>)> {
        match self {
            Whole::Dense(dfa, alphabet) => Some((dfa, alphabet)),
            Whole::Sparse(node) => node.built_table().map(|(dfa, alphabet)| (dfa, alphabet)),
        }
    }

    /// Its states, and its classes or else its arcs.
    pub fn size(&self) -> [String; 2] {
        match (self.table(), self) {
            (Some((dfa, _)), _) => [count(dfa.states(), "state"), count(dfa.classes().len(), "class")],
            (_, Whole::Sparse(node)) => node
                .built()
                .map(|built| [count(built.fst.states(), "state"), count(built.fst.all_edges().len(), "arc")])
                .unwrap_or_default(),
            _ => Default::default(),
        }
    }
}

impl PartialEq for Whole {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Whole::Dense(a, _), Whole::Dense(b, _)) => a == b,
            (Whole::Sparse(a), Whole::Sparse(b)) => a == b || a.built() == b.built(),
            _ => false,
        }
    }
}
