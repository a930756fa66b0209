//! A saved transducer, for the public library.

use super::Error;
use crate::apply::optimized::{Optimized, Search};
use crate::lexicon::Part;
use crate::project::saved::{self, Unloaded};
use std::path::Path;
use std::sync::Arc;

/// A saved transducer: an optimized-lookup file, an HFST or foma archive, or AT&T text.
///
/// Clones share its tables, so each thread can have one at little cost.
///
/// ```
/// use twolab::Transducer;
///
/// let text = "0\t1\tc\tc\n1\t2\ts\t+Pl\t1.5\n2\n";
/// let mut analyser = Transducer::from_bytes("plural.att", text.into())?;
/// let found = analyser.look_up("cs");
/// assert_eq!((&*found.results[0].text, found.results[0].weight), ("c+Pl", 1.5));
/// # Ok::<(), twolab::Error>(())
/// ```
pub struct Transducer {
    optimized: Arc<Optimized>,
    search: Search,
}

/// What a transducer makes of a word.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lookup {
    /// Each once, the lightest first.
    pub results: Vec<Weighted>,
    /// Whether these are all that there are.
    pub is_complete: bool,
}

/// One result of a look-up, without its flag diacritics.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Weighted {
    /// An analysis or a form.
    pub text: String,
    /// That of its lightest path.
    pub weight: f32,
}

impl Transducer {
    /// Reads a file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::of(saved::read(path.as_ref()))
    }

    /// Reads the content of a file. `name` is for messages.
    pub fn from_bytes(name: &str, bytes: Vec<u8>) -> Result<Self, Error> {
        Self::of(Ok(Part::Bytes { name: name.into(), bytes, encoding: None }))
    }

    fn of(part: Result<Part, Unloaded>) -> Result<Self, Error> {
        match part.and_then(saved::load) {
            Ok(optimized) => Ok(Transducer { search: Search::new(&optimized), optimized: Arc::new(optimized) }),
            Err(Unloaded::Faulty(lexicon)) => Err(Error::placed(&lexicon.problems, &*lexicon)),
            Err(Unloaded::Other(why)) => Err(Error::plain(why)),
        }
    }

    /// Reads `word` on the input side, which it cuts by longest match, and obeys flag diacritics.
    pub fn look_up(&mut self, word: &str) -> Lookup {
        let outputs = self.search.look_up(&self.optimized, word);
        outputs.deduplicate();
        outputs.sort_by_weight();
        let results = outputs.iter().map(|(text, weight)| Weighted { text: text.into(), weight }).collect();
        Lookup { results, is_complete: !outputs.is_cut_off }
    }
}

impl Clone for Transducer {
    fn clone(&self) -> Self {
        Transducer { optimized: self.optimized.clone(), search: Search::new(&self.optimized) }
    }
}
