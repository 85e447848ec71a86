//! Following a whole log.

use std::fmt::{Display, Write};
use std::io::{BufRead, BufReader, Read};

use ccsk_syntax::text::lexer::MAX_TEXT;

use super::error::DesignError;
use super::mismatch::FollowError;
use super::monitor::Monitor;
use super::report::{TestOptions, TestReport, counted};
use super::{AsDesign, Design};

/// Whether a design allows some labels, one after another. `assert_follows!` asserts it.
///
/// A byte-order mark, blank labels and blanks around a label are passed over.
///
/// ```
/// use ccsk::{TestOptions, ccsk, follows};
///
/// let report = follows(&ccsk! { open.close }, "open\nopen".lines(), &TestOptions::default())?;
/// assert_eq!((report.holds(), report.accepted()), (false, 1));
/// # Ok::<(), ccsk::DesignError>(())
/// ```
pub fn follows(
    design: &impl AsDesign,
    labels: impl IntoIterator<Item = impl Display>,
    options: &TestOptions,
) -> Result<TestReport, DesignError> {
    let mut labels = labels.into_iter();
    let mut next_label = |text: &mut String| Ok(labels.next().map(|label| _ = write!(text, "{label}")).is_some());
    follow_all(design.as_design(), &mut next_label, options).map_err(|error| match error {
        FollowError::Design(error) => error,
        other => unreachable!("a mismatch is in the report, and labels can be read: {other}"),
    })
}

/// As [`follows`], for a file or a stream with one label on each line, in UTF-8 or marked UTF-16.
/// It is read as it is followed, so it may have any length. A mismatch is in the report, and is no error.
pub fn follows_log(design: &impl AsDesign, log: impl Read, options: &TestOptions) -> Result<TestReport, FollowError> {
    let mut lines = Lines::new(BufReader::with_capacity(1 << 16, log)).map_err(FollowError::Unreadable)?;
    follow_all(design.as_design(), &mut |text| lines.read(text).map_err(FollowError::Unreadable), options)
}

/// It appends the next label to a text, and says whether there was one.
type NextLabel<'n> = &'n mut dyn FnMut(&mut String) -> Result<bool, FollowError>;

fn follow_all(design: Design, next_label: NextLabel<'_>, options: &TestOptions) -> Result<TestReport, FollowError> {
    let mut monitor = design.monitor_within(options.limits)?;
    monitor.is_a_log = true;
    let outcome = feed_all(&mut monitor, next_label, options.is_finished);
    let mut report = TestReport::new();
    report.calls = monitor.accepted();
    match outcome {
        Err(FollowError::Mismatch(mismatch)) => return Ok(report.failing_with(mismatch)),
        other => other?,
    }
    report.accepted = monitor.accepted();
    report.allowed = monitor.allowed();
    report.run = monitor.run();
    report.is_one_thread = design.is_one_thread();
    let end = if options.is_finished { ", and can stop there" } else { "" };
    report.coverage = format!("the design allows the log of {}{end}", counted(report.accepted, "label"));
    if report.accepted == 0 {
        report.warnings.push("the log is empty, so it shows nothing".to_owned());
    }
    Ok(report)
}

fn feed_all(monitor: &mut Monitor, next_label: NextLabel<'_>, is_finished: bool) -> Result<(), FollowError> {
    let mut text = String::new();
    while next_label(&mut text)? {
        // `str::lines` leaves the lines together if they end in `\r` alone.
        if text.as_bytes().iter().any(|byte| matches!(byte, b'\r' | b'\n')) {
            for line in text.replace("\r\n", "\n").split_terminator(['\r', '\n']) {
                monitor.feed_text(line)?;
            }
        } else {
            monitor.feed_text(&text)?;
        }
        text.clear();
    }
    if is_finished { monitor.finish() } else { Ok(()) }
}

/// The lines of a stream, however they end.
struct Lines<R> {
    source: R,
    /// For UTF-16, how two bytes make a unit.
    utf16: Option<fn([u8; 2]) -> u16>,
    count: usize,
    /// Then a `\n` belongs to the line before.
    is_after_return: bool,
    bytes: Vec<u8>,
}

impl<R: BufRead> Lines<R> {
    fn new(mut source: R) -> Result<Self, String> {
        let mut utf16: Option<fn([u8; 2]) -> u16> = None;
        // Neither byte of the mark can start UTF-8.
        if let Some(0xfe | 0xff) = source.fill_buf().map_err(unreadable)?.first() {
            let mut mark = [0; 2];
            source.read_exact(&mut mark).map_err(unreadable)?;
            utf16 = Some(match mark {
                [0xff, 0xfe] => u16::from_le_bytes,
                [0xfe, 0xff] => u16::from_be_bytes,
                _ => return Err(not_text(1)),
            });
        }
        Ok(Self { source, utf16, count: 0, is_after_return: false, bytes: Vec::new() })
    }

    fn read(&mut self, line: &mut String) -> Result<bool, String> {
        loop {
            self.bytes.clear();
            let end = match self.utf16 {
                Some(unit) => self.read_utf16(unit),
                None => self.read_utf8(),
            };
            let end = end.map_err(unreadable)?;
            let was_after_return = std::mem::replace(&mut self.is_after_return, end == Some(b'\r'));
            match (end, self.bytes.is_empty()) {
                (None, true) => return Ok(false),
                (Some(b'\n'), true) if was_after_return => {}
                _ => break,
            }
        }
        self.count += 1;
        if self.bytes.len() > MAX_TEXT {
            return Err(format!("line {} of the log is longer than the limit of {} MiB", self.count, MAX_TEXT >> 20));
        }
        let is_text = match self.utf16 {
            None => str::from_utf8(&self.bytes).map(|text| line.push_str(text)).is_ok(),
            Some(unit) => {
                let (pairs, odd) = self.bytes.as_chunks();
                let units: Vec<u16> = pairs.iter().copied().map(unit).collect();
                String::from_utf16(&units).map(|text| line.push_str(&text)).is_ok() && odd.is_empty()
            }
        };
        if is_text && !line.contains('\0') { Ok(true) } else { Err(not_text(self.count)) }
    }

    /// Reads up to the end of a line, and gives the byte that ends it.
    fn read_utf8(&mut self) -> std::io::Result<Option<u8>> {
        while self.bytes.len() <= MAX_TEXT {
            let buffer = self.source.fill_buf()?;
            let length = buffer.iter().position(|byte| matches!(byte, b'\r' | b'\n')).unwrap_or(buffer.len());
            let end = buffer.get(length).copied();
            self.bytes.extend_from_slice(&buffer[..length]);
            self.source.consume(length + usize::from(end.is_some()));
            if end.is_some() || length == 0 {
                return Ok(end);
            }
        }
        Ok(None)
    }

    fn read_utf16(&mut self, unit: fn([u8; 2]) -> u16) -> std::io::Result<Option<u8>> {
        while self.bytes.len() <= MAX_TEXT && self.source.by_ref().take(2).read_to_end(&mut self.bytes)? == 2 {
            let start = self.bytes.len() - 2;
            if let Ok(end @ (b'\r' | b'\n')) = u8::try_from(unit([self.bytes[start], self.bytes[start + 1]])) {
                self.bytes.truncate(start);
                return Ok(Some(end));
            }
        }
        Ok(None)
    }
}

fn not_text(line: usize) -> String {
    format!("line {line} of the log is not text; save the log as UTF-8")
}

fn unreadable(error: std::io::Error) -> String {
    format!("cannot read the log: {error}")
}
