//! The methods that search states. Each keeps what it has learned from one turn to the next.

use std::borrow::Cow;
use std::rc::Rc;

use super::explain::draft::Drafts;
use super::explain::rounds::shallow_difference;
use super::explain::strategy::formula_of;
use super::game::Game;
use super::game::forward::{Forward, Rules};
use super::game::hereditary::Swaps;
use super::game::reversible::Reversible;
use super::game::solver::{PositionId, Solver};
use super::methods::{Answer, Shared, Way};
use super::traces::Traces;
use crate::equivalence::{Equivalence, Preorder};
use crate::graph::compose::Composer;
use crate::graph::explore::Explorer;
use crate::graph::machine::{Machine, State};
use crate::graph::refine::{Interleaving, classes, quotient};
use crate::limits::{Limit, Meter, Metered};
use crate::schedule::resumable;
use crate::term::glyph::Side;
use crate::term::process::Process;

/// The work spent on looking for a sign of an infinite graph, and the least spent on thinning.
const GLANCE: u64 = 1 << 18;

/// Two states that are equivalent to the processes of a question.
pub(super) struct Arena {
    pub machine: Machine,
    pub states: [State; 2],
    /// Whether one of them is known to have an infinite graph.
    pub is_endless: bool,
}

impl Arena {
    pub fn new(processes: [&Process; 2], equivalence: Equivalence, meter: &mut Meter) -> Metered<Self> {
        let (mut machine, mut states) = Machine::of_pair(processes, meter)?;
        if states[0] != states[1] && !processes.iter().all(|process| process.is_listed()) {
            let reduction = if equivalence.hides_tau() { Interleaving::Branching } else { Interleaving::Strong };
            states = meter
                .attempt(GLANCE + 1024 * machine.len() as u64, |meter| machine.thinned(states, reduction, meter))?
                .unwrap_or(states);
        }
        let mut is_endless = false;
        for (process, state) in processes.into_iter().zip(states).filter(|_| states[0] != states[1]) {
            is_endless = is_endless
                || (process.is_recursive()
                    && meter.attempt(GLANCE, |meter| machine.is_endless(state, meter))? == Some(true));
        }
        Ok(Self { machine, states, is_endless })
    }

    fn fork(&self) -> Self {
        Self { machine: self.machine.fork(), ..*self }
    }
}

fn lost<G: Game>(solver: &mut Solver<G>, root: PositionId, shared: &Shared, meter: &mut Meter) -> Metered<Answer> {
    shared.question.wants_formula.then(|| formula_of(solver, root, &[], meter)).transpose().map(Answer::No)
}

/// The game of some rules on an arena or, for a trace preorder, the search for a trace.
enum Match {
    Game(Box<Solver<Forward>>, [State; 2]),
    Traces(Box<Traces>),
}

impl Match {
    fn new(arena: Arena, rules: Rules, shared: &Shared, meter: &mut Meter) -> Metered<Self> {
        let horizon = if arena.is_endless { meter.depth() } else { u32::MAX };
        if let Some(Preorder::Traces | Preorder::WeakTraces) = shared.question.preorder {
            return Ok(Self::Traces(
                Traces::new(arena.machine, arena.states, rules.equivalence.hides_tau(), horizon, meter)?.into(),
            ));
        }
        let mut solver = Solver::new(Forward::new(arena.machine, rules));
        solver.horizon = horizon;
        Ok(Self::Game(solver.into(), arena.states))
    }

