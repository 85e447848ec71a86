//! What the left does after a trace, and the right does not allow.

use ccsk_syntax::label::name::Action;
use rustc_hash::FxHashSet;

use crate::logic::actions::Actions;
use crate::logic::formula::Formula;
use crate::logic::node::{Modality, Node};

#[derive(Clone, Debug)]
pub(crate) struct Flaw {
    /// A shortest one. Both sides can do it, but for the last action of a `Forbidden`.
    pub trace: Vec<Action>,
    pub kind: FlawKind,
    /// Whether the trace leaves out its `τ`s.
    pub is_weak: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum FlawKind {
    Forbidden,
    /// In a state with no `τ`, the left offers these actions. The right has one of the other sets at least.
    Refusal {
        offers: Vec<Action>,
        demands: Vec<Vec<Action>>,
    },
    Livelock,
}

impl Flaw {
    /// It holds of the left and not of the right.
    pub fn formula(&self) -> Formula {
        let silently = (self.trace.is_empty() && self.is_weak).then_some(&Action::Tau);
        let step = |action: &Action| {
            if self.is_weak {
                Modality::Weak { actions: Actions::only(action.clone()), binds: None }
            } else {
                Modality::of(action.clone())
            }
        };
        let mut nodes: Vec<Node> = self.trace.iter().chain(silently).map(step).map(Node::Some).collect();
        match &self.kind {
            FlawKind::Forbidden => nodes.push(Node::Constant(true)),
            FlawKind::Livelock if self.trace.is_empty() => nodes = vec![Node::Livelock],
            FlawKind::Livelock => nodes.push(Node::Livelock),
            FlawKind::Refusal { offers, demands } => {
                let mut listed = vec![Action::Tau];
                let offers = FxHashSet::from_iter(offers);
                let mut refused = FxHashSet::default();
                for demand in demands {
                    if !demand.iter().any(|action| refused.contains(action))
                        && let Some(missing) = demand.iter().find(|action| !offers.contains(action))
                    {
                        refused.insert(missing);
                        listed.push(missing.clone());
                    }
                }
                let actions = Actions { listed, ..Actions::default() };
                nodes.extend([
                    Node::Every(Modality::Do { actions, binds: None, guards: Vec::new() }),
                    Node::Constant(false),
                ]);
            }
        }
        Formula::new(nodes, Vec::new())
    }
}
