//! The grammar, printing, the builder and reachability.

use ccsk::{Action, Key, Name, ParseErrorKind, Process, Term, Unreachable};
use ccsk_reference::random;

use crate::common::{key, process};

#[test]
fn operators_bind_and_group_as_in_the_paper() {
    for (text, bracketed) in [
        ("a.b | c + d", "((a.b) | c) + d"),
        ("a + b | c", "a + (b | c)"),
        ("a | b | c + d + e", "(((a | b) | c) + d) + e"),
        (r"a.b\a", r"a.((b)\a)"),
        (r"a\{a, 'b}", r"((a)\a)\b"),
        ("a/{}", "a.0"),
    ] {
        assert_eq!(process(text), process(bracketed));
    }
    assert_ne!(process("a | (b | c)"), process("a | b | c"));
    assert_eq!(process(r"a\a").transitions().count(), 0);
    assert_eq!(process(r"a.b\a").transitions().count(), 1);
}

#[test]
fn co_names_have_many_spellings() {
    for text in ["~ack", "a\u{304}ck", "\u{101}ck", "ack\u{305}", "a\u{305}c\u{305}k\u{305}", "\u{101}c\u{304}k\u{304}"]
    {
        assert_eq!(process(text), process("'ack"), "{text}");
    }
    assert_eq!(process("s̄ēn̄d̄_1"), process("'send_1"));
    assert_eq!(process("cafe\u{301}\u{304}"), process("'café"));
}

#[test]
fn both_notations_print_as_written() {
    let p = process(r"(a[k'].tau | 'b.(c + 0))\b\c + d.0\d");
    assert_eq!(p.to_string(), r"(a[k'].τ | b̄.(c + 0))\b\c + d.0\d");
    assert_eq!(format!("{p:#}"), r"(a[k'].tau | 'b.(c + 0))\b\c + d.0\d");
}

#[test]
fn both_notations_parse_back() {
    let unusual = ["'café.'send_1.'한글.'हिंदी.'_x", r"(agent | set)\mid\nil", "Ärger.'Ärger.τx"].map(String::from);
    for p in random::seeds(300).map(|mut rng| random::reachable(&mut rng, 9).to_string()).chain(unusual).map(process) {
        assert_eq!([process(&p), process(format!("{p:#}"))], [p.clone(), p]);
    }
}

#[test]
fn errors_give_the_place_and_the_cause() {
    let report = |text: &str| format!("{}\n", text.parse::<Process>().unwrap_err());
    let texts = [
        "",
        "a.",
        "a |\n  + b",
        "(a | b",
        "a)",
        "a[]",
        "a[k",
        "1",
        "'tau",
        r"a\tau",
        "'ā",
        "āb̄c",
        "(a + b).c",
        "A.b",
        "a.Stop",
    ];
    let keyed = ["b̄[k] | c[k]", "a[k].'a[k]", r"(a[k])\a | 'a[k]", "a[k] | 'a[k] | a[k]", "tau[k] | tau[k]"];
    let long = format!("{}$ | {}", "a | ".repeat(40), "b | ".repeat(40));
    insta::assert_snapshot!(texts.into_iter().chain(keyed).chain([&*long]).map(report).collect::<String>());
}

#[test]
fn each_unreachable_term_has_its_kind() {
    for (text, kind) in [
        ("a.b[k]", Unreachable::UnfiredGuard),
        ("a[k] + b[m]", Unreachable::BothSummands),
        ("a[k] | b[k]", Unreachable::SharedKey),
        (r"(a[k])\a", Unreachable::Restricted),
        ("a[k].b[m] | 'b[m].'a[k]", Unreachable::Cycle),
        ("a[k].b[m] | 'b[m].c[n] | 'c[n].'a[k]", Unreachable::Cycle),
    ] {
        assert_eq!(text.parse::<Process>().unwrap_err().kind(), ParseErrorKind::Unreachable(kind), "{text}");
    }
}

#[test]
fn reachability_agrees_with_the_rules() {
    let mut accepted = [0, 0];
    for mut rng in random::seeds(3000) {
        let mut keys = |old: Option<&String>| {
            if rng.u8(..5) == 0 { rng.bool().then(|| format!("z{}", rng.u8(..3))) } else { old.cloned() }
        };
        let term =
            random::reachable(&mut ccsk_reference::Rng::with_seed(accepted[0] + accepted[1]), 6).map_keys(&mut keys);
        assert_eq!(term.to_string().parse::<Process>().is_ok(), term.is_reachable(), "{term}");
        accepted[usize::from(term.is_reachable())] += 1;
    }
    assert!(accepted.iter().all(|count| *count > random::share(500) as u64), "{accepted:?}");
}

#[test]
fn an_escape_is_never_read_as_layout() {
    for text in ["(a)\n", "(a)\t", "(a)\r", "(a)\n | b", "(a | nx)\nx", "n.a\n", "(n | 'n)\n    | b"] {
        assert!(text.parse::<Process>().unwrap_err().help().unwrap().contains("raw string"), "{text:?}");
    }
    for text in ["(a) | b\n", "(a)\r\n| b", "\n    (a)\n    | b\n", "(a) \n| b", "a |\n\tb"] {
        assert_eq!(process(text), process("a | b"), "{text:?}");
    }
}

#[test]
fn the_builder_makes_families_and_checks_keys() {
    let action = |text: String| text.parse::<Action>().unwrap();
    let chains = (0..3).map(|i| Term::prefix(action(format!("a{i}")), Term::action(action(format!("'b{i}")))));
    let whole = (Term::par(chains) + process("c")).restrict("b0".parse().unwrap());
    assert_eq!(whole.build(), Ok(process(r"(a0.'b0 | a1.'b1 | a2.'b2 + c)\b0")));
    assert_eq!(Term::sum(Vec::<Term>::new()).build(), Ok(process("0")));

    let fired = |name: &str| Term::keyed_prefix(action(name.into()), key("k"), Term::nil());
    assert_eq!((fired("a") | fired("'a")).build(), Ok(process("a[k] | 'a[k]")));
    assert_eq!((fired("a") | fired("b")).build().unwrap_err().unreachable(), Some(Unreachable::SharedKey));
}

#[test]
fn names_and_keys_are_checked() {
    assert!(["tau", "'a", "A", "1", "a b", "", "a'"].iter().all(|text| text.parse::<Name>().is_err()));
    assert!(["1a", "k̄", "", "k]"].iter().all(|text| text.parse::<Key>().is_err()));
    assert_eq!(key("7"), Key::from(7));
}

#[test]
fn processes_join_by_operators_and_a_hash_set_repeats_in_order() {
    let p = ccsk::ccsk! { A = a.A; A };
    let q = ccsk::ccsk! { b };
    assert_eq!([&p | &q, p.clone() + q], [ccsk::ccsk! { #p | b }, ccsk::ccsk! { #p + b }]);
    let names = std::collections::HashSet::from(["c", "a", "b"]);
    assert_eq!(ccsk::ccsk! { #(#names.0)|* }, ccsk::ccsk! { a | b | c });
}
