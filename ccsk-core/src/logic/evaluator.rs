//! Decides whether a process satisfies a formula.
//!
//! It walks the transitions of the process itself and knows nothing of the
//! games, so that it can check what they find.

use rustc_hash::{FxHashMap, FxHashSet};

use super::formula::{Formula, Guard, Mention, Modality, Node};
use crate::limits::{LimitError, Limits, Meter, Metered};
use crate::semantics::firing::Firing;
use crate::semantics::transition::{Direction, Transition};
use crate::term::name::{Action, Key};
use crate::term::process::Process;

impl Process {
    /// Whether the process satisfies a formula, within the default limits.
    pub fn satisfies(&self, formula: &Formula) -> Result<bool, LimitError> {
        self.satisfies_within(formula, Limits::default())
    }

    /// Whether the process satisfies a formula, within the given limits.
    pub fn satisfies_within(&self, formula: &Formula, limits: Limits) -> Result<bool, LimitError> {
        Evaluator::new(formula, self).holds(0, self, &mut Meter::new(limits))
    }
}

/// The transitions that one modality takes.
pub(crate) type Run = Vec<Transition>;

/// Where a run from `start` ends.
pub(crate) fn end_of(run: &[Transition], start: &Process) -> Process {
    run.last().map_or_else(|| start.clone(), Transition::target)
}

pub(crate) struct Evaluator {
    /// Its binders are renamed apart, so a binder's key is the key of its event.
    pub formula: Formula,
    /// Keys that an unnamed move must leave alone.
    reserved: FxHashSet<Key>,
    /// Truth so far, kept when it depends on what has fired but not on how.
    known: Option<FxHashMap<(usize, Vec<Firing>), bool>>,
}

/// A connective that waits for the truth of an operand.
enum Frame {
    Not,
    /// The second operand, needed if the first has this truth.
    Second(usize, Process, bool),
    /// The runs left to try, of which one with this truth settles the matter.
    Runs {
        node: usize,
        start: Process,
        runs: std::vec::IntoIter<Run>,
        settles: bool,
        bytes: usize,
    },
}

impl Evaluator {
    pub fn new(formula: &Formula, process: &Process) -> Self {
        let known = (!formula.fragment().has_history()).then(FxHashMap::default);
        let mut formula = formula.clone();
        let (mut taken, mut reserved) = (FxHashSet::from_iter(process.keys()), FxHashSet::from_iter(process.keys()));
        formula.visit_keys(|mention| match mention {
            Mention::Uses { key, binder: None } => drop((taken.insert(key.clone()), reserved.insert(key.clone()))),
            Mention::Binds { key, .. } | Mention::Uses { key, .. } => drop(reserved.insert(key.clone())),
        });
        let (mut renamed, mut supply) = (FxHashMap::default(), Key::supply());
        formula.visit_keys(|mention| match mention {
            Mention::Binds { node, key, shadows } if shadows || taken.contains(key) => {
                *key = supply.find(|fresh| reserved.insert(fresh.clone())).expect("the supply of keys is endless");
                renamed.insert(node, key.clone());
            }
            Mention::Uses { key, binder: Some(binder) } => *key = renamed.get(&binder).unwrap_or(key).clone(),
            _ => {}
        });
        Self { formula, reserved, known }
    }

    /// Whether the subformula at `node` holds in `state`.
    pub fn holds(&mut self, node: usize, state: &Process, meter: &mut Meter) -> Metered<bool> {
        let (mut frames, mut goal, mut truth) = (Vec::new(), Some((node, state.clone())), false);
        loop {
            meter.work(4)?;
            if let Some((node, state)) = goal.take() {
                match &self.formula.nodes[node] {
                    Node::Constant(value) => truth = *value,
                    Node::Before(first, second) => {
                        meter.work(32 * state.fired().len())?;
                        truth = state.key_order().is_before(first, second);
                    }
                    Node::Not => {
                        frames.push(Frame::Not);
                        goal = Some((node + 1, state));
                    }
                    binary @ (Node::And | Node::Or) => {
                        frames.push(Frame::Second(self.formula.second(node), state.clone(), *binary == Node::And));
                        goal = Some((node + 1, state));
                    }
                    modal @ (Node::Some(modality) | Node::Every(modality)) => {
                        if let Some(&known) =
                            self.known.as_ref().and_then(|known| known.get(&(node, self.identity(&state))))
                        {
                            truth = known;
                            continue;
                        }
                        let mut runs = meter.scoped(|meter| self.runs(modality, &state, meter))?;
                        runs.retain(|run| failed_guard(modality, run).is_none());
                        let bytes = runs.iter().map(footprint).sum::<usize>() + size_of_val(state.fired());
                        meter.store(bytes)?;
                        let settles = matches!(modal, Node::Some(_));
                        frames.push(Frame::Runs { node, start: state, runs: runs.into_iter(), settles, bytes });
                        truth = !settles;
                    }
                }
                continue;
            }
            match frames.pop() {
                None => return Ok(truth),
                Some(Frame::Not) => truth = !truth,
                Some(Frame::Second(node, state, needed_if)) => goal = (truth == needed_if).then_some((node, state)),
                Some(Frame::Runs { node, start, mut runs, settles, bytes }) => {
                    if let Some(run) = runs.next().filter(|_| truth != settles) {
                        meter.work(16 + 4 * start.fired().len())?;
                        goal = Some((node + 1, end_of(&run, &start)));
                        frames.push(Frame::Runs { node, start, runs, settles, bytes });
                        continue;
                    }
                    meter.release(bytes);
                    let identity = self.known.is_some().then(|| self.identity(&start));
                    if let Some((known, identity)) = self.known.as_mut().zip(identity) {
                        meter.store(64 + size_of_val(&identity[..]))?;
                        known.insert((node, identity), truth);
                    }
                }
            }
        }
    }

