//! Runs, logs and plays as sequence charts.

use std::collections::BTreeMap;

use ccsk::{
    Design, Diagram, DiagramOptions, Direction, Equivalence, Format, Model, Path, Preorder, Process, TestOptions,
    check, follows, refines,
};
use ccsk_reference::{Rng, random};

use super::read::{Look, Picture};
use crate::common::process;
use crate::figures::{NODE, fault, points, tikz_lines};

/// Each step from the top: its lanes and its text, `!` if it is marked, and `^n` if it is tied to step `n`.
pub fn steps(picture: &Picture) -> Vec<String> {
    let above = |node: &usize| {
        picture.edges.iter().find(|edge| edge.look == Look::Lane && edge.to == *node).map(|edge| edge.from)
    };
    let title = |node: usize| &picture.nodes[std::iter::successors(Some(node), above).last().unwrap()].text;
    let mark = |is_marked: bool| if is_marked { "!" } else { "" };
    // Nodes are written from the top down, and the two ends of an arrow one after the other.
    let mut rows = BTreeMap::new();
    for (at, node) in picture.nodes.iter().enumerate().filter(|(_, node)| !node.is_framed && !node.text.is_empty()) {
        rows.insert(at, format!("{}: {}{}", title(at), node.text, mark(node.is_shaded)));
    }
    for edge in picture.edges.iter().filter(|edge| matches!(edge.look, Look::Arrow | Look::DashedArrow)) {
        let arrow = if edge.look == Look::Arrow { "->" } else { "~>" };
        let text = format!("{} {arrow} {}: {}{}", title(edge.from), title(edge.to), edge.label, mark(edge.is_bold));
        rows.insert(edge.from.min(edge.to), text);
    }
    let row = |node: usize| rows.range(..=node).count() - 1;
    let mut steps: Vec<String> = rows.values().cloned().collect();
    for tie in picture.edges.iter().filter(|edge| edge.look == Look::DottedArrow) {
        steps[row(tie.from)] += &format!(" ^{}", row(tie.to));
    }
    steps
}

fn assert_says(diagram: &Diagram, expected: &[&str], caption: &str) {
    for picture in Picture::both(diagram) {
        let steps: Vec<String> = steps(&picture).iter().map(|step| step.replace(r"\_", "_")).collect();
        assert_eq!(
            (steps, picture.caption.join(" ")),
            (expected.iter().map(|step| step.to_string()).collect(), caption.into())
        );
    }
}

/// Each action names its components: `a2` is of `P2`, and `x02` goes from `P0` to `P2`.
fn system(rng: &mut Rng) -> Process {
    let mut threads = vec![Vec::new(); 4];
    for _ in 0..8 {
        match [rng.usize(..4), rng.usize(..4)] {
            [own, other] if own == other => threads[own].push(format!("a{own}")),
            [sender, receiver] => {
                threads[sender].push(format!("'x{sender}{receiver}"));
                threads[receiver].push(format!("x{sender}{receiver}"));
            }
        }
    }
    let definition = |(at, thread): (usize, &Vec<String>)| {
        format!("P{at} = {}a{at}.P{at};", thread.iter().map(|action| action.clone() + ".").collect::<String>())
    };
    let definitions: String = threads.iter().enumerate().map(definition).collect();
    let channels = Vec::from_iter((0..16).map(|at| format!("x{}{}", at / 4, at % 4))).join(", ");
    process(format!("{definitions} (P0 | P1 | P2 | P3)\\{{{channels}}}"))
}

#[test]
fn a_chart_has_each_move_in_its_lanes_and_each_undo_tied_to_its_event() {
    let mut tally = random::Tally::default();
    for mut rng in random::seeds(100) {
        let mut path = Path::empty(&system(&mut rng));
        for _ in 0..rng.usize(1..14) {
            let moves: Vec<_> =
                path.target().forward_transitions().chain(path.target().backward_transitions()).collect();
            path.push(moves[rng.usize(..moves.len())].clone()).unwrap();
        }
        let told = format!("{path:#}");
        let mut expected = Vec::new();
        for (at, (next, text)) in path.transitions().iter().zip(told.split(", ")).enumerate() {
            let is_undo = next.direction() == Direction::Backward;
            let name = text.trim_start_matches("undo ").trim_start_matches("tau(").split([')', '[']).next().unwrap();
            let key = if told.contains("undo") { format!("[{}]", next.key()) } else { String::new() };
            let mut step = match (&name.chars().collect::<Vec<_>>()[1..], is_undo) {
                ([own], false) => format!("P{own}: {name}{key}"),
                ([own], true) => format!("P{own}: undo {name}{key}"),
                ([sender, receiver], false) => format!("P{sender} -> P{receiver}: {name}{key}"),
                ([sender, receiver], true) => format!("P{receiver} ~> P{sender}: undo {name}{key}"),
                _ => unreachable!(),
            };
            if is_undo {
                step += &format!(
                    " ^{}",
                    path.transitions()[..at].iter().rposition(|done| done.key() == next.key()).unwrap()
                );
            }
            tally.note(format!("{} {is_undo}", name.len()));
            expected.push(step);
        }
        let diagram = path.diagram(&DiagramOptions::default());
        for picture in Picture::both(&diagram) {
            assert_eq!(steps(&picture), expected, "{path}");
            let mut titles = picture.nodes.iter().filter(|node| node.is_framed);
            assert!(titles.all(|title| expected.iter().any(|step| step.contains(&title.text))), "an idle lane: {path}");
        }
        let tikz = diagram.to_tikz();
        assert_eq!(fault(&tikz), None, "{tikz}");
        let bottoms: Vec<f64> =
            tikz_lines(&tikz, NODE).filter(|line| !line.contains("[draw")).map(|line| points(line)[0][1]).collect();
        assert!(bottoms.windows(2).all(|pair| pair[0] >= pair[1]), "time runs down: {tikz}");
    }
    for kind in ["2 false", "2 true", "3 false", "3 true"] {
        tally.demand(kind, 30);
    }
}

