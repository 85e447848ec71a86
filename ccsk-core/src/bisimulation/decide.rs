//! The verdict on any two processes, keyed or not.

use rustc_hash::FxHashMap;

use super::game::solver::Solver;
use super::normal::store::{Form, Store};
use super::pasts::Pair;
use super::shortcuts::{Decider, TRY};
use crate::equivalence::Equivalence;
use crate::limits::{Meter, Metered};
use crate::term::name::Key;
use crate::term::net::{Kind, Mark, NodeId};
use crate::term::process::Process;

pub(super) fn decide(processes: [&Process; 2], equivalence: Equivalence, meter: &mut Meter) -> Metered<bool> {
    let mut decider = Decider::new(equivalence);
    let mut standard = |view: fn(&Process) -> Process, meter: &mut Meter| {
        decider.processes(processes.map(view).each_ref(), meter).map(|culprit| culprit.is_none())
    };
    if !equivalence.has_history() || processes.iter().all(|process| process.is_standard()) {
        return standard(Process::pruned, meter);
    }
    let pair = Pair::new(processes);
    // KP and DP ask for equivalent origins, and undoing everything reaches them.
    // A win from matched pasts is also a win for what is left to run.
    if !pair.has_same_actions()
        || !standard(Process::origin, meter)?
        || meter.attempt(TRY, |meter| standard(Process::pruned, meter)) == Some(false)
    {
        return Ok(false);
    }
    if meter.attempt(TRY, |meter| components_match(processes, equivalence, meter)) == Some(true) {
        return Ok(true);
    }
    wins_from_some_past(&pair, equivalence, meter)
}

fn wins_from_some_past(pair: &Pair, equivalence: Equivalence, meter: &mut Meter) -> Metered<bool> {
    Ok(pair.winning_bijection(equivalence, &mut Solver::new(equivalence, pair.nets.each_ref()), meter)?.is_some())
}

/// Proves a win from matched pasts, component by component. Normal forms that
/// carry their keys as marks have isomorphic event structures and pasts where
/// they are equal. The other components must match as two wholes: those with
/// keys, and those without. Failure proves nothing.
pub(super) fn components_match(processes: [&Process; 2], equivalence: Equivalence, meter: &mut Meter) -> Metered<bool> {
    // Normal forms keep the causal order but not the labels' dependence, and KP implies DP.
    let equivalence = if equivalence == Equivalence::Dp { Equivalence::Kp } else { equivalence };
    let mut decider = Decider::new(equivalence);
    let (mut numbers, mut excess) = (FxHashMap::default(), std::collections::BTreeMap::<Form, isize>::new());
    for (process, sign) in processes.into_iter().zip([1, -1]) {
        let mut marks: FxHashMap<NodeId, Mark> = FxHashMap::default();
        for (key, firing) in process.firings() {
            let (next, renamable) = (numbers.len(), equivalence != Equivalence::Fr);
            let mark = Mark::key(*numbers.entry(key).or_insert(next), renamable);
            marks.extend(firing.parts().map(|node| (node, if firing.second.is_some() { mark } else { mark.alone() })));
        }
        let net = decider.store.import(process, |node| marks.get(&node).copied().unwrap_or_default());
        let form = decider.store.normalise(&net, meter)?;
        decider
            .store
            .components(form, meter)?
            .into_iter()
            .for_each(|component| *excess.entry(component).or_default() += sign);
    }

    let mut rest = |keyed: bool| {
        [1, -1].map(|sign| {
            let own = excess
                .iter()
                .filter(|(component, count)| **count * sign > 0 && has_marks(&decider.store, **component) == keyed);
            let components: Vec<Form> =
                own.flat_map(|(component, count)| std::iter::repeat_n(*component, count.unsigned_abs())).collect();
            decider.store.par(components)
        })
    };
    let (keyed, standard) = (rest(true), rest(false));
    let mut anonymous = (0..).map(|number| Key::trusted(&format!("k{number}")));
    let mut key = |mark| match mark {
        Mark::NONE => None,
        Mark::ANONYMOUS => anonymous.next(),
        Mark(number) => Some(Key::from(number)),
    };
    let [Ok(left), Ok(right)] = keyed.map(|form| decider.store.process(form, &mut key)) else { return Ok(false) };
    Ok(decider.forms(standard, meter)?.is_none()
        && wins_from_some_past(&Pair::new([&left, &right]), equivalence, meter)?)
}

fn has_marks(store: &Store, form: Form) -> bool {
    store.net(form).shape(NodeId::ROOT).any(|(kind, _)| matches!(kind, Kind::Prefix(_, mark) if mark != Mark::NONE))
}
