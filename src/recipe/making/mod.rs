//! What `make` would make of a target, as a description: which source files go into it, and in what way.
//!
//! Rules are chosen as make chooses them, and their commands are followed on paper. A command that is not understood
//! gets a note, and the rest goes on without it.

mod commands;
mod network;
mod scripts;
mod text_tools;
mod tools;
mod xfst;

pub use scripts::reordering;

use super::make::{Application, Configuration, Makefile};
use super::{Branch, LexiconPart, StageSource, paths};
use network::Network;
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// The length of a chain of pattern rules and of any rules, and the rules that are tried in all.
const MAX_CHAIN: usize = 10;
const MAX_DEPTH: usize = 60;
const MAX_TRIES: usize = 200_000;
/// Of a text, in parts, and of a network, in factors.
const MAX_PARTS: usize = 5_000;

#[derive(Clone)]
enum Made {
    Text(Text),
    Network(Network),
    /// The words on the lower side of a network.
    Words(Network),
    /// A list of the lexicon's tags that fit this pattern.
    Tags(String),
    /// The text of a generated expression.
    Filter(StageSource),
    /// Something that cannot be told, for this reason.
    Unknown(String),
}

#[derive(Clone, Default, PartialEq)]
struct Text {
    pub parts: Vec<LexiconPart>,
    pub omit_lines: Vec<String>,
    /// Why some parts are not there.
    pub gaps: Vec<String>,
}

/// Its paths start from the root.
pub struct Making {
    root: PathBuf,
    configuration: Configuration,
    /// By folder.
    makefiles: FxHashMap<PathBuf, Option<Rc<Makefile>>>,
    made: FxHashMap<PathBuf, Made>,
    can_make: FxHashMap<PathBuf, bool>,
    /// The targets in hand, outermost first.
    open: Vec<PathBuf>,
    tries: usize,
    pub notes: Vec<String>,
    pub sources: Vec<PathBuf>,
}

/// A file as the makefile that is in charge of it names it.
struct Target {
    folder: PathBuf,
    makefile: Rc<Makefile>,
    name: String,
}

impl Text {
    fn of(part: LexiconPart) -> Text {
        Text { parts: vec![part], ..Text::default() }
    }
}

impl Made {
    fn literal(text: impl Into<String>) -> Made {
        Made::Text(Text::of(LexiconPart::Text(text.into())))
    }

    /// The one after the other, as `cat` gives them.
    fn then(self, later: Made) -> Made {
        let gap = |why: String| Text { gaps: vec![why], ..Text::default() };
        let (mut first, second) = match (self, later) {
            (Made::Text(empty), other) | (other, Made::Text(empty)) if empty == Text::default() => return other,
            (Made::Text(first), Made::Text(second)) => (first, second),
            (Made::Text(first), Made::Unknown(why)) => (first, gap(why)),
            (Made::Unknown(why), Made::Text(second)) => (gap(why), second),
            (Made::Unknown(first), Made::Unknown(second)) => (gap(first), gap(second)),
            _ => return Made::Unknown("a command joins things that are no texts".into()),
        };
        first.parts.extend(second.parts);
        first.omit_lines.extend(second.omit_lines);
        first.gaps.extend(second.gaps);
        let size = first.parts.len() + first.omit_lines.len() + first.gaps.len();
        if size > MAX_PARTS {
            Made::Unknown(format!("a text has more than {MAX_PARTS} parts"))
        } else {
            Made::Text(first)
        }
    }
}

impl Making {
    pub fn new(root: &Path, configuration: Configuration) -> Making {
        Making {
            root: root.into(),
            configuration,
            makefiles: FxHashMap::default(),
            made: FxHashMap::default(),
            can_make: FxHashMap::default(),
            open: Vec::new(),
            tries: 0,
            notes: Vec::new(),
            sources: Vec::new(),
        }
    }

    /// That of this very folder, if it has one.
    pub fn makefile(&mut self, folder: &Path) -> Option<Rc<Makefile>> {
        if let Some(known) = self.makefiles.get(folder) {
            return known.clone();
        }
        let file = ["Makefile.am", "Makefile"].map(|name| folder.join(name)).into_iter().find(|file| self.exists(file));
        let makefile = file.map(|file| {
            let makefile = Makefile::read(&self.root, &file, &self.configuration);
            if makefile.is_exhausted() {
                self.notes.push(format!("{} expands past the limit, and is read only in part", file.display()));
            }
            self.sources.extend(makefile.files.iter().cloned());
            Rc::new(makefile)
        });
        self.makefiles.insert(folder.into(), makefile.clone());
        makefile
    }

    fn exists(&self, path: &Path) -> bool {
        self.root.join(path).is_file()
    }

    fn target(&mut self, path: &Path) -> Option<Target> {
        if path.starts_with("..") || path.is_absolute() {
            return None;
        }
        // A hidden folder holds what is made, and a folder of Apertium's may have a makefile that is not in charge.
        let mut found: Option<Target> = None;
        for folder in path.ancestors().skip(1) {
            let Some(makefile) = self.makefile(folder) else { continue };
            let name = path.strip_prefix(folder).ok()?.to_string_lossy().replace('\\', "/");
            let names_it = makefile.explicit_rule(&name).is_some();
            if names_it || found.is_none() {
                found = Some(Target { folder: folder.into(), makefile, name });
            }
            if names_it {
                break;
            }
        }
        found
    }

