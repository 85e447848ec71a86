//! Model files.

use ccsk::Equivalence::{Branching, Dp, Fr, Hhp, Kp, Step, Strong, Weak, WeakKp};
use ccsk::{
    LoadError, Model, ParseErrorKind, Preorder, assert_bisimilar, assert_not_bisimilar, assert_refines,
    assert_satisfies, include_ccsk, refines,
};

use crate::common::{failure, process};

#[test]
fn definitions_and_sets_come_in_any_order() {
    let model: Model =
        "agent Sys = (P' | set.agent) \\ L;\nP' = Q; Q = R; R = a + 'b;\nset L = {a, b};".parse().unwrap();
    assert_eq!(model.names().collect::<Vec<_>>(), ["Sys", "P'", "Q", "R"]);
    assert_eq!(model.get("Sys"), Ok(process(r"((a + 'b) | set.agent)\a\b")));
    assert_eq!("Only = a;".parse::<Model>().unwrap().main(), Ok(process("a")));
}

#[test]
fn faults_are_named() {
    let faults = [
        ("A = a + B;\nB = b.C | A;\nC = 0;", ParseErrorKind::Recursion),
        ("A = a[k].A;", ParseErrorKind::Recursion),
        ("A = A;", ParseErrorKind::Recursion),
        ("A = a; A[b/a, c/a]", ParseErrorKind::Relabelling),
        ("a[a/tau]", ParseErrorKind::Relabelling),
        ("P := a!.P", ParseErrorKind::Syntax),
        ("A = 2pc.A;", ParseErrorKind::Syntax),
        ("Sender = a; Receiver = b;\nSendr | Receiver", ParseErrorKind::Undefined),
        ("set Wires = {a};\na \\ Wire", ParseErrorKind::Undefined),
        ("A = a; B = b;", ParseErrorKind::Undefined),
        ("// nothing", ParseErrorKind::Undefined),
        ("A = a; A = b;", ParseErrorKind::Redefined),
        ("A = a\nB = b;", ParseErrorKind::Syntax),
        ("a; b", ParseErrorKind::Syntax),
        ("spec = a;", ParseErrorKind::Syntax),
        ("A = a[k];\nA | A", ParseErrorKind::Unreachable(ccsk::Unreachable::SharedKey)),
    ];
    let report = |(text, kind): (&str, _)| {
        let error = text.parse::<Model>().and_then(|model| model.main()).unwrap_err();
        assert_eq!(error.kind(), kind, "{error}");
        format!("{error}\n")
    };
    insta::assert_snapshot!(faults.into_iter().map(report).collect::<String>());
}

#[test]
fn a_missing_file_is_an_io_error() {
    assert!(matches!(Model::load("no/such/file.ccsk"), Err(LoadError::Io { .. })));
}

#[test]
fn a_file_is_the_same_at_compile_time_and_at_run_time() {
    let model = Model::load("examples/models/mutex.ccsk").unwrap();
    assert_eq!(model.main(), Ok(include_ccsk!("../../examples/models/mutex.ccsk")));
    assert_eq!(model.get("Spec"), Ok(include_ccsk!("examples/models/mutex.ccsk", "Spec")));
}

#[test]
fn the_example_models_are_as_their_comments_say() {
    let get = |file: &str, name| Model::load(format!("examples/models/{file}.ccsk")).unwrap().get(name).unwrap();
    assert_bisimilar!(get("two_phase_commit", "Protocol"), get("two_phase_commit", "Spec"), Weak);
    assert_not_bisimilar!(get("two_phase_commit", "Hasty"), get("two_phase_commit", "Spec"), Weak);
    assert_bisimilar!(get("mutex", "System"), get("mutex", "Spec"), Weak);
    assert_not_bisimilar!(get("mutex", "Racy"), get("mutex", "Spec"), Weak);
    assert_bisimilar!(get("travel", "Agency"), get("travel", "Spec"), Weak);
    assert_bisimilar!(get("travel", "Clerk"), get("travel", "Spec"), Strong);
    assert_not_bisimilar!(get("travel", "Clerk"), get("travel", "Spec"), Kp);
    assert_bisimilar!(get("alternating_bit", "Protocol"), get("alternating_bit", "Spec"), Weak);
    assert_not_bisimilar!(get("alternating_bit", "Gullible"), get("alternating_bit", "Spec"), Weak);
    assert_refines!(get("peterson", "Peterson"), get("peterson", "Spec"), Preorder::WeakTraces);
    assert_refines!(get("peterson", "Spec"), get("peterson", "Peterson"), Preorder::WeakTraces);
    assert_not_bisimilar!(get("peterson", "Peterson"), get("peterson", "Spec"), Weak);
    assert!(!refines(&get("peterson", "Swapped"), &get("peterson", "Spec"), Preorder::WeakTraces).unwrap().holds());
}

#[test]
fn a_failure_on_an_example_model_fits_a_screen() {
    let mut texts = Vec::new();
    for (file, names) in [
        ("alternating_bit", ["Protocol", "Gullible"]),
        ("mutex", ["System", "Racy"]),
        ("peterson", ["Peterson", "Swapped"]),
        ("travel", ["Agency", "Clerk"]),
        ("two_phase_commit", ["Protocol", "Hasty"]),
    ] {
        let model = Model::load(format!("examples/models/{file}.ccsk")).unwrap();
        let spec = model.get("Spec").unwrap();
        for (p, q) in names.map(|name| model.get(name).unwrap()).iter().flat_map(|p| [(p, &spec), (&spec, p)]) {
            for kind in [Weak, Branching, WeakKp, Strong, Step, Dp, Kp, Hhp, Fr] {
                let differs = !ccsk::bisimilar(p, q, kind).unwrap();
                if differs {
                    texts.push(failure(|| assert_bisimilar!(p, q, kind)));
                }
            }
            for kind in [Preorder::Traces, Preorder::WeakTraces, Preorder::Simulation, Preorder::WeakSimulation] {
                if !refines(p, q, kind).unwrap().holds() {
                    texts.push(failure(|| assert_refines!(p, q, kind)));
                }
            }
            texts.push(failure(|| assert_satisfies!(p, "eventually deadlock")));
        }
    }
    let columns = |line: &str| line.chars().filter(|letter| *letter != '\u{304}').count();
    assert!(texts.len() > 150);
    for text in texts {
        assert!(text.lines().count() <= 25 && text.lines().all(|line| columns(line) <= 100), "{text}");
    }
}

#[test]
fn paxos_and_raft_are_safe_and_their_faults_are_not() {
    for (file, fault, formula, moves) in [
        ("paxos", ("STUBBORN", true), "always !(is chosen(10) & is chosen(20))", 18),
        ("raft", ("DURABLE", false), "always forall t in 1..=2 { !(is leader(t, 0) & is leader(t, 1)) }", 7),
    ] {
        let model = Model::load(format!("examples/models/{file}.ccsk")).unwrap();
        assert_satisfies!(model.main().unwrap(), formula, warnings = strict);
        let faulty = model.with_const(fault.0, fault.1).unwrap().main().unwrap();
        let failure = faulty.evaluate(&formula.parse().unwrap()).unwrap();
        assert_eq!((failure.run().unwrap().len(), failure.facts().len()), (moves, 2), "{failure}");
    }
}
