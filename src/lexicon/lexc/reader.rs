//! The sections and entries of lexc files. After an error, reading goes on at the next entry.

use super::classes::Continuations;
use super::cutter::{CutForm, FormCutter};
use super::slips::OneSidedFlags;
use super::tokens::{Kind, Token, Tokens};
use super::{forms, slips, tags};
use crate::fsm::sparse::{Label, Move, OTHER, UNKNOWN, Weight, WordList, paired};
use crate::fsm::{Budget, Relation, State, flag_length};
use crate::lexicon::draft::LexiconDraft;
use crate::rewrite::syntax::Dialect;
use crate::rewrite::syntax::lexer::Lexer;
use crate::rewrite::syntax::operators::Sign;
use crate::rewrite::{Definitions, Resolver};
use crate::source::{Code, Diagnostic, Options, Severity, Source, Span};
use std::mem::replace;
use std::sync::Arc;

const KEYWORDS: [&str; 8] =
    ["LEXICON", "Multichar_Symbols", "MULTICHAR_SYMBOLS", "Definitions", "Declarations", "END", "NOFLAGS", "Alphabets"];
/// Those that no other kind of lexicon would start a line with.
const TELLING_KEYWORDS: [&str; 3] = ["LEXICON", "Multichar_Symbols", "MULTICHAR_SYMBOLS"];

type Parsed<T> = Result<T, Box<Diagnostic>>;

pub fn is_lexc(source: &Source) -> bool {
    let starts_section = |line: &str| TELLING_KEYWORDS.iter().any(|keyword| line.trim_start().starts_with(keyword));
    source.name.ends_with(".lexc") || source.text().lines().any(starts_section)
}

/// The files share their names, and a lexicon may run on into the next file.
pub fn read(
    sources: &[Arc<Source>],
    options: &Options,
    budget: &Budget,
    resolver: Option<&dyn Resolver>,
    draft: &mut LexiconDraft,
) {
    let Some(source) = sources.first() else { return };
    let mut reader = LexcReader {
        sources,
        source,
        budget,
        definitions: Definitions::new(std::mem::take(&mut draft.symbols), options, budget, resolver),
        cutter: FormCutter::new(),
        one_sided: OneSidedFlags::default(),
        classes: Continuations::default(),
        current: None,
        words: WordList::default(),
        regexes: Vec::new(),
        end: draft.fst.add_states(1),
        draft,
    };
    for source in sources {
        reader.source = source;
        reader.read_file();
    }
    reader.finish();
}

struct LexcReader<'a> {
    sources: &'a [Arc<Source>],
    /// The one in hand.
    source: &'a Source,
    budget: &'a Budget,
    draft: &'a mut LexiconDraft,
    /// It holds the draft's symbols while lexc is read.
    definitions: Definitions<'a>,
    cutter: FormCutter,
    one_sided: OneSidedFlags,
    classes: Continuations<'a>,
    /// The state of the `LEXICON` in hand.
    current: Option<State>,
    /// Its plain entries so far.
    words: WordList,
    /// They are added last, when all the symbols that `?` stands for are known.
    regexes: Vec<RegexEntry>,
    /// The state of `#`.
    end: State,
}

struct RegexEntry {
    from: State,
    relation: Arc<Relation>,
    weight: Weight,
    to: State,
}

impl<'a> LexcReader<'a> {
    fn read_file(&mut self) {
        let mut tokens = Tokens::new(self.source);
        let mut entry: Vec<Token> = Vec::new();
        let mut has_hash_comment = false;
        while let Some(token) = tokens.next()
            && self.budget.alive().is_ok()
        {
            let result = match token {
                Ok(Token { kind: Kind::Word, text: "END" }) if entry.is_empty() && tokens.is_heading(usize::MAX) => {
                    break;
                }
                Ok(Token { kind: Kind::Word, text: word @ "Lexicon" }) if entry.is_empty() && tokens.is_heading(1) => {
                    let problem = self.error(word, "keywords are case-sensitive: write LEXICON, not Lexicon");
                    // hfst-lexc takes this one spelling, so lexicons in use may have it.
                    self.report(Diagnostic { severity: Severity::Warning, ..*problem });
                    self.start_lexicon(word, &mut tokens)
                }
                Ok(Token { kind: Kind::Word, text }) if self.starts_section(text, &tokens) => {
                    self.refuse_unfinished(&entry);
                    if text == "LEXICON" {
                        self.start_lexicon(text, &mut tokens)
                    } else {
                        self.preamble(text, &mut tokens);
                        Ok(())
                    }
                }
                Ok(first @ Token { kind: Kind::Word, text })
                    if entry.is_empty()
                        && text.starts_with('#')
                        && !slips::starts_entry(first, &tokens, self.source) =>
                {
                    tokens.skip_line();
                    if !replace(&mut has_hash_comment, true) {
                        self.report(slips::hash_comment(self.source.span_of(text)));
                    }
                    continue;
                }
                Ok(Token { kind: Kind::Semicolon, text }) => {
                    let (stray, own) =
                        entry.split_at(self.current.map_or(0, |_| slips::stray_tokens(&entry, self.source)));
                    self.refuse_unfinished(stray);
                    self.entry(own, text)
                }
                Ok(token) => {
                    entry.push(token);
                    continue;
                }
                Err(problem) => Err(problem),
            };
            entry.clear();
            if let Err(problem) = result {
                self.report(*problem);
            }
        }
        self.refuse_unfinished(&entry);
    }