fn run_of(term: &str, formula: &str) -> Diagram {
    process(term).evaluate(&formula.parse().unwrap()).unwrap().diagram(&DiagramOptions::default()).unwrap()
}

#[test]
fn the_run_of_a_formula_marks_only_what_is_known() {
    assert_says(&run_of("a | b", "always [a[k]][b][undo k]false"), &["a: a[k]", "b: b[m]", "a: undo a[k] ^0"], "");
    assert_says(
        &run_of("A = a.A; b.A", "eventually deadlock"),
        &["b.A: b", "b.A: a!"],
        "what is shaded or bold repeats for ever",
    );
    assert_says(&run_of("a[k].b", "[b]false"), &["a.b: a", "a.b: b"], "the first event is in the past");
    let on_demand = r"A(n) = 'x(n).A(n + 1); B = x(n: _).got(n).B; (A(0) | B)\x";
    assert_says(&run_of(on_demand, "always [got(0)]false"), &["A(0) -> B: x(0)", "B: got(0)"], "");
}

#[test]
fn a_failed_refinement_is_drawn_as_its_run_or_its_play() {
    let drawn = |left, right, preorder| {
        refines(&process(left), &process(right), preorder).unwrap().diagram(&DiagramOptions::default()).unwrap()
    };
    let failure = drawn(r"A = 'x; B = x.b; (A | B | c)\x", "c", Preorder::WeakTraces).unwrap();
    assert_says(&failure, &["A -> B: x", "B: b!"], "the right cannot do what is shaded");
    let stuck = drawn("a", "a.b", Preorder::Failures).unwrap();
    assert_says(&stuck, &["a: a"], "the left can stop here and refuse what the right must offer");
    let play = drawn("a.b", "a", Preorder::Simulation).unwrap();
    assert_says(&play, &["left: a (1)", "right: a (2)", "left: b (3)"], "the right has no answer to the last line");
    assert!(drawn("a", "a + b", Preorder::Traces).is_none());
}

#[test]
fn a_log_ties_an_undo_only_where_there_is_no_doubt() {
    let drawn = |term, log: &[&str]| {
        let design = Design::of(process(term)).undoable(["a", "c"]);
        follows(&design, log, &TestOptions::default()).unwrap().diagram(&DiagramOptions::default()).unwrap()
    };
    let of_one_thread = ["the code: a", "the code: a", "the code: undo_a ^1", "the code: undo_a ^0", "the code: b!"];
    assert_says(
        &drawn("a.a.b", &["a", "a", "undo_a", "undo_a", "b"]),
        &of_one_thread,
        "the design does not allow what is shaded",
    );
    // It is the first `a` that is undone here.
    let of_two = ["the code: a", "the code: c", "the code: a", "the code: undo_a", "the code: d"];
    assert_says(&drawn("a.b | c.a.d", &["a", "c", "a", "undo_a", "d"]), &of_two, "");
}

#[test]
fn a_failed_assertion_draws_itself_on_request() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("failure.dot");
    let panic =
        std::panic::catch_unwind(|| ccsk::assert_follows!(process("a.b"), ["a", "a"], diagram = &file)).unwrap_err();
    assert!(panic.downcast_ref::<String>().unwrap().ends_with(&format!("this is drawn in {}", file.display())));
    assert_eq!(steps(&Picture::of_dot(&std::fs::read_to_string(file).unwrap())), ["the code: a", "the code: a!"]);
}

#[test]
fn the_failures_of_the_examples_fit_a_column() {
    let column = DiagramOptions::default().width_cm(8.0);
    let get = |text: &str, name| text.parse::<Model>().unwrap().get(name).unwrap();
    let swapped = get(include_str!("../../../examples/models/peterson.ccsk"), "Swapped");
    let run =
        swapped.evaluate(&"always [enter(..)][[enter(..)]]false".parse().unwrap()).unwrap().diagram(&column).unwrap();
    let [hasty, spec] = ["Hasty", "Spec"].map(|name| get(include_str!("../../../examples/models/booking.ccsk"), name));
    let play = check(&hasty, &spec, Equivalence::Mixed).unwrap().diagram(&column).unwrap();
    for format in [Format::Dot, Format::Tikz] {
        assert!([&run, &play].iter().all(|diagram| diagram.write_to(std::io::sink(), format).unwrap().is_empty()));
    }
    assert!(Picture::both(&run).iter().all(|picture| picture.nodes[0].text == "Thread(0, true)"));
    assert!(Picture::both(&play).iter().all(|picture| picture.says("the play alone")));
}

#[test]
fn a_lane_has_its_whole_title_or_a_legend() {
    let path = process("P = get.put.P; P[get1/get, put1/put] | P[get2/get, put2/put]").rooted_path();
    for (width, title, legend) in [(12.0, "P[get1/get, put1/put]", 0), (3.5, "1: P", 2)] {
        let options = DiagramOptions::default().width_cm(width);
        for picture in Picture::both(&path.diagram(&options)) {
            assert_eq!((&*picture.nodes[0].text, picture.caption.len()), (title, legend));
            assert!(legend == 0 || picture.caption[1] == "2: P[get2/get, put2/put]");
        }
    }
}
