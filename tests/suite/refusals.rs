//! Hanging and spinning: the failures preorders, and the bisimilarity that keeps livelocks.

use std::collections::HashSet;

use ccsk::Equivalence::{Branching, DivergenceBranching, Weak};
use ccsk::Preorder::{Failures, FailuresDivergences, WeakTraces};
use ccsk::{
    Action, Bisimulation, Interleaving, Process, VerifyError, assert_bisimilar, assert_refines, ccsk, check, refines,
};
use ccsk_reference::graph::Graph;
use ccsk_reference::loops;
use ccsk_reference::random::{Tally, seeds};

use crate::common::{assert_refinement, assert_verdict, failure, process, rows, sides, valued_model};

#[test]
fn the_table_of_refusals() {
    for row in rows(include_str!("../cases/refusals.tsv")) {
        let [p, q] = sides(row[0]);
        let classes = p.state_graph().unwrap().reduce(Interleaving::DivergenceBranching).unwrap().state_count();
        assert_eq!(classes.to_string(), row[1], "{row:?}");
        assert_refinement(&p, &q, Failures, row[2] == "yes");
        assert_refinement(&p, &q, FailuresDivergences, row[3] == "yes");
        assert_verdict(&p, &q, Branching, row[4] == "yes");
        assert_verdict(&p, &q, DivergenceBranching, row[5] == "yes");
    }
}

#[test]
fn verdicts_and_shortest_traces_agree_with_the_reference() {
    let mut tally = Tally::default();
    for mut rng in seeds(1200) {
        let terms = if rng.u8(..4) == 0 { loops::pair(&mut rng, false) } else { loops::spinning_pair(&mut rng) };
        let Some(graph) = Graph::of(&terms, 50) else { continue };
        let [p, q] = terms.each_ref().map(|term| process(term.model()));
        let [keeps, forgets] =
            ["divergence-branching", "branching"].map(|kind| graph.largest(kind)[graph.roots[0]][graph.roots[1]]);
        assert_verdict(&p, &q, DivergenceBranching, keeps);
        tally.note(format!("{keeps} {forgets}"));
        for preorder in [Failures, FailuresDivergences] {
            let found = refines(&p, &q, preorder).unwrap();
            let shortest = graph.missing_failure(preorder != Failures);
            assert_eq!(found.trace().map(<[_]>::len), shortest, "{preorder}: {p} and {q}");
            assert_refinement(&p, &q, preorder, shortest.is_none());
            let Some(why) = found.explanation().unwrap() else { continue };
            let run = why.moves().into_iter().flat_map(|(_, run)| run.transitions().to_vec());
            let shown: Vec<Action> = run.map(|next| next.action()).filter(|action| *action != Action::Tau).collect();
            assert_eq!(Some(&shown[..]), found.trace(), "{why}");
            ["can do", "can stop", "can livelock"]
                .iter()
                .filter(|words| why.to_string().contains(**words))
                .for_each(|words| tally.note(words));
        }
    }
    for kind in ["true true", "false true", "false false", "can stop", "can livelock"].iter() {
        tally.demand(kind, 60);
    }
    tally.demand("can do", 16);
}

#[test]
fn a_quotient_keeps_livelocks_where_they_were() {
    let reduced = |text: &str| {
        format!("{:?}", process(text).state_graph().unwrap().reduce(Interleaving::DivergenceBranching).unwrap())
    };
    assert_eq!(reduced("A = tau.tau.A + a.tau; A"), "[(0, τ, 0), (0, a, 1)]");
    assert_eq!(reduced("A = tau.B; B = a.A; A"), "[(0, a, 0)]");
}

#[test]
fn once_the_right_can_livelock_anything_goes() {
    let chaos = process("Spin = tau.Spin; a.Spin");
    let stop = ccsk! { a.b };
    assert_refines!(stop, chaos, FailuresDivergences);
    assert_refinement(&stop, &chaos, Failures, false);
    assert_refines!(chaos, stop, Failures);
    assert_refines!(ccsk! { 0 }, stop, WeakTraces);
    assert_refinement(&ccsk! { 0 }, &stop, Failures, false);
}

