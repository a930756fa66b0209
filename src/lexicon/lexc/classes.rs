//! The names of a lexc file's lexicons, which are its continuation classes: their states, and where they stand.

use crate::fsm::State;
use crate::fsm::sparse::Draft;
use crate::source::{Code, Diagnostic, Place, count, nearest};
use rustc_hash::FxHashMap;

/// Suggestions take time in proportion to the names. Only so many names get one, and only so many are candidates.
pub const MAX_COMPARED: usize = 20_000;

#[derive(Default)]
pub struct Continuations<'a> {
    by_name: FxHashMap<&'a str, Continuation>,
    first_defined: Option<&'a str>,
}

/// A name that is defined as a lexicon, or used as one.
struct Continuation {
    state: State,
    defined: Option<Place>,
    first_use: Option<Place>,
    uses: usize,
}

impl<'a> Continuations<'a> {
    /// The state of the lexicon that is defined at `place`.
    pub fn define(&mut self, name: &'a str, place: Place, fst: &mut Draft) -> State {
        self.first_defined.get_or_insert(name);
        let class = self.class(name, fst);
        class.defined.get_or_insert(place);
        class.state
    }

    /// The state of the lexicon that an entry at `place` continues to.
    pub fn continue_to(&mut self, name: &'a str, place: Place, fst: &mut Draft) -> State {
        let class = self.class(name, fst);
        class.first_use.get_or_insert(place);
        class.uses += 1;
        class.state
    }

    /// Where the lexicon is first defined.
    pub fn definition(&self, name: &str) -> Option<Place> {
        self.by_name.get(name)?.defined
    }

    /// The state at which words start: that of `Root`, or else of the first lexicon.
    pub fn root(&self) -> Option<State> {
        let name = if self.definition("Root").is_some() { "Root" } else { self.first_defined? };
        Some(self.by_name[name].state)
    }

    /// The names that are used and not defined, or defined and not used.
    pub fn problems(&self) -> Vec<Diagnostic> {
        let mut defined: Vec<&str> =
            self.by_name.keys().copied().filter(|name| self.definition(name).is_some()).collect();
        // Of two names that are equally near, the one that more entries continue to is meant.
        defined.sort_by_cached_key(|&name| (std::cmp::Reverse(self.by_name[name].uses), name));
        defined.truncate(MAX_COMPARED);
        let root = self.root();
        let mut problems = Vec::new();
        for (at, (name, class)) in self.by_name.iter().enumerate() {
            match (class.defined, class.first_use) {
                (None, Some(place)) => {
                    let near = if at < MAX_COMPARED { nearest(name, defined.iter().copied()) } else { None };
                    problems.push(undefined(name, class.uses, near, place));
                }
                (Some(place), None) if Some(class.state) != root => problems.push(unused(name, place)),
                _ => {}
            }
        }
        problems
    }

    fn class(&mut self, name: &'a str, fst: &mut Draft) -> &mut Continuation {
        let new = || Continuation { state: fst.add_states(1), defined: None, first_use: None, uses: 0 };
        self.by_name.entry(name).or_insert_with(new)
    }
}

/// `first` is the place of the first definition, as it is printed.
pub fn defined_twice(name: &str, first: &str, place: Place) -> Diagnostic {
    let message = format!("the lexicon {name} is defined twice, first at {first}; the two are read as one");
    let help = "hfst-lexc 3.16 refuses that, so merge them or rename one";
    Diagnostic::new(Code::DuplicateName, place.span, message).help(help).in_file(place.file)
}

pub fn undefined(name: &str, uses: usize, near: Option<&str>, place: Place) -> Diagnostic {
    let verb = if uses == 1 { "leads" } else { "lead" };
    let message = format!("the lexicon {name} is not defined, so {} {verb} to nothing", count(uses, "continuation"));
    let problem = Diagnostic::new(Code::UndefinedLexicon, place.span, message).in_file(place.file);
    match near {
        Some(near) => problem.near_help(place.span, near),
        None => problem.help("define it, or add the file that does"),
    }
}

pub fn unused(name: &str, place: Place) -> Diagnostic {
    let message = format!("no entry continues to the lexicon {name}");
    Diagnostic::new(Code::UnusedLexicon, place.span, message).help("use it, or remove it").in_file(place.file)
}
