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
        let (left, right) = (process(&x).lts().unwrap(), process(&y).lts().unwrap());
        for (kind, equivalence) in [("weak", Interleaving::Weak), ("strong", Interleaving::Strong)] {
            assert_eq!(
                left.is_bisimilar(&right, equivalence),
                Ok(games::bisimilar(kind, &x, &y)),
                "{kind}: {x} and {y}"
            );
            let (quotient, states) = (left.reduce(equivalence).unwrap(), left.states().collect::<Vec<_>>());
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
