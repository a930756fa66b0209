//! Random grammars that cover the whole language of hfst-twolc, apart from its unspecified corners.
//!
//! A part refers to a symbol, pair, set or variable by an [`Index`] into those in scope, and gets its name only when it
//! is written. So any part can be shrunk or dropped, and what remains is still a grammar.

use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use std::fmt;

const LETTERS: [&str; 3] = ["a", "b", "c"];
const RARER_SYMBOLS: [&str; 6] = ["d", "%{A%}", "ng", "%+", "%0", "%#"];
const DIACRITICS: [&str; 2] = ["'", "`"];
const VARIABLES: [&str; 3] = ["X", "Y", "Z"];

#[derive(Clone)]
pub struct Grammar {
    flags: Vec<&'static str>,
    rarer_symbols: Vec<&'static str>,
    /// `None` is a zero.
    pairs: Vec<(Option<Index>, Option<Index>)>,
    diacritics: usize,
    declares_variables: bool,
    sets: Vec<Set>,
    definitions: Vec<Definition>,
    rules: Vec<Rule>,
}

#[derive(Clone, Debug)]
struct Set {
    name: &'static str,
    members: Phrase,
}

#[derive(Clone, Debug)]
struct Definition {
    name: &'static str,
    /// Whether its body may use its own name.
    sees_itself: bool,
    body: Phrase,
}

#[derive(Clone, Debug)]
struct Rule {
    name: String,
    body: Phrase,
    /// The parts of the `where` clause, between which `and` stands.
    blocks: Vec<Block>,
}

#[derive(Clone, Debug)]
struct Block {
    mode: &'static str,
    ranges: Vec<Range>,
}

/// The values of a variable: the set, where one may stand, or else the two values.
#[derive(Clone, Debug)]
struct Range {
    set: Option<Index>,
    values: Phrase,
}

/// Words with spaces between them.
type Phrase = Vec<Word>;

