//! The compiler against the definition of the rules, tried at every position of every short string.
//! Nothing here builds an automaton.

use crate::common::for_all;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use std::collections::BTreeSet;
use std::fmt;
use twolab::{Grammar, Options};

type Pair = (char, char);

const EDGE: Pair = ('#', '#');
/// A symbol that no grammar mentions.
const FOREIGN: Pair = ('z', 'z');
const PAIRS: [Pair; 6] = [('a', 'a'), ('b', 'b'), ('a', 'b'), ('b', '0'), ('0', 'a'), ('a', 'c')];

#[derive(Clone, Debug)]
enum Expr {
    Pair(Option<char>, Option<char>),
    Edge,
    Empty,
    Unary(&'static str, Box<Expr>),
    Binary(&'static str, Box<Expr>, Box<Expr>),
}

fn expression(depth: u8) -> BoxedStrategy<Expr> {
    let open = |(pair, has_lexical, has_surface): (Pair, bool, bool)| {
        Expr::Pair(has_lexical.then_some(pair.0), has_surface.then_some(pair.1))
    };
    let leaf = prop_oneof![
        1 => Just(Expr::Empty),
        3 => select(&PAIRS[..]).prop_map(|pair| Expr::Pair(Some(pair.0), Some(pair.1))),
        3 => (select(&PAIRS[..]), any::<bool>(), any::<bool>()).prop_map(open),
        1 => Just(Expr::Edge),
    ];
    if depth == 0 {
        return leaf.boxed();
    }
    let operand = || expression(depth - 1).prop_map(Box::new);
    let unary = select(&["*", "+", "()", "~", "\\", "$", "^2"][..]);
    let binary = select(&["", "", "", "|", "|", "&", "-"][..]);
    prop_oneof![
        8 => leaf,
        4 => (unary, operand()).prop_map(|(sign, a)| Expr::Unary(sign, a)),
        6 => (binary, operand(), operand()).prop_map(|(sign, a, b)| Expr::Binary(sign, a, b)),
    ]
    .boxed()
}

impl Expr {
    fn text(&self) -> String {
        match self {
            Expr::Pair(lexical, surface) => format!("{}:{}", lexical.unwrap_or('?'), surface.unwrap_or('?')),
            Expr::Edge => ".#.".into(),
            Expr::Empty => "[]".into(),
            Expr::Unary("()", a) => format!("( {} )", a.text()),
            Expr::Unary(sign @ ("*" | "+" | "^2"), a) => format!("[ {} ]{sign}", a.text()),
            Expr::Unary(sign, a) => format!("{sign}[ {} ]", a.text()),
            Expr::Binary(sign, a, b) => format!("[ {} ] {sign} [ {} ]", a.text(), b.text()),
        }
    }

    fn matches(&self, s: &[Pair]) -> bool {
        let split = |a: &Expr, b: &Expr| (0..=s.len()).any(|at| a.matches(&s[..at]) && b.matches(&s[at..]));
        match self {
            Expr::Pair(lexical, surface) => {
                matches!(s, [p] if lexical.is_none_or(|c| c == p.0) && surface.is_none_or(|c| c == p.1))
            }
            Expr::Edge => s == [EDGE],
            Expr::Empty => s.is_empty(),
            Expr::Unary("*", a) => {
                s.is_empty() || (1..=s.len()).any(|at| a.matches(&s[..at]) && self.matches(&s[at..]))
            }
            Expr::Unary("+", a) => split(a, &Expr::Unary("*", a.clone())),
            Expr::Unary("^2", a) => split(a, a),
            Expr::Unary("()", a) => s.is_empty() || a.matches(s),
            Expr::Unary("~", a) => !a.matches(s),
            Expr::Unary("\\", a) => s.len() == 1 && !a.matches(s),
            Expr::Unary(_, a) => stretches(s.len()).any(|(from, to)| a.matches(&s[from..to])),
            Expr::Binary("", a, b) => split(a, b),
            Expr::Binary("|", a, b) => a.matches(s) || b.matches(s),
            Expr::Binary("&", a, b) => a.matches(s) && b.matches(s),
            Expr::Binary(_, a, b) => a.matches(s) && !b.matches(s),
        }
    }
}

fn stretches(length: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..=length).flat_map(move |from| (from..=length).map(move |to| (from, to)))
}

struct Rule {
    /// One pair, or two in `<[ ]>`.
    centre: Vec<Pair>,
    arrow: &'static str,
    contexts: Vec<(Expr, Expr)>,
    exceptions: Vec<(Expr, Expr)>,
}

fn rule() -> impl Strategy<Value = Rule> {
    let centre = prop_oneof![4 => vec(select(&PAIRS[..]), 1), 1 => vec(select(&PAIRS[..]), 2)];
    let context = (expression(2), expression(2));
    let exceptions = prop::option::weighted(0.25, context.clone()).prop_map(Vec::from_iter);
    (centre, select(&["=>", "<=", "<=>", "/<="][..]), vec(context, 1..=2), exceptions)
        .prop_map(|(centre, arrow, contexts, exceptions)| Rule { centre, arrow, contexts, exceptions })
}

impl fmt::Debug for Rule {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.text())
    }
}

