//! A drawing, before it has a format.

use crate::limits::{Meter, Metered};
use crate::term::glyph::Glyph;

use super::options::{DiagramOptions, Orientation};

/// What a node or an edge takes, with its line of output and without its text.
pub(super) const ITEM_BYTES: usize = 256;

/// A picture of an LTS, an event structure, an order or a comparison.
///
/// The same diagram always gives the same bytes.
///
/// ```
/// use ccsk::{DiagramOptions, LabelStyle, ccsk};
///
/// let diagram = ccsk! { a | 'a }.lts_diagram(&DiagramOptions::default().labels(LabelStyle::Plain))?;
/// assert!(diagram.to_dot().starts_with("digraph"));
/// assert!(diagram.to_tikz().contains(r"\overline{a}"));
/// # Ok::<(), ccsk::ExportError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Diagram {
    pub(super) nodes: Vec<Node>,
    pub(super) edges: Vec<Edge>,
    pub(super) orientation: Orientation,
    /// Whether the orientation may give way to the width.
    pub(super) can_turn: bool,
    /// In centimetres.
    pub(super) width: Option<f64>,
    /// Whether each node stays in a lane of its own `panel`, in the order of the ranks.
    pub(super) has_lanes: bool,
    /// The terms of the nodes that show a number instead.
    pub(super) legend: Vec<Vec<Glyph>>,
    /// A line under the picture, for what it leaves out.
    pub(super) note: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Node {
    pub text: Vec<Glyph>,
    /// What may stand for the text, with the text in a legend.
    pub number: Option<usize>,
    pub rank: usize,
    /// Which of the systems or lanes side by side it belongs to.
    pub panel: usize,
    /// The origin has a frame; the given process and its past are shaded.
    pub framed: bool,
    pub shaded: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Line {
    Forward,
    /// It points from `to` back to `from`.
    Backward,
    Cause,
    Conflict,
    /// Between the related states of two systems.
    Link,
    /// To what a depth cut leaves out.
    Cut,
    /// A transition of a state graph, which has no way back.
    Move,
    /// Between the halves of a synchronisation.
    Handshake,
}

/// `from` has a lower rank than `to`, except on a conflict, a link, a move or a handshake.
#[derive(Clone, Debug)]
pub(super) struct Edge {
    pub from: usize,
    pub to: usize,
    pub line: Line,
    pub label: Vec<Glyph>,
    /// What may stand for the label, shorter and shorter.
    pub shorter: Vec<Vec<Glyph>>,
    pub colour: Option<[u8; 3]>,
    pub bold: bool,
}

impl Edge {
    pub fn new(from: usize, to: usize, line: Line) -> Self {
        Self { from, to, line, label: Vec::new(), shorter: Vec::new(), colour: None, bold: false }
    }
}

impl Diagram {
    /// `orientation` is the one to use unless the options set another.
    pub(super) fn new(options: &DiagramOptions, orientation: Orientation) -> Self {
        let (can_turn, orientation) = (options.orientation.is_none(), options.orientation.unwrap_or(orientation));
        Self {
            nodes: Vec::new(),
            edges: Vec::new(),
            orientation,
            can_turn,
            width: options.width,
            has_lanes: false,
            legend: Vec::new(),
            note: None,
        }
    }

    /// Adds dots after each of these nodes, or by themselves, and a note.
    pub(super) fn mark_cut(&mut self, nodes: impl Iterator<Item = Option<usize>>, depth: usize) {
        for node in nodes {
            self.edges.extend(node.map(|node| Edge::new(node, self.nodes.len(), Line::Cut)));
            self.nodes.push(Node {
                text: vec![Glyph::Text("...".into())],
                rank: node.map_or(0, |node| self.nodes[node].rank + 1),
                ..Node::default()
            });
            self.note = Some(format!("cut at depth {depth}"));
        }
    }

    /// Gives each node a rank above those of its sources. Edges must be in
    /// order of their sources or of their targets, and lead to later nodes.
    pub(super) fn rank_by_longest_path(&mut self) {
        for edge in &self.edges {
            self.nodes[edge.to].rank = self.nodes[edge.to].rank.max(self.nodes[edge.from].rank + 1);
        }
    }

    /// Accounts for the slot that a layout gives each edge in each rank it crosses.
    pub(super) fn with_room_for_layout(self, meter: &mut Meter) -> Metered<Self> {
        let crossed = |edge: &Edge| self.nodes[edge.to].rank.abs_diff(self.nodes[edge.from].rank);
        meter.store(self.edges.iter().map(crossed).sum::<usize>().saturating_mul(2 * ITEM_BYTES)).map(|()| self)
    }
}

/// Dark colours that stay apart for most colour-blind readers. They repeat after eight.
pub(super) fn colour(number: usize) -> [u8; 3] {
    const COLOURS: [u32; 8] = [0x0072b2, 0xd55e00, 0x007a5a, 0xaa4499, 0x8c6d00, 0x332288, 0x882255, 0x555555];
    let [_, red, green, blue] = COLOURS[number % COLOURS.len()].to_be_bytes();
    [red, green, blue]
}
