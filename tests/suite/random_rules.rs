//! Seeded random replace rules, against a direct reading of their meaning and against hfst-xfst.

use crate::common::*;
use std::collections::BTreeSet;
use twolab::{Grammar, Options};

/// One item of a context: its letters, how often it may occur, and how it is written. `#` is the word edge.
#[derive(Clone)]
struct Item(&'static str, usize, usize, &'static str);

const ITEMS: [Item; 10] = [
    Item("a", 1, 1, "a"),
    Item("b", 1, 1, "b"),
    Item("c", 1, 1, "c"),
    Item("x", 1, 1, "x"),
    Item("ab", 1, 1, "[a|b]"),
    Item("b", 0, 1, "(b)"),
    Item("c", 0, 99, "c*"),
    Item("bcx", 1, 1, "\\a"),
    Item("abcx", 1, 1, "?"),
    Item("a", 1, 99, "a+"),
];

struct Member {
    /// The empty string stands alone, and is an insertion.
    upper: Vec<&'static str>,
    lower: Vec<&'static str>,
    contexts: Vec<[Vec<Item>; 2]>,
}

struct Rule {
    members: Vec<Member>,
    arrow: &'static str,
    direction: &'static str,
}

fn rule(seed: u64) -> Rule {
    let mut random = fastrand::Rng::with_seed(seed);
    let arrow = random.choice(["->", "->", "->", "->", "(->)", "@->", "@>"]).unwrap();
    let direction = random.choice(["||", "||", "//", "\\\\", "\\/"]).unwrap();
    // Which of two matches is the longer cannot depend on what comes out to the right of them.
    let direction = if arrow.starts_with('@') && direction.starts_with('\\') { "||" } else { direction };
    let member = |_| {
        let mut strings = |pool: &[&'static str]| {
            (0..1 + random.usize(..4) / 3).map(|_| pool[random.usize(..pool.len())]).collect::<Vec<_>>()
        };
        let (upper, lower) =
            (strings(&["a", "a", "b", "c", "ab", "aa", "bc"]), strings(&["", "a", "b", "x", "x", "xb"]));
        let (upper, lower) = if !arrow.starts_with('@') && random.u8(..5) == 0 {
            (vec![""], vec![["x", "b", "xa"][random.usize(..3)]])
        } else {
            (upper, lower)
        };
        let context = |_| {
            let [mut left, mut right] = [(); 2].map(|()| {
                (0..random.usize(..3)).map(|_| ITEMS[random.usize(..ITEMS.len())].clone()).collect::<Vec<_>>()
            });
            match random.u8(..10) {
                0 => left.insert(0, Item("#", 1, 1, ".#.")),
                1 => right.push(Item("#", 1, 1, ".#.")),
                _ => {}
            }
            [left, right]
        };
        Member { upper, lower, contexts: (0..1 + usize::from(seed.is_multiple_of(5))).map(context).collect() }
    };
    Rule { members: (0..1 + usize::from(seed.is_multiple_of(3))).map(member).collect(), arrow, direction }
}

fn matches<'a>(mut items: impl Iterator<Item = &'a Item> + Clone, text: &[u8]) -> bool {
    let Some(Item(letters, least, most, _)) = items.next() else { return true };
    let run = text.iter().take_while(|byte| letters.as_bytes().contains(byte)).count();
    (*least..=run.min(*most)).any(|length| matches(items.clone(), &text[length..]))
}

/// A stretch of the input, what it becomes, and the member that replaces it.
type Piece = (usize, usize, String, Option<usize>);

impl Rule {
    fn text(&self) -> String {
        let choice = |strings: &[&str]| {
            strings
                .iter()
                .map(|one| if one.is_empty() { "0".into() } else { format!("{{{one}}}") })
                .collect::<Vec<_>>()
                .join(" | ")
        };
        let side = |items: &Vec<Item>| items.iter().map(|item| item.3).collect::<Vec<_>>().join(" ");
        let member = |member: &Member| {
            let contexts: Vec<String> =
                member.contexts.iter().map(|[left, right]| format!("{} _ {}", side(left), side(right))).collect();
            let upper = if member.upper == [""] { "[..]".into() } else { format!("[{}]", choice(&member.upper)) };
            format!("{upper} {} [{}] {} {}", self.arrow, choice(&member.lower), self.direction, contexts.join(" , "))
        };
        format!("regex {} ;\n", self.members.iter().map(member).collect::<Vec<_>>().join(" ,, "))
    }

    /// Tries every way to cut the word into copied letters and matches, and keeps those that the rule allows.
    fn outputs(&self, word: &str) -> BTreeSet<String> {
        let (mut outputs, mut pending): (_, Vec<Vec<Piece>>) = (BTreeSet::new(), vec![Vec::new()]);
        while let Some(pieces) = pending.pop() {
            let (at, has_inserted) = pieces.last().map_or((0, false), |last| (last.1, last.0 == last.1));
            let mut extend = |piece: Piece| pending.push([&pieces[..], &[piece]].concat());
            for (index, member) in self.members.iter().enumerate() {
                for upper in member
                    .upper
                    .iter()
                    .filter(|upper| word[at..].starts_with(**upper) && !(upper.is_empty() && has_inserted))
                {
                    member
                        .lower
                        .iter()
                        .for_each(|lower| extend((at, at + upper.len(), lower.to_string(), Some(index))));
                }
            }
            match word.get(at..at + 1) {
                Some(letter) => extend((at, at + 1, letter.into(), None)),
                None => {
                    outputs.extend(self.allows(word, &pieces).then(|| pieces.iter().map(|piece| &*piece.2).collect()))
                }
            }
        }
        outputs
    }

