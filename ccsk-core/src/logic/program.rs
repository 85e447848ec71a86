//! A formula as equations over single moves.

use std::cmp::Ordering;

use ccsk_syntax::label::name::Key;
use ccsk_syntax::label::pattern::Pattern;
use rustc_hash::{FxHashMap, FxHashSet};

use super::actions::Actions;
use super::formula::{Formula, Mention};
use super::needs::PastNeeds;
use super::node::{Assumption, Modality, Node};
use super::parity::Priority;
use super::regular::Regular;
use crate::index::{Rows, index_type, strong_components};
use crate::limits::{Meter, Metered};
use crate::sorting::Sorting;
use crate::term::process::Process;

index_type! {
    /// The first ones are the nodes of the formula.
    pub(crate) OpId
}

/// Where there are operands, `all` says whether all must hold or one.
#[derive(Clone)]
pub(super) enum Op {
    Constant(bool),
    Before(Key, Key),
    Fact(Pattern),
    Not(OpId),
    Both {
        all: bool,
        operands: [OpId; 2],
    },
    /// Never `Modality::Weak`.
    Move {
        all: bool,
        modality: Modality,
        then: OpId,
    },
    /// Any move, of which one order is enough since only deadlocks are sought.
    TowardsDeadlock {
        all: bool,
        then: OpId,
    },
    /// It is on no cycle, and has a search of its own.
    Assuming(Assumption, Subformula),
    /// Any number of `τ`s, taken cycle by cycle. That needs no fixpoint of its own.
    Silently {
        all: bool,
        then: OpId,
    },
}

impl Op {
    /// For one that takes a single move, the actions that it may have, and what comes after.
    pub fn step(&self) -> Option<(bool, &Actions, OpId)> {
        const ANY: &Actions = &Actions::ANY;
        match self {
            Self::Move { all, modality, then } => Some((*all, modality.set()?, *then)),
            Self::TowardsDeadlock { all, then } => Some((*all, ANY, *then)),
            _ => None,
        }
    }

    pub fn jump(to: OpId) -> Self {
        Self::Both { all: true, operands: [to, to] }
    }

    pub fn operands(&self) -> &[OpId] {
        match self {
            Self::Constant(_) | Self::Before(..) | Self::Fact(_) | Self::Assuming(_, Subformula::Does(_)) => &[],
            Self::Assuming(_, Subformula::Holds(goal)) => std::slice::from_ref(goal),
            Self::Both { operands, .. } => operands,
            Self::Not(then)
            | Self::Move { then, .. }
            | Self::TowardsDeadlock { then, .. }
            | Self::Silently { then, .. } => std::slice::from_ref(then),
        }
    }
}

/// What each just or fair run must come to.
#[derive(Clone)]
pub(super) enum Subformula {
    Holds(OpId),
    Does(Actions),
}

/// Equations that depend on each other.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct FixpointBlock {
    number: u32,
    /// The sign of its outermost fixpoint.
    pub is_greatest: bool,
    pub alternates: bool,
}

/// An equation that is a fixpoint.
#[derive(Clone, Copy)]
pub(super) struct Sign {
    pub op: OpId,
    pub is_greatest: bool,
    /// Outer ones are lower.
    pub depth: usize,
}

pub(crate) struct Program {
    /// Its binders are renamed apart, so a binder's key is the key of its event.
    pub formula: Formula,
    /// Whether it is in the mixed fragment, and so may be asked of a process whose `τ`s are undone.
    pub(super) is_mixed: bool,
    /// Keys that an unnamed move must leave alone.
    pub(super) reserved: FxHashSet<Key>,
    pub(super) ops: Vec<Op>,
    pub(super) needs: Vec<PastNeeds>,
    pub(super) blocks: Vec<Option<FixpointBlock>>,
    /// For each fixpoint in a block.
    pub(super) priorities: Vec<Option<Priority>>,
    /// For each node of the formula.
    pub(super) horizons: Vec<Horizon>,
    pub(super) signs: Vec<Sign>,
}

/// How far a subformula looks. The further it does, the more a run can say of it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Horizon {
    SomeMoves,
    AnyState,
    WholeRuns,
}

