//! What CAAL and the Concurrency Workbench read, we read too.

use ccsk::{Formula, Model, Process, assert_satisfies, ccsk};

use crate::common::process;

#[test]
fn names_may_have_caals_marks() {
    let model: Model = r"set L = {a#1}; P^2 = a'.b?42.Q!; Q! = ('a#1.a- | a#1)[c'/a-] \ L + x.P^2;".parse().unwrap();
    let p = model.get("P^2").unwrap();
    assert_satisfies!(p, "X^1 max= <a'><b?42>(<tau><c'>tt and [a-]ff and [[a-]]ff and <x>X^1); X^1", warnings = allow);
    assert_satisfies!(p, r#"<"a'"><"b?42">true"#);
    assert_eq!(process(&p), p);
    assert!("A = a[k?].0;".parse::<Model>().is_err());
}

#[test]
fn an_input_and_an_output_mark_do_not_meet() {
    let p = "A = x!.0 | x?.0;".parse::<Model>().unwrap().main().unwrap();
    assert_satisfies!(p, "[tau]false", warnings = allow);
    assert!(p.warnings()[0].contains("do not meet"));
}

#[test]
fn a_lone_term_keeps_its_hints() {
    let hints =
        [("a!.b", "`'a`"), ("a'.b", "`'a`"), ("send!1.0", "`'a(1)`"), ("```ccs\nA = a.A;\n```", "Markdown fence")];
    for (text, hint) in hints {
        for error in [text.parse::<Process>().unwrap_err(), text.parse::<Model>().unwrap_err()] {
            assert!(error.help().is_some_and(|help| help.contains(hint)), "{error}");
        }
    }
}

#[test]
fn formulas_are_read_as_caal_reads_them() {
    let expected: Formula = "X max= <->true & [a]X; X".parse().unwrap();
    for text in [
        "X max= <->tt and [a]X; * a comment\nX",
        "X MAX= <b,->tt and [a]X; X; // another",
        "X Max= <-,b>tt and [a]X;",
        "\u{feff}* a comment\r\nX max= <->tt and [a]X",
    ] {
        assert_eq!(text.parse().as_ref(), Ok(&expected), "{text}");
    }
    assert!("X max= Y; Y max= X;".parse::<Formula>().unwrap_err().message().contains("no formula"));
    assert_satisfies!(ccsk! { a[k] }, "<undo a[*]>true * a comment");
}

#[test]
fn an_input_command_is_skipped_and_named_if_something_is_missing() {
    let model: Model = r#"input "C:\cwb\other.cwb"; agent A = a.A;"#.parse().unwrap();
    assert_eq!((model.skipped_commands(), model.main().unwrap()), (1, ccsk! { A = a.A; A }));
    let errors = ["agent A = a.B;", r"agent A = a.0\L;"]
        .map(|rest| format!("input \"other.cwb\"; {rest}").parse::<Model>().unwrap_err());
    for error in errors.into_iter().chain(model.get("B").err()) {
        assert!(error.help().unwrap().contains("other.cwb\"` was skipped"), "{error}");
    }
}
