//! The readers of examples and feature tables, and the search for repairs.

use super::{FuzzInput, plan};
use crate::fsm::Cancel;
use crate::learn::{FeatureTable, LearnError, examples, learn};
use crate::project::proposing::{Search, for_grammar};
use crate::repair::Request;
use crate::source::{Source, decode};
use std::sync::Arc;

/// Learning from more would leave the fuzzer few runs a second.
const MAX_LEARNT: usize = 12;

/// What follows a line `table` is a feature table.
pub fn learning(input: &[u8]) {
    let Some(mut case) = FuzzInput::new(input) else { return };
    let Ok((text, _)) = decode(case.file, None) else { return };
    let (pairs, table) = text.split_once("\ntable\n").unwrap_or((&text, ""));
    let table = FeatureTable::read(&Source::new("table", table)).ok();
    let source = Source::new("examples", pairs);
    match examples::read(&source, case.choices.bool(), table.as_ref()) {
        Ok(read) => {
            let learnt = learn(&read.all[..read.all.len().min(MAX_LEARNT)], table.as_ref(), &Cancel::default());
            if let Err(why @ LearnError::Unwritable(_)) = learnt {
                panic!("{why}");
            }
        }
        Err(problems) => assert!(problems.iter().all(|problem| problem.render(&source, false).contains("error"))),
    }
}

/// A two-level grammar in which the typed word should give the wanted one.
pub fn repairs(input: &[u8]) {
    let Some(case) = FuzzInput::new(input) else { return };
    let Ok((text, _)) = decode(case.file, None) else { return };
    let plan = plan("g.twolc", &text);
    let request = Request::Forms { word: case.typed, forms: vec![case.wanted] };
    let cancel = Cancel::default();
    let source = Arc::new(plan.source().clone());
    if let Ok(proposals) = for_grammar(&plan, &source, None, &request, Search::new(&cancel, &|_| ())) {
        proposals.lines(&request);
    }
}
