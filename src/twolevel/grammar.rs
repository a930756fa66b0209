//! A planned grammar: everything about it but the automata, which its expressions build on demand.

use super::conflicts::Party;
use super::feasible::PairOrigin;
use super::instances::Bindings;
use super::select::Selector;
use super::syntax::{self, Lexer, Syntax};
use super::{Alphabet, Names, Operand};
use crate::fsm::{Lang, Letter, LetterSet, Pool, Stopped};
use crate::source::{Code, Diagnostic, Options, RuleId, Source, Span, Symbol, Symbols};
use std::sync::Arc;

pub struct Grammar {
    pub source: Source,
    pub options: Options,
    pub syntax: Syntax,
    pub names: Names,
    pub alphabet: Arc<Alphabet>,
    /// One for each feasible pair.
    pub origins: Vec<PairOrigin>,
    /// The symbol that is spelled like the boundary.
    pub hash: Symbol,
    /// One for each of `syntax.definitions`; missing if it has an error.
    pub definitions: Vec<Option<Lang>>,
    /// One for each of `syntax.rules`.
    pub rules: Vec<Rule>,
    pub subrules: Vec<Subrule>,
    /// What hfst-twolc writes, in its order.
    pub units: Vec<Unit>,
    /// Groups of parties that could conflict and are to be checked, each on its own.
    pub disputes: Vec<Vec<Party>>,
    pub errors: Vec<Diagnostic>,
}

pub struct Rule {
    pub name: String,
    /// Empty if the rule has an error.
    pub instances: Vec<Instance>,
    /// Small automata that together are the rule. A `=>` part has the contexts of all rules that it was joined with.
    pub parts: Vec<Lang>,
    /// The intersection of the parts, which is needed only to show or save the rule.
    pub whole: Lang,
    /// The rules with which it shares a resolved conflict.
    pub partners: Vec<RuleId>,
}

impl Rule {
    /// It has no parts yet, and so allows everything.
    pub fn new(written: &syntax::Rule, instances: Vec<Instance>, pool: &mut Pool) -> Rule {
        Rule { name: written.name.clone(), instances, parts: Vec::new(), whole: pool.anything(), partners: Vec::new() }
    }

    pub fn is_broken(&self) -> bool {
        self.instances.is_empty()
    }
}

/// A rule under one assignment of its variables.
#[derive(Clone)]
pub struct Instance {
    pub bindings: Bindings,
    pub centre: Centre,
    pub contexts: Arc<[Context]>,
    pub exceptions: Arc<[Context]>,
    /// The contexts less the exceptions.
    pub places: Lang,
    /// The diacritics that it mentions.
    pub mentions: LetterSet,
}

#[derive(Clone)]
pub enum Centre {
    Letters(Vec<Letter>),
    /// `<[ ]>`. Its rivals are the other strings with the same lexical side.
    Strings {
        strings: Lang,
        rivals: Lang,
    },
}

impl Centre {
    pub fn letters(&self) -> &[Letter] {
        match self {
            Centre::Letters(letters) => letters,
            Centre::Strings { .. } => &[],
        }
    }
}

/// Each side as the items of its sequence, in step with [`syntax::Expr::items`].
pub struct Context {
    pub left: Vec<Lang>,
    pub right: Vec<Lang>,
    pub places: Lang,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    /// `=>`
    Restrict,
    /// `<=`
    Coerce,
    /// `/<=`
    Exclude,
}

/// One direction of one instance, for one centre letter or for a whole `<[ ]>` centre.
#[derive(Clone)]
pub struct Subrule {
    pub rule: RuleId,
    pub instance: usize,
    pub letter: Option<Letter>,
    pub direction: Direction,
    /// The instance's places, after conflict resolution.
    pub places: Lang,
    pub mentions: LetterSet,
    /// For `<=`, the letters that it forbids in its places.
    pub rivals: LetterSet,
    /// For `=>`, the subrule into which it was joined. That may be itself.
    pub joined_into: Option<usize>,
    /// The diacritics that its automaton does not see.
    pub skipped: LetterSet,
}

/// One transducer of an HFST archive.
pub struct Unit {
    pub name: String,
    /// The first rule that contributes to it.
    pub rule: RuleId,
    pub parts: Vec<Lang>,
    pub whole: Lang,
}

