//! A formula as equations over single moves.

use rustc_hash::{FxHashMap, FxHashSet};

use super::formula::{Actions, Formula, Mention, Modality, Node};
use super::needs::PastNeeds;
use crate::index::{index_type, strong_components};
use crate::limits::{Meter, Metered};
use crate::term::name::{Action, Key};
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
    Justly(Goal),
    /// Any number of `τ`s, taken cycle by cycle. That needs no fixpoint of its own.
    Silently {
        all: bool,
        then: OpId,
    },
}

/// What each just run must come to.
#[derive(Clone)]
pub(super) enum Goal {
    Holds(OpId),
    Does(Actions),
}

/// Equations that depend on each other.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Block {
    number: u32,
    pub is_greatest: bool,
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
    pub(super) blocks: Vec<Option<Block>>,
    signs: Vec<(OpId, bool)>,
}

impl Program {
    pub(super) fn new(formula: &Formula, process: &Process, meter: &mut Meter) -> Metered<Self> {
        meter.work(64 * formula.nodes.len())?;
        meter.keep(256 * formula.nodes.len())?;
        let (formula, reserved) = renamed_apart(formula.clone(), process);
        let (is_mixed, formula) = formula.with_commits().map_or((false, formula), |formula| (true, formula));
        let (count, bodies, cycles) = (formula.nodes.len(), formula.bodies(), formula.cycle_signs());
        let (ops, needs) = (vec![Op::Constant(true); count], vec![PastNeeds::default(); count]);
        let mut program = Self { formula, is_mixed, reserved, ops, needs, blocks: Vec::new(), signs: Vec::new() };
        for node in (0..count).rev() {
            let inner = program.formula.operands(node).map(|operand| &program.needs[operand]);
            program.needs[node] = PastNeeds::of(&program.formula.nodes[node], inner, meter)?;
            program.ops[node] = program.translate(node, &bodies, cycles[node]);
        }
        let components =
            strong_components(program.ops.len(), |op| program.operands(op).iter().map(|operand| operand.index()));
        let mut signs = vec![None; components.len()];
        for &(op, is_greatest) in &program.signs {
            if program.operands(op.index()).iter().any(|operand| components[operand.index()] == components[op.index()])
            {
                signs[components[op.index()] as usize] = Some(is_greatest);
            }
        }
        program.blocks =
            components.into_iter().map(|number| Some(Block { number, is_greatest: signs[number as usize]? })).collect();
        Ok(program)
    }

    fn operands(&self, op: usize) -> &[OpId] {
        match &self.ops[op] {
            Op::Constant(_) | Op::Before(..) | Op::Justly(_) => &[],
            Op::Both { operands, .. } => operands,
            Op::Not(then) | Op::Move { then, .. } | Op::TowardsDeadlock { then, .. } | Op::Silently { then, .. } => {
                std::slice::from_ref(then)
            }
        }
    }

    /// An equation that sees what `like` does.
    fn add(&mut self, op: Op, like: OpId) -> OpId {
        self.ops.push(op);
        self.needs.push(self.needs[like.index()].clone());
        OpId::new(self.ops.len() - 1)
    }

    fn on(&mut self, all: bool, actions: Actions, then: OpId, like: OpId) -> OpId {
        self.add(Op::Move { all, modality: Modality::Do { actions, binds: None, guards: Vec::new() }, then }, like)
    }

    fn can_move(&mut self, like: OpId) -> OpId {
        let truth = self.add(Op::Constant(true), like);
        self.on(false, Actions::ANY, truth, like)
    }

    /// `then` after any number of `τ`s, within a cycle of the given sign.
    fn silently(&mut self, all: bool, then: OpId, cycle: Option<bool>) -> OpId {
        let own = self.add(Op::Silently { all, then }, then);
        if cycle != Some(!all) {
            self.ops[own.index()] =
                Op::Both { all, operands: [then, self.on(all, Actions::only(Action::Tau), own, then)] };
            self.signs.push((own, all));
        }
        own
    }

