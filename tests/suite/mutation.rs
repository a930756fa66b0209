//! Damages one rule of a real grammar at a time, and asks whether the explanation blames that rule.

use crate::common::*;

/// The line with its context dropped, with each colon moved, and with each set swapped.
fn mutations(line: &str, sets: &[&str]) -> Vec<String> {
    let code = line.split('!').next().unwrap();
    let start = ["=>", "<="].iter().filter_map(|arrow| code.rfind(arrow)).max().map_or(0, |at| at + 2);
    let words: Vec<&str> = code[start..].split(' ').collect();
    let mut all = vec![code[..start].to_string()];
    for (at, word) in words.iter().enumerate() {
        let moved = word
            .strip_suffix(':')
            .map(|side| format!(":{side}"))
            .or(word.strip_prefix(':').map(|side| format!("{side}:")));
        let swapped = sets
            .iter()
            .position(|set| *set == word.trim_matches(':'))
            .map(|set| word.replace(sets[set], sets[(set + 1) % sets.len()]));
        for new in [moved, swapped].into_iter().flatten() {
            all.push(format!("{}{}", &code[..start], [&words[..at], &[&new], &words[at + 1..]].concat().join(" ")));
        }
    }
    all
}

#[test]
#[ignore = "needs ../shared"]
fn the_explanation_puts_the_damaged_rule_first() {
    let (folder, mut random, mut tally) = (Folder::new(), fastrand::Rng::with_seed(5), [0, 0]);
    for (name, wanted) in [("sme", 100), ("sma", 80), ("rus", 40)] {
        let text = std::fs::read_to_string(shared(&format!("corpus/twolc/{name}.twolc"))).unwrap();
        let lines: Vec<&str> = text.lines().collect();
        let first_rule = lines.iter().position(|line| line.starts_with("Rules")).unwrap();
        let names =
            lines[..first_rule].iter().filter_map(|line| Some(line.split('!').next()?.split_once(" =")?.0.trim()));
        let sets: Vec<&str> = names.collect();
        let contexts = (first_rule..lines.len()).filter(|&at| lines[at].split('!').next().unwrap().contains(" _ "));
        let mut all: Vec<(usize, String)> =
            contexts.flat_map(|at| mutations(lines[at], &sets).into_iter().map(move |new| (at, new))).collect();
        random.shuffle(&mut all);
        let is_blamed = |(at, new): &(usize, String)| {
            folder.write("g.twolc", [&lines[..*at], &[new], &lines[at + 1..]].concat().join("\n"));
            let report = Some(folder.twolab(&["test", "--json", "g.twolc"])).filter(|run| run.code == Some(1))?.json();
            let failure = report["tests"].as_array()?.iter().find(|test| test["passed"] == false)?;
            let damaged = lines[..=*at].iter().rposition(|line| line.trim_start().starts_with('"'))? + 1;
            let blamed = &failure["explanation"]["rules"][0];
            if blamed["line"] != damaged {
                println!("{name}:{}: {new}\n    {} blames {blamed}", at + 1, failure["test"]);
            }
            Some(blamed["line"] == damaged)
        };
        all.iter().filter_map(is_blamed).take(wanted).for_each(|is_right| tally[usize::from(is_right)] += 1);
    }
    println!("the damaged rule came first in {} of {}", tally[1], tally[0] + tally[1]);
    assert!(tally[0] + tally[1] >= 200 && tally[1] >= 19 * tally[0]);
}
