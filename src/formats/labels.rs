//! HFST's symbols for our letters, which its three formats share.

use super::WriteError;
pub use super::reading::binary::SPECIAL;
use crate::fsm::Letter;
use crate::source::Symbol;
use crate::twolevel::Alphabet;
use std::io::Write;

pub const EPSILON: &str = SPECIAL[0];
const EDGE: &str = "@#@";

pub struct Labels<'a> {
    /// By number. Every symbol is listed, since the identity arc stands for those that are not.
    pub symbols: Vec<&'a str>,
    /// By letter.
    pub letters: Vec<ArcLabels>,
}

/// The numbers of an arc's two symbols.
#[derive(Clone, Copy)]
pub struct ArcLabels {
    pub input: u32,
    pub output: u32,
}

impl<'a> Labels<'a> {
    pub fn new(alphabet: &'a Alphabet) -> Result<Self, WriteError> {
        let mut ordinary: Vec<&str> = alphabet.symbols.ordinary().map(|symbol| alphabet.symbols.get(symbol)).collect();
        if let Some(taken) = ordinary.iter().find(|&symbol| SPECIAL.contains(symbol) || *symbol == EDGE) {
            return Err(WriteError::Unfit(format!(
                "HFST reserves the symbol {taken} for itself; rename it in the grammar"
            )));
        }
        ordinary.push(EDGE);
        // foma merges alphabets on the assumption that they are sorted.
        ordinary.sort_unstable();
        let number = |symbol: Symbol| match symbol {
            // Their positions in `SPECIAL`.
            Symbol::ZERO => 0,
            Symbol::ANY => 2,
            _ => {
                let text = if symbol == Symbol::EDGE { EDGE } else { alphabet.symbols.get(symbol) };
                (SPECIAL.len() + ordinary.partition_point(|&other| other < text)) as u32
            }
        };
        let label = |letter: Letter| {
            let pair = alphabet.pair(letter);
            let surface = if letter == alphabet.edge() { Symbol::ZERO } else { pair.surface };
            ArcLabels { input: number(pair.lexical), output: number(surface) }
        };
        let letters = (0..alphabet.len()).map(label).collect();
        Ok(Labels { symbols: SPECIAL.into_iter().chain(ordinary).collect(), letters })
    }
}

/// The header that starts each transducer of an archive.
pub fn write_header(kind: &str, name: &str, out: &mut dyn Write) -> Result<(), WriteError> {
    let properties = format!("version\x003.3\0type\0{kind}\0name\0{name}\0");
    let too_long = |_| WriteError::Unfit("an HFST archive cannot hold a name of more than 65,000 bytes".into());
    let [low, high] = u16::try_from(properties.len()).map_err(too_long)?.to_le_bytes();
    out.write_all(&[b'H', b'F', b'S', b'T', 0, low, high, 0])?;
    Ok(out.write_all(properties.as_bytes())?)
}
