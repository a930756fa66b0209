//! Why a lexicon has no path for an analysis.

use crate::analysis::{Line, Report, Tone};
use crate::fsm::sparse::{EPSILON, Label};
use crate::fsm::{Flags, State};
use crate::lexicon::Lexicon;
use crate::source::{Code, Diagnostic, Files, list};
use rustc_hash::FxHashSet;
use std::collections::{BTreeSet, VecDeque};

const MAX_STEPS: usize = 1_000_000;

/// Follows the analysis with the flags' tests switched off, and notes the first one that would have failed.
pub fn obstacle(lexicon: &Lexicon, analysis: &str, wanted: Option<&str>) -> Report {
    let (fst, symbols, mut flags) = (&lexicon.fst, &lexicon.symbols, lexicon.flags.clone());
    // The offset, the state, and the settings or else the flag that failed. Beside it, the flags passed so far.
    type Place = (usize, State, Result<State, Label>);
    let (mut pending, mut seen): (VecDeque<(Place, Vec<Label>)>, FxHashSet<Place>) = Default::default();
    let (mut farthest, mut expected, mut blocked) = (0, BTreeSet::new(), None);
    pending.push_back(((0, 0, Ok(Flags::UNSET)), Vec::new()));
    while let Some(((offset, state, settings), passed)) =
        pending.pop_front().filter(|_| blocked.is_none() && seen.len() < MAX_STEPS)
    {
        if offset > farthest {
            (farthest, expected) = (offset, BTreeSet::new());
        }
        blocked = settings
            .err()
            .filter(|_| offset == analysis.len() && fst.is_final(state))
            .map(|flag| (flag, passed.clone()));
        for &(step, to) in fst.edges(state) {
            let (is_flag, spelling) = (flags.is_flag(step.input), symbols.spelling(step.input));
            expected.extend((offset == farthest && !is_flag && step.input != EPSILON).then_some(spelling));
            let next = (
                offset + if is_flag { 0 } else { spelling.len() },
                to,
                settings.and_then(|now| flags.step(now, step.input).ok_or(step.input)),
            );
            if (is_flag || analysis[offset..].starts_with(spelling)) && seen.insert(next) {
                pending.push_back((
                    next,
                    passed.iter().copied().chain((is_flag && next.2.is_ok()).then_some(step.input)).collect(),
                ));
            }
        }
    }
    let (kind, why) = match blocked {
        Some((flag, passed)) => {
            let feature = |label: Label| symbols.spelling(label).split(['.', '@']).nth(2);
            let earlier = passed.iter().rfind(|&&other| {
                feature(other) == feature(flag) && !symbols.spelling(other)[1..].starts_with(['R', 'D'])
            });
            let state = earlier.map_or("nothing has set its feature".into(), |&other| {
                format!("{} came before it", symbols.spelling(other))
            });
            (
                "flag",
                format!(
                    "The lexicon has a path for it, but the flag {} blocks it: {state}. That flag is first used at {}.",
                    symbols.spelling(flag),
                    lexicon.locate(lexicon.origin(flag))
                ),
            )
        }
        None => {
            let (read, rest, next) = (
                &analysis[..farthest],
                &analysis[farthest..],
                list(expected.iter().map(|symbol| format!("`{symbol}`")), 12),
            );
            let onward = if expected.is_empty() {
                "the word must end there".into()
            } else {
                format!("it can go on with {next}")
            };
            (
                "lexicon",
                match (read, rest) {
                    _ if fst.is_empty() => "The lexicon has no words at all.".into(),
                    ("", _) if expected.is_empty() => "The lexicon has only the empty word.".into(),
                    ("", _) => format!("No word of the lexicon starts so; words start with {next}."),
                    (_, "") => format!("The lexicon has it only as the start of a word: {onward}."),
                    _ => format!("The lexicon has `{read}`, but not `{rest}` after it: {onward}."),
                },
            )
        }
    };
    let why = why + &loose_ends(lexicon).filter(|_| kind == "lexicon").unwrap_or_default();
    let summary = format!("{analysis} gives nothing, and no rule is the cause.");
    let value = serde_json::json!({ "analysis": analysis, "wanted": wanted, "forms": [], "summary": format!("{summary} {why}"), "obstacle": kind, "explanations": [] });
    let reason = Line::new(Tone::Bad, why);
    Report { lines: vec![Line::new(Tone::Heading, summary), reason.clone()], value, reasons: vec![reason] }
}

/// Words that go on to a lexicon that is not defined are not in the transducer, so the search cannot have met them.
fn loose_ends(lexicon: &Lexicon) -> Option<String> {
    let undefined = lexicon.problems.iter().filter(|problem| problem.code == Code::UndefinedLexicon);
    let name = |problem: &Diagnostic| Some(lexicon.file(problem.file)?.get(problem.span).to_string());
    let names: Vec<String> = undefined.filter_map(name).collect();
    let verb = if names.len() == 1 { "is" } else { "are" };
    (!names.is_empty()).then(|| {
        format!(" It goes on to {}, which {verb} not defined: a lexc file may be missing.", list(names.clone(), 4))
    })
}