    /// Within a lexicon, most keywords are ordinary words.
    fn starts_section(&self, word: &str, tokens: &Tokens) -> bool {
        let is_heading = || word == "Definitions" && tokens.is_heading(0) && tokens.is_before_definition();
        TELLING_KEYWORDS.contains(&word) || (self.current.is_none() && KEYWORDS.contains(&word)) || is_heading()
    }

    /// A section of declarations, which runs to the next keyword. As in foma, it may follow a `LEXICON`, and holds from
    /// there on.
    fn preamble(&mut self, keyword: &'a str, tokens: &mut Tokens<'a>) {
        while !is_at_keyword(tokens) {
            if matches!(keyword, "Definitions" | "Declarations") {
                if let Err(problem) = self.definition(tokens) {
                    self.report(*problem);
                }
            } else if let Some(symbol) = tokens.symbol()
                && keyword != "NOFLAGS"
            {
                self.declare(symbol);
            }
        }
    }

    fn declare(&mut self, symbol: &str) {
        self.cutter.declare(symbol, self.definitions.symbols());
        if let Some(problem) = tags::valueless_flag(symbol, self.source) {
            self.report(problem);
        }
    }

    /// `Name = expression ;`
    fn definition(&mut self, tokens: &mut Tokens<'a>) -> Parsed<()> {
        let text = self.source.text();
        let start = self.source.span_of(tokens.rest).start as usize;
        // Only the lexer of expressions knows which `;` is quoted.
        let semicolon = Lexer::new(text, start, Dialect::Hfst).find(|token| token.sign == Some(Sign::Semicolon));
        let end = semicolon.map_or(text.len(), |token| token.span.start as usize);
        tokens.rest = &text[(end + 1).min(text.len())..];
        let statement = &text[start..end];
        let Some((name, body)) = statement.split_once('=') else {
            return Err(self.error(statement, "a definition is written `Name = expression ;`"));
        };
        let value = self.definitions.read(self.source, self.source.span_of(body))?;
        self.definitions.define(name.trim(), value);
        Ok(())
    }

    fn start_lexicon(&mut self, keyword: &'a str, tokens: &mut Tokens<'a>) -> Parsed<()> {
        self.add_words();
        let name = tokens.symbol().ok_or_else(|| self.error(keyword, "LEXICON must be followed by a name"))?;
        let place = self.source.at(self.source.span_of(name));
        self.current = Some(self.classes.define(name, place, &mut self.draft.fst));
        let Some(first) = self.classes.definition(name).filter(|&first| first != place) else { return Ok(()) };
        let file = self.sources.iter().find(|source| source.id == first.file).map_or(self.source, |source| source);
        let message = format!(
            "the lexicon {name} is defined twice, first at {}; the two are read as one",
            file.place(first.span)
        );
        self.report(
            Diagnostic::new(Code::DuplicateName, place.span, message)
                .help("hfst-lexc 3.16 refuses that, so merge them or rename one"),
        );
        Ok(())
    }

