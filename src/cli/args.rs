//! The commands and their flags. What is here must keep working in every later release.

use crate::formats::Format;
use crate::source::{Encoding, Overrides};
use clap::{Parser, Subcommand};
use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;

/// A workbench and compiler for finite-state phonology: two-level rules, rewrite cascades and multi-tape rules
#[derive(Parser)]
#[command(name = "twolab", version, args_conflicts_with_subcommands = true)]
#[command(
    after_help = "With no command, twolab opens the workbench. Exit 2 means that a command could not do its job."
)]
pub struct Args {
    /// The project or the grammar to open in the workbench; a grammar need not exist yet
    pub file: Option<PathBuf>,
    #[command(flatten)]
    pub reading: ReadingArgs,
    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Save a grammar's automata
    Compile(Compile),
    /// Print the surface forms of lexical strings
    Generate(Words),
    /// Print the lexical strings of surface forms
    Recognize(Words),
    /// Print each rule's verdict on pair strings; exit 1 if any rejects
    Check(Check),
    /// Print states, equivalence classes and transition tables
    Show(InputArgs),
    /// Run the tests of a project, or those in a grammar's comments; exit 1 if any fails
    Test(Test),
    /// Say why a lexical string has its forms, or why not another
    Explain(Explain),
    /// Report errors, warnings and conflicts; exit 1 on errors
    Lint(Lint),
    /// Say what behaves differently in two grammars, projects or saved transducers; exit 1 if anything does
    Diff(Diff),
    /// Propose small edits that give a word its form, or pass a test; exit 1 if none is found
    ///
    /// It offers up to five, of up to three steps each, and searches for at most 30 seconds.
    Fix(Fix),
    /// Propose entries for a new word, from its lemma and a form or two; exit 1 if none is found
    Add(Add),
    /// Write a two-level grammar for pairs of lexical and surface strings
    Learn(Learn),
    /// Print all forms of a lemma
    Paradigm(Paradigm),
    /// Write a project's generators and analysers as files
    Build(Build),
    /// Look up standard input in a saved transducer, as hfst-optimized-lookup does
    Lookup(super::lookup::Lookup),
    /// Write what is recognised in a folder as twolab.toml
    Init(Init),
    /// Serve an editor as a language server, on standard input and output
    Lsp {
        /// Has no effect; some editors pass it
        #[arg(long)]
        stdio: bool,
    },
    /// Print a script that completes these commands in a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page, in roff
    Man,
    /// Act as hfst-twolc, with its flags and exit codes
    Twolc(Foreign),
    /// Act as hfst-lexc
    Lexc(Foreign),
    /// Act as hfst-regexp2fst
    Regexp2fst(Foreign),
    /// Act as hfst-xfst; this alone lets a script save files
    Xfst(Foreign),
    /// Make links to twolab under the names of those four programs
    Links {
        /// The folder for them, to be put first on PATH
        folder: PathBuf,
    },
}

/// The arguments of a stand-in, which has a parser of its own.
#[derive(clap::Args)]
pub struct Foreign {
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    args: Vec<OsString>,
}

/// How a grammar is read. These win over the grammar's own `! twolab:` comment.
#[derive(clap::Args, Default)]
#[command(next_help_heading = "Reading the grammar", about = None, long_about = None)]
pub struct ReadingArgs {
    /// Whose reading holds where hfst-twolc and the 1987 paper differ
    #[arg(long, value_parser = ["hfst", "1987"])]
    pub dialect: Option<String>,
    /// What to do about <= conflicts [default: report]
    #[arg(long, value_name = "HOW", value_parser = ["ignore", "report", "resolve"])]
    pub left_conflicts: Option<String>,
    /// What to do about => conflicts [default: resolve]
    #[arg(long, value_name = "HOW", value_parser = ["ignore", "report", "resolve"])]
    pub right_conflicts: Option<String>,
    /// The most forms to list for one word [default: 100]
    #[arg(long, value_name = "COUNT")]
    pub max_results: Option<String>,
    /// Set any option: those above, boundary, zero, max-states, max-memory, max-instances or max-repeat
    #[arg(long, value_name = "NAME=VALUE")]
    pub set: Vec<String>,
    /// A lexicon to go with the rules: lexc, an HFST archive, AT&T text or a word list, or a folder or a pattern of such files; may be repeated
    #[arg(long = "lexicon", value_name = "FILE")]
    pub lexicons: Vec<PathBuf>,
    /// The encoding of files that have no byte-order mark, such as latin1 or koi8-r [default: UTF-8, else a guess]
    #[arg(long, value_parser = encoding)]
    pub encoding: Option<&'static Encoding>,
}

