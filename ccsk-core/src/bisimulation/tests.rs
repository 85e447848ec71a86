//! Each method alone against the literal reference. Through the public
//! interface, small pairs would all be settled by the first method that fits.

use ccsk_reference::term::{Term, par, restrict};
use ccsk_reference::{Rng, games, random};

use super::decide::components_match;
use super::explain::{counting, explain_by_history};
use super::game::solver::wins;
use super::normal::store::Store;
use super::partition::same_class;
use super::shortcuts::Decider;
use super::shortcuts::absorb::absorb;
use super::shortcuts::unfolded::{Unfolded, isomorphic};
use crate::equivalence::Equivalence;
use crate::limits::{Limits, Meter};
use crate::logic::formula::Formula;
use crate::term::net::{Mark, Net};
use crate::term::process::Process;

struct Case {
    terms: [Term; 2],
    processes: [Process; 2],
    store: Store,
    /// As written, not normalised.
    nets: [Net; 2],
}

impl Case {
    fn expected(&self, equivalence: Equivalence) -> bool {
        games::bisimilar(&format!("{equivalence:#}"), &self.terms[0], &self.terms[1])
    }

    #[track_caller]
    fn assert(&self, equivalence: Equivalence, found: bool) {
        assert_eq!(found, self.expected(equivalence), "{equivalence}: {}  against  {}", self.terms[0], self.terms[1]);
    }

    #[track_caller]
    fn assert_refuted(&self, equivalence: Equivalence, formula: &Formula) {
        self.assert(equivalence, false);
        let holds = self.processes.each_ref().map(|process| process.satisfies(formula));
        assert_eq!(holds, [Ok(true), Ok(false)], "{formula}");
        assert!(equivalence.implies(formula.fragment()), "{formula}");
    }
}

/// Runs `test` on seeded pairs. It tells whether its method applied, which must be often.
fn for_pairs(pair: fn(&mut Rng) -> [Term; 2], at_least: usize, mut test: impl FnMut(&mut Case, &mut Meter) -> bool) {
    let applied = random::seeds(300).map(|mut rng| {
        let (terms, mut store) = (pair(&mut rng), Store::default());
        let processes: [Process; 2] = terms.each_ref().map(|term| term.to_string().parse().unwrap());
        let nets = processes.each_ref().map(|process| store.import(process, |_| Mark::NONE));
        usize::from(test(&mut Case { terms, processes, store, nets }, &mut Meter::new(Limits::default())))
    });
    let applied: usize = applied.sum();
    assert!(applied >= at_least, "the method applied only {applied} times");
}

#[test]
fn the_games_alone_agree() {
    for_pairs(random::standard_pair, 300, |case, meter| {
        Equivalence::ALL.iter().for_each(|&kind| case.assert(kind, wins(kind, case.nets.each_ref(), meter).unwrap()));
        true
    });
}

#[test]
fn the_partitions_alone_agree() {
    for_pairs(random::standard_pair, 300, |case, meter| {
        case.assert(Equivalence::Weak, same_class(true, case.nets.each_ref(), meter).unwrap());
        case.assert(Equivalence::Strong, same_class(false, case.nets.each_ref(), meter).unwrap());
        true
    });
}

#[test]
fn a_normal_form_is_fr_bisimilar_to_its_term() {
    for_pairs(random::standard_pair, 100, |case, meter| {
        let forms = case.nets.each_ref().map(|net| case.store.normalise(net, meter).unwrap());
        let normal = Term::parse(&format!("{:#}", case.store.process(forms[0], |_| None).unwrap()));
        assert!(games::bisimilar("fr", &case.terms[0], &normal), "{} became {normal}", case.terms[0]);
        forms[0] == forms[1]
    });
}

#[test]
fn components_compose_to_their_term() {
    for_pairs(random::standard_pair, 30, |case, meter| {
        let form = case.store.normalise(&case.nets[0], meter).unwrap();
        let components = case.store.components(form, meter).unwrap();
        let terms: Vec<Term> = components
            .iter()
            .map(|part| Term::parse(&format!("{:#}", case.store.process(*part, |_| None).unwrap())))
            .collect();
        let counts = |term: &Term| ccsk_reference::system::counts(term)[0];
        let whole = terms.iter().cloned().fold(Term::Nil, par);
        assert!(games::bisimilar("fr", &case.terms[0], &whole), "{} split into {whole}", case.terms[0]);
        assert_eq!(terms.iter().map(counts).product::<u64>(), counts(&whole), "the components of {whole} interact");
        components.len() > 1
    });
}

