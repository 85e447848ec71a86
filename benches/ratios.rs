//! Finite processes: `cargo bench --bench ratios [-- TABLE]`.
//!
//! Each ratio compares two measurements of this one run.

mod measure;

use ccsk::Equivalence::{self, Fr, Kp};
use ccsk::{Process, bisimilar, check};
use ccsk_reference::families::{self, FAMILIES, Family, copies};
use measure::{Cost, in_turns, measure};
use rustc_hash::FxHashSet;

fn parse(pair: [String; 2]) -> [Process; 2] {
    pair.map(|text| text.parse().unwrap())
}

fn decide(family: &Family, size: usize, equivalence: Equivalence) -> Cost {
    let [p, q] = parse((family.pair)(size));
    let expected = if equivalence == Kp { family.kp } else { family.fr };
    measure(|| assert_eq!(bisimilar(&p, &q, equivalence), Ok(expected)))
}

fn targets() {
    println!("| Family | Size | KP ms | FR ms | Peak MiB | FR explanation ms |\n|---|--:|--:|--:|--:|--:|");
    for family in &FAMILIES {
        let [kp, fr] = [Kp, Fr].map(|equivalence| decide(family, family.size, equivalence));
        let [p, q] = parse((family.pair)(family.size));
        let verdict = check(&p, &q, Fr).unwrap();
        let explain = || measure(|| assert!(verdict.explanation().unwrap().unwrap().formula().is_some()));
        let explained = if family.fr { String::new() } else { format!("{:.0}", 1e3 * explain().seconds) };
        let peak = kp.bytes.max(fr.bytes) / f64::from(1 << 20);
        println!(
            "| {} | {} | {:.2} | {:.2} | {peak:.2} | {explained} |",
            family.name,
            family.size,
            1e3 * kp.seconds,
            1e3 * fr.seconds
        );
    }
}

fn growth() {
    println!("| Family | Sizes | KP time | FR time | KP memory | FR memory |\n|---|---|--:|--:|--:|--:|");
    for family in &FAMILIES[..5] {
        for size in [family.size, 10 * family.size] {
            let ratios = |equivalence| {
                let [small, large] =
                    in_turns(|| decide(family, size / 10, equivalence), || decide(family, size, equivalence));
                (large.seconds / small.seconds, large.bytes / small.bytes)
            };
            let [kp, fr] = [Kp, Fr].map(ratios);
            println!(
                "| {} | {} → {size} | {:.1} | {:.1} | {:.1} | {:.1} |",
                family.name,
                size / 10,
                kp.0,
                fr.0,
                kp.1,
                fr.1
            );
        }
    }
}

fn cube() {
    let bare = || {
        measure(|| {
            let mut seen = FxHashSet::from_iter([0u32]);
            let mut open = std::collections::VecDeque::from([0u32]);
            while let Some(set) = open.pop_front() {
                open.extend((0..20).map(|bit| set | 1 << bit).filter(|larger| *larger != set && seen.insert(*larger)));
            }
            assert_eq!(seen.len(), 1 << 20);
        })
    };
    let process: Process = copies("a#", 20).join(" | ").parse().unwrap();
    let own = || measure(|| assert_eq!(process.lts().unwrap().transition_count(), 20 << 19));
    let looping: Process = format!(
        "{} {}",
        (0..20).map(|i| format!("A{i} = a{i}.b{i}.A{i};")).collect::<String>(),
        copies("A#", 20).join(" | ")
    )
    .parse()
    .unwrap();
    let limits = ccsk::Limits::default().with_work(u64::MAX).with_memory(4096);
    let graph = || measure(|| assert_eq!(looping.state_graph_within(limits).unwrap().transition_count(), 20 << 20));
    let toggling = || {
        measure(|| {
            let mut seen = FxHashSet::from_iter([0u32]);
            let mut open = std::collections::VecDeque::from([0u32]);
            while let Some(set) = open.pop_front() {
                open.extend((0..20).map(|bit| set ^ 1 << bit).filter(|other| seen.insert(*other)));
            }
            assert_eq!(seen.len(), 1 << 20);
        })
    };
    println!("| System | Bare loop ms | ccsk ms | Ratio | Peak bytes a transition |\n|---|--:|--:|--:|--:|");
    for (name, [bare, own], transitions) in [
        ("LTS of 20 actions", in_turns(bare, own), 20 << 19),
        ("state graph of 20 loops", in_turns(toggling, graph), 20 << 20),
    ] {
        let ratio = own.seconds / bare.seconds;
        let bytes = own.bytes / f64::from(transitions);
        println!("| {name} | {:.0} | {:.0} | {ratio:.1} | {bytes:.1} |", 1e3 * bare.seconds, 1e3 * own.seconds);
    }
}

fn hard() {
    println!("| Family | Size | KP ms | FR ms |\n|---|--:|--:|--:|");
    for (name, pair) in [("tangle", families::tangle as fn(_) -> _), ("knot", families::knot)] {
        for size in [6, 9, 12, 15] {
            let [p, q] = parse(pair(size));
            let cell = |equivalence| match bisimilar(&p, &q, equivalence) {
                Ok(_) => format!("{:.0}", 1e3 * measure(|| bisimilar(&p, &q, equivalence)).seconds),
                Err(error) => format!("`{}` limit", error.limit()),
            };
            println!("| {name} | {size} | {} | {} |", cell(Kp), cell(Fr));
        }
    }
}

fn main() {
    measure::tables(&[("targets", targets), ("growth", growth), ("cube", cube), ("hard", hard)]);
}
