//! The whole screen: the status line, the panes in their frames, and the hints.

use super::app::{App, Pane, Target};
use super::commands::FIXED;
use super::paint::{Pen, paragraph, take_bottom, wrap};
use super::test_pane::MODES;
use crate::plan::Form;
use crate::source::{Handling, Severity, count, width};
use ratatui::Frame;
use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Position, Rect};
use ratatui::style::Style;
use ratatui::widgets::{Block, BorderType, Widget};

/// Below this width the panes of each half become tabs, and below this height so do the halves.
const WIDE: u16 = 100;
const TALL: u16 = 16;

pub fn draw(app: &mut App, frame: &mut Frame) {
    let mut area = frame.area();
    let screen = frame.buffer_mut();
    let rows =
        app.message.as_ref().map_or(1, |message| wrap(message, usize::from(area.width.saturating_sub(1))).len().min(4));
    let bottom = take_bottom(&mut area, rows as u16);
    let [top, body] = Layout::vertical([Constraint::Length(1), Constraint::Fill(1)]).areas(area);
    status_line(app, &mut Pen::new(screen, top, 0));
    match &app.message {
        Some(message) => paragraph(screen, bottom, &format!(" {message}"), app.theme.accent),
        None => hints(app, &mut Pen::new(screen, bottom, 0)),
    }
    app.titles.clear();
    app.areas = if app.is_starting { Vec::new() } else { arrange(app, body) };
    let mut cursor: Option<Position> = None;
    for (area, pane) in app.areas.clone() {
        let inner = border(app, pane, area, screen);
        let wanted = match pane {
            Pane::Editor => app.draw_editor(inner, screen),
            Pane::Test => app.draw_test(inner, screen),
            Pane::Rules => app.draw_rules(inner, screen),
            Pane::Inspector => app.draw_inspector(inner, screen),
        };
        cursor = cursor.or(wanted.filter(|_| pane == app.focus));
    }
    if let Some(dialog) = &mut app.dialog {
        cursor = dialog.draw(body, cursor, &app.theme, screen);
    }
    cursor.into_iter().for_each(|position| frame.set_cursor_position(position));
}

fn arrange(app: &App, body: Rect) -> Vec<(Rect, Pane)> {
    if app.is_zoomed || body.height < TALL {
        return vec![(body, app.focus)];
    }
    let halves: [Rect; 2] = Layout::vertical([Constraint::Fill(3), Constraint::Fill(2)]).areas(body);
    if body.width < WIDE {
        return halves.into_iter().zip(app.shown).collect();
    }
    let split = |half: Rect, left: u16| {
        Layout::horizontal([Constraint::Percentage(left), Constraint::Fill(1)]).areas::<2>(half)
    };
    [split(halves[0], 58), split(halves[1], 44)].concat().into_iter().zip(Pane::ALL).collect()
}

fn tabs(app: &App, pane: Pane, is_shown: bool) -> Vec<(String, Target, bool)> {
    match pane {
        Pane::Editor => vec![("Grammar".into(), Target::Pane(pane), is_shown)],
        Pane::Rules => vec![("Rules".into(), Target::Pane(pane), is_shown)],
        Pane::Test if is_shown => {
            MODES.iter().map(|&(mode, name)| (name.into(), Target::Mode(mode), mode == app.test.mode)).collect()
        }
        Pane::Test => vec![("Test".into(), Target::Pane(pane), false)],
        Pane::Inspector if is_shown => {
            app.tabs().iter().map(|&tab| (format!("{tab:?}"), Target::Tab(tab), tab == app.inspector.tab)).collect()
        }
        Pane::Inspector => vec![(format!("{:?}", app.inspector.tab), Target::Pane(pane), false)],
    }
}

/// Draws a pane's frame with its tabs, and those of any pane that it hides. Gives the area inside.
fn border(app: &mut App, pane: Pane, area: Rect, screen: &mut Buffer) -> Rect {
    let has_focus = pane == app.focus;
    let block = Block::bordered().border_style(if has_focus { app.theme.accent } else { app.theme.quiet });
    let block = block.border_type(if has_focus { BorderType::Thick } else { BorderType::Plain });
    let inner = block.inner(area);
    block.render(area, screen);
    let is_here = |other: Pane| match app.areas.len() {
        1 => true,
        2 => other as usize / 2 == pane as usize / 2,
        _ => other == pane,
    };
    let all: Vec<(String, Target, bool)> = Pane::ALL
        .into_iter()
        .filter(|&other| is_here(other))
        .flat_map(|other| tabs(app, other, other == pane))
        .collect();
    let row = Rect { x: inner.x, width: inner.width, ..area };
    let mut pen = Pen::new(screen, row, 0);
    let is_alone = all.len() == 1;
    for (name, target, is_active) in all {
        let start = pen.x as u16;
        let label = if is_active && !is_alone { format!("[{name}]") } else { format!(" {name} ") };
        pen.put(&label, Style::reset().patch(if is_active { app.theme.accent } else { app.theme.quiet }));
        app.titles.push((Rect::new(row.x.saturating_add(start), row.y, pen.x as u16 - start, 1), target));
    }
    inner
}

