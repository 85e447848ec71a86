//! Logs, sagas and data: `cargo bench --bench designs [-- TABLE]`.
//!
//! Each ratio compares two measurements of this one run.

mod measure;

use ccsk::{Design, Process, TestOptions, ccsk, follows};
use measure::{Cost, in_turns, measure};

fn print_growth(name: &str, sizes: [usize; 2], cost: impl Fn(usize) -> Cost) {
    let [small, large] = in_turns(|| cost(sizes[0]), || cost(sizes[1]));
    let [time, memory] = [large.seconds / small.seconds, large.bytes / small.bytes];
    println!("| {name} | {} → {} | {time:.1} | {memory:.1} | {:.0} |", sizes[0], sizes[1], 1e3 * large.seconds);
}

fn growth() {
    println!("| Work | Sizes | Time | Memory | The larger, ms |\n|---|---|--:|--:|--:|");
    let transfers = ccsk! { T(i) = debit(i).credit(i).T(i); T(0) | T(1) };
    let design = Design::of(transfers).undoable(["debit"]);
    let round = ["debit(0)", "debit(1)", "undo_debit(0)", "credit(1)", "debit(0)", "credit(0)"];
    print_growth("a log", [1_000_000, 10_000_000], |length| {
        measure(|| {
            assert!(follows(&design, round.iter().cycle().take(length), &TestOptions::default()).unwrap().holds())
        })
    });
    for (name, beside, sizes) in
        [("a saga in a row", "", [1000, 10_000]), ("the same beside another thread", "| other", [10, 100])]
    {
        print_growth(name, sizes, |steps| {
            let saga: Process =
                format!("S(i) = if i < {steps} {{ step(i).S(i + 1) }} else {{ done }}; S(0) {beside}").parse().unwrap();
            measure(|| Design::of(&saga).undoable(["step"]).failing(["step"]).process().unwrap())
        });
    }
    print_growth("reading a restriction of a gate, with its warnings", [300, 3000], |count| {
        let text = format!(r"(par i in 0..{count} {{ c(0, i) | 'c(0, i).d(i) }}) \ c");
        measure(|| assert!(text.parse::<Process>().unwrap().warnings().is_empty()))
    });
}

fn main() {
    measure::tables(&[("growth", growth)]);
}
