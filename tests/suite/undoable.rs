//! Undos as moves that a process must offer.

use ccsk::Equivalence::Strong;
use ccsk::{Interleaving, Limit, Process, UndoableError, assert_bisimilar, assert_satisfies, ccsk};
use ccsk_reference::random::{self, Tally};
use ccsk_reference::term::{Term, par, prefix, restrict, sum};
use ccsk_reference::{Rng, loops, silent};

use crate::common::{failure, process, rows};
use crate::undoing::{is_equivalent, with_a_tau};

pub fn size(process: &Process) -> [usize; 2] {
    let graph = process.state_graph().unwrap().reduce(Interleaving::Strong).unwrap();
    [graph.state_count(), graph.transition_count()]
}

#[test]
fn each_row_has_its_size() {
    for row in rows(include_str!("../cases/undoable.tsv")) {
        let found = process(row[0]).undoable(row[1].split(',')).unwrap();
        assert_eq!(size(&found).map(|count| count.to_string()), row[2..4], "{row:?}");
    }
}

/// Threads that mostly talk in private, so that visible events share silent causes. One may be a sum with a `|` in it.
pub fn talkers(rng: &mut Rng) -> Term {
    let mut thread = || {
        let actions = ["x", "'x", "x", "'x", "y", "'y", "tau", "a", "a", "b", "c"];
        (0..rng.usize(2..4)).fold(Term::Nil, |then, _| prefix(actions[rng.usize(..actions.len())], then))
    };
    let two = par(thread(), thread());
    let third = thread();
    let all = if rng.u8(..4) == 0 { par(sum(two, prefix("b", Term::Nil)), third) } else { par(two, third) };
    restrict(restrict(all, "x"), "y")
}

#[test]
fn it_is_weakly_the_system_of_forward_moves_and_undos() {
    let mut tally = Tally::default();
    for mut rng in random::seeds(1600) {
        let term = match rng.u8(..4) {
            0 => random::reachable(&mut rng, 5),
            1 => {
                let term = random::reachable(&mut rng, 4);
                with_a_tau(&mut rng, &term)
            }
            _ => {
                let term = talkers(&mut rng);
                let steps = rng.usize(..2) * rng.usize(..6);
                random::run(&mut rng, term, steps)
            }
        };
        let names = [&["a"][..], &["a", "b"], &["a", "b", "c"]][rng.usize(..3)];
        let found = process(&term).undoable(names).unwrap();
        let literal = silent::undoing(&term, names);
        assert_satisfies!(found, "always [tau]false", warnings = allow);
        if literal.states.len() <= 60 {
            assert!(is_equivalent("weak", literal, &found), "{term} with {names:?}");
            tally.note(format!("{} {}", term.is_standard(), found.to_string().contains("undo_")));
        }
    }
    for keys_and_undos in ["true true", "false true"].iter() {
        tally.demand(keys_and_undos, 300);
    }
}

/// The literal systems are too large for the reference's own bisimilarity, which the library's is tested against.
#[test]
fn silent_events_are_merged_only_where_no_undo_can_part_them() {
    let mut tally = Tally::default();
    for mut rng in random::seeds(1600) {
        let mut thread = |ends: &[&'static str]| {
            let last = prefix(["a", "a", "b", "c"][rng.usize(..4)], Term::Nil);
            (0..rng.usize(1..4)).fold(last, |then, _| prefix(ends[rng.usize(..ends.len())], then))
        };
        let threads = par(thread(&["'x", "'y", "tau"]), par(thread(&["x", "x", "z"]), thread(&["y", "y", "'z"])));
        let term = ["x", "y", "z"].into_iter().fold(threads, restrict);
        let literal = silent::undoing(&term, &["a", "b"]);
        let literal = Process::from_machine(0, |&state| literal.edges[state].clone()).unwrap();
        let found = process(&term).undoable(["a", "b"]).unwrap();
        assert_bisimilar!(found, literal, ccsk::Equivalence::Weak, warnings = allow, "{term}");
        tally.note(size(&found)[0] > 2);
    }
    tally.demand(true, 200);
    // After `a` and `b` both `tau`s have the same effects. Yet undoing `b` lets `c` keep the first alone, and then `d` can run.
    let term = Term::parse(r"(tau.(('x + c) | 'y) | (tau.(x.b | y.a) + d))\x\y");
    let names = ["a", "b", "c"];
    assert!(is_equivalent("weak", silent::undoing(&term, &names), &process(&term).undoable(names).unwrap()));
}

/// With no `τ`s, five moves cannot tell a loop from its first five rounds.
#[test]
fn a_loop_starts_as_its_unrolling_does() {
    let mut tally = Tally::default();
    for mut rng in random::seeds(600) {
        let [term, _] = loops::pair(&mut rng, false);
        let p = process(term.model());
        let limits = ccsk::Limits::default().with_work(1 << 22);
        let (Ok(looping), Ok(graph)) = (p.undoable_within(["a"], limits), p.state_graph()) else { continue };
        if graph.states().any(|state| graph.transitions_from(state).any(|(action, _)| action.name().is_none())) {
            continue;
        }
        let Ok(unrolled) = p.unroll(5).undoable_within(["a"], limits) else { continue };
        for _ in 0..20 {
            let mut modality =
                |_| ["<a>", "[a]", "<undo_a>", "[undo_a]", "<b>", "['a]", "<'undo_a>", "[-]", "<->"][rng.usize(..9)];
            let formula = format!("{}{}", String::from_iter((0..5).map(&mut modality)), rng.bool()).parse().unwrap();
            assert_eq!(looping.satisfies(&formula), unrolled.satisfies(&formula), "{formula} on {p}");
        }
        tally.note(looping.to_string().contains("undo_"));
    }
    tally.demand(true, 20);
}

