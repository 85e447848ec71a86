//! The packed product against the store's own terms.

use ccsk_reference::random::{Tally, seeds};
use ccsk_reference::term::{Term, par, restrict};
use ccsk_reference::{Rng, loops, values};

use super::explore::{Explorer, quick_space, terms_from};
use super::refine::{Interleaving, classes};
use crate::limits::{Limits, Meter};
use crate::partition::{Edge, Graph};
use crate::state::store::Store;
use crate::stress::mode::under_stress;
use crate::{Formula, Process};

/// Groups within groups, with twins, and with maps that hide, add a bar or merge two names.
fn nested(rng: &mut Rng, depth: u8, parts: &[Term]) -> Term {
    if depth == 0 || rng.u8(..5) == 0 {
        return parts[rng.usize(..parts.len())].clone();
    }
    let both = par(nested(rng, depth - 1, parts), nested(rng, depth - 1, parts));
    let old = ["a", "b", "c"][rng.usize(..3)];
    let new = ["a", "'b", "d", "'d", "tau"][rng.usize(..5)];
    match rng.u8(..5) {
        0 | 1 => restrict(both, old),
        2 | 3 => Term::Relabel(both.into(), vec![(new.into(), old.into())]),
        _ => both,
    }
}

fn system(rng: &mut Rng) -> Process {
    let [whole, _] = loops::spinning_pair(rng);
    let Some(definitions) = whole.definitions().filter(|_| rng.u8(..5) > 0) else {
        return values::Model::random(rng).to_string().parse().unwrap();
    };
    let parts = ["A", "B", "C"].map(|name| ccsk_reference::term::call(name).with(definitions));
    nested(rng, 2, &parts).model().parse().unwrap()
}

fn are_bisimilar(first: &Graph, second: &Graph, by: Interleaving) -> bool {
    let mut both = first.clone();
    for row in (0..second.len()).map(|source| second.row(source)) {
        both.push_row(row.iter().map(|edge| Edge { target: edge.target + first.len() as u32, ..*edge }));
    }
    let classes = classes(&both, by, &mut Meter::new(Limits::default())).unwrap();
    classes[0] == classes[first.len()]
}

/// Says whether the process had a product.
fn compare_spaces(process: &Process) -> Option<bool> {
    let meter = &mut Meter::new(Limits::default().with_states(3000));
    let store = &mut Store::new([process], meter).ok()?;
    let root = store.load(process, meter).ok()?;
    let Some(exact) = quick_space(store, root, false, meter).ok()? else { return Some(false) };
    let settled = quick_space(store, root, true, meter).ok()??;
    let terms = terms_from(store, root, false, meter).ok()?;
    let distinct = Explorer::of_distinct_terms(store, root, meter).ok()?;
    let mut explorers = [Explorer::new(terms), distinct, Explorer::new(exact), Explorer::new(settled)];
    explorers.iter_mut().try_for_each(|explorer| explorer.run(store, meter)).ok()?;
    let [terms, distinct, exact, settled] = explorers.map(|explorer| explorer.graph);
    assert!(
        are_bisimilar(&terms, &exact, Interleaving::Strong) && are_bisimilar(&terms, &distinct, Interleaving::Strong),
        "{process}"
    );
    assert!(are_bisimilar(&terms, &settled, Interleaving::DivergenceBranching), "{process}");
    assert!(distinct.len() <= exact.len() && settled.len() <= exact.len(), "{process}");
    Some(true)
}

#[test]
fn a_product_has_the_graph_of_its_terms() {
    let mut tally = Tally::default();
    for mut rng in seeds(3000) {
        let process = system(&mut rng);
        tally.note(format!("{:?}", under_stress(rng, || compare_spaces(&process))));
    }
    tally.demand("Some(true)", 1000);
}

#[test]
fn each_side_condition_of_a_product_is_needed() {
    for (text, is_a_product) in [
        // A map that merges two names must not let them meet.
        (r"((a.c | 'b.d)[a/b] | e) \ a", false),
        (r"((a.c | 'b.d)['a/b] | 'a.e) \ a", false),
        // The same private name in two groups is two channels.
        (r"(x.a | 'x.b) \ x | (x.c | d.'x) \ x", true),
        // A component meets its twin, and not itself.
        (r"A = x.a.A + 'x.b.A; (A | A | c) \ x", true),
        (r"A = x.a.A + 'x.b.A; (A | c.'x) \ x", true),
        // A meeting is not inert if a third may come to take part, or if the two have another.
        (r"(x.a | 'x | b.x.c) \ x", true),
        (r"((x.a + y.b) | ('x + 'y)) \ {x, y}", true),
        (r"A = 'x.A; B = x.B; (A | B | a) \ x", true),
        // More than one word, and a component with thousands of states.
        (r"(par i in 0..40 { go(i).step(i).step(i).'go(i + 1) } | 'go(0)) \ go", true),
        (r"Up(n) = if n < 1200 { 'up(n).Up(n + 1) }; Down = up(n: 0..1200).Down; (Up(0) | Down) \ up", true),
    ] {
        assert_eq!(compare_spaces(&text.parse().unwrap()), Some(is_a_product), "{text}");
    }
}

#[test]
fn threads_of_a_product_judge_justness_as_tags_do() {
    let mut tally = Tally::default();
    for mut rng in seeds(6000) {
        let process = system(&mut rng);
        let formula: Formula =
            ["justly does a", "always justly <b>true", "[b] justly does tau"][rng.usize(..3)].parse().unwrap();
        let limits = Limits::default().with_work(1 << 22);
        let by_tags = crate::logic::evaluator::Evaluator::new(&formula, &process, &mut Meter::new(limits))
            .and_then(|mut evaluator| evaluator.holds(0, &process, &mut Meter::new(limits)));
        let (Ok(by_tags), Some(listed)) = (by_tags, crate::logic::methods::on_the_listed_graph(&formula, &process))
        else {
            continue;
        };
        assert_eq!(listed, by_tags, "{formula} on {process}");
        tally.note(by_tags);
    }
    for holds in [true, false].iter() {
        tally.demand(holds, 100);
    }
}

#[test]
fn tiny_thresholds_change_no_undoable_system() {
    let mut tally = Tally::default();
    for mut rng in seeds(1000) {
        let process = system(&mut rng);
        let limits = Limits::default().with_work(1 << 21);
        let undoable = || process.undoable_within(["a", "d"], limits).ok();
        let Some((calm, stressed)) = undoable().zip(under_stress(rng, undoable)) else { continue };
        assert_eq!(crate::bisimilar(&calm, &stressed, crate::Equivalence::Strong), Ok(true), "{process}");
        tally.note(calm.names().iter().any(|name| name.as_str().starts_with("undo_")));
    }
    tally.demand(true, 30);
}
