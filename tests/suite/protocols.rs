//! Fixpoints, runs, and processes from Rust code and from other tools.

use std::collections::HashMap;

use ccsk::{
    Equivalence, Formula, Limit, Limits, MachineError, MoveError, ParseErrorKind, Process, assert_bisimilar,
    assert_satisfies, ccsk,
};
use ccsk_reference::graph::Graph;
use ccsk_reference::mu::Mu;
use ccsk_reference::{logic, loops, random};

use crate::common::{key, process, sides};

fn formula(text: impl ToString) -> Formula {
    text.to_string().parse().unwrap()
}

#[test]
fn fixpoints_agree_with_the_reference_and_parse_back() {
    let mut truths = [0, 0];
    let mut runs = 0;
    for mut rng in random::seeds(600) {
        let spawns = rng.bool();
        let [term, _] = loops::pair(&mut rng, spawns);
        let Some(graph) = Graph::of(std::slice::from_ref(&term), 30) else { continue };
        let p = process(term.model());
        for literal in (0..10).map(|_| Mu::random(&mut rng, 4, &[])) {
            let parsed = formula(&literal);
            let expected = graph.meaning(&literal, &HashMap::new()).contains(&0);
            let evaluation = p.evaluate(&parsed).unwrap();
            assert_eq!(evaluation.holds(), expected, "{literal} on {p}");
            assert_eq!([formula(&parsed), formula(format!("{parsed:#}"))], [parsed.clone(), parsed]);
            truths[usize::from(expected)] += 1;
            runs += usize::from(evaluation.run().is_some());
        }
    }
    assert!(truths.iter().all(|count| *count > random::share(1000)) && runs > random::share(500), "{truths:?}, {runs}");
}

/// The search follows one order of independent moves, and still finds a nearest deadlock.
#[test]
fn a_failed_invariant_has_a_shortest_run() {
    let mut failures = 0;
    for mut rng in random::seeds(1500) {
        let term = if rng.bool() { random::standard(&mut rng, 9) } else { loops::pair(&mut rng, true)[0].clone() };
        let Some(graph) = Graph::of(std::slice::from_ref(&term), 200) else { continue };
        let p = process(term.model());
        let mut distances = vec![usize::MAX; graph.states.len()];
        distances[0] = 0;
        for (source, edges) in graph.edges.iter().enumerate() {
            for (_, target) in edges.iter() {
                distances[*target] = distances[*target].min(distances[source] + 1);
            }
        }
        let nearest = graph.edges.iter().position(Vec::is_empty).map(|state| distances[state]);
        for text in ["always !deadlock", "always <->true"] {
            let evaluation = p.evaluate(&formula(text)).unwrap();
            assert_eq!(evaluation.run().map(|run| run.len()), nearest, "{text} on {p}");
            assert!(evaluation.run().is_none_or(|run| run.target().forward_transitions().count() == 0));
        }
        failures += usize::from(nearest.is_some());
    }
    assert!(failures > random::share(500));
}

#[test]
fn keys_work_under_fixpoints_and_on_loops() {
    for mut rng in random::seeds(600) {
        let term = random::standard(&mut rng, 5);
        let literal = logic::Formula::random(&mut rng, 4, 3, &[]);
        let states = Graph::of(std::slice::from_ref(&term), 500).unwrap().states;
        let expected = states.iter().all(|state| literal.holds(state));
        assert_eq!(
            process(&term).evaluate(&formula(format!("always {literal}"))).unwrap().holds(),
            expected,
            "{literal} on {term}"
        );
    }
    let lock = ccsk! { L = p.v.L; A = 'p.enter1.'v.A; B = 'p.enter2.'v.B; (A | B | L)/{p, v} };
    let ordered = "always [enter1[k]] [[enter2[m]]] k < m";
    assert_satisfies!(lock, ordered);
    assert_satisfies!(ccsk! { A = enter1.A; B = enter2.B; A | B }, format!("!{ordered}"));
    let spinning = ccsk! { T = tau.T; a.T | T };
    assert_satisfies!(
        spinning,
        "<a[k]>(<<tau>><undo k>true & <<tau>>[undo k]false) & <a><<tau>><undo tau[*]><undo a[*]>true"
    );
}

#[test]
fn fixpoints_that_cannot_be_solved_are_refused() {
    for text in [
        "X max= Y; Y min= X; X",
        "X max= !X; X",
        "X max= possibly X; X",
        "<a[k]> always <undo k>true",
        "always <undo a[*]>true",
        "X max= k < m; X",
    ] {
        assert_eq!(text.parse::<Formula>().unwrap_err().kind(), ParseErrorKind::Recursion, "{text}");
    }
    assert_satisfies!(ccsk! { a.b }, "<a[always]><b[tt]>(always < tt) and always T");
}

