//! Moves as a message tells them.

use ccsk_syntax::label::name::{Action, Name};
use ccsk_syntax::notation::glyph::{Glyph, Typeset, abridge, breaks, columns, spoken};

use super::firing::Firing;
use super::transition::{Direction, Transition};
use crate::term::net::Port;
use crate::term::tree::Tree;

/// The columns of a line of a message.
pub(crate) const WIDTH: usize = 100;

/// The lines of a run that are shown.
const MOST_LINES: usize = 6;

impl Transition {
    /// The action, and for a synchronisation also its channel, as in `τ(lock)`.
    pub(crate) fn action_glyphs(&self) -> Vec<Glyph> {
        self.tree().action_glyphs(self.firing)
    }
}

impl Tree {
    /// The name that a synchronisation is on, or that a relabelling hides.
    pub(crate) fn channel(&self, firing: Firing) -> Option<Name> {
        if firing.port(&self.net) != Port::TAU {
            return None;
        }
        let port = self.net.port(firing.first);
        let action = if port.shown() == port { self.action(port) } else { self.written(firing.first) };
        action.name().cloned()
    }

    pub(crate) fn action_glyphs(&self, firing: Firing) -> Vec<Glyph> {
        on_channel(&self.action(firing.port(&self.net)), self.channel(firing))
    }
}

/// An action, and its channel in brackets if it has one.
pub(crate) fn on_channel(action: &Action, channel: Option<Name>) -> Vec<Glyph> {
    let mut glyphs = action.glyphs();
    if let Some(name) = channel {
        glyphs.extend([Glyph::Punct('('), Glyph::Action(Action::Name(name)), Glyph::Punct(')')]);
    }
    glyphs
}

/// Whether a message is cut to fit a screen.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Length {
    Brief,
    Full,
}

impl Length {
    pub fn of(formatter: &std::fmt::Formatter<'_>) -> Self {
        if formatter.alternate() { Self::Full } else { Self::Brief }
    }

    /// A bound on lines or on columns, which a full message does not have.
    pub fn at_most(self, brief: usize) -> usize {
        if self == Self::Brief { brief } else { 1 << 24 }
    }
}

/// A run on a few indented lines.
pub(crate) fn moves_in_brief(run: &[Transition], with_keys: bool, length: Length) -> String {
    let mut lines = vec![String::new()];
    for (at, next) in run.iter().enumerate() {
        let undo = if next.direction() == Direction::Backward { "undo " } else { "" };
        let key = if with_keys { format!("[{}]", next.key()) } else { String::new() };
        let word =
            format!(" {undo}{}{key}{}", spoken(&next.action_glyphs()), if at + 1 < run.len() { "," } else { "" });
        match lines.last_mut().filter(|line| line.is_empty() || columns(line) + columns(&word) < WIDTH) {
            Some(line) => line.push_str(&word),
            None => lines.push(word),
        }
    }
    if lines.len() > length.at_most(MOST_LINES) {
        lines.splice(MOST_LINES / 2..lines.len() + 1 - MOST_LINES / 2, [format!(" … {} moves in all …", run.len())]);
    }
    format!(" {}", lines.join("\n "))
}

/// The events that a brief trace keeps from its start and from its end, and the columns that it may take.
const FIRST_EVENTS: usize = 2;
const LAST_EVENTS: usize = 12;
const TRACE_COLUMNS: usize = 2 * WIDTH;

/// Events with commas between them. A brief message leaves out the middle of many, since the last ones matter most.
pub(crate) fn with_its_end(trace: &str, length: Length) -> String {
    if columns(trace) <= length.at_most(WIDTH) {
        return trace.to_owned();
    }
    let mut depth = 0;
    let is_between_events = |letter: char| {
        depth += i32::from("([".contains(letter)) - i32::from(")]".contains(letter));
        letter == ',' && depth == 0
    };
    let events: Vec<&str> = trace.split(is_between_events).map(str::trim).collect();
    let (first, mut last) = events.split_at(FIRST_EVENTS.min(events.len() - 1));
    let is_too_long = |last: &[&str]| last.len() > LAST_EVENTS || columns(&last.join(", ")) > TRACE_COLUMNS;
    while last.len() > 1 && is_too_long(last) {
        last = &last[1..];
    }
    if first.len() + last.len() == events.len() {
        return trace.to_owned();
    }
    format!("{}, …, {}", abridge(&first.join(", "), WIDTH / 2), last.join(", "))
}

/// A first state, and then a line for each move with the state that it leads to.
pub(crate) fn state_by_state(start: &str, moves: &[(String, String)]) -> String {
    let width = moves.iter().map(|(label, _)| columns(label)).max().unwrap_or(0).min(WIDTH / 4);
    let lines = moves.iter().map(|(label, state)| format!("\n  {label:<width$} → {state}"));
    format!("  {:width$}   {start}{}", "", lines.collect::<String>())
}

/// Text on at most this many lines, each after an indent. It is broken between words, and cut in the middle.
pub(crate) fn wrapped(text: &str, indent: &str, most: usize) -> String {
    let room = WIDTH - indent.len();
    let letters: Vec<char> = abridge(text, most * (room - 12)).chars().collect();
    let breaks = breaks(&letters);
    let mut lines = Vec::new();
    let mut start = 0;
    while letters.len() - start > room {
        let is_gap = |at: &usize| " ⟨[(".contains(letters[*at]) && !"⟨[".contains(letters[at - 1]);
        let gaps = || (start + 1..start + room).filter(is_gap);
        let Some(end) = gaps().rfind(|at| breaks[*at]).or(gaps().next_back()) else { break };
        lines.push(String::from_iter(&letters[start..end]));
        start = end;
    }
    lines.push(String::from_iter(&letters[start..]));
    lines.iter().map(|line| format!("{indent}{}", line.trim())).collect::<Vec<_>>().join("\n")
}
