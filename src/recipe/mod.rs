//! What a whole language is made of: its products and its tests. A project file states that, or it is recognised.
//!
//! Recognition reads makefiles and scripts as text. Nothing in a folder is ever run, and nothing is written into it.
//!
//! | Module | Job |
//! |---|---|
//! | `paths`, `substitutions` | Patterns of files; scripts that only substitute |
//! | `make`, `shell` | The syntax and the rules of makefiles, and of their commands |
//! | `making` | What those commands would make, as a description |
//! | `giellalt`, `apertium`, `plain` | The three kinds of folder |
//! | `file` | `twolab.toml` |

mod apertium;
mod file;
mod giellalt;
mod make;
mod making;
pub mod paths;
mod plain;
mod shell;
mod substitutions;

pub use substitutions::Substitutions;

use crate::source::{Diagnostic, Source};
use std::path::{Path, PathBuf};

pub const FILE_NAME: &str = "twolab.toml";

/// Its paths start from its root.
#[derive(Clone, Debug, PartialEq)]
pub struct Recipe {
    pub root: PathBuf,
    pub origin: Origin,
    /// There is at least one.
    pub products: Vec<Product>,
    /// Besides those in the comments of the lexicon and the rules.
    pub tests: Vec<PathBuf>,
    /// What could not be derived, or is missing.
    pub notes: Vec<String>,
    /// The files that it was read from.
    pub sources: Vec<PathBuf>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    File(PathBuf),
    GiellaLt,
    Apertium,
    Plain,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Product {
    pub name: String,
    /// Each is the union of its branches, and is empty if the product lacks it.
    pub generator: Vec<Branch>,
    pub analyser: Vec<Branch>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Role {
    Generator,
    Analyser,
}

/// `upper .o. lexicon .o. rules .o. lower`, even in an analyser.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Branch {
    /// If there is none, every string passes.
    pub lexicon: Vec<LexiconPart>,
    /// The lexicon is read without the lines that hold one of these.
    pub omit_lines: Vec<String>,
    pub upper: Vec<Stage>,
    pub rules: Option<Rules>,
    pub lower: Vec<Stage>,
    pub two_sided_flags: bool,
    /// Whether it leaves out the words that the first branch has.
    pub only_new_words: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum LexiconPart {
    File(PathBuf),
    /// A file as a script of substitutions changes it.
    Converted {
        file: PathBuf,
        script: PathBuf,
    },
    Text(String),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Rules {
    /// They apply to what the lexicon has below.
    Below(PathBuf),
    /// A script that takes the lexicon in by itself.
    Around(PathBuf),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Stage {
    pub source: StageSource,
    /// Two-level rules are never inverted: they read the lexicon's side, wherever they stand.
    pub is_inverted: bool,
    /// Whether the flags that it does not name pass it unseen.
    pub skips_flags: bool,
}

/// The tags are those that the lexicon declares and that fit a pattern, in which `*` is any text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum StageSource {
    File(PathBuf),
    /// With tags, `TAGS` in it is any of them, and a rule with `TAG` is repeated for each.
    Expression {
        text: String,
        tags: Option<String>,
    },
    /// Of the paths that have such a tag.
    Drop(String),
    Remove(String),
    Optional(String),
    /// Each letter of the lexicon may also be spelled with combining marks.
    Decompose,
}

#[derive(Debug, thiserror::Error)]
pub enum RecipeError {
    #[error("{}", .problems.first().map(|problem| problem.headline(&**.file)).unwrap_or_default())]
    Faulty { file: Box<Source>, problems: Vec<Diagnostic> },
    #[error("cannot read {}: {why}", .path.display())]
    Unreadable { path: PathBuf, why: String },
    #[error("{} is no project: it has no {FILE_NAME} and no lexc file, and is no GiellaLT or Apertium checkout", .0.display())]
    NoProject(PathBuf),
}

/// Whether a path stands for a project, rather than for one grammar.
pub fn is_project(path: &Path) -> bool {
    path.is_dir() || path.extension().is_some_and(|extension| extension == "toml")
}

/// The nearest folder from `folder` upward that has a project file, or is a GiellaLT or Apertium checkout.
pub fn root_around(folder: &Path) -> Option<PathBuf> {
    let depth = std::path::absolute(folder).ok()?.components().count();
    let mut candidates =
        std::iter::successors(Some(folder.to_path_buf()), |folder| Some(paths::normal(&folder.join(".."))));
    let is_root = |root: &PathBuf| root.join(FILE_NAME).is_file() || giellalt::is_root(root) || apertium::is_root(root);
    candidates.by_ref().take(depth).find(is_root)
}

impl Recipe {
    /// Reads a project file, or that of a folder, or else recognises the folder.
    pub fn open(path: &Path) -> Result<Recipe, RecipeError> {
        let own = if path.is_dir() { paths::normal(&path.join(FILE_NAME)) } else { path.into() };
        if path.is_dir() && !own.exists() {
            return Recipe::recognise(path);
        }
        let text = paths::read_text(&own).map_err(|why| RecipeError::Unreadable { path: own.clone(), why })?;
        Recipe::read(&own, Source::new(own.display().to_string(), text))
    }

    /// `source` is the text of the project file at `path`.
    pub fn read(path: &Path, source: Source) -> Result<Recipe, RecipeError> {
        file::read(path, &source).map_err(|problems| RecipeError::Faulty { file: source.into(), problems })
    }

    /// It takes no notice of a project file.
    pub fn recognise(folder: &Path) -> Result<Recipe, RecipeError> {
        let root = paths::normal(folder);
        let mut recipe = if giellalt::is_root(&root) {
            giellalt::recognise(&root)
        } else if apertium::is_root(&root) {
            apertium::recognise(&root)
        } else {
            plain::recognise(&root).ok_or_else(|| RecipeError::NoProject(folder.into()))?
        };
        let mut told = std::collections::BTreeSet::new();
        recipe.notes.retain(|note| told.insert(note.clone()));
        Ok(recipe)
    }

    fn new(root: &Path, origin: Origin) -> Recipe {
        Recipe {
            root: root.into(),
            origin,
            products: Vec::new(),
            tests: Vec::new(),
            notes: Vec::new(),
            sources: Vec::new(),
        }
    }

    /// The text of a project file that states the same.
    pub fn to_file(&self) -> String {
        file::write(self)
    }

    /// One of its paths as it can be opened.
    pub fn path(&self, own: &Path) -> PathBuf {
        paths::within(&self.root, own)
    }

    pub fn is_apertium(&self) -> bool {
        self.origin == Origin::Apertium || apertium::is_root(&self.root)
    }

    /// The name of its folder.
    pub fn name(&self) -> String {
        let whole = self.root.canonicalize().unwrap_or_else(|_| self.root.clone());
        whole.file_name().map_or("project".into(), |name| name.to_string_lossy().into())
    }

    /// Where the project file is, or would be. Known failures are kept beside it.
    pub fn file(&self) -> PathBuf {
        if let Origin::File(path) = &self.origin { path.clone() } else { self.path(FILE_NAME.as_ref()) }
    }

    /// The index of the product with this name, or with none the first.
    pub fn product(&self, name: Option<&str>) -> Result<usize, String> {
        let Some(name) = name else { return Ok(0) };
        self.products.iter().position(|product| product.name == name).ok_or_else(|| {
            let names = self.products.iter().map(|product| product.name.clone());
            format!("there is no product `{name}`; the project has {}", crate::source::list(names, 12))
        })
    }

    pub fn branches(&self) -> impl Iterator<Item = &Branch> {
        self.products.iter().flat_map(|product| product.generator.iter().chain(&product.analyser))
    }

    /// A name for its first YAML file, under which that would be recognised.
    pub fn first_test_file(&self) -> Option<PathBuf> {
        let folder = match self.origin {
            Origin::Plain => "",
            Origin::Apertium => apertium::TEST_FOLDERS.into_iter().find(|folder| self.root.join(folder).is_dir())?,
            Origin::File(_) | Origin::GiellaLt => return None,
        };
        Some(Path::new(folder).join("tests.yaml"))
    }

    /// The first rule file, as it can be opened.
    pub fn rules(&self) -> Option<PathBuf> {
        self.branches().find_map(|branch| branch.rules.as_ref()).map(|rules| self.path(rules.file()))
    }

    /// The lexc files of all products, in their order and as they can be opened.
    pub fn lexicon_files(&self) -> Vec<PathBuf> {
        self.distinct(self.branches().flat_map(|branch| &branch.lexicon).filter_map(LexiconPart::file))
    }

    /// Every file that a product or a test is made of, as it can be opened.
    pub fn files(&self) -> Vec<PathBuf> {
        let mut all: Vec<&Path> = Vec::new();
        for branch in self.branches() {
            all.extend(branch.rules.iter().map(Rules::file));
            for part in &branch.lexicon {
                all.extend(part.file());
                all.extend(if let LexiconPart::Converted { script, .. } = part { Some(&**script) } else { None });
            }
            all.extend(branch.upper.iter().chain(&branch.lower).filter_map(Stage::file));
        }
        let mut files = self.distinct(all.into_iter().chain(self.tests.iter().map(PathBuf::as_path)));
        files.extend(if let Origin::File(path) = &self.origin { Some(path.clone()) } else { None });
        files
    }

    fn distinct<'a>(&self, paths: impl Iterator<Item = &'a Path>) -> Vec<PathBuf> {
        let mut seen = rustc_hash::FxHashSet::default();
        paths.filter(|&path| seen.insert(path)).map(|path| self.path(path)).collect()
    }
}

impl Product {
    pub fn branches(&self, role: Role) -> &[Branch] {
        if role == Role::Generator { &self.generator } else { &self.analyser }
    }

    /// One that has none is a filter that is tested alone.
    pub fn has_lexicon(&self) -> bool {
        self.generator.iter().chain(&self.analyser).any(|branch| !branch.lexicon.is_empty())
    }
}

impl Role {
    pub fn name(self) -> &'static str {
        if self == Role::Generator { "generator" } else { "analyser" }
    }
}

impl LexiconPart {
    pub fn file(&self) -> Option<&Path> {
        match self {
            LexiconPart::File(file) | LexiconPart::Converted { file, .. } => Some(file),
            LexiconPart::Text(_) => None,
        }
    }
}

impl Rules {
    pub fn file(&self) -> &Path {
        let (Rules::Below(file) | Rules::Around(file)) = self;
        file
    }
}

impl Stage {
    pub fn new(source: StageSource) -> Stage {
        Stage { source, is_inverted: false, skips_flags: false }
    }

    pub fn file(&self) -> Option<&Path> {
        if let StageSource::File(file) = &self.source { Some(file) } else { None }
    }
}

/// Whether a file is named as two-level rules are.
pub fn is_two_level(path: &Path) -> bool {
    paths::has_ending(path, &["twol", "twolc", "twoc"])
}
