//! Each machine-readable format, read back by something that shares no code with the writer.

use crate::common::*;
use std::collections::HashMap;

/// Symbols that every format has some trouble with.
const ODD: &str = r#"Alphabet a %0 %# %; %  %" %\ END @ %( ä %|:0 0:a ;
Rules "quote's; \ <b>&amp;" a:%# <=> %0 _ [ END | .#. ] ;
"gap" 0:a => %; _ %  ;"#;

type Pair = (String, String);

/// Automata over pairs, as a reader understood them. `edge` stands on both sides of a word.
#[derive(Default)]
struct Machines {
    next: Vec<HashMap<(usize, Pair), usize>>,
    finals: Vec<Vec<usize>>,
    edge: Pair,
}

impl Machines {
    fn add(&mut self) {
        self.next.push(HashMap::new());
        self.finals.push(Vec::new());
    }

    fn accepts(&self, machine: usize, word: &[Pair]) -> bool {
        let mut pairs = [&self.edge].into_iter().chain(word).chain([&self.edge]);
        let end = pairs.try_fold(0, |state, pair| self.next[machine].get(&(state, pair.clone())).copied());
        end.is_some_and(|state| self.finals[machine].contains(&state))
    }
}

fn pair(lexical: &str, surface: &str) -> Pair {
    (lexical.into(), surface.into())
}

fn read_att(text: &str) -> Machines {
    let mut machines = Machines { edge: pair("@#@", ""), ..Machines::default() };
    for (at, part) in text.split("--\n").enumerate() {
        machines.add();
        for fields in part.lines().map(|line| line.split('\t').collect::<Vec<_>>()) {
            let (state, side) =
                (fields[0].parse().unwrap(), |at: usize| fields[at].replace("@0@", "").replace("@_SPACE_@", " "));
            match fields.len() {
                1 => machines.finals[at].push(state),
                _ => _ = machines.next[at].insert((state, (side(2), side(3))), fields[1].parse().unwrap()),
            }
        }
    }
    machines
}

fn read_kimmo(text: &str) -> Machines {
    let comment = text.strip_prefix("COMMENT ").map_or(';', |rest| rest.chars().next().unwrap());
    let renamed: HashMap<&str, String> = (text.lines().filter_map(|line| line.split_once(" stands for the symbol ")))
        .map(|(name, symbol)| (name[1..].trim(), serde_json::from_str(symbol).unwrap()))
        .collect();
    let code: Vec<&str> =
        text[text.find("ALPHABET").unwrap()..].lines().map(|line| line.split(comment).next().unwrap()).collect();
    let declared = |keyword: &str| code.iter().find_map(|line| line.strip_prefix(keyword)).unwrap().trim();
    let (null, any, boundary) = (declared("NULL "), declared("ANY "), declared("BOUNDARY "));
    let plain = |name: &str| match name {
        _ if name == null => String::new(),
        _ if name == boundary => "edge".into(),
        _ => renamed.get(name).cloned().unwrap_or(name.into()),
    };
    let (mut machines, mut feasible) = (Machines { edge: pair("edge", "edge"), ..Machines::default() }, Vec::new());
    for (start, head) in code.iter().enumerate().filter(|(_, line)| line.starts_with("RULE ")) {
        let sizes: Vec<usize> =
            head.split('"').nth(2).unwrap().split_whitespace().map(|n| n.parse().unwrap()).collect();
        let columns: Vec<(&str, &str)> =
            code[start + 1].split_whitespace().zip(code[start + 2].split_whitespace()).collect();
        assert_eq!(columns.len(), sizes[1]);
        if feasible.is_empty() {
            feasible = columns;
            continue;
        }
        machines.add();
        for (state, row) in code[start + 3..][..sizes[0]].iter().enumerate() {
            let cells: Vec<&str> = row.split_whitespace().collect();
            machines.finals.last_mut().unwrap().extend(cells[0].ends_with(':').then_some(state));
            for one in &feasible {
                let column = columns
                    .iter()
                    .position(|column| column == one)
                    .or(columns.iter().position(|column| column.0 == any));
                let target = cells[1 + column.unwrap()].parse::<usize>().unwrap().checked_sub(1);
                machines.next.last_mut().unwrap().extend(target.map(|to| ((state, (plain(one.0), plain(one.1))), to)));
            }
        }
    }
    machines
}

enum Lisp {
    Bare(String),
    Quoted(String),
    List(Vec<Lisp>),
}

