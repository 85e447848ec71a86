//! Diagrams as TikZ.

use super::diagram::{Diagram, Edge, Line};
use super::file::Warnings;
use super::fit::{CM, PAGE_HEIGHT, SMALLEST, excess, too_large};
use super::latex::{latex_warnings, math};
use super::layout::geometry::{Frame, Point, bends, between};
use super::layout::{FULL_SIZE, Layout, Placement, Route, Type, metrics};
use crate::term::glyph::Glyph;

const DEFAULT_WIDTH_CM: f64 = 12.0;

/// TeX's largest dimension, in points.
const MOST_POINTS: f64 = 16_383.0;

/// No page holds more nodes, so only the plainest version of such a picture is tried.
const MOST_FITTED: usize = 400;

const SIZES: [Type; 3] = [FULL_SIZE, Type { node: 8.5, label: 7.5 }, Type { node: SMALLEST, label: SMALLEST }];

/// A version of a diagram, ready to be written.
struct Figure {
    diagram: Diagram,
    points: Type,
    layout: Layout,
    /// The lines under it, each with its place.
    caption: Vec<(Vec<Glyph>, Frame)>,
}

impl Figure {
    /// `None` if it is plainly larger than the page.
    fn new(diagram: Diagram, points: Type, width: f64, page: Option<Point>) -> Option<Self> {
        let placement = Placement::new(&diagram, points);
        let layout = page.is_none_or(|page| excess(placement.least_size(), page) <= 1.0).then(|| placement.routed())?;
        let extent = layout.extent();
        let lines = diagram.caption(points.label, width - 2.0);
        let sizes: Vec<Point> = lines.iter().map(|line| metrics::size(line, points.label, 0.0)).collect();
        let widest = sizes.iter().map(|size| size[0]).fold(0.0, f64::max);
        let place = |(row, size): (usize, &Point)| {
            let indent = if diagram.legend.is_empty() { 0.0 } else { (widest - size[0]) / 2.0 };
            let below = 11.0 + 1.35 * points.label * row as f64;
            Frame { centre: [extent.centre[0] - indent, extent.corners()[0][1] - below], size: *size }
        };
        let caption = lines.into_iter().zip(sizes.iter().enumerate().map(place)).collect();
        Some(Self { diagram, points, layout, caption })
    }

    fn extent(&self) -> Frame {
        let frames = self.caption.iter().map(|line| line.1).chain([self.layout.extent()]);
        Frame::around(frames.flat_map(Frame::corners)).grown(0.5)
    }

    fn lines(&self) -> Vec<String> {
        let (Self { diagram, points, layout, caption }, corner) = (self, self.extent().centre);
        let at = |point: Point| format!("({}, {})", number(point[0] - corner[0]), number(point[1] - corner[1]));
        let mut lines = vec![
            r"\begin{tikzpicture}[x=1pt, y=1pt, inner sep=0pt, outer sep=0pt, font=\fontsize{10}{12}\selectfont,"
                .to_owned(),
            format!(
                r"    txt/.style={{scale={}, text height=7.5pt, text depth=2.5pt}}, lbl/.style={{txt, scale={:.3}}}]",
                points.node / 10.0,
                points.label / points.node
            ),
        ];
        for (edge, route) in diagram.edges.iter().zip(&layout.routes) {
            let style = match edge.line {
                Line::Forward => "|->",
                Line::Backward => "<-|, densely dashed",
                Line::Cause | Line::Move => "->",
                Line::Handshake => "double",
                Line::Conflict => "densely dashed",
                Line::Cut => "->, densely dotted",
            };
            let bold = if edge.bold { ", very thick" } else { "" };
            lines.push(format!(r"  \draw[{style}{bold}{}] {};", colour("color", edge), path(route, at)));
        }
        let rectangle = |frame: Frame| frame.corners().map(at).join(" rectangle ");
        for (edge, label) in
            diagram.edges.iter().zip(&layout.routes).filter_map(|(edge, route)| Some((edge, route.label?)))
        {
            let (colour, text) = (colour("text", edge), math(&edge.label));
            lines.push(format!(r"  \fill[white] {} node[lbl, midway, black{colour}] {{${text}$}};", rectangle(label)));
        }
        for (node, frame) in diagram.nodes.iter().zip(&layout.nodes) {
            let style: Vec<&str> =
                [node.framed.then_some("draw"), node.shaded.then_some("fill=black!12")].into_iter().flatten().collect();
            let (style, text) = (style.join(", "), math(&node.text));
            lines.push(format!(r"  \path[{style}] {} node[txt, midway] {{${text}$}};", rectangle(*frame)));
        }
        for (text, frame) in caption {
            let start = [frame.corners()[0][0], frame.centre[1]];
            lines.push(format!(r"  \node[lbl, anchor=west] at {} {{${}$}};", at(start), math(text)));
        }
        // The control points of a curve lie outside it, and would count.
        lines.push(format!(r"  \pgfresetboundingbox \path {};", rectangle(self.extent())));
        lines.push("\\end{tikzpicture}\n".to_owned());
        lines
    }
}

