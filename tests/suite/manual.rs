//! The examples in the manual, and the installed program.

use crate::common::*;

/// Whether `actual` is `wanted`, in which a line `...` stands for any lines.
fn fits(wanted: &[&str], actual: &[&str]) -> bool {
    match wanted {
        [] => actual.is_empty(),
        ["...", rest @ ..] => (0..=actual.len()).any(|skipped| fits(rest, &actual[skipped..])),
        [first, rest @ ..] => {
            actual.first().is_some_and(|line| line.trim_end() == first.trim_end()) && fits(rest, &actual[1..])
        }
    }
}

/// A block with `file=NAME` is a file, and in a `console` block each line that starts with `$` is a command.
#[test]
fn every_example_prints_what_its_page_says() {
    let (bin, mut commands, mut wrong) = (std::path::Path::new(TWOLAB).parent().unwrap().display(), 0, String::new());
    for page in files_in(&project("docs"), ".md").into_iter().chain(["README.md", "CONTRIBUTING.md"].map(project)) {
        let (folder, text) = (Folder::new(), std::fs::read_to_string(&page).unwrap());
        folder.shell(&format!("cp -r '{}' grammars", project("grammars"))).ok();
        for (info, body) in text.split("\n```").skip(1).step_by(2).filter_map(|block| block.split_once('\n')) {
            info.split_once("file=").into_iter().for_each(|(_, name)| folder.write(name, format!("{body}\n")));
            for example in format!("\n{body}").split("\n$ ").skip(1).filter(|_| info == "console") {
                let lines: Vec<&str> = example.trim_end().lines().collect();
                let output = folder.run("bash", &["-c", &format!("PATH='{bin}':$PATH; exec 2>&1; {}", lines[0])]).out;
                commands += 1;
                if !fits(&lines[1..], &output.trim_end().lines().collect::<Vec<_>>()) {
                    wrong += &format!("{page}:\n$ {example}\nbut it prints:\n{output}\n");
                }
            }
        }
        for link in text
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next())
            .filter(|link| !link.is_empty() && !link.contains([':', ' ']))
        {
            assert!(std::path::Path::new(&page).with_file_name(link).exists(), "{page} links to {link}");
        }
    }
    assert!(wrong.is_empty() && commands > 30, "{wrong}");
}

#[test]
fn every_lint_has_its_entry() {
    let [codes, page] =
        ["src/source/codes.rs", "docs/lints.md"].map(|path| std::fs::read_to_string(project(path)).unwrap());
    let names: Vec<String> = codes
        .split("\ncodes! {")
        .nth(1)
        .unwrap()
        .split('"')
        .skip(1)
        .step_by(2)
        .map(|name| format!("| `{name}` |"))
        .collect();
    assert!(names.len() > 40);
    assert_has(&page, &names.iter().map(String::as_str).collect::<Vec<_>>());
}

#[test]
fn it_prints_completions_and_a_man_page() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert_has(&twolab(&["completions", shell]).ok(), &["recognize", "lexicon"]);
    }
    Folder::new().shell(&format!("'{TWOLAB}' completions bash | bash -n")).ok();
    assert_has(&twolab(&["man"]).ok(), &[".TH twolab 1", ".SH \"TWOLAB EXPLAIN\"", "\\-\\-lexicon"]);
}

#[test]
fn a_lone_copy_of_the_program_has_its_examples() {
    let folder = Folder::new();
    folder.shell(&format!("cp '{TWOLAB}' lone")).ok();
    let mut session = crate::pty::Session::start(&[&folder.path("lone").to_string_lossy()], &folder.path(""), 120, 40);
    session.see("Choose a grammar").send("english\r").see("wolf-s → wolves");
}

/// Whatever the build includes must be in the package. `.ci/install` goes on to install it, which takes minutes.
#[test]
fn the_package_holds_what_the_program_is_built_from() {
    let listed = Folder::new()
        .run(
            env!("CARGO"),
            &["package", "--list", "--allow-dirty", "--offline", "--manifest-path", &project("Cargo.toml")],
        )
        .ok();
    assert_has(&listed, &["Cargo.lock", "assets/new.twolc", "assets/new.xfst", "grammars/arabic.twolc", "src/main.rs"]);
}
