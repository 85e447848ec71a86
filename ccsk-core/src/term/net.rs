//! A term without its spelling: a flat tree of numbered channels.
//!
//! Every search runs on a net. Each restriction has become a private channel
//! of its own, and each prefix has the port that it ends up on after any
//! relabelling, so scope is no longer a question.

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::index::index_type;

index_type! {
    /// A node of a net. Nodes are in textual order, so a subtree is a range.
    pub(crate) NodeId
}

impl NodeId {
    pub const ROOT: Self = Self(0);

    /// The first child, which for a prefix is its continuation.
    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }
}

/// One end of a channel, or `τ`. The two ends differ in the lowest bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Port(pub u32);

impl Port {
    pub const TAU: Self = Self(0);
    /// No action has this port. It marks a state on a cycle of `τ`s, where livelocks are compared.
    pub const LIVELOCK: Self = Self(u32::MAX - 1);
    const PRIVATE: u32 = 1 << 31;
    const HIDDEN: u32 = 1 << 30;

    pub fn free(name: usize, co: bool) -> Self {
        Self(((name as u32 + 1) << 1) | u32::from(co))
    }

    pub fn private(channel: usize, co: bool) -> Self {
        Self(Self::PRIVATE | Self::free(channel, co).0)
    }

    /// A channel that a relabelling turns into `τ`.
    pub fn hidden(channel: usize) -> Self {
        Self(Self::HIDDEN | Self::free(channel, false).0)
    }

    /// What an observer sees when a prefix on this port fires alone.
    #[inline]
    pub fn shown(self) -> Self {
        if self.0 & Self::HIDDEN == 0 { self } else { Self::TAU }
    }

    pub fn is_co(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn complement(self) -> Self {
        Self(self.0 ^ 1)
    }

    /// The end without a bar, which stands for the channel.
    pub fn channel(self) -> Self {
        Self(self.0 & !1)
    }

    pub fn free_name(self) -> Option<usize> {
        (self != Self::TAU && self.0 < Self::HIDDEN).then(|| (self.0 >> 1) as usize - 1)
    }

    pub fn private_channel(self) -> Option<usize> {
        (self.0 & Self::PRIVATE != 0).then(|| ((self.0 ^ Self::PRIVATE) >> 1) as usize - 1)
    }

    pub fn is_private(self) -> bool {
        self.0 & Self::PRIVATE != 0
    }
}

/// A stand-in for the key on a prefix, where keyed terms are normalised.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Mark(pub u32);

impl Mark {
    pub const NONE: Self = Self(0);
    /// A key that marks one prefix, and whose name does not matter.
    pub const ANONYMOUS: Self = Self(1);

    /// The key with this number, whose name matters or only links two prefixes.
    pub fn key(number: usize, renamable: bool) -> Self {
        Self((number as u32 + 1) << 1 | u32::from(renamable))
    }

    /// The mark once its two prefixes have become one.
    pub fn alone(self) -> Self {
        if self.0 & 1 == 1 { Self::ANONYMOUS } else { self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Prefix(Port, Mark),
    Sum,
    /// With no children this is `0`, and with one it is a restriction.
    Par,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Node {
    kind: Kind,
    end: NodeId,
    guard: Option<NodeId>,
    choice: Option<Choice>,
}

/// One summand of a sum, where directly nested sums count as one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Choice {
    pub sum: NodeId,
    pub summand: NodeId,
}

index_type! {
    pub(crate) LaneId
}

/// A name below a relabelling that renames it. Two names that become one can
/// synchronise only above the relabelling that joins them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Lane {
    pub relabelling: NodeId,
    /// The lane of the new name, if that is renamed in turn.
    pub outer: Option<LaneId>,
}

/// The first and the last prefix on some channels.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    pub first: NodeId,
    last: NodeId,
}

impl Extent {
    pub const NONE: Self = Self { first: NodeId(u32::MAX), last: NodeId::ROOT };

    pub fn union(self, other: Self) -> Self {
        Self { first: self.first.min(other.first), last: self.last.max(other.last) }
    }

