//! The moves that roles make of a process, and logs followed through them.

use std::collections::BTreeSet;

use ccsk::Preorder::{CompletedTraces, WeakTraces};
use ccsk::{
    Design, DesignError, Equivalence, Interleaving, Limits, Process, TestOptions, assert_bisimilar, assert_follows,
    assert_refines, ccsk, follows, follows_log, refines,
};
use ccsk_reference::designs::{self, Roles};
use ccsk_reference::graph::Graph;
use ccsk_reference::random::{self, Tally, seeds};
use ccsk_reference::{Rng, loops};

use crate::common::{assert_refinement, failure, process, rows, sides};
use crate::undoable::{size, talkers};

/// From a term and four columns of names.
fn design_of(row: &[&str]) -> Design {
    let names = |column: usize| row[column].split(',').filter(|name| *name != "-");
    Design::of(process(row[0])).undoable(names(1)).reading(names(2)).failing(names(3)).uncertain(names(4))
}

#[test]
fn each_design_has_its_size() {
    for row in rows(include_str!("../cases/designs.tsv")) {
        assert_eq!(size(&design_of(&row).process().unwrap()).map(|count| count.to_string()), row[5..7], "{row:?}");
    }
}

#[test]
fn each_log_is_followed_as_far_as_it_is_allowed() {
    for row in rows(include_str!("../cases/logs.tsv")) {
        let [open, finished] = [false, true].map(|is_finished| {
            follows(&design_of(&row), row[5].split(' '), &TestOptions::default().finished(is_finished)).unwrap()
        });
        assert_eq!(open.accepted().to_string(), row[6], "{row:?}");
        assert_eq!(open.holds(), open.accepted() == row[5].split(' ').count(), "{row:?}");
        assert_eq!(finished.holds(), row[7] == "yes", "{row:?}");
    }
}

#[test]
fn the_table_of_completed_traces() {
    for row in rows(include_str!("../cases/completed.tsv")) {
        let [left, right] = sides(row[0]);
        assert_refinement(&left, &right, CompletedTraces, row[1] == "yes");
    }
}

#[test]
fn completed_traces_agree_with_the_reference() {
    let mut tally = Tally::default();
    for mut rng in seeds(800) {
        let terms = if rng.bool() { loops::pair(&mut rng, false) } else { loops::spinning_pair(&mut rng) };
        let Some(graph) = Graph::of(&terms, 50) else { continue };
        let [p, q] = terms.each_ref().map(|term| process(term.model()));
        let shortest = graph.missing_completion();
        assert_eq!(refines(&p, &q, CompletedTraces).unwrap().trace().map(<[_]>::len), shortest, "{p} and {q}");
        tally.note(format!("{} {}", shortest.is_none(), graph.missing_trace(true).is_none()));
    }
    for kind in ["true true", "false true", "false false"] {
        tally.demand(kind, 10);
    }
}

fn random_roles(rng: &mut Rng) -> Roles {
    let mut roles = Roles::default();
    let can_fail = rng.bool();
    for name in ["a", "b", "c"] {
        if rng.u8(..6) == 0 {
            roles.reading.push(name);
            continue;
        }
        let is_undoable = rng.u8(..4) > 0;
        let is_failing = can_fail && rng.bool();
        if is_undoable {
            roles.undoable.push(name);
        }
        if is_failing {
            roles.failing.push(name);
        }
        if is_undoable && is_failing && rng.bool() {
            roles.uncertain.push(name);
        }
    }
    roles
}

