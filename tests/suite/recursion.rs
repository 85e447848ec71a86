//! Recursion and relabelling, against the reference and by example.

use std::collections::HashSet;

use ccsk::Equivalence::{self, *};
use ccsk::{
    Interleaving, Limit, Limits, Preorder, Process, Term, bisimilar, ccsk, check, check_within, compare_each, refines,
};
use ccsk_reference::graph::Graph;
use ccsk_reference::{games, loops, random};

use crate::common::{assert_verdict, key, process};

#[test]
fn random_walks_agree_with_the_reference() {
    for mut rng in random::seeds(400) {
        let [mut term, _] = loops::pair(&mut rng, true);
        let mut p = process(term.model());
        for _ in 0..8 {
            let moves = [term.forward_fresh(), term.backward()].concat();
            let found: Vec<_> =
                p.forward_transitions_with(&key(&term.fresh_key())).unwrap().chain(p.backward_transitions()).collect();
            let mut labels = [
                moves.iter().map(|each| each.0.to_string()).collect::<Vec<_>>(),
                found.iter().map(|t| format!("{:#}", t.label())).collect(),
            ];
            for labels in labels.iter_mut() {
                labels.sort();
            }
            assert_eq!(labels[0], labels[1], "{}", term.model());
            let Some((label, next)) = rng.choice(moves) else { break };
            let taken = found.into_iter().find(|t| format!("{:#}", t.label()) == label.to_string()).unwrap();
            assert_eq!(taken.inverse().target(), p);
            assert!(!taken.derivation().to_latex().is_empty());
            p = taken.target();
            term = next;
            assert_eq!(
                HashSet::from([p.clone(), process(term.model()), process(&p), p.rooted_path().target()]).len(),
                1,
                "{p}"
            );
            assert!(term.order().iter().all(|(cause, effect)| p.key_order().is_before(&key(cause), &key(effect))));
        }
    }
}

