//! Changes a context so that it no longer holds at the place of a fault.

use super::edits::{Candidate, at};
use super::idioms::{Idiom, Idioms};
use super::pattern::{Change, Matcher, Node, Pattern, Sides, Tweak};
use super::situation::Situation;
use super::widening::sets_at;
use crate::fsm::LetterSet;
use crate::source::Span;
use crate::twolevel::Subrule;
use crate::twolevel::syntax::{Context, Shape};

const NARROWING_BITS: f32 = 4.5;
const ALTERNATIVE_BITS: f32 = 3.0;
const MEMBER_BITS: f32 = 11.0;
const CONTEXT_BITS: f32 = 13.0;
/// The ways to name what is taken out of one part.
const MAX_WORDINGS: usize = 3;

pub struct Narrower<'a> {
    pub situation: &'a Situation,
    pub idioms: &'a Idioms,
    pub subrule: &'a Subrule,
}

impl Narrower<'_> {
    /// Of the one among `contexts` that holds at the place. Where several do, no one of them is worth changing.
    pub fn narrow(&self, contexts: &[Context], what: &str) -> Vec<Candidate> {
        let grammar = &self.situation.grammar;
        let scope = grammar.names.in_rule(&grammar.instance(self.subrule).bindings);
        let lowered = contexts.iter().filter_map(|context| Some((context, Sides::new(context, scope, grammar)?)));
        let holding: Vec<(&Context, Sides)> = lowered.filter(|(_, sides)| self.holds(sides, &[])).collect();
        let [(context, sides)] = &holding[..] else { return Vec::new() };
        let mut all = Vec::new();
        for side in &sides.0 {
            side.walk(None, &mut |part, parent| {
                if context.span.start <= part.span.start && part.span.end <= context.span.end && part.span.end > 0 {
                    self.narrow_part(part, parent, context, sides, what, &mut all);
                }
            });
        }
        all.extend(self.lengthened(context, sides, what));
        if contexts.len() > 1 {
            all.extend(self.situation.remove_context(self.subrule.rule, context, what, CONTEXT_BITS));
        }
        all
    }

    fn holds(&self, sides: &Sides, tweaks: &[Tweak]) -> bool {
        Matcher { word: &self.situation.word, tweaks, unseen: &self.subrule.skipped }
            .holds(sides, &self.situation.fault.place)
    }

    fn candidate(&self, what: &str, span: Span, text: String, bits: f32) -> Candidate {
        let title = format!("narrow {what} of {}", self.situation.name(self.subrule.rule));
        Candidate::new(title, vec![(span, text)], NARROWING_BITS + bits)
    }

    fn narrow_part(
        &self,
        part: &Pattern,
        parent: Option<&Pattern>,
        context: &Context,
        sides: &Sides,
        what: &str,
        all: &mut Vec<Candidate>,
    ) {
        let Situation { grammar, word, columns, .. } = self.situation;
        let fails_with =
            |letters: LetterSet| !self.holds(sides, &[Tweak { span: part.span, change: Change::Only(letters) }]);
        if let Some(Pattern { node: Node::Union(alternatives), .. }) = parent
            && let Some(number) = alternatives.iter().position(|own| std::ptr::eq(own, part))
            && fails_with(LetterSet::default())
        {
            let span = match number {
                0 => Span { end: alternatives[1].span.start, ..part.span },
                _ => Span { start: alternatives[number - 1].span.end, ..part.span },
            };
            all.extend(
                (!grammar.source.get(span).contains('!'))
                    .then(|| self.candidate(what, span, String::new(), ALTERNATIVE_BITS)),
            );
        }
        let Node::Letters(own) = &part.node else { return };
        let text = grammar.source.get(part.span);
        let present: LetterSet = word.iter().copied().filter(|&letter| own.contains(letter)).collect();
        for letter in present.iter().filter(|&letter| own.len() > 1 && fails_with(own.minus(&LetterSet::of(letter)))) {
            let is_part = |letters: &LetterSet| own.and(letters).len() * 2 <= own.len();
            for idiom in self.idioms.describing(letter).filter(|idiom| is_part(&idiom.letters)).take(MAX_WORDINGS) {
                let new = self.idioms.bracketed(&format!("{text} - {}", idiom.text));
                all.push(self.candidate(what, part.span, new, idiom.bits));
            }
            let plain = text.trim_matches(':');
            if plain != text && !grammar.alphabet.pair(letter).is_identity() && !plain.is_empty() {
                all.push(self.candidate(what, part.span, plain.into(), ALTERNATIVE_BITS));
            }
            let column = &columns[word.iter().position(|&own| own == letter).unwrap_or_default()];
            for (set, is_lexical) in sets_at(self.situation, context, part.span) {
                all.extend(self.situation.remove_member(
                    set,
                    if is_lexical { &column.lexical } else { &column.surface },
                    MEMBER_BITS,
                ));
            }
        }
    }

    /// The context with one more item at either end, which the word lacks and all its right words have.
    fn lengthened(&self, context: &Context, sides: &Sides, what: &str) -> Vec<Candidate> {
        let situation = self.situation;
        let Some(centre) = self.subrule.letter else { return Vec::new() };
        let matcher = |word| Matcher { word, tweaks: &[], unseen: &self.subrule.skipped };
        let mut kept = Vec::new();
        for witness in situation.witnesses.iter().filter(|witness| witness.is_kept) {
            let sites = situation.sites(&witness.letters, centre).filter(|(_, letter)| *letter == Some(centre));
            kept.extend(
                sites
                    .filter(|(place, _)| matcher(&witness.letters).holds(sides, place))
                    .map(|(place, _)| (&witness.letters, place)),
            );
        }
        let mut all = Vec::new();
        for (hand, written) in [&context.left, &context.right].into_iter().enumerate() {
            for Idiom { text, letters, bits } in
                self.idioms.classes.iter().filter(|_| !matches!(written.shape, Shape::Chain(..)) && !kept.is_empty())
            {
                let mut longer = sides.clone();
                let mut items = vec![sides.0[hand].clone()];
                items.insert(hand, Pattern { node: Node::Letters(letters.clone()), span: Span::default() });
                longer.0[hand] = Pattern { node: Node::Sequence(items), span: Span::default() };
                if !self.holds(&longer, &[]) && kept.iter().all(|(word, place)| matcher(word).holds(&longer, place)) {
                    let (span, text) = if hand == 0 {
                        (at(context.span.start), format!("{text} "))
                    } else {
                        (at(context.span.end), format!(" {text}"))
                    };
                    all.push(self.candidate(what, span, text, *bits));
                }
            }
        }
        all
    }
}
