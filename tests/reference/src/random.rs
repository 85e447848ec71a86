//! Seeded terms, labels and pairs. Pairs come from rewriting, so that many are
//! equivalent or nearly so.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use crate::labels::Label;
use crate::term::Term::{self, *};
use crate::term::{Action, complement, par, prefix, restrict, sum};

/// `CCSK_SEEDS` for a thorough run, as in CI. The default is 1.
const THOROUGH: u64 = 8;

fn factor() -> u64 {
    std::env::var("CCSK_SEEDS").map_or(1, |factor| factor.parse().expect("CCSK_SEEDS is a number"))
}

/// The seeds of a property test, which has this many in a thorough run.
pub fn seeds(count: u64) -> impl Iterator<Item = Rng> {
    (0..(count * factor()).div_ceil(THOROUGH)).map(Rng::with_seed)
}

/// How often something must have come up in this run, if it must so often in a thorough one.
/// Few seeds vary more, so they get some slack.
pub fn share(floor: usize) -> usize {
    if factor() >= THOROUGH { floor } else { floor * factor() as usize / (2 * THOROUGH as usize) }
}

/// Counts what a property test has checked, so that it cannot pass on errors alone.
#[derive(Debug, Default)]
pub struct Tally(BTreeMap<String, usize>);

impl Tally {
    pub fn note(&mut self, what: impl ToString) {
        *self.0.entry(what.to_string()).or_default() += 1;
    }

    /// `floor` is for a thorough run, and any run needs one.
    #[track_caller]
    pub fn demand(&self, what: impl ToString, floor: usize) {
        let what = what.to_string();
        assert!(self.0.get(&what).is_some_and(|count| *count >= share(floor)), "too few of `{what}`: {:?}", self.0);
    }
}

fn pick<T: Clone>(rng: &mut Rng, options: &[T]) -> T {
    options[rng.usize(..options.len())].clone()
}

pub fn action(rng: &mut Rng) -> Action {
    pick(rng, &["a", "a", "'a", "'a", "b", "'b", "c", "tau"]).to_owned()
}

/// A standard term with this many prefixes.
pub fn standard(rng: &mut Rng, size: usize) -> Term {
    let left = rng.usize(1..size.max(2));
    match rng.u8(..12) {
        _ if size == 0 => Nil,
        0 | 1 if size > 1 => restrict(standard(rng, size), pick(rng, &["a", "a", "b"])),
        2..=5 if size > 1 => par(standard(rng, left), standard(rng, size - left)),
        6 | 7 if size > 1 => sum(standard(rng, left), standard(rng, size - left)),
        _ => prefix(&action(rng), standard(rng, size - 1)),
    }
}

/// Up to `steps` random forward moves.
pub fn run(rng: &mut Rng, mut term: Term, steps: usize) -> Term {
    for _ in 0..steps {
        term = rng.choice(term.forward_fresh()).map_or(term, |(_, next)| next);
    }
    term
}

pub fn reachable(rng: &mut Rng, size: usize) -> Term {
    let origin = standard(rng, size);
    let steps = rng.usize(..=size);
    run(rng, origin, steps)
}

pub fn label(rng: &mut Rng) -> Label {
    fn under(rng: &mut Rng, mut label: Label) -> Label {
        for _ in 0..rng.u8(..3) {
            label = if rng.u8(..3) == 0 {
                Label::Sum(rng.usize(..2), label.into())
            } else {
                Label::Par(rng.usize(..2), label.into())
            };
        }
        label
    }
    let action = action(rng);
    let key = pick(rng, &["k", "m", "n"]).to_owned();
    let tip = match complement(&action).filter(|_| rng.bool()) {
        Some(other) => Label::Syn([action, other].map(|action| under(rng, Label::Act(action, key.clone()))).into()),
        None => Label::Act(action, key),
    };
    under(rng, tip)
}

fn rename(term: &Term, from: &str, to: &[Action; 2]) -> Term {
    match term {
        Restrict(_, name) if name == from => term.clone(),
        Prefix(action, key, x) if action.trim_start_matches('\'') == from => {
            Prefix(to[usize::from(action != from)].clone(), key.clone(), rename(x, from, to).into())
        }
        _ => term.map(|x| rename(x, from, to)),
    }
}