fn status_line(app: &App, pen: &mut Pen) {
    let (workspace, theme) = (&app.workspace, &app.theme);
    pen.put(" twolab  ", theme.accent);
    let Some(grammar) = workspace.grammar.as_ref().filter(|_| !app.is_starting) else { return };
    pen.fit(&workspace.document.name(), 32, Style::new().bold())
        .put(if workspace.is_modified() { " ●" } else { "" }, theme.warning);
    // Each with how soon it is left out on a narrow screen.
    let mut facts: Vec<(String, Style, u8)> = vec![(count(grammar.rules.len(), "rule"), theme.quiet, 2)];
    let size = match &grammar.form {
        Form::TwoLevel(grammar) => count(grammar.alphabet.feasible(), "pair"),
        Form::Tapes(_, tapes) => count(tapes.names.len(), "tape"),
        Form::Cascade(script) => count(script.cascade.len(), "stage"),
    };
    facts.push((size, theme.quiet, 4));
    for severity in [Severity::Error, Severity::Warning] {
        let all = workspace.problems.iter().chain(workspace.lexicon.problems.iter().map(|listed| &listed.problem));
        let number = all.filter(|problem| problem.severity == severity).count();
        facts.extend((number > 0).then(|| (count(number, severity.name()), theme.severity(severity).1, 0)));
    }
    if let Some(verdicts) =
        workspace.tests.as_ref().map(|run| &run.verdicts).filter(|verdicts| !verdicts.all.is_empty())
    {
        facts.push((
            format!("tests {}/{}", verdicts.passed(), verdicts.all.len()),
            if verdicts.failed() > 0 { theme.bad } else { theme.good },
            0,
        ));
    }
    let resolved = [(grammar.options().right_conflicts, " =>"), (grammar.options().left_conflicts, " <=")];
    let resolved: String =
        resolved.iter().filter(|(handling, _)| *handling == Handling::Resolve).map(|(_, arrow)| *arrow).collect();
    let handling =
        if resolved.is_empty() { "conflicts: unresolved".into() } else { format!("conflicts: resolve{resolved}") };
    facts.extend(grammar.two_level().map(|_| (handling, theme.quiet, 5)));
    facts.push((if workspace.is_manual() { "manual" } else { "live" }.into(), theme.quiet, 1));
    let pace = workspace.latency().map_or("compiling".into(), |time| format!("{} ms", time.as_millis().max(1)));
    facts.push((format!("{pace:<9}"), theme.quiet, 3));
    let total = |facts: &[(String, Style, u8)]| facts.iter().map(|fact| width(&fact.0) + 3).sum::<usize>();
    for rank in (1..=5).rev() {
        if total(&facts) > pen.room() {
            facts.retain(|fact| fact.2 != rank);
        }
    }
    pen.x += pen.room().saturating_sub(total(&facts)) as isize;
    for (at, (text, style, _)) in facts.iter().enumerate() {
        pen.put(if at == 0 { "   " } else { " · " }, theme.quiet).put(text, *style);
    }
}

fn hints(app: &App, pen: &mut Pen) {
    if let Some(dialog) = &app.dialog {
        pen.put(" ", Style::new()).put(dialog.hint(), app.theme.quiet);
        return;
    }
    let all = || app.keymap.all().filter(|(command, _)| !command.hint.is_empty());
    let general = all()
        .skip(FIXED)
        .filter(|(command, _)| command.pane.is_none() && matches!(app.focus, Pane::Editor | Pane::Test));
    for (command, keys) in
        all().take(FIXED).chain(general).chain(all().filter(|(command, _)| command.pane == Some(app.focus)))
    {
        let word = match command.id {
            "test-pane" if app.focus == Pane::Test => "mode",
            "intersect" if app.combination() == "composition" => "compose",
            _ => command.hint,
        };
        if let Some(key) = keys.first().map(|key| key.hint()).filter(|key| width(key) + word.len() + 2 <= pen.room()) {
            pen.put(&format!(" {key}"), app.theme.accent).put(&format!(" {word} "), app.theme.quiet);
        }
    }
}
