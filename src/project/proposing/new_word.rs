//! The entries that would give a new lemma its forms.
//!
//! All guesses are put into the lexicon at once, each under a lemma of its own, and the forms are looked up. The
//! analyses then say which guesses give them.

use super::{Search, own_file, with_texts};
use crate::analysis::language::paradigm::{Cell, Paradigm, is_inflection};
use crate::apply::chain::Transducer;
use crate::fsm::Stopped;
use crate::lexicon::entries::{Entries, Level};
use crate::lexicon::lexc::statements::KEYWORDS;
use crate::project::language::{Language, Session};
use crate::recipe::Role;
use crate::repair::entries::{lined_up, spelling, with_entries};
use crate::repair::stems::{Guess, Model, Models};
use crate::repair::{MAX_PROPOSALS, Proposal, Proposals, Remark};
use crate::source::{Source, Span, grouped, lexc_spelling};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

const MAX_ANALYSES: usize = 50_000;
/// The guesses whose whole paradigms are compared.
const MAX_PARADIGMS: usize = 24;
/// The cells that are looked up again, with the entry as it will be written.
const MAX_CHECKED: usize = 20;
/// Stands before and after the number in a guess's lemma.
const MARK: char = '\u{e000}';
/// How much less likely a guess is if a form is only a derivation of it, or if the lemma is none of its forms.
const DERIVED: f64 = 0.003;
const LEMMALESS: f64 = 0.002;
/// The same for each tag that a form needs. A noun's forms are often an adjective's too, under one more tag.
const FURTHER_TAG: f64 = 0.4;

/// A form that the word should have, and some of its tags.
struct Wanted<'a> {
    tags: Vec<&'a str>,
    form: &'a str,
}

/// Where an entry can be written: after the one at this span.
type Anchor = (Arc<Source>, Span);

struct Guesser<'a> {
    language: &'a Language,
    lexicon: Arc<Entries>,
    models: Models,
    lemma: &'a str,
    wanted: Vec<Wanted<'a>>,
    product: usize,
}

/// A letter with a mark sorts beside the plain one, which is right for more alphabets than the order of code points is.
fn sort_key(letters: impl Iterator<Item = char>) -> String {
    letters.flat_map(char::to_lowercase).nfd().filter(|&c| !is_combining_mark(c)).collect()
}

/// Each tag with its `+` or `<`.
fn tags_of(text: &str) -> Vec<&str> {
    let starts: Vec<usize> = text.match_indices(['+', '<']).map(|(at, _)| at).chain([text.len()]).collect();
    starts.windows(2).map(|two| &text[two[0]..two[1]]).collect()
}

impl<'a> Wanted<'a> {
    fn new(text: &'a str) -> Self {
        let (tags, form) = text.rsplit_once('=').filter(|(tags, _)| tags.contains(['+', '<'])).unwrap_or(("", text));
        Wanted { tags: tags_of(tags), form }
    }

    fn has_tags_of(&self, analysis: &str) -> bool {
        let mut own = tags_of(analysis).into_iter();
        self.tags.iter().all(|tag| own.any(|own| own == *tag))
    }
}

pub fn propose(
    language: &Language,
    product: usize,
    lemma: &str,
    forms: &[String],
    mut search: Search,
) -> Result<Proposals, Stopped> {
    let mut session = Session::new(language.apart(language.disk().clone()), 1);
    session.renew(session.language.clone(), false, search.cancel);
    let known = session.paradigm(product, lemma)?.cells;
    let has_errors = session.problems().has_errors();
    let Some(walker) = session.transducer((product, Role::Generator))?.walkers.first().filter(|_| !has_errors) else {
        return Ok(Proposals::only(Remark::HasErrors));
    };
    let wanted: Vec<Wanted> = forms.iter().map(|text| Wanted::new(text)).collect();
    let is_given = |wanted: &Wanted| {
        known.iter().any(|cell| cell.forms.iter().any(|form| form == wanted.form) && wanted.has_tags_of(&cell.analysis))
    };
    if !wanted.is_empty() && wanted.iter().all(is_given) {
        return Ok(Proposals::only(Remark::AlreadyListed));
    }
    search.found.remarks.extend((!known.is_empty()).then_some(Remark::KnownLemma(known.len())));
    let guesser =
        Guesser { language, lexicon: walker.chain.lexicon.clone(), models: Models::of(walker), lemma, wanted, product };

    let mut fitting = guesser.fitting(guesser.models.guesses(lemma), &mut session, &mut search)?;
    if fitting.is_empty() {
        let forms: Vec<&str> = guesser.wanted.iter().map(|wanted| wanted.form).collect();
        fitting = guesser.fitting(guesser.models.guesses_from_forms(lemma, &forms), &mut session, &mut search)?;
    }
    let is_known = |cell: &Cell| known.iter().any(|own| own.analysis == cell.analysis && own.forms == cell.forms);
    fitting.retain(|(_, paradigm)| !paradigm.cells.iter().all(is_known));
    for (guess, paradigm) in fitting {
        let Some((source, span)) = guesser.anchor(guess.frame).filter(|_| search.has_time()) else { continue };
        let entry = guesser.entry(&guess, lemma, Some(&source));
        let text = with_entries(&source, &[(span, vec![lined_up(&entry, &source, span)])]);
        session.renew(
            with_texts(&session.language, language, [(source.name.clone(), text.clone())]),
            false,
            search.cancel,
        );
        let generator = session.transducer((product, Role::Generator))?;
        let is_there = |cell: &Cell| cell.forms.iter().all(|form| generator.relates(&cell.analysis, form));
        let checked = &paradigm.cells[..paradigm.cells.len().min(MAX_CHECKED)];
        if checked.iter().all(is_there) && !session.problems().has_errors() {
            let owner = &guesser.lexicon.class(guesser.models.frames[guess.frame].owner).name;
            let title = format!("add `{entry}` to LEXICON {owner}");
            search.found.add(Proposal {
                paradigm: Some(paradigm),
                lacks_lemma: guess.lacks_lemma,
                ..Proposal::new(vec![title], source, text, -guess.chance.log2() as f32)
            });
            (search.show)(&search.found);
        }
        if search.found.all.len() == MAX_PROPOSALS {
            break;
        }
    }
    search.finish()
}

