//! The runs that a modality takes, on the terms as they were written.

use std::collections::VecDeque;

use ccsk_syntax::label::name::{Action, Key};
use rustc_hash::FxHashSet;

use super::actions::Actions;
use super::node::Modality;
use super::program::OpId;
use super::world::{Claim, World};
use crate::limits::{Meter, Metered};
use crate::search::closure;
use crate::semantics::run::{Run, end_of};
use crate::semantics::transition::{Direction, Transition};
use crate::state::causes::Tracking;
use crate::state::load::Marks;
use crate::state::store::State;
use crate::term::process::Process;

/// Runs, each with a claim about its end.
pub(crate) type Runs = Vec<(Run, Claim)>;

fn extended(run: &[Transition], next: Transition) -> Run {
    [run, &[next]].concat()
}

/// What a run of `τ`s has come to, as far as the transactions that go on from it can tell.
#[derive(PartialEq, Eq, Hash)]
enum Headway {
    Exactly(Process),
    /// The state with the visible past on its threads, and again with the last `τ`s of the run too.
    Tagged([State; 2]),
}

impl World {
    /// The runs of a modality before its guards are applied, each with the claim of `then` at
    /// its end. Of those with one claim only the first is given, unless guards tell them apart.
    pub fn runs(&mut self, modality: &Modality, then: OpId, start: &Process, meter: &mut Meter) -> Metered<Runs> {
        let runs = match modality {
            Modality::Step(actions) => return self.steps(actions, then, start, meter),
            Modality::Path(_) => unreachable!("a path is taken move by move"),
            Modality::Weak { actions, binds } => {
                let runs = self.runs_up_to(actions, binds.as_ref(), then, start, meter)?;
                return self.silently(runs, then, start, meter);
            }
            Modality::Commit { actions, binds } => self.commits(actions, binds.as_ref(), then, start, meter)?,
            Modality::WeakUndo { action, key } => self.weak_undos(action.as_ref(), key.as_ref(), start, meter)?,
            Modality::Do { actions, binds, .. } => {
                self.moves(start, actions, binds.as_ref(), meter)?.into_iter().map(|next| vec![next]).collect()
            }
            Modality::Undo { action, key } => {
                let has_key = |undo: &Transition| key.as_ref().is_none_or(|key| key == undo.key());
                let has_action = |undo: &Transition| action.as_ref().is_none_or(|action| *action == undo.action());
                start.backward_transitions().filter(has_key).filter(has_action).map(|undo| vec![undo]).collect()
            }
        };
        let has_guards = matches!(modality, Modality::Do { guards, .. } if !guards.is_empty());
        let mut seen = FxHashSet::default();
        let mut found = Runs::new();
        for run in runs {
            let claim = self.claim(then, &end_of(&run, start), meter)?;
            if seen.insert(claim) || has_guards {
                found.push((run, claim));
            }
        }
        Ok(found)
    }

    fn steps(&mut self, actions: &[Action], then: OpId, start: &Process, meter: &mut Meter) -> Metered<Runs> {
        let mut runs = vec![(Run::new(), self.claim(then, start, meter)?)];
        for action in actions {
            let mut longer = Runs::new();
            let mut seen = FxHashSet::default();
            for (run, _) in runs {
                for next in self.moves(&end_of(&run, start), &Actions::only(action.clone()), None, meter)? {
                    meter.work(64 * run.len())?;
                    if !run.iter().all(|done| done.is_independent(&next)) {
                        continue;
                    }
                    // What the step has enabled cannot join it, so that tells its beginnings apart.
                    let target = next.target();
                    let run = extended(&run, next);
                    let own = |key: &Key| run.iter().any(|done| done.key() == key).then_some(0);
                    let rest = self.store.load_past(&target, Tracking::Causes, own, &Marks::default(), meter)?;
                    let claim = self.claim(then, &target, meter)?;
                    let fired =
                        (!self.is_blind(then)).then(|| target.fired().iter().map(|entry| entry.0).collect::<Vec<_>>());
                    meter.store(128 * run.len())?;
                    if seen.insert((rest, claim, fired)) {
                        longer.push((run, claim));
                    }
                }
            }
            runs = longer;
        }
        Ok(runs)
    }

