//! Transitions, projections, the LTS and the event structure, against the literal reference.

use std::collections::{BTreeSet, HashSet};

use ccsk::{CcskTransition, EventRelation, MoveError, Process, ProofLabel, Rule, Side, Transition, UndoError, ccsk};
use ccsk_reference::term::Term;
use ccsk_reference::{families, random, system};

use crate::common::{counts, key, label, pairs, process};

fn terms(count: u64, size: usize) -> impl Iterator<Item = (Term, Process)> {
    random::seeds(count).map(move |mut rng| random::reachable(&mut rng, size)).map(|term| (term.clone(), process(term)))
}

#[test]
fn transitions_are_those_of_the_rules() {
    let spelt =
        |found: Vec<Transition>| found.iter().map(|t| format!("{} {}", t.label(), t.target())).collect::<BTreeSet<_>>();
    let literal = |moves: Vec<(_, Term)>| {
        moves.iter().map(|(theta, next)| format!("{} {}", label(theta), process(next))).collect()
    };
    for (term, p) in terms(600, 10) {
        assert_eq!(
            spelt(p.forward_transitions_with(&key("y")).unwrap().collect()),
            literal(term.forward(&"y".into())),
            "{p}"
        );
        assert_eq!(spelt(p.backward_transitions().collect()), literal(term.backward()), "{p}");
        assert_eq!((p.origin(), p.is_standard()), (process(term.origin()), term.is_standard()));
        assert_eq!(p.keys().iter().map(ToString::to_string).collect::<Vec<_>>(), term.keys());
    }
}

#[test]
fn impossible_moves_say_why() {
    let p = ccsk! { a[k].b[m] | c };
    assert_eq!(p.forward(&label("|R c[k]")), Err(MoveError::KeyInUse(key("k"))));
    assert!(matches!(p.forward(&label("|L c[n]")), Err(MoveError::NotEnabled(_))));
    assert_eq!(p.undo(&key("n")), Err(UndoError::UnknownKey(key("n"))));
    assert_eq!(p.undo(&key("k")).unwrap_err().to_string(), "key `k` caused `m`, which must be undone first");
}

#[test]
fn the_order_on_keys_is_the_closure_of_ord() {
    for (term, p) in terms(400, 9) {
        let order = p.key_order();
        let expected = term.order();
        let keys = p.keys();
        let before =
            |first: &ccsk::Key, second: &ccsk::Key| expected.contains(&(first.to_string(), second.to_string()));
        for (k, m) in pairs(&keys) {
            assert_eq!(order.is_before(k, m), before(k, m), "{p}");
            let covers = before(k, m) && !keys.iter().any(|between| before(k, between) && before(between, m));
            assert_eq!(order.immediate_predecessors(m).contains(k), covers, "{p}");
        }
        for k in &keys {
            assert_eq!(order.maximal().contains(k), !keys.iter().any(|m| before(k, m)), "{p}");
        }
    }
}

#[test]
fn label_relations_are_those_of_the_rules() {
    for mut rng in random::seeds(5000) {
        let x = random::label(&mut rng);
        let y = random::label(&mut rng);
        let first = label(&x);
        let second = label(&y);
        assert_eq!((format!("{first:#}"), label(&first)), (x.to_string(), first.clone()));
        let found = [first.is_connected(&second), first.is_dependent(&second), first.is_independent(&second)];
        assert_eq!(found, [x.connected(&y), x.dependent(&y), x.independent(&y)], "{x} and {y}");
    }
}

#[test]
fn an_invalid_synchronisation_is_refused() {
    let nested = "<|L <|L a[k], |R 'a[k]>, |R b[k]>";
    for text in [
        "<|L a[k], |R a[k]>",
        "<|L a[k], |R 'a[m]>",
        "<|L tau[k], |R tau[k]>",
        "<|R a[k], |L 'a[k]>",
        "<a[k], 'a[k]>",
        nested,
        "|L a",
    ] {
        assert!(text.parse::<ProofLabel>().is_err(), "{text}");
    }
}

#[test]
fn a_derivation_names_each_rule() {
    let undo = ccsk!(r"(a[k].b[m] | (b̄[m] + c))\b").undo(&key("m")).unwrap().derivation();
    assert_eq!(undo.rules(), [Rule::Res, Rule::Syn, Rule::Pre, Rule::Act, Rule::Sum(Side::Left), Rule::Act]);
    assert_eq!(
        undo.premises()[0].premises().iter().map(|premise| premise.rule()).collect::<Vec<_>>(),
        [Rule::Pre, Rule::Sum(Side::Left)]
    );
    insta::assert_snapshot!(undo);
}

#[test]
fn ccsk_and_proved_ccsk_are_in_bijection() {
    for (_, p) in terms(200, 8) {
        let transitions: Vec<Transition> = p.transitions().collect();
        assert_eq!(transitions.iter().map(Transition::without_proof).collect::<HashSet<_>>().len(), transitions.len());
        for t in transitions {
            assert_eq!(t.without_proof().with_proof(), t);
            assert_eq!(t.without_proof().direction(), t.direction());
            assert_eq!(CcskTransition::between(&p, &t.target()), Some(t.without_proof()));
        }
    }
    assert_eq!(CcskTransition::between(&ccsk! { a | b }, &ccsk! { a[k] | b[m] }), None);
}

