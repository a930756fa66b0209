//! The ways in which a grammar names pairs, and passes over them. One that it uses often is cheap to use again.

use super::pattern::{Node, Pattern};
use super::situation::Situation;
use super::spelling::{letter_text, symbol_text};
use crate::fsm::{Letter, LetterSet};
use crate::source::{Span, Symbol, grouped};
use crate::twolevel::Grammar;

/// A longer expression is no idiom, but a context of its own.
const MAX_BYTES: usize = 48;
const MAX_GAPS: usize = 9;
/// What it costs to use something that the grammar has used once. Each doubling of its uses takes off half a bit.
const ONCE_BITS: f32 = 4.5;
const UNUSED_BITS: f32 = 5.0;
/// Naming a plain letter comes close to naming the word.
const LETTER_BITS: f32 = 2.0;

#[derive(Clone)]
pub struct Idiom {
    pub text: String,
    pub letters: LetterSet,
    pub bits: f32,
}

/// The cheapest come first.
pub struct Idioms {
    pub classes: Vec<Idiom>,
    /// Those that pass over some pair of the word. Each text has its `*`. The first is the empty one.
    pub gaps: Vec<Idiom>,
    /// Whether the grammar writes `[ a | b ]`, rather than `[a|b]`.
    pub pads_brackets: bool,
    pub pads_bars: bool,
}

impl Idioms {
    pub fn new(situation: &Situation) -> Idioms {
        let grammar = &situation.grammar;
        let alphabet = &grammar.alphabet;
        let [mut classes, mut gaps] = in_use(situation).map(priced);
        let unused = |text: String, letters: LetterSet, extra: f32| Idiom { text, letters, bits: UNUSED_BITS + extra };
        for (text, letters) in grammar.named_letters() {
            gaps.push(unused(format!("{text}*"), letters.clone(), 0.5));
            classes.push(unused(text, letters, 0.0));
        }
        classes.push(Idiom { text: ".#.".into(), letters: LetterSet::of(alphabet.edge()), bits: ONCE_BITS });
        for &letter in situation.word.iter().filter(|&&letter| letter < alphabet.other()) {
            let pair = alphabet.pair(letter);
            let [lexical, surface] = [pair.lexical, pair.surface].map(|symbol| symbol_text(symbol, grammar));
            let with_lexical: LetterSet = alphabet.with_lexical(pair.lexical).iter().copied().collect();
            let with_surface: LetterSet = alphabet.with_surface(pair.surface).iter().copied().collect();
            classes.push(unused(letter_text(letter, grammar), LetterSet::of(letter), 0.0));
            classes.push(unused(format!("{lexical}:"), with_lexical.clone(), 0.1));
            classes.push(unused(format!(":{surface}"), with_surface.clone(), 0.2));
            if pair.surface == Symbol::ZERO {
                gaps.push(unused(format!(":{surface}*"), with_surface, -1.0));
            }
            if !is_plain_letter(letter, grammar) {
                gaps.push(unused(format!("({lexical}:)"), with_lexical, 0.0));
            }
        }
        for idiom in classes.iter_mut().filter(|idiom| names_one_plain_letter(&idiom.letters, grammar)) {
            idiom.bits += LETTER_BITS;
        }
        let word: LetterSet = situation.word.iter().copied().collect();
        let [classes, mut gaps] = [classes, gaps].map(|mut all| {
            all.retain(|idiom| (1..alphabet.len()).contains(&idiom.letters.len()));
            all.sort_by(|a, b| a.bits.total_cmp(&b.bits));
            let by_letters = grouped(all.into_iter().map(|idiom| (idiom.letters.clone(), idiom)));
            by_letters.into_iter().map(|(_, mut alike)| alike.swap_remove(0)).collect::<Vec<Idiom>>()
        });
        gaps.retain(|gap| !gap.letters.and(&word).is_empty());
        gaps.truncate(MAX_GAPS);
        gaps.insert(0, Idiom { text: String::new(), letters: LetterSet::default(), bits: 0.0 });
        let is_usual = |padded: &str, sign: char| {
            let texts = grammar.syntax.rules.iter().map(|rule| grammar.source.get(rule.span));
            let counts = texts.map(|text| [text.matches(padded).count(), text.matches(sign).count()]);
            let [padded, all] = counts.fold([0, 0], |[a, b], [padded, all]| [a + padded, b + all]);
            padded * 2 >= all
        };
        Idioms { classes, gaps, pads_brackets: is_usual("[ ", '['), pads_bars: is_usual(" | ", '|') }
    }

