//! What can fire in a net, and what is enabled afterwards.

use crate::sorting::Sorting;
use crate::term::net::{Choice, Kind, Net, NodeId, Port};

/// The prefixes that one transition fires: one, or two that synchronise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Firing<T = NodeId> {
    pub first: T,
    /// Later in the text than `first`.
    pub second: Option<T>,
}

impl<T: Copy> Firing<T> {
    #[inline]
    pub fn parts(self) -> impl Iterator<Item = T> {
        std::iter::once(self.first).chain(self.second)
    }

    #[inline]
    pub fn map<U>(self, mut convert: impl FnMut(T) -> U) -> Firing<U> {
        Firing { first: convert(self.first), second: self.second.map(convert) }
    }
}

impl Firing {
    pub fn contains(self, node: NodeId) -> bool {
        self.first == node || self.second == Some(node)
    }

    /// What an observer sees.
    #[inline]
    pub fn port(self, net: &Net) -> Port {
        if self.second.is_some() { Port::TAU } else { net.port(self.first).shown() }
    }
}

/// An enabled prefix, with whatever a search keeps beside it.
pub(crate) trait Enabled: Copy {
    fn prefix(self) -> NodeId;
}

impl Enabled for NodeId {
    #[inline]
    fn prefix(self) -> NodeId {
        self
    }
}

impl<T: Copy> Enabled for (NodeId, T) {
    #[inline]
    fn prefix(self) -> NodeId {
        self.0
    }
}

/// A node of what is left of a net to run.
#[derive(Clone, Copy)]
pub(crate) enum Remainder {
    /// A `|`, a restriction or a relabelling with something fired under it. Its operands follow.
    Operator(NodeId),
    /// A subterm in which nothing has fired.
    Untouched(NodeId),
}

impl Net {
    /// What is left of a subtree when some prefixes, in textual order, have fired.
    pub fn remainder(&self, root: NodeId, fired: &[NodeId]) -> Vec<Remainder> {
        let mut left = Vec::new();
        let mut open = vec![root];
        while let Some(node) = open.pop() {
            let first_fired = fired.get(fired.partition_point(|prefix| *prefix < node));
            match (self.kind(node), first_fired.filter(|prefix| **prefix < self.end(node))) {
                (_, None) => left.push(Remainder::Untouched(node)),
                (Kind::Prefix(..), _) => open.push(node.next()),
                (Kind::Sum, Some(&prefix)) => {
                    let choice = self.choices(prefix).find(|choice| choice.sum == node);
                    open.push(choice.map_or_else(|| self.child_towards(node, prefix), |choice| choice.summand));
                }
                (Kind::Par, _) => {
                    let at = open.len();
                    left.push(Remainder::Operator(node));
                    open.extend(self.children(node));
                    open[at..].reverse();
                }
            }
        }
        left
    }

    /// Every way to fire from a sorted list of enabled prefixes: single
    /// prefixes first, then synchronisations. There can be quadratically many.
    #[inline]
    pub fn firings<T: Enabled>(&self, enabled: &[T]) -> impl Iterator<Item = Firing<T>> {
        let port = |item: &T| self.port(item.prefix());
        let alone = enabled.iter().filter(move |item| !port(item).is_private());
        alone.map(|&first| Firing { first, second: None }).chain(self.synchronisations(enabled))
    }

