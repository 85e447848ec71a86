//! Paths, `nu` and `mu`, `livelock`, `fairly`, and the formulas of mCRL2.

use ccsk::{Action, Equivalence, Formula, ParseErrorKind, assert_satisfies, ccsk};
use ccsk_reference::graph::Graph;
use ccsk_reference::loops;
use ccsk_reference::mu::Mu;
use ccsk_reference::random::{Tally, seeds};

use crate::common::{process, rows};

#[track_caller]
fn formula(text: &str) -> Formula {
    let formula: Formula = text.parse().unwrap();
    assert_eq!(
        [formula.to_string(), format!("{formula:#}")].map(|printed| printed.parse()),
        [Ok(formula.clone()), Ok(formula.clone())]
    );
    formula
}

#[test]
fn the_table_of_fixpoints() {
    for row in rows(include_str!("../cases/fixpoints.tsv")) {
        let left = row[0].parse::<ccsk::Model>().unwrap().get("Left").unwrap();
        assert_eq!(left.evaluate(&formula(row[1])).unwrap().holds(), row[2] == "yes", "{row:?}");
    }
}

#[test]
fn alternating_formulas_agree_with_the_reference() {
    let mut tally = Tally::default();
    for mut rng in seeds(1000) {
        let [term, _] = loops::spinning_pair(&mut rng);
        let Some(graph) = Graph::of(std::slice::from_ref(&term), 24) else { continue };
        let p = process(term.model());
        for _ in 0..8 {
            let literal = Mu::alternating(&mut rng, 5, &[]);
            let found = p.evaluate(&formula(&literal.to_string())).unwrap();
            assert_eq!(found.holds(), graph.meaning(&literal, &Default::default()).contains(&0), "{literal} on {p}");
            assert!(!found.to_string().contains("did not pass its check"), "{literal} on {p}");
            tally.note(found.holds());
            tally.note(if found.to_string().contains("alternate") { "branches" } else { "plain" });
        }
    }
    for kind in ["true", "false", "branches"].iter() {
        tally.demand(kind, 300);
    }
}

#[test]
fn a_fair_loop_does_or_disables_each_action_and_lacks_the_goal() {
    let mut tally = Tally::default();
    let goal = formula("fairly does a");
    for mut rng in seeds(1000) {
        let found = process(loops::spinning_pair(&mut rng)[0].model()).evaluate(&goal).unwrap();
        let (Some(run), Some(start)) = (found.run(), found.loop_start()) else { continue };
        assert!(run.transitions().iter().all(|next| next.action().to_string() != "a"), "{found}");
        let cycle = &run.transitions()[start..];
        for owed in
            cycle[0].source().forward_transitions().map(|next| next.action()).filter(|action| *action != Action::Tau)
        {
            let relieves = |next: &ccsk::Transition| {
                next.action() == owed || next.target().forward_transitions().all(|then| then.action() != owed)
            };
            assert!(cycle.iter().any(relieves), "{owed}: {found}");
        }
        tally.note(cycle.len() > 1);
    }
    tally.demand(true, 60);
}

#[test]
fn runs_are_shown_where_one_is_enough() {
    let p = ccsk! { A = req.B; B = retry.B + tau.B + ok.A + crash; A };
    let told = |text: &str| p.evaluate(&formula(text)).unwrap().to_string();
    assert!(told("[-*.ok.(-ok)*.crash]false").starts_with("it fails on this run:\n  req, ok, req, crash\n"));
    assert!(told("<req.retry+.ok>true").starts_with("it holds on this run:\n  req, retry, ok\n"));
    assert!(told("nu X. mu Y. <ok>X | <-ok>Y").starts_with("it holds on this loop, repeated for ever:\n  req, ok\n"));
    assert!(told("[req] fairly does ok").contains("req, crash"));
    assert!(told("!possibly livelock").contains("this loop, for ever:\n  τ\n"));
    assert!(told("nu X. mu Y. [ok]X & [req, crash]Y").starts_with("it holds, but no one run shows that"));
}

#[test]
fn keys_may_stand_between_the_variables_of_fixpoints_that_alternate() {
    let text = "nu X. mu Y. <a[k]><b[m]>(k < m & X) | <c>Y";
    assert_satisfies!(ccsk! { A = c.c.a.b.A; A }, text);
    assert_satisfies!(ccsk! { A = a.A; B = b.B; C = c.C; A | B | C }, format!("!{text}"));
    assert_satisfies!(ccsk! { a | b.c }, "<a[k]><b.c + c><undo k>true");
}