    /// Some `τ`s and then one of the actions, which may be left out if `τ` is among them.
    pub fn runs_up_to(
        &mut self,
        actions: &Actions,
        binds: Option<&Key>,
        then: OpId,
        start: &Process,
        meter: &mut Meter,
    ) -> Metered<Runs> {
        // Until the key is bound, the body sees of the past all that the modality does.
        let staying = vec![(Run::new(), self.claim(then, start, meter)?)];
        let mut runs = self.silently(staying, then, start, meter)?;
        let mut longer = Runs::new();
        for (run, _) in &runs {
            for next in self.moves(&end_of(run, start), actions, binds, meter)? {
                let claim = self.claim(then, &next.target(), meter)?;
                longer.push((extended(run, next), claim));
            }
        }
        runs.retain(|_| actions.contains(&Action::Tau));
        runs.extend(longer);
        let mut seen = FxHashSet::default();
        runs.retain(|(_, claim)| seen.insert(*claim));
        Ok(runs)
    }

    /// Each run followed by any number of `τ`s.
    fn silently(&mut self, runs: Runs, then: OpId, start: &Process, meter: &mut Meter) -> Metered<Runs> {
        let onward = |(run, _): &(Run, Claim)| {
            let mut longer = Runs::new();
            for silent in self.moves(&end_of(run, start), &Actions::only(Action::Tau), None, meter)? {
                meter.store(64 * (run.len() + silent.tree().net.len()))?;
                let target = self.claim(then, &silent.target(), meter)?;
                longer.push((extended(run, silent), target));
            }
            Ok(longer)
        };
        closure(runs, |(_, claim)| *claim, onward)
    }

    fn weak_undos(
        &self,
        action: Option<&Action>,
        key: Option<&Key>,
        start: &Process,
        meter: &mut Meter,
    ) -> Metered<Vec<Run>> {
        // A formula of the mixed fragment cannot tell the runs apart, so the one that undoes all it can is enough.
        let undo_taus = |runs: Vec<Run>, meter: &mut Meter| {
            if self.program.is_mixed {
                Ok(runs.into_iter().map(|run| with_taus_undone(run, start)).collect())
            } else {
                with_any_taus_undone(runs, start, meter)
            }
        };
        let before = undo_taus(vec![Run::new()], meter)?;
        let Some(key) = key else { return Ok(before) };
        let undo = |run: &Run| {
            let undo = end_of(run, start).undo(key).ok().filter(|undo| undo.action() != Action::Tau)?;
            action.is_none_or(|action| *action == undo.action()).then(|| extended(run, undo))
        };
        undo_taus(before.iter().filter_map(undo).collect(), meter)
    }

    /// Undos of all the `τ`s that allow it, and then a transaction.
    fn commits(
        &mut self,
        actions: &Actions,
        binds: Option<&Key>,
        then: OpId,
        start: &Process,
        meter: &mut Meter,
    ) -> Metered<Vec<Run>> {
        let back = with_taus_undone(Run::new(), start);
        let mut open = VecDeque::from([back]);
        let mut seen = FxHashSet::default();
        let mut found = Vec::new();
        while let Some(run) = open.pop_front() {
            let process = end_of(&run, start);
            if !self.headway(&process, then, meter)?.is_some_and(|headway| seen.insert(headway)) {
                continue;
            }
            meter.store(64 * (run.len() + process.net().len()))?;
            for visible in self.moves(&process, actions, binds, meter)? {
                if undoable_taus(&visible.target()).next().is_none() {
                    found.push(extended(&run, visible));
                }
            }
            let silent = self.moves(&process, &Actions::only(Action::Tau), None, meter)?;
            open.extend(silent.into_iter().map(|next| extended(&run, next)));
        }
        Ok(found)
    }

