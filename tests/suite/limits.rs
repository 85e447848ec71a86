//! Large terms on a small stack, and searches that must stop.

use std::collections::HashSet;

use ccsk::{
    Equivalence, Formula, Limit, Limits, Model, ParseErrorKind, Process, Term, bisimilar, ccsk, check, check_within,
};
use ccsk_reference::families::{self, copies};

use crate::common::process;

fn on_a_small_stack(work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(work).unwrap().join().unwrap();
}

#[test]
fn deep_and_wide_terms_need_no_deep_stack() {
    on_a_small_stack(|| {
        let nested = |open: &str| format!("{}a{}", open.repeat(10_000), ")".repeat(10_000));
        let restricted = format!("{}a{}", "(x.".repeat(10_000), r" | 'x)\x".repeat(10_000));
        for text in [
            "a.".repeat(100_000) + "0",
            copies("a#", 100_000).join(" + "),
            nested("("),
            nested("(b | c."),
            nested("(b + "),
            restricted,
        ] {
            let p = process(text);
            assert_eq!(HashSet::from([p.clone(), process(&p), process(format!("{p:#}"))]).len(), 1);
            assert_eq!(bisimilar(&p, &ccsk! { #p | 0 }, Equivalence::Fr), Ok(true));
        }
    });
}

#[test]
fn a_long_history_needs_no_deep_stack() {
    on_a_small_stack(|| {
        let p = process((0..100_000).map(|i| format!("a[{i}].")).collect::<String>() + "b");
        assert_eq!(bisimilar(&p, &ccsk! { #p | 0 }, Equivalence::Fr), Ok(true));
        assert_eq!((p.transitions().count(), p.pruned(), p.lts().unwrap().state_count()), (2, ccsk! { b }, 100_002));
        assert_eq!(p.event_structure().unwrap().event_count(), 100_001);
    });
}

#[test]
fn a_deep_difference_and_a_deep_formula_need_no_deep_stack() {
    on_a_small_stack(|| {
        let [p, q] = ["b", "c"].map(|last| process("a.".repeat(100_000) + last));
        assert!(
            check(&p, &q, Equivalence::Fr)
                .unwrap()
                .explanation()
                .unwrap()
                .unwrap()
                .to_string()
                .contains("100001 actions")
        );
        let formula: Formula = format!("{}true{}", "!!(true & ".repeat(50_000), ")".repeat(50_000)).parse().unwrap();
        assert_eq!((formula.to_string().parse().as_ref(), p.satisfies(&formula)), (Ok(&formula), Ok(true)));
    });
}

#[test]
fn what_is_too_large_is_refused() {
    let doubling: String = (0..200).map(|i| format!("P{} = P{i} | P{i};\n", i + 1)).collect();
    let model: Model = format!("P0 = a;\n{doubling}").parse().unwrap();
    assert_eq!(model.get("P2"), Ok(ccsk! { (a | a) | (a | a) }));
    assert_eq!(model.get("P200").unwrap_err().kind(), ParseErrorKind::TooLarge);
    assert_eq!("(".repeat(1_000_001).parse::<Process>().unwrap_err().kind(), ParseErrorKind::TooLarge);
    assert_eq!(" ".repeat(17 << 20).parse::<Process>().unwrap_err().kind(), ParseErrorKind::TooLarge);
    assert_eq!((0..20).fold(Term::nil(), |term, _| term.clone() | term).build().unwrap_err().unreachable(), None);
}

#[test]
fn each_limit_stops_a_search_by_name() {
    let wide = process(copies("a#", 64).join(" | "));
    let default = Limits::default();
    let lts = |limits| wide.lts_within(limits).unwrap_err().limit();
    let found =
        [default.with_states(100), default.with_events(10), default.with_memory(1), default.with_work(1000)].map(lts);
    assert_eq!(found, [Limit::States, Limit::Events, Limit::Memory, Limit::Work]);
    assert_eq!(wide.event_structure_within(default.with_events(63)).unwrap_err().limit(), Limit::Events);
    assert_eq!(ccsk! { a | b }.lts_within(default.with_states(4)).unwrap().state_count(), 4);
    assert!(wide.satisfies_within(&"[[tau]]<{a1, a2}>true".parse().unwrap(), default.with_work(50)).is_err());
}

#[test]
fn a_picture_keeps_to_the_limits_of_its_structure() {
    let limits = Limits::default().with_memory(1);
    let events = process(copies("a#", 200).join(" + ")).event_structure_within(limits).unwrap();
    assert!(matches!(events.render(ccsk::Format::Dot), Err(ccsk::ExportError::Limit(_))));
}

#[test]
fn a_limit_gives_an_error_or_the_right_verdict() {
    let [p, q] = families::tangle(2).map(process);
    let mut outcomes = HashSet::new();
    for &equivalence in Equivalence::ALL {
        for limits in (0..22)
            .flat_map(|power| [Limits::default().with_work(1 << power), Limits::default().with_states(1 << power)])
        {
            let verdict = check_within(&p, &q, equivalence, limits);
            outcomes.insert(verdict.is_ok());
            let Ok(verdict) = verdict else { continue };
            assert_eq!(verdict.is_bisimilar(), !equivalence.implies(Equivalence::Hhp));
            assert!(verdict.explanation().ok().is_none_or(|found| found.is_some() != verdict.is_bisimilar()));
        }
    }
    assert_eq!(outcomes.len(), 2);
}

#[test]
fn a_verdict_does_not_wait_for_its_witness() {
    let [p, q] = families::wide(64).map(process);
    let verdict = check_within(&p, &q, Equivalence::Fr, Limits::default().with_states(1000)).unwrap();
    assert!(verdict.is_bisimilar());
    assert_eq!(verdict.bisimulation().unwrap_err().limit(), Limit::States);
}
