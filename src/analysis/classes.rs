//! An automaton's equivalence classes, named by the grammar's sets where one fits.

use crate::fsm::{Dfa, LetterSet};
use crate::plan::Plan;
use crate::rewrite::Node;
use crate::source::Symbol;
use crate::twolevel::{Alphabet, Grammar, Operand, Pair};

#[derive(Clone, Debug, serde::Serialize)]
pub struct Class {
    #[serde(skip)]
    pub column: usize,
    /// What heads the column: the name if it fits exactly, else the first member.
    pub header: String,
    /// `Vowel`, `:Vowel` or `Vowel - i - e`
    pub name: Option<String>,
    pub members: Vec<String>,
}

impl Class {
    /// `(a e o) = Vowel - i`, with at most `most` members.
    pub fn brief(&self, most: usize) -> String {
        let shown = self.members[..most.min(self.members.len())].join(" ");
        let name = self.name.as_ref().map(|name| format!(" = {name}")).unwrap_or_default();
        format!("({shown}{}){name}", if self.members.len() > most { " …" } else { "" })
    }
}

pub struct ClassNames<'a> {
    alphabet: &'a Alphabet,
    candidates: Vec<(String, LetterSet)>,
}

impl<'a> ClassNames<'a> {
    pub fn new(grammar: &'a Grammar) -> Self {
        let (any, zero) = (Operand::Symbol(Symbol::ANY), Operand::Symbol(Symbol::ZERO));
        let mut candidates = Vec::new();
        for (at, _) in
            grammar.syntax.sets.iter().enumerate().filter(|(at, set)| grammar.names.set(set.name.spelling) == Some(*at))
        {
            let (set, name) = (Operand::Set(at), grammar.operand_text(Operand::Set(at)));
            let deleted = format!("{name}:{}", grammar.options.zero);
            let forms = [
                (name.clone(), set, set),
                (format!("{name}:"), set, any),
                (format!(":{name}"), any, set),
                (deleted, set, zero),
            ];
            candidates
                .extend(forms.map(|(text, lexical, surface)| (text, grammar.selector().letters(lexical, surface))));
        }
        for (at, definition) in grammar.definitions.iter().enumerate() {
            let letters = definition.as_ref().and_then(|lang| lang.as_letters());
            candidates.extend(letters.map(|letters| (grammar.operand_text(Operand::Definition(at)), letters.clone())));
        }
        ClassNames { alphabet: &grammar.alphabet, candidates }
    }

    /// For an automaton over `alphabet`, which in a cascade is the automaton's own.
    pub fn of(plan: &'a Plan, alphabet: &'a Alphabet) -> Self {
        let Some(script) = plan.script() else {
            return plan.two_level().map_or(ClassNames { alphabet, candidates: Vec::new() }, Self::new);
        };
        let copied = |&label: &u32| alphabet.letter(Pair::same(alphabet.symbols.find(script.symbols.spelling(label))?));
        let set = |(name, node): &(String, Node)| {
            Some((name.clone(), node.as_symbols()?.iter().filter_map(copied).collect()))
        };
        ClassNames { alphabet, candidates: script.sets.iter().filter_map(set).collect() }
    }

    pub fn classes(&self, dfa: &Dfa) -> Vec<Class> {
        let alphabet = self.alphabet;
        let class = |(column, letters): (usize, Vec<usize>)| {
            let letters: LetterSet = letters.into_iter().filter(|&letter| !alphabet.is_phantom(letter)).collect();
            let members: Vec<String> = letters.iter().map(|letter| alphabet.text(letter)).collect();
            let covering = self.candidates.iter().filter(|(_, set)| members.len() > 1 && letters.minus(set).is_empty());
            let fit = covering.map(|(name, set)| (name, set.minus(&letters))).min_by_key(|(_, extra)| extra.len());
            let fit = fit.filter(|(_, extra)| extra.len() <= 3 && extra.len() < members.len());
            let header =
                fit.as_ref().filter(|(_, extra)| extra.is_empty()).map_or(members.first()?, |(name, _)| name).clone();
            let name = fit.map(|(name, extra)| {
                extra.iter().fold(name.clone(), |name, l| format!("{name} - {}", alphabet.source(l)))
            });
            Some(Class { column, header, name, members })
        };
        dfa.classes().members().into_iter().enumerate().filter_map(class).collect()
    }
}
