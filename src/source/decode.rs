//! Bytes to text and back. Every reader of a user's file goes through here.

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};

pub use encoding_rs::Encoding;

/// A stray byte in a UTF-8 file is held as this private code point plus its value, so that saving keeps it.
const STRAY_BYTES: u32 = 0x10_ff00;

/// How a file was stored, which is how it will be saved.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    encoding: &'static Encoding,
    has_mark: bool,
    line_end: &'static str,
    /// What the user should know about how the file was read.
    pub note: Option<String>,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    #[error("it is not a text file (line {0} holds a NUL byte)")]
    Binary(usize),
    #[error("it is not valid {0}; name its encoding with --encoding")]
    Malformed(&'static str),
}

impl Default for Layout {
    fn default() -> Self {
        Layout { encoding: UTF_8, has_mark: false, line_end: "\n", note: None }
    }
}

/// The text, with `\n` for every line end.
pub fn decode(bytes: &[u8], named: Option<&'static Encoding>) -> Result<(String, Layout), DecodeError> {
    let mark = Encoding::for_bom(bytes);
    let bytes = &bytes[mark.map_or(0, |(_, length)| length)..];
    let mut layout = Layout { has_mark: mark.is_some(), ..Layout::default() };
    // A byte-order mark wins over what the user named.
    layout.encoding = mark.map(|(encoding, _)| encoding).or(named).unwrap_or_else(|| guess(bytes));
    let name = layout.encoding.name();
    let mut text = match layout.encoding.decode_without_bom_handling_and_without_replacement(bytes) {
        Some(text) => text.into_owned(),
        None if layout.encoding == UTF_8 => with_stray_bytes(bytes, &mut layout),
        None => return Err(DecodeError::Malformed(name)),
    };
    if let Some(at) = text.find('\0') {
        return Err(DecodeError::Binary(text[..at].matches('\n').count() + 1));
    }
    if mark.is_none() && named.is_none() && layout.encoding != UTF_8 {
        layout.note = Some(format!("not UTF-8, so read as {name}; if that guess is wrong, use --encoding"));
    }
    if text.contains('\r') {
        layout.line_end = commonest_line_end(&text);
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    Ok((text, layout))
}

/// In a tie `\n` wins, and then `\r\n`.
fn commonest_line_end(text: &str) -> &'static str {
    let both = text.matches("\r\n").count();
    let count = |end: &&str| if *end == "\r\n" { both } else { text.matches(end).count() - both };
    ["\r", "\r\n", "\n"].into_iter().max_by_key(count).unwrap_or("\n")
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    // UTF-16 with no mark: spaces and line breaks put a zero on one side only.
    if bytes.len().is_multiple_of(2) && bytes.contains(&0) {
        let zeros = |side: usize| bytes.chunks_exact(2).filter(|unit| unit[side] == 0).count();
        for (side, encoding) in [(1, UTF_16LE), (0, UTF_16BE)] {
            if zeros(side) * 16 > bytes.len() && zeros(1 - side) * 16 < zeros(side) {
                return encoding;
            }
        }
    }
    if bytes.contains(&0) || std::str::from_utf8(bytes).is_ok() {
        return UTF_8;
    }
    // Sound sequences that outnumber the stray bytes are unlikely to be chance.
    let good: usize = bytes.utf8_chunks().map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count()).sum();
    if good > bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum() {
        return UTF_8;
    }
    let mut detector = chardetng::EncodingDetector::new(chardetng::Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    detector.guess(None, chardetng::Utf8Detection::Deny)
}

fn with_stray_bytes(bytes: &[u8], layout: &mut Layout) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        if layout.note.is_none() && !chunk.invalid().is_empty() {
            let line = text.matches('\n').count() + 1;
            layout.note =
                Some(format!("read as UTF-8, but line {line} holds a byte that is not; it is shown as \u{fffd}"));
        }
        text.extend(chunk.invalid().iter().filter_map(|&byte| char::from_u32(STRAY_BYTES + u32::from(byte))));
    }
    text
}

impl Layout {
    pub fn encoding_name(&self) -> &'static str {
        self.encoding.name()
    }

    pub fn in_utf8(&self) -> Layout {
        Layout { line_end: self.line_end, ..Layout::default() }
    }

    /// The bytes for `text`, or the first character that the encoding cannot hold.
    pub fn encode(&self, text: &str) -> Result<Vec<u8>, char> {
        let text = format!("{}{}", if self.has_mark { "\u{feff}" } else { "" }, text.replace('\n', self.line_end));
        if self.encoding == UTF_16LE {
            return Ok(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        }
        if self.encoding == UTF_16BE {
            return Ok(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        }
        let mut bytes = Vec::with_capacity(text.len());
        for c in text.chars() {
            let mut buffer = [0; 4];
            match (c as u32).checked_sub(STRAY_BYTES) {
                Some(byte @ 0x80..) if self.encoding == UTF_8 && self.note.is_some() => bytes.push(byte as u8),
                _ => {
                    let (encoded, _, is_unmappable) = self.encoding.encode(c.encode_utf8(&mut buffer));
                    if is_unmappable {
                        return Err(c);
                    }
                    bytes.extend_from_slice(&encoded);
                }
            }
        }
        Ok(bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn round_trip(bytes: &[u8]) -> (String, Layout) {
        let (text, layout) = decode(bytes, None).unwrap();
        assert_eq!(layout.encode(&text).unwrap(), bytes);
        (text, layout)
    }

    #[test]
    fn marks_and_line_ends_do_not_change_the_text() {
        let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
        for bytes in [
            "\u{feff}á b\nč\n".as_bytes().to_vec(),
            "á b\r\nč\r\n".into(),
            "á b\rč\r".into(),
            utf16("\u{feff}á b\r\nč\r\n", u16::to_le_bytes),
            utf16("\u{feff}á b\nč\n", u16::to_be_bytes),
            utf16("á b\nč\n", u16::to_le_bytes),
        ] {
            assert_eq!(round_trip(&bytes).0, "á b\nč\n");
        }
    }

    #[test]
    fn a_code_page_is_named_and_refuses_what_it_cannot_hold() {
        let (text, layout) = round_trip(b"! k\xe4si ja p\xf6yt\xe4\n");
        assert_eq!(text, "! käsi ja pöytä\n");
        assert!(layout.note.as_ref().unwrap().contains("windows-1252"));
        assert_eq!(layout.encode("a ŋ"), Err('ŋ'));
    }

    #[test]
    fn one_stray_byte_does_not_garble_a_utf8_file() {
        let (text, layout) = round_trip(&["ä ö å\n! ".as_bytes(), b"\xe4\n"].concat());
        assert!(text.starts_with("ä ö å"));
        assert!(layout.note.unwrap().contains("line 2"));
    }

    #[test]
    fn a_binary_file_is_refused() {
        assert_eq!(decode(b"HFST\0.\0\0version", None).unwrap_err(), DecodeError::Binary(1));
    }
}