    /// `is_main` says that how deep this gets is how deep the question has been searched.
    fn run(&mut self, shared: &Shared, is_main: bool, meter: &mut Meter) -> Metered<Answer> {
        let note = |depth: u32| shared.searched.update(|deepest| if is_main { deepest.max(depth) } else { deepest });
        match self {
            Self::Traces(traces) => {
                let Some(trace) = traces.missing(meter).inspect_err(|_| note(traces.searched_depth()))? else {
                    return Ok(Answer::Yes);
                };
                let formula = Drafts::trace(Side::Left, &trace, shared.question.equivalence, &traces.machine.alphabet);
                Ok(Answer::No(Some(formula)))
            }
            Self::Game(solver, states) => {
                let start = solver.game.start(*states, meter)?;
                let outcome = solver.solve(&start, meter);
                if let Ok((root, false)) = outcome {
                    return lost(solver, root, shared, meter);
                }
                // The start is the first position that the solver saw.
                let depth = solver.searched_depth(PositionId(0));
                note(depth.unwrap_or(0));
                outcome.and_then(|_| depth.map_or(Ok(Answer::Yes), |_| Err(meter.reached(Limit::Depth))))
            }
        }
    }
}

pub(super) fn game(shared: Rc<Shared>, rules: Rules) -> Way {
    let is_main = rules.equivalence == shared.question.equivalence && rules.largest_step == usize::MAX;
    resumable(move |state: &mut Option<Match>, meter| {
        let game = match state {
            Some(game) => game,
            None => state.insert(Match::new(shared.arena(meter)?.fork(), rules, &shared, meter)?),
        };
        game.run(&shared, is_main, meter).map(Some)
    })
}

enum Reduction {
    Exploring(Box<(Arena, Composer, Explorer)>),
    /// On the graph of the classes, for a formula or for a preorder.
    Playing(Match),
}

/// Lists both graphs, part by part if it `composes`, and refines them together.
pub(super) fn reduction(shared: Rc<Shared>, rules: Rules, composes: bool) -> Way {
    let (silent, question) = (rules.equivalence.hides_tau(), &shared.question);
    let (goes_on, by_parts) = (
        question.wants_formula || question.preorder.is_some(),
        if silent { Interleaving::Branching } else { Interleaving::Strong },
    );
    let equivalence = if rules.equivalence == Equivalence::Weak { Interleaving::Weak } else { by_parts };
    resumable(move |state: &mut Option<Reduction>, meter| {
        loop {
            let (arena, composer, explorer) = match state {
                Some(Reduction::Playing(game)) => return game.run(&shared, false, meter).map(Some),
                Some(Reduction::Exploring(search)) => &mut **search,
                None => {
                    let arena = shared.arena(meter)?;
                    if arena.is_endless
                        || (composes && arena.states.iter().all(|state| arena.machine.components(*state).1.len() < 3))
                    {
                        return Ok(None);
                    }
                    *state = Some(Reduction::Exploring(
                        (arena.fork(), Composer::new(by_parts), Explorer::new(silent)).into(),
                    ));
                    continue;
                }
            };
            let mut starts = [0; 2];
            for (start, root) in starts.iter_mut().zip(arena.states) {
                let root = if composes { composer.reduce(&mut arena.machine, root, meter)? } else { root };
                *start = explorer.add_root(&mut arena.machine, root, meter)? as usize;
            }
            explorer.run(&mut arena.machine, meter)?;
            let mut graph = Cow::Borrowed(&explorer.graph);
            for stage in [by_parts, equivalence].into_iter().take(1 + usize::from(equivalence != by_parts)) {
                let classes = classes(&graph, stage, meter)?;
                starts = starts.map(|start| classes[start] as usize);
                if starts[0] == starts[1] {
                    return Ok(Some(Answer::Yes));
                } else if stage == equivalence && !goes_on {
                    return Ok(Some(Answer::No(None)));
                }
                graph = Cow::Owned(quotient(&graph, &classes, silent, meter)?);
                // A weak formula is the plainer, and serves for branching too.
                let kinds =
                    [Interleaving::Weak, equivalence].into_iter().take(1 + usize::from(equivalence == by_parts));
                for kind in kinds.filter(|_| silent && stage == by_parts && !rules.is_simulation) {
                    let search =
                        |meter: &mut Meter| shallow_difference(&graph, starts, kind, &arena.machine.alphabet, meter);
                    if let Some(Some(formula)) = meter.attempt(GLANCE + 256 * graph.items().len() as u64, search)? {
                        return Ok(Some(Answer::No(Some(formula))));
                    }
                }
            }
            let mut machine = Machine::default();
            machine.alphabet = arena.machine.alphabet.clone();
            let states = meter.without_a_break(|meter| machine.inject(&graph, meter))?;
            let reduced = Arena { machine, states: starts.map(|start| states[start]), is_endless: false };
            let game = Match::new(reduced, rules, &shared, meter)?;
            meter.discard(explorer.bytes() + arena.machine.paid_bytes());
            *state = Some(Reduction::Playing(game));
        }
    })
}

