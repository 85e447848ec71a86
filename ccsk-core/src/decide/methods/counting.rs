//! Refutes by counting: one side shows a label more often than the other ever can.

use ccsk_syntax::notation::glyph::Side;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::decide::context::Context;
use crate::decide::method::{Attempt, Scope};
use crate::decide::question::{Answer, Question};
use crate::equivalence::Equivalence;
use crate::limits::{Meter, Metered};
use crate::logic::formula_store::FormulaStore;
use crate::semantics::firing::Firing;
use crate::state::finite::pair::Finite;
use crate::term::alphabet::Alphabet;
use crate::term::net::{Net, NodeId, Port};

/// Makes a greedy run of each side, and counts its labels against the prefixes of the other.
///
/// It applies to finite terms, and can only refute. Equivalent processes have the same traces, so it is sound
/// for every equivalence, provided that `τ` is not counted where it is hidden.
pub(in crate::decide) struct Counting(pub Finite);

impl Attempt for Counting {
    const NAME: &str = "counting actions";

    fn scope(&self, question: &Question) -> Scope {
        if question.equivalence.observes_tau() {
            Scope::refutes(Equivalence::Strong)
        } else {
            Scope::refutes(question.equivalence)
        }
    }

    fn attempt(&self, context: &Context, meter: &mut Meter) -> Metered<Option<Answer>> {
        let alphabet = &mut Alphabet::default();
        let equivalence = context.question.equivalence;
        let found = surplus(equivalence, self.0.nets(alphabet).each_ref(), meter)?;
        Ok(found
            .map(|Surplus { side, trace }| Answer::No(Some(FormulaStore::trace(side, &trace, equivalence, alphabet)))))
    }
}

/// A trace of one side that shows its last label once more than the other side can.
struct Surplus {
    side: Side,
    trace: Vec<Port>,
}

fn surplus(equivalence: Equivalence, nets: [&Net; 2], meter: &mut Meter) -> Metered<Option<Surplus>> {
    for side in Side::BOTH {
        let net = nets[side.index()];
        let bounds = most_occurrences(nets[side.opposite().index()]);
        // A free prefix fires alone or in a synchronisation, so one run cannot serve both counts.
        let preferences: &[bool] = if net.can_synchronise() { &[true, false] } else { &[false] };
        for &synchronise in preferences {
            if let Some(trace) = overrun(equivalence, net, synchronise, bounds.clone(), meter)? {
                return Ok(Some(Surplus { side, trace }));
            }
        }
    }
    Ok(None)
}

/// One greedy run, up to the first label that occurs more often than is allowed.
fn overrun(
    equivalence: Equivalence,
    net: &Net,
    synchronise: bool,
    mut allowed: FxHashMap<Port, usize>,
    meter: &mut Meter,
) -> Metered<Option<Vec<Port>>> {
    let mut enabled = net.initials(NodeId::ROOT).collect::<Vec<_>>();
    let mut run = Vec::new();
    loop {
        meter.work(16 + 8 * enabled.len())?;
        let preferred = if synchronise { net.synchronisations(&enabled).next() } else { None };
        let Some(firing) = preferred.or_else(|| net.firings(&enabled).next()) else { return Ok(None) };
        let port = firing.port(net);
        enabled = net.after(&enabled, firing);
        run.push(firing);
        match allowed.get_mut(&port) {
            _ if port == Port::TAU && !equivalence.observes_tau() => {}
            Some(left @ 1..) => *left -= 1,
            _ => return Ok(Some(causes_of(port, &run, net))),
        }
    }
}

/// The trace of the events with this label and of their causes.
fn causes_of(port: Port, run: &[Firing], net: &Net) -> Vec<Port> {
    let mut guards = FxHashSet::default();
    let mut trace = Vec::new();
    for firing in run.iter().rev() {
        if firing.port(net) == port || firing.parts().any(|prefix| guards.contains(&prefix)) {
            guards.extend(firing.parts().filter_map(|prefix| net.guard(prefix)));
            trace.push(firing.port(net));
        }
    }
    trace.reverse();
    trace
}

/// A bound on each label in any run. A prefix fires once, and a synchronisation
/// uses up a prefix on each end of its channel.
fn most_occurrences(net: &Net) -> FxHashMap<Port, usize> {
    let mut counts: FxHashMap<Port, usize> = FxHashMap::default();
    for (_, port) in net.prefixes(NodeId::ROOT) {
        *counts.entry(port).or_default() += 1;
    }
    let pairs = |(port, &count): (&Port, &usize)| Some(count.min(*counts.get(&port.complement())?));
    let synchronisations: usize = counts.iter().filter(|(port, _)| port.is_co()).filter_map(pairs).sum();
    *counts.entry(Port::TAU).or_default() += synchronisations;
    counts
}
