//! The tests that `make check` would run. Each runner is a script that names a transducer and a folder.

use crate::recipe::making::Making;
use crate::recipe::paths;
use std::path::{Path, PathBuf};

const FOLDERS: [&str; 3] = ["src/fst/test", "src/fst/orthography/test", "test/src"];

pub fn tests(root: &Path, morphology: &Path, making: &mut Making) -> Vec<PathBuf> {
    let mut tests = Vec::new();
    for folder in FOLDERS.map(Path::new) {
        let makefile = making.makefile(folder).filter(|makefile| makefile.missing.is_empty());
        match makefile {
            Some(makefile) => {
                for runner in makefile.words("TESTS") {
                    tests.extend(of_runner(root, folder, &runner).unwrap_or_default());
                }
            }
            None => {
                let mut files =
                    ["gt-norm-yamls", "gt-desc-yamls"].map(|own| paths::files_in(root, &folder.join(own), 4)).concat();
                files.retain(|file| {
                    paths::tested_product(file).is_some_and(|name| super::MAIN_PRODUCTS.contains(&name))
                });
                tests.extend(files);
            }
        }
    }
    tests.retain(|test| is_for_hfst(paths::file_name(test)));
    tests.sort();
    tests.dedup();
    let lemmas = morphology.join("test/config.json.in");
    tests.extend(root.join(&lemmas).is_file().then_some(lemmas));
    tests
}

fn of_runner(root: &Path, folder: &Path, runner: &str) -> Option<Vec<PathBuf>> {
    let script = paths::read_text(&root.join(folder).join(runner)).ok()?;
    let setting = |name: &str| {
        let values = script.lines().filter_map(|line| line.trim().strip_prefix(name)?.strip_prefix('='));
        values.map(|value| value.split('#').next().unwrap_or_default().trim().trim_matches(['"', '\''])).next_back()
    };
    let transducer = setting("transducer")?;
    let half = setting("halftest").filter(|half| ["gen", "ana"].contains(half));
    let own = paths::normal(&folder.join(setting("yaml_file_subdir").unwrap_or(".")));
    let mut files = paths::files_in(root, &own, 4);
    files.retain(|file| {
        let own_half =
            ["gen", "ana"].into_iter().find(|half| paths::file_name(file).ends_with(&format!(".{half}.yaml")));
        paths::tested_product(file) == Some(transducer) && own_half == half
    });
    Some(files)
}

fn is_for_hfst(name: &str) -> bool {
    ![".~hfst.", ".foma.", ".xfst."].iter().any(|toolkit| name.contains(toolkit))
}
