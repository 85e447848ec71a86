//! A run of states that shows an answer, and its check on the process as it was written.

use ccsk_syntax::label::name::Key;
use rustc_hash::FxHashMap;

use super::evaluator::Evaluator;
use super::program::{OpId, Program};
use super::world::Claim;
use crate::limits::{Meter, Metered};
use crate::semantics::path::Path;
use crate::semantics::transition::Transition;
use crate::state::realise::{Guide, Leg, realise};
use crate::state::store::{State, Store};
use crate::term::process::Process;

#[derive(Clone, Default)]
pub(super) struct Outline {
    pub legs: Vec<Leg>,
    /// For each leg, an equation and its truth at the target.
    claims: Vec<(OpId, bool)>,
    /// Whether a fixpoint comes to its end on the way. Then even a run of no moves is worth showing.
    pub has_goal: bool,
    pub end: Ending,
}

/// What a run claims of its end.
#[derive(Clone, Copy, Default)]
pub(super) enum Ending {
    Stops {
        op: OpId,
        truth: bool,
    },
    Deadlocks,
    /// It is back where it was after this many moves.
    Loops(usize),
    /// This equation needs the past, and the run goes on from it.
    GoesOn(OpId),
    /// There is nothing to show.
    Nowhere,
    /// It fails to show anything.
    #[default]
    Astray,
}

/// A run of the process.
pub(crate) struct Shown {
    pub path: Path,
    pub loop_start: Option<usize>,
    pub has_goal: bool,
    /// The moves that a modality names, each by its place and with the key that it has in the formula.
    pub binders: Vec<(usize, Key)>,
}

impl Shown {
    /// The same run, in which a key of the formula is on the last event that it names, and on no other.
    pub(super) fn in_keys_of(mut self, program: &Program) -> Self {
        if !program.formula.has_keys() {
            return self;
        }
        let last_named: FxHashMap<&Key, usize> = self.binders.iter().map(|(at, key)| (key, *at)).collect();
        let named: FxHashMap<usize, &Key> = last_named.into_iter().map(|(key, at)| (at, key)).collect();
        let mut others = Key::supply().filter(|key| !program.reserved.contains(key));
        let new_key =
            |at: usize| named.get(&at).copied().cloned().or_else(|| others.next()).expect("the supply is endless");
        self.path = self.path.with_new_keys(new_key);
        self
    }

    /// Makes the same moves with the first fresh keys. `in_keys_of` gives them those of the formula in the end.
    pub fn extend(&mut self, run: &[Transition]) {
        for next in run {
            let end = self.path.target();
            let same = end.transitions().find(|same| same.is_like(next));
            self.path.push(same.expect("keys do not change what is enabled")).expect("it starts at the end");
        }
    }

    pub fn followed_by(mut self, rest: &Self) -> Self {
        let loop_start = rest.loop_start.map(|start| self.path.len() + start);
        self.extend(rest.path.transitions());
        Self { loop_start, has_goal: true, ..self }
    }
}

struct Checker<'c> {
    outline: &'c Outline,
    evaluator: &'c mut Evaluator,
}

impl Guide for Checker<'_> {
    fn store(&mut self) -> &mut Store {
        &mut self.evaluator.world.store
    }

    fn accepts(&mut self, leg: usize, state: State, meter: &mut Meter) -> Metered<bool> {
        let (op, truth) = self.outline.claims[leg];
        let is_last = leg + 1 == self.outline.legs.len();
        let (op, truth) = match self.outline.end {
            Ending::Stops { op, truth } if is_last => (op, truth),
            Ending::Deadlocks if is_last => return Ok(self.store().moves(state, meter)?.is_empty()),
            _ => (op, truth),
        };
        Ok(self.evaluator.truth(Claim::at(op, state), meter)? == truth)
    }
}

impl Outline {
    pub fn push(&mut self, leg: Leg, op: OpId, truth: bool) {
        self.legs.push(leg);
        self.claims.push((op, truth));
    }

    pub fn shows_something(&self) -> bool {
        self.has_goal || !self.legs.is_empty()
    }

    pub fn ending(self, end: Ending) -> Self {
        Self { end, ..self }
    }

    /// The run on the terms, if its end there is what the outline claims.
    pub fn shown(mut self, start: &Process, evaluator: &mut Evaluator, meter: &mut Meter) -> Metered<Option<Shown>> {
        if let Some(shown) = self.checked(start, evaluator, meter)? {
            return Ok(Some(shown));
        }
        // The terms may come to a twin of the loop's first state, and close their own loop a round later.
        let Ending::Loops(first) = self.end else { return Ok(None) };
        let rounds_end = self.legs.len();
        for at in first..rounds_end {
            let leg = self.legs[at];
            let (op, truth) = self.claims[at];
            self.push(Leg { young_from: leg.young_from.map(|_| rounds_end), ..leg }, op, truth);
        }
        self.ending(Ending::Loops(rounds_end)).checked(start, evaluator, meter)
    }

    fn binders(&self, path: &Path, program: &Program) -> Vec<(usize, Key)> {
        let before = program.binders_before();
        let mut binders = Vec::new();
        for (at, ((op, _), next)) in self.claims.iter().zip(path.transitions()).enumerate() {
            if let Some((key, actions)) = before.get(op)
                && actions.contains(&next.action())
            {
                binders.push((at, (*key).clone()));
            }
        }
        binders
    }

    fn checked(&self, start: &Process, evaluator: &mut Evaluator, meter: &mut Meter) -> Metered<Option<Shown>> {
        let Some(path) = realise(start, &self.legs, &mut Checker { outline: self, evaluator }, meter)? else {
            return Ok(None);
        };
        let binders = self.binders(&path, &evaluator.world.program);
        let end = path.target();
        let mut loop_start = None;
        let is_as_claimed = match self.end {
            Ending::Stops { op, truth } => evaluator.holds(op.index(), &end, meter)? == truth,
            Ending::Deadlocks => end.ready(meter)?.enabled_firings().next().is_none(),
            Ending::Loops(first) => {
                let store = &mut evaluator.world.store;
                // A fixpoint that comes round with no move needs no run.
                let Some(entry) = path.transitions().get(first) else {
                    return Ok(Some(Shown { path, loop_start, has_goal: self.has_goal, binders }));
                };
                loop_start = Some(first);
                store.load(&entry.source(), meter)? == store.load(&end, meter)?
            }
            Ending::GoesOn(_) | Ending::Nowhere => true,
            Ending::Astray => false,
        };
        Ok(is_as_claimed.then_some(Shown { path, loop_start, has_goal: self.has_goal, binders }))
    }
}
