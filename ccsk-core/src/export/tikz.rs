//! Diagrams as TikZ.

use super::diagram::{Diagram, Edge, Line};
use super::latex::math;
use super::layout::{LABEL_SCALE, Point, Stop, arrange};
use crate::term::glyph::Glyph;

fn at(point: Point) -> String {
    // Adding zero turns -0 into 0.
    let [x, y] = point.map(|part| part.round() + 0.0);
    format!("({x}, {y})")
}

fn colour(option: &str, edge: &Edge) -> String {
    edge.colour
        .map(|[red, green, blue]| format!(", {option}={{rgb,255:red,{red};green,{green};blue,{blue}}}"))
        .unwrap_or_default()
}

impl Diagram {
    /// The diagram as a `tikzpicture`. It needs the `tikz` package and no library.
    pub fn to_tikz(&self) -> String {
        let layout = arrange(self);
        let mut lines = vec![format!(
            r"\begin{{tikzpicture}}[x=1pt, y=1pt, outer sep=1.5pt, lbl/.style={{scale={LABEL_SCALE}, inner sep=1pt, fill=white}}, arc/.style={{rounded corners=4pt}}]"
        )];
        for (number, (node, place)) in self.nodes.iter().zip(&layout.nodes).enumerate() {
            let style: Vec<&str> =
                [node.framed.then_some("draw"), node.shaded.then_some("fill=black!12")].into_iter().flatten().collect();
            lines.push(format!(
                r"  \node[{}] (n{number}) at {} {{${}$}};",
                style.join(", "),
                at(*place),
                math(&node.text)
            ));
        }
        // Links go first, so that labels cover them.
        let (links, others): (Vec<_>, Vec<_>) =
            self.edges.iter().zip(&layout.routes).enumerate().partition(|(_, (edge, _))| edge.line == Line::Link);
        for (number, (edge, route)) in links.into_iter().chain(others) {
            let mut legs = vec![format!("(n{})", edge.from)];
            for stop in route {
                let last = legs.len() - 1;
                match *stop {
                    Stop::Corner(point) => legs[last] += &format!(" -- {}", at(point)),
                    Stop::Label(point) => {
                        lines.push(format!(
                            r"  \node[lbl{}] (e{number}) at {} {{${}$}};",
                            colour("text", edge),
                            at(point),
                            math(&edge.label)
                        ));
                        legs[last] += &format!(" -- (e{number})");
                        legs.push(format!("(e{number})"));
                    }
                }
            }
            let (tail, head, style, way) = match edge.line {
                Line::Forward => ("|", ">", "", "--"),
                Line::Backward => ("<", "|", ", densely dashed", "--"),
                Line::Cause | Line::Move => ("", ">", "", "--"),
                Line::Handshake => ("", "", "", "--"),
                Line::Conflict => ("", "", ", densely dashed", "--"),
                Line::Link => ("", "", ", densely dotted, semithick, black!60", "to[bend left=14]"),
                Line::Cut => ("", ">", ", densely dotted", "--"),
            };
            let (last, bold) = (legs.len() - 1, if edge.bold { ", very thick" } else { "" });
            legs[last] += &format!(" {way} (n{})", edge.to);
            for (leg, path) in legs.iter().enumerate() {
                let (tail, head) = (if leg == 0 { tail } else { "" }, if leg == last { head } else { "" });
                lines.push(format!(r"  \draw[arc, {tail}-{head}{style}{bold}{}] {path};", colour("color", edge)));
            }
        }
        if let Some(note) = &self.note {
            lines.push(format!(
                r"  \node[below=4pt] at (current bounding box.south) {{${}$}};",
                math(&[Glyph::Text(note.clone())])
            ));
        }
        lines.push("\\end{tikzpicture}\n".to_owned());
        lines.join("\n")
    }
}
