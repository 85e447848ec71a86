//! CCSK as an instance of the axiomatic approach (`ssec:instantiating`).

use std::hash::Hash;

use ccsk_syntax::label::name::{Action, Key};

use super::combined::{CombinedLts, TransitionId};
use super::ltsi::{Independence, Ltsi};
use crate::events::lts::Lts;
use crate::limits::{LimitError, Limits, Meter};
use crate::semantics::label::ProofLabel;
use crate::term::process::Process;

impl Lts {
    /// This system with proof labels and their independence (`def:ind-on-ccsk`).
    /// Its forward transitions are in the order of [`transitions`](Self::transitions).
    pub fn ltsi(&self) -> Result<Ltsi<Process, ProofLabel>, LimitError> {
        self.ltsi_within(Limits::default())
    }

    /// As [`ltsi`](Self::ltsi), with limits that the checks keep to as well.
    pub fn ltsi_within(&self, limits: Limits) -> Result<Ltsi<Process, ProofLabel>, LimitError> {
        self.instance(ProofLabel::clone, limits)
    }

    /// As [`ltsi`](Self::ltsi), for CCSK without proofs: the labels are `α[k]`.
    pub fn ltsi_without_proofs(&self) -> Result<Ltsi<Process, (Action, Key)>, LimitError> {
        self.ltsi_without_proofs_within(Limits::default())
    }

    /// As [`ltsi_without_proofs`](Self::ltsi_without_proofs), with limits that the checks keep to as well.
    pub fn ltsi_without_proofs_within(&self, limits: Limits) -> Result<Ltsi<Process, (Action, Key)>, LimitError> {
        self.instance(|label| (label.action(), label.key.clone()), limits)
    }

    fn instance<L: Clone + Eq + Hash>(
        &self,
        project: impl Fn(&ProofLabel) -> L,
        limits: Limits,
    ) -> Result<Ltsi<Process, L>, LimitError> {
        let meter = &mut Meter::new(limits);
        meter.store(160 * self.transition_count())?;
        let mut states = Vec::new();
        let mut proved = Vec::new();
        for process in self.states().map(|state| self.process(state)) {
            meter.store(128 + size_of_val(process.fired()))?;
            states.push(process);
        }
        for label in self.events.iter().map(|(firing, key)| self.given.tree().label(*firing).with_key(key.clone())) {
            meter.store(128 + 4 * label.proof.trunk.len())?;
            proved.push(label);
        }
        // Numbering first spares hashing a term for each end of each transition.
        let labels: Vec<L> = proved.iter().map(project).collect();
        let events: Vec<usize> = self.transitions().map(|edge| edge.link.event.index()).collect();
        let lts = CombinedLts::new(
            self.transitions().map(|edge| (edge.source(), &labels[edge.link.event.index()], edge.target())),
        );
        let lts = lts.map(|state| states[state.index()].clone(), L::clone);
        let label = |t: TransitionId| &proved[events[t.index() / 2]];
        meter.work(proved.len().saturating_pow(2).saturating_mul(16))?;
        let independence = Independence::by_class(
            &lts.shape,
            |t| events[t.index() / 2],
            |t, u| label(t).is_independent(label(u)),
            meter,
        )?;
        Ok(Ltsi::trusted(lts, independence, limits))
    }
}
