//! The lexc notation. Each `LEXICON` becomes a graph in which its entries share their beginnings and ends.

mod forms;
mod tokens;

use super::Reading;
use crate::fsm::sparse::{Move, OTHER, UNKNOWN, Weight, WordList, paired};
use crate::fsm::{Budget, Relation, State};
use crate::rewrite::Definitions;
use crate::rewrite::lexer::{self, Lexer};
use crate::source::{Code, Diagnostic, Options, Place, Severity, Source, Span, count, nearest};
use forms::Cutter;
use rustc_hash::FxHashMap;
use std::sync::Arc;
use tokens::{Kind, Token, Tokens};

const KEYWORDS: [&str; 8] =
    ["LEXICON", "Multichar_Symbols", "MULTICHAR_SYMBOLS", "Definitions", "Declarations", "END", "NOFLAGS", "Alphabets"];

type Parsed<T> = Result<T, Box<Diagnostic>>;

pub fn is_lexc(source: &Source) -> bool {
    let starts_section = |line: &str| KEYWORDS[..3].iter().any(|keyword| line.trim_start().starts_with(keyword));
    source.name.ends_with(".lexc") || source.text().lines().any(starts_section)
}

/// A name that is defined as a lexicon, or used as one.
struct Class {
    state: State,
    defined: Option<Place>,
    first_use: Option<Place>,
    uses: usize,
}

struct Reader<'a> {
    sources: &'a [Arc<Source>],
    /// The one in hand.
    source: &'a Source,
    budget: &'a Budget,
    reading: &'a mut Reading,
    /// It holds the symbols while lexc is read.
    definitions: Definitions<'a>,
    cutter: Cutter,
    classes: FxHashMap<&'a str, Class>,
    first: Option<&'a str>,
    current: Option<State>,
    words: WordList,
    /// They are added last, when all the symbols that `?` stands for are known.
    regexes: Vec<(State, Arc<Relation>, Weight, State)>,
    end: State,
}

/// The files share their names, and a lexicon may run on into the next file.
pub(super) fn read(sources: &[Arc<Source>], options: &Options, budget: &Budget, reading: &mut Reading) {
    let Some(source) = sources.first() else { return };
    let definitions = Definitions::new(std::mem::take(&mut reading.symbols), options, budget);
    let end = reading.draft.add_states(1);
    let (cutter, (classes, words, regexes)) = (Cutter::new(), Default::default());
    let mut reader = Reader {
        sources,
        source,
        budget,
        reading,
        definitions,
        cutter,
        classes,
        first: None,
        current: None,
        words,
        regexes,
        end,
    };
    for source in sources {
        reader.source = source;
        reader.read_file();
    }
    reader.finish();
}

impl<'a> Reader<'a> {
    fn report(&mut self, problem: Diagnostic) {
        self.reading.problems.push(problem.in_file(self.source.id));
    }

    fn error(&self, at: &str, message: impl Into<String>) -> Box<Diagnostic> {
        Diagnostic::syntax(self.source.span_of(at), message).into()
    }

    fn read_file(&mut self) {
        let (mut tokens, mut entry): (Tokens, Vec<Token>) = (Tokens::new(self.source), Vec::new());
        while let Some(token) = tokens.next().filter(|_| self.budget.alive().is_ok()) {
            let outcome = match token {
                Ok((Kind::Word, "END")) if entry.is_empty() && tokens.is_heading(usize::MAX) => break,
                Ok((Kind::Word, word @ "Lexicon")) if entry.is_empty() && tokens.is_heading(1) => {
                    let problem = self.error(word, "keywords are case-sensitive: write LEXICON, not Lexicon");
                    // hfst-lexc takes this one spelling, so lexicons in use may have it.
                    self.report(Diagnostic { severity: Severity::Warning, ..*problem });
                    self.section(word, &mut tokens)
                }
                Ok((Kind::Word, word))
                    if word == "LEXICON"
                        || word == "Multichar_Symbols"
                        || (self.current.is_none() && KEYWORDS.contains(&word)) =>
                {
                    self.end_entries(&mut entry);
                    self.section(word, &mut tokens)
                }
                Ok((Kind::Semicolon, sign)) => self.entry(&entry, sign),
                Ok(token) => {
                    entry.push(token);
                    continue;
                }
                Err(problem) => Err(problem),
            };
            entry.clear();
            if let Err(problem) = outcome {
                self.report(*problem);
            }
        }
        self.end_entries(&mut entry);
    }