#[test]
fn pruning_and_key_removal_give_proved_ccs() {
    for (term, p) in terms(400, 8) {
        assert_eq!(p.pruned(), process(term.pruned()));
        let literal: HashSet<_> =
            term.pruned().ccs_moves().iter().map(|(theta, next)| (theta.keyless(), process(next))).collect();
        let ccs = p.ccs_transitions();
        assert_eq!(ccs.iter().map(|t| (format!("{:#}", t.label()), t.target())).collect::<HashSet<_>>(), literal);
        for t in p.forward_transitions() {
            let image = t.without_key().unwrap();
            assert!(ccs.contains(&image) && image.target() == t.target().pruned(), "{t}");
        }
        assert!(ccs.iter().all(|t| t.with_key(key("y")).without_key().as_ref() == Some(t)));
        assert!(p.backward_transitions().all(|t| t.without_key().is_none()));
    }
}

#[test]
fn counts_are_those_of_squares_and_paths() {
    // The last two have many events, and long rows of transitions.
    let large = [
        families::philosophers(3)[0].clone(),
        format!("{}0 | b | 'a", "a.".repeat(12)),
        format!("({}) | b.c", ["a"; 30].join(" + ")),
    ];
    for term in terms(200, 7).map(|(term, _)| term).chain(large.map(|text| Term::parse(&text))) {
        assert_eq!(counts(&process(&term)), system::counts(&term), "{term}");
    }
}

#[test]
fn the_lts_holds_real_transitions_and_the_given_process() {
    for (_, p) in terms(150, 6) {
        let lts = p.lts().unwrap();
        assert_eq!((lts.process(lts.current()), lts.process(lts.origin())), (p.clone(), p.origin()));
        let graph = lts.to_petgraph();
        assert_eq!((graph.node_count(), graph.edge_count()), (lts.state_count(), lts.transition_count()));
        for (edge, drawn) in lts.transitions().zip(graph.raw_edges()) {
            let target = graph[drawn.source()].forward(&drawn.weight).unwrap().target();
            assert_eq!((&target, lts.state_of(&target)), (&graph[drawn.target()], Some(edge.target())));
        }
    }
}

#[test]
fn the_literal_lts_has_every_choice_of_keys() {
    let lts = ccsk! { a[n] | b }.literal_lts(&[key("k"), key("m")]).unwrap();
    assert_eq!((lts.state_count(), lts.transition_count()), (1 + 6 + 6, 6 + 12));
    assert_eq!(lts.process(lts.current()), ccsk! { a[n] | b });
    assert_ne!(lts.state_of(&ccsk! { a[k] | b }), lts.state_of(&ccsk! { a[m] | b }));
    assert_eq!(lts.state_of(&ccsk! { a[z] | b }), None);
}

#[test]
fn the_event_structure_has_the_relations_of_the_axiomatic_events() {
    for (_, p) in terms(120, 6) {
        let structure = p.event_structure().unwrap();
        let system = p.lts().unwrap().ltsi().unwrap();
        let events = system.events().unwrap();
        // An event is known by its label and its immediate causes.
        let mut classes = Vec::new();
        for id in structure.events() {
            let causes: BTreeSet<_> =
                structure.immediate_predecessors(id).iter().map(|cause| classes[cause.index()]).collect();
            let fits = |class: &ccsk::axioms::EventClass| {
                system.lts().transition(class.representative()).label.without_key() == structure.label(id)
                    && BTreeSet::from_iter(events.immediate_predecessors(*class)) == causes
            };
            classes.push(events.forward().find(fits).unwrap());
        }
        assert_eq!(BTreeSet::from_iter(classes.clone()), events.forward().collect());
        let ids: Vec<_> = structure.events().collect();
        for (&e, &f) in pairs(&ids) {
            assert_eq!(Some(structure.relation(e, f)), events.relation(classes[e.index()], classes[f.index()]), "{p}");
            let conflict = |e, f| structure.relation(e, f) == EventRelation::Conflict;
            let inherited = |e, f| structure.immediate_predecessors(e).iter().any(|cause| conflict(*cause, f));
            assert_eq!(
                structure.minimal_conflicts().contains(&(e, f)),
                e < f && conflict(e, f) && !inherited(e, f) && !inherited(f, e),
                "{p}"
            );
        }
        assert_eq!(ids.iter().filter_map(|id| structure.key(*id)).collect::<BTreeSet<_>>(), p.keys().iter().collect());
    }
}

#[test]
fn an_event_includes_its_causes() {
    let graph = ccsk! { a.b | 'a }.event_structure().unwrap().to_petgraph();
    assert_eq!(graph.node_weights().filter(|label| label.action().to_string() == "b").count(), 2);
    let edges = |relation| graph.edge_weights().filter(|weight| **weight == relation).count();
    assert_eq!((graph.node_count(), edges(EventRelation::Causes), edges(EventRelation::Conflict)), (5, 2, 2));
}
