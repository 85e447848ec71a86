//! What a formula is evaluated on: states where it sees no past, and processes where it does.

use std::rc::Rc;

use ccsk_syntax::label::name::{Action, Key};
use rustc_hash::FxHashMap;

use super::actions::PortSet;
use super::formula::Formula;
use super::node::Modality;
use super::program::{Op, OpId, Program};
use crate::index::{Interner, strong_components};
use crate::limits::{Meter, Metered};
use crate::search::closure;
use crate::sorting::Sorting;
use crate::state::causes::Tracking;
use crate::state::load::Renaming;
use crate::state::moves::Move;
use crate::state::persistent_set::Selection;
use crate::state::spell::Spelling;
use crate::state::store::{State, Store};
use crate::state::transactions::Transactions;
use crate::term::net::Port;
use crate::term::process::Process;

/// Whether an equation holds at a point: a state if it sees no past, and otherwise a view.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Claim {
    pub op: OpId,
    point: u32,
}

impl Claim {
    /// For an equation that sees no past.
    pub(super) fn at(op: OpId, state: State) -> Self {
        Self { op, point: state.0 }
    }

    pub(super) fn state(self) -> State {
        State(self.point)
    }
}

pub(crate) struct World {
    pub program: Rc<Program>,
    pub(super) store: Store,
    transactions: Option<Transactions>,
    start: Process,
    spelling: Option<Spelling>,
    /// All that some equation can see of a process, with one process that looks so.
    views: Interner<u32>,
    examples: Vec<Process>,
    /// For each equation with a move, the ports that it may take.
    port_sets: FxHashMap<OpId, PortSet>,
    /// What each claim of a `Silently` rests on.
    silent: FxHashMap<Claim, Vec<Claim>>,
}

impl World {
    pub(super) fn new(formula: &Formula, process: &Process, meter: &mut Meter) -> Metered<Self> {
        let program = Program::new(formula, process, meter)?;
        Self::with_renaming(program.into(), process, Renaming::default(), meter)
    }

    /// The formula must not tell an action from its new name.
    pub(super) fn with_renaming(
        program: Rc<Program>,
        process: &Process,
        renaming: Renaming,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let store = Store::keeping(program.formula.facts(), renaming, [process], meter)?;
        Ok(Self::of(program, store, process))
    }

    /// One that has learned nothing yet, for a search of its own.
    pub(super) fn fork(&self) -> Self {
        Self::of(self.program.clone(), self.store.fork(), &self.start)
    }

    fn of(program: Rc<Program>, store: Store, process: &Process) -> Self {
        Self {
            program,
            store,
            transactions: None,
            start: process.clone(),
            spelling: None,
            views: Interner::default(),
            examples: Vec::new(),
            port_sets: FxHashMap::default(),
            silent: FxHashMap::default(),
        }
    }

    pub(super) fn is_blind(&self, op: OpId) -> bool {
        self.program.needs[op.index()].is_blind()
    }

