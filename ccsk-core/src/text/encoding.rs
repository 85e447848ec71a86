//! Bytes to text: the one place that knows about encodings.

use super::error::{ParseError, ParseErrorKind};
use crate::term::span::Span;

/// Decodes UTF-8 or UTF-16. Anything else would be a guess, and is refused.
pub(super) fn decode(bytes: &[u8]) -> Result<String, ParseError> {
    // No model holds a NUL, so where the zero bytes fall shows unmarked UTF-16.
    let first_zero = bytes.iter().position(|byte| *byte == 0).filter(|_| bytes.len().is_multiple_of(2));
    let zeros = bytes.iter().filter(|byte| **byte == 0).count();
    match (bytes, first_zero) {
        ([0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] | [_, 0, 0, 0, ..] | [0, 0, 0, _, ..], _) => {
            Err(refuse("", "the text seems to be UTF-32"))
        }
        ([0xff, 0xfe, rest @ ..], _) => utf16(rest, u16::from_le_bytes),
        ([0xfe, 0xff, rest @ ..], _) => utf16(rest, u16::from_be_bytes),
        (_, Some(at)) if zeros * 4 >= bytes.len() && at % 2 == 1 => utf16(bytes, u16::from_le_bytes),
        (_, Some(_)) if zeros * 4 >= bytes.len() => utf16(bytes, u16::from_be_bytes),
        _ => match bytes.utf8_chunks().next() {
            Some(chunk) if !chunk.invalid().is_empty() => {
                let message =
                    format!("byte 0x{:02X} is not UTF-8; the text may be in a legacy code page", chunk.invalid()[0]);
                Err(refuse(chunk.valid(), &message))
            }
            chunk => Ok(chunk.map_or("", |chunk| chunk.valid()).to_owned()),
        },
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, ParseError> {
    let (pairs, odd) = bytes.as_chunks();
    let mut text = String::new();
    for letter in char::decode_utf16(pairs.iter().copied().map(unit)) {
        text.push(letter.map_err(|_| refuse(&text, "the UTF-16 text has half of a surrogate pair"))?);
    }
    if odd.is_empty() { Ok(text) } else { Err(refuse(&text, "the UTF-16 text ends in the middle of a character")) }
}

/// An error just after the text that could be read.
fn refuse(read: &str, message: &str) -> ParseError {
    ParseError::new(ParseErrorKind::Encoding, message)
        .at(read, Span::new(read.len()..read.len()))
        .with_help("save the file as UTF-8")
}