    /// What the formula can see of a state, apart from the keys that it names.
    fn identity(&self, state: &Process) -> Vec<Firing> {
        match self.known {
            Some(_) => state.fired().iter().map(|&(first, _)| Firing { first, second: None }).collect(),
            None => state.firings().into_iter().map(|(_, firing)| firing).collect(),
        }
    }

    /// The runs with a modality's actions, before its guards are applied.
    pub fn runs(&self, modality: &Modality, state: &Process, meter: &mut Meter) -> Metered<Vec<Run>> {
        match modality {
            Modality::Do { action, binds, .. } => {
                Ok(self.moves(state, action, binds.as_ref(), meter)?.into_iter().map(|t| vec![t]).collect())
            }
            Modality::Undo { action, key } => {
                meter.work(16 * state.fired().len())?;
                let fits = |t: &Transition| {
                    key.as_ref().is_none_or(|key| key == t.key())
                        && action.as_ref().is_none_or(|action| *action == t.action())
                };
                Ok(state.backward_transitions().filter(fits).map(|t| vec![t]).collect())
            }
            Modality::Step(actions) => actions.iter().try_fold(vec![Run::new()], |runs, action| {
                // Moves of one action go in textual order, so that each set comes once.
                let joins = |done: &Transition, next: &Transition| {
                    (done.action() != *action || done.firing < next.firing) && done.is_independent(next)
                };
                self.extend(runs, state, action, meter, |run, next| run.iter().all(|done| joins(done, next)))
            }),
            Modality::Weak(action) => {
                let runs = self.silently(vec![Run::new()], state, meter)?;
                if *action == Action::Tau {
                    return Ok(runs);
                }
                let runs = self.extend(runs, state, action, meter, |_, _| true)?;
                self.silently(runs, state, meter)
            }
        }
    }

    fn moves(
        &self,
        state: &Process,
        action: &Action,
        key: Option<&Key>,
        meter: &mut Meter,
    ) -> Metered<Vec<Transition>> {
        meter.work(state.net().len() / 4 + 16 * state.fired().len())?;
        let unnamed =
            || state.fresh_keys().find(|key| !self.reserved.contains(key)).expect("the supply of keys is endless");
        let (key, port) = (key.cloned().unwrap_or_else(unnamed), state.tree().free_port(action));
        let mut moves = Vec::new();
        for firing in state.enabled_firings() {
            meter.work(2)?;
            if Some(firing.port(state.net())) == port {
                meter.store(size_of::<Transition>())?;
                moves.push(state.transition(firing, &key, Direction::Forward));
            }
        }
        Ok(moves)
    }

    /// Each run followed by each move of `action` that `accept` allows.
    fn extend(
        &self,
        runs: Vec<Run>,
        start: &Process,
        action: &Action,
        meter: &mut Meter,
        mut accept: impl FnMut(&Run, &Transition) -> bool,
    ) -> Metered<Vec<Run>> {
        let mut longer = Vec::new();
        for run in runs {
            for next in meter.scoped(|meter| self.moves(&end_of(&run, start), action, None, meter))? {
                meter.work(16 + 16 * run.len())?;
                if accept(&run, &next) {
                    let run = run.iter().cloned().chain([next]).collect();
                    meter.store(footprint(&run))?;
                    longer.push(run);
                }
            }
        }
        Ok(longer)
    }

    /// Each run followed by any number of `τ`s, with one run to each state.
    fn silently(&self, mut runs: Vec<Run>, start: &Process, meter: &mut Meter) -> Metered<Vec<Run>> {
        let (mut seen, mut all) = (FxHashSet::default(), Vec::new());
        runs.retain(|run| seen.insert(self.identity(&end_of(run, start))));
        while !runs.is_empty() {
            all.extend(runs.iter().cloned());
            runs =
                self.extend(runs, start, &Action::Tau, meter, |_, next| seen.insert(self.identity(&next.target())))?;
        }
        Ok(all)
    }
}

fn footprint(run: &Run) -> usize {
    let shared = if run.len() > 1 { run.last().map_or(0, |last| size_of_val(last.source.fired())) } else { 0 };
    32 + size_of_val(&run[..]) + shared
}

/// The first guard of a modality that a run does not meet.
pub(crate) fn failed_guard<'m>(modality: &'m Modality, run: &[Transition]) -> Option<&'m Guard> {
    let (Modality::Do { guards, .. }, [next]) = (modality, run) else { return None };
    guards.iter().find(|guard| {
        let meets =
            |past: Transition| if guard.dependent { past.is_dependent(next) } else { past.is_independent(next) };
        !next.source.undo(&guard.key).is_ok_and(meets)
    })
}
