//! Draws event structures and orders on keys.

use ccsk_figures::diagram::{Edge, Line, Node, NodeRef};
use ccsk_figures::style::Orientation;
use ccsk_syntax::label::name::Key;
use ccsk_syntax::notation::glyph::{Typeset, key_in_brackets};
use rustc_hash::FxHashMap;

use super::drawing::{Diagram, ITEM_BYTES};
use super::file::ExportError;
use super::lts::bytes;
use super::options::{DiagramOptions, LabelStyle};
use super::signs::signs;
use crate::events::erased::EventOutline;
use crate::events::structure::EventStructure;
use crate::events::unfolding::EventId;
use crate::limits::Meter;
use crate::semantics::firing::Firing;
use crate::sorting::Sorting;
use crate::term::process::Process;

/// A synchronisation shows its channel, unless the whole proof label is asked for.
fn event(process: &Process, firing: Firing, key: Option<&Key>, options: &DiagramOptions) -> Node {
    let tree = process.tree();
    let is_proved = options.labels == Some(LabelStyle::Proved);
    let mut text = if is_proved { tree.label(firing).glyphs() } else { tree.action_glyphs(firing) };
    text.extend(key.into_iter().flat_map(key_in_brackets));
    Node { text: signs(&text), shaded: key.is_some(), ..Node::default() }
}

impl EventStructure {
    /// Draws an arrow for each immediate cause and a dashed line for each
    /// minimal conflict. The past of the given process is shaded. The limits
    /// are those that the structure was built with.
    pub fn diagram(&self, orientation: Orientation) -> Result<Diagram, ExportError> {
        self.diagram_with(&DiagramOptions::default().orientation(orientation))
    }

    /// As [`diagram`](Self::diagram), with the direction and the width of the options, and their
    /// choice of [visible events](DiagramOptions::visible_events). [`LabelStyle::Proved`] tells like events apart.
    pub fn diagram_with(&self, options: &DiagramOptions) -> Result<Diagram, ExportError> {
        let meter = &mut Meter::new(self.limits);
        meter.store(ITEM_BYTES * (self.event_count() + self.minimal_conflicts().len()))?;
        let outline = if options.visible_only { self.visible_outline(meter)? } else { self.outline() };
        let diagram = self.draw(&outline, options);
        meter.store(diagram.figure.nodes.iter().map(|node| bytes(&node.text)).sum())?;
        Ok(diagram.with_room_for_layout(meter)?)
    }

    fn draw(&self, outline: &EventOutline, options: &DiagramOptions) -> Diagram {
        let mut diagram = Diagram::new(options, Orientation::TopToBottom);
        diagram.figure.shrinking_flags = if options.visible_only { &["depth"] } else { &["visible", "depth"] };
        let add = |&id: &EventId| {
            let node = event(&self.process, self.unfolding.firing(id), self.key(id), options);
            (id, diagram.figure.add(node))
        };
        let nodes: FxHashMap<EventId, NodeRef> = outline.events.iter().map(add).collect();
        let node = |event: EventId| nodes[&event];
        diagram
            .figure
            .edges
            .extend(outline.causes.iter().map(|&[cause, effect]| Edge::new(node(cause), node(effect), Line::Cause)));
        if let Some((depth, _)) = self.cut {
            diagram.figure.mark_cut(outline.before_cut.iter().map(|cause| cause.map(node)), depth);
        }
        diagram.figure.rank_by_longest_path();
        for conflict in &outline.conflicts {
            let mut ends = conflict.map(node);
            ends.order_by_key(|end| diagram.figure.node(*end).rank);
            diagram.figure.edges.push(Edge::new(ends[0], ends[1], Line::Conflict));
        }
        diagram
    }

    /// The [`diagram`](Self::diagram), top to bottom, as DOT, whatever its size.
    pub fn to_dot(&self) -> String {
        self.draw(&self.outline(), &DiagramOptions::default()).to_dot()
    }

    /// The [`diagram`](Self::diagram), top to bottom, as TikZ, whatever its size.
    pub fn to_tikz(&self) -> String {
        self.draw(&self.outline(), &DiagramOptions::default()).to_tikz()
    }
}

impl Process {
    /// Draws the [order on keys](Self::key_order), with an arrow from each key
    /// to those just above it.
    pub fn key_order_diagram(&self, orientation: Orientation) -> Diagram {
        self.key_order_diagram_with(&DiagramOptions::default().orientation(orientation))
    }

    /// As [`key_order_diagram`](Self::key_order_diagram), with the direction and the width of the options.
    pub fn key_order_diagram_with(&self, options: &DiagramOptions) -> Diagram {
        let order = self.key_order();
        let mut diagram = Diagram::new(options, Orientation::TopToBottom);
        let mut nodes = Vec::new();
        for (place, entry) in order.entries.iter().enumerate() {
            nodes.push(diagram.figure.add(event(self, entry.firing, Some(&entry.key), options)));
            let causes = order.covers(place).iter().map(|cause| nodes[*cause]);
            diagram.figure.edges.extend(causes.map(|cause| Edge::new(cause, nodes[place], Line::Cause)));
        }
        diagram.figure.rank_by_longest_path();
        diagram
    }
}
