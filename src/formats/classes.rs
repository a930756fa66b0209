//! An automaton's equivalence classes, named by the grammar's sets where one fits.

use crate::fsm::{Dfa, LetterSet};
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