#[test]
#[ignore = "slow"]
fn ten_thousand_steps_are_undone() {
    let start = ccsk! { A = a.'x.A; B = x.b.B; (A[c/a] | B)/x };
    let mut p = start.clone();
    for _ in 0..10_000 {
        p = p.clone().forward_transitions().next().unwrap().target();
    }
    assert_eq!(p.keys().len(), 10_000);
    for key in p.key_order().keys().collect::<Vec<_>>().into_iter().rev() {
        p = p.undo(key).unwrap().target();
    }
    assert_eq!(p, start);
}

#[test]
fn relations_on_graphs_agree_with_the_reference() {
    let mut outcomes = HashSet::new();
    for mut rng in random::seeds(500) {
        let spawns = rng.bool();
        let terms = if rng.u8(..4) == 0 { random::standard_pair(&mut rng) } else { loops::pair(&mut rng, spawns) };
        let Some(graph) = Graph::of(&terms, 70) else { continue };
        let [p, q] = terms.each_ref().map(|term| process(term.model()));
        let related = |kind: &str| graph.largest(kind)[graph.roots[0]][graph.roots[1]];
        for (equivalence, reduction) in
            [(Weak, Interleaving::Weak), (Branching, Interleaving::Branching), (Strong, Interleaving::Strong)]
        {
            let name = format!("{equivalence:#}");
            assert_verdict(&p, &q, equivalence, related(&name));
            let classes: HashSet<_> = Graph::of(&terms[..1], 70).unwrap().largest(&name).into_iter().collect();
            assert_eq!(p.state_graph().unwrap().reduce(reduction).unwrap().state_count(), classes.len(), "{name}: {p}");
            outcomes.insert((name.clone(), related(&name)));
        }
        for (weak, traces, simulation) in
            [(false, Preorder::Traces, Preorder::Simulation), (true, Preorder::WeakTraces, Preorder::WeakSimulation)]
        {
            assert_eq!(
                refines(&p, &q, traces).unwrap().trace().map(<[_]>::len),
                graph.missing_trace(weak),
                "{traces}: {p} and {q}"
            );
            let holds = refines(&p, &q, simulation).unwrap().holds();
            assert_eq!(holds, related(&format!("{simulation:#}")), "{simulation}: {p} and {q}");
            assert!(!holds || graph.missing_trace(weak).is_none());
            outcomes.insert((simulation.to_string(), holds));
        }
    }
    assert_eq!(outcomes.len(), 10);
}

/// Unlike components take a short way through the explorer, and one prefix before them closes it.
#[test]
fn graphs_of_unlike_components_are_the_same_either_way() {
    let mut compared = 0;
    for mut rng in random::seeds(300) {
        let mut part = || loops::sequential(&mut rng);
        let [first, second, third] = [part(), part(), part()].map(|term| process(term.model()));
        let p = ccsk! { (#first | #second[d/c] | #third[c/b])/a };
        let graph = p.state_graph().unwrap();
        let behind = ccsk! { start.#p }.state_graph().unwrap();
        assert_eq!(
            [graph.state_count(), graph.transition_count()].map(|count| count + 1),
            [behind.state_count(), behind.transition_count()],
            "{p}"
        );
        for state in graph.states().take(6) {
            let own = graph.process(state);
            let direct: HashSet<_> = own.forward_transitions().map(|next| next.action()).collect();
            assert_eq!(direct, graph.transitions_from(state).map(|(action, _)| action).collect(), "{own}");
        }
        let read = Process::from_aut(&graph.to_aut().unwrap(), Limits::default()).unwrap();
        assert_verdict(&read, &p, Strong, true);
        compared += usize::from(graph.state_count() > 8);
    }
    assert!(compared > random::share(50), "{compared}");
}

#[test]
fn weak_kp_agrees_with_the_reference() {
    let mut profiles = HashSet::new();
    for mut rng in random::seeds(400) {
        let [x, y] = if rng.bool() { random::standard_pair(&mut rng) } else { random::keyed_pair(&mut rng) };
        let profile = ["weak", "weak-kp", "kp"].map(|kind| games::bisimilar(kind, &x, &y));
        assert_verdict(&process(&x), &process(&y), WeakKp, profile[1]);
        profiles.insert(profile);
    }
    assert_eq!(profiles.len(), 4, "each of the three must imply the one before: {profiles:?}");
}

/// A yes must survive the literal game for some rounds, and a no must have a formula. Loops that
/// spawn and pasts are among the pairs.
#[test]
fn verdicts_on_loops_agree_with_bounded_games_and_with_each_other() {
    let limits = Limits::default().with_work(2_000_000).with_depth(5);
    let mut counts = [0; 3];
    let mut tally = random::Tally::default();
    for mut rng in random::seeds(240) {
        let spawns = rng.bool();
        let mut terms = loops::pair(&mut rng, spawns);
        for _ in 0..rng.usize(..5).saturating_sub(2) {
            let Some((label, left)) = rng.choice(terms[0].forward_fresh()) else { break };
            let like: Vec<_> =
                terms[1].forward_fresh().into_iter().filter(|(its, _)| its.action() == label.action()).collect();
            terms = rng.choice(like).map_or(terms, |(_, right)| [left, right]);
        }
        let [p, q] = terms.each_ref().map(|term| process(term.model()));
        let mut known = Vec::new();
        for &equivalence in Equivalence::EVERY {
            let context = format!("{equivalence}: {p:#}  against  {q:#}");
            let verdict = check_within(&p, &q, equivalence, limits);
            counts[verdict.as_ref().map_or(2, |verdict| usize::from(verdict.is_bisimilar()))] += 1;
            let Ok(verdict) = verdict else { continue };
            // Under FR the keys say which events are matched, so the reference can start from there.
            if verdict.is_bisimilar()
                && equivalence.implies(Strong)
                && (p.is_standard() || !equivalence.implies(Dp) || equivalence == Fr)
            {
                assert!(
                    games::holds_out(&format!("{equivalence:#}"), &terms, if equivalence == Step { 0 } else { 2 }),
                    "{context}"
                );
            }
            if let Some(formula) = verdict.explanation().ok().flatten().as_ref().and_then(|why| why.formula()) {
                let [left, right] = [&p, &q].map(|side| side.satisfies_within(formula, limits));
                assert!(left != Ok(false) && right != Ok(true), "{context}: {formula}");
                tally.note(if left.is_ok() && right.is_ok() { "formula" } else { "open formula" });
                assert!(equivalence.implies(formula.fragment()), "{context}: {formula}");
            }
            if let Ok(Some(relation)) = verdict.bisimulation() {
                assert_eq!(relation.verify(&p, &q), Ok(()), "{context}");
                tally.note("bisimulation");
            }
            assert!(
                !verdict.is_bisimilar()
                    || known.iter().all(|(coarser, holds)| *holds || !equivalence.implies(*coarser)),
                "{context}"
            );
            known.push((equivalence, verdict.is_bisimilar()));
        }
    }
    assert!(counts[0] > random::share(300) && counts[1] > random::share(300) && counts[2] < counts[0], "{counts:?}");
    for evidence in ["formula", "bisimulation"] {
        tally.demand(evidence, 200);
    }
}

#[test]
fn what_holds_of_finite_terms_only_is_not_used() {
    assert_verdict(&ccsk! { A = a.A; A | a }, &ccsk! { A = a.A; A }, Strong, true);
    assert_verdict(&ccsk! { A = a.A; A | a }, &ccsk! { A = a.A; A }, Step, false);
    assert_verdict(&ccsk! { A = a.A; A | A }, &ccsk! { A = a.A; A | A | A }, Strong, true);
    assert_verdict(&ccsk! { A = 'x.A; (A | x.a | x.a)/x }, &ccsk! { tau.a }, Weak, false);
    assert_verdict(&ccsk! { (a | 'b)[b/a] }, &ccsk! { b | 'b }, Strong, false);
}

#[test]
fn an_infinite_graph_gets_a_proof_a_play_or_a_depth() {
    let s = ccsk! { S = up.(S | down); S };
    assert_eq!(bisimilar(&s, &ccsk! { T = up.(down | U); U = up.(T | down); T }, Fr), Ok(true));
    assert_verdict(&s, &ccsk! { V = up.(down | up.(down | up.V)); V }, Fr, false);
    assert!(s.state_graph_within(Limits::default().with_memory(8)).is_err());
    let error = check(&ccsk! { A = a.(A | A); A }, &ccsk! { A = a.A; A }, Strong).unwrap_err();
    assert_eq!((error.limit(), error.searched_depth()), (Limit::Depth, Some(12)));
    let each = compare_each(&ccsk! { A = a.(A | A); A }, &ccsk! { A = a.A; A }, Limits::default());
    assert!(
        each[1].is_err()
            && each[2..].iter().all(|verdict| verdict.as_ref().is_ok_and(|verdict| !verdict.is_bisimilar()))
    );
}

#[test]
fn a_looping_absorption_law_is_kp_and_not_fr() {
    let [p, q] =
        [" + a | b", ""].map(|extra| process(format!("L = go.(a | (b + c){extra} + (a + c) | b) + skip.L; L")));
    assert_verdict(&p, &q, Kp, true);
    assert_verdict(&p, &q, Fr, false);
}

#[test]
fn a_name_is_its_body() {
    let a = ccsk! { A = a.A; A };
    assert_eq!(HashSet::from([a.clone(), ccsk! { a.#a }, ccsk!("B = a.a.B; B")]).len(), 1);
    let other = ccsk! { A = b.A; A };
    let built = Term::named("X").define([("X", Term::prefix("b".parse().unwrap(), Term::named("X")))]);
    assert_eq!(ccsk! { #a | #other[c/b] }, process("A = a.A; B = b.B; A | B[c/b]"));
    assert_eq!(built.unwrap().build(), Ok(other));
}

#[test]
fn graphs_are_finite_where_one_would_expect() {
    for (text, states) in [(r"A = (a.'x | x.A)\x; A", 2), ("A = a.(A[b/a]); A", 2), ("A = a.(0 | A); A", 1)] {
        assert_eq!(process(text).state_graph().unwrap().state_count(), states, "{text}");
    }
}

#[test]
fn a_loop_has_no_whole_lts_and_says_so() {
    let p: Process = ccsk! { A = a.b.A; A };
    assert!(
        [p.lts().unwrap_err(), p.event_structure().unwrap_err()]
            .iter()
            .all(|error| error.to_string().contains("--depth"))
    );
    assert_eq!(p.unroll(3).lts().unwrap().state_count(), 4);
    assert!(p.event_structure_to_depth(3, Limits::default()).unwrap().to_dot().contains("cut at depth 3"));
}
