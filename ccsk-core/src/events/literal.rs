//! The paper's LTS over a finite set of keys, with no renaming.

use ccsk_syntax::label::name::Key;
use rustc_hash::{FxHashMap, FxHashSet};

use super::lts::{Lts, LtsEdge, StateId};
use super::unfolding::EventId;
use crate::index::Blocks;
use crate::limits::{LimitError, Limits, Meter};
use crate::term::process::Process;

impl Process {
    /// The LTS of the origin in which transitions take the given keys and the
    /// process's own, within the default limits.
    pub fn literal_lts(&self, keys: &[Key]) -> Result<Lts, LimitError> {
        self.literal_lts_within(keys, Limits::default())
    }

    /// As [`literal_lts`](Self::literal_lts), within the given limits.
    pub fn literal_lts_within(&self, keys: &[Key], limits: Limits) -> Result<Lts, LimitError> {
        let meter = &mut Meter::new(limits);
        let mut seen = FxHashSet::default();
        let keys: Vec<Key> = keys.iter().cloned().chain(self.keys()).filter(|key| seen.insert(key.clone())).collect();
        self.unfolded_to(Some(keys.len()), meter)?.explore_literally(&keys, meter)
    }

    fn explore_literally(&self, keys: &[Key], meter: &mut Meter) -> Result<Lts, LimitError> {
        let mut successors = Blocks::default();
        let mut parents = Vec::new();
        let mut events = Vec::new();
        let mut states = vec![self.origin()];
        let mut numbers = FxHashMap::from_iter([(self.origin(), StateId(0))]);
        let mut event_numbers = FxHashMap::default();
        while let Some(source) = states.get(successors.len()).cloned() {
            let state = StateId::new(successors.len());
            let size = 128 + size_of_val(source.fired());
            meter.work(keys.len().saturating_mul(self.net().len()))?;
            let mut row = Vec::new();
            for transition in keys.iter().flat_map(|key| source.forward_transitions_with(key).into_iter().flatten()) {
                let known = states.len() + events.len();
                let event = *event_numbers.entry(transition.event()).or_insert_with(|| {
                    events.push((transition.firing, transition.key.clone()));
                    EventId::new(events.len() - 1)
                });
                let target = *numbers.entry(transition.target()).or_insert_with_key(|target| {
                    states.push(target.clone());
                    parents.push(LtsEdge { state, event });
                    StateId::new(parents.len())
                });
                row.push(LtsEdge { state: target, event });
                meter.states(states.len())?;
                meter.events(events.len())?;
                meter.store(size_of::<LtsEdge>() + size * (states.len() + events.len() - known))?;
                meter.work(size)?;
            }
            successors.push_row(&row);
        }
        Ok(Lts { given: self.clone(), successors, parents, events, current: numbers[self], literal: true })
    }
}
