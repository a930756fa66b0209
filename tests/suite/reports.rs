//! The small inputs in `tests/cases/reports`, reduced from real files on which twolab once failed.
//!
//! Line 1 of a `.expect` file is `# ` and twolab's arguments. Each later line is a row of standard output (if there
//! are any, they are all the rows, in any order), `has TEXT`, `lacks TEXT`, `exit N` or `within N`.

use crate::common::*;
use std::collections::BTreeSet;

/// Runs the case with this number, and gives what it printed.
#[track_caller]
pub fn holds(number: u32) -> String {
    let folder = Folder::new();
    let mut expectation = None;
    for path in files_in(&project("tests/cases/reports"), "") {
        let name = path.rsplit('/').next().unwrap();
        folder.write(name, std::fs::read(&path).unwrap());
        if name.starts_with(&format!("{number}-")) && name.ends_with(".expect") {
            expectation = Some(folder.read(name));
        }
    }
    let expectation = expectation.expect("the case has a .expect file");
    let (command, checks) = expectation.split_once('\n').unwrap();
    let run = folder.twolab(&command["# ".len()..].split(' ').collect::<Vec<_>>());
    let said = format!("{}{}", run.out, run.err);
    let mut rows = BTreeSet::new();
    for check in checks.lines() {
        match check.split_once(' ') {
            _ if check.contains('\t') => _ = rows.insert(check),
            Some(("has", text)) => assert_has(&said, &[text]),
            Some(("lacks", text)) => assert_lacks(&said, &[text]),
            // A time is a matter for `tools/reports`. Here the case must only end within the limits.
            Some(("within", _)) => {}
            Some(("exit", code)) => assert_eq!(run.code, code.parse().ok(), "{said}"),
            _ => panic!("`{check}` is no check"),
        }
    }
    if !rows.is_empty() {
        assert_eq!(run.out.lines().collect::<BTreeSet<_>>(), rows);
    }
    said
}

#[test]
fn every_case_holds() {
    let cases = files_in(&project("tests/cases/reports"), ".expect");
    assert!(cases.len() >= 47);
    for path in cases {
        println!("{path}");
        holds(file_name(&path).split('-').next().unwrap().parse().unwrap());
    }
}
