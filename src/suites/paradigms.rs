//! Groups of analyses with their forms, as GiellaLT's runner turns them into tests in both directions.

use super::{Demand, Results, SuiteReader, Test};
use crate::recipe::Role;
use crate::source::grouped;

/// A `~` before the analysis or a form negates the pair, and two cancel.
pub struct Row {
    pub analysis: String,
    /// Each with its line.
    pub forms: Vec<(String, usize)>,
    pub line: usize,
}

fn results<'a>(input: &str, outputs: impl Iterator<Item = &'a str>) -> Results {
    let mut results = Results::default();
    for output in outputs {
        let is_wanted = input.starts_with('~') == output.starts_with('~');
        let list = if is_wanted { &mut results.wanted } else { &mut results.unwanted };
        let output = output.trim_start_matches('~');
        if !list.iter().any(|known| known == output) {
            list.push(output.into());
        }
    }
    results
}

impl SuiteReader<'_> {
    /// With `only`, the tests run in that direction alone.
    pub(super) fn add_group(&mut self, rows: &[Row], product: usize, only: Option<Role>) {
        let mut add = |input: &str, line: usize, demand: Demand| {
            self.suite.tests.push(Test {
                source: 0,
                line,
                product,
                input: input.trim_start_matches('~').into(),
                demand,
            });
        };
        for row in rows.iter().filter(|_| only != Some(Role::Analyser)) {
            let results = results(&row.analysis, row.forms.iter().map(|(form, _)| &**form));
            add(&row.analysis, row.line, Demand::Forms { results, may_have_more: false });
        }
        let pairs = rows.iter().flat_map(|row| row.forms.iter().map(|(form, line)| (&**form, (&*row.analysis, *line))));
        for (form, analyses) in grouped(pairs.filter(|_| only != Some(Role::Generator))) {
            add(form, analyses[0].1, Demand::Analyses(results(form, analyses.iter().map(|(analysis, _)| *analysis))));
        }
    }
}