    /// The claim about a process. Processes that the equation cannot tell apart often share one.
    pub fn claim(&mut self, op: OpId, process: &Process, meter: &mut Meter) -> Metered<Claim> {
        let process = &if self.program.is_mixed { process.committed() } else { process.clone() };
        if self.is_blind(op) {
            return Ok(Claim { op, point: self.store.load(process, meter)?.0 });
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
        let needs = &self.program.needs[op.index()];
        let order = process.key_order();
        meter.work(64 + (96 + 4 * needs.events.len()) * process.fired().len())?;
        let marks = needs.undoable(process, &order);
        let settled = process.with_keys(process.fired().iter().filter(|(node, _)| !marks.contains_key(node)).cloned());
        let column = |key: &Key| needs.place_of(key).map(|at| at as u32);
        let state = self.store.load_past(&settled, Tracking::Causes, column, &marks, meter)?;
        Ok([op.0, state.0].into_iter().chain(needs.order_among(&order)).collect())
    }

    pub(super) fn process(&mut self, claim: Claim, meter: &mut Meter) -> Metered<Process> {
        if !self.is_blind(claim.op) {
            return Ok(self.examples[claim.point as usize].clone());
        }
        let spelling = match self.spelling.take() {
            Some(spelling) => spelling,
            None => {
                let roots = [self.store.load(&self.start.origin(), meter)?, self.store.load(&self.start, meter)?];
                self.store.spelling(&roots)
            }
        };
        let process = self.spelling.insert(spelling).process(&self.store, State(claim.point));
        meter.work(64 * process.net().len())?;
        Ok(process)
    }

    /// Another equation at the same point.
    pub(super) fn beside(&mut self, claim: Claim, op: OpId, meter: &mut Meter) -> Metered<Claim> {
        if self.is_blind(claim.op) {
            return Ok(Claim { op, ..claim });
        }
        self.claim(op, &self.examples[claim.point as usize].clone(), meter)
    }

    /// What a claim rests on, and whether all of that must hold or one. A negation is the caller's to apply.
    pub(super) fn operands(&mut self, claim: Claim, meter: &mut Meter) -> Metered<(bool, Vec<Claim>)> {
        Ok(match self.program.ops[claim.op.index()].clone() {
            Op::Constant(value) => (value, Vec::new()),
            Op::Fact(pattern) => {
                let mut ports = Vec::new();
                self.store.add_facts(claim.state(), &mut ports, meter)?;
                (self.store.kept_facts.has_one_that_fits(&pattern, &ports), Vec::new())
            }
            Op::Assuming(..) => unreachable!("the evaluator decides it"),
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
                self.store.persistent_moves(State(claim.point), &Selection::ANY, &mut moves, meter)?;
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
            let moves = self.moves_of_state(claim, modality, meter)?;
            if self.is_blind(then) || moves.is_empty() {
                return Ok(moves.into_iter().map(|next| Claim::at(then, next.target)).collect());
            }
        }
        let process = self.process(claim, meter)?;
        let runs = meter.briefly(|meter| self.runs(modality, then, &process, meter))?;
        Ok(runs.into_iter().filter(|(run, _)| modality.failed_guard(run).is_none()).map(|(_, target)| target).collect())
    }

    /// For a modality that needs no past. A step is given as a `τ`.
    pub(super) fn moves_of_state(
        &mut self,
        claim: Claim,
        modality: &Modality,
        meter: &mut Meter,
    ) -> Metered<Vec<Move>> {
        let state = claim.state();
        let mut moves = Vec::new();
        let Some(actions) = modality.set() else {
            let mut ports: Vec<Port> =
                modality.actions().iter().map(|action| self.store.alphabet.port(action)).collect();
            ports.order();
            let is_next = |done: &[Port], next: Port| ports.get(done.len()) == Some(&next);
            let steps = meter.briefly(|meter| self.store.steps(state, is_next, meter))?;
            return Ok(steps
                .into_iter()
                .filter(|step| step.ports == ports)
                .map(|step| Move::staying_at(step.target))
                .collect());
        };
        let wanted = self.port_sets.entry(claim.op).or_insert_with(|| actions.ports(&mut self.store.alphabet));
        if let Modality::Commit { .. } = modality {
            let transactions = self.transactions.get_or_insert_with(|| Transactions::new(&self.store));
            moves = transactions.of(&mut self.store, state, meter)?;
        } else {
            self.store.moves_where(state, |port| wanted.may_contain(port), &mut moves, meter)?;
        }
        wanted.keep_up_with(&self.store.alphabet);
        moves.retain(|next| wanted.contains(next.port));
        Ok(moves)
    }

    /// Finds the cycles of `τ`s from a claim on. One claim of each stands for it.
    fn condense(&mut self, root: Claim, then: OpId, meter: &mut Meter) -> Metered<()> {
        let mut rows = Vec::new();
        let found = closure(vec![root], Clone::clone, |&claim| {
            let targets = if self.silent.contains_key(&claim) {
                Vec::new()
            } else {
                self.targets(claim, &Modality::of(Action::Tau), claim.op, meter)?
            };
            rows.push(targets.clone());
            meter.keep(96 + 16 * targets.len()).map(|()| targets)
        })?;
        let numbers: FxHashMap<Claim, usize> = found.iter().copied().zip(0..).collect();
        let edges: Vec<Vec<usize>> = rows.iter().map(|row| row.iter().map(|claim| numbers[claim]).collect()).collect();
        let cycles = strong_components(found.len(), |at| edges[at].iter().copied());
        let mut leaders = vec![None; found.len()];
        let mut rests = FxHashMap::<Claim, Vec<Claim>>::default();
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
}
