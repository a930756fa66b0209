//! What the user is waiting for after a key: the product, its problems, and the results of the test inputs.

use super::{Desk, Through};
use crate::analysis::language::story::{self, Track};
use crate::apply::Side;
use crate::fsm::Stopped;
use crate::project::language::{Built, Session};
use crate::recipe::Role;
use crate::report::Line;
use crate::workspace::probe::{Probe, TestMode};
use std::sync::Arc;
use std::time::Instant;

pub enum LiveNews {
    Results {
        probes: Vec<Probe>,
        edit: Option<Instant>,
    },
    /// It comes last.
    Built(Arc<Built>),
}

impl Desk {
    /// `probes` are the newest first.
    pub(in crate::workspace) fn start_live(&mut self, mut probes: Vec<Probe>, edit: Option<Instant>) {
        let product = self.product;
        self.live.start(self.language.clone(), self.through == Through::LexiconAndRules, move |session, ticket| {
            // Recognizing needs the analyser and is the slower, so the rest is shown without waiting for it.
            let mut slow: Vec<Probe> = probes.extract_if(.., |probe| probe.mode() == TestMode::Recognize).collect();
            let generator = session.built((product, Role::Generator))?;
            answer(&mut probes, product, session)?;
            let is_last = slow.is_empty();
            ticket.tell(LiveNews::Results { probes, edit: edit.filter(|_| is_last) });
            if !is_last {
                answer(&mut slow, product, session)?;
                ticket.tell(LiveNews::Results { probes: slow, edit });
            }
            let analyser = session.built((product, Role::Analyser))?;
            let chains = if generator.chains.is_empty() { &analyser.chains } else { &generator.chains };
            let mut built = Built { chains: chains.clone(), ..session.problems() };
            // The project file is checked as it is typed, and takes effect once it is saved.
            built.add_problems_of(&session.problems_of_recipe());
            ticket.tell(LiveNews::Built(Arc::new(built)));
            Ok(())
        });
    }

    pub(in crate::workspace) fn take_built(&mut self, built: Arc<Built>) {
        self.note_files(&built);
        self.built = built;
    }
}

fn answer(probes: &mut [Probe], product: usize, session: &mut Session) -> Result<(), Stopped> {
    let limit = session.language.options().max_results;
    for probe in probes {
        let (role, side) = match probe.mode() {
            TestMode::Recognize => (Role::Analyser, Side::Surface),
            _ => (Role::Generator, Side::Lexical),
        };
        let transducer = session.transducer((product, role))?;
        let word = probe.word();
        let mut found = transducer.look_up_typed(word, side, limit);
        found.put_lightest_first();
        let tracks = found.forms.first().map(|first| match side {
            Side::Lexical => story::tracks(transducer, word, &first.text),
            Side::Surface => story::tracks(transducer, &first.text, word),
        });
        let details: Vec<Line> = tracks.iter().flatten().flat_map(Track::lines).collect();
        probe.take_found(found, details);
    }
    Ok(())
}
