//! Whether a run from the origin can leave a term's keys (`def:std`).
//!
//! It can exactly when each key marks one visible prefix or one pair that can
//! synchronise, fired prefixes hang from fired prefixes, no sum has fired on
//! both sides, and the order on keys has no cycle.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::name::Key;
use super::net::{Kind, NodeId};
use super::tree::Tree;

/// The way in which a keyed term cannot be reached from its origin.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Unreachable {
    /// A key lies under a prefix that has not fired: `a.b[k]`.
    UnfiredGuard,
    /// Both sides of a sum have fired: `a[k] + b[m]`.
    BothSummands,
    /// A key marks prefixes that cannot synchronise: `a[k] | b[k]`.
    SharedKey,
    /// A restricted action has fired alone: `(a[k])\a`.
    Restricted,
    /// Keys wait for each other: `a[k].b[m] | b̄[m].ā[k]`.
    Cycle,
}

impl Unreachable {
    pub(crate) fn mend(self) -> &'static str {
        match self {
            Self::UnfiredGuard => "give the earlier prefix a key, or remove this one",
            Self::BothSummands => "keep the keys of one side only",
            Self::SharedKey => "give one of them another key",
            Self::Restricted => "put the same key on a complement inside the restriction, or remove the key",
            Self::Cycle => "both partners must pass their synchronisations in the same order",
        }
    }
}

pub(crate) struct Fault {
    pub kind: Unreachable,
    pub message: String,
    pub at: NodeId,
    pub related: NodeId,
}

pub(crate) fn check(tree: &Tree, keys: &[(NodeId, Key)]) -> Result<(), Fault> {
    let net = &tree.net;
    let action = |node| tree.written(node);
    let fault = |kind, at, related, message| Err(Fault { kind, message, at, related });
    let key_of: FxHashMap<NodeId, &Key> = keys.iter().map(|(node, key)| (*node, key)).collect();

    for (node, key) in keys {
        if let Some(guard) = net.guard(*node).filter(|guard| !key_of.contains_key(guard)) {
            let message = format!("`{}[{key}]` has fired, but `{}` before it has not", action(*node), action(guard));
            return fault(Unreachable::UnfiredGuard, *node, guard, message);
        }
    }

    let first_key = |root: NodeId| {
        let next = keys.get(keys.partition_point(|(node, _)| *node < root));
        next.filter(|(node, _)| *node < net.end(root))
    };
    for sum in net.nodes().filter(|node| !keys.is_empty() && net.kind(*node) == Kind::Sum) {
        let mut fired = net.children(sum).filter_map(first_key);
        if let (Some((left, k)), Some((right, m))) = (fired.next(), fired.next()) {
            let message =
                format!("both sides of a `+` have fired: `{}[{k}]` and `{}[{m}]`", action(*left), action(*right));
            return fault(Unreachable::BothSummands, *right, *left, message);
        }
    }

    let mut order: DiGraph<(NodeId, Option<NodeId>), ()> = DiGraph::new();
    let mut vertex: FxHashMap<&Key, NodeIndex> = FxHashMap::default();
    for (node, key) in keys {
        let Some(&seen) = vertex.get(key) else {
            vertex.insert(key, order.add_node((*node, None)));
            continue;
        };
        let (first, second) = order[seen];
        let pair = format!("key `{key}` marks `{}` and `{}`", action(first), action(*node));
        let meet = net.port(first).complement() == net.port(*node) && net.share_a_name(first, *node);
        let message = if second.is_some() {
            format!("key `{key}` marks more than two prefixes")
        } else if !meet && !action(first).synchronises_with(&action(*node)) {
            format!("{pair}, which cannot synchronise")
        } else if net.range(first).contains(node) {
            format!("{pair}, which are in sequence and not in parallel")
        } else if !meet && tree.has_relabelling() {
            format!("{pair}, which a restriction or a relabelling separates")
        } else if !meet {
            format!("{pair}, which a restriction separates")
        } else {
            order[seen].1 = Some(*node);
            continue;
        };
        return fault(Unreachable::SharedKey, *node, first, message);
    }

    for (node, key) in keys {
        if let Some(guard) = net.guard(*node) {
            order.add_edge(vertex[key_of[&guard]], vertex[key], ());
        }
    }
    if let Some(mut cycle) = kosaraju_scc(&order).into_iter().find(|component| component.len() > 1) {
        cycle.sort_unstable();
        let [first, second] = [0, 1].map(|at| order[cycle[at]].0);
        let message =
            format!("keys `{}` and `{}` form a cycle: each comes before the other", key_of[&first], key_of[&second]);
        return fault(Unreachable::Cycle, second, first, message);
    }

    // Last, because it is the one fault that a spliced partner can mend.
    for &(node, partner) in order.node_weights() {
        if let (Some(binder), None) = (tree.binder(net.port(node)), partner) {
            let message =
                format!("`{}[{}]` has fired alone under a restriction of its name", action(node), key_of[&node]);
            return fault(Unreachable::Restricted, node, binder, message);
        }
    }
    Ok(())
}
