//! Expected values from a separate implementation of the definitions.

use std::collections::{BTreeMap, BTreeSet};

use ccsk::{Equivalence, Formula, ParseErrorKind, Process, check};
use ccsk_reference::term::Term;
use ccsk_reference::{games, system};

use crate::common::{assert_verdict, counts, key, label, process, rows};

const STANDARD: &str = include_str!("../cases/standard-pairs.tsv");
const KEYED: &str = include_str!("../cases/keyed-pairs.tsv");
const COUNTS: &str = include_str!("../cases/counts.tsv");

fn assert_pairs(table: &str) {
    for row in rows(table) {
        for (&equivalence, expected) in Equivalence::ALL.iter().zip(&row[2..]) {
            assert_verdict(&process(row[0]), &process(row[1]), equivalence, *expected == "yes");
        }
    }
}

#[test]
fn standard_pairs_have_their_verdicts_with_evidence() {
    assert_pairs(STANDARD);
}

#[test]
fn keyed_pairs_have_their_verdicts_with_evidence() {
    assert_pairs(KEYED);
}

#[test]
#[ignore = "slow"]
fn no_formula_separates_a_pair_that_its_fragment_equates() {
    let table: Vec<_> = rows(STANDARD).chain(rows(KEYED)).map(|row| (process(row[0]), process(row[1]), row)).collect();
    let mut formulas = BTreeMap::<String, Formula>::new();
    for (p, q, _) in &table {
        let explanations =
            Equivalence::ALL.iter().filter_map(|equivalence| check(p, q, *equivalence).unwrap().explanation().unwrap());
        formulas.extend(
            explanations.filter_map(|found| found.formula().cloned()).map(|formula| (formula.to_string(), formula)),
        );
    }
    assert!(formulas.len() > 300);
    for formula in formulas.values() {
        let column = 2 + Equivalence::ALL.iter().position(|equivalence| *equivalence == formula.fragment()).unwrap();
        for (p, q, _) in table.iter().filter(|(_, _, row)| row[column] == "yes") {
            assert_eq!(p.satisfies(formula), q.satisfies(formula), "{formula} separates {p} and {q}");
        }
    }
}

#[test]
fn counts_match() {
    for row in rows(COUNTS) {
        assert_eq!(counts(&process(row[0])).map(|count| count.to_string()), row[1..], "{}", row[0]);
    }
}

#[test]
fn moves_match_letter_for_letter() {
    let mut expected = BTreeMap::<&str, BTreeSet<String>>::new();
    for row in rows(include_str!("../cases/moves.tsv")) {
        expected.entry(row[0]).or_default().insert(row[1..].join("\t"));
    }
    for (text, expected) in expected {
        let p = process(text);
        let transitions = p.forward_transitions_with(&key("z")).unwrap().chain(p.backward_transitions());
        let mut found: Vec<_> =
            transitions.map(|t| format!("{}\t{:#}\t{:#}", t.direction(), t.label(), t.target())).collect();
        found.sort();
        assert_eq!(found, Vec::from_iter(expected), "{text}");
    }
}

#[test]
fn exactly_the_reachable_terms_are_accepted() {
    for row in rows(include_str!("../cases/reachable.tsv")) {
        match row[0].parse::<Process>() {
            Ok(_) => assert_eq!(row[1], "yes", "{}", row[0]),
            Err(error) => assert!(row[1] == "no" && matches!(error.kind(), ParseErrorKind::Unreachable(_)), "{error}"),
        }
    }
}

#[test]
fn labels_are_related_as_listed() {
    for row in rows(include_str!("../cases/labels.tsv")) {
        let first = label(row[0]);
        let second = label(row[1]);
        let found = [first.is_independent(&second), first.is_dependent(&second), !first.is_connected(&second)];
        assert_eq!(found, ["independent", "dependent", "unconnected"].map(|relation| relation == row[2]), "{row:?}");
    }
}

/// The reference judges the property tests, so it must pass the tables itself.
#[test]
#[ignore = "slow"]
fn the_reference_agrees_with_the_tables() {
    for row in rows(STANDARD).step_by(3).chain(rows(KEYED)) {
        let found = games::EQUIVALENCES.map(|kind| games::bisimilar(kind, &Term::parse(row[0]), &Term::parse(row[1])));
        assert_eq!(found.map(|yes| if yes { "yes" } else { "no" }), row[2..], "{row:?}");
    }
    for row in rows(COUNTS) {
        assert_eq!(system::counts(&Term::parse(row[0])).map(|count| count.to_string()), row[1..], "{}", row[0]);
    }
}
