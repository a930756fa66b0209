//! Seeded random grammars that cover the whole language of hfst-twolc, apart from its unspecified corners.

use fastrand::Rng;

const SYMBOLS: [&str; 9] = ["a", "b", "c", "d", "%{A%}", "ng", "%+", "%0", "%#"];

struct Writer {
    random: Rng,
    symbols: Vec<&'static str>,
    pairs: Vec<(&'static str, &'static str)>,
    sets: Vec<&'static str>,
    definitions: Vec<&'static str>,
    diacritics: Vec<&'static str>,
    variables: Vec<&'static str>,
    /// With `-R` the order of the pairs that one centre selects matters, and it is unspecified.
    has_open_centres: bool,
}

/// A grammar, and the flags to compile it with.
pub fn grammar(seed: u64) -> (String, Vec<&'static str>) {
    let mut random = Rng::with_seed(seed);
    let mut symbols = SYMBOLS[..3].to_vec();
    symbols.extend(SYMBOLS[3..].iter().filter(|_| random.u8(..4) == 0));
    let flags: Vec<_> = ["-R", "-D"].into_iter().filter(|_| random.u8(..3) == 0).collect();
    let mut writer = Writer {
        random,
        symbols,
        pairs: vec![],
        sets: vec![],
        definitions: vec![],
        diacritics: vec![],
        variables: vec![],
        has_open_centres: !flags.contains(&"-R"),
    };
    (writer.grammar(), flags)
}

impl Writer {
    fn one_in(&mut self, odds: u8) -> bool {
        self.random.u8(..odds) == 0
    }

