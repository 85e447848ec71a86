//! Draws two systems side by side, with the evidence for their verdict.

use std::collections::BTreeSet;

use super::diagram::{Diagram, Edge, Line, Node};
use super::file::ExportError;
use super::options::{DiagramOptions, Orientation};
use crate::bisimulation::verdict::Verdict;
use crate::bisimulation::witness::Triple;
use crate::events::lts::StateId;
use crate::limits::Meter;
use crate::semantics::transition::Direction;
use crate::term::glyph::Glyph;

impl Verdict {
    /// Draws both LTSs. Dotted lines join the states of the bisimulation, or
    /// numbered bold arrows follow the distinguishing play along its first
    /// answers. The option for a highlighted path does not apply.
    pub fn diagram(&self, options: &DiagramOptions) -> Result<Diagram, ExportError> {
        let options = DiagramOptions { highlight: None, ..options.clone() };
        let [left, right] = self
            .processes
            .each_ref()
            .map(|process| process.explore(options.depth.unwrap_or(usize::MAX), &mut Meter::new(options.limits)));
        let systems = [left?, right?];
        let (mut diagram, second) = (systems[0].diagram(&options)?, systems[1].diagram(&options)?);
        let offsets = [0, diagram.nodes.len()];
        diagram.nodes.extend(second.nodes.into_iter().map(|node| Node { panel: 1, ..node }));
        diagram.edges.extend(second.edges.into_iter().map(|edge| Edge {
            from: edge.from + offsets[1],
            to: edge.to + offsets[1],
            ..edge
        }));
        diagram.orientation = options.orientation.unwrap_or(Orientation::TopToBottom);
        diagram.note =
            Some(diagram.note.or(second.note).map_or_else(|| self.to_string(), |cut| format!("{self}; {cut}")));
        let node = |side: usize, state: StateId| offsets[side] + state.index();

        if let Some(relation) = self.bisimulation()? {
            let ends = |triple: &Triple| {
                Some((node(0, systems[0].state_of(&triple.left)?), node(1, systems[1].state_of(&triple.right)?)))
            };
            let links: BTreeSet<_> = relation.triples().iter().filter_map(ends).collect();
            diagram.edges.extend(links.into_iter().map(|(left, right)| Edge::new(left, right, Line::Link)));
        }
        let explanation = self.explanation()?;
        let moves = explanation.iter().filter_map(|explanation| explanation.play()).flat_map(|play| play.main_line());
        for (number, (side, run)) in (1..).zip(moves) {
            for transition in run {
                let Some(ends) = systems[side.index()].locate(transition) else { continue };
                let [from, to] = ends.map(|state| node(side.index(), state));
                let line = if transition.direction == Direction::Forward { Line::Forward } else { Line::Backward };
                let find = |edges: &[Edge], line| {
                    edges.iter().position(|edge| (edge.from, edge.to, edge.line) == (from, to, line))
                };
                let at = find(&diagram.edges, line).unwrap_or_else(|| {
                    let label = vec![Glyph::Text("undo".into())];
                    diagram.edges.push(Edge { label, ..Edge::new(from, to, line) });
                    diagram.edges.len() - 1
                });
                diagram.edges[at].bold = true;
                diagram.edges[at].label.push(Glyph::Text(format!(" ({number})")));
            }
        }
        Ok(diagram)
    }
}