    fn end_entries(&mut self, entry: &mut Vec<Token>) {
        let problem = match (entry.first(), entry.last(), self.current) {
            (Some(first), _, None) => self.outside(first.1),
            (_, Some(last), _) => self.error(last.1, "the entry has no closing `;`"),
            _ => return,
        };
        self.report(*problem);
        entry.clear();
    }

    fn outside(&self, word: &str) -> Box<Diagnostic> {
        self.error(
            word,
            match KEYWORDS.iter().find(|keyword| keyword.eq_ignore_ascii_case(word)) {
                Some(keyword) => format!("keywords are case-sensitive: write {keyword}, not {word}"),
                None => format!("`{word}` stands before the first LEXICON"),
            },
        )
    }

    fn section(&mut self, keyword: &'a str, tokens: &mut Tokens<'a>) -> Parsed<()> {
        let is_at_keyword = |tokens: &mut Tokens| {
            tokens.skip_blanks();
            tokens.rest.split_ascii_whitespace().next().is_none_or(|word| KEYWORDS.contains(&word) || word == "Lexicon")
        };
        let is_lexicon = keyword.eq_ignore_ascii_case("LEXICON");
        while !is_lexicon && !is_at_keyword(tokens) {
            match keyword {
                "Definitions" | "Declarations" => {
                    self.definition(tokens).unwrap_or_else(|problem| self.report(*problem))
                }
                "NOFLAGS" => drop(tokens.symbol()),
                _ => {
                    let Some(symbol) = tokens.symbol() else { continue };
                    self.cutter.declare(symbol, self.definitions.symbols());
                    if let Some(problem) = forms::valueless_flag(symbol, self.source) {
                        self.report(problem);
                    }
                }
            }
        }
        if !is_lexicon {
            let late =
                || self.error(keyword, "Multichar_Symbols must come before the first LEXICON, in the first file");
            return if self.current.is_some() { Err(late()) } else { Ok(()) };
        }
        self.current.into_iter().for_each(|state| self.words.drain_into(&mut self.reading.draft, state));
        let name = tokens.symbol().ok_or_else(|| self.error(keyword, "LEXICON must be followed by a name"))?;
        let place = self.source.at(self.source.span_of(name));
        self.first.get_or_insert(name);
        let class = self.class(name);
        let first = *class.defined.get_or_insert(place);
        self.current = Some(class.state);
        if first == place {
            return Ok(());
        }
        let earlier = self.sources.iter().find(|source| source.id == first.file).map_or(self.source, |source| source);
        let problem =
            self.error(name, format!("the lexicon {name} is defined twice, first at {}", earlier.place(first.span)));
        Err(problem.help("merge the two, or rename one").into())
    }

    fn class(&mut self, name: &'a str) -> &mut Class {
        self.classes.entry(name).or_insert_with(|| Class {
            state: self.reading.draft.add_states(1),
            defined: None,
            first_use: None,
            uses: 0,
        })
    }

    /// `Name = expression ;`
    fn definition(&mut self, tokens: &mut Tokens<'a>) -> Parsed<()> {
        let (text, start) = (self.source.text(), self.source.span_of(tokens.rest).start as usize);
        let end = Lexer::new(text, start)
            .find(|token| token.kind == lexer::Kind::Sign(";"))
            .map_or(text.len(), |token| token.span.start as usize);
        tokens.rest = &text[(end + 1).min(text.len())..];
        let (name, body) = text[start..end]
            .split_once('=')
            .ok_or_else(|| self.error(&text[start..end], "a definition is written `Name = expression ;`"))?;
        let value = self.definitions.read(self.source, self.source.span_of(body))?;
        self.definitions.define(name.trim(), value);
        Ok(())
    }