    /// Whether a file is there and is no leftover of an earlier build, which would not follow the user's edits.
    fn is_source(&mut self, path: &Path) -> bool {
        let is_for_output = |part: std::path::Component| {
            let name = part.as_os_str().to_string_lossy();
            name == ".deps" || name.contains("generated")
        };
        let is_cleaned = |target: Target| {
            target.makefile.explicit_rule(&target.name).is_some()
                || ["CLEANFILES", "BUILT_SOURCES"].iter().any(|list| target.makefile.words(list).contains(&target.name))
        };
        self.exists(path)
            && !paths::has_ending(path, &["hfst", "hfstol", "foma"])
            && !path.components().any(is_for_output)
            && !self.target(path).is_some_and(is_cleaned)
    }

    /// The rule by which a target is made. `chain` has the pattern rules that have led here.
    fn rule<'a>(&mut self, target: &'a Target, chain: &mut Vec<usize>) -> Option<Application<'a>> {
        if let Some(explicit) = target.makefile.explicit_rule(&target.name) {
            return Some(explicit);
        }
        let mut rules = target.makefile.pattern_rules(&target.name);
        rules.retain(|(number, _)| !chain.contains(number) && chain.len() < MAX_CHAIN);
        self.tries += 1 + rules.len();
        // Make first seeks a rule that needs no further pattern rule.
        for may_chain in [false, true] {
            for (number, application) in &rules {
                chain.push(*number);
                let is_there = |name: &String| self.is_available(target, name, may_chain.then_some(chain));
                let fits = application.automatic.prerequisites.iter().all(is_there);
                chain.pop();
                if fits {
                    return Some(application.clone());
                }
            }
        }
        None
    }

    fn is_available(&mut self, user: &Target, name: &str, chain: Option<&mut Vec<usize>>) -> bool {
        let path = paths::normal(&user.folder.join(name));
        if self.is_source(&path) || paths::is_pattern(name) {
            return true;
        }
        let Some(target) = self.target(&path).filter(|_| self.tries < MAX_TRIES) else { return false };
        if target.folder != user.folder {
            // Other folders are built first. A file that one of them lacks gets its note when it is read.
            return self.can_make(&path);
        }
        match chain {
            _ if target.makefile.explicit_rule(&target.name).is_some() => true,
            Some(chain) => {
                let is_listed = || target.makefile.words("GENERATED_LEXC_SRCS").contains(&target.name);
                self.rule(&target, chain).is_some() || self.exists(&path) || is_listed()
            }
            None => false,
        }
    }

    pub fn can_make(&mut self, path: &Path) -> bool {
        if let Some(&known) = self.can_make.get(path) {
            return known;
        }
        self.can_make.insert(path.into(), false);
        let can =
            self.target(path).is_some_and(|target| self.rule(&target, &mut Vec::new()).is_some()) || self.exists(path);
        self.can_make.insert(path.into(), can);
        can
    }

    /// What the file holds once make is done.
    fn make(&mut self, path: &Path) -> Made {
        if let Some(made) = self.made.get(path) {
            return made.clone();
        }
        let mut made = Made::Unknown(format!("{} is missing", path.display()));
        if !self.is_source(path)
            && !self.open.iter().any(|open| open == path)
            && self.open.len() < MAX_DEPTH
            && let Some(target) = self.target(path)
            && let Some(application) = self.rule(&target, &mut Vec::new())
        {
            self.open.push(path.into());
            self.follow(&target, &application);
            self.open.pop();
            made = self.made.remove(path).unwrap_or_else(|| not_understood(path));
        }
        // What an earlier build has left is better than a text with gaps.
        let is_whole =
            !matches!(&made, Made::Unknown(_)) && !matches!(&made, Made::Text(text) if !text.gaps.is_empty());
        if !is_whole && self.exists(path) && !self.open.iter().any(|open| open == path) {
            if !self.is_source(path) {
                self.notes
                    .push(format!("{} is taken as it is, and will not follow edits to its sources", path.display()));
            }
            made = match paths::has_ending(path, &["hfst", "foma"]) {
                true => Made::Network(Network::of_stage(StageSource::File(path.into()))),
                false => Made::Text(Text::of(LexiconPart::File(path.into()))),
            };
        }
        self.made.insert(path.into(), made.clone());
        made
    }

    /// The transducer that a target is. What cannot be told of it gets a note.
    pub fn branches(&mut self, path: &Path) -> Vec<Branch> {
        let mut gaps = Vec::new();
        let mut branches = Vec::new();
        match self.make(path) {
            Made::Network(network) => branches = network.into_branches(&mut gaps),
            Made::Unknown(why) => gaps.push(why),
            _ => gaps.push("it is no transducer".into()),
        }
        let how = if branches.is_empty() { "cannot be derived" } else { "is derived only in part" };
        self.notes.extend(gaps.into_iter().map(|why| format!("{} {how}: {why}", path.display())));
        branches
    }
}

fn not_understood(path: &Path) -> Made {
    Made::Unknown(format!("the commands that make {} are not understood", path.display()))
}
