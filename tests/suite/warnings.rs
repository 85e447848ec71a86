//! A slip that would make a test pass for nothing brings a warning.

use std::process::Command;

use ccsk::{Equivalence, Formula, Limits, Model, Preorder, assert_bisimilar, assert_refines, assert_satisfies, ccsk};

use crate::common::{failure, process};

fn warnings(term: &str, formula: &str) -> Vec<String> {
    let p = process(term);
    [p.warnings(), formula.parse::<Formula>().unwrap().warnings(&p)].concat()
}

#[test]
fn each_kind_of_slip_has_its_warning() {
    for (term, formula, expected) in [
        (r"('x | x)\x", "always [x]false", "`x` is restricted or relabelled away"),
        ("W = enter.W; W[enter1/enter]", "always [enter]false", "`enter` is restricted or relabelled away"),
        ("W = enter.W; W[enter1/enter]", "justly does 'enter1", "it has `enter1`"),
        (r"A = a.(B\b); B = b.A + c; A", "[-b]false", "`b` is restricted"),
        ("P(n) = if n > 1 { bad(n, 2) } + ok; P(0)", "[bad(0, 3)]false", "`bad(0, 3)` occurs nowhere"),
        ("P(n) = ok; Unused(n) = bad; P(0)", "[bad]false", "`bad` occurs nowhere"),
        (r"A = get(x: 0..3).'c(x); (A | 'get(2) | c(0))\{get, c}", "true", "can ever take the private `'c(2)`"),
        (r"A = go.(('c(1) | c(0))\c); ('c(1) | c(1).A)\c", "true", "can ever take the private `'c(1)`"),
        ("commit", "[commit[k]][undo m]false", "nothing binds the key `m`"),
        (
            "W = enter.W; W[enter1/entr]",
            "true",
            "`entr` is not among the actions of what is relabelled; the nearest name is `enter",
        ),
        ("W = enter.W; W[enter/enter1] | enter1", "true", "the new name comes first"),
        ("Idle = coin.idle; Idle", "true", "for the process, write `Idle`"),
        ("Idle = coin.busy; Busy = tea.Idle; Idle", "true", "for the process, write `Busy`"),
    ] {
        let found = warnings(term, formula);
        assert!(matches!(&found[..], [only] if only.contains(expected)), "{term}, {formula}: {found:?}");
    }
    let error = "always [commit][undo commit]false".parse::<Formula>().unwrap_err();
    assert!(error.message().starts_with("`commit` is an action"), "{error}");
}

#[test]
fn what_is_meant_brings_none() {
    for (term, formula) in [
        (r"(x.bad | 'y)\x\y", "always [bad]false"),
        (r"('x | x)\x | x", "<x>true"),
        ("W = enter.W; W['in/enter][out/in]", "<'out>true"),
        ("Stop = stop; Tick = tick.Tick + a.Stop; Tick", "[a[k]]<undo k>true"),
        ("a[k]", "<undo k>true"),
        (r"A = get(x: 0..3).'c(x); (A | 'get(0) | c(0))\{get, c}", "true"),
        ("P(n) = if n > 1 { bad } + ok.P(1); P(0)", "always [bad]false"),
        ("P(n) = if n > 1 { Q(n) } + ok; Q(n) = 'bad(n, 2); P(0)", "always ['bad(_, 2), 'bad(7, 2)]false"),
        ("P(n) = if n > 1 { bad } + ok; P(0)[worse/bad]", "always [worse]false"),
        (r"P(n) = if n > 1 { 'x(n) | x(n) } + ok; P(0)\x", "true"),
        ("sum i in 0..0 { bad(i) } + get(x: []).worse + ok", "always [bad(..), worse]false"),
    ] {
        assert_eq!(warnings(term, formula), [""; 0]);
    }
    for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/models")).unwrap() {
        let model = Model::load(file.unwrap().path()).unwrap();
        let processes: Vec<_> = model.names().map(|name| model.get(name)).chain([model.main()]).flatten().collect();
        assert!(!processes.is_empty());
        for process in processes.iter() {
            assert_eq!(process.warnings(), [""; 0], "{process}");
        }
    }
}

#[test]
fn a_send_that_no_run_reaches_brings_none() {
    let model: Model = include_str!("../cases/deque.ccsk").parse().unwrap();
    assert_eq!(model.get("System").unwrap().warnings(), [""; 0]);
}

#[test]
fn an_undo_is_named_whether_or_not_it_happens() {
    let p = process(r"(a.c | x.b)\x").undoable(["a", "b"]).unwrap();
    let warnings = |formula: &str| formula.parse::<Formula>().unwrap().warnings(&p);
    assert_eq!(warnings("always [undo_b, b]false & <a><undo_a>true"), [""; 0]);
    assert!(warnings("[undo_c]false")[0].contains("occurs nowhere"));
    assert!(warnings("[x]false")[0].contains("restricted"));
}

#[test]
fn a_multi_action_needs_one_of_its_orders() {
    let formula = Formula::from_mcf("<a|b>true").unwrap();
    let counts = [r#""a|b""#, r#""b|a""#, "a.b"].map(|term| formula.warnings(&process(term)).len());
    assert_eq!(counts, [0, 0, 1]);
}

#[test]
fn one_assertion_can_deny_warnings() {
    let p = ccsk! { A = write.A; A };
    let slip = ccsk! { a[b/c] };
    assert!(
        failure(|| assert_satisfies!(p, "always [wirte]false", warnings = deny)).contains("nearest name is `write`")
    );
    let message = failure(|| {
        assert_bisimilar!(slip, slip, Equivalence::Weak, limits = Limits::default(), warnings = deny, "{}", 7)
    });
    assert!(message.contains("warnings are denied: 7\nwarning: the relabelled name `c`"), "{message}");
    assert_refines!(slip, slip, Preorder::Traces, warnings = allow, limits = Limits::default(),);
}

/// The next test runs this one in a process of its own.
#[test]
fn a_vacuous_assertion_passes() {
    if std::env::var_os("CCSK_WARNINGS").is_some() {
        for _ in 0..3 {
            assert_satisfies!(ccsk! { A = write.A; A }, "always [wirte]false");
        }
    }
    assert_satisfies!(ccsk! { A = write.A; A }, "always [wirte]false", warnings = allow);
}

#[test]
fn warnings_reach_the_terminal_once_or_fail_the_run() {
    let run = |level: &str| {
        let mut test = Command::new(std::env::current_exe().unwrap());
        let output = test.arg("a_vacuous_assertion_passes").env("CCSK_WARNINGS", level).output().unwrap();
        (
            output.status.success(),
            String::from_utf8(output.stderr).unwrap().matches("warning: the action `wirte`").count(),
        )
    };
    assert_eq!(["", "allow", "deny"].map(run), [(true, 1), (true, 0), (false, 0)]);
}
