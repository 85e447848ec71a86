//! `.aut` files as an input.

use std::io::Read;

use ccsk::{
    Aut, DiagramOptions, Equivalence, Interleaving, Limit, Limits, MachineError, Process, StateStyle, assert_bisimilar,
    assert_not_bisimilar, assert_satisfies, bisimilar, ccsk, check,
};
use ccsk_reference::{loops, random};

use crate::common::{assert_verdict, failure, process};

#[track_caller]
fn read(text: &str) -> Aut {
    Aut::read(text.as_bytes(), "x.aut", Limits::default()).unwrap()
}

fn with_labels(labels: &[&str]) -> Aut {
    let lines: String = labels.iter().map(|label| format!("(0,\"{label}\",1)\n")).collect();
    read(&format!("des (0,{},2)\n{lines}", labels.len()))
}

#[test]
fn labels_that_respell_alike_stay_apart() {
    for pair in [["set(-1)", "set(1)"], ["a!", "a?"], ["Send", "send"], ["f([1,2],[3])", "f([1],[2,3])"]] {
        let [left, right] = pair.map(|label| with_labels(&[label]).process().unwrap());
        assert_not_bisimilar!(left, right, Equivalence::Weak);
        let both = with_labels(&pair).process().unwrap().state_graph().unwrap().reduce(Interleaving::Strong).unwrap();
        assert!(pair.iter().all(|label| both.to_aut().unwrap().contains(&format!("\"{label}\""))));
    }
}

#[test]
fn a_file_gets_the_verdicts_of_the_term_that_it_spells() {
    for mut rng in random::seeds(60) {
        let terms = loops::pair(&mut rng, false).map(|term| process(term.model()));
        let graphs = terms.each_ref().map(|term| term.state_graph_within(Limits::default().with_states(20)));
        let [Ok(left), Ok(right)] = graphs.map(|graph| graph.map(|graph| graph.to_aut().unwrap())) else { continue };
        let files = [&left, &right].map(|text| read(text).process().unwrap());
        let spelt = [&left, &right].map(|text| Process::from_aut(text, Limits::default()).unwrap());
        assert_bisimilar!(files[0], terms[0], Equivalence::Strong, warnings = allow);
        for &equivalence in ccsk::Equivalence::EVERY {
            let expected = bisimilar(&spelt[0], &spelt[1], equivalence).unwrap();
            assert_verdict(&files[0], &files[1], equivalence, expected);
            assert_eq!(bisimilar(&files[0], &spelt[1], equivalence), Ok(expected));
        }
        let [own, its] = [&files[0], &spelt[0]].map(|p| ccsk! { (#p | #p)/a }.hide(["b"]));
        assert_bisimilar!(own, its, Equivalence::Strong);
        assert_bisimilar!(files[0].hide(["a"]), read(&left).hide(["a"]).process().unwrap(), Equivalence::Kp);
    }
}

#[test]
fn messages_and_figures_keep_the_numbers_of_the_file() {
    let p = read("des (70,4,9000000000)\n(70,a,12)\n(70,b,8999999999)\n(12,c,70)\n(70,d,5)").process().unwrap();
    assert!(failure(|| assert_satisfies!(p, "always [b]!deadlock")).ends_with("S8999999999"));
    let why = check(&p, &ccsk! { A = a + b + d; A }, Equivalence::Strong).unwrap().explanation().unwrap().unwrap();
    assert!(why.to_string().contains("S12"), "{why}");
    let dot = p.state_graph_diagram(&DiagramOptions::default().states(StateStyle::Numbers)).unwrap().to_dot();
    assert!(["70", "12", "5", "8999999999"].iter().all(|number| dot.contains(&format!("label=\"{number}\""))), "{dot}");
}

#[test]
fn a_guess_at_the_silent_label_is_told() {
    let file = with_labels(&["i", "o"]);
    assert!(file.warnings()[0].contains("`i` in x.aut is taken to be silent"));
    assert_eq!(file.process().unwrap(), ccsk! { tau + o });
    let file = file.with_silent("tau");
    assert!(file.warnings().is_empty() && file.process().unwrap() == ccsk! { i + o });
    assert_eq!(with_labels(&["i", "tau"]).with_silent("i").process().unwrap(), ccsk! { tau + "tau" });
    assert!(with_labels(&["tau", "a"]).warnings().is_empty() && with_labels(&["tau", "i"]).warnings().len() == 1);
}

#[test]
fn a_gate_hides_its_labels_and_no_others() {
    let file = with_labels(&["send", "send(1)", "send !1", "'send", "sender", "send(1)|get(a|b)", "send(1)|send(2)"]);
    let expected = ccsk! { tau + tau + tau + tau + sender + "get(a|b)" + tau };
    assert_bisimilar!(file.process().unwrap().hide(["send"]), expected, Equivalence::Strong);
    assert_eq!(file.hide(["send"]).process().unwrap(), expected);
}

#[test]
fn a_respelling_stands_for_its_label_if_that_is_the_only_one() {
    let file = with_labels(&["Send(1, true)", "set(1)", "set(-1)", "Ack", "ack"]);
    let meant = |text: &str| file.action_for(&text.parse().unwrap()).to_string();
    assert_eq!(["send_1_true", "set_1", "ack"].map(meant), [r#""Send(1, true)""#, "set_1", "ack"]);
}

#[test]
fn a_fault_has_its_file_and_line_under_every_line_ending() {
    for end in ["\n", "\r\n", "\r"] {
        let text = ["\u{feff}des (0, 2, 2)", "", "(0, a, 1)", "(1, b, 2)"].join(end);
        let Err(MachineError::Parse(error)) = Aut::read(text.as_bytes(), "x.aut", Limits::default()) else { panic!() };
        assert!(error.to_string().contains("x.aut:4:8") && &text[error.span().unwrap()] == "2", "{error}");
    }
}

#[test]
fn only_the_limits_bound_a_file() {
    let label = "x".repeat(1 << 10);
    let lines: String = (0..17 << 10).map(|state| format!("({state},{label},{})\n", state + 1)).collect();
    let text = format!("des (0,{},{})\n{lines}", 17 << 10, 18 << 10);
    assert_eq!(read(&text).process().unwrap().state_graph().unwrap().transition_count(), 17 << 10);

    let limit_of = |source: &mut dyn Read, limits| match Aut::read(source, "x.aut", limits) {
        Err(MachineError::Limit(error)) => error.limit(),
        other => panic!("{other:?}"),
    };
    assert_eq!(limit_of(&mut text.as_bytes(), Limits::default().with_memory(0)), Limit::Memory);
    assert_eq!(limit_of(&mut text.as_bytes(), Limits::default().with_states(100)), Limit::States);
    assert_eq!(limit_of(&mut std::io::repeat(b'\n'), Limits::default().with_work(100_000)), Limit::Work);
    assert!(Aut::read(std::io::repeat(0), "x.aut", Limits::default()).unwrap_err().to_string().contains("longer"));
}
