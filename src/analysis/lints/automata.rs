//! Lints that take automata to find: contexts and rules that do nothing, and choices that no rule makes.

use crate::apply::Tester;
use crate::fsm::{Budget, Combine, Dfa, Lang, Letter, Stopped, shortest_word};
use crate::source::{Code, Diagnostic, RuleId, Symbol, list};
use crate::twolevel::{Direction, Grammar, Ground};

/// Contexts are compared two by two, so a rule with more comparisons than this is passed over.
const MAX_COMPARISONS: usize = 20_000;

struct ContextChecker<'a> {
    grammar: &'a Grammar,
    budget: &'a Budget,
}

/// The lints of one working rule.
pub fn of_rule(grammar: &Grammar, rule: RuleId, budget: &Budget) -> Result<Vec<Diagnostic>, Stopped> {
    let checker = ContextChecker { grammar, budget };
    let mut found = checker.contexts(rule)?;
    if found.iter().all(|problem| problem.code != Code::DeadContext) {
        found.extend(checker.idle(rule)?);
    }
    Ok(found)
}

impl ContextChecker<'_> {
    /// Whether some word has a place that the two languages treat as `how` says.
    fn meet(&self, a: &Lang, b: &Lang, how: Combine) -> Result<bool, Stopped> {
        let alphabet = &self.grammar.alphabet;
        let letters = alphabet.word_letters().iter().copied().chain([alphabet.len()]);
        Ok(shortest_word(a.dfa(self.budget)?, b.dfa(self.budget)?, how, alphabet.edge(), letters, self.budget)?
            .is_some())
    }

    /// Whether `test` holds in some instance of the rule.
    fn in_some(
        &self,
        rule: RuleId,
        test: impl Fn(&crate::twolevel::Instance) -> Result<bool, Stopped>,
    ) -> Result<bool, Stopped> {
        self.grammar.rules[rule].instances.iter().map(test).find(|found| *found != Ok(false)).unwrap_or(Ok(false))
    }

    fn contexts(&self, rule: RuleId) -> Result<Vec<Diagnostic>, Stopped> {
        let body = self.grammar.body(rule);
        let mut found = Vec::new();
        let mut is_spare = vec![false; body.contexts.len()];
        for (at, written) in body.contexts.iter().enumerate() {
            if !self
                .in_some(rule, |instance| self.meet(&instance.contexts[at].places, &instance.places, Combine::Both))?
            {
                let is_excepted = self.in_some(rule, |instance| {
                    self.meet(&instance.contexts[at].places, &instance.contexts[at].places, Combine::Both)
                })?;
                let (why, help) = match is_excepted {
                    true => (
                        "wherever it holds, so does an `except` context",
                        "narrow the exception, or remove this context",
                    ),
                    false => {
                        ("no word has this sequence of pairs", "look for an empty & or -, or for something beyond .#.")
                    }
                };
                found.push(
                    Diagnostic::new(Code::DeadContext, written.span, format!("this context can never match: {why}"))
                        .help(help),
                );
                is_spare[at] = true;
            }
        }
        for (at, written) in body.exceptions.iter().enumerate() {
            let meets_a_context = |instance: &crate::twolevel::Instance| {
                let each = instance
                    .contexts
                    .iter()
                    .map(|context| self.meet(&context.places, &instance.exceptions[at].places, Combine::Both));
                each.into_iter().find(|found| *found != Ok(false)).unwrap_or(Ok(false))
            };
            if !self.in_some(rule, meets_a_context)? {
                let problem = Diagnostic::new(
                    Code::DeadContext,
                    written.span,
                    "this exception can never match where one of the rule's contexts does",
                );
                found.push(problem.help("compare its pairs with those of the context, or remove it").harmless_if(true));
            }
        }
        if body.contexts.len().pow(2) * self.grammar.rules[rule].instances.len() > MAX_COMPARISONS {
            return Ok(found);
        }
        for at in (0..body.contexts.len()).rev() {
            for other in 0..body.contexts.len() {
                let adds = |instance: &crate::twolevel::Instance| {
                    self.meet(&instance.contexts[at].places, &instance.contexts[other].places, Combine::OnlyFirst)
                };
                if other != at && !is_spare[at] && !is_spare[other] && !self.in_some(rule, adds)? {
                    let wider = body.contexts[other].span;
                    let message = format!(
                        "this context adds nothing: the one on line {} holds wherever it does",
                        self.grammar.source.line(wider)
                    );
                    found.push(
                        Diagnostic::new(Code::CoveredContext, body.contexts[at].span, message)
                            .help("remove it, or narrow the other")
                            .related(wider, "covers it"),
                    );
                    is_spare[at] = true;
                }
            }
        }
        Ok(found)
    }

    fn idle(&self, at: RuleId) -> Result<Option<Diagnostic>, Stopped> {
        let alphabet = &self.grammar.alphabet;
        let rule = &self.grammar.rules[at];
        // An empty centre and a lone zero have lints of their own.
        if !self.grammar.subrules.iter().any(|subrule| subrule.rule == at) || alphabet.void().is_some() {
            return Ok(None);
        }
        let everything = Dfa::everything(alphabet.len());
        for part in &rule.parts {
            let letters = alphabet.word_letters().iter().copied();
            if shortest_word(
                &everything,
                part.dfa(self.budget)?,
                Combine::OnlyFirst,
                alphabet.edge(),
                letters,
                self.budget,
            )?
            .is_some()
            {
                return Ok(None);
            }
        }
        let has_choice = rule
            .instances
            .iter()
            .flat_map(|instance| instance.centre.letters())
            .any(|&letter| alphabet.rivals(letter).next().is_some());
        let help = if has_choice {
            "narrow its contexts, or remove it"
        } else {
            "its centre is the only pair for that symbol, so the Alphabet says as much"
        };
        let problem = Diagnostic::new(
            Code::IdleRule,
            self.grammar.name_span(at),
            format!("the rule \"{}\" forbids nothing", rule.name),
        );
        Ok(Some(problem.help(help).harmless_if(!has_choice)))
    }
}