    fn pick(&mut self, items: &[&'static str]) -> &'static str {
        items[self.random.usize(..items.len())]
    }

    fn symbol(&mut self) -> &'static str {
        self.pick(&self.symbols.clone())
    }

    fn several(
        &mut self,
        count: std::ops::RangeInclusive<usize>,
        between: &str,
        mut item: impl FnMut(&mut Self) -> String,
    ) -> String {
        (0..self.random.usize(count)).map(|_| item(self)).collect::<Vec<_>>().join(between)
    }

    fn grammar(&mut self) -> String {
        let mut text = format!("Alphabet {} ", self.symbols.join(" "));
        text += &self.several(2..=4, " ", |w| {
            let pair = match w.random.u8(..8) {
                0 => ("0", w.symbol()),
                1 | 2 => (w.symbol(), "0"),
                _ => (w.symbol(), w.symbol()),
            };
            w.pairs.push(pair);
            format!("{}:{}", pair.0, pair.1)
        });
        text += " ;\n";
        if self.one_in(6) {
            self.diacritics = ["'", "`"][..self.random.usize(1..=2)].to_vec();
            text += &format!("Diacritics {} ;\n", self.diacritics.join(" "));
        }
        if self.one_in(10) {
            text += "Rule-variables X Y ;\n";
        }
        text += "Sets\n";
        for _ in 0..self.random.usize(0..=3) {
            let (name, first) = (self.pick(&["S", "T", "Vow"]), self.symbol());
            let rest = self.several(0..=2, " ", |w| {
                let odd = [&["0", ".#.", "q"][..], &w.sets, &w.diacritics].concat();
                (if w.one_in(4) { w.pick(&odd) } else { w.symbol() }).into()
            });
            text += &format!("  {name} = {first} {rest} ;\n");
            self.sets.push(name);
        }
        text += "Definitions\n";
        for _ in 0..self.random.usize(0..=2) {
            let name = self.pick(&["D", "Env"]);
            self.definitions.extend(self.random.bool().then_some(name));
            text += &format!("  {name} = {} ;\n", self.expression(2));
            self.definitions.push(name);
        }
        text + "Rules\n" + &self.several(1..=4, "\n", Self::rule) + "\n\n"
    }

    fn rule(&mut self) -> String {
        let name = format!("\"{} {}\"", self.pick(&["r", "R", "a rule"]), self.random.u8(..6));
        let arrow = self.random.usize(..6).saturating_sub(2);
        self.variables.clear();
        let (head, clause) = if self.one_in(8) {
            (format!("<[ {} ]> {}", self.expression(1), ["<==>", "==>", "<==", "/<=="][arrow]), String::new())
        } else {
            let clause = if self.one_in(3) { self.clause() } else { String::new() };
            (format!("{} {}", self.centre(), ["<=>", "=>", "<=", "/<="][arrow]), clause)
        };
        let least = usize::from(!self.one_in(25));
        let contexts = self.several(least..=2, "\n    ", Self::context);
        let exceptions = if self.one_in(5) {
            format!("\n  except {}", self.several(1..=2, " ", Self::context))
        } else {
            String::new()
        };
        format!("{name} {head} {contexts}{exceptions}{clause}")
    }

    fn clause(&mut self) -> String {
        let mut names = vec!["Z", "Y", "X"];
        let mut blocks = Vec::new();
        while !names.is_empty() && (blocks.is_empty() || self.one_in(3)) {
            let mode = self.pick(&["", "matched", "matched", "mixed", "freely"]);
            let mut block = String::new();
            for _ in 0..self.random.usize(1..=2).min(names.len()) {
                self.variables.extend(names.pop());
                let range = match mode {
                    "" | "freely" if !self.sets.is_empty() && self.diacritics.is_empty() && self.one_in(3) => {
                        self.pick(&self.sets.clone()).to_string()
                    }
                    _ => format!(
                        "( {} )",
                        self.several(2..=2, " ", |w| (if w.one_in(30) { w.pick(&["0", "#"]) } else { w.symbol() })
                            .into())
                    ),
                };
                block += &format!("{} in {range} ", self.variables[self.variables.len() - 1]);
            }
            blocks.push(block + mode);
        }
        format!("\n  where {} ;", blocks.join(" and "))
    }

    fn declared_pair(&mut self) -> (&'static str, &'static str) {
        self.pairs[self.random.usize(..self.pairs.len())]
    }

    fn concrete_pair(&mut self) -> String {
        let (mut lexical, mut surface) =
            if self.one_in(5) { (self.symbol(), self.symbol()) } else { self.declared_pair() };
        for side in [&mut lexical, &mut surface] {
            if !self.variables.is_empty() && self.one_in(3) {
                *side = self.pick(&self.variables.clone());
            }
        }
        format!("{lexical}:{surface}")
    }

    fn centre(&mut self) -> String {
        match self.random.u8(..14) {
            0 if self.has_open_centres => self.open_pair(),
            1 => format!("{} | {}", self.concrete_pair(), self.concrete_pair()),
            2 => format!("[ {} | {} ]", self.concrete_pair(), self.concrete_pair()),
            3 => self.symbol().into(),
            _ => self.concrete_pair(),
        }
    }

    fn open_pair(&mut self) -> String {
        let (lexical, surface) = self.declared_pair();
        let set = if self.sets.is_empty() { self.symbol() } else { self.pick(&self.sets.clone()) };
        match self.random.u8(..8) {
            0 => format!("{lexical}:"),
            1 => format!(":{surface}"),
            2 => format!("{lexical}:?"),
            3 => format!("{set}:"),
            4 => format!(":{set}"),
            5 => format!("{set}:{set}"),
            _ => set.into(),
        }
    }

    fn context(&mut self) -> String {
        format!("{} _ {} ;", self.side(), self.side())
    }

    fn side(&mut self) -> String {
        let depth = self.random.u8(..3);
        if self.one_in(4) { String::new() } else { self.expression(depth) }
    }

    fn expression(&mut self, depth: u8) -> String {
        let mut text = self.several(1..=2, " ", |w| w.item(depth));
        while depth > 0 && self.one_in(3) {
            let operand = if self.one_in(20) { String::new() } else { self.item(depth - 1) };
            text += &format!(" {} {operand}", self.pick(&["|", "|", "|", "-", "&"]));
        }
        text
    }

    fn item(&mut self, depth: u8) -> String {
        if depth == 0 {
            return self.term();
        }
        match self.random.u8(..16) {
            0 | 1 => format!("[ {} ]", self.expression(depth - 1)),
            2 => format!("{{ {} }}", self.expression(depth - 1)),
            3 => format!("( {} )", self.expression(depth - 1)),
            4 | 5 => format!("{} {}", self.item(depth - 1), self.pick(&["*", "*", "+", "^2", "^0,2", "^1,2"])),
            6 | 7 => format!("{} {}", self.pick(&["\\", "\\", "~", "$", "$."]), self.item(depth - 1)),
            8 => format!("{} / {}", self.item(depth - 1), self.item(depth - 1)),
            _ => self.term(),
        }
    }

    fn term(&mut self) -> String {
        let names = [&self.variables[..], &self.definitions].concat();
        match self.random.u8(..100) {
            0..25 if !names.is_empty() => self.pick(&names).into(),
            25..45 => self.open_pair(),
            45..55 => self.concrete_pair(),
            55..62 => self.pick(&["?", ".#.", ".#.", ":"]).into(),
            62..65 => self.pick(&["#", "#:0", "#:", "[]"]).into(),
            65 if self.one_in(2) => "0".into(),
            66..74 if !self.diacritics.is_empty() => {
                format!("{}{}", self.pick(&self.diacritics.clone()), self.pick(&["", "", "", ":0", ":"]))
            }
            _ => self.symbol().into(),
        }
    }
}
