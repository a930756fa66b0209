//! Text as users give it: decoding, places, symbols and messages.

mod codes;
mod decode;
mod diagnostic;
mod files;
mod grouping;
mod notation;
mod options;
mod prefixes;
mod rule_id;
mod symbols;
mod text;
mod words;

pub use codes::{Code, Severity};
pub use decode::{DecodeError, Encoding, Layout, decode};
pub use diagnostic::{Diagnostic, Edit, Fix, Related, or_report};
pub use files::{FileId, Files, Place, Sources};
pub use grouping::grouped;
pub use notation::Notation;
pub use options::{Dialect, Handling, Options, Overrides, SETTINGS, directives, is_special};
pub use prefixes::Prefixes;
pub use rule_id::RuleId;
pub use symbols::{Symbol, Symbols};
pub use text::{Point, Source, Span};
pub use words::{count, forms_text, lexc_spelling, list, nearest, printable, split_unescaped, unescaped, width};