impl Horizon {
    fn of_each_node(formula: &Formula) -> Vec<Self> {
        let mut horizons = vec![Self::SomeMoves; formula.nodes.len()];
        for (at, node) in formula.nodes.iter().enumerate().rev() {
            let own = if node.assumption().is_some() || matches!(node, Node::Livelock | Node::LivelockWhile) {
                Self::WholeRuns
            } else if node.loops() || matches!(node, Node::Variable(_)) {
                Self::AnyState
            } else {
                Self::SomeMoves
            };
            horizons[at] = formula.operands(at).map(|operand| horizons[operand]).fold(own, Ord::max);
        }
        horizons
    }
}

impl Program {
    pub(super) fn new(formula: &Formula, process: &Process, meter: &mut Meter) -> Metered<Self> {
        let size = formula.nodes.iter().map(|node| node.path().map_or(1, Regular::len)).sum::<usize>();
        meter.work(64 * size)?;
        meter.keep(256 * size)?;
        let (formula, reserved) = renamed_apart(formula.clone(), process);
        let (is_mixed, formula) = formula.with_commits().map_or((false, formula), |formula| (true, formula));
        let count = formula.nodes.len();
        let meanings = formula.meanings();
        let cycles = formula.cycles();
        let ops = vec![Op::Constant(true); count];
        let needs = vec![PastNeeds::default(); count];
        let horizons = Horizon::of_each_node(&formula);
        let mut program = Self {
            formula,
            is_mixed,
            reserved,
            ops,
            needs,
            blocks: Default::default(),
            priorities: Default::default(),
            horizons,
            signs: Default::default(),
        };
        for node in (0..count).rev() {
            let inner = program.formula.operands(node).map(|operand| &program.needs[operand]);
            program.needs[node] = PastNeeds::of(&program.formula.nodes[node], inner, meter)?;
            program.ops[node] = program.translate(node, meanings[node], cycles[node]);
        }
        if cycles.iter().zip(&program.formula.nodes).any(|(cycles, node)| cycles.is_some() && *node == Node::Not) {
            program.take_negations_off_cycles();
        }
        program.find_blocks();
        for (op, block) in program.ops.iter().zip(&program.blocks) {
            // Only the solver of a block knows how to take it.
            debug_assert!(block.is_some() || !matches!(op, Op::Silently { .. }), "each `Silently` lies in a block");
        }
        Ok(program)
    }

    /// The equations, a block or a single one at a time, each after its operands.
    pub(super) fn in_order(&self) -> Rows<u32> {
        let components = self.components();
        let count = components.iter().max().map_or(0, |last| *last as usize + 1);
        Rows::counted(count, || components.iter().zip(0..).map(|(component, op)| (*component as usize, op)))
    }

    /// Whether it needs no past, and takes one move at a time.
    pub(super) fn needs_only_moves(&self) -> bool {
        let is_plain =
            |op: &Op| matches!(op, Op::Move { modality: Modality::Do { .. }, .. }) || !matches!(op, Op::Move { .. });
        self.needs.iter().all(PastNeeds::is_blind) && self.ops.iter().all(is_plain)
    }

    pub(super) fn alternates(&self) -> bool {
        self.blocks.iter().flatten().any(|block| block.alternates)
    }

    /// Of the operands of a `&` or a `|` of the formula, the one that looks further, if one does.
    pub(super) fn further_looking(&self, [first, second]: [OpId; 2]) -> Option<OpId> {
        match self.horizons.get(first.index())?.cmp(self.horizons.get(second.index())?) {
            Ordering::Greater => Some(first),
            Ordering::Less => Some(second),
            Ordering::Equal => None,
        }
    }

    /// For each equation that follows a move with a binder, the key of that move and the actions that it may have.
    pub(super) fn binders_before(&self) -> FxHashMap<OpId, (&Key, &Actions)> {
        let mut binders = FxHashMap::default();
        for op in &self.ops {
            if let Op::Move { modality, then, .. } = op
                && let Some(binder) = modality.binds().zip(modality.set())
            {
                binders.insert(*then, binder);
            }
        }
        binders
    }

