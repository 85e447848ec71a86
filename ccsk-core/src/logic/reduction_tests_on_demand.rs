//! Persistent sets on demand, against the evaluator on all the states of the model expanded whole.

use ccsk_reference::Rng;
use ccsk_reference::random::{Tally, seeds};

use super::formula::Formula;
use super::reduction_tests::{answers, formula, on_all_states};
use crate::stress::mode::under_stress;
use crate::term::process::Process;
use crate::text::model::Model;

/// On demand, and expanded whole.
fn both_ways(text: &str) -> [Process; 2] {
    let model: Model = text.parse().unwrap_or_else(|error| panic!("{error}"));
    let both = [model.wholly_on_demand(), model].map(|model| model.main().unwrap_or_else(|error| panic!("{error}")));
    assert!(both[0].is_on_demand() && !both[1].is_on_demand(), "{text}");
    both
}

fn assert_reduced_answer(text: &str, formula: &str, holds: bool) {
    let [lazy, eager] = both_ways(text);
    let formula: Formula = formula.parse().unwrap();
    assert_eq!(on_all_states(&formula, &eager), Some(holds), "{formula} on {text}");
    let answers = answers(&formula, &lazy);
    assert!(answers.len() == 1 && answers[0].1 == holds, "{formula} on {text}: {answers:?}");
}

/// Each can come to `bad` only if the first meeting that is possible waits for a partner who comes later.
#[test]
fn a_forecast_overlooks_no_partner() {
    for late in [
        "L(n) = tau.'c(n + 1).bad; L(0)",
        "L(n) = if n < 1 { tau.L(n + 1) } else { 'c(n).bad }; L(0)",
        "L(n) = tau.M(n) + tau.M(n + 1); M(n) = 'c(n).bad; L(0)",
        "L(n) = tau.(tau | 'c(n).bad); L(1)",
        "L(n) = tau.sum k in 0..=n { 'c(k).bad }; L(1)",
        "L(n) = tau.'c(k: 0..=n).bad; L(1)",
        "L(n) = tau.('d(n) | d(k: 0..2).'c(k).bad) \\ d; L(1)",
        "L(n) = tau.match Some(n) { Some(k) => 'c(k).bad, _ => 0 }; L(1)",
        "L(n) = tau.('d(n).bad)[c/d]; L(1)",
        "L(n) = (tau.'d(n).bad)[c/d]; L(1)",
        "L(n) = tau.'\"c(1)\".bad; L(1)",
    ] {
        let (definitions, start) = late.rsplit_once(';').unwrap();
        for taker in ["c(1)", "c(x: 1..2)"] {
            let text = format!("{definitions}; T(n) = {taker}; S(n) = 'c(n); (T(0) | S(1) | {start}) \\ c");
            assert_reduced_answer(&text, "always [bad]false", false);
        }
    }
}

#[test]
fn an_input_from_outside_is_never_put_off_for_good() {
    let text = "T(n) = put(x: 0..2).bad + c(n); S(n) = 'c(n); (T(0) | S(0) | tau) \\ c";
    assert_reduced_answer(text, "always [bad]false", false);
    let hidden = "T(n) = put(x: 0..2).bad + c(n); S(n) = 'c(n); (T(0) | S(0) | tau)[tau/put] \\ c";
    assert_reduced_answer(hidden, "always [bad]false", false);
}

#[test]
fn facts_that_hold_only_in_passing_are_kept() {
    for threads in [
        "F(n) = is f + tau; G(n) = tau.(is g + tau)",
        "F(n) = tau.(is f + tau); G(n) = tau.(is g + tau)",
        "F(n) = (is f + c(x: 0..2)) | 'c(n); G(n) = d(x: 0..2).(is g + d(n)) | 'd(n).'d(n)",
    ] {
        assert_reduced_answer(&format!("{threads}; (F(0) | G(0)) \\ {{c, d}}"), "always !(is f & is g)", false);
    }
}

const PUT: &str = "if q.len() < 2 { put(x: 0..3).Q(n, q + [x]) }";
const GET: &str = "if !q.is_empty() { 'get(q[0]).Q(n, q[1..]) }";

/// It starts with a `0`. One client puts a `1`, and the other takes twice and tells what it got.
fn with_clients(put: &str, get: &str) -> String {
    let clients = "P(n) = 'put(n); C(n) = get(x: 0..3).get(y: 0..3).got(x, y)";
    format!("Q(n, q) = {put} + {get}; {clients}; (Q(0, [0]) | P(1) | C(0)) \\ {{put, get}}")
}

/// In each of these, what the client gets depends on which end moves first.
#[test]
fn what_is_nearly_a_queue_keeps_both_orders() {
    for (put, get, one_order, the_other) in [
        (PUT.replace("q + [x]", "[x] + q"), GET.into(), "got(0, 1)", "got(1, 0)"),
        (PUT.replace("q + [x]", "q + [x + q.len()]"), GET.into(), "got(0, 1)", "got(0, 2)"),
        (PUT.replace("x: 0..3).Q(n, q + [x]", "x: 0..=q.len()).Q(n, q + [x]"), GET.into(), "got(0, 1)", "!"),
        (PUT.replace("q.len() < 2", "q.len() == 1"), GET.into(), "got(0, 1)", "!"),
        (
            PUT.replace("q.len() < 2", "q.len() < 2 * q.len()").replace("q + [x]", "[0, x]"),
            GET.into(),
            "got(0, 1)",
            "!",
        ),
        (PUT.replace("Q(n,", "Q(1,"), GET.replace("q[0]", "n"), "got(0, 1)", "got(1, 1)"),
        (PUT.into(), GET.replace("q[0]", "q[q.len() - 1]"), "got(0, 1)", "got(1, 1)"),
        (PUT.into(), GET.replace("q[1..]", "q[q.len()..]"), "got(0, 1)", "!"),
        (PUT.into(), GET.replace("!q.is_empty()", "q.len() == 1"), "got(0, 1)", "!"),
        (PUT.into(), GET.replace(" }", " } else { 'get(2).Q(n, q) }"), "got(0, 1)", "got(0, 2)"),
        (PUT.into(), GET.replace("Q(n, q[1..])", "tau.Q(n, q[1..]) + 'get(2)"), "got(0, 1)", "!"),
    ] {
        let text = with_clients(&put, &get);
        for outcome in [one_order, the_other] {
            let never =
                if outcome == "!" { "[(-got(..))*]!deadlock".into() } else { format!("always [{outcome}]false") };
            assert_reduced_answer(&text, &never, false);
        }
    }
}

