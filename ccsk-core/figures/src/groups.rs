//! Frames the events that exclude each other by whole groups, so that one line stands for many.

use rustc_hash::FxHashSet;

use crate::diagram::{Diagram, Edge, Line, MOST_ON_A_PAGE, NodeRef};

/// Frames are more to read, so they must save this many lines.
const LEAST_SAVING: usize = 3;

/// The sets of nodes that some relation connects, each in an order in which neighbours are often related.
fn components(nodes: &[NodeRef], are_related: impl Fn(NodeRef, NodeRef) -> bool) -> Vec<Vec<NodeRef>> {
    let mut seen = FxHashSet::default();
    let mut components = Vec::new();
    for &start in nodes {
        if !seen.insert(start) {
            continue;
        }
        let mut component = vec![start];
        let mut next = 0;
        while let Some(&node) = component.get(next) {
            for &other in nodes {
                if are_related(node, other) && seen.insert(other) {
                    component.push(other);
                }
            }
            next += 1;
        }
        components.push(component);
    }
    components
}

impl Diagram {
    pub(crate) fn has_conflicts(&self) -> bool {
        self.edges.iter().any(|edge| edge.line == Line::Conflict)
    }

    /// Among events that conflicts connect, the groups are the sets that the *absence* of a conflict connects. So each
    /// event of one excludes each event of every other. A group must lie in one rank.
    pub(crate) fn with_groups(self) -> Self {
        if !self.has_conflicts() || self.nodes.len() > MOST_ON_A_PAGE {
            return self;
        }
        let mut framed = self.clone();
        let conflicts = self.edges.iter().filter(|edge| edge.line == Line::Conflict);
        let pairs: FxHashSet<[NodeRef; 2]> =
            conflicts.flat_map(|edge| [[edge.from, edge.to], [edge.to, edge.from]]).collect();
        let excludes = |one, other| pairs.contains(&[one, other]);
        for rivals in components(&Vec::from_iter(self.node_refs()), excludes) {
            let groups = components(&rivals, |one, other| !excludes(one, other));
            let sizes = groups.iter().map(Vec::len);
            let lines = (rivals.len().pow(2) - sizes.map(|size| size * size).sum::<usize>()) / 2;
            let is_level =
                |group: &Vec<NodeRef>| group.iter().all(|node| self.node(*node).rank == self.node(group[0]).rank);
            if lines < groups.len() * (groups.len() - 1) / 2 + LEAST_SAVING || !groups.iter().all(is_level) {
                continue;
            }
            let group_of = |node: NodeRef| groups.iter().position(|group| group.contains(&node));
            framed.edges.retain(|edge| edge.line != Line::Conflict || group_of(edge.from) == group_of(edge.to));
            for (at, group) in groups.iter().enumerate() {
                let line = |earlier: &Vec<NodeRef>| Edge {
                    joins_groups: true,
                    ..Edge::new(earlier[0], group[0], Line::Conflict)
                };
                framed.edges.extend(groups[..at].iter().map(line));
                let mut members = group.clone();
                members.sort_unstable();
                if group.len() > 1 {
                    framed.groups.push(components(&members, excludes).concat());
                }
            }
        }
        framed
    }
}
