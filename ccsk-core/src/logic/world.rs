//! What a formula is evaluated on: states where it sees no past, and processes where it does.

use rustc_hash::{FxHashMap, FxHashSet};

use super::formula::{Actions, Formula, Guard, Modality};
use super::program::{Op, OpId, Program};
use crate::index::{Interner, strong_components};
use crate::limits::{Meter, Metered};
use crate::semantics::transition::{Direction, Transition};
use crate::state::causes::Tracking;
use crate::state::machine::{Machine, State};
use crate::state::spell::Spelling;
use crate::term::name::{Action, Key};
use crate::term::net::Port;
use crate::term::process::Process;

/// The transitions that one modality takes.
pub(crate) type Run = Vec<Transition>;

/// Where a run from `start` ends.
pub(crate) fn end_of(run: &[Transition], start: &Process) -> Process {
    run.last().map_or_else(|| start.clone(), Transition::target)
}

/// Whether an equation holds at a point: a state if it sees no past, and otherwise a view.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Claim {
    pub op: OpId,
    point: u32,
}

pub(crate) struct World {
    pub program: Program,
    machine: Machine,
    start: Process,
    spelling: Option<Spelling>,
    /// All that some equation can see of a process, with one process that looks so.
    views: Interner<u32>,
    examples: Vec<Process>,
    /// What each claim of a `Silently` rests on.
    silent: FxHashMap<Claim, Vec<Claim>>,
}

impl World {
    pub(super) fn new(formula: &Formula, process: &Process, meter: &mut Meter) -> Metered<Self> {
        let (program, machine) = (Program::new(formula, process, meter)?, Machine::new([process], meter)?);
        Ok(Self {
            program,
            machine,
            start: process.clone(),
            spelling: None,
            views: Interner::default(),
            examples: Vec::new(),
            silent: FxHashMap::default(),
        })
    }

    fn is_blind(&self, op: OpId) -> bool {
        self.program.needs[op.index()].is_blind()
    }

    /// The claim about a process. Processes that the equation cannot tell apart often share one.
    pub fn claim(&mut self, op: OpId, process: &Process, meter: &mut Meter) -> Metered<Claim> {
        if self.is_blind(op) {
            return Ok(Claim { op, point: self.machine.load(process, meter)?.0 });
        }
        let view = self.view(op, process, meter)?;
        let (point, is_new) = self.views.intern(&view);
        if is_new {
            self.examples.push(process.clone());
            let tree = if process.tree().is_whole() { 0 } else { 64 * process.net().len() };
            meter.keep(64 + size_of_val(&view[..]) + size_of_val(process.fired()) + tree)?;
        }
        Ok(Claim { op, point: point as u32 })
    }

    /// All that an equation can see of a process, as words: its state with the events that may be undone
    /// still to come and marked, and then the order among the named events.
    fn view(&mut self, op: OpId, process: &Process, meter: &mut Meter) -> Metered<Vec<u32>> {
        let (needs, order) = (&self.program.needs[op.index()], process.key_order());
        meter.work(64 + (96 + 4 * needs.events.len()) * process.fired().len())?;
        let marks = needs.undoable(process, &order);
        let settled = process.with_keys(process.fired().iter().filter(|(node, _)| !marks.contains_key(node)).cloned());
        let column = |key: &Key| needs.place_of(key).map(|at| at as u32);
        let state = self.machine.load_past(&settled, Tracking::Causes, column, &marks, meter)?;
        Ok([op.0, state.0].into_iter().chain(needs.order_among(&order)).collect())
    }

    pub(super) fn process(&mut self, claim: Claim, meter: &mut Meter) -> Metered<Process> {
        if !self.is_blind(claim.op) {
            return Ok(self.examples[claim.point as usize].clone());
        }
        let spelling = match self.spelling.take() {
            Some(spelling) => spelling,
            None => {
                let roots = [self.machine.load(&self.start.origin(), meter)?, self.machine.load(&self.start, meter)?];
                self.machine.spelling(&roots)
            }
        };
        let process = self.spelling.insert(spelling).process(&self.machine, State(claim.point));
        meter.work(64 * process.net().len()).map(|()| process)
    }

    /// Another equation at the same point.
    fn beside(&mut self, claim: Claim, op: OpId, meter: &mut Meter) -> Metered<Claim> {
        if self.is_blind(claim.op) {
            return Ok(Claim { op, ..claim });
        }
        self.claim(op, &self.examples[claim.point as usize].clone(), meter)
    }

