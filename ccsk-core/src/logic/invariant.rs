//! Checks an invariant while the states are found, and keeps no moves.
//!
//! An invariant is a formula that only ever asks for all of something: both operands, every move, a greatest
//! fixpoint. Anything else in it looks just at which actions are possible. So it is a set of *duties* that each move
//! hands on, and it fails just if some run comes to a duty that fails there. The search is breadth first, so that
//! run is a shortest one. A state is visited again only for duties that it has not had.

use std::rc::Rc;

use ccsk_syntax::label::pattern::Pattern;
use rustc_hash::FxHashSet;

use super::actions::PortSet;
use super::program::{Op, OpId, Program};
use super::world::{Claim, World};
use crate::graph::space::Space;
use crate::index::Interner;
use crate::limits::{Meter, Metered};
use crate::partition::Edge;
use crate::search::{BreadthFirst, System};
use crate::state::realise::Leg;
use crate::state::sets::{SetId, Sets};
use crate::state::store::Store;
use crate::tables::{List, Map};
use crate::term::net::Port;

/// An equation, and the truth that it must have.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Duty {
    pub op: OpId,
    pub truth: bool,
}

impl Duty {
    fn packed(self) -> u32 {
        self.op.0 << 1 | u32::from(self.truth)
    }

    fn unpacked(word: &u32) -> Self {
        Self { op: OpId(word >> 1), truth: word & 1 == 1 }
    }
}

/// A run, with the duty that fails after each move, and the claim that fails at its end.
pub(super) struct Breach {
    pub steps: Vec<(Leg, Duty)>,
    pub end: Claim,
}

/// What the search found.
pub(super) enum Lead {
    /// The invariant holds of all runs, so none shows that.
    Nowhere,
    To(Breach),
}

/// A formula as an invariant.
#[derive(Clone)]
pub(super) struct Invariant {
    program: Rc<Program>,
    /// The formula itself, or its negation.
    pub root: Duty,
    /// The equations that look only at which actions are possible, operands first.
    shallow: Vec<OpId>,
    is_shallow: Vec<bool>,
}

impl Invariant {
    pub fn of(program: &Rc<Program>) -> Option<Self> {
        const DEEP: u8 = 2;
        let mut depths = vec![DEEP; program.ops.len()];
        let mut shallow = Vec::new();
        for op in program.in_order().items().iter().map(|op| OpId(*op)) {
            let own = &program.ops[op.index()];
            let below = own.operands().iter().map(|operand| depths[operand.index()]).max().unwrap_or(0);
            // A fact is asked of the state itself, as a move is, so it cannot be looked up below one.
            let depth = below + u8::from(own.step().is_some() || matches!(own, Op::Fact(_)));
            if depth < DEEP && program.blocks[op.index()].is_none() && !matches!(own, Op::Assuming(..)) {
                depths[op.index()] = depth;
                shallow.push(op);
            }
        }
        let is_shallow = depths.into_iter().map(|depth| depth < DEEP).collect();
        let mut invariant =
            Self { program: program.clone(), root: Duty { op: OpId(0), truth: true }, shallow, is_shallow };
        invariant.root.truth = [true, false].into_iter().find(|truth| invariant.only_asks_for_all(*truth))?;
        Some(invariant)
    }

    fn only_asks_for_all(&self, truth: bool) -> bool {
        let mut open = vec![Duty { op: OpId(0), truth }];
        let mut seen = FxHashSet::default();
        while let Some(Duty { op, truth }) = open.pop() {
            if self.is_shallow[op.index()] || !seen.insert((op, truth)) {
                continue;
            }
            let own = &self.program.ops[op.index()];
            let asks_for_all = match *own {
                Op::Both { all, operands } => {
                    all == truth
                        || operands[0] == operands[1]
                        || operands.iter().any(|operand| self.is_shallow[operand.index()])
                }
                _ => matches!(own, Op::Not(_)) || own.step().is_some_and(|(all, ..)| all == truth),
            };
            let may_go_on_for_ever =
                self.program.blocks[op.index()].is_none_or(|block| !block.alternates && block.is_greatest == truth);
            if !asks_for_all || !may_go_on_for_ever {
                return false;
            }
            open.extend(own.operands().iter().map(|&op| Duty { op, truth: truth != matches!(own, Op::Not(_)) }));
        }
        true
    }

