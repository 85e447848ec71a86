//! What a failed assertion says.

use ccsk::Equivalence::{Dp, Fr, Hhp, Kp, Step, Strong, Weak};
use ccsk::{Limits, assert_bisimilar, assert_not_bisimilar, assert_satisfies, ccsk, include_ccsk};
use ccsk_reference::families;
use insta::assert_snapshot;

use crate::common::{failure, process};

#[track_caller]
#[test]
fn kp_names_the_cause() {
    assert_snapshot!(failure(|| assert_bisimilar!(ccsk! { a | a }, ccsk! { a | a + a.a }, Kp)));
}

#[test]
fn fr_shows_the_undo() {
    let [p, q] = families::ABSORPTION.map(|law| process(law.replace('#', "")));
    assert_snapshot!(failure(|| assert_bisimilar!(p, q, Fr, "law {}", 1)));
}

#[test]
fn the_coarser_equivalences_explain_themselves() {
    let hasty = include_ccsk!("examples/models/two_phase_commit.ccsk", Hasty);
    let failures = [
        failure(|| assert_bisimilar!(hasty, include_ccsk!("examples/models/two_phase_commit.ccsk", Spec), Weak)),
        failure(|| assert_bisimilar!(ccsk! { a.(b + c) }, ccsk! { a.b + a.c }, Strong)),
        failure(|| assert_bisimilar!(ccsk! { a | b }, ccsk! { a.b + b.a }, Step)),
        failure(|| assert_bisimilar!(ccsk! { a | b }, ccsk! { a | b + a.b }, Dp)),
    ];
    assert_snapshot!(failures.join("\n\n"));
}

#[test]
fn keyed_processes_say_whether_origins_or_pasts_differ() {
    let failures = [
        failure(|| assert_bisimilar!(ccsk! { a[k] + b }, ccsk! { a[k] }, Kp)),
        failure(|| assert_bisimilar!(ccsk! { a[m].b[n] + b.a }, ccsk! { a.b + b[n].a[m] }, Kp)),
        failure(|| assert_bisimilar!(ccsk! { a[k].c | b[m] + a | b.c }, ccsk! { a.c | b + a[k] | b[m].c }, Kp)),
        failure(|| assert_bisimilar!(ccsk! { a[k] + b }, ccsk! { a + b[k] }, Hhp)),
        failure(|| assert_bisimilar!(ccsk! { a[k] }, ccsk! { a[m] }, Fr)),
    ];
    assert_snapshot!(failures.join("\n\n"));
}

#[test]
fn a_large_failure_fits_a_screen() {
    let chain = |last| process(format!("{}{last}", "step.".repeat(500)));
    for [p, q] in [families::needle(1000).map(process), families::lefty(8).map(process), [chain("a"), chain("b")]] {
        let text = failure(|| assert_bisimilar!(p, q, Kp));
        assert!(text.lines().count() <= 30 && text.len() < 6000 && text.contains("true of the left"), "{text}");
    }
}

#[test]
fn a_limit_fails_both_assertions() {
    let p = ccsk! { a | b };
    let q = ccsk! { a.b + b.a };
    let limits = Limits::default().with_work(1);
    let texts = [
        failure(|| assert_bisimilar!(p, q, Strong, limits = limits)),
        failure(|| assert_not_bisimilar!(p, q, Strong, limits = limits, "with {}", "a message")),
    ];
    assert_snapshot!(texts.join("\n\n"));
}

#[test]
fn the_other_failures_show_their_operands() {
    let p = ccsk! { a.b };
    let failures = [
        failure(|| assert_not_bisimilar!(&p, p, Weak,)),
        failure(|| assert_satisfies!(p, "<b>true", "of {p}")),
        failure(|| assert_satisfies!(p, "<b>")),
    ];
    assert_snapshot!(failures.join("\n\n"));
}
