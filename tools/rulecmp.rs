//! An independent judge of HFST archives (OpenFst tropical, as hfst-twolc writes them).
//!
//! Each transducer is read as an automaton over `lexical:surface` labels, determinized and
//! minimized. Transducers that come from one source rule are intersected. Weights are ignored.
//!
//!   rulecmp print A.hfst         one line a rule: name, states, hash of the language;
//!                                then one for the symbols that every rule's table lists
//!   rulecmp diff  A.hfst B.hfst  a shortest pair string on which each rule differs; exit 1 if any
//!
//! It shares no code with twolab. The script `rulecmp` builds and runs it, and the tests include it as a module.

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};
use std::process::ExitCode;

const NONE: u32 = u32::MAX;

/// A partial DFA. Rows are sorted by label; state 0 is the start.
#[derive(Default)]
struct Dfa {
    rows: Vec<Vec<(u32, u32)>>,
    finals: Vec<bool>,
}

#[derive(Default)]
struct Labels {
    ids: HashMap<String, u32>,
    names: Vec<String>,
    /// Symbols in every table read so far. The identity arc stands for all others.
    listed: Option<BTreeSet<String>>,
}

impl Labels {
    fn id(&mut self, name: String) -> u32 {
        *self.ids.entry(name).or_insert_with_key(|name| {
            self.names.push(name.clone());
            self.names.len() as u32 - 1
        })
    }
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn take(&mut self, n: usize) -> &'a [u8] {
        let Some((head, rest)) = self.0.split_at_checked(n) else { fail("the archive is cut short") };
        self.0 = rest;
        head
    }
    fn u32(&mut self) -> u32 {
        u32::from_le_bytes(self.take(4).try_into().unwrap())
    }
    fn u64(&mut self) -> u64 {
        u64::from_le_bytes(self.take(8).try_into().unwrap())
    }
    fn text(&mut self) -> String {
        let n = self.u32() as usize;
        String::from_utf8_lossy(self.take(n)).into()
    }
    fn symbols(&mut self) -> HashMap<u32, String> {
        let _ = (self.u32(), self.text(), self.u64());
        (0..self.u64()).map(|_| (self.text(), self.u64() as u32)).map(|(s, k)| (k, s)).collect()
    }
}

fn fail(why: &str) -> ! {
    panic!("rulecmp: {why}")
}

