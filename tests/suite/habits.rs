//! A habit from another notation keeps its meaning, and brings a hint with our spelling.

use ccsk::{Equivalence, Formula, Model, Name, Process, assert_bisimilar, assert_satisfies, ccsk, hints};

use crate::common::{failure, process};

/// Only a model file has CAAL's names, such as `put!n`.
fn model(text: &str) -> Process {
    text.parse::<Model>().unwrap().main().unwrap()
}

#[test]
fn each_habit_has_one_hint_and_no_warning() {
    for (term, advice) in [
        (r"(m(1).bad | m(x: 0..3))\m", "as in `'m(1)`"),
        (r"('m.bad | a.'m)\m", "as in `m`"),
        (r"A = go.B; B = m.A; (A | A)\m", "as in `'m`"),
        (r"A = (m | b.m)\m; a.A", "as in `'m`"),
        ("Job(i) = crash[i].done(i); Job(1)", "write `crash(i)`"),
        ("const n = 2; crash(0)[n]", "write `crash(0, n)`"),
        ("get(x: [0..3])", "write `0..3`"),
        ("const D = [0..=2]; sum x in D { a(x) }", "write `0..=2`"),
        ("P(n: [1..3]) = a; P([1, 2])", "write `1..3`"),
        ("put(0..3)", "write `x: 0..3`"),
        ("const D = 0..3; put(1, D)", "write `x: D`"),
        ("enum Drink { Tea, Coffee } 'put(Drink)", "write `x: Drink`"),
        ("P(n) = put!n.P(n); P(0)", "write `'put(n)`"),
        ("P(n) = put?x.P(n); P(0)", "write `put(x: …)`"),
        ("a.nil", "write `0`"),
    ] {
        let p = model(term);
        let found = hints(&[&p]);
        assert!(matches!(&found[..], [only] if only.contains(advice)), "{term}: {found:?}");
        assert_eq!(p.warnings(), [""; 0], "{term}");
        assert_satisfies!(p, "true", warnings = deny);
        assert!(failure(|| assert_satisfies!(p, "true", warnings = strict)).contains("warnings are denied"));
    }
}

#[test]
fn what_is_meant_brings_no_hint() {
    for term in [
        r"(m(1) | m(x: 0..3) | 'm(2))\m",
        r"(m.a + m.b | c)\m",
        r"(m | (m | 'm)\m)\m",
        r"(m | m[n/m])\m",
        r"P(n) = if n > 1 { 'm }; (m | m | P(0))\m",
        "m | m",
        "P(i) = crash[k].done(i); P(1)",
        "get(x: [0..3, 1..2])",
        "put([0, 1, 2])",
        "P(xs) = put(xs); P(0..3)",
        "P(n) = \"put!n\".P(n); P(0)",
        "A = put!n.A; A",
    ] {
        assert_eq!(hints(&[&model(term)]), [""; 0], "{term}");
    }
}

#[test]
fn a_hint_stays_with_its_process() {
    let part = ccsk! { put(0..3).done };
    let moved = part.forward_transitions().next().unwrap().target();
    for whole in [ccsk! { go.#part | b }, &part | ccsk! { b }, part.hide(["done"]), part.backtracking().unwrap(), moved]
    {
        assert_eq!(hints(&[&whole]), hints(&[&part]), "{whole}");
    }
    assert_eq!(part, process(r#""put([0, 1, 2])".done"#));
}

#[test]
fn a_formula_has_hints_too() {
    let formula: Formula = "forall i in [0..3] { [a]true }".parse().unwrap();
    assert!(formula.hints()[0].ends_with("write `0..3`"));
    assert_eq!(formula, "[a]true".parse().unwrap());
    failure(|| assert_satisfies!(ccsk! { a }, formula, warnings = strict));
}

#[test]
fn a_key_that_is_shared_by_mistake_is_told_as_a_value() {
    let error = "Job(i) = crash[i].done(i); Job(0) | Job(1)".parse::<Process>().unwrap_err();
    assert!(error.help().unwrap().ends_with("write `crash(i)`"), "{error}");
}

#[test]
fn a_process_is_no_name() {
    let worker = ccsk! { W(i) = work(i).W(i); W(0) };
    let workers = [ccsk! { a.b }];
    for message in [
        failure(|| drop(ccsk! { #worker(1) })),
        failure(|| drop(ccsk! { #worker.done })),
        failure(|| drop(ccsk! { a/{#(#workers),*} })),
    ] {
        assert!(message.contains("is spliced in where the name of an action stands"), "{message}");
    }
    let one_action = ccsk! { a };
    assert_eq!(ccsk! { #one_action(1).b }, ccsk! { a(1).b });
}

#[test]
fn a_gate_with_values_covers_what_restriction_does() {
    let p = ccsk! { c(1, 2).c(1).c(10, 2).c(2, 1) };
    for gate in ["c(1)", "c( 1 )"] {
        assert_bisimilar!(p.hide([gate]), ccsk! { tau.tau.c(10, 2).c(2, 1) }, Equivalence::Strong);
    }
    assert!("c(1, 2, 3)".parse::<Name>().unwrap().has_gate("c(1,2)"));
    let undoable = p.undoable(["c(1)"]).unwrap();
    assert_satisfies!(undoable, "<c(1, 2)><undo_c(1, 2)>true", warnings = strict);
}

#[test]
fn an_undoable_name_that_does_not_show_brings_a_hint() {
    let p = ccsk! { (a.c)[b/a] };
    assert!(hints(&[&p.undoable(["a"]).unwrap()])[0].contains("`a` is restricted or relabelled away"));
    assert_eq!(hints(&[&p.undoable(["b"]).unwrap()]), [""; 0]);
}
