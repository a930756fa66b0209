//! What the rules have against a wanted form.
//!
//! Their own output may still hold marks that later stages remove, such as the `>` of `työ>n`. So the wanted form gets
//! the marks back first, where the word's present form has them.

use super::causes::{Cause, Spot};
use super::evidence::MAX_PATHS;
use crate::analysis::answers::{Explained, Why, printed};
use crate::analysis::explain::FindingKind;
use crate::analysis::kinds::analyst;
use crate::apply::Runner;
use crate::apply::chain::{Passage, Walker};
use crate::fsm::sparse::Label;
use crate::lexicon::entries::Level;

const MAX_FORMS: usize = 8;

pub(super) struct RuleOpinion {
    pub explained: Explained,
    /// The lexical string, and the forms that the rules themselves would have to give it.
    pub lexical: String,
    pub forms: Vec<String>,
    /// The places at which the rules object.
    pub objections: usize,
    /// Whether the form needs a pair that the grammar does not have.
    pub needs_new_pair: bool,
    /// Whether one symbol more or less in a set would settle it.
    pub has_slip: bool,
}

impl RuleOpinion {
    /// Whether one change to one rule or set could give the form.
    pub fn is_small(&self) -> bool {
        !self.needs_new_pair && (1..=2).contains(&self.objections)
    }

    pub fn cause(&self, runner: &Runner) -> Cause {
        let source = runner.plan.source();
        let spot = |line: usize| Spot { file: source.id, name: source.name.clone(), line };
        let finding = if let Why::TwoLevel(explanation) = &self.explained.why { explanation.reason() } else { None };
        let slip = finding.and_then(|(_, finding)| finding.slip.clone());
        let rule = self.explained.why.blamed_name().cloned();
        let spot = self.explained.why.blamed_line().map(spot);
        let message = match &self.explained.why {
            Why::TwoLevel(_) => finding.map(|(_, finding)| finding.message.clone()),
            Why::Cascade(explanation) => explanation.causes.first().map(|cause| cause.message.clone()),
            Why::Tapes(_) => None,
        };
        Cause::Rules { rule, spot, slip, message: message.unwrap_or_default() }
    }
}

/// For each boundary between the characters of `from`, the boundary in `to` that an edit script takes it to.
fn boundaries(from: &[char], to: &[char]) -> Vec<usize> {
    let mut costs = vec![vec![0; to.len() + 1]; from.len() + 1];
    for i in (0..=from.len()).rev() {
        for j in (0..=to.len()).rev() {
            costs[i][j] = match (from.get(i), to.get(j)) {
                (Some(a), Some(b)) => {
                    (costs[i + 1][j + 1] + usize::from(a != b)).min(1 + costs[i + 1][j].min(costs[i][j + 1]))
                }
                _ => from.len() - i + to.len() - j,
            };
        }
    }
    let mut mapped = Vec::new();
    let mut j = 0;
    for i in 0..=from.len() {
        let is_diagonal = |j: usize| {
            from.get(i).zip(to.get(j)).is_some_and(|(a, b)| costs[i][j] == costs[i + 1][j + 1] + usize::from(a != b))
        };
        while j < to.len() && !is_diagonal(j) && costs[i][j] == costs[i][j + 1] + 1 {
            j += 1;
        }
        mapped.push(j);
        j += usize::from(is_diagonal(j));
    }
    mapped
}

/// `wanted` with the marks that `model` has, and then with each mark in turn a letter earlier or later.
fn with_marks(walker: &mut Walker, model: &[Label], wanted: &str, is_lexical: bool) -> Vec<String> {
    const MAX_LETTERS: usize = 200;
    let later = walker.chain.rules.end..walker.chain.lower.len();
    let mut letters: Vec<char> = Vec::new();
    let mut marks: Vec<(usize, String)> = Vec::new();
    for &label in model {
        let is_mark = !walker.is_flag(label)
            && walker.through_steps(&[label], Level::Lower, later.clone(), 1).first().is_some_and(Vec::is_empty);
        match walker.spelling(label) {
            text if is_mark => marks.push((letters.len(), text.into())),
            // In a lexical string, a long symbol is more often a trigger than a letter.
            text if walker.is_flag(label) || (is_lexical && text.chars().nth(1).is_some()) => {}
            text => letters.extend(text.chars()),
        }
    }
    let goal: Vec<char> = wanted.chars().collect();
    if marks.is_empty() || letters.len().max(goal.len()) > MAX_LETTERS {
        return vec![wanted.into()];
    }
    let mapped = boundaries(&letters, &goal);
    let spelled = |moved: Option<(usize, isize)>| {
        let place = |number: usize| {
            let shift = moved.filter(|moved| moved.0 == number).map_or(0, |moved| moved.1);
            mapped[marks[number].0].saturating_add_signed(shift).min(goal.len())
        };
        let mut text = String::new();
        for at in 0..=goal.len() {
            text.extend((0..marks.len()).filter(|&number| place(number) == at).map(|number| &*marks[number].1));
            text.extend(goal.get(at));
        }
        text
    };
    let moves = (0..marks.len().min(3)).flat_map(|number| [Some((number, -1)), Some((number, 1))]);
    let mut all: Vec<String> = std::iter::once(None).chain(moves).map(spelled).collect();
    all.extend(is_lexical.then(|| wanted.into()));
    all
}

