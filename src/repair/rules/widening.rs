//! Changes a context so that it holds at the place of a fault, in its place or in a copy.

use super::edits::{Candidate, applied, at};
use super::idioms::{Idiom, Idioms, is_plain_letter};
use super::pattern::{Change, Matcher, Node, Pattern, Sides, Tweak};
use super::situation::Situation;
use crate::analysis::explain::Slip;
use crate::fsm::{Letter, LetterSet};
use crate::source::{RuleId, Source, Span, Symbol};
use crate::twolevel::syntax::Context;
use crate::twolevel::{Operand, Subrule};

/// The columns on each hand whose pairs a change may name.
const REACH: usize = 8;
/// The moves on one side for which all pairs of them are tried.
const MAX_PAIRED: usize = 45;
const MAX_SOLUTIONS: usize = 10;
/// The ways to write one move: the cheapest, and then the narrowest of the rest.
const CHEAP_WORDINGS: usize = 4;
const NARROW_WORDINGS: usize = 3;

const IN_PLACE_BITS: f32 = 3.0;
const COPY_BITS: f32 = 7.0;
const MEMBER_BITS: f32 = 6.0;
/// Beside the bits of the idiom that a change brings in.
const ALTERNATIVE_BITS: f32 = 1.0;
const REPLACEMENT_BITS: f32 = 4.0;
const SKIP_BITS: f32 = 1.5;
const OPTIONAL_BITS: f32 = 4.5;
const DROPPING_BITS: f32 = 1.5;
/// With no need of its boundary or trigger, a rule applies within every stem.
const BOUNDARY_BITS: f32 = 3.0;
/// A context is likelier to have overlooked a trigger or a boundary than a sound.
const SOUND_BITS: f32 = 2.5;
/// A definition serves other rules too.
const DEFINITION_BITS: f32 = 3.0;

/// A candidate with what it does to a context, by which it is tried on the other tests before it is compiled.
pub struct Reworking<'a> {
    pub candidate: Candidate,
    pub rule: RuleId,
    pub context: &'a Context,
    pub tweaks: Vec<Tweak>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Also,
    Optional,
    /// Whether before the part.
    Skip(bool),
}

/// A kind of change to one part. The letter that it is to let through is found later.
#[derive(Clone, Copy)]
struct Move<'p> {
    part: &'p Pattern,
    parent: Option<&'p Pattern>,
    kind: Kind,
    letter: Option<Letter>,
}

/// One way to write a move.
#[derive(Clone)]
struct Wording {
    tweak: Tweak,
    edit: (Span, String),
    bits: f32,
}

pub struct Widener<'a> {
    pub situation: &'a Situation,
    pub idioms: &'a Idioms,
    pub subrule: &'a Subrule,
}

impl<'a> Widener<'a> {
    /// `is_exception` says whether the context is one of the rule's `except`.
    pub fn widen(
        &self,
        context: &'a Context,
        is_exception: bool,
        all: &mut Vec<Reworking<'a>>,
        plain: &mut Vec<Candidate>,
    ) {
        let Situation { grammar, .. } = self.situation;
        let scope = grammar.names.in_rule(&grammar.instance(self.subrule).bindings);
        let Some(sides) = Sides::new(context, scope, grammar) else { return };
        let left = self.solutions(&sides, 0);
        let right = if left.is_empty() { Vec::new() } else { self.solutions(&sides, 1) };
        for moves in left.iter().flat_map(|left| right.iter().map(move |right| [&left[..], right].concat())) {
            if let [only] = &moves[..] {
                plain.extend(self.by_set(only, context));
            }
            if !moves.is_empty() && moves.len() <= 3 {
                self.write(&moves, context, is_exception, all);
            }
        }
    }

