//! The bijections between two pasts that a game may start from (`def:ord-pres`).

use ccsk_syntax::label::name::{Action, Key};
use ccsk_syntax::notation::glyph::{Notation, Operator, spell};
use rustc_hash::FxHashMap;

use crate::equivalence::Equivalence;
use crate::equivalence::Equivalence::Dp;
use crate::index::scatter;
use crate::limits::{Meter, Metered};
use crate::sorting::Sorting;
use crate::stress::Threshold;
use crate::term::net::{Kind, NodeId};
use crate::term::piece::Piece;
use crate::term::process::Process;

/// Each left key with its right key, causes first.
pub(crate) type Bijection = Vec<(Key, Key)>;

struct PastEvent {
    key: Key,
    action: Action,
    /// Its immediate causes among the events that are matched.
    covers: Vec<usize>,
    /// A hash of its action and of its place in the order, which its image shares.
    colour: u64,
    /// The last earlier event that can change places with it, and leave the process as it is.
    twin: Option<usize>,
}

/// The events to be matched, causes first.
fn events(process: &Process, equivalence: Equivalence, meter: &mut Meter) -> Metered<Vec<PastEvent>> {
    let order = process.key_order();
    let mut events = Vec::<PastEvent>::new();
    let mut numbers = Vec::new();
    // For each entry, the last matched entries at or below it.
    let mut tips = Vec::<Vec<usize>>::new();
    let mut twins = Twins::new(process);
    for (place, entry) in order.entries.iter().enumerate() {
        let action = process.tree().action(entry.firing.port(process.net()));
        let mut covers: Vec<usize> = Vec::new();
        if equivalence != Dp {
            covers.extend(entry.guards.iter().flat_map(|guard| &tips[*guard]));
        }
        covers.order();
        covers.dedup();
        meter.work(covers.len().saturating_sub(1) * place)?;
        let below: Vec<_> = covers.iter().skip(1).map(|cover| (*cover, order.below(*cover))).collect();
        covers.retain(|cover| !below.iter().any(|(other, below)| other != cover && below.contains(*cover)));
        numbers.push(events.len());
        if !equivalence.observes_tau() && action == Action::Tau {
            tips.push(covers);
            continue;
        }
        tips.push(vec![place]);
        let covers: Vec<usize> = covers.into_iter().map(|cover| numbers[cover]).collect();
        let own = std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, &action);
        let colour = scatter(covers.iter().map(|cover| scatter(events[*cover].colour)).fold(own, u64::wrapping_add));
        let twin = (!equivalence.names_keys() && entry.firing.second.is_none())
            .then(|| twins.last(entry.firing.first, events.len(), equivalence))
            .flatten();
        events.push(PastEvent { key: entry.key.clone(), action, covers, colour, twin });
    }
    for at in (0..events.len()).rev() {
        for cover in events[at].covers.clone() {
            events[cover].colour = events[cover].colour.wrapping_add(scatter(events[at].colour));
        }
    }
    Ok(events)
}

/// Finds the operands of one parallel composition that are the same up to their keys.
struct Twins<'p> {
    process: &'p Process,
    /// For each node, the outermost `|` of the chain that it is an operand of.
    chains: Vec<Option<NodeId>>,
    shared: rustc_hash::FxHashSet<&'p Key>,
    last: FxHashMap<(NodeId, String), usize>,
}

/// Longer operands are not compared, which keeps nested ones linear.
const LONGEST_TWIN: Threshold = Threshold { usual: 256, tiny: 2 };

impl<'p> Twins<'p> {
    fn new(process: &'p Process) -> Self {
        let net = process.net();
        let mut chains = vec![None; process.net().len()];
        for node in net
            .nodes()
            .filter(|node| net.kind(*node) == Kind::Par && matches!(process.piece(*node), Piece::Infix(Operator::Par)))
        {
            for child in net.children(node) {
                chains[child.index()] = chains[node.index()].or(Some(node));
            }
        }
        let shared =
            process.firings().into_iter().filter(|(_, firing)| firing.second.is_some()).map(|(key, _)| key).collect();
        Self { process, chains, shared, last: FxHashMap::default() }
    }

