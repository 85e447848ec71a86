//! Model files.

use ccsk::Equivalence::{Kp, Strong, Weak};
use ccsk::{LoadError, Model, ParseErrorKind, assert_bisimilar, assert_not_bisimilar, include_ccsk};

use crate::common::process;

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
}
