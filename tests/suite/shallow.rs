//! A short answer is found on a small part of the work limit.

use ccsk::Equivalence::{Fr, Mixed, Weak, WeakKp};
use ccsk::{Formula, Limits, Preorder, check_within, refines_within};
use ccsk_reference::families::ABSORPTION;
use ccsk_reference::{games, loops, random};

use crate::common::{process, sides};

fn share_of_the_limit(parts: u64) -> Limits {
    Limits::default().with_work(2_000_000_000 / parts)
}

#[test]
#[ignore = "slow"]
fn six_links_are_not_as_sequential_as_their_counter() {
    let [links, counter] = sides(&loops::relay(6));
    let limits = share_of_the_limit(10);
    for equivalence in [WeakKp, Mixed] {
        let why = check_within(&links, &counter, equivalence, limits).unwrap().explanation().unwrap().unwrap();
        let formula = why.formula().unwrap();
        assert!(equivalence.implies(formula.fragment()), "{formula}");
        assert_eq!([&links, &counter].map(|side| side.satisfies_within(formula, limits)), [Ok(true), Ok(false)]);
    }
}

#[test]
fn an_action_that_one_side_lacks_refutes_beside_an_endless_closure() {
    let spawner = "S = tau.(S | b); S";
    let limits = share_of_the_limit(100);
    for pair in [[spawner, "0"], ["0", spawner], ["S = a.(S | 'a.b); S", "T = a.(T | 'a.c); T"]] {
        let [p, q] = pair.map(process);
        assert!(!check_within(&p, &q, Weak, limits).unwrap().is_bisimilar(), "{pair:?}");
    }
    let refinement = refines_within(&process("a"), &process(spawner), Preorder::WeakTraces, limits).unwrap();
    assert_eq!(refinement.trace(), Some(&["a".parse().unwrap()][..]));
}

#[test]
fn a_finite_part_of_an_endless_graph_settles_a_formula() {
    for (term, formula, expected) in [
        ("S = a.(S | b); S", "possibly <c>true | <a>true", true),
        ("S = a.(S | b); S", "possibly <c>true | possibly <b><b>true", true),
        ("S = a.(S | b); S", "always <a>true & !(possibly <c>true | possibly <b>true)", false),
        ("S = a.(S | b) + c.S; S", "eventually deadlock", false),
        ("S = a.(S | b) + c.S; S", "X max= <->X; X", true),
    ] {
        let holds = process(term).satisfies_within(&formula.parse::<Formula>().unwrap(), share_of_the_limit(100));
        assert_eq!(holds, Ok(expected), "{formula} on {term}");
    }
}

#[test]
fn an_answer_from_sequential_components_still_has_its_run() {
    let [links, _] = sides(&loops::relay(2));
    let outcome = links.evaluate(&"always [[in[k]]][['out[m]]] k < m".parse().unwrap()).unwrap();
    assert!(!outcome.holds() && outcome.run().is_some(), "{outcome}");
}

/// The swap proof fails on the left side of the absorption law, even against itself.
#[test]
fn what_holds_of_finite_terms_holds_under_a_loop_beside_the_absorption_law() {
    let loops = [r"L = go.($) + skip.L; L", r"L = go.(($) | done.L); L", r"L = go.((u.'j.($) | j.L)\j) + skip.L; L"];
    let mut proved = 0;
    for mut rng in random::seeds(120) {
        let terms = random::standard_pair(&mut rng);
        if !games::bisimilar("fr", &terms[0], &terms[1]) {
            continue;
        }
        let law = ABSORPTION[0].replace('#', ["0", "0.L"][rng.usize(..2)]);
        for context in loops {
            let [p, q] = terms.each_ref().map(|term| process(context.replace('$', &format!("{law} + ({term})"))));
            let verdict = check_within(&p, &q, Fr, share_of_the_limit(100)).map(|verdict| verdict.is_bisimilar());
            assert_eq!(verdict, Ok(true), "{p:#}  against  {q:#}");
            proved += 1;
        }
    }
    assert!(proved > random::share(100), "{proved}");
}

#[test]
fn a_verdict_that_follows_from_a_cheap_one_is_found() {
    let small_families = loops::FAMILIES.iter().map(|family| sides(&(family.model)(family.sizes[0].min(8))));
    let seeded = random::seeds(100).map(|mut rng| {
        let spawns = rng.bool();
        loops::pair(&mut rng, spawns).map(|term| process(term.model()))
    });
    let mut missed = Vec::new();
    let mut tally = random::Tally::default();
    for [p, q] in small_families.chain(seeded) {
        let ask = |equivalence, parts| {
            check_within(&p, &q, equivalence, share_of_the_limit(parts)).ok().map(|verdict| verdict.is_bisimilar())
        };
        let cheap =
            Vec::from_iter(ccsk::Equivalence::EVERY.iter().map(|&equivalence| (equivalence, ask(equivalence, 10_000))));
        for (open, _) in cheap.iter().filter(|(_, verdict)| verdict.is_none()) {
            let follows = cheap.iter().find_map(|(known, verdict)| {
                verdict.filter(|holds| if *holds { known.implies(*open) } else { open.implies(*known) })
            });
            tally.note(if follows.is_some() { "follows" } else { "open" });
            if follows.is_some() && ask(*open, 100) != follows {
                missed.push(format!("{open} is {follows:?}: {p:#}  against  {q:#}"));
            }
        }
    }
    assert!(missed.is_empty(), "{}", missed.join("\n"));
    tally.demand("follows", 1);
}

/// With its method switched off, each of these ends at a limit.
#[test]
fn the_rarer_proofs_each_settle_what_no_other_does() {
    use ccsk::Equivalence::{Directional, Kp};

    let relay = r"A = a.b.A; B = 'b.c.B;";
    for (method, equivalence, left, right) in [
        ("from matched pasts", Fr, r"A = a.'x.A; B = x.B; (a[k].'x.A | B)\x", "C = a.tau.C; a[k].tau.C"),
        ("pasts marked", Fr, "S = a.(S | S); a[k].(S | S) | b", "S = a.(S | S); b | a[k].(S | S)"),
        ("bodies of the loops", Kp, r"L = go.(L | (e.'x | x.f)\x); L", "R = go.(R | e.tau.f); R"),
        ("sees each τ", Directional, &format!(r"{relay} (A | B)[tau/c]\b"), &format!(r"{relay} (A | B[tau/c])\b")),
    ] {
        let verdict = ccsk::check(&process(left), &process(right), equivalence).unwrap();
        assert!(verdict.is_bisimilar() && verdict.effort().method().contains(method), "{left}: {}", verdict.effort());
    }
}
