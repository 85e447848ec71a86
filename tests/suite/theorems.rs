//! The paper's results as properties. The two sides of each come from separate code:
//! squares and paths on one hand, keys and proof labels on the other.

use std::collections::HashSet;

use ccsk::axioms::{Axiom, Events, Ltsi, TransitionId};
use ccsk::{Direction, Key, Path, Process, ProofLabel, Relation, Transition};
use ccsk_reference::{Rng, random};

use crate::common::{key, label, pairs, process};

/// A literal LTS over three keys, with each transition in both forms.
struct System {
    origin: Process,
    ltsi: Ltsi<Process, ProofLabel>,
    transitions: Vec<(TransitionId, Transition)>,
}

fn keys() -> [Key; 3] {
    ["k", "m", "n"].map(key)
}

impl System {
    fn new(rng: &mut Rng) -> Self {
        let origin = process(random::standard(rng, 4));
        let lts = origin.literal_lts(&keys()).unwrap();
        let ltsi = lts.ltsi().unwrap();
        let both = lts.transitions().flat_map(|edge| [edge.transition(), edge.transition().inverse()]);
        let mut transitions: Vec<_> = ltsi.lts().transitions().map(|step| step.id).zip(both).collect();
        // Pairs of all would be slow; a sample keeps whole sources, so that some are coinitial.
        let sources: HashSet<Process> =
            (0..10).filter_map(|_| rng.choice(&transitions)).map(|(_, t)| t.source()).collect();
        transitions.retain(|(_, t)| sources.contains(&t.source()));
        Self { origin, ltsi, transitions }
    }
}

type Numbered<'s> = &'s (TransitionId, Transition);