impl Grammar {
    pub fn selector(&self) -> Selector<'_> {
        Selector { alphabet: &self.alphabet, names: &self.names, symbols: &self.syntax.symbols, hash: self.hash }
    }

    /// The syntax of a rule that is not broken.
    pub fn body(&self, rule: RuleId) -> &syntax::Body {
        self.syntax.rules[rule].body.as_ref().expect("a rule with instances has a body")
    }

    pub fn working_rules(&self) -> impl Iterator<Item = (RuleId, &Rule)> {
        RuleId::each(&self.rules).filter(|(_, rule)| !rule.is_broken())
    }

    pub fn has_broken_rule(&self) -> bool {
        self.rules.iter().any(Rule::is_broken)
    }

    pub fn instance(&self, subrule: &Subrule) -> &Instance {
        &self.rules[subrule.rule].instances[subrule.instance]
    }

    pub fn name_span(&self, rule: RuleId) -> Span {
        self.syntax.rules[rule].name_span
    }

    pub fn line(&self, rule: RuleId) -> usize {
        self.source.line(self.name_span(rule))
    }

    /// `"F-to-V" (line 35)`
    pub fn cite(&self, rule: RuleId) -> String {
        format!("\"{}\" (line {})", self.rules[rule].name, self.line(rule))
    }

    /// The rule that a cursor at `offset` is in or after.
    pub fn rule_at(&self, offset: usize) -> Option<RuleId> {
        self.syntax.rules.iter().rposition(|rule| rule.name_span.start as usize <= offset).map(RuleId::new)
    }

    /// Whether there is an error outside the rules, which leaves every rule in doubt.
    pub fn has_broken_declarations(&self) -> bool {
        let first_rule = self.syntax.rules.first();
        self.errors.iter().any(|error| first_rule.is_none_or(|rule| error.span.start < rule.name_span.start))
    }

    pub fn operand_text(&self, operand: Operand) -> String {
        match operand {
            Operand::Symbol(Symbol::ZERO) => self.options.zero.into(),
            Operand::Symbol(Symbol::BOUNDARY) => self.options.boundary.into(),
            Operand::Symbol(symbol) if symbol.is_special() => self.syntax.symbols.get(symbol).into(),
            Operand::Symbol(symbol) => syntax::escape(self.syntax.symbols.get(symbol), &self.options),
            Operand::Set(set) => self.source.get(self.syntax.sets[set].name.span).into(),
            Operand::Definition(at) => self.source.get(self.syntax.definitions[at].name.span).into(),
        }
    }

    /// Each way to write a set as a pair expression, and each definition of single pairs, with its letters.
    pub fn named_letters(&self) -> Vec<(String, LetterSet)> {
        let any = Operand::Symbol(Symbol::ANY);
        let zero = Operand::Symbol(Symbol::ZERO);
        let mut named = Vec::new();
        let is_in_force = |&at: &usize| self.names.set(self.syntax.sets[at].name.spelling) == Some(at);
        for set in (0..self.syntax.sets.len()).filter(is_in_force).map(Operand::Set) {
            let name = self.operand_text(set);
            for (text, lexical, surface) in [
                (name.clone(), set, set),
                (format!("{name}:"), set, any),
                (format!(":{name}"), any, set),
                (format!("{name}:{}", self.options.zero), set, zero),
            ] {
                named.push((text, self.selector().letters(lexical, surface)));
            }
        }
        for (at, definition) in self.definitions.iter().enumerate() {
            if let Some(letters) = definition.as_ref().and_then(Lang::as_letters) {
                named.push((self.operand_text(Operand::Definition(at)), letters.clone()));
            }
        }
        named
    }

    /// `Cx = k, Cy = g`, or nothing for a rule with no variables.
    pub fn assignment(&self, instance: &Instance) -> Option<String> {
        let text = |&(variable, value): &(Symbol, Operand)| {
            format!("{} = {}", self.syntax.symbols.get(variable), self.operand_text(value))
        };
        (!instance.bindings.is_empty()).then(|| instance.bindings.iter().map(text).collect::<Vec<_>>().join(", "))
    }

    /// Source text on one line, without its comments and with each run of white space as one space.
    pub fn quote(&self, span: Span) -> String {
        let mut symbols = Symbols::default();
        let tokens = Lexer::new(self.source.get(span), span.start as usize, &mut symbols, &self.options);
        self.source.joined(tokens.filter(|token| token.kind != syntax::Kind::Comment).map(|token| token.span))
    }

    /// The error for a rule whose automaton passed a limit.
    pub fn too_large(&self, rule: RuleId, stopped: Stopped) -> Diagnostic {
        Diagnostic::new(Code::Limit, self.name_span(rule), format!("the rule \"{}\" {stopped}", self.rules[rule].name))
    }
}
