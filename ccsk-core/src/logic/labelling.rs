//! Solves a formula without keys on a listed graph: the truth of each equation at each state, operands first.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::actions::PortSet;
use super::parity::{Arena, Solution};
use super::program::{Block, Goal, Op, OpId, Program};
use super::world::{Claim, World};
use crate::graph::explore::Explorer;
use crate::graph::refine::silent_cycles;
use crate::index::{Rows, strong_components};
use crate::limits::{Meter, Metered};
use crate::partition::{Edge, Graph};
use crate::state::machine::State;
use crate::state::moves::Move;
use crate::term::net::Port;

/// The claims of a block are numbered by equation, and then by state.
struct Solved {
    ops: Vec<OpId>,
    solution: Solution,
}

pub(super) struct Labelling {
    explorer: Explorer,
    /// For each equation, the states where it holds.
    truths: Vec<FixedBitSet>,
    blocks: FxHashMap<Block, Solved>,
    /// The numbers of the terms that a run has come by.
    numbers: FxHashMap<State, usize>,
}

/// What the equations are solved on.
struct Solver<'s> {
    graph: &'s Graph,
    program: &'s Program,
    /// For each equation with moves, their ports.
    ports: Vec<PortSet>,
    truths: Vec<FixedBitSet>,
}

/// The truths of all equations, and the reasons within the blocks.
pub(super) struct Labels(Vec<FixedBitSet>, FxHashMap<Block, Solved>);

impl Labels {
    pub fn of(graph: &Graph, world: &mut World, meter: &mut Meter) -> Metered<Self> {
        let (program, mut blocks) = (&*world.program, FxHashMap::default());
        meter.store(program.ops.len() * graph.len() / 8)?;
        let ports = program.ops.iter().map(|op| match (op, op.step()) {
            (Op::Assuming(_, Goal::Does(actions)), _) | (_, Some((_, actions, _))) => {
                actions.ports(&mut world.machine.alphabet)
            }
            _ => PortSet::default(),
        });
        let mut solver =
            Solver { graph, program, ports: ports.collect(), truths: vec![FixedBitSet::new(); program.ops.len()] };
        let order = program.in_order();
        for ops in (0..order.len()).map(|at| Vec::from_iter(order.row(at).iter().map(|op| OpId(*op)))) {
            let Some(block) = program.blocks[ops[0].index()] else {
                solver.truths[ops[0].index()] = meter.briefly(|meter| solver.single(ops[0], meter))?;
                continue;
            };
            let solution = meter.briefly(|meter| solver.block(block, &ops, meter))?;
            meter.store(5 * solution.truths.len())?;
            for (op, truths) in ops.iter().zip(solution.truths.chunks(graph.len())) {
                solver.truths[op.index()] = solver.states_where(|state| truths[state]);
            }
            blocks.insert(block, Solved { ops, solution });
        }
        Ok(Self(solver.truths, blocks))
    }
}

