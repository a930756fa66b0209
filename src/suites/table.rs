//! Apertium's TSV tests: a direction, an analysis and a form. `_` is both ways, `>` analysis and `<` generation.

use super::{Demand, Results, SuiteReader, Test};
use crate::source::Source;

impl SuiteReader<'_> {
    pub(super) fn table(&mut self, source: &Source) {
        for (line, (span, text)) in (1..).zip(source.lines()) {
            let cells: Vec<&str> = text.split('\t').map(str::trim).filter(|cell| !cell.is_empty()).collect();
            let (direction, analysis, form) = match cells[..] {
                [] => continue,
                [first, ..] if first.starts_with('#') => continue,
                [direction @ ("_" | ">" | "<"), analysis, form, ..] => (direction, analysis, form),
                _ => {
                    self.report(
                        source,
                        span,
                        "this line is not run; a test is `_`, `>` or `<`, an analysis and a form, with tabs between",
                    );
                    continue;
                }
            };
            let wanting = |result: &str| Results { wanted: vec![result.into()], unwanted: Vec::new() };
            let mut add = |input: &str, demand| {
                self.suite.tests.push(Test { source: 0, line, product: 0, input: input.into(), demand })
            };
            if direction != ">" {
                add(analysis, Demand::Forms { results: wanting(form), may_have_more: true });
            }
            if direction != "<" {
                add(form, Demand::Analyses(wanting(analysis)));
            }
        }
    }
}
