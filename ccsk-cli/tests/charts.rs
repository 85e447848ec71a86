//! The commands that draw a run.

#[expect(dead_code, reason = "the other tests of the command use the rest")]
mod common;

use common::{command, finish, run};

#[test]
fn a_walk_lists_its_rollback_and_is_drawn() {
    let walk = finish(&mut command(&["step", "a.b | c", "-o", "-"]), "a\nb\nc\nback\nrollback k\n");
    let (text, dot) = walk.out.split_once("digraph").unwrap();
    assert!(text.contains("> rollback k\nundid  b[m], a[k]\n"), "{text}");
    assert!(dot.contains("undo <I>b[m]</I>") && dot.matches("dotted").count() == 2 && !dot.contains("<I>c"), "{dot}");
}

#[test]
fn a_refinement_and_a_log_are_drawn_beside_their_verdicts() {
    let failure = run(&["refines", "a.b", "a", "-o", "-"]);
    assert!(failure.code == 1 && failure.out.contains("the right cannot do what is shaded"), "{}", failure.out);
    let pass = run(&["refines", "a", "a", "-o", "-"]);
    assert!(pass.code == 0 && pass.err.contains("nothing is drawn") && !pass.out.contains("digraph"));
    let log = finish(&mut command(&["follow", "a.b", "-", "-o", "-"]), "a\na\n");
    assert!(log.code == 1 && log.out.contains("the design does not allow what is shaded"), "{}", log.out);
}
