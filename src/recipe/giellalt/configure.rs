//! What `./configure` with no flags would settle, as far as `configure.ac` says it.

use crate::recipe::make::Configuration;
use crate::recipe::paths;
use regex::Regex;
use std::path::Path;

/// They hold in every default build with HFST. A reversed intersection would give the same transducer.
const USUAL: [&str; 6] =
    ["CAN_HFST", "CAN_YAML_TEST", "WANT_MORPHOLOGY", "WANT_GENERATION", "WANT_CUSTOM_FSTS", "WANT_LEXC_ALIGNMENT"];
pub const CORE: &str = "../giella-core";

pub fn read(root: &Path, notes: &mut Vec<String>) -> Configuration {
    let mut configuration = Configuration::default();
    configuration.conditions.extend(USUAL.map(String::from));
    for name in ["GTCORE", "GIELLA_CORE"] {
        configuration.variables.insert(name.into(), format!("$(top_srcdir)/{CORE}"));
    }
    let text = paths::read_text(&root.join("configure.ac")).unwrap_or_default().replace("\\\n", " ");
    let call = Regex::new(r"(?m)^\s*(AC_SUBST|AM_CONDITIONAL|gt_USE_SHARED)\(\[?(\w+)\]?,\s*(?:\[([^\]]*)\]|([^,)]*))")
        .expect("the pattern is well formed");
    for found in call.captures_iter(&text) {
        let name = &found[2];
        let value = found.get(3).or(found.get(4)).map_or("", |value| value.as_str());
        let words = words(value, &configuration);
        match &found[1] {
            "AC_SUBST" => _ = configuration.variables.insert(name.into(), words.join(" ")),
            "AM_CONDITIONAL" if holds(&words) => _ = configuration.conditions.insert(name.into()),
            "AM_CONDITIONAL" => {}
            _ => {
                let is_there = root.join("..").join(value).is_dir();
                if !is_there {
                    notes.push(format!("../{value} is not there, so the words that come from it are left out"));
                }
                let folder = if is_there { format!("$(top_srcdir)/../{value}") } else { "false".into() };
                configuration.variables.insert(format!("gt_SHARED_{name}"), folder);
            }
        }
    }
    let is_weighted =
        configuration.variables.get("DEFAULT_HFST_BACKEND").is_some_and(|name| name.starts_with("openfst"));
    configuration.conditions.insert(if is_weighted { "WITH_OFST_TROPICAL" } else { "WITH_FOMA" }.into());
    configuration
}

/// Without their quotes, and with a variable at the end of each replaced by its value.
fn words(text: &str, configuration: &Configuration) -> Vec<String> {
    let word = |written: &str| {
        let plain = written.replace(['"', '{', '}'], "");
        let Some((before, name)) = plain.split_once('$') else { return plain };
        let value = configuration.variables.get(name).map_or("", |value| value);
        format!("{before}{}", &value[..value.floor_char_boundary(1000)])
    };
    text.split_whitespace().map(word).collect()
}

/// `true`, or a `test` that compares texts.
fn holds(words: &[String]) -> bool {
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    let compares = |comparison: &[&str]| matches!(comparison, [a, sign, b] if (a == b) != (*sign == "!="));
    match &words[..] {
        ["test", rest @ ..] => {
            rest.split(|&word| word == "-o").any(|all| all.split(|&word| word == "-a").all(compares))
        }
        other => other == ["true"],
    }
}
