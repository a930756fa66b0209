//! Writes a draft in hfst-twolc's notation.

use super::classes::NaturalClass;
use super::draft::{Block, Draft, Environment, Item};
use super::inventory::Inventory;
use super::naming::{SetNames, process};
use super::terms::{Level, Skip, Term};
use crate::contexts::Hand;
use crate::source::{Options, Symbol, list};
use crate::twolevel::Pair;
use crate::twolevel::syntax::escape;
use std::collections::BTreeSet;

const WIDTH: usize = 78;
/// More symbols than this get a set of their own.
const MAX_INLINE: usize = 2;

pub struct Written {
    /// The Alphabet and the Sets.
    pub declarations: String,
    /// One for each block, with its name.
    pub rules: Vec<String>,
}

struct Writer<'a> {
    draft: &'a Draft,
    inventory: &'a Inventory,
    names: SetNames<'a>,
    rule_names: Vec<String>,
}

pub fn write(draft: &Draft, inventory: &Inventory, classes: &[NaturalClass]) -> Written {
    let mut writer = Writer { draft, inventory, names: SetNames::new(inventory, classes), rule_names: Vec::new() };
    let rules = draft.blocks.iter().map(|block| writer.rule(block)).collect();
    Written { declarations: writer.declarations(), rules }
}

/// Words after `start`, on as many lines as they need.
fn wrapped(start: &str, words: impl Iterator<Item = String>) -> String {
    let mut text = start.to_string();
    let mut column = crate::source::width(start);
    let indent = column;
    for word in words {
        let width = crate::source::width(&word);
        if column + width > WIDTH && column > indent {
            text.push_str(&format!("\n{:indent$}", ""));
            column = indent;
        }
        text.push(' ');
        text.push_str(&word);
        column += 1 + width;
    }
    text
}

fn alternatives(mut texts: Vec<String>) -> String {
    if texts.len() == 1 { texts.remove(0) } else { format!("[ {} ]", texts.join(" | ")) }
}

