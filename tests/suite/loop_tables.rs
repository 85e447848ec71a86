//! Expected values for recursive processes, from a separate implementation of the definitions.

use ccsk::{Equivalence, Formula, Interleaving, Limits, Model, Preorder, bisimilar, check_within, refines};
use ccsk_reference::loops::FAMILIES;

use crate::common::{assert_verdict, key, process, rows, sides};

const PAIRS: &str = include_str!("../cases/recursive-pairs.tsv");

fn heading(column: usize) -> &'static str {
    PAIRS.lines().next().unwrap().split('\t').nth(column).unwrap()
}

#[test]
fn recursive_pairs_have_their_verdicts_with_evidence() {
    for row in rows(PAIRS) {
        let [p, q] = sides(row[0]);
        for column in (1..=8).filter(|column| row[*column] != "?") {
            assert_verdict(&p, &q, heading(column).parse().unwrap(), row[column] == "yes");
        }
    }
}

#[test]
fn most_open_rows_get_an_fr_verdict() {
    let open: Vec<_> = rows(PAIRS).filter(|row| row[6] == "?").map(|row| sides(row[0])).collect();
    let limits = Limits::default().with_work(50_000_000);
    let decided = open.iter().filter(|[p, q]| check_within(p, q, Equivalence::Fr, limits).is_ok()).count();
    println!("{decided} of {}", open.len());
    assert!(4 * decided >= 3 * open.len() && !open.is_empty(), "{decided} of {}", open.len());
}

#[test]
fn recursive_pairs_have_their_preorders_and_sizes() {
    for row in rows(PAIRS) {
        let [p, q] = sides(row[0]);
        for column in (9..=12).filter(|column| row[*column] != "?") {
            let refinement = refines(&p, &q, heading(column).parse::<Preorder>().unwrap()).unwrap();
            assert_eq!(refinement.holds(), row[column] == "yes", "{}: {}", heading(column), row[0]);
            let separates = |formula: &Formula| p.satisfies(formula).unwrap() && !q.satisfies(formula).unwrap();
            assert_eq!(
                refinement.explanation().unwrap().is_some_and(|why| separates(why.formula().unwrap())),
                !refinement.holds(),
                "{}",
                row[0]
            );
        }
        let graph = p.state_graph().unwrap().reduce(Interleaving::Strong).unwrap();
        assert_eq!(
            [graph.state_count(), graph.transition_count()].map(|count| count.to_string()),
            row[13..],
            "{}",
            row[0]
        );
    }
}

#[test]
fn recursive_moves_match() {
    for row in rows(include_str!("../cases/recursive-moves.tsv")) {
        let p = row[0].parse::<Model>().unwrap().main().unwrap();
        let transitions = p.forward_transitions_with(&key("z")).unwrap().chain(p.backward_transitions());
        let mut found: Vec<_> = transitions.map(|t| format!("{} {:#}", t.direction(), t.label())).collect();
        found.sort();
        assert_eq!(found.join("; "), row[1], "{}", row[0]);
    }
}

#[test]
fn formulas_hold_as_listed() {
    for row in rows(include_str!("../cases/formulas.tsv")) {
        let p = row[0].parse::<Model>().unwrap().get("Left").unwrap();
        let formula = row[1].parse::<Formula>().unwrap();
        assert_eq!(p.evaluate(&formula).unwrap().holds(), row[2] == "yes", "{row:?}");
    }
}

#[test]
fn awkward_pairs_need_a_tenth_of_the_work_limit() {
    let limits = Limits::default().with_work(Limits::default().get(ccsk::Limit::Work) / 10);
    for row in rows(include_str!("../cases/awkward.tsv")) {
        let p = process(row[2]);
        let q = process(row[3]);
        let verdict = check_within(&p, &q, row[0].parse().unwrap(), limits).expect(row[2]);
        assert_eq!(verdict.is_bisimilar(), row[1] == "yes", "{row:?}");
        let Some(why) = verdict.explanation().expect(row[2]) else { continue };
        let formula = why.any_formula().expect(row[2]);
        assert_eq!([&p, &q].map(|side| side.satisfies_within(formula, limits)), [Ok(true), Ok(false)], "{row:?}");
    }
}

#[test]
#[ignore = "slow"]
fn the_looping_families_are_decided() {
    for family in &FAMILIES {
        let [p, q] = sides(&(family.model)(family.sizes[0]));
        let [few, small] = sides(&(family.model)(3));
        for (names, expected) in family.verdicts.into_iter().zip([true, false]) {
            for equivalence in names.split_whitespace().map(|name| name.parse().unwrap()) {
                assert_eq!(bisimilar(&p, &q, equivalence), Ok(expected), "{} under {equivalence}", family.name);
                assert_verdict(&few, &small, equivalence, expected);
            }
        }
    }
}