    /// What a claim rests on, and whether all of that must hold or one. A negation is the caller's to apply.
    pub(super) fn operands(&mut self, claim: Claim, meter: &mut Meter) -> Metered<(bool, Vec<Claim>)> {
        Ok(match self.program.ops[claim.op.index()].clone() {
            Op::Constant(value) => (value, Vec::new()),
            Op::Before(first, second) => {
                (self.process(claim, meter)?.key_order().is_before(&first, &second), Vec::new())
            }
            Op::Not(op) => (true, vec![self.beside(claim, op, meter)?]),
            Op::Both { all, operands: [first, second] } if first == second => {
                (all, vec![self.beside(claim, first, meter)?])
            }
            Op::Both { all, operands: [first, second] } => {
                (all, vec![self.beside(claim, first, meter)?, self.beside(claim, second, meter)?])
            }
            Op::Move { all, modality, then } => (all, self.targets(claim, &modality, then, meter)?),
            Op::TowardsDeadlock { all, then } => {
                let mut moves = Vec::new();
                self.machine.persistent_moves(State(claim.point), &mut moves, meter)?;
                (all, moves.into_iter().map(|next| Claim { op: then, point: next.target.0 }).collect())
            }
            Op::Silently { all, then } => {
                if !self.silent.contains_key(&claim) {
                    self.condense(claim, then, meter)?;
                }
                (all, self.silent[&claim].clone())
            }
        })
    }

    fn targets(&mut self, claim: Claim, modality: &Modality, then: OpId, meter: &mut Meter) -> Metered<Vec<Claim>> {
        if self.is_blind(claim.op) {
            let mut ports: Vec<Port> =
                modality.actions().iter().map(|action| self.machine.alphabet.port(action)).collect();
            let (state, mut moves) = (State(claim.point), Vec::new());
            ports.sort_unstable();
            if let Modality::Step(_) = modality {
                let steps = meter.briefly(|meter| {
                    self.machine.steps(state, |done, next| ports.get(done.len()) == Some(&next), meter)
                })?;
                return Ok(steps
                    .into_iter()
                    .filter(|step| step.ports == ports)
                    .map(|step| Claim { op: then, point: step.target.0 })
                    .collect());
            }
            self.machine.moves_where(
                state,
                |port| ports.is_empty() || ports.binary_search(&port).is_ok(),
                &mut moves,
                meter,
            )?;
            if self.is_blind(then) || moves.is_empty() {
                return Ok(moves.into_iter().map(|next| Claim { op: then, point: next.target.0 }).collect());
            }
        }
        let process = self.process(claim, meter)?;
        let runs = meter.briefly(|meter| self.runs(modality, then, &process, meter))?;
        Ok(runs
            .into_iter()
            .filter(|(run, _)| failed_guard(modality, run).is_none())
            .map(|(_, target)| target)
            .collect())
    }

    /// Finds the cycles of `τ`s from a claim on. One claim of each stands for it.
    fn condense(&mut self, root: Claim, then: OpId, meter: &mut Meter) -> Metered<()> {
        let (mut found, mut numbers, mut edges) =
            (vec![root], FxHashMap::from_iter([(root, 0)]), Vec::<Vec<usize>>::new());
        while let Some(&claim) = found.get(edges.len()) {
            let targets = if self.silent.contains_key(&claim) {
                Vec::new()
            } else {
                self.targets(claim, &Modality::of(Action::Tau), claim.op, meter)?
            };
            meter.keep(96 + 16 * targets.len())?;
            let mut number =
                |target: Claim| *numbers.entry(target).or_insert_with(|| (found.len(), found.push(target)).0);
            edges.push(targets.into_iter().map(&mut number).collect());
        }
        let cycles = strong_components(found.len(), |at| edges[at].iter().copied());
        let (mut leaders, mut rests) = (vec![None; found.len()], FxHashMap::<Claim, Vec<Claim>>::default());
        for (at, &claim) in found.iter().enumerate() {
            if !self.silent.contains_key(&claim) {
                let leader = *leaders[cycles[at] as usize].get_or_insert(claim);
                let exits =
                    edges[at].iter().filter(|target| cycles[**target] != cycles[at]).map(|target| found[*target]);
                rests.entry(leader).or_default().extend([self.beside(claim, then, meter)?].into_iter().chain(exits));
                rests.entry(claim).or_insert_with(|| vec![leader]);
            }
        }
        self.silent.extend(rests);
        Ok(())
    }

