//! Shortcuts on event structures, which can be small where state spaces are not.

use ccsk_syntax::notation::glyph::Side;
use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::canonical::ColouredGraph;
use crate::decide::context::Context;
use crate::decide::method::{Attempt, Scope};
use crate::decide::question::{Answer, Question};
use crate::equivalence::Equivalence;
use crate::events::unfolding::{EventId, Unfolding};
use crate::index::{Rows, scatter};
use crate::limits::{Meter, Metered};
use crate::logic::formula::Formula;
use crate::logic::formula_store::{Connective, FormulaStore};
use crate::state::finite::pair::Finite;
use crate::term::alphabet::Alphabet;
use crate::term::net::{Net, Port};

/// Unfolds both terms into their events.
///
/// It applies to finite terms. It refutes by an event whose history the other side lacks, and proves by an
/// isomorphism; `unmatched_event` and `isomorphic` say why. Otherwise it has no answer.
pub(in crate::decide) struct EventStructures(pub Finite);

impl Attempt for EventStructures {
    const NAME: &str = "comparing the event structures";

    fn scope(&self, question: &Question) -> Scope {
        Scope { proves: Some(Equivalence::Fr.into()), ..Scope::refutes(question.equivalence) }
    }

    fn attempt(&self, context: &Context, meter: &mut Meter) -> Metered<Option<Answer>> {
        let alphabet = &mut Alphabet::default();
        let equivalence = context.question.equivalence;
        let nets = self.0.nets(alphabet);
        Ok(match unmatched_event(equivalence, nets.each_ref(), meter)? {
            (sides, Some((side, last))) => {
                Some(Answer::No(Some(history(equivalence, &sides[side.index()], (side, last), alphabet, meter)?)))
            }
            (whole, None) => isomorphic(&whole, meter)?.then_some(Answer::Yes),
        })
    }
}

struct Unfolded<'n> {
    net: &'n Net,
    unfolding: Unfolding,
    causes: Rows<EventId>,
}

