//! Draws systems that have plain actions between their states: state graphs and quotients.

use super::diagram::{Diagram, Edge, ITEM_BYTES, Line, Node};
use super::file::ExportError;
use super::lts::bytes;
use super::options::{DiagramOptions, Orientation};
use crate::graph::quotient::Quotient;
use crate::graph::state_graph::StateGraph;
use crate::limits::Meter;
use crate::term::glyph::{Glyph, Typeset};
use crate::term::net::NodeId;

impl StateGraph {
    /// Draws the graph, with a frame on the initial state. Of the options, those for
    /// states, direction, width, depth and limits apply. The depth counts moves.
    pub fn diagram(&self, options: &DiagramOptions) -> Result<Diagram, ExportError> {
        let (meter, mut diagram) = (&mut Meter::new(options.limits), Diagram::new(options, Orientation::LeftToRight));
        let (depth, mut distances, mut order, mut cut) =
            (options.depth.unwrap_or(usize::MAX), vec![None; self.state_count()], vec![self.initial()], Vec::new());
        distances[0] = Some((0, 0));
        while let Some(&state) = order.get(diagram.nodes.len()) {
            let (from, rank) = distances[state.index()].unwrap_or_default();
            let node = options.state(|| self.process(state).named_glyphs(NodeId::ROOT), state.index(), meter)?;
            diagram.nodes.push(Node { rank, framed: from == 0, ..node });
            for (action, target) in self.transitions_from(state) {
                if distances[target.index()].is_none() && rank < depth {
                    distances[target.index()] = Some((order.len(), rank + 1));
                    order.push(target);
                }
                let label = action.glyphs();
                meter.store(ITEM_BYTES + bytes(&label))?;
                match distances[target.index()] {
                    Some((to, _)) => diagram.edges.push(Edge { label, ..Edge::new(from, to, Line::Move) }),
                    None => cut.push(from),
                }
            }
        }
        cut.dedup();
        diagram.mark_cut(cut.into_iter().map(Some), depth);
        Ok(diagram.with_room_for_layout(meter)?)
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
        diagram.nodes.extend((0..self.state_count()).map(|class| Node {
            text: vec![Glyph::Text(class.to_string())],
            framed: class == 0,
            shaded: class == self.current.index(),
            ..Node::default()
        }));
        for (source, action, target) in self.transitions() {
            meter.store(bytes(&action.glyphs()))?;
            diagram
                .edges
                .push(Edge { label: action.glyphs(), ..Edge::new(source.index(), target.index(), Line::Forward) });
        }
        diagram.rank_by_longest_path();
        Ok(diagram.with_room_for_layout(meter)?)
    }
}
