//! Checks of Rust state machines.

use std::collections::VecDeque;

use ccsk::{Limits, Process, assert_invariant, assert_satisfies, ccsk};
use ccsk_reference::random::{Tally, seeds};

use crate::common::failure;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Stage {
    Idle,
    Waiting(u8),
    Inside,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Lock {
    threads: [Stage; 2],
    next: u8,
    served: u8,
}

const FREE: Lock = Lock { threads: [Stage::Idle; 2], next: 0, served: 0 };

/// A ticket lock that spins. It is right if each ticket is one more than the last.
fn steps(lock: &Lock, increment: u8) -> [(String, Lock); 2] {
    [0, 1].map(|thread| {
        let mut next = lock.clone();
        let (label, stage) = match lock.threads[thread] {
            Stage::Idle => {
                next.next = (lock.next + increment) % 2;
                ("req", Stage::Waiting(lock.next))
            }
            Stage::Waiting(ticket) if ticket == lock.served => ("enter", Stage::Inside),
            waiting @ Stage::Waiting(_) => ("spin", waiting),
            Stage::Inside => {
                next.served = (lock.served + 1) % 2;
                ("leave", Stage::Idle)
            }
        };
        next.threads[thread] = stage;
        (format!("{label}({thread})"), next)
    })
}

#[test]
fn an_invariant_needs_no_action_and_a_failure_shows_each_state() {
    assert_invariant!(FREE, |lock| steps(lock, 1), |lock| lock.threads != [Stage::Inside; 2], warnings = deny);
    let message = failure(|| {
        assert_invariant!(FREE, |lock| steps(lock, 0), |lock| lock.threads != [Stage::Inside; 2], "of {}", 2)
    });
    let expected = "\
assertion failed: the invariant does not hold: of 2
it fails at the end of this run, and none is shorter:
             Lock { threads: [Idle, Idle], next: 0, served: 0 }
  req(0)   → Lock { threads: [Waiting(0), Idle], next: 0, served: 0 }
  enter(0) → Lock { threads: [Inside, Idle], next: 0, served: 0 }
  req(1)   → Lock { threads: [Inside, Waiting(0)], next: 0, served: 0 }
  enter(1) → Lock { threads: [Inside, Inside], next: 0, served: 0 }";
    assert_eq!(message, expected);
}

#[test]
fn an_invariant_stops_at_the_first_bad_state_or_at_a_limit() {
    let up = |count: &u64| [("up", count + 1)];
    assert!(failure(|| assert_invariant!(0, up, |count| *count < 3)).ends_with("up → 3"));
    assert!(failure(|| assert_invariant!(0, up, |_| false)).ends_with("at the start:\n     0"));
    let limits = Limits::default().with_states(100);
    assert!(failure(|| assert_invariant!(0, up, |_| true, limits = limits)).contains("the `states` limit of 100"));
    let endless = |_: &u8| std::iter::repeat(("stay", 0));
    assert!(failure(|| assert_invariant!(0, endless, |_| true, limits = limits)).contains("not decided"));
}

#[test]
fn the_run_to_a_bad_state_is_real_and_a_shortest_one() {
    let mut tally = Tally::default();
    for mut rng in seeds(400) {
        let edges = Vec::from_iter((0..12).map(|_| Vec::from_iter((0..rng.usize(..4)).map(|_| rng.usize(..12)))));
        let mut distances = [None; 12];
        let mut open = VecDeque::from([(0, 0)]);
        while let Some((state, distance)) = open.pop_front() {
            if distances[state].is_none() {
                distances[state] = Some(distance);
                open.extend(edges[state].iter().map(|target| (*target, distance + 1)));
            }
        }
        let check = || assert_invariant!(0, |&state| edges[state].iter().copied().enumerate(), |state| *state != 11);
        tally.note(distances[11].is_some());
        let Some(distance) = distances[11] else {
            check();
            continue;
        };
        let message = failure(check);
        let mut state = 0;
        let moves = Vec::from_iter(message.lines().filter_map(|line| line.split_once('→')));
        for (label, target) in &moves {
            state = edges[state][label.trim().parse::<usize>().unwrap()];
            assert_eq!(target.trim(), state.to_string());
        }
        assert_eq!((moves.len(), state), (distance, 11));
    }
    for is_reached in [true, false].iter() {
        tally.demand(is_reached, 50);
    }
}

#[test]
fn a_failed_justly_says_that_a_machine_is_one_thread() {
    let formula = r#"always ["req(0)"] justly does "enter(0)""#;
    let named = Process::from_machine_named(FREE, |lock| steps(lock, 1)).unwrap();
    for lock in [named.clone(), named.hide(["leave"]), Process::from_machine(FREE, |lock| steps(lock, 1)).unwrap()] {
        let message = failure(|| assert_satisfies!(lock, formula));
        assert!(message.contains("is one thread") && message.contains("write `fairly`"), "{message}");
    }
    assert_satisfies!(named, formula.replace("justly", "fairly"), warnings = deny);
    // Beside another thread, or in a term, justness does assume something.
    for other in [ccsk! { #named | tick }, ccsk! { A = req(0).B; B = spin.B + enter(0).A; A }] {
        assert!(!failure(|| assert_satisfies!(other, formula)).contains("one thread"));
    }
}

#[test]
fn a_whole_account_shows_each_state() {
    let counter =
        Process::from_machine_named(Some(0), |count| count.map(|count| ("up", (count < 2).then_some(count + 1))));
    let outcome = counter.unwrap().evaluate(&"always !deadlock".parse().unwrap()).unwrap();
    let states = "state by state:\n       Some(0)\n  up → Some(1)\n  up → Some(2)\n  up → None\n";
    assert!(format!("{outcome:#}").contains(states) && !outcome.to_string().contains("Some(1)"), "{outcome:#}");

    let cycle = Process::from_machine_named('p', |&state| [("go", if state == 'p' { 'q' } else { 'p' })]).unwrap();
    let outcome = cycle.evaluate(&"eventually deadlock".parse().unwrap()).unwrap();
    assert!(format!("{outcome:#}").contains("'p'\n  go → 'q'\n  go → 'p'"), "{outcome:#}");
}
