//! Solves a formula without keys on a listed graph: the truth of each equation at each state, operands first.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::actions::PortSet;
use super::node::Assumption;
use super::parity::{Arena, Solution};
use super::program::{FixpointBlock, Op, OpId, Program, Subformula};
use super::world::{Claim, World};
use crate::graph::explore::Explorer;
use crate::graph::refine::silent_cycles;
use crate::graph::space::Space;
use crate::index::{Rows, strong_components};
use crate::limits::{Meter, Metered};
use crate::partition::{Edge, Graph};
use crate::state::moves::Move;
use crate::state::store::{State, Store};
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
    blocks: FxHashMap<FixpointBlock, Solved>,
    /// The numbers of the terms that a run has come by.
    numbers: FxHashMap<State, usize>,
}

/// What the equations are solved on.
struct GraphSolver<'s> {
    graph: &'s Graph,
    space: &'s mut dyn Space,
    program: &'s Program,
    /// For each equation with moves, their ports.
    ports: Vec<PortSet>,
    truths: Vec<FixedBitSet>,
}

/// The truths of all equations, and the reasons within the blocks.
pub(super) struct Truths(Vec<FixedBitSet>, FxHashMap<FixpointBlock, Solved>);

impl Truths {
    pub fn of(Explorer { space, graph, .. }: &mut Explorer, world: &mut World, meter: &mut Meter) -> Metered<Self> {
        let program = &*world.program;
        let mut blocks = FxHashMap::default();
        meter.store(program.ops.len() * graph.len() / 8)?;
        let ports = program.ops.iter().map(|op| match (op, op.step()) {
            (Op::Assuming(_, Subformula::Does(actions)), _) | (_, Some((_, actions, _))) => {
                actions.ports(&mut world.store.alphabet)
            }
            _ => PortSet::default(),
        });
        let mut solver = GraphSolver {
            graph,
            space: &mut **space,
            program,
            ports: ports.collect(),
            truths: vec![FixedBitSet::new(); program.ops.len()],
        };
        solver.find_facts(&mut world.store, meter)?;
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

impl GraphSolver<'_> {
    fn states_where(&self, holds: impl Fn(usize) -> bool) -> FixedBitSet {
        let mut states = FixedBitSet::with_capacity(self.graph.len());
        for state in (0..self.graph.len()).filter(|state| holds(*state)) {
            states.insert(state);
        }
        states
    }

    #[inline]
    fn moves(&self, op: OpId, state: usize) -> impl Iterator<Item = &Edge> {
        let ports = &self.ports[op.index()];
        self.graph.row(state).iter().filter(|edge| ports.contains(edge.port))
    }

    fn find_facts(&mut self, store: &mut Store, meter: &mut Meter) -> Metered<()> {
        let mut asked = Vec::new();
        for (op, truths) in self.program.ops.iter().zip(&mut self.truths) {
            if let Op::Fact(pattern) = op {
                truths.grow(self.graph.len());
                asked.push((pattern, truths));
            }
        }
        if asked.is_empty() {
            return Ok(());
        }
        let mut ports = Vec::new();
        for state in 0..self.graph.len() {
            ports.clear();
            self.space.add_facts(state, &mut ports, store, meter)?;
            meter.work(asked.len())?;
            for (pattern, truths) in &mut asked {
                truths.set(state, store.kept_facts.has_one_that_fits(pattern, &ports));
            }
        }
        Ok(())
    }

    /// For an equation that is on no cycle.
    fn single(&mut self, op: OpId, meter: &mut Meter) -> Metered<FixedBitSet> {
        match self.program.ops[op.index()] {
            Op::Assuming(assumption, Subformula::Holds(goal)) => {
                return self.assuming(op, assumption, self.truths[goal.index()].clone(), meter);
            }
            Op::Assuming(assumption, Subformula::Does(_)) => {
                return self.assuming(op, assumption, FixedBitSet::new(), meter);
            }
            _ => {}
        }
        let of = |op: OpId| &self.truths[op.index()];
        let own = &self.program.ops[op.index()];
        meter.work(1 + self.graph.len() / 4)?;
        if let Some((all, _, then)) = own.step() {
            meter.work(self.graph.len() + self.graph.items().len())?;
            return Ok(self
                .states_where(|state| self.moves(op, state).any(|edge| of(then)[edge.target as usize] != all) != all));
        }
        Ok(match *own {
            Op::Constant(truth) => self.states_where(|_| truth),
            Op::Fact(_) => of(op).clone(),
            Op::Not(inner) => self.states_where(|state| !of(inner)[state]),
            Op::Both { all: true, operands: [first, second] } => of(first) & of(second),
            Op::Both { all: false, operands: [first, second] } => of(first) | of(second),
            _ => unreachable!("any other needs a past, or is on a cycle"),
        })
    }

    fn block(&self, block: FixpointBlock, ops: &[OpId], meter: &mut Meter) -> Metered<Solution> {
        let count = self.graph.len();
        let mut arena = Arena::default();
        let mut operands = Vec::new();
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
        let cycles = silent_cycles(self.graph);
        let count = self.graph.len();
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

    /// The states from which each just or fair run comes to a goal, or takes one of the moves of the equation.
    fn assuming(
        &mut self,
        op: OpId,
        assumption: Assumption,
        goals: FixedBitSet,
        meter: &mut Meter,
    ) -> Metered<FixedBitSet> {
        let graph = self.graph;
        let goal_ports = &self.ports[op.index()];
        let count = self.graph.len();
        meter.work(8 * (count + graph.items().len()))?;
        meter.store(48 * count)?;
        let avoiding = |state: usize| {
            let row = if goals.contains(state) { &[] } else { graph.row(state) };
            row.iter().filter(|edge| !goal_ports.contains(edge.port))
        };
        let components = strong_components(count, |state| avoiding(state).map(|edge| edge.target as usize));
        let members =
            Rows::counted(count, || components.iter().zip(0..).map(|(own, state): (_, u32)| (*own as usize, state)));
        let mut escapes = FixedBitSet::with_capacity(count);
        for (own, states) in (0..count).map(|own| (own, members.row(own))).take_while(|(_, states)| !states.is_empty())
        {
            let first = states[0] as usize;
            let edges = || states.iter().flat_map(|state| avoiding(*state as usize));
            let is_within =
                |edge: Edge| components[edge.target as usize] as usize == own && !goal_ports.contains(edge.port);
            let is_stuck = graph.row(first).is_empty() && !goals.contains(first);
            let has_an_escape = match self.space.threads() {
                _ if is_stuck || edges().any(|edge| escapes[components[edge.target as usize] as usize]) => true,
                _ if !edges().any(|edge| is_within(*edge)) => false,
                _ if assumption == Assumption::Fairness => has_fair_loop(graph, states, is_within),
                threads => threads.expect("the method asks first").has_just_loop(states, &is_within, meter)?,
            };
            escapes.set(own, has_an_escape);
        }
        Ok(self.states_where(|state| !escapes[components[state] as usize]))
    }
}

/// A strongly connected set has one just if each visible action that is possible all over it occurs within it.
fn has_fair_loop(graph: &Graph, states: &[u32], is_within: impl Fn(Edge) -> bool) -> bool {
    let mut owed: Vec<Port> =
        graph.row(states[0] as usize).iter().map(|edge| edge.port).filter(|port| *port != Port::TAU).collect();
    owed.dedup();
    for row in states.iter().map(|state| graph.row(*state as usize)) {
        owed.retain(|port| {
            let mut same = row[row.partition_point(|edge| edge.port < *port)..]
                .iter()
                .take_while(|edge| edge.port == *port)
                .peekable();
            same.peek().is_some() && !same.any(|edge| is_within(*edge))
        });
    }
    owed.is_empty()
}

impl Labelling {
    pub fn new(explorer: Explorer, root: State, Truths(truths, blocks): Truths) -> Self {
        Self { explorer, truths, blocks, numbers: FxHashMap::from_iter([(root, 0)]) }
    }

    /// `None` unless a run has come by the state.
    pub fn truth(&self, claim: Claim) -> Option<bool> {
        Some(self.truths[claim.op.index()][*self.numbers.get(&claim.state())?])
    }

    fn term(&mut self, state: usize, world: &mut World) -> State {
        let term = self.explorer.space.term(state, &mut world.store);
        self.numbers.entry(term).or_insert(state);
        term
    }

    /// Those that an equation with a move takes.
    pub fn moves(&mut self, claim: Claim, world: &mut World) -> Option<Vec<Move>> {
        let ports = world.program.ops[claim.op.index()].step()?.1.ports(&mut world.store.alphabet);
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
        let program = world.program.clone();
        let count = self.explorer.graph.len();
        let state = *self.numbers.get(&claim.state())?;
        let block = program.blocks[claim.op.index()]?;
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
