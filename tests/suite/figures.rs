//! The geometry of figures, read back from their TikZ.

use ccsk::{
    Diagram, DiagramOptions, Equivalence, ExportError, Format, LabelStyle, Limits, Orientation, StateStyle, ccsk, check,
};
use ccsk_reference::families::copies;
use ccsk_reference::{loops, random};

use crate::common::process;

pub type Point = [f64; 2];

const CM: f64 = 72.27 / 2.54;

pub fn points(text: &str) -> Vec<Point> {
    let point = |text: &str| {
        let (x, y) = text.split_once(')')?.0.split_once(", ")?;
        Some([x.parse().ok()?, y.parse().ok()?])
    };
    text.split('(').filter_map(point).collect()
}

fn distance(one: Point, other: Point) -> f64 {
    (one[0] - other[0]).hypot(one[1] - other[1])
}

/// Points along a path, at most about a point apart.
pub fn trace(path: &str) -> Vec<Point> {
    fn at(controls: &[Point], share: f64) -> Point {
        let [_, rest @ ..] = controls else { unreachable!() };
        if rest.is_empty() {
            return controls[0];
        }
        let from = at(&controls[..rest.len()], share);
        let to = at(rest, share);
        [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]))
    }
    let mut found = vec![points(path)[0]];
    for piece in path.replace(".. controls", "--").split("--").skip(1) {
        let controls = [vec![found[found.len() - 1]], points(piece)].concat();
        let steps = controls.windows(2).map(|ends| distance(ends[0], ends[1])).sum::<f64>().ceil() as u32;
        found.extend((1..=steps).map(|step| at(&controls, f64::from(step) / f64::from(steps))));
    }
    found
}

fn is_inside(point: Point, corners: &[Point]) -> bool {
    (0..2).all(|axis| corners[0][axis] < point[axis] && point[axis] < corners[1][axis])
}

fn size(tikz: &str) -> Point {
    let corners = points(tikz.split_once("pgfresetboundingbox").unwrap().1);
    [0, 1].map(|axis| (corners[1][axis] - corners[0][axis]) / CM)
}

pub const NODE: &str = r"\path[";
pub const LABEL: &str = r"\path (";
pub const EDGE: &str = r"\draw[";
pub const GROUP: &str = r"\draw[gray";

pub fn tikz_lines<'t>(tikz: &'t str, start: &'static str) -> impl Iterator<Item = &'t str> {
    let lines = tikz.lines().map(str::trim_start);
    lines.filter(move |line| line.starts_with(start) && (start == GROUP || !line.starts_with(GROUP)))
}

/// Whether an edge has only level and upright straight pieces, one of which passes beyond all the nodes.
fn goes_round_the_outside(edge: &str, tikz: &str) -> bool {
    let corners: Vec<Point> = tikz_lines(tikz, NODE).flat_map(points).collect();
    let pieces: Vec<Vec<Point>> = edge.split("--").map(points).collect();
    let straight: Vec<[Point; 2]> = pieces.windows(2).map(|pair| [*pair[0].last().unwrap(), pair[1][0]]).collect();
    let fixed_axis = |[from, to]: &[Point; 2]| (0..2).find(|&axis| (from[axis] - to[axis]).abs() < 0.15);
    let is_beyond = |piece: &[Point; 2]| {
        let Some(axis) = fixed_axis(piece) else { return false };
        [1.0, -1.0].iter().any(|side| corners.iter().all(|corner| side * piece[0][axis] > side * corner[axis]))
    };
    straight.iter().all(|piece| fixed_axis(piece).is_some()) && straight.iter().any(is_beyond)
}

