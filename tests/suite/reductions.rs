//! Formulas on systems with too many interleavings to list.

use ccsk::{Evaluation, Limits, Model, Process};
use ccsk_reference::loops::cyclers;

use crate::common::{sides, valued_model};

const EXCLUSION: &str = "[-*.enter(0).(-leave(0))*.enter(1)]false";

/// The forty workers, after some changes to their text.
fn stages(changes: &[(&str, &str)]) -> Process {
    let text = include_str!("../cases/reductions/stages.ccsk").to_owned();
    let text = changes.iter().fold(text, |text, (old, new)| text.replace(old, new));
    text.parse::<Model>().unwrap().with_const("N", 40).unwrap().get("Left").unwrap()
}

/// The search of all states gets little memory, so that it gives up soon.
fn evaluated(process: &Process, formula: &str) -> Evaluation {
    process.evaluate_within(&formula.parse().unwrap(), Limits::default().with_memory(32)).unwrap()
}

#[test]
fn forty_workers_exclude_each_other() {
    let with_facts =
        stages(&[("leave(i).'free.tau.tau.tau.Worker(i)", "(is inside(i) + leave(i).'free.tau.tau.tau.Worker(i))")]);
    for (process, formula) in [
        (stages(&[]), EXCLUSION),
        (stages(&[("tau.tau.tau", "work(i).rest(i).work(i)")]), EXCLUSION),
        (stages(&[]), "always [enter(0)][[enter(1)]]false"),
        (with_facts, "always !(is inside(0) & is inside(1))"),
        (stages(&[]), "always possibly <enter(3)>true"),
    ] {
        let evaluation = evaluated(&process, formula);
        assert!(evaluation.holds() && evaluation.run().is_none() && evaluation.limit().is_none(), "{formula}");
    }
    let method = evaluated(&stages(&[]), EXCLUSION).effort().method().to_owned();
    assert!(method.starts_with("persistent sets, with 77 of 80 actions hidden (enter(10), "), "{method}");
}

#[test]
fn a_scheduler_and_a_commit_are_checked_at_their_size() {
    let [scheduler, _] = sides(&(cyclers(50, "b#") + "Right = 0;"));
    assert!(evaluated(&scheduler, "[-*.a0.(-a1)*.a0]false").holds());
    let commit = valued_model("two_phase_commit", "N=14").get("Left").unwrap();
    let formula = "[-*.finish(0, Commit).-*.finish(1, Abort) + -*.finish(1, Abort).-*.finish(0, Commit)]false";
    assert_eq!(commit.satisfies(&formula.parse().unwrap()), Ok(true));
}

/// The run is replayed on the process, move by move.
fn actions_of_its_run(process: &Process, evaluation: &Evaluation) -> Vec<String> {
    let mut state = process.clone();
    let mut actions = Vec::new();
    for next in evaluation.run().unwrap().transitions() {
        state = state.forward(&next.label()).unwrap().target();
        actions.push(next.action().label());
    }
    actions
}

#[test]
fn a_failure_has_a_real_run_and_says_if_it_may_not_be_shortest() {
    let two_locks = stages(&[("| Lock)", "| Lock | Lock)")]);
    let failure = evaluated(&two_locks, EXCLUSION);
    let actions = actions_of_its_run(&two_locks, &failure);
    let entered = actions.iter().rposition(|action| action == "enter(0)").unwrap();
    assert!(actions.last().unwrap() == "enter(1)" && !actions[entered..].contains(&"leave(0)".to_owned()), "{failure}");
    assert!(failure.to_string().contains("may not be a shortest run"), "{failure}");

    let starved = evaluated(&stages(&[]), "eventually does enter(3)");
    assert!(!actions_of_its_run(&stages(&[]), &starved).contains(&"enter(3)".to_owned()));
    assert!(starved.loop_start().is_some(), "{starved}");

    // Here a reduction answers first, but the search of all states comes to the fault too.
    let text = include_str!("../cases/reductions/stages.ccsk").replace("| Lock)", "| Lock | Lock)");
    let few = text.parse::<Model>().unwrap().with_const("N", 12).unwrap().get("Left").unwrap();
    let failure = evaluated(&few, EXCLUSION);
    assert!(failure.effort().method().contains("hidden") && !failure.to_string().contains("shortest"), "{failure}");
    assert_eq!(actions_of_its_run(&few, &failure).len(), 10);
}

#[test]
fn a_ring_of_forty_queues_has_one_leader() {
    let ring =
        |text: &str, size: i64| text.parse::<Model>().unwrap().with_const("N", size).unwrap().get("Left").unwrap();
    let text = include_str!("../cases/data/ring.ccsk");
    let one_leader = "[-*.leader(..).-*.leader(..)]false";
    for formula in [one_leader, "always !(is leads(0) & is leads(1))", "eventually is leads(0)"] {
        assert!(evaluated(&ring(text, 40), formula).holds(), "{formula}");
    }
    let passes_all_on = ring(&text.replace("x < name", "true"), 8);
    let failure = evaluated(&passes_all_on, one_leader);
    let actions = actions_of_its_run(&passes_all_on, &failure);
    assert_eq!(actions.iter().filter(|action| action.starts_with("leader")).count(), 2, "{failure}");
}
