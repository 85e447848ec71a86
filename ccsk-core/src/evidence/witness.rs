//! The bisimulation behind a "yes": for each move, the first answer that keeps the processes equivalent.

use ccsk_syntax::notation::glyph::Side;
use rustc_hash::FxHashSet;

use super::bisimulation::{Bisimulation, Triple};
use super::obligations::{Identity, Obligations};
use crate::decide::verdict::Verdict;
use crate::equivalence::Equivalence;
use crate::game::forward::Attacker;
use crate::game::pasts::find_bijection;
use crate::game::{forward, undoing};
use crate::graph::explore::Explorer;
use crate::graph::refine::classes;
use crate::graph::space::Space;
use crate::limits::{LimitError, Meter, Metered};
use crate::state::store::Store;
use crate::term::process::Process;

impl Verdict {
    /// A bisimulation that relates the processes; `None` if there is none.
    ///
    /// It lists states, so it can reach a limit where the verdict did not. The equivalences
    /// that undo forget nothing, so on a loop they have no finite one.
    pub fn bisimulation(&self) -> Result<Option<Bisimulation>, LimitError> {
        self.is_bisimilar()
            .then(|| bisimulation(self.processes.each_ref(), self.equivalence(), &mut Meter::new(self.limits)))
            .transpose()
    }
}

/// Whether the defender wins from a triple.
type Oracle = Box<dyn FnMut(&Triple, &mut Meter) -> Metered<bool>>;

fn oracle(processes: [&Process; 2], equivalence: Equivalence, meter: &mut Meter) -> Metered<Oracle> {
    if equivalence.undoes() {
        let mut solver = undoing::solver(processes, equivalence, usize::MAX);
        return Ok(Box::new(move |triple, meter| {
            Ok(solver.solve_matched([&triple.left, &triple.right], &triple.bijection, meter)?.0.is_won)
        }));
    }
    let Some(interleaving) = equivalence.as_interleaving() else {
        let mut solver = forward::solver(Store::new(processes, meter)?, equivalence, Attacker::default(), None);
        return Ok(Box::new(move |triple, meter| {
            Ok(solver.solve_matched([&triple.left, &triple.right], &triple.bijection, meter)?.0.is_won)
        }));
    };
    let mut store = Store::new(processes, meter)?;
    let mut explorer = Explorer::of_terms();
    let mut known = Vec::new();
    Ok(Box::new(move |triple, meter| {
        let mut states = [0; 2];
        for (state, process) in states.iter_mut().zip([&triple.left, &triple.right]) {
            let loaded = store.load(process, meter)?;
            *state = explorer.space.add(&mut store, loaded, meter)? as usize;
        }
        if known.len() < explorer.space.len() {
            explorer.run(&mut store, meter)?;
            known = classes(&explorer.graph, interleaving, meter)?;
        }
        Ok(known[states[0]] == known[states[1]])
    }))
}

/// For processes that are known to be bisimilar.
fn bisimulation(processes: [&Process; 2], equivalence: Equivalence, meter: &mut Meter) -> Metered<Bisimulation> {
    let [mut left, mut right] = processes.map(Process::clone);
    if equivalence.undoes() {
        left = left.unfolded_to(None, meter)?;
        right = right.unfolded_to(None, meter)?;
    }
    let mut wins = oracle([&left, &right], equivalence, meter)?;
    let mut obligations = Obligations::new(equivalence, [&left, &right].into_iter(), meter)?;
    let mut triples = vec![Triple::new(left.clone(), right.clone(), Vec::new())];
    if equivalence.has_history() && !(left.is_standard() && right.is_standard()) {
        let winning =
            |pairs: &Vec<_>, meter: &mut Meter| wins(&Triple::new(left.clone(), right.clone(), pairs.clone()), meter);
        triples[0].bijection = find_bijection([&left, &right], equivalence, meter, winning)?
            .expect("bisimilar processes have a winning bijection");
        triples.push(Triple::new(left.origin(), right.origin(), Vec::new()));
    }
    let mut seen: FxHashSet<Identity> =
        triples.iter().map(|triple| obligations.identity(triple, meter)).collect::<Metered<_>>()?;
    let mut next = 0;
    while let Some(triple) = triples.get(next).cloned() {
        next += 1;
        let mut accept = |mut reached: Vec<(Triple, Identity)>, meter: &mut Meter| {
            reached.retain(|(_, identity)| !seen.contains(identity));
            for (triple, _) in &reached {
                if !wins(triple, meter)? {
                    return Ok(false);
                }
            }
            for (mut triple, _) in reached.into_iter().filter(|(_, identity)| seen.insert(identity.clone())) {
                let size = |process: &Process| {
                    64 * process.fired().len() + if process.tree().is_whole() { 0 } else { 24 * process.net().len() }
                };
                meter.keep(256 + size(&triple.left) + size(&triple.right))?;
                meter.states(triples.len() + 1)?;
                triple.bijection.sort_by_cached_key(|(key, _)| triple.left.firing_of(key));
                triples.push(triple);
            }
            Ok(true)
        };
        for side in Side::BOTH {
            let unanswered = meter.briefly(|meter| obligations.unanswered(&triple, side, &mut accept, meter))?;
            assert!(unanswered.is_none(), "the defender wins from each triple, so each move has an answer");
            obligations.standstills.clear();
        }
    }
    Ok(Bisimulation::new(equivalence, triples))
}
