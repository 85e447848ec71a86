//! Errors in text: the place, the cause and the mend.

use std::fmt;
use std::ops::Range;

use super::span::Span;
use crate::check::reachability::Unreachable;
use crate::notation::characters::is_line_break;
use crate::notation::glyph::columns;

/// The kind of a [`ParseError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ParseErrorKind {
    /// The text is not in the grammar.
    Syntax,
    /// The term is well formed, but no run leaves these keys.
    Unreachable(Unreachable),
    /// A relabelling renames `τ`, or one name twice.
    Relabelling,
    /// A recursion passes no prefix or repeats a key, or a formula's fixpoints cannot be solved.
    Recursion,
    /// A process or set name has no definition.
    Undefined,
    /// A process or set name has two definitions.
    Redefined,
    /// The bytes are not UTF-8 or UTF-16 text.
    Encoding,
    /// The text or the term is larger than the library takes.
    TooLarge,
    /// A value has the wrong type or is out of range, or a call has the wrong number of arguments.
    Value,
}

/// Why a process, label, formula or model could not be read.
///
/// `Display` shows the cause, the line with the place marked, and a mend.
///
/// ```
/// use ccsk::{ParseErrorKind, Process, Unreachable};
///
/// let error = "a[k] | b[k]".parse::<Process>().unwrap_err();
/// assert_eq!(error.kind(), ParseErrorKind::Unreachable(Unreachable::SharedKey));
/// assert_eq!(error.line_and_column(), Some((1, 8)));
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct ParseError(Box<Details>);

#[derive(Clone, PartialEq, Eq)]
struct Details {
    kind: ParseErrorKind,
    message: String,
    note: Option<String>,
    help: Option<String>,
    file: Option<String>,
    place: Option<Excerpt>,
}

#[derive(Clone, PartialEq, Eq)]
struct Excerpt {
    span: Span,
    related: Option<Span>,
    line: usize,
    column: usize,
    /// Whether the line is one of a Rust file. The text of a macro is spaced anew, so the column is not.
    is_in_rust: bool,
    excerpt: String,
    marks: String,
}

/// From a byte of a macro's text on, it stands on this line of the Rust file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RustLine {
    pub start: u32,
    pub number: u32,
}

/// Characters of a long line that are shown on each side of the place.
const CONTEXT: usize = 48;

impl Excerpt {
    fn new(text: &str, span: Span, related: Option<Span>) -> Self {
        let (before, after) = text.split_at(span.start as usize);
        let line = 1 + before.matches(is_line_break).count() - before.matches("\r\n").count();
        let before = before.rsplit(is_line_break).next().unwrap_or_default();
        let before = before.trim_start_matches('\u{feff}');
        let after = after.split(is_line_break).next().unwrap_or_default();
        let skip = before.char_indices().rev().nth(CONTEXT).map_or(0, |(at, _)| at);
        let keep = after.char_indices().nth(CONTEXT).map_or(after.len(), |(at, _)| at);
        let first = span.start as usize - before.len() + skip;
        let shown = &text[first..span.start as usize + keep];

        let mut excerpt = String::from(if skip > 0 { "…" } else { "" });
        let mut marks = " ".repeat(columns(&excerpt));
        for (at, letter) in shown.char_indices() {
            // Control characters would move the terminal's cursor.
            excerpt.push(if letter.is_control() { ' ' } else { letter });
            let inside = |span: Span| span.range().contains(&(first + at));
            let mark = match (inside(span), related.is_some_and(inside)) {
                (true, _) => "^",
                (false, true) => "-",
                (false, false) => " ",
            };
            marks.push_str(&mark.repeat(columns(&shown[at..at + letter.len_utf8()])));
        }
        if !marks.contains('^') {
            marks = " ".repeat(usize::from(skip > 0) + columns(&before[skip..])) + "^";
        }
        excerpt.push_str(if keep < after.len() { "…" } else { "" });
        marks.truncate(marks.trim_end().len());
        Self { span, related, line, column: columns(before) + 1, is_in_rust: false, excerpt, marks }
    }
}

