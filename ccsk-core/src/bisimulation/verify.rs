//! Checks a relation against the definitions, using transitions alone.
//!
//! It shares nothing with the games, so that it can vouch for them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::witness::{Bisimulation, Triple};
use crate::equivalence::Equivalence::{self, Dp, Fr, Hhp, Kp, Step, Weak};
use crate::limits::{LimitError, Limits, Meter, Metered};
use crate::semantics::transition::{Direction, Transition};
use crate::term::glyph::Side;
use crate::term::name::{Action, Key};
use crate::term::process::Process;

/// Why a relation was not accepted as a bisimulation.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum VerifyError {
    /// The two processes, or the origins that KP and DP ask for, are not related.
    #[error("the relation does not relate `{0}` and `{1}`")]
    Missing(Process, Process),
    /// The map of the triple at this index is not a bijection of the pasts
    /// that preserves labels and, for KP, the order.
    #[error("the map of triple {0} is not a bijection of the kind required")]
    BadBijection(usize),
    /// A move from the triple at this index, on this side and to this state,
    /// has no answer that stays in the relation.
    #[error("in triple {0}, the move of the {1} to `{2}` has no answer in the relation")]
    Unanswered(usize, Side, Process),
    /// The check is too large.
    #[error(transparent)]
    Limit(#[from] LimitError),
}

impl Bisimulation {
    /// Checks that this is a bisimulation of its kind and relates the two
    /// processes, within the default limits.
    pub fn verify(&self, left: &Process, right: &Process) -> Result<(), VerifyError> {
        self.verify_within(left, right, Limits::default())
    }

    /// As [`verify`](Self::verify), within the given limits.
    pub fn verify_within(&self, left: &Process, right: &Process, limits: Limits) -> Result<(), VerifyError> {
        let (kind, meter) = (self.equivalence(), &mut Meter::new(limits));
        if let Some(at) = self.triples().iter().position(|triple| kind.has_history() && !is_well_formed(triple, kind)) {
            return Err(VerifyError::BadBijection(at));
        }
        let members: FxHashSet<_> = self.triples().iter().map(|triple| renamed(triple, kind)).collect();
        let origins = matches!(kind, Dp | Kp).then(|| (left.origin(), right.origin()));
        for (left, right) in origins.into_iter().chain([(left.clone(), right.clone())]) {
            // FR renames both sides alike; the others rename each side by itself.
            let identity = left.keys().into_iter().map(|key| (key.clone(), key)).collect();
            let (wanted, view) = (Triple::new(left, right, identity), if kind == Fr { Fr } else { Weak });
            let found = (view != Fr || is_well_formed(&wanted, Fr)).then(|| renamed(&wanted, view));
            if !found.is_some_and(|found| self.triples().iter().any(|triple| renamed(triple, view) == found)) {
                return Err(VerifyError::Missing(wanted.left, wanted.right));
            }
        }
        for (at, triple) in self.triples().iter().enumerate() {
            for side in Side::BOTH {
                if let Some(target) = meter.scoped(|meter| unanswered(triple, side, kind, &members, meter))? {
                    return Err(VerifyError::Unanswered(at, side, target));
                }
            }
        }
        Ok(())
    }
}

fn is_well_formed(Triple { left, right, bijection }: &Triple, kind: Equivalence) -> bool {
    let covers = |process: &Process, keys: Vec<&Key>| {
        keys.len() == process.keys().len() && process.keys().iter().all(|key| keys.contains(&key))
    };
    let (from, to) = bijection.iter().map(|(from, to)| (from, to)).unzip();
    let action = |process: &Process, key| process.event(key).map(|event| event.action());
    let orders = [left.key_order(), right.key_order()];
    covers(left, from)
        && covers(right, to)
        && bijection.iter().all(|(k, fk)| action(left, k) == action(right, fk))
        && (kind != Kp
            || bijection.iter().all(|(k, fk)| {
                bijection.iter().all(|(m, fm)| orders[0].is_at_most(k, m) == orders[1].is_at_most(fk, fm))
            }))
}