    /// What a duty about moves hands on.
    fn after(&self, duty: Duty) -> Duty {
        Duty { op: self.program.ops[duty.op.index()].operands()[0], ..duty }
    }

    /// The duties about moves that some duties come to in a state, or else one that fails there.
    /// `can_take` says whether the state has a move that an equation takes, or a fact that it asks for.
    fn opened(&self, mut open: Vec<Duty>, can_take: impl Fn(OpId) -> bool) -> Result<Vec<Duty>, Duty> {
        let mut holds = vec![false; self.program.ops.len()];
        for &op in &self.shallow {
            holds[op.index()] = match (&self.program.ops[op.index()], self.program.ops[op.index()].step()) {
                (_, Some((all, _, then))) => {
                    if can_take(op) {
                        holds[then.index()]
                    } else {
                        all
                    }
                }
                (Op::Fact(_), _) => can_take(op),
                (Op::Not(inner), _) => !holds[inner.index()],
                (Op::Both { all, operands }, _) => {
                    operands.iter().any(|operand| holds[operand.index()] != *all) != *all
                }
                (other, _) => matches!(other, Op::Constant(true)),
            };
        }
        let mut seen = FxHashSet::default();
        let mut about_moves = Vec::new();
        while let Some(duty @ Duty { op, truth }) = open.pop() {
            let is_met = |op: &OpId| self.is_shallow[op.index()] && holds[op.index()] == truth;
            match self.program.ops[op.index()] {
                _ if is_met(&op) || !seen.insert(duty) => {}
                _ if self.is_shallow[op.index()] => return Err(duty),
                Op::Not(op) => open.push(Duty { op, truth: !truth }),
                Op::Both { all, operands } if all == truth => open.extend(operands.map(|op| Duty { op, truth })),
                Op::Both { operands, .. } if operands.iter().any(is_met) => {}
                Op::Both { operands, .. } => {
                    open.extend(
                        operands.into_iter().filter(|op| !self.is_shallow[op.index()]).map(|op| Duty { op, truth }),
                    );
                }
                _ => about_moves.push(duty),
            }
        }
        Ok(about_moves)
    }
}

#[derive(Clone, Copy)]
struct Visit {
    state: u32,
    duties: SetId,
}

/// Ports that no equation tells apart have one class.
#[derive(Default)]
struct PortClasses {
    /// For each equation with a move, its ports.
    sets: Vec<(OpId, PortSet)>,
    facts: Vec<(OpId, Pattern)>,
    /// For each class, the equations that take it.
    takers: Interner<u32>,
    of_ports: Vec<Option<u32>>,
}

impl PortClasses {
    #[inline]
    fn of(&mut self, port: Port, store: &Store, meter: &mut Meter) -> Metered<u32> {
        if let Some(Some(known)) = self.of_ports.get(port.0 as usize) {
            return Ok(*known);
        }
        let mut takers = Vec::new();
        if let Some(fact) = store.kept_facts.name(port) {
            takers.extend(self.facts.iter().filter(|(_, pattern)| pattern.rest(fact).is_some()).map(|(op, _)| op.0));
        } else {
            for (op, ports) in &mut self.sets {
                ports.keep_up_with(&store.alphabet);
                if ports.contains(port) {
                    takers.push(op.0);
                }
            }
        }
        meter.work(4 * self.sets.len())?;
        meter.keep(size_of_val(&takers[..]))?;
        self.of_ports.resize(self.of_ports.len().max(port.0 as usize + 1), None);
        Ok(*self.of_ports[port.0 as usize].insert(self.takers.intern(&takers).0 as u32))
    }

    fn is_taken(&self, class: u32, op: OpId) -> bool {
        self.takers.get(class as usize).binary_search(&op.0).is_ok()
    }
}

/// It can go on after its turn has ended.
pub(super) struct InvariantSearch {
    visits: Visits,
    search: BreadthFirst,
}

impl InvariantSearch {
    pub fn new(invariant: Invariant, space: Box<dyn Space>, world: &mut World, meter: &mut Meter) -> Metered<Self> {
        Ok(Self { visits: Visits::new(invariant, space, world, meter)?, search: BreadthFirst::keeping_parents() })
    }

