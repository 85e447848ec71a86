//! Checks a relation against the definitions.
//!
//! It plays no game and refines no graph, so that it can vouch for those.

use std::fmt;

use ccsk_syntax::debug_as_display;
use ccsk_syntax::label::name::Key;
use ccsk_syntax::notation::glyph::Side;
use rustc_hash::FxHashMap;

use super::bisimulation::{Bisimulation, Triple};
use super::obligations::{Identity, Obligations, renamed};
use crate::equivalence::Equivalence;
use crate::equivalence::table::PastKept;
use crate::index::{Rows, strong_components};
use crate::limits::{LimitError, Limits, Meter, Metered};
use crate::state::causes::Tracking;
use crate::term::process::Process;

/// Why a relation was not accepted as a bisimulation.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum VerifyError {
    /// The two processes, or the origins that KP and DP ask for, are not related.
    Missing(Process, Process),
    /// The map of the triple at this index is not a bijection of the pasts
    /// that preserves labels and, for KP, the order.
    BadBijection(usize),
    /// A move from the triple at this index, on this side and to this state,
    /// has no answer that stays in the relation.
    Unanswered(usize, Side, Process),
    /// The check is too large.
    Limit(LimitError),
}

impl fmt::Display for VerifyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Missing(left, right) => write!(f, "the relation does not relate `{left}` and `{right}`"),
            Self::BadBijection(triple) => {
                write!(f, "the map of triple {triple} is not a bijection of the kind required")
            }
            Self::Unanswered(triple, side, process) => {
                write!(f, "in triple {triple}, the move of the {side} to `{process}` has no answer in the relation")
            }
            Self::Limit(error) => write!(f, "{error}"),
        }
    }
}

impl std::error::Error for VerifyError {}

impl From<LimitError> for VerifyError {
    fn from(error: LimitError) -> Self {
        Self::Limit(error)
    }
}

debug_as_display!(VerifyError);

impl Bisimulation {
    /// Checks that this is a bisimulation of its kind and relates the two
    /// processes, within the default limits.
    pub fn verify(&self, left: &Process, right: &Process) -> Result<(), VerifyError> {
        self.verify_within(left, right, Limits::default())
    }

    /// A relation may speak of a process that is on demand as it is, or as it was written out.
    fn form_of(&self, process: &Process, meter: &mut Meter) -> Metered<Process> {
        let is_named = |form: &Process| {
            self.triples()
                .iter()
                .take(2)
                .any(|first| first.left.has_same_origin(form) || first.right.has_same_origin(form))
        };
        if !process.is_on_demand() || is_named(process) {
            return Ok(process.clone());
        }
        let reached = process.as_far_as_reached(None, meter)?;
        if is_named(&reached) {
            return Ok(reached);
        }
        Ok(process.written_out(None, &mut meter.clone()).unwrap_or(reached))
    }

    /// As [`verify`](Self::verify), within the given limits.
    pub fn verify_within(&self, left: &Process, right: &Process, limits: Limits) -> Result<(), VerifyError> {
        let kind = self.equivalence();
        let meter = &mut Meter::new(limits);
        if let Some(at) = self.triples().iter().position(|triple| kind.has_history() && !is_well_formed(triple, kind)) {
            return Err(VerifyError::BadBijection(at));
        }
        let left = &self.form_of(left, meter)?;
        let right = &self.form_of(right, meter)?;
        let origins = matches!(kind.row().past, PastKept::Compared(_)).then(|| (left.origin(), right.origin()));
        for (left, right) in origins.into_iter().chain([(left.clone(), right.clone())]) {
            // Where keys count by name, both sides are renamed alike. Otherwise each is renamed by itself.
            let by_name = kind.names_keys();
            let identity = matched_keys(&left, kind).into_iter().map(|key| (key.clone(), key));
            let wanted = Triple::new(left, right, identity.collect());
            let found = (!by_name || is_well_formed(&wanted, kind)).then(|| renamed(&wanted, by_name));
            if !found.is_some_and(|found| self.triples().iter().any(|triple| renamed(triple, by_name) == found)) {
                return Err(VerifyError::Missing(wanted.left, wanted.right));
            }
        }
        let mut obligations =
            Obligations::new(kind, self.triples().iter().flat_map(|triple| [&triple.left, &triple.right]), meter)?;
        let identities = self.triples().iter().map(|triple| obligations.identity(triple, meter));
        let members: FxHashMap<_, usize> =
            identities.zip(0..).map(|(own, at)| Ok((own?, at))).collect::<Metered<_>>()?;
        let mut standstills = Rows::default();
        let mut are_members = |reached: Vec<(Triple, Identity)>, _: &mut Meter| {
            Ok(reached.iter().all(|(_, identity)| members.contains_key(identity)))
        };
        for (at, triple) in self.triples().iter().enumerate() {
            for side in Side::BOTH {
                if let Some(target) =
                    meter.briefly(|meter| obligations.unanswered(triple, side, &mut are_members, meter))?
                {
                    return Err(VerifyError::Unanswered(at, side, target));
                }
            }
            standstills.push_row(obligations.standstills.drain(..));
        }
        // On a cycle of these, one side would make `τ`s for ever and the other none.
        for side in Side::BOTH {
            let of_side = |at: usize| standstills.row(at).iter().filter(move |still| still.side == side);
            let cycles = strong_components(standstills.len(), |at| of_side(at).map(|still| members[&still.reached]));
            for at in 0..standstills.len() {
                if let Some(still) = of_side(at).find(|still| cycles[members[&still.reached]] == cycles[at]) {
                    return Err(VerifyError::Unanswered(at, side, still.target.clone()));
                }
            }
        }
        Ok(())
    }
}

fn matched_keys(process: &Process, kind: Equivalence) -> Vec<Key> {
    let events = process.firings().into_iter();
    events.filter(|(_, event)| kind.observes_tau() || !process.is_silent(*event)).map(|(key, _)| key.clone()).collect()
}

fn is_well_formed(Triple { left, right, bijection }: &Triple, kind: Equivalence) -> bool {
    let action = |process: &Process, key: &Key| {
        process.firing_of(key).map(|firing| process.tree().action(firing.port(process.net())))
    };
    let covers = |process: &Process, keys: Vec<&Key>| {
        let matched = matched_keys(process, kind);
        keys.len() == matched.len() && matched.iter().all(|key| keys.contains(&key))
    };
    let (from, to) = bijection.iter().map(|(from, to)| (from, to)).unzip();
    let orders = [left.key_order(), right.key_order()];
    let causes = |side: usize, key: &Key| {
        let below = orders[side].place(key).map(|place| orders[side].below(place)).unwrap_or_default();
        bijection
            .iter()
            .map(|pair| orders[side].place([&pair.0, &pair.1][side]).is_some_and(|place| below.contains(place)))
            .collect::<Vec<_>>()
    };
    let keeps_order = matches!(kind.row().past, PastKept::Compared(Tracking::Causes | Tracking::VisibleCauses));
    covers(left, from)
        && covers(right, to)
        && bijection
            .iter()
            .all(|(k, fk)| action(left, k) == action(right, fk) && (!keeps_order || causes(0, k) == causes(1, fk)))
}