/// The two states with keys numbered from the left, matched keys alike.
fn renamed(triple: &Triple, kind: Equivalence) -> [Process; 2] {
    let numbered =
        |process: &Process| process.keys().into_iter().zip((0..).map(Key::from)).collect::<FxHashMap<_, _>>();
    let left = numbered(&triple.left);
    let right = match kind.has_history() {
        true => triple.bijection.iter().map(|(from, to)| (to.clone(), left[from].clone())).collect(),
        false => numbered(&triple.right),
    };
    [(&triple.left, left), (&triple.right, right)].map(|(process, names)| {
        process.with_keys(process.fired().iter().map(|(node, key)| (*node, names[key].clone())))
    })
}

/// The target of a move of `side` that has no answer among `members`.
fn unanswered(
    triple: &Triple,
    side: Side,
    kind: Equivalence,
    members: &FxHashSet<[Process; 2]>,
    meter: &mut Meter,
) -> Metered<Option<Process>> {
    let [own, other] = side.arrange(&triple.left, &triple.right);
    let partner: FxHashMap<&Key, &Key> =
        triple.bijection.iter().map(|(left, right)| side.arrange(left, right).into()).collect();
    let answers = moves(other, kind, kind == Weak, meter)?;
    'attacks: for (attack, target) in moves(own, kind, false, meter)? {
        for (answer, reached) in answers.iter().filter(|(answer, _)| shown(answer, kind) == shown(&attack, kind)) {
            meter.work(64 + 32 * own.fired().len())?;
            let mut bijection = triple.bijection.clone();
            if let (true, [t], [u]) = (kind.has_history(), &attack[..], &answer[..]) {
                let pair: (Key, Key) = side.arrange(t.key.clone(), u.key.clone()).into();
                let keeps_dependence = || {
                    let depends = |process: &Process, key, next: &Transition| {
                        process.event(key).map(|past| past.label().is_dependent(&next.label()))
                    };
                    own.key_order().maximal().iter().all(|key| depends(own, key, t) == depends(other, partner[key], u))
                };
                match (t.direction, u.direction) {
                    (Direction::Forward, Direction::Forward) if kind != Dp || keeps_dependence() => {
                        bijection.push(pair)
                    }
                    (Direction::Backward, Direction::Backward) if bijection.contains(&pair) => {
                        bijection.retain(|kept| *kept != pair)
                    }
                    _ => continue,
                }
            }
            let [left, right] = side.arrange(target.clone(), reached.clone());
            if members.contains(&renamed(&Triple { left, right, bijection }, kind)) {
                continue 'attacks;
            }
        }
        return Ok(Some(target));
    }
    Ok(None)
}

/// The multiset of actions that an observer sees.
fn shown(run: &[Transition], kind: Equivalence) -> Vec<Action> {
    let mut actions: Vec<Action> =
        run.iter().map(Transition::action).filter(|action| kind != Weak || *action != Action::Tau).collect();
    actions.sort();
    actions
}

/// The runs that count as one move, or as one `weak` answer, with their targets.
fn moves(
    process: &Process,
    kind: Equivalence,
    weak: bool,
    meter: &mut Meter,
) -> Metered<Vec<(Vec<Transition>, Process)>> {
    let (mut runs, mut seen, mut next) = (vec![(Vec::<Transition>::new(), process.clone())], FxHashSet::default(), 0);
    while let Some((run, state)) = runs.get(next).cloned().filter(|_| next == 0 || weak || kind == Step) {
        next += 1;
        for t in state.transitions().filter(|t| t.direction == Direction::Forward || matches!(kind, Hhp | Fr)) {
            meter.work(64 + 32 * state.fired().len())?;
            let (target, longer) = (t.target(), [&run[..], std::slice::from_ref(&t)].concat());
            let fits =
                if weak { shown(&longer, kind).len() <= 1 } else { run.iter().all(|done| done.is_independent(&t)) };
            if fits && seen.insert(target.firings().into_iter().map(|(_, firing)| firing).collect::<Vec<_>>()) {
                meter.store(128 + 64 * (target.fired().len() + longer.len()))?;
                runs.push((longer, target));
            }
        }
    }
    Ok(runs.split_off(usize::from(!weak)))
}
