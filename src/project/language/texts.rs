//! The texts of a language's files. One that has not changed is the very same value as before.

use super::locked;
use crate::project::Project;
use crate::project::disk::Stamp;
use crate::recipe::{Branch, LexiconPart, Recipe, Substitutions};
use crate::source::Source;
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

/// In the place of a lexicon, for a branch that has none.
const ANYTHING: &str = "LEXICON Root\n< ?* > # ;\n";

#[derive(Default)]
pub struct Texts {
    files: Mutex<FxHashMap<PathBuf, (Stamp, Arc<Source>)>>,
    /// By part, and by the marks of the lines that are left out.
    derived: Mutex<FxHashMap<(LexiconPart, Vec<String>), Derived>>,
}

struct Derived {
    from: Vec<Arc<Source>>,
    text: Arc<Source>,
}

pub fn are_same(a: &[Arc<Source>], b: &[Arc<Source>]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| Arc::ptr_eq(a, b))
}

impl Texts {
    pub fn read(&self, path: &Path, project: &Project) -> Result<Arc<Source>, String> {
        let stamp = project.disk.stamp(path);
        if let Some((_, source)) = locked(&self.files).get(path).filter(|(known, _)| *known == stamp) {
            return Ok(source.clone());
        }
        let unread = |why: String| format!("cannot read {}: {why}", path.display());
        project.refuse_device(path).map_err(unread)?;
        let source = project.disk.text(path, project.encoding).map_err(|why| unread(why.to_string()))?.source;
        locked(&self.files).insert(path.into(), (stamp, source.clone()));
        Ok(source)
    }

    /// A part that cannot be read is left out, and the reason is added to `failures`.
    pub fn of_lexicon(
        &self,
        branch: &Branch,
        recipe: &Recipe,
        project: &Project,
        failures: &mut Vec<String>,
    ) -> Vec<Arc<Source>> {
        let anything = [LexiconPart::Text(ANYTHING.into())];
        let parts = if branch.lexicon.is_empty() { &anything } else { &branch.lexicon[..] };
        let texts = parts.iter().map(|part| self.of_part(part, &branch.omit_lines, recipe, project));
        texts.filter_map(|text| text.map_err(|why| failures.push(why)).ok()).collect()
    }

    fn of_part(
        &self,
        part: &LexiconPart,
        marks: &[String],
        recipe: &Recipe,
        project: &Project,
    ) -> Result<Arc<Source>, String> {
        let read = |path: &PathBuf| self.read(&recipe.path(path), project);
        let from = match part {
            LexiconPart::File(file) if marks.is_empty() => return read(file),
            LexiconPart::File(file) => vec![read(file)?],
            LexiconPart::Converted { file, script } => vec![read(file)?, read(script)?],
            LexiconPart::Text(_) => Vec::new(),
        };
        let key = (part.clone(), marks.to_vec());
        if let Some(known) = locked(&self.derived).get(&key).filter(|known| are_same(&known.from, &from)) {
            return Ok(known.text.clone());
        }
        let text = match (part, &from[..]) {
            (LexiconPart::Text(text), _) => text.clone(),
            (_, [file, script]) => Substitutions::read(script.text())
                .map_err(|line| format!("{}:{line} does more than substitute, and twolab runs no script", script.name))?
                .apply(file.text()),
            _ => from[0].text().into(),
        };
        let name = from
            .first()
            .map_or_else(|| format!("({} bytes of lexc in the recipe)", text.len()), |file| file.name.clone());
        let text = Arc::new(Source::new(name, without_lines(text, marks)));
        locked(&self.derived).insert(key, Derived { from, text: text.clone() });
        Ok(text)
    }
}

/// The lines that hold a mark become blank, so that all else keeps its place.
fn without_lines(mut text: String, marks: &[String]) -> String {
    let mut lines = Vec::new();
    for (at, _) in marks.iter().flat_map(|mark| text.match_indices(mark)) {
        let start = text[..at].rfind('\n').map_or(0, |before| before + 1);
        lines.push(start..text[at..].find('\n').map_or(text.len(), |length| at + length));
    }
    for line in lines {
        text.replace_range(line.clone(), &" ".repeat(line.len()));
    }
    text
}