#[test]
fn an_end_that_cannot_move_waits_for_the_other() {
    let queue = format!("Q(n, q) = {PUT} + {GET}");
    let empty = "C(n) = get(x: 0..3).bad + tau; P(n) = 'put(n); (Q(0, []) | C(0) | tau.P(1))";
    let full = "P(n) = 'put(n).bad + tau; C(n) = get(x: 0..3); (Q(0, [0, 0]) | P(1) | tau.C(0))";
    for system in [empty, full] {
        assert_reduced_answer(&format!("{queue}; {system} \\ {{put, get}}"), "always [bad]false", false);
    }
}

/// Once the `1` is in one of them, taking a `0` from it or from the other decides what can come next.
#[test]
fn the_ends_of_twin_queues_are_not_independent() {
    let clients = "P(n) = a.'put(n).b; C(n) = get(x: 0..3).c.get(y: 0..3).got(y)";
    let text = format!("Q(n, q) = {PUT} + {GET}; {clients}; (Q(0, [0]) | Q(0, [0]) | P(1) | C(0)) \\ {{put, get}}");
    let undecided = "<<a>><<b>>(<<tau>>(<<c>>true & !possibly <got(1)>true) & possibly <got(1)>true)";
    assert_reduced_answer(&text, &format!("possibly {undecided}"), true);
}

fn client(rng: &mut Rng, name: &str, size: usize) -> String {
    if size == 0 {
        return [format!("{name}(n)"), format!("{name}(1 - n)"), "0".into()][rng.usize(..3)].clone();
    }
    let prefixes = [
        "tau",
        "a",
        "b",
        "c",
        "'put(0, n)",
        "'put(1, n)",
        "'put(n, 1)",
        "get(0, n: 0..2)",
        "get(1, n: 0..2)",
        "get(n, 0)",
        "m(n)",
        "'m(n)",
        "m(n: 0..2)",
    ];
    let prefix = prefixes[rng.usize(..prefixes.len())];
    let next = client(rng, name, size - 1);
    match rng.u8(..10) {
        0 => format!("({prefix}.{next} + tau.{})", client(rng, name, size / 2)),
        1 => format!("(is f + {prefix}.{next})"),
        2 => format!("(is g + {prefix}.{next})"),
        3 => format!("{prefix}.if n == 0 {{ a.{next} }} else {{ b.{} }}", client(rng, name, size / 2)),
        4 if size == 1 => format!("c.('put(n, 0) | {prefix})"),
        _ => format!("{prefix}.{next}"),
    }
}

fn network(rng: &mut Rng) -> String {
    let added = ["q + [x]", "q + [x]", "q + [x]", "[x] + q"][rng.usize(..4)];
    let mut text = format!(
        "Q(i, q) = if q.len() < 2 {{ put(i, x: 0..2).Q(i, {added}) }} + if q.len() > 0 {{ 'get(i, q[0]).Q(i, q[1..]) }};"
    );
    for name in ["A", "B", "C"] {
        let size = rng.usize(1..4);
        text += &format!("{name}(n) = {};", client(rng, name, size));
    }
    let queues = ["Q(0, [0]) | Q(1, [])", "Q(0, [1]) | Q(1, [0, 1])", "Q(0, [1]) | Q(0, [1])"][rng.usize(..3)];
    let clients = ["A(0) | B(1) | C(0)", "A(0) | A(0) | B(1)", "A(1) | (B(0) | C(0)) \\ m"][rng.usize(..3)];
    let private = ["put, get, m", "put, get, m", "put, get", "get, m"][rng.usize(..4)];
    format!("{text} ({queues} | {clients}) \\ {{{private}}}")
}

/// These see little, so that much is left out.
const NARROW: [&str; 5] =
    ["always !(is f & is g)", "always [b]false", "[(-a)*.b]false", "always possibly <a>true", "always !deadlock"];

#[test]
fn persistent_sets_on_demand_agree_with_the_search_of_all_states() {
    let mut tally = Tally::default();
    for mut rng in seeds(600) {
        let text = network(&mut rng);
        let depth = rng.usize(1..4);
        let random = formula(&mut rng, depth, None);
        let [lazy, eager] = both_ways(&text);
        for formula in NARROW.into_iter().chain([&*random]).filter_map(|text| text.parse::<Formula>().ok()) {
            let Some(holds) = on_all_states(&formula, &eager) else { continue };
            for (method, answer) in under_stress(rng.fork(), || answers(&formula, &lazy)) {
                assert_eq!(answer, holds, "{method}: {formula} on {text}");
                tally.note(format!("{method}: {holds}"));
            }
            // The evaluator has persistent sets of its own, towards a deadlock.
            assert_ne!(on_all_states(&formula, &lazy), Some(!holds), "{formula} on {text}");
        }
    }
    for method in ["persistent", "taking"] {
        for holds in [true, false] {
            tally.demand(format!("{method}: {holds}"), 30);
        }
    }
}
