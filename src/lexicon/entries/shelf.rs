//! The blocks of earlier versions, so that only what an edit touches is read again.

use super::block::{Block, Declared, Owner};
use super::{Entries, Piece, linking};
use crate::fsm::{Budget, Stopped};
use crate::rewrite::{Definitions, Resolver};
use crate::source::{Options, Source, Sources, Span, Symbols};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::{BuildHasher, DefaultHasher, Hash, Hasher};
use std::sync::{Arc, Weak};

/// The mean length of a block. Longer ones make an edit slower, and shorter ones a word.
const BLOCK_LINES: u64 = 8192;
const LEAST_BLOCK_BYTES: usize = 16 << 10;

/// It holds nothing alive: a block lasts as long as some version of a lexicon has it.
#[derive(Default)]
pub struct Shelf {
    blocks: FxHashMap<BlockKey, Weak<Block>>,
    cuts: Vec<(Weak<Source>, Arc<[Cut]>)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct BlockKey {
    /// Digests of the block with its file's name, and of the declarations before it.
    text: u64,
    declarations: u64,
    is_within: bool,
}

struct Cut {
    span: Span,
    digest: u64,
}

impl Shelf {
    /// Reads lexc files as one lexicon. `symbols` must be the same table each time, and only grows.
    pub fn read(
        &mut self,
        sources: &[Arc<Source>],
        symbols: &mut Symbols,
        options: &Options,
        budget: &Budget,
        resolver: &dyn Resolver,
    ) -> Result<Entries, Stopped> {
        self.blocks.retain(|_, block| block.strong_count() > 0);
        self.cuts.retain(|(source, _)| source.strong_count() > 0);
        let mut declared = Declared::new(Definitions::new(std::mem::take(symbols), options, budget, Some(resolver)));
        let pieces = self.pieces(sources, &mut declared, budget, resolver);
        *symbols = declared.definitions.finish().symbols;
        let mut all = Sources::default();
        for source in sources {
            all.add(source.clone());
        }
        Ok(linking::link(pieces?, all))
    }

    fn pieces(
        &mut self,
        sources: &[Arc<Source>],
        declared: &mut Declared,
        budget: &Budget,
        resolver: &dyn Resolver,
    ) -> Result<Vec<Piece>, Stopped> {
        let mut pieces: Vec<Piece> = Vec::new();
        // The pieces before this one have had their declarations taken up.
        let mut recalled = 0;
        let mut declarations = DefaultHasher::new();
        let mut is_within = false;
        for (number, source) in sources.iter().enumerate() {
            for cut in self.cuts_of(source).iter() {
                let key = BlockKey { text: cut.digest, declarations: declarations.finish(), is_within };
                let is_current = |block: &Arc<Block>| block.named_files_are_current(resolver);
                let block = match self.blocks.get(&key).and_then(Weak::upgrade).filter(is_current) {
                    Some(block) => block,
                    None => {
                        for piece in &pieces[recalled..] {
                            declared.recall(&piece.block, &sources[piece.source].name);
                        }
                        recalled = pieces.len() + 1;
                        let text = Source::new(&source.name, source.get(cut.span));
                        let mut block = declared.read(&text, is_within, budget);
                        budget.alive()?;
                        for (path, stamp) in &mut block.named_files {
                            *stamp = resolver.stamp(path);
                        }
                        block.digest = FxBuildHasher.hash_one(key);
                        let block = Arc::new(block);
                        self.blocks.insert(key, Arc::downgrade(&block));
                        block
                    }
                };
                if !block.declarations.is_empty() {
                    (&block.declarations, &block.named_files).hash(&mut declarations);
                }
                is_within |= block.runs.iter().any(|run| matches!(run.owner, Owner::Heading(..)));
                let ends_file = block.ends_file;
                pieces.push(Piece { block, source: number, start: cut.span.start, classes: Vec::new() });
                if ends_file {
                    break;
                }
            }
        }
        Ok(pieces)
    }

    fn cuts_of(&mut self, source: &Arc<Source>) -> Arc<[Cut]> {
        if let Some((_, cuts)) = self.cuts.iter().find(|(known, _)| known.as_ptr() == Arc::as_ptr(source)) {
            return cuts.clone();
        }
        let cuts: Arc<[Cut]> = cut(source).into();
        self.cuts.push((Arc::downgrade(source), cuts.clone()));
        cuts
    }
}

/// A line alone decides whether a block ends with it, so an edit moves no other block's ends.
fn cut(source: &Source) -> Vec<Cut> {
    let mut ends = Vec::new();
    let mut start = 0;
    for (span, line) in source.lines() {
        let end = span.end as usize;
        if end - start >= LEAST_BLOCK_BYTES && FxBuildHasher.hash_one(line) % BLOCK_LINES == 0 && is_plain_entry(line) {
            ends.push(Span::new(start, end));
            start = end;
        }
    }
    ends.push(Span::new(start, source.text().len()));
    let digest = |span: Span| {
        let mut hasher = DefaultHasher::new();
        (&source.name, source.get(span)).hash(&mut hasher);
        hasher.finish()
    };
    ends.into_iter().map(|span| Cut { span, digest: digest(span) }).collect()
}

/// Whether nothing can be left open after this line. A definition could end in the same way, but has operators.
fn is_plain_entry(line: &str) -> bool {
    let code = line.split('!').next().unwrap_or_default().trim_end();
    let Some(entry) = code.strip_suffix(';') else { return false };
    !entry.ends_with('%') && !entry.contains(['=', '[', ']', '|']) && entry.split_ascii_whitespace().count() > 1
}
