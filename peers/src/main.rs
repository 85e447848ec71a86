//! Compares verdicts and speed with other tools: `cargo run --release --manifest-path peers/Cargo.toml [-- TABLE]`.
//!
//! Each ratio compares two measurements of this one run.

mod data;
mod fixpoints;
mod invariants;
mod machines;
mod programs;
mod reduction;
mod refinement;
mod spin;
mod systems;

use std::time::Instant;

/// Runs some work, and keeps the least time that it has taken.
fn timed<T>(best: &mut f64, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let value = work();
    *best = best.min(start.elapsed().as_secs_f64());
    value
}

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    if let [mode, tool, left, right] = &wanted[..]
        && mode == refinement::IN_A_PROCESS_OF_ITS_OWN
    {
        return refinement::print_peak_memory(tool, [left, right]);
    }
    if let [mode, tool] = &wanted[..]
        && mode == data::IN_A_PROCESS_OF_ITS_OWN
    {
        return data::run_alone(tool);
    }
    let tables: [(&str, fn()); 8] = [
        ("reduction", reduction::table),
        ("refinement", refinement::table),
        ("fixpoints", fixpoints::table),
        ("memory", refinement::memory),
        ("invariants", invariants::table),
        ("reduced", invariants::reduced_table),
        ("data", data::table),
        ("machines", machines::table),
    ];
    for (name, print) in tables.iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|each| each == name)) {
        println!("\n{name}\n");
        print();
    }
}