    fn entry(&mut self, mut entry: &[Token<'a>], semicolon: &'a str) -> Parsed<()> {
        let from = self.current.ok_or_else(|| self.outside(entry.first().map_or(semicolon, |first| first.1)))?;
        let mut weight = Weight::default();
        if let [rest @ .., (Kind::Gloss, gloss)] = entry {
            (entry, weight) = (
                rest,
                forms::weight(gloss).ok_or_else(|| self.error(gloss, "`weight:` must be followed by a number"))?,
            );
        }
        let [form @ .., (Kind::Word, next)] = entry else {
            return Err(self
                .error(semicolon, "the entry has no continuation")
                .help("end it with a lexicon's name, or with # for the end of the word")
                .into());
        };
        let (place, end) = (self.source.at(self.source.span_of(next)), self.end);
        let to = if *next == "#" {
            end
        } else {
            let class = self.class(next);
            (class.first_use, class.uses) = (class.first_use.or(Some(place)), class.uses + 1);
            class.state
        };
        if let [(Kind::Regex, text)] = form {
            let value = self.definitions.read(self.source, self.source.span_of(text))?;
            let relation = value
                .node
                .relation(self.budget)
                .map_err(|stopped| Diagnostic::new(Code::Limit, value.span, format!("the expression {stopped}")))?;
            self.regexes.push((from, relation.clone(), weight, to));
        } else {
            let sides = forms::sides(form).map_err(|at| {
                let problem = self.error(at, "the entry has too many parts: it is a form, a continuation and `;`");
                problem.help("a `;` may be missing before this; a space or colon within a form needs % before it")
            })?;
            let [upper, lower] = self.cutter.cut(sides, self.source, self.definitions.symbols(), self.reading);
            self.words.push(paired(upper, lower).chain([Move { weight, ..Move::NONE }]), to);
        }
        self.reading.origins.resize(self.definitions.symbols().len(), place);
        Ok(())
    }

    fn finish(mut self) {
        let (draft, symbols) = (&mut self.reading.draft, std::mem::take(self.definitions.symbols()));
        self.current.into_iter().for_each(|state| self.words.drain_into(draft, state));
        draft.make_final(self.end);
        let all: Vec<_> = symbols
            .ordinary()
            .map(|symbol| symbol.label())
            .filter(|&label| crate::fsm::flag_length(symbols.spelling(label)).is_none())
            .collect();
        for (from, relation, weight, to) in self.regexes {
            let last = draft.add_states(1);
            draft.embed(
                from,
                &relation.over(if relation.has(OTHER) || relation.has(UNKNOWN) { &all } else { &[] }),
                last,
            );
            draft.add(last, Move { weight, ..Move::NONE }, to);
        }
        let is_defined = |name: &&str| self.classes.get(name).is_some_and(|class| class.defined.is_some());
        let root = Some("Root").filter(is_defined).or(self.first);
        match root {
            Some(root) => draft.add(0, Move::NONE, self.classes[root].state),
            None if self.reading.problems.is_empty() => self
                .reading
                .problems
                .push(Diagnostic::syntax(Span::default(), "the file has no LEXICON").in_file(self.source.id)),
            None => {}
        }
        let mut defined: Vec<&str> = self.classes.keys().copied().filter(is_defined).collect();
        defined.sort_unstable();
        for (at, (name, class)) in self.classes.iter().enumerate() {
            self.reading.problems.push(match (class.defined, class.first_use) {
                (None, Some(Place { file, span })) => {
                    // Suggestions take time in proportion to the names, so a very broken file gets only some.
                    let near = nearest(name, defined.iter().copied().take(if at < 20_000 { 20_000 } else { 0 }));
                    let message = format!(
                        "the lexicon {name} is not defined, so {} to nothing",
                        count(class.uses, "continuation") + if class.uses == 1 { " leads" } else { " lead" }
                    );
                    let help = near
                        .map_or("define it, or add the file that does".into(), |near| format!("did you mean {near}?"));
                    let problem = Diagnostic::new(Code::UndefinedLexicon, span, message).help(help);
                    near.into_iter().fold(problem, |problem, near| problem.fix(span, near)).in_file(file)
                }
                (Some(Place { file, span }), None) if Some(*name) != root => {
                    let message = format!("no entry continues to the lexicon {name}");
                    Diagnostic::new(Code::UnusedLexicon, span, message).help("use it, or remove it").in_file(file)
                }
                _ => continue,
            });
        }
        self.reading.symbols = symbols;
    }
}
