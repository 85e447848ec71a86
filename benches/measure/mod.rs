//! Times and peaks of the heap, and the choice of tables.

use std::hint::black_box;
use std::time::{Duration, Instant};

use peak_alloc::PeakAlloc;

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

pub struct Cost {
    pub seconds: f64,
    pub bytes: f64,
}

/// The least time of several runs, and the peak of the heap above its start.
pub fn measure<T>(mut work: impl FnMut() -> T) -> Cost {
    let before = HEAP.current_usage();
    let begun = Instant::now();
    HEAP.reset_peak_usage();
    let mut least = Duration::MAX;
    let mut runs = 0;
    while begun.elapsed() < Duration::from_millis(if runs < 3 { 3000 } else { 200 }) {
        let start = Instant::now();
        black_box(work());
        least = least.min(start.elapsed());
        runs += 1;
    }
    Cost { seconds: least.as_secs_f64(), bytes: (HEAP.peak_usage() - before) as f64 }
}

/// Measures two things in turns, so that a busy spell of the machine hits both.
pub fn in_turns(mut first: impl FnMut() -> Cost, mut second: impl FnMut() -> Cost) -> [Cost; 2] {
    let least = |one: Cost, other: Cost| if one.seconds <= other.seconds { one } else { other };
    (0..2).fold([first(), second()], |[one, other], _| [least(one, first()), least(other, second())])
}

/// Prints the tables that the arguments name, or all of them.
pub fn tables(tables: &[(&str, fn())]) {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    for (name, print) in tables.iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|each| each == name)) {
        println!("\n{name}\n");
        print();
    }
}
