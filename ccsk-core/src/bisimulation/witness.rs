//! The bisimulation behind a "yes": the defender's strategy, replayed on the terms.

use rustc_hash::FxHashSet;

use super::game::solver::{PositionId, Solver, Status};
use super::game::{Exchange, Label, NO_PAST};
use super::pasts::Pair;
use crate::equivalence::Equivalence;
use crate::limits::{Meter, Metered};
use crate::semantics::firing::Firing;
use crate::semantics::transition::Direction;
use crate::term::name::Key;
use crate::term::process::Process;

/// Two related states, and which of their past events correspond.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Triple {
    /// A state of the left process.
    pub left: Process,
    /// A state of the right process.
    pub right: Process,
    /// Each left key with its right key. Weak, strong and step bisimulations leave it empty.
    pub bijection: Vec<(Key, Key)>,
}

impl Triple {
    /// A triple, not yet checked in any way.
    pub fn new(left: Process, right: Process, bijection: Vec<(Key, Key)>) -> Self {
        Self { left, right, bijection }
    }
}

/// A relation that claims to be a bisimulation.
///
/// Each triple stands for all its renamings, which keeps the relation finite.
///
/// ```
/// use ccsk::{Bisimulation, Equivalence, ccsk, check};
///
/// let (p, q) = (ccsk! { a }, ccsk! { a + a });
/// let relation = check(&p, &q, Equivalence::Kp)?.bisimulation()?.unwrap();
/// relation.verify(&p, &q)?;
///
/// let damaged = Bisimulation::new(Equivalence::Kp, relation.triples()[..2].to_vec());
/// assert!(damaged.verify(&p, &q).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bisimulation {
    equivalence: Equivalence,
    triples: Vec<Triple>,
}

impl Bisimulation {
    /// A relation to [`verify`](Self::verify).
    pub fn new(equivalence: Equivalence, triples: Vec<Triple>) -> Self {
        Self { equivalence, triples }
    }

    /// The kind of bisimulation that it claims to be.
    pub fn equivalence(&self) -> Equivalence {
        self.equivalence
    }

    /// The related states.
    pub fn triples(&self) -> &[Triple] {
        &self.triples
    }
}

/// For processes that are known to be bisimilar.
pub(super) fn bisimulation(
    processes: [&Process; 2],
    equivalence: Equivalence,
    meter: &mut Meter,
) -> Metered<Bisimulation> {
    let pair = Pair::new(processes);
    let mut solver = Solver::new(equivalence, pair.nets.each_ref());
    let mut replay = Replay { equivalence, open: Vec::new(), seen: FxHashSet::default() };
    let [left, right] = processes.map(Process::clone);
    if equivalence.has_history() {
        let (bijection, start) = pair
            .winning_bijection(equivalence, &mut solver, meter)?
            .expect("bisimilar processes have a winning bijection");
        replay.add(Triple::new(left.clone(), right.clone(), pair.keys(&bijection)), start, meter)?;
        replay.add(Triple::new(left.origin(), right.origin(), Vec::new()), solver.solve(NO_PAST, meter)?.0, meter)?;
    } else {
        let past =
            pair.orders.each_ref().map(|order| order.entries.iter().map(|entry| entry.firing).collect::<Vec<_>>());
        replay.add(
            Triple::new(left, right, Vec::new()),
            solver.solve(past.each_ref().map(Vec::as_slice), meter)?.0,
            meter,
        )?;
    }

    let mut next = 0;
    while let Some((triple, position)) = replay.open.get(next).cloned() {
        next += 1;
        let round = solver.round(position, meter)?;
        for attack in 0..round.attack_count() {
            for exchange in (0..).map_while(|answer| round.exchange(attack, answer)) {
                if let Some(after) =
                    solver.after(&round, exchange, meter)?.filter(|after| solver.status(*after) == Status::Holding)
                {
                    replay.add(apply(&triple, exchange, equivalence), after, meter)?;
                    break;
                }
            }
        }
    }
    Ok(Bisimulation { equivalence, triples: replay.open.into_iter().map(|(triple, _)| triple).collect() })
}

struct Replay {
    equivalence: Equivalence,
    open: Vec<(Triple, PositionId)>,
    /// What has fired on each side, matched entry by entry where history matters.
    seen: FxHashSet<[Vec<Firing>; 2]>,
}

impl Replay {
    fn add(&mut self, mut triple: Triple, position: PositionId, meter: &mut Meter) -> Metered<()> {
        let size = triple.left.fired().len() + triple.right.fired().len();
        meter.work(64 + 16 * size + size * size / 4)?;
        let mut past = [&triple.left, &triple.right]
            .map(|side| side.firings().into_iter().map(|(_, firing)| firing).collect::<Vec<_>>());
        if self.equivalence.has_history() {
            triple.bijection.sort_by_cached_key(|(key, _)| triple.left.firing_of(key));
            past[1] = triple.bijection.iter().filter_map(|(_, key)| triple.right.firing_of(key)).collect();
        }
        if self.seen.insert(past) {
            self.open.push((triple, position));
            meter.states(self.open.len())?;
            meter.store(256 + 64 * size)?;
        }
        Ok(())
    }
}

fn apply(triple: &Triple, exchange: Exchange<'_>, equivalence: Equivalence) -> Triple {
    let (mut sides, mut bijection) = ([triple.left.clone(), triple.right.clone()], triple.bijection.clone());
    let fresh = || triple.left.fresh_keys().filter(|key| !triple.right.has_key(key));
    for (process, firings) in sides.iter_mut().zip(exchange.firings) {
        let direction = if let Label::Undo(_) = exchange.label { Direction::Backward } else { Direction::Forward };
        for (firing, key) in firings.iter().zip(fresh()) {
            let key = process.key_at(firing.first).unwrap_or(&key);
            *process = process.transition(*firing, key, direction).target();
        }
    }
    let [left, right] = sides;
    if equivalence.has_history() {
        bijection.extend(fresh().next().map(|key| (key.clone(), key)));
        bijection.retain(|(key, _)| left.has_key(key));
    }
    Triple { left, right, bijection }
}
