//! Damages a real grammar in one place at a time, and asks whether the explanation of a failing test finds the place.
//!
//! A test that stands under a rule makes that rule the first suspect. So every mutant is run a second time with all
//! tests moved above the rules, where the explanation has only the word to go by.

use crate::common::*;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Damage {
    ContextDropped,
    ColonMoved,
    SetSwapped,
    ArrowWeakened,
    MemberDropped,
}

struct Mutant {
    damage: Damage,
    /// The index of the line, and its new text.
    at: usize,
    text: String,
    /// The member that a set lost.
    member: Option<String>,
}

/// The line without its comment.
fn code(line: &str) -> &str {
    let end = line.match_indices('!').map(|(at, _)| at).find(|&at| !line[..at].ends_with('%'));
    &line[..end.unwrap_or(line.len())]
}

fn replaced(words: &[&str], at: usize, new: &str) -> String {
    [&words[..at], &[new], &words[at + 1..]].concat().join(" ")
}

fn damaged_rule(at: usize, line: &str, sets: &[&str]) -> Vec<Mutant> {
    let line = code(line);
    let mut all = Vec::new();
    let mut add = |damage, text| all.push(Mutant { damage, at, text, member: None });
    if line.contains("<=>") && !line.trim_start().starts_with('"') {
        add(Damage::ArrowWeakened, line.replace("<=>", "=>"));
        add(Damage::ArrowWeakened, line.replace("<=>", "<="));
    }
    if line.contains(" _ ") {
        let start = ["=>", "<="].iter().filter_map(|arrow| line.rfind(arrow)).max().map_or(0, |at| at + 2);
        let (centre, context) = line.split_at(start);
        add(Damage::ContextDropped, centre.into());
        let words: Vec<&str> = context.split(' ').collect();
        for (at, word) in words.iter().enumerate() {
            let moved = word.strip_suffix(':').map(|side| format!(":{side}"));
            if let Some(new) = moved.or(word.strip_prefix(':').map(|side| format!("{side}:"))) {
                add(Damage::ColonMoved, format!("{centre}{}", replaced(&words, at, &new)));
            }
            if let Some(set) = sets.iter().position(|set| *set == word.trim_matches(':')) {
                let new = word.replace(sets[set], sets[(set + 1) % sets.len()]);
                add(Damage::SetSwapped, format!("{centre}{}", replaced(&words, at, &new)));
            }
        }
    }
    all
}

fn damaged_set(at: usize, line: &str, sets: &[&str]) -> Vec<Mutant> {
    let words: Vec<&str> = code(line).split_whitespace().collect();
    let first = words.iter().position(|&word| word == "=").map_or(0, |at| at + 1);
    let members = (first..words.len()).filter(|&index| !words[index].ends_with(';') && !sets.contains(&words[index]));
    let mutant = |index: usize| Mutant {
        damage: Damage::MemberDropped,
        at,
        text: replaced(&words, index, ""),
        member: Some(words[index].replace('%', "")),
    };
    members.map(mutant).collect()
}

fn mutants(lines: &[&str]) -> Vec<Mutant> {
    let section = |name: &str| lines.iter().position(|line| line.starts_with(name));
    let rules = section("Rules").unwrap();
    let sets = section("Sets").unwrap() + 1..section("Definitions").unwrap_or(rules);
    let names: Vec<&str> =
        lines[..rules].iter().filter_map(|line| Some(code(line).split_once(" =")?.0.trim())).collect();
    let of_sets = sets.flat_map(|at| damaged_set(at, lines[at], &names));
    of_sets.chain((rules..lines.len()).flat_map(|at| damaged_rule(at, lines[at], &names))).collect()
}

