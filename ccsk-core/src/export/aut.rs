//! The Aldebaran format: `des (first state, transitions, states)`, then one
//! `(source, "label", target)` on each line.

use std::fmt::Write;

use super::file::{ExportError, Format};
use crate::bisimulation::quotient::Quotient;
use crate::events::lts::{Lts, StateId};
use crate::term::name::Action;

/// CADP writes the silent action as `i`, and mCRL2 as `tau`.
fn label(action: &Action, format: Format) -> Result<String, ExportError> {
    match format!("{action:#}") {
        text if format == Format::AutMcrl2 => Ok(text),
        text if text == "i" => Err(ExportError::SilentName),
        _ if *action == Action::Tau => Ok("i".to_owned()),
        text => Ok(text),
    }
}

fn write<'l>(states: usize, count: usize, transitions: impl Iterator<Item = (StateId, &'l String, StateId)>) -> String {
    let mut out = format!("des (0, {count}, {states})\n");
    for (source, label, target) in transitions {
        writeln!(out, "({}, \"{label}\", {})", source.index(), target.index()).expect("a string takes any text");
    }
    out
}

impl Lts {
    /// The forward transitions in Aldebaran format, from the origin, with `i`
    /// for `τ`. For mCRL2's `tau`, [`render`](Self::render) as [`Format::AutMcrl2`].
    pub fn to_aut(&self) -> Result<String, ExportError> {
        self.aut(Format::Aut)
    }

    pub(super) fn aut(&self, format: Format) -> Result<String, ExportError> {
        let labels: Vec<String> = self.actions().map(|action| label(&action, format)).collect::<Result<_, _>>()?;
        let transitions =
            self.transitions().map(|edge| (edge.source(), &labels[edge.link.event.index()], edge.target()));
        Ok(write(self.state_count(), self.transition_count(), transitions))
    }
}

impl Quotient {
    pub(super) fn aut(&self, format: Format) -> Result<String, ExportError> {
        let labels: Vec<String> =
            self.transitions().iter().map(|(_, action, _)| label(action, format)).collect::<Result<_, _>>()?;
        let transitions =
            self.transitions().iter().zip(&labels).map(|((source, _, target), label)| (*source, label, *target));
        Ok(write(self.state_count(), labels.len(), transitions))
    }
}
