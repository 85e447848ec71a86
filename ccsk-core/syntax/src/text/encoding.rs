//! Bytes to text: the one place that knows about encodings.

use std::fmt;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::error::{ParseError, ParseErrorKind};
use super::lexer::{MAX_TEXT, too_long};
use super::span::Span;
use crate::debug_as_display;
use crate::notation::characters::is_line_break;
use crate::notation::quoting::unquote;

/// Reads UTF-8 or UTF-16 text, as `Model::read` does, for
/// a formula or any other input. Errors call the source `name`.
pub fn read_text(source: impl Read, name: impl AsRef<Path>) -> Result<String, LoadError> {
    let name = name.as_ref();
    let mut bytes = Vec::new();
    source
        .take(MAX_TEXT as u64 + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| LoadError::Io { path: name.into(), error })?;
    let text = if bytes.len() > MAX_TEXT { Err(too_long()) } else { decode(&bytes) };
    Ok(text.map_err(|error| error.in_file(Some(&name.display().to_string())))?)
}

/// Decodes UTF-8 or UTF-16. Anything else would be a guess, and is refused.
fn decode(bytes: &[u8]) -> Result<String, ParseError> {
    // No model holds a NUL, so where the zero bytes fall shows unmarked UTF-16.
    let first_zero = if bytes.len().is_multiple_of(2) { bytes.iter().position(|byte| *byte == 0) } else { None };
    let zeros = bytes.iter().filter(|byte| **byte == 0).count();
    match (bytes, first_zero) {
        ([0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] | [_, 0, 0, 0, ..] | [0, 0, 0, _, ..], _) => {
            Err(refuse("", "the text seems to be UTF-32"))
        }
        ([0xff, 0xfe, rest @ ..], _) => utf16(rest, u16::from_le_bytes),
        ([0xfe, 0xff, rest @ ..], _) => utf16(rest, u16::from_be_bytes),
        (_, Some(at)) if zeros * 4 >= bytes.len() && at % 2 == 1 => utf16(bytes, u16::from_le_bytes),
        (_, Some(_)) if zeros * 4 >= bytes.len() => utf16(bytes, u16::from_be_bytes),
        _ => utf8(bytes),
    }
}

/// A comment is never read, so it may hold any bytes.
fn utf8(bytes: &[u8]) -> Result<String, ParseError> {
    let mut text = String::with_capacity(bytes.len());
    let mut in_comment = false;
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        let Some(byte) = chunk.invalid().first() else { break };
        let line = chunk.valid().rsplit(is_line_break).next().unwrap_or_default();
        in_comment = (in_comment && line.len() == chunk.valid().len()) || has_comment(line);
        if !in_comment {
            return Err(refuse(
                &text,
                &format!("byte 0x{byte:02X} is not UTF-8; the text may be in a legacy code page"),
            ));
        }
        text.push('?');
    }
    Ok(text)
}

/// Whether a comment starts in a line, outside its quoted names.
fn has_comment(mut line: &str) -> bool {
    loop {
        let (bare, quoted) = line.split_at(line.find('"').unwrap_or(line.len()));
        if bare.contains('*') || bare.contains("//") {
            return true;
        } else if quoted.is_empty() {
            return false;
        }
        line = &quoted[unquote(quoted).0..];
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

/// Why a model could not be loaded.
#[non_exhaustive]
pub enum LoadError {
    /// The file could not be read.
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        error: std::io::Error,
    },
    /// The contents are not a model.
    Parse(ParseError),
}

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Io { path, error } => write!(f, "cannot read {}: {error}", path.display()),
            Self::Parse(error) => write!(f, "{error}"),
        }
    }
}

debug_as_display!(LoadError);

impl std::error::Error for LoadError {}

impl From<ParseError> for LoadError {
    fn from(error: ParseError) -> Self {
        Self::Parse(error)
    }
}

impl LoadError {
    #[doc(hidden)]
    pub fn unreadable(path: &Path, error: std::io::Error) -> Self {
        Self::Io { path: path.into(), error }
    }
}
