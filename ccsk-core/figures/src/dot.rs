//! Diagrams as DOT.
//!
//! A picture carries our own layout, which Graphviz only draws. So its size is known without Graphviz,
//! and is the same in every version of it. One that no page could hold is left to Graphviz to place.

use dot_writer::{Attributes, DotWriter, Scope};

use crate::caption::{Block, COLUMN_GAP, Caption, Column};
use crate::diagram::{Diagram, Edge, Line, Node, NodeRef, Warnings};
use crate::fit::{Figure, Routing, advice};
use crate::layout::geometry::{Curve, Frame, Point, distance};
use crate::layout::metrics::{Font, Type};
use crate::sign::{Role, Sign, Symbol};
use crate::style::Orientation;
use crate::versions::Naming;

/// The length of an arrowhead, in points.
const ARROW: f64 = 4.0;

/// For a picture that Graphviz must place, which is too large to print anyway. Without them it can take minutes.
const HASTE: [(&str, &str); 4] = [("nslimit", "0.2"), ("nslimit1", "0.2"), ("mclimit", "0.05"), ("splines", "line")];

/// Graphviz rounds text to whole points, so everything is written at twice its size and then scaled down.
const SCALE: f64 = 2.0;

/// The room for the caption of a picture that Graphviz places, in points.
const UNPLACED_WIDTH: f64 = 1000.0;

const FONT: &str = "Times-Roman";

/// TeX points to an inch.
const INCH: f64 = 72.27;

/// dot-writer escapes nothing, and Graphviz reads backslashes and entities in both kinds of label.
fn escaped(text: &str) -> String {
    let entities = [("&", "&amp;"), ("\"", "&quot;"), ("<", "&lt;"), (">", "&gt;"), ("\\", r"\\")];
    entities.iter().fold(text.to_owned(), |text, (letter, entity)| text.replace(letter, entity))
}

fn marked_up(sign: &Sign) -> String {
    match sign {
        Sign::Name(name) if name.barred > 0 => {
            let (barred, rest) = name.plain.split_at(name.barred);
            format!("<O>{}</O>{}", escaped(barred), escaped(rest))
        }
        Sign::Symbol(Symbol { plain, role: Role::Subscripted, .. }) => {
            let (operator, letter) = plain.trim_end().split_at(1);
            format!("{operator}<SUB>{letter}</SUB>")
        }
        Sign::Quad => "&nbsp;".repeat(4),
        other => escaped(&other.plain()),
    }
}

/// Names are italic, and operators upright. The dots and brackets between names go with them, so that `a[k].b` stays
/// one piece of text for whoever edits the file.
pub(crate) fn html(signs: &[Sign]) -> String {
    let is_name = |sign: &Sign| matches!(sign, Sign::Name(_));
    let is_italic = |sign: &Sign| is_name(sign) || sign.is_among(&["\"", ".", "[", "]", "/"]);
    let spell = |run: &[Sign]| {
        let text: String = run.iter().map(marked_up).collect();
        if run.iter().any(is_name) { format!("<I>{text}</I>") } else { text }
    };
    let markup: String = signs.chunk_by(|one, next| is_italic(one) && is_italic(next)).map(spell).collect();
    // Graphviz trips over a `]` that follows a tag.
    markup.replace(">]", ">&#93;")
}

fn set_label(subject: &mut impl Attributes, signs: &[Sign]) {
    match html(signs) {
        text if text.contains('<') => subject.set_html(&format!("<{text}>")),
        text => subject.set_label(&text),
    };
}

/// A table with a row for each line. Graphviz would set the lines of one cell so close that bars strike them.
fn block(block: &Block) -> String {
    let row = |at: usize| {
        let cell = |column: &Column| Some(format!("<TD ALIGN=\"LEFT\">{}</TD>", html(column.lines.get(at)?)));
        let gap = format!("<TD WIDTH=\"{}\"></TD>", (COLUMN_GAP - 2.0) * SCALE);
        format!("      <TR>{}</TR>\n", block.0.iter().filter_map(cell).collect::<Vec<_>>().join(&gap))
    };
    let rows: String = (0..block.rows()).map(row).collect();
    format!("    <TR><TD><TABLE BORDER=\"0\" CELLSPACING=\"0\">\n{rows}    </TABLE></TD></TR>\n")
}

fn caption(blocks: &[Block], scale: f64) -> String {
    let spacer = format!("    <TR><TD HEIGHT=\"{}\"></TD></TR>\n", Font::SPACER * scale);
    let rows: String = blocks.iter().map(block).collect();
    format!("<<TABLE BORDER=\"0\" CELLSPACING=\"0\" CELLPADDING=\"0\">\n{spacer}{rows}  </TABLE>>")
}

fn name(node: NodeRef) -> String {
    format!("n{}", node.index())
}