    pub fn synchronisations<T: Enabled>(&self, enabled: &[T]) -> impl Iterator<Item = Firing<T>> + use<'_, T> {
        let place = |item: &T| (self.port(item.prefix()), item.prefix());
        let candidates = if self.can_synchronise() { enabled } else { &[] };
        let in_order: Vec<T> = candidates.iter().copied().filter(|item| self.has_partner(item.prefix())).collect();
        let mut by_port = in_order.clone();
        by_port.order_by_key(place);
        let mut firsts = in_order.into_iter();
        let mut current = None::<(T, usize)>;
        std::iter::from_fn(move || {
            loop {
                let Some((first, at)) = current.take() else {
                    let first = firsts.next()?;
                    let wanted = (place(&first).0.complement(), first.prefix());
                    current = Some((first, by_port.partition_point(|item| place(item) < wanted)));
                    continue;
                };
                let wanted = place(&first).0.complement();
                let Some(&second) = by_port.get(at).filter(|item| place(item).0 == wanted) else { continue };
                match self.separating_sum(first.prefix(), second.prefix()) {
                    // The rest of that sum is ruled out as well.
                    Some(sum) => {
                        current = Some((first, by_port.partition_point(|item| place(item) < (wanted, self.end(sum)))))
                    }
                    None => {
                        current = Some((first, at + 1));
                        if self.share_a_name(first.prefix(), second.prefix()) {
                            return Some(Firing { first, second: Some(second) });
                        }
                    }
                }
            }
        })
    }

    /// Writes to `out` what is enabled once `prefix` has fired: the summands it
    /// discards go, and `born`, the initials of its continuation, come.
    #[inline]
    fn fire_prefix<T: Enabled>(&self, enabled: &[T], prefix: NodeId, born: impl Iterator<Item = T>, out: &mut Vec<T>) {
        let from = |node: NodeId| enabled.partition_point(|item| item.prefix() < node);
        // Most prefixes are in no sum, and need no list.
        let choices: Vec<Choice> =
            if self.choices(prefix).next().is_some() { self.choices(prefix).collect() } else { Vec::new() };
        out.clear();
        let mut start = 0;
        for choice in choices.iter().rev() {
            out.extend_from_slice(&enabled[start..from(choice.sum)]);
            start = from(choice.summand);
        }
        let at = from(prefix);
        out.extend_from_slice(&enabled[start..at]);
        out.extend(born);
        start = at + 1;
        for choice in &choices {
            out.extend_from_slice(&enabled[start..from(self.end(choice.summand))]);
            start = from(self.end(choice.sum));
        }
        out.extend_from_slice(&enabled[start..]);
    }

    /// As `fire_prefix`, for a whole firing. `tag` decorates each newly enabled
    /// prefix, given it and the prefix that guarded it, in textual order.
    #[inline]
    pub fn fire<T: Enabled>(
        &self,
        enabled: &[T],
        firing: Firing,
        mut tag: impl FnMut(NodeId, NodeId) -> T,
        out: &mut Vec<T>,
    ) {
        let first = firing.first;
        self.fire_prefix(enabled, first, self.initials(first.next()).map(|born| tag(born, first)), out);
        if let Some(second) = firing.second {
            let between = out.clone();
            self.fire_prefix(&between, second, self.initials(second.next()).map(|born| tag(born, second)), out);
        }
    }

    /// Whether an event guards none of the prefixes that have fired, which are in textual order.
    pub fn is_maximal(&self, event: Firing, fired: &[NodeId]) -> bool {
        event.parts().all(|prefix| {
            let next = fired.get(fired.partition_point(|other| *other <= prefix));
            next.is_none_or(|next| *next >= self.end(prefix))
        })
    }

    /// The prefixes enabled after a firing.
    pub fn after(&self, enabled: &[NodeId], firing: Firing) -> Vec<NodeId> {
        let mut out = Vec::new();
        self.fire(enabled, firing, |born, _| born, &mut out);
        out
    }

    /// The prefixes enabled when those of `fired`, in textual order, have fired.
    pub fn enabled(&self, fired: impl Iterator<Item = NodeId>) -> Vec<NodeId> {
        let mut enabled = Vec::new();
        let mut at = NodeId::ROOT;
        let mut fired = fired.peekable();
        // The ends of the summands that have fired, each with the end of its sum.
        let mut exits: Vec<(NodeId, NodeId)> = Vec::new();
        while at.index() < self.len() {
            if let Some((_, exit)) = exits.pop_if(|(end, _)| *end == at) {
                at = exit;
                continue;
            }
            let inside = fired.peek().copied().filter(|next| *next < self.end(at));
            at = match (self.kind(at), inside) {
                (_, None) => {
                    enabled.extend(self.initials(at));
                    self.end(at)
                }
                (Kind::Sum, Some(next)) => {
                    let summand = self.child_towards(at, next);
                    exits.push((self.end(summand), self.end(at)));
                    summand
                }
                _ => {
                    fired.next_if_eq(&at);
                    at.next()
                }
            };
        }
        enabled
    }
}
