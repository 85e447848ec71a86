//! The axiomatic approach on systems that are not CCSK.

use ccsk::Direction::{Backward, Forward};
use ccsk::EventRelation;
use ccsk::axioms::{Axiom, CombinedLts, Ltsi, LtsiError, Step};
use ccsk_reference::random;

use crate::common::pairs;

type Edges<'e> = &'e [(u8, char, u8)];
type Move<'l> = Step<'l, u8, char>;

const SQUARE: Edges<'_> = &[(0, 'a', 1), (0, 'b', 2), (1, 'b', 3), (2, 'a', 3)];

fn lts(edges: Edges<'_>) -> CombinedLts<u8, char> {
    CombinedLts::new(edges.iter().copied())
}

fn coinitial(t: Move<'_>, u: Move<'_>) -> bool {
    t.source == u.source && t.label != u.label
}

#[track_caller]
fn offenders(axiom: Axiom, edges: Edges<'_>, independent: impl Fn(Move<'_>, Move<'_>) -> bool) -> Vec<String> {
    let system = Ltsi::new(lts(edges), independent).unwrap();
    let violation = system.violation(axiom).unwrap().expect("the axiom must fail");
    violation.describe(system.lts()).lines().skip(1).map(|line| line.trim().to_owned()).collect()
}

#[test]
fn a_fork_that_is_called_independent_breaks_sp() {
    assert_eq!(offenders(Axiom::Sp, &SQUARE[..2], coinitial), ["0 -- a --> 1", "0 -- b --> 2"]);
}

#[test]
fn a_merge_breaks_bti() {
    assert_eq!(offenders(Axiom::Bti, &SQUARE[2..], |_, _| false), ["3 ~~ b ~~> 1", "3 ~~ a ~~> 2"]);
}

#[test]
fn a_cycle_breaks_wf() {
    let edges = [(3, 'd', 4), (0, 'a', 1), (1, 'b', 2), (2, 'c', 1), (2, 'e', 3)];
    assert_eq!(offenders(Axiom::Wf, &edges, |_, _| false), ["2 ~~ b ~~> 1", "1 ~~ c ~~> 2"]);
}

#[test]
fn independence_at_one_corner_breaks_pci() {
    let found = offenders(Axiom::Pci, SQUARE, |t, u| coinitial(t, u) && *t.source == 0);
    assert_eq!(found, ["0 -- a --> 1", "0 -- b --> 2", "1 -- b --> 3", "2 -- a --> 3"]);
}

#[test]
fn a_square_with_no_independence_breaks_id() {
    assert_eq!(offenders(Axiom::Id, SQUARE, |_, _| false).len(), 4);
}

#[test]
fn coinitial_independence_breaks_ire_and_rpi() {
    assert_eq!(offenders(Axiom::Ire, SQUARE, coinitial), ["1 -- b --> 3", "0 -- b --> 2", "0 -- a --> 1"]);
    assert_eq!(offenders(Axiom::Rpi, SQUARE, coinitial), ["0 -- a --> 1", "0 -- b --> 2"]);
}

#[test]
fn a_square_that_folds_an_event_onto_its_successor_breaks_nre() {
    let edges = [(0, 'a', 1), (1, 'a', 2), (0, 'b', 1), (1, 'b', 2)];
    assert_eq!(offenders(Axiom::Nre, &edges, coinitial), ["0 -- a --> 1", "1 -- a --> 2"]);
}

#[test]
fn independence_must_be_irreflexive_and_symmetric() {
    assert!(matches!(Ltsi::new(lts(SQUARE), |_, _| true), Err(LtsiError::Reflexive(_))));
    assert!(matches!(Ltsi::new(lts(SQUARE), |t, u| t.id < u.id), Err(LtsiError::Asymmetric(..))));
    assert!(matches!(Ltsi::label_generated(lts(SQUARE), |a, b| a < b), Err(LtsiError::Asymmetric(..))));
}

