//! The two processes of a question, as states.

use crate::equivalence::Equivalence;
use crate::graph::refine::Interleaving;
use crate::limits::{Meter, Metered};
use crate::state::machine::{Machine, State};
use crate::stress::Threshold;
use crate::term::process::Process;

/// The least work that is spent on something which only may help.
pub(super) const QUICK_TRY: Threshold = Threshold { usual: 1 << 18, tiny: 256 };

/// Two states that are equivalent to the processes.
pub(crate) struct Loaded {
    pub machine: Machine,
    pub states: [State; 2],
    /// The depth to which games are played, if one of the states is known to have an infinite graph.
    pub horizon: Option<u32>,
}

impl Loaded {
    /// With their sequential parts reduced, as far as the equivalence allows.
    pub fn reduced(processes: [&Process; 2], equivalence: Equivalence, meter: &mut Meter) -> Metered<Self> {
        let (mut machine, mut states) = Machine::of_pair(processes, meter)?;
        // Two listed graphs are left to the reductions, but none of those proves directional bisimilarity.
        let is_left_as_it_is =
            processes.iter().all(|process| process.is_listed()) && equivalence != Equivalence::Directional;
        if states[0] != states[1] && !is_left_as_it_is {
            let by = if equivalence.hides_tau() { Interleaving::Branching } else { Interleaving::Strong };
            let budget = (QUICK_TRY.get() + 1024 * machine.len()) as u64;
            let reduced = meter.attempt(budget, |meter| machine.with_sequential_parts_reduced(states, by, meter))?;
            states = reduced.unwrap_or(states);
        }
        let loaded = Self { machine, states, horizon: None };
        if loaded.is_one_state() { Ok(loaded) } else { loaded.with_horizon(processes, meter) }
    }

    /// In a machine that can load each state that the processes have been in.
    pub fn as_written(processes: [&Process; 2], meter: &mut Meter) -> Metered<Self> {
        let (machine, states) = Machine::of_pair(processes, meter)?;
        Self { machine, states, horizon: None }.with_horizon(processes, meter)
    }

    fn with_horizon(mut self, processes: [&Process; 2], meter: &mut Meter) -> Metered<Self> {
        for (_, state) in processes.into_iter().zip(self.states).filter(|(process, _)| process.is_recursive()) {
            if meter.attempt(QUICK_TRY.get() as u64, |meter| self.machine.is_endless(state, meter))? == Some(true) {
                return Ok(Self { horizon: Some(meter.depth()), ..self });
            }
        }
        Ok(self)
    }

    pub fn is_one_state(&self) -> bool {
        self.states[0] == self.states[1]
    }

    /// A copy for a method of its own, whose tables can be dropped with it.
    pub fn fork(&self) -> Self {
        Self { machine: self.machine.fork(), ..*self }
    }
}
