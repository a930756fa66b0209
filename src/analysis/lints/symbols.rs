//! Words and pairs that the grammar uses without declaring them.

use super::spelling::is_invisible;
use super::{for_each_expression, lookalikes};
use crate::source::{Code, Diagnostic, RuleId, Span, Symbol, grouped, list, nearest};
use crate::twolevel::syntax::{Shape, Word, escape};
use crate::twolevel::{Grammar, Ground, Operand, PairOrigin};
use unicode_normalization::UnicodeNormalization;
use unicode_segmentation::UnicodeSegmentation;

pub fn check(grammar: &Grammar, found: &mut Vec<Diagnostic>) {
    let checker = SymbolChecker::new(grammar);
    checker.ranges(found);
    // With tapes, the alphabet's symbols are whole tuples, and a context can declare none.
    if !grammar.options.has_tuples {
        checker.undeclared_words(found);
        checker.centres(found);
        checker.undeclared_pairs(found);
        checker.set_members(found);
    }
}

/// Adds the fix of writing a symbol or a pair at the end of the Alphabet.
fn with_declaration(problem: Diagnostic, written: &str, grammar: &Grammar) -> Diagnostic {
    let Some(last) = grammar.syntax.alphabet.last().map(|term| term.span()) else { return problem };
    problem.titled_fix(
        format!("add {written} to the Alphabet"),
        Span { start: last.end, ..last },
        format!(" {written}"),
    )
}

/// What to do about a word that is not known.
enum Advice {
    Words(String),
    Near(String),
    /// Its letters, with spaces between them.
    Sequence(String),
    Declare,
}

struct SymbolChecker<'a> {
    grammar: &'a Grammar,
    /// By the alphabet's symbols: whether it is in the Alphabet section or in a centre.
    is_declared: Vec<bool>,
}

impl<'a> SymbolChecker<'a> {
    fn new(grammar: &'a Grammar) -> Self {
        let alphabet = &grammar.alphabet;
        let mut is_declared = vec![true; alphabet.symbols.len()];
        for symbol in alphabet.symbols.ordinary() {
            let letters = || alphabet.with_lexical(symbol).iter().chain(alphabet.with_surface(symbol));
            is_declared[symbol.index()] =
                letters().next().is_none() || letters().any(|&l| grammar.origins[l].ground != Ground::Context);
        }
        SymbolChecker { grammar, is_declared }
    }

    fn declares(&self, spelling: &str) -> bool {
        self.grammar.alphabet.symbols.find(spelling).is_some_and(|symbol| self.is_declared[symbol.index()])
    }

    fn names(&self) -> impl Iterator<Item = (&'a str, Word)> {
        let syntax = &self.grammar.syntax;
        let names =
            syntax.sets.iter().map(|set| set.name).chain(syntax.definitions.iter().map(|definition| definition.name));
        names.map(|name| (syntax.symbols.get(name.spelling), name))
    }

    fn is_in_alphabet(&self, word: &Word) -> bool {
        let terms = &self.grammar.syntax.alphabet;
        terms.iter().any(|term| term.lexical.symbol == word.symbol || term.surface.symbol == word.symbol)
    }

