//! Against merc_refinement, from `.aut` text to a verdict.

use std::fmt::Write;
use std::fs::File;
use std::process::Command;

use ccsk::{Aut, Limits, Preorder, refines};
use ccsk_reference::Rng;
use merc_refinement::{ExplorationStrategy, RefinementType};
use merc_utilities::Timing;

use crate::systems::{Large, large, ours, seeded_pair, theirs, transitions};
use crate::timed;

fn by_us([left, right]: &[Vec<u8>; 2], preorder: Preorder) -> bool {
    refines(&ours(left), &ours(right), preorder).unwrap().holds()
}

fn by_merc([left, right]: &[Vec<u8>; 2], preorder: Preorder, reduces_first: bool) -> bool {
    let kind = if preorder == Preorder::Failures {
        RefinementType::StableFailures
    } else {
        RefinementType::FailuresDivergences
    };
    merc_refinement::refines(
        theirs(left),
        theirs(right),
        kind,
        ExplorationStrategy::BFS,
        reduces_first,
        false,
        &mut Timing::new(),
    )
    .0
}

const BOTH: [Preorder; 2] = [Preorder::Failures, Preorder::FailuresDivergences];

pub fn table() {
    let mut agreed = [0, 0];
    for mut rng in (0..1000).map(Rng::with_seed) {
        let pair = seeded_pair(&mut rng);
        for preorder in BOTH {
            let holds = by_us(&pair, preorder);
            assert_eq!(
                holds,
                by_merc(&pair, preorder, false),
                "{preorder}: {:?}",
                pair.each_ref().map(|aut| String::from_utf8_lossy(aut))
            );
            agreed[usize::from(holds)] += 1;
        }
    }
    println!("{} noes and {} yeses agree\n", agreed[0], agreed[1]);
    println!("| System | Transitions | Preorder | Holds | merc ms | ccsk ms | Ratio |\n|---|--:|---|---|--:|--:|--:|");
    for Large { name, pair, .. } in large() {
        for preorder in BOTH {
            let [mut own, mut peer] = [f64::MAX; 2];
            let mut holds = false;
            // merc runs with and without reducing first, and the faster counts.
            for reduces_first in [true, false, true] {
                holds = timed(&mut own, || by_us(&pair, preorder));
                assert_eq!(holds, timed(&mut peer, || by_merc(&pair, preorder, reduces_first)));
            }
            let size = transitions(&pair[0]);
            println!(
                "| {name} | {size} | {preorder} | {holds} | {:.0} | {:.0} | {:.1} |",
                1e3 * peer,
                1e3 * own,
                peer / own
            );
        }
    }
}

pub const IN_A_PROCESS_OF_ITS_OWN: &str = "--peak-memory";

/// Checks the weak traces of two files, and prints the most kibibytes that were resident. It needs Linux.
pub fn print_peak_memory(tool: &str, files: [&String; 2]) {
    let [left, right] = files.map(|file| File::open(file).unwrap());
    let holds = if tool == "merc" {
        let [left, right] = [left, right].map(|file| merc_lts::read_aut(file).unwrap());
        merc_refinement::refines(
            left,
            right,
            RefinementType::Weaktrace,
            ExplorationStrategy::BFS,
            false,
            false,
            &mut Timing::new(),
        )
        .0
    } else {
        let [left, right] =
            [left, right].map(|file| Aut::read(file, tool, Limits::default()).unwrap().process().unwrap());
        refines(&left, &right, Preorder::WeakTraces).unwrap().holds()
    };
    assert!(holds);
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    print!("{}", status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap().trim_end_matches("kB").trim());
}

pub fn memory() {
    if !cfg!(target_os = "linux") {
        return println!("skipped: the peak is read from Linux's /proc");
    }
    println!("| States | Moves a state | merc MiB | ccsk MiB | Ratio |\n|--:|--:|--:|--:|--:|");
    let files = ["left", "right"].map(|side| std::env::temp_dir().join(format!("ccsk-peers-{side}.aut")));
    for (states, moves) in [(1_500_000, 1), (1_500_000, 3)] {
        let mut text = format!("des (0, {}, {states})\n", moves * states);
        for (state, nth) in (0..states).flat_map(|state| (0..moves).map(move |nth| (state, nth))) {
            let label = ["a", "b", "i"][(state + nth) % 3];
            let target = (state * (1 + 2 * nth) + 1) % states;
            writeln!(text, "({state}, \"{label}\", {target})").unwrap();
        }
        std::fs::write(&files[0], text).unwrap();
        std::fs::write(&files[1], "des (0, 2, 1)\n(0, \"a\", 0)\n(0, \"b\", 0)\n").unwrap();
        let [peer, own] = ["merc", "ccsk"].map(|tool| {
            let run = Command::new(std::env::current_exe().unwrap())
                .args([IN_A_PROCESS_OF_ITS_OWN, tool])
                .args(&files)
                .output();
            String::from_utf8(run.unwrap().stdout).unwrap().parse::<f64>().unwrap() / 1024.0
        });
        println!("| {states} | {moves} | {peer:.0} | {own:.0} | {:.1} |", own / peer);
    }
    for file in files.iter() {
        std::fs::remove_file(file).unwrap();
    }
}