#[test]
fn binders_reach_right_and_paths_have_their_precedence() {
    assert_eq!(formula("<a>nu X. <b>X & true | false"), formula("<a>(nu X. ((<b>X & true) | false))"));
    assert_eq!(formula("<a, b.-c* + d>true"), formula("<((a, b).((-c)*)) + d>true"));
    assert_eq!(formula("always <a*>true"), formula("always (<(a)*>true)"));
    assert_eq!(formula("livelock while true & true").fragment(), Equivalence::DivergenceBranching);
    assert_satisfies!(ccsk! { A = a.A; A }, "nu X. !<a>!X & (nu X. [a]X) & (<b>true -> X)", warnings = allow);
}

#[test]
fn stored_formulas_keep_their_meaning() {
    assert_eq!(formula("<a * a comment\n>true"), formula("<a>true"));
    assert_eq!(formula("<a * as in <b> or [c]\n>true * another"), formula("<a>true"));
    assert_satisfies!(process("true.mu.nu"), "<true><mu><nu>true & [false]false", warnings = allow);
    assert_satisfies!(process("a[mu].b[fairly].c[livelock].d[nu]"), "mu < fairly & fairly < livelock & livelock < nu");
    assert_satisfies!(process("true.true"), r#"<"true"."true">true"#);
}

#[test]
fn bad_formulas_are_refused_with_their_place() {
    for (text, place, words) in [
        ("nu X. <a>true & !X", "X", "odd number of negations"),
        ("mu X. (X -> false)", "X", "odd number of negations"),
        ("<a[k]><b*><undo k>true", "<undo k>", "crosses a fixpoint or a star"),
        ("<a[k]> nu X. <undo k>X", "<undo k>", "crosses a fixpoint"),
        ("<a[k].b>true", ".", "cannot be a path"),
        ("<<a.b>>true", ".", "cannot be a path"),
        ("[true*]false", "true", "write `[-*]`"),
        ("[a.(!b)*]false", "!", "`-a`"),
        ("nu X. fairly X", "fairly", "through this `fairly`"),
        ("(nu X. true) & X", "X", "not defined"),
    ] {
        let error = text.parse::<Formula>().unwrap_err();
        assert!(&text[error.span().unwrap()] == place && error.to_string().contains(words), "{error}");
    }
}

#[test]
fn formulas_of_mcrl2_are_read() {
    for (theirs, ours) in [
        ("% a comment\n[true*] <true> true", "[-*]<->true"),
        ("[!a && !b]false => <a || b>true", "[-a, b]false -> <a, b>true"),
        ("<!(a || b) && (c || a)>true", "<c>true"),
        ("<a => b>true && <false>true && <!true + tau>true", "<-a>true & <()>true & <() + tau>true"),
        ("[true*.r1(d1,-2).!s4([1,2])*]false", "[-*.r1(d1, -2).(-s4([1, 2]))*]false"),
        ("<Send(msg(1,true))+.a>true", r#"<"Send(msg(1, true))"+.a>true"#),
        ("<a|b>true", r#"<"a|b", "b|a">true"#),
        ("form nu x. mu Y. [a]x && [!a]Y;", "nu X^x. mu Y. [a]X^x & [-a]Y"),
    ] {
        assert_eq!(Formula::from_mcf(theirs), Ok(formula(ours)), "{theirs}");
    }
    for (text, place, words) in [
        ("forall d: D. <a(d)>true", "forall", "data variables"),
        ("<exists d: D. a(d)>true", "exists", "data variables"),
        ("nu X(n: Nat = 0). X(n)", "(", "data variables"),
        ("true && val(1 < 2)", "val", "data variables"),
        ("<a@3>true", "@", "time"),
        ("yaled", "yaled", "time"),
        ("<a(1 + 1)>true", "+", "constant value"),
        ("<(a.b) && c>true", ">", "work on actions"),
        ("nu x. y", "y", "`y` is not defined"),
    ] {
        let error = Formula::from_mcf(text).unwrap_err();
        assert!(&text[error.span().unwrap()] == place && error.message().contains(words), "{error}");
    }
    assert_eq!(Formula::from_mcf("mu X. !X").unwrap_err().kind(), ParseErrorKind::Recursion);
}