impl Writer<'_> {
    fn symbol(&self, symbol: Symbol) -> String {
        let text = self.inventory.text(symbol);
        if symbol.is_special() { text.into() } else { escape(text, &Options::default()) }
    }

    fn declarations(&self) -> String {
        let pairs = |is_identity: bool| {
            let own = self.draft.defaults.iter().filter(move |(lexical, surface)| (lexical == surface) == is_identity);
            own.map(move |(&lexical, &surface)| match is_identity {
                true => self.symbol(lexical),
                false => format!("{}:{}", self.symbol(lexical), self.symbol(surface)),
            })
        };
        let lines = [true, false].map(|is_identity| wrapped(" ", pairs(is_identity)));
        let lines: Vec<String> = lines.into_iter().filter(|line| !line.trim().is_empty()).collect();
        let mut text = format!("Alphabet\n{} ;\n", lines.join("\n"));
        let width = self.names.sets.iter().map(|(name, _)| name.chars().count()).max();
        if let Some(width) = width {
            text.push_str("\nSets\n");
            for (name, members) in &self.names.sets {
                text += &wrapped(&format!("  {name:width$} ="), members.iter().map(|&symbol| self.symbol(symbol)));
                text += " ;\n";
            }
        }
        text
    }

    /// A symbol, or the name of a set.
    fn operand(&mut self, symbols: &BTreeSet<Symbol>, otherwise: &str) -> String {
        match symbols.first() {
            Some(&only) if symbols.len() == 1 => self.symbol(only),
            _ => self.names.name(symbols, otherwise),
        }
    }

    /// Whether it means the same with no colon.
    fn is_plain(&self, term: &Term) -> bool {
        let is_on_both = |pair: &Pair| term.symbols.contains(&pair.lexical) && term.symbols.contains(&pair.surface);
        self.draft.feasible.iter().filter(|&&pair| term.has(pair)).all(is_on_both)
    }

    fn with_colon(operand: String, level: Level, is_plain: bool) -> String {
        match level {
            _ if is_plain => operand,
            Level::Lexical => format!("{operand}:"),
            Level::Surface => format!(":{operand}"),
        }
    }

    fn term(&mut self, term: &Term, otherwise: &str) -> String {
        Self::with_colon(self.operand(&term.symbols, otherwise), term.level, self.is_plain(term))
    }

    fn union(&mut self, terms: &[Term]) -> String {
        let is_single =
            |term: &&Term| term.symbols.len() == 1 && term.symbols.iter().all(|symbol| !symbol.is_special());
        let (single, mut rest): (Vec<&Term>, Vec<&Term>) = terms.iter().partition(is_single);
        let joined = Term::new(terms[0].level, single.iter().flat_map(|term| term.symbols.iter().copied()));
        let is_simple = self.names.natural(&joined.symbols).is_some_and(|class| class.properties.len() == 1);
        rest.extend(if single.len() > MAX_INLINE || is_simple { vec![&joined] } else { single });
        alternatives(rest.into_iter().map(|term| self.term(term, "Trigger")).collect())
    }

    fn skip(&mut self, skip: &Skip) -> Option<String> {
        let terms = match skip {
            Skip::Within(terms) => terms.clone(),
            Skip::Outside(tier) => match self.other_major_class(tier, skip) {
                Some(terms) => terms,
                None => return Some(format!("[ \\{} ]*", self.term(tier, "Tier"))),
            },
        };
        let texts: Vec<String> = terms.iter().map(|term| self.term(term, "Boundary")).collect();
        let is_sign = |term: &Term| term.symbols.iter().all(|&own| self.inventory.is_abstract(own));
        match &texts[..] {
            [] => None,
            [only] if is_sign(&terms[0]) && !self.draft.has_runs_of_signs => Some(format!("( {only} )")),
            _ => Some(alternatives(texts) + "*"),
        }
    }

    /// What lies between vowels reads better as the consonants, where that is all there is.
    fn other_major_class(&self, tier: &Term, skip: &Skip) -> Option<Vec<Term>> {
        let passed = || self.draft.feasible.iter().filter(|&&pair| skip.has(pair));
        let is_vowel = self.inventory.sound(*tier.symbols.first()?).is_vowel?;
        let others =
            self.inventory.symbols.ordinary().filter(|&own| self.inventory.sound(own).is_vowel == Some(!is_vowel));
        let mut terms = vec![Term::new(tier.level, others)];
        if tier.level == Level::Surface && passed().any(|pair| pair.surface == Symbol::ZERO) {
            terms.push(Term::new(Level::Surface, [Symbol::ZERO]));
        }
        let is_exact = passed().all(|&pair| terms.iter().any(|term| term.has(pair)));
        (is_exact && !terms[0].symbols.is_empty() && terms[0].symbols.is_disjoint(&tier.symbols)).then_some(terms)
    }

    /// `variable` is written in the place of one item's term.
    fn context(&mut self, context: &Environment, variable: Option<(Hand, usize, &str)>) -> String {
        let mut words = vec!["_".to_string()];
        for hand in Hand::BOTH {
            for (at, item) in context[hand as usize].iter().enumerate() {
                let term = match variable {
                    Some((own_hand, own_at, text)) if (own_hand, own_at) == (hand, at) => text.into(),
                    _ => self.union(&item.terms),
                };
                for word in self.skip(&item.skip).into_iter().chain([term]) {
                    words.insert(if hand == Hand::Left { 0 } else { words.len() }, word);
                }
            }
        }
        words.join(" ") + " ;"
    }

    fn rule(&mut self, block: &Block) -> String {
        let name = self.rule_name(block);
        let mut variables: Vec<String> = Vec::new();
        let varies = |level: Level| block.centre.iter().any(|&pair| level.of(pair) != level.of(block.centre[0]));
        let is_lone_variable = !varies(Level::Surface) && block.parallel.is_none();
        let mut side = |writer: &mut Self, level: Level, letter: char| {
            let symbols: Vec<Symbol> = block.centre.iter().map(|&pair| level.of(pair)).collect();
            if !varies(level) {
                return writer.symbol(symbols[0]);
            }
            let variable = writer.variable(&symbols, letter);
            let set: BTreeSet<Symbol> = symbols.iter().copied().collect();
            let range = match is_lone_variable && set.len() > MAX_INLINE && writer.names.natural(&set).is_some() {
                true => writer.names.name(&set, ""),
                false => format!("( {} )", symbols.iter().map(|&own| writer.symbol(own)).collect::<Vec<_>>().join(" ")),
            };
            variables.push(format!("{variable} in {range}"));
            variable
        };
        let arrow = if block.is_optional { "=>" } else { "<=>" };
        let above = side(self, Level::Lexical, 'x');
        let below = side(self, Level::Surface, if varies(Level::Lexical) { 'y' } else { 'x' });
        let head = format!("{above}:{below} {arrow} ");
        let mut varying = None;
        if let Some((hand, at, symbols)) = &block.parallel {
            let variable = match block.names_twins() {
                true if block.centre[0].surface == Symbol::ZERO => above,
                true => below,
                false => {
                    let variable = self
                        .variable(symbols, if varies(Level::Lexical) && varies(Level::Surface) { 'z' } else { 'y' });
                    let values: Vec<String> = symbols.iter().map(|&symbol| self.symbol(symbol)).collect();
                    variables.push(format!("{variable} in ( {} )", values.join(" ")));
                    variable
                }
            };
            let level = block.contexts[0][*hand as usize][*at].terms[0].level;
            let is_plain = symbols.iter().all(|&symbol| self.is_plain(&Term::new(level, [symbol])));
            varying = Some((*hand, *at, Self::with_colon(variable, level, is_plain)));
        }
        let varying = varying.as_ref().map(|(hand, at, text)| (*hand, *at, text.as_str()));
        let contexts: Vec<String> = block.contexts.iter().map(|context| self.context(context, varying)).collect();
        let indent = " ".repeat(crate::source::width(&head));
        let mut text = format!("\"{name}\"\n{head}{}\n", contexts.join(&format!("\n{indent}")));
        if !block.exceptions.is_empty() {
            let exceptions: Vec<String> = block.exceptions.iter().map(|context| self.context(context, None)).collect();
            text += &format!("  except {}\n", exceptions.join("\n         "));
        }
        if !variables.is_empty() {
            let mode = if variables.len() > 1 { " matched" } else { "" };
            text += &format!("  where {}{mode} ;\n", variables.join("\n        "));
        }
        text
    }

    /// `Vx` for vowels, or else `Cx`.
    fn variable(&self, values: &[Symbol], letter: char) -> String {
        let is_vowel =
            values.iter().all(|&own| own == Symbol::ZERO || self.inventory.sound(own).is_vowel == Some(true));
        self.names.unused(&format!("{}{letter}", if is_vowel { 'V' } else { 'C' }))
    }

    fn rule_name(&mut self, block: &Block) -> String {
        let name = format!("{}{}", self.change_in_words(block), self.place_in_words(block));
        // hfst-twolc reads a `%` in a name as an escape.
        let name: String = name.chars().filter(|c| !['"', '%', '\\', '!'].contains(c)).collect();
        self.rule_names.push(name.clone());
        match self.rule_names.iter().filter(|own| **own == name).count() {
            1 => name,
            number => format!("{name} ({number})"),
        }
    }

    /// `a, b and c`, or the name of their class
    fn in_words(&mut self, symbols: &BTreeSet<Symbol>) -> String {
        match self.names.sets.iter().find(|(_, members)| members == symbols) {
            Some((name, _)) => name.clone(),
            None => list(symbols.iter().map(|&own| self.inventory.text(own).to_string()), 3),
        }
    }

    fn change_in_words(&mut self, block: &Block) -> String {
        let [lexical, surface] = [Level::Lexical, Level::Surface]
            .map(|level| block.centre.iter().map(|&pair| level.of(pair)).collect::<BTreeSet<_>>());
        let is_vowel =
            |symbols: &BTreeSet<Symbol>| symbols.iter().all(|&own| self.inventory.sound(own).is_vowel == Some(true));
        let is_distant = |item: &Item| matches!(&item.skip, Skip::Outside(tier) if is_vowel(&tier.symbols));
        let is_harmony =
            is_vowel(&surface) && block.contexts.iter().flatten().filter_map(|items| items.first()).any(is_distant);
        let [above, below] = [&lexical, &surface].map(|symbols| self.in_words(symbols));
        match process(&block.centre, self.inventory) {
            _ if block.names_twins() && lexical.contains(&Symbol::ZERO) => format!("Doubling of {below}"),
            _ if block.names_twins() && surface.contains(&Symbol::ZERO) => format!("Shortening of a double {above}"),
            _ if block.names_twins() => format!("Assimilation of {above}"),
            _ if lexical.contains(&Symbol::ZERO) => format!("Insertion of {below}"),
            _ if surface.iter().eq(&[Symbol::ZERO]) => format!("Deletion of {above}"),
            Some(name) if lexical.len() > 3 => name.into(),
            Some(name) => format!("{name} of {above}"),
            None if is_harmony => format!("Harmony of {above}"),
            None => format!("Change of {above} to {below}"),
        }
    }

    fn place_in_words(&mut self, block: &Block) -> String {
        let ([context], None) = (&block.contexts[..], &block.parallel) else { return String::new() };
        let is_sign =
            |item: &&Item| item.terms.iter().flat_map(|term| &term.symbols).all(|&own| self.inventory.is_sign(own));
        let nearest = context.each_ref().map(|items| items.iter().find(|item| !is_sign(item)).or(items.first()));
        let reaches_edge =
            |item: &&Item| matches!(item.skip, Skip::Outside(_)) && item.terms.iter().any(|term| term.has(Pair::EDGE));
        if nearest.iter().flatten().any(reaches_edge) {
            return String::new();
        }
        let [left, right] = nearest.map(|item| {
            let text = self.union(&item?.terms).replace(".#.", "the word edge").replace(" | ", " or ");
            let words: Vec<&str> = text.split(' ').filter(|word| !["[", "]"].contains(word)).collect();
            Some(words.iter().map(|word| word.trim_matches(':')).collect::<Vec<_>>().join(" "))
        });
        match (left.as_deref(), right.as_deref()) {
            (None, Some("the word edge")) => " at the end of a word".into(),
            (Some("the word edge"), None) => " at the start of a word".into(),
            (Some(left), Some("the word edge")) => format!(" after {left} at the end of a word"),
            (Some(left), Some(right)) => format!(" between {left} and {right}"),
            (Some(left), None) => format!(" after {left}"),
            (None, Some(right)) => format!(" before {right}"),
            (None, None) => String::new(),
        }
    }
}
