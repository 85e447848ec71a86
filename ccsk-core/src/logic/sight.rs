//! What a formula can see: which actions it tells apart, and whether it counts `τ`s.
//!
//! Two actions are alike if each set of the formula has both or neither. Then one may take the other's name, and one that
//! is like `τ` may be hidden (Mateescu and Wijs, *Property-dependent reductions*, 2014). No equation changes its truth.
//!
//! Strong bisimilarity keeps any formula. Branching bisimilarity, between states with the same facts, keeps one that is
//! *stable*, by the rules below. An equation is *weak* if, when it holds of a state, it holds of each bisimilar state
//! after some inert `τ`s: `<a>φ` is, for a stable `φ`. The same goes for the failure of `[a]φ`, which is weak for `all`.
//! A weak equation that takes in each `τ` before it, as `<-*.a>φ` does, is stable.

use ccsk_syntax::label::name::Action;

use super::actions::Actions;
use super::node::{Assumption, Node};
use super::program::{Op, OpId, Program};
use crate::graph::refine::Interleaving;
use crate::limits::{Meter, Metered};

#[derive(Clone)]
pub(super) struct Sight {
    /// The coarsest relation that is known to keep the formula, once what it cannot see is hidden.
    pub relation: Interleaving,
    /// `None` if it tells each action from each other.
    sets: Option<Vec<Actions>>,
}

/// For each set of a formula, whether it has an action.
pub(super) type Likeness = Vec<bool>;

impl Sight {
    /// For a program that needs only moves. `None` if it sees concurrency.
    pub fn of(program: &Program, meter: &mut Meter) -> Metered<Option<Self>> {
        let mut sets = Vec::new();
        for op in &program.ops {
            match (op, op.step()) {
                (Op::Assuming(Assumption::Justness, _), _) => return Ok(None),
                (Op::Silently { .. }, _) => sets.push(Actions::only(Action::Tau)),
                (_, Some((_, actions, _))) if sets.last() != Some(actions) => sets.push(actions.clone()),
                _ => {}
            }
        }
        // Under fairness each visible action is owed by itself, and `τ` is not.
        if program.ops.iter().any(|op| matches!(op, Op::Assuming(..))) {
            return Ok(Some(Self { relation: Interleaving::Strong, sets: None }));
        }
        let sees_livelocks = (0..program.ops.len()).map(OpId::new).any(|op| asks_for_any_move(program, op).is_some())
            || program.formula.nodes.iter().any(|node| matches!(node, Node::Livelock | Node::LivelockWhile));
        let relation = match (Typing::of(program, meter)?.kinds[0].is_stable, sees_livelocks) {
            (false, _) => Interleaving::Strong,
            (true, false) => Interleaving::Branching,
            (true, true) => Interleaving::DivergenceBranching,
        };
        Ok(Some(Self { relation, sets: Some(sets) }))
    }

    /// `None` if the action is like no other.
    pub fn likeness(&self, action: &Action) -> Option<Likeness> {
        Some(self.sets.as_ref()?.iter().map(|set| set.contains(action)).collect())
    }

    pub fn is_like_tau(&self, action: &Action) -> bool {
        *action == Action::Tau
            || self
                .sets
                .as_ref()
                .is_some_and(|sets| sets.iter().all(|set| set.contains(action) == set.contains(&Action::Tau)))
    }

    /// The work of looking at one action.
    pub fn cost(&self) -> usize {
        16 + 4 * self.sets.iter().flatten().map(|set| 1 + set.listed.len() + set.patterns.len()).sum::<usize>()
    }
}

/// For `<->true` this is `false`, and for `[-]false` it is `true`.
fn asks_for_any_move(program: &Program, op: OpId) -> Option<bool> {
    let (all, actions, then) = program.ops[op.index()].step()?;
    (*actions == Actions::ANY && matches!(program.ops[then.index()], Op::Constant(truth) if truth != all))
        .then_some(all)
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Stability {
    is_stable: bool,
    /// For "some", and for "all".
    is_weak: [bool; 2],
}

impl Stability {
    const STABLE: Self = Self { is_stable: true, is_weak: [true; 2] };
    const NONE: Self = Self { is_stable: false, is_weak: [false; 2] };

    fn stable_if(is_stable: bool) -> Self {
        if is_stable { Self::STABLE } else { Self::NONE }
    }

    fn weak_if(is_weak: bool, all: bool) -> Self {
        Self { is_stable: false, is_weak: [is_weak && !all, is_weak && all] }
    }

    fn is_weak_for(self, all: bool) -> bool {
        self.is_weak[usize::from(all)]
    }

    fn or(self, other: Self) -> Self {
        Self {
            is_stable: self.is_stable || other.is_stable,
            is_weak: [0, 1].map(|at| self.is_weak[at] || other.is_weak[at]),
        }
    }
}

/// The greatest solution of the rules. That is sound because each rule is about a monotone operator, and the fixpoints of
/// operators that keep sets stable are stable.
struct Typing<'p> {
    program: &'p Program,
    kinds: Vec<Stability>,
}

