//! Looks for a state of a Rust machine that breaks a predicate. It keeps the states and no moves.

use std::fmt::{Debug, Display};
use std::hash::Hash;

use crate::limits::{Meter, Metered};
use crate::panics::caught;
use crate::search::{BreadthFirst, Generated};
use crate::term::net::Port;

/// A first state, and each move with its target, as text.
pub(crate) struct BadRun {
    pub start: String,
    pub moves: Vec<(String, String)>,
    /// If the machine or the predicate panicked in the last state, the message.
    pub panic: Option<String>,
}

/// A shortest run to a state that is not good, if there is one.
pub(crate) fn breach<S, A, M>(
    initial: S,
    mut moves: impl FnMut(&S) -> M,
    mut is_good: impl FnMut(&S) -> bool,
    meter: &mut Meter,
) -> Metered<Option<BadRun>>
where
    S: Eq + Hash + Debug,
    A: Display,
    M: IntoIterator<Item = (A, S)>,
{
    let generate = |state: &S, out: &mut Vec<(Port, S)>, meter: &mut Meter| {
        for (_, target) in moves(state) {
            out.push((Port::TAU, target));
            // One state may have endless moves.
            meter.states(out.len())?;
        }
        Ok(())
    };
    let mut system = Generated::new(initial, generate, meter)?;
    let mut search = BreadthFirst::keeping_parents();
    // The state that the user's code is working on.
    let mut current = 0;
    let find_bad = || {
        let mut checked = 0;
        loop {
            for state in &system.states()[checked..] {
                current = checked;
                if !is_good(state) {
                    return Ok(true);
                }
                checked += 1;
            }
            current = search.visited();
            if search.visit(&mut system, meter)?.is_none() {
                return Metered::Ok(false);
            }
        }
    };
    let panic = match caught(find_bad) {
        Ok(is_found) if !is_found? => return Ok(None),
        Ok(_) => None,
        Err(message) => Some(message),
    };
    let states = system.into_states();
    let way: Vec<&S> = search.way_to(current).into_iter().map(|state| &states[state]).collect();
    Ok(Some(BadRun { panic, ..run_through(&way, moves) }))
}

/// The labels were not kept, so the machine is asked for them again.
fn run_through<S, A, M>(way: &[&S], mut moves: impl FnMut(&S) -> M) -> BadRun
where
    S: Eq + Debug,
    A: Display,
    M: IntoIterator<Item = (A, S)>,
{
    let mut steps = Vec::new();
    for pair in way.windows(2) {
        let label = match moves(pair[0]).into_iter().find(|(_, target)| target == pair[1]) {
            Some((label, _)) => label.to_string(),
            None => "(a move that the machine did not give again)".to_owned(),
        };
        steps.push((label, format!("{:?}", pair[1])));
    }
    BadRun { start: format!("{:?}", way[0]), moves: steps, panic: None }
}