impl Solver<'_> {
    fn states_where(&self, holds: impl Fn(usize) -> bool) -> FixedBitSet {
        let mut states = FixedBitSet::with_capacity(self.graph.len());
        (0..self.graph.len()).filter(|state| holds(*state)).for_each(|state| states.insert(state));
        states
    }

    #[inline]
    fn moves(&self, op: OpId, state: usize) -> impl Iterator<Item = &Edge> {
        let ports = &self.ports[op.index()];
        self.graph.row(state).iter().filter(|edge| ports.contains(edge.port))
    }

    /// For an equation that is on no cycle.
    fn single(&self, op: OpId, meter: &mut Meter) -> Metered<FixedBitSet> {
        let (of, own) = (|op: OpId| &self.truths[op.index()], &self.program.ops[op.index()]);
        meter.work(1 + self.graph.len() / 4)?;
        if let Some((all, _, then)) = own.step() {
            meter.work(self.graph.len() + self.graph.items().len())?;
            return Ok(self
                .states_where(|state| self.moves(op, state).any(|edge| of(then)[edge.target as usize] != all) != all));
        }
        Ok(match *own {
            Op::Constant(truth) => self.states_where(|_| truth),
            Op::Not(inner) => self.states_where(|state| !of(inner)[state]),
            Op::Both { all: true, operands: [first, second] } => of(first) & of(second),
            Op::Both { all: false, operands: [first, second] } => of(first) | of(second),
            Op::Assuming(_, Goal::Holds(goal)) => self.fairly(op, |state| of(goal)[state], meter)?,
            Op::Assuming(_, Goal::Does(_)) => self.fairly(op, |_| false, meter)?,
            _ => unreachable!("any other needs a past, or is on a cycle"),
        })
    }

    fn block(&self, block: Block, ops: &[OpId], meter: &mut Meter) -> Metered<Solution> {
        let (count, mut arena, mut operands) = (self.graph.len(), Arena::default(), Vec::new());
        if ops.len() * count >= u32::MAX as usize {
            // Claims are numbered in 32 bits, whatever the limits allow.
            meter.states(usize::MAX)?;
        }
        let first_claim = |op: OpId| ops.binary_search(&op).ok().map(|place| (place * count) as u32);
        for (place, &op) in ops.iter().enumerate() {
            let own = &self.program.ops[op.index()];
            let inside: Vec<u32> = own.operands().iter().filter_map(|operand| first_claim(*operand)).collect();
            let outside = own.operands().iter().find(|operand| first_claim(**operand).is_none());
            match (own, own.step()) {
                (_, Some((all, ..))) => {
                    for state in 0..count {
                        operands.clear();
                        operands.extend(self.moves(op, state).map(|edge| inside[0] + edge.target));
                        arena.push(all, &operands, meter)?;
                    }
                }
                (&Op::Both { all, operands: [first, second] }, _) => {
                    for state in 0..count {
                        let is_settled = outside.is_some_and(|outside| self.truths[outside.index()][state] != all);
                        let wanted = if is_settled { 0 } else { 2 - usize::from(first == second) };
                        operands.clear();
                        operands.extend(inside.iter().take(wanted).map(|claim| claim + state as u32));
                        arena.push(all != is_settled, &operands, meter)?;
                    }
                }
                (&Op::Silently { all, .. }, _) => {
                    self.silently(all, [(place * count) as u32, inside[0]], &mut arena, meter)?
                }
                _ => unreachable!("no other is on a cycle"),
            }
        }
        let priority = |claim: usize| self.program.priorities[ops[claim / count].index()];
        arena.solve((!block.alternates).then_some(block.is_greatest), priority, meter)
    }

    /// One state of each cycle of `τ`s stands for it. The claims of the equation and of its body start at these numbers.
    fn silently(&self, all: bool, [own, then]: [u32; 2], arena: &mut Arena, meter: &mut Meter) -> Metered<()> {
        let (cycles, count) = (silent_cycles(self.graph), self.graph.len());
        let members =
            Rows::counted(count, || cycles.iter().zip(0..).map(|(cycle, state): (_, u32)| (*cycle as usize, state)));
        for (state, &cycle) in cycles.iter().enumerate() {
            let members = members.row(cycle as usize);
            if members[0] as usize != state {
                arena.push(all, &[own + members[0]], meter)?;
                continue;
            }
            let edges = members.iter().flat_map(|member| self.graph.row(*member as usize));
            let exits = edges.filter(|edge| edge.port == Port::TAU && cycles[edge.target as usize] != cycle);
            let operands = members.iter().map(|member| then + member).chain(exits.map(|edge| own + edge.target));
            arena.push(all, &Vec::from_iter(operands), meter)?;
        }
        Ok(())
    }

    /// The states from which each fair run comes to a goal state, or takes one of the moves of the equation.
    ///
    /// A strongly connected set has a fair loop just if each action that is possible all over it occurs within it.
    fn fairly(&self, op: OpId, is_goal: impl Fn(usize) -> bool, meter: &mut Meter) -> Metered<FixedBitSet> {
        let (graph, goal_ports, count) = (self.graph, &self.ports[op.index()], self.graph.len());
        meter.work(8 * (count + graph.items().len()))?;
        meter.store(48 * count)?;
        let avoiding = |state: usize| {
            let row = if is_goal(state) { &[] } else { graph.row(state) };
            row.iter().filter(|edge| !goal_ports.contains(edge.port))
        };
        let components = strong_components(count, |state| avoiding(state).map(|edge| edge.target as usize));
        let members =
            Rows::counted(count, || components.iter().zip(0..).map(|(own, state): (_, u32)| (*own as usize, state)));
        let mut escapes = FixedBitSet::with_capacity(count);
        for own in (0..count).take_while(|own| !members.row(*own).is_empty()) {
            let (states, first) =
                (|| members.row(own).iter().map(|state| *state as usize), members.row(own)[0] as usize);
            let leads_to = |edge: &Edge| components[edge.target as usize] as usize;
            let mut owed: Vec<Port> =
                graph.row(first).iter().map(|edge| edge.port).filter(|port| *port != Port::TAU).collect();
            let mut loops = false;
            for state in states() {
                owed.retain(|port| graph.row(state).binary_search_by_key(port, |edge| edge.port).is_ok());
                for inside in avoiding(state).filter(|edge| leads_to(edge) == own) {
                    let same = owed.partition_point(|port| *port < inside.port)
                        ..owed.partition_point(|port| *port <= inside.port);
                    owed.drain(same);
                    loops = true;
                }
            }
            let is_stuck = graph.row(first).is_empty() && !is_goal(first);
            let leads_on = states().flat_map(avoiding).any(|edge| escapes[leads_to(edge)]);
            escapes.set(own, is_stuck || leads_on || (loops && owed.is_empty()));
        }
        Ok(self.states_where(|state| !escapes[components[state] as usize]))
    }
}