/// The path whose form is most like the wanted one.
pub(super) fn nearest_path<'p>(walker: &mut Walker, paths: &'p [Vec<Passage>], form: &str) -> &'p [Passage] {
    let distance = |path: &&Vec<Passage>| {
        let labels = walker.labels_of(path, Level::Lower);
        let texts = walker.written(&labels, Level::Lower, MAX_PATHS);
        texts.iter().map(|text| strsim::levenshtein(text, form)).min().unwrap_or(2)
    };
    paths.iter().min_by_key(distance).map_or(&[], |path| path)
}

/// What the rules say of a path's lexical string, given the forms that are wanted of it in the end.
pub(super) fn opinion(
    walker: &mut Walker,
    runner: &mut Runner,
    path: &[Passage],
    wanted: &[String],
) -> Option<RuleOpinion> {
    let labels = walker.labels_of(path, Level::Lower);
    let symbols = walker.symbols_of(path, Level::Lower);
    let rules = walker.chain.rules.clone();
    let outputs = walker.through_steps(&labels, Level::Lower, rules.clone(), MAX_FORMS);
    let later = rules.end..walker.chain.lower.len();

    // The forms that are there already stand for themselves, and only the first that is missing needs its marks.
    let mut present = Vec::new();
    let mut missing = None;
    for form in wanted {
        let mut gives_it = |output: &&Vec<Label>| {
            walker
                .through_steps(output, Level::Lower, later.clone(), 4 * MAX_FORMS)
                .iter()
                .any(|end| walker.spell(end) == *form)
        };
        match outputs.iter().find(&mut gives_it) {
            Some(output) => present.push(walker.spell(output)),
            None => missing = missing.or(Some(form)),
        }
    }
    let wishes: Vec<Vec<String>> = match missing {
        None => vec![std::mem::take(&mut present)],
        Some(form) => {
            let model = outputs.iter().min_by_key(|output| strsim::levenshtein(&walker.spell(output), form));
            with_marks(walker, model.unwrap_or(&labels), form, model.is_none())
                .into_iter()
                .map(|form| vec![form])
                .collect()
        }
    };

    let all_rules = runner.plan.runnable_rules();
    let mut best: Option<RuleOpinion> = None;
    for wish in wishes {
        let Ok(why) = analyst(&mut runner.engines).explain(&all_rules, &printed(&symbols), Some(&symbols), &wish)
        else {
            continue;
        };
        let findings = match &why {
            Why::TwoLevel(explanation) => explanation.reason().map_or(&[][..], |(candidate, _)| &candidate.findings),
            _ => &[],
        };
        let opinion = RuleOpinion {
            objections: match &why {
                Why::Cascade(explanation) => {
                    explanation.causes.first().map_or(0, |cause| if cause.line.is_some() { 1 } else { 3 })
                }
                _ => findings.iter().map(|finding| &finding.place).collect::<rustc_hash::FxHashSet<_>>().len(),
            },
            needs_new_pair: findings.iter().any(|finding| finding.kind == FindingKind::NotFeasible),
            has_slip: findings.first().is_some_and(|finding| finding.slip.is_some()),
            explained: why.with_lints(runner),
            lexical: printed(&symbols),
            forms: [&present[..], &wish].concat(),
        };
        let rank = |opinion: &RuleOpinion| (opinion.needs_new_pair, opinion.objections);
        if best.as_ref().is_none_or(|best| rank(&opinion) < rank(best)) {
            best = Some(opinion);
        }
        if best.as_ref().is_some_and(|best| rank(best) <= (false, 1)) {
            break;
        }
    }
    best
}
