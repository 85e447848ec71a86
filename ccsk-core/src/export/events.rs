//! Draws event structures and orders on keys.

use super::diagram::{Diagram, Edge, ITEM_BYTES, Line, Node};
use super::file::ExportError;
use super::options::Orientation;
use crate::events::structure::EventStructure;
use crate::limits::Meter;
use crate::term::glyph::typeset_keyed;
use crate::term::name::{Action, Key};
use crate::term::process::Process;

fn event(action: &Action, key: Option<&Key>) -> Node {
    let mut node = Node { shaded: key.is_some(), ..Node::default() };
    typeset_keyed(action, key, &mut node.text);
    node
}

impl EventStructure {
    /// Draws an arrow for each immediate cause and a dashed line for each
    /// minimal conflict. The past of the given process is shaded. The limits
    /// are those that the structure was built with.
    pub fn diagram(&self, orientation: Orientation) -> Result<Diagram, ExportError> {
        let meter = &mut Meter::new(self.limits);
        meter.store(ITEM_BYTES * (self.event_count() + self.minimal_conflicts().len()))?;
        Ok(self.whole_diagram(orientation).with_room_for_layout(meter)?)
    }

    fn whole_diagram(&self, orientation: Orientation) -> Diagram {
        let mut diagram = Diagram::new(orientation);
        for id in self.events() {
            diagram.nodes.push(event(&self.action(id), self.key(id)));
            diagram.edges.extend(
                self.immediate_predecessors(id).iter().map(|cause| Edge::new(cause.index(), id.index(), Line::Cause)),
            );
        }
        diagram.rank_by_longest_path();
        for &(first, second) in self.minimal_conflicts() {
            let mut ends = [first.index(), second.index()];
            ends.sort_by_key(|end| diagram.nodes[*end].rank);
            diagram.edges.push(Edge::new(ends[0], ends[1], Line::Conflict));
        }
        diagram
    }

    /// The [`diagram`](Self::diagram), top to bottom, as DOT, whatever its size.
    pub fn to_dot(&self) -> String {
        self.whole_diagram(Orientation::TopToBottom).to_dot()
    }

    /// The [`diagram`](Self::diagram), top to bottom, as TikZ, whatever its size.
    pub fn to_tikz(&self) -> String {
        self.whole_diagram(Orientation::TopToBottom).to_tikz()
    }
}

impl Process {
    /// Draws the [order on keys](Self::key_order), with an arrow from each key
    /// to those just above it.
    pub fn key_order_diagram(&self, orientation: Orientation) -> Diagram {
        let (order, mut diagram) = (self.key_order(), Diagram::new(orientation));
        for (place, entry) in order.entries.iter().enumerate() {
            diagram.nodes.push(event(&self.tree().action(entry.firing.port(self.net())), Some(&entry.key)));
            diagram.edges.extend(order.covers(place).iter().map(|&cause| Edge::new(cause, place, Line::Cause)));
        }
        diagram.rank_by_longest_path();
        diagram
    }
}
