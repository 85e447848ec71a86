//! Reads the Aldebaran format a line at a time: `des (first state, transitions, states)`, then one
//! `(source, label, target)` on each line.

use std::io::{BufRead, ErrorKind};
use std::ops::Range;
use std::sync::Arc;

use ccsk_syntax::notation::quoting::EMPTY_NAME;
use ccsk_syntax::text::error::{ParseError, ParseErrorKind};
use ccsk_syntax::text::lexer::MAX_TEXT;
use ccsk_syntax::text::span::Span;
use rustc_hash::FxHashMap;

use super::foreign::MachineError;
use crate::index::{Interner, Rows};
use crate::limits::{Meter, Metered};
use crate::term::ready_made::{Link, StateNames};

/// What a state and a move take while they are read.
const STATE_BYTES: usize = 32;
const MOVE_BYTES: usize = 20;

/// A file as it stands. States and labels are numbered in order of appearance, so the first state is 0.
#[derive(Clone)]
pub(super) struct AutContents {
    /// `S7` for the state that is 7 in the file.
    pub names: Arc<StateNames>,
    /// Each label, with the bytes of its first use.
    pub labels: Vec<(String, Range<usize>)>,
    pub moves: Arc<Rows<Link>>,
    pub has_an_error_state: bool,
}

/// A state as the file has it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum WrittenState {
    Number(u64),
    /// LTSA's error state, which it writes as -1.
    Error,
}

/// A line that is not blank, with the lines and the bytes before it.
#[derive(Clone, Copy)]
struct AutLine<'t> {
    text: &'t str,
    lines_before: usize,
    bytes_before: usize,
}

impl<'t> AutLine<'t> {
    /// Where a slice of the line lies in it.
    fn range(&self, part: &str) -> Range<usize> {
        let start = part.as_ptr().addr() - self.text.as_ptr().addr();
        start..start + part.len()
    }

    fn fault(&self, part: &str, message: impl Into<String>) -> ParseError {
        let error = ParseError::new(ParseErrorKind::Syntax, message);
        error.at(self.text, Span::new(self.range(part))).after(self.lines_before, self.bytes_before)
    }

    fn number(&self, field: &str) -> Result<u64, ParseError> {
        field.parse().map_err(|_| self.fault(field, "expected a number"))
    }

    fn state(&self, field: &str, states: u64) -> Result<WrittenState, ParseError> {
        if field == "-1" {
            return Ok(WrittenState::Error);
        }
        let as_distribution = |error| match field.split_whitespace().nth(1) {
            Some(share) if share.contains('/') => self
                .fault(field, "this is a distribution over states, and probabilistic systems are not read")
                .with_help("to forget the probabilities, write one transition for each state of the distribution"),
            _ => error,
        };
        match self.number(field).map_err(as_distribution)? {
            state if state < states => Ok(WrittenState::Number(state)),
            state => {
                Err(self.fault(field, format!("state {state} is not among the {states} that the first line announces")))
            }
        }
    }

    /// As in CADP, a label runs from the first quotation mark of its line to the last.
    fn label(&self, field: &'t str) -> Result<&'t str, ParseError> {
        let label = match field.strip_prefix('"') {
            Some(rest) => rest.strip_suffix('"'),
            None => Some(field).filter(|field| !field.contains('"')),
        };
        match label {
            None => Err(self.fault(field, "the quotes do not enclose one label")),
            Some("") => Err(self.fault(field, EMPTY_NAME)),
            Some(label) => Ok(label),
        }
    }
}

/// The first and the last of three fields in brackets, and all between them.
fn fields(text: &str) -> Option<[&str; 3]> {
    let inside = text.trim().strip_prefix('(')?.strip_suffix(')')?;
    let first = inside.bytes().position(|byte| byte == b',')?;
    let last = inside.bytes().rposition(|byte| byte == b',').filter(|last| *last > first)?;
    Some([inside[..first].trim(), inside[first + 1..last].trim(), inside[last + 1..].trim()])
}

struct Lines<R> {
    source: R,
    bytes: Vec<u8>,
    lines_read: usize,
    bytes_read: usize,
    /// Whether the last line ended in `\r`, so that a `\n` ends no other.
    is_after_return: bool,
}

impl<R: BufRead> Lines<R> {
    /// Reads up to the next line break, and gives that. It stops early in a line that is too long.
    fn fill(&mut self) -> Result<Option<u8>, MachineError> {
        self.bytes.clear();
        while self.bytes.len() <= MAX_TEXT {
            let chunk = match self.source.fill_buf() {
                Ok([]) => break,
                Ok(chunk) => chunk,
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                Err(error) => return Err(MachineError::Read(error.to_string())),
            };
            let length = chunk.iter().position(|byte| matches!(byte, b'\n' | b'\r')).unwrap_or(chunk.len());
            let end = chunk.get(length).copied();
            self.bytes.extend_from_slice(&chunk[..length]);
            self.source.consume(length + usize::from(end.is_some()));
            if end.is_some() {
                return Ok(end);
            }
        }
        Ok(None)
    }

