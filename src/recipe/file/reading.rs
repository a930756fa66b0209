//! A project file to a recipe. The file, a product and each of its two sides add to one branch in turn.

use super::VERSION;
use super::values::{Value, Values, items, span_of};
use crate::recipe::{Branch, LexiconPart, Origin, Product, Recipe, Role, Rules, Stage, StageSource, paths, plain};
use crate::source::{Code, Diagnostic, Source, Span};
use std::path::Path;
use toml::de::DeTable;

const BRANCH_KEYS: [&str; 7] = ["lexicon", "rules", "script", "omit-lines", "upper", "lower", "two-sided-flags"];
const STAGE_KINDS: [&str; 6] = ["file", "expression", "drop", "remove", "optional", "decompose"];

pub fn read(path: &Path, source: &Source) -> Result<Recipe, Vec<Diagnostic>> {
    let root = paths::normal(path.parent().unwrap_or(Path::new(".")));
    let mut recipe = Recipe::new(&root, Origin::File(path.into()));
    let mut values = Values { root: &root, problems: Vec::new() };
    match DeTable::parse(source.text()) {
        Ok(table) => values.whole(table.get_ref(), &mut recipe),
        Err(error) => {
            let at = source.text().floor_char_boundary(error.span().map_or(0, |span| span.start));
            let help = "texts stand in quotes, and lists in [ ] with commas";
            values.problems.push(Diagnostic::new(Code::BadProject, Span::new(at, at), error.message()).help(help));
        }
    }
    let mut problems: Vec<Diagnostic> = values.problems.into_iter().map(|problem| problem.in_file(source.id)).collect();
    problems.sort_by_key(|problem| problem.span);
    if problems.is_empty() { Ok(recipe) } else { Err(problems) }
}