/// The KP game, whose no carries over to HHP, and then the check that makes its yes do so.
pub(super) fn hereditary(shared: Rc<Shared>) -> Way {
    resumable(move |state: &mut Option<(Match, Swaps)>, meter| {
        let arena = shared.arena(meter)?;
        if arena.states[0] == arena.states[1] {
            return Ok(Some(Answer::Yes));
        }
        let (game, swaps) = match state {
            Some(search) => search,
            None => {
                state.insert((Match::new(arena.fork(), Rules::of(Equivalence::Kp), &shared, meter)?, Swaps::default()))
            }
        };
        match (game.run(&shared, false, meter)?, game) {
            (Answer::Yes, Match::Game(solver, states)) => {
                let start = solver.game.start(*states, meter)?;
                Ok((!arena.is_endless && swaps.prove(solver, &start, meter)?).then_some(Answer::Yes))
            }
            (no, _) => Ok(Some(no)),
        }
    })
}

/// The FR game on trees that hold every past of up to `bound` events.
pub(super) struct Undoing {
    pub processes: [Process; 2],
    pub solver: Solver<Reversible>,
    /// How many events more than the processes have.
    depth: u32,
    bytes: u64,
}

impl Undoing {
    /// Asks `play` whether the defender holds out, with pasts that grow for as long as the bound is what saves it.
    /// The answer is the game in which that was settled.
    pub fn deepen<'u>(
        state: &'u mut Option<Self>,
        processes: [&Process; 2],
        searched: &std::cell::Cell<u32>,
        mut play: impl FnMut(&mut Self, &mut Meter) -> Metered<bool>,
        meter: &mut Meter,
    ) -> Metered<(&'u mut Self, bool)> {
        loop {
            let mut game = match state.take() {
                Some(game) => game,
                None if searched.get() >= meter.depth() && processes.iter().any(|process| process.is_recursive()) => {
                    return Err(meter.reached(Limit::Depth));
                }
                None => {
                    let depth = (searched.get() + 1 + searched.get() / 8).min(meter.depth());
                    let bound = processes
                        .iter()
                        .any(|process| process.is_recursive())
                        .then(|| depth as usize + processes[0].keys().len());
                    let processes = [processes[0].unfolded_to(bound, meter)?, processes[1].unfolded_to(bound, meter)?];
                    meter.work(16 * (processes[0].net().len() + processes[1].net().len()))?;
                    Self {
                        solver: Solver::new(Reversible::new(processes.each_ref(), bound.unwrap_or(usize::MAX))),
                        processes,
                        depth,
                        bytes: 0,
                    }
                }
            };
            let before = meter.kept();
            let outcome = play(&mut game, meter);
            game.bytes += meter.kept().saturating_sub(before);
            if outcome != Ok(true) || !game.solver.game.is_cut {
                let game = state.insert(game);
                return outcome.map(|holds| (game, holds));
            }
            searched.set(game.depth);
            meter.discard(game.bytes as usize);
        }
    }
}

pub(super) fn undoing(shared: Rc<Shared>) -> Way {
    resumable(move |state: &mut Option<Undoing>, meter| {
        let play = |game: &mut Undoing, meter: &mut Meter| game.solver.solve(&[], meter).map(|(_, holds)| holds);
        match Undoing::deepen(state, shared.question.processes.each_ref(), &shared.searched, play, meter)? {
            (_, true) => Ok(Some(Answer::Yes)),
            (game, false) => lost(&mut game.solver, PositionId(0), &shared, meter).map(Some),
        }
    })
}
