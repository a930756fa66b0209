//! Finds the tests that are written in a grammar's comments.

use super::kinds::analyst;
use crate::apply::{Cutter, PairString, PieceKind, Runner, Tester, Typed};
use crate::source::{Code, Diagnostic, Source, Span, Symbol, split_unescaped};

/// Our own marker. HFST takes the line for a comment.
pub const MARKER: &str = "!test:";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Case {
    /// Its line, or both its lines.
    pub span: Span,
    /// What it says, without its place. Known failures are recorded by this.
    pub title: String,
    pub claim: Claim,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Claim {
    /// All rules accept the string, or else some rule rejects it.
    Pairs { string: PairString, accepted: bool, lengths: [usize; 2] },
    /// A lexical string has exactly these surface forms.
    Forms { lexical: String, forms: Vec<String> },
}

impl Case {
    pub fn lexical(&self) -> String {
        match &self.claim {
            Claim::Pairs { string, .. } => string.lexical(),
            Claim::Forms { lexical, .. } => lexical.clone(),
        }
    }
}

/// The comment that states a word's forms.
pub fn forms_line(lexical: &str, forms: &[String]) -> String {
    let escaped = |word: &str| {
        word.chars()
            .flat_map(|c| matches!(c, '%' | '|' | '=' | '!' | ' ').then_some('%').into_iter().chain([c]))
            .collect::<String>()
    };
    let forms: Vec<String> =
        forms.iter().map(|form| if form.is_empty() { "%".into() } else { escaped(form) }).collect();
    format!("{MARKER} {} => {}", escaped(lexical), forms.join(" | ")).trim_end().into()
}

/// One line of the two-line form.
#[derive(Clone, Copy)]
struct Half<'a> {
    span: Span,
    text: &'a str,
    accepted: bool,
    /// Whether `#` or `0` after the marker says that it is the lexical line or the surface line.
    is_lexical: Option<bool>,
    /// Whether it has one `!` only, so that HFST does not read it.
    is_informal: bool,
}

struct PairTestReader<'a> {
    source: &'a Source,
    tester: &'a Tester,
    cases: Vec<Case>,
    problems: Vec<Diagnostic>,
    /// Adjacent halves of one kind.
    run: Vec<Half<'a>>,
    /// A half whose partner may yet follow, past blank lines and comments.
    waiting: Option<Half<'a>>,
}

/// The tests in file order, and the lines that look like tests but cannot be run.
pub fn read(source: &Source, tester: &Tester) -> (Vec<Case>, Vec<Diagnostic>) {
    let (cases, problems) = read_forms(source);
    let mut reader = PairTestReader { source, tester, cases, problems, run: Vec::new(), waiting: None };
    for (_, line) in source.lines() {
        reader.line(line.trim_matches([' ', '\t']));
    }
    reader.end_run();
    reader.end_waiting();
    reader.cases.sort_by_key(|case| case.span);
    (reader.cases, reader.problems)
}

fn without_comment(text: &str) -> &str {
    let end = text
        .match_indices('!')
        .map(|(at, _)| at)
        .find(|&at| text[..at].ends_with([' ', '\t']) && !text[..at].ends_with("% "));
    text[..end.unwrap_or(text.len())].trim_matches([' ', '\t'])
}

impl<'a> PairTestReader<'a> {
    fn line(&mut self, line: &'a str) {
        let span = self.source.span_of(line);
        let markers = [("!!€", true, false), ("!!$", false, false), ("!€", true, true), ("!$", false, true)];
        let marked = markers
            .into_iter()
            .find_map(|(marker, accepted, is_informal)| Some((line.strip_prefix(marker)?, accepted, is_informal)));
        if let Some((rest, accepted, is_informal)) = marked {
            let (rest, accepted) = rest.strip_prefix("$ ").map_or((rest, accepted), |rest| (rest, false));
            let is_lexical = [("# ", true), ("0 ", false), ("#\t", true), ("0\t", false)]
                .into_iter()
                .find(|(label, _)| rest.starts_with(label))
                .map(|label| label.1);
            let text = without_comment(&rest[usize::from(is_lexical.is_some())..]);
            let is_one_line = is_lexical.is_none()
                && text.contains(' ')
                && (is_informal || split_unescaped(text, |c| c == ':').len() > 1);
            if !is_one_line {
                if self.run.last().is_some_and(|last| last.accepted != accepted || last.is_informal != is_informal) {
                    self.end_run();
                }
                return self.run.push(Half { span, text, accepted, is_lexical, is_informal });
            }
            self.pair_line(span, text, accepted);
        } else if let Some((code, rest)) =
            line.split_once("!@").filter(|(code, _)| !code.contains(['!', '"']) && !code.ends_with('%'))
        {
            // As in Apertium's scripts, a second @ that starts no flag ends the test.
            let rest = rest.split(" @ ").next().unwrap_or(rest).trim_end_matches(" @");
            self.pair_line(self.source.span_of(&line[code.len()..]), without_comment(rest), true);
        }
        self.end_run();
        if !line.is_empty() && !line.starts_with('!') {
            self.end_waiting();
        }
    }