    pub fn is_within(self, net: &Net, root: NodeId) -> bool {
        root <= self.first && self.last < net.end(root)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Net {
    nodes: Vec<Node>,
    /// Whether the complement of a node's port occurs anywhere.
    has_partner: Vec<bool>,
    can_synchronise: bool,
    private_channels: usize,
    lanes: Vec<Lane>,
    /// The lane of each node, if any has one.
    lane_of: Vec<Option<LaneId>>,
}

impl Net {
    /// Builds a net from each node's kind and number of children, in textual order.
    pub fn new(shape: &[(Kind, usize)]) -> Self {
        let node = |&(kind, _): &(Kind, usize)| Node { kind, end: NodeId::ROOT, guard: None, choice: None };
        let mut nodes: Vec<Node> = shape.iter().map(node).collect();
        for (at, &(_, children)) in shape.iter().enumerate().rev() {
            nodes[at].end = (0..children).fold(NodeId::new(at + 1), |child, _| nodes[child.index()].end);
        }
        for at in 0..nodes.len() {
            let parent = NodeId::new(at);
            let Node { kind, end, guard, choice } = nodes[at].clone();
            let mut child = parent.next();
            while child < end {
                let node = &mut nodes[child.index()];
                (node.guard, node.choice) = match (kind, choice) {
                    (Kind::Prefix(..), _) => (Some(parent), None),
                    (Kind::Par, _) => (guard, choice),
                    (Kind::Sum, Some(outer)) if outer.summand == parent => {
                        (guard, Some(Choice { summand: child, ..outer }))
                    }
                    (Kind::Sum, _) => (guard, Some(Choice { sum: parent, summand: child })),
                };
                child = node.end;
            }
        }
        let port = |node: &Node| if let Kind::Prefix(port, _) = node.kind { Some(port) } else { None };
        let co_names: FxHashSet<Port> = nodes.iter().filter_map(port).filter(|port| port.is_co()).collect();
        let paired: FxHashSet<Port> =
            nodes.iter().filter_map(port).filter(|port| co_names.contains(&port.complement())).collect();
        let has_partner =
            nodes.iter().map(|node| port(node).is_some_and(|own| paired.contains(&own.channel()))).collect();
        let can_synchronise = !paired.is_empty();
        let lanes = Vec::new();
        let lane_of = Vec::new();
        Self { nodes, has_partner, can_synchronise, private_channels: 0, lanes, lane_of }.with_channels_counted()
    }

    /// `travellers` are the prefixes that have a lane.
    pub fn with_lanes(mut self, lanes: Vec<Lane>, travellers: Vec<(NodeId, LaneId)>) -> Self {
        if !travellers.is_empty() {
            self.lanes = lanes;
            self.lane_of = vec![None; self.len()];
            for (prefix, lane) in travellers {
                self.lane_of[prefix.index()] = Some(lane);
            }
        }
        self
    }

    /// Whether two prefixes on one channel also have one name at the `|` between them.
    #[inline]
    pub fn share_a_name(&self, one: NodeId, other: NodeId) -> bool {
        let lane = |own: NodeId, partner: NodeId| {
            std::iter::successors(self.lane_of[own.index()], |lane| self.lanes[lane.index()].outer)
                .find(|lane| self.range(self.lanes[lane.index()].relabelling).contains(&partner))
        };
        self.lane_of.is_empty() || lane(one, other) == lane(other, one)
    }

    fn with_channels_counted(self) -> Self {
        let last = self.prefixes(NodeId::ROOT).filter_map(|(_, port)| port.private_channel()).max();
        Self { private_channels: last.map_or(0, |last| last + 1), ..self }
    }

    /// The same tree with its channels renamed one to one, and with other marks.
    pub fn relabelled(&self, mut relabel: impl FnMut(NodeId, Port) -> (Port, Mark)) -> Self {
        let mut net = self.clone();
        for (node, port) in self.prefixes(NodeId::ROOT) {
            let (port, mark) = relabel(node, port);
            net.nodes[node.index()].kind = Kind::Prefix(port, mark);
        }
        net.with_channels_counted()
    }

    /// The subtree at `root`, in the form that `new` takes.
    pub fn shape(&self, root: NodeId) -> impl Iterator<Item = (Kind, usize)> {
        self.subtree(root).map(|node| (self.kind(node), self.children(node).count()))
    }

    /// As `shape`, with each port renamed.
    pub fn renamed_shape(
        &self,
        root: NodeId,
        mut rename: impl FnMut(Port) -> Port,
    ) -> impl Iterator<Item = (Kind, usize)> {
        self.shape(root).map(move |node| match node {
            (Kind::Prefix(port, mark), children) => (Kind::Prefix(rename(port), mark), children),
            other => other,
        })
    }

    /// Where each private channel is used.
    pub fn channel_extents(&self) -> Vec<Extent> {
        let mut extents = vec![Extent::NONE; self.private_channels];
        for (node, port) in self.prefixes(NodeId::ROOT) {
            if let Some(channel) = port.private_channel() {
                extents[channel] = extents[channel].union(Extent { first: node, last: node });
            }
        }
        extents
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// One more than the highest private channel in use.
    pub fn private_channels(&self) -> usize {
        self.private_channels
    }

    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        (0..self.len()).map(NodeId::new)
    }

    pub fn subtree(&self, root: NodeId) -> impl ExactSizeIterator<Item = NodeId> + use<> {
        (root.0..self.end(root).0).map(NodeId)
    }

    pub fn prefixes(&self, root: NodeId) -> impl Iterator<Item = (NodeId, Port)> {
        self.subtree(root).filter_map(|node| match self.kind(node) {
            Kind::Prefix(port, _) => Some((node, port)),
            _ => None,
        })
    }

    #[inline]
    pub fn kind(&self, node: NodeId) -> Kind {
        self.nodes[node.index()].kind
    }

    /// The port of a prefix.
    #[inline]
    pub fn port(&self, prefix: NodeId) -> Port {
        match self.kind(prefix) {
            Kind::Prefix(port, _) => port,
            _ => unreachable!("only prefixes are asked for their port"),
        }
    }

    #[inline]
    pub fn can_synchronise(&self) -> bool {
        self.can_synchronise
    }

    #[inline]
    pub fn has_partner(&self, prefix: NodeId) -> bool {
        self.has_partner[prefix.index()]
    }

    #[inline]
    pub fn end(&self, node: NodeId) -> NodeId {
        self.nodes[node.index()].end
    }

    #[inline]
    pub fn range(&self, node: NodeId) -> Range<NodeId> {
        node..self.end(node)
    }

    pub fn children(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let inside = move |child: NodeId| (child < self.end(node)).then_some(child);
        std::iter::successors(inside(node.next()), move |child| inside(self.end(*child)))
    }

    /// The nearest prefix above a node.
    #[inline]
    pub fn guard(&self, node: NodeId) -> Option<NodeId> {
        self.nodes[node.index()].guard
    }

    /// The sums between a node and its guard, innermost first.
    #[inline]
    pub fn choices(&self, node: NodeId) -> impl Iterator<Item = Choice> {
        std::iter::successors(self.nodes[node.index()].choice, |choice| self.nodes[choice.sum.index()].choice)
    }

    /// The sum, below the guard of `prefix`, that has `other` in another summand.
    pub fn separating_sum(&self, prefix: NodeId, other: NodeId) -> Option<NodeId> {
        let nearest = self.choices(prefix).find(|choice| self.range(choice.sum).contains(&other))?;
        (!self.range(nearest.summand).contains(&other)).then_some(nearest.sum)
    }

    /// The child of `node` whose subtree holds `descendant`.
    pub fn child_towards(&self, node: NodeId, descendant: NodeId) -> NodeId {
        self.children(node).find(|child| descendant < self.end(*child)).expect("the descendant lies below the node")
    }

    /// The unguarded prefixes of a subtree, in order.
    #[inline]
    pub fn initials(&self, root: NodeId) -> impl Iterator<Item = NodeId> {
        let mut at = root;
        let end = self.end(root);
        std::iter::from_fn(move || {
            while at < end {
                let node = at;
                if let Kind::Prefix(..) = self.kind(node) {
                    at = self.end(node);
                    return Some(node);
                }
                at = node.next();
            }
            None
        })
    }
}