fn keys(own: &[&'static str]) -> Vec<&'static str> {
    [&BRANCH_KEYS[..], own].concat()
}

impl Values<'_> {
    fn whole(&mut self, table: &DeTable, recipe: &mut Recipe) {
        let version = table.get("version");
        let number = version.and_then(|value| value.get_ref().as_integer()?.as_str().parse::<i64>().ok());
        let span = version.map(span_of).unwrap_or_default();
        match number {
            Some(1..=VERSION) => {}
            Some(newer @ VERSION..) => {
                let message = format!("this file has format version {newer}, and this twolab reads up to {VERSION}");
                return self.report(span, message, "use a newer twolab");
            }
            _ => self.report(
                span,
                "the file does not give its format version",
                format!("start it with `version = {VERSION}`"),
            ),
        }
        self.check_keys(table, &keys(&["version", "tests", "products"]));
        let shared = self.extended(Branch::default(), table);
        for value in items(table.get("tests")) {
            let mut files = self.files(value);
            files.retain(|file| !recipe.tests.contains(file));
            recipe.tests.extend(files);
        }

        let products = table.get("products");
        let named = products.and_then(|value| value.get_ref().as_table());
        let mut named: Vec<_> = named.into_iter().flatten().collect();
        named.sort_by_key(|(name, _)| name.span().start);
        if let Some(value) = products.filter(|_| named.is_empty()) {
            self.report(
                span_of(value),
                "this must be a table of products",
                "start each with a heading such as [products.norm]",
            );
        }
        recipe.products =
            named.iter().filter_map(|(name, value)| self.product(name.get_ref(), value, &shared)).collect();
        if named.is_empty() {
            recipe.products.push(Product {
                name: plain::PRODUCT.into(),
                generator: vec![shared.clone()],
                analyser: vec![shared],
            });
        }
        if self.problems.is_empty() && !recipe.products.iter().any(Product::has_lexicon) {
            self.report(
                Span::default(),
                "the project has no lexicon",
                "list its files, as in `lexicon = [\"root.lexc\", \"stems/*.lexc\"]`",
            );
        }
    }

    fn product(&mut self, name: &str, value: &Value, shared: &Branch) -> Option<Product> {
        let table = self.table(value, &keys(&["generator", "analyser"]))?;
        let own = self.extended(shared.clone(), table);
        let [generator, analyser] = [Role::Generator, Role::Analyser].map(|role| match table.get(role.name()) {
            None => vec![own.clone()],
            Some(value) if value.get_ref().as_bool() == Some(false) => Vec::new(),
            Some(value) => self.side(value, &own).unwrap_or_default(),
        });
        Some(Product { name: name.into(), generator, analyser })
    }

    fn side(&mut self, value: &Value, product: &Branch) -> Option<Vec<Branch>> {
        let table = self.table(value, &keys(&["also"]))?;
        let mut branches = vec![self.extended(product.clone(), table)];
        for value in items(table.get("also")) {
            let table = self.table(value, &keys(&["only-new-words"]))?;
            let only_new_words = self.switch(table.get("only-new-words")).unwrap_or_default();
            branches.push(Branch { only_new_words, ..self.extended(product.clone(), table) });
        }
        Some(branches)
    }

    /// A lexicon and rules replace those before, and stages are added outside them.
    fn extended(&mut self, mut branch: Branch, table: &DeTable) -> Branch {
        if let Some(lexicon) = table.get("lexicon") {
            branch.lexicon.clear();
            for value in items(Some(lexicon)) {
                let mut parts = self.lexicon_parts(value).unwrap_or_default();
                // A pattern may fit a file that was named before it.
                parts.retain(|part| !branch.lexicon.contains(part));
                branch.lexicon.extend(parts);
            }
        }
        match (table.get("rules"), table.get("script")) {
            (Some(_), Some(script)) => {
                self.report(span_of(script), "there are both rules and a script", "keep one of them")
            }
            (Some(none), _) if none.get_ref().as_bool() == Some(false) => branch.rules = None,
            (Some(rules), _) => branch.rules = self.file(rules).map(Rules::Below),
            (_, Some(script)) => branch.rules = self.file(script).map(Rules::Around),
            (None, None) => {}
        }
        for value in items(table.get("omit-lines")) {
            match self.text(value) {
                Some(text) if text.is_empty() => {
                    self.report(span_of(value), "every line holds the empty text", "name a mark, such as \"Dir/LR\"")
                }
                text => branch.omit_lines.extend(text),
            }
        }
        let upper: Vec<Stage> = items(table.get("upper")).iter().filter_map(|value| self.stage(value)).collect();
        branch.upper.splice(..0, upper);
        branch.lower.extend(items(table.get("lower")).iter().filter_map(|value| self.stage(value)));
        branch.two_sided_flags = self.switch(table.get("two-sided-flags")).unwrap_or(branch.two_sided_flags);
        branch
    }

    fn lexicon_parts(&mut self, value: &Value) -> Option<Vec<LexiconPart>> {
        if value.get_ref().is_str() {
            return Some(self.files(value).into_iter().map(LexiconPart::File).collect());
        }
        let table = self.table(value, &["file", "through", "text"])?;
        let part = match (table.get("file"), table.get("through"), table.get("text")) {
            (Some(file), Some(script), None) => {
                LexiconPart::Converted { file: self.file(file)?, script: self.file(script)? }
            }
            (Some(file), None, None) => LexiconPart::File(self.file(file)?),
            (None, None, Some(text)) => LexiconPart::Text(self.text(text)?),
            _ => {
                self.report(
                    span_of(value),
                    "this is no part of a lexicon",
                    "give a `file`, perhaps with `through`, or a `text`",
                );
                return None;
            }
        };
        Some(vec![part])
    }

    fn stage(&mut self, value: &Value) -> Option<Stage> {
        if value.get_ref().is_str() {
            return self.file(value).map(|file| Stage::new(StageSource::File(file)));
        }
        let earlier = self.problems.len();
        let table = self.table(value, &[&STAGE_KINDS[..], &["tags", "invert", "skip-flags"]].concat())?;
        let kinds: Vec<(&str, &Value)> =
            STAGE_KINDS.iter().filter_map(|&kind| Some((kind, table.get(kind)?))).collect();
        let source = match (&kinds[..], table.get("tags")) {
            (&[("expression", text)], tags) => {
                StageSource::Expression { text: self.text(text)?, tags: tags.and_then(|tags| self.text(tags)) }
            }
            (&[("file", file)], None) => StageSource::File(self.file(file)?),
            (&[("drop", tags)], None) => StageSource::Drop(self.text(tags)?),
            (&[("remove", tags)], None) => StageSource::Remove(self.text(tags)?),
            (&[("optional", tags)], None) => StageSource::Optional(self.text(tags)?),
            (&[("decompose", switch)], None) => self.switch(Some(switch))?.then_some(StageSource::Decompose)?,
            _ if self.problems.len() > earlier => return None,
            _ => {
                let help = format!("give just one of {}; only an expression has `tags`", STAGE_KINDS.join(", "));
                self.report(span_of(value), "this is no stage", help);
                return None;
            }
        };
        let [is_inverted, skips_flags] =
            ["invert", "skip-flags"].map(|key| self.switch(table.get(key)).unwrap_or_default());
        Some(Stage { source, is_inverted, skips_flags })
    }
}