    fn end_waiting(&mut self) {
        if let Some(half) = self.waiting.take() {
            self.lone(half);
        }
    }

    fn stray(&mut self, span: Span, why: impl Into<String>, help: &str) {
        self.problems.push(Diagnostic::new(Code::StrayTest, span, why).help(help));
    }

    fn lone(&mut self, half: Half) {
        let problem = Diagnostic::new(Code::StrayTest, half.span, "this test line has no partner, so it is not run");
        self.problems
            .push(problem.help("a test is a lexical line and then a surface line").harmless_if(half.is_informal));
    }

    fn end_run(&mut self) {
        if self.run.is_empty() {
            return;
        }
        let mut run = std::mem::take(&mut self.run);
        match self.waiting.take() {
            Some(half) if run.len() % 2 == 1 && half.accepted == run[0].accepted && !half.is_informal => {
                run.insert(0, half)
            }
            Some(half) => self.lone(half),
            None => {}
        }
        let mut rest = &run[..];
        while let [first, second, more @ ..] = rest {
            let [upper, lower] =
                [first, second].map(|half| symbols(half.text, &self.tester.cutter, self.tester.alphabet.zero()));
            // Where a line must be left over, it is one that does not fit the next.
            let may_be_stray = rest.len() % 2 == 1 || first.is_informal;
            let is_labelled = first.is_lexical == Some(true) && second.is_lexical == Some(false);
            let is_mislabelled = first.is_lexical == Some(false) || second.is_lexical == Some(true);
            if !is_labelled && may_be_stray && (upper.len() != lower.len() || is_mislabelled) {
                self.lone(*first);
                rest = &rest[1..];
                continue;
            }
            let lengths = [upper.len(), lower.len()];
            let padded = |side: Vec<Typed>| side.into_iter().chain(std::iter::repeat(Typed::ZERO));
            let string = PairString::new(
                padded(upper).zip(padded(lower)).take(lengths[0].max(lengths[1])),
                &self.tester.alphabet,
            );
            let title = format!("{}{} : {}", if first.accepted { "" } else { "not " }, first.text, second.text);
            self.cases.push(Case {
                span: first.span.to(second.span),
                title,
                claim: Claim::Pairs { string, accepted: first.accepted, lengths },
            });
            rest = more;
        }
        self.waiting = rest.first().copied();
    }

    /// hfst-pair-test's one-line form, in which a backslash escapes. Some tests use `%` all the same.
    fn pair_line(&mut self, span: Span, text: &str, accepted: bool) {
        let is_plain = |token: &str| {
            token.split(':').all(|side| {
                self.tester.cutter.whole(side) != PieceKind::Symbol(Symbol::ANY) || side == "%" || side == "0"
            })
        };
        let tokens = text.split(' ').map(|token| {
            if is_plain(token) {
                token.replace('%', "%%")
            } else {
                token.replace("\\\\", "\0").replace('\\', "%").replace('\0', "\\")
            }
        });
        let string = match self.tester.pair_string(&tokens.collect::<Vec<_>>().join(" ")) {
            Ok(string) if !string.inner().is_empty() => string,
            Ok(_) => return self.stray(span, "this test is empty", "write a pair string after the marker"),
            Err(why) => {
                return self.stray(span, format!("this test is not run: {why}"), "separate the pairs with spaces");
            }
        };
        if let Some(word) = self.tester.run_together(&string) {
            let why = format!("this test is not run: `{word}` would be read as one unknown symbol");
            let problem = Diagnostic::new(Code::StrayTest, span, why).help("put spaces between its symbols");
            // HFST does not read a marker with one `!`, so such a line is often just a remark.
            let is_informal = ["!€", "!$"].iter().any(|marker| self.source.get(span).starts_with(marker));
            return self.problems.push(problem.harmless_if(is_informal));
        }
        let title = format!("{}{text}", if accepted { "" } else { "not " });
        let lengths = [string.inner().len(); 2];
        self.cases.push(Case { span, title, claim: Claim::Pairs { string, accepted, lengths } });
    }
}