/// One rewrite at the root. Most keep FR; `unsound` allows those that keep less, or nothing.
fn rewrite_root(rng: &mut Rng, term: &Term, unsound: bool) -> Term {
    let t = || term.clone();
    let fresh = format!("x{}", rng.u16(..));
    let own = |x: &Term| x.clone();
    match (rng.u8(if unsound { 10..20 } else { 0..10 }), term) {
        (0..=2, Sum(x, y)) => sum(own(y), own(x)),
        (0..=2, Par(x, y)) => par(own(y), own(x)),
        (0..=4, Restrict(x, name)) => {
            let mut ends = [fresh.clone(), format!("'{fresh}")];
            rng.shuffle(&mut ends);
            restrict(rename(x, name, &ends), &fresh)
        }
        (0..=4, Prefix(action, _, x)) if action == "tau" => {
            restrict(par(prefix(&fresh, own(x)), prefix(&format!("'{fresh}"), Nil)), &fresh)
        }
        (3 | 4, Par(x, z)) if matches!(**x, Par(..)) => par(own(x.children()[0]), par(own(x.children()[1]), own(z))),
        (5 | 6, _) if term.prefixes() < 4 => sum(t(), t()),
        (7, _) => pick(rng, &[par as fn(_, _) -> _, sum])(t(), restrict(prefix(&fresh, prefix("a", Nil)), &fresh)),
        (8, _) => par(Nil, t()),
        (..=9, _) => t(),
        // The expansion law, whole or one summand of it.
        (10..=13, Par(..)) => {
            let mut summands: Vec<Term> =
                term.ccs_moves().into_iter().map(|(label, next)| prefix(label.action(), next)).collect();
            rng.shuffle(&mut summands);
            if rng.bool() { summands.into_iter().fold(Nil, sum) } else { sum(t(), summands.pop().unwrap_or(Nil)) }
        }
        // Absorption: add the composition with one choice already made.
        (14..=16, Par(x, y)) => match (&**x, &**y) {
            (Sum(chosen, _), other) | (other, Sum(chosen, _)) => sum(t(), par(own(chosen), own(other))),
            _ => sum(own(x), own(y)),
        },
        (10..=14, Prefix(action, _, x)) => prefix(action, prefix("tau", own(x))),
        (15 | 16, Prefix(_, _, x)) => prefix(&action(rng), own(x)),
        (17, Prefix(action, _, x)) => par(prefix(action, Nil), own(x)),
        (10..=14, Sum(x, y)) => par(own(x), own(y)),
        (18, _) => restrict(t(), "a"),
        _ => term.children().first().map_or_else(|| prefix("a", Nil), |x| own(x)),
    }
}

pub fn rewrite(rng: &mut Rng, term: &Term, unsound: bool) -> Term {
    let children = term.children().len();
    if children == 0 || term.prefixes() <= 1 || rng.u8(..3) == 0 {
        return rewrite_root(rng, term, unsound);
    }
    let mut before = rng.usize(..children) as isize + 1;
    term.map(|child| {
        before -= 1;
        if before == 0 { rewrite(rng, child, unsound) } else { child.clone() }
    })
}

/// Pairs that sit between two equivalences.
const SEPARATING: [[&str; 2]; 4] = [
    ["a | b", "a.b + b.a"],
    ["a | a", "a | a + a.a"],
    [r"(a.('x | c + tau.'x) | (c + x))\x", r"(a.('x | c + tau.'x + tau) | (c + x))\x"],
    ["a | (b + c) + a | b + (a + c) | b", "a | (b + c) + (a + c) | b"],
];

/// Whether the reference can play on a term in a few milliseconds.
fn is_small(term: &Term) -> bool {
    let mut level = BTreeSet::from([term.clone()]);
    let mut states = 0;
    while !level.is_empty() && states <= 48 {
        states += level.len();
        level = level.iter().flat_map(Term::forward_fresh).map(|(_, next)| next.canonical()).collect();
    }
    states <= 48
}

/// Two standard terms, often in a common context.
pub fn standard_pair(rng: &mut Rng) -> [Term; 2] {
    std::iter::repeat_with(|| any_pair(rng)).find(|pair| pair.iter().all(is_small)).unwrap()
}

fn any_pair(rng: &mut Rng) -> [Term; 2] {
    let size = rng.usize(2..=5);
    let mut pair = if rng.u8(..6) == 0 {
        pick(rng, &SEPARATING).map(Term::parse)
    } else {
        [(); 2].map(|()| standard(&mut rng.clone(), size))
    };
    if rng.bool() {
        pair[1] = rewrite(rng, &pair[1], true);
    }
    let context = standard(rng, if pair[0].prefixes() > 5 { 1 } else { 2 });
    let name = action(rng);
    pair = match rng.u8(..8) {
        0 | 1 => pair.map(|term| par(term, context.clone())),
        2 => pair.map(|term| sum(context.clone(), term)),
        3 => pair.map(|term| prefix(&name, term)),
        4 if pair[0].prefixes() + pair[1].prefixes() <= 6 => pair.map(|term| par(term.clone(), term)),
        _ => pair,
    };
    rng.shuffle(&mut pair);
    pair.map(|term| (0..2).fold(term, |term, _| rewrite(rng, &term, false)))
}

/// A standard pair after like moves, in the same order or another, with like keys or not.
pub fn keyed_pair(rng: &mut Rng) -> [Term; 2] {
    let [left, mut right] = standard_pair(rng);
    let steps = rng.usize(1..=3);
    let left = run(rng, left, steps);
    let mut past = left.past();
    if rng.u8(..4) == 0 {
        rng.shuffle(&mut past);
    }
    let same_keys = rng.u8(..3) > 0;
    for event in past {
        let key = if same_keys { event.key().clone() } else { format!("y{}", right.keys().len()) };
        let like: Vec<_> =
            right.forward(&key).into_iter().filter(|(label, _)| label.action() == event.action()).collect();
        right = rng.choice(like).map_or(right, |(_, next)| next);
    }
    [left, right]
}