pub fn encoding(label: &str) -> Result<&'static Encoding, String> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or_else(|| "try utf-8, utf-16le, latin1, iso-8859-10, windows-1251 or koi8-r".into())
}

impl ReadingArgs {
    /// With folders and patterns turned into their files.
    pub fn lexicon_files(&self) -> anyhow::Result<Vec<PathBuf>> {
        crate::recipe::paths::lexicon_files(&self.lexicons).map_err(anyhow::Error::msg)
    }

    pub fn overrides(&self) -> anyhow::Result<Overrides> {
        let flags = [
            ("dialect", &self.dialect),
            ("left-conflicts", &self.left_conflicts),
            ("right-conflicts", &self.right_conflicts),
            ("max-results", &self.max_results),
        ];
        let given = flags.into_iter().filter_map(|(name, value)| Some((name, value.as_deref()?)));
        let mut overrides = Overrides::default();
        for (name, value) in self.set.iter().map(|item| item.split_once('=').unwrap_or((item, ""))).chain(given) {
            overrides.set(name, value).map_err(anyhow::Error::msg)?;
        }
        let mut problems = Vec::new();
        overrides.resolve(&crate::source::Source::new("", ""), &mut problems);
        problems.first().map_or(Ok(()), |problem| Err(anyhow::anyhow!(problem.summary())))?;
        Ok(overrides)
    }
}

#[derive(clap::Args)]
pub struct InputArgs {
    /// The grammar, or a project: a folder or a twolab.toml
    pub file: PathBuf,
    #[command(flatten)]
    pub common: Common,
}

#[derive(clap::Args)]
pub struct Common {
    /// Use only the rules with this name; may be repeated
    #[arg(long = "rule", value_name = "NAME", allow_hyphen_values = true)]
    pub rules: Vec<String>,
    /// The product of a project to use, such as gt-desc [default: its first]
    #[arg(long, value_name = "NAME")]
    pub product: Option<String>,
    /// Print JSON for programs to read
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub reading: ReadingArgs,
}

#[derive(clap::Args)]
pub struct Compile {
    /// Where to save; - is standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    /// What to save it as [default: hfst]
    #[arg(short, long)]
    pub format: Option<Format>,
    /// Save the analyser rather than the generator
    #[arg(long)]
    pub invert: bool,
    /// Save the intersection of the rules, or in a cascade their composition, as one automaton
    #[arg(long)]
    pub intersect: bool,
    #[command(flatten)]
    pub input: InputArgs,
}

#[derive(clap::Args)]
pub struct Words {
    /// After each word, show how its results come about: alignment, lexical string, derivation or diagram
    #[arg(long)]
    pub details: bool,
    /// List results by their weights, rather than by their lengths
    #[arg(long)]
    pub lightest_first: bool,
    /// Read words as the 1987 paper does: spaces between symbols, 0 for zero and % to escape
    #[arg(long)]
    pub spaced: bool,
    #[command(flatten)]
    pub input: InputArgs,
    /// The words; without any, one a line from standard input
    #[arg(value_name = "WORD", help_heading = None)]
    pub words: Vec<String>,
}

#[derive(clap::Args)]
pub struct Check {
    #[command(flatten)]
    pub input: InputArgs,
    /// Pair strings such as 'w o l f:v -:e s'; without any, one a line from standard input
    #[arg(value_name = "PAIRS", help_heading = None)]
    pub strings: Vec<String>,
}

#[derive(clap::Args)]
pub struct Test {
    /// List the rules and contexts that no test exercises
    #[arg(long)]
    pub coverage: bool,
    /// Record the tests that fail now, so that only new failures give exit 1
    #[arg(long)]
    pub record: bool,
    #[command(flatten)]
    pub input: InputArgs,
    /// In a project, run only the tests in these files or folders
    #[arg(value_name = "TESTS", help_heading = None)]
    pub tests: Vec<PathBuf>,
}

#[derive(clap::Args)]
pub struct Explain {
    /// Read words as the 1987 paper does: spaces between symbols, 0 for zero and % to escape
    #[arg(long)]
    pub spaced: bool,
    #[command(flatten)]
    pub input: InputArgs,
    /// The lexical string
    #[arg(help_heading = None)]
    pub lexical: String,
    /// The form that it should have, with no zeros
    #[arg(help_heading = None)]
    pub surface: Option<String>,
}

