//! The runs that show an answer are real, whole and cheap.

use ccsk::{Aut, Evaluation, Formula, Limit, Limits, Path, Process};
use ccsk_reference::graph::Graph;
use ccsk_reference::mu::Mu;
use ccsk_reference::{loops, random};

use crate::common::{key, process};

fn evaluate(process: &Process, formula: &str) -> Evaluation {
    process.evaluate(&formula.parse().unwrap()).unwrap()
}

/// A cycle of `a`s with one `b` at its far end.
fn cycle(length: usize) -> Process {
    let moves: String = (0..length).map(|state| format!("({state}, a, {})\n", (state + 1) % length)).collect();
    let text = format!("des (0, {}, {length})\n{moves}({}, b, 0)", length + 1, length - 1);
    Aut::read(text.as_bytes(), "cycle.aut", Limits::default()).unwrap().process().unwrap()
}

/// Makes the moves of a path one by one, by their labels alone.
#[track_caller]
fn replayed(start: &Process, path: &Path) -> Process {
    path.transitions().iter().fold(start.clone(), |state, next| {
        assert_eq!(next.source(), state);
        let target = state.forward(&next.label()).unwrap().target();
        assert_eq!([next.target(), next.inverse().source()], [target.clone(), target.clone()]);
        assert_eq!(next.inverse().inverse(), *next);
        target
    })
}

#[test]
fn a_run_to_a_deadlock_ends_in_one_however_many_names_there_are() {
    for names in [2, 509, 510, 511, 600] {
        let others: String = (1..=names).map(|at| format!(" + p{at}.A")).collect();
        let p = process(format!(r"A = x.B + b + tau.B{others}; B = x.A; ((B | B)[a/b, x/a] | B)\y"));
        let outcome = evaluate(&p, "always !deadlock");
        let run = outcome.run().unwrap();
        assert_eq!((outcome.holds(), outcome.loop_start(), run.len()), (false, None, 6), "{names}");
        assert_eq!(replayed(&p, run).forward_transitions().count(), 0);
    }
}

#[test]
fn seeded_runs_are_runs_of_the_terms_and_their_loops_close() {
    let mut tally = random::Tally::default();
    for mut rng in random::seeds(400) {
        let spawns = rng.bool();
        let [term, _] = loops::pair(&mut rng, spawns);
        let Some(_) = Graph::of(std::slice::from_ref(&term), 40) else { continue };
        let keyed = random::run(&mut rng, term, 2);
        let p = process(keyed.model());
        let random = Mu::random(&mut rng, 3, &[]).to_string();
        for formula in [&random, "always !deadlock", "eventually does b", "always [a] justly does b, 'a"] {
            let outcome = evaluate(&p, formula);
            assert!(!outcome.to_string().contains("left out"), "{formula} on {p:#}: {outcome}");
            let Some(run) = outcome.run() else { continue };
            let end = replayed(&p, run);
            if let Some(start) = outcome.loop_start() {
                let entry = run.transitions()[start].source().pruned();
                assert_eq!(ccsk::bisimilar(&entry, &end.pruned(), ccsk::Equivalence::Strong), Ok(true));
                tally.note("loop");
            } else if formula != random {
                assert_eq!(end.forward_transitions().count(), 0, "{formula} on {p:#}");
                tally.note("deadlock");
            }
        }
    }
    for ending in ["loop", "deadlock"] {
        tally.demand(ending, 60);
    }
}

#[test]
fn fifty_thousand_steps_are_found_and_told_within_the_default_limits() {
    let outcome = evaluate(&cycle(50_000), "always [b]false");
    assert_eq!((outcome.run().unwrap().len(), outcome.causes().len()), (50_000, 50_000));
    assert_eq!(format!("{outcome:#}").matches(" a,").count(), 49_999);
}

#[test]
fn a_long_rollback_and_a_long_formula_stay_small() {
    let keyed = process(Vec::from_iter((0..20_000).map(|at| format!("a[k{at}]"))).join("."));
    let undos = keyed.rollback(&key("k0")).unwrap();
    assert_eq!((undos.len(), undos.target()), (20_000, keyed.origin()));
    assert_eq!(undos.inverse().target(), keyed);
    assert_eq!(undos.transitions()[19_998].target().keys(), [key("k0")]);

    let outcome = evaluate(&keyed.origin(), &("<a>".repeat(20_000) + "true"));
    assert_eq!(outcome.run().unwrap().len(), 20_000);
}

#[test]
fn a_run_that_a_limit_cuts_off_is_said_to_be() {
    let p = cycle(4000);
    let formula = "always [b]false".parse::<Formula>().unwrap();
    let outcomes = (1..8).filter_map(|memory| p.evaluate_within(&formula, Limits::default().with_memory(memory)).ok());
    let cut_off: Vec<Evaluation> = outcomes.filter(|outcome| outcome.run().is_none()).collect();
    assert!(!cut_off.is_empty());
    for outcome in cut_off {
        assert_eq!(outcome.limit().unwrap().limit(), Limit::Memory);
        assert!(outcome.to_string().contains("was cut off: the `memory` limit"), "{outcome}");
    }
}