    /// `None` if one of the last `τ`s enabled nothing, and so can never be a cause.
    fn headway(&mut self, process: &Process, then: OpId, meter: &mut Meter) -> Metered<Option<Headway>> {
        let last: Vec<Key> = undoable_taus(process).map(|undo| undo.key).collect();
        if self.program.needs[then.index()].undoes_taus() {
            return Ok(Some(Headway::Exactly(with_silent_keys_by_place(process))));
        }
        let needs = self.program.needs[then.index()].clone();
        let named = |key: &Key| needs.place_of(key).map(|place| place as u32);
        let pending = |key: &Key| last.iter().position(|own| own == key).map(|at| (needs.events.len() + at) as u32);
        let with_named = self.store.load_past(process, Tracking::Causes, named, &Marks::default(), meter)?;
        let both = |key: &Key| named(key).or_else(|| pending(key));
        let with_both = self.store.load_past(process, Tracking::Causes, both, &Marks::default(), meter)?;
        let in_use: FxHashSet<u32> =
            self.store.tags(with_both).flat_map(|tag| self.store.sets.get(tag)).copied().collect();
        let can_commit = last.iter().filter_map(pending).all(|column| in_use.contains(&column));
        let kind = |column: u32| Some(column.min(needs.events.len() as u32));
        Ok(can_commit.then(|| Headway::Tagged([with_named, self.store.aligned([with_both], kind).states[0]])))
    }

    pub(super) fn moves(
        &self,
        process: &Process,
        actions: &Actions,
        key: Option<&Key>,
        meter: &mut Meter,
    ) -> Metered<Vec<Transition>> {
        meter.work(process.net().len() + 16 * process.fired().len())?;
        let unnamed = process
            .fresh_keys()
            .find(|key| !self.program.reserved.contains(key))
            .expect("the supply of keys is endless");
        // A binder that comes round again takes its key from an event that nothing can name any more.
        let free = |(node, used): &(_, Key)| (*node, if Some(used) == key { unnamed.clone() } else { used.clone() });
        let process = process.with_keys(process.fired().iter().map(free)).ready(meter)?;
        let mut moves = Vec::new();
        for firing in process.enabled_firings() {
            meter.work(4)?;
            if actions.contains(&process.tree().action(firing.port(process.net()))) {
                meter.work(if process.tree().is_whole() { 16 } else { 32 * process.net().len() })?;
                moves.push(process.transition(firing, key.unwrap_or(&unnamed), Direction::Forward));
            }
        }
        Ok(moves)
    }
}

fn undoable_taus(process: &Process) -> impl Iterator<Item = Transition> {
    process.backward_transitions().filter(|undo| undo.action() == Action::Tau)
}

fn with_taus_undone(mut run: Run, start: &Process) -> Run {
    while let Some(undo) = { undoable_taus(&end_of(&run, start)).next() } {
        run.push(undo);
    }
    run
}

/// Each run followed by any number of undos of `τ`s.
fn with_any_taus_undone(runs: Vec<Run>, start: &Process, meter: &mut Meter) -> Metered<Vec<Run>> {
    let onward = |run: &Run| {
        let mut longer = Vec::new();
        for undo in undoable_taus(&end_of(run, start)) {
            meter.work(64 + 16 * undo.tree().net.len())?;
            meter.store(16 * (run.len() + undo.source().fired().len()))?;
            longer.push(extended(run, undo));
        }
        Ok(longer)
    };
    closure(runs, |run| end_of(run, start), onward)
}

/// The same for each order in which the `τ`s could have been made.
fn with_silent_keys_by_place(process: &Process) -> Process {
    let firings = process.firings().into_iter();
    process.with_keys(firings.flat_map(|(key, firing)| {
        let key = if process.is_silent(firing) { Key::trusted(&format!("#{}", firing.first.0)) } else { key.clone() };
        firing.parts().map(move |prefix| (prefix, key.clone()))
    }))
}
