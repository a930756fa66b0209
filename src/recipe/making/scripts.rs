//! What giella-core's scripts make. They are known by their names, and write filters from the lexicon's tags.

use super::commands::Shell;
use super::{Made, Text};
use crate::recipe::StageSource;

const PARTS_OF_SPEECH: &str =
    r#""+N" | "+A" | "+V" | "+Adv" | "+Pron" | "+CS" | "+CC" | "+Adp" | "+Po" | "+Pr" | "+Interj" | "+Pcle" | "+Num""#;

fn expression(text: impl Into<String>, tags: Option<String>) -> StageSource {
    StageSource::Expression { text: text.into(), tags }
}

/// Moves a tag behind the part of speech. A variant's tags may stand between the two.
pub fn reordering(tags: String) -> StageSource {
    let mut passed = vec![r#""+N""#.to_string(), r#""+A""#.into(), r#""+N" "+Prop""#.into()];
    passed.extend((1..=4).map(|variant| format!(r#""+v{variant}" "+A""#)));
    passed
        .extend((1..=8).flat_map(|variant| ["", r#" "+Use/NG""#].map(|usage| format!(r#""+v{variant}"{usage} "+N""#))));
    let rules: Vec<String> = passed.iter().map(|passed| format!("{passed} TAG <- TAG {passed}")).collect();
    expression(rules.join(", "), Some(tags))
}

impl Shell<'_> {
    /// What the script prints. Nothing if it is not one of those.
    pub fn core_script(&mut self, name: &str, arguments: &[String]) -> Option<Made> {
        let name = name.strip_suffix(".sh").or(name.strip_suffix(".bash"))?;
        let (output, made) = match (name, arguments) {
            ("extract-tags", [_, output, group]) => (output, Made::Tags(format!("*{group}*"))),
            ("generate-nfc-nfd-regex", [output, ..]) => (output, Made::Filter(StageSource::Decompose)),
            ("generate-dialect-filter-regex", [output, own, all]) => (output, only_one("Dial", own, all)),
            ("generate-area-filter-regex", [output, own, all]) => (output, only_one("Area", own, all)),
            ("generate-altorth-filter-regex", [output, own, all]) => (output, only_one("AltOrth", own, all)),
            ("generate-mixed_area-filter-regex", [output, all]) => (output, one_area_in_a_word(all)),
            ("taglist2remove_strings_regex", [output, _, list]) => {
                (output, Made::Filter(StageSource::Drop(self.tags(list)?)))
            }
            ("taglist2remove_strings_regex", [output, _, list, kept]) => {
                let text = format!("~[$TAGS - @re\"{}\"]", self.path(kept).display());
                (output, Made::Filter(expression(text, Some(self.tags(list)?))))
            }
            ("taglist2reorder_semantic_tags_regex", [output, list]) => {
                (output, Made::Filter(reordering(self.tags(list)?)))
            }
            ("taglist2insert_area_tags_before_pos_regex", [output, list]) => {
                let text = format!(r##"TAGS <- [..] || ["-" | .#. | "#"] \TAGS* _ [{PARTS_OF_SPEECH}]"##);
                (output, Made::Filter(expression(text, Some(self.tags(list)?))))
            }
            (_, [list]) => return printed_filter(name, self.tags(list)?).map(Made::Filter),
            _ => return None,
        };
        self.write(output, made);
        Some(Made::Text(Text::default()))
    }

    fn tags(&mut self, list: &str) -> Option<String> {
        if let Made::Tags(pattern) = self.read(list) { Some(pattern) } else { None }
    }
}

fn printed_filter(script: &str, tags: String) -> Option<StageSource> {
    let context = match script {
        "taglist2remove_tags_regex" => return Some(StageSource::Remove(tags)),
        "taglist2make_optional_tags_regex" => return Some(StageSource::Optional(tags)),
        "taglist2remove_semantic_tags_regex" => r#"\"+Prop" _"#,
        "taglist2remove_semantic_tags_before_pos_regex" => r#"_ (?) ["+N" | "+A"]"#,
        "taglist2remove_semantic_tags_before_derivations_regex" => {
            r#"_ (?) ["+Der" | "+Der2" | "+Der3" | "+Der4" | "+Der5"]"#
        }
        _ => return None,
    };
    Some(expression(format!("0 <- TAGS || {context}"), Some(tags)))
}

/// Drops the words that are marked as another dialect's, area's or orthography's, or as not of this one.
fn only_one(group: &str, own: &str, all: &str) -> Made {
    let others = all.split_whitespace().filter(|other| !other.contains(own));
    let tags: String = others.map(|other| format!(" | \"+{group}/{other}\"")).collect();
    Made::Filter(expression(format!("~$[\"+{group}/-{own}\"{tags}]"), None))
}

/// Follows each tag of an area with a flag, so that the parts of a compound must agree.
fn one_area_in_a_word(all: &str) -> Made {
    let flag = |area: &str| format!("\"@U.Area.{area}@\"");
    let rules = all.split_whitespace().map(|area| {
        let others: Vec<String> = all.split_whitespace().filter(|other| !other.contains(area)).map(flag).collect();
        let (within, without) = (format!("\"+Area/{area}\""), format!("\"+Area/-{area}\""));
        format!("{within} {} <- {within}, {without} [{}] <- {without}", flag(area), others.join(" | "))
    });
    Made::Filter(expression(rules.collect::<Vec<_>>().join(", "), None))
}
