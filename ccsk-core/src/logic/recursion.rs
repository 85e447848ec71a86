//! The fixpoints that can be solved: each is monotone, and none looks into the past.

use ccsk_syntax::label::name::{Action, Key, Name};
use rustc_hash::FxHashSet;

use super::formula::{Formula, Mention};
use super::node::{Assumption, Modality, Node};
use crate::index::strong_components;

pub(super) struct FixpointFault {
    pub node: usize,
    pub message: String,
    pub help: &'static str,
}

fn fault(node: usize, message: &str, help: &'static str) -> Option<FixpointFault> {
    Some(FixpointFault { node, message: message.into(), help })
}

/// The cycles through variables that a node lies on.
#[derive(Clone, Copy, Default)]
pub(super) struct Cycles {
    /// Whether its equations are greatest fixpoints, if it has any.
    equations: Option<bool>,
    has_greatest: bool,
    has_least: bool,
    has_negation: bool,
}

impl Cycles {
    /// Whether a fixpoint of this sign would alternate on them.
    pub fn would_alternate(self, is_greatest: bool) -> bool {
        self.has_negation || if is_greatest { self.has_least } else { self.has_greatest }
    }
}

impl Formula {
    /// For an equation's variable or a word that is short for a fixpoint, whether it is the greatest.
    fn sign(&self, node: usize) -> Option<bool> {
        match self.nodes[node] {
            Node::Variable(number) => Some(self.equations[number].is_greatest),
            Node::Always => Some(true),
            Node::Possibly | Node::Eventually(_) | Node::Until(_) => Some(false),
            _ => None,
        }
    }

    /// For each variable, the node that it stands for.
    pub(super) fn meanings(&self) -> Vec<Option<usize>> {
        let bodies = self.bodies();
        let mut meanings = self.binders(|at| if let Node::Bound(name) = &self.nodes[at] { Some(name) } else { None });
        for (meaning, node) in meanings.iter_mut().zip(&self.nodes) {
            if let Node::Variable(number) = node {
                *meaning = Some(bodies[*number]);
            }
        }
        meanings
    }

    /// For each node, its cycles if it lies on any.
    pub(super) fn cycles(&self) -> Vec<Option<Cycles>> {
        let meanings = self.meanings();
        let count = self.nodes.len();
        let components = strong_components(count, |node| self.operands(node).chain(meanings[node]));
        let mut all = vec![None::<Cycles>; count];
        for (node, meaning) in meanings.into_iter().enumerate() {
            let Some(meaning) = meaning.filter(|meaning| components[*meaning] == components[node]) else { continue };
            let cycles = all[components[node] as usize].get_or_insert_default();
            cycles.equations = self.sign(node).or(cycles.equations);
            let is_greatest =
                self.sign(node).unwrap_or(matches!(&self.nodes[meaning], Node::Fixpoint(own) if own.is_greatest));
            *if is_greatest { &mut cycles.has_greatest } else { &mut cycles.has_least } = true;
        }
        for node in (0..count).filter(|node| self.nodes[*node] == Node::Not) {
            for cycles in all[components[node] as usize].iter_mut() {
                cycles.has_negation = true;
            }
        }
        components.into_iter().map(|component| all[component as usize]).collect()
    }

    pub(super) fn fault(&self) -> Option<FixpointFault> {
        self.fault_of_cycles().or_else(|| self.fault_of_keys())
    }

    fn fault_of_cycles(&self) -> Option<FixpointFault> {
        let meanings = self.meanings();
        let mut is_negated = vec![false; self.nodes.len()];
        for (node, cycles) in self.cycles().into_iter().enumerate() {
            let own = &self.nodes[node];
            let inner = is_negated[node] != (self.nodes[node] == Node::Not);
            for operand in self.operands(node) {
                is_negated[operand] = inner;
            }
            let Some(Cycles { equations, .. }) = cycles else { continue };
            let move_it_inward = "move the negation inward, as `[a]!φ` for `!<a>φ`";
            if matches!(own, Node::Bound(_)) && meanings[node].is_some_and(|binder| is_negated[binder] != inner) {
                let help = "such a fixpoint need not exist; the left of an implication counts as a negation too";
                return fault(node, "this variable stands under an odd number of negations", help);
            } else if *own == Node::Not && equations.is_some() {
                return fault(node, "a variable depends on itself through this negation", move_it_inward);
            } else if let Some(assumption) = own.assumption().filter(|own| *own != Assumption::Progress) {
                let help = "put the fixpoint inside that word, or the word inside `always`";
                return fault(
                    node,
                    &format!("a variable depends on itself through this `{}`", assumption.word()),
                    help,
                );
            } else if equations.zip(self.sign(node)).is_some_and(|(theirs, own)| theirs != own) {
                let help = "the equations on one cycle must all be `max=` or all `min=`, where `always` is a `max=`, and \
                            `possibly`, `eventually` and `until` are `min=`; to alternate, write `nu X.` and `mu Y.`";
                return fault(node, "a greatest and a least fixpoint depend on each other here", help);
            }
        }
        None
    }

    fn fault_of_keys(&self) -> Option<FixpointFault> {
        // The innermost fixpoint around each node, and so the earliest binder that the node may use.
        let mut fence = vec![None; self.nodes.len()];
        for body in self.bodies() {
            fence[body] = Some(body);
        }
        for node in 0..self.nodes.len() {
            let is_fence = self.nodes[node].loops();
            for operand in self.operands(node) {
                fence[operand] = if is_fence { Some(operand) } else { fence[node] };
            }
        }
        let help = "bind the key inside the fixpoint, as in `always [a[k]]<undo k>true`; to let silent steps be undone at \
                    any time, ask about the process's `backtracking()`, or pass `--backtracking`";
        let undoes_taus = |node: &usize| matches!(self.nodes[*node].modality(), Some(Modality::WeakUndo { .. }));
        if let Some(node) = (0..self.nodes.len()).filter(|node| fence[*node].is_some()).find(undoes_taus) {
            let help = "leave the undos out, and ask about the process's `backtracking()`, or pass `--backtracking`";
            return fault(node, "under a fixpoint, undoing `τ`s would look into an unbounded past", help);
        }
        let is_blind = |node: &usize| matches!(self.nodes[*node].modality(), Some(Modality::Undo { key: None, .. }));
        if let Some(node) = (0..self.nodes.len()).filter(|node| fence[*node].is_some()).find(is_blind) {
            return fault(node, "under a fixpoint, `*` would look into an unbounded past", help);
        }
        let names = || self.nodes.iter().flat_map(Node::actions).filter_map(Action::name);
        let names = names().map(Name::as_str).collect::<FxHashSet<_>>();
        let mut crossing = None;
        let is_action = |key: &Key| names.contains(key.as_str());
        self.clone().visit_keys(|mention| match mention {
            Mention::Uses { node, key, binder: None }
                if fence[node].is_some() && is_action(key) && crossing.is_none() =>
            {
                let help = "to undo an action, give its event a key, as in `[a[k]][undo k]φ`";
                crossing = fault(node, &format!("`{key}` is an action, but a key must stand here"), help);
            }
            Mention::Uses { node, key, binder } if binder < fence[node] && crossing.is_none() => {
                crossing = fault(
                    node,
                    &format!("the key `{key}` crosses a fixpoint or a star, which would look into an unbounded past"),
                    help,
                );
            }
            _ => {}
        });
        crossing
    }
}
