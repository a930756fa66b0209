//! The corpora of apertium-regtest. Its runner compares lt-proc's text; here the sets of results are compared.

use super::{Demand, SuiteReader, Test};
use crate::recipe::Role;
use crate::source::{Source, count, list};
use base64::Engine;
use rustc_hash::{FxHashMap, FxHashSet};
use sha2::{Digest, Sha256};
use std::path::Path;

fn key(input: &str) -> String {
    base64::engine::general_purpose::URL_SAFE.encode(Sha256::digest(input))[..12].into()
}

/// A line without its comment.
fn input(line: &str) -> String {
    let comment = line.match_indices('#').find(|&(at, _)| !line[..at].ends_with('\\'));
    line[..comment.map_or(line.len(), |(at, _)| at)].replace("\\#", "").replace("\\n", "\n").trim().into()
}

/// The key under which the outputs for a line of inputs are recorded.
pub fn key_of_line(line: &str) -> String {
    key(&input(line))
}

/// The text between `[KEY…]` and `[/KEY]`, by key.
fn blocks(mut text: &str) -> FxHashMap<&str, &str> {
    let mut all = FxHashMap::default();
    while let Some((heading, rest)) = text.split_once('[').and_then(|(_, rest)| rest.split_once(']')) {
        let key = heading.split('#').next().unwrap_or_default();
        let Some((inside, after)) = rest.split_once(&format!("[/{key}]")) else { break };
        all.insert(key, inside.trim());
        text = after;
    }
    all
}

/// The parts between slashes, without their escapes.
fn readings(text: &str) -> Vec<String> {
    let mut all = vec![String::new()];
    let mut chars = text.chars();
    while let Some(c) = chars.next() {
        match (c, all.last_mut()) {
            ('\\', Some(last)) => last.extend(chars.next()),
            ('/', _) | (_, None) => all.push(String::new()),
            (_, Some(last)) => last.push(c),
        }
    }
    all
}

/// What stands between `^` and `$`, if the text is one such unit.
fn unit(text: &str) -> Option<&str> {
    text.strip_prefix('^')?.strip_suffix('$').filter(|inside| !inside.replace("\\$", "").contains('$'))
}

/// The results that an output states. Nothing if lt-proc has cut the input into several words.
fn results(output: &str, input: &str, role: Role) -> Option<Vec<String>> {
    let (mut all, failure) = match role {
        Role::Generator => (readings(output), '#'),
        Role::Analyser => (readings(unit(output)?).strip_prefix(&[input.to_string()])?.to_vec(), '*'),
    };
    all.retain(|result| !result.starts_with(failure));
    Some(all)
}

impl SuiteReader<'_> {
    pub(super) fn regtest(&mut self, path: &Path, source: &Source) {
        let Some(corpora) = self.json(source) else { return };
        let mut others = Vec::new();
        let mut passed_over = [0, 0];
        for (name, corpus) in &corpora {
            let step = match corpus["mode"].as_str().and_then(|mode| mode.rsplit_once('-')) {
                Some((_, "morph")) => Some((Role::Analyser, "morph")),
                Some((_, "gener")) => Some((Role::Generator, "generator")),
                _ => None,
            };
            match (step, corpus["input"].as_str()) {
                (Some((role, step)), Some(file)) => {
                    let outputs =
                        ["expected", "gold"].map(|kind| path.with_file_name(format!("{name}-{step}-{kind}.txt")));
                    self.corpus(
                        &path.with_file_name(file),
                        outputs.each_ref().map(AsRef::as_ref),
                        role,
                        &mut passed_over,
                    );
                }
                _ => others.push(name.clone()),
            }
        }
        let [several, unrecorded] = passed_over;
        let notes = [
            (!others.is_empty()).then(|| format!("other programs of Apertium's are needed for {}", list(others, 4))),
            (several > 0)
                .then(|| format!("lt-proc's tokenising is needed for {} of several words", count(several, "input"))),
            (unrecorded > 0).then(|| format!("no output is recorded for {}", count(unrecorded, "input"))),
        ];
        self.suite.notes.extend(notes.into_iter().flatten().map(|note| format!("{}: not run: {note}", source.name)));
    }

    /// `passed_over` counts the inputs of several words, and those with no output.
    fn corpus(&mut self, inputs: &Path, outputs: [&Path; 2], role: Role, passed_over: &mut [usize; 2]) {
        let Some((source, inputs)) = self.open(inputs) else { return };
        let texts = outputs.map(|file| (self.read_text)(file).ok());
        for text in texts.iter().flatten() {
            self.suite.sources.add(text.clone());
        }
        let [expected, gold] =
            texts.each_ref().map(|text| text.as_ref().map(|text| blocks(text.text())).unwrap_or_default());
        let mut seen = FxHashSet::default();
        for (line, (_, text)) in (1..).zip(inputs.lines()) {
            let text = input(text);
            if text.is_empty() || !seen.insert(text.clone()) {
                continue;
            }
            let key = key(&text);
            let Some(&recorded) = expected.get(&*key) else {
                passed_over[1] += 1;
                continue;
            };
            let input =
                if role == Role::Generator { unit(&text).map(|unit| readings(unit).join("/")) } else { Some(text) };
            let Some((input, first)) =
                input.and_then(|input| results(recorded, &input, role).map(|first| (input, first)))
            else {
                passed_over[0] += 1;
                continue;
            };
            let options = gold.get(&*key).into_iter().flat_map(|options| options.split("[/option]")).map(str::trim);
            let ideal = options.filter(|option| !option.is_empty()).filter_map(|option| results(option, &input, role));
            let demand = Demand::OneOf(role, std::iter::once(first).chain(ideal).collect());
            self.suite.tests.push(Test { source, line, product: 0, input, demand });
        }
    }
}