impl Lisp {
    fn read_all(chars: &mut std::iter::Peekable<std::str::Chars>) -> Vec<Lisp> {
        let mut items = Vec::new();
        while let Some(c) = chars.next().filter(|&c| c != ')') {
            let mut text = String::new();
            match c {
                '(' => items.push(Lisp::List(Lisp::read_all(chars))),
                '"' | '|' => {
                    while let Some(inner) = chars.next().filter(|&inner| inner != c) {
                        text.push(if inner == '\\' { chars.next().unwrap() } else { inner });
                    }
                    items.push(Lisp::Quoted(text));
                }
                _ if c.is_whitespace() => {}
                _ => {
                    text.push(c);
                    text.extend(std::iter::from_fn(|| chars.next_if(|&c| !c.is_whitespace() && c != ')')));
                    items.push(Lisp::Bare(text));
                }
            }
        }
        items
    }

    fn rest(&self) -> &[Lisp] {
        let Lisp::List(items) = self else { panic!("not a list") };
        &items[1..]
    }

    fn text(&self) -> &str {
        match self {
            Lisp::Bare(text) if text == "0" => "",
            Lisp::Bare(text) if text == "#" => "edge",
            Lisp::Bare(text) | Lisp::Quoted(text) => text,
            Lisp::List(items) => items[0].text(),
        }
    }
}

fn read_lisp(text: &str) -> Machines {
    let top = Lisp::read_all(&mut text.chars().peekable());
    let mut machines = Machines { edge: pair("edge", ""), ..Machines::default() };
    for (at, automaton) in top[0].rest().iter().enumerate() {
        machines.add();
        for (state, row) in automaton.rest().iter().map(Lisp::rest).enumerate() {
            machines.finals[at].extend((row[0].text() == "T").then_some(state));
            for entry in top[1].rest() {
                let cell = row[entry.rest()[1 + at].text().parse::<usize>().unwrap()].text();
                let key = (state, pair(entry.text(), entry.rest()[0].text()));
                machines.next[at].extend((cell != "-").then(|| (key, cell.parse().unwrap_or(0))));
            }
        }
    }
    machines
}

#[test]
fn text_formats_hold_the_rules() {
    let (folder, mut tester) = (Folder::with(ODD), tester(ODD));
    let pairs = [
        ("a", "a"),
        ("a", "#"),
        ("0", "0"),
        ("END", "END"),
        (";", ";"),
        (" ", " "),
        ("", "a"),
        ("|", ""),
        ("\"", "\""),
        ("\\", "\\"),
        ("@", "@"),
    ];
    type Reader = fn(&str) -> Machines;
    let readers: [(&str, Reader); 3] = [("att", read_att), ("kimmo", read_kimmo), ("lisp", read_lisp)];
    for (format, read) in readers {
        let machines = read(&folder.twolab(&["compile", "g.twolc", "-f", format, "-o", "-"]).ok());
        let mut verdicts = [0, 0];
        for number in 0..pairs.len().pow(3) {
            let word: Vec<Pair> =
                [1, 11, 121].iter().map(|unit| pairs[number / unit % 11]).map(|(a, b)| pair(a, b)).collect();
            let side = |text: &String| if text.is_empty() { "0".into() } else { format!("%{text}") };
            let typed: Vec<String> = word.iter().map(|(a, b)| format!("{}:{}", side(a), side(b))).collect();
            for (at, verdict) in tester.check(&typed.join(" ")).unwrap().iter().enumerate() {
                assert_eq!(machines.accepts(at, &word), verdict.accepted, "{format}, {}: {typed:?}", verdict.rule);
                verdicts[usize::from(verdict.accepted)] += 1;
            }
        }
        assert!(verdicts[0] > 100 && verdicts[1] > 100);
    }
}

#[test]
fn a_format_that_cannot_hold_the_grammar_says_why() {
    let symbols: String = (0..300).map(|n| format!("s{n} ")).collect();
    let folder = Folder::with(&format!("Alphabet {symbols} @0@ ; Rules \"r\" s1:s2 => _ s3 ;"));
    for (format, cause) in [("kimmo", "at most 252 symbols"), ("att", "cannot hold the symbol @0@")] {
        let run = folder.twolab(&["compile", "g.twolc", "-f", format, "-o", "out"]);
        assert!(run.code == Some(2) && run.err.contains(cause) && !folder.path("out").exists(), "{run:?}");
    }
}

