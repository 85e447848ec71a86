//! Each sentence of an account or an error is a claim, and must be true.

use ccsk::{Aut, Equivalence, Evaluation, Formula, Limits, Model, Preorder, Process, check, refines, refines_within};

use crate::common::{assert_refinement, assert_verdict, process};

fn evaluate(term: &str, formula: &str) -> Evaluation {
    process(term).evaluate(&formula.parse().unwrap()).unwrap()
}

#[test]
fn a_trace_that_is_too_costly_to_play_has_its_run() {
    let model: Model = include_str!("../cases/deque.ccsk").parse().unwrap();
    let [system, spec] = ["System", "Spec"].map(|name| model.with_const("BUG", 1).unwrap().get(name).unwrap());
    let explanation = refines(&system, &spec, Preorder::WeakTraces).unwrap().explanation().unwrap().unwrap();
    let (_, run) = explanation.moves().pop().unwrap();
    assert_eq!(run.source(), system);
    assert_eq!(run.to_string().matches("got(0)").count(), 2, "{run}");
    assert!(!explanation.to_string().contains("too much work"), "{explanation}");
}

#[test]
fn a_failed_response_shows_its_loop() {
    for formula in ["always (<idle>true -> eventually does go)", "always (justly does go | [idle]false)"] {
        let outcome = evaluate("A = idle.A + go; start.A", formula);
        assert_eq!(outcome.run().unwrap().to_string(), "start[k], idle[m]");
        assert_eq!(outcome.loop_start(), Some(1));
    }
}

#[test]
fn a_long_trace_keeps_its_end() {
    let counter = |last: &str| process(format!("C(n) = if n < 300 {{ step(n).C(n + 1) }} else {{ {last} }}; C(0)"));
    for preorder in [Preorder::Traces, Preorder::WeakTraces, Preorder::Failures] {
        let explanation = refines(&counter("bad"), &counter("0"), preorder).unwrap().explanation().unwrap().unwrap();
        let text = explanation.to_string().replace('\n', " ");
        let end = Vec::from_iter((290..300).map(|n| format!("step({n})"))).join(", ");
        assert!(text.contains(&format!("{end}: the left can do bad")), "{explanation}");
    }
}

#[test]
fn only_a_loop_that_passes_over_a_move_is_called_unjust() {
    let nested = evaluate("A = a.A; B = b.B; S = t.S + go.(A | B); S", "eventually [go] eventually does b").to_string();
    assert!(!nested.contains("unjust") && nested.contains("holds with `justly`"), "{nested}");
    let plain = evaluate("A = a.A; A | b", "eventually does b").to_string();
    assert!(plain.contains("that run is unjust") && plain.contains("only unjust runs fail"), "{plain}");
}

#[test]
fn no_cause_is_claimed_that_was_not_found() {
    let unknown = evaluate("b | a.c", "<b + ()*><a[k]><c[m]>k<m").to_string();
    assert!(!unknown.contains("every one") && !unknown.contains("only these"), "{unknown}");
    assert!(evaluate("a.c", "<a[k]><c[m]>k<m").to_string().contains("it takes every one"));
}

#[test]
fn a_run_has_the_keys_of_its_formula() {
    for (term, formula, run) in [
        ("b.(a | c)", "always [a[k]][c[m]] k<m", "b[n], a[k], c[m]"),
        ("A = b.(a | c | A); A", "always [a[m]][c[k]] m<k", "b[n], a[m], c[k]"),
        ("b.a", "always [a[k]]false", "b[m], a[k]"),
        ("tau.a.b", "<<a[k]>><b[x]><undo x>true", "τ[m], a[k], b[x], undo b[x]"),
        ("d[n].b.a", "<b><a[k]>n<k", "b[m], a[k]"),
    ] {
        let outcome = evaluate(term, formula);
        assert_eq!(outcome.run().unwrap().to_string(), run, "{formula}");
        assert_eq!(outcome.run().unwrap().source(), process(term));
    }
}

#[test]
fn an_answer_has_the_key_of_its_attack() {
    for equivalence in [Equivalence::Mixed, Equivalence::Directional, Equivalence::WeakKp] {
        let explanation =
            check(&process("tau.a.b"), &process("a.c"), equivalence).unwrap().explanation().unwrap().unwrap();
        let moves = explanation.moves();
        let transitions = moves.iter().flat_map(|(_, run)| run.transitions());
        let keys: Vec<_> = transitions.filter(|next| next.action().to_string() == "a").map(|next| next.key()).collect();
        assert!(keys.len() == 2 && keys[0] == keys[1], "{explanation}");
    }
}

#[test]
fn a_failed_justly_says_why_there_is_one_thread() {
    let outcome =
        process("A = a.A; A | b").backtracking().unwrap().evaluate(&"justly does b".parse().unwrap()).unwrap();
    assert!(outcome.warnings()[0].starts_with("a process that backtracks"));
    assert!(!outcome.to_string().contains("Rust"));
}

