//! Diagrams as DOT.
//!
//! A picture carries our own layout, which Graphviz only draws. So its size is known without Graphviz,
//! and is the same in every version of it. One that no page could hold is left to Graphviz to place.

use super::caption::{Block, COLUMN_GAP, Caption, Column};
use super::diagram::{Diagram, Edge, Line, Node};
use super::file::Warnings;
use super::fit::Figure;
use super::layout::geometry::Point;
use super::layout::metrics::{Font, Type};
use super::options::Orientation;
use super::splines::{ARROW, Stroke, strokes};
use super::versions::Naming;
use crate::term::glyph::{Glyph, pictured, pictured_name};
use crate::term::name::Action;

/// Graphviz rounds text to whole points, so everything is written at twice its size and then scaled down.
const SCALE: f64 = 2.0;

/// The room for the caption of a picture that Graphviz places, in points.
const UNPLACED_WIDTH: f64 = 1000.0;

/// TeX points to an inch.
const INCH: f64 = 72.27;

/// Graphviz reads backslashes and entities in both kinds of label.
fn escaped(text: &str, is_html: bool) -> String {
    let mut out = String::new();
    for letter in text.chars() {
        match letter {
            '\\' => out.push_str(r"\\"),
            '&' => out.push_str("&amp;"),
            '"' => out.push_str(if is_html { "&quot;" } else { "\\\"" }),
            '<' if is_html => out.push_str("&lt;"),
            '>' if is_html => out.push_str("&gt;"),
            _ => out.push(letter),
        }
    }
    out
}

fn html(glyphs: &[Glyph]) -> String {
    let spell = |glyph: &Glyph| match glyph {
        Glyph::Action(Action::CoName(name)) => format!("<O>{}</O>", escaped(&pictured_name(name), true)),
        Glyph::Turn(turn) => format!("{}<SUB>{}</SUB>", turn.operator.symbol(), turn.side.letter()),
        Glyph::Quad => "&nbsp;".repeat(4),
        other => escaped(&pictured(std::slice::from_ref(other)), true),
    };
    glyphs.iter().map(spell).collect()
}

/// A plain string, unless a bar or a subscript needs markup.
fn label(glyphs: &[Glyph]) -> String {
    if glyphs.iter().any(|glyph| matches!(glyph, Glyph::Action(Action::CoName(_)) | Glyph::Turn(_))) {
        format!("label=<{}>", html(glyphs))
    } else {
        format!("label=\"{}\"", escaped(&pictured(glyphs), false))
    }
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

fn caption(caption: &Caption) -> String {
    match &caption.blocks[..] {
        [] => String::new(),
        [only] if only.rows() == 1 && only.0.len() == 1 => format!("  {}\n", label(&only.0[0].lines[0])),
        blocks => {
            let rows: String = blocks.iter().map(block).collect();
            format!("  label=<<TABLE BORDER=\"0\" CELLSPACING=\"0\" CELLPADDING=\"0\">\n{rows}  </TABLE>>\n")
        }
    }
}

fn node_attributes(node: &Node) -> Vec<String> {
    let mut attributes = vec![label(&node.text)];
    attributes.extend(node.framed.then(|| "shape=box".to_owned()));
    attributes.extend(node.shaded.then(|| "style=filled, fillcolor=gray88".to_owned()));
    attributes
}

fn edge_attributes(edge: &Edge) -> Vec<String> {
    let look = match edge.line {
        Line::Forward | Line::Cause | Line::Move => None,
        Line::Backward => Some("style=dashed, constraint=false"),
        Line::Conflict => Some("style=dashed, dir=none, constraint=false"),
        Line::Handshake => Some("color=\"black:invis:black\", dir=none, constraint=false"),
        Line::Cut => Some("style=dotted"),
    };
    let mut attributes = Vec::from_iter((!edge.label.is_empty()).then(|| label(&edge.label)));
    attributes.extend(look.map(str::to_owned));
    attributes.extend(edge.bold.then(|| "penwidth=2.4".to_owned()));
    if let Some([red, green, blue]) = edge.colour {
        let colour = format!("\"#{red:02x}{green:02x}{blue:02x}\"");
        attributes.push(format!("color={colour}, fontcolor={colour}"));
    }
    attributes
}

/// Spells places, from the lower left corner of a figure.
struct Places<'f> {
    figure: &'f Figure,
    corner: Point,
}

