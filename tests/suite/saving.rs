//! A file that is written stays the same file: its names, its owner, and who may read and write it.

use crate::common::*;
use crate::lost_work::recovery_copies;
use crate::pty::*;
use crate::terminal::{GRAMMAR, edit, open};
use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::process::{Command, Output};

/// The user and the group `nobody`.
const NOBODY: u32 = 65534;

fn is_root() -> bool {
    rustix::process::geteuid().is_root()
}

fn set_mode(folder: &Folder, name: &str, mode: u32) {
    fs::set_permissions(folder.path(name), PermissionsExt::from_mode(mode)).unwrap();
}

fn mode(folder: &Folder, name: &str) -> u32 {
    folder.path(name).metadata().unwrap().mode() & 0o777
}

fn names(folder: &Folder, within: &str) -> Vec<String> {
    let entries = fs::read_dir(folder.path(within)).unwrap();
    let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// What `compile -f att` writes.
fn compiled(folder: &Folder) -> String {
    folder.twolab(&["compile", "g.twolc", "-f", "att", "-o", "-"]).ok()
}

fn compile_to(folder: &Folder, output: &str) -> Run {
    folder.twolab(&["compile", "g.twolc", "-f", "att", "-o", output])
}

/// Permissions do not bind root, so root runs this as `nobody`, from a copy of the program within that user's reach.
fn compile_as_plain_user(folder: &Folder, output: &str) -> Output {
    folder.run("cp", &[TWOLAB, "twolab"]).ok();
    for name in ["", "twolab", "g.twolc"] {
        set_mode(folder, name, 0o777);
    }
    let mut command = Command::new(folder.path("twolab"));
    command.args(["compile", "g.twolc", "-f", "att", "-o", output]);
    command.current_dir(folder.path("")).env("HOME", folder.path("")).env_remove("XDG_STATE_HOME");
    if is_root() {
        command.uid(NOBODY).gid(NOBODY);
    }
    command.output().unwrap()
}

#[test]
fn every_name_of_a_file_gets_the_new_text() {
    let folder = Folder::with(GRAMMAR);
    folder.write("out", "a longer text than the new one\n".repeat(1000));
    fs::hard_link(folder.path("out"), folder.path("out-too")).unwrap();
    compile_to(&folder, "out").ok();
    assert_eq!(folder.read("out-too"), compiled(&folder));
    assert_eq!(names(&folder, ""), ["g.twolc", "out", "out-too"]);

    fs::hard_link(folder.path("g.twolc"), folder.path("g-too")).unwrap();
    edit(&mut open(&folder, 120, 36)).press('s').see("Saved");
    assert_eq!(folder.read("g-too"), GRAMMAR.replace(":m _ ;", ":m _ t ;"));
}

#[test]
fn another_name_of_an_input_is_refused_as_the_output() {
    let folder = Folder::with(GRAMMAR);
    fs::hard_link(folder.path("g.twolc"), folder.path("out")).unwrap();
    assert_has(&compile_to(&folder, "out").err, &["will not be overwritten"]);
    assert_eq!(folder.read("g.twolc"), GRAMMAR);
}

#[test]
fn a_write_in_place_that_fails_midway_puts_the_old_text_back() {
    let folder = Folder::with(&fs::read_to_string(project("grammars/english.twolc")).unwrap());
    folder.write("old", "precious");
    fs::hard_link(folder.path("old"), folder.path("old-too")).unwrap();
    let run = folder.run("bash", &["-c", &format!("trap '' XFSZ; ulimit -f 1; '{TWOLAB}' compile g.twolc -o old")]);
    assert_has(&run.err, &["cannot write old: file too large"]);
    assert_eq!(folder.read("old"), "precious");
    assert_eq!(names(&folder, ""), ["g.twolc", "old", "old-too"]);
}

#[test]
fn a_write_in_place_that_is_killed_midway_leaves_a_private_backup() {
    let folder = Folder::with(&fs::read_to_string(project("grammars/english.twolc")).unwrap());
    folder.write("old", "precious");
    fs::hard_link(folder.path("old"), folder.path("old-too")).unwrap();
    folder.run("bash", &["-c", &format!("ulimit -c 0 -f 1; '{TWOLAB}' compile g.twolc -o old")]);
    let backup = names(&folder, "").into_iter().find(|name| name.ends_with(".backup")).expect("there is a backup");
    assert_eq!(folder.read(&backup), "precious");
    assert_eq!(mode(&folder, &backup), 0o600);
}

#[test]
fn a_file_keeps_its_owner_and_group_whoever_writes_it() {
    let folder = Folder::with(GRAMMAR);
    let owner = |name: &str| folder.path(name).metadata().map(|file| [file.uid(), file.gid()]).unwrap();
    for name in ["theirs", "ours"] {
        folder.write(name, "old");
        set_mode(&folder, name, 0o666);
    }
    if is_root() {
        chown(folder.path("theirs"), Some(NOBODY), Some(NOBODY)).unwrap();
    }
    let before = ["theirs", "ours"].map(owner);
    compile_to(&folder, "theirs").ok();
    assert!(compile_as_plain_user(&folder, "ours").status.success());
    assert_eq!(["theirs", "ours"].map(owner), before);
    for name in ["theirs", "ours"] {
        assert_eq!(folder.read(name), compiled(&folder));
        assert_eq!(mode(&folder, name), 0o666);
    }
}

#[test]
fn a_file_keeps_its_extended_attributes() {
    let folder = Folder::with(GRAMMAR);
    folder.write("out", "old");
    let attribute = || {
        let mut value = [0; 4];
        rustix::fs::getxattr(folder.path("out"), "user.note", &mut value).map(|_| value)
    };
    // On a disk that has no such attributes, the answer is the same error before and after.
    let _ = rustix::fs::setxattr(folder.path("out"), "user.note", b"mine", rustix::fs::XattrFlags::empty());
    let before = attribute();
    compile_to(&folder, "out").ok();
    assert_eq!(attribute(), before);
    assert_eq!(folder.read("out"), compiled(&folder));
}

#[test]
fn a_file_that_the_user_may_not_write_is_not_replaced() {
    let folder = Folder::with(GRAMMAR);
    folder.write("out", "precious");
    // Its group may write it. Neither its owner nor a stranger may.
    set_mode(&folder, "out", 0o464);
    let run = compile_as_plain_user(&folder, "out");
    assert_has(&String::from_utf8_lossy(&run.stderr), &["cannot write out: permission denied"]);
    assert_eq!(folder.read("out"), "precious");
}

#[test]
fn a_writable_file_in_an_unwritable_folder_is_written() {
    let folder = Folder::with(GRAMMAR);
    fs::create_dir(folder.path("shut")).unwrap();
    folder.write("shut/out", "old");
    set_mode(&folder, "shut/out", 0o666);
    set_mode(&folder, "shut", 0o555);
    let run = compile_as_plain_user(&folder, "shut/out");
    set_mode(&folder, "shut", 0o755);
    assert!(run.status.success(), "{run:?}");
    assert_eq!(folder.read("shut/out"), compiled(&folder));
    assert_eq!(names(&folder, ".local/state/twolab/backup"), [""; 0]);
}

#[test]
fn the_name_of_an_open_stream_is_written_as_that_stream() {
    let folder = Folder::with(GRAMMAR);
    std::os::unix::fs::symlink("/dev/stdout", folder.path("link")).unwrap();
    let compile = format!("'{TWOLAB}' compile g.twolc -f att -o");
    for output in ["/dev/stdout >>", "/dev/stderr 2>>", "/dev/fd/3 3>>", "/proc/self/fd/1 >>", "link >>"] {
        folder.write("log", "before\n");
        folder.shell(&format!("{compile} {output} log")).ok();
        assert_eq!(folder.read("log"), format!("before\n{}", compiled(&folder)), "{output}");
    }
    folder.shell(&format!("(echo before; {compile} /dev/stdout; echo after) > log")).ok();
    assert_eq!(folder.read("log"), format!("before\n{}after\n", compiled(&folder)));
}

#[test]
fn no_file_with_text_from_a_private_grammar_is_open_to_others() {
    let text = format!("{GRAMMAR}!test: secret => word\n");
    let folder = Folder::with(&text);
    set_mode(&folder, "g.twolc", 0o600);
    let script = format!("umask 022; '{TWOLAB}' test --record g.twolc; exec '{TWOLAB}' g.twolc");
    let mut session = Session::start(&["sh", "-c", &script], &folder.path(""), 120, 36);
    edit(session.see(" ms")).send(F2).send("kaNpat\r").see("kaNpat → kampat");
    eventually("a recovery copy", || recovery_copies(&folder).contains("secret"));
    for name in names(&folder, ".local/state/twolab/recovery") {
        assert_eq!(mode(&folder, &format!(".local/state/twolab/recovery/{name}")), 0o600, "{name}");
    }
    assert_eq!(mode(&folder, ".local/state/twolab"), 0o700);

    folder.write("g.twolc", GRAMMAR);
    session.see("Changed on disk").send("b").see("Your version is in");
    session.command("under another name").send("copy.twolc\r").see("Saved copy.twolc");
    for name in [
        "g.twolc.known-failures.toml",
        "g.twolc.workspace.toml",
        "g.mine.twolc",
        "copy.twolc",
        ".local/state/twolab/recent.toml",
    ] {
        assert_eq!(mode(&folder, name), 0o600, "{name}");
    }
}

#[test]
fn the_record_of_failures_is_as_open_as_its_grammar() {
    let folder = Folder::with(&format!("{GRAMMAR}!test: a => b\n"));
    for grammar_mode in [0o644, 0o640, 0o600] {
        set_mode(&folder, "g.twolc", grammar_mode);
        folder.shell(&format!("umask 022; '{TWOLAB}' test --record g.twolc")).ok();
        assert_eq!(mode(&folder, "g.twolc.known-failures.toml"), grammar_mode);
    }
}
