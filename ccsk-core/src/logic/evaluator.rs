//! Decides claims, visiting only those that the answer needs.
//!
//! Outside fixpoints the search is depth first. The claims of one block are found
//! breadth first and presumed to have its sign, and whatever overturns one is
//! passed back along the edges, each of them once. It knows nothing of the games,
//! so that it can check what they find. A block that alternates is listed whole, and solved in `parity`.
//!
//! A block may be endless. So each time the visits have doubled, the search pauses: it settles what no
//! unseen claim can overturn, and starts again from the top with other operands first.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::formula::Formula;
use super::graph_solver::Labelling;
use super::invariant::Lead;
use super::justice::{Judge, Justice};
use super::node::Assumption;
use super::parity::Arena;
use super::program::{FixpointBlock, Op, OpId, Subformula};
use super::world::{Claim, World};
use crate::index::index_type;
use crate::limits::{Limit, Meter, Metered};
use crate::state::store::{State, Store};
use crate::stress::Threshold;
use crate::tables::{List, Map};
use crate::term::process::Process;

index_type! {
    VertexId
}

const NO_LINK: u32 = u32::MAX;

struct Vertex {
    claim: Claim,
    truth: Option<bool>,
    /// The operand that settled it, if one was enough.
    reason: Option<VertexId>,
    /// In a block: how many more operands must be overturned for it to be, and who relies on it.
    patience: u32,
    first_link: u32,
    is_visited: bool,
    /// Outside a block: how often the search has paused under it.
    pauses: u8,
}

/// A vertex whose operands are being looked at.
struct ClaimVisit {
    vertex: VertexId,
    all: bool,
    /// The next is last.
    operands: Vec<VertexId>,
}

/// A block that is being solved. It stops when its goal is settled, and goes on for the next goal.
#[derive(Default)]
struct ClaimSearch {
    queue: VecDeque<VertexId>,
    visited: Vec<VertexId>,
    /// The visits that a pause broke off.
    unfinished: Vec<ClaimVisit>,
}

/// What a vertex needs next.
enum Progress {
    Settled,
    WaitsFor(VertexId),
    Paused,
}

/// The vertices that there are at the first pause.
const FIRST_PAUSE: Threshold = Threshold { usual: 1 << 10, tiny: 1 };

/// An evaluator that has reached a limit cannot be used again.
pub(crate) struct Evaluator {
    pub world: World,
    /// What a quicker method has found, for the run to follow.
    pub(super) labelling: Option<Labelling>,
    pub(super) lead: Option<Lead>,
    /// The state that stands for the process, where that is known.
    pub(super) first_state: Option<State>,
    numbers: Map<Claim, VertexId>,
    vertices: List<Vertex>,
    /// A vertex that relies on another, and the next such link.
    links: List<(VertexId, u32)>,
    searches: FxHashMap<FixpointBlock, ClaimSearch>,
    pub(super) justice: FxHashMap<OpId, Justice>,
    /// How many searches for a just run or of an alternating block are under way, each within the last.
    nesting: usize,
    /// The number of vertices at which the search pauses next.
    next_pause: usize,
}

/// This bounds the stack.
const MOST_NESTED: usize = 64;

impl Judge for Evaluator {
    fn store(&mut self) -> &mut Store {
        &mut self.world.store
    }

    fn holds_at(&mut self, op: OpId, state: State, meter: &mut Meter) -> Metered<bool> {
        self.truth(Claim::at(op, state), meter)
    }
}

impl Evaluator {
    pub fn new(formula: &Formula, process: &Process, meter: &mut Meter) -> Metered<Self> {
        World::new(formula, process, meter).map(Self::of)
    }

    pub(super) fn of(world: World) -> Self {
        Self {
            world,
            labelling: None,
            lead: None,
            first_state: None,
            numbers: Map::default(),
            vertices: List::default(),
            links: List::default(),
            searches: FxHashMap::default(),
            justice: FxHashMap::default(),
            nesting: 0,
            next_pause: FIRST_PAUSE.get(),
        }
    }

    /// Whether the subformula at `node` holds of the process, or of one that it can become.
    pub fn holds(&mut self, node: usize, process: &Process, meter: &mut Meter) -> Metered<bool> {
        let claim = self.world.claim(OpId::new(node), process, meter)?;
        self.truth(claim, meter)
    }