/// Whether each edge is a straight line or one curve that turns one way only. Two kinds have corners on purpose: the ties
/// of undos, and the edges that go round the outside.
fn is_smooth(tikz: &str) -> bool {
    let has_corners_on_purpose = |line: &str| line.contains("dotted") || goes_round_the_outside(line, tikz);
    tikz_lines(tikz, EDGE).filter(|line| !has_corners_on_purpose(line)).all(|line| match points(line)[..] {
        [_, _] => true,
        [start, first, second, end] => {
            let turn = |[a, b, c]: [Point; 3]| (b[0] - a[0]) * (c[1] - b[1]) - (b[1] - a[1]) * (c[0] - b[0]);
            // Places are rounded to a tenth of a point.
            let turns =
                [[start, first, second], [first, second, end]].map(|three| turn(three) / distance(three[0], three[2]));
            line.contains("controls") && (turns.iter().all(|turn| *turn > -0.3) || turns.iter().all(|turn| *turn < 0.3))
        }
        _ => false,
    })
}

pub fn fault(tikz: &str) -> Option<&'static str> {
    let is_a_lane = |line: &&str| line.contains("black!40");
    let lines = |start: &'static str| tikz_lines(tikz, start).filter(|line| !is_a_lane(line));
    let [nodes, labels]: [Vec<_>; 2] =
        [NODE, LABEL].map(|start| lines(start).filter(|line| !line.ends_with("{$$};")).map(points).collect());
    let edges: Vec<Vec<Point>> = lines(EDGE).map(|line| trace(line.split_once("] ").unwrap().1)).collect();
    let mut cells = std::collections::HashMap::<_, Vec<_>>::new();
    let cell = |point: Point| point.map(|part| (part / 3.0).floor() as i32);
    for (edge, line) in edges.iter().enumerate() {
        for point in line.iter() {
            cells.entry(cell(*point)).or_default().push((edge, *point));
        }
    }
    let others_near = |edge: usize, point: Point, gap: f64| {
        let [x, y] = cell(point);
        let around = (0..9).filter_map(|at| cells.get(&[x + at % 3 - 1, y + at / 3 - 1])).flatten();
        around
            .filter(|other| other.0 != edge && distance(other.1, point) < gap)
            .map(|other| other.0)
            .collect::<Vec<_>>()
    };
    for (edge, (line, text)) in edges.iter().zip(lines(EDGE)).enumerate() {
        let head =
            if text.contains("->") { line.last() } else { if text.contains("<-") { line.first() } else { None } };
        if line.iter().any(|point| nodes.iter().any(|node| is_inside(*point, node))) {
            return Some("an edge runs through a node");
        } else if head.is_some_and(|head| !others_near(edge, *head, 2.5).is_empty()) {
            return Some("an edge runs into an arrowhead");
        }
        let near: Vec<Vec<usize>> = line.iter().map(|point| others_near(edge, *point, 0.8)).collect();
        let end = |start: usize, other: &usize| {
            start + near[start..].iter().take_while(|each| each.contains(other)).count() - 1
        };
        if (0..line.len())
            .any(|start| near[start].iter().any(|other| distance(line[start], line[end(start, other)]) > 12.0))
        {
            return Some("two edges share a stretch");
        }
    }
    let texts = [&nodes[..], &labels[..]].concat();
    let mut on_lanes =
        tikz_lines(tikz, EDGE).filter(is_a_lane).flat_map(|line| trace(line.split_once("] ").unwrap().1));
    // Places are rounded to a tenth of a point.
    let strikes = |[x, y]: Point, text: &Vec<Point>| is_inside([x, y - 0.2], text) && is_inside([x, y + 0.2], text);
    if on_lanes.any(|point| texts.iter().any(|text| strikes(point, text))) {
        return Some("a lane runs through a text");
    }
    let overlap = |one: &[Point], other: &[Point]| {
        (0..2).all(|axis| one[0][axis] < other[1][axis] && other[0][axis] < one[1][axis])
    };
    if (0..texts.len()).any(|at| texts[..at].iter().any(|other| overlap(other, &texts[at]))) {
        return Some("two texts overlap");
    }
    let within = |label: &[Point], margin: f64| {
        let corners = [label[0].map(|part| part - margin), label[1].map(|part| part + margin)];
        edges.iter().filter(|line| line.iter().any(|point| is_inside(*point, &corners))).count()
    };
    let is_unclear = |label: &Vec<Point>| within(label, 0.0) > 0 || within(label, 2.0) != 1;
    labels.iter().any(is_unclear).then_some("a label does not stand beside just one edge")
}

