//! Undoing under hiding: backtracking, and directional and mixed bisimilarity.

use std::collections::BTreeSet;

use ccsk::Equivalence::{Directional, Fr, Kp, Mixed, Strong, Weak};
use ccsk::{
    Formula, Interleaving, Limits, Process, assert_bisimilar, assert_not_bisimilar, assert_satisfies, bisimilar, ccsk,
    check, check_within, include_ccsk,
};
use ccsk_reference::graph::Graph;
use ccsk_reference::term::{Term, par, prefix, restrict, sum};
use ccsk_reference::{Rng, games, logic, loops, random, silent};

use crate::common::{assert_verdict, process, rows, sides};

#[test]
fn silent_pairs_have_their_verdicts_with_evidence() {
    for row in rows(include_str!("../cases/silent-pairs.tsv")) {
        for (equivalence, expected) in [Weak, Directional, Mixed].into_iter().zip(&row[2..]) {
            assert_verdict(&process(row[0]), &process(row[1]), equivalence, *expected == "yes");
        }
    }
}

#[test]
fn looping_pairs_have_their_backtracking_and_their_verdicts() {
    let mut open = 0;
    let mut decided = 0;
    for row in rows(include_str!("../cases/backtracking.tsv")) {
        let [p, q] = sides(row[0]);
        let [left, right] = [&p, &q].map(|side| side.backtracking().unwrap());
        let graph = left.state_graph().unwrap().reduce(Interleaving::Strong).unwrap();
        assert_eq!(
            [graph.state_count(), graph.transition_count()].map(|count| count.to_string()),
            row[1..3],
            "{row:?}"
        );
        assert_eq!(bisimilar(&p, &q, Weak), Ok(row[3] == "yes"), "{row:?}");
        assert_eq!(bisimilar(&left, &right, Strong), Ok(row[5] == "yes"), "{row:?}");
        if row[4] == "?" {
            open += 1;
            decided += usize::from(check_within(&p, &q, Mixed, Limits::default().with_work(20_000_000)).is_ok());
        } else {
            assert_verdict(&p, &q, Mixed, row[4] == "yes");
        }
    }
    assert!(open > 0 && 4 * decided >= 3 * open, "{decided} of {open}");
}

/// Puts a `τ` or a handshake before some subterm that has not started.
pub fn with_a_tau(rng: &mut Rng, term: &Term) -> Term {
    match rng.u8(..8) {
        0 if term.is_standard() => prefix("tau", term.clone()),
        1 if term.is_standard() && term.prefixes() < 2 => sum(term.clone(), prefix("tau", Term::Nil)),
        2 if term.is_standard() && term.prefixes() == 1 => {
            restrict(par(prefix("'x", Term::Nil), prefix("x", term.clone())), "x")
        }
        _ => term.map(|inner| if inner.prefixes() > 0 { with_a_tau(rng, inner) } else { inner.clone() }),
    }
}

fn silent_pair(rng: &mut Rng) -> [Term; 2] {
    loop {
        let pair = if rng.u8(..3) == 0 { random::keyed_pair(rng) } else { random::standard_pair(rng) };
        let pair = pair.map(|term| if rng.bool() { with_a_tau(rng, &term) } else { term });
        if pair.iter().all(|term| term.prefixes() <= 6) {
            return pair;
        }
    }
}

#[test]
fn verdicts_agree_with_the_reference_and_keep_the_implications() {
    let mut profiles = BTreeSet::new();
    for mut rng in random::seeds(400) {
        let [x, y] = silent_pair(&mut rng);
        let [fr, directional, mixed, weak] =
            ["fr", "directional", "mixed", "weak"].map(|kind| games::bisimilar(kind, &x, &y));
        assert_verdict(&process(&x), &process(&y), Directional, directional);
        assert_verdict(&process(&x), &process(&y), Mixed, mixed);
        assert!(fr <= directional && directional <= mixed && directional <= weak, "{x} and {y}");
        profiles.insert([fr, directional, mixed, weak]);
    }
    assert!(profiles.len() >= random::share(5).max(3), "{profiles:?}");
}