    /// For a claim that has been decided, the operand that settled it.
    pub(super) fn reason(&mut self, claim: Claim) -> Option<Claim> {
        if let Some(labelling) = self.labelling.as_mut().filter(|labelling| labelling.truth(claim).is_some()) {
            return labelling.reason(claim, &mut self.world);
        }
        Some(self.vertices[self.vertices[self.numbers.get(&claim)?.index()].reason?.index()].claim)
    }

    /// Runs a search that asks for the truth of other claims.
    fn nested<T>(&mut self, search: impl FnOnce(&mut Self, &mut Meter) -> Metered<T>, meter: &mut Meter) -> Metered<T> {
        if self.nesting == MOST_NESTED {
            return Err(meter.reached(Limit::Depth));
        }
        self.nesting += 1;
        let outcome = meter.briefly(|meter| search(self, meter));
        self.nesting -= 1;
        outcome
    }

    /// Lists all of a block that a vertex rests on, and settles that.
    fn solve_alternating(&mut self, root: VertexId, meter: &mut Meter) -> Metered<()> {
        let mut arena = Arena::default();
        let mut found = vec![root];
        let mut places = FxHashMap::from_iter([(root, 0)]);
        while let Some(&vertex) = found.get(arena.len()) {
            let (all, claims) = self.world.operands(self.vertices[vertex.index()].claim, meter)?;
            let mut inside = Vec::new();
            let mut decisive = None;
            for claim in claims {
                let operand = self.number(claim, meter)?;
                if self.block(operand) == self.block(root) && self.vertices[operand.index()].truth.is_none() {
                    inside.push(operand);
                } else if decisive.is_none() && self.truth(claim, meter)? != all {
                    decisive = Some(operand);
                }
            }
            self.vertices[vertex.index()].reason = decisive;
            let place = |operand| {
                *places.entry(operand).or_insert_with(|| {
                    found.push(operand);
                    found.len() as u32 - 1
                })
            };
            let operands: Vec<u32> =
                if decisive.is_none() { inside.into_iter().map(place).collect() } else { Vec::new() };
            arena.push(all == decisive.is_none(), &operands, meter)?;
        }
        let priority = |at: usize| self.world.program.priorities[self.vertices[found[at].index()].claim.op.index()];
        let solution = arena.solve(None, priority, meter)?;
        for (at, vertex) in found.iter().enumerate() {
            let vertex = &mut self.vertices[vertex.index()];
            vertex.truth = Some(solution.truths[at]);
            vertex.reason = vertex.reason.or(solution.reason(at).map(|reason| found[reason]));
        }
        Ok(())
    }

    pub(super) fn assuming(
        &mut self,
        claim: Claim,
        assumption: Assumption,
        goal: &Subformula,
        meter: &mut Meter,
    ) -> Metered<bool> {
        // The goal may have a `justly` of its own, but never this one.
        let mut justice =
            self.justice.remove(&claim.op).unwrap_or_else(|| Justice::new(assumption, goal, &mut self.world.store));
        let holds = self.nested(|judge, meter| justice.holds(claim.state(), judge, meter), meter);
        self.justice.insert(claim.op, justice);
        holds
    }

    fn number(&mut self, claim: Claim, meter: &mut Meter) -> Metered<VertexId> {
        meter.work(16)?;
        if let Some(known) = self.numbers.get(&claim) {
            return Ok(*known);
        }
        let id = VertexId::new(self.vertices.len());
        let vertex =
            Vertex { claim, truth: None, reason: None, patience: 0, first_link: NO_LINK, is_visited: false, pauses: 0 };
        self.vertices.push(vertex, meter)?;
        self.numbers.insert(claim, id, meter)?;
        Ok(id)
    }

    fn block(&self, vertex: VertexId) -> Option<FixpointBlock> {
        self.world.program.blocks[self.vertices[vertex.index()].claim.op.index()]
    }

