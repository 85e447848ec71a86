//! Reads a picture back from its DOT or its TikZ, as a reader of the page would.

use ccsk::Diagram;

use crate::figures::{EDGE, GROUP, LABEL, NODE, Point, points, tikz_lines};

#[derive(Debug)]
pub struct Picture {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    /// The lines under it, with those that were wrapped whole again.
    pub caption: Vec<String>,
    pub comments: Vec<String>,
    /// The nodes in each frame. A line to a frame is read as a line to each of them.
    pub groups: Vec<Vec<usize>>,
}

/// Text is in the ASCII notation.
#[derive(Debug)]
pub struct Node {
    pub text: String,
    pub class: Option<String>,
    /// The keys of the first state of its class, each with its own.
    pub matching: Vec<(String, String)>,
    pub is_framed: bool,
    pub is_shaded: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Look {
    Arrow,
    DashedArrow,
    DottedArrow,
    DashedLine,
    Lane,
}

/// An arrow points at `to`.
#[derive(Debug)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub look: Look,
    pub label: String,
    pub is_bold: bool,
}

impl Picture {
    /// The picture in each format.
    pub fn both(diagram: &Diagram) -> [Self; 2] {
        [Self::of_dot(&diagram.to_dot()), Self::of_tikz(&diagram.to_tikz())]
    }

