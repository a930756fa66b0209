//! The whole way of a word through a product: the upper stages, the entries, the rules and the lower stages.

use super::causes::{Complaint, Diagnosis, EntryAt};
use super::trail::{Trail, trail};
use super::{by_rules, gaps};
use crate::analysis::answers::Explained;
use crate::apply::chain::{Passage, Transducer, Walker};
use crate::apply::{Runner, Side};
use crate::lexicon::entries::Level;

pub use super::trail::Touch;

const MAX_FORMS: usize = 100;
const MAX_TRACKS: usize = 3;

pub struct Story {
    pub analysis: String,
    pub wanted: Option<Vec<String>>,
    pub forms: Vec<String>,
    /// What is wrong, if anything is, and why.
    pub complaint: Option<Complaint>,
    pub diagnosis: Option<Diagnosis>,
    pub tracks: Vec<Track>,
    /// What the rules do on the first track.
    pub rules: Option<Explained>,
}

/// One path through the lexicon.
pub struct Track {
    pub entries: Vec<EntryAt>,
    /// What the entries spell above and below.
    pub upper: String,
    pub lower: String,
    /// Nothing if the entries spell only the start of the analysis.
    pub trails: Option<[Trail; 2]>,
}

impl Track {
    pub fn new(walker: &mut Walker, path: &[Passage], analysis: &str, form: Option<&str>) -> Track {
        let [upper, lower] = [Level::Upper, Level::Lower].map(|level| walker.labels_of(path, level));
        let mut track = Track::of_entries(walker, path);
        track.trails =
            Some([trail(walker, upper, Level::Upper, Some(analysis)), trail(walker, lower, Level::Lower, form)]);
        track
    }

    pub(super) fn of_entries(walker: &Walker, path: &[Passage]) -> Track {
        let mut entries: Vec<EntryAt> =
            path.iter().map(|passage| EntryAt::new(&walker.chain.lexicon, passage.entry)).collect();
        // Each arc of an expression is an entry with the same place.
        entries.dedup();
        let [upper, lower] = [Level::Upper, Level::Lower].map(|level| walker.spell(&walker.labels_of(path, level)));
        Track { entries, upper, lower, trails: None }
    }
}

/// The tracks on which an analysis has a form, in whichever branch.
pub fn tracks(transducer: &mut Transducer, analysis: &str, form: &str) -> Vec<Track> {
    let of_walker = |walker: &mut Walker| {
        let path = walker.between(analysis, form).into_iter().next()?;
        Some(Track::new(walker, &path, analysis, Some(form)))
    };
    transducer.walkers.iter_mut().find_map(of_walker).into_iter().collect()
}

impl Story {
    /// With no diagnosis yet. `runner` has the rules of the first branch alone.
    pub fn new(
        transducer: &mut Transducer,
        runner: Option<&mut Runner>,
        analysis: &str,
        wanted: Option<&[String]>,
    ) -> Story {
        let forms = transducer.look_up(analysis, Side::Lexical, MAX_FORMS).texts();
        let missing = wanted.and_then(|wanted| wanted.iter().find(|form| !forms.contains(form)));
        let extra = wanted.and_then(|wanted| forms.iter().find(|form| !wanted.contains(form)));
        let complaint = match (missing, extra) {
            (Some(form), _) => Some(Complaint::Lacks { analysis: analysis.into(), form: form.clone() }),
            (_, Some(form)) => Some(Complaint::Has {
                analysis: analysis.into(),
                form: form.clone(),
                wanted: wanted.unwrap_or_default().into(),
            }),
            _ if forms.is_empty() && wanted.is_none() => {
                Some(Complaint::Lacks { analysis: analysis.into(), form: String::new() })
            }
            _ => None,
        };
        let mut story = Story {
            analysis: analysis.into(),
            wanted: wanted.map(Vec::from),
            forms: forms.clone(),
            complaint,
            diagnosis: None,
            tracks: Vec::new(),
            rules: None,
        };
        let Some(walker) = transducer.walkers.first_mut() else { return story };

        // The form in question comes first.
        let mut shown: Vec<&String> = forms.iter().collect();
        shown.sort_by_key(|&form| {
            missing.map_or(usize::from(Some(form) != extra), |missing| strsim::levenshtein(form, missing))
        });
        let mut paths: Vec<(Vec<Passage>, Option<&str>)> = Vec::new();
        for form in shown {
            paths.extend(walker.between(analysis, form).into_iter().take(1).map(|path| (path, Some(&**form))));
        }
        let mut lenient = walker.variant(gaps::lenient(&walker.chain));
        let lost = if forms.is_empty() {
            lenient.paths(analysis)
        } else if missing.is_some() {
            walker.paths(analysis)
        } else {
            Vec::new()
        };
        let lost: Vec<_> = lost.into_iter().filter(|path| paths.iter().all(|(known, _)| known != path)).collect();
        paths.extend(lost.into_iter().map(|path| (path, None)));
        paths.truncate(MAX_TRACKS);
        story.tracks = paths.iter().map(|(path, form)| Track::new(walker, path, analysis, *form)).collect();
        match paths.first().zip(runner) {
            Some(((path, _), runner)) => {
                story.rules = by_rules::opinion(walker, runner, path, wanted.unwrap_or_default())
                    .map(|opinion| opinion.explained);
            }
            None if paths.is_empty() => {
                story
                    .tracks
                    .extend(gaps::ways(&mut lenient, analysis).first().map(|path| Track::of_entries(walker, path)));
            }
            None => {}
        }
        story
    }
}
