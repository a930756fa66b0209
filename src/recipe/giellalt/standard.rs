//! GiellaLT's usual two products, for a checkout whose makefiles or whose giella-core are not there.

use super::configure::CORE;
use crate::recipe::making::{Making, reordering};
use crate::recipe::{Branch, LexiconPart, Product, Rules, Stage, StageSource, paths};
use std::path::{Path, PathBuf};

/// The marks of hyphenation and of boundaries, which giella-core's filters would remove.
const MARKS: &str = r##"["^" | ">" | "<" | "»" | "«" | "#"] -> 0"##;

struct Checkout<'a> {
    root: &'a Path,
    /// The one that has `filters` and `orthography`.
    folder: &'a Path,
}

pub fn products(root: &Path, morphology: &Path, making: &mut Making) -> Vec<Product> {
    let checkout = Checkout { root, folder: morphology.parent().unwrap_or(morphology) };
    let lack = if root.join(CORE).is_dir() {
        "the makefiles do not say how generator-gt-norm is made"
    } else {
        "../giella-core is not there"
    };
    making
        .notes
        .push(format!("{lack}, so GiellaLT's usual recipe is taken, and the language's own changes to it are not"));
    let in_morphology = paths::files_in(root, morphology, 0);
    let rules = in_morphology
        .iter()
        .find(|file| paths::file_name(file).contains("phon") && paths::has_ending(file, &["twolc", "xfscript"]));
    let plain = Branch {
        lexicon: lexicon(root, morphology, making).into_iter().map(LexiconPart::File).collect(),
        rules: rules.cloned().map(Rules::Below),
        ..Branch::default()
    };
    let product = |name: &str| {
        let is_normative = name == "gt-norm";
        let plain = Branch { two_sided_flags: is_normative, ..plain.clone() };
        Product {
            name: name.into(),
            generator: vec![checkout.generator(plain.clone(), is_normative)],
            analyser: vec![checkout.analyser(plain, is_normative)],
        }
    };
    super::MAIN_PRODUCTS.map(product).into()
}

/// The files that the makefile lists, or else those that are there.
fn lexicon(root: &Path, morphology: &Path, making: &mut Making) -> Vec<PathBuf> {
    let makefile = making.makefile(morphology);
    let listed = ["GT_LEXC_ROOT", "GT_LEXC_SRCS", "GENERATED_LEXC_SRCS"]
        .iter()
        .flat_map(|list| makefile.iter().flat_map(|makefile| makefile.words(list)));
    let mut files: Vec<PathBuf> = listed.map(|name| paths::normal(&morphology.join(name))).collect();
    if files.is_empty() {
        files.push(morphology.join("root.lexc"));
        for folder in [".", "stems", "affixes"] {
            files.extend(paths::files_in(root, &paths::normal(&morphology.join(folder)), 0));
        }
    }
    files.extend(["punctuation", "symbols"].map(|name| format!("../shared-mul/src/fst/stems/{name}.lexc").into()));
    let mut seen = std::collections::BTreeSet::new();
    files.retain(|file| paths::has_ending(file, &["lexc"]) && root.join(file).is_file() && seen.insert(file.clone()));
    files
}

impl Checkout<'_> {
    /// The language's own file, or else giella-core's, or else none.
    fn files(&self, names: &[&str]) -> Vec<Stage> {
        let folders =
            [self.folder.join("filters"), self.folder.join("orthography"), Path::new(CORE).join("fst-filters")];
        let find = |name: &&str| {
            let mut candidates = folders
                .iter()
                .flat_map(|folder| ["regex", "xfscript"].map(|ending| folder.join(format!("{name}.{ending}"))));
            candidates.find(|file| self.root.join(file).is_file())
        };
        names.iter().filter_map(find).map(|file| Stage::new(StageSource::File(file))).collect()
    }

    /// The upper stages of all four, with `own` among them.
    fn upper(&self, own: Vec<Stage>, is_normative: bool) -> Vec<Stage> {
        // Languages differ over these tags. With no makefile they stay, so that no marked form passes for a plain one.
        let has_makefile = self.root.join(self.folder).join("Makefile.am").is_file();
        let mut stages = tag_stages(StageSource::Remove, if has_makefile { &["*Use/*"] } else { &[] });
        stages.extend(self.files(&["remove-derivation-position-tags", "remove-norm-comp-tags"]));
        stages.extend(own);
        stages.extend(tag_stages(
            StageSource::Remove,
            &["*Area/*", "*Dial/*", "+Orth/Strd", "+MWE", "+String", "+NumNum"],
        ));
        stages.extend(tag_stages(StageSource::Remove, &["+Use/-GC", "+Use/-TTS", "+Use/-PMatch"]));
        stages.extend(tag_stages(StageSource::Drop, &["+Orth/IPA", "+Use/GC", "+Use/TTS", "+Use/PMatch"]));
        stages.extend(tag_stages(StageSource::Drop, if is_normative { &["*Err/*"] } else { &[] }));
        stages.extend(self.files(&["reorder-subpos-tags"]));
        stages.push(Stage::new(reordering("*Sem/*".into())));
        stages
    }

    fn lower(&self) -> Vec<Stage> {
        let mut marks = self.files(&["remove-hyphenation-marks", "remove-infl_deriv-borders", "remove-word-boundary"]);
        if marks.len() < 3 {
            marks = vec![Stage::new(StageSource::Expression { text: MARKS.into(), tags: None })];
        }
        [self.files(&["downcase-derived_proper-strings"]), marks].concat()
    }

    fn generator(&self, plain: Branch, is_normative: bool) -> Branch {
        let groups = ["transitivity", "homonymy", "hyph", "variant", "adv_comp"]
            .map(|group| format!("make-optional-{group}-tags"));
        let mut own = self.files(&groups.each_ref().map(String::as_str));
        own.extend(tag_stages(StageSource::Optional, &["*Sem/*", "*Err/*", "*OLang/*", "*Gram/*"]));
        Branch { upper: self.upper(own, is_normative), lower: self.lower(), ..plain }
    }

    fn analyser(&self, plain: Branch, is_normative: bool) -> Branch {
        let mut own = self.files(if is_normative { &["remove-variant-tags"] } else { &[] });
        own.push(Stage::new(StageSource::Expression {
            text: r#"0 <- TAGS || \"+Prop" _"#.into(),
            tags: Some("*Sem/*".into()),
        }));
        own.extend(tag_stages(StageSource::Remove, &["*OLang/*"]));
        let mut spelling = self.files(&["inituppercase"]);
        if !is_normative {
            spelling.push(Stage::new(StageSource::Decompose));
            spelling.extend(self.files(&["spellrelax"]));
        }
        let lower =
            self.lower().into_iter().chain(spelling.into_iter().map(|stage| Stage { skips_flags: true, ..stage }));
        Branch { upper: self.upper(own, is_normative), lower: lower.collect(), ..plain }
    }
}

fn tag_stages(source: fn(String) -> StageSource, patterns: &[&str]) -> Vec<Stage> {
    patterns.iter().map(|&pattern| Stage::new(source(pattern.into()))).collect()
}
