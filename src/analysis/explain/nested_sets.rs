//! A symbol that a set of sets lacks was most likely forgotten in the part whose members are most like it.

use crate::source::Symbol;
use crate::twolevel::Grammar;

/// The members that stand for a part, so that a huge set costs no more than a usual one.
const MAX_COMPARED: usize = 40;

/// The set within `set`, at any depth, in which the symbol spelled so belongs; or else `set` itself.
pub fn likeliest_part(grammar: &Grammar, mut set: usize, spelling: &str) -> usize {
    loop {
        let mut listed = Vec::new();
        let mut parts: Vec<(usize, &[Symbol])> = Vec::new();
        for word in &grammar.syntax.sets[set].members {
            match grammar.names.set(word.spelling).filter(|&inner| inner < set) {
                Some(inner) => parts.push((inner, &grammar.names.members[inner])),
                None => listed.push(word.symbol),
            }
        }
        if parts.is_empty() {
            return set;
        }
        parts.push((set, &listed));
        let best = parts.iter().max_by_key(|(_, members)| (likeness(grammar, members, spelling), members.len()));
        match best {
            Some(&(inner, _)) if inner != set => set = inner,
            _ => return set,
        }
    }
}

/// How much a symbol is like some members on average, in thousandths: by the sets that they share, and by their shape.
fn likeness(grammar: &Grammar, members: &[Symbol], spelling: &str) -> usize {
    let symbols = &grammar.syntax.symbols;
    let symbol = symbols.find(spelling);
    let own: Vec<&Vec<Symbol>> =
        grammar.names.members.iter().filter(|set| symbol.is_some_and(|symbol| set.contains(&symbol))).collect();
    let members = &members[..members.len().min(MAX_COMPARED)];
    let mut total = 0;
    for member in members {
        total += 1000 * own.iter().filter(|set| set.contains(member)).count() / own.len().max(1);
        total += if mark_of(symbols.get(*member)) == mark_of(spelling) { 500 } else { 0 };
    }
    total / members.len().max(1)
}

/// The sign with which a trigger or an archiphoneme starts. Nothing for a letter.
fn mark_of(spelling: &str) -> Option<char> {
    spelling.chars().next().filter(|first| !first.is_alphabetic())
}