/// Whether each letter can stand anywhere as far as `=>` rules go.
pub fn unrestricted(grammar: &Grammar) -> Vec<bool> {
    let mut is_free = vec![true; grammar.alphabet.len()];
    let restricting = grammar.subrules.iter().filter(|subrule| subrule.direction == Direction::Restrict);
    for letter in restricting.filter_map(|subrule| subrule.letter) {
        is_free[letter] = false;
    }
    is_free
}

/// Symbols with two realizations of which no rule says anything, and insertions that may stand anywhere.
pub fn free_variation(grammar: &Grammar, tester: &mut Tester) -> Vec<Diagnostic> {
    let alphabet = &grammar.alphabet;
    let mut is_free = unrestricted(grammar);
    for subrule in grammar.subrules.iter().filter(|subrule| subrule.direction != Direction::Restrict) {
        let touched: Vec<Letter> = if subrule.direction == Direction::Coerce {
            subrule.rivals.iter().collect()
        } else {
            subrule.letter.into_iter().collect()
        };
        // A pair that loses to another rule's pair in some places is still free in all others.
        let restricted =
            subrule.letter.is_some_and(|letter| !is_free[letter]) && subrule.direction == Direction::Coerce;
        for letter in touched.into_iter().filter(|_| !restricted) {
            is_free[letter] = false;
        }
    }
    let mut found = Vec::new();
    for symbol in alphabet.symbols.ordinary().chain([Symbol::ZERO]) {
        let free: Vec<Letter> = alphabet
            .with_lexical(symbol)
            .iter()
            .copied()
            .filter(|&letter| is_free[letter] && Some(letter) != alphabet.void())
            .collect();
        let Some(&last) = free.last().filter(|_| free.len() > usize::from(symbol != Symbol::ZERO)) else { continue };
        let word = if symbol == Symbol::ZERO { "" } else { alphabet.symbols.get(symbol) };
        // Running the symbol alone also accounts for rules with `<[ ]>` centres.
        let outputs = tester.generate(word).map_or(0, |lookup| lookup.forms.len());
        if outputs < 2 || free.iter().any(|&letter| grammar.origins[letter].ground == Ground::Context) {
            continue;
        }
        let pairs = list(
            free.iter().map(|&letter| {
                if alphabet.pair(letter).is_identity() {
                    format!("{0}:{0}", alphabet.source(letter))
                } else {
                    alphabet.source(letter)
                }
            }),
            5,
        );
        let message = match symbol {
            Symbol::ZERO => format!("no rule restricts {pairs}, so every word has endless outputs"),
            _ => format!("no rule chooses between {pairs}, so a word with {word} has {outputs} outputs"),
        };
        found.push(
            Diagnostic::new(Code::FreeVariation, grammar.origins[last].span, message)
                .help("give all but one pair a => or <=> rule, unless the variation is meant"),
        );
    }
    found
}
