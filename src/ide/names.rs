//! What the name or the pair under a cursor stands for. The plan must be of the very text that the cursor is in.

use super::highlight::FileKind;
use super::lexicons::class_on;
use super::mentions::{Index, Name, Sort};
use super::texts::{Cursor, Texts};
use crate::fsm::LetterSet;
use crate::plan::{Form, Plan};
use crate::rewrite::Script;
use crate::source::{FileId, Place, Span, count};
use crate::twolevel::syntax::Term;
use crate::twolevel::{Grammar, Operand};

/// A rule with variables can have very many instances. These are enough to tell what a term matches.
const MAX_INSTANCES: usize = 2000;

impl Cursor {
    fn offset_in(self, plan: &Plan) -> Option<usize> {
        (self.file == plan.source().id).then_some(self.offset)
    }
}

/// Where the name under the cursor is defined, or the pair or the tag declared. Elsewhere in an entry of lexc, that is
/// its continuation. An error has the name, if there is one and nothing defines it.
pub fn definition(texts: &Texts, plan: Option<&Plan>, mut cursor: Cursor) -> Result<Place, Option<Name<'static>>> {
    let index = Index::new(texts);
    let mut named = index.name_at(cursor).map(|(name, _)| name);
    let is_letter = |name: &Name| name.sort == Sort::Symbol && name.text.chars().nth(1).is_none();
    if let Some(text) =
        texts.get(cursor.file).filter(|text| text.kind == FileKind::Lexc && named.as_ref().is_none_or(is_letter))
    {
        let line = text.source.line_span(text.source.line(Span::new(cursor.offset, cursor.offset)));
        let class = class_on(text.source.get(line), cursor.offset - line.start as usize).ok_or(None)?;
        cursor.offset = line.start as usize + class.start;
        named = index.name_at(cursor).map(|(name, _)| name);
    }
    // The plan knows which pair is meant, and which of several definitions is in force. It cannot point into another file.
    let is_own = |plan: &&Plan| plan.script().is_none_or(|script| script.text.sourced().next().is_none());
    if let Some(place) = plan.filter(is_own).and_then(|plan| definition_in(plan, cursor)) {
        return Ok(place);
    }
    let name = named.ok_or(None)?;
    let mentions = index.mentions_of(&name);
    let defining = mentions.iter().filter(|mention| mention.defines);
    let kind_of = |file: FileId| texts.get(file).map(|text| text.kind);
    defining
        .min_by_key(|mention| kind_of(mention.place.file) != kind_of(cursor.file))
        .map(|mention| mention.place)
        .ok_or(Some(name))
}

fn definition_in(plan: &Plan, cursor: Cursor) -> Option<Place> {
    let offset = cursor.offset_in(plan)?;
    let span = match &plan.form {
        Form::TwoLevel(grammar) => TermInUse::at(grammar, offset)?.definition(offset)?,
        Form::Cascade(script) => script.text.in_main(script_definition(script, offset)?.name),
        Form::Tapes(..) => return None,
    };
    Some(plan.source().at(span))
}

/// What the term under the cursor matches, unless that is plain from its spelling.
pub fn hover(plan: &Plan, cursor: Cursor) -> Option<String> {
    let offset = cursor.offset_in(plan)?;
    match &plan.form {
        Form::TwoLevel(grammar) => TermInUse::at(grammar, offset)?.description(),
        Form::Cascade(script) => Some(script.quote(script_definition(script, offset)?.statement)),
        Form::Tapes(..) => None,
    }
}

struct ScriptDefinition {
    name: Span,
    statement: Span,
}

fn script_definition(script: &Script, offset: usize) -> Option<ScriptDefinition> {
    let used = script.uses.iter().find(|span| span.touches(script.text.in_whole(offset)))?;
    let (name, statement) = script.definition(*used)?;
    Some(ScriptDefinition { name, statement })
}

/// A pair expression of a two-level grammar.
struct TermInUse<'a> {
    grammar: &'a Grammar,
    term: Term,
    /// What it means in each instance of its rule.
    meanings: Vec<Sides>,
}