    /// Under DP effects need not follow their causes, so only events without any are twins.
    fn last(&mut self, prefix: NodeId, number: usize, equivalence: Equivalence) -> Option<usize> {
        let process = self.process;
        let nodes = || self.process.net().subtree(prefix);
        if nodes().len() > LONGEST_TWIN.get() {
            return None;
        }
        let chain = self.chains[prefix.index()]?;
        if nodes()
            .skip(1)
            .filter_map(|node| process.key_at(node))
            .any(|key| equivalence == Dp || self.shared.contains(key))
        {
            return None;
        }
        let mut glyphs = process.named_glyphs(prefix);
        glyphs.retain(|glyph| !matches!(glyph, ccsk_syntax::notation::glyph::Glyph::Key(_)));
        self.last.insert((chain, spell(&glyphs, Notation::Ascii)), number)
    }
}

/// Whether the pasts have each action that is matched equally often.
pub(crate) fn have_same_actions(processes: [&Process; 2], equivalence: Equivalence) -> bool {
    let [left, right] = processes.map(|process| {
        let actions =
            process.firings().into_iter().map(|(_, firing)| process.tree().action(firing.port(process.net())));
        let mut actions: Vec<Action> =
            actions.filter(|action| equivalence.observes_tau() || *action != Action::Tau).collect();
        actions.order();
        actions
    });
    left == right
}

/// Offers `accept` each bijection that preserves labels and, except under DP, the order,
/// until it takes one. Of those that differ by a swap of twins it offers the first.
///
/// FR allows the identity alone. HHP and FR do not ask for the order, but undos would
/// expose any other bijection. Where `τ` is hidden, the visible events are matched.
pub(crate) fn find_bijection(
    processes: [&Process; 2],
    equivalence: Equivalence,
    meter: &mut Meter,
    mut accept: impl FnMut(&Bijection, &mut Meter) -> Metered<bool>,
) -> Metered<Option<Bijection>> {
    let count = processes[0].fired().len().max(processes[1].fired().len());
    meter.work(256 * count)?;
    let [left, right] = [events(processes[0], equivalence, meter)?, events(processes[1], equivalence, meter)?];
    let [own, its] = [&left, &right].map(|events| {
        let mut colours: Vec<(u64, usize)> = events.iter().map(|event| event.colour).zip(0..).collect();
        colours.order();
        colours
    });
    if !own.iter().map(|entry| entry.0).eq(its.iter().map(|entry| entry.0)) {
        return Ok(None);
    }
    let count = left.len();
    let mut chosen = Vec::<usize>::new();
    let mut taken = vec![false; left.len()];
    let mut from = 0;
    loop {
        let place = chosen.len();
        if place == count {
            let bijection =
                left.iter().zip(&chosen).map(|(own, image)| (own.key.clone(), right[*image].key.clone())).collect();
            if accept(&bijection, meter)? {
                return Ok(Some(bijection));
            }
        }
        // Causes are placed first, so matching immediate causes matches the order.
        let fits = |image: usize| {
            let own = &left[place];
            let its = &right[image];
            !taken[image]
                && (&own.action, own.covers.len()) == (&its.action, its.covers.len())
                && (!equivalence.names_keys() || own.key == its.key)
                && own.twin.is_none_or(|twin| chosen[twin] < image)
                && its.twin.is_none_or(|twin| taken[twin])
                && own.covers.iter().all(|cause| its.covers.contains(&chosen[*cause]))
        };
        let colour = left.get(place).map(|event| event.colour);
        let alike = its[its.partition_point(|entry| (Some(entry.0), entry.1) < (colour, from))..].iter();
        let mut tried = 0;
        let image = alike.take_while(|entry| Some(entry.0) == colour).find(|entry| {
            tried += 1;
            fits(entry.1)
        });
        meter.work(16 + tried)?;
        if let Some(&(_, image)) = image {
            chosen.push(image);
            taken[image] = true;
            from = 0;
        } else if let Some(last) = chosen.pop() {
            taken[last] = false;
            from = last + 1;
        } else {
            return Ok(None);
        }
    }
}