    fn visit(&mut self, vertex: VertexId, meter: &mut Meter) -> Metered<ClaimVisit> {
        let claim = self.vertices[vertex.index()].claim;
        let (all, claims) = match self.world.program.ops[claim.op.index()].clone() {
            Op::Assuming(assumption, goal) => (self.assuming(claim, assumption, &goal, meter)?, Vec::new()),
            _ => self.world.operands(claim, meter)?,
        };
        let mut operands: Vec<VertexId> =
            claims.into_iter().rev().map(|claim| self.number(claim, meter)).collect::<Metered<_>>()?;
        if let Some(block) = self.block(vertex) {
            let patience = if all == block.is_greatest { 1 } else { operands.len() as u32 + 1 };
            self.vertices[vertex.index()].patience = patience;
            self.vertices[vertex.index()].is_visited = true;
            self.searches.entry(block).or_default().visited.push(vertex);
        } else if !operands.is_empty() {
            let shift = usize::from(self.vertices[vertex.index()].pauses) % operands.len();
            operands.rotate_right(shift);
        }
        Ok(ClaimVisit { vertex, all, operands })
    }

    pub fn truth(&mut self, claim: Claim, meter: &mut Meter) -> Metered<bool> {
        if let Some(truth) = self.labelling.as_ref().and_then(|labelling| labelling.truth(claim)) {
            return Ok(truth);
        }
        let root = self.number(claim, meter)?;
        let mut goal = Some(root);
        let mut frames = Vec::<(VertexId, Option<ClaimVisit>)>::new();
        loop {
            if let Some(vertex) = goal.take().filter(|vertex| self.vertices[vertex.index()].truth.is_none()) {
                if self.block(vertex).is_some_and(|block| block.alternates) {
                    self.nested(|evaluator, meter| evaluator.solve_alternating(vertex, meter), meter)?;
                    continue;
                }
                let is_new = !self.vertices[vertex.index()].is_visited;
                frames.push((vertex, is_new.then(|| self.visit(vertex, meter)).transpose()?));
            }
            let Some((vertex, visit)) = frames.last_mut() else {
                return Ok(self.vertices[root.index()].truth == Some(true));
            };
            let progress = match self.block(*vertex) {
                Some(block) => self.go_on_in_block(*vertex, block, visit, meter)?,
                None => {
                    visit.as_mut().and_then(|visit| self.go_on(visit)).map_or(Progress::Settled, Progress::WaitsFor)
                }
            };
            match progress {
                Progress::Settled => {
                    frames.pop();
                }
                Progress::WaitsFor(operand) => goal = Some(operand),
                Progress::Paused => {
                    self.pause(std::mem::take(&mut frames), meter)?;
                    goal = Some(root);
                }
            }
        }
    }

    fn pause(&mut self, frames: Vec<(VertexId, Option<ClaimVisit>)>, meter: &mut Meter) -> Metered<()> {
        self.next_pause = 2 * self.vertices.len();
        for (vertex, visit) in frames {
            match self.block(vertex) {
                Some(block) => {
                    self.searches.entry(block).or_default().unfinished.extend(visit);
                    self.settle_what_is_safe(block, meter)?;
                }
                None => self.vertices[vertex.index()].pauses += 1,
            }
        }
        Ok(())
    }

    /// Settles the vertices of a block that would keep its sign even if all that is unfinished were overturned.
    fn settle_what_is_safe(&mut self, block: FixpointBlock, meter: &mut Meter) -> Metered<()> {
        meter.work(self.vertices.len() + self.links.len())?;
        let search = &self.searches[&block];
        let unvisited = search.queue.iter().copied().filter(|vertex| !self.vertices[vertex.index()].is_visited);
        let mut open: Vec<VertexId> = unvisited.chain(search.unfinished.iter().map(|visit| visit.vertex)).collect();
        open.retain(|vertex| self.vertices[vertex.index()].truth.is_none());
        let mut patience: Vec<u32> = self.vertices.iter().map(|vertex| vertex.patience).collect();
        for vertex in open.iter() {
            patience[vertex.index()] = 0;
        }
        while let Some(vertex) = open.pop() {
            for user in self.users(vertex).filter(|user| self.vertices[user.index()].truth.is_none()) {
                if patience[user.index()] == 1 {
                    open.push(user);
                }
                patience[user.index()] = patience[user.index()].saturating_sub(1);
            }
        }
        for safe in search.visited.iter().filter(|vertex| patience[vertex.index()] > 0) {
            self.vertices[safe.index()].truth.get_or_insert(block.is_greatest);
        }
        Ok(())
    }

