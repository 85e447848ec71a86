//! Which equivalence keeps a formula.

use ccsk_syntax::label::name::Action;

use super::actions::Actions;
use super::formula::{Formula, Mention};
use super::node::{Assumption, Modality, Node};
use crate::equivalence::Equivalence;
use crate::equivalence::table::Rules;

impl Modality {
    /// The modalities that say in the fragment of an equivalence that an action is possible.
    pub fn observing(action: Action, equivalence: Equivalence) -> Vec<Self> {
        let weak = |action| Self::Weak { actions: Actions::only(action), binds: None };
        if equivalence.observes_tau() {
            vec![Self::of(action)]
        } else if equivalence.row().game == Rules::Transactions {
            vec![Self::UNDO_TAUS, weak(action)]
        } else {
            vec![weak(action)]
        }
    }
}

impl Node {
    fn fragment(&self) -> Equivalence {
        match self {
            Self::Before(..) => Equivalence::WeakKp,
            Self::Fact(_) => Equivalence::Fr,
            Self::Until(_) => Equivalence::Branching,
            Self::Livelock | Self::LivelockWhile => Equivalence::DivergenceBranching,
            // Finitely many events have given causes, so a KP bisimulation matches just runs with just runs.
            Self::Eventually(Assumption::Justness) | Self::Does(Assumption::Justness, _) => Equivalence::Kp,
            Self::Deadlock | Self::Eventually(_) | Self::Does(..) => Equivalence::Strong,
            Self::Some(modality) | Self::Every(modality) => match modality {
                Modality::Weak { .. } => Equivalence::Weak,
                Modality::Do { guards, .. } if guards.is_empty() => Equivalence::Strong,
                Modality::Path(_) => Equivalence::Strong,
                Modality::Step(_) => Equivalence::Step,
                Modality::Do { .. } => Equivalence::Dp,
                Modality::Undo { .. } | Modality::WeakUndo { .. } | Modality::Commit { .. } => Equivalence::Hhp,
            },
            _ => Equivalence::Weak,
        }
    }

    fn is_weak_undo(&self) -> bool {
        matches!(self.modality(), Some(Modality::WeakUndo { .. }))
    }
}

impl Formula {
    /// The coarsest equivalence whose fragment holds this formula. Processes
    /// that are equivalent under it agree on the formula.
    ///
    /// No equivalence sees facts. A formula with one is given the finest, and nothing is promised of it.
    ///
    /// The weak modalities, forward and back, are the directional fragment. In the mixed one,
    /// each forward modality stands directly under an `undo tau` with the same brackets.
    pub fn fragment(&self) -> Equivalence {
        let mut has_free_key = false;
        let mut orders_free_key = false;
        self.clone().visit_keys(|mention| {
            if let Mention::Uses { node, binder: None, .. } = mention {
                has_free_key = true;
                // The key may be a silent one, whose name the weak relations do not keep.
                orders_free_key |= matches!(self.nodes[node], Node::Before(..));
            }
        });
        let is_weak = |node: &Node| node.is_weak_undo() || Equivalence::WeakKp.implies(node.fragment());
        if self.nodes.iter().any(Node::is_weak_undo) && self.nodes.iter().all(is_weak) && !orders_free_key {
            return if self.is_mixed() { Equivalence::Mixed } else { Equivalence::Directional };
        }
        let coarsest = if has_free_key { Equivalence::Fr } else { Equivalence::Weak };
        self.nodes.iter().map(Node::fragment).fold(coarsest, Equivalence::join)
    }

    /// For a formula of the directional fragment.
    fn is_mixed(&self) -> bool {
        self.nodes.iter().enumerate().all(|(at, node)| match node.modality() {
            Some(Modality::Weak { .. }) => at > 0 && goes_back_first(&self.nodes[at - 1], node),
            _ => !matches!(node, Node::Always | Node::Possibly | Node::Variable(_) | Node::Fixpoint(_)),
        })
    }

    /// A formula of the mixed fragment with each `<<undo tau>><<a>>` as one modality; `None` for any other.
    ///
    /// Such a formula cannot see whether a `τ` has been made. So `a` needs only the `τ`s that cause it.
    pub(super) fn with_commits(&self) -> Option<Self> {
        if !self.nodes.iter().any(Node::is_weak_undo) || self.fragment() != Equivalence::Mixed {
            return None;
        }
        let mut nodes = Vec::new();
        for node in &self.nodes {
            let Some(Modality::Weak { actions, binds }) = node.modality().cloned() else {
                nodes.push(node.clone());
                continue;
            };
            if actions.contains(&Action::Tau) && actions != Actions::only(Action::Tau) {
                return None;
            } else if !actions.contains(&Action::Tau) {
                let modal = if matches!(node, Node::Some(_)) { Node::Some } else { Node::Every };
                *nodes.last_mut()? = modal(Modality::Commit { actions, binds });
            }
        }
        Some(Self::new(nodes, self.equations.clone()))
    }
}

fn goes_back_first(outer: &Node, inner: &Node) -> bool {
    outer.modality() == Some(&Modality::UNDO_TAUS) && std::mem::discriminant(outer) == std::mem::discriminant(inner)
}