    /// The sets and definitions, and the variables of `rule`.
    fn names_in(&self, rule: Option<RuleId>) -> impl Iterator<Item = &'a str> {
        let grammar = self.grammar;
        let variables = rule.into_iter().flat_map(move |rule| grammar.body(rule).variables());
        variables.map(|variable| grammar.source.get(variable.name.span)).chain(self.names().map(|(name, _)| name))
    }

    fn lookalike(&self, text: &str) -> Option<String> {
        let symbols = &self.grammar.alphabet.symbols;
        let declared = symbols.ordinary().filter(|symbol| self.is_declared[symbol.index()]);
        let known: Vec<&str> = declared.map(|symbol| symbols.get(symbol)).chain(self.names_in(None)).collect();
        lookalikes::advice(text, known.into_iter())
    }

    /// Whether another lint already accounts for the word.
    fn is_explained(&self, text: &str) -> bool {
        !text.is_ascii()
            && (text.contains(is_invisible)
                || self.declares(&text.nfc().collect::<String>())
                || self.declares(&text.nfd().collect::<String>()))
    }

    fn undeclared_words(&self, found: &mut Vec<Diagnostic>) {
        let grammar = self.grammar;
        // Each symbol of the file is looked up once, and reported at its first use if it is harmless.
        let mut is_settled = vec![false; grammar.syntax.symbols.len()];
        let mut visit = |word: &Word, rule: Option<RuleId>| {
            if word.symbol.is_special() || is_settled[word.symbol.index()] {
                return;
            }
            let text = grammar.syntax.symbols.get(word.symbol);
            let problem = (!self.declares(text) && !self.is_explained(text)).then(|| self.undeclared(word, text, rule));
            is_settled[word.symbol.index()] = problem.as_ref().is_none_or(|problem| problem.code != Code::UnknownName);
            found.extend(problem);
        };
        for_each_expression(grammar, |expr, scope, rule| {
            expr.for_each_term(&mut |term| {
                let words = [&term.lexical, &term.surface];
                for word in words[..2 - usize::from(term.is_lone())]
                    .iter()
                    .filter(|w| scope.word(w) == Operand::Symbol(w.symbol))
                {
                    visit(word, rule);
                }
            });
        });
        for (at, _) in grammar.working_rules() {
            let values = grammar.body(at).variables().flat_map(|variable| &variable.values);
            for word in values.filter(|w| grammar.names.in_rule(&[]).word(w) == Operand::Symbol(w.symbol)) {
                visit(word, None);
            }
        }
    }

    /// In `X:0 ... where X in Vowl` the misspelt set ends up in a centre, which would otherwise pass for declaring it.
    fn ranges(&self, found: &mut Vec<Diagnostic>) {
        let grammar = self.grammar;
        let variables = grammar.working_rules().flat_map(|(at, _)| grammar.body(at).variables());
        for word in variables.filter(|variable| !variable.in_brackets).map(|variable| &variable.values[0]) {
            let text = grammar.syntax.symbols.get(word.symbol);
            let is_symbol =
                !word.symbol.is_special() && grammar.names.in_rule(&[]).word(word) == Operand::Symbol(word.symbol);
            if is_symbol && !self.is_in_alphabet(word) {
                found.push(self.undeclared(word, text, None));
            }
        }
    }

    /// A centre declares its symbols, so only a word that is close to a name is taken for a mistake.
    fn centres(&self, found: &mut Vec<Diagnostic>) {
        let grammar = self.grammar;
        for (at, rule) in grammar.working_rules() {
            let scope = grammar.names.in_rule(&rule.instances[0].bindings);
            grammar.body(at).for_each_centre_term(&mut |term| {
                for word in [&term.lexical, &term.surface].into_iter().filter(|word| !word.symbol.is_special()) {
                    let text = grammar.source.get(word.span);
                    let is_variable = || grammar.body(at).variables().any(|one| one.name.symbol == word.symbol);
                    if text.chars().nth(1).is_some()
                        && !text.starts_with('%')
                        && scope.word(word) == Operand::Symbol(word.symbol)
                        && !is_variable()
                        && !self.is_in_alphabet(word)
                        && nearest(text, self.names_in(Some(at))).is_some()
                    {
                        found.push(self.undeclared(word, text, Some(at)));
                    }
                }
            });
        }
    }

    fn undeclared(&self, word: &Word, text: &str, rule: Option<RuleId>) -> Diagnostic {
        let grammar = self.grammar;
        let written = grammar.source.get(word.span);
        let letters: Vec<&str> = text.graphemes(true).collect();
        let later = self.names().find(|(name, _)| *name == written);
        let near_name = nearest(written, self.names_in(rule));
        let is_variable = || {
            grammar.working_rules().any(|(at, _)| grammar.body(at).variables().any(|v| v.name.symbol == word.symbol))
        };
        let advice = match (later, near_name, self.lookalike(text)) {
            (Some((_, name)), ..) => Advice::Words(format!(
                "it is defined only later, on line {}; move that up",
                grammar.source.line(name.span)
            )),
            (_, Some(near), _) if near.eq_ignore_ascii_case(written) && letters.len() > 1 => Advice::Near(near.into()),
            _ if is_variable() => Advice::Words("other rules use it as a variable; is a `where` missing?".into()),
            (.., Some(advice)) => Advice::Words(advice),
            (_, Some(near), _) if letters.len() > 1 => Advice::Near(near.into()),
            _ if text.contains(['–', '—', '−', '‐', '‑']) => {
                Advice::Words("it holds a typographic dash; the operator is a plain -, and the hyphen is %-".into())
            }
            _ if text.contains(['“', '”', '„']) => {
                Advice::Words("it holds a typographic quote; a rule name needs plain \" characters".into())
            }
            _ if letters.len() == 1 => {
                let message =
                    format!("{written} is not in the Alphabet; its use here makes it a symbol that stands for itself");
                let problem =
                    Diagnostic::new(Code::UndeclaredSymbol, word.span, message).help("add it to the Alphabet");
                return with_declaration(problem, written, grammar);
            }
            _ if text.chars().all(char::is_lowercase) && letters.iter().all(|letter| self.declares(letter)) => {
                Advice::Sequence(
                    letters.iter().map(|letter| escape(letter, &grammar.options)).collect::<Vec<_>>().join(" "),
                )
            }
            _ => nearest(text, grammar.syntax.known_words(&grammar.alphabet).filter(|known| self.declares(known)))
                .map_or(Advice::Declare, |near| Advice::Near(escape(near, &grammar.options))),
        };
        let is_needed = |context: &crate::twolevel::syntax::Context| {
            let mut items = context.left.items().iter().chain(context.right.items());
            items.any(|item| matches!(item.shape, Shape::Term(term) if term.lexical.symbol == word.symbol))
        };
        let effect = match rule.is_some_and(|rule| grammar.body(rule).contexts.iter().all(is_needed)) {
            true => "so the rule can never apply to a word without that new symbol",
            false => "so it is read as one new symbol",
        };
        let message = format!("{written} is not a set, a definition or an Alphabet symbol, {effect}");
        let problem = Diagnostic::new(Code::UnknownName, word.span, message);
        match advice {
            Advice::Words(help) => problem.help(help),
            Advice::Near(near) => problem.near_help(word.span, &near),
            Advice::Sequence(spaced) => {
                problem.help(format!("for a sequence of symbols, write `{spaced}`")).fix(word.span, spaced)
            }
            Advice::Declare => with_declaration(problem.help("define it, or add it to the Alphabet"), written, grammar),
        }
    }

    fn undeclared_pairs(&self, found: &mut Vec<Diagnostic>) {
        let grammar = self.grammar;
        let alphabet = &self.grammar.alphabet;
        let mut each = Vec::new();
        for (letter, &PairOrigin { ground, span }) in grammar.origins.iter().enumerate() {
            let pair = alphabet.pair(letter);
            let lexical = alphabet.symbol_source(pair.lexical);
            let surface = alphabet.symbol_source(pair.surface);
            if Some(letter) == alphabet.void() {
                let message = "a lone 0 makes the pair 0:0 feasible; it can stand unseen inside any context, which stops most <= and /<= rules of the whole grammar from working";
                found.push(
                    Diagnostic::new(Code::LoneZero, span, message)
                        .help("write ( ) for something optional, :0 for a deletion, or %0 for the digit"),
                );
            } else if ground == Ground::Context && self.is_declared[pair.lexical.index()] {
                let message = match pair.is_identity() {
                    true => format!(
                        "{lexical}:{lexical} is not in the Alphabet; a lone {lexical} here makes it feasible everywhere, so {lexical} can reach the surface"
                    ),
                    false => format!(
                        "{lexical}:{surface} is not in the Alphabet; writing it here makes it feasible everywhere, so {lexical} may become {surface} in any word"
                    ),
                };
                let help = match pair.is_identity() {
                    true => format!("write {lexical}: for any realization of it, or declare {lexical}"),
                    false => "correct the pair, or declare it and give it a rule".to_string(),
                };
                // A plain letter that is declared only as part of other pairs is meant to stand for itself.
                let is_letter = pair.is_identity() && alphabet.with_surface(pair.surface).len() > 1;
                let mut problem = Diagnostic::new(Code::UndeclaredPair, span, message).help(help);
                if pair.is_identity() && grammar.source.get(span) == lexical {
                    problem = problem.fix(span, format!("{lexical}:"));
                }
                let problem = with_declaration(problem, &alphabet.source(letter), grammar);
                let problem = problem.harmless_if(is_letter || lexical == "%#");
                each.push(((span, problem.severity), (problem, format!("{lexical}:{surface}"))));
            }
        }
        // One expression with variables can make many pairs, but is one mistake.
        for (_, mut all) in grouped(each) {
            let (mut problem, _) = all.remove(0);
            if !all.is_empty() {
                problem.message += &format!("; the same goes for {}", list(all.into_iter().map(|one| one.1), 4));
            }
            found.push(problem);
        }
    }

    fn set_members(&self, found: &mut Vec<Diagnostic>) {
        let grammar = self.grammar;
        for (at, set) in grammar.syntax.sets.iter().enumerate() {
            let name = grammar.source.get(set.name.span);
            let mut unused: Vec<&Word> = Vec::new();
            for word in &set.members {
                let text = grammar.syntax.symbols.get(word.symbol);
                if word.symbol == Symbol::BOUNDARY {
                    let problem = Diagnostic::new(
                        Code::HashInSet,
                        word.span,
                        format!("a bare # in a set matches nothing, so {name} lacks it"),
                    );
                    found.push(
                        problem
                            .help("write .#. for the word edge, or %# for the symbol")
                            .fix(word.span, ".#.")
                            .fix(word.span, "%#"),
                    );
                }
                let is_earlier_set =
                    || grammar.syntax.sets[..=at].iter().any(|other| other.name.spelling == word.spelling);
                if grammar.alphabet.adopt(&grammar.syntax.symbols, word.symbol).is_some()
                    || is_earlier_set()
                    || self.is_explained(text)
                {
                    continue;
                }
                let is_name = || {
                    self.names().any(|(other, _)| other == text)
                        || nearest(text, self.names().map(|(other, _)| other)).is_some()
                };
                if (text.chars().count() > 2 && is_name()) || self.lookalike(text).is_some() {
                    found.push(self.undeclared(word, text, None))
                } else {
                    unused.push(word)
                }
            }
            if let Some(first) = unused.first() {
                let members = list(unused.iter().map(|word| grammar.source.get(word.span).to_string()), 8);
                let problem = Diagnostic::new(
                    Code::UnusedMember,
                    first.span,
                    format!("{name} can never match {members}, which no feasible pair holds"),
                );
                found.push(problem.help("add to the Alphabet what the set should match"));
            }
        }
    }
}