impl Labelling {
    pub fn new(explorer: Explorer, root: State, Labels(truths, blocks): Labels) -> Self {
        Self { explorer, truths, blocks, numbers: FxHashMap::from_iter([(root, 0)]) }
    }

    /// `None` unless a run has come by the state.
    pub fn truth(&self, claim: Claim) -> Option<bool> {
        Some(self.truths[claim.op.index()][*self.numbers.get(&claim.state())?])
    }

    fn term(&mut self, state: usize, world: &mut World) -> State {
        let term = self.explorer.space.term(state, &mut world.machine);
        self.numbers.entry(term).or_insert(state);
        term
    }

    /// Those that an equation with a move takes.
    pub fn moves(&mut self, claim: Claim, world: &mut World) -> Option<Vec<Move>> {
        let ports = world.program.ops[claim.op.index()].step()?.1.ports(&mut world.machine.alphabet);
        let row = self.explorer.graph.row(*self.numbers.get(&claim.state())?).to_vec();
        let taken = row.into_iter().filter(|edge| ports.contains(edge.port));
        Some(
            taken
                .map(|edge| Move { port: edge.port, ..Move::staying_at(self.term(edge.target as usize, world)) })
                .collect(),
        )
    }

    /// For a claim in a block, the operand that settled it.
    pub fn reason(&mut self, claim: Claim, world: &mut World) -> Option<Claim> {
        let (program, count) = (world.program.clone(), self.explorer.graph.len());
        let (state, block) = (*self.numbers.get(&claim.state())?, program.blocks[claim.op.index()]?);
        if let Op::Both { all, operands } = program.ops[claim.op.index()] {
            let settles =
                |op: &OpId| program.blocks[op.index()] != Some(block) && self.truths[op.index()][state] != all;
            if let Some(outside) = operands.into_iter().find(settles) {
                return Some(Claim::at(outside, claim.state()));
            }
        }
        let Solved { ops, solution } = &self.blocks[&block];
        let reason = solution.reason(ops.binary_search(&claim.op).ok()? * count + state)?;
        Some(Claim::at(ops[reason / count], self.term(reason % count, world)))
    }
}