fn number(value: f64) -> f64 {
    // Adding zero turns -0 into 0.
    (value * 10.0).round() / 10.0 + 0.0
}

/// The curves are spelt out, since TikZ's own rounding overflows on long and on very short lines.
fn path(route: &Route, at: impl Fn(Point) -> String) -> String {
    let (mut text, mut last) = (at(route.corners[0]), at(route.corners[0]));
    for [start, corner, end] in bends(&route.corners, route.radius) {
        if at(start) != last {
            text += &format!(" -- {}", at(start));
        }
        let [first, second] = [start, end].map(|side| at(between(side, corner, 2.0 / 3.0)));
        last = at(end);
        text += &format!(" .. controls {first} and {second} .. {last}");
    }
    format!("{text} -- {}", at(route.corners[route.corners.len() - 1]))
}

fn colour(option: &str, edge: &Edge) -> String {
    edge.colour
        .map(|[red, green, blue]| format!(", {option}={{rgb,255:red,{red};green,{green};blue,{blue}}}"))
        .unwrap_or_default()
}

impl Diagram {
    /// The diagram as a `tikzpicture` that fits its width, if any version does. It needs the
    /// `tikz` package and no library. [`write_to`](Self::write_to) also gives the warnings.
    pub fn to_tikz(&self) -> String {
        self.tikz().0
    }

    pub(super) fn tikz(&self) -> (String, Warnings) {
        let page = [self.width.unwrap_or(DEFAULT_WIDTH_CM) * CM, PAGE_HEIGHT];
        let figure = self.fitted(page);
        let (text, size) = (figure.lines().join("\n"), figure.extent().size);
        let mut warnings = latex_warnings(&text);
        if excess(size, page) > 1.0 {
            let is_beyond_tex = size.iter().any(|side| *side > MOST_POINTS);
            warnings.push(too_large(size, page) + if is_beyond_tex { "; TeX cannot set it at all" } else { "" });
        }
        (text, warnings)
    }

    /// The fullest version that fits, or else the plainest in the direction that comes nearest.
    fn fitted(&self, page: Point) -> Figure {
        let mut plainest = Vec::new();
        for directions in self.versions() {
            plainest = directions.into_iter().map(|version| version.with_single_loops()).collect();
            let tries = SIZES.iter().flat_map(|points| plainest.iter().map(move |version| (version, *points)));
            let mut figures = tries
                .filter(|_| self.nodes.len() <= MOST_FITTED)
                .filter_map(|(version, points)| Figure::new(version.clone(), points, page[0], Some(page)));
            if let Some(figure) = figures.find(|figure| excess(figure.extent().size, page) <= 1.0) {
                return figure;
            }
        }
        let figures = plainest.into_iter().filter_map(|version| Figure::new(version, SIZES[2], page[0], None));
        let excess = |figure: &Figure| excess(figure.extent().size, page);
        figures.min_by(|one, other| excess(one).total_cmp(&excess(other))).expect("a diagram is a version of itself")
    }
}