impl ParseError {
    #[doc(hidden)]
    pub fn new(kind: ParseErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, message: message.into(), note: None, help: None, file: None, place: None }))
    }

    #[doc(hidden)]
    pub fn at(self, text: &str, span: Span) -> Self {
        self.at_both(text, span, None)
    }

    #[doc(hidden)]
    pub fn at_both(mut self, text: &str, span: Span, related: Option<Span>) -> Self {
        self.0.place = Some(Excerpt::new(text, span, related));
        self
    }

    /// For an error that was placed in one line: moves it past the lines and the bytes before that.
    #[doc(hidden)]
    pub fn after(mut self, lines: usize, bytes: usize) -> Self {
        if let Some(place) = &mut self.0.place {
            let start = place.span.start as usize + bytes;
            let end = place.span.end as usize + bytes;
            place.line += lines;
            place.span = Span::new(start..end);
        }
        self
    }

    /// For an error in the text of a macro: shows just its line of the Rust file, under that number.
    #[doc(hidden)]
    pub fn on_lines(mut self, text: &str, lines: &[RustLine]) -> Self {
        let Some(Excerpt { span, related, .. }) = self.0.place else { return self };
        let after = lines.partition_point(|line| line.start <= span.start);
        let Some(line) = lines[..after].last() else { return self };
        let end = lines.get(after).map_or(text.len(), |next| next.start as usize);
        let within = |span: Span| Span {
            start: span.start.saturating_sub(line.start),
            end: span.end.saturating_sub(line.start),
        };
        let shown = Excerpt::new(&text[line.start as usize..end], within(span), related.map(within));
        self.0.place = Some(Excerpt { span, related, line: line.number as usize, is_in_rust: true, ..shown });
        self
    }

    #[doc(hidden)]
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    #[doc(hidden)]
    pub fn with_note(mut self, note: Option<String>) -> Self {
        self.0.note = note;
        self
    }

    #[doc(hidden)]
    pub fn in_file(mut self, file: Option<&str>) -> Self {
        self.0.file = file.map(str::to_owned);
        self
    }

    /// The kind of fault.
    pub fn kind(&self) -> ParseErrorKind {
        self.0.kind
    }

    /// The cause, in one line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// How to mend the text, where that is known.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The bytes at fault in the decoded text. A name that was asked of a
    /// model and is missing from it has no place.
    pub fn span(&self) -> Option<Range<usize>> {
        self.0.place.as_ref().map(|place| place.span.range())
    }

    /// Where the fault starts, both counted from one.
    pub fn line_and_column(&self) -> Option<(usize, usize)> {
        self.0.place.as_ref().map(|place| (place.line, place.column))
    }
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { message, note, help, file, place, .. } = &*self.0;
        f.write_str(message)?;
        match (file, place) {
            (Some(file), Some(at)) if at.is_in_rust => write!(f, "\n --> {file}:{}", at.line)?,
            (Some(file), Some(at)) => write!(f, "\n --> {file}:{}:{}", at.line, at.column)?,
            (None, Some(at)) => write!(f, "\n --> line {}, column {}", at.line, at.column)?,
            (Some(file), None) => write!(f, "\n --> {file}")?,
            (None, None) => {}
        }
        if let Some(place) = place {
            write!(f, "\n  |  {}\n  |  {}", place.excerpt, place.marks)?;
        }
        if let Some(note) = note {
            write!(f, "\n  = note: {note}")?;
        }
        match help {
            Some(help) => write!(f, "\n  = help: {help}"),
            None => Ok(()),
        }
    }
}

/// A test that returns or unwraps the error shows `Debug`, so it reads the same.
impl fmt::Debug for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.0.kind)
    }
}

impl std::error::Error for ParseError {}
