//! HFST's programs, by what they make of a relation.

use super::commands::Shell;
use super::text_tools::is_option;
use super::{Made, Network, Text};
use crate::recipe::{LexiconPart, StageSource};

/// They leave the relation as it is. Reversing is done twice, and only for speed.
const SAME: [&str; 11] = [
    "minimize",
    "minimise",
    "determinize",
    "determinise",
    "remove-epsilons",
    "fst2fst",
    "prune-alphabet",
    "push-weights",
    "push-labels",
    "eliminate-flags",
    "reverse",
];

struct Arguments<'a> {
    /// Each with its value, or with nothing.
    options: Vec<(&'a str, &'a str)>,
    operands: Vec<&'a str>,
}

impl<'a> Arguments<'a> {
    fn read(tool: &str, words: &'a [String]) -> Self {
        let own: &[&str] = match tool {
            "reweight" => &["-S", "-a", "-b", "-I", "-O"],
            "project" | "push-weights" | "push-labels" => &["-p"],
            "split" => &["-p", "-e"],
            "strings2fst" | "txt2fst" | "regexp2fst" => &["-e"],
            "substitute" => &["-t", "-T", "-F"],
            "repeat" => &["-t"],
            "xfst" => &["-F", "-l", "-e"],
            "eliminate-flags" => &["-F"],
            _ => &[],
        };
        let mut arguments = Arguments { options: Vec::new(), operands: Vec::new() };
        let mut words = words.iter().map(String::as_str).filter(|word| !word.is_empty());
        while let Some(word) = words.next() {
            let takes_value =
                own.contains(&word) || ["-o", "-i", "-1", "-2", "-f", "-X", "--output", "--input"].contains(&word);
            match word.split_once('=') {
                _ if !is_option(word) => arguments.operands.push(word),
                Some(pair) => arguments.options.push(pair),
                None => arguments.options.push((word, if takes_value { words.next().unwrap_or_default() } else { "" })),
            }
        }
        arguments
    }

    fn value(&self, names: &[&str]) -> Option<&'a str> {
        self.options.iter().rfind(|(name, _)| names.contains(name)).map(|&(_, value)| value)
    }

    /// The first and the second input. `-` is the pipe.
    fn inputs(&self, is_binary: bool) -> [&'a str; 2] {
        let mut operands = self.operands.iter().copied();
        let second = self.value(&["-2", "--input2"]);
        // A lone operand of two is the second, and the pipe has the first.
        let is_piped = is_binary && second.is_none() && self.operands.len() == 1;
        let first =
            self.value(&["-1", "--input1", "-i", "--input"]).or_else(|| if is_piped { None } else { operands.next() });
        [first.unwrap_or("-"), second.or(operands.next()).unwrap_or("-")]
    }
}