#[derive(Clone, Copy, PartialEq)]
struct Sides {
    lexical: Operand,
    surface: Operand,
}

impl<'a> TermInUse<'a> {
    fn at(grammar: &'a Grammar, offset: usize) -> Option<Self> {
        let mut found = None;
        let mut visit = |term: &Term| {
            if term.span().touches(offset) {
                found = Some(*term);
            }
        };
        let mut scopes = Vec::new();
        if let Some(at) = grammar.rule_at(offset) {
            let body = grammar.syntax.rules[at].body.as_ref()?;
            body.for_each_term(&mut visit);
            for &word in body.variables().flat_map(|variable| &variable.values) {
                visit(&Term { lexical: word, surface: word });
            }
            let rule = &grammar.rules[at];
            let instances = rule.instances.iter().take(MAX_INSTANCES);
            scopes.extend(instances.map(|instance| grammar.names.in_rule(&instance.bindings)));
            if rule.is_broken() {
                scopes.push(grammar.names.in_rule(&[]));
            }
        } else {
            let at = grammar.syntax.definitions.iter().position(|definition| definition.span.touches(offset))?;
            grammar.syntax.definitions[at].body.as_ref()?.for_each_term(&mut visit);
            scopes.push(grammar.names.in_definition(at));
        }
        let term = found?;
        let sides = scopes.iter().map(|scope| scope.term(&term));
        let mut meanings: Vec<Sides> = sides.map(|(lexical, surface)| Sides { lexical, surface }).collect();
        meanings.dedup();
        Some(TermInUse { grammar, term, meanings })
    }

    /// A variable comes before a name, the side under the cursor before the other, and a name before a pair.
    fn definition(&self, offset: usize) -> Option<Span> {
        let Sides { lexical, surface } = *self.meanings.first()?;
        let sides = if self.term.surface.span.touches(offset) { [surface, lexical] } else { [lexical, surface] };
        let named = || sides.into_iter().find_map(|side| self.name_span(side));
        let declared = || {
            let letter = self.grammar.selector().letters(lexical, surface).iter().next()?;
            Some(self.grammar.origins.get(letter)?.span)
        };
        self.variable_span(offset).or_else(named).or_else(declared)
    }

    fn variable_span(&self, offset: usize) -> Option<Span> {
        let symbols = [self.term.lexical.symbol, self.term.surface.symbol];
        let mut variables = self.grammar.body(self.grammar.rule_at(offset)?).variables();
        variables.find(|variable| symbols.contains(&variable.name.symbol)).map(|variable| variable.name.span)
    }

    fn name_span(&self, operand: Operand) -> Option<Span> {
        match operand {
            Operand::Set(at) => Some(self.grammar.syntax.sets[at].name.span),
            Operand::Definition(at) => Some(self.grammar.syntax.definitions[at].name.span),
            Operand::Symbol(_) => None,
        }
    }

    fn description(&self) -> Option<String> {
        let grammar = self.grammar;
        if let [Sides { lexical: Operand::Definition(at), .. }] = self.meanings[..] {
            return Some(grammar.quote(grammar.syntax.definitions[at].span));
        }
        let mut letters = LetterSet::default();
        for sides in &self.meanings {
            letters.add(&grammar.selector().letters(sides.lexical, sides.surface));
        }
        let text = grammar.source.get(self.term.span());
        let pairs: Vec<String> = letters.iter().map(|letter| grammar.alphabet.source(letter)).collect();
        if pairs != [text] {
            return Some(format!("{text} matches {}: {}", count(pairs.len(), "pair"), pairs.join(" ")));
        }
        // A common slip: a lone p is p:p, and so misses p:m.
        let rivals = grammar.alphabet.rivals(letters.iter().next()?);
        let missed: Vec<String> = rivals.map(|rival| grammar.alphabet.source(rival)).collect();
        (self.term.is_lone() && !missed.is_empty())
            .then(|| format!("{text} matches only {text}:{text}; {text}: would also match {}", missed.join(" ")))
    }
}