    /// The runs of a modality before its guards are applied, each with the claim of `then` at
    /// its end. Of those with one claim only the first is given, unless guards tell them apart.
    pub fn runs(
        &mut self,
        modality: &Modality,
        then: OpId,
        start: &Process,
        meter: &mut Meter,
    ) -> Metered<Vec<(Run, Claim)>> {
        let mut runs = vec![(Run::new(), self.claim(then, start, meter)?)];
        match modality {
            Modality::Do { actions, binds, guards } => {
                let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
                for next in self.moves(start, actions, binds.as_ref(), meter)? {
                    let target = self.claim(then, &next.target(), meter)?;
                    if seen.insert(target) || !guards.is_empty() {
                        found.push((vec![next], target));
                    }
                }
                runs = found;
            }
            Modality::Undo { action, key } => {
                let fits = |t: &Transition| {
                    key.as_ref().is_none_or(|key| key == t.key())
                        && action.as_ref().is_none_or(|action| *action == t.action())
                };
                let mut seen = FxHashSet::default();
                runs = start
                    .backward_transitions()
                    .filter(fits)
                    .map(|t| Ok((self.claim(then, &t.target(), meter)?, t)))
                    .map(|found| found.map(|(target, t)| (vec![t], target)))
                    .collect::<Metered<_>>()?;
                runs.retain(|run| seen.insert(run.1));
            }
            Modality::Step(actions) => {
                for action in actions {
                    let (mut longer, mut seen) = (Vec::new(), FxHashSet::default());
                    for (run, _) in runs {
                        for next in self.moves(&end_of(&run, start), &Actions::only(action.clone()), None, meter)? {
                            meter.work(64 * run.len())?;
                            if run.iter().all(|done| done.is_independent(&next)) {
                                // What the step has enabled cannot join it, so that tells its beginnings apart.
                                let (target, run) = (next.target(), [&run[..], &[next]].concat());
                                let own = |key: &Key| run.iter().any(|t| t.key() == key).then_some(0);
                                let rest = self.machine.load_past(
                                    &target,
                                    Tracking::Causes,
                                    own,
                                    &FxHashMap::default(),
                                    meter,
                                )?;
                                let claim = self.claim(then, &target, meter)?;
                                let place = (!self.is_blind(then))
                                    .then(|| target.fired().iter().map(|entry| entry.0).collect::<Vec<_>>());
                                meter.store(128 * run.len())?;
                                longer.extend(seen.insert((rest, claim, place)).then_some((run, claim)));
                            }
                        }
                    }
                    runs = longer;
                }
            }
            Modality::Weak { actions, binds } => {
                // Until the key is bound, the body sees of the past all that the modality does.
                runs = self.silently(runs, then, start, meter)?;
                let mut longer = Vec::new();
                for (run, _) in &runs {
                    for next in self.moves(&end_of(run, start), actions, binds.as_ref(), meter)? {
                        longer.push((
                            [&run[..], std::slice::from_ref(&next)].concat(),
                            self.claim(then, &next.target(), meter)?,
                        ));
                    }
                }
                runs.retain(|_| actions.contains(&Action::Tau));
                runs.extend(longer);
                runs = self.silently(runs, then, start, meter)?;
            }
        }
        Ok(runs)
    }

    /// Each run followed by any number of `τ`s.
    fn silently(
        &mut self,
        mut runs: Vec<(Run, Claim)>,
        then: OpId,
        start: &Process,
        meter: &mut Meter,
    ) -> Metered<Vec<(Run, Claim)>> {
        let (mut seen, mut next) = (FxHashSet::default(), 0);
        runs.retain(|run| seen.insert(run.1));
        while let Some((run, _)) = runs.get(next).cloned() {
            next += 1;
            for silent in self.moves(&end_of(&run, start), &Actions::only(Action::Tau), None, meter)? {
                let target = self.claim(then, &silent.target(), meter)?;
                if seen.insert(target) {
                    meter.store(64 * (run.len() + silent.source.net().len()))?;
                    runs.push(([&run[..], &[silent]].concat(), target));
                }
            }
        }
        Ok(runs)
    }

    fn moves(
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
        let (process, mut moves) = (process.with_keys(process.fired().iter().map(free)), Vec::new());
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

/// The first guard of a modality that a run does not meet.
pub(crate) fn failed_guard<'m>(modality: &'m Modality, run: &[Transition]) -> Option<&'m Guard> {
    let (Modality::Do { guards, .. }, [next]) = (modality, run) else { return None };
    guards.iter().find(|guard| {
        let meets =
            |past: Transition| if guard.dependent { past.is_dependent(next) } else { past.is_independent(next) };
        !next.source.undo(&guard.key).is_ok_and(meets)
    })
}
