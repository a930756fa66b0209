//! One word through the tables.

use super::ahead::{ANYTHING, END, Next, SILENT};
use super::{MAX_STEPS, Optimized};
use crate::formats::optimized::{Address, NO_SYMBOL, Number};
use crate::fsm::{Flags, State};
use std::ops::Range;

/// The most text that the results of one word may have.
const MAX_OUTPUT_BYTES: usize = 16 << 20;
/// The settings of flags are forgotten between words once there are this many.
const MAX_SETTINGS: usize = 1 << 14;
/// In the table of flag steps.
const NOT_TAKEN: State = State::MAX;
const FAILS: State = State::MAX - 1;

/// The results of a word, in the order in which they were found. One may come several times.
#[derive(Default)]
pub struct Outputs {
    text: String,
    found: Vec<(Range<usize>, f32)>,
    /// Whether there are more: without end, or past a limit.
    pub is_cut_off: bool,
    /// Whether the word has something that is no input symbol.
    pub has_stranger: bool,
}

impl Outputs {
    /// Those of a word that is not even text.
    pub fn of_stranger() -> Outputs {
        Outputs { has_stranger: true, ..Outputs::default() }
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, f32)> {
        self.found.iter().map(|(range, weight)| (&self.text[range.clone()], *weight))
    }

    /// Those of equal weight keep their order.
    pub fn sort_by_weight(&mut self) {
        self.found.sort_by(|(_, a), (_, b)| a.total_cmp(b));
    }

    /// Leaves each text once, with its least weight, and sorts them.
    pub fn deduplicate(&mut self) {
        let text = |range: &Range<usize>| &self.text[range.clone()];
        self.found.sort_by(|(a, light), (b, heavy)| text(a).cmp(text(b)).then(light.total_cmp(heavy)));
        self.found.dedup_by(|(a, _), (b, _)| text(a) == text(b));
    }
}

/// A symbol of the word, or its end.
#[derive(Clone, Copy)]
struct Token {
    /// [`NO_SYMBOL`] for an unknown character, and for the end.
    number: Number,
    bit: Next,
    character: char,
}

/// The end of a path.
#[derive(Clone, Copy)]
struct Visit {
    state: Address,
    /// The number of tokens that have been read.
    read: u32,
    /// The number of arcs before the last.
    depth: u32,
    settings: State,
    weight: f32,
    output: Number,
    task: Task,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Task {
    /// The state has no silent arcs.
    Read,
    ReadOrPass,
    /// The same, for one that may be on a loop of such arcs.
    CheckLoop,
    /// The path is a result. It waits its turn behind the longer ones.
    Print,
}

impl Task {
    #[inline]
    fn of(next: Next) -> Task {
        match next {
            ANYTHING => Task::CheckLoop,
            _ if next & SILENT != 0 => Task::ReadOrPass,
            _ => Task::Read,
        }
    }
}

/// The memory that look-ups in one transducer reuse.
pub struct Search {
    tokens: Vec<Token>,
    pending: Vec<Visit>,
    /// The path in hand.
    trail: Vec<Visit>,
    flags: FlagSteps,
    outputs: Outputs,
}

/// The steps of [`Flags`] in a table, since a path may have more flags than letters.
struct FlagSteps {
    flags: Flags,
    /// By number.
    columns: Vec<u16>,
    width: usize,
    table: Vec<State>,
}

impl FlagSteps {
    fn new(transducer: &Optimized) -> FlagSteps {
        let mut columns = vec![0; transducer.groups.len()];
        let mut width = 0;
        for (column, _) in columns.iter_mut().zip(&transducer.groups).filter(|&(_, &group)| group == 0) {
            *column = width;
            width += 1;
        }
        FlagSteps { flags: transducer.flags.clone(), columns, width: width.into(), table: Vec::new() }
    }

    #[inline]
    fn step(&mut self, settings: State, flag: Number) -> State {
        let cell = settings as usize * self.width + usize::from(self.columns[usize::from(flag)]);
        match self.table.get(cell) {
            Some(&after) if after != NOT_TAKEN => after,
            _ => self.first_step(settings, flag, cell),
        }
    }

    #[cold]
    fn first_step(&mut self, settings: State, flag: Number, cell: usize) -> State {
        const MAX_CELLS: usize = 1 << 24;
        let after = self.flags.step(settings, flag.into()).unwrap_or(FAILS);
        if cell < MAX_CELLS {
            self.table.resize(self.table.len().max(cell + 1), NOT_TAKEN);
            self.table[cell] = after;
        }
        after
    }
}

impl Search {
    pub fn new(transducer: &Optimized) -> Search {
        let flags = FlagSteps::new(transducer);
        Search { tokens: Vec::new(), pending: Vec::new(), trail: Vec::new(), flags, outputs: Outputs::default() }
    }

    /// `transducer` is the one that it was made for.
    pub fn look_up(&mut self, transducer: &Optimized, word: &str) -> &mut Outputs {
        self.outputs.text.clear();
        self.outputs.found.clear();
        self.outputs.is_cut_off = false;
        if self.flags.flags.settings() > MAX_SETTINGS {
            self.flags = FlagSteps::new(transducer);
        }
        self.outputs.has_stranger = !self.cut(transducer, word);
        if !self.outputs.has_stranger {
            self.walk(transducer);
        }
        &mut self.outputs
    }