#[test]
fn events_need_a_pre_reversible_system() {
    let system = Ltsi::new(lts(SQUARE), |_, _| false).unwrap();
    assert!(matches!(system.events(), Err(LtsiError::NotPreReversible(violation)) if violation.axiom() == Axiom::Bti));
}

#[test]
fn events_of_a_user_system_are_classified() {
    let system = lts(&[SQUARE, &[(3, 'c', 4), (0, 'd', 5)]].concat()).recover_independence().unwrap();
    let events = system.events().unwrap();
    let [a, b, c, d] = <[_; 4]>::try_from(events.forward().collect::<Vec<_>>()).unwrap();
    let relations = [(a, a), (a, c), (c, b), (c, d), (a, b)].map(|(e, f)| events.relation(e, f).unwrap());
    use EventRelation::*;
    assert_eq!(relations, [Equal, Causes, CausedBy, Conflict, Concurrent]);
    assert_eq!((events.immediate_predecessors(c), events.relation(a.inverse(), b)), (vec![a, b], None));
    let path = [a.representative(), a.representative().inverse(), b.representative()];
    assert_eq!([a, b, b.inverse()].map(|event| events.count(&path, event)), [0, 1, -1]);
    assert_eq!([a.direction(), a.inverse().direction()], [Forward, Backward]);
}

#[test]
fn label_generated_systems_satisfy_pci_ire_and_rpi() {
    for mut rng in random::seeds(300) {
        let edges: Vec<_> = (0..7).map(|_| (rng.u8(..6), rng.char('a'..='c'), rng.u8(..6))).collect();
        let left_out = rng.char('a'..='d');
        let system = Ltsi::label_generated(lts(&edges), |a, b| a != b && ![a, b].contains(&&left_out)).unwrap();
        assert!(
            [Axiom::Pci, Axiom::Ire, Axiom::Rpi].iter().all(|axiom| system.violation(*axiom) == Ok(None)),
            "{edges:?}"
        );
    }
}

/// Tries every symmetric relation on the coinitial pairs of small systems.
#[test]
fn recovery_finds_the_only_independence_that_works() {
    let mut admitted = [0, 0];
    for mut rng in random::seeds(150) {
        let mut edges: Vec<_> = SQUARE.iter().copied().filter(|_| rng.u8(..8) > 0).collect();
        if rng.bool() {
            edges.push((rng.u8(..4), rng.char('a'..='b'), rng.u8(2..6)));
        }
        let bare = lts(&edges);
        let steps: Vec<_> = bare.transitions().collect();
        let candidates: Vec<_> =
            pairs(&steps).filter(|(t, u)| t.source == u.source && t.id < u.id).map(|(t, u)| (t.id, u.id)).collect();
        let system = |choice: u32| {
            let chosen = |pair| {
                candidates.iter().position(|candidate| *candidate == pair).is_some_and(|at| choice >> at & 1 == 1)
            };
            Ltsi::new(bare.clone(), |t, u| chosen((t.id.min(u.id), t.id.max(u.id)))).unwrap()
        };
        let relation =
            |system: &Ltsi<u8, char>| candidates.iter().map(|(t, u)| system.is_independent(*t, *u)).collect::<Vec<_>>();
        let working: Vec<_> = (0..1 << candidates.len()).map(system).filter(|system| system.events().is_ok()).collect();
        let recovered = bare.recover_independence();
        assert_eq!(
            working.iter().map(relation).collect::<Vec<_>>(),
            Vec::from_iter(recovered.iter().map(relation)),
            "{edges:?}"
        );
        assert!(
            working
                .iter()
                .all(|system| [Axiom::Id, Axiom::Nre].iter().all(|axiom| system.violation(*axiom) == Ok(None)))
        );
        admitted[usize::from(recovered.is_ok())] += 1;
    }
    assert!(admitted.iter().all(|count| *count > random::share(20)), "{admitted:?}");
}