    pub fn describing(&self, letter: Letter) -> impl Iterator<Item = &Idiom> {
        self.classes.iter().filter(move |idiom| idiom.letters.contains(letter))
    }

    pub fn bar(&self) -> &'static str {
        if self.pads_bars { " | " } else { "|" }
    }

    pub fn bracketed(&self, text: &str) -> String {
        if self.pads_brackets { format!("[ {text} ]") } else { format!("[{text}]") }
    }
}

/// Whether it is a letter of words, and no sign, trigger or archiphoneme.
pub fn is_plain_letter(letter: Letter, grammar: &Grammar) -> bool {
    let alphabet = &grammar.alphabet;
    let lexical = alphabet.pair(letter).lexical;
    let mut text = alphabet.symbols.get(lexical).chars();
    !lexical.is_special() && text.next().is_some_and(char::is_alphabetic) && text.next().is_none()
}

fn names_one_plain_letter(letters: &LetterSet, grammar: &Grammar) -> bool {
    let alphabet = &grammar.alphabet;
    let Some(first) = letters.iter().next().map(|letter| alphabet.pair(letter)) else { return false };
    let has_one_lexical = letters.iter().all(|letter| alphabet.pair(letter).lexical == first.lexical);
    let has_one_surface =
        first.surface != Symbol::ZERO && letters.iter().all(|letter| alphabet.pair(letter).surface == first.surface);
    (has_one_lexical || has_one_surface) && letters.iter().any(|letter| is_plain_letter(letter, grammar))
}

/// Each use in a context of something that matches one pair, and of something that passes over such.
fn in_use(situation: &Situation) -> [Vec<(String, LetterSet)>; 2] {
    let grammar = &situation.grammar;
    let mut classes = Vec::new();
    let mut gaps = Vec::new();
    for (rule, planned) in grammar.working_rules().filter(|&(rule, _)| situation.is_written(rule)) {
        let body = grammar.body(rule);
        let scope = grammar.names.in_rule(&planned.instances[0].bindings);
        let mut variables: Vec<Span> = Vec::new();
        body.for_each_term(&mut |term| {
            let is_variable = |symbol: Symbol| body.variables().any(|variable| variable.name.symbol == symbol);
            variables.extend(
                [term.lexical, term.surface].iter().filter(|word| is_variable(word.symbol)).map(|_| term.span()),
            );
        });
        let text = |part: &Pattern| {
            let has_variable = variables.iter().any(|own| part.span.start <= own.start && own.end <= part.span.end);
            let is_written = part.span.end > 0 && part.span.range().len() <= MAX_BYTES;
            let is_operand = matches!(part.node, Node::Letters(_) | Node::Repeat(..));
            (is_written && is_operand && !has_variable).then(|| grammar.quote(part.span))
        };
        for side in body.sides().filter_map(|side| Pattern::new(side, scope, grammar)) {
            side.walk(None, &mut |part, parent| {
                let Some(text) = text(part) else { return };
                let is_filler =
                    parent.is_some_and(|own| matches!(&own.node, Node::Ignore(two) if std::ptr::eq(&two[1], part)));
                match (&part.node, part.as_letters()) {
                    (_, Some(letters)) if is_filler => gaps.push((format!("{text}*"), letters)),
                    (_, Some(letters)) => classes.push((text, letters)),
                    (Node::Repeat(inner, 0, _), None) => gaps.extend(inner.as_letters().map(|letters| (text, letters))),
                    _ => {}
                }
            });
        }
    }
    [classes, gaps]
}

fn priced(uses: Vec<(String, LetterSet)>) -> Vec<Idiom> {
    let idiom = |(text, mut uses): (String, Vec<LetterSet>)| {
        let operators = text.matches(['|', '&']).count() + text.matches(" - ").count();
        let bits = (ONCE_BITS - (uses.len() as f32).log2() / 2.0).max(1.0) + operators as f32 / 2.0;
        Idiom { text, letters: uses.swap_remove(0), bits }
    };
    grouped(uses).into_iter().map(idiom).collect()
}
