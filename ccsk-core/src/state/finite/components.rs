//! The parallel components of a form that never interact, and their labels.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::terms::{Form, Store};
use crate::index::Rows;
use crate::limits::{Meter, Metered};
use crate::sorting::Sorting;
use crate::term::net::{Kind, Net, NodeId, Port};

impl Store {
    /// Forms whose parallel composition is this one, no two of which can
    /// synchronise. So its event structure is the disjoint union of theirs.
    pub fn components(&mut self, form: Form, meter: &mut Meter) -> Metered<Vec<Form>> {
        let net = self.net(form);
        meter.work(16 * net.len())?;
        if net.kind(NodeId::ROOT) != Kind::Par {
            return Ok(vec![form]);
        }
        let operands: Vec<NodeId> = net.children(NodeId::ROOT).collect();
        let mut linked = UnionFind::new(operands.len());
        let mut first_user = FxHashMap::default();
        for (at, &operand) in operands.iter().enumerate() {
            for (_, port) in net.prefixes(operand).filter(|(node, port)| port.is_private() || net.has_partner(*node)) {
                linked.union(at, *first_user.entry(port.channel()).or_insert(at));
            }
        }
        let groups =
            Rows::grouped(operands.len(), linked.into_labeling().into_iter().zip(operands.iter().copied()).collect());
        let mut components = Vec::new();
        for group in (0..groups.len()).map(|at| groups.row(at)).filter(|group| !group.is_empty()) {
            if group.len() == operands.len() {
                return Ok(vec![form]);
            }
            // Channels are numbered afresh, so that a small component is a small net.
            let mut numbers = FxHashMap::default();
            let mut renumber = |port: Port| {
                let next = numbers.len();
                port.private_channel()
                    .map_or(port, |channel| Port::private(*numbers.entry(channel).or_insert(next), port.is_co()))
            };
            let mut shape = vec![(Kind::Par, group.len())];
            for operand in group.iter() {
                shape.extend(net.renamed_shape(*operand, &mut renumber));
            }
            components.push(self.intern(&Net::new(&shape)));
        }
        Ok(components)
    }

    /// Every label that a form might show, sorted, so that `τ` is first.
    pub fn labels(&self, form: Form, meter: &mut Meter) -> Metered<Vec<Port>> {
        let net = self.net(form);
        meter.work(8 * net.len())?;
        let shown = |(node, port): (NodeId, Port)| {
            [net.has_partner(node).then_some(Port::TAU), (!port.is_private()).then_some(port)]
        };
        let mut labels: Vec<Port> = net.prefixes(NodeId::ROOT).flat_map(shown).flatten().collect();
        labels.order();
        labels.dedup();
        Ok(labels)
    }
}