impl Guesser<'_> {
    /// With a `file`, it is written as that file's are.
    fn entry(&self, guess: &Guess, lemma: &str, file: Option<&Source>) -> String {
        let frame = &self.models.frames[guess.frame];
        let spelled = |text: &str| file.map_or_else(|| lexc_spelling(text), |source| spelling(text, source));
        let upper = format!("{}{}{}", frame.flags[0], spelled(lemma), spelled(&frame.tags));
        let lower = format!("{}{}", frame.flags[1], spelled(&guess.stem));
        let next = &self.lexicon.class(frame.next).name;
        let is_short = upper == lower && !KEYWORDS.contains(&&*upper) && self.has_short_entries(guess.frame);
        if is_short { format!("{upper} {next} ;") } else { format!("{upper}:{lower} {next} ;") }
    }

    /// Whether most entries of a frame that have two equal sides write only one.
    fn has_short_entries(&self, frame: usize) -> bool {
        const MAX_MODELS: usize = 20;
        let own = self.models.all.iter().filter(|model| model.frame == frame).map(|model| model.entry);
        let plain = own.filter(|&entry| self.lexicon.entry(entry).upper == self.lexicon.entry(entry).lower);
        let are_short: Vec<bool> =
            plain.take(MAX_MODELS).map(|entry| !self.lexicon.text_of(entry).contains(':')).collect();
        are_short.iter().filter(|&&is_short| is_short).count() * 2 > are_short.len()
    }

    /// Among the entries of a frame in the file that has most of them, the one that comes just before the lemma.
    fn anchor(&self, frame: usize) -> Option<Anchor> {
        let models = || self.models.all.iter();
        let owner = self.models.frames[frame].owner;
        let own_key = sort_key(self.lemma.chars());
        let kin: [Vec<_>; 2] = [
            models().filter(|model| model.frame == frame).collect(),
            models().filter(|model| self.models.frames[model.frame].owner == owner).collect(),
        ];
        kin.into_iter().find_map(|kin| {
            let mut files = grouped(kin.into_iter().map(|model| (self.lexicon.source_of(model.entry).0.id, model)));
            files.sort_by_key(|(_, own)| std::cmp::Reverse(own.len()));
            files.into_iter().find_map(|(_, own)| {
                let keyed = own.iter().map(|model| (sort_key(model.lemma.iter().copied()), model.entry));
                let before = keyed.filter(|(key, _)| *key <= own_key).max_by(|a, b| a.0.cmp(&b.0));
                let (key, mut entry) = before.unwrap_or((own_key.clone(), own.first()?.entry));
                // In a sorted file, entries of other frames may come between.
                let file = self.lexicon.source_of(entry).0.id;
                let start = self.models.all.iter().position(|model| model.entry == entry)?;
                for next in &self.models.all[start + 1..] {
                    let is_between = (&key..&own_key).contains(&&sort_key(next.lemma.iter().copied()));
                    let is_beside = self.models.frames[next.frame].owner == owner
                        && self.lexicon.source_of(next.entry).0.id == file;
                    if !is_between || !is_beside {
                        break;
                    }
                    entry = next.entry;
                }
                let (read, span) = self.lexicon.source_of(entry);
                Some((own_file(self.language, read, span)?, span))
            })
        })
    }

    /// The guesses that give all the forms, the likeliest first. Of those with one paradigm, only the first stays.
    fn fitting(
        &self,
        guesses: Vec<Guess>,
        session: &mut Session,
        search: &mut Search,
    ) -> Result<Vec<(Guess, Paradigm)>, Stopped> {
        search.found.tried += guesses.len();
        let name = |number: usize| format!("{}{MARK}{number}{MARK}", self.lemma);
        let mut places = Vec::new();
        let by_owner =
            guesses.iter().enumerate().map(|(number, guess)| (self.models.frames[guess.frame].owner, number));
        for (_, own) in grouped(by_owner) {
            let Some((source, span)) = self.anchor(guesses[own[0]].frame) else { continue };
            let entries = own.iter().map(|&number| self.entry(&guesses[number], &name(number), None)).collect();
            places.push((source.name.clone(), (source, (span, entries))));
        }
        let texts = grouped(places).into_iter().map(|(name, own)| {
            let (sources, places): (Vec<_>, Vec<_>) = own.into_iter().unzip();
            (name, with_entries(&sources[0], &places))
        });
        session.renew(with_texts(&session.language, self.language, texts), false, search.cancel);

        let generator = session.transducer((self.product, Role::Generator))?;
        let mut chances: Vec<f64> = guesses.iter().map(|guess| guess.chance).collect();
        for wanted in &self.wanted {
            for (chance, fit) in chances.iter_mut().zip(self.fits(generator, wanted, guesses.len())) {
                *chance *= fit;
            }
        }
        let of_lemma = self.fits(generator, &Wanted { tags: Vec::new(), form: self.lemma }, guesses.len());
        let mut lists_lemmas: FxHashMap<usize, bool> = FxHashMap::default();
        let mut fitting: Vec<(usize, Guess)> = Vec::new();
        for (number, (guess, chance)) in guesses.into_iter().zip(chances).enumerate() {
            let lacks_lemma = chance > 0.0
                && of_lemma[number] == 0.0
                && *lists_lemmas.entry(guess.frame).or_insert_with(|| self.has_lemmas_as_forms(generator, guess.frame));
            let chance = if lacks_lemma { chance * LEMMALESS } else { chance };
            fitting.push((number, Guess { chance, lacks_lemma, ..guess }));
        }
        fitting.retain(|(_, guess)| guess.chance > 0.0);
        fitting.sort_by(|a, b| b.1.chance.total_cmp(&a.1.chance));

        let mut all: Vec<(Guess, Paradigm)> = Vec::new();
        for (number, mut guess) in fitting.into_iter().take(MAX_PARADIGMS).take_while(|_| search.has_time()) {
            let mut paradigm = session.paradigm(self.product, &name(number))?;
            for cell in &mut paradigm.cells {
                cell.analysis = cell.analysis.replacen(&paradigm.lemma, self.lemma, 1);
            }
            paradigm.lemma = self.lemma.into();
            guess.chance *= self.likelihood(&paradigm);
            let cells = |own: &Paradigm| {
                own.cells
                    .iter()
                    .map(|cell| (cell.analysis.clone(), cell.forms.clone()))
                    .collect::<std::collections::BTreeSet<_>>()
            };
            match all.iter_mut().find(|(_, other)| cells(other) == cells(&paradigm)) {
                Some((first, _)) => first.chance += guess.chance,
                None if paradigm.cells.is_empty() => {}
                None => all.push((guess, paradigm)),
            }
        }
        all.sort_by(|a, b| b.0.chance.total_cmp(&a.0.chance));
        Ok(all)
    }

    /// Whether most words of a frame have their lemma among their forms. A verb's lemma may be a bare stem.
    fn has_lemmas_as_forms(&self, generator: &mut Transducer, frame: usize) -> bool {
        const MAX_MODELS: usize = 3;
        let Some(walker) = generator.walkers.first_mut() else { return false };
        let models: Vec<_> = self.models.all.iter().filter(|model| model.frame == frame).take(MAX_MODELS).collect();
        let has_it = |model: &&&Model| {
            let lemma = String::from_iter(&model.lemma);
            let readings = walker.look_up(&lemma, Level::Lower, MAX_ANALYSES).all;
            readings.iter().any(|reading| crate::suites::lemma_of(&reading.text) == lemma)
        };
        models.iter().filter(has_it).count() * 2 > models.len()
    }

    /// For each guess, how well it explains the form. It is 0 if it does not have it.
    fn fits(&self, generator: &mut Transducer, wanted: &Wanted, guesses: usize) -> Vec<f64> {
        let mut fits = vec![0.0_f64; guesses];
        let Some(walker) = generator.walkers.first_mut() else { return fits };
        for reading in walker.look_up(wanted.form, Level::Lower, MAX_ANALYSES).all {
            let [_, number, tags] = reading.text.split(MARK).collect::<Vec<_>>()[..] else { continue };
            let is_own = reading.text.starts_with(&format!("{}{MARK}", self.lemma)) && wanted.has_tags_of(tags);
            if let Some(fit) = number.parse().ok().and_then(|number: usize| fits.get_mut(number)).filter(|_| is_own) {
                let is_plain = tags_of(tags).iter().all(|tag| is_inflection(tag) && !tag.contains('#'));
                let extra = tags_of(tags).len() - wanted.tags.len();
                *fit = fit.max(FURTHER_TAG.powi(extra as i32) * if is_plain { 1.0 } else { DERIVED });
            }
        }
        fits
    }

    /// The chance that a user who had this paradigm in mind would give these forms. A small one makes each likelier.
    fn likelihood(&self, paradigm: &Paradigm) -> f64 {
        let forms: FxHashSet<&str> = paradigm.cells.iter().flat_map(|cell| &cell.forms).map(String::as_str).collect();
        1.0 / (forms.len().max(1) as f64).powi(self.wanted.len() as i32)
    }
}
