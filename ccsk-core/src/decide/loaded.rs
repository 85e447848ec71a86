//! The two processes of a question, as states.

use crate::equivalence::Equivalence;
use crate::equivalence::shortcut::Shortcut;
use crate::limits::{Meter, Metered};
use crate::state::store::{State, Store};
use crate::stress::Threshold;
use crate::term::process::Process;

/// The least work that is spent on something which only may help.
pub(super) const QUICK_TRY: Threshold = Threshold { usual: 1 << 18, tiny: 256 };

/// Two states that are equivalent to the processes.
pub(crate) struct Loaded {
    pub store: Store,
    pub states: [State; 2],
    /// The depth to which games are played, if one of the states is known to have an infinite graph.
    pub horizon: Option<u32>,
    /// Whether the states may have fewer `τ`s than the processes.
    pub may_lack_taus: bool,
}

impl Loaded {
    pub fn new(store: Store, states: [State; 2]) -> Self {
        Self { store, states, horizon: None, may_lack_taus: false }
    }

    /// With their sequential parts reduced, as far as the equivalence allows.
    pub fn reduced(processes: [&Process; 2], equivalence: Equivalence, meter: &mut Meter) -> Metered<Self> {
        let (store, states) = Store::of_pair(processes, meter)?;
        let mut loaded = Self::new(store, states);
        // Listed graphs are left to the reductions, where those decide.
        let is_left_as_it_is = loaded.store.is_on_demand()
            || match processes.map(Process::is_listed) {
                [true, true] => !equivalence.undoes(),
                [false, false] => false,
                _ => equivalence.as_interleaving().is_some() && loaded.store.listed_size() > QUICK_TRY.get() / 64,
            };
        let by = equivalence.row().reduction;
        if !loaded.is_one_state() && !is_left_as_it_is && Shortcut::ReduceSequentialParts(by).is_sound_for(equivalence)
        {
            let budget = (QUICK_TRY.get() + 1024 * (loaded.store.len() + loaded.store.listed_size())) as u64;
            let reduce = |meter: &mut Meter| loaded.store.with_sequential_parts_reduced(states, by, meter);
            if let Some(reduced) = meter.attempt(budget, reduce)? {
                loaded.states = reduced.states;
                loaded.may_lack_taus = reduced.may_lack_taus;
            }
        }
        if loaded.is_one_state() { Ok(loaded) } else { loaded.with_horizon(processes, meter) }
    }

    /// In a store that can load each state that the processes have been in.
    pub fn as_written(processes: [&Process; 2], meter: &mut Meter) -> Metered<Self> {
        let (store, states) = Store::of_pair(processes, meter)?;
        Self::new(store, states).with_horizon(processes, meter)
    }

    fn with_horizon(mut self, processes: [&Process; 2], meter: &mut Meter) -> Metered<Self> {
        for (_, state) in processes.into_iter().zip(self.states).filter(|(process, _)| process.is_recursive()) {
            if meter.attempt(QUICK_TRY.get() as u64, |meter| self.store.is_endless(state, meter))? == Some(true) {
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
        Self { store: self.store.fork(), ..*self }
    }
}
