//! The compiler against the definition of the rules, tried at every position of every short string.
//! Nothing here builds an automaton.

use fastrand::Rng;
use std::collections::BTreeSet;
use twolab::{Grammar, Options};

type Pair = (char, char);

const EDGE: Pair = ('#', '#');
/// A symbol that no grammar mentions.
const FOREIGN: Pair = ('z', 'z');
const PAIRS: [Pair; 6] = [('a', 'a'), ('b', 'b'), ('a', 'b'), ('b', '0'), ('0', 'a'), ('a', 'c')];

#[derive(Clone)]
enum Expr {
    Pair(Option<char>, Option<char>),
    Edge,
    Empty,
    Unary(&'static str, Box<Expr>),
    Binary(&'static str, Box<Expr>, Box<Expr>),
}

impl Expr {
    fn random(random: &mut Rng, depth: u8) -> Expr {
        let (lexical, surface) = PAIRS[random.usize(..PAIRS.len())];
        let choice = random.u8(..if depth == 0 { 8 } else { 18 });
        let unary = random.choice(["*", "+", "()", "~", "\\", "$", "^2"]).unwrap();
        let binary = random.choice(["", "", "", "|", "|", "&", "-"]).unwrap();
        let mut operand = || Box::new(Expr::random(random, depth - 1));
        match choice {
            0 => Expr::Edge,
            1 => Expr::Empty,
            2..5 => Expr::Pair(random.bool().then_some(lexical), random.bool().then_some(surface)),
            5..8 => Expr::Pair(Some(lexical), Some(surface)),
            8..12 => Expr::Unary(unary, operand()),
            _ => Expr::Binary(binary, operand(), operand()),
        }
    }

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

impl Rule {
    fn random(random: &mut Rng) -> Rule {
        let centre = (0..1 + usize::from(random.u8(..5) == 0)).map(|_| PAIRS[random.usize(..PAIRS.len())]).collect();
        let (arrow, counts) =
            (random.choice(["=>", "<=", "<=>", "/<="]).unwrap(), [random.usize(1..3), random.usize(..4) / 3]);
        let [contexts, exceptions] =
            counts.map(|count| (0..count).map(|_| (Expr::random(random, 2), Expr::random(random, 2))).collect());
        Rule { centre, arrow, contexts, exceptions }
    }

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
    let (strings, mut verdicts, mut forms_seen) = (strings(4), [0, 0], 0);
    for seed in 0..120 {
        let mut random = Rng::with_seed(seed);
        let rules: Vec<Rule> = (0..random.usize(1..4)).map(|_| Rule::random(&mut random)).collect();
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
            assert_eq!(found, expected, "seed {seed}, `{}`:\n{text}", spaced(string));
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
            assert_eq!(short(tester.generate(word).unwrap().forms), down, "seed {seed}, generating `{word}`:\n{text}");
            assert_eq!(short(tester.recognize(word).unwrap().forms), up, "seed {seed}, recognizing `{word}`:\n{text}");
            forms_seen += down.len() + up.len();
        }
    }
    assert!(verdicts.iter().all(|&count| count > 50_000) && forms_seen > 1000, "{verdicts:?} {forms_seen}");
}
