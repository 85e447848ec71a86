//! One pass of rewriting: dead code, `0`, grouping, and forced synchronisations.

use crate::term::net::{Kind, Mark, Net, NodeId, Port};

/// What becomes of a prefix.
#[derive(Clone, Copy, PartialEq, Eq)]
enum ChannelFate {
    /// It can never fire, or has moved under its partner.
    Gone,
    Kept,
    /// It becomes `τ`, followed also by the continuation of this partner.
    Joined(NodeId),
}

pub(super) fn simplify(net: &Net) -> Net {
    let (mut fates, users) = live_prefixes(net);
    for [names, co_names] in &users {
        if !join(net, names, co_names, &mut fates) {
            join(net, co_names, names, &mut fates);
        }
    }
    rebuild(net, &fates)
}

/// A prefix can fire only if its guard can and, on a private channel, some
/// complement is reached. What falls outside the least such set has no event.
/// Also gives the live prefixes on each end of each private channel.
fn live_prefixes(net: &Net) -> (Vec<ChannelFate>, Vec<[Vec<NodeId>; 2]>) {
    let mut fates = vec![ChannelFate::Gone; net.len()];
    let mut reached: Vec<[Vec<NodeId>; 2]> = vec![Default::default(); net.private_channels()];
    let mut open: Vec<NodeId> = net.initials(NodeId::ROOT).collect();
    while let Some(prefix) = open.pop() {
        let port = net.port(prefix);
        let mut woken = &[][..];
        if let Some(channel) = port.private_channel() {
            let own = usize::from(port.is_co());
            let other = usize::from(!port.is_co());
            reached[channel][own].push(prefix);
            if reached[channel][other].is_empty() {
                continue;
            } else if reached[channel][own].len() == 1 {
                woken = &reached[channel][other];
            }
        }
        for live in woken.iter().chain([&prefix]) {
            fates[live.index()] = ChannelFate::Kept;
            open.extend(net.initials(live.next()));
        }
    }
    (fates, reached)
}

/// `C[x̄.P] | x.Q` becomes `C[τ.(P | Q)]` when these are the only live uses of a
/// private `x`. The receiver is in no sum and is enabled whenever the sender is,
/// so the `τ` has the same causes, conflicts and effects as the synchronisation.
///
/// Several senders each take a receiver of their own, if there are enough and they
/// are copies that stand side by side. Which copy a sender meets is then a
/// symmetry, which the defender follows. Copies use no other private channel.
///
/// All joins can be made at once. Each keeps the events and their order, so it
/// leaves a receiver enabled whenever its sender is, and puts no prefix into a sum
/// that it did not already depend on. A cycle of joins would have each sender
/// under the next receiver, and prefixes that wait for each other are not live.
fn join(net: &Net, receivers: &[NodeId], senders: &[NodeId], fates: &mut [ChannelFate]) -> bool {
    if senders.is_empty() || receivers.len() < senders.len() {
        return false;
    }
    let Some(&first) = receivers.first() else {
        return false;
    };
    let waits = |receiver: &NodeId| net.choices(*receiver).next().is_none() && net.guard(*receiver) == net.guard(first);
    let is_plain = |node: NodeId| !matches!(net.kind(node), Kind::Prefix(port, mark) if mark != Mark::NONE || (port.is_private() && node != first));
    let is_copy = |receiver: &NodeId| net.shape(*receiver).eq(net.shape(first));
    let is_forced = receivers.iter().all(waits)
        && net.guard(first).is_none_or(|guard| senders.iter().all(|sender| net.range(guard).contains(sender)))
        && (receivers.len() == 1 || (net.subtree(first).all(is_plain) && receivers.iter().all(is_copy)));
    if is_forced {
        for receiver in receivers.iter() {
            fates[receiver.index()] = ChannelFate::Gone;
        }
        for (sender, receiver) in senders.iter().zip(receivers) {
            fates[sender.index()] = ChannelFate::Joined(*receiver);
        }
    }
    is_forced
}

fn rebuild(net: &Net, fates: &[ChannelFate]) -> Net {
    // What stands for a node: nothing if it is `0`, its one operand, or itself.
    let mut stand_in: Vec<Option<NodeId>> = vec![None; net.len()];
    for node in net.nodes().rev() {
        let mut operands = net.children(node).filter_map(|child| stand_in[child.index()]);
        stand_in[node.index()] = match net.kind(node) {
            Kind::Prefix(..) => (fates[node.index()] != ChannelFate::Gone).then_some(node),
            _ => operands.next().map(|only| if operands.next().is_some() { node } else { only }),
        };
    }
    let mut shape = Vec::new();
    let mut open = Vec::new();
    let mut nested = Vec::new();
    let mut gather =
        |kind: Kind, roots: &mut dyn Iterator<Item = NodeId>, shape: &mut Vec<_>, open: &mut Vec<NodeId>| {
            let start = open.len();
            nested.extend(roots);
            while let Some(root) = nested.pop() {
                match stand_in[root.index()] {
                    Some(operand) if net.kind(operand) == kind => nested.extend(net.children(operand)),
                    operand => open.extend(operand),
                }
            }
            if open.len() - start != 1 {
                shape.push((kind, open.len() - start));
            }
        };
    gather(Kind::Par, &mut [NodeId::ROOT].into_iter(), &mut shape, &mut open);
    while let Some(node) = open.pop() {
        match (net.kind(node), fates[node.index()]) {
            (Kind::Prefix(_, mark), ChannelFate::Joined(receiver)) => {
                shape.push((Kind::Prefix(Port::TAU, mark.alone()), 1));
                gather(Kind::Par, &mut [node.next(), receiver.next()].into_iter(), &mut shape, &mut open);
            }
            (prefix @ Kind::Prefix(..), _) => {
                shape.push((prefix, 1));
                gather(Kind::Par, &mut [node.next()].into_iter(), &mut shape, &mut open);
            }
            (kind, _) => gather(kind, &mut net.children(node), &mut shape, &mut open),
        }
    }
    Net::new(&shape)
}
