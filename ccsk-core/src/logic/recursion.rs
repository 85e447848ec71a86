//! The fixpoints that can be solved: each cycle has one sign, and none looks into the past.

use rustc_hash::FxHashSet;

use super::formula::{Formula, Mention, Modality, Node};
use crate::index::strong_components;
use crate::term::name::{Action, Key, Name};

pub(super) struct Fault {
    pub node: usize,
    pub message: String,
    pub help: &'static str,
}

impl Formula {
    /// For a fixpoint, whether it is the greatest.
    fn sign(&self, node: usize) -> Option<bool> {
        match self.nodes[node] {
            Node::Variable(number) => Some(self.equations[number].is_greatest),
            Node::Always => Some(true),
            Node::Possibly | Node::Eventually | Node::Until(_) => Some(false),
            _ => None,
        }
    }

    /// For each node on a cycle through a variable, whether that is a greatest fixpoint.
    pub(super) fn cycle_signs(&self) -> Vec<Option<bool>> {
        let bodies = self.bodies();
        let body =
            |node: usize| if let Node::Variable(number) = self.nodes[node] { Some(bodies[number]) } else { None };
        let components = strong_components(self.nodes.len(), |node| self.operands(node).chain(body(node)));
        let mut signs = vec![None; self.nodes.len()];
        for node in
            (0..self.nodes.len()).filter(|node| body(*node).is_some_and(|body| components[body] == components[*node]))
        {
            signs[components[node] as usize] = self.sign(node);
        }
        components.into_iter().map(|component| signs[component as usize]).collect()
    }

    pub(super) fn fault(&self) -> Option<Fault> {
        let fault = |node, message: &str, help| Some(Fault { node, message: message.into(), help });
        for (node, sign) in self.cycle_signs().into_iter().enumerate().filter(|entry| entry.1.is_some()) {
            if self.nodes[node] == Node::Not {
                return fault(
                    node,
                    "a variable depends on itself through this negation",
                    "move the negation inward, as `[a]!φ` for `!<a>φ`",
                );
            } else if self.nodes[node] == Node::Justly {
                let help = "put the equation inside `justly`, or `justly` inside `always`";
                return fault(node, "a variable depends on itself through this `justly`", help);
            } else if self.sign(node).is_some_and(|own| Some(own) != sign) {
                let help = "the equations on one cycle must all be `max=` or all `min=`; `always` is a `max=`, and `possibly`, `eventually` and `until` are `min=`";
                return fault(node, "a greatest and a least fixpoint depend on each other here", help);
            }
        }

        // The innermost fixpoint around each node, and so the earliest binder that the node may use.
        let mut fence = vec![None; self.nodes.len()];
        self.bodies().into_iter().for_each(|body| fence[body] = Some(body));
        for node in 0..self.nodes.len() {
            let is_fence = self.nodes[node].is_temporal();
            self.operands(node).for_each(|operand| fence[operand] = if is_fence { Some(operand) } else { fence[node] });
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
        let (names, mut crossing) = (names().map(Name::as_str).collect::<FxHashSet<_>>(), None);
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
                    &format!("the key `{key}` crosses a fixpoint, which would look into an unbounded past"),
                    help,
                );
            }
            _ => {}
        });
        crossing
    }
}
