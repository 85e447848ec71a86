//! Draws two systems side by side, with the evidence for their verdict.

use std::collections::BTreeSet;

use super::diagram::{Diagram, Edge, Line, Node};
use super::file::ExportError;
use super::options::{DiagramOptions, Orientation};
use crate::bisimulation::verdict::Verdict;
use crate::events::lts::StateId;
use crate::limits::Meter;
use crate::semantics::transition::Direction;
use crate::term::glyph::{Glyph, Typeset};
use crate::term::process::Process;

type Locator = Box<dyn FnMut(&Process) -> Option<StateId>>;

/// The picture of one side, and a way to find its nodes.
fn side(process: &Process, loops: bool, options: &DiagramOptions) -> Result<(Diagram, Locator), ExportError> {
    if loops {
        let graph = process.state_graph_within(options.limits)?;
        return Ok((graph.diagram(options)?, Box::new(graph.locator())));
    }
    let lts = process.explore(options.depth, &mut Meter::new(options.limits))?;
    Ok((lts.diagram(options)?, Box::new(move |process| lts.state_of(process))))
}

impl Verdict {
    /// Draws both LTSs or, for loops with no depth given, both state graphs. Dotted lines
    /// join the states of the bisimulation, or numbered bold arrows follow the distinguishing
    /// play along its first answers. The option for a highlighted path does not apply.
    pub fn diagram(&self, options: &DiagramOptions) -> Result<Diagram, ExportError> {
        let (options, is_recursive) =
            (DiagramOptions { highlight: None, ..options.clone() }, self.processes.iter().any(Process::is_recursive));
        let loops = is_recursive && options.depth.is_none();
        let ((mut diagram, left), (second, right)) =
            (side(&self.processes[0], loops, &options)?, side(&self.processes[1], loops, &options)?);
        let (offsets, mut locators) = ([0, diagram.nodes.len()], [left, right]);
        diagram.nodes.extend(second.nodes.into_iter().map(|node| Node {
            panel: 1,
            number: node.number.map(|number| number + offsets[1]),
            ..node
        }));
        diagram.edges.extend(second.edges.into_iter().map(|edge| Edge {
            from: edge.from + offsets[1],
            to: edge.to + offsets[1],
            ..edge
        }));
        diagram.orientation = options.orientation.unwrap_or(Orientation::TopToBottom);
        diagram.note =
            Some(diagram.note.or(second.note).map_or_else(|| self.to_string(), |cut| format!("{self}; {cut}")));
        let mut node = |side: usize, process: &Process| Some(offsets[side] + locators[side](process)?.index());

        // HHP and FR have no finite relation on loops, and KP, which they imply, has.
        let relation = match is_recursive && self.is_bisimilar() && self.equivalence().implies(crate::Equivalence::Hhp)
        {
            true => crate::check_within(&self.processes[0], &self.processes[1], crate::Equivalence::Kp, self.limits)?
                .bisimulation()?,
            false => self.bisimulation()?,
        };
        let triples = relation.iter().flat_map(|relation| relation.triples());
        let links: BTreeSet<_> =
            triples.filter_map(|triple| Some((node(0, &triple.left)?, node(1, &triple.right)?))).collect();
        diagram.edges.extend(links.into_iter().map(|(left, right)| Edge::new(left, right, Line::Link)));

        let explanation = self.explanation()?;
        let moves = explanation.iter().filter_map(|explanation| explanation.play()).flat_map(|play| play.main_line());
        for (number, side, transition) in
            (1..).zip(moves).flat_map(|(number, (side, run))| run.iter().map(move |next| (number, side.index(), next)))
        {
            let (forward, is_undo) = (transition.to_forward(), transition.direction == Direction::Backward);
            let Some((from, to)) = node(side, &forward.source).zip(node(side, &forward.target())) else { continue };
            let line = if is_undo {
                Line::Backward
            } else if loops {
                Line::Move
            } else {
                Line::Forward
            };
            let is_same = |edge: &Edge| {
                (edge.from, edge.to, edge.line) == (from, to, line)
                    && (line != Line::Move || edge.label.starts_with(&transition.action().glyphs()))
            };
            let at = diagram.edges.iter().position(is_same).unwrap_or_else(|| {
                diagram.edges.push(Edge { label: vec![Glyph::Text("undo".into())], ..Edge::new(from, to, line) });
                diagram.edges.len() - 1
            });
            let edge = &mut diagram.edges[at];
            edge.bold = true;
            edge.shorter
                .iter_mut()
                .chain([&mut edge.label])
                .for_each(|label| label.push(Glyph::Text(format!(" ({number})"))));
        }
        Ok(diagram)
    }
}