fn written(diagram: &Diagram) -> (String, Vec<String>) {
    let mut bytes = Vec::new();
    let warnings = diagram.write_to(&mut bytes, Format::Tikz).unwrap();
    (String::from_utf8(bytes).unwrap(), warnings)
}

#[test]
fn the_reader_finds_each_kind_of_fault() {
    let edge = r"\draw[->] (0, 0) -- (50, 0);";
    for other in [
        r"\path[] (20, -5) rectangle (30, 5)",
        r"\draw[] (49, -20) -- (49, 20);",
        r"\draw[] (10, 0) -- (30, 0);",
        r"\path (20, -5) rectangle (30, 5)",
        r"\path (20, 5) rectangle (30, 15)",
        "\\draw[] (31, -20) -- (31, 20);\n\\path (20, 1) rectangle (30, 9)",
    ] {
        assert!(fault(edge).is_none() && fault(&format!("{edge}\n{other}")).is_some(), "{other}");
    }
}

#[test]
fn random_figures_are_true_and_fit_or_say_so() {
    let mut counts = [0, 0];
    let mut kinked = 0;
    for mut rng in random::seeds(120) {
        let width = [8.5, 12.0][rng.usize(..2)];
        let limits = Limits::default().with_states(24);
        let options = DiagramOptions::default().width_cm(width);
        let p = process(random::reachable(&mut rng, 7));
        let [one, other] = random::standard_pair(&mut rng).map(process);
        let looping = process(loops::pair(&mut rng, true)[0].model());
        let diagrams = [
            p.event_structure().unwrap().diagram_with(&options).ok(),
            process(random::standard(&mut rng, 9))
                .event_structure_within(limits.with_events(24))
                .ok()
                .and_then(|events| events.diagram_with(&options).ok()),
            p.lts_diagram(&options.clone().backward_arrows(rng.u8(..4) == 0).limits(limits)).ok(),
            Some(p.rooted_path().diagram(&options)),
            looping.state_graph_within(limits).ok().and_then(|graph| graph.diagram(&options).ok()),
            check(&one, &other, Equivalence::Kp).unwrap().diagram(&options.limits(limits)).ok(),
        ];
        for (tikz, warnings) in diagrams.iter().flatten().map(written) {
            assert_eq!(fault(&tikz), None, "{tikz}");
            let fits = size(&tikz)[0] <= width + 0.01 && size(&tikz)[1] <= 18.01;
            assert!(
                fits || warnings.iter().any(|warning| warning.contains("does not fit")),
                "{:?}\n{tikz}",
                size(&tikz)
            );
            kinked += usize::from(!is_smooth(&tikz));
            counts[usize::from(warnings.is_empty())] += 1;
        }
    }
    assert!(counts[1] > random::share(500) && counts[0] < counts[1] / 10, "{counts:?}");
    assert!(kinked <= counts[1] / 50, "{kinked} of {counts:?}");
}

#[test]
fn the_gallery_has_no_fault_and_no_kink() {
    for (name, _, diagram) in crate::export::figures::figures().unwrap() {
        assert_eq!((fault(&diagram.to_tikz()), is_smooth(&diagram.to_tikz())), (None, true), "{name}");
    }
    assert!(!is_smooth(r"\draw[->] (0, 0) .. controls (10, 10) and (20, -10) .. (30, 0);"));
    assert!(!is_smooth(r"\draw[->] (0, 0) -- (10, 10) -- (30, 0);"));
}

