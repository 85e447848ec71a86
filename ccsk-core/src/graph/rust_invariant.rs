//! Looks for a state of a Rust machine that breaks a predicate. It keeps the states and no moves.

use std::fmt::{Debug, Display};
use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

use crate::index::scatter;
use crate::limits::{Meter, Metered};

/// A state, and the place of the one from which it was found.
struct Found<S> {
    state: S,
    source: u32,
}

/// The place of a state. With its hash at hand, the table grows and mostly misses without reading any state.
struct Slot {
    hash: u32,
    place: u32,
}

/// A first state, and each move with its target, as text.
pub(crate) struct Breach {
    pub start: String,
    pub moves: Vec<(String, String)>,
}

/// A shortest run to a state that is not good, if there is one.
pub(crate) fn breach<S, A, M>(
    initial: S,
    mut moves: impl FnMut(&S) -> M,
    mut is_good: impl FnMut(&S) -> bool,
    meter: &mut Meter,
) -> Metered<Option<Breach>>
where
    S: Eq + Hash + Debug,
    A: Display,
    M: IntoIterator<Item = (A, S)>,
{
    let mut found = Vec::<Found<S>>::new();
    let mut table = HashTable::<Slot>::new();
    let mut targets = vec![initial];
    let mut source = 0;
    for next in 0.. {
        meter.work(16 + 16 * targets.len())?;
        for state in targets.drain(..) {
            let hash = FxBuildHasher.hash_one(&state) as u32;
            let is_same = |slot: &Slot| slot.hash == hash && found[slot.place as usize].state == state;
            let Entry::Vacant(vacant) = table.entry(scatter(hash.into()), is_same, |slot| scatter(slot.hash.into()))
            else {
                continue;
            };
            vacant.insert(Slot { hash, place: found.len() as u32 });
            let is_bad = !is_good(&state);
            found.push(Found { state, source });
            if is_bad {
                return Ok(Some(way_to_the_last(&found, moves)));
            }
            meter.states(found.len())?;
            meter.store(size_of::<Found<S>>() + size_of::<Slot>())?;
        }
        let Some(Found { state, .. }) = found.get(next as usize) else { break };
        source = next;
        for (_, target) in moves(state) {
            targets.push(target);
            // One state may have endless moves.
            meter.states(targets.len())?;
        }
    }
    Ok(None)
}

/// The labels were not kept, so the machine is asked for them again.
fn way_to_the_last<S, A, M>(found: &[Found<S>], mut moves: impl FnMut(&S) -> M) -> Breach
where
    S: Eq + Debug,
    A: Display,
    M: IntoIterator<Item = (A, S)>,
{
    let places = std::iter::successors(Some(found.len() - 1), |at| Some(found[*at].source as usize));
    let step = |Found { state, source }: &Found<S>| {
        let label = moves(&found[*source as usize].state).into_iter().find(|(_, target)| target == state);
        let label = label.map_or("(a move that the machine did not give again)".into(), |(label, _)| label.to_string());
        (label, format!("{state:?}"))
    };
    let mut steps: Vec<_> = places.take_while(|at| *at > 0).map(|at| &found[at]).map(step).collect();
    steps.reverse();
    Breach { start: format!("{:?}", found[0].state), moves: steps }
}
