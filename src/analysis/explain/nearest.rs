//! The alignments that offend the fewest parts of rules, found by a beam search.

use super::Explainer;
use crate::apply::{Column, PairString, Piece, PieceKind};
use crate::fsm::{DEAD, Dfa, State};
use crate::source::Symbol;
use crate::twolevel::Pair;
use std::borrow::Cow;
use std::sync::Arc;

/// The alignments kept at each point. A word with no more candidates than this has them all listed.
pub const BEAM: usize = 12;
const HEAVY: u32 = 1000;

pub type CutWord<'a> = (Cow<'a, str>, Vec<Piece>);

/// For each point, the columns that lead to later points. A missing column is a step that the rules do not see.
type Choices = Vec<Vec<(Option<Column>, usize)>>;

#[derive(Clone)]
struct Path<'a> {
    states: Vec<State>,
    columns: Vec<&'a Column>,
    cost: Cost,
}

/// The first field counts first.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Cost {
    /// The weight of the parts that have died.
    offence: u32,
    changed_pairs: usize,
}

impl Explainer<'_> {
    /// The best ways to pair a lexical with a surface string. They use as few infeasible pairs as can be.
    pub(super) fn nearest_alignments(&self, (upper, lexical): &CutWord, (lower, surface): &CutWord) -> Vec<PairString> {
        let alphabet = &self.grammar.alphabet;
        let is_symbol = |piece: &&Piece| matches!(piece.kind, PieceKind::Symbol(symbol) if symbol != Symbol::ZERO);
        let lexical: Vec<&Piece> = lexical.iter().filter(is_symbol).collect();
        let width = lower.len() + 1;
        let mut graph: Choices = vec![Vec::new(); (lexical.len() + 1) * width];
        let side = |piece: Option<&Piece>, text: &str| match piece {
            Some(Piece { start, end, kind: PieceKind::Symbol(symbol) }) => (*symbol, text[*start..*end].to_string()),
            _ => (Symbol::ZERO, String::new()),
        };
        let column = |above: Option<&Piece>, below: Option<&Piece>| {
            let (a, lexical) = side(above, upper);
            let (b, surface) = side(below, lower);
            let letter =
                alphabet.letter(Pair { lexical: a, surface: b }).filter(|_| a != Symbol::ANY || lexical == surface);
            Some(Column { lexical, surface, letter })
        };
        for done in 0..=lexical.len() {
            let above = lexical.get(done).copied();
            let row = done * width;
            for piece in surface {
                let edges = &mut graph[row + piece.start];
                edges.push((if is_symbol(&piece) { column(None, Some(piece)) } else { None }, row + piece.end));
                edges.extend(
                    above.filter(|_| is_symbol(&piece)).map(|_| (column(above, Some(piece)), row + width + piece.end)),
                );
            }
            for point in (row..row + width).filter(|_| above.is_some()) {
                graph[point].push((column(above, None), point + width));
            }
        }
        let price = |column: &Option<Column>| match column {
            Some(column @ Column { letter: None, .. }) if self.is_left_out(column) => 1,
            // A wrong pair is a likelier story than a wrong deletion and a wrong insertion.
            Some(Column { letter: None, lexical, surface }) => 2 + u32::from(lexical.is_empty() || surface.is_empty()),
            _ => 0,
        };
        let mut left = vec![u32::MAX / 2; graph.len()];
        left[graph.len() - 1] = 0;
        for point in (0..graph.len() - 1).rev() {
            left[point] =
                graph[point].iter().map(|(column, to)| price(column) + left[*to]).min().unwrap_or(left[point]);
            graph[point].retain(|(column, to)| price(column) + left[*to] == left[point]);
        }
        self.beam(&graph, &[]).into_iter().take(4).collect()
    }

    /// The best realizations of a lexical string, and how many it has with no insertions. Parts of the `heavy`
    /// constraints are offended only as a last resort.
    pub(super) fn nearest_outputs(&self, (text, pieces): &CutWord, heavy: &[usize]) -> (Vec<PairString>, usize) {
        let alphabet = &self.grammar.alphabet;
        let inserted: Vec<Column> =
            (alphabet.with_lexical(Symbol::ZERO).iter().filter(|&&letter| Some(letter) != alphabet.void()))
                .map(|&letter| Column::of(letter, alphabet, ""))
                .collect();
        let gap = |point: usize| {
            std::iter::once(None).chain(inserted.iter().cloned().map(Some)).map(|column| (column, point + 1)).collect()
        };
        let mut graph: Choices = vec![gap(0)];
        let mut total: usize = 1;
        for piece in pieces {
            if let PieceKind::Symbol(symbol) = piece.kind
                && symbol != Symbol::ZERO
            {
                let letters = alphabet.with_lexical(symbol);
                let next = graph.len() + 1;
                graph.push(
                    letters
                        .iter()
                        .map(|&letter| (Some(Column::of(letter, alphabet, &text[piece.start..piece.end])), next))
                        .collect(),
                );
                graph.push(gap(next));
                total = total.saturating_mul(letters.len());
            }
        }
        graph.push(Vec::new());
        (self.beam(&graph, heavy), if inserted.is_empty() { total } else { usize::MAX })
    }

    fn beam(&self, graph: &Choices, heavy: &[usize]) -> Vec<PairString> {
        let alphabet = &self.grammar.alphabet;
        let is_heavy = |part: &Arc<Dfa>| {
            heavy.iter().flat_map(|&at| &self.tester.constraints[at].parts).any(|other| Arc::ptr_eq(part, other))
        };
        let parts: Vec<(&Dfa, u32)> =
            self.tester.parts().iter().map(|part| (&**part, if is_heavy(part) { HEAVY } else { 1 })).collect();
        let advance = |path: &mut Path, letter: usize| {
            for (state, (part, weight)) in path.states.iter_mut().zip(&parts).filter(|(state, _)| **state != DEAD) {
                *state = part.step(*state, letter);
                path.cost.offence += if *state == DEAD { *weight } else { 0 };
            }
        };
        let mut start = Path {
            states: parts.iter().map(|(part, _)| part.start()).collect(),
            columns: Vec::new(),
            cost: Cost::default(),
        };
        advance(&mut start, alphabet.edge());
        let mut arrived: Vec<Vec<Path>> = vec![Vec::new(); graph.len()];
        arrived[0].push(start);
        for (point, edges) in graph.iter().enumerate().take(graph.len() - 1) {
            let mut paths = std::mem::take(&mut arrived[point]);
            paths.sort_by_key(|path| path.cost);
            for (path, (column, to)) in
                paths.iter().take(BEAM).flat_map(|path| edges.iter().map(move |edge| (path, edge)))
            {
                let mut path = path.clone();
                if let Some(column) = column {
                    advance(&mut path, column.letter.unwrap_or(alphabet.other()));
                    path.cost.changed_pairs += usize::from(column.lexical != column.surface);
                    path.columns.push(column);
                }
                arrived[*to].push(path);
            }
        }
        let mut paths = arrived.pop().unwrap_or_default();
        for path in &mut paths {
            advance(path, alphabet.edge());
            let unfinished =
                path.states.iter().zip(&parts).filter(|&(&state, (part, _))| state != DEAD && !part.is_final(state));
            path.cost.offence += unfinished.map(|(_, (_, weight))| weight).sum::<u32>();
        }
        paths.sort_by_key(|path| path.cost);
        paths
            .iter()
            .take(BEAM)
            .map(|path| PairString::between_edges(path.columns.iter().copied().cloned(), alphabet))
            .collect()
    }
}