#[test]
fn edges_that_lead_back_go_round_the_outside_with_their_labels() {
    let commit = include_str!("../../examples/models/two_phase_commit.ccsk").parse::<ccsk::Process>().unwrap();
    let graph = commit.state_graph().unwrap().reduce(ccsk::Interleaving::Branching).unwrap();
    let (tikz, warnings) = written(&graph.diagram(&DiagramOptions::default().width_cm(8.0)).unwrap());
    assert_eq!((fault(&tikz), warnings), (None, Vec::new()));
    let edges: Vec<Vec<Point>> = tikz_lines(&tikz, EDGE).map(|line| trace(line.split_once("] ").unwrap().1)).collect();
    for (at, edge) in edges.iter().enumerate() {
        assert!(
            edges[..at].iter().flatten().all(|other| edge.iter().all(|own| distance(*own, *other) > 1.0)),
            "a crossing"
        );
    }
    let nodes: Vec<Point> = tikz_lines(&tikz, NODE).flat_map(points).collect();
    let passes = |edge: &Vec<Point>, side: f64| {
        edge.iter().any(|point| nodes.iter().all(|node| side * point[1] > side * node[1]))
    };
    assert_eq!([1.0, -1.0].map(|side| edges.iter().filter(|edge| passes(edge, side)).count()), [2, 2]);
    for label in tikz_lines(&tikz, LABEL).map(points) {
        let gap =
            |point: &Point| distance(*point, [0, 1].map(|axis| point[axis].clamp(label[0][axis], label[1][axis])));
        let mut gaps: Vec<f64> = edges.iter().map(|edge| edge.iter().map(gap).fold(f64::MAX, f64::min)).collect();
        gaps.sort_by(f64::total_cmp);
        assert!(1.5 * gaps[0] < gaps[1], "{label:?} {gaps:?}");
    }
}

#[test]
fn advice_names_only_what_would_help() {
    let narrow = DiagramOptions::default().width_cm(1.0);
    let p = ccsk! { request[k].prepare | acknowledge[m].commit };
    let verdict = check(&p, &p, Equivalence::Strong).unwrap();
    for (diagram, end) in [
        (p.lts_diagram(&narrow).unwrap(), "`--reduce` or `--depth`"),
        (p.event_structure().unwrap().diagram_with(&narrow).unwrap(), "`--visible` or `--depth`"),
        (verdict.diagram(&narrow).unwrap(), "with `--depth`"),
        (p.key_order_diagram_with(&narrow), "by 18 cm"),
        (p.rooted_path().diagram(&narrow), "by 18 cm"),
    ] {
        assert!(written(&diagram).1[0].ends_with(end), "{:?}", written(&diagram).1);
    }
}

#[test]
fn a_label_that_graphviz_would_refuse_is_cut() {
    let diagram = process("a".repeat(20_000)).lts_diagram(&DiagramOptions::default()).unwrap();
    let mut dot = Vec::new();
    assert!(diagram.write_to(&mut dot, Format::Dot).unwrap().last().unwrap().contains("16,384"));
    assert!(String::from_utf8(dot).unwrap().lines().all(|line| line.len() < 16_384));
}

#[test]
fn components_keep_their_order_in_a_design() {
    let design = ccsk! { A = a.x.A; B = b.y.B; C = c.C; C | B | A }.undoable(["a", "b"]).unwrap();
    let dot = design.state_graph_diagram(&DiagramOptions::default().states(StateStyle::Terms)).unwrap().to_dot();
    assert!(
        dot.contains("<I>C</I> | <I>y.B</I> | <I>A</I>") && dot.contains("<I>C</I> | <I>y.B</I> | <I>x.A</I>"),
        "{dot}"
    );
}