impl<'n> Unfolded<'n> {
    pub fn pair(nets: [&'n Net; 2], depth: usize, meter: &mut Meter) -> Metered<[Self; 2]> {
        let mut unfold =
            |net| Unfolding::to_depth(net, depth, meter).map(|(unfolding, causes)| Self { net, unfolding, causes });
        Ok([unfold(nets[0])?, unfold(nets[1])?])
    }

    pub fn port(&self, event: EventId) -> Port {
        self.unfolding.firing(event).port(self.net)
    }

    pub fn immediate_causes(&self, event: EventId) -> &[EventId] {
        self.causes.row(event.index())
    }

    /// For each event, a number for what any answer to it must share: its label
    /// and, from KP on, the labelled order of its causes. Weak does not see `τ`.
    fn signatures(&self, equivalence: Equivalence) -> Vec<Option<u64>> {
        let mut signatures: Vec<Option<u64>> = Vec::new();
        for event in self.unfolding.events() {
            let causes = if equivalence.implies(Equivalence::Kp) { self.immediate_causes(event) } else { &[] };
            let causes = causes.iter().filter_map(|cause| signatures[cause.index()]).fold(0, u64::wrapping_add);
            let seen = equivalence.observes_tau() || self.port(event) != Port::TAU;
            signatures.push(seen.then(|| scatter(scatter(causes) ^ u64::from(self.port(event).0))));
        }
        signatures
    }

    fn graph(&self, meter: &mut Meter) -> Metered<ColouredGraph> {
        let conflicts = self.unfolding.minimal_conflicts(self.net, meter)?;
        meter.store(160 * (conflicts.len() + 2 * self.unfolding.len()))?;
        meter.work(32 * (conflicts.len() + self.unfolding.len()))?;
        let mut graph = ColouredGraph::default();
        for event in self.unfolding.events() {
            graph.add_vertex([self.port(event).0, 0, 0]);
            for cause in self.immediate_causes(event).iter() {
                graph.add_arc(cause.index(), event.index());
            }
        }
        for (one, other) in conflicts {
            graph.add_link(one.index(), other.index());
        }
        Ok(graph)
    }
}

/// An event, and the side that has it.
type Unmatched = (Side, EventId);

/// The depths that are compared before whole structures, which can be far larger.
const EARLY_DEPTHS: [usize; 4] = [4, 8, 12, 16];

/// Unfolds both nets until an event turns up whose signature the other side
/// lacks, or else to the end.
///
/// Such an event refutes the equivalence: the attacker plays its causes and then
/// the event, and the last answer would have the same signature. Equal histories
/// get equal numbers, so a collision can only hide a refutation. They also have
/// equal depth, so from KP on it is enough to unfold that deep.
fn unmatched_event<'n>(
    equivalence: Equivalence,
    nets: [&'n Net; 2],
    meter: &mut Meter,
) -> Metered<([Unfolded<'n>; 2], Option<Unmatched>)> {
    let compare = |depth, meter: &mut Meter| {
        let sides = Unfolded::pair(nets, depth, meter)?;
        let signatures = sides.each_ref().map(|side| side.signatures(equivalence));
        let first_unmatched = |side: Side| {
            let others: FxHashSet<&Option<u64>> = signatures[side.opposite().index()].iter().chain([&None]).collect();
            Some((side, EventId::new(signatures[side.index()].iter().position(|own| !others.contains(own))?)))
        };
        Ok((sides, Side::BOTH.into_iter().filter_map(first_unmatched).min_by_key(|(_, event)| *event)))
    };
    if equivalence.implies(Equivalence::Kp) {
        for depth in EARLY_DEPTHS {
            if let found @ (_, Some(_)) = meter.scoped(|meter| compare(depth, meter))? {
                return Ok(found);
            }
        }
    }
    compare(usize::MAX, meter)
}

/// Whether the two are found to be isomorphic. Immediate causes and minimal
/// conflicts determine an event structure, and that determines every game, so
/// this proves every equivalence.
fn isomorphic(sides: &[Unfolded<'_>; 2], meter: &mut Meter) -> Metered<bool> {
    Ok(sides[0].unfolding.len() == sides[1].unfolding.len() && sides[0].graph(meter)?.matches(sides[1].graph(meter)?))
}

/// Describes the history of an event that the other side has no match for.
fn history(
    equivalence: Equivalence,
    unfolded: &Unfolded<'_>,
    (side, last): Unmatched,
    alphabet: &Alphabet,
    meter: &mut Meter,
) -> Metered<Formula> {
    // Each event right after its causes, so that wrong answers fail early.
    let mut events = Vec::new();
    let mut levels = FxHashMap::<EventId, usize>::default();
    let mut open = vec![last];
    while let Some(&event) = open.last() {
        match unfolded.immediate_causes(event).iter().find(|cause| !levels.contains_key(cause)) {
            Some(cause) => open.push(*cause),
            None => {
                levels.insert(event, events.len());
                events.extend(open.pop());
            }
        }
    }
    if !equivalence.implies(Equivalence::Kp) {
        // The other side never shows the last label, so the order does not matter.
        return Ok(FormulaStore::trace(
            side,
            &events.iter().map(|event| unfolded.port(*event)).collect::<Vec<_>>(),
            equivalence,
            alphabet,
        ));
    }
    meter.work(events.len().saturating_pow(2))?;
    meter.store(events.len().saturating_pow(2) / 8)?;
    let covers: Vec<Vec<usize>> = events
        .iter()
        .map(|event| unfolded.immediate_causes(*event).iter().map(|cause| levels[cause]).collect())
        .collect();
    let mut below: Vec<FixedBitSet> = Vec::new();
    for covers in &covers {
        below.push(covers.iter().flat_map(|&cause| below[cause].ones().chain([cause])).collect());
    }
    let mut formulas = FormulaStore::default();
    let mut rest = formulas.add(Connective::All(Vec::new()));
    for (level, &event) in events.iter().enumerate().rev() {
        // Immediate causes and least non-causes pin down all the causes.
        let is_least_other = |other: &usize| {
            !below[level].contains(*other) && covers[*other].iter().all(|cause| below[level].contains(*cause))
        };
        let mut conjuncts: Vec<_> =
            covers[level].iter().map(|&cause| formulas.add(Connective::Before(level - cause))).collect();
        for other in (0..level).filter(is_least_other) {
            let before = formulas.add(Connective::Before(level - other));
            conjuncts.push(formulas.add(Connective::Not(before)));
        }
        conjuncts.push(rest);
        let body = formulas.add(Connective::All(conjuncts));
        rest = formulas.add(Connective::Do(unfolded.port(event), Vec::new(), body));
    }
    let root = formulas.seen_from(side, rest);
    formulas.write(root, &[], alphabet, meter)
}
