//! The modal logic.

use ccsk::{Equivalence, Formula, assert_satisfies, ccsk};
use ccsk_reference::{games, logic, random};

use crate::common::process;

fn formula(text: impl ToString) -> Formula {
    text.to_string().parse().unwrap()
}

#[test]
fn the_evaluator_agrees_with_the_reference_and_formulas_parse_back() {
    let mut truths = [0, 0];
    for mut rng in random::seeds(4000) {
        let term = random::reachable(&mut rng, 6);
        let fragment = rng.usize(..7);
        let literal = logic::Formula::random(&mut rng, fragment, 4, &[]);
        let parsed = formula(&literal);
        assert_eq!(process(&term).satisfies(&parsed), Ok(literal.holds(&term)), "{literal} on {term}");
        assert!(Equivalence::ALL[fragment].implies(parsed.fragment()), "{literal}");
        assert_eq!([formula(&parsed), formula(format!("{parsed:#}"))], [parsed.clone(), parsed]);
        truths[usize::from(literal.holds(&term))] += 1;
    }
    assert!(truths.iter().all(|count| *count > random::share(1000)), "{truths:?}");
}

#[test]
fn equivalent_processes_agree_on_their_fragment() {
    for mut rng in random::seeds(150) {
        let [x, y] = if rng.bool() { random::standard_pair(&mut rng) } else { random::keyed_pair(&mut rng) };
        let Some(finest) = games::EQUIVALENCES.iter().rposition(|kind| games::bisimilar(kind, &x, &y)) else {
            continue;
        };
        let p = process(&x);
        let q = process(&y);
        for formula in (0..100).map(|_| formula(logic::Formula::random(&mut rng, finest, 4, &[]))) {
            assert_eq!(p.satisfies(&formula), q.satisfies(&formula), "{formula} separates {p} and {q}");
        }
    }
}

#[test]
fn each_construct_has_its_fragment() {
    let texts = [
        "[[a]]false",
        "<a[k]>true",
        "<{a, b}>true",
        "<a[k]><b ind k>true",
        "<a[k]><b[m]>(k < m)",
        "<undo a[*]>true",
        "<a[k]>true & <undo k>true",
    ];
    assert_eq!(texts.map(|text| formula(text).fragment()), Equivalence::ALL);
}

#[test]
fn connectives_bind_as_usual() {
    assert_eq!(formula("!<a>true & false | k < m & true"), formula("((!(<a>true)) & false) | ((k < m) & true)"));
    assert_eq!(formula("¬⟨⟨τ⟩⟩true ∨ [b̄]false ∧ true"), formula("!<<tau>>true | ['b]false & true"));
}

#[test]
fn keywords_can_be_names() {
    assert_satisfies!(ccsk! { undo.dep }, "<undo[k]><dep[true] dep k>(k < true & <undo dep[true]><undo k><undo>true)");
    assert_satisfies!(ccsk! { a[k].undo }, "<undo dep k>true");
}

#[test]
fn a_bad_formula_is_refused_with_its_place() {
    for (text, column) in [("<a>", 4), ("<a>yes", 4), ("<{}>true", 3), ("(true", 6), ("true false", 6), ("<<a>true", 5)]
    {
        assert_eq!(text.parse::<Formula>().unwrap_err().line_and_column(), Some((1, column)), "{text}");
    }
}
