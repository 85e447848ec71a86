//! A drawing, before it has a format.

use crate::chart::Chart;
use crate::sign::Sign;
use crate::style::{Orientation, StateStyle};

/// No page holds more nodes, so nothing is spent on making such a picture read well.
pub const MOST_ON_A_PAGE: usize = 400;

/// Nodes with ranks, and edges between them.
#[derive(Clone, Debug)]
pub struct Diagram {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    /// Nodes of one rank that share a frame.
    pub groups: Vec<Vec<NodeRef>>,
    pub orientation: Orientation,
    /// Whether the orientation may give way to the width.
    pub can_turn: bool,
    /// In centimetres.
    pub width: Option<f64>,
    /// It is drawn instead if there are no nodes, or if they do not fit whole.
    pub chart: Option<Chart>,
    /// The flags of the command that would make it smaller.
    pub shrinking_flags: &'static [&'static str],
    /// How states must be shown, unless that is left to the fitting.
    pub states: Option<StateStyle>,
    /// Whether numbered states must have a legend, or must not.
    pub has_legend: Option<bool>,
    /// For a panel, what its states have in common around their parts.
    pub contexts: [Option<Vec<Sign>>; 2],
    /// A line under the picture, for what it leaves out.
    pub note: Option<String>,
    /// A line for the author's caption, which the file has as a comment.
    pub comment: Option<String>,
}

/// A node of a diagram. Only [`Diagram::add`] makes one, so the number of a state cannot pass for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeRef(usize);

impl NodeRef {
    pub fn index(self) -> usize {
        self.0
    }
}

#[derive(Clone, Debug, Default)]
pub struct Node {
    pub text: Vec<Sign>,
    /// If a number may stand for the text, what the legend then says: the parts of a state, or the text.
    pub entry: Option<Vec<Sign>>,
    /// The number that it shares with the related states of a comparison.
    pub class: Option<usize>,
    /// What follows the mark of its class: how its keys match those of the others.
    pub matching: Vec<Sign>,
    pub rank: usize,
    /// Which of the systems side by side it belongs to.
    pub panel: usize,
    /// The origin has a frame; the given process and its past are shaded.
    pub framed: bool,
    pub shaded: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Line {
    Forward,
    /// It points from `to` back to `from`.
    Backward,
    Cause,
    Conflict,
    /// To what a depth cut leaves out.
    Cut,
    /// A transition of a state graph, which has no way back.
    Move,
    /// A stretch of the line that runs down a lane.
    Lane,
    /// From an undo to the event that it takes back.
    Tie,
}

impl Line {
    pub fn has_arrowhead(self) -> bool {
        !matches!(self, Self::Conflict | Self::Lane)
    }
}

/// `from` has a lower rank than `to`, except on a conflict, in a chart or in a state graph.
#[derive(Clone, Debug)]
pub struct Edge {
    pub from: NodeRef,
    pub to: NodeRef,
    pub line: Line,
    pub label: Vec<Sign>,
    /// What may stand for the label, shorter and shorter.
    pub shorter: Vec<Vec<Sign>>,
    pub colour: Option<[u8; 3]>,
    pub bold: bool,
    /// Whether an end that is in a group stands for all of that.
    pub joins_groups: bool,
}

impl Edge {
    pub fn new(from: NodeRef, to: NodeRef, line: Line) -> Self {
        Self {
            from,
            to,
            line,

            label: Default::default(),
            shorter: Default::default(),
            colour: Default::default(),
            bold: false,

            joins_groups: false,
        }
    }

    /// The places of `from` and `to` among the nodes.
    pub fn ends(&self) -> [usize; 2] {
        [self.from.0, self.to.0]
    }
}

impl Diagram {
    pub fn new(orientation: Orientation) -> Self {
        Self {
            nodes: Vec::new(),
            edges: Vec::new(),
            groups: Vec::new(),
            orientation,
            can_turn: true,
            width: None,
            chart: None,
            shrinking_flags: &[],
            states: None,
            has_legend: None,
            contexts: [None, None],
            note: None,
            comment: None,
        }
    }

    pub fn add(&mut self, node: Node) -> NodeRef {
        self.nodes.push(node);
        NodeRef(self.nodes.len() - 1)
    }

    pub fn node(&self, node: NodeRef) -> &Node {
        &self.nodes[node.0]
    }

    pub fn node_refs(&self) -> impl Iterator<Item = NodeRef> + use<> {
        (0..self.nodes.len()).map(NodeRef)
    }

    /// Adds dots after each of these nodes, or by themselves, and a note.
    pub fn mark_cut(&mut self, nodes: impl Iterator<Item = Option<NodeRef>>, depth: usize) {
        for node in nodes {
            let (rank, panel) = node.map_or((0, 0), |node| (self.node(node).rank + 1, self.node(node).panel));
            let dots = self.add(Node { text: vec![Sign::Text("...".into())], rank, panel, ..Node::default() });
            self.edges.extend(node.map(|node| Edge::new(node, dots, Line::Cut)));
            self.note = Some(format!("cut at depth {depth}"));
        }
    }

    /// Gives each node a rank above those of its sources. Edges must be in
    /// order of their sources or of their targets, and lead to later nodes.
    pub fn rank_by_longest_path(&mut self) {
        for [from, to] in self.edges.iter().map(Edge::ends) {
            self.nodes[to].rank = self.nodes[to].rank.max(self.nodes[from].rank + 1);
        }
    }
}

/// Dark colours that stay apart for most colour-blind readers. They repeat after eight.
pub fn colour(number: usize) -> [u8; 3] {
    const COLOURS: [u32; 8] = [0x0072b2, 0xd55e00, 0x007a5a, 0xaa4499, 0x8c6d00, 0x332288, 0x882255, 0x555555];
    let [_, red, green, blue] = COLOURS[number % COLOURS.len()].to_be_bytes();
    [red, green, blue]
}

/// What the user should know about output that was written all the same, a line each.
pub type Warnings = Vec<String>;