#[test]
fn the_implications_are_strict() {
    for (coarser, finer, left, right) in [
        (Directional, Fr, "(a.'x | x.b)\\x", "a.b"),
        (Mixed, Directional, "tau.a + b", "a + b"),
        (Weak, Directional, "a | b", "a.b + b.a"),
        (Mixed, Weak, "a + tau", "a"),
        (Weak, Mixed, "a | b", "a.b + b.a"),
    ] {
        for (equivalence, expected) in [(coarser, true), (finer, false)] {
            assert_eq!(
                games::bisimilar(&format!("{equivalence:#}"), &Term::parse(left), &Term::parse(right)),
                expected
            );
            assert_verdict(&process(left), &process(right), equivalence, expected);
        }
        assert!(!coarser.implies(finer));
    }
}

#[test]
fn mixed_bisimilarity_is_a_congruence() {
    let mut tried = 0;
    for mut rng in random::seeds(200) {
        let x = random::standard(&mut rng, 3);
        let y = with_a_tau(&mut rng, &x);
        let other = random::standard(&mut rng, 2);
        if x == y || !games::bisimilar("mixed", &x, &y) {
            continue;
        }
        let kind = rng.u8(..4);
        let action = random::action(&mut rng);
        let [x, y] = [x, y].map(|term| match kind {
            0 => sum(term, other.clone()),
            1 => prefix(&action, term),
            2 => par(term, other.clone()),
            _ => restrict(par(term, other.clone()), "a"),
        });
        assert!(games::bisimilar("mixed", &x, &y), "{x} and {y}");
        assert_bisimilar!(process(x), process(y), Mixed, warnings = allow);
        tried += 1;
    }
    assert!(tried > random::share(60), "{tried}");
}

pub fn is_equivalent(kind: &str, mut graph: Graph, process: &Process) -> bool {
    let first = graph.states.len();
    let own = process.state_graph().unwrap();
    for state in own.states() {
        graph.edges.push(
            own.transitions_from(state).map(|(action, to)| (format!("{action:#}"), first + to.index())).collect(),
        );
        graph.states.push(Term::Nil);
    }
    graph.largest(kind)[0][first]
}

#[test]
fn backtracking_is_the_system_that_undoes_its_taus() {
    for mut rng in random::seeds(400) {
        let term = random::reachable(&mut rng, 5);
        let term = if rng.bool() { with_a_tau(&mut rng, &term) } else { term };
        let found = process(&term).backtracking().unwrap();
        assert!(is_equivalent("strong", silent::transactions(&term), &found), "{term}");
        let undoing = silent::undoing(&term, &[]);
        assert!(undoing.states.len() > 80 || is_equivalent("weak", undoing, &found), "{term}");
        assert_eq!(process(&found), found);
    }
}

#[test]
fn formulas_with_weak_undos_agree_with_the_reference_and_keep_their_fragment() {
    for mut rng in random::seeds(1500) {
        let [x, y] = silent_pair(&mut rng);
        let is_mixed = rng.bool();
        let literal = logic::Formula::weakly_undoing(&mut rng, is_mixed, 3, &[]);
        let formula: Formula = literal.to_string().parse().unwrap();
        assert_eq!(format!("{formula}").parse().as_ref(), Ok(&formula));
        assert_eq!(process(&x).satisfies(&formula), Ok(literal.holds(&x)), "{literal} of {x}");
        assert!(Directional.implies(formula.fragment()) || !literal.to_string().contains("undo"), "{literal}");
        if literal.holds(&x) != literal.holds(&y) {
            assert_eq!(bisimilar(&process(&x), &process(&y), formula.fragment()), Ok(false), "{literal}: {x} and {y}");
        }
    }
    let refusal = "always <<undo tau>><<a>>true".parse::<Formula>().unwrap_err();
    assert!(refusal.help().unwrap().contains("backtracking"));
}

#[test]
fn diners_recover_from_deadlock_by_undoing() {
    let [naive, left_handed] = sides(&loops::feast(12));
    let recovering = naive.backtracking().unwrap();
    assert_eq!(recovering.state_graph().unwrap().state_count(), 322);
    assert_satisfies!(naive, "possibly deadlock");
    assert_satisfies!(recovering, "always !deadlock");
    assert_bisimilar!(naive, left_handed, Mixed);
}

