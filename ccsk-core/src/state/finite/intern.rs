//! From a net to its form: private channels get the least scope and canonical numbers.

use rustc_hash::{FxHashMap, FxHashSet};

use super::simplify::simplify;
use super::terms::{FiniteHead, Form, Store};
use crate::canonical::ColouredGraph;
use crate::limits::{Meter, Metered};
use crate::sorting::Sorting;
use crate::stress::Threshold;
use crate::term::net::{Extent, Kind, Net, NodeId, Port};

/// Each pass can uncover work for the next. Stopping early only costs completeness.
const MOST_PASSES: Threshold = Threshold { usual: 8, tiny: 1 };

impl Store {
    /// The normal form of a net.
    pub fn normalise(&mut self, net: &Net, meter: &mut Meter) -> Metered<Form> {
        let mut simple = simplify(net);
        meter.store(64 * simple.len())?;
        for _ in 1..MOST_PASSES.get() {
            meter.work(16 * simple.len())?;
            let form = self.intern(&simple);
            // Only a lost prefix can uncover a dead or a forced one.
            if simple.private_channels() == 0 || self.size(form) == net.prefixes(NodeId::ROOT).count() {
                return Ok(form);
            }
            let expanded = self.net(form);
            simple = simplify(&expanded);
            if simple.len() == expanded.len() {
                return Ok(form);
            }
        }
        Ok(self.intern(&simple))
    }

    pub(super) fn intern(&mut self, net: &Net) -> Form {
        let channels = net.channel_extents();
        let mut forms = vec![Form(0); net.len()];
        let mut extents = vec![Extent::NONE; net.len()];
        for node in net.nodes().rev() {
            let kind = net.kind(node);
            let own = if let Kind::Prefix(port, _) = kind {
                port.private_channel().map(|channel| channels[channel])
            } else {
                None
            };
            extents[node.index()] =
                net.children(node).map(|child| extents[child.index()]).chain(own).fold(Extent::NONE, Extent::union);
            let form_of = |child: NodeId| forms[child.index()];
            let mut form = if kind == Kind::Sum {
                let summands = distinct_summands(net, node, &channels, |child| self.is_open(form_of(child)));
                self.make(FiniteHead::Node(kind), summands.into_iter().map(form_of))
            } else {
                self.make(FiniteHead::Node(kind), net.children(node).map(form_of))
            };
            if self.is_open(form) && extents[node.index()].is_within(net, node) {
                form = self.close(form);
            }
            forms[node.index()] = form;
        }
        forms[0]
    }

    /// Binds the private channels of a form. Their numbers, and which end has
    /// the bar, come from the shape alone, so renamed terms get one form.
    fn close(&mut self, root: Form) -> Form {
        // The open part as a tree, breadth first, with the range of each node's children.
        let mut skeleton = vec![root];
        let mut children = Vec::new();
        let mut graph = ColouredGraph::default();
        let mut uses: Vec<(usize, Port)> = Vec::new();
        while let Some(&form) = skeleton.get(children.len()) {
            let vertex = children.len();
            let start = skeleton.len();
            graph.add_vertex(match self.head(form) {
                _ if !self.is_open(form) => [0, form.0, 0],
                FiniteHead::Node(Kind::Prefix(port, mark)) if port.is_private() => {
                    uses.push((vertex, port));
                    [1, mark.0, 0]
                }
                FiniteHead::Node(Kind::Prefix(port, mark)) => [2, mark.0, port.0],
                FiniteHead::Node(Kind::Sum) => [3, 0, 0],
                _ => [4, 0, 0],
            });
            if self.is_open(form) {
                skeleton.extend(self.children(form));
            }
            for child in start..skeleton.len() {
                graph.add_arc(vertex, child);
            }
            children.push(start..skeleton.len());
        }
        let mut ends: FxHashMap<Port, [usize; 2]> = FxHashMap::default();
        for (vertex, port) in uses {
            let pair = *ends.entry(port.channel()).or_insert_with(|| {
                let pair = [(); 2].map(|()| graph.add_vertex([5, 0, 0]));
                graph.add_link(pair[0], pair[1]);
                pair
            });
            graph.add_link(vertex, pair[usize::from(port.is_co())]);
        }

        let rank = graph.canonical_ranks();
        let mut order: Vec<_> = ends
            .iter()
            .map(|(port, pair)| (rank[pair[0]].min(rank[pair[1]]), *port, rank[pair[0]] > rank[pair[1]]))
            .collect();
        order.order();
        let renaming: FxHashMap<Port, (usize, bool)> =
            order.iter().enumerate().map(|(number, &(_, port, flip))| (port, (number, flip))).collect();
        for vertex in (0..skeleton.len()).rev() {
            let head = match self.head(skeleton[vertex]) {
                _ if !self.is_open(skeleton[vertex]) => continue,
                FiniteHead::Node(Kind::Prefix(port, mark)) if port.is_private() => {
                    let (number, flip) = renaming[&port.channel()];
                    FiniteHead::Node(Kind::Prefix(Port::private(number, port.is_co() != flip), mark))
                }
                head => head,
            };
            skeleton[vertex] = self.make(head, skeleton[children[vertex].clone()].iter().copied());
        }
        self.make(FiniteHead::Scope(order.len()), [skeleton[0]])
    }
}

/// The summands, less those that repeat an open one up to channels of their
/// own. Closed summands need no help: their forms are equal.
fn distinct_summands(net: &Net, sum: NodeId, channels: &[Extent], is_open: impl Fn(NodeId) -> bool) -> Vec<NodeId> {
    let size = |node: NodeId| net.end(node).0 - node.0;
    let mut sizes: FxHashMap<u32, usize> = FxHashMap::default();
    for child in net.children(sum).filter(|child| is_open(*child)) {
        *sizes.entry(size(child)).or_default() += 1;
    }
    let spelling = |summand: NodeId| -> Vec<(Kind, usize)> {
        let respell = |port: Port| match port.private_channel().map(|channel| channels[channel]) {
            // Named after the place of its first use, above all real channels.
            Some(extent) if extent.is_within(net, summand) => {
                Port::private(channels.len() + (extent.first.0 - summand.0) as usize, port.is_co())
            }
            _ => port,
        };
        net.renamed_shape(summand, respell).collect()
    };
    let mut seen = FxHashSet::default();
    // Spelling out only summands with a twin in size keeps the total at O(n log n).
    net.children(sum)
        .filter(|&child| !is_open(child) || sizes[&size(child)] == 1 || seen.insert(spelling(child)))
        .collect()
}
