//! The laws of finite terms and their normal forms, against the reference.

use ccsk_reference::term::{Term, par, restrict};
use ccsk_reference::{Rng, random};

use super::methods::counting::Counting;
use super::methods::event_structures::EventStructures;
use super::methods::finite_laws::FiniteLaws;
use super::methods::finite_laws::absorb::absorb;
use super::table::ASKER;
use super::tests::{channel_pair, count, crowded_pair, for_pairs};
use crate::equivalence::Equivalence;
use crate::equivalence::Equivalence::*;
use crate::state::finite::terms::Store;
use crate::term::process::Process;

#[test]
fn the_laws_of_finite_terms_agree() {
    for pair in [random::standard_pair, crowded_pair] {
        for_pairs(pair, 680, |case, _| count(Equivalence::EVERY, |kind| case.ask(kind, FiniteLaws(case.finite()))));
    }
}

#[test]
fn counts_and_events_alone_agree() {
    for way in 0..2 {
        for_pairs(random::standard_pair, 40, |case, _| {
            count(Equivalence::EVERY, |kind| {
                if way == 0 {
                    case.ask(kind, Counting(case.finite()))
                } else {
                    case.ask(kind, EventStructures(case.finite()))
                }
            })
        });
    }
}

fn term(process: Process) -> Term {
    Term::parse(&format!("{process:#}"))
}

#[test]
fn a_normal_form_is_fr_bisimilar_to_its_term() {
    for pair in [random::standard_pair, channel_pair] {
        for_pairs(pair, 80, |case, meter| {
            let mut store = Store::default();
            let [net, _] = case.finite().nets(&mut store.alphabet);
            let form = store.normalise(&net, meter).unwrap();
            case.terms[1] = term(store.process(form));
            case.confirms(Fr, true).into()
        });
    }
}

#[test]
fn components_compose_to_their_term() {
    for_pairs(random::standard_pair, 8, |case, meter| {
        let mut store = Store::default();
        let [net, _] = case.finite().nets(&mut store.alphabet);
        let form = store.normalise(&net, meter).unwrap();
        let terms: Vec<Term> =
            store.components(form, meter).unwrap().into_iter().map(|part| term(store.process(part))).collect();
        let counts = |term: &Term| ccsk_reference::system::counts(term)[0];
        case.terms[1] = terms.iter().cloned().fold(Term::Nil, par);
        let is_confirmed = case.confirms(Fr, true);
        assert_eq!(
            terms.iter().map(counts).product::<u64>(),
            counts(&case.terms[1]),
            "the components of {} interact",
            case.terms[1]
        );
        (is_confirmed && terms.len() > 1).into()
    });
}

#[test]
fn absorbing_summands_keeps_each_equivalence_in_a_synchronising_context() {
    fn pair(rng: &mut Rng) -> [Term; 2] {
        let [left, right] = random::standard_pair(rng);
        let term =
            restrict(par(if left.prefixes() > right.prefixes() { left } else { right }, random::standard(rng, 1)), "b");
        [term.clone(), term]
    }
    for_pairs(pair, 12, |case, meter| {
        let mut store = Store::default();
        let [net, _] = case.finite().nets(&mut store.alphabet);
        let form = store.normalise(&net, meter).unwrap();
        count(Equivalence::EVERY, |kind| {
            let Some(smaller) = absorb(&store.net(form), kind, ASKER, meter).unwrap() else { return false };
            let smaller = store.normalise(&smaller, meter).unwrap();
            case.terms[1] = term(store.process(smaller));
            case.confirms(kind, true)
        })
    });
}