    /// `form Continuation "gloss" ;`, where the form and the gloss may be left out.
    fn entry(&mut self, mut entry: &[Token<'a>], semicolon: &'a str) -> Parsed<()> {
        let Some(from) = self.current else {
            return Err(self.before_lexicon(entry.first().map_or(semicolon, |first| first.text)));
        };
        let mut weight = Weight::default();
        if let [rest @ .., Token { kind: Kind::Gloss, text: gloss }] = entry {
            weight = forms::weight(gloss).ok_or_else(|| self.error(gloss, "`weight:` must be followed by a number"))?;
            entry = rest;
        }
        let [form @ .., Token { kind: Kind::Word, text: next }] = entry else {
            let problem = self.error(semicolon, "the entry has no continuation");
            return Err(problem.help("end it with a lexicon's name, or with # for the end of the word").into());
        };
        let place = self.source.at(self.source.span_of(next));
        let to = if *next == "#" { self.end } else { self.classes.continue_to(next, place, &mut self.draft.fst) };
        if let [Token { kind: Kind::Regex, text }] = form {
            let relation = self.regex(text)?;
            self.regexes.push(RegexEntry { from, relation, weight, to });
        } else {
            let form = forms::sides(form, self.source)?;
            let CutForm { upper, lower } = self.cutter.cut(form, self.source, self.definitions.symbols(), self.draft);
            if form.lower.is_some_and(|lower| lower.contains('@') || form.upper.contains('@')) {
                let warning =
                    self.one_sided.check(upper, lower, self.definitions.symbols(), self.source.span_of(entry[0].text));
                self.draft.problems.extend(warning.map(|warning| warning.in_file(self.source.id)));
            }
            self.words.push(paired(upper, lower).chain([Move { weight, ..Move::NONE }]), to);
        }
        // The symbols of an expression get no places of their own.
        self.draft.origins.resize(self.definitions.symbols().len(), place);
        Ok(())
    }

    fn regex(&mut self, text: &str) -> Parsed<Arc<Relation>> {
        let value = self.definitions.read(self.source, self.source.span_of(text))?;
        match value.node.relation(self.budget) {
            Ok(relation) => Ok(relation.clone()),
            Err(stopped) => Err(Diagnostic::new(Code::Limit, value.span, format!("the expression {stopped}")).into()),
        }
    }

    /// Adds the plain entries of the lexicon in hand to the draft.
    fn add_words(&mut self) {
        if let Some(state) = self.current {
            self.words.drain_into(&mut self.draft.fst, state);
        }
    }

    fn add_regexes(&mut self) {
        let symbols = &self.draft.symbols;
        let labels = symbols.ordinary().map(|symbol| symbol.label());
        // `?` stands for no flag.
        let all: Vec<Label> = labels.filter(|&label| flag_length(symbols.spelling(label)).is_none()).collect();
        let fst = &mut self.draft.fst;
        for RegexEntry { from, relation, weight, to } in self.regexes.drain(..) {
            let is_open = relation.has(OTHER) || relation.has(UNKNOWN);
            let last = fst.add_states(1);
            fst.embed(from, &relation.over(if is_open { &all } else { &[] }), last);
            fst.add(last, Move { weight, ..Move::NONE }, to);
        }
    }

    fn finish(mut self) {
        let remains = self.definitions.finish();
        self.draft.symbols = remains.symbols;
        self.draft.named_files = remains.named_files;
        self.draft.included = remains.included;
        self.draft.problems.extend(remains.problems);
        self.add_words();
        self.draft.fst.make_final(self.end);
        self.add_regexes();
        if let Some(root) = self.classes.root() {
            self.draft.fst.add(0, Move::NONE, root);
        } else if self.draft.problems.is_empty() {
            self.report(Diagnostic::syntax(Span::default(), "the file has no LEXICON"));
        }
        self.draft.problems.extend(self.classes.problems());
    }

    /// Reports the tokens, if there are any, that no `;` has ended.
    fn refuse_unfinished(&mut self, entry: &[Token]) {
        let Some(first) = entry.first() else { return };
        let last = slips::lines(entry, self.source).next().and_then(<[Token]>::last).unwrap_or(first);
        let problem = match self.current {
            Some(_) => self.error(last.text, "the entry has no closing `;`"),
            None => self.before_lexicon(first.text),
        };
        self.report(*problem);
    }

    fn before_lexicon(&self, word: &str) -> Box<Diagnostic> {
        let message = match KEYWORDS.iter().find(|keyword| keyword.eq_ignore_ascii_case(word)) {
            Some(keyword) => format!("keywords are case-sensitive: write {keyword}, not {word}"),
            None => format!("`{word}` stands before the first LEXICON"),
        };
        self.error(word, message)
    }

    /// `at` is a slice of the file in hand.
    fn error(&self, at: &str, message: impl Into<String>) -> Box<Diagnostic> {
        Diagnostic::syntax(self.source.span_of(at), message).into()
    }

    fn report(&mut self, problem: Diagnostic) {
        self.draft.problems.push(problem.in_file(self.source.id));
    }
}

/// The end of the file counts too.
fn is_at_keyword(tokens: &mut Tokens) -> bool {
    tokens.skip_blanks();
    tokens.rest.split_ascii_whitespace().next().is_none_or(|word| KEYWORDS.contains(&word) || word == "Lexicon")
}
