//! Keyed terms, component by component.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Finite;
use super::normal::store::{Form, Store};
use crate::bisimulation::methods::{Answer, Question};
use crate::equivalence::Equivalence;
use crate::limits::{Meter, Metered};
use crate::term::name::Key;
use crate::term::net::{Kind, Mark, NodeId};
use crate::term::process::Process;

/// Proves a win from matched pasts. Normal forms that carry their keys as marks have
/// isomorphic event structures and pasts where they are equal. The other components must
/// match as two wholes: those with keys, which `wins` decides, and those without.
/// Failure proves nothing.
pub(in crate::bisimulation) fn components_match(
    finite: &Finite,
    equivalence: Equivalence,
    wins: impl FnOnce([&Process; 2], Equivalence, &mut Meter) -> Metered<bool>,
    meter: &mut Meter,
) -> Metered<bool> {
    // Normal forms keep the causal order but not the labels' dependence, and KP implies DP.
    let equivalence = if equivalence == Equivalence::Dp { Equivalence::Kp } else { equivalence };
    let (mut store, mut numbers, mut excess) = (Store::default(), FxHashMap::default(), BTreeMap::<Form, isize>::new());
    for (process, sign) in finite.0.iter().zip([1, -1]) {
        let mut marks: FxHashMap<NodeId, Mark> = FxHashMap::default();
        for (key, firing) in process.firings() {
            let (next, renamable) = (numbers.len(), equivalence != Equivalence::Fr);
            let mark = Mark::key(*numbers.entry(key).or_insert(next), renamable);
            marks.extend(firing.parts().map(|node| (node, if firing.second.is_some() { mark } else { mark.alone() })));
        }
        let net = store.alphabet.import(process, |node| marks.get(&node).copied().unwrap_or_default());
        let form = store.normalise(&net, meter)?;
        store.components(form, meter)?.into_iter().for_each(|component| *excess.entry(component).or_default() += sign);
    }

    let mut rest = |keyed: bool| {
        [1, -1].map(|sign| {
            let own = excess
                .iter()
                .filter(|(component, count)| **count * sign > 0 && has_marks(&store, **component) == keyed);
            let components: Vec<Form> =
                own.flat_map(|(component, count)| std::iter::repeat_n(*component, count.unsigned_abs())).collect();
            store.par(components)
        })
    };
    let (keyed, standard) = (rest(true), rest(false));
    let mut anonymous = (0..).map(|number| Key::trusted(&format!("k{number}")));
    let mut key = |mark| match mark {
        Mark::NONE => None,
        Mark::ANONYMOUS => anonymous.next(),
        Mark(number) => Some(Key::from(number)),
    };
    let [Ok(left), Ok(right)] = keyed.map(|form| store.alphabet.term(&store.net(form), &mut key).build()) else {
        return Ok(false);
    };
    let standard = Question::new(standard.map(|form| store.process(form)), equivalence, false);
    Ok(matches!(standard.answer(meter)?, Answer::Yes) && wins([&left, &right], equivalence, meter)?)
}

fn has_marks(store: &Store, form: Form) -> bool {
    store.net(form).shape(NodeId::ROOT).any(|(kind, _)| matches!(kind, Kind::Prefix(_, mark) if mark != Mark::NONE))
}
