//! Shortens names so that no two look alike.

use super::paint::glyphs;
use crate::source::{grouped, width};

/// The start of a name that is kept before the part in which it differs from its kin.
const LEAD_COLUMNS: usize = 6;

/// Each name is compared with so many of those that start like it.
const MAX_KIN: usize = 100;

/// A label of at most `columns` for each name. Names that start alike show where they part, or else a number.
pub fn distinct_labels(names: &[&str], columns: usize) -> Vec<String> {
    let mut labels: Vec<String> = names.iter().map(|name| cut(name, columns)).collect();
    let starts: Vec<String> = names.iter().map(|name| cut(name, columns / 2)).collect();
    for kin in alike(&starts) {
        let own: Vec<&str> = kin.iter().map(|&at| names[at]).take(MAX_KIN).collect();
        for at in kin.into_iter().filter(|&at| width(names[at]) > columns) {
            labels[at] = from_parting(names[at], &own, columns);
        }
    }
    // The numbers run on from group to group, since making room for them may cut off what kept two groups apart.
    for (number, at) in (1..).zip(alike(&labels).concat()) {
        let number = format!(" #{number}");
        labels[at] = cut(&labels[at], columns.saturating_sub(number.len())) + &number;
    }
    labels
}

/// The indexes of each label that comes more than once.
fn alike(labels: &[String]) -> Vec<Vec<usize>> {
    let groups = grouped(labels.iter().map(|label| label.trim()).zip(0..));
    groups.into_iter().map(|(_, kin)| kin).filter(|kin| kin.len() > 1).collect()
}

/// The first byte that does not fit into `columns`.
fn end_within(text: &str, columns: usize) -> usize {
    glyphs(text).find(|glyph| glyph.column + glyph.width > columns).map_or(text.len(), |glyph| glyph.byte)
}

fn cut(name: &str, columns: usize) -> String {
    if width(name) <= columns {
        name.into()
    } else {
        format!("{}…", &name[..end_within(name, columns.saturating_sub(1))])
    }
}

/// The start of `name`, and then the word in which it parts from the nearest of its `kin`.
fn from_parting(name: &str, kin: &[&str], columns: usize) -> String {
    let shared = |other: &&str| name.bytes().zip(other.bytes()).take_while(|(a, b)| a == b).count();
    let Some(parting) = kin.iter().filter(|&&other| other != name).map(shared).max() else { return cut(name, columns) };
    let lead = &name[..end_within(name, LEAD_COLUMNS.min(columns / 3))];
    let room = columns.saturating_sub(width(lead) + 1);
    let starts: Vec<usize> =
        glyphs(name).map(|glyph| glyph.byte).filter(|&byte| byte > lead.len() && byte <= parting).collect();
    let is_near = |&start: &usize| width(&name[start..name.floor_char_boundary(parting)]) <= room / 2;
    let word = starts.iter().copied().filter(is_near).rfind(|&start| name[..start].ends_with(' '));
    // If the whole end fits, as much of it is shown as can be.
    let whole_end = starts.iter().copied().find(|&start| name[..start].ends_with(' ') && width(&name[start..]) <= room);
    match whole_end.or(word).or(starts.iter().copied().find(is_near)) {
        Some(start) => format!("{lead}…{}", cut(&name[start..], room)),
        None => cut(name, columns),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_start_alike_show_where_they_part() {
        let names = [
            "Consonant gradation of k in closed syllables",
            "Consonant gradation of p in closed syllables",
            "Loss",
            "Loss",
        ];
        assert_eq!(distinct_labels(&names, 20), ["Conson…k in closed …", "Conson…p in closed …", "Loss #1", "Loss #2"]);
    }

    #[test]
    fn no_two_labels_are_alike_at_any_width() {
        let mut random = fastrand::Rng::with_seed(1);
        for columns in 6..40 {
            let name = |_| {
                (0..random.usize(1..30)).map(|_| ["a", "a", "a ", "á", "字"][random.usize(..5)]).collect::<String>()
            };
            let names: Vec<String> = (0..60).map(name).collect();
            let labels = distinct_labels(&names.iter().map(String::as_str).collect::<Vec<_>>(), columns);
            assert_eq!(alike(&labels), Vec::<Vec<usize>>::new(), "{labels:?}");
            assert!(labels.iter().all(|label| width(label) <= columns), "{labels:?}");
        }
    }
}
