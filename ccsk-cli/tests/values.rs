//! Constants and calls on the command line.

#[expect(dead_code, reason = "each test file uses a part of it")]
mod common;

use common::{command, finish, run};

const CHAIN: &str = concat!("@", env!("CARGO_MANIFEST_DIR"), "/../tests/cases/values/chain.ccsk");

#[test]
fn a_constant_is_set_in_every_operand_that_has_it() {
    let left = format!("{CHAIN}:Left");
    let right = format!("{CHAIN}:Right");
    let holds_four = "<<put(_)>><<put(_)>><<put(_)>><<put(_)>>true";
    assert_eq!(run(&["sat", &left, holds_four]).code, 1);
    assert_eq!(run(&["sat", &left, holds_four, "--const", "N=4"]).code, 0);
    assert_eq!(run(&["check", &left, &right, "-e", "branching", "--const", "N=4"]).code, 0);
    assert_eq!(run(&["check", "const N = 1; a(N)", "a(7)", "-e", "strong", "--const", "N=7"]).code, 0);
}

#[test]
fn a_constant_that_no_operand_has_is_an_error() {
    for setting in ["M=4", "N", "N=Milk", "N=[1]"] {
        let refused = run(&["graph", &format!("{CHAIN}:Left"), "--const", setting]);
        assert_eq!((refused.code, &*refused.out), (2, ""), "{setting}: {}", refused.err);
    }
}

#[test]
fn a_call_is_an_operand_and_is_stepped_without_quotes() {
    let walk = finish(&mut command(&["step", &format!("{CHAIN}:Queue([Tea])")]), "2\n");
    assert!(walk.out.contains("put(Coffee)") && walk.out.contains("Queue([Tea, Coffee])"), "{}", walk.out);
    assert!(walk.code == 0 && !walk.out.contains('"'), "{}", walk.out);
}

#[test]
fn a_wrong_value_exits_with_two() {
    let refused = run(&["graph", "A(n) = a(6 / n).A(n - 1); A(1)"]);
    assert!(refused.code == 2 && refused.err.contains("division by zero, in `A(0)`"), "{}", refused.err);
}