impl Rule {
    fn text(&self) -> String {
        let list = |all: &[(Expr, Expr)]| {
            all.iter().map(|(l, r)| format!("{} _ {} ; ", l.text(), r.text())).collect::<String>()
        };
        let head = match self.centre.len() {
            1 => format!("{} {}", spaced(&self.centre), self.arrow),
            _ => format!("<[ {} ]> {}", spaced(&self.centre), self.arrow.replace('=', "==")),
        };
        format!("{head} {} except {}", list(&self.contexts), list(&self.exceptions))
    }

    fn holds_around(&self, s: &[Pair], from: usize, to: usize) -> bool {
        let fits = |(left, right): &(Expr, Expr)| {
            (0..=from).any(|at| left.matches(&s[at..from])) && (to..=s.len()).any(|at| right.matches(&s[to..at]))
        };
        self.contexts.iter().any(fits) && !self.exceptions.iter().any(fits)
    }

    fn accepts(&self, all: &[Rule], s: &[Pair]) -> bool {
        let restricts = |rule: &Rule| rule.arrow.ends_with('>');
        let is_partner = |rule: &&Rule| {
            std::ptr::eq(*rule, self) || (restricts(rule) && rule.centre == self.centre && self.centre.len() == 1)
        };
        stretches(s.len()).all(|(from, to)| match &s[from..to] {
            here if here == self.centre && self.arrow == "/<=" => !self.holds_around(s, from, to),
            here if here == self.centre => {
                !restricts(self) || all.iter().filter(is_partner).any(|rule| rule.holds_around(s, from, to))
            }
            here => !(self.arrow.starts_with('<') && same_input(&self.centre, here) && self.holds_around(s, from, to)),
        })
    }
}

/// Whether `found` has the lexical side of `centre`, whose insertions may be left out.
fn same_input(centre: &[Pair], found: &[Pair]) -> bool {
    match centre.split_first() {
        None => found.is_empty(),
        Some((first, rest)) => {
            (first.0 == '0' && same_input(rest, found))
                || found.first().is_some_and(|pair| pair.0 == first.0 && same_input(rest, &found[1..]))
        }
    }
}

fn spaced(pairs: &[Pair]) -> String {
    pairs.iter().map(|(lexical, surface)| format!("{lexical}:{surface}")).collect::<Vec<_>>().join(" ")
}

fn strings(longest: usize) -> Vec<Vec<Pair>> {
    let mut all = vec![vec![]];
    for at in 0.. {
        if all[at].len() == longest {
            break;
        }
        let longer: Vec<Vec<Pair>> =
            PAIRS.iter().chain([&FOREIGN]).map(|&pair| [&all[at][..], &[pair]].concat()).collect();
        all.extend(longer);
    }
    all
}

fn side(string: &[Pair], pick: fn(&Pair) -> char) -> String {
    string.iter().map(pick).filter(|&c| c != '0').collect()
}

#[test]
fn rules_mean_what_their_definition_says() {
    let strings = strings(4);
    let mut verdicts = [0, 0];
    let mut forms_seen = 0;
    let cases = for_all(120, vec(rule(), 1..=3), |rules| {
        let texts: String = rules.iter().enumerate().map(|(at, rule)| format!("\"{at}\" {}\n", rule.text())).collect();
        let text = format!("Alphabet {} ;\nRules\n{texts}", spaced(&PAIRS));
        let options = Options::default().with("max-results", "400").unwrap();
        let mut tester = Grammar::compile("random", &text, &options).unwrap().tester(&[]).unwrap();
        let mut related = BTreeSet::new();
        for string in &strings {
            let word = [&[EDGE], &string[..], &[EDGE]].concat();
            let expected: Vec<bool> = rules.iter().map(|rule| rule.accepts(&rules, &word)).collect();
            let found: Vec<bool> =
                tester.check(&spaced(string)).unwrap().iter().map(|verdict| verdict.accepted).collect();
            assert_eq!(found, expected, "`{}`", spaced(string));
            expected.iter().for_each(|&accepted| verdicts[usize::from(accepted)] += 1);
            related.extend(
                expected.iter().all(|&accepted| accepted).then(|| (side(string, |p| p.0), side(string, |p| p.1))),
            );
        }
        // Two sides of two symbols each align in at most four pairs, so all such results are known.
        for word in ["", "a", "b", "ab", "ba", "aa", "bz", "ca"] {
            let short = |forms: Vec<String>| forms.into_iter().filter(|form| form.len() <= 2).collect::<BTreeSet<_>>();
            let down = short(related.iter().filter(|pair| pair.0 == word).map(|pair| pair.1.clone()).collect());
            let up = short(related.iter().filter(|pair| pair.1 == word).map(|pair| pair.0.clone()).collect());
            assert_eq!(short(tester.generate(word).unwrap().forms), down, "generating `{word}`");
            assert_eq!(short(tester.recognize(word).unwrap().forms), up, "recognizing `{word}`");
            forms_seen += down.len() + up.len();
        }
    });
    assert!(verdicts.iter().all(|&count| count > 400 * cases) && forms_seen > 8 * cases, "{verdicts:?} {forms_seen}");
}
