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
    ] {
        assert_eq!(warnings(term, formula), [""; 0]);
    }
    for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/models")).unwrap() {
        let model = Model::load(file.unwrap().path()).unwrap();
        let processes: Vec<_> = model.names().filter_map(|name| model.get(name).ok()).collect();
        assert!(processes.len() >= 3);
        processes.iter().for_each(|process| assert_eq!(process.warnings(), [""; 0], "{process}"));
    }
}

#[test]
fn one_assertion_can_deny_warnings() {
    let (p, slip) = (ccsk! { A = write.A; A }, ccsk! { a[b/c] });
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
        (0..3).for_each(|_| assert_satisfies!(ccsk! { A = write.A; A }, "always [wirte]false"));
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
