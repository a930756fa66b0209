//! The room that panes take, and what the mouse does in them.

use super::*;

impl App {
    fn point(&mut self, kind: MouseEventKind, column: u16, row: u16) -> &mut Self {
        self.handle(Event::Mouse(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE }));
        self.screen(120, 40);
        self
    }

    fn text_size(&mut self) -> (u16, u16) {
        self.screen(120, 40);
        (self.editor().text_area().width, self.editor().text_area().height)
    }
}

const DOWN: MouseEventKind = MouseEventKind::Down(MouseButton::Left);

#[test]
fn panes_take_room_only_for_what_they_hold() {
    let mut app = start(LOSS);
    let (columns, rows) = app.text_size();
    assert!(columns > 90 && rows == 36, "{columns}x{rows}");
    assert_eq!(app.press("<F2>ak<Enter><Esc>").text_size(), (columns, 30));
    assert_eq!(app.press("<F2><Ctrl+J>x<F7><Esc><Esc>").text_size(), (columns, rows));
}

#[test]
fn panes_are_resized_and_hidden_by_key_and_by_mouse() {
    let mut app = start(LOSS);
    let (columns, rows) = app.press("<F2>ak<Enter><Esc>").text_size();
    let (narrower, lower) = app.press("<Ctrl+J>=<Left><Left><Up><Enter>").text_size();
    assert!((7..=9).contains(&(columns - narrower)) && lower == rows - 1, "{narrower}x{lower}");
    assert!(app.take_new_layout().is_some() && app.take_new_layout().is_none());
    let border = app.editor().text_area().right();
    app.point(DOWN, border, 5).point(MouseEventKind::Drag(MouseButton::Left), 60, 5);
    assert_eq!(app.editor().text_area().right(), 59);
    assert_eq!(app.press("<Ctrl+J>h<Right>").text_size(), (114, 36));
    assert_eq!(app.press("<Ctrl+J>=0<Esc>").text_size(), (columns, rows));
}

#[test]
fn a_line_that_goes_on_says_so() {
    let mut app = start(&format!("! {}end\n{LOSS}", "long ".repeat(40)));
    app.shows("›┃").press("<End>").shows("1 ‹").shows("long end");
}

#[test]
fn a_double_click_selects_a_word_with_its_escapes() {
    let mut app = start("x %{A%}:a\u{301}b y");
    let area = app.editor().text_area();
    app.point(DOWN, area.x + 4, area.y).point(DOWN, area.x + 4, area.y).press("P");
    app.point(DOWN, area.x + 5, area.y).point(DOWN, area.x + 5, area.y).press("Q");
    assert_eq!(app.marked(), "x P:Q‸ y");
}

#[test]
fn a_chosen_cell_shows_its_class_and_a_shortest_string() {
    let mut app = start("Alphabet a b c d ; Rules \"r\" a:b /<= c d _ ;");
    app.press("<F6>t<End>").shows("state 2 → 0 on (a b").shows("reached by  c d a");
    let screen = app.press("<Right><Right><Right>").screen(120, 40);
    assert!(screen.contains("state 2 has no transition on (a:b)") && screen.contains("c d a:b"), "{screen}");
}

#[test]
fn a_message_is_on_the_screen_once() {
    let mut app = start(&format!("{GRAMMAR}‸[ a ;"));
    for keys in ["", "<F6>", "t", "<Ctrl+J>!", "<Esc>"] {
        let screen = app.press(keys).screen(120, 40);
        assert_eq!(screen.matches("is never closed").count(), 1, "{screen}");
    }
}

#[test]
fn the_selection_ends_with_the_intersection() {
    let mut app = start(&format!("{LOSS}\"Other\"\ne:0 <=> k _ ;\n"));
    app.press("<F6>ai<Enter>").shows("Intersection 1");
    assert_eq!(app.workspace.board().selection(), []);
}