#[derive(clap::Args)]
pub struct Lint {
    /// Exit 1 on warnings too
    #[arg(long)]
    pub strict: bool,
    /// Also print notes, which are about things that are often intended
    #[arg(long)]
    pub notes: bool,
    #[command(flatten)]
    pub input: InputArgs,
}

#[derive(clap::Args)]
pub struct Diff {
    /// The grammar, the project or the saved transducer before the change
    pub old: PathBuf,
    /// The one after it
    #[arg(required_unless_present = "since", conflicts_with = "since")]
    pub new: Option<PathBuf>,
    /// Compare one project with itself at this git revision
    #[arg(long, value_name = "REV")]
    pub since: Option<String>,
    /// For cascades with no lexicon, compare all inputs of up to this many symbols
    #[arg(long, value_name = "SYMBOLS", default_value_t = 8)]
    pub length: usize,
    #[command(flatten)]
    pub common: Common,
}

#[derive(clap::Args)]
pub struct Paradigm {
    #[command(flatten)]
    pub input: InputArgs,
    /// The lemma, perhaps with its first tags
    #[arg(help_heading = None)]
    pub lemma: String,
}

#[derive(clap::Args)]
pub struct Fix {
    /// Mend the test on this line of FILE, which may be a project's file of tests
    #[arg(long, value_name = "N", conflicts_with = "lexical")]
    pub line: Option<usize>,
    /// Write the K-th proposal, from 1
    #[arg(long, value_name = "K")]
    pub apply: Option<NonZeroUsize>,
    /// If FILE is a project, the file that --line is about [default: its rules]
    #[arg(long, value_name = "FILE", requires = "line")]
    pub tests: Option<PathBuf>,
    #[command(flatten)]
    pub input: InputArgs,
    /// The lexical string, or the analysis
    #[arg(help_heading = None, required_unless_present = "line", requires = "surface")]
    pub lexical: Option<String>,
    /// All the forms that it should have
    #[arg(help_heading = None)]
    pub surface: Vec<String>,
}

#[derive(clap::Args)]
pub struct Add {
    /// Write the K-th entry into its file, from 1
    #[arg(long, value_name = "K")]
    pub apply: Option<NonZeroUsize>,
    #[command(flatten)]
    pub input: InputArgs,
    #[arg(help_heading = None)]
    pub lemma: String,
    /// Forms that it should have; one may have tags before it, as in +N+Pl=wolves
    #[arg(value_name = "FORM", help_heading = None)]
    pub forms: Vec<String>,
}

#[derive(clap::Args)]
pub struct Learn {
    /// Lines of a lexical string and its form, with a tab, a comma or spaces between them; - is standard input
    pub examples: PathBuf,
    /// Where to save the grammar; - is standard output
    #[arg(short, long, value_name = "GRAMMAR")]
    pub output: PathBuf,
    /// Take spaces to part the symbols of a word
    #[arg(long)]
    pub spaced: bool,
    /// A table with a column for each feature and a line of +, - and 0 for each symbol [default: built in]
    #[arg(long, value_name = "TABLE")]
    pub features: Option<PathBuf>,
    /// Replace GRAMMAR even if someone has written or edited it
    #[arg(long)]
    pub force: bool,
    /// The encoding of files that have no byte-order mark [default: UTF-8, else a guess]
    #[arg(long, value_parser = encoding)]
    pub encoding: Option<&'static Encoding>,
}

#[derive(clap::Args)]
pub struct Init {
    /// A GiellaLT or Apertium checkout, or a folder of lexc files
    #[arg(default_value = ".")]
    pub folder: PathBuf,
}

#[derive(clap::Args)]
pub struct Build {
    /// A folder or a twolab.toml
    pub project: PathBuf,
    /// The folder to write into; it is made if it is not there
    #[arg(short, long, value_name = "FOLDER")]
    pub output: PathBuf,
    /// Build only this product; may be repeated [default: all that have a lexicon]
    #[arg(long = "product", value_name = "NAME")]
    pub products: Vec<String>,
    /// What to save them as: hfstol, hfst, foma or att [default: hfstol]
    #[arg(short, long, hide_possible_values = true)]
    pub format: Option<Format>,
    /// Print JSON for programs to read
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub reading: ReadingArgs,
}