/// Spells places, from the lower left corner of a figure.
struct Places<'f> {
    figure: &'f Figure,
    extent: Frame,
}

impl Places<'_> {
    fn at(&self, point: Point) -> String {
        let [x, y] =
            [0, 1].map(|axis| ((point[axis] - self.extent.corners()[0][axis]) * SCALE * 10.0).round() / 10.0 + 0.0);
        format!("{x},{y}")
    }

    /// From the tail to the head. Graphviz wants the tip of an arrow first, and a line that stops short of it.
    fn spline(&self, edge: usize) -> String {
        let mut curves = self.figure.layout.routes[edge].curves.clone();
        let line = self.figure.diagram.edges[edge].line;
        if line == Line::Backward {
            curves = curves.into_iter().rev().map(Curve::reversed).collect();
        }
        let mut points = Vec::new();
        if line.has_arrowhead()
            && let Some(last) = curves.last_mut()
        {
            let tip = last.0[3];
            points.push(format!("e,{}", self.at(tip)));
            *last = last.reversed().beyond(|point| distance(point, tip) < ARROW).map_or(*last, Curve::reversed);
        }
        // Graphviz counts control points towards the size, and those of short pieces lie close to the curve.
        let pieces = |curve: Curve| {
            let count = if curve.0.iter().all(|point| self.extent.contains(*point)) { 1 } else { 6 };
            (0..count).map(move |piece| {
                curve.part(f64::from(piece) / f64::from(count), f64::from(piece + 1) / f64::from(count))
            })
        };
        let curves = Vec::from_iter(curves.into_iter().flat_map(pieces));
        let controls = curves.iter().flat_map(|curve| &curve.0[1..]);
        points.extend(curves[0].0[..1].iter().chain(controls).map(|point| self.at(*point)));
        points.join(" ")
    }
}

/// A diagram on its way to DOT.
struct DotFigure<'w> {
    diagram: &'w Diagram,
    kind: Type,
    caption: &'w Caption,
    /// `None` if Graphviz is to place it.
    places: Option<Places<'w>>,
}

