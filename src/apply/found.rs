//! The answer for one word, whatever kind of grammar gave it.

use super::{Column, Ending};
use unicode_normalization::UnicodeNormalization;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Found {
    /// Shortest first, unless the lightest were asked for.
    pub forms: Vec<Answer>,
    pub ending: Ending,
    pub notes: Vec<String>,
    pub aligned: Option<Aligned>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ResultOrder {
    #[default]
    ShortestFirst,
    LightestFirst,
}

/// How two-level rules pair a word with its forms.
#[derive(Clone, Debug, PartialEq)]
pub struct Aligned {
    /// One for each form.
    pub alignments: Vec<Vec<Column>>,
    /// The symbols into which a lexical word was cut.
    pub symbols: Vec<String>,
    /// How the grammar writes nothing.
    pub zero: char,
}

#[derive(Clone, Debug, Default, PartialEq, serde::Serialize)]
pub struct Answer {
    #[serde(rename = "output")]
    pub text: String,
    /// With a lexicon, the symbols between it and the rules.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lexical: Option<Vec<String>>,
    /// The least weight of the word, if there is a lexicon or the rules have weights.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weight: Option<f32>,
}

impl Answer {
    pub fn plain(text: String) -> Answer {
        Answer { text, lexical: None, weight: None }
    }
}

impl Found {
    /// Puts the forms in order, keeps the lightest of equal ones, and cuts them off at `limit`.
    pub fn new(mut forms: Vec<Answer>, mut ending: Ending, limit: usize) -> Found {
        if forms.len() > 1 {
            let order =
                |a: &Answer, b: &Answer| (a.text.chars().count(), &a.text).cmp(&(b.text.chars().count(), &b.text));
            forms.sort_by(|a, b| {
                order(a, b).then(a.weight.unwrap_or_default().total_cmp(&b.weight.unwrap_or_default()))
            });
            forms.dedup_by(|later, earlier| later.text == earlier.text);
        }
        if forms.len() > limit {
            forms.truncate(limit);
            ending = Ending::CutOff;
        }
        Found { notes: ending.note(forms.len()).into_iter().collect(), forms, ending, aligned: None }
    }

    pub fn of_texts(texts: impl IntoIterator<Item = String>, ending: Ending, limit: usize) -> Found {
        Found::new(texts.into_iter().map(Answer::plain).collect(), ending, limit)
    }

    /// The lightest of more results.
    pub fn of_lightest(forms: Vec<Answer>) -> Found {
        let mut found = Found::new(forms, Ending::CutOff, usize::MAX);
        found.notes = vec![format!(
            "cut off after the {} lightest results; the option max-results raises that",
            found.forms.len()
        )];
        found
    }

    pub fn is_weighted(&self) -> bool {
        self.forms.iter().any(|form| form.weight.is_some_and(|weight| weight != 0.0))
    }

    /// Those of one weight keep their order.
    pub fn put_lightest_first(&mut self) {
        self.forms.sort_by(|a, b| a.weight.unwrap_or_default().total_cmp(&b.weight.unwrap_or_default()));
    }

    pub fn texts(&self) -> Vec<String> {
        self.forms.iter().map(|form| form.text.clone()).collect()
    }
}

impl Ending {
    pub fn note(self, shown: usize) -> Option<String> {
        match self {
            Ending::Complete => None,
            Ending::CutOff => {
                Some(format!("cut off after the {shown} shortest results; the option max-results raises that"))
            }
            Ending::GaveUp => Some("the search grew too large and was stopped, so results may be missing".into()),
        }
    }
}

/// A word's composed and decomposed Unicode spellings, where they differ from it.
pub fn other_spellings(word: &str) -> impl Iterator<Item = String> {
    let both = (!word.is_ascii()).then(|| [word.nfc().collect::<String>(), word.nfd().collect()]);
    both.into_iter().flatten().filter(move |other| other != word)
}
