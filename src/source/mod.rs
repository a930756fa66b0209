//! Text as users give it: decoding, places, symbols and messages.

mod codes;
mod decode;
mod diagnostic;
mod notation;
mod prefixes;
mod symbols;
mod text;
mod words;

pub use codes::{Code, Severity};
pub use decode::{DecodeError, Encoding, Layout, decode};
pub use diagnostic::Diagnostic;
pub use notation::Notation;
pub use prefixes::Prefixes;
pub use symbols::{Symbol, Symbols};
pub use text::{Source, Span};
pub use words::{
    count, flag_length, flag_shape_length, is_flag, list, nearest, printable, split_unescaped, unescaped, width,
};
