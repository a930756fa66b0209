//! Proposed edits: each with its patch and what it does.

use super::changes::word_line;
use super::layout::Link;
use super::{Line, Tone};
use crate::analysis::diff::WordChange;
use crate::analysis::language::causes::Complaint;
use crate::repair::rules::{Doubt, MAX_STEPS};
use crate::repair::{ChangedWords, Proposal, Proposals, Remark, Request, TIME_LIMIT};
use crate::source::{count, forms_text, grouped, list};
use crate::suites::lemma_of;
use serde_json::{Value, json};

/// Of each kind of word. JSON has all that were found.
const MAX_WORDS: usize = 5;
/// Of the first paradigm, and of each later one, which shows only where it differs from that.
const MAX_CELLS: [usize; 2] = [24, 8];

fn indented(line: Line) -> Line {
    Line { text: format!("   {}", line.text), ..line }
}

impl Request {
    fn heading(&self) -> String {
        match self {
            Request::Test(title) => format!("To pass the test `{title}`:"),
            Request::Forms { word, forms } => format!("For {word} to give {}:", forms_text(forms)),
            Request::Failure { complaint: Complaint::Lacks { analysis, form }, .. } => {
                format!("For {analysis} to give {form}:")
            }
            Request::Failure { complaint: Complaint::Has { analysis, form, .. }, .. } => {
                format!("For {analysis} not to give {form}:")
            }
            Request::NewWord { lemma, forms } if forms.is_empty() => format!("Entries for {lemma}:"),
            Request::NewWord { lemma, forms } => format!("Entries for {lemma} that give {}:", forms_text(forms)),
        }
    }
}

impl Remark {
    pub fn text(&self) -> String {
        match self {
            Remark::AlreadyRight => "It is right already, so there is nothing to mend.".into(),
            Remark::AlreadyListed => "The lexicon has this word already, with those forms.".into(),
            Remark::NoSuchTest => "The test is no longer in the grammar.".into(),
            Remark::HasErrors => "Mend the errors in the files first, since each edit must be compiled.".into(),
            Remark::NeedsProject => "That needs a project: a folder with lexc files.".into(),
            Remark::NotTwoLevel => "Edits of rules are proposed only for plain two-level grammars.".into(),
            Remark::NoLemma(lemma) => {
                format!("The lexicon has no such word. Add {lemma} as a new word, or check its spelling.")
            }
            Remark::KnownLemma(cells) => format!("The lexicon has this lemma already, with {}.", count(*cells, "form")),
            Remark::OutOfTime => format!("The search stopped at its limit of {} seconds.", TIME_LIMIT.as_secs()),
            Remark::Doubt(doubt) => format!("The test itself may be wrong: {}.", doubt.text()),
        }
    }
}

impl Doubt {
    fn text(&self) -> String {
        match self {
            Doubt::Contradicted { line } => {
                format!("the test on line {line} says otherwise, and no rules can pass both")
            }
            Doubt::Lengths([lexical, surface]) => {
                format!("its lexical line has {} and its surface line {surface}", count(*lexical, "symbol"))
            }
            Doubt::Zeros => "the rules give its form, with the zeros elsewhere".into(),
            Doubt::Signs { form } => format!("the rules give {form}, which has the same letters"),
            Doubt::StrangeLetter(letter) => format!("the grammar has no `{letter}`"),
        }
    }
}

impl Proposal {
    pub fn title(&self) -> String {
        let steps = grouped(self.titles.iter().map(|title| (title, ())));
        let steps = steps.iter().map(|(title, times)| {
            if times.len() > 1 { format!("{title} ({} times)", times.len()) } else { title.to_string() }
        });
        let text = steps.collect::<Vec<_>>().join("; ");
        let mut letters = text.chars();
        match self.is_word_specific {
            true => format!("For this word alone: {text}"),
            false => letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect(),
        }
    }

