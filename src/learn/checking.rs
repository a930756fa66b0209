//! Compiles what has been learnt, runs every example through it, and adds the tests and the exceptions.

use super::draft::{Block, Draft};
use super::examples::Example;
use super::writing::Written;
use super::{LearnError, Learnt};
use crate::analysis::cases::forms_line;
use crate::apply::{Constraint, Tester};
use crate::fsm::{Budget, Cancel, jobs};
use crate::source::{Overrides, RuleId, Source, count, forms_text, grouped};
use crate::twolevel::Compiler;
use sha2::{Digest, Sha256};

/// Beneath each rule.
const MAX_TESTS: usize = 3;
const MAX_FORMS: usize = 20;

/// A lexical string with the forms that the examples have for it, and those that the rules give.
struct Word {
    lexical: String,
    wanted: Vec<String>,
    found: Vec<String>,
}

impl Word {
    fn is_right(&self) -> bool {
        self.wanted.len() == self.found.len() && self.wanted.iter().all(|form| self.found.contains(form))
    }
}

pub fn finish(examples: &[Example], draft: &Draft, written: &Written, cancel: &Cancel) -> Result<Learnt, LearnError> {
    let mut tester = compile(format!("{}Rules\n{}", written.declarations, written.rules.concat()), cancel)?;
    let mut words = Vec::new();
    let mut word_of = vec![0; examples.len()];
    for (lexical, own) in grouped(examples.iter().enumerate().map(|(at, example)| (example.lexical(), at))) {
        for &at in &own {
            word_of[at] = words.len();
        }
        let found = tester.generate(&lexical).map(|lookup| lookup.texts()).unwrap_or_default();
        words.push(Word { lexical, wanted: own.iter().map(|&at| examples[at].surface()).collect(), found });
    }
    let exceptions: Vec<&Word> = words.iter().filter(|word| !word.is_right()).collect();
    let mut text = format!(
        "! Of {}, the rules get {} right.\n\n{}\nRules\n",
        count(words.len(), "word"),
        words.len() - exceptions.len(),
        written.declarations
    );
    for (block, rule) in draft.blocks.iter().zip(&written.rules) {
        let mut own: Vec<usize> = block.support.iter().map(|&(_, example)| word_of[example]).collect();
        own.sort_unstable();
        own.dedup();
        own.retain(|&word| words[word].is_right());
        text += &format!("\n{rule}! Seen in {}.\n", count(own.len(), "word"));
        for word in tests(block, |example| &words[word_of[example]]) {
            text += &(forms_line(&word.lexical, &word.wanted) + "\n");
        }
    }
    if draft.blocks.is_empty() {
        // hfst-twolc wants a rule.
        let name = if exceptions.is_empty() { "No rule is needed beyond the Alphabet" } else { "No rule was found" };
        text += &format!("\n\"{name}\"\n<[ ? ]> ==> _ ;\n");
    }
    if !exceptions.is_empty() {
        text += "\n! Exceptions, for which no rule was worth its length:\n";
    }
    for word in &exceptions {
        text += &format!(
            "!   {} => {}   (the rules give {})\n",
            word.lexical,
            word.wanted.join(" | "),
            forms_text(&word.found)
        );
    }
    let text = first_line(&text) + &text;
    Ok(Learnt { text, rules: draft.blocks.len(), words: words.len(), exceptions: exceptions.len() })
}

/// It holds a digest of the rest, by which a later run knows whether anyone has edited that.
fn first_line(rest: &str) -> String {
    let digest: String = Sha256::digest(rest).iter().take(4).map(|byte| format!("{byte:02x}")).collect();
    format!("! Learnt by twolab ({digest}).\n")
}

/// Whether a grammar is just as it was learnt, so that nobody's work is lost with it.
pub fn is_as_learnt(text: &str) -> bool {
    text.split_once('\n').is_some_and(|(_, rest)| text.starts_with(&first_line(rest)))
}

fn compile(text: String, cancel: &Cancel) -> Result<Tester, LearnError> {
    let grammar = Compiler::default().plan(Source::new("", text), &Overrides::default(), cancel)?;
    if let Some(error) = grammar.errors.first() {
        return Err(LearnError::Unwritable(error.summary()));
    }
    let budget = Budget::new(grammar.options.limits, cancel);
    let rules: Vec<RuleId> = RuleId::all(&grammar.rules).collect();
    let constraints = jobs::map(&rules, |&rule| Constraint::of(&grammar, rule, &budget));
    let mut tester =
        Tester::new(grammar.alphabet.clone(), constraints.into_iter().collect::<Result<_, _>>()?, MAX_FORMS);
    tester.cancel = cancel.clone();
    Ok(tester)
}

/// The first examples that come out right, with as many different pairs as can be.
fn tests<'a>(block: &Block, word: impl Fn(usize) -> &'a Word) -> Vec<&'a Word> {
    let right = block.support.iter().filter(|&&(_, example)| word(example).is_right());
    let by_pair = grouped(right.copied());
    let in_turn = (0..MAX_TESTS).flat_map(|round| by_pair.iter().filter_map(move |(_, own)| own.get(round)));
    let mut chosen: Vec<&Word> = Vec::new();
    for &example in in_turn {
        if chosen.len() < MAX_TESTS && !chosen.iter().any(|&other| std::ptr::eq(other, word(example))) {
            chosen.push(word(example));
        }
    }
    chosen
}
