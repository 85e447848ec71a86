//! Draws systems that have plain actions between their states: state graphs and quotients.

use super::diagram::{Diagram, Edge, ITEM_BYTES, Line, Node, StateNodes};
use super::file::ExportError;
use super::lts::bytes;
use super::options::{DiagramOptions, Orientation};
use crate::events::lts::StateId;
use crate::graph::quotient::Quotient;
use crate::graph::state_graph::StateGraph;
use crate::limits::{Meter, Metered};
use crate::term::glyph::{Glyph, Typeset};
use crate::term::net::NodeId;

impl StateGraph {
    /// Draws the graph, with a frame on the initial state. Of the options, those for
    /// states, direction, width, depth and limits apply. The depth counts moves.
    pub fn diagram(&self, options: &DiagramOptions) -> Result<Diagram, ExportError> {
        let (meter, mut diagram) = (&mut Meter::new(options.limits), Diagram::new(options, Orientation::LeftToRight));
        self.draw(&mut diagram, 0, options, meter)?;
        Ok(diagram.with_room_for_layout(meter)?)
    }

    /// Adds the graph to a panel of a diagram.
    pub(super) fn draw(
        &self,
        diagram: &mut Diagram,
        panel: usize,
        options: &DiagramOptions,
        meter: &mut Meter,
    ) -> Metered<StateNodes> {
        let (depth, mut nodes) = (options.depth.unwrap_or(usize::MAX), StateNodes::default());
        let drawn: Vec<(StateId, usize)> =
            self.states().zip(self.distances()).filter(|(_, distance)| *distance <= depth).collect();
        for &(state, rank) in &drawn {
            let term = || self.process(state).named_glyphs(NodeId::ROOT);
            let node = options.state(term, diagram.nodes.len(), meter)?;
            nodes.set(state, diagram.add(Node { rank, panel, framed: rank == 0, ..node }));
        }
        let mut cut = Vec::new();
        for (source, from) in drawn.iter().filter_map(|&(state, _)| Some((state, nodes.get(state)?))) {
            for (action, target) in self.transitions_from(source) {
                let Some(to) = nodes.get(target) else {
                    cut.push(from);
                    continue;
                };
                let label = action.glyphs();
                meter.store(ITEM_BYTES + bytes(&label))?;
                diagram.edges.push(Edge { label, action: Some(action), ..Edge::new(from, to, Line::Move) });
            }
        }
        cut.dedup();
        diagram.mark_cut(cut.into_iter().map(Some), depth);
        Ok(nodes)
    }

    /// The default [`diagram`](Self::diagram) as DOT, whatever its size.
    pub fn to_dot(&self) -> String {
        self.whole_diagram().to_dot()
    }

    /// The default [`diagram`](Self::diagram) as TikZ, whatever its size.
    pub fn to_tikz(&self) -> String {
        self.whole_diagram().to_tikz()
    }

    fn whole_diagram(&self) -> Diagram {
        self.diagram(&DiagramOptions::default().limits(crate::limits::Limits::NONE)).expect("there is no limit")
    }
}

impl Quotient {
    /// Draws the classes by number, with plain actions between them, within the
    /// limits of the reduction.
    pub fn diagram(&self, orientation: Orientation) -> Result<Diagram, ExportError> {
        self.diagram_with(&DiagramOptions::default().orientation(orientation))
    }

    /// As [`diagram`](Self::diagram), with the direction and the width of the options.
    pub fn diagram_with(&self, options: &DiagramOptions) -> Result<Diagram, ExportError> {
        let (meter, mut diagram) = (&mut Meter::new(self.limits), Diagram::new(options, Orientation::LeftToRight));
        meter.store(ITEM_BYTES * (self.state_count() + self.transitions().len()))?;
        let mut nodes = Vec::new();
        for class in 0..self.state_count() {
            let (text, shaded) = (vec![Glyph::Text(class.to_string())], class == self.current.index());
            nodes.push(diagram.add(Node { text, framed: class == 0, shaded, ..Node::default() }));
        }
        for (source, action, target) in self.transitions() {
            meter.store(bytes(&action.glyphs()))?;
            let edge = Edge::new(nodes[source.index()], nodes[target.index()], Line::Forward);
            diagram.edges.push(Edge { label: action.glyphs(), ..edge });
        }
        diagram.rank_by_longest_path();
        Ok(diagram.with_room_for_layout(meter)?)
    }
}