    pub fn of_dot(dot: &str) -> Self {
        let mut nodes = Vec::new();
        let mut edges = Vec::new();
        let members = |cluster: &str| {
            Vec::from_iter(
                cluster
                    .split_once('}')
                    .unwrap()
                    .0
                    .lines()
                    .filter_map(|line| line.strip_prefix("    n")?.strip_suffix(';')?.parse().ok()),
            )
        };
        let groups: Vec<Vec<usize>> = dot.split("subgraph cluster_").skip(1).map(members).collect();
        let (statements, caption) = dot.split_once("\n  label=").unwrap_or((dot, ""));
        for (subject, attributes) in statements.lines().filter_map(|line| line.strip_prefix("  n")?.split_once(" [")) {
            let has = |attribute: &str| attributes.contains(attribute);
            let label = attributes.strip_prefix("label=").map(dot_label).unwrap_or_default();
            if let Some((from, to)) = subject.split_once(" -> n") {
                let look = match (has("dashed"), has("dir=none") || has("arrowsize=0")) {
                    (true, true) => Look::DashedLine,
                    (true, false) => Look::DashedArrow,
                    (false, true) => Look::Lane,
                    _ if has("dotted") => Look::DottedArrow,
                    _ => Look::Arrow,
                };
                let ends = [(from, "ltail"), (to, "lhead")].map(|(end, attribute)| {
                    let group = (0..groups.len()).find(|group| has(&format!("{attribute}=cluster_{group},")));
                    group.map_or_else(|| vec![end.parse().unwrap()], |group| groups[group].clone())
                });
                edges.extend(pairs(&ends).map(|(from, to)| Edge {
                    from,
                    to,
                    look,
                    label: label.clone(),
                    is_bold: has("penwidth"),
                }));
            } else if subject != "ode" {
                assert_eq!(subject, nodes.len().to_string());
                nodes.push(Node::new(label, has("shape=box"), has("filled")));
            }
        }
        let caption = match caption.strip_prefix("<<TABLE") {
            Some(table) => {
                let cells = table.split(r#"<TD ALIGN="LEFT">"#).skip(1);
                cells.map(|cell| markup(cell.split_once("</TD>").unwrap().0)).collect()
            }
            None => Vec::from_iter((!caption.is_empty()).then(|| dot_label(caption))),
        };
        Self { nodes, edges, caption: unwrapped(caption), comments: comments(dot, "//"), groups }
    }

    /// TikZ names no node, so an edge joins the nodes nearest to its ends, and a label belongs to the nearest edge.
    pub fn of_tikz(tikz: &str) -> Self {
        let lines = |start: &'static str| tikz_lines(tikz, start);
        let text = |line: &str| mathematics(line.split('$').nth(1).unwrap());
        let corners = |line: &str| points(line.split_once(" node[").unwrap().0);
        let frames: Vec<Vec<Point>> = lines(NODE).map(corners).collect();
        let node = |line: &str| Node::new(text(line), line.contains("[draw"), line.contains("fill=black"));

        let outlines: Vec<Vec<Point>> = lines(GROUP).map(points).collect();
        let members = |outline: &Vec<Point>| {
            Vec::from_iter((0..frames.len()).filter(|node| gap(frames[*node][0], outline) == 0.0))
        };
        let groups: Vec<Vec<usize>> = outlines.iter().map(members).collect();
        let at_end = |end: Point| {
            let is_on = |outline: &Vec<Point>| {
                gap(end, outline) < 0.3
                    && (0..2).any(|axis| outline.iter().any(|corner| (corner[axis] - end[axis]).abs() < 0.3))
            };
            outlines
                .iter()
                .position(is_on)
                .map_or_else(|| vec![nearest(&frames, |frame| gap(end, frame))], |group| groups[group].clone())
        };

        let mut edges = Vec::new();
        let mut paths = Vec::new();
        for (style, path) in lines(EDGE).map(|line| line.split_once("] ").unwrap()) {
            let path = crate::figures::trace(path);
            let mut ends = [path[0], path[path.len() - 1]].map(at_end);
            let look = match (style.contains("dashed"), style.contains("->")) {
                (true, _) if style.contains("<-") => (ends.reverse(), Look::DashedArrow).1,
                (true, _) => Look::DashedLine,
                (false, false) => Look::Lane,
                _ if style.contains("dotted") => Look::DottedArrow,
                _ => Look::Arrow,
            };
            for (from, to) in pairs(&ends) {
                edges.push(Edge { from, to, look, label: String::new(), is_bold: style.contains("thick") });
                paths.push(if look == Look::Lane { Vec::new() } else { path.clone() });
            }
        }
        for line in lines(LABEL) {
            let frame = corners(line);
            let edge = nearest(&paths, |path| path.iter().map(|point| gap(*point, &frame)).fold(f64::MAX, f64::min));
            assert_eq!(std::mem::replace(&mut edges[edge].label, text(line)), "", "two labels on one edge\n{tikz}");
        }
        Self {
            nodes: lines(NODE).map(node).collect(),
            edges,
            caption: unwrapped(lines(r"\node").map(text).collect()),
            comments: comments(tikz, "%"),
            groups,
        }
    }

    pub fn edges_from(&self, node: usize, look: Look) -> impl Iterator<Item = &Edge> {
        self.edges.iter().filter(move |edge| edge.from == node && edge.look == look)
    }

    pub fn says(&self, words: &str) -> bool {
        self.caption.join(" ").contains(words)
    }

    /// The system that a node belongs to. Each has one framed node, which comes first.
    pub fn side(&self, node: usize) -> usize {
        self.nodes[..=node].iter().filter(|node| node.is_framed).count().saturating_sub(1)
    }

    /// The term that a state shows or stands for. `None` for a number with no legend.
    pub fn term(&self, node: usize) -> Option<String> {
        let text = &self.nodes[node].text;
        let contexts =
            || self.caption.iter().filter_map(|line| line.strip_prefix("the parts of ")?.split_once(" fill "));
        let is_numbered = self.nodes.iter().any(|node| node.text == "1") && text != "0"
            || self.caption.iter().any(|line| line.starts_with("0: "));
        let (parts, context) = if is_numbered && let Some(number) = text.parse::<usize>().ok() {
            let covers = |states: &str| {
                let (first, last) = states.split_once(" to ").unwrap_or((states, states));
                (first.parse().unwrap()..=last.parse().unwrap()).contains(&number)
            };
            let entry = self.caption.iter().find_map(|line| line.strip_prefix(&format!("{number}: ")))?;
            (entry, contexts().find(|(states, _)| covers(states)))
        } else {
            let own = ["each state of the first system", "each state of the second system"][self.side(node)];
            (&text[..], contexts().find(|(states, _)| ["each state", own].contains(states)))
        };
        let Some((_, context)) = context else { return Some(parts.to_owned()) };
        let parts = listed(parts);
        assert_eq!(parts.len(), context.matches('•').count());
        Some(parts.iter().fold(context.to_owned(), |term, part| term.replacen('•', &format!("({part})"), 1)))
    }
}

impl Node {
    fn new(text: String, is_framed: bool, is_shaded: bool) -> Self {
        let (term, mark) = text.rsplit_once(" ★").map_or((&*text, None), |(term, mark)| (term, Some(mark)));
        let (class, matching) = mark.map(|mark| mark.split_once(' ').unwrap_or((mark, ""))).unzip();
        let pairs = listed(matching.unwrap_or_default()).into_iter().filter_map(|pair| pair.split_once('↦'));
        let matching = pairs.map(|(old, new)| (old.to_owned(), new.to_owned())).collect();
        Self { text: term.into(), class: class.map(str::to_owned), matching, is_framed, is_shaded }
    }
}

fn pairs([from, to]: &[Vec<usize>; 2]) -> impl Iterator<Item = (usize, usize)> {
    from.iter().flat_map(|from| to.iter().map(|to| (*from, *to)))
}

fn comments(text: &str, mark: &str) -> Vec<String> {
    text.lines().filter_map(|line| Some(line.trim().strip_prefix(mark)?.trim().to_owned())).collect()
}

/// The items between the commas that are in no brackets.
pub fn listed(text: &str) -> Vec<&str> {
    let mut depth = 0;
    let separates = |letter: char| {
        depth += i32::from("([{<".contains(letter)) - i32::from(")]}>".contains(letter));
        letter == ',' && depth == 0
    };
    text.split(separates).map(str::trim).collect()
}

fn nearest<T>(items: &[T], gap: impl Fn(&T) -> f64) -> usize {
    (0..items.len()).min_by(|one, other| gap(&items[*one]).total_cmp(&gap(&items[*other]))).unwrap()
}

fn gap(point: Point, corners: &[Point]) -> f64 {
    let [x, y] = [0, 1].map(|axis| (corners[0][axis] - point[axis]).max(point[axis] - corners[1][axis]).max(0.0));
    x.hypot(y)
}

/// Marks a line that carries on from the one before.
const INDENT: &str = "⇥";

fn unwrapped(lines: Vec<String>) -> Vec<String> {
    let text = lines.join("\n").replace(&format!("\n{INDENT}"), " ");
    text.lines()
        .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "))
        .filter(|line| !line.is_empty())
        .collect()
}

fn replaced(text: &str, pairs: &[(&str, &str)]) -> String {
    pairs.iter().fold(text.to_owned(), |text, (from, to)| text.replace(from, to))
}

/// The label at the start of some attributes.
fn dot_label(attributes: &str) -> String {
    if let Some(quoted) = attributes.strip_prefix('"') {
        return markup(quoted.split_once('"').unwrap().0);
    }
    let mut depth = 0;
    let end = attributes.find(|letter| {
        depth += i32::from(letter == '<') - i32::from(letter == '>');
        depth == 0
    });
    markup(&attributes[1..end.unwrap()])
}

fn markup(html: &str) -> String {
    let text = replaced(html, &[("<O>", "'"), ("</SUB>", " "), (&"&nbsp;".repeat(4), INDENT), (r"\\", r"\")]);
    let outside_tags: String = text.split('<').map(|part| part.rsplit('>').next().unwrap()).collect();
    replaced(&outside_tags, &[("τ", "tau"), ("⟨", "<"), ("⟩", ">"), ("&#93;", "]")])
}

fn mathematics(latex: &str) -> String {
    let symbols = [
        (r"\mbox{\hspace{14pt}}", INDENT),
        (r"_{\mathrm{L}}", "L "),
        (r"_{\mathrm{R}}", "R "),
        (r"\overline", "'"),
        (r"\;{\star}", " ★"),
        (r"\tau ", "tau"),
        (r"\tau", "tau"),
        (r"\mid", "|"),
        (r"\mapsto ", "↦"),
        (r"\bullet", "•"),
        (r"\langle ", "<"),
        (r"\rangle ", ">"),
        (r"\rangle", ">"),
        (r"\{", "«"),
        (r"\}", "»"),
    ];
    let fonts = [r"\mathit", r"\mathbf", r"\mbox", "{", "}"].map(|command| (command, ""));
    replaced(&replaced(&replaced(latex, &symbols), &fonts), &[("«", "{"), ("»", "}"), (r"\backslash ", r"\")])
}
