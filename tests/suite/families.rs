//! Systems whose state spaces cannot be built, within the default limits.

use ccsk::Equivalence::{self, Fr, Hhp, Kp, Weak};
use ccsk::{Difference, Process, bisimilar, check};
use ccsk_reference::families::{self, ABSORPTION, FAMILIES, copies, restricted, shuffled, side_by_side};
use ccsk_reference::games;
use ccsk_reference::term::Term;

use crate::common::{assert_verdict, process};

/// A yes has too many states to list; a no must come with a formula.
#[track_caller]
fn assert_decided(pair: [String; 2], kp: bool, fr: bool) {
    let [p, q] = pair.map(process);
    for (equivalence, expected) in [(Kp, kp), (Fr, fr)] {
        if expected {
            assert_eq!(bisimilar(&p, &q, equivalence), Ok(true))
        } else {
            assert_verdict(&p, &q, equivalence, false)
        }
    }
}

#[test]
fn each_family_is_decided_at_its_full_size() {
    for family in FAMILIES.iter() {
        assert_decided((family.pair)(family.size), family.kp, family.fr);
    }
}

#[test]
fn small_members_have_the_same_verdicts_under_the_reference() {
    let hard = [(families::tangle(1), [true, false]), (families::knot(2), [true, true])];
    let small = |family: &families::Family| {
        ((family.pair)(if family.name == "absorption" { 1 } else { 2 }), [family.kp, family.fr])
    };
    for (pair, expected) in FAMILIES.iter().map(small).chain(hard) {
        let [x, y] = pair.each_ref().map(|text| Term::parse(text));
        assert_eq!(["kp", "fr"].map(|kind| games::bisimilar(kind, &x, &y)), expected, "{x}");
        assert_decided(pair, expected[0], expected[1]);
    }
}

#[test]
fn the_linear_families_are_decided_under_every_equivalence() {
    for family in &FAMILIES[..5] {
        let [p, q] = (family.pair)(200).map(process);
        for &equivalence in Equivalence::ALL {
            let expected =
                if equivalence.implies(Hhp) { family.fr } else { family.kp || !equivalence.implies(Equivalence::Step) };
            assert_eq!(bisimilar(&p, &q, equivalence), Ok(expected), "{} under {equivalence}", family.name);
        }
    }
}

#[test]
fn symmetric_rings_are_recognised_and_refuted() {
    assert_decided(families::rings(200, "eat", false), true, true);
    assert_decided(families::rings(8, "eat", true), false, false);
    assert_decided(families::lefty(12), false, false);
    let [p, q] = families::lefty(200).map(process);
    assert_eq!(bisimilar(&p, &q, Fr), Ok(false));
}

#[test]
fn laws_hold_in_large_contexts() {
    let under = |pattern: &str| ABSORPTION.map(|law| copies(&pattern.replace('$', law), 300));
    for pattern in ["go#.tau.($)", "go.($) + stop#", r"('x.($) | go#.x)\x"] {
        let [left, right] = under(pattern);
        let [p, q] = side_by_side(left, right).map(process);
        assert_eq!([Kp, Fr].map(|equivalence| bisimilar(&p, &q, equivalence)), [Ok(true), Ok(false)], "{pattern}");
    }
}

#[test]
fn laws_hold_deep_inside_and_within_connected_systems() {
    let nest = |each: &str, last: &str| {
        let stages: String = copies(&format!("{each} | s#"), 300)
            .iter()
            .map(|stage| format!("{}.", stage.strip_suffix(')').unwrap()))
            .collect();
        format!("{stages}({}){}", last.replace('#', ""), ")".repeat(300))
    };
    assert_decided(ABSORPTION.map(|law| nest("w#", law)), true, false);
    let [p, q] = ABSORPTION.map(|law| process(nest(&format!("({law})"), "0")));
    assert_eq!([Kp, Fr].map(|equivalence| bisimilar(&p, &q, equivalence)), [Ok(true), Ok(false)]);

    let [p, q] = ABSORPTION.map(|law| format!("({})", law.replace("b#", "b#.'down#").replace('#', "0")));
    let [p, q] = [p, q].map(|law| {
        process(families::philosophers(30)[0].replacen("eat0.'down0.'down1", &format!("({law} | 'down1)"), 1))
    });
    assert!(p != q && bisimilar(&p, &q, Kp) == Ok(true));
}

#[test]
fn a_long_handshake_is_its_sequence() {
    let client = copies("ask#.'x#.y#", 300);
    let server = copies("x#.reply#.'y#", 300);
    let chain =
        |parts: Vec<String>| parts.iter().map(|part| part.trim_matches(['(', ')'])).collect::<Vec<_>>().join(".");
    let system = restricted(&shuffled(vec![chain(client), chain(server)]), &["x", "y"], 300);
    assert_decided([system, chain(copies("ask#.tau.reply#.tau", 300))], true, true);
}

#[test]
fn a_difference_at_the_end_of_a_pipeline_or_in_a_channel_is_found() {
    let [spec, system] = families::pipeline(1000);
    assert_decided([spec + ".extra", system], false, false);
    let [p, q] = families::channel(12);
    assert_decided([p, q.replace("y.r7", "y.r7.r7")], false, false);
}

#[test]
fn copies_with_shared_names_cancel_and_their_parts_are_explained() {
    let [left, right] = ABSORPTION.map(|law| copies(&law.replace('#', ""), 500));
    let [p, q] = side_by_side(left, right).map(process);
    assert_eq!(bisimilar(&p, &q, Kp), Ok(true));
    let limits = ccsk::Limits::default().with_work(100_000_000);
    let explanation = ccsk::check_within(&p, &q, Fr, limits).unwrap().explanation().unwrap().unwrap();
    assert_eq!((explanation.difference(), explanation.formula()), (Difference::Parts, None));
    assert!(explanation.to_string().contains("undoes"));
}

#[test]
fn one_copy_too_few_is_found_by_counting() {
    let limits = ccsk::Limits::default().with_work(20_000_000);
    let channel =
        |senders| process(format!(r"({})\x", shuffled([copies("x.r", 30), copies("'x.s", senders)].concat())));
    for &equivalence in Equivalence::ALL {
        let verdict = ccsk::check_within(&channel(29), &channel(30), equivalence, limits).unwrap();
        let why = verdict.explanation().unwrap().unwrap();
        assert!(why.formula().is_some(), "{why}");
    }
}

#[test]
fn keyed_members_are_decided_too() {
    let fire = |p: Process, names: &[&str]| {
        names
            .iter()
            .fold(p, |p, name| p.forward_transitions().find(|t| t.action().to_string() == *name).unwrap().target())
    };
    let [p, q] = families::needle(500).map(process);
    let p = fire(p, &["c1", "c2", "d2"]);
    let q = fire(q, &["c2", "d2", "c1"]);
    assert_eq!([Weak, Kp].map(|equivalence| bisimilar(&p, &q, equivalence)), [Ok(true), Ok(false)]);
    assert!(check(&p, &q, Kp).unwrap().explanation().unwrap().unwrap().formula().is_some());

    let [p, q] = families::absorption(300).map(process);
    assert_eq!(bisimilar(&fire(p, &["c1", "c7"]), &fire(q, &["c7", "c1"]), Kp), Ok(true));
    let [p, q] = families::wide(2000).map(process);
    let p = fire(p, &["a1", "a7"]);
    let q = fire(q, &["a7", "a1"]);
    assert_eq!([Hhp, Fr].map(|equivalence| bisimilar(&p, &q, equivalence)), [Ok(true), Ok(false)]);
}