/// Whether the first failing test's explanation names the damaged rule first, or the lost member. It is nothing if
/// the mutant does not compile or no test notices it.
fn is_found(folder: &Folder, lines: &[&str], mutant: &Mutant, moves_tests: bool) -> Option<bool> {
    let mut lines: Vec<&str> = lines.to_vec();
    lines[mutant.at] = &mutant.text;
    let mut moved = Vec::new();
    for line in lines.iter_mut().filter(|_| moves_tests) {
        let is_test = ["!!€", "!!$", "!€", "!$"].iter().any(|mark| line.trim_start().starts_with(mark));
        // Each line keeps its neighbours, since two lines make a test.
        moved.push(if is_test {
            std::mem::take(line)
        } else if code(line).trim().is_empty() {
            ""
        } else {
            "! ."
        });
    }
    folder.write("g.twolc", [&moved[..], &lines[..]].concat().join("\n"));
    let run = folder.twolab(&["test", "--json", "g.twolc"]);
    let report = (run.code == Some(1)).then(|| run.json())?;
    let failure =
        report["tests"].as_array()?.iter().find(|test| test["passed"] == false && test["known_failure"] == false)?;
    let explanation = &failure["explanation"];
    let candidates = explanation["candidates"].as_array()?;
    let reason = &candidates.iter().find(|one| one["extra"] == true).or(candidates.first())?["findings"][0];
    let is_right = match &mutant.member {
        Some(member) => reason["set"]["symbol"].as_str().is_some_and(|symbol| symbol.replace('%', "") == *member),
        None => {
            let name = lines[..=mutant.at].iter().rposition(|line| line.trim_start().starts_with('"'))?;
            explanation["rules"][0]["line"] == moved.len() + name + 1
        }
    };
    if !is_right && moves_tests {
        let place = moved.len() + mutant.at + 1;
        println!(
            "{:?} {place} {:?}: {}\n    {}: {}",
            mutant.damage, mutant.member, mutant.text, failure["test"], reason["message"]
        );
    }
    Some(is_right)
}

#[derive(Clone, Copy, Default)]
struct Tally {
    noticed: usize,
    in_place: usize,
    moved: usize,
}

impl Tally {
    fn add(&mut self, other: Tally) {
        self.noticed += other.noticed;
        self.in_place += other.in_place;
        self.moved += other.moved;
    }

    fn print(self, name: &str) {
        let share = |found: usize| 100.0 * found as f64 / self.noticed as f64;
        let Tally { noticed, in_place, moved } = self;
        println!(
            "{name}: of {noticed}, {:.1}% with the tests in place, {:.1}% with them moved",
            share(in_place),
            share(moved)
        );
    }
}

/// The tallies for every mutant of these grammars, and their sum.
fn run(grammars: &[&str]) -> (BTreeMap<Damage, Tally>, Tally) {
    let mut tallies: BTreeMap<Damage, Tally> = BTreeMap::new();
    let mut total = Tally::default();
    for name in grammars {
        println!("{name}");
        let text = std::fs::read_to_string(corpus(&format!("twolc/{name}.twolc"))).unwrap();
        let lines: Vec<&str> = text.lines().collect();
        let all = mutants(&lines);
        let judge = |half: usize| {
            let folder = Folder::with(&text);
            folder.twolab(&["test", "--record", "g.twolc"]).ok();
            let tally = |mutant: &Mutant| {
                let in_place = is_found(&folder, &lines, mutant, false)?;
                let moved = is_found(&folder, &lines, mutant, true).expect("a test fails wherever it stands");
                Some((mutant.damage, Tally { noticed: 1, in_place: in_place.into(), moved: moved.into() }))
            };
            all.iter().skip(half).step_by(2).filter_map(tally).collect::<Vec<_>>()
        };
        let halves = std::thread::scope(|scope| {
            [0, 1].map(|half| scope.spawn(move || judge(half))).map(|one| one.join().unwrap())
        });
        for (damage, one) in halves.into_iter().flatten() {
            tallies.entry(damage).or_default().add(one);
            total.add(one);
        }
    }
    for (damage, tally) in &tallies {
        tally.print(&format!("{damage:?}"));
    }
    total.print("all");
    (tallies, total)
}

#[test]
#[ignore = "needs the corpus"]
fn the_explanation_puts_the_damaged_place_first() {
    let grammars = std::env::var("GRAMMARS").unwrap_or("sme sma rus".into());
    let (tallies, total) = run(&grammars.split(' ').collect::<Vec<_>>());
    assert!(tallies.len() == 5 && tallies.values().all(|tally| tally.noticed >= 30));
    assert!(total.in_place * 100 >= total.noticed * 95 && total.moved * 100 >= total.noticed * 95);
}
