//! Seeks repairs and entries for the open question, and shows them as they are found.

use super::asking::{OracleAnswer, Question};
use super::worker::Ticket;
use crate::fsm::Stopped;
use crate::lexicon::Lexicon;
use crate::plan::Plan;
use crate::project::language::Language;
use crate::project::proposing::{Search, for_grammar, for_language};
use crate::repair::{Proposals, Request};
use crate::source::{Edit, Source};
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

/// The question is put again after each key, and a search is of no use halfway through a word.
const PAUSE: Duration = Duration::from_millis(if cfg!(test) { 0 } else { 120 });

/// A proposal that can be applied.
#[derive(Clone)]
pub struct Offer {
    /// Those of the answer that are about it.
    pub lines: Range<usize>,
    pub title: String,
    /// The text that its edits are for.
    pub source: Arc<Source>,
    pub edits: Vec<Edit>,
}

pub(super) enum Subject {
    Grammar { plan: Arc<Plan>, source: Arc<Source>, lexicon: Option<Arc<Lexicon>> },
    Language { language: Language, product: usize },
}

impl Question {
    /// What would mend the word that it asks about, if it says what that should give.
    pub fn request(&self) -> Option<Request> {
        Some(match self.clone() {
            Question::Word { lexical, wanted } => Request::Forms { word: lexical, forms: vec![wanted?] },
            Question::Wish { word, forms } => Request::Forms { word, forms },
            Question::Test(title) => Request::Test(title),
            Question::Failure { product, complaint } => Request::Failure { product, complaint },
            Question::Proposals(request) => request,
            _ => return None,
        })
    }
}

pub(super) fn run(subject: &Subject, request: &Request, ticket: &Ticket<OracleAnswer>) -> Result<(), Stopped> {
    let show = |proposals: &Proposals| ticket.tell(answer(request, proposals));
    show(&Proposals::default());
    if !ticket.pause(PAUSE) {
        return Err(Stopped::Cancelled);
    }
    let search = Search::new(&ticket.cancel, &show);
    show(&match subject {
        Subject::Grammar { plan, source, lexicon } => for_grammar(plan, source, lexicon.as_ref(), request, search)?,
        Subject::Language { language, product } => for_language(language, *product, request, search)?,
    });
    Ok(())
}

fn answer(request: &Request, proposals: &Proposals) -> OracleAnswer {
    let (lines, owners): (Vec<_>, Vec<Option<usize>>) = proposals.lines(request).into_iter().unzip();
    let mut offers = Vec::new();
    for (at, proposal) in proposals.all.iter().enumerate() {
        let first = owners.iter().position(|&owner| owner == Some(at)).unwrap_or_default();
        let lines = first..first + owners.iter().filter(|&&owner| owner == Some(at)).count();
        offers.push(Offer { lines, title: proposal.title(), source: proposal.source.clone(), edits: proposal.edits() });
    }
    OracleAnswer { question: Question::Proposals(request.clone()), lines, offers }
}
