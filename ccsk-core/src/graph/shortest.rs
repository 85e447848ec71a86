//! A shortest run to some kind of move, in a graph that is not listed.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::limits::{Meter, Metered};
use crate::state::machine::State;

/// A move that a run may take, with whatever the caller wants back for it.
pub(crate) struct Candidate<M> {
    pub label: M,
    pub target: State,
    pub ends_the_run: bool,
}

/// The labels of a shortest run with at most so many moves, if there is one.
pub(crate) fn shortest_run<M: Copy>(
    start: State,
    most_moves: u32,
    mut moves: impl FnMut(State, &mut Meter) -> Metered<Vec<Candidate<M>>>,
    meter: &mut Meter,
) -> Metered<Option<Vec<M>>> {
    let mut open = VecDeque::from([(start, 0)]);
    let mut found_by = FxHashMap::<State, (State, M)>::default();
    meter.briefly(|meter| {
        while let Some((source, depth)) = open.pop_front().filter(|(_, depth)| *depth < most_moves) {
            for Candidate { label, target, ends_the_run } in moves(source, meter)? {
                meter.work(16)?;
                if ends_the_run {
                    let back = std::iter::successors(Some((source, label)), |(state, _)| found_by.get(state).copied());
                    let mut run: Vec<M> = back.map(|(_, label)| label).collect();
                    run.reverse();
                    return Ok(Some(run));
                } else if target != start && !found_by.contains_key(&target) {
                    meter.store(2 * size_of::<(State, State, M)>())?;
                    found_by.insert(target, (source, label));
                    open.push_back((target, depth + 1));
                }
            }
        }
        Ok(None)
    })
}
