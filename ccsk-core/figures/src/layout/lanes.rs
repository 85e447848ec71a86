//! Places a sequence chart.
//!
//! Each step has a row to itself, so only the lines of the lanes and the ties can be in the way of its text. A lane's line
//! breaks where text crosses it. A *tie*, from an undo back to its event, keeps to the left of all the text in its lane.

use super::geometry::{Curve, Frame, Point, rounded};
use super::metrics::Type;
use super::strokes::LABEL_GAP;
use super::{Layout, Route};
use crate::chart::{Chart, Step};
use crate::diagram::{Diagram, Edge, Line, Node, NodeRef};
use crate::style::Orientation;

/// The room between two texts, between two ties, and between two rows.
const GAP: f64 = 4.0;
const TIE_GAP: f64 = 4.5;
const ROW_GAP: f64 = 5.0;

const LEAST_LANE_GAP: f64 = 24.0;

/// How much longer an arrow is than its label.
const ARROW_ROOM: f64 = 14.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Titles {
    Level,
    /// Every second one stands lower, so that they can reach past each other.
    Staggered,
}

/// What a lane needs, and where it is.
#[derive(Clone, Default)]
struct Column {
    title: Point,
    /// Half of its widest event.
    reach: f64,
    /// For each tie side by side, from the inside, the last row that it has reached.
    ties: Vec<usize>,
    x: f64,
}

impl Column {
    /// From its line to a tie.
    fn tie_offset(&self, level: usize) -> f64 {
        self.reach + 2.0 * GAP + TIE_GAP * level as f64
    }

    /// What its ties take on its left.
    fn tie_room(&self) -> f64 {
        self.ties.len().checked_sub(1).map_or(0.0, |level| self.tie_offset(level))
    }

    /// The level of a new tie: outside all that it passes.
    fn add_tie(&mut self, event: usize, undo: usize) -> usize {
        let level = self.ties.iter().rposition(|last| *last > event).map_or(0, |passed| passed + 1);
        self.ties.resize(self.ties.len().max(level + 1), 0);
        self.ties[level] = undo;
        level
    }
}

struct Sheet<'c> {
    chart: &'c Chart,
    kind: Type,
    columns: Vec<Column>,
    /// For each undo that has a tie.
    tie_levels: Vec<Option<usize>>,
    /// For each lane, the node at which its line has stopped so far.
    stops: Vec<NodeRef>,
    diagram: Diagram,
    layout: Layout,
}

pub(crate) fn laid_out(chart: &Chart, titles: Titles, kind: Type) -> (Diagram, Layout) {
    let mut sheet = Sheet {
        chart,
        kind,
        columns: Vec::new(),
        tie_levels: Vec::new(),
        stops: Vec::new(),
        diagram: Diagram::new(Orientation::TopToBottom),
        layout: Layout { nodes: Vec::new(), groups: Vec::new(), routes: Vec::new(), is_neat: true, cost: 0.0 },
    };
    sheet.measure();
    sheet.space_lanes(titles);
    let top = sheet.add_titles(titles);
    sheet.add_steps(top);
    (sheet.diagram, sheet.layout)
}

