//! GiellaLT's lemma tests: each lemma of a lexc file must generate itself, with the tags that `config.json.in` gives.

use super::{Demand, SuiteReader, Test};
use crate::fsm::flag_shape_length;
use crate::recipe::paths;
use crate::source::{Source, Span};
use regex::RegexSet;
use rustc_hash::FxHashSet;
use serde_json::Value;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A line that has one of these is left out in every language.
const MARKS: [&str; 12] = [
    "CmpN/Only",
    "ShCmp",
    "Cmp/SplitR",
    " Rreal ",
    " R ",
    " RNoun ",
    " Rnoun ",
    " Rhyph ",
    "NOT-TO-LEMMATEST",
    "Use/Spell-",
    "SpellNoSugg",
    r"\+Pref",
];

fn texts(value: &Value) -> impl Iterator<Item = &str> {
    value.as_array().into_iter().flatten().filter_map(Value::as_str)
}

/// A path of the configuration, which starts from a folder that `configure` would fill in.
fn beside(configuration: &Path, value: &Value) -> Option<PathBuf> {
    let name = value.as_str()?;
    let name = if name.starts_with('@') { name.split_once("@/")?.1 } else { name };
    let folder = configuration.parent()?;
    // The root may start with `..`, or be a link.
    let ups = Path::new(name).components().take_while(|part| part.as_os_str() == "..").count();
    let above = folder.ancestors().nth(ups).filter(|_| folder.iter().rev().take(ups).all(|name| name != ".."));
    Some(
        above.map_or_else(
            || folder.join(name),
            |above| above.join(Path::new(name).iter().skip(ups).collect::<PathBuf>()),
        ),
    )
}

/// The word classes for which a script beside the configuration calls gtlemmatest. Nothing if there are no scripts.
fn tested_classes(configuration: &Path) -> Option<Vec<String>> {
    let folder = configuration.parent()?;
    let mut scripts = paths::files_in(folder, ".".as_ref(), 0);
    scripts.retain(|file| paths::file_name(file).ends_with(".sh.in"));
    let mut classes = Vec::new();
    for text in scripts.iter().filter_map(|file| paths::read_text(&folder.join(file)).ok()) {
        if text.to_lowercase().contains("gtlemmatest") {
            classes.extend(text.lines().filter_map(|line| line.strip_prefix("POS=")).map(|class| class.trim().into()));
        }
    }
    (!scripts.is_empty()).then_some(classes)
}

impl SuiteReader<'_> {
    pub(super) fn lemmas(&mut self, path: &Path, source: &Source) {
        let Some(configuration) = self.json(source) else { return };
        let generator =
            configuration.get("generator").and_then(Value::as_str).map(|file| paths::file_name(file.as_ref()));
        let name = generator.and_then(|file| file.strip_prefix("generator-")?.split('.').next());
        let Some(product) = self.product(name, source) else { return };
        let tested = tested_classes(path);
        for (class, settings) in &configuration {
            let tags: Arc<[String]> = texts(&settings["lemmatags"]).map(String::from).collect();
            let Some(file) = beside(path, &settings["lexcfile"]).filter(|_| !tags.is_empty()) else { continue };
            if tested.as_ref().is_some_and(|tested| !tested.contains(class)) {
                let why = "no script of the project's runs gtlemmatest on them";
                self.suite.notes.push(format!("{}: the {class} are not tested, as {why}", source.name));
                continue;
            }
            let Ok(excluded) = RegexSet::new(MARKS.into_iter().chain(texts(&settings["exclusions"]))) else {
                self.report(
                    source,
                    Span::default(),
                    format!("the {class} are not tested, as one of their exclusions is no pattern"),
                );
                continue;
            };
            let Ok(lexicon) = (self.read_text)(&file) else {
                self.suite.notes.push(format!(
                    "{}: the {class} are not tested, as {} is not there",
                    source.name,
                    file.display()
                ));
                continue;
            };
            let accepted =
                beside(path, &settings["acceptable_lemmas_file"]).and_then(|file| (self.read_text)(&file).ok());
            let mut seen: FxHashSet<String> =
                accepted.iter().flat_map(|list| list.text().lines()).map(|line| line.trim().into()).collect();
            self.suite.sources.add(lexicon.clone());
            let source = self.suite.sources.len() - 1;
            for (line, (_, text)) in (1..).zip(lexicon.lines()) {
                if let Some(input) = lemma(text).filter(|lemma| !excluded.is_match(text) && seen.insert(lemma.clone()))
                {
                    self.suite.tests.push(Test { source, line, product, input, demand: Demand::Lemma(tags.clone()) });
                }
            }
        }
    }
}

/// The upper side of a line's entry up to its first tag, without flags or escapes.
fn lemma(line: &str) -> Option<String> {
    let mut lemma = String::new();
    let mut has_ended = false;
    // What the line has outside its comment and its gloss, with a letter for each escaped character.
    let mut code = String::new();
    let mut rest = line.trim_start();
    while let Some(first) = rest.chars().next().filter(|&first| first != '!') {
        let mut length = first.len_utf8();
        match (first, flag_shape_length(rest)) {
            (_, Some(flag)) => length = flag,
            ('%', _) => {
                let escaped = rest[1..].chars().next()?;
                length += escaped.len_utf8();
                has_ended |= escaped == '+';
                lemma.extend(Some(escaped).filter(|_| !has_ended));
                code.push(if "+;>/".contains(escaped) { escaped } else { 'x' });
            }
            ('"', _) => length = rest.rfind('"').unwrap_or(0) + 1,
            ('<', _) if rest.contains('>') => return None,
            ('0', _) => {}
            _ => {
                has_ended |= first.is_whitespace() || "+:".contains(first);
                lemma.extend(Some(first).filter(|_| !has_ended));
                code.push(first);
            }
        }
        rest = &rest[length..];
    }
    let is_entry = code.contains(';') && code.split_whitespace().count() > 2 && !code.starts_with("LEXICON ");
    let is_error = code.contains("+Err") && !code.contains("+Err/Orth");
    (is_entry && !is_error && !["", "#", "#;"].contains(&lemma.trim())).then_some(lemma)
}