    fn next(&mut self, meter: &mut Meter) -> Result<Option<AutLine<'_>>, MachineError> {
        loop {
            let lines_before = self.lines_read;
            let bytes_before = self.bytes_read;
            let end = self.fill()?;
            meter.work(16 + self.bytes.len() / 4)?;
            let ends_pair = self.is_after_return && self.bytes.is_empty() && end == Some(b'\n');
            self.lines_read += usize::from(!ends_pair);
            self.bytes_read += self.bytes.len() + 1;
            self.is_after_return = end == Some(b'\r');
            let place = |error: ParseError, at: usize| {
                let text = String::from_utf8_lossy(&self.bytes);
                error.at(&text, Span::new(at..at)).after(lines_before, bytes_before)
            };
            if self.bytes.len() > MAX_TEXT {
                let message = format!("this line is longer than the limit of {} MiB", MAX_TEXT >> 20);
                return Err(place(ParseError::new(ParseErrorKind::TooLarge, message), 0).into());
            } else if !self.bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&self.bytes).trim_ascii().is_empty() {
                let text = str::from_utf8(&self.bytes).map_err(|fault| {
                    let error = ParseError::new(ParseErrorKind::Encoding, "this is not UTF-8");
                    place(error.with_help("save the file as UTF-8"), fault.valid_up_to())
                })?;
                return Ok(Some(AutLine { text, lines_before, bytes_before }));
            } else if end.is_none() {
                return Ok(None);
            }
        }
    }
}

/// Numbers states in order of appearance. The file's own numbers may have any gaps.
#[derive(Default)]
struct FileNumbering {
    names: StateNames,
    /// For each low number of the file, one more than ours, or nought.
    low: Vec<u32>,
    high: FxHashMap<u64, u32>,
    error: u32,
}

const LOW: u64 = 1 << 23;

impl FileNumbering {
    fn number(&mut self, state: WrittenState, meter: &mut Meter) -> Metered<u32> {
        let entry = match state {
            WrittenState::Number(state @ ..LOW) => {
                self.low.resize(self.low.len().max(state as usize + 1), 0);
                &mut self.low[state as usize]
            }
            WrittenState::Number(state) => self.high.entry(state).or_default(),
            WrittenState::Error => &mut self.error,
        };
        if *entry == 0 {
            self.names.push_from_file(if let WrittenState::Number(number) = state { Some(number) } else { None });
            meter.states(self.names.len())?;
            meter.store(STATE_BYTES)?;
            *entry = self.names.len() as u32;
        }
        Ok(*entry - 1)
    }
}

pub(super) fn read(source: impl BufRead, meter: &mut Meter) -> Result<AutContents, MachineError> {
    let mut lines = Lines { source, bytes: Vec::new(), lines_read: 0, bytes_read: 0, is_after_return: false };
    let first = lines.next(meter)?.unwrap_or(AutLine { text: "", lines_before: 0, bytes_before: 0 });
    let text = first.text.to_owned();
    let AutLine { lines_before, bytes_before, .. } = first;
    let header = AutLine { text: &text, lines_before, bytes_before };
    let content = header.text.trim_start_matches('\u{feff}').trim();
    let Some([initial, count, states]) = content.strip_prefix("des").and_then(fields) else {
        return Err(header.fault(content, "expected `des (first state, transitions, states)`").into());
    };
    let expected = header.number(count)?;
    let states = header.number(states)?;
    let mut numbering = FileNumbering::default();
    numbering.number(header.state(initial, states)?, meter)?;

    let mut spellings = Interner::<u8>::default();
    let mut labels = Vec::new();
    let mut edges = Vec::new();
    while let Some(line) = lines.next(meter)? {
        let malformed = || line.fault(line.text.trim(), "expected `(source, \"label\", target)`");
        let [source, label, target] = fields(line.text).ok_or_else(malformed)?;
        let source = match line.state(source, states)? {
            WrittenState::Error => {
                return Err(line.fault(source, "state -1 is LTSA's error state, which has no moves").into());
            }
            state => numbering.number(state, meter)?,
        };
        let label = line.label(label)?;
        let target = numbering.number(line.state(target, states)?, meter)?;
        let (number, is_new) = spellings.intern(label.as_bytes());
        if is_new {
            let start = line.bytes_before + line.range(label).start;
            labels.push((label.to_owned(), start..start + label.len()));
            meter.store(128 + 3 * label.len())?;
        }
        meter.store(MOVE_BYTES)?;
        edges.push((source, Link { label: number as u32, target }));
    }
    if edges.len() as u64 != expected {
        let message = format!("the first line announces {expected} transitions, but {} follow", edges.len());
        let help = if (edges.len() as u64) < expected {
            "the file may have been cut short"
        } else {
            "if lines were added by hand, correct this number"
        };
        return Err(header.fault(count, message).with_help(help).into());
    }
    let by_source = || edges.iter().map(|(source, next)| (*source as usize, *next));
    Ok(AutContents {
        moves: Rows::counted(numbering.names.len(), by_source).into(),
        has_an_error_state: numbering.error > 0,
        names: numbering.names.into(),
        labels,
    })
}