    fn allows(&self, word: &str, pieces: &[Piece]) -> bool {
        let written = |pieces: &[Piece]| pieces.iter().map(|piece| &*piece.2).collect::<String>();
        // Whether the member's context holds around the input `start..end`, which is the pieces `first..last`.
        let holds = |member: &Member, (start, end): (usize, usize), (first, last): (usize, usize)| {
            let left = if self.direction.ends_with('/') { written(&pieces[..first]) } else { word[..start].into() };
            let right = if self.direction.starts_with('\\') {
                written(&pieces[last.min(pieces.len())..])
            } else {
                word[end..].into()
            };
            let (left, right): (Vec<u8>, _) = (format!("#{left}").bytes().rev().collect(), format!("{right}#"));
            member
                .contexts
                .iter()
                .any(|[before, after]| matches(before.iter().rev(), &left) && matches(after.iter(), right.as_bytes()))
        };
        let is_justified = |(at, piece): (usize, &Piece)| {
            piece.3.is_none_or(|member| holds(&self.members[member], (piece.0, piece.1), (at, at + 1)))
        };
        let is_missed = |at: usize, member: &Member, upper: &str| {
            let (piece, length) = (pieces.get(at), upper.len());
            let start = piece.map_or(word.len(), |piece| piece.0);
            let is_due = match (piece, self.arrow) {
                _ if length == 0 => !pieces.iter().any(|other| (other.0, other.1) == (start, start)),
                (Some(&(_, end, _, Some(_))), "@->") => start + length > end,
                (Some(&(_, end, _, Some(_))), "@>") => start + length < end,
                (Some(_), "@->" | "@>") => true,
                _ => pieces.get(at..at + length).is_some_and(|stretch| stretch.iter().all(|piece| piece.3.is_none())),
            };
            is_due && word[start..].starts_with(upper) && holds(member, (start, start + length), (at, at + length))
        };
        let misses =
            |at: usize| self.members.iter().any(|member| member.upper.iter().any(|upper| is_missed(at, member, upper)));
        pieces.iter().enumerate().all(is_justified) && (self.arrow == "(->)" || !(0..=pieces.len()).any(misses))
    }
}

fn words() -> Vec<String> {
    let longer = |words: &Vec<String>| {
        Some(words.iter().flat_map(|word| ["a", "b", "c"].map(|letter| format!("{word}{letter}"))).collect())
    };
    std::iter::successors(Some(vec![String::new()]), longer).skip(1).take(4).flatten().collect()
}

fn ours(text: &str, words: &[String]) -> Vec<BTreeSet<String>> {
    let grammar = Grammar::compile("r.xfst", text, &Options::default().with("max-results", "100000").unwrap())
        .unwrap_or_else(|why| panic!("{text}{why}"));
    let mut tester = grammar.tester(&[]).unwrap();
    words.iter().map(|word| tester.generate(word).unwrap().forms.into_iter().collect()).collect()
}

#[test]
fn random_rules_do_what_a_direct_interpreter_does() {
    let (words, mut changed) = (words().into_iter().step_by(3).collect::<Vec<_>>(), 0);
    for rule in (0..300).map(rule) {
        for (word, forms) in words.iter().zip(ours(&rule.text(), &words)) {
            assert_eq!(forms, rule.outputs(word), "{word} in {}", rule.text());
            changed += usize::from(forms.iter().any(|form| form != word));
        }
    }
    assert!(changed > 3000, "{changed}");
}

impl Rule {
    /// The shapes on which hfst-xfst 3.16 is wrong. docs/rewrite.md has an example of each.
    fn trips_hfst(&self) -> bool {
        let deletes = self.members.iter().any(|member| member.lower.contains(&""));
        let loses_contexts = self.members.len() > 1 && self.members.iter().any(|member| member.contexts.len() > 1);
        let misreads_output =
            self.direction != "||" && (self.arrow.starts_with('@') || self.members.len() > 1) && deletes;
        loses_contexts || misreads_output
    }
}

/// `SEEDS=0..3000` runs a longer batch.
#[test]
#[ignore = "needs hfst"]
fn random_rules_do_what_they_do_in_hfst_xfst() {
    let (folder, words, mut compared, mut differing) = (Folder::new(), words(), 0, 0);
    for text in seeds(0..200).map(rule).filter(|rule| !rule.trips_hfst()).map(|rule| rule.text()) {
        folder.write("r.xfst", format!("{text}save stack theirs\n"));
        folder.run("hfst-xfst", &["-q", "-F", "r.xfst"]).ok();
        let mut theirs = folder.hfst_lookup("theirs", &words.join("\n"));
        theirs.retain(|line| !line.ends_with("\t+?"));
        let lines = |(word, forms): (&String, BTreeSet<String>)| {
            forms.into_iter().map(|form| format!("{word}\t{form}")).collect::<Vec<_>>()
        };
        let ours: BTreeSet<String> = words.iter().zip(ours(&text, &words)).flat_map(lines).collect();
        compared += 1;
        if let Some(line) = ours.symmetric_difference(&theirs).min_by_key(|line| line.len()) {
            differing += 1;
            println!("{}   {} {line:?}", text.trim(), if ours.contains(line) { "only ours" } else { "only theirs" });
        }
    }
    println!("{compared} rules compared, {differing} differ");
    assert!(compared > 0 && differing == 0);
}