#[test]
#[ignore = "slow"]
fn twenty_four_diners_are_within_the_default_limits() {
    let recovering = sides(&loops::feast(24))[0].backtracking().unwrap();
    assert_eq!(recovering.state_graph().unwrap().state_count(), 103_682);
    assert_satisfies!(recovering, "always !deadlock");
}

#[test]
fn the_example_protocols_meet_their_specifications_under_undoing() {
    let protocol = include_ccsk!("examples/models/alternating_bit.ccsk");
    let spec = include_ccsk!("examples/models/alternating_bit.ccsk", Spec);
    assert_verdict(&protocol, &spec, Mixed, true);
    let agency = include_ccsk!("examples/models/travel.ccsk", Agency);
    assert_verdict(&agency, &include_ccsk!("examples/models/travel.ccsk", Spec), Mixed, true);
    assert_verdict(&agency, &include_ccsk!("examples/models/travel.ccsk", Clerk), Mixed, false);
    let [rota, cycle] = sides(&loops::rota(100));
    assert_bisimilar!(rota, cycle, Mixed);
}

/// Each side picks a row and a column of a table, and then does the action there. The two tables have like rows and
/// like columns, so threads can be paired move by move. But only one has `y` where the row and the column lack `z`.
#[test]
fn pairing_threads_is_not_enough_for_fr() {
    let table = |cells: [[&str; 3]; 3]| {
        let row = |i: usize| format!("a.('c{i}0 + 'c{i}1 + 'c{i}2)");
        let column = |j: usize| format!("b.(c0{j}.{} + c1{j}.{} + c2{j}.{})", cells[0][j], cells[1][j], cells[2][j]);
        let [rows, columns] = [[0, 1, 2].map(row), [0, 1, 2].map(column)];
        let names = (0..9).map(|at| format!("c{}{}", at / 3, at % 3));
        let names = names.collect::<Vec<_>>().join(", ");
        process(format!("Loop = z.Loop; (({}) | ({}))\\{{{names}}}", rows.join(" + "), columns.join(" + ")))
    };
    let p = table([["y", "x", "x"], ["x", "y", "Loop"], ["x", "Loop", "y"]]);
    let q = table([["x", "y", "x"], ["y", "x", "Loop"], ["x", "Loop", "y"]]);
    assert_bisimilar!(p, q, Kp);
    assert_not_bisimilar!(p, q, Fr);
    assert_not_bisimilar!(p, q, Mixed);
}

#[test]
fn a_play_tells_of_undos() {
    let why = check(&ccsk! { tau[k].a + b }, &ccsk! { a }, Mixed).unwrap().explanation().unwrap().unwrap().to_string();
    assert!(why.contains("the left can do b, and the right cannot") && why.contains("left does undo τ[k], b"), "{why}");
}

#[test]
fn directional_bisimilarity_of_loops_without_concurrency_is_decided() {
    let semaphore = r"U = 'p.a.'v.U; V = 'p.b.'v.V; S = p.v.S; (U | V | S)\{p, v}";
    let deep = |end: &str| format!("A = {}({end}); A", "a.".repeat(20));
    for (left, right, expected) in [
        (r"A = a.'x.y.A; B = x.b.'y.B; (A | B)\{x, y}", "S = a.b.S; S", true),
        (semaphore, "R = tau.a.R + tau.b.R; R", true),
        (semaphore, "R = a.R + b.R; R", false),
        // These are weakly bisimilar, and differ beyond the depth limit.
        (&deep("tau.b.A + b.A + c"), &deep("tau.b.A + c"), false),
    ] {
        let p = process(left);
        let q = process(right);
        let verdict = check(&p, &q, Directional).unwrap();
        assert_eq!(verdict.is_bisimilar(), expected, "{left}");
        if let Some(why) = verdict.explanation().unwrap() {
            let formula = why.any_formula().unwrap();
            assert!(p.satisfies(formula).unwrap() && !q.satisfies(formula).unwrap(), "{formula}");
        }
    }
}