    pub(super) fn alternates_at(&self, op: OpId) -> bool {
        self.blocks[op.index()].is_some_and(|block| block.alternates)
    }

    /// No operand has a higher number.
    fn components(&self) -> Vec<u32> {
        strong_components(self.ops.len(), |op| self.ops[op].operands().iter().map(|operand| operand.index()))
    }

    fn find_blocks(&mut self) {
        let components = self.components();
        // For each component, the sign of its outermost fixpoint and the priority of its innermost so far.
        let mut found = vec![None::<(bool, Priority)>; components.len()];
        self.priorities = vec![None; components.len()];
        self.signs.order_by_key(|sign| sign.depth);
        for &Sign { op, is_greatest, .. } in &self.signs {
            let own = components[op.index()];
            if self.ops[op.index()].operands().iter().any(|operand| components[operand.index()] == own) {
                let (_, last) = found[own as usize].get_or_insert((is_greatest, Priority { level: 0, is_greatest }));
                *last = Priority { level: last.level + u32::from(last.is_greatest != is_greatest), is_greatest };
                self.priorities[op.index()] = Some(*last);
            }
        }
        let block = |number: u32| {
            let (is_greatest, innermost) = found[number as usize]?;
            Some(FixpointBlock { number, is_greatest, alternates: innermost.level > 0 })
        };
        self.blocks = components.into_iter().map(block).collect();
    }

    /// An equation under an odd number of the negations on its cycles becomes its dual, and so they all cancel.
    fn take_negations_off_cycles(&mut self) {
        let components = self.components();
        let mut is_dual = vec![None; components.len()];
        // A cycle is entered at its outermost fixpoint, which has its lowest number.
        for entry in 0..self.formula.nodes.len() {
            let mut open = vec![(entry, false)];
            while let Some((op, parity)) = open.pop() {
                if is_dual[op].is_none() {
                    is_dual[op] = Some(parity);
                    let inside =
                        self.ops[op].operands().iter().filter(|next| components[next.index()] == components[op]);
                    open.extend(inside.map(|next| (next.index(), parity != matches!(self.ops[op], Op::Not(_)))));
                }
            }
        }
        for sign in self.signs.iter_mut() {
            sign.is_greatest ^= is_dual[sign.op.index()] == Some(true);
        }
        for (op, is_dual) in is_dual.into_iter().enumerate() {
            let is_inside = |next: OpId| components[next.index()] == components[op];
            self.ops[op] = match self.ops[op].clone() {
                Op::Not(inner) if is_inside(inner) => Op::jump(inner),
                _ if is_dual != Some(true) => continue,
                Op::Both { all, operands } => {
                    let dual = |next: OpId| if is_inside(next) { next } else { self.add(Op::Not(next), next) };
                    Op::Both { all: !all, operands: operands.map(dual) }
                }
                Op::Move { all, modality, then } => Op::Move { all: !all, modality, then },
                Op::Silently { all, then } => Op::Silently { all: !all, then },
                _ => unreachable!("no other lies on a cycle through a variable"),
            };
        }
    }
}

/// Gives each binder a key that nothing around it has. Also gives all the keys in use.
fn renamed_apart(mut formula: Formula, process: &Process) -> (Formula, FxHashSet<Key>) {
    let mut taken = FxHashSet::from_iter(process.keys());
    let mut reserved = FxHashSet::from_iter(process.keys());
    formula.visit_keys(|mention| match mention {
        Mention::Uses { key, binder: None, .. } => drop((taken.insert(key.clone()), reserved.insert(key.clone()))),
        Mention::Binds { key, .. } | Mention::Uses { key, .. } => {
            reserved.insert(key.clone());
        }
    });
    let mut renamed = FxHashMap::default();
    let mut supply = Key::supply();
    formula.visit_keys(|mention| match mention {
        Mention::Binds { node, key, shadows } if shadows || taken.contains(key) => {
            *key = supply.find(|fresh| reserved.insert(fresh.clone())).expect("the supply of keys is endless");
            renamed.insert(node, key.clone());
        }
        Mention::Uses { key, binder: Some(binder), .. } => *key = renamed.get(&binder).unwrap_or(key).clone(),
        _ => {}
    });
    (formula, reserved)
}