    pub fn breach(&mut self, store: &mut Store, meter: &mut Meter) -> Metered<Option<Breach>> {
        loop {
            let system = &mut VisitsInStore { visits: &mut self.visits, store };
            let Some((visit, _)) = self.search.visit(system, meter)? else { return Ok(None) };
            if self.visits.has_failed {
                let way = self.search.way_to(visit);
                return meter.without_a_break(|meter| self.visits.breach_along(&way, store, meter)).map(Some);
            }
        }
    }
}

struct VisitsInStore<'v> {
    visits: &'v mut Visits,
    store: &'v mut Store,
}

/// Only the moves that bring a state new duties count.
impl System for VisitsInStore<'_> {
    fn state_count(&self) -> usize {
        self.visits.visits.len()
    }

    #[inline]
    fn moves(&mut self, source: usize, row: &mut Vec<Edge>, meter: &mut Meter) -> Metered<()> {
        self.visits.hand_on(source, row, self.store, meter)
    }
}

/// The states of a space, each with some duties.
struct Visits {
    invariant: Invariant,
    space: Box<dyn Space>,
    classes: PortClasses,
    sets: Sets,
    /// Some duties, and then the classes of the moves and the facts of a state.
    situations: Interner<u32>,
    /// For each situation, the duties that a move of each of those classes hands on. `None` if a duty fails.
    handed_on: List<Option<Box<[SetId]>>>,
    /// For duties that a state has had and that it gets, all of them and the new ones.
    additions: Map<[SetId; 2], [SetId; 2]>,
    had: Vec<SetId>,
    visits: List<Visit>,
    /// Whether a duty has failed at the last visit.
    has_failed: bool,
    row: Vec<Edge>,
    facts: Vec<Port>,
    /// For each move of the row, the place of its class among those.
    places: Vec<usize>,
    situation: Vec<u32>,
}

impl Visits {
    fn new(invariant: Invariant, space: Box<dyn Space>, world: &mut World, meter: &mut Meter) -> Metered<Self> {
        let with_moves =
            world.program.ops.iter().zip(0..).filter_map(|(op, number)| Some((OpId(number), op.step()?.1)));
        let sets = with_moves.map(|(op, actions)| (op, actions.ports(&mut world.store.alphabet))).collect();
        let mut classes = PortClasses { sets, ..PortClasses::default() };
        for (number, op) in world.program.ops.iter().enumerate() {
            if let Op::Fact(pattern) = op {
                classes.facts.push((OpId::new(number), pattern.clone()));
            }
        }
        let mut sets = Sets::default();
        let mut visits = List::default();
        let duties = sets.of(vec![invariant.root.packed()]);
        visits.push(Visit { state: 0, duties }, meter)?;
        Ok(Self {
            invariant,
            space,
            classes,
            sets,
            situations: Default::default(),
            handed_on: Default::default(),
            additions: Default::default(),
            had: vec![duties],
            visits,
            has_failed: false,
            row: Default::default(),
            facts: Default::default(),
            places: Default::default(),
            situation: Default::default(),
        })
    }

    /// Adds the visits that one leads to.
    #[inline]
    fn hand_on(&mut self, visit: usize, onward: &mut Vec<Edge>, store: &mut Store, meter: &mut Meter) -> Metered<()> {
        onward.clear();
        let situation = self.look_at(self.visits[visit], store, meter)?;
        let Some(handed_on) = &self.handed_on[situation] else {
            self.has_failed = true;
            return Ok(());
        };
        meter.keep(size_of::<SetId>() * (self.space.len() - self.had.len()))?;
        self.had.resize(self.space.len(), SetId::EMPTY);
        for (edge, place) in self.row.iter().zip(&self.places) {
            let had = &mut self.had[edge.target as usize];
            let given = handed_on[*place];
            if *had == given {
                continue;
            }
            let [all, new] = match self.additions.get(&[*had, given]) {
                Some(known) => *known,
                None => {
                    let new = self.sets.get(given).iter().copied().filter(|duty| !self.sets.has(*had, *duty)).collect();
                    let both = [self.sets.union(*had, given), self.sets.of(new)];
                    self.additions.insert([*had, given], both, meter)?;
                    both
                }
            };
            *had = all;
            if new != SetId::EMPTY {
                onward.push(Edge { port: edge.port, target: self.visits.len() as u32 });
                self.visits.push(Visit { state: edge.target, duties: new }, meter)?;
            }
        }
        Ok(())
    }

