//! The status of each rule and intersection.

use super::app::{App, Pane};
use super::dialog::Dialog;
use super::keys::Key;
use super::paint::{Pen, abridged, paragraph, reveal, take_bottom};
use crate::source::{Code, Diagnostic, Severity, count, list, width};
use crate::workspace::{Id, Status};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;

#[derive(Default)]
pub struct RulesPane {
    /// The rule or intersection under the cursor, whose automaton the inspector shows.
    pub current: Option<Id>,
    /// The current one when the pane was last drawn.
    revealed: Option<Id>,
    /// The rule that the editor's cursor was last seen in.
    followed: Option<Id>,
    pub top: usize,
    area: Rect,
}

impl App {
    /// A missing id is the heading above the intersections.
    fn rule_rows(&self) -> Vec<Option<Id>> {
        let (rules, intersections) = (&self.workspace.panels, &self.workspace.intersections);
        let heading = (!intersections.is_empty()).then_some(None);
        rules
            .iter()
            .map(|panel| Some(panel.id))
            .chain(heading)
            .chain(intersections.iter().map(|one| Some(one.id)))
            .collect()
    }

    /// `intersection` or `composition`
    pub fn combination(&self) -> &'static str {
        self.workspace.grammar.as_ref().map_or("intersection", |plan| plan.combination())
    }

    fn combination_title(&self) -> String {
        self.combination()[..1].to_uppercase() + &self.combination()[1..]
    }

    pub fn name_of(&self, id: Id) -> &str {
        self.workspace
            .panel(id)
            .map(|panel| panel.name())
            .or(self.workspace.intersection(id).map(|one| &*one.name))
            .unwrap_or_default()
    }

    /// The rule that the editor's cursor is in.
    pub fn rule_at_cursor(&self) -> Option<usize> {
        let buffer = &self.editor.buffer;
        self.plan()
            .filter(|plan| plan.rules.len() == self.workspace.panels.len())?
            .rule_at(buffer.offset(buffer.cursor()))
    }

    pub fn follow_cursor(&mut self) {
        if let Some(id) = self.rule_at_cursor().map(|rule| self.workspace.panels[rule].id)
            && self.rules.followed.replace(id) != Some(id)
        {
            self.rules.current = Some(id);
        }
        if self.rules.current.is_none_or(|id| self.workspace.status(id).is_none()) {
            self.rules.current = self.workspace.panels.first().map(|panel| panel.id);
        }
    }

    pub fn rules_key(&mut self, key: Key) {
        let ids = self.workspace.all_ids();
        let at = ids.iter().position(|&id| Some(id) == self.rules.current).unwrap_or_default();
        self.rules.current = key
            .moved(at, ids.len(), self.rules.area.height.into())
            .and_then(|to| ids.get(to).copied())
            .or(self.rules.current);
    }

    pub fn click_rules(&mut self, at: Position) {
        let row = self.rules.area.contains(at).then(|| self.rules.top + usize::from(at.y - self.rules.area.y));
        let Some(id) = row.and_then(|row| *self.rule_rows().get(row)?) else { return };
        match self.rules.current.replace(id) == Some(id) {
            _ if at.x < self.rules.area.x + 4 => self.toggle_selected(),
            true => self.go_to_source(),
            false => {}
        }
    }

    pub fn toggle_selected(&mut self) {
        let (Some(id), mut selection) = (self.rules.current, self.workspace.selection()) else { return };
        if selection.contains(&id) {
            selection.retain(|&other| other != id)
        } else {
            selection.push(id)
        }
        self.workspace.select(&selection);
    }

    pub fn toggle_all_selected(&mut self) {
        self.workspace.select(&if self.workspace.selection().is_empty() {
            self.workspace.in_use()
        } else {
            Vec::new()
        });
    }

    pub fn go_to_source(&mut self) {
        let rule = self.workspace.panels.iter().position(|panel| Some(panel.id) == self.rules.current);
        let grammar = self
            .plan()
            .filter(|plan| plan.rules.len() == self.workspace.panels.len())
            .or(self.workspace.grammar.as_ref());
        match rule.zip(grammar) {
            Some((rule, grammar)) => self.go_to_line(grammar.line(rule)),
            None => self.say(format!("The {} has no text of its own.", self.combination())),
        }
    }

    pub fn intersect(&mut self) {
        let members = self.workspace.in_use();
        if members.len() < 2 {
            return self.say(format!(
                "Select at least two rules with Space, or none for the {} of all rules.",
                self.combination()
            ));
        }
        let suggestion = format!("{} {}", self.combination_title(), self.workspace.intersections.len() + 1);
        self.dialog = Some(Dialog::prompt(
            &format!("Name the {} of {}", self.combination(), count(members.len(), "member")),
            &suggestion,
            |app, name| match app.workspace.intersect(name, members) {
                Ok(id) => {
                    app.rules.current = Some(id);
                    app.focus_on(Pane::Rules);
                }
                Err(why) => app.say(why),
            },
        ));
    }

    /// In the editor, the rule under its cursor. Elsewhere the selection, if there is one.
    pub fn recompile(&mut self) {
        let workspace = &self.workspace;
        let under_cursor =
            self.rule_at_cursor().filter(|_| self.focus == Pane::Editor).map(|rule| vec![workspace.panels[rule].id]);
        let selection = Some(workspace.selection()).filter(|ids| !ids.is_empty());
        let mut ids = under_cursor.or(selection).unwrap_or(self.rules.current.into_iter().collect());
        // The foot of the pane promises this of the current row, whatever is selected.
        ids.extend(self.rules.current.filter(|&id| matches!(workspace.status(id), Some(Status::Stale(_)))));
        if self.plan().is_some() && ids.iter().all(|&id| workspace.status(id) == Some(&Status::Ready)) {
            ids = workspace.stale_holders(&ids);
            if ids.is_empty() {
                let all = self.keymap.way_to("recompile-all");
                return self.say(format!("That is up to date. {all} recompiles whatever else is not."));
            }
        }
        self.workspace.recompile(&ids);
    }

    pub fn recompile_current(&mut self) {
        self.workspace.recompile(self.rules.current.as_slice());
    }

    pub fn cancel_intersection(&mut self) {
        let building: Vec<Id> = self
            .workspace
            .intersections
            .iter()
            .filter(|one| one.status == Status::Compiling)
            .map(|one| one.id)
            .collect();
        let chosen = building.iter().find(|&&id| Some(id) == self.rules.current).or(building.last());
        chosen.into_iter().for_each(|&id| self.workspace.cancel_intersection(id));
    }

    pub fn delete_current(&mut self) {
        let Some(id) = self.rules.current else { return };
        if self.workspace.panel(id).is_some() {
            self.say(format!(
                "Dropped the automaton of \"{}\". Its text is as it was; recompile to get it back.",
                self.name_of(id)
            ));
        }
        self.workspace.delete(id);
    }

    /// The first open conflict of each rule.
    fn conflicts(&self) -> Vec<Option<&Diagnostic>> {
        let mut conflicts = vec![None; self.workspace.panels.len()];
        let Some(grammar) = self.workspace.latest.as_ref().filter(|latest| latest.rules.len() == conflicts.len())
        else {
            return conflicts;
        };
        let is_open = |problem: &&Diagnostic| {
            matches!(problem.code, Code::LeftConflict | Code::RightConflict) && problem.severity == Severity::Warning
        };
        for problem in self.workspace.problems.iter().rev().filter(is_open) {
            problem
                .spans_in(grammar.source().id)
                .filter_map(|span| grammar.rule_at(span.start as usize))
                .for_each(|rule| conflicts[rule] = Some(problem));
        }
        conflicts
    }

    /// A panel's sign, and its state in a few words.
    fn brief(&self, id: Id, status: &Status, has_conflict: bool) -> (&'static str, String, Style) {
        let size = self
            .workspace
            .automaton(id)
            .map(|(_, whole, _)| whole.size())
            .map(|[states, classes]| format!("{states:>10} {classes:>10}"));
        let progress = self.workspace.intersection(id).and_then(|one| Some((one.progress()?, one.members.len())));
        match (status, progress) {
            (Status::Compiling, Some(((done, states), all))) => {
                ("…", format!("{done}/{all}, {}", count(states, "state")), self.theme.accent)
            }
            (Status::Compiling, None) => ("…", "compiling".into(), self.theme.accent),
            (Status::Ready, _) if has_conflict => {
                ("!", format!("conflict {}", size.unwrap_or_default()), self.theme.warning)
            }
            (Status::Ready, _) => ("✓", size.unwrap_or_default(), self.theme.quiet),
            (Status::Stale(why), _) => ("~", format!("stale: {why}"), self.theme.warning),
            (Status::Failed(why), _) => ("✗", why.clone(), self.theme.bad),
            (Status::Uncompiled, _) => ("-", "not compiled".into(), self.theme.quiet),
        }
    }

    /// What the row has no room for.
    pub fn details(&self, id: Id) -> Option<(String, Style)> {
        let (name, panel) = (self.name_of(id), self.workspace.panel(id));
        match self.workspace.status(id)? {
            Status::Stale(why) => Some((
                format!("{name} is stale: {why}. {} recompiles it.", self.keymap.way_to("recompile")),
                self.theme.warning,
            )),
            Status::Failed(why) if self.workspace.automaton(id).is_some() => {
                Some((format!("{why}. Tests use its last good version."), self.theme.bad))
            }
            Status::Failed(why) => Some((why.clone(), self.theme.bad)),
            Status::Ready if panel.is_some() => {
                Some((format!("{name} was recompiled and is {}", panel?.change.as_ref()?.text()), Style::new()))
            }
            _ => {
                let members =
                    self.workspace.intersection(id)?.members.iter().map(|&member| self.name_of(member).to_string());
                Some((
                    format!("{} of {}", self.combination_title(), list(members.filter(|name| !name.is_empty()), 8)),
                    self.theme.quiet,
                ))
            }
        }
    }

    pub fn draw_rules(&mut self, mut area: Rect, screen: &mut Buffer) -> Option<Position> {
        let (rows, selection, theme) = (self.rule_rows(), self.workspace.selection(), self.theme);
        let at = rows.iter().position(|&id| id == self.rules.current).unwrap_or_default();
        let strip_rows = if area.height > 8 { 3 } else { 0 };
        let strip = take_bottom(&mut area, strip_rows);
        if std::mem::replace(&mut self.rules.revealed, self.rules.current) != self.rules.current
            || area != self.rules.area
        {
            self.rules.top = reveal(self.rules.top, at..at + 1, area.height.into());
        }
        (self.rules.area, self.rules.top) = (area, self.rules.top.min(rows.len().saturating_sub(area.height.into())));
        let conflicts = self.conflicts();
        let conflict = |row: usize| conflicts.get(row).copied().flatten();
        let details = self
            .rules
            .current
            .and_then(|id| self.details(id))
            .or(conflict(at).map(|problem| (problem.summary(), theme.warning)));
        details.into_iter().for_each(|(text, style)| paragraph(screen, strip, &text, style));
        if rows.is_empty() {
            paragraph(screen, area, " No rules yet. Write one under Rules, with a name in quotes.", theme.quiet);
        }
        for (row, id) in rows.iter().enumerate().skip(self.rules.top).take(area.height.into()) {
            let mut pen = Pen::new(screen, area, row - self.rules.top);
            let Some((id, status)) = id.and_then(|id| Some((id, self.workspace.status(id)?))) else {
                pen.put(&format!(" ─ {}s ─", self.combination_title()), theme.quiet);
                continue;
            };
            let ((sign, words, style), name) = (self.brief(id, status, conflict(row).is_some()), self.name_of(id));
            let change =
                self.workspace.panel(id).and_then(|panel| panel.change.as_ref()).filter(|_| *status == Status::Ready);
            pen.put(if row == at { "›" } else { " " }, theme.accent)
                .put(if selection.contains(&id) { "[x] " } else { "[ ] " }, Style::new());
            pen.put(sign, if sign == "✓" { theme.good } else { style }).put(" ", style);
            let room = pen.room().saturating_sub(width(&words) + 3).max(pen.room() / 3);
            pen.fit(
                &abridged(name, room),
                room,
                if matches!(status, Status::Stale(_)) { Style::new().crossed_out() } else { Style::new() },
            );
            pen.put(change.map_or("", |change| if change.is_equivalent() { " =" } else { " ≠" }), theme.accent);
            pen.x += pen.room().saturating_sub(width(&words)).max(2) as isize;
            pen.fit(&words, usize::MAX, style).shade(if row == at && self.focus == Pane::Rules {
                theme.highlight
            } else {
                Style::new()
            });
        }
        None
    }
}
