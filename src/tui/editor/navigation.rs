//! Going to a line, a rule, a definition, a problem or a bracket.

use super::buffer::Pos;
use super::tokens::Class;
use crate::source::{Severity, Span, Symbols};
use crate::tui::app::{App, Pane};
use crate::tui::dialog::{Dialog, Item};
use crate::tui::inspector::Tab;
use crate::twolevel::Operand;

/// A bracket's partner is looked for within this many lines.
const BRACKET_REACH: usize = 60;

/// Where the next problem is, in the order of visiting.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stop {
    Grammar(Pos),
    /// A row of the Problems view.
    Lexicon {
        row: usize,
    },
}

impl App {
    fn go_to(&mut self, at: Pos) {
        self.editor.show(at);
        self.focus_on(Pane::Editor);
    }

    pub fn go_to_line(&mut self, line: usize) {
        self.go_to(Pos { row: line.clamp(1, self.editor.buffer.lines().len()) - 1, byte: 0 });
    }

    pub fn go_to_offset(&mut self, offset: usize) {
        self.go_to(self.editor.buffer.position(offset));
    }

    pub fn show_outline(&mut self) {
        let mut items = Vec::new();
        if let Some(grammar) = &self.workspace.latest {
            let source = grammar.source();
            let named = |span: Span, kind: &'static str| (source.get(span), span, kind);
            let mut all: Vec<(&str, Span, &str)> =
                grammar.rules.iter().map(|rule| (&*rule.name, rule.name_span, "rule")).collect();
            if let Some(syntax) = grammar.parallel().map(|grammar| &grammar.syntax) {
                all.extend(syntax.sets.iter().map(|set| named(set.name.span, "set")));
                all.extend(syntax.definitions.iter().map(|one| named(one.name.span, "definition")));
            }
            let others = grammar.script().into_iter().flat_map(|script| &script.definitions).map(|&(name, _)| name);
            all.extend(
                others
                    .filter(|&name| grammar.rules.iter().all(|rule| rule.name_span != name))
                    .map(|name| named(name, "definition")),
            );
            for (name, span, kind) in all {
                let offset = span.start as usize;
                items.push(Item::new(name, format!("{kind}, line {}", source.line(span)), move |app| {
                    app.go_to_offset(offset)
                }));
            }
        }
        let by_number = |app: &mut App, text: &str| match text.trim().parse() {
            Ok(line) => app.go_to_line(line),
            Err(_) => app.say(format!("Nothing is called {text}.")),
        };
        self.dialog = Some(Dialog::picker("Go to a name or a line number", items, Some(Box::new(by_number))));
    }

    pub fn go_to_definition(&mut self) {
        let cursor = self.editor.buffer.offset(self.editor.buffer.cursor());
        let place = self.term_at_cursor().and_then(|(grammar, term, meanings)| {
            let (lexical, surface) = *meanings.first()?;
            let sides = if term.surface.span.touches(cursor) { [surface, lexical] } else { [lexical, surface] };
            let variable = grammar.rule_at(cursor).and_then(|rule| {
                grammar
                    .body(rule)
                    .variables()
                    .find(|v| [term.lexical.symbol, term.surface.symbol].contains(&v.name.symbol))
            });
            let named = sides.into_iter().find_map(|operand| match operand {
                Operand::Set(at) => Some(grammar.syntax.sets[at].name.span),
                Operand::Definition(at) => Some(grammar.syntax.definitions[at].name.span),
                Operand::Symbol(_) => None,
            });
            let declared =
                || Some(grammar.origins.get(grammar.selector().letters(lexical, surface).iter().next()?)?.span);
            Some(variable.map(|variable| variable.name.span).or(named).or_else(declared)?.start as usize)
        });
        match place.or(self.definition_at_cursor().map(|(_, name, _)| name.start as usize)) {
            Some(offset) => self.go_to_offset(offset),
            None => self.say("The cursor is on no name or pair."),
        }
    }

    /// Errors come first: while there are any, they are all that is visited.
    pub fn go_to_problem(&mut self, forward: bool) {
        let buffer = &self.editor.buffer;
        let problems = self.problems();
        let has_errors = problems.iter().any(|entry| entry.problem.is_error());
        let least = if has_errors { Severity::Error } else { Severity::Warning };
        let mut stops = Vec::new();
        for (row, entry) in problems.iter().enumerate().filter(|(_, entry)| entry.problem.severity <= least) {
            stops.push(if entry.is_in_lexicon {
                Stop::Lexicon { row }
            } else {
                Stop::Grammar(buffer.position(entry.problem.span.start as usize))
            });
        }
        let failing = self.verdicts().into_iter().filter(|(verdict, _)| verdict.is_new_failure() && !has_errors);
        stops.extend(failing.map(|(_, lines)| Stop::Grammar(Pos { row: lines.start() - 1, byte: 0 })));
        stops.sort();
        let row = self.inspector.at;
        let is_on_lexicon = self.focus == Pane::Inspector
            && self.inspector.tab == Tab::Problems
            && problems.get(row).is_some_and(|entry| entry.is_in_lexicon);
        let here = if is_on_lexicon { Stop::Lexicon { row } } else { Stop::Grammar(buffer.cursor()) };
        let next = match forward {
            true => stops.iter().find(|&&stop| stop > here).or(stops.first()),
            false => stops.iter().rfind(|&&stop| stop < here).or(stops.last()),
        };
        match next.copied() {
            Some(Stop::Grammar(at)) => {
                self.go_to(at);
                self.explain_failure_at_cursor();
            }
            Some(Stop::Lexicon { row }) => {
                self.inspect(Tab::Problems);
                self.inspector.at = row;
            }
            None => self.say("There are no errors, warnings or failing tests."),
        }
    }

    /// The bracket at or before the cursor, and its partner.
    pub(super) fn brackets(&self) -> Option<[Pos; 2]> {
        let (lines, cursor) = (self.editor.buffer.lines(), self.editor.buffer.cursor());
        let line = lines[cursor.row].as_bytes();
        let at = [Some(cursor.byte), cursor.byte.checked_sub(1)]
            .into_iter()
            .flatten()
            .find(|&byte| line.get(byte).is_some_and(|b| b"[](){}".contains(b)))?;
        let (at, mut symbols) = (Pos { byte: at, ..cursor }, Symbols::default());
        let mut open: Vec<Pos> = Vec::new();
        for (row, line) in
            lines.iter().enumerate().take(cursor.row + BRACKET_REACH).skip(cursor.row.saturating_sub(BRACKET_REACH))
        {
            for (bytes, class) in self.tokens(line, &mut symbols) {
                let here = Pos { row, byte: bytes.start };
                match class {
                    Class::Opener => open.push(here),
                    Class::Closer => match open.pop() {
                        Some(opener) if opener == at => return Some([at, here]),
                        Some(opener) if here == at => return Some([at, opener]),
                        _ => {}
                    },
                    Class::Semicolon => open.clear(),
                    _ => {}
                }
            }
        }
        None
    }

    pub fn go_to_bracket(&mut self) {
        match self.brackets() {
            Some([_, partner]) => self.go_to(partner),
            None => self.say("The cursor is on no bracket that has a partner."),
        }
    }
}