#[test]
fn values_co_names_keys_and_silent_loops() {
    for (term, by_hand) in [
        ("'a(1).c", "S = 'a(1).(c + 'undo_a(1).S); S"),
        ("a[k].b[m].a[n].c", "S = a.T; T = c + undo_a.S; T"),
        ("(a[k] | b) + c", "S = a.T + b.U + c; T = undo_a.S + b.V; U = a.V; V = undo_a.U; T"),
        ("A = tau.A + a.c.A; A", "S = a.(c.S + undo_a.S); S"),
        ("A = tau.B + a.c; B = tau.A + b; A", "S = a.(c + undo_a.S) + b; S"),
        (r"A = 'x.A + a.c; B = x.B; (A | B)\x", "S = a.(c + undo_a.S); S"),
        (r"A = 'x.'y.A + a.c; X = x.X; Y = y.Y; (A | X | Y)\{x, y}", "S = a.(c + undo_a.S); S"),
        // The two meetings can be undone one at a time, so they are no lump.
        (
            r"('x.'y.a | x.b | y.a)\{x, y}",
            "S = a.A + b.B; A = a.AA + b.AB + undo_a.S; AA = undo_a.A + b.AAB; B = a.AB; AB = a.AAB + undo_a.B; \
             AAB = undo_a.AB; S",
        ),
    ] {
        assert_bisimilar!(process(term).undoable(["a"]).unwrap(), process(by_hand), Strong, warnings = allow, "{term}");
    }
}

#[test]
fn a_message_on_a_lossy_wire_can_be_taken_back_until_it_is_delivered() {
    let protocol = ccsk::include_ccsk!("examples/models/alternating_bit.ccsk", Protocol).undoable(["accept"]).unwrap();
    assert_bisimilar!(protocol, ccsk! { S = accept.('deliver.S + undo_accept.S); S }, Strong);
}

#[test]
fn with_no_actions_it_is_backtracking() {
    let p = process(r"A = 'x.'y.a.(A | x | y); B = 'y.'x.b.(B | x | y); (A | B | x | y)\{x, y}");
    assert_eq!(p.undoable([""; 0]).unwrap().to_string(), p.backtracking().unwrap().to_string());
}

#[test]
fn a_state_is_named_by_what_is_left_and_what_is_not_committed() {
    let trip = ccsk! { flight.car(2).pay }.undoable(["flight", "car"]).unwrap();
    let run = trip.evaluate(&"<flight><car(2)>true".parse().unwrap()).unwrap();
    assert!(run.to_string().ends_with("pay (undoable: flight, car(2))"), "{run}");
}

#[test]
fn a_loop_that_never_commits_is_named() {
    for (term, action) in [
        ("A = a.A; A", "a"),
        ("A = c.B; B = 'a(1).tau.B + c.A; A | b", "'a(1)"),
        ("A = a.(A | c); A", "a"),
        (r"A = a.'x.A; B = x.c.B; (A | B)\x", ""),
    ] {
        match process(term).undoable(["a", "b"]) {
            Ok(_) => assert_eq!(action, ""),
            Err(error) => assert!(error.to_string().contains(&format!("`{action}` repeats with no commit")), "{error}"),
        }
    }
    let growing = process("A = a.(A[b/c] | c); A").undoable_within(["a"], ccsk::Limits::default().with_states(500));
    assert!(growing.unwrap_err().to_string().contains("`a` repeats with no commit, and the `states` limit"));
    let polling = process(r"A = 'x.'y.A + a; X = x.X + a; Y = y.Y + a; (A | X | Y)\{x, y}").undoable(["a"]);
    assert!(matches!(polling, Err(UndoableError::Spins(error)) if error.limit() == Limit::Depth));
}

#[test]
fn a_taken_name_is_an_error_and_a_missing_one_a_warning() {
    let taken = ccsk! { get(1).'undo_get(1) }.undoable(["get"]).unwrap_err();
    assert!(taken.to_string().contains("undo_get(1)"), "{taken}");
    let misspelt = ccsk! { hotel.pay }.undoable(["hotl"]).unwrap();
    let message = failure(|| assert_satisfies!(misspelt, "true", warnings = deny));
    assert!(message.contains("`hotl` occurs nowhere in the process; the nearest name is `hotel`"), "{message}");
}

#[test]
fn bookings_in_a_loop_have_one_state_for_each_set() {
    let trips = process(loops::bookings(6)).undoable(["book"]).unwrap().state_graph().unwrap();
    assert_eq!([trips.state_count(), trips.transition_count()], [64, 6 * 64 + 1]);
}
