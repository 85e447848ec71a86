//! A drawing, before it has a format.

use super::options::{DiagramOptions, Orientation, StateStyle};
use crate::events::lts::StateId;
use crate::limits::{Meter, Metered};
use crate::term::context::Context;
use crate::term::glyph::Glyph;
use crate::term::name::{Action, Key};
use crate::term::net::NodeId;
use crate::term::process::Process;

/// What a node or an edge takes, with its line of output and without its text.
pub(super) const ITEM_BYTES: usize = 256;

/// No page holds more nodes, so nothing is spent on making such a picture read well.
pub(super) const MOST_ON_A_PAGE: usize = 400;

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
    /// Nodes of one rank that share a frame.
    pub(super) groups: Vec<Vec<NodeRef>>,
    pub(super) orientation: Orientation,
    /// Whether the orientation may give way to the width.
    pub(super) can_turn: bool,
    /// In centimetres.
    pub(super) width: Option<f64>,
    /// Whether each node stays in a lane of its own `panel`, in the order of the ranks.
    pub(super) has_lanes: bool,
    /// How states must be shown, unless that is left to the fitting.
    pub(super) states: Option<StateStyle>,
    /// Whether numbered states must have a legend, or must not.
    pub(super) has_legend: Option<bool>,
    /// For a panel, what its states have in common around their parts.
    pub(super) contexts: [Option<Vec<Glyph>>; 2],
    /// A line under the picture, for what it leaves out.
    pub(super) note: Option<String>,
    /// A line for the author's caption, which the file has as a comment.
    pub(super) comment: Option<String>,
}

/// A node of a diagram. Only [`Diagram::add`] makes one, so the number of a state cannot pass for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct NodeRef(usize);

impl NodeRef {
    pub fn index(self) -> usize {
        self.0
    }
}

/// The node of each state of one system. A state beyond a cut has none.
#[derive(Default)]
pub(super) struct StateNodes(Vec<Option<NodeRef>>);

impl StateNodes {
    pub fn get(&self, state: StateId) -> Option<NodeRef> {
        self.0.get(state.index()).copied().flatten()
    }

