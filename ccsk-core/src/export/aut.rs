//! The Aldebaran format: `des (first state, transitions, states)`, then one
//! `(source, "label", target)` on each line.

use std::io::Write;

use ccsk_figures::diagram::Warnings;
use ccsk_syntax::label::name::Action;
use ccsk_syntax::notation::glyph::abridge;
use rustc_hash::FxHashMap;

use super::file::{ExportError, Format};
use crate::events::lts::{Lts, StateId};
use crate::graph::quotient::Quotient;
use crate::graph::state_graph::StateGraph;

/// CADP writes the silent action as `i`, and mCRL2 as `tau`. The format has no escapes.
fn label(action: &Action, format: Format) -> Result<String, ExportError> {
    let is_mcrl2 = format == Format::AutMcrl2;
    let label = match action {
        Action::Name(name) => name.as_str().to_owned(),
        Action::CoName(name) => format!("'{}", name.as_str()),
        _ => return Ok((if is_mcrl2 { "tau" } else { "i" }).into()),
    };
    let reason = match &*label {
        "i" if !is_mcrl2 => return Err(ExportError::SilentName),
        "tau" if is_mcrl2 => "it is the silent action of mCRL2; use the format aut",
        _ if label.contains(['\n', '\r']) => "it has a line break",
        _ if label.contains('"') && is_mcrl2 => "mCRL2 allows no quotation mark in a label; use the format aut",
        _ if Action::from_text(&label).as_ref() != Ok(action) => "a `'` at the start would make it a co-name",
        _ => return Ok(label),
    };
    Err(ExportError::Label { action: action.clone(), reason })
}

/// What may go wrong with labels that can be written.
fn warnings(labels: &[String], format: Format) -> Warnings {
    let foreign = labels.iter().find(|label| !label.is_ascii()).map(|label| {
        format!("the label `{}` is not 7-bit ASCII, which is all that CADP allows in an aut file", abridge(label, 40))
    });
    let [own, other] = if format == Format::AutMcrl2 { ["tau", "i"] } else { ["i", "tau"] };
    let doubtful = labels.iter().find(|label| *label == other || *label == "τ").map(|label| {
        format!("the visible label `{label}` may pass for the silent one; read the file with `--aut-silent {own}`")
    });
    foreign.into_iter().chain(doubtful).collect()
}

/// Writes a line at a time, once each label is known to be good. Transitions have the numbers of their `actions`.
fn write<I: Iterator<Item = (StateId, usize, StateId)>>(
    actions: impl Iterator<Item = Action>,
    [states, count]: [usize; 2],
    transitions: I,
    format: Format,
    out: &mut dyn Write,
) -> Result<Warnings, ExportError> {
    let labels: Vec<String> = actions.map(|action| label(&action, format)).collect::<Result<_, _>>()?;
    writeln!(out, "des (0, {count}, {states})").map_err(ExportError::stream)?;
    for (source, number, target) in transitions {
        writeln!(out, "({}, \"{}\", {})", source.index(), labels[number], target.index())
            .map_err(ExportError::stream)?;
    }
    Ok(warnings(&labels, format))
}

/// As `write`, for transitions that hold their actions.
fn write_plain<I: Iterator<Item = (StateId, Action, StateId)>>(
    counts: [usize; 2],
    transitions: impl Fn() -> I,
    format: Format,
    out: &mut dyn Write,
) -> Result<Warnings, ExportError> {
    let mut numbers = FxHashMap::default();
    let mut actions = Vec::new();
    for (_, action, _) in transitions() {
        numbers.entry(action).or_insert_with_key(|action| {
            actions.push(action.clone());
            actions.len() - 1
        });
    }
    write(
        actions.into_iter(),
        counts,
        transitions().map(|(source, action, target)| (source, numbers[&action], target)),
        format,
        out,
    )
}

impl Lts {
    /// The forward transitions in Aldebaran format, from the origin, with `i`
    /// for `τ`. For mCRL2's `tau`, [`render`](Self::render) as [`Format::AutMcrl2`].
    pub fn to_aut(&self) -> Result<String, ExportError> {
        self.render(Format::Aut).map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
    }

    pub(super) fn aut(&self, format: Format, out: &mut dyn Write) -> Result<Warnings, ExportError> {
        let transitions = self.transitions().map(|edge| (edge.source(), edge.link.event.index(), edge.target()));
        write(self.actions(), [self.state_count(), self.transition_count()], transitions, format, out)
    }
}

impl Quotient {
    pub(super) fn aut(&self, format: Format, out: &mut dyn Write) -> Result<Warnings, ExportError> {
        write_plain([self.state_count(), self.transitions().len()], || self.transitions().iter().cloned(), format, out)
    }
}

impl StateGraph {
    /// The graph in Aldebaran format, with `i` for `τ`.
    pub fn to_aut(&self) -> Result<String, ExportError> {
        self.render(Format::Aut).map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
    }

    pub(super) fn aut(&self, format: Format, out: &mut dyn Write) -> Result<Warnings, ExportError> {
        write_plain([self.state_count(), self.transition_count()], || self.transitions(), format, out)
    }
}
