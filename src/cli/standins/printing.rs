//! What the commands of hfst-xfst print of a network.

use crate::apply::optimized::Search;
use crate::cli::{lookup, output};
use crate::fsm::sparse::{EPSILON, Fst, Label, Move, OTHER, UNKNOWN};
use crate::fsm::{Relation, State, is_flag};
use crate::project::saved;
use crate::source::{Symbols, count};
use anyhow::{Result, anyhow};
use std::ops::ControlFlow;

/// The most words that are listed.
const MAX_WORDS: usize = 10_000_000;
const MAX_WORDS_WITH_LOOPS: usize = 1000;
const RANDOM_WORDS: usize = 15;

pub struct Network<'a> {
    pub relation: &'a Relation,
    pub symbols: &'a Symbols,
    pub shows_weights: bool,
}

/// How a path is written.
#[derive(Clone, Copy)]
enum Spelling {
    Upper,
    Lower,
    Pairs,
    SpacedPairs,
}

enum Request {
    Words(Spelling, Option<usize>),
    Random(Spelling, usize),
    Size,
    Sigma,
    Net,
}

impl Request {
    fn of(words: &[&str]) -> Option<Request> {
        let (name, number) = match *words {
            ["write", "text"] => return Some(Request::Words(Spelling::Pairs, None)),
            ["write", "spaced-text"] => return Some(Request::Words(Spelling::SpacedPairs, None)),
            [name] => (name, None),
            [name, number] => (name, Some(number.parse::<usize>().ok()?.min(MAX_WORDS))),
            _ => return None,
        };
        let random = number.unwrap_or(RANDOM_WORDS);
        Some(match name {
            "words" | "pairs" => Request::Words(Spelling::Pairs, number),
            "upper-words" => Request::Words(Spelling::Upper, number),
            "lower-words" => Request::Words(Spelling::Lower, number),
            "random-words" | "random-pairs" => Request::Random(Spelling::Pairs, random),
            "random-upper" => Request::Random(Spelling::Upper, random),
            "random-lower" => Request::Random(Spelling::Lower, random),
            "size" => Request::Size,
            "sigma" => Request::Sigma,
            "net" => Request::Net,
            _ => return None,
        })
    }
}

pub fn size(fst: &Fst) -> String {
    format!("{}, {}", count(fst.states(), "state"), count(fst.all_edges().len(), "arc"))
}

