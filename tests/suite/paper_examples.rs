//! The paper's examples and remarks, and the places where it slips.

use ccsk::Equivalence::{self, Dp, Fr, Hhp, Kp, Step, Strong};
use ccsk::axioms::{Axiom, CombinedLts, Ltsi};
use ccsk::{Path, Relation, Rule, assert_bisimilar, assert_not_bisimilar, ccsk, check};
use ccsk_reference::games;
use ccsk_reference::term::Term;

use crate::common::{assert_verdict, key, label, pairs, process};

#[test]
fn the_sample_transitions_are_connected_and_adjacent_as_drawn() {
    let origin = ccsk! { a | ('a + b) };
    let given = ccsk! { a[k] | ('a + b) };
    let undo = given.undo(&key("k")).unwrap();
    let [sync, out] = ["<|L a[m], |R +L 'a[m]>", "|R +L 'a[m]"].map(|text| origin.forward(&label(text)).unwrap());
    let [b_m, b_n, late] = ["|R +R b[m]", "|R +R b[n]", "|R +L 'a[m]"].map(|text| given.forward(&label(text)).unwrap());
    let late_undo = late.target().undo(&key("k")).unwrap();
    assert_eq!((sync.target(), given.origin()), (ccsk! { a[m] | ('a[m] + b) }, origin));
    assert!(b_m.is_coinitial(&b_n) && b_m.target() != b_n.target());
    assert!(undo.is_composable(&sync) && !sync.is_composable(&undo) && sync.is_adjacent(&undo));
    assert!(out.is_cofinal(&late_undo) && !sync.is_adjacent(&b_m));
    assert!(Path::empty(&given).push(sync.clone()).is_err());
    assert!(pairs(&[undo, sync, out, b_m, b_n, late, late_undo]).all(|(t, u)| t.is_connected(u)));
}

#[test]
fn the_sample_labels_are_related_by_the_named_rules() {
    let rules = |relation: Relation, first, second| relation.derive(&label(first), &label(second)).unwrap().rules();
    // The paper says S¹ and A²; the derivation passes the common `+L` first.
    assert_eq!(rules(Relation::Connected, "|R +L 'a[m]", "<|L a[m], |R +L 'a[m]>"), [Rule::S1, Rule::C1, Rule::A1]);
    assert_eq!(rules(Relation::Dependent, "|R +L 'a[m]", "|R +R b[n]"), [Rule::P1, Rule::C2]);
    assert_eq!(rules(Relation::Independent, "|L a[k]", "|R +R b[n]"), [Rule::P2k]);
    assert_eq!(
        rules(Relation::Dependent, "<|L |L a[k], |R 'a[k]>", "<|L |R b[m], |R +L 'b[m]>"),
        [Rule::S3, Rule::P2, Rule::A1]
    );
    assert!(!label("+L a[k]").is_connected(&label("|R b[m]")));
}

#[test]
fn connected_labels_need_not_be_on_connected_transitions() {
    let first = label("a[k]");
    let second = label("|R b[m]");
    assert!(!ccsk! { a }.forward(&first).unwrap().is_connected(&ccsk! { 0 | b }.forward(&second).unwrap()));
    let (t, u) = first.connected_transitions(&second).unwrap().unwrap();
    assert_eq!((t.source(), u.source()), (ccsk! { a.(0 | b) }, ccsk! { a[k].(0 | b) }));
}

#[test]
fn parallel_moves_with_one_key_are_dependent() {
    let [t, u] = ["|L a[m]", "|R b[m]"].map(|text| ccsk! { a | b }.forward(&label(text)).unwrap());
    assert!(t.is_dependent(&u) && !t.is_directly_key_independent(&u));
}

#[test]
fn a_cause_can_have_an_independent_label() {
    let a = ccsk!(r"(a.b | b̄.c)\b").forward(&label("|L a[k]")).unwrap();
    let c = ccsk!(r"(a[k].b[l] | b̄[l].c)\b").forward(&label("|R c[n]")).unwrap();
    assert!(a.is_independent(&c) && !a.is_key_independent(&c) && a.event().is_cause_of(&c.event()));
}

#[test]
fn equal_labels_with_different_causes_are_different_events() {
    let [t, u] = [ccsk! { a[m].b }, ccsk! { a[n].b }].map(|p| p.forward(&label("b[k]")).unwrap());
    assert!(!t.is_key_equivalent(&u) && t.event() != u.event());
}

#[test]
fn the_closure_of_dependence_relates_concurrent_events() {
    let edges =
        [(0, 'a', 1), (1, 'b', 2), (1, 'c', 3), (2, 'c', 4), (3, 'b', 4), (3, 'd', 5), (4, 'd', 6), (5, 'b', 6)];
    let dependent = |x: &char, y: &char| x == y || ["ab", "ba", "ac", "ca", "cd", "dc"].contains(&&*format!("{x}{y}"));
    let system = Ltsi::label_generated(CombinedLts::new(edges), |x, y| !dependent(x, y)).unwrap();
    assert!(Axiom::ALL.iter().all(|axiom| system.violation(*axiom) == Ok(None)));
    let events = system.events().unwrap();
    let [a, b, c, d] = <[_; 4]>::try_from(events.forward().collect::<Vec<_>>()).unwrap();
    assert!(events.is_core_independent(b, c) && events.is_core_independent(b, d) && events.is_cause(a, d));
    // The example's dependence is its own: on proof labels, `a` and `d` are dependent.
    assert!(label("a[k]").is_dependent(&label("|R d[m]")));
}

#[test]
fn a_repeated_summand_is_matched_by_one() {
    let relation = check(&ccsk! { a }, &ccsk! { a + a }, Kp).unwrap().bisimulation().unwrap().unwrap();
    let states: Vec<_> =
        relation.triples().iter().map(|triple| format!("{} ~ {}", triple.left, triple.right)).collect();
    assert_eq!(states, ["a ~ a + a", "a[k] ~ a[k] + a", "a[k] ~ a + a[k]"]);
}

#[test]
fn step_bisimilar_processes_can_differ_in_causes_and_dependence() {
    let p = ccsk! { a | a };
    let q = ccsk! { a | a + a.a };
    assert_bisimilar!(p, q, Step);
    assert_not_bisimilar!(p, q, Kp);
    assert_not_bisimilar!(p, q, Dp);
    assert!(label("+R a[k]").is_dependent(&label("+R a[l]")) && label("|L a[k]").is_independent(&label("|R a[l]")));
}

#[test]
fn pasts_must_match_in_labels_order_and_origin() {
    for other in [ccsk! { b[m].a[n].c }, ccsk! { b[n].a[m].c }] {
        assert_not_bisimilar!(ccsk! { a[m].b[n].c }, other, Kp);
        assert_not_bisimilar!(ccsk! { a[m].b[n].c }, other, Dp);
    }
}

#[test]
fn an_ungrounded_bijection_serves_dp_but_not_kp() {
    let r = ccsk! { a[m].b[n].c[k] + b.a.c };
    let s = ccsk! { a.b.c + b[n].a[m].c[k] };
    assert_bisimilar!(r, s, Dp);
    assert_not_bisimilar!(r, s, Kp);
}

#[test]
fn absorption_holds_for_kp_but_not_fr() {
    let left = ccsk! { a | (b + c) + a | b + (a + c) | b };
    let right = ccsk! { a | (b + c) + (a + c) | b };
    for equivalence in [Strong, Dp, Kp] {
        assert_bisimilar!(left, right, equivalence);
    }
    for equivalence in [Hhp, Fr] {
        assert_not_bisimilar!(left, right, equivalence);
    }
}

#[test]
fn only_fr_sees_the_names_of_keys() {
    assert_not_bisimilar!(ccsk! { a[n] }, ccsk! { a[m] }, Fr);
    assert_bisimilar!(ccsk! { a[n] }, ccsk! { a[m] }, Hhp);
    assert_bisimilar!(ccsk! { a[n] }, ccsk! { a[m] }, Kp);
}

#[test]
fn slip_dp_does_not_imply_kp() {
    let p = ccsk!(r"(a.('x | c + tau.'x) | (c + x))\x");
    let q = ccsk!(r"(a.('x | c + tau.'x + tau) | (c + x))\x");
    assert_bisimilar!(p, q, Dp);
    assert_not_bisimilar!(p, q, Kp);
}

/// The pairs of the manual's page on equivalences, as the reference sees them.
#[test]
fn each_inclusion_is_strict() {
    let separating = [
        ["a.tau.b", "a.b"],
        ["a | b", "a.b + b.a"],
        ["a | a", "a | a + a.a"],
        ["a.tau | tau", r"(a.('x | tau) | (tau + x))\x"],
        ["a | (b + c) + a | b + (a + c) | b", "a | (b + c) + (a + c) | b"],
        ["a[k]", "a[m]"],
    ];
    for (finest, pair) in separating.into_iter().enumerate() {
        for (at, (&equivalence, kind)) in Equivalence::ALL.iter().zip(games::EQUIVALENCES).enumerate() {
            assert_eq!(
                games::bisimilar(kind, &Term::parse(pair[0]), &Term::parse(pair[1])),
                at <= finest,
                "{kind}: {pair:?}"
            );
            assert_verdict(&process(pair[0]), &process(pair[1]), equivalence, at <= finest);
        }
    }
}

#[test]
fn slip_key_equivalence_ignores_direction() {
    let t = ccsk! { a }.forward(&label("a[k]")).unwrap();
    assert!(t.is_key_equivalent(&t.inverse()));
    let system = ccsk! { a }.lts().unwrap().ltsi().unwrap();
    let events = system.events().unwrap();
    let id = system.lts().transitions().next().unwrap().id;
    assert_ne!(events.of(id), events.of(id.inverse()));
}

#[test]
fn slip_key_removal_must_drop_resolved_choices() {
    let t = ccsk! { a[k].b + 0 }.forward(&label("+L b[m]")).unwrap();
    assert!(t.source().ccs_transitions().iter().all(|ccs| ccs.label() != t.label().without_key()));
    assert_eq!(t.without_key().unwrap().to_string(), "b -- b --> 0");
}

#[test]
fn slip_independent_transitions_must_be_coinitial_to_be_concurrent() {
    let t = ccsk! { a | b }.forward(&label("|L a[k]")).unwrap();
    let u = t.target().forward(&label("|R b[m]")).unwrap();
    assert!(t.is_independent(&u) && !t.without_key().unwrap().is_concurrent(&u.without_key().unwrap()));
}

#[test]
fn slip_events_with_different_keys_must_be_different() {
    let past = ccsk! { a[k] };
    let [first, second] = [(); 2].map(|()| past.event(&key("k")).unwrap());
    assert!(past.events().contains(&first) && first == second && first.key() == second.key());
}

#[test]
fn slip_dependent_events_need_not_be_connected() {
    let [first, second] = [ccsk! { a }, ccsk! { a.b }].map(|origin| origin.forward(&"a[k]".parse().unwrap()).unwrap());
    assert!(
        first.event().is_dependent(&second.event()) && !first.is_connected(&second) && !first.is_dependent(&second)
    );
}

#[test]
fn slip_undos_with_one_key_must_be_coinitial_to_be_equal() {
    assert_ne!(ccsk! { a[k] | b }.undo(&key("k")), ccsk! { a[k] | b[m] }.undo(&key("k")));
}
