//! Strong, branching and weak bisimilarity on whole graphs.

#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

use crate::index::Rows;
use crate::limits::{Meter, Metered};
use crate::partition::{Edge, Graph, refine};
use crate::stress::Threshold;
use crate::term::net::Port;

/// The equivalences that a graph alone decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Interleaving {
    /// Weak bisimilarity.
    Weak,
    /// Strong bisimilarity.
    Strong,
    /// Branching bisimilarity.
    Branching,
    /// Branching bisimilarity that keeps livelocks.
    DivergenceBranching,
}

impl Interleaving {
    /// Each one, coarsest first.
    pub(crate) const EVERY: &[Self] = &[Self::Weak, Self::Branching, Self::DivergenceBranching, Self::Strong];

    /// Whether a `τ` within a class can be left out, unless it is on a cycle that counts.
    pub(crate) fn drops_inert_taus(self) -> bool {
        match self {
            Self::Weak | Self::Branching | Self::DivergenceBranching => true,
            Self::Strong => false,
        }
    }
}

/// A copy in the order of its `τ`s is quicker to refine, but a graph with more moves has no room for one.
const MOST_COPIED: Threshold = Threshold { usual: 1 << 22, tiny: 4 };

/// The class of each state. Classes are numbered from zero, with no gaps.
pub(crate) fn classes(graph: &Graph, equivalence: Interleaving, meter: &mut Meter) -> Metered<Vec<u32>> {
    let through = |first: Vec<u32>, second: Vec<u32>| first.into_iter().map(|class| second[class as usize]).collect();
    meter.scoped(|meter| match equivalence {
        Interleaving::Strong => refine(graph, None, meter),
        Interleaving::Branching | Interleaving::DivergenceBranching => {
            let cycles = silent_cycles(graph);
            let is_on_a_cycle = |state: usize| {
                graph
                    .row(state)
                    .iter()
                    .any(|edge| edge.port == Port::TAU && cycles[edge.target as usize] == cycles[state])
            };
            if graph.items().len() > MOST_COPIED.get() && !(0..graph.len()).any(is_on_a_cycle) {
                return refine(graph, Some(&cycles), meter);
            }
            // A cycle of `τ`s that counts becomes a visible move (Groote, Jansen, Keiren and Wijs, 2017).
            let mark = (equivalence != Interleaving::Branching).then_some(Port::LIVELOCK);
            let acyclic = merged(graph, &cycles, |_, _| mark, meter)?;
            let classes = refine(&acyclic, Some(&Vec::from_iter(0..acyclic.len() as u32)), meter)?;
            Ok(through(cycles, classes))
        }
        Interleaving::Weak => {
            let branching = classes(graph, Interleaving::Branching, meter)?;
            let reduced = quotient(graph, &branching, Interleaving::Branching, meter)?;
            let order = silent_cycles(&reduced);
            let weak =
                refine(&saturated(&quotient(&reduced, &order, Interleaving::Branching, meter)?, meter)?, None, meter)?;
            Ok(through(through(branching, order), weak))
        }
    })
}

/// The graph of the classes of an equivalence, or of finer ones.
pub(crate) fn quotient(graph: &Graph, classes: &[u32], by: Interleaving, meter: &mut Meter) -> Metered<Graph> {
    match by {
        Interleaving::Strong => merged(graph, classes, |_, _| Some(Port::TAU), meter),
        Interleaving::DivergenceBranching => {
            let cycles = silent_cycles(graph);
            let on_a_cycle = |source: u32, target: u32| cycles[source as usize] == cycles[target as usize];
            merged(graph, classes, |source, target| on_a_cycle(source, target).then_some(Port::TAU), meter)
        }
        Interleaving::Branching => merged(graph, classes, |_, _| None, meter),
        Interleaving::Weak => without_implied_edges(&merged(graph, classes, |_, _| None, meter)?, meter),
    }
}

