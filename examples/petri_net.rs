//! Checks the axioms on a calculus that is not CCSK: a safe Petri net whose
//! transitions can be fired backward. `cargo run --example petri_net`.

use std::collections::BTreeSet;

use ccsk::axioms::{Axiom, CombinedLts, Ltsi};

/// A name, the places it takes from, and the places it puts on.
type Rule = (&'static str, &'static str, &'static str);

/// Tea needs water and leaves; the water could go to coffee instead.
const KITCHEN: [Rule; 4] = [("boil", "c", "w"), ("pick", "b", "l"), ("tea", "wl", "t"), ("coffee", "w", "k")];

/// Two ways to one marking, so that an undo cannot tell which was taken.
const FORGETFUL: [Rule; 2] = [("boil", "c", "w"), ("microwave", "c", "w")];

fn system(rules: &'static [Rule], start: &str) -> Result<Ltsi<String, &'static str>, ccsk::axioms::LtsiError> {
    let mut open = vec![start.to_owned()];
    let mut transitions = BTreeSet::new();
    while let Some(marking) = open.pop() {
        for (name, takes, puts) in rules.iter().filter(|rule| rule.1.chars().all(|place| marking.contains(place))) {
            let next: BTreeSet<char> =
                marking.chars().filter(|place| !takes.contains(*place)).chain(puts.chars()).collect();
            let next = String::from_iter(next);
            if transitions.insert((marking.clone(), *name, next.clone())) {
                open.push(next);
            }
        }
    }
    let places = |name: &str| -> BTreeSet<char> {
        rules.iter().filter(|rule| rule.0 == name).flat_map(|rule| rule.1.chars().chain(rule.2.chars())).collect()
    };
    Ltsi::label_generated(CombinedLts::new(transitions), |a, b| places(a).is_disjoint(&places(b)))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let kitchen = system(&KITCHEN, "bc")?;
    for &axiom in Axiom::ALL {
        assert_eq!(kitchen.violation(axiom)?, None);
        println!("{axiom} holds");
    }
    let events = kitchen.events()?;
    let name = |event: ccsk::axioms::EventClass| kitchen.lts().transition(event.representative()).label;
    for first in events.forward() {
        for (second, relation) in events
            .forward()
            .filter(|second| first < *second)
            .filter_map(|second| Some((second, events.relation(first, second)?)))
        {
            println!("{}, {}: {relation:?}", name(first), name(second));
        }
    }

    let forgetful = system(&FORGETFUL, "c")?;
    let violation = forgetful.violation(Axiom::Bti)?.ok_or("the two undos must break BTI")?;
    println!("\n{}", violation.describe(forgetful.lts()));
    println!("and no other independence helps: {}", forgetful.lts().recover_independence().err().ok_or("none can")?);
    Ok(())
}