impl Sheet<'_> {
    fn size(&self, step: &Step) -> Point {
        self.kind.font.size(&step.label, self.kind.label, if step.is_a_meeting() { 1.0 } else { 2.0 })
    }

    fn measure(&mut self) {
        for title in &self.chart.lanes {
            self.columns.push(Column { title: self.kind.font.size(title, self.kind.node, 2.0), ..Column::default() });
        }
        for (row, step) in self.chart.steps.iter().enumerate() {
            let reach = if step.is_a_meeting() { 0.0 } else { self.size(step)[0] / 2.0 };
            let column = &mut self.columns[step.span()[0]];
            column.reach = column.reach.max(reach);
            self.tie_levels.push(step.undoes.map(|event| column.add_tie(event, row)));
        }
    }

    /// The lane before which the label of a meeting ends: its own, or the first on the way that has ties.
    fn label_bound(&self, step: &Step) -> usize {
        let [left, right] = step.span();
        (left + 1..right).find(|lane| !self.columns[*lane].ties.is_empty()).unwrap_or(right)
    }

    fn space_lanes(&mut self, titles: Titles) {
        let mut labels_before = vec![Vec::new(); self.columns.len()];
        for step in self.chart.steps.iter().filter(|step| step.is_a_meeting()) {
            labels_before[self.label_bound(step)].push((step.span()[0], self.size(step)[0]));
        }
        for (lane, labels) in labels_before.iter().enumerate().skip(1) {
            let [before, own] = [lane - 1, lane].map(|lane| &self.columns[lane]);
            let half_title = |column: &Column| column.title[0] / 2.0;
            let for_titles = match titles {
                Titles::Level => half_title(before) + half_title(own),
                // The line of the higher one passes the lower one.
                Titles::Staggered => half_title(if lane % 2 == 1 { own } else { before }),
            };
            let for_events = own.reach.max(before.reach + own.tie_room());
            let mut x = before.x + LEAST_LANE_GAP.max(for_titles.max(for_events) + GAP);
            if let Some(level) = lane.checked_sub(2).map(|lane| &self.columns[lane]) {
                x = x.max(level.x + half_title(level) + GAP + half_title(own));
            }
            for &(left, width) in labels {
                x = x.max(self.columns[left].x + width + ARROW_ROOM + own.tie_room());
            }
            self.columns[lane].x = x;
        }
    }

    fn add_node(&mut self, node: Node, frame: Frame) -> NodeRef {
        self.layout.nodes.push(frame);
        self.diagram.add(node)
    }

    fn add_edge(&mut self, edge: Edge, curves: Vec<Curve>, label: Option<Frame>) {
        self.diagram.edges.push(edge);
        self.layout.routes.push(Route { curves, label });
    }

    /// Gives the height at which they end.
    fn add_titles(&mut self, titles: Titles) -> f64 {
        let mut bottom = 0.0_f64;
        for (lane, text) in self.chart.lanes.iter().enumerate() {
            let Column { title: size, x, .. } = self.columns[lane];
            let y = if titles == Titles::Staggered && lane % 2 == 1 { -size[1] - GAP } else { 0.0 };
            let title = Node { text: text.clone(), framed: true, ..Node::default() };
            let title = self.add_node(title, Frame { centre: [x, y], size });
            self.stops.push(title);
            bottom = bottom.min(y - size[1] / 2.0);
        }
        bottom
    }

    /// Draws a lane's line down to a new node.
    fn add_stop(&mut self, lane: usize, node: Node, y: f64, size: Point) -> NodeRef {
        let x = self.columns[lane].x;
        let stop = self.add_node(node, Frame { centre: [x, y], size });
        let last = std::mem::replace(&mut self.stops[lane], stop);
        let from = self.layout.nodes[last.index()].corners()[0][1];
        self.add_edge(
            Edge::new(last, stop, Line::Lane),
            vec![Curve::straight([x, from], [x, y + size[1] / 2.0])],
            None,
        );
        stop
    }

    fn add_steps(&mut self, mut y: f64) {
        // The node of each step in its left lane.
        let mut nodes: Vec<NodeRef> = Vec::new();
        for (row, step) in self.chart.steps.iter().enumerate() {
            let size = self.size(step);
            y -= ROW_GAP + size[1];
            let node = if step.is_a_meeting() {
                self.add_meeting(step, y)
            } else {
                let event = Node { text: step.label.clone(), shaded: step.is_marked, ..Node::default() };
                self.add_stop(step.span()[0], event, y + size[1] / 2.0, size)
            };
            nodes.push(node);
            if let Some((event, level)) = step.undoes.zip(self.tie_levels[row]) {
                let column = &self.columns[step.span()[0]];
                self.add_tie([node, nodes[event]], column.x - column.tie_offset(level));
            }
        }
        for lane in 0..self.columns.len() {
            self.add_stop(lane, Node::default(), y - ROW_GAP, [0.0; 2]);
        }
    }

    fn add_meeting(&mut self, step: &Step, y: f64) -> NodeRef {
        let [left, right] = step.span();
        let size = self.size(step);
        let bound = &self.columns[self.label_bound(step)];
        let centre = [self.columns[left].x.midpoint(bound.x - bound.tie_room()), y + LABEL_GAP + size[1] / 2.0];
        let label = Frame { centre, size };
        for lane in left + 1..right {
            if label.grown(1.0).contains([self.columns[lane].x, centre[1]]) {
                self.add_stop(lane, Node::default(), centre[1], [0.0, size[1]]);
            }
        }

        let [sender, receiver] = step.lanes.map(|lane| self.add_stop(lane.0, Node::default(), y, [0.0; 2]));
        let [start, end] = step.lanes.map(|lane| [self.columns[lane.0].x, y]);
        let line = if step.is_undo { Line::Backward } else { Line::Move };
        let edge = Edge { label: step.label.clone(), bold: step.is_marked, ..Edge::new(sender, receiver, line) };
        self.add_edge(edge, vec![Curve::straight(start, end)], Some(label));
        if step.lanes[0].0 == left { sender } else { receiver }
    }

    fn add_tie(&mut self, [undo, event]: [NodeRef; 2], x: f64) {
        let [start, end] = [undo, event].map(|node| {
            let frame = self.layout.nodes[node.index()];
            [frame.centre[0] - (frame.size[0] / 2.0 + 1.0).max(3.0), frame.centre[1]]
        });
        self.add_edge(Edge::new(undo, event, Line::Tie), rounded(&[start, [x, start[1]], [x, end[1]], end], 3.0), None);
    }
}