impl Places<'_> {
    fn at(&self, point: Point) -> String {
        let [x, y] = [0, 1].map(|axis| ((point[axis] - self.corner[axis]) * SCALE).round() as i64);
        format!("{x},{y}")
    }

    fn of_node(&self, node: usize) -> String {
        format!("pos=\"{}\"", self.at(self.figure.layout.nodes[node].centre))
    }

    fn of_edge(&self, edge: usize) -> String {
        let spell = |stroke: &Stroke| {
            let tip = stroke.tip.map(|tip| format!("e,{}", self.at(tip)));
            tip.into_iter().chain(stroke.controls.iter().map(|point| self.at(*point))).collect::<Vec<_>>().join(" ")
        };
        let (route, line) = (&self.figure.layout.routes[edge], self.figure.diagram.edges[edge].line);
        let path = strokes(route, line).iter().map(spell).collect::<Vec<_>>().join(";");
        let label = route.label.map(|label| format!("lp=\"{}\", ", self.at(label.centre)));
        format!("{}pos=\"{path}\"", label.unwrap_or_default())
    }
}

fn write(diagram: &Diagram, kind: Type, under: &Caption, places: Option<Places<'_>>) -> String {
    let mut out = String::from("digraph {\n");
    if let Some(Places { figure, .. }) = places {
        let [width, height] = figure.size().map(|side| side / INCH);
        out += "  // Delete the next line, and Graphviz ignores every `pos` and places the picture anew.\n";
        out += &format!("  layout=nop2; size=\"{width:.2},{height:.2}\"\n");
    }
    let direction = if diagram.orientation == Orientation::LeftToRight { "LR" } else { "TB" };
    let [node_font, label_font] =
        [kind.node, kind.label].map(|points| format!("fontname=\"Times-Roman\", fontsize={}", points * SCALE));
    out += &format!("  graph [rankdir={direction}, {label_font}]\n");
    out += &format!("  node [shape=plaintext, margin=\"0.05,0.03\", width=0, height=0, {node_font}]\n");
    out += &format!("  edge [arrowhead=vee, arrowsize={}, {label_font}]\n", ARROW * SCALE / 10.0);
    for (at, node) in diagram.nodes.iter().enumerate() {
        let mut attributes = node_attributes(node);
        attributes.extend(places.as_ref().map(|places| places.of_node(at)));
        out += &format!("  n{at} [{}]\n", attributes.join(", "));
    }
    for (at, edge) in diagram.edges.iter().enumerate() {
        let ([from, to], mut attributes) = (edge.ends(), edge_attributes(edge));
        let [tail, head] = if edge.line == Line::Backward { [to, from] } else { [from, to] };
        attributes.extend(places.as_ref().map(|places| places.of_edge(at)));
        out += &format!("  n{tail} -> n{head} [{}]\n", attributes.join(", "));
    }
    out + &caption(under) + "}\n"
}

impl Diagram {
    /// The diagram in Graphviz's DOT language, fitted to its width if any version fits.
    /// [`write_to`](Self::write_to) also gives the warnings.
    pub fn to_dot(&self) -> String {
        self.dot().0
    }

    pub(super) fn dot(&self) -> (String, Warnings) {
        if self.is_beyond_any_page() {
            let items = self.nodes.len() + self.edges.len();
            let warning = format!("{items} nodes and edges fit no page; draw less with `--reduce` or `--depth`");
            // On a screen a legend is out of needs, so the terms stay in their nodes.
            return (
                self.unplaced_dot(if self.states.is_some() { self.namings()[0] } else { Naming::Terms }),
                vec![warning],
            );
        }
        let (figure, warnings) = self.fitted(Font::Graphviz);
        if figure.layout.is_dense && !figure.fits() {
            return (self.unplaced_dot(self.plainest_naming()), warnings);
        }
        let places = Places { figure: &figure, corner: figure.layout.extent().corners()[0] };
        (write(&figure.diagram, figure.kind, &figure.caption, Some(places)), warnings)
    }

    fn unplaced_dot(&self, naming: Naming) -> String {
        let (version, kind) = (self.version(naming, 0), Type { font: Font::Graphviz, node: 7.0, label: 7.0 });
        write(&version.diagram, kind, &Caption::new(&version, kind, UNPLACED_WIDTH), None)
    }
}
