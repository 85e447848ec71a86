//! `ccsk!` in each of its forms.

use ccsk::{Equivalence, Process, Term, assert_bisimilar, assert_not_bisimilar, ccsk};

use crate::common::process;

#[test]
fn strings_tokens_and_angle_brackets_agree() {
    let p = ccsk!(r"(a.b | b̄.c)\b");
    assert_eq!(p, ccsk! { (a.b | b̄.c)/b });
    assert_eq!(p, ccsk!(< (a.b | 'b.c)/b >));
    assert_eq!(p, ccsk!(< "(a.b | ~b.c)\\b" >));
    assert_eq!(p, process(r"(a.b | 'b.c)\b"));
    assert_bisimilar!(p, ccsk! { a.tau.c }, Equivalence::Fr);
    assert_not_bisimilar!(ccsk! { a | b }, ccsk! { a.b + b.a }, Equivalence::Kp);
}

#[test]
fn tokens_cover_the_whole_grammar() {
    assert_eq!(ccsk! { in.'fn.r#loop.self + café.ā.0 }, process("in.'fn.loop.self + café.'a"));
    assert_eq!(ccsk! { (a[1].b[k].0 | 'a[1])/{a, 'c}/d }, process(r"(a[1].b[k] | 'a[1])\a\c\d"));
    assert_eq!(ccsk! { 0 | a.0/a + tau }, process(r"(0 | a.(0\a)) + τ"));
    assert_eq!(ccsk!("a[k'].b"), process("a[k'].b"));
}

#[test]
fn splices_are_borrowed_and_are_one_operand() {
    let choice = ccsk! { a + b };
    let term = Term::action("c".parse().unwrap());
    let list = [choice.clone()];
    let borrowed = &choice;
    assert_eq!(ccsk! { x.#choice | #term | #(list[0])/a | #borrowed }, process(r"x.(a + b) | c | (a + b)\a | (a + b)"));
    assert_eq!((0..3).fold(ccsk! { 0 }, |p: Process, _| ccsk! { a.#p }), process("a.a.a"));
}

#[test]
fn a_splice_can_bring_the_partner_of_a_restricted_key() {
    let partner = ccsk! { 'a[k] };
    assert_eq!(ccsk! { (a[k] | #partner)/a }, process(r"(a[k] | 'a[k])\a"));
}

#[test]
#[should_panic(expected = "the spliced term is not a process: `b[k]` has fired, but `a` before it has not")]
fn an_unreachable_splice_panics_with_the_reason() {
    let fired = ccsk! { b[k] };
    let _ = ccsk! { a.#fired };
}

#[test]
fn fragments_of_other_macros_pass_through() {
    macro_rules! forward {
        ($text:literal) => {
            ccsk!($text)
        };
        ($name:ident, $co:lifetime, $rest:expr, $value:expr) => {
            ccsk! { $name.$co.$rest | #$value }
        };
    }
    assert_eq!(forward!(r"a\b"), process(r"a\b"));
    assert_eq!(forward!(a, 'b, c + d, ccsk! { e }), process("a.'b.(c + d) | e"));
}

#[test]
#[ignore = "slow"]
fn each_mistake_is_one_compile_error() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}

/// What a closure panics with.
fn panic_of(make: impl FnOnce() -> Process + std::panic::UnwindSafe) -> String {
    *std::panic::catch_unwind(make).unwrap_err().downcast::<String>().unwrap()
}

#[test]
fn a_mistake_at_run_time_names_its_line_of_the_rust_file() {
    let line = line!();
    let of_tokens = panic_of(|| {
        ccsk! {
            Count(n) = up.Count(n + 1)
                + share(6 / (2 - n));
            Count(0)
        }
    });
    assert!(of_tokens.contains(&format!(" --> {}:{}\n  |  + share(6 / (2 - n));", file!(), line + 4)), "{of_tokens}");

    let line = line!();
    let of_a_string = panic_of(|| {
        ccsk!(
            "A(n) = up.A(n + 1) \
                + share(1 / n);
            A(0)"
        )
    });
    assert!(of_a_string.contains(&format!(" --> {}:{}\n  |  + share(1 / n);", file!(), line + 4)), "{of_a_string}");
}

#[test]
fn a_spliced_action_is_taken_as_it_is() {
    let send: ccsk::Action = "'send(1, [Tea])".parse().unwrap();
    assert_eq!(ccsk! { #send.done | ~#send.0 }, process(r#"'"send(1, [Tea])".done | "send(1, [Tea])""#));
}