    /// Each run of lines: its place, the old lines and the new.
    fn patch_lines(&self) -> Vec<Line> {
        let mut lines = Vec::new();
        for edit in self.edits() {
            let line = self.source.line(edit.place.span);
            let link = Some(Link { file: self.source.id, line });
            lines.push(Line { link, ..Line::new(Tone::Quiet, format!("{}:{line}", self.source.name)) });
            for (sign, tone, text) in
                [('-', Tone::Bad, self.source.get(edit.place.span)), ('+', Tone::Good, &edit.text)]
            {
                lines.extend(text.lines().map(|text| Line {
                    link,
                    ..Line::new(tone, format!("{sign} {}", text.replace('\t', "    ")).trim_end())
                }));
            }
        }
        lines
    }

    fn effect_lines(&self) -> Vec<Line> {
        let mut lines = Vec::new();
        if !self.mends.is_empty() {
            let titles = list(self.mends.iter().map(|title| format!("`{title}`")), MAX_WORDS - 2);
            lines.push(Line::new(Tone::Plain, format!("Also mends {}: {titles}.", count(self.mends.len(), "test"))));
        }
        if !self.harmed.is_empty() {
            let heading = format!(
                "Beware: no test forbids it, but it changes {} of the tests:",
                count(self.harmed.len(), "word")
            );
            lines.push(Line::new(Tone::Bad, heading));
            lines.extend(self.harmed.iter().take(MAX_WORDS).map(word_line));
        }
        for [first, second] in self.conflicts.iter().take(2) {
            let warning =
                format!("Beware: \"{first}\" then conflicts with \"{second}\", and a word that fits both has no form.");
            lines.push(Line::new(Tone::Bad, warning));
        }
        lines.extend(self.changes.iter().flat_map(ChangedWords::lines));
        lines
    }

    /// `first` is the proposal that comes first, if that is another.
    fn paradigm_lines(&self, first: Option<&Proposal>) -> Vec<Line> {
        let Some(paradigm) = &self.paradigm else { return Vec::new() };
        let model = first.and_then(|first| first.paradigm.as_ref());
        let is_shared = |analysis: &String, forms: &Vec<String>| {
            model.is_some_and(|model| model.cells.iter().any(|own| own.analysis == *analysis && own.forms == *forms))
        };
        let cells: Vec<_> = paradigm.cells.iter().filter(|cell| !is_shared(&cell.analysis, &cell.forms)).collect();
        let most = MAX_CELLS[usize::from(model.is_some())];
        let mut shortest: Vec<usize> = (0..cells.len()).collect();
        shortest.sort_by_key(|&at| cells[at].analysis.matches(['+', '<']).count());
        shortest.truncate(most);
        shortest.sort_unstable();
        let tags = |at: usize| cells[at].analysis.strip_prefix(&paradigm.lemma).unwrap_or(&cells[at].analysis);
        let widest = shortest.iter().map(|&at| tags(at).chars().count()).max().unwrap_or_default();
        let mut lines: Vec<Line> = shortest
            .iter()
            .map(|&at| Line::aligned(Tone::Plain, format!("{:widest$}  {}", tags(at), cells[at].forms.join(", "))))
            .collect();
        let rest = [(cells.len() - shortest.len(), "more"), (paradigm.cells.len() - cells.len(), "as in the first")];
        let rest =
            list(rest.iter().filter(|(number, _)| *number > 0).map(|(number, what)| format!("{number} {what}")), 2);
        lines.extend((!rest.is_empty()).then(|| Line::new(Tone::Quiet, format!("… {rest}"))));
        if self.lacks_lemma {
            let warning = format!(
                "Beware: {} itself is none of its forms. It may be irregular, or a form misspelt.",
                paradigm.lemma
            );
            lines.insert(0, Line::new(Tone::Bad, warning));
        }
        lines
    }