#[test]
fn designs_and_monitors_agree_with_the_definition() {
    let mut tally = Tally::default();
    for mut rng in seeds(700) {
        let term = if rng.bool() { random::standard(&mut rng, 6) } else { talkers(&mut rng) };
        let roles = random_roles(&mut rng);
        let Some(literal) = designs::graph(&term, &roles, 80) else { continue };
        let context = format!("{term} with {roles:?}");
        let design = Design::of(process(&term))
            .undoable(&roles.undoable)
            .reading(&roles.reading)
            .failing(&roles.failing)
            .uncertain(&roles.uncertain);
        let expected = Process::from_machine(0, |state: &usize| literal.edges[*state].clone()).unwrap();
        assert_bisimilar!(design.process().unwrap(), expected, Equivalence::Strong, warnings = allow, "{context}");

        let is_optional = |label: &str| {
            let name = label.trim_start_matches('\'');
            roles.reading.contains(&name) || (name.starts_with("undo_") && roles.failing.is_empty())
        };
        let mut monitor = design.monitor().unwrap();
        let mut states = BTreeSet::from([0]);
        for _ in 0..12 {
            let allowed: BTreeSet<String> =
                states.iter().flat_map(|state| &literal.edges[*state]).map(|edge| edge.0.clone()).collect();
            assert_eq!(
                BTreeSet::from_iter(monitor.allowed().iter().map(|action| action.label())),
                allowed,
                "{context}"
            );
            let can_stop = states.iter().any(|state| literal.edges[*state].iter().all(|edge| is_optional(&edge.0)));
            assert_eq!(monitor.finish().is_ok(), can_stop, "{context}");
            let Some(label) = rng.choice(allowed) else { break };
            monitor.feed(&label).unwrap();
            states = designs::follow(&literal, &states, &label);
            if label.contains("undo_") {
                tally.note(if roles.failing.is_empty() { "undo" } else { "compensation" });
            }
        }
    }
    tally.demand("undo", 200);
    tally.demand("compensation", 40);
}

#[test]
fn a_saga_of_three_steps_has_four_whole_runs() {
    let design = Design::of(ccsk! { a.b.c }).undoable(["a", "b"]).failing(["a", "b", "c"]).uncertain(["b"]);
    let by_hand = ccsk! { fail_a.aborted + a.(fail_b.undo_b.undo_a.aborted + b.(c + fail_c.undo_b.undo_a.aborted)) };
    assert_bisimilar!(design.process().unwrap(), by_hand, Equivalence::Strong);
}

#[test]
fn only_completed_traces_catch_a_machine_that_gives_up() {
    let design = Design::of(ccsk! { a.b }).undoable(["a"]).failing(["b"]).process().unwrap();
    assert_refines!(ccsk! { a.(b + fail_b.undo_a.aborted) }, design, CompletedTraces);
    let forgetful = ccsk! { a.(b + fail_b) };
    assert_refines!(forgetful, design, WeakTraces);
    let message = failure(|| assert_refines!(forgetful, design, CompletedTraces));
    assert!(
        message.contains("after a, fail_b: the left can stop where it offers nothing, but the right must offer undo_a"),
        "{message}"
    );
}