impl<'p> Typing<'p> {
    fn of(program: &'p Program, meter: &mut Meter) -> Metered<Self> {
        let mut typing = Self { program, kinds: vec![Stability::STABLE; program.ops.len()] };
        let order = program.in_order();
        for block in (0..order.len()).map(|at| order.row(at)) {
            let mut has_changed = true;
            while std::mem::take(&mut has_changed) {
                for op in block.iter().map(|op| OpId(*op)) {
                    meter.work(16 * block.len())?;
                    let kind = typing.by_the_rules(op);
                    has_changed |= std::mem::replace(&mut typing.kinds[op.index()], kind) != kind;
                }
            }
        }
        Ok(typing)
    }

    fn kind(&self, op: OpId) -> Stability {
        self.kinds[op.index()]
    }

    /// For one of the words that speak of whole runs, whether it is stable. Each is, over stable operands, provided that
    /// livelocks are kept for all but `until`.
    fn word(&self, op: OpId) -> Option<bool> {
        let formula = &self.program.formula;
        match formula.nodes.get(op.index())? {
            Node::Does(_, actions) => Some(!actions.contains(&Action::Tau)),
            Node::Until(_) | Node::Eventually(_) | Node::Livelock | Node::LivelockWhile => {
                Some(formula.operands(op.index()).all(|operand| self.kinds[operand].is_stable))
            }
            _ => None,
        }
    }

    fn by_the_rules(&self, op: OpId) -> Stability {
        if let Some(is_stable) = self.word(op) {
            return Stability::stable_if(is_stable);
        } else if let Some(all) = asks_for_any_move(self.program, op) {
            // What is bisimilar to a deadlock, and has no livelock, comes to one by inert `τ`s.
            return Stability::weak_if(true, !all);
        }
        let own = &self.program.ops[op.index()];
        match *own {
            Op::Constant(_) | Op::Fact(_) => Stability::STABLE,
            Op::Not(inner) => {
                Stability { is_weak: [true, false].map(|all| self.kind(inner).is_weak_for(all)), ..self.kind(inner) }
            }
            Op::Silently { all, then } => Stability::stable_if(self.kind(then).is_weak_for(all)),
            Op::Both { operands: [first, second], .. } if first == second => self.kind(first),
            Op::Both { all, operands } => {
                let [first, second] = operands.map(|operand| self.kind(operand));
                let is_guarded = |guard: Stability, rest: Stability| guard.is_stable && rest.is_weak_for(!all);
                Stability::stable_if(first.is_stable && second.is_stable)
                    .or(Stability::weak_if(first.is_weak_for(all) && second.is_weak_for(all), all))
                    .or(Stability::weak_if(is_guarded(first, second) || is_guarded(second, first), !all))
                    .or(self.with_taus(op, all))
            }
            _ => match own.step() {
                Some((all, actions, then)) => {
                    Stability::weak_if(!actions.contains(&Action::Tau) && self.kind(then).is_stable, all)
                }
                None => Stability::NONE,
            },
        }
    }

    /// An equation and all that it joins in one way, within its block.
    fn alternatives(&self, root: OpId, all: bool) -> Vec<OpId> {
        let mut found = vec![root];
        let mut next = 0;
        while let Some(&op) = found.get(next) {
            if self.joins(op, root, all) {
                for operand in self.program.ops[op.index()].operands() {
                    if !found.contains(operand) {
                        found.push(*operand);
                    }
                }
            }
            next += 1;
        }
        found
    }

    fn joins(&self, op: OpId, root: OpId, all: bool) -> bool {
        let is_alike = matches!(self.program.ops[op.index()], Op::Both { all: own, operands } if own == all || operands[0] == operands[1]);
        is_alike && self.word(op).is_none() && self.program.blocks[op.index()] == self.program.blocks[root.index()]
    }

    /// The rule for an equation in a fixpoint whose alternatives may take a `τ`.
    ///
    /// Such a move must lead to a stable equation that is an alternative too, for a bisimilar state may not need the `τ`.
    /// If one leads back to the equation itself, and the fixpoint allows only finitely many, that takes in all inert `τ`s.
    fn with_taus(&self, root: OpId, all: bool) -> Stability {
        let Some(block) = self.program.blocks[root.index()] else { return Stability::NONE };
        let alternatives = self.alternatives(root, all);
        let mut takes_in_taus = false;
        for &op in alternatives.iter().filter(|op| !self.joins(**op, root, all)) {
            match self.program.ops[op.index()].step() {
                Some((own, actions, then))
                    if own == all && actions.contains(&Action::Tau) && self.kind(then).is_stable =>
                {
                    let then = self.past_jumps(then);
                    if !alternatives.contains(&then) {
                        return Stability::NONE;
                    }
                    takes_in_taus |= self.alternatives(then, all).contains(&root);
                }
                _ if self.kind(op).is_weak_for(all) => {}
                _ => return Stability::NONE,
            }
        }
        Stability::stable_if(takes_in_taus && block.is_greatest == all && !block.alternates)
            .or(Stability::weak_if(true, all))
    }

    fn past_jumps(&self, mut op: OpId) -> OpId {
        for _ in 0..self.kinds.len() {
            match self.program.ops[op.index()] {
                Op::Both { operands: [first, second], .. } if first == second && self.word(op).is_none() => op = first,
                _ => break,
            }
        }
        op
    }
}
