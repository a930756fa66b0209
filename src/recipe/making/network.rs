//! A transducer as a union of compositions of source files, which is all that the projects' builds make.

use super::{MAX_PARTS, Text};
use crate::recipe::{Branch, LexiconPart, Rules, Stage, StageSource, is_two_level};

#[derive(Clone, PartialEq)]
pub struct Network(Vec<Composition>);

#[derive(Clone, Default, PartialEq)]
struct Composition {
    /// From the top down.
    factors: Vec<Factor>,
    has_two_sided_flags: bool,
    confinement: Option<Confinement>,
}

/// To the words of another network, or to all but those.
#[derive(Clone, PartialEq)]
struct Confinement {
    words: Network,
    is_negated: bool,
}

#[derive(Clone, PartialEq)]
struct Factor {
    kind: FactorKind,
    is_inverted: bool,
    skips_flags: bool,
}

#[derive(Clone, PartialEq)]
enum FactorKind {
    Lexicon(Text),
    Stage(StageSource),
    /// One tag above and nothing below.
    Tag(String),
}

impl Factor {
    fn new(kind: FactorKind) -> Factor {
        Factor { kind, is_inverted: false, skips_flags: false }
    }

    /// `is_upper` says on which side of the lexicon it stands.
    fn into_stage(self, is_upper: bool) -> Result<Stage, String> {
        let source = match self.kind {
            FactorKind::Stage(source) => source,
            FactorKind::Tag(tag) => StageSource::Expression { text: format!("\"{tag}\":0"), tags: None },
            FactorKind::Lexicon(text) => match &kept_parts(text.parts)[..] {
                [LexiconPart::File(file)] => StageSource::File(file.clone()),
                _ => return Err("it has a second lexicon of several files".into()),
            },
        };
        let stage = Stage { source, is_inverted: self.is_inverted, skips_flags: self.skips_flags };
        match stage.file().filter(|file| is_two_level(file)) {
            Some(file) if stage.is_inverted != is_upper => Err(format!("it applies {} backwards", file.display())),
            Some(_) => Ok(Stage::new(stage.source)),
            None => Ok(stage),
        }
    }
}

/// Without the comments that a makefile puts between files.
fn kept_parts(mut parts: Vec<LexiconPart>) -> Vec<LexiconPart> {
    let is_comment = |line: &str| line.trim().is_empty() || line.trim().starts_with('!');
    parts.retain(|part| !matches!(part, LexiconPart::Text(text) if text.lines().all(is_comment)));
    parts
}

impl Composition {
    fn invert(&mut self) {
        self.factors.reverse();
        for factor in &mut self.factors {
            factor.is_inverted = !factor.is_inverted;
        }
    }

    /// Of several, the lexicon of the language is the one nearest to the analyses, whichever way the whole is turned.
    fn lexicon(&self) -> Option<usize> {
        let is_lexicon = |factor: &Factor| matches!(factor.kind, FactorKind::Lexicon(_));
        let first = self.factors.iter().position(is_lexicon)?;
        if self.factors[first].is_inverted { self.factors.iter().rposition(is_lexicon) } else { Some(first) }
    }

    fn is_analyser(&self) -> bool {
        self.lexicon().is_some_and(|at| self.factors[at].is_inverted)
    }

    fn into_branch(mut self) -> Result<Branch, String> {
        if self.is_analyser() {
            self.invert();
        }
        let mut branch = Branch { two_sided_flags: self.has_two_sided_flags, ..Branch::default() };
        let centre = self.lexicon();
        for (at, factor) in self.factors.into_iter().enumerate() {
            match factor.kind {
                FactorKind::Lexicon(text) if Some(at) == centre => {
                    branch.lexicon = kept_parts(text.parts);
                    branch.omit_lines = text.omit_lines;
                }
                _ if Some(at) < centre => branch.upper.push(factor.into_stage(true)?),
                _ => branch.lower.push(factor.into_stage(false)?),
            }
        }
        let first = branch.lower.first().filter(|stage| centre.is_some() && !stage.is_inverted);
        if let Some(file) = first.and_then(|stage| stage.file().filter(|file| stage.skips_flags || is_two_level(file)))
        {
            branch.rules = Some(Rules::Below(file.into()));
            branch.lower.remove(0);
        }
        Ok(branch)
    }
}

impl Network {
    fn of(kind: FactorKind) -> Network {
        Network(vec![Composition { factors: vec![Factor::new(kind)], ..Composition::default() }])
    }

