//! A rule's transition table as JSON. For people it is the format `table`.

use crate::formats::ClassNames;
use crate::fsm::{Dfa, State};
use serde_json::{Value, json};

/// States are numbered from 0, and `null` is the dead one.
pub fn json(name: &str, line: usize, dfa: &Dfa, names: &ClassNames) -> Value {
    let classes = names.classes(dfa);
    let row = |state: State| {
        let next: Vec<Option<State>> =
            classes.iter().map(|class| dfa.row(state)[class.column].checked_sub(1)).collect();
        json!({ "final": dfa.is_final(state), "next": next })
    };
    let states: Vec<Value> = (1..=dfa.states() as State).map(row).collect();
    json!({ "name": name, "line": line, "classes": classes, "states": states })
}
