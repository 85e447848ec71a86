//! Against SPIN and stateright, on one thread each: an invariant of a model with millions of states.

use std::marker::PhantomData;
use std::path::Path;
use std::process::Command;

use ccsk::{Limits, Model, Process};
use stateright::{Checker, Model as _, Property};

use crate::programs::{Diners, FilterLock, Program, TicketLock};
use crate::timed;

struct Threads<P>(PhantomData<P>);

impl<P: Program> stateright::Model for Threads<P> {
    type State = P;
    type Action = usize;

    fn init_states(&self) -> Vec<P> {
        vec![P::start()]
    }

    fn actions(&self, _: &P, actions: &mut Vec<usize>) {
        actions.extend(0..P::THREADS);
    }

    fn next_state(&self, state: &P, thread: usize) -> Option<P> {
        state.after(thread)
    }

    fn properties(&self) -> Vec<Property<Self>> {
        vec![Property::always("mutual exclusion", |_, state: &P| state.is_exclusive())]
    }
}

/// The number of states.
pub fn by_stateright<P: Program>() -> usize {
    let checker = Threads::<P>(PhantomData).checker().threads(1).spawn_bfs().join();
    checker.assert_properties();
    checker.unique_state_count()
}

/// Builds SPIN's verifier in a folder, if SPIN is there. That is not timed.
fn verifier(promela: &str, threads: usize, folder: &Path) -> Option<Command> {
    std::fs::write(folder.join("model.pml"), promela).unwrap();
    let generated =
        Command::new("spin").args([&format!("-DN={threads}"), "-a", "model.pml"]).current_dir(folder).output();
    assert!(generated.ok()?.status.success());
    let options = ["-O2", "-w", "-DSAFETY", "-DBFS", "-o", "pan", "pan.c"];
    assert!(Command::new("cc").args(options).current_dir(folder).status().unwrap().success());
    let mut pan = Command::new(folder.join("pan"));
    pan.arg("-w24").current_dir(folder);
    Some(pan)
}

/// The number of states. SPIN checks the assertion and looks for a deadlock in one search.
fn by_spin(pan: &mut Command) -> usize {
    let report = String::from_utf8(pan.output().unwrap().stdout).unwrap();
    assert!(report.contains("errors: 0"), "{report}");
    report.lines().find_map(|line| line.trim().strip_suffix(" states, stored")?.parse().ok()).unwrap()
}

fn row<P: Program>(name: &str, [model, promela]: [&str; 2], exclusion: &str) {
    let system: Process =
        model.parse::<Model>().unwrap().with_const("N", P::THREADS as i64).unwrap().get("Left").unwrap();
    let roomy = Limits::default().with_memory(8 << 10).with_work(u64::MAX);
    let states = system.state_graph_within(roomy).unwrap().state_count();
    let folder = std::env::temp_dir().join(format!("ccsk-peers-{}", std::process::id()));
    std::fs::create_dir_all(&folder).unwrap();
    let mut pan = verifier(promela, P::THREADS, &folder);
    let [mut spin, mut stateright, mut exclusive, mut live] = [f64::MAX; 4];
    for _ in 0..2 {
        for pan in pan.iter_mut() {
            assert_eq!(timed(&mut spin, || by_spin(pan)), states);
        }
        assert_eq!(timed(&mut stateright, by_stateright::<P>), states);
        for (best, formula) in [(&mut exclusive, exclusion), (&mut live, "always !deadlock")] {
            assert_eq!(timed(best, || system.satisfies(&formula.parse().unwrap())), Ok(true));
        }
    }
    std::fs::remove_dir_all(folder).unwrap();
    let slower = exclusive.max(live);
    let of_spin = |figure: f64| if pan.is_some() { format!("{figure:.2}") } else { "skipped: no `spin`".into() };
    println!(
        "| {name}, N = {} | {states} | {} | {stateright:.2} | {exclusive:.2} | {live:.2} | {} | {:.2} |",
        P::THREADS,
        of_spin(spin),
        of_spin(slower / spin),
        slower / stateright
    );
}

pub fn table() {
    println!("| Model | States | SPIN s | stateright s | Exclusion s | No deadlock s | Slower ÷ SPIN | ÷ stateright |");
    println!("|---|{}", "--:|".repeat(7));
    let one_inside = "always [enter(..)][enter(..)]false";
    let filter = [
        include_str!("../../tests/cases/values/filter_lock.ccsk"),
        include_str!("../../tests/cases/values/filter_lock.pml"),
    ];
    row::<FilterLock<5>>("filter lock", filter, one_inside);
    let ticket = [include_str!("../../tests/cases/values/ticket_lock.ccsk"), include_str!("../models/ticket_lock.pml")];
    row::<TicketLock<8>>("ticket lock", ticket, one_inside);
    let diners = [include_str!("../models/diners.ccsk"), include_str!("../models/diners.pml")];
    row::<Diners<12>>("diners", diners, "always forall i in 0..12 { !(<eat(i)>true & <eat((i + 1) % 12)>true) }");
}