#[test]
fn matching_summands_prove_equivalence() {
    for_pairs(random::standard_pair, 40, |case, meter| {
        let matched = Equivalence::ALL.iter().filter(|&&kind| {
            let mut decider = Decider::new(kind);
            let nets = case.processes.each_ref().map(|process| decider.store.import(process, |_| Mark::NONE));
            let forms = nets.map(|net| decider.store.normalise(&net, meter).unwrap());
            decider.summands_match(forms, meter).unwrap()
        });
        matched.map(|&kind| case.assert(kind, true)).count() > 0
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
    for_pairs(pair, 15, |case, meter| {
        let form = case.store.normalise(&case.nets[0], meter).unwrap();
        let changed = Equivalence::ALL.iter().filter_map(|&kind| {
            let smaller = absorb(&case.store.net(form), kind, meter).unwrap()?;
            let smaller = case.store.normalise(&smaller, meter).unwrap();
            case.terms[1] = Term::parse(&format!("{:#}", case.store.process(smaller, |_| None).unwrap()));
            case.assert(kind, true);
            Some(kind)
        });
        changed.count() > 0
    });
}

#[test]
fn isomorphic_event_structures_prove_fr() {
    for_pairs(random::standard_pair, 40, |case, meter| {
        let unfolded = Unfolded::pair(case.nets.each_ref(), usize::MAX, meter).unwrap();
        isomorphic(&unfolded, meter).unwrap().then(|| case.assert(Equivalence::Fr, true)).is_some()
    });
}

#[test]
fn an_unmatched_event_refutes_and_gives_a_formula() {
    for_pairs(random::standard_pair, 40, |case, meter| {
        let refuted = Equivalence::ALL.iter().filter_map(|&kind| {
            let formula = explain_by_history(kind, case.nets.each_ref(), &case.store.alphabet, meter)?;
            case.assert_refuted(kind, &formula);
            Some(kind)
        });
        refuted.count() > 0
    });
}

#[test]
fn a_surplus_of_one_label_refutes_and_gives_a_formula() {
    for_pairs(random::standard_pair, 30, |case, meter| {
        let explained = |&kind| Some((kind, counting::explain(case.processes.each_ref(), kind, meter).unwrap()?));
        let refuted = Equivalence::ALL.iter().filter_map(explained);
        refuted.map(|(kind, why)| case.assert_refuted(kind, why.formula().unwrap())).count() > 0
    });
}

#[test]
fn matching_keyed_components_prove_equivalence() {
    for_pairs(random::keyed_pair, 60, |case, meter| {
        let kinds = Equivalence::ALL.iter().filter(|kind| kind.has_history());
        // The caller has checked the origins, which KP and DP ask for separately.
        let origins_agree =
            |kind| games::bisimilar(&format!("{kind:#}"), &case.terms[0].origin(), &case.terms[1].origin());
        let matched = kinds
            .filter(|&&kind| components_match(case.processes.each_ref(), kind, meter).unwrap() && origins_agree(kind));
        matched.map(|&kind| case.assert(kind, true)).count() > 0
    });
}

/// Several small components that share labels, so that they cancel, divide and project.
#[test]
fn the_parallel_shortcuts_agree() {
    fn pair(rng: &mut Rng) -> [Term; 2] {
        let parts = [
            "a",
            "a.a",
            "a | a + a.a",
            "a.b + b.a",
            "a | b",
            "tau.b",
            "b",
            "tau.c + c",
            "tau.c",
            "d.tau",
            "d",
            "a + a.a",
        ];
        let mut part = || Term::parse(parts[rng.usize(..parts.len())]);
        let (common, left, right, extra) = (part(), part(), part(), part());
        match rng.u8(..3) {
            0 => [par(common.clone(), left), par(right, common)],
            1 => [par(left.clone(), left), par(right.clone(), right)],
            _ => [par(common, left), par(right, extra)],
        }
    }
    for_pairs(pair, 15, |case, meter| {
        let verdict = |&kind: &Equivalence| {
            let found = Decider::new(kind).processes(case.processes.each_ref(), meter).unwrap().is_none();
            case.assert(kind, found);
            usize::from(found)
        };
        Equivalence::ALL.iter().map(verdict).sum::<usize>() > 0
    });
}