    /// The vertices that rely on one, once for each time that they do.
    fn users(&self, vertex: VertexId) -> impl Iterator<Item = VertexId> {
        let first = self.links.get(self.vertices[vertex.index()].first_link as usize);
        std::iter::successors(first, |link| self.links.get(link.1 as usize)).map(|link| link.0)
    }

    /// Settles the vertex, or gives the operand that it waits for.
    fn go_on(&mut self, visit: &mut ClaimVisit) -> Option<VertexId> {
        let mut reason = None;
        while reason.is_none()
            && let Some(&operand) = visit.operands.last()
        {
            let Some(truth) = self.vertices[operand.index()].truth else { return Some(operand) };
            visit.operands.pop();
            if truth != visit.all {
                reason = Some(operand);
            }
        }
        let vertex = &mut self.vertices[visit.vertex.index()];
        let is_negated = matches!(self.world.program.ops[vertex.claim.op.index()], Op::Not(_));
        vertex.truth = Some((visit.all == reason.is_none()) != is_negated);
        vertex.reason = reason;
        None
    }

    /// The goal can wait only for a vertex of another block.
    fn go_on_in_block(
        &mut self,
        goal: VertexId,
        block: FixpointBlock,
        current: &mut Option<ClaimVisit>,
        meter: &mut Meter,
    ) -> Metered<Progress> {
        loop {
            if let Some(waited) = current.as_mut().map(|visit| self.link(visit, block, meter)).transpose()?.flatten() {
                return Ok(Progress::WaitsFor(waited));
            } else if self.vertices[goal.index()].truth.is_some() {
                return Ok(Progress::Settled);
            } else if self.vertices.len() > self.next_pause {
                *current = None;
                return Ok(Progress::Paused);
            }
            let search = self.searches.entry(block).or_default();
            *current = search.unfinished.pop();
            if current.is_some() {
                continue;
            }
            *current = match search.queue.pop_front() {
                Some(next) if self.vertices[next.index()].is_visited => None,
                Some(next) => Some(self.visit(next, meter)?),
                None => {
                    for vertex in search.visited.drain(..) {
                        self.vertices[vertex.index()].truth.get_or_insert(block.is_greatest);
                    }
                    None
                }
            };
        }
    }

    /// Makes a vertex rely on its operands, or gives one of another block that it waits for.
    fn link(&mut self, visit: &mut ClaimVisit, block: FixpointBlock, meter: &mut Meter) -> Metered<Option<VertexId>> {
        let own = visit.vertex;
        let presumed = block.is_greatest;
        let needs_one = visit.all == block.is_greatest;
        while self.vertices[own.index()].truth.is_none()
            && let Some(&operand) = visit.operands.last()
        {
            match self.vertices[operand.index()].truth {
                Some(truth) if truth != presumed => self.weaken(own, needs_one.then_some(operand), presumed),
                // This operand can never be overturned, so the others need not be seen.
                Some(_) if !needs_one => {
                    (self.vertices[own.index()].truth, self.vertices[own.index()].reason) =
                        (Some(presumed), Some(operand))
                }
                Some(_) => {}
                None if self.block(operand) != Some(block) => return Ok(Some(operand)),
                None => {
                    let earlier =
                        std::mem::replace(&mut self.vertices[operand.index()].first_link, self.links.len() as u32);
                    self.links.push((own, earlier), meter)?;
                    if earlier == NO_LINK {
                        self.searches.entry(block).or_default().queue.push_back(operand);
                    }
                }
            }
            visit.operands.pop();
        }
        if !needs_one {
            // The one that was held back while its operands were being listed.
            self.weaken(own, None, presumed);
        }
        Ok(None)
    }

    /// One operand of a vertex has been overturned. Going breadth first keeps the chain of reasons short.
    fn weaken(&mut self, vertex: VertexId, reason: Option<VertexId>, presumed: bool) {
        let mut open = VecDeque::from([(vertex, reason)]);
        while let Some((id, reason)) = open.pop_front() {
            let vertex = &mut self.vertices[id.index()];
            vertex.patience = vertex.patience.saturating_sub(1);
            if vertex.patience == 0 && vertex.truth.is_none() {
                vertex.truth = Some(!presumed);
                vertex.reason = reason;
                open.extend(self.users(id).map(|user| (user, Some(id))));
            }
        }
    }
}