    fn translate(&mut self, node: usize, bodies: &[usize], cycle: Option<bool>) -> Op {
        let (own, first) = (OpId::new(node), OpId::new(node + 1));
        let jump = |to| Op::Both { all: true, operands: [to, to] };
        match self.formula.nodes[node].clone() {
            Node::Constant(value) => Op::Constant(value),
            Node::Before(first, second) => Op::Before(first, second),
            Node::Not => Op::Not(first),
            Node::Deadlock => Op::Not(self.can_move(own)),
            Node::Variable(number) => {
                self.signs.push((own, self.formula.equations[number].is_greatest));
                jump(OpId::new(bodies[number]))
            }
            binary @ (Node::And | Node::Or) => {
                Op::Both { all: binary == Node::And, operands: [first, OpId::new(self.formula.second(node))] }
            }
            reach @ (Node::Always | Node::Possibly) => {
                let all = reach == Node::Always;
                let sought: &[Node] = if all { &[Node::Not, Node::Deadlock] } else { &[Node::Deadlock] };
                let onward = match self.formula.part(node + 1) == sought {
                    true => self.add(Op::TowardsDeadlock { all, then: own }, own),
                    false => self.on(all, Actions::ANY, own, own),
                };
                self.signs.push((own, all));
                Op::Both { all, operands: [first, onward] }
            }
            Node::Eventually => {
                let operands = [self.can_move(own), self.on(true, Actions::ANY, own, own)];
                self.signs.push((own, false));
                Op::Both { all: false, operands: [first, self.add(Op::Both { all: true, operands }, own)] }
            }
            Node::Justly => Op::Justly(Goal::Holds(first)),
            Node::Does { is_just: true, actions } => Op::Justly(Goal::Does(actions)),
            Node::Does { actions, .. } => {
                self.signs.push((own, false));
                Op::Both { all: true, operands: [self.can_move(own), self.on(true, actions.complement(), own, own)] }
            }
            Node::Until(action) => {
                let last = OpId::new(self.formula.second(node));
                let mut end = self.on(false, Actions::only(action.clone()), last, own);
                if action == Action::Tau {
                    end = self.add(Op::Both { all: false, operands: [last, end] }, own);
                }
                let operands = [end, self.on(false, Actions::only(Action::Tau), own, own)];
                self.signs.push((own, false));
                Op::Both { all: true, operands: [first, self.add(Op::Both { all: false, operands }, own)] }
            }
            Node::Some(modality) | Node::Every(modality) => {
                let all = matches!(self.formula.nodes[node], Node::Every(_));
                let Modality::Weak { actions, binds } = modality else {
                    return Op::Move { all, modality, then: first };
                };
                let then = self.silently(all, first, cycle);
                if actions == Actions::only(Action::Tau) {
                    return jump(then);
                }
                let may_stay = actions.contains(&Action::Tau);
                let mut middle = self
                    .add(Op::Move { all, modality: Modality::Do { actions, binds, guards: Vec::new() }, then }, own);
                if may_stay {
                    middle = self.add(Op::Both { all, operands: [first, middle] }, own);
                }
                jump(self.silently(all, middle, cycle))
            }
        }
    }
}

/// Gives each binder a key that nothing around it has. Also gives all the keys in use.
fn renamed_apart(mut formula: Formula, process: &Process) -> (Formula, FxHashSet<Key>) {
    let (mut taken, mut reserved) = (FxHashSet::from_iter(process.keys()), FxHashSet::from_iter(process.keys()));
    formula.visit_keys(|mention| match mention {
        Mention::Uses { key, binder: None, .. } => drop((taken.insert(key.clone()), reserved.insert(key.clone()))),
        Mention::Binds { key, .. } | Mention::Uses { key, .. } => drop(reserved.insert(key.clone())),
    });
    let (mut renamed, mut supply) = (FxHashMap::default(), Key::supply());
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
