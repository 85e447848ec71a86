//! A short answer is found on a small part of the work limit.

use ccsk::Equivalence::{Mixed, Weak, WeakKp};
use ccsk::{Formula, Limits, Preorder, check_within, refines_within};
use ccsk_reference::loops;

use crate::common::{process, sides};

fn share_of_the_limit(parts: u64) -> Limits {
    Limits::default().with_work(2_000_000_000 / parts)
}

#[test]
#[ignore = "slow"]
fn six_links_are_not_as_sequential_as_their_counter() {
    let ([links, counter], limits) = (sides(&loops::relay(6)), share_of_the_limit(10));
    for equivalence in [WeakKp, Mixed] {
        let why = check_within(&links, &counter, equivalence, limits).unwrap().explanation().unwrap().unwrap();
        let formula = why.formula().unwrap();
        assert!(equivalence.implies(formula.fragment()), "{formula}");
        assert_eq!([&links, &counter].map(|side| side.satisfies_within(formula, limits)), [Ok(true), Ok(false)]);
    }
}

#[test]
fn an_action_that_one_side_lacks_refutes_beside_an_endless_closure() {
    let (spawner, limits) = ("S = tau.(S | b); S", share_of_the_limit(100));
    for pair in [[spawner, "0"], ["0", spawner], ["S = a.(S | 'a.b); S", "T = a.(T | 'a.c); T"]] {
        let [p, q] = pair.map(process);
        assert!(!check_within(&p, &q, Weak, limits).unwrap().is_bisimilar(), "{pair:?}");
    }
    let refinement = refines_within(&process("a"), &process(spawner), Preorder::WeakTraces, limits).unwrap();
    assert_eq!(refinement.trace(), Some(&["a".parse().unwrap()][..]));
}

#[test]
fn a_finite_part_of_an_endless_graph_settles_a_formula() {
    for (term, formula, expected) in [
        ("S = a.(S | b); S", "possibly <c>true | <a>true", true),
        ("S = a.(S | b); S", "possibly <c>true | possibly <b><b>true", true),
        ("S = a.(S | b); S", "always <a>true & !(possibly <c>true | possibly <b>true)", false),
        ("S = a.(S | b) + c.S; S", "eventually deadlock", false),
        ("S = a.(S | b) + c.S; S", "X max= <->X; X", true),
    ] {
        let holds = process(term).satisfies_within(&formula.parse::<Formula>().unwrap(), share_of_the_limit(100));
        assert_eq!(holds, Ok(expected), "{formula} on {term}");
    }
}

#[test]
fn an_answer_from_sequential_components_still_has_its_run() {
    let [links, _] = sides(&loops::relay(2));
    let outcome = links.evaluate(&"always [[in[k]]][['out[m]]] k < m".parse().unwrap()).unwrap();
    assert!(!outcome.holds() && outcome.run().is_some(), "{outcome}");
}