impl DotFigure<'_> {
    fn text(&self) -> String {
        let mut bytes = Vec::new();
        self.graph(&mut DotWriter::from(&mut bytes).digraph());
        let mut text = String::from_utf8(bytes).expect("only text was written");
        // dot-writer has no comments.
        let hint = "Delete the next line, and Graphviz ignores every `pos` and places the picture anew.";
        let comments = self.diagram.comment.as_deref().into_iter().chain(self.places.as_ref().map(|_| hint));
        let second_line = text.find('\n').map_or(0, |end| end + 1);
        text.insert_str(second_line, &comments.map(|comment| format!("  // {comment}\n")).collect::<String>());
        text
    }

    fn graph(&self, graph: &mut Scope<'_, '_>) {
        self.settings(graph);
        for (at, group) in self.diagram.groups.iter().enumerate() {
            let mut cluster = graph.cluster();
            cluster.set("style", "rounded", false).set("color", "gray50", false);
            if let Some(places) = &self.places {
                cluster.set(
                    "bb",
                    &places.figure.layout.groups[at].corners().map(|corner| places.at(corner)).join(","),
                    true,
                );
            }
            for member in group.iter() {
                cluster.node_named(name(*member));
            }
        }
        for node in self.diagram.node_refs() {
            self.node(node, graph);
        }
        for (at, edge) in self.diagram.edges.iter().enumerate() {
            self.edge(at, edge, graph);
        }
        if !self.caption.blocks.is_empty() {
            graph.set_html(&caption(&self.caption.blocks, self.scale()));
        }
    }

    fn scale(&self) -> f64 {
        if self.places.is_some() { SCALE } else { 1.0 }
    }

    fn settings(&self, graph: &mut Scope<'_, '_>) {
        match &self.places {
            Some(Places { figure, .. }) => {
                let [width, height] = figure.size().map(|side| side / INCH);
                graph.set("layout", "nop2", false).set("size", &format!("{width:.2},{height:.2}"), true);
            }
            None => {
                for (name, value) in HASTE {
                    graph.set(name, value, false);
                }
            }
        }
        if !self.diagram.groups.is_empty() {
            graph.set("compound", "true", false);
        }
        let direction = if self.diagram.orientation == Orientation::LeftToRight { "LR" } else { "TB" };
        let [node_size, label_size] = [self.kind.node, self.kind.label].map(|points| (points * self.scale()) as f32);
        graph
            .graph_attributes()
            .set("margin", "0", false)
            .set("rankdir", direction, false)
            .set_font(FONT)
            .set_font_size(label_size);
        let mut nodes = graph.node_attributes();
        nodes
            .set("shape", "plaintext", false)
            .set("margin", "0.05,0.03", true)
            .set("width", "0", false)
            .set("height", "0", false);
        nodes.set_font(FONT).set_font_size(node_size);
        drop(nodes);
        let arrow_size = (ARROW * self.scale() / 10.0) as f32;
        graph
            .edge_attributes()
            .set("arrowhead", "vee", false)
            .set_arrow_size(arrow_size)
            .set_font(FONT)
            .set_font_size(label_size);
    }

    fn node(&self, node: NodeRef, graph: &mut Scope<'_, '_>) {
        let Node { text, framed, shaded, .. } = self.diagram.node(node);
        let out = &mut *graph.node_named(name(node));
        set_label(out, text);
        if *framed {
            out.set("shape", "box", false);
        }
        if *shaded {
            out.set("style", "filled", false).set("fillcolor", "gray88", false);
        }
        if let Some(places) = &self.places {
            out.set("pos", &places.at(places.figure.layout.nodes[node.index()].centre), true);
        }
    }

    fn edge(&self, at: usize, edge: &Edge, graph: &mut Scope<'_, '_>) {
        let [tail, head] = if edge.line == Line::Backward { [edge.to, edge.from] } else { [edge.from, edge.to] };
        let out = &mut graph.edge(name(tail), name(head)).attributes();
        if !edge.label.is_empty() {
            set_label(out, &edge.label);
        }
        let look: &[(&str, &str)] = match edge.line {
            Line::Forward | Line::Cause | Line::Move => &[],
            Line::Backward => &[("style", "dashed"), ("constraint", "false")],
            // Where Graphviz places a line to a frame, it aborts unless that has two heads and counts for the ranks.
            Line::Conflict if edge.joins_groups => {
                &[("style", "dashed"), ("dir", "both"), ("arrowhead", "normal"), ("arrowsize", "0")]
            }
            Line::Conflict => &[("style", "dashed"), ("dir", "none"), ("constraint", "false")],
            Line::Lane => &[("color", "gray60"), ("dir", "none")],
            Line::Tie => &[("style", "dotted"), ("constraint", "false")],
            Line::Cut => &[("style", "dotted")],
        };
        for (name, value) in look.iter() {
            out.set(name, value, false);
        }
        if edge.joins_groups {
            for (attribute, end) in [("ltail", tail), ("lhead", head)] {
                let group = self.diagram.groups.iter().position(|group| group.contains(&end));
                if let Some(group) = &group {
                    out.set(attribute, &format!("cluster_{group}"), false);
                }
            }
        }
        if edge.bold {
            out.set_pen_width(1.2 * self.scale() as f32);
        }
        if let Some([red, green, blue]) = edge.colour {
            let colour = format!("#{red:02x}{green:02x}{blue:02x}");
            out.set("color", &colour, true).set("fontcolor", &colour, true);
        }
        if let Some(places) = &self.places {
            if let Some(label) = &places.figure.layout.routes[at].label {
                out.set("lp", &places.at(label.centre), true);
            }
            out.set("pos", &places.spline(at), true);
        }
    }
}

impl Diagram {
    /// In the DOT language, fitted to its width if any version fits.
    pub fn dot(&self) -> (String, Warnings) {
        let Some(shortened) = self.with_long_labels_cut() else { return self.dot_as_it_is() };
        let (text, mut warnings) = shortened.dot_as_it_is();
        warnings.push("Graphviz reads no label of over 16,384 bytes, so longer ones are cut and end in `…`".into());
        (text, warnings)
    }

    fn dot_as_it_is(&self) -> (String, Warnings) {
        let last_resorts: &[Routing] = if self.is_beyond_any_page() { &[] } else { &[Routing::Arcs] };
        let Some((figure, warnings)) = self.figure(Font::Graphviz, last_resorts) else {
            return self.unplaced_dot();
        };
        let places = Some(Places { figure: &figure, extent: figure.layout.extent() });
        (DotFigure { diagram: &figure.diagram, kind: figure.kind, caption: &figure.caption, places }.text(), warnings)
    }

    /// Nothing here has measured it, so the warning gives no size.
    fn unplaced_dot(&self) -> (String, Warnings) {
        // In a picture that fills many screens a legend is out of reach, so the terms stay in their nodes.
        let naming =
            if self.is_beyond_any_page() && self.states.is_none() { Naming::Terms } else { self.plainest_naming() };
        let version = self.version(naming, 0);
        let kind = Type { font: Font::Graphviz, node: 10.0, label: 10.0 };
        let caption = &Caption::new(&version, kind, UNPLACED_WIDTH);
        let nodes = self.nodes.len();
        let edges = self.edges.len();
        let warning = format!("{nodes} nodes and {edges} edges do not fit the page{}", advice(self.shrinking_flags));
        (DotFigure { diagram: &version.diagram, kind, caption, places: None }.text(), vec![warning])
    }
}