#[test]
fn a_table_too_large_for_pc_kimmo_is_refused_before_anything_is_written() {
    let said = crate::reports::holds(70);
    assert_has(&said, &["at most 65535 states, and \"far\" has 131072"]);
    assert_lacks(&said, &["ALPHABET"]);
}

/// `ts` is known, and on no arc.
const FORBIDS_TS: &str = "regex [ t -> x ] .o. ~$[ \"ts\" ] ;";

#[test]
fn a_symbol_on_no_arc_does_not_become_an_input_symbol() {
    crate::reports::holds(71);
    let folder = Folder::new();
    folder.write("s.xfst", FORBIDS_TS);
    let text = folder.twolab(&["compile", "s.xfst", "-f", "att", "-o", "-"]).ok();
    assert_eq!(text.lines().filter(|line| line.contains("ts")).collect::<Vec<_>>(), ["0\t1\t@0@\tts"]);
}

#[test]
#[ignore = "needs hfst"]
fn optimized_lookup_answers_alike_by_way_of_att_and_of_hfst() {
    let folder = Folder::new();
    folder.write("open.xfst", FORBIDS_TS);
    folder.write("closed.xfst", std::fs::read(project("tests/cases/reports/71-att-dead-arcs.xfscript")).unwrap());
    for (script, form) in [("open.xfst", "xs"), ("closed.xfst", "x")] {
        folder.twolab(&["compile", script, "-o", "direct"]).ok();
        folder.twolab(&["compile", script, "-f", "att", "-o", "text"]).ok();
        folder
            .shell("hfst-txt2fst text -o converted; hfst-fst2fst -w converted -o a; hfst-fst2fst -w direct -o b")
            .ok();
        assert_eq!(folder.hfst_lookup("a", "ts\n"), [format!("ts\t{form}")].into());
        assert_eq!(folder.hfst_lookup("b", "ts\n"), [format!("ts\t{form}")].into());
        // The one symbol is still refused.
        let composed = "echo 'ts' | hfst-strings2fst -S | hfst-compose -1 - -2 converted | hfst-fst2strings";
        assert_eq!(folder.shell(composed).ok(), "");
    }
}

#[test]
fn an_intersection_past_the_budget_says_what_to_leave_out() {
    let rules: String = (0..12).map(|n| format!("\"r{n}\" e{n}:x => s{n} ?* _ ;\n")).collect();
    let folder = Folder::with(&format!("Alphabet a ; Rules {rules}"));
    let run = folder.twolab(&["compile", "g.twolc", "--intersect", "--set=max-states=100", "-o", "out"]);
    assert_has(&run.err, &["max-states", "leave out", "\"r6\""]);
}

#[test]
#[ignore = "needs hfst"]
fn hfst_reads_archives_text_and_intersections() {
    let folder = Folder::with(&ODD.replace("%  ;", "%( ;"));
    let script = format!(
        r#"printf 'a\n0 a\n0 a END\n; (\n| ä\nx 0 a\n' | hfst-strings2fst -j -S -e '<none>' > words
        '{TWOLAB}' compile g.twolc -o hfst
        '{TWOLAB}' compile g.twolc -o joined --intersect
        '{TWOLAB}' compile g.twolc -o foma -f foma
        '{TWOLAB}' compile g.twolc -o - -f att | hfst-txt2fst > att
        hfst-format foma | grep -qi foma
        for rules in hfst joined foma att; do
            hfst-compose-intersect -1 words -2 $rules | hfst-fst2strings | LC_ALL=C sort -u | tr '\n' ' '; echo
        done"#
    );
    assert_eq!(folder.shell(&script).ok(), "0a:0# 0aEND:0#END ;( ;(:;a( a x0a:x0# |ä:ä \n".repeat(4));
}

#[test]
#[ignore = "needs graphviz"]
fn graphviz_reads_the_diagrams() {
    let folder = Folder::with(ODD);
    folder.twolab(&["compile", "g.twolc", "-f", "dot", "-o", "g.dot"]).ok();
    let shown = folder.twolab(&["show", "--json", "g.twolc"]).json();
    let states: usize =
        shown["rules"].as_array().unwrap().iter().map(|rule| rule["states"].as_array().unwrap().len()).sum();
    assert_eq!(folder.run("dot", &["-Tplain", "g.dot"]).ok().matches("\nnode ").count(), states);
    assert_has(&folder.run("dot", &["-Tsvg", "g.dot"]).ok(), &["; \\ &lt;b&gt;&amp;amp;"]);
}