#[test]
fn advice_for_an_mcf_file_can_be_followed() {
    let p = process("r(1)");
    let warning = Formula::from_mcf("<r>true").unwrap().warnings(&p).remove(0);
    let advised = warning.rsplit('`').nth(1).unwrap();
    assert_eq!(p.satisfies(&Formula::from_mcf(&format!("<{advised}>true")).unwrap()), Ok(true));
}

#[test]
fn another_notation_is_told_ours() {
    for (text, help) in [
        ("P(n) = if n > 0 { a } if n < 2 { b }; P(1)", "put a `+` between"),
        ("P(n) = if n > 0 { a }\n  if n < 2 { b };\nP(1)", "put a `+` between"),
        ("sum d in 0..2 . a(d)", "body in braces"),
        ("sum d in [0, 1] . 'a(d).b", "body in braces"),
        ("sum d: 0..2 . a(d)", "body in braces"),
        ("sum d in 0..[1].lenght() { a(d) }", "the nearest is `len`"),
        ("a(2 ^ 3)", "no powers"),
        ("a(2 ** 3)", "no powers"),
        ("P(n) = when n > 0 a.P(n); P(1)", "no `when`"),
        ("P(n) = when (n > 0) a.P(n); P(1)", "no `when`"),
        ("P(n) = a.P(n) when n > 0; P(1)", "no `when`"),
        ("P(n) = if n > 0 and n < 2 { a }; P(1)", "`&&`"),
        ("P(n) = if (n > 0) or (n < 2) { a }; P(1)", "`||`"),
        ("P(n) = if not n { a }; P(true)", "`!`"),
        ("P(n) = if n = 1 { a }; P(1)", "`==`"),
        ("P(n) = if n > 1 then a; P(1)", "in braces"),
        ("P(n) = a(n mod 2); P(1)", "`%`"),
        ("P(n: u8) = a(n); P(1)", "not a type"),
        ("get(x: Bool)", "`bool`"),
    ] {
        let error = text.parse::<Process>().unwrap_err();
        assert!(error.help().is_some_and(|found| found.contains(help)), "{error}");
    }
    for (text, meant) in [
        ("alwys <a>true", "always"),
        ("alwys [a]true", "always"),
        ("Always <a>true", "always"),
        ("possibly dedlock", "deadlock"),
        ("possibly Deadlock", "deadlock"),
        ("eventualy does a", "eventually"),
        ("not <a>true", "!"),
    ] {
        assert_eq!(text.parse::<Formula>().unwrap_err().help(), Some(&*format!("write `{meant}`")), "{text}");
    }
    for legal in ["<a[alwys]><b[k]>alwys < k", "Always max= [-]Always; Always", "<a[not]><b[k]>(not < k)"] {
        legal.parse::<Formula>().unwrap();
    }
    assert!(Formula::from_mcf("sup n: Nat. <a(n)>true").unwrap_err().message().contains("quantities"));
    for file in ["des (0, 1, 3)\n(0, \"a\", 1 1/3 2)", "des (0 1/2 1, 0, 2)"] {
        assert!(Aut::read(file.as_bytes(), "f", Limits::default()).unwrap_err().to_string().contains("probabilistic"));
    }
}

#[test]
fn threads_that_differ_only_in_dead_ends_are_mixed_bisimilar() {
    let with = |thread: &str, rest: &str| process(format!(r"B = {thread}; ({rest})\x"));
    for rest in ["B | (b.B + 'x)", "B | B | (b.B + 'x) | x.c", "a.B | (b.B + 'x.B) | x.B"] {
        assert_verdict(&with("b.b.B", rest), &with("b.(b.B + tau)", rest), Equivalence::Mixed, true);
        assert_verdict(&with("b.b.B", rest), &with("b.(b.B + tau.d)", rest), Equivalence::Mixed, false);
    }
}

#[test]
fn a_wide_internal_choice_takes_linear_work() {
    let work = |n: usize, [left, right]: [&str; 2]| {
        let definitions = format!(
            "A = a(i: 0..{n}).b(i).A; B = sum i in 0..{n} {{ tau.a(i).b(i).B }};
             C = sum i in 0..{n} {{ tau.(stop + a(i).b(i).C) }}; D = sum i in 0..{n} {{ tau.(stop + a(i).b(i).tau.D) }};"
        );
        let [left, right] = [left, right].map(|name| process(format!("{definitions} {name}")));
        let refinement = refines_within(&left, &right, Preorder::Failures, Limits::default()).unwrap();
        assert!(refinement.holds());
        refinement.effort().work()
    };
    for pair in [["A", "B"], ["C", "D"]] {
        assert!(work(10_000, pair) < 25 * work(1000, pair), "{pair:?}");
    }
    let wide = "A = a(i: 0..300).b(i).A; B = sum i in 0..300 { tau.a(i).b(i).B };";
    assert_refinement(&process(format!("{wide} B")), &process(format!("{wide} A")), Preorder::Failures, false);
}
