//! Reads the Aldebaran format: `des (first state, transitions, states)`, then one
//! `(source, label, target)` on each line.

use rustc_hash::FxHashMap;

use super::foreign::MachineError;
use crate::limits::Limits;
use crate::term::glyph::abridge;
use crate::term::name::Action;
use crate::term::process::Process;
use crate::term::span::Span;
use crate::text::error::{ParseError, ParseErrorKind};

impl Process {
    /// Reads a transition system in the `.aut` format of CADP and mCRL2 into a sequential process.
    ///
    /// `tau` is silent, and so is `i` in a file that has no `tau`. A label that is not an action
    /// is respelt as one: `Send(1, true)` becomes `send_1_true`. Two labels that would become
    /// one action are refused.
    ///
    /// ```
    /// use ccsk::{Limits, Process, ccsk};
    ///
    /// let read = Process::from_aut("des (0, 2, 2)\n(0, \"a\", 1)\n(1, i, 0)", Limits::default())?;
    /// assert_eq!(read, ccsk! { A = a.tau.A; A });
    /// # Ok::<(), ccsk::MachineError>(())
    /// ```
    pub fn from_aut(text: &str, limits: Limits) -> Result<Self, MachineError> {
        let (initial, mut edges) = read(text)?;
        let (has_tau, mut actions, mut labels) =
            (edges.iter().any(|edge| edge.1 == "tau"), FxHashMap::default(), FxHashMap::default());
        for &(_, label, _) in &edges {
            if !actions.contains_key(label) {
                let action = if label == "i" && !has_tau { Some(Action::Tau) } else { respelt(label) };
                let action = action
                    .ok_or_else(|| fault(text, label, "this label has nothing that could name an action".into()))?;
                if let Some(other) = labels.insert(action.clone(), label) {
                    let message = format!(
                        "this label and `{}` would both be the action `{}`",
                        abridge(other, 40),
                        abridge(&action.to_string(), 40)
                    );
                    return Err(fault(text, label, message).with_help("rename one of them").into());
                }
                actions.insert(label, action);
            }
        }
        edges.sort_by_key(|edge| edge.0);
        let moves = |&state: &u64| {
            edges[edges.partition_point(|edge| edge.0 < state)..]
                .iter()
                .take_while(move |edge| edge.0 == state)
                .map(|edge| (&actions[edge.1], edge.2))
        };
        Self::from_machine_within(initial, moves, limits)
    }
}

fn respelt(label: &str) -> Option<Action> {
    label.parse().ok().or_else(|| {
        let name = label
            .split(|letter: char| !unicode_ident::is_xid_continue(letter))
            .filter(|word| !word.is_empty())
            .collect::<Vec<_>>()
            .join("_");
        let (first, rest) = name.split_at(name.chars().next()?.len_utf8());
        let action =
            format!("{}{rest}", first.to_ascii_lowercase()).parse().ok().filter(|action| *action != Action::Tau);
        action.or_else(|| format!("_{name}").parse().ok())
    })
}

/// An error at a part of the text.
fn fault(text: &str, part: &str, message: String) -> ParseError {
    let start = part.as_ptr().addr() - text.as_ptr().addr();
    ParseError::new(ParseErrorKind::Syntax, message).at(text, Span::new(start..start + part.len()))
}

/// The first and the last of three fields in brackets, and all between them.
fn fields(line: &str) -> Option<[&str; 3]> {
    let (first, rest) = line.trim().strip_prefix('(')?.strip_suffix(')')?.split_once(',')?;
    let (middle, last) = rest.rsplit_once(',')?;
    Some([first, middle, last].map(str::trim))
}

type Edge<'t> = (u64, &'t str, u64);

fn read(text: &str) -> Result<(u64, Vec<Edge<'_>>), ParseError> {
    let mut lines =
        text.trim_start_matches('\u{feff}').split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
    let number = |field: &str| field.parse::<u64>().map_err(|_| fault(text, field, "expected a number".into()));
    let header = lines.next().unwrap_or(&text[..0]);
    let Some([first, count, states]) = header.strip_prefix("des").and_then(fields) else {
        return Err(fault(text, header, "expected `des (first state, transitions, states)`".into()));
    };
    let (expected, states) = (number(count)?, number(states)?);
    let state = |field: &str| match number(field)? {
        state if state < states => Ok(state),
        state => {
            Err(fault(text, field, format!("state {state} is not among the {states} that the first line announces")))
        }
    };
    let (initial, mut edges) = (state(first)?, Vec::new());
    for line in lines {
        let [source, label, target] =
            fields(line).ok_or_else(|| fault(text, line, "expected `(source, \"label\", target)`".into()))?;
        let bare = match label.strip_prefix('"') {
            Some(rest) => rest.strip_suffix('"').filter(|inside| !inside.replace("\\\"", "").contains('"')),
            None => Some(label).filter(|label| !label.contains('"')),
        };
        edges.push((
            state(source)?,
            bare.ok_or_else(|| fault(text, label, "the quotes do not enclose one label".into()))?,
            state(target)?,
        ));
    }
    if edges.len() as u64 != expected {
        let message = format!("the first line announces {expected} transitions, but {} follow", edges.len());
        return Err(fault(text, count, message).with_help("the file may have been cut short"));
    }
    Ok((initial, edges))
}
