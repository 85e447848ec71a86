//! The names of private channels do not matter, and cost nothing to see through.

use std::collections::BTreeMap;

use ccsk::{Equivalence, Limits, Process, check_within};
use ccsk_reference::term::{Definitions, Term, call, par, prefix, restrict, sum};
use ccsk_reference::{Rng, loops, random};

use crate::common::{process, sides};

/// Within work in proportion to the text, so no graph can have been listed.
#[track_caller]
fn assert_copies(p: &Process, q: &Process) {
    let limits = Limits::default().with_work(1_000_000 + 4000 * p.to_string().len() as u64);
    for &equivalence in ccsk::Equivalence::EVERY {
        let verdict = check_within(p, q, equivalence, limits).map(|verdict| verdict.is_bisimilar());
        assert_eq!(verdict, Ok(true), "{equivalence}: {p:#}  against  {q:#}");
    }
}

fn renamed(text: &str, pairs: &[(&str, &str)]) -> Process {
    process(pairs.iter().fold(text.to_owned(), |text, (old, new)| text.replace(old, new)))
}

#[test]
fn a_semaphore_is_its_copy() {
    for (slots, users) in [(2, 3), (30, 40)] {
        let parts = [vec!["S"; slots], vec!["U"; users]].concat().join(" | ");
        let text = format!(r"S = p.v.S; U = 'p.a.'v.U; ({parts})\{{p, v}}");
        assert_copies(&process(&text), &renamed(&text, &[("p", "take"), ("v", "give")]));
    }
    let text = r"A = x.A + 'x.a.A; B = x.B + a.x.B; (A | B)\x";
    assert_copies(&process(text), &renamed(text, &[("x", "y")]));
}

#[test]
fn names_follow_into_definitions_scope_by_scope() {
    let p = process(r"C = x.a.C + 'x.b.C; (C | C | C)\x | (C | C | C)\x | C");
    let q = process(r"C = x.a.C + 'x.b.C; D = y.a.D + 'y.b.D; E = 'z.a.E + z.b.E; C | (E | E | E)\z | (D | D | D)\y");
    assert_copies(&p, &q);

    let [chain, _] = sides(&loops::buffer(30));
    assert_copies(&chain, &renamed(&format!("{chain:#}"), &[("m", "wire"), ("x", "get"), ("y", "put")]));
    let keyed = r"S = p.v.S; U = 'p.a.'v.U; (p[k].v.S | S | 'p[k].a[m].'v.U | U | U)\{p, v}";
    assert_copies(&process(keyed), &renamed(keyed, &[("p", "take"), ("v", "give")]));
}

#[test]
fn a_name_that_shows_is_not_renamed() {
    let [p, q] = [r"A = x.a.(A | 'y); (A | 'x)\x", r"A = y.a.(A | 'x); (A | 'y)\y"].map(process);
    assert_eq!(ccsk::bisimilar(&p, &q, Equivalence::Weak), Ok(false));
}

fn body(rng: &mut Rng, size: usize) -> Term {
    let actions = ["x", "'x", "y", "'y", "z", "'z", "a", "b"];
    match size {
        0 => call(["A", "B", "C"][rng.usize(..3)]),
        2.. if rng.bool() => sum(body(rng, size / 2), body(rng, size - size / 2)),
        _ => prefix(actions[rng.usize(..8)], body(rng, size - 1)),
    }
}

#[test]
fn seeded_systems_are_their_renamed_and_shuffled_copies() {
    for mut rng in random::seeds(60) {
        let bodies: BTreeMap<String, Term> = ["A", "B", "C"].map(|name| (name.into(), body(&mut rng, 4))).into();
        let definitions = Definitions(bodies.into());
        let mut components: Vec<Term> = (0..rng.usize(2..=5)).map(|_| body(&mut rng, 0)).collect();
        let mut private = ["x", "y", "z"];
        let mut system = || {
            rng.shuffle(&mut components);
            rng.shuffle(&mut private);
            private
                .into_iter()
                .fold(components.iter().cloned().reduce(par).unwrap(), restrict)
                .with(&definitions)
                .model()
        };
        assert_copies(&process(system()), &renamed(&system(), &[("x", "w"), ("y", "x"), ("z", "u")]));
    }
}