    fn holds(&self, sides: &Sides, hand: usize, moves: &[Move]) -> bool {
        let letters =
            |one: &Move| one.letter.map_or_else(|| self.situation.word.iter().copied().collect(), LetterSet::of);
        let tweak = |one: &Move| {
            let change = match one.kind {
                Kind::Also => Change::Also(letters(one)),
                Kind::Optional => Change::Optional,
                Kind::Skip(is_before) => Change::Skip(letters(one), is_before),
            };
            Tweak { span: one.part.span, change }
        };
        let tweaks: Vec<Tweak> = moves.iter().map(tweak).collect();
        let matcher = Matcher { word: &self.situation.word, tweaks: &tweaks, unseen: &self.subrule.skipped };
        let place = &self.situation.fault.place;
        if hand == 0 { matcher.left_holds(sides, place) } else { matcher.right_holds(sides, place) }
    }

    /// The smallest sets of moves with which one side holds.
    fn solutions<'p>(&self, sides: &'p Sides, hand: usize) -> Vec<Vec<Move<'p>>> {
        if self.holds(sides, hand, &[]) {
            return vec![Vec::new()];
        }
        let mut moves = Vec::new();
        sides.0[hand].walk(None, &mut |part, parent| {
            let is_item = parent.is_none_or(|own| matches!(own.node, Node::Sequence(_)));
            let is_item = is_item && !matches!(part.node, Node::Sequence(_) | Node::Union(_) | Node::Both(..));
            let kinds = [
                (Kind::Also, matches!(part.node, Node::Letters(_))),
                (Kind::Optional, is_item && !matches!(part.node, Node::Repeat(_, 0, _))),
                (Kind::Skip(hand == 1), is_item),
            ];
            let kinds = kinds.into_iter().filter(|&(_, fits)| fits && part.span.end > 0);
            moves.extend(kinds.map(|(kind, _)| Move { part, parent, kind, letter: None }));
        });
        let mut found = Vec::new();
        for &one in &moves {
            self.fill_in(sides, hand, vec![one], 0, &mut found);
        }
        if found.len() < 2 && moves.len() <= MAX_PAIRED {
            let suffices = |one: &Move| {
                found.iter().any(|own: &Vec<Move>| own[0].part.span == one.part.span && own[0].kind == one.kind)
            };
            moves.retain(|one| !suffices(one));
            for (at, &first) in moves.iter().enumerate() {
                for &second in moves[at + 1..].iter().filter(|second| second.part.span != first.part.span) {
                    self.fill_in(sides, hand, vec![first, second], 0, &mut found);
                }
            }
        }
        // An alternative is the commonest change.
        found.sort_by_key(|moves| (moves.len(), moves.iter().filter(|one| one.kind != Kind::Also).count()));
        found.truncate(MAX_SOLUTIONS);
        found
    }

    /// Gives the moves from `next` on each letter with which the side still holds.
    fn fill_in<'p>(
        &self,
        sides: &Sides,
        hand: usize,
        mut moves: Vec<Move<'p>>,
        next: usize,
        found: &mut Vec<Vec<Move<'p>>>,
    ) {
        if !self.holds(sides, hand, &moves) {
            return;
        }
        let Some(at) = (next..moves.len()).find(|&at| moves[at].kind != Kind::Optional) else {
            return found.push(moves);
        };
        let Situation { word, fault, .. } = self.situation;
        let near = match hand {
            0 => &word[fault.place.start.saturating_sub(REACH)..fault.place.start],
            _ => &word[fault.place.end..word.len().min(fault.place.end + REACH)],
        };
        for letter in near.iter().copied().collect::<LetterSet>().iter() {
            moves[at].letter = Some(letter);
            self.fill_in(sides, hand, moves.clone(), at + 1, found);
        }
    }

    /// `is_copy` lets a part be replaced, since the context itself stays.
    fn wordings(&self, one: &Move, context: &Context, is_copy: bool) -> Vec<Wording> {
        let span = one.part.span;
        let source = &self.situation.grammar.source;
        let text = source.get(span);
        let wording =
            |change: Change, edit: (Span, String), bits: f32| Wording { tweak: Tweak { span, change }, edit, bits };
        let Some(letter) = one.letter else {
            // At an end of the context, an optional part says nothing at all.
            let is_outermost = span.start == context.span.start || span.end == context.span.end;
            let edit = if is_copy || is_outermost {
                (with_space(span, context, source), String::new())
            } else {
                (span, format!("({text})"))
            };
            let is_sign = |letter: Letter| !is_plain_letter(letter, &self.situation.grammar);
            let is_boundary = one.part.as_letters().is_some_and(|letters| letters.iter().all(is_sign));
            let dropping = if is_outermost { DROPPING_BITS } else { 0.0 };
            let boldness = if is_boundary { BOUNDARY_BITS } else { 0.0 };
            return vec![wording(Change::Optional, edit, OPTIONAL_BITS + dropping + boldness)];
        };
        let mut all = Vec::new();
        if let Kind::Skip(is_before) = one.kind {
            let optional =
                |idiom: &Idiom| Idiom { text: format!("({})", idiom.text), bits: idiom.bits + 0.5, ..idiom.clone() };
            let gaps = self.idioms.gaps.iter().filter(|gap| gap.letters.contains(letter)).cloned();
            for Idiom { text, letters, bits } in gaps.chain(self.idioms.describing(letter).map(optional)) {
                let edit = if is_before { (at(span.start), text + " ") } else { (at(span.end), format!(" {text}")) };
                let sound = if is_plain_letter(letter, &self.situation.grammar) { SOUND_BITS } else { 0.0 };
                all.push(wording(Change::Skip(letters, is_before), edit, bits + SKIP_BITS + sound));
            }
        }
        let own = one.part.as_letters().unwrap_or_default();
        let is_alternative = one.parent.is_some_and(|parent| matches!(parent.node, Node::Union(_)));
        for idiom in self.idioms.describing(letter).filter(|_| one.kind == Kind::Also) {
            // The broader the new class is beside the old one, the bolder the guess.
            let growth = (idiom.letters.len() as f32 / own.len().max(1) as f32).max(1.0).log2() / 2.0;
            let bits = idiom.bits + growth;
            let letters = idiom.letters.clone();
            if own.minus(&letters).is_empty() || is_copy {
                all.push(wording(Change::Only(letters), (span, idiom.text.clone()), bits));
                continue;
            }
            // A part that names one symbol may name the wrong one.
            if idiom.letters.len() <= own.len() && own.len() <= 2 {
                all.push(wording(Change::Only(letters.clone()), (span, idiom.text.clone()), bits + REPLACEMENT_BITS));
            }
            let added = format!("{}{}", self.idioms.bar(), idiom.text);
            let edit = if is_alternative {
                (at(span.end), added)
            } else {
                (span, self.idioms.bracketed(&format!("{text}{added}")))
            };
            all.push(wording(Change::Also(letters), edit, bits + ALTERNATIVE_BITS));
        }
        all.sort_by(|a, b| a.bits.total_cmp(&b.bits));
        // The narrowest is the likeliest to be safe.
        let size = |wording: &Wording| match &wording.tweak.change {
            Change::Also(letters) | Change::Only(letters) | Change::Skip(letters, _) => letters.len(),
            Change::Optional => 0,
        };
        let mut rest = all.split_off(CHEAP_WORDINGS.min(all.len()));
        rest.sort_by_key(|wording| (matches!(wording.tweak.change, Change::Only(_)) && !is_copy, size(wording)));
        all.extend(rest.into_iter().take(NARROW_WORDINGS));
        all
    }

    fn write(&self, moves: &[Move], context: &'a Context, is_exception: bool, all: &mut Vec<Reworking<'a>>) {
        let situation = self.situation;
        let rule = self.subrule.rule;
        let is_inside = |one: &Move| context.span.start <= one.part.span.start && one.part.span.end <= context.span.end;
        let outside = moves.iter().filter(|one| !is_inside(one)).count();
        let source = &situation.grammar.source;
        for is_copy in [false, true].into_iter().filter(|&is_copy| !is_copy || outside == 0) {
            let mut choices: Vec<Vec<Wording>> = vec![Vec::new()];
            for one in moves {
                let wordings = self.wordings(one, context, is_copy);
                let longer = choices
                    .iter()
                    .flat_map(|chosen| wordings.iter().map(|one| [&chosen[..], std::slice::from_ref(one)].concat()));
                choices = longer.collect();
            }
            for chosen in choices {
                let edits: Vec<(Span, String)> = chosen.iter().map(|one| one.edit.clone()).collect();
                let bits: f32 = chosen.iter().map(|one| one.bits).sum();
                let candidate = if is_copy {
                    let text = applied(source.get(context.span), context.span.start, &edits)
                        .filter(|text| !text.contains('\n'));
                    let add = if is_exception { Situation::add_exception } else { Situation::add_context };
                    text.and_then(|text| add(situation, rule, text.trim(), COPY_BITS + bits))
                } else {
                    let what = if is_exception { "an exception" } else { "a context" };
                    let title = match outside {
                        0 => format!("widen {what} of {}", situation.name(rule)),
                        _ => format!("widen a definition that {} uses", situation.name(rule)),
                    };
                    Some(Candidate::new(title, edits, IN_PLACE_BITS + bits + DEFINITION_BITS * outside as f32))
                };
                let tweaks = chosen.into_iter().map(|one| one.tweak).collect();
                all.extend(candidate.map(|candidate| Reworking { candidate, rule, context, tweaks }));
            }
        }
    }

    /// A new member for the set that a part names, on the side on which it stands.
    fn by_set(&self, one: &Move, context: &Context) -> Vec<Candidate> {
        let grammar = &self.situation.grammar;
        let Some(letter) = one.letter.filter(|_| one.kind == Kind::Also) else { return Vec::new() };
        let Some(column) =
            self.situation.word.iter().position(|&own| own == letter).map(|at| &self.situation.columns[at])
        else {
            return Vec::new();
        };
        let mut found = Vec::new();
        for (set, is_lexical) in sets_at(self.situation, context, one.part.span) {
            let symbol = if is_lexical { &column.lexical } else { &column.surface };
            let slip = Slip::new(grammar, set, symbol);
            let inner =
                grammar.syntax.sets.iter().position(|own| grammar.source.get(own.name.span) == slip.set).unwrap_or(set);
            if !symbol.is_empty() && !slip.is_member && grammar.alphabet.pair(letter).lexical != Symbol::EDGE {
                let is_letter = |text: &str| text.starts_with(char::is_alphabetic);
                let members = &grammar.names.members[inner];
                let kin =
                    members.iter().filter(|&&own| is_letter(grammar.syntax.symbols.get(own)) == is_letter(symbol));
                let has_kin = kin.count() * 4 >= members.len();
                let bits = if slip.is_plausible && has_kin { MEMBER_BITS } else { 3.0 * MEMBER_BITS };
                found.extend(self.situation.add_member(inner, &slip.symbol, bits));
            }
        }
        found
    }
}

/// A part of a context with one of the spaces beside it.
fn with_space(span: Span, context: &Context, source: &Source) -> Span {
    if span.end < context.span.end && source.text()[span.end as usize..].starts_with(' ') {
        Span { end: span.end + 1, ..span }
    } else if span.start > context.span.start && source.text()[..span.start as usize].ends_with(' ') {
        Span { start: span.start - 1, ..span }
    } else {
        span
    }
}

/// The sets that the term at `span` names, each with whether it is on the lexical side.
pub fn sets_at(situation: &Situation, context: &Context, span: Span) -> Vec<(usize, bool)> {
    let grammar = &situation.grammar;
    let definitions = grammar.syntax.definitions.iter().filter_map(|definition| definition.body.as_ref());
    let mut sets = Vec::new();
    for expr in [&context.left, &context.right].into_iter().chain(definitions) {
        expr.for_each_term(&mut |term| {
            for (word, is_lexical) in
                [(&term.lexical, true), (&term.surface, false)].into_iter().filter(|_| term.span() == span)
            {
                if let Operand::Set(set) = grammar.names.in_rule(&[]).word(word) {
                    sets.push((set, is_lexical));
                }
            }
        });
    }
    sets
}