/// Where the scope has nothing of the kind that a word asks for, a symbol stands in.
#[derive(Clone, Debug)]
enum Word {
    Fixed(&'static str),
    Symbol(Index),
    /// A variable or a definition.
    Name(Index),
    /// A diacritic, and what follows it.
    Diacritic(Index, &'static str),
    /// A member of a set that is no declared symbol.
    OddMember(Index),
    Pair(Pair),
    /// What follows `/`. In a grammar with diacritics it is a symbol instead: in hfst-twolc a wildcard here misses a
    /// diacritic that stands before the `/`, so that `[ ' a ] / \c` does not match `' a '`.
    Ignored(Phrase, Index),
    /// A pattern in which `x` and `y` are the sides of a declared pair, and `S` is a set.
    Open(&'static str, Index),
    /// The same as a rule's centre. With `-R` it is a declared pair, since the order of the pairs that one centre
    /// selects then matters, and is unspecified.
    OpenCentre(&'static str, Index),
}

#[derive(Clone, Debug)]
struct Pair {
    declared: Index,
    /// Two symbols to take instead.
    undeclared: Option<[Index; 2]>,
    /// For each side, a variable to take instead.
    variables: [Option<Index>; 2],
}

// The strategies. In each choice the plainest comes first, because shrinking moves towards it.

pub fn grammar() -> impl Strategy<Value = Grammar> {
    let side = || any::<Index>().prop_map(Some);
    let pair = prop_oneof![5 => (side(), side()), 2 => (side(), Just(None)), 1 => (Just(None), side())];
    let alphabet = (some_of(RARER_SYMBOLS, 0.25), vec(pair, 2..=4), prop_oneof![5 => Just(0), 1 => 1..=2_usize]);
    let sections = (prop::bool::weighted(0.1), vec(set(), 0..=3), vec(definition(), 0..=2), vec(rule(), 1..=4));
    (sections, alphabet, some_of(["-R", "-D"], 0.33)).prop_map(|(sections, alphabet, flags)| {
        let (rarer_symbols, pairs, diacritics) = alphabet;
        let (declares_variables, sets, definitions, rules) = sections;
        Grammar { flags, rarer_symbols, pairs, diacritics, declares_variables, sets, definitions, rules }
    })
}

fn some_of<const N: usize>(all: [&'static str; N], chance: f64) -> impl Strategy<Value = Vec<&'static str>> {
    all.map(|one| weighted(chance, Just(one))).prop_map(|chosen| chosen.into_iter().flatten().collect())
}

fn fixed(texts: &[&'static str]) -> BoxedStrategy<Phrase> {
    select(texts.to_vec()).prop_map(|text| vec![Word::Fixed(text)]).boxed()
}

fn indexed(word: fn(Index) -> Word) -> BoxedStrategy<Phrase> {
    any::<Index>().prop_map(move |index| vec![word(index)]).boxed()
}

fn sequence<const N: usize>(parts: [BoxedStrategy<Phrase>; N]) -> BoxedStrategy<Phrase> {
    parts.prop_map(|parts| parts.concat()).boxed()
}

fn repeated(part: impl Strategy<Value = Phrase> + 'static, least: usize, most: usize) -> BoxedStrategy<Phrase> {
    vec(part, least..=most).prop_map(|parts| parts.concat()).boxed()
}

fn perhaps(chance: f64, part: BoxedStrategy<Phrase>) -> BoxedStrategy<Phrase> {
    weighted(chance, part).prop_map(Option::unwrap_or_default).boxed()
}

fn between(open: &'static str, part: BoxedStrategy<Phrase>, close: &'static str) -> BoxedStrategy<Phrase> {
    sequence([fixed(&[open]), part, fixed(&[close])])
}

fn set() -> impl Strategy<Value = Set> {
    let member = prop_oneof![3 => indexed(Word::Symbol), 1 => indexed(Word::OddMember)];
    let members = sequence([indexed(Word::Symbol), repeated(member, 0, 2)]);
    (select(&["S", "T", "Vow"][..]), members).prop_map(|(name, members)| Set { name, members })
}

fn definition() -> impl Strategy<Value = Definition> {
    (select(&["D", "Env"][..]), any::<bool>(), expression(2)).prop_map(|(name, sees_itself, body)| Definition {
        name,
        sees_itself,
        body,
    })
}

fn rule() -> impl Strategy<Value = Rule> {
    let name = (select(&["r", "R", "a rule"][..]), 0..6).prop_map(|(word, number)| format!("{word} {number}"));
    let plain_head = sequence([centre(), fixed(&["=>", "<=", "/<=", "<=>", "<=>", "<=>"])]);
    let regex_head =
        sequence([between("<[", expression(1), "]>"), fixed(&["==>", "<==", "/<==", "<==>", "<==>", "<==>"])]);
    let blocks = prop_oneof![6 => vec(block(), 0), 2 => vec(block(), 1), 1 => vec(block(), 1..=3)];
    let head = prop_oneof![7 => (plain_head, blocks), 1 => (regex_head, Just(Vec::new()))];
    let contexts = prop_oneof![24 => repeated(context(), 1, 2), 1 => repeated(context(), 0, 2)].boxed();
    let exceptions = perhaps(0.2, sequence([fixed(&["except"]), repeated(context(), 1, 2)]));
    (sequence([contexts, exceptions]), head, name).prop_map(|(contexts, (head, blocks), name)| Rule {
        name,
        body: [head, contexts].concat(),
        blocks,
    })
}

fn block() -> impl Strategy<Value = Block> {
    let value = prop_oneof![29 => indexed(Word::Symbol), 1 => fixed(&["0", "#"])];
    let range = (weighted(0.33, any::<Index>()), repeated(value, 2, 2)).prop_map(|(set, values)| Range { set, values });
    (select(&["", "matched", "matched", "mixed", "freely"][..]), vec(range, 1..=2))
        .prop_map(|(mode, ranges)| Block { mode, ranges })
}

fn centre() -> BoxedStrategy<Phrase> {
    let either = sequence([pair(), fixed(&["|"]), pair()]);
    prop_oneof![
        10 => pair(),
        1 => indexed(Word::Symbol),
        1 => open(Word::OpenCentre),
        1 => either.clone(),
        1 => between("[", either, "]"),
    ]
    .boxed()
}

fn pair() -> BoxedStrategy<Phrase> {
    let variable = || weighted(0.33, any::<Index>());
    (any::<Index>(), weighted(0.2, any::<[Index; 2]>()), [variable(), variable()])
        .prop_map(|(declared, undeclared, variables)| vec![Word::Pair(Pair { declared, undeclared, variables })])
        .boxed()
}

fn open(word: fn(&'static str, Index) -> Word) -> BoxedStrategy<Phrase> {
    (select(&["x:", ":y", "x:?", "S", "S", "S:", ":S", "S:S"][..]), any::<Index>())
        .prop_map(move |(pattern, index)| vec![word(pattern, index)])
        .boxed()
}

fn context() -> BoxedStrategy<Phrase> {
    let side = perhaps(0.75, prop_oneof![expression(0), expression(1), expression(2)].boxed());
    sequence([side.clone(), fixed(&["_"]), side, fixed(&[";"])])
}

fn expression(depth: u8) -> BoxedStrategy<Phrase> {
    let first = repeated(item(depth), 1, 2);
    if depth == 0 {
        return first;
    }
    let operation = sequence([fixed(&["|", "|", "|", "-", "&"]), perhaps(0.95, item(depth - 1))]);
    sequence([first, perhaps(0.33, repeated(operation, 1, 2))])
}

fn item(depth: u8) -> BoxedStrategy<Phrase> {
    if depth == 0 {
        return term();
    }
    let inner = expression(depth - 1);
    let operand = item(depth - 1);
    let ignored = (operand.clone(), any::<Index>()).prop_map(|(phrase, index)| vec![Word::Ignored(phrase, index)]);
    prop_oneof![
        7 => term(),
        2 => between("[", inner.clone(), "]"),
        1 => between("{", inner.clone(), "}"),
        1 => between("(", inner, ")"),
        2 => sequence([operand.clone(), fixed(&["*", "*", "+", "^2", "^0,2", "^1,2"])]),
        2 => sequence([fixed(&["\\", "\\", "~", "$", "$."]), operand.clone()]),
        1 => sequence([operand, fixed(&["/"]), ignored.boxed()]),
    ]
    .boxed()
}

fn term() -> BoxedStrategy<Phrase> {
    let diacritic = (any::<Index>(), select(&["", "", "", ":0", ":"][..]));
    prop_oneof![
        53 => indexed(Word::Symbol),
        20 => pair(),
        40 => open(Word::Open),
        50 => indexed(Word::Name),
        14 => fixed(&["?", ".#.", ".#.", ":"]),
        6 => fixed(&["#", "#:0", "#:", "[]"]),
        1 => fixed(&["0"]),
        16 => diacritic.prop_map(|(index, ending)| vec![Word::Diacritic(index, ending)]),
    ]
    .boxed()
}

// Writing a grammar out.

impl Grammar {
    /// The flags of hfst-twolc to compile it with.
    pub fn flags(&self) -> Vec<&'static str> {
        self.flags.clone()
    }

    pub fn text(&self) -> String {
        let symbols = [&LETTERS[..], &self.rarer_symbols].concat();
        let side = |index: Option<Index>| index.map_or("0", |index| *index.get(&symbols));
        let mut scope = Scope {
            pairs: self.pairs.iter().map(|&(lexical, surface)| [side(lexical), side(surface)]).collect(),
            symbols,
            diacritics: &DIACRITICS[..self.diacritics],
            has_open_centres: !self.flags.contains(&"-R"),
            ..Scope::default()
        };
        let pairs: Vec<String> = scope.pairs.iter().map(|sides| sides.join(":")).collect();
        let mut text = format!("Alphabet {} {} ;\n", scope.symbols.join(" "), pairs.join(" "));
        if self.diacritics > 0 {
            text += &format!("Diacritics {} ;\n", scope.diacritics.join(" "));
        }
        if self.declares_variables {
            text += "Rule-variables X Y ;\n";
        }
        text += "Sets\n";
        for set in &self.sets {
            text += &format!("  {} = {} ;\n", set.name, scope.phrase(&set.members));
            scope.sets.push(set.name);
        }
        text += "Definitions\n";
        for definition in &self.definitions {
            if definition.sees_itself {
                scope.definitions.push(definition.name);
            }
            text += &format!("  {} = {} ;\n", definition.name, scope.phrase(&definition.body));
            scope.definitions.push(definition.name);
        }
        text += "Rules\n";
        for rule in &self.rules {
            let clause = scope.bind(&rule.blocks);
            text += &format!("\"{}\" {}{clause}\n", rule.name, scope.phrase(&rule.body));
        }
        text + "\n"
    }
}

impl fmt::Debug for Grammar {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "\n! flags: {}\n{}", self.flags.join(" "), self.text())
    }
}

/// What has been declared so far.
#[derive(Default)]
struct Scope {
    symbols: Vec<&'static str>,
    pairs: Vec<[&'static str; 2]>,
    diacritics: &'static [&'static str],
    sets: Vec<&'static str>,
    definitions: Vec<&'static str>,
    variables: Vec<&'static str>,
    has_open_centres: bool,
}

impl Scope {
    /// Gives a rule's `where` clause, and puts its variables in place of the last rule's.
    fn bind(&mut self, blocks: &[Block]) -> String {
        self.variables.clear();
        let mut parts = Vec::new();
        for block in blocks {
            let takes_sets = matches!(block.mode, "" | "freely") && !self.sets.is_empty() && self.diacritics.is_empty();
            let mut part = String::new();
            for (range, &name) in block.ranges.iter().zip(&VARIABLES[self.variables.len()..]) {
                part += &match range.set {
                    Some(set) if takes_sets => format!("{name} in {} ", set.get(&self.sets)),
                    _ => format!("{name} in ( {} ) ", self.phrase(&range.values)),
                };
                self.variables.push(name);
            }
            if !part.is_empty() {
                parts.push(part + block.mode);
            }
        }
        if parts.is_empty() { String::new() } else { format!("\n  where {} ;", parts.join(" and ")) }
    }

    fn phrase(&self, words: &[Word]) -> String {
        words.iter().map(|word| self.word(word)).collect::<Vec<_>>().join(" ")
    }

    fn one_of(&self, names: &[&'static str], index: Index) -> &'static str {
        index.get::<&str>(if names.is_empty() { &self.symbols } else { names })
    }

    fn word(&self, word: &Word) -> String {
        match *word {
            Word::Fixed(text) => text.into(),
            Word::Diacritic(index, ending) if !self.diacritics.is_empty() => {
                format!("{}{ending}", index.get(self.diacritics))
            }
            Word::Ignored(ref phrase, _) if self.diacritics.is_empty() => self.phrase(phrase),
            Word::Symbol(index) | Word::Diacritic(index, _) | Word::Ignored(_, index) => {
                self.one_of(&self.symbols, index).into()
            }
            Word::Name(index) => self.one_of(&[&self.variables[..], &self.definitions].concat(), index).into(),
            Word::OddMember(index) => {
                self.one_of(&[&["0", ".#.", "q"], &*self.sets, self.diacritics].concat(), index).into()
            }
            Word::Pair(ref pair) => self.pair(pair),
            Word::OpenCentre(_, index) if !self.has_open_centres => index.get(&self.pairs).join(":"),
            Word::Open(pattern, index) | Word::OpenCentre(pattern, index) => {
                let [lexical, surface] = index.get(&self.pairs);
                pattern.replace('x', lexical).replace('y', surface).replace('S', self.one_of(&self.sets, index))
            }
        }
    }

    fn pair(&self, pair: &Pair) -> String {
        let mut sides = match pair.undeclared {
            Some(indices) => indices.map(|index| *index.get(&self.symbols)),
            None => *pair.declared.get(&self.pairs),
        };
        for (side, variable) in sides.iter_mut().zip(pair.variables) {
            if let Some(variable) = variable.filter(|_| !self.variables.is_empty()) {
                *side = *variable.get(&self.variables);
            }
        }
        sides.join(":")
    }
}