impl Network<'_> {
    /// Whether it has an answer to a command, which comes as its words without `print`.
    pub fn prints(words: &[&str]) -> bool {
        Request::of(words).is_some()
    }

    pub fn printed(&self, words: &[&str]) -> Option<Vec<String>> {
        let fst = &self.relation.fst;
        Some(match Request::of(words)? {
            Request::Words(spelling, most) => self.words(spelling, most),
            Request::Random(spelling, most) => {
                fst.random_paths(&self.symbols.flags(), most).iter().map(|path| self.spelled(path, spelling)).collect()
            }
            Request::Size => vec![size(fst)],
            Request::Sigma => {
                let mut known: Vec<&str> =
                    self.relation.sigma.iter().map(|&label| self.symbols.spelling(label)).collect();
                known.sort_unstable();
                let size = format!("Size: {}.", known.len());
                let open = (!self.relation.is_closed()).then_some("?");
                vec![format!("Sigma: {}", open.into_iter().chain(known).collect::<Vec<_>>().join(", ")), size]
            }
            Request::Net => (0..fst.states() as State).map(|state| self.state_line(state)).collect(),
        })
    }

    fn words(&self, spelling: Spelling, most: Option<usize>) -> Vec<String> {
        let fst = &self.relation.fst;
        let limit = most.unwrap_or(if fst.has_cycle(|_| true) { MAX_WORDS_WITH_LOOPS } else { MAX_WORDS });
        let mut lines = Vec::new();
        let is_all = fst.for_each_path(&self.symbols.flags(), |path| {
            if lines.len() == limit {
                return ControlFlow::Break(());
            }
            lines.push(self.spelled(path, spelling));
            ControlFlow::Continue(())
        });
        if !is_all && most.is_none() {
            output::message(&format!("note: the network has more than these {}", count(lines.len(), "word")));
        }
        lines
    }

    fn spelled(&self, path: &[Move], spelling: Spelling) -> String {
        let shown = |label: Label| if is_flag(self.symbols.spelling(label)) { EPSILON } else { label };
        let steps =
            path.iter().map(|step| step.with(shown(step.input), shown(step.output))).filter(|step| !step.is_empty());
        let text = match spelling {
            Spelling::Upper => self.symbols.spell(steps.map(|step| step.input)),
            Spelling::Lower => self.symbols.spell(steps.map(|step| step.output)),
            Spelling::Pairs => steps.map(|step| self.pair(step)).collect(),
            Spelling::SpacedPairs => steps.map(|step| self.pair(step)).collect::<Vec<_>>().join(" "),
        };
        self.weighted(&text, path.iter().map(|step| step.weight.value()).sum())
    }

    fn weighted(&self, text: &str, weight: f32) -> String {
        if self.shows_weights { format!("{text}\t{:.5}", weight + 0.0) } else { text.into() }
    }

    fn pair(&self, step: Move) -> String {
        let side = |label: Label| if label == EPSILON { "0" } else { self.symbols.spelling(label) };
        if step.input == step.output && step.input != UNKNOWN {
            side(step.input).into()
        } else {
            format!("{}:{}", side(step.input), side(step.output))
        }
    }

    fn state_line(&self, state: State) -> String {
        let fst = &self.relation.fst;
        let name = |state: State| format!("{}s{state}", if fst.is_final(state) { "f" } else { "" });
        let arc = |&(step, to): &(Move, State)| {
            let pair = if step.input == step.output { self.pair(step) } else { format!("<{}>", self.pair(step)) };
            format!("{pair} -> {}", name(to))
        };
        let arcs: Vec<String> = fst.edges(state).iter().map(arc).collect();
        let arcs = if arcs.is_empty() { "(no arcs)".into() } else { arcs.join(", ") };
        format!("{}{}:\t{arcs}.", if state == 0 { "S" } else { "" }, name(state))
    }

    /// `???` stands for no result.
    pub fn applied<'w>(&self, is_up: bool, words: impl Iterator<Item = &'w str>) -> Result<Vec<String>> {
        // Only so does `?` stand for the symbols that the script has, but this network does not know.
        let letters: Vec<Label> =
            self.symbols.labels().filter(|&label| self.symbols.spelling(label).chars().count() == 1).collect();
        let fst = self.relation.over(&letters).relabelled(|step| if is_up { step.inverted() } else { step });
        let transducer = saved::optimize(&fst, self.symbols).map_err(|why| anyhow!(why))?;
        let mut search = Search::new(&transducer);
        let mut lines = Vec::new();
        for word in words {
            let outputs = search.look_up(&transducer, word);
            outputs.deduplicate();
            outputs.sort_by_weight();
            lines.extend(outputs.iter().map(|(text, weight)| self.weighted(text, weight)));
            lines.extend((outputs.iter().len() == 0).then(|| "???".to_string()));
            if outputs.is_cut_off {
                lookup::note_cut_off(word);
            }
        }
        Ok(lines)
    }

    /// The network in xfst's Prolog format.
    pub fn prolog(&self) -> String {
        let fst = &self.relation.fst;
        let quoted = |label: Label| match (label, self.symbols.spelling(label)) {
            (EPSILON, _) => "\"0\"".into(),
            (OTHER | UNKNOWN, _) => "\"?\"".into(),
            (_, text @ ("0" | "?")) => format!("\"%{text}\""),
            (_, text) => format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"")),
        };
        let mut lines = vec!["network(NO_NAME).".to_string()];
        let unused = self.relation.sigma.iter().filter(|&&label| !self.relation.has(label));
        lines.extend(unused.map(|&label| format!("symbol(NO_NAME, {}).", quoted(label))));
        for (from, (step, to)) in fst.with_sources() {
            let is_copy = step.input == step.output && step.input != UNKNOWN;
            let pair =
                if is_copy { quoted(step.input) } else { format!("{}:{}", quoted(step.input), quoted(step.output)) };
            let weight = if step.weight.is_zero() { String::new() } else { format!(", {}", step.weight.value()) };
            lines.push(format!("arc(NO_NAME, {from}, {to}, {pair}{weight})."));
        }
        let ends = (0..fst.states() as State).filter(|&state| fst.is_final(state));
        lines.extend(ends.map(|state| format!("final(NO_NAME, {state}).")));
        lines.join("\n") + "\n"
    }
}
