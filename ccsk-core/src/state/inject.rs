//! From a graph back to terms.

use super::sets::{MapId, SetId};
use super::store::{State, Store};
use crate::index::{Rows, strong_components};
use crate::limits::{Meter, Metered};
use crate::partition::Graph;

impl Store {
    /// Adds a graph as sequential terms, and gives the term of each of its states.
    pub fn inject(&mut self, graph: &Graph, meter: &mut Meter) -> Metered<Vec<State>> {
        // The states of one loop share a sort, and the loops that they lead to come before.
        let loops = strong_components(graph.len(), |source| graph.row(source).iter().map(|edge| edge.target as usize));
        let members = Rows::counted(graph.len(), || (0..graph.len()).map(|source| (loops[source] as usize, source)));
        let mut sorts = vec![Some(SetId::EMPTY); graph.len()];
        for number in (0..graph.len()).take_while(|number| !members.row(*number).is_empty()) {
            let edges = || members.row(number).iter().flat_map(|source| graph.row(*source));
            let onward = edges().map(|edge| sorts[loops[edge.target as usize] as usize]).collect::<Option<_>>();
            sorts[number] = onward
                .and_then(|onward| self.sort_from(edges().map(|edge| edge.port).collect(), onward, MapId::IDENTITY));
            self.pay_if_due(meter)?;
        }
        let mut prefixes = rustc_hash::FxHashMap::default();
        let mut states = Vec::new();
        for source in 0..graph.len() {
            let summands: Vec<State> = graph
                .row(source)
                .iter()
                .map(|edge| {
                    *prefixes.entry(*edge).or_insert_with(|| self.open_prefix(edge.port, sorts[loops[source] as usize]))
                })
                .collect();
            states.push(self.sum(summands));
            self.pay_if_due(meter)?;
        }
        for (edge, prefix) in prefixes {
            self.tie(prefix, states[edge.target as usize]);
        }
        Ok(states)
    }
}