/// `inert` gives the port, if any, that a `τ` between two states of one class gets.
fn merged(
    graph: &Graph,
    classes: &[u32],
    inert: impl Fn(u32, u32) -> Option<Port>,
    meter: &mut Meter,
) -> Metered<Graph> {
    let count = classes.iter().max().map_or(0, |last| *last as usize + 1);
    let members = Rows::counted(count, || (0..).zip(classes).map(|(state, class): (u32, _)| (*class as usize, state)));
    let mut reduced = Graph::default();
    let mut row = Vec::new();
    meter.work(4 * (graph.len() + graph.items().len()))?;
    for class in 0..count {
        row.clear();
        for &source in members.row(class) {
            row.extend(graph.row(source as usize).iter().filter_map(|edge| {
                let target = classes[edge.target as usize];
                let is_inert = edge.port == Port::TAU && target as usize == class;
                Some(Edge { port: if is_inert { inert(source, edge.target)? } else { edge.port }, target })
            }));
        }
        row.sort_unstable();
        row.dedup();
        meter.store(8 + size_of_val(&row[..]))?;
        reduced.push_row(row.iter().copied());
    }
    Ok(reduced)
}

/// Drops each edge that a longer weak move can stand in for. The graph has no cycle of `τ`s, so that move needs
/// only edges that stay.
fn without_implied_edges(graph: &Graph, meter: &mut Meter) -> Metered<Graph> {
    let order = silent_cycles(graph);
    let mut kept = Graph::default();
    let weak = saturated(&merged(graph, &order, |_, _| None, meter)?, meter)?;
    let can_weakly = |source: u32, port: Port, target: u32| {
        weak.row(order[source as usize] as usize).binary_search(&Edge { port, target: order[target as usize] }).is_ok()
    };
    for row in (0..graph.len()).map(|source| graph.row(source)) {
        // Only a `τ`, or a move that a `τ` follows, can start a longer way.
        let has_a_tau =
            |edge: &&Edge| graph.row(edge.target as usize).first().is_some_and(|next| next.port == Port::TAU);
        let firsts: Vec<&Edge> = row.iter().filter(|edge| edge.port == Port::TAU || has_a_tau(edge)).collect();
        meter.work(4 * row.len() * (1 + firsts.len()))?;
        let is_implied = |edge: &Edge| {
            firsts.iter().filter(|first| **first != edge).any(|first| match first.port {
                Port::TAU => can_weakly(first.target, edge.port, edge.target),
                port => port == edge.port && can_weakly(first.target, Port::TAU, edge.target),
            })
        };
        kept.push_row(row.iter().copied().filter(|edge| !is_implied(edge)));
    }
    Ok(kept)
}

/// Numbers the cycles of `τ`s, so that a `τ` never leads to a higher number.
pub(crate) fn silent_cycles(graph: &Graph) -> Vec<u32> {
    crate::index::strong_components(graph.len(), |state| {
        graph.row(state).iter().filter(|edge| edge.port == Port::TAU).map(|edge| edge.target as usize)
    })
}

/// An edge for every weak move. Each `τ` of the graph leads to a lower number.
fn saturated(graph: &Graph, meter: &mut Meter) -> Metered<Graph> {
    let finish = |row: &mut Vec<Edge>, all: &mut Graph, meter: &mut Meter| {
        meter.work(8 * row.len())?;
        row.sort_unstable();
        row.dedup();
        meter.store(size_of_val(&row[..])).map(|()| all.push_row(row.drain(..)))
    };
    let mut silent = Graph::default();
    let mut weak = Graph::default();
    let mut row = Vec::new();
    for state in 0..graph.len() {
        row.push(Edge { port: Port::TAU, target: state as u32 });
        row.extend(
            graph
                .row(state)
                .iter()
                .filter(|edge| edge.port == Port::TAU)
                .flat_map(|edge| silent.row(edge.target as usize)),
        );
        finish(&mut row, &mut silent, meter)?;
    }
    for state in 0..graph.len() {
        row.push(Edge { port: Port::TAU, target: state as u32 });
        for &Edge { port, target } in graph.row(state) {
            match port {
                Port::TAU => row.extend(weak.row(target as usize)),
                _ => row.extend(silent.row(target as usize).iter().map(|edge| Edge { port, ..*edge })),
            }
        }
        finish(&mut row, &mut weak, meter)?;
    }
    Ok(weak)
}