#[test]
fn four_diners_deadlock_in_four_moves_and_thirty_in_thirty() {
    let never_stuck = formula("always !deadlock");
    for n in [4, 30] {
        assert_eq!(sides(&loops::diners(n))[0].evaluate(&never_stuck).unwrap().run().unwrap().len(), n);
    }
    assert_satisfies!(sides(&loops::diners(4))[1], never_stuck);
}

#[test]
fn a_failure_tells_its_loop_and_its_causes() {
    let lasso = ccsk! { A = b.c.A + done; a.A }.evaluate(&formula("eventually deadlock")).unwrap();
    assert_eq!((lasso.holds(), lasso.run().unwrap().len(), lasso.loop_start()), (false, 3, Some(1)));
    let failure = ccsk! { a.b | noise }.evaluate(&formula("[noise] always [b]false")).unwrap();
    assert_eq!(failure.run().unwrap().len(), 3);
    let failure = ccsk! { a.bad | x.y }.evaluate(&formula("[-][-][-][bad]false")).unwrap();
    assert_eq!(failure.run().unwrap().len(), 4);
    let failure = ccsk! { (tau.x | a.'x.bad | tau.noise)/x }.evaluate(&formula("[[noise]][[a]][[bad]]false")).unwrap();
    insta::assert_snapshot!(format!("{lasso}\n\n{failure}"));
}

#[test]
fn slips_are_warned_of() {
    let warnings = |text: &str| formula(text).warnings(&ccsk! { send.'recv[got/recv] | a });
    assert!(warnings("[sned]false")[0].ends_with("the nearest name is `send`"));
    assert!(warnings("<a><undo a>true")[0].contains("is read as a key"));
    assert!(warnings("<'got><a[a]><undo a><tau><->true").is_empty());
    assert!(ccsk! { (send | 'send)/sned }.warnings()[0].contains("`send`"));
}

#[test]
fn names_and_repetitions_are_spliced() {
    let act = "job";
    let name = String::from("done");
    let workers: Vec<Process> = (1..=2).map(|i| format!("w{i}")).map(|work| ccsk! { #work.~#name }).collect();
    assert_eq!(ccsk! { #act.(#(#workers)|*)/#name }, process(r"job.(w1.'done | w2.'done)\done"));
    assert_eq!(ccsk! { (#(#workers)+*)[#act/#name] }, process("(w1.'done + w2.'done)[job/done]"));
}

#[test]
fn a_machine_is_explored_within_limits() {
    let endless = Process::from_machine_within(0u64, |n| [("up", n + 1)], Limits::default().with_states(100));
    assert!(matches!(endless, Err(MachineError::Limit(error)) if error.limit() == Limit::States));
    assert!(matches!(Process::from_machine((), |()| [("", ())]), Err(MachineError::Action { .. })));
}

#[test]
fn aut_files_read_back_and_damaged_ones_are_refused_or_read() {
    let read = |text: &str| Process::from_aut(text, Limits::default());
    let mut tally = random::Tally::default();
    for mut rng in random::seeds(200) {
        let p = process(loops::pair(&mut rng, false)[0].model());
        let Ok(graph) = p.state_graph_within(Limits::default().with_states(200)) else { continue };
        tally.note("read");
        let text = graph.to_aut().unwrap();
        assert_bisimilar!(read(&text).unwrap(), p, Equivalence::Strong, warnings = allow);
        let cut = rng.usize(..text.len() - 1);
        assert!(
            matches!(read(&text[..cut]), Err(MachineError::Parse(error)) if error.line_and_column().is_some()),
            "{}",
            &text[..cut]
        );
    }
    tally.demand("read", 150);
    assert_eq!(read("des (1,2,2)\r\n(1,\"Send(1, true)\",0)\r\n(0,tau,0)"), Ok(ccsk! { T = tau.T; send_1_true.T }));
    assert!(read("des (0,2,1)\n(0,\"f(1)\",0)\n(0,\"f_1\",0)").is_err() && read("des (0,1,1)\n(0,a,1)").is_err());
}

#[test]
fn a_step_by_action_lists_its_candidates() {
    let error = ccsk! { a | a.b }.step(&"a".parse().unwrap()).unwrap_err();
    assert!(
        matches!(&error, MoveError::Ambiguous(_, labels) if labels.len() == 2) && error.to_string().ends_with("|R a")
    );
}

#[test]
fn a_rollback_undoes_the_effects_and_nothing_else() {
    for mut rng in random::seeds(300) {
        let term = random::reachable(&mut rng, 7);
        let Some(chosen) = rng.choice(term.keys()) else { continue };
        let is_kept = |key: &&String| **key != chosen && !term.order().contains(&(chosen.clone(), (*key).clone()));
        let expected = term.map_keys(&mut |key| key.filter(is_kept).cloned());
        assert_eq!(process(&term).rollback(&key(&chosen)).unwrap().target(), process(expected));
    }
}