    /// Gives `false` if the transducer cannot read some character.
    fn cut(&mut self, transducer: &Optimized, mut word: &str) -> bool {
        let bit = |number: Number| transducer.ahead.bits[usize::from(number)];
        let open: Next = [transducer.identity, transducer.unknown].into_iter().flatten().map(bit).fold(0, |a, b| a | b);
        self.tokens.clear();
        while let Some(character) = word.chars().next() {
            let (length, token) = match transducer.first_symbol(word, character) {
                Some((length, number)) => (length, Token { number, bit: bit(number), character }),
                None if open != 0 => (character.len_utf8(), Token { number: NO_SYMBOL, bit: open, character }),
                None => return false,
            };
            self.tokens.push(token);
            word = &word[length..];
        }
        self.tokens.push(Token { number: NO_SYMBOL, bit: END, character: '\0' });
        true
    }

    fn walk(&mut self, transducer: &Optimized) {
        let start = Visit {
            state: 0,
            read: 0,
            depth: 0,
            settings: Flags::UNSET,
            weight: 0.0,
            output: 0,
            task: Task::CheckLoop,
        };
        self.pending.clear();
        self.pending.push(start);
        let mut steps = 0;
        while let Some(visit) = self.pending.pop() {
            steps += 1;
            if steps + self.pending.len() > MAX_STEPS || self.outputs.text.len() > MAX_OUTPUT_BYTES {
                self.outputs.is_cut_off = true;
                return;
            }
            self.trail.truncate(visit.depth as usize);
            if visit.task == Task::CheckLoop && self.closes_loop(&visit, transducer, &mut steps) {
                continue;
            }
            self.trail.push(visit);
            if visit.task == Task::Print {
                steps += self.trail.len();
                self.print(transducer, visit.weight);
                continue;
            }
            // What is to be tried first is pushed last.
            let token = self.tokens[visit.read as usize];
            if token.number != NO_SYMBOL {
                self.read(transducer, &visit, token.number);
            } else if token.bit != END {
                for number in [transducer.unknown, transducer.identity].into_iter().flatten() {
                    self.read(transducer, &visit, number);
                }
            } else if let Some(weight) = transducer.tables.final_weight(visit.state) {
                self.pending.push(Visit { weight: visit.weight + weight, task: Task::Print, ..visit });
            }
            if visit.task != Task::Read {
                self.pass(transducer, &visit, token.bit);
            }
        }
    }

    #[inline]
    fn read(&mut self, transducer: &Optimized, from: &Visit, number: Number) {
        let Some(first) = transducer.tables.first_arc(from.state, number) else { return };
        let wanted = self.tokens[from.read as usize + 1].bit;
        let before = self.pending.len();
        let arcs = transducer.tables.transitions[first..].iter().zip(&transducer.ahead.after[first..]);
        for (arc, &next) in arcs.take_while(|(arc, _)| arc.input == number) {
            if next & wanted != 0 {
                self.pending.push(Visit {
                    state: arc.target,
                    read: from.read + 1,
                    depth: from.depth + 1,
                    settings: from.settings,
                    weight: from.weight + arc.weight,
                    output: arc.output,
                    task: Task::of(next),
                });
            }
        }
        self.pending[before..].reverse();
    }

    /// Follows the arcs that read nothing or a flag.
    #[inline]
    fn pass(&mut self, transducer: &Optimized, from: &Visit, wanted: Next) {
        let Some(first) = transducer.tables.first_arc(from.state, 0) else { return };
        let before = self.pending.len();
        let arcs = transducer.tables.transitions[first..].iter().zip(&transducer.ahead.after[first..]);
        for (arc, &next) in arcs.take_while(|(arc, _)| transducer.groups.get(usize::from(arc.input)) == Some(&0)) {
            if next & wanted == 0 {
                continue;
            }
            let settings = if arc.input == 0 { from.settings } else { self.flags.step(from.settings, arc.input) };
            if settings != FAILS {
                self.pending.push(Visit {
                    state: arc.target,
                    read: from.read,
                    depth: from.depth + 1,
                    settings,
                    weight: from.weight + arc.weight,
                    output: arc.output,
                    task: Task::of(next),
                });
            }
        }
        self.pending[before..].reverse();
    }

    /// Whether the path has been here since its last input. If the loop prints something, results are left out.
    fn closes_loop(&mut self, visit: &Visit, transducer: &Optimized, steps: &mut usize) -> bool {
        let prints = |visit: &Visit| !transducer.printed[usize::from(visit.output)].is_empty();
        let mut has_printed = prints(visit);
        for earlier in self.trail.iter().rev().take_while(|earlier| earlier.read == visit.read) {
            if earlier.state == visit.state && earlier.settings == visit.settings {
                self.outputs.is_cut_off |= has_printed;
                return true;
            }
            has_printed |= prints(earlier);
            *steps += 1;
        }
        false
    }

    fn print(&mut self, transducer: &Optimized, weight: f32) {
        let text = &mut self.outputs.text;
        let start = text.len();
        for visit in self.trail.iter().filter(|visit| visit.output != 0) {
            if Some(visit.output) == transducer.identity && visit.read > 0 {
                text.push(self.tokens[visit.read as usize - 1].character);
            } else {
                text.push_str(&transducer.printed[usize::from(visit.output)]);
            }
        }
        self.outputs.found.push((start..text.len(), weight));
    }
}