impl Shell<'_> {
    pub fn hfst_tool(&mut self, program: &str, words: &[String], input: Made) -> Made {
        let tool = &program["hfst-".len()..];
        let arguments = Arguments::read(tool, words);
        let is_binary =
            ["compose", "compose-intersect", "union", "disjunct", "subtract", "concatenate"].contains(&tool);
        let [first, second] = arguments.inputs(is_binary);
        let made = if tool == "xfst" {
            let script = self.joined(arguments.value(&["-F", "--scriptfile"]).as_slice(), input);
            self.xfst(script);
            return Made::Text(Text::default());
        } else if tool == "lexc" && !arguments.operands.is_empty() {
            let text = self.joined(&arguments.operands, input);
            self.unary(tool, &arguments, text)
        } else if is_binary {
            let pair = (self.joined(&[first], input.clone()), self.joined(&[second], input));
            self.binary(tool, pair)
        } else {
            let operand = self.joined(&[first], input);
            self.unary(tool, &arguments, operand)
        };
        let Some(output) = arguments.value(&["-o", "--output"]).filter(|&name| name != "-") else { return made };
        self.write(output, made);
        Made::Text(Text::default())
    }

    fn unary(&mut self, tool: &str, arguments: &Arguments, operand: Made) -> Made {
        let network = match (tool, operand) {
            (_, Made::Unknown(why)) => return Made::Unknown(why),
            (_, made @ (Made::Network(_) | Made::Words(_))) if SAME.contains(&tool) => return made,
            ("split", made) => {
                let [prefix, ending] = [["-p", "--prefix"], ["-e", "--extension"]].map(|names| arguments.value(&names));
                self.write(&format!("{}*{}", prefix.unwrap_or_default(), ending.unwrap_or(".hfst")), made);
                return Made::Text(Text::default());
            }
            ("lexc", Made::Text(mut text)) => {
                self.making.notes.extend(text.gaps.drain(..).map(|why| format!("{why}, so its words are left out")));
                Network::of_lexicon(text)
            }
            ("regexp2fst", Made::Filter(source)) => Network::of_stage(source),
            ("twolc" | "regexp2fst" | "txt2fst", Made::Text(Text { parts, gaps, .. }))
                if matches!(parts[..], [LexiconPart::File(_)]) && gaps.is_empty() =>
            {
                Network::of_stage(StageSource::File(parts[0].file().unwrap_or(&self.folder).into()))
            }
            ("regexp2fst", text) => match text.as_literal() {
                Some(text) => return self.composition(text.trim().trim_end_matches(';')),
                None => return self.unknown("hfst-regexp2fst"),
            },
            ("strings2fst", text) => match text.as_literal().and_then(|text| lone_tag(text.trim())) {
                Some(tag) => Network::of_tag(tag),
                None => return self.unknown("hfst-strings2fst"),
            },
            ("invert", Made::Network(network)) => network.inverted(),
            ("project", Made::Network(network)) => {
                let is_lower =
                    matches!(arguments.value(&["-p", "--project"]), Some("output" | "lower" | "second" | "right"));
                return Made::Words(if is_lower { network } else { network.inverted() });
            }
            ("reweight", Made::Network(network)) => match (arguments.value(&["-S"]), arguments.value(&["-a"])) {
                (Some(tag), Some(weight)) => network.above_lexicon(format!("[\"{tag}\"::{weight} | \\\"{tag}\"]*")),
                _ => network,
            },
            (_, Made::Network(network)) => self.without(tool, network),
            _ => return self.unknown(&format!("hfst-{tool}")),
        };
        Made::Network(network)
    }

    fn binary(&mut self, tool: &str, operands: (Made, Made)) -> Made {
        let result = match (tool, operands) {
            ("compose", (Made::Network(network), Made::Words(words))) => Ok(network.confined(&words)),
            ("compose", (Made::Words(words), Made::Network(network))) => Ok(network.confined(&words)),
            (_, (Made::Network(first), Made::Network(second))) => match tool {
                "compose" => first.composed(&second).ok_or(first),
                "compose-intersect" => first.composed(&second.skipping_flags()).ok_or(first),
                "subtract" => first.without(&second).ok_or(first),
                "concatenate" => first.followed_by(&second).ok_or(first),
                _ => first.united(&second).ok_or(first),
            },
            (_, (Made::Network(network), Made::Unknown(why)) | (Made::Unknown(why), Made::Network(network)))
                if network.has_lexicon() =>
            {
                self.making.notes.push(format!("{why}, so {} is derived without it", self.target()));
                Ok(network)
            }
            (_, (Made::Unknown(why), _) | (_, Made::Unknown(why))) => return Made::Unknown(why),
            _ => return self.unknown(&format!("hfst-{tool}")),
        };
        Made::Network(result.unwrap_or_else(|first| self.without(tool, first)))
    }

    fn without(&mut self, tool: &str, network: Network) -> Network {
        self.making
            .notes
            .push(format!("{} is derived without its step hfst-{tool}, which is not understood", self.target()));
        network
    }
}

/// The `<tag>` of `<tag>:0`.
fn lone_tag(text: &str) -> Option<String> {
    text.strip_suffix(":0").filter(|tag| !tag.contains([' ', ':', '"', '\n'])).map(String::from)
}
