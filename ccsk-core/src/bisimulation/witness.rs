//! The bisimulation behind a "yes": for each move, the first answer that keeps the processes equivalent.

use rustc_hash::FxHashSet;

use super::game::forward::{Forward, Rules};
use super::game::reversible::Reversible;
use super::game::solver::Solver;
use super::obligations::{Identity, Obligations};
use super::pasts::find_bijection;
use crate::equivalence::Equivalence;
use crate::graph::explore::Explorer;
use crate::graph::machine::Machine;
use crate::graph::refine::{Interleaving, classes};
use crate::limits::{Meter, Metered};
use crate::term::glyph::Side;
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
    /// Each left key with its right key. Weak KP matches the visible keys,
    /// and weak, branching, strong and step bisimulations none.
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
/// Each triple stands for all its renamings, which keeps the relation finite. With
/// recursion it also stands for every triple that has the same left to run, and the same
/// matched events bearing on that.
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

/// Whether the defender wins from a triple.
type Oracle = Box<dyn FnMut(&Triple, &mut Meter) -> Metered<bool>>;

fn oracle(processes: [&Process; 2], equivalence: Equivalence, meter: &mut Meter) -> Metered<Oracle> {
    let interleaving = match equivalence {
        Equivalence::Weak => Interleaving::Weak,
        Equivalence::Branching => Interleaving::Branching,
        Equivalence::Strong => Interleaving::Strong,
        Equivalence::Hhp | Equivalence::Fr => {
            let mut solver = Solver::new(Reversible::new(processes, usize::MAX));
            return Ok(Box::new(move |triple, meter| {
                Ok(solver.solve(&Reversible::start_from([&triple.left, &triple.right], &triple.bijection).0, meter)?.1)
            }));
        }
        _ => {
            let mut solver = Solver::new(Forward::new(Machine::new(processes, meter)?, Rules::of(equivalence)));
            return Ok(Box::new(move |triple, meter| {
                let start = solver.game.start_from([&triple.left, &triple.right], &triple.bijection, meter)?.0;
                Ok(solver.solve(&start, meter)?.1)
            }));
        }
    };
    let (mut machine, mut explorer, mut known) = (Machine::new(processes, meter)?, Explorer::new(false), Vec::new());
    Ok(Box::new(move |triple, meter| {
        let mut states = [0; 2];
        for (state, process) in states.iter_mut().zip([&triple.left, &triple.right]) {
            let loaded = machine.load(process, meter)?;
            *state = explorer.add(&mut machine, loaded, meter)? as usize;
        }
        if known.len() < explorer.states.len() {
            explorer.run(&mut machine, meter)?;
            known = classes(&explorer.graph, interleaving, meter)?;
        }
        Ok(known[states[0]] == known[states[1]])
    }))
}

/// For processes that are known to be bisimilar.
pub(super) fn bisimulation(
    processes: [&Process; 2],
    equivalence: Equivalence,
    meter: &mut Meter,
) -> Metered<Bisimulation> {
    let [mut left, mut right] = processes.map(Process::clone);
    if equivalence.implies(Equivalence::Hhp) {
        (left, right) = (left.unfolded_to(None, meter)?, right.unfolded_to(None, meter)?);
    }
    let (mut wins, mut obligations) = (
        oracle([&left, &right], equivalence, meter)?,
        Obligations::new(equivalence, [&left, &right].into_iter(), meter)?,
    );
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
        }
    }
    Ok(Bisimulation { equivalence, triples })
}