    pub fn of_lexicon(text: Text) -> Network {
        Network::of(FactorKind::Lexicon(text))
    }

    pub fn of_stage(source: StageSource) -> Network {
        Network::of(FactorKind::Stage(source))
    }

    pub fn of_tag(tag: String) -> Network {
        Network::of(FactorKind::Tag(tag))
    }

    fn changed(mut self, change: impl FnMut(&mut Composition)) -> Network {
        self.0.iter_mut().for_each(change);
        self
    }

    fn size(&self) -> usize {
        let words = |one: &Composition| one.confinement.as_ref().map_or(0, |confinement| confinement.words.size());
        self.0.iter().map(|one| one.factors.len() + words(one)).sum()
    }

    pub fn has_lexicon(&self) -> bool {
        self.0.iter().any(|one| one.lexicon().is_some())
    }

    pub fn inverted(self) -> Network {
        self.changed(Composition::invert)
    }

    pub fn with_two_sided_flags(self) -> Network {
        self.changed(|one| one.has_two_sided_flags = true)
    }

    pub fn skipping_flags(self) -> Network {
        self.changed(|one| one.factors.iter_mut().for_each(|factor| factor.skips_flags = true))
    }

    /// With an expression composed on the side of the analyses.
    pub fn above_lexicon(self, text: String) -> Network {
        let factor = Factor::new(FactorKind::Stage(StageSource::Expression { text, tags: None }));
        self.changed(|one| match one.is_analyser() {
            true => one.factors.push(Factor { is_inverted: true, ..factor.clone() }),
            false => one.factors.insert(0, factor.clone()),
        })
    }

    /// These three give nothing past the limit.
    pub fn composed(&self, lower: &Network) -> Option<Network> {
        if self.size() * lower.0.len() + lower.size() * self.0.len() > MAX_PARTS {
            return None;
        }
        let mut all = Vec::new();
        for first in &self.0 {
            all.extend(lower.0.iter().map(|second| Composition {
                factors: [&first.factors[..], &second.factors].concat(),
                has_two_sided_flags: first.has_two_sided_flags || second.has_two_sided_flags,
                confinement: first.confinement.clone().or(second.confinement.clone()),
            }));
        }
        Some(Network(all))
    }

    pub fn united(&self, other: &Network) -> Option<Network> {
        (self.size() + other.size() <= MAX_PARTS).then(|| Network([&self.0[..], &other.0].concat()))
    }

    /// Only a tag can follow.
    pub fn followed_by(&self, other: &Network) -> Option<Network> {
        let [Composition { factors, .. }] = &other.0[..] else { return None };
        let [Factor { kind: FactorKind::Tag(tag), is_inverted: false, .. }] = &factors[..] else { return None };
        Some(self.clone().above_lexicon(format!("?* \"{tag}\":0")))
    }

    pub fn confined(self, words: &Network) -> Network {
        // That is enough to tell which network it is, and keeps confinements from nesting.
        let words = words.clone().changed(|one| one.confinement = None);
        self.changed(|one| one.confinement = Some(Confinement { words: words.clone(), is_negated: false }))
    }

    /// Only the same network, confined to some words, can be taken away.
    pub fn without(&self, other: &Network) -> Option<Network> {
        let Confinement { words, is_negated: false } = other.0.first()?.confinement.clone()? else { return None };
        let negated = Confinement { words: words.clone(), is_negated: true };
        (self.clone().confined(&words) == *other)
            .then(|| self.clone().changed(|one| one.confinement = Some(negated.clone())))
    }

    /// A composition that is no chain is left out, and the reason is added to `gaps`.
    pub fn into_branches(self, gaps: &mut Vec<String>) -> Vec<Branch> {
        let mut branches: Vec<Branch> = Vec::new();
        for mut composition in self.0 {
            let confinement = composition.confinement.take();
            let branch = composition.into_branch().and_then(|mut branch| {
                let Some(Confinement { words, is_negated }) = confinement else { return Ok(branch) };
                let others = words.into_branches(&mut Vec::new());
                // Later stages may have been added to both.
                let is_first = |first: &Branch| {
                    others.iter().all(|other| other.lexicon == first.lexicon && other.rules == first.rules)
                };
                branch.only_new_words = true;
                match is_negated && branches.first().is_some_and(is_first) {
                    true => Ok(branch),
                    false => Err("it is confined to the words of another transducer".into()),
                }
            });
            match branch {
                Ok(branch) => branches.push(branch),
                Err(why) => gaps.push(why),
            }
        }
        branches
    }
}
