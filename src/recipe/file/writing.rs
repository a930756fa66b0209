//! A recipe as a project file. What all branches share is written once, as far up as it holds.

use super::VERSION;
use crate::recipe::{Branch, LexiconPart, Recipe, Role, Rules, Stage, StageSource, paths};
use crate::source::printable;
use std::path::{Path, PathBuf};

const LINE_WIDTH: usize = 110;

pub fn write(recipe: &Recipe) -> String {
    let mut text = String::from("# What this language is made of. `twolab` reads it in the place of the makefiles.\n");
    for note in &recipe.notes {
        text += &format!("# Note: {}.\n", printable(note));
    }
    text += &format!("version = {VERSION}\n");
    let first = recipe.branches().next().cloned().unwrap_or_default();
    let top = Branch { lexicon: first.lexicon, rules: first.rules, ..Branch::default() };
    text += &additions(&top, &Branch::default(), "");
    text += &list("tests", tests(recipe));
    for product in &recipe.products {
        let heading = format!("products.{}", key(&product.name));
        let shared = shared(&[&product.generator[..], &product.analyser].concat());
        text += &format!("\n[{heading}]\n{}", additions(&shared, &top, ""));
        for role in [Role::Generator, Role::Analyser] {
            text += &match product.branches(role).first() {
                Some(first) => additions(first, &shared, &format!("{}.", role.name())),
                None => format!("{} = false\n", role.name()),
            };
        }
        for role in [Role::Generator, Role::Analyser] {
            for branch in product.branches(role).iter().skip(1) {
                text += &format!("\n[[{heading}.{}.also]]\n{}", role.name(), additions(branch, &shared, ""));
            }
        }
    }
    text
}

/// The most that can be said of all branches.
fn shared(branches: &[Branch]) -> Branch {
    let mut shared = Branch { only_new_words: false, ..branches.first().cloned().unwrap_or_default() };
    for branch in branches {
        let inner = shared.upper.iter().rev().zip(branch.upper.iter().rev()).take_while(|(a, b)| a == b).count();
        shared.upper.drain(..shared.upper.len() - inner);
        shared.lower.truncate(shared.lower.iter().zip(&branch.lower).take_while(|(a, b)| a == b).count());
        shared
            .omit_lines
            .truncate(shared.omit_lines.iter().zip(&branch.omit_lines).take_while(|(a, b)| a == b).count());
        shared.two_sided_flags &= branch.two_sided_flags;
    }
    shared
}

/// The keys that turn `base` into `branch`.
fn additions(branch: &Branch, base: &Branch, prefix: &str) -> String {
    let mut text = String::new();
    if branch.lexicon != base.lexicon {
        let parts = list(&format!("{prefix}lexicon"), branch.lexicon.iter().map(lexicon_part).collect());
        text += &if parts.is_empty() { format!("{prefix}lexicon = []\n") } else { parts };
    }
    if branch.rules != base.rules {
        text += &match &branch.rules {
            Some(Rules::Below(file)) => format!("{prefix}rules = {}\n", path(file)),
            Some(Rules::Around(file)) => format!("{prefix}script = {}\n", path(file)),
            None => format!("{prefix}rules = false\n"),
        };
    }
    let omitted = branch.omit_lines[base.omit_lines.len()..].iter().map(|text| quoted(text));
    text += &list(&format!("{prefix}omit-lines"), omitted.collect());
    text += &list(
        &format!("{prefix}upper"),
        branch.upper[..branch.upper.len() - base.upper.len()].iter().map(stage).collect(),
    );
    text += &list(&format!("{prefix}lower"), branch.lower[base.lower.len()..].iter().map(stage).collect());
    if branch.two_sided_flags != base.two_sided_flags {
        text += &format!("{prefix}two-sided-flags = {}\n", branch.two_sided_flags);
    }
    if branch.only_new_words {
        text += "only-new-words = true\n";
    }
    text
}

/// A pattern stands for the tests of a folder wherever it fits just those.
fn tests(recipe: &Recipe) -> Vec<String> {
    let mut written = Vec::new();
    let mut covered: Vec<PathBuf> = Vec::new();
    for test in &recipe.tests {
        if covered.contains(test) {
            continue;
        }
        let endings = [Some("*.yaml".to_string()), paths::tested_product(test).map(|name| format!("*_{name}.yaml"))];
        let fitting = endings.into_iter().flatten().map(|ending| test.with_file_name(ending)).find_map(|pattern| {
            let files = paths::matching(&recipe.root, &pattern.to_string_lossy()).ok()?;
            let fits = files.len() > 1 && files.contains(test) && files.iter().all(|file| recipe.tests.contains(file));
            fits.then_some((pattern, files))
        });
        let (name, files) = fitting.unwrap_or_else(|| (test.clone(), Vec::new()));
        written.push(path(&name));
        covered.extend(files);
    }
    written
}

/// Nothing for an empty one.
fn list(key: &str, items: Vec<String>) -> String {
    let line = format!("{key} = [{}]\n", items.join(", "));
    match items.len() {
        0 => String::new(),
        _ if line.len() <= LINE_WIDTH => line,
        _ => format!("{key} = [\n    {},\n]\n", items.join(",\n    ")),
    }
}

fn lexicon_part(part: &LexiconPart) -> String {
    match part {
        LexiconPart::File(file) => path(file),
        LexiconPart::Converted { file, script } => format!("{{ file = {}, through = {} }}", path(file), path(script)),
        LexiconPart::Text(text) => format!("{{ text = {} }}", quoted(text)),
    }
}

fn stage(stage: &Stage) -> String {
    let mut text = match &stage.source {
        StageSource::File(file) if !stage.is_inverted && !stage.skips_flags => return path(file),
        StageSource::File(file) => format!("file = {}", path(file)),
        StageSource::Expression { text, tags: Some(tags) } => {
            format!("tags = {}, expression = {}", quoted(tags), quoted(text))
        }
        StageSource::Expression { text, tags: None } => format!("expression = {}", quoted(text)),
        StageSource::Drop(tags) => format!("drop = {}", quoted(tags)),
        StageSource::Remove(tags) => format!("remove = {}", quoted(tags)),
        StageSource::Optional(tags) => format!("optional = {}", quoted(tags)),
        StageSource::Decompose => "decompose = true".into(),
    };
    if stage.is_inverted {
        text += ", invert = true";
    }
    if stage.skips_flags {
        text += ", skip-flags = true";
    }
    format!("{{ {text} }}")
}

fn quoted(text: &str) -> String {
    toml::Value::from(text).to_string()
}

fn path(path: &Path) -> String {
    quoted(&path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"))
}

fn key(name: &str) -> String {
    let is_bare = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
    if is_bare { name.into() } else { quoted(name) }
}