/// The tests of the grammar that `runner` runs.
pub fn all(runner: &mut Runner) -> Vec<Case> {
    analyst(&mut runner.engines).cases(runner.plan.source()).0
}

/// The same for a cascade or a multi-tape grammar, in which tests of pair strings cannot be run.
pub fn read_forms_only(source: &Source) -> (Vec<Case>, Vec<Diagnostic>) {
    let (cases, mut problems) = read_forms(source);
    let first = source
        .lines()
        .find(|(_, line)| ["!!€", "!!$", "!@"].iter().any(|marker| line.trim_start().starts_with(marker)));
    let stray = |(span, _)| {
        Diagnostic::new(
            Code::StrayTest,
            span,
            "tests of pair strings are for two-level grammars, so none of them is run here",
        )
    };
    problems.extend(first.map(stray).map(|problem| problem.help("write !test: lexical => form")));
    (cases, problems)
}

/// The tests of our own kind, which every kind of grammar can have.
fn read_forms(source: &Source) -> (Vec<Case>, Vec<Diagnostic>) {
    let mut cases = Vec::new();
    let mut problems = Vec::new();
    for line in source.lines().map(|(_, line)| line.trim_matches([' ', '\t'])) {
        let Some(text) = line.strip_prefix(MARKER).map(without_comment) else {
            problems.extend(near_miss(source, line));
            continue;
        };
        match forms_claim(text) {
            Some(claim) => cases.push(Case { span: source.span_of(line), title: text.into(), claim }),
            None => {
                let problem =
                    Diagnostic::new(Code::StrayTest, source.span_of(line), "this test has no `=>`, so it is not run");
                problems.push(problem.help("write !test: lexical => form | other form"));
            }
        }
    }
    (cases, problems)
}

/// A line that would be a test if its marker were spelled right. One that is commented out is not.
fn near_miss(source: &Source, line: &str) -> Option<Diagnostic> {
    let (word, rest) = line.strip_prefix('!')?.trim_start_matches('!').trim_start().split_at_checked(4)?;
    let mut words = rest.trim_start_matches([':', ' ']).split_whitespace();
    let is_near = word.eq_ignore_ascii_case("test") && rest.starts_with([':', ' ']) && words.nth(1) == Some("=>");
    is_near.then(|| {
        Diagnostic::new(Code::StrayTest, source.span_of(line), "this looks like a test, but is not run")
            .help(format!("start the line with exactly {MARKER}"))
            .harmless_if(line.starts_with("!!"))
    })
}

fn forms_claim(text: &str) -> Option<Claim> {
    let arrow = text
        .match_indices("=>")
        .map(|(at, _)| at)
        .find(|&at| !text[..at].ends_with('%') || text[..at].ends_with("%%"))?;
    let plain = |word: &str| {
        let mut chars = word.trim_start().chars();
        let read = std::iter::from_fn(|| {
            chars.next().and_then(|c| if c == '%' { chars.next().map(|c| (c, true)) } else { Some((c, false)) })
        });
        let mut read: Vec<(char, bool)> = read.collect();
        while read.pop_if(|(c, is_escaped)| c.is_whitespace() && !*is_escaped).is_some() {}
        read.into_iter().map(|(c, _)| c).collect::<String>()
    };
    let written = split_unescaped(&text[arrow + 2..], |c| c == '|').into_iter().filter(|form| !form.trim().is_empty());
    let forms = written.map(|form| if form.trim() == "%" { String::new() } else { plain(form) }).collect();

    Some(Claim::Forms { lexical: plain(&text[..arrow]), forms })
}

/// Cuts one line of the two-line form as hfst-pair-test does: `%` is dropped, and a bare zero is the zero.
fn symbols(text: &str, cutter: &Cutter, zero: char) -> Vec<Typed> {
    let mut chars = text.chars();
    let plain: String =
        std::iter::from_fn(|| chars.next().and_then(|c| if c == '%' || c == '\\' { chars.next() } else { Some(c) }))
            .collect();
    let mut rest = &*plain;
    let mut symbols = Vec::new();
    while let Some((length, kind)) = cutter.longest(rest) {
        let is_zero = rest[..length].parse() == Ok(zero);
        let kind = if is_zero { Typed::ZERO.kind } else { kind };
        symbols.push(Typed { text: rest[..length].into(), kind });
        rest = &rest[length..];
    }
    symbols
}