/// Runs `test` on pairs of transitions. It gives one side of its claim, which must go both ways.
fn for_transition_pairs(mut test: impl FnMut(&System, &Events<'_>, Numbered<'_>, Numbered<'_>) -> Option<bool>) {
    let mut seen = HashSet::new();
    for system in random::seeds(25).map(|mut rng| System::new(&mut rng)) {
        let events = system.ltsi.events().unwrap();
        seen.extend(pairs(&system.transitions).filter_map(|(t, u)| test(&system, &events, t, u)));
    }
    assert_eq!(seen.len(), 2);
}

fn forward(pair: [Numbered<'_>; 2]) -> Option<()> {
    pair.iter().all(|(id, _)| id.direction() == Direction::Forward).then_some(())
}

fn label_pairs() -> impl Iterator<Item = (ProofLabel, ProofLabel)> {
    random::seeds(3000).map(|mut rng| (label(random::label(&mut rng)), label(random::label(&mut rng))))
}

fn walk(rng: &mut Rng, start: &Process, steps: usize) -> Path {
    let mut path = Path::empty(start);
    for _ in 0..steps {
        if let Some(next) = rng.choice(path.target().transitions().collect::<Vec<_>>()) {
            path.push(next).unwrap();
        }
    }
    path
}

#[test]
fn loop_lemma() {
    for p in random::seeds(300).map(|mut rng| process(random::reachable(&mut rng, 8))) {
        for t in p.transitions() {
            let back = if t.direction() == Direction::Forward {
                t.target().undo(t.key()).unwrap()
            } else {
                t.target().forward(&t.label()).unwrap()
            };
            assert_eq!((back.target(), back.label()), (p.clone(), t.label()));
            assert_eq!((t.inverse(), back.inverse()), (back, t));
        }
    }
}

#[test]
fn complementarity_on_labels() {
    for (first, second) in label_pairs() {
        let [connected, dependent, independent] = [Relation::Connected, Relation::Dependent, Relation::Independent]
            .map(|relation| relation.derive(&first, &second).is_some());
        assert_eq!(u8::from(dependent) + u8::from(independent), u8::from(connected), "{first} and {second}");
        assert!(!first.is_independent(&first) && independent == second.is_independent(&first));
        assert!(!independent || first.key() != second.key());
        assert!(
            !independent || format!("{first:#}").starts_with(['|', '+', '<']),
            "a bare prefix is independent of nothing"
        );
    }
}

#[test]
fn connected_transitions_have_connected_labels_and_are_complementary() {
    for_transition_pairs(|_, _, (_, t), (_, u)| {
        assert!(t.is_connected(u) && t.label().is_connected(&u.label()), "{t} and {u}");
        assert_ne!(t.is_independent(u), t.is_dependent(u), "{t} and {u}");
        Some(t.is_dependent(u))
    });
}

#[test]
fn connected_labels_have_connected_transitions() {
    for (first, second) in label_pairs() {
        assert_eq!(first.realiser().unwrap().forward(&first).unwrap().label(), first);
        let Some((t, u)) = first.connected_transitions(&second).unwrap() else {
            assert!(!first.is_connected(&second));
            continue;
        };
        assert_eq!((t.label(), u.label()), (first, second));
        let mut joining = t.source().rooted_path().inverse();
        for step in u.target().rooted_path().transitions().iter() {
            joining.push(step.clone()).unwrap();
        }
        assert_eq!((joining.source(), joining.target()), (t.source(), u.target()));
    }
}

#[test]
fn independence_is_conservative_over_concurrency() {
    for (first, second) in label_pairs() {
        let first = first.without_key();
        let second = second.without_key();
        assert_eq!(first.is_concurrent(&second), first.with_key(key("m")).is_independent(&second.with_key(key("n"))));
    }
    for p in random::seeds(200).map(|mut rng| process(random::reachable(&mut rng, 7))) {
        for (t, u) in pairs(&p.ccs_transitions()) {
            assert_eq!(t.is_concurrent(u), t.with_key(key("m")).is_independent(&u.with_key(key("n"))));
        }
        for t in p.forward_transitions_with(&key("m")).unwrap() {
            for u in p.forward_transitions_with(&key("n")).unwrap() {
                assert_eq!(t.is_independent(&u), t.without_key().unwrap().is_concurrent(&u.without_key().unwrap()));
            }
        }
    }
}

#[test]
fn the_axioms_hold_with_and_without_proofs_and_renaming() {
    for mut rng in random::seeds(40) {
        let small = process(random::standard(&mut rng, 4));
        let larger = process(random::standard(&mut rng, 7));
        for lts in [small.literal_lts(&keys()).unwrap(), larger.lts().unwrap()] {
            let proved = lts.ltsi().unwrap();
            let plain = lts.ltsi_without_proofs().unwrap();
            for &axiom in Axiom::ALL {
                assert_eq!(
                    [proved.violation(axiom), plain.violation(axiom)],
                    [Ok(None), Ok(None)],
                    "{small} or {larger}"
                );
            }
            let with = proved.events().unwrap();
            let without = plain.events().unwrap();
            assert!(proved.lts().transitions().all(|step| with.of(step.id) == without.of(step.id)));
        }
    }
}

#[test]
fn the_bare_lts_determines_coinitial_independence() {
    for system in random::seeds(25).map(|mut rng| System::new(&mut rng)) {
        let bare = system.origin.literal_lts(&keys()).unwrap().ltsi_without_proofs().unwrap();
        let recovered = bare.lts().recover_independence().unwrap();
        for ((i, t), (j, u)) in pairs(&system.transitions) {
            assert_eq!(recovered.is_independent(*i, *j), t.is_coinitial(u) && t.is_independent(u), "{t} and {u}");
        }
    }
}

#[test]
fn polychotomy() {
    for_transition_pairs(|_, events, t, u| {
        forward([t, u])?;
        let e = events.of(t.0);
        let f = events.of(u.0);
        let cases = [
            e == f,
            events.is_cause(e, f),
            events.is_cause(f, e),
            events.is_in_conflict(e, f),
            events.is_core_independent(e, f),
        ];
        assert_eq!(cases.iter().filter(|case| **case).count(), 1, "{} and {}", t.1, u.1);
        Some(cases[1])
    });
}

#[test]
fn complementarity_on_events() {
    for_transition_pairs(|system, events, (i, t), (j, u)| {
        let e = events.of(*i);
        let f = events.of(*j);
        let independent =
            events.transitions(e).any(|t| events.transitions(f).any(|u| system.ltsi.is_independent(t, u)));
        assert_eq!(
            (t.event().is_independent(&u.event()), t.event().is_dependent(&u.event())),
            (independent, !independent)
        );
        assert!(independent || !events.is_core_independent(e, f));
        assert!(!(independent && events.is_composable(e, f)) || events.is_core_independent(e, f));
        Some(independent)
    });
}

/// `def:event-key` as it stands: a search for a path that avoids the key.
fn is_joined_avoiding_key(t: &Transition, u: &Transition) -> bool {
    let mut open = vec![t.to_forward().target()];
    let mut seen = HashSet::new();
    while let Some(state) = open.pop()
        && t.key() == u.key()
    {
        if seen.insert(state.clone()) {
            let keys = keys();
            let forward = keys.iter().flat_map(|key| state.forward_transitions_with(key).into_iter().flatten());
            open.extend(
                forward
                    .chain(state.backward_transitions())
                    .filter(|next| next.key() != t.key())
                    .map(|next| next.target()),
            );
        }
    }
    seen.contains(&u.to_forward().target())
}

#[test]
fn the_two_event_equivalences_coincide_in_each_direction() {
    for_transition_pairs(|_, events, (i, t), (j, u)| {
        let by_keys = is_joined_avoiding_key(t, u);
        assert_eq!(t.is_key_equivalent(u), by_keys, "{t} and {u}");
        assert_eq!(events.of(*i) == events.of(*j), by_keys && t.direction() == u.direction(), "{t} and {u}");
        assert_eq!(events.of(*i) == events.of(*j), t.event() == u.event(), "{t} and {u}");
        (t != u).then_some(by_keys)
    });
}

#[test]
fn the_two_independences_coincide() {
    for_transition_pairs(|_, events, (i, t), (j, u)| {
        assert_eq!(t.is_directly_key_independent(u), t.is_coinitial(u) && t.is_independent(u), "{t} and {u}");
        assert_eq!(t.is_key_independent(u), events.is_core_independent(events.of(*i), events.of(*j)), "{t} and {u}");
        Some(t.is_key_independent(u))
    });
}

#[test]
fn coinitial_undos_with_one_key_are_equal() {
    for_transition_pairs(|_, _, (_, t), (_, u)| {
        (t.is_coinitial(u) && [t.direction(), u.direction()] == [Direction::Backward; 2]).then_some(())?;
        assert_eq!(t.key() == u.key(), t == u);
        Some(t == u)
    });
}

#[test]
fn the_two_orderings_coincide() {
    for mut rng in random::seeds(150) {
        let p = process(random::reachable(&mut rng, 6));
        let system = p.lts().unwrap().ltsi().unwrap();
        let order = p.key_order();
        let path = p.rooted_path();
        let events = system.events().unwrap();
        let class = |t: &Transition| {
            events.of(system
                .lts()
                .transitions()
                .find(|step| (step.source, step.target) == (&t.source(), &t.target()))
                .unwrap()
                .id)
        };
        for (t, u) in pairs(path.transitions()) {
            assert_eq!(events.is_cause(class(t), class(u)), order.is_before(t.key(), u.key()), "{p}");
            assert_eq!(events.is_cause(class(t), class(u)), t.event().is_cause_of(&u.event()), "{p}");
        }
        let maximal = path
            .transitions()
            .iter()
            .filter(|t| !path.transitions().iter().any(|u| events.is_cause(class(t), class(u))));
        assert_eq!(maximal.map(Transition::event).collect::<HashSet<_>>(), HashSet::from_iter(p.maximal_events()));
    }
}

#[test]
fn composable_events_are_causes_exactly_when_dependent() {
    for_transition_pairs(|_, events, t, u| {
        forward([t, u])?;
        let e = events.of(t.0);
        let f = events.of(u.0);
        let composable = events.is_composable(e, f);
        assert_eq!(events.immediate_predecessors(f).contains(&e), composable && !events.is_core_independent(e, f));
        composable.then_some(())?;
        assert_eq!(events.is_cause(e, f), t.1.event().is_dependent(&u.1.event()), "{} and {}", t.1, u.1);
        Some(events.is_cause(e, f))
    });
}

#[test]
fn a_rooted_path_counts_exactly_the_events_of_its_target() {
    for mut rng in random::seeds(200) {
        let origin = process(random::standard(&mut rng, 7));
        let path = walk(&mut rng, &origin, 12);
        assert!(path.is_rooted() && path.target().origin() == origin);
        let past = path.target().events();
        assert_eq!(
            past.iter().map(|event| event.key().clone()).collect::<HashSet<_>>(),
            HashSet::from_iter(path.target().keys())
        );
        for event in path.transitions().iter().map(|t| t.to_forward().event()) {
            assert_eq!(path.count(&event), isize::from(past.contains(&event)));
            assert_eq!(path.inverse().count(&event), path.count(&event.inverse()));
        }
    }
}

#[test]
fn every_path_has_a_parabolic_form_with_no_new_events() {
    for mut rng in random::seeds(300) {
        let start = process(random::reachable(&mut rng, 8));
        let path = walk(&mut rng, &start, 12);
        let parabolic = path.parabolic();
        let mut replayed = Path::empty(&start);
        for t in parabolic.transitions() {
            let end = replayed.target();
            let real = if t.direction() == Direction::Forward {
                end.forward(&t.label()).unwrap()
            } else {
                end.undo(t.key()).unwrap()
            };
            replayed.push(real).unwrap();
            assert!(path.transitions().iter().any(|old| old.event() == t.event()));
        }
        assert!(replayed == parabolic && parabolic.target() == path.target() && parabolic.len() <= path.len());
        assert!(parabolic.transitions().is_sorted_by_key(|t| t.direction() == Direction::Forward));
    }
}

#[test]
fn independent_transitions_span_four_distinct_states() {
    for_transition_pairs(|_, _, (_, t), (_, u)| {
        t.is_coinitial(u).then_some(())?;
        if t.is_independent(u) {
            let middle = t.target();
            let corner = if u.direction() == Direction::Forward {
                middle.forward(&u.label()).unwrap()
            } else {
                middle.undo(u.key()).unwrap()
            };
            assert_eq!(HashSet::from([t.source(), middle, u.target(), corner.target()]).len(), 4);
        }
        Some(t.is_independent(u))
    });
}

#[test]
fn grounded_dp_triples_match_maximal_events() {
    let mut triples = 0;
    for [p, q] in random::seeds(100).map(|mut rng| random::standard_pair(&mut rng).map(process)) {
        let relation = ccsk::check(&p, &q, ccsk::Equivalence::Dp).unwrap().bisimulation().unwrap();
        for triple in relation.iter().flat_map(|relation| relation.triples()) {
            let left = triple.left.key_order().maximal();
            let right = triple.right.key_order().maximal();
            assert!(triple.bijection.iter().all(|(from, to)| left.contains(from) == right.contains(to)), "{triple:?}");
            triples += 1;
        }
    }
    assert!(triples > random::share(500));
}
