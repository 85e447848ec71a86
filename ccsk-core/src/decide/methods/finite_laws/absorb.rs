//! Drops summands that the rest of a small sum already covers.
//!
//! Strong, step, KP and HHP bisimilarity are congruences: a strategy for a part
//! extends to any context, since a synchronisation is answered by answering its
//! half, and its causes are those of its halves. So a sum may be replaced by an
//! equivalent one anywhere. DP and those that hide `τ` use a finer one.

use ccsk_syntax::check::expansion::Unfold;
use ccsk_syntax::label::name::{Action, Name};
use rustc_hash::FxHashMap;

use crate::decide::context::Asker;
use crate::decide::question::Question;
use crate::equivalence::Equivalence;
use crate::limits::{Meter, Metered};
use crate::stress::Threshold;
use crate::term::alphabet::Alphabet;
use crate::term::net::{Kind, Net, NodeId, Port};

/// The nodes of the largest sum that is tried.
const SMALL: Threshold = Threshold { usual: 96, tiny: 8 };

/// The work spent on one summand.
const QUICK_TRY: u64 = 1 << 19;

type SummandShape = Vec<(Kind, usize)>;

/// A standard net without such summands, or `None` if it has none.
pub(crate) fn absorb(net: &Net, equivalence: Equivalence, asker: Asker, meter: &mut Meter) -> Metered<Option<Net>> {
    let equivalence = equivalence.laws().in_a_sum;
    let extents = net.channel_extents();
    // Sums that differ only in their names are tried once.
    let mut known: FxHashMap<SummandShape, Vec<bool>> = FxHashMap::default();
    let mut dropped = vec![false; net.len()];
    let mut shape = SummandShape::new();
    let mut at = NodeId::ROOT;
    while at.index() < net.len() {
        if dropped[at.index()] {
            shape.push((Kind::Par, 0));
            at = net.end(at);
            continue;
        }
        if net.kind(at) == Kind::Sum && net.subtree(at).len() <= SMALL.get() {
            meter.work(4 * SMALL.get())?;
            let mut numbers = FxHashMap::default();
            // The context can meet a channel that is also used outside, so that one is visible.
            let rename = |port: Port| {
                let next = numbers.len();
                let number = *numbers.entry(port.channel()).or_insert(next);
                match port.private_channel() {
                    _ if port == Port::TAU => port,
                    Some(channel) if extents[channel].is_within(net, at) => Port::private(number, port.is_co()),
                    _ => Port::free(number, port.is_co()),
                }
            };
            let sum = net.renamed_shape(at, rename).collect();
            let covered = known.entry(sum).or_insert_with_key(|sum| covered_summands(sum, equivalence, asker, meter));
            for (summand, covered) in net.children(at).zip(covered) {
                dropped[summand.index()] = *covered;
            }
        }
        shape.push((net.kind(at), net.children(at).count()));
        at = at.next();
    }
    Ok(dropped.contains(&true).then(|| Net::new(&shape)))
}

fn covered_summands(sum: &SummandShape, equivalence: Equivalence, asker: Asker, meter: &mut Meter) -> Vec<bool> {
    let whole = Net::new(sum);
    let mut alphabet = Alphabet::default();
    let mut covered = vec![false; sum[0].1];
    for number in 0..sum.len() {
        alphabet.port(&Action::Name(Name::new(&format!("a{number}"))));
    }
    let process = |net: &Net| alphabet.term(net, |_| None).build_part(Unfold::Finite);
    let all = process(&whole);
    for at in 0..covered.len() {
        covered[at] = true;
        let kept: Vec<NodeId> = whole
            .children(NodeId::ROOT)
            .zip(&covered)
            .filter(|(_, covered)| !**covered)
            .map(|(summand, _)| summand)
            .collect();
        let rest: SummandShape = [(Kind::Sum, kept.len())]
            .into_iter()
            .chain(kept.iter().flat_map(|summand| whole.shape(*summand)))
            .collect();
        let question = Question::of_normal_forms([all.clone(), process(&Net::new(&rest))], equivalence);
        covered[at] = meter
            .attempt(QUICK_TRY, |meter| asker.answer(question, meter))
            .is_ok_and(|answer| answer.is_some_and(|answer| answer.is_yes()));
    }
    covered
}
