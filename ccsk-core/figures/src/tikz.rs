//! Diagrams as TikZ.

use crate::caption::COLUMN_GAP;
use crate::diagram::{Diagram, Edge, Line, Warnings};
use crate::fit::{Figure, Routing};
use crate::layout::Route;
use crate::layout::geometry::{Curve, Frame, Point};
use crate::layout::metrics::Font;
use crate::sign::{Sign, math};

/// TeX's largest dimension, in points.
const MOST_POINTS: f64 = 16_383.0;

impl Figure {
    /// The whole picture, with the drawing at its top.
    fn bounds(&self) -> Frame {
        let drawing = self.layout.extent();
        let size = self.size();
        let top = drawing.corners()[1][1] + Font::Tex.margin();
        Frame { centre: [drawing.centre[0], top - size[1] / 2.0], size }
    }

    /// Each line of the caption, with the place where it starts.
    fn caption_lines(&self) -> Vec<(Point, &[Sign])> {
        let drawing = self.layout.extent();
        let step = self.kind.line_height();
        let mut placed = Vec::new();
        let mut top = drawing.corners()[0][1] - Font::Tex.caption_room()[1];
        for block in &self.caption.blocks {
            let mut left = drawing.centre[0] - self.caption.size[0] / 2.0;
            for column in &block.0 {
                let starts = (0..).map(|row| [left, top - (f64::from(row) + 0.5) * step]);
                placed.extend(starts.zip(column.lines.iter().map(Vec::as_slice)));
                left += column.width + COLUMN_GAP;
            }
            top -= block.rows() as f64 * step;
        }
        placed
    }

    fn tikz_lines(&self) -> Vec<String> {
        let Self { diagram, kind, layout, .. } = self;
        let corner = self.bounds().centre;
        let at = |point: Point| format!("({}, {})", number(point[0] - corner[0]), number(point[1] - corner[1]));
        let mut lines = vec![
            r"\begin{tikzpicture}[x=1pt, y=1pt, inner sep=0pt, outer sep=0pt, font=\fontsize{10}{12}\selectfont,"
                .to_owned(),
            format!(
                r"    txt/.style={{scale={}, text height=7.5pt, text depth=2.5pt}}, lbl/.style={{txt, scale={:.3}}}]",
                kind.node / 10.0,
                kind.label / kind.node
            ),
        ];
        lines.extend(diagram.comment.iter().map(|comment| format!("  % {comment}")));
        let rectangle = |frame: Frame| frame.corners().map(at).join(" rectangle ");
        for group in &layout.groups {
            lines.push(format!(r"  \draw[gray, rounded corners=3pt] {};", rectangle(*group)));
        }
        for (edge, route) in diagram.edges.iter().zip(&layout.routes) {
            let style = match edge.line {
                Line::Forward => "|->",
                Line::Backward => "<-|, densely dashed",
                Line::Cause | Line::Move => "->",
                Line::Lane => "black!40",
                Line::Conflict => "densely dashed",
                Line::Cut | Line::Tie => "->, densely dotted",
            };
            let bold = if edge.bold { ", very thick" } else { "" };
            lines.push(format!(r"  \draw[{style}{bold}{}] {};", colour("color", edge), path(route, at)));
        }
        for (edge, label) in
            diagram.edges.iter().zip(&layout.routes).filter_map(|(edge, route)| Some((edge, route.label?)))
        {
            let colour = colour("text", edge);
            let text = math(&edge.label);
            lines.push(format!(r"  \path {} node[lbl, midway{colour}] {{${text}$}};", rectangle(label)));
        }
        for (node, frame) in diagram.nodes.iter().zip(&layout.nodes) {
            let style: Vec<&str> =
                [node.framed.then_some("draw"), node.shaded.then_some("fill=black!12")].into_iter().flatten().collect();
            let style = style.join(", ");
            let text = math(&node.text);
            lines.push(format!(r"  \path[{style}] {} node[txt, midway] {{${text}$}};", rectangle(*frame)));
        }
        for (start, text) in self.caption_lines() {
            lines.push(format!(r"  \node[lbl, anchor=west] at {} {{${}$}};", at(start), math(text)));
        }
        // The control points of a curve lie outside it, and would count.
        lines.push(format!(r"  \pgfresetboundingbox \path {};", rectangle(self.bounds())));
        lines.push("\\end{tikzpicture}\n".to_owned());
        lines
    }
}

fn number(value: f64) -> f64 {
    // Adding zero turns -0 into 0.
    (value * 10.0).round() / 10.0 + 0.0
}

fn path(route: &Route, at: impl Fn(Point) -> String) -> String {
    let onward = |curve: &Curve| match curve.0.map(&at) {
        [.., end] if curve.is_straight() => format!(" -- {end}"),
        [_, first, second, end] => format!(" .. controls {first} and {second} .. {end}"),
    };
    at(route.curves[0].0[0]) + &route.curves.iter().map(onward).collect::<String>()
}

fn colour(option: &str, edge: &Edge) -> String {
    edge.colour
        .map(|[red, green, blue]| format!(", {option}={{rgb,255:red,{red};green,{green};blue,{blue}}}"))
        .unwrap_or_default()
}

impl Diagram {
    /// As a `tikzpicture`, fitted to its width if any version fits.
    pub fn tikz(&self) -> (String, Warnings) {
        let (figure, mut warnings) =
            self.figure(Font::Tex, &[Routing::Arcs, Routing::Tracks]).expect("tracks are always clear");
        let text = figure.tikz_lines().join("\n");
        if figure.size().iter().any(|side| *side > MOST_POINTS) {
            warnings.push("TeX cannot set a picture of this size at all".into());
        }

        (text, warnings)
    }
}
