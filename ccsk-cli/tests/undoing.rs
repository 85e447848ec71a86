//! Undoable actions, and files that are one thread.

#[expect(dead_code, reason = "each test file uses a part of it")]
mod common;

use common::{command, finish, run};

#[test]
fn undoable_actions_become_moves() {
    assert_eq!(run(&["sat", "a.b.c", "<a><b><undo_b><undo_a>true", "--undoable", "a,b"]).code, 0);
    assert_eq!(run(&["sat", "a.b.c", "<a><b><undo_a>true", "--undoable", "a,b"]).code, 1);
    assert_eq!(run(&["check", "a | b", "a.b + b.a", "--backtracking"]).code, 0);
    assert_eq!(run(&["check", "a | b", "a.b + b.a", "--undoable", "a,b"]).code, 1);
    assert!(run(&["graph", "a.b", "--undoable", "a", "--format", "aut"]).out.contains("\"undo_a\""));
}

#[test]
fn slips_with_undoable_actions_are_told() {
    assert!(run(&["graph", "a.b", "--undoable", "z"]).err.contains("`--undoable` finds no action `z`"));
    let taken = run(&["graph", "a.undo_a", "--undoable", "a"]);
    let endless = run(&["graph", "A = a.A; A", "--undoable", "a"]);
    assert_eq!([taken.code, endless.code], [2, 3]);
    assert!(endless.err.contains("`a` repeats with no commit"), "{}", endless.err);
}

#[test]
fn a_failed_justly_on_a_file_points_to_fairly() {
    let file = "des (0, 3, 3)\n(0, req, 1)\n(1, spin, 1)\n(1, enter, 2)\n";
    let ask = |formula: &str| finish(&mut command(&["sat", "-", formula, "--full"]), file);
    let failed = ask("justly does enter");
    assert!(failed.code == 1 && failed.err.contains("one thread") && failed.err.contains("`fairly`"), "{}", failed.err);
    assert!(failed.out.contains("state by state"), "{}", failed.out);
    assert_eq!((ask("fairly does enter").code, ask("justly does req").err), (0, String::new()));
}

#[test]
fn the_flags_warn_of_just_what_has_no_effect() {
    let errors = |flag: &str, gates: &str, term: &str, formula: &str| run(&["sat", flag, gates, term, formula]).err;
    assert_eq!(errors("--undoable", "a,b", "a.b", "<a><b><undo_b>true"), "");
    assert_eq!(errors("--undoable", "c(1)", "c(1, 2)", "<c(1, 2)><undo_c(1, 2)>true"), "");
    assert_eq!(errors("--hide", "c(1)", "c(1, 2)", "<tau>true"), "");
    assert!(errors("--undoable", "a", "a[b/a]", "true").contains("`a` is restricted or relabelled away"));
}

#[test]
fn a_failed_weak_modality_has_its_run() {
    let out = run(&["sat", "tau.a.bad | tau", "[[a]][[bad]]false"]).out;
    assert!(out.starts_with("false\n") && out.contains("τ, a, bad"), "{out}");
    assert_eq!(run(&["sat", "a.bad", "[a][bad]false"]).out, "false\n");
}

#[test]
fn follow_says_how_much_of_a_log_is_allowed() {
    let follow = |log: &str, more: &[&str]| {
        finish(&mut command(&[&["follow", "a.b", "-", "--undoable", "a", "--failing", "b"], more].concat()), log)
    };
    assert_eq!(follow("a\r\nfail_b\r\n", &[]).code, 0);
    let unfinished = follow("a\r\nfail_b\r\n", &["--finished"]);
    assert!(unfinished.code == 1 && unfinished.out.contains("`undo_a` is still owed"), "{}", unfinished.out);
    let report: serde_json::Value = serde_json::from_str(&follow("a\n\nundo_a\n", &["--json"]).out).unwrap();
    assert_eq!(report, serde_json::json!({ "holds": false, "accepted": 1, "allowed": ["b", "fail_b"] }));
    assert!(follow("", &[]).err.contains("the log is empty"));
    assert_eq!(follow("a", &["--reading", "a"]).code, 2);
    assert_eq!(run(&["follow", "a", "no/such/log"]).code, 2);
}

#[test]
fn only_confines_the_flags_to_one_operand() {
    let saga = |code| {
        run(&["refines", "-r", "completed-traces", code, "a.b", "--undoable=a", "--failing=b", "--only=right"]).code
    };
    assert_eq!([saga("a.(b + fail_b.undo_a.aborted)"), saga("a.(b + fail_b)")], [0, 1]);
    let hiding = |side| run(&["check", "-e", "strong", "a.b", "tau.b", "--hide", "a", "--only", side]).code;
    assert_eq!([hiding("left"), hiding("right")], [0, 1]);
}
