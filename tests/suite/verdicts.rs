//! Verdicts and their evidence, against the literal reference.

use ccsk::{Equivalence, Interleaving};
use ccsk_reference::term::Term;
use ccsk_reference::{Rng, games, random};

use crate::common::{assert_verdict, process};

fn agrees_with_the_reference(pair: fn(&mut Rng) -> [Term; 2], seeds: u64) {
    let mut profiles = std::collections::BTreeSet::new();
    for mut rng in random::seeds(seeds) {
        let [x, y] = pair(&mut rng);
        let expected = games::EQUIVALENCES.map(|kind| games::bisimilar(kind, &x, &y));
        for (&equivalence, expected) in Equivalence::ALL.iter().zip(expected) {
            assert_verdict(&process(&x), &process(&y), equivalence, expected);
        }
        assert!(
            expected.is_sorted_by(|coarser, finer| coarser >= finer),
            "the spectrum is out of order on {x} and {y}"
        );
        profiles.insert(expected);
    }
    assert!(profiles.len() >= random::share(7).max(4), "the pairs must fall all over the spectrum: {profiles:?}");
}

#[test]
fn random_standard_pairs_agree_with_the_reference() {
    agrees_with_the_reference(random::standard_pair, 400);
}

#[test]
fn random_keyed_pairs_agree_with_the_reference() {
    agrees_with_the_reference(random::keyed_pair, 400);
}

#[test]
fn ready_systems_compare_and_reduce_as_the_reference_says() {
    for mut rng in random::seeds(200) {
        let [x, y] = if rng.bool() { random::standard_pair(&mut rng) } else { random::keyed_pair(&mut rng) };
        let left = process(&x).lts().unwrap();
        let right = process(&y).lts().unwrap();
        for (kind, equivalence) in [("weak", Interleaving::Weak), ("strong", Interleaving::Strong)] {
            assert_eq!(
                left.is_bisimilar(&right, equivalence),
                Ok(games::bisimilar(kind, &x, &y)),
                "{kind}: {x} and {y}"
            );
            let quotient = left.reduce(equivalence).unwrap();
            let states = left.states().collect::<Vec<_>>();
            let [s, t] = [(); 2].map(|()| states[rng.usize(..states.len())]);
            let [x, y] = [s, t].map(|state| Term::parse(&format!("{:#}", left.process(state))));
            assert_eq!(
                quotient.class_of(s) == quotient.class_of(t),
                games::bisimilar(kind, &x, &y),
                "{kind}: {x} and {y}"
            );
        }
    }
}

#[test]
fn dead_threads_do_not_pass_a_kp_pair_off_as_hereditary() {
    let model: ccsk::Model = include_str!("../cases/pairing.ccsk").parse().unwrap();
    let [p, q] = ["L", "R"].map(|name| model.get(name).unwrap());
    let formula = "<g><g><g><g><g><g>[b[k]]([a][tau]false | [a](<tau>true | <undo b[k]>[b][tau]false))";
    assert_eq!([&p, &q].map(|side| side.satisfies(&formula.parse().unwrap())), [Ok(true), Ok(false)]);
    assert_eq!(ccsk::bisimilar(&p, &q, Equivalence::Kp), Ok(true));
    for equivalence in [Equivalence::Hhp, Equivalence::Fr, Equivalence::Directional, Equivalence::Mixed] {
        let verdict = ccsk::check_within(&p, &q, equivalence, ccsk::Limits::default().with_work(1 << 25));
        assert!(!verdict.is_ok_and(|verdict| verdict.is_bisimilar()), "{equivalence}");
    }
}