/// The source rule's name: hfst-twolc adds quotes, blanks and a `CENTER=` tail, and drops `%`.
fn source_name(name: &str) -> String {
    let name = name.split(" CENTER=").next().unwrap().replace('"', " ").replace('%', "");
    name.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn read_one(r: &mut Reader, labels: &mut Labels) -> (String, Dfa) {
    if r.take(5) != b"HFST\0" {
        fail("not an HFST3 archive");
    }
    let size = r.take(3);
    let header = String::from_utf8_lossy(r.take(size[0] as usize + 256 * size[1] as usize));
    let fields: Vec<&str> = header.split('\0').collect();
    let name = fields.chunks(2).find(|kv| kv[0] == "name").map_or("", |kv| kv[1]);
    if (r.u32(), r.text(), r.text()) != (2125659606, "vector".into(), "standard".into()) {
        fail("not an OpenFst tropical vector transducer");
    }
    let (_, flags, _, start, states, _) = (r.u32(), r.u32(), r.u64(), r.u64(), r.u64(), r.u64());
    let symbols = if flags & 1 != 0 { r.symbols() } else { fail("no symbol table") };
    if flags & 2 != 0 {
        r.symbols();
    }
    let listed: BTreeSet<String> = symbols.values().filter(|s| !s.contains("_TWOLC_")).cloned().collect();
    labels.listed = Some(labels.listed.as_ref().map_or(listed.clone(), |earlier| earlier & &listed));
    let mut known: HashMap<(u32, u32), u32> = HashMap::from([((0, 0), NONE)]);
    let mut nfa = Dfa::default();
    for _ in 0..states {
        nfa.finals.push(f32::from_bits(r.u32()).is_finite());
        let row = (0..r.u64()).map(|_| {
            let (upper, lower, _, target) = (r.u32(), r.u32(), r.u32(), r.u32());
            let show = |s| match s {
                0 => "0".to_string(),
                _ => symbols[&s].replace('%', "%%").replace(' ', "% ").replace(':', "%:").replace('0', "%0"),
            };
            let label = known.entry((upper, lower));
            (*label.or_insert_with(|| labels.id(format!("{}:{}", show(upper), show(lower)))), target)
        });
        nfa.rows.push(row.collect());
    }
    let start = if start < states { vec![start as u32] } else { vec![] };
    (source_name(name), minimize(determinize(&nfa, start)))
}

/// Numbers the states reachable from `start`, breadth first.
fn explore<K: Clone + Eq + std::hash::Hash>(start: K, mut step: impl FnMut(&K) -> (bool, Vec<(u32, K)>)) -> Dfa {
    let mut ids = HashMap::from([(start.clone(), 0)]);
    let mut queue = VecDeque::from([start]);
    let mut dfa = Dfa::default();
    while let Some(state) = queue.pop_front() {
        let (is_final, arcs) = step(&state);
        let row = arcs.into_iter().map(|(label, next)| {
            let fresh = ids.len() as u32;
            (
                label,
                *ids.entry(next).or_insert_with_key(|next| {
                    queue.push_back(next.clone());
                    fresh
                }),
            )
        });
        dfa.rows.push(row.collect());
        dfa.finals.push(is_final);
    }
    dfa
}

fn determinize(nfa: &Dfa, start: Vec<u32>) -> Dfa {
    explore(start, |kernel| {
        let mut closure = kernel.clone();
        let mut arcs = vec![];
        let mut i = 0;
        while i < closure.len() {
            for &(label, target) in &nfa.rows[closure[i] as usize] {
                if label != NONE {
                    arcs.push((label, target));
                } else if !closure.contains(&target) {
                    closure.push(target);
                }
            }
            i += 1;
        }
        arcs.sort_unstable();
        arcs.dedup();
        let groups = arcs.chunk_by(|a, b| a.0 == b.0).map(|g| (g[0].0, g.iter().map(|a| a.1).collect()));
        (closure.iter().any(|&s| nfa.finals[s as usize]), groups.collect())
    })
}

fn minimize(mut dfa: Dfa) -> Dfa {
    let mut live = dfa.finals.clone();
    loop {
        let fresh: Vec<usize> =
            (0..live.len()).filter(|&s| !live[s] && dfa.rows[s].iter().any(|a| live[a.1 as usize])).collect();
        if fresh.is_empty() {
            break;
        }
        fresh.into_iter().for_each(|s| live[s] = true);
    }
    dfa.rows.iter_mut().for_each(|row| row.retain(|a| live[a.1 as usize]));
    let mut block: Vec<u32> = dfa.finals.iter().map(|&f| f as u32).collect();
    let mut count = 0;
    loop {
        let mut ids: HashMap<Vec<u32>, u32> = HashMap::new();
        block = (0..block.len())
            .map(|s| {
                let signature = dfa.rows[s].iter().flat_map(|a| [a.0, block[a.1 as usize]]).chain([block[s]]);
                let fresh = ids.len() as u32;
                *ids.entry(signature.collect()).or_insert(fresh)
            })
            .collect();
        if ids.len() == count {
            break;
        }
        count = ids.len();
    }
    let member: HashMap<u32, usize> = block.iter().enumerate().map(|(s, &b)| (b, s)).collect();
    explore(block[0], |b| {
        (dfa.finals[member[b]], dfa.rows[member[b]].iter().map(|a| (a.0, block[a.1 as usize])).collect())
    })
}

fn next(dfa: &Dfa, state: u32, label: u32) -> u32 {
    let row = dfa.rows.get(state as usize).map_or(&[][..], |row| row);
    row.binary_search_by_key(&label, |a| a.0).map_or(NONE, |i| row[i].1)
}

fn intersect(a: &Dfa, b: &Dfa) -> Dfa {
    minimize(explore((0, 0), |&(p, q): &(u32, u32)| {
        let arcs = a.rows[p as usize].iter().map(|&(l, t)| (l, (t, next(b, q, l)))).filter(|x| x.1.1 != NONE);
        (a.finals[p as usize] && b.finals[q as usize], arcs.collect())
    }))
}

fn read(archive: &[u8], labels: &mut Labels) -> BTreeMap<String, Dfa> {
    let mut reader = Reader(archive);
    let mut rules = BTreeMap::new();
    while !reader.0.is_empty() {
        let (name, dfa) = read_one(&mut reader, labels);
        let dfa = match rules.remove(&name) {
            Some(earlier) => intersect(&earlier, &dfa),
            None => dfa,
        };
        rules.insert(name, dfa);
    }
    rules
}

const FNV_START: u64 = 0xcbf29ce484222325;

fn fnv(hash: u64, bytes: &[u8]) -> u64 {
    bytes.iter().fold(hash, |hash, &b| (hash ^ b as u64).wrapping_mul(0x100000001b3))
}

/// FNV-1a over the minimal automaton, walked breadth first with labels in byte order.
fn fingerprint(dfa: &Dfa, labels: &Labels) -> u64 {
    let name = |label: u32| &labels.names[label as usize];
    let canonical = explore(0, |&s: &u32| {
        let mut row = dfa.rows[s as usize].clone();
        row.sort_by_key(|a| name(a.0));
        (dfa.finals[s as usize], row)
    });
    let mut hash = FNV_START;
    let mut feed = |bytes: &[u8]| hash = fnv(hash, bytes);
    for (row, &is_final) in canonical.rows.iter().zip(&canonical.finals) {
        feed(&[255, is_final as u8]);
        for &(label, target) in row {
            feed(name(label).as_bytes());
            feed(&target.to_le_bytes());
        }
    }
    hash
}

/// A shortest string in one language alone, and whether that language is `a`.
fn difference(a: &Dfa, b: &Dfa) -> Option<(Vec<u32>, bool)> {
    let accepts = |dfa: &Dfa, s: u32| dfa.finals.get(s as usize) == Some(&true);
    let mut came_from: HashMap<(u32, u32), ((u32, u32), u32)> = HashMap::from([((0, 0), ((0, 0), NONE))]);
    let mut queue = VecDeque::from([(0, 0)]);
    while let Some((p, q)) = queue.pop_front() {
        if accepts(a, p) != accepts(b, q) {
            let steps = std::iter::successors(Some(came_from[&(p, q)]), |step| Some(came_from[&step.0]));
            let mut path: Vec<u32> = steps.map(|step| step.1).take_while(|&l| l != NONE).collect();
            path.reverse();
            return Some((path, accepts(a, p)));
        }
        for &(label, _) in a.rows.get(p as usize).into_iter().chain(b.rows.get(q as usize)).flatten() {
            came_from.entry((next(a, p, label), next(b, q, label))).or_insert_with_key(|&state| {
                queue.push_back(state);
                ((p, q), label)
            });
        }
    }
    None
}

/// The lines of `rulecmp print`. Panics if `archive` is not one.
pub fn fingerprints(archive: &[u8]) -> Vec<String> {
    let mut labels = Labels::default();
    let mut lines = Vec::new();
    for (name, dfa) in read(archive, &mut labels) {
        lines.push(format!("{name}\t{}\t{:016x}", dfa.finals.len(), fingerprint(&dfa, &labels)));
    }
    if let Some(listed) = &labels.listed {
        let hash = listed.iter().fold(FNV_START, |hash, symbol| fnv(fnv(hash, symbol.as_bytes()), &[255]));
        lines.push(format!("(symbol table)\t{}\t{hash:016x}", listed.len()));
    }
    lines
}

/// A line for each rule on which the archives in two files differ. Panics if either is not an archive.
pub fn differences(first: &str, second: &str) -> Vec<String> {
    let mut labels = Labels::default();
    let a = read(&contents(first), &mut labels);
    let b = read(&contents(second), &mut labels);
    let side = |is_first| if is_first { first } else { second };
    let mut lines = Vec::new();
    for name in a.keys().chain(b.keys()).collect::<BTreeSet<_>>() {
        match (a.get(name), b.get(name)) {
            (Some(x), Some(y)) => {
                if let Some((path, is_first)) = difference(x, y) {
                    let pairs: Vec<&str> = path.iter().map(|&l| labels.names[l as usize].as_str()).collect();
                    lines.push(format!("\"{name}\": only {} accepts: {}", side(is_first), pairs.join(" ")));
                }
            }
            (x, _) => lines.push(format!("\"{name}\": only in {}", side(x.is_some()))),
        }
    }
    lines
}

fn contents(path: &str) -> Vec<u8> {
    std::fs::read(path).unwrap_or_else(|why| fail(&format!("{path}: {why}")))
}

#[cfg_attr(test, allow(dead_code, reason = "the tests call the functions above"))]
fn main() -> ExitCode {
    std::panic::set_hook(Box::new(|panic| {
        eprintln!("{}", panic.payload_as_str().unwrap_or("rulecmp failed"));
        std::process::exit(2);
    }));
    let args: Vec<String> = std::env::args().collect();
    match args.iter().map(String::as_str).collect::<Vec<_>>()[1..] {
        ["print", path] => {
            for line in fingerprints(&contents(path)) {
                println!("{line}");
            }
            ExitCode::SUCCESS
        }
        ["diff", first, second] => {
            let lines = differences(first, second);
            for line in &lines {
                println!("{line}");
            }
            println!("rules that differ: {}", lines.len());
            ExitCode::from(u8::from(!lines.is_empty()))
        }
        _ => fail("usage: rulecmp print A.hfst | rulecmp diff A.hfst B.hfst"),
    }
}