    /// Finds the moves of a visit, and gives the number of its situation.
    #[inline]
    fn look_at(&mut self, visit: Visit, store: &mut Store, meter: &mut Meter) -> Metered<usize> {
        self.space.moves(visit.state as usize, &mut self.row, store, meter)?;
        meter.work(4 + self.row.len())?;
        self.places.clear();
        self.situation.clear();
        self.situation.push(visit.duties.0);
        for edge in &self.row {
            let class = self.classes.of(edge.port, store, meter)?;
            let place =
                self.situation[1..].iter().position(|known| *known == class).unwrap_or(self.situation.len() - 1);
            if place == self.situation.len() - 1 {
                self.situation.push(class);
            }
            self.places.push(place);
        }
        if !self.classes.facts.is_empty() {
            self.facts.clear();
            self.space.add_facts(visit.state as usize, &mut self.facts, store, meter)?;
            for &fact in &self.facts {
                let class = self.classes.of(fact, store, meter)?;
                if !self.situation[1..].contains(&class) {
                    self.situation.push(class);
                }
            }
        }
        if let Some(known) = self.situations.find(&self.situation) {
            return Ok(known);
        }
        meter.work((8 + self.situation.len()) * self.invariant.program.ops.len())?;
        meter.keep(64 + 8 * self.situation.len())?;
        let opened = self.opened(self.duties(visit)).ok();
        let mut after = |duties: &[Duty], class: u32| {
            let taking = duties.iter().filter(|duty| self.classes.is_taken(class, duty.op));
            self.sets.of(taking.map(|duty| self.invariant.after(*duty).packed()).collect())
        };
        let handed_on = opened.map(|duties| self.situation[1..].iter().map(|class| after(&duties, *class)).collect());
        let number = self.situations.intern(&self.situation).0;
        self.handed_on.push(handed_on, meter)?;
        Ok(number)
    }

    fn duties(&self, visit: Visit) -> Vec<Duty> {
        self.sets.get(visit.duties).iter().map(Duty::unpacked).collect()
    }

    /// In the state that was last looked at.
    fn opened(&self, duties: Vec<Duty>) -> Result<Vec<Duty>, Duty> {
        self.invariant.opened(duties, |op| self.situation[1..].iter().any(|class| self.classes.is_taken(*class, op)))
    }

    /// From the visit at which a duty fails, through the duties that led to it.
    fn breach_along(&mut self, way: &[usize], store: &mut Store, meter: &mut Meter) -> Metered<Breach> {
        let at = way[way.len() - 1];
        let mut steps = Vec::new();
        let failing =
            self.duties(self.visits[at]).into_iter().find_map(|duty| Some((duty, self.opened(vec![duty]).err()?)));
        let (mut duty, innermost) = failing.expect("one of the duties fails");
        let end = Claim::at(innermost.op, self.space.term(self.visits[at].state as usize, store));
        for pair in way.windows(2).rev() {
            let target = self.visits[pair[1]].state;
            let before = self.visits[pair[0]];
            self.look_at(before, store, meter)?;
            let hands_it_on = |earlier: Duty| {
                let opened = self.opened(vec![earlier]).unwrap_or_default();
                let takes = |class: u32| {
                    opened.iter().any(|own| self.invariant.after(*own) == duty && self.classes.is_taken(class, own.op))
                };
                let mut moves = self.row.iter().zip(&self.places);
                moves
                    .find(|(edge, place)| edge.target == target && takes(self.situation[1 + **place]))
                    .map(|(edge, _)| (earlier, edge.port))
            };
            let (earlier, port) =
                self.duties(before).into_iter().find_map(hands_it_on).expect("the visit came from there");
            steps.push((Leg::to(port, self.space.term(target as usize, store)), duty));

            duty = earlier;
        }
        steps.reverse();
        Ok(Breach { steps, end })
    }
}