    fn json(&self) -> Value {
        let diff = similar::TextDiff::from_lines(self.source.text(), &self.text);
        let patch = diff.unified_diff().header(&self.source.name, &self.source.name).to_string();
        let changes =
            self.changes.as_ref().map(|changes| json!({ "words": changes.words, "complete": changes.is_complete }));
        json!({
            "title": self.title(), "file": self.source.name, "patch": patch, "word_specific": self.is_word_specific,
            "mends": self.mends, "harms": self.harmed, "conflicts": self.conflicts, "changes": changes,
            "paradigm": self.paradigm.as_ref().map(|paradigm| paradigm.json()), "lacks_lemma": self.lacks_lemma,
        })
    }
}

impl ChangedWords {
    fn lines(&self) -> Vec<Line> {
        let lost = self.words.iter().filter(|word| word.new.is_empty()).count();
        let loss = if lost > 0 { format!(", and leaves {lost} with no form") } else { String::new() };
        let heading = match (self.words.len(), self.is_complete) {
            (0, true) => "Changes no word of the lexicon.".into(),
            (0, false) => "Changes none of the lexicon's words that were tried.".into(),
            (number, true) => format!("Changes {} of the lexicon{loss}:", count(number, "word")),
            (number, false) => format!("Changes at least {} of the lexicon{loss}:", count(number, "word")),
        };
        // One of each lemma says most, and a lost word comes first.
        let by_lemma = grouped(self.words.iter().map(|word| (lemma_of(&word.input), word)));
        let in_turn =
            (0..MAX_WORDS).flat_map(|round| by_lemma.iter().filter_map(move |(_, own)| own.get(round).copied()));
        let mut words: Vec<&WordChange> = in_turn.collect();
        words.sort_by_key(|word| !word.new.is_empty());
        let heading = Line::new(if lost > 0 { Tone::Bad } else { Tone::Plain }, heading);
        std::iter::once(heading).chain(words.into_iter().take(MAX_WORDS).map(word_line)).collect()
    }
}

impl Proposals {
    /// What is said when no general edit has been found.
    fn shortfall(&self, request: &Request) -> Option<String> {
        let has_searched = self.remarks.iter().all(|remark| matches!(remark, Remark::Doubt(_) | Remark::KnownLemma(_)));
        let is_settled = self.is_finished && (has_searched || self.tried > 0);
        (is_settled && self.all.iter().all(|proposal| proposal.is_word_specific)).then(|| match request {
            Request::NewWord { .. } => "No continuation class gives those forms, from any stem that was tried.".into(),
            _ => {
                format!("No small edit was found: none of up to {MAX_STEPS} steps mends it and keeps the other tests.")
            }
        })
    }

    /// The lines, each with the index of the proposal that it is part of.
    pub fn lines(&self, request: &Request) -> Vec<(Line, Option<usize>)> {
        let notes = self.remarks.iter().map(Remark::text).chain(self.shortfall(request));
        let mut lines = vec![(Line::new(Tone::Heading, request.heading()), None)];
        lines.extend(notes.map(|note| (Line::new(Tone::Plain, note), None)));
        for (at, proposal) in self.all.iter().enumerate() {
            let heading =
                Line { is_reason: at == 0, ..Line::new(Tone::Heading, format!("{}. {}", at + 1, proposal.title())) };
            let details = [
                proposal.patch_lines(),
                proposal.effect_lines(),
                proposal.paradigm_lines(self.all.first().filter(|_| at > 0)),
            ];
            lines.extend(
                std::iter::once(heading).chain(details.concat().into_iter().map(indented)).map(|line| (line, Some(at))),
            );
        }
        lines.extend((!self.is_finished).then(|| (Line::new(Tone::Quiet, "Searching… Esc stops it."), None)));
        lines
    }

    pub fn json(&self, request: &Request) -> Value {
        let notes: Vec<String> = self.remarks.iter().map(Remark::text).chain(self.shortfall(request)).collect();
        json!({ "proposals": self.all.iter().map(Proposal::json).collect::<Vec<_>>(), "notes": notes, "tried": self.tried })
    }
}
