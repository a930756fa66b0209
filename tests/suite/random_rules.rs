//! Random replace rules, against a direct reading of their meaning and against hfst-xfst.

use crate::common::*;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use std::collections::BTreeSet;
use std::fmt;
use twolab::{Grammar, Options};

/// One item of a context: its letters, how often it may occur, and how it is written. `#` is the word edge.
#[derive(Clone, Debug)]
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

#[derive(Debug)]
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

fn rule() -> impl Strategy<Value = Rule> {
    let arrow = select(&["->", "->", "->", "->", "(->)", "@->", "@>"][..]);
    let direction = select(&["||", "||", "//", "\\\\", "\\/"][..]);
    (one_or_two(member, 0.33), arrow, direction).prop_map(|(mut members, arrow, mut direction)| {
        if arrow.starts_with('@') {
            // Which of two matches is the longer cannot depend on what comes out to the right of them.
            if direction.starts_with('\\') {
                direction = "||";
            }
            // An insertion has no longest or shortest match.
            for member in members.iter_mut().filter(|member| member.upper == [""]) {
                member.upper = vec!["a"];
            }
        }
        Rule { members, arrow, direction }
    })
}

fn member() -> impl Strategy<Value = Member> {
    let upper = one_or_two(|| select(&["a", "a", "b", "c", "ab", "aa", "bc"][..]), 0.25);
    let lower = one_or_two(|| select(&["x", "x", "", "a", "b", "xb"][..]), 0.25);
    let insertion = (Just(vec![""]), vec(select(&["x", "b", "xa"][..]), 1));
    (prop_oneof![4 => (upper, lower), 1 => insertion], one_or_two(context, 0.2))
        .prop_map(|((upper, lower), contexts)| Member { upper, lower, contexts })
}

fn context() -> impl Strategy<Value = [Vec<Item>; 2]> {
    let side = || vec(select(ITEMS.to_vec()), 0..=2);
    (side(), side(), 0..10).prop_map(|(mut left, mut right, edge)| {
        match edge {
            8 => left.insert(0, Item("#", 1, 1, ".#.")),
            9 => right.push(Item("#", 1, 1, ".#.")),
            _ => {}
        }
        [left, right]
    })
}

impl fmt::Debug for Rule {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.text())
    }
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
    let words: Vec<String> = words().into_iter().step_by(3).collect();
    let mut changed = 0;
    let cases = for_all(300, rule(), |rule| {
        for (word, forms) in words.iter().zip(ours(&rule.text(), &words)) {
            assert_eq!(forms, rule.outputs(word), "{word}");
            changed += usize::from(forms.iter().any(|form| form != word));
        }
    });
    assert!(changed > 10 * cases, "{changed}");
}

impl Rule {
    /// The shapes on which hfst-xfst 3.16 is wrong. docs/rewrite.md describes them.
    fn trips_hfst(&self) -> bool {
        let deletes = self.members.iter().any(|member| member.lower.contains(&""));
        let loses_contexts = self.members.len() > 1 && self.members.iter().any(|member| member.contexts.len() > 1);
        let reads_output = self.direction != "||";
        // `a @-> 0` turns `aa` into `a` too, and `c -> 0 \/ a _ a` does not keep `acca`.
        let misses_deletions = deletes && (self.arrow.starts_with('@') || reads_output);
        // `a -> x | a // a _` does not turn `aaa` into `axa`.
        let loses_choices = reads_output && self.has_choice_of_outputs();
        loses_contexts || misses_deletions || loses_choices
    }

    fn has_choice_of_outputs(&self) -> bool {
        let is_shared = |upper| self.members.iter().filter(|member| member.upper.contains(upper)).count() > 1;
        self.members.iter().any(|member| member.lower.len() > 1 || member.upper.iter().any(is_shared))
    }
}

#[test]
#[ignore = "needs hfst"]
fn random_rules_do_what_they_do_in_hfst_xfst() {
    let folder = Folder::new();
    let words = words();
    folder.run("hfst-xfst", &["--version"]).ok();
    for_all(180, rule().prop_filter("hfst-xfst is wrong on it", |rule| !rule.trips_hfst()), |rule| {
        folder.write("r.xfst", format!("{}save stack theirs\n", rule.text()));
        folder.run("hfst-xfst", &["-q", "-F", "r.xfst"]).ok();
        let answers = folder.hfst_lookup("theirs", &words.join("\n"));
        for (word, forms) in words.iter().zip(ours(&rule.text(), &words)) {
            let outputs = answers.iter().filter_map(|line| line.strip_prefix(word)?.strip_prefix('\t'));
            let theirs: BTreeSet<String> = outputs.filter(|&output| output != "+?").map(String::from).collect();
            assert_eq!(forms, theirs, "{word}");
        }
    });
}