    pub fn set(&mut self, state: StateId, node: NodeRef) {
        self.0.resize(self.0.len().max(state.index() + 1), None);
        self.0[state.index()] = Some(node);
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Node {
    pub text: Vec<Glyph>,
    /// If a number may stand for the text, what the legend then says: the parts of a state, or the text.
    pub entry: Option<Vec<Glyph>>,
    /// The number that it shares with the related states of a comparison.
    pub class: Option<usize>,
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
    /// To what a depth cut leaves out.
    Cut,
    /// A transition of a state graph, which has no way back.
    Move,
    /// Between the halves of a synchronisation.
    Handshake,
}

impl Line {
    pub fn has_arrowhead(self) -> bool {
        !matches!(self, Self::Conflict | Self::Handshake)
    }
}

/// `from` has a lower rank than `to`, except on a conflict, a handshake or an edge of a state graph.
#[derive(Clone, Debug)]
pub(super) struct Edge {
    pub from: NodeRef,
    pub to: NodeRef,
    pub line: Line,
    /// The action of a transition, whatever its label shows.
    pub action: Option<Action>,
    pub label: Vec<Glyph>,
    /// What may stand for the label, shorter and shorter.
    pub shorter: Vec<Vec<Glyph>>,
    pub colour: Option<[u8; 3]>,
    pub bold: bool,
    /// The key of its event, in an LTS.
    pub key: Option<Key>,
    /// Whether an end that is in a group stands for all of that.
    pub joins_groups: bool,
}

impl Edge {
    pub fn new(from: NodeRef, to: NodeRef, line: Line) -> Self {
        Self {
            from,
            to,
            line,
            action: Default::default(),
            label: Default::default(),
            shorter: Default::default(),
            colour: Default::default(),
            bold: false,
            key: Default::default(),
            joins_groups: false,
        }
    }

    /// The places of `from` and `to` among the nodes.
    pub fn ends(&self) -> [usize; 2] {
        [self.from.0, self.to.0]
    }
}

impl Diagram {
    /// `orientation` is the one to use unless the options set another.
    pub(super) fn new(options: &DiagramOptions, orientation: Orientation) -> Self {
        let can_turn = options.orientation.is_none();
        let orientation = options.orientation.unwrap_or(orientation);
        Self {
            nodes: Vec::new(),
            edges: Vec::new(),
            groups: Vec::new(),
            orientation,
            can_turn,
            width: options.width,
            has_lanes: false,
            states: options.states,
            has_legend: options.legend,
            contexts: [None, None],
            note: None,
            comment: None,
        }
    }

    pub(super) fn add(&mut self, node: Node) -> NodeRef {
        self.nodes.push(node);
        NodeRef(self.nodes.len() - 1)
    }

    pub(super) fn node(&self, node: NodeRef) -> &Node {
        &self.nodes[node.0]
    }

    pub(super) fn node_refs(&self) -> impl Iterator<Item = NodeRef> + use<> {
        (0..self.nodes.len()).map(NodeRef)
    }

    /// Gives the context of some states once, so that a legend needs only their parts.
    pub(super) fn share_context(
        &mut self,
        states: Vec<(NodeRef, Process)>,
        spell: impl Fn(&Process, NodeId) -> Vec<Glyph>,
    ) {
        let (nodes, terms): (Vec<NodeRef>, Vec<Process>) = states.into_iter().unzip();
        let Some(context) = Context::of(&terms) else { return };
        for ((node, term), parts) in nodes.iter().zip(&terms).zip(&context.parts) {
            let parts: Vec<Vec<Glyph>> = parts.iter().map(|part| spell(term, *part)).collect();
            self.nodes[node.0].entry = Some(parts.join(&Glyph::Comma));
        }
        let panel = self.node(nodes[0]).panel;
        self.contexts[panel] = Some(context.glyphs());
    }

    /// Adds dots after each of these nodes, or by themselves, and a note.
    pub(super) fn mark_cut(&mut self, nodes: impl Iterator<Item = Option<NodeRef>>, depth: usize) {
        for node in nodes {
            let (rank, panel) = node.map_or((0, 0), |node| (self.node(node).rank + 1, self.node(node).panel));
            let dots = self.add(Node { text: vec![Glyph::Text("...".into())], rank, panel, ..Node::default() });
            self.edges.extend(node.map(|node| Edge::new(node, dots, Line::Cut)));
            self.note = Some(format!("cut at depth {depth}"));
        }
    }

    /// Gives each node a rank above those of its sources. Edges must be in
    /// order of their sources or of their targets, and lead to later nodes.
    pub(super) fn rank_by_longest_path(&mut self) {
        for [from, to] in self.edges.iter().map(Edge::ends) {
            self.nodes[to].rank = self.nodes[to].rank.max(self.nodes[from].rank + 1);
        }
    }

    /// Accounts for the slot that a layout gives each edge in each rank it crosses.
    pub(super) fn with_room_for_layout(self, meter: &mut Meter) -> Metered<Self> {
        let crossed = |edge: &Edge| self.node(edge.to).rank.abs_diff(self.node(edge.from).rank);
        meter.store(self.edges.iter().map(crossed).sum::<usize>().saturating_mul(2 * ITEM_BYTES))?;
        Ok(self)
    }
}

/// Dark colours that stay apart for most colour-blind readers. They repeat after eight.
pub(super) fn colour(number: usize) -> [u8; 3] {
    const COLOURS: [u32; 8] = [0x0072b2, 0xd55e00, 0x007a5a, 0xaa4499, 0x8c6d00, 0x332288, 0x882255, 0x555555];
    let [_, red, green, blue] = COLOURS[number % COLOURS.len()].to_be_bytes();
    [red, green, blue]
}
