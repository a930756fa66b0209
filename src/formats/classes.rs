//! An automaton's equivalence classes, named by the grammar's sets where one fits.

use crate::fsm::{Dfa, Letter, LetterSet};
use crate::twolevel::Alphabet;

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
    /// `candidates` are the names that a class may get, each with the letters that it stands for.
    pub fn new(alphabet: &'a Alphabet, candidates: Vec<(String, LetterSet)>) -> Self {
        ClassNames { alphabet, candidates }
    }

    /// The classes that have a letter to show.
    pub fn classes(&self, dfa: &Dfa) -> Vec<Class> {
        let members = dfa.classes().members().into_iter().enumerate();
        members.filter_map(|(column, letters)| self.class(column, letters)).collect()
    }

    fn class(&self, column: usize, letters: Vec<Letter>) -> Option<Class> {
        let letters: LetterSet = letters.into_iter().filter(|&letter| !self.alphabet.is_phantom(letter)).collect();
        let members: Vec<String> = letters.iter().map(|letter| self.alphabet.text(letter)).collect();
        let fit = self.closest(&letters);
        let header = match &fit {
            Some(Superset { name, extra }) if extra.is_empty() => name.to_string(),
            _ => members.first()?.clone(),
        };
        let name = fit.map(|Superset { name, extra }| {
            extra.iter().fold(name.to_string(), |name, letter| format!("{name} - {}", self.alphabet.source(letter)))
        });
        Some(Class { column, header, name, members })
    }

    /// The smallest set that holds all of `letters`, if naming it reads better than listing them.
    fn closest(&self, letters: &LetterSet) -> Option<Superset<'_>> {
        if letters.len() < 2 {
            return None;
        }
        let covering = self.candidates.iter().filter(|(_, set)| letters.minus(set).is_empty());
        let fits = covering.map(|(name, set)| Superset { name, extra: set.minus(letters) });
        fits.min_by_key(|fit| fit.extra.len()).filter(|fit| fit.extra.len() <= 3 && fit.extra.len() < letters.len())
    }
}

/// A named set, and the letters that it has beyond a class.
struct Superset<'a> {
    name: &'a str,
    extra: LetterSet,
}
