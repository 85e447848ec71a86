//! The equations that each connective of a formula stands for.

use ccsk_syntax::label::name::Action;

use super::actions::Actions;
use super::node::{Assumption, Modality, Node};
use super::program::{Op, OpId, Program, Sign, Subformula};
use super::recursion::Cycles;
use super::regular::{PathPart, Regular};

impl Program {
    /// An equation that sees what `like` does.
    pub(super) fn add(&mut self, op: Op, like: OpId) -> OpId {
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

    /// Marks an equation as the fixpoint that a node is, or is short for.
    fn fix(&mut self, op: OpId, is_greatest: bool, node: OpId) {
        self.signs.push(Sign { op, is_greatest, depth: 1 + node.index() });
    }

    /// `then` after any number of `τ`s, for a node on these cycles.
    fn silently(&mut self, all: bool, then: OpId, node: OpId, cycles: Option<Cycles>) -> OpId {
        let own = self.add(Op::Silently { all, then }, then);
        if !cycles.is_some_and(|cycles| cycles.would_alternate(all)) {
            self.ops[own.index()] =
                Op::Both { all, operands: [then, self.on(all, Actions::only(Action::Tau), own, then)] };
            self.fix(own, all, node);
        }
        own
    }

    /// `then` after the runs of a path, which the node has.
    fn along(&mut self, all: bool, path: &Regular, then: OpId, node: OpId) -> OpId {
        let fresh = |program: &mut Self| program.add(Op::Constant(true), node);
        let start = fresh(self);
        // A part, the equation that it is to fill in, and what comes after it.
        let mut open = vec![(path.whole(), start, then)];
        while let Some((part, own, then)) = open.pop() {
            self.ops[own.index()] = match *path.part(part) {
                PathPart::Set(ref actions) => Op::Move {
                    all,
                    modality: Modality::Do { actions: actions.clone(), binds: None, guards: Vec::new() },
                    then,
                },
                PathPart::Then(first, second) => {
                    let middle = fresh(self);
                    open.extend([(first, own, middle), (second, middle, then)]);
                    continue;
                }
                PathPart::Or(first, second) => {
                    let operands = [fresh(self), fresh(self)];
                    open.extend([(first, operands[0], then), (second, operands[1], then)]);
                    Op::Both { all, operands }
                }
                PathPart::Star(body) => {
                    let again = fresh(self);
                    open.push((body, again, own));
                    self.fix(own, all, node);
                    Op::Both { all, operands: [then, again] }
                }
                PathPart::Plus(body) => {
                    let after = self.add(Op::Both { all, operands: [then, own] }, node);
                    open.push((body, own, after));
                    self.fix(after, all, node);
                    continue;
                }
            };
        }
        start
    }

    /// A variable has a `meaning`.
    pub(super) fn translate(&mut self, node: usize, meaning: Option<usize>, cycles: Option<Cycles>) -> Op {
        let own = OpId::new(node);
        let first = OpId::new(node + 1);
        let meaning = OpId::new(meaning.unwrap_or(node));
        match self.formula.nodes[node].clone() {
            Node::Constant(value) => Op::Constant(value),
            Node::Before(first, second) => Op::Before(first, second),
            Node::Fact(pattern) => Op::Fact(pattern),
            Node::Not => Op::Not(first),
            Node::Deadlock => Op::Not(self.can_move(own)),
            Node::Variable(number) => {
                self.signs.push(Sign { op: own, is_greatest: self.formula.equations[number].is_greatest, depth: 0 });
                Op::jump(meaning)
            }
            Node::Fixpoint(_) => Op::jump(first),
            // The sign is given here, so that a fixpoint whose variable is not used has none.
            Node::Bound(_) => {
                let is_greatest =
                    matches!(&self.formula.nodes[meaning.index()], Node::Fixpoint(its) if its.is_greatest);
                self.fix(meaning, is_greatest, meaning);
                Op::jump(meaning)
            }
            livelock @ (Node::Livelock | Node::LivelockWhile) => {
                let onward = self.on(false, Actions::only(Action::Tau), own, own);
                self.fix(own, true, own);
                Op::Both { all: true, operands: [if livelock == Node::Livelock { onward } else { first }, onward] }
            }
            binary @ (Node::And | Node::Or) => {
                Op::Both { all: binary == Node::And, operands: [first, OpId::new(self.formula.second(node))] }
            }
            reach @ (Node::Always | Node::Possibly) => {
                let all = reach == Node::Always;
                let sought: &[Node] = if all { &[Node::Not, Node::Deadlock] } else { &[Node::Deadlock] };
                let onward = if self.formula.part(node + 1) == sought {
                    self.add(Op::TowardsDeadlock { all, then: own }, own)
                } else {
                    self.on(all, Actions::ANY, own, own)
                };
                self.fix(own, all, own);
                Op::Both { all, operands: [first, onward] }
            }
            Node::Eventually(Assumption::Progress) => {
                let operands = [self.can_move(own), self.on(true, Actions::ANY, own, own)];
                self.fix(own, false, own);
                Op::Both { all: false, operands: [first, self.add(Op::Both { all: true, operands }, own)] }
            }
            Node::Eventually(assumption) => Op::Assuming(assumption, Subformula::Holds(first)),
            Node::Does(Assumption::Progress, actions) => {
                self.fix(own, false, own);
                Op::Both { all: true, operands: [self.can_move(own), self.on(true, actions.complement(), own, own)] }
            }
            Node::Does(assumption, actions) => Op::Assuming(assumption, Subformula::Does(actions)),
            Node::Until(action) => {
                let last = OpId::new(self.formula.second(node));
                let mut end = self.on(false, Actions::only(action.clone()), last, own);
                if action == Action::Tau {
                    end = self.add(Op::Both { all: false, operands: [last, end] }, own);
                }
                let operands = [end, self.on(false, Actions::only(Action::Tau), own, own)];
                self.fix(own, false, own);
                Op::Both { all: true, operands: [first, self.add(Op::Both { all: false, operands }, own)] }
            }
            Node::Some(modality) | Node::Every(modality) => {
                let all = matches!(self.formula.nodes[node], Node::Every(_));
                let (actions, binds) = match modality {
                    Modality::Weak { actions, binds } => (actions, binds),
                    Modality::Path(path) => return Op::jump(self.along(all, &path, first, own)),
                    modality => return Op::Move { all, modality, then: first },
                };
                let then = self.silently(all, first, own, cycles);
                if actions == Actions::only(Action::Tau) {
                    return Op::jump(then);
                }
                let may_stay = actions.contains(&Action::Tau);
                let mut middle = self
                    .add(Op::Move { all, modality: Modality::Do { actions, binds, guards: Vec::new() }, then }, own);
                if may_stay {
                    middle = self.add(Op::Both { all, operands: [first, middle] }, own);
                }
                Op::jump(self.silently(all, middle, own, cycles))
            }
        }
    }
}
