//! Strong, branching and weak bisimilarity on whole graphs.

#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

use crate::index::Rows;
use crate::limits::{Meter, Metered};
use crate::partition::{Edge, Graph, refine};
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
}

impl Interleaving {
    /// Each one, coarsest first.
    pub(crate) const EVERY: &[Self] = &[Self::Weak, Self::Branching, Self::Strong];

    /// Whether a `τ` within a class can be left out.
    pub(crate) fn drops_inert_taus(self) -> bool {
        match self {
            Self::Weak | Self::Branching => true,
            Self::Strong => false,
        }
    }
}

/// The class of each state. Classes are numbered from zero, with no gaps.
pub(crate) fn classes(graph: &Graph, equivalence: Interleaving, meter: &mut Meter) -> Metered<Vec<u32>> {
    let through = |first: Vec<u32>, second: Vec<u32>| first.into_iter().map(|class| second[class as usize]).collect();
    meter.scoped(|meter| match equivalence {
        Interleaving::Strong => refine(graph, false, meter),
        Interleaving::Branching => {
            let cycles = silent_cycles(graph);
            let classes = refine(&quotient(graph, &cycles, equivalence, meter)?, true, meter)?;
            Ok(through(cycles, classes))
        }
        Interleaving::Weak => {
            let branching = classes(graph, Interleaving::Branching, meter)?;
            let reduced = quotient(graph, &branching, Interleaving::Branching, meter)?;
            let order = silent_cycles(&reduced);
            let weak =
                refine(&saturated(&quotient(&reduced, &order, Interleaving::Branching, meter)?, meter)?, false, meter)?;
            Ok(through(through(branching, order), weak))
        }
    })
}

/// The graph of the classes of an equivalence, or of finer ones.
pub(crate) fn quotient(graph: &Graph, classes: &[u32], by: Interleaving, meter: &mut Meter) -> Metered<Graph> {
    let silent = by.drops_inert_taus();
    let count = classes.iter().max().map_or(0, |last| *last as usize + 1);
    let members = Rows::counted(count, || (0..).zip(classes).map(|(state, class): (u32, _)| (*class as usize, state)));
    let (mut reduced, mut row) = (Graph::default(), Vec::new());
    meter.work(4 * (graph.len() + graph.items().len()))?;
    for class in 0..count {
        row.clear();
        let edges = members.row(class).iter().flat_map(|state| graph.row(*state as usize));
        let edges = edges.map(|edge| Edge { target: classes[edge.target as usize], ..*edge });
        row.extend(edges.filter(|edge| !silent || *edge != Edge { port: Port::TAU, target: class as u32 }));
        row.sort_unstable();
        row.dedup();
        meter.store(8 + size_of_val(&row[..]))?;
        reduced.push_row(row.iter().copied());
    }
    Ok(reduced)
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
    let (mut silent, mut weak, mut row) = (Graph::default(), Graph::default(), Vec::new());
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
