//! Against SPIN and stateright: an invariant of a model with millions of states.

use std::marker::PhantomData;

use ccsk::{Limits, Model, Process};
use stateright::{Checker, Model as _, Property};

use crate::programs::{Diners, FilterLock, Program, TicketLock};
use crate::spin::{Search, Verifier};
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
pub fn by_stateright<P: Program>(threads: usize) -> usize {
    let checker = Threads::<P>(PhantomData).checker().threads(threads).spawn_bfs().join();
    checker.assert_properties();
    checker.unique_state_count()
}

fn sized(model: &str, size: usize) -> Process {
    model.parse::<Model>().unwrap().with_const("N", size).unwrap().get("Left").unwrap()
}

fn row<P: Program>(name: &str, [model, promela]: [&str; 2], exclusion: &str) {
    let system = sized(model, P::THREADS);
    let roomy = Limits::default().with_memory(8 << 10).with_work(u64::MAX);
    let states = system.state_graph_within(roomy).unwrap().state_count();
    let [breadth_first, depth_first] =
        [Search::BreadthFirst, Search::DepthFirst].map(|search| Verifier::build(promela, P::THREADS, search));
    let mut theirs = [f64::INFINITY; 4];
    let mut ours = [f64::INFINITY; 2];
    for _ in 0..2 {
        if let Some((breadth_first, depth_first)) = breadth_first.as_ref().zip(depth_first.as_ref()) {
            assert_eq!(timed(&mut theirs[0], || breadth_first.states()), states);
            assert!(timed(&mut theirs[1], || depth_first.states()) <= states);
        }
        assert_eq!(timed(&mut theirs[2], || by_stateright::<P>(1)), states);
        assert_eq!(timed(&mut theirs[3], || by_stateright::<P>(2)), states);
        for (best, formula) in ours.iter_mut().zip([exclusion, "always !deadlock"]) {
            assert_eq!(timed(best, || system.satisfies(&formula.parse().unwrap())), Ok(true));
        }
    }
    let slower = ours[0].max(ours[1]);
    let cell = |seconds: f64| {
        if seconds.is_finite() { format!("{seconds:.1} ({:.2})", slower / seconds) } else { "no `spin`".into() }
    };
    println!(
        "| {name}, N = {} | {states} | {:.2} | {:.2} | {} |",
        P::THREADS,
        ours[0],
        ours[1],
        theirs.map(cell).join(" | ")
    );
}

/// Where both reduce: workers with private steps around a lock.
pub fn reduced_table() {
    const WORKERS: usize = 16;
    let Some(verifier) = Verifier::build(include_str!("../models/stages.pml"), WORKERS, Search::DepthFirstUnmerged)
    else {
        return println!("skipped: no `spin`");
    };
    let system = sized(include_str!("../../tests/cases/reductions/stages.ccsk"), WORKERS);
    let exclusion = "[-*.enter(0).(-leave(0))*.enter(1)]false".parse().unwrap();
    let [mut ours, mut spin] = [f64::INFINITY; 2];
    let mut states = 0;
    for _ in 0..2 {
        states = timed(&mut spin, || verifier.states());
        assert_eq!(timed(&mut ours, || system.satisfies(&exclusion)), Ok(true));
    }
    println!("| Workers | SPIN's states | SPIN s | ccsk s | Ratio |\n|{}", "--:|".repeat(5));
    println!("| {WORKERS} | {states} | {spin:.2} | {ours:.4} | {:.4} |", ours / spin);
}

pub fn table() {
    println!(
        "| Model | States | Exclusion s | No deadlock s | SPIN, breadth first | SPIN, depth first | stateright | on two threads |"
    );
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
