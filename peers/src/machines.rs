//! `assert_invariant!` against stateright, on the same Rust code.

use ccsk::assert_invariant;

use crate::invariants::by_stateright;
use crate::programs::{Diners, FilterLock, Program, TicketLock};
use crate::timed;

/// The number of states.
fn by_us<P: Program>() -> usize {
    let moves = |state: &P| Vec::from_iter((0..P::THREADS).filter_map(|thread| Some((thread, state.after(thread)?))));
    let mut states = 0;
    assert_invariant!(P::start(), moves, |state| {
        states += 1;
        state.is_exclusive()
    });
    states
}

fn row<P: Program>(name: &str) {
    let [mut own, mut peer] = [f64::MAX; 2];
    let mut states = 0;
    for _ in 0..2 {
        states = timed(&mut own, by_us::<P>);
        assert_eq!(states, timed(&mut peer, || by_stateright::<P>(1)));
    }
    println!("| {name}, N = {} | {states} | {peer:.2} | {own:.2} | {:.2} |", P::THREADS, own / peer);
}

pub fn table() {
    println!("| Machine | States | stateright s | ccsk s | ccsk ÷ stateright |\n|---|--:|--:|--:|--:|");
    row::<FilterLock<5>>("filter lock");
    row::<TicketLock<8>>("ticket lock");
    row::<Diners<12>>("diners");
}
