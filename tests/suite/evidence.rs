//! The checker rejects what is not a bisimulation.

use ccsk::Equivalence::{self, Dp, Fr, Hhp, Kp, Strong};
use ccsk::{Bisimulation, Process, Triple, VerifyError, ccsk, check};
use ccsk_reference::random;

use crate::common::{key, process};

fn relation(p: &Process, q: &Process, equivalence: Equivalence) -> Option<Vec<Triple>> {
    Some(check(p, q, equivalence).unwrap().bisimulation().unwrap()?.triples().to_vec())
}

#[test]
fn a_relation_that_leaves_out_a_state_is_rejected() {
    let mut damaged = 0;
    for mut rng in random::seeds(100) {
        let [p, q] = random::standard_pair(&mut rng).map(process);
        for &equivalence in Equivalence::ALL {
            let Some(mut triples) = relation(&p, &q, equivalence) else { continue };
            // Every state can be attacked into, so each must be in some triple.
            let lts = p.lts().unwrap();
            let lost = lts.state_of(&triples[rng.usize(..triples.len())].left);
            triples.retain(|triple| lts.state_of(&triple.left) != lost);
            assert!(Bisimulation::new(equivalence, triples).verify(&p, &q).is_err(), "{equivalence}: {p} and {q}");
            damaged += 1;
        }
    }
    assert!(damaged > random::share(300));
}

#[test]
fn a_coarser_bisimulation_does_not_pass_for_a_finer_one() {
    for mut rng in random::seeds(300) {
        let [p, q] =
            if rng.bool() { random::standard_pair(&mut rng) } else { random::keyed_pair(&mut rng) }.map(process);
        let found: Vec<_> = Equivalence::ALL.iter().map_while(|equivalence| relation(&p, &q, *equivalence)).collect();
        if let Some((triples, &finer)) = found.last().zip(Equivalence::ALL.get(found.len())) {
            assert!(Bisimulation::new(finer, triples.clone()).verify(&p, &q).is_err(), "{finer}: {p} and {q}");
        }
    }
}

#[test]
fn a_wrong_bijection_is_rejected() {
    let [k, m] = ["k", "m"].map(key);
    let swapped = vec![(k.clone(), m.clone()), (m.clone(), k.clone())];
    for (p, equivalence, bijection) in [
        (ccsk! { a[k].a[m] }, Kp, swapped.clone()),
        (ccsk! { a[k] | b[m] }, Dp, swapped),
        (ccsk! { a[k] | a[m] }, Hhp, vec![(k.clone(), k.clone()), (m, k.clone())]),
        (ccsk! { a[k] }, Fr, vec![]),
    ] {
        let mut triples = relation(&p, &p, equivalence).unwrap();
        triples[0].bijection = bijection;
        assert_eq!(Bisimulation::new(equivalence, triples).verify(&p, &p), Err(VerifyError::BadBijection(0)));
    }
}

#[test]
fn a_bisimulation_must_relate_the_processes_and_their_origins() {
    let p = ccsk! { a[k] + b };
    let q = ccsk! { a[k] };
    let only = vec![Triple::new(p.clone(), q.clone(), vec![(key("k"), key("k"))])];
    assert_eq!(Bisimulation::new(Strong, only.clone()).verify(&p, &q), Ok(()));
    assert_eq!(Bisimulation::new(Kp, only).verify(&p, &q), Err(VerifyError::Missing(p.origin(), q.origin())));
    assert!(matches!(Bisimulation::new(Strong, vec![]).verify(&q, &q), Err(VerifyError::Missing(..))));
}
