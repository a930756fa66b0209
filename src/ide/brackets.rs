//! Pairs brackets, leaving out those that are escaped or in a comment.

use super::highlight::{Highlighter, TokenRole};
use crate::source::Point;

/// A bracket's partner is looked for within this many lines.
const REACH: usize = 60;

pub struct Brackets {
    pub at_cursor: Point,
    pub partner: Point,
}

/// The bracket at or before the cursor, and its partner.
pub fn matching_brackets(highlighter: &mut Highlighter, lines: &[String], cursor: Point) -> Option<Brackets> {
    let is_bracket = |byte: &usize| lines[cursor.row].as_bytes().get(*byte).is_some_and(|b| b"[](){}".contains(b));
    let byte = Some(cursor.byte).filter(is_bracket).or(cursor.byte.checked_sub(1).filter(is_bracket))?;
    let at_cursor = Point { byte, ..cursor };
    let mut open: Vec<Point> = Vec::new();
    for (row, line) in lines.iter().enumerate().take(cursor.row + REACH).skip(cursor.row.saturating_sub(REACH)) {
        for highlight in highlighter.line(line) {
            let here = Point { row, byte: highlight.bytes.start };
            match highlight.role {
                TokenRole::Opener => open.push(here),
                TokenRole::Closer => match open.pop() {
                    Some(opener) if opener == at_cursor => return Some(Brackets { at_cursor, partner: here }),
                    Some(opener) if here == at_cursor => return Some(Brackets { at_cursor, partner: opener }),
                    _ => {}
                },
                // A bracket left open in one statement must not take a partner from the next.
                TokenRole::Semicolon => open.clear(),
                _ => {}
            }
        }
    }
    None
}