#[test]
fn the_past_of_a_keyed_process_is_owed_too() {
    let design = Design::of(ccsk! { ((a[k].'x[m] + d) | x[m].b[n].c)/x }).undoable(["a", "b"]).failing(["c"]);
    assert_bisimilar!(design.process().unwrap(), ccsk! { c + fail_c.undo_b.undo_a.aborted }, Equivalence::Strong);
}

#[test]
fn roles_that_clash_are_refused() {
    let design = || Design::of(ccsk! { a.b(1).fail_b(1).aborted });
    let error = |design: Design| {
        assert_eq!(design.monitor().err(), design.process().err());
        design.process().unwrap_err().to_string()
    };
    assert!(error(design().failing(["b"])).contains("`fail_b(1)`, which is needed for a failure"));
    assert!(error(design().failing(["a"])).contains("`aborted`, which is needed for the end"));
    assert!(error(design().reading(["b(1)"]).undoable(["b"])).contains("`b(1)` only reads"));
    assert!(error(design().undoable(["a"]).uncertain(["a"])).contains("`a` is uncertain"));
    assert!(
        design().reading(["bb"]).warnings()[0]
            .starts_with("the reading name `bb` occurs nowhere in the process; the nearest")
    );
}

#[test]
fn the_work_for_a_long_saga_is_linear() {
    let is_listed = |steps: usize, work: u64| {
        let saga = process(format!("S(i) = if i < {steps} {{ step(i).S(i + 1) }} else {{ done }}; S(0)"));
        Design::of(saga).undoable(["step"]).failing(["step"]).process_within(Limits::default().with_work(work)).is_ok()
    };
    // Eight times the steps may take twice eight times the work.
    let enough = (12..32).map(|power| 1 << power).find(|work| is_listed(125, *work)).unwrap();
    assert!(is_listed(1000, 16 * enough));
    let long = ccsk! { S(i) = if i < 1000 { step(i).S(i + 1) }; S(0) }.undoable(["step"]).unwrap();
    assert_eq!(long.state_graph().unwrap().reduce(Interleaving::Strong).unwrap().state_count(), 1001);
}

#[test]
fn a_design_with_no_bound_is_followed_in_bounded_memory() {
    let design = Design::of(ccsk! { A = set(x: 0..9).A; A }).undoable(["set"]);
    assert!(matches!(design.process(), Err(DesignError::Repeats(_))));
    // Ever new histories, none longer than six.
    let labels = (0..20_000_u32).flat_map(|round| {
        let digits = move || (0..6).map(move |place| round / 9_u32.pow(place) % 9);
        digits().map(|x| format!("set({x})")).chain(digits().rev().map(|x| format!("undo_set({x})")))
    });
    assert_follows!(design, labels, limits = Limits::default().with_memory(2));
}

#[test]
fn a_mismatch_shows_its_line_what_was_allowed_and_the_state() {
    let design =
        Design::of(ccsk! { Trip = hotel.flight.pay.Trip; Trip }).undoable(["hotel", "flight"]).failing(["pay"]);
    let log = "hotel\nflight\npay\n\nhotel\nflight\nfail_pay\nundo_hotel\nundo_flight\n";
    assert_eq!(
        failure(|| assert_follows!(design, log.lines())),
        "assertion failed: the log does not follow the design
line 8: the design does not allow `undo_hotel` here
     … 1 before these
  2  flight
  3  pay
  5  hotel
  6  flight
  7  fail_pay
> 8  undo_hotel
allowed: undo_flight
still owed: undo_flight, undo_hotel
the design is in the state: 0 (failed; to undo: hotel, flight)"
    );
    let unknown = failure(|| assert_follows!(design, ["hotle"]));
    assert!(unknown.contains("it never names `hotle`; the nearest name is `hotel`"), "{unknown}");
    let unfinished = failure(|| assert_follows!(design, ["hotel", "flight", "fail_pay"], finished = true));
    assert!(unfinished.contains("the run ends, but `undo_flight` is still owed"), "{unfinished}");
}

#[test]
fn a_log_may_come_in_any_common_form() {
    let design = ccsk! { put(0, [1, 2]).~"Get(1,2)".tau.end };
    let options = TestOptions::default().finished(true);
    let lines = ["put(0,[1,2])", "", "  tau", "'Get(1,2) ", "end"];
    for end in ["\n", "\r\n", "\r"] {
        let text = format!("\u{feff}{}{end}", lines.join(end));
        assert_follows!(design, text.lines(), finished = true, warnings = deny);
        let utf16 = |bytes: fn(u16) -> [u8; 2]| Vec::from_iter(text.encode_utf16().flat_map(bytes));
        for bytes in [text.as_bytes().to_vec(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
            assert!(follows_log(&design, &bytes[..], &options).unwrap().holds());
        }
        let wrong = follows_log(&design, text.replace("end", "ned").as_bytes(), &options).unwrap();
        assert!(wrong.to_string().starts_with("line 5:"), "{wrong}");
    }
    assert!(
        follows_log(&design, &b"tau\ncaf\xe9"[..], &options)
            .unwrap_err()
            .to_string()
            .starts_with("line 2 of the log is not text")
    );
    assert!(failure(|| assert_follows!(design, ["", " "], warnings = deny)).contains("the log is empty"));
}

#[test]
fn a_plain_process_keeps_its_silent_choices() {
    let may_stop = ccsk! { a.(tau + tau.b) };
    assert_follows!(may_stop, ["a"], finished = true);
    assert_follows!(may_stop, ["a", "b"], finished = true);
    assert!(
        !follows(&Design::of(&may_stop).undoable(["a"]), ["a"], &TestOptions::default().finished(true))
            .unwrap()
            .holds()
    );
}