#[test]
fn a_model_is_set_with_a_definition_on_each_line() {
    assert_eq!(
        ccsk! { A = a.A; A | b }.to_latex_lines(),
        "\\begin{array}{l}\n  A = a.A; \\\\\n  A \\mid b\n\\end{array}"
    );
    let on_demand = process("Up(n) = if n < 0 { go_on([n; 2]) } + up.Up(n + 1); Up(0)").to_latex_lines();
    assert!(on_demand.lines().count() == 4 && on_demand.contains(r"go{\char95}on"), "{on_demand}");
}

#[test]
fn conflicts_along_one_rank_stay_apart() {
    for orientation in [Orientation::LeftToRight, Orientation::TopToBottom] {
        let events = ccsk! { a.b + c.d + e.f + g.h }.event_structure().unwrap();
        assert_eq!(fault(&events.diagram(orientation).unwrap().to_tikz()), None);
    }
}

#[test]
fn fitting_keeps_what_the_user_set() {
    let p = ccsk! { request.(prepare.commit | log.flush) };
    let narrow = DiagramOptions::default().width_cm(4.0);
    let (tikz, warnings) = written(&p.lts_diagram(&narrow).unwrap());
    assert!(warnings.is_empty() && size(&tikz)[0] <= 4.0 && tikz.contains(r"\mbox{9: }"), "{tikz}");
    let fixed = narrow.states(StateStyle::Terms).labels(LabelStyle::Proved).orientation(Orientation::LeftToRight);
    let (tikz, warnings) = written(&p.lts_diagram(&fixed).unwrap());
    assert!(warnings[0].contains("--depth") && !tikz.contains(r"\mbox{9: }") && tikz.contains(r"\mathrm{L}"));
    assert!(tikz.contains("scale=0.7,") && tikz.contains("scale=1.000"), "text is set at 7 pt and no less");
}

#[test]
fn lanes_with_long_calls_are_numbered_to_fit_a_column() {
    let model: ccsk::Model = include_str!("../../examples/models/booking.ccsk").parse().unwrap();
    let outcome = model.get("Booking").unwrap().evaluate(&"always !deadlock".parse().unwrap()).unwrap();
    let (tikz, warnings) = written(&outcome.diagram(&DiagramOptions::default().width_cm(6.0)).unwrap());
    assert!(warnings.is_empty() && size(&tikz)[0] <= 6.0, "{warnings:?}");
    assert_eq!(tikz.matches("Traveller").count(), 2, "each call stands in the legend alone: {tikz}");
}

#[test]
fn what_cannot_be_set_or_read_is_said() {
    assert!(written(&ccsk! { λογος }.lts_diagram(&DiagramOptions::default()).unwrap()).1.is_empty());
    let warning = &written(&ccsk! { þing }.lts_diagram(&DiagramOptions::default()).unwrap()).1[0];
    assert!(warning.contains("`þ`") && warning.contains("lualatex"));
    let cube = process(copies("a#", 11).join(" | ")).lts().unwrap();
    assert!(matches!(cube.render(Format::Svg), Err(ExportError::TooLarge(_))));
}

#[test]
fn a_legend_never_wraps_after_a_backslash() {
    let p = ccsk! { (request.(prepare.'x)/x | (log.flush.'y | y)/y)/log };
    for width in [2.0, 2.5, 3.0, 3.5, 4.0, 5.0] {
        let options = DiagramOptions::default().width_cm(width).legend(true).depth(2);
        let tikz = p.lts_diagram(&options).unwrap().to_tikz();
        assert!(tikz.contains(r"\backslash") && !tikz.contains(r"\backslash$"), "{tikz}");
    }
}

#[test]
fn a_long_chain_of_prefixes_is_drawn_in_linear_space() {
    let chain = process(vec!["a"; 20_000].join("."));
    let options = DiagramOptions::default().limits(Limits::default().with_memory(32).with_work(20_000_000));
    assert_eq!(chain.state_graph_diagram(&options).unwrap().to_dot().matches(" -> ").count(), 20_000);
}
