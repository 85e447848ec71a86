//! Diagrams as DOT.

use std::collections::BTreeMap;

use dot_writer::{Attributes, DotWriter, Scope};

use super::diagram::{Diagram, Edge, Line};
use super::fit::CM;
use super::layout::{FULL_SIZE, Layout, Placement};
use super::options::Orientation;
use crate::term::glyph::{Glyph, plain};
use crate::term::name::Action;

/// Points of layout to an inch: fewer than 72, because the type is larger than TeX's.
const INCH: f64 = 48.0;

/// The size of labels and captions, in points.
pub(super) const LABEL_POINTS: f64 = 12.0;

/// The one place where text is escaped. Graphviz acts on backslashes in HTML labels too.
fn escape(text: &str, out: &mut String) {
    for letter in text.chars() {
        match letter {
            '\\' => out.push_str("\\\\"),
            '"' => out.push_str("&quot;"),
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            _ => out.push(letter),
        }
    }
}

fn html(glyphs: &[Glyph]) -> String {
    let mut out = String::new();
    for glyph in glyphs {
        match glyph {
            Glyph::Action(Action::CoName(name)) => {
                out.push_str("<O>");
                escape(name.as_str(), &mut out);
                out.push_str("</O>");
            }
            Glyph::Quad => out.push_str(&"&nbsp;".repeat(4)),
            Glyph::Turn(turn) => out.push_str(&format!("{}<SUB>{}</SUB>", turn.operator.symbol(), turn.side.letter())),
            other => escape(&plain(std::slice::from_ref(other), false), &mut out),
        }
    }
    out
}

fn id(node: usize) -> String {
    format!("n{node}")
}

impl Diagram {
    /// The diagram in Graphviz's DOT language.
    pub fn to_dot(&self) -> String {
        // dot-writer aborts on a failed write, and a vector never fails.
        let mut bytes = Vec::new();
        let mut lettered = self.clone();
        lettered.show_letters();
        lettered.write_dot(DotWriter::from(&mut bytes).digraph());
        String::from_utf8(bytes).expect("only strings were written")
    }

    fn write_dot(&self, mut graph: Scope<'_, '_>) {
        let font = "Times-Roman";
        graph.set("rankdir", if self.orientation == Orientation::LeftToRight { "LR" } else { "TB" }, false);
        graph.set("nodesep", "0.35", false).set("ranksep", "0.4", false).set("fontname", font, true);
        // Graphviz has no lanes and no good circles, so there it only draws the edges.
        let pinned = (self.has_lanes || self.is_circular()).then(|| Placement::new(self, FULL_SIZE).routed());
        let pinned = pinned.filter(|layout| self.has_lanes || layout.is_circle);
        if pinned.is_some() {
            graph.set("layout", "neato", false).set("splines", "true", false);
        }
        let width = self.width.map_or(f64::MAX / 4.0, |width| 1.3 * width * CM);
        let end = if self.legend.is_empty() { "<BR/>" } else { r#"<BR ALIGN="LEFT"/>"# };
        let caption: String = self.caption(LABEL_POINTS, width).iter().map(|line| html(line) + end).collect();
        if !caption.is_empty() {
            graph.set("fontsize", "12", false).set_html(&format!("<{caption}>"));
        }
        // Bars are drawn with the pen of the frame, so a frame of width 0 would hide them.
        let look =
            [("shape", "plaintext"), ("margin", "0.08,0.07"), ("width", "0.3"), ("height", "0.3"), ("fontname", font)];
        look.into_iter().fold(&mut graph.node_attributes(), |node, (name, value)| node.set(name, value, true));
        graph
            .edge_attributes()
            .set("fontname", font, true)
            .set("fontsize", "12", false)
            .set("arrowsize", "0.7", false)
            .set("arrowhead", "vee", false);

        if let Some(layout) = &pinned {
            (0..self.nodes.len()).for_each(|at| self.write_node(&mut graph, at, Some(layout)));
        } else if self.nodes.iter().any(|node| node.panel > 0) {
            for panel in 0..2 {
                let mut cluster = graph.cluster();
                cluster.set("label", "", true).set("color", "gray", false);
                self.write_nodes(&mut cluster, panel);
            }
        } else {
            self.write_nodes(&mut graph, 0);
        }
        self.edges.iter().for_each(|edge| self.write_edge(&mut graph, edge));
    }

    fn write_nodes(&self, scope: &mut Scope<'_, '_>, panel: usize) {
        let mut ranks: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for (at, node) in self.nodes.iter().enumerate().filter(|(_, node)| node.panel == panel) {
            ranks.entry(node.rank).or_default().push(at);
        }
        for members in ranks.into_values() {
            let mut rank = scope.subgraph();
            rank.set("rank", "same", false);
            members.into_iter().for_each(|at| self.write_node(&mut rank, at, None));
        }
    }

    fn write_node(&self, scope: &mut Scope<'_, '_>, at: usize, pinned: Option<&Layout>) {
        let (node, mut written) = (&self.nodes[at], scope.node_named(id(at)));
        written.set_html(&format!("<{}>", html(&node.text)));
        if node.framed {
            written.set("shape", "box", false);
        }
        if node.shaded {
            written.set("style", "filled", false).set("fillcolor", "gray88", false);
        }
        if let Some([x, y]) = pinned.map(|layout| layout.nodes[at].centre) {
            written.set("pos", &format!("{:.2},{:.2}!", x / INCH + 0.0, y / INCH + 0.0), true);
        }
    }

    fn write_edge(&self, graph: &mut Scope<'_, '_>, edge: &Edge) {
        let mut written = graph.edge(id(edge.from.index()), id(edge.to.index())).attributes();
        if !edge.label.is_empty() {
            // The padding keeps subscripts clear of the line.
            let cell = html(&edge.label);
            written.set_html(&format!(
                r#"<<TABLE BORDER="0" CELLSPACING="4" CELLPADDING="0"><TR><TD>{cell}</TD></TR></TABLE>>"#
            ));
        }
        let look: &[(&str, &str)] = match edge.line {
            Line::Forward | Line::Cause | Line::Move => &[],
            Line::Handshake => &[("dir", "none"), ("color", "\"black:white:black\"")],
            Line::Backward => &[("style", "dashed"), ("dir", "back"), ("arrowtail", "vee")],
            Line::Conflict => &[("style", "dashed"), ("dir", "none")],
            Line::Cut => &[("style", "dotted")],
        };
        for (name, value) in look.iter().chain(edge.bold.then_some(&("penwidth", "2.4"))) {
            written.set(name, value, false);
        }
        if let Some([red, green, blue]) = edge.colour {
            let colour = format!("#{red:02x}{green:02x}{blue:02x}");
            written.set("color", &colour, true).set("fontcolor", &colour, true);
        }
    }
}