#[test]
fn a_failure_says_what_went_wrong() {
    let wire = process(
        r"Send = 'x.(y.Send + ok.Ready); Ready = put.Send; Wire = x.(tau.'y.Wire + 'get.'ok.Wire); (Ready | Wire) \ {x, y, ok}",
    );
    let buffer = ccsk! { Buffer = put.'get.Buffer; Buffer };
    let [lock, mutex] = ["Left", "Right"].map(|side| valued_model("transfers", "N=2").get(side).unwrap());
    let failures = [
        failure(|| assert_refines!(wire, buffer, FailuresDivergences)),
        failure(|| assert_refines!(lock, mutex, Failures)),
        failure(|| assert_refines!(ccsk! { a.tau.b }, ccsk! { a.(tau.(b + c) + tau.d) }, Failures)),
        failure(|| assert_refines!(ccsk! { a.(b + tau.(b + c)) }, ccsk! { a.b }, Failures)),
        failure(|| assert_bisimilar!(buffer, wire, DivergenceBranching)),
    ];
    insta::assert_snapshot!(failures.join("\n\n"));
}

#[test]
fn a_witness_in_which_one_side_stands_still_for_ever_is_refused() {
    let spinning = ccsk! { A = tau.tau.A + a; A };
    let waiting = ccsk! { B = a + b.B; B/b };
    let triples = check(&spinning, &waiting, Branching).unwrap().bisimulation().unwrap().unwrap().triples().to_vec();
    assert_eq!(Bisimulation::new(Branching, triples.clone()).verify(&spinning, &waiting), Ok(()));
    let refusal = Bisimulation::new(DivergenceBranching, triples).verify(&spinning, &waiting);
    assert!(matches!(refusal, Err(VerifyError::Unanswered(_, ccsk::Side::Left, _))), "{refusal:?}");
}

#[test]
fn a_weak_yes_mentions_a_livelock_of_one_side() {
    let spinning = process(r"A = 'x.A + a.A; B = x.B; (A | B) \ x");
    let waiting = ccsk! { A = a.A; A };
    let note = |p: &Process, q: &Process| check(p, q, Weak).unwrap().overlooked_livelock();
    assert!(note(&waiting, &spinning).unwrap().starts_with("the right can livelock on τ(x), and the left cannot"));
    assert_eq!([note(&spinning, &spinning), note(&waiting, &waiting)], [None, None]);
    assert!(refines(&spinning, &waiting, Failures).unwrap().overlooked_livelock().is_some());
    assert_eq!(refines(&waiting, &spinning, WeakTraces).unwrap().overlooked_livelock(), None);
    assert_bisimilar!(spinning, waiting, Weak, warnings = deny);
}

#[test]
fn a_weak_quotient_has_no_edge_that_the_others_imply() {
    let example = ccsk! { a.(tau.b + c) + a.b };
    assert_eq!(example.state_graph().unwrap().reduce(Interleaving::Weak).unwrap().transition_count(), 4);
    assert_eq!(example.lts().unwrap().reduce(Interleaving::Weak).unwrap().transitions().len(), 4);

    let mut tally = Tally::default();
    for mut rng in seeds(400) {
        let p = process(loops::spinning_pair(&mut rng)[0].model());
        let graph = p.state_graph().unwrap().reduce(Interleaving::Weak).unwrap();
        let edges: HashSet<_> = graph.transitions().collect();
        let without = |left_out| {
            let moves = |source: &_| {
                Vec::from_iter(
                    edges
                        .iter()
                        .filter(|edge| edge.0 == *source && Some(*edge) != left_out)
                        .map(|edge| (&edge.1, edge.2)),
                )
            };
            ccsk::bisimilar(&Process::from_machine(graph.initial(), moves).unwrap(), &p, Weak).unwrap()
        };
        assert!(without(None), "{p}");
        assert!(edges.len() > 16 || edges.iter().all(|edge| !without(Some(edge))), "{p}");
        tally.note(edges.len() > 3);
    }
    tally.demand(true, 100);
}
